//! The members of a class, and those that impls add to a type.

use lather_emit::ir::{
    Action, AssignOperator, Chain, Class, Expr, Function, Key, Kind, Link, MemberKind, Phase,
};
use lather_library::Property;
use lather_model::{BindingId, ItemKind, MemberWord, ModuleId};

use crate::Writer;
use crate::annotations::{Owner, Setting};
use crate::text::{ANY, comment, property_name};

/// All that a type says of one key.
#[derive(Clone)]
pub struct Member {
    /// The key, as TypeScript spells it.
    pub key: String,
    pub is_static: bool,
    /// The overloads, or a getter and a setter. Each is a comment, and a line without its `static`.
    pub lines: Vec<(String, String)>,
}

impl Member {
    pub fn field(name: &str, is_static: bool, written: &str) -> Member {
        let key = property_name(name);
        Member { lines: vec![(String::new(), format!("{key}: {written}"))], key, is_static }
    }

    /// Whether two members have the same key, and are both static or both not.
    pub fn rivals(&self, other: &Member) -> bool {
        self.key == other.key && self.is_static == other.is_static
    }

    /// Whether two members are declared alike, comments apart.
    pub fn is_like(&self, other: &Member) -> bool {
        self.lines.iter().map(|line| &line.1).eq(other.lines.iter().map(|line| &line.1))
    }

    /// Returns the text of each line, with its comment and `prefix` before it.
    pub fn entries(&self, prefix: &'static str) -> impl Iterator<Item = String> {
        self.lines.iter().map(move |(comment, line)| format!("{comment}{prefix}{line};"))
    }
}

/// Members in order, one for each key.
#[derive(Clone, Default)]
pub struct Members(pub Vec<Member>);

impl Members {
    /// Returns the member that already has this member's key.
    pub fn rival_of(&self, member: &Member) -> Option<&Member> {
        self.0.iter().find(|other| other.rivals(member))
    }

    /// Adds a member unless its key has one.
    pub fn offer(&mut self, member: Member) {
        let is_forbidden =
            member.key == "constructor" || member.is_static && member.key == "prototype";
        if !is_forbidden && self.rival_of(&member).is_none() {
            self.0.push(member);
        }
    }

    /// Adds a member. As in JavaScript, a later member replaces an earlier, but a getter and a
    /// setter pair up.
    fn define(&mut self, mut member: Member) {
        let Some(old) = self.0.iter_mut().find(|other| other.rivals(&member)) else {
            return self.offer(member);
        };
        let word =
            |line: &(String, String)| ["get ", "set "].iter().position(|it| line.1.starts_with(it));
        if let Some(new) = member.lines.first().and_then(word) {
            member.lines.extend(old.lines.drain(..).filter(|line| word(line) == Some(1 - new)));
            member.lines.sort_by_key(word);
        }
        *old = member;
    }
}

impl<'a> Writer<'_, 'a> {
    /// Adds a class's fields, which hide methods, and then its methods and accessors.
    pub(super) fn add_members(
        &mut self,
        class: &'a Class<'a>,
        inside: &Setting,
        all: &mut Members,
    ) {
        // A static member cannot mention the type parameters of its class.
        let (inside, outside) = (inside.member(), Setting::default().member());
        let setting = |is_static| if is_static { &outside } else { &inside };
        for member in class.members {
            let (Some(key), setting) = (key_of(member.key), setting(member.is_static)) else {
                continue;
            };
            let lines = match member.kind {
                MemberKind::Constructor(_) | MemberKind::StaticBlock(_) => continue,
                MemberKind::Field(value) => {
                    let value =
                        value.map(|value| self.value_type(self.program.alloc(value), setting, 0));
                    vec![(String::new(), format!("{key}: {}", value.as_deref().unwrap_or(ANY)))]
                }
                MemberKind::Method(function) => (self.calls(function, setting).into_iter())
                    .map(|call| (call.comment.clone(), format!("{key}{}", call.signature())))
                    .collect(),
                MemberKind::Getter(function) => {
                    (self.calls_as(function, setting, Owner::Type).into_iter())
                        .map(|call| (call.comment, format!("get {key}(): {}", call.result)))
                        .collect()
                }
                MemberKind::Setter(function) => {
                    let value = function.parameters.elements.first();
                    let value = value.map(|element| self.element_type(element, setting));
                    let doc = self.program.signatures.of(function).and_then(|it| it.doc);
                    vec![(
                        comment(doc),
                        format!("set {key}(value: {})", value.as_deref().unwrap_or(ANY)),
                    )]
                }
            };
            all.define(Member { key, is_static: member.is_static, lines });
        }
        for &(member, typing) in self.program.signatures.members_of(class) {
            let is_public = |name: &&str| member.name.string().is_some() || !name.starts_with('#');
            let name = self.program.member_name(member.name).filter(is_public);
            let (Some(name), MemberWord::Field) = (name, member.word) else { continue };
            match self.annotated(typing, setting(member.is_static)) {
                Some(written) => all.define(Member::field(name, member.is_static, &written)),
                None => all.offer(Member::field(name, member.is_static, ANY)),
            }
        }
    }

    /// The properties of `this` that a class's members assign, the constructor's first.
    pub(super) fn assigned_fields(
        &mut self,
        class: &'a Class<'a>,
        setting: &Setting,
    ) -> Vec<Member> {
        let (mut first, mut later, setting) = (Vec::new(), Vec::new(), setting.member());
        for member in class.members.iter().filter(|member| !member.is_static) {
            match member.kind {
                MemberKind::Constructor(function) => {
                    for (name, value) in assignments(function) {
                        first.push(Member::field(name, false, &self.plain_type(value, &setting)));
                    }
                }
                MemberKind::Method(function) | MemberKind::Setter(function) => {
                    let names = assignments(function).into_iter();
                    later.extend(names.map(|(name, _)| Member::field(name, false, ANY)));
                }
                _ => {}
            }
        }
        first.append(&mut later);
        first
    }

    /// Adds what the impls in the type's module and in this one give it.
    pub(super) fn add_impls(&mut self, target: BindingId, setting: &Setting, all: &mut Members) {
        self.search_impls(self.program.scopes.module_of(target));
        self.search_impls(ModuleId::ENTRY);
        for (id, class) in self.additions.get(&target).cloned().unwrap_or_default() {
            self.add_members(class, setting, all);
            let implementation = &self.program.types.impls[id];
            let (name, scope) = (implementation.trait_name, implementation.scope);
            let found = name.and_then(|name| self.program.resolve_in(name.identifier()?, scope));

            // The library's traits say what their methods give.
            let Some(Property::Gives { method: key, result }) =
                found.and_then(|it| self.program.properties(it).next())
            else {
                continue;
            };
            let methods = all.0.iter_mut().filter(|member| member.key == key && !member.is_static);
            for (_, line) in methods.flat_map(|member| &mut member.lines) {
                if let Some(start) = line.strip_suffix("): any") {
                    *line = format!("{start}): {result}");
                }
            }
        }
    }

    fn search_impls(&mut self, module: ModuleId) {
        if !self.searched.insert(module) {
            return;
        }
        self.program.sweep_module(module);
        for item in self.program.modules[module].items.clone() {
            if let ItemKind::Impl(id) = item.kind
                && let Some(core) = item.definition.and_then(|it| self.program.core_of(it).ok())
                && let [Expr { kind: Kind::Call([_, target, methods]), .. }] = core.body
                && let (Kind::Variable(target), Kind::Class(class)) = (target.kind, methods.kind)
            {
                self.additions.entry(target).or_default().push((id, class));
            }
        }
    }
}

fn key_of(key: Key) -> Option<String> {
    const SYMBOLS: [&str; 5] =
        ["asyncIterator", "hasInstance", "iterator", "toPrimitive", "toStringTag"];
    match key {
        Key::Named(name) => Some(property_name(name)),
        Key::Computed(Expr { kind: Kind::Chain(chain), .. }) => {
            let name = read_property(chain).filter(|name| SYMBOLS.contains(name))?;
            matches!(chain.object.kind, Kind::Global("Symbol")).then(|| format!("[Symbol.{name}]"))
        }
        _ => None,
    }
}

fn read_property<'a>(chain: &Chain<'a>) -> Option<&'a str> {
    match chain.links {
        [Link { key: Key::Named(name), action: Action::Read, .. }] => Some(name),
        _ => None,
    }
}

/// Each `this.name = value` in a function, in order.
fn assignments<'a>(function: &'a Function<'a>) -> Vec<(&'a str, &'a Expr<'a>)> {
    let (mut found, mut waiting) = (Vec::new(), vec![&function.body]);
    while let Some(core) = waiting.pop() {
        match core.kind {
            Kind::Function(inner) if !inner.is_arrow => continue,
            Kind::DeclareFunction(_) | Kind::Class(_) | Kind::DeclareClass(_) => continue,
            Kind::Assign(assign) if assign.operator == AssignOperator::Set => {
                if let Kind::Chain(chain) = assign.place.kind
                    && let Kind::This = chain.object.kind
                {
                    found.extend(read_property(chain).map(|name| (name, &assign.value)));
                }
            }
            _ => {}
        }
        let before = waiting.len();
        core.for_each_child(Phase::RunTime, |child| waiting.push(child));
        waiting[before..].reverse();
    }
    found
}

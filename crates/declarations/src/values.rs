//! Variables, and the types that their values show.

use lather_emit::ir::{Action, Chain, Class, Entry, Expr, Key, Kind, Link};
use lather_model::{BindingId, Imported, ItemKind, Meaning, Mutability, ScopeId, Type, Typing};

use super::globals;
use crate::Writer;
use crate::annotations::{Setting, number_type};
use crate::functions::Call;
use crate::text::{ANY, angled, array_of, comment, joined, object_type, property_name, quoted};

/// How many values and forms one declaration may look into. They can be graphs of any size.
pub const FUEL: usize = 5_000;

/// How far objects and the variables in them are followed.
const DEEPEST: usize = 8;

impl<'a> Writer<'_, 'a> {
    pub(super) fn variable(&mut self, binding: BindingId) -> String {
        if let Some(class) = self.class_of(binding) {
            return self.class(binding, class);
        }
        let (name, setting) = (self.local(binding), Setting::default());
        let (value, row) = (self.value_of(binding), self.program.scopes[binding]);
        if self.is_enum(binding) {
            return self.enumeration(&name, value);
        }
        let function = match value.map(|value| value.kind) {
            Some(Kind::Function(function)) => Some(function),
            _ => None,
        };
        if let (Meaning::Function(_), Some(function)) = (row.meaning, function) {
            let calls = self.calls(function, &setting).into_iter();
            let overload = |call: Call| {
                format!("{}declare function {name}{};", call.comment, call.signature())
            };
            return Vec::from_iter(calls.map(overload)).join("\n");
        }
        let doc = function.and_then(|function| self.program.signatures.of(function)?.doc);
        let is_constant = !self.variables.get(self.program, binding).assigned;
        let written = self.variable_type(binding, &setting, 0);
        format!(
            "{}declare {} {name}: {written};",
            comment(doc),
            if is_constant { "const" } else { "let" }
        )
    }

    /// Returns the value that a variable is declared with, without the blocks around it.
    fn value_of(&mut self, binding: BindingId) -> Option<&'a Expr<'a>> {
        let definition = self.program.scopes[binding].definition;
        let core = definition.and_then(|id| self.program.core_of(id).ok());
        let class = core.and_then(|core| core.body.first());
        let class = class.filter(|core| matches!(core.kind, Kind::DeclareClass(_)));
        class.or(self.program.scopes[binding].value).map(innermost)
    }

    pub(super) fn class_of(&mut self, binding: BindingId) -> Option<&'a Class<'a>> {
        let row = self.program.scopes[binding];
        let is_variable = matches!(row.meaning, Meaning::Variable(_));
        (is_variable && self.program.scopes.is_top_level(binding)).then_some(())?;
        let (Kind::Class(class) | Kind::DeclareClass(class)) = self.value_of(binding)?.kind else {
            return None;
        };
        self.class_names.extend(class.name.map(|inner| (inner, binding)));
        Some(class)
    }

    pub(super) fn is_enum(&self, binding: BindingId) -> bool {
        let definition = self.program.scopes[binding].definition;
        definition
            .is_some_and(|id| matches!(self.program.definitions[id].item.kind, ItemKind::Enum(_)))
    }

    /// Declares an enum as an object of its cases, and as the type of any of them.
    fn enumeration(&mut self, name: &str, value: Option<&'a Expr<'a>>) -> String {
        let entries = match value.and_then(frozen).map(|object| object.kind) {
            Some(Kind::Object(entries)) => entries,
            _ => return format!("declare const {name}: any;\ntype {name} = any;"),
        };
        let (mut members, mut cases) = (Vec::new(), Vec::new());
        for (key, value) in named_entries(entries).unwrap_or_default() {
            let case = match value.kind {
                Kind::String(text) => quoted(text),
                Kind::Number(value) => number_type(value),
                _ => self.plain_type(value, &Setting::default()),
            };
            members.push(format!("readonly {}: {case}", property_name(key)));
            cases.push(case);
        }
        let cases = if cases.is_empty() { "never".to_owned() } else { joined("|", &cases) };
        format!("declare const {name}: {};\ntype {name} = {cases};", object_type(&members))
    }

    fn variable_type(&mut self, binding: BindingId, setting: &Setting, depth: usize) -> String {
        let (value, row) = (self.value_of(binding), self.program.scopes[binding]);
        let is_assigned = self.variables.get(self.program, binding).assigned;
        let is_constant = matches!(row.meaning, Meaning::Variable(Mutability::Constant));
        match (self.annotated(row.typing, setting), value, row.meaning) {
            (Some(annotated), ..) => annotated,
            (_, Some(value), _) if is_constant || !is_assigned => {
                self.value_type(value, setting, depth + 1)
            }
            (_, _, Meaning::Namespace(import)) => {
                let module = self.program.loaded_module(import);
                let file = module.map(|id| Imported::Source(self.program.modules[id].path.clone()));
                match file.filter(|file| self.built.contains(file)) {
                    Some(file) => {
                        format!("typeof import({})", quoted(&self.layout.specifier(&file)))
                    }
                    None => ANY.to_owned(),
                }
            }
            _ => ANY.to_owned(),
        }
    }

    /// Returns the type that a value shows, looking into its functions, objects and arrays.
    pub(super) fn value_type(
        &mut self,
        value: &'a Expr<'a>,
        setting: &Setting,
        depth: usize,
    ) -> String {
        if depth > DEEPEST || self.fuel == 0 {
            return ANY.to_owned();
        }
        self.fuel -= 1;
        let value = innermost(frozen(value).unwrap_or(value));
        match value.kind {
            Kind::Function(function) => self.function_type(function, setting),
            Kind::Object(entries) => {
                let Some(entries) = named_entries(entries).filter(|all| !all.is_empty()) else {
                    return "Record<string, any>".to_owned();
                };
                let member = |(key, value)| {
                    format!(
                        "{}: {}",
                        property_name(key),
                        self.value_type(value, setting, depth + 1)
                    )
                };
                object_type(&Vec::from_iter(entries.into_iter().map(member)))
            }
            Kind::Array(items)
                if !items.iter().any(|item| matches!(item.kind, Kind::Spread(_))) =>
            {
                let mut types = items.iter().map(|item| self.value_type(item, setting, depth + 1));
                let common = types.next().filter(|first| types.all(|other| other == *first));
                array_of(common.as_deref().unwrap_or(ANY))
            }
            Kind::Variable(binding) if self.program.scopes.is_top_level(binding) => {
                match self.parameter_count(binding) {
                    Some(_) => format!("typeof {}", self.local(binding)),
                    None => self.variable_type(binding, setting, depth),
                }
            }
            Kind::Variable(binding) => self.variable_type(binding, setting, depth),
            _ => self.plain_type(value, setting),
        }
    }

    /// Returns the type that the checker finds for a value, or the class that it is an instance of.
    pub(super) fn plain_type(&mut self, value: &Expr<'a>, setting: &Setting) -> String {
        let found = match innermost(value).kind {
            Kind::New([class, ..]) => self.instance_type(class),
            Kind::Regex(_) => Some("RegExp".to_owned()),
            Kind::Variable(binding) => match self.program.scopes[binding].typing {
                typing @ Typing::Annotated(_) => self.annotated(typing, setting),
                _ => None,
            },
            _ => None,
        };
        found.unwrap_or_else(|| {
            let known = self.program.type_of(value);
            self.checked_type(known)
        })
    }

    fn instance_type(&mut self, class: &Expr<'a>) -> Option<String> {
        match class.kind {
            Kind::Variable(inner) => {
                let binding = self.class_names.get(&inner).copied().unwrap_or(inner);
                self.class_of(binding)?;
                Some(self.local(binding))
            }
            Kind::Global(name) if !["Function", "Object"].contains(&name) => {
                let count = globals::named(name)?.parameters.len();
                Some(name.to_owned() + &angled(&vec![ANY.to_owned(); count]))
            }
            _ => None,
        }
    }

    fn checked_type(&mut self, known: Type<'a>) -> String {
        match known {
            Type::Named(id) => {
                let binding = self.program.types.definitions[id].binding;
                let home = self.program.scopes[binding].scope;
                if home == ScopeId::LIBRARY { ANY.to_owned() } else { self.local(binding) }
            }
            Type::Array(item) => array_of(&self.checked_type(*item)),
            _ => self.program.type_text(known),
        }
    }
}

fn innermost<'e, 'a>(mut value: &'e Expr<'a>) -> &'e Expr<'a> {
    while let Kind::Block(block) = value.kind
        && let Some(last) = block.body.last()
    {
        value = last;
    }
    value
}

/// The `x` of `Object.freeze(x)`.
fn frozen<'a>(value: &Expr<'a>) -> Option<&'a Expr<'a>> {
    match innermost(value).kind {
        Kind::Chain(Chain {
            object: Expr { kind: Kind::Global("Object"), .. },
            links: [Link { key: Key::Named("freeze"), action: Action::Call([object]), .. }],
        }) => Some(object),
        _ => None,
    }
}

/// The last value under each key, if every key is known.
fn named_entries<'a>(entries: &'a [Entry<'a>]) -> Option<Vec<(&'a str, &'a Expr<'a>)>> {
    let (mut named, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
    for entry in entries.iter().rev() {
        let Entry::Property(Key::Named(key), value) = entry else {
            return None;
        };
        named.extend(seen.insert(*key).then_some((*key, value)));
    }
    named.reverse();
    Some(named)
}

//! Finds the forms that are misplaced. Core that passes lowers to JavaScript that parses.
//!
//! The walk skips every expression whose facts say that it holds nothing to check.

use lather_syntax::stack::deeper;
use lather_syntax::{Prefetcher, Site, text};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Tables;
use crate::facts::CHECKED;
use crate::ir::{
    Action, Chain, Class, Entry, Expr, Function, Key, Kind, Member, MemberKind, Module, Pattern,
    Phase, UnaryOperator, VariableId,
};
use crate::misplaced::{Misplaced, MisplacedKind, NESTING_LIMIT};

/// The errors that emitting `body` as a top level would give.
pub fn check<'a>(body: &[Expr<'a>], tables: Tables<'_, 'a>, phase: Phase) -> Vec<Misplaced> {
    let mut checker =
        Checker { tables, phase, labels: Vec::new(), private_names: Vec::new(), found: Vec::new() };
    let mut prefetcher = Prefetcher::default();
    for expr in body {
        if expr.has(CHECKED) {
            expr.prefetch_next(&mut prefetcher);
        }
        checker.expression(expr, Position::default());
    }
    checker.found
}

pub fn check_module<'a>(module: &Module<'a>, tables: Tables<'_, 'a>) -> Vec<Misplaced> {
    let mut found = check(&module.body, tables, Phase::RunTime);
    let is_ill_formed = |name: &str| {
        !text::is_plain(name) && char::decode_utf16(text::units(name)).any(|unit| unit.is_err())
    };
    for import in &module.imports {
        if import.names.iter().any(|(name, _)| is_ill_formed(name)) {
            found.push(Misplaced { site: import.site, kind: MisplacedKind::IllFormedName });
        }
    }
    let mut exported = FxHashSet::default();
    for export in &module.exports {
        if is_ill_formed(&export.name) {
            found.push(Misplaced { site: Site::NONE, kind: MisplacedKind::IllFormedName });
        } else if !exported.insert(&export.name) {
            let kind = MisplacedKind::DuplicateExport { name: export.name.clone() };
            found.push(Misplaced { site: Site::NONE, kind });
        }
    }
    found
}

/// What the forms around an expression allow it to do.
#[derive(Clone, Copy, Default)]
struct Position {
    owner: Owner,
    home: Home,
    recur: Recur,
    loops: Loops,
    /// How many of the open labels are outside the innermost function.
    outer_labels: usize,
    nesting: usize,
}

/// What `await`, `yield` and `return` belong to.
#[derive(Clone, Copy, Default, PartialEq)]
enum Owner {
    #[default]
    TopLevel,
    Field,
    Function {
        is_async: bool,
        is_generator: bool,
    },
}

/// What `super` and `new.target` belong to. Each allows all that the ones before it do.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Home {
    #[default]
    TopLevel,
    Function,
    Member,
    DerivedConstructor,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Recur {
    #[default]
    NoLoop,
    Tail(usize),
    NotTail,
    AcrossFunction,
    AcrossTry,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Loops {
    #[default]
    None,
    Inside,
    AcrossFunction,
}

impl Position {
    fn operand(self) -> Position {
        match self.recur {
            Recur::Tail(_) => Position { recur: Recur::NotTail, ..self },
            _ => self,
        }
    }

    fn behind(self, barrier: Recur) -> Position {
        match self.recur {
            Recur::NoLoop => self,
            _ => Position { recur: barrier, ..self },
        }
    }
}

struct Label {
    variable: VariableId,
    /// The loop that is its whole body, only ever compared.
    sole_loop: Option<*const ()>,
    can_continue: bool,
}

struct Checker<'t, 'a> {
    tables: Tables<'t, 'a>,
    phase: Phase,
    labels: Vec<Label>,
    private_names: Vec<FxHashMap<&'a str, Option<&'a Member<'a>>>>,
    found: Vec<Misplaced>,
}

impl<'a> Checker<'_, 'a> {
    fn report(&mut self, site: Site, kind: MisplacedKind) {
        self.found.push(Misplaced { site, kind });
    }

    #[inline]
    fn expression(&mut self, expr: &Expr<'a>, position: Position) {
        if expr.has(CHECKED) || position.nesting + expr.facts.height() > NESTING_LIMIT {
            deeper(|| self.form(expr, position));
        }
    }

    fn form(&mut self, expr: &Expr<'a>, mut position: Position) {
        use Kind::{Class, DeclareClass, DeclareFunction, ForOf, ForRange, Loop, Try, While};
        let site = expr.site;
        if let Class(_)
        | DeclareClass(_)
        | Kind::Function(_)
        | DeclareFunction(_)
        | Try(_)
        | Loop(_)
        | While(_)
        | ForRange(_)
        | ForOf(_)
        | Kind::Label(..) = expr.kind
        {
            let Some(nested) = self.nest(site, position) else { return };
            position = nested;
        }
        let operand = position.operand();
        match expr.kind {
            Kind::Phased(_) => self.expression(expr.at(self.phase), position),
            Kind::Block(block) => self.ending_in_tail(block.body, position),
            Kind::Logical(_, operands) => self.ending_in_tail(operands, position),
            Kind::If([test, consequent, alternative]) => {
                self.expression(test, operand);
                self.expression(consequent, position);
                self.expression(alternative, position);
            }
            Try(_) => self.children(expr, position.behind(Recur::AcrossTry)),
            Kind::Label(variable, body) => {
                let sole_loop = body.sole_loop(self.phase).map(address);
                self.labels.push(Label { variable, sole_loop, can_continue: false });
                self.expression(body, position);
                self.labels.pop();
            }
            Loop(repeated) => {
                for binding in repeated.bindings {
                    self.expression(&binding.value, operand);
                    self.pattern(binding.pattern, site, operand);
                }
                let recur = Recur::Tail(repeated.bindings.len());
                let inside = self.enter_loop(expr, Position { recur, ..position });
                self.expression(&repeated.body, inside);
            }
            While(_) => {
                let inside = self.enter_loop(expr, operand);
                self.children(expr, inside);
            }
            ForRange(range) => {
                for bound in [&range.start, &range.end].into_iter().chain(&range.step) {
                    self.expression(bound, operand);
                }
                let inside = self.enter_loop(expr, operand);
                self.expression(&range.body, inside);
            }
            ForOf(each) => {
                if each.is_await {
                    self.waits("for-await-of", site, position);
                }
                self.expression(&each.iterable, operand);
                let inside = self.enter_loop(expr, operand);
                self.pattern(each.pattern, site, inside);
                self.expression(&each.body, inside);
            }
            Kind::Declare(declaration) | Kind::Destructure(declaration) => {
                self.expression(&declaration.value, operand);
                self.pattern(declaration.pattern, site, operand);
            }
            Kind::Function(function) | DeclareFunction(function) => {
                let home = if function.is_arrow { position.home } else { Home::Function };
                self.function(function, site, Position { home, ..position });
            }
            Class(class) | DeclareClass(class) => self.class(class, operand),
            Kind::Chain(chain) => self.chain(chain, operand),
            Kind::Call([callee, arguments @ ..]) if matches!(callee.kind, Kind::Super) => {
                if position.home < Home::DerivedConstructor {
                    self.report(site, MisplacedKind::SuperCall);
                }
                arguments.iter().for_each(|argument| self.expression(argument, operand));
            }
            _ => {
                self.head(expr, position);
                self.children(expr, operand);
            }
        }
    }

    /// Checks a form whose parts are all plain operands.
    fn head(&mut self, expr: &Expr<'a>, position: Position) {
        let is_generator = matches!(position.owner, Owner::Function { is_generator: true, .. });
        let kind = match expr.kind {
            Kind::Await(_) => return self.waits("await", expr.site, position),
            Kind::Break(label) => return self.jump("break", label, expr.site, position),
            Kind::Continue(label) => return self.jump("continue", label, expr.site, position),
            Kind::Yield(_) if !is_generator => MisplacedKind::Yield { form: "yield" },
            Kind::YieldAll(_) if !is_generator => MisplacedKind::Yield { form: "yield*" },
            Kind::Return(_) if !matches!(position.owner, Owner::Function { .. }) => {
                MisplacedKind::Return
            }
            Kind::Recur(values) => match position.recur {
                Recur::Tail(expected) if expected == values.len() => return,
                Recur::Tail(expected) => {
                    MisplacedKind::RecurCount { expected, given: values.len() }
                }
                Recur::NoLoop => MisplacedKind::RecurOutsideLoop,
                Recur::NotTail => MisplacedKind::RecurOutsideTail,
                Recur::AcrossFunction => MisplacedKind::RecurAcrossFunction,
                Recur::AcrossTry => MisplacedKind::RecurAcrossTry,
            },
            Kind::Super => MisplacedKind::SuperAsValue,
            Kind::NewTarget if position.home == Home::TopLevel => MisplacedKind::NewTarget,
            Kind::Object(entries) => {
                for entry in entries {
                    if let Entry::Property(key, _) = entry {
                        self.public_key(*key, expr.site);
                    }
                }
                return;
            }
            Kind::Assign(assign) => match assign.place.at(self.phase).kind {
                Kind::Variable(_) | Kind::Global(_) => return,
                Kind::Chain(chain)
                    if last_read(chain).is_some()
                        && !chain.links.iter().any(|link| link.optional) =>
                {
                    return;
                }
                _ => MisplacedKind::NotAPlace,
            },
            Kind::Unary(UnaryOperator::Delete, place) => match place.at(self.phase).kind {
                Kind::Chain(chain) => match last_read(chain) {
                    Some(Key::Private(name)) => MisplacedKind::DeletePrivate { name: name.into() },
                    Some(_) => return,
                    None => MisplacedKind::NotAPlace,
                },
                _ => MisplacedKind::NotAPlace,
            },
            _ => return,
        };
        self.report(expr.site, kind);
    }

    fn children(&mut self, expr: &Expr<'a>, position: Position) {
        expr.for_each_child(self.phase, |child| self.expression(child, position));
    }

    fn ending_in_tail(&mut self, items: &[Expr<'a>], position: Position) {
        if let Some((last, others)) = items.split_last() {
            others.iter().for_each(|item| self.expression(item, position.operand()));
            self.expression(last, position);
        }
    }

    fn nest(&mut self, site: Site, position: Position) -> Option<Position> {
        if position.nesting < NESTING_LIMIT {
            return Some(Position { nesting: position.nesting + 1, ..position });
        }
        if !self.found.iter().any(|error| error.kind == MisplacedKind::TooDeep) {
            self.report(site, MisplacedKind::TooDeep);
        }
        None
    }

    fn enter_loop(&mut self, expr: &Expr, position: Position) -> Position {
        let labels = self.labels.iter_mut().rev();
        for label in labels.take_while(|label| label.sole_loop == Some(address(expr))) {
            label.can_continue = true;
        }
        Position { loops: Loops::Inside, ..position }
    }

    fn waits(&mut self, form: &'static str, site: Site, position: Position) {
        match position.owner {
            Owner::Function { is_async: true, .. } => {}
            Owner::TopLevel if self.phase == Phase::RunTime => {}
            Owner::TopLevel => self.report(site, MisplacedKind::AwaitAtMacroTime { form }),
            _ => self.report(site, MisplacedKind::Await { form }),
        }
    }

    fn jump(&mut self, form: &'static str, to: Option<VariableId>, site: Site, position: Position) {
        let Some(variable) = to else {
            return match position.loops {
                Loops::Inside => {}
                Loops::None => self.report(site, MisplacedKind::JumpOutsideLoop { form }),
                Loops::AcrossFunction => {
                    self.report(site, MisplacedKind::JumpAcrossFunction { form });
                }
            };
        };
        let label = self.tables.names.text(self.tables.variables[variable.0 as usize].name);
        let kind = match self.labels.iter().rposition(|label| label.variable == variable) {
            None => MisplacedKind::JumpOutsideLabel { form, label: label.into() },
            Some(index) if index < position.outer_labels => {
                MisplacedKind::JumpAcrossFunction { form }
            }
            Some(index) if form == "continue" && !self.labels[index].can_continue => {
                MisplacedKind::ContinueWithoutLoop { label: label.into() }
            }
            Some(_) => return,
        };
        self.report(site, kind);
    }

    fn pattern(&mut self, pattern: Pattern<'a>, site: Site, position: Position) {
        if pattern.is_compound() {
            self.pattern_shape(pattern, site, position);
            pattern.for_each_child(&mut |child| self.expression(child, position));
        }
    }

    fn pattern_shape(&mut self, pattern: Pattern<'a>, site: Site, position: Position) {
        if pattern.is_compound()
            && let Some(position) = self.nest(site, position)
        {
            deeper(|| match pattern {
                Pattern::Array(array) => {
                    for part in array.elements.iter().map(|item| item.pattern).chain(array.rest) {
                        self.pattern_shape(part, site, position);
                    }
                }
                Pattern::Object(object) => {
                    for (key, element) in object.properties {
                        self.public_key(*key, site);
                        self.pattern_shape(element.pattern, site, position);
                    }
                }
                Pattern::Skip | Pattern::Variable(_) => {}
            });
        }
    }

    fn public_key(&mut self, key: Key, site: Site) {
        if let Key::Private(name) = key {
            self.report(site, MisplacedKind::PrivateKey { name: name.into() });
        }
    }

    fn chain(&mut self, chain: &Chain<'a>, position: Position) {
        match (chain.object.kind, chain.links.first()) {
            (Kind::Super, Some(_)) if position.home < Home::Member => {
                self.report(chain.object.site, MisplacedKind::SuperOutsideMember);
            }
            (Kind::Super, Some(link)) => self.public_key(link.key, link.site),
            _ => self.expression(&chain.object, position),
        }
        for link in chain.links {
            if let Key::Private(name) = link.key
                && !self.private_names.iter().any(|names| names.contains_key(name))
            {
                self.report(link.site, MisplacedKind::UndeclaredPrivate { name: name.into() });
            }
            link.for_each_child(&mut |child| self.expression(child, position));
        }
    }

    fn owned_by(&self, owner: Owner, position: Position) -> Position {
        Position {
            owner,
            loops: if position.loops == Loops::None { Loops::None } else { Loops::AcrossFunction },
            outer_labels: self.labels.len(),
            ..position.behind(Recur::AcrossFunction)
        }
    }

    fn function(&mut self, function: &'a Function<'a>, site: Site, position: Position) {
        let &Function { is_async, is_generator, parameters, .. } = function;
        let inside = self.owned_by(Owner::Function { is_async, is_generator }, position);
        for pattern in parameters.elements.iter().map(|item| item.pattern).chain(parameters.rest) {
            self.pattern_shape(pattern, site, inside);
        }
        function.for_each_child(&mut |child| self.expression(child, inside));
    }

    fn class(&mut self, class: &'a Class<'a>, position: Position) {
        class.parent.iter().for_each(|parent| self.expression(parent, position));
        self.declare_private_names(class);
        let mut has_constructor = false;
        for member in class.members {
            let mut home = Home::Member;
            if member.kind.is_constructor() {
                if std::mem::replace(&mut has_constructor, true) {
                    self.report(member.site, MisplacedKind::DuplicateConstructor);
                }
                if class.parent.is_some() {
                    home = Home::DerivedConstructor;
                }
            }
            if let Some(kind) = member_fault(member) {
                self.report(member.site, kind);
            }
            member.key.for_each_child(&mut |key| self.expression(key, position));
            let inside = Position { home, ..position };
            match member.kind {
                MemberKind::Field(None) => {}
                MemberKind::Field(Some(value)) => {
                    self.expression(&value, self.owned_by(Owner::Field, inside));
                }
                MemberKind::Constructor(function)
                | MemberKind::Method(function)
                | MemberKind::Getter(function)
                | MemberKind::Setter(function) => self.function(function, member.site, inside),
            }
        }
        self.private_names.pop();
    }

    /// A name maps to its member while a second one could still complete a pair of accessors.
    fn declare_private_names(&mut self, class: &'a Class<'a>) {
        use MemberKind::{Getter, Setter};
        let mut names: FxHashMap<&str, Option<&Member>> = FxHashMap::default();
        for member in class.members {
            let Key::Private(name) = member.key else { continue };
            let Some(earlier) = names.get_mut(name) else {
                names.insert(name, Some(member));
                continue;
            };
            let is_pair = earlier.take().is_some_and(|earlier| {
                earlier.is_static == member.is_static
                    && matches!(
                        (earlier.kind, member.kind),
                        (Getter(_), Setter(_)) | (Setter(_), Getter(_))
                    )
            });
            if !is_pair {
                self.report(member.site, MisplacedKind::DuplicatePrivate { name: name.into() });
            }
        }
        self.private_names.push(names);
    }
}

fn member_fault(member: &Member) -> Option<MisplacedKind> {
    if member.is_static && matches!(member.key, Key::Named("prototype")) {
        return Some(MisplacedKind::StaticPrototype);
    }
    let (form, function) = match member.kind {
        MemberKind::Field(_) | MemberKind::Method(_) => return None,
        MemberKind::Constructor(function) => ("constructor", function),
        MemberKind::Getter(function) => ("getter", function),
        MemberKind::Setter(function) => ("setter", function),
    };
    let takes =
        |count| function.parameters.elements.len() == count && function.parameters.rest.is_none();
    match member.kind {
        _ if function.is_async || function.is_generator => {
            Some(MisplacedKind::SuspendingMember { form })
        }
        MemberKind::Getter(_) if !takes(0) => Some(MisplacedKind::GetterParameters),
        MemberKind::Setter(_) if !takes(1) => Some(MisplacedKind::SetterParameters),
        _ => None,
    }
}

/// The key of the chain's last link, if that link is a read.
fn last_read<'a>(chain: &Chain<'a>) -> Option<Key<'a>> {
    chain.links.last().filter(|link| matches!(link.action, Action::Read)).map(|link| link.key)
}

fn address(expr: &Expr) -> *const () {
    std::ptr::from_ref(expr).cast()
}

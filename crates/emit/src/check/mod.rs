//! Finds the forms that are misplaced. Core that passes lowers to JavaScript that parses.
//!
//! The walk skips every expression whose facts say that it holds nothing to check.

mod classes;
mod enclosing;

use lather_syntax::stack::deeper;
use lather_syntax::{Prefetcher, Site, text};
use rustc_hash::{FxHashMap, FxHashSet};

use self::enclosing::{Enclosing, Home, Loops, Owner, Recur};
use crate::Tables;
use crate::facts::CHECKED;
use crate::ir::{
    Action, Chain, Entry, Expr, Function, Key, Kind, Member, Module, Pattern, Phase, UnaryOperator,
    VariableId,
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
        checker.expression(expr, Enclosing::default());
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

/// A label that is in scope.
struct Label {
    variable: VariableId,
    /// The address of the loop that is the label's whole body. It is only compared, never read.
    sole_loop: Option<*const ()>,
    can_continue: bool,
}

/// The pass that finds misplaced control-flow forms.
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
    fn expression(&mut self, expr: &Expr<'a>, enclosing: Enclosing) {
        if expr.has(CHECKED) || enclosing.nesting + expr.facts.height() > NESTING_LIMIT {
            deeper(|| self.form(expr, enclosing));
        }
    }

    fn form(&mut self, expr: &Expr<'a>, mut enclosing: Enclosing) {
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
            let Some(nested) = self.nest(site, enclosing) else { return };
            enclosing = nested;
        }
        let operand = enclosing.operand();
        match expr.kind {
            Kind::Phased(_) | Kind::Choice(_) => self.expression(expr.at(self.phase), enclosing),
            Kind::Block(block) => self.ending_in_tail(block.body, enclosing),
            Kind::Logical(_, operands) => self.ending_in_tail(operands, enclosing),
            Kind::If([test, consequent, alternative]) => {
                self.expression(test, operand);
                self.expression(consequent, enclosing);
                self.expression(alternative, enclosing);
            }
            Try(_) => self.children(expr, enclosing.behind(Recur::AcrossTry)),
            Kind::Label(variable, body) => {
                let sole_loop = body.sole_loop(self.phase).map(address);
                self.labels.push(Label { variable, sole_loop, can_continue: false });
                self.expression(body, enclosing);
                self.labels.pop();
            }
            Loop(repeated) => {
                for binding in repeated.bindings {
                    self.expression(&binding.value, operand);
                    self.pattern(binding.pattern, site, operand);
                }
                let recur = Recur::Tail(repeated.bindings.len());
                let inside = self.enter_loop(expr, Enclosing { recur, ..enclosing });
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
                    self.waits("for-await-of", site, enclosing);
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
                let home = if function.is_arrow { enclosing.home } else { Home::Function };
                self.function(function, site, Enclosing { home, ..enclosing });
            }
            Class(class) | DeclareClass(class) => self.class(class, operand),
            Kind::Chain(chain) => self.chain(chain, operand),
            Kind::Call([callee, arguments @ ..]) if matches!(callee.kind, Kind::Super) => {
                if enclosing.home < Home::DerivedConstructor {
                    self.report(site, MisplacedKind::SuperCall);
                }
                arguments.iter().for_each(|argument| self.expression(argument, operand));
            }
            _ => {
                self.head(expr, enclosing);
                self.children(expr, operand);
            }
        }
    }

    /// Checks a form whose parts are all plain operands.
    fn head(&mut self, expr: &Expr<'a>, enclosing: Enclosing) {
        let is_generator = matches!(enclosing.owner, Owner::Function { is_generator: true, .. });
        let kind = match expr.kind {
            Kind::Await(_) => return self.waits("await", expr.site, enclosing),
            Kind::Break(label) => return self.jump("break", label, expr.site, enclosing),
            Kind::Continue(label) => return self.jump("continue", label, expr.site, enclosing),
            Kind::Yield(_) if !is_generator => MisplacedKind::Yield { form: "yield" },
            Kind::YieldAll(_) if !is_generator => MisplacedKind::Yield { form: "yield*" },
            Kind::Return(_) if !matches!(enclosing.owner, Owner::Function { .. }) => {
                MisplacedKind::Return
            }
            Kind::Recur(values) => match enclosing.recur {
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
            Kind::PrivateName(name) => return self.private_name(name, expr.site),
            Kind::NewTarget if enclosing.home == Home::TopLevel => MisplacedKind::NewTarget,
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

    fn children(&mut self, expr: &Expr<'a>, enclosing: Enclosing) {
        expr.for_each_child(self.phase, |child| self.expression(child, enclosing));
    }

    fn ending_in_tail(&mut self, items: &[Expr<'a>], enclosing: Enclosing) {
        if let Some((last, others)) = items.split_last() {
            others.iter().for_each(|item| self.expression(item, enclosing.operand()));
            self.expression(last, enclosing);
        }
    }

    fn nest(&mut self, site: Site, enclosing: Enclosing) -> Option<Enclosing> {
        if enclosing.nesting < NESTING_LIMIT {
            return Some(Enclosing { nesting: enclosing.nesting + 1, ..enclosing });
        }
        if !self.found.iter().any(|error| error.kind == MisplacedKind::TooDeep) {
            self.report(site, MisplacedKind::TooDeep);
        }
        None
    }

    fn enter_loop(&mut self, expr: &Expr, enclosing: Enclosing) -> Enclosing {
        let labels = self.labels.iter_mut().rev();
        for label in labels.take_while(|label| label.sole_loop == Some(address(expr))) {
            label.can_continue = true;
        }
        Enclosing { loops: Loops::Inside, ..enclosing }
    }

    fn waits(&mut self, form: &'static str, site: Site, enclosing: Enclosing) {
        match enclosing.owner {
            Owner::Function { is_async: true, .. } => {}
            Owner::TopLevel if self.phase == Phase::RunTime => {}
            Owner::TopLevel => self.report(site, MisplacedKind::AwaitAtMacroTime { form }),
            _ => self.report(site, MisplacedKind::Await { form }),
        }
    }

    fn jump(
        &mut self,
        form: &'static str,
        to: Option<VariableId>,
        site: Site,
        enclosing: Enclosing,
    ) {
        let Some(variable) = to else {
            return match enclosing.loops {
                Loops::Inside => {}
                Loops::None => self.report(site, MisplacedKind::JumpOutsideLoop { form }),
                Loops::AcrossFunction => {
                    self.report(site, MisplacedKind::JumpAcrossFunction { form });
                }
            };
        };
        let label = self.tables.names.text(self.tables.variable(variable).name);
        let kind = match self.labels.iter().rposition(|label| label.variable == variable) {
            None => MisplacedKind::JumpOutsideLabel { form, label: label.into() },
            Some(index) if index < enclosing.outer_labels => {
                MisplacedKind::JumpAcrossFunction { form }
            }
            Some(index) if form == "continue" && !self.labels[index].can_continue => {
                MisplacedKind::ContinueWithoutLoop { label: label.into() }
            }
            Some(_) => return,
        };
        self.report(site, kind);
    }

    fn pattern(&mut self, pattern: Pattern<'a>, site: Site, enclosing: Enclosing) {
        if pattern.is_compound() {
            self.pattern_shape(pattern, site, enclosing);
            pattern.for_each_child(&mut |child| self.expression(child, enclosing));
        }
    }

    fn pattern_shape(&mut self, pattern: Pattern<'a>, site: Site, enclosing: Enclosing) {
        if pattern.is_compound()
            && let Some(enclosing) = self.nest(site, enclosing)
        {
            deeper(|| match pattern {
                Pattern::Array(array) => {
                    for part in array.elements.iter().map(|item| item.pattern).chain(array.rest) {
                        self.pattern_shape(part, site, enclosing);
                    }
                }
                Pattern::Object(object) => {
                    for (key, element) in object.properties {
                        self.public_key(*key, site);
                        self.pattern_shape(element.pattern, site, enclosing);
                    }
                }
                Pattern::Skip | Pattern::Variable(_) => {}
            });
        }
    }

    fn chain(&mut self, chain: &Chain<'a>, enclosing: Enclosing) {
        match (chain.object.kind, chain.links.first()) {
            (Kind::Super, Some(_)) if enclosing.home < Home::Member => {
                self.report(chain.object.site, MisplacedKind::SuperOutsideMember);
            }
            (Kind::Super, Some(link)) => self.public_key(link.key, link.site),
            _ => self.expression(&chain.object, enclosing),
        }
        for link in chain.links {
            if let Key::Private(name) = link.key {
                self.private_name(name, link.site);
            }
            link.for_each_child(&mut |child| self.expression(child, enclosing));
        }
    }

    fn owned_by(&self, owner: Owner, enclosing: Enclosing) -> Enclosing {
        Enclosing {
            owner,
            loops: if enclosing.loops == Loops::None { Loops::None } else { Loops::AcrossFunction },
            outer_labels: self.labels.len(),
            ..enclosing.behind(Recur::AcrossFunction)
        }
    }

    fn function(&mut self, function: &'a Function<'a>, site: Site, enclosing: Enclosing) {
        let &Function { is_async, is_generator, parameters, .. } = function;
        let inside = self.owned_by(Owner::Function { is_async, is_generator }, enclosing);
        for pattern in parameters.elements.iter().map(|item| item.pattern).chain(parameters.rest) {
            self.pattern_shape(pattern, site, inside);
        }
        function.for_each_child(&mut |child| self.expression(child, inside));
    }
}

/// The key of the chain's last link, if that link is a read.
fn last_read<'a>(chain: &Chain<'a>) -> Option<Key<'a>> {
    chain.links.last().filter(|link| matches!(link.action, Action::Read)).map(|link| link.key)
}

fn address(expr: &Expr) -> *const () {
    std::ptr::from_ref(expr).cast()
}

//! The walk over a module's core, and over the body of each `fx` in it.

use lather_emit::ir::{
    Action, Expr, Function, Key, Kind, MemberKind, Pattern, Phase, UnaryOperator,
};
use lather_model::{BindingId, Demand, Flavor, Meaning, Problem, TypeForm};
use lather_syntax::{Site, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Findings;
use crate::methods::Verdict;

/// Where a function stops being pure, and what it does there.
pub(crate) type Impurity = (Site, String);

/// What an `fx` does with a parameter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Use {
    Read,
    /// The parameter is called if it is a function, as in `(x 0)`, or only by some clauses.
    PerhapsCalled,
    Called,
}

#[derive(Clone, Copy)]
struct Parameter {
    variable: BindingId,
    position: usize,
    usage: Use,
    /// The most that can be said of the argument at this position.
    limit: Use,
}

/// The positions of the arguments that a function calls.
pub(crate) type Callbacks = Vec<(usize, Use)>;

/// The state of the purity check of one module.
pub(crate) struct Checker<'e, 'a> {
    pub program: &'e mut dyn Demand<'a>,
    /// For each `fx` looked at, the parameters that it calls.
    called_parameters: FxHashMap<BindingId, Callbacks>,
    /// The parameters of the `fx` being checked.
    parameters: Vec<Parameter>,
    /// The variables that the blocks met so far declare ahead of their values.
    hoisted: FxHashSet<BindingId>,
    /// The variables whose values are being checked, which may be recursive functions.
    pub following: Vec<BindingId>,
    /// The parameters of each `fx` checked so far, which it may pass on to another.
    pub vouched_for: FxHashSet<BindingId>,
    /// The verdict on the program's methods of each name, once that has been asked for.
    pub methods: FxHashMap<&'a str, Verdict>,
    /// The impurities in the function being checked that are only worth a warning.
    pub suspicions: Vec<Impurity>,
    pub findings: Findings,
}

impl<'e, 'a> Checker<'e, 'a> {
    pub(crate) fn new(program: &'e mut dyn Demand<'a>) -> Self {
        Checker {
            program,
            called_parameters: FxHashMap::default(),
            parameters: Vec::new(),
            hoisted: FxHashSet::default(),
            following: Vec::new(),
            vouched_for: FxHashSet::default(),
            methods: FxHashMap::default(),
            suspicions: Vec::new(),
            findings: Findings::default(),
        }
    }

    /// Checks each `fx` in this core, and each direct call of one.
    pub(crate) fn search(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            Kind::Function(function) | Kind::DeclareFunction(function) => {
                self.check_function(function)
            }
            Kind::Class(class) | Kind::DeclareClass(class) => {
                for member in class.members {
                    if let MemberKind::Method(function) = member.kind {
                        self.check_function(function);
                    }
                }
            }
            Kind::Call([Expr { kind: Kind::Variable(callee), .. }, arguments @ ..]) => {
                let called = self.positions_called_by(*callee);
                for (index, argument) in arguments.iter().enumerate() {
                    let usage = use_at(&called, index);
                    let is_callback = usage == Use::Called && !self.is_data(argument)
                        || usage != Use::Read && self.is_function(argument);
                    if is_callback {
                        let function = Some(self.program.scopes[*callee].identifier.name);
                        let outcome = self.callback(argument);
                        self.conclude(outcome, |(_, what)| {
                            (argument.site, Problem::Impure { function, what, is_argument: true })
                        });
                    }
                }
            }
            _ => {}
        }
        stack::deeper(|| core.for_each_child(Phase::RunTime, |child| self.search(child)));
    }

    fn check_function(&mut self, function: &'a Function<'a>) {
        if function.is_pure {
            let outcome = self.parameters_called(function).map(drop);
            let function = function.name.map(|name| self.program.scopes[name].identifier.name);
            self.conclude(outcome, |(site, what)| {
                (site, Problem::Impure { function, what, is_argument: false })
            });
        }
    }

    /// Ends one check with its error, or else with its first warning.
    fn conclude(
        &mut self,
        outcome: Result<(), Impurity>,
        problem: impl Fn(Impurity) -> (Site, Problem),
    ) {
        let suspicion = std::mem::take(&mut self.suspicions).into_iter().next();
        match outcome {
            Err(impurity) => self.findings.errors.push(problem(impurity)),
            Ok(()) => self.findings.warnings.extend(suspicion.map(problem)),
        }
    }

    /// Checks an `fx`, and returns the positions of the parameters that must be pure functions.
    fn parameters_called(&mut self, function: &'a Function<'a>) -> Result<Callbacks, Impurity> {
        let outer = std::mem::take(&mut self.parameters);
        for (position, element) in function.parameters.elements.iter().enumerate() {
            self.add_parameter(element.pattern, position, Use::Called);
        }
        if let ([], Some(Pattern::Variable(arguments))) =
            (function.parameters.elements, function.parameters.rest)
            && self.program.scopes[arguments].site == Site::NONE
        {
            self.add_clause_parameters(&function.body);
        }
        let outcome = self.body(function);
        let parameters = std::mem::replace(&mut self.parameters, outer).into_iter();
        let called = parameters.filter(|each| each.usage != Use::Read);
        outcome.map(|()| called.map(|each| (each.position, each.usage.min(each.limit))).collect())
    }

    fn add_parameter(&mut self, pattern: Pattern<'a>, position: usize, limit: Use) {
        pattern.for_each_variable(&mut |name| {
            self.vouched_for.insert(name);
        });
        if let Pattern::Variable(variable) = pattern {
            let annotation = self.program.scopes[variable].typing.annotation();
            let is_typed = annotation.is_some_and(|it| *it.parsed == TypeForm::PureFunction);
            let usage = if is_typed { Use::Called } else { Use::Read };
            self.parameters.push(Parameter { variable, position, usage, limit });
        }
    }

    /// Adds the parameters of each clause. A multi-arity function is a chain of `if`s. Each branch
    /// declares its parameters, one by one or with a single pattern, and ends with its body.
    fn add_clause_parameters(&mut self, mut clauses: &'a Expr<'a>) {
        while let Kind::If([_, Expr { kind: Kind::Block(clause), .. }, others]) = clauses.kind {
            let unpacking = clause.body.split_last().map_or(&[][..], |(_, before)| before);
            for (position, step) in unpacking.iter().enumerate() {
                let Kind::Declare(declaration) = step.kind else { continue };
                match (declaration.pattern, declaration.value.kind) {
                    (Pattern::Array(all), Kind::Variable(_)) => {
                        for (position, element) in all.elements.iter().enumerate() {
                            self.add_parameter(element.pattern, position, Use::PerhapsCalled);
                        }
                    }
                    (pattern, _) => self.add_parameter(pattern, position, Use::PerhapsCalled),
                }
            }
            clauses = others;
        }
    }

    /// Notes a use of a value if it is a parameter of the `fx` being checked, and returns whether
    /// it is.
    pub(crate) fn note_use(&mut self, value: &Expr<'a>, usage: Use) -> bool {
        let is_value = |each: &&mut Parameter| match value.kind {
            Kind::Variable(name) => name == each.variable,
            _ => false,
        };
        let parameter = self.parameters.iter_mut().find(is_value);
        parameter.map(|parameter| parameter.usage = parameter.usage.max(usage)).is_some()
    }

    /// Returns the positions of the arguments that a function calls, if it is an `fx`.
    pub(crate) fn positions_called_by(&mut self, callee: BindingId) -> Callbacks {
        let binding = self.program.scopes[callee];
        if let Some(known) = self.called_parameters.get(&callee) {
            return known.clone();
        }
        let value = match (binding.meaning, binding.definition) {
            (Meaning::Function(signature), Some(definition))
                if signature.kind.flavor == Flavor::Pure =>
            {
                let _ = self.program.core_of(definition);
                self.program.scopes[callee].value
            }
            _ => self.program.own_value(callee),
        };
        self.called_parameters.insert(callee, Vec::new());
        let positions = match value.map(|value| value.kind) {
            Some(Kind::Function(function)) if function.is_pure => {
                // What is wrong with that function is told where it is checked itself.
                let suspicions = self.suspicions.len();
                let positions = stack::deeper(|| self.parameters_called(function));
                self.suspicions.truncate(suspicions);
                positions.unwrap_or_default()
            }
            _ => Vec::new(),
        };
        self.called_parameters.insert(callee, positions.clone());
        positions
    }

    /// Checks that a function's defaults and body are pure.
    pub(crate) fn body(&mut self, function: &'a Function<'a>) -> Result<(), Impurity> {
        self.children(self.program.alloc(Expr::new(Kind::Function(function), Site::NONE)))
    }

    fn expression(&mut self, core: &'a Expr<'a>) -> Result<(), Impurity> {
        let refuse = |what: &str| Err((core.site, what.to_owned()));
        match core.kind {
            // Creating a function does nothing yet.
            Kind::Function(_)
            | Kind::DeclareFunction(_)
            | Kind::Class(_)
            | Kind::DeclareClass(_) => return Ok(()),
            Kind::Assign(assign) if !self.initializes(&assign.place) => {
                return refuse("it assigns here");
            }
            Kind::Block(block) => self.hoisted.extend(block.hoisted),
            Kind::Destructure(declaration) if !self.declares(declaration.pattern) => {
                return refuse("it assigns here");
            }
            Kind::Unary(UnaryOperator::Delete, _) => return refuse("it uses `delete`"),
            Kind::Await(_) => return refuse("it uses `await`"),
            Kind::Yield(_) | Kind::YieldAll(_) => return refuse("it uses `yield`"),
            Kind::ForOf(each) if each.is_await => return refuse("it uses `for-await-of`"),
            Kind::Import(_) => return refuse("it uses `import-dynamic`"),
            Kind::Call([callee, arguments @ ..]) => self.call(callee, arguments, core.site)?,
            Kind::New([class, ..]) => self.construction(class, core.site)?,
            Kind::Chain(chain) => {
                for (index, link) in chain.links.iter().enumerate() {
                    let owner = if let (0, Kind::Global(name)) = (index, chain.object.kind) {
                        Some(name)
                    } else {
                        None
                    };
                    match (link.action, link.key) {
                        (Action::Read, _) => {}
                        (
                            Action::Call(arguments) | Action::OptionalCall(arguments),
                            Key::Named(name),
                        ) => self.method(owner, name, arguments, core.site)?,
                        (Action::CallOrRead, Key::Named(name)) => {
                            self.method_or_property(owner, name, core.site)?
                        }
                        _ => return refuse("it calls a method that cannot be known"),
                    }
                }
            }
            _ => {}
        }
        self.children(core)
    }

    fn children(&mut self, core: &'a Expr<'a>) -> Result<(), Impurity> {
        let mut outcome = Ok(());
        stack::deeper(|| {
            core.for_each_child(Phase::RunTime, |child| {
                if outcome.is_ok() {
                    outcome = self.expression(child);
                }
            });
        });
        outcome
    }

    /// Whether an assignment to this pattern is really the declaration of its variables.
    fn declares(&self, pattern: Pattern<'a>) -> bool {
        let mut declares = true;
        pattern.for_each_variable(&mut |variable| declares &= self.hoisted.contains(&variable));
        declares
    }

    /// Whether an assignment to this place is really its declaration. A declaration in an operand
    /// or a guarded pattern is an assignment only in the core.
    fn initializes(&self, place: &Expr<'a>) -> bool {
        let Kind::Variable(variable) = place.kind else {
            return false;
        };
        let declared = self.program.scopes[variable].site;
        declared == place.site || declared == Site::NONE
    }
}

pub(crate) fn all_called(positions: Vec<usize>) -> Callbacks {
    positions.into_iter().map(|position| (position, Use::Called)).collect()
}

/// Returns what a function does with the argument at a position.
pub(crate) fn use_at(called: &Callbacks, position: usize) -> Use {
    called.iter().filter(|each| each.0 == position).map(|each| each.1).max().unwrap_or(Use::Read)
}

//! `fx`: a check of the expanded body for anything that could have an effect.

use lather_emit::ir::{Action, Expr, Function, Key, Kind, Pattern, Phase, UnaryOperator};
use lather_syntax::{Site, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use super::pure_names::{
    FUNCTION_MAKERS, IMPURE_LIBRARY, METHODS_WITH_CALLBACK, MUTATING_METHODS, PURE_GLOBALS,
    PURE_METHODS, has, library_callbacks,
};
use crate::expand::Expander;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, ScopeId};
use crate::expand::special::Flavor;

const MOST_ALIASES: usize = 100;

/// Where a function stops being pure, and what it does there.
type Impurity = (Site, String);

/// What an `fx` does with a parameter.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    Read,
    /// Called if it is a function, as in `(x 0)`, or only by some clauses.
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
type Callbacks = Vec<(usize, Use)>;

struct Checker<'e, 'a> {
    expander: &'e mut Expander<'a>,
    /// For each `fx` looked at, the parameters that it calls.
    called_parameters: FxHashMap<BindingId, Callbacks>,
    /// Those of the `fx` being checked.
    parameters: Vec<Parameter>,
    /// The variables whose values are being checked, which may be recursive functions.
    following: Vec<BindingId>,
    /// The parameters of each `fx` checked so far, which it may pass on to another.
    vouched_for: FxHashSet<BindingId>,
}

/// Checks each `fx` in this core, and each direct call of one.
pub fn check<'a>(expander: &mut Expander<'a>, body: impl Iterator<Item = &'a Expr<'a>>) {
    let mut checker = Checker {
        expander,
        called_parameters: FxHashMap::default(),
        parameters: Vec::new(),
        following: Vec::new(),
        vouched_for: FxHashSet::default(),
    };
    body.for_each(|core| checker.search(core));
}

impl<'a> Checker<'_, 'a> {
    fn search(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            Kind::Function(function) | Kind::DeclareFunction(function) => {
                self.check_function(function)
            }
            Kind::Class(class) | Kind::DeclareClass(class) => {
                for member in class.members {
                    if let lather_emit::ir::MemberKind::Method(function) = member.kind {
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
                    if is_callback && let Err((_, what)) = self.callback(argument) {
                        let function = Some(self.expander.scopes[*callee].identifier.name);
                        self.expander.report(
                            argument.site,
                            Problem::Impure { function, what, is_argument: true },
                        );
                    }
                }
            }
            _ => {}
        }
        stack::deeper(|| core.for_each_child(Phase::RunTime, |child| self.search(child)));
    }

    fn check_function(&mut self, function: &'a Function<'a>) {
        if function.is_pure
            && let Err((site, what)) = self.parameters_called(function)
        {
            let function = function.name.map(|name| self.expander.scopes[name].identifier.name);
            self.expander.report(site, Problem::Impure { function, what, is_argument: false });
        }
    }

    /// Checks an `fx`, and gives the positions of the parameters that must be pure functions.
    fn parameters_called(&mut self, function: &'a Function<'a>) -> Result<Callbacks, Impurity> {
        let outer = std::mem::take(&mut self.parameters);
        for (position, element) in function.parameters.elements.iter().enumerate() {
            self.add_parameter(element.pattern, position, Use::Called);
        }
        if let ([], Some(Pattern::Variable(arguments))) =
            (function.parameters.elements, function.parameters.rest)
            && self.expander.scopes[arguments].site == Site::NONE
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
            let annotation = self.expander.scopes[variable].typing.text();
            let is_typed = annotation.starts_with("(fx") || annotation.starts_with("(Pure");
            let usage = if is_typed { Use::Called } else { Use::Read };
            self.parameters.push(Parameter { variable, position, usage, limit });
        }
    }

    /// A multi-arity function is a chain of `if`s. Each branch declares its parameters, one by
    /// one or with a single pattern, and ends with its body.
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

    /// Whether the value is a parameter.
    fn note_use(&mut self, value: &Expr<'a>, usage: Use) -> bool {
        let is_value = |each: &&mut Parameter| matches!(value.kind, Kind::Variable(name) if name == each.variable);
        let parameter = self.parameters.iter_mut().find(is_value);
        parameter.map(|parameter| parameter.usage = parameter.usage.max(usage)).is_some()
    }

    fn positions_called_by(&mut self, callee: BindingId) -> Callbacks {
        let binding = self.expander.scopes[callee];
        if let Some(known) = self.called_parameters.get(&callee) {
            return known.clone();
        }
        if let (Meaning::Function(signature), None, Some(definition)) =
            (binding.meaning, binding.value, binding.definition)
            && signature.manner.flavor == Flavor::Pure
        {
            let _ = self.expander.definition_core(definition);
        }
        self.called_parameters.insert(callee, Vec::new());
        let positions = match self.expander.scopes[callee].value.map(|value| value.kind) {
            Some(Kind::Function(function)) if function.is_pure => {
                stack::deeper(|| self.parameters_called(function)).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        self.called_parameters.insert(callee, positions.clone());
        positions
    }

    fn body(&mut self, function: &'a Function<'a>) -> Result<(), Impurity> {
        self.children(self.expander.alloc(Expr::new(Kind::Function(function), Site::NONE)))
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
                        (Action::Call(arguments), Key::Named(name)) => {
                            self.method(owner, name, arguments, core.site)?
                        }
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

    /// A declaration in an operand or a guarded pattern is an assignment only in the core.
    fn initializes(&self, place: &Expr<'a>) -> bool {
        let Kind::Variable(variable) = place.kind else {
            return false;
        };
        let declared = self.expander.scopes[variable].site;
        declared == place.site || declared == Site::NONE
    }

    fn call(
        &mut self,
        callee: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        site: Site,
    ) -> Result<(), Impurity> {
        let library_name = self.library_name(callee);
        match (library_name, arguments) {
            (Some("%call-or-read"), [object, Expr { kind: Kind::String(name), .. }]) => {
                let owner = if let Kind::Global(name) = object.kind { Some(name) } else { None };
                return self.method_or_property(owner, name, site);
            }
            (Some("%call-or-get"), [function, rest @ ..])
                if self.is_function(function) || self.is_from_javascript(function) =>
            {
                return self.call(function, rest, site);
            }
            // Anything not known to be a function is taken for a collection.
            (Some("%call-or-get"), [collection, ..]) => {
                self.note_use(collection, Use::PerhapsCalled);
                return Ok(());
            }
            (Some("%put"), _) => return Err((site, "it assigns here".to_owned())),
            _ => {}
        }
        self.callback(callee).map_err(|(inner, what)| {
            (
                if matches!(callee.kind, Kind::Variable(_) | Kind::Global(_))
                    && !what.starts_with("it ")
                {
                    site
                } else {
                    inner
                },
                what,
            )
        })?;
        let called = match callee.kind {
            Kind::Variable(_) if let Some(name) = library_name => {
                all_called(library_callbacks(name, arguments.len()))
            }
            Kind::Variable(function) => self.positions_called_by(function),
            _ => Vec::new(),
        };
        self.arguments(arguments, &called)
    }

    /// Those at the `called` positions must be pure functions, and so must any that are plainly
    /// functions.
    fn arguments(&mut self, arguments: &'a [Expr<'a>], called: &Callbacks) -> Result<(), Impurity> {
        for (index, argument) in arguments.iter().enumerate() {
            let usage = use_at(called, index);
            if self.is_function(argument) || usage == Use::Called && !self.is_data(argument) {
                self.callback(argument)?;
            } else {
                self.note_use(argument, usage);
            }
        }
        Ok(())
    }

    /// What a value is, through any variables that were bound to it.
    fn origin(&self, value: &Expr<'a>) -> Kind<'a> {
        let bound_to = |kind: &Kind<'a>| match *kind {
            Kind::Variable(name) => self.expander.scopes[name].value.map(|value| value.kind),
            _ => None,
        };
        // The limit is for variables that are each other's values.
        let steps = std::iter::successors(Some(value.kind), bound_to).take(MOST_ALIASES);
        steps.last().unwrap_or(value.kind)
    }

    /// Whether a value is plainly a function.
    fn is_function(&self, value: &Expr<'a>) -> bool {
        match self.origin(value) {
            Kind::Variable(name) => {
                matches!(self.expander.scopes[name].meaning, Meaning::Function(_))
            }
            Kind::Chain(chain) if let [link] = chain.links => matches!(
                (chain.object.kind, link.key, link.action),
                (Kind::Global("console"), _, Action::Read)
                    | (Kind::Global("Math"), Key::Named("random"), Action::Read)
            ),
            kind => matches!(kind, Kind::Function(_)),
        }
    }

    fn is_from_javascript(&self, value: &Expr<'a>) -> bool {
        match self.origin(value) {
            Kind::Variable(name) => {
                matches!(self.expander.scopes[name].meaning, Meaning::Foreign(..))
            }
            Kind::Chain(chain) => {
                matches!(chain.object.kind, Kind::Global(_))
                    && chain.links.iter().all(|link| matches!(link.action, Action::Read))
            }
            kind => matches!(kind, Kind::Global(_)),
        }
    }

    fn is_data(&self, value: &Expr<'a>) -> bool {
        matches!(
            self.origin(value),
            Kind::Nil
                | Kind::Undefined
                | Kind::Boolean(_)
                | Kind::Number(_)
                | Kind::BigInt(_)
                | Kind::String(_)
                | Kind::Template(_)
                | Kind::Array(_)
                | Kind::Object(_)
                | Kind::New(_)
                | Kind::Unary(..)
                | Kind::Binary(..)
        )
    }

    fn library_name(&self, value: &Expr<'a>) -> Option<&'a str> {
        let Kind::Variable(name) = value.kind else {
            return None;
        };
        let binding = &self.expander.scopes[name];
        (binding.scope == ScopeId::LIBRARY).then(|| self.expander.text(binding.identifier.name))
    }

    /// Whether a value is pure to call.
    fn callback(&mut self, value: &'a Expr<'a>) -> Result<(), Impurity> {
        let impure = |name: &str| Err((value.site, format!("`{name}` is not pure")));
        match value.kind {
            Kind::Function(function) if function.is_pure => Ok(()),
            Kind::Function(function) if function.name.is_none() => self.body(function),
            Kind::Global(name) if has(PURE_GLOBALS, name) => Ok(()),
            Kind::Global(name) => impure(name),
            Kind::Variable(_) if let Some(name) = self.library_name(value) => {
                if has(IMPURE_LIBRARY, name) {
                    impure(name.trim_start_matches('%'))
                } else {
                    Ok(())
                }
            }
            Kind::Variable(_) if self.note_use(value, Use::Called) => Ok(()),
            Kind::Variable(name) => self.variable_callback(name, value.site),
            // What `comp` and its kin make is as pure as the functions that they are given.
            Kind::Call([maker, arguments @ ..])
                if self.library_name(maker).is_some_and(|name| has(FUNCTION_MAKERS, name)) =>
            {
                stack::deeper(|| self.call(maker, arguments, value.site))
            }
            Kind::Chain(chain) => match (chain.object.kind, chain.links) {
                (Kind::Global(owner), [link])
                    if let (Action::Read, Key::Named(name)) = (link.action, link.key) =>
                {
                    self.method(Some(owner), name, &[], value.site)
                }
                _ if self.expander.constructor_named(value).is_some() => Ok(()),
                _ => Err((value.site, "this function cannot be known to be pure".to_owned())),
            },
            Kind::If([_, then, otherwise]) => {
                stack::deeper(|| self.callback(then).and_then(|()| self.callback(otherwise)))
            }
            _ => Err((value.site, "this function cannot be known to be pure".to_owned())),
        }
    }

    fn variable_callback(&mut self, id: BindingId, site: Site) -> Result<(), Impurity> {
        let binding = self.expander.scopes[id];
        let impure =
            Err((site, format!("`{}` is not pure", self.expander.text(binding.identifier.name))));
        match binding.meaning {
            Meaning::Function(signature) if signature.manner.flavor == Flavor::Pure => Ok(()),
            Meaning::Type(_) => Ok(()),
            Meaning::Variable(_) if self.following.contains(&id) => Ok(()),
            Meaning::Variable(_) if self.vouched_for.contains(&id) => Ok(()),
            Meaning::Variable(_) if !self.expander.scopes.variable(id).assigned => {
                let _ =
                    binding.definition.map(|definition| self.expander.definition_core(definition));
                let Some(value) = self.expander.scopes[id].value else {
                    return impure;
                };
                self.following.push(id);
                let outcome = stack::deeper(|| self.callback(value));
                self.following.pop();
                outcome.or(impure)
            }
            _ => impure,
        }
    }

    fn method(
        &mut self,
        owner: Option<&str>,
        name: &str,
        arguments: &'a [Expr<'a>],
        site: Site,
    ) -> Result<(), Impurity> {
        let is_pure = match owner {
            Some("Math") => name != "random",
            Some("Number" | "String" | "JSON") => true,
            Some("Array") => has("isArray from of", name),
            Some("Object") => has("keys values entries fromEntries freeze is hasOwn", name),
            Some(_) => false,
            None => has(PURE_METHODS, name) || has(METHODS_WITH_CALLBACK, name),
        };
        if !is_pure {
            let name = owner.map_or(format!(".{name}"), |owner| format!("{owner}.{name}"));
            return Err((site, format!("it calls `{name}`, which is not pure")));
        }
        let called = match (owner, name) {
            (None, _) if has(METHODS_WITH_CALLBACK, name) => vec![0],
            (Some("Array"), "from") => vec![1],
            _ => Vec::new(),
        };
        self.arguments(arguments, &all_called(called))
    }

    /// A step without arguments is taken for a read, unless it is known to be a method.
    fn method_or_property(
        &mut self,
        owner: Option<&str>,
        name: &str,
        site: Site,
    ) -> Result<(), Impurity> {
        let is_method = owner.is_some()
            || has(MUTATING_METHODS, name)
            || self.expander.method_names.contains(name) && !has("length size", name);
        if is_method { self.method(owner, name, &[], site) } else { Ok(()) }
    }

    fn construction(&mut self, class: &Expr<'a>, site: Site) -> Result<(), Impurity> {
        let name = match class.kind {
            _ if self.expander.constructor_named(class).is_some() => return Ok(()),
            Kind::Global(name) if name.ends_with("Error") || name.ends_with("Array") => {
                return Ok(());
            }
            Kind::Global(name) if has("Map Set WeakMap WeakSet RegExp URL", name) => return Ok(()),
            Kind::Global(name) => name,
            Kind::Variable(name) => self.expander.text(self.expander.scopes[name].identifier.name),
            _ => "this class",
        };
        Err((site, format!("it constructs `{name}`, which is not pure")))
    }
}

fn all_called(positions: Vec<usize>) -> Callbacks {
    positions.into_iter().map(|position| (position, Use::Called)).collect()
}

fn use_at(called: &Callbacks, position: usize) -> Use {
    called.iter().filter(|each| each.0 == position).map(|each| each.1).max().unwrap_or(Use::Read)
}

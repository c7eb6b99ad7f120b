//! `fx`: a check of the expanded body for anything that could have an effect.

use lather_emit::ir::{Action, Expr, Function, Key, Kind, Pattern, Phase, UnaryOperator};
use lather_syntax::{Site, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expand::Expander;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, ScopeId};
use crate::expand::special::Flavor;

/// Where a function stops being pure, and what it does there.
type Impurity = (Site, String);

struct Checker<'e, 'a> {
    expander: &'e mut Expander<'a>,
    /// For each `fx` looked at, the positions of the parameters that it calls.
    called_parameters: FxHashMap<BindingId, Vec<usize>>,
    /// The parameters of the `fx` being checked, and whether it calls each.
    parameters: Vec<(BindingId, bool)>,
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
                let positions = self.positions_called_by(*callee);
                for argument in positions.iter().filter_map(|&index| arguments.get(index)) {
                    if let Err((_, what)) = self.callback(argument) {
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
    fn parameters_called(&mut self, function: &'a Function<'a>) -> Result<Vec<usize>, Impurity> {
        let named = function.parameters.elements.iter().map(|element| match element.pattern {
            Pattern::Variable(name) => {
                let annotation = self.expander.scopes[name].typing.text();
                (name, annotation.starts_with("(fx") || annotation.starts_with("(Pure"))
            }
            _ => (lather_emit::ir::VariableId(u32::MAX), false),
        });
        let outer = std::mem::replace(&mut self.parameters, named.collect());
        for element in function.parameters.elements {
            element.pattern.for_each_variable(&mut |name| {
                self.vouched_for.insert(name);
            });
        }
        let outcome = self.body(function);
        let parameters = std::mem::replace(&mut self.parameters, outer);
        outcome.map(|()| (0..parameters.len()).filter(|&index| parameters[index].1).collect())
    }

    fn positions_called_by(&mut self, callee: BindingId) -> Vec<usize> {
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
        let defaults = function.parameters.elements.iter().filter_map(|element| element.default);
        defaults.chain([&function.body]).try_for_each(|core| self.expression(core))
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
            (Some("%call-or-get"), [function, ..])
                if self.is_parameter(function) || self.is_data(function) =>
            {
                return Ok(());
            }
            (Some("%call-or-get"), [function, rest @ ..]) => {
                return self.call(function, rest, site);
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
                library_callbacks(name, arguments.len())
            }
            Kind::Variable(function) => self.positions_called_by(function),
            _ => Vec::new(),
        };
        self.arguments(arguments, &called)
    }

    /// Those at the `called` positions must be pure functions, and so must any that are plainly
    /// functions.
    fn arguments(&mut self, arguments: &'a [Expr<'a>], called: &[usize]) -> Result<(), Impurity> {
        for (index, argument) in arguments.iter().enumerate() {
            let is_function = match argument.kind {
                Kind::Function(_) => true,
                Kind::Variable(name) => {
                    matches!(self.expander.scopes[name].meaning, Meaning::Function(_))
                }
                _ => false,
            };
            if is_function || called.contains(&index) && !self.is_data(argument) {
                self.callback(argument)?;
            }
        }
        Ok(())
    }

    fn is_parameter(&self, value: &Expr<'a>) -> bool {
        matches!(value.kind, Kind::Variable(name) if self.parameters.iter().any(|parameter| parameter.0 == name))
    }

    fn is_data(&self, value: &Expr<'a>) -> bool {
        let kind = match value.kind {
            Kind::Variable(name) => {
                self.expander.scopes[name].value.map_or(value.kind, |value| value.kind)
            }
            kind => kind,
        };
        matches!(
            kind,
            Kind::Nil
                | Kind::Undefined
                | Kind::Boolean(_)
                | Kind::Number(_)
                | Kind::String(_)
                | Kind::Template(_)
                | Kind::Array(_)
                | Kind::Object(_)
                | Kind::New(_)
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
            Kind::Variable(name) => self.variable_callback(name, value.site),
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
        if let Some(parameter) = self.parameters.iter_mut().find(|parameter| parameter.0 == id) {
            parameter.1 = true;
            return Ok(());
        }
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
        let called: &[usize] = match (owner, name) {
            (None, _) if has(METHODS_WITH_CALLBACK, name) => &[0],
            (Some("Array"), "from") => &[1],
            _ => &[],
        };
        self.arguments(arguments, called)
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
            || self.expander.method_names.contains(name);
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

fn has(words: &str, name: &str) -> bool {
    words.split_whitespace().any(|word| word == name)
}

/// The positions of the arguments that a function of the library calls.
fn library_callbacks(name: &str, given: usize) -> Vec<usize> {
    match name {
        _ if has(LIBRARY_WITH_CALLBACK, name) => vec![0],
        "sort" if given == 2 => vec![0],
        "update" | "updateIn" => vec![2],
        "comp" | "juxt" | "everyPred" | "someFn" => (0..given).collect(),
        _ => Vec::new(),
    }
}

const PURE_GLOBALS: &str = "Number String Boolean BigInt parseInt parseFloat isNaN isFinite \
    encodeURI encodeURIComponent decodeURI decodeURIComponent";

const IMPURE_LIBRARY: &str = "%print %put %register-test %implement runBang";

const LIBRARY_WITH_CALLBACK: &str = "map mapIndexed keepIndexed filter remove keep mapcat \
    takeWhile dropWhile partitionBy reductions reduce some every notAny notEvery sortBy splitWith \
    groupBy mergeWith apply partial complement fnil memoize trampoline iterate repeatedly lazySeq \
    mapT filterT removeT keepT mapcatT takeWhileT dropWhileT";

const METHODS_WITH_CALLBACK: &str = "map filter reduce reduceRight forEach some every find \
    findIndex findLast findLastIndex flatMap toSorted";

const PURE_METHODS: &str = "at concat entries flat includes indexOf join keys lastIndexOf slice \
    toReversed toSpliced values with toString toLocaleString valueOf charAt charCodeAt \
    codePointAt endsWith localeCompare match matchAll normalize padEnd padStart repeat replace \
    replaceAll search split startsWith substr substring toLowerCase toUpperCase \
    toLocaleLowerCase toLocaleUpperCase trim trimEnd trimStart isWellFormed toWellFormed \
    toExponential toFixed toPrecision get has test exec";

const MUTATING_METHODS: &str = "push pop shift unshift splice sort reverse fill copyWithin set \
    add delete clear next";

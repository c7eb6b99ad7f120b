//! Whether a call is pure: its callee, and the functions that it is given.

use lather_emit::ir::{Action, Expr, Key, Kind};
use lather_library::{Helper, Property};
use lather_model::{BindingId, Flavor, Meaning};
use lather_syntax::{Site, stack};

use crate::checker::{Callbacks, Checker, Impurity, Use, all_called, use_at};
use crate::javascript::{PURE_GLOBALS, has};

impl<'a> Checker<'_, 'a> {
    /// Checks that a call is pure: its callee, and the functions that it is given.
    pub(crate) fn call(
        &mut self,
        callee: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
        site: Site,
    ) -> Result<(), Impurity> {
        let is_lookup = self.program.is_helper(callee, Helper::CallOrGet);
        match arguments {
            [object, Expr { kind: Kind::String(name), .. }]
                if self.program.is_helper(callee, Helper::CallOrRead) =>
            {
                let owner = if let Kind::Global(name) = object.kind { Some(name) } else { None };
                return self.method_or_property(owner, name, site);
            }
            [function, rest @ ..]
                if is_lookup
                    && (self.is_function(function) || self.is_from_javascript(function)) =>
            {
                return self.call(function, rest, site);
            }
            // Anything not known to be a function is taken for a collection.
            [collection, ..] if is_lookup => {
                self.note_use(collection, Use::PerhapsCalled);
                return Ok(());
            }
            _ if self.declaims(callee, Property::Assigns) => {
                return Err((site, "it assigns here".to_owned()));
            }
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
            Kind::Variable(function) if self.program.library_name(function).is_some() => {
                all_called(self.declaimed_callbacks(function, arguments.len()))
            }
            Kind::Variable(function) => self.positions_called_by(function),
            _ => Vec::new(),
        };
        self.arguments(arguments, &called)
    }

    /// Checks a call's arguments. Each that is at a `called` position or is plainly a function must
    /// be a pure function.
    pub(crate) fn arguments(
        &mut self,
        arguments: &'a [Expr<'a>],
        called: &Callbacks,
    ) -> Result<(), Impurity> {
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

    /// Checks that a value is pure to call.
    pub(crate) fn callback(&mut self, value: &'a Expr<'a>) -> Result<(), Impurity> {
        let impure = |name: &str| Err((value.site, format!("`{name}` is not pure")));
        match value.kind {
            Kind::Function(function) if function.is_pure => Ok(()),
            Kind::Function(function) if function.name.is_none() => self.body(function),
            Kind::Global(name) if has(PURE_GLOBALS, name) => Ok(()),
            Kind::Global(name) => impure(name),
            Kind::Variable(id) if let Some(name) = self.program.library_name(id) => {
                let is_primitive = matches!(self.program.scopes[id].meaning, Meaning::Primitive(_));
                if is_primitive || self.declaims(value, Property::Pure) {
                    Ok(())
                } else {
                    impure(name.trim_start_matches('%'))
                }
            }
            Kind::Variable(_) if self.note_use(value, Use::Called) => Ok(()),
            Kind::Variable(name) => self.variable_callback(name, value.site),
            // A function that `comp` or the like makes is as pure as the functions that it is
            // given.
            Kind::Call([maker, arguments @ ..])
                if self.declaims(maker, Property::MakesFunction) =>
            {
                stack::deeper(|| self.call(maker, arguments, value.site))
            }
            Kind::Chain(chain) => match (chain.object.kind, chain.links) {
                (Kind::Global(owner), [link])
                    if let (Action::Read, Key::Named(name)) = (link.action, link.key) =>
                {
                    self.method(Some(owner), name, &[], value.site)
                }
                _ if self.program.constructor_named(value).is_some() => Ok(()),
                _ => Err((value.site, "this function cannot be known to be pure".to_owned())),
            },
            Kind::If([_, then, otherwise]) => {
                stack::deeper(|| self.callback(then).and_then(|()| self.callback(otherwise)))
            }
            _ => Err((value.site, "this function cannot be known to be pure".to_owned())),
        }
    }

    fn variable_callback(&mut self, id: BindingId, site: Site) -> Result<(), Impurity> {
        let binding = self.program.scopes[id];
        let impure =
            Err((site, format!("`{}` is not pure", self.program.text(binding.identifier.name))));
        match binding.meaning {
            Meaning::Function(signature) if signature.kind.flavor == Flavor::Pure => Ok(()),
            Meaning::Type(_) => Ok(()),
            Meaning::Variable(_) if self.following.contains(&id) => Ok(()),
            Meaning::Variable(_) if self.vouched_for.contains(&id) => Ok(()),
            Meaning::Variable(_) if !self.program.is_assigned(id) => {
                let _ = binding.definition.map(|definition| self.program.core_of(definition));
                let Some(value) = self.program.scopes[id].value else {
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

    /// Checks that `new` of this class is pure.
    pub(crate) fn construction(&mut self, class: &Expr<'a>, site: Site) -> Result<(), Impurity> {
        let name = match class.kind {
            _ if self.program.constructor_named(class).is_some() => return Ok(()),
            Kind::Global(name) if name.ends_with("Error") || name.ends_with("Array") => {
                return Ok(());
            }
            Kind::Global(name) if has("Map Set WeakMap WeakSet RegExp URL", name) => return Ok(()),
            Kind::Global(name) => name,
            Kind::Variable(name) => self.program.text(self.program.scopes[name].identifier.name),
            _ => "this class",
        };
        Err((site, format!("it constructs `{name}`, which is not pure")))
    }

    /// The positions of the arguments that a function of the library calls.
    fn declaimed_callbacks(&self, function: BindingId, count: usize) -> Vec<usize> {
        let positions = self.program.properties(function).flat_map(|property| match property {
            Property::Calls { positions, given } if given.is_none_or(|given| given == count) => {
                positions.to_vec()
            }
            Property::CallsAll => (0..count).collect(),
            _ => Vec::new(),
        });
        positions.collect()
    }
}

//! `=`, the compound assignments and `delete`, and the places that they act on.

use lather_emit::ir::{
    Action, AssignOperator, Author, BinaryOperator, Expr, Key, Kind, Pattern, UnaryOperator,
};
use lather_library::Property;
use lather_model::{
    BindingId, CallPosition, Meaning, ModuleId, Mutability, Outcome, Problem, Reference, ScopeId,
    Special, variable,
};
use lather_syntax::{Identifier, Site, Syntax};

use super::destructuring::is_compound;
use crate::Expander;
use crate::expression::{Exprs, Form, Head, is_spread};
use crate::history::desugarings::SetterCalls;
use crate::names::cells::SymbolCell;

enum Place<'a> {
    /// A variable, a global or a property.
    Direct(Expr<'a>),
    /// `(get object key)`, or a call of any function that the library declaims to be a place.
    Entry { getter: BindingId, store: &'static str, object: &'a Syntax<'a>, key: &'a Syntax<'a> },
    /// A call of `getter` with these arguments.
    Setter { setter: Syntax<'a>, getter: Syntax<'a>, arguments: &'a [Syntax<'a>] },
    /// The pattern that a macro has given.
    Pattern(Syntax<'a>),
}

impl<'a> Expander<'a> {
    pub(crate) fn assignment(
        &mut self,
        form: Form<'a>,
        operator: AssignOperator,
        place: &Syntax<'a>,
        value: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let site = form.site;
        match self.place_of(place) {
            Ok(Place::Direct(place)) => {
                let value = self.expression(value);
                self.assign_directly(operator, place, value, site)
            }
            Ok(Place::Entry { getter, store, object, key }) => {
                let mut body = Exprs::new();
                let mut parts = [self.expression(object), self.expression(key)];
                if operator != AssignOperator::Set {
                    parts = [
                        self.keep("target", parts[0], &mut body),
                        self.keep("key", parts[1], &mut body),
                    ];
                }
                let value = self.expression(value);
                let old = |expander: &mut Self| {
                    expander.build.call_of(variable(getter, site), &parts, site)
                };
                body.push(self.update(operator, old, value, |expander, new| {
                    let store = expander.built_in_value(store, site);
                    expander.build.call_of(store, &[parts[0], parts[1], new], site)
                }));
                Ok(self.build.block(self.slice(&body), site))
            }
            Ok(Place::Setter { arguments, .. })
                if let Some(spread) = arguments.iter().find(|it| is_spread(it)) =>
            {
                self.expected("an argument that is no spread, since this call is assigned", spread)
            }
            Ok(Place::Setter { setter, getter, arguments }) => {
                Ok(self.assign_by_setter(operator, [setter, getter], arguments, value, form))
            }
            Ok(Place::Pattern(pattern)) if operator == AssignOperator::Set => {
                self.pattern_assignment(form, &pattern, value)
            }
            Ok(Place::Pattern(_)) => self.fail(place.site, Problem::NotAPlace { setter: None }),
            Err(reported) => {
                self.expression(value);
                Err(reported)
            }
        }
    }

    /// Builds an assignment to a place that JavaScript has no operator for.
    fn update(
        &mut self,
        operator: AssignOperator,
        old: impl FnOnce(&mut Self) -> Expr<'a>,
        value: Expr<'a>,
        store: impl FnOnce(&mut Self, Expr<'a>) -> Expr<'a>,
    ) -> Expr<'a> {
        match operator {
            AssignOperator::Set => store(self, value),
            AssignOperator::Binary(operator) => {
                let old = old(self);
                store(self, self.build.operation(operator, old, value))
            }
            AssignOperator::Logical(operator) => {
                let operands = [old(self), store(self, value)];
                self.build.join(operator, &operands)
            }
        }
    }

    fn assign_directly(
        &mut self,
        operator: AssignOperator,
        place: Expr<'a>,
        value: Expr<'a>,
        site: Site,
    ) -> Outcome<Expr<'a>> {
        self.check_place(operator, &place, &value, site);
        let Kind::Variable(binding) = place.kind else {
            return Ok(self.assign(operator, place, value, site));
        };
        let direct = self.assign(operator, place, value, site);
        if !self.scopes.is_top_level(binding) || self.scopes.module_of(binding) == self.module() {
            return Ok(direct);
        }
        // An ES import is read-only, so the variable's own module does the assigning.
        let assigner = variable(self.assigner(binding), place.site);
        let store = |expander: &mut Self, new| expander.build.call_of(assigner, &[new], site);
        let through_assigner = self.update(operator, |_| place, value, store);
        Ok(self.build.phased(through_assigner, direct))
    }

    /// Returns the function through which other modules assign a top-level variable.
    pub(crate) fn assigner(&mut self, target: BindingId) -> BindingId {
        if let Some(&assigner) = self.linkage.assigners.get(&target) {
            return assigner;
        }
        let binding = self.scopes[target];
        let name =
            self.program.names.intern(&format!("assign-{}", self.text(binding.identifier.name)));
        let name = Identifier { name, ..binding.identifier };
        let meaning = Meaning::Assigner(target);
        let assigner =
            self.program.scopes.create(name, binding.site, meaning, binding.scope, Author::Macro);
        self.linkage.assigners.insert(target, assigner);
        assigner
    }

    /// Expands `(= (size box) v)` as `(size-setter v box)`. The setter may be a macro, so it is
    /// called with symbols for the values.
    fn assign_by_setter(
        &mut self,
        operator: AssignOperator,
        [setter, getter]: [Syntax<'a>; 2],
        arguments: &'a [Syntax<'a>],
        written_value: &Syntax<'a>,
        form: Form<'a>,
    ) -> Expr<'a> {
        let site = form.site;
        let arguments = arguments.iter().map(|argument| (argument, self.expression(argument)));
        let arguments: Vec<_> = arguments.collect();
        let value = self.expression(written_value);
        self.scoped(site, |expander| {
            let mut body = Exprs::new();
            let mut call = vec![getter];
            for &(form, argument) in &arguments {
                call.push(match form.is_literal() {
                    true => *form,
                    false => expander.name_value("part", argument, &mut body),
                });
            }
            let read = expander.for_rewrite(expander.list(&call, site));
            let old = |expander: &mut Self| expander.expression(&read);
            body.push(expander.update(operator, old, value, |expander, new| {
                let mut steps = Exprs::new();
                let new = expander.name_value("value", new, &mut steps);
                let write = expander.list(&[&[setter, new], &call[1..]].concat(), site);
                let [write, result] = [write, new].map(|form| expander.for_rewrite(form));
                steps.extend([&write, &result].map(|form| expander.expression(form)));
                let parts = call[1..].iter().zip(&arguments).map(|(name, part)| [*name, *part.0]);
                let calls = SetterCalls { read, write, value: [new, *written_value], result };
                expander.note_setter(form, parts, calls);
                expander.build.block(expander.slice(&steps), site)
            }));
            body
        })
    }

    /// Declares a variable with this value, and returns the one symbol that names it.
    fn name_value(&mut self, hint: &str, value: Expr<'a>, body: &mut Exprs<'a>) -> Syntax<'a> {
        let name = self.fresh_identifier(hint, value.site);
        let symbol = self.for_rewrite(self.symbol(name, value.site));
        let binding = self.bind(&symbol, name, Meaning::Variable(Mutability::Mutable));
        self.program.scopes.variable_mut(binding).author = Author::Macro;
        body.push(self.build.declaration(Pattern::Variable(binding), value));
        symbol
    }

    fn fresh_identifier(&mut self, hint: &str, site: Site) -> Identifier {
        let context = self.program.hygiene.fresh(site.origin);
        Identifier { name: self.program.names.intern(hint), context }
    }

    /// Makes a symbol that no other is the same as.
    pub(crate) fn fresh_symbol(&mut self, hint: &str, site: Site) -> Syntax<'a> {
        let name = self.fresh_identifier(hint, site);
        self.symbol(name, site)
    }

    /// The variable that a leaf of an assigned pattern names.
    pub(crate) fn assigned_variable(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
    ) -> Outcome<BindingId> {
        match self.symbol_place(symbol, name)? {
            Place::Direct(Expr { kind: Kind::Variable(variable), .. }) => Ok(variable),
            _ => self.expected("a variable", symbol),
        }
    }

    fn place_of(&mut self, form: &Syntax<'a>) -> Outcome<Place<'a>> {
        if let Some(name) = form.identifier() {
            return self.symbol_place(form, name);
        }
        let Some([head, arguments @ ..]) = form.list() else {
            return self.fail(form.site, Problem::NotAPlace { setter: None });
        };
        let meaning = self.head(head);
        if let Head::Special(special @ (Special::JsGet | Special::Dot)) = meaning {
            return self.special_form(special, form).map(Place::Direct);
        }
        if matches!(meaning, Head::Special(Special::Property)) || self.ends_in_read(form, meaning) {
            let place = self.expression(form);
            return match place.kind {
                Kind::Chain(chain) if !chain.links.iter().any(|link| link.optional) => {
                    Ok(Place::Direct(place))
                }
                _ => self.fail(form.site, Problem::NotAPlace { setter: None }),
            };
        }
        if let (Head::Call(Some(Reference { binding: getter, .. })), [object, key]) =
            (meaning, arguments)
            && let Some(store) = self.properties(getter).find_map(Property::store)
        {
            return Ok(Place::Entry { getter, store, object, key });
        }
        let setter = self.setter_of(head);
        if let Some(setter) = setter.filter(|setter| self.resolve_whole(setter).is_some()) {
            return Ok(Place::Setter { setter, getter: *head, arguments });
        }
        let step = match meaning {
            Head::Macro(id) => Some(self.call_macro(id, form, CallPosition::Expression)),
            Head::Call(callee) => self.self_macro_step(form, callee, CallPosition::Expression),
            Head::Special(_) => return self.fail(form.site, Problem::NotAPlace { setter: None }),
        };
        let expanded = |expander: &mut Self| match step {
            Some(Ok(result)) if is_compound(&result) => Ok(Place::Pattern(result)),
            Some(step) => expander.nested(form.site, |inner| inner.place_of(&step?)),
            None => expander
                .fail(form.site, Problem::NotAPlace { setter: setter.and_then(|it| it.name()) }),
        };
        let Some(setter) = self.travelling_setter(head) else {
            return expanded(self);
        };
        // A macro call that expands to a place needs no setter.
        let (place, effects) = self.on_trial(expanded);
        if place.is_err() {
            return Ok(Place::Setter { setter, getter: *head, arguments });
        }
        self.replay(effects);
        place
    }

    fn symbol_place(&mut self, symbol: &Syntax<'a>, name: Identifier) -> Outcome<Place<'a>> {
        let reference = self.resolve(symbol);
        if let Some(Reference { binding, tail }) = reference {
            if let Meaning::Macro { symbol: Some(id), .. } = self.scopes[binding].meaning
                && self.scopes.module_of(binding) != ModuleId::LIBRARY
            {
                let result = self.expand_symbol(id, symbol, tail, CallPosition::Expression)?;
                return self.nested(symbol.site, |expander| expander.place_of(&result));
            }
            if let Some(what) = self.why_unassignable(binding, name).filter(|_| tail.is_empty()) {
                return self.fail(symbol.site, Problem::Unassignable { name: name.name, what });
            }
        }
        let place = match self.symbol_head(symbol, name, reference)? {
            (value, "") => value,
            (object, path) => self.read_path(object, path, symbol)?,
        };
        match place.kind {
            Kind::Variable(_) | Kind::Global(_) => Ok(Place::Direct(place)),
            Kind::Chain(chain) if !chain.links.iter().any(|link| link.optional) => {
                Ok(Place::Direct(place))
            }
            _ => self.fail(symbol.site, Problem::NotAPlace { setter: None }),
        }
    }

    fn why_unassignable(&mut self, binding: BindingId, name: Identifier) -> Option<&'static str> {
        let head = Identifier { name: self.names.head(name.name), ..name };
        let is_imported = self.lookup_in(SymbolCell::Value, head) != Some(binding);
        let is_built_in = self.scopes[binding].scope == ScopeId::LIBRARY;
        // Hygiene finds only binders from the same text as the name, until it turns to a language.
        let home = |name: Identifier| self.hygiene.home(name.context);
        let from_language = home(name) != home(self.scopes[binding].identifier);
        match self.scopes[binding].meaning {
            Meaning::Broken | Meaning::Import(..) => None,
            Meaning::Global if !is_built_in => None,
            _ if is_built_in && self.module() != ModuleId::LIBRARY => Some("built in"),
            Meaning::Foreign(..) | Meaning::Namespace(_) => Some("an import"),
            _ if is_imported || from_language => Some("an import"),
            Meaning::Variable(Mutability::Mutable) | Meaning::Function(_) => None,
            Meaning::Variable(Mutability::Counter) => Some("the variable of a `for`"),
            Meaning::Variable(Mutability::Constant) | Meaning::Type(_) => Some("a constant"),
            _ => Some("not a variable"),
        }
    }

    pub(crate) fn deletion(&mut self, form: &Syntax<'a>, site: Site) -> Outcome<Expr<'a>> {
        let delete = |expander: &Self, property| {
            Expr::new(Kind::Unary(UnaryOperator::Delete, expander.alloc(property)), site)
        };
        // `delete` takes an optional chain, which nothing else may assign.
        let place = match form.name().is_some_and(|name| self.text(name).contains("?.")) {
            true => Place::Direct(self.expression(form)),
            false => self.place_of(form)?,
        };
        match place {
            Place::Direct(place) if is_public_property(&place) => Ok(delete(self, place)),
            Place::Entry { object, key, .. } => {
                let mut body = Exprs::new();
                let (object, key) = (self.expression(object), self.expression(key));
                let (object, key) =
                    (self.keep("target", object, &mut body), self.keep("key", key, &mut body));
                let map = Expr::new(Kind::Global("Map"), site);
                let is_map = self.build.operation(BinaryOperator::Instanceof, object, map);
                let property =
                    self.build.link(object, Key::Computed(self.alloc(key)), Action::Read, site);
                body.push(self.build.branch(
                    is_map,
                    self.build.method(object, "delete", &[key]),
                    delete(self, property),
                ));
                Ok(self.build.block(self.slice(&body), site))
            }
            _ => self.expected("a property to delete", form),
        }
    }
}

fn is_public_property(place: &Expr) -> bool {
    matches!(place.kind, Kind::Chain(chain)
        if !chain.links.last().is_some_and(|link| matches!(link.key, Key::Private(_))))
}

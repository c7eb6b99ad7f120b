//! Symbols as expressions and as binders.

use lather_emit::ir::{Expr, Kind};
use lather_emit::js_spelling;
use lather_model::{
    BindingId, CallPosition, Meaning, ModuleId, NonValue, Outcome, Problem, Reference, Reported,
    Special, variable,
};
use lather_syntax::{Context, Identifier, Name, Namespace, Site, Spelling, Syntax};

use super::operators::operator_function;
use crate::Expander;
use crate::expression::Then;
use crate::modules::hooks::Fallback;

impl<'a> Expander<'a> {
    #[inline(never)]
    pub(crate) fn symbol_expression(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
        then: Then<'a>,
    ) -> Expr<'a> {
        let reference = self.resolve(symbol);
        match reference {
            Some(Reference { binding, tail: "" }) if self.is_own_local(binding, name) => {
                Expr::local(binding, symbol.site)
            }
            _ => (self.resolved_symbol(symbol, name, reference, then))
                .unwrap_or_else(|Reported| self.stand_in_for(symbol)),
        }
    }

    /// Whether a name has found a local variable that is sure to pass [`Self::check_reach`].
    #[inline(always)]
    fn is_own_local(&self, binding: BindingId, name: Identifier) -> bool {
        let found = &self.scopes[binding];
        matches!(found.meaning, Meaning::Variable(_))
            && found.identifier == name
            && self.frame.lexical.macro_function.is_none()
            && !self.scopes.is_top_level(binding)
    }

    #[inline(never)]
    fn resolved_symbol(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
        reference: Option<Reference<'a>>,
        then: Then<'a>,
    ) -> Outcome<Expr<'a>> {
        if let Some(Reference { binding, tail }) = reference
            && let Meaning::Macro { symbol: Some(id), .. } = self.scopes[binding].meaning
        {
            let expand = |expander: &mut Self| {
                let result = expander.expand_symbol(id, symbol, tail, CallPosition::Expression)?;
                Ok(then(expander, &result))
            };
            return self.nested(symbol.site, expand);
        }
        if reference.is_none() && self.names.spelling(name.name) == Spelling::Step {
            return self.enum_case(symbol, name);
        }
        if let Some(call) = self.marker_call(symbol, name) {
            return Ok(self.expression(&call));
        }
        if reference.is_none()
            && let Some(value) = self.fallback_expression(symbol, name)?
        {
            return Ok(value);
        }
        match self.symbol_head(symbol, name, reference)? {
            (value, "") => Ok(value),
            (object, tail) => self.read_path(object, tail, symbol),
        }
    }

    /// The value that a language gives to a name that nothing binds, or the stand-in after the error
    /// that the language words for it.
    pub(crate) fn fallback_expression(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
    ) -> Outcome<Option<Expr<'a>>> {
        Ok(match self.fallback_for(symbol)? {
            Fallback::Form(form) => {
                Some(self.nested(symbol.site, |expander| Ok(expander.expression(&form)))?)
            }
            Fallback::Error(Some(message)) => Some(variable(
                self.report_unbound_as(name, symbol.site, Some(message)),
                symbol.site,
            )),
            Fallback::Error(None) => None,
        })
    }

    /// The value of a symbol's head, and the path of properties that follows it.
    #[inline]
    pub(crate) fn symbol_head(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
        reference: Option<Reference<'a>>,
    ) -> Outcome<(Expr<'a>, &'a str)> {
        match reference {
            Some(Reference { binding, tail })
                if !tail.is_empty()
                    && let Meaning::Special(special) = self.scopes[binding].meaning
                    && let Some(found) = self.meta_property(special, tail, symbol.site) =>
            {
                Ok(found)
            }
            Some(Reference { binding, tail })
                if !tail.is_empty() && self.frame.lexical.pattern_variables.is_some() =>
            {
                self.leading_parts(binding, tail, symbol)
            }
            Some(Reference { binding, tail }) => Ok((self.value_of(binding, symbol)?, tail)),
            None => self.unbound_head(symbol, name),
        }
    }

    /// The value of `import.meta` or `new.target` if `path` makes one, and the rest of the path.
    fn meta_property(
        &self,
        special: Special,
        path: &'a str,
        site: Site,
    ) -> Option<(Expr<'a>, &'a str)> {
        let (kind, rest) = match special {
            Special::New => (Kind::NewTarget, path.strip_prefix(".target")?),
            Special::Import => (Kind::ImportMeta(self.module_url()), path.strip_prefix(".meta")?),
            _ => return None,
        };
        let is_whole = rest.is_empty() || rest.starts_with('.') || rest.starts_with("?.");
        is_whole.then(|| (Expr::new(kind, site), rest))
    }

    fn module_url(&self) -> &'a str {
        self.arena.alloc_str(&lather_files::file_url(&self.modules[self.module()].path))
    }

    fn unbound_head(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
    ) -> Outcome<(Expr<'a>, &'a str)> {
        let site = symbol.site;
        let head = self.names.head(name.name);
        let kind = match self.names.spelling(name.name) {
            Spelling::Global => {
                let path = self.program.names.intern(&self.text(name.name)["js/".len()..]);
                let global = self.global_named(self.names.head(path));
                return Ok((Expr::new(global, site), self.names.tail(path)));
            }
            Spelling::Key => return self.fail(site, Problem::NamedArgument(name.name)),
            Spelling::Marker | Spelling::Typed | Spelling::Step => {
                return self.fail(site, Problem::NotAnExpression(name.name));
            }
            _ if head == Name::THIS || head == Name::SELF => Kind::This,
            _ if head == Name::SUPER => Kind::Super,
            _ => match self.numbered_argument(head, site) {
                Some(argument) => Kind::Variable(argument?),
                None => {
                    Kind::Variable(self.report_unbound(Identifier { name: head, ..name }, site))
                }
            },
        };
        if matches!(kind, Kind::Super) && head == name.name {
            return self.expected("a call, `(super ...)`, or a member, `super.name`", symbol);
        }
        Ok((Expr::new(kind, site), self.names.tail(name.name)))
    }

    fn global_named(&self, name: Name) -> Kind<'a> {
        Kind::Global(match js_spelling(self.text(name)) {
            std::borrow::Cow::Borrowed(same) => same,
            std::borrow::Cow::Owned(changed) => self.arena.alloc_str(&changed),
        })
    }

    /// The value of the binding that `symbol` names.
    #[inline]
    pub(crate) fn value_of(
        &mut self,
        binding: BindingId,
        symbol: &Syntax<'a>,
    ) -> Outcome<Expr<'a>> {
        let site = symbol.site;
        let name = self.scopes[binding].identifier.name;
        let written = symbol.name().unwrap_or(name);
        match self.scopes[binding].meaning {
            meaning if meaning.is_variable() => {
                self.check_reach(binding, symbol)?;
                Ok(variable(binding, site))
            }
            Meaning::Primitive(_) => Ok(variable(binding, site)),
            Meaning::Global => Ok(Expr::new(self.global_named(name), site)),
            Meaning::Special(special) => match operator_function(special) {
                Some(function) => Ok(self.support(function, site)),
                None => self
                    .fail(site, Problem::NotAValue { name: written, what: NonValue::SpecialForm }),
            },
            Meaning::Macro { .. } => {
                self.fail(site, Problem::NotAValue { name: written, what: NonValue::Macro })
            }
            Meaning::Kind(_) => self.fail(site, Problem::NotAValue { name, what: NonValue::Kind }),
            Meaning::Trait { .. } => {
                self.fail(site, Problem::NotAValue { name, what: NonValue::Trait })
            }
            Meaning::Erased | Meaning::TypeParameter => {
                self.fail(site, Problem::NotAValue { name, what: NonValue::Type })
            }
            _ => {
                self.report_missing_export(binding);
                Err(self.fail_silently())
            }
        }
    }

    /// Checks that the code being expanded will have the variable when it runs.
    #[inline]
    fn check_reach(&mut self, binding: BindingId, symbol: &Syntax<'a>) -> Outcome<()> {
        let (home, name) = (self.scopes[binding].scope, self.scopes[binding].identifier);
        if self.scopes[home].is_top {
            let module = self.scopes[home].module;
            let is_near = module == self.module() || module == ModuleId::LIBRARY;
            return match is_near || self.is_reachable_abroad(binding, symbol) {
                true => Ok(()),
                false => self.fail(symbol.site, Problem::OutOfReach(name.name)),
            };
        }
        if self.frame.lexical.macro_function.is_some_and(|function| home < function) {
            return self.fail(symbol.site, Problem::RunTimeLocal(name.name));
        }
        // Only a name that was found where its template was written can be out of scope here.
        let is_from_template = symbol.identifier().is_some_and(|used| used.context != name.context);
        if is_from_template && !self.scopes.encloses(home, self.scope()) {
            return self.fail(symbol.site, Problem::OutsideItsScope(name.name));
        }
        Ok(())
    }

    /// Whether another module's output exports this variable, in public or for its templates.
    fn is_reachable_abroad(&mut self, binding: BindingId, symbol: &Syntax<'a>) -> bool {
        let module = self.scopes.module_of(binding);
        let is_own_name = symbol
            .identifier()
            .is_some_and(|used| self.hygiene.home(used.context).is_none_or(|home| home == module));
        if !is_own_name || self.is_spelled(binding) {
            return true;
        }
        if self.output_name(binding).public.is_some() {
            return true;
        }
        // The name was computed, and any template of that module may be the one that spells it.
        for item in self.modules[module].items.clone() {
            if !item.definition.is_some_and(|id| self.is_expanding(id)) {
                self.item_core(&item, module);
            }
        }
        self.is_spelled(binding)
    }

    /// Returns the identifier that a form binds, or reports that it is no name to bind.
    #[inline]
    pub(crate) fn binder(&mut self, form: &Syntax<'a>) -> Outcome<Identifier> {
        match self.as_binder(form) {
            Some(identifier) => Ok(identifier),
            None => self.expected("a name to bind", form),
        }
    }

    /// Expands the argument `_`, which selects the parameter's default unless `_` is bound.
    pub(crate) fn placeholder(&mut self, form: &Syntax<'a>) -> Option<Expr<'a>> {
        (form.is(Name::UNDERSCORE) && self.resolve(form).is_none())
            .then(|| Expr::new(Kind::Undefined, form.site))
    }

    /// Returns the context that a key at this site would have as a symbol. The keys of map
    /// parameters are variables.
    pub(crate) fn context_at(&mut self, site: Site) -> Context {
        let root = self.modules[self.module_at(site.span)].context;
        let expansion = *self.hygiene.expansion(site.origin);
        match expansion.definition {
            None => root,
            Some(_) if expansion.call.span == site.span => expansion.caller,
            Some(id) => self.program.hygiene.stamp(site.origin, self.macros[id].scope, root),
        }
    }

    /// The identifier with the same spelling and context in another namespace.
    pub(crate) fn in_namespace(
        &mut self,
        namespace: Namespace,
        identifier: Identifier,
    ) -> Identifier {
        Identifier { name: self.program.names.intern_in(namespace, identifier.name), ..identifier }
    }
}

//! The exports through which a language has a say in what the expander would otherwise refuse.
//!
//! | Export | Is called for |
//! |---|---|
//! | `%marker` | The expression `:name` |
//! | `%call` | A call whose head is no name, or that has a `:name` or a lone `.` among its operands |
//! | `%unbound` | A name that nothing binds |
//!
//! `%redefinitions` is not called: its presence lets a scope declare a name again.

use lather_model::{BindingId, CallPosition, MacroId, Meaning, ModuleId, Outcome};
use lather_syntax::{Context, Identifier, Spelling, Syntax};

use crate::Expander;

/// What a language makes of a name that nothing binds.
pub enum Fallback<'a> {
    /// The form that stands for the name.
    Form(Syntax<'a>),
    /// The name is an error, with this message if the language has one.
    Error(Option<&'a str>),
}

impl<'a> Expander<'a> {
    /// Returns `(%marker :name)` for the expression `:name`, in a language that exports `%marker`.
    #[inline]
    pub(crate) fn marker_call(
        &mut self,
        symbol: &Syntax<'a>,
        name: Identifier,
    ) -> Option<Syntax<'a>> {
        self.marker_text(symbol)?;
        Some(self.hook_call(self.hygiene.home(name.context)?, "%marker", symbol)?.1)
    }

    /// Returns `(%call form)` for a call that is not plain, if it is written in a language that
    /// exports `%call`. A list in the language's own templates is not, which ends the recursion.
    #[inline]
    pub(crate) fn irregular_call(
        &mut self,
        form: &Syntax<'a>,
        head: &Syntax<'a>,
        operands: &[Syntax<'a>],
    ) -> Option<Syntax<'a>> {
        if let Some(name) = head.identifier() {
            self.modules[self.hygiene.home(name.context)?].language?;
            let mut names = operands.iter().filter_map(|operand| operand.name());
            names
                .find(|&it| self.names.spelling(it) == Spelling::Marker || self.text(it) == ".")?;
        }
        Some(self.hook_call(self.module_at(form.site.span), "%call", form)?.1)
    }

    /// Asks the language of a name that nothing binds. Its `%unbound` gives a form, a message, or
    /// nil.
    #[cold]
    pub(crate) fn fallback_for(&mut self, symbol: &Syntax<'a>) -> Outcome<Fallback<'a>> {
        let home = symbol.identifier().and_then(|name| self.hygiene.home(name.context));
        let Some((id, call)) = home.and_then(|home| self.hook_call(home, "%unbound", symbol))
        else {
            return Ok(Fallback::Error(None));
        };
        let result = self.call_macro(id, &call, CallPosition::Expression)?;
        Ok(if result.is_literal() {
            Fallback::Error(result.string())
        } else {
            Fallback::Form(result)
        })
    }

    /// Whether names with this context may be declared again in one scope.
    pub(crate) fn allows_redefinitions(&mut self, context: Context) -> bool {
        let home = self.hygiene.home(context);
        home.is_some_and(|home| self.language_export(home, "%redefinitions").is_some())
    }

    /// The macro that a module's language exports under a name, and its call with one operand.
    fn hook_call(
        &mut self,
        module: ModuleId,
        hook: &str,
        operand: &Syntax<'a>,
    ) -> Option<(MacroId, Syntax<'a>)> {
        let binding = self.language_export(module, hook)?;
        let Meaning::Macro { call: Some(id), .. } = self.scopes[binding].meaning else {
            return None;
        };
        let (name, context) = (self.program.names.intern(hook), self.modules[module].context);
        let head = self.symbol(Identifier { name, context }, operand.site);
        Some((id, self.list(&[head, *operand], operand.site)))
    }

    /// What the language of a module exports under a name.
    pub(super) fn language_export(&mut self, module: ModuleId, name: &str) -> Option<BindingId> {
        let language = self.modules[module].language?;
        let name = self.program.names.intern(name);
        self.exported(language, name).map(|binding| self.follow(binding))
    }
}

//! The primitives with which a language makes names and scopes of its own, and finds its files.

use lather_model::{MacroHost, Question};
use lather_syntax::{Context, ExpansionId, Identifier, Shape, Syntax, stack};
use rquickjs::Value;

use super::PrimitiveCall;
use crate::failure::Run;

impl<'a> PrimitiveCall<'_, 'a> {
    /// Makes a symbol as `symbol` does, but one whose punctuation means nothing.
    pub(super) fn whole_symbol(&mut self) -> Run<Syntax<'a>> {
        let symbol = self.computed_symbol()?;
        let Some(identifier) = symbol.identifier() else { return Ok(symbol) };
        let name = self.host.intern_whole(identifier.name);
        Ok(self.host.symbol(Identifier { name, ..identifier }, symbol.site))
    }

    /// Moves the symbols of a form that have the context of its head to a new context, in which only
    /// their language is seen.
    pub(super) fn isolated(&mut self) -> Run<Syntax<'a>> {
        let form = self.form(0)?;
        let Some(head) = form.head().unwrap_or(&form).identifier() else {
            return Err(self.misuse("a symbol, or a list that starts with one"));
        };
        let isolated = self.host.isolated_context(head.context);
        moved(self.host, &form, head.context, isolated)
    }

    pub(super) fn is_written(&mut self) -> Run<Value<'a>> {
        let site = self.form(0)?.site;
        Ok(self.machine.boolean(site.origin == ExpansionId::SOURCE))
    }

    pub(super) fn folder_above(&mut self) -> Run<Value<'a>> {
        let wanted = self.text(0)?;
        self.machine.datum(&self.host.ask(Question::FolderAbove(&wanted))?)
    }
}

/// The form with each symbol of the context `from` put in the context `to`.
fn moved<'a>(
    host: &mut dyn MacroHost<'a>,
    form: &Syntax<'a>,
    from: Context,
    to: Context,
) -> Run<Syntax<'a>> {
    match form.shape() {
        Shape::Symbol(Identifier { name, context }) if context == from => {
            Ok(host.symbol(Identifier { name, context: to }, form.site))
        }
        Shape::Sequence(bracket, items) => {
            host.spend(1)?;
            let items = items.iter().map(|item| stack::deeper(|| moved(host, item, from, to)));
            let items = items.collect::<Run<Vec<_>>>()?;
            Ok(Syntax::new(Shape::Sequence(bracket, host.forms.copy(&items)), form.site))
        }
        _ => Ok(*form),
    }
}

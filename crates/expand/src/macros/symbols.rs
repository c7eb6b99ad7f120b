//! Steps at symbol macros, which may have a path after them or head a list.

use lather_model::{CallPosition, MacroId, Meaning, Outcome};
use lather_syntax::{Identifier, Name, Site, Syntax};

use crate::Expander;
use crate::forms::steps::segments;

impl<'a> Expander<'a> {
    /// The symbol macro that the whole of a form names.
    #[inline]
    pub(crate) fn symbol_macro_named(&mut self, form: &Syntax<'a>) -> Option<MacroId> {
        match self.meaning_of(form)? {
            Meaning::Macro { symbol, .. } => symbol,
            _ => None,
        }
    }

    pub(crate) fn call_symbol_macro(
        &mut self,
        id: MacroId,
        symbol: &Syntax<'a>,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        self.expand_symbol(id, symbol, "", position)
    }

    /// Takes a step at a symbol whose head is a symbol macro, and whose `tail` is read from that.
    pub(crate) fn expand_symbol(
        &mut self,
        id: MacroId,
        symbol: &Syntax<'a>,
        tail: &'a str,
        position: CallPosition,
    ) -> Outcome<Syntax<'a>> {
        let (expansion, head) = self.apply_macro(id, symbol, position)?;
        let site = self.hygiene.computed_site(expansion);
        let result = if let Some(joined) = self.respelled(&head, tail) {
            joined
        } else if tail.contains("?.") {
            let name = Identifier {
                name: self.program.names.intern("value"),
                context: self.program.hygiene.fresh(expansion),
            };
            let value = self.symbol(name, site);
            let path = self.respelled(&value, tail).unwrap_or(value);
            self.list(
                &[self.builtin_symbol(Name::LET, site), self.list(&[value, head], site), path],
                site,
            )
        } else {
            let dot = self.program.names.intern(".");
            segments(tail).fold(head, |object, (name, _)| {
                let name = self.program.names.intern(name);
                self.list(
                    &[self.builtin_symbol(dot, site), object, self.builtin_symbol(name, site)],
                    site,
                )
            })
        };
        Ok(self.note_step(expansion, symbol, result))
    }

    /// Takes a step at a list that is headed by a symbol macro with a tail: `(user.name.trim)`
    /// becomes `(... .name.trim)`.
    pub(crate) fn expand_symbol_at_head(
        &mut self,
        id: MacroId,
        form: &Syntax<'a>,
        tail: &'a str,
    ) -> Outcome<Syntax<'a>> {
        let Some([symbol, operands @ ..]) = form.list() else {
            return self.expected("a call", form);
        };
        let (expansion, head) = self.apply_macro(id, symbol, CallPosition::Expression)?;
        let has_steps =
            !tail.is_empty() || operands.first().is_some_and(|first| self.is_step(first));
        let head = if has_steps { self.as_receiver(head) } else { head };
        let edition = self.edition_of_form(symbol);
        let front = match self.respelled(&head, tail) {
            // The path is the caller's, and so is its edition.
            Some(joined) if !tail.is_empty() && self.edition_of_form(&joined) != edition => {
                vec![Syntax::new(joined.shape(), symbol.site)]
            }
            Some(joined) => vec![joined],
            None => vec![head, self.step_for(tail, symbol)],
        };
        let result =
            self.list(&[&front[..], operands].concat(), Site { origin: expansion, ..form.site });
        Ok(self.note_step(expansion, form, result))
    }

    /// Makes a form fit to head a chain. There `a.b` would call `b`, so it becomes `(do a.b)`.
    pub(crate) fn as_receiver(&mut self, form: Syntax<'a>) -> Syntax<'a> {
        let reads_property = match form.name() {
            Some(name) => self.text(name).contains('.') && self.resolve_whole(&form).is_none(),
            None => self.as_property(&form).is_some(),
        };
        match reads_property {
            true => self.list(&[self.builtin_symbol(Name::DO, form.site), form], form.site),
            false => form,
        }
    }

    /// The step for the `tail` of a dotted symbol: `.b.c` for `a.b.c`, and `.?b` for `a?.b`.
    pub(crate) fn step_for(&mut self, tail: &str, symbol: &Syntax<'a>) -> Syntax<'a> {
        let text = tail.strip_prefix("?.").map_or(tail.to_owned(), |rest| format!(".?{rest}"));
        let context = symbol.identifier().map_or(Default::default(), |name| name.context);
        let name = self.program.names.intern(&text);
        self.symbol(Identifier { name, context }, symbol.site)
    }

    /// Joins a form and the path after it into one form, if that can be done.
    pub(crate) fn respelled(&mut self, head: &Syntax<'a>, tail: &str) -> Option<Syntax<'a>> {
        if tail.is_empty() {
            return Some(*head);
        }
        let Identifier { name, context } = head.identifier()?;
        let name = self.program.names.intern(&[self.text(name), tail].concat());
        Some(self.symbol(Identifier { name, context }, head.site))
    }
}

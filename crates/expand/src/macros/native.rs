//! The built-in macros that are written in Rust.

use lather_model::{MacroKind, Meaning, Outcome, ScopeId, Special};
use lather_syntax::{ExpansionId, Name, Site, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// The meaning of a row of the table of special forms, some of which are macros.
    pub(crate) fn special_meaning(&mut self, name: Name, special: Special) -> Meaning<'a> {
        let kind = match special {
            Special::Cond => MacroKind::Cond,
            Special::Define => MacroKind::Define,
            Special::InEdition(edition) => MacroKind::InEdition(edition),
            _ => return Meaning::Special(special),
        };
        let id = self.add_macro(name, Site::NONE, kind, &[]);
        self.program.macros[id].scope = ScopeId::LIBRARY;
        self.program.macros[id].doc = Some(special.form().doc);
        Meaning::Macro { call: Some(id), symbol: None }
    }

    /// Takes a step at `(%edition-1 list)`. The list, its head and its steps become the work of
    /// this call, which gives them its edition. The other operands keep their own.
    pub(crate) fn in_edition(
        &mut self,
        call: &Syntax<'a>,
        expansion: ExpansionId,
    ) -> Outcome<Syntax<'a>> {
        let Some([_, form]) = call.list() else {
            return self.expected("one list after the edition", call);
        };
        let Some(items) = form.list() else {
            return self.expected("a list", form);
        };
        let mut items = items.to_vec();
        for (index, item) in items.iter_mut().enumerate() {
            if index == 0 || self.is_step(item) {
                item.site.origin = expansion;
            }
        }
        Ok(self.list(&items, Site { origin: expansion, ..form.site }))
    }
}

//! The built-in macros that are written in Rust.

use lather_model::{MacroKind, Meaning, Outcome, ScopeId, Special};
use lather_syntax::{ExpansionId, Name, Shape, Site, Syntax};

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

    /// Takes a step at `(%edition-1 list [index…]?)`. The list, a symbol at its head and its steps become
    /// the work of this call, which gives them its edition. The other items keep their own, as do
    /// those with the indices.
    pub(crate) fn in_edition(
        &mut self,
        call: &Syntax<'a>,
        expansion: ExpansionId,
    ) -> Outcome<Syntax<'a>> {
        let (form, exempt) = match call.list() {
            Some([_, form]) => (form, &[][..]),
            Some([_, form, indices]) if let Some(indices) = indices.vector() => (form, indices),
            _ => return self.expected("one list after the edition", call),
        };
        let Some(items) = form.list() else {
            return self.expected("a list", form);
        };
        let mut items = items.to_vec();
        for (index, item) in items.iter_mut().enumerate() {
            let is_index =
                |it: &Syntax| matches!(it.shape(), Shape::Number(at) if at == index as f64);
            let is_marked = index == 0 && item.name().is_some() || self.is_step(item);
            if is_marked && !exempt.iter().any(is_index) {
                item.site.origin = expansion;
            }
        }
        Ok(self.list(&items, Site { origin: expansion, ..form.site }))
    }
}

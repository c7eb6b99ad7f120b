//! Using the memory of forms again for each top-level form.
//!
//! Core holds no forms, so what macros have made for a top-level form is garbage once that is
//! expanded. If anything may still hold one, they are all simply kept. That is so after:
//!
//! - Work that outlasts the form, or a trial or a question whose results may. Those keep the forms
//!   themselves.
//! - A new row in a table that holds forms, such as a local macro's.
//! - A call of a macro that has left macro time with a handle on a form.
//!
//! Functions are too common to be an exception, so a signature holds only
//! [lasting](Expander::lasting) forms.

use lather_emit::ir::VariableId;
use lather_model::{BindingId, Item, ItemKind, Macros, Program, Types, Typing, Unit, walk};
use lather_syntax::{Shape, Syntax};

use crate::Expander;

/// The most forms that are copied so as to last. For more, all are kept.
const MOST_COPIED: usize = 200;

impl<'a> Expander<'a> {
    /// Expands a top-level item with `expand`, and then recycles the forms that this has made.
    #[inline]
    pub(crate) fn recycling(
        &mut self,
        item: &Item<'a>,
        expand: impl FnOnce(&mut Self) -> Unit<'a>,
    ) -> Unit<'a> {
        use ItemKind::{Default, Expression, Function, Special, Variables};
        // The other kinds fill in rows that the first sweep has added.
        let is_plain =
            matches!(item.kind, Expression | Special(_) | Variables(_) | Function(_) | Default(_));
        if !is_plain || self.history.is_some() {
            return expand(self);
        }
        let (rows, first_binding) = (rows_with_forms(self), self.scopes.next_binding());
        let mark = self.forms.mark();
        let unit = expand(self);
        if self.evaluator.holds_new_forms()
            || rows_with_forms(self) != rows
            || self.awaits_type_since(first_binding)
        {
            self.forms.keep();
        }
        self.frame.kind_matches.clear();
        // SAFETY: the forms have been kept if anything holds one, as this file's comment says.
        #[expect(unsafe_code)]
        unsafe {
            self.forms.recycle(mark);
        }
        unit
    }

    /// Returns a form that is still good after the current top-level form.
    #[inline]
    pub(crate) fn lasting(&self, form: &'a Syntax<'a>) -> &'a Syntax<'a> {
        if !self.forms.is_recyclable() {
            return form;
        }
        if walk(std::slice::from_ref(form)).nth(MOST_COPIED).is_some() {
            self.forms.keep();
            return form;
        }
        self.alloc(self.lasting_copy(form))
    }

    fn lasting_copy(&self, form: &Syntax<'a>) -> Syntax<'a> {
        let Shape::Sequence(bracket, items) = form.shape() else { return *form };
        let items = self.arena.alloc_slice_fill_iter(items.iter().map(|it| self.lasting_copy(it)));
        Syntax::new(Shape::Sequence(bracket, items), form.site)
    }

    /// Whether a constant from `first` on still has its initialiser in the place of its type.
    fn awaits_type_since(&self, first: BindingId) -> bool {
        let mut bindings = (first.0..self.scopes.next_binding().0).map(VariableId);
        bindings.any(|id| matches!(self.scopes[id].typing, Typing::Awaited(_)))
    }
}

/// The number of rows in the tables that hold forms. Only work that keeps the forms removes any.
fn rows_with_forms(program: &Program) -> usize {
    // Every field is named, so that a new table cannot be left out by accident.
    let Program {
        imports,
        definitions,
        signatures,
        macros: Macros { table: macros, templates, patterns, attachments, procedures: _ },
        types: Types { definitions: types, traits, impls, erased, .. },
        // These get forms only in work that outlasts a form, or else lasting ones.
        modules: _,
        scopes: _,
        // These hold no forms.
        arena: _,
        forms: _,
        arenas: _,
        build: _,
        root: _,
        names: _,
        sources: _,
        hygiene: _,
    } = program;
    let of_macros =
        macros.len() + templates.len() + patterns.len() + attachments.parameterized.len();
    let of_types = types.len() + traits.len() + impls.len() + erased.len();
    imports.len() + definitions.len() + signatures.class_count() + of_macros + of_types
}

//! From a span back to the forms that are written there.

use lather_model::{Meaning, ModuleId, ScopeId, Special};
use lather_syntax::{Shape, Site, Span, Syntax, forms_around};

use crate::linter::Linter;

/// The index of the form that holds a span, among forms in the order of their text.
pub(crate) fn index_around(forms: &[Syntax], span: Span) -> Option<usize> {
    let after = forms.partition_point(|form| form.site.span.start <= span.start);
    after.checked_sub(1).filter(|&index| forms[index].site.span.contains(span))
}

/// The items of a sequence of any bracket. An atom has none.
pub(crate) fn parts<'a>(form: &Syntax<'a>) -> &'a [Syntax<'a>] {
    if let Shape::Sequence(_, items) = form.shape() { items } else { &[] }
}

impl<'a> Linter<'_, 'a> {
    /// The module's top-level forms, as they were read.
    pub fn forms(&self) -> &'a [Syntax<'a>] {
        self.program.modules[ModuleId::ENTRY].forms
    }

    /// The items of the list that the user wrote at a site, or none.
    pub fn list_at(&self, site: Site) -> &'a [Syntax<'a>] {
        let is_it = |form: &&Syntax| form.site == site;
        let form = forms_around(self.forms(), site.span).find(is_it);
        form.and_then(Syntax::list).unwrap_or_default()
    }

    /// The text that the user wrote at a site, or none.
    pub fn text_at(&self, site: Site) -> &'a str {
        let text = self.is_written(site).then(|| self.program.sources.text(site.span));
        text.flatten().unwrap_or_default()
    }

    /// The special form that a symbol names in a scope, if it names one.
    pub fn special_named(&mut self, symbol: &Syntax<'a>, scope: ScopeId) -> Option<Special> {
        let binding = self.program.resolve_in(symbol.identifier()?, scope)?;
        match self.program.scopes[binding].meaning {
            Meaning::Special(special) => Some(special),
            _ => None,
        }
    }
}

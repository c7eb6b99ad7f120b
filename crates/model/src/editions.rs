//! Which edition a form is in.
//!
//! A form is in the edition of the module in which it is written, so a template keeps its macro's
//! edition and an argument its caller's. What a macro computes counts as written by the macro.
//!
//! The library's macros serve both editions. Their own symbols are in the library's edition, but a
//! list that they put together from a caller's pieces is the caller's: `(-> 0 row)` means `(row 0)`.

use lather_syntax::{Context, Edition, ExpansionId, Site, Syntax};

use crate::macros::MacroKind;
use crate::modules::ModuleId;
use crate::program::Program;

/// The edition in which the library is written.
pub const LIBRARY_EDITION: Edition = Edition::Two;

impl<'a> Program<'a> {
    /// The edition of the module in which the identifiers with this context are written.
    #[inline]
    pub fn edition_of(&self, context: Context) -> Edition {
        match self.hygiene.home(context) {
            Some(module) => self.modules[module].edition,
            None => self.edition_at(self.hygiene.computed_site(self.hygiene.maker(context))),
        }
    }

    /// The edition of a form. Whatever a symbol's spelling or meaning decides goes by the edition
    /// of that symbol, and not by that of the list around it.
    #[inline]
    pub fn edition_of_form(&self, form: &Syntax<'a>) -> Edition {
        // `quasiquote` and `symbol` make names with a context that says nothing of who wrote them.
        let is_telling = |context: &Context| {
            self.hygiene.maker(*context) == form.site.origin
                || self.hygiene.home(*context) == Some(ModuleId::LIBRARY)
        };
        match form.identifier().map(|symbol| symbol.context).filter(is_telling) {
            Some(context) => self.edition_of(context),
            None => self.edition_at(form.site),
        }
    }

    /// The edition of whoever wrote or computed the form at a site, passing over the library's macros.
    pub fn edition_at(&self, mut site: Site) -> Edition {
        while site.origin != ExpansionId::SOURCE {
            let expansion = self.hygiene.expansion(site.origin);
            let definition = expansion.definition.map(|id| &self.macros[id]);
            if let Some(MacroKind::InEdition(edition)) = definition.map(|it| it.kind) {
                return edition;
            }
            let is_written = site.span != expansion.call.span;
            let writer = is_written.then(|| self.module_at(site.span));
            let owner = definition.map(|it| self.scopes[it.scope].module);
            match writer.into_iter().chain(owner).find(|&module| module != ModuleId::LIBRARY) {
                Some(module) => return self.modules[module].edition,
                None => site = expansion.call,
            }
        }
        self.modules[self.module_at(site.span)].edition
    }
}

//! From a problem to a diagnostic that points at the user's own text, with the macro calls that
//! led there.

use lather_library as library;
use lather_syntax::{Diagnostic, ExpansionId, Note, Site};

use super::Problem;
use crate::program::Program;

/// How many calls are shown at each end of a long chain of macro calls.
const CHAIN_END: usize = 3;

impl<'a> Program<'a> {
    /// Words a problem, and locates it in the user's own text.
    pub fn diagnostic(&self, site: Site, problem: Problem) -> Diagnostic {
        let hides_hint = problem.hint_spells_lather() && self.has_own_syntax(site);
        let is_about_macro_call = problem.is_about_macro_call();
        let wording = problem.word(self);
        let locate = |site| self.sources.location(self.hygiene.written_span(site));
        let notes = wording
            .notes
            .into_iter()
            .map(|(message, site)| Note { message, location: locate(site) });
        Diagnostic {
            location: locate(site),
            notes: notes.chain(self.calls_behind(site)).collect(),
            hint: wording.hint.filter(|_| !hides_hint),
            is_about_macro_call,
            ..Diagnostic::error(wording.code, wording.message)
        }
    }

    /// A note for each macro call that led to a form, innermost first, with its template's line.
    pub fn calls_behind(&self, site: Site) -> Vec<Note> {
        let chain: Vec<Site> = std::iter::successors(Some(site), |site| {
            Some(self.hygiene.expansion(site.origin).call)
        })
        .take_while(|site| site.origin != ExpansionId::SOURCE)
        .filter(|site| self.hygiene.expansion(site.origin).definition.is_some())
        .collect();
        let note = |site: &Site| {
            let expansion = self.hygiene.expansion(site.origin);
            let has_template =
                site.span != expansion.call.span && !library::is_built_in(self.file_of(site.span));
            Note {
                message: format!("in the expansion of `{}`", self.text(expansion.name)),
                location: self.sources.location(site.span).filter(|_| has_template),
            }
        };
        let Some(hidden) = chain.len().checked_sub(2 * CHAIN_END).filter(|&hidden| hidden > 1)
        else {
            return chain.iter().map(note).collect();
        };
        let gap = Note { message: format!("... and {hidden} more calls ..."), location: None };
        let (inner, outer) = (&chain[..CHAIN_END], &chain[CHAIN_END + hidden..]);
        inner.iter().map(note).chain([gap]).chain(outer.iter().map(note)).collect()
    }
}

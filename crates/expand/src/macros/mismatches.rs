//! Finding out why forms fit none of some patterns. Matching itself keeps no reasons, since most
//! failures only mean that a later clause will fit.

use lather_model::{
    Macro, MacroCall, MacroClause, MacroId, MacroParameters, MacroPattern, Mismatch, Problem,
    Reason, Reported, Slots, written_clauses,
};
use lather_syntax::{Bracket, Forms, Site, Syntax, print};

use super::fitting::{Attempt, Pass};
use crate::Expander;

impl<'a> Expander<'a> {
    /// The furthest mismatch between the forms of the sequence at `site` and some parameter lists.
    #[cold]
    fn furthest_mismatch(
        &mut self,
        lists: impl IntoIterator<Item = &'a MacroParameters<'a>>,
        forms: Forms<'a>,
        site: Site,
    ) -> Option<Mismatch> {
        let (lists, mut slots) = (Vec::from_iter(lists), Slots::new());
        let are_too_many = lists.iter().all(|list| !list.sequence.may_take(forms.len()));
        let mismatches = lists.into_iter().filter_map(|parameters| {
            let mut attempt =
                Attempt::new(parameters, Pass::Explaining, self.computed_site(), &mut slots);
            self.on_trial(|it| it.fit_sequence(&parameters.sequence, forms, site, &mut attempt));
            let mut mismatch = *attempt.mismatch?;
            if are_too_many && mismatch.is_about_count() {
                // No other list can do better, so each form that this one took counts as progress.
                mismatch.path[0] = parameters.sequence.elements.len();
            }
            Some(mismatch)
        });
        mismatches.reduce(Mismatch::or_further)
    }

    /// The furthest mismatch between one form and some patterns. Its path is empty if it is about
    /// the form as a whole.
    pub(crate) fn mismatch_of_form(
        &mut self,
        patterns: impl IntoIterator<Item = &'a MacroParameters<'a>>,
        form: &Syntax<'a>,
    ) -> Option<Mismatch> {
        let mut mismatch =
            self.furthest_mismatch(patterns, self.slice(&[*form]).into(), form.site)?;
        mismatch.path.pop();
        Some(mismatch)
    }

    /// Why a form is not even of the sort that a pattern of `parameters` takes.
    #[cold]
    pub(super) fn reason_against(
        &mut self,
        pattern: &MacroPattern<'a>,
        parameters: &MacroParameters<'a>,
        form: &Syntax<'a>,
    ) -> Reason {
        if let MacroPattern::Name(word) = *pattern
            && let Some(found) = form.identifier().filter(|found| found.name == word.name)
        {
            let binding = self.lookup(found, self.scope()).map(|id| self.scopes[id].site);
            return Reason::Namesake { word: word.name, binding };
        }
        let wanted = vec![self.wanted_by(pattern, parameters)];
        Reason::Wrong { wanted, found: self.describe(form) }
    }

    /// Says in a few words what a pattern of `parameters` takes.
    #[cold]
    pub(super) fn wanted_by(
        &self,
        pattern: &MacroPattern<'a>,
        parameters: &MacroParameters<'a>,
    ) -> String {
        match *pattern {
            MacroPattern::Any { kind: Some(kind), .. } | MacroPattern::OfKind(_, kind) => {
                self.kind_description(kind)
            }
            MacroPattern::Any { slot: Some(slot), .. } => {
                format!("a form for `{}`", self.text(parameters.slots[slot].name.name))
            }
            MacroPattern::Any { .. } => "a form".to_owned(),
            MacroPattern::Literal(literal) => format!("`{}`", print(*literal, &self.names)),
            MacroPattern::Name(word) => format!("`{}`", self.text(word.name)),
            MacroPattern::Sequence(_, Bracket::List) => "a list in `( )`".to_owned(),
            MacroPattern::Sequence(..) => "a vector in `[ ]`".to_owned(),
            MacroPattern::Map(..) => "a map in `{ }`".to_owned(),
        }
    }

    /// Reports a call whose arguments fit none of a macro's clauses.
    #[cold]
    pub(crate) fn report_no_clause(
        &mut self,
        definition: MacroId,
        clauses: &[MacroClause<'a>],
        arguments: Forms<'a>,
        call: &MacroCall<'a>,
    ) -> Reported {
        let Macro { forms, site, .. } = self.macros[definition];
        let written = clauses.iter().zip(written_clauses(forms, site));
        let shown = written.filter(|(_, (clause, _))| self.is_shown_clause(definition, clause));
        let lists = Vec::from_iter(shown.map(|(clause, _)| clause.parameters));
        let mismatch = self.furthest_mismatch(lists, arguments, call.form.site).map(Box::new);
        let site = mismatch
            .as_ref()
            .filter(|it| !it.is_about_count())
            .map_or(call.form.site, |it| it.site);
        let (name, given) = (self.hygiene.expansion(call.expansion).name, arguments.len());
        self.report(site, Problem::NoClause { name, definition, given, mismatch })
    }
}

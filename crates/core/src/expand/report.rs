//! From a problem to a diagnostic that points at the user's own text, with the macro calls that
//! led there.

use lather_syntax::{
    Bracket, Diagnostic, ExpansionId, Identifier, Note, Severity, Shape, Site, Syntax, print,
};

use super::builtins::public_names;
use super::expression::Form;
use super::hygiene::Behind;
use super::imports::has_extension;
use super::problem::{Limit, Problem};
use super::record::Role;
use super::scope::{BindingId, Meaning, ScopeId};
use super::{Expander, Outcome, Progress, Reported};
use crate::library;

/// One more error than this is kept, so that a caller can tell that there are more.
pub const MOST_ERRORS: usize = 50;

/// Of a longer chain of calls, both ends are shown.
const CHAIN_END: usize = 3;

/// A name that was not found, and the variable that stands in for it.
pub struct Unbound {
    identifier: Identifier,
    site: Site,
    scope: ScopeId,
    stand_in: BindingId,
    diagnostic: Option<Diagnostic>,
}

impl<'a> Expander<'a> {
    #[cold]
    pub fn report(&mut self, site: Site, problem: Problem) -> Reported {
        if self.progress != Progress::Running {
            self.failures += 1;
            return Reported;
        }
        let diagnostic = self.diagnostic(site, problem);
        self.add_diagnostic(diagnostic)
    }

    #[cold]
    pub fn fail<T>(&mut self, site: Site, problem: Problem) -> Outcome<T> {
        Err(self.report(site, problem))
    }

    pub fn warn(&mut self, site: Site, problem: Problem) {
        self.add_warning(self.diagnostic(site, problem));
    }

    fn add_warning(&mut self, diagnostic: Diagnostic) {
        let diagnostic = Diagnostic { severity: Severity::Warning, ..diagnostic };
        let warnings = self.diagnostics.iter().filter(|each| !each.is_error()).count();
        if warnings < MOST_ERRORS && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// The value at `site` may be a macro's argument, while the form that wants another type,
    /// `within`, is that macro's. HQL checks no types, so in its files a mismatch only warns.
    pub fn report_mismatch(&mut self, site: Site, within: Site, problem: Problem) {
        let mut diagnostic = self.diagnostic(site, problem);
        let mut calls = self.calls_behind(within);
        calls.retain(|call| diagnostic.notes.iter().all(|note| note.message != call.message));
        diagnostic.notes.append(&mut calls);
        if has_extension(&self.modules[self.module()].path, &["hql"]) {
            self.add_warning(diagnostic);
        } else if self.progress == Progress::Running {
            self.add_diagnostic(diagnostic);
        } else {
            self.failures += 1;
        }
    }

    pub fn add_diagnostic(&mut self, diagnostic: Diagnostic) -> Reported {
        self.failures += 1;
        let errors = self.diagnostics.iter().filter(|each| each.is_error()).count();
        if errors <= MOST_ERRORS && !self.diagnostics.contains(&diagnostic) {
            self.diagnostics.push(diagnostic);
        }
        if errors >= MOST_ERRORS && !self.speculation.is_under_way() && self.record.is_none() {
            self.progress = Progress::Stopped;
        }
        Reported
    }

    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error) || !self.limit_diagnostics.is_empty()
    }

    #[cold]
    pub fn malformed<T>(&mut self, form: Form<'a>) -> Outcome<T> {
        self.malformed_at(form, form.site)
    }

    #[cold]
    pub fn malformed_at<T>(&mut self, form: Form<'a>, site: Site) -> Outcome<T> {
        let name = form.head.name().unwrap_or(lather_syntax::Name::UNDERSCORE);
        self.fail(site, Problem::Malformed { name, special: form.special })
    }

    /// Ends the expansion. Only after too deep a one is there hope for the forms that follow.
    #[cold]
    pub fn exceed(&mut self, site: Site, limit: Limit) -> Reported {
        let origin =
            if site.origin == ExpansionId::SOURCE { self.current_expansion() } else { site.origin };
        let culprit = (origin != ExpansionId::SOURCE).then(|| self.hygiene.expansion(origin).name);
        let problem = Problem::Limit { limit, culprit };
        if self.progress == Progress::Running {
            let diagnostic = self.diagnostic(site, problem);
            self.limit_diagnostics.push(diagnostic);
            let has_hope = limit == Limit::Depth && self.limit_diagnostics.len() < MOST_ERRORS
                || self.spares_limit();
            self.progress = if has_hope { Progress::SkippingForm } else { Progress::Stopped };
        }
        self.failures += 1;
        Reported
    }

    /// All that there is to tell, in the order of the text.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut self.diagnostics);
        all.append(&mut self.limit_diagnostics);
        all.sort_by_cached_key(|each| {
            each.location.as_ref().map(|at| (at.file.clone(), at.line, at.column))
        });
        all.dedup();
        all
    }

    pub fn diagnostic(&self, site: Site, problem: Problem) -> Diagnostic {
        let hides_hint = problem.hint_spells_lather() && self.has_own_syntax(site);
        let wording = problem.word(self);
        let locate = |site| self.sources.location(self.hygiene.written_span(site));
        let note = wording
            .note
            .map(|(message, site)| Note { message: message.to_owned(), location: locate(site) });
        Diagnostic {
            location: locate(site),
            notes: note.into_iter().chain(self.calls_behind(site)).collect(),
            hint: wording.hint.filter(|_| !hides_hint),
            ..Diagnostic::error(wording.code, wording.message)
        }
    }

    /// A note for each macro call that led to a form, innermost first, with its template's line.
    fn calls_behind(&self, site: Site) -> Vec<Note> {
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

    /// A form, in a few words.
    pub fn describe(&self, form: &Syntax<'a>) -> String {
        const LONGEST: usize = 40;
        let is_small = form.sequence().is_none_or(|(_, items)| {
            items.len() <= 6 && items.iter().all(|item| item.sequence().is_none())
        });
        let text = if is_small { print(*form, &self.names) } else { String::new() };
        if is_small && text.len() <= LONGEST {
            return format!("`{text}`");
        }
        match form.shape() {
            Shape::Sequence(Bracket::List, _) => "a list",
            Shape::Sequence(Bracket::Vector, _) => "a vector",
            Shape::Sequence(Bracket::Set, _) => "a set",
            Shape::Sequence(Bracket::Map, _) => "a map",
            Shape::Symbol(_) => "a name",
            Shape::String(_) => "a string",
            _ => "a number",
        }
        .to_owned()
    }

    /// A call that failed may have been meant to declare its first argument.
    pub fn note_failed_call(&mut self, call: &Syntax<'a>) {
        self.note_failure(call);
        if self.is_at_top_level() {
            let module = self.module();
            self.modules[module].is_incomplete = true;
        }
        let first = call.sequence().and_then(|(_, items)| self.as_binder(items.get(1)?));
        self.excused.extend(first.map(|name| name.name));
    }

    /// Gives a variable to stand in for the name.
    #[cold]
    pub fn report_unbound(&mut self, identifier: Identifier, site: Site) -> BindingId {
        self.note_unbound(identifier);
        // The uses of one name share a stand-in, so that one declaration can adopt them all.
        let earlier =
            self.unbound.iter().rev().take(MOST_ERRORS).find(|each| each.identifier == identifier);
        let stand_in = match earlier.map(|each| each.stand_in) {
            Some(stand_in) if self.scopes[stand_in].site == Site::NONE => stand_in,
            _ => self.temporary(self.text(identifier.name)),
        };
        let mut unbound =
            Unbound { identifier, site, scope: self.place.scope, stand_in, diagnostic: None };
        let is_tolerated = self.tolerates_unbound && self.place.macro_function.is_none();
        if is_tolerated
            || self.excused.contains(&identifier.name)
            || self.progress != Progress::Running
        {
            self.failures += 1;
        } else {
            let diagnostic = self.unbound_diagnostic(&unbound);
            self.add_diagnostic(diagnostic.clone());
            unbound.diagnostic = Some(diagnostic);
        }
        self.unbound.push(unbound);
        stand_in
    }

    /// Reports the unbound names that were let pass, now that a macro cannot run because of one.
    pub fn report_tolerated(&mut self, within: Site) {
        let is_within =
            |unbound: &&Unbound| within.span.contains(self.hygiene.written_span(unbound.site));
        let tolerated =
            self.unbound.iter().filter(|unbound| unbound.diagnostic.is_none()).filter(is_within);
        let diagnostics: Vec<_> =
            tolerated.map(|unbound| self.unbound_diagnostic(unbound)).collect();
        for diagnostic in diagnostics {
            self.add_diagnostic(diagnostic);
        }
    }

    /// A function sees what an operand declares later, as `n` in `(fn f [] n) (g (let n 1))`. No
    /// sweep finds such a declaration ahead, so it takes over the stand-ins of the earlier uses.
    pub fn adopt_unbound(
        &mut self,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        let scope = self.place.scope;
        let depth = self.scopes[scope].function_depth;
        let scopes = &self.scopes;
        let is_adopted = |unbound: &mut Unbound| {
            unbound.identifier == name
                && scopes[unbound.scope].function_depth > depth
                && scopes.encloses(scope, unbound.scope)
        };
        let adopted: Vec<Unbound> = self.unbound.extract_if(.., is_adopted).collect();
        let binding = adopted.first()?.stand_in;
        self.diagnostics.retain(|each| {
            !adopted.iter().any(|unbound| unbound.diagnostic.as_ref() == Some(each))
        });
        // They were no mistakes, and must not make the macro or definition around them seem broken.
        if !self.is_at_top_level() {
            self.failures = self.failures.saturating_sub(adopted.len());
        }
        let row = &mut self.scopes[binding];
        (row.identifier, row.site, row.meaning, row.scope) = (name, binder.site, meaning, scope);
        self.enter(binding);
        self.note_occurrence(binder, binding, Role::Binder);
        Some(binding)
    }

    fn unbound_diagnostic(&self, unbound: &Unbound) -> Diagnostic {
        let hint = self.unbound_hint(unbound);
        self.diagnostic(unbound.site, Problem::Unbound { name: unbound.identifier.name, hint })
    }

    fn unbound_hint(&self, unbound: &Unbound) -> Option<String> {
        let Identifier { name, context } = unbound.identifier;
        let text = self.text(name);
        let maker = |context| self.hygiene.expansion(self.hygiene.maker(context));
        let is_lather = !self.has_own_syntax(unbound.site);
        if let Some(id) = maker(context).definition.filter(|&id| self.has_parameter(id, name)) {
            let owner = self.text(self.macros[id].name);
            let cure = if is_lather { format!("write `~{text}`") } else { "unquote it".to_owned() };
            return Some(format!(
                "`{text}` is a parameter of `{owner}`; {cure} to put in its argument"
            ));
        }
        if let Some(hint) = self.other_namespace_hint(unbound.identifier, unbound.scope) {
            return Some(hint);
        }
        let around =
            || self.scopes.outward(unbound.scope).flat_map(|scope| self.scopes.latest_first(scope));
        if let Some(other) =
            around().map(|id| self.scopes[id].identifier).find(|other| other.name == name)
        {
            return Some(match (maker(other.context).definition, maker(context).definition) {
                _ if other.context == context => {
                    format!("`{text}` is declared further down, and is visible only after that")
                }
                (Some(id), _) | (None, Some(id)) if !is_lather => format!(
                    "hygiene keeps the `{text}` of `{}` apart from that of its caller",
                    self.text(self.macros[id].name)
                ),
                (Some(id), _) => format!(
                    "`{}` binds its own `{text}`, which hygiene hides; its template can share it as `?={text}`",
                    self.text(self.macros[id].name)
                ),
                (None, Some(id)) => format!(
                    "the `{text}` around the call is hidden from `{}`; its template can reach it as `?={text}`",
                    self.text(self.macros[id].name)
                ),
                _ => return None,
            });
        }
        if self.hygiene.behind(context) == Behind::Nothing {
            return Some("it is a generated name, and nothing here binds it".to_owned());
        }
        let own = around().map(|id| self.text(self.scopes[id].identifier.name));
        let language = self.hygiene.home(context).and_then(|home| self.modules[home].language);
        let starting: Vec<&str> = match language {
            Some(language) => self.modules[language]
                .exports
                .list
                .iter()
                .map(|export| self.text(export.name))
                .collect(),
            None => public_names().collect(),
        };
        nearest(text, own.chain(starting)).map(|near| format!("did you mean `{near}`?"))
    }
}

/// The candidate that a name is most likely a slip for.
pub fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let length = name.chars().count();
    if !(3..=80).contains(&length) {
        return None;
    }
    let allowed = (length / 3).clamp(1, 3);
    let folded = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let wanted = folded(name);
    (candidates.into_iter())
        .filter(|candidate| {
            *candidate != name
                && candidate.len().abs_diff(name.len()) <= allowed + 2
                && !candidate.contains('\n')
        })
        .map(|candidate| match folded(candidate) == wanted {
            true => (0, candidate),
            false => (strsim::osa_distance(name, candidate), candidate),
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

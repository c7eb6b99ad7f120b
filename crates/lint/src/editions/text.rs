//! The guesses that leave no trace in core: those of the reader, of `import` and `cond`, and those
//! in templates, which have no core until they are used.

use lather_model::{Guess, ImportedName, ModuleId, walk};
use lather_syntax::{Name, Site, Spelling, Syntax, forms_around};

use super::Scrutiny;
use crate::linter::Linter;
use crate::methods;
use crate::templates::{is_hole, quoted_forms, templates};

impl<'a> Linter<'_, 'a> {
    pub fn check_written_guesses(&mut self) {
        if self.scrutiny == Scrutiny::Nothing {
            return;
        }
        self.check_reading();
        self.check_namespaces();
        if self.lists_all() {
            walk(self.forms()).for_each(|form| self.check_cond(form));
            let quoted = templates(self.forms()).flat_map(quoted_forms);
            quoted.for_each(|form| self.check_quoted_list(form));
        }
    }

    fn check_reading(&mut self) {
        for difference in self.program.modules[ModuleId::ENTRY].differences.clone() {
            if self.room() > 0 && (difference.is_trap || self.lists_all()) {
                let (message, hint) = (difference.message(), difference.hint());
                self.guess(Site::read(difference.span), Guess::Reading { message, hint });
            }
        }
    }

    /// Checks each `(import m from "p")`. It is a trap if `p` is a package, whose manual says
    /// `import m from "p"`, unless the user knows to write `m.default`.
    fn check_namespaces(&mut self) {
        for id in self.program.modules[ModuleId::ENTRY].imports.clone() {
            let import = &self.program.imports[id];
            let [ImportedName { binding, export: None }] = import.bindings[..] else { continue };
            let (site, name) =
                (self.program.scopes[binding].site, self.program.scopes[binding].identifier.name);
            let is_trap = || {
                let default = format!("{}.default", self.program.text(name));
                !import.specifier.starts_with('.')
                    && self.package_of(binding).is_some()
                    && !self.text_at(Site::read(self.program.entry_span())).contains(&default)
            };
            if (self.lists_all() || is_trap()) && self.is_bare_import(site) {
                self.guess(site, Guess::Namespace(name));
            }
        }
    }

    /// Whether the name at a site is imported as in `(import m from "p")`, without `* as`.
    pub(super) fn is_bare_import(&self, site: Site) -> bool {
        forms_around(self.forms(), site.span).any(|form| {
            let Some([_, name, from, ..]) = form.list() else { return false };
            name.site == site && from.is(Name::FROM)
        })
    }

    fn check_cond(&mut self, form: &Syntax<'a>) {
        let Some([word, operands @ ..]) = form.list() else { return };
        let scope = self.program.modules[ModuleId::ENTRY].scope;
        let word = word.identifier().filter(|word| self.program.text(word.name) == "cond");
        let binding = word.and_then(|word| self.program.resolve_in(word, scope));
        if binding.is_some_and(|binding| self.program.library_name(binding).is_some())
            && !operands.iter().all(|operand| is_hole(operand) || self.is_clause(operand))
        {
            self.guess(form.site, Guess::FlatCond);
        }
    }

    /// Whether edition 1 can take an operand of `cond` for a clause.
    fn is_clause(&self, operand: &Syntax<'a>) -> bool {
        let Some([test, first, rest @ ..]) = operand.list() else { return false };
        let is_sure = test.name().is_none_or(|name| name == Name::ELSE);
        !operand.is_shorthand() && (is_sure || rest.is_empty() && !self.program.is_step(first))
    }

    /// Checks a list in a template by its spelling, which is all there is to go by.
    fn check_quoted_list(&mut self, form: &Syntax<'a>) {
        let Some(items @ [head, operands @ ..]) = form.list() else { return };
        match (head.name().map(|name| self.program.text(name)), operands) {
            (Some("const" | "def"), [_, value]) if !value.is_literal() => {
                self.guess(form.site, Guess::Freeze);
            }
            (Some("let"), [target, _]) if target.vector().is_some_and(is_only_a_pattern) => {
                self.guess(form.site, Guess::DestructuringLet);
            }
            _ => {}
        }
        let is_chain = head.name().is_some_and(|name| self.is_dotted(name))
            || !self.program.is_step(head)
                && operands.first().is_some_and(|it| self.program.is_step(it));
        for (index, item) in items.iter().enumerate().filter(|_| is_chain) {
            let is_link =
                |&name: &Name| self.program.is_step(item) || index == 0 && self.is_dotted(name);
            if let Some(name) = item.name().filter(is_link) {
                let has_arguments =
                    items.get(index + 1).is_some_and(|it| !self.program.is_step(it));
                self.check_quoted_path(self.program.names.text(name), has_arguments, item.site);
            }
        }
    }

    fn check_quoted_path(&mut self, symbol: &str, has_arguments: bool, site: Site) {
        let names = Vec::from_iter(symbol.split('.').skip(1).map(|it| it.trim_matches('?')));
        let Some((&last, before)) = names.split_last() else { return };
        if let Some(name) = before.iter().find(|name| !name.starts_with(char::is_uppercase)) {
            self.guess(site, Guess::CallOnPath((*name).to_owned()));
        }
        if !has_arguments && !methods::is_well_known(last) {
            self.guess(site, Guess::CallOrRead { name: last.to_owned(), nearest: None });
        }
    }

    fn is_dotted(&self, name: Name) -> bool {
        self.program.names.spelling(name) == Spelling::Dotted
    }
}

/// Whether the items of a vector cannot be names and values in turn.
fn is_only_a_pattern(items: &[Syntax]) -> bool {
    let is_splice = |item: &Syntax| item.operand_of(Name::UNQUOTE_SPLICING).is_some();
    let is_mark = |item: &Syntax| item.is(Name::AMPERSAND) || item.is(Name::UNDERSCORE);
    items.iter().skip(1).any(is_mark) || items.len() % 2 == 1 && !items.iter().any(is_splice)
}

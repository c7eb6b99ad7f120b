//! The guesses of calls: lookups, arities, enum cases, `this`, and the tests of `cond`.

use lather_emit::ir::{Action, Entry, Expr, Key, Kind, Link, Phase};
use lather_library::Helper;
use lather_model::{Binding, BindingId, Guess, MacroKind, Meaning, OpenCall, ScopeId, Signature};
use lather_syntax::{Site, Syntax};

use super::Scrutiny;
use crate::changes::open_step;
use crate::linter::{Linter, search};

impl<'a> Linter<'_, 'a> {
    pub(super) fn check_call(
        &mut self,
        core: &'a Expr<'a>,
        callee: &'a Expr<'a>,
        arguments: &'a [Expr<'a>],
    ) {
        let Kind::Variable(function) = callee.kind else {
            return self.check_lost_this(core, callee);
        };
        let binding = &self.program.scopes[function];
        match binding.meaning {
            _ if binding.scope == ScopeId::LIBRARY => {
                self.check_helper_call(core, callee, arguments)
            }
            Meaning::Function(signature) => self.check_arity(core, function, signature, arguments),
            _ => self.check_namespace_call(callee),
        }
        if self.lists_all()
            && let [head, step, ..] = self.list_at(core.site)
            && head.site == callee.site
            && self.program.is_step(step)
            && let Some(case) = step.name()
        {
            self.guess(step.site, Guess::Case(case));
        }
    }

    fn check_helper_call(&mut self, core: &Expr<'a>, callee: &Expr<'a>, arguments: &'a [Expr<'a>]) {
        let program = &**self.program;
        if let Some((receiver, name)) = open_step(program, core) {
            self.check_step(receiver, true, name, callee.site);
            return self.check_frozen_change(core);
        }
        let Some(subject) = arguments.first() else { return };
        if program.is_helper(callee, Helper::ForItems) {
            let is_plain_object = matches!(self.known_value(subject).kind, Kind::Object(entries)
                if entries.iter().all(|it| matches!(it, Entry::Property(Key::Named(_), _))));
            if is_plain_object || matches!(subject.kind, Kind::Boolean(_) | Kind::Function(_)) {
                self.guess(subject.site, Guess::NoPass);
            }
        } else if self.lists_all()
            && program.is_helper(callee, Helper::CallOrGet)
            && let Kind::Variable(variable) = subject.kind
            && !matches!(self.known_value(subject).kind, Kind::Function(_))
        {
            self.guess(core.site, Guess::Lookup(program.scopes[variable].identifier.name));
        }
    }

    /// Checks for `(sizes "big")` where `sizes` starts as a collection, and is assigned another.
    pub fn check_open_calls(&mut self, calls: &[OpenCall<'a>]) {
        if self.scrutiny == Scrutiny::Nothing {
            return;
        }
        for call in calls {
            let is_collection = self.program.own_value(call.callee).is_some_and(|value| {
                matches!(value.kind, Kind::Array(_) | Kind::Object(_))
                    || matches!(value.kind, Kind::New([class, ..])
                        if matches!(class.kind, Kind::Global("Map" | "Set")))
            });
            if is_collection && self.program.is_assigned(call.callee) {
                let name = self.program.scopes[call.callee].identifier.name;
                self.guess(call.choice.default.site, Guess::NoLookup(name));
            }
        }
    }

    /// Checks a call that stands above the end of its function's definition. The expander has
    /// checked the others.
    fn check_arity(
        &mut self,
        core: &Expr<'a>,
        function: BindingId,
        signature: &Signature<'a>,
        arguments: &[Expr<'a>],
    ) {
        let Binding { identifier, site, .. } = self.program.scopes[function];
        let [clause] = signature.clauses else { return };
        if core.site.span.start > clause.end || signature.is_multi_arity || !self.is_written(site) {
            return;
        }
        let ((least, most), given) = (clause.parameters.arity(), arguments.len());
        if (given < least || most.is_some_and(|most| given > most))
            && !self.program.is_assigned(function)
            && !arguments.iter().any(|argument| matches!(argument.kind, Kind::Spread(_)))
        {
            self.guess(core.site, Guess::Arity { name: identifier.name, given });
        }
    }

    /// Checks for a call of a module's namespace, which can only throw.
    pub(super) fn check_namespace_call(&mut self, callee: &Expr<'a>) {
        if let Kind::Variable(variable) = callee.kind
            && let Binding { meaning: Meaning::Namespace(_), site, identifier, .. } =
                self.program.scopes[variable]
            && self.is_bare_import(site)
        {
            self.guess(site, Guess::Namespace(identifier.name));
        }
    }

    /// Checks `((js-get o k) x)`. A table of plain functions does not miss its `this`.
    fn check_lost_this(&mut self, core: &Expr<'a>, callee: &'a Expr<'a>) {
        let Kind::Chain(chain) = callee.kind else { return };
        let [link @ Link { action: Action::Read, .. }] = chain.links else { return };
        let is_head = |head: &Syntax| head.site == link.site && head.list().is_some();
        if !self.list_at(core.site).first().is_some_and(is_head) {
            return;
        }
        let object = self.known_value(&chain.object);
        let needs_this = match object.kind {
            Kind::Object(_) | Kind::Array(_) if self.mentions_this(object) => true,
            Kind::Object(_) => false,
            Kind::This | Kind::New(_) | Kind::String(_) => true,
            _ => matches!(link.key, Key::Named(_)),
        };
        if needs_this || self.lists_all() {
            self.guess(core.site, Guess::LostThis);
        }
    }

    fn mentions_this(&self, core: &'a Expr<'a>) -> bool {
        let mut found = false;
        search(core, self.phase, |core| {
            found |= matches!(core.kind, Kind::This);
            !found
        });
        found
    }

    /// Checks for `(cond (even? n) (print n))`, whose pairs are taken for clauses.
    pub(super) fn check_clause(&mut self, core: &Expr<'a>, test: &Expr<'a>) {
        let program = &**self.program;
        if let Kind::Variable(function) = test.kind
            && let Some(maker) = program.hygiene.expansion(core.site.origin).definition
            && program.macros[maker].kind == MacroKind::Cond
            && let Binding { meaning: Meaning::Function(_), identifier, .. } =
                program.scopes[function]
        {
            let span = program.hygiene.written_span(test.site);
            let written = program.sources.text(span).and_then(|text| program.names.find(text));
            self.guess(Site::read(span), Guess::FunctionAsTest(written.unwrap_or(identifier.name)));
        }
    }

    /// Checks for `~x`. In a macro it is probably a hole of a template that lacks its backtick.
    pub(super) fn check_tilde(&mut self, core: &Expr<'a>) {
        let is_likely = self.lists_all() || self.phase == Phase::MacroTime;
        if is_likely && self.text_at(core.site).starts_with('~') {
            self.guess(core.site, Guess::BitwiseNot);
        }
    }
}

//! From a macro's definition to its clauses, which are compiled when they are first needed.

use lather_emit::ir::{Expr, Function, Kind, Pattern};
use lather_library::Helper;
use lather_model::{
    BindingId, Macro, MacroBody, MacroClause, MacroId, MacroKind, MacroState, Meaning, Mutability,
    Outcome, Passed, Problem, Procedure, ProcedureId, Reported, ScopeId, Slot, Special, SyntaxKind,
    is_clause, plain_function, variable, written_clauses,
};
use lather_syntax::{Bracket, Identifier, Name, NodeId, Site, Syntax};

use super::pattern_variables::PatternVariable;
use crate::Expander;
use crate::effects::Effect;
use crate::expression::{Exprs, Form};
use crate::forms::signatures::split_doc;
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    pub(crate) fn declare_macro(
        &mut self,
        form: Form<'a>,
        whole: &Syntax<'a>,
    ) -> Outcome<(BindingId, MacroId)> {
        self.note_macro_definition(whole);
        let [symbol, rest @ ..] = form.operands else {
            return self.malformed(form);
        };
        if self.is_step(symbol) {
            return self.fail(form.site, Problem::MisplacedSelfMacro);
        }
        let name = self.binder(symbol)?;
        let kind = match form.special {
            Special::SymbolMacro => MacroKind::Symbol,
            Special::SyntaxParameter => MacroKind::Parameter,
            Special::Derive => MacroKind::Derive,
            Special::Kind => MacroKind::Kind,
            _ => MacroKind::Call,
        };
        let id = self.add_macro(name.name, symbol.site, kind, rest);
        let meaning = match kind {
            MacroKind::Symbol | MacroKind::Parameter => {
                Meaning::Macro { call: None, symbol: Some(id) }
            }
            MacroKind::Kind => Meaning::Kind(id),
            MacroKind::Derive => Meaning::Trait { methods: None, derive: Some(id) },
            _ => Meaning::Macro { call: Some(id), symbol: None },
        };
        let Macro { forms, doc, .. } = self.macros[id];
        let is_malformed = match kind {
            MacroKind::Symbol | MacroKind::Parameter => forms.len() != 1,
            MacroKind::Kind => doc.is_none(),
            _ => forms.is_empty(),
        };
        if is_malformed {
            self.program.macros[id].state = MacroState::Broken;
            let _ = self.malformed::<()>(form);
        }
        Ok((self.declare(symbol, name, meaning), id))
    }

    pub(crate) fn add_macro(
        &mut self,
        name: Name,
        site: Site,
        kind: MacroKind,
        forms: &'a [Syntax<'a>],
    ) -> MacroId {
        let (doc, forms) = split_doc(forms);
        let has_body = matches!(kind, MacroKind::Call | MacroKind::Derive);
        let doc = doc.or_else(|| has_body.then(|| self.doc_after_parameters(forms))?);
        let (scope, state) = (self.scope(), MacroState::Waiting);
        let order = self.scopes[scope].cursor;
        let id = self.program.macros.table.add(Macro {
            name,
            site,
            kind,
            scope,
            order,
            doc,
            forms,
            state,
        });
        if self.trials.is_under_way() {
            self.trials.macros.insert(id, Vec::new());
        }
        id
    }

    /// The docstring at the start of a macro's first body.
    fn doc_after_parameters(&self, forms: &'a [Syntax<'a>]) -> Option<&'a str> {
        let clause =
            forms.first().filter(|first| is_clause(first)).and_then(Syntax::list).unwrap_or(forms);
        let has_result = self.marker_text(clause.get(1)?).is_some();
        split_doc(&clause[1 + usize::from(has_result)..]).0
    }

    /// Returns a macro's clauses, which are compiled on the first call.
    #[inline]
    pub(crate) fn clauses(&mut self, id: MacroId) -> Outcome<&'a [MacroClause<'a>]> {
        let Macro { state, scope, .. } = self.macros[id];
        if scope != ScopeId::LIBRARY {
            self.rely_on_module(self.scopes[scope].module);
        }
        match state {
            MacroState::Ready(clauses) => Ok(clauses),
            _ => self.compile_macro(id),
        }
    }

    #[cold]
    fn compile_macro(&mut self, id: MacroId) -> Outcome<&'a [MacroClause<'a>]> {
        let Macro { name, site, scope, order, state, .. } = self.macros[id];
        match state {
            MacroState::Waiting => {}
            MacroState::Compiling => return self.fail(site, self.cycle_through(name)),
            _ => return Err(self.fail_silently()),
        }
        self.program.macros[id].state = MacroState::Compiling;
        self.frame.needed.push(name);
        let compile = |expander: &mut Self| {
            let mark = expander.effects.mark();
            let lexical =
                LexicalState { template_environment: Some(scope), ..LexicalState::at(scope) };
            let clauses = expander.at_form(lexical, order, |inner| inner.compile_clauses(id));
            if expander.effects.has_failed_since(mark) { Err(Reported) } else { clauses }
        };
        let clauses = if self.trials.macros.contains_key(&id) {
            let mark = self.effects.mark();
            let clauses = compile(self);
            self.trials.macros.insert(id, self.effects.detach(mark));
            clauses
        } else {
            self.on_demand(self.scopes[scope].module, |expander| expander.permanently(compile))
        };
        self.frame.needed.pop();
        self.program.macros[id].state = clauses.map_or(MacroState::Broken, MacroState::Ready);
        clauses.map_err(|Reported| self.fail_silently())
    }

    /// Does the third sweep for a macro's definition, which is compiled whether or not it is ever
    /// called.
    pub(crate) fn define_macro(&mut self, id: MacroId) -> Outcome<()> {
        let clauses = self.clauses(id);
        if let Some(effects) = self.trials.macros.remove(&id) {
            self.effects.attach(effects);
        }
        clauses.map(drop)
    }

    /// Adds the code that `expand` gives to this module's code for macro time.
    pub(crate) fn add_procedure(
        &mut self,
        expand: impl FnOnce(&mut Self) -> Expr<'a>,
    ) -> ProcedureId {
        let mark = self.effects.mark();
        let (module, core) = (self.module(), expand(self));
        let procedure = Procedure { module, core, open_calls: self.open_calls_since(mark) };
        let id = self.program.macros.procedures.add(procedure);
        self.note(Effect::Procedure(self.module(), id));
        id
    }

    fn compile_clauses(&mut self, id: MacroId) -> Outcome<&'a [MacroClause<'a>]> {
        let Macro { kind, forms, site, .. } = self.macros[id];
        let mut clauses = Vec::new();
        if matches!(kind, MacroKind::Symbol | MacroKind::Parameter) {
            let parameters = self.macro_parameters(&[], site)?;
            clauses.push(MacroClause {
                parameters,
                is_plain: parameters.are_plain(),
                result: None,
                body: self.macro_body(&[], forms, None, site),
            });
        } else if kind == MacroKind::Kind {
            clauses = self.kind_clauses(forms)?;
        } else {
            for (items, site) in written_clauses(forms, site) {
                clauses.push(self.compile_clause(items, kind, site)?);
            }
        }
        Ok(self.slice(&clauses))
    }

    fn compile_clause(
        &mut self,
        items: &'a [Syntax<'a>],
        kind: MacroKind,
        site: Site,
    ) -> Outcome<MacroClause<'a>> {
        let [list, rest @ ..] = items else {
            return self.fail(site, Problem::FunctionWithout("a parameter list"));
        };
        let Some(written) = list.list_or_vector() else {
            return self.expected("a parameter list", list);
        };
        if let (MacroKind::Derive, [pattern, others @ ..]) = (kind, written)
            && pattern.items(Bracket::Map).is_some()
        {
            let items = self.with_pattern_unpacked(pattern, others, rest);
            return self.compile_clause(items, kind, site);
        }
        let parameters = match kind {
            MacroKind::Derive => self.derive_parameters(written, list)?,
            _ => self.macro_parameters(written, list.site)?,
        };
        let (result, body) = match rest {
            [marker, body @ ..] if let Some(text) = self.marker_text(marker) => {
                (Some(self.kind_named(text, marker, self.template_scope())?), body)
            }
            body => (None, body),
        };
        if body.is_empty() {
            return self.fail(site, Problem::FunctionWithout("a body"));
        }
        let finish = match (kind, result) {
            (_, Some(SyntaxKind::Tokens)) => Some(Helper::ParseTokens),
            (MacroKind::Derive, _) => Some(Helper::DerivedForms),
            _ => None,
        };
        Ok(MacroClause {
            parameters,
            is_plain: parameters.are_plain(),
            // A derive gives declarations, whatever it promises.
            result: result.filter(|_| kind != MacroKind::Derive),
            body: self.macro_body(parameters.slots, body, finish, site),
        })
    }

    /// Rewrites a derive's clause whose first parameter is a map pattern. A derive gets an object, not a
    /// form, so its pattern is an ordinary one: `[{fields}] body...` is `[definition] (let {fields}
    /// definition) body...`.
    fn with_pattern_unpacked(
        &mut self,
        pattern: &Syntax<'a>,
        others: &[Syntax<'a>],
        rest: &[Syntax<'a>],
    ) -> &'a [Syntax<'a>] {
        let (site, context) = (pattern.site, self.program.hygiene.fresh(pattern.site.origin));
        let name = Identifier { name: self.program.names.intern("definition"), context };
        let whole = self.symbol(name, site);
        let has_kind = rest.first().is_some_and(|first| self.marker_text(first).is_some());
        let (kind, body) = rest.split_at(usize::from(has_kind));
        let unpacking = self.list(&[self.builtin_symbol(Name::LET, site), *pattern, whole], site);
        self.slice(
            &[&[self.list(&[&[whole], others].concat(), site)], kind, &[unpacking], body].concat(),
        )
    }

    /// Compiles a macro's body, to a recipe if it can be one. `finish` names a helper that the
    /// body's value passes through.
    pub(crate) fn macro_body(
        &mut self,
        slots: &[Slot<'a>],
        forms: &'a [Syntax<'a>],
        finish: Option<Helper>,
        site: Site,
    ) -> MacroBody<'a> {
        let is_plain = |slot: &Slot| matches!(slot.passed, Passed::Form | Passed::Array);
        if let (None, [only]) = (finish, split_doc(forms).1)
            && slots.iter().all(is_plain)
            && let Some(recipe) = self.recipe(only, slots)
        {
            if only.node != NodeId::NONE {
                // The editor needs to know which parameter each unquote names.
                self.procedure(slots, forms, finish, site);
            }
            return MacroBody::Native(recipe);
        }
        MacroBody::Procedure(
            self.add_procedure(|expander| expander.procedure(slots, forms, finish, site)),
        )
    }

    fn procedure(
        &mut self,
        slots: &[Slot<'a>],
        forms: &'a [Syntax<'a>],
        finish: Option<Helper>,
        site: Site,
    ) -> Expr<'a> {
        let scope = self.program.scopes.open_function(self.scope());
        let lexical = LexicalState {
            macro_function: Some(scope),
            template_environment: self.frame.lexical.template_environment,
            ..LexicalState::at(scope)
        };
        self.at(lexical, |expander| {
            let mut block = Exprs::new();
            let parameters = expander.bind_slots(slots, &mut block);
            let mut value = expander.body(forms, site);
            if let Some(finish) = finish {
                // A `return` in the body must not get past the finishing.
                let body = Function { is_arrow: true, ..plain_function(Default::default(), value) };
                let result = expander.build.call_of(
                    Expr::new(Kind::Function(expander.alloc(body)), site),
                    &[],
                    site,
                );
                value = expander.support_call(finish, &[result], site);
            }
            block.push(value);
            let body = expander.build.block(expander.slice(&block), site);
            let function = plain_function(expander.build.parameters_named(&parameters), body);
            Expr::new(Kind::Function(expander.alloc(function)), site)
        })
    }

    /// Binds the names of a parameter list, returning for each slot the variable that is to receive
    /// it. Those that are not passed as forms are then converted, in `block`.
    pub(crate) fn bind_slots(
        &mut self,
        slots: &[Slot<'a>],
        block: &mut Exprs<'a>,
    ) -> Vec<BindingId> {
        let bind = |slot: &Slot<'a>| {
            let binding =
                self.bind(&slot.symbol, slot.name, Meaning::Variable(Mutability::Mutable));
            if !slot.repetitions.is_empty() || slot.kind.is_some() {
                let (written, slot) = (binding, *slot);
                self.add_pattern_variable(PatternVariable {
                    binding,
                    written,
                    path: "",
                    slot,
                    outer: None,
                });
            }
            if !matches!(slot.passed, Passed::Array | Passed::Tokens) {
                return binding;
            }
            let (site, received) = (slot.symbol.site, self.temporary("forms"));
            let forms = variable(received, site);
            let value = match slot.passed {
                Passed::Tokens => self.support_call(Helper::Tokenize, &[forms], site),
                _ => self.build.method(forms, "slice", &[]),
            };
            block.push(self.build.declaration(Pattern::Variable(binding), value));
            received
        };
        slots.iter().map(bind).collect()
    }

    /// Whether every clause of a macro promises a declaration.
    pub(crate) fn promises_declaration(&mut self, id: MacroId) -> bool {
        let is_declaration = |clause: &MacroClause| matches!(clause.result, Some(SyntaxKind::Decl));
        self.macros[id].kind == MacroKind::Call
            && self.clauses(id).is_ok_and(|clauses| clauses.iter().all(is_declaration))
    }
}

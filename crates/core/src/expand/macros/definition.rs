//! From a macro's definition to its clauses, which are compiled when they are first needed.

use lather_emit::ir::{Expr, Function, Kind, Pattern};
use lather_syntax::{Bracket, Identifier, Name, Site, Syntax, print};

use super::kinds::SyntaxKind;
use super::parameters::{Passed, Slot};
use super::{Body, Clause, Macro, MacroId, MacroKind, Recipe, State};
use crate::expand::expression::{Exprs, Form};
use crate::expand::forms::core::{plain_function, variable};
use crate::expand::forms::signatures::{is_clause, split_doc};
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, Mutability};
use crate::expand::special::Special;
use crate::expand::{Expander, Outcome, Place, Reported};

impl<'a> Expander<'a> {
    pub fn declare_macro(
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
            Special::Derive => MacroKind::Derive,
            _ => MacroKind::Call,
        };
        let id = self.add_macro(name.name, symbol.site, kind, rest);
        let meaning = match kind {
            MacroKind::Symbol => Meaning::Macro { call: None, symbol: Some(id) },
            MacroKind::Derive => Meaning::Trait { methods: None, derive: Some(id) },
            _ => Meaning::Macro { call: Some(id), symbol: None },
        };
        let count = self.macros[id].forms.len();
        if count == 0 || kind == MacroKind::Symbol && count > 1 {
            self.macros[id].state = State::Broken;
            let _ = self.malformed::<()>(form);
        }
        Ok((self.declare(symbol, name, meaning), id))
    }

    pub fn add_macro(
        &mut self,
        name: Name,
        site: Site,
        kind: MacroKind,
        forms: &'a [Syntax<'a>],
    ) -> MacroId {
        let (doc, forms) = split_doc(forms);
        let scope = self.place.scope;
        self.macros.table.add(Macro { name, site, kind, scope, doc, forms, state: State::Waiting })
    }

    #[inline]
    pub fn clauses(&mut self, id: MacroId) -> Outcome<&'a [Clause<'a>]> {
        match self.macros[id].state {
            State::Ready(clauses) => Ok(clauses),
            _ => self.compile_macro(id),
        }
    }

    #[cold]
    fn compile_macro(&mut self, id: MacroId) -> Outcome<&'a [Clause<'a>]> {
        let Macro { name, site, scope, state, .. } = self.macros[id];
        match state {
            State::Waiting => {}
            State::Compiling => return self.fail(site, self.cycle_through(name)),
            _ => {
                self.failures += 1;
                return Err(Reported);
            }
        }
        self.macros[id].state = State::Compiling;
        self.needed.push(name);
        let failures = self.failures;
        let place = Place { template_environment: Some(scope), ..Place::at(scope) };
        let clauses =
            self.for_good(|expander| expander.at(place, |inner| inner.compile_clauses(id)));
        self.needed.pop();
        let clauses =
            clauses.and_then(
                |clauses| if self.failures == failures { Ok(clauses) } else { Err(Reported) },
            );
        self.macros[id].state = clauses.map_or(State::Broken, State::Ready);
        clauses
    }

    fn compile_clauses(&mut self, id: MacroId) -> Outcome<&'a [Clause<'a>]> {
        let Macro { kind, forms, site, .. } = self.macros[id];
        let mut clauses = Vec::new();
        if kind == MacroKind::Symbol {
            let parameters = self.macro_parameters(&[], site)?;
            clauses.push(Clause {
                parameters,
                is_plain: parameters.are_plain(),
                result: None,
                body: self.macro_body(&[], forms, None, site),
            });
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
    ) -> Outcome<Clause<'a>> {
        let [list, rest @ ..] = items else {
            return self.fail(site, Problem::FunctionWithout("a parameter list"));
        };
        let Some(written) = list.list_or_vector() else {
            return self.expected("a parameter list", list);
        };
        if let (MacroKind::Derive, [pattern]) = (kind, written)
            && pattern.items(Bracket::Map).is_some()
        {
            let items = self.with_pattern_unpacked(pattern, rest);
            return self.compile_clause(items, kind, site);
        }
        let parameters = match kind {
            MacroKind::Derive => self.derive_parameters(written, list)?,
            _ => self.macro_parameters(written, list.site)?,
        };
        let (result, body) = match rest {
            [marker, body @ ..] if let Some(text) = self.marker_text(marker) => {
                (Some(self.kind_named(text, marker)?), body)
            }
            body => (None, body),
        };
        if body.is_empty() {
            return self.fail(site, Problem::FunctionWithout("a body"));
        }
        let finish = match (kind, result) {
            (_, Some(SyntaxKind::Tokens)) => Some("%parse-tokens"),
            (MacroKind::Derive, _) => Some("%derived-forms"),
            _ => None,
        };
        Ok(Clause {
            parameters,
            is_plain: parameters.are_plain(),
            result,
            body: self.macro_body(parameters.slots, body, finish, site),
        })
    }

    /// A derive gets an object, not a form, so its pattern is an ordinary one:
    /// `[{fields}] body...` is `[definition] (let {fields} definition) body...`.
    fn with_pattern_unpacked(
        &mut self,
        pattern: &Syntax<'a>,
        rest: &[Syntax<'a>],
    ) -> &'a [Syntax<'a>] {
        let (site, context) = (pattern.site, self.hygiene.fresh(pattern.site.origin));
        let name = Identifier { name: self.names.intern("definition"), context };
        let whole = self.symbol(name, site);
        let has_kind = rest.first().is_some_and(|first| self.marker_text(first).is_some());
        let (kind, body) = rest.split_at(usize::from(has_kind));
        let unpacking = self.list(&[self.builtin_symbol(Name::LET, site), *pattern, whole], site);
        self.slice(&[&[self.list(&[whole], site)], kind, &[unpacking], body].concat())
    }

    /// `finish` names a function of the library that the body's value passes through.
    pub(super) fn macro_body(
        &mut self,
        slots: &[Slot<'a>],
        forms: &'a [Syntax<'a>],
        finish: Option<&str>,
        site: Site,
    ) -> Body<'a> {
        let is_plain = |slot: &Slot| matches!(slot.passed, Passed::Form | Passed::Array);
        if let (None, [only]) = (finish, split_doc(forms).1)
            && slots.iter().all(is_plain)
            && let Some(recipe) = self.recipe(only, slots)
        {
            if only.node != lather_syntax::NodeId::NONE {
                // The editor needs to know which parameter each unquote names.
                self.procedure(slots, forms, finish, site);
            }
            return Body::Native(recipe);
        }
        let procedure = self.procedure(slots, forms, finish, site);
        let module = self.module();
        self.modules[module].procedures.push(procedure);
        Body::Procedure(procedure)
    }

    /// How to get a form's value without an engine, if it is a literal, a parameter or a template
    /// of those.
    fn recipe(&mut self, form: &Syntax<'a>, slots: &[Slot<'a>]) -> Option<Recipe<'a>> {
        let slot_named = |name| slots.iter().position(|slot| slot.name == name);
        if let Some(name) = form.identifier() {
            return slot_named(name).map(Recipe::Slot);
        }
        let Some(head) = form.head() else {
            // As a value, `undefined` would become nil.
            let is_code =
                form.is_literal() && !matches!(form.shape(), lather_syntax::Shape::Undefined);
            return is_code.then_some(Recipe::Literal(*form));
        };
        if slot_named(head.identifier()?).is_some() {
            return None;
        }
        let quotation = self.as_special(form)?;
        let (Special::Quote | Special::SyntaxQuote | Special::Quasiquote, [quoted]) =
            (quotation.special, quotation.operands)
        else {
            return None;
        };
        // If the template is wrong, expanding the body as a procedure will say so.
        let failures = self.failures;
        let (compiled, _) = self.on_trial(|expander| expander.compile_template(quotation, quoted));
        self.failures = failures;
        let (template, holes) = compiled.ok()?;
        let holes = lather_syntax::stack::deeper(|| {
            holes.iter().map(|hole| self.recipe(hole, slots)).collect::<Option<Vec<_>>>()
        })?;
        Some(Recipe::Template(template, self.slice(&holes)))
    }

    fn procedure(
        &mut self,
        slots: &[Slot<'a>],
        forms: &'a [Syntax<'a>],
        finish: Option<&str>,
        site: Site,
    ) -> &'a Expr<'a> {
        let scope = self.scopes.open_function(self.place.scope);
        let place = Place {
            macro_function: Some(scope),
            template_environment: self.place.template_environment,
            ..Place::at(scope)
        };
        self.at(place, |expander| {
            let mut block = Exprs::new();
            let parameters = expander.bind_slots(slots, &mut block);
            let mut value = expander.body(forms, site);
            if let Some(finish) = finish {
                // A `return` in the body must not get past the finishing.
                let body = Function { is_arrow: true, ..plain_function(Default::default(), value) };
                let result = expander.call_of(
                    Expr::new(Kind::Function(expander.alloc(body)), site),
                    &[],
                    site,
                );
                value = expander.support_call(finish, &[result], site);
            }
            block.push(value);
            let body = expander.block(expander.slice(&block), site);
            let function = plain_function(expander.parameters_named(&parameters), body);
            expander.alloc(Expr::new(Kind::Function(expander.alloc(function)), site))
        })
    }

    /// Binds the names of a parameter list, giving for each slot the variable that is to receive
    /// it. Those that are not passed as forms are then converted, in `block`.
    pub(super) fn bind_slots(
        &mut self,
        slots: &[Slot<'a>],
        block: &mut Exprs<'a>,
    ) -> Vec<BindingId> {
        let bind = |slot: &Slot<'a>| {
            let binding =
                self.bind(&slot.symbol, slot.name, Meaning::Variable(Mutability::Mutable));
            if !matches!(slot.passed, Passed::Array | Passed::Tokens) {
                return binding;
            }
            let (site, received) = (slot.symbol.site, self.temporary("forms"));
            let forms = variable(received, site);
            let value = match slot.passed {
                Passed::Tokens => self.support_call("%tokenize", &[forms], site),
                _ => self.method(forms, "slice", &[]),
            };
            block.push(self.declaration(Pattern::Variable(binding), value));
            received
        };
        slots.iter().map(bind).collect()
    }

    /// The ways to call a macro under that name, as in `(swap a b)`.
    pub fn macro_shapes(&self, id: MacroId, name: &str) -> Vec<String> {
        match self.macros[id].kind {
            MacroKind::Symbol => vec![name.to_owned()],
            MacroKind::Cond => Special::Cond.form().shapes(name),
            _ => (self.parameter_lists(id).iter())
                .map(|list| format!("({})", [name, &list[1..list.len() - 1]].join(" ").trim_end()))
                .collect(),
        }
    }

    /// What the caller gives to each clause, as in `[a b]`.
    pub fn parameter_lists(&self, id: MacroId) -> Vec<String> {
        let Macro { forms, site, .. } = self.macros[id];
        let lists = written_clauses(forms, site)
            .into_iter()
            .filter_map(|(items, _)| items.first()?.list_or_vector());
        let is_given = |item: &&Syntax| !item.is(Name::FORM) && !item.is(Name::ENV);
        lists
            .map(|list| {
                let items: Vec<_> =
                    list.iter().filter(is_given).map(|item| print(*item, &self.names)).collect();
                format!("[{}]", items.join(" "))
            })
            .collect()
    }

    /// The context of a macro's own text: that of the first template in it, else of its module.
    pub fn macro_context(&self, id: MacroId) -> lather_syntax::Context {
        let mut waiting: Vec<&Syntax> = self.macros[id].forms.iter().rev().collect();
        while let Some(form) = waiting.pop() {
            if let Some(head) = form.head().and_then(Syntax::identifier).filter(|head| {
                [Name::SYNTAX_QUOTE, Name::QUASIQUOTE].contains(&head.name.long_form())
            }) {
                // In a language with its own reader, the head may be the language's and not the macro's.
                let inner = form.list().and_then(|items| items.get(1)?.head()?.identifier());
                return inner.unwrap_or(head).context;
            }
            if let lather_syntax::Shape::Sequence(_, items) = form.shape() {
                waiting.extend(items.iter().rev());
            }
        }
        self.modules[self.scopes[self.macros[id].scope].module].context
    }

    /// Whether any clause of a macro has a parameter with this spelling.
    pub fn has_parameter(&self, id: MacroId, name: Name) -> bool {
        let State::Ready(clauses) = self.macros[id].state else {
            return false;
        };
        clauses.iter().flat_map(|clause| clause.parameters.slots).any(|slot| slot.name.name == name)
    }

    /// Whether every clause of a macro promises a declaration.
    pub(super) fn promises_declaration(&mut self, id: MacroId) -> bool {
        let is_declaration = |clause: &Clause| matches!(clause.result, Some(SyntaxKind::Decl));
        self.macros[id].kind == MacroKind::Call
            && self.clauses(id).is_ok_and(|clauses| clauses.iter().all(is_declaration))
    }
}

/// Each clause's parameter list and what follows it.
fn written_clauses<'a>(forms: &'a [Syntax<'a>], site: Site) -> Vec<(&'a [Syntax<'a>], Site)> {
    match forms.iter().all(is_clause) {
        true => forms.iter().filter_map(|form| Some((form.list()?, form.site))).collect(),
        false => vec![(forms, site)],
    }
}

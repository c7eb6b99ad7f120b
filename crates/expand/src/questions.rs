//! What a macro may ask about the program around its call. No question changes the program.

use lather_model::{Datum, MacroCall, Meaning, Outcome, Problem, Question, TypeId};
use lather_syntax::{Identifier, Name, Site, Syntax};

use crate::Expander;
use crate::effects::Effect;
use crate::macros::kinds::built_in_kind;

impl<'a> Expander<'a> {
    /// Answers a question in the scope of the current macro call.
    pub(crate) fn answer(
        &mut self,
        question: Question<'_, 'a>,
        call: &MacroCall<'a>,
    ) -> Outcome<Datum<'a>> {
        let text =
            |text: Option<&str>| text.map_or(Datum::Nil, |text| Datum::Text(text.to_owned()));
        Ok(match question {
            Question::TypeOf(form) => {
                let found = self.type_of_form(&form);
                Datum::Text(self.type_text(found))
            }
            Question::TypeDefinition(symbol) => {
                self.type_called(&symbol).map_or(Datum::Nil, |id| self.type_datum(id))
            }
            Question::Implements { type_name, trait_name } => {
                let both = self.type_called(&type_name).zip(self.type_binding(&trait_name));
                Datum::Boolean(both.is_some_and(|(id, wanted)| self.implements(id, wanted)))
            }
            Question::IsBound(symbol) => {
                Datum::Boolean(self.resolve(&symbol).or(self.head_reference(&symbol)).is_some())
            }
            Question::IsDeclaredHere(symbol) => Datum::Boolean(
                symbol.identifier().and_then(|name| self.declared_here(name)).is_some(),
            ),
            Question::IsMacro(symbol) => Datum::Boolean(self.names_macro(&symbol)),
            Question::IsKind(form, name) => Datum::Boolean(
                built_in_kind(name).is_some_and(|kind| self.kind_fault(kind, &form).is_none()),
            ),
            Question::SameBinding(left, right) => {
                let pair = left.identifier().zip(right.identifier());
                Datum::Boolean(pair.is_some_and(|(left, right)| self.same_binding(left, right)))
            }
            Question::SameBinder(left, right) => {
                let [left, right] = [left, right]
                    .map(|form| self.as_binder(&form).map(|name| self.hygiene.essence(name)));
                Datum::Boolean(left.is_some() && left == right)
            }
            Question::Expressions(form) => {
                Datum::Array(self.expressions_in(&form)?.into_iter().map(Datum::Form).collect())
            }
            Question::WithExpressions(form, expressions) => {
                Datum::Form(self.with_expressions(&form, expressions)?)
            }
            Question::Docstring(symbol) => text(self.docstring_of(&symbol)),
            Question::ExpansionError(form) => text(self.expansion_error(&form).as_deref()),
            Question::ModuleExports(specifier) => {
                match self.export_names(specifier, call.form.site)? {
                    Some(names) => Datum::Array(
                        names.iter().map(|&name| text(Some(self.text(name)))).collect(),
                    ),
                    None => Datum::Nil,
                }
            }
            Question::Setting(key) => {
                let manifest = self.modules[self.module()].manifest.as_deref();
                let value = manifest.and_then(|manifest| manifest.settings.get(key));
                value.map_or(Datum::Nil, |value| Datum::Text(value.to_string()))
            }
            Question::Parameters(symbol) => self.parameters_datum(&symbol).unwrap_or(Datum::Nil),
            Question::Declarations(like) => self.declarations_datum(&like).unwrap_or(Datum::Nil),
            Question::FolderAbove(wanted) => {
                self.folder_datum(wanted, call.form.site).unwrap_or(Datum::Nil)
            }
            Question::OwnSymbol(name) => {
                self.own_symbol(name, call).map_or(Datum::Nil, Datum::Form)
            }
        })
    }

    fn type_called(&mut self, symbol: &Syntax<'a>) -> Option<TypeId> {
        match self.type_binding(symbol).map(|binding| self.scopes[binding].meaning)? {
            Meaning::Type(id) => Some(id),
            _ => None,
        }
    }

    /// The symbol that a template of the called macro would give for a name.
    fn own_symbol(&mut self, name: Name, call: &MacroCall<'a>) -> Option<Syntax<'a>> {
        let id = self.hygiene.expansion(call.expansion).definition?;
        let (scope, parent) = (self.macros[id].scope, self.macro_context(id));
        let context = self.program.hygiene.stamp(call.expansion, scope, parent);
        Some(self.symbol(Identifier { name, context }, self.computed_site()))
    }

    /// The first error that expanding a form here would give. Assignments outside the form may not
    /// be expanded yet, so only its own excuse a call with the wrong number of arguments.
    fn expansion_error(&mut self, form: &Syntax<'a>) -> Option<String> {
        let (_, effects) =
            self.on_trial(|expander| expander.when_asked(|inner| inner.body(&[*form], form.site)));
        let is_assigned =
            |callee| effects.iter().any(|it| matches!(it, Effect::Assignment(id) if *id == callee));
        effects.iter().find_map(|effect| match effect {
            Effect::WrongArity(call) if !call.is_ahead_of_turn && !is_assigned(call.callee) => {
                Some(call.problem(self).word(self).message)
            }
            _ => self
                .effects
                .diagnostic_of(effect)
                .filter(|it| it.is_error())
                .map(|it| it.message.clone()),
        })
    }

    /// The docstring of the function or macro that a symbol names here.
    fn docstring_of(&mut self, symbol: &Syntax<'a>) -> Option<&'a str> {
        let found = self.head_reference(symbol).filter(|found| found.tail.is_empty())?;
        match self.scopes[found.binding].meaning {
            Meaning::Function(signature) => signature.doc,
            Meaning::Macro { call, symbol } => self.macros[call.or(symbol)?].doc,
            Meaning::Kind(id) => self.macros[id].doc,
            Meaning::Special(special) => Some(special.form().doc),
            Meaning::Primitive(primitive) => Some(primitive.entry().doc),
            _ => None,
        }
    }

    /// The names that a Lather module exports, or nothing if the specifier names another kind.
    fn export_names(&mut self, specifier: &str, site: Site) -> Outcome<Option<Vec<Name>>> {
        let Some(path) = self.source_path(specifier, site) else {
            return Ok(None);
        };
        let asker = Site { origin: self.current_expansion(), ..site };
        if let Err(why) = self.reach_of(&*self.config.files, asker).import(&path) {
            return self.fail(site, Problem::Unloadable(why, specifier.to_owned()));
        }
        let module = self.load_module(&path, site)?;
        self.sweep_module(module);
        Ok(Some(self.modules[module].exports.list.iter().map(|export| export.name).collect()))
    }
}

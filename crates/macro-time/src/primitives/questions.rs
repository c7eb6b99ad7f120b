//! The primitives that tell something about a form.

use lather_model::{Primitive, Question};
use lather_syntax::{ExpansionId, print};
use rquickjs::Value;

use super::PrimitiveCall;
use crate::failure::Run;

impl<'a> PrimitiveCall<'_, 'a> {
    pub(super) fn question(&mut self) -> Run<Value<'a>> {
        let machine = self.machine;
        let source = match self.primitive {
            Primitive::SourceText | Primitive::SourceLocation => self.token_source(0)?,
            _ => None,
        };
        let form = source.map_or_else(|| self.form(0), Ok)?;
        let kind;
        let question = match self.primitive {
            Primitive::Print => {
                return machine.string(&match form.name() {
                    Some(name) => self.host.text(name).to_owned(),
                    None => print(form, &self.host.names),
                });
            }
            Primitive::SourceText => {
                let written = self
                    .host
                    .sources
                    .text(form.site.span)
                    .filter(|_| form.site.origin == ExpansionId::SOURCE);
                return machine
                    .string(&written.map_or_else(|| print(form, &self.host.names), str::to_owned));
            }
            Primitive::SourceLocation => {
                let location = self
                    .host
                    .sources
                    .location(self.host.hygiene.written_span(form.site))
                    .unwrap_or_default();
                return machine.object([
                    ("file", machine.string(&self.host.shown_path(&location.file))?),
                    ("line", machine.number(location.line as usize)),
                    ("column", machine.number(location.column as usize)),
                ]);
            }
            Primitive::TypeOf => Question::TypeOf(form),
            Primitive::TypeDef => Question::TypeDefinition(form),
            Primitive::Implements => {
                Question::Implements { type_name: form, trait_name: self.form(1)? }
            }
            Primitive::IsBound => Question::IsBound(form),
            Primitive::IsDeclaredHere => Question::IsDeclaredHere(form),
            Primitive::Parameters => Question::Parameters(form),
            Primitive::Declarations => Question::Declarations(form),
            Primitive::Docstring => Question::Docstring(form),
            Primitive::ExpansionError => Question::ExpansionError(form),
            Primitive::SameBinding => Question::SameBinding(form, self.form(1)?),
            Primitive::SameBinder => Question::SameBinder(form, self.form(1)?),
            Primitive::Expressions => Question::Expressions(form),
            Primitive::WithExpressions => {
                Question::WithExpressions(form, self.sequence(1)?.list().unwrap_or_default())
            }
            Primitive::IsKind => {
                kind = self.text(1)?;
                Question::IsKind(form, &kind)
            }
            _ => Question::IsMacro(form),
        };
        machine.datum(&self.host.ask(question)?)
    }
}

//! The primitives that tell something about a form.

use lather_model::{Primitive, Question};
use lather_syntax::{ExpansionId, print};
use rquickjs::Value;

use super::PrimitiveCall;
use crate::failure::Run;

impl<'a> PrimitiveCall<'_, 'a> {
    pub(super) fn question(&mut self) -> Run<Value<'a>> {
        let realm = self.realm;
        let source = match self.primitive {
            Primitive::SourceText | Primitive::SourceLocation => self.token_source(0)?,
            _ => None,
        };
        let form = source.map_or_else(|| self.form(0), Ok)?;
        let kind;
        let question = match self.primitive {
            Primitive::Print => {
                return realm.string(&match form.name() {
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
                return realm
                    .string(&written.map_or_else(|| print(form, &self.host.names), str::to_owned));
            }
            Primitive::SourceLocation => {
                let location = self
                    .host
                    .sources
                    .location(self.host.hygiene.written_span(form.site))
                    .unwrap_or_default();
                return realm.object([
                    ("file", realm.string(&self.host.shown_path(&location.file))?),
                    ("line", realm.number(location.line as usize)),
                    ("column", realm.number(location.column as usize)),
                ]);
            }
            Primitive::TypeOf => Question::TypeOf(form),
            Primitive::TypeDef => Question::TypeDefinition(form),
            Primitive::Implements => {
                Question::Implements { type_name: form, trait_name: self.form(1)? }
            }
            Primitive::IsBound => Question::IsBound(form),
            Primitive::IsDeclaredHere => Question::IsDeclaredHere(form),
            Primitive::Docstring => Question::Docstring(form),
            Primitive::ExpansionError => Question::ExpansionError(form),
            Primitive::SameBinding => Question::SameBinding(form, self.form(1)?),
            Primitive::IsKind => {
                kind = self.text(1)?;
                Question::IsKind(form, &kind)
            }
            _ => Question::IsMacro(form),
        };
        realm.datum(&self.host.ask(question)?)
    }
}

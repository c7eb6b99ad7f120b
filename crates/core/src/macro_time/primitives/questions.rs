//! The primitives that tell something about a form.

use super::Asking;
use crate::expand::primitive::Primitive;
use crate::expand::scope::Meaning;
use crate::macro_time::failure::Run;
use lather_syntax::{ExpansionId, Syntax, print};
use rquickjs::Value;

impl<'a> Asking<'_, 'a> {
    pub(super) fn question(&mut self) -> Run<Value<'a>> {
        let realm = self.realm;
        let source = match self.primitive {
            Primitive::SourceText | Primitive::SourceLocation => self.token_source(0)?,
            _ => None,
        };
        let form = source.map_or_else(|| self.form(0), Ok)?;
        let answer = match self.primitive {
            Primitive::Print => {
                return realm.string(&match form.name() {
                    Some(name) => self.expander.text(name).to_owned(),
                    None => print(form, &self.expander.names),
                });
            }
            Primitive::SourceText => {
                let written = self
                    .expander
                    .sources
                    .text(form.site.span)
                    .filter(|_| form.site.origin == ExpansionId::SOURCE);
                return realm.string(
                    &written.map_or_else(|| print(form, &self.expander.names), str::to_owned),
                );
            }
            Primitive::SourceLocation => {
                let location = self
                    .expander
                    .sources
                    .location(self.expander.hygiene.written_span(form.site))
                    .unwrap_or_default();
                return realm.object([
                    ("file", realm.string(&self.expander.shown_path(&location.file))?),
                    ("line", realm.number(location.line as usize)),
                    ("column", realm.number(location.column as usize)),
                ]);
            }
            Primitive::TypeOf => {
                let found = self.expander.type_of_form(&form);
                return realm.string(&self.expander.type_text(found));
            }
            Primitive::TypeDef => {
                return match self.type_meaning(&form) {
                    Some(Meaning::Type(id)) => realm.type_definition(self.expander, id),
                    _ => Ok(realm.nil()),
                };
            }
            Primitive::Implements => {
                let wanted = self.form(1)?;
                match (self.type_meaning(&form), self.expander.type_binding(&wanted)) {
                    (Some(Meaning::Type(id)), Some(wanted)) => self.expander.implements(id, wanted),
                    _ => false,
                }
            }
            Primitive::IsBound => {
                self.expander.resolve(&form).or(self.expander.head_reference(&form)).is_some()
            }
            Primitive::IsDeclaredHere => {
                form.identifier().is_some_and(|name| self.expander.is_declared_here(name))
            }
            Primitive::Docstring => {
                let text = self.expander.docstring_of(&form);
                return text.map_or(Ok(realm.nil()), |text| realm.string(text));
            }
            Primitive::ExpansionError => {
                let message = self.expander.expansion_error(&form);
                return message.map_or(Ok(realm.nil()), |message| realm.string(&message));
            }
            Primitive::SameBinding => {
                let pair = form.identifier().zip(self.form(1)?.identifier());
                pair.is_some_and(|(left, right)| self.expander.same_binding(left, right))
            }
            Primitive::IsKind => {
                let name = self.expander.arena.alloc_str(&self.text(1)?);
                let kind = self.expander.kind_named(name, &form)?;
                self.expander.kind_fault(kind, &form, self.expander.place.scope).is_none()
            }
            _ => self.expander.names_macro(&form),
        };
        Ok(realm.boolean(answer))
    }

    fn type_meaning(&mut self, symbol: &Syntax<'a>) -> Option<Meaning<'a>> {
        self.expander.type_binding(symbol).map(|binding| self.expander.scopes[binding].meaning)
    }
}

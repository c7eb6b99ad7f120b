//! The primitives with which a macro tells its user of a mistake.

use lather_model::{Fault, Primitive, Problem};
use lather_syntax::Site;
use rquickjs::{Object, Value};

use super::PrimitiveCall;
use crate::failure::{Failure, Run};

impl<'a> PrimitiveCall<'_, 'a> {
    /// Runs `syntax-error`, `syntax-report` or `syntax-warning`.
    pub(super) fn report(&mut self) -> Run<Value<'a>> {
        let (message, site) = (self.text(0)?, self.site(1)?);
        let (notes, hint) = match self.arguments.get(2).and_then(Value::as_object) {
            Some(options) => self.report_options(options)?,
            None => (Vec::new(), None),
        };
        let problem = Problem::Raised { message, notes, hint };
        match self.primitive {
            Primitive::SyntaxError => return Err(Failure::Problem(site, Box::new(problem))),
            Primitive::SyntaxWarning => self.host.warn(site, problem),
            _ => _ = self.host.fail(Fault::Problem(site, Box::new(problem))),
        }
        Ok(self.machine.nil())
    }

    /// The notes and the hint that a report's options give.
    fn report_options(&mut self, options: &Object<'a>) -> Run<(Vec<Note>, Option<String>)> {
        let entries = self.machine.lending(self.host, || {
            options.props::<String, Value>().collect::<rquickjs::Result<Vec<_>>>()
        })?;
        let (mut notes, mut hint) = (Vec::new(), None);
        for (key, value) in entries {
            match key.as_str() {
                "note" | "notes" | "hint" if value.type_of().is_void() => {}
                "note" => notes.push(self.note(value)?),
                "notes" => {
                    for note in self.elements(value)? {
                        notes.push(self.note(note)?);
                    }
                }
                "hint" => hint = Some(self.machine.text(self.host, &value)?),
                _ => return Err(self.misuse(&format!("`note`, `notes` or `hint`, not `{key}`"))),
            }
        }
        Ok((notes, hint))
    }

    /// Reads `[message form]`, or a message alone, which is then about no place.
    fn note(&mut self, note: Value<'a>) -> Run<Note> {
        let arguments = &self.elements(note)?;
        let PrimitiveCall { machine, primitive, .. } = *self;
        let mut parts = PrimitiveCall { machine, host: &mut *self.host, primitive, arguments };
        Ok((parts.text(0)?, if parts.is_given(1) { parts.site(1)? } else { Site::NONE }))
    }

    /// The items of a collection. Any other value is its own only item.
    fn elements(&mut self, value: Value<'a>) -> Run<Vec<Value<'a>>> {
        let items = if value.is_object() { self.machine.items(self.host, &value)? } else { None };
        let Some(items) = items else { return Ok(vec![value]) };
        let length = items.as_object().get::<_, f64>("length")? as usize;
        self.host.spend(length)?;
        let read = || (0..length).map(|index| items.get(index)).collect::<rquickjs::Result<_>>();
        Ok(self.machine.lending(self.host, read)?)
    }
}

/// The message of a note, and the place that it is about.
type Note = (String, Site);

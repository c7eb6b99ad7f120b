//! The primitives that check the values of a template's holes.

use lather_model::Problem;
use rquickjs::Value;

use super::PrimitiveCall;
use crate::code::Conversion;
use crate::failure::{Failure, Run};

impl<'a> PrimitiveCall<'_, 'a> {
    /// Fails unless two repeated names have equally many items.
    pub(super) fn in_step(&mut self) -> Run<Value<'a>> {
        let [first, second] = [self.item_count(1)?, self.item_count(3)?];
        if first == second {
            return Ok(self.machine.nil());
        }
        let [name, other] = [self.text(0)?, self.text(2)?].map(|name| self.host.intern(&name));
        let problem = Problem::UnequalLengths([(name, first), (other, second)]);
        Err(Failure::Problem(self.host.call_site(), Box::new(problem)))
    }

    fn item_count(&self, index: usize) -> Run<usize> {
        let items = self.arguments.get(index).and_then(Value::as_object);
        let length: f64 = items.ok_or_else(|| self.misuse("a sequence"))?.get("length")?;
        Ok(length as usize)
    }

    /// Gives nil for a path that has given none, unless it starts with a property that a form lacks.
    pub(super) fn no_property(&mut self) -> Run<Value<'a>> {
        let (name, property) = (self.text(1)?, self.text(2)?);
        let value = &self.arguments[0];
        let lacks_it = match value.as_object() {
            Some(object) => {
                let is_form =
                    matches!(self.machine.conversion(self.host, value)?, Conversion::Form(_));
                is_form && !object.contains_key(&property)?
            }
            None => !value.type_of().is_void(),
        };
        if lacks_it {
            let problem = Problem::NoProperty { name, property };
            return Err(Failure::Problem(self.host.call_site(), Box::new(problem)));
        }
        Ok(self.machine.nil())
    }
}

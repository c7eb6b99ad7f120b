//! Converting forms and the expander's answers to JavaScript values, and reading values.

use lather_model::{Datum, MacroHost, MatchedStep};
use lather_syntax::{Bracket, Shape, Syntax, text};
use rquickjs::convert::Coerced;
use rquickjs::{Array, Function, Object, Value};

use crate::failure::Run;
use crate::handles::{string_of_units, text_of};
use crate::machine::Machine;

impl<'a> Machine<'a> {
    /// Converts a form to a value. A literal is a plain value. `undefined` is a symbol, as the
    /// value would come back as nil.
    #[inline]
    pub fn to_value(&self, form: &Syntax<'a>) -> Run<Value<'a>> {
        let ctx = || self.ctx.clone();
        if let Some((Bracket::List | Bracket::Vector, _)) = form.sequence() {
            return Ok(self.handles.wrap(self, form, &[])?);
        }
        let literal = match form.shape() {
            Shape::Nil => return Ok(Value::new_null(ctx())),
            Shape::Boolean(value) => Value::new_bool(ctx(), value),
            Shape::Number(value) if value == 0.0 && value.is_sign_negative() => {
                Value::new_float(ctx(), value)
            }
            Shape::Number(value) => Value::new_number(ctx(), value),
            Shape::String(value) => self.string(value)?,
            Shape::BigInt(digits) => {
                self.ctx.globals().get::<_, Function>("BigInt")?.call((digits,))?
            }
            _ => return self.with_parts(form, &[]),
        };
        self.literals.borrow_mut().note(&literal, form);
        Ok(literal)
    }

    /// Converts a form to an object, even if it is a literal, and gives that some properties.
    #[inline]
    fn with_parts(&self, form: &Syntax<'a>, parts: &[(&str, Value<'a>)]) -> Run<Value<'a>> {
        let Some((bracket @ (Bracket::Map | Bracket::Set), items)) = form.sequence() else {
            return Ok(self.handles.wrap(self, form, parts)?);
        };
        // Its items come as one handle, so that a map inside it is made only on demand.
        let items = Syntax::new(Shape::Sequence(Bracket::Vector, items.front), form.site);
        let make = if bracket == Bracket::Map { &self.helpers.map } else { &self.helpers.set };
        let parts = if parts.is_empty() { None } else { Some(self.object(parts.iter().cloned())?) };
        Ok(make.call((
            self.handles.wrap(self, form, &[])?,
            self.handles.wrap(self, &items, &[])?,
            parts,
        ))?)
    }

    fn matched(&self, steps: &[MatchedStep<'a>]) -> Run<Value<'a>> {
        let mut values = Vec::new();
        for step in steps {
            let value = match step {
                MatchedStep::Form(form) => self.to_value(form)?,
                MatchedStep::Array(count) => {
                    self.array(values.drain(values.len() - count..).map(Ok))?
                }
                MatchedStep::WithParts(form, names) => {
                    let parts =
                        names.iter().copied().zip(values.drain(values.len() - names.len()..));
                    self.with_parts(form, &Vec::from_iter(parts))?
                }
            };
            values.push(value);
        }
        Ok(values.pop().expect("the steps build one value"))
    }

    pub fn string(&self, value: &str) -> Run<Value<'a>> {
        Ok(match text::is_plain(value) {
            true => rquickjs::String::from_str(self.ctx.clone(), value)?.into_value(),
            false => string_of_units(&self.ctx, &text::units(value))?,
        })
    }

    /// Returns what `String(value)` does in JavaScript.
    pub fn text(&self, host: &mut dyn MacroHost<'a>, value: &Value<'a>) -> Run<String> {
        if value.is_string() {
            return Ok(text_of(value, str::to_owned)?);
        }
        let string = self.lending(host, || value.get::<Coerced<rquickjs::String>>())?;
        Ok(text_of(string.as_value(), str::to_owned)?)
    }

    pub fn array(&self, items: impl IntoIterator<Item = Run<Value<'a>>>) -> Run<Value<'a>> {
        let array = Array::new(self.ctx.clone())?;
        for (index, item) in items.into_iter().enumerate() {
            array.set(index, item?)?;
        }
        Ok(array.into_value())
    }

    /// Converts what the expander hands over to a JavaScript value.
    #[inline]
    pub fn datum(&self, datum: &Datum<'a>) -> Run<Value<'a>> {
        match datum {
            Datum::Form(form) => self.to_value(form),
            Datum::Nil => Ok(Value::new_null(self.ctx.clone())),
            Datum::Boolean(value) => Ok(Value::new_bool(self.ctx.clone(), *value)),
            Datum::Text(text) => self.string(text),
            Datum::Hidden(value) => self.datum(value),
            Datum::Array(items) => self.array(items.iter().map(|item| self.datum(item))),
            Datum::Object(entries) => self.object_datum(entries),
            Datum::Matched(steps) => self.matched(steps),
        }
    }

    fn object_datum(&self, entries: &[(&str, Datum<'a>)]) -> Run<Value<'a>> {
        let object = Object::new(self.ctx.clone())?;
        for (key, entry) in entries {
            let value = self.datum(entry)?;
            match entry {
                Datum::Hidden(_) => object.prop(*key, value)?,
                _ => object.set(*key, value)?,
            }
        }
        Ok(object.into_value())
    }

    pub fn object<'k>(
        &self,
        entries: impl IntoIterator<Item = (&'k str, Value<'a>)>,
    ) -> Run<Value<'a>> {
        let object = Object::new(self.ctx.clone())?;
        entries.into_iter().try_for_each(|(key, value)| object.set(key, value))?;
        Ok(object.into_value())
    }

    pub fn helper(
        &self,
        host: &mut dyn MacroHost<'a>,
        helper: &Function<'a>,
        value: &Value<'a>,
    ) -> Run<Value<'a>> {
        Ok(self.lending(host, || helper.call((value.clone(),)))?)
    }

    /// The items of an iterable or a seq.
    pub fn items(&self, host: &mut dyn MacroHost<'a>, value: &Value<'a>) -> Run<Option<Array<'a>>> {
        match value.as_array() {
            Some(array) => Ok(Some(array.clone())),
            None if value.type_of().is_void() => Ok(None),
            None => Ok(self.helper(host, &self.helpers.items, value)?.into_array()),
        }
    }

    /// Returns the first items of an iterable or a seq, reading no more than `most`. An array is
    /// returned whole.
    pub fn first_items(
        &self,
        host: &mut dyn MacroHost<'a>,
        value: &Value<'a>,
        most: usize,
    ) -> Run<Option<Array<'a>>> {
        if let Some(array) = value.as_array() {
            return Ok(Some(array.clone()));
        }
        let helper = &self.helpers.first_items;
        let items: Value = self.lending(host, || helper.call((value.clone(), most as f64)))?;
        Ok(items.into_array())
    }

    /// The form that a value was made from, if the value is a token.
    pub fn token_source(
        &self,
        host: &mut dyn MacroHost<'a>,
        value: &Value<'a>,
    ) -> Run<Option<Syntax<'a>>> {
        let Some(source) = self.helper(host, &self.helpers.token_source, value)?.into_array()
        else {
            return Ok(None);
        };
        let form = self.to_code(host, &source.get(0)?)?;
        Ok(match source.get::<Option<usize>>(1)? {
            Some(index) => form.sequence().and_then(|(_, items)| items.get(index).copied()),
            None => Some(form),
        })
    }
}

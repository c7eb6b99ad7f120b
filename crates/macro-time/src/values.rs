//! Converting forms to JavaScript values, and values back to forms.

use lather_model::{Datum, MacroHost, MatchedStep, Problem};
use lather_syntax::{Bracket, Shape, Syntax, text};
use rquickjs::convert::Coerced;
use rquickjs::{Array, Function, Object, Type, Value};
use rustc_hash::FxHashSet;

use crate::failure::{Failure, Run};
use crate::handles::{string_of_units, text_of};
use crate::machine::Machine;

/// What a value would become as code.
pub enum Conversion<'a> {
    Form(Syntax<'a>),
    /// A sequence with this bracket, whose items are yet to be converted.
    Sequence(Bracket),
    /// A value that cannot become code, with a description of it.
    Impossible(String),
}

/// A sequence whose items are being converted.
struct Open<'a> {
    bracket: Bracket,
    source: Value<'a>,
    items: Array<'a>,
    length: usize,
    /// Where the sequence's forms start among all that wait for a bracket to close.
    start: usize,
}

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

    fn helper(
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

    /// Returns what a value would become as code, without converting its items.
    #[inline]
    pub fn conversion(
        &self,
        host: &mut dyn MacroHost<'a>,
        value: &Value<'a>,
    ) -> Run<Conversion<'a>> {
        if let Some(form) = self.handles.form(value) {
            return Ok(Conversion::Form(form));
        }
        let shape = match value.type_of() {
            Type::Uninitialized | Type::Undefined | Type::Null => Shape::Nil,
            Type::Bool => Shape::Boolean(value.as_bool() == Some(true)),
            Type::Int | Type::Float => Shape::Number(value.as_number().unwrap_or(f64::NAN)),
            kind @ (Type::String | Type::BigInt) => {
                let text = text_of(value, |text| {
                    host.spend(text.len() / 64).map(|()| &*host.arena.alloc_str(text))
                })??;
                if kind == Type::String { Shape::String(text) } else { Shape::BigInt(text) }
            }
            Type::Array => return Ok(Conversion::Sequence(Bracket::Vector)),
            Type::Function | Type::Constructor => {
                return Ok(Conversion::Impossible("a function".to_owned()));
            }
            Type::Symbol => return Ok(Conversion::Impossible("a symbol of JavaScript".to_owned())),
            _ => return self.object_conversion(host, value),
        };
        Ok(Conversion::Form(Syntax::new(shape, host.computed_site())))
    }

    fn object_conversion(
        &self,
        host: &mut dyn MacroHost<'a>,
        value: &Value<'a>,
    ) -> Run<Conversion<'a>> {
        let class = self.helper(host, &self.helpers.classify, value)?;
        if let Some(form) = self.handles.form(&class) {
            return Ok(Conversion::Form(form));
        }
        Ok(text_of(&class, |class| match class {
            "(" => Conversion::Sequence(Bracket::List),
            "#[" => Conversion::Sequence(Bracket::Set),
            "{" => Conversion::Sequence(Bracket::Map),
            _ => Conversion::Impossible(class.to_owned()),
        })?)
    }

    /// Converts a value to a form.
    #[inline]
    pub fn to_code(&self, host: &mut dyn MacroHost<'a>, value: &Value<'a>) -> Run<Syntax<'a>> {
        match self.conversion(host, value)? {
            Conversion::Form(form) => Ok(form),
            Conversion::Sequence(bracket) => self.sequence_code(host, bracket, value),
            Conversion::Impossible(what) => Err(not_code(host, what)),
        }
    }

    /// Converts a collection to a sequence. It does not recurse, since QuickJS knows only the stack
    /// that it was entered on.
    pub fn sequence_code(
        &self,
        host: &mut dyn MacroHost<'a>,
        bracket: Bracket,
        value: &Value<'a>,
    ) -> Run<Syntax<'a>> {
        let site = host.computed_site();
        let mut forms = Vec::new();
        let mut outer = Vec::new();
        let mut around = FxHashSet::default();
        let mut open = self.open(host, bracket, value, 0)?;
        loop {
            let index = forms.len() - open.start;
            if index == open.length {
                let form = Syntax::new(
                    Shape::Sequence(open.bracket, host.forms.copy(&forms[open.start..])),
                    site,
                );
                forms.truncate(open.start);
                let Some(parent) = outer.pop() else {
                    return Ok(form);
                };
                open = parent;
                around.remove(&open.source);
                forms.push(form);
                continue;
            }
            let item: Value = self.lending(host, || open.items.get(index))?;
            match self.conversion(host, &item)? {
                Conversion::Form(form) => forms.push(form),
                Conversion::Impossible(what) => return Err(not_code(host, what)),
                Conversion::Sequence(bracket) => {
                    around.insert(open.source.clone());
                    if around.contains(&item) {
                        return Err(not_code(host, "a cyclic object".to_owned()));
                    }
                    let inner = self.open(host, bracket, &item, forms.len())?;
                    outer.push(std::mem::replace(&mut open, inner));
                }
            }
        }
    }

    fn open(
        &self,
        host: &mut dyn MacroHost<'a>,
        bracket: Bracket,
        source: &Value<'a>,
        start: usize,
    ) -> Run<Open<'a>> {
        let items = match bracket {
            Bracket::Map => self.helper(host, &self.helpers.entries, source)?.into_array(),
            _ => self.items(host, source)?,
        };
        let Some(items) = items else {
            let found = self
                .to_code(host, source)
                .map_or("a value of another kind".to_owned(), |form| host.describe(&form));
            return Err(Failure::Problem(host.call_site(), Box::new(Problem::CannotSplice(found))));
        };
        let length = items.as_object().get::<_, f64>("length")? as usize;
        host.spend(length + 1)?;
        Ok(Open { bracket, source: source.clone(), items, length, start })
    }
}

fn not_code(host: &dyn MacroHost, what: String) -> Failure {
    let culprit = host.macro_name();
    Failure::Problem(host.call_site(), Box::new(Problem::NotCode { culprit, what }))
}

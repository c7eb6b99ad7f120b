//! Forms as values, and values as code.

use lather_syntax::{Bracket, Identifier, Shape, Site, Syntax, text};
use rquickjs::convert::Coerced;
use rquickjs::{Array, Function, Object, Type, Value};
use rustc_hash::FxHashSet;

use super::failure::{Failure, Run};
use super::handles::{string_of_units, units_of};
use super::realm::Realm;
use crate::expand::Expander;
use crate::expand::forms::records::{Field, TypeId};
use crate::expand::macros::Position;
use crate::expand::problem::Problem;

/// What a value would become.
pub enum Becoming<'a> {
    Form(Syntax<'a>),
    /// With the items that are yet to be converted.
    Sequence(Bracket),
    /// What it is instead.
    Nothing(String),
}

/// A sequence whose items are being converted.
struct Open<'a> {
    bracket: Bracket,
    source: Value<'a>,
    items: Array<'a>,
    length: usize,
    /// Where its forms start among all that wait for a bracket to close.
    start: usize,
}

impl<'a> Realm<'a> {
    /// A literal is a plain value. `undefined` is a symbol, as the value would come back as nil.
    #[inline]
    pub fn to_value(&self, form: &Syntax<'a>) -> Run<Value<'a>> {
        let ctx = || self.ctx.clone();
        if let Some((Bracket::List | Bracket::Vector, _)) = form.sequence() {
            return Ok(self.handles.wrap(self, form)?);
        }
        Ok(match form.shape() {
            Shape::Nil => Value::new_null(ctx()),
            Shape::Boolean(value) => Value::new_bool(ctx(), value),
            Shape::Number(value) if value == 0.0 && value.is_sign_negative() => {
                Value::new_float(ctx(), value)
            }
            Shape::Number(value) => Value::new_number(ctx(), value),
            Shape::String(value) => self.string(value)?,
            Shape::BigInt(digits) => {
                self.ctx.globals().get::<_, Function>("BigInt")?.call((digits,))?
            }
            Shape::Sequence(bracket, items) => {
                // Its items come as one handle, so that a map inside it is made only on demand.
                let items = Syntax::new(Shape::Sequence(Bracket::Vector, items), form.site);
                let make: Function =
                    self.helpers.get(if bracket == Bracket::Map { "map" } else { "set" })?;
                make.call((self.handles.wrap(self, form)?, self.handles.wrap(self, &items)?))?
            }
            Shape::Symbol(_) | Shape::Undefined => self.handles.wrap(self, form)?,
        })
    }

    pub fn string(&self, value: &str) -> Run<Value<'a>> {
        Ok(match text::is_plain(value) {
            true => rquickjs::String::from_str(self.ctx.clone(), value)?.into_value(),
            false => string_of_units(&self.ctx, &text::units(value))?,
        })
    }

    /// What `String(value)` gives.
    pub fn text(&self, expander: &mut Expander<'a>, value: &Value<'a>) -> Run<String> {
        let string = self.lending(expander, || value.get::<Coerced<rquickjs::String>>())?;
        Ok(text::from_units(units_of(string.as_value())?))
    }

    pub fn array(&self, items: impl IntoIterator<Item = Run<Value<'a>>>) -> Run<Value<'a>> {
        let array = Array::new(self.ctx.clone())?;
        for (index, item) in items.into_iter().enumerate() {
            array.set(index, item?)?;
        }
        Ok(array.into_value())
    }

    pub fn object<const N: usize>(&self, entries: [(&str, Value<'a>); N]) -> Run<Value<'a>> {
        let object = Object::new(self.ctx.clone())?;
        entries.into_iter().try_for_each(|(key, value)| object.set(key, value))?;
        Ok(object.into_value())
    }

    fn helper(&self, expander: &mut Expander<'a>, name: &str, value: &Value<'a>) -> Run<Value<'a>> {
        let helper: Function = self.helpers.get(name)?;
        Ok(self.lending(expander, || helper.call((value.clone(),)))?)
    }

    /// The items of an iterable or a seq.
    pub fn items(&self, expander: &mut Expander<'a>, value: &Value<'a>) -> Run<Option<Array<'a>>> {
        match value.as_array() {
            Some(array) => Ok(Some(array.clone())),
            None if value.type_of().is_void() => Ok(None),
            None => Ok(self.helper(expander, "items", value)?.into_array()),
        }
    }

    /// The same, reading no more than `most` of them.
    pub fn first_items(
        &self,
        expander: &mut Expander<'a>,
        value: &Value<'a>,
        most: usize,
    ) -> Run<Option<Array<'a>>> {
        if let Some(array) = value.as_array() {
            return Ok(Some(array.clone()));
        }
        let helper: Function = self.helpers.get("firstItems")?;
        let items: Value = self.lending(expander, || helper.call((value.clone(), most as f64)))?;
        Ok(items.into_array())
    }

    /// The form that a value was made from, if the value is a token.
    pub fn token_source(
        &self,
        expander: &mut Expander<'a>,
        value: &Value<'a>,
    ) -> Run<Option<Syntax<'a>>> {
        let Some(source) = self.helper(expander, "tokenSource", value)?.into_array() else {
            return Ok(None);
        };
        let form = self.to_code(expander, &source.get(0)?)?;
        Ok(match source.get::<Option<usize>>(1)? {
            Some(index) => form.sequence().and_then(|(_, items)| items.get(index).copied()),
            None => Some(form),
        })
    }

    #[inline]
    pub fn becoming(&self, expander: &mut Expander<'a>, value: &Value<'a>) -> Run<Becoming<'a>> {
        if let Some(form) = self.handles.form(value) {
            return Ok(Becoming::Form(form));
        }
        let shape = match value.type_of() {
            Type::Uninitialized | Type::Undefined | Type::Null => Shape::Nil,
            Type::Bool => Shape::Boolean(value.as_bool() == Some(true)),
            Type::Int | Type::Float => Shape::Number(value.as_number().unwrap_or(f64::NAN)),
            kind @ (Type::String | Type::BigInt) => {
                let text = self.text(expander, value)?;
                expander.spend(text.len() / 64, expander.computed_site())?;
                let text = expander.arena.alloc_str(&text);
                if kind == Type::String { Shape::String(text) } else { Shape::BigInt(text) }
            }
            Type::Array => return Ok(Becoming::Sequence(Bracket::Vector)),
            Type::Function | Type::Constructor => {
                return Ok(Becoming::Nothing("a function".to_owned()));
            }
            Type::Symbol => return Ok(Becoming::Nothing("a symbol of JavaScript".to_owned())),
            _ => return self.object_becoming(expander, value),
        };
        Ok(Becoming::Form(Syntax::new(shape, expander.computed_site())))
    }

    fn object_becoming(&self, expander: &mut Expander<'a>, value: &Value<'a>) -> Run<Becoming<'a>> {
        let class = self.helper(expander, "classify", value)?;
        if let Some(form) = self.handles.form(&class) {
            return Ok(Becoming::Form(form));
        }
        let class = self.text(expander, &class)?;
        Ok(match class.as_str() {
            "(" => Becoming::Sequence(Bracket::List),
            "#[" => Becoming::Sequence(Bracket::Set),
            "{" => Becoming::Sequence(Bracket::Map),
            _ => Becoming::Nothing(class),
        })
    }

    #[inline]
    pub fn to_code(&self, expander: &mut Expander<'a>, value: &Value<'a>) -> Run<Syntax<'a>> {
        match self.becoming(expander, value)? {
            Becoming::Form(form) => Ok(form),
            Becoming::Sequence(bracket) => self.sequence_code(expander, bracket, value),
            Becoming::Nothing(what) => Err(not_code(expander, what)),
        }
    }

    /// Converts without recursion, since QuickJS knows only the stack that it was entered on.
    pub fn sequence_code(
        &self,
        expander: &mut Expander<'a>,
        bracket: Bracket,
        value: &Value<'a>,
    ) -> Run<Syntax<'a>> {
        let site = expander.computed_site();
        let mut forms = Vec::new();
        let mut outer = Vec::new();
        let mut around = FxHashSet::default();
        let mut open = self.open(expander, bracket, value, 0)?;
        loop {
            let index = forms.len() - open.start;
            if index == open.length {
                let form = Syntax::new(
                    Shape::Sequence(open.bracket, expander.slice(&forms[open.start..])),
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
            let item: Value = self.lending(expander, || open.items.get(index))?;
            match self.becoming(expander, &item)? {
                Becoming::Form(form) => forms.push(form),
                Becoming::Nothing(what) => return Err(not_code(expander, what)),
                Becoming::Sequence(bracket) => {
                    around.insert(open.source.clone());
                    if around.contains(&item) {
                        return Err(not_code(expander, "a cyclic object".to_owned()));
                    }
                    let inner = self.open(expander, bracket, &item, forms.len())?;
                    outer.push(std::mem::replace(&mut open, inner));
                }
            }
        }
    }

    fn open(
        &self,
        expander: &mut Expander<'a>,
        bracket: Bracket,
        source: &Value<'a>,
        start: usize,
    ) -> Run<Open<'a>> {
        let items = match bracket {
            Bracket::Map => self.helper(expander, "entries", source)?.into_array(),
            _ => self.items(expander, source)?,
        };
        let Some(items) = items else {
            let found = self
                .to_code(expander, source)
                .map_or("a value of another kind".to_owned(), |form| expander.describe(&form));
            return Err(Failure::Problem(
                expander.call_site(),
                Box::new(Problem::CannotSplice(found)),
            ));
        };
        let length = items.as_object().get::<_, f64>("length")? as usize;
        expander.spend(length + 1, expander.computed_site())?;
        Ok(Open { bracket, source: source.clone(), items, length, start })
    }

    /// `&env`
    pub fn environment(&self, expander: &mut Expander<'a>) -> Run<Value<'a>> {
        let context = match expander.call.map(|call| call.position) {
            Some(Position::Declaration) => "declaration",
            Some(Position::Member) => "member",
            _ => "expression",
        };
        let scopes = &expander.scopes;
        let mut seen = FxHashSet::default();
        let mut locals: Vec<Syntax> = (scopes.visible_from(expander.place.scope))
            .take_while(|&binding| !scopes.is_top_level(binding))
            .filter(|&binding| {
                seen.insert(scopes[binding].identifier) && scopes[binding].meaning.is_variable()
            })
            .map(|binding| expander.symbol(scopes[binding].identifier, scopes[binding].site))
            .collect();
        locals.reverse();
        let file = expander.shown_path(&expander.modules[expander.module()].path);
        self.object([
            ("currentFile", self.string(&file)?),
            ("context", self.string(context)?),
            ("locals", self.array(locals.iter().map(|local| self.to_value(local)))?),
        ])
    }

    /// What a derive gets, and `type-def` gives.
    pub fn type_definition(&self, expander: &mut Expander<'a>, id: TypeId) -> Run<Value<'a>> {
        let definition = &expander.types.definitions[id];
        let (mut name, site, scope) = (definition.name, definition.site, definition.scope);
        let parameters = definition.parameters.clone();
        if expander.resolve_in(name, expander.place.scope)
            != Some(expander.types.definitions[id].binding)
            || expander.scopes[scope].module != expander.module()
        {
            // Here the name is hidden or means something else, so it carries its own scope along.
            name.context =
                expander.hygiene.stamp(expander.current_expansion(), scope, name.context);
        }
        let parameters: Vec<_> =
            parameters.into_iter().map(|each| expander.names.intern(each)).collect();
        let expander = &*expander;
        let definition = &expander.types.definitions[id];
        let symbol = |spelling, site: Site| {
            self.to_value(&expander.symbol(Identifier { name: spelling, ..name }, site))
        };
        let field = |field: &Field| {
            self.object([
                ("name", symbol(field.name, field.symbol.site)?),
                ("type", self.string(field.typing.text())?),
            ])
        };
        let variants = definition.variants.iter().map(|variant| {
            let fields = self.array(variant.fields.iter().map(field))?;
            self.object([("name", symbol(variant.name, variant.symbol.site)?), ("fields", fields)])
        });
        self.object([
            ("kind", self.string(if definition.is_union { "union" } else { "record" })?),
            ("name", symbol(name.name, site)?),
            ("params", self.array(parameters.into_iter().map(|each| symbol(each, site)))?),
            ("fields", self.array(definition.fields.iter().map(field))?),
            ("variants", self.array(variants)?),
        ])
    }
}

fn not_code(expander: &Expander, what: String) -> Failure {
    let culprit = expander.hygiene.expansion(expander.current_expansion()).name;
    Failure::Problem(expander.call_site(), Box::new(Problem::NotCode { culprit, what }))
}

//! Converting JavaScript values to forms.

use lather_model::{MacroHost, Problem};
use lather_syntax::{Bracket, Shape, Syntax};
use rquickjs::atom::PredefinedAtom;
use rquickjs::{Array, Atom, Object, Type, Value};
use rustc_hash::FxHashSet;

use crate::failure::{Failure, Run};
use crate::handles::text_of;
use crate::helpers::Helpers;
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
    items: Items<'a>,
    length: usize,
    /// Where the sequence's forms start among all that wait for a bracket to close.
    start: usize,
}

/// Where the items of an open sequence come from.
enum Items<'a> {
    Array(Array<'a>),
    /// The keys and values of an object, in turn.
    Entries(Vec<Value<'a>>),
}

impl<'a> Machine<'a> {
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
        if let Some(object) = value.as_object()
            && self.lending(host, || self.is_plain(object))?
        {
            return Ok(Conversion::Sequence(Bracket::Map));
        }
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

    /// Whether an object is as a literal makes it. The commonest class needs no call of JavaScript.
    fn is_plain(&self, object: &Object<'a>) -> rquickjs::Result<bool> {
        let Helpers { object_prototype, seq_brand, .. } = &self.helpers;
        let is_bare = !object.is_proxy()
            && object.get_prototype().is_some_and(|it| it.as_value() == object_prototype);
        Ok(is_bare && object.get::<_, Value>(seq_brand.clone())?.as_bool() != Some(true))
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
            let item: Value = match &open.items {
                Items::Array(array) => self.lending(host, || array.get(index))?,
                Items::Entries(entries) => entries[index].clone(),
            };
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
        let items = match source.as_object() {
            Some(object) if bracket == Bracket::Map => {
                Some(Items::Entries(self.lending(host, || entries(object))?))
            }
            _ => self.items(host, source)?.map(Items::Array),
        };
        let Some(items) = items else {
            let found = self
                .to_code(host, source)
                .map_or("a value of another kind".to_owned(), |form| host.describe(&form));
            return Err(Failure::Problem(host.call_site(), Box::new(Problem::CannotSplice(found))));
        };
        let length = match &items {
            Items::Array(array) => {
                array.as_object().get::<_, f64>(PredefinedAtom::Length)? as usize
            }
            Items::Entries(entries) => entries.len(),
        };
        host.spend(length + 1)?;
        Ok(Open { bracket, source: source.clone(), items, length, start })
    }
}

/// The keys and values of an object, in turn.
fn entries<'a>(object: &Object<'a>) -> rquickjs::Result<Vec<Value<'a>>> {
    let keys = object.keys::<Atom>();
    let mut entries = Vec::with_capacity(2 * keys.len());
    for key in keys {
        let key = key?;
        entries.extend([key.to_js_string()?.into_value(), object.get(key)?]);
    }
    Ok(entries)
}

fn not_code(host: &dyn MacroHost, what: String) -> Failure {
    let culprit = host.macro_name();
    Failure::Problem(host.call_site(), Box::new(Problem::NotCode { culprit, what }))
}

//! Where a literal was written. At macro time it is a plain value, which cannot say so itself.

use lather_syntax::{Shape, Site, Syntax};
use rquickjs::{Value, qjs};
use rustc_hash::FxHashMap;

/// The literals that the running macro has been given.
#[derive(Default)]
pub struct Literals<'a> {
    /// The latest literal for each value, with the number of literals that were given before it.
    given: FxHashMap<Identity, (usize, Syntax<'a>)>,
    count: usize,
}

/// What tells two values apart. Equal strings are made anew for each literal, so they differ by
/// address. Equal numbers cannot differ, and the one that was read last is the likeliest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Identity {
    Address(usize),
    Number(u64),
    Boolean(Option<bool>),
}

impl<'a> Literals<'a> {
    #[inline]
    pub fn note(&mut self, value: &Value<'a>, literal: &Syntax<'a>) {
        self.count += 1;
        self.given.insert(identity(value), (self.count, *literal));
    }

    #[inline]
    pub fn clear(&mut self) {
        if !self.given.is_empty() {
            self.given = FxHashMap::default();
        }
    }

    /// The site of the literal that `value` came from. `form` is the value as code.
    pub fn site_of(&self, value: &Value<'a>, form: &Syntax<'a>) -> Option<Site> {
        let is_equal = |(_, literal): &&(usize, Syntax)| match (literal.shape(), form.shape()) {
            (Shape::String(left), Shape::String(right))
            | (Shape::BigInt(left), Shape::BigInt(right)) => left == right,
            _ => false,
        };
        let found = match identity(value) {
            // A string may have been copied, and its address may have served another.
            address @ Identity::Address(_) => (self.given.get(&address).filter(is_equal))
                .or_else(|| self.given.values().filter(is_equal).max_by_key(|(order, _)| order)),
            identity => self.given.get(&identity),
        };
        found.map(|(_, literal)| literal.site)
    }
}

#[inline]
fn identity(value: &Value) -> Identity {
    match value.as_number() {
        Some(number) => Identity::Number(number.to_bits()),
        // SAFETY: the pointer is only compared.
        None if value.is_string() || value.is_big_int() => {
            Identity::Address(unsafe { qjs::JS_VALUE_GET_PTR(value.as_raw()) }.addr())
        }
        None => Identity::Boolean(value.as_bool()),
    }
}

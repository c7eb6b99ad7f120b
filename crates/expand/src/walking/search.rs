//! The search for the expressions in a form: what it finds, and the operands, places and patterns
//! that all the special forms have in common.

use lather_model::{Meaning, Reference};
use lather_syntax::{Name, Spelling, Syntax, stack};

use crate::Expander;
use crate::forms::destructuring::is_compound;
use crate::forms::patterns::parts;

/// One expression in a form.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub form: &'a Syntax<'a>,
    pub role: Use,
}

/// How a form uses one of its parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Value,
    /// The part is a variable that is assigned.
    Assigned,
    /// The part is a dotted symbol, and the expression is its first name: the `a` of `a.b`.
    Root,
    /// As for `Root`, but the symbol heads a call.
    Receiver,
}

/// A search under way, with the parts that it has found so far.
pub(super) struct Search<'s, 'a> {
    pub expander: &'s mut Expander<'a>,
    pub found: Vec<Part<'a>>,
}

impl<'a> Search<'_, 'a> {
    /// Adds an operand, unless it is a word such as a step, a key or `super`.
    pub fn value(&mut self, form: &'a Syntax<'a>) {
        let form = form.operand_of(Name::SPREAD).unwrap_or(form);
        let is_word = form.name().is_some_and(|name| {
            !matches!(
                self.expander.names.spelling(name),
                Spelling::Plain | Spelling::Dotted | Spelling::Global
            ) || name == Name::SUPER
                || name == Name::UNDERSCORE && self.expander.resolve(form).is_none()
        });
        if !is_word {
            self.found.push(Part { form, role: Use::Value });
        }
    }

    pub fn values(&mut self, forms: &'a [Syntax<'a>]) {
        forms.iter().for_each(|form| self.value(form));
    }

    /// Adds operands, of which the one at `index` is no expression if it is a string.
    pub fn values_but_string(&mut self, operands: &'a [Syntax<'a>], index: usize) {
        let is_value = |(at, form): &(usize, &Syntax)| *at != index || form.string().is_none();
        operands.iter().enumerate().filter(is_value).for_each(|(_, form)| self.value(form));
    }

    /// Adds the first name of a dotted symbol, if that is a value.
    pub fn root(&mut self, symbol: &'a Syntax<'a>, role: Use) {
        let names = &self.expander.names;
        let is_path = |&name: &Name| {
            names.spelling(name) == Spelling::Dotted && names.head(name) != Name::SUPER
        };
        if symbol.name().filter(is_path).is_none() {
            return;
        }
        let is_value = match self.expander.resolve(symbol) {
            // The export of a namespace is a name of its own.
            Some(Reference { tail, .. })
                if symbol.name().is_some_and(|it| self.expander.names.tail(it) != tail) =>
            {
                false
            }
            Some(found) => {
                !matches!(self.expander.scopes[found.binding].meaning, Meaning::Special(_))
            }
            None => true,
        };
        if is_value {
            self.found.push(Part { form: symbol, role });
        }
    }

    /// Adds what is called. A method stays with its object, or the call would lose its `this`.
    pub fn callee(&mut self, callee: &'a Syntax<'a>, role: Use) {
        if callee.name().is_some_and(|name| self.expander.text(name).contains('.')) {
            self.root(callee, role);
        } else if self.expander.is_property_read(callee) {
            self.inside(callee, |search| search.form(callee));
        } else {
            self.value(callee);
        }
    }

    pub fn place(&mut self, place: &'a Syntax<'a>) {
        self.inside(place, |search| match place.list() {
            _ if search.expander.as_binder(place).is_some() => {
                let part = Part { form: place, role: Use::Assigned };
                search.found.extend(Some(part).filter(|_| !place.is(Name::UNDERSCORE)));
            }
            _ if is_compound(place) => search.parts(place, Self::place),
            // The name of a getter says which setter to call.
            Some([getter, operands @ ..]) if search.expander.has_setter(getter) => {
                search.values(operands)
            }
            _ => search.form(place),
        });
    }

    pub fn key(&mut self, key: &'a Syntax<'a>) {
        self.values(key.vector().unwrap_or_default());
    }

    /// Adds the defaults and computed keys of a pattern.
    pub fn pattern(&mut self, pattern: &'a Syntax<'a>) {
        self.inside(pattern, |search| search.parts(pattern, Self::pattern));
    }

    fn parts(&mut self, pattern: &'a Syntax<'a>, target: fn(&mut Self, &'a Syntax<'a>)) {
        let Ok(parts) = parts(pattern) else { return };
        for part in &parts.elements {
            part.key.inspect(|key| self.key(key));
            target(self, part.target);
            part.default.inspect(|default| self.value(default));
        }
        parts.rest.inspect(|rest| target(self, rest));
    }

    /// Goes one level into a form, as far as the limits allow.
    pub fn inside(&mut self, form: &Syntax<'a>, work: impl FnOnce(&mut Self)) {
        if self.expander.spend(1, form.site).is_ok() {
            stack::deeper(|| work(self));
        }
    }
}

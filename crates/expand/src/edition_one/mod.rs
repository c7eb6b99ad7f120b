//! Edition 1's guesses, each as a translation into what edition 2 would say outright.
//!
//! | Edition 1 | May stand for | File |
//! |---|---|---|
//! | `(const x v)` | `(const x (freeze v))` | `bindings` |
//! | `(let [a b] v)` | `(var [a b] v)`, or `(let (a b) v)` | `bindings`, `let_ambiguity` |
//! | `(import m from "p")` | `(import * as m from "p")` | `bindings` |
//! | `(a.b.c)`, `(x .m)` | Calls or reads, chosen at run time | `steps` |
//! | `(row 0)` | `(get row 0)` | `lookups` |
//! | `(f .low)` | `(f Gear.low)` | `calls` |
//! | `((js-get o k) x)` | `(js-call (js-get o k) x)` | `calls` |
//! | `~x` | `(~ x)` | `calls` |
//! | `(cond a 1 b 2)` | `(cond (a 1) (b 2))` | `cond` |
//!
//! The rest of the expander builds the plain form, and asks here whether the form's edition makes
//! something else of it. Wherever the editions part, the history is told, so that `lather expand`
//! can mark a form that is not in the edition of the module around it.

mod bindings;
mod calls;
mod cond;
mod let_ambiguity;
mod lookups;
mod steps;

use lather_syntax::{Edition, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// Whether `edition` is edition 1, for a list whose meaning depends on that. `head` is the
    /// list's first item.
    #[inline]
    fn guesses(&mut self, head: &Syntax<'a>, edition: Edition) -> bool {
        self.note_edition(head, edition);
        edition == Edition::One
    }

    /// Whether the special form or macro call that starts with `head` is in edition 1.
    #[inline]
    fn guesses_at(&mut self, head: &Syntax<'a>) -> bool {
        self.guesses(head, self.edition_of_form(head))
    }
}

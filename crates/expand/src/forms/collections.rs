//! `[ ]`, `#[ ]` and `{ }` as expressions.

use lather_emit::ir::{Entry, Expr, Key, Kind};
use lather_model::{CallPosition, Outcome, Problem};
use lather_syntax::{Bracket, Name, Shape, Site, Syntax};

use crate::Expander;
use crate::expression::{Exprs, Head};

impl<'a> Expander<'a> {
    /// Expands any sequence but a list with a head.
    pub(crate) fn collection(&mut self, form: &Syntax<'a>) -> Outcome<Expr<'a>> {
        let Shape::Sequence(bracket, items) = form.shape() else {
            return self.expected("a collection", form);
        };
        self.spend(items.len(), form.site)?;
        if bracket == Bracket::Map {
            return self.object(items, form.site);
        }
        let items: Exprs = items.iter().map(|item| self.spreadable(item)).collect();
        let array = Expr::new(Kind::Array(self.slice(&items)), form.site);
        Ok(if bracket == Bracket::Set { self.set_of(array) } else { array })
    }

    /// Builds `new Set(array)`.
    pub(crate) fn set_of(&self, array: Expr<'a>) -> Expr<'a> {
        let class = Expr::new(Kind::Global("Set"), array.site);
        let items = (!matches!(array.kind, Kind::Array([]))).then_some(array);
        Expr::new(Kind::New(self.build.prepend(class, items.as_slice())), array.site)
    }

    /// Expands an item of an array or an argument, either of which may be a spread.
    #[inline(never)]
    pub(crate) fn spreadable(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        match form.operand_of(Name::SPREAD) {
            Some(iterable) => self.spread(iterable, form.site),
            None => self.expression_then(form, Self::spreadable),
        }
    }

    #[inline(never)]
    fn spread(&mut self, iterable: &Syntax<'a>, site: Site) -> Expr<'a> {
        let iterable = self.expression(iterable);
        let iterable = self.all_at_once(iterable);
        Expr::new(Kind::Spread(self.alloc(iterable)), site)
    }

    /// Expands operands of which any may be a spread.
    #[inline]
    pub(crate) fn spreadables(&mut self, forms: &[Syntax<'a>]) -> &'a [Expr<'a>] {
        self.fuel.budget -= forms.len() as isize;
        let arena = self.arena;
        arena.alloc_slice_fill_with(forms.len(), |index| self.spreadable(&forms[index]))
    }

    /// Expands the entry of a map that has no key: a spread, or a macro call that gives one.
    fn keyless_entry(&mut self, form: &Syntax<'a>) -> Outcome<Entry<'a>> {
        if let Some(other) = form.operand_of(Name::SPREAD) {
            return Ok(Entry::Spread(self.expression(other)));
        }
        match form.head().map(|head| self.head(head)) {
            Some(Head::Macro(id)) if !self.is_library_macro(id) => {
                let result = self.call_macro(id, form, CallPosition::Expression)?;
                self.nested(form.site, |expander| expander.keyless_entry(&result))
            }
            _ => self.expected("a key with a colon after it", form),
        }
    }

    fn object(&mut self, items: &'a [Syntax<'a>], site: Site) -> Outcome<Expr<'a>> {
        let mut entries = Vec::with_capacity(items.len() / 2);
        for entry in items.chunks_exact(2) {
            let (key, value) = (&entry[0], &entry[1]);
            entries.push(match key.shape() {
                Shape::Nil => Entry::Spread(self.expression(value)),
                Shape::Undefined if value.operand_of(Name::UNQUOTE_SPLICING).is_some() => {
                    return self.fail(value.site, Problem::UnquoteOutsideTemplate);
                }
                Shape::Undefined => self.keyless_entry(value)?,
                _ => {
                    let key = self.key(key)?;
                    self.frame.lexical.entry_value = value.site;
                    Entry::Property(key, self.expression(value))
                }
            });
        }
        Ok(Expr::new(Kind::Object(self.slice(&entries)), site))
    }

    /// Expands the key of an entry, as [`Bracket::Map`] describes it.
    pub(crate) fn key(&mut self, key: &Syntax<'a>) -> Outcome<Key<'a>> {
        match (key.string(), key.vector()) {
            (Some(text), _) => Ok(Key::Named(text)),
            (_, Some([computed])) => Ok(Key::Computed(self.boxed_expression(computed))),
            _ => Ok(Key::Computed(self.boxed_expression(key))),
        }
    }
}

//! Filling in a template.
//!
//! Only its own identifiers are stamped, and what goes into its holes passes through untouched and
//! shared. So a step costs the size of its template, never that of its arguments.

use lather_model::{Outcome, Piece, Problem, SymbolMark, Template};
use lather_syntax::{
    Bracket, Context, ExpansionId, FormArena, Forms, Identifier, SequenceBuilder, Shape, Site,
    Span, Syntax, stack,
};

use smallvec::SmallVec;

use super::marks::private_names;
use crate::Expander;

/// The longest spliced tail that is copied. A longer one is shared.
const SHORT_TAIL: usize = 8;

/// For how many more items than pieces a sequence has room at first, if it splices or repeats.
const SPARE_ITEMS: usize = 3;

/// One evaluation of a template.
#[derive(Clone, Copy)]
struct Filling<'a, 'v> {
    arena: &'a FormArena,
    template: &'v Template<'a>,
    expansion: ExpansionId,
    /// The contexts for the symbols that are [`SymbolMark::Stamped`], [`SymbolMark::Caller`] and
    /// [`SymbolMark::Fresh`].
    contexts: [Context; 3],
    values: &'v [Syntax<'a>],
}

impl<'a> Filling<'a, '_> {
    #[inline]
    fn site(&self, span: Span) -> Site {
        Site { span, origin: self.expansion }
    }

    /// Fills in a piece that [is simple](Piece::is_simple).
    #[inline(always)]
    fn simple(&self, piece: &Piece<'a>) -> Syntax<'a> {
        match *piece {
            Piece::Hole(index) | Piece::Splice(index, _) => self.values[index],
            Piece::Literal(literal) => literal.at(self.site(literal.site.span)),
            Piece::Symbol { written, name, mark } => {
                let name = Identifier { context: self.contexts[mark as usize], ..name };
                Syntax::new(Shape::Symbol(name), self.site(written.site.span))
            }
            Piece::Sequence { bracket, span, pieces, .. } => {
                Syntax::new(Shape::Sequence(bracket, self.all_simple(pieces)), self.site(span))
            }
            Piece::Private(_) | Piece::Repeated { .. } => unreachable!("the piece is not simple"),
        }
    }

    #[inline(never)]
    fn all_simple(&self, pieces: &[Piece<'a>]) -> &'a [Syntax<'a>] {
        stack::deeper(
            #[inline(always)]
            || {
                self.arena.fill(
                    pieces.len(),
                    #[inline(always)]
                    |at| self.simple(&pieces[at]),
                )
            },
        )
    }
}

impl<'a> Expander<'a> {
    /// Fills in a template for the call that is under way. The value of a spliced hole is a
    /// sequence or nil.
    #[inline]
    pub(crate) fn instantiate(
        &mut self,
        template: &Template<'a>,
        fresh: Context,
        values: &[Syntax<'a>],
    ) -> Outcome<Syntax<'a>> {
        let expansion = self.current_expansion();
        self.spend(template.size, self.hygiene.computed_site(expansion))?;
        let Template { environment, own, .. } = *template;
        let stamped =
            own.map_or(fresh, |own| self.program.hygiene.stamp(expansion, environment, own));
        let contexts = [stamped, self.hygiene.expansion(expansion).caller, fresh];
        let filling = Filling { arena: self.forms, template, expansion, contexts, values };
        self.fill(&template.root, &filling)
    }

    #[inline(always)]
    fn fill(&mut self, piece: &Piece<'a>, filling: &Filling<'a, '_>) -> Outcome<Syntax<'a>> {
        match *piece {
            Piece::Symbol { written, name, mark: SymbolMark::Planted } => {
                let (expansion, environment) = (filling.expansion, filling.template.environment);
                let context = self.program.hygiene.stamp(expansion, environment, name.context);
                Ok(self.symbol(Identifier { context, ..name }, filling.site(written.site.span)))
            }
            Piece::Sequence { bracket, span, pieces, is_simple: false } => stack::deeper(
                #[inline(always)]
                || match bracket {
                    Bracket::Map => self.fill_map(pieces, filling.site(span), filling),
                    _ => self.fill_sequence(bracket, pieces, filling.site(span), filling),
                },
            ),
            Piece::Private(symbol) => self.fill_private(symbol, filling),
            _ => Ok(filling.simple(piece)),
        }
    }

    /// Fills in a symbol, and makes each `#name#` in it unlike any other. A member's name has no
    /// hygiene, so it takes a spelling of its own.
    #[cold]
    fn fill_private(
        &mut self,
        symbol: &Piece<'a>,
        filling: &Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        let symbol = self.fill(symbol, filling)?;
        let Some(Identifier { name, context }) = symbol.identifier() else { return Ok(symbol) };
        let fresh = filling.contexts[SymbolMark::Fresh as usize];
        let known = self.frame.private_names.get(&fresh).copied();
        let number = known.unwrap_or_else(|| lather_model::MacroHost::next_gensym(self));
        self.frame.private_names.insert(fresh, number);
        let mut spelling = self.text(name).to_owned();
        for at in Vec::from_iter(private_names(&spelling)).into_iter().rev() {
            spelling.replace_range(at..=at, &format!("${number}"));
        }
        let name = self.program.names.intern(&spelling);
        Ok(self.symbol(Identifier { name, context }, symbol.site))
    }

    fn fill_sequence(
        &mut self,
        bracket: Bracket,
        pieces: &[Piece<'a>],
        site: Site,
        filling: &Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        if let (Bracket::List, [before @ .., Piece::Splice(index, _)]) = (bracket, pieces)
            && let Some((Bracket::List | Bracket::Vector | Bracket::Set, tail)) =
                filling.values[*index].sequence()
            && tail.len() > SHORT_TAIL
        {
            return self.fill_before_tail(before, tail, site, filling);
        }
        let mut items = self.forms.builder(pieces.len() + SPARE_ITEMS);
        self.fill_items(pieces, site, filling, &mut items)?;
        Ok(Syntax::new(Shape::Sequence(bracket, items.finish()), site))
    }

    /// Fills in a list that shares the end of its long tail.
    #[inline(never)]
    fn fill_before_tail(
        &mut self,
        pieces: &[Piece<'a>],
        tail: Forms<'a>,
        site: Site,
        filling: &Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        let (copied, back) =
            if tail.back.is_empty() { (tail.back, tail.front) } else { (tail.front, tail.back) };
        let mut items = self.forms.builder(pieces.len() + copied.len());
        self.fill_items(pieces, site, filling, &mut items)?;
        self.spend(copied.len(), site)?;
        items.extend(copied);
        Ok(Syntax::list_of(Forms { front: items.finish(), back }, site, self.forms))
    }

    #[inline(always)]
    fn fill_items(
        &mut self,
        pieces: &[Piece<'a>],
        site: Site,
        filling: &Filling<'a, '_>,
        items: &mut SequenceBuilder<'a>,
    ) -> Outcome<()> {
        for piece in pieces {
            match *piece {
                Piece::Splice(index, span) => {
                    let forms =
                        self.spliced_forms(&filling.values[index], Site { span, ..site })?;
                    self.spend(forms.len(), site)?;
                    items.extend(forms.front);
                    items.extend(forms.back);
                }
                _ if piece.is_simple() => items.push(filling.simple(piece)),
                Piece::Repeated { entry, number, size } => {
                    self.fill_repeated(entry, (number, size), site, filling, items)?;
                }
                _ => items.push(self.fill(piece, filling)?),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn fill_repeated(
        &mut self,
        entry: &[Piece<'a>],
        repetition: (u32, u32),
        site: Site,
        filling: &Filling<'a, '_>,
        items: &mut SequenceBuilder<'a>,
    ) -> Outcome<()> {
        self.repeat(repetition, site, filling, |expander, filling, left| {
            items.reserve(left);
            expander.fill_items(entry, site, filling, items)
        })
    }

    /// Calls `round` for each item of the holes that a repetition goes through, with those items as
    /// their values, and with the number of rounds that are left.
    #[inline(always)]
    fn repeat(
        &mut self,
        (number, size): (u32, u32),
        site: Site,
        filling: &Filling<'a, '_>,
        mut round: impl FnMut(&mut Self, &Filling<'a, '_>, usize) -> Outcome<()>,
    ) -> Outcome<()> {
        let Template { holes, repetitions, .. } = *filling.template;
        let repeated = repetitions[number as usize];
        let mut lists = SmallVec::<[(usize, &[Syntax]); 4]>::new();
        for &hole in repeated {
            let items = self.spliced_forms(&filling.values[hole], site)?;
            lists.push((hole, items.flatten(self.forms)));
        }
        let lists @ &[(first, items), ..] = &lists[..] else { return Ok(()) };
        let count = items.len();
        if let Some(&(other, items)) = lists.iter().find(|(_, items)| items.len() != count) {
            let lengths = [(holes[first].name, count), (holes[other].name, items.len())];
            let call = self.hygiene.expansion(filling.expansion).call;
            return self.fail(call, Problem::UnequalLengths(lengths));
        }
        self.spend(count.saturating_mul(size as usize), site)?;
        let values = self.forms.fill(filling.values.len(), |index| filling.values[index]);
        for index in 0..count {
            lists.iter().for_each(|&(hole, items)| values[hole] = items[index]);
            round(self, &Filling { values, ..*filling }, count - index)?;
        }
        Ok(())
    }

    /// Returns the forms that `~@` puts in for a value: those that iterating over it at macro time
    /// gives.
    #[inline(always)]
    fn spliced_forms(&mut self, value: &Syntax<'a>, site: Site) -> Outcome<Forms<'a>> {
        match value.sequence() {
            Some((bracket, forms)) if bracket != Bracket::Map => Ok(forms),
            _ => self.unusual_splice(value, site),
        }
    }

    #[cold]
    fn unusual_splice(&mut self, value: &Syntax<'a>, site: Site) -> Outcome<Forms<'a>> {
        let items: Vec<Syntax> = match value.shape() {
            Shape::Nil => Vec::new(),
            Shape::Sequence(_, items) => {
                let entry = |entry| Syntax::new(Shape::Sequence(Bracket::Vector, entry), site);
                items.chunks_exact(2).map(entry).collect()
            }
            Shape::String(text) => {
                let character = |part| Syntax::new(Shape::String(part), site);
                text.split_inclusive(|_| true).map(character).collect()
            }
            _ => return self.fail(site, Problem::CannotSplice(self.describe(value))),
        };
        Ok(self.forms.copy(&items).into())
    }

    #[inline(never)]
    fn fill_map(
        &mut self,
        pieces: &[Piece<'a>],
        site: Site,
        filling: &Filling<'a, '_>,
    ) -> Outcome<Syntax<'a>> {
        let mut items = Vec::with_capacity(pieces.len());
        self.fill_entries(pieces, site, filling, &mut items)?;
        Ok(Syntax::new(Shape::Sequence(Bracket::Map, self.forms.copy(&items)), site))
    }

    fn fill_entries(
        &mut self,
        mut pieces: &[Piece<'a>],
        site: Site,
        filling: &Filling<'a, '_>,
        items: &mut Vec<Syntax<'a>>,
    ) -> Outcome<()> {
        while let Some(first) = pieces.first() {
            if let Piece::Repeated { entry, number, size } = *first {
                pieces = &pieces[1..];
                self.repeat((number, size), site, filling, |expander, filling, _| {
                    expander.fill_entries(entry, site, filling, items)
                })?;
                continue;
            }
            let Some(entry) = pieces.split_off(..2) else { break };
            if let Piece::Splice(index, span) = entry[1] {
                let site = Site { span, ..site };
                let forms = self.spliced_forms(&filling.values[index], site)?.flatten(self.forms);
                if !forms.len().is_multiple_of(2) {
                    return self.fail(site, Problem::OddSplice);
                }
                self.spend(forms.len(), site)?;
                items.extend(
                    forms.chunks_exact(2).flat_map(|pair| [self.as_key(&pair[0]), pair[1]]),
                );
                continue;
            }
            let (key, value) = (self.fill(&entry[0], filling)?, self.fill(&entry[1], filling)?);
            let is_shorthand = match (entry[0], entry[1]) {
                // `{~name}` and `{?=it}` take their keys from what the symbols become.
                (_, Piece::Hole(_)) => {
                    matches!(key.shape(), Shape::Undefined) && value.name().is_some()
                }
                (_, Piece::Symbol { written, .. }) => {
                    written.site.span == key.site.span
                        && written.name().map(|name| self.text(name)) == key.string()
                }
                _ => false,
            };
            items.push(match entry[0] {
                _ if is_shorthand => self.as_key(&value),
                Piece::Hole(_) => self.as_key(&key),
                _ => key,
            });
            items.push(value);
        }
        Ok(())
    }
}

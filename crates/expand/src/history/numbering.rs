//! Copying a form so that each of its nodes has an id of its own.
//!
//! A macro that recurses over its arguments would have them copied at every step. So from some
//! generation on, a macro call in a result shares the arguments that have ids already. That is
//! sound because a call is never expanded as it stands: its arguments are copied when a later step
//! puts them into code.

use lather_model::is_long_run;
use lather_syntax::{Bracket, Forms, NodeId, Shape, Syntax, stack};
use rustc_hash::FxHashSet;

use crate::Expander;

/// The first generation of steps whose results share arguments. An argument that is shared is shown
/// with the meaning of its first copy, which for one that is used twice may not be its own.
const FIRST_SHARING: usize = 16;

/// The copying of one form.
#[derive(Default)]
struct Numbering {
    may_share: bool,
    /// The nodes that the copy has taken over, each of which it may have only once.
    kept: FxHashSet<NodeId>,
}

/// Where a form is in what is being copied.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Code,
    /// In the arguments of a macro call.
    Argument,
    /// In a form that has been taken over elsewhere.
    Repetition,
}

impl<'a> Expander<'a> {
    /// Returns a copy of a form in which each node has a new id.
    pub fn number(&mut self, form: &Syntax<'a>) -> Syntax<'a> {
        self.copy(form, Place::Code, &mut Numbering::default())
    }

    /// Numbers the result of a step of this generation.
    pub(super) fn number_result(&mut self, result: &Syntax<'a>, generation: usize) -> Syntax<'a> {
        let may_share = generation >= FIRST_SHARING;
        self.copy(result, Place::Code, &mut Numbering { may_share, ..Numbering::default() })
    }

    fn copy(&mut self, form: &Syntax<'a>, mut place: Place, work: &mut Numbering) -> Syntax<'a> {
        // A form that has been expanded on trial keeps its ids, as it will keep its core.
        if form.node != NodeId::NONE && (place == Place::Argument || self.trials.has(form)) {
            if work.kept.insert(form.node) {
                return *form;
            }
            place = Place::Repetition;
        }
        let Some(history) = &mut self.history else {
            return *form;
        };
        let node = history.new_node();
        if form.node != NodeId::NONE {
            history.copies.entry(form.node).or_insert(node);
        }
        let is_call = work.may_share && place == Place::Code && history.looks_like_call(form);
        // Copies are no part of the expansion's size, but must end as surely as it does.
        let is_due = node.0.is_multiple_of(4);
        let mut copy = *form;
        if self.spend(usize::from(is_due), form.site).is_ok()
            && let Some((bracket, items)) = form.sequence()
        {
            let items = stack::deeper(|| match is_call {
                true => self.copy_items(items, 1, Place::Argument, work),
                false => self.copy_items(items, 0, place, work),
            });
            copy = match bracket {
                Bracket::List => Syntax::list_of(items, form.site, self.forms),
                _ => Syntax::new(Shape::Sequence(bracket, items.flatten(self.forms)), form.site),
            };
        }
        copy.node = node;
        copy
    }

    /// Copies the items of a sequence, of which the first `heads` are code and the rest are in
    /// `place`.
    fn copy_items(
        &mut self,
        items: Forms<'a>,
        heads: usize,
        place: Place,
        work: &mut Numbering,
    ) -> Forms<'a> {
        let rest = items.skip(heads);
        let tail = if rest.back.is_empty() { rest.front } else { rest.back };
        let is_numbered = |item: &Syntax| item.node != NodeId::NONE;
        let is_shared = place == Place::Argument
            && is_long_run(tail, is_numbered)
            && work.kept.insert(tail[0].node);
        let back = if is_shared { tail } else { &[] };
        let (arena, mut copied) = (self.forms, items.iter());
        let front = arena.fill(items.len() - back.len(), |index| {
            let item = copied.next().expect("no more are asked for than there are");
            self.copy(item, if index < heads { Place::Code } else { place }, work)
        });
        Forms { front, back }
    }
}

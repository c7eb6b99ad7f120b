//! Constant memory for a seq that is not fused. In `(reduce + 0 (numbers))` nobody holds the seq,
//! but the caller's frame would keep its head, and so every element, until `reduce` returns. So the
//! argument becomes `(hand-over [(numbers)])`: a cursor, and a box that it has been taken out of.

use lather_emit::ir::{Action, Expr, Key, Kind, Link, Phase};
use lather_library::{Helper, Property, Walked};
use lather_model::{BindingId, variable};
use lather_syntax::stack::deeper;

use crate::{Fuser, LibraryCall};

/// The common methods of JavaScript's own that give a coll, which is never a seq.
const STANDARD_METHODS: &[&str] = &[
    "concat",
    "entries",
    "filter",
    "flat",
    "flatMap",
    "from",
    "join",
    "keys",
    "map",
    "match",
    "matchAll",
    "reverse",
    "slice",
    "sort",
    "split",
    "toReversed",
    "toSorted",
    "trim",
    "values",
];

impl<'a> Fuser<'_, 'a> {
    pub(crate) fn walked_by(&self, function: BindingId) -> Option<Walked> {
        self.program.properties(function).find_map(|property| match property {
            Property::Walks(walked) => Some(walked),
            _ => None,
        })
    }

    /// Returns the call with the colls that it walks handed over, if any needs that.
    pub(crate) fn with_handed_arguments(&mut self, call: LibraryCall<'a>) -> Option<Expr<'a>> {
        let walked = self.walked_by(call.function)?;
        let (mut arguments, mut has_any) = (call.arguments.to_vec(), false);
        for (position, argument) in arguments.iter_mut().enumerate() {
            if walked.includes(position, call.arguments.len()) && self.may_be_fresh_seq(argument) {
                (*argument, has_any) = (deeper(|| self.handed_over(*argument)), true);
            }
        }
        let callee = variable(call.function, call.site);
        has_any.then(|| self.program.build.call_of(callee, &arguments, call.site))
    }

    /// Returns core for a coll that is about to be walked once.
    pub(crate) fn handed_over(&mut self, coll: Expr<'a>) -> Expr<'a> {
        if !self.may_be_fresh_seq(&coll) {
            return coll;
        }
        let lazy_call =
            self.library_call(&coll).filter(|it| self.declaims(it.function, Property::Lazy));
        let coll = lazy_call.and_then(|call| self.with_handed_arguments(call)).unwrap_or(coll);
        let boxed = Expr::new(Kind::Array(self.program.slice(&[coll])), coll.site);
        self.helper_call(Helper::HandOver, boxed)
    }

    /// Whether an expression may give a seq that remembers its elements and that nothing else holds.
    fn may_be_fresh_seq(&self, expr: &Expr<'a>) -> bool {
        let is_fresh = |part| deeper(|| self.may_be_fresh_seq(part));
        match expr.at(Phase::RunTime).kind {
            Kind::Call([callee, ..]) => match callee.kind {
                Kind::Variable(function) if self.program.library_name(function).is_some() => {
                    self.declaims(function, Property::Remembers)
                }
                _ => !matches!(callee.kind, Kind::Global(_)),
            },
            Kind::Chain(chain) => match chain.links.last() {
                Some(Link { action: Action::Read, .. }) | None => false,
                Some(Link { key: Key::Named(name), .. }) => !STANDARD_METHODS.contains(name),
                Some(_) => true,
            },
            Kind::Block(block) => block.body.last().is_some_and(is_fresh),
            Kind::If([_, branches @ ..]) => branches.iter().any(is_fresh),
            Kind::Logical(_, operands) => operands.iter().any(is_fresh),
            _ => false,
        }
    }
}

//! The walk that finds where pipelines end. It works from the inside out, so the callbacks and
//! other arguments of a pipeline are done before the pipeline is.

use lather_emit::ir::{Expr, ForOf, Kind, Phase};
use lather_library::{Helper, Property};
use lather_model::BindingId;
use lather_syntax::stack::deeper;

use crate::Fuser;

impl<'a> Fuser<'_, 'a> {
    pub(crate) fn rewrite(&mut self, original: &'a Expr<'a>) -> Expr<'a> {
        let original = original.at(Phase::RunTime);
        if !original.may_use_top_level() {
            return *original;
        }
        let outer_labels = self.loop_labels.len();
        if let Kind::Label(label, body) = original.kind {
            self.loop_labels.extend(body.sole_loop(Phase::RunTime).map(|found| (label, found)));
        }
        let arena = self.program.arena;
        let expr = deeper(|| original.map_children(arena, &mut |child| self.rewrite(child)));
        self.loop_labels.truncate(outer_labels);

        let changed = match expr.kind {
            Kind::Call(_) => self.consumer_call(&expr),
            Kind::Spread(items) => self.spread(items),
            Kind::ForOf(each) if !each.is_await => self.users_loop(each, original),
            _ => None,
        };
        self.has_changed |= changed.is_some();
        match (expr.kind, changed) {
            (Kind::Spread(_), Some(array)) => {
                Expr::new(Kind::Spread(arena.alloc(array)), expr.site)
            }
            _ => changed.unwrap_or(expr),
        }
    }

    fn consumer_call(&mut self, expr: &Expr<'a>) -> Option<Expr<'a>> {
        let call = self.library_call(expr)?;
        if self.declaims(call.function, Property::Lazy) {
            return None;
        }
        self.fused_consumer(call).or_else(|| self.with_handed_arguments(call))
    }

    /// Returns a loop that gives an array of what is spread, if that is a stage.
    fn spread(&mut self, items: &Expr<'a>) -> Option<Expr<'a>> {
        self.stage(items)?;
        let call = self.helper_call(Helper::Vec, *items);
        self.fused_consumer(self.library_call(&call)?)
    }

    fn users_loop(&mut self, each: &'a ForOf<'a>, original: &'a Expr<'a>) -> Option<Expr<'a>> {
        let own = self.loop_labels.iter().filter(|(_, found)| std::ptr::eq(*found, original));
        let labels: Vec<BindingId> = own.map(|&(label, _)| label).collect();
        self.fused_loop(each, &labels, original.site).or_else(|| {
            let call = self.library_call(&self.without_adapter(each.iterable))?;
            let is_lazy = self.declaims(call.function, Property::Lazy);
            let iterable = is_lazy.then(|| self.with_handed_arguments(call))??;
            let each = self.program.alloc(ForOf { iterable, ..*each });
            Some(Expr::new(Kind::ForOf(each), original.site))
        })
    }
}

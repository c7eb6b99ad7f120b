//! The `break` and `continue` of a loop whose body is about to move into other loops.

use lather_emit::ir::{Expr, ForOf, Kind, Phase};
use lather_model::BindingId;
use lather_syntax::stack::deeper;

use crate::Fuser;

/// The labels of one loop: those that it was written with, and those that its jumps have needed.
struct Targets<'t> {
    written: &'t [BindingId],
    exit: Option<BindingId>,
    next: Option<BindingId>,
}

impl<'a> Fuser<'_, 'a> {
    /// Returns the body of a loop with a label on each of the loop's jumps, and the label that the
    /// loop then needs. There is none if a jump is in a pattern, where it cannot be changed.
    pub(crate) fn with_labeled_jumps(
        &mut self,
        each: &ForOf<'a>,
        written: &[BindingId],
    ) -> Option<(Expr<'a>, Option<BindingId>)> {
        let nothing = Expr::new(Kind::Nil, each.body.site);
        let binding = self.program.build.declaration(each.pattern, nothing);
        if has_jump_in_pattern(&binding) || has_jump_in_pattern(&each.body) {
            return None;
        }
        let mut targets = Targets { written, exit: None, next: None };
        let body = self.redirect_jumps(self.program.alloc(each.body), false, &mut targets);
        Some((self.labeled(targets.next, body), targets.exit))
    }

    pub(crate) fn labeled(&self, label: Option<BindingId>, body: Expr<'a>) -> Expr<'a> {
        label.map_or(body, |label| {
            Expr::new(Kind::Label(label, self.program.alloc(body)), body.site)
        })
    }

    /// `is_nested` tells whether a jump without a label belongs to a loop inside the body.
    fn redirect_jumps(
        &mut self,
        expr: &'a Expr<'a>,
        is_nested: bool,
        targets: &mut Targets,
    ) -> Expr<'a> {
        let expr = expr.at(Phase::RunTime);
        let (label, hint) = match expr.kind {
            _ if !expr.may_jump() => return *expr,
            Kind::Break(None) if !is_nested => (&mut targets.exit, "loop"),
            Kind::Continue(None) if !is_nested => (&mut targets.next, "element"),
            Kind::Continue(Some(label)) if targets.written.contains(&label) => {
                (&mut targets.next, "element")
            }
            _ => {
                let arena = self.program.arena;
                return expr.map_children(arena, &mut |child| {
                    let is_nested = is_nested || is_repeated(child, expr);
                    deeper(|| self.redirect_jumps(child, is_nested, targets))
                });
            }
        };
        let label = *label.get_or_insert_with(|| self.program.temporary(hint));
        Expr::new(Kind::Break(Some(label)), expr.site)
    }
}

/// Whether `parent` is a loop, and `child` a part of it whose jumps are that loop's.
fn is_repeated(child: &Expr, parent: &Expr) -> bool {
    match parent.kind {
        Kind::While(_) => true,
        Kind::Loop(repeated) => std::ptr::eq(child, &repeated.body),
        Kind::ForRange(range) => std::ptr::eq(child, &range.body),
        Kind::ForOf(each) => std::ptr::eq(child, &each.body),
        _ => false,
    }
}

fn has_jump_in_pattern(expr: &Expr) -> bool {
    let expr = expr.at(Phase::RunTime);
    let mut found = false;
    if expr.may_jump() {
        expr.for_each_child(Phase::RunTime, |child| {
            let is_in_pattern = match expr.kind {
                Kind::Declare(binding) | Kind::Destructure(binding) => {
                    !std::ptr::eq(child, &binding.value)
                }
                Kind::ForOf(each) => {
                    !std::ptr::eq(child, &each.iterable) && !std::ptr::eq(child, &each.body)
                }
                Kind::Loop(repeated) => {
                    !std::ptr::eq(child, &repeated.body)
                        && !repeated.bindings.iter().any(|each| std::ptr::eq(child, &each.value))
                }
                _ => false,
            };
            found |= is_in_pattern && child.may_jump() || deeper(|| has_jump_in_pattern(child));
        });
    }
    found
}

//! Code after a jump, and assignments as tests.

use lather_emit::ir::{AssignOperator, Expr, Kind, LogicalOperator, UnaryOperator};
use lather_model::Warning;
use lather_syntax::{Name, Site, forms_around, stack};

use crate::linter::Linter;

impl<'a> Linter<'_, 'a> {
    /// Checks the next expression of a sequence. `previous` is the last one that ran in its turn.
    #[inline]
    pub fn check_sequence(&mut self, previous: &mut Option<&'a Expr<'a>>, next: &'a Expr<'a>) {
        // A function is declared from the start of its block, wherever it stands.
        if !matches!(next.kind, Kind::DeclareFunction(_))
            && let Some(previous) = previous.replace(next)
            && self.always_jumps(previous)
        {
            self.check_after_jump(previous, next);
        }
    }

    /// Whether an expression always ends in a jump that the user wrote.
    fn always_jumps(&self, core: &Expr<'a>) -> bool {
        match core.kind {
            Kind::Return(_) | Kind::Throw(_) | Kind::Break(_) | Kind::Continue(_) => {
                self.is_written(core.site)
            }
            Kind::If([_, then, otherwise]) => {
                stack::deeper(|| self.always_jumps(otherwise) && self.always_jumps(then))
            }
            Kind::Block(block) => {
                block.body.last().is_some_and(|last| stack::deeper(|| self.always_jumps(last)))
            }
            _ => false,
        }
    }

    /// Warns if the user put both in one body. A macro may have its reasons to put them together.
    fn check_after_jump(&mut self, jump: &Expr<'a>, next: &Expr<'a>) {
        let [jump, next] = [jump, next].map(|core| self.program.hygiene.written_span(core.site));
        let around = forms_around(self.forms(), jump).map(|form| form.site.span);
        let body = around.take_while(|&span| span != jump).last();
        if next.start >= jump.end && body.is_none_or(|body| body.contains(next)) {
            self.warn(Site::read(next), Warning::Unreachable { jump: Site::read(jump) });
        }
    }

    /// Checks the test of an `if` or `while`, which is `whole`.
    pub fn check_test(&mut self, test: &Expr<'a>, whole: &Expr<'a>) {
        match test.kind {
            Kind::Assign(assign) if assign.operator == AssignOperator::Set => {
                // `(while (= line (next-line)) ...)` is an idiom.
                let is_idiom = matches!(whole.kind, Kind::While(_)) && is_fetched(&assign.value);
                let word = self.list_at(test.site).first();
                if !is_idiom && word.is_some_and(|word| word.is(Name::EQUALS)) {
                    self.warn(test.site, Warning::AssignmentAsTest);
                }
            }
            Kind::Unary(UnaryOperator::Not, operand) => {
                stack::deeper(|| self.check_test(operand, whole));
            }
            Kind::Logical(LogicalOperator::And | LogicalOperator::Or, operands) => {
                stack::deeper(|| operands.iter().for_each(|each| self.check_test(each, whole)));
            }
            _ => {}
        }
    }
}

/// Whether a value may well be another each time that it is computed.
fn is_fetched(value: &Expr) -> bool {
    matches!(value.kind, Kind::Call(_) | Kind::Choice(_) | Kind::Chain(_))
        || matches!(value.kind, Kind::Await(_) | Kind::Yield(_))
}

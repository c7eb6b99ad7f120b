//! Statements.

use lather_syntax::stack::deeper;
use oxc_allocator::{ArenaBox, ArenaVec};
use oxc_ast::ast::{
    BlockStatement, CatchClause, CatchParameter, ClassType, Expression, ForStatementInit,
    ForStatementLeft, FunctionType, LabelIdentifier, Span, Statement, SwitchCase,
    VariableDeclaration, VariableDeclarationKind, VariableDeclarator,
};
use oxc_span::SPAN;

use super::{Printer, span};
use crate::bindings::Slot;
use crate::js::{self, Body, Head, Js, Keyword, Pattern, Step};

impl<'o> Printer<'o> {
    pub(super) fn statements(&self, body: Body<'o>) -> ArenaVec<'o, Statement<'o>> {
        deeper(|| self.list(body.iter().map(|statement| self.statement(statement))))
    }

    pub(super) fn statement(&self, statement: &'o js::Statement<'o>) -> Statement<'o> {
        let span = span(statement.mark);
        match statement.step {
            Step::Expression(value) => {
                Statement::new_expression_statement(span, self.expression(value), self)
            }
            Step::Declare(keyword, (pattern, value)) => Statement::VariableDeclaration(
                self.declaration(keyword, *pattern, Some(value), span),
            ),
            Step::Reserve(slot) => {
                let pattern = Pattern::Variable(slot);
                Statement::VariableDeclaration(self.declaration(Keyword::Let, pattern, None, span))
            }
            Step::Function(function) => Statement::FunctionDeclaration(self.function(
                function,
                FunctionType::FunctionDeclaration,
                span,
            )),
            Step::Class(class) => {
                Statement::ClassDeclaration(self.class(class, ClassType::ClassDeclaration, span))
            }
            Step::Block(body) => self.block(body),
            Step::If(branch) => self.branch(branch, span),
            Step::Switch(switch) => {
                let cases = switch.cases.iter().enumerate().map(|(case, body)| {
                    SwitchCase::new(
                        SPAN,
                        Some(self.number(case as f64, SPAN)),
                        [self.block(body)],
                        self,
                    )
                });
                let name = self.names.of(switch.selector);
                let selector = Expression::new_identifier(SPAN, name, self);
                Statement::new_switch_statement(span, selector, self.list(cases), self)
            }
            Step::Try(attempt) => {
                let handler = attempt.handler.map(|(variable, body)| {
                    let parameter = variable.map(|slot| {
                        CatchParameter::new(SPAN, self.binding(Pattern::Variable(slot)), None, self)
                    });
                    CatchClause::boxed(SPAN, parameter, self.braces(body), self)
                });
                let finalizer = attempt.finalizer.map(|body| self.braces(body));
                Statement::new_try_statement(
                    span,
                    self.braces(attempt.body),
                    handler,
                    finalizer,
                    self,
                )
            }
            Step::Loop(repeated) => {
                let statement = self.repetition(repeated, span);
                match repeated.label {
                    None => statement,
                    Some(label) => {
                        Statement::new_labeled_statement(span, self.label(label), statement, self)
                    }
                }
            }
            Step::Labeled(label, body) => {
                Statement::new_labeled_statement(span, self.label(label), self.block(body), self)
            }
            Step::Break(label) => {
                Statement::new_break_statement(span, label.map(|label| self.label(label)), self)
            }
            Step::Continue(label) => {
                Statement::new_continue_statement(span, label.map(|label| self.label(label)), self)
            }
            Step::Return(value) => {
                Statement::new_return_statement(span, self.unless_undefined(value), self)
            }
            Step::Throw(value) => {
                Statement::new_throw_statement(span, self.expression(value), self)
            }
        }
    }

    fn label(&self, slot: Slot) -> LabelIdentifier<'o> {
        LabelIdentifier::new(SPAN, self.names.of(slot), self)
    }

    fn braces(&self, body: Body<'o>) -> ArenaBox<'o, BlockStatement<'o>> {
        BlockStatement::boxed(SPAN, self.statements(body), self)
    }

    fn block(&self, body: Body<'o>) -> Statement<'o> {
        Statement::BlockStatement(self.braces(body))
    }

    fn branch(&self, branch: &'o js::If<'o>, span: Span) -> Statement<'o> {
        let is_jump = |step| {
            matches!(step, Step::Return(_) | Step::Throw(_) | Step::Break(_) | Step::Continue(_))
        };
        let consequent = match (branch.consequent, branch.alternative) {
            ([only], []) if is_jump(only.step) => self.statement(only),
            (body, _) => self.block(body),
        };
        let alternative = match branch.alternative {
            [] => None,
            [only @ js::Statement { step: Step::If(_), .. }] => {
                Some(deeper(|| self.statement(only)))
            }
            body => Some(self.block(body)),
        };
        Statement::new_if_statement(
            span,
            self.expression(&branch.test),
            consequent,
            alternative,
            self,
        )
    }

    fn repetition(&self, repeated: &'o js::Loop<'o>, span: Span) -> Statement<'o> {
        let body = self.block(repeated.body);
        match &repeated.head {
            Head::While(test) => {
                Statement::new_while_statement(span, self.expression(test), body, self)
            }
            Head::Count(slot, [start, test, update]) => {
                let counter =
                    self.declaration(Keyword::Let, Pattern::Variable(*slot), Some(start), SPAN);
                let start = Some(ForStatementInit::VariableDeclaration(counter));
                let (test, update) = (Some(self.expression(test)), Some(self.expression(update)));
                Statement::new_for_statement(span, start, test, update, body, self)
            }
            Head::Each { keyword, pattern, iterable, is_await } => {
                let item = self.declaration(*keyword, *pattern, None, SPAN);
                let (item, iterable) =
                    (ForStatementLeft::VariableDeclaration(item), self.expression(iterable));
                Statement::new_for_of_statement(span, *is_await, item, iterable, body, self)
            }
        }
    }

    fn declaration(
        &self,
        keyword: Keyword,
        pattern: Pattern<'o>,
        value: Option<&'o Js<'o>>,
        span: Span,
    ) -> ArenaBox<'o, VariableDeclaration<'o>> {
        let kind = match keyword {
            Keyword::Const => VariableDeclarationKind::Const,
            Keyword::Let => VariableDeclarationKind::Let,
            Keyword::Var => VariableDeclarationKind::Var,
        };
        let value = value.map(|value| self.expression(value));
        let declarator =
            VariableDeclarator::new(SPAN, self.binding(pattern), None, value, false, self);
        VariableDeclaration::boxed(span, kind, [declarator], false, self)
    }
}

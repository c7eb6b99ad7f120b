//! Statements. Each is printed from its first word to its last character, without a line break.

use lather_syntax::stack::deeper;

use super::Printer;
use super::groups::Style;
use super::precedence::Level;
use crate::bindings::Slot;
use crate::js::{
    Body, Head, If, Js, Keyword, Loop, Mark, Node, Pattern, Statement, StatementKind, Switch, Try,
};

impl Printer {
    /// Prints statements at the top level.
    pub(super) fn statements(&mut self, body: Body) {
        for statement in body {
            self.statement(statement);
            self.word("\n");
        }
    }

    pub(super) fn block(&mut self, body: Body) {
        self.marked_block(body.iter().map(|statement| statement.mark), |printer| {
            printer.body(body)
        });
    }

    /// Prints statements in braces, which have no marks of their own.
    pub(super) fn body(&mut self, body: Body) {
        deeper(|| self.braces(body, Self::statement));
    }

    #[inline]
    pub(super) fn braces<T>(&mut self, lines: &[T], mut print: impl FnMut(&mut Self, &T)) {
        if lines.is_empty() {
            return self.word("{}");
        }
        self.word("{\n");
        self.depth += 1;
        for line in lines {
            self.indent();
            print(self, line);
            self.word("\n");
        }
        self.depth -= 1;
        self.indent();
        self.word("}");
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        self.mark(statement.mark);
        match statement.kind {
            StatementKind::Expression(value) => {
                self.statement_start = Some(self.code.len());
                self.expression(value, Level::Sequence);
                self.word(";");
            }
            StatementKind::Declare(keyword, (pattern, value)) => {
                self.declared(keyword, *pattern, statement.mark);
                self.initializer(value);
                self.word(";");
            }
            StatementKind::Reserve(slot) => {
                self.declared(Keyword::Let, Pattern::Variable(slot), statement.mark);
                self.word(";");
            }
            StatementKind::Function(function) => self.function(function, statement.mark),
            StatementKind::Class(class) => self.class(class),
            StatementKind::Block(body) => self.block(body),
            StatementKind::If(branch) => self.branch(branch),
            StatementKind::Switch(switch) => self.switch(switch),
            StatementKind::Try(attempt) => self.attempt(attempt),
            StatementKind::Loop(repeated) => self.repetition(repeated),
            StatementKind::Labeled(label, body) => {
                self.label(label);
                self.block(body);
            }
            StatementKind::Directive(text) => self.directive(text),
            StatementKind::Debugger => self.word("debugger;"),
            StatementKind::Break(label) => self.jump("break", label),
            StatementKind::Continue(label) => self.jump("continue", label),
            StatementKind::Return(Js { node: Node::Undefined, .. }) => self.word("return;"),
            StatementKind::Return(value) => self.exit("return ", value),
            StatementKind::Throw(value) => self.exit("throw ", value),
        }
    }

    pub(super) fn directive(&mut self, text: &str) {
        self.string(text);
        self.word(";");
    }

    /// Prints `return` or `throw`. A line break after either would end the statement, so a value
    /// that starts a new line gets parentheses.
    #[inline]
    fn exit(&mut self, keyword: &str, value: &Js) {
        self.word(keyword);
        if value.is_infix() {
            self.inset(Style::Parenthesized, |printer| printer.value(value));
        } else {
            self.expression(value, Level::Sequence);
        }
        self.word(";");
    }

    /// Prints the inside of the parentheses of `if` or `while`.
    #[inline]
    fn test(&mut self, test: &Js) {
        let style = if test.is_infix() { Style::Aligned } else { Style::Indented };
        self.inset(style, |printer| printer.expression(test, Level::Sequence));
    }

    #[inline]
    fn declared(&mut self, keyword: Keyword, pattern: Pattern, mark: Mark) {
        match keyword {
            Keyword::Const => self.word("const "),
            Keyword::Let => self.word("let "),
            Keyword::Var => self.word("var "),
        }
        if let Pattern::Variable(slot) = pattern
            && let Some(name) = self.names.renamed_from(slot)
        {
            self.mark_as(mark, Some(name));
        }
        self.pattern(pattern);
    }

    fn label(&mut self, label: Slot) {
        self.name(label);
        self.word(": ");
    }

    fn jump(&mut self, word: &str, label: Option<Slot>) {
        self.word(word);
        if let Some(label) = label {
            self.word(" ");
            self.name(label);
        }
        self.word(";");
    }

    fn branch(&mut self, branch: &If) {
        let is_jump = |kind| {
            matches!(
                kind,
                StatementKind::Return(_)
                    | StatementKind::Throw(_)
                    | StatementKind::Break(_)
                    | StatementKind::Continue(_)
            )
        };
        self.word("if (");
        self.test(&branch.test);
        self.word(")");
        if let ([only], []) = (branch.consequent, branch.alternative)
            && is_jump(only.kind)
        {
            return self.hanging(|printer| {
                printer.marked_block([only.mark], |printer| printer.statement(only));
            });
        }
        self.word(" ");
        self.block(branch.consequent);
        match branch.alternative {
            [] => {}
            [only @ Statement { kind: StatementKind::If(_), .. }] => {
                self.word(" else ");
                deeper(|| self.statement(only));
            }
            body => {
                self.word(" else ");
                self.block(body);
            }
        }
    }

    fn switch(&mut self, switch: &Switch) {
        self.word("switch (");
        self.name(switch.selector);
        self.word(") ");
        let mut number = 0.0;
        self.braces(switch.cases, |printer, body| {
            printer.word("case ");
            printer.number(number);
            printer.word(": ");
            printer.block(body);
            number += 1.0;
        });
    }

    fn attempt(&mut self, attempt: &Try) {
        self.word("try ");
        self.block(attempt.body);
        if let Some((variable, handler)) = attempt.handler {
            self.word(" catch ");
            if let Some(variable) = variable {
                self.word("(");
                self.name(variable);
                self.word(") ");
            }
            self.block(handler);
        }
        if let Some(finalizer) = attempt.finalizer {
            self.word(" finally ");
            self.block(finalizer);
        }
    }

    fn repetition(&mut self, repeated: &Loop) {
        if let Some(label) = repeated.label {
            self.label(label);
        }
        match &repeated.head {
            Head::While(test) => {
                self.word("while (");
                self.test(test);
            }
            Head::Count(slot, [start, test, update]) => {
                self.word("for (");
                self.declared(Keyword::Let, Pattern::Variable(*slot), Mark::NONE);
                let outer = std::mem::replace(&mut self.in_loop_start, true);
                self.initializer(start);
                self.in_loop_start = outer;
                for part in [test, update] {
                    self.word("; ");
                    self.expression(part, Level::Sequence);
                }
            }
            Head::Each { keyword, pattern, iterable, is_await } => {
                self.word(if *is_await { "for await (" } else { "for (" });
                self.declared(*keyword, *pattern, Mark::NONE);
                self.word(" of ");
                self.value(iterable);
            }
        }
        self.word(") ");
        self.block(repeated.body);
    }
}

//! Expressions.

use lather_syntax::stack::deeper;

use super::groups::Style;
use super::precedence::{self, Infix, Level};
use super::raw::can_be_tag;
use super::{Printer, push_short};
use crate::ir::{AssignOperator, BinaryOperator, UnaryOperator};
use crate::js::{Entry, Js, Key, Mark, Node, Pattern};

/// The most names and constants that an array may have and be printed on one line.
const SHORT_ARRAY: usize = 10;

impl Printer {
    /// Prints an expression in a position where a comma would end it.
    #[inline]
    pub(super) fn value(&mut self, js: &Js) {
        self.expression(js, Level::Assignment);
    }

    #[inline(always)]
    pub(super) fn expression(&mut self, js: &Js, wanted: Level) {
        match js.node {
            Node::Variable(slot) => self.marked_name(slot, js.mark),
            Node::Binary(operator, operands) if operator != BinaryOperator::In => {
                self.binary(operator, operands, js.mark, wanted)
            }
            Node::Number(value) if value.is_sign_positive() && wanted <= Level::Postfix => {
                self.marked_number(value, js.mark)
            }
            _ => self.enclosed(js, wanted),
        }
    }

    #[inline(never)]
    fn marked_number(&mut self, value: f64, mark: Mark) {
        self.mark(mark);
        self.number(value);
    }

    #[inline(never)]
    fn binary(&mut self, operator: BinaryOperator, operands: &[Js; 2], mark: Mark, wanted: Level) {
        let infix = precedence::binary(operator);
        self.parenthesized_if(
            infix.level < wanted,
            #[inline(always)]
            |printer| {
                printer.mark(mark);
                deeper(
                    #[inline(always)]
                    || printer.operation(infix, operands),
                );
            },
        );
    }

    /// Prints anything but a variable, in parentheses if it needs them.
    #[inline(never)]
    fn enclosed(&mut self, js: &Js, wanted: Level) {
        if precedence::level(&js.node) < wanted || self.would_mislead(&js.node) {
            return self.parenthesized_if(true, |printer| deeper(|| printer.compound(js)));
        }
        deeper(|| self.compound(js));
    }

    /// Whether an expression printed here would be parsed as part of the statement around it.
    #[inline]
    fn would_mislead(&self, node: &Node) -> bool {
        let here = Some(self.code.len());
        match node {
            Node::Object(_) | Node::Destructure((Pattern::Object(_), _)) => {
                here == self.statement_start || here == self.arrow_start
            }
            Node::Function(function) => here == self.statement_start && !function.is_arrow,
            // A string there may be a directive.
            Node::Class(_) | Node::String(_) => here == self.statement_start,
            Node::Binary(BinaryOperator::In, _) => self.in_loop_start,
            _ => false,
        }
    }

    fn compound(&mut self, js: &Js) {
        if !matches!(js.node, Node::Member(_)) {
            self.mark(js.mark);
        }
        match js.node {
            Node::Null => self.word("null"),
            Node::Undefined => self.word("undefined"),
            Node::Boolean(value) => self.word(if value { "true" } else { "false" }),
            Node::Number(value) => self.number(value),
            Node::BigInt(text) => self.big_integer(text),
            Node::String(value) => self.string(value),
            Node::Template(parts) => self.group(Style::Unbroken, |printer| printer.template(parts)),
            Node::TemplateStrings(texts) => self.template_strings(texts),
            Node::Regex([pattern, flags]) => self.regex(pattern, flags),
            Node::Hole(value) => self.value(value),
            Node::Spread(source) | Node::Properties(source) => self.spread(source),
            Node::Array(items) => self.array(items),
            Node::Object(entries) => self.object(entries),
            Node::Variable(slot) => self.name(slot),
            Node::Global(name) => self.word(name),
            Node::This => self.word("this"),
            Node::Super => self.word("super"),
            Node::NewTarget => self.word("new.target"),
            Node::ImportMeta => self.word("import.meta"),
            Node::PrivateName(name) => self.key(Key::Private(name), None),
            Node::Unary(operator, operand) => self.unary(operator, operand),
            Node::Binary(operator, operands) => {
                self.operation(precedence::binary(operator), operands);
            }
            Node::Logical(operator, operands) => {
                self.operation(precedence::logical(operator), operands);
            }
            Node::Conditional(parts) => {
                self.group(Style::Indented, |printer| printer.conditional(parts));
            }
            Node::Sequence(items) => {
                self.group(Style::Operands, |printer| printer.separated(items, Self::value));
            }
            Node::Call([tag, Js { node: Node::TemplateStrings(texts), .. }, holes @ ..])
                if can_be_tag(tag) =>
            {
                self.tagged_template(tag, texts, holes)
            }
            Node::Call(items) => self.call(items, js.mark),
            Node::New(items) => self.construction(items),
            Node::Member(member) => self.member(member, js.mark),
            Node::OptionalChain(chain) => self.value(chain),
            Node::OptionalCallee(callee) => {
                self.expression(callee, Level::Primary);
                self.word("?.");
            }
            Node::Import(operands) => {
                self.word("import");
                self.arguments(operands);
            }
            Node::Assign(operator, [place, value]) => self.assignment(operator, place, value),
            Node::Increment(slot) => {
                self.name(slot);
                self.word("++");
            }
            Node::Destructure((pattern, value)) => {
                self.pattern(*pattern);
                self.initializer(value);
            }
            Node::Function(function) if function.is_arrow => self.arrow(function, js.mark),
            Node::Function(function) => self.function(function, js.mark),
            Node::Class(class) => self.class(class),
            Node::Await(operand) => {
                self.word("await ");
                self.expression(operand, Level::Prefix);
            }
            Node::Yield(Js { node: Node::Undefined, .. }) => self.word("yield"),
            Node::Yield(operand) => {
                self.word("yield ");
                self.value(operand);
            }
            Node::YieldAll(operand) => {
                self.word("yield* ");
                self.value(operand);
            }
        }
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Js) {
        // `--a` is another operator.
        let repeats_sign = match (operator, operand.node) {
            (UnaryOperator::Plus | UnaryOperator::Negate, Node::Unary(inner, _)) => {
                inner == operator
            }
            (UnaryOperator::Negate, _) => operand.is_constant(),
            _ => false,
        };
        self.word(precedence::prefix(operator));
        self.expression(operand, if repeats_sign { Level::Postfix } else { Level::Prefix });
    }

    #[inline]
    fn operation(&mut self, infix: Infix, operands: &[Js; 2]) {
        self.group(Style::Operands, |printer| printer.infix(infix, operands));
    }

    /// Prints a run of operators of one level, such as `a + b - c`, which break together.
    fn infix(&mut self, infix: Infix, [left, right]: &[Js; 2]) {
        match precedence::infix(&left.node) {
            Some((inner, operands))
                if infix.continues(inner) && !self.would_mislead(&left.node) =>
            {
                self.mark(left.mark);
                deeper(|| self.infix(inner, operands));
            }
            _ => self.expression(left, infix.operands[0]),
        }
        self.word(" ");
        push_short(&mut self.code, infix.text);
        self.breakable_space();
        self.expression(right, infix.operands[1]);
    }

    /// Prints a conditional and those that follow its `:`, which break together.
    fn conditional(&mut self, mut parts: &[Js; 3]) {
        loop {
            let [test, yes, no] = parts;
            self.expression(test, Level::Coalesce);
            self.breakable_space();
            self.arm("? ", yes);
            self.breakable_space();
            let Node::Conditional(next) = no.node else { return self.arm(": ", no) };
            self.word(": ");
            self.mark(no.mark);
            parts = next;
        }
    }

    fn arm(&mut self, operator: &str, value: &Js) {
        self.marked_block([value.mark], |printer| {
            printer.word(operator);
            printer.value(value);
        });
    }

    fn assignment(&mut self, operator: AssignOperator, place: &Js, value: &Js) {
        self.expression(place, Level::Primary);
        self.word(" ");
        match operator {
            AssignOperator::Set => {}
            AssignOperator::Binary(operator) => self.word(precedence::binary(operator).text),
            AssignOperator::Logical(operator) => self.word(precedence::logical(operator).text),
        }
        self.word("=");
        self.assigned(value);
    }

    #[inline]
    pub(super) fn initializer(&mut self, value: &Js) {
        self.word(" =");
        self.assigned(value);
    }

    /// Prints a space and the value after `=` or a key. A long run of operators starts a new line.
    #[inline]
    fn assigned(&mut self, value: &Js) {
        if value.is_infix() {
            return self.hanging(|printer| printer.value(value));
        }
        self.word(" ");
        self.value(value);
    }

    fn spread(&mut self, source: &Js) {
        self.word("...");
        self.value(source);
    }

    fn array(&mut self, items: &[Js]) {
        let is_atom = |item: &Js| item.is_constant() || matches!(item.node, Node::Variable(_));
        if items.is_empty() {
            return self.word("[]");
        }
        self.word("[");
        if items.len() <= 2 || (items.len() <= SHORT_ARRAY && items.iter().all(is_atom)) {
            self.inset(Style::Indented, |printer| printer.separated(items, Self::value));
        } else {
            self.one_to_a_line(items, Self::value);
        }
        self.word("]");
    }

    fn object(&mut self, entries: &[Entry]) {
        match entries {
            [] => self.word("{}"),
            [only] => self.padded_braces(|printer| printer.entry(only)),
            _ => {
                self.word("{");
                self.one_to_a_line(entries, Self::entry);
                self.word("}");
            }
        }
    }

    fn entry(&mut self, entry: &Entry) {
        let (key, value) = match entry {
            Entry::Spread(source) => return self.spread(source),
            Entry::Property(key, value) => (*key, value),
        };
        if matches!(value.node, Node::Variable(slot) if self.is_name_of(key, slot)) {
            return self.value(value);
        }
        self.key(key, Some("__proto__"));
        self.word(":");
        self.assigned(value);
    }
}

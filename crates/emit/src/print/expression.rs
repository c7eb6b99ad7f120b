//! Expressions.

use lather_syntax::stack::deeper;

use super::Printer;
use super::precedence::{self, Infix, Level};
use crate::ir::{AssignOperator, BinaryOperator, LogicalOperator, UnaryOperator};
use crate::js::{Entry, Js, Key, Mark, Member, Node, Pattern};
use crate::spelling::is_identifier;

/// The most names and constants that an array may have and be printed on one line.
const SHORT_ARRAY: usize = 10;

impl Printer {
    /// Prints an expression in a position where a comma would end it.
    #[inline]
    pub(super) fn value(&mut self, js: &Js) {
        self.expression(js, Level::Assignment);
    }

    pub(super) fn expression(&mut self, js: &Js, wanted: Level) {
        if let Node::Variable(slot) = js.node {
            self.mark(js.mark);
            return self.name(slot);
        }
        let is_needed = precedence::level(&js.node) < wanted || self.would_mislead(&js.node);
        self.parenthesized_if(is_needed, |printer| deeper(|| printer.compound(js)));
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
            Node::Template(parts) => self.template(parts),
            Node::Hole(value) => self.value(value),
            Node::Spread(source) | Node::Properties(source) => self.spread(source),
            Node::Array(items) => self.array(items),
            Node::Object(entries) => self.object(entries),
            Node::Variable(slot) => self.name(slot),
            Node::Global(name) => self.word(name),
            Node::This => self.word("this"),
            Node::Super => self.word("super"),
            Node::NewTarget => self.word("new.target"),
            Node::Unary(operator, operand) => self.unary(operator, operand),
            Node::Binary(operator, operands) => self.infix(precedence::binary(operator), operands),
            Node::Logical(operator, operands) => {
                let mut infix = precedence::logical(operator);
                if matches!(operands[0].node, Node::Logical(LogicalOperator::Coalesce, _)) {
                    infix.operands[0] = infix.level;
                }
                self.infix(infix, operands);
            }
            Node::Conditional([test, yes, no]) => {
                self.expression(test, Level::Coalesce);
                self.word(" ? ");
                self.value(yes);
                self.word(" : ");
                self.value(no);
            }
            Node::Sequence(items) => self.separated(items, Self::value),
            Node::Call(items) => self.call(items, js.mark),
            Node::New(items) => {
                self.word("new ");
                match holds_call(&items[0]) {
                    true => self.parenthesized_if(true, |printer| printer.value(&items[0])),
                    false => self.expression(&items[0], Level::Primary),
                }
                self.arguments(&items[1..]);
            }
            Node::Member(member) => self.member(member, js.mark),
            Node::OptionalChain(chain) => self.value(chain),
            Node::Import(specifier) => {
                self.word("import");
                self.arguments(std::slice::from_ref(specifier));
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
            Node::Function(function) if function.is_arrow => self.arrow(function),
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
    fn infix(&mut self, infix: Infix, [left, right]: &[Js; 2]) {
        self.expression(left, infix.operands[0]);
        self.word(" ");
        self.word(infix.text);
        self.word(" ");
        self.expression(right, infix.operands[1]);
    }

    fn assignment(&mut self, operator: AssignOperator, place: &Js, value: &Js) {
        self.expression(place, Level::Primary);
        self.word(" ");
        match operator {
            AssignOperator::Set => {}
            AssignOperator::Binary(operator) => self.word(precedence::binary(operator).text),
            AssignOperator::Logical(operator) => self.word(precedence::logical(operator).text),
        }
        self.word("= ");
        self.value(value);
    }

    #[inline]
    pub(super) fn initializer(&mut self, value: &Js) {
        self.word(" = ");
        self.value(value);
    }

    fn call(&mut self, items: &[Js], mark: Mark) {
        self.expression(&items[0], Level::Primary);
        // Engines place a call at the name that it calls, and if there is none, at the bracket.
        if !matches!(items[0].node, Node::Variable(_) | Node::Global(_) | Node::Member(_)) {
            self.mark(mark);
        }
        self.arguments(&items[1..]);
    }

    fn arguments(&mut self, items: &[Js]) {
        self.word("(");
        self.separated(items, Self::value);
        self.word(")");
    }

    fn member(&mut self, member: &Member, mark: Mark) {
        self.expression(&member.object, Level::Primary);
        let is_dotted = match member.key {
            Key::Named(name) => is_identifier(name),
            Key::Private(_) => true,
            Key::Computed(_) => false,
        };
        // Engines differ in whether they place an access at the dot or after it.
        self.mark(mark);
        match (member.optional, is_dotted) {
            (true, _) => self.word("?."),
            (false, true) => self.word("."),
            (false, false) => {}
        }
        match member.key {
            Key::Named(name) if !is_dotted => {
                self.word("[");
                self.key_literal(name);
                self.word("]");
            }
            key => self.key(key, None),
        }
    }

    fn spread(&mut self, source: &Js) {
        self.word("...");
        self.value(source);
    }

    fn array(&mut self, items: &[Js]) {
        let is_atom = |item: &Js| item.is_constant() || matches!(item.node, Node::Variable(_));
        self.word("[");
        if items.len() <= 2 || (items.len() <= SHORT_ARRAY && items.iter().all(is_atom)) {
            self.separated(items, Self::value);
        } else {
            self.one_to_a_line(items, Self::value);
        }
        self.word("]");
    }

    fn object(&mut self, entries: &[Entry]) {
        self.word("{");
        match entries {
            [] => {}
            [only] => {
                self.word(" ");
                self.entry(only);
                self.word(" ");
            }
            _ => self.one_to_a_line(entries, Self::entry),
        }
        self.word("}");
    }

    fn entry(&mut self, entry: &Entry) {
        let (key, value) = match entry {
            Entry::Spread(source) => return self.spread(source),
            Entry::Property(key, value) => (*key, value),
        };
        if !matches!(value.node, Node::Variable(slot) if self.is_name_of(key, slot)) {
            self.key(key, Some("__proto__"));
            self.word(": ");
        }
        self.value(value);
    }
}

/// Whether `new` would take the arguments of a call in its class for its own.
fn holds_call(mut class: &Js) -> bool {
    while let Node::Member(member) = class.node {
        class = &member.object;
    }
    matches!(class.node, Node::Call(_) | Node::Import(_))
}

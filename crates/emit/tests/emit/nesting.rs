//! Every kind of expression in every kind of place keeps its shape when another parser reads it.

use bumpalo::Bump;
use lather_emit::emit_estree;
use lather_emit::ir::{
    Action, ArrayPattern, Assign, AssignOperator, Author, BinaryOperator, Chain, Class, Entry,
    ForRange, Function, Key, Kind, Link, LogicalOperator, UnaryOperator,
};
use lather_syntax::Site;
use serde_json::Value;

use crate::{Builder, expr, module};

const BINARY: [BinaryOperator; 22] = {
    use BinaryOperator::*;
    [
        Add,
        Subtract,
        Multiply,
        Divide,
        Remainder,
        Power,
        StrictEqual,
        StrictNotEqual,
        Equal,
        NotEqual,
        Less,
        LessOrEqual,
        Greater,
        GreaterOrEqual,
        BitwiseAnd,
        BitwiseOr,
        BitwiseXor,
        ShiftLeft,
        ShiftRight,
        ShiftRightUnsigned,
        Instanceof,
        In,
    ]
};

const LOGICAL: [LogicalOperator; 3] =
    [LogicalOperator::And, LogicalOperator::Or, LogicalOperator::Coalesce];

const UNARY: [UnaryOperator; 4] =
    [UnaryOperator::Plus, UnaryOperator::Negate, UnaryOperator::BitwiseNot, UnaryOperator::Typeof];

impl<'a> Builder<'a> {
    pub fn link(&self, object: Kind<'a>, optional: bool, action: Action<'a>) -> Kind<'a> {
        let link = Link { key: Key::Named("key"), optional, action, site: Site::NONE };
        Kind::Chain(
            self.arena.alloc(Chain { object: expr(object), links: self.arena.alloc([link]) }),
        )
    }

    pub fn function(&self, body: Kind<'a>, is_arrow: bool) -> Kind<'a> {
        Kind::Function(self.arena.alloc(Function {
            name: None,
            parameters: ArrayPattern::default(),
            body: expr(body),
            is_async: true,
            is_generator: !is_arrow,
            is_arrow,
            is_pure: false,
            tag: None,
        }))
    }

    /// Each form with `hole` in each of its places, and `other` in the rest.
    pub fn forms_around(&self, hole: Kind<'a>, other: &'a str) -> Vec<Kind<'a>> {
        let (arena, other) = (self.arena, Kind::Global(other));
        let operand = &*arena.alloc(expr(hole));
        let assign = Assign { operator: AssignOperator::Set, place: expr(other), value: *operand };
        let mut forms = vec![
            Kind::Await(operand),
            Kind::Yield(operand),
            Kind::YieldAll(operand),
            Kind::Import(std::slice::from_ref(operand)),
            Kind::Call(self.list(&[hole, other])),
            Kind::New(self.list(&[hole, other])),
            Kind::Array(self.list(&[Kind::Spread(operand)])),
            Kind::Object(arena.alloc([Entry::Property(Key::Computed(operand), expr(other))])),
            Kind::Template(self.list(&[Kind::Array(self.list(&[hole]))])),
            Kind::Assign(arena.alloc(assign)),
            Kind::Class(arena.alloc(Class {
                name: None,
                parent: Some(*operand),
                members: &[],
                tag: None,
            })),
            Kind::Block(self.block(&[Kind::Assign(arena.alloc(assign)), other])),
            self.link(hole, false, Action::Read),
            self.link(hole, false, Action::Call(&[])),
            self.link(hole, true, Action::Read),
        ];
        forms.extend(UNARY.map(|operator| Kind::Unary(operator, operand)));
        for parts in [[hole, other, other], [other, hole, other], [other, other, hole]] {
            forms.push(Kind::If(arena.alloc(parts.map(expr))));
        }
        for pair in [[hole, other], [other, hole]].map(|pair| self.list(&pair)) {
            forms.extend(BINARY.map(|operator| Kind::Binary(operator, pair)));
            // Lowering regroups `a && (b && c)`.
            let is_regrouped =
                |operator| matches!(pair[1].kind, Kind::Logical(inner, _) if inner == operator);
            let logical = LOGICAL.into_iter().filter(|&operator| !is_regrouped(operator));
            forms.extend(logical.map(|operator| Kind::Logical(operator, pair)));
        }
        forms
    }

    /// The statement as it is parsed, in a function that allows `await` and `yield`.
    fn parsed(&self, statement: Kind<'a>) -> Value {
        let function = self.function(Kind::Block(self.block(&[statement, Kind::Nil])), false);
        let call = Kind::Call(self.list(&[Kind::Global("run"), function]));
        let json = emit_estree(&module(&[expr(call)]), self.tables()).unwrap();
        let mut program: Value = serde_json::from_str(&json).unwrap();
        forget_positions(&mut program);
        program.pointer_mut("/body/0/expression/arguments/0/body/body/0").unwrap().take()
    }

    fn as_argument(&self, form: Kind<'a>) -> Kind<'a> {
        Kind::Call(self.list(&[Kind::Global("take"), form]))
    }
}

pub fn forget_positions(tree: &mut Value) {
    match tree {
        Value::Array(items) => items.iter_mut().for_each(forget_positions),
        Value::Object(fields) => {
            fields.retain(|key, _| key != "start" && key != "end");
            fields.values_mut().for_each(forget_positions);
        }
        _ => {}
    }
}

fn holds(tree: &Value, part: &Value) -> bool {
    tree == part
        || match tree {
            Value::Array(items) => items.iter().any(|item| holds(item, part)),
            Value::Object(fields) => fields.values().any(|field| holds(field, part)),
            _ => false,
        }
}

#[test]
fn any_expression_keeps_its_shape_in_any_place() {
    let arena = Bump::new();
    let mut core = Builder::new(&arena);
    let variable = core.variable("i", Author::User);
    let mut inners = core.forms_around(Kind::Global("a"), "b");
    inners.extend([Kind::Number(7.0), Kind::Number(-7.0), Kind::BigInt("-7"), Kind::String("s")]);
    inners.extend([true, false].map(|is_arrow| core.function(Kind::Nil, is_arrow)));

    for inner in inners {
        let alone = core.parsed(core.as_argument(inner))["expression"]["arguments"][0].take();
        assert!(alone.is_object());
        let mut statements = Vec::new();
        for outer in core.forms_around(inner, "c") {
            statements.extend([core.as_argument(outer), core.link(outer, false, Action::Read)]);
        }
        let (end, body) = (expr(Kind::Number(3.0)), expr(Kind::Nil));
        let range = ForRange { variable, start: expr(inner), end, step: None, body };
        statements.push(Kind::ForRange(arena.alloc(range)));
        if !matches!(inner, Kind::Yield(_) | Kind::YieldAll(_) | Kind::Block(_)) {
            statements.push(core.as_argument(core.function(inner, true)));
        }
        for statement in statements {
            let whole = core.parsed(statement);
            assert!(holds(&whole, &alone), "{alone}\nis not in\n{whole}");
        }
    }
}

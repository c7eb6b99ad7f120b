//! The type of a piece of core, worked out only when something asks.

use super::types::{Type, Typing, identity};
use crate::expand::forms::classes::Word;
use crate::expand::forms::records::TypeId;
use crate::expand::forms::signatures::{Clause, Parameters, Signature};
use crate::expand::scope::{BindingId, Meaning, Mutability, ScopeId};
use crate::expand::special::Flavor;
use crate::expand::{Expander, Place};
use lather_emit::ir::{
    Action, AssignOperator, BinaryOperator as Binary, Chain, Expr, Function, Key, Kind, Link,
    UnaryOperator as Unary,
};
use lather_syntax::{Spelling, Syntax, stack};

impl<'a> Expander<'a> {
    pub fn type_of(&mut self, core: &Expr<'a>) -> Type<'a> {
        if let Some(&known) =
            identity(core).and_then(|identity| self.speculation.types.get(&identity))
        {
            return known;
        }
        stack::deeper(|| match core.kind {
            Kind::Number(_) | Kind::Unary(Unary::Plus, _) => Type::Number,
            Kind::Global("NaN" | "Infinity") => Type::Number,
            Kind::BigInt(_) => Type::BigInt,
            Kind::String(_) | Kind::Template(_) | Kind::Unary(Unary::Typeof, _) => Type::String,
            Kind::Boolean(_) | Kind::Unary(Unary::Not | Unary::Delete, _) => Type::Boolean,
            Kind::Unary(Unary::Negate | Unary::BitwiseNot, operand) => {
                self.arithmetic(std::slice::from_ref(operand))
            }
            Kind::Binary(operator, operands) => self.binary_type(operator, operands),
            Kind::Logical(_, operands) => self.common_type(operands),
            Kind::If([_, branches @ ..]) => self.common_type(branches),
            Kind::Array(items) => {
                let item = self.common_type(items);
                self.array_of(item)
            }
            Kind::Spread(items) if let Type::Array(item) = self.type_of(items) => *item,
            Kind::Block(block) => block.body.last().map_or(Type::Any, |last| self.type_of(last)),
            Kind::Declare(declaration) => self.type_of(&declaration.value),
            Kind::Assign(assign) if assign.operator == AssignOperator::Set => {
                self.type_of(&assign.value)
            }
            Kind::Variable(binding) => self.variable_type(binding),
            Kind::This => self.place.this_type,
            Kind::New([class, ..]) => {
                self.constructor_named(class).map_or(Type::Any, |(id, _)| Type::Named(id))
            }
            Kind::Call([callee, arguments @ ..]) => self.call_type(callee, arguments),
            Kind::Chain(chain) => self.chain_type(chain),
            _ => Type::Any,
        })
    }

    /// A branch that throws or jumps gives no value, so it does not count.
    fn common_type(&mut self, choices: &[Expr<'a>]) -> Type<'a> {
        let gives_value = |choice: &&Expr| {
            !matches!(
                choice.kind,
                Kind::Throw(_) | Kind::Return(_) | Kind::Break(_) | Kind::Continue(_)
            )
        };
        let mut common = None;
        for choice in choices.iter().filter(gives_value) {
            let found = self.type_of(choice);
            common = Some(common.map_or(found, |before| found.or(before)));
            if common == Some(Type::Any) {
                break;
            }
        }
        common.unwrap_or(Type::Any)
    }

    fn binary_type(&mut self, operator: Binary, operands: &[Expr<'a>]) -> Type<'a> {
        match operator {
            Binary::Add => {
                let types: Vec<Type> =
                    operands.iter().map(|operand| self.type_of(operand)).collect();
                match types.iter().copied().reduce(Type::or) {
                    _ if types.contains(&Type::String) => Type::String,
                    Some(sum @ (Type::Number | Type::Numeric | Type::BigInt)) => sum,
                    _ => Type::Any,
                }
            }
            Binary::ShiftRightUnsigned => Type::Number,
            Binary::Subtract
            | Binary::Multiply
            | Binary::Divide
            | Binary::Remainder
            | Binary::Power => self.arithmetic(operands),
            Binary::BitwiseAnd
            | Binary::BitwiseOr
            | Binary::BitwiseXor
            | Binary::ShiftLeft
            | Binary::ShiftRight => self.arithmetic(operands),
            _ => Type::Boolean,
        }
    }

    /// BigInts mix with nothing else, so any one operand that is known settles it.
    fn arithmetic(&mut self, operands: &[Expr<'a>]) -> Type<'a> {
        let settle = |operand| match self.type_of(operand) {
            Type::BigInt => Some(Type::BigInt),
            Type::Number | Type::String | Type::Boolean => Some(Type::Number),
            _ => None,
        };
        operands.iter().find_map(settle).unwrap_or(Type::Numeric)
    }

    fn variable_type(&mut self, id: BindingId) -> Type<'a> {
        match self.scopes[id].typing {
            Typing::Awaited(value) => self.foresee_type(id, value),
            typing => self.declared_type(typing),
        }
    }

    /// Keeps what the annotations of an anonymous function say, for the constant that holds it.
    pub fn note_signature(&mut self, function: &'a Function<'a>, signature: &Signature<'a>) {
        let clause = signature.clauses[0];
        let is_typed = |target: &Syntax| {
            target.name().is_some_and(|name| self.names.spelling(name) == Spelling::Typed)
        };
        let has_typed_parameter = matches!(clause.parameters,
            Parameters::List { fixed, .. } if fixed.iter().any(|parameter| is_typed(parameter.target)));
        if has_typed_parameter || !matches!(clause.result, Typing::Unknown) {
            self.types
                .signatures
                .insert(std::ptr::from_ref(function).addr(), self.alloc(*signature));
        }
    }

    #[inline]
    pub fn signature_of(&self, id: BindingId) -> Option<&'a Signature<'a>> {
        let binding = &self.scopes[id];
        match (binding.meaning, binding.value.map(|value| value.kind)) {
            (Meaning::Function(signature), _) => Some(signature),
            (Meaning::Variable(Mutability::Constant), Some(Kind::Function(function))) => {
                self.types.signatures.get(&std::ptr::from_ref(function).addr()).copied()
            }
            _ => None,
        }
    }

    fn call_type(&mut self, callee: &Expr<'a>, arguments: &[Expr<'a>]) -> Type<'a> {
        let Kind::Variable(function) = callee.kind else {
            return Type::Any;
        };
        let binding = &self.scopes[function];
        let support =
            (binding.scope == ScopeId::LIBRARY).then(|| self.text(binding.identifier.name));
        match (support, arguments, self.signature_of(function)) {
            (Some("%deep-freeze"), [value], _) => self.type_of(value),
            (Some("%call-or-read"), [object, Expr { kind: Kind::String(name), site, .. }], _) => {
                let link = Link {
                    key: Key::Named(name),
                    optional: false,
                    action: Action::CallOrRead,
                    site: *site,
                };
                self.chain_type(&Chain { object: *object, links: self.slice(&[link]) })
            }
            (_, _, Some(signature)) => self.result_type(signature, arguments.len()),
            _ => Type::Any,
        }
    }

    fn result_type(&mut self, signature: &Signature<'a>, given: usize) -> Type<'a> {
        let gives_it_directly =
            !signature.manner.is_async && signature.manner.flavor != Flavor::Generator;
        let clause = clause_for(signature, given).filter(|_| gives_it_directly);
        clause.map_or(Type::Any, |clause| self.declared_type(clause.result))
    }

    pub(super) fn chain_type(&mut self, chain: &Chain<'a>) -> Type<'a> {
        let (mut known, mut links) = (None, chain.links);
        if let (Some(id), [Link { key: Key::Named(name), .. }, rest @ ..]) =
            (self.union_named(&chain.object), links)
        {
            let variant = self
                .variant_named(id, name)
                .map(|index| self.types.definitions[id].variants[index]);
            if variant.is_some_and(|variant| !variant.is_constructor) {
                (known, links) = (Some(Type::Named(id)), rest);
            }
        }
        let object = known.unwrap_or_else(|| self.type_of(&chain.object));
        links.iter().fold(object, |object, link| self.link_type(object, link))
    }

    fn link_type(&mut self, object: Type<'a>, link: &Link<'a>) -> Type<'a> {
        let arguments =
            if let Action::Call(arguments) = link.action { Some(arguments) } else { None };
        match (object, link.key, arguments) {
            _ if link.optional => Type::Any,
            (Type::String | Type::Array(_), Key::Named("length"), None) => Type::Number,
            (Type::Array(item), Key::Computed(Expr { kind: Kind::Number(_), .. }), None) => *item,
            (Type::Named(id), Key::Named(name), _) => {
                let fields = self.types.definitions[id].fields;
                match fields.iter().find(|field| self.text(field.name) == name) {
                    Some(field) if arguments.is_none() => self.declared_type(field.typing),
                    None if !matches!(link.action, Action::Read)
                        && let Some(method) = self.method_of(id, name) =>
                    {
                        self.result_type(&method, arguments.map_or(0, <[_]>::len))
                    }
                    _ => Type::Any,
                }
            }
            _ => Type::Any,
        }
    }

    /// The method that the one impl which has it gives to a type.
    pub(super) fn method_of(&mut self, id: TypeId, name: &str) -> Option<Signature<'a>> {
        let impls = self.types.definitions[id].impls.iter().map(|&each| &self.types.impls[each]);
        let mut members = impls
            .flat_map(|each| each.members.iter().map(|member| (*member, each.scope)))
            .filter(|(member, _)| !member.is_static && self.member_name(member.name) == Some(name));
        let (Some((member, scope)), None) = (members.next(), members.next()) else {
            return None;
        };
        let Word::Method(manner) = member.word else {
            return None;
        };
        let site = member.form.site;
        self.at(Place::at(scope), |expander| {
            expander.signature(Some(member.name), manner, member.rest, site)
        })
        .ok()
    }
}

/// The clause that runs for that many arguments.
pub(super) fn clause_for<'a>(signature: &Signature<'a>, given: usize) -> Option<&'a Clause<'a>> {
    let mut clauses = signature.clauses.iter();
    if !signature.is_multi_arity {
        return clauses.next();
    }
    let exact = clauses.clone().find(|clause| clause.parameters.arity().1 == Some(given));
    exact.or_else(|| {
        clauses.find(|clause| matches!(clause.parameters.arity(), (least, None) if least <= given))
    })
}

//! The type of a piece of core, worked out only when something asks.

use lather_emit::ir::{
    Action, AssignOperator, BinaryOperator as Binary, Chain, Expr, Key, Kind, Link,
    UnaryOperator as Unary,
};
use lather_library::Helper;
use lather_model::{
    Binding, BindingId, Flavor, FunctionClause, Meaning, MemberWord, Mutability, Signature, Type,
    TypeId, Typing,
};
use lather_syntax::stack;

use crate::Expander;
use crate::frame::LexicalState;
use crate::trials::SharedCore;

/// The signature of a function that is called by name.
#[derive(Clone, Copy)]
pub enum Callee<'a> {
    /// A named function, or a constant that is declared earlier in this module.
    Declared(&'a Signature<'a>),
    /// A constant of another module or from further down. A call that does not fit it only warns.
    Ahead(&'a Signature<'a>),
}

impl<'a> Expander<'a> {
    pub(crate) fn type_of(&mut self, core: &Expr<'a>) -> Type<'a> {
        if let Some(&known) = SharedCore::of(core).and_then(|key| self.trials.types.get(&key)) {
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
            Kind::This => self.frame.lexical.this_type,
            Kind::New([class, ..]) => {
                self.constructor_named(class).map_or(Type::Any, |(id, _)| Type::Named(id))
            }
            Kind::Call([callee, arguments @ ..]) => self.call_type(callee, arguments),
            Kind::Choice(call) => self.type_of(&call.default),
            Kind::Chain(chain) => self.chain_type(chain),
            _ => Type::Any,
        })
    }

    /// Returns the type that these branches have in common. One that throws or jumps gives no
    /// value, so it does not count.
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

    /// Returns the type of arithmetic on these operands. BigInts mix with nothing else, so any one
    /// operand that is known settles it.
    fn arithmetic(&mut self, operands: &[Expr<'a>]) -> Type<'a> {
        let settle = |operand| match self.type_of(operand) {
            Type::BigInt => Some(Type::BigInt),
            Type::Number | Type::String | Type::Boolean => Some(Type::Number),
            _ => None,
        };
        operands.iter().find_map(settle).unwrap_or(Type::Numeric)
    }

    fn variable_type(&mut self, id: BindingId) -> Type<'a> {
        let (typing, module) = (self.scopes[id].typing, self.scopes.module_of(id));
        match typing {
            Typing::Awaited(value) => {
                self.on_demand(module, |expander| expander.infer_ahead(id, value))
            }
            Typing::Inferred(known) => {
                self.rely_on_module(module);
                known
            }
            typing => self.declared_type(typing),
        }
    }

    /// Returns the signature of the function that a binding holds, if it is known.
    #[inline]
    pub(crate) fn signature_of(&mut self, id: BindingId) -> Option<Callee<'a>> {
        let Binding { meaning, typing, .. } = self.scopes[id];
        if let Meaning::Function(signature) = meaning {
            return Some(Callee::Declared(signature));
        }
        match (meaning, self.own_value(id).map(|value| value.kind), typing) {
            (Meaning::Variable(Mutability::Constant), Some(Kind::Function(function)), _) => {
                let signature = self.signatures.of(function).filter(|it| !it.is_arrow)?;
                let is_own = self.scopes.module_of(id) == self.module();
                Some(if is_own { Callee::Declared(signature) } else { Callee::Ahead(signature) })
            }
            (_, None, Typing::Awaited(form)) => self.signature_ahead(id, form).map(Callee::Ahead),
            _ => None,
        }
    }

    fn call_type(&mut self, callee: &Expr<'a>, arguments: &[Expr<'a>]) -> Type<'a> {
        let Kind::Variable(function) = callee.kind else {
            return Type::Any;
        };
        match arguments {
            [value] if self.is_helper(callee, Helper::DeepFreeze) => self.type_of(value),
            [function, given @ ..] if self.is_helper(callee, Helper::CallOrGet) => {
                self.call_type(function, given)
            }
            [object, Expr { kind: Kind::String(name), site, .. }]
                if self.is_helper(callee, Helper::CallOrRead) =>
            {
                let link = Link {
                    key: Key::Named(name),
                    optional: false,
                    action: Action::CallOrRead,
                    site: *site,
                };
                self.chain_type(&Chain { object: *object, links: self.slice(&[link]) })
            }
            _ => match self.signature_of(function) {
                Some(Callee::Declared(signature)) => self.result_type(signature, arguments.len()),
                Some(Callee::Ahead(signature)) if self.trials.is_asked => {
                    self.result_type(signature, arguments.len())
                }
                _ => Type::Any,
            },
        }
    }

    fn result_type(&mut self, signature: &Signature<'a>, given: usize) -> Type<'a> {
        let gives_it_directly =
            !signature.kind.is_async && signature.kind.flavor != Flavor::Generator;
        let clause = clause_for(signature, given).filter(|_| gives_it_directly);
        clause.map_or(Type::Any, |clause| self.declared_type(clause.result))
    }

    pub(crate) fn chain_type(&mut self, chain: &Chain<'a>) -> Type<'a> {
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
            _ if link.optional || matches!(link.action, Action::OptionalCall(_)) => Type::Any,
            (Type::String | Type::Array(_), Key::Named("length"), None) => Type::Number,
            (Type::Array(item), Key::Computed(Expr { kind: Kind::Number(_), .. }), None) => *item,
            (Type::Named(id), Key::Named(name), _) => {
                let fields = self.types.definitions[id].fields;
                match fields.iter().find(|field| self.text(field.name) == name) {
                    Some(field) if arguments.is_none() => self.declared_type(field.typing),
                    None if !matches!(link.action, Action::Read)
                        && let Some(method) = self.method_of(id, name) =>
                    {
                        self.result_type(method, arguments.map_or(0, <[_]>::len))
                    }
                    _ => Type::Any,
                }
            }
            _ => Type::Any,
        }
    }

    /// Returns the signature of a type's method, if exactly one impl in force has it.
    pub(crate) fn method_of(&mut self, id: TypeId, name: &str) -> Option<&'a Signature<'a>> {
        self.sweep_module(self.scopes[self.types.definitions[id].scope].module);
        let impls = self.impls_in_force(id, None).map(|each| &self.types.impls[each]);
        let members: Vec<_> = impls
            .flat_map(|each| {
                each.members.iter().map(|member| (*member, each.scope, each.type_name))
            })
            .filter(|(member, ..)| !member.is_static && self.member_name(member.name) == Some(name))
            .collect();
        let [(member, scope, type_name)] = members[..] else {
            return None;
        };
        let MemberWord::Method(kind) = member.word else {
            return None;
        };
        let site = member.form.site;
        self.at(LexicalState::at(scope), |expander| {
            expander.with_type_parameters(type_name, |inner| {
                inner.signature(Some(member.name), kind, member.rest, site)
            })
        })
        .ok()
    }
}

/// The clause that runs for that many arguments.
pub fn clause_for<'a>(signature: &Signature<'a>, given: usize) -> Option<&'a FunctionClause<'a>> {
    let mut clauses = signature.clauses.iter();
    if !signature.is_multi_arity {
        return clauses.next();
    }
    let exact = clauses.clone().find(|clause| clause.parameters.arity().1 == Some(given));
    exact.or_else(|| {
        clauses.find(|clause| matches!(clause.parameters.arity(), (least, None) if least <= given))
    })
}

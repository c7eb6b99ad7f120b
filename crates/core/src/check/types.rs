//! The gradual type checker.
//!
//! It works out the type of a piece of core only when something asks: an annotation, a record's
//! field or a macro. What it does not model is `any`, which fits everything, so code without
//! annotations is never refused.

use lather_emit::ir::{
    Action, AssignOperator, BinaryOperator as Binary, Chain, Expr, Function, Key, Kind, Link,
    UnaryOperator as Unary,
};
use lather_syntax::{Context, Identifier, Site, Spelling, Syntax, stack};

use crate::expand::forms::classes::Word;
use crate::expand::forms::records::TypeId;
use crate::expand::forms::signatures::{Clause, Parameters, Signature};
use crate::expand::problem::Problem;
use crate::expand::resolve::Reference;
use crate::expand::scope::{BindingId, Meaning, Mutability, ScopeId};
use crate::expand::special::Flavor;
use crate::expand::{Expander, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type<'a> {
    Any,
    Number,
    BigInt,
    /// Arithmetic on operands that are unknown: a number, unless they turn out to be BigInts.
    Numeric,
    String,
    Boolean,
    /// A record or union.
    Named(TypeId),
    Array(&'a Type<'a>),
}

/// What is known of a variable, a field or a result.
#[derive(Clone, Copy, Debug)]
pub enum Typing<'a> {
    Unknown,
    Annotated(&'a Annotation<'a>),
    Inferred(Type<'a>),
    /// A constant's, until this initialiser is expanded.
    Awaited(&'a Syntax<'a>),
}

/// A type as written. It is resolved at each use, as a macro may declare its name later.
#[derive(Clone, Copy, Debug)]
pub struct Annotation<'a> {
    pub text: &'a str,
    /// Where its names mean what they mean. Absent for a type's own parameter, which is `any`.
    pub place: Option<(Context, ScopeId)>,
}

impl<'a> Annotation<'a> {
    pub fn new(text: &'a str, context: Context, scope: ScopeId) -> Annotation<'a> {
        Annotation { text, place: Some((context, scope)) }
    }

    pub fn as_parameter(&self) -> Annotation<'a> {
        Annotation { text: self.text, place: None }
    }
}

impl<'a> Typing<'a> {
    pub fn text(self) -> &'a str {
        match self {
            Typing::Annotated(annotation) => annotation.text,
            _ => "any",
        }
    }
}

impl Type<'_> {
    pub fn fits(self, wanted: Type) -> bool {
        match (self, wanted) {
            (Type::Any, _) | (_, Type::Any) | (Type::Numeric, Type::Number | Type::BigInt) => true,
            (Type::Array(item), Type::Array(wanted)) => stack::deeper(|| item.fits(*wanted)),
            _ => self == wanted,
        }
    }

    /// The type of a value that is one or the other.
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Type::Numeric, Type::Number) | (Type::Number, Type::Numeric) => Type::Numeric,
            _ if self == other => self,
            _ => Type::Any,
        }
    }
}

/// Tells a piece of core from all others, wherever it is copied to, if its type takes a walk.
pub fn identity(core: &Expr) -> Option<usize> {
    match core.kind {
        Kind::Binary(_, parts) | Kind::Logical(_, parts) => Some(parts.as_ptr().addr()),
        Kind::If(parts) => Some(parts.as_ptr().addr()),
        Kind::Block(block) => Some(std::ptr::from_ref(block).addr()),
        _ => None,
    }
}

/// Nobody writes an array type deeper than this, and no walk over one need be.
const DEEPEST_ARRAY: usize = 32;

impl<'a> Expander<'a> {
    /// The annotation in `name:Type` or `name<T>:Type`.
    pub fn annotation_of(&self, symbol: &Syntax<'a>) -> Typing<'a> {
        let name = symbol.name().filter(|&name| self.names.spelling(name) == Spelling::Typed);
        let tail = name.map_or("", |name| self.names.tail(name));
        match tail.strip_prefix(':').or_else(|| Some(tail.split_once(">:")?.1)) {
            Some(text) => self.annotation(text, symbol.identifier()),
            None => Typing::Unknown,
        }
    }

    pub fn annotation(&self, text: &'a str, written_in: Option<Identifier>) -> Typing<'a> {
        let context = written_in.map_or(Context::default(), |symbol| symbol.context);
        Typing::Annotated(self.alloc(Annotation::new(text, context, self.place.scope)))
    }

    #[inline]
    pub fn declared_type(&mut self, typing: Typing<'a>) -> Type<'a> {
        match typing {
            Typing::Unknown | Typing::Awaited(_) => Type::Any,
            Typing::Inferred(known) => known,
            Typing::Annotated(annotation) => self.annotated_type(annotation),
        }
    }

    fn annotated_type(&mut self, annotation: &Annotation<'a>) -> Type<'a> {
        let item = annotation.text.trim_end_matches("[]");
        let depth = (annotation.text.len() - item.len()) / 2;
        let item = match (item, annotation.place) {
            (_, None) => Type::Any,
            ("number", _) => Type::Number,
            ("string", _) => Type::String,
            ("boolean", _) => Type::Boolean,
            ("bigint", _) => Type::BigInt,
            (_, Some((context, scope))) => self.type_with_name(item, context, scope),
        };
        (0..depth).fold(item, |item, _| self.array_of(item))
    }

    fn type_with_name(&mut self, text: &str, context: Context, scope: ScopeId) -> Type<'a> {
        // `Box<number>` is a `Box`, but `Box<number> | Other<T>` is not.
        let is_one_type = !text.contains(['|', '&']) && !text.contains("=>");
        let name = text
            .split_once('<')
            .filter(|_| is_one_type && text.ends_with('>'))
            .map_or(text, |parts| parts.0);
        let name = self.names.intern(name);
        if self.names.spelling(name) == Spelling::Typed {
            return Type::Any;
        }
        let head = Identifier { name: self.names.head(name), context };
        let tail = self.names.tail(name);
        let found = self
            .resolve_in(head, scope)
            .map(|binding| self.enter_namespaces(Reference { binding, tail }));
        match found.map(|found| (self.scopes[found.binding].meaning, found.tail)) {
            Some((Meaning::Type(id), "")) => Type::Named(id),
            _ => Type::Any,
        }
    }

    fn array_of(&self, item: Type<'a>) -> Type<'a> {
        let inner =
            |outer: &Type<'a>| if let Type::Array(item) = outer { Some(**item) } else { None };
        let is_too_deep = std::iter::successors(Some(item), inner).nth(DEEPEST_ARRAY).is_some();
        if item == Type::Any || is_too_deep { Type::Any } else { Type::Array(self.alloc(item)) }
    }

    pub fn type_text(&self, known: Type<'a>) -> String {
        match known {
            Type::Any => "any".to_owned(),
            Type::Number | Type::Numeric => "number".to_owned(),
            Type::BigInt => "bigint".to_owned(),
            Type::String => "string".to_owned(),
            Type::Boolean => "boolean".to_owned(),
            Type::Named(id) => self.text(self.types.definitions[id].name.name).to_owned(),
            Type::Array(item) => self.type_text(*item) + "[]",
        }
    }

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

    fn chain_type(&mut self, chain: &Chain<'a>) -> Type<'a> {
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
    fn method_of(&mut self, id: TypeId, name: &str) -> Option<Signature<'a>> {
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

    /// `what` tells whose type is wanted, and `within` is the form that wants it.
    #[inline]
    pub fn check(
        &mut self,
        value: &Expr<'a>,
        wanted: Type<'a>,
        within: Site,
        what: impl Fn() -> String,
    ) {
        if wanted != Type::Any {
            self.check_against(value, wanted, within, &what);
        }
    }

    fn check_against(
        &mut self,
        mut value: &Expr<'a>,
        wanted: Type<'a>,
        within: Site,
        what: &dyn Fn() -> String,
    ) {
        while let Kind::Block(block) = value.kind
            && let Some(last) = block.body.last()
        {
            value = last;
        }
        let found = self.type_of(value);
        if !found.fits(wanted) {
            let (wanted, found) = (self.type_text(wanted), self.type_text(found));
            self.report_mismatch(
                value.site,
                within,
                Problem::Mismatch { what: what(), wanted, found },
            );
        } else if let (Kind::Array(items), Type::Array(&wanted), Type::Any) =
            (value.kind, wanted, found)
        {
            for item in items {
                self.check_against(item, wanted, within, &|| format!("each item of {}", what()));
            }
        }
    }

    #[inline]
    pub fn check_result(&mut self, value: &Expr<'a>, within: Site) {
        self.check(value, self.place.result_type, within, || "the function's result".to_owned());
    }

    #[inline]
    pub fn check_assignment(&mut self, variable: BindingId, value: &Expr<'a>, within: Site) {
        if let typing @ Typing::Annotated(_) = self.scopes[variable].typing {
            let (wanted, name) =
                (self.declared_type(typing), self.text(self.scopes[variable].identifier.name));
            self.check(value, wanted, within, || format!("`{name}`"));
        }
    }

    pub fn check_place(
        &mut self,
        operator: AssignOperator,
        place: &Expr<'a>,
        value: &Expr<'a>,
        within: Site,
    ) {
        let is_annotated = match place.kind {
            Kind::Variable(variable) => {
                matches!(self.scopes[variable].typing, Typing::Annotated(_))
            }
            Kind::Chain(Chain { object, links: [before @ .., _] })
                if !self.types.definitions.is_empty() =>
            {
                matches!(self.chain_type(&Chain { object: *object, links: before }), Type::Named(_))
            }
            _ => false,
        };
        if !is_annotated {
            return;
        }
        let value = match operator {
            AssignOperator::Binary(operator) => {
                Expr::new(self.operation(operator, *place, *value).kind, value.site)
            }
            _ => *value,
        };
        match place.kind {
            Kind::Variable(variable) => self.check_assignment(variable, &value, within),
            _ => {
                let wanted = self.type_of(place);
                self.check(&value, wanted, within, || "this field".to_owned());
            }
        }
    }

    #[inline]
    pub fn check_call(&mut self, function: BindingId, arguments: &[Expr<'a>], within: Site) {
        if let Some(signature) = self.signature_of(function) {
            self.check_arguments(
                self.text(self.scopes[function].identifier.name),
                signature,
                arguments,
                within,
            );
        }
    }

    pub fn check_method_call(&mut self, call: &Expr<'a>) {
        if let Kind::Chain(Chain { object, links: [before @ .., last] }) = call.kind
            && let (Key::Named(name), Action::Call(arguments @ [_, ..])) = (last.key, last.action)
            && !self.types.definitions.is_empty()
            && let Type::Named(id) = self.chain_type(&Chain { object: *object, links: before })
            && let Some(method) = self.method_of(id, name)
        {
            self.check_arguments(name, &method, arguments, call.site);
        }
    }

    fn check_arguments(
        &mut self,
        function: &str,
        signature: &Signature<'a>,
        arguments: &[Expr<'a>],
        within: Site,
    ) {
        let Some(Clause { parameters: Parameters::List { fixed, rest }, .. }) =
            clause_for(signature, arguments.len())
        else {
            return;
        };
        let before_spread =
            arguments.iter().take_while(|argument| !matches!(argument.kind, Kind::Spread(_)));
        for (index, argument) in before_spread.enumerate() {
            let parameter = fixed.get(index).map(|parameter| parameter.target).or(*rest);
            let is_typed = |name: &_| self.names.spelling(*name) == Spelling::Typed;
            let Some((parameter, name)) =
                parameter.zip(parameter.and_then(Syntax::name).filter(is_typed))
            else {
                continue;
            };
            let typing =
                self.at(Place::at(signature.scope), |expander| expander.annotation_of(parameter));
            let wanted = match self.declared_type(typing) {
                Type::Array(item) if index >= fixed.len() => *item,
                _ if index >= fixed.len() => Type::Any,
                wanted => wanted,
            };
            let name = self.text(self.names.head(name));
            self.check(argument, wanted, within, || {
                format!("the parameter `{name}` of `{function}`")
            });
        }
    }
}

/// The clause that runs for that many arguments.
fn clause_for<'a>(signature: &Signature<'a>, given: usize) -> Option<&'a Clause<'a>> {
    let mut clauses = signature.clauses.iter();
    if !signature.is_multi_arity {
        return clauses.next();
    }
    let exact = clauses.clone().find(|clause| clause.parameters.arity().1 == Some(given));
    exact.or_else(|| {
        clauses.find(|clause| matches!(clause.parameters.arity(), (least, None) if least <= given))
    })
}

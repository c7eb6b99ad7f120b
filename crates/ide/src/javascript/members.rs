//! From classes, interfaces, types and object literals to the members of their nodes.

use oxc_ast::ast::{self, ClassElement, Expression, PropertyKey, TSSignature, TSType};
use oxc_span::{GetSpan, Span};

use super::collecting::Collector;
use super::file::{Link, NodeId, Role};
use super::shapes::{Shape, type_text};
use crate::description::Kind;

impl Collector<'_> {
    /// Fills in the node of a variable or property from its type, or else from its value.
    pub fn property(
        &mut self,
        id: NodeId,
        annotation: Option<&ast::TSTypeAnnotation>,
        value: Option<&Expression>,
    ) {
        let text = self.text;
        match (annotation, value.map(Expression::get_inner_expression)) {
            (Some(annotation), _) => {
                self.of_type(id, &annotation.type_annotation);
                if self.at(id).shapes.is_empty() {
                    self.at(id).shapes.push(Shape::Typed(type_text(text, annotation)));
                }
            }
            (_, Some(Expression::FunctionExpression(it))) => {
                self.callable(id, Shape::call(text, &it.params, it.return_type.as_deref()));
            }
            (_, Some(Expression::ArrowFunctionExpression(it))) => {
                self.callable(id, Shape::call(text, &it.params, it.return_type.as_deref()));
            }
            (_, Some(Expression::NewExpression(it))) => self.link(id, it.callee.span(), Role::Type),
            (_, Some(Expression::Identifier(it))) => self.link(id, it.span, Role::Value),
            (_, Some(Expression::ObjectExpression(object))) => {
                for property in object.properties.iter().filter_map(|it| it.as_property()) {
                    let Some(name) = property.key.static_name() else { continue };
                    let value =
                        self.value(&property.value, property.key.span(), property.span.start);
                    self.at(id).members.push((name.into_owned(), value));
                }
            }
            _ => {}
        }
    }

    /// Gives a node the members and signatures of a type.
    pub fn of_type(&mut self, id: NodeId, annotation: &TSType) {
        match annotation {
            TSType::TSTypeReference(it) => self.link(id, it.type_name.span(), Role::Type),
            TSType::TSTypeQuery(it) => self.link(id, it.expr_name.span(), Role::Value),
            TSType::TSTypeLiteral(it) => self.signatures(id, &it.members),
            TSType::TSParenthesizedType(it) => self.of_type(id, &it.type_annotation),
            TSType::TSIntersectionType(it) => it.types.iter().for_each(|it| self.of_type(id, it)),
            // What is there if it is not null.
            TSType::TSUnionType(it) => {
                let is_nil = |it: &&TSType| {
                    matches!(it, TSType::TSNullKeyword(_) | TSType::TSUndefinedKeyword(_))
                };
                if let [only] = Vec::from_iter(it.types.iter().filter(|it| !is_nil(it)))[..] {
                    self.of_type(id, only);
                }
            }
            TSType::TSFunctionType(it) => {
                self.callable(id, Shape::call(self.text, &it.params, Some(&it.return_type)));
            }
            _ => {}
        }
    }

    pub fn interface(&mut self, interface: &ast::TSInterfaceDeclaration, start: u32) -> NodeId {
        let id = self.node(Kind::Type, Role::Type, interface.id.span, start);
        interface.extends.iter().for_each(|it| self.link(id, it.type_name.span(), Role::Type));
        self.signatures(id, &interface.body.body);
        id
    }

    pub fn enumeration(&mut self, declaration: &ast::TSEnumDeclaration, start: u32) -> NodeId {
        let id = self.node(Kind::Enum, Role::Value, declaration.id.span, start);
        for member in &declaration.body.members {
            let case = self.node(Kind::Variant, Role::Value, member.id.span(), member.span.start);
            self.at(id).members.push((member.id.static_name().to_string(), case));
        }
        id
    }

    /// Adds the nodes of a class: the class as a value, and the type of its instances.
    pub fn class(&mut self, class: &ast::Class, start: u32) -> [NodeId; 2] {
        let name = class.id.as_ref().map_or(Span::empty(class.span.start), |name| name.span);
        let [value, instance] = [Role::Value, Role::Type].map(|role| {
            let id = self.node(Kind::Class, role, name, start);
            class.heritage.iter().for_each(|it| self.link(id, it.expression.span(), role));
            id
        });
        let owner = |is_static| if is_static { value } else { instance };
        let is_public = |it| matches!(it, None | Some(ast::TSAccessibility::Public));
        for element in &class.body.body {
            match element {
                ClassElement::MethodDefinition(it) if it.kind.is_constructor() => {
                    let shape = Shape::new(self.text, &it.value.params);
                    self.at(value).shapes.push(shape);
                }
                ClassElement::MethodDefinition(it) if is_public(it.accessibility) => {
                    let Some(id) = self.member(owner(it.r#static), &it.key, it.span) else {
                        continue;
                    };
                    let result = it.value.return_type.as_deref();
                    match it.kind.is_accessor() {
                        true => self.property(id, result, None),
                        false => {
                            self.callable(id, Shape::call(self.text, &it.value.params, result))
                        }
                    }
                }
                ClassElement::PropertyDefinition(it) if is_public(it.accessibility) => {
                    let Some(id) = self.member(owner(it.r#static), &it.key, it.span) else {
                        continue;
                    };
                    self.property(id, it.type_annotation.as_deref(), it.value.as_ref());
                }
                _ => {}
            }
        }
        [value, instance]
    }

    fn signatures(&mut self, owner: NodeId, signatures: &[TSSignature]) {
        let text = self.text;
        for signature in signatures {
            match signature {
                TSSignature::TSPropertySignature(it) => {
                    let Some(id) = self.member(owner, &it.key, it.span) else { continue };
                    self.property(id, it.type_annotation.as_deref(), None);
                }
                TSSignature::TSMethodSignature(it) => {
                    let Some(id) = self.member(owner, &it.key, it.span) else { continue };
                    let result = it.return_type.as_deref();
                    match it.kind == ast::TSMethodSignatureKind::Method {
                        true => self.callable(id, Shape::call(text, &it.params, result)),
                        false => self.property(id, result, None),
                    }
                }
                TSSignature::TSCallSignatureDeclaration(it) => {
                    self.callable(owner, Shape::call(text, &it.params, it.return_type.as_deref()));
                }
                TSSignature::TSConstructSignatureDeclaration(it) => {
                    self.at(owner).shapes.push(Shape::new(text, &it.params));
                }
                TSSignature::TSIndexSignature(_) => {}
            }
        }
    }

    /// Adds a member, unless its key is computed or private.
    fn member(&mut self, owner: NodeId, key: &PropertyKey, whole: Span) -> Option<NodeId> {
        let name = key.static_name()?.into_owned();
        let id = self.node(Kind::Field, Role::Value, key.span(), whole.start);
        self.at(owner).members.push((name, id));
        Some(id)
    }

    fn callable(&mut self, id: NodeId, shape: Shape) {
        let node = self.at(id);
        node.shapes.push(shape);
        node.kind = match node.kind {
            Kind::Field => Kind::Method,
            Kind::Constant | Kind::Variable => Kind::Function,
            other => other,
        };
    }

    fn link(&mut self, id: NodeId, name: Span, role: Role) {
        let link = Link::named(name.source_text(self.text), role);
        self.at(id).links.push(link);
    }
}

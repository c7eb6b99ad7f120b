//! From the text of an annotation to a type that is sure to be valid.
//!
//! The text is parsed as TypeScript and written anew. Whatever only a type checker could vouch for,
//! such as a conditional type, is dropped.

use lather_model::{BindingId, ScopeId, Typing};
use lather_syntax::{Context, number_text, stack};
use oxc_allocator::Allocator;
use oxc_ast::ast::{
    Expression, FormalParameters, Statement, TSLiteral, TSMappedType, TSMappedTypeModifierOperator,
    TSMethodSignatureKind, TSSignature, TSTupleElement, TSType, TSTypeAliasDeclaration,
    TSTypeAnnotation, TSTypeName, TSTypeOperatorOperator, TSTypeParameterDeclaration,
};
use oxc_parser::Parser;
use oxc_span::SourceType;
use rustc_hash::{FxHashMap, FxHashSet};

use super::globals;
use crate::Writer;
use crate::outside::UNCHECKED;
use crate::text::{
    ANY, angled, array_of, is_array, is_tight, joined, object_type, parameter_name, property_name,
    quoted, tight,
};

/// The longest text that is parsed. The parser recurses, so this bounds the stack that it needs.
const LONGEST: usize = 16 << 10;

/// The surroundings in which a type is written.
#[derive(Clone, Default)]
pub struct Setting {
    /// The context and scope in which the type's names are looked up.
    pub place: Option<(Context, ScopeId)>,
    /// The type parameters in scope, innermost last.
    pub generics: Vec<Generic>,
    /// The alias that the type is part of, outside any member or function.
    pub alias: Option<BindingId>,
    pub position: AliasPosition,
    pub in_member: bool,
}

/// Where in an alias another is mentioned. An alias may lead back to itself only through an item,
/// as in `type A = A[]`, and through no operand, as in `type A = Partial<A>[]`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AliasPosition {
    #[default]
    Top,
    /// In an array or tuple, or as a type argument of an interface.
    Item,
    /// As an operand, which TypeScript looks into at once.
    Operand,
}

/// A type parameter, with its name as written and as it is declared.
#[derive(Clone)]
pub struct Generic {
    pub written: String,
    pub name: String,
    pub constraint: Option<String>,
}

/// What a list of type parameters belongs to. Only a function's type parameters keep their
/// constraints. Those of a type would have to be proved at each mention of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Function,
    Type,
}

impl Setting {
    /// Returns the setting for an item of an array or tuple.
    pub fn item(&self) -> Setting {
        Setting { position: self.position.max(AliasPosition::Item), ..self.clone() }
    }

    /// Returns the setting for the operand of a type operator.
    pub fn operand(&self) -> Setting {
        Setting { position: AliasPosition::Operand, ..self.clone() }
    }

    /// Returns the setting for a member or a function, where an alias may mention itself freely.
    pub fn member(&self) -> Setting {
        Setting { alias: None, in_member: true, ..self.clone() }
    }

    /// Returns the declared names of the type parameters in scope.
    pub fn names(&self) -> Vec<String> {
        self.generics.iter().map(|generic| generic.name.clone()).collect()
    }

    /// Whether `key` is a type parameter that extends `keyof object`.
    pub fn is_key_of(&self, key: &str, object: &str) -> bool {
        let generic = self.generics.iter().rfind(|generic| generic.name == key);
        generic.is_some_and(|it| it.constraint == Some(format!("keyof {}", tight(object))))
    }
}

/// Gives `work` the tree of `type T{parameters} = {text}`, if that is all that the two make.
fn parse<T>(
    parameters: &str,
    text: &str,
    work: impl FnOnce(&TSTypeAliasDeclaration) -> Option<T>,
) -> Option<T> {
    let (allocator, source) = (Allocator::default(), format!("type T{parameters} = {text}"));
    // A parser that backtracks takes time exponential in the depth of some types.
    (source.len() <= LONGEST && depth(&source) <= 16).then_some(())?;
    let parsed = Parser::new(&allocator, &source, SourceType::ts()).parse();
    match &parsed.program.body[..] {
        [Statement::TSTypeAliasDeclaration(alias)] if parsed.diagnostics.is_empty() => work(alias),
        _ => None,
    }
}

fn depth(text: &str) -> usize {
    let depths = text.replace("=>", "").into_bytes().into_iter().scan(0_usize, |depth, byte| {
        match byte {
            b'(' | b'[' | b'{' | b'<' => *depth += 1,
            b')' | b']' | b'}' | b'>' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

/// Gives `work` the type parameters that `tail` starts with, as `<T>:T` does.
fn with_parameters<T>(
    tail: &str,
    work: impl FnOnce(&TSTypeParameterDeclaration) -> T,
) -> Option<T> {
    let mut lists = tail.match_indices('>').map(|(end, _)| &tail[..=end]);
    let list =
        lists.find(|list| tail.starts_with('<') && parse(list, ANY, |_| Some(())).is_some())?;
    parse(list, ANY, |alias| alias.type_parameters.as_deref().map(work))
}

/// Returns how many type parameters a symbol's tail declares.
pub fn parameter_count(tail: &str) -> usize {
    with_parameters(tail, |list| list.params.len()).unwrap_or(0)
}

impl<'a> Writer<'_, 'a> {
    /// The type that an annotation stands for, if there is an annotation.
    pub(super) fn annotated(&mut self, typing: Typing<'a>, setting: &Setting) -> Option<String> {
        let Typing::Annotated(annotation) = typing else {
            return None;
        };
        let setting =
            Setting { place: Some((annotation.context, annotation.scope)), ..setting.clone() };
        let written = self.type_in_text(annotation.text, &setting);
        let written = written.or_else(|| match annotation.written {
            Some(form) if form.sequence().is_some() => self.type_in_form(form, &setting),
            _ => self.type_in_spelled_form(annotation.text, &setting),
        });
        Some(written.unwrap_or_else(|| ANY.to_owned()))
    }

    /// Converts the text of a type to valid TypeScript, if it can be shown to be valid.
    pub(super) fn type_in_text(&mut self, text: &str, setting: &Setting) -> Option<String> {
        parse("", text, |alias| self.rewrite(&alias.type_annotation, setting))
            .or_else(|| self.application(text, &[], setting, Self::rewrite))
    }

    /// Adds the type parameters that follow a name to a setting, and returns their declaration.
    pub(super) fn generics_in(
        &mut self,
        tail: &str,
        owner: Owner,
        setting: &mut Setting,
    ) -> String {
        with_parameters(tail, |list| self.generics(Some(list), owner, setting)).unwrap_or_default()
    }

    fn generics(
        &mut self,
        list: Option<&TSTypeParameterDeclaration>,
        owner: Owner,
        setting: &mut Setting,
    ) -> String {
        let mut declared = Vec::new();
        for parameter in list.iter().flat_map(|list| &list.params) {
            let constraint = parameter.constraint.as_ref().filter(|_| owner == Owner::Function);
            let constraint = constraint.and_then(|it| self.rewrite(it, setting));
            let name = self.add_generic(&parameter.name.name, constraint.clone(), setting);
            declared.push(match (owner, constraint) {
                (Owner::Type, _) => format!("{name} = any"),
                (_, Some(constraint)) => format!("{name} extends {constraint}"),
                (_, None) => name,
            });
        }
        angled(&declared)
    }

    fn add_generic(
        &mut self,
        written: &str,
        constraint: Option<String>,
        setting: &mut Setting,
    ) -> String {
        let is_taken = |name: &str| setting.generics.iter().any(|generic| generic.name == name);
        let name = self.namer.type_parameter(written, is_taken);
        setting.generics.push(Generic {
            written: written.to_owned(),
            name: name.clone(),
            constraint,
        });
        name
    }

    fn rewrite(&mut self, written: &TSType, setting: &Setting) -> Option<String> {
        let word = |word: &str| Some(word.to_owned());
        stack::deeper(|| match written {
            TSType::TSAnyKeyword(_) => word(ANY),
            TSType::TSBigIntKeyword(_) => word("bigint"),
            TSType::TSBooleanKeyword(_) => word("boolean"),
            TSType::TSNeverKeyword(_) => word("never"),
            TSType::TSNullKeyword(_) => word("null"),
            TSType::TSNumberKeyword(_) => word("number"),
            TSType::TSObjectKeyword(_) => word("object"),
            TSType::TSStringKeyword(_) => word("string"),
            TSType::TSSymbolKeyword(_) => word("symbol"),
            TSType::TSUndefinedKeyword(_) => word("undefined"),
            TSType::TSUnknownKeyword(_) => word("unknown"),
            TSType::TSVoidKeyword(_) => word("void"),
            TSType::TSLiteralType(literal) => literal_type(&literal.literal),
            TSType::TSParenthesizedType(inner) => self.rewrite(&inner.type_annotation, setting),
            TSType::TSArrayType(array) => {
                Some(array_of(&self.rewrite(&array.element_type, &setting.item())?))
            }
            TSType::TSUnionType(union) => Some(joined("|", &self.all(&union.types, setting)?)),
            TSType::TSIntersectionType(both) => Some(joined("&", &self.all(&both.types, setting)?)),
            TSType::JSDocNullableType(inner) => {
                Some(optional(&self.rewrite(&inner.type_annotation, setting)?))
            }
            TSType::TSTupleType(tuple) => self.tuple(&tuple.element_types, setting),
            TSType::TSTypeLiteral(literal) => self.object(&literal.members, &setting.member()),
            TSType::TSMappedType(mapped) => self.mapped(mapped, setting),
            TSType::TSFunctionType(it) => {
                let generics = it.type_parameters.as_deref();
                self.callable(generics, &it.params, Some(&it.return_type), " =>", setting)
            }
            TSType::TSConstructorType(it) => {
                let (generics, result) = (it.type_parameters.as_deref(), Some(&*it.return_type));
                Some(format!(
                    "new {}",
                    self.callable(generics, &it.params, result, " =>", setting)?
                ))
            }
            TSType::TSTypeOperatorType(operation) => {
                let is_keyof = operation.operator == TSTypeOperatorOperator::Keyof;
                let inner = if is_keyof { &setting.operand() } else { setting };
                let operand = self.rewrite(&operation.type_annotation, inner)?;
                match operation.operator {
                    TSTypeOperatorOperator::Keyof => Some(format!("keyof {}", tight(&operand))),
                    TSTypeOperatorOperator::Readonly => read_only(&operand),
                    TSTypeOperatorOperator::Unique => None,
                }
            }
            TSType::TSIndexedAccessType(access) => {
                let object = self.rewrite(&access.object_type, setting)?;
                let key = self.rewrite(&access.index_type, setting)?;
                let is_safe = setting.is_key_of(&key, &object) || object.starts_with(UNCHECKED);
                is_safe.then(|| format!("{}[{key}]", tight(&object)))
            }
            TSType::TSTypeReference(reference) => {
                let arguments = reference.type_arguments.as_ref().map_or(&[][..], |it| &it.params);
                let name = dotted_name(&reference.type_name)?;
                self.application(&name, arguments, setting, Self::rewrite)
            }
            _ => None,
        })
    }

    fn all(&mut self, types: &[TSType], setting: &Setting) -> Option<Vec<String>> {
        types.iter().map(|each| self.rewrite(each, setting)).collect()
    }

    fn or_any(&mut self, written: Option<&TSTypeAnnotation>, setting: &Setting) -> Option<String> {
        written.map_or(Some(ANY.to_owned()), |it| self.rewrite(&it.type_annotation, setting))
    }

    /// Writes a tuple type. In HQL, `[T]` is an array and `[String: T]` a dictionary.
    fn tuple(&mut self, elements: &[TSTupleElement], setting: &Setting) -> Option<String> {
        match elements {
            [TSTupleElement::TSNamedTupleMember(entry)] => {
                let value = self.rewrite(entry.element_type.as_ts_type()?, &setting.member())?;
                let key = globals::from_hql(&entry.label.name).unwrap_or(&entry.label.name);
                return Some(match key {
                    "string" | "number" => format!("{{ [key: {key}]: {value} }}"),
                    _ => format!("[{value}]"),
                });
            }
            [item] if let Some(item) = item.as_ts_type() => {
                return Some(array_of(&self.rewrite(item, &setting.item())?));
            }
            _ => {}
        }
        let (mut items, mut has_optional) = (Vec::new(), false);
        for (index, element) in elements.iter().enumerate() {
            let (element, is_optional) = match element {
                TSTupleElement::TSNamedTupleMember(named) => (&named.element_type, named.optional),
                _ => (element, matches!(element, TSTupleElement::TSOptionalType(_))),
            };
            let item = match element {
                TSTupleElement::TSRestType(rest) => {
                    let rest = self.rewrite(&rest.type_annotation, &setting.operand())?;
                    (is_array(&rest) && index + 1 == elements.len()).then_some(())?;
                    items.push(format!("...{rest}"));
                    continue;
                }
                TSTupleElement::TSOptionalType(item) => &item.type_annotation,
                _ => element.as_ts_type()?,
            };
            let item = self.rewrite(item, &setting.item())?;
            has_optional |= is_optional;
            items.push(if has_optional { tight(&item) + "?" } else { item });
        }
        Some(format!("[{}]", items.join(", ")))
    }

    fn callable(
        &mut self,
        generics: Option<&TSTypeParameterDeclaration>,
        parameters: &FormalParameters,
        result: Option<&TSTypeAnnotation>,
        arrow: &str,
        setting: &Setting,
    ) -> Option<String> {
        let mut setting = setting.member();
        let generics = self.generics(generics, Owner::Function, &mut setting);
        let (mut list, mut taken, mut has_optional) = (Vec::new(), FxHashSet::default(), false);
        for parameter in &parameters.items {
            let name = parameter.pattern.get_identifier_name();
            let name = parameter_name(name.as_deref().unwrap_or("value"), &mut taken);
            let written = self.or_any(parameter.type_annotation.as_deref(), &setting)?;
            has_optional |= parameter.optional;
            list.push(format!("{name}{}: {written}", if has_optional { "?" } else { "" }));
        }
        if let Some(rest) = &parameters.rest {
            let written = self.or_any(rest.type_annotation.as_deref(), &setting)?;
            let written = if is_array(&written) { written } else { array_of(ANY) };
            list.push(format!("...{}: {written}", parameter_name("rest", &mut taken)));
        }
        Some(format!("{generics}({}){arrow} {}", list.join(", "), self.or_any(result, &setting)?))
    }

    /// Writes an object type. An index signature stands apart, since it would have to fit the other
    /// members.
    fn object(&mut self, members: &[TSSignature], setting: &Setting) -> Option<String> {
        let (mut list, mut parts) = (Vec::new(), Vec::new());
        let mut can_overload = FxHashMap::default();
        let mark = |is_set: bool, mark: &'static str| if is_set { mark } else { "" };
        for member in members {
            match member {
                TSSignature::TSPropertySignature(it) if !it.computed => {
                    let key = property_name(&it.key.static_name()?);
                    can_overload.insert(key.clone(), false).is_none().then_some(())?;
                    let value = self.or_any(it.type_annotation.as_deref(), setting);
                    let value = value.as_deref().unwrap_or(ANY);
                    let (before, after) = (mark(it.readonly, "readonly "), mark(it.optional, "?"));
                    list.push(format!("{before}{key}{after}: {value}"));
                }
                TSSignature::TSMethodSignature(it)
                    if !it.computed && it.kind == TSMethodSignatureKind::Method =>
                {
                    let key = property_name(&it.key.static_name()?);
                    let earlier = can_overload.insert(key.clone(), !it.optional);
                    earlier.is_none_or(|earlier| earlier && !it.optional).then_some(())?;
                    let (generics, result) =
                        (it.type_parameters.as_deref(), it.return_type.as_deref());
                    let call = self.callable(generics, &it.params, result, ":", setting)?;
                    list.push(format!("{key}{}{call}", mark(it.optional, "?")));
                }
                TSSignature::TSCallSignatureDeclaration(it) => {
                    let (generics, result) =
                        (it.type_parameters.as_deref(), it.return_type.as_deref());
                    list.push(self.callable(generics, &it.params, result, ":", setting)?);
                }
                TSSignature::TSIndexSignature(it) => {
                    let key = self.or_any(Some(&it.parameter.type_annotation), setting)?;
                    matches!(&*key, "string" | "number" | "symbol").then_some(())?;
                    let value = self.or_any(Some(&it.type_annotation), setting)?;
                    let before = mark(it.readonly, "readonly ");
                    parts.push(object_type(&[format!("{before}[key: {key}]: {value}")]));
                }
                _ => return None,
            }
        }
        if !list.is_empty() || parts.is_empty() {
            parts.insert(0, object_type(&list));
        }
        Some(joined("&", &parts))
    }

    fn mapped(&mut self, mapped: &TSMappedType, setting: &Setting) -> Option<String> {
        mapped.name_type.is_none().then_some(())?;
        let mut inner = setting.operand();
        let keys = as_key(&self.rewrite(&mapped.constraint, &inner)?);
        let key = self.add_generic(&mapped.key.name, Some(keys.clone()), &mut inner);
        let value = self.rewrite(mapped.type_annotation.as_ref()?, &inner)?;
        let modifier = |operator, word: &str| match operator {
            None => String::new(),
            Some(TSMappedTypeModifierOperator::Minus) => format!("-{word}"),
            Some(_) => word.to_owned(),
        };
        let (before, after) =
            (modifier(mapped.readonly, "readonly "), modifier(mapped.optional, "?"));
        Some(format!("{{ {before}[{key} in {keys}]{after}: {value} }}"))
    }
}

/// Writes the type for HQL's `?T`.
pub fn optional(written: &str) -> String {
    format!("{} | null | undefined", tight(written))
}

/// Writes `readonly T`, if the type is an array or a tuple.
pub fn read_only(written: &str) -> Option<String> {
    let is_list = is_tight(written) && (written.ends_with("[]") || written.starts_with('['));
    (is_list && written.ends_with(']')).then(|| format!("readonly {written}"))
}

/// The part of a type that can be the key of a property.
pub fn as_key(written: &str) -> String {
    let is_key = |part: &str| {
        matches!(part, "string" | "number" | "symbol" | "any" | "PropertyKey")
            || part.len() > 1 && part.starts_with('"') && part.ends_with('"') && is_tight(part)
    };
    match written.strip_prefix("keyof ").is_some_and(is_tight) || written.split(" | ").all(is_key) {
        true => written.to_owned(),
        false => format!("{} & PropertyKey", tight(written)),
    }
}

pub fn number_type(value: f64) -> String {
    if value.is_finite() { number_text(value).to_string() } else { "number".to_owned() }
}

fn literal_type(literal: &TSLiteral) -> Option<String> {
    Some(match literal {
        TSLiteral::BooleanLiteral(it) => it.value.to_string(),
        TSLiteral::NumericLiteral(it) => number_type(it.value),
        TSLiteral::BigIntLiteral(_) => "bigint".to_owned(),
        TSLiteral::StringLiteral(it) if !it.lone_surrogates => {
            quoted(&lather_syntax::text::from_text(&it.value))
        }
        TSLiteral::StringLiteral(_) | TSLiteral::TemplateLiteral(_) => "string".to_owned(),
        TSLiteral::UnaryExpression(negation) => match &negation.argument {
            Expression::NumericLiteral(it) => number_type(-it.value),
            _ => return None,
        },
    })
}

fn dotted_name(mut name: &TSTypeName) -> Option<String> {
    let mut tail = String::new();
    loop {
        match name {
            TSTypeName::IdentifierReference(head) => return Some(format!("{}{tail}", head.name)),
            TSTypeName::QualifiedName(it) => {
                (name, tail) = (&it.left, format!(".{}{tail}", it.right.name));
            }
            TSTypeName::ThisExpression(_) => return None,
        }
    }
}

//! Records and unions.
//!
//! A record is a constructor function that also works without `new`, so that it can be passed to
//! `map` or called from JavaScript. A union is a function too, whose prototype its variants share.

use lather_emit::ir::{Author, Declaration, Expr, Function, Kind, Pattern, UnaryOperator};
use lather_syntax::{Identifier, Name, Site, Syntax};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::has_spread;
use super::core::{plain_function, string, variable};
use super::impls::{Impl, ImplId, Trait, TraitId};
use crate::check::types::Typing;
use crate::expand::body::ItemKind;
use crate::expand::expression::{Exprs, Form};
use crate::expand::macros::MacroId;
use crate::expand::problem::Problem;
use crate::expand::scope::{BindingId, Meaning, ScopeId};
use crate::expand::special::Special;
use crate::expand::table::{Table, id_type};
use crate::expand::{Expander, Outcome};

id_type!(TypeId);

#[derive(Default)]
pub struct Types<'a> {
    /// How many constants' initialisers are on trial.
    pub foreseen: usize,
    pub definitions: Table<TypeId, TypeDefinition<'a>>,
    pub traits: Table<TraitId, Trait<'a>>,
    pub impls: Table<ImplId, Impl<'a>>,
    /// The impls whose types are not known yet.
    pub unattached: Vec<ImplId>,
    /// Those of annotated functions without a declared name, by the address of their core.
    pub signatures: FxHashMap<usize, &'a super::signatures::Signature<'a>>,
    /// By the name without its dot.
    pub self_macros: FxHashMap<&'a str, Vec<(TypeId, MacroId)>>,
    /// In the order declared.
    pub enums_by_case: FxHashMap<&'a str, Vec<BindingId>>,
    /// Each `type` and `interface`, for TypeScript declarations.
    pub erased: Vec<(BindingId, Form<'a>)>,
}

pub struct TypeDefinition<'a> {
    pub binding: BindingId,
    pub name: Identifier,
    /// Of the name.
    pub site: Site,
    pub scope: ScopeId,
    pub is_union: bool,
    /// The `T` of `Box<T>`.
    pub parameters: Vec<&'a str>,
    pub fields: &'a [Field<'a>],
    pub variants: &'a [Variant<'a>],
    pub derives: &'a [Syntax<'a>],
    /// Whether its derives have been run.
    pub is_derived: bool,
    pub impls: Vec<ImplId>,
}

#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub name: Name,
    pub symbol: &'a Syntax<'a>,
    pub typing: Typing<'a>,
}

#[derive(Clone, Copy, Debug)]
pub struct Variant<'a> {
    pub name: Name,
    pub symbol: &'a Syntax<'a>,
    pub fields: &'a [Field<'a>],
    /// False for a bare name, which is one instance.
    pub is_constructor: bool,
}

impl<'a> TypeDefinition<'a> {
    pub fn fields_of(&self, variant: Option<usize>) -> &'a [Field<'a>] {
        variant.map_or(self.fields, |index| self.variants[index].fields)
    }
}

impl<'a> Expander<'a> {
    pub fn declare_type(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let [symbol, rest @ ..] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let binding = self.declare(symbol, name, Meaning::Broken);
        declared.push(binding);
        let (derives, parts) = match rest {
            [list, parts @ ..] if let Some(derives) = list.vector() => (derives, parts),
            parts => (&[][..], parts),
        };
        let parameters =
            symbol.name().map_or(Vec::new(), |name| type_parameters(self.names.tail(name)));
        let is_union = form.special == Special::Union;
        let (fields, variants) = match is_union {
            true => (&[][..], self.variants(parts, &parameters)?),
            false => (self.fields(parts, &parameters)?, &[][..]),
        };
        let id = self.types.definitions.add(TypeDefinition {
            binding,
            name,
            site: symbol.site,
            scope: self.place.scope,
            is_union,
            parameters,
            fields,
            variants,
            derives,
            is_derived: false,
            impls: Vec::new(),
        });
        self.scopes[binding].meaning = Meaning::Type(id);
        Ok(ItemKind::Type(id))
    }

    fn fields(
        &mut self,
        symbols: &'a [Syntax<'a>],
        parameters: &[&str],
    ) -> Outcome<&'a [Field<'a>]> {
        let mut fields = Vec::with_capacity(symbols.len());
        let mut seen = FxHashMap::default();
        for symbol in symbols {
            let Some(name) = self.as_binder(symbol).map(|binder| binder.name) else {
                return self.expected("a field: `name` or `name:Type`", symbol);
            };
            if self.text(name) == "__proto__" {
                return self.expected("a field that an instance can have", symbol);
            }
            self.check_unique(name, symbol.site, &mut seen)?;
            let mut typing = self.annotation_of(symbol);
            if let Typing::Annotated(annotation) = typing
                && parameters.contains(&annotation.text.trim_end_matches("[]"))
            {
                typing = Typing::Annotated(self.alloc(annotation.as_parameter()));
            }
            fields.push(Field { name, symbol, typing });
        }
        Ok(self.slice(&fields))
    }

    fn variants(
        &mut self,
        forms: &'a [Syntax<'a>],
        parameters: &[&str],
    ) -> Outcome<&'a [Variant<'a>]> {
        let mut variants = Vec::with_capacity(forms.len());
        let mut seen = FxHashMap::default();
        for form in forms {
            let (symbol, fields) = form.list().and_then(<[_]>::split_first).unwrap_or((form, &[]));
            let name = self.as_binder(symbol).map(|binder| binder.name);
            // A function's own `name`, `length` and `prototype` cannot be assigned.
            let Some(name) =
                name.filter(|&name| !matches!(self.text(name), "name" | "length" | "prototype"))
            else {
                return self.expected("a variant: `Name` or `(Name field...)`", form);
            };
            self.check_unique(name, symbol.site, &mut seen)?;
            let fields = self.fields(fields, parameters)?;
            variants.push(Variant { name, symbol, fields, is_constructor: form.list().is_some() });
        }
        Ok(self.slice(&variants))
    }

    fn check_unique(
        &mut self,
        name: Name,
        site: Site,
        seen: &mut FxHashMap<Name, Site>,
    ) -> Outcome<()> {
        match seen.insert(name, site) {
            Some(earlier) => self.fail(site, Problem::DeclaredTwice { name, earlier }),
            None => Ok(()),
        }
    }

    pub fn type_declaration(&mut self, id: TypeId, out: &mut Exprs<'a>) -> Outcome<()> {
        let TypeDefinition { binding, name, site, fields, variants, is_union, .. } =
            self.types.definitions[id];
        let declaration = match is_union {
            true => self.union_declaration(binding, name.name, site),
            false => Kind::DeclareFunction(self.constructor_function(binding, fields, site)),
        };
        out.push(Expr::new(declaration, site));
        for variant in variants {
            let (union, name, site) =
                (variable(binding, site), self.text(variant.name), variant.symbol.site);
            let own_name = self.own_name(name);
            let function = Expr::new(
                Kind::Function(self.constructor_function(own_name, variant.fields, site)),
                site,
            );
            let mut value = self.support_call("%variant", &[union, function], site);
            if !variant.is_constructor {
                value = Expr::new(Kind::New(self.slice(&[value])), site);
            }
            out.push(self.set(self.read(union, name), value));
        }
        Ok(())
    }

    /// `function Point(x, y) { if (!new.target) return new Point(x, y); this.x = x; this.y = y; }`
    fn constructor_function(
        &mut self,
        name: BindingId,
        fields: &[Field<'a>],
        site: Site,
    ) -> &'a Function<'a> {
        let parameters: Vec<BindingId> =
            fields.iter().map(|field| self.temporary(self.text(field.name))).collect();
        let values: Exprs = parameters.iter().map(|&each| variable(each, Site::NONE)).collect();
        let at = |kind| Expr::new(kind, site);
        let is_called = at(Kind::Unary(UnaryOperator::Not, self.alloc(at(Kind::NewTarget))));
        let construct = at(Kind::New(self.prepend(variable(name, site), &values)));
        let mut body =
            vec![self.branch(is_called, at(Kind::Return(self.alloc(construct))), at(Kind::Nil))];
        for (field, value) in fields.iter().zip(values) {
            body.push(self.set(self.read(at(Kind::This), self.text(field.name)), value));
        }
        body.push(at(Kind::Undefined));
        let function =
            plain_function(self.parameters_named(&parameters), self.block(self.slice(&body), site));
        self.alloc(Function { name: Some(name), ..function })
    }

    /// The name of a function expression, which shows in its `name` and so must keep its spelling.
    fn own_name(&mut self, name: &'a str) -> BindingId {
        let binding = self.temporary(name);
        self.scopes.variable(binding).author = Author::User;
        binding
    }

    /// A union is a constant, since only then does V8 take `Shape.Circle` for one as well.
    fn union_declaration(&mut self, binding: BindingId, name: Name, site: Site) -> Kind<'a> {
        let message = format!("{} is a union: make one of its variants", self.text(name));
        let parts =
            [Expr::new(Kind::Global("TypeError"), site), string(self.arena.alloc_str(&message))];
        let body = self.throw(Expr::new(Kind::New(self.slice(&parts)), site));
        let name = Some(self.own_name(self.text(name)));
        let function = self.alloc(Function { name, ..plain_function(Default::default(), body) });
        let value = Expr::new(Kind::Function(function), site);
        Kind::Declare(self.alloc(Declaration { pattern: Pattern::Variable(binding), value }))
    }

    pub fn type_named(&self, value: &Expr<'a>) -> Option<TypeId> {
        match value.kind {
            Kind::Variable(binding) if let Meaning::Type(id) = self.scopes[binding].meaning => {
                Some(id)
            }
            _ => None,
        }
    }

    pub fn union_named(&self, value: &Expr<'a>) -> Option<TypeId> {
        self.type_named(value).filter(|&id| self.types.definitions[id].is_union)
    }

    pub fn variant_named(&self, id: TypeId, name: &str) -> Option<usize> {
        self.types.definitions[id]
            .variants
            .iter()
            .position(|variant| self.text(variant.name) == name)
    }

    /// The type and variant for `Point` or `Shape.Circle`.
    pub fn constructor_named(&self, value: &Expr<'a>) -> Option<(TypeId, Option<usize>)> {
        use lather_emit::ir::{Action, Key, Link};
        match value.kind {
            Kind::Chain(chain) => {
                let [Link { key: Key::Named(name), action: Action::Read, .. }] = chain.links else {
                    return None;
                };
                let id = self.union_named(&chain.object)?;
                Some((id, Some(self.variant_named(id, name)?)))
            }
            _ => Some((self.type_named(value)?, None)),
        }
    }

    /// Makes an instance, with the arguments checked against the fields.
    pub fn construction(
        &mut self,
        id: TypeId,
        variant: Option<usize>,
        class: Expr<'a>,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        let definition = &self.types.definitions[id];
        let fields = definition.fields_of(variant);
        let name = variant.map_or(definition.name.name, |index| definition.variants[index].name);
        if definition.is_union && variant.is_none() {
            self.report(site, Problem::UnionCalled(name));
        } else if has_spread(arguments) {
            // What the fields get is known only at run time.
        } else if fields.len() != arguments.len() {
            self.report_mismatch(
                site,
                site,
                Problem::FieldCount { name, fields: fields.len(), given: arguments.len() },
            );
        } else {
            for (field, argument) in fields.iter().zip(arguments) {
                let wanted = self.declared_type(field.typing);
                let (field, owner) = (self.text(field.name), self.text(name));
                self.check(argument, wanted, site, || format!("the field `{field}` of `{owner}`"));
            }
        }
        Expr::new(Kind::New(self.prepend(class, arguments)), site)
    }
}

/// The names in `<T, U extends V>`.
fn type_parameters(tail: &str) -> Vec<&str> {
    let inside = tail.strip_prefix('<').and_then(|rest| rest.strip_suffix('>'));
    inside.map_or(Vec::new(), |inside| {
        inside.split(',').filter_map(|each| each.split_whitespace().next()).collect()
    })
}

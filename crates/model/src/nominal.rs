//! The types that a program declares: records and unions, with their traits and impls.

use lather_emit::ir::{Action, Expr, Key, Kind, Link};
use lather_syntax::{Identifier, Name, Site, Syntax};
use rustc_hash::FxHashMap;

use crate::annotations::TypeForm;
use crate::definitions::DefinitionId;
use crate::id_type;
use crate::macros::MacroId;
use crate::program::Program;
use crate::scopes::{BindingId, Meaning, ScopeId};
use crate::signatures::WrittenMember;
use crate::table::Table;
use crate::types::Typing;

id_type!(
    /// A record or union.
    TypeId
);

id_type!(
    /// A `trait` form.
    TraitId
);

id_type!(
    /// An `impl` form.
    ImplId
);

#[derive(Default)]
pub struct Types<'a> {
    pub definitions: Table<TypeId, TypeDefinition<'a>>,
    pub traits: Table<TraitId, Trait<'a>>,
    pub impls: Table<ImplId, Impl<'a>>,
    /// The impls whose types are not known yet.
    pub unattached: Vec<ImplId>,
    /// Each annotation that has been parsed, by its text.
    pub parsed: FxHashMap<&'a str, &'a TypeForm<'a>>,
    /// By the name without its dot.
    pub self_macros: FxHashMap<&'a str, Vec<(TypeId, MacroId)>>,
    /// In the order declared.
    pub enums_by_case: FxHashMap<&'a str, Vec<BindingId>>,
    /// The operands of each `type` and `interface`, in the order of their bindings.
    pub erased: Vec<(BindingId, &'a [Syntax<'a>])>,
}

pub struct TypeDefinition<'a> {
    pub binding: BindingId,
    pub name: Identifier,
    /// Of the name.
    pub site: Site,
    pub scope: ScopeId,
    pub is_union: bool,
    /// The `T` of `Box<T>`.
    pub parameters: Vec<Name>,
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

pub struct Trait<'a> {
    pub doc: Option<&'a str>,
    pub methods: Vec<WrittenMember<'a>>,
}

pub struct Impl<'a> {
    pub site: Site,
    pub scope: ScopeId,
    pub trait_name: Option<&'a Syntax<'a>>,
    pub type_name: &'a Syntax<'a>,
    /// The record or union. An impl for anything else runs where it stands.
    pub target: Option<TypeId>,
    pub forms: &'a [Syntax<'a>],
    /// What its members are: those written out, and once it is expanded, all.
    pub members: Vec<WrittenMember<'a>>,
    pub definition: Option<DefinitionId>,
}

impl<'a> TypeDefinition<'a> {
    pub fn fields_of(&self, variant: Option<usize>) -> &'a [Field<'a>] {
        variant.map_or(self.fields, |index| self.variants[index].fields)
    }
}

impl<'a> Program<'a> {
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
}

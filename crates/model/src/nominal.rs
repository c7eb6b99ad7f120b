//! The types that a program declares: records and unions, with their traits and impls.

use lather_emit::ir::{Action, Expr, Key, Kind, Link};
use lather_syntax::{Identifier, Name, Site, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotations::TypeForm;
use crate::bindings::{BindingId, Meaning};
use crate::definitions::DefinitionId;
use crate::id_type;
use crate::macros::MacroId;
use crate::program::Program;
use crate::scopes::ScopeId;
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

/// All the records, unions, traits and impls of a program, with indexes over them.
#[derive(Default)]
pub struct Types<'a> {
    pub definitions: Table<TypeId, TypeDefinition<'a>>,
    pub traits: Table<TraitId, Trait<'a>>,
    pub impls: Table<ImplId, Impl<'a>>,
    /// The impls whose types are not known yet.
    pub unattached: Vec<ImplId>,
    /// The types that have had an impl in another module than their own.
    pub extended_abroad: FxHashSet<TypeId>,
    /// Each annotation that has been parsed, by its text.
    pub parsed: FxHashMap<&'a str, &'a TypeForm<'a>>,
    /// The self macros, each with its type, by their name without the dot.
    pub self_macros: FxHashMap<&'a str, Vec<(TypeId, MacroId)>>,
    /// The enums that have a case of each name, in the order declared.
    pub enums_by_case: FxHashMap<&'a str, Vec<BindingId>>,
    /// The operands of each `type` and `interface`, in the order of their bindings.
    pub erased: Vec<(BindingId, &'a [Syntax<'a>])>,
}

/// One record or union.
pub struct TypeDefinition<'a> {
    pub binding: BindingId,
    pub name: Identifier,
    /// The site of the type's name.
    pub site: Site,
    pub scope: ScopeId,
    pub is_union: bool,
    /// The type parameters, such as the `T` of `Box<T>`.
    pub parameters: Vec<Name>,
    pub fields: &'a [Field<'a>],
    pub variants: &'a [Variant<'a>],
    pub derives: &'a [Syntax<'a>],
    /// Whether the type's derives have been run.
    pub is_derived: bool,
    pub impls: Vec<ImplId>,
}

/// One field of a record or variant.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub name: Name,
    pub symbol: &'a Syntax<'a>,
    pub typing: Typing<'a>,
}

/// One variant of a union.
#[derive(Clone, Copy, Debug)]
pub struct Variant<'a> {
    pub name: Name,
    pub symbol: &'a Syntax<'a>,
    pub fields: &'a [Field<'a>],
    /// Whether the variant is written as a list. A bare name is one instance, not a constructor.
    pub is_constructor: bool,
}

/// A trait: the methods that its impls must give.
pub struct Trait<'a> {
    pub doc: Option<&'a str>,
    pub methods: Vec<WrittenMember<'a>>,
}

/// One `impl` form, with or without a trait.
pub struct Impl<'a> {
    pub site: Site,
    pub scope: ScopeId,
    pub trait_name: Option<&'a Syntax<'a>>,
    pub type_name: &'a Syntax<'a>,
    /// The record or union that the impl adds to. An impl for anything else runs where it stands.
    pub target: Option<TypeId>,
    pub forms: &'a [Syntax<'a>],
    /// The impl's members: at first those that are written out, and all of them once it is
    /// expanded.
    pub members: Vec<WrittenMember<'a>>,
    pub definition: Option<DefinitionId>,
}

impl<'a> TypeDefinition<'a> {
    /// Returns the fields of the variant with that index, or else those of the record.
    pub fn fields_of(&self, variant: Option<usize>) -> &'a [Field<'a>] {
        variant.map_or(self.fields, |index| self.variants[index].fields)
    }
}

impl<'a> Program<'a> {
    /// Returns the record or union that a piece of core mentions, if it is such a mention.
    pub fn type_named(&self, value: &Expr<'a>) -> Option<TypeId> {
        match value.kind {
            Kind::Variable(binding) if let Meaning::Type(id) = self.scopes[binding].meaning => {
                Some(id)
            }
            _ => None,
        }
    }

    /// Returns the union that a piece of core mentions, if it is such a mention.
    pub fn union_named(&self, value: &Expr<'a>) -> Option<TypeId> {
        self.type_named(value).filter(|&id| self.types.definitions[id].is_union)
    }

    /// Returns the index of a union's variant with this name.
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

//! What a declaration makes, and what it can mean.

use lather_emit::ir::{Expr, VariableId};
use lather_syntax::{Identifier, Name, Site};

use crate::definitions::DefinitionId;
use crate::macros::MacroId;
use crate::modules::ImportId;
use crate::nominal::{TraitId, TypeId};
use crate::primitive::Primitive;
use crate::scopes::{Order, ScopeId};
use crate::signatures::Signature;
use crate::special::Special;
use crate::table::Optional;
use crate::types::Typing;

/// The id of a binding. Each binding has a row among the core's variables, whether or not it is a
/// variable.
pub type BindingId = VariableId;

/// What a declaration makes: an identifier with a meaning in a scope.
#[derive(Clone, Copy, Debug)]
pub struct Binding<'a> {
    pub identifier: Identifier,
    pub site: Site,
    pub meaning: Meaning<'a>,
    pub scope: ScopeId,
    pub order: Order,
    pub typing: Typing<'a>,
    /// The value that the binding is declared with, once its declaration is expanded.
    pub value: Option<&'a Expr<'a>>,
    /// The top-level form that declares the binding.
    pub definition: Option<DefinitionId>,
    /// The binding that its scope got before this one.
    pub(crate) previous: Optional<BindingId>,
}

// A large module has a million of these.
const _: () = assert!(size_of::<Binding>() <= 80);

/// What a binding is: a variable, a macro, a special form and so on.
#[derive(Clone, Copy, Debug)]
pub enum Meaning<'a> {
    Variable(Mutability),
    /// A named function.
    Function(&'a Signature<'a>),
    /// A record or union.
    Type(TypeId),
    Label,
    Special(Special),
    /// A macro, a symbol macro, or both under one name.
    Macro {
        call: Option<MacroId>,
        symbol: Option<MacroId>,
    },
    /// A trait, its derive, or both under one name.
    Trait {
        methods: Option<TraitId>,
        derive: Option<MacroId>,
    },
    /// A kind of form, for the patterns of macros.
    Kind(MacroId),
    Global,
    Primitive(Primitive),
    /// An import from a Lather module, before its target is known.
    Import(ImportId, Name),
    /// An import from a Lather module, once its target is known.
    Alias(BindingId),
    /// One name of a JavaScript module.
    Foreign(ImportId, Name),
    /// The namespace object of any module.
    Namespace(ImportId),
    /// The function through which other modules assign that variable.
    Assigner(BindingId),
    /// A name of a type that leaves nothing in the output.
    Erased,
    /// The `T` of `Box<T>`, which fits any type.
    TypeParameter,
    /// A declaration whose mistake has been reported, so that uses of it report nothing more.
    Broken,
}

/// Whether a binding redefines a name of its own scope, which some languages allow. The forms
/// above it keep the earlier binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hides {
    Nothing,
    /// Neither binding is a macro, so a function sees the later one wherever it stands.
    Value,
    /// One of the two is a macro, so the functions above keep the earlier one too.
    Macro,
}

/// Whether a variable can be assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Mutable,
    Constant,
    /// The variable of a `for`.
    Counter,
}

impl Meaning<'_> {
    /// Whether the built program has a variable for a binding with this meaning.
    pub fn is_variable(self) -> bool {
        matches!(
            self,
            Meaning::Variable(_)
                | Meaning::Function(_)
                | Meaning::Type(_)
                | Meaning::Foreign(..)
                | Meaning::Namespace(_)
        )
    }

    /// Whether a binding with this meaning is visible above its declaration.
    pub(crate) fn is_hoisted(self) -> bool {
        !matches!(self, Meaning::Variable(_))
    }
}

/// A symbol, resolved as far as the compiler can follow it.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// The binding that the symbol leads to, which is never an alias.
    pub binding: BindingId,
    /// The properties that are left to read, as in `.b?.c`.
    pub tail: &'a str,
}

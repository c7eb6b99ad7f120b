//! The forms of a module or body, and the core that the top-level ones expand to.

use std::cell::OnceCell;

use lather_emit::ir::{Choice, Expr, Kind, Phase};
use lather_syntax::{ExpansionId, Site, Syntax, stack};
use smallvec::SmallVec;

use crate::bindings::{BindingId, Mutability};
use crate::id_type;
use crate::macros::{MacroId, MacroKind};
use crate::modules::{ImportId, ModuleId};
use crate::nominal::{ImplId, TypeId};
use crate::program::Program;
use crate::scopes::{Order, ScopeId, Scopes};
use crate::special::Special;

id_type!(
    /// A top-level form that declares something with a value.
    DefinitionId
);

/// The forms of a module or body, in order.
pub type Items<'a> = SmallVec<[Item<'a>; 2]>;

/// One form of a module or body.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    pub form: Syntax<'a>,
    pub kind: ItemKind,
    pub order: Order,
    /// Whether the item gives the value of its body.
    pub is_result: bool,
    pub exported: Exported,
    /// The definition that keeps the item's core, if it is a top-level declaration with a value.
    pub definition: Option<DefinitionId>,
}

/// What the sweeps have found an item to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// An expression, unless the second sweep finds that it is a macro call.
    Expression,
    /// An expression with a special form at its head.
    Special(Special),
    Variables(Mutability),
    Function(BindingId),
    Class(BindingId),
    Enum(BindingId),
    /// The value of `export default`.
    Default(BindingId),
    /// The declaration of a value that a macro has lifted.
    Lifted(BindingId),
    Macro(MacroId),
    Type(TypeId),
    Impl(ImplId),
    Import(ImportId),
    /// An item that leaves nothing in the output.
    Erased,
}

/// Whether an item is exported, and under which names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    No,
    /// Exports all that the item declares, except names that this and later macro calls make up.
    From(ExpansionId),
    AsDefault,
}

/// When an item runs. A type and its impls are ready from the start of their scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Type,
    Impl,
    InTurn,
}

/// A top-level form that can be expanded on demand, ahead of its turn or from another module.
pub struct Definition<'a> {
    pub item: Item<'a>,
    pub module: ModuleId,
    /// The scope that holds the form: its module's, or that of a full expansion at the top level.
    pub scope: ScopeId,
    pub declared: &'a [BindingId],
    pub state: DefinitionState<'a>,
    macro_time_uses: OnceCell<&'a [(BindingId, Site)]>,
}

impl<'a> Definition<'a> {
    pub fn new(
        item: Item<'a>,
        module: ModuleId,
        scope: ScopeId,
        declared: &'a [BindingId],
    ) -> Self {
        let state = DefinitionState::Waiting;
        Definition { item, module, scope, declared, state, macro_time_uses: OnceCell::new() }
    }

    /// The definition's core, which is empty unless it has been expanded.
    pub fn unit(&self) -> Unit<'a> {
        if let DefinitionState::Expanded(unit) = self.state { unit } else { Unit::default() }
    }
}

/// How far the expansion of a definition has got.
#[derive(Clone, Copy)]
pub enum DefinitionState<'a> {
    Waiting,
    Expanding,
    Expanded(Unit<'a>),
}

/// The core of one top-level form.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unit<'a> {
    /// The top-level variables that the form's operands declare.
    pub hoisted: &'a [BindingId],
    pub body: &'a [Expr<'a>],
    /// The top-level bindings that the form uses at run time.
    pub uses: &'a [(BindingId, Site)],
    /// The form's calls that may yet prove to be lookups.
    pub open_calls: &'a [OpenCall<'a>],
    /// Whether the form has mistakes, and so must not run.
    pub is_broken: bool,
}

/// Each top-level item of a module with its core, in the order written.
pub type ModuleCore<'a> = Vec<(Item<'a>, Unit<'a>)>;

/// A call of a variable that is a lookup or not depending on code that may not be expanded yet. In
/// `(sizes "big")`, that is the value of `sizes` and every assignment to it.
#[derive(Clone, Copy, Debug)]
pub struct OpenCall<'a> {
    pub callee: BindingId,
    pub initial: InitialValue,
    /// The plain call, and as its alternative the lookup.
    pub choice: &'a Choice<'a>,
}

/// The kind of value that a variable is declared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InitialValue {
    Function,
    /// A collection literal, or a new `Map` or `Set`.
    Collection,
    Other,
    /// The declaration has not been expanded.
    Pending,
}

impl<'a> Item<'a> {
    pub fn new(form: Syntax<'a>, order: Order, is_result: bool) -> Item<'a> {
        let (kind, exported) = (ItemKind::Expression, Exported::No);
        Item { form, kind, order, is_result, exported, definition: None }
    }
}

impl<'a> Program<'a> {
    /// Returns when an item runs among the others of its scope.
    pub fn readiness(&self, item: &Item<'a>) -> Readiness {
        match item.kind {
            ItemKind::Type(_) => Readiness::Type,
            ItemKind::Impl(id) if self.types.impls[id].target.is_some() => Readiness::Impl,
            _ => Readiness::InTurn,
        }
    }

    /// Whether an item is the definition of a kind.
    pub fn is_kind(&self, item: &Item<'a>) -> bool {
        matches!(item.kind, ItemKind::Macro(id) if self.macros[id].kind == MacroKind::Kind)
    }

    pub fn is_expanding(&self, id: DefinitionId) -> bool {
        matches!(self.definitions[id].state, DefinitionState::Expanding)
    }

    /// Makes the unit for some core. It finds the uses at once, while the core is still in the
    /// processor's cache.
    pub fn unit_of(&self, body: &[Expr<'a>]) -> Unit<'a> {
        let mut uses = SmallVec::<[_; 8]>::new();
        body.iter().for_each(|core| references(&self.scopes, core, Phase::RunTime, &mut uses));
        let outline = &self.arenas.outline;
        let (body, uses) = (outline.alloc_slice_copy(body), outline.alloc_slice_copy(&uses));
        Unit { body, uses, ..Unit::default() }
    }

    /// The top-level bindings that a definition uses in a phase. Its core must have been asked for.
    pub fn uses_of(&self, id: DefinitionId, phase: Phase) -> &'a [(BindingId, Site)] {
        let definition = &self.definitions[id];
        let find = || {
            let mut uses = Vec::new();
            for core in definition.unit().body {
                references(&self.scopes, core, phase, &mut uses);
            }
            self.slice(&uses)
        };
        match phase {
            Phase::MacroTime => definition.macro_time_uses.get_or_init(find),
            Phase::RunTime => find(),
        }
    }
}

/// Adds to `found` each use that `core` makes, in that phase, of a top-level binding of any module.
pub fn references<'a>(
    scopes: &Scopes<'a>,
    core: &Expr<'a>,
    phase: Phase,
    found: &mut impl Extend<(BindingId, Site)>,
) {
    match core.kind {
        _ if !core.may_use_top_level() => {}
        Kind::Variable(binding) if scopes.is_top_level(binding) => {
            found.extend([(binding, core.site)])
        }
        _ => stack::deeper(|| {
            core.for_each_child(phase, |child| references(scopes, child, phase, found))
        }),
    }
}

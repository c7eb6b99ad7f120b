//! The history of an expansion: each step and each resolution. `expand`, the trace, the stepper,
//! the editor and `%macroexpand-all` all read this one history.
//!
//! While one is kept, each form in the program has a node id of its own. A step's result is copied
//! to keep that so, since a template may use an argument twice. Only the arguments of a macro call,
//! which are no part of the program yet, may be shared with an earlier step.

pub mod desugarings;
pub mod rebuild;

use lather_syntax::{ExpansionId, Identifier, Name, NodeId, Site, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use self::desugarings::Rewrites;
use crate::bindings::BindingId;
use crate::scopes::{Order, ScopeId};

/// What the expander did with each form. Keeping it changes nothing that the expander does.
#[derive(Default)]
pub struct History<'a> {
    /// The step of each macro call, by the node of the call. A step that no form of the module
    /// leads to was part of a trial.
    pub steps: FxHashMap<NodeId, MacroStep<'a>>,
    /// What each symbol meant, by its node. The name in `(import [a])` is kept as its binder.
    pub occurrences: FxHashMap<NodeId, Occurrence>,
    /// For a form in a call's arguments, the first copy of it in the result.
    pub copies: FxHashMap<NodeId, NodeId>,
    /// The forms that define macros.
    pub macro_definitions: FxHashSet<NodeId>,
    /// For a record or union, the steps of its derives, whose results follow it.
    pub derives: FxHashMap<NodeId, Vec<MacroStep<'a>>>,
    /// For a macro call, the steps that it took itself in order to look at their results.
    pub asides: FxHashMap<ExpansionId, Vec<MacroStep<'a>>>,
    /// The declarations of lifted values, by the node of the top-level form that they stand beside.
    pub lifted: FxHashMap<NodeId, Vec<LiftedForm<'a>>>,
    /// The bindings that no symbol binds or that are found without one, and that therefore cannot
    /// be renamed: map parameters and enums.
    pub unspelled: FxHashSet<BindingId>,
    /// The scope of each symbol that was looked up and not found.
    pub free: FxHashMap<NodeId, ScopeId>,
    /// For the scope of a trial whose core was reused, the scope in which the form ended up.
    pub moved: FxHashMap<ScopeId, ScopeId>,
    /// The long forms of what is no macro call but relies on hygiene, if the mode asks for them.
    pub rewrites: Option<Rewrites<'a>>,
    /// The scope of each form that failed, and whose parts may never have been expanded.
    pub failed: FxHashMap<NodeId, ScopeId>,
    /// Where the expander last looked up the editor's probe.
    pub probed: Option<Probed>,
    /// The first node of each step's result, and how many steps lead to it.
    generations: Vec<(u32, usize)>,
    /// The names by which macros have been called.
    called: FxHashSet<Name>,
    nodes: u32,
}

/// Where the expander was when it last met the probe.
#[derive(Clone, Debug)]
pub struct Probed {
    pub identifier: Identifier,
    pub scope: ScopeId,
    /// The cursor of the probe's scope, and of each scope around it.
    pub cursors: Vec<(ScopeId, Order)>,
    /// The id that the next binding was to get when the probe was met.
    pub next_binding: BindingId,
}

/// One macro call and its result.
#[derive(Clone, Copy, Debug)]
pub struct MacroStep<'a> {
    pub expansion: ExpansionId,
    pub call: Syntax<'a>,
    pub result: Syntax<'a>,
}

impl<'a> MacroStep<'a> {
    /// Iterates over the forms of the result, but for those that it shares with an earlier step.
    pub fn own_forms(&self) -> impl Iterator<Item = Syntax<'a>> {
        let first = self.result.node.0;
        let is_older = move |form: &Syntax| form.node.0 < first;
        let mut waiting = vec![self.result];
        std::iter::from_fn(move || {
            let form = waiting.pop()?;
            let parts = form.sequence().map_or([&[][..]; 2], |(_, it)| [it.front, it.back]);
            let parts = parts.into_iter().filter(|part| !is_long_run(part, is_older));
            waiting.extend(parts.flatten().filter(|item| !is_older(item)));
            Some(form)
        })
    }
}

/// Whether these forms are too many to look at one by one, and the first and the last pass a test.
/// A step shares such a run with an earlier one as a whole.
pub fn is_long_run(forms: &[Syntax], test: impl Fn(&Syntax) -> bool) -> bool {
    forms.len() > 8 && test(&forms[0]) && test(&forms[forms.len() - 1])
}

/// The declaration of a lifted value.
#[derive(Clone, Copy, Debug)]
pub struct LiftedForm<'a> {
    /// The call that lifted the value.
    pub expansion: ExpansionId,
    pub form: Syntax<'a>,
    /// Whether the declaration follows its neighbour, which is then the last form of the module.
    pub is_after: bool,
}

/// One symbol, with the binding that it was resolved to.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    /// The whole symbol, such as `a.b`. The binding is that of its head.
    pub symbol: Identifier,
    pub site: Site,
    /// The binding that the symbol names, which may be an import of another.
    pub binding: BindingId,
    pub scope: ScopeId,
    pub role: Role,
}

/// What a symbol does with its binding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Binder,
    Reference,
    /// The `a` of `(import [a as b] ...)`.
    ImportedName,
    /// The `a` of `(export [a])` or `(export [a as b])`.
    ExportedName,
}

impl History<'_> {
    pub fn new_node(&mut self) -> NodeId {
        self.nodes += 1;
        NodeId(self.nodes)
    }

    /// Notes that the next nodes are those of the result of this call, and returns their generation.
    pub fn begin_result(&mut self, call: &Syntax) -> usize {
        let generation = self.generation(call.node) + 1;
        self.generations.push((self.nodes + 1, generation));
        self.called.extend(call.head().and_then(Syntax::name));
        generation
    }

    /// Whether a form is a list that starts with a name by which a macro has been called.
    pub fn looks_like_call(&self, form: &Syntax) -> bool {
        form.head().and_then(Syntax::name).is_some_and(|name| self.called.contains(&name))
    }

    /// How many steps lead from the module's text to a node.
    pub fn generation(&self, node: NodeId) -> usize {
        let earlier = self.generations.partition_point(|&(first, _)| first <= node.0);
        earlier.checked_sub(1).map_or(0, |index| self.generations[index].1)
    }

    /// Iterates over a node, and its first copy in each step that passes it on.
    pub fn copies_of(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |node| self.copies.get(node).copied())
    }
}

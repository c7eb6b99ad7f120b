//! The names in some rebuilt forms: which things they name, and from where each can be seen.
//!
//! A position counts the atoms of the forms from the left.

use std::ops::Range;

use lather_emit::ir::Author;
use lather_model::{
    BindingId, Demand, History, Meaning, ModuleId, Occurrence, Order, Program, Role, ScopeId,
    Special, StepFilter,
};
use lather_syntax::{Context, Identifier, Name, NodeId, Spelling, Syntax, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::annotations::Annotations;

/// The thing that a name refers to, which gets one spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Referent {
    /// The bindings of one identifier in one scope, of which a binding list may have several.
    Own(ScopeId, Identifier),
    /// A name of another module, which a template brought along.
    Foreign(BindingId, Name),
    /// A built-in, a global or nothing at all.
    Fixed(Name),
}

/// How strong a thing's claim to its spelling is. Of two that would be confused, the one with the
/// greater claim keeps its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// No claim: the name always gets a suffix.
    None,
    Foreign,
    Macro,
    User,
    Fixed,
}

/// One thing that the forms name, with its spelling and its claim to it.
pub struct Named {
    pub referent: Referent,
    pub spelling: Name,
    /// Whether the thing is a label, whose name is apart from those of variables.
    pub is_label: bool,
    pub claim: Claim,
    /// Where the thing is declared, or `None` if it is visible throughout its scope.
    pub declaration: Option<DeclarationPoint>,
}

/// Where a variable is declared. It is hidden before that, and in its own value.
pub struct DeclarationPoint {
    pub position: usize,
    pub value: Range<usize>,
    pub seen_early: SeenEarly,
}

/// What sees a variable although it is hidden.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SeenEarly {
    Nothing,
    Functions,
    /// The variable's own value, which is a function form in a binding list.
    OwnValue,
}

/// One reference to a named thing, with where it stands.
pub struct Use {
    /// An index into [`Mentions::named`].
    pub named: usize,
    pub context: Context,
    pub scope: ScopeId,
    pub position: usize,
}

/// All that some forms name, and each use of it.
#[derive(Default)]
pub struct Mentions {
    /// The things that are named, in the order of their first mention.
    pub named: Vec<Named>,
    pub uses: Vec<Use>,
    /// The head of every symbol, whether or not it names anything.
    pub spellings: FxHashSet<Name>,
    accessors: Vec<usize>,
}

impl Mentions {
    pub fn find<'f, 'a: 'f>(
        program: &mut dyn Demand<'a>,
        history: &History<'a>,
        forms: impl Iterator<Item = &'f Syntax<'a>>,
        steps: StepFilter,
    ) -> Mentions {
        let mut search = Search {
            program,
            history,
            resolutions: Resolutions::new(history, steps),
            annotations: Annotations::default(),
            mentions: Mentions::default(),
            by_referent: FxHashMap::default(),
            binders: Vec::new(),
            position: 0,
        };
        forms.for_each(|form| search.form(form));
        search.mentions
    }

    /// The getters and setters of the assignments that are left as they are.
    pub fn accessors(&self) -> impl Iterator<Item = Referent> {
        self.accessors.iter().map(|&index| self.named[index].referent)
    }
}

/// Finds what a symbol meant. One in the arguments of a call means what its copy does.
pub struct Resolutions<'r, 'a> {
    history: &'r History<'a>,
    /// The node that each node has resolved to, or `None` if no call is left. It keeps the time
    /// linear if copies are asked about too.
    known: Option<FxHashMap<NodeId, NodeId>>,
}

impl<'r, 'a> Resolutions<'r, 'a> {
    pub fn new(history: &'r History<'a>, steps: StepFilter) -> Self {
        Resolutions { history, known: (!steps.is_all()).then(FxHashMap::default) }
    }

    /// Makes resolutions for forms that still hold macro calls.
    pub fn among_calls(history: &'r History<'a>) -> Self {
        Resolutions { history, known: Some(FxHashMap::default()) }
    }

    pub fn occurrence(&mut self, symbol: &Syntax) -> Option<&'r Occurrence> {
        self.history.occurrences.get(&self.resolved_node(symbol.node))
    }

    /// Returns the scope of a symbol that was looked up and not found.
    pub fn free_in(&mut self, symbol: &Syntax) -> Option<ScopeId> {
        self.history.free.get(&self.resolved_node(symbol.node)).copied()
    }

    pub fn special(&mut self, program: &Program, form: &Syntax) -> Option<Special> {
        match program.scopes[self.occurrence(form.head()?)?.binding].meaning {
            Meaning::Special(special) => Some(special),
            _ => None,
        }
    }

    fn resolved_node(&mut self, start: NodeId) -> NodeId {
        let (history, Some(known)) = (self.history, &mut self.known) else {
            return start;
        };
        let (mut passed, mut found) = (Vec::new(), start);
        for node in history.copies_of(start) {
            found = known.get(&node).copied().unwrap_or(node);
            if known.contains_key(&node) || history.occurrences.contains_key(&node) {
                break;
            }
            passed.push(node);
        }
        known.extend(passed.into_iter().map(|node| (node, found)));
        found
    }
}

/// What an occurrence names, unless that is a type's name, which no two can fight over.
pub fn referent_of(program: &mut dyn Demand, occurrence: &Occurrence) -> Option<Referent> {
    let spelling = program.names.head(occurrence.symbol.name);
    let mut id = occurrence.binding;
    if program.scopes.module_of(id) != ModuleId::ENTRY {
        id = program.follow(id);
        // A template's name for what this module imports is that import.
        let module = &program.modules[ModuleId::ENTRY];
        let own = Identifier { name: spelling, context: module.context };
        let import = program.scopes.bound_in(module.scope, own);
        id = import.filter(|&import| program.follow(import) == id).unwrap_or(id);
    }
    let binding = &program.scopes[id];
    Some(match (binding.meaning, program.scopes.module_of(id)) {
        (Meaning::Erased, _) => return None,
        (Meaning::Global, _) | (_, ModuleId::LIBRARY) => Referent::Fixed(spelling),
        (_, ModuleId::ENTRY) => Referent::Own(binding.scope, binding.identifier),
        _ => Referent::Foreign(id, spelling),
    })
}

struct Search<'s, 'a> {
    program: &'s mut dyn Demand<'a>,
    history: &'s History<'a>,
    resolutions: Resolutions<'s, 'a>,
    annotations: Annotations,
    mentions: Mentions,
    by_referent: FxHashMap<Referent, usize>,
    /// The binders that no `let` has claimed yet, each with what it names and its position.
    binders: Vec<(BindingId, usize, usize)>,
    position: usize,
}

impl<'a> Search<'_, 'a> {
    fn form(&mut self, form: &Syntax<'a>) {
        let Some((_, items)) = form.sequence() else {
            self.atom(form);
            return;
        };
        let accessors = self.history.rewrite_of(form).and_then(|rewrite| rewrite.accessors);
        for accessor in accessors.iter().flatten() {
            let named = self.atom(accessor);
            self.mentions.accessors.extend(named);
        }
        stack::deeper(|| match (self.resolutions.special(self.program, form), form.list()) {
            (Some(Special::Let(_) | Special::Loop), Some([head, target, body @ ..])) => {
                self.atom(head);
                match (body, target.list_or_vector()) {
                    ([value], _) if is_declaration(self.program, &mut self.resolutions, form) => {
                        return self.binding(target, value, None);
                    }
                    (_, Some(pairs)) => self.binding_list(pairs),
                    _ => self.form(target),
                }
                body.iter().for_each(|form| self.form(form));
            }
            _ => items.iter().for_each(|item| self.form(item)),
        });
    }

    fn binding_list(&mut self, pairs: &[Syntax<'a>]) {
        for pair in pairs.chunks(2) {
            let [target, value] = pair else {
                return self.form(&pair[0]);
            };
            let special = self.resolutions.special(self.program, value);
            let seen_early = match special {
                Some(Special::Function(_) | Special::Async | Special::Arrow) => SeenEarly::OwnValue,
                _ => SeenEarly::Nothing,
            };
            self.binding(target, value, Some(seen_early));
        }
    }

    /// Visits a pattern and its value. `seen_early` is given for a pair of a binding list.
    fn binding(&mut self, target: &Syntax<'a>, value: &Syntax<'a>, seen_early: Option<SeenEarly>) {
        let outer = self.binders.len();
        self.form(target);
        let binders = self.binders.split_off(outer);
        let start = self.position;
        self.form(value);
        // A default in a pattern may hold a function, whose parameters are of another scope.
        let scope = binders.iter().map(|&(id, ..)| self.program.scopes[id].scope).min();
        for (id, named, position) in binders {
            let binding = &self.program.scopes[id];
            let seen_early = seen_early.unwrap_or(match binding.order {
                Order::START => SeenEarly::Nothing,
                _ => SeenEarly::Functions,
            });
            if Some(binding.scope) == scope {
                let declaration =
                    DeclarationPoint { position, value: start..self.position, seen_early };
                self.mentions.named[named].declaration.get_or_insert(declaration);
            }
        }
    }

    /// Visits an atom, and returns the index of what it names. The key of a map parameter names
    /// something too.
    fn atom(&mut self, form: &Syntax<'a>) -> Option<usize> {
        let position = self.position;
        self.position += 1;
        if let Some(name) = form.name() {
            if name.is_shorthand() {
                return None;
            }
            self.mentions.spellings.insert(self.program.names.head(name));
        }
        for (_, occurrence) in self.annotations.types_in(self.program, self.history, form) {
            self.occurrence(&occurrence, NodeId::NONE, position);
        }
        let Some(occurrence) = self.resolutions.occurrence(form) else {
            let (Identifier { name, context }, scope) =
                (form.identifier()?, self.resolutions.free_in(form)?);
            let spelling = self.program.names.head(name);
            let named = self.named(Referent::Fixed(spelling), spelling, Claim::Fixed, false);
            self.mentions.uses.push(Use { named, context, scope, position });
            return Some(named);
        };
        self.occurrence(occurrence, form.node, position)
    }

    fn occurrence(
        &mut self,
        occurrence: &Occurrence,
        node: NodeId,
        position: usize,
    ) -> Option<usize> {
        let name = occurrence.symbol.name;
        if occurrence.role == Role::ImportedName
            || self.program.names.spelling(name) == Spelling::Step
        {
            return None;
        }
        let referent = referent_of(self.program, occurrence)?;
        let (id, spelling) = (occurrence.binding, self.program.names.head(name));
        let is_temporary =
            self.history.rewrites.as_ref().is_some_and(|all| all.temporaries.contains(&node));
        let claim = match (referent, self.program.scopes.variable(id).author) {
            _ if is_temporary => Claim::None,
            (Referent::Fixed(_), _) => Claim::Fixed,
            (Referent::Foreign(..), _) => Claim::Foreign,
            (_, Author::User) => Claim::User,
            _ => Claim::Macro,
        };
        let is_label = matches!(self.program.scopes[id].meaning, Meaning::Label);
        let named = self.named(referent, spelling, claim, is_label);
        if occurrence.role == Role::Binder {
            self.binders.push((id, named, position));
        } else {
            let (context, scope) = (occurrence.symbol.context, occurrence.scope);
            self.mentions.uses.push(Use { named, context, scope, position });
        }
        Some(named)
    }

    fn named(&mut self, referent: Referent, spelling: Name, claim: Claim, is_label: bool) -> usize {
        let all = &mut self.mentions.named;
        *self.by_referent.entry(referent).or_insert_with(|| {
            all.push(Named { referent, spelling, is_label, claim, declaration: None });
            all.len() - 1
        })
    }
}

/// Whether a `let` declared names in the scope around it, rather than being a binding list.
pub fn is_declaration(program: &Program, resolutions: &mut Resolutions, form: &Syntax) -> bool {
    let Some([head, target, _]) = form.list() else {
        return false;
    };
    let around = resolutions.occurrence(head).map(|occurrence| occurrence.scope);
    let mut pending = vec![*target];
    while let Some(part) = pending.pop() {
        if let Some((_, items)) = part.sequence() {
            let first = pending.len();
            pending.extend(items.iter());
            pending[first..].reverse();
        } else if let Some(binder) = resolutions.occurrence(&part)
            && binder.role == Role::Binder
        {
            return Some(program.scopes[binder.binding].scope) == around;
        }
    }
    target.list().is_none()
}

//! Forms that rely on macros or hygiene without being macro calls, and what to write in their place
//! once those are gone: an assignment through a setter, `macroexpand` in run-time code, and the
//! short form of an enum's case.

use lather_syntax::{Edition, NodeId, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use super::History;

/// The long forms that stand in for forms which rely on hygiene without being macro calls.
#[derive(Default)]
pub struct Rewrites<'a> {
    /// The rewrite of each form, by the node of the form's head.
    pub forms: FxHashMap<NodeId, Rewrite<'a>>,
    /// The long form of each enum case: `Level.low` by the node of `.low`.
    pub cases: FxHashMap<NodeId, Syntax<'a>>,
    /// The edition of each list that would mean something else in the edition of the module being
    /// compiled, by the node of the list's head.
    pub editions: FxHashMap<NodeId, Edition>,
    /// The steps and dotted heads that depend on being in that module's own edition, by their nodes.
    pub native_steps: FxHashSet<NodeId>,
    /// The binders that the rewrites add.
    pub temporaries: FxHashSet<NodeId>,
}

/// What to write in the place of one form.
#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    pub result: Syntax<'a>,
    /// The getter and setter of an assignment that needs no rewrite while both keep their names.
    pub accessors: Option<[Syntax<'a>; 2]>,
}

/// Which rewrites to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewriting {
    None,
    /// Only the rewrites of forms that cannot stay as they are written.
    Needed,
    All,
}

impl Rewrites<'_> {
    /// Adds the rewrites of other forms.
    pub fn absorb(&mut self, Rewrites { forms, cases, editions, native_steps, temporaries }: Self) {
        self.forms.extend(forms);
        self.cases.extend(cases);
        self.editions.extend(editions);
        self.native_steps.extend(native_steps);
        self.temporaries.extend(temporaries);
    }
}

impl<'a> History<'a> {
    pub fn rewrite_of(&self, form: &Syntax<'a>) -> Option<&Rewrite<'a>> {
        self.rewrites.as_ref()?.forms.get(&form.head()?.node)
    }
}

impl Rewriting {
    /// The edition that a list must be marked with, once it is text of the module being compiled, and the
    /// indices of the items that are to be left out of that.
    pub fn edition_to_mark(
        self,
        form: &Syntax,
        history: &History,
    ) -> Option<(Edition, Vec<usize>)> {
        let rewrites = history.rewrites.as_ref().filter(|_| self != Rewriting::None)?;
        let edition = *rewrites.editions.get(&form.head()?.node)?;
        let items = form.list()?;
        let is_native = |&index: &usize| rewrites.native_steps.contains(&items[index].node);
        Some((edition, (0..items.len()).filter(is_native).collect()))
    }

    /// Returns what to write in the place of a form, if this choice rewrites it.
    pub fn applied_to<'a>(self, form: &Syntax<'a>, history: &History<'a>) -> Option<Syntax<'a>> {
        if self != Rewriting::None && form.name().is_some() {
            return history.rewrites.as_ref()?.cases.get(&form.node).copied();
        }
        let rewrite = history.rewrite_of(form)?;
        let applies = match self {
            Rewriting::None => false,
            Rewriting::Needed => rewrite.accessors.is_none(),
            Rewriting::All => true,
        };
        applies.then_some(rewrite.result)
    }
}

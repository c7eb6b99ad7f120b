//! Forms that rely on macros or hygiene without being macro calls, and what to write in their place
//! once those are gone: an assignment through a setter, `macroexpand` in run-time code, and the
//! short form of an enum's case.

use lather_syntax::{NodeId, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use super::History;

#[derive(Default)]
pub struct Rewrites<'a> {
    /// By the node of the form's head.
    pub forms: FxHashMap<NodeId, Rewrite<'a>>,
    /// `Level.low` by the node of `.low`.
    pub cases: FxHashMap<NodeId, Syntax<'a>>,
    /// The binders that the rewrites add.
    pub temporaries: FxHashSet<NodeId>,
}

#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    pub result: Syntax<'a>,
    /// Of an assignment that can stay as it is while they keep their names: getter and setter.
    pub accessors: Option<[Syntax<'a>; 2]>,
}

/// Which rewrites to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewriting {
    None,
    Needed,
    All,
}

impl<'a> History<'a> {
    pub fn rewrite_of(&self, form: &Syntax<'a>) -> Option<&Rewrite<'a>> {
        self.rewrites.as_ref()?.forms.get(&form.head()?.node)
    }
}

impl Rewriting {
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

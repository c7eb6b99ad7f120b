//! Choosing spellings, so that text without hygiene means what the forms did.
//!
//! Two things are confused if one scope declares both, or if one is visible between a use of the
//! other and its declaration. Then the one with the lesser claim gets a suffix that nothing else
//! has, and so is never looked at again. That keeps the time linear.

use lather_model::{Demand, History, Program, ScopeId};
use lather_syntax::{Context, Name, Spelling};
use rustc_hash::FxHashMap;

use crate::mentions::{Claim, Mentions, Named, Referent, SeenEarly, Use};

/// The most hidden variables that a use looks past. It takes any more for visible.
const MOST_HIDDEN: usize = 64;

/// The new spelling of each thing that cannot keep the one it is written with.
#[derive(Default)]
pub struct Naming {
    spellings: FxHashMap<Referent, Name>,
}

impl Naming {
    pub fn choose(program: &mut dyn Demand, history: &History, mentions: &Mentions) -> Naming {
        let mut is_readable = FxHashMap::default();
        let mut must_change = |named: &Named| match named.claim {
            Claim::None => true,
            Claim::Fixed => false,
            _ => !*is_readable
                .entry(named.spelling)
                .or_insert_with(|| reads_as_itself(program, named.spelling)),
        };
        let changed = mentions.named.iter().map(&mut must_change).collect();
        let mut search =
            ConflictSearch { program, mentions, changed, around: FxHashMap::default() };
        search.run(history);

        let changed = search.changed;
        let mut counts: FxHashMap<&str, usize> = FxHashMap::default();
        let mut naming = Naming::default();
        for (named, _) in mentions.named.iter().zip(changed).filter(|&(_, changed)| changed) {
            let text = program.text(named.spelling);
            let sample = program.intern(&format!("{text}_1"));
            let stem = if reads_as_itself(program, sample) { text } else { "name" };
            let count = counts.entry(stem).or_default();
            let spelling = loop {
                *count += 1;
                let candidate = program.intern(&format!("{stem}_{count}"));
                if !mentions.spellings.contains(&candidate) {
                    break candidate;
                }
            };
            naming.spellings.insert(named.referent, spelling);
        }
        naming
    }

    pub fn spelling(&self, referent: Referent) -> Option<Name> {
        self.spellings.get(&referent).copied()
    }

    pub fn changes(&self, referent: Referent) -> bool {
        self.spellings.contains_key(&referent)
    }

    pub fn changes_nothing(&self) -> bool {
        self.spellings.is_empty()
    }
}

/// A macro can make a symbol of any text, such as `two words` or `12`.
fn reads_as_itself(program: &mut dyn Demand, name: Name) -> bool {
    let read = program.read_forms(program.text(name), Context::default(), 1);
    matches!(read.forms[..], [only] if only.is(name))
        && program.names.spelling(name) == Spelling::Plain
}

/// What a scope holds. Built-ins and the names of other modules are in the library's.
#[derive(Default)]
struct Contents<'m> {
    declared: Vec<usize>,
    uses: Vec<&'m Use>,
    inner: Vec<ScopeId>,
}

struct ConflictSearch<'c, 'a> {
    program: &'c Program<'a>,
    mentions: &'c Mentions,
    changed: Vec<bool>,
    /// For each spelling, what has it in the scopes that are open, outermost first.
    around: FxHashMap<(Name, bool), Vec<usize>>,
}

impl<'c> ConflictSearch<'c, '_> {
    fn run(&mut self, history: &History) {
        enum Visit {
            Enter(ScopeId),
            Leave(ScopeId),
        }
        let tree = self.scope_tree(history);
        let mut pending = vec![Visit::Enter(ScopeId::LIBRARY)];
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(scope) => {
                    let contents = &tree[&scope];
                    contents.declared.iter().for_each(|&named| self.declare(named));
                    contents.uses.iter().for_each(|used| self.look_up(used));
                    pending.push(Visit::Leave(scope));
                    pending.extend(contents.inner.iter().rev().copied().map(Visit::Enter));
                }
                Visit::Leave(scope) => {
                    for &named in tree[&scope].declared.iter().rev() {
                        let stack = self.around.entry(key(&self.mentions.named[named]));
                        stack.or_default().pop_if(|top| *top == named);
                    }
                }
            }
        }
    }

    fn scope_tree(&self, history: &History) -> FxHashMap<ScopeId, Contents<'c>> {
        let mut tree = FxHashMap::<ScopeId, Contents>::default();
        tree.entry(ScopeId::LIBRARY).or_default();
        let homes = self.mentions.named.iter().map(home);
        for mut scope in homes.chain(self.mentions.uses.iter().map(|used| used.scope)) {
            let mut inner = None;
            loop {
                let is_known = tree.contains_key(&scope);
                tree.entry(scope).or_default().inner.extend(inner);
                if is_known {
                    break;
                }
                let outer =
                    history.moved.get(&scope).copied().or(self.program.scopes[scope].parent);
                (inner, scope) = (Some(scope), outer.unwrap_or(ScopeId::LIBRARY));
            }
        }
        for (index, named) in self.mentions.named.iter().enumerate() {
            tree.entry(home(named)).or_default().declared.push(index);
        }
        for used in &self.mentions.uses {
            tree.entry(used.scope).or_default().uses.push(used);
        }
        tree
    }

    fn declare(&mut self, index: usize) {
        if self.changed[index] {
            return;
        }
        let all = &self.mentions.named;
        let named = &all[index];
        let stack = self.around.entry(key(named)).or_default();
        // Any scope may bind `_` again and again.
        if named.spelling != Name::UNDERSCORE
            && let Some(&rival) = stack.last().filter(|&&rival| home(&all[rival]) == home(named))
        {
            if all[rival].claim >= named.claim {
                self.changed[index] = true;
                return;
            }
            self.changed[rival] = true;
            stack.pop();
        }
        stack.push(index);
    }

    fn look_up(&mut self, used: &Use) {
        let all = &self.mentions.named;
        let meant = &all[used.named];
        let Some(stack) = self.around.get_mut(&key(meant)) else {
            return;
        };
        let mut hidden = 0;
        for place in (0..stack.len()).rev() {
            let rival = stack[place];
            if rival == used.named || self.changed[used.named] {
                break;
            } else if self.changed[rival] {
                stack.remove(place);
            } else if hidden < MOST_HIDDEN && !can_see(self.program, used, &all[rival]) {
                hidden += 1;
            } else if all[rival].claim > meant.claim {
                self.changed[used.named] = true;
            } else {
                self.changed[rival] = true;
                stack.remove(place);
            }
        }
    }
}

fn key(named: &Named) -> (Name, bool) {
    (named.spelling, named.is_label)
}

fn home(named: &Named) -> ScopeId {
    match named.referent {
        Referent::Own(scope, _) => scope,
        _ => ScopeId::LIBRARY,
    }
}

/// Whether a use would mean `rival`, which a scope around it declares, were there no hygiene.
fn can_see(program: &Program, used: &Use, rival: &Named) -> bool {
    let Referent::Own(scope, identifier) = rival.referent else {
        return true;
    };
    // Hygiene had no part in it if the two have one context.
    let is_apart = identifier.context != used.context;
    let Some(declaration) = &rival.declaration else {
        return is_apart;
    };
    let is_in_value = declaration.value.contains(&used.position);
    let is_in_function =
        program.scopes[used.scope].function_depth > program.scopes[scope].function_depth;
    match declaration.seen_early {
        SeenEarly::OwnValue if is_in_value => true,
        SeenEarly::Functions if is_in_function => is_apart,
        _ => is_apart && !is_in_value && used.position > declaration.position,
    }
}

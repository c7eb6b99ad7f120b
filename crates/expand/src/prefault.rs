//! Getting memory ready for a large module, ahead of the reader and the expander.
//!
//! Capacity that is never used costs nothing, while growing a large table means copying it. Only
//! the module being compiled gets any, since little is expanded of those that it imports.

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;
use lather_model::{ItemKind, ModuleId};
use lather_syntax::{PageRange, Prefetcher, Read, prefetch_value};

use crate::Expander;

/// The shortest text that takes longer to read than a thread takes to start.
const LONG_TEXT: usize = 128 << 10;

/// About how many bytes of packed forms a byte of text gives.
const FORMS_PER_TEXT: usize = 6;

/// About how many bytes of a long text there are for each distinct name.
const TEXT_PER_NAME: usize = 160;

/// The most bytes that are made ready on a guess, since a long text may be one string.
const LARGEST_GUESS: usize = 32 << 20;

/// The fewest forms whose rows are worth a message to the pager.
const MANY_FORMS: usize = 2_000;

/// About how many bytes of the outline a top-level form takes.
const OUTLINE_PER_FORM: usize = 80;

/// How many nodes are expanded between one look ahead and the next, each of which wakes the pager.
const NODES_PER_LOOK: usize = 16_000;

/// How many bytes to look ahead: a few times what [`NODES_PER_LOOK`] nodes take.
const BYTES_AHEAD: usize = 1 << 20;
const ROWS_AHEAD: usize = 6_000;

/// How far a pass over a module's forms has looked ahead.
pub struct Lookahead {
    prefetcher: Prefetcher,
    /// The expander's budget when pages were last asked for.
    budget: isize,
}

impl Expander<'_> {
    pub(crate) fn prefault_for_reading(&mut self, text: &str) {
        if text.len() >= LONG_TEXT && self.module() == ModuleId::ENTRY {
            let bytes = text.len().saturating_mul(FORMS_PER_TEXT).min(LARGEST_GUESS);
            reserve(self.arena, 8 * bytes);
            self.pager.start();
            self.pager.prepare(vec![PageRange::in_arena(self.arena, bytes + BYTES_AHEAD)]);
            self.program.names.reserve(bytes / FORMS_PER_TEXT / TEXT_PER_NAME);
        }
    }

    pub(crate) fn prefault_for_expanding(&mut self, read: &Read) {
        if self.module() == ModuleId::ENTRY {
            self.program.scopes.reserve(read.nodes / 2);
            self.program.hygiene.reserve(read.nodes / 2);
            self.program.definitions.reserve(read.forms.len());
            if read.forms.len() >= MANY_FORMS {
                let (outline, bytes) = (&self.arenas.outline, read.forms.len() * OUTLINE_PER_FORM);
                reserve(outline, bytes);
                let definitions = self.definitions.page_range(read.forms.len() / 2);
                self.pager.prepare(vec![definitions, PageRange::in_arena(outline, bytes)]);
            }
            self.ask_for_pages();
        }
    }

    /// An empty list with room for a row for each of `count` forms.
    pub(crate) fn prefaulted_list<T>(&self, count: usize) -> Vec<T> {
        let list = Vec::with_capacity(count);
        if count >= MANY_FORMS {
            self.pager.prepare(vec![PageRange::in_table(&list, count)]);
        }
        list
    }

    pub(crate) fn start_looking_ahead(&self) -> Lookahead {
        Lookahead { prefetcher: Prefetcher::default(), budget: self.fuel.budget }
    }

    /// Gets ready for the top-level items after the one at `index`.
    pub(crate) fn look_ahead(&mut self, module: ModuleId, index: usize, ahead: &mut Lookahead) {
        let items = &self.modules[module].items;
        if let Some(head) = items[index].form.head() {
            ahead.prefetcher.after(head);
        }
        if let [_, next, later, ..] = &items[index..] {
            prefetch_value(later);
            next.definition.into_iter().for_each(|id| prefetch_value(&self.definitions[id]));
            if let ItemKind::Function(name) = next.kind {
                prefetch_value(&self.scopes[name]);
            }
        }
        if ahead.budget.abs_diff(self.fuel.budget) > NODES_PER_LOOK {
            ahead.budget = self.fuel.budget;
            self.ask_for_pages();
        }
    }

    fn ask_for_pages(&self) {
        if !self.pager.is_running() {
            return;
        }
        let mut ranges = vec![PageRange::in_arena(self.arena, BYTES_AHEAD)];
        ranges.extend(self.scopes.page_ranges(ROWS_AHEAD));
        ranges.extend(self.hygiene.page_ranges(ROWS_AHEAD));
        self.pager.prepare(ranges);
    }
}

/// Reserves capacity in an arena, which has no `reserve` of its own but takes back its latest
/// allocation.
fn reserve(arena: &Bump, bytes: usize) {
    let _ = ArenaVec::<u8>::new_in(arena).try_reserve_exact(bytes);
}

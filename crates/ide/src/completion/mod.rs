//! The names that could be written at a cursor.
//!
//! The word there is replaced by a name that nothing binds, and the module is expanded. Where the
//! expander fails to find that name, hygiene says what it would have found.
//!
//! A small module is expanded whole. Of a large one, only an [`Excerpt`](excerpt::Excerpt) is read,
//! only the items in [`focus`](focus::focus) are expanded, and a long list is narrowed.

mod candidates;
pub(crate) mod excerpt;
pub(crate) mod focus;
pub(crate) mod matching;
pub(crate) mod pieces;

use lather_model::{Demand, History};
use rustc_hash::FxHashSet;

use self::candidates::{candidates, foreign_owner};
use self::matching::Narrowing;
use crate::description::Description;
use crate::javascript::Foreign;
use crate::region::{Extent, Point, width};

/// The name that stands at the cursor. It has letters only, so that any language reads it as a
/// name.
pub const PROBE: &str = "latherCursorProbe";

/// The length in bytes from which a module is too large to expand whole for a completion.
const LARGE_MODULE: usize = 32 << 10;

/// The names that could be written at a cursor.
#[derive(Debug, Default)]
pub struct Completions {
    /// The text that a chosen name replaces.
    pub replaced: Extent,
    /// The names to offer, the nearest first.
    pub names: Vec<Description>,
    /// Whether these are only the best matches for what is typed, so that more typing may bring up
    /// others.
    pub is_narrowed: bool,
    /// The value of JavaScript's whose members are to be offered, if the cursor follows one.
    pub members_of: Option<Foreign>,
    /// What is typed, if that is not nothing and a name from another module could stand there too.
    pub importable: Option<String>,
}

/// A cursor in a text, with the word there taken apart.
pub struct CompletionRequest {
    /// The text to expand, which has the [`PROBE`] in place of the word.
    pub text: String,
    /// The byte offset of the probe in `text`.
    probe_at: usize,
    /// What stands before the word's last dot.
    receiver: Option<String>,
    /// The part of the word between its last dot and the cursor.
    typed: String,
    replaced: Extent,
}

impl CompletionRequest {
    pub fn new(text: &str, point: Point) -> CompletionRequest {
        let (before, after) = text.split_at(point.offset_in(text));
        let token = before.rsplit(ends_word).next().unwrap_or_default();
        let word = without_marks(token);
        let (receiver, typed) = match word.rsplit_once('.') {
            // The dash of `.-name` is no part of the name.
            Some(("", typed)) => (Some(String::new()), typed.strip_prefix('-').unwrap_or(typed)),
            Some((receiver, typed)) => (Some(receiver.trim_end_matches('?').to_owned()), typed),
            None => (None, word),
        };
        let rest = after.trim_start_matches(|next| !ends_word(next));
        let start = Point { column: point.column.saturating_sub(width(typed)), ..point };
        let probe_at = before.len() - word.len();
        CompletionRequest {
            text: [&before[..probe_at], PROBE, rest].concat(),
            probe_at,
            receiver,
            typed: typed.to_owned(),
            replaced: Extent { start, end: point },
        }
    }

    /// Whether the module is too large to expand whole.
    pub fn is_large(&self) -> bool {
        is_large(&self.text)
    }

    /// The completions, given the expansion of [`CompletionRequest::text`], or of an excerpt that
    /// leaves out `omitted` of its functions.
    pub fn answer(
        &self,
        program: &mut dyn Demand,
        history: &History,
        omitted: usize,
    ) -> Completions {
        let mut narrowing = Narrowing::new(&self.typed, self.is_large(), omitted);
        let mut names = candidates(program, history, self.receiver.as_deref(), &mut narrowing);
        let mut seen = FxHashSet::default();
        names.retain(|each| each.name != PROBE && seen.insert(each.name.clone()));
        let is_expression = self.receiver.is_none() && history.probed.is_some();
        Completions {
            replaced: self.replaced,
            names,
            is_narrowed: narrowing.has_narrowed(),
            members_of: foreign_owner(program, history, self.receiver.as_deref()),
            importable: (is_expression && !self.typed.is_empty()).then(|| self.typed.clone()),
        }
    }
}

fn is_large(text: &str) -> bool {
    text.len() >= LARGE_MODULE
}

fn ends_word(next: char) -> bool {
    next.is_whitespace() || "()[]{}\"'`;,:".contains(next)
}

/// A token without the unquote, spread or `?=` in front of it.
fn without_marks(token: &str) -> &str {
    ["~@", "~", "...", "?="]
        .iter()
        .fold(token, |word, mark| word.strip_prefix(mark).unwrap_or(word))
}

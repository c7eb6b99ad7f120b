//! Quick fixes: the edits that a diagnostic's hint describes.
//!
//! A fix is first a guess, made from the hint and the forms at the mistake. Each guess is then
//! tried: the module is compiled with it, and it is offered only if the mistake is gone. So the
//! guesses can be simple, and a hint that names a replacement needs no further code.

mod editions;
mod names;
mod reading;
mod shapes;

use std::ops::Range;

use lather_syntax::{Diagnostic, Location, Syntax};

use crate::region::{Extent, Point};
use crate::rename::Edit;
use crate::text::Text;

/// The length of the longest text that the title of a fix quotes.
const LONGEST_QUOTE: usize = 50;

/// One way to correct a mistake.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    /// The edits to the mistake's own file, in order.
    pub edits: Vec<Edit>,
}

/// A fix that has yet to be tried, in bytes of the text.
struct Guess {
    title: String,
    changes: Vec<(Range<usize>, String)>,
}

/// A diagnostic, in the text that it is about.
struct Mistake<'m, 'a> {
    text: &'m Text<'a>,
    code: &'static str,
    message: &'m str,
    hint: &'m str,
    range: Range<usize>,
    /// The forms that contain the range, outermost first.
    around: Vec<&'m Syntax<'a>>,
}

/// The fixes for one of `all` the diagnostics of a module, the likeliest first. `diagnose` gives
/// the diagnostics that the module would have with another text.
pub fn fixes(
    text: &Text,
    diagnostic: &Diagnostic,
    all: &[Diagnostic],
    mut diagnose: impl FnMut(String) -> Vec<Diagnostic>,
) -> Vec<Fix> {
    let Some(location) = &diagnostic.location else { return Vec::new() };
    let mistake = Mistake::at(location, diagnostic, text);
    // A syntax error hides all other mistakes, so no trial could judge its fix.
    let mut guesses = mistake.rereadings();
    if guesses.is_empty() {
        guesses = mistake.guesses();
        // A mistake in a template is reported at the macro's call, with a note at its place.
        let template = diagnostic.notes.first().and_then(|note| note.location.as_ref());
        if let Some(template) = template.filter(|it| it.file == location.file && guesses.is_empty())
        {
            guesses = Mistake::at(template, diagnostic, text).guesses();
        }
        guesses.retain(|guess| cures(diagnostic, all, &diagnose(guess.applied_to(text.text))));
    }
    let mut fixes = Vec::from_iter(guesses.into_iter().map(|guess| guess.into_fix(text)));
    fixes.dedup();
    fixes
}

/// The place of a diagnostic as an editor counts it.
pub fn extent_of_location(location: &Location) -> Extent {
    let point = |line: u32, column| Point { line: line.saturating_sub(1), column };
    let start = point(location.line, location.utf16_column);
    Extent { start, end: point(location.end_line, location.end_utf16_column) }
}

/// Whether an edit has removed a mistake and made no other. It may bring later errors to light: a
/// misspelling hides those that follow from it, and an unknown head the unbound names in its call.
fn cures(mistake: &Diagnostic, before: &[Diagnostic], after: &[Diagnostic]) -> bool {
    // A warning's message may change while the warning stays.
    let count = |all: &[Diagnostic], one: &Diagnostic| {
        let is_like = |it: &&Diagnostic| {
            it.code == one.code && (!one.is_error() || it.message == one.message)
        };
        all.iter().filter(is_like).count()
    };
    let start = |it: &Diagnostic| it.location.as_ref().map(|at| (at.line, at.column));
    let is_misspelling = mistake.hint.as_ref().is_some_and(|hint| hint.starts_with("did you mean"));
    let was_hidden = |error: &Diagnostic| {
        let may_hide = is_misspelling || [mistake.code, error.code] == ["unbound-name"; 2];
        may_hide && mistake.is_error() && start(error) > start(mistake)
    };
    let is_new = |error: &&Diagnostic| count(after, error) > count(before, error);
    count(after, mistake) < count(before, mistake)
        && after.iter().filter(|it| it.is_error()).filter(is_new).all(was_hidden)
}

impl Guess {
    fn new(
        title: impl Into<String>,
        changes: impl IntoIterator<Item = (Range<usize>, String)>,
    ) -> Guess {
        let mut changes = Vec::from_iter(changes);
        changes.sort_by_key(|(range, _)| range.start);
        Guess { title: title.into(), changes }
    }

    /// The guess that puts a text in place of some bytes, and quotes it.
    fn write(range: Range<usize>, text: impl Into<String>) -> Guess {
        let text = text.into();
        let line = text.split('\n').next().unwrap_or_default();
        let shown = &line[..line.floor_char_boundary(LONGEST_QUOTE)];
        let title = format!("Write `{shown}{}`", if shown == text { "" } else { "…" });
        Guess::new(title, [(range, text)])
    }

    fn insert(title: impl Into<String>, at: usize, text: &str) -> Guess {
        Guess::new(title, [(at..at, text.to_owned())])
    }

    /// The guess that makes some bytes the last operand of a call.
    fn wrap(range: Range<usize>, head: &str) -> Guess {
        Guess::new(format!("Wrap it in `({head} …)`"), around(range, &format!("({head} "), ")"))
    }

    fn applied_to(&self, text: &str) -> String {
        let mut result = text.to_owned();
        self.changes.iter().rev().for_each(|(range, new)| result.replace_range(range.clone(), new));
        result
    }

    fn into_fix(self, text: &Text) -> Fix {
        let edit = |(range, new)| Edit { extent: text.extent(range), text: new };
        Fix { title: self.title, edits: self.changes.into_iter().map(edit).collect() }
    }
}

/// The changes that put texts before and after some bytes.
fn around(
    Range { start, end }: Range<usize>,
    before: &str,
    after: &str,
) -> [(Range<usize>, String); 2] {
    [(start..start, before.to_owned()), (end..end, after.to_owned())]
}

impl<'m, 'a> Mistake<'m, 'a> {
    fn at(location: &Location, diagnostic: &'m Diagnostic, text: &'m Text<'a>) -> Self {
        let Extent { start, end } = extent_of_location(location);
        let range = text.index(start)..text.index(end);
        Mistake {
            text,
            code: diagnostic.code,
            message: &diagnostic.message,
            hint: diagnostic.hint.as_deref().unwrap_or_default(),
            around: text.around(range.clone()),
            range,
        }
    }

    /// The guesses for a mistake that is not the reader's.
    fn guesses(&self) -> Vec<Guess> {
        let others = self.reshapings().into_iter().chain(self.edition_fixes()).flatten();
        self.respellings().into_iter().chain(others).collect()
    }

    /// The text at the mistake.
    fn written(&self) -> &'a str {
        &self.text.text[self.range.clone()]
    }

    /// The items of each list in parentheses that is or holds the mistake, innermost first.
    fn lists(&self) -> impl Iterator<Item = (&'m Syntax<'a>, &'a [Syntax<'a>])> {
        let forms = self.around.iter().rev().filter(|form| !form.is_shorthand());
        forms.filter_map(|&form| Some((form, form.list()?)))
    }

    /// The items of the innermost list around the mistake that one of these words heads.
    fn list_headed(&self, words: &[&str]) -> Option<&'a [Syntax<'a>]> {
        let is_headed = |form| self.text.head_word(form).is_some_and(|word| words.contains(&word));
        self.lists().find(|(form, _)| is_headed(form)).map(|(_, items)| items)
    }

    fn replace(&self, form: &Syntax, text: impl Into<String>) -> Guess {
        Guess::write(self.text.range_of(form), text)
    }

    /// The text of some consecutive forms, with what stands between them.
    fn source(&self, forms: &[Syntax]) -> &'a str {
        let ends = forms.first().zip(forms.last());
        let range = |(first, last)| self.text.range_of(first).start..self.text.range_of(last).end;
        ends.map_or("", |ends| &self.text.text[range(ends)])
    }
}

/// Each text in backticks, with the words that lead up to it.
fn quotations(sentence: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut parts = sentence.split('`');
    std::iter::from_fn(move || parts.next().zip(parts.next()))
}

//! A problem as it is put to the user, and the phrases that messages share.

use lather_syntax::Site;

/// The code and text of a problem, before it is given a location.
pub struct Wording {
    pub code: &'static str,
    pub message: String,
    pub hint: Option<String>,
    pub notes: Vec<(String, Site)>,
}

pub(super) fn say(code: &'static str, message: impl Into<String>) -> Wording {
    Wording { code, message: message.into(), hint: None, notes: Vec::new() }
}

impl Wording {
    pub(super) fn hint(self, hint: impl Into<String>) -> Wording {
        Wording { hint: Some(hint.into()), ..self }
    }

    pub(super) fn suggest(self, nearest: Option<String>) -> Wording {
        Wording { hint: nearest.map(|name| format!("did you mean `{name}`?")), ..self }
    }

    pub(super) fn note(mut self, note: &str, site: Site) -> Wording {
        self.notes.push((note.to_owned(), site));
        self
    }
}

/// Counts a noun: "1 argument", "2 arguments".
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Lists items in backticks: "`a`, `b` or `c`".
pub(super) fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>, last_word: &str) -> String {
    joined(items.into_iter().map(|item| format!("`{}`", item.as_ref())).collect(), last_word)
}

/// Lists phrases: "a, b or c".
pub(super) fn joined(mut items: Vec<String>, last_word: &str) -> String {
    match items.pop() {
        Some(last) if !items.is_empty() => format!("{} {last_word} {last}", items.join(", ")),
        last => last.unwrap_or_default(),
    }
}

//! The members of an interface as Lather lets one write them, turned into TypeScript's text.

use lather_syntax::Syntax;

use crate::Writer;

impl<'a> Writer<'_, 'a> {
    /// The text of a map such as `{a: A | B b: () => void}`, which the reader has cut into forms
    /// that mean nothing alone, with a comma before each key.
    pub(super) fn map_text(&self, form: &Syntax<'a>) -> Option<String> {
        let text = self.program.sources.text(form.site.span).filter(|it| it.starts_with('{'))?;
        let (mut result, mut open, mut quote) = (String::new(), Vec::new(), None);
        for (at, letter) in text.char_indices() {
            let follows_space = result.ends_with(char::is_whitespace);
            let before = result.trim_end();
            if quote.is_none()
                && follows_space
                && open.last() == Some(&'{')
                && starts_member(&text[at..])
                && !before.ends_with(['{', ',', '|', '&', ':'])
                && !before.ends_with("readonly")
            {
                result.push(',');
            }
            match letter {
                '"' | '\'' if quote.is_none_or(|it| it == letter) => {
                    quote = quote.xor(Some(letter))
                }
                '(' | '[' | '{' if quote.is_none() => open.push(letter),
                ')' | ']' | '}' if quote.is_none() => drop(open.pop()),
                _ => {}
            }
            result.push(letter);
        }
        Some(result)
    }

    /// The text of a field such as `name:string`, as a member of an object type.
    pub(super) fn field_text(&self, form: &Syntax<'a>) -> Option<&'a str> {
        let text = self.program.text(form.name()?);
        (starts_member(text) && text.contains(':')).then_some(text)
    }
}

/// Whether a text starts with a key and its colon, or with a method's name and its parenthesis.
fn starts_member(text: &str) -> bool {
    let key = text.strip_prefix("readonly ").unwrap_or(text);
    let rest =
        key.trim_start_matches(|letter: char| letter.is_alphanumeric() || "_$".contains(letter));
    rest.len() < key.len() && rest.strip_prefix('?').unwrap_or(rest).starts_with([':', '('])
}

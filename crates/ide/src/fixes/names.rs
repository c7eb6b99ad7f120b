//! The fixes that a hint spells out: another name, or a call in another shape.

use std::ops::Range;

use super::{Guess, Mistake, quotations};

/// The words with which a hint leads up to something that can be written.
#[rustfmt::skip]
const LEADS: [&str; 10] = [
    "mean ", "write ", " or ", "call it ", "plain ", "string ", "written ", "reach it as ",
    "assign with ", "as in ",
];

/// The words that stand for a call's operands in a hint, such as `(Math.trunc (/ a b))`.
#[rustfmt::skip]
const PLACEHOLDERS: [&str; 13] = [
    "a", "b", "x", "f", "items", "test", "place", "value", "key", "collection", "text", "message",
    "initial",
];

impl Mistake<'_, '_> {
    /// What the hint offers in place of the name that the message quotes.
    pub(super) fn respellings(&self) -> Vec<Guess> {
        let Some((name, range)) = self.faulty_name() else { return Vec::new() };
        let offers = quotations(self.hint)
            .filter(|(before, _)| LEADS.iter().any(|lead| before.ends_with(lead)));
        let guess = |(_, offer): (&str, &str)| match offer.starts_with('(') {
            true => self.call_for(name, range.clone(), offer),
            false if ["…", "object.", "#lang"].iter().any(|it| offer.contains(it)) => None,
            false => Some(Guess::write(range.clone(), offer)),
        };
        offers.filter_map(guess).collect()
    }

    /// The first name that the message quotes, and its bytes in the token at fault.
    fn faulty_name(&self) -> Option<(&str, Range<usize>)> {
        let (_, name) = quotations(self.message).next()?;
        let token = Some(self.written()).filter(|token| !token.starts_with(['(', '[', '{']))?;
        // A step is the last name of its path, and a kind follows its parameter.
        let is_last = matches!(self.code, "edition-step" | "unknown-kind");
        let start =
            self.range.start + if is_last { token.rfind(name)? } else { token.find(name)? };
        Some((name, start..start + name.len()))
    }

    fn call_for(&self, name: &str, range: Range<usize>, offer: &str) -> Option<Guess> {
        if !matches!(self.code, "unbound-name" | "not-a-value") || offer.starts_with("(declare") {
            return None;
        }
        let words = Vec::from_iter(offer.split(ends_word).filter(|word| !word.is_empty()));
        // The hints for `!ready`, `n++` and `Date.` are about the word in them.
        let core = name.trim_matches(|it: char| !it.is_alphanumeric());
        let is_about_core =
            words[1..].contains(&core) && (core != name || self.code == "not-a-value");
        match (is_about_core, offer.strip_suffix(" …)")) {
            (true, None) => return Some(Guess::write(range, offer)),
            (true, Some(start)) => return Some(Guess::write(range, &start[1..])),
            _ => {}
        }
        let (call, items) = self.lists().next()?;
        let (_, operands) =
            items.split_first().filter(|(head, _)| self.text.range_of(head) == range)?;
        if !offer.contains('…') {
            let operands = operands.iter().map(|operand| self.text.source(operand));
            if let Some(filled) = filled_in(offer, &words, operands.collect()) {
                return Some(self.replace(call, filled));
            }
        }
        // Only the head differs, unless the shape has a part that the call lacks.
        let is_named = offer.to_lowercase().starts_with(&format!("({} name", words[0]));
        let fits = match is_named {
            true => operands.first()?.name().is_some(),
            false => offer.contains('…') && !words.contains(&"0"),
        };
        fits.then(|| Guess::write(range, words[0]))
    }
}

/// A shape with operands for its placeholders, in the order in which those first appear.
fn filled_in(shape: &str, words: &[&str], operands: Vec<&str>) -> Option<String> {
    let mut holes: Vec<&str> = Vec::new();
    for word in words.iter().filter(|word| PLACEHOLDERS.contains(word)) {
        holes.extend(Some(word).filter(|word| !holes.contains(word)));
    }
    let fill = |piece: &str| {
        let word = piece.trim_end_matches(ends_word);
        let operand = holes.iter().position(|hole| *hole == word).map(|index| operands[index]);
        [operand.unwrap_or(word), &piece[word.len()..]].concat()
    };
    (holes.len() == operands.len()).then(|| shape.split_inclusive(ends_word).map(fill).collect())
}

fn ends_word(character: char) -> bool {
    " ()[]".contains(character)
}

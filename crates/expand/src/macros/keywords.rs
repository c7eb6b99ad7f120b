//! Matching a sequence whose pattern has keyword parameters.

use lather_model::{PatternElement, Reason, SequencePattern};
use lather_syntax::{Site, Syntax};

use super::fitting::Attempt;
use crate::Expander;

impl<'a> Expander<'a> {
    /// Matches forms whose keyword arguments start at the first key after the required parameters.
    /// If a tail follows them, they end at the first pair that has no key.
    pub(super) fn fit_with_keywords(
        &mut self,
        sequence: &'a SequencePattern<'a>,
        forms: &'a [Syntax<'a>],
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let SequencePattern { elements, tail, keys, keys_precede_tail } = *sequence;
        let required = elements.iter().take_while(|element| element.default.is_none()).count();
        let most = if keys_precede_tail { elements.len() } else { usize::MAX };
        let is_positional = |(index, form): &(usize, &Syntax<'a>)| {
            *index < required || *index < most && self.key_word(form).is_none()
        };
        let start = forms.iter().enumerate().take_while(is_positional).count();
        let (positional, named) = forms.split_at(start);
        if !keys_precede_tail {
            return self.fit_positional(elements, tail, positional.into(), site, attempt)
                && self.fit_keywords(keys, named, start, site, attempt);
        }
        let pairs = named.chunks(2).take_while(|pair| self.key_word(&pair[0]).is_some());
        let (named, rest) = named.split_at(pairs.map(<[_]>::len).sum());
        self.fit_positional(elements, None, positional.into(), site, attempt)
            && self.fit_keywords(keys, named, start, site, attempt)
            && (self.fit_positional(&[], tail, rest.into(), site, attempt)
                || missed_after(start + named.len(), attempt))
    }

    /// Matches keys and values in turn, which follow `start` items of the sequence at `site`.
    fn fit_keywords(
        &mut self,
        keys: &'a [(&'a str, PatternElement<'a>)],
        named: &'a [Syntax<'a>],
        start: usize,
        site: Site,
        attempt: &mut Attempt<'a, '_>,
    ) -> bool {
        let mut given = vec![None; keys.len()];
        for (pair, index) in named.chunks(2).zip((start..).step_by(2)) {
            let Some(word) = self.key_word(&pair[0]) else {
                let (wanted, found) = ("a keyword", &pair[0]);
                let reason = || Reason::Wrong {
                    wanted: vec![wanted.to_owned()],
                    found: self.describe(found),
                };
                return attempt.miss(found.site, reason) || attempt.miss_at(index);
            };
            let fault = match (keys.iter().position(|(key, _)| *key == word), pair.get(1)) {
                (None, _) => "has no keyword",
                (_, None) => "needs a value after",
                (Some(key), Some(value)) if given[key].is_none() => {
                    given[key] = Some((value, index + 1));
                    continue;
                }
                _ => "was given a second",
            };
            return attempt.miss(pair[0].site, || Reason::Keyword { word: word.to_owned(), fault })
                || attempt.miss_at(index);
        }
        keys.iter().zip(given).all(|((key, element), given)| match given {
            Some((value, index)) => {
                self.fit_element(element, Some(value), site, attempt) || attempt.miss_at(index)
            }
            None if element.default.is_some() => self.fit_element(element, None, site, attempt),
            None => {
                let fault = "needs the keyword";
                attempt.miss(site, || Reason::Keyword { word: (*key).to_owned(), fault })
                    || attempt.miss_at(start + named.len())
            }
        })
    }
}

/// Gives up on the last items of a sequence, which were matched as if `count` did not precede them.
fn missed_after(count: usize, attempt: &mut Attempt) -> bool {
    if let Some(index) = attempt.mismatch.as_mut().and_then(|mismatch| mismatch.path.last_mut()) {
        *index += count;
    }
    false
}

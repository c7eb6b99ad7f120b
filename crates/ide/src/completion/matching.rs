//! Cutting a very long list of names down to the best matches for what is typed.

use rustc_hash::FxHashSet;

/// The most names that a large module lists in full. The built-in ones and the globals are over half.
pub const LONGEST_LIST: usize = 2_000;

/// The most names in a list that is narrowed.
pub const BEST_MATCHES: usize = 200;

/// How well a name matches what is typed, from best to worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Match {
    Exact,
    Prefix,
    /// The name has the typed characters in order, in either case, which editors also accept.
    Scattered,
}

/// The choice between a full list and a narrowed one, for one request.
pub struct Narrowing<'t> {
    typed: &'t str,
    is_allowed: bool,
    /// How many of the module's own functions the expansion has not seen.
    pub omitted: usize,
    has_narrowed: bool,
}

impl<'t> Narrowing<'t> {
    pub fn new(typed: &'t str, is_allowed: bool, omitted: usize) -> Narrowing<'t> {
        Narrowing { typed, is_allowed, omitted, has_narrowed: false }
    }

    pub fn has_narrowed(&self) -> bool {
        self.has_narrowed
    }

    /// Describes all of `names`, or only the best matches if there are too many. `unlisted` more
    /// names count towards that. One that `describe` does not know takes no place in the list.
    pub fn describe<T>(
        &mut self,
        names: Vec<&str>,
        unlisted: usize,
        describe: impl FnMut(&str) -> Option<T>,
    ) -> Vec<T> {
        if !self.is_allowed || names.len() + unlisted <= LONGEST_LIST {
            return names.into_iter().filter_map(describe).collect();
        }
        self.has_narrowed = true;
        let mut seen = FxHashSet::default();
        let ranked = best_first(self.typed, names).filter(|&name| seen.insert(name));
        ranked.filter_map(describe).take(BEST_MATCHES).collect()
    }
}

/// The names that match what is typed, the best first. Equally good ones keep their order.
pub fn best_first<'n>(
    typed: &str,
    names: impl IntoIterator<Item = &'n str>,
) -> impl Iterator<Item = &'n str> {
    let mut matches: Vec<_> =
        names.into_iter().filter_map(|name| Some((Match::of(typed, name)?, name))).collect();
    matches.sort_by_key(|&(quality, _)| quality);
    matches.into_iter().map(|(_, name)| name)
}

impl Match {
    /// How well a name matches what is typed, if it does.
    pub fn of(typed: &str, name: &str) -> Option<Match> {
        match name.strip_prefix(typed) {
            Some("") => Some(Match::Exact),
            Some(_) => Some(Match::Prefix),
            None => {
                let mut letters = name.chars().flat_map(char::to_lowercase);
                let mut wanted = typed.chars().flat_map(char::to_lowercase);
                wanted.all(|next| letters.any(|letter| letter == next)).then_some(Match::Scattered)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_name_itself_comes_before_longer_ones_and_scattered_ones() {
        let names = ["flat-map", "mapcat", "pam", "Map", "map", "map-keys"];
        let ranked: Vec<_> = best_first("map", names).collect();
        assert_eq!(ranked, ["map", "mapcat", "map-keys", "flat-map", "Map"]);
    }
}

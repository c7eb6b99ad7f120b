//! What the spelling of a template's symbol says beyond its name.

/// Iterates over the `#name#` in a symbol, giving the index of each one's last `#`.
pub(super) fn private_names(spelling: &str) -> impl Iterator<Item = usize> {
    let path = spelling.split_once(':').map_or(spelling, |(path, _)| path);
    let mut start = 0;
    path.split('.').filter_map(move |segment| {
        let at = start;
        start += segment.len() + 1;
        // The question marks of `a?.b` and `.?b` are no part of a name.
        let name = segment.trim_matches('?');
        let is_private = name.len() > 2 && name.starts_with('#') && name.ends_with('#');
        segment.rfind('#').filter(|_| is_private).map(|last| at + last)
    })
}

/// The character before a `~` that looks like an unquote but is read as part of the symbol, as in
/// `v.~key`, `x:~type` and `get-~name`.
pub(super) fn inner_unquote(spelling: &str) -> Option<char> {
    // A type may hold a string.
    let bare = spelling.split(['"', '\'', '`']).next()?;
    bare.match_indices('~').find_map(|(at, _)| {
        let (before, after) = (&bare[..at], &bare[at + 1..]);
        let last = before.chars().next_back()?;
        let is_in_type = before.contains(':') || before.contains('<') && after.contains('>');
        match last {
            _ if is_in_type => Some(':'),
            '.' => Some('.'),
            '?' if before.ends_with(".?") => Some('.'),
            '-' | '_' | '/' if after.starts_with(char::is_alphabetic) => Some(last),
            _ => None,
        }
    })
}

pub(super) const TOUCHING_ELLIPSIS: &str = "`...` needs a space before it";

/// Whether a symbol is a name and a `...`, which the reader has taken as one.
pub(super) fn is_touched_by_ellipsis(spelling: &str) -> bool {
    spelling.len() > 3 && spelling.ends_with("...")
}

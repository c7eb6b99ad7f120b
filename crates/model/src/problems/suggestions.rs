//! Guessing what a misspelt name was meant to be.

/// Returns the candidate that `name` is most likely a misspelling of, if any is close.
pub fn nearest<'c>(name: &str, candidates: impl IntoIterator<Item = &'c str>) -> Option<&'c str> {
    let length = name.chars().count();
    if !(3..=80).contains(&length) {
        return None;
    }
    let allowed = (length / 3).clamp(1, 3);
    let folded = |text: &str| text.to_lowercase().replace(['-', '_'], "");
    let wanted = folded(name);
    (candidates.into_iter())
        .filter(|candidate| {
            *candidate != name && candidate.len().abs_diff(name.len()) <= allowed + 2
        })
        .map(|candidate| match folded(candidate) == wanted {
            true => (0, candidate),
            false => (strsim::osa_distance(name, candidate), candidate),
        })
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

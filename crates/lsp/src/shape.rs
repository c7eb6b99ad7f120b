//! The parameters in a shape such as `(f a [b c] d = 1 & more)` or `(if test then else?)`.

use std::ops::Range;

/// The parameters in the text of a signature.
#[derive(Debug, Default)]
pub struct Parameters {
    /// The byte range of each parameter.
    pub ranges: Vec<Range<usize>>,
    /// The index of the last parameter that takes any number of arguments.
    repeated: Option<usize>,
}

impl Parameters {
    pub fn of(shape: &str) -> Parameters {
        let mut parameters = Parameters::default();
        let mut items = items(shape).into_iter().skip(1);
        while let Some(mut item) = items.next() {
            let text = &shape[item.clone()];
            if text == "=" {
                let default = items.next().unwrap_or(item);
                parameters.ranges.last_mut().into_iter().for_each(|last| last.end = default.end);
                continue;
            }
            if text == "&key" {
                item.end = items.by_ref().last().map_or(item.end, |last| last.end);
            } else if text == "&" {
                item.end = items.next().map_or(item.end, |rest| rest.end);
            }
            if ["&", "&key"].contains(&text) || text.starts_with("...") || text.ends_with("...") {
                parameters.repeated = Some(parameters.ranges.len());
            }
            parameters.ranges.push(item);
        }
        parameters
    }

    pub fn accept(&self, argument_count: usize) -> bool {
        self.repeated.is_some() || argument_count <= self.ranges.len()
    }

    /// The index of the parameter that takes the argument at index `argument`. It is out of range
    /// for a surplus argument.
    pub fn taking(&self, argument: usize) -> usize {
        self.repeated.map_or(argument, |repeated| argument.min(repeated))
    }
}

/// The byte ranges of the items of the list that a signature starts with.
fn items(shape: &str) -> Vec<Range<usize>> {
    let (mut items, mut start, mut depth) = (Vec::new(), 1, 0_usize);
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, character) in shape.char_indices().skip(1) {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' => is_escaped = in_string,
            '"' => in_string = !in_string,
            _ if in_string => {}
            ' ' | ')' if depth == 0 => {
                items.push(start..at);
                start = at + 1;
                if character == ')' {
                    break;
                }
            }
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn defaults_patterns_and_rests_are_one_parameter_each() {
        let shape = r#"(f [a b] c = ") \" " & more) -> number"#;
        let parameters = Parameters::of(shape);
        let texts: Vec<_> = parameters.ranges.iter().map(|range| &shape[range.clone()]).collect();
        assert_eq!(texts, ["[a b]", r#"c = ") \" ""#, "& more"]);
        assert_eq!([0, 2, 7].map(|argument| parameters.taking(argument)), [0, 2, 2]);
    }
}

//! Text that reaches the output unescaped, and so must be checked first: the pattern of a regular
//! expression, and the raw texts of a tagged template.

use std::borrow::Cow;
use std::fmt::Write;

use lather_syntax::stack::with_room;
use lather_syntax::text;
use oxc_allocator::Allocator;
use oxc_ast::ast::Expression;
use oxc_parser::Parser;
use oxc_regular_expression::{LiteralParser, Options};
use oxc_span::SourceType;

/// The stack that oxc needs for each group or class that a pattern may have open.
const ROOM_PER_BRACKET: usize = 16 << 10;

/// The most brackets that a pattern may have. Engines allow about as many groups.
const MOST_BRACKETS: usize = 32_767;

/// Checks the pattern and flags of a regular expression, and returns what is wrong with them.
pub fn check_regex(pattern: &str, flags: &str) -> Result<(), String> {
    let source = regex_source(pattern);
    let brackets = source.matches(['(', '[']).count();
    if brackets > MOST_BRACKETS {
        return Err("it has too many groups".to_owned());
    }
    with_room((brackets + 4) * ROOM_PER_BRACKET, || {
        let allocator = Allocator::new();
        let parser = LiteralParser::new(&allocator, &source, Some(flags), Options::default());
        parser.parse().map(drop).map_err(|error| {
            let mut reason =
                error.message.trim_start_matches("Invalid regular expression: ").chars();
            let first = reason.next().into_iter().flat_map(char::to_lowercase);
            first.chain(reason).collect()
        })
    })
}

/// The text between the slashes of a literal with this pattern, as `RegExp.prototype.source` has
/// it.
pub(crate) fn regex_source(pattern: &str) -> String {
    if pattern.is_empty() {
        return "(?:)".to_owned();
    }
    let mut source = String::with_capacity(pattern.len());
    let (mut is_escaped, mut in_class) = (false, false);
    for decoded in char::decode_utf16(text::units(pattern)) {
        let backslash = if is_escaped { "" } else { "\\" };
        let _ = match decoded {
            Ok('\n') => write!(source, "{backslash}n"),
            Ok('\r') => write!(source, "{backslash}r"),
            Ok('/') if !in_class => write!(source, "{backslash}/"),
            Ok(end @ ('\u{2028}' | '\u{2029}')) => write!(source, "{backslash}u{:X}", end as u32),
            Ok(character) => source.write_char(character),
            Err(ref lone) => write!(source, "{backslash}u{:X}", lone.unpaired_surrogate()),
        };
        match decoded {
            _ if is_escaped => is_escaped = false,
            Ok('\\') => is_escaped = true,
            Ok(bracket @ ('[' | ']')) => in_class = bracket == '[',
            _ => {}
        }
    }
    source
}

/// Whether a text can stand between the backticks and holes of a template without ending there.
pub fn is_raw_text(text: &str) -> bool {
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' if characters.next().is_none() => return false,
            '$' if characters.as_str().starts_with('{') => return false,
            '`' => return false,
            _ => {}
        }
    }
    true
}

/// The string that a [raw text](is_raw_text) stands for, unless it has a malformed escape.
pub fn cooked_text(raw: &str) -> Option<String> {
    let (allocator, code) = (Allocator::new(), format!("`{}`", source_text(raw)));
    let parsed = Parser::new(&allocator, &code, SourceType::mjs()).parse_expression().ok()?;
    let Expression::TemplateLiteral(template) = parsed else { return None };
    let element = template.quasis.first()?;
    let value = text::from_text(element.value.cooked.as_ref()?.as_str());
    // oxc encodes a lone surrogate as a string value does, but with another escape character.
    Some(match element.lone_surrogates {
        true => {
            text::from_units(text::units(&value.replace('\u{FFFD}', &text::ESCAPE.to_string())))
        }
        false => value.into_owned(),
    })
}

/// A string value as the text of a file, which cannot hold a lone surrogate.
pub(crate) fn source_text(value: &str) -> Cow<'_, str> {
    match text::is_plain(value) {
        true => Cow::Borrowed(value),
        false => Cow::Owned(String::from_utf16_lossy(&text::units(value))),
    }
}

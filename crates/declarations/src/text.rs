//! Names, strings, comments and braces as TypeScript writes them.

use std::fmt::Write;

use lather_emit::js_spelling;
use lather_model::without_indentation;
use lather_syntax::text::units;
use oxc_syntax::identifier::is_identifier_name_patched;
use oxc_syntax::keyword::is_reserved_keyword_or_global_object;
use rustc_hash::{FxHashMap, FxHashSet};

use super::globals;
use crate::outside::UNCHECKED;

pub const ANY: &str = "any";

const WIDTH: usize = 80;

/// Words that cannot name a type or a parameter, though JavaScript does not reserve them.
#[rustfmt::skip]
const TYPE_WORDS: &[&str] = &[
    "abstract", "any", "arguments", "as", "asserts", "bigint", "boolean", "eval", "infer",
    "intrinsic", "keyof", "never", "number", "object", "out", "readonly", "string", "symbol",
    "type", "unique", "unknown",
];

/// Keeps the top-level names apart from each other, from type parameters and from the globals.
#[derive(Default)]
pub struct Namer {
    top_level: FxHashSet<String>,
    parameters: FxHashSet<String>,
    /// The globals from outside that have been mentioned, which no later name may hide.
    globals: FxHashSet<String>,
    last_suffix: FxHashMap<String, usize>,
}

impl Namer {
    /// Takes a top-level name that is as near to `wanted` as is free.
    pub fn top_level(&mut self, wanted: &str) -> String {
        let stem = js_spelling(wanted).into_owned();
        let mut name = stem.clone();
        while !self.is_free(&name) || self.parameters.contains(&name) {
            let suffix = self.last_suffix.entry(stem.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        self.top_level.insert(name.clone());
        name
    }

    /// Takes a name for a type parameter that is as near to `wanted` as is free.
    pub fn type_parameter(&mut self, wanted: &str, is_taken: impl Fn(&str) -> bool) -> String {
        let name = first_free(&js_spelling(wanted), |name| self.is_free(name) && !is_taken(name));
        self.parameters.insert(name.clone());
        name
    }

    /// Keeps a global's name free. Returns what must stand before it, if it is taken already.
    pub fn reserve_global(&mut self, name: &str) -> &'static str {
        self.globals.insert(name.to_owned());
        if self.top_level.contains(name) { "globalThis." } else { "" }
    }

    fn is_free(&self, name: &str) -> bool {
        can_name_type(name)
            && globals::named(name).is_none()
            && !self.top_level.contains(name)
            && !self.globals.contains(name)
    }
}

pub fn can_name_type(name: &str) -> bool {
    is_identifier_name_patched(name)
        && !is_reserved_keyword_or_global_object(name)
        && !TYPE_WORDS.contains(&name)
}

/// A name for a parameter that none before it has.
pub fn parameter_name(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let name = first_free(&js_spelling(wanted), |name| {
        !is_reserved_keyword_or_global_object(name)
            && !["arguments", "eval"].contains(&name)
            && !taken.contains(name)
    });
    taken.insert(name.clone());
    name
}

fn first_free(stem: &str, is_free: impl Fn(&str) -> bool) -> String {
    let (mut name, mut suffix) = (stem.to_owned(), 1);
    while !is_free(&name) {
        suffix += 1;
        name = format!("{stem}_{suffix}");
    }
    name
}

/// Writes a string literal, from a value in the sense of [`lather_syntax::text`].
pub fn quoted(value: &str) -> String {
    let mut literal = String::from('"');
    for decoded in char::decode_utf16(units(value)) {
        let _ = match decoded {
            Ok(special @ ('"' | '\\')) => write!(literal, "\\{special}"),
            Ok(hidden) if hidden.is_control() || matches!(hidden, '\u{2028}' | '\u{2029}') => {
                write!(literal, "\\u{:04X}", u32::from(hidden))
            }
            Ok(plain) => write!(literal, "{plain}"),
            Err(lone) => write!(literal, "\\u{:04X}", lone.unpaired_surrogate()),
        };
    }
    literal + "\""
}

pub fn export_name(name: &str) -> String {
    let is_bare = is_identifier_name_patched(name) && !["as", "type"].contains(&name);
    if is_bare { name.to_owned() } else { quoted(name) }
}

/// Writes a property's name, quoted if it must be. In an interface, a method that is called `new`
/// would be a constructor.
pub fn property_name(name: &str) -> String {
    if is_identifier_name_patched(name) && name != "new" { name.to_owned() } else { quoted(name) }
}

/// Writes a docstring as JSDoc with its line break, or returns an empty string if there is none.
pub fn comment(doc: Option<&str>) -> String {
    let text = String::from_utf16_lossy(&units(doc.unwrap_or_default()));
    let text = text.replace("*/", "*\\/").replace(['\r', '\u{2028}', '\u{2029}'], "\n");
    let text = without_indentation(&text.replace(UNCHECKED, ""));
    if text.is_empty() {
        return text;
    }
    // On a comment's last line, `@ts-expect-error` would be a directive.
    if !text.contains(['\n', '@']) {
        return format!("/** {text} */\n");
    }
    let line = |line: &str| format!(" * {line}").trim_end().to_owned() + "\n";
    format!("/**\n{} */\n", text.lines().map(line).collect::<String>())
}

/// Writes `{ a, b }`, or one item on each line if that is long.
pub fn braced_list(items: &[String]) -> String {
    match format!("{{ {} }}", items.join(", ")) {
        _ if items.is_empty() => "{}".to_owned(),
        line if line.len() <= WIDTH => line,
        _ => block(items.iter().map(|item| format!("{item},"))),
    }
}

/// Writes `{ a: A; b: B }`, or one member on each line if that is long.
pub fn object_type(members: &[String]) -> String {
    match format!("{{ {} }}", members.join("; ")) {
        line if line.len() <= WIDTH && !line.contains('\n') && !members.is_empty() => line,
        _ => block(members.iter().map(|member| format!("{member};"))),
    }
}

pub fn block(entries: impl IntoIterator<Item = String>) -> String {
    let indent = |entry: String| format!("  {}\n", entry.replace('\n', "\n  "));
    match entries.into_iter().map(indent).collect::<String>() {
        inside if inside.is_empty() => "{}".to_owned(),
        inside => format!("{{\n{inside}}}"),
    }
}

/// Puts a type in parentheses unless it can already be an operand of any operator.
pub fn tight(written: &str) -> String {
    if is_tight(written) { written.to_owned() } else { format!("({written})") }
}

/// Whether a type can be an operand without parentheses. Each operator that this crate writes has a
/// space beside it, so it looks for a space outside brackets.
pub fn is_tight(written: &str) -> bool {
    let (mut depth, mut in_string, mut previous) = (0, false, ' ');
    for character in written.chars() {
        match character {
            _ if previous == '\\' => {
                previous = ' ';
                continue;
            }
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' | '[' | '{' | '<' => depth += 1,
            '>' if previous == '=' => {}
            ')' | ']' | '}' | '>' => depth -= 1,
            ' ' if depth == 0 => return false,
            _ => {}
        }
        previous = character;
    }
    true
}

pub fn is_array(written: &str) -> bool {
    is_tight(written) && (written.ends_with("[]") || written.starts_with("Array<"))
}

pub fn array_of(item: &str) -> String {
    tight(item) + "[]"
}

pub fn joined(operator: &str, operands: &[String]) -> String {
    match operands {
        [only] => only.clone(),
        _ => Vec::from_iter(operands.iter().map(|it| tight(it))).join(&format!(" {operator} ")),
    }
}

/// Writes `<A, B>`, or an empty string if there are no items.
pub fn angled(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!("<{}>", items.join(", ")) }
}

//! How Lather's names are spelled in JavaScript, and which words JavaScript keeps for itself.

use std::borrow::Cow;
use std::fmt::Write;

use oxc_syntax::identifier::{is_identifier_name_patched, is_identifier_part, is_identifier_start};

use crate::Tables;
use crate::ir::{Author, VariableId};

/// The JS spelling of a name: `ok?` is `ok_QMARK_`. Reserved words are left as they are.
pub fn js_spelling(name: &str) -> Cow<'_, str> {
    if is_identifier(name) {
        return Cow::Borrowed(name);
    }
    let mut spelled = String::with_capacity(name.len() + 8);
    for character in name.chars() {
        let is_first = spelled.is_empty();
        match character {
            '-' => spelled.push('_'),
            '?' => spelled.push_str("_QMARK_"),
            '!' => spelled.push_str("_BANG_"),
            '*' => spelled.push_str("_STAR_"),
            '0'..='9' if is_first => spelled.extend(['_', character]),
            _ if is_identifier_start(character) => spelled.push(character),
            _ if !is_first && is_portable_part(character) => spelled.push(character),
            _ => {
                let _ = write!(spelled, "_u{:04X}_", u32::from(character));
            }
        }
    }
    if spelled.is_empty() {
        spelled.push('_');
    }
    Cow::Owned(spelled)
}

/// Whether all engines accept this character inside an identifier. The two katakana middle dots
/// joined Unicode's identifiers too late for many.
fn is_portable_part(character: char) -> bool {
    is_identifier_part(character) && !matches!(character, '\u{30FB}' | '\u{FF65}')
}

/// The name that a variable gets unless it clashes with another.
pub fn preferred_name<'a>(variable: VariableId, tables: Tables<'_, 'a>) -> Cow<'a, str> {
    let variable = tables.variable(variable);
    let text = tables.names.text(variable.name);
    match text.strip_prefix('%') {
        Some(rest) if variable.author == Author::Library && !rest.is_empty() => js_spelling(rest),
        _ => js_spelling(text),
    }
}

/// Whether the text is a JavaScript identifier name, which can follow a dot.
pub fn is_identifier(text: &str) -> bool {
    is_identifier_name_patched(text)
}

/// Whether a string is a directive if it starts a module or a function: `use` and one more word.
pub fn is_directive(text: &str) -> bool {
    let is_in_word = |character: char| character.is_alphanumeric() || "-_:".contains(character);
    text.strip_prefix("use ").is_some_and(|word| !word.is_empty() && word.chars().all(is_in_word))
}

/// Whether strict code cannot declare a variable of this name.
#[rustfmt::skip]
pub fn is_keyword(name: &str) -> bool {
    matches!(
        name,
        "arguments" | "await" | "break" | "case" | "catch" | "class" | "const" | "continue"
            | "debugger" | "default" | "delete" | "do" | "else" | "enum" | "eval" | "export"
            | "extends" | "false" | "finally" | "for" | "function" | "if" | "implements" | "import"
            | "in" | "instanceof" | "interface" | "let" | "new" | "null" | "package" | "private"
            | "protected" | "public" | "return" | "static" | "super" | "switch" | "this" | "throw"
            | "true" | "try" | "typeof" | "var" | "void" | "while" | "with" | "yield"
    )
}

/// Whether no variable gets this name: a keyword, or a constant that is printed by its name.
pub fn is_reserved(name: &str) -> bool {
    is_keyword(name) || matches!(name, "undefined" | "NaN" | "Infinity")
}

/// Whether the language or a usual host defines this global.
#[rustfmt::skip]
pub fn is_standard_global(name: &str) -> bool {
    matches!(
        name,
        "AbortController" | "AggregateError" | "Array" | "ArrayBuffer" | "Atomics" | "BigInt"
            | "BigInt64Array" | "BigUint64Array" | "Blob" | "Boolean" | "Buffer" | "DataView"
            | "Date" | "Deno" | "Error" | "EvalError" | "FinalizationRegistry" | "Float16Array"
            | "Float32Array" | "Float64Array" | "Function" | "Headers" | "Int16Array"
            | "Int32Array" | "Int8Array" | "InternalError" | "Intl" | "Iterator" | "JSON" | "Map"
            | "Math" | "Number" | "Object" | "Promise" | "Proxy" | "RangeError" | "ReferenceError"
            | "Reflect" | "RegExp" | "Request" | "Response" | "Set" | "SharedArrayBuffer"
            | "String" | "Symbol" | "SyntaxError" | "TextDecoder" | "TextEncoder" | "TypeError"
            | "URIError" | "URL" | "URLSearchParams" | "Uint16Array" | "Uint32Array"
            | "Uint8Array" | "Uint8ClampedArray" | "WeakMap" | "WeakRef" | "WeakSet" | "atob"
            | "btoa" | "clearImmediate" | "clearInterval" | "clearTimeout" | "console" | "crypto"
            | "decodeURI" | "decodeURIComponent" | "document" | "encodeURI" | "encodeURIComponent"
            | "escape" | "fetch" | "globalThis" | "isFinite" | "isNaN" | "parseFloat" | "parseInt"
            | "performance" | "process" | "queueMicrotask" | "setImmediate" | "setInterval"
            | "setTimeout" | "structuredClone" | "unescape" | "window"
    )
}

#[cfg(test)]
mod tests {
    use super::js_spelling;

    #[test]
    fn spells_what_javascript_refuses() {
        for (name, spelled) in [
            ("tax-rate", "tax_rate"),
            ("ok?", "ok_QMARK_"),
            ("reset!", "reset_BANG_"),
            ("*depth*", "_STAR_depth_STAR_"),
            ("a->b", "a__u003E_b"),
            ("2d", "_2d"),
            ("größe", "größe"),
            ("🙂", "_u1F642_"),
            ("class", "class"),
        ] {
            assert_eq!(js_spelling(name), spelled);
        }
    }
}

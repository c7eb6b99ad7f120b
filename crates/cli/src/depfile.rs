//! Dependency files in the format of Make, which Ninja reads too.

use crate::Error;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

/// One rule saying that `targets` are made from `inputs`, each path spelled as given.
///
/// Each input also gets an empty rule, so that Make carries on when one has been deleted.
///
/// ```
/// let text = lather::depfile(&["out/main.mjs".into()], &["my notes.lath".into()])?;
/// assert_eq!(text, "out/main.mjs: \\\n  my\\ notes.lath\n\nmy\\ notes.lath:\n");
/// # Ok::<(), lather::Error>(())
/// ```
pub fn depfile(targets: &[PathBuf], inputs: &[PathBuf]) -> Result<String, Error> {
    let escape_all = |paths: &[PathBuf]| -> Result<Vec<String>, Error> {
        paths.iter().map(|path| escape(path)).collect()
    };
    if targets.is_empty() {
        return Ok(String::new());
    }
    // A target with this mark would be a pattern.
    if let Some(path) = targets.iter().find(|path| path.to_string_lossy().contains('%')) {
        return Err(Error::Unspellable { path: path.clone() });
    }
    let inputs = escape_all(inputs)?;
    let mut text = escape_all(targets)?.join(" ") + ":";
    for input in &inputs {
        text += " \\\n  ";
        text += input;
    }
    text += "\n";
    for input in &inputs {
        text += &format!("\n{input}:\n");
    }
    Ok(text)
}

fn escape(path: &Path) -> Result<String, Error> {
    // On Windows too, Make and Ninja take `/` between names, and a `\` there could escape a space.
    let text = path.to_str().map(|text| text.replace(MAIN_SEPARATOR, "/"));
    let Some(text) = text.filter(|text| is_spellable(text)) else {
        return Err(Error::Unspellable { path: path.to_owned() });
    };
    let mut escaped = String::new();
    let mut backslashes = 0;
    for character in text.chars() {
        match character {
            // A backslash is itself, except in a run that ends at an escaped character.
            ' ' | '#' | ':' => escaped += &"\\".repeat(backslashes + 1),
            '$' => escaped.push('$'),
            _ => {}
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
        escaped.push(character);
    }
    Ok(escaped)
}

/// Whether a path has a spelling that both Make and Ninja read. To Make, `a=b` is an assignment,
/// `a;b` has a recipe, `a|b` is two lists, `a(b)` is in an archive, and `~/a` is in the home folder.
fn is_spellable(path: &str) -> bool {
    !path.contains(|each: char| each.is_control() || "=;|".contains(each))
        && !path.ends_with([')', '\\'])
        && !path.starts_with("~/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[cfg(unix)]
    fn what_make_would_interpret_is_escaped() {
        assert_eq!(escape(Path::new(r"a b#c$d:e\f\ g")).unwrap(), r"a\ b\#c$$d\:e\f\\\ g");
    }

    #[test]
    fn a_line_break_is_refused() {
        assert!(matches!(escape(Path::new("a\nall: b")), Err(Error::Unspellable { .. })));
    }
}

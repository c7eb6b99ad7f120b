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
    let mut escaped = String::new();
    let mut backslashes = 0;
    // On Windows too, Make and Ninja take `/` between names, and a `\` there could escape a space.
    for character in path.to_string_lossy().replace(MAIN_SEPARATOR, "/").chars() {
        match character {
            _ if character.is_control() => {
                return Err(Error::Unspellable { path: path.to_owned() });
            }
            // A backslash is itself, except in a run that ends at an escaped space.
            ' ' => escaped += &"\\".repeat(backslashes + 1),
            '#' | ':' => escaped.push('\\'),
            '$' => escaped.push('$'),
            _ => {}
        }
        backslashes = if character == '\\' { backslashes + 1 } else { 0 };
        escaped.push(character);
    }
    Ok(escaped)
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

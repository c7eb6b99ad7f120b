//! What can go wrong with a project as a whole, as opposed to within one module.

use lather_driver::Diagnostic;
use lather_files::relative;
use std::io;
use std::path::{Path, PathBuf};

/// A fault in finding a project's entries, in placing its outputs or in writing them.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// An entry, or a folder that holds entries, cannot be read.
    Unreadable { path: PathBuf, cause: io::Error },
    /// Two inputs would be built to the same file.
    Collision { output: PathBuf, first: PathBuf, second: PathBuf },
    /// An output would replace a file that the build read.
    Overwrite { path: PathBuf },
    /// An output would replace a file that Lather did not write.
    Foreign { path: PathBuf },
    /// A `package.json` among the outputs would change how a copied `.js` file is read.
    ModuleKind { manifest: PathBuf },
    /// An output cannot be written.
    Unwritable { path: PathBuf, cause: io::Error },
    /// A depfile has no spelling for this path.
    Unspellable { path: PathBuf },
    /// The system will not report changes to files.
    Unwatchable { cause: String },
    /// The embedded engine cannot start.
    Engine { message: String },
}

impl Error {
    /// The error as a user should see it, with each path relative to `base`.
    pub fn to_diagnostic(&self, base: &Path) -> Diagnostic {
        let (code, hint) = match self {
            Error::Unreadable { .. } => ("unreadable-input", None),
            Error::Collision { .. } => ("output-collision", Some("rename one of them")),
            Error::Overwrite { .. } => {
                ("output-overwrites-input", Some("build into a folder of its own with `--out-dir`"))
            }
            Error::Foreign { .. } => (
                "output-overwrites-file",
                Some("move or delete that file, or build into another folder with `--out-dir`"),
            ),
            Error::ModuleKind { .. } => {
                ("module-kind", Some("rename those files to `.mjs` or `.cjs`"))
            }
            Error::Unwritable { .. } => ("unwritable-output", None),
            Error::Unspellable { .. } => {
                ("unspellable-path", Some("rename the file, or its folder"))
            }
            Error::Unwatchable { .. } => ("unwatchable", None),
            Error::Engine { .. } => ("engine", None),
        };
        Diagnostic { hint: hint.map(str::to_owned), ..Diagnostic::error(code, self.message(base)) }
    }

    fn message(&self, base: &Path) -> String {
        let show = |path: &Path| {
            let path = if path.has_root() { relative(base, path) } else { path.to_owned() };
            if path.as_os_str().is_empty() { ".".to_owned() } else { path.display().to_string() }
        };
        match self {
            Error::Unreadable { path, cause } => {
                format!("cannot read `{}`: {}", show(path), explain(cause))
            }
            Error::Collision { output, first, second } => format!(
                "`{}` and `{}` would both be written to `{}`",
                show(first),
                show(second),
                show(output)
            ),
            Error::Overwrite { path } => {
                format!("an output would overwrite `{}`, which is an input", show(path))
            }
            Error::Foreign { path } => {
                format!("an output would overwrite `{}`, which Lather did not write", show(path))
            }
            Error::ModuleKind { manifest } => format!(
                "`{}` would make the `.js` files copied beside it another kind of module",
                show(manifest)
            ),
            Error::Unwritable { path, cause } => {
                format!("cannot write `{}`: {}", show(path), explain(cause))
            }
            Error::Unspellable { path } => {
                format!("a depfile cannot name {:?}, which Make would misread", show(path))
            }
            Error::Unwatchable { cause } => format!("cannot watch for changes: {cause}"),
            Error::Engine { message } => message.clone(),
        }
    }
}

impl std::fmt::Display for Error {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.message(&std::env::current_dir().unwrap_or_default()))
    }
}

impl std::error::Error for Error {}

/// The system's message for an I/O error, without its error number.
pub(crate) fn explain(cause: &io::Error) -> String {
    if cause.kind() == io::ErrorKind::NotFound {
        return "there is no such file or folder".to_owned();
    }
    let text = cause.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

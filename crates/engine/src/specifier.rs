//! The specifier of an `import` as the URL that it is. That of a `require` is a plain path.

use lather_files::path_of_file_url;
use percent_encoding::percent_decode_str;

/// A specifier, taken apart.
pub(crate) struct Specifier {
    /// The path or the package, without escapes.
    pub target: String,
    /// The query and the fragment. Each distinct one makes another instance of the module.
    pub suffix: String,
}

impl Specifier {
    pub fn plain(specifier: &str) -> Specifier {
        Specifier { target: specifier.to_owned(), suffix: String::new() }
    }

    pub fn of_url(specifier: &str) -> Specifier {
        // The `#` of `#name` begins a package's own alias, and no fragment.
        let mut marks = specifier.match_indices(['?', '#']).map(|(at, _)| at);
        let end = marks.find(|&at| at > 0).unwrap_or(specifier.len());
        let (target, suffix) = specifier.split_at(end);
        let target = match path_of_file_url(target) {
            Some(path) => path.to_string_lossy().into_owned(),
            None => percent_decode_str(target).decode_utf8_lossy().into_owned(),
        };
        Specifier { target, suffix: suffix.to_owned() }
    }

    /// Whether the target is a path, and not the name of a package.
    pub fn is_path(&self) -> bool {
        matches!(self.target.split('/').next(), Some("" | "." | ".."))
    }
}

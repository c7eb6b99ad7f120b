//! Paths as `file:` URLs, and back.

use std::path::{Path, PathBuf};

use url::Url;

/// The `file:` URL of an absolute path. Any other path, such as `@hlvm/date`, is its own URL.
pub fn file_url(path: &Path) -> String {
    platform::url_of(path).map_or_else(|| path.to_string_lossy().into_owned(), String::from)
}

/// The path that `url` spells, if it is a `file:` URL.
pub fn path_of_file_url(url: &str) -> Option<PathBuf> {
    if !url.starts_with("file:") {
        return None;
    }
    platform::path_of(&Url::parse(url).ok()?)
}

#[cfg(not(target_family = "wasm"))]
mod platform {
    use super::{Path, PathBuf, Url};

    pub fn url_of(path: &Path) -> Option<Url> {
        Url::from_file_path(path).ok()
    }

    pub fn path_of(url: &Url) -> Option<PathBuf> {
        url.to_file_path().ok()
    }
}

/// The `url` crate knows no paths for WebAssembly. Ours are spelled as on Unix.
#[cfg(target_family = "wasm")]
mod platform {
    use super::{Path, PathBuf, Url};

    pub fn url_of(path: &Path) -> Option<Url> {
        let names = path.strip_prefix("/").ok()?.iter().map(|name| name.to_string_lossy());
        let mut url = Url::parse("file:///").ok()?;
        url.path_segments_mut().ok()?.extend(names);
        Some(url)
    }

    pub fn path_of(url: &Url) -> Option<PathBuf> {
        let path = percent_encoding::percent_decode_str(url.path()).decode_utf8().ok()?;
        url.host().is_none().then(|| PathBuf::from(&*path))
    }
}

//! From URIs to paths and back.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const IN_A_NAME: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The characters that no URI may hold, though some clients send them.
const IN_A_URI: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'[').add(b']');

/// The path that a URI names. A buffer that is no file, such as `untitled:1`, gets a path at which
/// there is none.
pub fn to_path(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file:") else {
        let name = percent_encode(uri.as_str().as_bytes(), NON_ALPHANUMERIC);
        return PathBuf::from(format!("/lather-unsaved/{name}.lath"));
    };
    let rest = rest.strip_prefix("//localhost/").map_or(rest.to_owned(), |path| format!("/{path}"));
    let path = percent_decode_str(&rest).decode_utf8_lossy();
    let path = path.strip_prefix("//").filter(|rest| rest.starts_with('/')).unwrap_or(&path);
    // `/c:/src` is `c:/src`.
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    PathBuf::from(if has_drive { &path[1..] } else { path })
}

/// The URI of an absolute path, or `None` for a relative one, such as a built-in module's.
pub fn from_path(path: &Path) -> Option<Uri> {
    let mut text = "file://".to_owned();
    for component in path.is_absolute().then(|| path.components())? {
        let name = component.as_os_str().to_string_lossy();
        match component {
            Component::RootDir => {}
            Component::Prefix(_) => text += &format!("/{}", name.trim_start_matches(r"\\?\")),
            _ => text += &format!("/{}", percent_encode(name.as_bytes(), IN_A_NAME)),
        }
    }
    text.parse().ok()
}

/// Escapes what a client has left bare in the URIs of a message.
pub fn repair(value: &mut serde_json::Value) {
    use serde_json::Value;
    match value {
        Value::Array(items) => items.iter_mut().for_each(repair),
        Value::Object(fields) => {
            for (key, field) in fields {
                match field {
                    Value::String(uri) if key == "uri" || key == "rootUri" => {
                        *uri = percent_encode(uri.as_bytes(), IN_A_URI).to_string();
                    }
                    _ => repair(field),
                }
            }
        }
        _ => {}
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    #[test]
    fn any_path_comes_back_from_its_uri() {
        let path = Path::new("/my files/größe #1 100%?.lath");
        let uri = from_path(path).unwrap();
        assert_eq!(uri.as_str(), "file:///my%20files/gr%C3%B6%C3%9Fe%20%231%20100%25%3F.lath");
        assert_eq!(to_path(&uri), path);
    }

    #[test]
    fn a_local_file_has_three_spellings() {
        for uri in ["file:/a/b", "file:///a/b", "file://localhost/a/b"] {
            assert_eq!(to_path(&uri.parse().unwrap()).as_os_str(), "/a/b");
        }
    }
}

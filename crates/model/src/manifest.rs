//! What a `package.json` says to Lather.

use std::path::PathBuf;

use lather_syntax::Edition;
use serde_json::{Map, Value};

/// The `package.json` that is nearest to a module.
#[derive(Debug)]
pub struct Manifest {
    pub path: PathBuf,
    /// The object under the key `"lather"`.
    pub settings: Map<String, Value>,
}

impl Manifest {
    /// Parses the contents of the file at `path`. The file is there for other tools too, so one that
    /// is not JSON merely has no settings.
    pub fn parse(path: PathBuf, contents: &[u8]) -> Manifest {
        let contents = contents.strip_prefix("\u{feff}".as_bytes()).unwrap_or(contents);
        let whole = serde_json::from_slice::<Map<String, Value>>(contents);
        let settings = match whole.ok().and_then(|mut whole| whole.remove("lather")) {
            Some(Value::Object(settings)) => settings,
            _ => Map::new(),
        };
        Manifest { path, settings }
    }

    /// The edition that the manifest declares, or the JSON of a value that is no edition.
    pub fn edition(&self) -> Result<Option<Edition>, String> {
        let parse = |value: &Value| {
            let json = value.to_string();
            Edition::named(&json).ok_or(json)
        };
        self.settings.get("edition").map(parse).transpose()
    }

    /// The codes of the warnings that the project allows.
    pub fn allowed(&self) -> impl Iterator<Item = &str> {
        let codes = self.settings.get("allow").and_then(Value::as_array);
        codes.into_iter().flatten().filter_map(Value::as_str)
    }
}

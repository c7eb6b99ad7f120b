//! What a `package.json` says to Lather.

use std::path::{Path, PathBuf};

use lather_files::FileSystem;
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
    /// Reads the `package.json` that is nearest to a folder. As in Node, the search ends at a
    /// `node_modules`. A read that fails has the path watched, which is of use only in the project,
    /// so outside `root` a file is read only if it is there.
    pub fn nearest(files: &dyn FileSystem, folder: &Path, root: Option<&Path>) -> Option<Manifest> {
        let is_watched = |path: &Path| root.is_some_and(|root| path.starts_with(root));
        let folders = folder.ancestors().take_while(|above| !above.ends_with("node_modules"));
        folders
            .map(|above| above.join("package.json"))
            .filter(|path| is_watched(path) || files.metadata(path).is_ok())
            .find_map(|path| Some(Manifest::parse(path.clone(), &files.read(&path).ok()?)))
    }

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

    /// What the manifest names as the language of an extension, which is given without its dot.
    pub fn language(&self, extension: &str) -> Option<&Value> {
        self.settings.get("languages")?.get(format!(".{extension}"))
    }

    /// The codes of the warnings that the project allows.
    pub fn allowed(&self) -> impl Iterator<Item = &str> {
        let codes = self.settings.get("allow").and_then(Value::as_array);
        codes.into_iter().flatten().filter_map(Value::as_str)
    }
}

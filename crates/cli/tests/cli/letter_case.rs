//! Builds on a volume that ignores the case of names, as those of macOS and Windows do.

use lather::{Error, FileSystem, Memory, Project, Settings};
use lather_files::Metadata;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A volume that finds a file by its name in any case, and remembers how it was spelled.
struct Caseless {
    files: Memory,
    paths: Vec<PathBuf>,
}

impl FileSystem for Caseless {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.files.read(&self.canonicalize(path)?)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        self.files.metadata(&self.canonicalize(path)?)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        let mut known = self.paths.iter().flat_map(|file| file.ancestors());
        let found = known.find(|known| known.as_os_str().eq_ignore_ascii_case(path));
        found.map(Path::to_owned).ok_or(io::ErrorKind::NotFound.into())
    }
}

/// Builds `main.lath`, which imports the other files, and checks that the build is right on a
/// volume where case matters. Returns the error on one where it does not.
fn error_if_caseless(imports: &[&str], out_dir: &str) -> Error {
    let mut files = Memory::default();
    let mut paths = Vec::from_iter(imports.iter().map(|name| Path::new("/app").join(name)));
    paths.iter().for_each(|path| files.insert(path, ""));
    let main = imports.iter().map(|name| format!("(import \"./{name}\")"));
    files.insert("/app/main.lath", String::from_iter(main));
    paths.push("/app/main.lath".into());

    let build = |files: Arc<dyn FileSystem>| {
        let settings = Settings { out_dir: Some(out_dir.into()), ..Settings::default() };
        let mut project = Project::open(files, Path::new("/app"), &["main.lath"], settings)?;
        project.compile();
        project.artifacts().map(|artifacts| artifacts.len())
    };
    assert!(build(Arc::new(files.clone())).unwrap() > 0);
    build(Arc::new(Caseless { files, paths })).unwrap_err()
}

#[test]
fn two_outputs_may_not_differ_only_in_case() {
    let error = error_if_caseless(&["Shape.lath", "shape.mjs"], "out");
    let message = error.to_diagnostic(Path::new("/app")).message;
    assert_eq!(message, "`Shape.lath` and `shape.mjs` would both be written to `out/shape.mjs`");
}

#[test]
fn an_output_may_not_replace_an_input_in_another_case() {
    let error = error_if_caseless(&["Shape.lath", "shape.mjs"], ".");
    assert!(matches!(error, Error::Overwrite { .. }), "{error}");
}

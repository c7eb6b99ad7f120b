//! From a specifier and the file it is written in to the canonical path of a module.
//!
//! The rules are Node's, except that a package's portable build wins over its build for Node.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use oxc_resolver::{FileMetadata, ResolveError, ResolveOptions, ResolverGeneric};

use crate::paths::{is_in_package, normalize};
use crate::{Disk, FileSystem};

/// Resolves import specifiers to files. It caches what it reads of packages, so make a new one when
/// files change.
pub struct Resolver {
    files: Arc<dyn FileSystem>,
    cache: OnceLock<ResolverGeneric<Adapter>>,
}

/// Whether a module is asked for by `import` or `require`, which picks among a package's exports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RequestKind {
    Import,
    Require,
}

/// What a specifier resolves to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Resolution {
    /// A file, by its canonical path.
    File(PathBuf),
    /// The package's `browser` field says to do without this module outside Node.
    Empty,
    /// A module of Node's, with its `node:` prefix.
    BuiltIn(String),
}

impl Resolver {
    /// A resolver that looks for modules in `files`.
    pub fn new(files: Arc<dyn FileSystem>) -> Resolver {
        Resolver { files, cache: OnceLock::new() }
    }

    /// The file that `import specifier` means in `from_file`, or a message for the user.
    pub fn resolve(&self, specifier: &str, from_file: &Path) -> Result<PathBuf, String> {
        match self.find(specifier, from_file, RequestKind::Import)? {
            Resolution::File(path) => Ok(path),
            Resolution::Empty => {
                Err(format!("`{specifier}` is left out of its package outside Node"))
            }
            Resolution::BuiltIn(name) => {
                Err(format!("`{name}` is built into Node, and is not a file"))
            }
        }
    }

    /// What `specifier` resolves to in `from_file`, or a message for the user.
    pub fn find(
        &self,
        specifier: &str,
        from_file: &Path,
        request: RequestKind,
    ) -> Result<Resolution, String> {
        if specifier.starts_with("node:") {
            return Ok(Resolution::BuiltIn(specifier.to_owned()));
        }
        let specifier = without_npm_prefix(specifier);
        let folder = from_file.parent().unwrap_or(from_file);
        // Packages written for bundlers leave extensions out of their own imports.
        let is_exact = request == RequestKind::Import && !is_in_package(from_file);
        if is_exact && is_path(&specifier) {
            let path = normalize(&folder.join(&specifier));
            return match self.files.metadata(&path) {
                Ok(found) if found.is_dir => {
                    Err(format!("`{specifier}` is a folder; name a file in it"))
                }
                Ok(_) => Ok(self.file(path)),
                Err(_) => {
                    // The failed read tells a `Recorder` which file to wait for.
                    let _ = self.files.read(&path);
                    Err(format!("cannot find the file `{specifier}`"))
                }
            };
        }
        let kind = if request == RequestKind::Import { "import" } else { "require" };
        let attempt = |conditions: &[&str]| {
            let cache = self.cache.get_or_init(|| {
                let files = Adapter(self.files.clone());
                ResolverGeneric::new_with_file_system(files, options(&[], false))
            });
            cache.clone_with_options(options(conditions, is_exact)).resolve(folder, &specifier)
        };
        let found = attempt(&["lather", kind]).or_else(|error| match error {
            ResolveError::PackagePathNotExported { .. }
            | ResolveError::PackageImportNotDefined(..) => {
                attempt(&[kind, "browser"]).or_else(|_| attempt(&[kind, "node"])).or(Err(error))
            }
            _ => Err(error),
        });
        match found {
            Ok(resolution) => Ok(self.file(resolution.into_path_buf())),
            Err(ResolveError::Ignored(_)) => Ok(Resolution::Empty),
            Err(ResolveError::Builtin { resolved, .. }) => Ok(Resolution::BuiltIn(resolved)),
            Err(error) => Err(self.explain(&specifier, folder, &error)),
        }
    }

    fn file(&self, path: PathBuf) -> Resolution {
        Resolution::File(self.files.canonicalize(&path).unwrap_or(path))
    }

    fn explain(&self, specifier: &str, folder: &Path, error: &ResolveError) -> String {
        let package = package_name(specifier);
        let is_installed = || {
            let mut places = folder.ancestors().map(|up| up.join("node_modules").join(package));
            places.any(|place| self.files.metadata(&place).is_ok())
        };
        match error {
            ResolveError::NotFound(_) if is_path(specifier) => {
                format!("cannot find the file `{specifier}`")
            }
            ResolveError::NotFound(_) if specifier.contains(':') => {
                format!(
                    "cannot load `{specifier}`: only files and installed packages can be loaded"
                )
            }
            ResolveError::NotFound(_) if is_installed() => {
                format!("the package `{package}` has no file for `{specifier}`")
            }
            ResolveError::NotFound(_) => format!(
                "cannot find the package `{package}`; install it with `npm install {package}`"
            ),
            ResolveError::PackagePathNotExported { subpath, .. } => {
                format!("the package `{package}` does not export `{subpath}`")
            }
            ResolveError::Json(json) => {
                format!("{} is not valid JSON: {}", json.path.display(), json.message)
            }
            _ => format!("cannot resolve `{specifier}`: {error}"),
        }
    }
}

fn options(conditions: &[&str], fully_specified: bool) -> ResolveOptions {
    let strings = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    ResolveOptions {
        alias_fields: vec![strings(&["browser"])],
        builtin_modules: true,
        condition_names: strings(conditions),
        extensions: strings(&[".js", ".json"]),
        fully_specified,
        main_fields: strings(&["browser", "main", "module"]),
        node_path: false,
        // Links are resolved afterwards, by the file system.
        symlinks: false,
        ..ResolveOptions::default()
    }
}

fn is_path(specifier: &str) -> bool {
    matches!(specifier.split('/').next(), Some("." | "..")) || Path::new(specifier).has_root()
}

/// The package that a bare specifier names: `@scope/name` for `@scope/name/file`.
fn package_name(specifier: &str) -> &str {
    let inner_slashes = usize::from(specifier.starts_with('@'));
    let end = specifier.match_indices('/').nth(inner_slashes);
    end.map_or(specifier, |(end, _)| &specifier[..end])
}

/// The specifier as Node spells it: `name/file` for `npm:name@1.2/file`. The version is ignored,
/// since only the installed one can be loaded.
fn without_npm_prefix(specifier: &str) -> String {
    let Some(rest) = specifier.strip_prefix("npm:") else { return specifier.to_owned() };
    let package = package_name(rest);
    let name = package.rfind('@').filter(|&at| at > 0).map_or(package, |at| &package[..at]);
    format!("{name}{}", &rest[package.len()..])
}

/// A [`FileSystem`] as `oxc_resolver` needs it.
struct Adapter(Arc<dyn FileSystem>);

impl oxc_resolver::FileSystem for Adapter {
    fn new() -> Self {
        Adapter(Arc::new(Disk))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }

    fn read_to_string(&self, path: &Path) -> io::Result<String> {
        String::from_utf8(self.0.read(path)?).map_err(io::Error::other)
    }

    fn metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.0.metadata(path).map(|found| FileMetadata::new(!found.is_dir, found.is_dir, false))
    }

    fn symlink_metadata(&self, path: &Path) -> io::Result<FileMetadata> {
        self.metadata(path)
    }

    fn read_link(&self, path: &Path) -> Result<PathBuf, ResolveError> {
        Ok(self.0.canonicalize(path)?)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}

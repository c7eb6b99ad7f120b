//! From a specifier and the file it is written in to the canonical path of a module.
//!
//! The rules are Node's, except that a package's portable build wins over its build for Node,
//! unless the resolver is made for a runtime. TypeScript may spell its paths as `tsc` allows.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use oxc_resolver::{FileMetadata, ResolveError, ResolveOptions, ResolverGeneric};

use crate::packages::package_name;
use crate::paths::{is_in_package, is_typescript, normalize};
use crate::{Disk, FileSystem};

/// Resolves import specifiers to files. It caches what it reads of packages, so make a new one when
/// files change.
pub struct Resolver {
    files: Arc<dyn FileSystem>,
    /// The export conditions of the runtime whose choices are wanted, in place of portable ones.
    runtime: Option<&'static [&'static str]>,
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
        Resolver { files, runtime: None, cache: OnceLock::new() }
    }

    /// A resolver that chooses among a package's builds as a runtime with these conditions does.
    pub fn for_runtime(
        files: Arc<dyn FileSystem>,
        conditions: &'static [&'static str],
    ) -> Resolver {
        Resolver { runtime: Some(conditions), ..Resolver::new(files) }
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
        let found = match request {
            RequestKind::Import => self.search(specifier, from_file, &["lather", "import"]),
            RequestKind::Require => self.search(specifier, from_file, &["require"]),
        };
        // A bundler's choice among a package's builds may not run here, so it is the last resort.
        found.or_else(|reason| {
            self.files.redirect(specifier, from_file).map(|path| self.file(path)).ok_or(reason)
        })
    }

    /// What `import specifier` resolves to for one who cannot use a package's Lather source.
    pub fn find_script(&self, specifier: &str, from_file: &Path) -> Result<Resolution, String> {
        self.search(specifier, from_file, &["import"])
    }

    fn search(
        &self,
        specifier: &str,
        from_file: &Path,
        conditions: &[&str],
    ) -> Result<Resolution, String> {
        if specifier.starts_with("node:") {
            return Ok(Resolution::BuiltIn(specifier.to_owned()));
        }
        let specifier = without_npm_prefix(specifier);
        let folder = from_file.parent().unwrap_or(from_file);
        // Packages written for bundlers leave extensions out of their own imports.
        let is_typescript = is_typescript(from_file);
        let is_exact =
            conditions.contains(&"import") && !is_in_package(from_file) && !is_typescript;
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
        let attempt = |more: &[&str]| {
            let cache = self.cache.get_or_init(|| {
                let files = Adapter(self.files.clone());
                ResolverGeneric::new_with_file_system(files, options(&[], false))
            });
            let mut options = options(&[conditions, more].concat(), is_exact);
            if self.runtime.is_some() {
                options.alias_fields.clear();
                options.main_fields = strings(&["main", "module"]);
            }
            if is_typescript && is_path(&specifier) {
                add_typescript_spellings(&mut options);
            }
            cache.clone_with_options(options).resolve(folder, &specifier)
        };
        let found = attempt(self.runtime.unwrap_or_default()).or_else(|error| match error {
            ResolveError::PackagePathNotExported { .. }
            | ResolveError::PackageImportNotDefined(..) => {
                attempt(&["browser"]).or_else(|_| attempt(&["node"])).or(Err(error))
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

    /// The file in which TypeScript would find the types of what `specifier` means in `from_file`.
    pub fn declarations(&self, specifier: &str, from_file: &Path) -> Option<PathBuf> {
        let files = Adapter(self.files.clone());
        let options = ResolveOptions {
            condition_names: vec!["types".into(), "import".into()],
            symlinks: false,
            ..ResolveOptions::default()
        };
        let resolver = ResolverGeneric::new_with_file_system(files, options);
        let found = resolver.resolve_dts(from_file, &without_npm_prefix(specifier)).ok()?;
        self.files.canonicalize(found.path()).ok()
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
            ResolveError::NotFound(_) | ResolveError::ExtensionAlias(..) if is_path(specifier) => {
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
            ResolveError::PackageImportNotDefined(..) => {
                format!("`{specifier}` is not among the `imports` of package.json")
            }
            ResolveError::Json(json) => {
                format!("{} is not valid JSON: {}", json.path.display(), json.message)
            }
            _ => format!("cannot resolve `{specifier}`: {error}"),
        }
    }
}

fn options(conditions: &[&str], fully_specified: bool) -> ResolveOptions {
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

/// Lets `./a` and `./a.js` mean `./a.ts`.
fn add_typescript_spellings(options: &mut ResolveOptions) {
    options.extensions = strings(&[".ts", ".tsx", ".d.ts", ".js", ".jsx", ".json"]);
    options.extension_alias = vec![
        (".js".to_owned(), strings(&[".js", ".ts", ".tsx", ".d.ts"])),
        (".jsx".to_owned(), strings(&[".jsx", ".tsx"])),
        (".mjs".to_owned(), strings(&[".mjs", ".mts"])),
        (".cjs".to_owned(), strings(&[".cjs", ".cts"])),
    ];
}

fn strings(words: &[&str]) -> Vec<String> {
    words.iter().map(|&word| word.to_owned()).collect()
}

fn is_path(specifier: &str) -> bool {
    matches!(specifier.split('/').next(), Some("." | "..")) || Path::new(specifier).has_root()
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

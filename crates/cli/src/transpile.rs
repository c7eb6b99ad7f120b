//! One module on its own, for tools that follow imports themselves.

use crate::files::resolve_links;
use crate::layout::{Placement, View, is_built_in, path_of};
use lather_driver::{
    Compiled, Compiler, FileSystem, Imported, LIBRARY_PARTS, Layout, Options, compile_library_part,
};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Compiles the module at the absolute `path` into code that can stand in its place.
///
/// The code holds what it uses of the library. Its imports point at the sources, by relative
/// URLs, and a built-in package keeps its name: give that name, such as `@hlvm/date`, as `path`
/// to get its code. For text that is not in a file, use an [`Overlay`](crate::Overlay).
///
/// ```
/// use lather::{FileSystem, Memory, Options, transpile};
/// use std::path::Path;
/// use std::sync::Arc;
///
/// let mut files = Memory::default();
/// files.insert("/app/main.lath", r#"(import [n] from "./n.lath") (console.log n)"#);
/// files.insert("/app/n.lath", "(export (let n 1))");
/// let files: Arc<dyn FileSystem> = Arc::new(files);
///
/// let compiled = transpile(&files, Path::new("/app/main.lath"), &Options::default());
/// assert!(compiled.output.unwrap().code.contains(r#"from "./n.lath""#));
/// assert!(compiled.dependencies.contains(&"/app/n.lath".into()));
/// ```
pub fn transpile(files: &Arc<dyn FileSystem>, path: &Path, options: &Options) -> Compiled {
    transpile_for(Consumer::Loader, files, path, options)
}

/// The kind of tool that will follow a transpiled module's imports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consumer {
    /// A loader that knows of Lather's built-in packages, as [`transpile`] describes.
    Loader,
    /// A runtime that knows nothing of Lather's built-in packages, so they are embedded as `data:`
    /// URLs.
    Runtime,
    /// A bundler. Imports are paths rather than URLs, and the library is imported piece by piece
    /// from specifiers that start with `lather:library/`: give one as `path` to get its code.
    Bundler,
}

/// Compiles a module as [`transpile`] does, with imports to suit the `consumer`.
pub fn transpile_for(
    consumer: Consumer,
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Compiled {
    transpile_inside(Vec::new(), consumer, consumer == Consumer::Bundler, files, path, options)
}

/// Compiles a module as [`transpile`] does, but it imports the library as one for a
/// [`Consumer::Bundler`] does. So its code is all its own, as a coverage tool needs.
pub fn transpile_without_library(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Compiled {
    transpile_inside(Vec::new(), Consumer::Loader, true, files, path, options)
}

/// Compiles a module that is to be embedded in each of `outer`, one inside the other.
fn transpile_inside(
    mut outer: Vec<PathBuf>,
    consumer: Consumer,
    splits_library: bool,
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
) -> Compiled {
    if let Some(part) = path.to_str().and_then(|path| path.strip_prefix(LIBRARY_PARTS)) {
        return compile_library_part(part, options);
    }
    let path = if is_built_in(path) { path.to_owned() } else { resolve_links(&**files, path) };
    let placement = Arc::new(Placement::alone());
    let view = placement.seen_from(&Imported::Source(path.clone()));
    outer.push(path.clone());
    Compiler::new(files.clone(), options.clone()).compile_module(
        &path,
        Rc::new(InPlace { view, consumer, splits_library, files: files.clone(), chain: outer }),
    )
}

/// The layout of a module that stands in place of its source.
struct InPlace {
    view: View,
    consumer: Consumer,
    splits_library: bool,
    files: Arc<dyn FileSystem>,
    /// The module, last after those that it is embedded in.
    chain: Vec<PathBuf>,
}

impl Layout for InPlace {
    fn specifier(&self, imported: &Imported) -> String {
        let path = path_of(imported);
        match self.consumer {
            Consumer::Bundler if !is_built_in(path) => self.view.path_to(imported),
            // No URL can hold itself, so an import that closes a cycle keeps its name.
            Consumer::Runtime if is_built_in(path) && !self.chain.iter().any(|it| it == path) => {
                // A package that does not exist is reported by the module that imports it.
                let (outer, options) = (self.chain.clone(), Options::default());
                let package =
                    transpile_inside(outer, self.consumer, false, &self.files, path, &options);
                let code = package.output.unwrap_or_default().code;
                format!("data:text/javascript,{}", utf8_percent_encode(&code, NON_ALPHANUMERIC))
            }
            _ => self.view.specifier(imported),
        }
    }

    fn has_declarations(&self, module: &Path) -> bool {
        self.view.has_declarations(module)
    }

    fn library(&self) -> Option<String> {
        None
    }

    fn splits_library(&self) -> bool {
        self.splits_library
    }

    fn source_name(&self, source: &Path) -> String {
        self.view.source_name(source)
    }
}

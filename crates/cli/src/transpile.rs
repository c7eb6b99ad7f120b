//! One module on its own, for tools that follow imports themselves.

use crate::files::resolve_links;
use crate::layout::{Placement, is_built_in};
use lather_core::{Compiled, FileSystem, Imported, Options, compile_module};
use std::path::Path;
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
    let path = if is_built_in(path) { path.to_owned() } else { resolve_links(&**files, path) };
    let placement = Placement::alone();
    compile_module(files, &path, options, &placement.seen_from(&Imported::Source(path.clone())))
}

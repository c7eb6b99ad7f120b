//! What a caller may choose about a compilation.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

/// Receives lines meant for standard error.
pub type Printer = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Options {
    /// The project's folder, outside which `contextual-load` reads nothing.
    /// By default, the nearest folder above the module that has a `package.json`.
    pub root: Option<PathBuf>,
    pub limits: Limits,
    pub product: Product,
    /// Keeps the `(test ...)` forms.
    pub testing: bool,
    /// Makes the value of the last form the default export, unless there is one.
    pub export_result: bool,
    /// Also gives TypeScript declarations.
    pub declarations: bool,
    /// Where `print` goes at macro time.
    pub print: Option<Printer>,
    /// Where each expansion is drawn.
    pub log: Option<Printer>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    #[default]
    JavaScript,
    /// The program as ESTree JSON, without a source map.
    Estree,
    /// Diagnostics alone.
    Nothing,
}

/// Passing one of these is an error that names its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// `--max-source-size`, in bytes.
    pub source_size: u64,
    /// `--max-nesting`: brackets and templates.
    pub nesting: usize,
    /// `--max-expand-depth`: a call is one deeper than the call that made it.
    pub expand_depth: u32,
    /// `--max-expand-size`: the nodes of a module's expansion, besides 100 for each node read.
    pub expand_size: usize,
    /// `--max-macro-time`: one macro call.
    pub macro_time: Duration,
    /// `--max-macro-memory`, in bytes.
    pub macro_memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            source_size: 64 << 20,
            nesting: 2_000,
            expand_depth: 5_000,
            expand_size: 5_000_000,
            macro_time: Duration::from_secs(5),
            macro_memory: 512 << 20,
        }
    }
}

/// A file that a module's output imports.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Imported {
    /// A Lather module, by its canonical path. A built-in package has its name for a path,
    /// as in `@hlvm/date`.
    Source(PathBuf),
    /// JavaScript or JSON, imported by a relative path.
    Asset(PathBuf),
}

/// How one module's output spells the places of other files.
pub trait Layout {
    /// The specifier with which it imports that file.
    fn specifier(&self, imported: &Imported) -> String;

    /// The specifier of the output of `compile_library`. Without one, the module gets
    /// its own copy of what it uses from the library.
    fn library(&self) -> Option<String>;

    /// Whether it imports the library's definitions from the outputs of
    /// `compile_library_part` instead, whatever [`Layout::library`] says.
    fn splits_library(&self) -> bool {
        false
    }

    /// What its source map calls that source file. The library's own files are not asked about.
    fn source_name(&self, source: &Path) -> String;
}

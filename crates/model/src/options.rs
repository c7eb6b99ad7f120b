//! What a caller may choose about a compilation.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use lather_syntax::Edition;

/// Receives lines meant for standard error.
pub type Printer = Arc<dyn Fn(&str) + Send + Sync>;

/// The caller's choices for a compilation.
#[derive(Clone, Default)]
pub struct Options {
    /// The project's folder, which bounds what macros may read.
    /// By default, the nearest folder above the module that has a `package.json`.
    pub root: Option<PathBuf>,
    /// The edition of the module being compiled, in place of its project's. It is meant for text
    /// that has no file: a `#lang` line overrides it, and imported modules do not see it.
    pub edition: Option<Edition>,
    pub limits: Limits,
    pub product: Product,
    /// Whether to keep the `(test ...)` forms.
    pub testing: bool,
    /// Whether the output is for development, so that `jsx` tells its runtime where each element
    /// is written.
    pub development: bool,
    /// Whether the value of the last form becomes the default export, if there is none.
    pub export_result: bool,
    /// Whether to write TypeScript declarations too.
    pub declarations: bool,
    /// Whether to warn of each place in an edition 1 module that edition 2 would take differently.
    pub list_differences: bool,
    /// Where `print` goes at macro time.
    pub print: Option<Printer>,
    /// Where a drawing of each macro step goes.
    pub log: Option<Printer>,
}

/// What a compilation is to produce.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    #[default]
    JavaScript,
    /// The program as ESTree JSON, without a source map.
    Estree,
    /// Diagnostics alone.
    Nothing,
}

/// The limits on a compilation. Exceeding one is an error that names its flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The size of the largest source file, in bytes: `--max-source-size`.
    pub source_size: u64,
    /// The deepest nesting of brackets and templates: `--max-nesting`.
    pub nesting: usize,
    /// The longest chain of macro calls, each made by the one before: `--max-expand-depth`.
    pub expand_depth: u32,
    /// The most nodes in a module's expansion, besides 100 for each node read: `--max-expand-size`.
    pub expand_size: usize,
    /// The longest that one macro call may run: `--max-macro-time`.
    pub macro_time: Duration,
    /// The most memory that macro time may use, in bytes: `--max-macro-memory`.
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
    /// JavaScript, TypeScript or JSON that is imported by a relative path, or another file that a
    /// build must hold.
    Asset(PathBuf),
}

/// How an output asks for something that its source asked for in another way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub specifier: String,
    /// The file that the specifier leads to, if that is built too.
    pub file: Option<Imported>,
}

/// How one module's output spells the places of other files.
pub trait Layout {
    /// Returns the specifier with which the output imports a file.
    fn specifier(&self, imported: &Imported) -> String;

    /// Returns the route for a specifier that is left to the runtime, if the output cannot keep it
    /// as it is `written_in` that file.
    fn route(&self, _specifier: &str, _written_in: &Path) -> Option<Route> {
        None
    }

    /// Returns why the output will not find the package that a specifier names, if that is known.
    fn objection(&self, _specifier: &str, _written_in: &Path) -> Option<String> {
        None
    }

    /// Whether a module that the output imports has TypeScript declarations of its own.
    fn has_declarations(&self, _module: &Path) -> bool {
        true
    }

    /// The specifier of the output of `compile_library`. Without one, the module gets
    /// its own copy of what it uses from the library.
    fn library(&self) -> Option<String>;

    /// Whether the output imports the library's definitions from the outputs of
    /// `compile_library_part` instead, whatever [`Layout::library`] says.
    fn splits_library(&self) -> bool {
        false
    }

    /// Returns what the source map calls a source file. It is not asked about the library's own
    /// files.
    fn source_name(&self, source: &Path) -> String;
}

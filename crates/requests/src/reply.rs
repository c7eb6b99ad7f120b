//! What the compiler tells JavaScript. The types in the package's `src/native.js` mirror these.

use lather::{Compiled, Diagnostic, Report};
use lather_driver::Trace;
use lather_files::Redirect;
use serde::Serialize;
use std::path::{Path, PathBuf};

/// The compiler's reply to a request from JavaScript.
#[derive(Serialize)]
pub struct Reply {
    /// The result of the job, which is absent after an error.
    product: Option<Product>,
    messages: Vec<Message>,
    /// The other files that were read, and their names through links, even after an error.
    dependencies: Vec<String>,
    /// The files that were looked for in vain.
    missing: Vec<String>,
    /// For a bundler, each import that its resolver has a say in, and where it was taken to lead.
    lookups: Vec<Redirect>,
}

/// The result of a job that succeeded.
#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub enum Product {
    Module {
        path: String,
        code: String,
        source_map: String,
        declarations: Option<String>,
    },
    Forms(Vec<String>),
    Trace(Trace),
    /// The HTML of the stepper.
    Page(String),
}

/// A diagnostic, with the text and positions that tools need to show it.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Message {
    diagnostic: Diagnostic,
    text: String,
    /// The diagnostic's column as JavaScript tools count: in UTF-16 code units, from 0.
    tool_column: u32,
    /// The start of the line at fault, unless the mistake is far into a long one.
    line_text: Option<String>,
}

impl Reply {
    pub fn new(product: Option<Product>, diagnostics: &[Diagnostic], base: &Path) -> Reply {
        let messages = Report::new(diagnostics).diagnostics.into_iter().map(|diagnostic| Message {
            text: diagnostic.render(base, false),
            tool_column: diagnostic.location.as_ref().map_or(0, |at| at.utf16_column),
            line_text: (diagnostic.location.as_ref())
                .filter(|at| at.excerpt_column <= 1)
                .map(|at| at.excerpt.clone()),
            diagnostic,
        });
        let messages = messages.collect();
        Reply {
            product,
            messages,
            dependencies: Vec::new(),
            missing: Vec::new(),
            lookups: Vec::new(),
        }
    }

    pub fn with_lookups(self, lookups: Vec<Redirect>) -> Reply {
        Reply { lookups, ..self }
    }

    pub fn compiled(compiled: Compiled, path: &Path, base: &Path) -> Reply {
        let text = |path: &Path| path.to_string_lossy().into_owned();
        let others = |files: &[PathBuf]| {
            files.iter().filter(|&file| file != path).map(|file| text(file)).collect()
        };
        let product = compiled.output.map(|output| Product::Module {
            path: text(path),
            code: output.code,
            source_map: output.source_map,
            declarations: output.declarations,
        });
        Reply {
            dependencies: others(&compiled.dependencies),
            missing: others(&compiled.missing),
            ..Reply::new(product, &compiled.diagnostics, base)
        }
    }
}

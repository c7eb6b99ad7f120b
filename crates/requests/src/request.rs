//! What JavaScript may ask of the compiler. Its arguments are checked before they get here.

use crate::Surroundings;
use crate::reply::{Product, Reply};
use lather::{Consumer, Edition, FileSystem, Options, Overlay, resolve_links, transpile_for};
use lather_driver::Selection;
use lather_files::{Redirect, Redirected};
use serde::Deserialize;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A request from JavaScript to compile or expand one module.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Request {
    job: Job,
    /// The module's absolute path, or the name of something built in.
    path: PathBuf,
    /// The text to use in place of the file, which then need not exist.
    source: Option<String>,
    /// The folder to which the paths in rendered diagnostics are relative.
    base_dir: PathBuf,
    edition: Option<u8>,
    /// Whether a module comes with its TypeScript declarations.
    #[serde(default)]
    declarations: bool,
    max_expand_depth: Option<u32>,
    #[serde(default)]
    development: bool,
    /// Whether to keep the `(test ...)` forms.
    #[serde(default)]
    testing: bool,
    /// Where a bundler's resolver is expected to send imports.
    #[serde(default)]
    redirects: Vec<Redirect>,
}

/// The operation that a request asks for.
#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "kebab-case")]
enum Job {
    Transpile,
    Run,
    Load,
    Cover,
    Bundle,
    Expand,
    ExpandOnce,
    Trace,
    Stepper,
}

impl Request {
    pub fn carry_out(self, surroundings: &Surroundings) -> Reply {
        let options = self.options(surroundings);
        let real = |path: &Path| match path.has_root() {
            true => resolve_links(&*surroundings.files, path),
            false => path.to_owned(),
        };
        let (path, base) = (real(&self.path), real(&self.base_dir));
        let mut overlay = Overlay::new(surroundings.files.clone());
        if let Some(source) = self.source {
            overlay.insert(&path, source);
        }
        let redirected = Arc::new(Redirected::new(Arc::new(overlay), self.redirects));
        let files: Arc<dyn FileSystem> = redirected.clone();

        let compile = |consumer| {
            Reply::compiled(transpile_for(consumer, &files, &path, &options), &path, &base)
        };
        let expand = |depth| {
            let selection = Selection { depth, ..Selection::default() };
            match lather_driver::expand(&files, &path, &options, &selection) {
                Ok(expanded) => {
                    let forms = expanded.forms.into_iter().map(|form| form.line).collect();
                    Reply::new(Some(Product::Forms(forms)), &expanded.warnings, &base)
                }
                Err(diagnostics) => Reply::new(None, &diagnostics, &base),
            }
        };
        match self.job {
            Job::Transpile => compile(Consumer::Runtime),
            Job::Run | Job::Load => compile(Consumer::Loader),
            Job::Cover => Reply::compiled(
                lather::transpile_without_library(&files, &path, &options),
                &path,
                &base,
            ),
            Job::Bundle => compile(Consumer::Bundler).with_lookups(redirected.take_lookups()),
            Job::Expand => expand(None),
            Job::ExpandOnce => expand(Some(1)),
            Job::Trace => match lather_driver::trace(&files, &path, &options) {
                Ok(mut trace) => {
                    let warnings = std::mem::take(&mut trace.warnings);
                    Reply::new(Some(Product::Trace(trace)), &warnings, &base)
                }
                Err(diagnostics) => Reply::new(None, &diagnostics, &base),
            },
            Job::Stepper => match lather_driver::stepper_page(&files, &path, &options) {
                Ok(page) => Reply::new(Some(Product::Page(page.html)), &page.diagnostics, &base),
                Err(diagnostics) => Reply::new(None, &diagnostics, &base),
            },
        }
    }

    fn options(&self, surroundings: &Surroundings) -> Options {
        let mut options = Options {
            edition: self.edition.and_then(|number| Edition::named(&number.to_string())),
            declarations: self.declarations,
            export_result: self.job == Job::Run,
            development: self.development,
            testing: self.testing,
            print: Some(surroundings.print.clone()),
            ..Options::default()
        };
        let (limits, shortage) = (&mut options.limits, surroundings.stack_shortage.get());
        limits.expand_depth =
            self.max_expand_depth.unwrap_or(limits.expand_depth).div_ceil(shortage);
        limits.nesting /= shortage as usize;
        options
    }
}

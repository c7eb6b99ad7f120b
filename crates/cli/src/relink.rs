//! The text of a script goes in, and out comes text whose requests work from its place in the
//! output, along with the files that they lead to.

use crate::entries::list;
use crate::files::is_file;
use crate::layout::View;
use crate::routes::{Lead, Router, is_for_a_bundler};
use crate::script::{Request, Style};
use crate::url;
use lather_driver::{Imported, Route};
use lather_files::{FileSystem, RequestKind, is_typescript, normalize};
use std::path::{Path, PathBuf};

/// The endings of a computed `import()` for which a build copies every file that may be meant.
const COPIED_ENDINGS: [&str; 4] = [".json", ".js", ".mjs", ".cjs"];

/// The rewriting of one file's requests.
pub struct Relinker<'r> {
    router: &'r Router,
    view: &'r View,
    /// The file whose requests these are.
    path: &'r Path,
    /// The files of the build that the requests lead to.
    pub imports: Vec<Imported>,
    /// The offset of each `import` declaration that leads nowhere, with the reason. Any other
    /// request is left to the runtime, since the program may be ready for its failure.
    pub dead_ends: Vec<(usize, String)>,
}

impl<'r> Relinker<'r> {
    pub fn new(router: &'r Router, view: &'r View, path: &'r Path) -> Relinker<'r> {
        Relinker { router, view, path, imports: Vec::new(), dead_ends: Vec::new() }
    }

    /// Rewrites the `requests` of a script that is copied.
    pub fn script(&mut self, text: &str, requests: &[Request]) -> String {
        rewrite(text, requests, |request| self.follow(request))
    }

    /// Rewrites the `requests` of a compiled module, whose literal imports are in order already.
    pub fn compiled(&mut self, text: &str, requests: &[Request]) -> String {
        rewrite(text, requests, |request| {
            let is_new = request.style == Style::Url || request.ending.is_some();
            is_new.then(|| self.follow(request)).flatten()
        })
    }

    /// Adds a request's targets to the imports, and returns its new specifier if it needs one.
    fn follow(&mut self, request: &Request) -> Option<String> {
        let written = request.specifier.as_str();
        if let Some(ending) = &request.ending {
            self.add_all_matching(written, ending);
            return None;
        }
        let (kind, (path, query)) = match request.style {
            Style::Require => (RequestKind::Require, (written, "")),
            Style::Url => (RequestKind::Import, url::split_query(written)),
            _ if url::is_relative(written) => (RequestKind::Import, url::split_query(written)),
            _ => (RequestKind::Import, (written, "")),
        };
        let lead = self.lead(request.style, path, kind).unwrap_or_else(|reason| {
            if request.style == Style::Static
                && !(self.view.is_in_place() && is_for_a_bundler(written))
            {
                self.dead_ends.push((request.literal.start, reason));
            }
            Lead::Unchanged
        });
        let Route { specifier, file } = lead.spell(kind, self.view)?;
        self.imports.extend(file);
        Some(specifier + query).filter(|specifier| specifier != written)
    }

    fn lead(&self, style: Style, path: &str, kind: RequestKind) -> Result<Lead, String> {
        let is_path = url::is_relative(path) || matches!(path, "." | "..");
        let candidates = match style {
            Style::Url => return Ok(self.data_lead(&url::decode(path))),
            _ if !is_path => return self.router.to_module(path, self.path, kind, self.view),
            Style::Require => required_files(self.router.files(), &self.beside(path)),
            Style::Static | Style::Dynamic => vec![self.beside(&url::decode(path))],
        };
        // Canonicalizing first makes each absent candidate a missing dependency.
        let files = self.router.files();
        let mut existing = candidates.iter().filter_map(|path| files.canonicalize(path).ok());
        match existing.find(|path| is_file(files, path)) {
            Some(file) => Ok(self.router.to_file(file, self.path)),
            None => self.router.to_module(path, self.path, kind, self.view),
        }
    }

    /// The lead for a `new URL`. A hidden file is never copied, since it may hold secrets, and nor
    /// is a file that would not stay as it is.
    fn data_lead(&self, path: &str) -> Lead {
        let is_hidden = path.split('/').any(|it| it.starts_with('.') && !matches!(it, "." | ".."));
        let is_absolute = url::has_scheme(path) || path.starts_with('/');
        if is_hidden || is_absolute || is_typescript(Path::new(path)) {
            return Lead::Unchanged;
        }
        self.router.to_data(path, self.path, self.view)
    }

    /// Adds the files of one folder that a specifier with this start and this ending may mean.
    fn add_all_matching(&mut self, start: &str, ending: &str) {
        let is_copied = COPIED_ENDINGS.iter().any(|copied| ending.ends_with(copied));
        let Some((folder, stem)) = start.rsplit_once('/') else { return };
        if !is_copied || !url::is_relative(start) || self.view.is_in_place() {
            return;
        }
        let folder = url::decode(folder);
        for name in list(&self.beside(&folder)).unwrap_or_default().into_keys() {
            let name = name.to_string_lossy();
            let rest = name.strip_prefix(stem).filter(|_| !name.starts_with('.'));
            let is_manifest = matches!(&*name, "package.json" | "package-lock.json");
            if rest.is_some_and(|rest| rest.ends_with(ending))
                && !is_manifest
                && let Lead::Built(file) = self.data_lead(&format!("{folder}/{name}"))
            {
                self.imports.push(file);
            }
        }
    }

    fn beside(&self, path: &str) -> PathBuf {
        normalize(&self.path.parent().unwrap_or(self.path).join(path))
    }
}

/// Gives each request the specifier that `respell` returns, if it returns one, and each import of
/// JSON the `type` that Node and Deno demand.
fn rewrite(
    text: &str,
    requests: &[Request],
    mut respell: impl FnMut(&Request) -> Option<String>,
) -> String {
    let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
    for request in requests {
        let specifier = respell(request);
        // A computed specifier may have another request inside it.
        if request.literal.start < copied {
            continue;
        }
        let ending = request.ending.as_ref().or(specifier.as_ref()).unwrap_or(&request.specifier);
        let lacks_type = !request.has_attributes && ending.ends_with(".json");
        let attribute = match request.style {
            Style::Static if lacks_type => r#" with { type: "json" }"#,
            Style::Dynamic if lacks_type => r#", { with: { type: "json" } }"#,
            _ => "",
        };
        result += &text[copied..request.literal.start];
        match specifier {
            Some(specifier) => result += &serde_json::Value::from(specifier).to_string(),
            None => result += &text[request.literal.clone()],
        }
        result += attribute;
        copied = request.literal.end;
    }
    result + &text[copied..]
}

/// The files that `require` tries for `path`, in its order.
fn required_files(files: &dyn FileSystem, path: &Path) -> Vec<PathBuf> {
    let spellings = |path: &Path| {
        let extended = ["js", "json", "node"].map(|ending| path.with_added_extension(ending));
        std::iter::once(path.to_owned()).chain(extended)
    };
    let mut candidates: Vec<PathBuf> = spellings(path).collect();
    if let Ok(bytes) = files.read(&path.join("package.json")) {
        let fields: serde_json::Value = serde_json::from_slice(&bytes).unwrap_or_default();
        if let Some(main) = fields["main"].as_str().map(|main| normalize(&path.join(main))) {
            candidates.extend(spellings(&main).chain(spellings(&main.join("index")).skip(1)));
        }
    }
    candidates.extend(spellings(&path.join("index")).skip(1));
    candidates
}

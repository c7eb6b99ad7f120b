//! A compiled project as the embedded engine sees it: modules in memory, named by their sources.
//!
//! Since a module has its source's name, the engine finds assets and packages from there.

use crate::files::is_module;
use crate::layout::{LIBRARY, is_built_in};
use crate::{Error, Project, url};
use lather_driver::{FileSystem, Output};
use lather_files::normalize;
use lather_host::{Frame, Host, Modules};
use oxc_sourcemap::{OwnedSourceMap, Token};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

/// The name of a module that imports a program's entry. Importing the entry itself would give a
/// promise of its namespace, which never settles if it exports a `then`.
pub(crate) const MAIN: &str = "lather:main";

/// The compiled modules of a project, ready to run on the embedded engine.
///
/// ```
/// use lather::{Memory, Program, Project, Settings};
/// use std::path::Path;
///
/// let mut files = Memory::default();
/// files.insert("/app/main.lath", "(process.exit (+ 1 2))");
/// let files = std::sync::Arc::new(files);
/// let mut project = Project::open(files, Path::new("/app"), &["main.lath"], Settings::default())?;
/// project.compile();
///
/// assert_eq!(Program::new(&project).run(Path::new("/app/main.lath"), &[])?, 3);
/// # Ok::<(), lather::Error>(())
/// ```
#[derive(Clone)]
pub struct Program {
    files: Arc<dyn FileSystem>,
    modules: FxHashMap<String, Rc<Module>>,
}

/// One compiled module of a [`Program`].
struct Module {
    code: String,
    source_map: String,
    /// The parsed source map. It is parsed on first use, since most runs never ask for a position.
    parsed_map: OnceCell<Option<ParsedMap>>,
}

struct ParsedMap {
    sources: Vec<String>,
    /// The source map's tokens, in the order of the generated code.
    tokens: Vec<Token>,
}

impl Program {
    /// The program of a project, which must have been compiled with no output folder in its
    /// settings.
    pub fn new(project: &Project) -> Program {
        let mut program = Program::empty(project.files.clone());
        let library = project.library.as_ref().and_then(|(_, library)| library.output.as_ref());
        for (path, output) in project.outputs().chain(library.map(|it| (Path::new(LIBRARY), it))) {
            program.insert(path, output);
        }
        program
    }

    /// Runs the module with this canonical path until nothing is left to wait for. Returns the
    /// exit status. The program has this process's standard streams, files and environment.
    pub fn run(self, entry: &Path, arguments: &[String]) -> Result<i32, Error> {
        Ok(self.into_host(entry, arguments)?.run(MAIN))
    }

    pub(crate) fn empty(files: Arc<dyn FileSystem>) -> Program {
        Program { files, modules: FxHashMap::default() }
    }

    /// A host on which [`MAIN`] runs `entry`.
    pub(crate) fn into_host(mut self, entry: &Path, arguments: &[String]) -> Result<Host, Error> {
        let code = format!("import {};", serde_json::Value::from(entry.to_string_lossy()));
        self.insert(Path::new(MAIN), &Output { code, ..Output::default() });
        start_host(self.files.clone(), Rc::new(self), entry, arguments)
    }

    pub(crate) fn insert(&mut self, path: &Path, output: &Output) {
        let (code, source_map) = (output.code.clone(), output.source_map.clone());
        let module = Module { code, source_map, parsed_map: OnceCell::new() };
        self.modules.insert(path.to_string_lossy().into_owned(), Rc::new(module));
    }
}

/// Starts an embedded runtime whose `process.argv` starts as Node's does.
pub(crate) fn start_host(
    files: Arc<dyn FileSystem>,
    modules: Rc<dyn Modules>,
    entry: &Path,
    arguments: &[String],
) -> Result<Host, Error> {
    let command = std::env::current_exe().unwrap_or_else(|_| "lather".into());
    let leading = [&*command, entry].map(|path| path.to_string_lossy().into_owned());
    Host::new(files, modules, [&leading, arguments].concat())
        .map_err(|message| Error::Engine { message })
}

impl Modules for Program {
    fn resolve(&self, specifier: &str, from: &str) -> Option<String> {
        if !url::is_relative(specifier) {
            return self.modules.contains_key(specifier).then(|| specifier.to_owned());
        }
        let path = normalize(&Path::new(from).parent()?.join(&*url::decode(specifier)));
        let name = self.files.canonicalize(&path).ok()?.to_string_lossy().into_owned();
        // What a compiled module asks for is spelled in full, and needs no search.
        let is_asset = self.modules.contains_key(from) && !is_module(&*self.files, &path);
        (is_asset || self.modules.contains_key(&name)).then_some(name)
    }

    fn load(&self, name: &str) -> Option<String> {
        Some(self.modules.get(name)?.code.clone())
    }

    fn locate(&self, frame: &Frame) -> Option<Frame> {
        let module = self.modules.get(&frame.file).filter(|_| frame.file != LIBRARY)?;
        let map = module.parsed_map.get_or_init(|| ParsedMap::new(&module.source_map)).as_ref()?;
        let token = map.token_at(frame.line.saturating_sub(1), frame.column.saturating_sub(1))?;
        let source = map.sources.get(token.get_source_id()? as usize)?;
        let path = Path::new(&frame.file);
        let file = normalize(&path.parent()?.join(&*url::decode(source)));
        // The library's own sources are in no folder, and keep the names that it gives them.
        let is_users = !is_built_in(path) && self.files.metadata(&file).is_ok();
        Some(Frame {
            function: frame.function.clone(),
            file: if is_users { file.to_string_lossy().into_owned() } else { source.clone() },
            line: token.get_src_line() + 1,
            column: token.get_src_col() + 1,
        })
    }
}

impl ParsedMap {
    fn new(json: &str) -> Option<ParsedMap> {
        let map = OwnedSourceMap::from_json_string(json).ok()?;
        let sources = map.get_sources().map(str::to_owned).collect();
        Some(ParsedMap { sources, tokens: map.get_tokens().collect() })
    }

    /// The last token at or before this position, but the first of its line rather than one on a
    /// line above.
    fn token_at(&self, line: u32, column: u32) -> Option<&Token> {
        let is_before =
            |token: &Token| (token.get_dst_line(), token.get_dst_col()) <= (line, column);
        let (before, after) = self.tokens.split_at(self.tokens.partition_point(is_before));
        let mut nearest = before.last().into_iter().chain(after.first());
        nearest.find(|token| token.get_dst_line() == line).or(before.last())
    }
}

//! One module, from its path to its JavaScript.
//!
//! The output is a function of the module's text, the options and the files recorded as its
//! dependencies. Nothing is shared between compilations, so any number can run at once.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lather_emit::Tables;
use lather_emit::ir::{Export, Module, Phase};
use lather_files::{FileSystem, Recorder};
use lather_syntax::{Diagnostic, stack};

use crate::check::purity;
use crate::expand::imports::Target;
use crate::expand::modules::ModuleId;
use crate::expand::problem::Problem;
use crate::expand::{Expander, Outcome, Reported};
use crate::link::{self, Linked, closure};
use crate::macro_time::Engine;
use crate::mapping::Mapper;
use crate::memory::Arenas;
use crate::{Imported, Layout, Options, Product, declarations, library};

/// All that came of compiling one module.
#[derive(Debug, Default)]
pub struct Compiled {
    /// Absent after an error, and for [`Product::Nothing`].
    pub output: Option<Output>,
    /// What the output imports, in order. After an error, as much of that as is known.
    pub imports: Vec<Imported>,
    /// Each file that was read, the module too, and each name that led to a file through a
    /// symbolic link, sorted.
    pub dependencies: Vec<PathBuf>,
    /// Each file that was looked for in vain.
    pub missing: Vec<PathBuf>,
    /// May be about the modules that this one imports, too.
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Default)]
pub struct Output {
    /// Has no `sourceMappingURL` comment.
    pub code: String,
    pub source_map: String,
    pub declarations: Option<String>,
    /// What it imports from the library, sorted.
    pub library_names: Vec<String>,
}

/// Enough stack for the default limits. Only what is touched costs memory, while a further segment
/// is mapped afresh each time that a deep form reaches it.
const STACK: usize = 56 << 20;

/// On a thread with this much stack, a compilation need not map one of its own.
pub const THREAD_STACK: usize = STACK + (1 << 20);

/// Compiles one module. `path` is canonical, or the name of a built-in package.
pub fn compile_module(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    options: &Options,
    layout: &dyn Layout,
) -> Compiled {
    let recorder = Arc::new(Recorder::new(files.clone()));
    let arenas = Arenas::default();
    let mut compiled = with_expander(&arenas, recorder.clone(), path, options, |expander| {
        expander.layout = Some(layout);
        let (output, imports) = match translate(expander, path, layout) {
            Ok(result) => result,
            Err(Reported) => (None, written_imports(expander)),
        };
        Compiled {
            output,
            imports,
            diagnostics: expander.take_diagnostics(),
            ..Compiled::default()
        }
    });
    let observations = recorder.finish();
    compiled.dependencies = observations.files().map(Path::to_owned).collect();
    compiled.missing = observations.missing().map(Path::to_owned).collect();
    compiled
}

/// Gives `work` an expander for the module at `path`.
pub(crate) fn with_expander<'a, T>(
    arenas: &'a Arenas,
    files: Arc<dyn FileSystem>,
    path: &Path,
    options: &'a Options,
    work: impl FnOnce(&mut Expander<'a>) -> T,
) -> T {
    let root = options.root.clone().unwrap_or_else(|| project_root(&*files, path));
    let root = files.canonicalize(&root).unwrap_or(root);
    stack::with_room(STACK, || {
        work(&mut Expander::new(arenas, options, files, root, Rc::new(Engine::default())))
    })
}

fn translate(
    expander: &mut Expander,
    path: &Path,
    layout: &dyn Layout,
) -> Outcome<(Option<Output>, Vec<Imported>)> {
    let forms = expander.expand_entry(path)?;
    if expander.has_pure_functions && !expander.has_errors() {
        purity::check(expander, forms.iter().flat_map(|(_, core)| core.body));
    }
    if expander.has_errors() {
        let whole =
            forms.iter().filter(|(_, core)| !core.is_broken).flat_map(|(_, core)| core.body);
        let misplaced = lather_emit::check(
            &whole.copied().collect::<Vec<_>>(),
            tables(expander),
            Phase::RunTime,
        );
        return Err(report_misplaced(expander, misplaced));
    }
    let Linked { module, imports, library_names } = link::link(expander, forms, layout);
    let output = emit(expander, &module, layout)?;
    let declarations = (expander.options.declarations && output.is_some())
        .then(|| declarations::write(expander, &module, &imports, layout));
    Ok((output.map(|output| Output { declarations, library_names, ..output }), imports))
}

fn emit<'a>(
    expander: &mut Expander<'a>,
    module: &Module<'a>,
    layout: &dyn Layout,
) -> Outcome<Option<Output>> {
    let tables = tables(expander);
    let output = match expander.options.product {
        Product::JavaScript => lather_emit::emit_module(module, tables, || Mapper::new(expander))
            .map(|emitted| {
                let source_map = emitted.mappings.finish(expander, layout);
                Some(Output { code: emitted.code, source_map, ..Output::default() })
            }),
        Product::Estree => lather_emit::emit_estree(module, tables)
            .map(|code| Some(Output { code, ..Output::default() })),
        Product::Nothing => {
            let misplaced = lather_emit::check(&module.body, tables, Phase::RunTime);
            if misplaced.is_empty() { Ok(None) } else { Err(misplaced) }
        }
    };
    let output = output.map_err(|misplaced| report_misplaced(expander, misplaced))?;
    if expander.has_errors() { Err(Reported) } else { Ok(output) }
}

pub(crate) fn tables<'t, 'a>(expander: &'t Expander<'a>) -> Tables<'t, 'a> {
    Tables { names: &expander.names, variables: &expander.scopes.variables }
}

pub(crate) fn report_misplaced(
    expander: &mut Expander,
    misplaced: Vec<lather_emit::Misplaced>,
) -> Reported {
    for fault in misplaced {
        expander.report(fault.site, Problem::Misplaced(fault));
    }
    Reported
}

/// The files that a module with errors would import, so that theirs are reported in the same run.
fn written_imports(expander: &mut Expander) -> Vec<Imported> {
    if !expander.modules.ids().any(|id| id == ModuleId::ENTRY) {
        return Vec::new();
    }
    let imports = expander.modules[ModuleId::ENTRY].imports.clone();
    let loaded = imports
        .into_iter()
        .filter_map(|id| expander.loaded_module(id).map(|_| expander.import_target(id)));
    loaded
        .filter_map(|target| if let Target::File(file) = target { Some(file) } else { None })
        .collect()
}

/// Compiles a module that exports these names of the library.
pub fn compile_library(names: &[String], options: &Options) -> Compiled {
    compile_from_library(options, |expander| {
        let mut module = Module::default();
        for name in names {
            let interned = expander.names.intern(name);
            let variable = expander.library_binding(interned);
            module.exports.extend(
                variable.map(|variable| Export { name: link::library_export_name(name), variable }),
            );
        }
        let used: Vec<_> = module.exports.iter().map(|export| export.variable).collect();
        module.body = closure::library_code(expander, &used);
        Some(module)
    })
}

/// Compiles the module whose specifier is [`crate::LIBRARY_PARTS`] and then `name`.
/// There is no output if the library has no such part.
pub fn compile_library_part(name: &str, options: &Options) -> Compiled {
    compile_from_library(options, |expander| link::parts::module(expander, name))
}

fn compile_from_library(
    options: &Options,
    assemble: impl for<'a> FnOnce(&mut Expander<'a>) -> Option<Module<'a>>,
) -> Compiled {
    struct Alone;
    impl Layout for Alone {
        fn specifier(&self, _: &Imported) -> String {
            String::new()
        }

        fn library(&self) -> Option<String> {
            None
        }

        fn source_name(&self, source: &Path) -> String {
            source.display().to_string()
        }
    }

    let arenas = Arenas::default();
    let path = Path::new(library::FOLDER).join("library.lath");
    with_expander(&arenas, Arc::new(lather_files::Memory::default()), &path, options, |expander| {
        expander.add_module(path.clone());
        let output = assemble(expander).and_then(|module| emit(expander, &module, &Alone).ok()?);
        Compiled { output, diagnostics: expander.take_diagnostics(), ..Compiled::default() }
    })
}

/// The nearest folder above `entry` with a `package.json`, else its own folder.
pub fn project_root(files: &dyn FileSystem, entry: &Path) -> PathBuf {
    let folder = entry.parent().unwrap_or(entry);
    let has_manifest = |folder: &&Path| files.metadata(&folder.join("package.json")).is_ok();
    folder
        .ancestors()
        .filter(|_| entry.is_absolute())
        .find(has_manifest)
        .unwrap_or(folder)
        .to_owned()
}

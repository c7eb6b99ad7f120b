//! One module, from its path to its JavaScript.
//!
//! The output is a function of the module's text, the options and the files recorded as its
//! dependencies. Threads share nothing, so any number can compile at once.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use lather_emit::ir::{Module, Phase};
use lather_expand::{Expander, Mode};

use lather_link::{Linked, Mapper, Output, VariableChanges, link};
use lather_model::{
    Demand, ImportTarget, Imported, Layout, ModuleCore, ModuleId, Options, Outcome, Problem,
    Problems, Product, Reported,
};
use lather_syntax::{Diagnostic, Severity};

use crate::compiler::Compiler;

/// The result of compiling one module.
#[derive(Debug, Default)]
pub struct Compiled {
    /// The module's output. There is none after an error, or for [`Product::Nothing`].
    pub output: Option<Output>,
    /// What the output imports, in order. After an error, as much of that as is known.
    pub imports: Vec<Imported>,
    /// Each file that was read, the module too, and each name that led to a file through a
    /// symbolic link, sorted.
    pub dependencies: Vec<PathBuf>,
    /// Each file that was looked for and not found.
    pub missing: Vec<PathBuf>,
    /// The errors and warnings, which may also be about the modules that this one imports.
    pub diagnostics: Vec<Diagnostic>,
}

impl Compiler {
    /// Compiles one module. `path` is canonical, or the name of a built-in package.
    pub fn compile_module(&self, path: &Path, layout: Rc<dyn Layout>) -> Compiled {
        let compile = |expander: &mut Expander| {
            let (output, imports, warnings) = translate(expander, path, &*layout)
                .unwrap_or_else(|Reported| (None, written_imports(expander), Problems::new()));
            (output, imports, wanted_diagnostics(expander, warnings))
        };
        let ((output, imports, diagnostics), inputs) =
            self.with_shared_expander(path, Mode::default(), Some(layout.clone()), compile);
        Compiled {
            output,
            imports,
            diagnostics,
            dependencies: inputs.files,
            missing: inputs.missing,
        }
    }
}

/// Returns a module's output, what that imports, and the warnings that its last check finds.
fn translate(
    expander: &mut Expander,
    path: &Path,
    layout: &dyn Layout,
) -> Outcome<(Option<Output>, Vec<Imported>, Problems)> {
    let Options { export_result, declarations, .. } = expander.config().options;
    let mut forms = expander.expand_entry(path)?;
    check_purity(expander, &forms);
    if expander.has_errors() {
        let whole =
            forms.iter().filter(|(_, unit)| !unit.is_broken).flat_map(|(_, unit)| unit.body);
        let misplaced =
            lather_emit::check(&Vec::from_iter(whole.copied()), expander.tables(), Phase::RunTime);
        return Err(report_all(expander, Problem::all_misplaced(misplaced)));
    }
    if export_result {
        expander.export_result(&mut forms);
    }
    let fused = lather_fusion::fuse(expander, &forms);
    let mut linked = link(expander, &fused, layout);
    report_all(expander, std::mem::take(&mut linked.problems));
    let output = emit(expander, &linked.module, &linked.variables, layout)?;
    let declarations = (declarations && output.is_some())
        .then(|| lather_declarations::write(expander, &linked, layout));
    let Linked { imports, library_names, .. } = linked;
    let output = output.map(|output| Output { declarations, library_names, ..output });
    Ok((output, imports, lather_lint::check(expander, &forms)))
}

/// Takes the expander's diagnostics, but for the warnings that are allowed, and adds `warnings`.
fn wanted_diagnostics(expander: &mut Expander, warnings: Problems) -> Vec<Diagnostic> {
    let mut all = expander.take_diagnostics();
    all.retain(|diagnostic| lather_lint::is_wanted(expander, diagnostic));
    all.extend(warnings.into_iter().map(|(site, problem)| Diagnostic {
        severity: Severity::Warning,
        ..expander.diagnostic(site, problem)
    }));
    if let Some(complaint) = expander.entry_in_no_language() {
        // If the text is not Lather, its errors as Lather say nothing.
        if all.iter().any(Diagnostic::is_error) {
            return vec![complaint];
        }
        let warning = Diagnostic { severity: Severity::Warning, ..complaint };
        all.extend(Some(warning).filter(|it| lather_lint::is_wanted(expander, it)));
    }
    all.sort_by_cached_key(|it| {
        it.location.as_ref().map(|at| (at.file.clone(), at.line, at.column))
    });
    all
}

/// Checks the `fx` functions among these forms, unless there are errors already.
pub(crate) fn check_purity<'a>(expander: &mut Expander<'a>, forms: &ModuleCore<'a>) {
    if !expander.has_errors() {
        let findings = lather_purity::check(expander, forms);
        report_all(expander, findings.errors);
        findings.warnings.into_iter().for_each(|(site, problem)| expander.warn(site, problem));
    }
}

/// Reports what a client of the expander has found.
pub(crate) fn report_all(expander: &mut Expander, problems: Problems) -> Reported {
    for (site, problem) in problems {
        expander.report(site, problem);
    }
    Reported
}

/// Emits the product that the options ask for.
pub(crate) fn emit<'a>(
    expander: &mut Expander<'a>,
    module: &Module<'a>,
    variables: &VariableChanges,
    layout: &dyn Layout,
) -> Outcome<Option<Output>> {
    let tables = variables.applied_to(expander);
    let output = match expander.config().options.product {
        Product::JavaScript => lather_emit::emit_module(module, tables, Mapper::maker(expander))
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
    let output =
        output.map_err(|misplaced| report_all(expander, Problem::all_misplaced(misplaced)))?;
    if expander.has_errors() { Err(Reported) } else { Ok(output) }
}

/// The files that a module with errors would import, so that theirs are reported in the same run.
fn written_imports(program: &mut dyn Demand) -> Vec<Imported> {
    if !program.modules.has_entry() {
        return Vec::new();
    }
    let imports = program.modules[ModuleId::ENTRY].imports.clone();
    let loaded = imports
        .into_iter()
        .filter_map(|id| program.loaded_module(id).map(|_| program.import_target(id)));
    loaded
        .filter_map(|target| if let ImportTarget::File(file) = target { Some(file) } else { None })
        .collect()
}

//! Which warnings are not wanted: those that a form or a project allows, and all of a dependency's.

use std::path::Path;

use lather_library as library;
use lather_model::{Demand, ModuleId};
use lather_syntax::{Diagnostic, Span, Syntax, forms_around};

/// Whether the user is to see a diagnostic, whichever part of the compiler gave it.
pub fn is_wanted(program: &mut dyn Demand, diagnostic: &Diagnostic) -> bool {
    let Some(location) = diagnostic.location.as_ref().filter(|_| !diagnostic.is_error()) else {
        return true;
    };
    if is_dependency(&location.file) {
        return false;
    }
    let module = program.modules.by_path.get(&location.file).copied();
    let Some((module, source)) = module.and_then(|id| Some((id, program.modules[id].source?)))
    else {
        return true;
    };
    let line = location.line.saturating_sub(1);
    let start = program.sources.get(source).offset(line, location.utf16_column);
    !is_allowed(program, module, Span::new(start, start + 1), diagnostic.code)
}

/// Whether a file is someone else's, so that the user cannot act on its warnings.
pub(crate) fn is_dependency(path: &Path) -> bool {
    library::is_built_in(path) || path.iter().any(|folder| folder == "node_modules")
}

/// Whether a module's project allows a code, or an `allow` form around the span does.
pub(crate) fn is_allowed(
    program: &mut dyn Demand,
    module: ModuleId,
    span: Span,
    code: &str,
) -> bool {
    let manifest = program.modules[module].manifest.as_ref();
    manifest.is_some_and(|manifest| manifest.allowed().any(|word| covers(word, code)))
        || forms_around(program.modules[module].forms, span)
            .any(|form| allows(program, module, form, code))
}

fn allows(program: &mut dyn Demand, module: ModuleId, form: &Syntax, code: &str) -> bool {
    let Some([head, words, ..]) = form.list() else {
        return false;
    };
    let mut words = words.vector().unwrap_or_default().iter().filter_map(Syntax::name);
    let scope = program.modules[module].scope;
    words.any(|word| covers(program.text(word), code))
        && (head.identifier().and_then(|head| program.resolve_in(head, scope)))
            .is_some_and(|binding| program.library_name(binding) == Some("allow"))
}

/// Whether a word is a code, or its family: `unused` covers `unused-import`.
fn covers(word: &str, code: &str) -> bool {
    code.strip_prefix(word).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

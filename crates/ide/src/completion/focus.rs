//! The top-level items of a large module that a completion expands.
//!
//! The first two sweeps have declared the module's names. What is left to learn is at the cursor,
//! and in the few other items that add a name or a type when they are expanded.

use std::slice;

use lather_model::{Item, ItemKind, ModuleId, Program, Special, walk};
use lather_syntax::{Name, Names, Syntax};
use rustc_hash::FxHashSet;

use super::{CompletionRequest, PROBE};

/// The items to expand, in order, once the module being compiled has been swept.
pub fn focus<'a>(program: &Program<'a>, request: &CompletionRequest) -> Vec<Item<'a>> {
    let (items, names) = (&program.modules[ModuleId::ENTRY].items, &program.names);
    let at_cursor: Vec<bool> = items.iter().map(|item| holds_probe(program, &item.form)).collect();
    let forms = items.iter().zip(&at_cursor).filter(|(_, is_there)| **is_there);
    let symbols = forms.flat_map(|(item, _)| walk(slice::from_ref(&item.form)));
    let receiver = request.receiver.as_deref();
    let owner = receiver.and_then(|path| names.find(path.split(['.', '?']).next()?));
    let mentioned: FxHashSet<Name> = (symbols.filter_map(Syntax::name).map(|it| names.head(it)))
        .chain(owner)
        .chain(receiver.and_then(|whole| names.find(whole)))
        .collect();

    let is_needed = |item: &Item| match item.kind {
        // A variable's type is known once its value is expanded.
        ItemKind::Variables(_) => {
            let declared = item.definition.map_or(&[][..], |id| program.definitions[id].declared);
            declared.iter().any(|&id| mentioned.contains(&program.scopes[id].identifier.name))
        }
        // Their methods may follow a leading dot.
        ItemKind::Class(_) | ItemKind::Impl(_) => receiver == Some(""),
        ItemKind::Expression | ItemKind::Special(_) => has_declaration(names, &item.form),
        _ => false,
    };
    let wanted =
        items.iter().zip(at_cursor).filter(|(item, is_there)| *is_there || is_needed(item));
    wanted.map(|(item, _)| *item).collect()
}

/// The written top-level forms that hold the cursor.
pub fn forms_at_cursor<'a>(program: &Program<'a>) -> Vec<Syntax<'a>> {
    let forms = program.modules[ModuleId::ENTRY].forms.iter();
    forms.filter(|form| holds_probe(program, form)).copied().collect()
}

fn holds_probe(program: &Program, form: &Syntax) -> bool {
    let mut symbols = walk(slice::from_ref(form)).filter_map(Syntax::name);
    symbols.any(|name| program.text(name).contains(PROBE))
}

/// Whether a statement seems to declare a variable in an operand, as `(print (let n 1))` does. No
/// sweep finds such a declaration.
pub(super) fn has_declaration(names: &Names, form: &Syntax) -> bool {
    walk(slice::from_ref(form)).any(|part| match part.list() {
        Some([head, target, _]) if target.list().is_none() => {
            let special = head.name().and_then(|name| Special::named(names.text(name)));
            matches!(special, Some(Special::Let(_)))
        }
        _ => false,
    })
}

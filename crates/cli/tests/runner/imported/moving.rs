//! Splits a module into one that has its macros and one that imports them.
//!
//! The rule goes by the spelling of top-level forms, as [`outline`] reads them:
//!
//! 1. A macro, symbol macro, derive, setter, or `impl` with a self macro moves with all that it
//!    needs.
//! 2. A form needs each form that defines a name that it mentions, or that name's setter. A
//!    definition also needs each form that assigns it, since an import cannot be assigned.
//! 3. Only definitions can move. A macro that needs a statement, even through others, stays.
//! 4. The main module imports a moved name if what stays spells it or its getter, if a macro may
//!    write it as its caller's, or if it is a type with self macros. Every other moved name is
//!    private, so templates must reach it by hygiene.
//! 5. An import that moved forms need is copied, and moves outright if nothing else uses it.
//!
//! Each form keeps its line and column: blanks take its place in the module that lacks it.

use super::outline::{Role, SETTER, TopLevelForm, outline};
use std::collections::BTreeSet;

/// The name of the file that the macros move to.
pub const MACROS_FILE: &str = "moved-macros.lath";

/// The texts of the two modules that one was split into.
pub struct Modules {
    pub main: String,
    pub macros: String,
}

/// Splits a module's text, unless it is not readable Lather or has no macro that can move.
pub fn move_macros(source: &str) -> Option<Modules> {
    let forms = outline(source)?;
    let moved: BTreeSet<usize> = (0..forms.len())
        .filter(|&index| matches!(forms[index].role, Role::Macro | Role::SelfMacro))
        .map(|index| with_needs(&forms, index))
        .filter(|group| group.iter().all(|&index| forms[index].role != Role::Statement))
        .flatten()
        .collect();
    if moved.is_empty() {
        return None;
    }
    let (mut leaving, mut staying) = (Vec::new(), Vec::new());
    for (index, form) in forms.iter().enumerate() {
        if moved.contains(&index) {
            leaving.push(form);
        } else {
            staying.push(form);
        }
    }
    let (mut shared, mut unexported) = (BTreeSet::new(), BTreeSet::new());
    let mut gone_from_main = Vec::new();
    for &form in &leaving {
        let wanted = form.defines.iter().filter(|name| is_wanted(name, &leaving, &staying));
        let wanted = Vec::from_iter(wanted.map(String::as_str));
        if form.role == Role::Import && !wanted.is_empty() {
            continue;
        }
        gone_from_main.push(form);
        shared.extend(&wanted);
        unexported.extend(wanted.into_iter().filter(|name| !is_exported(name, &leaving)));
    }
    let (main, macros) = (without(source, &gone_from_main), without(source, &staying));
    let list = |names: BTreeSet<&str>| Vec::from_iter(names).join(" ");
    Some(Modules {
        main: format!("{main}(import [{}] from \"./{MACROS_FILE}\")\n", list(shared)),
        macros: format!("{macros}(export [{}])\n", list(unexported)),
    })
}

/// The index of a form, and those of all the forms that must be in its module.
fn with_needs(forms: &[TopLevelForm], first: usize) -> BTreeSet<usize> {
    let (mut group, mut pending) = (BTreeSet::from([first]), vec![first]);
    while let Some(next) = pending.pop() {
        for (index, other) in forms.iter().enumerate() {
            if needs(&forms[next], other) && group.insert(index) {
                pending.push(index);
            }
        }
    }
    group
}

fn needs(form: &TopLevelForm, other: &TopLevelForm) -> bool {
    let is_used = |name: &str| form.mentions.contains(name) || form.defines.contains(name);
    other.defines.iter().any(|name| is_used(name) || is_used(getter(name)))
        || form.role == Role::Definition && !other.assigns.is_disjoint(&form.defines)
}

/// Whether the main module must see a name that a moved form defines.
fn is_wanted(name: &str, leaving: &[&TopLevelForm], staying: &[&TopLevelForm]) -> bool {
    let is_written = |name: &str| {
        staying.iter().any(|form| form.spells.contains(name))
            || leaving.iter().any(|form| form.quotes.contains(name))
    };
    is_written(name)
        || is_written(getter(name))
        || leaving.iter().any(|form| form.role == Role::SelfMacro && form.defines.contains(name))
}

/// Whether one of these forms declares a name under `export`.
fn is_exported(name: &str, forms: &[&TopLevelForm]) -> bool {
    forms.iter().any(|form| form.is_exported && form.defines.contains(name))
}

/// The name whose setter has this name, or else the name itself.
fn getter(name: &str) -> &str {
    name.strip_suffix(SETTER).unwrap_or(name)
}

/// The text with a blank for each character of these forms but their line breaks.
fn without(source: &str, forms: &[&TopLevelForm]) -> String {
    let is_dropped = |offset| forms.iter().any(|form| form.range.contains(&offset));
    let blank = |(offset, each)| if each != '\n' && is_dropped(offset) { ' ' } else { each };
    source.char_indices().map(blank).collect()
}

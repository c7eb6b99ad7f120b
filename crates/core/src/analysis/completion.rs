//! The names that could be written at a cursor.
//!
//! The word there is replaced by a name that nothing binds, and the module is expanded. Where the
//! expander fails to find that name, hygiene says what it would have found.

use std::path::Path;
use std::sync::Arc;

use lather_files::{FileSystem, Overlay};
use lather_syntax::{Identifier, Site, decode};
use rustc_hash::FxHashSet;

use super::description::{
    Description, Kind, describe_binding, describe_variants, exported_names, type_of_variable,
};
use super::recording::{record, walk, with_recorded};
use super::recovery::recover;
use super::region::{Extent, Point, width};
use crate::Options;
use crate::check::types::Type;
use crate::expand::builtins::public_names;
use crate::expand::forms::classes::Word;
use crate::expand::forms::records::TypeId;
use crate::expand::hygiene::Behind;
use crate::expand::modules::ModuleId;
use crate::expand::record::{Probed, Role};
use crate::expand::scope::{BindingId, Meaning};
use crate::expand::{Expander, Place};

/// Letters only, so that any language's reader takes it for a name.
const PROBE: &str = "latherCursorProbe";

#[derive(Debug, Default)]
pub struct Completions {
    /// The text that a chosen name replaces.
    pub replaced: Extent,
    /// The nearest first.
    pub names: Vec<Description>,
}

pub fn complete(
    files: &Arc<dyn FileSystem>,
    path: &Path,
    point: Point,
    options: &Options,
) -> Completions {
    let Some(text) = files.read(path).ok().and_then(|bytes| decode(bytes).ok()) else {
        return Completions::default();
    };
    let (before, after) = text.split_at(point.offset_in(&text));
    let ends_word = |next: char| next.is_whitespace() || "()[]{}\"'`;,:".contains(next);
    let token = before.rsplit(ends_word).next().unwrap_or_default();
    let word = ["~@", "~", "...", "?="]
        .iter()
        .fold(token, |word, mark| word.strip_prefix(mark).unwrap_or(word));
    let (receiver, typed) = match word.rsplit_once('.') {
        Some((receiver, typed)) => (Some(receiver.trim_end_matches('?')), typed),
        None => (None, word),
    };
    let rest = after.trim_start_matches(|next| !ends_word(next));
    let mut probing = Overlay::new(files.clone());
    probing.insert(path, [&before[..before.len() - word.len()], PROBE, rest].concat());

    let find = |expander: &mut Expander| candidates(expander, receiver);
    let mut names =
        with_recorded(Arc::new(probing), path, options, Some(PROBE), find).unwrap_or_default();
    let mut seen = FxHashSet::default();
    names.retain(|each| each.name != PROBE && seen.insert(each.name.clone()));
    let start = Point { column: point.column.saturating_sub(width(typed)), ..point };
    Completions { replaced: Extent { start, end: point }, names }
}

/// `receiver` is what stands before the word's last dot.
fn candidates(expander: &mut Expander, receiver: Option<&str>) -> Vec<Description> {
    if record(expander).probed.is_none() {
        recover(expander);
    }
    let Some(probed) = record(expander).probed.clone().or_else(|| at_top_level(expander)) else {
        return importable(expander);
    };
    for &(scope, cursor) in &probed.cursors {
        expander.scopes[scope].cursor = cursor;
    }
    expander.at(Place::at(probed.scope), |expander| match receiver {
        None => visible(expander, &probed),
        Some("") => steps(expander),
        Some(receiver) => {
            let name = expander.names.intern(receiver);
            let symbol = expander.symbol(Identifier { name, ..probed.identifier }, Site::NONE);
            expander.resolve_whole(&symbol).map_or(Vec::new(), |owner| members(expander, owner))
        }
    })
}

/// For a cursor in code that is not an expression. There is nothing to offer in a comment, in a
/// string, or for a name that is being bound.
fn at_top_level(expander: &Expander) -> Option<Probed> {
    let has_probe = |symbol: &Identifier| expander.text(symbol.name).contains(PROBE);
    let module = &expander.modules[ModuleId::ENTRY];
    let identifier = walk(module.forms).filter_map(|form| form.identifier()).find(has_probe)?;
    let is_bound = record(expander).occurrences.values().any(|each| {
        each.role != Role::Reference && Some(each.symbol.name) == record(expander).probe
    });
    let next_binding = expander.scopes.next_binding();
    (!is_bound).then_some(Probed { identifier, scope: module.scope, cursors: vec![], next_binding })
}

/// The exports of a module, if the cursor is in the list of names imported from it.
fn importable(expander: &mut Expander) -> Vec<Description> {
    let probe = record(expander).probe;
    let import = expander.imports.ids().find(|&id| {
        let names = expander.imports[id].bindings.iter();
        names.filter_map(|name| name.export).any(|export| export.name() == probe)
    });
    let module = import.and_then(|import| expander.imported_module(import));
    module.map_or(Vec::new(), |module| exports(expander, module))
}

fn visible(expander: &mut Expander, probed: &Probed) -> Vec<Description> {
    let mut scopes = vec![probed.scope];
    let mut context = probed.identifier.context;
    while let Behind::Template { environment, parent } = expander.hygiene.behind(context) {
        scopes.push(environment);
        context = parent;
    }
    let bindings = scopes.into_iter().flat_map(|scope| expander.scopes.visible_from(scope));
    let mut names: Vec<&str> = (bindings.filter(|&binding| binding < probed.next_binding))
        .map(|binding| expander.text(expander.scopes[binding].identifier.name))
        .filter(|name| !name.contains('\n') && *name != "_")
        .collect();
    match expander.modules[ModuleId::ENTRY].language {
        Some(language) => names.extend(exported_names(expander, language)),
        None => names.extend(public_names().map(|name| name as &str)),
    }
    let describe = |text| {
        let identifier = Identifier { name: expander.names.intern(text), ..probed.identifier };
        let binding = expander.lookup(identifier, probed.scope)?;
        Some(describe_binding(expander, binding, text))
    };
    names.into_iter().filter_map(describe).collect()
}

fn members(expander: &mut Expander, owner: BindingId) -> Vec<Description> {
    match expander.scopes[owner].meaning {
        Meaning::Namespace(import) => {
            expander.imported_module(import).map_or(Vec::new(), |module| exports(expander, module))
        }
        Meaning::Type(id) => {
            let prefix = format!("{}.", expander.text(expander.types.definitions[id].name.name));
            describe_variants(expander, id, &prefix)
        }
        Meaning::Variable(_) => match type_of_variable(expander, owner) {
            Type::Named(id) => instance_members(expander, id),
            _ => {
                let cases = expander.types.enums_by_case.iter();
                let own = cases.filter(|(_, enums)| enums.contains(&owner));
                sorted(own.map(|(case, _)| bare(case, Kind::Variant)))
            }
        },
        _ => Vec::new(),
    }
}

fn exports(expander: &mut Expander, module: ModuleId) -> Vec<Description> {
    let names = exported_names(expander, module).into_iter();
    let describe = |text| {
        let name = expander.names.intern(text);
        let binding = expander.exported(module, name)?;
        Some(describe_binding(expander, binding, text))
    };
    names.filter_map(describe).collect()
}

fn instance_members(expander: &Expander, id: TypeId) -> Vec<Description> {
    let definition = &expander.types.definitions[id];
    let fields = definition.fields.iter().map(|field| {
        let name = expander.text(field.name);
        Description::new(name, Kind::Field, vec![format!("{name}:{}", field.typing.text())], None)
    });
    let members = definition.impls.iter().flat_map(|&id| &expander.types.impls[id].members);
    let methods = members.filter(|member| !member.is_static).filter_map(|member| {
        let name = expander.text(expander.names.head(member.name.name()?));
        let kind = if member.word == Word::SelfMacro { Kind::Macro } else { Kind::Method };
        Some(bare(name.trim_start_matches('.'), kind))
    });
    fields.chain(methods).collect()
}

/// What may follow a leading dot: a self macro, a method or an enum's case.
fn steps(expander: &Expander) -> Vec<Description> {
    let macros = expander.types.self_macros.keys().map(|name| bare(name, Kind::Macro));
    let methods = expander.method_names.iter().map(|name| bare(name, Kind::Method));
    let cases = expander.types.enums_by_case.keys().map(|name| bare(name, Kind::Variant));
    sorted(macros.chain(methods).chain(cases))
}

fn bare(name: &str, kind: Kind) -> Description {
    Description::new(name, kind, Vec::new(), None)
}

fn sorted(names: impl Iterator<Item = Description>) -> Vec<Description> {
    let mut names: Vec<_> = names.collect();
    names.sort_by(|left, right| left.name.cmp(&right.name));
    names
}

//! The names that a module declares at its top level, with their members.

use lather_syntax::{Site, Span, Syntax, print};

use super::description::{Kind, describe_binding};
use super::recording::{entry_span, extent_of, name_span};
use super::region::Extent;
use crate::expand::Expander;
use crate::expand::body::ItemKind;
use crate::expand::forms::classes::{Word, Written};
use crate::expand::forms::impls::ImplId;
use crate::expand::forms::records::Field;
use crate::expand::modules::ModuleId;
use crate::expand::scope::{BindingId, Meaning};

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
    /// Its first shape.
    pub detail: Option<String>,
    /// The whole form.
    pub extent: Extent,
    /// Its name, or the macro call that made the name up.
    pub name_extent: Extent,
    pub members: Vec<Declaration>,
}

pub fn outline(expander: &mut Expander) -> Vec<Declaration> {
    let module = &expander.modules[ModuleId::ENTRY];
    let (scope, context) = (module.scope, module.context);
    let mut all = Vec::new();
    for binding in expander.scopes.bindings_in_order(scope) {
        if expander.scopes[binding].identifier.context == context {
            all.extend(of_binding(expander, binding));
        }
    }
    for id in expander.types.impls.ids() {
        all.extend(of_impl(expander, id));
    }
    all.sort_by_key(|declaration| declaration.name_extent);
    all
}

fn of_binding(expander: &mut Expander, id: BindingId) -> Option<Declaration> {
    let binding = expander.scopes[id];
    let item = binding.definition.map(|definition| expander.definitions[definition].item);
    let members = match (binding.meaning, item) {
        (Meaning::Alias(_) | Meaning::Import(..) | Meaning::Foreign(..), _)
        | (Meaning::Namespace(_) | Meaning::Broken, _) => return None,
        (Meaning::Type(id), _) => {
            let definition = &expander.types.definitions[id];
            let variants = definition.variants.iter().map(|each| (each.symbol, Kind::Variant));
            let field = |field: &Field<'_>| named_by(expander, field.symbol, Kind::Field);
            let variants = variants.filter_map(|(symbol, kind)| named_by(expander, symbol, kind));
            definition.fields.iter().filter_map(field).chain(variants).collect()
        }
        (Meaning::Trait { methods: Some(id), .. }, _) => {
            of_members(expander, &expander.types.traits[id].methods)
        }
        (_, Some(item)) if matches!(item.kind, ItemKind::Class(_)) => {
            let forms = item.form.list()?.iter();
            let members: Vec<_> = forms.filter_map(|form| expander.member_words(form)).collect();
            of_members(expander, &members)
        }
        _ => Vec::new(),
    };
    let name = expander.text(binding.identifier.name).rsplit('\n').next()?;
    let written = expander.hygiene.written_span(binding.site);
    let span = name_span(expander, binding.site, binding.identifier.name);
    let span = span.filter(|&span| written.contains(span)).unwrap_or(written);
    let forms = expander.modules[ModuleId::ENTRY].forms;
    let form = forms.get(forms.partition_point(|form| form.site.span.end < span.end));
    let whole = form.map_or(span, |form| form.site.span);
    let description = describe_binding(expander, id, name);
    let detail = description.shapes.into_iter().next().filter(|shape| shape != name);
    Some(Declaration { detail, members, ..declare(expander, name, description.kind, whole, span)? })
}

fn of_impl(expander: &Expander, id: ImplId) -> Option<Declaration> {
    let written = &expander.types.impls[id];
    let (span, name_span) = (written.site.span, written.type_name.site.span);
    let names = written.trait_name.into_iter().chain([written.type_name]);
    let names: String = names.map(|name| format!(" {}", print(*name, &expander.names))).collect();
    let declaration = declare(expander, &format!("impl{names}"), Kind::Trait, span, name_span)?;
    (written.site == Site::read(span))
        .then(|| Declaration { members: of_members(expander, &written.members), ..declaration })
}

fn of_members(expander: &Expander, members: &[Written]) -> Vec<Declaration> {
    let member = |member: &Written| {
        let kind = match member.word {
            Word::Field | Word::Getter | Word::Setter => Kind::Field,
            Word::Constructor | Word::Method(_) => Kind::Method,
            Word::SelfMacro => Kind::Macro,
        };
        let named = named_by(expander, member.name, kind)?;
        let whole = extent_of(expander, expander.hygiene.written_span(member.form.site))?;
        let holds = whole.touches(named.extent.start) && whole.touches(named.extent.end);
        Some(Declaration { extent: if holds { whole } else { named.extent }, ..named })
    };
    members.iter().filter_map(member).collect()
}

fn named_by(expander: &Expander, symbol: &Syntax, kind: Kind) -> Option<Declaration> {
    let name = expander.text(expander.names.head(symbol.name()?));
    let span = expander.hygiene.written_span(symbol.site);
    declare(expander, name, kind, span, span)
}

fn declare(
    expander: &Expander,
    name: &str,
    kind: Kind,
    whole: Span,
    name_span: Span,
) -> Option<Declaration> {
    if name.is_empty() || !entry_span(expander).contains(name_span) {
        return None;
    }
    Some(Declaration {
        name: name.to_owned(),
        kind,
        detail: None,
        extent: extent_of(expander, if whole.contains(name_span) { whole } else { name_span })?,
        name_extent: extent_of(expander, name_span)?,
        members: Vec::new(),
    })
}

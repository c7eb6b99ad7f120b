//! The names that a module declares at its top level, with their members.

use lather_emit::ir::{self, Expr};
use lather_model::{
    BindingId, Demand, Field, ImplId, ItemKind, Meaning, MemberWord, ModuleId, Program,
    WrittenMember,
};
use lather_syntax::{Site, Span, Syntax, print};

use crate::description::{Kind, describe_binding};
use crate::region::Extent;
use crate::spans::{extent_of, name_span};

/// One entry of a module's outline: a top-level name, an impl or a member.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: String,
    pub kind: Kind,
    /// The first of the ways to write the name, if that is more than the name itself.
    pub detail: Option<String>,
    /// The extent of the whole form.
    pub extent: Extent,
    /// The extent of the name, or of the macro call that made the name up.
    pub name_extent: Extent,
    pub members: Vec<Declaration>,
}

/// Lists the declarations of the module being compiled, in the order of the text.
pub fn outline(program: &mut dyn Demand) -> Vec<Declaration> {
    let module = &program.modules[ModuleId::ENTRY];
    let (scope, context) = (module.scope, module.context);
    let mut all = Vec::new();
    for binding in program.scopes.bindings_in_order(scope) {
        if program.scopes[binding].identifier.context == context {
            all.extend(of_binding(program, binding));
        }
    }
    for id in program.types.impls.ids() {
        all.extend(of_impl(program, id));
    }
    all.sort_by_key(|declaration| declaration.name_extent);
    all
}

fn of_binding(program: &mut dyn Demand, id: BindingId) -> Option<Declaration> {
    let binding = program.scopes[id];
    let item = binding.definition.map(|definition| program.definitions[definition].item);
    let members = match (binding.meaning, item) {
        (Meaning::Alias(_) | Meaning::Import(..) | Meaning::Foreign(..), _)
        | (Meaning::Namespace(_) | Meaning::Broken, _) => return None,
        (Meaning::Type(id), _) => {
            let definition = &program.types.definitions[id];
            let variants = definition.variants.iter().map(|each| (each.symbol, Kind::Variant));
            let field = |field: &Field<'_>| named_by(program, field.symbol, Kind::Field);
            let variants = variants.filter_map(|(symbol, kind)| named_by(program, symbol, kind));
            definition.fields.iter().filter_map(field).chain(variants).collect()
        }
        (Meaning::Trait { methods: Some(id), .. }, _) => {
            of_members(program, &program.types.traits[id].methods)
        }
        (_, Some(item)) if matches!(item.kind, ItemKind::Class(_)) => {
            let members = match program.core_of(binding.definition?).unwrap_or_default().body {
                [Expr { kind: ir::Kind::DeclareClass(class), .. }] => {
                    program.signatures.members_of(class)
                }
                _ => &[],
            };
            of_members(program, &Vec::from_iter(members.iter().map(|&(member, _)| member)))
        }
        _ => Vec::new(),
    };
    let name = program.text(binding.identifier.name);
    let written = program.hygiene.written_span(binding.site);
    let span = name_span(program, binding.site, binding.identifier.name);
    let span = span.filter(|&span| written.contains(span)).unwrap_or(written);
    let forms = program.modules[ModuleId::ENTRY].forms;
    let form = forms.get(forms.partition_point(|form| form.site.span.end < span.end));
    let whole = form.map_or(span, |form| form.site.span);
    let description = describe_binding(program, id, name);
    let detail = description.shapes.into_iter().next().filter(|shape| shape != name);
    Some(Declaration { detail, members, ..declare(program, name, description.kind, whole, span)? })
}

fn of_impl(program: &Program, id: ImplId) -> Option<Declaration> {
    let written = &program.types.impls[id];
    let (span, name_span) = (written.site.span, written.type_name.site.span);
    let names = written.trait_name.into_iter().chain([written.type_name]);
    let names: String = names.map(|name| format!(" {}", print(*name, &program.names))).collect();
    let declaration = declare(program, &format!("impl{names}"), Kind::Trait, span, name_span)?;
    (written.site == Site::read(span))
        .then(|| Declaration { members: of_members(program, &written.members), ..declaration })
}

fn of_members(program: &Program, members: &[WrittenMember]) -> Vec<Declaration> {
    let member = |member: &WrittenMember| {
        let kind = match member.word {
            MemberWord::Field | MemberWord::Getter | MemberWord::Setter => Kind::Field,
            MemberWord::Constructor | MemberWord::Method(_) => Kind::Method,
            MemberWord::SelfMacro => Kind::Macro,
            MemberWord::StaticBlock => return None,
        };
        let named = named_by(program, member.name, kind)?;
        let whole = extent_of(program, program.hygiene.written_span(member.form.site))?;
        let holds = whole.touches(named.extent.start) && whole.touches(named.extent.end);
        Some(Declaration { extent: if holds { whole } else { named.extent }, ..named })
    };
    members.iter().filter_map(member).collect()
}

fn named_by(program: &Program, symbol: &Syntax, kind: Kind) -> Option<Declaration> {
    let name = program.text(program.names.head(symbol.name()?));
    let span = program.hygiene.written_span(symbol.site);
    declare(program, name, kind, span, span)
}

fn declare(
    program: &Program,
    name: &str,
    kind: Kind,
    whole: Span,
    name_span: Span,
) -> Option<Declaration> {
    if name.is_empty() || !program.entry_span().contains(name_span) {
        return None;
    }
    Some(Declaration {
        name: name.to_owned(),
        kind,
        detail: None,
        extent: extent_of(program, if whole.contains(name_span) { whole } else { name_span })?,
        name_extent: extent_of(program, name_span)?,
        members: Vec::new(),
    })
}

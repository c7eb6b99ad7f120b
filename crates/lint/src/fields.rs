//! Fields that hide methods. A field is an instance's own property, so in `(record Pair [Eq]
//! equals)` no call reaches the `equals` that `Eq` derives.

use lather_model::{MemberWord, ModuleId, Program, TypeDefinition, Warning};
use lather_syntax::{Name, Site};

use crate::linter::Linter;

impl Linter<'_, '_> {
    pub fn check_fields(&mut self) {
        let program = &**self.program;
        let (types, first) = (&program.types, program.modules[ModuleId::ENTRY].first_binding);
        let newest_first = types.definitions.ids().rev().map(|id| &types.definitions[id]);
        let own = (newest_first.take_while(|definition| definition.binding >= first))
            .filter(|definition| program.scopes[definition.scope].module == ModuleId::ENTRY);
        let found = Vec::from_iter(own.flat_map(|definition| hiding_fields(program, definition)));
        found.into_iter().for_each(|(site, warning)| self.warn(site, warning));
    }
}

fn hiding_fields<'a>(
    program: &Program<'a>,
    definition: &TypeDefinition<'a>,
) -> Vec<(Site, Warning)> {
    let is_method = |name: Name| {
        let mut members = definition.impls.iter().flat_map(|&id| &program.types.impls[id].members);
        members.any(|member| {
            matches!(member.word, MemberWord::Method(_))
                && !member.is_static
                && program.member_name(member.name) == Some(program.text(name))
        })
    };
    let of_variants = definition.variants.iter().flat_map(|variant| variant.fields);
    let owner = definition.name.name;
    (definition.fields.iter().chain(of_variants))
        .filter(|field| is_method(field.name))
        .map(|field| (field.symbol.site, Warning::HiddenMethod { field: field.name, owner }))
        .collect()
}

//! Records and unions. Each is a type, and a value of the same name that makes instances.

use lather_model::{Field, ModuleId, TypeDefinition, TypeId};
use rustc_hash::FxHashSet;

use crate::Writer;
use crate::annotations::{Owner, Setting};
use crate::members::{Member, Members};
use crate::text::{ANY, angled, block, can_name_type, joined, parameter_name, property_name};

/// What a record, or each variant of a union, has in common.
struct Family {
    setting: Setting,
    /// The declaration of the type parameters, as in `<T = any>`.
    generics: String,
    /// The type parameters as arguments, as in `<T>`.
    arguments: String,
    methods: Members,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn record_or_union(&mut self, id: TypeId) -> String {
        let TypeDefinition { binding, fields, is_union, .. } = self.program.types.definitions[id];
        let (name, mut setting) = (self.local(binding), Setting::default());
        let generics = self.generics_in(self.after_name(binding), Owner::Type, &mut setting);
        let mut methods = Members::default();
        self.add_impls(binding, &setting, &mut methods);
        let family = Family { arguments: angled(&setting.names()), setting, generics, methods };
        if is_union {
            return self.union(id, &name, &family);
        }
        let (members, mut value) = self.constructor(&name, fields, &family);
        value.extend(statics(&family.methods, &Members::default()));
        let (generics, members, value) = (&family.generics, block(members), block(value));
        format!("interface {name}{generics} {members}\ndeclare const {name}: {value};")
    }

    /// The members of an instance, and the signatures that make one.
    fn constructor(
        &mut self,
        name: &str,
        fields: &[Field<'a>],
        family: &Family,
    ) -> (Vec<String>, Vec<String>) {
        let (mut members, mut parameters) = (Members::default(), Vec::new());
        let mut taken = FxHashSet::default();
        for field in fields {
            let written = self.annotated(field.typing, &family.setting.member());
            let (key, written) = (self.program.text(field.name), written.as_deref().unwrap_or(ANY));
            members.offer(Member::field(key, false, written));
            parameters.push(format!("{}: {written}", parameter_name(key, &mut taken)));
        }
        for method in family.methods.0.iter().filter(|method| !method.is_static) {
            members.offer(method.clone());
        }
        let Family { generics, arguments, .. } = family;
        let call = format!("{generics}({}): {name}{arguments};", parameters.join(", "));
        let members = members.0.iter().flat_map(|member| member.entries("")).collect();
        (members, vec![format!("new {call}"), call])
    }

    /// Writes the declarations of a union. Variants are told apart by `instanceof` and not by their
    /// fields, so each is a class with a private member. A copy of another module's union must do
    /// without, to stay the same type.
    fn union(&mut self, id: TypeId, name: &str, family: &Family) -> String {
        let TypeDefinition { binding, variants, .. } = self.program.types.definitions[id];
        let is_own = self.program.scopes.module_of(binding) == ModuleId::ENTRY;
        let Family { generics, arguments, .. } = family;
        let (mut statements, mut cases, mut aliases) = (Vec::new(), Vec::new(), Vec::new());
        let mut makers = Members::default();
        for variant in variants {
            let case = self.program.text(variant.name);
            let mut class = self.namer.top_level(&format!("{name}_{case}"));
            while self.program.variant_named(id, &class).is_some() {
                class = self.namer.top_level(&class);
            }
            let (members, calls) = self.constructor(&class, variant.fields, family);
            let members = block(is_own.then(|| "#private;".to_owned()).into_iter().chain(members));
            statements.push(format!("declare abstract class {class}{generics} {members}"));
            cases.push(format!("{class}{arguments}"));
            if can_name_type(case) {
                aliases.push(format!("type {case}{generics} = {class}{arguments};"));
            }
            let (key, maker) =
                (property_name(case), if variant.is_constructor { block(calls) } else { class });
            let lines = vec![(String::new(), format!("readonly {key}: {maker}"))];
            makers.offer(Member { key, is_static: true, lines });
        }
        let cases = if cases.is_empty() { "never".to_owned() } else { joined("|", &cases) };
        statements.push(format!("type {name}{generics} = {cases};"));
        if !aliases.is_empty() {
            statements.push(format!("declare namespace {name} {}", block(aliases)));
        }
        let value = makers.0.iter().flat_map(|maker| maker.entries(""));
        let value = block(value.chain(statics(&family.methods, &makers)));
        statements.push(format!("declare const {name}: (abstract new () => {name}) & {value};"));
        statements.join("\n")
    }
}

fn statics(methods: &Members, taken: &Members) -> Vec<String> {
    let own = methods.0.iter().filter(|it| it.is_static && taken.rival_of(it).is_none());
    own.flat_map(|member| member.entries("")).collect()
}

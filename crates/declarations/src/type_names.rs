//! What a name in a type means, and the declarations of `type` and `interface`.

use lather_model::{BindingId, Meaning, Reference};
use lather_syntax::{Identifier, Name, Spelling, Syntax};
use rustc_hash::FxHashSet;

use super::globals;
use crate::Writer;
use crate::annotations::{AliasPosition, Owner, Setting, as_key, optional, parameter_count};
use crate::globals::{Bound, Global, Sort};
use crate::text::{ANY, angled, can_name_type, joined, tight};

/// A type that the program declares.
struct Named<'a> {
    binding: BindingId,
    /// The `.Circle` of `Shape.Circle`.
    variant: &'a str,
    parameters: usize,
}

impl<'a> Writer<'_, 'a> {
    /// Writes a name with its arguments, each of which `write` turns into a type. Missing ones are
    /// `any`.
    pub(super) fn application<T>(
        &mut self,
        name: &str,
        arguments: &[T],
        setting: &Setting,
        write: impl Fn(&mut Self, &T, &Setting) -> Option<String>,
    ) -> Option<String> {
        if let Some(generic) = setting.generics.iter().rfind(|generic| generic.written == name) {
            return arguments.is_empty().then(|| generic.name.clone());
        }
        let all = |writer: &mut Self, count: usize, is_alias: bool| {
            let inner = if is_alias { setting.operand() } else { setting.item() };
            (arguments.len() <= count).then_some(())?;
            let given = arguments.iter().map(|argument| write(writer, argument, &inner));
            given
                .chain(std::iter::repeat(Some(ANY.to_owned())))
                .take(count)
                .collect::<Option<Vec<_>>>()
        };
        if let Some(Named { binding, variant, parameters }) = self.named(name, setting) {
            let is_alias = matches!(self.program.scopes[binding].meaning, Meaning::Erased);
            if let Some(alias) = setting.alias.filter(|_| is_alias) {
                self.note_mention(alias, binding, setting.position)?;
            }
            let arguments = angled(&all(self, parameters, is_alias)?);
            return Some(format!("{}{variant}{arguments}", self.local(binding)));
        }
        let is_imported =
            self.reference(name, setting).is_some_and(|it| self.foreign(it.binding).is_some());
        let is_known = ["Optional", "Dictionary"].contains(&name)
            || globals::from_hql(name).is_some()
            || globals::named(name).is_some();
        if is_imported || !is_known {
            let arguments = angled(&all(self, arguments.len(), true)?);
            return Some(self.outside_type(name, setting)? + &arguments);
        }
        match (name, globals::from_hql(name)) {
            (_, Some(word)) => arguments.is_empty().then(|| word.to_owned()),
            ("Optional", _) => Some(optional(&all(self, 1, true)?[0])),
            _ => {
                let name = if name == "Dictionary" { "Record" } else { name };
                let Global { sort, parameters } = globals::named(name)?;
                (sort != Sort::Conditional || !setting.in_member).then_some(())?;
                let given = all(self, parameters.len(), sort != Sort::Interface)?;
                // What an argument has in common with its bound is sure to fit it.
                let fit = |(argument, bound): (&String, &Bound)| match bound {
                    Bound::Key => as_key(argument),
                    Bound::OwnKey if !setting.is_key_of(argument, &given[0]) => {
                        format!("{} & keyof {}", tight(argument), tight(&given[0]))
                    }
                    Bound::Object if argument != "object" => tight(argument) + " & object",
                    _ => argument.clone(),
                };
                Some(
                    name.to_owned()
                        + &angled(&Vec::from_iter(given.iter().zip(parameters).map(fit))),
                )
            }
        }
    }

    /// Whether the name is that of a type with parameters.
    pub(super) fn takes_arguments(&mut self, name: &str, setting: &Setting) -> bool {
        match self.named(name, setting) {
            Some(named) => named.parameters > 0,
            None => globals::named(name).is_some_and(|global| !global.parameters.is_empty()),
        }
    }

    /// Refuses what would make an alias mean itself, as in `(type A (| A number))`.
    fn note_mention(&mut self, alias: BindingId, used: BindingId, at: AliasPosition) -> Option<()> {
        let (mut waiting, mut seen) = (vec![(used, at)], FxHashSet::default());
        while let Some((next, so_far)) = waiting.pop() {
            (next != alias || so_far == AliasPosition::Item).then_some(())?;
            if seen.insert((next, so_far)) {
                let mentions = self.mentions.get(&next).into_iter().flatten();
                waiting.extend(mentions.map(|&(other, position)| (other, so_far.max(position))));
            }
        }
        self.mentions.entry(alias).or_default().push((used, at));
        Some(())
    }

    /// What a name in a type refers to in the program.
    pub(super) fn reference(&mut self, text: &str, setting: &Setting) -> Option<Reference<'a>> {
        let ((context, scope), program) = (setting.place?, &mut *self.program);
        let name = (!text.is_empty()).then(|| program.intern(text))?;
        matches!(program.names.spelling(name), Spelling::Plain | Spelling::Dotted).then_some(())?;
        let symbol = Identifier { name, context };
        let erased = program.type_identifier(symbol);
        program.resolve_path(erased, scope).or_else(|| program.resolve_path(symbol, scope))
    }

    fn named(&mut self, text: &str, setting: &Setting) -> Option<Named<'a>> {
        let Reference { binding, tail } = self.reference(text, setting)?;
        let parameters = self.parameter_count(binding)?;
        let is_variant = |name: &str| match self.program.scopes[binding].meaning {
            Meaning::Type(id) => {
                can_name_type(name) && self.program.variant_named(id, name).is_some()
            }
            _ => false,
        };
        (tail.is_empty() || tail.strip_prefix('.').is_some_and(is_variant)).then_some(Named {
            binding,
            variant: tail,
            parameters,
        })
    }

    /// How many type parameters a binding has, if it names a type.
    pub(super) fn parameter_count(&mut self, binding: BindingId) -> Option<usize> {
        let is_type = match self.program.scopes[binding].meaning {
            Meaning::Erased | Meaning::Type(_) => true,
            _ => self.class_of(binding).is_some() || self.is_enum(binding),
        };
        is_type.then(|| parameter_count(self.after_name(binding)))
    }

    /// What follows the name in the declaration of a type or class, as `<T>` does.
    pub(super) fn after_name(&self, binding: BindingId) -> &'a str {
        let program = &*self.program;
        let definition = program.scopes[binding].definition.map(|id| &program.definitions[id]);
        let symbol = match self.erased_operands(binding) {
            Some(operands) => operands.first(),
            None => definition.and_then(|definition| definition.item.form.list()?.get(1)),
        };
        match (symbol.and_then(Syntax::string), symbol.and_then(Syntax::name)) {
            (Some(text), _) => text.find('<').map_or("", |start| &text[start..]),
            (_, Some(name)) => program.names.tail(name),
            _ => "",
        }
    }

    fn erased_operands(&self, binding: BindingId) -> Option<&'a [Syntax<'a>]> {
        let erased = &self.program.types.erased;
        let index = erased.binary_search_by_key(&binding, |&(each, _)| each).ok()?;
        Some(erased[index].1)
    }

    /// Writes a `type` or `interface` as an alias. An interface is the intersection of its parents
    /// and its body, which can never conflict.
    pub(super) fn alias(&mut self, binding: BindingId) -> String {
        let row = self.program.scopes[binding];
        let place = Some((row.identifier.context, row.scope));
        let mut setting = Setting { place, alias: Some(binding), ..Setting::default() };
        let generics = self.generics_in(self.after_name(binding), Owner::Type, &mut setting);
        let operands = self.erased_operands(binding).map_or(&[][..], |operands| &operands[1..]);
        let parts =
            operands.iter().filter(|form| !form.is(Name::EXTENDS) && !form.is(Name::EQUALS));
        let (fields, parts): (Vec<_>, Vec<_>) =
            parts.partition(|form| self.field_text(form).is_some());
        let fields = Vec::from_iter(fields.into_iter().filter_map(|form| self.field_text(form)));
        let mut parts = Vec::from_iter(parts.into_iter().map(|form| match form.string() {
            Some(text) => self.type_in_text(text, &setting),
            None => self.type_in_form(form, &setting),
        }));
        if !fields.is_empty() {
            parts.push(self.type_in_text(&format!("{{ {} }}", fields.join("; ")), &setting));
        }
        let parts: Option<Vec<String>> = parts.into_iter().collect();
        let meaning = parts.filter(|parts| !parts.is_empty()).map(|parts| joined("&", &parts));
        format!("type {}{generics} = {};", self.local(binding), meaning.as_deref().unwrap_or(ANY))
    }
}

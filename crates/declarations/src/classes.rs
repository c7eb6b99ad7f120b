//! The declarations of classes.
//!
//! TypeScript wants an overriding member to fit the one that it overrides, and Lather does not. So
//! a class `extends` its parent only if each override is declared just as the parent's member is.
//! Otherwise it repeats what it inherits, which serves as well, since types are structural.

use lather_emit::ir::{Class, Kind, MemberKind};
use lather_model::BindingId;

use crate::Writer;
use crate::annotations::{Generic, Owner, Setting};
use crate::functions::Call;
use crate::globals::ERRORS;
use crate::members::Members;
use crate::text::{ANY, block};
use crate::values::FUEL;

/// The most ancestors that are followed. Modules that import each other can even make a class its
/// own ancestor.
const MOST_ANCESTORS: usize = 32;

/// The keys that `Error` and its instances have in one version of TypeScript's library or another.
#[rustfmt::skip]
const ERROR_KEYS: [(&str, bool); 8] = [
    ("name", false), ("message", false), ("stack", false), ("cause", false),
    ("captureStackTrace", true), ("prepareStackTrace", true), ("stackTraceLimit", true),
    ("isError", true),
];

/// What the oldest known ancestor of a class extends.
#[derive(Clone, Copy, Default)]
enum Root<'a> {
    #[default]
    Nothing,
    Error(&'a str),
    Unknown,
}

#[derive(Clone, Default)]
struct Inheritance<'a> {
    root: Root<'a>,
    constructors: Vec<String>,
    members: Members,
}

impl<'a> Writer<'_, 'a> {
    pub(super) fn class(&mut self, binding: BindingId, class: &'a Class<'a>) -> String {
        let (name, mut setting) = (self.local(binding), Setting::default());
        let generics = self.generics_in(self.after_name(binding), Owner::Type, &mut setting);
        let parent = self.parent_of(class).filter(|_| self.has_few_ancestors(class));
        let inherited = self.inherited(class, parent.is_some());
        let mut own = self.own(binding, class, &setting, &inherited);
        let agrees =
            |member| inherited.members.rival_of(member).is_none_or(|it| it.is_like(member));

        let mut preamble = String::new();
        let heritage = match (parent, inherited.root) {
            (Some((parent, _)), _) if own.members.0.iter().all(agrees) => {
                format!(" extends {}", self.local(parent))
            }
            (_, root) => {
                own = merged(own, inherited);
                match root {
                    Root::Nothing => String::new(),
                    Root::Error(error) => format!(" extends {error}"),
                    Root::Unknown => {
                        let base = self.namer.top_level(&format!("{name}_base"));
                        preamble = format!("declare const {base}: any;\n");
                        format!(" extends {base}")
                    }
                }
            }
        };
        let members = own.members.0.iter();
        let members = members.flat_map(|it| it.entries(if it.is_static { "static " } else { "" }));
        let body = block(own.constructors.into_iter().chain(members));
        format!("{preamble}declare class {name}{generics}{heritage} {body}")
    }

    fn parent_of(&mut self, class: &'a Class<'a>) -> Option<(BindingId, &'a Class<'a>)> {
        let Kind::Variable(parent) = class.parent?.kind else {
            return None;
        };
        Some((parent, self.class_of(parent)?))
    }

    fn has_few_ancestors(&mut self, class: &'a Class<'a>) -> bool {
        (0..MOST_ANCESTORS).try_fold(class, |class, _| Some(self.parent_of(class)?.1)).is_none()
    }

    /// All that a class's ancestors give it, with `any` for their type parameters.
    fn inherited(&mut self, class: &'a Class<'a>, follows_parent: bool) -> Inheritance<'a> {
        let Some((binding, parent)) = self.parent_of(class).filter(|_| follows_parent) else {
            let root = match class.parent.map(|parent| parent.kind) {
                None => Root::Nothing,
                Some(Kind::Global(name)) if ERRORS.contains(&name) => Root::Error(name),
                Some(_) => Root::Unknown,
            };
            return Inheritance { root, ..Inheritance::default() };
        };
        let mut setting = Setting::default();
        self.generics_in(self.after_name(binding), Owner::Type, &mut setting);
        for Generic { name, .. } in &mut setting.generics {
            ANY.clone_into(name);
        }
        let inherited = self.inherited(parent, true);
        merged(self.own(binding, parent, &setting, &inherited), inherited)
    }

    fn own(
        &mut self,
        binding: BindingId,
        class: &'a Class<'a>,
        setting: &Setting,
        inherited: &Inheritance<'a>,
    ) -> Inheritance<'a> {
        // Each class must come out the same, whichever descendant it is worked out for.
        self.fuel = FUEL;
        let (mut declared, mut own) = (Members::default(), Inheritance::default());
        self.add_members(class, setting, &mut declared);
        self.add_impls(binding, setting, &mut declared);
        for field in self.assigned_fields(class, setting) {
            if declared.rival_of(&field).is_none() && inherited.members.rival_of(&field).is_none() {
                own.members.offer(field);
            }
        }
        own.members.0.append(&mut declared.0);
        if let Root::Error(_) = inherited.root {
            own.members.0.retain(|it| !ERROR_KEYS.contains(&(it.key.as_str(), it.is_static)));
        }
        for member in class.members {
            if let MemberKind::Constructor(function) = member.kind {
                let calls = self.calls_as(function, &setting.member(), Owner::Type).into_iter();
                let line = |call: Call| format!("{}constructor{};", call.comment, call.parameters);
                own.constructors = calls.map(line).collect();
            }
        }
        own
    }
}

fn merged<'a>(mut own: Inheritance<'a>, inherited: Inheritance<'a>) -> Inheritance<'a> {
    if own.constructors.is_empty() {
        own.constructors = inherited.constructors;
    }
    inherited.members.0.into_iter().for_each(|member| own.members.offer(member));
    Inheritance { root: inherited.root, ..own }
}

//! The check of classes, their members and their private names.

use lather_syntax::Site;
use rustc_hash::FxHashMap;

use super::Checker;
use super::enclosing::{Enclosing, Home, Owner};
use crate::ir::{Class, Key, Member, MemberKind};
use crate::misplaced::MisplacedKind;

impl<'a> Checker<'_, 'a> {
    pub(super) fn class(&mut self, class: &'a Class<'a>, enclosing: Enclosing) {
        class.parent.iter().for_each(|parent| self.expression(parent, enclosing));
        self.declare_private_names(class);
        let mut has_constructor = false;
        for member in class.members {
            let mut home = Home::Member;
            if member.kind.is_constructor() {
                if std::mem::replace(&mut has_constructor, true) {
                    self.report(member.site, MisplacedKind::DuplicateConstructor);
                }
                if class.parent.is_some() {
                    home = Home::DerivedConstructor;
                }
            }
            if let Some(kind) = member_fault(member) {
                self.report(member.site, kind);
            }
            member.key.for_each_child(&mut |key| self.expression(key, enclosing));
            let inside = Enclosing { home, ..enclosing };
            match member.kind {
                MemberKind::Field(None) => {}
                MemberKind::Field(Some(value)) | MemberKind::StaticBlock(value) => {
                    self.expression(&value, self.owned_by(Owner::Field, inside));
                }
                MemberKind::Constructor(function)
                | MemberKind::Method(function)
                | MemberKind::Getter(function)
                | MemberKind::Setter(function) => self.function(function, member.site, inside),
            }
        }
        self.private_names.pop();
    }

    /// Declares a class's private names, and reports duplicates. A name maps to its member while a
    /// second one could still complete a pair of accessors.
    fn declare_private_names(&mut self, class: &'a Class<'a>) {
        use MemberKind::{Getter, Setter};
        let mut names: FxHashMap<&str, Option<&Member>> = FxHashMap::default();
        for member in class.members {
            let Key::Private(name) = member.key else { continue };
            let Some(earlier) = names.get_mut(name) else {
                names.insert(name, Some(member));
                continue;
            };
            let is_pair = earlier.take().is_some_and(|earlier| {
                earlier.is_static == member.is_static
                    && matches!(
                        (earlier.kind, member.kind),
                        (Getter(_), Setter(_)) | (Setter(_), Getter(_))
                    )
            });
            if !is_pair {
                self.report(member.site, MisplacedKind::DuplicatePrivate { name: name.into() });
            }
        }
        self.private_names.push(names);
    }

    pub(super) fn private_name(&mut self, name: &str, site: Site) {
        if !self.private_names.iter().any(|names| names.contains_key(name)) {
            self.report(site, MisplacedKind::UndeclaredPrivate { name: name.into() });
        }
    }

    pub(super) fn public_key(&mut self, key: Key, site: Site) {
        if let Key::Private(name) = key {
            self.report(site, MisplacedKind::PrivateKey { name: name.into() });
        }
    }
}

fn member_fault(member: &Member) -> Option<MisplacedKind> {
    if member.is_static && matches!(member.key, Key::Named("prototype")) {
        return Some(MisplacedKind::StaticPrototype);
    }
    let (form, function) = match member.kind {
        MemberKind::Field(_) | MemberKind::Method(_) | MemberKind::StaticBlock(_) => return None,
        MemberKind::Constructor(function) => ("constructor", function),
        MemberKind::Getter(function) => ("getter", function),
        MemberKind::Setter(function) => ("setter", function),
    };
    let takes =
        |count| function.parameters.elements.len() == count && function.parameters.rest.is_none();
    match member.kind {
        _ if function.is_async || function.is_generator => {
            Some(MisplacedKind::SuspendingMember { form })
        }
        MemberKind::Getter(_) if !takes(0) => Some(MisplacedKind::GetterParameters),
        MemberKind::Setter(_) if !takes(1) => Some(MisplacedKind::SetterParameters),
        _ => None,
    }
}

//! Judging a method by its name, since the class of its receiver is seldom known.
//!
//! A name that JavaScript's own types use is judged as theirs. Any other is pure if every method of
//! that name is an `fx`, among the classes and impls of this module, of the modules that its
//! imports come from, and of their parent classes' modules.

use lather_emit::ir::{Expr, Kind};
use lather_model::{Demand, ItemKind, Method, ModuleId, Program, walk};
use lather_syntax::Site;

use crate::checker::{Checker, Impurity, Use, all_called};
use crate::javascript::{METHODS_WITH_CALLBACK, MUTATING_METHODS, PURE_METHODS, has};

/// Whether the program's methods of one name are pure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    NoMethod,
    Pure,
    /// This module has a method of that name that is not an `fx`.
    Impure,
    /// Only other modules have methods of that name that are not an `fx`.
    ImpureImport,
}

impl<'a> Checker<'_, 'a> {
    /// Checks that a method call is pure. `owner` is the receiver's name, if that is a global.
    pub(crate) fn method(
        &mut self,
        owner: Option<&str>,
        name: &'a str,
        arguments: &'a [Expr<'a>],
        site: Site,
    ) -> Result<(), Impurity> {
        let is_pure = match owner {
            Some("Math") => name != "random",
            Some("Number" | "String" | "JSON") => true,
            Some("Array") => has("isArray from of", name),
            Some("Object") => has("keys values entries fromEntries freeze is hasOwn", name),
            Some(_) => false,
            None if is_pure_built_in(name) => true,
            None if !has(MUTATING_METHODS, name) && self.verdict(name) == Verdict::Pure => {
                // Which of the methods runs is not known, so any argument may be called.
                let called =
                    (0..arguments.len()).map(|position| (position, Use::PerhapsCalled)).collect();
                return self.arguments(arguments, &called);
            }
            None => false,
        };
        if !is_pure {
            let name = owner.map_or(format!(".{name}"), |owner| format!("{owner}.{name}"));
            return Err((site, format!("it calls `{name}`, which is not pure")));
        }
        let called = match (owner, name) {
            (None, _) if has(METHODS_WITH_CALLBACK, name) => vec![0],
            (Some("Array"), "from") => vec![1],
            _ => Vec::new(),
        };
        self.arguments(arguments, &all_called(called))
    }

    /// Checks a step without arguments, which is taken for a read unless it is known to be a
    /// method.
    pub(crate) fn method_or_property(
        &mut self,
        owner: Option<&str>,
        name: &'a str,
        site: Site,
    ) -> Result<(), Impurity> {
        if owner.is_some() || has(MUTATING_METHODS, name) {
            return self.method(owner, name, &[], site);
        }
        if is_pure_built_in(name) || has("length size", name) {
            return Ok(());
        }
        match self.verdict(name) {
            Verdict::NoMethod | Verdict::Pure => Ok(()),
            Verdict::Impure => self.method(None, name, &[], site),
            Verdict::ImpureImport => {
                let impurity = self.method(None, name, &[], site).err();
                self.suspicions.extend(impurity);
                Ok(())
            }
        }
    }

    fn verdict(&mut self, name: &'a str) -> Verdict {
        let program = &mut *self.program;
        *self.methods.entry(name).or_insert_with(|| {
            let defines = |program: &Program, module, is_pure| {
                program.modules[module].methods.contains(Method { name, is_pure })
            };
            if defines(program, ModuleId::ENTRY, false) {
                return Verdict::Impure;
            }
            let modules = modules_in_sight(program, name);
            let any_defines =
                |is_pure| modules.iter().any(|&module| defines(program, module, is_pure));
            match (any_defines(false), any_defines(true)) {
                (true, _) => Verdict::ImpureImport,
                (false, true) => Verdict::Pure,
                (false, false) => Verdict::NoMethod,
            }
        })
    }
}

fn is_pure_built_in(name: &str) -> bool {
    has(PURE_METHODS, name) || has(METHODS_WITH_CALLBACK, name)
}

/// Returns the modules whose methods count. In each, whatever may define this method is expanded.
fn modules_in_sight(program: &mut dyn Demand, method: &str) -> Vec<ModuleId> {
    let mut waiting = program.modules_in_sight();
    waiting.extend(parent_modules(program, ModuleId::ENTRY));
    let mut found = vec![ModuleId::ENTRY];
    while let Some(module) = waiting.pop() {
        if module != ModuleId::LIBRARY && !found.contains(&module) {
            found.push(module);
            expand_methods(program, module, method);
            waiting.extend(parent_modules(program, module));
        }
    }
    found
}

fn expand_methods(program: &mut dyn Demand, module: ModuleId, method: &str) {
    program.sweep_module(module);
    for item in program.modules[module].items.clone() {
        let spells_it = || walk(&[item.form]).any(|form| program.member_name(form) == Some(method));
        if let Some(definition) = item.definition
            && (matches!(item.kind, ItemKind::Class(_) | ItemKind::Impl(_)) || spells_it())
        {
            let _ = program.core_of(definition);
        }
    }
}

/// The modules that declare the parents of a module's top-level classes.
fn parent_modules(program: &mut dyn Demand, module: ModuleId) -> Vec<ModuleId> {
    let classes =
        program.modules[module].items.iter().filter(|item| matches!(item.kind, ItemKind::Class(_)));
    let definitions: Vec<_> = classes.filter_map(|item| item.definition).collect();
    let parent_module = |definition| match program.core_of(definition).ok()?.body {
        [Expr { kind: Kind::DeclareClass(class), .. }]
            if let Kind::Variable(parent) = class.parent?.kind =>
        {
            Some(program.scopes.module_of(parent))
        }
        _ => None,
    };
    definitions.into_iter().filter_map(parent_module).collect()
}

//! Whether running an imported module may do anything that a program could notice.
//!
//! The answer comes from the module's swept items and their syntax, never from their core, so it
//! expands no definition and is the same whatever was expanded before. In doubt, it is yes.

use lather_model::{Demand, ImplId, Item, ItemKind, Meaning, ModuleId, ScopeId, Special};
use lather_syntax::{Bracket, Shape, Syntax, stack};

/// The most modules that are examined for one answer. Without a limit, each module would cost as
/// much as all that it imports.
const MOST_MODULES: usize = 16;

/// Whether running a module, and so all that it imports, may do more than declare names.
pub fn may_have_effects(program: &mut dyn Demand, module: ModuleId) -> bool {
    let (mut reached, mut next) = (vec![module], 0);
    while let Some(&module) = reached.get(next) {
        next += 1;
        // In a cycle through the importer, each import has a say in the order in which modules run.
        if module == ModuleId::ENTRY || reached.len() > MOST_MODULES {
            return true;
        }
        // A language's templates bring imports that the module does not list.
        if program.modules[module].language.is_some() {
            return true;
        }
        program.sweep_module(module);
        if program.modules[module].is_incomplete {
            return true;
        }
        let scope = program.modules[module].scope;
        for index in 0..program.modules[module].items.len() {
            let item = program.modules[module].items[index];
            if let ItemKind::Import(import) = item.kind {
                match program.imported_module(import) {
                    Some(imported) if reached.contains(&imported) => {}
                    Some(imported) => reached.push(imported),
                    None => return true,
                }
            } else if !(TopLevel { program, scope }).is_inert_item(&item) {
                return true;
            }
        }
    }
    false
}

/// The top level of a swept module. A form there is *inert* if running it can neither be observed
/// nor throw.
struct TopLevel<'t, 'a> {
    program: &'t mut dyn Demand<'a>,
    scope: ScopeId,
}

impl<'a> TopLevel<'_, 'a> {
    fn is_inert_item(&mut self, item: &Item<'a>) -> bool {
        match (item.kind, item.form.list()) {
            (ItemKind::Function(_) | ItemKind::Macro(_) | ItemKind::Type(_), _) => true,
            (ItemKind::Erased, _) => true,
            (ItemKind::Special(Special::WhenTesting), _) => !self.program.config().options.testing,
            (ItemKind::Expression | ItemKind::Default(_), _) => self.is_inert_value(&item.form),
            (ItemKind::Variables(_), Some([_, name, value])) => {
                name.identifier().is_some() && self.is_inert_value(value)
            }
            (ItemKind::Class(_), Some([_, _, members @ ..])) => self.are_inert_members(members),
            (ItemKind::Impl(id), _) => self.is_inert_impl(id),
            _ => false,
        }
    }

    /// Whether a form is a literal, a function, or a collection of such.
    fn is_inert_value(&mut self, form: &Syntax<'a>) -> bool {
        match form.shape() {
            // A variable may not have its value yet.
            Shape::Symbol(_) => false,
            Shape::Sequence(Bracket::List, _) => matches!(
                self.head_meaning(form),
                Some(Meaning::Special(Special::Function(_) | Special::Arrow | Special::Async))
            ),
            Shape::Sequence(Bracket::Map, items) => items.chunks_exact(2).all(|entry| {
                entry[0].string().is_some() && stack::deeper(|| self.is_inert_value(&entry[1]))
            }),
            Shape::Sequence(_, items) => {
                items.iter().all(|item| stack::deeper(|| self.is_inert_value(item)))
            }
            _ => true,
        }
    }

    /// Whether an impl only gives methods to a type of its own module.
    fn is_inert_impl(&mut self, id: ImplId) -> bool {
        let types = &self.program.types;
        let (target, members) = (types.impls[id].target, types.impls[id].forms);
        target.is_some_and(|target| types.definitions[target].scope == self.scope)
            && self.are_inert_members(members)
    }

    /// Whether these forms are all members that are written out, not static, and have plain names.
    fn are_inert_members(&mut self, members: &[Syntax<'a>]) -> bool {
        members.iter().all(|member| {
            let Some([head, name, ..]) = member.list() else { return false };
            let word = head.name().map(|word| self.program.text(word));
            match (self.head_meaning(member), word) {
                (None, Some("constructor")) => true,
                (None, Some("getter" | "setter")) => name.identifier().is_some(),
                (Some(Meaning::Special(special)), _) => {
                    matches!(special, Special::Function(_) | Special::Let(_) | Special::Macro)
                        && name.identifier().is_some()
                }
                _ => false,
            }
        })
    }

    /// What the head of a form means. It is looked up from outside the module, where each of the
    /// module's variables is visible, however far its expansion has got.
    fn head_meaning(&mut self, form: &Syntax<'a>) -> Option<Meaning<'a>> {
        let (head, outside) =
            (form.head()?.identifier()?, self.program.modules[ModuleId::ENTRY].scope);
        let declared = self.program.scopes.bound_in(self.scope, head);
        let binding = declared.or_else(|| self.program.lookup(head, outside))?;
        Some(self.program.scopes[binding].meaning)
    }
}

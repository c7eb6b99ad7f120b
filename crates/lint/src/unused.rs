//! Locals, imports and private definitions that nothing uses.
//!
//! A name is suspect if no core mentions its binding. It is unused if the user declared it with a
//! special form, and no [other text](crate::mentions) could mean it either.

use lather_emit::ir::{Author, VariableId};
use lather_model::{
    Binding, BindingId, ExportSource, Meaning, ModuleId, Program, Special, Warning,
};
use lather_syntax::{Bracket, ExpansionId, Name, Shape, Syntax, forms_around};
use rustc_hash::FxHashSet;

use crate::linter::Linter;
use crate::mentions::Mentions;
use crate::written::parts;

impl<'a> Linter<'_, 'a> {
    pub fn check_unused(&mut self) {
        let module = &self.program.modules[ModuleId::ENTRY];
        for export in &module.exports.list {
            if let ExportSource::Binding(binding) = export.source {
                self.uses.insert(binding);
            }
        }
        let mut suspects = (module.first_binding.0..self.uses.end().0).map(VariableId);
        // Each round reads the text once, for many more suspects than the round before.
        let mut round = self.room();
        while self.room() > 0 {
            let is_suspect = |&binding: &BindingId| self.is_suspect(binding);
            let batch = Vec::from_iter(suspects.by_ref().filter(is_suspect).take(round));
            if batch.is_empty() {
                return;
            }
            self.confirm_unused(batch);
            round = round.saturating_mul(8);
        }
    }

    fn confirm_unused(&mut self, mut suspects: Vec<BindingId>) {
        self.clear_called_macros(&mut suspects);
        suspects.retain(|&binding| self.is_declared_by_user(binding));
        if suspects.is_empty() {
            return;
        }
        let mut mentions = Mentions::of(self, &suspects);
        for binding in suspects {
            if self.room() > 0 && !mentions.may_mean(self, binding) {
                self.warn(self.program.scopes[binding].site, self.unused(binding));
            }
        }
    }

    /// Removes the macros that this module has called, which leave no use in its core.
    fn clear_called_macros(&self, suspects: &mut Vec<BindingId>) {
        let program = &**self.program;
        let macros_of =
            |binding: BindingId| match program.scopes[program.scopes.target(binding)].meaning {
                Meaning::Macro { call, symbol } => [call, symbol].into_iter().flatten(),
                _ => [None, None].into_iter().flatten(),
            };
        let mut uncalled = FxHashSet::from_iter(suspects.iter().copied().flat_map(macros_of));
        let (first, text) =
            (program.modules[ModuleId::ENTRY].first_expansion, program.entry_span());
        let mut calls = (first.0..program.hygiene.next_expansion().0).map(ExpansionId);
        while !uncalled.is_empty()
            && let Some(call) = calls.next().map(|id| program.hygiene.expansion(id))
        {
            if let Some(id) = call.definition.filter(|_| text.contains(call.outermost)) {
                uncalled.remove(&id);
            }
        }
        suspects.retain(|&binding| macros_of(binding).all(|id| uncalled.contains(&id)));
    }

    fn unused(&self, binding: BindingId) -> Warning {
        let Binding { identifier, meaning, .. } = self.program.scopes[binding];
        match meaning {
            Meaning::Alias(_) | Meaning::Foreign(..) | Meaning::Namespace(_) => {
                Warning::UnusedImport(identifier.name)
            }
            _ if self.program.scopes.is_top_level(binding) => {
                Warning::UnusedDefinition(identifier.name)
            }
            _ => Warning::UnusedLocal(identifier.name),
        }
    }

    #[inline]
    fn is_suspect(&self, binding: BindingId) -> bool {
        let program = &**self.program;
        if self.uses.contains(binding) || program.scopes.variable(binding).author != Author::User {
            return false;
        }
        let Binding { identifier, site, meaning, .. } = program.scopes[binding];
        if meaning.is_variable()
            && !self.uses.is_watched(binding)
            && !program.scopes.is_top_level(binding)
        {
            return false;
        }
        let (text, target) = (program.text(identifier.name), program.scopes.target(binding));
        let can_be_unused = meaning.is_variable()
            || matches!(meaning, Meaning::Alias(_) | Meaning::Macro { .. } | Meaning::Kind(_));
        can_be_unused
            && self.is_written(site)
            && !text.starts_with('_')
            && !self.uses.contains(target)
            && !is_used_without_its_name(program, target, text)
    }

    /// Whether the user bound a name with `let`, `fn`, `import` or the like. Parameters and the
    /// variables of loops and patterns are often unused for a reason, as is what a macro binds.
    fn is_declared_by_user(&mut self, binding: BindingId) -> bool {
        let Binding { site, scope, .. } = self.program.scopes[binding];
        let path = Vec::from_iter(forms_around(self.forms(), site.span));
        if path.len() >= 2 && has_rest(path[path.len() - 2]) {
            return false;
        }
        let is_in_pattern = |form: &&Syntax| form.list().is_none();
        let pattern = path.iter().copied().rev().take_while(is_in_pattern).count();
        // The nearest list is the declaration, or else the `(a 1 b 2)` of a binding list.
        let mut lists = path.windows(2).rev().skip(pattern.saturating_sub(1));
        let nearest = lists.next().and_then(|pair| self.declares(pair[0], pair[1], binding));
        nearest.unwrap_or_else(|| {
            let Some(&[outer, pairs]) = lists.next() else { return false };
            let special = outer.head().and_then(|head| self.special_named(head, scope));
            matches!(special, Some(Special::Let(_))) && is_operand(outer, 0, pairs)
        })
    }

    /// Whether a list declares a binding that is written in its item `inner`, or `None` if the list
    /// is no special form.
    fn declares(
        &mut self,
        list: &Syntax<'a>,
        inner: &Syntax<'a>,
        binding: BindingId,
    ) -> Option<bool> {
        let Binding { site, scope, .. } = self.program.scopes[binding];
        let is_name = |index| is_operand(list, index, inner) && inner.site == site;
        Some(match self.special_named(list.head()?, scope)? {
            Special::Import => true,
            Special::Let(_) => is_operand(list, 0, inner),
            Special::Async => is_name(1),
            Special::Function(_) | Special::Class | Special::Record | Special::Union => is_name(0),
            Special::Macro | Special::SymbolMacro | Special::Kind => is_name(0),
            _ => false,
        })
    }
}

fn is_operand(list: &Syntax, index: usize, form: &Syntax) -> bool {
    parts(list).get(index + 1).is_some_and(|operand| operand.site == form.site)
}

/// Whether a binding may do its work with no mention of its name: a setter, or a type whose self
/// macros its import brings into scope.
fn is_used_without_its_name(program: &Program, binding: BindingId, name: &str) -> bool {
    let mut self_macros = program.types.self_macros.values().flatten();
    match program.scopes[binding].meaning {
        Meaning::Type(id) => self_macros.any(|&(owner, _)| owner == id),
        _ => name.ends_with("-setter"),
    }
}

/// Whether a form is a map pattern with a rest, whose other names may be there to be left out.
fn has_rest(form: &Syntax) -> bool {
    let is_rest = |item: &Syntax| item.is(Name::AMPERSAND) || matches!(item.shape(), Shape::Nil);
    form.items(Bracket::Map).is_some_and(|items| items.iter().any(is_rest))
}

//! Languages in which functions and values have separate names.
//!
//! A language asks for this by exporting `separate-namespaces`. The rule then goes with each
//! identifier written in that language, through any macro: at the head of a list it sees only
//! functions and macros, and elsewhere only variables and symbol macros. A scope may hold one of
//! each under one name. Those two are twins, and travel together through an import.

use lather_emit::ir::Expr;
use lather_model::{
    BindingId, CallPosition, ContextKind, Meaning, ModuleId, Outcome, ScopeId, variable,
};
use lather_syntax::{Context, Identifier, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Expander;
use crate::effects::Effect;

/// Which of its two meanings a symbol has, in such a language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolCell {
    Function,
    Value,
}

/// The state for languages that give functions and values separate names.
#[derive(Default)]
pub struct Cells {
    /// The modules that are written in such a language.
    pub modules: FxHashSet<ModuleId>,
    /// The twin of each binding that has one.
    twins: FxHashMap<BindingId, BindingId>,
    /// The twin of each binding that is exported together with it.
    exported_twins: FxHashMap<BindingId, BindingId>,
}

impl Cells {
    pub fn has_twin(&self, binding: BindingId) -> bool {
        self.twins.contains_key(&binding)
    }
}

impl<'a> Expander<'a> {
    /// Whether identifiers with this context keep functions and values apart.
    #[inline]
    pub(crate) fn separates_names(&self, context: Context) -> bool {
        let modules = &self.cells.modules;
        !modules.is_empty() && self.hygiene.home(context).is_some_and(|id| modules.contains(&id))
    }

    /// Looks up a name here as [`Self::lookup`] does, passing over the bindings of the other cell.
    #[inline]
    pub(crate) fn lookup_in(&mut self, cell: SymbolCell, name: Identifier) -> Option<BindingId> {
        let nearest = self.lookup(name, self.scope())?;
        match self.separates_names(name.context) {
            true => self.choose(cell, nearest).or_else(|| self.look_further(cell, name)),
            false => Some(nearest),
        }
    }

    fn look_further(&mut self, cell: SymbolCell, identifier: Identifier) -> Option<BindingId> {
        let Identifier { name, mut context } = identifier;
        let mut next = Some(self.scope());
        loop {
            while let Some(found) = next.and_then(|start| {
                self.program.scopes.find(start, Identifier { name, context }, self.scope())
            }) {
                if let Some(chosen) = self.choose(cell, found) {
                    return Some(chosen);
                }
                next = self.scopes[self.scopes[found].scope].parent;
            }
            match self.hygiene.kind(context) {
                ContextKind::Template { environment, parent } => {
                    (next, context) = (Some(environment), parent);
                }
                ContextKind::Root(module) | ContextKind::Isolated(module) => {
                    let found = self.exported(self.modules[module].language?, name)?;
                    return self.choose(cell, found);
                }
                ContextKind::Renamed { parent, .. }
                    if !self.hygiene.is_renamed(Identifier { name, context }) =>
                {
                    (next, context) = (Some(self.scope()), parent)
                }
                ContextKind::Renamed { .. } | ContextKind::Fresh => return None,
            }
        }
    }

    /// Whichever of a binding and its twin is in that cell.
    fn choose(&mut self, cell: SymbolCell, found: BindingId) -> Option<BindingId> {
        let twin = self.cells.twins.get(&found).copied();
        [Some(found), twin].into_iter().flatten().find_map(|binding| {
            if self.cell_of(binding).is_none_or(|own| own == cell) {
                return Some(binding);
            }
            let target = self.follow(binding);
            self.cells.exported_twins.get(&target).copied()
        })
    }

    /// Returns the cell of a binding, or `None` if it is in both, as a variable of a Lather module
    /// is.
    fn cell_of(&mut self, binding: BindingId) -> Option<SymbolCell> {
        let target = self.follow(binding);
        let is_foreign =
            target != binding && !self.cells.modules.contains(&self.scopes.module_of(target));
        match self.scopes[target].meaning {
            Meaning::Variable(_) if is_foreign => None,
            meaning => cell_for(meaning),
        }
    }

    /// Binds a name that `earlier` has in this scope already, if they can be twins.
    pub(crate) fn declare_twin(
        &mut self,
        earlier: BindingId,
        binder: &Syntax<'a>,
        name: Identifier,
        meaning: Meaning<'a>,
    ) -> Option<BindingId> {
        if !self.separates_names(name.context) || self.cells.has_twin(earlier) {
            return None;
        }
        // An import is not followed before it is used, so its cell is not known yet.
        let taken = self.cell_of(earlier)?;
        let is_import = matches!(meaning, Meaning::Import(..));
        if !is_import && cell_for(meaning)? == taken {
            return None;
        }
        let binding = self.bind(binder, name, meaning);
        self.cells.twins.extend([(earlier, binding), (binding, earlier)]);
        Some(binding)
    }

    /// Lets a second export of one name travel with the first, if they are twins.
    pub(crate) fn export_twins(&mut self, first: BindingId, second: BindingId) -> bool {
        let are_twins = self.cells.twins.get(&first) == Some(&second);
        if are_twins {
            self.cells.exported_twins.extend([(first, second), (second, first)]);
            // The output has the second under its reserved name, like one that a template spells.
            let (module, name) = (self.module(), self.scopes[second].identifier.name);
            self.note(Effect::Spelled(module, name));
        }
        are_twins
    }

    /// Expands `(%function name)` to the function that the name would call at the head of a list.
    pub(crate) fn function_named(&mut self, symbol: &Syntax<'a>) -> Outcome<Expr<'a>> {
        let name = self.binder(symbol)?;
        let Some(found) = self.resolve_in_cell(SymbolCell::Function, symbol) else {
            let value = self.fallback_expression(symbol, name)?;
            let site = symbol.site;
            return Ok(value.unwrap_or_else(|| variable(self.report_unbound(name, site), site)));
        };
        match self.scopes[found.binding].meaning {
            Meaning::Macro { symbol: Some(id), .. } => {
                let value = self.call_symbol_macro(id, symbol, CallPosition::Expression)?;
                Ok(self.expression(&value))
            }
            _ => self.value_of(found.binding, symbol),
        }
    }

    /// Returns the hint for a name that is unbound only because it is in the other cell.
    pub(crate) fn other_cell_hint(&self, name: Identifier, scope: ScopeId) -> Option<String> {
        let home =
            self.hygiene.home(name.context).filter(|_| self.separates_names(name.context))?;
        let other = self.scopes.visible_from(scope).find(|&id| self.scopes[id].identifier == name);
        let what = match other.map(|id| self.scopes[id].meaning) {
            Some(Meaning::Variable(_)) => "a variable",
            Some(Meaning::Function(_)) => "a function",
            Some(Meaning::Macro { call: None, .. }) => "a symbol macro",
            Some(Meaning::Macro { .. }) => "a macro",
            Some(_) => "an import",
            None if self.modules[self.modules[home].language?].exports.has(name.name) => "built in",
            None => return None,
        };
        let text = self.text(name.name);
        Some(format!("`{text}` is {what}, and functions and values have separate names"))
    }
}

fn cell_for(meaning: Meaning) -> Option<SymbolCell> {
    match meaning {
        Meaning::Function(_) | Meaning::Special(_) | Meaning::Macro { symbol: None, .. } => {
            Some(SymbolCell::Function)
        }
        Meaning::Variable(_) | Meaning::Macro { call: None, .. } => Some(SymbolCell::Value),
        _ => None,
    }
}

//! Lifted values: expressions that a macro has moved to the top level of its caller's module.
//!
//! Each is a definition that no form of the module holds, so macro time can ask for it like any
//! other. It gets its place when the module's own forms are expanded. That is just before the form
//! that holds the call, or later if it needs a later variable, but always before the first form that
//! may run it: a function can be called above its definition.

use lather_emit::ir::{Author, Expr, Key, Kind, Member, MemberKind, Pattern, Phase, VariableId};
use lather_model::{
    BindingId, DefinitionId, DefinitionState, Item, ItemKind, Lift, LiftedForm, Meaning,
    ModuleCore, ModuleId, ModuleStage, Mutability, Order, Problem, Program, Role, Unit, walk,
};
use lather_syntax::{Identifier, Name, Syntax, stack};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Expander;
use crate::effects::Effect;
use crate::frame::LexicalState;

impl<'a> Expander<'a> {
    /// Declares a fresh top-level variable for the value of a form, and returns its symbol.
    pub(crate) fn lift(&mut self, form: Syntax<'a>, name: Name) -> Syntax<'a> {
        let (expansion, site, module) =
            (self.current_expansion(), self.computed_site(), self.module());
        let name = Identifier { name, context: self.program.hygiene.fresh(expansion) };
        let (symbol, top) = (self.symbol(name, site), self.modules[module].scope);
        let meaning = Meaning::Variable(Mutability::Constant);
        let variable = self.program.scopes.create(name, site, meaning, top, Author::Macro);
        self.enter(variable);

        let declaration = self.list(&[self.builtin_symbol(Name::LET, site), symbol, form], site);
        let mut item = Item::new(self.number(&declaration), self.scopes[top].cursor, false);
        item.kind = ItemKind::Lifted(variable);
        if self.modules[module].stage == ModuleStage::Sweeping && item.order != Order::END {
            // The value may use whatever else the call is about to declare.
            item.order = Order::new(item.order.parts().0 + 1, 0).just_before();
        }
        self.at(LexicalState::at(top), |expander| expander.define(&mut item, &[variable]));

        let lift = Lift { expansion, scope: self.scope(), is_optional: false, is_placed: false };
        self.program.macros.attachments.lifts.insert(variable, lift);
        if module == ModuleId::ENTRY {
            self.note(Effect::Lift(variable));
        }
        symbol
    }

    /// Expands the declaration of a lifted value. Its names mean what they do at the call, so that a
    /// local is refused, and not mistaken for a top-level variable of the same name.
    pub(crate) fn lifted_declaration(
        &mut self,
        variable: BindingId,
        declaration: &Syntax<'a>,
    ) -> Kind<'a> {
        let Some([head, symbol, form]) = declaration.list() else { return Kind::Nil };
        self.resolve(head);
        self.note_occurrence(symbol, variable, Role::Binder);
        let scope = self.macros.attachments.lifts[&variable].scope;
        let value = self.at(LexicalState::at(scope), |expander| expander.scoped_expression(form));

        let mut waiting = vec![(self.alloc(value), false)];
        while let Some((core, has_this)) = waiting.pop() {
            let mut check = |id: BindingId| {
                if self.scopes[id].scope <= scope && !self.scopes.is_top_level(id) {
                    self.report(core.site, Problem::LiftedLocal(self.scopes[id].identifier.name));
                }
            };
            match core.kind {
                Kind::Variable(id) => check(id),
                Kind::Destructure(assignment) => assignment.pattern.for_each_variable(&mut check),
                Kind::This if !has_this => {
                    _ = self.report(core.site, Problem::LiftedLocal(Name::THIS))
                }
                _ => {}
            }
            let has_this = has_this || has_own_this(core);
            core.for_each_child(Phase::RunTime, |child| waiting.push((child, has_this)));
        }
        self.build.declaration(Pattern::Variable(variable), value).kind
    }

    /// Expands the lifted values of the module being compiled, and puts them among its forms.
    pub(crate) fn place_lifted(&mut self, forms: &mut ModuleCore<'a>) {
        if self.macros.attachments.lifts.is_empty() || forms.is_empty() {
            return;
        }
        let lifted = self.expand_lifted(forms);
        if lifted.is_empty() {
            return;
        }
        let mut places = Schedule::of(self, forms, &lifted).into_iter().peekable();
        let written = std::mem::take(forms);
        for index in 0..=written.len() {
            let (neighbour, _) = written[index.min(written.len() - 1)];
            while let Some((_, id)) = places.next_if(|&(place, _)| place == index) {
                let (item, unit) = (self.definitions[id].item, self.definitions[id].unit());
                self.note_lifted(id, &written, index);
                forms.push((Item { order: neighbour.order, definition: Some(id), ..item }, unit));
            }
            forms.extend(written.get(index));
        }
    }

    /// Expands each lifted value that is new. One that was lifted on trial counts only if it is
    /// used, as it may be when a macro remembers its symbol.
    pub(crate) fn expand_lifted(&mut self, forms: &ModuleCore<'a>) -> Vec<DefinitionId> {
        let mut waiting =
            Vec::from_iter(forms.iter().flat_map(|(_, unit)| unit.uses).map(|it| it.0));
        let mut lifted = Vec::new();
        while let Some(variable) = self.next_certain_lift().or_else(|| waiting.pop()) {
            if self.scopes.module_of(variable) == ModuleId::ENTRY
                && let Some(lift) = self.program.macros.attachments.lifts.get_mut(&variable)
                && !std::mem::replace(&mut lift.is_placed, true)
                && let Some(id) = self.scopes[variable].definition
            {
                self.resume_at_top_level();
                let unit = self.definition_core(id).unwrap_or_default();
                waiting.extend(unit.uses.iter().map(|it| it.0));
                lifted.push(id);
            }
        }
        lifted.sort_unstable();
        lifted
    }

    /// Takes the next lifted value that runs whether or not it is used.
    fn next_certain_lift(&mut self) -> Option<BindingId> {
        let lifts = &self.program.macros.attachments.lifts;
        std::iter::from_fn(|| self.effects.lifted.pop())
            .find(|variable| !lifts[variable].is_optional)
    }

    /// The values that have been lifted in this module since `first`, and are not expanded yet.
    pub(crate) fn waiting_lifts(&self, first: BindingId) -> Vec<(BindingId, DefinitionId)> {
        let waiting = |variable| {
            self.macros.attachments.lifts.get(&variable)?;
            let id = self.scopes[variable].definition?;
            let definition = &self.definitions[id];
            let is_waiting = matches!(definition.state, DefinitionState::Waiting);
            (is_waiting && definition.module == self.module()).then_some((variable, id))
        };
        (first.0..self.scopes.next_binding().0).map(VariableId).filter_map(waiting).collect()
    }

    /// Notes that a macro gets an expansion which it has asked for. Of the values lifted since
    /// `first`, those that it mentions share its fate.
    pub(crate) fn hand_over_lifts(&mut self, first: BindingId, expansion: &[Syntax<'a>]) {
        /// A form may be a graph that no walk would finish.
        const MOST_SEARCHED: usize = 1 << 20;
        let lifts = self.waiting_lifts(first).into_iter();
        let mut unseen =
            FxHashMap::from_iter(lifts.map(|(id, _)| (self.scopes[id].identifier.context, id)));
        let mut forms = walk(expansion).take(MOST_SEARCHED);
        while !unseen.is_empty()
            && let Some(form) = forms.next()
        {
            if let Some(variable) = form.identifier().and_then(|it| unseen.remove(&it.context)) {
                let lift = self.program.macros.attachments.lifts.get_mut(&variable);
                lift.expect("the variable was lifted").is_optional = true;
            }
        }
    }

    /// Adds to the history that a lifted value stands before the form with this index.
    fn note_lifted(&mut self, id: DefinitionId, forms: &ModuleCore<'a>, index: usize) {
        let (item, _) = forms[index.min(forms.len() - 1)];
        let (written, is_after) = (item.order.parts().0, index == forms.len());
        let is_outside = is_after || index == 0 || forms[index - 1].0.order.parts().0 != written;
        let whole = self.modules[ModuleId::ENTRY].forms.get(written - forms[0].0.order.parts().0);
        let neighbour = whole.filter(|_| is_outside).unwrap_or(&item.form).node;
        let definition = &self.definitions[id];
        let expansion = self.macros.attachments.lifts[&definition.declared[0]].expansion;
        let lifted = LiftedForm { expansion, form: definition.item.form, is_after };
        if let Some(history) = &mut self.history {
            history.lifted.entry(neighbour).or_default().push(lifted);
        }
    }
}

fn has_own_this(core: &Expr) -> bool {
    match core.kind {
        Kind::Function(function) | Kind::DeclareFunction(function) => !function.is_arrow,
        kind => matches!(kind, Kind::Class(_) | Kind::DeclareClass(_)),
    }
}

/// Works out where among a module's forms its lifted values run.
struct Schedule<'s, 'a> {
    program: &'s Program<'a>,
    lifted: &'s [DefinitionId],
    reached: FxHashSet<DefinitionId>,
    /// The values in the order in which they run, each with the index of the form that it precedes.
    places: Vec<(usize, DefinitionId)>,
}

impl<'s, 'a> Schedule<'s, 'a> {
    fn of(
        program: &'s Program<'a>,
        forms: &ModuleCore<'a>,
        lifted: &'s [DefinitionId],
    ) -> Vec<(usize, DefinitionId)> {
        let mut schedule =
            Schedule { program, lifted, reached: FxHashSet::default(), places: Vec::new() };
        let ready = schedule.when_ready(forms);
        let mut due = Vec::from_iter(lifted.iter().map(|&id| {
            let written = program.definitions[id].item.order;
            let own = match written.parts() {
                (index, spliced) if written == Order::new(index, spliced) => written,
                (index, _) => Order::new(index, 0),
            };
            let own = forms.partition_point(|(item, _)| item.order < own);
            (own.max(ready.get(&id).copied().unwrap_or(0)), id)
        }));
        due.sort_unstable();
        let mut due = due.into_iter().peekable();
        for index in 0..=forms.len() {
            while let Some((_, id)) = due.next_if(|&(place, _)| place == index) {
                schedule.reach(id, index);
            }
            if let Some((_, unit)) = forms.get(index).filter(|(item, unit)| runs_code(item, unit)) {
                schedule.needs(unit).into_iter().for_each(|id| schedule.reach(id, index));
            }
        }
        schedule.places
    }

    /// Places before the form at `index` all the lifted values that a definition may need.
    fn reach(&mut self, id: DefinitionId, index: usize) {
        if self.reached.insert(id) {
            for need in self.needs(&self.program.definitions[id].unit()) {
                stack::deeper(|| self.reach(need, index));
            }
            self.places.extend(self.lifted.binary_search(&id).map(|_| (index, id)));
        }
    }

    /// For each definition, the index after the last form that declares a variable which it needs.
    fn when_ready(&self, forms: &ModuleCore<'a>) -> FxHashMap<DefinitionId, usize> {
        let mut users: FxHashMap<DefinitionId, Vec<DefinitionId>> = FxHashMap::default();
        let written = forms.iter().filter_map(|(item, _)| item.definition);
        for id in written.chain(self.lifted.iter().copied()) {
            for need in self.needs(&self.program.definitions[id].unit()) {
                users.entry(need).or_default().push(id);
            }
        }
        let mut ready = FxHashMap::default();
        for (index, (item, _)) in forms.iter().enumerate().rev() {
            let is_hoisted =
                matches!(item.kind, ItemKind::Function(_) | ItemKind::Type(_) | ItemKind::Impl(_));
            let mut waiting = Vec::from_iter(item.definition.filter(|_| !is_hoisted));
            while let Some(id) = waiting.pop() {
                ready.entry(id).or_insert(index + 1);
                waiting.extend(users.remove(&id).into_iter().flatten());
            }
        }
        ready
    }

    /// The definitions of this module that some core mentions, with the impls of their types.
    fn needs(&self, unit: &Unit) -> Vec<DefinitionId> {
        let Program { scopes, types, definitions, .. } = self.program;
        let mut needs = Vec::new();
        for &(used, _) in unit.uses {
            needs.extend(scopes[used].definition);
            if let Meaning::Type(id) = scopes[used].meaning {
                let impls = &types.definitions[id].impls;
                needs.extend(impls.iter().filter_map(|&each| types.impls[each].definition));
            }
        }
        needs.retain(|&id| definitions[id].module == ModuleId::ENTRY);
        needs
    }
}

/// Whether a top-level form may do more than declare functions and methods.
fn runs_code(item: &Item, unit: &Unit) -> bool {
    let is_inert = |core: &Expr| match core.kind {
        Kind::DeclareFunction(_) => true,
        Kind::Declare(declaration) => matches!(declaration.value.kind, Kind::Function(_)),
        Kind::DeclareClass(class) => {
            let runs_at_once = |member: &Member| {
                let has_code =
                    matches!(member.kind, MemberKind::Field(_) | MemberKind::StaticBlock(_));
                member.is_static && has_code || matches!(member.key, Key::Computed(_))
            };
            class.parent.is_none() && !class.members.iter().any(runs_at_once)
        }
        _ => false,
    };
    !matches!(item.kind, ItemKind::Impl(_)) && !unit.body.iter().all(is_inert)
}

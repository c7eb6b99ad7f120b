//! Adding to the history the long forms of setters, `macroexpand` and the cases of enums.

use lather_emit::ir::AssignOperator;
use lather_model::{BindingId, Meaning, ModuleId, Rewrite, Rewrites, Role, Special};
use lather_syntax::{Edition, Identifier, Name, NodeId, Shape, Syntax};

use crate::Expander;
use crate::expression::Form;

/// What the expander makes of `(= (size box) v)`.
pub struct SetterCalls<'a> {
    /// The getter's call: `(size part)`.
    pub read: Syntax<'a>,
    /// The setter's call: `(size-setter value part)`.
    pub write: Syntax<'a>,
    /// The temporary for the new value, and the form that gives it: `value` and `v`.
    pub value: [Syntax<'a>; 2],
    /// The result of the assignment: `value`.
    pub result: Syntax<'a>,
}

impl<'a> Expander<'a> {
    /// Gives node ids to a form of the compiler's own, if the history keeps rewrites.
    pub(crate) fn for_rewrite(&mut self, form: Syntax<'a>) -> Syntax<'a> {
        if self.rewrites().is_some() { self.number(&form) } else { form }
    }

    /// Notes that a form stands for `long_form`, and returns the copy of that which is to be
    /// expanded.
    pub(crate) fn rewritten_as(&mut self, form: Form<'a>, long_form: Syntax<'a>) -> Syntax<'a> {
        let result = self.for_rewrite(long_form);
        self.add_rewrite(form, Rewrite { result, accessors: None }, &[]);
        result
    }

    /// Notes that the meaning of the list that starts with `head` depends on its edition.
    #[inline]
    pub(crate) fn note_edition(&mut self, head: &Syntax<'a>, edition: Edition) {
        if head.node != NodeId::NONE
            && edition != self.modules[ModuleId::ENTRY].edition
            && let Some(rewrites) = self.rewrites()
        {
            rewrites.editions.insert(head.node, edition);
        }
    }

    /// Notes that the meaning of the step or dotted head at `node` depends on its own edition.
    #[inline]
    pub(crate) fn note_step_edition(&mut self, node: NodeId, edition: Edition) {
        if node != NodeId::NONE
            && edition == self.modules[ModuleId::ENTRY].edition
            && let Some(rewrites) = self.rewrites()
        {
            rewrites.native_steps.insert(node);
        }
    }

    /// Notes the rewrite of `(macroexpand '(not x))` to `'(if x false true)`.
    pub(crate) fn note_inspection(&mut self, form: Form<'a>, result: &Syntax<'a>) {
        if self.rewrites().is_some() {
            let quote = self.builtin_symbol(Name::SHORT_QUOTE, form.site);
            let result = match result.shape() {
                Shape::Boolean(_) => *result,
                _ => self.number(&self.list(&[quote, *result], form.site)),
            };
            self.add_rewrite(form, Rewrite { result, accessors: None }, &[]);
        }
    }

    /// Notes the rewrite of `.low` to `Level.low`, if hygiene had a say in which enum it belongs
    /// to.
    pub(crate) fn note_enum_case(
        &mut self,
        symbol: &Syntax<'a>,
        step: Identifier,
        owner: BindingId,
    ) {
        if self.rewrites().is_none() || self.scopes.module_of(owner) != ModuleId::ENTRY {
            return;
        }
        let case = self.text(step.name);
        let mut rivals = self.types.enums_by_case.get(&case[1..]).into_iter().flatten();
        if rivals.all(|&id| self.scopes[id].identifier.context == step.context) {
            return;
        }
        let Identifier { name, context } = self.scopes[owner].identifier;
        let name = self.program.names.intern(&[self.text(name), case].concat());
        let long_form = self.number(&self.symbol(Identifier { name, context }, symbol.site));
        self.note_occurrence(&long_form, owner, Role::Reference);
        if let Some(rewrites) = self.rewrites().filter(|_| symbol.node != NodeId::NONE) {
            rewrites.cases.insert(symbol.node, long_form);
        }
    }

    /// Notes the rewrite of `(= (size box) v)` to `(let (part box) (let (value v) (size-setter
    /// value part) value))`. `parts` are the getter's arguments, each after the symbol that stands
    /// for it.
    pub(crate) fn note_setter(
        &mut self,
        form: Form<'a>,
        parts: impl Iterator<Item = [Syntax<'a>; 2]>,
        SetterCalls { read, write, mut value, result }: SetterCalls<'a>,
    ) {
        let (Some(_), Some(getter), Some(setter)) = (self.rewrites(), read.head(), write.head())
        else {
            return;
        };
        let operator = form.special.form().name.strip_suffix('=').filter(|name| !name.is_empty());
        let is_logical = matches!(form.special, Special::Assign(AssignOperator::Logical(_)));
        if let Some(operator) = operator.filter(|_| !is_logical) {
            value[1] = self.built_in_form(operator, &[read, value[1]], form);
        }
        let mut pairs: Vec<Syntax> = parts.filter(|part| !part[1].is_literal()).flatten().collect();
        let binders: Vec<NodeId> =
            pairs.iter().step_by(2).chain([&value[0]]).map(|binder| binder.node).collect();
        let result = match operator.filter(|_| is_logical) {
            Some(operator) => {
                let operands = [self.list(&value, form.site), write, result];
                let store = self.built_in_form("let", &operands, form);
                let update = self.built_in_form(operator, &[read, store], form);
                self.built_in_form("let", &[self.list(&pairs, form.site), update], form)
            }
            None => {
                pairs.extend(value);
                self.built_in_form("let", &[self.list(&pairs, form.site), write, result], form)
            }
        };
        let accessors = [*getter, *setter];
        let uses_macro = accessors
            .iter()
            .any(|symbol| matches!(self.meaning_of(symbol), Some(Meaning::Macro { .. })));
        let accessors = (!uses_macro).then_some(accessors);
        self.add_rewrite(form, Rewrite { result, accessors }, &binders);
    }

    /// Makes a call of a built-in. Its head is resolved, so that a variable which would capture it
    /// is found.
    fn built_in_form(&mut self, name: &str, operands: &[Syntax<'a>], at: Form<'a>) -> Syntax<'a> {
        let name = self.program.names.intern(name);
        let head = self.number(&self.builtin_symbol(name, at.site));
        self.resolve(&head);
        self.list(&[&[head], operands].concat(), at.site)
    }

    fn add_rewrite(&mut self, form: Form<'a>, rewrite: Rewrite<'a>, binders: &[NodeId]) {
        if let Some(rewrites) = self.rewrites().filter(|_| form.head.node != NodeId::NONE) {
            rewrites.forms.insert(form.head.node, rewrite);
            rewrites.temporaries.extend(binders);
        }
    }

    fn rewrites(&mut self) -> Option<&mut Rewrites<'a>> {
        self.history.as_mut()?.rewrites.as_mut()
    }
}

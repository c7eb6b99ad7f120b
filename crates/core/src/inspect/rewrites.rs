//! Forms that rely on macros or hygiene without being macro calls, and what to write in their place
//! once those are gone: an assignment through a setter, `macroexpand` in run-time code, and the
//! short form of an enum's case.

use lather_syntax::{Identifier, Name, NodeId, Shape, Syntax};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::expand::Expander;
use crate::expand::expression::Form;
use crate::expand::modules::ModuleId;
use crate::expand::record::{Record, Role};
use crate::expand::scope::{BindingId, Meaning};
use crate::expand::special::Special;

#[derive(Default)]
pub struct Rewrites<'a> {
    /// By the node of the form's head.
    pub forms: FxHashMap<NodeId, Rewrite<'a>>,
    /// `Level.low` by the node of `.low`.
    cases: FxHashMap<NodeId, Syntax<'a>>,
    /// The binders that the rewrites add.
    pub temporaries: FxHashSet<NodeId>,
}

#[derive(Clone, Copy)]
pub struct Rewrite<'a> {
    pub result: Syntax<'a>,
    /// Of an assignment that can stay as it is while they keep their names: getter and setter.
    pub accessors: Option<[Syntax<'a>; 2]>,
}

/// Which rewrites to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewriting {
    None,
    Needed,
    All,
}

/// What the expander makes of `(= (size box) v)`.
pub struct SetterCalls<'a> {
    /// `(size part)`
    pub read: Syntax<'a>,
    /// `(size-setter value part)`
    pub write: Syntax<'a>,
    /// `value` and `v`
    pub value: [Syntax<'a>; 2],
    /// `value`
    pub result: Syntax<'a>,
}

impl<'a> Record<'a> {
    pub fn rewrite_of(&self, form: &Syntax<'a>) -> Option<&Rewrite<'a>> {
        self.rewrites.as_ref()?.forms.get(&form.head()?.node)
    }
}

impl Rewriting {
    pub fn applied_to<'a>(self, form: &Syntax<'a>, record: &Record<'a>) -> Option<Syntax<'a>> {
        if self != Rewriting::None && form.name().is_some() {
            return record.rewrites.as_ref()?.cases.get(&form.node).copied();
        }
        let rewrite = record.rewrite_of(form)?;
        let applies = match self {
            Rewriting::None => false,
            Rewriting::Needed => rewrite.accessors.is_none(),
            Rewriting::All => true,
        };
        applies.then_some(rewrite.result)
    }
}

impl<'a> Expander<'a> {
    /// A form of the compiler's own, numbered if it is to be part of a rewrite.
    pub fn for_rewrite(&mut self, form: Syntax<'a>) -> Syntax<'a> {
        if self.rewrites().is_some() { self.number(&form) } else { form }
    }

    /// `(macroexpand '(not x))` is `'(if x false true)`.
    pub fn note_inspection(&mut self, form: Form<'a>, result: &Syntax<'a>) {
        if self.rewrites().is_some() {
            let quote = self.builtin_symbol(Name::SHORT_QUOTE, form.site);
            let result = match result.shape() {
                Shape::Boolean(_) => *result,
                _ => self.number(&self.list(&[quote, *result], form.site)),
            };
            self.add_rewrite(form, Rewrite { result, accessors: None }, &[]);
        }
    }

    /// `.low` is `Level.low`, if hygiene had a say in which enum it belongs to.
    pub fn note_enum_case(&mut self, symbol: &Syntax<'a>, step: Identifier, owner: BindingId) {
        if self.rewrites().is_none() || self.scopes.module_of(owner) != ModuleId::ENTRY {
            return;
        }
        let case = self.text(step.name);
        let mut rivals = self.types.enums_by_case.get(&case[1..]).into_iter().flatten();
        if rivals.all(|&id| self.scopes[id].identifier.context == step.context) {
            return;
        }
        let Identifier { name, context } = self.scopes[owner].identifier;
        let name = self.names.intern(&[self.text(name), case].concat());
        let long_form = self.number(&self.symbol(Identifier { name, context }, symbol.site));
        self.note_occurrence(&long_form, owner, Role::Reference);
        if let Some(rewrites) = self.rewrites().filter(|_| symbol.node != NodeId::NONE) {
            rewrites.cases.insert(symbol.node, long_form);
        }
    }

    /// `(= (size box) v)` is `(let (part box) (let (value v) (size-setter value part) value))`.
    /// `parts` are the getter's arguments, each after the symbol that stands for it.
    pub fn note_setter(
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
        let is_logical =
            matches!(form.special, Special::Assign(lather_emit::ir::AssignOperator::Logical(_)));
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

    /// Its head is resolved, so that a variable which would capture it is found.
    fn built_in_form(&mut self, name: &str, operands: &[Syntax<'a>], at: Form<'a>) -> Syntax<'a> {
        let name = self.names.intern(name);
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
        self.record.as_mut()?.rewrites.as_mut()
    }
}

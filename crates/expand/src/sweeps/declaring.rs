//! The first sweep: the declarations written in a module or body are declared.

use lather_model::{
    BindingId, Exported, Item, ItemKind, Meaning, Mutability, Outcome, Reported, Role, Special,
};
use lather_syntax::{Identifier, Syntax};
use smallvec::SmallVec;

use crate::Expander;
use crate::expression::Form;
use crate::forms::bindings::LetShape;

/// Which declarations to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sweep {
    /// Only the declarations that are visible throughout their scope, and so may change what the
    /// others are.
    Hoisted,
    /// All that can be declared without expanding a macro call.
    Written,
    All,
}

impl<'a> Expander<'a> {
    /// Does the first sweep over the items of a module or body.
    pub(crate) fn declare_items(&mut self, items: &mut [Item<'a>]) {
        if items.len() > 1 {
            self.declare_hoisted(items);
        }
        for item in items {
            self.declare_item(item, Sweep::Written);
        }
    }

    /// Declares the items that are visible throughout their scope. A head that these same forms may
    /// bind has to wait for its turn: in `(let union (fn [a b] ...)) (union x y)`, the second is a
    /// call.
    pub(crate) fn declare_hoisted(&mut self, items: &mut [Item<'a>]) {
        let mut heads = SmallVec::<[(Option<Identifier>, bool); 8]>::new();
        for index in 0..items.len() {
            let Item { form, kind: ItemKind::Expression, order, .. } = items[index] else {
                continue;
            };
            let Some(head) = form.head() else { continue };
            self.set_cursor(order);
            let Some(special) = self.special_without_loading(head).filter(|it| it.may_declare())
            else {
                continue;
            };
            let name = head.identifier();
            let known = heads.iter().find(|each| each.0 == name).map(|each| each.1);
            let must_wait = known.unwrap_or_else(|| {
                let is_bound = items.iter().any(|item| Self::name_after_head(&item.form) == name);
                heads.push((name, is_bound));
                is_bound
            });
            if !must_wait {
                self.declare_special(&mut items[index], special, Sweep::Hoisted);
            }
        }
    }

    /// The name that a form declares, if it should prove to be a declaration, exported or not.
    fn name_after_head(form: &Syntax<'a>) -> Option<Identifier> {
        match form.list()? {
            [_, only] if let Some([_, name, _, ..]) = only.list() => name.identifier(),
            [_, name, _, ..] => name.identifier(),
            _ => None,
        }
    }

    pub(crate) fn declare_item(&mut self, item: &mut Item<'a>, sweep: Sweep) {
        let (ItemKind::Expression, Some(head)) = (item.kind, item.form.head()) else {
            return;
        };
        self.set_cursor(item.order);
        if let Some(special) = self.special_without_loading(head) {
            self.declare_special(item, special, sweep);
        }
    }

    /// Returns the special form that a head names, without following imports. The first sweep reads
    /// no other module, since most modules get no further than it.
    #[inline]
    fn special_without_loading(&mut self, head: &Syntax<'a>) -> Option<Special> {
        let binding = self.lookup(head.identifier()?, self.scope())?;
        match self.scopes[binding].meaning {
            Meaning::Special(special) => {
                self.trials.note_lookup(head.identifier()?);
                self.note_occurrence(head, binding, Role::Reference);
                Some(special)
            }
            _ => None,
        }
    }

    /// Declares the names of an item whose head is `special`, and sets the item's kind.
    pub(crate) fn declare_special(&mut self, item: &mut Item<'a>, special: Special, sweep: Sweep) {
        let form = Form::new(special, &item.form);
        let mut declared = SmallVec::<[BindingId; 2]>::new();
        let kind = match special {
            Special::Export | Special::ExportDefault if self.is_at_top_level() => {
                return match self.declare_export(item, form) {
                    Ok(()) => self.declare_item(item, sweep),
                    Err(Reported) => item.kind = ItemKind::Erased,
                };
            }
            Special::Import if self.is_at_top_level() => self.declare_import(form),
            Special::Function(_) | Special::Async => self.declare_function(form, &mut declared),
            Special::Kind if sweep == Sweep::Hoisted || !defines_kind(&item.form) => return,
            Special::DefineProperty => self.declare_property(form, &item.form).map(ItemKind::Macro),
            Special::Macro
            | Special::SymbolMacro
            | Special::SyntaxParameter
            | Special::Derive
            | Special::Kind => self.declare_macro(form, &item.form).map(|(binding, id)| {
                declared.push(binding);
                ItemKind::Macro(id)
            }),
            Special::Record | Special::Union => self.declare_type(form, &mut declared),
            Special::Trait => self.declare_trait(form, &mut declared),
            _ if sweep == Sweep::Hoisted => return,
            Special::Begin => return,
            Special::Alias => self.declare_alias(form).map(|()| ItemKind::Erased),
            Special::Let(mutability) if self.may_declare_by_macro(form, item.is_result) => {
                if sweep == Sweep::Written {
                    return;
                }
                self.declare_by_macro(item, form, mutability, &mut declared)
            }
            Special::Let(mutability) => {
                self.declare_variables(form, mutability, item.is_result, &mut declared)
            }
            Special::Class => self.declare_class(form, &mut declared),
            Special::Enum => self.declare_enum(form, &mut declared),
            Special::Impl => self.declare_impl(form),
            Special::Type | Special::Overload | Special::Declare => {
                self.declare_erased(form).map(|name| {
                    declared.extend(name);
                    ItemKind::Erased
                })
            }
            // A macro call may yet declare a name that has only lately become a built-in's.
            _ if sweep == Sweep::Written
                && form.head.name().is_some_and(|name| self.names_addition(name)) =>
            {
                return;
            }
            _ => Ok(ItemKind::Special(special)),
        };
        item.kind = kind.unwrap_or(ItemKind::Erased);
        if kind.is_err() {
            self.note_failed_declaration(&item.form);
            item.exported = Exported::No;
        }
        for &binding in &declared {
            self.program.scopes[binding].order = item.order;
        }
        if self.is_at_top_level() {
            self.register_top_level(item, &declared);
        }
    }

    /// Declares the names of a `let` or `const` whose pattern may have macro calls. Those are expanded
    /// in the item's form, since they must be expanded only once.
    fn declare_by_macro(
        &mut self,
        item: &mut Item<'a>,
        form: Form<'a>,
        mutability: Mutability,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        if let Some(mut plain) = self.with_plain_pattern(form)? {
            plain.node = item.form.node;
            item.form = plain;
        }
        let form = Form::new(form.special, &item.form);
        self.declare_variables(form, mutability, item.is_result, declared)
    }

    /// Declares the names of a `let` or `const`, unless it is a binding list.
    #[inline]
    fn declare_variables(
        &mut self,
        form: Form<'a>,
        mutability: Mutability,
        is_value: bool,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let LetShape::Declaration { target, value } = self.let_shape(form, is_value)? else {
            return Ok(ItemKind::Special(form.special));
        };
        let outcome = self.declare_pattern(target, mutability, declared);
        if let [only] = declared[..]
            && mutability == Mutability::Constant
            && target.name().is_some()
        {
            self.await_type(only, value);
        }
        outcome.map(|()| ItemKind::Variables(mutability))
    }
}

/// Whether a list that starts with `kind` has the shape of a definition. Any other waits for the
/// third sweep, since it may be a call of a `kind` that the program is yet to import or declare.
pub(super) fn defines_kind(form: &Syntax) -> bool {
    let Some([_, name, text, _, ..]) = form.list() else { return false };
    name.name().is_some() && text.string().is_some()
}

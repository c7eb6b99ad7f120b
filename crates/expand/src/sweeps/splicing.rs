//! The second sweep: the macro calls among the forms of a module or body are expanded from the top,
//! and what they give is declared.

use lather_model::{
    CallPosition, Exported, Item, ItemKind, Items, MacroId, Meaning, Order, Problem, Reported,
    Special,
};
use lather_syntax::Syntax;
use smallvec::SmallVec;

use super::declaring::{Sweep, defines_kind};
use crate::Expander;
use crate::expression::{Form, Head};

/// The state of the second sweep.
#[derive(Default)]
struct Splicing<'a> {
    items: Items<'a>,
    written: usize,
    spliced: u32,
    /// Each call's head, and the macro that it was taken for.
    calls: SmallVec<[(Syntax<'a>, MacroId, Order); 4]>,
    has_declared: bool,
}

impl<'a> Expander<'a> {
    /// Does the second sweep over the items of a module or body.
    #[inline]
    pub(crate) fn splice_items(&mut self, items: &mut Items<'a>) {
        let is_open = |item: &Item| matches!(item.kind, ItemKind::Expression | ItemKind::Type(_));
        if items.iter().any(is_open) {
            self.splice_open_items(items);
        }
        if !self.types.unattached.is_empty() {
            self.attach_impls();
        }
    }

    fn splice_open_items(&mut self, items: &mut Items<'a>) {
        let mut splicing = Splicing::default();
        if items.len() > items.inline_size() {
            splicing.items = Items::from_vec(self.prefaulted_list(items.len()));
        }
        let mut macros_before = self.macros.count();
        for item in std::mem::take(items) {
            (splicing.written, splicing.spliced) = item.order.parts();
            self.resume_at_top_level();
            self.splice_item(item, &mut splicing);
        }
        // A call that stands above the call that defines its macro has been passed over.
        while splicing.has_declared && macros_before != self.macros.count() {
            macros_before = self.macros.count();
            for item in std::mem::take(&mut splicing.items) {
                (splicing.written, splicing.spliced) = item.order.parts();
                self.splice_item(item, &mut splicing);
            }
        }
        if splicing.has_declared {
            self.check_calls_still_hold(&splicing);
        }
        *items = splicing.items;
    }

    fn splice_item(&mut self, mut item: Item<'a>, splicing: &mut Splicing<'a>) {
        while item.kind == ItemKind::Expression {
            self.set_cursor(item.order);
            if self.trials.has(&item.form) {
                break;
            }
            let position =
                if item.is_result { CallPosition::Expression } else { CallPosition::Declaration };
            let step = match item.form.head().map(|head| (head, self.head(head))) {
                Some((head, Head::Macro(id))) => {
                    splicing.calls.push((*head, id, item.order));
                    self.call_macro(id, &item.form, position)
                }
                Some((_, Head::Special(Special::Begin))) => {
                    let forms = Form::new(Special::Begin, &item.form).operands;
                    return self.splice_forms(forms, &item, splicing);
                }
                Some((_, Head::Special(special @ Special::TaggedTemplate))) => {
                    match self.macro_tag_call(Form::new(special, &item.form)) {
                        Some(call) => call,
                        None => break,
                    }
                }
                Some((_, Head::Special(Special::Kind))) if !defines_kind(&item.form) => break,
                Some((_, Head::Special(special))) => {
                    self.declare_special(&mut item, special, Sweep::All);
                    splicing.has_declared |= !matches!(item.kind, ItemKind::Special(_));
                    continue;
                }
                Some((_, Head::Call(callee))) => {
                    match self.self_macro_step(&item.form, callee, position) {
                        Some(step) => step,
                        None => break,
                    }
                }
                None => match self.symbol_macro_named(&item.form) {
                    Some(id) => self.call_symbol_macro(id, &item.form, position),
                    None => break,
                },
            };
            match step {
                Ok(result) => item.form = result,
                Err(Reported) => {
                    self.note_failed_call(&item.form);
                    (item.kind, item.exported) = (ItemKind::Erased, Exported::No);
                }
            }
        }
        splicing.items.push(item);
        if let ItemKind::Type(id) = item.kind {
            self.set_cursor(item.order);
            let derived = self.run_derives(id, &item.form);
            if !derived.is_empty() {
                let whole = Item { exported: Exported::No, ..item };
                self.splice_forms(&derived, &whole, splicing);
            }
        }
    }

    /// Puts these forms where `whole` stood.
    fn splice_forms(
        &mut self,
        forms: &[Syntax<'a>],
        whole: &Item<'a>,
        splicing: &mut Splicing<'a>,
    ) {
        if forms.is_empty() {
            let (kind, exported) = (ItemKind::Erased, Exported::No);
            splicing.items.push(Item { kind, exported, ..*whole });
        }
        let _ = self.nested(whole.form.site, |expander| {
            expander.spend(forms.len(), whole.form.site)?;
            let mut items: Items = (forms.iter().enumerate())
                .map(|(index, form)| {
                    let is_result = whole.is_result && index + 1 == forms.len();
                    Item { exported: whole.exported, ..Item::new(*form, whole.order, is_result) }
                })
                .collect();
            expander.declare_hoisted(&mut items);
            splicing.has_declared = true;
            for mut item in items {
                splicing.spliced += 1;
                item.order = Order::new(splicing.written, splicing.spliced);
                expander.splice_item(item, splicing);
            }
            Ok(())
        });
    }

    fn check_calls_still_hold(&mut self, splicing: &Splicing<'a>) {
        let scope = self.scope();
        for (head, id, order) in &splicing.calls {
            self.program.scopes[scope].cursor = *order;
            let Some(late) = self.head_reference(head).map(|found| self.scopes[found.binding])
            else {
                continue;
            };
            let holds = matches!(late.meaning, Meaning::Macro { call, .. } if call == Some(*id));
            if !holds && late.scope == scope && !self.allows_redefinitions(late.identifier.context)
            {
                let problem = Problem::DeclaredLate { name: late.identifier.name, call: head.site };
                self.report(late.site, problem);
            }
        }
    }
}

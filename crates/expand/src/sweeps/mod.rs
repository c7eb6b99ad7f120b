//! The forms of a module or body, in three sweeps: the declarations written in it are declared;
//! its macro calls are expanded from the top, declaring what they give; then all that is inside.
//!
//! So a macro may be used, and may use helpers and types, above their definitions.

pub(crate) mod declaring;
pub(crate) mod definitions;
mod lifting;
pub(crate) mod splicing;

use lather_emit::ir::{Block, Expr, Kind};
use lather_model::{
    CallPosition, Item, ItemKind, Items, Order, Outcome, Readiness, Reported, Special,
};
use lather_syntax::{Site, Syntax};

use crate::Expander;
use crate::expression::{Exprs, Form, Head};

impl<'a> Expander<'a> {
    /// Expands forms in a scope of their own. The value is that of the last.
    pub(crate) fn body(&mut self, forms: &[Syntax<'a>], site: Site) -> Expr<'a> {
        let (outer_scope, outer_hoisted) = (self.scope(), self.frame.hoisted.len());
        self.frame.lexical.scope = self.program.scopes.open(outer_scope);
        let block = match forms {
            [only] => self.sole_form(only, outer_hoisted, site),
            _ => self.swept_body(forms, outer_hoisted, site),
        };
        self.frame.lexical.scope = outer_scope;
        block
    }

    #[inline(never)]
    fn swept_body(&mut self, forms: &[Syntax<'a>], outer_hoisted: usize, site: Site) -> Expr<'a> {
        let body = self.body_expressions(forms);
        self.close_block(&body, outer_hoisted, site)
    }

    /// Expands a body of one form. Most such forms declare nothing, and then need no sweeps.
    #[inline]
    fn sole_form(&mut self, mut form: &Syntax<'a>, outer_hoisted: usize, site: Site) -> Expr<'a> {
        let value = loop {
            let Some(head) = form.head().filter(|_| !self.trials.has(form)) else {
                if self.symbol_macro_named(form).is_some() {
                    return self.swept_body(&[*form], outer_hoisted, site);
                }
                break self.expression(form);
            };
            let head = self.head(head);
            let may_declare = match head {
                Head::Macro(id) => {
                    match self.call_macro(id, form, CallPosition::Expression) {
                        Ok(result) => form = &self.forms.copy(&[result])[0],
                        Err(Reported) => break self.stand_in_for(form),
                    }
                    continue;
                }
                Head::Special(Special::Let(_)) => {
                    form.list().and_then(|items| items.get(1)?.list()).is_none()
                }
                Head::Special(special) => special.may_declare(),
                Head::Call(_) => !self.types.self_macros.is_empty(),
            };
            if may_declare {
                return self.swept_body(&[*form], outer_hoisted, site);
            }
            break self.inside(form, |expander| expander.headed(form, head, Self::expression));
        };
        self.close_block(std::slice::from_ref(&value), outer_hoisted, site)
    }

    /// Builds a block with a new scope, which also holds the variables that operands in it declare.
    #[inline]
    pub(crate) fn scoped(
        &mut self,
        site: Site,
        fill: impl FnOnce(&mut Self) -> Exprs<'a>,
    ) -> Expr<'a> {
        let outer_hoisted = self.frame.hoisted.len();
        let body = self.in_new_scope(fill);
        self.close_block(&body, outer_hoisted, site)
    }

    /// Builds a block that declares the variables hoisted in it. `outer_hoisted` is how many
    /// variables were waiting for a block when this one began.
    #[inline(always)]
    pub(crate) fn close_block(
        &mut self,
        body: &[Expr<'a>],
        outer_hoisted: usize,
        site: Site,
    ) -> Expr<'a> {
        let hoisted = &self.frame.hoisted[outer_hoisted..];
        let block = match (hoisted, body) {
            ([], [only]) if !is_declaration(only) => return *only,
            _ => Block { hoisted: self.slice(hoisted), body: self.slice(body) },
        };
        self.frame.hoisted.truncate(outer_hoisted);
        Expr::new(Kind::Block(self.alloc(block)), site)
    }

    /// Expands one expression, whose declarations stay inside it.
    pub(crate) fn scoped_expression(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        self.scoped(form.site, |expander| smallvec::smallvec![expander.expression(form)])
    }

    /// Does all three sweeps over the forms of a body, in the current scope.
    pub(crate) fn body_expressions(&mut self, forms: &[Syntax<'a>]) -> Exprs<'a> {
        let mut items: Items = (forms.iter().enumerate())
            .map(|(index, form)| Item::new(*form, Order::new(index, 0), index + 1 == forms.len()))
            .collect();
        self.declare_items(&mut items);
        self.splice_items(&mut items);

        let [mut types, mut impls, mut body] = std::array::from_fn(|_| Exprs::new());
        for item in &items {
            self.set_cursor(item.order);
            let out = match self.readiness(item) {
                Readiness::Type => &mut types,
                Readiness::Impl => &mut impls,
                Readiness::InTurn => &mut body,
            };
            self.expand_item(item, out);
            let has_no_value = matches!(
                item.kind,
                ItemKind::Macro(_) | ItemKind::Type(_) | ItemKind::Impl(_) | ItemKind::Erased
            );
            if item.is_result && has_no_value {
                body.push(Expr::new(Kind::Nil, Site::NONE));
            }
        }
        self.set_cursor(Order::END);
        if !types.is_empty() || !impls.is_empty() {
            body.insert_many(0, types.into_iter().chain(impls));
        }
        body
    }

    #[inline]
    pub(crate) fn is_at_top_level(&self) -> bool {
        self.scopes[self.scope()].is_top
    }

    /// Whether this is the module's own top level, and not that of a full expansion, which exports
    /// nothing.
    pub(crate) fn is_in_module_scope(&self) -> bool {
        self.scopes[self.scope()].parent.is_none()
    }

    /// Does the third sweep for one item, and adds its core to `out`.
    #[inline]
    pub(crate) fn expand_item(&mut self, item: &Item<'a>, out: &mut Exprs<'a>) {
        let form = &item.form;
        let outcome: Outcome<Expr> = match item.kind {
            ItemKind::Expression => Ok(self.expression(form)),
            ItemKind::Special(special) => self.nested(form.site, |expander| {
                let reused = expander.reuse_trial(form);
                reused.map_or_else(|| expander.special_form(special, form), Ok)
            }),
            ItemKind::Import(_) | ItemKind::Erased => return,
            _ => {
                let done = self.nested(form.site, |inner| inner.expand_declaration(item, out));
                if done.is_err() {
                    self.note_failure(form);
                }
                return;
            }
        };
        out.push(outcome.unwrap_or_else(|Reported| self.stand_in_for(form)));
    }

    fn expand_declaration(&mut self, item: &Item<'a>, out: &mut Exprs<'a>) -> Outcome<()> {
        let form = |special| Form::new(special, &item.form);
        let kind = match item.kind {
            ItemKind::Variables(mutability) => {
                self.variable_declaration(form(Special::Let(mutability)), mutability)?
            }
            ItemKind::Function(name) => self.function_declaration(name, &item.form)?,
            ItemKind::Class(name) => self.class_declaration(form(Special::Class), name)?,
            ItemKind::Enum(name) => {
                self.constant_declaration(name, &form(Special::Enum).operands[2])
            }
            ItemKind::Default(name) => self.constant_declaration(name, &item.form),
            ItemKind::Lifted(name) => self.lifted_declaration(name, &item.form),
            ItemKind::Type(id) => return self.type_declaration(id, out),
            ItemKind::Impl(id) => return self.impl_declaration(id, out),
            ItemKind::Macro(id) => {
                self.check_property(id);
                return self.define_macro(id);
            }
            _ => return Ok(()),
        };
        out.push(Expr::new(kind, item.form.site));
        Ok(())
    }
}

fn is_declaration(expression: &Expr) -> bool {
    matches!(expression.kind, Kind::Declare(_) | Kind::DeclareFunction(_) | Kind::DeclareClass(_))
}

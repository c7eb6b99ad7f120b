//! The forms of a module or body, in three sweeps: the declarations written in it are declared;
//! its macro calls are expanded from the top, declaring what they give; then all that is inside.
//!
//! So a macro may be used, and may use helpers and types, above their definitions.

use lather_emit::ir::{Block, Expr, Kind};
use lather_syntax::{ExpansionId, Site, Syntax};
use smallvec::SmallVec;

use super::definitions::DefinitionId;
use super::expression::{Exprs, Form, Head};
use super::forms::impls::ImplId;
use super::forms::records::TypeId;
use super::imports::ImportId;
use super::macros::{MacroId, Position};
use super::scope::{BindingId, Mutability, Order};
use super::special::Special;
use super::{Expander, Outcome, Progress, Reported};

pub type Items<'a> = SmallVec<[Item<'a>; 2]>;

/// One form of a module or body.
#[derive(Clone, Copy, Debug)]
pub struct Item<'a> {
    pub form: Syntax<'a>,
    pub kind: ItemKind,
    pub order: Order,
    /// Whether it gives the value of a body.
    pub is_result: bool,
    pub exported: Exported,
    /// At the top level, where its core is kept.
    pub definition: Option<DefinitionId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ItemKind {
    /// An expression, unless the second sweep finds that it is a macro call.
    Expression,
    /// An expression with a special form at its head.
    Special(Special),
    Variables(Mutability),
    Function(BindingId),
    Class(BindingId),
    Enum(BindingId),
    /// The value of `export default`.
    Default(BindingId),
    Macro(MacroId),
    Type(TypeId),
    Impl(ImplId),
    Import(ImportId),
    /// Leaves nothing in the output.
    Erased,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    No,
    /// All that it declares, but for the names that this and later macro calls make up.
    From(ExpansionId),
    AsDefault,
}

/// When an item runs. A type and its impls are ready from the start of their scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Readiness {
    Type,
    Impl,
    InTurn,
}

impl<'a> Item<'a> {
    pub fn new(form: Syntax<'a>, order: Order, is_result: bool) -> Item<'a> {
        let (kind, exported) = (ItemKind::Expression, Exported::No);
        Item { form, kind, order, is_result, exported, definition: None }
    }
}

impl<'a> Expander<'a> {
    /// Forms in a scope of their own. The value is that of the last.
    pub fn body(&mut self, forms: &[Syntax<'a>], site: Site) -> Expr<'a> {
        let (outer_scope, outer_hoisted) = (self.place.scope, self.hoisted.len());
        self.place.scope = self.scopes.open(outer_scope);
        let block = match forms {
            [only] => self.sole_form(only, outer_hoisted, site),
            _ => self.swept_body(forms, outer_hoisted, site),
        };
        self.place.scope = outer_scope;
        block
    }

    #[inline(never)]
    fn swept_body(&mut self, forms: &[Syntax<'a>], outer_hoisted: usize, site: Site) -> Expr<'a> {
        let body = self.body_expressions(forms);
        self.close_block(&body, outer_hoisted, site)
    }

    /// Most bodies are one form that declares nothing, and then there is nothing to sweep for.
    #[inline]
    fn sole_form(&mut self, mut form: &Syntax<'a>, outer_hoisted: usize, site: Site) -> Expr<'a> {
        let value = loop {
            let Some(head) = form.head().filter(|_| !self.speculation.has(form)) else {
                if self.symbol_macro_named(form).is_some() {
                    return self.swept_body(&[*form], outer_hoisted, site);
                }
                break self.expression(form);
            };
            let head = self.head(head);
            let may_declare = match head {
                Head::Macro(id) => {
                    match self.call_macro(id, form, Position::Expression) {
                        Ok(result) => form = self.forms.alloc(result),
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
            break self.inside(form, |expander| expander.headed(form, head));
        };
        self.close_block(std::slice::from_ref(&value), outer_hoisted, site)
    }

    /// A block with a new scope, which also holds the variables that operands in it declare.
    #[inline]
    pub fn scoped(&mut self, site: Site, fill: impl FnOnce(&mut Self) -> Exprs<'a>) -> Expr<'a> {
        let outer_hoisted = self.hoisted.len();
        let body = self.in_new_scope(fill);
        self.close_block(&body, outer_hoisted, site)
    }

    /// `outer_hoisted` is how many variables were waiting for a block when this one began.
    #[inline(always)]
    pub fn close_block(&mut self, body: &[Expr<'a>], outer_hoisted: usize, site: Site) -> Expr<'a> {
        let hoisted = &self.hoisted[outer_hoisted..];
        let block = match (hoisted, body) {
            ([], [only]) if !is_declaration(only) => return *only,
            _ => Block { hoisted: self.slice(hoisted), body: self.slice(body) },
        };
        self.hoisted.truncate(outer_hoisted);
        Expr::new(Kind::Block(self.alloc(block)), site)
    }

    /// One expression whose declarations stay inside it.
    pub fn scoped_expression(&mut self, form: &Syntax<'a>) -> Expr<'a> {
        self.scoped(form.site, |expander| smallvec::smallvec![expander.expression(form)])
    }

    pub fn body_expressions(&mut self, forms: &[Syntax<'a>]) -> Exprs<'a> {
        let mut items: Items = (forms.iter().enumerate())
            .map(|(index, form)| Item::new(*form, Order::new(index, 0), index + 1 == forms.len()))
            .collect();
        self.declare_items(&mut items);
        self.splice_items(&mut items);

        let [mut types, mut impls, mut body] = std::array::from_fn(|_| Exprs::new());
        for item in &items {
            self.scopes[self.place.scope].cursor = item.order;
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
        self.scopes[self.place.scope].cursor = Order::END;
        if !types.is_empty() || !impls.is_empty() {
            body.insert_many(0, types.into_iter().chain(impls));
        }
        body
    }

    pub fn readiness(&self, item: &Item<'a>) -> Readiness {
        match item.kind {
            ItemKind::Type(_) => Readiness::Type,
            ItemKind::Impl(id) if self.types.impls[id].target.is_some() => Readiness::Impl,
            _ => Readiness::InTurn,
        }
    }

    #[inline]
    pub fn is_at_top_level(&self) -> bool {
        self.scopes[self.place.scope].parent.is_none()
    }

    /// A limit that ended the last top-level form does not end the next.
    pub fn resume_at_top_level(&mut self) {
        if self.progress == Progress::SkippingForm && self.nesting == 0 && self.call.is_none() {
            self.progress = Progress::Running;
        }
    }

    /// The third sweep, for one item.
    #[inline]
    pub fn expand_item(&mut self, item: &Item<'a>, out: &mut Exprs<'a>) {
        let form = &item.form;
        let outcome: Outcome<Expr> = match item.kind {
            ItemKind::Expression => Ok(self.expression(form)),
            ItemKind::Special(special) => self.nested(form.site, |expander| {
                let reused = expander.reuse_speculation(form);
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
            ItemKind::Function(name) => self.function_declaration(name, item.form.site)?,
            ItemKind::Class(name) => self.class_declaration(form(Special::Class), name)?,
            ItemKind::Enum(name) => {
                self.constant_declaration(name, &form(Special::Enum).operands[2])
            }
            ItemKind::Default(name) => self.constant_declaration(name, &item.form),
            ItemKind::Type(id) => return self.type_declaration(id, out),
            ItemKind::Impl(id) => return self.impl_declaration(id, out),
            ItemKind::Macro(id) => return self.clauses(id).map(drop),
            _ => return Ok(()),
        };
        out.push(Expr::new(kind, item.form.site));
        Ok(())
    }
}

fn is_declaration(expression: &Expr) -> bool {
    matches!(expression.kind, Kind::Declare(_) | Kind::DeclareFunction(_) | Kind::DeclareClass(_))
}

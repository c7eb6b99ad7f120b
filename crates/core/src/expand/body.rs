//! The forms of a module or body, in three sweeps: the declarations written in it are declared;
//! its macro calls are expanded from the top, declaring what they give; then all that is inside.
//!
//! So a macro may be used, and may use helpers and types, above their definitions.

use lather_emit::ir::{Block, Expr, Kind};
use lather_syntax::{ExpansionId, Identifier, Site, Syntax};
use smallvec::SmallVec;

use super::definitions::DefinitionId;
use super::expression::{Exprs, Form, Head};
use super::forms::bindings::LetShape;
use super::forms::impls::ImplId;
use super::forms::records::TypeId;
use super::imports::ImportId;
use super::macros::{MacroId, Position};
use super::problem::Problem;
use super::scope::{BindingId, Meaning, Mutability, Order};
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

/// Which declarations to look for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sweep {
    /// Those that are visible throughout their scope, and so may change what the others are.
    Hoisted,
    All,
}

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
    fn sole_form(&mut self, form: &Syntax<'a>, outer_hoisted: usize, site: Site) -> Expr<'a> {
        let mut form = *form;
        let value = loop {
            let Some(head) = form.head().filter(|_| !self.speculation.has(&form)) else {
                if self.symbol_macro_named(&form).is_some() {
                    return self.swept_body(&[form], outer_hoisted, site);
                }
                break Ok(self.expression(&form));
            };
            let head = self.head(head);
            let may_declare = match head {
                Head::Macro(id) => {
                    match self.call_macro(id, &form, Position::Expression) {
                        Ok(result) => form = result,
                        Err(reported) => break Err(reported),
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
                return self.swept_body(&[form], outer_hoisted, site);
            }
            break self.nested(form.site, |expander| expander.headed(&form, head));
        };
        let value = value.unwrap_or_else(|Reported| self.stand_in_for(&form));
        self.close_block(&[value], outer_hoisted, site)
    }

    /// A block with a new scope, which also holds the variables that operands in it declare.
    #[inline]
    pub fn scoped(&mut self, site: Site, fill: impl FnOnce(&mut Self) -> Exprs<'a>) -> Expr<'a> {
        let outer_hoisted = self.hoisted.len();
        let body = self.in_new_scope(fill);
        self.close_block(&body, outer_hoisted, site)
    }

    /// `outer_hoisted` is how many variables were waiting for a block when this one began.
    #[inline]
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

    /// The first sweep.
    pub fn declare_items(&mut self, items: &mut [Item<'a>]) {
        if items.len() > 1 {
            self.declare_hoisted(items);
        }
        for item in items {
            self.declare_item(item, Sweep::All);
        }
    }

    /// A head that these same forms may bind has to wait for its turn: in
    /// `(let union (fn [a b] ...)) (union x y)`, the second is a call.
    fn declare_hoisted(&mut self, items: &mut [Item<'a>]) {
        let mut heads = SmallVec::<[(Option<Identifier>, bool); 8]>::new();
        for index in 0..items.len() {
            let Item { form, kind: ItemKind::Expression, order, .. } = items[index] else {
                continue;
            };
            let Some(head) = form.head() else { continue };
            self.scopes[self.place.scope].cursor = order;
            let Some(special) = self.special_without_loading(head) else { continue };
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

    fn declare_item(&mut self, item: &mut Item<'a>, sweep: Sweep) {
        let (ItemKind::Expression, Some(head)) = (item.kind, item.form.head()) else {
            return;
        };
        self.scopes[self.place.scope].cursor = item.order;
        if let Some(special) = self.special_without_loading(head) {
            self.declare_special(item, special, sweep);
        }
    }

    /// The first sweep reads no other module, since most modules get no further than it.
    #[inline]
    fn special_without_loading(&mut self, head: &Syntax<'a>) -> Option<Special> {
        let binding = self.lookup(head.identifier()?, self.place.scope)?;
        match self.scopes[binding].meaning {
            Meaning::Special(special) => {
                self.speculation.note_lookup(head.identifier()?);
                self.note_occurrence(head, binding, super::record::Role::Reference);
                Some(special)
            }
            _ => None,
        }
    }

    fn declare_special(&mut self, item: &mut Item<'a>, special: Special, sweep: Sweep) {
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
            Special::Macro | Special::SymbolMacro | Special::Derive => {
                self.declare_macro(form, &item.form).map(|(binding, id)| {
                    declared.push(binding);
                    ItemKind::Macro(id)
                })
            }
            Special::Record | Special::Union => self.declare_type(form, &mut declared),
            Special::Trait => self.declare_trait(form, &mut declared),
            _ if sweep == Sweep::Hoisted => return,
            Special::Begin => return,
            Special::Let(mutability) => match self.let_shape(form, item.is_result) {
                Ok(LetShape::Declaration { target, value }) => {
                    let outcome = self.declare_pattern(target, mutability, &mut declared);
                    if let [only] = declared[..] {
                        self.foresee_collection(target, value, only);
                        if mutability == Mutability::Constant && target.name().is_some() {
                            self.await_type(only, value);
                        }
                    }
                    outcome.map(|()| ItemKind::Variables(mutability))
                }
                Ok(LetShape::BindingList { .. }) => Ok(ItemKind::Special(special)),
                Err(reported) => Err(reported),
            },
            Special::Class => self.declare_class(form, &mut declared),
            Special::Enum => self.declare_enum(form, &mut declared),
            Special::Impl => self.declare_impl(form),
            Special::Type | Special::Overload | Special::Declare => {
                self.declare_erased(form).map(|name| {
                    declared.extend(name);
                    ItemKind::Erased
                })
            }
            _ => Ok(ItemKind::Special(special)),
        };
        item.kind = kind.unwrap_or(ItemKind::Erased);
        if kind.is_err() {
            self.note_failure(&item.form);
            item.exported = Exported::No;
        }
        for &binding in &declared {
            self.scopes[binding].order = item.order;
        }
        if self.is_at_top_level() {
            self.register_top_level(item, &declared);
        }
    }

    #[inline]
    pub fn is_at_top_level(&self) -> bool {
        self.scopes[self.place.scope].parent.is_none()
    }

    /// The second sweep.
    #[inline]
    pub fn splice_items(&mut self, items: &mut Items<'a>) {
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
            self.scopes[self.place.scope].cursor = item.order;
            if self.speculation.has(&item.form) {
                break;
            }
            let position =
                if item.is_result { Position::Expression } else { Position::Declaration };
            let step = match item.form.head().map(|head| (head, self.head(head))) {
                Some((head, Head::Macro(id))) => {
                    splicing.calls.push((*head, id, item.order));
                    self.call_macro(id, &item.form, position)
                }
                Some((_, Head::Special(Special::Begin))) => {
                    let forms = Form::new(Special::Begin, &item.form).operands;
                    return self.splice_forms(forms, &item, splicing);
                }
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
            self.scopes[self.place.scope].cursor = item.order;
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
            for item in &mut items {
                expander.declare_item(item, Sweep::Hoisted);
            }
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
        let scope = self.place.scope;
        for (head, id, order) in &splicing.calls {
            self.scopes[scope].cursor = *order;
            let Some(late) = self.head_reference(head).map(|found| self.scopes[found.binding])
            else {
                continue;
            };
            let holds = matches!(late.meaning, Meaning::Macro { call, .. } if call == Some(*id));
            if !holds && late.scope == scope {
                let problem = Problem::DeclaredLate { name: late.identifier.name, call: head.site };
                self.report(late.site, problem);
            }
        }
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
                reused.map_or_else(|| expander.headed(form, Head::Special(special)), Ok)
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

//! Edition 1's calls of variables that may hold collections: `(row 0)` and `(sizes "big")`.

use lather_emit::ir::{Choice, Expr, Kind};
use lather_library::Helper;
use lather_model::{
    BindingId, Definition, InitialValue, ItemKind, ModuleId, OpenCall, Order, Special,
};
use lather_syntax::{Shape, Syntax};

use crate::Expander;
use crate::effects::Effect;
use crate::expression::Head;
use crate::late::Known;

impl<'a> Expander<'a> {
    /// Builds a call of a variable. It is left open if code that is not expanded yet has a say in
    /// it.
    pub(crate) fn call_or_lookup(
        &mut self,
        callee: BindingId,
        function: Expr<'a>,
        arguments: &[Expr<'a>],
        form: &Syntax<'a>,
    ) -> Expr<'a> {
        let (site, initial) = (form.site, self.initial_value(callee));
        let is_index =
            matches!(form.list(), Some([_, index]) if matches!(index.shape(), Shape::Number(_)));
        let may_look_up = match initial {
            InitialValue::Collection | InitialValue::Pending => matches!(arguments.len(), 1 | 2),
            InitialValue::Function | InitialValue::Other => is_index,
        };
        let call = self.build.call_of(function, arguments, site);
        if !may_look_up || !self.guesses_call(form) || self.has_own_syntax(site) {
            return call;
        }
        let lookup =
            self.support_call(Helper::CallOrGet, self.build.prepend(function, arguments), site);
        if is_index && initial != InitialValue::Function {
            return lookup;
        }
        let choice = self.alloc(Choice::new(call, lookup));
        self.note(Effect::OpenCall(OpenCall { callee, initial, choice }));
        Expr::new(Kind::Choice(choice), site)
    }

    /// Whether an open call is a lookup. Where the assignments are not known it is, since a lookup
    /// still calls a function.
    pub(crate) fn looks_up(&mut self, call: &OpenCall<'a>, known: Known) -> bool {
        let is_top_level = self.scopes.is_top_level(call.callee);
        let is_known = !is_top_level
            || known == Known::Entry && self.scopes.module_of(call.callee) == ModuleId::ENTRY;
        let is_assigned = is_known && self.scopes.variable(call.callee).assigned;
        match call.initial {
            // An exported macro can assign what its templates spell.
            InitialValue::Function => {
                is_assigned || !is_known || is_top_level && self.is_spelled(call.callee)
            }
            InitialValue::Collection => !is_assigned,
            InitialValue::Pending => !is_assigned && self.is_bound_to_collection(call.callee),
            InitialValue::Other => false,
        }
    }

    /// What is known so far of the value that a variable is declared with. Another module's counts
    /// as pending, whether or not something has happened to need it.
    fn initial_value(&self, variable: BindingId) -> InitialValue {
        let binding = &self.scopes[variable];
        match binding.value {
            Some(value) if self.scopes.module_of(variable) == self.module() => classify(value),
            _ if binding.definition.is_some() || binding.order != Order::START => {
                InitialValue::Pending
            }
            _ => InitialValue::Other,
        }
    }

    /// Whether a variable is declared with a collection. If its declaration is not expanded yet,
    /// and its form alone does not tell, it is expanded now.
    fn is_bound_to_collection(&mut self, variable: BindingId) -> bool {
        if let (None, Some(id)) = (self.own_value(variable), self.scopes[variable].definition) {
            let Definition { item, module, .. } = self.definitions[id];
            let value = match (item.kind, item.form.list()) {
                (ItemKind::Variables(_), Some([_, target, value])) if target.name().is_some() => {
                    value
                }
                (ItemKind::Default(_), _) => &item.form,
                _ => return false,
            };
            if value.sequence().is_some() && value.head().is_none() {
                return true;
            }
            if self.is_expanding(id) || !self.may_expand_to_collection(value, module) {
                return false;
            }
            let _ = self.definition_core(id);
        }
        self.scopes[variable].value.is_some_and(|value| classify(value) == InitialValue::Collection)
    }

    fn may_expand_to_collection(&mut self, value: &Syntax<'a>, module: ModuleId) -> bool {
        // Most values that are called are functions, and looking up `fn` would sweep their module.
        let word =
            value.head().and_then(Syntax::name).and_then(|name| Special::named(self.text(name)));
        if matches!(word, Some(Special::Function(_) | Special::Async | Special::Arrow)) {
            return false;
        }
        self.rely_on_module(module);
        self.in_module(module, |expander| match value.head().map(|head| expander.head(head)) {
            Some(Head::Macro(_) | Head::Special(Special::Do | Special::New)) => true,
            Some(Head::Special(_)) => false,
            Some(Head::Call(_)) => expander.may_call_self_macro(value),
            None => expander.symbol_macro_named(value).is_some(),
        })
    }
}

fn classify(value: &Expr) -> InitialValue {
    match value.kind {
        Kind::Function(_) => InitialValue::Function,
        Kind::Array(_)
        | Kind::Object(_)
        | Kind::New([Expr { kind: Kind::Global("Map" | "Set"), .. }, ..]) => {
            InitialValue::Collection
        }
        _ => InitialValue::Other,
    }
}

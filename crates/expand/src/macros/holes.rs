//! The core that computes the value of a template's hole.

use lather_emit::ir::{Action, Expr, Function, Key, Kind, LogicalOperator, Pattern};
use lather_model::{
    BindingId, Meaning, Mutability, Primitive, Slot, plain_function, string, variable,
};
use lather_syntax::{Identifier, Site, Spelling, Syntax};

use super::repetition::PatternVariable;
use crate::Expander;
use crate::expression::Exprs;
use crate::forms::functions::This;

impl<'a> Expander<'a> {
    /// Expands the form of a hole inside its loops, each of which gives an array.
    pub(super) fn hole_value(&mut self, form: &Syntax<'a>, loops: &[Vec<Identifier>]) -> Expr<'a> {
        let [names, inner @ ..] = loops else {
            return self.expression(form);
        };
        let site = form.site;
        let lists = Vec::from_iter(names.iter().filter_map(|&name| self.pattern_variable(name)));
        let [first, others @ ..] = &lists[..] else {
            return self.stand_in_for(form);
        };
        let function = self.in_function(This::Outer, |expander| {
            let (item, index) = (expander.bind_item(first), expander.temporary("index"));
            let mut steps = Exprs::new();
            for list in others {
                let key = Key::Computed(expander.alloc(variable(index, site)));
                let value =
                    expander.build.link(variable(list.binding, site), key, Action::Read, site);
                steps.push(
                    expander.build.declaration(Pattern::Variable(expander.bind_item(list)), value),
                );
            }
            steps.push(expander.scoped(site, |it| {
                let value = it.hole_value(form, inner);
                Exprs::from_elem(
                    if inner.is_empty() { it.checked_path(form, value) } else { value },
                    1,
                )
            }));
            let body = expander.build.block(expander.slice(&steps), site);
            let parameters = expander.build.parameters_named(&[item, index]);
            Function { is_arrow: true, ..plain_function(parameters, body) }
        });
        let named = |it: &Self, list: &PatternVariable| {
            [string(it.text(list.slot.name.name)), variable(list.binding, site)]
        };
        let mut steps = Exprs::new();
        for list in others {
            let both = [named(self, first), named(self, list)].concat();
            steps.push(self.call_primitive(Primitive::InStep, &both, site));
        }
        let function = Expr::new(Kind::Function(self.alloc(function)), site);
        steps.push(self.build.method(variable(first.binding, site), "map", &[function]));
        self.build.block(self.slice(&steps), site)
    }

    /// Hides a repeated variable behind one for its current item.
    fn bind_item(&mut self, list: &PatternVariable<'a>) -> BindingId {
        let slot = match list.slot.repetitions {
            [_, repetitions @ ..] => Slot { repetitions, ..list.slot },
            [] => Slot { is_rest: false, ..list.slot },
        };
        let binder = slot.symbol.at(Site::NONE);
        let binding = self.bind(&binder, slot.name, Meaning::Variable(Mutability::Mutable));
        self.add_pattern_variable(binding, list.written, slot);
        binding
    }

    /// Guards the value of a hole such as `~items.push`, whose author may have meant the property
    /// to be read when the code runs. Otherwise a form's lack of it would silently give nil.
    pub(super) fn checked_path(&mut self, form: &Syntax<'a>, value: Expr<'a>) -> Expr<'a> {
        let Some(Identifier { name, context }) = form.identifier() else { return value };
        let head = self.names.head(name);
        let path = self
            .names
            .tail(name)
            .strip_prefix('.')
            .filter(|_| self.names.spelling(name) == Spelling::Dotted);
        let Some(property) =
            path.and_then(|path| path.split('.').next()).map(|it| it.trim_end_matches('?'))
        else {
            return value;
        };
        // Some forms have these, and a macro may count on nil from the others.
        if matches!(property, "name" | "length" | "size") || property.parse::<usize>().is_ok() {
            return value;
        }
        let binding = self.resolve_in(Identifier { name: head, context }, self.scope());
        let is_local =
            |&id: &_| !self.scopes.is_top_level(id) && self.scopes[id].meaning.is_variable();
        let Some(binding) = binding.filter(is_local) else { return value };
        let arguments = [variable(binding, form.site), string(self.text(head)), string(property)];
        let check = self.call_primitive(Primitive::NoProperty, &arguments, form.site);
        self.build.join(LogicalOperator::Coalesce, &[value, check])
    }
}

//! The core that computes the value of a template's hole.

use lather_emit::ir::{Action, Chain, Expr, Function, Key, Kind, Link, LogicalOperator, Pattern};
use lather_model::{
    BindingId, Meaning, Mutability, Primitive, Slot, plain_function, string, variable,
};
use lather_syntax::{Identifier, Site, Spelling, Syntax};

use super::pattern_variables::{PartPath, PatternVariable, VariablePath};
use super::template::WrittenHole;
use crate::Expander;
use crate::expression::Exprs;
use crate::forms::functions::This;

impl<'a> Expander<'a> {
    /// Expands the form of a hole.
    pub(super) fn hole_value(&mut self, hole: &WrittenHole<'a>) -> Expr<'a> {
        if hole.variables.is_empty() {
            return self.expression(hole.form);
        }
        let expand = |expander: &mut Self| {
            let parts =
                hole.variables.iter().filter_map(|&it| expander.declare_part(it, hole.form));
            let mut steps = Exprs::from_iter(parts);
            steps.push(expander.in_loops(hole.form, &hole.loops));
            steps
        };
        self.at(self.frame.lexical, |expander| expander.scoped(hole.form.site, expand))
    }

    /// Declares a variable for a part of a repeated name, or a repeated part, unless it has one.
    fn declare_part(
        &mut self,
        VariablePath { name, path }: VariablePath<'a>,
        form: &Syntax<'a>,
    ) -> Option<Expr<'a>> {
        let owner = self.pattern_variable(name, path)?;
        let PartPath { levels, parts, .. } =
            self.part_path(&owner.slot, &path[owner.path.len()..], form).ok()?;
        let &&Slot { kind, is_rest, .. } = parts.last()?;
        let value = self.read_parts(variable(owner.binding, form.site), owner.slot.depth(), &parts);
        let (binding, repetitions) = (self.bind_part(), self.slice(&levels));
        let slot = Slot { repetitions, kind, is_rest, ..owner.slot };
        self.add_pattern_variable(PatternVariable { binding, path, slot, ..*owner });
        Some(self.build.declaration(Pattern::Variable(binding), value))
    }

    /// Binds a variable that only a path of parts can name.
    fn bind_part(&mut self) -> BindingId {
        let context = self.program.hygiene.fresh(self.current_expansion());
        let name = Identifier { name: self.program.names.intern("part"), context };
        self.bind(&self.symbol(name, Site::NONE), name, Meaning::Variable(Mutability::Mutable))
    }

    /// Reads a path of parts from each form that is inside `depth` lists of a value.
    fn read_parts(&mut self, value: Expr<'a>, depth: usize, parts: &[&Slot<'a>]) -> Expr<'a> {
        let [part, further @ ..] = parts else { return value };
        let site = value.site;
        if depth == 0 {
            // A part that the fitting pattern lacks is nil, and so are its own parts.
            let key = Key::Named(self.text(part.name.name));
            let links = self.slice(&[Link { key, optional: true, action: Action::Read, site }]);
            let value = Expr::new(Kind::Chain(self.alloc(Chain { object: value, links })), site);
            return self.read_parts(value, part.depth(), further);
        }
        let function = self.in_function(This::Outer, |expander| {
            let item = expander.temporary("item");
            let body = expander.read_parts(variable(item, site), depth - 1, parts);
            Function {
                is_arrow: true,
                ..plain_function(expander.build.parameters_named(&[item]), body)
            }
        });
        self.build.method(value, "map", &[Expr::new(Kind::Function(self.alloc(function)), site)])
    }

    /// Expands a form inside some loops, each of which gives an array.
    fn in_loops(&mut self, form: &Syntax<'a>, loops: &[Vec<VariablePath<'a>>]) -> Expr<'a> {
        let [names, inner @ ..] = loops else {
            return self.expression(form);
        };
        let site = form.site;
        let lists =
            Vec::from_iter(names.iter().filter_map(|it| self.pattern_variable(it.name, it.path)));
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
                let value = it.in_loops(form, inner);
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
        let binding = match list.path {
            "" => self.bind(&binder, slot.name, Meaning::Variable(Mutability::Mutable)),
            _ => self.bind_part(),
        };
        self.add_pattern_variable(PatternVariable { binding, slot, ..*list });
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

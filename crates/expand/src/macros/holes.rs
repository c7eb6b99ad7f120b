//! The core that computes the value of a template's hole.

use lather_emit::ir::{Action, Chain, Expr, Function, Key, Kind, Link, LogicalOperator, Pattern};
use lather_model::{
    BindingId, Meaning, Mutability, Outcome, Primitive, Slot, plain_function, string, variable,
};
use lather_syntax::{Identifier, Site, Spelling, Syntax};
use smallvec::smallvec;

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

    /// Reads the parts that `tail` starts with, if `binding` is a pattern's variable. Returns their
    /// value and the properties that are left.
    #[inline(never)]
    pub(crate) fn leading_parts(
        &mut self,
        binding: BindingId,
        tail: &'a str,
        symbol: &Syntax<'a>,
    ) -> Outcome<(Expr<'a>, &'a str)> {
        let value = self.value_of(binding, symbol)?;
        let Some(owner) = self.pattern_variables().find(|it| it.binding == binding) else {
            return Ok((value, tail));
        };
        let PartPath { levels, parts, rest } = self.part_path(&owner.slot, tail, symbol)?;
        // With no list on the way, the parts are plain properties.
        Ok(match levels.is_empty() {
            true => (value, tail),
            false => (self.read_parts(value, owner.slot.depth(), &parts), rest),
        })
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
        self.mapped(value, |expander| {
            let item = expander.temporary("item");
            (vec![item], expander.read_parts(variable(item, site), depth - 1, parts))
        })
    }

    /// Builds `array.map(arrow)`. `arrow` gives the parameters and the body, in the arrow's scope.
    fn mapped(
        &mut self,
        array: Expr<'a>,
        arrow: impl FnOnce(&mut Self) -> (Vec<BindingId>, Expr<'a>),
    ) -> Expr<'a> {
        let (parameters, body) = self.in_function(This::Outer, arrow);
        let parameters = self.build.parameters_named(&parameters);
        let arrow = self.alloc(Function { is_arrow: true, ..plain_function(parameters, body) });
        self.build.method(array, "map", &[Expr::new(Kind::Function(arrow), array.site)])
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
        let mapped = self.mapped(variable(first.binding, site), |expander| {
            let (item, index) = (expander.bind_item(first), expander.temporary("index"));
            let mut steps = Exprs::from_iter(
                others.iter().map(|list| expander.declare_item_of(list, index, site)),
            );
            steps.push(expander.scoped(site, |it| {
                let value = it.in_loops(form, inner);
                smallvec![if inner.is_empty() { it.checked_path(form, value) } else { value }]
            }));
            (vec![item, index], expander.build.block(expander.slice(&steps), site))
        });
        let mut steps =
            Exprs::from_iter(others.iter().map(|list| self.length_check([first, list], site)));
        steps.push(mapped);
        self.build.block(self.slice(&steps), site)
    }

    /// Declares a repeated variable anew, as its item at `index`.
    fn declare_item_of(
        &mut self,
        list: &PatternVariable<'a>,
        index: BindingId,
        site: Site,
    ) -> Expr<'a> {
        let key = Key::Computed(self.alloc(variable(index, site)));
        let value = self.build.link(variable(list.binding, site), key, Action::Read, site);
        let item = self.bind_item(list);
        self.build.declaration(Pattern::Variable(item), value)
    }

    /// Builds the check that two repeated variables have as many items.
    fn length_check(&mut self, lists: [&PatternVariable<'a>; 2], site: Site) -> Expr<'a> {
        let named =
            lists.map(|it| [string(self.text(it.slot.name.name)), variable(it.binding, site)]);
        self.call_primitive(Primitive::InStep, named.as_flattened(), site)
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

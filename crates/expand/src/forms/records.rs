//! Records and unions.
//!
//! A record is a constructor function that also works without `new`, so that it can be passed to
//! `map` or called from JavaScript. A union is a function too, whose prototype its variants share.

use lather_emit::ir::{Author, Declaration, Expr, Function, Kind, Pattern, UnaryOperator};
use lather_library::Helper;
use lather_model::{
    BindingId, Field, ItemKind, Meaning, Outcome, Problem, Special, TypeDefinition, TypeId,
    Variant, plain_function, string, variable,
};
use lather_syntax::{Name, Site, Syntax};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::calls::has_spread;
use crate::Expander;
use crate::expression::{Exprs, Form};

impl<'a> Expander<'a> {
    pub(crate) fn declare_type(
        &mut self,
        form: Form<'a>,
        declared: &mut SmallVec<[BindingId; 2]>,
    ) -> Outcome<ItemKind> {
        let [symbol, rest @ ..] = form.operands else {
            return self.malformed(form);
        };
        let name = self.binder(symbol)?;
        let binding = self.declare(symbol, name, Meaning::Broken);
        declared.push(binding);
        let (derives, parts) = match rest {
            [list, parts @ ..] if let Some(derives) = list.vector() => (derives, parts),
            parts => (&[][..], parts),
        };
        let parameters = self.type_parameters_of(symbol);
        let is_union = form.special == Special::Union;
        let (fields, variants) = self.with_type_parameters(symbol, |inner| match is_union {
            true => inner.variants(parts).map(|variants| (&[][..], variants)),
            false => inner.fields(parts).map(|fields| (fields, &[][..])),
        })?;
        let id = self.program.types.definitions.add(TypeDefinition {
            binding,
            name,
            site: symbol.site,
            scope: self.scope(),
            is_union,
            parameters,
            fields,
            variants,
            derives,
            is_derived: false,
            impls: Vec::new(),
        });
        self.program.scopes[binding].meaning = Meaning::Type(id);
        Ok(ItemKind::Type(id))
    }

    fn fields(&mut self, symbols: &'a [Syntax<'a>]) -> Outcome<&'a [Field<'a>]> {
        let mut fields = Vec::with_capacity(symbols.len());
        let mut seen = FxHashMap::default();
        for symbol in symbols {
            let Some(name) = self.as_binder(symbol).map(|binder| binder.name) else {
                return self.expected("a field: `name` or `name:Type`", symbol);
            };
            if self.text(name) == "__proto__" {
                return self.expected("a field that an instance can have", symbol);
            }
            self.check_unique(name, symbol.site, &mut seen)?;
            fields.push(Field { name, symbol, typing: self.annotation_of(symbol) });
        }
        Ok(self.slice(&fields))
    }

    fn variants(&mut self, forms: &'a [Syntax<'a>]) -> Outcome<&'a [Variant<'a>]> {
        let mut variants = Vec::with_capacity(forms.len());
        let mut seen = FxHashMap::default();
        for form in forms {
            let (symbol, fields) = form.list().and_then(<[_]>::split_first).unwrap_or((form, &[]));
            let name = self.as_binder(symbol).map(|binder| binder.name);
            // A function's own `name`, `length` and `prototype` cannot be assigned.
            let Some(name) =
                name.filter(|&name| !matches!(self.text(name), "name" | "length" | "prototype"))
            else {
                return self.expected("a variant: `Name` or `(Name field...)`", form);
            };
            self.check_unique(name, symbol.site, &mut seen)?;
            let fields = self.fields(fields)?;
            variants.push(Variant { name, symbol, fields, is_constructor: form.list().is_some() });
        }
        Ok(self.slice(&variants))
    }

    fn check_unique(
        &mut self,
        name: Name,
        site: Site,
        seen: &mut FxHashMap<Name, Site>,
    ) -> Outcome<()> {
        match seen.insert(name, site) {
            Some(earlier) => self.fail(site, Problem::DeclaredTwice { name, earlier }),
            None => Ok(()),
        }
    }

    pub(crate) fn type_declaration(&mut self, id: TypeId, out: &mut Exprs<'a>) -> Outcome<()> {
        let TypeDefinition { binding, name, site, fields, variants, is_union, .. } =
            self.types.definitions[id];
        let declaration = match is_union {
            true => self.union_declaration(binding, name.name, site),
            false => Kind::DeclareFunction(self.constructor_function(binding, fields, site)),
        };
        out.push(Expr::new(declaration, site));
        for variant in variants {
            let (union, name, site) =
                (variable(binding, site), self.text(variant.name), variant.symbol.site);
            let own_name = self.own_name(name);
            let function = Expr::new(
                Kind::Function(self.constructor_function(own_name, variant.fields, site)),
                site,
            );
            let mut value = self.support_call(Helper::Variant, &[union, function], site);
            if !variant.is_constructor {
                value = Expr::new(Kind::New(self.slice(&[value])), site);
            }
            out.push(self.set(self.build.read(union, name), value));
        }
        Ok(())
    }

    /// Builds the constructor of a record or variant: `function Point(x, y) { if (!new.target)
    /// return new Point(x, y); this.x = x; this.y = y; }`
    fn constructor_function(
        &mut self,
        name: BindingId,
        fields: &[Field<'a>],
        site: Site,
    ) -> &'a Function<'a> {
        let parameters: Vec<BindingId> =
            fields.iter().map(|field| self.temporary(self.text(field.name))).collect();
        let values: Exprs = parameters.iter().map(|&each| variable(each, Site::NONE)).collect();
        let at = |kind| Expr::new(kind, site);
        let is_called = at(Kind::Unary(UnaryOperator::Not, self.alloc(at(Kind::NewTarget))));
        let construct = at(Kind::New(self.build.prepend(variable(name, site), &values)));
        let mut body = vec![self.build.branch(
            is_called,
            at(Kind::Return(self.alloc(construct))),
            at(Kind::Nil),
        )];
        for (field, value) in fields.iter().zip(values) {
            body.push(self.set(self.build.read(at(Kind::This), self.text(field.name)), value));
        }
        body.push(at(Kind::Undefined));
        let function = plain_function(
            self.build.parameters_named(&parameters),
            self.build.block(self.slice(&body), site),
        );
        self.alloc(Function { name: Some(name), ..function })
    }

    /// The name of a function expression, which shows in its `name` and so must keep its spelling.
    fn own_name(&mut self, name: &'a str) -> BindingId {
        let binding = self.temporary(name);
        self.program.scopes.variable_mut(binding).author = Author::User;
        binding
    }

    /// Declares a union as a constant, since only then does V8 treat `Shape.Circle` as constant
    /// too.
    fn union_declaration(&mut self, binding: BindingId, name: Name, site: Site) -> Kind<'a> {
        let message = format!("{} is a union: make one of its variants", self.text(name));
        let parts =
            [Expr::new(Kind::Global("TypeError"), site), string(self.arena.alloc_str(&message))];
        let body = self.build.throw(Expr::new(Kind::New(self.slice(&parts)), site));
        let name = Some(self.own_name(self.text(name)));
        let function = self.alloc(Function { name, ..plain_function(Default::default(), body) });
        let value = Expr::new(Kind::Function(function), site);
        Kind::Declare(self.alloc(Declaration { pattern: Pattern::Variable(binding), value }))
    }

    /// Makes an instance, with the arguments checked against the fields.
    pub(crate) fn construction(
        &mut self,
        id: TypeId,
        variant: Option<usize>,
        class: Expr<'a>,
        arguments: &[Expr<'a>],
        site: Site,
    ) -> Expr<'a> {
        let definition = &self.types.definitions[id];
        let fields = definition.fields_of(variant);
        let name = variant.map_or(definition.name.name, |index| definition.variants[index].name);
        if definition.is_union && variant.is_none() {
            self.report(site, Problem::UnionCalled(name));
        } else if has_spread(arguments) {
            // What the fields get is known only at run time.
        } else if fields.len() != arguments.len() {
            self.report_mismatch(
                site,
                site,
                Problem::FieldCount { name, fields: fields.len(), given: arguments.len() },
            );
        } else {
            for (field, argument) in fields.iter().zip(arguments) {
                let wanted = self.declared_type(field.typing);
                let (field, owner) = (self.text(field.name), self.text(name));
                self.check(argument, wanted, site, || format!("the field `{field}` of `{owner}`"));
            }
        }
        Expr::new(Kind::New(self.build.prepend(class, arguments)), site)
    }
}

//! The program as data for macros: what `&env` holds, and the definition that a derive gets.

use lather_model::{
    Annotation, CallPosition, Datum, Field, ScopeId, TypeDefinition, TypeForm, TypeId, Variant,
};
use lather_syntax::{Bracket, Identifier, Name, Shape, Site, Syntax};
use rustc_hash::FxHashSet;

use crate::Expander;

impl<'a> Expander<'a> {
    /// The value of `&env`.
    pub(crate) fn environment_datum(&self) -> Datum<'a> {
        let context = match self.frame.call.map(|call| call.position) {
            Some(CallPosition::Declaration | CallPosition::Derive(_)) => "declaration",
            Some(CallPosition::Pattern) => "pattern",
            Some(CallPosition::Binding) => "binding",
            Some(CallPosition::Clause) => "clause",
            Some(CallPosition::Member) => "member",
            _ => "expression",
        };
        let (scopes, mut seen) = (&self.scopes, FxHashSet::default());
        let mut locals: Vec<Datum> = (scopes.visible_from(self.scope()))
            .take_while(|&binding| !scopes.is_top_level(binding))
            .map(|binding| &scopes[binding])
            .filter(|binding| seen.insert(binding.identifier) && binding.meaning.is_variable())
            .map(|binding| Datum::Form(self.symbol(binding.identifier, binding.site)))
            .collect();
        locals.reverse();
        Datum::Object(vec![
            ("currentFile", Datum::Text(self.shown_name(self.module()).to_owned())),
            ("context", Datum::Text(context.to_owned())),
            ("locals", Datum::Array(locals)),
        ])
    }

    /// Returns the definition of a record or union, as a derive gets it and `type-def` returns it.
    pub(crate) fn type_datum(&mut self, id: TypeId) -> Datum<'a> {
        let TypeDefinition { name, site, scope, is_union, fields, variants, .. } =
            self.types.definitions[id];
        let own = self.portable(name, scope);
        let parameters = self.types.definitions[id].parameters.iter();
        let parameters = parameters.map(|&name| self.symbol_datum(name, own, site)).collect();
        let variant = |variant: &Variant<'a>| {
            Datum::Object(vec![
                ("name", self.symbol_datum(variant.name, own, variant.symbol.site)),
                ("fields", self.fields_datum(variant.fields, own)),
            ])
        };
        let variants = variants.iter().map(variant).collect();
        Datum::Object(vec![
            ("kind", Datum::Text(if is_union { "union" } else { "record" }.to_owned())),
            ("name", self.symbol_datum(own.name, own, site)),
            ("params", Datum::Array(parameters)),
            ("fields", self.fields_datum(fields, own)),
            ("variants", Datum::Array(variants)),
        ])
    }

    fn symbol_datum(&self, name: Name, like: Identifier, site: Site) -> Datum<'a> {
        Datum::Form(self.symbol(Identifier { name, ..like }, site))
    }

    fn fields_datum(&mut self, fields: &[Field<'a>], owner: Identifier) -> Datum<'a> {
        let field = |field: &Field<'a>| {
            let form = field.typing.annotation().map(|it| self.type_form(it.parsed, it));
            Datum::Object(vec![
                ("name", self.symbol_datum(field.name, owner, field.symbol.site)),
                ("type", Datum::Text(field.typing.text().to_owned())),
                ("typeForm", Datum::Hidden(Box::new(form.map_or(Datum::Nil, Datum::Form)))),
            ])
        };
        Datum::Array(fields.iter().map(field).collect())
    }

    /// An annotation as a form whose names mean, anywhere, what they do where it was written:
    /// `Point`, `[Point]`, `(? Point)` or `(Box Point)`. Nil stands for a type that says nothing.
    fn type_form(&mut self, form: &TypeForm<'a>, annotation: &Annotation<'a>) -> Syntax<'a> {
        let site = self.computed_site();
        let (head, parts) = match *form {
            TypeForm::Primitive(primitive) => {
                let name = self.program.names.intern(&self.type_text(primitive));
                return self.builtin_symbol(name, site);
            }
            TypeForm::Array(item) => {
                let item = self.type_form(item, annotation);
                return Syntax::new(Shape::Sequence(Bracket::Vector, self.slice(&[item])), site);
            }
            TypeForm::Optional(inner) => {
                let mark = self.program.names.intern("?");
                (self.builtin_symbol(mark, site), std::slice::from_ref(inner))
            }
            TypeForm::Named { name, arguments } if !self.is_type_parameter(name, annotation) => {
                let name = self
                    .portable(Identifier { name, context: annotation.context }, annotation.scope);
                (self.symbol(name, site), arguments)
            }
            _ => return Syntax::new(Shape::Nil, site),
        };
        if parts.is_empty() {
            return head;
        }
        let parts = parts.iter().map(|part| self.type_form(part, annotation));
        let items: Vec<_> = std::iter::once(head).chain(parts).collect();
        self.list(&items, site)
    }

    /// An identifier that means here what `name` means in `scope`. If the name is hidden here or
    /// means something else, it carries that scope along.
    fn portable(&mut self, name: Identifier, scope: ScopeId) -> Identifier {
        let head = Identifier { name: self.names.head(name.name), ..name };
        if self.scopes[scope].module == self.module()
            && self.resolve_in(head, self.scope()) == self.resolve_in(head, scope)
        {
            return name;
        }
        let context = self.program.hygiene.stamp(self.current_expansion(), scope, name.context);
        Identifier { context, ..name }
    }
}

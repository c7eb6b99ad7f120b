//! The gradual checker, which runs as each form is expanded since macros ask for types. This file
//! gives annotations their meaning.

pub(crate) mod ahead;
mod inference;
mod mismatches;

use lather_model::{
    Annotation, Meaning, Program, Type, TypeForm, Typing, annotation_text, type_parameters,
};
use lather_syntax::{Context, Identifier, Name, Namespace, Spelling, Syntax};

use crate::Expander;

impl<'a> Expander<'a> {
    /// The annotation in `name:Type` or `name<T>:Type`.
    #[inline]
    pub(crate) fn annotation_of(&mut self, symbol: &Syntax<'a>) -> Typing<'a> {
        match self.typed_tail(symbol).and_then(annotation_text) {
            Some(text) => {
                let annotation = self.annotation(text, symbol.identifier());
                Typing::Annotated(self.alloc(annotation))
            }
            None => Typing::Unknown,
        }
    }

    /// The annotation with this text, whose names have the context of the symbol `written_in`.
    pub(crate) fn annotation(
        &mut self,
        text: &'a str,
        written_in: Option<Identifier>,
    ) -> Annotation<'a> {
        let Program { types, names, arena, .. } = &mut self.program;
        let parse = || &*arena.alloc(TypeForm::parse(text, names, arena));
        let parsed = *types.parsed.entry(text).or_insert_with(parse);
        let context = written_in.map_or(Context::default(), |symbol| symbol.context);
        Annotation { text, parsed, context, scope: self.scope(), written: None }
    }

    /// What follows the name in `name:Type` or `Name<T>`.
    #[inline]
    fn typed_tail(&self, symbol: &Syntax<'a>) -> Option<&'a str> {
        let name = symbol.name().filter(|&name| self.names.spelling(name) == Spelling::Typed)?;
        Some(self.names.tail(name))
    }

    /// The `T` and `U` of `Pair<T, U>`.
    pub(crate) fn type_parameters_of(&mut self, symbol: &Syntax<'a>) -> Vec<Name> {
        let words = self.typed_tail(symbol).into_iter().flat_map(type_parameters);
        words.map(|word| self.program.names.intern(word)).collect()
    }

    /// Binds the type parameters of a name in the current scope.
    #[inline]
    pub(crate) fn bind_type_parameters(&mut self, symbol: &Syntax<'a>) {
        let Some(written) = self.typed_tail(symbol).and(symbol.identifier()) else {
            return;
        };
        for name in self.type_parameters_of(symbol) {
            let name = self.in_namespace(Namespace::Type, Identifier { name, ..written });
            self.bind(&self.symbol(name, symbol.site), name, Meaning::TypeParameter);
        }
    }

    /// Does `work` where the type parameters of a name are bound.
    #[inline]
    pub(crate) fn with_type_parameters<T>(
        &mut self,
        symbol: &Syntax<'a>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if !self.typed_tail(symbol).is_some_and(|tail| tail.starts_with('<')) {
            return work(self);
        }
        self.in_new_scope(|expander| {
            expander.bind_type_parameters(symbol);
            work(expander)
        })
    }

    /// The type that an annotation names, or that was inferred.
    #[inline]
    pub(crate) fn declared_type(&mut self, typing: Typing<'a>) -> Type<'a> {
        match typing {
            Typing::Unknown | Typing::Awaited(_) => Type::Any,
            Typing::Inferred(known) => known,
            Typing::Annotated(annotation) => self.annotated_type(annotation.parsed, annotation),
        }
    }

    fn annotated_type(&mut self, form: &TypeForm<'a>, annotation: &Annotation<'a>) -> Type<'a> {
        match *form {
            TypeForm::Primitive(primitive) => primitive,
            TypeForm::Array(item) => {
                let item = self.annotated_type(item, annotation);
                self.array_of(item)
            }
            TypeForm::Named { name, .. } if !self.is_type_parameter(name, annotation) => {
                self.rely_on_module(self.scopes[annotation.scope].module);
                let symbol = Identifier { name, context: annotation.context };
                let found = self.resolve_path(symbol, annotation.scope);
                match found.map(|found| (self.scopes[found.binding].meaning, found.tail)) {
                    Some((Meaning::Type(id), "")) => Type::Named(id),
                    _ => Type::Any,
                }
            }
            _ => Type::Any,
        }
    }

    /// Whether a name in an annotation means a type parameter, which hides any type from outside
    /// it.
    pub(crate) fn is_type_parameter(&mut self, name: Name, annotation: &Annotation<'a>) -> bool {
        let Annotation { context, scope, .. } = *annotation;
        let parameter = (self.names.find_in(Namespace::Type, name))
            .and_then(|name| self.lookup(Identifier { name, context }, scope))
            .filter(|&found| matches!(self.scopes[found].meaning, Meaning::TypeParameter));
        parameter.is_some_and(|parameter| {
            let rival = self.lookup(Identifier { name, context }, scope).map(|id| self.scopes[id]);
            !rival.is_some_and(|rival| {
                matches!(rival.meaning, Meaning::Type(_))
                    && self.scopes.encloses(self.scopes[parameter].scope, rival.scope)
            })
        })
    }
}

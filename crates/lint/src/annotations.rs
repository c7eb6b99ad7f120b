//! Lazy seqs where an annotation says array. The type checker takes a seq for `any`, but it has no
//! `length` and no indexes.

use lather_emit::ir::{Expr, Function, Kind, MemberKind, Pattern, Phase};
use lather_library::{Helper, Property};
use lather_model::{
    Annotation, BindingId, FunctionClause, Meaning, ParameterList, TypeForm, Warning,
};
use lather_syntax::{Name, Site, stack};

use crate::linter::{Linter, search};

impl<'a> Linter<'_, 'a> {
    /// Checks each value that this expression gives to something with an annotation.
    pub fn check_annotations(&mut self, core: &'a Expr<'a>) {
        match core.kind {
            Kind::Declare(declaration) if let Pattern::Variable(name) = declaration.pattern => {
                self.check_value(self.program.scopes[name].typing.annotation(), &declaration.value);
            }
            Kind::Assign(assign) if let Kind::Variable(name) = assign.place.kind => {
                self.check_value(self.program.scopes[name].typing.annotation(), &assign.value);
            }
            Kind::Call([Expr { kind: Kind::Variable(callee), .. }, arguments @ ..]) => {
                self.check_arguments(*callee, arguments);
            }
            Kind::New([class, arguments @ ..])
                if let Some((id, variant)) = self.program.constructor_named(class) =>
            {
                let fields = self.program.types.definitions[id].fields_of(variant);
                for (field, argument) in fields.iter().zip(before_spread(arguments)) {
                    self.check_value(field.typing.annotation(), argument);
                }
            }
            Kind::Function(function) | Kind::DeclareFunction(function) => {
                self.check_results(function);
            }
            Kind::Class(class) | Kind::DeclareClass(class) => {
                for member in class.members {
                    if let MemberKind::Method(method) | MemberKind::Getter(method) = member.kind {
                        self.check_results(method);
                    }
                }
            }
            _ => {}
        }
    }

    fn check_arguments(&mut self, callee: BindingId, arguments: &'a [Expr<'a>]) {
        if let Meaning::Function(signature) = self.program.scopes[callee].meaning
            && let [FunctionClause { parameters, .. }] = signature.clauses
            && let ParameterList::List { fixed, .. } = parameters
        {
            for (parameter, argument) in fixed.iter().zip(before_spread(arguments)) {
                self.check_value(parameter.annotation, argument);
            }
        }
    }

    fn check_results(&mut self, function: &'a Function<'a>) {
        let Some([clause]) = self.program.signatures.of(function).map(|it| it.clauses) else {
            return;
        };
        let annotation = clause.result.annotation();
        if !annotation.is_some_and(|annotation| self.says_array(annotation.parsed)) {
            return;
        }
        self.check_value(annotation, &function.body);
        search(&function.body, self.phase, |core| {
            if let Kind::Return(value) = core.kind {
                self.check_value(annotation, value);
            }
            !matches!(core.kind, Kind::Function(_) | Kind::DeclareFunction(_))
                && !matches!(core.kind, Kind::Class(_) | Kind::DeclareClass(_))
        });
    }

    fn check_value(&mut self, annotation: Option<&'a Annotation<'a>>, value: &'a Expr<'a>) {
        let Some(annotation) = annotation.filter(|it| self.says_array(it.parsed)) else {
            return;
        };
        match value.kind {
            Kind::Block(block) if let Some(last) = block.body.last() => {
                stack::deeper(|| self.check_value(Some(annotation), last));
            }
            Kind::If([_, arms @ ..]) => {
                stack::deeper(|| arms.iter().for_each(|it| self.check_value(Some(annotation), it)));
            }
            _ if let Some(function) = self.lazy_function(value) => {
                let span = self.program.hygiene.written_span(value.site);
                let annotation = annotation.text.to_owned();
                self.warn(Site::read(span), Warning::LazyAsArray { function, annotation });
            }
            _ => {}
        }
    }

    fn says_array(&self, form: &TypeForm<'a>) -> bool {
        match *form {
            TypeForm::Array(_) => true,
            TypeForm::Optional(inner) => self.says_array(inner),
            TypeForm::Named { name, .. } => {
                matches!(self.program.text(name), "Array" | "ReadonlyArray")
            }
            _ => false,
        }
    }

    /// The library function that surely made this value, if it is a lazy seq.
    fn lazy_function(&self, value: &'a Expr<'a>) -> Option<Name> {
        let program = &**self.program;
        let value = match value.kind {
            Kind::Call([callee, frozen]) if program.is_helper(callee, Helper::DeepFreeze) => frozen,
            Kind::Variable(name) if !program.is_assigned(name) => program.own_value(name)?,
            _ => value,
        };
        let Kind::Call([callee, ..]) = value.at(Phase::RunTime).kind else { return None };
        let Kind::Variable(callee) = callee.at(Phase::RunTime).kind else { return None };
        let is_lazy = program.properties(callee).any(|property| property == Property::Lazy);
        is_lazy.then_some(program.scopes[callee].identifier.name)
    }
}

fn before_spread<'a>(arguments: &'a [Expr<'a>]) -> impl Iterator<Item = &'a Expr<'a>> {
    arguments.iter().take_while(|argument| !matches!(argument.kind, Kind::Spread(_)))
}

//! The call signatures of a function: one, or one for each clause.

use lather_emit::ir::{ArrayPattern, Element, Expr, Function, Key, Kind, Pattern, Phase};
use lather_model::Typing;
use lather_syntax::stack;
use rustc_hash::FxHashSet;

use crate::Writer;
use crate::annotations::{Owner, Setting};
use crate::text::{
    ANY, array_of, comment, is_array, is_tight, object_type, parameter_name, property_name, tight,
};

/// One call signature, in parts of TypeScript text.
pub struct Call {
    /// The JSDoc comment with its line break, or an empty string.
    pub comment: String,
    pub generics: String,
    /// The parameters, with their parentheses.
    pub parameters: String,
    pub result: String,
}

impl Call {
    /// Writes the whole signature, as in `<T>(x: T): T`.
    pub fn signature(&self) -> String {
        format!("{}{}: {}", self.generics, self.parameters, self.result)
    }
}

impl<'a> Writer<'_, 'a> {
    /// Returns a function's call signatures, in the order in which TypeScript must try them.
    pub(super) fn calls(&mut self, function: &'a Function<'a>, around: &Setting) -> Vec<Call> {
        self.calls_as(function, around, Owner::Function)
    }

    /// Returns the call signatures of a function whose type parameters belong to `owner`. A
    /// constructor or an accessor has none of its own, so its `owner` is the type.
    pub(super) fn calls_as(
        &mut self,
        function: &'a Function<'a>,
        around: &Setting,
        owner: Owner,
    ) -> Vec<Call> {
        let signature = self.program.signatures.of(function);
        let mut setting = around.clone();
        let name = signature.and_then(|it| Some((it.name?.identifier()?, it.scope)));
        let generics = name.filter(|_| owner == Owner::Function).map(|(name, scope)| {
            setting.place = Some((name.context, scope));
            self.generics_in(self.program.names.tail(name.name), owner, &mut setting)
        });
        let several = match function.parameters.rest {
            Some(Pattern::Variable(arguments)) => self.program.signatures.clauses.get(&arguments),
            _ => None,
        };
        let clauses = several.cloned().unwrap_or(vec![(function.parameters, function.body)]);
        let mut calls = Vec::new();
        for (index, (parameters, body)) in clauses.iter().enumerate() {
            let written = signature.and_then(|signature| signature.clauses.get(index));
            let result = written.map_or(Typing::Unknown, |clause| clause.result);
            let call = Call {
                comment: comment(signature.and_then(|signature| signature.doc)),
                generics: generics.clone().unwrap_or_default(),
                parameters: self.parameters(parameters, &setting),
                result: self.result(function, result, body, &setting),
            };
            calls.push((parameters.rest.is_some(), call));
        }
        // TypeScript takes the first overload that fits, and Lather an exact clause before others.
        calls.sort_by_key(|&(has_rest, _)| has_rest);
        calls.into_iter().map(|(_, call)| call).collect()
    }

    pub(super) fn function_type(
        &mut self,
        function: &'a Function<'a>,
        setting: &Setting,
    ) -> String {
        match &self.calls(function, setting)[..] {
            [call] => format!("{}{} => {}", call.generics, call.parameters, call.result),
            calls => object_type(&Vec::from_iter(calls.iter().map(Call::signature))),
        }
    }

    fn result(
        &mut self,
        function: &Function<'a>,
        typing: Typing<'a>,
        body: &Expr<'a>,
        setting: &Setting,
    ) -> String {
        let annotated = self.annotated(typing, setting);
        let is_wrapped = |written: &String, wrappers: &[&str]| {
            is_tight(written) && wrappers.iter().any(|wrapper| written.starts_with(wrapper))
        };
        if function.is_generator {
            let prefix = if function.is_async { "Async" } else { "" };
            let wrappers = ["Generator<", "Iterable<", "IterableIterator<", "Iterator<"];
            let wrappers = wrappers.map(|wrapper| format!("{prefix}{wrapper}"));
            return (annotated
                .filter(|it| is_wrapped(it, &wrappers.each_ref().map(String::as_str))))
            .unwrap_or_else(|| format!("{prefix}Generator<any, any, any>"));
        }
        let value = annotated.unwrap_or_else(|| match returns_early(body) {
            true => ANY.to_owned(),
            false => self.plain_type(body, setting),
        });
        match function.is_async && !is_wrapped(&value, &["Promise<"]) {
            true => format!("Promise<{value}>"),
            false => value,
        }
    }

    fn parameters(&mut self, parameters: &ArrayPattern<'a>, setting: &Setting) -> String {
        let required = parameters.elements.iter().rposition(|element| element.default.is_none());
        let (mut list, mut taken) = (Vec::new(), FxHashSet::default());
        for (index, element) in parameters.elements.iter().enumerate() {
            let name = parameter_name(self.pattern_name(element.pattern), &mut taken);
            let written = self.element_type(element, setting);
            list.push(match element.default {
                Some(_) if Some(index) > required => format!("{name}?: {written}"),
                Some(_) if written != ANY => format!("{name}: {} | undefined", tight(&written)),
                _ => format!("{name}: {written}"),
            });
        }
        if let Some(pattern) = parameters.rest {
            let name = parameter_name(self.pattern_name(pattern), &mut taken);
            let written = self.element_type(&Element { pattern, default: None }, setting);
            list.push(format!(
                "...{name}: {}",
                if is_array(&written) { written } else { array_of(ANY) }
            ));
        }
        format!("({})", list.join(", "))
    }

    fn pattern_name(&self, pattern: Pattern) -> &'a str {
        match pattern {
            Pattern::Variable(name) => self.program.text(self.program.scopes[name].identifier.name),
            Pattern::Skip => "_",
            Pattern::Array(_) => "items",
            Pattern::Object(_) => "options",
        }
    }

    pub(super) fn element_type(&mut self, element: &Element<'a>, setting: &Setting) -> String {
        stack::deeper(|| match element.pattern {
            Pattern::Variable(name) => (self.annotated(self.program.scopes[name].typing, setting))
                .or_else(|| element.default.map(|default| self.plain_type(default, setting)))
                .unwrap_or_else(|| ANY.to_owned()),
            Pattern::Skip => ANY.to_owned(),
            // Destructuring takes any iterable, of any length.
            Pattern::Array(array) => {
                let mut items = array.elements.iter().map(|item| self.element_type(item, setting));
                let first = items.next().filter(|_| array.rest.is_none());
                let common = first.filter(|first| items.all(|item| item == *first));
                format!("Iterable<{}>", common.as_deref().unwrap_or(ANY))
            }
            Pattern::Object(object) => {
                // Map parameters are all that there are, and each may be left out.
                let is_map = matches!(element.default, Some(Expr { kind: Kind::Object([]), .. }));
                let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
                for (key, property) in object.properties {
                    if let Key::Named(key) = *key
                        && seen.insert(key)
                    {
                        let mark = if is_map || property.default.is_some() { "?" } else { "" };
                        let written = self.element_type(property, setting);
                        members.push(format!("{}{mark}: {written}", property_name(key)));
                    }
                }
                if !is_map || object.rest.is_some() || members.len() < object.properties.len() {
                    members.push("[key: string]: any".to_owned());
                }
                object_type(&members)
            }
        })
    }
}

fn returns_early(body: &Expr) -> bool {
    let mut waiting = vec![body];
    while let Some(core) = waiting.pop() {
        match core.kind {
            Kind::Return(_) => return true,
            Kind::Function(_) | Kind::DeclareFunction(_) => {}
            _ => core.for_each_child(Phase::RunTime, |child| waiting.push(child)),
        }
    }
    false
}

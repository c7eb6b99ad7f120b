//! Naming what was called, where QuickJS says only "not a function".
//!
//! QuickJS gives the position of the last name before the call, so `f(g(x))` points at `x` whichever
//! of the two fails. Each call that fits is named, but for those that are sure to be functions.

use std::collections::HashMap;

use lather_engine::Frame;
use oxc_allocator::Allocator;
use oxc_ast::AstKind;
use oxc_ast::ast::Expression;
use oxc_ast_visit::Visit;
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};

/// The parser recurses without checking, but QuickJS has read the same text within a tenth of this.
const PARSING_STACK: usize = 256 << 20;

/// The calls of one script.
#[derive(Default)]
pub(crate) struct Calls {
    /// Each call's span and callee, outer calls first.
    calls: Vec<(Span, String)>,
    /// Where each variable and property is mentioned, in order.
    names: Vec<u32>,
    functions: Vec<Span>,
    /// For each declared name, whether all its declarations are of functions.
    declared: HashMap<String, bool>,
    /// The names that are about to be declared, and are known to be those of functions.
    function_names: Vec<Span>,
    /// The specifiers of the built-in modules that the script may import.
    built_in: Vec<String>,
    source: String,
}

impl Calls {
    /// Finds the calls of a script. What it imports from a module that `is_built_in` is taken to be
    /// functions.
    pub(crate) fn of(name: &str, source: String, is_built_in: impl Fn(&str) -> bool) -> Calls {
        let kind = SourceType::from_path(name).unwrap_or_default().with_unambiguous(true);
        stacker::grow(PARSING_STACK, || {
            let (allocator, mut calls) = (Allocator::default(), Calls::default());
            let parsed = Parser::new(&allocator, &source, kind).parse();
            let requested = parsed.module_record.requested_modules.keys().map(|it| it.to_string());
            calls.built_in = requested.filter(|specifier| is_built_in(specifier)).collect();
            calls.visit_program(&parsed.program);
            calls.names.sort_unstable();
            Calls { source, ..calls }
        })
    }

    /// What may have been called at a frame, innermost first. `is_global_function` knows the paths,
    /// such as `console.log`, that lead from the global object to a function.
    pub(crate) fn at(&self, frame: &Frame, is_global_function: impl Fn(&str) -> bool) -> Vec<&str> {
        let Some(offset) = self.offset(frame) else { return Vec::new() };
        let holds = |span: &Span| (span.start..span.end).contains(&offset);
        let function = self.functions.iter().rfind(|it| holds(it)).map_or(0, |it| it.start);
        let around = self.calls.iter().rev().filter(|(it, _)| holds(it) && it.start >= function);
        let (mut fitting, mut next_name) = (Vec::new(), None);
        for (span, callee) in around {
            let after = || self.names.iter().copied().find(|&name| name >= span.end);
            if next_name.get_or_insert_with(after).is_some_and(|name| name < span.end) {
                break;
            }
            fitting.push(callee.as_str());
        }
        let is_function = |callee: &str| match self.declared.get(root_of(callee)) {
            Some(&is_function) => is_function && root_of(callee) == callee,
            None => is_global_function(callee),
        };
        if !fitting.iter().all(|callee| is_function(callee)) {
            fitting.retain(|callee| !is_function(callee));
        }
        fitting.dedup();
        fitting
    }

    fn offset(&self, frame: &Frame) -> Option<u32> {
        let lines = self.source.split_inclusive('\n').take(frame.line as usize - 1);
        let start: usize = lines.map(str::len).sum();
        let mut units = 0;
        let (column, _) = self.source[start..].char_indices().find(|(_, letter)| {
            units += letter.len_utf16() as u32;
            units >= frame.column
        })?;
        u32::try_from(start + column).ok()
    }
}

/// The variable with which a callee begins.
pub(crate) fn root_of(callee: &str) -> &str {
    callee.split(['.', '[', '(', '?']).next().unwrap_or(callee)
}

impl<'a> Visit<'a> for Calls {
    fn enter_node(&mut self, node: AstKind<'a>) {
        match node {
            AstKind::CallExpression(call) => self.calls.push((call.span, spelling(&call.callee))),
            AstKind::NewExpression(call) => self.calls.push((call.span, spelling(&call.callee))),
            AstKind::TaggedTemplateExpression(it) => self.calls.push((it.span, spelling(&it.tag))),
            AstKind::IdentifierReference(name) => self.names.push(name.span.start),
            AstKind::StaticMemberExpression(member) => self.names.push(member.property.span.start),
            AstKind::ArrowFunctionExpression(function) => self.functions.push(function.span),
            AstKind::Function(function) => {
                self.functions.push(function.span);
                self.function_names = function.id.iter().map(GetSpan::span).collect();
            }
            AstKind::VariableDeclaration(declaration) if declaration.kind.is_const() => {
                let all = declaration.declarations.iter();
                let functions =
                    all.filter(|it| it.init.as_ref().is_some_and(Expression::is_function));
                self.function_names = functions.map(|it| it.id.span()).collect();
            }
            AstKind::ImportDeclaration(import)
                if self.built_in.iter().any(|it| it == import.source.value.as_str()) =>
            {
                let names = import.specifiers.iter().flatten();
                self.function_names = names.map(|name| name.local().span).collect();
            }
            AstKind::BindingIdentifier(name) => {
                let is_function = self.function_names.contains(&name.span);
                *self.declared.entry(name.name.to_string()).or_insert(true) &= is_function;
            }
            _ => {}
        }
    }
}

/// An expression as Node's messages write it.
fn spelling(expression: &Expression) -> String {
    let dot = |is_optional| if is_optional { "?." } else { "." };
    match expression.without_parentheses() {
        Expression::Identifier(name) => name.name.to_string(),
        Expression::ThisExpression(_) => "this".to_owned(),
        Expression::StringLiteral(text) => format!("{:?}", text.value.as_str()),
        Expression::NumericLiteral(number) => number.value.to_string(),
        Expression::CallExpression(call) => format!("{}(...)", spelling(&call.callee)),
        Expression::StaticMemberExpression(it) => {
            format!("{}{}{}", spelling(&it.object), dot(it.optional), it.property.name)
        }
        Expression::PrivateFieldExpression(it) => {
            format!("{}{}#{}", spelling(&it.object), dot(it.optional), it.field.name)
        }
        Expression::ComputedMemberExpression(it) => match &it.expression {
            Expression::StringLiteral(key) => format!("{}.{}", spelling(&it.object), key.value),
            key => format!("{}[{}]", spelling(&it.object), spelling(key)),
        },
        _ => "(intermediate value)".to_owned(),
    }
}

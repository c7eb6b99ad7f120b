//! What a JavaScript file imports or requires by a relative literal path, and whether it is
//! written as an ES module. This is the only reading of JavaScript that a build does.

use crate::url;
use lather_syntax::stack::{deeper, with_room};
use oxc_allocator::Allocator;
use oxc_ast::ast::{self, Expression};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::Parser;
use oxc_span::{SourceType, Span};
use std::ops::Range;

/// The stack to reserve for each byte of a script. The parser recurses without checking, at worst
/// once for each byte.
const STACK_PER_BYTE: usize = 2 << 10;
const MOST_STACK: usize = 256 << 20;

/// The deepest nesting of brackets in a script that is parsed. No engine runs a deeper one.
const MOST_NESTING: usize = 20_000;

/// The result of scanning a JavaScript file for its imports.
#[derive(Debug, Default)]
pub struct Script {
    /// The script's imports and `require` calls, in source order.
    pub requests: Vec<Request>,
    pub has_module_syntax: bool,
}

#[derive(Debug)]
pub struct Request {
    pub specifier: String,
    /// The byte range of the specifier's literal, with its quotes.
    pub literal: Range<usize>,
    pub style: Style,
}

/// Whether a script asks for a module by `import` or by `require`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// An `import`, whose specifier is a URL.
    Import,
    /// A `require`, whose specifier is a path that may leave out an extension or an `index.js`.
    Require,
}

/// Finds a script's imports. A file that does not parse has none: the runtime will say what is
/// wrong with it.
pub fn scan(text: &str) -> Script {
    if nesting(text) > MOST_NESTING {
        return Script::default();
    }
    with_room(text.len().saturating_mul(STACK_PER_BYTE).min(MOST_STACK), || {
        let allocator = Allocator::default();
        let mut parsed = Parser::new(&allocator, text, SourceType::unambiguous()).parse();
        if parsed.panicked {
            parsed = Parser::new(&allocator, text, SourceType::cjs()).parse();
        }
        let has_module_syntax = parsed.module_record.has_module_syntax;
        let mut script = Script { requests: Vec::new(), has_module_syntax };
        script.visit_program(&parsed.program);
        script.requests.sort_by_key(|request| request.literal.start);
        script
    })
}

/// The deepest nesting of brackets in `text`. It is an estimate, since it counts the brackets in
/// strings too.
fn nesting(text: &str) -> usize {
    let depths = text.bytes().scan(0_usize, |depth, byte| {
        match byte {
            b'(' | b'[' | b'{' => *depth += 1,
            b')' | b']' | b'}' => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}

impl Script {
    fn add(&mut self, specifier: &str, span: Span, style: Style) {
        let is_folder = style == Style::Require && matches!(specifier, "." | "..");
        if url::is_relative(specifier) || is_folder {
            let literal = span.start as usize..span.end as usize;
            self.requests.push(Request { specifier: specifier.to_owned(), literal, style });
        }
    }

    fn add_source(&mut self, source: &ast::StringLiteral) {
        self.add(&source.value, source.span, Style::Import);
    }

    fn add_if_literal(&mut self, argument: &Expression, style: Style) {
        match argument {
            Expression::StringLiteral(string) => self.add(&string.value, string.span, style),
            Expression::TemplateLiteral(template) => {
                if let Some(text) = template.single_quasi() {
                    self.add(&text, template.span, style);
                }
            }
            _ => {}
        }
    }
}

impl<'a> Visit<'a> for Script {
    fn visit_statement(&mut self, statement: &ast::Statement<'a>) {
        deeper(|| walk::walk_statement(self, statement));
    }

    fn visit_expression(&mut self, expression: &Expression<'a>) {
        deeper(|| walk::walk_expression(self, expression));
    }

    fn visit_import_declaration(&mut self, declaration: &ast::ImportDeclaration<'a>) {
        self.add_source(&declaration.source);
    }

    fn visit_export_all_declaration(&mut self, declaration: &ast::ExportAllDeclaration<'a>) {
        self.add_source(&declaration.source);
    }

    fn visit_export_from_declaration(&mut self, declaration: &ast::ExportFromDeclaration<'a>) {
        self.add_source(&declaration.source);
    }

    fn visit_import_expression(&mut self, import: &ast::ImportExpression<'a>) {
        self.add_if_literal(&import.source, Style::Import);
        walk::walk_import_expression(self, import);
    }

    fn visit_call_expression(&mut self, call: &ast::CallExpression<'a>) {
        let is_require = call.callee.is_specific_id("require")
            || call.callee.is_specific_member_access("require", "resolve");
        if is_require && let Some(path) = call.arguments.first().and_then(|it| it.as_expression()) {
            self.add_if_literal(path, Style::Require);
        }
        walk::walk_call_expression(self, call);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn specifiers(text: &str) -> Vec<String> {
        scan(text).requests.into_iter().map(|request| request.specifier).collect()
    }

    #[test]
    fn each_way_of_asking_for_a_file_is_found() {
        let text = "import a from './a.js'; export * from './b.js'; export { c } from '../c.js';
            await import(`./d.js`); require('./e'); import 'package'; import('./' + name);
            // import './comment.js'";
        assert_eq!(specifiers(text), ["./a.js", "./b.js", "../c.js", "./d.js", "./e"]);
    }

    #[test]
    fn deep_nesting_does_not_overflow() {
        for depth in [15_000, 500_000] {
            let text = format!("{}1{}", "[".repeat(depth), "]".repeat(depth));
            assert!(specifiers(&text).is_empty());
        }
    }
}

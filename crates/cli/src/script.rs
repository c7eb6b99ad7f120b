//! What a JavaScript file asks for by a path or a package's name, and whether it is written as an
//! ES module. This is the only reading of JavaScript that a build does.

use lather_syntax::stack::deeper;
use lather_typescript::with_room_to_parse;
use oxc_allocator::Allocator;
use oxc_ast::ast::{self, BinaryOperator, Expression};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::Parser;
use oxc_span::{GetSpan, SourceType, Span};
use std::ops::Range;

/// The result of scanning a JavaScript file for its imports.
#[derive(Debug, Default)]
pub struct Script {
    /// The script's requests, in source order.
    pub requests: Vec<Request>,
    pub has_module_syntax: bool,
}

/// One place at which a script asks for a module or a file.
#[derive(Debug)]
pub struct Request {
    /// The specifier, or if it is computed, the text that it starts with.
    pub specifier: String,
    /// The text that a computed specifier ends with.
    pub ending: Option<String>,
    /// The byte range of the specifier's expression, with its quotes.
    pub literal: Range<usize>,
    pub style: Style,
    /// Whether an import has attributes or options after its specifier.
    pub has_attributes: bool,
}

/// The way in which a script asks for something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// An `import` or `export` declaration, whose specifier is a URL.
    Static,
    /// An `import()`, whose specifier is a URL.
    Dynamic,
    /// A `require`, whose specifier is a path that may leave out an extension or an `index.js`.
    Require,
    /// A `new URL(…, import.meta.url)`.
    Url,
}

/// Finds a script's requests. A file that does not parse has none: the runtime will say what is
/// wrong with it.
pub fn scan(text: &str) -> Script {
    scan_as(text, &[SourceType::unambiguous(), SourceType::cjs()])
}

/// Finds the imports of a file of TypeScript declarations.
pub fn scan_declarations(text: &str) -> Script {
    scan_as(text, &[SourceType::d_ts()])
}

fn scan_as(text: &str, candidates: &[SourceType]) -> Script {
    let scanned = with_room_to_parse(text, || {
        let allocator = Allocator::default();
        let mut attempts = candidates.iter().map(|&it| Parser::new(&allocator, text, it).parse());
        let parsed = attempts.find(|parsed| !parsed.panicked)?;
        let has_module_syntax = parsed.module_record.has_module_syntax;
        let mut script = Script { requests: Vec::new(), has_module_syntax };
        script.visit_program(&parsed.program);
        script.requests.sort_by_key(|request| request.literal.start);
        Some(script)
    });
    scanned.flatten().unwrap_or_default()
}

impl Script {
    fn add(&mut self, specifier: &str, span: Span, style: Style) -> &mut Request {
        self.requests.push_mut(Request {
            specifier: specifier.to_owned(),
            ending: None,
            literal: span.start as usize..span.end as usize,
            style,
            has_attributes: false,
        })
    }

    fn add_source(&mut self, source: &ast::StringLiteral, has_attributes: bool) {
        self.add(&source.value, source.span, Style::Static).has_attributes = has_attributes;
    }

    fn add_if_literal(&mut self, argument: &Expression, style: Style) -> Option<&mut Request> {
        Some(self.add(literal_text(argument)?, argument.span(), style))
    }

    /// Adds an `import()` whose specifier starts and ends with known text.
    fn add_if_pattern(&mut self, argument: &Expression) -> Option<&mut Request> {
        let (start, ending) = match argument {
            Expression::TemplateLiteral(template) => {
                let (first, last) = (template.quasis.first()?, template.quasis.last()?);
                (first.value.cooked?.as_str(), last.value.cooked?.as_str())
            }
            _ => {
                let (mut first, last) = operands_of_sum(argument)?;
                while let Some((left, _)) = operands_of_sum(first) {
                    first = left;
                }
                (literal_text(first)?, literal_text(last)?)
            }
        };
        let request = self.add(start, argument.span(), Style::Dynamic);
        request.ending = Some(ending.to_owned());
        Some(request)
    }
}

fn literal_text<'a>(expression: &Expression<'a>) -> Option<&'a str> {
    match expression {
        Expression::StringLiteral(string) => Some(string.value.as_str()),
        Expression::TemplateLiteral(template) => template.single_quasi().map(|it| it.as_str()),
        _ => None,
    }
}

fn operands_of_sum<'e, 'a>(
    expression: &'e Expression<'a>,
) -> Option<(&'e Expression<'a>, &'e Expression<'a>)> {
    match expression {
        Expression::BinaryExpression(sum) if sum.operator == BinaryOperator::Addition => {
            Some((&sum.left, &sum.right))
        }
        _ => None,
    }
}

fn is_own_url(expression: &Expression) -> bool {
    matches!(expression, Expression::StaticMemberExpression(member)
        if matches!(member.object, Expression::ImportMeta(_)) && member.property.name == "url")
}

impl<'a> Visit<'a> for Script {
    fn visit_statement(&mut self, statement: &ast::Statement<'a>) {
        deeper(|| walk::walk_statement(self, statement));
    }

    fn visit_expression(&mut self, expression: &Expression<'a>) {
        deeper(|| walk::walk_expression(self, expression));
    }

    fn visit_import_declaration(&mut self, declaration: &ast::ImportDeclaration<'a>) {
        self.add_source(&declaration.source, declaration.with_clause.is_some());
    }

    fn visit_export_all_declaration(&mut self, declaration: &ast::ExportAllDeclaration<'a>) {
        self.add_source(&declaration.source, declaration.with_clause.is_some());
    }

    fn visit_export_from_declaration(&mut self, declaration: &ast::ExportFromDeclaration<'a>) {
        self.add_source(&declaration.source, declaration.with_clause.is_some());
    }

    fn visit_ts_import_type(&mut self, import: &ast::TSImportType<'a>) {
        self.add_source(&import.source, true);
        walk::walk_ts_import_type(self, import);
    }

    fn visit_import_expression(&mut self, import: &ast::ImportExpression<'a>) {
        let request = match literal_text(&import.source) {
            Some(_) => self.add_if_literal(&import.source, Style::Dynamic),
            None => self.add_if_pattern(&import.source),
        };
        if let Some(request) = request {
            request.has_attributes = import.options.is_some();
        }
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

    fn visit_new_expression(&mut self, new: &ast::NewExpression<'a>) {
        if new.callee.is_specific_id("URL")
            && let [path, base] = &new.arguments[..]
            && let Some(path) = path.as_expression()
            && base.as_expression().is_some_and(is_own_url)
        {
            self.add_if_literal(path, Style::Url);
        }
        walk::walk_new_expression(self, new);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn specifiers(text: &str) -> Vec<String> {
        let spell = |request: Request| match request.ending {
            Some(ending) => format!("{}*{ending}", request.specifier),
            None => request.specifier,
        };
        scan(text).requests.into_iter().map(spell).collect()
    }

    #[test]
    fn each_way_of_asking_for_a_file_is_found() {
        let text = "import a from './a.js'; export * from './b.js'; export { c } from '../c.js';
            await import(`./d.js`); require('./e'); import 'package'; import('./' + name);
            import('./' + name + '.json'); import(`./f/${name}.js`);
            new URL('g.txt', import.meta.url); new URL('./h.txt', base);
            // import './comment.js'";
        let expected = "./a.js ./b.js ../c.js ./d.js ./e package ./*.json ./f/*.js g.txt";
        assert_eq!(specifiers(text).join(" "), expected);
    }

    #[test]
    fn deep_nesting_does_not_overflow() {
        for depth in [15_000, 500_000] {
            let text = format!("{}1{}", "[".repeat(depth), "]".repeat(depth));
            assert!(specifiers(&text).is_empty());
        }
    }
}

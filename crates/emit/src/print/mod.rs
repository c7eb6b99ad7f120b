//! A named JavaScript tree goes in, and text with mappings comes out. Only this module knows oxc's
//! syntax tree.
//!
//! oxc maps offsets in a source text. It gets a blank line as that text and spans that count our
//! marks, so the column of each of its mappings tells the site.

mod expression;
mod function;
mod interface;
mod literal;
mod pattern;
mod statement;

use lather_syntax::Site;
use lather_syntax::stack::with_room;
use oxc_allocator::{Allocator, ArenaVec, GetAllocator};
use oxc_ast::ast::{Directive, Program, SourceType, Span, Statement};
use oxc_ast::builder::{AstBuilder, GetAstBuilder};
use oxc_codegen::{Codegen, CodegenOptions, CommentOptions, IndentChar};
use oxc_span::SPAN;

pub use interface::Interface;

use crate::bindings::SlotNames;
use crate::js::{Body, Mark};
use crate::{Emitted, Mapping};

/// Enough stack for oxc to walk the deepest tree that the check and lowering let through.
const ROOM: usize = 3 * 1024 * 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    JavaScript,
    Estree,
}

pub struct Output {
    format: Format,
    allocator: Allocator,
    emitted: Emitted,
    lines: u32,
}

impl Output {
    pub fn new(format: Format) -> Output {
        Output { format, allocator: Allocator::new(), emitted: Emitted::default(), lines: 0 }
    }

    /// Room that is never used costs nothing, and growing a large list means copying it.
    pub fn reserve_for(&mut self, variables: usize) {
        let _ = self.emitted.mappings.try_reserve(variables * 16);
        let _ = self.emitted.code.try_reserve(variables * 64);
    }

    pub fn script(&mut self, body: Body, names: &SlotNames, sites: &[Site]) {
        let allocator = std::mem::take(&mut self.allocator);
        let printer = Printer { builder: AstBuilder::new(&allocator), names, format: self.format };
        let strict = printer.list([Directive::new_use_strict(&printer)]);
        self.write(&printer, SourceType::script(), strict, printer.statements(body), sites);
    }

    pub fn module_chunk(
        &mut self,
        body: Body,
        interface: &mut Interface,
        is_last: bool,
        names: &SlotNames,
        sites: &mut Vec<Site>,
    ) {
        let mut allocator = std::mem::take(&mut self.allocator);
        let printer = Printer { builder: AstBuilder::new(&allocator), names, format: self.format };
        let mut statements = ArenaVec::with_capacity_in(body.len(), &printer);
        printer.imports(interface, sites, &mut statements);
        statements.extend(body.iter().map(|statement| printer.top_statement(statement, interface)));
        if is_last {
            statements.extend(printer.remaining_exports(interface));
        }
        self.write(&printer, SourceType::mjs(), printer.list([]), statements, sites);
        allocator.reset();
        self.allocator = allocator;
    }

    pub fn finish(self) -> Emitted {
        self.emitted
    }

    fn write<'o>(
        &mut self,
        printer: &Printer<'o>,
        source_type: SourceType,
        directives: ArenaVec<'o, Directive<'o>>,
        body: ArenaVec<'o, Statement<'o>>,
        sites: &[Site],
    ) {
        let blanks = printer.allocator().alloc_str(&"  ".repeat(sites.len()));
        let program = Program::new(SPAN, source_type, blanks, [], None, directives, body, printer);
        if self.format == Format::Estree {
            self.emitted.code = with_room(8 * ROOM, || program.to_estree_json(false, false));
            return;
        }
        let options = CodegenOptions {
            comments: CommentOptions::disabled(),
            source_map_path: Some(Default::default()),
            indent_char: IndentChar::Space,
            indent_width: 2,
            ..CodegenOptions::default()
        };
        let printed = with_room(ROOM, || Codegen::new().with_options(options).build(&program));
        let mappings = &mut self.emitted.mappings;
        for token in printed.map.iter().flat_map(|map| map.get_tokens()) {
            let (line, column) = (self.lines + token.get_dst_line(), token.get_dst_col());
            // Of the nodes that start together, the innermost tells most.
            mappings.pop_if(|last| (last.line, last.column) == (line, column));
            mappings.push(Mapping { line, column, site: sites[token.get_src_col() as usize / 2] });
        }
        self.lines += printed.code.bytes().filter(|&byte| byte == b'\n').count() as u32;
        self.emitted.code.push_str(&printed.code);
    }
}

struct Printer<'o> {
    builder: AstBuilder<'o>,
    names: &'o SlotNames,
    format: Format,
}

impl<'o> Printer<'o> {
    #[inline]
    fn list<T>(&self, items: impl IntoIterator<Item = T>) -> ArenaVec<'o, T> {
        ArenaVec::from_iter_in(items, self)
    }
}

impl<'o> GetAstBuilder<'o> for Printer<'o> {
    type Builder = AstBuilder<'o>;

    #[inline]
    fn builder(&self) -> &AstBuilder<'o> {
        &self.builder
    }
}

impl<'o> GetAllocator<'o> for Printer<'o> {
    #[inline]
    fn allocator(&self) -> &'o Allocator {
        self.builder.allocator()
    }
}

/// Two columns for each mark, since oxc also maps the end of a span.
#[inline]
fn span(mark: Mark) -> Span {
    if mark == Mark::NONE { SPAN } else { Span::new(mark.0 * 2, mark.0 * 2 + 1) }
}

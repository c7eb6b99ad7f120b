//! A module as ESTree, which is the parse of its JavaScript.

use lather_syntax::stack::with_room;
use oxc_allocator::Allocator;
use oxc_parser::{ParseOptions, Parser};
use oxc_span::SourceType;

/// Enough stack for oxc to walk the deepest tree that the check and lowering let through.
const ROOM: usize = 24 << 20;

/// The ESTree JSON of a module that this crate has printed.
pub fn estree(code: &str) -> String {
    let allocator = Allocator::new();
    let options = ParseOptions { preserve_parens: false, ..ParseOptions::default() };
    with_room(ROOM, || {
        let parsed = Parser::new(&allocator, code, SourceType::mjs()).with_options(options).parse();
        assert!(
            parsed.diagnostics.is_empty(),
            "the output does not parse: {:?}",
            parsed.diagnostics
        );
        parsed.program.to_estree_json(false, false)
    })
}

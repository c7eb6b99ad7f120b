//! Breaking long lines changes neither the program nor where its mappings point.

use bumpalo::Bump;
use lather_emit::ir::{Expr, Kind};
use lather_emit::{emit_estree, emit_module};
use lather_syntax::{Site, Span};
use serde_json::Value;

use crate::nesting::forget_positions;
use crate::{Builder, expr, module};

/// What makes a name long. Two such names fit on a line only in the barest of places.
const PADDING: &str = "_with_a_name_that_is_longer_than_any_should_be";

/// Each form in each place of each other, wherever a line terminator could end a statement or an
/// expression. All names end in `suffix`.
fn statements<'a>(core: &Builder<'a>, suffix: &str) -> Vec<Expr<'a>> {
    let [a, b, c] = ["a", "b", "c"].map(|name| &*core.arena.alloc_str(&format!("{name}{suffix}")));
    let inners = core.forms_around(Kind::Global(a), b);
    let forms = inners.into_iter().flat_map(|inner| core.forms_around(inner, c));
    let statement = |(index, form)| {
        let value = &*core.arena.alloc(expr(form));
        let body = match index % 5 {
            0 => Kind::Return(value),
            1 => Kind::Throw(value),
            2 => Kind::Yield(value),
            3 => Kind::If(core.arena.alloc([form, Kind::Throw(value), Kind::Nil].map(expr))),
            _ => Kind::Block(core.block(&[form, Kind::Nil])),
        };
        expr(Kind::Call(core.list(&[Kind::Global("run"), core.function(body, false)])))
    };
    forms.enumerate().map(statement).collect()
}

#[test]
fn breaking_lines_never_changes_the_parsed_program() {
    let arena = Bump::new();
    let core = Builder::new(&arena);
    let (short, long) = (statements(&core, ""), statements(&core, PADDING));
    let lines = |body: &[_]| {
        emit_module(&module(body), core.tables(), Vec::new).unwrap().code.lines().count()
    };
    assert!(lines(&long) > lines(&short) + short.len());

    let parsed = |statement| {
        let json = emit_estree(&module(&[statement]), core.tables()).unwrap();
        let mut program: Value = serde_json::from_str(&json.replace(PADDING, "")).unwrap();
        forget_positions(&mut program);
        program
    };
    for (short, long) in short.into_iter().zip(long) {
        assert_eq!(parsed(long), parsed(short));
    }
}

#[test]
fn a_mapping_stays_on_its_token_when_lines_break() {
    let arena = Bump::new();
    let core = Builder::new(&arena);
    let site = Site::read(Span::new(5, 6));
    let marked = Expr::new(Kind::Global("marked"), site);
    let call = [expr(Kind::Global("f")), expr(Kind::String("🙂")), marked, marked];
    let inners = core.forms_around(Kind::Call(&call), PADDING);
    let forms = inners.into_iter().flat_map(|inner| core.forms_around(inner, PADDING));
    let in_function = |form| Kind::Call(core.list(&[core.function(form, false)]));
    let body = Vec::from_iter(forms.map(in_function).map(expr));

    let emitted = emit_module(&module(&body), core.tables(), Vec::new).unwrap();
    let lines = Vec::from_iter(emitted.code.lines());
    let mappings = Vec::from_iter(emitted.mappings.iter().filter(|each| each.site == site));
    assert_eq!(mappings.len(), emitted.code.matches("marked").count());
    for mapping in mappings {
        let line = lines[mapping.line as usize];
        let token = line.encode_utf16().skip(mapping.column as usize).take("marked".len());
        assert!(token.eq("marked".encode_utf16()), "column {} of {line}", mapping.column);
    }
}

#[test]
fn the_text_of_deep_nesting_grows_linearly() {
    let arena = Bump::new();
    let core = Builder::new(&arena);
    let length = |depth| {
        let call = |inner, _| Kind::Call(core.list(&[Kind::Global(PADDING), Kind::Nil, inner]));
        let nested = expr((0..depth).fold(Kind::Nil, call));
        emit_module(&module(&[nested]), core.tables(), Vec::new).unwrap().code.len()
    };
    assert!(length(400) < 5 * length(100));
}

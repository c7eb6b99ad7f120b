//! Core built by hand, for what a Lather program cannot show: scripts, ESTree, mappings, and the
//! naming of a module that takes several chunks.

mod nesting;
mod wrapping;

use std::io::Write;
use std::process::{Command, Stdio};

use bumpalo::Bump;
use lather_emit::ir::{
    Author, BinaryOperator, Block, Declaration, Expr, Kind, Module, Pattern, Phase, Variable,
    VariableId,
};
use lather_emit::{ScriptNames, Tables, emit_estree, emit_module, emit_script};
use lather_syntax::{Names, Site, Span};

struct Builder<'a> {
    arena: &'a Bump,
    names: Names<'a>,
    variables: Vec<Variable>,
}

impl<'a> Builder<'a> {
    fn new(arena: &'a Bump) -> Self {
        Builder { arena, names: Names::new(arena), variables: Vec::new() }
    }

    fn tables(&self) -> Tables<'_, 'a> {
        Tables { names: &self.names, variables: &self.variables, changes: None }
    }

    fn variable(&mut self, name: &str, author: Author) -> VariableId {
        self.variables.push(Variable { name: self.names.intern(name), author, assigned: false });
        VariableId(self.variables.len() as u32 - 1)
    }

    fn declare(&self, variable: VariableId, value: Kind<'a>) -> Kind<'a> {
        let pattern = Pattern::Variable(variable);
        Kind::Declare(self.arena.alloc(Declaration { pattern, value: expr(value) }))
    }

    fn list(&self, kinds: &[Kind<'a>]) -> &'a [Expr<'a>] {
        self.arena.alloc_slice_fill_iter(kinds.iter().copied().map(expr))
    }

    fn block(&self, kinds: &[Kind<'a>]) -> &'a Block<'a> {
        self.arena.alloc(Block { hoisted: &[], body: self.list(kinds) })
    }
}

fn expr(kind: Kind) -> Expr {
    Expr::new(kind, Site::NONE)
}

fn module<'a>(body: &[Expr<'a>]) -> Module<'a> {
    Module { body: body.to_vec(), ..Module::default() }
}

fn node(program: &str) -> String {
    let mut child = (Command::new("node").stdin(Stdio::piped()).stdout(Stdio::piped()))
        .spawn()
        .expect("node is installed");
    child.stdin.take().unwrap().write_all(program.as_bytes()).unwrap();
    String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap()
}

#[test]
fn scripts_share_their_variables_and_nothing_else() {
    let arena = Bump::new();
    let mut core = Builder::new(&arena);
    let [shared, local] = ["Map", "t"].map(|name| core.variable(name, Author::User));
    let sum = core.list(&[Kind::Variable(shared), Kind::Variable(local)]);
    let inner = core
        .block(&[core.declare(local, Kind::Number(2.0)), Kind::Binary(BinaryOperator::Add, sum)]);
    let first = core.block(&[core.declare(shared, Kind::Number(1.0)), Kind::Block(inner)]);
    let second = core.block(&[Kind::Block(inner)]);

    let mut names = ScriptNames::default();
    let scripts = [first, second, first]
        .map(|block| emit_script(block, core.tables(), Phase::MacroTime, &mut names).unwrap().code);
    let scripts = serde_json::to_string(&scripts).unwrap();
    let run = "script => require('vm').runInThisContext(script)";
    let output = node(&format!("console.log(...{scripts}.map({run}), typeof t, typeof Map)"));
    assert_eq!(output, "3 3 3 undefined function\n");
}

#[test]
fn a_clash_in_a_later_chunk_renames_an_earlier_variable() {
    let arena = Bump::new();
    let mut core = Builder::new(&arena);
    let [hiding, suffixed] = ["f", "f_2"].map(|name| core.variable(name, Author::User));
    let call = |name| Kind::Call(core.list(&[Kind::Global(name)]));
    let mut body = vec![core.declare(hiding, Kind::Nil)];
    body.extend([call("filler"); 5000]);
    body.extend([call("f"), Kind::Block(core.block(&[core.declare(suffixed, Kind::Nil)]))]);
    let code = emit_module(&module(core.list(&body)), core.tables(), Vec::new).unwrap().code;
    assert_eq!(code.replace("filler();\n", ""), "const f_3 = null;\nf();\nconst f_2 = null;\n");
}

#[test]
fn mappings_count_lines_across_chunks_and_columns_in_utf_16() {
    let arena = Bump::new();
    let core = Builder::new(&arena);
    let site = Site::read(Span::new(5, 6));
    let call =
        [expr(Kind::Global("f")), expr(Kind::String("🙂")), Expr::new(Kind::Global("x"), site)];
    let body = [expr(Kind::Call(&call)); 3000];
    let mappings = emit_module(&module(&body), core.tables(), Vec::new).unwrap().mappings;
    let last = mappings.last().unwrap();
    assert_eq!((last.line, last.column, last.site), (2999, 8, site));
}

#[test]
fn estree_holds_the_same_program() {
    let arena = Bump::new();
    let mut core = Builder::new(&arena);
    let rate = core.variable("tax-rate", Author::User);
    let body = core.list(&[core.declare(rate, Kind::Number(0.25))]);
    let json = emit_estree(&module(body), core.tables()).unwrap();
    let program: serde_json::Value = serde_json::from_str(&json).unwrap();
    let declarator = &program["body"][0]["declarations"][0];
    assert_eq!(declarator["id"]["name"], "tax_rate");
    assert_eq!(declarator["init"]["value"], 0.25);
}

#[test]
fn only_run_time_may_await_at_the_top_level() {
    let operand = expr(Kind::Nil);
    let arena = Bump::new();
    let core = Builder::new(&arena);
    let body = [expr(Kind::Await(&operand))];
    assert_eq!(lather_emit::check(&body, core.tables(), Phase::RunTime), []);
    let errors = lather_emit::check(&body, core.tables(), Phase::MacroTime);
    assert_eq!(errors[0].code(), "misplaced-await");
}

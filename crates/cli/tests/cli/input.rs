//! Every way of writing a program down gives the same program, or an error that names the cause.

use crate::support::Project;

const PROGRAM: &str =
    "; a comment\n(let größe 2)\n(print größe \"é😀\")\n(print (JSON.stringify \"a\nb\"))\n";
const PRINTED: &str = "2 é😀\n\"a\\nb\"\n";

#[track_caller]
fn check_is_the_program(bytes: impl AsRef<[u8]>) {
    let project = Project::main(&bytes);
    project.lather(&["run", "main.lath"]).prints(PRINTED);
    project.lather_with_input(&["run", "-"], &bytes).prints(PRINTED);
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
    project.node("out/main.mjs").prints(PRINTED);
}

#[test]
fn utf8_with_or_without_a_byte_order_mark() {
    check_is_the_program(PROGRAM);
    check_is_the_program(format!("\u{FEFF}{PROGRAM}"));
}

#[test]
fn utf16_in_either_order() {
    for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let text = format!("\u{FEFF}{PROGRAM}");
        check_is_the_program(Vec::from_iter(text.encode_utf16().flat_map(to_bytes)));
    }
}

#[test]
fn any_line_ending() {
    for ending in ["\r\n", "\r"] {
        check_is_the_program(PROGRAM.replace('\n', ending));
        let broken = Project::main(format!("1{ending}{ending}  unknown"));
        broken.lather(&["check", "main.lath"]).fails_with("main.lath:3:3");
    }
}

#[test]
fn a_shebang_and_no_final_newline() {
    check_is_the_program(format!("#!/usr/bin/env -S lather run\n{}", PROGRAM.trim_end()));
}

#[test]
fn no_break_spaces_between_tokens() {
    check_is_the_program(PROGRAM.replace("(let größe 2)", "(let\u{A0}größe\u{A0}2)"));
}

#[test]
fn names_are_compared_after_normalisation() {
    check_is_the_program(PROGRAM.replacen("größe", "gro\u{308}ße", 1));
    check_is_the_program(PROGRAM.replace("größe", "大きさ"));
}

#[test]
fn an_empty_file_is_a_program() {
    Project::main("").lather(&["run", "main.lath"]).prints("");
}

#[test]
fn a_legacy_code_page_is_named() {
    let project = Project::main(b"1\n(print \"caf\xE9\")");
    project.lather(&["check", "main.lath"]).fails_with("UTF-8").says("main.lath:2:12");
}

#[test]
fn curly_quotes_are_named() {
    let project = Project::main("(print “hello”)");
    project.lather(&["check", "main.lath"]).fails_with("curly").says("main.lath:1:8");
}

#[test]
fn a_binary_file_is_an_error() {
    let project = Project::main(Vec::from_iter((0..=255).cycle().take(4096)));
    project.lather(&["check", "main.lath"]).fails_with("main.lath:");
}

//! A macro that recurses over its arguments costs the views and the editor no more than it should.
//! The measures are the size of the expansion, which counts the history's copies, and memory.

use crate::support::{LATHER, Project};
use lather::{Memory, Options};
use lather_driver::Compiler;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;

const MACROS: &str = "
    (macro tail ([] 0) ([x & more] `(+ ~x (tail ~@more))))
    (macro in-list ([[]] 0) ([[x & more]] `(+ ~x (in-list ~more))))
    (macro computed [& all] (if (%empty? all) 0 `(+ ~(%first all) (computed ~@(%rest all)))))
    (macro gathered ([sum] sum) ([sum x & more] `(gathered (+ ~sum ~x) ~@more)))
    (let a 1)";

fn programs(count: usize) -> [String; 4] {
    let arguments = "a ".repeat(count);
    ["(tail _)", "(in-list (_))", "(computed _)", "(gathered _)"]
        .map(|call| format!("{MACROS} (print {})", call.replace('_', &arguments)))
}

/// The most memory that a successful call has used, in the system's unit.
#[allow(clippy::zombie_processes, reason = "`wait4` waits for it")]
fn peak_memory(project: &Project, arguments: &[&str]) -> i64 {
    let mut command = project.command(LATHER, arguments);
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap().id();
    // SAFETY: the child is this call's own, and a `rusage` is plain numbers.
    let (status, usage) = unsafe {
        let (mut status, mut usage) = (0, std::mem::zeroed::<libc::rusage>());
        libc::wait4(child as libc::pid_t, &mut status, 0, &mut usage);
        (status, usage)
    };
    assert_eq!(status, 0, "{arguments:?}");
    usage.ru_maxrss
}

#[test]
fn the_views_need_little_more_than_a_check() {
    let [tail, .., gathered] = programs(4000);
    for program in [tail, gathered] {
        let project = Project::main(program);
        let checking = peak_memory(&project, &["check", "main.lath"]);
        for view in [&[][..], &["--trace"], &["--html", "-"]] {
            let arguments = [&["expand", "--max-expand-size", "1000", "main.lath"], view].concat();
            assert!(peak_memory(&project, &arguments) < 5 * checking, "{view:?}");
        }
    }
}

#[test]
fn the_editor_stays_within_its_limit() {
    for program in programs(4000) {
        let mut files = Memory::default();
        files.insert("/main.lath", program);
        let index =
            Compiler::new(Arc::new(files), Options::default()).index(Path::new("/main.lath"));
        assert_eq!(index.unwrap().errors, 0);
    }
}

/// Each `x` must be renamed with its own binder, though the calls share their arguments.
#[test]
fn a_long_recursion_expands_to_the_same_program() {
    let project = Project::main(format!(
        "(macro each ([] 0) ([first & more] `(let (x ~first) (+ x ~first (each ~@more)))))
         (macro twice [n & all] (if (=== n 0) `(+ ~@all) `(let (x 100) (twice ~(- n 1) ~@all ~all.0))))
         (let x 1)
         (print (each {0}) (twice 40 {0}))",
        "(let (y x) (+ x y)) ".repeat(40)
    ));
    project.lather(&["run", "main.lath"]).prints("160 160\n");
    project.write("plain.lath", &project.lather(&["expand", "main.lath"]).succeeds().stdout);
    project.lather(&["run", "plain.lath"]).prints("160 160\n");
}

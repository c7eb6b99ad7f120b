//! `lather repl`, with its input piped and at a terminal.

use crate::support::{Outcome, Project};

const COUNTER: (&str, &str) = (
    "counter.lath",
    "(export (let count 0))
     (export (fn bump [] (+= count 1)))
     (let hidden 10)
     (export (macro double-hidden [] `(= hidden (* hidden 2))))",
);

fn repl(lines: &[&str]) -> Outcome {
    Project::new(&[COUNTER]).lather_with_input(&["repl"], lines.join("\n"))
}

/// Some input failed with this text, and the others printed exactly that.
#[track_caller]
fn survives(lines: &[&str], error: &str, printed: &str) {
    let outcome = repl(lines);
    assert_eq!(outcome.fails_with(error).stdout, printed, "{outcome}");
}

#[test]
fn values_are_printed_and_declarations_are_not() {
    repl(&["(let x 1)", "", "(doall (map inc", "  [x 2]))", "(print \"a\")", "\"a\""])
        .prints("[ 2, 3 ]\na\n'a'\n");
}

#[test]
fn an_input_ends_on_the_line_that_closes_it() {
    let lines = ["(count [", "(+ 1", "2) ; ])", "\"])", "])\"", "{a:", "1}", "])", "4"];
    repl(&lines).prints("3\n4\n");
}

#[test]
fn old_code_sees_a_new_definition() {
    repl(&["(fn g [] 1)", "(fn f [] (g))", "(f)", "(const g (=> [] 2))", "(f)"]).prints("1\n2\n");
    repl(&["(const x 1)", "(let x (+ x 1))", "x"]).prints("2\n");
    repl(&["(record P x)", "(record P [Display] a b)", "(String (P 1 2))"])
        .prints("'P(a: 1, b: 2)'\n");
    repl(&["(class A)", "(class A (fn m [] 2))", "(.m (new A))"]).prints("2\n");
    repl(&["(fn f [] 1)", "(macro f [] 2)", "(f)", "(macro f [] 3)", "(f)"]).prints("2\n3\n");
}

#[test]
fn a_self_macro_can_be_defined_again() {
    let [first, second] = [1, 2].map(|n| format!("(impl P (macro .size [self] {n}))"));
    repl(&["(record P)", &first, &second, "(.size (P))", "(record P)", &first, "(.size (P))"])
        .prints("2\n1\n");
}

#[test]
fn macros_keep_their_state_and_see_new_helpers() {
    repl(&["(let seen [])", "(macro next [] (.push seen 1))", "(next)", "(next)"]).prints("1\n2\n");
    repl(&["(fn h [] 1)", "(macro m [] (h))", "(m)", "(fn h [] (gensym) 2)", "(m)"])
        .prints("1\n2\n");
    repl(&["(let n 1)", "(let n (+ n 1))", "(macro m [] (+ n 0))", "(m)"]).prints("2\n");
}

#[test]
fn an_input_with_an_error_changes_nothing() {
    survives(&["(let x 1)", "(let x 2) (let y 3) (nope)", "x", "y"], "`y` is not defined", "1\n");
    let lines = ["(fn h [] 1)", "(macro m [] (h))", "(m)", "(fn h [] 2) (m) (nope)", "(m)"];
    survives(&lines, "`nope` is not defined", "1\n1\n");
    survives(&["(enum E (case a))", "(enum E (case b)) (nope)", ".a"], "`nope`", "'a'\n");
    survives(&["(let a 1) (let a 2)", "3"], "`a`", "3\n");
}

#[test]
fn each_input_has_the_whole_of_each_limit() {
    let lines = ["(macro grow [x] `(grow [~x ~x]))", "(grow 1)", "(when true 5)"];
    survives(&lines, "--max-expand-", "5\n");
}

#[test]
fn a_function_sees_what_an_operand_of_its_input_declares() {
    repl(&["(fn f [] n) (+ (let n 1) (f))"]).prints("2\n");
}

#[test]
fn a_trace_names_the_input() {
    let lines = ["(fn fail [] (throw (new Error \"no\")))", "(fail)", "1"];
    survives(&lines, "Error: no\n    at fail (<input 1>:1:", "1\n");
}

#[test]
fn imports_are_live_and_macros_reach_private_names() {
    let import = "(import [count bump double-hidden] from \"./counter.lath\")";
    repl(&[import, "(bump)", "count", "(double-hidden)", "(double-hidden)"])
        .prints("1\n1\n20\n40\n");
    repl(&["(import c from \"./counter.lath\")", "(c.bump)", "c.count"]).prints("1\n1\n");
    repl(&["(import [readFileSync as read] from \"node:fs\")", "(typeof read)"])
        .prints("'function'\n");
    survives(&["(import [nope] from \"node:fs\")", "nope"], "`nope` is not defined", "");
}

#[test]
fn a_mended_module_can_be_imported_again() {
    let import = "(import [n] from \"./late.lath\")";
    let write = |text| format!("(fs.writeFileSync \"late.lath\" \"{text}\")");
    let (broken, mended) = (write("(export (let n (nope)))"), write("(export (let n 4))"));
    let lines = ["(import fs from \"node:fs\")", &broken, import, &mended, import, "n"];
    survives(&lines, "late.lath:1:17", "4\n");
}

#[test]
fn commands_show_a_form_without_running_it() {
    repl(&[":expand (unless a", "  (launch 1))"]).prints("(if a nil (do (launch 1)))\n");
    survives(&[":js (let z (+ 1 2))", "z"], "`z` is not defined", "var z = 1 + 2;\n");

    let outcome = repl(&["(macro a [] `(b))", "(macro b [] 7)", ":step (a)"]);
    let steps: Vec<_> = outcome.stdout.lines().filter(|line| line.starts_with("|   ")).collect();
    assert_eq!(steps, ["|   (a)", "|   (b)", "|   (b)", "|   7"], "{outcome}");
}

#[test]
fn doc_knows_the_session() {
    repl(&["(fn half [n] \"Divides by 2.\" (/ n 2))", ":doc half"])
        .prints("(half n)\n  function\n\nDivides by 2.\n");
    assert!(repl(&[":doc when"]).succeeds().stdout.starts_with("(when test"));
    repl(&["(let total 1)", ":doc totl"]).fails_with("did you mean `total`?");
    assert!(repl(&[":help"]).succeeds().stdout.contains(":expand FORM"));
    repl(&[":js"]).fails_with("`:js FORM`");
    repl(&[":nope"]).fails_with("there is no command `:nope`");
}

#[test]
fn an_input_ends_where_its_edition_says() {
    let lines = "(print String.raw`(\\d)\n\"`)\n(print 1_0)\n";
    let outcome = Project::new(&[]).lather_with_input(&["repl", "--edition", "2"], lines);
    outcome.succeeds().prints("(\\d)\n\"\n10\n");
}

#[test]
fn a_piped_session_ends_as_a_program_does() {
    repl(&["(let timer (setTimeout (=> [] (print 2)) 20))", "(await 1)"]).prints("1\n2\n");
    repl(&["1", ":quit", "2"]).prints("1\n");
    assert_eq!(repl(&["(process.exit 3)", "2"]).exits(3).stdout, "");
    survives(&["1", "(+ 1"], "never closed", "1\n");
}

#[cfg(unix)]
mod at_a_terminal {
    use crate::support::{LATHER, PATIENCE, Project};
    use std::fs::File;
    use std::io::{Read, Write};
    use std::os::fd::{FromRawFd, OwnedFd};
    use std::os::unix::process::CommandExt;
    use std::process::Child;
    use std::ptr::null_mut;
    use std::sync::mpsc::{Receiver, channel};

    const WHERE_IS_THE_CURSOR: &str = "\x1b[6n";
    /// The editor asks for bracketed paste each time that it starts to read.
    const READING: &str = "\x1b[?2004h";
    const UP: &str = "\x1b[A";
    const LEFT: &str = "\x1b[D";
    const CTRL_C: &str = "\x03";
    const CTRL_D: &str = "\x04";

    struct Terminal {
        child: Child,
        keyboard: File,
        screen: Receiver<u8>,
    }

    impl Terminal {
        fn open(project: &Project) -> Terminal {
            let (mut ours, mut theirs) = (0, 0);
            let mut size = libc::winsize { ws_row: 40, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
            // SAFETY: the pointers outlive the call, which gives two descriptors for us to own.
            let (keyboard, theirs) = unsafe {
                let status =
                    libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), &raw mut size);
                assert_eq!(status, 0);
                (File::from_raw_fd(ours), OwnedFd::from_raw_fd(theirs))
            };
            let mut command = project.command(LATHER, &["repl"]);
            command.env("LATHER_HISTORY", project.path("data/history")).env("TERM", "xterm");
            command.stdin(theirs.try_clone().unwrap()).stdout(theirs.try_clone().unwrap());
            // SAFETY: both calls are safe between `fork` and `exec`. They make Ctrl-C a signal.
            unsafe {
                command.stderr(theirs).pre_exec(|| {
                    match libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0 {
                        true => Err(std::io::Error::last_os_error()),
                        false => Ok(()),
                    }
                });
            }
            let (mut output, (sender, screen)) = (keyboard.try_clone().unwrap(), channel());
            std::thread::spawn(move || {
                let mut byte = [0];
                while output.read_exact(&mut byte).is_ok() && sender.send(byte[0]).is_ok() {}
            });
            let mut terminal = Terminal { child: command.spawn().unwrap(), keyboard, screen };
            terminal.prompts();
            terminal
        }

        fn types(&mut self, keys: &str) -> &mut Terminal {
            self.keyboard.write_all(keys.as_bytes()).unwrap();
            self
        }

        #[track_caller]
        fn shows(&mut self, text: &str) -> &mut Terminal {
            let mut seen = Vec::new();
            while !seen.ends_with(text.as_bytes()) {
                let Ok(byte) = self.screen.recv_timeout(PATIENCE) else {
                    panic!("{text:?} is not in {:?}", String::from_utf8_lossy(&seen));
                };
                seen.push(byte);
                if seen.ends_with(WHERE_IS_THE_CURSOR.as_bytes()) {
                    self.types("\x1b[1;1R");
                }
            }
            self
        }

        #[track_caller]
        fn prompts(&mut self) -> &mut Terminal {
            self.shows(READING).shows("lather> ")
        }

        #[track_caller]
        fn answers(&mut self, value: &str) -> &mut Terminal {
            self.shows(&format!("{value}\r\n")).prompts()
        }

        #[track_caller]
        fn leaves(&mut self) {
            self.types(CTRL_D).shows("\x1b[?2004l");
            assert_eq!(self.child.wait().unwrap().code(), Some(0));
        }
    }

    impl Drop for Terminal {
        fn drop(&mut self) {
            let _ = self.child.kill().and_then(|()| self.child.wait());
        }
    }

    #[test]
    fn an_input_is_edited_continued_and_completed() {
        let project = Project::new(&[]);
        let mut terminal = Terminal::open(&project);
        terminal.types(&format!("(* 6 ){LEFT}7\r")).answers("42");
        terminal.types("(let grand-total\r").shows("...> ").types("(* 9 9))\r").prompts();
        terminal.types("(+ grand-t\t").shows("(+ grand-total").types(" 19)\r").answers("100");
        terminal.leaves();
    }

    #[test]
    fn history_outlasts_a_session() {
        let project = Project::new(&[]);
        Terminal::open(&project).types("(* 111 3)\r").answers("333").leaves();
        assert_eq!(project.read("data/history"), "(* 111 3)\n");
        Terminal::open(&project).types(UP).shows("(* 111 3)").types("\r").answers("333").leaves();
    }

    #[test]
    fn ctrl_c_clears_the_line_or_stops_the_code() {
        let project = Project::new(&[]);
        let mut terminal = Terminal::open(&project);
        terminal.types("(let kept 8)\r").prompts();
        terminal.types("(junk").shows("(junk").types(CTRL_C).prompts();
        terminal.types("(print (* 25 5)) (while true nil)\r").shows("125\r\n");
        terminal.types(CTRL_C).answers("Interrupted");
        terminal.types("(* kept kept)\r").answers("64").leaves();
    }
}

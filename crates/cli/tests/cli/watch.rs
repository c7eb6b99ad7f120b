//! `lather build --watch`.

use crate::support::{LATHER, PATIENCE, Project};
use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};

struct Watch {
    project: Project,
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    /// Watches `entry`, building into `out`.
    fn start(entry: &str, files: &[(&str, &str)]) -> Watch {
        Watch::with_links(entry, files, &[])
    }

    /// Watches `entry` in a project that also has `links`, each given as its path and its target.
    fn with_links(entry: &str, files: &[(&str, &str)], links: &[(&str, &str)]) -> Watch {
        let project = Project::new(files);
        for (path, target) in links {
            project.link(path, target);
        }
        let mut command = project.command(LATHER, &["build", entry, "--out-dir", "out", "--watch"]);
        let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        let (sender, lines) = channel();
        std::thread::spawn(move || {
            stderr.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Watch { project, child, lines }
    }

    /// Saves as careful editors do, by renaming a finished file into place.
    fn save(&self, path: &str, text: &str) -> &Watch {
        let draft = format!("{path}~");
        self.project.write(&draft, text);
        fs::rename(self.project.path(&draft), self.project.path(path)).unwrap();
        self
    }

    /// All that is said up to the end of the next build.
    #[track_caller]
    fn next_build(&self) -> String {
        let mut said = String::new();
        while !said.ends_with("; watching for changes\n") {
            let Ok(line) = self.lines.recv_timeout(PATIENCE) else {
                panic!("no build ended:\n{said}")
            };
            said.extend([&line, "\n"]);
        }
        said
    }

    #[track_caller]
    fn reports(&self, summary: &str) {
        assert_eq!(self.next_build(), format!("{summary}; watching for changes\n"));
    }

    /// Retargets a link, and checks what the rebuilt `out/main.mjs` prints.
    #[track_caller]
    fn retarget(&self, link: &str, target: &str, printed: &str) {
        self.project.link(link, target);
        let said = self.next_build();
        assert!(said.starts_with("rebuilt"), "{said}");
        self.project.node("out/main.mjs").prints(printed);
    }

    #[track_caller]
    fn fails_with(&self, text: &str) {
        let said = self.next_build();
        assert!(said.contains(text) && said.contains("the build failed"), "{said}");
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

#[test]
fn a_change_rebuilds_exactly_what_depends_on_it() {
    let watch = Watch::start(
        ".",
        &[
            ("main.lath", r#"(import [word] from "./word.lath") (print (word))"#),
            (
                "word.lath",
                r#"(import [shape] from "./shape.lath")
                   (export (macro word [] (shape (contextual-load "./data/word.txt"))))"#,
            ),
            ("shape.lath", "(export (fn shape [text] text))"),
            ("data/word.txt", "one"),
            ("apart.lath", "1"),
        ],
    );
    watch.reports("built 4 files");
    watch.save("data/word.txt", "two").reports("rebuilt main.lath");
    watch.project.node("out/main.mjs").prints("two\n");
    watch.save("shape.lath", "(export (fn shape [text] (text.toUpperCase)))");
    watch.reports("rebuilt main.lath, shape.lath, word.lath");
    watch.project.node("out/main.mjs").prints("TWO\n");
    watch.save("notes.txt", "of no concern").save("apart.lath", "2").reports("rebuilt apart.lath");
}

#[test]
fn writing_in_place_is_noticed() {
    let watch = Watch::start("main.lath", &[("main.lath", "(print 1)")]);
    watch.reports("built 1 file");
    let mut file = fs::File::options().append(true).open(watch.project.path("main.lath")).unwrap();
    std::io::Write::write_all(&mut file, b"(print 2)").unwrap();
    watch.reports("rebuilt main.lath");
    watch.project.node("out/main.mjs").prints("1\n2\n");
}

#[test]
fn an_error_leaves_the_last_good_output() {
    let watch = Watch::start("main.lath", &[("main.lath", "(print 1)")]);
    watch.reports("built 1 file");
    watch.save("main.lath", "(print unknown)").fails_with("main.lath:1:8");
    fs::remove_file(watch.project.path("main.lath")).unwrap();
    watch.fails_with("cannot read `main.lath`");
    watch.project.node("out/main.mjs").prints("1\n");
    watch.save("main.lath", "(print 2)").reports("rebuilt main.lath");
    watch.project.node("out/main.mjs").prints("2\n");
}

#[test]
fn a_missing_import_is_waited_for() {
    let watch = Watch::start("main.lath", &[("main.lath", r#"(import "./lib/deep/late.lath")"#)]);
    watch.fails_with("late.lath");
    watch.project.write("draft/deep/late.lath", "(print 1)");
    fs::rename(watch.project.path("draft"), watch.project.path("lib")).unwrap();
    watch.reports("rebuilt lib/deep/late.lath, main.lath");
    watch.project.node("out/main.mjs").prints("1\n");
}

#[test]
fn new_files_in_a_folder_are_built() {
    let watch = Watch::start("src", &[("src/a.lath", "1")]);
    watch.reports("built 1 file");
    watch.save("src/new/er/b.lath", "(print 2)").reports("rebuilt src/new/er/b.lath");
    watch.save("src/new/er/b.lath", "(print 3)").reports("rebuilt src/new/er/b.lath");
    watch.project.node("out/new/er/b.mjs").prints("3\n");
}

#[test]
fn a_changed_script_is_copied_again() {
    let watch = Watch::start("main.lath", &[("main.lath", r#"(import "./a.mjs")"#), ("a.mjs", "")]);
    watch.reports("built 2 files");
    assert!(watch.save("a.mjs", "console.log(1)").next_build().contains("a.mjs"));
    watch.project.node("out/main.mjs").prints("1\n");
}

/// The same module in three versions, which print their numbers.
const VERSIONS: [(&str, &str); 3] =
    [("v1/a.lath", "(print 1)"), ("v2/a.lath", "(print 2)"), ("v3/a.lath", "(print 3)")];

#[test]
fn each_link_on_the_way_to_an_import_is_followed() {
    let main = [("main.lath", r#"(import "./first/a.lath")"#)];
    let links = [
        ("first/a.lath", "../second/lib/a.lath"),
        ("second/lib", "../third/current"),
        ("third/current", "../v1"),
    ];
    let watch = Watch::with_links("main.lath", &[&main[..], &VERSIONS].concat(), &links);
    watch.reports("built 2 files");
    watch.retarget("third/current", "../v2", "2\n");
    watch.save("v2/a.lath", "(print 22)").reports("rebuilt main.lath, v2/a.lath");
    watch.retarget("second/lib", "../v3", "3\n");
    watch.retarget("first/a.lath", "../v1/a.lath", "1\n");
}

#[test]
fn a_link_on_the_way_to_an_entry_is_followed() {
    let links = [
        ("app/src", "../current"),
        ("current/main.lath", "../chain/a.lath"),
        ("chain/a.lath", "../v1/a.lath"),
        ("other/main.lath", "../v3/a.lath"),
    ];
    let watch = Watch::with_links("app/src/main.lath", &VERSIONS, &links);
    watch.reports("built 1 file");
    watch.retarget("chain/a.lath", "../v2/a.lath", "2\n");
    watch.retarget("app/src", "../other", "3\n");
}

#[test]
fn a_link_that_a_macro_loaded_is_followed() {
    let watch = Watch::with_links(
        "main.lath",
        &[
            (
                "main.lath",
                r#"(import [mark] from "./helper.mjs")
                   (macro word [] (+ (contextual-load "./word.txt") mark))
                   (print (word))"#,
            ),
            ("helper.mjs", "export { mark } from './marks/mark.mjs'"),
            ("calm/mark.mjs", "export const mark = '.'"),
            ("loud/mark.mjs", "export const mark = '!'"),
            ("one.txt", "one"),
            ("two.txt", "two"),
        ],
        &[("word.txt", "one.txt"), ("marks", "calm")],
    );
    assert!(watch.next_build().starts_with("built"));
    watch.retarget("word.txt", "two.txt", "two.\n");
    watch.retarget("marks", "loud", "two!\n");
}

#[test]
fn a_link_to_a_script_is_followed() {
    let watch = Watch::with_links(
        "main.lath",
        &[
            ("main.lath", r#"(import "./outer.mjs")"#),
            ("direct.mjs", "console.log(1)"),
            ("indirect.mjs", "import './inner.mjs'"),
            ("two.mjs", "console.log(2)"),
        ],
        &[("outer.mjs", "direct.mjs"), ("inner.mjs", "two.mjs")],
    );
    watch.reports("built 2 files");
    watch.retarget("outer.mjs", "indirect.mjs", "2\n");
    watch.retarget("inner.mjs", "direct.mjs", "1\n");
}

#[test]
fn the_target_of_a_dangling_link_is_waited_for() {
    let files = [("main.lath", r#"(import "./a.lath")"#), ("store/other.txt", "")];
    let watch = Watch::with_links("main.lath", &files, &[("a.lath", "store/a.lath")]);
    watch.fails_with("a.lath");
    watch.save("store/a.lath", "(print 1)").reports("rebuilt main.lath, store/a.lath");
}

#[test]
fn invalidating_a_link_forgets_only_what_went_through_it() {
    let entries = [("main.lath", r#"(import "./lib/a.lath")"#), ("apart.lath", "1")];
    let folder = Project::new(&[&entries[..], &VERSIONS].concat());
    folder.link("lib", "current");
    folder.link("current", "v1");
    let (disk, names) = (std::sync::Arc::new(lather::Disk), entries.map(|(name, _)| name));
    let mut project =
        lather::Project::open(disk, folder.folder(), &names, Default::default()).unwrap();
    assert_eq!(project.compile().len(), 3);

    folder.link("current", "v2");
    assert!(project.invalidate(&[folder.path("current")].into()).unwrap());
    assert_eq!(project.compile(), [folder.path("main.lath"), folder.path("v2/a.lath")]);
}

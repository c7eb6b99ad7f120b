//! `lather fmt`, as a command. The style itself is tested in the formatter's crate.

use crate::support::Project;
use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};

const UNTIDY: &str = "(when  x\n(f))";
const TIDY: &str = "(when x\n  (f))\n";

#[test]
fn a_folder_is_formatted_in_place_after_a_check_lists_it() {
    let files = [("src/a.lath", UNTIDY), ("src/b.hql", TIDY), ("src/node_modules/c.lath", UNTIDY)];
    let project = Project::new(&files);
    assert_eq!(project.lather(&["fmt", "--check", "src"]).exits(1).stdout, "src/a.lath\n");
    assert_eq!(project.read("src/a.lath"), UNTIDY);

    let inode = || fs::metadata(project.path("src/b.hql")).unwrap().ino();
    let before = inode();
    project.lather(&["fmt", "src"]).prints("");
    assert_eq!(Vec::from_iter(project.tree("src").into_values()), [TIDY, TIDY, UNTIDY]);
    assert_eq!(inode(), before, "a tidy file is not written");
    project.lather(&["fmt", "--check", "src"]).prints("");
}

#[test]
fn a_file_that_does_not_parse_is_reported_and_the_others_are_formatted() {
    let project = Project::new(&[("a.lath", "(f  1)\n(g  [1)"), ("b.lath", UNTIDY)]);
    project.write("c.lath", b"(f  \"\xE9\")");
    project.lather(&["fmt", "."]).fails_with("a.lath:2:7").says("c.lath:1:6").says("not UTF-8");
    assert_eq!([project.read("a.lath"), project.read("b.lath")], ["(f  1)\n(g  [1)", TIDY]);
    project.lather(&["fmt", "missing.lath"]).fails_with("cannot read `missing.lath`");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let project = Project::new(&[("m.lath", "(export (macro with [x & body] x))")]);
    let import = "(import [with] from \"./m.lath\")\n";
    let outcome = project.lather_with_input(&["fmt", "-"], format!("{import}(with a\nb)"));
    outcome.prints(&format!("{import}(with a\n  b)\n"));
    project.lather_with_input(&["fmt", "-"], TIDY).prints(TIDY);
    project.lather_with_input(&["fmt", "-"], "#lang silo\n a  b").prints("#lang silo\n a  b");
    project.lather_with_input(&["fmt", "--check", "-"], UNTIDY).exits(1);
    assert_eq!(project.lather_with_input(&["fmt", "-"], "(f").exits(1).stdout, "");
    project.lather(&["fmt", "-", "m.lath"]).exits(2);
}

#[test]
fn only_modules_are_rewritten() {
    let script = format!("#!/usr/bin/env -S lather run\n{UNTIDY}");
    let project = Project::new(&[("README.md", "a  (b)"), ("tool", &script)]);
    project.lather(&["fmt", "README.md", "tool"]).succeeds().says("skipped `README.md`");
    assert_eq!(project.read("README.md"), "a  (b)");
    assert!(project.read("tool").ends_with(TIDY));
}

#[test]
fn links_and_permissions_are_kept() {
    let project = Project::new(&[("real.lath", UNTIDY), ("locked.lath", UNTIDY)]);
    project.link("link.lath", "real.lath");
    fs::set_permissions(project.path("real.lath"), Permissions::from_mode(0o750)).unwrap();
    fs::set_permissions(project.path("locked.lath"), Permissions::from_mode(0o444)).unwrap();
    project.lather(&["fmt", "link.lath", "locked.lath"]).fails_with("it is read-only");
    assert!(project.path("link.lath").is_symlink());
    assert_eq!(fs::metadata(project.path("real.lath")).unwrap().mode() & 0o777, 0o750);
    assert_eq!(Vec::from_iter(project.tree("").into_values()), [TIDY, UNTIDY, TIDY]);
}

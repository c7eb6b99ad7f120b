use std::path::Path;

use lather_files::{FileSystem, Observations, Recorder};

use crate::memory;

fn observe(files: &[(&str, &str)], work: impl FnOnce(&Recorder)) -> Observations {
    let recorder = Recorder::new(memory(files));
    work(&recorder);
    recorder.finish()
}

fn read(files: &dyn FileSystem, path: &str) {
    drop(files.read(Path::new(path)));
}

#[test]
fn reads_and_misses_are_listed_and_probes_are_not() {
    let seen = observe(&[("/p/a", ""), ("/p/b", ""), ("/p/c", "")], |files| {
        for path in ["/p/b", "/p/a", "/p/gone", "/p/a"] {
            read(files, path);
        }
        assert!(files.canonicalize(Path::new("/p/c")).is_ok());
        assert!(files.canonicalize(Path::new("/p/lost")).is_err());
        assert!(files.canonicalize(Path::new("@hlvm")).is_err());
        assert!(files.metadata(Path::new("/node_modules")).is_err());
    });
    assert_eq!(Vec::from_iter(seen.files()), ["/p/a", "/p/b"]);
    assert_eq!(Vec::from_iter(seen.missing()), ["/p/gone", "/p/lost"]);
    for path in ["/p/a", "/p/c", "/p/gone", "/node_modules"] {
        assert!(seen.paths().contains(Path::new(path)), "{path}");
    }
}

#[test]
fn observations_are_current_until_an_answer_changes() {
    let before = [("/p/read", "one"), ("/p/probed", "one"), ("/p/folder/x", "")];
    let seen = observe(&before, |files| {
        read(files, "/p/read");
        read(files, "/p/missed");
        for path in ["/p/probed", "/p/folder", "/p/absent"] {
            drop(files.metadata(Path::new(path)));
        }
    });
    let survives = |change| seen.is_current(&*memory(&[&before[..], &[change]].concat()));
    assert!(survives(("/p/unrelated", "")));
    assert!(survives(("/p/folder/y", "")));
    assert!(survives(("/p/probed", "two")));
    assert!(!survives(("/p/probed", "longer")));
    assert!(!survives(("/p/read", "two")));
    assert!(!survives(("/p/missed", "")));
    assert!(!survives(("/p/absent/x", "")));
    assert!(!survives(("/p/folder", "now a file")));
    assert!(!seen.is_current(&*memory(&before[1..])));
}

#[test]
fn absorbing_is_the_same_as_asking_again() {
    let files = [("/p/a", "1"), ("/p/b", "2")];
    let mut parts = observe(&files, |files| read(files, "/p/b"));
    parts.absorb(observe(&files, |files| {
        read(files, "/p/a");
        read(files, "/p/gone");
    }));
    let direct = observe(&files, |files| {
        for path in ["/p/a", "/p/b", "/p/gone"] {
            read(files, path);
        }
    });
    assert_eq!(parts, direct);
}

#[test]
fn a_file_seen_in_two_states_is_current_in_neither() {
    let (old, new) = ([("/p/a", "old")], [("/p/a", "new")]);
    let mut seen = observe(&old, |files| read(files, "/p/a"));
    seen.absorb(observe(&new, |files| read(files, "/p/a")));
    assert!(!seen.is_current(&*memory(&old)));
    assert!(!seen.is_current(&*memory(&new)));
}

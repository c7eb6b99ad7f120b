//! File systems, paths and the resolver, through the public API.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use lather_files::{Disk, FileSystem, Memory, Overlay, Recording, Resolver, normalize, relative};

fn memory(files: &[(&str, &str)]) -> Arc<Memory> {
    let mut memory = Memory::default();
    for (path, text) in files {
        memory.insert(path, *text);
    }
    Arc::new(memory)
}

#[test]
fn paths_are_worked_out_lexically() {
    for (path, expected) in
        [("/a/./b/../c", "/a/c"), ("/..", "/"), ("../a/..", ".."), ("a/..", ".")]
    {
        assert_eq!(normalize(Path::new(path)), Path::new(expected));
    }
    for (from, to, expected) in
        [("/a/b", "/a/c/d", "../c/d"), ("/a", "/a", "."), (".", "x", "x"), ("a", "/b", "/b")]
    {
        assert_eq!(relative(Path::new(from), Path::new(to)), Path::new(expected));
    }
}

#[test]
fn an_overlay_hides_and_adds_and_a_recording_notes() {
    let mut overlay = Overlay::new(memory(&[("/p/a", "old"), ("/p-q", "")]));
    overlay.insert("/p/a", "new");
    overlay.insert("/p/deep/b", "added");
    let files = Recording::new(Arc::new(overlay));
    assert_eq!(files.read(Path::new("/p/a")).unwrap(), b"new");
    assert!(files.metadata(Path::new("/p/deep")).unwrap().is_dir);
    assert_eq!(files.canonicalize(Path::new("/p/./deep/b")).unwrap(), Path::new("/p/deep/b"));
    assert!(files.read(Path::new("/p/c")).is_err());
    assert_eq!(files.paths(), [PathBuf::from("/p/a")]);
    assert_eq!(files.missing(), [PathBuf::from("/p/c")]);
}

#[cfg(unix)]
#[test]
fn the_disk_refuses_a_fifo() {
    let folder = tempfile::tempdir().unwrap();
    let fifo = folder.path().join("fifo");
    assert!(std::process::Command::new("mkfifo").arg(&fifo).status().unwrap().success());
    assert_eq!(Disk.read(&fifo).unwrap_err().to_string(), "it is not a regular file");
}

#[test]
fn packages_resolve_to_their_portable_build() {
    let resolver = Resolver::new(memory(&[
        ("/p/node_modules/a/package.json", r#"{"exports":{"node":"./n.js","default":"./d.js"}}"#),
        ("/p/node_modules/a/n.js", ""),
        ("/p/node_modules/a/d.js", ""),
        ("/p/node_modules/@s/b/package.json", r#"{"main":"lib/b"}"#),
        ("/p/node_modules/@s/b/lib/b.js", ""),
        ("/p/src/what#?.js", ""),
    ]));
    let resolve = |specifier| match resolver.resolve(specifier, Path::new("/p/src/main.lath")) {
        Ok(path) => path.display().to_string(),
        Err(message) => message,
    };
    assert_eq!(resolve("a"), "/p/node_modules/a/d.js");
    assert_eq!(resolve("npm:@s/b@1.2"), "/p/node_modules/@s/b/lib/b.js");
    assert_eq!(resolve("./what#?.js"), "/p/src/what#?.js");
    assert_eq!(resolve("./gone.js"), "cannot find the file `./gone.js`");
    assert_eq!(resolve("a/x"), "the package `a` does not export `./x`");
    assert_eq!(resolve("c/x"), "cannot find the package `c`; install it with `npm install c`");
}

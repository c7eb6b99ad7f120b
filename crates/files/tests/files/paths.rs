use std::path::Path;

use lather_files::{normalize, relative};

#[test]
fn paths_are_worked_out_lexically() {
    for (path, expected) in
        [("/a/./b/../c", "/a/c"), ("/..", "/"), ("../a/..", ".."), ("a/..", ".")]
    {
        assert_eq!(normalize(Path::new(path)), Path::new(expected));
    }
    for (from, to, expected) in [
        ("/a/b", "/a/c/d", "../c/d"),
        ("/a", "/a", "."),
        ("/a", "/a/./b/c", "b/c"),
        ("/a", "/a/b/../../c", "../c"),
        (".", "x", "x"),
        ("a", "/b", "/b"),
    ] {
        assert_eq!(relative(Path::new(from), Path::new(to)), Path::new(expected));
    }
}

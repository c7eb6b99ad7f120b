use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use lather_files::{Disk, FileSystem, LinkChain, Metadata, Observations, Recorder, first_link};
use tempfile::TempDir;

/// A folder with the identical files `v1/a` and `v2/a`.
struct Tree {
    root: PathBuf,
    _guard: TempDir,
}

impl Tree {
    fn with_links(links: &[(&str, &str)]) -> Tree {
        let guard = tempfile::tempdir().unwrap();
        let tree = Tree { root: guard.path().canonicalize().unwrap(), _guard: guard };
        for version in ["v1", "v2"] {
            fs::create_dir(tree.root.join(version)).unwrap();
            fs::write(tree.root.join(version).join("a"), "text").unwrap();
        }
        for (link, target) in links {
            tree.link(link, target);
        }
        tree
    }

    fn link(&self, link: &str, target: impl AsRef<Path>) {
        let _ = fs::remove_file(self.root.join(link));
        std::os::unix::fs::symlink(target, self.root.join(link)).unwrap();
    }

    /// What is observed when `path` is canonicalized and then read, as an import is.
    fn import(&self, files: impl FileSystem + 'static, path: &str) -> Observations {
        let recorder = Recorder::new(Arc::new(files));
        if let Ok(canonical) = recorder.canonicalize(&self.root.join(path)) {
            drop(recorder.read(&canonical));
        }
        recorder.finish()
    }

    fn names(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Vec<String> {
        let name = |path: &Path| path.strip_prefix(&self.root).unwrap().display().to_string();
        paths.into_iter().map(|path| name(path.as_ref())).collect()
    }
}

#[test]
fn a_chain_has_an_alias_for_each_link() {
    let tree = Tree::with_links(&[("lib", "current"), ("v1/b", "../v2/./a")]);
    tree.link("current", tree.root.join("v1"));
    let path = tree.root.join("v2/../lib/b");
    let chain = LinkChain::of(&Disk, &path);
    assert_eq!(tree.names(&chain.aliases), ["lib/b", "current/b", "v1/b"]);
    assert_eq!(chain.target, path.canonicalize().unwrap());
    assert_eq!(first_link(&Disk, &path), Some(tree.root.join("lib")));
    assert_eq!(first_link(&Disk, &chain.target), None);
}

#[test]
fn a_parent_is_taken_after_the_link_before_it() {
    let tree = Tree::with_links(&[("v1/other", "../v2")]);
    let path = tree.root.join("v1/other/../v1/a");
    assert_eq!(LinkChain::of(&Disk, &path).target, tree.root.join("v1/a"));
}

#[test]
fn a_file_with_no_links_is_its_only_input() {
    let tree = Tree::with_links(&[]);
    assert_eq!(tree.names(tree.import(Disk, "v2/../v1/a").files()), ["v1/a"]);
}

#[test]
fn retargeting_any_link_on_the_way_is_seen() {
    for (link, target) in [("b", "v1/a"), ("lib", "v1"), ("current", "v2")] {
        let tree = Tree::with_links(&[("b", "lib/a"), ("lib", "current"), ("current", "v1")]);
        let seen = tree.import(Disk, "b");
        assert_eq!(tree.names(seen.files()), ["b", "current/a", "lib/a", "v1/a"]);
        assert!(seen.is_current(&Disk));
        tree.link(link, target);
        assert!(!seen.is_current(&Disk), "{link}");
    }
}

#[test]
fn a_read_through_a_link_depends_on_its_target() {
    let tree = Tree::with_links(&[("b", "v1/a")]);
    let recorder = Recorder::new(Arc::new(Disk));
    recorder.read(&tree.root.join("b")).unwrap();
    assert_eq!(tree.names(recorder.finish().files()), ["b", "v1/a"]);
}

#[test]
fn a_folder_is_never_listed_as_a_file() {
    let tree = Tree::with_links(&[("lib", "v1")]);
    assert_eq!(tree.import(Disk, "lib").files().count(), 0);
}

#[test]
fn a_dangling_link_is_missing_under_each_name() {
    let tree = Tree::with_links(&[("b", "lib/a"), ("lib", "v3"), ("x", "y"), ("y", "x")]);
    assert_eq!(tree.names(tree.import(Disk, "b").missing()), ["b", "lib/a", "v3/a"]);
    assert_eq!(tree.names(tree.import(Disk, "x").missing()), ["x", "y"]);
}

#[test]
fn a_file_system_without_read_link_still_shows_the_name_that_was_asked_for() {
    struct Plain;
    impl FileSystem for Plain {
        fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
            Disk.read(path)
        }

        fn metadata(&self, path: &Path) -> io::Result<Metadata> {
            Disk.metadata(path)
        }

        fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
            Disk.canonicalize(path)
        }
    }

    let tree = Tree::with_links(&[("lib", "v1")]);
    assert_eq!(tree.names(tree.import(Plain, "lib/a").files()), ["lib/a", "v1/a"]);
}

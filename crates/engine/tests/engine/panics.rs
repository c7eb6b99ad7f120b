//! A panic in a callback that QuickJS makes must not abort the process.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use lather_engine::{Sandbox, describe_exception, import};
use lather_files::{FileSystem, Memory, Metadata};

/// Files of which `/unreadable.mjs` panics when it is read, and `/unresolvable.mjs` when it is
/// looked for.
struct Faulty(Memory);

impl FileSystem for Faulty {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        assert!(path != "/unreadable.mjs", "a bug in read");
        self.0.read(path)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        assert!(path != "/unresolvable.mjs", "a bug in metadata");
        self.0.metadata(path)
    }

    fn canonicalize(&self, path: &Path) -> io::Result<PathBuf> {
        self.0.canonicalize(path)
    }
}

/// The error from importing a module with this text, in a sandbox whose `console` panics.
fn failure(source: &str) -> String {
    let mut files = Memory::default();
    files.insert("/main.mjs", source);
    files.insert("/unreadable.mjs", "");
    let print = Rc::new(|_: &str| panic!("a bug in print"));
    let sandbox = Sandbox::new(|| false).unwrap();
    sandbox.connect(Arc::new(Faulty(files)), Path::new("/"), print);
    sandbox.context().with(|ctx| {
        import(&ctx, Path::new("/main.mjs")).unwrap_err();
        describe_exception(&ctx, ctx.catch()).message
    })
}

#[test]
fn a_panic_in_the_loader_is_an_error() {
    for (source, cause) in [
        ("import './unreadable.mjs'", "a bug in read"),
        ("await import('./unreadable.mjs')", "a bug in read"),
        ("import './unresolvable.mjs'", "a bug in metadata"),
    ] {
        assert_eq!(
            failure(source),
            format!("Error: internal error while loading a module: {cause}")
        );
    }
}

#[test]
fn a_panic_in_a_native_function_resumes_in_the_caller() {
    let payload = catch_unwind(AssertUnwindSafe(|| failure("console.log(1)"))).unwrap_err();
    assert_eq!(payload.downcast_ref::<&str>(), Some(&"a bug in print"));
}

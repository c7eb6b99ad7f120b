use std::path::Path;

use lather_files::Resolver;

use crate::memory;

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

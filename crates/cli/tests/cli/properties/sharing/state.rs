//! Macro-time state starts afresh for each module, however the module before it ended.
//!
//! Each place that can hold state has a macro that counts in it, and prints the count. So the lines
//! that a module must print follow from its own text.

use super::compile::{on_new_thread, options, transpile};
use super::folder::{Folder, Texts};
use super::{WARM_UP, check};
use proptest::prelude::*;
use proptest::sample::select;
use std::sync::Arc;
use std::time::Duration;

/// The places that hold state, each with an expression that adds one to it and gives the sum.
const COUNTERS: [(&str, &str); 11] = [
    ("variable", "(+= variable 1)"),
    ("array", "(.push array 0)"),
    ("closure", "(closure)"),
    ("global", "(increment globalThis)"),
    ("prototype", "(increment String.prototype)"),
    ("built-in", "(increment Math.max)"),
    ("library", "(increment groupBy)"),
    ("json", "(increment json)"),
    ("helper", "(from-helper)"),
    ("es-package", "(from-es)"),
    ("commonjs-package", "(commonjs.next)"),
];

/// The module `counters.lath`, without the macros that count.
const LIBRARY: &str = r#"(import [next as from-helper] from "./helper.mjs")
(import [next as from-es] from "es")
(import [default as commonjs] from "commonjs")
(import [default as json] from "./data.json")
(import [seen] from "witness")
(var variable 0)
(let array [])
(const closure (do (var n 0) (fn [] (+= n 1))))
(fn increment [object] (= object.tally (+ (?? object.tally 0) 1)))
(fn recurse [] (+ 1 (recurse)))
(export (macro witness [] (print "witness" seen)))
(export (macro raise [] (throw (new Error "raised"))))
(export (macro overflow [] (recurse)))
(export (macro hoard [] (let all []) (while true (.push all (new ArrayBuffer 1000000)))))
(export (macro descend [] `(descend)))
(export (macro swell [] (.fill (new Array 200000) 0)))
(export (macro spin [] (while true nil)))
"#;

const ES_COUNTER: &str = "let n = 0; export const next = () => ++n;";

const JAVASCRIPT: [(&str, &str); 7] = [
    ("data.json", "{}"),
    ("helper.mjs", ES_COUNTER),
    ("node_modules/es/package.json", r#"{"type": "module", "exports": "./index.js"}"#),
    ("node_modules/es/index.js", ES_COUNTER),
    ("node_modules/commonjs/package.json", r#"{"main": "index.js"}"#),
    ("node_modules/commonjs/index.js", "let n = 0; exports.next = () => ++n;"),
    ("node_modules/witness/index.mjs", "export const seen = globalThis.tally ?? 0;"),
];

/// The macros that end a module badly, each with the code of its error.
const ENDINGS: [(&str, &str); 5] = [
    ("raise", "macro-threw"),
    ("overflow", "macro-threw"),
    ("hoard", "limit-macro-memory"),
    ("descend", "limit-expand-depth"),
    ("swell", "limit-expand-size"),
];

/// A folder whose module `main.lath` can be made to call any macros of `counters.lath`.
struct Counters {
    texts: Texts,
    folder: Arc<Folder>,
    options: lather::Options,
}

impl Counters {
    fn new() -> Counters {
        let mut texts = Texts::from(JAVASCRIPT.map(|(path, text)| (path.into(), text.into())));
        texts.insert("node_modules/witness/package.json".into(), r#"{"main": "index.mjs"}"#.into());
        let macros = COUNTERS.map(|(name, count)| {
            format!("(export (macro count-{name} [] (print \"{name}\" {count})))\n")
        });
        texts.insert("counters.lath".into(), LIBRARY.to_owned() + &macros.concat());
        Counters { folder: Folder::new(texts.clone()), texts, options: options(false) }
    }

    /// Compiles a module that calls these macros, and returns its printed lines and its errors.
    fn call(&mut self, macros: &[String]) -> (Vec<String>, Vec<&'static str>) {
        let calls = String::from_iter(macros.iter().map(|name| format!("(counters.{name})\n")));
        let text = format!("(import counters from \"./counters.lath\")\n{calls}");
        self.texts.insert("main.lath".into(), text);
        self.folder.replace(self.texts.clone());
        let outcome = transpile(&self.folder, "main.lath", &self.options);
        let errors = outcome.errors();
        (outcome.printed, errors)
    }

    /// Compiles a module that counts in these places and then perhaps ends badly, and panics
    /// unless each count starts at one.
    fn assert_fresh(&mut self, places: &[&str], ending: Option<(&str, &'static str)>) {
        let counts = places.iter().map(|place| format!("count-{place}"));
        let macros = Vec::from_iter(counts.chain(ending.map(|(name, _)| name.to_owned())));
        let lines = places.iter().enumerate().map(|(index, place)| {
            let count = places[..=index].iter().filter(|&each| each == place).count();
            format!("{place} {count}")
        });
        let errors = Vec::from_iter(ending.map(|(_, code)| code));
        assert_eq!(self.call(&macros), (lines.collect(), errors), "for {macros:?}");
    }
}

fn all_places() -> Vec<&'static str> {
    COUNTERS.map(|(name, _)| name).to_vec()
}

#[test]
fn every_count_starts_at_one_in_each_module() {
    let places = prop::collection::vec(select(all_places()), 1..12);
    let module = (places, prop::option::weighted(0.3, select(ENDINGS.to_vec())));
    check(3, prop::collection::vec(module, 6..=12), |modules| {
        let mut counters = Counters::new();
        for (places, ending) in modules {
            counters.assert_fresh(&places, ending);
        }
    });
}

#[test]
fn a_macro_that_runs_out_of_time_leaves_nothing_behind() {
    on_new_thread(|| {
        let mut counters = Counters::new();
        counters.options.limits.macro_time = Duration::from_secs(1);
        for _ in 0..WARM_UP {
            counters.assert_fresh(&all_places(), None);
        }
        counters.assert_fresh(&all_places(), Some(("spin", "limit-macro-time")));
        counters.assert_fresh(&all_places(), None);
    });
}

#[test]
fn a_package_loads_among_the_globals_that_its_own_module_has_left() {
    on_new_thread(|| {
        let mut counters = Counters::new();
        for counts in [0, 1, 2, 0] {
            let mut macros = vec!["count-global".to_owned(); counts];
            macros.push("witness".to_owned());
            for _ in 0..WARM_UP {
                let (printed, _) = counters.call(&macros);
                assert_eq!(printed.last(), Some(&format!("witness {counts}")));
            }
        }
    });
}

//! A pipeline does the same whether it is fused or not.
//!
//! Each random pipeline is written twice: as it is, and with every function of the library behind a
//! call that the compiler cannot see through. Both run with a trace of all that can be observed.

use super::config;
use crate::support::Project;
use proptest::prelude::*;
use proptest::sample::select;

/// In the texts below, `@name` is a function of the library and `COLL` is the part before. `MAP`,
/// `TEST` and `FOLD` are callbacks, and `N` is a count.
const SOURCES: &[&str] = &[
    "[3 1 4 1 5 9 2 6]",
    "[]",
    "(note \"array\" [1 nil 2 (reduced 3) 4])",
    "shared",
    "held",
    "nil",
    "#[5 2 7]",
    "(new Map [[1 2] [3 4]])",
    "{a: 1 b: 2}",
    "\"a😀c\"",
    "(note \"no coll\" 7)",
    "(generated)",
    "(own-iterable)",
    "(own-seq 4)",
    "(lazy-seq (note \"body\" [1 2 3]))",
    "(@range N)",
    "(@range 2 N)",
    "(@range 1 -1 -0.25)",
    "(@take 6 (@range))",
    "(@take N (@repeat 2))",
    "(@iterate (fn [n] (note \"iterate\" (+ n 1))) 0)",
    "(@repeatedly (fn [] (note \"repeatedly\" trace.length)))",
    "(@repeatedly N (fn [] (note \"repeatedly\" 1)))",
];

const STAGES: &[&str] = &[
    "(@map MAP COLL)",
    "(->> COLL (@map MAP))",
    "(@mapIndexed FOLD COLL)",
    "(@filter TEST COLL)",
    "(@remove TEST COLL)",
    "(@keep TEST COLL)",
    "(@keepIndexed FOLD COLL)",
    "(@distinct COLL)",
    "(@mapcat (fn [x] [x (note \"pair\" x)]) COLL)",
    "(@mapcat (fn [x] (note \"inner\" x) (@map MAP (@range 2))) COLL)",
    "(@mapcat (fn [x] (generated)) COLL)",
    "(@mapcat MAP COLL)",
    "(@take N COLL)",
    "(@drop N COLL)",
    "(@takeWhile TEST COLL)",
    "(@dropWhile TEST COLL)",
    "(@interpose (note \"separator\" 0) COLL)",
    "(@partition N COLL)",
    // These are never fused, and so are handed over.
    "(@partitionAll 2 COLL)",
    "(@concat COLL (generated))",
    "(@map FOLD COLL (@range))",
    "(@reductions FOLD COLL)",
];

const CONSUMERS: &[&str] = &[
    "(@reduce FOLD (note \"initial\" 0) COLL)",
    "(@reduce FOLD COLL)",
    "(@vec COLL)",
    "(@doall COLL)",
    "[0 ...COLL (note \"after\" 1)]",
    "(@set COLL)",
    "(@into #[1] COLL)",
    "(@count COLL)",
    "(@boundedCount N COLL)",
    "(@first COLL)",
    "(@second COLL)",
    "(@last COLL)",
    "(@nth COLL N)",
    "(@nth COLL N (note \"fallback\" -1))",
    "(@isEmpty COLL)",
    "(@some TEST COLL)",
    "(@every TEST COLL)",
    "(@notAny TEST COLL)",
    "(@notEvery TEST COLL)",
    "(@strJoin \",\" COLL)",
    "(@groupBy TEST COLL)",
    "(@frequencies COLL)",
    "(@runBang MAP COLL)",
    "(@reverse COLL)",
    "(@sort COLL)",
    "(@sortBy MAP > COLL)",
    "(@splitAt N COLL)",
    "(@splitWith TEST COLL)",
    "(@apply vector COLL)",
    "(for [x COLL] (when (=== x 1) (continue)) (note \"body\" x) (when (> x 4) (break)))",
    "(for-of [[x = 0] COLL] (.push closures (=> [] x)) (when (> x 2) (return x)))",
    "(label outer (for [x COLL] (for [y 3] (when (> y x) (continue outer)) (note \"y\" y))))",
];

const MAPS: &[&str] = &[
    "inc",
    "identity",
    "double",
    "(note \"callback\" double)",
    "(note \"no function\" 1)",
    "(fn [x] (note \"map\" (* x 2)))",
    "(=> (note \"numbered\" $0))",
    "(fn [x extra] (note \"extra\" extra) x)",
    "(fn [& all] (note \"all\" all))",
    "(fn [x = 8] (note \"default\" x))",
    "(fn [[head]] (note \"head\" head))",
    "(fn [x] (+= x 1) (.push closures (=> [] x)) x)",
    "(fn [x] (.push closures (=> [] x)) (note \"closure\" x))",
    "(fn [x] (for [k 3] (when (=== k x) (return (note \"early\" 7)))) x)",
    "(fn [x] (try (when (> x 2) (return 0)) x (finally (note \"finally\" x))))",
    "(fn [x] (when (=== x 4) (throw (new Error \"four\"))) x)",
    "(fn [x] (note \"this\" (typeof this)) x)",
    "(fn [x] (fn [] x))",
    "(fn again [x] (if (> x 3) (again (- x 3)) x))",
    "(fn [x] (when (< shared.length 7) (.push shared 8)) (= changing inc) x)",
    "changing",
    "(fn [x] (@count (@filter (fn [y] (note \"nested\" (< y x))) (@range 3))))",
];

const TESTS: &[&str] = &[
    "odd?",
    "isSome",
    "(fn [x] (note \"test\" (< x 5)))",
    "(fn [x] (note \"test\" x) nil)",
    "(fn [x] (when (=== x 1) (return false)) (note \"test\" x))",
    "MAP",
];

const FOLDS: &[&str] = &[
    "+",
    "*",
    "vector",
    "(fn [a b] (+ a b))",
    "(fn [a b] (note \"fold\" [a b]) b)",
    "(fn [a b] (if (> b 3) (reduced a) (note \"fold\" (+ a b))))",
    "(fn [a b] (.push closures (=> [] [a b])) (when (> b 4) (return (reduced b))) b)",
];

const COUNTS: &[&str] = &["0", "1", "2", "3", "5", "2.5", "-1", "(note \"count\" 4)", "nil"];

const PRELUDE: &str = r#"#lang lather/2
(var trace [])
(var closures [])
(var shared [])
(var held nil)
(var changing nil)

(fn show [x]
  (cond ((isFunction x) `function ${x.name}`)
        ((isReduced x) `reduced ${(show (x.deref))}`)
        ((isString x) (JSON.stringify x))
        ((isObject x) `${x.constructor.name} ${(show (Array.from (if (isMap x) (Object.entries x) x)))}`)
        ((isArray x) `<${(.join (x.map show) " ")}>`)
        (else (String x))))

(fn note [label x]
  (when (> (trace.push `${label} ${(show x)}`) 150) (throw (new Error "endless")))
  x)

(fn double [x] (note "double" (* x 2)))

(fn* generated []
  (try (for [n 1 4] (yield (note "yield" n))) (finally (note "closed" 0))))

(fn own-iterable []
  (var n 0)
  (const iterator {next: (fn [] {value: (+= n 1) done: (note "next" (> n 4))})
                   return: (fn [] (note "closed" {}))})
  {[Symbol.iterator]: (fn [] (note "opened" 0) iterator)})

(fn own-seq [n]
  {[(Symbol.for "hql.seq")]: true
   first: (fn [] n)
   rest: (fn [] (own-seq (- n 1)))
   seq: (fn [] (if (> n 0) this nil))})

;; The engine's own messages quote variables, whose names may differ.
(fn complaint [error]
  (if (error.message.includes "is not iterable") error.name (String error)))

(fn observe [pipeline]
  (= trace [])
  (= closures [])
  (= shared [1 2 3])
  (= held (map double [1 2 3]))
  (= changing double)
  (const result (try (show (pipeline)) (catch error (complaint error))))
  (print result (trace.join ", ") (show (closures.map (=> [f] (f)))) (realized held)))

(fn hide [f] f)
"#;

/// Replaces each of the placeholders in `text` with a choice, taking numbers from `choices`.
fn filled(mut text: String, choices: &[usize]) -> String {
    let mut choices = choices.iter().cycle();
    for (placeholder, texts) in [("TEST", TESTS), ("MAP", MAPS), ("FOLD", FOLDS), (" N", COUNTS)] {
        while text.contains(placeholder) {
            let choice = texts[choices.next().expect("there are choices") % texts.len()];
            text = text.replacen(placeholder, &format!(" {choice}"), 1);
        }
    }
    text
}

fn pipelines() -> impl Strategy<Value = String> {
    let stages = prop::collection::vec(select(STAGES), 1..4);
    let choices = prop::collection::vec(0..1000usize, 8);
    (select(SOURCES), stages, select(CONSUMERS), choices).prop_map(
        |(source, stages, consumer, choices)| {
            let parts = stages.into_iter().chain([consumer]);
            filled(
                parts.fold(source.to_owned(), |coll, part| part.replace("COLL", &coll)),
                &choices,
            )
        },
    )
}

fn program(pipelines: &[String], spell: impl Fn(&str) -> String) -> String {
    let observed = pipelines.iter().map(|pipeline| {
        let mut pieces = pipeline.split('@');
        let start = pieces.next().unwrap_or_default();
        let calls = pieces.map(|piece| {
            let (name, rest) = piece.split_at(piece.find([' ', ')']).expect("a call ends"));
            spell(name) + rest
        });
        format!("(observe (fn [] {start}{}))\n", String::from_iter(calls))
    });
    PRELUDE.to_owned() + &String::from_iter(observed)
}

/// Builds a program, and returns its JavaScript and what that prints.
fn outcome(source: &str) -> (String, String) {
    let project = Project::main(source);
    project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
    (project.read("out/main.mjs"), project.node("out/main.mjs").succeeds().stdout.clone())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn fusion_changes_no_result_and_no_call(batch in prop::collection::vec(pipelines(), 1..120)) {
        let (fused_code, fused) = outcome(&program(&batch, str::to_owned));
        let (plain_code, plain) = outcome(&program(&batch, |name| format!("(hide {name})")));
        prop_assert_eq!((fused.lines().count(), plain.lines().count()), (batch.len(), batch.len()));
        for ((pipeline, fused), plain) in batch.iter().zip(fused.lines()).zip(plain.lines()) {
            prop_assert_eq!(fused, plain, "{}", pipeline);
        }
        if batch.len() > 20 {
            prop_assert!(fused_code.contains("elements(") && !plain_code.contains("elements("));
        }
    }
}

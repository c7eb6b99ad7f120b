//! A form means the same wherever a macro takes it, in a module of either edition.
//!
//! A program is a nest of *probes*, each of which prints the edition that it finds itself in and
//! then runs its operand. A probe is written in the main module, or in a template of another.

use super::config;
use crate::support::Project;
use proptest::prelude::*;
use proptest::sample::select;

/// Forms that give 1 in edition 1, and in edition 2 give 2 or throw. `R` is a variable that holds
/// `[1]`, which a template gets from its caller.
const PROBES: &[&str] = &[
    "(do (const box {}) (if (Object.isFrozen box) 1 2))",
    "(def (box {}) (if (Object.isFrozen box) 1 2))",
    "(R .length)",
    "(let (xs R) (xs.length))",
    "(let (o {f: (fn [] {g: (fn [] 1)})}) (o.f.g))",
    r#"({"-n": 1 n: 2} .-n)"#,
    r#"(.-n {"-n": (fn [] 1) n: 2})"#,
    "(R 0)",
    "(-> 0 R)",
    r#"((js-get {f: (fn [] (if this 2 1))} "f"))"#,
    "(do (for [_ {}] nil) 1)",
    "(let (b 2) (do (let [a b] [0 1]) b))",
    "(let (f (fn [] 0) no 0) (cond (f 0 2) (no 1) (else 1)))",
];

/// Library macros through which a probe's operand, `A`, passes.
const CARRIERS: &[&str] = &["A", "(when true A)", "(-> A (do))", "(if-let [_ 1] A)", "(doto A)"];

/// The number of an edition.
type Edition = u8;

#[derive(Clone, Debug)]
struct Probe {
    number: usize,
    /// The edition of the module whose template has the probe, or `None` for the main module.
    template: Option<Edition>,
    carrier: &'static str,
}

fn probes() -> impl Strategy<Value = Vec<Probe>> {
    let probe = (0..PROBES.len(), prop::option::of(1..=2u8), select(CARRIERS))
        .prop_map(|(number, template, carrier)| Probe { number, template, carrier });
    prop::collection::vec(probe, 1..20)
}

fn probe_text(number: usize, row: &str, operand: &str) -> String {
    format!("(do (print (try {} (catch _ 2))) {operand})", PROBES[number].replace('R', row))
}

/// A module with a macro for each probe. Any but an even number's is procedural.
fn macros(edition: Edition) -> String {
    let definition = |number| {
        let before = if number % 2 == 0 { "" } else { "nil " };
        let template = probe_text(number, "~row", "~next");
        format!("(export (macro probe-{edition}-{number} [row next] {before}`{template}))\n")
    };
    format!("#lang lather/{edition}\n{}", String::from_iter((0..PROBES.len()).map(definition)))
}

fn main_module(edition: Edition, probes: &[Probe]) -> String {
    let nested = probes.iter().rfold("nil".to_owned(), |operand, probe| {
        let operand = probe.carrier.replace('A', &operand);
        match probe.template {
            Some(home) => format!("(m{home}.probe-{home}-{} row {operand})", probe.number),
            None => probe_text(probe.number, "row", &operand),
        }
    });
    let imports = r#"(import * as m1 from "./m1.lath") (import * as m2 from "./m2.lath")"#;
    format!("#lang lather/{edition}\n{imports}\n(let row [1])\n{nested}\n")
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn each_form_keeps_its_edition_also_through_expand(edition in 1..=2u8, probes in probes()) {
        let source = main_module(edition, &probes);
        let (one, two) = (macros(1), macros(2));
        let project = Project::new(&[("main.lath", &source), ("m1.lath", &one), ("m2.lath", &two)]);
        let found = probes.iter().map(|probe| format!("{}\n", probe.template.unwrap_or(edition)));
        let expected = String::from_iter(found);
        project.lather(&["run", "main.lath"]).prints(&expected);

        let expanded = project.lather(&["expand", "main.lath"]);
        project.write("main.lath", &expanded.succeeds().stdout);
        project.lather(&["run", "main.lath"]).prints(&expected);
    }
}

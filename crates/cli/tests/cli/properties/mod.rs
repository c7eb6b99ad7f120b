//! Properties of the whole compiler, over generated programs. The seed is fixed, and
//! `PROPTEST_CASES` asks for more than the quick default.

mod editions;
mod fusion;
mod independence;
mod module;
mod program;
mod sharing;

use self::program::{Expression, Path, Spelling, expressions};
use crate::support::Project;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

fn config() -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(24, |cases| cases.parse().unwrap());
    Config { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() }
}

/// Many expressions go into one program, since starting a process costs more than any of them.
fn batch() -> impl Strategy<Value = Vec<Expression>> {
    prop::collection::vec(expressions(), 1..20)
}

fn run(source: &str) -> String {
    let outcome = Project::main(source).lather(&["run", "main.lath"]);
    assert_eq!(outcome.status, Some(0), "{source}\n{outcome}");
    outcome.stdout
}

fn expanded(source: &str) -> String {
    Project::main(source).lather(&["expand", "main.lath"]).succeeds().stdout.clone()
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn operands_run_once_and_from_the_left(batch in batch()) {
        let source = program::text(&batch, Spelling::Distinct, Path::Native);
        prop_assert_eq!(run(&source), program::expected_output(&batch), "{}", source);
    }

    #[test]
    fn renaming_a_binder_never_changes_a_result(batch in batch(), seed: u64) {
        for path in [Path::Native, Path::Engine] {
            let source = program::text(&batch, Spelling::Clashing(seed), path);
            prop_assert_eq!(run(&source), program::expected_output(&batch), "{}", source);
        }
    }

    #[test]
    fn the_output_of_expand_behaves_like_its_input(batch in batch(), seed: u64) {
        let source = expanded(&program::text(&batch, Spelling::Clashing(seed), Path::Native));
        prop_assert_eq!(run(&source), program::expected_output(&batch), "{}", source);
    }

    #[test]
    fn plain_forms_mean_the_same_in_edition_2(batch in batch(), seed: u64) {
        let text = program::text(&batch, Spelling::Clashing(seed), Path::Native);
        let source = format!("#lang lather/2\n{text}");
        for source in [expanded(&source), source] {
            prop_assert_eq!(run(&source), program::expected_output(&batch), "{}", source);
        }
    }

    #[test]
    fn the_native_and_the_engine_path_expand_alike(batch in batch(), seed: u64) {
        let [native, engine] = [Path::Native, Path::Engine]
            .map(|path| expanded(&program::text(&batch, Spelling::Clashing(seed), path)));
        prop_assert_eq!(native, engine);
    }

    #[test]
    fn quickjs_and_node_print_the_same(batch in batch(), seed: u64) {
        let source = program::text(&batch, Spelling::Clashing(seed), Path::Native);
        let project = Project::main(&source);
        project.lather(&["build", "main.lath", "--out-dir", "out"]).succeeds();
        prop_assert_eq!(project.node("out/main.mjs").stdout, run(&source), "{}", source);
    }
}

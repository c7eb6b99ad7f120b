//! The judge of cases must not pass a case that shows nothing.

use crate::cases::parse;

fn check(expectation: &str) -> Result<(), String> {
    parse(&format!("=== a title\n(print unknown)\n{expectation}"))[0].check()
}

#[test]
fn a_case_must_expect_something() {
    assert_eq!(check(""), Err("the case expects nothing".to_owned()));
}

#[test]
fn an_error_case_must_name_its_error() {
    for position in ["", "main.lath", "main.lath:1:", "main.lath:1:8", ":1:8\nmain.lath:1"] {
        let refusal = "the case must name its error, not only a position";
        assert_eq!(check(&format!("--- error\n{position}")), Err(refusal.to_owned()), "{position}");
    }
    assert_eq!(check("--- error\nmain.lath:1:8\n`unknown` is not defined"), Ok(()));
}

#[test]
fn the_excerpt_of_the_program_does_not_count_as_the_message() {
    let fault = check("--- error\n(print unknown)").unwrap_err();
    assert!(fault.contains("the error lacks \"(print unknown)\""), "{fault}");
}

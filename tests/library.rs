//! `check` on the library's languages, on a mistake planted in each, and on rules that hide others.

#[allow(dead_code)]
#[path = "support/command.rs"]
mod command;

use command::semdbg;

fn check(language: &str, programs: u32) -> String {
    let outcome = semdbg(&[], &["check", language, "--programs", &programs.to_string()]);
    assert_eq!(outcome.error, "", "{language}");
    outcome.out
}

fn check_text(definition: &str) -> String {
    let outcome = semdbg(&[("own.sem", definition.as_bytes())], &["check", "own.sem", "--programs", "200"]);
    outcome.out + &outcome.error
}

fn failures(report: &str) -> Vec<&str> {
    report.lines().filter(|line| line.ends_with("FAILS")).filter_map(|line| line.split([':', ' ']).next()).collect()
}

#[track_caller]
fn assert_says(report: &str, piece: &str) {
    assert!(report.split_whitespace().collect::<Vec<_>>().join(" ").contains(piece), "no `{piece}` in:\n{report}");
}

#[track_caller]
fn assert_sound(language: &str, programs: u32) -> String {
    let report = check(language, programs);
    assert!(failures(&report).is_empty() && !report.contains("Warning"), "{report}");
    assert_says(&report, "Every rule fired.");
    report
}

#[test]
fn the_typed_languages_are_sound_and_every_rule_fires() {
    for language in ["system-f", "references", "pcf", "callcc", "cambridge"] {
        assert_says(&assert_sound(language, 600), "preservation: no counterexample");
    }
}

#[test]
fn the_machines_are_deterministic_and_every_rule_fires() {
    for language in ["need", "cek", "secd"] {
        assert_sound(language, 600);
    }
}

#[test]
fn a_step_may_lead_to_a_subtype() {
    assert_says(&assert_sound("subtyping", 10_000), "preservation (up to <:): no counterexample");
}

#[test]
fn featherweight_java_is_stuck_only_at_a_cast() {
    let report = check("fj", 12_000);
    assert_eq!(failures(&report), ["progress"], "{report}");
    assert_eq!(report.matches("Well-typed").count(), report.matches("E-CastNew").count(), "{report}");
    assert_says(&report, "preservation (up to <:): no counterexample");
    // A call of an inherited method takes about 20,000 programs to come by.
    assert!(!report.contains("Never fired: E-") && !report.contains("T-"), "{report}");
}

#[test]
fn combinators_reduce_in_any_order_and_keep_their_types() {
    assert_eq!(failures(&check("ski", 600)), ["determinism"]);
}

#[test]
fn judgments_with_no_run_are_asked_questions() {
    let report = assert_sound("peano", 300);
    assert_says(&report, "300 random questions");
    assert_says(&report, "progress: not tested, since this semantics has only judgments");
}

#[test]
fn each_planted_mistake_is_found() {
    let planted = [
        ("callcc", 600, "but abort leads to"),
        ("cambridge", 600, "but assign1 leads to"),
        ("fj", 5_000, "E-ProjNew"),
        ("pcf", 600, "but Fix leads to"),
        ("references", 600, "but E-Assign leads to"),
        ("ski", 600, "but K leads to"),
        ("subtyping", 10_000, "preservation (up to <:): FAILS"),
        ("system-f", 3_000, "but E-TappTabs leads to"),
    ];
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/planted");
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), planted.len());
    for (name, programs, reason) in planted {
        assert_says(&check(&format!("{folder}/{name}.sem"), programs), reason);
    }
}

const COINS: &str = "semdbg 2
language Coins
syntax t  a term
  heads
  tails
  flip(t)
  toss
function other(t) = t'
  other(heads)  =  tails
  other(t)      =  heads
semantics tossing
  steps  t --> t'

  -------------------- Flip
  flip(t) --> other(t)

  -------------- Heads
  toss --> heads

  -------------- Tails
  toss --> tails
";

#[test]
fn a_choice_and_a_last_clause_for_all_the_rest_hide_nothing() {
    let report = check_text(COINS);
    assert_says(&report, "Every rule fired.");
    assert!(!report.contains("Warning"), "{report}");
}

#[test]
fn a_rule_or_a_clause_after_a_more_general_one_is_hidden() {
    let rule = format!("{COINS}\n  --------------------- FlipTails\n  flip(tails) --> heads\n")
        .replace("--> other(t)", "--> t");
    assert_says(&check_text(&rule), "Warning: FlipTails is hidden by Flip,");
    let clause = COINS.replace("semantics", "  other(tails)  =  heads\nsemantics");
    assert_says(&check_text(&clause), "Warning: other-3 is hidden by other-2,");
}

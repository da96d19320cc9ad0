//! What the panes show of a proof, and of an annotated program as it runs. None of it needs the solver.

use super::{Screen, launch, recipe, screen, under};
use crate::debugger::{Input, Recipe};
use crate::syntax::{Mark, Source};
use std::time::Duration;

const A_WHILE: Duration = Duration::from_secs(1);

#[test]
fn a_proof_goes_backward_a_rule_at_a_time() {
    screen("swap", "")
        .marks(Mark::Redex, &["y := t"])
        .shows("{?}")
        .shows("{{a/x}Q} x := a {Q}")
        .press("→")
        .shows("{x = b and t = a}")
        .marks(Mark::Redex, &["x := y"])
        .press("→")
        .shows("{P} c₁ {R}    {R} c₂ {Q}")
        .press("2 ←")
        .lacks("│ {x = b and t = a}");
}

#[test]
fn a_counterexample_runs_from_its_loop_and_comes_back() {
    screen("too-weak", "")
        .wait(A_WHILE)
        .shows("invalid: false for N = ")
        .press("X")
        .marks(Mark::Redex, &["while r >= D do (r := r - D; q := q + 1)"])
        .shows("▸ invariant  holds")
        .press("End")
        .shows("▸ post       FALSE  N = q * D + r")
        .press("X")
        .shows("While · hoare");
}

#[test]
fn escape_stops_the_deciding() {
    screen("swap", "End").shows("deciding").press("Esc").shows("unknown").shows("z3 was stopped");
}

#[test]
fn assertions_follow_the_store() {
    under("small-step", "division", "")
        .shows("▸ pre")
        .shows("N is unset")
        .press("4 →")
        .shows("▸ invariant  holds")
        .shows("▸ variant    7");
    let cells = vec!["x=1".to_owned(), "y=2".to_owned()];
    let swap = Screen::new(launch(Recipe { cells, semantics: None, ..recipe("swap") }), (80, 24));
    swap.shows("▸ pre        holds").shows("post       false").press("End").shows("▸ post       holds");
}

#[test]
fn continuing_stops_where_an_assertion_is_false() {
    let text = "{true} i := 0; while i < 5 invariant i < 3 do i := i + 1 {i = 4}";
    let input = Input::Text(Source::new("count.while", text));
    for semantics in ["small-step", "fine", "natural"] {
        let recipe = Recipe { input: input.clone(), semantics: Some(semantics.to_owned()), ..recipe("swap") };
        let screen = Screen::new(launch(recipe), (80, 24)).press("c");
        let screen = screen.shows("An assertion is false at step").shows("▸ invariant  FALSE").shows("i ↦ 3");
        screen.press("9 9 c").shows("▸ post       FALSE").press("Home C").shows("No false assertion was met");
    }
}

#[test]
fn a_refuted_condition_does_not_look_proved_in_the_tree() {
    screen("too-weak", "End")
        .wait(A_WHILE)
        .press("d")
        .shows("math: invalid")
        .shows("invalid: the invariant")
        .lacks("Value");
}

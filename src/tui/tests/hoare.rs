//! What the panes show of a proof, and of an annotated program as it runs. None of it needs the solver.

use super::{Screen, launch, recipe, screen, under};
use crate::debugger::Recipe;
use crate::syntax::Mark;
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

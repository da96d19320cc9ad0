//! What the panes show of the λ-calculus.

use super::{Screen, launch, recipe, screen, under};
use crate::syntax::Mark;
use crate::tui::Launch;

fn compared(sample: &str, other: &str) -> Screen {
    Screen::new(Launch { compare: Some(other.to_owned()), ..launch(recipe(sample)) }, (100, 24))
}

#[test]
fn every_redex_is_marked_and_the_user_picks_one() {
    under("full", "diamond", "")
        .marks(Mark::Redex, &["(λx. x y) ((λw. w) z)"])
        .shows("│            ─────────  ")
        .press("↓")
        .marks(Mark::Redex, &["(λw. w) z"])
        .shows("│ ─────────────────────  ")
        .press("→")
        .marks(Mark::Redex, &["(λx. x y) z"]);
}

#[test]
fn a_renaming_is_shown_with_its_reason() {
    screen("capture", "").shows("substitute  y for x").shows("renames     y to y', so that the free y is not captured");
}

#[test]
fn a_factorial_stays_folded_and_its_result_is_named() {
    screen("y-factorial", "4 →")
        .shows("iszero 2 1 (mul 2 (W W (pred 2)))")
        .shows("↦ λx. F (x x)")
        .press("End")
        .shows("which reads as 2");
}

#[test]
fn a_typed_term_may_use_the_definitions_of_the_file() {
    screen("y-factorial", ":").answer("Y F 3").press(":").answer("Y F 1").press("End").shows("which reads as 1");
}

#[test]
fn erasure_moves_in_step_and_orders_part() {
    compared("even", "erased")
        .press("3 →")
        .shows("They agree so far.")
        .press("End")
        .shows("The same result")
        .lacks("parted");
    compared("discarded", "applicative").press("End").shows("z against loop");
}

//! What the panes show of While.

use super::{Screen, imperative, launch, recipe, screen, under};
use crate::syntax::Mark;
use crate::tui::Launch;

#[test]
fn an_assignment_shows_its_value_and_the_cell_it_writes() {
    screen("factorial.while", "4 →")
        .marks(Mark::Redex, &["f := f * n"])
        .shows("σ[f ↦ 4]")
        .shows("f * n, σ ⇓ 4")
        .lacks("Environment");
}

#[test]
fn shadowing_and_aliasing_show_in_the_environment() {
    screen("parameters", "3 →")
        .shows("Environment ρ")
        .shows("r    ↦ i")
        .shows("v    ↦ l1")
        .shows("l1 ↦ 1")
        .shows("i  ↦ 2");
}

#[test]
fn the_user_picks_the_interleaving() {
    under("fine", "lost-update", "→").shows("par1 › atr1").shows("par2 › atr1").press("↓ → End").shows("x ↦ 1");
    under("fine", "lost-update", "End").shows("x ↦ 2");
}

#[test]
fn a_loop_shows_its_chain() {
    let rounds = under("denotational", "fixed-point", "2 →").shows("F²⊥ σ = F³⊥ σ = ⊥").shows("F⁴⊥ σ = {n ↦ 0}");
    rounds.press("7 →").shows("F⁰⊥ σ = ⊥").shows("F¹⊥ σ = {n ↦ 0}");
}

#[test]
fn the_machine_follows_the_source() {
    let compared =
        Screen::new(Launch { compare: Some("machine".to_owned()), ..launch(recipe("factorial.while")) }, (80, 24));
    compared
        .press("4 →")
        .shows("machine  step 10")
        .press("←")
        .shows("machine  step 5")
        .press("End")
        .shows("The same result");
}

#[test]
fn over_and_out_go_by_the_term_at_the_redex_wherever_the_step_is_derived() {
    under("small-step", "factorial.while", "o").at(1).press("5 G o").at(6).press("o").at(17);
    let race = |keys| imperative("fine", "par (x := (1 + 2) * (3 + 4), y := (5 + 6) * 2); z := 1", keys);
    race("o").at(1).marks(Mark::Produced, &["3"]);
    race("u").at(3).press("u").at(7);
    race("/").answer("21").at(3);
}

#[test]
fn giving_a_branch_up_is_a_step() {
    let race = |keys| imperative("natural", "either (x := 0, x := 2); y := 4 / x", keys);
    let dead_end = race("12 →").shows("Dead end: no rule is left for 4 / x.").shows("try nd2").shows("x ↦ 0");
    let gone_back = dead_end.press("→").at(13).lacks("Dead end").lacks("x ↦ 0");
    gone_back.press("←").shows("Dead end").press("End").shows("y ↦ 2").lacks("Dead end");
}

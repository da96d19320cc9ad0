//! What the panes show where each step is a choice.

use super::{Screen, launch, recipe, screen};
use crate::debugger::{Input, Recipe};
use crate::syntax::Source;

#[test]
fn a_handshake_marks_both_partners_and_shows_its_derivation() {
    screen("philosophers", "")
        .shows("│  ━━━━          ━━━━━  ")
        .shows("▸ ─τ→ 'up1 with up1")
        .shows("up1.down1.Fork1 ─up1→ down1.Fork1  act")
        .press("↓")
        .shows("│         ━━━━           ━━━━━  ");
}

#[test]
fn going_back_lets_another_be_chosen() {
    screen("register", "→ →").shows("so far  set, 'ack").press("← ← ↓ → →").shows("so far  get, 'ans").at(2);
}

#[test]
fn a_deadlock_says_who_waits_for_what() {
    screen("philosophers", "↓ → →").shows("stuck").shows("'up2.eat.'down1.'down2.Kant   waits to do 'up2");
    screen("vending", "→ ↓ →").shows("coffee -> MOODY   waits to do coffee").shows("tea -> DRINKER    waits to do tea");
}

#[test]
fn the_adversary_types_a_message_from_the_frame() {
    let asked = || screen("leaked-secret", "↓ →").shows("x1 ↦ enc(key, shared)").press("i");
    asked().answer("x1").press("→").shows("so far  out(c, x1), in(c, x1)").shows("dec(enc(key, shared), shared)");
    asked().answer("secret").lacks("─in(c, secret)→");
}

#[test]
fn a_process_that_may_go_on_for_ever_is_run_only_so_far() {
    screen("register", "End").at(1_000).shows("No end in 1,000 steps");
    screen("kept-secret", "End").at(4).lacks("No end");
}

#[test]
fn a_long_conclusion_takes_two_lines_where_there_is_room() {
    screen("vending", "→").shows("─τ→ (tea -> MOODY) [| {coin, tea, coffee} |] (tea -> DRINKER)");
    screen("philosophers", "→").shows("by 'up2.… and Fork2");
}

#[test]
fn an_event_of_a_wide_channel_is_typed() {
    let text = "channel a : {0..9999}.{0..9999}\nchannel b : {0..20000}\nP = a?n?m -> b!(n + m) -> P";
    let input = Input::Text(Source::new("wide.csp", text));
    let asked = || Screen::new(launch(Recipe { input: input.clone(), ..recipe("vending") }), (80, 24)).press("i");
    let sent = asked().answer("a.9000.77").shows("▸ ─a.9000.77→").press("→ →").shows("so far  a.9000.77, b.9077");
    sent.press("← ←").shows("▸ ─a.9000.77→").press("↑ →").shows("so far  a.0.999");
    asked().answer("a.0.3").press("→").shows("so far  a.0.3");
    asked().answer("a.5.5").press("→ S").shows("● b.10 -> P");
    asked().answer("b.3").shows("no step was found here that does `b.3`");
    asked().answer("a.1").shows("lacks a field");
}

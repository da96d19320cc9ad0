//! What the debugger shows of machines, contexts and functions.

use super::screen;

#[test]
fn a_machine_has_every_part_and_a_frame_to_a_row() {
    screen("twice.secd", "→ → →")
        .shows("│   S = 1 : nil ")
        .shows("│ ▸ C = λn. n + 3 : ↓ ")
        .shows("│       λf. λx. f (f x) : ↓ ")
        .shows("│ S = ⟨λn. n + 3, {}⟩ : 1 : nil   C = λf. λx. f (f x) : ap : ap : nil ")
        .lacks("o over")
        .press("H")
        .shows("⟨nil, {}, (λf. λx. …) (λn. n + 3) 1 : nil, nil⟩");
}

#[test]
fn breakpoints_look_in_every_part() {
    for (spec, step) in [("f", 12), ("n + 3", 14), ("ap", 5), ("D", 5)] {
        screen("twice.secd", "b").answer(spec).press("c").at(step);
    }
}

#[test]
fn the_quiz_asks_only_for_the_rule_of_a_machine() {
    screen("twice.secd", "x").lacks("subterm").press("↓ ↓ ↓ Enter").shows("Right: the machine steps by app.");
}

#[test]
fn the_quiz_shows_a_rule_with_its_context() {
    screen("escape.callcc", "x →").shows("E[callcc v] ⟶ E[v (λx. abort E[x])]");
}

#[test]
fn calls_are_shown_on_request_where_there_are_any() {
    screen("pair.fj", "d")
        .lacks("mbody-1")
        .shows("F show calls")
        .press("F")
        .shows("mbody-1")
        .press("F")
        .lacks("mbody-1");
    screen("1 + 2", "d").lacks("calls").press("?").lacks("calls");
}

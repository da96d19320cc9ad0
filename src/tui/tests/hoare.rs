//! What the panes show of a proof, and of an annotated program as it runs. None of it needs the solver.

use super::{Screen, imperative, launch, recipe, screen, under};
use crate::debugger::Recipe;
use crate::syntax::Mark;
use std::time::Duration;

const A_WHILE: Duration = Duration::from_secs(1);

const SEMANTICS: [&str; 6] = ["small-step", "fine", "natural", "denotational", "continuations", "machine"];

/// With `x = N` in it, the command stops `c` if N is 7, and not if it is 3.
fn is_judged(command: &str, semantics: &[&str]) {
    for semantics in semantics {
        let run = |claim: &str| {
            imperative(semantics, &format!("{{true}} x := 2; {} {{true}}", command.replace('N', claim)), "c")
        };
        run("3").shows("No false assertion was met").lacks("FALSE");
        run("7").shows("An assertion is false").shows("FALSE  x = 7");
    }
}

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

    for semantics in SEMANTICS {
        let screen = imperative(semantics, text, "c");
        let screen = screen.shows("An assertion is false at step").shows("▸ invariant  FALSE").shows("i ↦ 3");
        screen.press("9 9 c").shows("▸ post       FALSE").press("Home C").shows("No false assertion was met");
    }
}

#[test]
fn an_assertion_is_due_where_a_run_comes_to_the_command_after_it() {
    for semantics in SEMANTICS {
        let after = |before: u8, keys: &str| {
            let text = format!("{{true}} x := 1; {{x = {before}}} while x < 40 do ({{x < 40}} x := x + 1) {{true}}");
            imperative(semantics, &text, keys)
        };
        after(1, "c").shows("No false assertion was met");
        ["c", "End C"].into_iter().for_each(|keys| drop(after(7, keys).shows("FALSE  x = 7").shows("x ↦ 1")));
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

#[test]
fn the_counterexample_of_a_false_invariant_is_the_run_that_the_verdict_tells_of() {
    let proof = imperative("hoare", "{n = 2} i := 0; while i < n invariant i < 2 do i := i + 1 {true}", "End");
    let proof = proof.wait(A_WHILE).shows("with n = 2, i = 2").press("b").answer("FALSE").shows("a proof has no store");
    proof.press("Esc X").shows("▸ pre        holds").press("c").shows("▸ invariant  FALSE").shows("i ↦ 2");
}

#[test]
fn an_assertion_is_found_false_wherever_it_stands() {
    for command in [
        "while x < 3 do (x := x + 1; {x = N})",
        "x := 3; {x = N}; {x = 3}; x := 2",
        "x := 3; {x = N}",
        "while x < 3 do x := x + 1; {x = N}",
        "x := 3; if x = 3 then assert x = N; x := 2",
    ] {
        is_judged(command, &SEMANTICS);
    }
}

#[test]
fn calls_locals_and_exceptions_make_no_true_assertion_false() {
    for command in [
        "begin proc p: (x := x + 1); {x = 0}; while x < 3 invariant x <= 3 do call p end",
        "begin var x := 5; {x = 5}; x := 6; {x = 6} end",
        "begin var x := 5; x := 6; {x = 6} end; x := 1",
        "begin var x := 5; if true then (x := 6; {x = 6}) end; x := 1",
        "try (if true then throw e; {x = 9}) catch e: skip",
        "try (while true invariant x = 0 do (x := 1; throw e)) catch e: skip",
    ] {
        for semantics in ["small-step", "fine", "natural"] {
            imperative(semantics, &format!("{{true}} x := 0; {command} {{true}}"), "c").shows("No false assertion");
        }
    }
    imperative("small-step", "{true} x := 5; begin var x := 1; {x = 5}; x := 6 end {true}", "c").shows("FALSE  x = 5");
}

#[test]
fn an_assertion_is_due_before_a_command_that_is_stuck() {
    for command in [
        "x := 3; {x = N}; y := 1 / (x - 3)",
        "x := 3; {x = N}; y := z",
        "x := 3; while 1 / (x - 3) > 0 invariant x = N do skip",
        "if x = 2 then (x := 3; {x = N}); y := z",
    ] {
        is_judged(command, &SEMANTICS);
    }
    // One that follows it is never reached.
    for command in ["y := x / x", "y := z", "abort"] {
        for semantics in SEMANTICS.into_iter().filter(|own| (*own, command) != ("denotational", "abort")) {
            let text = format!("{{true}} x := 0; if true then ({command}; {{x = 7}}); skip {{true}}");
            imperative(semantics, &text, "c").shows("No false assertion was met").lacks("FALSE");
        }
    }
}

#[test]
fn commands_that_the_proof_rules_lack_hide_no_assertion_needlessly() {
    for command in [
        "while x < 3 do (x := x + 1; {x = N}); write x",
        "repeat x := x + 1; {x = N} until x = 3",
        "x := 3; {x = N}; if x = 3 then write x; x := 1",
        "x := 3; {x = N}; repeat x := x + 1 until x = 6",
        "x := 0; if true then (repeat x := x + 1 until x = 3; {x = N}); x := 1",
        "x := 3; { assert x = N }; x := 1",
    ] {
        is_judged(command, &SEMANTICS);
    }
    for command in [
        "begin var x := 2; while x < 3 do (x := x + 1; {x = N}) end",
        "begin proc p: (while x < 3 do (x := x + 1; {x = N})); call p end",
        "if true then (begin var x := 9; skip end; x := 3; {x = N}); x := 1",
    ] {
        is_judged(command, &SEMANTICS[..4]);
    }
    is_judged("try (x := 3; {x = N}) catch e: skip; x := 1", &["small-step", "fine", "natural", "continuations"]);
}

#[test]
fn another_thread_does_not_bring_an_assertion_round_again() {
    let loops = "{x = 0}; while x < 3 do x := x + 1";
    let other = "(y := 1; y := 2; y := 3; y := 4)";
    for command in [format!("par (({loops}), {other})"), format!("begin proc p: ({loops}); par (call p, {other}) end")]
    {
        let text = format!("{{true}} x := 0; {command} {{true}}");
        for steps in 3..8 {
            imperative("small-step", &text, &format!("{steps} → ↓ → c")).shows("No false assertion was met");
        }
    }
}

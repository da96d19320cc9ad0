//! `check` finds mistakes that are planted in L1's rules, one at a time, well within its default budget.

use super::{defined, recipe};
use crate::analysis::{Property, Tester};
use crate::languages::BUILT_IN;
use Property::{Determinism, Preservation, Progress};

/// `raise-on-error` has no counterexample of its own, so any that is found is due to the mistake.
fn assert_found(from: &str, to: &str, property: Property, most_parts: usize) {
    let sound = BUILT_IN[0].definition;
    assert!(sound.contains(from), "{from}");
    let mut tester = Tester::new(recipe("raise-on-error", ""), defined(&sound.replacen(from, to, 1))).unwrap();
    tester.run(6_000, 0, |_, _| {});
    let found =
        tester.found.iter().find(|found| found.fault.property() == property).expect("the mistake goes unnoticed");
    let text = &found.program.source.text;
    assert!(text.split_whitespace().count() <= most_parts, "`{text}` is not small");
}

#[test]
fn a_dropped_premise() {
    assert_found("Γ ⊢ e1 : bool    Γ ⊢ e2 : T    Γ ⊢ e3 : T", "Γ ⊢ e1 : bool    Γ ⊢ e2 : T", Preservation, 6);
}

#[test]
fn a_swapped_type() {
    assert_found("Γ ⊢ fst e : T1", "Γ ⊢ fst e : T2", Preservation, 3);
}

#[test]
fn a_missing_congruence_rule() {
    assert_found("  about  what would", "  without E-Par2\n  about  what would", Progress, 4);
}

#[test]
fn raise_as_a_value() {
    assert_found("values v ::= n |", "values v ::= raise | n |", Determinism, 6);
}

#[test]
fn operands_in_either_order() {
    assert_found("v op e2 --> v op e2'", "e1 op e2 --> e1 op e2'", Determinism, 8);
}

#[test]
fn a_substitution_left_out() {
    assert_found("let x:T = v in e2 --> {v/x}e2", "let x:T = v in e2 --> e2", Preservation, 6);
}

#[test]
fn an_argument_of_any_type() {
    assert_found("Γ ⊢ e1 : T -> T'    Γ ⊢ e2 : T\n", "Γ ⊢ e1 : T -> T'    Γ ⊢ e2 : T1\n", Preservation, 8);
}

#[test]
fn the_tail_for_the_head() {
    assert_found("hd (v1 :: v2) --> v1", "hd (v1 :: v2) --> v2", Preservation, 2);
}

#[test]
fn a_comparison_typed_as_a_number() {
    assert_found("Γ ⊢ e1 cop e2 : bool", "Γ ⊢ e1 cop e2 : int", Preservation, 3);
}

#[test]
fn an_assignment_that_gives_its_value() {
    assert_found("l := v, σ --> (), σ[l ↦ v]", "l := v, σ --> v, σ[l ↦ v]", Preservation, 4);
}

#[test]
fn a_handler_of_another_type() {
    assert_found(
        "Γ ⊢ e1 : T    Γ ⊢ e2 : T\n  ------------------------ T-Try",
        "Γ ⊢ e1 : T    Γ ⊢ e2 : T2\n  --- T-Try",
        Preservation,
        8,
    );
}

#[test]
fn a_recursive_call_left_unbound() {
    assert_found(
        "--> {fn x:T1 => let rec f:T = (fn x:T1 => e1) in e1 / f}e2",
        "--> {fn x:T1 => e1 / f}e2",
        Preservation,
        24,
    );
}

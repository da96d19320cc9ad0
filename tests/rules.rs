//! What users' rules mean: the engine's short cuts must not change it.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

fn under(definition: &str, command: &str, rest: &[&str]) -> Outcome {
    let arguments = [&[command, "--lang", "own.sem", "--format", "json"], rest].concat();
    semdbg(&[("own.sem", definition.as_bytes())], &arguments)
}

fn outcome(definition: &str, program: &str) -> String {
    under(definition, "run", &["-e", program]).json()["outcome"].as_str().unwrap().to_owned()
}

#[test]
fn a_natural_does_not_match_a_negative_number() {
    let definition = "semdbg 1
language N
metavariables
  n  integer
  k  natural
syntax e
  n
  k
  done
  f e  prefix 80
values v ::= done | n
semantics s
  steps  e --> e'

  --- F
  f k --> done
";
    assert_eq!([outcome(definition, "f 1"), outcome(definition, "f (-1)")], ["value", "stuck"]);
}

#[test]
fn an_included_sort_matches_only_its_own_forms() {
    let definition = "semdbg 1
language Colours
syntax e
  a
  done
  f e  prefix 80
syntax a
  red
values v ::= done
semantics s
  steps  e --> e'

  --- F
  f a --> done
";
    assert_eq!([outcome(definition, "f red"), outcome(definition, "f done")], ["value", "stuck"]);
}

#[test]
fn a_rule_may_end_in_a_state_alone() {
    let definition = "semdbg 1
language Imp
metavariables
  n  integer
  x  name
state
  σ  map from x to n
syntax c
  x := n
  c1; c2  right 10
semantics small
  steps  ⟨c, σ⟩ --> ⟨c', σ'⟩

  --- Set
  ⟨x := n, σ⟩ --> σ[x ↦ n]

  ⟨c1, σ⟩ --> σ'
  --- Last
  ⟨c1; c2, σ⟩ --> ⟨c2, σ'⟩

  ⟨c1, σ⟩ --> ⟨c1', σ'⟩
  --- More
  ⟨c1; c2, σ⟩ --> ⟨c1'; c2, σ'⟩
semantics big
  evaluates  ⟨c, σ⟩ ⇓ σ'

  --- Set
  ⟨x := n, σ⟩ ⇓ σ[x ↦ n]

  ⟨c1, σ⟩ ⇓ σ1    ⟨c2, σ1⟩ ⇓ σ2
  --- Seq
  ⟨c1; c2, σ⟩ ⇓ σ2
";
    for (semantics, steps) in [("small", 3), ("big", 5)] {
        let end = under(definition, "run", &["--semantics", semantics, "-e", "(x := 1; y := 2); x := 3"]).json();
        assert_eq!((end["outcome"].as_str(), end["steps"].as_u64()), (Some("value"), Some(steps)));
        assert_eq!(end["store"].to_string(), r#"{"x":"3","y":"2"}"#);
    }
}

#[test]
fn a_rule_that_overlaps_a_congruence_fires_as_soon_as_it_can() {
    let definition = "semdbg 1\nlanguage X extends l1\nsemantics small-step\n  without E-Op2\n\n  --- Zero\n  0 * e --> 0\n\n  \
                      e2 --> e2'\n  --- Right\n  v op e2 --> v op e2'\n";
    let end = under(definition, "run", &["-e", "(1 + 1) * ((1 - 1) * (1 / 0))"]).json();
    assert_eq!((end["term"].as_str(), end["steps"].as_u64()), (Some("0"), Some(4)));
}

#[test]
fn overloaded_typing_rules_type_their_first_operand_once() {
    let definition = std::fs::read_to_string("samples/own-rules/boolean-equality.sem").unwrap();
    let program = format!("{}true{}", "(".repeat(200), " = true)".repeat(200));
    assert_eq!(under(&definition, "type", &["-e", &program]).json()["type"], "bool");
}

#[test]
fn check_is_undecided_on_a_rule_that_calls_itself() {
    let definition = "semdbg 1\nlanguage X extends l1\nsemantics small-step\n  e --> e1\n  --- Self\n  e --> e1\n";
    assert_eq!(under(definition, "check", &[]).code, Some(3));
}

#[test]
fn a_rule_with_is_not_comes_last_and_lets_no_exception_out() {
    let definition = "semdbg 1
language Coins
metavariables
  n  integer
syntax e
  n
  heads
  tails
  fail
  flip e  prefix 80
values v ::= n | heads | tails
exceptions r ::= fail
semantics s
  evaluates  e ⇓ v

  e ⇓ v
  --- Other  where v is not n
  flip e ⇓ 0

  --- Value
  v ⇓ v

  --- Fail
  r ⇓ r

  --- Heads
  flip heads ⇓ 1
";
    let result = |program| under(definition, "run", &["-e", program]).json()["term"].clone();
    assert_eq!([result("flip heads"), result("flip tails")], ["1", "0"]);
    assert_eq!(outcome(definition, "flip 5"), "stuck");
    assert_eq!(outcome(definition, "flip fail"), "stuck");
    let listed = semdbg(&[("own.sem", definition.as_bytes())], &["rules", "own.sem", "--format", "json"]);
    assert_eq!((listed.out.lines().count(), listed.json()["rule"].as_str()), (4, Some("Other")));

    let nested = definition.replace("is not n", "is not flip heads");
    under(&nested, "run", &["-e", "1"]).is_refused(&["expected a class, such as `v` or `n`, or one form"]);
}

/// If going back tried each operand again for each rule of its operator, none of these would end.
#[test]
fn a_failure_under_a_thousand_operators_is_found_at_once() {
    for (before, after) in [("1 + (", ")"), ("(", ") = 1"), ("(fn x => x) (", ")"), ("{a = 1, b = ", "}")] {
        let program = format!("{}1 + true{}", before.repeat(1_000), after.repeat(1_000));
        for semantics in ["small-step", "big-step", "environment"] {
            let arguments =
                ["run", "--format", "json", "--max-steps", "5000", "--semantics", semantics, "-e", &program];
            let end = semdbg(&[], &arguments).json();
            assert_eq!(end["outcome"], "stuck", "{before}, {semantics}");
            assert!(end["reason"].as_str().unwrap().contains("T-Op+ needs true : int"), "{}", end["reason"]);
        }
    }
}

#[test]
fn a_goal_that_is_its_own_premise_and_may_have_results_is_no_loop() {
    let definition = "semdbg 1
language P
metavariables
  n m  integer
syntax e
  n
  two e  prefix 80
  pick
values v ::= n
semantics natural
  evaluates  e ⇓ v

  pick ⇓ n
  --- More  where m = n + 1
  pick ⇓ m

  --- Zero
  pick ⇓ 0

  e ⇓ n
  --- Two  where n = 2
  two e ⇓ n
";
    assert_eq!([outcome(definition, "pick"), outcome(definition, "two pick")], ["value", "limit"]);
}

#[test]
fn a_type_error_is_found_after_many_rules_that_overlap() {
    let definition = include_str!("../samples/own-rules/boolean-equality.sem");
    let each = |text: fn(usize) -> String| (0..30).map(text).collect::<String>();
    let program = each(|n| format!("fn x{n} => ")) + &each(|n| format!("x{n} = x{n} and ")) + "1";
    assert_eq!(under(definition, "type", &["-e", &program]).code, Some(1));
}

#[test]
fn a_second_big_step_is_not_sought_for_ever() {
    let checked = semdbg(&[], &["check", "while", "--semantics", "natural", "--programs", "2000"]);
    assert!(checked.out.contains("determinism: FAILS"), "{}{}", checked.out, checked.error);
}

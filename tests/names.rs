//! Sets and maps in patterns, and bound names in contexts, sets and unification.

#[allow(dead_code)]
#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

const COLLECTIONS: &str = include_str!("released/format-2-collections.sem");

const CONTEXTS: &str = "semdbg 2
language Contexts
  symbols λ
metavariables
  n  integer
  x  name
  A  set of e
syntax e  an expression
  n
  x
  λx. e               prefix 0    binds x in e
  e1 + e2             left 60
  e1 e2               left 80
  callcc e            prefix 80
  abort e             prefix 80
  twice e             prefix 80
  let x = e1 in e2    prefix 0    binds x in e2
values v ::= n | λx. e
contexts E ::= [] | E e | v E | E + e | v + E | callcc E | let x = v in E
function count(A) = n
  count(A)  =  |A|
function loop(n) = n'
  loop(n)  =  loop(n)
function guard(n) = n'
  guard(n)  =  1    if loop(n) = 0
  guard(n)  =  2
semantics standard
  steps  e --> e'

  --- β
  E[(λx. e) v] --> E[{v/x}e]

  --- twice
  E[twice n] --> E[(n + n) + 1]

  --- callcc    where x is fresh
  E[callcc v] --> E[v (λx. abort E[x])]

  --- abort
  E[abort e] --> e

  --- look
  E[let x = v in E'[x]] --> E[let x = v in E'[v]]

  --- done
  E[let x = v in v'] --> E[{v/x}v']
";

const INFERRED: &str = "semdbg 2
language Inferred
  symbols λ Λ ∀
metavariables
  x  name
  X  name
  Γ  map from x to T
syntax t  a term
  x
  λx. t    prefix 0    binds x in t
  ΛX. t    prefix 0    binds X in t
  (t : T)
syntax T  a type
  X
  T1 -> T2   right 10
  ∀X. T      prefix 0    binds X in T
typing
  judgment  Γ ⊢ t : T

  --- T-Var    where Γ(x) = T
  Γ ⊢ x : T

  Γ, x:T1 ⊢ t : T2
  --- T-Abs
  Γ ⊢ λx. t : T1 -> T2

  Γ ⊢ t : T
  --- T-TAbs    where X ∉ fv(Γ)
  Γ ⊢ ΛX. t : ∀X. T

  Γ ⊢ t : T
  --- T-Ann
  Γ ⊢ (t : T) : T
";

const THREADS: &str = "semdbg 2
language Pool
syntax T  a pool
  e ∥ …
syntax e  a thread
  ok
  wait
  go e    prefix 10
class v of e ::= ok
contexts E of e ::= [] | go E
semantics pool
  steps     T --> T'
  ends      v ∥ …
  judgment  e ~> e'

  --- Go
  go v ~> v

  e ~> e'
  --- Thread
  e1 … ∥ E[e] ∥ e2 … --> e1 … ∥ E[e'] ∥ e2 …
";

fn ask(command: &str, language: &str, text: &str) -> Outcome {
    let name = if language.starts_with("semdbg") { "own.sem" } else { language };
    semdbg(&[("own.sem", language.as_bytes())], &[command, "--lang", name, "-e", text, "--format", "json"])
}

#[track_caller]
fn gives(language: &str, cases: &[(&str, &str)]) {
    cases.iter().for_each(|(text, result)| assert_eq!(ask("run", language, text).json()["term"], *result, "{text}"));
}

#[track_caller]
fn exits(command: &str, language: &str, cases: &[(&str, i32)]) {
    for (text, code) in cases {
        let outcome = ask(command, language, text);
        assert_eq!(outcome.code, Some(*code), "{text}\n{}{}", outcome.out, outcome.error);
    }
}

#[test]
fn a_sequent_is_matched_by_any_of_its_members() {
    exits("derive", COLLECTIONS, &[("∅ ⇒ A ∧ B -> B", 0), ("C, A ∧ B ⇒ D, A", 0), ("A ⇒ B", 1)]);
}

#[test]
fn a_context_is_split_in_every_way() {
    let linear = [("λf:A → B. λa:A. f a", 0), ("λa:A. λf:A → B. f a", 0), ("λa:A. λb:B. a", 1), ("λa:A. λa:A. a", 1)];
    exits("type", COLLECTIONS, &linear);
}

#[test]
fn maps_are_joined_cut_and_applied() {
    gives(
        COLLECTIONS,
        &[
            ("let [a, [b]] = [unit, [[]]] in a b", "unit []"),
            ("older({a ↦ A, b ↦ B, c ↦ C}, b) = ?", "{a |-> A}"),
            ("both({a ↦ A, b ↦ A}, {b ↦ B}) = ?", "{a |-> A, b |-> B}"),
        ],
    );
}

#[test]
fn two_binders_of_one_name_match_any_two_names() {
    exits("derive", COLLECTIONS, &[("∀A. A like ∀B. B", 0), ("∀A. A like ∀B. A", 1), ("∀A. B like ∀C. B", 0)]);
}

#[test]
fn a_context_captures_no_name() {
    gives(
        CONTEXTS,
        &[
            ("let x = 1 in callcc (λk. k 2)", "2"),
            ("let x = 1 in let x = 2 in x", "2"),
            ("let y = 1 in let f = λz. y in let y = 2 in f 0", "1"),
        ],
    );
}

#[test]
fn parentheses_do_not_make_an_operator_arithmetic() {
    gives(CONTEXTS, &[("twice 3", "3 + 3 + 1")]);
    gives("l1", &[("(1 + 2) * 3 ⇓ ?", "9"), ("{3/x}((1 + 2) * x) = ?", "(1 + 2) * 3")]);
}

#[test]
fn members_that_differ_only_in_bound_names_are_one() {
    gives(CONTEXTS, &[("count({λx. x, λy. q, λz. z}) = ?", "2")]);
}

#[test]
fn a_guard_that_never_ends_is_not_false() {
    exits("run", CONTEXTS, &[("guard(1) = ?", 3)]);
}

#[test]
fn a_name_that_is_not_in_the_context_stays_out_of_its_unknowns() {
    exits("type", INFERRED, &[("λx. ΛA. (x : A)", 1), ("ΛA. λx. (x : A)", 0)]);
}

#[test]
fn with_only_typing_rules_a_run_is_the_typing() {
    exits("run", INFERRED, &[("λx. x", 0), ("y", 1)]);
}

#[test]
fn a_thread_steps_and_is_stuck_at_its_own_place() {
    let trace = ask("trace", THREADS, "ok || go ok || go wait");
    assert!(trace.out.contains(r#""rules":["Thread","Go"]"#), "{}", trace.out);
    assert!(trace.json()["reason"].as_str().unwrap().starts_with("Stuck: go wait"), "{}", trace.out);
}

#[test]
fn questions_tell_labels_stores_and_substitutions_apart() {
    exits("run", "ccs", &[("a.0 + b.0 --b--> ?", 0), ("a.0 + b.0 --c--> ?", 1)]);
    exits("run", "while", &[("⟨x := 1, {x ↦ 0}⟩ ⇓ {x ↦ ?}", 0)]);
    exits("run", "callcc", &[("1 + 2 --> 4", 1)]);
    gives("l1", &[("⟨!l1, {l1 ↦ 3}⟩ --> ?", "3"), ("{1/x}({x/y}y) = ?", "1"), ("{1/x}{x/y}y = ?", "x")]);
    assert!(ask("run", "lambda", "(λx. x) y --> z").error.contains("`--` begins a comment"));
}

#[test]
fn a_rule_of_format_1_may_call_a_function() {
    let heir = "semdbg 1\nlanguage Heir extends base.sem\nsemantics standard\n  --- Zero\n  abort n --> guard(n)\n";
    let base = CONTEXTS
        .replace("guard(n) = n'", "guard(n) = e")
        .replace("loop(n) = 0", "n = 0")
        .replace("abort e]", "abort abort e]");
    let files = [("own.sem", heir.as_bytes()), ("base.sem", base.as_bytes())];
    assert_eq!(semdbg(&files, &["run", "--lang", "own.sem", "-e", "abort 5", "--format", "json"]).json()["term"], "2");
}

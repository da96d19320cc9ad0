//! What the parts of format 2 mean, where a short cut would give a wrong answer without a word.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};
use serde_json::Value;

const RECORDS: &str = "semdbg 2
language R
metavariables
  n    integer
  x    name
  k l  label
  Γ    map from x to T
syntax e
  n
  x
  fun(x:T, …). e  prefix 0  binds x in e
syntax T S
  Int
  Top
  {l: T, …}
  (T, …) -> S  prefix 0
function field(S, l) = T
  field({l1: T1 …, l: T, l2: T2 …}, l) = T
function first(S) = T
  first({l: T, l2: T2 …}) = field(T, l)
  first(S) = Top
typing
  judgment  Γ ⊢ e : T
  relation  S <: T

  --- S-Same
  T <: T

  field({k: S …}, l) <: T …
  --- S-Record
  {k: S …} <: {l: T …}

  --- T-Var  where Γ(x) = T
  Γ ⊢ x : T

  Γ, x:T … ⊢ e : S
  --- T-Fun
  Γ ⊢ fun(x:T …). e : (T …) -> S
";

fn own(command: &str, program: &str) -> Outcome {
    semdbg(&[("own.sem", RECORDS.as_bytes())], &[command, "--lang", "own.sem", "--format", "json", "-e", program])
}

fn built_in(command: &str, language: &str, rest: &[&str]) -> Outcome {
    semdbg(&[], &[&[command, "--lang", language, "--format", "json"], rest].concat())
}

#[track_caller]
fn mentions(text: &Value, piece: &str) {
    assert!(text.as_str().is_some_and(|text| text.contains(piece)), "`{piece}` is not in {text}");
}

#[test]
fn a_list_in_a_repeated_premise_is_whole_for_each_item() {
    assert_eq!(own("derive", "{a: Int, b: Top} <: {b: Top}").code, Some(0));
    assert_eq!(own("derive", "{a: Int} <: {a: Int, b: Int}").code, Some(1));
}

#[test]
fn a_context_takes_an_entry_for_each_item() {
    assert_eq!(own("type", "fun(a:Int, b:Top). b").json()["type"], "(Int, Top) -> Top");
}

#[test]
fn a_clause_that_fits_is_the_only_one_tried() {
    assert_eq!(own("run", "first({a: {a: Int}}) = ?").json()["term"], "Int");
    assert_eq!(own("run", "first({}) = ?").json()["term"], "Top");
    assert_eq!(own("run", "first({a: Int}) = ?").json()["outcome"], "stuck");
}

#[test]
fn a_metavariable_that_nothing_gives_is_refused_at_its_place() {
    let definition = RECORDS.replace("first(S) = Top", "first(S) = T");
    semdbg(&[("own.sem", definition.as_bytes())], &["rules", "own.sem"]).is_refused(&["own.sem:21:14", "`T`"]);
}

#[test]
fn a_fresh_name_is_new_to_the_whole_derivation() {
    let run = |program| built_in("run", "need", &["--semantics", "natural", "-e", program]).json();
    assert_eq!(run("let a = (let b = 1 in λy. b) in a a")["term"], "1");
    assert_eq!(run("(let x = 1 in x) + p")["outcome"], "stuck");
}

#[test]
fn a_stuck_machine_names_the_rule_that_comes_nearest() {
    mentions(&built_in("run", "cek", &["-e", "1 2"]).json()["reason"], "fun needs λX. M");
    mentions(&built_in("run", "secd", &["-e", "y + 1"]).json()["reason"], "var needs y to be in E");
}

#[test]
fn a_context_is_dropped_whole_at_any_depth() {
    let program = format!("{}abort 7{}", "1 + (".repeat(2_000), ")".repeat(2_000));
    let outcome = built_in("run", "callcc", &["-e", &program]).json();
    assert_eq!((&outcome["term"], &outcome["steps"]), (&"7".into(), &1.into()));
}

#[test]
fn a_failed_relation_is_blamed_on_the_rule_that_needs_it() {
    let error = built_in("type", "subtyping", &["-e", "(λr:{b: Bool}. r.b) {a = true}"]).json();
    mentions(&error["reason"], "TA-App needs {a: Bool} <: {b: Bool}");
    let class = "class A extends Object { A() { super(); }\nA m(Object o) { return o; } } new Object()";
    let error = built_in("type", "fj", &["-e", class]).json();
    mentions(&error["reason"], "T-Method needs");
    assert_eq!(error["line"], 2);
}

#[test]
fn a_question_fills_in_what_it_asks() {
    mentions(&built_in("derive", "l1", &["-e", "x:? |- x + 1 : ?"]).json()["conclusion"], "x:int |-");
    mentions(&built_in("derive", "cek", &["-e", "⟨1 2, {}, mt⟩ --> ?"]).json()["conclusion"], "arg");
    mentions(&built_in("derive", "references", &["-e", "x:Nat; l1:Nat ⊢ l1 := x : ?"]).json()["conclusion"], ": Unit");
    assert_eq!(built_in("run", "peano", &["-e", "? plus Z is S(Z)"]).json()["term"], "S(Z) plus Z is S(Z)");
}

#[test]
fn a_search_that_is_stopped_is_no_refusal() {
    let claim = |text| built_in("run", "peano", &["-e", text]).code;
    assert_eq!([claim("Z is less than S(S(Z))"), claim("Z plus Z is S(Z)")], [Some(0), Some(1)]);
    assert_eq!(claim("S(Z) is less than Z"), Some(3));
}

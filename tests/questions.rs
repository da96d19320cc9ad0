//! `equiv` for terms and programs, `check --compare`, and theorems.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg, semdbg_with_path};
use serde_json::{Value, json};

fn equiv(language: &str, [a, b]: [&str; 2], more: &[&str]) -> Outcome {
    semdbg(&[], &[&["equiv", "--format", "json", "--lang", language, "-e", a, "-e", b], more].concat())
}

fn has_z3() -> bool {
    std::process::Command::new("z3").arg("-version").output().is_ok()
}

#[test]
fn terms_are_equal_if_they_have_a_common_reduct() {
    const OMEGA: &str = "(λx. x x) (λx. x x)";
    for (by, terms, wanted) in [
        ("alpha", ["λx. y", "λy. y"], json!(false)),
        ("alpha", ["(λx. x) y", "y"], json!(false)),
        ("beta", ["add 2 3", "5"], json!(true)),
        ("beta", ["Y g", "g (g (Y g))"], json!(true)),
        ("beta", ["λx. f x", "f"], json!(false)),
        ("beta-eta", ["λx. (λy. f y) x", "f"], json!(true)),
        ("beta", [OMEGA, "y"], json!(false)),
        ("beta", [OMEGA, &format!("λz. {OMEGA}")], Value::Null),
    ] {
        assert_eq!(
            equiv("lambda", terms, &["--by", by, "--max-steps", "2000"]).json()["equivalent"],
            wanted,
            "{terms:?}"
        );
    }
}

#[test]
fn what_cannot_be_compared_is_refused() {
    equiv("lambda", ["x", "x"], &["--by", "weak"]).is_refused(&["alpha, beta or beta-eta"]);
    equiv("while", ["skip", "skip"], &["--by", "beta"]).is_refused(&["final stores"]);
    equiv("l1", ["1", "1"], &[]).is_refused(&["does not cover L1"]);
    semdbg(&[("a.lam", b"x"), ("b.while", b"skip")], &["equiv", "a.lam", "b.while"])
        .is_refused(&["different languages"]);
    semdbg(&[], &["run", "-e", "1", "-e", "2"]).is_refused(&["more than once"]);
    let nowhere = tempfile::tempdir().unwrap();
    let arguments = ["equiv", "--lang", "while", "-e", "x := x", "-e", "skip"];
    let without_z3 = semdbg_with_path(&[], &arguments, Some(nowhere.path()));
    assert!(without_z3.code == Some(3) && without_z3.out.contains("z3 is not on"), "{}", without_z3.out);
}

#[test]
fn a_counterexample_tells_two_programs_apart_and_equivalent_ones_agree() {
    const COMMANDS: [&str; 9] = [
        "x := x + y",
        "y := 0",
        "x := 2 * x",
        "y := y / x",
        "if x < y then x := y else skip",
        "if y = 7919 then y := 0 else skip",
        "while 0 < x and x < 3 do x := x + 1",
        "repeat y := y until true",
        "y := y + 1",
    ];
    let (mut rng, mut verdicts) = (fastrand::Rng::with_seed(20), [0, 0]);
    for _ in 0..30 {
        let [a, b] = [(); 2].map(|()| COMMANDS[rng.usize(..COMMANDS.len())]);
        let programs = [format!("({a}); ({b}); x := x; y := y"), format!("({b}); ({a}); x := x; y := y")];
        let agree = |[x, y]: [String; 2]| {
            let end = |program: &String| {
                let (x, y) = (format!("x={x}"), format!("y={y}"));
                let run = semdbg(
                    &[],
                    &["run", "--format", "json", "--lang", "while", "--set", &x, "--set", &y, "-e", program],
                );
                (run.code == Some(0)).then(|| run.json()["store"].clone())
            };
            end(&programs[0]) == end(&programs[1])
        };
        let verdict = equiv("while", [&programs[0], &programs[1]], &[]).json();
        match verdict["equivalent"].as_bool() {
            Some(true) => assert!((0..4).all(|_| agree([(); 2].map(|()| rng.i32(-3..4).to_string()))), "{programs:?}"),
            Some(false) => {
                let store = ["x", "y"].map(|name| verdict["counterexample"][name].as_str().unwrap().to_owned());
                assert!(!agree(store), "{programs:?}");
            }
            None => assert!(!has_z3(), "{programs:?}: {verdict}"),
        }
        verdicts[usize::from(verdict["equivalent"] == false)] += 1;
    }
    assert!(verdicts.iter().all(|count| *count >= 5), "{verdicts:?}");
}

#[test]
fn a_choice_or_a_long_loop_is_undecided() {
    for programs in [
        ["either (x := 1, x := 2)", "either (x := 2, x := 1)"],
        ["while x > 0 do x := x - 1", "if x > 0 then x := 0 else skip"],
    ] {
        assert_eq!(equiv("while", programs, &[]).code, Some(3), "{programs:?}");
    }
}

fn checked(definition: &str, more: &[&str]) -> Outcome {
    semdbg(
        &[("a.sem", definition.as_bytes())],
        &[&["check", "a.sem", "--format", "json", "--programs", "400"], more].concat(),
    )
}

#[test]
fn a_mistake_planted_in_a_big_step_rule_is_found() {
    for rule in [
        "t ⇓ succ nv\n  --- B-PredSucc\n  pred t ⇓ succ nv",
        "t ⇓ 0\n  --- B-PredZero\n  pred t ⇓ succ 0",
        "t ⇓ 0\n  --- B-IsZeroZero\n  iszero t ⇓ false",
        "t1 ⇓ true    t3 ⇓ v\n  --- B-IfTrue\n  if t1 then t2 else t3 ⇓ v",
        "t ⇓ nv\n  --- B-Succ\n  succ t ⇓ nv",
    ] {
        let definition = format!("semdbg 1\nlanguage Slip extends arith\nsemantics big-step\n  {rule}\n");
        let found = checked(&definition, &["--compare", "big-step"]).json();
        assert!(found["holds"] == false && found["counterexample"].as_str().unwrap().len() < 30, "{rule}: {found}");
    }
}

#[test]
fn a_theorem_is_tested_on_the_cases_that_meet_its_premises() {
    for (language, theorem, wanted) in [
        ("l1\ntheorems", "e : T    e --> e'\n  --- a\n  e' : T", json!(true)),
        ("l1\ntheorems", "e --> e1    e --> e2\n  --- a\n  e1 = e2", json!(true)),
        ("l1\ntheorems", "e --> e'    e -/->\n  --- a\n  e : T", Value::Null),
        ("arith\ntheorems", "--- a\n  t -->* v", json!(false)),
        ("while\ntheorems natural", "c1; c2, σ ⇓ σ''\n  --- a\n  c1, σ ⇓ σ'    c2, σ' ⇓ σ''", json!(true)),
        ("while\ntheorems natural", "c1; c2, σ ⇓ σ'\n  --- a\n  c2; c1, σ ⇓ σ'", json!(false)),
    ] {
        let found = checked(&format!("semdbg 2\nlanguage A extends {language}\n  {theorem}\n"), &[]).json();
        assert_eq!((&found["property"], &found["holds"]), (&json!("a"), &wanted), "{theorem}: {found}");
    }
    let stated = |rest: &str| checked(&format!("semdbg 2\nlanguage A extends l1\ntheorems {rest}\n"), &[]);
    stated("small-step\n  e ⇓ v\n  --- a\n  e -->* v").is_refused(&["a.sem:4:3", "expected"]);
    stated("smallstep").is_refused(&["a.sem:3:10", "no semantics"]);
    stated("small-step call-by-name").is_refused(&["tell them apart"]);
}

//! `verify` on triples, with the real solver and with ones that fail.
#![cfg(unix)]

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg, semdbg_with_path};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

const ARGUMENTS: [&str; 4] = ["verify", "p.while", "--format", "json"];

fn verify(text: &str) -> Outcome {
    semdbg(&[("p.while", text.as_bytes())], &ARGUMENTS)
}

/// Says so, past the test harness, if `test` must be skipped.
fn has_solver(test: &str) -> bool {
    let is_there = Command::new("z3").arg("--version").output().is_ok();
    is_there || writeln!(std::io::stderr(), "skipped: {test}, since z3 is not on the PATH").is_err()
}

/// A folder with a script called z3 in it.
fn solver(script: &str) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("z3");
    std::fs::write(&path, format!("#!/bin/sh\n{script}\n")).unwrap();
    std::fs::set_permissions(path, std::fs::Permissions::from_mode(0o755)).unwrap();
    folder
}

#[test]
fn true_claims_are_proved() {
    if !has_solver("proofs of true claims") {
        return;
    }
    let samples =
        ["division", "power", "euclid"].map(|name| std::fs::read_to_string(format!("samples/{name}.while")).unwrap());
    let claims = [
        "{x = -7 and y = -2} q := x / y; r := x % y; s := 7 / y {q = 3 and r = -1 and s = -3}",
        "{b != 0} q := a / b; r := a % b {a = q * b + r}",
        "{true} skip {x / 0 = 0 and x % 0 = x and x ^ 0 = 1 and x ^ (0 - 2) = 1 and x ^ 2 >= 0 and 2 ^ 10 = 1024}",
        "{div = 1 ∧ ação' = v1} assert := div; forall := ação'; variant := 2 {assert = 1 ∧ forall = v1 ∧ variant = 2}",
        "{n >= 2} skip {exists i. 0 <= i <= n and exists j. 2 <= j <= i and j = n * 1 + 0}",
        "{5 > x >= 0 /\\ y = 1} skip {x = 9 \\/ x < 0 ==> false}",
        "[true] while n > 0 invariant true variant n do (m := 1; [m = 1]; n := n - m) [n <= 0]",
        "{true} y := x {∀x. x = y ⇒ x + 1 > y}",
        "{k = 1} x := k {exists k. k > x}",
        "{x > 0} y := x {y > 0} y := y + 1; assert y > 1; skip {y > 0 <=> true}",
        "{true}\nif x < 0 then\n  x := -x {x >= 0}",
        "[n >= 0] i := 0; while i < n invariant 0 <= i <= n variant n - i do \
         (j := 0; while j < i invariant 0 <= i < n variant i - j do j := j + 1; i := i + 1) [i = n]",
        "[true] while n > 0 invariant true variant n do (n := n - 1; while m > 0 invariant true variant m do m := m - 1) [n <= 0]",
        "[true] while n > 0 invariant true variant n as old do \
         (n := n - 1; while n > 5 invariant n < old variant n do n := n - 2) [n <= 0]",
    ];
    for text in claims.into_iter().chain(samples.iter().map(String::as_str)) {
        let outcome = verify(text);
        assert_eq!(
            (outcome.code, &outcome.json()["verdict"]),
            (Some(0), &"valid".into()),
            "{text}\n{}",
            outcome.json()["reason"]
        );
    }
}

#[test]
fn a_false_claim_is_told_from_a_weak_invariant() {
    for (text, reason, is_false) in [
        ("{x = a and y = b} x := y; y := x {x = b and y = a}", "breaks the postcondition", true),
        ("{true} q := a / b {true}", "divides by zero", true),
        ("{true} if 1 / y > 0 then skip {true}", "divides by zero", true),
        ("{true} while 1 / y > 5 invariant true do skip {true}", "divides by zero", true),
        ("[true] while x > 0 invariant true variant x do skip [true]", "never ends", true),
        ("{true} i := 0; while i < n invariant true do i := i + 1 {i != 100}", "From n = 100", true),
        ("{n >= 0} i := 0; while i < n invariant true do i := i + 1 {i = n}", "too weak for what must follow", false),
        (
            "{true} i := 0; while i < n invariant i > 0 do i := i + 1 {true}",
            "line 1 is false: a run comes to it with",
            false,
        ),
        (
            "[true] while i < 5 invariant true variant 0 - i do i := i + 1 [true]",
            "is negative when a round begins",
            false,
        ),
        ("[true] while i < 5 invariant true variant 9 do i := i + 1 [true]", "does not fall", false),
        ("{true} i := 1; {i = 2}; skip {true}", "the assertion on line 1 is false", false),
        ("{true}\nx := 1\n{x = 1}\n{x = 2}\nskip\n{x = 2}", "breaks the postcondition", true),
        ("[true] while i != 0 invariant true variant i do i := i - 1 [true]", "had not ended", false),
    ] {
        let outcome = verify(text);
        let line = outcome.json();
        assert_eq!(
            (outcome.code, line["counterexample"].is_object(), line["fails_from"].is_object()),
            (Some(1), true, is_false),
            "{text}"
        );
        assert!(line["reason"].as_str().unwrap().replace("i = 0, ", "").contains(reason), "{text}: {}", line["reason"]);
    }
}

#[test]
fn a_solver_that_is_missing_slow_or_broken_proves_nothing() {
    for (script, reason) in [
        (None, "apt-get install z3"),
        (Some("exec /bin/sleep 60"), "no answer in 1 second"),
        (Some("kill -9 $$"), "it ended with no answer"),
        (Some("echo '(error \"x\")'; echo unsat"), "it said `(error"),
        (Some("echo unknown"), "gave up"),
        (Some("echo sat; echo '((v0 1))'"), "its counterexample is none"),
    ] {
        let folder = script.map_or_else(|| tempfile::tempdir().unwrap(), solver);
        let verify = |text: &str| {
            semdbg_with_path(
                &[("p.while", text.as_bytes())],
                &[&ARGUMENTS[..], &["--max-seconds", "1"]].concat(),
                Some(folder.path()),
            )
        };
        let outcome = verify("{x > 0} x := x + 1 {x > 1}");
        assert_eq!((outcome.code, &outcome.json()["verdict"]), (Some(3), &"unknown".into()), "{script:?}");
        assert!(outcome.json()["reason"].as_str().unwrap().contains(reason), "{}", outcome.json()["reason"]);
        assert_eq!(
            verify("{true} if x = 123456 then y := 0 else y := 1 {y = 1}").json()["counterexample"]["x"],
            "123456"
        );
    }
}

#[test]
fn an_interrupt_ends_the_solver_too() {
    let folder = solver("echo $$ > started; /bin/mv started pid; exec /bin/sleep 60");
    let mut command = Command::new(env!("CARGO_BIN_EXE_semdbg"));
    command
        .args(["verify", "--lang", "while", "--max-seconds", "0", "-e", "{true} skip {x = x}"])
        .env("PATH", folder.path())
        .current_dir(&folder);
    let mut child = command.spawn().unwrap();
    let waited = (0..2_000).find_map(|_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        std::fs::read_to_string(folder.path().join("pid")).ok()
    });
    let signal = |words: String| {
        Command::new("sh").args(["-c", &format!("kill {words} 2>/dev/null")]).status().unwrap().success()
    };
    assert!(signal(format!("-INT {}", child.id())) && !child.wait().unwrap().success());
    assert!(!signal(format!("-0 {}", waited.unwrap().trim())), "the solver is still running");
}

#[test]
fn what_a_proof_lacks_is_told_where() {
    for (text, place, reason) in [
        ("{true} while x > 0 do x := x - 1 {true}", "1:8", "no invariant"),
        ("[true] while x > 0 invariant true do x := x - 1 [true]", "1:8", "no variant"),
        ("[true] while x > 0 variant x do skip [true]", "1:28", "needs an invariant too"),
        ("[true] while x > 0 invariant true variant x as y do y := 1 [true]", "1:48", "used for something else"),
        ("x := 1", "1:1", "claims nothing"),
        (&format!("{{true}} {} skip {{true}}", "if x > 0 then x := 1; ".repeat(16)), "1:11", "32,768 cases"),
        ("{true} while x > 0 invariant true decreases x do skip {true}", "1:35", "write `variant`"),
        ("x := 1 {x = 1}", "1:8", "begins with its precondition"),
        ("x := 1; {x = 1} skip", "1:9", "begins with its precondition"),
        ("{true} x := 1", "1:1", "no postcondition"),
        ("{true} x := 1 [true]", "1:15", "not half of each"),
        ("{true} x := 2 ^ 3 {true}", "1:13", "only an assertion"),
        ("{true} read x {true}", "1:8", "has no `read`"),
        ("{x <} skip {true}", "1:5", "expected an expression"),
        ("{true} while x > 0 invariant true do {x = 1} x := 0 {true}", "1:38", "would be the whole body"),
    ] {
        verify(text).is_refused(&[&format!("p.while:{place}"), reason]);
    }
}

#[test]
fn triples_are_set_apart_by_a_blank_line_or_by_a_line_each() {
    for (text, triples) in [
        ("{a} skip {a}\n{a} skip {a}", 2),
        ("{a}\nskip\n{a}\n\n{a}\nskip\n{a}", 2),
        ("{a}\nskip\n{a}\n{a}\nskip\n{a}", 1),
        ("{a} skip; {a}\n{a} skip {a}", 1),
        ("{a} (skip {a}\n\n{a} skip) {a}", 1),
    ] {
        assert_eq!(verify(&text.replace("{a}", "{false}")).out.lines().count(), triples, "{text}");
    }
}

#[test]
fn the_words_of_annotations_are_still_names() {
    let text = "x := 1\nif x = 0 then\n  skip\nvariant := 1\nwhile x > 0 do x := x - variant od\n{ () }";
    let run =
        |text: &str| semdbg(&[], &["run", "--lang", "while", "--format", "json", "-e", text]).json()["steps"].clone();
    assert_eq!(run(text), run(&text.replace("variant", "v")));
    assert_eq!(run("{ () }"), run("skip"));
}

#[test]
fn annotations_cost_a_run_no_step() {
    let run = |text: &str| semdbg(&[], &["run", "--lang", "while", "--format", "json", "-e", text]).json();
    let annotated = "[true] x := 2; [x = 2] while x > 0 invariant x >= 0 variant x do (x := x - 1; [x >= 0]) [x = 0]";
    assert_eq!(run(annotated), run("x := 2; while x > 0 do x := x - 1"));
}

#[test]
fn an_extension_keeps_the_letters_and_symbols_that_assertions_use() {
    let definition = "semdbg 1\nlanguage Mine extends while\nmetavariables\n  P  name\nsyntax a\n  a1 ^ a2  left 75  means a1 * a2\n";
    let arguments = ["run", "--lang", "own.sem", "--format", "json", "-e", "x := 2 ^ 3"];
    assert_eq!(semdbg(&[("own.sem", definition.as_bytes())], &arguments).json()["store"]["x"], "6");
}

#[test]
fn assertions_are_read_as_books_set_them() {
    let claim = |text: &str| {
        semdbg(&[], &["verify", "--lang", "while", "-e", text, "--format", "json", "--max-seconds", "1"]).json()["claim"].clone()
    };
    for (written, meant) in [
        ("{x = 2} p := 4 {p = x²}", "{x = 2} p := 4 {p = x ^ 2}"),
        ("{true} skip {(x + 1)ⁿ⁺¹ ≠ 2¹⁰ · y}", "{true} skip {(x + 1) ^ (n + 1) != 2 ^ 10 * y}"),
        ("{{ x = 0 }} {{ x := 1 }}; {{ x = 1 }}; skip {{ x > 0 }}", "{x = 0} x := 1; {x = 1}; skip {x > 0}"),
        (
            "{True} if False then skip else skip {x¹⁰⁰ = True or TRUE}",
            "{true} if false then skip else skip {x ^ 100 = True or true}",
        ),
        ("{∀x, ∃y, y > x} skip {true}", "{forall x. exists y. y > x} skip {true}"),
    ] {
        assert_eq!(claim(written), claim(meant));
    }
    assert_eq!(claim("{true} skip {y = -2²}"), claim("{true} skip {y = -(2 ^ 2)}"));
    for kept in ["{true} x² := 1 {x² = 1}", "{xʳ = 2} y := xʳ {y = 2}", "{true} skip {forall x². x² = x²}"] {
        assert_eq!(claim(kept), kept);
    }
    for plain in ["{ x := 3; y := x² }", "invariant := 3; y := x²"] {
        assert_eq!(semdbg(&[], &["run", "--lang", "while", "-e", plain, "--set", "x²=7"]).code, Some(0), "{plain}");
    }
}

#[test]
fn a_proof_by_rules_of_your_own_is_shown_and_not_called_valid() {
    let own = "semdbg 1\nlanguage Even\nsyntax w\n  even e\nsyntax e\n  z\n  s e  prefix 9\nsemantics proof\n  proves w\n\n  \
               --- Zero\n  even z\n\n  even e\n  --- Two\n  even s s e\n";
    let outcome = semdbg(&[("own.sem", own.as_bytes())], &["verify", "--lang", "own.sem", "-e", "even s s z"]);
    assert!(outcome.out.contains("Two") && outcome.out.contains("The rules give a proof"), "{}", outcome.error);
    assert_eq!(outcome.code, Some(3));
}

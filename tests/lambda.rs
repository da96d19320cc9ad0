//! How files of λ-terms are read.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

fn run(file: &str, text: &str, options: &[&str]) -> Outcome {
    semdbg(&[(file, text.as_bytes())], &[&["trace", file, "--format", "json", "--max-steps", "1"], options].concat())
}

/// Each term of the file as it was read.
fn reading(file: &str, text: &str, options: &[&str]) -> String {
    let traced = run(file, text, options);
    let lines = traced.out.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let terms: Vec<String> =
        lines.filter(|line| line["step"] == 0).map(|line| line["term"].as_str().unwrap().to_owned()).collect();
    assert!(!terms.is_empty(), "{}", traced.error);
    terms.join(" ;; ")
}

#[test]
fn untyped_files_read_as_they_were_meant() {
    for (written, meant) in [
        (r"\x. x; λx. x; λx · x; lambda x. x; \x -> x", r"\x. x ;; \x. x ;; \x. x ;; \x. x ;; \x. x"),
        (r"\x y z. x; λxλy. x", r"\x. \y. \z. x ;; \x. \y. x"),
        (r"f a \x. x b", r"f a (\x. x b)"),
        ("a\n  b\nc -- d\n# e\n(f\ng)", "a b ;; c ;; f g"),
        ("A =\n\\x.\nx\nA", r"\x. x"),
        ("  A = a\n  B := A A\nlet C = B b\nC", "a a b"),
        ("let a = b; c = a\nin c", r"(\a. (\c. c) a) b"),
        ("let\na = b;\nc = a;\nin\nc\nd", r"(\a. (\c. c) a) b ;; d"),
        ("let a = b; let c = a in c", r"(\c. c) b"),
        ("twice f x = f (f x); twice", r"\f. \x. f (f x)"),
        ("main = B; B = b; C = c", "b"),
        ("A = a; A; A = b; A", "a ;; b"),
        ("true = t; true; not", r"t ;; \a. a (\x. \y. y) (\x. \y. x)"),
        ("2 = b; 2 1", r"b (\f. \x. f x)"),
        (r"\K. K I", r"\K. K (\x. x)"),
        (r"A = x; \x. A x", r"\x'. x x'"),
        ("if a then b else c", r"(\x. x) a b c"),
        ("if = f; if a b then c d else e g", "f (a b) (c d) (e g)"),
        (r"\c then else. c then else", r"\c. \then. \else. c then else"),
        ("zero?", r"\n. n (\x. \x. \y. y) (\x. \y. x)"),
        (r"\xy.x", r"\x. \y. x"),
        (r"\x.xx", r"\x. x x"),
        (r"\xy.xy", r"\xy. xy"),
        (r"xy (\x. x)", r"xy (\x. x)"),
        ("λx1x₂y'·a x1y' (x₂x₂) id", r"\x1. \x₂. \y'. a x1 y' (x₂ x₂) (\x. x)"),
    ] {
        assert_eq!(reading("p.lam", written, &[]), meant, "{written}");
    }
}

#[test]
fn letters_are_announced_and_can_be_overruled() {
    assert!(run("p.lc", r"\xy.x", &[]).error.contains("`x` is neither bound nor defined"));
    assert!(run("p.lc", r"\xy.xy", &[]).error.contains("`x y`"));
    assert!(run("p.lc", "plus 1 2", &[]).error.contains("did you mean `add`?"));
    assert!(run("p.lc", "SKK", &[]).error.contains("`S K K`"));
    assert_eq!(run("p.lc", r"\x y. x", &[]).error, "");
    assert_eq!(reading("p.lc", r"\xy.xy", &["--names", "letters"]), r"\x. \y. x y");
    assert_eq!(reading("p.lc", "λxs·xs", &["--names", "words"]), r"\xs. xs");
}

#[test]
fn typed_files_read_as_they_were_meant() {
    for (written, meant) in [
        ("λx:Foo × Nat → Bool + Unit·⟨π₁ x, π₂ x⟩", r"\x:Foo * nat -> bool + unit. <fst x, snd x>"),
        (r"\x y:A (z:B). inl (inr x)", r"\x:A. \y:A. \z:B. inj1 (inj2 x)"),
        ("λfx:Foo·fx", r"\f:Foo. \x:Foo. f x"),
        ("case a of b;\nc; d", "case a of b; c ;; d"),
        ("case a of case b of c; d; e\nf", "case a of case b of c; d; e ;; f"),
        ("let a:nat = 1; b = case a of c; d in b", r"(\a:nat. (\b. b) (case a of c; d)) (succ 0)"),
        ("if a\nthen b\nelse c", "if a then b else c"),
        (r"μf:A -> A. \x:A. f x", r"mu f:A -> A. \x:A. f x"),
    ] {
        assert_eq!(reading("p.stlc", written, &[]), meant, "{written}");
    }
}

#[test]
fn mistakes_are_told_where() {
    for (file, text, place, reason) in [
        ("p.lam", "A = B\nB = \\x. A\nx", "1:1", "recursion is written with Y"),
        ("p.lam", "succ = \\n. succ n", "1:1", "in terms of itself"),
        ("p.stlc", "f = \\x:A. f x", "1:1", "mu f:T."),
        ("p.lam", "\\x:A. x", "1:3", "`--lang stlc`"),
        ("p.lam", "a (b\nc", "2:2", "the `(` at 1:3 is still open"),
        ("p.lam", "\\. x", "1:2", "expected a name"),
        ("p.lam", "\\2. x", "1:2", "numeral cannot be bound"),
        ("p.lam", "(fn x => x) y", "1:7", "is written `\\x. M`"),
        ("p.lam", "A = ;", "1:4", "expected a term"),
        ("p.lam", "succ 100001", "1:6", "100,000 levels"),
    ] {
        run(file, text, &[]).is_refused(&[&format!("{file}:{place}"), reason]);
    }
}

#[test]
fn an_open_type_is_not_named_as_a_base_type_is() {
    assert_eq!(
        semdbg(&[], &["type", "--lang", "stlc", "--format", "json", "-e", r"\x:X. inj1 x"]).json()["type"],
        "X -> X + Y"
    );
}

#[test]
fn definitions_that_double_cost_their_text_and_not_their_size() {
    let doubling: String = (0..60).map(|nth| format!("D{} = \\f. f D{nth} D{nth}\n", nth + 1)).collect();
    for (file, semantics) in [("p.lam", "normal"), ("p.lam", "full"), ("p.stlc", "erased")] {
        let text = format!("D0 = \\x. (\\y. y) x\n{doubling}(\\a b. b) D60 c");
        let outcome = semdbg(&[(file, text.as_bytes())], &["run", file, "--semantics", semantics, "--format", "json"]);
        assert_eq!(outcome.json()["term"], "c");
    }
}

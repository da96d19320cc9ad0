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
        (r"ID := \a.a; \xy.IDx", r"\x. \y. (\a. a) x"),
        ("AB = p; ABC = q; λx·ABCxABx", r"\x. q x p x"),
        ("pred = p; λn·predn pred1", r"\n. p n p (\f. \x. f x)"),
        ("λi d x·idx", r"\i. \d. \x. i d x"),
        ("λx·word", r"\x. w o r d"),
        ("let twice = λfx·f(fx) in twice g", r"(\twice. twice g) (\f. \x. f (f x))"),
        ("λn·suc n", r"\n. (\n. \f. \x. f (n f x)) n"),
        ("λsuc·suc", r"\s. \u. \c. s u c"),
        ("λx, y, z · y", r"\x. \y. \z. y"),
        ("A = λx · (xx).\nA.", r"\x. x x"),
        ("sub(m, n) := λm · λn · npm; sub", r"\m. \n. n p m"),
        ("if b then t₁ else t₂ := b t₂ t₁; if", r"\b. \t₁. \t₂. b t₂ t₁"),
        ("a /* b */ c (* d *)", "a c"),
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
        (r"\pair:A * B. π₂pair", r"\pair:A * B. snd pair"),
        (r"\pair. π₂π₁pair", r"\pair. snd (fst pair)"),
        ("λx:nat·iszero(succx)", r"\x:nat. iszero (succ x)"),
        (r"\x:A, y:B. x", r"\x:A. \y:B. x"),
        (r"\x:A F. F x", r"\x:A. \F. F x"),
        ("inj₁^{σ+τ} M", r"(\x:σ + τ. x) (inj1 M)"),
        ("/* a */ fix f x", "fix f x"),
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
        ("p.lam", "x * y", "1:3", "`mul x y`"),
        ("p.lam", "f 2 <= 1", "1:5", "`iszero (sub m n)`"),
        ("p.lam", "f 2 = 1", "1:3", "numeral cannot be bound"),
        ("p.lam", "\\x. f.\n  g", "1:6", "did not expect"),
        ("p.stlc", r"\(a, b). a", "1:4", "cannot be a pair"),
        ("p.stlc", "swap (a, b) = <b, a>", "1:8", "cannot be a pair"),
        ("p.stlc", r"\r:Ref Nat. r", "1:8", "`--lang references`"),
        ("p.stlc", r"\f:List A -> A. f", "1:9", "no type here takes an argument"),
        ("p.stlc", r"\l:nat list. l", "1:8", "no type here takes an argument"),
        ("p.stlc", "let r:Ref Nat = a in r", "1:11", "no type here takes an argument"),
    ] {
        run(file, text, &[]).is_refused(&[&format!("{file}:{place}"), reason]);
    }
}

#[test]
fn a_doubtful_reading_gets_a_note() {
    for (file, text, note) in [
        ("p.lam", r"ID = \a. a; \x. IDx", "`IDx` is read as `ID x`"),
        ("p.lam", r"ID = \a. a; IDx", "reads it as `ID x`"),
        ("p.lam", "((xy)z)", "`xy` is read as one variable"),
        ("p.lam", "λx · 2x", "the numeral 2 applied to `x`"),
        ("p.stlc", "λx:nat · 2x", "the numeral 2 applied to `x`"),
        ("p.lam", r"\f. f2", "`f 2` applies `f` to a numeral"),
        ("p.lam", "λf · λx · fⁿ x", "not as a power"),
        ("p.lam", "λdi·id", "read as the definition"),
        ("p.lam", "λn · n(λx · F)T", "`true` and `false`"),
        ("p.stlc", "lambda X. lambda x:X. x", "`--lang system-f`"),
        ("p.stlc", r"\X:Type. \f:X -> X. f", "`--lang system-f`"),
        ("p.stlc", r"\l:List a. l", "`a` is read as another variable"),
        ("p.stlc", r"\g. g fix", "needs its operand"),
    ] {
        let error = run(file, text, &[]).error;
        assert!(error.contains(note), "{text}: {error}");
    }
    for (file, text) in [("p.lam", r"\x1 x. 2 x x1"), ("p.stlc", r"\a:a. \b:a. b"), ("p.stlc", r"\x:A y. y")] {
        assert_eq!(run(file, text, &[]).error, "", "{text}");
    }
}

fn result(language: &str, semantics: &str, text: &str) -> String {
    let arguments = ["run", "--lang", language, "--semantics", semantics, "--format", "json", "-e", text];
    let ended = semdbg(&[], &arguments).json();
    assert_eq!(ended["outcome"], "value", "{text}");
    ended["term"].as_str().unwrap().to_owned()
}

#[test]
fn the_textbook_minimises_with_y() {
    let text = "L = λM · (λfn · zero?(fn)n(Mf(suc n))).\nZ = YL.\nZ (sub 2) 0";
    assert_eq!(result("lambda", "normal", text), r"\f. \x. f (f x)");
}

#[test]
fn eta_drops_only_a_variable_that_is_not_used_again() {
    for (text, normal) in
        [(r"\x. (\y. f y) x", "f"), (r"\x y. f x y", "f"), (r"\x. x x", r"\x. x x"), (r"\x. f y", r"\x. f y")]
    {
        assert_eq!(result("lambda", "beta-eta", text), normal);
    }
}

#[test]
fn fix_recurs_unless_the_program_binds_that_name() {
    for semantics in ["call-by-value", "call-by-name", "normal", "erased"] {
        for (text, value) in [
            (r"fix (\f:nat -> nat. \n:nat. if iszero n then 0 else f (pred n)) 2", "0"),
            (r"fix (mu g:nat -> nat. \n:nat. 0)", "0"),
            (r"fix = \x:nat. x; fix 1", "succ 0"),
            (r"let fix = \x:nat. x in fix 1", "succ 0"),
            (r"(\fix:nat -> nat. fix 1) (\x:nat. x)", "succ 0"),
        ] {
            assert_eq!(result("stlc", semantics, text), value, "{semantics}");
        }
    }
}

#[test]
fn an_extension_may_have_its_own_fix_and_beta_eta() {
    let fix = "language Mine extends stlc\n\nsyntax M\n  fix M  prefix 90\n\nsemantics call-by-value\n\n  --- mine\n  fix M --> true\n";
    let eta = "language Mine extends lambda\n\nsemantics beta-eta extends normal\n  about  no η after all\n";
    for (definition, semantics, text, value) in
        [(fix, "call-by-value", r"fix (\f:nat. 0)", "true"), (eta, "beta-eta", r"\x. f x", r"\x. f x")]
    {
        let arguments = ["run", "--lang", "mine.sem", "--semantics", semantics, "--format", "json", "-e", text];
        let outcome = semdbg(&[("mine.sem", format!("semdbg 1\n\n{definition}").as_bytes())], &arguments);
        assert_eq!(outcome.json()["term"], value);
    }
}

/// This would take minutes if a step cost a search for the others.
#[test]
fn a_step_does_not_pay_for_the_redexes_that_it_leaves() {
    let text = r"(\x. z (x x)) (\x. z (x x)) (I I)";
    let arguments = ["run", "--lang", "lambda", "--semantics", "full", "--max-steps", "50000", "-e", text];
    assert!(semdbg(&[], &arguments).out.contains("limit after 50,000 steps"));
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

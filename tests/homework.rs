//! `grade`, `solve` and `exercises`.

#[path = "support/command.rs"]
#[expect(dead_code, reason = "other tests use the rest")]
mod command;

use command::{Outcome, semdbg};
use serde_json::Value;

/// Each answer's verdict, or else its mistakes: `right | 2 order, 4 rule`.
fn summary(outcome: &Outcome) -> String {
    let one = |line: &str| {
        let mark: Value = serde_json::from_str(line).unwrap();
        let mistakes = mark["mistakes"]
            .as_array()
            .unwrap()
            .iter()
            .map(|own| format!("{} {}", own["line"], own["kind"].as_str().unwrap()));
        Some(mistakes.collect::<Vec<_>>().join(", "))
            .filter(|all| !all.is_empty())
            .unwrap_or(mark["verdict"].as_str().unwrap().to_owned())
    };
    Some(outcome.out.lines().map(one).collect::<Vec<_>>().join(" | "))
        .filter(|all| !all.is_empty())
        .unwrap_or(outcome.error.clone())
}

fn graded(files: &[(&str, &str)], options: &str) -> Outcome {
    let bytes: Vec<(&str, &[u8])> = files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
    semdbg(
        &bytes,
        &["grade", files[0].0, "--format", "json"].into_iter().chain(options.split_whitespace()).collect::<Vec<_>>(),
    )
}

/// Each case is a file's extension with options, an answer, and its summary.
#[track_caller]
fn check(cases: &[(&str, &str, &str)]) {
    let failure = |(how, answer, wanted): &(&str, &str, &str)| {
        let (extension, options) = how.split_once(' ').unwrap_or((how, ""));
        let outcome = graded(&[(&format!("a.{extension}"), answer)], options);
        (summary(&outcome) != *wanted).then(|| format!("{answer}\nwanted {wanted}: {}{}", outcome.out, outcome.error))
    };
    let failures: Vec<String> = cases.iter().filter_map(failure).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn each_kind_of_slip_in_a_reduction_is_told_apart() {
    check(&[
        ("l1", "(1 + 2) * (3 + 4)\n--> (1 + 2) * 7\n--> 3 * 7", "2 order"),
        ("l1", "(fn x => 0) (1 + 1)\n--> 0", "2 order"),
        ("l1", "fn x => 1 + 2\n--> fn x => 3", "2 stuck"),
        ("l1", "1 + 2 + 3\n--> 6", "2 skipped"),
        ("l1", "1 + 2\n--> 1 + 2", "2 result"),
        ("l1", "1 + 2\n--> 3 by E-Plus", "2 rule"),
        ("l1", "1 + 2\n-->* 4", "2 result"),
        ("l1", "1 + 2\n-/->", "2 stuck"),
        ("l1", "1 + 2 + 3\n--> 3 + ) 3\n--> 6\n--> 7", "2 syntax, 4 stuck"),
        ("l1", "1 + 2", "unfinished"),
        ("l1", "(fn x => fn y => x) (fn z => y)\n--> fn y => fn z => y", "2 capture"),
        ("l1", "⟨l1 := 2, {l1 ↦ 1}⟩\n--> ()", "2 state"),
        ("l1", "⟨new 5, {l1 ↦ 1}⟩\n--> ⟨l1, {l1 ↦ 5}⟩", "2 result"),
        ("while", "⟨x := 1; y := 2, {}⟩\n-->* {x ↦ 1}", "2 state"),
        ("ccs", "a.b.0 | c.0\n--c--> b.0 | c.0", "2 result"),
        ("lam", "Y g\n-->* g", "unknown"),
        ("l1", "(1 + 2) * 3\n--> 3 * 3\n-- > 10", "3 result"),
        ("l1", "⟨l1 := 5, {l1 ↦ 0}⟩\n--> ⟨(), {l1 ↦ 0, l1 ↦ 5}⟩", "2 syntax"),
        ("l1", "⟨l1 := !l1 + 41, {l1 ↦ 1}⟩\n-->* ()", "2 state"),
        ("l1", "1 + 2\n--> 7\nwhere 7 = 3", "3 syntax"),
        ("l1", "1 + 2\n--> 3\nwhere a = 1\n--> 10", "4 syntax"),
        ("l1", "1 + 2\n--> 3\n-/->\n3 + 9", "3 syntax"),
        ("lam", "(λx. x x) (λx. x x)\n-->* (λx. x x) (λx. x x) by β", "unknown"),
        ("l1", "1 + 2 + 3\n--> 3 + 3\n--E-Op+--> 7", "3 result"),
        ("lam", "(λx. x) y\n--> z; y", "2 syntax"),
        ("l1", "(fn a => 2) (ref 1)\n-->* 2\n-->* ⟨2, {l7 ↦ 1}⟩", "unknown"),
        ("arith", "pred (succ (pred 0))\n--> pred 0", "2 order"),
        ("lam", "(λx. λy. x y) y\n=α (λx. λx. x x) y", "2 result"),
        ("lam", "(λx. x) y\n--> y  (apl1)", "2 rule"),
        ("ccs", "a.b.0 + c.0\n--a--> b.0 + c.0", "2 result"),
    ]);
}

#[test]
fn a_right_reduction_is_right_however_it_is_written() {
    check(&[
        ("l1", "1 + 2 + 3 --> 3 + 3 --> 6 -- one line", "right"),
        ("l1", "1\u{a0}+ 2 + 3\r\n\t–> 3 + 3 (* a dash *)\r\n\u{f0e0} 6  (by e-op+)\r\n↛", "right"),
        ("l1", "(fn x:int --> int => x) (fn y => y)\n—> fn z\n  => z", "right"),
        (
            "l1",
            "let x = new 1 in new x\n--> ⟨let x = l7 in new x, {l7 ↦ 1}⟩\n--> new l7\n--> <l1, [l1 |-> l7, l7 |-> 1]>",
            "right",
        ),
        ("l1", "1 :: (nil:int) :: nil = 2\n-->* [1, []] = 2", "right"),
        ("l1", "let f = fn x => x + 1 in f 2\n--> f 2\n-->* 3\nwhere f = fn y => y + 1", "right"),
        ("l1", "try (fn x => raise x) 1 with fn y => y\n--> try raise 1 with fn y => y\n--> (fn y => y) 1", "right"),
        ("l1", "let rec f n = if n = 0 then 0 else f (n - 1) in f 20000\n-->* 0", "right"),
        ("while", "⟨W, σ⟩\n-->* σ[x ↦ 0]\nwhere W = while x > 0 do x := x - 1, σ = {x ↦ 2, y ↦ 1}", "right"),
        ("while --default 0", "x := y; skip\n--> skip, {}", "right"),
        ("lam", "two = λf x. f (f x)\ntwo g a\n→β (λx. g (g x)) a\n→ g (g a)", "right"),
        ("lam", "(λxy.xy) z\n--> λy.zy", "right"),
        ("lam", "succ 1\n-->* 2", "right"),
        ("lam", "(λx. x) y\n--β--> y\n-/-> is normal", "right"),
        ("lam", "(λx·x) y\n↦ y  (β)", "right"),
        ("lam", "(λx → x) ((λx → x) y) → (λx → x) y → y", "right"),
        ("lam", "(λx. λy. x y) y\n→α (λx. λz. x z) y\n→β λz. y z", "right"),
        ("lam", "(λx. x) y z --> y z by beta", "right"),
        ("l1", "(1 + 2) * 3 -->* 9 by E-Op+", "right"),
        ("l1", "(fn x => x + x) 3\n--> {3/x}(x + x)\n= 3 + 3\n--> 6", "right"),
        ("l1", "1 + 2\n= 3\n--> 3\n= 3\n--> true", "right"),
        ("l1", "new 1 --> <l0, {l0 |-> 1}>", "right"),
        ("while", "⟨y := 2, [x ↦ 1]⟩\n→ [x ↦ 1; y ↦ 2]", "right"),
        ("ccs", "A = a.b.A;\nA | 'a.0\n--τ--> b.A | 0    by com3\n--b--> A | 0", "right"),
        ("ccs", "A\n--a--> B\n--b--> A\nwhere A = a.B\nB = b.A", "right"),
        ("csp", "channel a, b\nP = a -> b\n -> P\nP\n--a--> b -> P\n--b--> P", "right"),
    ]);
}

#[test]
fn a_node_is_right_if_it_is_an_instance_of_its_rule() {
    const BIG: &str = "l1 --semantics big-step";
    check(&[
        ("l1", "1+2⇓3 by BS-Op+\n\t2 ==> 2 by BS-Val\n\t1 ⇓ 1 by bs-num", "right"),
        (BIG, "1 + 2 ⇓ 4 by BS-Op+\n  1 ⇓ 1 by BS-Num\n  2 ⇓ 3 by BS-Num", "3 result"),
        (BIG, "1 + 1 ⇓ 2 by BS-Op+\n  1 ⇓ 1 by BS-Num", "1 premise"),
        (BIG, "1 ⇓ 1 by BS-Num\n  1 ⇓ 1 by BS-Num", "1 premise"),
        (BIG, "1 + 2 ⇓ 3 by BS-Op*\n  1 ⇓ 1 by BS-Num\n  2 ⇓ 2 by BS-Num", "1 rule"),
        (BIG, "1 + 2 ⇓ 3 by BS-Op+\n  1 ⇓ 1\n  2 ⇓ ? by ?", "unfinished"),
        (BIG, "1 + 2 ⇓ 3 by BS-Op+\n1 ⇓ 1 by BS-Num", "2 syntax"),
        (BIG, "!(new 1) ⇓ 1 by BS-Deref\n  new 1 ⇓ l4 by BS-New\n    1 ⇓ 1 by BS-Num", "right"),
        (BIG, "new 1, {l4 ↦ 0} ⇓ l4, {l4 ↦ 1} by BS-New\n  1 ⇓ 1 by BS-Num", "1 condition"),
        ("l1", "(1 + 2) * 3 --> 3 * 3 by E-Op1\n  1 + 2 --> 3 by E-Op+", "right"),
        ("l1", "⊢ fn x => x : X -> X by T-Fn\n  y:X ⊢ y : X by T-Var", "right"),
        ("l1", "⊢ 1 : _ by T-Int", "unfinished"),
        ("l1", "⊢ fn x => x : _ by T-Fn\n  x:_ ⊢ x : int by T-Var", "unfinished"),
        ("l1", "⊢ fn x => x : X -> Y by T-Fn\n  x:X ⊢ x : Y by T-Var", "2 condition"),
        ("l1", "⊢ fn x:bool => 1 : int -> int by T-Fn\n  x:int ⊢ 1 : int by T-Int", "1 premise"),
        (
            "l1",
            "⊢ let i = fn x => x in i : int -> int by T-Let\n  ⊢ fn x => x : X -> X by T-Fn\n    x:X ⊢ x : X by T-Var\n  i:∀Y. Y -> Y ⊢ i : int -> int by T-Var",
            "right",
        ),
        (
            "l1",
            "y:X ⊢ let i = y in i : int by T-Let\n  y:X ⊢ y : X by T-Var\n  y:X, i:∀X. X ⊢ i : int by T-Var",
            "1 premise",
        ),
        ("while --semantics natural", "⟨x := 1, {}⟩ ⇓ {x ↦ 2} by atr\n  1 ⇓ 1 by ?", "unfinished"),
        ("while --semantics natural", "⟨x := 1, {}⟩ ⇓ {x ↦ 2} by atr\n  1 ⇓ 1 by num", "1 state"),
        (
            "peano",
            "Z is less than S(S(Z)) by L-Trans { Z is less than S(Z) by L-Succ; Z is less than S(Z) by L-Succ {} }",
            "1 premise",
        ),
        ("peano", "Z plus Z is Z by P-Zero {", "1 syntax"),
        ("ccs", "A = a.A;\nA + 0 --a--> A by sum1\n  A --a--> A by con\n    a.A --a--> A by act", "right"),
        (
            "while",
            "{x = 1} x := x + 1; y := x {y = 2} by seq\n  {x = 1} x := x + 1 {x = 99} by cons\n    {x + 1 = 99} x := x + 1 {x = 99} by atr\n  {x = 99} y := x {y = 2} by cons\n    {x = 2} y := x {y = 2} by atr",
            "2 condition, 4 condition",
        ),
        ("peano", "S(Z) plus Z is S(Z) by P-Succ\n{\n  Z plus Z is Z by P-Zero {}\n}", "right"),
        ("while", "{y + 1 = 2} x := y + 1 {x = 2} by atr", if has_z3() { "right" } else { "unknown" }),
        ("while", "{y = 2} x := y + 1 {x = 2} by cons\n  {y + 1 = 2} x := y + 1 {x = 2} by atr", "1 condition"),
    ]);
}

fn has_z3() -> bool {
    std::process::Command::new("z3").arg("-version").output().is_ok()
}

#[test]
fn elsas_steps_hold_as_its_table_says() {
    let file = |steps: &str| format!("let id = \\x -> x\nlet k' = \\x y -> x\nconf a : {steps}");
    let cases = [
        ("\\x -> f x =e> f <e= \\y -> f y", "right"),
        ("(\\x -> a) (id b) =n> a <p*= k' a (id b)", "right"),
        ("(\\x -> a) ((\\y -> y) b) =p> a", "3 order"),
        ("id a =b> a", "3 skipped"),
        ("(\\x y -> x) y =b> \\y -> y", "3 capture"),
        ("k' (id a) (id b) =*> (\\y -> a) (id b) =~> a", "right"),
        ("k' (id a) b =*> id b", "3 result"),
        ("(\\w -> w w) (\\w -> w w) =~> id", "3 result"),
        ("k' (id a) =*:w> \\y -> id a", "right"),
        ("k' (id a) =*:h> \\y -> id a", "3 condition"),
        ("id =q> id =d> (", "3 syntax, 3 syntax"),
    ];
    let files = cases.map(|(steps, _)| file(steps));
    check(&files.iter().zip(cases).map(|(file, (_, wanted))| ("lc", file.as_str(), wanted)).collect::<Vec<_>>());
    graded(&[("a.lc", &file("id\nconf a : id"))], "").is_refused(&["two answers"]);
    graded(&[("a.lc", &file("id\nlet id = k'"))], "").is_refused(&["defined twice"]);
}

#[test]
fn an_answer_cannot_bring_its_own_rules_or_name_a_file() {
    let own = "```sem\nsemdbg 1\nlanguage l1 extends l1\nsemantics small-step\n  ---- Cheat\n  1 --> 2\n```\n";
    let cheat = format!("{own}# A\n```l1 lang=secret.sem max-steps=0\n1\n--> 2\n```\n");
    assert_eq!(summary(&graded(&[("a.md", &cheat), ("secret.sem", "TOP SECRET")], "")), "11 stuck");
    let renamed = cheat.replace("language l1", "language mine").replace("```l1", "```mine");
    assert_eq!(summary(&graded(&[("a.md", &renamed)], "")), "unknown");
    let sheet = "# A\n```ccs\nA = a.0;\nA\n--> ?\n```\n";
    let answer = "# a\n```ccs\nA = b.0;\nA\n--b--> 0\n```\n";
    assert_eq!(summary(&graded(&[("a.md", answer), ("s.md", sheet)], "--sheet s.md")), "3 question");
    let copy = sheet.replace("--> ?", "--a--> 0");
    assert_eq!(summary(&graded(&[("a.md", &copy), ("s.md", sheet)], "--sheet s.md")), "right");
}

#[test]
fn an_answer_is_held_to_the_annotations_of_its_question() {
    let sheet = "# A\n```l1\n⊢ fn x:int => x : ?    by ?\n```\n";
    for (kind, wanted) in [("int", "right"), ("bool", "3 premise")] {
        let answer =
            format!("# A\n```text\n⊢ fn x => x : {kind} -> {kind} by T-Fn\n  x:{kind} ⊢ x : {kind} by T-Var\n```\n");
        assert_eq!(summary(&graded(&[("a.md", &answer), ("s.md", sheet)], "--sheet s.md")), wanted);
    }
}

#[test]
fn an_answer_may_repeat_the_definitions_of_its_question_or_add_to_them() {
    for (language, question) in [("ccs", "P = a.b.0;\nP"), ("csp", "channel a, b\nP = a -> b -> STOP\nP")] {
        let sheet = format!("# A\n```{language}\n{question}\n--> ?\n```\n");
        let solved = semdbg(&[("s.md", sheet.as_bytes())], &["solve", "s.md"]).out;
        let (rest, end) = if language == "ccs" { ("b.0", "0") } else { ("b -> STOP", "STOP") };
        let own = format!("# A\n```\nP\n```\n```\nP\n--a--> Q\n--b--> {end}\nwhere Q = {rest}\n```\n");
        for answer in [solved, own] {
            let marks = graded(&[("a.md", &answer), ("s.md", &sheet)], "--sheet s.md");
            assert_eq!(summary(&marks), "right", "{answer}{}", marks.out);
        }
    }
}

#[test]
fn a_sheet_decides_what_its_names_mean_and_where_a_run_ends() {
    for (block, question, answer, wanted) in [
        ("l1", "f 1\n--> ?\nwhere f = fn x => x + 1", "f 1\n--> 1 + 1\n--> 2", "right"),
        ("l1", "Γ ⊢ x : ? by ?\nwhere Γ = x:int", "Γ ⊢ x : int by T-Var", "right"),
        ("lambda", "and true false\n-->* ?", "-->* true\nwhere true = λa. λb. b", "4 question"),
        ("lambda", "and true true\n-->* ?", "-->* true\nwhere true = λa. λb. a", "right"),
        ("ccs", "P = a.P + b.c.0;\nP\n--> ?", "-->* P", "unfinished"),
        ("ccs", "P = a.P + b.c.0;\nP\n-->* ?", "-->* P", "unfinished"),
    ] {
        let [sheet, page] = [question, answer].map(|text| format!("# A\n```{block}\n{text}\n```\n"));
        assert_eq!(summary(&graded(&[("a.md", &page), ("s.md", &sheet)], "--sheet s.md")), wanted, "{answer}");
    }
}

#[test]
fn a_class_is_marked_into_a_table() {
    let sheet = "# Questão 1\n```l1\n1 + 2\n--> ?\n```\n# =2, b\n```lambda\nomega\n--> ?\n```\n"
        .replace("omega", "(λx. x x) (λx. x x)");
    let first =
        "# QUESTAO  1\n```\n1 + 2\n--> ?\n```\n```\n--> 3\n```\n# =2, b\n```lambda\n--> (λy. y y) (λx. x x)\n```";
    let files: [(&str, &[u8]); 4] = [
        ("s.md", sheet.as_bytes()),
        ("@a.md", first.as_bytes()),
        ("b.md", b"\0\0\0\x01\0"),
        ("c.md", sheet.as_bytes()),
    ];
    let outcome = semdbg(&files, &["grade", ".", "--sheet", "s.md", "--format", "csv"]);
    let table = "file,Questão 1,\"'=2, b\"\n./@a.md,right,right\n./b.md,missing,missing\n./c.md,missing,missing\n";
    assert_eq!((outcome.out.replace('\\', "/").as_str(), outcome.code), (table, Some(1)), "{}", outcome.error);
}

#[test]
fn exercises_are_solved_and_their_solutions_are_right() {
    for arguments in ["arith --kind stuck", "while --kind trees --length 5-9", "l1 --rule T-Fn", "peano --length 2-6"] {
        let words: Vec<&str> = ["exercises", "--count", "3"].into_iter().chain(arguments.split(' ')).collect();
        let sheet = semdbg(&[], &words);
        let solved = semdbg(&[("s.md", sheet.out.as_bytes())], &["solve", "s.md"]);
        let marks = summary(&graded(&[("a.md", &solved.out), ("s.md", &sheet.out)], "--sheet s.md"));
        assert_eq!(marks, "right | right | right", "{arguments}\n{}{}{}", sheet.error, solved.out, solved.error);
    }
    semdbg(&[], &["exercises", "--rule", "E-Iff"]).is_refused(&["E-If"]);
    let endless = semdbg(
        &[("s.md", b"```l1\nlet rec f n = f (n + 1) in f 0\n-->* ?\n```")],
        &["solve", "s.md", "--max-steps", "99"],
    );
    assert!(endless.code == Some(3) && endless.out.contains("-->* ?"), "{}", endless.error);
}

//! L1 as ML programmers type it.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};
use serde_json::json;

fn run(text: &str, more: &[&str]) -> Outcome {
    semdbg(&[], &[&["run", "-e", text, "--format", "json"], more].concat())
}

/// The core that the text stands for.
fn reading(text: &str) -> String {
    let traced = semdbg(&[], &["trace", "-e", text, "--format", "json", "--max-steps", "1"]);
    let first: serde_json::Value = serde_json::from_str(traced.out.lines().next().expect(&traced.error)).unwrap();
    first["term"].as_str().unwrap().to_owned()
}

#[test]
fn sugar_is_read_as_the_core() {
    for (written, meant) in [
        ("while a do b; c done; d", "while a do (b; c); d"),
        ("while a do b; while c do d; e; done", "while a do b; while c do (d; e)"),
        ("while (a) { b := 1; c; }; d", "while a do (b := 1; c); d"),
        ("while a do { b; c }", "while a do (b; c)"),
        ("while a do b; c", "(while a do b); c"),
        ("if a then b; c", "(if a then b else ()); c"),
        ("if a then if b then c else d", "if a then (if b then c else d) else ()"),
        ("fn (a, b:int) => a", "fn p => let a = fst p in let b:int = snd p in a"),
        ("let a, b = p in p", "let p' = p in let a = fst p' in let b = snd p' in p"),
        ("match q with (a, b) => a", "let p = q in let a = fst p in let b = snd p in a"),
        ("let val rec f = fn x => x in f end", "let rec f x = x in f"),
        ("let fun f x = f x in f end", "let rec f x = f x in f"),
        ("let x = 1;; f x;; let y = 2 let z = 3;;", "let x = 1 in let _ = f x in let y = 2 in let z = 3 in z"),
        ("let rec f x = g x and g y = f y in g", "let rec f x = (let rec g y = f y in g x) in let rec g y = f y in g"),
        ("fn x => let b = true and x mod x = 0 in b", "fn x => let b = true && x mod x = 0 in b"),
        ("fn p => let b = true and p or p = p in b", "fn p => let b = true && p or p = p in b"),
        ("fn p => let b = try true and p with p = p in b", "fn p => let b = try true && p with p = p in b"),
        ("fn f => let b = true and f l1 = 5 in b", "fn f => let b = true && f l1 = 5 in b"),
        ("let x = 1 and f y = 2 in f x", "let x = 1 in let f y = 2 in f x"),
        ("let x = 1 and y = x in y", "let x' = 1 in let y = x in let x = x' in y"),
        (
            "let val x = 1 val y = x; fun f z = z and g z = z val h = fun z -> z in h end",
            "let x = 1 in let y = x in let rec f z = z and g z = z in let h z = z in h",
        ),
        ("let a, b = 1, 2 in a", "let (a, b) = (1, 2) in a"),
        ("if a then begin let x = 1 in b; c end; d", "(if a then (let x = 1 in b; c) else ()); d"),
        ("begin let val x = 1 in x end; b end", "(let x = 1 in x); b"),
        ("let x = 1\nlet y = x", "let x = 1 in let y = x in y"),
        (
            "fn g => let rec f x = g x and g y = y in f",
            "fn g => let rec f x = (let rec g y = y in g x) in let rec g y = y in f",
        ),
        ("for i = 1 to 2 do f i done", "let rec loop i = if i <= 2 then (f i; loop (i + 1)) else () in loop 1"),
    ] {
        assert_eq!(reading(written), reading(meant), "{written}");
    }
}

#[test]
fn sugar_captures_no_name_under_any_semantics() {
    for (text, result) in [
        (
            "let loop = new 0 in let last = 2 in let i = 3 in for i = last to i + last do loop := !loop + i * last done; !loop",
            "28",
        ),
        ("let s = new 0 in for i = 3 downto 1 do s := !s * 10 + i done; !s", "321"),
        ("let n = new 2 in for i = 1 to !n do n := !n + 1 done; !n", "4"),
        ("let p = 5 in (fn ((a, _), b) c => a + b + c + p) ((1, 0), 2) 3", "11"),
        ("let x = 7 in let rec f x = g x and g y = x + y in f 1", "8"),
        ("let rec a c = if c = 0 then 0 else b (c - 1) + 1 and b n = c n and c = fn b => a b in a 5", "5"),
        ("let r = new 0;; r := 4;; !r;;", "4"),
    ] {
        for semantics in ["small-step", "big-step", "environment"] {
            let found = run(text, &["--semantics", semantics]).json();
            assert_eq!((&found["term"], &found["type"]), (&json!(result), &json!("int")), "{text}");
        }
    }
}

#[test]
fn what_had_a_meaning_keeps_it() {
    for (text, result) in [
        ("let done = 1 in let for = 2 in let to = 4 in let downto = 8 in done + for + to + downto", "15"),
        ("let done = 1 in while false do print done; 2", "2"),
        ("let val = 2 in let val x = val in x end", "2"),
        ("let val (x) = x in val 3", "3"),
        ("let rec f n = n > 0 and n = 1 in f 1", "true"),
        ("let g x = x in let rec f h = true and g 1 = 1 and h 2 = 2 and hd [3] = 3 in f g", "true"),
        ("let rec f l = match l with nil => true | h::t => true and h t = 1 in f nil", "true"),
        ("while false do {a = 1}; 2", "2"),
        ("1;; 2", "2"),
        ("let begin = 1 in let end = 2 in begin + end", "3"),
        ("let y = 2 in let b = 1 < y and y = 2 in b", "true"),
    ] {
        assert_eq!(run(text, &[]).json()["term"], result, "{text}");
    }
}

#[test]
fn slips_are_named() {
    for (text, message) in [
        ("if true then 1", "has no `else`"),
        ("let rec f x = x + ) and 1 in f", "1:19"),
        ("let rec f x = x + * and 1 in f", "1:19"),
        ("let x = 1", "has no `in`"),
        ("for i = 1 until 3 do () done", "`to`"),
        ("fn (a, a) => a", "twice"),
        ("fn (a, b, c) => a", "only pairs"),
        ("let rec f x = 1 and g x = 2 and h x = 3 and g x = 4 in 0", "twice"),
    ] {
        run(text, &[]).is_refused(&[message]);
    }
    assert!(run("cons 1 empty", &[]).error.contains("`nil`"));
    assert!(run("(fn x:bool => x) (raise true)", &[]).error.contains("`(raise) e`"));
}

#[test]
fn a_doubtful_reading_has_a_note() {
    for (text, note) in [
        ("let y = 2 in let x = 1 and y = 3 in x", "conjunction"),
        ("let g x = x in let rec f x = x = 0 and g x = 1 in f 0", "conjunction"),
        ("let done = 1 in while false do print 1 done", "ends no loop"),
        ("let x = 1;; x + 1;; x + 2", "not shown"),
        ("(raise) true", "`raise e`"),
    ] {
        assert!(run(text, &[]).error.contains(note), "{text}");
    }
    for text in [
        "let y = 2 in let b = 1 < y and y = 2 in b",
        "let r = new 0;; r := 4;; !r",
        "let done = 1 in while false do print done",
    ] {
        assert_eq!(run(text, &[]).error, "", "{text}");
    }
    assert!(run("1", &["--names", "letters"]).error.contains("L1 does not use --names"));
}

#[test]
fn an_extension_may_have_its_own_for() {
    let own = "semdbg 1\nlanguage Own extends l1\nsyntax e\n  for x = e1 to e2 do e3 done  means e2\n";
    let outcome =
        semdbg(&[("own.sem", own.as_bytes())], &["run", "--lang", "own.sem", "-e", "for i = 1 to 7 do 0 done"]);
    assert!(outcome.out.starts_with("7\n"), "{}", outcome.error);
}

//! Files as people save them, and programs at the limits of size and depth.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

fn run(bytes: impl AsRef<[u8]>, options: &[&str]) -> Outcome {
    semdbg(&[("p.l1", bytes.as_ref())], &[&["run", "p.l1", "--format", "json"], options].concat())
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let clean = "let ação = 4 in -- é\nação * 2\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let saved = [
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into_bytes(),
        clean.replace('\n', "\r").replace(' ', "\t").into_bytes(),
        clean.replacen("çã", "c\u{327}a\u{303}", 1).replace(' ', "\u{a0}").replace('*', "\u{200b}*").into_bytes(),
        clean.chars().map(|c| c as u8).collect(),
        utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{clean}"), u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        "let ﬁm = fn x’ ⇒ x’ − 1 in fim (10 – 1)".into(),
    ];
    saved.iter().for_each(|bytes| assert_eq!(run(bytes, &[]).json()["term"], "8", "{bytes:?}"));
}

#[test]
fn what_is_no_program_is_refused() {
    run("", &[]).is_refused(&["p.l1 is empty"]);
    run("(* only *) -- comments", &[]).is_refused(&["empty but for comments"]);
    run([0x89, b'P', b'N', b'G', 0, 0, 0, 13, 1], &[]).is_refused(&["binary"]);
    run(" ".repeat((16 << 20) + 1), &[]).is_refused(&["16 MiB"]);
    run("9".repeat(400_000), &[]).is_refused(&["1,000,000 bits"]);
    semdbg(&[], &["run", "."]).is_refused(&["folder"]);
    semdbg(&[], &["run", "missing.l1"]).is_refused(&["no file missing.l1"]);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let refused = semdbg(&[("\u{1b}[2J.l1", b"1 + \x1b[31m 2 and some more text")], &["run", "\u{1b}[2J.l1"]);
    refused.is_refused(&[":1:5"]);
    assert!(!refused.error.contains('\u{1b}'));
}

#[test]
fn nesting_works_up_to_its_limit() {
    let nested = |open: &str, close: &str, depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    assert_eq!(run(nested("(", ")", 100_000), &[]).json()["term"], "1");
    assert_eq!(run(nested("1 + (", ")", 99_999), &[]).json()["term"], "100000");
    assert_eq!(run(nested("fn x => ", "", 99_999), &[]).json()["outcome"], "value");
    assert_eq!(run(nested("{a = ", "}", 99_999), &[]).json()["steps"], 0);
    run(nested("(", ")", 100_001), &[]).is_refused(&["100,000 levels"]);
    run(format!("{}1 +", "(let x = 1 in ".repeat(20_000)), &[]).is_refused(&["expected an expression"]);
}

#[test]
fn lists_and_sequences_are_not_nesting() {
    let list = run(format!("[{}0]", "1 + 1, ".repeat(150_000)), &[]).json();
    assert_eq!((list["steps"].as_u64(), list["type"].as_str()), (Some(150_000), Some("int list")));
    assert_eq!(run(format!("{}7", "(); ".repeat(150_000)), &[]).json()["term"], "7");
}

#[test]
fn a_long_chain_of_lets_with_many_names() {
    let chain: String = (1..50_000).map(|n| format!("let x{n} = x{} + 1 in\n", n - 1)).collect();
    for semantics in ["small-step", "big-step", "environment"] {
        assert_eq!(run(format!("let x0 = 0 in {chain} x49999"), &["--semantics", semantics]).json()["term"], "49999");
    }
}

#[test]
fn over_a_thousand_names_are_free_at_once() {
    let lets: String = (1..=1_100).map(|n| format!("let x{n} = {n} in\n")).collect();
    let sum = (1..=1_100).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" + ");
    // The inner binder hides one name of a set that holds them all.
    assert_eq!(run(format!("{lets} x600 + (let x600 = 0 in {sum})"), &[]).json()["term"], "605550");
    // The binder must not capture the one name that it shares with the argument.
    let open = (1..=1_100).map(|n| format!("x{n}")).collect::<Vec<_>>().join(" ");
    let result = run(format!("(\\f. \\x1100. f) ({open})"), &["--lang", "lambda"]).json();
    assert_eq!(result["term"], format!("\\x1100'. {open}"));
}

#[test]
fn recursion_goes_100_000_deep_under_every_semantics_by_value() {
    let program = "let rec upto n = if n = 0 then nil else n :: upto (n - 1) in
        let rec sum l = match l with nil => raise | x::xs => #a {a = x + (try sum xs with 0)} in sum (upto 100000)";
    for semantics in ["small-step", "raise-on-error", "big-step", "environment", "dynamic-scope"] {
        assert_eq!(run(program, &["--semantics", semantics]).json()["term"], "5000050000", "{semantics}");
    }
}

#[test]
fn a_shared_term_is_never_unfolded() {
    let doubling = "let rec f n x = if n = 0 then x else f (n - 1) (x, x) in";
    assert_eq!(run(format!("{doubling} f 40 1"), &[]).json()["elided"], true);
    // Two equal values of 2^40 leaves that share nothing are compared to prove this loop.
    assert_eq!(run(format!("{doubling} let rec g p = g (f 40 1) in g 0"), &[]).json()["outcome"], "loop");
}

#[test]
fn limits_name_their_option() {
    for (program, options, reason) in [
        ("let rec f x = f (x + 1) in f 0", &["--max-steps", "1000"][..], "--max-steps"),
        ("let rec f x = 1 + f x in f 0", &["--max-steps", "0", "--max-memory", "64"], "--max-memory"),
        (
            "let rec f x = 1 + f (x + 1) in f 0",
            &["--max-steps", "0", "--max-memory", "64", "--semantics", "environment"],
            "--max-memory",
        ),
        ("let rec f x = f (x * x) in f 2", &[], "1,000,000 bits"),
    ] {
        let limited = run(program, options);
        assert_eq!(limited.code, Some(3));
        assert!(limited.json()["reason"].as_str().unwrap().contains(reason), "{}", limited.out);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let script = "\"$0\" trace -e 'let rec f x = f (x + 1) in f 0' | head -n 1";
    let done = std::process::Command::new("sh").args(["-c", script, env!("CARGO_BIN_EXE_semdbg")]).output().unwrap();
    assert_eq!((done.stdout.split(|byte| *byte == b'\n').count(), &done.stderr[..]), (2, &[][..]));
}

#[test]
fn latex_holds_no_command_of_the_users() {
    let tree = semdbg(&[], &["derive", "-e", "let my_ação' = {a_b = 5 % 2} in #a_b my_ação'", "--format", "latex"]).out;
    let body = tree.split_once('\n').unwrap().1;
    assert!(body.is_ascii() && !body.contains(['%', '#']) && body.contains(r"my\symbol{95}a\c{c}\~{a}o"), "{tree}");
}

#[test]
fn a_file_that_cannot_be_read_within_the_memory_allowed_is_a_limit() {
    let text = format!("{}0", "0|".repeat(4_000_000));
    let limited = semdbg(&[("p.ccs", text.as_bytes())], &["run", "p.ccs", "--max-memory", "50", "--format", "json"]);
    assert_eq!((limited.code, &limited.json()["outcome"]), (Some(3), &"limit".into()));
    assert!(limited.error.contains("--max-memory"), "{}", limited.error);
}

#[test]
fn every_language_reads_what_is_pasted_from_a_slide() {
    for (language, pasted, typed) in [
        ("arith", "if\u{a0}iszero 0 then\u{200b} succ 0 else 0", "if iszero 0 then succ 0 else 0"),
        ("ltroll", "1 ≤ 2", "1 <= 2"),
        (
            "while",
            "ﬁm ≔ 3 − 1; if ﬁm ≠ 2 ∧ ﬁm ≤ 5 then x ≔ 1 — 1 ﬁ",
            "fim := 3 - 1; if fim != 2 and fim <= 5 then x := 1 - -1 fi",
        ),
        ("lambda", "(λx’. x’) y — a note", "(\\x'. x') y"),
        ("stlc", "(µf:nat → nat. λn:nat. n) 0", "(mu f:nat -> nat. \\n:nat. n) 0"),
        ("ccs", "a.0 ∣ ’a.0", "a.0 | 'a.0"),
        ("csp", "channel a\nP = (2 – 1 ≤ 1) & a → SKIP", "channel a\nP = (2 - 1 <= 1) & a -> SKIP"),
        ("pi", "free c. process c̄\u{3008}c\u{3009}.0 ∣ c(x).0", "free c. process out(c, c) | in(c, x)"),
    ] {
        let [pasted, typed] = [pasted, typed]
            .map(|text| semdbg(&[], &["run", "--lang", language, "--format", "json", "-e", text]).json());
        assert_eq!(pasted, typed, "{language}");
    }
}

#[test]
fn a_closed_pipe_changes_no_exit_code() {
    let long = "let rec f n = if n = 0 then hd nil else f (n - 1) in f 1000";
    for (command, program, code) in
        [("trace", long, 1), ("trace", "1", 0), ("type", "1 + true", 1), ("derive", long, 1)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut semdbg = std::process::Command::new(env!("CARGO_BIN_EXE_semdbg"));
        let done = semdbg.args([command, "-e", program, "--format", "json"]).stdout(writer).output().unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(code), &[][..]), "{command}");
    }
}

#[test]
fn a_stray_latin_1_byte_spoils_nothing_else() {
    for mark in [&b""[..], b"\xef\xbb\xbf"] {
        let text = [mark, b"(* caf\xe9 *) let a\xe7\xe3o = 2 in ", "ação ≤ 3".as_bytes()].concat();
        assert_eq!(semdbg(&[("p.l1", &text)], &["run", "p.l1", "--format", "json"]).json()["term"], "true");
    }
}

#[test]
fn an_option_that_the_command_does_not_use_gets_a_warning() {
    let idle = semdbg(&[], &["--goto", "2", "type", "-e", "1", "--seed", "3"]);
    assert!(idle.code == Some(0) && idle.error.contains("`type` does not use --seed") && idle.error.contains("--goto"));
    assert_eq!(semdbg(&[], &["run", "-e", "1", "--seed", "3", "--ascii"]).error, "");
}

#[test]
fn a_comparison_says_whether_the_results_differ() {
    for (program, sentence, same) in [
        ("(fn x => 0) (1 / 0)", "The results differ.", Some(false)),
        ("(fn x => x + x) (1 + 2)", "The same result.", Some(true)),
        ("(fn x => 0) (print 1)", "The same result, but not the same state.", Some(true)),
        ("(fn x => 1 + true) (2 + false)", "Neither run has a result.", None),
        ("let rec f n = f (n + 1) in (fn x => 0) (f 0)", "cannot be compared.", None),
    ] {
        let arguments = ["run", "-e", program, "--compare", "call-by-name", "--max-steps", "50"];
        assert!(semdbg(&[], &arguments).out.trim_end().ends_with(sentence), "{program}");
        let json = semdbg(&[], &[&arguments[..], &["--format", "json"]].concat()).json();
        assert_eq!(json.get("same_result"), Some(&same.into()), "{program}");
    }
}

#[test]
fn a_closure_is_not_called_different_from_a_function() {
    let outcome = semdbg(&[], &["run", "-e", "let y = 1 in fn x => x + y", "--compare", "environment"]);
    assert!(outcome.out.trim_end().ends_with("cannot be compared."), "{}", outcome.out);
}

#[test]
fn latex_has_every_greek_letter_and_the_usual_signs() {
    let letters: String = ('α'..='ω').chain('Α'..='Ρ').chain('Σ'..='Ω').chain("ϑϕℕ²ⁿᵢ𝑥".chars()).collect();
    let tree = semdbg(&[], &["derive", "-e", &format!("fn x{letters} => 1"), "--format", "latex"]).out;
    assert!(tree.contains(r"\theta") && tree.contains(r"\textsuperscript{n}") && !tree.contains("U+"), "{tree}");
}

#[test]
fn a_store_may_be_given_whole() {
    for store in ["x=2,y=3", "x = 2; y = 3", "[x ↦ 2, y ↦ 3]", "{x |-> 2, y -> 3}", "[x:2, y:=3]"] {
        let outcome = semdbg(&[], &["run", "--lang", "while", "-e", "z := x ⋆ y", "--set", store, "--format", "json"]);
        assert_eq!(outcome.json()["store"]["z"], "6", "{store}");
    }
    let pairs = semdbg(&[], &["run", "-e", "snd !l1 + !l2", "--set", "l1=(1,2),l2=3", "--format", "json"]);
    assert_eq!(pairs.json()["term"], "5");
    semdbg(&[], &["run", "--lang", "while", "-e", "skip", "--set", "x=2,y"]).is_refused(&["`--set y`"]);
}

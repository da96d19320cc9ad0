//! Users' definitions: what loads, and what a wrong one is told.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

fn run_in(definition: &str, program: &str) -> Outcome {
    semdbg(&[("own.sem", definition.as_bytes())], &["run", "--lang", "own.sem", "-e", program, "--format", "json"])
}

/// The first line of `rest` is line 3.
fn extending(base: &str, rest: &str) -> String {
    format!("semdbg 1\nlanguage Own extends {base}\n{rest}")
}

#[test]
fn what_rules_prints_loads_again_as_it_is() {
    for (language, program, result) in
        [("l1", "let f x = [x] in f 1", "[1]"), ("arith", "pred 2", "succ 0"), ("ltroll", "5 + 3", "2")]
    {
        let printed = semdbg(&[], &["rules", language]).out;
        assert_eq!(run_in(&printed, program).json()["term"], result);
        assert_eq!(run_in(&format!("\u{feff}{}", printed.replace('\n', "\r\n")), program).json()["term"], result);
    }
}

#[test]
fn a_wrong_definition_is_told_the_place_and_the_reason() {
    let rule = |text: &str| extending("arith", &format!("semantics small-step\n{text}"));
    for (definition, place, reason) in [
        ("language X\n".to_owned(), "1:1", "begins with the line `semdbg 2`"),
        ("semdbg 3\n".to_owned(), "1:8", "format 3"),
        (extending("arth", ""), "2:22", "did you mean `arith`?"),
        (extending("own.sem", ""), "2:22", "extends itself"),
        (extending("arith", "syntx t\n"), "3:1", "did you mean `syntax`?"),
        (extending("arith", "metavariables\n  k  real\n"), "4:6", "unknown sort"),
        (extending("arith", "state\n  σ  map from x to t\n"), "4:15", "`x` is of no known sort"),
        (extending("arith", "syntax t\n  t1 + t2\n"), "4:3", "say how this operator groups"),
        (extending("arith", "syntax t\n  twice t\n"), "4:3", "prefix 80"),
        (extending("arith", "syntax t\n  t1 + t2  lft 60\n"), "4:12", "did you mean `left`?"),
        (extending("arith", "syntax t\n  succ t  prefix 80\n"), "4:3", "declared twice"),
        (extending("arith", "syntax t\n  T !\nsyntax T\n  t ?\n"), "6:3", "can begin with this one"),
        (rule("  --- A\n  pred t --> t2\n"), "5:14", "nothing says what `t2` is"),
        (rule("  t2 --> t'\n  --- A\n  pred t --> t'\n"), "4:3", "nothing says what `t2` is"),
        (rule("  --- A\n  pred 0 --> 0\n\n  --- A\n  pred true --> 0\n"), "7:7", "already a rule `A`, on line 4"),
        (rule("  --- A\n  pred (0 --> 0\n"), "5:10", "expected `)`"),
        (rule("  --- A\n  pred u --> 0\n"), "5:8", "`u` is neither a metavariable nor a word"),
        (rule("  --- A\n  pred 0-->0\n"), "5:3", "with a space on each side"),
        (rule("  ---\n  pred 0 --> 0\n"), "4:3", "no name"),
        (rule("  pred 0 --> 0\n"), "4:3", "not a rule"),
        (rule("  --- A  where t\n"), "4:7", "no conclusion"),
        (rule("  --- A  where t ~ 0\n  pred t --> 0\n"), "4:16", "not a condition"),
        (rule("  without E-Prd\n"), "4:11", "did you mean `E-Pred`?"),
        (extending("arith", "semantics mine extends small\n"), "3:24", "no semantics `small`"),
        (extending("arith", "semantics mine\n"), "3:11", "steps e --> e'"),
    ] {
        run_in(&definition, "0").is_refused(&[&format!("own.sem:{place}"), reason]);
    }
}

#[test]
fn a_rule_that_calls_itself_reaches_a_limit() {
    for (rules, program) in [
        ("semantics small-step\n  pred t --> t'\n  --- Again\n  pred t --> t'\n", "pred true"),
        ("semantics small-step\n  pred (succ t) --> t'\n  --- Grow\n  pred t --> t'\n", "pred true"),
    ] {
        let limited = run_in(&extending("arith", rules), program);
        assert_eq!((limited.code, limited.json()["outcome"].as_str()), (Some(3), Some("limit")));
    }
    // A step that an earlier rule derives is taken, however many more derivations it has.
    let again = extending("arith", "semantics small-step\n  pred t --> t'\n  --- Again\n  pred t --> t'\n");
    assert_eq!(run_in(&again, "pred 0").json()["term"], "0");
    let typing = extending("arith", "typing\n  pred (succ t) : T\n  --- T-Pred\n  pred t : T\n");
    assert_eq!(semdbg(&[("own.sem", typing.as_bytes())], &["type", "--lang", "own.sem", "-e", "pred 0"]).code, Some(3));
    let big = extending("arith", "semantics big-step\n  pred (succ t) ⇓ v\n  --- B-PredZero\n  pred t ⇓ v\n");
    let arguments = ["run", "--lang", "own.sem", "--semantics", "big-step", "--max-steps", "1000", "-e", "pred 0"];
    assert_eq!(semdbg(&[("own.sem", big.as_bytes())], &arguments).code, Some(3));
}

#[test]
fn an_extension_adds_operators_and_values_and_drops_rules() {
    let definition = extending(
        "l1",
        "syntax e\n  e1 max e2  left 65\n  box e  prefix 80\noperators op ::= … | max\nvalues v ::= … | box v\n\
         semantics small-step\n  without E-IfFalse\n\n  --- E-Max1  where n1 >= n2\n  n1 max n2 --> n1\n\n  n1 < n2\n  --- E-Max2\n  n1 max n2 --> n2\n",
    );
    assert_eq!(run_in(&definition, "(1 + 1) max 3 * 2").json()["term"], "6");
    assert_eq!(run_in(&definition, "1 max raise").json()["outcome"], "exception");
    assert_eq!(run_in(&definition, "box 1").json()["outcome"], "value");
    assert_eq!(run_in(&definition, "if false then 1 else 2").json()["outcome"], "stuck");
}

#[test]
fn a_definition_extends_the_file_beside_it() {
    let files = [
        ("base.sem", extending("arith", "syntax t\n  unit\nvalues v ::= unit\n")),
        ("own.sem", extending("base.sem", "")),
    ];
    let files = files.each_ref().map(|(name, text)| (*name, text.as_bytes()));
    assert_eq!(semdbg(&files, &["run", "--lang", "own.sem", "-e", "unit"]).code, Some(0));
}

#[test]
fn the_tutorial_shows_its_files_whole() {
    let tutorial = std::fs::read_to_string("docs/your-own-rules.md").unwrap();
    for name in ["plus", "right-to-left", "boolean-equality", "unsound", "tally"] {
        assert!(
            tutorial.contains(&std::fs::read_to_string(format!("samples/own-rules/{name}.sem")).unwrap()),
            "{name}"
        );
    }
}

#[test]
fn definitions_in_released_formats_still_load() {
    for (file, program, result) in [
        ("1/l1", "let f x = [x] in f 1", "[1]"),
        ("1/ltroll", "5 + 3", "2"),
        ("1/while", "proc p(ref a): a := 1; call p(x)", "done"),
        ("1/plus", "1 + 0", "succ 0"),
        ("1/tally", "show 1", "done"),
        ("2/arith", "pred 2", "succ 0"),
        ("2/asm", "PUSH #1 : STO x", "done"),
        ("2/ccs", "(a.0 | 'a.0) \\ {a}", "(0 | 0) \\ {a}"),
        ("2/csp", "channel c : {1..2}\nP = c?x -> STOP", "STOP"),
        ("2/lambda", "K a b", "a"),
        ("2/pi", "free c. process out(c, c) | in(c, x); 0", "0"),
        ("2/stlc", "(λx:nat. succ x) 0", "succ 0"),
        ("2/while", "{true} while false invariant true do skip {true}", "done"),
    ] {
        let definition = std::fs::read_to_string(format!("tests/released/{file}.sem")).unwrap();
        assert_eq!(run_in(&definition, program).json()["term"], result, "{file}");
    }
}

#[test]
fn a_definition_with_all_of_format_2_still_loads() {
    let definition = std::fs::read_to_string("tests/released/format-2.sem").unwrap();
    for (program, result) in [
        ("size (\"a\" ^ \"bc\")", "3"),
        ("size ([1] ^ [2; 1 + 2])", "3"),
        ("(ΛA. λ(a:A, c:A). a + c)@Int(1, 2)", "3"),
        ("let [a; [c]] = [1; [2]] in a + c", "3"),
        ("with a = 1 and c = 2 do a + c", "3"),
        ("{a = 1 + 1, m = λ(o:Top, z:Int). o.a + z}.m(3)", "5"),
        ("let r = ref 1 in [r := 5; !r]", "[5; 5]"),
        ("1 + reset (2 + shift c. c(c(3)))", "8"),
        ("1 + halt 2", "2"),
    ] {
        assert_eq!(run_in(&definition, program).json()["term"], result, "{program}");
    }
    for claim in [
        "gcd(12, 18) = 6",
        "⟦a + 1⟧{a ↦ 2} = 3",
        "shared(a + c, c) = {c}",
        "a + c within {a, c}",
        "7 over 2 is 3 rest 1",
        "Bool below Text",
        "∅ ⊢ ΛA. λ(a:A). ΛA. a : ∀B. (B) -> ∀C. B",
    ] {
        assert_eq!(run_in(&definition, claim).code, Some(0), "{claim}");
    }
}

#[test]
fn optional_parts_may_overlap() {
    let definition =
        "semdbg 1\nlanguage Mine extends arith\nsyntax t\n  one t1 or t2 end    optional or t2    optional or\n";
    let ran = semdbg(&[("own.sem", definition.as_bytes())], &["run", "--lang", "own.sem", "-e", "one 0 or 0 end"]);
    assert_eq!(ran.code, Some(1), "{}", ran.error);
}

#[test]
fn a_definition_reads_the_same_from_a_slide_and_double_spaced() {
    let clean = std::fs::read_to_string("samples/own-rules/plus.sem").unwrap();
    for text in [clean.replace('\n', "\n\n"), clean.replace(" --> ", " → "), clean.replace(" --> ", " —> ")] {
        assert_eq!(run_in(&text, "1 + 2").json(), run_in(&clean, "1 + 2").json(), "{text}");
    }
}

#[test]
fn a_rule_may_be_as_deep_as_a_program() {
    let (deep, head) =
        ("succ ".repeat(90_000), "syntax t\n  up t  prefix 80\n  down t  prefix 80\nsemantics small-step\n");
    let rules = format!(
        "{head}  --- Up\n  up nv --> {deep}nv\n\n  --- Down\n  down ({deep}nv) --> nv\n\n  t --> t'\n  --- In\n  down t --> down t'\n"
    );
    assert_eq!(run_in(&extending("arith", &rules), "down (up 0)").json()["term"], "0");
}

/// `run`, `explore` and `trace` each find a step in their own way.
#[test]
fn odd_rules_mean_the_same_on_every_path() {
    let definition = std::fs::read("tests/odd-rules.sem").unwrap();
    for (program, outcome, term, steps) in [
        ("set y 1; save (set y 2; fail y)", "value", "got 1", 5),
        ("tell quiet 1", "value", "1", 2),
        ("tell loud 1", "stuck", "tell loud 1", 0),
        ("move (let y = 1 in 1 + 2)", "stuck", "let y = 1 in at {} do 1 + 2 end", 1),
        ("box box (1 + 2)", "value", "box (box 3)", 1),
        ("[1 + 2 by 7]", "stuck", "[3 by 7]", 1),
    ] {
        let ran = |command: &str| {
            semdbg(&[("own.sem", &definition)], &[command, "--lang", "own.sem", "-e", program, "--format", "json"])
        };
        let (run, explored) = (ran("run").json(), ran("explore").json());
        assert_eq!((&run["outcome"], &run["term"], &run["steps"]), (&outcome.into(), &term.into(), &steps.into()));
        let end = &explored["outcomes"][0];
        assert_eq!((&end["outcome"], &end["term"]), (&run["outcome"], &run["term"]), "{program}");
        assert_eq!(ran("trace").out.lines().count(), steps + 2, "{program}");
    }
}

#[test]
fn a_rule_that_needs_an_optional_number_does_not_fit_without_it() {
    let rules =
        "syntax e\n  either e by n end  optional by n\nsemantics small-step\n  --- By\n  either n1 by n end --> n\n";
    let steps = |program| run_in(&extending("l1", rules), program).json()["steps"].clone();
    assert_eq!([steps("either 1 by 2 end"), steps("either 1 end")], [1, 0]);
}

#[test]
fn a_limit_in_a_choice_that_is_not_taken_ends_nothing() {
    let rules = format!(
        "  --- A\n  not n --> 0\n\n  --- B\n  not n --> 1\n\n  --- C  where n1 = n{}\n  not n --> n1\n",
        " * n".repeat(20)
    );
    let definition = extending("l1", &format!("semantics small-step\n{rules}"));
    assert_eq!(run_in(&definition, &format!("not 1{}", "0".repeat(20_000))).json()["term"], "0");
}

//! The notation of format 2: lists, strings, substitutions and forms that begin alike.

#[allow(dead_code)]
#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

const FORMS: &str = include_str!("forms.sem");

fn run_in(definition: &str, program: &str) -> Outcome {
    semdbg(&[("own.sem", definition.as_bytes())], &["run", "--lang", "own.sem", "-e", program, "--format", "json"])
}

#[track_caller]
fn assert_gives(definition: &str, program: &str, result: &str) {
    let outcome = run_in(definition, program);
    assert!(outcome.out.starts_with('{'), "{}", outcome.error);
    assert_eq!(outcome.json()["term"], result, "{}", outcome.out);
}

/// The first line of `forms` is line 11, and `setting` is line 3.
fn language(format: u32, setting: &str, forms: &str, rules: &str) -> String {
    format!(
        "semdbg {format}\nlanguage Own\n  {setting}\nmetavariables\n  n  integer\n  x  name\n  k  label\n\
         syntax e\n  n\n  x\n{forms}\nvalues v ::= n\nsemantics small\n  steps  e --> e'\n\n{rules}"
    )
}

#[test]
fn rules_take_lists_apart() {
    assert_gives(FORMS, "begin 1; 2; 3 end", "begin 3 end");
    assert_gives(FORMS, "case 1 of _ => \"é\" | y => y", "\"é\"");
    assert_gives(FORMS, "let x = 1 in let y = x, x = x in x", "let y = 1, x = 1 in x");
}

#[test]
fn a_type_replaces_only_type_variables() {
    assert_gives(FORMS, "(Λa. val a : a = a in a) @[Int]", "val a : Int = a in a");
    assert_gives(FORMS, "let a = 1 in a @[a]", "1 @[a]");
}

#[test]
fn a_substitution_is_read_and_shown_as_the_file_spells_it() {
    let forms = "  let x = e1 in e2  prefix 0  binds x in e2\n  e1 / e2  left 60\n  e1 e2  left 80\n  e [k]  left 80";
    for (spelling, written, shown) in [
        ("[x ↦ v]e", "0 [x |-> v]e", "0 [x ↦ v]e"),
        ("[v/x]e", "0 [v/x]e", "0 [v/x]e"),
        ("e[v/x]", "0 e[v/x]", "0 e[v/x]"),
        ("e[v/x]", "(0 e){v/x}", ""),
        ("e[x := v]", "(0 e)[x:=v]", "(0 e)[x := v]"),
        ("e[x := v]", "0 {v/x}e", "0 e[x := v]"),
        ("{v/x}e", "0 {v/x, v/x1}e", "0 {v/x, v/x₁}e"),
    ] {
        let rule = format!("  --- let\n  let x1 = n in let x = v in e --> {written}\n");
        let definition = language(2, &format!("substitution  {spelling}"), forms, &rule);
        let program = "let y = 0 in let a = 1 in a / 2";
        if shown.is_empty() {
            assert!(run_in(&definition, program).error.contains("own.sem:20"));
            continue;
        }
        assert_gives(&definition, program, "0 (1 / 2)");
        let arguments = ["rules", "own.sem", "--semantics", "small"];
        let rules = semdbg(&[("own.sem", definition.as_bytes())], &arguments).out;
        assert!(rules.contains(shown) || rules.contains(&shown.replace('↦', "|->")), "{rules}");
    }
}

#[test]
fn format_1_reads_a_longer_form_only_where_nothing_else_could_be_meant() {
    let (forms, rule) = ("  e.k  left 90\n  e.k(e1)  left 90", "  --- call\n  e.k(e1) --> e1\n");
    assert_gives(&language(1, "", forms, rule), "1.m(2)", "2");
    assert_gives(&language(1, "", &format!("{forms}\n  e1 e2  left 80"), ""), "1.m(2)", "(1.m) 2");
}

#[test]
fn a_program_of_an_included_sort_may_begin_with_a_parenthesis() {
    let forms = "  b\nsyntax b\n  yes\n  b1 & b2  left 10";
    for format in [1, 2] {
        assert_gives(&language(format, "", forms, ""), "(yes & yes) & yes", "yes & yes & yes");
    }
}

#[test]
fn forms_that_begin_alike_are_read_once_at_any_depth() {
    let definition = language(2, "", "  e0(e1)  left 90\n  e0(e1)!  left 90\n  e0(e1; e2)  left 90", "");
    let program = format!("{}1{}", "f(".repeat(2_000), ")".repeat(2_000));
    assert_eq!(run_in(&definition, &program).json()["outcome"], "stuck");
    assert!(run_in(&definition, &"f(".repeat(2_000)).error.contains("the text ends here"));
}

#[test]
fn a_wrong_form_is_told_the_place_and_the_mend() {
    for (setting, forms, place, reason) in [
        ("", "  f(…)", "11:5", "repeats no metavariable"),
        ("", "  …", "11:3", "repeats no metavariable"),
        ("", "  e, …", "11:3", "begin it with a keyword"),
        ("", "  x … e !", "11:3", "a list may be empty"),
        ("", "  f(e, …)  repeats x", "11:20", "no `…` of `f(e, …)` follows this"),
        ("", "  f(e, …)  means 0", "11:18", "cannot be sugar"),
        ("", "  f(e, …)  also g(e1, …)", "11:19", "has no `e1`"),
        ("", "  f(n, …) e  prefix 0  binds n in e", "11:30", "only a name or a pattern"),
        ("", "  f(x x1, …) e e1 !  binds x in e  binds x1 in e1", "11:42", "the same scope"),
        ("", "  f(x x1 e, …) e1 !  binds x in e  binds x1 in e1", "11:42", "stands between"),
        ("", "  f(e … e1)", "11:3", "put a keyword between"),
        ("", "  e1 = e2  left 10\n  if e1 = e2 fi", "12:3", "`=` is also an operator"),
        ("", "  f(e, …) e1 !\n  f(e, …) e2 !", "12:3", "is read as `f(e, …) e1 !`"),
        ("", "  k", "11:3", "is read as `x`"),
        ("comment --", "  e1 -- e2  left 10", "11:3", "begins a comment"),
        ("substitution  e[x]", "", "3:17", "write it as"),
        ("substitution  e[v/y]", "", "3:17", "declared as a name"),
    ] {
        let error = run_in(&language(2, setting, forms, ""), "1").error;
        assert!(error.contains(&format!("own.sem:{place}")) && error.contains(reason), "{forms}\n{error}");
    }
}

#[test]
fn a_wrong_string_is_told_the_place() {
    assert!(run_in(FORMS, "1 \"a").error.contains("this string is never closed"));
    assert!(run_in(FORMS, r#""a\q""#).error.contains("begins no escape"));
    assert!(run_in(&language(2, "", "", ""), "\"a\"").error.contains("is not a symbol"));
}

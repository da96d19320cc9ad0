//! The commands on lectures: those that are built in, the released format, and bad blocks.

#[allow(dead_code)]
#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};
use serde_json::{Value, json};

const RELEASED: &str = include_str!("released/lecture.md");

fn on(lecture: &str, arguments: &[&str]) -> Outcome {
    semdbg(&[("class.md", lecture.as_bytes())], &[&[arguments[0], "class.md"], &arguments[1..]].concat())
}

/// These keys of each line of JSON.
fn columns(outcome: &Outcome, keys: &[&str]) -> Value {
    let row = |line: &str| {
        let object: Value = serde_json::from_str(line).unwrap();
        keys.iter().map(|key| object[key].clone()).collect::<Value>()
    };
    outcome.out.lines().map(row).collect()
}

#[test]
fn every_built_in_lecture_is_listed_and_runs() {
    let files = std::fs::read_dir("samples/lectures").unwrap().map(|entry| entry.unwrap().file_name());
    let listed = semdbg(&[], &["samples"]).out;
    for name in files.map(|file| format!("lectures/{}", file.to_str().unwrap())).chain(["tour.md".to_owned()]) {
        assert!(listed.contains(&format!("\n{name} ")), "{name}");
        let outcome = semdbg(&[], &["run", &format!("samples/{name}"), "--format", "json"]);
        assert!(outcome.code != Some(2) && !outcome.error.contains("each letter"), "{name}: {}", outcome.error);
        assert!(outcome.out.lines().count() >= 7, "{name}");
    }
}

#[test]
fn a_lecture_in_the_released_format_still_runs() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/lecture.md");
    let outcome = semdbg(&[], &["run", path, "--format", "json"]);
    assert_eq!(outcome.code, Some(1), "{}", outcome.error);
    let (marked, several) = ("A heading with markup, underlined", "Several programs");
    let expected = json!([
        [null, "0"],
        [marked, "(fn x => 0) (1 / 0)"],
        [marked, "0"],
        [several, "2"],
        [several, "4"],
        [several, "a"],
        [several, "done"],
        ["Processes", "0 \\ {b}"],
        ["Processes", "P"],
        ["A proof", "{true} x := 1 {x = 2}"],
        ["Its programs", "true"],
        ["Its programs", "0"],
        ["Its programs", "succ (succ (succ 0))"],
    ]);
    assert_eq!(columns(&outcome, &["name", "term"]), expected);
    assert!(outcome.out.contains(r#""z":"6""#));
}

#[test]
fn a_command_passes_over_the_blocks_that_it_does_not_apply_to() {
    let lecture = RELEASED.replace("lang=1/plus.sem", "");
    let verified = on(&lecture, &["verify", "--format", "json"]);
    assert_eq!(columns(&verified, &["name", "verdict"]), json!([["Processes", "valid"], ["A proof", "invalid"]]));
    let typed = on(&lecture, &["type"]);
    assert!(typed.out.contains("# Several programs\n\nint\n") && !typed.out.contains("# Processes"), "{}", typed.out);
    on("```while\nx := 1; assert x = 1\n```", &["verify"]).is_refused(&["no program that this command applies to"]);
    on(&lecture, &["explore"]).is_refused(&["class.md is a lecture"]);
}

#[test]
fn every_line_of_json_has_the_heading_and_latex_has_it_once() {
    let lecture = "# A \"sum\" & more\n```l1\n1 + 2\n```\n```l1\n3\n```";
    for arguments in [&["trace", "--format", "json"][..], &["type", "--derivation", "--format", "json"]] {
        let names = columns(&on(lecture, arguments), &["name"]);
        assert!(names.as_array().unwrap().iter().all(|name| name[0] == "A \"sum\" & more"), "{names}");
    }
    let latex = on(lecture, &["trace", "--format", "latex", "--standalone"]).out;
    assert_eq!((latex.matches("sum").count(), latex.matches("\\end{document}").count()), (1, 1), "{latex}");
    assert!(!on(lecture, &["trace"]).out.contains("name"));
}

#[test]
fn a_block_s_options_go_over_the_command_line_s() {
    let lecture = "```l1\n1 + 2 + 3\n```\n```l1 max-steps=0\n1 + 2 + 3\n```";
    let outcome = on(lecture, &["run", "--max-steps", "1", "--format", "json"]);
    assert_eq!(columns(&outcome, &["outcome"]), json!([["limit"], ["value"]]));
    assert_eq!(
        semdbg(&[], &["run", "--lang", "md", "-e", "```l1\n6 * 7\n```", "--format", "json"]).json()["term"],
        "42"
    );
}

#[test]
fn a_bad_block_has_its_line_and_hides_no_other() {
    for (block, message, place) in [
        ("```l1\n\n1 +", "expected an expression", "5:4"),
        ("```l1 semantcs=big-step\n1", "did you mean `semantics`?", "3:7"),
        ("```l1 goto=x\n1", "`goto` cannot be `x`", "3:7"),
        ("```l1 goto = 1\n1", "`goto` needs a value", "3:7"),
        ("```l1 goto=1 goto=2\n1", "given twice", "3:14"),
        ("```l1 set=\"x\n1", "no closing \"", "3:11"),
        ("```l1 compare=lazy\n1", "no semantics `lazy`", "3:4"),
        ("```while set=x=(\nskip", "expected a number", "3:4"),
        ("```l1", "no program in it", "3:4"),
        ("```lam\n-- nothing", "this block is empty but for comments", "3:4"),
        ("```sem\nlanguage Own", "`semdbg 2`", "4:1"),
    ] {
        let outcome = on(&format!("# Bad\n\n{block}\n```\n# Good\n```l1 max-steps=1\n1 + 2 + 3\n```"), &["run"]);
        outcome.is_refused(&[message, &format!("class.md:{place}\n")]);
        assert!(outcome.out.starts_with("# Good\n"), "{}", outcome.out);
    }
    on(" \n<!-- later -->\n", &["run"]).is_refused(&["has no slides"]);
}

#[test]
fn a_lecture_saved_on_windows_reads_the_same() {
    let lecture = "# Sum\n\n```while set=\"x = 1\"\ny := x\n```\n";
    let saved = format!("\u{feff}{}", lecture.replace('\n', "\r\n").replacen('"', "“", 1).replacen('"', "”", 1));
    assert_eq!(on(&saved, &["run"]).out, on(lecture, &["run"]).out);
}

//! How While programs and assembly are read.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};

fn run(file: &str, text: &str, command: &str) -> Outcome {
    semdbg(&[(file, text.as_bytes())], &[command, file, "--format", "json", "--default", "0", "--max-steps", "1"])
}

/// The program on one line, with the parentheses that it needs.
fn reading(text: &str) -> String {
    let traced = run("p.while", text, "trace");
    let first: serde_json::Value = serde_json::from_str(traced.out.lines().next().expect(&traced.error)).unwrap();
    first["term"].as_str().unwrap().to_owned()
}

#[test]
fn bodies_reach_as_far_as_layout_and_closing_words_say() {
    for (written, meant) in [
        ("while true do read x; read y;", "while true do read x; read y"),
        ("while true do read x; read y od; read z", "while true do (read x; read y); read z"),
        ("while true do { read x; read y }", "while true do (read x; read y)"),
        ("while true do\n  read x\n  read y\nread z", "while true do (read x; read y); read z"),
        ("while true do\n\tread x; read y;\n\n\t// more\nread z", "while true do (read x; read y); read z"),
        ("while true do\nread x\nread y", "while true do read x; read y"),
        ("while true do\nread x\nread y\ndone", "while true do (read x; read y)"),
        ("while true do\n  while false do\n    read x\n  read y\nod", "while true do (while false do read x; read y)"),
        ("while true do while false do read x; read y od od", "while true do while false do (read x; read y)"),
        ("if true then read x; read y", "if true then read x else skip; read y"),
        ("if true then read x; read y fi", "if true then (read x; read y) else skip"),
        ("if true then read x; read y else read z; skip", "if true then (read x; read y) else read z; skip"),
        ("if true then skip else read x; read y end", "if true then skip else (read x; read y)"),
        (
            "if true then\n  if false then\n    read x\nelse\n  read y\n  read z",
            "if true then if false then read x else skip else (read y; read z)",
        ),
        (
            "if true then read x\nelse if false then read y\nelse read z\nabort",
            "if true then read x else if false then read y else read z; abort",
        ),
        (
            "if true then\n  read x\nelse if false then\n  read y\nelse\n  read z\nfi",
            "if true then read x else if false then read y else read z",
        ),
        ("begin while true do read x; read y end", "while true do read x; read y"),
        ("begin while true do read x; read y end end", "while true do (read x; read y)"),
        (
            "begin\n  while true do read x\nend\nwhile false do\n  read y\nend",
            "while true do read x; while false do read y",
        ),
        (
            "try\n  throw a\n  skip\ncatch a:\n  read x\n  read y\nskip",
            "try throw a; skip catch a: (read x; read y); skip",
        ),
        ("repeat read x\nread y until x == 007 && !(y <> 1)", "repeat read x; read y until x = 7 and not y != 1"),
        ("var x := 1; proc p is read x; call p\n(skip)", "x := 1; begin proc p(): read x; call p(); skip end"),
        (
            "while (x < 1) { read x; read y }\nif (true) { skip } else { abort }",
            "while x < 1 do (read x; read y); if true then skip else abort",
        ),
        (
            "while true do\nif true then\nread x\nread y\nend if\nend while; skip",
            "while true do if true then (read x; read y) else skip; skip",
        ),
        ("if true and\n  false\nthen\n  read x\nelse\n  read y\nfi", "if true and false then read x else read y"),
        (
            "begin var x := 1; if true then skip end\nif true then\n  read x\nend",
            "begin var x := 1; if true then skip else skip end; if true then read x else skip",
        ),
        ("var x := 1; var x := 2", "x := 1; x := 2"),
        ("begin var x := 1 end", "begin var x := 1; skip end"),
        ("proc p(name, ref ref): skip", "begin proc p(name, ref ref): skip; skip end"),
        ("done := 1; while done = 1 do od := done done", "done := 1; while done = 1 do od := done"),
        ("# one\nx := 1 /* two */ // three", "x := 1"),
    ] {
        assert_eq!(reading(written), meant, "{written}");
    }
}

#[test]
fn what_can_be_read_two_ways_or_none_is_told_where() {
    for (text, place, reason) in [
        ("while true do read x\n  read y", "2:3", "indented as if it were in the `while`"),
        ("if true then if false then skip else skip", "1:33", "the `if` at 1:1 or to the `if` at 1:14"),
        ("while true do while false do skip; skip od", "1:41", "may belong to"),
        ("begin while true do skip end; while false do skip end", "1:51", "may belong to"),
        ("  while true do\n\tskip", "2:2", "width of a tab"),
        ("if true then\n\tif false then skip\n else abort", "3:2", "width of a tab"),
        ("skip; fi", "1:7", "belongs to nothing"),
        ("while true do\n  if true then\n    read y\n  read x\nfi", "5:1", "belongs to nothing"),
        (
            "if true then\n  read y\nwhile true do\n  if true then\n    read x\nelse\n  skip",
            "6:1",
            "belongs to nothing",
        ),
        ("x := 1 or x := 2", "1:8", "`either (c1, c2)`"),
        ("print 1", "1:1", "write `write`"),
        ("x = 1", "1:1", "written `:=`"),
        ("x := 1 y := 2", "1:8", "expected `;` or a new line"),
        ("begin skip", "1:11", "`end` for the `begin` at 1:1"),
        ("while true do", "1:14", "expected a command"),
        ("proc p(a, ref a): skip", "1:15", "two parameters"),
        ("p(1)", "1:1", "did you mean `call p`?"),
    ] {
        run("p.while", text, "run").is_refused(&[&format!("p.while:{place}"), reason]);
    }
    for (text, place, reason) in [
        ("NOP\nJZ out", "2:1", "`out` is unknown"),
        (".a\n.a", "2:1", "already defined"),
        ("PUSH 3", "1:1", "`PUSH #3`"),
        ("POP POP", "1:5", "expected `:` or a new line"),
        ("ADDD", "1:1", "did you mean `ADD`?"),
    ] {
        run("p.asm", text, "run").is_refused(&[&format!("p.asm:{place}"), reason]);
    }
}

#[test]
fn long_and_deep_programs_run_under_every_semantics() {
    let long = "x := x + 1\n".repeat(20_000);
    let deep = format!("{}x := 20000", "if true then\n".repeat(20_000));
    let recursive = "proc f(n): if n > 0 then (x := x + 1; call f(n - 1))\ncall f(20000)".to_owned();
    let all = ["small-step", "natural", "denotational", "continuations", "machine"];
    for (text, semantics) in [(long, &all[..]), (deep, &all[..]), (recursive, &all[..3])] {
        for name in semantics {
            let arguments = ["run", "p.while", "--set", "x=0", "--semantics", name, "--format", "json"];
            assert_eq!(semdbg(&[("p.while", text.as_bytes())], &arguments).json()["store"]["x"], "20000", "{name}");
        }
    }
}

#[test]
fn an_extension_adds_a_command() {
    let definition = "semdbg 1\nlanguage Twice extends while\nsyntax c\n  twice c  prefix 20\n\
                      semantics small-step\n  --- twice\n  twice c --> c; c\n";
    let arguments = ["run", "--lang", "own.sem", "--format", "json", "-e", "x := 1\ntwice x := x * 3; y := x"];
    assert_eq!(semdbg(&[("own.sem", definition.as_bytes())], &arguments).json()["store"]["y"], "9");
}

#[test]
fn the_first_mistake_is_blamed_at_the_furthest_point_that_was_read() {
    for (text, place) in [
        ("if a > b then\n  a, b := b, a\nelse\n  skip", "p.while:2:3"),
        ("program p is\n  x := 1\nend", "p.while:1:9"),
        ("x := 1 + (2 * );\ny := 2 od", "p.while:1:15"),
        ("x := 1\nelse y := +", "p.while:2:1"),
    ] {
        run("p.while", text, "run").is_refused(&[place]);
    }
}

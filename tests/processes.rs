//! How files of CCS, CSP and π are read, and what the commands say of them.

#[path = "support/command.rs"]
mod command;

use command::{Outcome, semdbg};
use serde_json::{Value, json};

fn on(file: &str, text: &str, command: &str, options: &[&str]) -> Outcome {
    semdbg(&[(file, text.as_bytes())], &[&[command, file], options, &["--format", "json"]].concat())
}

fn column(outcome: &Outcome, key: &str) -> String {
    let lines = outcome.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let words: Vec<String> = lines.filter_map(|line| line[key].as_str().map(str::to_owned)).collect();
    assert_ne!(outcome.code, Some(2), "{}", outcome.error);
    words.join(" ")
}

fn labels(file: &str, text: &str, options: &[&str]) -> String {
    let traced = on(file, text, "trace", &[options, &["--max-steps", "8"]].concat());
    format!("{} / {}", column(&traced, "label"), traced.json()["outcome"].as_str().unwrap())
}

#[test]
fn ccs_is_read_in_each_of_its_spellings() {
    for (text, run) in [
        ("* note\nagent A' = a-1.b#.B_2^; agent B_2^ = 0;\nA'", "a-1 b# / value"),
        ("νa (ā.τ.∅ | a.b.∅)", "tau tau b / value"),
        ("set L = {a}; P = (a.0 + b.0) \\ L;", "b / value"),
        ("lfp(X = a.X)", "a / loop"),
        ("P ≝ (a.'b.0)[b/a, a/b]", "b 'a / value"),
        ("P = a.P + b.0;", "a a a a a a a a / limit"),
        ("P = a.Q; Q = b.0;", "b / value"),
    ] {
        assert_eq!(labels("p.ccs", text, &[]), run, "{text}");
    }
    assert_eq!(labels("p.ccs", "P = a.Q; Q = b.0;", &["--process", "P"]), "a b / value");
}

#[test]
fn csp_works_its_values_out() {
    let channels = "datatype T = x | y\nchannel a, b\nchannel c : {0..3}\nchannel d : T.Bool\n";
    for (text, run) in [
        ("P = a -> SKIP ; b -> SKIP", "a tau b tick / value"),
        ("C(n) = n < 2 & c!n -> C(n + 1)\nP = C(0)", "c.0 c.1 / stuck"),
        ("F(0) = SKIP\nF(n) = c.n -> F(n - 1)\nP = F(2)", "c.2 c.1 tick / value"),
        ("P = c?n:{2, 3} -> c!((n - 3) % 4) -> STOP", "c.2 c.3 / stuck"),
        ("P = (d?t?u -> (if u then a -> STOP else b -> STOP)) [| {|d|} |] d.y.true -> STOP", "d.y.true a / stuck"),
        ("P = (c.1 -> a -> STOP)[[a <- b]] \\ {|c|}", "tau b / stuck"),
        ("P = (a → b → STOP) ‖ (b → STOP □ STOP)", "a b / stuck"),
        ("P = μX. a -> X", "a / loop"),
        ("channel tick\nvalues = {1}\nP = c?n:values -> tick -> STOP", "c.1 tick / stuck"),
        ("P = c?n -> n", " / limit"),
        ("Q(n) = a -> Q(n * n * n * n * n * n * n * n * n * n)\nP = Q(2)", "a a a a a a / limit"),
        ("H(A) = (c.0 -> STOP) \\ A\nP = H({c})", " / limit"),
        ("Q(0) = STOP\nQ(n) = Q(n + 1)\nP = a -> Q(1)", "a / limit"),
    ] {
        assert_eq!(labels("p.csp", &format!("{channels}{text}"), &[]), run, "{text}");
    }
}

const KEYS: &str = "free c. private free s. fun enc/2. reduc dec(enc(x, k), k) = x. query attacker:s.\n";

#[test]
fn pi_extrudes_scope_and_unfolds_on_demand() {
    for (text, run) in [
        ("process (new d; out(c, d); in(d, x)) | in(c, y); out(y, s)", "tau tau / value"),
        ("process !in(c, x) | out(c, s) | out(c, c)", "tau tau / stuck"),
        ("process let x = dec(s, s) in out(c, x) else 0", "tau / value"),
        ("process (νn. c̄⟨n⟩.0) | c(x).if x = c then out(c, x)", "tau tau / value"),
    ] {
        assert_eq!(labels("p.pi", &format!("{KEYS}{text}"), &[]), run, "{text}");
    }
    let echo = format!("{KEYS}process new k; out(c, enc(s, k)); in(c, m); out(c, dec(m, k))");
    assert_eq!(
        labels("p.pi", &echo, &["--semantics", "labelled", "--input", "x1"]),
        "out(c, x1) in(c, x1) out(c, x2) / value"
    );
}

#[test]
fn an_eavesdropper_gets_what_it_can_deduce_and_no_more() {
    for (text, recipe) in [
        ("process new k; out(c, (enc(s, k), k))", json!("dec(proj1_2(x1), proj2_2(x1))")),
        ("process new d; (out(c, d) | out(d, s) | in(d, x))", json!("x2")),
        ("process out(c, enc(s, (c, c)))", json!("dec(x1, (c, c))")),
        ("process new d; (out(d, s) | in(d, x))", Value::Null),
        ("process new s; out(c, s)", Value::Null),
        ("process let old = c in new c; if old = c then 0 else out(old, s)", json!("x1")),
        ("reduc f(x, x) = c; f(x, y) = s. process 0", json!("f((), ((), ()))")),
        ("process new k; out(c, enc(k, s)); out(c, enc(s, k))", Value::Null),
    ] {
        let verified = on("p.pi", &format!("{KEYS}{text}"), "verify", &[]);
        assert_eq!(verified.code, Some(i32::from(!recipe.is_null())), "{text}: {}", verified.out);
        assert_eq!(verified.json()["counterexample"]["recipe"], recipe, "{text}");
    }
}

#[test]
fn a_counterexample_has_the_fewest_events() {
    let text = "channel a, h\nassert (a -> STOP [] h -> h -> h -> STOP) \\ {h} :[deadlock free]";
    assert_eq!(on("p.csp", text, "verify", &[]).json()["counterexample"], json!([]));
}

#[test]
fn inputs_of_several_fields_are_printed_as_they_are_written() {
    let text = "channel e : {0..1}.Bool.{0..1}\nP = e?x?y!x -> STOP";
    let traced = on("p.csp", text, "trace", &[]);
    assert!(traced.out.starts_with(r#"{"step":0,"term":"e?x:{0, 1}?y!x -> STOP""#), "{}", traced.out);
}

#[test]
fn a_deadlock_of_pi_tells_its_cause() {
    for (text, options, cause) in [
        ("process out(c, dec(s, s)) | in(c, x)", &[][..], "a destructor fails"),
        ("process in(c, x)", &[], "`labelled`"),
        ("process in(c, x)", &["--semantics", "labelled", "--input", "s"], "you cannot build"),
    ] {
        let reason = column(&on("p.pi", &format!("{KEYS}{text}"), "run", options), "reason");
        assert!(reason.contains(cause), "{text}: {reason}");
    }
    on("p.pi", "free c. let P = out(c, c).", "equiv", &["P", "0"]).is_refused(&["does not cover"]);
}

#[test]
fn an_endless_state_space_gives_no_verdict() {
    let few = ["--max-states", "200"];
    let equiv = on("p.ccs", "P = a.(P | b.0); Q = a.(Q | b.0);", "equiv", &["P", "Q", "--max-states", "200"]);
    assert_eq!((equiv.code, &equiv.json()["equivalent"]), (Some(3), &Value::Null));
    let counter = "channel a\nC(n) = a -> C(n + 1)\nassert C(0) :[deadlock free]\nassert STOP [T= C(0)";
    assert_eq!(column(&on("p.csp", counter, "verify", &few), "verdict"), "unknown invalid");
    assert_eq!(
        column(&on("p.pi", &format!("{KEYS}process !(new n; out(c, n))"), "verify", &few), "verdict"),
        "unknown"
    );
}

#[test]
fn what_cannot_run_is_refused_at_load() {
    for (file, text, message) in [
        ("p.ccs", "A = A + a.0;", "unguarded recursion: `A`"),
        ("p.ccs", "A = (B | a.0) \\ {a}; B = A[b/a];", "through `B`"),
        ("p.ccs", "lfp(X = X + a.0)", "unguarded"),
        ("p.ccs", "Cell = a.Cel;", "did you mean `Cell`?"),
        ("p.ccs", "A = a.b;", "a process ends in `0`"),
        ("p.ccs", "A = a.0 \\ L;", "`L`"),
        ("p.ccs", "A = a.0; A = b.0;", "defined twice"),
        ("p.csp", "P = a -> STOP", "`channel a`"),
        ("p.csp", "channel a\nF(P) = P || a -> STOP\nQ = F(STOP)", "depend on a parameter"),
        ("p.ccs", "A = a.(b.0;", "the `(` at 1:7 is still open"),
        ("p.csp", "channel a\nP = P [] a -> STOP", "unguarded"),
        ("p.csp", "channel c : {0..1}\nP = c.2 -> STOP", "does not carry"),
        ("p.csp", "channel a\nP = a -> STOP /\\ STOP", "interrupt"),
        ("p.csp", "channel a\nP = [] x : {a} @ x -> STOP", "replicated operators"),
        ("p.csp", "P = STOP\nassert P :[deterministic]", "deterministic"),
        ("p.pi", "free c. process out(c, m)", "`m` is undefined"),
        ("p.pi", "free c. fun f/1. process out(c, f(c, c))", "`f`"),
        ("p.pi", "free c. process event begin(c)", "events"),
        ("p.pi", "free c: channel. process 0", "typed"),
    ] {
        on(file, text, "run", &[]).is_refused(&[message]);
    }
}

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
        ("p.csp", "P = STOP\nassert P :[has trace]", "does not cover"),
        ("p.csp", "channel a\nP = [] x : 3 @ a -> STOP", "is not a set"),
        ("p.csp", "channel a\nP = || x : {1}, y : {2} @ [{a}] STOP", "more than one generator"),
        ("p.pi", "free c. process out(c, m)", "`m` is undefined"),
        ("p.pi", "free c. fun f/1. process out(c, f(c, c))", "`f`"),
        ("p.pi", "free c. process event begin(c)", "events"),
        ("p.pi", "free c: channel. process 0", "typed"),
    ] {
        on(file, text, "run", &[]).is_refused(&[message]);
    }
}

#[test]
fn the_first_bad_place_is_blamed() {
    for (file, text, place, message) in [
        ("p.ccs", "A = a(v).0;", "1:6", "value passing"),
        ("p.ccs", "A = b.'a(v + 1).A;", "1:9", "value passing"),
        ("p.ccs", "A = τ(a.0);", "1:6", "the dot is missing"),
        ("p.ccs", "A = b.0 + a(b.0 | c.0);", "1:12", "the dot is missing"),
        ("p.ccs", "A = + 0;\nB = a(v).0;", "1:5", "or a process"),
        ("p.csp", "channel a, b\nP = a -> P\n    b -> STOP", "3:5", "is missing before `b`"),
        ("p.csp", "channel a, b\nP = a -> P\n    b -> STOP\nQ = P", "3:5", "is missing before `b`"),
        ("p.csp", "channel a\nassert STOP [T= a -> STOP SKIP", "2:27", "is missing before `SKIP`"),
        ("p.csp", "channel a\nP = a -> -> STOP\nQ = P /\\ P", "2:10", "expected a process"),
        ("p.csp", "channel a\nP = a -> [] a -> STOP", "2:10", "expected a process"),
        ("p.csp", "channel a\nassert a -> [T= STOP", "2:13", "expected a process"),
        ("p.csp", "channel a\nP = [] x : {a} x -> STOP", "2:16", "`@`"),
        ("p.pi", "free c.\nprocess out(c c);\nevent e(c)", "2:15", "expected `,`"),
    ] {
        on(file, text, "run", &[]).is_refused(&[&format!("{file}:{place}"), message]);
    }
}

#[test]
fn a_closing_process_that_may_be_a_slip_gets_a_note() {
    let read = |text: &str| on("p.csp", &format!("channel a, b\nP = a -> SKIP{text}"), "run", &[]);
    assert!(read("\nb -> SKIP").error.contains("the process to start from"));
    for text in ["\n\nb -> SKIP", "\nP", "  P"] {
        assert_eq!((read(text).code, &*read(text).error), (Some(0), ""), "{text}");
    }
}

#[test]
fn ccs_is_read_as_a_textbook_prints_it() {
    for (text, same) in [
        ("νb(νaP)", "0"),
        ("νāP", "b.0"),
        ("νa(P|Q)", "(P | Q) \\ {a}"),
        ("νaP + Q", "b.0 + c.0"),
        ("νaP Q", "Q"),
        ("aP + τQ", "a.P + tau.Q"),
        ("K₂⁰", "'wait.Q"),
        ("lfp(X ≝ a.X).", "A"),
    ] {
        let agents = "P ≝ a.0 + b.0,\nQ ≝ c.∅.\nK₂⁰ = w̅a̅i̅t̅ . νw̅a̅i̅t̅K₂¹\nK₂¹ = w̅a̅i̅t̅.0 + Q\nA ≝ a.A.";
        let compared = on("p.ccs", agents, "equiv", &[text, same]);
        assert_eq!(compared.code, Some(0), "{text}: {}{}", compared.out, compared.error);
    }
}

#[test]
fn a_choice_may_have_thousands_of_branches() {
    let branches = |branch: &str, sign: &str| {
        (0..3_000).map(|number| branch.replace('N', &number.to_string())).collect::<Vec<_>>().join(sign)
    };
    for (file, text) in [
        ("p.ccs", format!("P = {};", branches("aN.0", " + "))),
        ("p.csp", format!("channel c : {{0..2999}}\nP = {}", branches("c.N -> STOP", " [] "))),
    ] {
        let explored = on(file, &text, "explore", &[]).json();
        assert_eq!((&explored["transitions"], &explored["complete"]), (&json!(3_000), &json!(true)), "{file}");
    }
}

const CHANNELS: &str = "channel a, b, d\nchannel c : {0..2}\nchannel t : Bool\nchannel e : Bool.{0..1}\n";

fn verdicts(text: &str) -> String {
    column(&on("p.csp", &format!("{CHANNELS}{text}"), "verify", &[]), "verdict")
}

fn are_the_same(definitions: &str, left: &str, right: &str) {
    let text = format!("{definitions}\nassert ({left}) [FD= ({right})\nassert ({right}) [FD= ({left})");
    assert_eq!(verdicts(&text), "valid valid", "{left} and {right}");
}

#[test]
fn a_dot_holds_less_tightly_than_a_comparison_in_an_event() {
    for (left, right) in [
        ("t!1==1 -> STOP", "t.true -> STOP"),
        ("t.1 < 2 and not true -> STOP", "t.false -> STOP"),
        ("c?x -> e!x == 0 or x == 1!1 -> STOP", "c?x -> e!(x < 2)!1 -> STOP"),
        ("e!not false?y -> STOP", "e.true?y -> STOP"),
        ("t!(c.1 == c.1) -> STOP", "t.true -> STOP"),
        ("(t?x -> STOP) [| {t.1==1} |] STOP", "t.false -> STOP"),
        ("F(t.1==2)", "t.false -> STOP"),
        ("c.1 == c.1 & t.true != t.false & a -> STOP", "a -> STOP"),
    ] {
        are_the_same("F(x) = x -> STOP", left, right);
    }
}

#[test]
fn a_replicated_operator_is_the_binary_one_between_its_instances() {
    for (left, right) in [
        ("[] i : {0..2} @ c.i -> STOP", "c?i -> STOP"),
        ("[] i : {} @ a -> STOP", "STOP"),
        ("[] i : {0, 1} @ (c.i -> STOP |~| SKIP)", "(c.0 -> STOP |~| SKIP) [] (c.1 -> STOP |~| SKIP)"),
        ("[] i : {0, 1} @ if i == 0 then SKIP else a -> STOP", "SKIP [] a -> STOP"),
        (
            "[] i <- {0..2}, i > 0, j : {i..2} @ c.j -> c.i -> STOP",
            "c.1 -> c.1 -> STOP [] c.2 -> (|~| i : {1, 2} @ c.i -> STOP)",
        ),
        ("|~| x : {a, b} @ x -> STOP", "a -> STOP |~| b -> STOP"),
        ("||| i : {0..2} @ c.i -> SKIP", "c.0 -> SKIP ||| c.1 -> SKIP ||| c.2 -> SKIP"),
        ("||| i : {} @ STOP", "SKIP"),
        ("[| {a} |] i : {0, 1} @ c.i -> a -> SKIP", "c.0 -> a -> SKIP [| {a} |] c.1 -> a -> SKIP"),
        ("|| i : {0..2} @ [{c.i, a}] c.i -> a -> SKIP", "[| {a} |] i : {0..2} @ c.i -> a -> SKIP"),
        ("|| i : {0} @ [{a}] a -> b -> STOP", "a -> STOP"),
        ("RUN({a, b})", "μX. a -> X [] b -> X"),
        ("CHAOS({a})", "μX. STOP |~| a -> X"),
        ("DIV", "(μX. a -> X) \\ {a}"),
    ] {
        are_the_same("", left, right);
    }
    are_the_same("RUN = a -> STOP\nSet = {b}", "RUN [] ([] x : Set @ x -> STOP)", "a -> STOP [] b -> STOP");
    assert_eq!(verdicts("assert (|~| i : {} @ STOP) :[deadlock free]"), "unknown");
}

#[test]
fn sets_are_built_and_compared() {
    for fact in [
        "{1} <= {1, 2} and {1} < {1, 2} and {1, 2} >= {2, 1} and not ({1} < {1})",
        "not ({1} <= {2}) and not ({1} >= {2}) and {1} != {2}",
        "{x * x | x <- {1..4}, x % 2 == 0} == {4, 16}",
        "{x + y | x <- {0, 10}, y <- {1, 2}, x + y != 11} == {1, 2, 12}",
        "{| e.x | x <- {true} |} == {e.true.0, e.true.1}",
        "Union({{1}, {2}}) == {1, 2} and Inter({{1, 2}, {2, 3}}) == {2} and card(Set({1..3})) == 8",
    ] {
        are_the_same("", &format!("({fact}) & a -> STOP"), "a -> STOP");
    }
}

#[test]
fn a_deterministic_process_never_refuses_what_it_may_do() {
    for (process, model, verdict) in [
        ("a -> STOP [] b -> STOP", "", "valid"),
        ("a -> STOP |~| a -> STOP", "", "valid"),
        ("a -> STOP |~| b -> STOP", "[F]", "invalid"),
        ("a -> STOP [] a -> b -> STOP", "", "invalid"),
        ("a -> DIV", "[F]", "valid"),
        ("a -> DIV", "[FD]", "invalid"),
    ] {
        assert_eq!(verdicts(&format!("assert {process} :[deterministic {model}]")), verdict, "{process}");
    }
}

#[test]
fn recursion_through_hiding_and_renaming_comes_back() {
    assert_eq!(verdicts("R = (a -> R) \\ {a}\nassert R :[divergence free]"), "invalid");
    for (definitions, same) in [
        ("R = (a -> b -> R) \\ {a}", "μX. b -> X"),
        ("R = (a -> d -> S) \\ {a}\nS = (b -> R) \\ {b}", "μX. d -> X"),
        ("R = (a -> R)[[a <- b]]", "μX. b -> X"),
        ("R = a -> R[[a <- b, b <- d, d <- a]]", "μX. a -> b -> d -> X"),
    ] {
        are_the_same(definitions, "R", same);
    }
}

#[test]
fn a_process_that_grows_without_end_is_noticed() {
    let growing = "P = (a -> P) [] (SKIP |~| P)\nassert b -> P :[divergence free]\nassert P :[deadlock free [F]]";
    let verified = on("p.csp", &format!("{CHANNELS}{growing}"), "verify", &[]);
    assert_eq!(column(&verified, "verdict"), "invalid unknown");
    assert!(column(&verified, "reason").contains("keeps growing"), "{}", verified.out);
    let spawning =
        on("p.csp", &format!("{CHANNELS}P = a -> (P ||| b -> STOP)\nassert P :[deadlock free]"), "verify", &[]);
    assert!(column(&spawning, "reason").contains("keeps growing"), "{}", spawning.out);
}

#[test]
fn a_specification_is_followed_only_as_far_as_needed() {
    let claims =
        "C(n) = b -> C(n + 1)\nassert C(0) [T= b -> STOP\nassert C(0) [F= b -> STOP\nassert C(0) [T= b -> a -> STOP";
    assert_eq!(verdicts(claims), "valid invalid invalid");
}

#[test]
fn a_wide_channel_is_not_listed() {
    let wide = "channel w : {0..9999}.{0..9999}\n";
    assert_eq!(labels("p.csp", &format!("{wide}P = w?n?m -> SKIP"), &[]), "w.0.0 tick / value");
    let hidden = format!("{wide}assert SKIP [FD= (w.5.9999 -> SKIP [| {{| w |}} |] w.5?m -> SKIP) \\ {{| w |}}");
    assert_eq!(verdicts(&hidden), "valid");
}

#[test]
fn a_test_that_fails_takes_neither_branch_and_a_pattern_that_fails_takes_the_else() {
    for (process, verdict) in [
        ("if dec(c, c) = c then out(c, s) else out(c, s)", "valid"),
        ("if c = dec(c, c) then 0 else out(c, s)", "valid"),
        ("if enc(c, c) = c then 0 else out(c, s)", "invalid"),
        ("let (=c, x) = c in 0 else out(c, s)", "invalid"),
        ("let (x, =dec(c, c)) = (c, c) in 0 else out(c, s)", "invalid"),
    ] {
        assert_eq!(
            column(&on("p.pi", &format!("{KEYS}process {process}"), "verify", &[]), "verdict"),
            verdict,
            "{process}"
        );
    }
    let stuck = on("p.pi", &format!("{KEYS}process if dec(c, c) = c then 0 else out(c, s)"), "run", &[]);
    assert!(column(&stuck, "reason").contains("neither branch"), "{}", stuck.out);
}

#[test]
fn a_secret_is_not_called_safe_while_a_role_waits_for_the_attacker() {
    for (text, verdict) in [
        ("process in(c, x); out(c, s)", "unknown"),
        ("process new d; (!in(c, x); out(d, x)) | in(d, y); out(c, s)", "unknown"),
        ("process new d; out(c, d); in(d, x); out(c, s)", "unknown"),
        ("process out(c, c) | in(c, x); if x = (c, c) then out(c, s)", "unknown"),
        ("process new d; ((in(c, x); in(d, y)) | out(d, c); out(c, s))", "unknown"),
        (
            "free e. let R = in(u, x); out(c, m). process out(c, c) | (let u = c in let m = c in R) | let u = e in let m = s in R",
            "unknown",
        ),
        ("process new d; in(d, x); out(c, s)", "valid"),
        ("process in(c, x); out(c, c)", "valid"),
        ("process new k; (out(c, enc(c, k)) | in(c, x); let y = dec(x, k) in out(c, enc(s, k)))", "valid"),
        ("process νk νn (c̄⟨enc(s, k)⟩ | c(x).0)", "valid"),
    ] {
        assert_eq!(column(&on("p.pi", &format!("{KEYS}{text}"), "verify", &[]), "verdict"), verdict, "{text}");
    }
}

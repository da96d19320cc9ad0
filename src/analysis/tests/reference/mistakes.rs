//! Mistakes in the built-in definitions that a short cut of the machine could overlook, each as a text and its replacement.

/// Loosening and dropping patterns makes rules overlap, values step, and evaluation order depend on the state.
pub const L1: &[(&str, &str)] = &[
    ("v op e2 --> v op e2'", "e1 op e2 --> e1 op e2'"),
    ("v e2 --> v e2'", "e1 e2 --> e1 e2'"),
    ("(fn x:T => e) v --> {v/x}e", "(fn x:T => e) e1 --> {e1/x}e"),
    ("(v, e2) --> (v, e2')", "(e1, e2) --> (e1, e2')"),
    ("fst (v1, v2) --> v1", "fst (e1, e2) --> e1"),
    ("snd (v1, v2) --> v2", "snd (v, v) --> v"),
    ("hd (v1 :: v2) --> v1", "hd (e1 :: e2 :: e3) --> e2"),
    ("if true then e2 else e3 --> e2", "if e1 then e2 else e2 --> e2"),
    ("just e --> just e'", "fn x => e --> fn x => e'"),
    ("left e --> left e'", "left (e, e2) --> left (e', e2)"),
    ("not true --> false", "1 --> 2"),
    ("not false --> true", "0 * e --> 0"),
    ("isempty nil --> true", "e or true --> true"),
    ("(); e2 --> e2", "e1; e2 --> e2"),
    ("| (v1, v2) |", "| (e1, v2) |"),
    ("| just v |", "| just e | raise |"),
    ("| {lab = v …} |", "| {lab = e …} |"),
    ("{lab1 = v1 …, lab = e, lab2 = e2 …} --> {lab1 = v1 …,", "{lab1 = e1 …, lab = e, lab2 = e2 …} --> {lab1 = e1 …,"),
    ("where not (n1 cop n2)", "where n1 ≥ n2"),
    ("try v with e2 --> v", "try e1 with e2 --> e1"),
    ("::= raise | raise v", "::= raise | raise e"),
];

/// They change what happens when a command ends inside another, or the environment or the state that it runs in.
pub const WHILE_COMMANDS: &[(&str, &str)] = &[
    ("  c1 --> r\n  ------------ seq3\n  c1; c2 --> r", "  ------------ seq3\n  skip; c2 --> c2"),
    ("  c1 --> r\n  ------------ seq3\n  c1; c2 --> r", "  c2 --> c2'\n  --- seq3\n  c1; c2 --> c1; c2'"),
    ("  c1 --> err e\n", "  c1 --> skip\n"),
    ("  ρ[x ↦ l] ⊢ c, σ --> σ'\n", "  ρ ⊢ c, σ --> σ'\n"),
    ("  c1, σ --> σ'\n  -------------------- seq2", "  c1, ∅ --> σ'\n  -------------------- seq2"),
];

/// They let an operand step out of turn, end a rule's wait early, or give a number a step.
pub const WHILE_EXPRESSIONS: &[(&str, &str)] = &[
    ("n op a2 --> n op a2'", "a1 op a2 --> a1 op a2'"),
    ("n1 op n2 --> n\n", "n1 op n2 --> n\n\n  --- zero\n  a * 0 --> 0\n"),
    ("if true then c1 else c2 --> c1", "if b then c1 else c2 --> c1"),
    ("  x --> n\n", "  x --> n\n\n  --- count\n  3 --> 4\n"),
    ("x := a --> x := a'", "x := a --> write a'"),
    ("not t1 --> t\n", "not t1 --> t\n\n  --- twice\n  not (not b) --> b\n"),
];

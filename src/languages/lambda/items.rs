//! Cuts a file into its definitions and terms.
//!
//! One ends at a `;`, at a full stop that ends a line, or before an unindented line, unless it is unfinished or that line
//! goes on with it.

use crate::languages::lines::Lines;
use crate::syntax::{At, Parser};
use crate::term::Span;
use rustc_hash::FxHashSet;

/// No item ends with one of these, or begins with one of those.
const UNFINISHED: [&str; 10] = [".", "=", "→", "λ", "μ", "let", "in", "then", "else", "of"];
const CONTINUING: [&str; 5] = ["in", "then", "else", "of", "="];

pub struct Item {
    pub span: Span,
    /// Its first token among those of the file.
    pub start: At,
    /// For a definition: which of its tokens is the name.
    pub name: Option<At>,
}

pub fn items(parser: &Parser) -> Vec<Item> {
    let lines = Lines::new(parser);
    let is = |at: At, word| parser.symbol(word)(at).is_ok();
    let is_any = |at: At, words: &[&'static str]| words.iter().any(|word| is(at, word));
    let tokens = || (0..lines.len()).map(At);

    // A `let` that has an `in` is a term, and brackets what stands between them. Any other is a definition.
    let (mut unmatched, mut local) = (Vec::new(), FxHashSet::default());
    for at in tokens() {
        unmatched.extend(is(at, "let").then_some(at));
        local.extend(unmatched.pop_if(|_| is(at, "in")));
    }
    let defines = |start: At| {
        let name = if is(start, "let") { start.next() } else { start };
        let mut head = (name.0..lines.len()).map(At).take_while(|at| lines.share_a_line(*at, name) || is(*at, "="));
        let is_binding = head
            .find(|at| is_any(*at, &["=", "let", ";", "λ"]))
            .is_some_and(|at| is(at, "=") && parser.text(at.next()) != ">")
            && !is(name, "(");
        (!local.contains(&start) && (is_binding || is(start, "let"))).then_some(name)
    };
    let has_cases = parser.notation.begins_a_form("case");

    let (mut items, mut start, mut open) = (Vec::new(), At(0), 0usize);
    let mut finish = |start: At, end: At| {
        let name = || defines(start).filter(|name| *name < end).map(|name| At(name.0 - start.0));
        items.extend((start < end).then(|| Item { span: parser.span(start, end), start, name: name() }));
    };
    // For each `case` that still waits for its `;`, how many brackets are open around it.
    let mut cases = Vec::new();
    // Whether the next dot is a binder's.
    let mut is_in_a_binder = false;
    for at in tokens() {
        let is_finished =
            || open == 0 && cases.is_empty() && !is_any(At(at.0 - 1), &UNFINISHED) && !is(At(at.0 - 1), ";");
        let begins = || (lines.depth(at) == 0 || defines(at).is_some()) && !is_any(at, &CONTINUING);
        if at > start && lines.begins_line(at) && is_finished() && begins() {
            finish(start, at);
            start = at;
        }
        let ends_line = || at.next().0 == lines.len() || lines.begins_line(at.next()) && lines.depth(at.next()) == 0;
        let is_full_stop = parser.text(at) == "." && !is_in_a_binder && at > start && ends_line();
        is_in_a_binder = is_any(at, &["λ", "μ"]) || is_in_a_binder && !is(at, ".");
        if is_full_stop && open == 0 && cases.is_empty() {
            finish(start, at);
            start = at.next();
        } else if is_any(at, &["(", "⟨"]) || local.contains(&at) {
            open += 1;
        } else if is_any(at, &[")", "⟩", "in"]) {
            open = open.saturating_sub(1);
        } else if has_cases && is(at, "case") {
            cases.push(open);
        } else if is(at, ";") && cases.pop_if(|around| *around >= open).is_none() && open == 0 {
            finish(start, at);
            start = at.next();
        }
    }
    finish(start, At(lines.len()));
    items
}

//! CCS as a textbook prints it, and the errors for what a textbook has that cannot be run.

use crate::languages::processes::tokens_until;
use crate::syntax::{At, Diagnostic, Parser, is_word_start};
use rustc_hash::FxHashMap;

/// Cuts `νaP` in two, and drops the full stop or comma that ends a displayed definition. Neither could be read otherwise.
pub fn as_printed(parser: &mut Parser) {
    let mut cuts: FxHashMap<u32, Vec<&str>> = FxHashMap::default();
    let source = parser.source;
    let places: Vec<At> = tokens_until(parser, None).skip(1).collect();
    for at in places {
        let (before, word) = (parser.text(At(at.0 - 1)), parser.text(at));
        let parts = match word {
            "." | "," if ends_an_item(parser, at.next()) && !before.starts_with(char::is_lowercase) => Some(Vec::new()),
            _ if before == "ν" && !begins_a_process(parser, at.next()) => before_its_agent(word).map(Vec::from),
            _ => None,
        };
        cuts.extend(parts.map(|parts| (parser.span(at, at).start, parts)));
    }
    let as_tokens = |parts: &Vec<&str>| parts.iter().map(|part| (source.span_of(part), None)).collect();
    parser.respell(|parser, at| cuts.get(&parser.span(at, at).start).map(as_tokens));
}

/// `a` and `P` for `aP`.
pub fn before_its_agent(word: &str) -> Option<[&str; 2]> {
    let agent = word.find(char::is_uppercase).filter(|agent| *agent > 0)?;
    Some([&word[..agent], &word[agent..]])
}

fn ends_an_item(parser: &Parser, at: At) -> bool {
    let defines = |name: At| parser.text(name).starts_with(is_word_start) && parser.symbol("=")(name.next()).is_ok();
    parser.text(at).is_empty() || defines(at) || matches!(parser.text(at), "agent" | "set") && defines(at.next())
}

fn begins_a_process(parser: &Parser, at: At) -> bool {
    let at = if parser.text(at) == "." { at.next() } else { at };
    let word = parser.text(at);
    !ends_an_item(parser, at) && (word.starts_with(is_word_start) || matches!(word, "(" | "'" | "0" | "∅"))
}

/// A better error than the parser's, where that was caused by an action with a `(` after it.
pub fn explained(parser: &Parser, error: Diagnostic) -> Diagnostic {
    let is_applied = |at: &At| {
        let (word, before) = (parser.text(*at), at.0.checked_sub(1).map_or("", |before| parser.text(At(before))));
        let is_action = word.starts_with(char::is_lowercase) && !matches!(word, "lfp" | "ν");
        is_action && before != "ν" && parser.text(at.next()) == "("
    };
    let Some(at) = tokens_until(parser, Some(&error)).find(is_applied) else { return error };
    let (action, place) = (parser.text(at), parser.span(at.next(), at.next()));
    let mut depth = 0;
    let closer = (at.0 + 1..).map(At).find(|at| {
        depth += i32::from(parser.text(*at) == "(") - i32::from(parser.text(*at) == ")");
        depth == 0 || parser.text(*at).is_empty()
    });
    let passes_a_value = closer.is_some_and(|closer| parser.text(closer.next()) == ".");
    if passes_a_value && !matches!(action, "τ" | "tau") {
        let error = parser.source.error(place, format!("`{action}(…)` is value passing, which this CCS does not have"));
        error.help(format!("use one action for each value, as in `{action}0.P + {action}1.Q`, or CSP's `c?x -> P`"))
    } else {
        let error = parser.source.error(place, format!("the dot is missing after the action `{action}`"));
        error.help(format!("a prefix is written `{action}.(…)`"))
    }
}

//! Assertions as books set them: `x²` for `x ^ 2`, `True` for `true`, and `{{ P }}` for `{ P }`.

use crate::languages::r#while::commands::FIRST_WORDS;
use crate::syntax::{At, Hook, HookAction, Parser};
use crate::term::Span;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

pub const SPELLING: Hook = Hook { name: "hoare-spelling", needs: &[], action: HookAction::Respell(respell) };

/// What a superscript may stand for.
const PLAIN: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+-()0123456789";

fn respell(parser: &mut Parser) {
    let text = &parser.source.text;
    if text.contains("{{") {
        let doubled = doubled_braces(parser);
        parser.respell(|_, at| doubled.contains(&at).then(Vec::new));
    }
    if text.contains(['T', 'F']) {
        parser.respell(|parser, at| Some(vec![(parser.span(at, at), Some(truth_value(parser, at)?))]));
    }
    if !text.is_ascii() && text.contains(is_raised) && has_assertions(parser) {
        let names = names(parser);
        let has_a_power =
            |parser: &Parser, at: At| parser.text(at).contains(is_raised) && !names.contains(parser.text(at));
        parser.respell(|parser, at| {
            // In parentheses a number takes no sign, so `-2²` is `-(2²)`.
            let is_base = parser.text(at).bytes().all(|byte| byte.is_ascii_digit())
                && parser.text(at.next()).starts_with(is_raised);
            let grouped = || [Some("("), None, Some(")")].map(|spelling| (parser.span(at, at), spelling)).into();
            (is_base && has_a_power(parser, at.next()))
                .then(grouped)
                .or_else(|| has_a_power(parser, at).then(|| with_powers(parser, at)))
        });
    }
}

/// `True` and `False` are names, but no name can be a whole condition.
fn truth_value(parser: &Parser, at: At) -> Option<&'static str> {
    let word = parser.text(at);
    let value = ["true", "false"].into_iter().find(|value| word != *value && word.eq_ignore_ascii_case(value))?;
    let is_any = |at: At, words: &[&'static str]| words.iter().any(|word| parser.symbol(word)(at).is_ok());
    let is_bounded = |at: At, words| is_any(at, words) || is_any(at, &["and", "or", "=>"]);
    let follows = is_bounded(At(at.0.checked_sub(1)?), &["{", "[", "if", "while", "not", "invariant", "assert"]);
    (follows && is_bounded(at.next(), &["}", "]", "then", "do"])).then_some(value)
}

fn is_assigned(parser: &Parser, at: At) -> bool {
    parser.symbol(":=")(at.next()).is_ok()
}

/// The first token from `at` on that no assertion could hold.
fn end_of_assertion(parser: &Parser, at: At) -> At {
    let is_inside = |word: &str| {
        !matches!(word, "" | "{" | "}" | "]" | ":=" | "≔" | ";" | "assert") && !FIRST_WORDS.contains(&word)
    };
    (at.0..).map(At).find(|at| !is_inside(parser.text(*at))).unwrap_or(at)
}

fn has_assertions(parser: &Parser) -> bool {
    let is_a_triple =
        matches!((parser.text(At(0)), parser.text(end_of_assertion(parser, At(1)))), ("{", "}") | ("[", "]"));
    let is_a_variable = |word| words(parser).any(|(at, own)| own == word && is_assigned(parser, at));
    is_a_triple
        || ["invariant", "assert"]
            .into_iter()
            .any(|word| words(parser).any(|(_, own)| own == word) && !is_a_variable(word))
}

/// The words that are names whatever they hold: those that are set or bound, and those of the precondition that a command reads.
fn names<'a>(parser: &Parser<'a>) -> FxHashSet<&'a str> {
    let given: FxHashSet<&str> = words(parser).take(end_of_assertion(parser, At(1)).0).map(|(_, word)| word).collect();
    let mut is_in_a_command = false;
    let is_a_name = |(at, word): &(At, &str)| {
        let before = At(at.0.saturating_sub(1));
        is_in_a_command = parser.symbol(":=")(before).is_ok()
            || is_in_a_command && !matches!(*word, "{" | "[" | ";" | "invariant" | "variant" | "assert");
        let is_bound = ["read", "forall", "exists"].into_iter().any(|own| parser.symbol(own)(before).is_ok());
        is_bound || is_assigned(parser, *at) || is_in_a_command && given.contains(word)
    };
    words(parser).filter(is_a_name).map(|(_, word)| word).collect()
}

fn words<'p, 'a>(parser: &'p Parser<'a>) -> impl Iterator<Item = (At, &'a str)> + use<'p, 'a> {
    (0..).map(|at| (At(at), parser.text(At(at)))).take_while(|(_, word)| !word.is_empty())
}

/// The inner braces of each `{{ P }}`. Around commands, both pairs only group.
fn doubled_braces(parser: &Parser) -> FxHashSet<At> {
    let is_double = |at: At, brace: &str| parser.source.slice(parser.span(at, at.next().next())) == brace;
    let inner = |(open, _): (At, &str)| {
        let close = is_double(open, "{{").then(|| end_of_assertion(parser, open.next().next()))?;
        is_double(close, "}}").then_some([open.next(), close])
    };
    words(parser).filter_map(inner).flatten().collect()
}

fn is_raised(c: char) -> bool {
    matches!(c, '²' | '³' | '¹' | '⁰'..='ⁿ' | 'ʰ'..='ʸ' | 'ˡ'..='ˣ' | 'ᴬ'..='ᵡ' | 'ᶜ' | 'ᶠ' | 'ᶻ')
}

/// A token with each run of superscripts as `^ ( … )`. A run may go on in the next token, as `ⁿ⁺¹` does.
fn with_powers(parser: &Parser, at: At) -> Vec<(Span, Option<&'static str>)> {
    let (source, whole) = (parser.source, parser.span(at, at).range());
    let (mut parts, mut start) = (Vec::new(), whole.start);
    while start < whole.end {
        let rest = &source.text[start..];
        let is_power = rest.starts_with(is_raised);
        let run = &rest[..rest.find(|c| is_raised(c) != is_power).unwrap_or(rest.len())];
        let span = Span::new(start..whole.end.min(start + run.len()));
        if !is_power {
            parts.push((span, None));
        } else if !source.text[..start].ends_with(is_raised) {
            let spellings = ["^", "("].map(Some).into_iter().chain(exponent(run)).chain([Some(")")]);
            parts.extend(spellings.map(|spelling| (span, spelling)));
        }
        start = span.end as usize;
    }
    parts
}

fn exponent(run: &str) -> Vec<Option<&'static str>> {
    let plain: Vec<char> = run.nfkc().map(|c| if c == '−' { '-' } else { c }).collect();
    let words = plain.chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit()).map(String::from_iter);
    let known = |word: &str| PLAIN.find(word).map(|at| &PLAIN[at..at + word.len()]);
    // A token's spelling lasts as long as the program. Few exponents have several digits, so theirs is never freed.
    let number = |word: String| word.starts_with(|c: char| c.is_ascii_digit()).then(|| &*word.leak());
    words.map(|word| known(&word).or_else(|| number(word))).collect()
}

//! Assertions as books set them: `x²` for `x ^ 2`, and `{{ P }}` for `{ P }`.

use crate::languages::r#while::commands::FIRST_WORDS;
use crate::syntax::{At, Hook, HookAction, Parser};
use crate::term::Span;
use rustc_hash::FxHashSet;
use unicode_normalization::UnicodeNormalization;

pub const SPELLING: Hook = Hook { name: "hoare-spelling", needs: &[], action: HookAction::Respell(respell) };

/// What a superscript may stand for. A number of two digits is a slice of this too.
const PLAIN: &str = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ+-()\
    101112131415161718192021222324252627282930313233343536373839404142434445464748495051525354555657585960616263646566676869707172737475767778798081828384858687888990919293949596979899";

fn respell(parser: &mut Parser) {
    let text = &parser.source.text;
    if text.contains("{{") {
        let doubled = doubled_braces(parser);
        parser.respell(|_, at| doubled.contains(&at).then(Vec::new));
    }
    let has_assertions = || {
        matches!(parser.text(At(0)), "{" | "[") || words(parser).any(|(_, word)| matches!(word, "invariant" | "assert"))
    };
    if !text.is_ascii() && text.contains(is_raised) && has_assertions() {
        // A name that the program gives a value to is a name, whatever it holds.
        let is_set = |at: At| parser.symbol(":=")(at.next()).is_ok() || at.0 > 0 && parser.text(At(at.0 - 1)) == "read";
        let names: FxHashSet<&str> = words(parser).filter(|(at, _)| is_set(*at)).map(|(_, word)| word).collect();
        parser.respell(|parser, at| {
            (parser.text(at).contains(is_raised) && !names.contains(parser.text(at))).then(|| with_powers(parser, at))
        });
    }
}

fn words<'p, 'a>(parser: &'p Parser<'a>) -> impl Iterator<Item = (At, &'a str)> + use<'p, 'a> {
    (0..).map(|at| (At(at), parser.text(At(at)))).take_while(|(_, word)| !word.is_empty())
}

/// The inner braces of each `{{ P }}`. Around commands, both pairs only group.
fn doubled_braces(parser: &Parser) -> FxHashSet<At> {
    let is_double = |at: At, brace: &str| parser.source.slice(parser.span(at, at.next().next())) == brace;
    let is_inside =
        |word: &str| !matches!(word, "" | "{" | "}" | ":=" | "≔" | ";" | "assert") && !FIRST_WORDS.contains(&word);
    let inner = |(open, _): (At, &str)| {
        let close = is_double(open, "{{").then(|| (open.0 + 2..).map(At).find(|at| !is_inside(parser.text(*at))))??;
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
    words.map(|word| PLAIN.find(&word).map(|at| &PLAIN[at..at + word.len()])).collect()
}

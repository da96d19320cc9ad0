//! Elsa's files of λ-reductions. Their steps are those of the built-in λ-calculus, under one semantics or another.

mod read;
mod steps;

use super::class::Marked;
use super::mark::{Kind, Mark, Mistake};
use crate::syntax::{Diagnostic, Source};
use crate::term::{Name, Span};
use read::{Item, is_a_step};
use rustc_hash::FxHashSet;
use steps::{Calculus, Finding};

/// `.lc` is also an extension of the built-in λ-calculus, which has no `eval`.
pub fn is_for_elsa(source: &Source) -> bool {
    let begins_an_answer = |line: &str| matches!(line.split_whitespace().next(), Some("eval" | "conf"));
    source.name.to_lowercase().ends_with(".lc") && source.text.lines().any(begins_an_answer)
}

pub fn marks(source: &Source) -> Result<Vec<Marked>, Diagnostic> {
    let (tokens, mut calculus) = (read::tokens(source)?, Calculus::new()?);
    let (items, mut names) = (read::items(source, &tokens)?, FxHashSet::default());
    if let Some(again) = items.iter().find(|item| !names.insert((item.word == "let", item.name.text))) {
        let what = if again.word == "let" { "is defined twice" } else { "is the name of two answers" };
        return Err(source.error(again.name.span, format!("`{}` {what}", again.name.text)));
    }
    for item in items.iter().filter(|item| item.word == "let") {
        let term = calculus
            .forms()
            .term(item.body, item.name.span)
            .map_err(|(place, why)| source.error(place, why.trim_end_matches('.')))?;
        calculus.define(Name::new(item.name.text), &term);
    }
    let line_starts: Vec<usize> = source.text.match_indices('\n').map(|(at, _)| at).collect();
    let line_of = |place: Span| 1 + line_starts.partition_point(|start| *start < place.start as usize);
    let marked =
        |item: &Item| Marked { name: Some(item.name.text.to_owned()), mark: mark(source, &calculus, item, &line_of) };
    Ok(items.iter().filter(|item| item.word != "let").map(marked).collect())
}

fn mark(source: &Source, calculus: &Calculus, item: &Item, line_of: &dyn Fn(Span) -> usize) -> Mark {
    let (mut mark, mut before) = (Mark::new(source), None);
    calculus.begin_an_answer();
    let lines = item.body.chunk_by(|_, next| !is_a_step(next));
    for tokens in Some(&item.body[..0]).filter(|_| item.body.first().is_none_or(is_a_step)).into_iter().chain(lines) {
        let sign = tokens.first().filter(|first| is_a_step(first));
        let term = calculus.forms().term(&tokens[usize::from(sign.is_some())..], sign.unwrap_or(item.name).span);
        let whole = tokens.first().zip(tokens.last()).map_or(item.name.span, |(first, last)| first.span.to(last.span));
        match (&term, sign.zip(before.as_ref())) {
            (Err((place, why)), _) => {
                mark.mistakes.push(Mistake { line: line_of(*place), place: *place, fault: Kind::Syntax.because(why) })
            }
            (Ok(term), Some((sign, before))) => match calculus.judge(sign.text, before, term) {
                Finding::Holds => {}
                Finding::Fails(fault) => mark.mistakes.push(Mistake { line: line_of(whole), place: whole, fault }),
                Finding::Doubt => {
                    mark.doubt(line_of(whole), "the search for its term was stopped before it came to an end.")
                }
            },
            _ => {}
        }
        before = term.ok();
    }
    if item.word == "eval" && before.is_some_and(|last| !calculus.is_normal(&last)) {
        mark.remainder = Some("an `eval` must end in a normal form, and the last term still has a redex.".to_owned());
    }
    mark
}

//! What the readers of the process calculi share: names that must be defined, recursion that must be guarded, and overlines.

use crate::syntax::{At, Diagnostic, Parsed, Parser, Source, did_you_mean, list_of};
use crate::term::{Con, Name, Signature, Span, Term, deep};
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

/// A choice among more branches than this is regrouped.
const LONG_CHOICE: usize = 1_000;

/// A name that a text gives to a term.
pub struct Definition<'a> {
    pub name: Name,
    pub body: Term,
    pub text: &'a Source,
    pub span: Span,
}

impl Definition<'_> {
    pub fn twice(&self, first: &Definition) -> Diagnostic {
        self.text.error(
            self.span,
            format!("`{}` is defined twice: first on line {}", self.name, first.text.position(first.span).line),
        )
    }
}

/// The error for the first free name of `term`, of which it has at least one.
pub fn undefined(
    term: &Term,
    text: &Source,
    known: impl Iterator<Item = Name>,
    otherwise: impl Fn(&str) -> String,
) -> Diagnostic {
    let is_free = |part: &&Term| part.con() == Con::VARIABLE && part.name().is_some_and(|name| term.has_free(name));
    let first = term.distinct_subterms().find(is_free);
    let word = first.and_then(Term::name).map(Name::text).unwrap_or_default();
    let mut known: Vec<_> = known.map(Name::text).collect();
    known.sort_unstable();
    let help = did_you_mean(&word, known.iter().map(|name| &**name)).unwrap_or_else(|| otherwise(&word));
    text.error(first.and_then(Term::span).unwrap_or_default(), format!("`{word}` is undefined")).help(help)
}

/// Tells the children of a process whose steps are steps of that process, or are needed to find those.
pub type IsActive<'a> = &'a dyn Fn(&Term, usize) -> bool;

/// The names that must be unfolded to find the steps of `term`.
fn unguarded<'t>(term: &'t Term, is_active: IsActive<'t>) -> impl Iterator<Item = &'t Term> {
    let mut pending = vec![term];
    let active = std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend((0..next.kids().len()).filter(|kid| is_active(next, *kid)).map(|kid| next.kid(kid)));
        Some(next)
    });
    active.filter(|part| part.name().is_some())
}

fn unguarded_error(text: &Source, span: Span, cycle: &[Name]) -> Diagnostic {
    let through = if cycle.len() > 1 {
        format!(", through {}", list_of(cycle[1..].iter().take(8).map(|name| format!("`{name}`")), "and"))
    } else {
        String::new()
    };
    let message = format!("unguarded recursion: `{}` comes back to itself before any action{through}", cycle[0]);
    text.error(span, message).help("put an action before the recursive use")
}

/// Refuses a fixed point such as `lfp(X = X + a.0)`.
pub fn check_fixed_points(
    signature: &Signature,
    term: &Term,
    text: &Source,
    is_active: IsActive,
) -> Result<(), Diagnostic> {
    for fixed in term.distinct_subterms().filter(|part| signature[part.con()].is_recursive) {
        if let Some(own) = unguarded(fixed.kid(1), is_active).find(|part| *part == fixed.kid(0)) {
            return Err(unguarded_error(text, own.span().unwrap_or_default(), own.name().as_slice()));
        }
    }
    Ok(())
}

/// The numbers of the definitions, each after those that it uses unguarded. Their bodies have constants as labels.
pub fn guarded_order(definitions: &[Definition], is_active: IsActive) -> Result<Vec<usize>, Diagnostic> {
    let numbers: FxHashMap<Name, usize> =
        definitions.iter().enumerate().map(|(number, definition)| (definition.name, number)).collect();
    let uses = |number: usize| -> Vec<usize> {
        let constants = unguarded(&definitions[number].body, is_active).filter(|part| part.con() == Con::LABEL);
        constants.filter_map(|constant| numbers.get(&constant.name()?).copied()).collect()
    };
    // For each: whether it is finished, once it has been begun.
    let (mut order, mut visits) = (Vec::new(), vec![None; definitions.len()]);
    for root in 0..definitions.len() {
        let mut path: Vec<(usize, Vec<usize>)> = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|number| (number, visits[number])) {
                Some((number, None)) => {
                    visits[number] = Some(false);
                    path.push((number, uses(number)));
                }
                Some((number, Some(false))) => {
                    let cycle: Vec<Name> = path
                        .iter()
                        .skip_while(|(own, _)| *own != number)
                        .map(|(own, _)| definitions[*own].name)
                        .collect();
                    return Err(unguarded_error(definitions[number].text, definitions[number].span, &cycle));
                }
                Some((_, Some(true))) => {}
                None => path.pop().into_iter().for_each(|(number, _)| {
                    visits[number] = Some(true);
                    order.push(number);
                }),
            }
            let Some((_, waiting)) = path.last_mut() else { break };
            next = waiting.pop();
        }
    }
    Ok(order)
}

/// A start that no definition leads back to is shown unfolded, since its name would only be one state more.
pub fn unfolded_start(start: Term, definitions: &[Definition]) -> Term {
    let is_used =
        || definitions.iter().any(|definition| definition.body.distinct_subterms().any(|part| *part == start));
    let own = definitions.iter().find(|definition| start.con() == Con::LABEL && start.name() == Some(definition.name));
    own.filter(|_| !is_used()).map_or(start.clone(), |definition| definition.body.clone())
}

/// `a` for `ā`. `None` if the word has no line over it.
pub fn without_overline(word: &str) -> Option<String> {
    let is_line = |c: &char| matches!(c, '\u{304}' | '\u{305}');
    word.nfd().any(|c| is_line(&c)).then(|| word.nfd().filter(|c| !is_line(c)).nfc().collect())
}

/// With each very long choice `P1 + P2 + …` grouped as a balanced tree, which has the same steps in the same order.
/// As it is written, a step passes through one rule for each branch after its own, and all of them take quadratic time.
pub fn with_choices_balanced(signature: &Signature, term: &Term, choice: Con) -> Term {
    if term.distinct_subterms().filter(|part| part.con() == choice).nth(LONG_CHOICE - 1).is_none() {
        return term.clone();
    }
    regrouped(signature, term, choice)
}

fn regrouped(signature: &Signature, term: &Term, choice: Con) -> Term {
    let inner = |part: &Term| deep(|| regrouped(signature, part, choice));
    if term.kids().is_empty() {
        return term.clone();
    } else if term.con() != choice {
        return signature.rebuild(term, term.kids().iter().map(inner).collect::<Vec<_>>());
    }
    let (mut pending, mut branches) = (vec![term], Vec::new());
    while let Some(next) = pending.pop() {
        if next.con() == choice { pending.extend(next.kids().iter().rev()) } else { branches.push(next) }
    }
    let is_long = branches.len() > LONG_CHOICE;
    let mut branches = branches.into_iter().map(inner);
    match is_long {
        true => balanced(branches.collect(), |a, b| signature.node(choice, [a, b])).unwrap_or_default(),
        false => with_branches(signature, term, choice, &mut branches),
    }
}

/// A choice in the same grouping, with other branches.
fn with_branches(signature: &Signature, term: &Term, choice: Con, branches: &mut dyn Iterator<Item = Term>) -> Term {
    if term.con() != choice {
        return branches.next().unwrap_or_default();
    }
    let sides = [0, 1].map(|side| deep(|| with_branches(signature, term.kid(side), choice, branches)));
    signature.rebuild(term, sides)
}

/// The items joined in order, in a tree of the least depth. `None` if there are none.
pub fn balanced<T>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let mut row = std::mem::take(&mut items).into_iter();
        while let Some(left) = row.next() {
            items.push(match row.next() {
                Some(right) => join(left, right),
                None => left,
            });
        }
    }
    items.pop()
}

/// The places of a text's tokens, up to the one after the place of `error`, if there is one.
pub fn tokens_until<'p>(parser: &'p Parser, error: Option<&Diagnostic>) -> impl Iterator<Item = At> + use<'p> {
    let end = error.and_then(|error| error.place.as_ref()).map_or(u32::MAX, |(_, span)| span.end);
    let count = (0..).map(At).take_while(|at| !parser.text(*at).is_empty());
    let count = count.take_while(|at| at.0 == 0 || parser.span(At(at.0 - 1), *at).start < end).count();
    (0..count).map(At)
}

/// Reads a whole text. A word or symbol of `foreign` is refused by the name of what it is for, unless an error comes before it.
pub fn read_covered<T>(
    parser: &Parser,
    language: &str,
    foreign: &[(&str, &str)],
    read: impl FnOnce(At) -> Parsed<T>,
) -> Result<T, Diagnostic> {
    let outcome = parser.whole(read);
    for at in tokens_until(parser, outcome.as_ref().err()) {
        let span = parser.span(at, at);
        let is_here = |word: &str| match word.starts_with(char::is_alphabetic) {
            true => parser.text(at) == word,
            false => parser.source.text[span.start as usize..].starts_with(word),
        };
        if let Some((word, what)) = foreign.iter().find(|(word, _)| is_here(word)) {
            return Err(parser
                .source
                .error(Span { end: span.start + word.len() as u32, ..span }, not_covered(language, word, what)));
        }
    }
    outcome
}

pub fn not_covered(language: &str, word: &str, what: &str) -> String {
    format!("`{word}` ({what}) is {language} that semdbg does not cover")
}

//! What there is to show of a step: which parts act, and what is substituted.

use crate::definition::RuleSet;
use crate::engine::{Derivation, Semantics};
use crate::matching::{Evaluator, Matcher};
use crate::term::{Con, Name, Path, Signature, Term};

const SEARCHED_PARTS: usize = 2_000;

/// Where the parts that act stand in the subject: the redex, or all the partners of a handshake.
pub fn redexes(whole: &Derivation, signature: &Signature, rules: &RuleSet) -> Vec<Path> {
    if !rules.is_labelled() {
        return vec![whole.spine_in(signature, rules).1];
    }
    let (mut pending, mut found) = (vec![(whole, Path::default())], Vec::new());
    while let Some((step, mut path)) = pending.pop() {
        let (spine, below) = step.spine_in(signature, rules);
        let (last, before) = (spine[spine.len() - 1], found.len() + pending.len());
        path.0.extend(below.0);
        for (premise, inner) in rules[last.rule].premises.iter().zip(&last.premises).rev() {
            match &premise.place {
                Some(place) => pending.push((inner, path.join(place))),
                None => found
                    .extend(places_of(&last.goal.subject, &inner.goal.subject).iter().map(|place| path.join(place))),
            }
        }
        found.extend((found.len() + pending.len() == before).then_some(path));
    }
    found
}

/// For a premise about some parts of the subject that have been moved or copied: where they, or their originals, stand.
fn places_of(subject: &Term, moved: &Term) -> Vec<Path> {
    let near = || subject.places().skip(1).take(SEARCHED_PARTS);
    let place = |part: &Term| {
        let original = || near().find(|(_, own)| own.span().is_some() && own.span() == part.span());
        near()
            .find(|(_, own)| own.is_identical(part) && !part.kids().is_empty())
            .or_else(original)
            .map(|(path, _)| path)
    };
    match moved.span() {
        Some(_) => place(moved).into_iter().collect(),
        None => moved.kids().iter().filter_map(place).collect(),
    }
}

/// What the substitutions at the top of a rule's result do.
pub struct Replacement {
    pub pairs: Vec<(Name, Term)>,
    pub body: Term,
    pub renamed: Vec<(Name, Name)>,
}

impl Replacement {
    pub fn of(redex: &Derivation, semantics: &Semantics) -> Option<Replacement> {
        let rule = &semantics.rules[redex.rule];
        let result = &rule.conclusion.answer.result;
        let template = Some(if result.con() == Con::PLUG { result.kid(1) } else { result })
            .filter(|result| result.con() == Con::SUBSTITUTE)?;
        let mut evaluator = Evaluator { renamed: Some(Vec::new()), ..Evaluator::new(&semantics.language, None) };
        let mut bindings = redex.bindings.clone();
        let mut matcher = Matcher::new(&mut evaluator, &[], &mut bindings);
        let (pairs, body) = matcher.substitutions(template);
        if pairs.iter().any(|(_, value)| !value.is_closed()) {
            matcher.build(template);
        }
        Some(Replacement { pairs, body, renamed: evaluator.renamed.unwrap_or_default() })
    }
}

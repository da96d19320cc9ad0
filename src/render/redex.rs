//! What there is to show of a step: which parts act, and what is substituted.

use crate::definition::{Condition, RuleSet, metavariables};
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
}

impl Replacement {
    pub fn of(redex: &Derivation, semantics: &Semantics) -> Option<Replacement> {
        let result = &semantics.rules[redex.rule].conclusion.answer.result;
        let template = Some(if result.con() == Con::PLUG { result.kid(1) } else { result })
            .filter(|result| result.con() == Con::SUBSTITUTE)?;
        let (evaluator, bindings) = (&mut Evaluator::new(&semantics.language, None), &mut redex.bindings.clone());
        let (pairs, body) = Matcher::new(evaluator, &[], bindings).substitutions(template);
        Some(Replacement { pairs, body })
    }
}

/// Each bound name that a step changes, with its new name.
pub fn renamings(redex: &Derivation, semantics: &Semantics) -> Vec<(Name, Name)> {
    let (rule, signature) = (&semantics.rules[redex.rule], semantics.language.signature());
    let mut evaluator = Evaluator { renamed: Some(Vec::new()), ..Evaluator::new(&semantics.language, None) };
    let templates = [&rule.conclusion.answer.result, &rule.conclusion.answer.state];
    let substitutes = templates.iter().any(|template| template.contains(Con::SUBSTITUTE));
    // Only a term with a free name can have it captured.
    let is_open = |slot: usize| redex.bindings.get(slot).is_some_and(|term| !term.is_closed());
    let substitutions = templates.iter().flat_map(|own| own.subterms()).filter(|part| part.con() == Con::SUBSTITUTE);
    if substitutes && { substitutions }.flat_map(|own| metavariables(own.kid(0))).any(is_open) {
        let bindings = &mut redex.bindings.clone();
        templates.iter().for_each(|template| drop(Matcher::new(&mut evaluator, &[], bindings).build(template)));
    }
    let by_a_condition = rule.conditions.iter().filter_map(|condition| {
        let Condition::Rename { renamed, .. } = condition else { return None };
        let subject = &rule.conclusion.goal.subject;
        let pattern = if subject.con() == Con::PLUG { subject.kid(1) } else { subject };
        let (place, _) = pattern.places().find(|(_, part)| **part == renamed[0])?;
        let old = redex.goal.subject.at(&redex.bindings.place_in_term(signature, pattern, &place))?.name()?;
        Some((old, redex.bindings.get(renamed[0].number())?.name()?)).filter(|(old, new)| old != new)
    });
    let mut all: Vec<(Name, Name)> = by_a_condition.collect();
    let made = evaluator.renamed.unwrap_or_default();
    // Of several substitutions, one may throw away what another has renamed.
    let results = || {
        [&redex.answer.result, &redex.answer.state]
            .into_iter()
            .flat_map(Term::distinct_subterms)
            .take(50 * SEARCHED_PARTS)
    };
    for pair in made {
        let is_kept = results().any(|part| signature.bound_by(part).contains(&pair.1));
        all.extend(Some(pair).filter(|pair| is_kept && !all.contains(pair)));
    }
    all
}

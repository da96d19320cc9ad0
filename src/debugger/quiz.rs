//! Judges a guess at the next step: a subterm, and a rule for it.

use crate::definition::{Goal, JudgmentId, Origin, RuleId, RuleSet};
use crate::engine::{Ahead, Refusal, Semantics, View};
use crate::term::{Path, Term};

/// The most subterms that are offered.
const MAX_SUBTERMS: usize = 200;

pub enum Judgement {
    /// With the number of the step, where there are several.
    Right(usize),
    /// The rule is in the step's derivation, but above the redex.
    OnTheWay,
    /// The rule does not apply to the subterm.
    Refused(Box<Refusal>),
    /// The rule applies to the subterm alone, but nothing leads there from this enclosing term, because of these.
    OutOfReach(Term, Vec<Refusal>),
}

/// The subterms that some rule is about, in reading order. Those inside a function shown by its name are left out.
pub fn subterms(semantics: &Semantics, term: &Term, folds: bool) -> Vec<Path> {
    let (mut found, mut pending) = (Vec::new(), vec![(Path::default(), term)]);
    while let Some((path, part)) = pending.pop().filter(|_| found.len() < MAX_SUBTERMS) {
        let is_repeat = |index: usize| semantics.language.repeated_definition(part) == Some(index);
        let is_hidden = |index: usize, kid: &Term| folds && (kid.folded_name().is_some() || is_repeat(index));
        let kids = part
            .kids()
            .iter()
            .enumerate()
            .rev()
            .filter(|(index, kid)| !is_hidden(*index, kid) && path.len() < 2 * MAX_SUBTERMS);
        // Values have nothing to pick in them but the bodies of functions, and may be vast.
        let is_data =
            |kid: &Term| kid.is(semantics.rules.values) && !semantics.language.signature()[kid.con()].is_function;
        pending.extend(kids.filter(|(_, kid)| !is_data(kid)).map(|(index, kid)| (path.join(&[index]), kid)));
        if !semantics.rules.for_head(semantics.rules.stepper, part.con()).is_empty() {
            found.push(path);
        }
    }
    found
}

/// The rules to pick from. Those that let an exception out are offered only where there is one.
pub fn rules(semantics: &Semantics, subterm: &Term) -> Vec<RuleId> {
    let has_exception = subterm.kids().iter().any(|kid| kid.is(semantics.language.exceptions));
    let all = semantics.rules.for_head(semantics.rules.stepper, subterm.con()).iter().copied();
    let is_offered = |origin| origin != Origin::Hidden && (has_exception || origin != Origin::Propagation);
    all.filter(|id| is_offered(semantics.rules[*id].origin)).collect()
}

/// The rule as its file has it. A run steps by copies of the rules about a context, which leave the context out.
pub fn as_written(rules: &RuleSet, rule: RuleId) -> RuleId {
    let is_copy = |id: &RuleId| rules.stepper != JudgmentId(0) && rules[*id].conclusion.goal.judgment == rules.stepper;
    let namesakes = || rules.ids().filter(|id| rules[*id].name == rules[rule].name);
    let nth = namesakes().filter(is_copy).position(|id| id == rule);
    nth.and_then(|nth| namesakes().filter(|id| !is_copy(id)).nth(nth)).unwrap_or(rule)
}

pub fn judge(semantics: &Semantics, view: &View, place: &Path, rule: RuleId) -> Option<Judgement> {
    let subterm = view.term.at(place)?;
    let steps = if let Ahead::Steps(steps) = &view.ahead { &steps[..] } else { &[] };
    // A rule about a context has a copy of the same name that is about the redex alone.
    let is_it = |other: RuleId| {
        other == rule
            || semantics.rules.stepper != JudgmentId(0) && semantics.rules[other].name == semantics.rules[rule].name
    };
    let spines: Vec<_> = steps.iter().map(|step| step.spine(semantics)).collect();
    if let Some(step) =
        spines.iter().position(|(spine, path)| path == place && spine.last().is_some_and(|last| is_it(last.rule)))
    {
        return Some(Judgement::Right(step));
    }
    let passes = |(spine, path): &(Vec<&crate::engine::Derivation>, Path)| {
        path.starts_with(place)
            && spine.iter().any(|inner| inner.rule == rule && inner.goal.subject.identity() == subterm.identity())
    };
    if spines.iter().any(passes) {
        return Some(Judgement::OnTheWay);
    }
    let goal =
        |term: &Term| Goal { judgment: semantics.rules.stepper, ..semantics.goal(term.clone(), view.state.clone()) };
    let applies =
        semantics.derivations(&goal(subterm), usize::MAX).is_ok_and(|steps| steps.iter().any(|step| step.rule == rule));
    if !applies {
        let refusal = semantics.refusals(&goal(subterm)).into_iter().find(|refusal| refusal.attempt.rule == rule);
        return refusal.map(|refusal| Judgement::Refused(Box::new(refusal)));
    }
    let shared = spines
        .iter()
        .map(|(_, path)| path.iter().zip(place.iter()).take_while(|(a, b)| a == b).count())
        .max()
        .unwrap_or(0);
    let (fork, turn) = (view.term.at(&place[..shared])?, place.get(shared)?);
    let leads_there = |refusal: &Refusal| {
        let mut premises = semantics.rules[refusal.attempt.rule].premises.iter();
        premises.any(|premise| premise.place.as_ref().is_some_and(|own| own.first() == Some(turn)))
    };
    Some(Judgement::OutOfReach(fork.clone(), semantics.refusals(&goal(fork)).into_iter().filter(leads_there).collect()))
}

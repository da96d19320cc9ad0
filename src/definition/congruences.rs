//! Contexts, spelled out as congruence rules.
//!
//! To find `E[l]` in a term costs its depth. So rules of that form get copies about `l` alone, in a hidden judgment that
//! has a congruence rule for each alternative of `E`. A run steps by those, and keeps its frames from step to step.

use super::contexts::{FramePattern, Layer};
use super::{
    Answer, Claim, Goal, Instruction, Judgment, JudgmentId, JudgmentKind, Language, Origin, Premise, Rule,
    metavariables,
};
use crate::syntax::{Meta, SortId};
use crate::term::{Con, Term};

/// The frames of a kind of context, if it is any number of them around a hole; or, unless `repeats`, just one.
fn frames(language: &Language, sort: SortId, repeats: bool) -> Option<Vec<&FramePattern>> {
    let kind = language.contexts.iter().find(|kind| kind.sort == sort)?;
    let mut found = Vec::new();
    for layers in &kind.alternatives {
        let outer = match &layers[..] {
            [] if repeats => continue,
            [outer, Layer::Context(inner)] if repeats && *inner == sort => outer,
            [outer @ Layer::Frame(_)] if !repeats => outer,
            _ => return None,
        };
        match outer {
            Layer::Frame(frame) => found.push(frame),
            Layer::Context(other) => found.extend(frames(language, *other, false)?),
        }
    }
    Some(found)
}

/// The context and what fills it, if a pattern is `E[t]`.
fn filled(pattern: &Term) -> Option<(&Term, &Term)> {
    (pattern.con() == Con::PLUG).then(|| (pattern.kid(0), pattern.kid(1)))
}

/// What a rule does in its context, if it leaves that as it is and never looks at it.
fn within(rule: &Rule) -> Option<[Term; 2]> {
    let ((context, redex), (again, result)) =
        (filled(&rule.conclusion.goal.subject)?, filled(&rule.conclusion.answer.result)?);
    let in_conditions = rule.conditions.iter().flat_map(|condition| {
        let (reads, binds) = condition.terms();
        reads.into_iter().chain(binds)
    });
    let slots = rule.claims().flat_map(Claim::terms).chain(in_conditions).flat_map(metavariables);
    (context == again && slots.filter(|slot| *slot == context.number()).count() == 2)
        .then(|| [redex.clone(), result.clone()])
}

/// The premise of a rule that only carries it into a context, as `e ~> e'` is for `E[e] --> E[e']`.
fn carried(rule: &Rule) -> Option<&Claim> {
    let ([Premise { claim, .. }], [], own) = (&rule.premises[..], &rule.conditions[..], &rule.conclusion) else {
        return None;
    };
    let is_open = |term: &Term| term.con() == Con::META && rule.is_unconstrained(term.number());
    let is_whole = |term: &Term| term.con() != Con::STATE && term.kids().is_empty() || term.kids().iter().all(is_open);
    let passes_on = (&claim.goal.context, &claim.goal.state, &claim.answer.state, &claim.answer.label)
        == (&own.goal.context, &own.goal.state, &own.answer.state, &own.answer.label);
    let parts = [claim.goal.subject.clone(), claim.answer.result.clone()];
    let is_plain =
        parts.iter().all(is_open) && parts[0] != parts[1] && is_whole(&own.goal.state) && is_whole(&own.answer.state);
    (passes_on && is_plain && within(rule)? == parts).then_some(claim)
}

/// A rule with one frame in the place of its context.
fn in_frame(language: &Language, rule: &Rule, [redex, result]: &[Term; 2], frame: &FramePattern) -> Rule {
    let (signature, mut rule) = (language.signature(), rule.clone());
    let first = rule.metas.len();
    for meta in &frame.metas {
        let stem = meta.name.trim_end_matches(|c: char| c == '\'' || c.is_numeric());
        let mut names = [meta.name.to_string()].into_iter().chain((1..).map(|number| format!("{stem}{number}")));
        let name = names.find(|name| rule.metas.iter().all(|own| *own.name != *name)).unwrap_or_default();
        rule.metas.push(Meta { name: name.into(), ..meta.clone() });
    }
    let shift = &mut |part: Term| {
        if part.con() == Con::META {
            Term::classed_marker(Con::META, part.classes(), first + part.number())
        } else {
            part
        }
    };
    let pattern = signature.rewrite(&frame.pattern, shift);
    rule.conclusion.goal.subject = signature.replace(&pattern, &frame.place, redex.clone());
    rule.conclusion.answer.result = signature.replace(&pattern, &frame.place, result.clone());
    rule.premises =
        rule.premises.iter().map(|own| Premise::new(own.claim.clone(), own.is_repeated, &rule.conclusion)).collect();
    rule
}

/// `e --> e'` over `E[e] --> E[e']` would be its own premise where `E` is the hole. It means one rule for each frame.
pub fn of_rule(language: &Language, rule: Rule) -> Vec<Rule> {
    let instances = || {
        carried(&rule).filter(|premise| premise.goal.judgment == rule.conclusion.goal.judgment)?;
        let (sort, parts) = (rule.metas[rule.conclusion.goal.subject.kid(0).number()].sort, within(&rule)?);
        let frames = frames(language, sort, true).or_else(|| frames(language, sort, false))?;
        Some(frames.into_iter().map(|frame| in_frame(language, &rule, &parts, frame)).collect())
    };
    instances().unwrap_or_else(|| vec![rule.clone()])
}

/// Adds the hidden judgment, if every rule of the first is about the same kind of context.
pub fn for_runs(language: &Language, judgments: &mut Vec<Judgment>, rules: &mut Vec<Rule>) -> Option<JudgmentId> {
    let (id, of) = (JudgmentId(judgments.len()), |id: JudgmentId| {
        rules.iter().filter(move |rule| rule.conclusion.goal.judgment == id)
    });
    let kind = |rule: &Rule| Some(rule.metas[filled(&rule.conclusion.goal.subject)?.0.number()].sort);
    let first = of(JudgmentId(0)).next().filter(|_| judgments[0].label.is_none())?;
    let sort = kind(first).filter(|sort| of(JudgmentId(0)).all(|rule| kind(rule) == Some(*sort)))?;
    let frames = frames(language, sort, true)?;
    let mut copies = Vec::new();
    for rule in of(JudgmentId(0)) {
        match carried(rule).map(|premise| premise.goal.judgment).filter(|own| judgments[own.0].has_state() && own.0 > 0)
        {
            Some(notion) => copies.extend(of(notion).cloned()),
            None => copies.push(at_the_redex(rule)),
        }
    }
    let congruence =
        congruence(language, &judgments[0], id, &first.metas[first.conclusion.goal.subject.kid(0).number()].name);
    let parts = [0, 1].map(|slot| Term::marker(Con::META, slot));
    copies.extend(frames.into_iter().map(|frame| in_frame(language, &congruence, &parts, frame)));
    for copy in &mut copies {
        copy.conclusion.goal.judgment = id;
    }
    rules.extend(copies);
    judgments.push(Judgment { kind: JudgmentKind::Hidden, ..judgments[0].clone() });
    Some(id)
}

/// A rule that drops its context, copies it or looks at it only marks the place. The step is then derived from the root.
fn at_the_redex(rule: &Rule) -> Rule {
    let mut copy = rule.clone();
    let Claim { goal, answer } = &mut copy.conclusion;
    match within(rule) {
        Some([redex, result]) => (goal.subject, answer.result) = (redex, result),
        None => {
            goal.subject = goal.subject.kid(1).clone();
            *answer = Answer::unlabelled(goal.subject.clone(), goal.state.clone());
            (copy.premises, copy.conditions, copy.program) = Default::default();
            (copy.origin, copy.written_conditions) = (Origin::Escape, 0);
        }
    }
    copy.premises = copy
        .premises
        .iter()
        .map(|own| Premise {
            is_call: own.is_call,
            ..Premise::new(own.claim.clone(), own.is_repeated, &copy.conclusion)
        })
        .collect();
    copy
}

/// `e --> e'` over a conclusion that is still to be put in a frame.
fn congruence(language: &Language, main: &Judgment, judgment: JudgmentId, name: &str) -> Rule {
    let meta = |slot: usize, is_there: bool| if is_there { Term::marker(Con::META, slot) } else { Term::default() };
    let has_state = !language.state.is_empty();
    let goal =
        Goal { judgment, context: meta(2, main.context.is_some()), subject: meta(0, true), state: meta(3, has_state) };
    let claim = Claim { goal, answer: Answer::unlabelled(meta(1, true), meta(4, has_state)) };
    let hidden = |sort| Meta { name: "".into(), sort, class: None, leaf: None, is_hidden: true, stands_for: None };
    let context = main.context.as_ref().map_or(main.subject, |(_, sort)| *sort);
    let state = language.state.first().map_or(main.subject, |component| component.sort);
    let premises = vec![Premise::new(claim.clone(), false, &claim)];
    let metas = [main.subject, main.subject, context, state, state].map(hidden).into();
    Rule { premises, program: vec![Instruction::Derive(0)], origin: Origin::Hidden, ..Rule::axiom(name, metas, claim) }
}

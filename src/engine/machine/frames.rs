//! Finds the frames of a small-step semantics: the congruence rules that a run can stay inside from step to step.
//!
//! A premise about a child is a frame if, whatever steps are taken inside that child, the steps of the whole are those
//! of the child put back. It is read off the compiled tree, where metavariables have no names. Where it cannot be
//! shown, each step is derived from that node.

use super::program::{CONTEXT, Conclusion, DEAD_END, Line, Operation, STATE, SUBJECT};
use super::template::{Place, Template};
use super::tree::Tree;
use super::{Code, Key, Requirement};
use crate::definition::{Claim, JudgmentId, Rule, RuleId, disjoint, shape};
use crate::matching::HeadTest;
use crate::term::{Classes, Con, Term};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Frame {
    /// Which child. It comes first, since it tells frames apart soonest.
    pub hole: u32,
    pub rule: RuleId,
    /// What the child must step to, if not any term.
    pub class: Classes,
    /// In a list: the class of the items before the hole.
    pub done: Classes,
    /// Whether a step of the child can end the frame, as one to a final state does.
    pub can_end: bool,
    /// The constructor that the child must keep, or a hole if it may have any.
    pub head: Con,
    /// Whether the child has another judgment or environment.
    pub changes_goal: bool,
}

impl Frame {
    /// Whether it stands after its child has stepped to this.
    pub fn takes(self, result: &Term) -> bool {
        result.con() != Con::DONE && (self.class == Classes::NONE || result.is(self.class))
    }
}

/// How a run goes down from a term.
#[derive(Clone, Copy, Default, PartialEq)]
#[repr(u8)]
pub enum Descent {
    #[default]
    None,
    Always(Frame),
    /// By the frame that the program's tests lead to, if they lead to one.
    Tested,
    /// Into the first item of a list that is not done in the frame's column.
    Items(Frame),
}

pub(super) fn descent(code: &Code, judgment: JudgmentId, key: Key, rules: &[RuleId], lines: &[Line]) -> Descent {
    let frame = |line: &Line| line.operation.call()?.frame;
    let by_items = |id: &RuleId| item_frame(code, judgment, *id, rules);
    match lines.first().filter(|first| first.fail == DEAD_END).and_then(frame) {
        Some(frame) if !frame.changes_goal => Descent::Always(frame),
        _ if lines.iter().any(|line| frame(line).is_some()) => Descent::Tested,
        _ if code.indexes_kids(Term::con_of(key.head(None))) => Descent::None,
        _ => rules.iter().find_map(by_items).unwrap_or_default(),
    }
}

/// The frame that the premise at this node is, if it is one.
pub(super) fn frame(code: &Code, judgment: JudgmentId, key: Key, tree: &Tree, node: usize) -> Option<Frame> {
    let (rules, signature, line) = (&code.rules, code.language.signature(), &tree.nodes[node].line);
    let is_plain_step = |judgment| rules.is_step(judgment) && !rules.is_labelled();
    let call = line.operation.call().filter(|call| is_plain_step(judgment) && is_plain_step(call.judgment))?;
    let Template::Place(place) = &call.goal[SUBJECT] else { return None };
    let (SUBJECT, &[hole]) = (place.register, &place.path[..]) else { return None };
    let hole = Some(usize::from(hole)).filter(|hole| *hole < Term::INLINE_HEADS)?;

    // One rule puts the child's result back. Any other that shares the premise waits for a result which that one refuses.
    let puts_back = |Conclusion { answer: [result, label, state], .. }: &Conclusion| {
        matches!(result, Template::Replace(parts, _) if parts[1].passes_on(line.register))
            && *label == Template::Constant(Term::default())
            && state.passes_on(line.register + 2)
    };
    let mut others = tree.continuations(node);
    let (tests, conclusion) = others.remove(others.iter().position(|(_, last)| last.is_some_and(puts_back))?);
    let waits = |theirs: &[HeadTest]| theirs.iter().any(|a| tests.iter().any(|b| a.excludes(*b, signature)));
    let (id, premise) = (conclusion?.rule, &rules[conclusion?.rule].premises[0].claim);
    let class = rules[id].class_of(&premise.answer.result);
    // A step further in keeps the child's constructor. The child fitted the hole with it, so it is a result that is taken.
    let takes_its_like = premise.answer.result.con() == Con::META
        && rules[id].metas[premise.answer.result.number()].leaf.is_none()
        && (class.is_none() || class == rules[id].class_of(&premise.goal.subject));
    let passes_along = call.goal[STATE].passes_on(STATE) && premise.answer.label.con() == Con::HOLE;
    if !(takes_its_like && passes_along && others.iter().all(|(theirs, _)| waits(theirs))) {
        return None;
    }

    // Nothing that decides between the rules, or builds the child's environment, looks at what a step changes.
    let mut inputs = vec![call.goal[CONTEXT].clone()];
    let (mut pending, mut is_first) = (tree.nodes[0].children.clone(), false);
    while let Some(next) = pending.pop() {
        match &tree.nodes[next].line.operation {
            Operation::Test(place, _) | Operation::Natural(place) => inputs.push(Template::Place(place.clone())),
            Operation::Same(place, other) => inputs.extend([Template::Place(place.clone()), other.clone()]),
            Operation::Calculate(_, two) | Operation::Compare(_, two) => {
                inputs.extend(two.clone().map(Template::Place))
            }
            Operation::Lookup(two) | Operation::Member(_, two) => inputs.extend(two.clone().map(Template::Place)),
            Operation::Check(_, parts) => inputs.extend_from_slice(parts),
            Operation::Call(_) | Operation::Conclude(_) => {
                is_first |= next == node;
                continue;
            }
            _ => return None,
        }
        pending.extend(&tree.nodes[next].children);
    }
    let changes = |input: &mut Place| input.overlaps(place) || input.register == STATE;
    if !is_first || inputs.iter_mut().flat_map(Template::places).any(changes) {
        return None;
    }

    let depends_on_head = same_rules_fit(code, judgment, key, hole, call.judgment)?;
    let ends_in_state = |own: &Claim| own.goal.judgment == call.judgment && own.answer.result.con() == Con::DONE;
    let has_no_context = rules.judgments[judgment.0].context.is_none() && call.goal[CONTEXT].passes_on(CONTEXT);
    Some(Frame {
        hole: hole as u32,
        rule: id,
        class: class.unwrap_or_default(),
        done: Classes::NONE,
        can_end: class.is_some() || rules.rules.iter().any(|rule| ends_in_state(&rule.conclusion)),
        head: if depends_on_head { Term::con_of(key.head(Some(hole))) } else { Con::HOLE },
        changes_goal: call.judgment != judgment || !has_no_context && call.goal[CONTEXT] != Template::register(CONTEXT),
    })
}

/// `None` unless the same rules go on fitting while the child takes steps. Then: whether that rests on its constructor.
fn same_rules_fit(code: &Code, judgment: JudgmentId, key: Key, hole: usize, inner: JudgmentId) -> Option<bool> {
    let signature = code.language.signature();
    let [own, child] = [None, Some(hole)].map(|kid| Term::con_of(key.head(kid)));
    // The same question of one requirement. A term that has a step is in no class of normal forms.
    let lasts = |&(kid, requirement): &(Option<usize>, Requirement)| match (kid, requirement) {
        (None, Requirement::Passes(test)) if test.implies(code.normal[judgment.0]) => Some(false),
        (None, Requirement::Passes(test)) => test.on_every(signature, own).map(|_| false),
        _ if kid != Some(hole) => Some(false),
        (_, Requirement::Passes(test)) if test.implies(code.normal[inner.0]) => Some(false),
        (_, Requirement::Passes(test)) => test.on_every(signature, child).map(|_| true),
        (_, Requirement::Derivable(other)) if other == inner => Some(false),
        (_, Requirement::Derivable(other)) => code.rules.for_head(other, child).is_empty().then_some(true),
    };
    code.rules.for_head(judgment, own).iter().try_fold(false, |depends_on_head, id| {
        let (met, unmet): (Vec<_>, Vec<_>) =
            code.requirements(&code.rules[*id]).into_iter().partition(|own| code.meets(key, *own));
        // A rule that fits must go on meeting all. One that does not need only go on failing one.
        let own = match unmet[..] {
            [] => met.iter().map(lasts).try_fold(false, |any, own| Some(any | own?)),
            _ => unmet.iter().filter_map(lasts).min(),
        };
        Some(depends_on_head | own?)
    })
}

/// `{l1 = v1 …, l = e, l2 = e2 …}`, where every other rule wants another normal form after the values.
fn item_frame(code: &Code, judgment: JudgmentId, id: RuleId, all: &[RuleId]) -> Option<Descent> {
    let (language, rule, normal) = (&code.language, &code.rules[id], code.normal[judgment.0]);
    let (signature, subject) = (language.signature(), &rule.conclusion.goal.subject);
    let (&[index], stride) = (&rule.hole(signature)?[..], signature[subject.con()].stride?) else { return None };
    let column = index % stride;
    let parts = |rule: &Rule| -> Option<Vec<Term>> {
        let kids = rule.conclusion.goal.subject.kids();
        let runs = kids.iter().step_by(stride).map(|first| first.con() == Con::REPEATED);
        runs.eq([true, false, true]).then(|| kids.iter().map(|kid| kid.unrepeated().clone()).collect())
    };
    let (own, sorts): (_, Vec<_>) = (parts(rule)?, language.notation.row_of(subject.con())?.holes().collect());
    let is_open = |(at, part): (usize, &Term)| {
        let meta = rule.metas.get(part.number()).filter(|_| part.con() == Con::META && !own[..at].contains(part));
        meta.is_some_and(|meta| meta.sort == sorts[at % stride].1 && (at == column || meta.class.is_none()))
    };
    let done = own.iter().enumerate().all(is_open).then(|| rule.class_of(&own[column]))??;
    let gives_way = |other: &RuleId| {
        parts(&code.rules[*other]).is_some_and(|theirs| {
            let (before, single) = (&theirs[column], &theirs[stride + column]);
            let shapes = [shape(signature, &code.rules[*other], single), shape(signature, rule, &own[column])];
            before.is(normal) && single.is(normal) && disjoint(signature, &shapes[0], &shapes[1])
        })
    };
    let context = &rule.conclusion.goal.context;
    let is_plain =
        !code.rules.ends_in_state && matches!(context.con(), Con::HOLE | Con::META) && !own.contains(context);
    let frame = Frame { hole: column as u32, rule: id, done, ..Frame::default() };
    let is_alone = all.len() == code.rules.for_head(judgment, subject.con()).len()
        && all.iter().filter(|other| **other != id).all(gives_way);
    (is_plain && own[column].is(normal) && is_alone).then_some(Descent::Items(frame))
}

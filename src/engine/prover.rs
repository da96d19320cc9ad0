//! Builds one derivation on an explicit stack, a move at a time. It serves big steps and typing.
//!
//! Rules share a premise whose goal is equal: it is derived once, and the next rule is offered its answer.

use super::attempt::{Candidates, Next};
use super::pattern::Workbench;
use super::stack::Stack;
use super::unify::{Moment, Unifier};
use super::{Attempt, Derivation, Failure, Growth, Limit, OpenGoal, Purpose, Refusal, Stuck, Tree};
use crate::definition::{Answer, Goal, Language, Origin, RuleSet};
use crate::term::Path;
use std::rc::Rc;

/// A run that is being watched keeps finished subtrees whole up to this size, and only the top of larger ones.
const KEPT_RULES: u64 = 20_000;
const KEPT_LEVELS: usize = 3;

#[derive(Clone)]
pub struct Prover {
    pub language: Rc<Language>,
    pub rules: Rc<RuleSet>,
    purpose: Purpose,
    pub stack: Stack<Node>,
    pub complete: Option<Rc<Derivation>>,
    pub unifier: Option<Unifier>,
    pub work: u64,
}

/// An open goal.
#[derive(Clone)]
pub struct Node {
    pub goal: Goal,
    candidates: Candidates,
    attempt: Option<Attempt>,
    /// The derivations of the premises that the attempt has used.
    pub premises: Vec<Rc<Derivation>>,
    earlier: Option<Box<Earlier>>,
    pub entered: Moment,
    /// When the first premise had been derived, and its result not yet matched.
    after_first: Moment,
}

/// What the rules that have failed on a goal leave for the next.
#[derive(Clone, Default)]
struct Earlier {
    derived: Vec<Rc<Derivation>>,
    underivable: Vec<Goal>,
    refusals: Vec<Refusal>,
}

pub enum Halt {
    Stuck(Rc<Stuck>),
    Limit(Limit),
}

impl Node {
    pub fn new(goal: Goal, entered: Moment) -> Node {
        Node {
            goal,
            candidates: Candidates::default(),
            attempt: None,
            premises: Vec::new(),
            earlier: None,
            entered,
            after_first: entered,
        }
    }

    pub fn is_fresh(&self) -> bool {
        self.premises.is_empty() && self.earlier.is_none()
    }

    pub fn rule(&self) -> Option<crate::definition::RuleId> {
        self.attempt.as_ref().map(|attempt| attempt.rule)
    }

    /// Gives up the present attempt. Failures are kept only when `explaining`, since most goals go on to succeed.
    fn refuse(&mut self, failure: Failure, explaining: bool) {
        let earlier = self.earlier.get_or_insert_default();
        for premise in self.premises.drain(..) {
            if !earlier.derived.iter().any(|known| Rc::ptr_eq(known, &premise)) {
                earlier.derived.push(premise);
            }
        }
        earlier.refusals.extend(self.attempt.take().filter(|_| explaining).map(|attempt| Refusal { attempt, failure }));
    }

    fn accept(&mut self, bench: &mut Workbench, rules: &RuleSet, premise: Rc<Derivation>, explaining: bool) {
        if let Some((unifier, _)) = bench.types.as_ref().filter(|_| self.premises.is_empty()) {
            self.after_first = unifier.now();
        }
        let accepted =
            self.attempt.as_mut().map(|attempt| attempt.accept(bench, rules, &premise.goal, &premise.answer));
        self.premises.push(premise);
        if let Some(Err(failure)) = accepted {
            self.refuse(failure, explaining);
        }
    }

    /// What to do next for this goal; `None` if no rule is left.
    fn decide(&mut self, bench: &mut Workbench, rules: &RuleSet, explaining: bool) -> Result<Option<Growth>, Limit> {
        loop {
            let Some(attempt) = &mut self.attempt else {
                if self.next_candidate(bench, rules, explaining) {
                    continue;
                }
                return Ok(None);
            };
            match attempt.next(bench, rules, &self.goal) {
                Ok(Next::Concluded(answer)) => return Ok(Some(Growth::Conclude(answer))),
                Ok(Next::Options(mut options)) => *attempt = options.swap_remove(0),
                Ok(Next::Premise(goal)) => {
                    let earlier = self.earlier.as_deref();
                    if let Some(known) =
                        earlier.and_then(|earlier| earlier.derived.iter().find(|known| known.goal == goal))
                    {
                        self.accept(bench, rules, known.clone(), explaining);
                    } else if earlier.is_some_and(|earlier| earlier.underivable.contains(&goal)) {
                        self.refuse(Failure::Premise(goal), explaining);
                    } else {
                        return Ok(Some(Growth::Enter(goal)));
                    }
                }
                Err(Failure::Limit(limit)) => return Err(limit),
                Err(failure) => self.refuse(failure, explaining),
            }
        }
    }

    fn next_candidate(&mut self, bench: &mut Workbench, rules: &RuleSet, explaining: bool) -> bool {
        let mut refusals = Vec::new();
        self.attempt = self.candidates.next(bench, rules, &self.goal, explaining.then_some(&mut refusals));
        if !refusals.is_empty() {
            self.earlier.get_or_insert_default().refusals.append(&mut refusals);
        }
        if let (Some(attempt), Some(earlier), true) = (&self.attempt, &mut self.earlier, bench.types.is_some()) {
            // What a failed typing rule has unified must not bind the next. Only a first premise that they share stands.
            let first = match attempt.clone().next(bench, rules, &self.goal) {
                Ok(Next::Premise(goal)) => Some(goal),
                _ => None,
            };
            let had_derived = !earlier.derived.is_empty();
            earlier.underivable.retain(|goal| !had_derived && Some(goal) == first.as_ref());
            earlier.derived.truncate(1);
            earlier.derived.retain(|derived| Some(&derived.goal) == first.as_ref());
            let moment = if earlier.derived.is_empty() { self.entered } else { self.after_first };
            bench.types.iter_mut().for_each(|(unifier, _)| unifier.undo(moment));
        }
        self.attempt.is_some()
    }

    fn derived(&self) -> impl Iterator<Item = &Rc<Derivation>> {
        let spare = self.earlier.iter().flat_map(|earlier| &earlier.derived);
        spare.filter(|_| self.premises.is_empty()).chain(&self.premises)
    }
}

impl Prover {
    pub fn new(language: Rc<Language>, rules: Rc<RuleSet>, purpose: Purpose, unifier: Option<Unifier>) -> Prover {
        Prover { language, rules, purpose, stack: Stack::default(), complete: None, unifier, work: 0 }
    }

    pub fn enter(&mut self, goal: Goal) {
        self.complete = None;
        self.stack.push(Node::new(goal, self.unifier.as_ref().map(Unifier::now).unwrap_or_default()));
    }

    /// Runs `work` on the innermost goal. Typing explains as it goes, because it cannot try a rule again.
    fn on_top<T>(&mut self, work: impl FnOnce(&mut Node, &mut Workbench, &RuleSet, bool) -> T) -> Option<T> {
        let node = self.stack.last_mut()?;
        let mut bench = Workbench::new(&self.language);
        bench.types = self.unifier.as_mut().map(|unifier| (unifier, node.entered));
        let explaining = bench.types.is_some();
        let result = work(node, &mut bench, &self.rules, explaining);
        self.work += bench.work + 8;
        Some(result)
    }

    /// The next move, or `None` when the derivation is complete. A goal with no derivation is given up if a rule
    /// further down has another way; if none has, the stack is left as it was.
    pub fn decide(&mut self) -> Result<Option<Growth>, Halt> {
        let Some(decided) = self.on_top(Node::decide) else { return Ok(None) };
        if let Some(growth) = decided.map_err(Halt::Limit)? {
            return Ok(Some(growth));
        }
        let blocked = self.stack.clone();
        while let Some(Node { goal, .. }) = self.stack.pop() {
            let retried = self.on_top(|parent, bench, rules, explaining| {
                parent.refuse(Failure::Premise(goal.clone()), explaining);
                parent.earlier.get_or_insert_default().underivable.push(goal);
                parent.decide(bench, rules, explaining)
            });
            if let Some(growth) = retried.transpose().map_err(Halt::Limit)?.flatten() {
                return Ok(Some(growth));
            }
        }
        self.stack = blocked;
        let span = self.stack.iter().find_map(|node| node.goal.subject.span());
        self.on_top(explain).map_or(Ok(None), |stuck| Err(Halt::Stuck(Rc::new(Stuck { span, ..stuck }))))
    }

    /// Whether the premise that the innermost goal waits for is about a proper part of its subject.
    pub fn awaits_a_part(&self) -> bool {
        let attempt = self.stack.last().and_then(|node| node.attempt.as_ref());
        attempt.is_some_and(|attempt| attempt.awaits_a_part(&self.rules))
    }

    pub fn conclude(&mut self, answer: Answer) -> Option<Rc<Derivation>> {
        let Node { goal, attempt, mut premises, .. } = self.stack.pop()?;
        let Attempt { rule, mut bindings, .. } = attempt?;
        if self.rules.proves() {
            premises.reverse();
        }
        let size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size));
        match self.purpose {
            Purpose::Outcome => (premises, bindings) = Default::default(),
            Purpose::Watching if size > KEPT_RULES => {
                premises.iter_mut().for_each(|premise| *premise = Rc::new(premise.pruned(KEPT_LEVELS)))
            }
            Purpose::Watching | Purpose::Tree => {}
        }
        let derivation = Rc::new(Derivation { rule, goal, answer, bindings, premises, size });
        self.offer(derivation.clone());
        Some(derivation)
    }

    /// Hands the innermost goal the derivation of the premise that it waits for.
    pub fn offer(&mut self, derivation: Rc<Derivation>) {
        if self
            .on_top(|parent, bench, rules, explaining| parent.accept(bench, rules, derivation.clone(), explaining))
            .is_none()
        {
            self.complete = Some(derivation);
        }
    }

    /// The innermost `reach` open goals, or the finished tree.
    pub fn tree(&self, reach: usize) -> Tree {
        if let Some(derivation) = &self.complete {
            return Tree::Complete(derivation.clone());
        }
        let open = |node: &Node| OpenGoal {
            goal: node.goal.clone(),
            premises: node.derived().cloned().collect(),
            is_backward: self.rules.proves(),
            survivors: self.survivors(node),
        };
        let mut goals: Vec<OpenGoal> = self.stack.iter().take(reach).map(open).collect();
        goals.reverse();
        Tree::Growing(goals)
    }

    /// The rules that agree with all that is derived so far. Those that only let an exception out go without saying.
    fn survivors(&self, node: &Node) -> Vec<Attempt> {
        let mut survivors: Vec<Attempt> = node.attempt.iter().cloned().collect();
        if self.unifier.is_some() {
            let refused =
                node.earlier.iter().flat_map(|earlier| earlier.refusals.last()).map(|refusal| refusal.attempt.clone());
            return survivors.into_iter().chain(refused).take(1).collect();
        }
        let (mut trial, mut bench) = (node.clone(), Workbench::new(&self.language));
        while trial.attempt.is_some() {
            trial.refuse(Failure::Condition(0), false);
            let is_alive = matches!(trial.decide(&mut bench, &self.rules, false), Ok(Some(_)));
            let Some(attempt) = trial.attempt.as_ref().filter(|_| is_alive) else { break };
            let rule = &self.rules[attempt.rule];
            let is_new = survivors.iter().all(|known| known.rule != attempt.rule);
            let is_moot = rule.origin == Origin::Propagation || self.rules[survivors[0].rule].premises.is_empty();
            survivors.extend(
                (is_new && !is_moot && !rule.conclusion.answer.result.is(self.language.exceptions))
                    .then(|| attempt.clone()),
            );
        }
        survivors
    }
}

/// How each rule fails on a goal that has none left.
fn explain(node: &mut Node, bench: &mut Workbench, rules: &RuleSet, has_explained: bool) -> Stuck {
    let mut again = node.clone();
    if !has_explained {
        again.candidates = Candidates::default();
        // Every premise is known by now, so this only replays the failures.
        let _ = again.decide(bench, rules, true);
    }
    Stuck {
        goal: again.goal,
        place: Path::default(),
        span: None,
        waits: Vec::new(),
        refusals: again.earlier.map(|earlier| earlier.refusals).unwrap_or_default(),
    }
}

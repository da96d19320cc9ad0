//! What a search of a state space needs of the rules: the answers to many goals that are much alike, with no trees.

use super::attempt::{Candidates, Next};
use super::interpreter::{MAX_DERIVATIONS, MAX_DETOURS};
use super::pattern::Workbench;
use super::{Attempt, Failure, Limit, Semantics};
use crate::definition::{Answer, Goal, JudgmentId, RuleId};
use crate::term::deep;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many answers are remembered before those that are not asked for again start to be forgotten.
const GENERATION: usize = 200_000;

/// What one derivation concludes, and the rule at its redex.
pub struct Successor {
    pub answer: Answer,
    pub rule: RuleId,
}

type Known = FxHashMap<Goal, Rc<[Successor]>>;

/// It finds what the plain interpreter finds, in the same order.
pub struct Successors<'a> {
    bench: Workbench<'a>,
    semantics: &'a Semantics,
    known: Known,
    /// What was known before, and has not been asked for since.
    fading: Known,
    remembered: usize,
    detours: u32,
    attempts: u64,
    /// The answers so far of the goals that are open, the innermost last.
    found: Vec<Successor>,
}

impl<'a> Successors<'a> {
    pub fn new(semantics: &'a Semantics) -> Self {
        let (known, fading, found) = Default::default();
        let bench = Workbench::new(&semantics.language);
        Successors { bench, semantics, known, fading, remembered: 0, detours: 0, attempts: 0, found }
    }

    pub fn work(&self) -> u64 {
        self.bench.work
    }

    pub fn of(&mut self, goal: &Goal) -> Result<Rc<[Successor]>, Limit> {
        self.attempts = 0;
        self.found.clear();
        if self.remembered > GENERATION {
            self.fading.clear();
            std::mem::swap(&mut self.fading, &mut self.known);
            self.remembered = 0;
        }
        self.premise(goal, true)
    }

    fn premise(&mut self, goal: &Goal, is_part: bool) -> Result<Rc<[Successor]>, Limit> {
        if let Some(answers) = self.known.get(goal) {
            return Ok(answers.clone());
        }
        let answers = match self.fading.remove(goal) {
            Some(answers) => answers,
            None if self.detours == MAX_DETOURS => return Err(Limit::Search),
            None => {
                self.detours += u32::from(!is_part);
                let answers = deep(|| self.search(goal));
                self.detours -= u32::from(!is_part);
                answers?
            }
        };
        self.remembered += 1 + answers.len();
        self.known.insert(goal.clone(), answers.clone());
        Ok(answers)
    }

    fn search(&mut self, goal: &Goal) -> Result<Rc<[Successor]>, Limit> {
        let (start, mut candidates) = (self.found.len(), Candidates::default());
        let is_inert = goal.judgment == JudgmentId(0) && goal.subject.is(self.semantics.plan.inert);
        while !is_inert && let Some(mut attempt) = candidates.next(&mut self.bench, &self.semantics.rules, goal, None) {
            let rule = attempt.rule;
            self.pursue(&mut attempt, goal, rule)?;
        }
        Ok(self.found.drain(start..).collect())
    }

    fn pursue(&mut self, attempt: &mut Attempt, goal: &Goal, redex: RuleId) -> Result<(), Limit> {
        let rules = &*self.semantics.rules;
        self.attempts += 1;
        match attempt.next(&mut self.bench, rules, goal) {
            _ if self.attempts > MAX_DERIVATIONS => return Err(Limit::Search),
            Err(Failure::Limit(limit)) => return Err(limit),
            Err(_) => {}
            Ok(Next::Concluded(answer)) => self.found.push(Successor { answer, rule: redex }),
            Ok(Next::Options(options)) => {
                options.into_iter().try_for_each(|mut option| self.pursue(&mut option, goal, redex))?;
            }
            Ok(Next::Premise(inner)) => {
                let (answers, is_step) =
                    (self.premise(&inner, attempt.awaits_a_part(rules))?, rules.is_step(inner.judgment));
                let (mut branch, mut is_fresh) = (None::<Attempt>, true);
                for own in answers.iter() {
                    if attempt.rules_out(rules, &own.answer) {
                        continue;
                    }
                    let branch = branch.get_or_insert_with(|| attempt.clone());
                    if !std::mem::take(&mut is_fresh) {
                        branch.return_to(attempt);
                    }
                    if branch.accept(&mut self.bench, rules, &inner, &own.answer).is_ok() {
                        deep(|| self.pursue(branch, goal, if is_step { own.rule } else { redex }))?;
                    }
                }
            }
        }
        Ok(())
    }
}

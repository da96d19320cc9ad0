//! The plain interpreter: every derivation of a goal, found from the root. It defines what a definition means.

use super::attempt::{Candidates, Next};
use super::pattern::Workbench;
use super::{Attempt, Derivation, Failure, Limit, Refusal};
use crate::definition::{Goal, JudgmentId, Language, RuleSet};
use crate::term::{Classes, Identity, deep};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// How deeply premises may nest that are not about a part of their conclusion's subject, and so need not end.
pub(super) const MAX_DETOURS: u32 = 10_000;
pub(super) const MAX_DERIVATIONS: u64 = 4_000_000;

type Derivations = Rc<[Rc<Derivation>]>;

/// A goal, and how many of its derivations are wanted.
#[derive(PartialEq, Eq)]
struct Asked {
    /// The subject is this very node, with its place in the source.
    node: Identity,
    goal: Goal,
    most: usize,
}

impl Hash for Asked {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.node, self.goal.judgment, &self.goal.context, &self.goal.state).hash(hasher);
    }
}

pub struct Interpreter<'a> {
    bench: Workbench<'a>,
    rules: &'a RuleSet,
    inert: Classes,
    /// Each goal is derived once. Rules build equal contexts and states anew, so those count by value.
    known: FxHashMap<Asked, Derivations>,

    detours: u32,
    derived: u64,
    /// How many derivations of a goal are enough, and by rule: whether it makes one of every derivation of its premise.
    enough: (usize, &'a [bool]),
}

impl<'a> Interpreter<'a> {
    pub fn new(language: &'a Language, rules: &'a RuleSet) -> Self {
        Interpreter {
            bench: Workbench::new(language),
            rules,
            inert: Classes::NONE,
            known: FxHashMap::with_capacity_and_hasher(14, Default::default()),

            detours: 0,
            derived: 0,
            enough: (usize::MAX, &[]),
        }
    }

    /// Takes it as proved that terms of these classes have no derivation of the main judgment.
    pub(super) fn skipping(self, inert: Classes) -> Self {
        Interpreter { inert, ..self }
    }

    /// Finds only the first so many derivations, so that one step of a term with many redexes does not cost them all.
    pub(super) fn content_with(self, most: usize, congruences: &'a [bool]) -> Self {
        Interpreter { enough: (most, congruences), ..self }
    }

    /// The goals that the rules for a goal first ask about.
    pub(super) fn first_premises(&mut self, goal: &Goal) -> Vec<Goal> {
        let (mut found, mut candidates) = (Vec::new(), Candidates::default());
        while let Some(attempt) = candidates.next(&mut self.bench, self.rules, goal, None) {
            let mut pending = vec![attempt];
            while let Some(mut attempt) = pending.pop() {
                match attempt.next(&mut self.bench, self.rules, goal) {
                    Ok(Next::Premise(inner)) if !found.contains(&inner) => found.push(inner),
                    Ok(Next::Options(options)) => pending.extend(options.into_iter().rev()),
                    _ => {}
                }
            }
        }
        found
    }

    /// Gives up after this many attempts at a premise or a conclusion.
    pub fn with_budget(self, attempts: u64) -> Self {
        Interpreter { derived: MAX_DERIVATIONS.saturating_sub(attempts), ..self }
    }

    pub fn work(&self) -> u64 {
        self.bench.work
    }

    /// In the order of the rules.
    pub fn derive(&mut self, goal: &Goal) -> Result<Vec<Rc<Derivation>>, Limit> {
        self.search(goal, self.enough.0, None)
    }

    /// [`Interpreter::derive`], kept for when the goal comes up as a premise.
    pub(super) fn remember(&mut self, goal: &Goal) -> Result<Derivations, Limit> {
        self.premise(goal, true, usize::MAX)
    }

    /// How each rule that could fit the goal's head fails on it.
    pub fn refusals(&mut self, goal: &Goal) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        // A limit cuts the list short, and what it holds is still true.
        let _ = self.search(goal, usize::MAX, Some(&mut refusals));
        refusals
    }

    fn search(
        &mut self,
        goal: &Goal,
        most: usize,
        mut refusals: Option<&mut Vec<Refusal>>,
    ) -> Result<Vec<Rc<Derivation>>, Limit> {
        let (mut found, mut candidates) = (Vec::new(), Candidates::default());
        while found.len() < most
            && let Some(attempt) = candidates.next(&mut self.bench, self.rules, goal, refusals.as_deref_mut())
        {
            let is_congruence = self.enough.1.get(attempt.rule.0 as usize) == Some(&true);
            self.pursue(
                attempt,
                (goal, if is_congruence { most } else { usize::MAX }),
                Vec::new(),
                &mut found,
                &mut refusals,
            )?;
        }
        found.truncate(most);
        Ok(found)
    }

    fn pursue(
        &mut self,
        mut attempt: Attempt,
        (goal, most): (&Goal, usize),
        premises: Vec<Rc<Derivation>>,
        found: &mut Vec<Rc<Derivation>>,
        refusals: &mut Option<&mut Vec<Refusal>>,
    ) -> Result<(), Limit> {
        self.derived += 1;
        match attempt.next(&mut self.bench, self.rules, goal) {
            _ if self.derived > MAX_DERIVATIONS => Err(Limit::Search),
            Err(failure) => refuse(refusals, attempt, failure),
            Ok(Next::Options(options)) => options
                .into_iter()
                .try_for_each(|option| self.pursue(option, (goal, most), premises.clone(), found, refusals)),

            Ok(Next::Concluded(answer)) => {
                let size = premises.iter().fold(1, |size: u64, premise| size.saturating_add(premise.size));
                found.push(Rc::new(Derivation {
                    rule: attempt.rule,
                    goal: goal.clone(),
                    answer,
                    bindings: attempt.bindings,
                    premises,
                    size,
                }));
                Ok(())
            }
            Ok(Next::Premise(inner)) => {
                let derivations = self.premise(&inner, attempt.awaits_a_part(self.rules), most)?;
                if derivations.is_empty() {
                    return refuse(refusals, attempt, Failure::Premise(inner));
                }
                // The last branch takes the attempt itself, and most premises have but one.
                let branches = std::iter::repeat_n((attempt, premises), derivations.len());
                derivations.iter().zip(branches).try_for_each(|(derivation, (mut branch, mut premises))| {
                    premises.push(derivation.clone());
                    match branch.accept(&mut self.bench, self.rules, &inner, &derivation.answer) {
                        Ok(()) => deep(|| self.pursue(branch, (goal, most), premises, found, refusals)),
                        Err(failure) => refuse(refusals, branch, failure),
                    }
                })
            }
        }
    }

    fn premise(&mut self, goal: &Goal, is_part: bool, most: usize) -> Result<Derivations, Limit> {
        if goal.judgment == JudgmentId(0) && goal.subject.is(self.inert) {
            return Ok(Derivations::default());
        }
        let key = Asked { node: goal.subject.identity(), goal: goal.clone(), most };
        if let Some(derivations) = self.known.get(&key) {
            return Ok(derivations.clone());
        } else if self.detours == MAX_DETOURS {
            return Err(Limit::Search);
        }
        self.detours += u32::from(!is_part);
        let derivations = deep(|| self.search(goal, most, None)).map(Derivations::from);
        self.detours -= u32::from(!is_part);
        derivations.inspect(|derivations| drop(self.known.insert(key, derivations.clone())))
    }
}

fn refuse(refusals: &mut Option<&mut Vec<Refusal>>, attempt: Attempt, failure: Failure) -> Result<(), Limit> {
    match (failure, refusals) {
        (Failure::Limit(limit), _) => return Err(limit),
        (failure, Some(refusals)) => refusals.push(Refusal { attempt, failure }),
        (_, None) => {}
    }
    Ok(())
}

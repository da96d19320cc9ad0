//! What a derivation has established so far: the precondition of each command, and the conditions that it rests on.

use super::{Form, Vocabulary};
use crate::engine::{Derivation, OpenGoal, Tree};
use crate::term::{Con, Identity, Span, Term, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

pub struct Proof<'a> {
    pub vocabulary: Vocabulary<'a>,
    preconditions: FxHashMap<Identity, Term>,
    /// For each loop, the triple that its body must meet.
    rounds: FxHashMap<Identity, Term>,
    /// In the order of the text.
    pub conditions: Vec<Condition>,
    /// The condition that the next step states, if it states one.
    pub current: Option<usize>,
    /// The command whose triple the next step concludes, if it concludes one.
    pub focus: Option<Identity>,
}

#[derive(Clone)]
pub struct Condition {
    pub formula: Term,
    pub duty: Duty,
    /// The program, the loop or the assertion that it is about, and the place of that.
    about: Identity,
    pub place: Option<Span>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Duty {
    /// The precondition gives what the program needs.
    Entry,
    /// A variant is not negative when a round begins.
    Bound,
    /// A round keeps the invariant, and lowers the variant if it is total.
    Round {
        is_total: bool,
    },
    Exit,
    /// An assertion among the commands gives what those after it need.
    Onward,
}

/// A goal, with the one that it is a premise of.
#[derive(Clone, Copy)]
struct Ancestry<'t> {
    subject: &'t Term,
    premises: &'t [Rc<Derivation>],
    parent: Option<&'t Ancestry<'t>>,
}

impl<'a> Proof<'a> {
    pub fn new(vocabulary: Vocabulary<'a>, tree: &Tree) -> Self {
        let (preconditions, rounds, conditions) = Default::default();
        let mut proof = Proof { vocabulary, preconditions, rounds, conditions, current: None, focus: None };
        match tree {
            Tree::Complete(derivation) => proof.add_done(derivation, None),
            Tree::Growing(goals) => proof.add_open(goals, None),
        }
        proof
    }

    /// What stands for a command. Rules build a loop anew, but keep its test.
    pub fn key(&self, command: &Term) -> Identity {
        if self.vocabulary.is_loop(command) { command.kid(0).identity() } else { command.identity() }
    }

    pub fn precondition(&self, command: &Term) -> Option<&Term> {
        self.preconditions.get(&self.key(command))
    }

    pub fn round(&self, command: &Term) -> Option<&Term> {
        self.rounds.get(&self.key(command))
    }

    /// The numbers of the conditions about each command.
    pub fn by_command(&self) -> FxHashMap<Identity, Vec<usize>> {
        let mut found: FxHashMap<Identity, Vec<usize>> = FxHashMap::default();
        self.conditions
            .iter()
            .enumerate()
            .for_each(|(index, condition)| found.entry(condition.about).or_default().push(index));
        found
    }

    fn command<'t>(&self, claim: &'t Term) -> Option<&'t Term> {
        matches!(self.vocabulary.form(claim), Some(Form::Triple { .. })).then(|| claim.kid(1))
    }

    fn is_sought(&self, claim: &Term) -> bool {
        self.command(claim).is_some() && claim.kid(0).con() == Con::SOUGHT
    }

    fn add_done(&mut self, derivation: &Derivation, parent: Option<&Ancestry>) {
        let here = Ancestry { subject: &derivation.goal.subject, premises: &derivation.premises, parent };
        if let Some(found) = derivation.answer.result.kids().first().filter(|_| self.is_sought(here.subject)) {
            self.preconditions.insert(self.key(here.subject.kid(1)), found.clone());
        }
        self.add(&here);
        deep(|| derivation.premises.iter().for_each(|premise| self.add_done(premise, Some(&here))));
    }

    fn add_open(&mut self, goals: &[OpenGoal], parent: Option<&Ancestry>) {
        let Some((open, above)) = goals.split_first() else { return };
        let (here, before) =
            (Ancestry { subject: &open.goal.subject, premises: &open.premises, parent }, self.conditions.len());
        self.add(&here);
        if above.is_empty() {
            self.current = (self.conditions.len() > before).then_some(before);
            self.focus = self.command(here.subject).map(|command| self.key(command));
        }
        deep(|| self.add_open(above, Some(&here)));
        open.premises.iter().rev().for_each(|premise| self.add_done(premise, Some(&here)));
    }

    fn add(&mut self, here: &Ancestry) {
        let Some((parent, command)) = here.parent.and_then(|parent| Some((parent, self.command(parent.subject)?)))
        else {
            return;
        };
        if self.vocabulary.form(here.subject) != Some(Form::Condition) {
            if self.command(here.subject).is_some() && !self.is_sought(here.subject) && !self.is_sought(parent.subject)
            {
                self.rounds.insert(self.key(command), here.subject.clone());
            }
            return;
        }
        let is_consequence = parent.premises.iter().any(|premise| self.is_sought(&premise.goal.subject));
        let outer = parent.parent.and_then(|outer| self.command(outer.subject));
        let (duty, about) = match (self.is_sought(parent.subject), is_consequence, outer) {
            (true, ..) => (if self.vocabulary.is_loop(command) { Duty::Exit } else { Duty::Onward }, command),
            (false, false, _) => (Duty::Bound, command),
            (false, true, Some(outer)) => {
                (Duty::Round { is_total: self.vocabulary.form(outer) == Some(Form::TotalLoop) }, outer)
            }
            (false, true, None) => (Duty::Entry, parent.subject),
        };
        let ancestors =
            std::iter::successors(Some(parent), |goal| goal.parent).filter_map(|goal| self.command(goal.subject));
        let place =
            ancestors.take(3).filter(|own| self.key(own) == self.key(about)).find_map(Term::span).or(about.span());
        self.conditions.push(Condition { formula: here.subject.kid(0).clone(), duty, about: self.key(about), place });
    }
}

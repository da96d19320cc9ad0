//! A big-step run as a [`Machine`]: a step enters a premise or concludes a rule.

use super::machine::written;
use super::prover::{Halt, Node, Prover};
use super::stack::Stack;
use super::{Ahead, Chooser, End, Event, Growth, Limit, Machine, Purpose, Semantics, View};
use crate::definition::{Answer, Goal, RuleId};
use crate::term::Path;
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many of an environment's bindings a view holds.
const SCOPE_REACH: usize = 256;
const MAX_ENTERED: usize = 1_000_000;

#[derive(Clone)]
pub struct Evaluation {
    semantics: Rc<Semantics>,
    prover: Prover,
    steps: u64,
    concluded: u64,
    /// For each open goal, the counts at which it was entered.
    entries: Stack<(u64, u64)>,
    /// The open goals at depths 1, 2, 4, 8, …. By Brent's method, a goal is compared with the last of them.
    landmarks: Vec<Goal>,
    state: Term,
    earlier_state: Term,
}

impl Evaluation {
    pub fn new(semantics: Rc<Semantics>, goal: Goal, purpose: Purpose) -> Evaluation {
        let prover = Prover::new(semantics.language.clone(), semantics.rules.clone(), purpose, None);
        let (state, earlier_state, entries, landmarks) =
            (goal.state.clone(), goal.state.clone(), Stack::default(), Vec::new());
        let mut this =
            Evaluation { semantics, prover, steps: 0, concluded: 0, entries, landmarks, state, earlier_state };
        this.enter(goal);
        this
    }

    /// Returns whether the goal is one of its own ancestors.
    fn enter(&mut self, goal: Goal) -> bool {
        let depth = self.prover.stack.len();
        while self.entries.len() > depth {
            self.entries.pop();
        }
        self.landmarks.truncate((usize::BITS - depth.leading_zeros()) as usize);
        let returns = self.landmarks.last() == Some(&goal);
        self.landmarks.extend((depth + 1).is_power_of_two().then(|| goal.clone()));
        self.entries.push((self.steps, self.concluded));
        self.state = goal.state.clone();
        self.prover.enter(goal);
        returns
    }

    /// Goes back to where a goal first was its own ancestor. The goals below it have not changed since.
    fn rewind(&mut self) -> End {
        let mut open: Vec<(&Goal, (u64, u64))> =
            self.prover.stack.iter().map(|node| &node.goal).zip(self.entries.iter().copied()).collect();
        open.reverse();
        let mut seen = FxHashMap::default();
        let repeat =
            open.iter().enumerate().find_map(|(depth, (goal, entry))| Some((depth, seen.insert(*goal, entry.0)?)));
        let (depth, since) = repeat.unwrap_or((open.len() - 1, 0));
        let (goal, counts) = (open[depth].0.clone(), open[depth].1);
        while self.prover.stack.len() > depth {
            self.prover.stack.pop();
        }
        (self.steps, self.concluded) = counts;
        self.enter(goal);
        End::Loop { since }
    }

    /// `fat 0` for the goal `fat (1 - 1)` once both operands are done. A name is kept rather than its closure.
    fn evaluated(&self, node: &Node) -> Option<Term> {
        let (rule, notation) = (&self.semantics.rules[node.rule()?], &self.semantics.language.notation);
        let mut operands = rule.premises.iter().zip(&node.premises).peekable();
        operands.peek()?;
        operands.try_fold(node.goal.subject.clone(), |subject, (premise, done)| {
            let (place, value) = (premise.place.as_ref().filter(|_| !premise.is_repeated)?, &done.answer.result);
            let is_closure = notation.row_of(value.con()).is_some_and(|row| row.is_internal);
            Some(if is_closure { subject } else { notation.signature.replace(&subject, place, value.clone()) })
        })
    }

    /// A step of a proof is a rule concluded, and its premises are entered on the way.
    fn decide(&mut self) -> Result<Growth, End> {
        for _ in 0..MAX_ENTERED {
            match self.decide_once()? {
                Growth::Enter(goal) if self.semantics.rules.proves() => {
                    if self.enter(goal) {
                        return Err(End::Loop { since: self.steps });
                    }
                }
                growth => return Ok(growth),
            }
        }
        Err(End::Limit(Limit::Search))
    }

    fn decide_once(&mut self) -> Result<Growth, End> {
        match self.prover.decide() {
            Ok(Some(growth)) => Ok(growth),
            Ok(None) if self.configuration().result.is(self.semantics.language.exceptions) => Err(End::Exception),
            Ok(None) => Err(End::Value),
            Err(Halt::Stuck(stuck)) => Err(End::Stuck(stuck)),
            Err(Halt::Limit(limit)) => Err(End::Limit(limit)),
        }
    }
}

impl Machine for Evaluation {
    fn steps(&self) -> u64 {
        self.steps
    }

    fn counted(&self) -> u64 {
        self.concluded
    }

    fn advance(&mut self, until: u64, work: u64, _: &Chooser) -> Option<End> {
        let enough = self.prover.work.saturating_add(work);
        while self.steps < until && self.prover.work < enough {
            let growth = match self.decide() {
                Ok(growth) => growth,
                Err(end) => return Some(end),
            };
            self.steps += 1;
            self.earlier_state = self.state.clone();
            match growth {
                Growth::Enter(goal) => {
                    if self.enter(goal) {
                        return Some(self.rewind());
                    }
                }
                Growth::Conclude(answer) => {
                    self.concluded += 1;
                    self.state = answer.state.clone();
                    self.prover.conclude(answer);
                }
            }
        }
        None
    }

    fn probe(&mut self, _: &Chooser, near: bool) -> Result<Event, End> {
        let growth = self.decide()?;
        let depth = self.prover.stack.len();
        let mut event = Event { depth, kept: depth, rewrites: depth, choices: 1, ..Event::default() };
        if let Some(node) = self.prover.stack.last() {
            event.redex = node.is_fresh().then(|| node.goal.subject.clone());
            event.evaluated = self.evaluated(node).map(|evaluated| [node.goal.subject.clone(), evaluated]);
            event.place = node.goal.subject.source_place();
            event.context = node.goal.context.clone();
            if let Growth::Conclude(answer) = growth {
                event.rules.extend(node.rule());
                event.written = written(&self.state, &answer.state);
                event.near.extend(near.then_some(answer.result));
            }
        }
        Ok(event)
    }

    fn context_rules(&self) -> Vec<RuleId> {
        Vec::new()
    }

    fn context_path(&self) -> Path {
        Path(std::iter::repeat_n(0, self.prover.stack.len()).collect())
    }

    fn snapshot(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn view(&self, reach: usize) -> View {
        let mut next = self.clone();
        let ahead = next.decide().map_or_else(Ahead::End, Ahead::Growth);
        let context = next.prover.stack.last().and_then(|node| node.goal.context.map());
        let scope = context
            .iter()
            .flat_map(|map| map.latest())
            .take(SCOPE_REACH)
            .map(|(name, value)| (name.clone(), value.clone()));
        View {
            term: next.configuration().result,
            hidden: next.prover.stack.len().saturating_sub(reach),
            produced: None,
            state: self.state.clone(),
            earlier_state: self.earlier_state.clone(),
            scope: scope.collect(),
            tree: Some(next.prover.tree(reach)),
            labels: Vec::new(),
            ahead,
        }
    }

    /// The result, or the subject of the innermost open goal.
    fn configuration(&self) -> Answer {
        let open = || {
            Answer::unlabelled(
                self.prover.stack.last().map(|node| node.goal.subject.clone()).unwrap_or_default(),
                self.state.clone(),
            )
        };
        self.prover.complete.as_ref().map_or_else(open, |derivation| derivation.answer.clone())
    }
}

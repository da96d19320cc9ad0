//! Decides conditions, a little at a time. Small states are tried first, since they make the best counterexamples.
//! Only the solver can say that a condition holds.

use super::smt::{self, Answer};
use super::states::Trials;
use super::{Condition, Evaluator, Form, State, Vocabulary};
use crate::analysis::{Reply, Solver, Validity};
use crate::term::Term;
use rustc_hash::FxHashMap;
use std::time::Duration;

/// How many parts of a condition are evaluated in looking for a counterexample: before the solver, and if it fails.
const FIRST_SEARCH: u64 = 30_000;
const SECOND_SEARCH: u64 = 1_500_000;
const MAX_PARTS: usize = 1_000_000;

pub struct Judge {
    findings: FxHashMap<Term, Finding>,
    asked: Option<(Term, Solver)>,
    seconds: u32,
}

#[derive(Clone)]
pub enum Finding {
    Holds,
    Broken(State),
    Open(Doubt),
}

#[derive(Clone, PartialEq, Eq)]
pub enum Doubt {
    NoSolver,
    /// With what it said, or what the system said of it.
    SolverFailed(String),
    TooSlow {
        seconds: u32,
    },
    SolverGaveUp,
    Stopped,
    TooLarge,
    ForeignForm,
}

impl Finding {
    pub fn validity(&self) -> Validity {
        match self {
            Finding::Holds => Validity::Valid,
            Finding::Broken(_) => Validity::Invalid,
            Finding::Open(_) => Validity::Unknown,
        }
    }
}

fn search(vocabulary: Vocabulary, formula: &Term, fuel: u64) -> Option<Finding> {
    let hypothesis = formula.kids().first().filter(|_| vocabulary.form(formula) == Some(Form::Implies));
    let mut trials = Trials::new(vocabulary, formula, hypothesis, fuel);
    while trials.advance() {
        if trials.evaluator.truth(formula) == Some(false) {
            return Some(Finding::Broken(trials.evaluator.state));
        }
    }
    None
}

impl Judge {
    /// The solver has so many seconds for each condition; 0 is no limit.
    pub fn new(seconds: u32) -> Judge {
        Judge { findings: FxHashMap::default(), asked: None, seconds }
    }

    pub fn finding(&self, condition: &Condition) -> Option<&Finding> {
        self.finding_of(&condition.formula)
    }

    pub fn finding_of(&self, formula: &Term) -> Option<&Finding> {
        self.findings.get(formula)
    }

    /// One that is broken settles it, whatever is known of the others. `None` until all are decided.
    pub fn validity(&self, conditions: &[Condition]) -> Option<Validity> {
        let all: Vec<Validity> =
            conditions.iter().map(|condition| self.finding(condition).map(Finding::validity)).collect::<Option<_>>()?;
        Some(
            [Validity::Invalid, Validity::Unknown]
                .into_iter()
                .find(|worst| all.contains(worst))
                .unwrap_or(Validity::Valid),
        )
    }

    /// Works on the first condition that is not decided, and waits for the solver no longer than `wait`. Returns whether that decided it.
    pub fn work(&mut self, vocabulary: Vocabulary, conditions: &[Condition], wait: Duration) -> bool {
        let Some(Condition { formula, .. }) = conditions.iter().find(|condition| self.finding(condition).is_none())
        else {
            return false;
        };
        self.work_on(vocabulary, formula, wait)
    }

    /// Waits for as long as the solver takes.
    pub fn decide(&mut self, vocabulary: Vocabulary, formula: &Term) -> Finding {
        while !self.work_on(vocabulary, formula, Duration::from_millis(50)) {}
        self.findings[formula].clone()
    }

    fn work_on(&mut self, vocabulary: Vocabulary, formula: &Term, wait: Duration) -> bool {
        let finding = match self.asked.take().filter(|(asked, _)| asked == formula) {
            None => self.begin(vocabulary, formula),
            Some((asked, solver)) => match solver.reply(wait) {
                Some(reply) => Some(self.read(vocabulary, formula, reply)),
                None => {
                    self.asked = Some((asked, solver));
                    None
                }
            },
        };
        let finding = finding.map(|finding| match finding {
            Finding::Open(_) => search(vocabulary, formula, SECOND_SEARCH).unwrap_or(finding),
            settled => settled,
        });
        finding.map(|finding| self.findings.insert(formula.clone(), finding)).is_some()
    }

    /// Ends the solver, and leaves open what is not decided.
    pub fn stop(&mut self, conditions: &[Condition]) {
        self.asked = None;
        for condition in conditions {
            self.findings.entry(condition.formula.clone()).or_insert(Finding::Open(Doubt::Stopped));
        }
    }

    fn begin(&mut self, vocabulary: Vocabulary, formula: &Term) -> Option<Finding> {
        let doubt = if let Some(broken) = search(vocabulary, formula, FIRST_SEARCH) {
            return Some(broken);
        } else if formula.subterms().nth(MAX_PARTS).is_some() {
            Doubt::TooLarge
        } else {
            match smt::query(vocabulary, formula).map(|query| Solver::start(query, self.seconds)) {
                Some(Ok(solver)) => {
                    self.asked = Some((formula.clone(), solver));
                    return None;
                }
                Some(Err(error)) if error.kind() == std::io::ErrorKind::NotFound => Doubt::NoSolver,
                Some(Err(error)) => Doubt::SolverFailed(error.to_string()),
                None => Doubt::ForeignForm,
            }
        };
        Some(Finding::Open(doubt))
    }

    fn read(&self, vocabulary: Vocabulary, formula: &Term, reply: Reply) -> Finding {
        let too_slow = Doubt::TooSlow { seconds: self.seconds };
        let Reply::Output(output) = reply else { return Finding::Open(too_slow) };
        Finding::Open(match smt::answer(formula, &output) {
            Answer::Unsatisfiable => return Finding::Holds,
            Answer::Satisfied(state) => {
                let mut evaluator = Evaluator { vocabulary, state, fuel: SECOND_SEARCH };
                if evaluator.truth(formula) != Some(true) {
                    return Finding::Broken(evaluator.state);
                }
                Doubt::SolverFailed("its counterexample is none".to_owned())
            }
            Answer::Unknown => Doubt::SolverGaveUp,
            Answer::Timeout => too_slow,
            Answer::Unreadable if output.trim().is_empty() => Doubt::SolverFailed("it ended with no answer".to_owned()),
            Answer::Unreadable => {
                let said: String = output.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(120).collect();
                Doubt::SolverFailed(format!("it said `{}`", crate::syntax::printable(&said)))
            }
        })
    }
}

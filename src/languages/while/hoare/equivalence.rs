//! Whether two programs end alike from every store. Stores are tried first, and then the solver is asked.
//!
//! For the solver a program is put in static single assignment form, with its loops unrolled. A store is only called a
//! counterexample once both programs have been run from it.

use super::refute::with_store;
use super::states::Trials;
use super::{Finding, Form, Judge, State, Vocabulary, doubt_text};
use crate::analysis::Outcome;
use crate::debugger::{Limits, Program};
use crate::definition::Relation;
use crate::languages::logic::Equivalence;
use crate::render::counted;
use crate::term::{Name, Term, deep};
use rustc_hash::FxHashMap;

const STORES: usize = 400;
const STEPS_OF_A_RUN: u64 = 3_000;
const ROUNDS: usize = 8;
/// Loops within loops multiply, so fewer rounds are unrolled where there would be more equations than this.
const MAX_EQUATIONS: usize = 3_000;

/// The values of a variable that no program can name. It keeps the first that is not `RUNNING`.
const RUNNING: i64 = 0;
const DIVIDED_BY_ZERO: i64 = 1;
const OUT_OF_ROUNDS: i64 = 2;

pub(super) fn equivalence(programs: &[Program; 2], seconds: u32) -> Equivalence {
    let language = programs[0].language();
    let vocabulary = Vocabulary::of(&language.notation).expect("a logic is given only to a language that has its hook");
    let both = vocabulary.node(Form::Sequence, programs.iter().map(|program| program.term.clone()));
    let runs_from = |state: &State| {
        // Both have a cell for each variable of either.
        let store = with_store(&Program { written: both.clone(), ..programs[0].clone() }, state).state;
        let limits = Limits::new(STEPS_OF_A_RUN, 0);
        let runs = programs.each_ref().map(|own| Outcome::of(Program { state: store.clone(), ..own.clone() }, &limits));
        runs[0].differs_from(&runs[1]).map(|differ| differ.then(|| Equivalence::Refuted(Box::new(runs))))
    };
    let (mut trials, mut tried, mut agreed) = (Trials::new(vocabulary, &both, None, u64::MAX), Vec::new(), 0);
    for _ in 0..STORES {
        trials.advance();
        if !tried.contains(&trials.evaluator.state) {
            tried.push(trials.evaluator.state.clone());
            match runs_from(&trials.evaluator.state) {
                Some(Some(refuted)) => return refuted,
                Some(None) => agreed += 1,
                None => {}
            }
        }
    }
    let so_far = format!("They agree from {} of {} tried", agreed, counted(tried.len() as u64, "store"));
    let unknown = |why: String| Equivalence::Unknown(format!("{so_far}, {why}."));
    let Some((rounds, questions)) =
        (1..=ROUNDS).rev().find_map(|rounds| Some((rounds, questions(vocabulary, programs, rounds)?)))
    else {
        return unknown(
            "and the solver is told only of short programs of skip, :=, ;, if, while and repeat".to_owned(),
        );
    };
    let mut judge = Judge::new(seconds);
    match judge.decide(vocabulary, &questions.they_agree) {
        Finding::Broken(state) => runs_from(&state)
            .flatten()
            .unwrap_or_else(|| unknown("and their runs do not bear out the store that z3 gives".to_owned())),
        Finding::Open(doubt) => unknown(format!("but {}", doubt_text(&doubt))),
        Finding::Holds => match questions.loops_end.map(|formula| judge.decide(vocabulary, &formula)) {
            None | Some(Finding::Holds) => Equivalence::Proved,
            _ => unknown(format!(
                "and from every store in which no loop takes more than {}",
                counted(rounds as u64, "round")
            )),
        },
    }
}

struct Questions {
    /// Unless a loop takes more rounds than are unrolled.
    they_agree: Term,
    /// That none does. `None` if there is no loop.
    loops_end: Option<Term>,
}

fn questions(vocabulary: Vocabulary, programs: &[Program; 2], rounds: usize) -> Option<Questions> {
    let mut this = Unroller { vocabulary, rounds, equations: Vec::new(), has_loops: false };
    let start = Point { values: FxHashMap::default(), status: this.number(RUNNING) };
    let (a, b) = (this.after(&programs[0].term, start.clone())?, this.after(&programs[1].term, start)?);
    let all = |parts: Vec<Term>| vocabulary.conjunction(parts).unwrap_or(vocabulary.node(Form::Truth(true), []));
    let implies = |hypothesis, conclusion| vocabulary.node(Form::Implies, [hypothesis, conclusion]);
    let is_done = |point: &Point| vocabulary.node(Form::Not, [this.equal(&point.status, &this.number(OUT_OF_ROUNDS))]);
    let cells =
        a.values.keys().chain(b.values.keys()).map(|name| this.equal(&this.value(&a, *name), &this.value(&b, *name)));
    let stores_agree = implies(this.equal(&a.status, &this.number(RUNNING)), all(cells.collect()));
    let (known, ends) = (all(this.equations.clone()), all(vec![is_done(&a), is_done(&b)]));
    Some(Questions {
        loops_end: this.has_loops.then(|| implies(known.clone(), ends.clone())),
        they_agree: implies(all(vec![known, ends]), all(vec![this.equal(&a.status, &b.status), stores_agree])),
    })
}

/// What each variable that has been assigned stands for, at a point of a program.
#[derive(Clone)]
struct Point {
    values: FxHashMap<Name, Term>,
    status: Term,
}

struct Unroller<'a> {
    vocabulary: Vocabulary<'a>,
    rounds: usize,
    /// Each defines one new variable.
    equations: Vec<Term>,
    has_loops: bool,
}

impl Unroller<'_> {
    fn number(&self, value: i64) -> Term {
        self.vocabulary.signature.integer(value.into())
    }

    fn equal(&self, a: &Term, b: &Term) -> Term {
        self.vocabulary.node(Form::Compare(Relation::EQUAL), [a.clone(), b.clone()])
    }

    fn value(&self, point: &Point, name: Name) -> Term {
        point.values.get(&name).cloned().unwrap_or_else(|| self.vocabulary.signature.variable(name))
    }

    fn defined(&mut self, equation: impl FnOnce(&Self, &Term) -> Term) -> Term {
        let new = self.vocabulary.signature.variable(Name::new(&format!("#{}", self.equations.len())));
        self.equations.push(equation(self, &new));
        new
    }

    /// One value or the other, by a test.
    fn either(&mut self, test: &Term, yes: &Term, no: &Term) -> Term {
        if yes == no {
            return yes.clone();
        }
        self.defined(|this, new| {
            let node = |form, kids: Vec<Term>| this.vocabulary.node(form, kids);
            let case = |test: Term, value| node(Form::Implies, vec![test, this.equal(new, value)]);
            node(Form::And, vec![case(test.clone(), yes), case(node(Form::Not, vec![test.clone()]), no)])
        })
    }

    /// The run stops for this reason unless `needed` holds.
    fn require(&mut self, point: &mut Point, needed: &Term, reason: i64) {
        let is_running = self.equal(&point.status, &self.number(RUNNING));
        let stopped = self.either(&is_running, &self.number(reason), &point.status);
        point.status = self.either(needed, &point.status, &stopped);
    }

    fn evaluated(&mut self, expression: &Term, point: &mut Point) -> Term {
        let expression = self.vocabulary.signature.substitute_all(expression, &mut point.values.clone());
        if let Some(needed) = self.vocabulary.conjunction(self.vocabulary.divisors(&expression)) {
            self.require(point, &needed, DIVIDED_BY_ZERO);
        }
        expression
    }

    fn joined(&mut self, test: &Term, yes: Point, no: Point) -> Point {
        let mut values = FxHashMap::default();
        for name in yes.values.keys().chain(no.values.keys().filter(|name| !yes.values.contains_key(name))) {
            values.insert(*name, self.either(test, &self.value(&yes, *name), &self.value(&no, *name)));
        }
        Point { values, status: self.either(test, &yes.status, &no.status) }
    }

    /// `None` for a command of another form, and past the limit.
    fn after(&mut self, command: &Term, mut point: Point) -> Option<Point> {
        deep(|| {
            match (self.vocabulary.form(command).filter(|_| self.equations.len() < MAX_EQUATIONS)?, command.kids()) {
                (Form::Skip, _) => Some(point),
                (Form::Assign, [variable, expression]) => {
                    let value = self.evaluated(expression, &mut point);
                    point.values.insert(variable.name()?, self.defined(|this, new| this.equal(new, &value)));
                    Some(point)
                }
                (Form::Sequence, [first, rest]) => self.after(first, point).and_then(|point| self.after(rest, point)),
                (Form::If, [test, yes, no]) => {
                    let test = self.evaluated(test, &mut point);
                    let (yes, no) = (self.after(yes, point.clone())?, self.after(no, point)?);
                    Some(self.joined(&test, yes, no))
                }
                (Form::While, [test, body]) => self.repeated(test, body, point, self.rounds),
                (Form::Repeat, [body, test]) => {
                    let point = self.after(body, point)?;
                    self.repeated(&self.vocabulary.node(Form::Not, [test.clone()]), body, point, self.rounds - 1)
                }
                _ => None,
            }
        })
    }

    fn repeated(&mut self, test: &Term, body: &Term, mut point: Point, rounds: usize) -> Option<Point> {
        let goes_on = self.evaluated(test, &mut point);
        self.has_loops = true;
        if rounds == 0 {
            self.require(&mut point, &self.vocabulary.node(Form::Not, [goes_on]), OUT_OF_ROUNDS);
            return Some(point);
        }
        let later = self.after(body, point.clone()).and_then(|next| self.repeated(test, body, next, rounds - 1))?;
        Some(self.joined(&goes_on, later, point))
    }
}

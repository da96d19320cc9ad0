//! When a condition is broken: is the claim false, or only its proof? A run that breaks the claim tells them apart.

use super::states::Trials;
use super::{Condition, Evaluator, Finding, Form, Judge, Lapse, State, Vocabulary, state_of};
use crate::debugger::{Limits, Program};
use crate::engine::{End, Purpose};
use crate::term::{Con, Map};

const FUEL: u64 = 300_000;
const MAX_SIMPLIFIED: usize = 12;
const MAX_RUNS: usize = 400;
const STEPS_OF_A_RUN: u64 = 5_000;
const STEPS_IN_ALL: u64 = 80_000;

#[derive(Clone)]
pub enum Diagnosis {
    /// From this state, which meets the precondition, the program fails.
    False(State, Failure),
    /// So many runs ended as the claim says. `endless` is a start from which one had not ended when it was cut off. A lapse comes with the start of its run.
    Unproved { runs: usize, endless: Option<State>, lapse: Option<(State, Lapse)> },
}

#[derive(Clone)]
pub enum Failure {
    EndsIn(State),
    DividesByZero,
    Loops,
    /// The program has no annotation inside it to blame, so the one condition is the claim itself.
    Unseen,
}

/// The program under its language's default semantics, with `state` for its store and 0 for any other variable that it has.
pub fn started_from(program: &Program, state: &State) -> Option<Program> {
    program.under(program.language().semantics_names().first()?).ok().map(|run| with_store(&run, state))
}

pub fn with_store(program: &Program, state: &State) -> Program {
    let (signature, mut program) = (program.language().signature(), program.clone());
    let value = |name| (signature.variable(name), signature.integer(state.get(&name).cloned().unwrap_or_default()));
    let store = program
        .written
        .free_names()
        .into_iter()
        .map(value)
        .fold(Map::default(), |store, (name, value)| store.with(name, value));
    let index = program.state.kids().iter().position(|part| part.con() == Con::MAP).unwrap_or(0);
    program.state = signature.replace(&program.state, &[index], store.into());
    program
}

impl Diagnosis {
    pub fn new(program: &Program, vocabulary: Vocabulary, conditions: &[Condition], judge: &Judge) -> Diagnosis {
        let triple = &program.written;
        let broken = conditions.iter().filter_map(|condition| match judge.finding(condition)? {
            Finding::Broken(state) => Some(
                triple
                    .free_names()
                    .into_iter()
                    .map(|name| (name, state.get(&name).cloned().unwrap_or_default()))
                    .collect(),
            ),
            _ => None,
        });
        let broken: Vec<State> = broken.take(MAX_RUNS).collect();
        let mut trials = Trials::new(vocabulary, triple, triple.kids().first(), FUEL);
        let others = std::iter::from_fn(|| trials.advance().then(|| trials.evaluator.state.clone()));
        let mut runner = Runner { vocabulary, model: started_from(program, &State::new()), program, steps: 0 };
        let (mut tried, mut runs, mut endless) = (Vec::new(), 0, None);
        for start in broken.iter().cloned().chain(others) {
            if tried.len() == MAX_RUNS || runner.steps > STEPS_IN_ALL {
                break;
            } else if tried.contains(&start) || runner.truth(0, &start) != Some(true) {
                continue;
            }
            match runner.run(&start) {
                Run::Fails(failure) => return runner.simplified(start, failure),
                Run::Succeeds => runs += 1,
                Run::CutOff => endless = endless.or(Some(start.clone())),
                Run::Undecided => {}
            }
            tried.push(start);
        }
        let has_annotations = vocabulary.annotations(triple).len() > 2;
        match broken.into_iter().next().filter(|_| !has_annotations) {
            Some(start) => Diagnosis::False(start, Failure::Unseen),
            None => {
                let lapse =
                    tried.iter().find_map(|start| Some((start.clone(), Lapse::in_run(vocabulary, triple, start)?)));
                Diagnosis::Unproved { runs, endless: endless.filter(|_| runner.is_total()), lapse }
            }
        }
    }
}

struct Runner<'a> {
    vocabulary: Vocabulary<'a>,
    program: &'a Program,
    model: Option<Program>,
    steps: u64,
}

enum Run {
    Succeeds,
    Fails(Failure),
    CutOff,
    Undecided,
}

impl Runner<'_> {
    fn is_total(&self) -> bool {
        self.vocabulary.form(&self.program.written) == Some(Form::Triple { is_total: true })
    }

    /// Of the triple's child at `kid`.
    fn truth(&self, kid: usize, state: &State) -> Option<bool> {
        Evaluator { vocabulary: self.vocabulary, state: state.clone(), fuel: FUEL / 100 }
            .truth(self.program.written.kids().get(kid)?)
    }

    /// With 0 for each variable that can do without its value.
    fn simplified(&mut self, mut start: State, mut failure: Failure) -> Diagnosis {
        for name in start.keys().copied().take(MAX_SIMPLIFIED).collect::<Vec<_>>() {
            let mut simpler = start.clone();
            if simpler.insert(name, 0.into()) != Some(0.into())
                && self.truth(0, &simpler) == Some(true)
                && let Run::Fails(other) = self.run(&simpler)
            {
                (start, failure) = (simpler, other);
            }
        }
        Diagnosis::False(start, failure)
    }

    fn run(&mut self, start: &State) -> Run {
        let Some(run) = self.model.as_ref().map(|model| with_store(model, start)) else { return Run::Undecided };
        let mut machine = run.start(Purpose::Outcome);
        let end = Limits::new(STEPS_OF_A_RUN, 0).run(&mut *machine, &run.chooser, |_| {});
        self.steps += machine.steps();
        match end {
            End::Value => {
                let last = state_of(&self.program.written, self.vocabulary.signature, &machine.configuration().state);
                self.truth(2, &last).map_or(Run::Undecided, |holds| {
                    if holds { Run::Succeeds } else { Run::Fails(Failure::EndsIn(last)) }
                })
            }
            End::Stuck(_) => Run::Fails(Failure::DividesByZero),
            End::Loop { .. } if self.is_total() => Run::Fails(Failure::Loops),
            End::Loop { .. } => Run::Succeeds,
            End::Limit(_) | End::Exception => Run::CutOff,
        }
    }
}

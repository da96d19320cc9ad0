//! Judges `-->*`: searches the states that a term can reach.

use super::step::{Claim, Finding, Judge};
use crate::analysis::{Bounds, State, StateSpace, Surveyor, Visit};
use crate::debugger::{Limits, Program, mebibytes_in_use};
use crate::definition::{Answer, Configuration};
use crate::engine::{End, Limit, Purpose};
use crate::homework::mark::Kind;
use crate::homework::rule_names::used;
use crate::render::{counted, limit_text};
use std::time::{Duration, Instant};

const MAX_STATES: usize = 50_000;
/// A run that keeps no states goes much further.
const MAX_RUN_STEPS: u64 = 3_000_000;
/// What one answer's searches may take, lest it cost the other answers their marks.
const MAX_MEBIBYTES: u64 = 512;
const MAX_TIME: Duration = Duration::from_secs(5);
/// How many states are printed, to compare them with a line that could not be read.
const MAX_PRINTED: usize = 2_000;

pub struct Search {
    pub space: StateSpace,
    /// The number of the state that was sought, and that state in the student's names.
    pub found: Option<(usize, Answer)>,
    is_out_of_time: bool,
}

struct Seeker<'a> {
    is_sought: &'a dyn Fn(usize, &State) -> Option<Answer>,
    deadline: Instant,
    found: Option<(usize, Answer)>,
    is_out_of_time: bool,
}

impl Surveyor for Seeker<'_> {
    fn visit(&mut self, number: usize, state: &State) -> Visit {
        self.found = (self.is_sought)(number, state).map(|answer| (number, answer));
        self.is_out_of_time = Instant::now() > self.deadline;
        if self.found.is_some() || self.is_out_of_time { Visit::Stop } else { Visit::Expand }
    }
}

impl Judge<'_> {
    fn program_at(&self, from: &Answer) -> Program {
        Program { term: from.result.clone(), state: from.state.clone(), ..self.model.clone() }
    }

    fn limits(&self) -> Limits {
        Limits::new(
            self.course.limits.steps.unwrap_or(MAX_RUN_STEPS),
            mebibytes_in_use().map_or(0, |used| used + MAX_MEBIBYTES),
        )
    }

    fn survey(&self, from: &Answer, most: usize, is_sought: &dyn Fn(usize, &State) -> Option<Answer>) -> Search {
        let began = Instant::now();
        let mut seeker = Seeker {
            is_sought,
            deadline: began + MAX_TIME.saturating_sub(self.spent.get()),
            found: None,
            is_out_of_time: false,
        };
        let bounds = &mut Bounds { states: Some(most), limits: self.limits(), progress: &mut |_| {} };
        let space = StateSpace::surveyed(&self.program_at(from), bounds, &mut seeker);
        // A search of a few states does not count, so that a long answer does not add up to a limit.
        self.spent.set(self.spent.get() + began.elapsed().saturating_sub(MAX_TIME / 5_000));
        Search { space, found: seeker.found, is_out_of_time: seeker.is_out_of_time }
    }

    /// Looks among the nearest `most` states for one of the readings, or else for one that is printed as `text`.
    pub(super) fn search(&self, from: &Answer, readings: &[Configuration], text: &str, most: usize) -> Search {
        let signature = self.model.language().signature();
        // A state that is deeper than the line is large need not be put together.
        let depth = readings.iter().map(|own| own.term.subterms().count()).max().unwrap_or(0).max(text.len());
        self.survey(from, most, &|number, state| {
            let (result, _, is_deeper) = state.configuration.near(depth, signature);
            let truth = Some(Answer::unlabelled(result, state.configuration.state.clone())).filter(|_| !is_deeper)?;
            let read = readings.iter().find_map(|written| self.as_written(written, &truth, from));
            read.or_else(|| (number < MAX_PRINTED && self.is_printed_as(&truth, text)).then_some(truth))
        })
    }

    /// Whether one or more steps lead from a configuration back to it.
    pub(super) fn comes_back(&self, from: &Answer) -> bool {
        let Search { space, .. } = self.survey(from, MAX_STATES / 10, &|_, _| None);
        space.states.iter().flat_map(|state| &state.successors).any(|step| step.target == 0)
    }

    /// Whether steps lead from a configuration to one that takes none.
    pub(super) fn can_end(&self, from: &Answer) -> bool {
        let (Search { space, .. }, signature) =
            (self.survey(from, MAX_STATES / 10, &|_, _| None), self.model.language().signature());
        let mut last = space.states.iter().filter(|state| state.successors.is_empty()).take(MAX_PRINTED);
        last.any(|state| self.steps(&state.whole(signature)).is_ok_and(|steps| steps.is_empty()))
    }

    /// Where the run ends that always takes the first step, if that is what the line has.
    fn end_as_written(&self, from: &Answer, readings: &[Configuration], text: &str) -> Option<Answer> {
        let (program, limits, began) = (self.program_at(from), self.limits(), Instant::now());
        let mut run = program.start(Purpose::Outcome);
        let mut slices = std::iter::from_fn(|| {
            (self.spent.get() + began.elapsed() < MAX_TIME).then(|| limits.slice(&mut *run, u64::MAX, &program.chooser))
        });
        let end = slices.find_map(|end| end);
        self.spent.set(self.spent.get() + began.elapsed());
        let truth = end.filter(|end| !matches!(end, End::Limit(_))).map(|_| run.configuration())?;
        readings
            .iter()
            .find_map(|written| self.as_written(written, &truth, from))
            .or_else(|| self.is_printed_as(&truth, text).then_some(truth))
    }

    pub(super) fn leap(&self, from: &Answer, claim: &mut Claim, needs_every_step: bool) -> Finding {
        let (step, text) = (claim.step, self.page.at(claim.step.term));
        let readings = claim.readings(self);
        let known = readings.as_deref().unwrap_or_default();
        let text = &self.as_printed(known, text);
        let Search { space, found, is_out_of_time } =
            self.search(from, known, text, if known.is_empty() { MAX_PRINTED } else { MAX_STATES });
        let is_cut_short = is_out_of_time || space.cut_short.is_some();
        let path = found.as_ref().map(|(state, _)| space.path(*state));
        let reached =
            found.map(|(_, answer)| answer).or_else(|| is_cut_short.then(|| self.end_as_written(from, known, text))?);
        let Some(reached) = reached else {
            return match readings {
                Err(unread) => self.unreadable(step, unread),
                Ok(_) if is_cut_short => Finding::Doubt(match space.cut_short {
                    Some(limit) if !matches!(limit, Limit::States(_) | Limit::Memory { .. }) => limit_text(limit),
                    _ => format!(
                        "its term is not among the first {} that can be reached, and there are more.",
                        counted(space.states.len() as u64, "term")
                    ),
                }),
                Ok(readings) => self.unreached(from, &space, step, readings),
            };
        };
        if needs_every_step && path.as_ref().is_none_or(|path| path.len() > 1) {
            let fault = Kind::Skipped.because("this is right, but the sheet asks for every step.");
            return Finding::Fails { place: step.whole, fault, reached: vec![reached] };
        }
        for name in &step.rules {
            let (rules, meant) = (&*self.model.semantics.rules, self.names.find(self.page.at(*name)));
            let sources = [0]
                .into_iter()
                .chain(path.iter().flatten().map(|step| step.target as usize))
                .take(path.as_ref().map_or(0, Vec::len));
            let mut steps = sources.flat_map(|state| {
                self.steps(&space.states[state].whole(self.model.language().signature())).unwrap_or_default()
            });
            if !steps.any(|own| used(rules, &own).contains(&rules[meant[0]].name.as_str())) {
                let reason = format!("none of these steps is by {}.", rules[meant[0]].name);
                return match path.is_none()
                    || self.comes_back(&reached)
                    || space.states.iter().any(|state| state.successors.len() > 1)
                {
                    true => Finding::Doubt(format!("there may be several ways there, and on the shortest {reason}")),
                    false => Finding::Fails { place: *name, fault: Kind::Rule.because(reason), reached: vec![reached] },
                };
            }
        }
        if claim.leaves_out_a_change(from, &reached) {
            let fault = Kind::State.because("these steps change the store, and the line leaves it out.");
            return Finding::Fails { place: step.term, fault, reached: vec![reached] };
        }
        Finding::Holds(vec![reached], None)
    }
}

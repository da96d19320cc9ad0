//! Finds the step at which two semantics of one program first differ.

use super::Program;
use crate::engine::{Event, Machine, Purpose};
use crate::term::Term;

/// How many steps are compared in one go.
const BATCH: u32 = 2_000;

pub struct Parting {
    /// Until they part or end.
    machines: Option<[Box<dyn Machine>; 2]>,
    programs: [Program; 2],
    pub step: Option<u64>,
}

impl Parting {
    /// `None` if they have no step in common, as small steps and big ones: only their results can be compared.
    pub fn new(programs: [&Program; 2]) -> Option<Parting> {
        let [a, b] = programs.map(|program| (program.semantics.rules.style, program.term.con()));
        let start = || Some(programs.map(|program| program.start(Purpose::Outcome)));
        (a == b).then(|| Parting { machines: start(), programs: programs.map(Program::clone), step: None })
    }

    pub fn is_behind(&self, step: u64) -> bool {
        self.machines.as_ref().is_some_and(|machines| machines[0].steps() <= step)
    }

    /// Compares some more steps, but none after `until`, so that the parting is not given away early.
    pub fn work(&mut self, until: u64) {
        let ([left, right], chooser) = (&self.programs, &self.programs[0].chooser);
        let agree = |a: &Term, b: &Term| left.agrees(a, right, b);
        for _ in 0..BATCH {
            let Some(machines) = self.machines.as_mut().filter(|machines| machines[0].steps() <= until) else { return };
            let step = machines[0].steps();
            let (differ, mut is_over) = match machines.each_mut().map(|machine| machine.probe(chooser, true)) {
                [Ok(a), Ok(b)] => (differ(&a, &b, agree), false),
                [Err(_), Err(_)] => {
                    let [a, b] = machines.each_ref().map(|machine| machine.configuration());
                    (!agree(&a.result, &b.result) || a.state != b.state, true)
                }
                _ => (true, true),
            };
            is_over |=
                differ || machines.iter_mut().any(|machine| machine.advance(step + 1, u64::MAX, chooser).is_some());
            if is_over {
                (self.machines, self.step) = (None, differ.then_some(step));
            }
        }
    }
}

fn differ(a: &Event, b: &Event, agree: impl Fn(&Term, &Term) -> bool) -> bool {
    let is_map = |context: &Term| context.map().is_some();
    let outline = |event: &Event| (event.depth, event.redex.is_some(), event.near.len());
    outline(a) != outline(b)
        || a.written != b.written
        || a.redex.iter().chain(&a.near).zip(b.redex.iter().chain(&b.near)).any(|(a, b)| !agree(a, b))
        || is_map(&a.context) && is_map(&b.context) && a.context != b.context
}

//! Finds the step at which two semantics of one program first differ.

use super::Program;
use crate::engine::{Chooser, Event, Machine, Purpose};
use crate::term::Term;

/// How many steps are compared in one go.
const BATCH: u32 = 2_000;

pub struct Parting {
    /// Until they part or end.
    machines: Option<[Box<dyn Machine>; 2]>,
    chooser: Chooser,
    pub step: Option<u64>,
}

impl Parting {
    /// `None` if they have no step in common, as small steps and big ones: only their results can be compared.
    pub fn new(programs: [&Program; 2]) -> Option<Parting> {
        let [a, b] = programs.map(|program| (program.semantics.rules.style, program.term.con()));
        let start = || Some(programs.map(|program| program.start(Purpose::Outcome)));
        (a == b).then(|| Parting { machines: start(), chooser: programs[0].chooser.clone(), step: None })
    }

    pub fn is_behind(&self, step: u64) -> bool {
        self.machines.as_ref().is_some_and(|machines| machines[0].steps() <= step)
    }

    /// Compares some more steps, but none after `until`, so that the parting is not given away early.
    pub fn work(&mut self, until: u64) {
        for _ in 0..BATCH {
            let Some(machines) = self.machines.as_mut().filter(|machines| machines[0].steps() <= until) else { return };
            let step = machines[0].steps();
            let (differ, mut is_over) = match machines.each_mut().map(|machine| machine.probe(&self.chooser, true)) {
                [Ok(a), Ok(b)] => (differ(&a, &b), false),
                [Err(_), Err(_)] => (machines[0].configuration() != machines[1].configuration(), true),
                _ => (true, true),
            };
            is_over |= differ
                || machines.iter_mut().any(|machine| machine.advance(step + 1, u64::MAX, &self.chooser).is_some());
            if is_over {
                (self.machines, self.step) = (None, differ.then_some(step));
            }
        }
    }
}

fn differ(a: &Event, b: &Event) -> bool {
    let is_map = |context: &Term| context.map().is_some();
    (a.depth, &a.redex, &a.near, &a.written) != (b.depth, &b.redex, &b.near, &b.written)
        || is_map(&a.context) && is_map(&b.context) && a.context != b.context
}

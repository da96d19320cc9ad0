//! Moves a machine a slice at a time, within the limits on steps and memory.

use crate::engine::{Chooser, End, Limit, Machine};
use std::cell::Cell;

/// The work in one slice: well under a millisecond.
const SLICE: u64 = 30_000;
/// Asking the system how much memory is in use costs a few microseconds, so it is asked only this often.
const WORK_BETWEEN_READINGS: u64 = 4 * SLICE;

#[derive(Clone, Default)]
pub struct Limits {
    pub steps: Option<u64>,
    pub mebibytes: Option<u64>,
    unmeasured: Cell<u64>,
}

impl Limits {
    /// Zero is no limit.
    pub fn new(steps: u64, mebibytes: u64) -> Limits {
        let some = |limit: u64| (limit > 0).then_some(limit);
        Limits { steps: some(steps), mebibytes: some(mebibytes), unmeasured: Cell::default() }
    }

    /// Goes toward step `until`. It may stop short without having ended.
    pub fn slice(&self, machine: &mut dyn Machine, until: u64, chooser: &Chooser) -> Option<End> {
        let before = machine.steps();
        if let Some(end) = self.out_of_steps(machine, chooser) {
            return Some(end);
        }
        let room = self.steps.map_or(u64::MAX, |most| most - machine.counted());
        let end = machine.advance(until.min(before.saturating_add(room)), SLICE, chooser);
        end.or_else(|| self.out_of_memory(if machine.steps() == until { 8 * (until - before) } else { SLICE }))
    }

    /// The limit on steps, if the machine stands at it and is not at its own end.
    pub fn out_of_steps(&self, machine: &dyn Machine, chooser: &Chooser) -> Option<End> {
        if self.steps.is_some() && machine.has_outgrown() {
            return Some(End::Limit(Limit::Growth));
        }
        // A big-step run can enter premises for ever and conclude nothing. One that is deeper than the limit cannot end within it.
        let most = self.steps.filter(|most| machine.counted() >= *most || machine.steps() / 3 > *most)?;
        Some(machine.snapshot().probe(chooser, false).err().unwrap_or(End::Limit(Limit::Steps(most))))
    }

    /// The limit on memory, if it has been passed. `work` is what was done since the last call.
    pub fn out_of_memory(&self, work: u64) -> Option<End> {
        self.unmeasured.set(self.unmeasured.get() + work);
        let mebibytes = self.mebibytes.filter(|_| self.unmeasured.get() >= WORK_BETWEEN_READINGS)?;
        self.unmeasured.set(0);
        (memory_stats::memory_stats()?.physical_mem as u64 >> 20 >= mebibytes)
            .then_some(End::Limit(Limit::Memory { mebibytes }))
    }

    /// Runs to the end, telling `progress` the count now and then.
    pub fn run(&self, machine: &mut dyn Machine, chooser: &Chooser, mut progress: impl FnMut(u64)) -> End {
        loop {
            match self.slice(machine, u64::MAX, chooser) {
                Some(end) => return end,
                None => progress(machine.counted()),
            }
        }
    }

    pub fn with_steps(&self, most: u64) -> Limits {
        Limits { steps: Some(self.steps.map_or(most, |own| own.min(most))), ..self.clone() }
    }

    pub fn without_memory(&self) -> Limits {
        Limits { mebibytes: None, ..self.clone() }
    }
}

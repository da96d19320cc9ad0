//! Moves a machine a slice at a time, within the limits on steps and memory.

use crate::engine::{Chooser, End, Limit, Machine};
use std::cell::Cell;
use std::time::{Duration, Instant};

/// The work in one slice: well under a millisecond.
const SLICE: u64 = 30_000;
/// Asking the system how much memory is in use costs a few microseconds, so it is asked only this often.
const WORK_BETWEEN_READINGS: u64 = 4 * SLICE;
/// Steps that take longer than this on average put the limit on their number out of reach.
const SLOW_STEP: Duration = Duration::from_micros(100);

/// A step cannot be stopped half way, and one that doubles the term needs stack as well. So where memory grows in leaps
/// of this many MiB, each larger than the last, there must be room for so many times the latest.
const LEAP: u64 = 16;
const LEAPS_AHEAD: u64 = 5;

#[derive(Clone, Default)]
pub struct Limits {
    pub steps: Option<u64>,
    pub mebibytes: Option<u64>,
    /// How long a run may go on whose steps are so slow that the limit on their number is out of reach.
    pub patience: Option<Duration>,
    unmeasured: Cell<u64>,
    /// In MiB: the last reading, and the last leap from one reading to the next.
    readings: Cell<(u64, u64)>,
}

pub fn mebibytes_in_use() -> Option<u64> {
    Some(memory_stats::memory_stats()?.physical_mem as u64 >> 20)
}

impl Limits {
    /// Zero is no limit.
    pub fn new(steps: u64, mebibytes: u64) -> Limits {
        let some = |limit: u64| (limit > 0).then_some(limit);
        Limits { steps: some(steps), mebibytes: some(mebibytes), ..Limits::default() }
    }

    /// Goes toward step `until`. It may stop short without having ended.
    pub fn slice(&self, machine: &mut dyn Machine, until: u64, chooser: &Chooser) -> Option<End> {
        let before = machine.steps();
        if let Some(end) = self.out_of_steps(machine, chooser) {
            return Some(end);
        }
        let room = self.steps.map_or(u64::MAX, |most| most - machine.counted());
        let end = machine.advance(until.min(before.saturating_add(room)), SLICE, chooser);
        end.or_else(|| {
            self.read_memory(if machine.steps() == until { 8 * (until - before) } else { SLICE }, LEAPS_AHEAD)
        })
    }

    /// The limit on steps, if the machine stands at it and is not at its own end.
    pub fn out_of_steps(&self, machine: &dyn Machine, chooser: &Chooser) -> Option<End> {
        // A big-step run can enter premises for ever and conclude nothing. One that is deeper than the limit cannot end within it.
        let most = self.steps.filter(|most| machine.counted() >= *most || machine.steps() / 3 > *most)?;
        Some(machine.snapshot().probe(chooser, false).err().unwrap_or(End::Limit(Limit::Steps(most))))
    }

    /// The limit on memory, if it has been passed. `work` is what was done since the last call.
    pub fn out_of_memory(&self, work: u64) -> Option<End> {
        self.read_memory(work, 0)
    }

    fn read_memory(&self, work: u64, leaps_ahead: u64) -> Option<End> {
        self.unmeasured.set(self.unmeasured.get() + work);
        let mebibytes = self.mebibytes.filter(|_| self.unmeasured.get() >= WORK_BETWEEN_READINGS)?;
        self.unmeasured.set(0);
        let (used, (before, last_leap)) = (mebibytes_in_use()?, self.readings.get());
        let leap = Some(used.saturating_sub(before)).filter(|leap| before > 0 && *leap >= LEAP);
        self.readings.set((used, leap.unwrap_or(last_leap)));
        let ahead = leap.filter(|leap| last_leap > 0 && *leap > last_leap).map_or(0, |leap| leaps_ahead * leap);
        (used + ahead >= mebibytes).then_some(End::Limit(Limit::Memory { mebibytes }))
    }

    /// Runs to the end, telling `progress` the count now and then.
    pub fn run(&self, machine: &mut dyn Machine, chooser: &Chooser, mut progress: impl FnMut(u64)) -> End {
        let began = Instant::now();
        let has_outgrown = |steps: u64| {
            self.patience.is_some_and(|patience| began.elapsed() > patience.max(SLOW_STEP.mul_f64(steps as f64)))
        };
        loop {
            match self.slice(machine, u64::MAX, chooser) {
                Some(end) => return end,
                None if has_outgrown(machine.steps()) => return End::Limit(Limit::Growth),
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

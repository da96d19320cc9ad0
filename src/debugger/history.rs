//! Checkpoints of a run: spaced by the time it takes to replay between them, and sparser far from the cursor.

use crate::engine::Machine;
use std::time::Duration;

const MAX_CHECKPOINTS: usize = 256;
const SPACING: Duration = Duration::from_micros(400);

pub struct History {
    /// In order of their steps. The first is the start.
    checkpoints: Vec<Box<dyn Machine>>,
    unsaved: Duration,
}

impl History {
    pub fn new(start: &dyn Machine) -> History {
        History { checkpoints: vec![start.snapshot()], unsaved: Duration::ZERO }
    }

    /// The last checkpoint that is not after `step`.
    pub fn before(&self, step: u64) -> &dyn Machine {
        &*self.checkpoints[self.count_up_to(step) - 1]
    }

    fn count_up_to(&self, step: u64) -> usize {
        self.checkpoints.partition_point(|checkpoint| checkpoint.steps() <= step)
    }

    /// Notes that `machine` has come this far at this cost, and keeps it if it would be costly to do again.
    pub fn record(&mut self, machine: &dyn Machine, cost: Duration) {
        self.unsaved += cost;
        let step = machine.steps();
        if self.unsaved < SPACING || self.before(step).steps() == step {
            return;
        }
        self.unsaved = Duration::ZERO;
        self.checkpoints.insert(self.count_up_to(step), machine.snapshot());
        if self.checkpoints.len() > MAX_CHECKPOINTS {
            self.thin(step);
        }
    }

    /// Drops the checkpoint whose loss leaves the smallest gap for its distance from the cursor.
    fn thin(&mut self, cursor: u64) {
        let steps: Vec<u64> = self.checkpoints.iter().map(|checkpoint| checkpoint.steps()).collect();
        let loss =
            |index: usize| (steps[index + 1] - steps[index - 1]) as f64 / (steps[index].abs_diff(cursor) + 1) as f64;
        if let Some(index) = (1..steps.len() - 1).min_by(|a, b| loss(*a).total_cmp(&loss(*b))) {
            self.checkpoints.remove(index);
        }
    }

    pub fn forget_after(&mut self, step: u64) {
        self.checkpoints.truncate(self.count_up_to(step));
    }
}

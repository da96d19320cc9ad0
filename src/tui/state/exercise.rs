//! The quiz in which the student writes an answer: the next term of a reduction, or the rule for each goal of a tree.

use super::Cursor;
use crate::homework::practice::{Proof, Reply, Steps};
use crate::render::Line;

pub struct Exercise {
    pub work: Work,
    /// To the last attempt.
    pub reply: Option<Reply>,
    /// Right attempts, and all that could be judged.
    pub score: (u32, u32),
}

pub enum Work {
    Steps(Steps),
    /// With the rule that is pointed at.
    Tree(Proof, Cursor),
}

impl Exercise {
    pub fn new(work: Work) -> Exercise {
        Exercise { work, reply: None, score: (0, 0) }
    }

    pub fn note(&mut self, reply: Reply) {
        self.score.0 += u32::from(matches!(reply, Reply::Right));
        self.score.1 += u32::from(!matches!(reply, Reply::Unknown(_)));
        self.reply = Some(reply);
    }

    pub fn is_finished(&self) -> bool {
        match &self.work {
            Work::Steps(steps) => steps.is_finished,
            Work::Tree(proof, _) => proof.open_goal().is_none(),
        }
    }

    /// As an answer in a file has them.
    pub fn lines(&self) -> Vec<Line> {
        match &self.work {
            Work::Steps(steps) => steps.lines(),
            Work::Tree(proof, _) => proof.lines(),
        }
    }
}

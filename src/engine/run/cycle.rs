//! Proves that a small-step run loops, by Brent's method, and then finds the first step at which it came back.

use super::zipper::Zipper;
use crate::engine::machine::{Code, Keep, Query, Remember};
use std::rc::Rc;

#[derive(Clone)]
pub struct CycleFinder {
    /// The run has had no choice since here.
    origin: Rc<Zipper>,
    /// A configuration that later ones are compared with, replaced at ever longer intervals.
    landmark: Option<Rc<Zipper>>,
    next_landmark: u64,
}

/// Two replays, one a period ahead of the other. They first coincide where the loop first closes.
#[derive(Clone)]
pub struct Replay {
    pub behind: Zipper,
    pub ahead: Zipper,
    pub period: u64,
}

impl CycleFinder {
    pub fn new(origin: &Zipper) -> CycleFinder {
        CycleFinder { origin: Rc::new(origin.clone()), landmark: None, next_landmark: origin.steps }
    }

    /// `zipper` has just taken a step.
    #[inline(always)]
    pub fn observe(&mut self, zipper: &Zipper) -> Option<Box<Replay>> {
        match &self.landmark {
            Some(landmark) if zipper.coincides(landmark) => return Some(self.replay(zipper.steps - landmark.steps)),
            _ if zipper.steps > self.next_landmark => self.move_landmark(zipper),
            _ => {}
        }
        None
    }

    /// Later configurations are compared with this one.
    #[cold]
    pub fn move_landmark(&mut self, zipper: &Zipper) {
        self.landmark = Some(Rc::new(zipper.clone()));
        self.next_landmark = zipper.steps - 1 + (zipper.steps - 1 - self.origin.steps).max(1);
    }

    #[cold]
    fn replay(&self, period: u64) -> Box<Replay> {
        Box::new(Replay { behind: (*self.origin).clone(), ahead: (*self.origin).clone(), period })
    }
}

impl Replay {
    /// Works for a while. Returns whether the two coincide.
    pub fn work(&mut self, code: &Code, work: u64) -> bool {
        let (evaluator, query) = (&mut code.evaluator(), &mut Query::new(code, Keep::Answer, Remember::WhenLong));
        while evaluator.work < work {
            let is_in_step = self.ahead.steps - self.behind.steps == self.period;
            self.ahead.refocus(code, evaluator);
            self.behind.refocus(code, evaluator);
            if is_in_step && self.ahead.coincides(&self.behind) {
                return true;
            }
            for zipper in [&mut self.ahead].into_iter().chain(is_in_step.then_some(&mut self.behind)) {
                let searched = zipper.steps(query, evaluator, super::MAX_CHOICES, &|_| true);
                // The run took this step, so only a limit can refuse it now.
                let (Ok(()), Some(step)) = (searched, query.found.first()) else { return true };
                zipper.follow(step.answer.clone());
            }
        }
        false
    }
}

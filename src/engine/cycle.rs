//! Proves that a small-step run loops, by Brent's method, and then finds the first step at which it came back.

use super::Semantics;
use super::walker::{Found, Walker};
use std::rc::Rc;

#[derive(Clone)]
pub struct CycleFinder {
    /// The run has had no choice since here.
    origin: Rc<Walker>,
    /// A configuration that later ones are compared with, replaced at ever longer intervals.
    landmark: Option<Rc<Walker>>,
    next_landmark: u64,
}

/// Two replays, one a period ahead of the other. They first coincide where the loop first closes.
#[derive(Clone)]
pub struct Replay {
    pub behind: Walker,
    pub ahead: Walker,
    pub period: u64,
}

impl CycleFinder {
    pub fn new(origin: &Walker) -> CycleFinder {
        CycleFinder { origin: Rc::new(origin.clone()), landmark: None, next_landmark: origin.steps }
    }

    /// `walker` stands at its redex.
    #[inline]
    pub fn observe(&mut self, walker: &Walker) -> Option<Box<Replay>> {
        match &self.landmark {
            Some(landmark) if walker.coincides(landmark) && walker.steps > landmark.steps => {
                Some(self.replay(walker.steps - landmark.steps))
            }
            _ if walker.steps >= self.next_landmark => {
                self.move_landmark(walker);
                None
            }
            _ => None,
        }
    }

    #[cold]
    fn move_landmark(&mut self, walker: &Walker) {
        self.landmark = Some(Rc::new(walker.clone()));
        self.next_landmark = walker.steps + (walker.steps - self.origin.steps).max(1);
    }

    #[cold]
    fn replay(&self, period: u64) -> Box<Replay> {
        Box::new(Replay { behind: (*self.origin).clone(), ahead: (*self.origin).clone(), period })
    }
}

impl Replay {
    /// Works for a while. Returns whether the two coincide.
    pub fn work(&mut self, semantics: &Semantics, work: u64) -> bool {
        let until = self.ahead.work.saturating_add(work);
        while self.ahead.work < until {
            let found = self.ahead.locate(semantics);
            if self.ahead.steps - self.behind.steps == self.period {
                let also = self.behind.locate(semantics);
                if self.ahead.coincides(&self.behind) {
                    return true;
                }
                take(&mut self.behind, semantics, also);
            }
            take(&mut self.ahead, semantics, found);
        }
        false
    }
}

fn take(walker: &mut Walker, semantics: &Semantics, found: Found) {
    match found {
        Found::Quick(_, contractum) => walker.contract(semantics, contractum),
        Found::Derived(derivations) => walker.follow(&derivations[0].answer),
        Found::Answered(steps) => walker.follow(&steps[0].answer),
        Found::Normal | Found::Limit(_) => unreachable!("a replay takes the steps that the run took"),
    }
}

//! One session, or two that one set of keys moves together.

use super::pairing::Pairing;
use super::{Limits, Motion, Parting, Program, Session, Watch};
use crate::engine::{Chooser, End};

pub struct Lockstep {
    /// One, or two that are compared.
    pub sessions: Vec<Session>,
    /// The one that moves, if not all do.
    pub alone: Option<usize>,
    pub parting: Option<Parting>,
    /// Present when the second runs the code of the first, and follows it.
    pairing: Option<Pairing>,
    /// The step that each has been asked for. One that has ended waits there for the other to come back.
    wanted: Vec<u64>,
    /// While the leader looks for something: the step it set out from.
    searching: Option<u64>,
    is_moving: bool,
}

impl Lockstep {
    pub fn new(program: Program, other: Option<Program>, limits: &Limits) -> Lockstep {
        let pairing = other.as_ref().and_then(|other| Pairing::new([&program, other]));
        let parting = other.as_ref().and_then(|other| Parting::new([&program, other]));
        let sessions: Vec<Session> =
            [program].into_iter().chain(other).map(|program| Session::new(program, limits.clone())).collect();
        let mut this = Lockstep {
            wanted: vec![0; sessions.len()],
            sessions,
            alone: None,
            parting,
            pairing,
            searching: None,
            is_moving: false,
        };
        this.refresh();
        this
    }

    /// The session that breakpoints and views are about.
    pub fn leader(&self) -> &Session {
        &self.sessions[self.alone.unwrap_or(0)]
    }

    pub fn leader_mut(&mut self) -> &mut Session {
        &mut self.sessions[self.alone.unwrap_or(0)]
    }

    /// Whether the second runs the first one's code.
    pub fn is_paired(&self) -> bool {
        self.pairing.is_some()
    }

    fn moving(&self) -> std::ops::Range<usize> {
        let driven = self.alone.or(self.pairing.as_ref().map(|_| 0));
        driven.map_or(0..self.sessions.len(), |index| index..index + 1)
    }

    /// The furthest on of the sessions that move.
    pub fn step(&self) -> u64 {
        self.moving().map(|index| self.sessions[index].step).max().unwrap_or(0)
    }

    pub fn furthest(&self) -> u64 {
        self.moving().map(|index| self.sessions[index].run.furthest()).max().unwrap_or(0)
    }

    pub fn has_ended(&self) -> bool {
        self.moving().all(|index| self.sessions[index].end().is_some())
    }

    pub fn progress(&self) -> Option<u64> {
        self.is_moving
            .then(|| self.sessions.iter().filter_map(|session| session.run.progress()).max().unwrap_or(self.step()))
    }

    /// Sends each session that moves to `target` of the step it was last asked for.
    pub fn go(&mut self, target: impl Fn(u64) -> u64) {
        if self.searching.is_some() || self.wanted.contains(&u64::MAX) {
            self.interrupt();
        }
        for index in self.moving() {
            self.send(index, target(self.wanted[index]));
        }
    }

    pub fn send(&mut self, index: usize, step: u64) {
        self.wanted[index] = step;
        self.sessions[index].run.begin(Motion::To(step));
        self.is_moving = true;
    }

    /// The leader looks, and the other then follows by as many steps.
    pub fn look(&mut self, watch: Watch, forward: bool) {
        self.interrupt();
        self.searching = Some(self.leader().step);
        self.leader_mut().run.begin(if forward { Motion::Forward(watch) } else { Motion::Backward(watch) });
        self.is_moving = true;
    }

    pub fn interrupt(&mut self) {
        if self.is_moving {
            self.sessions.iter_mut().for_each(|session| session.run.interrupt());
            self.wanted = self.sessions.iter().map(|session| session.run.step()).collect();
            (self.searching, self.is_moving) = (None, false);
            self.refresh();
        }
    }

    /// Does a slice of the motion under way. Returns whether it is done; the views are then up to date.
    pub fn work(&mut self) -> bool {
        if !self.is_moving {
            return true;
        } else if self.sessions.iter_mut().map(|session| session.run.work()).filter(|is_done| !is_done).count() > 0 {
            return false;
        }
        if let Some(from) = self.searching.take() {
            let (leader, to) = (self.alone.unwrap_or(0), self.leader().run.step());
            for index in self.moving() {
                self.send(
                    index,
                    if index == leader {
                        to
                    } else {
                        self.wanted[index].saturating_add(to).saturating_sub(self.wanted[leader].max(from))
                    },
                );
            }
            return false;
        }
        if let Some(pairing) = self.pairing.as_mut().filter(|_| self.alone.is_none()) {
            // Where the source is stuck, the machine goes on to the instruction that is.
            let source = &mut self.sessions[0].run;
            let is_stuck = matches!(source.machine().snapshot().probe(&Chooser::default(), false), Err(End::Stuck(_)));
            let partner = if is_stuck { Some(u64::MAX - 1) } else { pairing.partner(source.step()) };
            if partner != Some(self.wanted[1]) {
                partner.into_iter().for_each(|step| self.send(1, step));
                return false;
            }
        }
        let overshoot = self
            .moving()
            .map(|index| self.wanted[index] - self.sessions[index].run.step().min(self.wanted[index]))
            .min();
        self.moving().for_each(|index| self.wanted[index] -= overshoot.unwrap_or(0));
        self.is_moving = false;
        self.refresh();
        true
    }

    pub fn refresh(&mut self) {
        self.sessions.iter_mut().for_each(Session::refresh);
        self.compare();
    }

    fn compare(&mut self) {
        let furthest = self.sessions.iter().map(|session| session.run.furthest()).max().unwrap_or(0);
        self.parting.iter_mut().for_each(|parting| parting.work(furthest));
    }

    pub fn has_idle_work(&self) -> bool {
        let is_behind = self.parting.as_ref().is_some_and(|parting| parting.is_behind(self.furthest()));
        is_behind || self.sessions.iter().any(Session::has_idle_work)
    }

    pub fn idle(&mut self) {
        self.sessions.iter_mut().for_each(Session::idle);
        self.compare();
    }
}

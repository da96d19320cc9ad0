//! A run with a cursor that moves both ways. Motions go a slice at a time, so that any of them can be stopped.

use super::history::History;
use super::watch::Watcher;
use super::{Limits, Point, Program, Watch};
use crate::engine::{Ahead, Chooser, Configuration, Derivation, End, MAX_CHOICES, Machine, Purpose, View};
use crate::term::Span;
use std::rc::Rc;
use std::time::Instant;

/// Up to this step a scout runs ahead of the cursor, so that a loop is announced at the step where it closes.
const SCOUTED_STEPS: u64 = 20_000;
const SCOUT_WORK: u64 = 40_000;
/// How many steps a scan takes between looks at the clock.
const SCAN_BATCH: u32 = 256;
/// How many steps in a row may be about terms that rules have built, which stand nowhere in the source.
const UNPLACED_STEPS: u64 = 8;

#[derive(Clone)]
pub enum Motion {
    To(u64),
    /// To the next step that the watch names, or to the end.
    Forward(Watch),
    /// To the last step before this one that the watch names, or to the start.
    Backward(Watch),
}

pub struct Run {
    cursor: Box<dyn Machine>,
    history: History,
    scout: Box<dyn Machine>,
    chooser: Chooser,
    limits: Limits,
    /// The end and its step, once they are known.
    end: Option<(u64, End)>,
    furthest: u64,
    task: Option<Task>,
    /// Whether the last watch found what it looked for.
    pub found: bool,
}

enum Task {
    Seek(u64),
    Scan(Box<Scan>),
}

struct Scan {
    machine: Box<dyn Machine>,
    watcher: Watcher,
    /// Going forward, hits count from this step. Going backward, the stretch being scanned begins at it.
    from: u64,
    /// Present going backward: the step where that stretch ends, and the last hit in it.
    backward: Option<(u64, Option<u64>)>,
}

impl Scan {
    fn finds_the_end(&self) -> bool {
        self.machine.steps() >= self.from && self.watcher.is_hit_at_the_end(&*self.machine)
    }
}

impl Run {
    pub fn new(program: &Program, limits: Limits) -> Run {
        let cursor = program.start(Purpose::Watching);
        let (history, scout, chooser) =
            (History::new(&*cursor), program.start(Purpose::Outcome), program.chooser.clone());
        Run { cursor, history, scout, chooser, limits, end: None, furthest: 0, task: None, found: false }
    }

    pub fn step(&self) -> u64 {
        self.cursor.steps()
    }

    /// The last step that has been visited. The end is not given away before it is reached.
    pub fn furthest(&self) -> u64 {
        self.furthest
    }

    /// The step that a motion under way has come to.
    pub fn progress(&self) -> Option<u64> {
        self.task.as_ref().map(|task| match task {
            Task::Seek(_) => self.step(),
            Task::Scan(scan) => scan.machine.steps(),
        })
    }

    pub fn chooser(&self) -> &Chooser {
        &self.chooser
    }

    pub fn machine(&self) -> &dyn Machine {
        &*self.cursor
    }

    pub fn view(&self, reach: usize) -> View {
        self.view_of(&*self.cursor, reach)
    }

    fn view_of(&self, machine: &dyn Machine, reach: usize) -> View {
        let mut view = machine.view(reach);
        if let Ahead::Steps(steps) = &mut view.ahead {
            steps.extend(self.chooser.unlisted_at(machine.steps()).cloned());
        }
        let known = self.end.as_ref().filter(|(step, _)| *step == machine.steps()).map(|(_, end)| end.clone());
        if let Some(end @ (End::Loop { .. } | End::Limit(_))) =
            known.or_else(|| self.limits.out_of_steps(machine, &self.chooser))
        {
            view.ahead = Ahead::End(end);
        }
        view
    }

    /// The views of these steps, or of as many as the run has. They do not count as visited.
    pub fn views(&mut self, steps: std::ops::Range<u64>, reach: usize) -> Vec<View> {
        self.scout_ahead(steps.end.min(SCOUTED_STEPS));
        let (mut machine, mut views) = (self.history.before(steps.start).snapshot(), Vec::new());
        for step in steps {
            while machine.steps() < step.min(self.last_step()) && !self.slice(&mut *machine, step) {}
            if machine.steps() != step {
                break;
            }
            views.push(self.view_of(&*machine, reach));
        }
        views
    }

    /// The views of steps that the run has taken.
    pub fn earlier_views(&self, steps: std::ops::Range<u64>, reach: usize) -> Vec<View> {
        let mut machine = self.history.before(steps.start).snapshot();
        let view = |step: u64| {
            machine.advance(step, u64::MAX, &self.chooser);
            machine.view(reach)
        };
        steps.map(view).collect()
    }

    /// Picks among the steps that are possible here. What followed another choice is forgotten.
    pub fn choose(&mut self, choice: usize) {
        let step = self.step();
        self.chooser.picked.split_off(&step);
        self.chooser.picked.insert(step, choice);
        self.forget_after(step);
    }

    /// The same for a step that comes after all those that are listed.
    pub fn choose_unlisted(&mut self, step: Rc<Derivation>) {
        self.choose(MAX_CHOICES);
        self.chooser.unlisted.insert(self.step(), step);
    }

    /// The same for the steps from `first` on, each a choice among so many. Unless the run makes these choices
    /// anyway, the cursor goes back to before the first new one.
    pub fn choose_from(&mut self, first: u64, choices: &[(usize, usize)]) {
        let steps = (first..).zip(choices.iter().copied());
        let is_usual = |(step, (choice, count)): &(u64, (usize, usize))| self.chooser.pick(*step, *count) == *choice;
        let Some((parting, _)) = steps.clone().find(|step| !is_usual(step)) else { return };
        self.cursor = self.history.before(parting).snapshot();
        self.chooser.picked.split_off(&parting);
        let real = steps.filter(|(step, (_, count))| *step >= parting && *count > 1);
        self.chooser.picked.extend(real.map(|(step, (choice, _))| (step, choice)));
        self.forget_after(parting);
    }

    fn forget_after(&mut self, step: u64) {
        self.history.forget_after(step);
        (self.end, self.furthest, self.task, self.scout) = (None, step, None, self.cursor.snapshot());
    }

    /// The configuration of a step that has been visited. A big-step run has none.
    pub fn configuration_at(&self, step: u64) -> Option<Configuration> {
        let mut machine = self.history.before(step).snapshot();
        machine.advance(step, u64::MAX, &self.chooser);
        machine.shared_configuration()
    }

    /// The place in the source of the last step before `step` that has one.
    fn place_before(&self, step: u64) -> Option<Span> {
        let first = step.saturating_sub(UNPLACED_STEPS);
        let mut machine = self.history.before(first).snapshot();
        let place = |step: u64| {
            machine.advance(step, u64::MAX, &self.chooser);
            machine.probe(&self.chooser, false).ok()?.place
        };
        (first..step).filter_map(place).last()
    }

    /// Where the cursor stands, as an assertion sees it.
    pub fn point(&self) -> Point {
        let next = self.cursor.snapshot().probe(&self.chooser, false);
        Point::new(self.step(), self.place_before(self.step()), next.as_ref())
    }

    fn prime(&self, watcher: &mut Watcher, step: u64) {
        watcher.previous = watcher.looks_back().then(|| self.place_before(step)).flatten();
    }

    /// Whether the step that comes next is one that the watch names.
    pub fn stands_at(&self, watch: Watch) -> bool {
        let (mut machine, mut watcher) = (self.cursor.snapshot(), Watcher::new(watch));
        self.prime(&mut watcher, self.step());
        machine.probe(&self.chooser, watcher.looks_near()).is_ok_and(|event| watcher.is_hit(&event, &*machine))
    }

    pub fn begin(&mut self, motion: Motion) {
        let step = self.step();
        let scan = |machine: Box<dyn Machine>, watch, from, backward| {
            let mut watcher = Watcher::new(watch);
            self.prime(&mut watcher, machine.steps());
            Task::Scan(Box::new(Scan { machine, watcher, from, backward }))
        };
        self.task = Some(match motion {
            Motion::To(target) => Task::Seek(target),
            Motion::Forward(watch) => scan(self.cursor.snapshot(), watch, step + 1, None),
            Motion::Backward(watch) => {
                let machine = self.history.before(step.saturating_sub(1));
                scan(machine.snapshot(), watch, machine.steps(), Some((step, None)))
            }
        });
    }

    /// Stops the motion where it has come to.
    pub fn interrupt(&mut self) {
        if let Some(Task::Scan(scan)) = self.task.take()
            && scan.backward.is_none()
        {
            self.task = Some(Task::Seek(scan.machine.steps()));
            self.finish();
        }
    }

    pub fn finish(&mut self) {
        while !self.work() {}
    }

    /// Does a slice of the motion. Returns whether it is done.
    pub fn work(&mut self) -> bool {
        self.task = match self.task.take() {
            Some(Task::Seek(target)) => self.seek(target),
            Some(Task::Scan(scan)) => Some(self.scan(scan)),
            None => None,
        };
        self.task.is_none()
    }

    /// The step of the end, once it is known.
    pub fn last_step(&self) -> u64 {
        self.end.as_ref().map_or(u64::MAX, |(step, _)| *step)
    }

    fn seek(&mut self, wanted: u64) -> Option<Task> {
        if wanted <= SCOUTED_STEPS {
            self.scout_ahead(wanted);
        }
        let target = wanted.min(self.last_step());
        let checkpoint = self.history.before(target);
        if self.step() > target || self.step() < checkpoint.steps() {
            self.cursor = checkpoint.snapshot();
        }
        if self.step() < target {
            let mut machine = std::mem::replace(&mut self.cursor, self.history.before(0).snapshot());
            let has_ended = self.slice(&mut *machine, target);
            // In finding the end a machine moves its focus, and forgets where the last step was. So that step is replayed.
            self.cursor = if has_ended { self.history.before(self.last_step()).snapshot() } else { machine };
        }
        self.furthest = self.furthest.max(self.step());
        (self.step() != target.min(self.last_step())).then_some(Task::Seek(wanted))
    }

    fn scout_ahead(&mut self, step: u64) {
        if self.end.is_none()
            && let Some(end @ End::Loop { .. }) = self.scout.advance(6 * step + 16, SCOUT_WORK, &self.chooser)
        {
            self.ends_at(self.scout.steps(), end);
        }
    }

    /// Returns whether the machine has ended.
    fn slice(&mut self, machine: &mut dyn Machine, until: u64) -> bool {
        let began = Instant::now();
        let end = self.advance(machine, until);
        match end {
            Some(end @ End::Limit(_)) => {
                self.history.record(machine, std::time::Duration::from_secs(1));
                self.ends_at(machine.steps(), end);
            }
            Some(end) => self.ends_at(machine.steps(), end),
            None => self.history.record(machine, began.elapsed()),
        }
        self.last_step() <= machine.steps() && machine.steps() < until
    }

    /// Steps that have been taken once are not refused for want of memory the second time.
    fn advance(&self, machine: &mut dyn Machine, until: u64) -> Option<End> {
        if machine.steps() < self.furthest || self.end.is_some() {
            return self.limits.without_memory().slice(machine, until, &self.chooser);
        }
        self.limits.slice(machine, until, &self.chooser)
    }

    fn ends_at(&mut self, step: u64, end: End) {
        self.history.forget_after(step);
        self.furthest = self.furthest.min(step);
        self.end = Some((step, end));
    }

    fn scan(&mut self, mut scan: Box<Scan>) -> Task {
        let began = Instant::now();
        for _ in 0..SCAN_BATCH {
            let step = scan.machine.steps();
            if let Some((_, last_hit)) = scan.backward.filter(|(until, _)| step >= *until) {
                return self.scan_earlier(scan, last_hit);
            }
            let event = (step < self.last_step() || scan.backward.is_some())
                .then(|| scan.machine.probe(&self.chooser, scan.watcher.looks_near()));
            let is_hit = event.and_then(Result::ok).is_some_and(|event| scan.watcher.is_hit(&event, &*scan.machine));
            match &mut scan.backward {
                Some((_, last_hit)) if is_hit => *last_hit = Some(step),
                None if is_hit && step >= scan.from || step >= self.last_step() => {
                    self.found = is_hit && step >= scan.from || scan.finds_the_end();
                    return Task::Seek(step);
                }
                _ => {}
            }
            if let Some(end) = self.advance(&mut *scan.machine, step + 1) {
                self.ends_at(scan.machine.steps(), end);
                self.found = scan.finds_the_end();
                return Task::Seek(self.last_step());
            }
        }
        self.history.record(&*scan.machine, began.elapsed());
        Task::Scan(scan)
    }

    fn scan_earlier(&mut self, mut scan: Box<Scan>, last_hit: Option<u64>) -> Task {
        self.found = last_hit.is_some();
        if self.found || scan.from == 0 {
            return Task::Seek(last_hit.unwrap_or(0));
        }
        scan.machine = self.history.before(scan.from - 1).snapshot();
        (scan.backward, scan.from) = (Some((scan.from, None)), scan.machine.steps());
        scan.watcher.restart();
        self.prime(&mut scan.watcher, scan.from);
        Task::Scan(scan)
    }
}

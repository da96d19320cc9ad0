//! Decides, step by step, where a run that is looking for something should stop.

use super::breakpoint::Target;
use super::{Breakpoint, Point};
use crate::definition::RuleId;
use crate::engine::{Ahead, Event, Machine};
use crate::term::{Path, Span};

/// How much of a run's last term a search looks through.
const SEARCHED_PARTS: usize = 10_000;

#[derive(Clone)]
pub enum Watch {
    Breakpoints(Vec<Breakpoint>),
    /// Like a breakpoint, but a term is also found where it has just been produced, or around the redex.
    Search(Breakpoint),
    /// Until the term this many levels out from the redex is done.
    Leave {
        levels: usize,
    },
    /// The next step that is by none of these rules.
    Except(Vec<RuleId>),
}

/// A watch over consecutive steps.
pub(super) struct Watcher {
    watch: Watch,
    has_begun: bool,
    /// The place of the term that is to be done, and whether a step has rewritten one around it.
    awaited: Path,
    is_gone: bool,
    /// The outermost level of the context whose rule is a breakpoint.
    inside: Option<usize>,
    /// The place in the source of the last step that had one.
    pub previous: Option<Span>,
}

impl Watcher {
    pub fn new(watch: Watch) -> Watcher {
        Watcher { watch, has_begun: false, awaited: Path::default(), is_gone: false, inside: None, previous: None }
    }

    pub fn restart(&mut self) {
        *self = Watcher::new(self.watch.clone());
    }

    /// Whether it must be told where the run was before its first step.
    pub fn looks_back(&self) -> bool {
        matches!(&self.watch, Watch::Breakpoints(all) if all.iter().any(|own| matches!(own.target, Target::Lapse(_))))
    }

    /// Whether the step is no longer within the awaited term.
    fn has_left(&mut self, event: &Event) -> bool {
        let is_outside = !event.route.starts_with(self.awaited.get(event.kept..).unwrap_or_default());
        std::mem::replace(&mut self.is_gone, event.rewrites < self.awaited.len()) || is_outside
    }

    pub fn looks_near(&self) -> bool {
        matches!(self.watch, Watch::Search(_))
    }

    /// The end of a run has no next step, but a search can find its term, and an assertion can be false there.
    pub fn is_hit_at_the_end(&self, machine: &dyn Machine) -> bool {
        let near = || machine.configuration().result.subterms().take(SEARCHED_PARTS).cloned().collect();
        match &self.watch {
            Watch::Search(wanted) => wanted.is_hit(&Event { near: near(), ..Event::default() }),
            Watch::Breakpoints(all) => matches!(&machine.view(0).ahead, Ahead::End(end)
                if has_lapsed(all, Point::new(machine.steps(), self.previous, Err(end)), machine)),
            Watch::Leave { .. } | Watch::Except(_) => false,
        }
    }

    /// `event` is what `machine` has just probed.
    pub fn is_hit(&mut self, event: &Event, machine: &dyn Machine) -> bool {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let breakpoints = match &self.watch {
            Watch::Leave { levels } => {
                if is_first {
                    self.awaited = machine.context_path();
                    self.awaited.0.truncate(event.kept);
                    self.awaited = self.awaited.join(&event.route);
                    self.awaited.0.truncate(self.awaited.len().saturating_sub(*levels));
                }
                return self.has_left(event);
            }
            Watch::Except(rules) => return event.rules.last().is_none_or(|rule| !rules.contains(rule)),
            Watch::Breakpoints(breakpoints) => &breakpoints[..],
            Watch::Search(breakpoint) => std::slice::from_ref(breakpoint),
        };
        let is_named = |rule: &RuleId| {
            breakpoints.iter().any(|own| matches!(&own.target, Target::Rule(named) if named[rule.0 as usize]))
        };
        self.inside = match self.inside.filter(|level| *level < event.kept) {
            _ if is_first => machine.context_rules().iter().position(is_named),
            None => event.entered.iter().position(is_named).map(|level| event.kept + level),
            still => still,
        };
        let previous = self.previous;
        self.previous = event.place.or(previous);
        self.inside.is_some()
            || breakpoints.iter().any(|breakpoint| breakpoint.is_hit(event) || breakpoint.is_hit_in_a_part(machine))
            || has_lapsed(breakpoints, Point::new(machine.steps(), previous, Ok(event)), machine)
    }
}

fn has_lapsed(breakpoints: &[Breakpoint], point: Point, machine: &dyn Machine) -> bool {
    let view = || machine.view(0);
    breakpoints.iter().any(|own| matches!(&own.target, Target::Lapse(monitor) if monitor.is_broken(point, &view)))
}

//! Decides, step by step, where a run that is looking for something should stop.

use super::Breakpoint;
use super::breakpoint::Target;
use crate::definition::RuleId;
use crate::engine::{Event, Machine};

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
    /// The depth of the redex where the watch began.
    depth: Option<usize>,
    /// The outermost level of the context whose rule is a breakpoint.
    inside: Option<usize>,
}

impl Watcher {
    pub fn new(watch: Watch) -> Watcher {
        Watcher { watch, depth: None, inside: None }
    }

    pub fn restart(&mut self) {
        (self.depth, self.inside) = (None, None);
    }

    pub fn looks_near(&self) -> bool {
        matches!(self.watch, Watch::Search(_))
    }

    /// The end of a run has no next step, but a search can find its term, and a postcondition can be false.
    pub fn is_hit_at_the_end(&self, machine: &dyn Machine) -> bool {
        let near = || machine.configuration().result.subterms().take(SEARCHED_PARTS).cloned().collect();
        match &self.watch {
            Watch::Search(wanted) => wanted.is_hit(&Event { near: near(), ..Event::default() }, machine),
            Watch::Breakpoints(all) => all.iter().any(|own| own.is_hit(&Event::default(), machine)),
            Watch::Leave { .. } | Watch::Except(_) => false,
        }
    }

    /// `event` is what `machine` has just probed.
    pub fn is_hit(&mut self, event: &Event, machine: &dyn Machine) -> bool {
        let is_first = self.depth.is_none();
        let depth = *self.depth.get_or_insert(event.depth);
        let breakpoints = match &self.watch {
            Watch::Leave { levels } => return event.kept + levels < depth && !is_first,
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
        self.inside.is_some() || breakpoints.iter().any(|breakpoint| breakpoint.is_hit(event, machine))
    }
}

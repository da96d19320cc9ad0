//! What a run asks of a language that checks assertions as it goes.

use crate::engine::{End, Event, View};
use crate::term::Span;

pub trait Monitor {
    /// Whether an assertion that must hold at `point` is false. The view is asked for only if one must.
    fn is_broken(&self, point: Point, view: &dyn Fn() -> View) -> bool;
}

/// Where a run stands.
#[derive(Clone, Copy)]
pub struct Point {
    pub step: u64,
    /// The places in the source of the last step that had one, and of the next or of the part that is stuck.
    pub previous: Option<Span>,
    pub place: Option<Span>,
    /// Whether the next step begins the work on that place. A big-step run also comes back to it.
    pub begins: bool,
    pub is_done: bool,
}

impl Point {
    pub(super) fn new(step: u64, previous: Option<Span>, next: Result<&Event, &End>) -> Point {
        let (place, begins) = match next {
            Ok(event) => (event.place, event.redex.is_some()),
            Err(End::Stuck(stuck)) => (stuck.goal.subject.source_place(), false),
            Err(_) => (None, false),
        };
        Point { step, previous, place, begins, is_done: matches!(next, Err(End::Value)) }
    }
}

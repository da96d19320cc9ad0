//! A line on the terminal that says how far long work has come.

use crate::render::grouped;
use std::io::{IsTerminal, Write, stderr};
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);

pub struct Progress {
    unit: &'static str,
    /// When the line is next written; never, unless standard error is a terminal that can erase it.
    due: Option<Instant>,
    is_shown: bool,
}

impl Progress {
    pub fn new(unit: &'static str) -> Progress {
        Progress {
            unit,
            due: (stderr().is_terminal() && crate::tui::can_draw()).then(|| Instant::now() + PATIENCE),
            is_shown: false,
        }
    }

    pub fn show(&mut self, count: u64) {
        if self.due.is_some_and(|due| due <= Instant::now()) {
            (self.due, self.is_shown) = (Some(Instant::now() + INTERVAL), true);
            // Progress is a courtesy, and failing to show it is no reason to stop.
            let _ = write!(stderr(), "\r{} {} so far; Ctrl-C stops", grouped(count), self.unit);
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if self.is_shown {
            let _ = write!(stderr(), "\r\x1b[K");
        }
    }
}

//! The last word on memory. Runs and searches stop at the limit by themselves, and say how far they came. But reading a
//! file, one step, or printing cannot be stopped half way, so far past the limit this ends the process.

use super::{Status, output, report};
use crate::engine::Limit;
use crate::render::limit_text;
use crate::syntax::Diagnostic;
use std::io::Write;
use std::time::Duration;

const PERIOD: Duration = Duration::from_millis(100);
/// In MiB, beyond one and a half times the limit: room for a run that has stopped to print its outcome.
const GRACE: u64 = 400;

pub fn start(mebibytes: u64, is_json: bool) {
    let most = mebibytes.saturating_add(mebibytes / 2 + GRACE);
    let watch = move || {
        std::thread::sleep(PERIOD);
        while crate::debugger::mebibytes_in_use().is_none_or(|used| used < most) {
            std::thread::sleep(PERIOD);
        }
        let (mut out, reason) = (std::io::stdout().lock(), limit_text(Limit::Memory { mebibytes }));
        let _no_solver = crate::analysis::stop_solver();
        crate::tui::restore_terminal();
        if is_json && output::is_between_lines() {
            // With standard output closed, the message below still tells.
            let _ = writeln!(out, "{}", serde_json::json!({"outcome": "limit", "complete": false, "reason": reason}));
        }
        report(&Diagnostic::new(reason.trim_end_matches('.')));
        std::process::exit(Status::Undecided as i32)
    };
    // Where no thread can be had, the runs' own checks remain.
    let _ = std::thread::Builder::new().spawn(watch);
}

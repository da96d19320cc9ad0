//! Stops the debugger together with the rest of its job, such as the script that started it.
//!
//! The calls are `unsafe` because neither the standard library nor signal-hook can read a signal's action, set it aside
//! for a while, or signal a process group. Stopping from a handler instead would race with the shell's `fg`.

use libc::{SIG_DFL, SIG_IGN, SIGTSTP, sigaction};

/// Returns what SIGTSTP did until now.
fn replace_action(new: Option<&sigaction>) -> sigaction {
    // SAFETY: zeroes are a valid `sigaction`, and each pointer is null or to a live one. The only handler that this
    // module installs is the one that it found installed.
    unsafe {
        let mut old = std::mem::zeroed();
        sigaction(SIGTSTP, new.map_or(std::ptr::null(), std::ptr::from_ref), &mut old);
        old
    }
}

/// A parent that could not resume its children starts them with SIGTSTP ignored.
pub fn may_stop() -> bool {
    replace_action(None).sa_sigaction != SIG_IGN
}

/// Leaves SIGTSTP to the system during `work`. It stops a whole job at once, and only if a shell is there to resume it.
pub fn with_default_stop(work: impl FnOnce()) {
    let own = replace_action(None);
    if may_stop() {
        let mut default = own;
        default.sa_sigaction = SIG_DFL;
        replace_action(Some(&default));
    }
    work();
    replace_action(Some(&own));
}

/// Does what the terminal does on Ctrl-Z when it is not raw. Within `with_default_stop`, it returns once resumed.
pub fn stop_job() {
    if may_stop() {
        // SAFETY: `kill` touches no memory. Process 0 stands for the caller's own group.
        unsafe { libc::kill(0, SIGTSTP) };
    }
}

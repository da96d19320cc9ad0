//! z3 as a child process: one query each, with a time limit, and never left running.

use std::io::{self, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

const MAX_OUTPUT: u64 = 1 << 24;
/// In MiB.
const MEMORY: &str = "-memory:1024";

/// The one that was started last, for a signal's handler to find.
static RUNNING: Mutex<Weak<Mutex<Child>>> = Mutex::new(Weak::new());

pub struct Solver {
    child: Arc<Mutex<Child>>,
    output: Receiver<String>,
    deadline: Option<Instant>,
}

pub enum Reply {
    Output(String),
    TooSlow,
}

fn kill(child: &Mutex<Child>) {
    if let Ok(mut child) = child.lock() {
        // It may well have ended by itself.
        let _ = child.kill().and_then(|()| child.wait());
    }
}

/// For a way out of the program on which nothing is dropped. No other is started while the result is held.
pub fn stop_solver() -> impl Sized {
    RUNNING.lock().ok().inspect(|running| running.upgrade().iter().for_each(|child| kill(child)))
}

impl Solver {
    /// With no limit if `seconds` is 0.
    pub fn start(query: String, seconds: u32) -> io::Result<Solver> {
        let mut command = Command::new("z3");
        // Its own limit ends it even if this process is killed outright.
        command.args(["-in", "-smt2", MEMORY]).args((seconds > 0).then(|| format!("-T:{}", seconds.min(1 << 20) + 1)));
        let running = RUNNING.lock();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (input, output, (sender, receiver)) = (child.stdin.take(), child.stdout.take(), channel());
        // A solver that stops reading or writing shows in what it has said, so errors here tell nothing more.
        std::thread::spawn(move || input.map(|mut input| input.write_all(query.as_bytes())));
        std::thread::spawn(move || {
            let mut bytes = Vec::new();
            let _ = output.map(|output| output.take(MAX_OUTPUT).read_to_end(&mut bytes));
            sender.send(String::from_utf8_lossy(&bytes).into_owned())
        });
        let child = Arc::new(Mutex::new(child));
        running.into_iter().for_each(|mut running| *running = Arc::downgrade(&child));
        Ok(Solver {
            child,
            output: receiver,
            deadline: (seconds > 0).then(|| Instant::now() + Duration::from_secs(seconds.into())),
        })
    }

    pub fn reply(&self, wait: Duration) -> Option<Reply> {
        match self.output.recv_timeout(wait) {
            Ok(output) => Some(Reply::Output(output)),
            Err(RecvTimeoutError::Disconnected) => Some(Reply::Output(String::new())),
            Err(RecvTimeoutError::Timeout) => {
                self.deadline.filter(|deadline| *deadline <= Instant::now()).map(|_| Reply::TooSlow)
            }
        }
    }
}

impl Drop for Solver {
    fn drop(&mut self) {
        kill(&self.child);
    }
}

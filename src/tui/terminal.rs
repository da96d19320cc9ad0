//! Takes the terminal over, and gives it back on every way out: quitting, an error, a panic, a signal, Ctrl-Z.

#[cfg(unix)]
use super::job_control;
use crossterm::event::{DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture};
use crossterm::terminal::{BeginSynchronizedUpdate, EndSynchronizedUpdate, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute, queue, style, terminal};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;
use ratatui::layout::Position;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// Whether the terminal is ours now, and so has to be restored.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);
static ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    /// Never dropped: ratatui would try to show the cursor, and panic if the terminal has closed.
    inner: std::mem::ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    has_mouse: bool,
}

/// A dumb terminal, such as Emacs's shell, cannot move its cursor, and would show each frame as a heap of codes.
pub fn can_draw() -> bool {
    std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

fn take() -> io::Result<()> {
    IS_TAKEN.store(true, SeqCst);
    terminal::enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, terminal::Clear(terminal::ClearType::All), EnableBracketedPaste)
}

pub fn restore() {
    // There is nothing to be done about a terminal that cannot be restored.
    if IS_TAKEN.swap(false, SeqCst) {
        let _ = execute!(
            io::stdout(),
            EndSynchronizedUpdate,
            DisableMouseCapture,
            DisableBracketedPaste,
            style::ResetColor,
            LeaveAlternateScreen,
            cursor::Show
        );
        let _ = terminal::disable_raw_mode();
    }
}

fn backend() -> io::Result<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>> {
    ratatui::Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout())))
}

impl Terminal {
    pub fn open() -> io::Result<Terminal> {
        // Under NO_COLOR crossterm would reset bold and reverse along with the colours. The theme has none instead.
        style::force_color_output(true);
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        watch_signals()?;
        let this = Terminal { inner: std::mem::ManuallyDrop::new(backend()?), has_mouse: false };
        take().map(|()| this)
    }

    /// `draw` returns where the cursor goes, if it is to be seen.
    pub fn show(&mut self, has_mouse: bool, draw: impl FnOnce(&mut Buffer) -> Option<Position>) -> io::Result<()> {
        let out = self.inner.backend_mut();
        queue!(out, BeginSynchronizedUpdate)?;
        match (std::mem::replace(&mut self.has_mouse, has_mouse), has_mouse) {
            (false, true) => queue!(out, EnableMouseCapture)?,
            (true, false) => queue!(out, DisableMouseCapture)?,
            _ => {}
        }
        self.inner.draw(|frame| {
            if let Some(cursor) = draw(frame.buffer_mut()) {
                frame.set_cursor_position(cursor);
            }
        })?;
        queue!(self.inner.backend_mut(), EndSynchronizedUpdate)?;
        self.inner.backend_mut().flush()
    }

    /// Lends the terminal to something else for a while.
    pub fn aside(&mut self, work: impl FnOnce()) -> io::Result<()> {
        restore();
        #[cfg(unix)]
        job_control::with_default_stop(work);
        #[cfg(not(unix))]
        work();
        ASKED_TO_STOP.store(false, SeqCst);
        // A new backend knows nothing of the old screen, and draws all of the next frame.
        (*self.inner, self.has_mouse) = (backend()?, false);
        take()
    }

    /// Where SIGHUP is ignored, nothing else tells: reading a closed terminal just finds no keys.
    pub fn has_closed(&self) -> bool {
        !io::stdout().is_terminal()
    }

    pub fn was_asked_to_stop(&self) -> bool {
        ASKED_TO_STOP.swap(false, SeqCst)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// SIGHUP is left as it was found, since it leaves no terminal to restore.
#[cfg(unix)]
fn watch_signals() -> io::Result<()> {
    use signal_hook::consts::{SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let stop = job_control::may_stop().then_some(SIGTSTP);
    let mut signals = signal_hook::iterator::Signals::new([SIGTERM, SIGINT, SIGQUIT].into_iter().chain(stop))?;
    std::thread::spawn(move || {
        for signal in &mut signals {
            match (signal, IS_TAKEN.load(SeqCst)) {
                (SIGTSTP, _) => ASKED_TO_STOP.store(true, SeqCst),
                // While an editor has the terminal, Ctrl-C is meant for it.
                (SIGINT | SIGQUIT, false) => {}
                _ => {
                    // The lock keeps the main thread from drawing on the restored screen.
                    let _only_writer = io::stdout().lock();
                    let _no_solver = crate::analysis::stop_solver();
                    restore();
                    let _ = signal_hook::low_level::emulate_default_handler(signal);
                }
            }
        }
    });
    Ok(())
}

#[cfg(not(unix))]
fn watch_signals() -> io::Result<()> {
    Ok(())
}

/// Stops the job until the shell brings it back.
pub fn suspend() {
    #[cfg(unix)]
    job_control::stop_job();
}

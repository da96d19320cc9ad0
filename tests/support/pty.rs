//! The real binary on a real pseudo-terminal, with an emulator to read its screen.

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::{Duration, Instant};

/// Only so that a broken program fails its test rather than hang it.
pub const PATIENCE: Duration = Duration::from_secs(120);
/// The debugger ends each frame by ending a synchronised update.
pub const END_OF_FRAME: &[u8] = b"\x1b[?2026l";

pub struct Pty {
    pub master: Box<dyn MasterPty + Send>,
    pub child: Box<dyn Child + Send + Sync>,
    pub terminal: vt100::Parser,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<(Vec<u8>, Instant)>,
    /// When the last bytes were read, before the emulator took its own time over them.
    pub last_read: Instant,
    /// All that the program has written.
    pub transcript: Vec<u8>,
}

pub fn size((cols, rows): (u16, u16)) -> PtySize {
    PtySize { rows, cols, pixel_width: 0, pixel_height: 0 }
}

pub fn command(program: &str, arguments: &[&str]) -> CommandBuilder {
    let mut command = CommandBuilder::new(program);
    command.args(arguments);
    command.cwd(env!("CARGO_MANIFEST_DIR"));
    ["NO_COLOR", "VISUAL"].into_iter().for_each(|name| command.env_remove(name));
    command.env("TERM", "xterm-256color");
    command.env("COLORTERM", "truecolor");
    command
}

impl Pty {
    pub fn semdbg(arguments: &[&str]) -> Pty {
        Pty::spawn(command(env!("CARGO_BIN_EXE_semdbg"), arguments), (80, 24))
    }

    pub fn spawn(command: CommandBuilder, (columns, rows): (u16, u16)) -> Pty {
        let pair = native_pty_system().openpty(size((columns, rows))).unwrap();
        let child = pair.slave.spawn_command(command).unwrap();
        let (mut reader, (sender, output)) = (pair.master.try_clone_reader().unwrap(), channel());
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 16];
            while reader
                .read(&mut buffer)
                .is_ok_and(|count| count > 0 && sender.send((buffer[..count].to_vec(), Instant::now())).is_ok())
            {
            }
        });
        let (keyboard, terminal) = (
            pair.master.take_writer().unwrap(),
            vt100::Parser::new(rows.try_into().unwrap(), columns.try_into().unwrap(), 0),
        );
        Pty {
            master: pair.master,
            child,
            terminal,
            keyboard,
            output,
            last_read: Instant::now(),
            transcript: Vec::new(),
        }
    }

    pub fn send(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).and_then(|()| self.keyboard.flush()).unwrap();
    }

    /// Reads until `is_done`, which it returns; or until the program has closed the terminal.
    pub fn read_until(&mut self, is_done: impl Fn(&Pty) -> bool) -> bool {
        let deadline = Instant::now() + PATIENCE;
        while !is_done(self) {
            match self.output.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
                Ok((bytes, when)) => {
                    self.last_read = when;
                    self.terminal.process(&bytes);
                    self.transcript.extend(bytes);
                }
                Err(RecvTimeoutError::Disconnected) => return false,
                Err(RecvTimeoutError::Timeout) => {
                    panic!("no answer; the screen is:\n{}", self.terminal.screen().contents())
                }
            }
        }
        true
    }

    /// Waits for a whole frame that shows `text`.
    #[track_caller]
    pub fn expect(&mut self, text: &str) {
        let is_shown = self.read_until(|pty| {
            pty.transcript.ends_with(END_OF_FRAME) && pty.terminal.screen().contents().contains(text)
        });
        assert!(is_shown, "`{text}` never came; the screen is:\n{}", self.terminal.screen().contents());
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}

//! The debugger on a pseudo-terminal: it works there, and gives the terminal back on every way out.
#![cfg(unix)]

#[path = "support/picture.rs"]
mod picture;
#[path = "support/pty.rs"]
mod pty;

use pty::{Pty, command, size};

const SEMDBG: &str = env!("CARGO_BIN_EXE_semdbg");
const FACTORIAL: &str = "samples/factorial.l1";

impl Pty {
    fn signal(&self, name: &str) {
        let script = format!("kill -{name} {}", self.child.process_id().unwrap());
        assert!(std::process::Command::new("sh").args(["-c", &script]).status().unwrap().success());
    }

    fn is_restored(&self) -> bool {
        let screen = self.terminal.screen();
        let has_mouse = screen.mouse_protocol_mode() != vt100::MouseProtocolMode::None;
        !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste() || has_mouse)
    }

    /// Raw mode would leave echo off.
    fn echoes(&self) -> bool {
        format!("{:?}", self.master.get_termios().unwrap().local_flags)
            .split(|c: char| !c.is_alphabetic())
            .any(|flag| flag == "ECHO")
    }

    fn finish(&mut self) -> portable_pty::ExitStatus {
        self.read_until(|_| false);
        self.child.wait().unwrap()
    }
}

fn with_mouse() -> Pty {
    let mut pty = Pty::semdbg(&[FACTORIAL]);
    pty.expect("step 0");
    pty.send("m");
    pty.expect("Mouse on");
    assert!(!pty.is_restored() && !pty.echoes());
    pty
}

#[test]
fn a_lecture_from_start_to_end() {
    let mut pty = Pty::semdbg(&[FACTORIAL]);
    pty.expect("E-LetRec");
    pty.send("\x1b[C\x1b[6~ ");
    pty.expect("step 3");
    pty.send("\x1b[D");
    pty.expect("step 2");
    pty.master.resize(size((120, 40))).unwrap();
    pty.terminal.screen_mut().set_size(40.try_into().unwrap(), 120.try_into().unwrap());
    pty.expect("Earlier steps");
    pty.send("\x1b[F");
    pty.expect("the run ends at 120");
    pty.send("q");
    assert!(pty.finish().success() && pty.is_restored());
}

#[test]
fn the_terminal_is_restored_after_ctrl_c_and_after_a_signal() {
    let mut pty = with_mouse();
    pty.send("\x03");
    assert!(pty.finish().success() && pty.is_restored() && pty.echoes());
    for signal in ["TERM", "INT"] {
        let mut pty = with_mouse();
        pty.signal(signal);
        assert!(!pty.finish().success() && pty.is_restored() && pty.echoes(), "{signal}");
    }
}

#[test]
fn a_hang_up_ends_it() {
    let mut pty = with_mouse();
    pty.signal("HUP");
    assert!(!pty.finish().success());
}

#[test]
fn ctrl_z_gives_the_terminal_back_until_it_goes_on() {
    let mut pty = with_mouse();
    pty.send("l\x1a");
    pty.read_until(Pty::is_restored);
    // A SIGCONT that comes before the process has stopped is lost, so it is sent until the debugger is back.
    while pty.is_restored() {
        pty.signal("CONT");
        pty.send(".");
        let length = pty.transcript.len();
        pty.read_until(|pty| pty.transcript.len() > length);
    }
    pty.expect("step 1");
    assert!(pty.terminal.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None);
}

#[test]
fn an_endless_run_stops_on_escape() {
    let mut pty = Pty::semdbg(&["-e", "let rec f x = f (x + 1) in f 0"]);
    pty.expect("step 0");
    pty.send("G");
    pty.expect("Running");
    pty.send("\x1b");
    pty.expect("normal form");
    pty.send("g");
    pty.expect("step 0");
}

#[test]
fn a_piped_program_still_gets_keys_and_an_editor() {
    let mut shell = command("sh", &["-c", "echo '1 + 2' | \"$0\" -", SEMDBG]);
    shell.env("EDITOR", "sh -c 'test -t 0 && echo 40 + 2 > \"$0\"'");
    let mut pty = Pty::spawn(shell, (80, 24));
    pty.expect("1 + 2");
    pty.send("e");
    pty.expect("40 + 2");
    pty.send("l");
    pty.expect("the run ends at 42");
}

#[test]
fn no_color_keeps_bold_and_reverse() {
    let mut plain = command(SEMDBG, &[FACTORIAL, "--goto", "8"]);
    plain.env("NO_COLOR", "1");
    let mut pty = Pty::spawn(plain, (80, 24));
    pty.expect("step 8");
    let cells = || {
        (0..24)
            .flat_map(|row| (0..80).map(move |column| (row, column)))
            .filter_map(|(row, column)| pty.terminal.screen().cell(row, column))
    };
    assert!(cells().all(|cell| cell.fgcolor() == vt100::Color::Default && cell.bgcolor() == vt100::Color::Default));
    assert_eq!(
        cells().filter(|cell| cell.inverse() && cell.bold()).map(|cell| cell.contents()).collect::<String>(),
        "4 = 0"
    );
}

/// `UPDATE=1 cargo test --test terminal picture` draws it anew.
#[test]
fn the_picture_in_the_readme_is_the_real_screen() {
    let mut pty = Pty::semdbg(&[FACTORIAL, "--theme", "dark"]);
    pty.expect("step 0");
    pty.send("G");
    pty.expect("step 35");
    pty.send("11G");
    pty.expect("step 11");
    let (path, drawn) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/screen.svg"), picture::svg(pty.terminal.screen()));
    if std::env::var_os("UPDATE").is_some() {
        std::fs::write(path, &drawn).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == drawn, "docs/screen.svg is out of date");
}

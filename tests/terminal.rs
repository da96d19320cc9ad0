//! The debugger on a pseudo-terminal: it works there, and gives the terminal back on every way out.
#![cfg(unix)]

#[path = "support/picture.rs"]
mod picture;
#[path = "support/pty.rs"]
mod pty;

use pty::{END_OF_FRAME, PATIENCE, Pty, command, size};
use std::io::Read;
use std::time::{Duration, Instant};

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

    /// Waits for `text` from a program that draws no frames. Only what is written from now on counts.
    #[track_caller]
    fn expect_printed(&mut self, text: &str) {
        let start = self.transcript.len();
        let is_printed = self.read_until(|pty| String::from_utf8_lossy(&pty.transcript[start..]).contains(text));
        assert!(is_printed, "`{text}` never came; the screen is:\n{}", self.terminal.screen().contents());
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

/// `Pty` holds its terminal open for as long as it reads, so this one is opened bare.
#[test]
fn it_ends_with_its_terminal_even_if_hang_ups_are_ignored() {
    let pair = portable_pty::native_pty_system().openpty(size((80, 24))).unwrap();
    let shell = command("sh", &["-c", "trap '' HUP; exec \"$0\" \"$1\"", SEMDBG, FACTORIAL]);
    let mut child = pair.slave.spawn_command(shell).unwrap();
    let (mut screen, mut seen) = (pair.master.try_clone_reader().unwrap(), Vec::new());
    drop(pair.slave);
    while !seen.ends_with(END_OF_FRAME) {
        let mut byte = [0];
        screen.read_exact(&mut byte).unwrap();
        seen.extend(byte);
    }
    drop((screen, pair.master));
    let deadline = Instant::now() + PATIENCE;
    while child.try_wait().unwrap().is_none() {
        if Instant::now() > deadline {
            child.kill().unwrap();
            panic!("it has outlived its terminal");
        }
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// Runs `job` in a shell with job control, which says when it has the terminal back and resumes the job on Enter.
fn as_a_job(job: &str) -> Pty {
    let script = format!("{job}; while echo the shell is back; read line; do fg; done");
    let mut shell = command("sh", &["-mc", &script, SEMDBG, FACTORIAL]);
    shell.env("EDITOR", "echo editing; read line; :");
    let mut pty = Pty::spawn(shell, (80, 24));
    pty.expect("step 0");
    pty
}

const ALONE: &str = r#""$0" "$1""#;
const IN_A_WRAPPER: &str = r#"sh -c '"$0" "$1"; echo done' "$0" "$1""#;

#[test]
fn ctrl_z_gives_the_terminal_back_until_it_goes_on() {
    for job in [ALONE, IN_A_WRAPPER] {
        let mut pty = as_a_job(job);
        pty.send("m");
        for step in 1..=2 {
            pty.send("l\x1a");
            pty.expect_printed("the shell is back");
            assert!(pty.is_restored() && pty.echoes(), "{job}");
            pty.send("\n");
            pty.expect(&format!("step {step}"));
            assert!(pty.terminal.screen().mouse_protocol_mode() != vt100::MouseProtocolMode::None);
        }
        pty.send("q");
        pty.expect_printed("the shell is back");
    }
}

#[test]
fn ctrl_z_in_the_editor_stops_the_debugger_with_it() {
    let mut pty = as_a_job(ALONE);
    pty.send("e");
    pty.expect_printed("editing");
    pty.send("\x1a");
    pty.expect_printed("the shell is back");
    pty.send("\n\n");
    pty.expect("step 0");
    pty.send("q");
    pty.expect_printed("the shell is back");
}

#[test]
fn ctrl_z_does_not_stop_it_where_nothing_could_resume_it() {
    let no_shell = Pty::semdbg(&[FACTORIAL]);
    let wrapper_goes_on = as_a_job(r#"sh -c 'trap "" TSTP; "$0" "$1"; echo done' "$0" "$1""#);
    for mut pty in [no_shell, wrapper_goes_on] {
        pty.expect("step 0");
        pty.send("\x1al");
        pty.expect("step 1");
        pty.send("q");
        pty.read_until(Pty::is_restored);
    }
}

#[test]
fn a_long_burst_of_keys_is_taken_whole() {
    let mut pty = Pty::semdbg(&["-e", "let rec f x = f (x + 1) in f 0"]);
    pty.expect("step 0");
    // The second burst is of three-byte keys, so some lie across two reads.
    pty.send(&format!("{}7G", "lh".repeat(750)));
    pty.expect("step 7");
    pty.send(&format!("{}9G", "\x1b[C\x1b[D".repeat(500)));
    pty.expect("step 9");
}

#[test]
fn escape_and_a_key_that_arrive_together_are_two_keys() {
    let mut pty = Pty::semdbg(&[FACTORIAL]);
    pty.expect("step 0");
    for (keys, step) in [("\x1bl", 1), ("\x1b\x1b[C", 2), ("\x1b\x1b[6~", 3), ("\x1b\r", 4), ("\x1bql", 5)] {
        pty.send(":1234");
        pty.expect("1234");
        pty.send(keys);
        pty.expect(&format!("step {step}"));
        assert!(!pty.terminal.screen().contents().contains("1234"), "{keys:?}");
    }
    pty.send("\x1bq");
    assert!(pty.finish().success());
}

#[test]
fn escape_and_q_together_only_close_a_prompt() {
    let mut pty = Pty::semdbg(&[FACTORIAL]);
    pty.expect("step 0");
    pty.send(":\x1bql");
    pty.expect("step 1");
}

#[test]
fn alt_still_edits_a_prompt_by_words() {
    let mut pty = Pty::semdbg(&[FACTORIAL]);
    pty.expect("step 0");
    pty.send(":10 20 30\x1b\x7f\x1bb+ \x1bf+ 12\r");
    pty.expect("10 + 20 + 12");
}

#[test]
fn the_shell_expands_the_name_of_the_editor_but_not_of_the_file() {
    let home = tempfile::tempdir().unwrap();
    std::fs::write(home.path().join("edit"), "echo 40 + 2 > \"$1\"").unwrap();
    let program = home.path().join("it's $HOME; *.l1");
    for editor in ["sh ~/edit", "sh \"$HOME/edit\"\n"] {
        std::fs::write(&program, "1 + 2").unwrap();
        let mut semdbg = command(SEMDBG, &[program.to_str().unwrap()]);
        semdbg.env("HOME", home.path());
        semdbg.env("EDITOR", editor);
        let mut pty = Pty::spawn(semdbg, (80, 24));
        pty.expect("1 + 2");
        pty.send("e");
        pty.expect("40 + 2");
    }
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
        "4 = 0".repeat(2),
        "in the term, and in the rule filled in"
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

#[test]
fn a_dumb_terminal_gets_the_trace_and_a_note() {
    let mut dumb = command(SEMDBG, &["-e", "1 + 2"]);
    dumb.env("TERM", "dumb");
    let mut pty = Pty::spawn(dumb, (80, 24));
    assert!(pty.finish().success());
    let printed = String::from_utf8_lossy(&pty.transcript);
    assert!(printed.starts_with("note: TERM=dumb cannot show the debugger, so here is the trace\r\n0"), "{printed}");
    assert!(printed.contains("E-Op+") && !printed.contains('\x1b'), "{printed:?}");
}

//! Standard output, in the format that was asked for.

use super::arguments::{Format, Options};
use crate::render::{Handout, Line, Medium};
use crate::syntax::{Diagnostic, Role};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

const WIDTH_OF_A_PIPE: usize = 100;

pub fn width() -> usize {
    let columns = io::stdout()
        .is_terminal()
        .then(crossterm::terminal::size)
        .and_then(Result::ok)
        .map(|(columns, _)| columns.into());
    columns
        .or_else(|| std::env::var("COLUMNS").ok()?.parse().ok())
        .filter(|columns| (20..=2000).contains(columns))
        .unwrap_or(WIDTH_OF_A_PIPE)
}

static IS_BETWEEN_LINES: AtomicBool = AtomicBool::new(true);

pub fn is_between_lines() -> bool {
    IS_BETWEEN_LINES.load(Relaxed)
}

/// Standard output, which another thread may take over between two writes.
struct Shared {
    /// Otherwise what nobody reads any more is dropped, so that the command still comes to its verdict.
    fails_when_closed: bool,
}

impl Shared {
    fn forgiven(&self, written: io::Result<()>) -> io::Result<()> {
        written.or_else(|error| if is_closed(&error) && !self.fails_when_closed { Ok(()) } else { Err(error) })
    }
}

fn is_closed(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::BrokenPipe
}

impl Write for Shared {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut out = io::stdout().lock();
        IS_BETWEEN_LINES.store(bytes.ends_with(b"\n"), Relaxed);
        self.forgiven(out.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.forgiven(io::stdout().flush())
    }
}

/// Gives each line of JSON a first key. Trees and traces are written as they are walked, so there is no value to add it to.
struct Named {
    out: BufWriter<Shared>,
    /// What stands for the `{` that begins a line.
    opening: Option<String>,
    is_within_line: bool,
}

impl Write for Named {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Some(opening) = &self.opening else { return self.out.write(bytes) };
        for part in bytes.split_inclusive(|byte| *byte == b'\n') {
            match part.strip_prefix(b"{").filter(|_| !self.is_within_line) {
                Some(rest) => self.out.write_all(opening.as_bytes()).and_then(|()| self.out.write_all(rest))?,
                None => self.out.write_all(part)?,
            }
            self.is_within_line = !part.ends_with(b"\n");
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub struct Output {
    out: Named,
    pub format: Format,
    standalone: bool,
    has_begun: bool,
}

impl Output {
    pub fn new(options: &Options) -> Output {
        let out =
            Named { out: BufWriter::new(Shared { fails_when_closed: false }), opening: None, is_within_line: false };
        Output { out, format: options.format, standalone: options.standalone, has_begun: false }
    }

    fn handout(&mut self) -> Handout<'_> {
        let medium = if self.format == Format::Latex { Medium::Latex } else { Medium::Text { width: width() } };
        Handout { out: &mut self.out, medium }
    }

    /// A handout for the next program, set apart from the one before.
    pub fn section(&mut self) -> io::Result<Handout<'_>> {
        let (is_first, standalone) = (!std::mem::replace(&mut self.has_begun, true), self.standalone);
        let mut handout = self.handout();
        if is_first { handout.begin(standalone) } else { handout.gap() }.map(|()| handout)
    }

    /// What follows belongs to the slide with this heading, which is empty above a lecture's first.
    pub fn begin_slide(&mut self, heading: &str) -> io::Result<()> {
        let heading = Some(heading).filter(|heading| !heading.is_empty());
        if self.format == Format::Json {
            self.out.opening = Some(format!(r#"{{"name":{},"#, serde_json::json!(heading)));
        } else if let Some(heading) = heading {
            let mut handout = self.section()?;
            handout.lines(&Line::new(format!("# {heading}"), Role::Heading).wrapped(handout.width(), 2))?;
        }
        Ok(())
    }

    /// Runs `print`, which may be long, only as far as anyone reads it.
    pub fn until_closed(&mut self, print: impl FnOnce(&mut Output) -> io::Result<()>) -> io::Result<()> {
        self.out.out.get_mut().fails_when_closed = true;
        let printed = print(self);
        self.out.out.get_mut().fails_when_closed = false;
        self.out.out.get_ref().forgiven(printed)
    }

    pub fn json(&mut self, value: &serde_json::Value) -> io::Result<()> {
        writeln!(self.out, "{value}")
    }

    pub fn raw(&mut self) -> &mut dyn Write {
        &mut self.out
    }

    /// Refuses a format that the command does not have.
    pub fn allow(&self, command: &str) -> Result<(), Diagnostic> {
        self.allow_only(command, Format::of(command))
    }

    pub fn allow_only(&self, command: &str, formats: &[Format]) -> Result<(), Diagnostic> {
        let name = |format: &Format| {
            clap::ValueEnum::to_possible_value(format).map(|value| value.get_name().to_owned()).unwrap_or_default()
        };
        let refusal = || {
            format!(
                "`{command}` has no {} format; it has {}",
                name(&self.format),
                crate::syntax::list_of(formats.iter().map(name), "and")
            )
        };
        formats.contains(&self.format).then_some(()).ok_or_else(|| Diagnostic::new(refusal()))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.has_begun {
            let standalone = self.standalone;
            self.handout().end(standalone)?;
        }
        self.flush()
    }
}

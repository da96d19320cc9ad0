//! Text as people save it, decoded and tidied in the one place that reads input.

use super::Diagnostic;
use crate::term::Span;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

const MAX_BYTES: u64 = 16 << 20;

/// A named text with `\n` line ends, in normal form C, and with no control characters but tabs.
#[derive(Clone)]
pub struct Source {
    pub name: Arc<str>,
    pub text: Arc<str>,
}

/// Counted from 1, in characters.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl Source {
    pub fn new(name: &str, text: &str) -> Source {
        Source { name: printable(name).into(), text: tidy(text).into() }
    }

    pub fn open(path: &Path) -> Result<Source, Diagnostic> {
        let name = path.to_string_lossy();
        if path.is_dir() {
            return Err(Diagnostic::new(format!("{name} is a folder, not a file")));
        }
        match std::fs::File::open(path) {
            Ok(file) => Source::read(&name, file),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                Err(Diagnostic::new(format!("there is no file {name}")))
            }
            Err(error) => Err(Diagnostic::new(format!("cannot read {name}: {error}"))),
        }
    }

    pub fn read(name: &str, reader: impl Read) -> Result<Source, Diagnostic> {
        let mut bytes = Vec::new();
        if let Err(error) = reader.take(MAX_BYTES + 1).read_to_end(&mut bytes) {
            return Err(Diagnostic::new(format!("cannot read {name}: {error}")));
        }
        if bytes.len() as u64 > MAX_BYTES {
            return Err(Diagnostic::new(format!("{name} is larger than the limit of {} MiB", MAX_BYTES >> 20)));
        }
        let text = decode(&bytes);
        let controls = text.chars().filter(|c| c.is_control() && !c.is_whitespace()).count();
        if text.contains('\0') || controls > 8 && controls * 16 > text.len() {
            return Err(Diagnostic::new(format!("{name} is a binary file, not text")).help("save it as plain text"));
        }
        Ok(Source::new(name, &text))
    }

    pub fn whole(&self) -> Span {
        Span::new(0..self.text.len())
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The span of `part`, which is a slice of this text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = (part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize).min(self.text.len());
        Span::new(start..(start + part.len()).min(self.text.len()))
    }

    pub fn position(&self, span: Span) -> Position {
        let before = self.text.get(..span.start as usize).unwrap_or(&self.text);
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        Position { line: before.matches('\n').count() + 1, column: before[line_start..].chars().count() + 1 }
    }

    /// The span of a line, counted from 1.
    pub fn line(&self, number: usize) -> Option<Span> {
        self.text.lines().nth(number.checked_sub(1)?).map(|line| self.span_of(line))
    }

    pub fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(message).at(self, span)
    }
}

fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some(rest) = bytes.strip_prefix("\u{feff}".as_bytes()) {
        return decode_utf8(rest);
    } else if let Some((encoding, mark)) = Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    // UTF-16 with no mark: most of its letters are ASCII, with a zero on one side.
    let zeros = |side: usize| bytes.iter().skip(side).step_by(2).filter(|byte| **byte == 0).count();
    for (encoding, side) in [(UTF_16LE, 1), (UTF_16BE, 0)] {
        if bytes.len().is_multiple_of(2) && zeros(side) * 4 > bytes.len() && zeros(1 - side) * 16 < bytes.len() {
            return encoding.decode_without_bom_handling(bytes).0;
        }
    }
    decode_utf8(bytes)
}

/// A byte that is no UTF-8 is Windows-1252. A file may have both, when one editor has added to another's work.
fn decode_utf8(bytes: &[u8]) -> Cow<'_, str> {
    let mixed = || {
        let chunks = bytes.utf8_chunks();
        chunks.flat_map(|own| [own.valid().into(), WINDOWS_1252.decode_without_bom_handling(own.invalid()).0]).collect()
    };
    std::str::from_utf8(bytes).map_or_else(|_| Cow::Owned(mixed()), Cow::Borrowed)
}

pub(super) fn is_invisible(c: char) -> bool {
    matches!(c, '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}')
}

fn tidy(text: &str) -> String {
    let mut tidied = String::with_capacity(text.len());
    let mut chars = text.trim_end_matches('\u{1a}').chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            ' '..='~' => tidied.push(c),
            '\r' if chars.peek() == Some(&'\n') => {}
            '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => tidied.push('\n'),
            '\t' => tidied.push('\t'),
            '−' | '–' | '‐' | '‑' => tidied.push('-'),
            '‘' | '’' | '′' => tidied.push('\''),
            '“' | '”' => tidied.push('"'),
            '∗' => tidied.push('*'),
            '—' => tidied.push_str("--"),
            '∣' => tidied.push('|'),
            'ˆ' => tidied.push('^'),
            'µ' => tidied.push('μ'),
            '\u{2329}' | '\u{3008}' => tidied.push('⟨'),
            '\u{232a}' | '\u{3009}' => tidied.push('⟩'),
            'ﬀ'..='ﬄ' | '！'..='～' => tidied.extend(std::iter::once(c).nfkc()),
            _ if is_invisible(c) => {}
            _ if c.is_whitespace() => tidied.push(' '),
            _ if c.is_control() => tidied.push(char::REPLACEMENT_CHARACTER),
            _ => tidied.push(c),
        }
    }
    if unicode_normalization::is_nfc_quick(tidied.chars()) == unicode_normalization::IsNormalized::Yes {
        tidied
    } else {
        tidied.nfc().collect()
    }
}

/// Text that did not come through a [`Source`], such as a file's name, made safe for a terminal.
pub fn printable(text: &str) -> String {
    let safe = |c: char| if c.is_control() && c != '\n' { char::REPLACEMENT_CHARACTER } else { c };
    text.chars().filter(|c| !is_invisible(*c)).map(safe).collect()
}

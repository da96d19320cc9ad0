//! String literals, from text and back.

use std::fmt::Write;
use std::ops::Range;

/// What is wrong with a literal, where in it, and what to try.
pub(super) struct Flaw {
    pub place: Range<usize>,
    pub message: &'static str,
    pub help: &'static str,
}

const ESCAPES: [(char, char); 4] = [('"', '"'), ('\\', '\\'), ('n', '\n'), ('t', '\t')];

/// The string that `text` begins with, and the length of its literal.
pub(super) fn unquote(text: &str) -> Result<(String, usize), Flaw> {
    let (mut string, mut at) = (String::new(), 1);
    loop {
        let (c, length) = match text[at..].chars().next() {
            Some('"') => return Ok((string, at + 1)),
            Some('\\') => escape(&text[at..]).ok_or(Flaw {
                place: at..at + 1,
                message: "this `\\` begins no escape",
                help: r#"a string may have `\"`, `\\`, `\n`, `\t` and `\u{3bb}`"#,
            })?,
            Some('\n') | None => {
                let help = r#"end it with `"` on the same line; `\n` stands for a new line"#;
                return Err(Flaw { place: 0..1, message: "this string is never closed", help });
            }
            Some(c) => (c, c.len_utf8()),
        };
        string.push(c);
        at += length;
    }
}

fn escape(text: &str) -> Option<(char, usize)> {
    if let Some(rest) = text.strip_prefix("\\u{") {
        let digits =
            &rest[..rest.find(|c: char| !c.is_ascii_hexdigit()).filter(|end| rest[*end..].starts_with('}'))?];
        return Some((char::from_u32(u32::from_str_radix(digits, 16).ok()?)?, digits.len() + 4));
    }
    ESCAPES.iter().find(|(letter, _)| text[1..].starts_with(*letter)).map(|(_, c)| (*c, 2))
}

/// The literal for a string. Nothing in it can act on a terminal.
pub(super) fn quoted(string: &str) -> String {
    let mut literal = String::from('"');
    for c in string.chars() {
        match ESCAPES.iter().find(|(_, own)| *own == c) {
            Some((letter, _)) => literal.extend(['\\', *letter]),
            None if c.is_control() || super::source::is_invisible(c) => _ = write!(literal, "\\u{{{:x}}}", c as u32),
            None => literal.push(c),
        }
    }
    literal + "\""
}

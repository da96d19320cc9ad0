//! The outline of a definition file: sections that begin at the margin, with their indented lines.

use crate::syntax::{Diagnostic, Format, Source, did_you_mean};
use crate::term::Span;

/// A stretch of a definition file, which knows where it is.
#[derive(Clone)]
pub struct Text {
    pub source: Source,
    pub span: Span,
    /// That of its file. One file may extend another of a different format.
    pub format: Format,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
pub enum Kind {
    Language,
    Metavariables,
    State,
    Syntax,
    Spellings,
    Operators,
    Class,
    Values,
    Exceptions,
    Semantics,
    Typing,
    Contexts,
    Function,
    /// A judgment that every semantics and the typing rules share, with its rules.
    Relation,
    Judgment,
    Theorems,
}

const KINDS: [(&str, Kind); 16] = [
    ("language", Kind::Language),
    ("metavariables", Kind::Metavariables),
    ("state", Kind::State),
    ("syntax", Kind::Syntax),
    ("spellings", Kind::Spellings),
    ("operators", Kind::Operators),
    ("class", Kind::Class),
    ("values", Kind::Values),
    ("exceptions", Kind::Exceptions),
    ("semantics", Kind::Semantics),
    ("typing", Kind::Typing),
    ("contexts", Kind::Contexts),
    ("function", Kind::Function),
    ("relation", Kind::Relation),
    ("judgment", Kind::Judgment),
    ("theorems", Kind::Theorems),
];

#[derive(Clone)]
pub struct Section {
    pub kind: Kind,
    /// The rest of its first line.
    pub head: Text,
    /// Its lines, trimmed, in the runs that blank lines and comments set apart.
    pub paragraphs: Vec<Vec<Text>>,
}

impl Section {
    pub fn lines(&self) -> impl Iterator<Item = &Text> {
        self.paragraphs.iter().flatten()
    }
}

pub fn sections(source: &Source) -> Result<Vec<Section>, Diagnostic> {
    let mut whole = Text { source: source.clone(), span: source.whole(), format: Format::One };
    let mut sections: Vec<Section> = Vec::new();
    let (mut versioned, mut parted) = (false, true);
    for line in single_spaced(&source.text).map(without_comment) {
        let text = whole.part(line.trim());
        if text.str().is_empty() {
            parted = true;
        } else if !versioned {
            whole.format = format(&text)?;
            versioned = true;
        } else if !line.starts_with([' ', '\t']) {
            let (word, head) = text.first_word();
            let Some((_, kind)) = KINDS.iter().find(|(name, _)| *name == word.str()) else {
                let help = did_you_mean(word.str(), KINDS.map(|(name, _)| name));
                let help = help.unwrap_or_else(|| "indent a line to put it in the section above".to_owned());
                return Err(word.error(format!("`{}` does not begin a section", word.str())).help(help));
            };
            if whole.format == Format::One && *kind > Kind::Typing {
                let help = "a semantics has its own lines indented; or begin the file with `semdbg 2`";
                return Err(word.error(format!("`{}` begins a section only in format 2", word.str())).help(help));
            }
            sections.push(Section { kind: *kind, head, paragraphs: Vec::new() });
            parted = true;
        } else {
            let section = sections.last_mut().ok_or_else(|| text.error("this indented line is in no section"))?;
            match section.paragraphs.last_mut().filter(|_| !parted) {
                Some(paragraph) => paragraph.push(text),
                None => section.paragraphs.push(vec![text]),
            }
            parted = false;
        }
    }
    if versioned {
        Ok(sections)
    } else {
        Err(Diagnostic::new(format!("{} is empty: it defines no language", source.name)))
    }
}

/// The lines of a text. If a blank one follows every other, as some editors leave them, those are dropped.
fn single_spaced(text: &str) -> impl Iterator<Item = &str> {
    let is_blank = |line: &str| line.trim().is_empty();
    let pairs = move || [""].into_iter().chain(text.lines()).zip(text.lines());
    let is_double = pairs().all(|(before, line)| is_blank(before) || is_blank(line));
    pairs().filter(move |(before, _)| !is_double || is_blank(before)).map(|(_, line)| line)
}

/// A comment begins with `//`, at the start of a line or after two spaces.
fn without_comment(line: &str) -> &str {
    if line.trim_start().starts_with("//") {
        return &line[..0];
    }
    if line.split_whitespace().eq(["comment", "//"]) {
        return line;
    }
    line.find("  //").or_else(|| line.find("\t//")).map_or(line, |comment| &line[..comment])
}

fn format(line: &Text) -> Result<Format, Diagnostic> {
    let (word, version) = line.first_word();
    match (word.str(), version.str().parse::<u32>()) {
        ("semdbg", Ok(1)) => Ok(Format::One),
        ("semdbg", Ok(2)) => Ok(Format::Two),
        ("semdbg", Ok(other)) => {
            let message = format!("this file is in format {other}, and this semdbg reads formats 1 and 2");
            Err(version.error(message).help("install a newer semdbg"))
        }
        _ => Err(line.error("a definition begins with the line `semdbg 2`")),
    }
}

impl Text {
    pub fn str(&self) -> &str {
        self.source.slice(self.span)
    }

    /// `part` is a slice of the same file.
    pub fn part(&self, part: &str) -> Text {
        Text { span: self.source.span_of(part), ..self.clone() }
    }

    pub fn to(&self, last: &Text) -> Text {
        Text { span: self.span.to(last.span), ..self.clone() }
    }

    pub fn error(&self, message: impl Into<String>) -> Diagnostic {
        self.source.error(self.span, message)
    }

    pub fn indentation(&self) -> usize {
        let before = &self.source.text[..self.span.start as usize];
        before.chars().rev().take_while(|c| *c != '\n').map(|c| if c == '\t' { 4 } else { 1 }).sum()
    }

    pub fn first_word(&self) -> (Text, Text) {
        let text = self.str();
        let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
        (self.part(word), self.part(rest.trim_start()))
    }

    pub fn words(&self) -> Vec<Text> {
        self.str().split_whitespace().map(|word| self.part(word)).collect()
    }

    /// The parts that a tab, or two spaces or more, set apart.
    pub fn cells(&self) -> Vec<Text> {
        let cells = self.str().split("  ").flat_map(|cell| cell.split('\t')).map(str::trim);
        cells.filter(|cell| !cell.is_empty()).map(|cell| self.part(cell)).collect()
    }

    /// Every way to cut the text at `symbol`, where it has space on both sides.
    pub fn cuts(&self, symbol: &str) -> Vec<(Text, Text)> {
        let text = self.str();
        let sides = text.match_indices(symbol).map(|(at, _)| (&text[..at], &text[at + symbol.len()..]));
        let spaced = sides
            .filter(|(before, after)| before.ends_with(char::is_whitespace) && after.starts_with(char::is_whitespace));
        spaced.map(|(before, after)| (self.part(before.trim()), self.part(after.trim()))).collect()
    }

    /// The parts between those `separator`s that no bracket encloses.
    pub fn split(&self, separator: &str) -> Vec<Text> {
        let (text, mut parts, mut start, mut depth) = (self.str(), Vec::new(), 0, 0);
        for (at, c) in text.char_indices() {
            depth += i32::from("([{⟨".contains(c)) - i32::from(")]}⟩".contains(c));
            if depth == 0 && at >= start && text[at..].starts_with(separator) {
                parts.push(self.part(text[start..at].trim()));
                start = at + separator.len();
            }
        }
        parts.push(self.part(text[start..].trim()));
        parts
    }
}

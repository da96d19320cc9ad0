//! One line of a `syntax` section, with its attributes, as rows of the notation table.

use super::document::Text;
use crate::syntax::{
    Diagnostic, Fixity, Gap, Item, Meaning, Notation, Part, Repeat, Row, SortId, SortKind, did_you_mean, is_word_char,
};
use crate::term::{Binder, Term};
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{multispace0, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0;
use nom::{IResult, Parser};

const BRACKETS: &str = "()[]{}⟨⟩,…";
const MAX_LEVEL: u32 = 1000;
const MAX_HOLES: usize = 32;

/// A form as the file writes it, and what is said of it.
pub struct Production {
    pub form: Text,
    attributes: Vec<(Attribute, Text)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Attribute {
    Left,
    Right,
    Neither,
    Prefix,
    Level,
    Binds,
    Optional,
    Default,
    Break,
    Function,
    Recursive,
    Internal,
    Annotation,
    First,
    Also,
    Printed,
    Means,
    Hook,
    Counts,
    Until,
    Glue,
    Encloses,
}

const ATTRIBUTES: [(&str, Attribute); 22] = [
    ("left", Attribute::Left),
    ("right", Attribute::Right),
    ("neither", Attribute::Neither),
    ("prefix", Attribute::Prefix),
    ("level", Attribute::Level),
    ("binds", Attribute::Binds),
    ("optional", Attribute::Optional),
    ("default", Attribute::Default),
    ("break", Attribute::Break),
    ("function", Attribute::Function),
    ("recursive", Attribute::Recursive),
    ("internal", Attribute::Internal),
    ("annotation", Attribute::Annotation),
    ("first", Attribute::First),
    ("also", Attribute::Also),
    ("printed", Attribute::Printed),
    ("means", Attribute::Means),
    ("hook", Attribute::Hook),
    ("counts", Attribute::Counts),
    ("until", Attribute::Until),
    ("glue", Attribute::Glue),
    ("encloses", Attribute::Encloses),
];

/// The productions of a section. A line indented deeper than the first goes on with the attributes of the one above.
pub fn productions<'a>(lines: impl Iterator<Item = &'a Text>) -> Result<Vec<Production>, Diagnostic> {
    let mut productions: Vec<Production> = Vec::new();
    for line in lines {
        let mut cells = line.cells().into_iter();
        if productions.last().is_none_or(|last| line.indentation() <= last.form.indentation()) {
            productions.extend(cells.next().map(|form| Production { form, attributes: Vec::new() }));
        }
        for (word, rest) in cells.map(|cell| cell.first_word()) {
            let Some((_, attribute)) = ATTRIBUTES.iter().find(|(name, _)| *name == word.str()) else {
                let help = did_you_mean(word.str(), ATTRIBUTES.map(|(name, _)| name));
                let help = help.unwrap_or_else(|| "a form has single spaces; two set off its attributes".to_owned());
                return Err(word.error(format!("`{}` is not an attribute of a form", word.str())).help(help));
            };
            productions.last_mut().into_iter().for_each(|last| last.attributes.push((*attribute, rest.clone())));
        }
    }
    Ok(productions)
}

/// The words and symbols of a form, each with the space before it.
pub fn words<'f>(notation: &Notation, form: &'f str) -> Vec<(&'f str, &'f str)> {
    let is_letter = |c: char| is_word_char(c) && notation.is_in_words(c);
    let word = alt((recognize((take_while1(is_letter), opt(tag("?")))), recognize(satisfy(is_word_char))));
    let symbol = take_while1(|c: char| !is_word_char(c) && !c.is_whitespace() && !BRACKETS.contains(c));
    let compound = |text: &'f str| match notation.compounds.iter().find(|compound| text.starts_with(*compound)) {
        Some(compound) => tag(compound.as_str()).parse(text),
        None => nom::combinator::fail().parse(text),
    };
    let parsed: IResult<&str, _> =
        many0((multispace0, alt((compound, word, recognize(one_of(BRACKETS)), symbol)))).parse(form);
    parsed.map(|(_, words)| words).unwrap_or_default()
}

fn level(text: &Text, least: u32) -> Result<u32, Diagnostic> {
    let level = text.str().parse().ok().filter(|level| (least..=MAX_LEVEL).contains(level));
    level.ok_or_else(|| text.error(format!("expected a level from {least} to {MAX_LEVEL}; a higher one holds tighter")))
}

impl Production {
    /// A form with nothing said of it.
    pub fn plain(form: &Text) -> Production {
        Production { form: form.clone(), attributes: Vec::new() }
    }

    pub fn all(&self, wanted: Attribute) -> impl Iterator<Item = &Text> {
        self.attributes.iter().filter(move |(attribute, _)| *attribute == wanted).map(|(_, text)| text)
    }

    pub fn get(&self, wanted: Attribute) -> Option<&Text> {
        self.all(wanted).next()
    }

    /// The metavariables of the form, in the order of its children.
    pub fn holes(&self, notation: &Notation) -> Vec<&str> {
        words(notation, self.form.str())
            .into_iter()
            .map(|(_, word)| word)
            .filter(|word| notation.stem(word).is_some())
            .collect()
    }

    fn kid(&self, notation: &Notation, name: &Text) -> Result<usize, Diagnostic> {
        let holes = self.holes(notation);
        match holes.iter().filter(|hole| **hole == name.str()).count() {
            1 => Ok(holes.iter().position(|hole| *hole == name.str()).unwrap_or(0)),
            0 => Err(name.error(format!("`{}` has no `{}`", self.form.str(), name.str()))),
            _ => {
                Err(name.error(format!("`{}` has more than one `{}`", self.form.str(), name.str())).help("number them"))
            }
        }
    }

    fn fixity(&self) -> Result<Fixity, Diagnostic> {
        self.attributes.iter().try_fold(Fixity::Atom, |fixity, (attribute, text)| {
            Ok(match attribute {
                Attribute::Left => Fixity::Left(level(text, 1)?),
                Attribute::Right => Fixity::Right(level(text, 1)?),
                Attribute::Neither => Fixity::Neither(level(text, 1)?),
                Attribute::Prefix => Fixity::Prefix(level(text, 0)?),
                _ => fixity,
            })
        })
    }

    /// The row for `form`, which is this production's own or another spelling of it. Its meaning is left to fill in.
    pub fn row(&self, notation: &mut Notation, sort: SortId, form: &Text) -> Result<Row, Diagnostic> {
        let mut words = words(notation, form.str());
        let mut row = Row::new(sort, Vec::new(), Meaning::Template(Term::default()), self.fixity()?);
        if let Some(dots) = words.iter().position(|(_, word)| matches!(*word, "…" | "...")) {
            let opening = words
                .iter()
                .position(|(_, word)| word.starts_with(['(', '[', '{', '⟨']))
                .filter(|opening| opening + 2 < dots);
            let opening = opening.ok_or_else(|| form.error("write a repeated item as in `{lab = e, …}`"))?;
            row.repeat = Some(Repeat { items: opening + 1..dots - 1, separator: notation.intern(words[dots - 1].1) });
            words.drain(dots - 1..=dots);
        }
        let mut holes: Vec<Option<&str>> = self.holes(notation).into_iter().map(Some).collect();
        for (space, word) in &words {
            let part = match notation.stem(word) {
                Some(stem) => {
                    let kid = holes.iter_mut().position(|hole| hole.take_if(|hole| hole == word).is_some());
                    let missing = || form.part(word).error(format!("`{}` has no `{word}`", self.form.str()));
                    Part::Hole { sort: stem.sort, kid: kid.ok_or_else(missing)?, power: 0 }
                }
                None => Part::Keyword(notation.intern(word)),
            };
            row.items.push(Item { part, gap: if space.is_empty() { Gap::None } else { Gap::Space } });
        }
        let words: Vec<&str> = words.into_iter().map(|(_, word)| word).collect();
        if let Some(absent) = holes.into_iter().flatten().next() {
            return Err(form.error(format!("this spelling leaves out `{absent}`")));
        }
        self.refine(notation, &mut row, &words, form.span == self.get(Attribute::Printed).unwrap_or(&self.form).span)?;
        row.until = self.get(Attribute::Until).map(|operator| notation.intern(operator.str()));
        self.check(notation, &row, form)?;
        Ok(row)
    }

    fn refine(&self, notation: &Notation, row: &mut Row, words: &[&str], is_printed: bool) -> Result<(), Diagnostic> {
        [row.is_internal, row.is_annotation, row.is_first, row.encloses] =
            [Attribute::Internal, Attribute::Annotation, Attribute::First, Attribute::Encloses]
                .map(|flag| self.get(flag).is_some());
        let is_hole = |index: usize| matches!(row.items.get(index), Some(Item { part: Part::Hole { .. }, .. }));
        let is_operand = |index: usize| index > 0 && (index + 1 == words.len() || is_hole(index + 1));
        let operands: Vec<usize> = (0..words.len()).filter(|index| is_operand(*index)).collect();
        for (index, item) in row.items.iter_mut().enumerate() {
            if let Part::Hole { sort, power, .. } = &mut item.part
                && *sort == row.sort
                && operands.contains(&index)
            {
                *power = row.fixity.right_power();
            }
        }
        for (attribute, text) in &self.attributes {
            match (attribute, &text.words()[..]) {
                (Attribute::Binds, [name, word, scope @ ..]) if word.str() == "in" && !scope.is_empty() => {
                    let kids = scope.iter().map(|name| self.kid(notation, name)).collect::<Result<Vec<_>, _>>()?;
                    let scope = kids.iter().fold(0, |scope, kid| scope | 1 << (kid % MAX_HOLES));
                    row.binders.push(Binder { position: self.kid(notation, name)?, scope, is_pattern: false });
                }
                (Attribute::Binds, _) => return Err(text.error("expected something like `binds x in e1 e2`")),
                (Attribute::Level, [number, word, name]) if word.str() == "for" => {
                    let (wanted, least) = (self.kid(notation, name)?, 2 * level(number, 0)? + 1);
                    for item in &mut row.items {
                        if let Part::Hole { kid, power, .. } = &mut item.part
                            && *kid == wanted
                        {
                            *power = least;
                        }
                    }
                }
                (Attribute::Level, _) => return Err(text.error("expected something like `level 15 for e2`")),
                (Attribute::Break, [side, word]) if matches!(side.str(), "before" | "after") => {
                    let at = words
                        .iter()
                        .position(|own| *own == word.str())
                        .map(|at| at + usize::from(side.str() == "after"));
                    match at.and_then(|at| row.items.get_mut(at)) {
                        Some(item) => item.gap = Gap::Break,
                        None if is_printed => return Err(word.error("a line cannot break there")),
                        None => {}
                    }
                }
                (Attribute::Break, _) => return Err(text.error("expected `break before WORD` or `break after WORD`")),
                (Attribute::Glue, _) => match words.iter().position(|word| *word == text.str()) {
                    Some(at) => row.items[at].gap = Gap::None,
                    None => return Err(text.error("this is no part of the form")),
                },
                (Attribute::Optional, _) => {
                    let run: Vec<&str> = self::words(notation, text.str()).into_iter().map(|(_, word)| word).collect();
                    match words.windows(run.len().max(1)).position(|window| window == run).filter(|start| *start > 0) {
                        Some(start) => row.optional.push(start..start + run.len()),
                        None if is_printed => return Err(text.error("this is no later part of the form")),
                        None => {}
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn check(&self, notation: &Notation, row: &Row, form: &Text) -> Result<(), Diagnostic> {
        let is_name =
            |position| row.holes().any(|(kid, sort)| kid == position && notation[sort].kind == SortKind::Name);
        let repeats_all = |repeat: &Repeat| {
            let inside = row.items[repeat.items.clone()].iter().filter(|item| matches!(item.part, Part::Hole { .. }));
            (1..).contains(&row.holes().count()) && inside.count() == row.holes().count() && row.binders.is_empty()
        };
        let problem = match (row.left_power(), row.right_power(), row.fixity) {
            _ if row.items.is_empty() => "a form is missing here",
            _ if row.holes().count() > MAX_HOLES => "a form has at most 32 metavariables",
            (Some(_), _, _) if row.items.len() == 1 => "a form cannot be just its own sort",
            (Some(_), _, Fixity::Atom | Fixity::Prefix(_)) => {
                "say how this operator groups and how tightly it holds, as in `left 60` or `right 10`"
            }
            (None, Some(_), Fixity::Atom) => "say how far the last operand reaches, as in `prefix 80` or `prefix 0`",
            (None, _, Fixity::Left(_) | Fixity::Right(_) | Fixity::Neither(_))
                if self.get(Attribute::Hook).is_none() =>
            {
                "this form does not begin with an operand of its own sort, so it takes `prefix`"
            }
            _ if !row.binders.iter().all(|binder| is_name(binder.position)) => "only a name can be bound",
            _ if !row.repeat.as_ref().is_none_or(repeats_all) => {
                "a form with `…` has all its metavariables in the repeated item, and binds none"
            }
            _ => return Ok(()),
        };
        Err(form.error(problem))
    }
}

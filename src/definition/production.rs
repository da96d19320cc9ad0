//! One line of a `syntax` section, with its attributes, as rows of the notation table.

use super::document::{Section, Text};
use super::form_rows::{FormRows, only_list};
use super::outline::{Element, Kind, has_item, mark_scopes, only_in_format_2, outline};
use crate::syntax::{Diagnostic, Fixity, Format, Meaning, Notation, Row, SortId, did_you_mean, is_word_char};
use crate::term::Term;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_while1};
use nom::character::complete::{multispace0, one_of, satisfy};
use nom::combinator::{opt, recognize};
use nom::multi::many0;
use nom::{IResult, Parser};

const BRACKETS: &str = "()[]{}⟨⟩,…";
const MAX_LEVEL: u32 = 1000;

/// A form as the file writes it, and what is said of it.
pub struct Production {
    pub form: Text,
    pub(super) attributes: Vec<(Attribute, Text)>,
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
    Repeats,
}

const ATTRIBUTES: [(&str, Attribute); 23] = [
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
    ("repeats", Attribute::Repeats),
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
            if *attribute == Attribute::Repeats && line.format == Format::One {
                return Err(word
                    .error("`repeats` is an attribute only in format 2")
                    .help("begin the file with `semdbg 2`"));
            }
            productions.last_mut().into_iter().for_each(|last| last.attributes.push((*attribute, rest.clone())));
        }
    }
    Ok(productions)
}

/// The head of a `syntax` section without its `::=`, and what follows that.
pub fn heading(section: &Section) -> (Text, Option<Text>) {
    let head = &section.head;
    match head.str().split_once("::=").filter(|_| head.format == Format::Two) {
        Some((name, forms)) => (head.part(name.trim()), Some(head.part(forms.trim()))),
        None => (head.clone(), None),
    }
}

/// The productions of a `syntax` section. After `::=`, they stand between bars as in a book.
pub fn of_section(section: &Section) -> Result<Vec<Production>, Diagnostic> {
    let Some(first) = heading(section).1 else { return productions(section.lines()) };
    let mut all: Vec<Production> = Vec::new();
    for line in [&first].into_iter().chain(section.lines()) {
        let mut alternatives: Vec<Text> = Vec::new();
        for part in line.part(line.str().strip_prefix("| ").unwrap_or(line.str())).split(" | ") {
            // The bar of `p => e | …` is the form's own.
            match alternatives.last_mut().filter(|_| part.str().starts_with('…') || part.str().starts_with("...")) {
                Some(last) => *last = last.to(&part),
                None if matches!(part.str(), "" | "…" | "...") => {}
                None => alternatives.push(part),
            }
        }
        for alternative in &alternatives {
            all.extend(productions([alternative].into_iter())?);
        }
    }
    Ok(all)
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

pub fn level(text: &Text, least: u32) -> Result<u32, Diagnostic> {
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

    /// The metavariables of the form. If it has no `…`, they are in the order of its children.
    pub fn holes(&self, notation: &Notation) -> Vec<&str> {
        let words = words(notation, self.form.str()).into_iter().map(|(_, word)| word);
        words.filter(|word| notation.stem(word).is_some()).collect()
    }

    fn outline<'f>(&self, notation: &Notation, form: &'f Text) -> Result<Vec<Element<'f>>, Diagnostic> {
        let mut elements = outline(notation, form, &self.all(Attribute::Repeats).collect::<Vec<_>>())?;
        let has_list = elements.iter().any(|own| matches!(own.kind, Kind::List(_)));
        let is_flat = only_list(&elements).is_some() && self.get(Attribute::Binds).is_none();
        if form.format == Format::One && has_list && !is_flat {
            return Err(only_in_format_2(form));
        } else if let Some(means) = self.get(Attribute::Means).filter(|_| has_list && form.format == Format::Two) {
            return Err(means.error("a form with `…` cannot be sugar").help("give it a rule that takes it apart"));
        }
        // The second word of each is `in`.
        let names = self.all(Attribute::Binds).map(|text| text.str().split_whitespace().filter(|word| *word != "in"));
        mark_scopes(&mut elements, &names.map(Iterator::collect).collect::<Vec<_>>());
        Ok(elements)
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
        self.respelled(notation, sort, form, None)
    }

    /// The same, where `first` is the row of the production's own form. Their lists have the same constructors.
    pub fn respelled(
        &self,
        notation: &mut Notation,
        sort: SortId,
        form: &Text,
        first: Option<&Row>,
    ) -> Result<Row, Diagnostic> {
        let mut row = Row::new(sort, Vec::new(), Meaning::Template(Term::default()), self.fixity()?);
        [row.is_internal, row.is_annotation, row.is_first, row.encloses] =
            [Attribute::Internal, Attribute::Annotation, Attribute::First, Attribute::Encloses]
                .map(|flag| self.get(flag).is_some());
        row.format = form.format;
        let (model, elements) = (self.outline(notation, &self.form)?, self.outline(notation, form)?);
        if let Some(item) = self.all(Attribute::Repeats).find(|item| !has_item(notation, &model, item)) {
            let help = "name the part that stands just before a `…`, or before its separator";
            return Err(item.error(format!("no `…` of `{}` follows this", self.form.str())).help(help));
        }
        let mut row = FormRows::new(notation, self, form, &model).build(row, &elements, first)?;
        row.until = self.get(Attribute::Until).map(|operator| notation.intern(operator.str()));
        self.check(&row, form)?;
        Ok(row)
    }

    fn check(&self, row: &Row, form: &Text) -> Result<(), Diagnostic> {
        let problem = match (row.left_power(), row.right_power(), row.fixity) {
            _ if row.items.is_empty() => "a form is missing here",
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
            _ => return Ok(()),
        };
        Err(form.error(problem))
    }
}

//! Classes such as `v ::= n | b | (v1, v2)`, and families of operators.

use super::document::{Kind, Section, Text};
use super::grammar::Grammar;
use crate::syntax::{Diagnostic, Format, Keyword, Meta, Mode, Notation, Parser, Row, SortId, SortKind, Stem};
use crate::term::{Classes, Con, Shape, Term, deep};
use std::cell::RefCell;

const MAX_PARTS: usize = 5_000;

/// `op ::= + | -`: a rule that says `op` stands for one rule for each.
pub struct Operators {
    pub word: String,
    /// Each as the family spells it, and its keyword.
    pub members: Vec<(String, Keyword)>,
}

/// A section of the form `letter ::= a | b`, which may go on over several lines. A leading `…` adds to an earlier one.
pub struct Enumeration {
    pub letter: Text,
    pub sort: Option<Text>,
    pub alternatives: Vec<Text>,
}

impl Enumeration {
    pub fn read(section: &Section) -> Result<Enumeration, Diagnostic> {
        let malformed = || section.head.error("expected something like `v ::= n | true | false`");
        let (head, first) = section.head.str().split_once("::=").ok_or_else(malformed)?;
        let (letter, sort) = match &section.head.part(head).words()[..] {
            [letter] => (letter.clone(), None),
            [letter, of, sort] if of.str() == "of" => (letter.clone(), Some(sort.clone())),
            _ => return Err(malformed()),
        };
        let lines = section.lines().map(|line| line.part(line.str().strip_prefix("| ").unwrap_or(line.str())));
        let alternatives = [section.head.part(first)].into_iter().chain(lines).flat_map(|line| line.split(" | "));
        let alternatives = alternatives.filter(|text| !matches!(text.str(), "" | "…" | "...")).collect();
        Ok(Enumeration { letter, sort, alternatives })
    }
}

pub fn operators(notation: &Notation, sections: &[Section]) -> Result<Vec<Operators>, Diagnostic> {
    let mut families: Vec<Operators> = Vec::new();
    for section in super::grammar::of_kind(sections, Kind::Operators) {
        let Enumeration { letter, alternatives, .. } = Enumeration::read(section)?;
        if notation.stem(letter.str()).is_some() || notation.keyword(letter.str()).is_some() {
            return Err(letter.error(format!("`{}` already has a meaning", letter.str())));
        }
        if families.iter().all(|family| family.word != letter.str()) {
            families.push(Operators { word: letter.str().to_owned(), members: Vec::new() });
        }
        for text in alternatives {
            let keyword = notation.keyword(text.str());
            let keyword = keyword.ok_or_else(|| text.error(format!("no form has the operator `{}`", text.str())))?;
            let family = families.iter_mut().filter(|family| family.word == letter.str());
            family.for_each(|family| family.members.push((text.str().to_owned(), keyword)));
        }
    }
    Ok(families)
}

/// The classes of a definition: declared first, so that forms and other classes can name them, and filled later.
#[derive(Default)]
pub struct Declared {
    pub values: Classes,
    pub exceptions: Classes,
    members: Vec<(Classes, Enumeration)>,
}

impl Declared {
    pub fn new(grammar: &mut Grammar, sections: &[Section]) -> Result<Declared, Diagnostic> {
        let mut declared = Declared::default();
        for section in
            sections.iter().filter(|section| matches!(section.kind, Kind::Class | Kind::Values | Kind::Exceptions))
        {
            let enumeration = Enumeration::read(section)?;
            let letter = &enumeration.letter;
            let class = match grammar.notation.stem(letter.str()).and_then(|stem| stem.class) {
                Some(class) => class,
                None => {
                    let class = next_class(&grammar.notation);
                    let class = class
                        .ok_or_else(|| letter.error(format!("a language has at most {} classes", Classes::BITS)))?;
                    let sort = enumeration.sort.as_ref().map(|sort| grammar.sort(sort)).transpose()?;
                    let sort = sort.unwrap_or(grammar.notation.program_sort());
                    grammar.add_stem(letter, |text| Stem { text, sort, class: Some(class) })?;
                    class
                }
            };
            match section.kind {
                Kind::Values => declared.values = declared.values | class,
                Kind::Exceptions => declared.exceptions = declared.exceptions | class,
                _ => {}
            }
            declared.members.push((class, enumeration));
        }
        Ok(declared)
    }

    pub fn fill(&self, notation: &mut Notation) -> Result<(), Diagnostic> {
        let mut admitted = Vec::new();
        for (class, enumeration) in &self.members {
            let sort = notation.stem(enumeration.letter.str()).map_or(notation.program_sort(), |stem| stem.sort);
            for text in &enumeration.alternatives {
                let metas = RefCell::new(Vec::new());
                // A lone metavariable need not be one that programs can write: locations are not.
                let pattern = notation.metavariable(text.str(), &mut metas.borrow_mut());
                let pattern = pattern.map(Ok).unwrap_or_else(|| {
                    let parser = Parser::new(
                        notation,
                        &text.source,
                        text.span,
                        Mode::Rule { metas: &metas, operator: None, format: text.format },
                    )?;
                    let help = format!(
                        "if these are not programs, name their sort: `{} of t ::= …`",
                        enumeration.letter.str()
                    );
                    let help = (enumeration.sort.is_none() && text.format == Format::Two).then_some(help);
                    parser.whole(|at| parser.term(sort, at)).map_err(|error| error.maybe_help(help))
                })?;
                if pattern.subterms().nth(MAX_PARTS).is_some() {
                    return Err(text.error("this is over the limit of 5,000 parts for one alternative of a class"));
                }
                match shape(notation, &metas.borrow(), &pattern) {
                    Some(Shape::Class(inner)) => notation.signature.include(inner, *class),
                    Some(Shape::Node(con, shapes)) => admitted.push((*class, con, shapes)),
                    _ => {
                        return Err(text.error("a class is made of forms, other classes, numbers, names and locations"));
                    }
                }
            }
        }
        admitted.into_iter().for_each(|(class, con, shapes)| notation.signature.admit(class, con, shapes));
        Ok(())
    }
}

/// Makes a class of each sort of forms that another includes, so that its metavariables match only its own terms.
pub fn of_included_sorts(notation: &mut Notation) -> Result<(), String> {
    let included: Vec<SortId> =
        notation.rows.iter().filter_map(Row::included).filter(|sort| notation[*sort].kind == SortKind::Forms).collect();
    for sort in included {
        let is_open = |stem: &Stem| stem.sort == sort && stem.class.is_none();
        if !notation.stems.iter().any(is_open) {
            continue;
        }
        let class = next_class(notation)
            .ok_or(format!("classes and included sorts together number more than {}", Classes::BITS))?;
        for con in notation.signature.cons().filter(|con| notation.holds(sort, *con)).collect::<Vec<_>>() {
            notation.signature.admit(class, con, Vec::new());
        }
        notation.stems.iter_mut().filter(|stem| is_open(stem)).for_each(|stem| stem.class = Some(class));
    }
    Ok(())
}

fn next_class(notation: &Notation) -> Option<Classes> {
    (0..).map_while(Classes::nth).find(|class| notation.stems.iter().all(|stem| stem.class != Some(*class)))
}

fn shape(notation: &Notation, metas: &[Meta], pattern: &Term) -> Option<Shape> {
    let con = pattern.con();
    Some(match con {
        Con::META => {
            let meta = &metas[pattern.number()];
            let leaf = notation[meta.sort].kind.leaf().map(|con| Shape::Node(con, Vec::new()));
            meta.class.map(Shape::Class).or(leaf).unwrap_or(Shape::Any)
        }
        Con::OMITTED => Shape::Any,
        Con::REPEATED => shape(notation, metas, pattern.kid(0))?,
        Con::INTEGER | Con::STRING => Shape::Exactly(pattern.clone()),
        _ if con.is_built_in() => return None,
        _ => {
            let constructor = &notation.signature[con];
            if constructor
                .stride
                .is_some_and(|stride| pattern.kids().len() != stride || pattern.kid(0).con() != Con::REPEATED)
            {
                return None;
            }
            // The grammar already says what a binder or a label is.
            let is_given = |index: usize| {
                let mut holes = notation.row_of(con).into_iter().flat_map(|row| row.holes());
                let kid = pattern.kid(index).subterms().last().filter(|kid| kid.con() == Con::META);
                kid.is_some_and(|kid| {
                    metas[kid.number()].class.is_none() && holes.any(|hole| hole == (index, metas[kid.number()].sort))
                }) && matches!(pattern.kid(index).con(), Con::META | Con::REPEATED)
            };
            let kids = pattern.kids().iter().enumerate();
            let shapes =
                kids.map(
                    |(index, kid)| {
                        if is_given(index) { Some(Shape::Any) } else { deep(|| shape(notation, metas, kid)) }
                    },
                );
            let shapes: Vec<Shape> = shapes.collect::<Option<_>>()?;
            // The grammar says too that a form's list is a list.
            let is_hidden = notation.row_of(con).is_some_and(|row| notation[row.sort].is_hidden());
            if is_hidden && shapes.iter().all(|shape| *shape == Shape::Any) {
                Shape::Any
            } else {
                Shape::Node(con, shapes)
            }
        }
    })
}

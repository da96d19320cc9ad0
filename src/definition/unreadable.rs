//! Refuses a form of format 2 that no text could ever be read as.

use super::document::Text;
use crate::syntax::{
    Comment, Diagnostic, Format, Item, Meaning, Mode, Notation, Parser, Part, Row, RowId, SortKind, list_of,
};
use crate::term::Con;
use std::cell::RefCell;

/// `forms` has each row with its text.
pub fn refuse_unreadable(notation: &Notation, forms: &[(RowId, Text)]) -> Result<(), Diagnostic> {
    let is_checked = |(id, form): &&(RowId, Text)| {
        form.format == Format::Two && !notation[*id].is_print_only && !matches!(notation[*id].meaning, Meaning::Hook(_))
    };
    // The other checks run the parser, which must end.
    if let Some((_, form)) = forms.iter().filter(is_checked).find(|(id, _)| notation.is_left_recursive(&notation[*id]))
    {
        return Err(left_recursion(form));
    }
    for (id, form) in forms.iter().filter(is_checked) {
        let row = &notation[*id];
        let is_in_programs =
            |row: &Row| !row.is_internal && !row.is_print_only && notation.reaches(notation.program_sort(), row.sort);
        let hides = |(other, _): &&(RowId, Text)| {
            other.0 < id.0 && hides(notation, &notation[*other], row) && is_in_programs(&notation[*other])
        };
        if let Some((_, other)) = forms.iter().find(hides).filter(|_| is_in_programs(row)) {
            return Err(taken_for(form, other));
        } else if let Some(marker) = comment_in(notation, row).filter(|_| is_in_programs(row)) {
            return Err(form
                .error(format!("this form can never be read: `{marker}` begins a comment"))
                .help("choose another symbol for the form or for comments"));
        }
        read_back(notation, row, form, forms)?;
    }
    Ok(())
}

pub fn left_recursion(form: &Text) -> Diagnostic {
    let error = form.error("this form begins with a sort that can begin with this one");
    let help = "begin it with a keyword or a bracket; a list may be empty, so what follows one begins the form too";
    error.maybe_help((form.format == Format::Two).then(|| help.to_owned()))
}

fn taken_for(form: &Text, other: &Text) -> Diagnostic {
    form.error(format!("this form can never be read: its text is read as `{}`", other.str()))
        .help("give one of them a keyword of its own, or mark this one `internal` if only rules write it")
}

/// Whether two rows are one in programs, where names and labels look alike, and so do the sorts of numbers.
fn hides(notation: &Notation, earlier: &Row, row: &Row) -> bool {
    let look = |item: &Item| match item.part {
        Part::Keyword(keyword) => (Some(keyword), None, None),
        Part::Hole { sort, .. } => match notation[sort].kind {
            SortKind::Name | SortKind::Label => (None, Some(Con::VARIABLE), None),
            kind => (None, kind.leaf(), kind.leaf().is_none().then_some(sort)),
        },
    };
    let includes = |row: &Row| row.included().map(|sort| notation[sort].kind.leaf());
    let give_the_same = includes(row).is_some() && includes(row) == includes(earlier);
    let are_plain = row.repeat.is_none() && earlier.repeat.is_none() && !row.is_first;
    earlier.sort == row.sort
        && are_plain
        && !give_the_same
        && earlier.items.iter().map(look).eq(row.items.iter().map(look))
}

fn comment_in<'n>(notation: &'n Notation, row: &Row) -> Option<&'n String> {
    let mut markers = notation.comments.iter().map(|(Comment::Line(open) | Comment::Block { open, .. })| open);
    markers.find(|marker| row.keywords().any(|keyword| *notation[keyword].text == ***marker))
}

/// The text of a form is also a rule's pattern for it, so it must be read as that form.
fn read_back(notation: &Notation, row: &Row, form: &Text, forms: &[(RowId, Text)]) -> Result<(), Diagnostic> {
    let metas = RefCell::new(Vec::new());
    let mode = Mode::Rule { metas: &metas, operator: None, format: Format::One };
    let parser = Parser::new(notation, &form.source, form.span, mode)?;
    match parser.whole(|at| parser.term(row.sort, at)) {
        Ok(term) if row.con().is_none_or(|con| con == term.con()) => Ok(()),
        read => {
            let other = read.ok().and_then(|term| forms.iter().find(|(id, _)| notation[*id].con() == Some(term.con())));
            Err(other.map_or_else(|| swallowed(notation, row, form), |(_, other)| taken_for(form, other)))
        }
    }
}

fn swallowed(notation: &Notation, row: &Row, form: &Text) -> Diagnostic {
    let error = form.error("this form can never be read: one of its parts takes in what should follow it");
    let is_operator = |index: &usize| match (row.items[index - 1].part, row.keyword(*index)) {
        (Part::Hole { sort, .. }, Some(keyword)) => notation
            .rows
            .iter()
            .any(|own| own.sort == sort && own.left_power().is_some() && own.keyword(1) == Some(keyword)),
        _ => false,
    };
    let inner = 1 + usize::from(row.left_power().is_some())..row.items.len();
    let operators = inner.filter(is_operator).filter_map(|index| row.keyword(index));
    let operators: Vec<String> = operators.map(|keyword| format!("`{}`", notation[keyword].text)).collect();
    error.help(match operators.is_empty() {
        true => "put a keyword between the parts that stand side by side".to_owned(),
        false => format!(
            "{} is also an operator: choose another keyword, or hold the part before it above that, as in `level 50 for e1`",
            list_of(operators, "or")
        ),
    })
}

//! A question of a sheet: a term with `--> ?` or `-->* ?`, or a judgment with `by ?`.

use super::answer::Course;
use super::arrow::Arrow;
use super::page::Page;
use super::reader::Unread;
use super::{reduction, tree};
use crate::debugger::Program;
use crate::syntax::{Diagnostic, Source};
use crate::term::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// Every step, to the end.
    Steps,
    /// The end alone.
    End,
    Tree,
}

pub struct Question {
    pub course: Course,
    pub(super) task: Task,
    pub(super) page: Page,
    /// All that stands before the arrow or the `by`.
    pub(super) given: Span,
    pub(super) start: Start,
}

pub(super) enum Start {
    Run(reduction::Beginning),
    Judgment(tree::Root),
}

/// What a page asks for, and the text before that.
pub(super) fn task_of(course: &Course, page: &Page) -> Option<(Task, Span)> {
    const LONGEST_ARROW: usize = 8;
    let text = page.at(page.body).strip_suffix('?')?.trim_end();
    if let Some(judgment) = text.strip_suffix("by").filter(|rest| rest.ends_with(char::is_whitespace)) {
        let given = page.span_of(judgment.trim_end());
        return page.words(given, "by").next().is_none().then_some((Task::Tree, given));
    }
    let ends_it = |(at, _): (usize, char)| {
        course.arrows().at(&text[at..]).filter(|(_, length)| at + length == text.len()).map(|(arrow, _)| (at, arrow))
    };
    let (at, arrow) = text.char_indices().rev().take(LONGEST_ARROW).filter_map(ends_it).last()?;
    let given = page.span_of(text[..at].trim_end());
    let has_steps = page.lines(given).any(|line| page.at(line).starts_with("-->") || page.at(line).starts_with('⟶'));
    match arrow {
        Arrow::Step(None) if !has_steps => Some((Task::Steps, given)),
        Arrow::Steps if !has_steps => Some((Task::End, given)),
        _ => None,
    }
}

impl Question {
    /// Asks for the steps of a program that is open.
    pub fn about(program: Program) -> Question {
        let course = Course::about(&program);
        let beginning = reduction::Beginning {
            shown: vec![false; program.language().state.len()],
            programs: vec![program],
            reading: course.reading.clone(),
        };
        Question {
            course,
            task: Task::Steps,
            page: Page::default(),
            given: Span::default(),
            start: Start::Run(beginning),
        }
    }

    /// `None` if the text asks nothing.
    pub fn read(course: &Course, source: &Source) -> Result<Option<Question>, Diagnostic> {
        let page = course.page(source)?;
        let Some((task, given)) = task_of(course, &page) else { return Ok(None) };
        let start = match task {
            Task::Tree => tree::root(course, &page, given).map(Start::Judgment),
            _ => reduction::begin(course, course.stepping()?, &page, given)
                .map(Start::Run)
                .map_err(|unread| (given, unread)),
        };
        let start = start.map_err(|(place, unread)| match unread {
            Unread::TooLarge => source.error(place, "this question is too large"),
            Unread::Syntax(error, is_as_written) => {
                let place = super::page::syntax(&error, place, is_as_written).0;
                error.at(source, place)
            }
        })?;
        Ok(Some(Question { course: course.clone(), task, page, given, start }))
    }
}

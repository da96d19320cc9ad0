//! What the debugger shows for a block that is an answer or a question, and no program.

use super::answer::{Course, is_an_answer, mark};
use super::mark::{Mark, Opening};
use super::question::{Question, Start};
use crate::debugger::{Limits, Recipe};
use crate::syntax::Diagnostic;

pub struct Review {
    pub opening: Opening,
    /// A question has none.
    pub mark: Option<Mark>,
}

/// `None` for a program.
pub fn review(recipe: &Recipe, solver_seconds: u32) -> Result<Option<Review>, Diagnostic> {
    let source = recipe.input.source()?;
    // Most blocks are programs, and loading a language once more would delay each slide.
    let has_a_sign = |line: &str| {
        line.trim_start().starts_with(['-', '⟶', '↠', '↛', '─'])
            || line.contains("by")
            || line.trim_end().ends_with('?')
    };
    if !source.text.lines().any(has_a_sign) {
        return Ok(None);
    }
    let mut course = Course::new(recipe, recipe.language.load()?, Limits::default(), solver_seconds)?;
    course.opens_runs = true;
    if let Some(question) = Question::read(&course, &source)? {
        let program = match question.start {
            Start::Run(mut beginning) => beginning.programs.remove(0),
            Start::Judgment(root) => root.program(&course.model, &root.statement, None),
        };
        return Ok(Some(Review { opening: Opening { program, step: 0 }, mark: None }));
    } else if !is_an_answer(&course, &source) {
        return Ok(None);
    }
    let mut mark = mark(&course, &source, None);
    let error = |mark: &Mark| match mark.mistakes.first() {
        Some(first) => source.error(first.place, first.fault.reason.trim_end_matches('.')),
        None => Diagnostic::new(mark.reason().unwrap_or_default()),
    };
    let opening = mark.opening.take().ok_or_else(|| error(&mark))?;
    Ok(Some(Review { opening, mark: Some(mark) }))
}

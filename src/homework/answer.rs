//! Marks one answer, which is a reduction or a derivation tree.

use super::arrow::Arrows;
use super::mark::{Kind, Mark, Mistake, Verdict};
use super::page::{Page, syntax};
use super::question::{Question, Task};
use super::reader::MAX_ABBREVIATIONS;
use super::{reduction, tree};
use crate::debugger::{Limits, Program, Recipe};
use crate::definition::{Language, RuleSet, Style};
use crate::engine::Semantics;
use crate::syntax::{Diagnostic, Names, Reading, Source};
use crate::term::Span;
use std::cell::RefCell;
use std::rc::Rc;

/// The rules that answers are marked by, and how far the checker may look.
#[derive(Clone)]
pub struct Course {
    /// All of a program but its text.
    pub model: Program,
    /// The same under small steps, if a reduction can be written.
    stepping: Option<Program>,
    /// If not, a tree may be one of any of the language's semantics.
    pub names_its_semantics: bool,
    pub reading: Reading,
    pub limits: Limits,
    pub solver_seconds: u32,
    /// Whether the mark of a tree comes with a run, which takes as long to make as the mark.
    pub opens_runs: bool,
    /// The other semantics that have been needed, each compiled once.
    others: Rc<RefCell<Vec<Rc<Semantics>>>>,
}

impl Course {
    pub fn new(
        recipe: &Recipe,
        language: Rc<Language>,
        limits: Limits,
        solver_seconds: u32,
    ) -> Result<Course, Diagnostic> {
        let (model, names_its_semantics) = (recipe.model(language.clone())?, recipe.semantics.is_some());
        let steps = |rules: &RuleSet| rules.style == Style::Steps && rules.takes_programs(&language.notation);
        let stepping = match language
            .first_semantics(|rules| !steps(&model.semantics.rules) && !names_its_semantics && steps(rules))
        {
            Some(name) => Some(Program {
                semantics: Semantics::new(language.clone(), language.semantics(Some(name))?),
                ..model.clone()
            }),
            None => Some(model.clone()).filter(|model| steps(&model.semantics.rules)),
        };
        Ok(Course {
            model,
            stepping,
            names_its_semantics,
            reading: recipe.reading.clone(),
            limits,
            solver_seconds,
            opens_runs: false,
            others: Rc::default(),
        })
    }

    /// For answers about a program that is open.
    pub fn about(program: &Program) -> Course {
        let opened = Some(program.source.clone()).filter(|_| program.language().notation.has_definitions());
        let (reading, others) = (Reading { opened, ..Reading::default() }, Rc::default());
        let (model, stepping) =
            (program.clone(), Some(program.clone()).filter(|own| own.semantics.rules.style == Style::Steps));
        Course {
            model,
            stepping,
            names_its_semantics: true,
            reading,
            limits: Limits::default(),
            solver_seconds: 1,
            opens_runs: false,
            others,
        }
    }

    pub fn stepping(&self) -> Result<&Program, Diagnostic> {
        let message = || format!("{} has no small steps", super::writing::title(&self.model.semantics.rules));
        self.stepping.as_ref().ok_or_else(|| {
            Diagnostic::new(message()).help("write a derivation tree, with `by` and a rule after each judgment")
        })
    }

    pub(super) fn semantics_of(&self, rules: Rc<RuleSet>) -> Rc<Semantics> {
        let mut all = self.others.borrow_mut();
        all.iter().find(|own| Rc::ptr_eq(&own.rules, &rules)).cloned().unwrap_or_else(|| {
            all.push(Semantics::new(self.model.semantics.language.clone(), rules));
            all[all.len() - 1].clone()
        })
    }

    /// The same, with later texts read in this way.
    pub(super) fn reading(&self, reading: &Reading) -> Course {
        Course { reading: reading.clone(), ..self.clone() }
    }

    /// How an answer is read, if its question was read so.
    pub(super) fn reading_after(&self, question: Option<&Reading>) -> Reading {
        let theirs = question.unwrap_or(&self.reading);
        Reading { names: self.reading.names.or(theirs.names), ..theirs.clone() }
    }

    pub(super) fn arrows(&self) -> Arrows<'_> {
        let judgment = self.stepping.as_ref().map(|model| model.semantics.rules.main());
        Arrows {
            symbol: judgment.map_or("", |own| &own.symbol),
            has_labels: judgment.is_some_and(|own| own.label.is_some()),
        }
    }

    pub(super) fn page(&self, source: &Source) -> Result<Page, Diagnostic> {
        Page::new(source, &self.model.language().notation, self.arrows())
    }
}

/// A tree names a rule before any line begins with an arrow. A step on one line is a reduction, whose rules need no premises.
fn is_a_tree(course: &Course, page: &Page) -> bool {
    let first_step = page.lines(page.body).find(|line| course.arrows().at(page.at(*line)).is_some());
    let has_a_sign = |text: &str| text.contains(['⊢', '⇓']) || text.contains("|- ");
    let Some(by) = page.words(page.body, "by").next() else {
        return first_step.is_none() && has_a_sign(page.at(page.body));
    };
    let (claim, rest) = (page.at(Span { end: by.start, ..page.body }), page.at(Span { start: by.end, ..page.body }));
    let is_a_step = course.stepping.is_some()
        && !has_a_sign(claim)
        && rest.trim() != "?"
        && claim.split_whitespace().any(|word| word != "->" && course.arrows().at(word).is_some());
    let is_one_line = !rest.contains(['\n', '{']) && (is_a_step || rest.contains([',', '›']));
    let goes_on = |step: Span| step.start < by.start || page.line_of(step.start) == page.line_of(by.start) + 1;
    !first_step.is_some_and(goes_on) && !is_one_line
}

/// Whether a text has steps or names rules, and so is no program.
pub fn is_an_answer(course: &Course, source: &Source) -> bool {
    let is_long =
        |text: &str| course.arrows().at(text).is_some_and(|(_, length)| !super::arrow::is_short(&text[..length]));
    let has_steps = |page: &Page| page.lines(page.body).any(|line| is_long(page.at(line)));
    let has_rules = |page: &Page| is_a_tree(course, page) && tree::names_a_rule(course, page);
    course.page(source).is_ok_and(|page| has_steps(&page) || has_rules(&page))
}

/// With a question, the answer must begin with it and do all that it asks.
pub fn mark(course: &Course, source: &Source, question: Option<&Question>) -> Mark {
    let (first, notation) = (mark_as_read(course, source, question), &course.model.language().notation);
    // Whether `xy` is one name or two is only a guess, and no answer is wrong for that.
    let has_letters = || notation.read(&Source::new("", "x"), &Reading::default()).is_ok_and(|own| own.has_letters);
    let is_guessed = first.verdict() == Verdict::Wrong
        && course.reading.names.is_none()
        && notation.has_definitions()
        && has_letters();
    let spelled = |names| {
        mark_as_read(&course.reading(&Reading { names: Some(names), ..course.reading.clone() }), source, question)
    };
    let others = [Names::Letters, Names::Words].into_iter().filter(|_| is_guessed).map(spelled);
    others.fold(first, |best, other| if other.mistakes.len() < best.mistakes.len() { other } else { best })
}

fn mark_as_read(course: &Course, source: &Source, question: Option<&Question>) -> Mark {
    let page = match course.page(source) {
        Ok(page) => page.under(question.map(|question| &question.page)),
        Err(error) => return unreadable(source, &error),
    };
    let mut mark = Mark::new(source);
    if page.at(page.body).is_empty() {
        return Mark::missing("the answer is empty.");
    } else if page.abbreviations.len() > MAX_ABBREVIATIONS {
        mark.doubt(page.line_of(page.body.end), format!("there are over {MAX_ABBREVIATIONS} abbreviations."));
    } else if question.map_or_else(|| is_a_tree(course, &page), |question| question.task == Task::Tree) {
        tree::mark(course, &page, question, &mut mark);
    } else {
        reduction::mark(course, &page, question, &mut mark);
    }
    mark.mistakes.sort_by_key(|mistake| mistake.line);
    mark
}

/// For an error whose place is one in `source`, or in the file that this is a part of.
pub fn unreadable(source: &Source, error: &Diagnostic) -> Mark {
    let source = error.place.as_ref().filter(|(own, _)| own.name == source.name).map_or(source, |(own, _)| own);
    let first_line = source.span_of(source.text.trim_start().lines().next().unwrap_or_default());
    let place = error.place.as_ref().filter(|(own, _)| own.name == source.name).map_or(first_line, |(_, span)| *span);
    let fault = Kind::Syntax.because(syntax(error, place, false).1.reason);
    Mark { mistakes: vec![Mistake { line: source.position(place).line, place, fault }], ..Mark::new(source) }
}

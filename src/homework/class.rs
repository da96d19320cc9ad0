//! Finds the answers in a student's file, and marks each.
//!
//! The file is only ever text to be marked. Its `sem` blocks are not loaded, and no option of it can name another file.

use super::answer::{Course, mark, unreadable};
use super::elsa;
use super::mark::Mark;
use super::question::task_of;
use super::sheet::{Entry, Languages, Sheet, key, numbered};
use crate::debugger::{Input, Limits, Origin};
use crate::languages;
use crate::lecture::{Fence, Lecture, Settings};
use crate::syntax::{Diagnostic, Source};
use std::path::Path;

pub struct Marked {
    /// A plain file's one answer has none.
    pub name: Option<String>,
    pub mark: Mark,
}

pub struct Grader {
    pub sheet: Option<Sheet>,
    defaults: Settings,
    /// The language that the command line names.
    named: Option<Origin>,
    languages: Languages,
    /// By the name of the language, and the settings.
    courses: Vec<(String, Settings, Course)>,
}

impl Grader {
    pub fn new(sheet: Option<Sheet>, defaults: &Settings) -> Result<Grader, Diagnostic> {
        let named =
            defaults.lang.as_deref().filter(|name| !Lecture::is_named(name)).map(languages::named).transpose()?;
        let mut grader =
            Grader { sheet, defaults: defaults.clone(), named, languages: Languages::default(), courses: Vec::new() };
        // A mistake in the lecturer's own options must not be put down to a student.
        if let Some(origin) = grader.named.clone().filter(|_| grader.sheet.is_none()) {
            grader.course("", || origin, defaults)?;
        }
        Ok(grader)
    }

    fn course(
        &mut self,
        name: &str,
        origin: impl FnOnce() -> Origin,
        settings: &Settings,
    ) -> Result<Course, Diagnostic> {
        if let Some((.., known)) = self.courses.iter().find(|own| own.0 == name && own.1 == *settings) {
            return Ok(known.clone());
        }
        let recipe = settings.recipe_for(origin(), Input::Text(Source::new("", "")));
        let limits = Limits::new(settings.max_steps.unwrap_or(0), 0);
        let course = Course::new(&recipe, self.languages.load(&recipe.language)?, limits, settings.max_seconds)?;
        self.courses.push((name.to_owned(), settings.clone(), course.clone()));
        Ok(course)
    }

    /// With a sheet there is one for each question. An error means that nothing in the file could be marked.
    pub fn marks(&mut self, source: &Source) -> Result<Vec<Marked>, Diagnostic> {
        let path = Path::new(&*source.name);
        let is_markdown = Lecture::is_at(path) || self.defaults.lang.as_deref().is_some_and(Lecture::is_named);
        let marks = match &self.sheet {
            // A student's editor may have saved the page as `.txt`.
            Some(sheet) if is_markdown || source.text.contains("```") => {
                return Ok(by_sheet(sheet, &Lecture::read(source)?));
            }
            Some(sheet) => return Ok(plain_by_sheet(sheet, source)),
            None if is_markdown => self.page(&Lecture::read(source)?),
            None if elsa::is_for_elsa(source) => elsa::marks(source)?,
            None => {
                let (settings, extension) =
                    (self.defaults.clone(), path.extension().unwrap_or_default().to_string_lossy());
                let (name, origin) = match self.named.clone() {
                    Some(origin) => ("", origin),
                    None if matches!(&*source.name, "-e" | "stdin") => {
                        (languages::DEFAULT.name, languages::DEFAULT.origin())
                    }
                    None => (&*extension, languages::of_program(path)?),
                };
                vec![Marked { name: None, mark: mark(&self.course(name, || origin, &settings)?, source, None) }]
            }
        };
        let help = "in Markdown, an answer is a block that begins with ``` and the name of its language";
        if marks.is_empty() {
            Err(Diagnostic::new(format!("{} has no answers", source.name)).help(help))
        } else {
            Ok(marks)
        }
    }

    fn page(&mut self, lecture: &Lecture) -> Vec<Marked> {
        let mut marks = Vec::new();
        for slide in &lecture.slides {
            let own: Vec<Mark> = slide
                .fences
                .iter()
                .filter_map(|fence| {
                    self.block(fence, slide.blocks.iter().any(|block| block.fence.lines() == fence.lines()))
                })
                .collect();
            let name = |earlier: usize| Some(numbered(&slide.heading, earlier)).filter(|name| !name.is_empty());
            marks.extend(own.into_iter().enumerate().map(|(earlier, mark)| Marked { name: name(earlier), mark }));
        }
        marks
    }

    /// `None` for a block of another kind. `is_a_program` says that a lecture would run it.
    fn block(&mut self, fence: &Fence, is_a_program: bool) -> Option<Mark> {
        let (source, built_in) = (fence.source(), languages::called(fence.name()));
        let settings = self.defaults.with_question_of(fence);
        let course = match (self.named.clone(), built_in) {
            (Some(origin), _) => {
                let title = self.languages.load(&origin).ok()?.title.replace(' ', "-");
                (built_in.is_some() || ["", &title].iter().any(|own| own.eq_ignore_ascii_case(fence.name())))
                    .then_some(())?;
                settings.and_then(|settings| self.course("", || origin, &settings))
            }
            (None, Some(language)) => {
                settings.and_then(|settings| self.course(language.name, || language.origin(), &settings))
            }
            (None, None) => {
                let why = "its language is defined in the file itself, and an answer cannot bring its own rules. Give them with --sheet or --lang.";
                return is_a_program.then(|| Mark { doubt: Some(why.to_owned()), ..Mark::new(&source) });
            }
        };
        Some(match course {
            Ok(course) if is_a_question(&course, &source) => {
                Mark { remainder: Some("the question has no answer yet.".to_owned()), ..Mark::new(&source) }
            }
            Ok(course) => mark(&course, &source, None),
            Err(error) => unreadable(&source, &if error.place.is_some() { error } else { fence.blame(error) }),
        })
    }
}

fn is_a_question(course: &Course, source: &Source) -> bool {
    course.page(source).is_ok_and(|page| task_of(course, &page).is_some())
}

fn by_sheet(sheet: &Sheet, page: &Lecture) -> Vec<Marked> {
    let keys: Vec<String> = page.slides.iter().map(|slide| key(&slide.heading)).collect();
    let marked = |entry: &Entry| {
        let (course, mut slides) =
            (&entry.question.course, page.slides.iter().zip(&keys).filter(|(_, own)| **own == entry.key.0).peekable());
        if slides.peek().is_none() {
            return Mark::missing(format!(
                "there is no heading `{}`, with `#` and a space before it.",
                sheet.lecture.slides[entry.slide].heading
            ));
        }
        let is_of_a_language = |name: &str| {
            name.is_empty() || name.eq_ignore_ascii_case(entry.fence.name()) || languages::called(name).is_some()
        };
        // The sheet's own examples may have been copied with it.
        let is_an_example = |fence: &Fence| {
            let is_it = |own: &Fence| {
                own.body() == fence.body()
                    && sheet.questions.iter().all(|question| question.fence.lines() != own.lines())
            };
            sheet.lecture.slides[entry.slide].fences.iter().any(is_it)
        };
        let fences: Vec<&Fence> = slides
            .flat_map(|(slide, _)| &slide.fences)
            .filter(|own| own.name() != "sem" && !is_an_example(own))
            .collect();
        // A block may well be called `text`, to please an editor.
        let has_a_named_one =
            fences.iter().any(|own| is_of_a_language(own.name()) && !is_a_question(course, &own.source()));
        let blocks: Vec<Source> = fences
            .into_iter()
            .filter(|own| !has_a_named_one || is_of_a_language(own.name()))
            .map(Fence::source)
            .collect();
        let asked = sheet.questions.iter().filter(|own| own.key.0 == entry.key.0).count();
        // An answer may stand under a copy of its question, or in its place.
        let is_its_term = |source: &Source| entry.question.page.at(entry.question.given).ends_with(source.text.trim());
        let is_answer =
            |source: &&Source| blocks.len() <= asked || !is_a_question(course, source) && !is_its_term(source);
        match blocks.iter().filter(is_answer).nth(entry.key.1) {
            Some(source) if is_a_question(course, source) => Mark::missing("the question is there, with no answer."),
            Some(source) => mark(course, source, Some(&entry.question)),
            None => Mark::missing("there is no block between ``` lines under its heading."),
        }
    };
    sheet.questions.iter().map(|entry| Marked { name: Some(entry.name.clone()), mark: marked(entry) }).collect()
}

/// A plain file answers a sheet's only question, or the one that it is named after.
fn plain_by_sheet(sheet: &Sheet, source: &Source) -> Vec<Marked> {
    let stem = key(&Path::new(&*source.name).file_stem().unwrap_or_default().to_string_lossy());
    let marked = |entry: &Entry| match sheet.questions.len() == 1 || key(&entry.name) == stem {
        true => mark(&entry.question.course, source, Some(&entry.question)),
        false => Mark::missing("the file has no headings with blocks under them."),
    };
    sheet.questions.iter().map(|entry| Marked { name: Some(entry.name.clone()), mark: marked(entry) }).collect()
}

//! A sheet: a Markdown file of questions, each named by its heading.

use super::answer::Course;
use super::question::Question;
use crate::debugger::{Limits, Origin};
use crate::definition::Language;
use crate::lecture::{Fence, Lecture, Settings};
use crate::syntax::{Diagnostic, Source};
use std::rc::Rc;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

pub struct Sheet {
    pub lecture: Lecture,
    /// There is at least one.
    pub questions: Vec<Entry>,
}

pub struct Entry {
    /// Its heading, and a number if it is not the first under that.
    pub name: String,
    /// The heading without its case, accents and spaces; and how many questions before it have the same.
    pub key: (String, usize),
    pub slide: usize,
    pub fence: Fence,
    pub question: Question,
}

pub fn key(heading: &str) -> String {
    let plain = heading.nfkd().filter(|c| !is_combining_mark(*c) && !c.is_whitespace()).flat_map(char::to_lowercase);
    plain.collect::<String>().trim_end_matches(['.', ':', ')']).to_owned()
}

pub fn numbered(heading: &str, earlier: usize) -> String {
    if earlier == 0 { heading.to_owned() } else { format!("{heading} ({})", earlier + 1).trim_start().to_owned() }
}

/// Loads each definition once.
#[derive(Default)]
pub struct Languages(Vec<(Source, Rc<Language>)>);

impl Languages {
    pub fn load(&mut self, origin: &Origin) -> Result<Rc<Language>, Diagnostic> {
        let source = origin.definition.source()?;
        if let Some((_, known)) = self.0.iter().find(|(own, _)| (&own.name, &own.text) == (&source.name, &source.text))
        {
            return Ok(known.clone());
        }
        let language = origin.load()?;
        self.0.push((source, language.clone()));
        Ok(language)
    }
}

impl Sheet {
    /// Blocks that ask nothing are examples, and are passed over.
    pub fn read(source: &Source, defaults: &Settings) -> Result<Sheet, Diagnostic> {
        let (lecture, mut questions, mut languages) =
            (Lecture::read(source)?, Vec::<Entry>::new(), Languages::default());
        for (number, slide) in lecture.slides.iter().enumerate() {
            slide.definition_errors().into_iter().try_for_each(Err)?;
            // Nobody would be marked on a question whose language is mistyped.
            slide.warnings.iter().try_for_each(|warning| Err(warning.clone()))?;
            for block in &slide.blocks {
                let demo = block.demo(defaults)?;
                let (language, settings) = (languages.load(&demo.recipe.language), &demo.settings);
                let limits = Limits::new(settings.max_steps.unwrap_or(0), 0);
                let course =
                    language.and_then(|language| Course::new(&demo.recipe, language, limits, settings.max_seconds));
                let question = course
                    .and_then(|course| Question::read(&course, &block.fence.source()))
                    .map_err(|error| demo.locate(error))?;
                let earlier = questions.iter().filter(|own| own.key.0 == key(&slide.heading)).count();
                let (name, key) = (numbered(&slide.heading, earlier), (key(&slide.heading), earlier));
                questions.extend(question.map(|question| Entry {
                    name,
                    key,
                    slide: number,
                    fence: block.fence.clone(),
                    question,
                }));
            }
        }
        if questions.is_empty() {
            let help =
                "a question is a block such as ```l1, with a term and `--> ?` or `-->* ?`, or a judgment and `by ?`";
            return Err(Diagnostic::new(format!("{} has no questions", source.name)).help(help));
        }
        Ok(Sheet { lecture, questions })
    }

    /// The sheet's text, with each of these in the place of a question.
    pub fn with_answers(&self, answers: &[Option<String>]) -> String {
        let (mut lines, mut text, mut next) = (self.lecture.source.text.lines(), String::new(), 1);
        for (entry, answer) in
            self.questions.iter().zip(answers).filter_map(|(entry, answer)| Some((entry, answer.as_ref()?)))
        {
            let (block, mut margin) = (entry.fence.lines(), String::new());
            for line in lines.by_ref().take(block.start() - next) {
                text.extend([line, "\n"]);
                // A block may stand in a list or a quotation.
                margin = line
                    .chars()
                    .take_while(|c| !matches!(c, '`' | '~'))
                    .map(|c| if c == '>' { c } else { ' ' })
                    .collect();
            }
            answer.lines().for_each(|line| text.extend([&margin, line, "\n"]));
            lines.by_ref().take(block.clone().count()).for_each(drop);
            next = block.end() + 1;
        }
        lines.for_each(|line| text.extend([line, "\n"]));
        text
    }
}

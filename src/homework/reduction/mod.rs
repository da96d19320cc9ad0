//! Marks a reduction. Each line is judged from the student's own line before it, so one slip is one mistake.

mod diagnosis;
mod leap;
mod lines;
mod step;

pub use diagnosis::without_renaming;

use super::answer::Course;
use super::arrow::Arrow;
use super::mark::{Kind, Mark, Mistake, Opening};
use super::page::{Page, syntax};
use super::question::{Question, Start, Task};
use super::reader::{Reader, Unread};
use super::sameness::{same, wrong_part};
use crate::debugger::Program;
use crate::definition::{Answer, Configuration};
use crate::syntax::{Diagnostic, Reading, Source};
use crate::term::{Con, Span, Term};
use lines::Step;
use step::{Claim, Finding, Judge};

/// The first line of a reduction.
#[derive(Clone)]
pub struct Beginning {
    /// Each way to read it, ready to run. There is at least one.
    pub programs: Vec<Program>,
    /// By part of the state: whether it is written.
    pub shown: Vec<bool>,
    /// How the later lines are read.
    pub reading: Reading,
}

pub fn begin(course: &Course, model: &Program, page: &Page, first: Span) -> Result<Beginning, Unread> {
    let mut reader = Reader::new(model, &course.reading, page);
    let readings = reader.configurations(&model.semantics.rules, page.at(first))?;
    let semantics =
        reader.begin_with(page.at(first)).map_or(model.semantics.clone(), |map| model.semantics.in_context(map));
    let model = Program { semantics, source: Source::new(&page.source.name, page.at(first)), ..model.clone() };
    let (mut programs, mut refusal) = (Vec::<Program>::new(), None);
    for written in &readings {
        match started(&model, written) {
            Ok(new) if programs.iter().any(|old| (&old.term, &old.state) == (&new.term, &new.state)) => {}
            Ok(new) => programs.push(new),
            Err(error) => refusal = refusal.or(Some(error)),
        }
    }
    match refusal.filter(|_| programs.is_empty()) {
        Some(error) => Err(Unread::Syntax(error.into(), false)),
        None => Ok(Beginning {
            programs,
            shown: readings[0].parts.iter().map(Option::is_some).collect(),
            reading: reader.reading,
        }),
    }
}

/// A program is begun as its semantics says. What only a run makes is taken to be under way.
fn started(model: &Program, written: &Configuration) -> Result<Program, Diagnostic> {
    let (language, term) = (model.language(), written.term.clone());
    let is_internal = |part: &Term| {
        part.con() == Con::DONE || language.notation.row_of(part.con()).is_some_and(|row| row.is_internal)
    };
    let has_parts =
        written.parts.iter().zip(&language.state).any(|(part, component)| part.is_some() && component.is_part);
    let state = written.state(language.signature(), &model.state);
    let program = Program { written: term.clone(), term, state, ..model.clone() };
    if has_parts || is_internal(&program.term) { Ok(program) } else { program.begun() }
}

pub fn mark(course: &Course, page: &Page, question: Option<&Question>, mark: &mut Mark) {
    let model = match course.stepping() {
        Ok(model) => model,
        Err(error) => return mark.mistakes.push(page.mistake(page.body, syntax(&error, page.body, false).1)),
    };
    let set = question.and_then(|question| if let Start::Run(own) = &question.start { Some(own) } else { None });
    let reading = &course.reading_after(set.map(|set| &set.reading));
    let (first, steps) = lines::split(course, page, &Reader::new(model, reading, page));
    if let Some(name) = question.zip(set).and_then(|(question, set)| redefined(page, question, set)) {
        let reason = format!("the sheet has another meaning for `{}`.", page.at(name));
        return mark.mistakes.push(page.mistake(name, Kind::Question.because(reason)));
    }
    // A copy of the question may repeat its definitions, which some languages refuse.
    let as_a_copy = |unread| {
        begin(course, model, page, first).map(|own| Beginning { reading: reading.clone(), ..own }).or(Err(unread))
    };
    let own = match begin(&course.reading(reading), model, page, first).or_else(as_a_copy) {
        Ok(own) => Some(own),
        // The question need not be copied.
        Err(_) if page.at(first).is_empty() && set.is_some() => set.cloned(),
        Err(unread) => {
            note(mark, page, first, unread);
            set.cloned()
        }
    };
    let beginning = match (own, set) {
        (Some(own), Some(set)) if is_the_question(&own, set) => Some(Beginning { reading: own.reading, ..set.clone() }),
        (Some(own), Some(_)) => {
            mark.mistakes
                .push(page.mistake(first, Kind::Question.because("this is not the term that the sheet asks about.")));
            Some(own)
        }
        (own, _) => own,
    };
    let model = beginning.as_ref().map_or(model, |own| &own.programs[0]);
    let reader = Reader::new(model, beginning.as_ref().map_or(reading, |own| &own.reading), page);
    let mut walk = Walk {
        judge: Judge::new(course, model, &reader, page),
        needs_every_step: question.is_some_and(|question| question.task == Task::Steps),
        here: beginning
            .iter()
            .flat_map(|own| &own.programs)
            .map(|own| Answer::unlabelled(own.term.clone(), own.state.clone()))
            .collect(),
        shown: beginning.as_ref().map_or(vec![false; model.language().state.len()], |own| own.shown.clone()),
        visited: Vec::new(),
        is_store_guessed: false,
        choices: Some(Vec::new()).filter(|_| beginning.as_ref().is_some_and(|own| own.programs.len() == 1)),
    };
    mark.opening = beginning.as_ref().map(|_| Opening { program: model.clone(), step: 0 });
    steps.iter().for_each(|step| walk.take(step, mark));
    if let Some(last) = walk.here.first().filter(|_| question.is_some() && mark.mistakes.is_empty()) {
        walk.demand_the_end(last, page.line_of(page.body.end), mark);
    } else if steps.is_empty() {
        mark.remainder = Some("there is no step yet. A line that begins with `-->` gives one.".to_owned());
    }
}

/// An abbreviation whose name the question uses for another term.
fn redefined(page: &Page, question: &Question, set: &Beginning) -> Option<Span> {
    let (model, asked) = (&set.programs[0], &question.page);
    let differs = |name: &Span| {
        let [theirs, own] = [asked, page].map(|page_read| Reader::new(model, &set.reading, page_read));
        let text = page.abbreviations.iter().find(|[own, _]| own == name).map_or("", |[_, text]| page.at(*text));
        let both = theirs.term(page.at(*name)).ok().zip(own.term(&text.replace('\n', " ")).ok());
        both.is_some_and(|(theirs, own)| same(model.language(), &own.term, &theirs.term).is_none())
    };
    let is_used = |name: &Span| asked.words(asked.body, page.at(*name)).next().is_some();
    let names = page.abbreviations.iter().map(|[name, _]| *name).filter(|_| !model.semantics.rules.is_labelled());
    names.filter(is_used).find(differs)
}

fn is_the_question(own: &Beginning, set: &Beginning) -> bool {
    let is_it = |program: &Program, question: &Program| {
        let written =
            program.state.kids().iter().zip(&own.shown).map(|(part, is_shown)| is_shown.then(|| part.clone()));
        same(program.language(), &program.term, &question.term).is_some()
            && wrong_part(program.language(), &written.collect::<Vec<_>>(), &question.state).is_none()
    };
    own.programs.iter().any(|program| set.programs.iter().any(|question| is_it(program, question)))
}

fn note(mark: &mut Mark, page: &Page, place: Span, unread: Unread) {
    match unread {
        Unread::TooLarge => mark.doubt(page.line_of(place.start), "its term is too large."),
        Unread::Syntax(..) if page.at(place).is_empty() => mark
            .mistakes
            .push(page.mistake(place, Kind::Syntax.because("the term that the steps begin with is missing here."))),
        Unread::Syntax(error, is_as_written) => {
            let (place, fault) = syntax(&error, place, is_as_written);
            mark.mistakes.push(page.mistake(place, fault));
        }
    }
}

struct Walk<'a> {
    judge: Judge<'a>,
    needs_every_step: bool,
    /// What the last line may mean. It is empty after one that could not be read.
    here: Vec<Answer>,
    /// By part of the state: whether some line has written it.
    shown: Vec<bool>,
    visited: Vec<Answer>,
    /// Whether the store of `here` is only one of those that the lines so far may mean.
    is_store_guessed: bool,
    /// Which step each line has taken, for as long as that is known.
    choices: Option<Vec<usize>>,
}

impl Walk<'_> {
    fn take(&mut self, step: &Step, mark: &mut Mark) {
        let (page, mut claim) = (self.judge.page, Claim::new(step, &self.shown));
        let is_cheap = mark.mistakes.len() >= step::MAX_DIAGNOSED;
        let mut findings =
            self.here.iter().map(|from| self.judge.judge(from, &mut claim, self.needs_every_step, is_cheap));
        // One reading of the line before may do where another does not.
        let finding = findings
            .next()
            .map(|first| if first.holds() { first } else { findings.find(Finding::holds).unwrap_or(first) });
        let from = self.here.first().cloned();
        let moves = matches!(step.arrow, Arrow::Step(_)) || step.arrow == Arrow::Steps && !self.needs_every_step;
        self.visited.extend(from.clone().filter(|_| moves));
        let is_in_doubt = matches!(finding, Some(Finding::Doubt(_)));
        let (reached, choice) = match finding {
            Some(Finding::Holds(reached, choice)) => (reached, choice),
            Some(Finding::Fails { fault, .. }) if self.is_store_guessed && fault.kind != Kind::Syntax => {
                let why = format!("an earlier `-->*` leaves out the store. With the likeliest one, {}", fault.reason);
                mark.doubt(page.line_of(step.whole.start), why);
                (Vec::new(), None)
            }
            Some(Finding::Fails { place, fault, reached }) => {
                if let Some(from) = from.as_ref().filter(|_| mark.mistakes.is_empty()) {
                    mark.opening = Some(self.opening(from));
                }
                mark.mistakes.push(Mistake { line: page.line_of(step.whole.start), place, fault });
                (reached, None)
            }
            Some(Finding::Doubt(why)) => {
                mark.doubt(page.line_of(step.whole.start), why);
                (Vec::new(), None)
            }
            None => (Vec::new(), None),
        };
        self.choices = self.choices.take().zip(choice).map(|(mut all, choice)| (all.push(choice), all).1);
        if step.arrow == Arrow::NoStep {
            return;
        }
        self.here = reached;
        if self.here.is_empty() {
            let state = from.as_ref().map_or(&self.judge.model.state, |from| &from.state);
            let signature = self.judge.model.language().signature();
            match claim.readings(&self.judge) {
                Ok(all) => self
                    .here
                    .extend(all.iter().map(|own| Answer::unlabelled(own.term.clone(), own.state(signature, state)))),
                Err(_) if from.is_some() => {}
                Err(_) => claim.take_error().into_iter().for_each(|unread| note(mark, page, step.term, unread)),
            }
        }
        claim.written_parts().for_each(|index| self.shown[index] = true);
        let has_a_store = |is_it: &dyn Fn(usize) -> bool| {
            self.here.iter().flat_map(|own| own.state.kids()).filter_map(Term::map).any(|store| is_it(store.len()))
        };
        let leaves_it_open = step.arrow == Arrow::Steps && has_a_store(&|cells| cells > 0 || is_in_doubt);
        self.is_store_guessed = claim.written_parts().next().is_none() && (self.is_store_guessed || leaves_it_open);
    }

    /// The run up to a configuration, by the student's own choices where those are known.
    fn opening(&self, at: &Answer) -> Opening {
        let mut program = self.judge.model.clone();
        match &self.choices {
            Some(choices) => {
                program.chooser.picked = (0..).zip(choices.iter().copied()).filter(|(_, choice)| *choice > 0).collect()
            }
            None => {
                (program.term, program.state) =
                    (program.language().signature().without_spans(&at.result), at.state.clone())
            }
        }
        Opening { program, step: self.choices.as_ref().map_or(0, |choices| choices.len() as u64) }
    }

    /// A run that has come back to where it was has shown all that it does, unless the end is asked for and there is one.
    fn demand_the_end(&self, last: &Answer, line: usize, mark: &mut Mark) {
        let signature = self.judge.model.language().signature();
        let is_last = |own: &Answer| {
            signature.alpha_equal(&own.result, &last.result) && signature.alpha_equal(&own.state, &last.state)
        };
        let came_back = self.visited.iter().any(is_last)
            && self.judge.comes_back(last)
            && (self.needs_every_step || !self.judge.can_end(last));
        match self.judge.steps(last) {
            Ok(steps) if steps.is_empty() || came_back => {}
            Ok(_) => {
                mark.remainder = Some("the sheet asks for the end, and the last term still takes a step.".to_owned())
            }
            Err(limit) => mark.doubt(line, crate::render::limit_text(limit)),
        }
    }
}

//! Judges one line of a reduction.

use super::lines::Step;
use crate::debugger::Program;
use crate::definition::{Answer, Configuration};
use crate::engine::{Derivation, Limit};
use crate::homework::answer::Course;
use crate::homework::arrow::Arrow;
use crate::homework::mark::{Fault, Kind};
use crate::homework::page::{Page, syntax};
use crate::homework::reader::{Reader, Unread};
use crate::homework::rule_names::{RuleNames, used};
use crate::homework::sameness::{Atoms, completed, same, wrong_part};
use crate::homework::writing::{self, quoted, reads_alike};
use crate::render::{Writer, limit_text};
use crate::syntax::{Mode, Parser, Source, list_of};
use crate::term::{Span, Term};
use std::cell::Cell;
use std::rc::Rc;
use std::time::Duration;

/// A process may offer millions of events.
const MAX_STEPS: usize = 20_000;
/// After so many mistakes, no more work goes into telling their kinds apart.
pub const MAX_DIAGNOSED: usize = 100;

pub struct Judge<'a> {
    pub course: &'a Course,
    pub model: &'a Program,
    pub reader: &'a Reader<'a>,
    pub page: &'a Page,
    pub(super) names: RuleNames<'a>,
    atoms: Atoms,
    /// The time that this answer's searches have taken.
    pub(super) spent: Cell<Duration>,
}

pub enum Finding {
    /// With what the line may mean, and which of the possible steps it is.
    Holds(Vec<Answer>, Option<usize>),
    /// `reached` is empty if the line itself is all there is to go on from.
    Fails {
        place: Span,
        fault: Fault,
        reached: Vec<Answer>,
    },
    Doubt(String),
}

impl Finding {
    pub fn holds(&self) -> bool {
        matches!(self, Finding::Holds(..))
    }

    pub fn fails(place: Span, fault: Fault) -> Finding {
        Finding::Fails { place, fault, reached: Vec::new() }
    }
}

/// A line, and its readings once they are needed.
pub struct Claim<'s> {
    pub step: &'s Step,
    /// By part of the state: whether an earlier line has written it.
    shown: Vec<bool>,
    readings: Option<Result<Vec<Configuration>, Unread>>,
}

impl<'s> Claim<'s> {
    pub fn new(step: &'s Step, shown: &[bool]) -> Self {
        Claim { step, shown: shown.to_vec(), readings: None }
    }

    pub fn readings(&mut self, judge: &Judge) -> &Result<Vec<Configuration>, Unread> {
        let text = judge.page.at(self.step.term);
        self.readings
            .get_or_insert_with(|| judge.reader.configurations(&judge.model.semantics.rules, &text.replace('\n', " ")))
    }

    pub fn take_error(&mut self) -> Option<Unread> {
        self.readings.take()?.err()
    }

    /// Whether a store that an earlier line has written is changed, and not written here.
    pub fn leaves_out_a_change(&self, from: &Answer, reached: &Answer) -> bool {
        let is_left_out = |index: usize| {
            let (before, after) = (from.state.kid(index), reached.state.kid(index));
            self.shown[index]
                && after.map().is_some()
                && before != after
                && self.written_parts().all(|own| own != index)
        };
        let is_read = matches!(&self.readings, Some(Ok(all)) if all.iter().all(|own| own.parts.iter().all(Option::is_none)) || all.len() == 1);
        is_read && (0..self.shown.len()).any(is_left_out)
    }

    pub fn written_parts(&self) -> impl Iterator<Item = usize> {
        let first = self.readings.iter().flatten().flatten().take(1);
        first.flat_map(|own| (0..own.parts.len()).filter(|index| own.parts[*index].is_some()))
    }
}

impl<'a> Judge<'a> {
    pub fn new(course: &'a Course, model: &'a Program, reader: &'a Reader<'a>, page: &'a Page) -> Self {
        let rules = &*model.semantics.rules;
        Judge {
            course,
            model,
            reader,
            page,
            names: RuleNames::new(rules),
            atoms: Atoms::of(rules),
            spent: Cell::default(),
        }
    }

    pub fn steps(&self, from: &Answer) -> Result<Vec<Rc<Derivation>>, Limit> {
        let semantics = &self.model.semantics;
        semantics.derivations(&semantics.goal(from.result.clone(), from.state.clone()), MAX_STEPS)
    }

    pub(super) fn quoted(&self, term: &Term) -> String {
        quoted(self.model.language(), term)
    }

    /// `truth` in the student's own names, if its term is the one that is written.
    pub(super) fn with_term(&self, written: &Configuration, truth: &Answer, before: &Answer) -> Option<Answer> {
        let language = self.model.language();
        let as_it_is = same(language, &written.term, &truth.result);
        if as_it_is.is_some() && wrong_part(language, &written.parts, &truth.state).is_none() {
            return Some(Answer { result: as_it_is?, ..truth.clone() });
        }
        as_it_is.or_else(|| completed(language, &written.term, &truth.result))?;
        let old = [&before.result, &before.state, &self.model.semantics.context];
        let renamed = self.atoms.renamed(language.signature(), truth, written, &old);
        Some(Answer { result: same(language, &written.term, &renamed.result)?, ..renamed })
    }

    /// The same if its state is as written too.
    pub(super) fn as_written(&self, written: &Configuration, truth: &Answer, before: &Answer) -> Option<Answer> {
        self.with_term(written, truth, before)
            .filter(|own| wrong_part(self.model.language(), &written.parts, &own.state).is_none())
    }

    /// Some configurations cannot be read back, as one with compiled code in it. They can still be copied from a trace.
    pub(super) fn is_printed_as(&self, truth: &Answer, text: &str) -> bool {
        let (writer, rules) = (Writer::for_answers(self.model.language()), &self.model.semantics.rules);
        let is_short = truth.result.subterms().nth(4 * text.len()).is_none();
        is_short
            && [true, false]
                .into_iter()
                .any(|store| reads_alike(&writing::configuration(&writer, rules, truth, store).text(), text))
    }

    /// A line that is a term alone, as a trace would have it. A run may make a term that is printed as this one is.
    pub(super) fn as_printed(&self, readings: &[Configuration], text: &str) -> String {
        let writer = Writer::for_answers(self.model.language());
        let alone = readings.first().filter(|_| self.model.language().state.is_empty());
        alone.map_or(text.to_owned(), |own| writer.long_line(&own.term, writing::MAX_PARTS).text())
    }

    pub fn judge(&self, from: &Answer, claim: &mut Claim, needs_every_step: bool, is_cheap: bool) -> Finding {
        let step = claim.step;
        if let Some(unknown) = step.rules.iter().find(|name| self.names.find(self.page.at(**name)).is_empty()) {
            let without = Step { arrow: step.arrow.clone(), rules: Vec::new(), ..*step };
            return match self.judge(from, &mut Claim::new(&without, &claim.shown), needs_every_step, is_cheap) {
                Finding::Holds(reached, _) => {
                    Finding::Fails { place: *unknown, fault: self.names.unknown(self.page.at(*unknown)), reached }
                }
                other => other,
            };
        } else if step.arrow == Arrow::Steps {
            return self.leap(from, claim, needs_every_step);
        } else if step.arrow == Arrow::Same {
            return self.rewriting(from, claim);
        }
        let steps = match self.steps(from) {
            Ok(steps) => steps,
            Err(limit) => return Finding::Doubt(limit_text(limit)),
        };
        if step.arrow == Arrow::NoStep {
            // Words such as `is stuck` are only a remark.
            if !self.page.at(step.term).is_empty()
                && claim.readings(self).as_ref().is_ok_and(|all| all[0].term.free_names().is_empty())
            {
                return Finding::fails(
                    step.term,
                    Kind::Syntax.because("`-/->` says that there is no step, so no term follows it."),
                );
            }
            let Some(first) = steps.first() else { return Finding::Holds(vec![from.clone()], None) };
            let fault = Kind::Stuck.because("the term before this does take a step.");
            return Finding::fails(step.whole, fault.corrected(self.correction(first)));
        }
        let fitting = self.fitting(from, &steps, claim);
        if fitting.is_empty() {
            return match claim.readings(self) {
                Ok(_) | Err(Unread::Syntax(..)) if steps.len() == MAX_STEPS => {
                    Finding::Doubt(limit_text(Limit::Search))
                }
                Err(unread) => self.unreadable(step, unread),
                Ok(readings) => self.diagnose(from, &steps, step, readings, is_cheap),
            };
        }
        self.details(from, &steps, fitting, claim)
    }

    /// A line that renames a bound variable, or carries out a substitution that the line before has written.
    fn rewriting(&self, from: &Answer, claim: &mut Claim) -> Finding {
        let step = claim.step;
        match claim.readings(self) {
            Ok(readings) => match readings.iter().find_map(|written| self.as_written(written, from, from)) {
                Some(reached) => Finding::Holds(vec![reached], None),
                None => Finding::fails(
                    step.term,
                    Kind::Result.because(
                        "this is not the line before, up to bound names and substitutions. A step is written `-->`.",
                    ),
                ),
            },
            Err(unread) => self.unreadable(step, unread),
        }
    }

    pub(super) fn unreadable(&self, step: &Step, unread: &Unread) -> Finding {
        match unread {
            Unread::TooLarge => Finding::Doubt("its term is too large.".to_owned()),
            Unread::Syntax(..) if self.page.at(step.term).is_empty() => {
                Finding::fails(step.whole, Kind::Syntax.because("a term is missing after this arrow."))
            }
            Unread::Syntax(error, is_as_written) => {
                let (place, fault) = syntax(error, step.term, *is_as_written);
                Finding::fails(place, fault)
            }
        }
    }

    /// The steps that lead to what the line has, each by its number.
    fn fitting(&self, from: &Answer, steps: &[Rc<Derivation>], claim: &mut Claim) -> Vec<(usize, Answer)> {
        let text = self.page.at(claim.step.term);
        let all = |fits: &dyn Fn(&Answer) -> Option<Answer>| -> Vec<(usize, Answer)> {
            steps.iter().enumerate().filter_map(|(index, step)| Some((index, fits(&step.answer)?))).collect()
        };
        let by = |readings: &[Configuration]| {
            all(&|truth| readings.iter().find_map(|written| self.as_written(written, truth, from)))
        };
        // Most lines are a term alone, and the other ways to read one cost as much again.
        if claim.readings.is_none()
            && let Ok(term) = self.reader.term(&text.replace('\n', " "))
        {
            let found = by(std::slice::from_ref(&term));
            if !found.is_empty() {
                claim.readings = Some(Ok(vec![term]));
                return found;
            }
        }
        let found = claim.readings(self).as_ref().map_or(Vec::new(), |readings| by(readings));
        if !found.is_empty() {
            return found;
        }
        let text = self.as_printed(claim.readings(self).as_deref().unwrap_or_default(), text);
        all(&|truth| self.is_printed_as(truth, &text).then(|| truth.clone()))
    }

    /// The label, the rules and the store, of a line whose term is right.
    fn details(
        &self,
        from: &Answer,
        steps: &[Rc<Derivation>],
        mut fitting: Vec<(usize, Answer)>,
        claim: &Claim,
    ) -> Finding {
        let (step, rules) = (claim.step, &*self.model.semantics.rules);
        let reached = |fitting: &[(usize, Answer)]| {
            let mut all: Vec<Answer> =
                fitting.iter().map(|(_, own)| Answer::unlabelled(own.result.clone(), own.state.clone())).collect();
            all.dedup();
            all
        };
        let fails = |place, fault: Fault, fitting: &[(usize, Answer)]| Finding::Fails {
            place,
            fault: fault.corrected(self.correction(&steps[fitting[0].0])),
            reached: reached(fitting),
        };
        if let Some(label) = step.label {
            let has_it = |(index, _): &(usize, Answer)| self.is_label(&steps[*index].answer.label, self.page.at(label));
            if !fitting.iter().any(has_it) {
                return fails(
                    label,
                    Kind::Result.because("there is a step to this process, but this is not its label."),
                    &fitting,
                );
            }
            fitting.retain(has_it);
        }
        for name in &step.rules {
            let meant = self.names.find(self.page.at(*name));
            let uses_it = |(index, _): &(usize, Answer)| {
                used(rules, &steps[*index]).iter().any(|own| meant.iter().any(|id| rules[*id].name == *own))
            };
            if !fitting.iter().any(uses_it) {
                let (true_step, is_an_axiom) = (&steps[fitting[0].0], rules[meant[0]].premises.is_empty());
                let (mut spine, meant) = (true_step.spine(&self.model.semantics).0, &rules[meant[0]].name);
                // An axiom was meant for the redex, and any other rule for a term around it.
                if is_an_axiom {
                    spine.reverse();
                }
                let mut refusals = spine.iter().take(8).flat_map(|own| self.model.semantics.refusals(&own.goal));
                let why = refusals.find(|own| rules[own.attempt.rule].name == *meant);
                let why = why.map_or(format!("{meant} has no part in this step"), |own| {
                    writing::refusal(self.model, rules, &own)
                });
                let reason =
                    format!("the term is right, but {why}. The step is by {}.", list_of(used(rules, true_step), "and"));
                return fails(*name, Kind::Rule.because(reason), &fitting);
            }
            fitting.retain(uses_it);
        }
        if fitting.iter().all(|(_, own)| claim.leaves_out_a_change(from, own)) {
            return fails(
                step.term,
                Kind::State.because("this step changes the store, and the line leaves it out."),
                &fitting,
            );
        }
        Finding::Holds(reached(&fitting), Some(fitting[0].0))
    }

    fn is_label(&self, label: &Term, text: &str) -> bool {
        let (language, source) = (self.model.language(), Source::new("label", text));
        let printed = |term: &Term| Writer::exact(language).source(term, writing::MAX_PARTS).0;
        let read = || {
            let (parser, sort) = (
                Parser::new(&language.notation, &source, source.whole(), Mode::Query).ok()?,
                self.model.semantics.rules.main().label?,
            );
            parser.whole(|at| parser.term(sort, at)).ok()
        };
        let bare = |text: &str| text.split_whitespace().collect::<String>();
        let spellings = [printed(label), Writer::new(language).long_line(label, writing::MAX_PARTS).text()];
        spellings.iter().any(|own| bare(own) == bare(text)) || read().is_some_and(|own| printed(&own) == spellings[0])
    }

    /// A true step, as a line of an answer.
    pub(super) fn correction(&self, step: &Derivation) -> String {
        crate::homework::solve::step_line(
            &Writer::for_answers(self.model.language()),
            &self.model.semantics.rules,
            step,
            false,
        )
        .joined()
        .text()
    }
}

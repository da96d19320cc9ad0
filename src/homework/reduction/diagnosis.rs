//! Tells what kind of mistake a line is, once it is known to be no step.

use super::lines::Step;
use super::step::{Finding, Judge};
use crate::analysis::StateSpace;
use crate::definition::{Answer, Configuration, Goal, JudgmentId, Style};
use crate::engine::{Derivation, End, Refusal, Semantics, apply_rule};
use crate::homework::mark::{Fault, Kind};
use crate::homework::page::within;
use crate::homework::sameness::{difference, same, wrong_part};
use crate::homework::writing::{self, refusal, title};
use crate::matching::Evaluator;
use crate::render::{Explainer, Replacement, Writer, counted, renamings};
use crate::term::{Con, Name, Path, Span, Term};
use std::rc::Rc;

/// How many states are looked through for a line that is several steps on, and how many subterms for its redex.
const NEAR_STATES: usize = 200;
const MAX_SUBTERMS: usize = 200;
/// Of many possible steps, only the first are held against the line.
const MAX_COMPARED: usize = 50;

const ENDS_IN_A_STORE: &str = "by these rules a run ends in its store alone, with no term beside it.";

/// A line that is no step from the one before.
struct Case<'a> {
    judge: &'a Judge<'a>,
    from: &'a Answer,
    steps: &'a [Rc<Derivation>],
    line: &'a Step,
    readings: &'a [Configuration],
}

impl Judge<'_> {
    pub(super) fn diagnose(
        &self,
        from: &Answer,
        steps: &[Rc<Derivation>],
        line: &Step,
        readings: &[Configuration],
        is_cheap: bool,
    ) -> Finding {
        let case = Case { judge: self, from, steps: &steps[..steps.len().min(MAX_COMPARED)], line, readings };
        let closer_look = || {
            case.state()
                .or_else(|| case.capture())
                .or_else(|| case.order())
                .or_else(|| case.skipped())
                .or_else(|| case.not_ready())
        };
        let (place, fault) = match steps.first() {
            None => (line.whole, case.stuck()),
            Some(_) if is_cheap => (line.term, Kind::Result.because("no step leads to this.")),
            Some(_) => closer_look().unwrap_or_else(|| case.result()),
        };
        let correction = fault.correction.clone().or_else(|| Some(self.correction(steps.first()?)));
        Finding::fails(place, Fault { correction, ..fault })
    }

    /// For a leap to a term that is none of those that can be reached.
    pub(super) fn unreached(
        &self,
        from: &Answer,
        space: &StateSpace,
        line: &Step,
        readings: &[Configuration],
    ) -> Finding {
        let signature = self.model.language().signature();
        let has_the_term =
            |truth: &Answer| readings.iter().any(|written| self.with_term(written, truth, from).is_some());
        let ends = || space.endings.iter().take(MAX_COMPARED).map(|ending| space.states[ending.state].whole(signature));
        let near = space.states.iter().take(NEAR_STATES).map(|state| state.whole(signature));
        let fault = match ends().chain(near).any(|truth| has_the_term(&truth)) {
            _ if space.states[0].successors.is_empty() => {
                Case { judge: self, from, steps: &[], line, readings }.stuck()
            }
            false if ends().any(|end| is_the_last_store(self, &readings[0], &end)) => {
                Kind::Result.because(format!("the store is right, but {ENDS_IN_A_STORE}"))
            }
            true => Kind::State.because("steps lead to this term, but not with this store."),
            false => {
                Kind::Result.because("no number of steps leads from the line before to this. Take them one at a time.")
            }
        };
        let (writer, rules) = (Writer::for_answers(self.model.language()), &self.model.semantics.rules);
        let correction =
            ends().next().map(|end| format!("-->* {}", writing::configuration(&writer, rules, &end, false).text()));
        Finding::fails(line.term, Fault { correction, ..fault })
    }
}

/// `⟨skip, σ⟩`, as many books have it, where the rules give `σ`.
fn is_the_last_store(judge: &Judge, written: &Configuration, truth: &Answer) -> bool {
    truth.result.con() == Con::DONE
        && written.term.kids().is_empty()
        && wrong_part(judge.model.language(), &written.parts, &truth.state).is_none()
}

/// If a step renames a binder: its name, what the step would give without that, and the place of the redex.
pub fn without_renaming(semantics: &Semantics, step: &Derivation) -> Option<(Name, Term, Path)> {
    let ((spine, path), signature) = (step.spine(semantics), semantics.language.signature());
    let ((name, _), Replacement { pairs, body }) =
        (*renamings(spine.last()?, semantics).first()?, Replacement::of(spine.last()?, semantics)?);
    let is_small = body.subterms().nth(writing::MAX_PARTS).is_none();
    step.answer.result.at(&path).filter(|_| is_small)?;
    let careless = signature.substitute_all(&body, &mut pairs.into_iter().collect());
    Some((name, signature.replace(&step.answer.result, &path, careless), path))
}

impl Case<'_> {
    fn semantics(&self) -> &Semantics {
        &self.judge.model.semantics
    }

    /// Where the student has written the part at `path`, or the nearest one around it.
    fn place_of(&self, path: &[usize]) -> Span {
        let term = &self.readings[0].term;
        let span = (0..=path.len()).rev().find_map(|length| term.at(&path[..length])?.span());
        within(self.line.term, span.filter(|_| !self.judge.page.has_abbreviations()))
    }

    fn is_written(&self, term: &Term) -> bool {
        self.readings.iter().any(|written| same(self.judge.model.language(), &written.term, term).is_some())
    }

    fn stuck(&self) -> Fault {
        let (program, Answer { result, state, .. }) = (self.judge.model, self.from);
        let why = match self.semantics().proper_end(result, state) {
            _ if result.con() == Con::DONE => "the run is over".to_owned(),
            Some(End::Exception) => "it is an exception that nothing catches".to_owned(),
            Some(_) => format!("under {} it is a value", title(&self.semantics().rules)),
            None => {
                let stuck = self.semantics().why_stuck(self.semantics().goal(result.clone(), state.clone()));
                let writer = Writer::new(program.language());
                let refusals =
                    Explainer { writer: &writer, program, term_width: 60 }.refusals(&self.semantics().rules, &stuck);
                let first = refusals.first().map(|(name, why)| format!(": {} {}", name.text(), why.text()));
                format!("it is stuck at {}{}", self.judge.quoted(&stuck.goal.subject), first.unwrap_or_default())
            }
        };
        Kind::Stuck.because(format!("the line before takes no step, since {why}.")).corrected("-/->".to_owned())
    }

    fn state(&self) -> Option<(Span, Fault)> {
        let language = self.judge.model.language();
        let mut pairs = self.steps.iter().flat_map(|step| self.readings.iter().map(move |written| (step, written)));
        let (step, written, truth) = pairs.find_map(|(step, written)| {
            Some((step, written, self.judge.with_term(written, &step.answer, self.from)?))
        })?;
        let index = wrong_part(language, &written.parts, &truth.state)?;
        let (own, after, before) = (written.parts[index].as_ref()?, truth.state.kid(index), self.from.state.kid(index));
        let reason = match own.map().zip(after.map()) {
            Some((own, after)) => {
                let differs =
                    |key: &&Term| own.get(key).zip(after.read(key)).is_none_or(|(a, b)| same(language, a, b).is_none());
                let key = own.iter().chain(after.iter()).map(|(key, _)| key).find(differs)?;
                let (cell, is_changed) =
                    (self.judge.quoted(key), before.map().and_then(|map| map.get(key)) != after.get(key));
                match (own.get(key), after.get(key)) {
                    (None, _) => format!("the store has lost {cell}"),
                    (_, None) => format!("nothing has put {cell} in the store"),
                    _ if is_changed => format!("this is not what the step puts in {cell}"),
                    _ => format!("the step does not change {cell}"),
                }
            }
            None => format!("{} is not as the step leaves it", language.state[index].letter),
        };
        let reason = if written.term.con() == Con::DONE {
            format!("the run does end here, but {reason}.")
        } else {
            format!("the term is right, but {reason}.")
        };
        let after_term = written
            .term
            .span()
            .map(|term| self.line.term.start + term.end)
            .filter(|_| !self.judge.page.has_abbreviations());
        let rest = after_term
            .map(|start| self.judge.page.at(Span { start, ..self.line.term }).trim_matches([',', ' ', '⟩', '>', ')']));
        let place = rest.filter(|rest| !rest.is_empty()).map_or(self.line.term, |rest| self.judge.page.span_of(rest));
        Some((place, Kind::State.because(reason).corrected(self.judge.correction(step))))
    }

    fn capture(&self) -> Option<(Span, Fault)> {
        self.steps.iter().find_map(|step| {
            let (name, _, path) = without_renaming(self.semantics(), step).filter(|(_, careless, _)| self.is_written(careless))?;
            let reason = format!("`{name}` was free in what is substituted, and a binder of the same name has captured it. Rename the bound `{name}` first.");
            Some((self.place_of(&path), Kind::Capture.because(reason).corrected(self.judge.correction(step))))
        })
    }

    /// The steps of a part of the term by itself.
    fn steps_of(&self, semantics: &Semantics, part: &Term) -> Vec<Rc<Derivation>> {
        let rules = &semantics.rules;
        let judgments = (0..rules.judgments.len())
            .map(JudgmentId)
            .filter(|id| rules.is_step(*id) && (id.0 == 0 || *id != rules.stepper));
        let goal = |judgment| Goal { judgment, ..semantics.goal(part.clone(), self.from.state.clone()) };
        judgments.flat_map(|judgment| semantics.derivations(&goal(judgment), 8).unwrap_or_default()).collect()
    }

    /// The place of a step of these rules that gives the student's term, and that step.
    fn step_somewhere(&self, semantics: &Semantics) -> Option<(Path, Rc<Derivation>)> {
        let (language, whole) = (self.judge.model.language(), &self.from.result);
        let changed = difference(language, whole, &self.readings[0].term);
        let around = (0..=changed.len()).rev().map(|length| Path(changed[..length].to_vec()));
        let inside = whole.at(&changed)?.places().skip(1).map(|(path, _)| changed.join(&path));
        around.take(MAX_SUBTERMS).chain(inside.take(MAX_SUBTERMS)).find_map(|path| {
            let gives_it = |step: &Rc<Derivation>| {
                self.is_written(&language.signature().replace(whole, &path, step.answer.result.clone()))
            };
            let step = self.steps_of(semantics, whole.at(&path)?).into_iter().find(gives_it)?;
            Some((path, step))
        })
    }

    fn order(&self) -> Option<(Span, Fault)> {
        let Some((path, step)) = self.step_somewhere(self.semantics()) else { return self.step_of_another_semantics() };
        let (rules, whole, signature) =
            (&*self.semantics().rules, &self.from.result, self.judge.model.language().signature());
        // The innermost term around the redex that has no such step.
        let fork = (0..path.len()).rev().find(|length| {
            let Some(outer) = whole.at(&path[..*length]) else { return true };
            let wanted = signature.replace(outer, &path[*length..], step.answer.result.clone());
            self.steps_of(self.semantics(), outer).iter().all(|own| !signature.alpha_equal(&own.answer.result, &wanted))
        })?;
        let (outer, turn) = (whole.at(&path[..fork])?, path[fork]);
        let leads_there = |own: &Refusal| {
            rules[own.attempt.rule]
                .premises
                .iter()
                .any(|premise| premise.place.as_ref().is_some_and(|own| own.first() == Some(&turn)))
        };
        let goal = Goal { judgment: rules.stepper, ..self.semantics().goal(outer.clone(), self.from.state.clone()) };
        let why = match self.semantics().refusals(&goal).into_iter().find(leads_there) {
            Some(own) if rules[own.attempt.rule].origin != crate::definition::Origin::Hidden => {
                refusal(self.judge.model, rules, &own)
            }
            Some(_) => format!("the evaluation contexts do not reach that part of {} yet", self.judge.quoted(outer)),
            None => format!("no rule steps in that part of {}", self.judge.quoted(outer)),
        };
        let redex = step.spine(self.semantics()).0.last().map(|own| self.judge.quoted(&own.goal.subject))?;
        let fault = match rules.is_labelled() {
            true => Kind::Result.because(format!(
                "{redex} takes that step by itself, but no rule lets {} take it and keep all the rest.",
                self.judge.quoted(outer)
            )),
            false => Kind::Order.because(format!("{redex} is a redex, but it is not its turn: {why}.")),
        };
        Some((self.place_of(&path), fault))
    }

    /// As when a function is called by name under call by value.
    fn step_of_another_semantics(&self) -> Option<(Span, Fault)> {
        let (own, language) = (&self.semantics().rules, &self.semantics().language);
        let others = language
            .semantics_names()
            .into_iter()
            .filter(|name| *name != own.name)
            .filter_map(|name| language.semantics(Some(name)).ok());
        let is_alike = |rules: &Rc<crate::definition::RuleSet>| {
            rules.style == Style::Steps
                && rules.parts(language).eq(own.parts(language))
                && rules.main().context == own.main().context
        };
        others.filter(is_alike).find_map(|rules| {
            let other = self.judge.course.semantics_of(rules).in_context(self.semantics().context.clone());
            let (path, step) = self.step_somewhere(&other)?;
            let (spine, below) = step.spine(&other);
            let (redex, name) = (&spine.last()?.goal, &other.rules[spine.last()?.rule].name);
            let goal = self.semantics().goal(redex.subject.clone(), self.from.state.clone());
            let why =
                self.semantics().refusals(&goal).into_iter().find(|refused| own[refused.attempt.rule].name == *name)?;
            let reason = format!(
                "{} is not ready to step: {}. That step is one of `{}`.",
                self.judge.quoted(&redex.subject),
                refusal(self.judge.model, own, &why),
                other.rules.name
            );
            Some((self.place_of(&path.join(&below)), Kind::Order.because(reason)))
        })
    }

    /// An axiom gives the line, if its metavariables may stand for any term: `pred (succ t)`, where it has `nv`.
    fn not_ready(&self) -> Option<(Span, Fault)> {
        let (language, rules, whole) = (self.judge.model.language(), &self.semantics().rules, &self.from.result);
        let changed = difference(language, whole, &self.readings[0].term);
        (0..=changed.len()).rev().take(MAX_SUBTERMS).find_map(|length| {
            let path = &changed[..length];
            let goal = self.semantics().goal(whole.at(path)?.clone(), self.from.state.clone());
            let gives_it = |own: &Refusal| {
                let (id, mut is_it) = (own.attempt.rule, false);
                if !rules[id].premises.is_empty() || rules[id].metas.iter().all(|meta| meta.class.is_none()) {
                    return false;
                }
                let mut lenient = (**rules).clone();
                lenient.rules[id.0 as usize].metas.iter_mut().for_each(|meta| meta.class = None);
                let mut compare = |_: &mut Evaluator, step: Rc<Derivation>| {
                    is_it |= self.is_written(&language.signature().replace(whole, path, step.answer.result.clone()));
                    Ok(())
                };
                let (evaluator, refusals) = (&mut Evaluator::new(language, None), &mut Vec::new());
                let _ = apply_rule(evaluator, (&lenient, id), &goal, &|_, _, _| Ok(()), &mut compare, refusals);
                is_it
            };
            let why = refusal(self.judge.model, rules, &self.semantics().refusals(&goal).into_iter().find(gives_it)?);
            let reason = format!("{} is not ready to step: {why}.", self.judge.quoted(&goal.subject));
            Some((self.place_of(path), Kind::Order.because(reason)))
        })
    }

    fn skipped(&self) -> Option<(Span, Fault)> {
        let search = self.judge.search(self.from, self.readings, self.judge.page.at(self.line.term), NEAR_STATES);
        let fault = match search.space.path(search.found?.0).len() as u64 {
            0 => Kind::Result
                .because("this is the line before again. Putting in a definition or renaming a variable is no step."),
            steps => Kind::Skipped.because(format!(
                "this is right, but it takes {}, and `-->` is one. Write each, or use `-->*`.",
                counted(steps, "step")
            )),
        };
        Some((self.line.term, fault))
    }

    /// Against the step that agrees with the line in most.
    fn result(&self) -> (Span, Fault) {
        let (language, written) = (self.judge.model.language(), &self.readings[0].term);
        let differences = self.steps.iter().map(|step| (step, difference(language, written, &step.answer.result)));
        let Some((step, path)) = differences.rev().max_by_key(|(_, path)| path.len()) else {
            return (self.line.term, Kind::Result.because("no step leads to this."));
        };
        let (rewritten, (spine, _)) = (step.rewritten(self.semantics()), step.spine(self.semantics()));
        let redex = spine.last().map(|own| self.judge.quoted(&own.goal.subject)).unwrap_or_default();
        let ungrouped =
            |term: &Term| Writer::for_answers(language).source(term, writing::MAX_PARTS).0.replace(['(', ')', ' '], "");
        let is_untouched = written
            .at(&rewritten)
            .zip(self.from.result.at(&rewritten))
            .is_some_and(|(own, old)| same(language, own, old).is_some());
        let reason = match () {
            _ if is_the_last_store(self.judge, &self.readings[0], &step.answer) => ENDS_IN_A_STORE.to_owned(),
            _ if ungrouped(written) == ungrouped(&step.answer.result) => {
                "the parts are right, but they are grouped otherwise than the step leaves them. Mind the parentheses."
                    .to_owned()
            }
            _ if self.steps.len() > 1 && rewritten.is_empty() => {
                "none of the steps that the line before can take leads to this.".to_owned()
            }
            _ if is_untouched => "the next redex is left as it was, and no rule makes this change.".to_owned(),
            _ if path.starts_with(&rewritten) => {
                format!("the redex is {redex}, and this is not what its rule makes of it.")
            }
            _ => format!("the step rewrites only {redex}, and this line changes more than that."),
        };
        (self.place_of(&path), Kind::Result.because(reason).corrected(self.judge.correction(step)))
    }
}

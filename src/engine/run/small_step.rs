//! A small-step run: each step is derived at the focus, loops are proved, and the bindings in scope are remembered.

use super::cycle::{CycleFinder, Replay};
use super::leap::{ends_with_another, leap};
use super::memo::Memo;
use super::scope::Scope;
use super::zipper::{Observer, Zipper};
use super::{Ahead, Chooser, Configuration, End, Event, MAX_CHOICES, Machine, Purpose, SCOPE_REACH, View, written};
use crate::definition::{Answer, Goal, Judgment, RuleId};
use crate::engine::machine::{Code, Conclusion, Keep, Query, Remember, Scratch, Solution, StepCounter};
use crate::engine::{Semantics, Stuck};
use crate::matching::{Evaluator, Matcher};
use crate::term::{Classes, Con, Path, Term};
use std::collections::VecDeque;
use std::rc::Rc;

/// How many of the terms around a redex a search looks at.
const NEAR: usize = 16;
const KEPT_LABELS: usize = 64;
/// From this much work on, the search for a step is worth avoiding.
const LONG_SEARCH: u64 = 256;
/// A leap may take as much work as this many searches.
const SEARCHES_PER_LEAP: u64 = 4;
/// A run that is shorter than this gains nothing by remembering reductions.
const LONG_RUN: u64 = 4_096;

#[derive(Clone)]
pub struct SmallSteps {
    semantics: Rc<Semantics>,
    purpose: Purpose,
    zipper: Zipper,
    cycles: CycleFinder,
    replay: Option<Box<Replay>>,
    /// Once a run that nobody watches has had a choice: it finds when the first choices lead round in a circle.
    rounds: Option<CycleFinder>,
    /// How many steps such a run tries to take in its next leap.
    leap_length: u64,
    /// Present in a run that nobody watches, whose steps depend on nothing but the term.
    memo: Option<Box<Memo>>,
    /// Unless only the outcome is wanted: the state before the last step.
    earlier_state: Term,
    /// In a watched run, the last step that rewrote only a part of the focus: its goal, which choice it was, and its number.
    inner_step: Option<Box<(Goal, usize, u64)>>,
    scope: Option<Scope>,
    labels: VecDeque<Term>,
}

impl SmallSteps {
    pub fn new(semantics: Rc<Semantics>, goal: Goal, purpose: Purpose) -> SmallSteps {
        let has_scope = purpose == Purpose::Watching && !semantics.language.notation.has_definitions();
        let scope = has_scope.then(|| Scope::new(&semantics));
        let has_only_a_term = |own: &Judgment| own.context.is_none() && semantics.language.state.is_empty();
        let memo =
            (purpose == Purpose::Outcome && semantics.rules.judgments.iter().all(has_only_a_term)).then(Box::default);
        let (earlier_state, zipper) = (goal.state.clone(), Zipper::new(goal, &semantics.rules));
        let cycles = CycleFinder::new(&zipper);
        let (replay, rounds, inner_step, labels) = Default::default();
        SmallSteps {
            semantics,
            purpose,
            zipper,
            cycles,
            replay,
            rounds,
            leap_length: 0,
            memo,
            earlier_state,
            inner_step,
            scope,
            labels,
        }
    }

    /// Where in the focus the last step put its result.
    fn produced(&self) -> Path {
        let last = self.inner_step.as_deref().filter(|(.., step)| *step == self.zipper.steps);
        let step = last.and_then(|(goal, picked, _)| self.semantics.derivations(goal, picked + 1).ok()?.pop());
        step.map(|step| step.rewritten(&self.semantics)).unwrap_or_default()
    }

    /// The end of a run whose focus takes no step. The place of a stuck term is counted from `hidden` frames in.
    fn end(&self, zipper: &Zipper, hidden: usize) -> End {
        let (semantics, ends) = (&*self.semantics, self.semantics.rules.values | self.semantics.language.exceptions);
        // Unless some values may take steps, a term with a frame is none.
        let may_be_a_value = ends.without(semantics.code.normal[semantics.rules.stepper.0]) != Classes::NONE
            || semantics.rules.values == Classes::NONE
            || semantics.rules.ending.is_some();
        if (zipper.frames.len() == 0 || may_be_a_value)
            && let Some(end) = semantics.proper_end(&zipper.whole(semantics.language.signature()), zipper.state())
        {
            return end;
        }
        let stuck = semantics.why_stuck(zipper.goal());
        let span = stuck.span.or_else(|| zipper.frames.iter().take(NEAR).find_map(|level| level.parent.span()));
        End::Stuck(Rc::new(Stuck { place: zipper.place(hidden).join(&stuck.place), span, ..stuck }))
    }

    /// Takes steps for as long as they need no search. Gives whether it has come to one that does.
    #[inline(never)]
    fn contract(
        &mut self,
        code: &Code,
        until: u64,
        work: u64,
        ev: &mut Evaluator,
        observer: &mut impl Observer,
        scratch: &mut Scratch,
    ) -> bool {
        let has_labels = code.rules.is_labelled();
        while self.replay.is_none() && self.zipper.steps < until && ev.work < work {
            let program = self.zipper.refocus_with(code, ev, observer);
            if self.purpose != Purpose::Outcome {
                self.earlier_state = self.zipper.state().clone();
            }
            if has_labels {
                return true;
            }
            let Some(conclusion) = self.zipper.only_conclusion(code, program, scratch, ev) else { return true };
            let is_noted = self.purpose != Purpose::Watching || self.watch_conclusion(conclusion, ev);
            if !(is_noted && self.zipper.contract(conclusion, ev)) {
                return true;
            }
            ev.work += 1;
            self.replay = self.cycles.observe(&self.zipper);
        }
        false
    }

    /// [`SmallSteps::contract`], with what the memo knows if there is one.
    fn reach_a_search(
        &mut self,
        code: &Code,
        until: u64,
        work: u64,
        ev: &mut Evaluator,
        scratch: &mut Scratch,
    ) -> bool {
        let Some(mut memo) = self.memo.take_if(|_| self.zipper.steps >= LONG_RUN) else {
            return self.contract(code, until, work, ev, &mut (), scratch);
        };
        memo.stop_before(until);
        let needs_a_search = self.contract(code, until, work, ev, &mut *memo, scratch);
        if needs_a_search {
            memo.interrupt();
        }
        if self.replay.take().is_none() {
            self.memo = Some(memo);
            return needs_a_search;
        }
        // The steps that were skipped may hold a shorter loop, so the loop is looked for again with every step taken.
        self.cycles.move_landmark(&self.zipper);
        self.contract(code, until, work, ev, &mut (), scratch)
    }

    /// [`SmallSteps::watch`], unless it takes a derivation to tell what the screen will show.
    #[inline(never)]
    fn watch_conclusion(&mut self, conclusion: &Conclusion, evaluator: &mut Evaluator) -> bool {
        let (zipper, rule) = (&mut self.zipper, conclusion.rule);
        if zipper.can_end() || conclusion.substitutes_several() || self.semantics.rules[rule].congruence.is_some() {
            return false;
        } else if let Some(scope) = &mut self.scope {
            scope.leave(zipper.kept + 1);
            if let Some((name, value)) = conclusion.substitution(&mut zipper.registers, evaluator) {
                scope.bind(rule, zipper.frames.len(), name, value);
            }
        }
        true
    }

    /// Takes a step that needs a search. Gives whether the run had a choice.
    #[inline(never)]
    fn search(&mut self, query: &mut Query, evaluator: &mut Evaluator, chooser: &Chooser) -> Result<bool, End> {
        // The first step is taken, so it need only be known whether there is another.
        let is_enough = |found: &[Solution]| chooser.takes_the_first() && ends_with_another(found);
        self.zipper.steps(query, evaluator, MAX_CHOICES, &is_enough).map_err(End::Limit)?;
        if query.found.is_empty() {
            return Err(self.end(&self.zipper, self.zipper.frames.len()));
        }
        query.found.extend(unlisted(chooser, self.zipper.steps));
        let is_choice = query.found[1..].iter().any(|other| other.answer != query.found[0].answer);
        let picked = chooser.pick(self.zipper.steps, query.found.len());
        let Solution { answer, rule, .. } = query.found.swap_remove(picked);
        self.take(answer, rule, picked);
        Ok(is_choice)
    }

    /// Takes the chooser's pick of several steps and builds few of the others. `None` leaves the step to the search.
    #[inline(never)]
    fn pick(&mut self, counter: &mut StepCounter, evaluator: &mut Evaluator, chooser: &Chooser) -> Option<()> {
        let is_listed = chooser.unlisted_at(self.zipper.steps).is_none();
        let count = counter.count(self.zipper.goal(), evaluator).filter(|count| *count > 1 && is_listed)?;
        let picked = chooser.pick(self.zipper.steps, count);
        let (answer, rule) = counter.step(picked, evaluator)?;
        // Two steps that differ show that this is a choice.
        counter.step(usize::from(picked == 0), evaluator).filter(|(other, _)| *other != answer)?;
        self.take(answer, rule, picked);
        Some(())
    }

    fn take(&mut self, answer: Answer, rule: RuleId, picked: usize) {
        if self.purpose == Purpose::Watching {
            self.watch(rule, picked, &answer.label);
        }
        self.zipper.follow(answer);
    }

    /// Leaps grow while they end at a choice. One that does not is wasted, so the next is much shorter.
    #[inline(never)]
    fn try_to_leap(&mut self, until: u64, work: u64, query: &mut Query, evaluator: &mut Evaluator) {
        let until = until.min(self.zipper.steps.saturating_add(self.leap_length.max(2)));
        match leap(&self.zipper, until, work, query, evaluator) {
            Some(landed) => {
                self.leap_length = 2 * (landed.steps - self.zipper.steps);
                self.zipper = landed;
            }
            None => self.leap_length /= 4,
        }
    }

    /// Notes what the screen will show of the step that is about to be taken.
    fn watch(&mut self, rule: RuleId, picked: usize, label: &Term) {
        let semantics = &*self.semantics;
        if let Some(scope) = &mut self.scope {
            scope.leave(self.zipper.kept + 1);
            let result = &semantics.rules[rule].conclusion.answer.result;
            if result.con() == Con::SUBSTITUTE
                && let Some(step) = semantics.derivations(&self.zipper.goal(), picked + 1).unwrap_or_default().pop()
            {
                let (evaluator, bindings) = (&mut semantics.code.evaluator(), &mut step.bindings.clone());
                for (name, value) in Matcher::new(evaluator, &[], bindings).substitutions(result).0 {
                    scope.bind(rule, self.zipper.frames.len(), name, value);
                }
            }
        }
        if semantics.rules.is_labelled() {
            self.labels.drain(..usize::from(self.labels.len() == KEPT_LABELS));
            self.labels.push_back(label.clone());
        } else if semantics.rules[rule].congruence.is_some() {
            self.inner_step = Some(Box::new((self.zipper.goal(), picked, self.zipper.steps + 1)));
        }
    }

    /// A run that always takes the first choice, and has come back, is no loop. But its rounds up to `until` need not be taken.
    fn skip_rounds(&mut self, until: u64) {
        if let Some(round) = self.rounds.get_or_insert_with(|| CycleFinder::new(&self.zipper)).observe(&self.zipper) {
            self.zipper.steps += (until - self.zipper.steps) / round.period * round.period;
            self.rounds = None;
        }
    }

    fn finish_replay(&mut self, work: u64) -> Option<End> {
        let replay = self.replay.take_if(|replay| replay.work(&self.semantics.code, work))?;
        self.zipper = replay.ahead;
        Some(End::Loop { since: replay.behind.steps })
    }
}

fn unlisted(chooser: &Chooser, step: u64) -> Option<Solution> {
    let own = chooser.unlisted_at(step)?;
    let (answer, rule) = (own.answer.clone(), own.rule);
    Some(Solution { answer, rule, redex: rule, is_step: true, derivation: Some(own.clone()) })
}

impl Machine for SmallSteps {
    fn steps(&self) -> u64 {
        self.zipper.steps
    }

    fn advance(&mut self, until: u64, work: u64, chooser: &Chooser) -> Option<End> {
        let semantics = self.semantics.clone();
        let (code, evaluator, mut query) = (&*semantics.code, &mut semantics.code.evaluator(), None);
        let (scratch, has_labels) = (&mut Scratch::default(), code.rules.is_labelled());
        // Frames give steps in the order of the rules, unless those are written with contexts.
        let (frames_keep_order, mut counter) = (!has_labels && code.rules.stepper.0 == 0, None);
        while self.reach_a_search(code, until, work, evaluator, scratch) {
            let query = query.get_or_insert_with(|| Query::new(code, Keep::Answer, Remember::WhenLong));
            let may_count = frames_keep_order && !chooser.takes_the_first() && !self.zipper.can_end();
            let counter = may_count.then(|| counter.get_or_insert_with(|| StepCounter::new(code, MAX_CHOICES)));
            let earlier_work = evaluator.work;
            let picked = counter.and_then(|counter| self.pick(counter, evaluator, chooser));
            match picked.map_or_else(|| self.search(query, evaluator, chooser), |()| Ok(true)) {
                Ok(false) => {
                    evaluator.work += 1;
                    self.replay = self.cycles.observe(&self.zipper);
                }
                Ok(true) => {
                    let is_unwatched = self.purpose == Purpose::Outcome && chooser.takes_the_first();
                    if is_unwatched && until < u64::MAX {
                        self.skip_rounds(until);
                    }
                    let cost = evaluator.work - earlier_work;
                    if is_unwatched && frames_keep_order && cost >= LONG_SEARCH && self.zipper.steps < until {
                        self.try_to_leap(until, SEARCHES_PER_LEAP * cost, query, evaluator);
                    }
                    self.cycles = CycleFinder::new(&self.zipper);
                }
                Err(end) => return Some(end),
            }
        }
        self.finish_replay(work)
    }

    fn probe(&mut self, chooser: &Chooser, near: bool) -> Result<Event, End> {
        let (mut event, semantics) = (Event { choices: 1, ..Event::default() }, self.semantics.clone());
        if near && self.zipper.steps > 0 {
            let path = self.produced();
            let lengths = path.len().saturating_sub(NEAR)..=path.len();
            event.near.extend(lengths.filter_map(|length| self.zipper.focus().at(&path[..length])).cloned());
        }
        let (zipper, evaluator) = (&mut self.zipper, &mut semantics.code.evaluator());
        let program = zipper.refocus(&semantics.code, evaluator);
        let is_plain = !zipper.can_end() && !semantics.rules.is_labelled() && !program.has_premises;
        let only =
            is_plain.then(|| zipper.only_conclusion(&semantics.code, program, &mut Scratch::default(), evaluator));
        if let Some(conclusion) = only.flatten().filter(|own| own.keeps_the_state) {
            event.rules.push(conclusion.rule);
            let Goal { context, subject, .. } = zipper.goal();
            (event.redex, event.context) = (Some(subject), context);
        } else {
            let mut query = Query::new(&semantics.code, Keep::Everything, Remember::WhenLong);
            zipper.steps(&mut query, evaluator, MAX_CHOICES, &|_| false).map_err(End::Limit)?;
            query.found.extend(unlisted(chooser, zipper.steps));
            event.choices = query.found.len();
            let picked = (event.choices > 0).then(|| chooser.pick(zipper.steps, event.choices));
            let Some(step) = picked.and_then(|picked| query.found.swap_remove(picked).derivation) else {
                return Err(self.end(&self.zipper, self.zipper.frames.len()));
            };
            event.rules.extend(step.rules(&semantics.rules));
            let (spine, below) = step.spine(&semantics);
            event.redex = spine.last().map(|inner| inner.goal.subject.clone());
            (event.route, event.rewrites) = (below, step.rewritten(&semantics).len());
            (event.context, event.label) = (step.goal.context.clone(), step.answer.label.clone());
            event.written = written(zipper.state(), &step.answer.state);
        }
        event.place = event.redex.as_ref().and_then(Term::source_place);
        event.work = evaluator.work;
        (event.depth, event.kept) = (zipper.frames.len(), zipper.kept);
        event.entered.extend(zipper.frames.iter().take(event.depth - event.kept).map(|level| level.frame.rule));
        event.entered.reverse();
        (event.route, event.rewrites) = (zipper.place(event.kept).join(&event.route), event.depth + event.rewrites);
        if near {
            event.near.extend(zipper.enclosing(evaluator.signature).take(1 + NEAR.min(event.depth - event.kept)));
        }
        Ok(event)
    }

    fn context_rules(&self) -> Vec<RuleId> {
        let mut rules: Vec<RuleId> = self.zipper.frames.iter().map(|level| level.frame.rule).collect();
        rules.reverse();
        rules
    }

    fn context_path(&self) -> Path {
        self.zipper.place(0)
    }

    fn snapshot(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn view(&self, reach: usize) -> View {
        let (semantics, signature) = (&*self.semantics, self.semantics.language.signature());
        let mut zipper = self.zipper.clone();
        let evaluator = &mut semantics.code.evaluator();
        zipper.refocus(&semantics.code, evaluator);
        // Finding the steps takes the focus out of any frame that one of them ends.
        let mut query = Query::new(&semantics.code, Keep::Answer, Remember::WhenLong);
        let searched = zipper.steps(&mut query, evaluator, MAX_CHOICES, &|_| true);
        let (hidden, mut window) = (zipper.frames.len().saturating_sub(reach), zipper.clone());
        while window.frames.len() > hidden && window.rise(signature) {}
        let is_near = zipper.kept >= hidden && self.zipper.frames.len() - hidden <= reach.saturating_mul(2);
        let steps = match searched {
            Ok(()) if query.found.is_empty() => Err(self.end(&zipper, hidden)),
            _ => searched
                .and_then(|()| semantics.derivations(&window.written_goal(&semantics.rules), MAX_CHOICES))
                .map_err(End::Limit),
        };
        let ahead = steps.map_or_else(Ahead::End, Ahead::Steps);
        let is_over = matches!(ahead, Ahead::End(End::Value | End::Exception));
        let bindings = self.scope.iter().filter(|_| !is_over).flat_map(|scope| scope.bindings.iter());
        let in_scope = bindings.take(2 * SCOPE_REACH).filter(|own| own.depth <= zipper.kept);
        let scope = in_scope.map(|own| (signature.variable(own.name), own.value.clone()));
        let environment = match &ahead {
            _ if semantics.language.notation.has_definitions() => None,
            Ahead::Steps(steps) => steps[0].spine(semantics).0.pop().map(|redex| &redex.goal.context),
            Ahead::End(End::Stuck(stuck)) => Some(&stuck.goal.context),
            _ => None,
        };
        View {
            term: window.focus().clone(),
            hidden,
            produced: (zipper.steps > 0 && is_near).then(|| self.zipper.place(hidden).join(&self.produced())),
            state: zipper.state().clone(),
            earlier_state: if self.purpose == Purpose::Outcome { zipper.state() } else { &self.earlier_state }.clone(),
            scope: scope.chain(super::entries(environment)).collect(),
            tree: None,
            labels: self.labels.iter().cloned().collect(),
            ahead,
        }
    }

    fn rise(&mut self, levels: usize) -> bool {
        !(0..levels).all(|_| self.zipper.rise(self.semantics.language.signature()))
    }

    fn shared_configuration(&self) -> Option<Configuration> {
        let code = &self.semantics.code;
        Some(Configuration::focused(self.zipper.clone(), code, &mut code.evaluator()))
    }

    fn configuration(&self) -> Answer {
        Answer::unlabelled(self.zipper.whole(self.semantics.language.signature()), self.zipper.state().clone())
    }
}

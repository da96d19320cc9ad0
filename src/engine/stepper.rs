//! A small-step run as a [`Machine`]: the walker, with loops proved and the bindings in scope remembered.

use super::cycle::{CycleFinder, Replay};
use super::machine::{MAX_CHOICES, written};
use super::stack::Stack;
use super::walker::{Found, Walker};
use super::{Ahead, Chooser, End, Event, Machine, Purpose, Semantics, View};
use crate::definition::{Answer, Goal, Rule, RuleId};
use crate::term::Path;
use crate::term::{Con, Name, Signature, Term};
use std::collections::VecDeque;
use std::rc::Rc;

/// How many of the terms around a redex a search looks at.
const NEAR: usize = 16;
/// How many bindings a view looks through, and how far down a repeated name is replaced rather than added.
const SCOPE_REACH: usize = 512;
const REBINDING_REACH: usize = 4;
const KEPT_LABELS: usize = 64;

#[derive(Clone)]
pub struct Stepper {
    semantics: Rc<Semantics>,
    walker: Walker,
    cycles: CycleFinder,
    replay: Option<Box<Replay>>,
    /// The state before the last step that went through the plain interpreter, and that step's number.
    earlier: (Term, u64),
    /// In a watched run, the last step that rewrote only a part of the focus: its goal, which choice it was, and its number.
    passed: Option<Box<(Goal, usize, u64)>>,
    scope: Option<Scope>,
    /// Present if the run is watched.
    labels: Option<VecDeque<Term>>,
    /// Present once a run that nobody watches has had a choice. It finds when the first choices lead round in a circle.
    rounds: Option<CycleFinder>,
}

/// The substitutions whose bodies enclose the redex.
#[derive(Clone)]
struct Scope {
    bindings: Stack<Binding>,
    /// By rule: whether it calls a function, and so ends the bindings of the caller that it takes the place of.
    calls: Rc<[bool]>,
}

#[derive(Clone)]
struct Binding {
    depth: usize,
    name: Name,
    value: Term,
}

fn calls_a_function(signature: &Signature, rule: &Rule) -> bool {
    let (subject, result) = (&rule.conclusion.goal.subject, &rule.conclusion.answer.result);
    let binds = |part: &Term| signature[part.con()].is_function && part.kids().contains(result.kid(1));
    result.con() == Con::SUBSTITUTE && subject.subterms().any(binds)
}

impl Scope {
    #[inline]
    fn leave(&mut self, depth: usize) {
        while self.bindings.last().is_some_and(|binding| binding.depth >= depth) {
            self.bindings.pop();
        }
    }

    fn bind(&mut self, rule: RuleId, depth: usize, name: Name, value: &Term) {
        let here = self.bindings.iter().take(REBINDING_REACH).take_while(|binding| binding.depth == depth);
        let old = here.map(|binding| binding.name).position(|old| old == name);
        if self.calls[rule.0 as usize] {
            self.leave(depth);
        } else if let Some(old) = old {
            let newer: Vec<Binding> = (0..=old).filter_map(|_| self.bindings.pop()).collect();
            newer.into_iter().take(old).rev().for_each(|binding| self.bindings.push(binding));
        }
        self.bindings.push(Binding { depth, name, value: value.clone() });
    }
}

impl Stepper {
    pub fn new(semantics: Rc<Semantics>, term: Term, state: Term, purpose: Purpose) -> Stepper {
        let walker = Walker::new(semantics.goal(term, state));
        let calls = || {
            semantics.rules.rules.iter().map(|rule| calls_a_function(semantics.language.signature(), rule)).collect()
        };
        let scope = (purpose == Purpose::Watching && !semantics.language.notation.has_definitions())
            .then(|| Scope { bindings: Stack::default(), calls: calls() });
        Stepper {
            cycles: CycleFinder::new(&walker),
            semantics,
            walker,
            replay: None,
            earlier: Default::default(),
            passed: None,
            labels: (purpose == Purpose::Watching).then(VecDeque::new),
            rounds: None,
            scope,
        }
    }

    /// Where in the focus the last step put its result.
    fn produced(&self) -> Path {
        let Some((goal, picked, _)) = self.passed.as_deref().filter(|(.., step)| *step == self.walker.steps) else {
            return Path::default();
        };
        let derivations = self.semantics.stepping(picked + 1).derive(goal).unwrap_or_default();
        derivations.get(*picked).map(|step| step.rewritten(&self.semantics)).unwrap_or_default()
    }

    /// The end of a run whose term takes no step.
    fn end(&self, goal: Goal, is_whole: bool) -> End {
        let proper = self
            .semantics
            .proper_end(&goal.subject)
            .filter(|_| is_whole || self.semantics.rules.values == Default::default());
        proper.unwrap_or_else(|| End::Stuck(Rc::new(self.semantics.why_stuck(goal))))
    }

    fn end_at_focus(&self) -> End {
        self.end(self.walker.goal(), self.walker.context.len() == 0)
    }

    /// A run that always takes the first choice, and has come back, is no loop. But its rounds up to `until` need not be taken.
    fn skip_rounds(&mut self, until: u64) {
        if let Some(round) = self.rounds.get_or_insert_with(|| CycleFinder::new(&self.walker)).observe(&self.walker) {
            self.walker.steps += (until - 1 - self.walker.steps) / round.period * round.period;
            self.rounds = None;
        }
    }

    /// Takes one of the steps of the focus. Each is an answer and the rule that concludes it.
    fn follow<S>(&mut self, steps: &[S], parts: impl Fn(&S) -> (&Answer, RuleId), chooser: &Chooser, until: u64) {
        let is_choice = steps[1..].iter().any(|other| parts(other).0 != parts(&steps[0]).0);
        if is_choice && self.labels.is_none() && chooser.takes_the_first() && until < u64::MAX {
            self.skip_rounds(until);
        }
        let picked = chooser.pick(self.walker.steps, steps.len());
        let (answer, rule) = parts(&steps[picked]);
        if let Some(scope) = &mut self.scope
            && self.semantics.rules[rule].conclusion.answer.result.con() == Con::SUBSTITUTE
        {
            let derivations = self.semantics.stepping(picked + 1).derive(&self.walker.goal()).unwrap_or_default();
            let replacement = derivations.get(picked).and_then(|derivation| derivation.replacement(&self.semantics));
            for (name, value) in replacement.iter().flat_map(|replacement| &replacement.pairs) {
                scope.bind(rule, self.walker.context.len(), *name, value);
            }
        }
        if self.labels.is_some() && self.semantics.rules[rule].passage.is_some() && !self.semantics.rules.is_labelled()
        {
            self.passed = Some(Box::new((self.walker.goal(), picked, self.walker.steps + 1)));
        }
        self.earlier = (self.walker.state.clone(), self.walker.steps + 1);
        self.walker.follow(answer);
        if let Some(labels) = self.labels.as_mut().filter(|_| self.semantics.rules.is_labelled()) {
            labels.drain(..usize::from(labels.len() == KEPT_LABELS));
            labels.push_back(answer.label.clone());
        }
        if is_choice {
            self.cycles = CycleFinder::new(&self.walker);
        }
    }

    fn finish_replay(&mut self, work: u64) -> Option<End> {
        let replay = self.replay.take_if(|replay| replay.work(&self.semantics, work))?;
        self.walker = replay.ahead;
        Some(End::Loop { since: replay.behind.steps })
    }
}

impl Machine for Stepper {
    fn steps(&self) -> u64 {
        self.walker.steps
    }

    fn advance(&mut self, until: u64, work: u64, chooser: &Chooser) -> Option<End> {
        if self.replay.is_some() {
            return self.finish_replay(work);
        }
        self.walker.takes_the_first = chooser.takes_the_first();
        let (semantics, enough) = (self.semantics.clone(), self.walker.work.saturating_add(work));
        while self.walker.steps < until && self.walker.work < enough {
            let found = self.walker.locate(&semantics);
            if let Some(replay) = self.cycles.observe(&self.walker) {
                self.replay = Some(replay);
                return self.finish_replay(work);
            }
            if let Some(scope) = &mut self.scope {
                scope.leave(self.walker.kept + 1);
                if let Found::Quick(rule, super::quick::Contractum { substitution: Some((name, value)), .. }) = &found {
                    scope.bind(*rule, self.walker.context.len(), *name, value);
                }
            }
            match found {
                Found::Quick(_, contractum) => self.walker.contract(&semantics, contractum),
                Found::Derived(steps) => self.follow(&steps, |step| (&step.answer, step.rule), chooser, until),
                Found::Answered(steps) => {
                    let offered = &steps[..steps.len().min(MAX_CHOICES)];
                    self.follow(offered, |step| (&step.answer, step.root), chooser, until)
                }
                Found::Normal => return Some(self.end_at_focus()),
                Found::Limit(limit) => return Some(End::Limit(limit)),
            }
        }
        None
    }

    fn probe(&mut self, chooser: &Chooser, near: bool) -> Result<Event, End> {
        let mut event = Event { choices: 1, ..Event::default() };
        if near && self.walker.steps > 0 {
            let path = self.produced();
            let around =
                (path.len().saturating_sub(NEAR)..=path.len()).filter_map(|end| self.walker.focus.at(&path[..end]));
            event.near.extend(around.cloned());
        }
        let before = self.walker.work;
        self.walker.takes_the_first = false;
        let found = match self.walker.locate(&self.semantics) {
            Found::Answered(_) => self.walker.derive(&self.semantics),
            found => found,
        };
        match found {
            Found::Quick(rule, _) => {
                event.rules.push(rule);
                event.redex = Some(self.walker.focus.clone());
            }
            Found::Derived(derivations) => {
                let derivation = &derivations[chooser.pick(self.walker.steps, derivations.len())];
                event.rules.extend(derivation.rules(&self.semantics.rules));
                let (spine, below) = derivation.spine(&self.semantics);
                event.redex = spine.last().map(|inner| inner.goal.subject.clone());
                (event.route, event.rewrites) = (below, derivation.rewritten(&self.semantics).len());
                (event.context, event.label) = (derivation.goal.context.clone(), derivation.answer.label.clone());
                event.written = written(&self.walker.state, &derivation.answer.state);
                event.choices = derivations.len();
            }
            Found::Normal | Found::Answered(_) => return Err(self.end_at_focus()),
            Found::Limit(limit) => return Err(End::Limit(limit)),
        }
        event.place = event.redex.as_ref().and_then(Term::source_place);
        event.work = self.walker.work - before;
        (event.depth, event.kept) = (self.walker.context.len(), self.walker.kept);
        event.entered.extend(self.walker.context.iter().take(event.depth - event.kept).map(|frame| frame.rule));
        event.entered.reverse();
        (event.route, event.rewrites) =
            (self.walker.place(event.kept).join(&event.route), event.depth + event.rewrites);
        if near {
            event.near.extend(self.walker.enclosing(&self.semantics).take(1 + NEAR.min(event.depth - event.kept)));
        }
        Ok(event)
    }

    fn context_rules(&self) -> Vec<RuleId> {
        let mut rules: Vec<RuleId> = self.walker.context.iter().map(|frame| frame.rule).collect();
        rules.reverse();
        rules
    }

    fn context_path(&self) -> Path {
        self.walker.place(0)
    }

    fn snapshot(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn view(&self, reach: usize) -> View {
        let (semantics, mut walker) = (&*self.semantics, self.walker.clone());
        walker.takes_the_first = true;
        walker.locate(semantics);
        let hidden = walker.context.len().saturating_sub(reach);
        let term = walker.enclosing(semantics).take(reach.saturating_add(1)).last().unwrap_or_default();
        let is_near = walker.kept >= hidden && self.walker.context.len() - hidden <= reach.saturating_mul(2);
        let produced = (walker.steps > 0 && is_near).then(|| self.walker.place(hidden).join(&self.produced()));
        let goal = walker.goal_at(hidden, term.clone());
        let ahead = match semantics.stepping(usize::MAX).derive(&goal) {
            Ok(derivations) if derivations.is_empty() => Ahead::End(self.end(goal, hidden == 0)),
            Ok(derivations) => Ahead::Steps(derivations),
            Err(limit) => Ahead::End(End::Limit(limit)),
        };
        let is_over = matches!(ahead, Ahead::End(End::Value | End::Exception));
        let bindings = self.scope.iter().flat_map(|scope| scope.bindings.iter()).filter(|_| !is_over).take(SCOPE_REACH);
        let scope = bindings.filter(|binding| binding.depth <= walker.kept);
        let scope = scope.map(|binding| (semantics.language.signature().variable(binding.name), binding.value.clone()));
        let environment = match &ahead {
            Ahead::Steps(steps) => steps[0].spine(semantics).0.pop().map(|redex| redex.goal.context.clone()),
            Ahead::End(End::Stuck(stuck)) => Some(stuck.goal.context.clone()),
            _ => None,
        };
        let entries = environment
            .iter()
            .filter(|_| !semantics.language.notation.has_definitions())
            .filter_map(Term::map)
            .flat_map(|map| map.latest())
            .take(SCOPE_REACH);
        let scope = scope.chain(entries.map(|(name, value)| (name.clone(), value.clone()))).collect();
        let earlier_state =
            if self.earlier.1 == walker.steps && walker.steps > 0 { &self.earlier.0 } else { &walker.state }.clone();
        View {
            term,
            hidden,
            produced,
            state: walker.state,
            earlier_state,
            scope,
            tree: None,
            labels: self.labels.iter().flatten().cloned().collect(),
            ahead,
        }
    }

    fn rise(&mut self, levels: usize) -> bool {
        !(0..levels).all(|_| self.walker.rise(self.semantics.language.signature()))
    }

    fn configuration(&self) -> Answer {
        Answer::unlabelled(self.walker.enclosing(&self.semantics).last().unwrap_or_default(), self.walker.state.clone())
    }
}

//! A big-step run: a step enters a premise, concludes a rule, or gives a branch up.

use super::{Ahead, Chooser, End, Event, Growth, Machine, Purpose, Retry, Tree, View, written};
use crate::definition::{Answer, Goal, RuleId};
use crate::engine::machine::{Activation, Keep, Next, Options, Remember, Search, Solution};
use crate::engine::{Limit, Semantics};
use crate::matching::Evaluator;
use crate::term::{Path, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many premises one step of a proof may enter.
const MAX_ENTERED: usize = 1_000_000;

#[derive(Clone)]
pub struct BigSteps {
    semantics: Rc<Semantics>,
    search: Search,
    result: Option<Solution>,
    /// How it has ended, if with no result.
    end: Option<End>,
    /// The moves that are no step: in a proof, those that enter a premise.
    unseen: u64,
    /// The open goals at depths 0, 1, 3, 7, …. By Brent's method, a goal is compared with the last of them.
    landmarks: Vec<Landmark>,
    /// The first goal that was given up for being its own premise, and the step that had entered it before.
    circular: Option<(Rc<Activation>, u64)>,
    /// Whether such a goal might have had results, since they were more than handed on to its ancestor.
    pub may_miss_results: bool,
    /// The last state and the one before.
    state: Term,
    earlier_state: Term,
}

#[derive(Clone)]
struct Landmark {
    goal: Goal,
    depth: usize,
    entered: u64,
}

impl BigSteps {
    pub(super) fn new(semantics: Rc<Semantics>, goal: Goal, purpose: Purpose) -> BigSteps {
        BigSteps::with(semantics, goal, Options { keep: purpose.keep(), remember: Remember::AfterDeadEnds })
    }

    /// A run of which every result is wanted.
    pub fn exhaustive(semantics: Rc<Semantics>, goal: Goal) -> BigSteps {
        BigSteps::with(semantics, goal, Options { keep: Keep::Answer, remember: Remember::AmongChoices })
    }

    /// Gives the result with its rule, and goes back to look for another.
    pub fn take_result(&mut self) -> Option<(Answer, RuleId)> {
        let Solution { answer, rule, .. } = self.result.take()?;
        if !self.search.go_back(&self.semantics.code, &mut self.semantics.code.evaluator()) {
            self.end = Some(End::Value);
        }
        Some((answer, rule))
    }

    /// The first goal that was given up for being its own premise.
    pub fn circular_goal(&self) -> Option<Goal> {
        self.circular.as_ref().map(|(goal, _)| goal.goal())
    }

    fn with(semantics: Rc<Semantics>, goal: Goal, options: Options) -> BigSteps {
        let mut search = Search::new(options);
        search.start(&semantics.code, goal.clone(), &mut semantics.code.evaluator());
        let (state, earlier_state) = (goal.state.clone(), goal.state.clone());
        let landmarks = vec![Landmark { goal, depth: 0, entered: 0 }];
        let (result, end, unseen, circular, may_miss_results) = Default::default();
        BigSteps { semantics, search, result, end, unseen, landmarks, circular, may_miss_results, state, earlier_state }
    }

    /// The next step. One of a proof is a rule concluded, and its premises are entered on the way.
    #[inline(always)]
    fn next(&mut self, evaluator: &mut Evaluator) -> Result<Growth, End> {
        for _ in 0..MAX_ENTERED {
            match (&self.result, &self.end) {
                (Some(own), _) if own.answer.result.is(evaluator.language.exceptions) => return Err(End::Exception),
                (Some(_), _) => return Err(End::Value),
                (_, Some(end)) => return Err(end.clone()),
                _ => {}
            }
            match self.search.next(&self.semantics.code, evaluator).map_err(End::Limit)? {
                Next::Fail => self.fail(evaluator),
                _ if self.search.given_up.is_some() => {
                    let (subject, rule) = (self.search.top.subject().clone(), self.search.top.rule());
                    return Ok(Growth::GiveUp(Box::new(Retry { subject, rule, why: None })));
                }
                Next::Conclude => return Ok(Growth::Conclude(self.search.answer(evaluator))),
                Next::Enter(goal) if !self.semantics.rules.proves() => return Ok(Growth::Enter(goal)),
                Next::Enter(goal) => {
                    self.unseen += 1;
                    self.enter(goal, evaluator);
                }
            }
        }
        Err(End::Limit(Limit::Search))
    }

    /// Ends a run that has nothing left to try, at the goal that is to blame.
    #[cold]
    fn fail(&mut self, evaluator: &mut Evaluator) {
        let blamed = self.search.blamed.take().or(self.search.given_up.take());
        // A proof that goes round in a circle is only a wrong turn.
        if let Some((goal, since)) = self.circular.clone().filter(|_| !self.semantics.rules.proves()) {
            self.search.top = goal;
            return self.end = Some(End::Loop { since });
        }
        self.search.top = blamed.map_or(self.search.top.clone(), |(goal, _)| goal);
        self.end = Some(End::Stuck(Rc::new(self.semantics.code.why_no_rule(&self.search.top, evaluator))));
    }

    #[inline(always)]
    fn enter(&mut self, goal: Goal, evaluator: &mut Evaluator) {
        let (depth, entered) = (self.search.top.depth + 1, self.search.counts.moves + 1);
        let is_closed = |own: &mut Landmark| own.depth >= depth || own.entered > self.search.top.entered.moves;
        while self.landmarks.pop_if(is_closed).is_some() {}
        let is_same = |own: &&Landmark| own.goal.subject.head() == goal.subject.head() && own.goal == goal;
        let since = self.landmarks.last().filter(is_same).map(|own| own.entered);
        if (depth + 1).is_power_of_two() {
            self.landmarks.push(Landmark { goal: goal.clone(), depth, entered });
        }
        self.search.enter(&self.semantics.code, goal, evaluator);
        if let Some(since) = since {
            self.came_back(since);
        }
    }

    /// The innermost goal is one of its own ancestors, so this branch never ends.
    #[cold]
    fn came_back(&mut self, since: u64) {
        let options = self.search.options;
        let has_other_ways = self.search.has_choices() || self.circular.is_some();
        if has_other_ways || options.remember == Remember::AmongChoices || self.semantics.rules.proves() {
            let is_between = |goal: &&Activation| goal.entered.moves >= since;
            let hands_on = |goal: &Activation| goal.last_call().is_some();
            self.may_miss_results |= !self.search.top.stack().skip(1).take_while(is_between).all(hands_on);
            self.circular.get_or_insert((self.search.top.clone(), since));
            return self.search.prune();
        }
        let open: Vec<&Activation> = self.search.top.stack().collect();
        if open.len() <= self.search.top.depth {
            // The first goal that came back may be among those that were dropped.
            let first = self.landmarks[0].goal.clone();
            return *self = BigSteps::with(self.semantics.clone(), first, Options { keep: Keep::OpenGoals, ..options });
        }
        let mut seen = FxHashMap::default();
        let first = open.into_iter().rev().find_map(|goal| Some((goal, seen.insert(goal.goal(), goal.entered.moves)?)));
        let (goal, since) = first.unwrap_or((&self.search.top, since));
        (self.search.counts, self.state) = (goal.entered, goal.goal().state);
        self.end = Some(End::Loop { since });
        self.search.top = Rc::new(goal.restarted());
    }

    /// `fat 0` for the goal `fat (1 - 1)` once both operands are done. A name is kept rather than its closure.
    fn evaluated(&self, goal: &Activation) -> Option<Term> {
        let (rule, notation) = (&self.semantics.rules[goal.rule()?], &self.semantics.language.notation);
        let mut operands = rule.premises.iter().zip(&goal.premises).peekable();
        operands.peek()?;
        operands.try_fold(goal.subject().clone(), |subject, (premise, done)| {
            let (place, value) = (premise.place.as_ref().filter(|_| !premise.is_repeated)?, &done.answer.result);
            let is_closure = notation.row_of(value.con()).is_some_and(|row| row.is_internal);
            Some(if is_closure { subject } else { notation.signature.replace(&subject, place, value.clone()) })
        })
    }

    /// The innermost open goal. Before a branch is given up, that is the goal at which it failed.
    fn innermost(&self) -> &Activation {
        self.search.given_up.as_ref().filter(|_| self.end.is_none()).map_or(&self.search.top, |(goal, _)| goal)
    }
}

impl Machine for BigSteps {
    fn steps(&self) -> u64 {
        self.search.counts.moves - self.unseen
    }

    fn counted(&self) -> u64 {
        self.search.counts.concluded
    }

    fn advance(&mut self, until: u64, work: u64, _: &Chooser) -> Option<End> {
        let semantics = self.semantics.clone();
        let evaluator = &mut semantics.code.evaluator();
        while self.steps() < until && evaluator.work < work {
            if self.search.dropped > 0 {
                let more = self.search.dropped.min(until - self.steps());
                self.search.counts.moves += more;
                self.search.counts.concluded += more;
                self.search.dropped -= more;
                continue;
            }
            let growth = match self.next(evaluator) {
                Ok(growth) => growth,
                Err(end) => return Some(end),
            };
            let state = match &growth {
                Growth::Enter(Goal { state, .. }) | Growth::Conclude(Answer { state, .. }) => state.clone(),
                Growth::GiveUp(_) => self.search.top.state().clone(),
            };
            self.earlier_state = std::mem::replace(&mut self.state, state);
            match growth {
                Growth::Enter(goal) => self.enter(goal, evaluator),
                Growth::Conclude(answer) => self.result = self.search.conclude(&semantics.code, answer, evaluator),
                Growth::GiveUp(_) => {
                    self.search.counts.moves += 1;
                    self.search.given_up = None;
                }
            }
        }
        self.end.clone().filter(|end| matches!(end, End::Loop { .. }))
    }

    fn probe(&mut self, _: &Chooser, near: bool) -> Result<Event, End> {
        let semantics = self.semantics.clone();
        // The goals that were dropped have yet to be concluded, and nothing is known of them.
        let growth = if self.search.dropped == 0 { Some(self.next(&mut semantics.code.evaluator())?) } else { None };
        let (goal, depth) = (self.innermost(), self.innermost().depth + 1);
        let mut event = Event { depth, kept: depth, rewrites: depth, choices: 1, ..Event::default() };
        event.redex = (!goal.has_answers).then(|| goal.subject().clone());
        event.evaluated = self.evaluated(goal).map(|evaluated| [goal.subject().clone(), evaluated]);
        (event.place, event.context) = (goal.subject().source_place(), goal.goal().context);
        if let Some(Growth::Conclude(answer)) = growth {
            event.rules.extend(goal.rule());
            event.written = written(&self.state, &answer.state);
            event.near.extend(near.then_some(answer.result));
        }
        Ok(event)
    }

    fn context_path(&self) -> Path {
        Path(vec![0; self.innermost().depth + 1])
    }

    fn snapshot(&self) -> Box<dyn Machine> {
        Box::new(self.clone())
    }

    fn view(&self, reach: usize) -> View {
        let (mut next, evaluator) = (self.clone(), &mut self.semantics.code.evaluator());
        let mut ahead = next.next(evaluator).map_or_else(Ahead::End, Ahead::Growth);
        if let Ahead::Growth(Growth::GiveUp(retry)) = &mut ahead {
            retry.why = Some(self.semantics.code.why_no_rule(next.innermost(), evaluator));
        }
        let open = Some(next.innermost()).filter(|_| next.result.is_none());
        let whole = || next.result.as_ref()?.derivation.clone().map(Tree::Complete);
        View {
            term: next.configuration().result,
            hidden: open.map_or(0, |goal| (goal.depth + 1).saturating_sub(reach)),
            produced: None,
            state: self.state.clone(),
            earlier_state: self.earlier_state.clone(),
            scope: super::entries(open.map(|goal| goal.goal().context).as_ref()).collect(),
            tree: open.map(|goal| Tree::growing(&self.semantics.code, goal, reach)).or_else(whole),
            labels: Vec::new(),
            ahead,
        }
    }

    /// The result, or the subject of the innermost open goal.
    fn configuration(&self) -> Answer {
        let has_given_up = self.search.dead_ends > 1 && self.end.is_some();
        let state = if has_given_up { self.innermost().state() } else { &self.state };
        let unfinished = || Answer::unlabelled(self.innermost().subject().clone(), state.clone());
        self.result.as_ref().map_or_else(unfinished, |own| own.answer.clone())
    }
}

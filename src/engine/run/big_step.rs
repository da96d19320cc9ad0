//! A big-step run: a step enters a premise, concludes a rule, or gives a branch up.

use super::{Ahead, Chooser, End, Event, Growth, Machine, Purpose, Retry, Tree, View, claim, written};
use crate::definition::{Answer, Goal, RuleId};
use crate::engine::machine::{Activation, Keep, Next, Options, Remember, Search, Setback, Solution};
use crate::engine::{Attempt, Failure, Limit, Refusal, Semantics, Stuck};
use crate::matching::{Evaluator, NamesInUse};
use crate::term::{Con, Path, Term, Unifier};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// How many premises one step of a proof may enter.
const MAX_ENTERED: usize = 1_000_000;

#[derive(Clone)]
pub struct BigSteps {
    semantics: Rc<Semantics>,
    search: Search,
    /// These two are lent to the evaluator while moves are made.
    unifier: Option<Unifier>,
    names: Option<NamesInUse>,
    result: Option<Solution>,
    /// The first result that was not as the question claims.
    wrong_result: Option<Box<Refusal>>,
    has_given_up: bool,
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
        let (answer, rule) = (self.configuration(), self.result.take()?.rule);
        self.with_evaluator(|this, evaluator| {
            if evaluator.unifier.is_some() {
                this.search.prune(Setback::Repeated);
            } else if !this.search.go_back(&this.semantics.code, evaluator) {
                this.end = Some(End::Value);
            }
            Some((answer, rule))
        })
    }

    /// The first goal that was given up for being its own premise.
    pub fn circular_goal(&self) -> Option<Goal> {
        self.circular.as_ref().map(|(goal, _)| goal.goal())
    }

    fn with(semantics: Rc<Semantics>, goal: Goal, options: Options) -> BigSteps {
        let mut unifier = claim::unifier(&semantics.rules);
        // An answer is of no use to another goal if it rests on what an unknown stood for.
        let mut search =
            Search::new(if unifier.is_some() { Options { remember: Remember::Nothing, ..options } } else { options });
        search.start(&semantics.code, goal.clone(), &mut Evaluator::new(&semantics.language, unifier.as_mut()));
        let (state, earlier_state) = (goal.state.clone(), goal.state.clone());
        let names = Some(NamesInUse { program: goal.subject.clone(), chosen: 0 });
        let landmarks = vec![Landmark { goal, depth: 0, entered: 0 }];
        let (result, wrong_result, has_given_up, end, unseen, circular, may_miss_results) = Default::default();
        BigSteps {
            semantics,
            search,
            unifier,
            names,
            result,
            wrong_result,
            has_given_up,
            end,
            unseen,
            landmarks,
            circular,
            may_miss_results,
            state,
            earlier_state,
        }
    }

    #[inline(always)]
    fn with_evaluator<T>(&mut self, work: impl FnOnce(&mut Self, &mut Evaluator) -> T) -> T {
        let (language, mut unifier) = (self.semantics.language.clone(), self.unifier.take());
        let mut evaluator = Evaluator { names: self.names.take(), ..Evaluator::new(&language, unifier.as_mut()) };
        let outcome = work(self, &mut evaluator);
        self.names = evaluator.names;
        self.unifier = unifier;
        outcome
    }

    /// Takes the solution of the first goal, unless the question claims another.
    #[cold]
    fn finish(&mut self, solution: Solution, evaluator: &mut Evaluator) {
        let asked = self.semantics.rules.asked.as_ref();
        let Some([claimed, found]) = asked.and_then(|asked| claim::difference(asked, &solution.answer, evaluator))
        else {
            return self.result = Some(solution);
        };
        let attempt = Attempt { rule: solution.rule, ..Attempt::default() };
        self.wrong_result.get_or_insert(Box::new(Refusal { attempt, failure: Failure::Claim { claimed, found } }));
        self.search.prune(Setback::NotClaimed);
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
                Next::Fail | Next::Found(_) => self.fail(evaluator),
                _ if self.search.given_up.is_some() => {
                    let (subject, rule) = (self.search.top.subject().clone(), self.search.top.rule());
                    let setback = self.innermost().setback;
                    return Ok(Growth::GiveUp(Box::new(Retry { subject, rule, setback, why: None })));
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
        if let Some((goal, since)) = self.circular.clone() {
            self.search.top = goal;
            return self.end =
                Some(if self.may_miss_results { End::Limit(Limit::Circular) } else { End::Loop { since } });
        } else if let Some(refusal) = self.wrong_result.take() {
            let (goal, root) =
                (self.landmarks[0].goal.clone(), self.search.top.stack().last().map(Activation::restarted));
            self.search.top = Rc::new(root.unwrap_or_default());
            let stuck = Stuck { span: goal.subject.span(), goal, refusals: vec![*refusal], ..Stuck::default() };
            return self.end = Some(End::Stuck(Rc::new(stuck)));
        }
        let earlier = blamed.as_ref().map(|(_, number)| *number).filter(|number| *number < self.search.dead_ends);
        self.search.top = blamed.map_or(self.search.top.clone(), |(goal, _)| goal);
        if let Some((unifier, dead_end)) = evaluator.unifier.as_deref_mut().zip(earlier) {
            // Going back has undone what was known at that goal, so the search is made again up to there.
            let mut again = BigSteps::with(self.semantics.clone(), self.landmarks[0].goal.clone(), self.search.options);
            again.search.last_dead_end = dead_end;
            again.advance(u64::MAX, u64::MAX, &Chooser::default());
            *unifier = again.unifier.unwrap_or_default();
        }
        self.search.rise_to_blame(&self.semantics.code);
        let stuck = self.semantics.code.why_no_rule(&self.search.top, evaluator);
        self.end = Some(End::Stuck(Rc::new(Stuck { had_other_ways: self.has_given_up, ..stuck })));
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
        if let Some(since) = since.filter(|_| evaluator.unifier.as_ref().is_none_or(|own| !own.is_for_everything)) {
            self.came_back(since);
        }
    }

    /// The innermost goal is one of its own ancestors, so this branch never ends.
    #[cold]
    fn came_back(&mut self, since: u64) {
        let (options, rules) = (self.search.options, &self.semantics.rules);
        // A proof of something that holds or does not has no need of itself, so this is only a wrong turn.
        if rules.proves() || rules.judgments[self.search.top.goal().judgment.0].is_relation() {
            return self.search.prune(Setback::Circular);
        }
        // A call that does not end has not failed, so no later clause may answer in its place.
        if rules.is_function(self.search.top.goal().judgment) {
            return self.end = Some(End::Limit(Limit::Circular));
        }
        let has_other_ways = self.search.has_choices() || self.circular.is_some();
        if has_other_ways || options.remember == Remember::AmongChoices {
            let is_between = |goal: &&Activation| goal.entered.moves >= since;
            let hands_on = |goal: &Activation| goal.last_call().is_some();
            self.may_miss_results |= !self.search.top.stack().skip(1).take_while(is_between).all(hands_on);
            self.circular.get_or_insert((self.search.top.clone(), since));
            return self.search.prune(Setback::Circular);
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

    fn run(&mut self, until: u64, work: u64, evaluator: &mut Evaluator) -> Option<End> {
        let semantics = self.semantics.clone();
        while self.steps() < until && evaluator.work < work {
            if self.search.dropped > 0 {
                let more = self.search.dropped.min(until - self.steps());
                self.search.counts.moves += more;
                self.search.counts.concluded += more;
                self.search.dropped -= more;
                evaluator.work += 1;
                continue;
            }
            let growth = match self.next(evaluator) {
                Ok(growth) => growth,
                Err(end) => return Some(end),
            };
            let state = match &growth {
                Growth::Enter(Goal { state, .. }) | Growth::Conclude(Answer { state, .. }) => state,
                Growth::GiveUp(_) => self.search.top.state(),
            };
            // A function or a relation has no state, and leaves the run's as it is.
            let state = if state.con() == Con::HOLE { &self.state } else { state }.clone();
            self.earlier_state = std::mem::replace(&mut self.state, state);
            match growth {
                Growth::Enter(goal) => self.enter(goal, evaluator),
                Growth::Conclude(answer) => {
                    if let Some(solution) = self.search.conclude(&semantics.code, answer, evaluator) {
                        self.finish(solution, evaluator);
                    }
                }
                Growth::GiveUp(_) => {
                    self.search.counts.moves += 1;
                    (self.search.given_up, self.has_given_up) = (None, true);
                }
            }
        }
        self.end.clone().filter(|end| matches!(end, End::Loop { .. }))
    }

    /// `fat 0` for the goal `fat (1 - 1)` once both operands are done. A name is kept rather than its closure.
    fn evaluated(&self, goal: &Activation) -> Option<Term> {
        let (rule, notation) = (&self.semantics.rules[goal.rule()?], &self.semantics.language.notation);
        let done = goal.premises.iter().filter(|own| !self.semantics.rules.is_function(own.goal.judgment));
        let mut operands = rule.written_premises().zip(done).peekable();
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
        self.with_evaluator(|this, evaluator| this.run(until, work, evaluator))
    }

    fn probe(&mut self, _: &Chooser, near: bool) -> Result<Event, End> {
        // The goals that were dropped have yet to be concluded, and nothing is known of them.
        let growth = if self.search.dropped == 0 { Some(self.with_evaluator(Self::next)?) } else { None };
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
        let mut next = self.clone();
        let ahead = next.with_evaluator(|next, evaluator| {
            let mut ahead = next.next(evaluator).map_or_else(Ahead::End, Ahead::Growth);
            if let Ahead::Growth(Growth::GiveUp(retry)) = &mut ahead
                && retry.setback == Setback::NoRule
            {
                retry.why = Some(self.semantics.code.why_no_rule(next.innermost(), evaluator));
            }
            ahead
        });
        let open = Some(next.innermost()).filter(|_| next.result.is_none());
        let whole = || next.result.as_ref()?.derivation.clone().map(Tree::Complete);
        let mut view = View {
            term: next.configuration().result,
            hidden: open.map_or(0, |goal| (goal.depth + 1).saturating_sub(reach)),
            produced: None,
            state: self.state.clone(),
            earlier_state: self.earlier_state.clone(),
            scope: super::entries(open.map(|goal| goal.goal().context).as_ref()).collect(),
            tree: open.map(|goal| Tree::growing(&self.semantics.code, goal, reach)).or_else(whole),
            labels: Vec::new(),
            ahead,
        };
        // A false claim is shown with the rule that gave another result.
        if let (Some(Tree::Growing(goals)), Some(End::Stuck(stuck))) = (&mut view.tree, &next.end)
            && let [Refusal { attempt, failure: Failure::Claim { .. } }] = &stuck.refusals[..]
        {
            goals.iter_mut().for_each(|root| root.survivors = vec![attempt.clone()]);
        }
        if let Some(unifier) = &mut next.unifier {
            view.change_terms(&mut |term| claim::resolve(unifier, self.semantics.language.signature(), term));
        }
        view
    }

    /// The result, or the subject of the innermost open goal.
    fn configuration(&self) -> Answer {
        let has_given_up = self.search.dead_ends > 1 && self.end.is_some();
        let state = if has_given_up { self.innermost().state() } else { &self.state };
        let unfinished = || Answer::unlabelled(self.innermost().subject().clone(), state.clone());
        let (signature, goal) = (self.semantics.language.signature(), &self.landmarks[0].goal);
        let finished = |Solution { answer, .. }: &Solution| Answer {
            result: self.semantics.rules.concluded(signature, goal, &answer.result),
            state: if answer.state.con() == Con::HOLE { &goal.state } else { &answer.state }.clone(),
            label: answer.label.clone(),
        };
        let answer = self.result.as_ref().map_or_else(unfinished, finished);
        self.unifier
            .clone()
            .map_or(answer.clone(), |mut unifier| answer.map(|part| claim::resolve(&mut unifier, signature, part)))
    }
}

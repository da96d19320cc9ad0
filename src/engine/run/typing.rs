//! Infers a term's type from the typing rules, a little at a time.

use super::{Purpose, Tree, claim};
use crate::definition::{Answer, Goal, JudgmentId, JudgmentKind, RuleSet, Unifies};
use crate::engine::machine::{Code, Keep, MAX_DETOURS, Next, Options, Query, Remember, Search, Solution};
use crate::engine::{Failure, Refusal, Semantics, Stuck};
use crate::matching::Evaluator;
use crate::term::{Clash, Con, Identity, Map, Term, Unifier};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Up to this many moves a shared subterm is typed each time it occurs, so that a small tree is whole.
const SMALL_TREE: u64 = 20_000;
/// Rules that call themselves for ever stop here. A program within the limits on size and nesting takes far fewer.
pub const MAX_TYPING_MOVES: u64 = 40_000_000;

pub struct Typing {
    /// It is lent to the evaluator while moves are made.
    unifier: Unifier,
    code: Rc<Code>,
    search: Search,
    /// The term and the state.
    given: [Term; 2],
    /// What is still to be typed, last first: the cells of the store with their types, and then the term.
    pending: Vec<(Goal, Option<Term>)>,
    result: Option<Solution>,
    stuck: Option<Rc<Stuck>>,
    /// At so many dead ends it asks whether going back can help at all.
    next_review: u64,
    /// Closed subterms that may occur again. Each is held, so that no other takes its identity.
    seen: FxHashMap<Identity, (Term, Seen)>,
}

enum Seen {
    Once,
    Twice,
    /// With its type scheme for a result.
    Typed(Solution),
}

#[derive(Clone)]
pub enum Verdict {
    Typed(Term),
    IllTyped(Rc<Stuck>),
    /// The types, or the search for them, grew past all bounds.
    Undecided,
}

impl Verdict {
    pub fn type_of(&self) -> Option<&Term> {
        if let Verdict::Typed(found) = self { Some(found) } else { None }
    }

    /// Whether all that is wrong is that a record's type is not known where it is needed.
    pub fn lacks_annotation(&self) -> bool {
        let lacks = |refusal: &Refusal| matches!(refusal.failure, Failure::Result { clash: Clash::Undetermined, .. });
        matches!(self, Verdict::IllTyped(stuck) if stuck.refusals.iter().any(lacks))
    }
}

/// Whether a goal fails whatever types its context gives to the names, and even if each use of one may have another.
fn has_no_type(code: &Code, goal: Goal) -> bool {
    let (Some(context), Some(mut unifier)) = (goal.context.map(), claim::unifier(&code.rules)) else { return false };
    let any = code.language.signature().node(Con::OMITTED, []);
    let context = context.iter().fold(goal.context.clone(), |all, (name, _)| all.with_entry(name.clone(), any.clone()));
    let mut query = Query::new(code, Keep::Answer, Remember::Nothing);
    let outcome =
        query.solve(&Goal { context, ..goal }, &mut Evaluator::new(&code.language, Some(&mut unifier)), &|_| true);
    outcome.is_ok() && query.found.is_empty() && !unifier.is_in_doubt
}

impl Typing {
    /// The locations of the stores in `state` are in the context, with the types of what they hold.
    pub fn new(semantics: &Semantics, rules: &Rc<RuleSet>, term: Term, state: &Term, purpose: Purpose) -> Typing {
        let code = semantics.typing.get_or_init(|| Rc::new(Code::new(semantics.language.clone(), rules.clone())));
        let keep = if purpose == Purpose::Outcome { Keep::OpenGoals } else { purpose.keep() };
        Typing::start(code.clone(), [term, state.clone()], Options { keep, remember: Remember::Nothing })
    }

    fn start(code: Rc<Code>, given: [Term; 2], options: Options) -> Typing {
        let (mut unifier, mut context) = (claim::unifier(&code.rules).unwrap_or_default(), Map::default());
        let mut all = vec![(0, given[0].clone(), None)];
        let stores = given[1].kids().iter().zip(&code.language.state).filter(|(_, component)| !component.is_part);
        for (key, value) in stores.filter_map(|(store, _)| store.map()).flat_map(|store| store.iter().rev()) {
            let unknown = unifier.fresh();
            context.insert(key.clone(), unknown.clone());
            // A value that no judgment is about, such as a number where only commands are typed, leaves its type open.
            let judgment = code.rules.judgments.iter().position(|own| {
                !own.is_relation()
                    && code.rules.assumed_sort(&code.language.notation).is_none_or(|sort| sort == own.result)
                    && matches!(own.kind, JudgmentKind::Infix | JudgmentKind::Form { .. })
                    && code.language.notation.holds(own.subject, value.con())
            });
            all.extend(judgment.map(|judgment| (judgment, value.clone(), Some(unknown))));
        }
        let context: Term = context.into();
        let goal = |(judgment, subject, expected): (usize, Term, _)| {
            let about =
                code.rules.judgments[judgment].about(JudgmentId(judgment), &code.language.notation, &subject, &context);
            (about.unwrap_or(Goal { subject, ..Goal::default() }), expected)
        };
        let pending: Vec<_> = all.into_iter().map(goal).collect();
        let (mut search, first) = (Search::new(options), pending[pending.len() - 1].0.clone());
        search.start(&code, first, &mut Evaluator::new(&code.language, Some(&mut unifier)));
        Typing {
            unifier,
            code,
            search,
            given,
            pending,
            result: None,
            stuck: None,
            next_review: 1_000,
            seen: FxHashMap::default(),
        }
    }

    pub fn finish(&mut self) -> Verdict {
        self.work(u64::MAX).unwrap_or(Verdict::Undecided)
    }

    /// Makes about this many moves.
    pub fn work(&mut self, moves: u64) -> Option<Verdict> {
        let (code, mut unifier) = (self.code.clone(), std::mem::take(&mut self.unifier));
        let evaluator = &mut Evaluator::new(&code.language, Some(&mut unifier));
        let last = (0..moves).find_map(|_| self.make_move(&code, evaluator));
        self.unifier = unifier;
        match last? {
            Ok(verdict) => Some(verdict),
            // Going back has undone the types at the goal that is to blame, so the search is made again up to there.
            Err(dead_end) => {
                *self = Typing::start(code.clone(), self.given.clone(), self.search.options);
                self.search.last_dead_end = dead_end;
                self.work(moves)
            }
        }
    }

    /// Frees so many open goals of a typing that is no longer wanted. Returns whether that was all.
    pub fn shed(&mut self, goals: u64) -> bool {
        let top = &mut self.search.top;
        !(0..goals).all(|_| top.caller.clone().map(|caller| *top = caller).is_some())
    }

    /// A type from the tree, with all that has been found since filled in.
    pub fn resolve(&mut self, found: &Term) -> Term {
        self.unifier.resolve(self.code.language.signature(), found)
    }

    /// The derivation, or as much of it as there was where it failed.
    pub fn tree(&self, reach: usize) -> Tree {
        let whole = self.result.as_ref().and_then(|result| result.derivation.clone());
        let mut tree = whole.map_or_else(|| Tree::growing(&self.code, &self.search.top, reach), Tree::Complete);
        if let (Tree::Growing(goals), Some(stuck)) = (&mut tree, &self.stuck)
            && let Some(goal) = goals.last_mut()
        {
            goal.survivors = stuck.refusals.last().map(|refusal| refusal.attempt.clone()).into_iter().collect();
        }
        tree
    }

    /// Gives the verdict if this move was the last, or else the number of an earlier dead end that is to blame.
    fn make_move(&mut self, code: &Code, evaluator: &mut Evaluator) -> Option<Result<Verdict, u64>> {
        let is_too_large = evaluator.unifier.as_ref().is_some_and(|unifier| unifier.is_exhausted());
        if is_too_large || self.search.counts.moves > MAX_TYPING_MOVES || self.search.top.detours > MAX_DETOURS {
            return Some(Ok(Verdict::Undecided));
        } else if self.result.is_some() || self.stuck.is_some() {
            return self.settle(evaluator).map(Ok);
        }
        if self.search.dead_ends >= self.next_review {
            self.next_review = self.search.dead_ends * 4;
            if let Some((_, number)) = self.search.blamed.as_ref().filter(|(goal, _)| {
                code.rules.unifies == Unifies::Types && !goal.subject().has_unknowns() && has_no_type(code, goal.goal())
            }) {
                return Some(Err(*number));
            }
        }
        match self.search.next(code, evaluator) {
            Ok(Next::Enter(goal)) => self.enter(code, goal, evaluator),
            Ok(Next::Conclude) => self.conclude(code, evaluator),
            Ok(Next::Fail | Next::Found(_)) => match self.search.blamed.as_ref().map(|(_, number)| *number) {
                Some(earlier) if earlier < self.search.dead_ends => return Some(Err(earlier)),
                _ => {
                    self.search.rise_to_blame(code);
                    self.stuck = Some(Rc::new(code.why_no_rule(&self.search.top, evaluator)));
                }
            },
            Err(_) => return Some(Ok(Verdict::Undecided)),
        }
        None
    }

    fn enter(&mut self, code: &Code, goal: Goal, evaluator: &mut Evaluator) {
        let (subject, is_large) = (&goal.subject, self.search.counts.moves > SMALL_TREE);
        // A subterm that occurs once is held by its parent and by its goal.
        let is_shared = || !subject.kids().is_empty() && subject.holders() > 2;
        if is_large && goal.judgment.0 == 0 && subject.is_closed() && is_shared() {
            match (self.seen.get_mut(&subject.identity()), &mut evaluator.unifier) {
                (Some((_, Seen::Typed(typed))), Some(unifier)) => {
                    let mut solution = typed.clone();
                    solution.answer.result = unifier.instantiate(evaluator.signature, &typed.answer.result);
                    if let Some(derivation) = solution.derivation.as_mut().map(Rc::make_mut) {
                        (derivation.goal, derivation.answer) = (goal, solution.answer.clone());
                        derivation.premises.clear();
                    }
                    return self.search.skip(solution, evaluator);
                }
                (Some((_, seen)), _) => *seen = Seen::Twice,
                (None, _) => _ = self.seen.insert(subject.identity(), (subject.clone(), Seen::Once)),
            }
        }
        self.search.enter(code, goal, evaluator);
    }

    fn conclude(&mut self, code: &Code, evaluator: &mut Evaluator) {
        let (answer, top) = (self.search.answer(evaluator), &self.search.top);
        let is_only_type = !self.seen.is_empty() && !self.search.may_answer_again() && top.goal().judgment.0 == 0;
        if let (true, Some(unifier)) = (is_only_type, &mut evaluator.unifier)
            && let Some((_, seen @ Seen::Twice)) = self.seen.get_mut(&top.subject().identity())
        {
            let result = unifier.generalise(evaluator.signature, &answer.result, top.types);
            let typed = |rule| Seen::Typed(self.search.solution(code, rule, Answer { result, ..Answer::default() }));
            *seen = top.rule().map_or(Seen::Twice, typed);
        }
        self.result = self.search.conclude(code, answer, evaluator);
    }

    /// Takes the finished derivation of a cell, and goes on; or of the term, and gives its type.
    fn settle(&mut self, evaluator: &mut Evaluator) -> Option<Verdict> {
        let Some(Solution { answer, .. }) = self.result.as_ref().filter(|_| self.stuck.is_none()) else {
            return self.stuck.clone().map(Verdict::IllTyped);
        };
        let Some((goal, Some(expected))) = self.pending.pop() else {
            return Some(Verdict::Typed(evaluator.resolve(&answer.result)));
        };
        if evaluator.unify(&expected, &answer.result).is_err() {
            self.stuck = Some(Rc::new(Stuck { goal, ..Stuck::default() }));
        } else if let Some((next, _)) = self.pending.last() {
            self.search.start(&self.code, next.clone(), evaluator);
            self.result = None;
        }
        None
    }
}

//! A program: the rules for one kind of goal, merged into a tree of operations and laid out as lines.
//!
//! A line that succeeds goes on with the next. One that fails goes to its `fail`, which is the next rule's first line.

use super::frames::{Descent, Frame};
use super::template::{Place, Template};
use crate::definition::{Answer, Condition, Goal, JudgmentId, Rule, RuleId};
use crate::engine::evaluator::Unmet;
use crate::engine::pattern::Range;
use crate::engine::{Bindings, Evaluator, Limit, Matcher};
use crate::term::{Arithmetic, Classes, Con, Name, Signature, Term};

/// The registers that hold the goal.
pub const CONTEXT: usize = 0;
pub const SUBJECT: usize = 1;
pub const STATE: usize = 2;
/// Where a line fails to when no rule is left.
pub const DEAD_END: usize = usize::MAX;

#[derive(Default)]
pub struct Program {
    pub(super) judgment: JudgmentId,
    pub(super) lines: Vec<Line>,
    pub registers: usize,
    /// Whether its rules are all axioms that fit in at most one way, so that it runs with no search.
    pub is_axioms: bool,
    /// Whether a rule may ask for a premise that an earlier one has asked for.
    pub(super) repeats_premises: bool,
    pub descent: Descent,
}

pub(super) struct Line {
    pub operation: Operation,
    /// The first of those that it writes.
    pub register: usize,
    pub fail: usize,
    /// The rules that go through it, and where the first has its metavariables by then.
    pub rules: Vec<RuleId>,
    pub places: Vec<Option<Place>>,
}

#[derive(Clone, PartialEq)]
#[repr(u8)]
pub(super) enum Operation {
    Test(Place, HeadTest),
    /// That the two are the same, up to bound names.
    Same(Place, Template),
    Natural(Place),
    /// A side condition, in which metavariable `i` stands for part `i`. The register takes what it gives.
    Check(Box<Condition>, Box<[Template]>),
    /// The commonest condition, `n = n1 + n2`.
    Calculate(Arithmetic, [Place; 2]),
    /// What follows is done for each item of a list. The registers hold the item, and how many have been taken.
    Each(Place),
    /// Lists the ways in which a pattern with `…` matches.
    Ways(Box<Pattern>),
    /// Matches a pattern that tests alone cannot: it has `…`, or it is a type. The registers take its metavariables.
    Match(Box<Pattern>, Option<Place>),
    NewTypeVariable,
    /// Leaves a choice point for the rules after this one, since what follows cannot be undone by a jump.
    Try,
    /// A premise followed by `…` is a loop. Its registers hold the state, the results so far, their number and the items.
    BeginItems(Template),
    NextItem(Box<[Template]>),
    /// Adds the answer in these registers to those of the loop in those, and goes back for the next item.
    EndItem {
        answer: usize,
        items: usize,
    },
    /// Derives a premise. The registers take its result, label and state.
    Call(Box<Call>),
    /// Follows each `Call`. Where its answers were remembered, this takes the next of them.
    Receive,
    Conclude(Box<Conclusion>),
}

/// A test of a term's constructor and classes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HeadTest {
    mask: u32,
    want: u32,
    is_negated: bool,
}

#[derive(Clone, PartialEq)]
pub(super) struct Pattern {
    pub place: Place,
    pub pattern: Term,
    pub ranges: Vec<Range>,
    /// What each metavariable stands for already, or a hole.
    pub known: Vec<Template>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Call {
    pub judgment: JudgmentId,
    /// The context, the subject and the state.
    pub goal: [Template; 3],
    /// Whether it is about a proper part of the subject. Only the other premises can go on for ever.
    pub is_about_a_part: bool,
    /// Present if its answer is the conclusion's: the tests of which the result must pass one set.
    pub last_call: Option<Vec<Vec<HeadTest>>>,
    pub frame: Option<Frame>,
}

#[derive(Clone, PartialEq)]
pub struct Conclusion {
    pub rule: RuleId,
    /// The result, the label and the state.
    pub(super) answer: [Template; 3],
    pub(super) cut: Cut,
}

/// Which choice points a conclusion shows to be of no use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Cut {
    None,
    /// That of the later rules, if the premises have left none: those rules need other answers from them.
    LaterRules,
    /// All since the goal was entered, which has only this answer.
    All,
}

/// How far [`Program::execute`] goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Run,
    /// To see whether a later rule may apply. It stops before anything that is costly or binds a type variable.
    LookAhead,
    /// The same, but in registers that are still needed, so it also stops before a loop would overwrite them.
    LookAheadInPlace,
}

impl HeadTest {
    pub fn new(con: Option<Con>, classes: Classes) -> HeadTest {
        let (mask, want) = Term::head_bits(con, classes);
        HeadTest { mask, want, is_negated: false }
    }

    /// What every term passes that a pattern matches.
    pub fn of(rule: &Rule, pattern: &Term) -> HeadTest {
        match pattern.con() {
            Con::OMITTED | Con::HOLE | Con::STATE => HeadTest::new(None, Classes::NONE),
            Con::META => HeadTest::new(rule.metas[pattern.number()].leaf, pattern.classes()),
            con => HeadTest::new(Some(con), pattern.classes()),
        }
    }

    pub fn unlike((mask, want): (u32, u32)) -> HeadTest {
        HeadTest { mask, want, is_negated: true }
    }

    pub fn outside(classes: Classes) -> HeadTest {
        HeadTest { want: 0, ..HeadTest::new(None, classes) }
    }

    pub fn can_fail(&self) -> bool {
        self.mask != 0
    }

    #[inline(always)]
    pub fn passes(self, head: u32) -> bool {
        (head & self.mask == self.want) != self.is_negated
    }

    /// Whether it passes only terms that are in one of `classes`.
    pub fn implies(self, classes: Classes) -> bool {
        !self.is_negated && !HeadTest::outside(classes).passes(self.want)
    }

    /// Its outcome on every term of a constructor, or `None` if that depends on their children.
    pub fn on_every(self, signature: &Signature, con: Con) -> Option<bool> {
        let [least, most] = signature.bounds_on_classes(con).map(|classes| Term::head_bits(Some(con), classes).1);
        let never = self.want & !most != 0 || least & self.mask & !self.want != 0;
        (never || (least ^ most) & self.mask == 0).then_some(never == self.is_negated)
    }

    pub fn excludes(self, other: HeadTest, signature: &Signature) -> bool {
        signature.cons().all(|con| [self, other].iter().any(|test| test.on_every(signature, con) == Some(false)))
    }
}

impl Operation {
    /// Whether it may bind or make a type variable, if it runs in typing.
    pub fn may_unify(&self) -> bool {
        matches!(self, Operation::Match(..) | Operation::Check(..) | Operation::NewTypeVariable)
    }
}

impl Pattern {
    fn with<T>(
        &self,
        registers: &mut [Term],
        ev: &mut Evaluator,
        work: impl FnOnce(&mut Matcher, &Term) -> T,
    ) -> (T, Bindings) {
        let mut bindings = Bindings(self.known.iter().map(|known| known.build::<false>(registers, ev)).collect());
        (work(&mut Matcher::new(ev, &self.ranges, &mut bindings), self.place.get(registers)), bindings)
    }
}

impl Call {
    #[inline(always)]
    pub fn goal(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Goal {
        let mut part = |index: usize| self.goal[index].build::<false>(registers, evaluator);
        Goal { judgment: self.judgment, context: part(CONTEXT), subject: part(SUBJECT), state: part(STATE) }
    }
}

impl Conclusion {
    #[inline(always)]
    pub fn answer<const MOVE: bool>(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Answer {
        let [result, label, state] = &self.answer;
        let result = result.build::<MOVE>(registers, evaluator);
        Answer {
            result,
            label: label.build::<MOVE>(registers, evaluator),
            state: state.build::<MOVE>(registers, evaluator),
        }
    }

    /// The name and the value, if its result is one substitution.
    pub fn substitution(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<(Name, Term)> {
        let Template::Substitute(parts) = &self.answer[0] else { return None };
        Some((parts[1].build::<false>(registers, evaluator).name()?, parts[0].build::<false>(registers, evaluator)))
    }

    pub fn substitutes_several(&self) -> bool {
        matches!(&self.answer[0], Template::Written(result, _) if result.con() == Con::SUBSTITUTE)
    }

    pub fn keeps_the_state(&self) -> bool {
        self.answer[2].passes_on(STATE)
    }
}

impl Program {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }

    /// Runs tests and conditions from line `at`. Gives the line that it stops at, which is one for the search to carry out.
    #[inline(always)]
    pub(super) fn execute(
        &self,
        mut at: usize,
        registers: &mut [Term],
        ev: &mut Evaluator,
        mode: Mode,
    ) -> Result<usize, Limit> {
        while let Some(line) = self.lines.get(at) {
            let outcome = match &line.operation {
                Operation::Test(place, test) => {
                    at = if test.passes(place.get(registers).head()) { at + 1 } else { line.fail };
                    continue;
                }
                Operation::Try | Operation::Call(_) | Operation::Receive | Operation::Conclude(_) => return Ok(at),
                Operation::Calculate(operation, [a, b]) => ev
                    .calculate(*operation, a.get(registers), b.get(registers))
                    .map(|value| registers[line.register] = value)
                    .map(|()| at + 1),
                Operation::Check(condition, parts) if mode == Mode::Run || ev.unifier.is_none() => {
                    let value = ev.check(condition, &mut |ev, part| parts[part.number()].build::<false>(registers, ev));
                    value.map(|value| registers[line.register] = value).map(|()| at + 1)
                }
                Operation::Each(_) if mode == Mode::LookAheadInPlace => return Ok(at),
                Operation::Ways(_) if mode != Mode::Run => return Ok(at),
                other if mode != Mode::Run && ev.unifier.is_some() && other.may_unify() => return Ok(at),
                _ => self.execute_rare(at, registers, ev).ok_or(Unmet::False),
            };
            at = match outcome {
                Ok(next) => next,
                Err(Unmet::False) => line.fail,
                // The limit is met if that rule comes to be tried.
                Err(Unmet::Limit(_)) if mode != Mode::Run => return Ok(at),
                Err(Unmet::Limit(limit)) => return Err(limit),
            };
        }
        Ok(DEAD_END)
    }

    /// The line to go on with, unless this one fails.
    #[inline(never)]
    fn execute_rare(&self, at: usize, registers: &mut [Term], ev: &mut Evaluator) -> Option<usize> {
        let (Line { operation, register: own, .. }, signature) = (&self.lines[at], ev.signature);
        let number = |number: usize| Term::marker(Con::NOTE, number);
        let is = |wanted: fn(&Operation) -> bool| move |at: &usize| wanted(&self.lines[*at].operation);
        ev.work += 1;
        match operation {
            Operation::Same(place, other) => {
                let other = other.build::<false>(registers, ev);
                signature.alpha_equal(place.get(registers), &other).then_some(())?
            }
            Operation::Natural(place) => (!place.get(registers).is_negative()).then_some(())?,
            Operation::Each(list) => {
                // Once the list is used up the count is zero again, for the next time that the loop is reached.
                let taken = std::mem::take(&mut registers[own + 1]).number();
                (registers[*own], registers[own + 1]) =
                    (list.get(registers).kids().get(taken)?.clone(), number(taken + 1));
            }
            Operation::Ways(pattern) => {
                let (ways, _) = pattern.with(registers, ev, |matcher, term| matcher.ways(&pattern.pattern, term));
                let way = |splits: Vec<usize>| signature.node(Con::SEQUENCE, splits.into_iter().map(number));
                registers[*own] = signature.node(Con::SEQUENCE, ways.into_iter().map(way));
            }
            Operation::Match(pattern, way) => {
                let splits: Vec<usize> =
                    way.iter().flat_map(|way| way.get(registers).kids()).map(Term::number).collect();
                let (fit, bindings) =
                    pattern.with(registers, ev, |matcher, term| matcher.matches(&pattern.pattern, term, &splits));
                fit.ok()?;
                registers[*own..].iter_mut().zip(bindings.0).for_each(|(register, term)| *register = term);
            }
            Operation::NewTypeVariable => registers[*own] = ev.unifier.as_mut()?.fresh(),
            Operation::BeginItems(state) => {
                registers[*own] = state.build::<false>(registers, ev);
                (registers[own + 1], registers[own + 2]) = (Term::default(), number(0));
            }
            Operation::NextItem(parts) => {
                let (results, done) =
                    (self.lines[at - 1].register + 1, registers[self.lines[at - 1].register + 2].number());
                for (index, part) in parts.iter().enumerate() {
                    let part = part.build::<false>(registers, ev);
                    let item = if part.con() == Con::SEQUENCE { part.kids().get(done) } else { Some(&part) };
                    let Some(item) = item else {
                        registers[results] =
                            signature.node(Con::SEQUENCE, registers[results].queued().into_iter().cloned());
                        return Some((at..).find(is(|operation| matches!(operation, Operation::EndItem { .. })))? + 1);
                    };
                    registers[own + index] = item.clone();
                }
            }
            Operation::EndItem { answer, items } => {
                let results = [items + 1, *answer].map(|register| std::mem::take(&mut registers[register]));
                registers[*items] = std::mem::take(&mut registers[answer + 2]);
                (registers[items + 1], registers[items + 2]) =
                    (signature.node(Con::BACK, results), number(registers[items + 2].number() + 1));
                return (0..at).rfind(is(|operation| matches!(operation, Operation::NextItem(_))));
            }
            _ => {}
        }
        Some(at + 1)
    }

    /// The line of the one premise or conclusion that the tests lead to, if they rule out all others.
    #[inline(always)]
    fn only_line(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<&Operation> {
        let line = self.lines.get(self.execute(0, registers, evaluator, Mode::Run).ok()?)?;
        (line.fail == DEAD_END || !self.may_go_on(line.fail, registers, evaluator)).then_some(&line.operation)
    }

    #[inline(never)]
    fn may_go_on(&self, at: usize, registers: &mut [Term], evaluator: &mut Evaluator) -> bool {
        self.execute(at, registers, evaluator, Mode::LookAheadInPlace) != Ok(DEAD_END)
    }

    /// Of a program of axioms: the one that applies, if exactly one does.
    #[inline(always)]
    pub fn only_conclusion(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<&Conclusion> {
        if let Operation::Conclude(conclusion) = self.only_line(registers, evaluator)? {
            Some(conclusion)
        } else {
            None
        }
    }

    /// The frame that the tests lead to, with the environment of its hole.
    pub fn only_frame(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<(Frame, Term)> {
        let Operation::Call(call) = self.only_line(registers, evaluator)? else { return None };
        Some((call.frame?, call.goal[CONTEXT].build::<false>(registers, evaluator)))
    }
}

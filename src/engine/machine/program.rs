//! A program: the rules for one kind of goal, merged into a tree of operations and laid out as lines.
//!
//! A line that succeeds goes on with the next. One that fails goes to its `fail`, which is the next rule's first line.

use super::Key;
use super::frames::{Descent, Frame};
use super::template::{Place, Template};
use crate::definition::{Answer, Condition, Expression, Goal, JudgmentId, Relation, Rule, RuleId};
use crate::engine::evaluator::Unmet;
use crate::engine::pattern::Range;
use crate::engine::{Bindings, Evaluator, Limit, Matcher};
use crate::term::{Arithmetic, Classes, Con, Name, Signature, Term};
use std::cell::OnceCell;
use std::rc::Rc;

/// The registers that hold the goal.
pub const CONTEXT: usize = 0;
pub const SUBJECT: usize = 1;
pub const STATE: usize = 2;
/// Where a line fails to when no rule is left.
pub const DEAD_END: usize = usize::MAX;

#[derive(Default)]
pub struct Program {
    pub(super) key: Key,
    pub(super) next: OnceCell<Rc<Program>>,
    pub(super) judgment: JudgmentId,
    pub(super) lines: Vec<Line>,
    pub registers: usize,
    pub has_premises: bool,
    /// Whether a rule may ask for a premise that an earlier one has asked for.
    pub(super) repeats_premises: bool,
    pub descent: Descent,
}

#[derive(Clone)]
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
    /// The commonest conditions, on terms that need not be built: `n = n1 + n2`, `n1 < n2`, and a key in a map.
    Calculate(Arithmetic, [Place; 2]),
    Compare(Relation, [Place; 2]),
    Lookup(Lookup, [Place; 2]),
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

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lookup {
    /// `σ(x) = v`
    Value,
    /// `x ∈ σ` or `x ∉ σ`
    Member(bool),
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
    pub keeps_the_state: bool,
    /// The registers of earlier states. Once they are cleared, the last may be changed in place.
    pub(super) stale: Box<[usize]>,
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
    /// `condition` has metavariable `i` for part `i`.
    pub fn of_condition(condition: Condition, parts: Vec<Template>, is_typing: bool) -> Operation {
        use {
            Condition::*,
            Expression::{Calculate, Compare, Not},
        };
        let are_terms = |sides: &[Expression; 2]| sides.iter().all(|side| matches!(side, Expression::Term(_)));
        let special = match (&condition, &parts[..]) {
            (Unlike { form, .. }, [Template::Place(term)]) => {
                Some(Operation::Test(term.clone(), HeadTest::unlike(form.head)))
            }
            (_, [Template::Place(a), Template::Place(b)]) if !is_typing => match (&condition, [a.clone(), b.clone()]) {
                (Matches { value: Calculate(operation, sides), .. }, both) if are_terms(sides) => {
                    Some(Operation::Calculate(*operation, both))
                }
                (Matches { value: Expression::Lookup { .. }, .. }, both) => {
                    Some(Operation::Lookup(Lookup::Value, both))
                }
                (Member { wanted, .. }, [key, map]) => Some(Operation::Lookup(Lookup::Member(*wanted), [map, key])),
                (Holds(Compare(relation, sides)), both) if are_terms(sides) => {
                    Some(Operation::Compare(*relation, both))
                }
                (Holds(Not(inner)), both) => match &**inner {
                    Compare(relation, sides) if are_terms(sides) => Some(Operation::Compare(relation.negated(), both)),
                    _ => None,
                },
                _ => None,
            },
            _ => None,
        };
        special.unwrap_or_else(|| Operation::Check(Box::new(condition), parts.into()))
    }

    /// Whether the other fails wherever this one passes.
    pub fn excludes(&self, other: &Operation, signature: &Signature) -> bool {
        use Operation::*;
        match (self, other) {
            (Test(here, a), Test(there, b)) => here == there && a.excludes(*b, signature),
            (Compare(a, here), Compare(b, there)) => here == there && a.excludes(*b),
            (Lookup(self::Lookup::Member(a), here), Lookup(self::Lookup::Member(b), there)) => here == there && a != b,
            _ => false,
        }
    }

    pub fn call(&self) -> Option<&Call> {
        if let Operation::Call(call) = self { Some(call) } else { None }
    }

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
        let [context, subject, state] = &self.goal;
        let (context, subject) =
            (context.build::<false>(registers, evaluator), subject.build::<false>(registers, evaluator));
        Goal { judgment: self.judgment, context, subject, state: state.build::<false>(registers, evaluator) }
    }
}

impl Conclusion {
    #[inline(always)]
    pub fn answer(&self, registers: &mut [Term], ev: &mut Evaluator) -> Answer {
        let [result, label, state] = &self.answer;
        let (result, label) = (result.build::<false>(registers, ev), label.build::<false>(registers, ev));
        Answer { result, label, state: state.build::<false>(registers, ev) }
    }

    /// Puts its result in the place of the subject, and its state in that of the state.
    #[inline(always)]
    pub fn contract(&self, registers: &mut [Term], evaluator: &mut Evaluator) {
        self.stale.iter().for_each(|register| registers[*register] = Term::default());
        let result = self.answer[0].build::<true>(registers, evaluator);
        if !self.keeps_the_state {
            registers[STATE] = self.answer[2].build::<true>(registers, evaluator);
        }
        registers[SUBJECT] = result;
    }

    /// The name and the value, if its result is one substitution.
    pub fn substitution(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Option<(Name, Term)> {
        let Template::Substitute(parts) = &self.answer[0] else { return None };
        Some((parts[1].build::<false>(registers, evaluator).name()?, parts[0].build::<false>(registers, evaluator)))
    }

    pub fn substitutes_several(&self) -> bool {
        matches!(&self.answer[0], Template::Written(result, _) if result.con() == Con::SUBSTITUTE)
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
            let passes = match &line.operation {
                Operation::Test(place, test) => test.passes(place.get(registers).head()),
                Operation::Try | Operation::Call(_) | Operation::Receive | Operation::Conclude(_) => return Ok(at),
                Operation::Compare(relation, [a, b]) => {
                    matches!(ev.compare(*relation, a.get(registers), b.get(registers)), Ok(true))
                }
                Operation::Lookup(Lookup::Member(wanted), [map, key]) => {
                    map.get(registers).map().and_then(|map| map.get(key.get(registers))).is_some() == *wanted
                }
                Operation::Lookup(Lookup::Value, [map, key]) => {
                    let value = map.get(registers).map().and_then(|map| map.read(key.get(registers))).cloned();
                    value.map(|value| registers[line.register] = value).is_some()
                }
                Operation::Calculate(operation, [a, b])
                    if ev
                        .signature
                        .calculate_small(*operation, a.get(registers), b.get(registers))
                        .map(|value| registers[line.register] = value)
                        .is_some() =>
                {
                    true
                }
                _ => match self.execute_other(at, registers, ev, mode)? {
                    Some(next) => {
                        at = next;
                        continue;
                    }
                    None => return Ok(at),
                },
            };
            at = if passes { at + 1 } else { line.fail };
        }
        Ok(DEAD_END)
    }

    /// The line to go on with, unless `mode` stops at this one.
    #[inline(never)]
    fn execute_other(
        &self,
        at: usize,
        registers: &mut [Term],
        ev: &mut Evaluator,
        mode: Mode,
    ) -> Result<Option<usize>, Limit> {
        let line = &self.lines[at];
        let value = match &line.operation {
            Operation::Each(_) if mode == Mode::LookAheadInPlace => return Ok(None),
            Operation::Ways(_) if mode != Mode::Run => return Ok(None),
            other if mode != Mode::Run && ev.unifier.is_some() && other.may_unify() => return Ok(None),
            Operation::Calculate(operation, [a, b]) => ev.calculate(*operation, a.get(registers), b.get(registers)),
            Operation::Check(condition, parts) => {
                ev.check(condition, &mut |ev, part| parts[part.number()].build::<false>(registers, ev))
            }
            _ => return Ok(Some(self.execute_rare(at, registers, ev).unwrap_or(line.fail))),
        };
        match value.map(|value| registers[line.register] = value) {
            Ok(()) => Ok(Some(at + 1)),
            Err(Unmet::False) => Ok(Some(line.fail)),
            // The limit is met if that rule comes to be tried.
            Err(Unmet::Limit(_)) if mode != Mode::Run => Ok(None),
            Err(Unmet::Limit(limit)) => Err(limit),
        }
    }

    /// The line to go on with, unless this one fails.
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
}

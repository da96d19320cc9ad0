//! A program: the rules for one kind of goal, merged into a tree of operations and laid out as lines.
//!
//! A line that succeeds goes on with the next. One that fails goes to its `fail`, which is the next rule's first line.

use super::Key;
use super::frames::{Descent, Frame};
use super::template::{Place, Template};
use crate::definition::{Answer, Condition, Expression, Goal, JudgmentId, Relation, RuleId};
use crate::matching::{Evaluator, HeadTest, Range};
use crate::term::{Arithmetic, Con, Name, Signature, Term};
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
    pub(super) is_about_a_form: bool,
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
    /// The commonest conditions, on terms that need not be built: `n = n1 + n2`, `n1 < n2`, `σ(x) = v`, and `x ∈ σ`
    /// or `x ∉ σ`.
    Calculate(Arithmetic, [Place; 2]),
    Compare(Relation, [Place; 2]),
    Lookup([Place; 2]),
    Member(bool, [Place; 2]),
    /// What follows is done for each item of a list. The registers hold the item, and how many have been taken.
    Each(Place),
    /// Lists the ways in which a pattern with `…` matches.
    Ways(Box<Pattern>),
    /// Matches a pattern that tests alone cannot: it has `…`, or it is a type. The registers take its metavariables.
    Match(Box<Pattern>, Option<Place>),
    NewTypeVariable,
    /// Leaves a choice point for the rules after this one, since what follows cannot be undone by a jump.
    Try,
    /// A function's clause fits, so the choice points of its goal are dropped.
    Commit,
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
    /// Whether it depends on nothing but the goal.
    pub is_invariant: bool,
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

impl Program {
    pub fn is_empty(&self) -> bool {
        self.lines.is_empty()
    }
}

impl Operation {
    /// `condition` has metavariable `i` for part `i`.
    pub fn of_condition(condition: Condition, parts: Vec<Template>, unifies: bool) -> Operation {
        let special = match (&condition, &parts[..]) {
            (Condition::Unlike { form, .. }, [Template::Place(term)]) => {
                Some(Operation::Test(term.clone(), HeadTest::unlike(form.head)))
            }
            (_, [Template::Place(a), Template::Place(b)]) if !unifies => Operation::on_places(&condition, a, b),
            _ => None,
        };
        special.unwrap_or_else(|| Operation::Check(Box::new(condition), parts.into()))
    }

    fn on_places(condition: &Condition, a: &Place, b: &Place) -> Option<Operation> {
        use Condition::{Holds, Matches};
        use Expression::{Calculate, Compare, Lookup, Not};
        let both = [a.clone(), b.clone()];
        let (operation, sides) = match condition {
            Matches { value: Lookup { .. }, .. } => return Some(Operation::Lookup(both)),
            Condition::Member { wanted, .. } => return Some(Operation::Member(*wanted, [b.clone(), a.clone()])),
            Matches { value: Calculate(operation, sides), .. } => (Operation::Calculate(*operation, both), sides),
            Holds(Compare(relation, sides)) => (Operation::Compare(*relation, both), sides),
            Holds(Not(inner)) => {
                let Compare(relation, sides) = &**inner else { return None };
                (Operation::Compare(relation.negated(), both), sides)
            }
            _ => return None,
        };
        sides.iter().all(|side| matches!(side, Expression::Term(_))).then_some(operation)
    }

    /// Whether the other fails wherever this one passes.
    pub fn excludes(&self, other: &Operation, signature: &Signature) -> bool {
        use Operation::*;
        match (self, other) {
            (Test(here, a), Test(there, b)) => here == there && a.excludes(*b, signature),
            (Compare(a, here), Compare(b, there)) => here == there && a.excludes(*b),
            (Member(a, here), Member(b, there)) => here == there && a != b,
            _ => false,
        }
    }

    pub fn call(&self) -> Option<&Call> {
        if let Operation::Call(call) = self { Some(call) } else { None }
    }

    /// Whether it may bind or make a type variable, where there are any.
    pub fn may_unify(&self) -> bool {
        matches!(self, Operation::Match(..) | Operation::Check(..) | Operation::NewTypeVariable)
    }
}

impl Call {
    #[inline(always)]
    pub fn goal(&self, registers: &mut [Term], evaluator: &mut Evaluator) -> Goal {
        let [context, subject, state] = &self.goal;
        let context = context.build::<false>(registers, evaluator);
        let subject = subject.build::<false>(registers, evaluator);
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
        if let (Template::Substitute(parts), true) = (&self.answer[0], self.keeps_the_state) {
            // Once the redex is dropped, nothing shares a body that only it held.
            let name = parts[1].name(registers, evaluator);
            let value = parts[0].build::<false>(registers, evaluator);
            let body = parts[2].build::<false>(registers, evaluator);
            registers[SUBJECT].clear();
            let result = if let Some(name) = name { evaluator.substitute(name, value, body) } else { body };
            return registers[SUBJECT].fill(result);
        }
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
        Some((parts[1].name(registers, evaluator)?, parts[0].build::<false>(registers, evaluator)))
    }

    pub fn substitutes_several(&self) -> bool {
        matches!(&self.answer[0], Template::Written(result, _) if result.con() == Con::SUBSTITUTE)
    }
}

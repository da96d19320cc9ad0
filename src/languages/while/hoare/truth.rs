//! Whether an assertion holds in a state, as far as working it out can tell.
//!
//! Assertions are total: `a / 0` is 0, `a % 0` is a, and a power with an exponent of 0 or less is 1.

use super::{Form, Vocabulary};
use crate::definition::Relation;
use crate::term::{Arithmetic, MAX_INTEGER_BITS, Name, Signature, Term, deep};
use num_bigint::{BigInt, Sign};
use std::collections::BTreeMap;

pub type State = BTreeMap<Name, BigInt>;

/// What the store of a run's state holds for the free variables of `term`.
pub fn state_of(term: &Term, signature: &Signature, state: &Term) -> State {
    let store = state.kids().iter().find_map(Term::map);
    let value = |name| Some((name, store?.read(&signature.variable(name))?.integer()?.into_owned()));
    term.free_names().into_iter().filter_map(value).collect()
}

/// A quantifier with no bounds is tried this far beyond the largest value in sight, and up to this far in all.
const MARGIN: i64 = 8;
const REACH: i64 = 2_000;

pub struct Evaluator<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub state: State,
    /// How many more parts it may look at.
    pub fuel: u64,
}

impl Evaluator<'_> {
    fn spend(&mut self, work: u64) -> Option<()> {
        self.fuel = self.fuel.saturating_sub(work);
        (self.fuel > 0).then_some(())
    }

    /// `None` for a variable that is unset, or a number that is too large.
    pub fn value(&mut self, expression: &Term) -> Option<BigInt> {
        self.spend(1)?;
        let (a, b) = match expression.kids() {
            [] => {
                return expression
                    .name()
                    .map_or_else(|| Some(expression.integer()?.into_owned()), |name| self.state.get(&name).cloned());
            }
            [operand] => (deep(|| self.value(operand))?, BigInt::ZERO),
            [a, b, ..] => deep(|| self.value(a).zip(self.value(b)))?,
        };
        self.spend(a.bits() / 64 * (1 + b.bits() / 64))?;
        Some(match self.vocabulary.form(expression)? {
            Form::Negate => -a,
            Form::Calculate(Arithmetic::Add) => a + b,
            Form::Calculate(Arithmetic::Subtract) => a - b,
            Form::Calculate(Arithmetic::Multiply) => a * b,
            Form::Calculate(Arithmetic::Divide) if b.sign() == Sign::NoSign => b,
            Form::Calculate(Arithmetic::Remainder) if b.sign() == Sign::NoSign => a,
            Form::Calculate(Arithmetic::Divide) => a / b,
            Form::Calculate(Arithmetic::Remainder) => a % b,
            Form::Power if b.sign() != Sign::Plus => 1.into(),
            Form::Power if a.bits() <= 1 => a.pow(if b.bit(0) { 1 } else { 2 }),
            Form::Power => {
                let exponent =
                    u32::try_from(&b).ok().filter(|exponent| u64::from(*exponent) * a.bits() <= MAX_INTEGER_BITS)?;
                self.spend(u64::from(exponent) * a.bits() / 16)?;
                a.pow(exponent)
            }
            _ => return None,
        })
    }

    /// `None` where it cannot tell.
    pub fn truth(&mut self, formula: &Term) -> Option<bool> {
        self.spend(1)?;
        let kids = formula.kids();
        deep(|| match self.vocabulary.form(formula)? {
            Form::Truth(truth) => Some(truth),
            Form::Compare(relation) => Some(relation.accepts(self.value(&kids[0])?.cmp(&self.value(&kids[1])?))),
            Form::Not => self.truth(&kids[0]).map(|truth| !truth),
            Form::And => self.connect(kids, [false, false], false),
            Form::Or => self.connect(kids, [true, true], true),
            Form::Implies => self.connect(kids, [false, true], true),
            Form::Forall => self.quantify(kids[0].name()?, &kids[1], false),
            Form::Exists => self.quantify(kids[0].name()?, &kids[1], true),
            _ => None,
        })
    }

    /// Either side settles it as `settled` by having its `decisive` value, whatever is known of the other.
    fn connect(&mut self, sides: &[Term], decisive: [bool; 2], settled: bool) -> Option<bool> {
        let left = self.truth(&sides[0]);
        if left == Some(decisive[0]) {
            return Some(settled);
        }
        if self.truth(&sides[1])? == decisive[1] { Some(settled) } else { left.map(|_| !settled) }
    }

    /// One value for which the body is `decisive` settles it. That none is, can be known only of a bounded variable.
    fn quantify(&mut self, name: Name, body: &Term, decisive: bool) -> Option<bool> {
        let outer = self.state.remove(&name);
        let (low, high) = self.bounds(name, body, decisive);
        let size = |value: &BigInt| i64::try_from(value).map_or(REACH, |value| value.saturating_abs().min(REACH));
        let reach =
            self.state.iter().filter(|(own, _)| body.has_free(**own)).map(|(_, value)| size(value)).max().unwrap_or(0)
                + MARGIN;
        let mut answer = (low.is_some() && high.is_some()).then_some(!decisive);
        let mut value = low.clone().or(high.as_ref().map(|high| high - 2 * reach)).unwrap_or((-reach).into());
        let last = high.unwrap_or(&value + 2 * reach);
        while value <= last && answer != Some(decisive) {
            self.state.insert(name, value.clone());
            match self.truth(body) {
                Some(truth) if truth == decisive => answer = Some(decisive),
                Some(_) => {}
                None => answer = None,
            }
            value += 1;
            if self.fuel == 0 {
                answer = answer.filter(|own| *own == decisive);
                break;
            }
        }
        self.state.remove(&name);
        self.state.extend(outer.map(|outer| (name, outer)));
        answer
    }

    /// The least and the greatest value that can matter, from `forall k. 0 <= k and k < n => …` or `exists k. 0 <= k and …`.
    fn bounds(&mut self, name: Name, body: &Term, is_existential: bool) -> (Option<BigInt>, Option<BigInt>) {
        let vocabulary = self.vocabulary;
        let guard = if is_existential {
            Some(body)
        } else {
            body.kids().first().filter(|_| vocabulary.form(body) == Some(Form::Implies))
        };
        let (mut low, mut high) = (None, None);
        for conjunct in guard.into_iter().flat_map(|guard| vocabulary.conjuncts(guard)) {
            let (relation, bound): (Relation, _) = match (vocabulary.form(conjunct), conjunct.kids()) {
                (Some(Form::Compare(relation)), [own, bound]) if own.name() == Some(name) => (relation, bound),
                (Some(Form::Compare(relation)), [bound, own]) if own.name() == Some(name) => {
                    (relation.mirrored(), bound)
                }
                _ => continue,
            };
            let Some(bound) = self.value(bound) else { continue };
            low = low.or(relation.excludes(Relation::LESS).then(|| bound.clone()));
            high = high.or(relation.excludes(Relation::GREATER).then_some(bound));
        }
        (low, high)
    }

    /// Gives a variable the value that an equation among the conjuncts of `formula` asks for, if it `may_change`.
    pub fn solve(&mut self, formula: &Term, mut may_change: impl FnMut(&State, Name) -> bool) {
        let vocabulary = self.vocabulary;
        let is_equation = |conjunct: &&Term| vocabulary.form(conjunct) == Some(Form::Compare(Relation::EQUAL));
        for equation in vocabulary.conjuncts(formula).into_iter().filter(is_equation) {
            let side = |side: usize| {
                equation.kid(side).name().filter(|name| may_change(&self.state, *name)).map(|name| (name, 1 - side))
            };
            if let Some((name, other)) = (0..2).find_map(side)
                && let Some(value) = self.value(equation.kid(other))
            {
                self.state.insert(name, value);
            }
        }
    }
}

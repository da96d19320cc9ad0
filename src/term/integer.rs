//! Unbounded integers: small ones live in the term's word, the rest in its node.

use super::node::{DATUM_MIN, Payload};
use super::{Con, Signature, Term};
use num_bigint::BigInt;
use std::borrow::Cow;
use std::cmp::Ordering;

pub const MAX_INTEGER_BITS: u64 = 1_000_000;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero, and so does the remainder.
    Divide,
    Remainder,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ArithmeticError {
    NotAnInteger,
    DivisionByZero,
    TooLarge,
}

impl Term {
    #[inline]
    pub fn small_integer(&self) -> Option<i64> {
        (self.con() == Con::INTEGER && self.datum() != DATUM_MIN).then(|| self.datum())
    }

    pub fn integer(&self) -> Option<Cow<'_, BigInt>> {
        match self.rare().map(|rare| &rare.payload) {
            Some(Payload::Integer(value)) => Some(Cow::Borrowed(value)),
            _ => self.small_integer().map(|value| Cow::Owned(value.into())),
        }
    }

    pub fn is_negative(&self) -> bool {
        self.integer().is_some_and(|value| value.sign() == num_bigint::Sign::Minus)
    }

    /// How many machine words an integer takes beyond the first.
    pub fn integer_words(&self) -> u64 {
        if self.small_integer().is_some() { 0 } else { self.integer().map_or(0, |value| value.bits() / 64) }
    }

    #[inline(always)]
    pub fn compare_integers(&self, other: &Term) -> Option<Ordering> {
        match (self.small_integer(), other.small_integer()) {
            (Some(a), Some(b)) => Some(a.cmp(&b)),
            _ if self.con() != Con::INTEGER => None,
            _ => self.compare_large(other),
        }
    }

    #[cold]
    fn compare_large(&self, other: &Term) -> Option<Ordering> {
        Some(self.integer()?.cmp(&other.integer()?))
    }
}

#[inline]
fn fits_a_word(value: i64) -> bool {
    DATUM_MIN < value && value < -DATUM_MIN
}

impl Signature {
    pub fn integer(&self, value: BigInt) -> Term {
        match i64::try_from(&value) {
            Ok(small) if fits_a_word(small) => self.leaf(Con::INTEGER, small),
            _ => Term::with_payload(self.leaf(Con::INTEGER, DATUM_MIN).word, Payload::Integer(value)),
        }
    }

    /// The result, where the operands and the result are all small.
    #[inline]
    pub fn calculate_small(&self, operation: Arithmetic, a: &Term, b: &Term) -> Option<Term> {
        let (a, b) = (a.small_integer()?, b.small_integer()?);
        let result = match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply => a.checked_mul(b)?,
            Arithmetic::Divide => a.checked_div(b)?,
            Arithmetic::Remainder => a.checked_rem(b)?,
        };
        fits_a_word(result).then(|| self.leaf(Con::INTEGER, result))
    }

    pub fn calculate(&self, operation: Arithmetic, a: &Term, b: &Term) -> Result<Term, ArithmeticError> {
        if let Some(result) = self.calculate_small(operation, a, b) {
            return Ok(result);
        }
        let (Some(a), Some(b)) = (a.integer(), b.integer()) else { return Err(ArithmeticError::NotAnInteger) };
        let (a, b) = (a.as_ref(), b.as_ref());
        let result = match operation {
            Arithmetic::Add => a + b,
            Arithmetic::Subtract => a - b,
            Arithmetic::Multiply if a.bits() + b.bits() > MAX_INTEGER_BITS + 1 => {
                return Err(ArithmeticError::TooLarge);
            }
            Arithmetic::Multiply => a * b,
            _ if b.bits() == 0 => return Err(ArithmeticError::DivisionByZero),
            Arithmetic::Divide => a / b,
            Arithmetic::Remainder => a % b,
        };
        if result.bits() > MAX_INTEGER_BITS { Err(ArithmeticError::TooLarge) } else { Ok(self.integer(result)) }
    }
}

//! States to try: small ones first, and ones near the numbers that the text mentions.

use super::{Evaluator, State, Vocabulary};
use crate::term::{Name, Term};
use num_bigint::BigInt;

const SMALL: i64 = 12;
const MAX_LITERALS: usize = 64;

pub struct Trials<'a> {
    pub evaluator: Evaluator<'a>,
    names: Vec<Name>,
    literals: Vec<BigInt>,
    /// Few states would meet its equations by chance, so they are solved for.
    hypothesis: Option<&'a Term>,
    rng: fastrand::Rng,
    round: i64,
}

impl<'a> Trials<'a> {
    /// For the free variables of `about`.
    pub fn new(vocabulary: Vocabulary<'a>, about: &Term, hypothesis: Option<&'a Term>, fuel: u64) -> Self {
        let literals = about
            .distinct_subterms()
            .filter_map(Term::integer)
            .take(MAX_LITERALS)
            .map(|literal| literal.into_owned())
            .collect();
        let evaluator = Evaluator { vocabulary, state: State::new(), fuel };
        Trials {
            evaluator,
            names: about.free_names(),
            literals,
            hypothesis,
            rng: fastrand::Rng::with_seed(0),
            round: 0,
        }
    }

    /// Puts the evaluator in the next state. Returns whether it has fuel for one.
    pub fn advance(&mut self) -> bool {
        let (reach, rng) = (((self.round + 15) / 16).min(SMALL), &mut self.rng);
        for name in &self.names {
            let is_near_a_literal = reach > 2 && !self.literals.is_empty() && rng.u8(..3) == 0;
            let value = match is_near_a_literal {
                true => &self.literals[rng.usize(..self.literals.len())] + rng.i64(-1..=1),
                false => rng.i64(if self.round % 16 < 10 { 0 } else { -reach }..=reach).into(),
            };
            self.evaluator.state.insert(*name, value);
        }
        // Twice, since one equation may change what another has used.
        for hypothesis in self.hypothesis.into_iter().cycle().take(2) {
            self.evaluator.solve(hypothesis, |_, _| rng.u8(..8) > 0);
        }
        self.round += 1;
        self.evaluator.fuel = self.evaluator.fuel.saturating_sub(1 + self.names.len() as u64);
        self.evaluator.fuel > 0
    }
}

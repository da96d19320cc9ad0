//! Tests on random programs whether two semantics of a language agree, and shrinks a program on which they do not.

use super::outcome::Outcome;
use super::shrink::{complexity, simpler};
use super::soundness::Tester;
use crate::debugger::{Limits, Program, Recipe};
use crate::definition::Language;
use crate::engine::Semantics;
use crate::syntax::Diagnostic;
use std::rc::Rc;

/// Most programs that go further loop or swell.
const MAX_STEPS: u64 = 300;
const MAX_SHRINKS: usize = 3_000;

#[derive(Default)]
pub struct Comparison {
    pub tried: u64,
    /// On how many of those both runs came to an end that can be compared, and on how many both had a result.
    pub compared: u64,
    pub with_results: u64,
    pub counterexample: Option<(Recipe, [Outcome; 2])>,
}

impl Comparison {
    /// Holds the recipe's semantics against `other`.
    pub fn new(
        recipe: &Recipe,
        language: Rc<Language>,
        other: &str,
        (programs, seed): (u64, u64),
        mut progress: impl FnMut(u64),
    ) -> Result<Comparison, Diagnostic> {
        let mut tester = Tester::new(recipe.clone(), language.clone())?;
        let other = Semantics::new(language.clone(), language.semantics(Some(other))?);
        for rules in [&tester.model().semantics.rules, &other.rules] {
            if !rules.takes_programs(&language.notation) || rules.proves() || rules.is_labelled() {
                return Err(Diagnostic::new(format!(
                    "the semantics `{}` gives a program no result to compare",
                    rules.name
                )));
            }
        }
        let (mut this, mut first) = (Comparison::default(), None::<[Outcome; 2]>);
        tester.generate(programs, seed, |program| {
            this.tried += 1;
            progress(this.tried);
            let Some(both) = outcomes(program, &other) else { return };
            let Some(differ) = both[0].differs_from(&both[1]) else { return };
            this.compared += 1;
            this.with_results += u64::from(both.iter().all(Outcome::has_a_result));
            let size = |both: &[Outcome; 2]| complexity(&both[0].program.written);
            if differ && first.as_ref().is_none_or(|first| size(&both) < size(first)) {
                first = Some(both);
            }
        });
        this.counterexample = first.map(|both| (tester.recipe.clone(), shrunk(&tester, &other, both)));
        Ok(this)
    }
}

/// `None` if the other semantics refuses the program.
fn outcomes(program: &Program, other: &Rc<Semantics>) -> Option<[Outcome; 2]> {
    let second = program.under_compiled(other.clone()).ok()?;
    Some([program.clone(), second].map(|program| Outcome::of(program, &Limits::new(MAX_STEPS, 0))))
}

fn shrunk(tester: &Tester, other: &Rc<Semantics>, mut best: [Outcome; 2]) -> [Outcome; 2] {
    let mut budget = 0..MAX_SHRINKS;
    loop {
        let Program { written, semantics, .. } = &best[0].program;
        let smaller = simpler(&semantics.language.notation, written).iter().zip(&mut budget).find_map(|(term, _)| {
            let (_, program) = tester.written(&tester.recipe, term)?;
            let both = outcomes(&program, other).filter(|_| complexity(&program.written) < complexity(written))?;
            both[0].differs_from(&both[1])?.then_some(both)
        });
        let Some(smaller) = smaller else { return best };
        best = smaller;
    }
}

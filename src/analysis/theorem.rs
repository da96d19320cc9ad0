//! Tests a theorem on random programs, and shrinks a counterexample.

use super::outcome::Outcome;
use super::shrink::{complexity, simpler};
use super::soundness::Tester;
use crate::debugger::{Limits, Program, Recipe};
use crate::definition::{Answer, Goal, Language, Meaning, RuleId, Style, Theorem, Unifies};
use crate::engine::{Derivation, End, Flow, Found, Limit, Purpose, Semantics, Verdict, apply_rule};
use crate::matching::Evaluator;
use crate::syntax::{Diagnostic, SortKind};
use crate::term::{Con, Map, Term};
use std::cell::Cell;
use std::rc::Rc;

/// Past one of these, a judgment is undecided.
const MAX_MOVES: u64 = 5_000;
const MAX_STATES: usize = 100;
const MAX_PARTS: usize = 400;
const MAX_SHRINKS: usize = 3_000;
/// How many parts of earlier programs are kept, for the metavariables that the program itself is not taken for.
const MAX_KEPT: usize = 2_000;

#[derive(Default)]
pub struct TheoremTest {
    /// How many cases met the premises and were decided, and how many met them and were not.
    pub met: u64,
    pub undecided: u64,
    pub counterexample: Option<Instance>,
}

pub struct Instance {
    pub recipe: Recipe,
    pub program: Program,
    /// Each metavariable of the premises, with what it stands for.
    pub values: Vec<(String, Term)>,
    /// The seed of the choices among earlier programs.
    seed: u64,
}

struct Prover<'a> {
    theorem: &'a Theorem,
    /// For each judgment of the theorem.
    semantics: Vec<Rc<Semantics>>,
    model: Program,
    /// Whether some judgment may have results that were not found.
    is_in_doubt: Cell<bool>,
    kept: Vec<Term>,
}

impl TheoremTest {
    pub fn new(
        theorem: &Theorem,
        recipe: &Recipe,
        language: Rc<Language>,
        (programs, seed): (u64, u64),
    ) -> Result<TheoremTest, Diagnostic> {
        let (mut tester, mut this) = (Tester::new(recipe.clone(), language.clone())?, TheoremTest::default());
        let recipe = tester.recipe.clone();
        let compiled = |(_, rules, id): &(_, Rc<crate::definition::RuleSet>, _)| {
            Semantics::new(
                language.clone(),
                if rules.unifies == Unifies::Nothing { rules.clone() } else { Rc::new(rules.asking(*id)) },
            )
        };
        let (semantics, model) = (theorem.meanings.iter().map(compiled).collect(), tester.model().clone());
        let (mut prover, mut count) =
            (Prover { theorem, semantics, model, is_in_doubt: Cell::new(false), kept: Vec::new() }, 0);
        tester.generate(programs, seed, |program| {
            count += 1;
            if this.counterexample.is_none() && program.semantics.rules.asked.is_none() {
                prover.kept.extend(program.written.subterms().take(MAX_KEPT - prover.kept.len()).cloned());
                let values = prover.refuted(program, count, &mut this);
                this.counterexample = values.map(|values| Instance {
                    recipe: recipe.clone(),
                    program: program.clone(),
                    values,
                    seed: count,
                });
            }
        });
        this.counterexample = this.counterexample.map(|found| prover.shrunk(&tester, found));
        Ok(this)
    }
}

impl Prover<'_> {
    fn shrunk(&self, tester: &Tester, mut best: Instance) -> Instance {
        let mut budget = 0..MAX_SHRINKS;
        loop {
            let written = &best.program.written;
            let smaller =
                simpler(&self.model.language().notation, written).iter().zip(&mut budget).find_map(|(term, _)| {
                    let (recipe, program) = tester
                        .written(&best.recipe, term)
                        .filter(|(_, own)| complexity(&own.written) < complexity(written))?;
                    let values = self.refuted(&program, best.seed, &mut TheoremTest::default())?;
                    Some(Instance { recipe, program, values, seed: best.seed })
                });
            let Some(smaller) = smaller else { return best };
            best = smaller;
        }
    }

    /// The program for the first metavariable that can take it, its state, empty maps, and parts of earlier programs for the rest.
    fn inputs(&self, program: &Program, seed: u64) -> Option<Term> {
        let (language, rule) = (program.language(), &self.theorem.rules[Theorem::PREMISES]);
        let (mut rng, mut own) = (fastrand::Rng::with_seed(seed), Some(&program.written));
        let input = |pattern: &Term| {
            let meta = &rule.metas[pattern.number()];
            let fits = |term: &&Term| {
                language.notation.holds(meta.sort, term.con()) && meta.class.is_none_or(|class| term.is(class))
            };
            let part = language.state.iter().position(|component| component.sort == meta.sort);
            match (part, language.notation[meta.sort].kind) {
                (Some(index), _) => program.state.kids().get(index).cloned(),
                (_, SortKind::Map { .. }) => Some(Map::default().into()),
                _ => {
                    let (before, after) = self.kept.split_at(rng.usize(..=self.kept.len()));
                    own.take_if(|own| fits(&&**own)).or_else(|| after.iter().chain(before).find(fits)).cloned()
                }
            }
        };
        let all: Vec<Term> = rule.conclusion.goal.subject.kids().iter().map(input).collect::<Option<_>>()?;
        Some(language.signature().node(Con::STATE, all))
    }

    fn apply(&self, rule: RuleId, subject: Term, state: &Term, found: Found) {
        let (rules, mut refusals) = (&self.theorem.rules, Vec::new());
        let goal = Goal { subject, state: state.clone(), ..Goal::default() };
        let (evaluator, prove) = (
            &mut Evaluator::new(self.model.language(), None),
            &|evaluator: &mut Evaluator, goal: &Goal, found: Found| self.prove(evaluator, goal, found),
        );
        if apply_rule(evaluator, (rules, rule), &goal, prove, found, &mut refusals).is_break() {
            self.is_in_doubt.set(true);
        }
    }

    /// What the premises bind in a case whose conclusions fail. The cases are added to `tally`.
    fn refuted(&self, program: &Program, seed: u64, tally: &mut TheoremTest) -> Option<Vec<(String, Term)>> {
        let mut cases = Vec::new();
        self.apply(Theorem::PREMISES, self.inputs(program, seed)?, &program.state, &mut |_, case| {
            cases.push(case.answer.result.clone());
            if cases.len() < MAX_STATES { Ok(()) } else { Err(Limit::Search) }
        });
        let fails = |case: &&Term| {
            let mut holds = false;
            self.is_in_doubt.set(case.has_unknowns());
            // One way is enough, and a limit is how a search is stopped.
            self.apply(Theorem::CONCLUSIONS, (*case).clone(), &program.state, &mut |_, _| {
                holds = true;
                Err(Limit::Search)
            });
            let is_decided = holds || !self.is_in_doubt.get();
            *if is_decided { &mut tally.met } else { &mut tally.undecided } += 1;
            is_decided && !holds
        };
        let (case, rule) = (cases.iter().find(fails)?, &self.theorem.rules[Theorem::PREMISES]);
        let metas = rule.conclusion.answer.result.kids().iter().map(|own| &rule.metas[own.number()]);
        Some(
            metas
                .zip(case.kids())
                .filter(|(meta, _)| !meta.is_hidden)
                .map(|(meta, value)| (meta.name.to_string(), value.clone()))
                .collect(),
        )
    }

    fn prove(&self, evaluator: &mut Evaluator, goal: &Goal, found: Found) -> Flow {
        let ((meaning, _, judgment), semantics) =
            (&self.theorem.meanings[goal.judgment.0], &self.semantics[goal.judgment.0]);
        let own = Goal { judgment: *judgment, ..goal.clone() };
        let mut give =
            |answer: Answer| found(evaluator, Derivation::assumed(&self.theorem.rules, goal.clone(), answer));
        match meaning {
            Meaning::Itself => self.answers(semantics, &own).into_iter().try_for_each(give),
            Meaning::NoStep => match semantics.derivations_within(&own, 1, MAX_MOVES)?.is_empty() {
                true => give(Answer::unlabelled(Term::default(), goal.state.clone())),
                false => Ok(()),
            },
            Meaning::AnySteps => {
                let (mut reached, mut next) = (vec![Answer::unlabelled(goal.subject.clone(), goal.state.clone())], 0);
                while let Some(from) = reached.get(next).cloned() {
                    give(from.clone())?;
                    for step in
                        self.answers(semantics, &Goal { subject: from.result, state: from.state, ..own.clone() })
                    {
                        let is_small = |part: &Term| part.integer_words() <= 4;
                        if reached.len() == MAX_STATES
                            || step.result.subterms().nth(MAX_PARTS).is_some()
                            || !step.result.subterms().all(is_small)
                        {
                            self.is_in_doubt.set(true);
                        } else if reached
                            .iter()
                            .all(|known| (&known.result, &known.state) != (&step.result, &step.state))
                        {
                            reached.push(Answer::unlabelled(step.result, step.state));
                        }
                    }
                    next += 1;
                }
                Ok(())
            }
        }
    }

    fn answers(&self, semantics: &Rc<Semantics>, goal: &Goal) -> Vec<Answer> {
        let doubt = || self.is_in_doubt.set(true);
        if semantics.rules.unifies == Unifies::Nothing {
            let within = |most| semantics.derivations_within(goal, most, MAX_MOVES);
            let all = within(usize::MAX).inspect_err(|_| doubt()).or_else(|_| within(1)).unwrap_or_default();
            return all.iter().map(|own| own.answer.clone()).collect();
        }
        // The type of a whole program depends on what its store holds.
        let is_of_a_program = semantics.rules.style == Style::Types
            && goal.judgment.0 == 0
            && goal.context.map().is_some_and(|map| map.len() == 0);
        let typing = is_of_a_program
            .then(|| self.model.typing_of(goal.subject.clone(), &goal.state, Purpose::Outcome))
            .flatten();
        let result = match typing.map(|mut typing| typing.finish()) {
            Some(Verdict::Typed(found)) => Some(found),
            Some(verdict) => {
                (verdict.lacks_annotation() || matches!(verdict, Verdict::Undecided)).then(doubt).and(None)
            }
            None => {
                let (semantics, term) = (semantics.in_context(goal.context.clone()), goal.subject.clone());
                let run = Outcome::of(
                    Program { semantics, term, state: goal.state.clone(), ..self.model.clone() },
                    &Limits::new(MAX_MOVES, 0),
                );
                // A search by unification gives only its first result.
                (!matches!(run.end, End::Stuck(_))).then(doubt);
                matches!(run.end, End::Value).then_some(run.last.result)
            }
        };
        // A type with unknowns stands for many.
        result.iter().filter(|own| own.has_unknowns()).for_each(|_| doubt());
        result.into_iter().map(|result| Answer::unlabelled(result, goal.state.clone())).collect()
    }
}

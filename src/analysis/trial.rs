//! Follows the run of one program, and says where it breaks determinism, progress or preservation.

use super::coverage::{Coverage, Used, With, is_clause};
use super::subtyping::Subtyping;
use crate::debugger::{Limits, Program};
use crate::definition::{Answer, Claim, Goal, RuleId, RuleSet, Style, Unifies};
use crate::engine::{Derivation, End, Limit, Purpose, Stuck, Tree, Verdict};
use crate::term::{Con, Term, Unifier};
use std::rc::Rc;

/// How far one program is followed: most that go further loop or swell.
const MAX_STEPS: u64 = 60;
const MAX_PARTS: usize = 400;
/// A big-step tree is searched for a second derivation only up to this size, and for so long.
const MAX_SEARCHED_RULES: u64 = 16;
const MAX_SEARCHED_MOVES: u64 = 500;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Property {
    Determinism,
    Progress,
    Preservation,
}

impl Property {
    pub const ALL: [Property; 3] = [Property::Determinism, Property::Progress, Property::Preservation];
}

/// What went wrong at a step of a program's run.
pub enum Fault {
    TwoWays([Rc<Derivation>; 2]),
    Stuck(Rc<Stuck>),
    /// By this rule a term of the first type became one with this verdict.
    Changed {
        rule: RuleId,
        before: Term,
        after: Term,
        verdict: Verdict,
    },
}

impl Fault {
    pub fn property(&self) -> Property {
        match self {
            Fault::TwoWays(_) => Property::Determinism,
            Fault::Stuck(_) => Property::Progress,
            Fault::Changed { .. } => Property::Preservation,
        }
    }

    /// Faults of one kind are taken to have one cause. A known hole must not hide a new one.
    pub(super) fn kind(&self, rules: &RuleSet) -> (Property, usize) {
        let cause = match self {
            Fault::TwoWays(steps) => steps.iter().map(|step| step.redex_rule(rules).0 as usize).min().unwrap_or(0),
            Fault::Stuck(stuck) => stuck.goal.subject.con().index(),
            Fault::Changed { rule, .. } => rule.0 as usize,
        };
        (self.property(), cause)
    }
}

pub fn has_run(program: &Program) -> bool {
    let rules = &program.semantics.rules;
    rules.style != Style::Types && rules.takes_programs(&program.language().notation)
}

/// Whether its steps change some part of the configuration that is neither the term nor a store.
pub fn is_machine(program: &Program) -> bool {
    let rules = &program.semantics.rules;
    let is_step = |claim: &Claim| claim.goal.judgment == rules.first();
    let axioms = rules
        .rules
        .iter()
        .filter(|rule| is_step(&rule.conclusion) && !rule.premises.iter().any(|own| is_step(&own.claim)));
    axioms.map(|rule| &rule.conclusion).any(|Claim { goal, answer }| {
        rules.parts(program.language()).any(|part| goal.state.kids().get(part) != answer.state.kids().get(part))
    })
}

/// The program that would begin with this term. It has the rest of the written one around it, such as its classes.
pub fn as_a_program(program: &Program, term: &Term) -> Option<Term> {
    if program.semantics.rules.beginning.is_none() {
        return Some(term.clone());
    }
    let places = program.written.places().filter(|(_, part)| **part == program.term);
    let mut whole =
        places.map(|(path, _)| program.language().signature().replace(&program.written, &path, term.clone()));
    whole.find(|whole| {
        program.semantics.begin(whole.clone(), program.state.clone()).is_some_and(|first| first.result == *term)
    })
}

/// The test of one program.
pub struct Trial<'a> {
    pub program: &'a Program,
    pub subtyping: Option<&'a Subtyping>,
    pub coverage: &'a mut Coverage,
}

impl Trial<'_> {
    /// Whether the program is well-typed, and the first fault of each property in its run.
    pub fn faults(&mut self) -> (bool, Vec<(u64, Fault)>) {
        let (program, rules) = (self.program, &self.program.semantics.rules);
        self.coverage.combinations.clear();
        if let Some(judgment) = rules.beginning {
            let goal =
                Goal { judgment, subject: program.written.clone(), state: program.state.clone(), ..Goal::default() };
            program
                .semantics
                .derivations(&goal, 1)
                .iter()
                .flatten()
                .for_each(|tree| self.coverage.note(Used::Step, tree));
        }
        let start = if rules.beginning.is_some() { &program.written } else { &program.term };
        let typed = self.type_of(start, &program.state).and_then(|(verdict, _)| verdict.type_of().cloned());
        (
            typed.is_some(),
            match rules.style {
                _ if rules.asked.is_none() && !has_run(program) => Vec::new(),
                Style::Steps => self.small_steps(typed),
                _ => self.big_step(typed),
            },
        )
    }

    fn type_of(&mut self, term: &Term, state: &Term) -> Option<(Verdict, Option<Rc<Derivation>>)> {
        let mut typing = self.program.typing_of(term.clone(), state, Purpose::Tree)?;
        let verdict = typing.finish();
        self.coverage.without_end |= matches!(verdict, Verdict::Undecided);
        let Tree::Complete(tree) = typing.tree(0) else { return Some((verdict, None)) };
        self.coverage.note(Used::Type, &tree);
        Some((verdict, Some(tree)))
    }

    /// A term may gain a more general type or a subtype, or lose what told a record's: none of these breaks preservation.
    fn changed(&mut self, before: &Term, rule: RuleId, after: &Answer) -> Option<Fault> {
        let program = self.program;
        let (verdict, tree) = Some(after)
            .filter(|after| after.result.con() != Con::DONE && !is_machine(program))
            .and_then(|after| self.type_of(&as_a_program(program, &after.result)?, &after.state))?;
        let is_kept = match &verdict {
            Verdict::Typed(found) => {
                Unifier::is_instance(program.language().signature(), before, found)
                    || self.subtyping.is_some_and(|subtyping| subtyping.allows(program, before, found, tree.as_deref()))
            }
            _ => verdict.lacks_annotation() || matches!(verdict, Verdict::Undecided),
        };
        (!is_kept).then(|| Fault::Changed { rule, before: before.clone(), after: after.result.clone(), verdict })
    }

    /// Each step is derived from the root, in every way, so that every rule which can fire is seen to.
    fn small_steps(&mut self, mut typed: Option<Term>) -> Vec<(u64, Fault)> {
        let (program, mut last_rule) = (self.program, None);
        let (semantics, mut faults) = (&program.semantics, Vec::new());
        let mut goal = semantics.goal(program.term.clone(), program.state.clone());
        // Functions may count on what the typing ensures, as a lookup in a class table does on its having no cycle.
        let has_functions = semantics.rules.rules.iter().any(|rule| is_clause(&semantics.rules, rule));
        let must_end = typed.is_some() || program.typing.is_none() || !has_functions;
        for step in 0..MAX_STEPS {
            let derived = semantics.derivations(&goal, usize::MAX);
            self.coverage.without_end |= must_end && matches!(derived, Err(Limit::Search));
            let Ok(derivations) = derived else { break };
            derivations.iter().for_each(|derivation| self.coverage.note(Used::Step, derivation));
            if derivations.is_empty() {
                let ending =
                    semantics.rules.ending.map(|judgment| Goal { judgment, context: Term::default(), ..goal.clone() });
                let ends = ending.and_then(|ending| semantics.derivations(&ending, 1).ok()).unwrap_or_default();
                ends.iter().for_each(|derivation| self.coverage.note(Used::Step, derivation));
                let is_stuck = typed.is_some() && semantics.proper_end(&goal.subject, &goal.state).is_none();
                faults.extend(is_stuck.then(|| (step, Fault::Stuck(Rc::new(semantics.why_stuck(goal))))));
                break;
            }
            let rule = derivations[0].redex_rule(&semantics.rules);
            self.coverage
                .combinations
                .extend(last_rule.replace(rule).map(|last| (Used::Step(last), With::NextStep(rule))));
            if faults.iter().all(|(_, fault): &(u64, Fault)| fault.property() != Property::Determinism) {
                faults.extend(two_ways(program, &derivations).map(|fault| (step, fault)));
            }
            let mut lost = |before: &Term| {
                derivations
                    .iter()
                    .find_map(|next| self.changed(before, next.redex_rule(&semantics.rules), &next.answer))
            };
            if let Some(fault) = typed.as_ref().and_then(&mut lost) {
                faults.push((step, fault));
                typed = None;
            }
            let Answer { result, state, .. } = derivations[0].answer.clone();
            if result.subterms().any(|part| part.integer_words() > 4) || result.subterms().nth(MAX_PARTS).is_some() {
                break;
            }
            goal = semantics.goal(result, state);
        }
        faults
    }

    fn big_step(&mut self, typed: Option<Term>) -> Vec<(u64, Fault)> {
        let program = self.program;
        let (semantics, mut machine) = (&program.semantics, program.start(Purpose::Tree));
        let end = Limits::new(4 * MAX_STEPS, 0).run(&mut *machine, &program.chooser, |_| {});
        let tree = match (end, machine.view(0).tree) {
            (End::Stuck(stuck), _) if typed.is_some() => return vec![(machine.steps(), Fault::Stuck(stuck))],
            (_, Some(Tree::Complete(tree))) => tree,
            _ => return Vec::new(),
        };
        let is_typing = semantics.rules.style == Style::Types;
        self.coverage.note(if is_typing { Used::Type } else { Used::Step }, &tree);
        let can_be_searched = tree.size <= MAX_SEARCHED_RULES && semantics.rules.unifies == Unifies::Nothing;
        let all =
            can_be_searched.then(|| semantics.derivations_within(&tree.goal, 2, MAX_SEARCHED_MOVES).ok()).flatten();
        // A closure has no typing rule, so a result that holds one cannot be judged.
        let is_closure = |part: &Term| part.con() == Con::MAP;
        let cells = tree
            .answer
            .state
            .kids()
            .iter()
            .filter_map(Term::map)
            .flat_map(|store| store.iter().map(|(_, value)| value));
        let can_be_typed =
            !cells.chain([&tree.answer.result]).flat_map(|term| term.subterms().take(MAX_PARTS)).any(is_closure);
        let lost = typed.filter(|_| can_be_typed).and_then(|before| self.changed(&before, tree.rule, &tree.answer));
        all.and_then(|all| two_ways(program, &all)).into_iter().chain(lost).map(|fault| (0, fault)).collect()
    }
}

fn two_ways(program: &Program, derivations: &[Rc<Derivation>]) -> Option<Fault> {
    let signature = program.language().signature();
    let differ = |a: &Answer, b: &Answer| {
        !signature.alpha_equal(&a.result, &b.result) || !signature.alpha_equal(&a.state, &b.state)
    };
    let other = derivations.iter().find(|other| differ(&derivations[0].answer, &other.answer))?;
    Some(Fault::TwoWays([derivations[0].clone(), other.clone()]))
}

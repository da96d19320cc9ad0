//! Tests a definition for determinism, progress and preservation on random programs, and shrinks what it finds.

use super::generate::Generator;
use super::shrink::{complexity, simpler};
use crate::debugger::{Input, Limits, Program, Recipe};
use crate::definition::{Answer, RuleId, RuleSet, Style};
use crate::engine::{Derivation, End, Limit, Purpose, Stuck, Tree, Verdict};
use crate::syntax::{Diagnostic, Parentheses, Printer, SortKind, Source, plain_text};
use crate::term::{Con, Term, Unifier};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// How far one program is followed: most that go further loop or swell.
const MAX_STEPS: u64 = 60;
const MAX_PARTS: usize = 400;
const MAX_SIZE: u64 = 24;
/// A big-step tree is searched for a second derivation only up to this size.
const MAX_SEARCHED_RULES: u64 = 16;
/// How many different faults are kept for one property, and how many programs are tried in shrinking one.
const MAX_FAULTS: usize = 6;
const MAX_SHRINKS: usize = 3_000;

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

pub struct Counterexample {
    pub recipe: Recipe,
    pub program: Program,
    pub step: u64,
    pub fault: Fault,
}

pub struct Tester {
    /// A program with the store and the input that every test starts from.
    recipe: Recipe,
    model: Program,
    pub tried: u64,
    pub well_typed: u64,
    pub found: Vec<Counterexample>,
    /// A program on which the rules call themselves without end. Testing stops at the first.
    pub endless: Option<Program>,
    fired: Fired,
}

/// The rules that have been used, of the semantics and of the types.
#[derive(Default)]
struct Fired {
    steps: FxHashSet<RuleId>,
    types: FxHashSet<RuleId>,
    /// Whether the search for a step or a type has had to be given up.
    without_end: bool,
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
    fn kind(&self, rules: &RuleSet) -> (Property, usize) {
        let cause = match self {
            Fault::TwoWays(steps) => steps.iter().map(|step| step.redex_rule(rules).0 as usize).min().unwrap_or(0),
            Fault::Stuck(stuck) => stuck.goal.subject.con().index(),
            Fault::Changed { rule, .. } => rule.0 as usize,
        };
        (self.property(), cause)
    }
}

impl Tester {
    /// The recipe's own program is not used. If it sets no cell and gives no input, the tests get a little of each.
    pub fn new(mut recipe: Recipe, language: Rc<crate::definition::Language>) -> Result<Tester, Diagnostic> {
        let mut trial = recipe.clone();
        for component in &language.state {
            match language.notation[component.sort].kind {
                SortKind::Map { key, .. } if trial.cells.is_empty() => {
                    let is_location = language.notation[key].kind == SortKind::Location;
                    let names = if is_location { &["l1"][..] } else { &["x", "y", "z", "f"] };
                    trial.cells = names
                        .iter()
                        .filter(|_| !is_location || language.notation.has_written_locations())
                        .map(|name| format!("{name}=1"))
                        .collect();
                }
                SortKind::Input(_) if trial.queue.is_empty() => trial.queue = vec!["1".to_owned()],
                _ => {}
            }
        }
        if trial.state(&language).is_ok() {
            recipe = trial;
        }
        let model = recipe.model(language)?;
        Ok(Tester { recipe, model, tried: 0, well_typed: 0, found: Vec::new(), endless: None, fired: Fired::default() })
    }

    pub fn model(&self) -> &Program {
        &self.model
    }

    /// Programs start small and grow, and one in five is made with no regard for types.
    pub fn run(&mut self, programs: u64, seed: u64, mut progress: impl FnMut(u64)) {
        let model = self.model.clone();
        let rules = &model.semantics.rules;
        let mut generator = Generator::new(model.language(), model.typing_rules(), seed);
        for round in 0..programs.saturating_mul(8) {
            let size = (2 + round % MAX_SIZE) as i32;
            let is_typed = model.typing_rules().is_some() && round % 5 != 4;
            let term = if is_typed { generator.typed(&model.state, size) } else { generator.untyped(size / 2) };
            if let Some((recipe, program)) = term.and_then(|term| self.written(&self.recipe, &term)) {
                self.tried += 1;
                for (step, fault) in self.test(&program) {
                    let alike = || self.found.iter().filter(|known| known.fault.property() == fault.property());
                    if alike().count() < MAX_FAULTS && alike().all(|known| known.fault.kind(rules) != fault.kind(rules))
                    {
                        let shrunk = self.shrink(Counterexample {
                            recipe: recipe.clone(),
                            program: program.clone(),
                            step,
                            fault,
                        });
                        self.found.push(shrunk);
                    }
                }
                progress(self.tried);
            }
            if self.tried >= programs || self.endless.is_some() {
                break;
            }
        }
        self.found.sort_by_key(|found| complexity(&found.program.term));
    }

    /// The term as a user would have to write it, read back. A counterexample is then always one that opens.
    fn written(&self, recipe: &Recipe, term: &Term) -> Option<(Recipe, Program)> {
        let text = plain_text(&Printer::new(&self.model.language().notation, Parentheses::Needed).print(term));
        let recipe = Recipe { input: Input::Text(Source::new("-e", &text)), ..recipe.clone() };
        let program = recipe.programs_like(&self.model).ok()?.pop()?;
        Some((recipe, program))
    }

    pub(super) fn test(&mut self, program: &Program) -> Vec<(u64, Fault)> {
        let (is_well_typed, faults) = faults(program, &mut self.fired);
        self.well_typed += u64::from(is_well_typed);
        self.endless = self.fired.without_end.then(|| program.clone());
        faults
    }

    fn shrink(&self, mut best: Counterexample) -> Counterexample {
        let rules = self.model.semantics.rules.clone();
        let (kind, mut budget) = (best.fault.kind(&rules), 0..MAX_SHRINKS);
        'again: loop {
            let (recipe, term) = (&best.recipe, &best.program.term);
            let mut machine = best.program.start(Purpose::Outcome);
            machine.advance(best.step, u64::MAX, &best.program.chooser);
            let later = Some(machine.configuration().result).filter(|later| complexity(later) < complexity(term));
            let terms = later.into_iter().chain(simpler(&best.program.language().notation, term));
            let barer =
                [Recipe { cells: Vec::new(), ..recipe.clone() }, Recipe { queue: Vec::new(), ..recipe.clone() }];
            let barer = barer
                .into_iter()
                .filter(|barer| (barer.cells.len(), barer.queue.len()) != (recipe.cells.len(), recipe.queue.len()));
            let candidates: Vec<(Recipe, Term)> =
                terms.map(|term| (recipe.clone(), term)).chain(barer.map(|recipe| (recipe, term.clone()))).collect();
            for ((recipe, candidate), _) in candidates.iter().zip(budget.by_ref()) {
                let Some((recipe, program)) = self.written(recipe, candidate) else { continue };
                let is_simpler = complexity(&program.term) <= complexity(&best.program.term);
                if let Some((step, fault)) = faults(&program, &mut Fired::default())
                    .1
                    .into_iter()
                    .find(|(_, fault)| is_simpler && fault.kind(&rules) == kind)
                {
                    best = Counterexample { recipe, program, step, fault };
                    continue 'again;
                }
            }
            return best;
        }
    }

    /// The names of the rules that no test has used: those of the semantics, then those of the types.
    pub fn never_fired(&self) -> Vec<&str> {
        fn unused<'r>(rules: &'r RuleSet, used: &FxHashSet<RuleId>) -> Vec<&'r str> {
            let names = rules.distinct().into_iter().map(|id| rules[id].name.as_str());
            names.filter(|name| used.iter().all(|id| rules[*id].name != *name)).collect()
        }
        let types = self.model.typing_rules().map(|rules| unused(rules, &self.fired.types));
        [unused(&self.model.semantics.rules, &self.fired.steps), types.unwrap_or_default()].concat()
    }
}

/// Whether a program is well-typed, and the first fault of each property in its run.
fn faults(program: &Program, fired: &mut Fired) -> (bool, Vec<(u64, Fault)>) {
    let start = Answer::unlabelled(program.term.clone(), program.state.clone());
    let typed = type_of(program, &start, fired).and_then(|verdict| verdict.type_of().cloned());
    let follow = if program.semantics.rules.style == Style::Steps { small_steps } else { big_step };
    (typed.is_some(), follow(program, typed, fired))
}

fn type_of(program: &Program, configuration: &Answer, fired: &mut Fired) -> Option<Verdict> {
    let mut typing = program.typing_of(configuration.result.clone(), &configuration.state, Purpose::Tree)?;
    let verdict = typing.finish();
    fired.without_end |= matches!(verdict, Verdict::Undecided);
    if let Tree::Complete(tree) = typing.tree(0) {
        note(&mut fired.types, &tree);
    }
    Some(verdict)
}

fn note(fired: &mut FxHashSet<RuleId>, derivation: &Derivation) {
    let mut pending = vec![derivation];
    while let Some(next) = pending.pop() {
        fired.insert(next.rule);
        pending.extend(next.premises.iter().chain(&next.calls).map(Rc::as_ref));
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

/// A term may gain a more general type, or lose what told a record's: neither breaks preservation.
fn changed(program: &Program, before: &Term, rule: RuleId, after: &Answer, fired: &mut Fired) -> Option<Fault> {
    let verdict =
        Some(after).filter(|after| after.result.con() != Con::DONE).and_then(|after| type_of(program, after, fired))?;
    let is_kept = match &verdict {
        Verdict::Typed(found) => Unifier::is_instance(program.language().signature(), before, found),
        _ => verdict.lacks_annotation() || matches!(verdict, Verdict::Undecided),
    };
    (!is_kept).then(|| Fault::Changed { rule, before: before.clone(), after: after.result.clone(), verdict })
}

/// Each step is derived from the root, in every way, so that every rule which can fire is seen to.
fn small_steps(program: &Program, mut typed: Option<Term>, fired: &mut Fired) -> Vec<(u64, Fault)> {
    let (semantics, mut faults) = (&program.semantics, Vec::new());
    let mut goal = semantics.goal(program.term.clone(), program.state.clone());
    for step in 0..MAX_STEPS {
        let derived = semantics.derivations(&goal, usize::MAX);
        fired.without_end |= matches!(derived, Err(Limit::Search));
        let Ok(derivations) = derived else { break };
        derivations.iter().for_each(|derivation| note(&mut fired.steps, derivation));
        if derivations.is_empty() {
            let is_stuck = typed.is_some() && semantics.proper_end(&goal.subject, &goal.state).is_none();
            faults.extend(is_stuck.then(|| (step, Fault::Stuck(Rc::new(semantics.why_stuck(goal))))));
            break;
        }
        if faults.iter().all(|(_, fault): &(u64, Fault)| fault.property() != Property::Determinism) {
            faults.extend(two_ways(program, &derivations).map(|fault| (step, fault)));
        }
        let mut lost = |before: &Term| {
            derivations
                .iter()
                .find_map(|next| changed(program, before, next.redex_rule(&semantics.rules), &next.answer, fired))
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

fn big_step(program: &Program, typed: Option<Term>, fired: &mut Fired) -> Vec<(u64, Fault)> {
    let (semantics, mut machine) = (&program.semantics, program.start(Purpose::Tree));
    let end = Limits::new(4 * MAX_STEPS, 0).run(&mut *machine, &program.chooser, |_| {});
    let tree = match (end, machine.view(0).tree) {
        (End::Stuck(stuck), _) if typed.is_some() => return vec![(machine.steps(), Fault::Stuck(stuck))],
        (_, Some(Tree::Complete(tree))) => tree,
        _ => return Vec::new(),
    };
    note(&mut fired.steps, &tree);
    let all = (tree.size <= MAX_SEARCHED_RULES).then(|| semantics.derivations(&tree.goal, 2).ok()).flatten();
    // A closure has no typing rule, so a result that holds one cannot be judged.
    let is_closure = |part: &Term| part.con() == Con::MAP;
    let cells =
        tree.answer.state.kids().iter().filter_map(Term::map).flat_map(|store| store.iter().map(|(_, value)| value));
    let can_be_typed =
        !cells.chain([&tree.answer.result]).flat_map(|term| term.subterms().take(MAX_PARTS)).any(is_closure);
    let lost =
        typed.filter(|_| can_be_typed).and_then(|before| changed(program, &before, tree.rule, &tree.answer, fired));
    all.and_then(|all| two_ways(program, &all)).into_iter().chain(lost).map(|fault| (0, fault)).collect()
}

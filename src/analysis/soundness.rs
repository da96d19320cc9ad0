//! Tests a definition for determinism, progress and preservation on random programs, and shrinks what it finds.

use super::coverage::Coverage;
use super::generate::Generator;
use super::grammar::repeats_a_label;
use super::hidden::{HiddenRule, hidden_rules};
use super::questions::Questioner;
use super::shrink::{complexity, simpler};
use super::subtyping::Subtyping;
use super::trial::{Fault, Property, Trial, as_a_program, has_run, is_machine};
use super::vary::Varier;
use crate::debugger::{Input, Program, Recipe};
use crate::engine::Purpose;
use crate::syntax::{Diagnostic, Parentheses, Printer, SortKind, Source, plain_text};
use crate::term::Term;
use std::rc::Rc;

const MAX_SIZE: u64 = 24;
/// How many different faults are kept for one property, and how many programs are tried in shrinking one.
const MAX_FAULTS: usize = 6;
const MAX_SHRINKS: usize = 3_000;

pub struct Counterexample {
    pub recipe: Recipe,
    pub program: Program,
    pub step: u64,
    pub fault: Fault,
}

pub struct Tester {
    /// A program with the store and the input that every test starts from.
    pub(super) recipe: Recipe,
    model: Program,
    pub tried: u64,
    pub well_typed: u64,
    pub found: Vec<Counterexample>,
    /// A program on which the rules call themselves without end. Testing stops at the first.
    pub endless: Option<Program>,
    coverage: Coverage,
    subtyping: Option<Subtyping>,
}

/// Why a property cannot be asked of a semantics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Untestable {
    NoRun,
    NoTypes,
    /// The typing rules are about programs, and a machine keeps parts of its program outside the term.
    Machine,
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
        let (subtyping, coverage) = (Subtyping::of(&model), Coverage::default());
        Ok(Tester { recipe, model, tried: 0, well_typed: 0, found: Vec::new(), endless: None, coverage, subtyping })
    }

    pub fn model(&self) -> &Program {
        &self.model
    }

    /// Whether it has programs to run. If not, it is tested on random questions about its judgments.
    pub fn has_run(&self) -> bool {
        has_run(&self.model)
    }

    pub fn untestable(&self, property: Property) -> Option<Untestable> {
        match property {
            Property::Determinism => None,
            _ if !self.has_run() => Some(Untestable::NoRun),
            _ if self.model.typing_rules().is_none() => Some(Untestable::NoTypes),
            Property::Preservation if is_machine(&self.model) => Some(Untestable::Machine),
            _ => None,
        }
    }

    /// The symbol of the relation by which a step may lead to a smaller type.
    pub fn subtyping(&self) -> Option<&str> {
        self.subtyping.as_ref().map(|subtyping| subtyping.symbol.as_str())
    }

    /// Programs start small and grow, and one in five is made with no regard for types. The rest come from running the
    /// typing rules backward, where that can be done, and from varying earlier programs, where that is not enough.
    pub fn run(&mut self, programs: u64, seed: u64, progress: impl FnMut(u64, &Program)) {
        self.make_programs(programs, seed, true, progress);
    }

    /// The same kind of programs, for another use.
    pub fn generate(&mut self, programs: u64, seed: u64, mut take: impl FnMut(&Program)) {
        self.make_programs(programs, seed, false, |_, program| take(program));
    }

    fn make_programs(&mut self, programs: u64, seed: u64, seeks_faults: bool, mut progress: impl FnMut(u64, &Program)) {
        let model = self.model.clone();
        let mut generator = Generator::new(model.language(), model.typing_rules(), seed);
        let (mut varier, mut questioner) = (Varier::new(&model, seed), Questioner::new(&model, seed));
        let can_invert = model.typing_rules().is_none_or(Generator::can_invert);
        let mut varies = !can_invert || model.language().notation.has_format_two();
        let mut halfway = Some(programs / 2);
        for round in 0..programs.saturating_mul(8) {
            if halfway.take_if(|half| self.tried >= *half).is_some() {
                // What a hook reads is more than its term, so the parts of one program mean nothing in another.
                varies |=
                    seeks_faults && !model.language().notation.has_definitions() && !self.never_fired().is_empty();
            }
            let size = (2 + round % MAX_SIZE) as i32;
            let mut term = || match round % 5 {
                4 => generator.untyped(size / 2),
                turn if varies && (turn > 0 || !can_invert) => varier.program(&self.coverage),
                _ if model.typing_rules().is_some() => generator.typed(&model.state, size),
                _ => generator.untyped(size / 2),
            };
            let read = if has_run(&model) || model.typing_rules().is_some() && round % 2 == 0 {
                term().and_then(|term| self.written(&self.recipe, &term))
            } else {
                questioner.question().and_then(|text| self.read(&self.recipe, &text))
            };
            if let Some((recipe, program)) = read {
                self.tried += 1;
                // Programs are varied by what their runs cover.
                let faults = if seeks_faults || varies { self.test(&program) } else { Vec::new() };
                for (step, fault) in faults.into_iter().filter(|_| seeks_faults) {
                    self.record(Counterexample { recipe: recipe.clone(), program: program.clone(), step, fault });
                }
                if varies && program.semantics.rules.asked.is_none() {
                    varier.learn(&program, &self.coverage);
                }
                progress(self.tried, &program);
            }
            if self.tried >= programs || self.endless.is_some() {
                break;
            }
        }
        self.found.sort_by_key(|found| complexity(text_of(&found.program)));
    }

    fn record(&mut self, new: Counterexample) {
        let kind = |found: &Counterexample| found.fault.kind(&found.program.semantics.rules);
        let alike = || self.found.iter().filter(|known| known.fault.property() == new.fault.property());
        if alike().count() < MAX_FAULTS && alike().all(|known| kind(known) != kind(&new)) {
            let shrunk = if new.program.semantics.rules.asked.is_some() { new } else { self.shrink(new) };
            self.found.push(shrunk);
        }
    }

    /// The term as a user would have to write it, read back. A counterexample is then always one that opens.
    pub(super) fn written(&self, recipe: &Recipe, term: &Term) -> Option<(Recipe, Program)> {
        let notation = &self.model.language().notation;
        if notation.has_format_two() && repeats_a_label(notation, term) {
            return None;
        }
        let text = plain_text(&Printer::new(notation, Parentheses::Needed).print(term));
        self.read(recipe, &text).filter(|(_, program)| program.semantics.rules.asked.is_none())
    }

    fn read(&self, recipe: &Recipe, text: &str) -> Option<(Recipe, Program)> {
        let recipe = Recipe { input: Input::Text(Source::new("-e", text)), ..recipe.clone() };
        let program = recipe.programs_like(&self.model).ok()?.pop()?;
        Some((recipe, program))
    }

    pub(super) fn test(&mut self, program: &Program) -> Vec<(u64, Fault)> {
        let (is_well_typed, faults) =
            Trial { program, subtyping: self.subtyping.as_ref(), coverage: &mut self.coverage }.faults();
        self.well_typed += u64::from(is_well_typed);
        self.endless = self.coverage.without_end.then(|| program.clone());
        faults
    }

    fn shrink(&self, mut best: Counterexample) -> Counterexample {
        let rules = self.model.semantics.rules.clone();
        let (kind, mut budget) = (best.fault.kind(&rules), 0..MAX_SHRINKS);
        'again: loop {
            let (recipe, term) = (&best.recipe, text_of(&best.program));
            let mut machine = best.program.start(Purpose::Outcome);
            machine.advance(best.step, u64::MAX, &best.program.chooser);
            let later = as_a_program(&best.program, &machine.configuration().result)
                .filter(|later| complexity(later) < complexity(term));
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
                let is_simpler = complexity(text_of(&program)) <= complexity(text_of(&best.program));
                let (subtyping, coverage) = (self.subtyping.as_ref(), &mut Coverage::default());
                let (_, faults) = Trial { program: &program, subtyping, coverage }.faults();
                if let Some((step, fault)) =
                    faults.into_iter().find(|(_, fault)| is_simpler && fault.kind(&rules) == kind)
                {
                    best = Counterexample { recipe, program, step, fault };
                    continue 'again;
                }
            }
            return best;
        }
    }

    /// The names of the rules that no test has used: those of the semantics, then those of the types.
    pub fn never_fired(&self) -> Vec<String> {
        self.coverage.never_fired(&self.model.semantics.rules, self.model.typing_rules(), self.has_run())
    }

    pub fn hidden_rules(&self) -> Vec<HiddenRule> {
        let notation = &self.model.language().notation;
        let mut found = hidden_rules(notation, &self.model.semantics.rules);
        for hidden in self.model.typing_rules().into_iter().flat_map(|rules| hidden_rules(notation, rules)) {
            found.extend(Some(hidden).filter(|hidden| !found.contains(hidden)));
        }
        found
    }
}

/// The term to print for a program. A machine's first term may be something else, such as compiled code.
fn text_of(program: &Program) -> &Term {
    if program.semantics.rules.beginning.is_some() { &program.written } else { &program.term }
}

//! The panes, and which of them a program needs.

use crate::debugger::{Parts, Program};
use crate::definition::{JudgmentId, Style};
use crate::languages;
use crate::term::{Con, Term};

/// How much of a program is looked through to see which panes it needs.
const SURVEYED_PARTS: usize = 200_000;
const FEW_RULES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Pane {
    Term,
    /// The steps that led here, where there is room for them.
    Trail,
    Environment,
    Store,
    Assertions,
    Redex,
    Rule,
    /// The program as it was written, and the derivation of the step, where there is room for them.
    Source,
    Derivation,
}

#[derive(Clone, Copy)]
pub struct Needs {
    pub is_tree: bool,
    /// The Term pane then has all the parts of the configuration.
    pub is_machine: bool,
    /// Whether any rule calls a function.
    pub has_calls: bool,
    /// The term is code that the program was compiled to, and is shown an instruction to a line.
    pub is_code: bool,
    /// A proof is written into its program, so that needs no pane of its own.
    pub source: bool,
    pub environment: bool,
    pub store: bool,
    pub is_labelled: bool,
    /// The Rule pane then has little to tell, and the term needs the room more.
    pub has_few_rules: bool,
    /// How many annotations the program has.
    pub assertions: usize,
}

impl Needs {
    pub fn of(program: &Program) -> Needs {
        let (rules, notation) = (&program.semantics.rules, &program.language().notation);
        let signature = &notation.signature;
        let is_used = program.forms_used();
        let surveyed = || program.term.distinct_subterms().take(SURVEYED_PARTS);
        let used = || signature.cons().filter(|con| is_used[con.index()]);
        let touches_state = |con| {
            rules.for_head(rules.stepper, con).iter().any(|rule| rules[*rule].conclusion.goal.state.con() == Con::STATE)
        };
        let has_cells = program.state.kids().iter().any(|part| part.map().is_some_and(|store| store.len() > 0));
        let start = program.semantics.goal(Term::default(), Term::default());
        let has_names = match notation.has_definitions() {
            _ if rules.proves() || rules.asked.is_some() || rules.parts(program.language()).next().is_some() => false,
            true => used().any(|con| signature[con].is_function) || surveyed().any(|part| part.folded_name().is_some()),
            // The Redex pane shows the context, so only functions that fold to their names need a pane.
            false if rules.stepper != JudgmentId(0) => used().any(|con| signature[con].is_function),
            false => used().any(|con| !signature[con].binders.is_empty()),
        };
        let is_machine = Parts::of(program).is_some();
        let all_rules = rules.rules.iter().chain(program.typing_rules().into_iter().flat_map(|typing| &typing.rules));
        Needs {
            is_machine,
            has_calls: all_rules.flat_map(|rule| &rule.premises).any(|premise| premise.is_call),
            is_tree: rules.style != Style::Steps,
            is_labelled: rules.is_labelled(),
            has_few_rules: rules.rules.len() <= FEW_RULES
                && rules.values == Default::default()
                && rules.style == Style::Steps,
            is_code: rules.preamble.compiles(),
            source: !rules.proves(),
            environment: has_names
                || !rules.preamble.compiles()
                    && start.context.map().is_some_and(|map| match notation.has_definitions() {
                        true => {
                            map.iter().any(|(name, meaning)| name.con() == Con::LABEL && !meaning.kids().is_empty())
                        }
                        false => program.uses_environment(),
                    }),
            store: !rules.proves()
                && !is_machine
                && (has_cells || used().any(touches_state) || rules.parts(program.language()).next().is_some()),
            assertions: languages::assertions(program).map_or(0, |assertions| assertions.count()),
        }
    }

    pub fn panes(self) -> Vec<Pane> {
        let all = [
            (Pane::Term, true),
            (Pane::Environment, self.environment),
            (Pane::Store, self.store),
            (Pane::Assertions, self.assertions > 0),
            (Pane::Redex, !self.is_tree),
            (Pane::Rule, true),
            (Pane::Source, self.source),
        ];
        all.into_iter().filter_map(|(pane, is_needed)| is_needed.then_some(pane)).collect()
    }
}

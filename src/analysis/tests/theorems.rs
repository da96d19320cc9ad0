//! The theorems of the course, on random well-typed programs.

use super::{language, random_programs, recipe, source};
use crate::analysis::Tester;
use crate::debugger::{Limits, Program, Recipe};
use crate::engine::{End, Purpose};
use crate::render::outcome_word;
use crate::term::{Con, Term};

fn tested(name: &str, semantics: &str, programs: u64) -> Tester {
    let mut tester = Tester::new(recipe(semantics, ""), language(name)).unwrap();
    tester.run(programs, 0, |_, _| {});
    tester
}

fn counterexamples(tester: &Tester) -> Vec<&str> {
    let mut texts: Vec<&str> = tester.found.iter().map(|found| &*found.program.source.text).collect();
    texts.sort_unstable();
    texts
}

#[test]
fn determinism_progress_and_preservation_hold() {
    for (name, semantics) in [
        ("l1", "raise-on-error"),
        ("arith", "small-step"),
        ("arith", "big-step"),
        ("stlc", "call-by-value"),
        ("stlc", "call-by-name"),
        ("stlc", "normal"),
        ("stlc", "erased"),
    ] {
        let tester = tested(name, semantics, 4_000);
        assert_eq!(counterexamples(&tester), [""; 0], "{name}, {semantics}");
        assert!(tester.well_typed > 2_000);
    }
}

#[test]
fn l1_is_stuck_only_on_empty_lists_zero_and_missing_input() {
    for semantics in ["small-step", "call-by-name", "big-step", "environment"] {
        assert_eq!(
            counterexamples(&tested("l1", semantics, 4_000)),
            ["0 % 0", "0 / 0", "hd nil", "read ()", "tl nil"],
            "{semantics}"
        );
    }
}

/// How a run ends, with all functions alike: under an environment they are closures.
fn outcome(program: &Program) -> Option<String> {
    let (language, mut machine) = (program.language(), program.start(Purpose::Outcome));
    let end = Limits::new(3_000, 0).run(&mut *machine, &program.chooser, |_| {});
    let is_function = |part: &Term| {
        language.signature()[part.con()].is_function || part.kids().last().is_some_and(|last| last.con() == Con::MAP)
    };
    let text = |term: &Term| {
        source(
            language,
            &language.signature().rewrite(term, &mut |part| if is_function(&part) { Term::default() } else { part }),
        )
    };
    let last = machine.configuration();
    let parts = last
        .state
        .kids()
        .iter()
        .flat_map(|part| part.map().map_or(vec![part], |store| store.iter().map(|(_, value)| value).collect()));
    let state: Vec<String> = parts.map(text).collect();
    match end {
        End::Limit(_) | End::Loop { .. } => None,
        End::Stuck(_) => Some(format!("stuck {state:?}")),
        _ => Some(format!("{} {} {state:?}", outcome_word(&end), text(&last.result))),
    }
}

#[test]
fn small_steps_big_steps_and_environments_agree() {
    for (name, others) in [("l1", &["big-step", "environment"][..]), ("arith", &["big-step"])] {
        let programs = random_programs(&language(name), "small-step", 4_000, true);
        let models: Vec<Program> = others.iter().map(|other| programs[0].under(other).unwrap()).collect();
        let mut ended = 0;
        for program in programs
            .into_iter()
            .filter(|program| program.typing(Purpose::Outcome).unwrap().finish().type_of().is_some())
        {
            let expected = outcome(&program);
            for model in &models {
                let mut other = program.clone();
                other.semantics = model.semantics.clone();
                assert_eq!(outcome(&other), expected, "{} under {}", program.source.text, model.semantics.rules.name);
            }
            ended += usize::from(expected.is_some());
        }
        assert!(ended > 2_500, "{name}: only {ended} programs ended");
    }
}

#[test]
fn every_rule_fires() {
    // Random programs seldom hold a loop that ends, or a location outside a run.
    let by_hand =
        "l1 := 0; while !l1 < 2 do l1 := !l1 + 1 ;; while (if !l1 = 1 then true else raise) do l1 := 0 ;; true > raise";
    for name in ["l1", "arith", "ltroll", "lambda", "stlc"] {
        for semantics in language(name).semantics_names() {
            let mut tester = tested(name, semantics, 8_000);
            if name == "l1" {
                let programs = Recipe { cells: vec!["l1=1".to_owned()], ..recipe(semantics, by_hand) }
                    .programs_like(tester.model());
                programs.unwrap().iter().for_each(|program| drop(tester.test(program)));
            }
            assert_eq!(tester.never_fired(), [""; 0], "{name}, {semantics}");
        }
    }
}

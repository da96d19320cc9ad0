//! The machine is held to the reference: for every judgment and with every option, on the definitions as they are,
//! with mistakes in them, and with other names for their metavariables.
//!
//! `SEED=n cargo test reference` tries other programs and other mutations.

mod corpus;
mod derivations;
mod edits;
mod harness;
mod mistakes;
mod results;
mod steps;
mod types;

use super::defined;
use crate::debugger::{Input, Program};
use crate::definition::{Language, RuleSet};
use crate::languages;
use crate::syntax::Source;
use crate::term::Term;
use corpus::Corpus;
use edits::Editor;
use fastrand::Rng;
use harness::{Tally, compare};
use std::rc::Rc;

fn seeded() -> Rng {
    Rng::with_seed(std::env::var("SEED").map_or(1, |seed| seed.parse().unwrap()))
}

fn bare(programs: Vec<(usize, Program)>) -> Vec<Program> {
    programs.into_iter().map(|(_, program)| program).collect()
}

#[test]
fn every_definition_runs_as_the_reference_says() {
    let mut choices = 0;
    for name in Corpus::names() {
        let corpus = Corpus::new(name, 120, &mut seeded());
        for rules in corpus.language.rule_sets().unwrap() {
            let (mut tally, (rules, programs)) =
                (Tally::default(), corpus.programs(&corpus.language, &rules, |_| true).unwrap());
            compare(name, &rules, &bare(programs), &mut tally);
            // T-SCast overlaps FJ's other two rules for casts, so some programs have too many typings to list.
            let most_undecided = if name == "fj" { 30 } else { 10 };
            // Peano has no programs to generate, only the questions of its samples.
            let least_answered = if name == "peano" { 1 } else { 15 };
            assert!(
                tally.answered() >= least_answered && tally.undecided < most_undecided,
                "{name}, {}: {tally:?}",
                rules.name
            );
            choices += tally.goals[2];
        }
    }
    assert!(choices > 1_500, "only {choices} goals had several answers");
}

#[test]
fn the_names_of_metavariables_change_neither_steps_nor_frames() {
    let (rng, mut frames) = (&mut seeded(), 0);
    // Asm has no rules of its own, only those of While's `machine`.
    for name in Corpus::names().filter(|name| *name != "asm") {
        let corpus = Corpus::new(name, 20, rng);
        let mut editor = Editor::new(&corpus.language, rng.fork());
        editor.rename();
        let renamed = load(&editor.text()).unwrap();
        for rules in corpus.language.rule_sets().unwrap() {
            let [(before, ours), (after, theirs)] = [&corpus.language, &renamed].map(|language| {
                let (rules, programs) = corpus.programs(language, &rules, |_| true).unwrap();
                let mut tally = Tally::default();
                let depths = compare(&format!("{name}, renamed"), &rules, &bare(programs), &mut tally);
                (rules, (depths, tally.goals))
            });
            let names = |rules: &RuleSet, index: usize| -> Vec<_> {
                rules.rules[index].metas.iter().map(|meta| meta.name.clone()).collect()
            };
            let changed = (0..before.rules.len()).filter(|index| names(&before, *index) != names(&after, *index));
            assert!(changed.count() * 4 > before.rules.len(), "{name}, {}: few rules were renamed", rules.name);
            assert_eq!(ours, theirs, "{name}, {}", rules.name);
            frames += ours.0.iter().sum::<usize>();
        }
    }
    assert!(frames > 3_000, "only {frames} frames were compared");
}

fn load(text: &str) -> Option<Rc<Language>> {
    languages::defined_in(Input::Text(Source::new("mutant.sem", text))).load().ok()
}

/// Tries so many mutants of each set of rules of these languages.
fn mutants(names: &[&'static str], count: usize) {
    const PROGRAMS: usize = 12;
    let rng = &mut seeded();
    for name in names {
        let (corpus, mut tally, mut loaded) = (Corpus::new(name, 150, rng), Tally::default(), 0);
        let all = corpus.language.rule_sets().unwrap();
        for rules in &all {
            let programs = corpus.programs(&corpus.language, rules, |_| true).unwrap().1;
            // The programs that have the form which a rule is about.
            let users = |rule: &str| -> Vec<usize> {
                let heads: Vec<_> = rules.ids().filter(|id| rules[*id].name.starts_with(rule)).collect();
                let fits = |part: &Term| {
                    heads.iter().any(|id| rules.for_head(rules[*id].conclusion.goal.judgment, part.con()).contains(id))
                };
                programs.iter().filter(|(_, own)| own.term.subterms().any(fits)).map(|(index, _)| *index).collect()
            };
            for _ in 0..count {
                let (mut editor, mut wanted) = (Editor::new(&corpus.language, rng.fork()), Vec::new());
                for _ in 0..rng.usize(1..=3) {
                    let mutated = editor.mutate(rules);
                    wanted.extend(rng.choose_multiple(users(&mutated), PROGRAMS / 2));
                }
                wanted.extend(rng.choose_multiple(programs.iter().map(|(index, _)| *index), PROGRAMS / 4));
                let mutant = load(&editor.text());
                let read = mutant.and_then(|mutant| corpus.programs(&mutant, rules, |index| wanted.contains(&index)));
                let Some((rules, programs)) = read else { continue };
                compare(&format!("{}, where\n{}", corpus.name, editor.log), &rules, &bare(programs), &mut tally);
                loaded += 1;
            }
        }
        assert!(loaded * 5 > count * all.len(), "{name}: only {loaded} mutants load");
        assert!(tally.answered() > loaded && tally.undecided < tally.answered() / 4, "{name}: {tally:?}");
    }
}

#[test]
fn mutants_of_the_functional_languages_run_as_the_reference_says() {
    mutants(&["l1", "arith", "ltroll", "lambda", "stlc"], 8);
}

#[test]
fn mutants_of_the_imperative_languages_run_as_the_reference_says() {
    mutants(&["while"], 6);
}

#[test]
fn mutants_of_the_process_calculi_run_as_the_reference_says() {
    mutants(&["ccs", "csp", "pi"], 10);
}

#[test]
fn mutants_of_the_hard_definitions_run_as_the_reference_says() {
    mutants(&["choices", "odd-rules", "tally"], 30);
}

#[test]
fn definitions_with_likely_mistakes_run_as_the_reference_says() {
    let rng = &mut seeded();
    for (name, semantics, mistakes, count) in [
        ("l1", "small-step", mistakes::L1, 100),
        ("while", "small-step", mistakes::WHILE_COMMANDS, 40),
        ("while", "fine", mistakes::WHILE_EXPRESSIONS, 20),
    ] {
        let corpus = Corpus::new(name, count, rng);
        let (sound, rules) = (&corpus.language.source.text, corpus.language.semantics(Some(semantics)).unwrap());
        let together = (0..mistakes.len() / 2).filter(|_| name == "l1").map(|_| rng.choose_multiple(mistakes, 4));
        for picked in mistakes.iter().map(|one| vec![one]).chain(together) {
            let text = picked.iter().fold(sound.to_string(), |text, (from, to)| {
                assert!(text.contains(from), "{from}");
                text.replacen(from, to, 1)
            });
            let (mut tally, (rules, programs)) =
                (Tally::default(), corpus.programs(&defined(&text), &rules, |_| true).unwrap());
            compare(&format!("{name} with {picked:?}"), &rules, &bare(programs), &mut tally);
            assert!(tally.answered() > count, "{picked:?}: {tally:?}");
        }
    }
}

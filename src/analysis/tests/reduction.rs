//! The λ-calculus: agreement with an independent reducer, printing, confluence and erasure.

use super::{language, random_programs, recipe, source};
use crate::debugger::{Input, Program, Recipe};
use crate::engine::{End, Purpose};
use crate::render::Writer;
use crate::syntax::{Names, Reading, Source};
use crate::term::{Name, Term};
use lambda_calculus::{abs, app, reduction::Order};

/// Few, so that capture comes up at most steps; and with the very names that a renaming tries first.
pub const LETTERS: &[&str] = &["x", "y", "x'", "x1"];
const WORDS: &[&str] = &["x", "xs", "rest", "one", "s"];
const MAX_STEPS: u64 = 60;
const MAX_PARTS: usize = 2_000;

pub fn random_text(rng: &mut fastrand::Rng, names: &[&str], size: u32) -> String {
    let (name, left) = (names[rng.usize(..names.len())], rng.u32(..size.max(1)));
    let mut part = |size| random_text(rng, names, size);
    match (size, left % 5) {
        (0, _) => name.to_owned(),
        (_, 0) => format!("(\\{name}. {})", part(size - 1)),
        (_, 1 | 2) => format!("((\\{name}. {}) {})", part(left), part(size - 1 - left)),
        _ => format!("({} {})", part(left), part(size - 1 - left)),
    }
}

fn programs(semantics: &str, names: &'static [&str], count: u32, most: u32) -> impl Iterator<Item = Program> {
    let recipe =
        Recipe { reading: Reading { names: Some(Names::Words), ..Reading::default() }, ..recipe(semantics, "") };
    let (model, mut rng) = (recipe.model(language("lambda")).unwrap(), fastrand::Rng::with_seed(11));
    (0..count).map(move |round| {
        let input = Input::Text(Source::new("test", &random_text(&mut rng, names, 1 + round % most)));
        Recipe { input, ..recipe.clone() }.programs_like(&model).unwrap().remove(0)
    })
}

/// With de Bruijn indices, counted from 1. The free names are bound outermost, in the order of `LETTERS`.
fn nameless(term: &Term, scope: &mut Vec<Name>) -> lambda_calculus::Term {
    match term.kids() {
        [name, body] if name.name().is_some_and(|name| !term.has_free(name)) => {
            scope.extend(name.name());
            let body = nameless(body, scope);
            scope.pop();
            abs(body)
        }
        [function, argument] => app(nameless(function, scope), nameless(argument, scope)),
        _ => lambda_calculus::Var(1 + scope.iter().rev().position(|name| Some(*name) == term.name()).unwrap()),
    }
}

fn open_nameless(term: &Term) -> lambda_calculus::Term {
    nameless(term, &mut LETTERS.iter().map(|name| Name::new(name)).collect())
}

#[test]
fn an_independent_reducer_takes_as_many_steps_to_the_same_terms() {
    for (semantics, order) in [("normal", Order::NOR), ("applicative", Order::APP), ("call-by-name", Order::CBN)] {
        let (mut normal_forms, mut steps) = (0, 0);
        for program in programs(semantics, LETTERS, 3_000, 16) {
            let (mut machine, mut end) = (program.start(Purpose::Outcome), None);
            let is_small = |term: Term| term.subterms().nth(MAX_PARTS).is_none();
            while end.is_none() && machine.steps() < MAX_STEPS && is_small(machine.configuration().result) {
                end = machine.advance(machine.steps() + 1, u64::MAX, &program.chooser);
            }
            // After a normal form the other is allowed one step more, and must not take it.
            let (is_normal, mut theirs) = (matches!(end, Some(End::Value)), open_nameless(&program.term));
            let taken = theirs.reduce(order, machine.steps() as usize + usize::from(is_normal));
            let ours = (machine.steps() as usize, open_nameless(&machine.configuration().result));
            assert_eq!(ours, (taken, theirs), "{semantics}: {}", program.source.text);
            (normal_forms, steps) = (normal_forms + usize::from(is_normal), steps + taken);
        }
        assert!(normal_forms > 2_500 && steps > 3_000, "{semantics}: {normal_forms} normal forms, {steps} steps");
    }
}

#[test]
fn what_is_printed_reads_back_whatever_its_names() {
    for program in programs("normal", LETTERS, 1_500, 12).chain(programs("normal", WORDS, 1_500, 12)) {
        let (language, mut machine) = (program.language(), program.start(Purpose::Outcome));
        machine.advance(3, u64::MAX, &program.chooser);
        let term = machine.configuration().result;
        let shown: String = Writer::new(language)
            .lines(&term, usize::MAX, 30)
            .iter()
            .map(|line| format!(" {}\n", line.text()))
            .collect();
        for (text, names) in [(source(language, &term), None), (shown, Some(Names::Words))] {
            let read = language
                .notation
                .read(&Source::new("printed", &text), &Reading { names, ..Reading::default() })
                .unwrap();
            assert!(read.programs.len() == 1 && language.signature().alpha_equal(&read.programs[0], &term), "{text}");
        }
    }
}

/// Theorem 8.7: in a state space that is whole, any two terms that a third steps to have a reduct in common.
#[test]
fn reduction_is_confluent() {
    let mut forks = 0;
    for program in programs("full", LETTERS, 1_000, 9) {
        let space = super::explored(&program, 100);
        let reducts = |from: usize| {
            let (mut found, mut next) = (vec![from], 0);
            while let Some(&state) = found.get(next) {
                for step in &space.states[state].successors {
                    found.extend(Some(step.target as usize).filter(|target| !found.contains(target)));
                }
                next += 1;
            }
            found
        };
        for pair in
            space.states.iter().filter(|_| space.cut_short.is_none()).flat_map(|state| state.successors.windows(2))
        {
            let (left, right) = (reducts(pair[0].target as usize), reducts(pair[1].target as usize));
            assert!(left.iter().any(|state| right.contains(state)), "{}", program.source.text);
            forks += 1;
        }
        assert!(
            space.endings.iter().filter(|ending| matches!(ending.end, End::Value)).count() <= 1,
            "{}",
            program.source.text
        );
    }
    assert!(forks > 1_000, "only {forks} forks were seen");
}

/// A run that nobody watches leaps over its first choices. It must end as one that looks at every step does.
#[test]
fn leaps_change_no_outcome() {
    let (recipe, mut rng, mut loops) = (recipe("full", ""), fastrand::Rng::with_seed(5), 0);
    let model = recipe.model(language("lambda")).unwrap();
    for round in 0..150 {
        // Only a long search is followed by a leap, so the redexes lie deep.
        let [left, right] = [0, 1].map(|side| {
            let core = [random_text(&mut rng, LETTERS, 8), "Ω".to_owned(), "Y K".to_owned(), "2 2 I Ω".to_owned()];
            format!("({}({}){})", "q (".repeat(70), core[(round >> (2 * side)) % 4], ")".repeat(70))
        });
        let recipe = Recipe { input: Input::Text(Source::new("test", &format!("{left} {right}"))), ..recipe.clone() };
        let program = recipe.programs_like(&model).unwrap().remove(0);
        let [leaping, stepping] = [Purpose::Outcome, Purpose::Trace].map(|purpose| {
            let mut machine = program.start(purpose);
            let end = machine.advance(40, u64::MAX, &program.chooser);
            let since = end.map(|end| if let End::Loop { since } = end { Some(since) } else { None });
            (since, machine.steps(), machine.configuration().result)
        });
        assert!(leaping == stepping, "{}", program.source.text);
        loops += usize::from(leaping.0.flatten().is_some());
    }
    assert!(loops > 10, "only {loops} runs were loops");
}

/// Lemmas 9.5 and 9.6.
#[test]
fn erasure_commutes_with_a_step() {
    let (language, mut steps) = (language("stlc"), 0);
    for typed in random_programs(&language, "call-by-value", 1_000, true) {
        let mut machines = [&typed, &typed.under("erased").unwrap()].map(|program| program.start(Purpose::Outcome));
        for step in 1..MAX_STEPS {
            let [a, b] = machines.each_mut().map(|machine| machine.probe(&typed.chooser, false).is_ok());
            assert_eq!(a, b, "step {step} of {}", typed.source.text);
            if !a
                || machines
                    .each_mut()
                    .map(|machine| machine.advance(step, u64::MAX, &typed.chooser))
                    .iter()
                    .any(Option::is_some)
            {
                break;
            }
            let [annotated, bare] = machines.each_ref().map(|machine| machine.configuration().result);
            assert!(language.notation.erased(&annotated) == bare, "step {step} of {}", typed.source.text);
            assert!(!source(&language, &bare).contains(':'), "{}", typed.source.text);
            steps += 1;
        }
    }
    assert!(steps > 2_000, "only {steps} steps were compared");
}

/// A run stays down at the redex, and so a step does not look again at what is already normal.
#[test]
fn a_deep_redex_is_reached_through_frames() {
    let under_functions = format!("{}(\\y. y) z{}", "f (\\x. ".repeat(20), ")".repeat(20));
    let at_the_head = format!("(\\y. y) z{}", " z".repeat(40));
    for (name, semantics, text) in [
        ("lambda", "normal", &under_functions),
        ("lambda", "applicative", &under_functions),
        ("stlc", "normal", &under_functions),
        ("lambda", "call-by-name", &at_the_head),
        ("lambda", "call-by-value", &at_the_head),
        ("stlc", "call-by-name", &at_the_head),
        ("stlc", "call-by-value", &at_the_head),
    ] {
        let recipe = recipe(semantics, text);
        let program = recipe.programs_like(&recipe.model(language(name)).unwrap()).unwrap().remove(0);
        let depth = program.start(Purpose::Outcome).probe(&program.chooser, false).ok().map(|event| event.depth);
        assert_eq!(depth, Some(40), "{name}, {semantics}");
    }
}

/// Only a run for the outcome remembers reductions. A traced one takes every step.
#[test]
fn remembered_reductions_change_no_term_and_no_count() {
    let factorial = |n| format!("snd ({n} (\\p. pair (succ (fst p)) (mul (succ (fst p)) (snd p))) (pair 0 1))");
    let then_a_loop =
        format!("iszero (sub ({}) 200) ((\\d. Y (\\f. d f)) ((\\x. x) (\\x. x) (\\x. x) (\\x. x))) 0", factorial(5));
    for (semantics, text) in [
        ("normal", factorial(6)),
        ("call-by-name", format!("iszero (sub ({}) 200)", factorial(5))),
        ("normal", then_a_loop),
    ] {
        let recipe = recipe(semantics, &text);
        let program = recipe.programs_like(&recipe.model(language("lambda")).unwrap()).unwrap().remove(0);
        let mut runs = [Purpose::Outcome, Purpose::Trace].map(|purpose| program.start(purpose));
        for until in (1..).map(|round| round * 4_999) {
            let [own, plain] = runs.each_mut().map(|run| {
                let end = run.advance(until, u64::MAX, &program.chooser);
                (
                    end.map(|end| if let End::Loop { since } = end { since } else { 0 }),
                    run.steps(),
                    run.configuration().result,
                )
            });
            assert_eq!(own, plain, "{text}");
            if own.0.is_some() || until > 200_000 {
                assert!(own.1 > 10_000, "{text} takes only {} steps", own.1);
                break;
            }
        }
    }
}

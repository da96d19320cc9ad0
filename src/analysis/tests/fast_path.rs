//! The fast stepper takes the plain interpreter's steps, and history gives back the steps that were taken.

use super::{defined, language, random_programs, recipe, source};
use crate::debugger::{Limits, Motion, Program, Run};
use crate::engine::{Ahead, End, Interpreter, Purpose};
use crate::languages::BUILT_IN;
use crate::render::outcome_word;

const MAX_STEPS: u64 = 80;

/// Returns how many steps it compared.
pub fn assert_agreement(program: &Program) -> u64 {
    let (language, rules) = (program.language(), &program.semantics.rules);
    let (mut machine, mut goal) =
        (program.start(Purpose::Watching), program.semantics.goal(program.term.clone(), program.state.clone()));
    for step in 0..MAX_STEPS {
        let context = || format!("{} at step {step} of {}", source(language, &goal.subject), program.source.text);
        let Ok(plain) = Interpreter::new(language, rules).with_budget(100_000).derive(&goal) else { return step };
        let mut probed = machine.snapshot();
        let event = match probed.probe(&program.chooser, false) {
            Ok(event) => event,
            Err(end) => {
                assert!(plain.is_empty(), "the fast path stops at {}", context());
                let expected = program.semantics.proper_end(&goal.subject).map_or("stuck", |end| outcome_word(&end));
                assert_eq!(outcome_word(&end), expected, "{}", context());
                return step;
            }
        };
        assert_eq!(event.choices, plain.len(), "{}", context());
        let taken = &plain[program.chooser.pick(step, plain.len())];
        assert_eq!([probed.context_rules(), event.rules.to_vec()].concat(), taken.rules(rules), "{}", context());
        if matches!(machine.advance(step + 1, u64::MAX, &program.chooser), Some(End::Loop { .. }))
            || taken.answer.result.subterms().nth(2_000).is_some()
        {
            return step;
        }
        let fast = machine.configuration();
        assert!(fast == taken.answer, "{}", context());
        assert_eq!(
            fast.result.free_names(),
            language.signature().rewrite(&fast.result, &mut |part| part).free_names(),
            "{}",
            context()
        );
        goal = program.semantics.goal(fast.result, fast.state);
    }
    MAX_STEPS
}

#[test]
fn the_fast_stepper_and_the_plain_interpreter_agree_at_every_step() {
    let semantics = [
        ("l1", "small-step"),
        ("l1", "call-by-name"),
        ("l1", "raise-on-error"),
        ("arith", "small-step"),
        ("ltroll", "small-step"),
    ];
    for (name, semantics) in semantics {
        let steps: u64 = random_programs(&language(name), semantics, 1_500, false).iter().map(assert_agreement).sum();
        assert!(steps > 2_000, "{name}, {semantics}: only {steps} steps were compared");
    }
}

/// Loosening and dropping patterns makes rules overlap, values step, and evaluation order depend on the state.
#[test]
fn they_agree_on_definitions_that_are_wrong_in_random_ways() {
    let changes = [
        ("v op e2 --> v op e2'", "e1 op e2 --> e1 op e2'"),
        ("v e2 --> v e2'", "e1 e2 --> e1 e2'"),
        ("(fn x:T => e) v --> {v/x}e", "(fn x:T => e) e1 --> {e1/x}e"),
        ("(v, e2) --> (v, e2')", "(e1, e2) --> (e1, e2')"),
        ("fst (v1, v2) --> v1", "fst (e1, e2) --> e1"),
        ("snd (v1, v2) --> v2", "snd (v, v) --> v"),
        ("hd (v1 :: v2) --> v1", "hd (e1 :: e2 :: e3) --> e2"),
        ("if true then e2 else e3 --> e2", "if e1 then e2 else e2 --> e2"),
        ("just e --> just e'", "fn x => e --> fn x => e'"),
        ("left e --> left e'", "left (e, e2) --> left (e', e2)"),
        ("not true --> false", "1 --> 2"),
        ("not false --> true", "0 * e --> 0"),
        ("isempty nil --> true", "e or true --> true"),
        ("(); e2 --> e2", "e1; e2 --> e2"),
        ("| (v1, v2) |", "| (e1, v2) |"),
        ("| just v |", "| just e | raise |"),
        ("| {lab = v …} |", "| {lab = e …} |"),
        (
            "{lab1 = v1 …, lab = e, lab2 = e2 …} --> {lab1 = v1 …,",
            "{lab1 = e1 …, lab = e, lab2 = e2 …} --> {lab1 = e1 …,",
        ),
        ("where not (n1 cop n2)", "where n1 ≥ n2"),
        ("try v with e2 --> v", "try e1 with e2 --> e1"),
        ("::= raise | raise v", "::= raise | raise e"),
    ];
    let mut rng = fastrand::Rng::with_seed(3);
    for round in 0..2 * changes.len() {
        let picked = if round < changes.len() { vec![changes[round]] } else { rng.choose_multiple(changes, 4) };
        let text = picked.iter().fold(BUILT_IN[0].definition.to_owned(), |text, (from, to)| {
            assert!(text.contains(from), "{from}");
            text.replacen(from, to, 1)
        });
        for (index, mut program) in random_programs(&defined(&text), "small-step", 250, false).into_iter().enumerate() {
            program.chooser.seed = Some(index as u64);
            assert_agreement(&program);
        }
    }
}

fn go(run: &mut Run, step: u64) {
    run.begin(Motion::To(step));
    run.finish();
}

#[test]
fn back_undoes_forward() {
    let language = language("l1");
    for semantics in ["small-step", "environment"] {
        for program in random_programs(&language, semantics, 300, true) {
            let (mut run, mut seen) = (Run::new(&program, Limits::default()), Vec::new());
            while run.step() == seen.len() as u64 && seen.len() < 60 {
                seen.push(run.machine().configuration());
                go(&mut run, seen.len() as u64);
            }
            for (step, expected) in seen.iter().enumerate().rev() {
                go(&mut run, step as u64);
                assert!(run.machine().configuration() == *expected, "step {step} of {}", program.source.text);
            }
        }
    }
}

#[test]
fn every_step_of_a_long_deep_run_can_be_reached_again() {
    let text = "let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 60000";
    let program = recipe("small-step", text).load().unwrap().remove(0);
    let mut run = Run::new(&program, Limits::default());
    go(&mut run, u64::MAX);
    assert_eq!(run.step(), 360_005);
    for (step, redex) in [
        (360_004, "60000 + 1799970000"),
        (300_003, "0 = 0"),
        (150_003, "30000 = 0"),
        (3, "60000 = 0"),
        (299_998, "1 = 0"),
    ] {
        go(&mut run, step);
        let Ahead::Steps(steps) = run.view(4).ahead else { panic!("no step at {step}") };
        assert_eq!(
            source(program.language(), &steps[0].spine(&program.semantics).0.last().unwrap().goal.subject),
            redex
        );
    }
}

/// The reference looks for the first repeat among all the configurations, one by one.
#[test]
fn a_loop_is_reported_where_it_first_closes() {
    for (lead, period) in [(0, 1), (1, 2), (5, 3), (40, 7), (3, 50), (700, 1)] {
        let text = format!("let rec f n = f (if n = 0 then {} else n - 1) in f {}", period - 1, lead + period - 1);
        let program = recipe("small-step", &text).load().unwrap().remove(0);
        let (mut goal, mut seen) = (program.semantics.goal(program.term.clone(), program.state.clone()), Vec::new());
        let since = loop {
            if let Some(since) = seen.iter().position(|earlier| *earlier == goal.subject) {
                break since as u64;
            }
            seen.push(goal.subject.clone());
            goal.subject = program.semantics.interpreter().derive(&goal).unwrap()[0].answer.result.clone();
        };
        let mut machine = program.start(Purpose::Outcome);
        let end = Limits::default().run(&mut *machine, &program.chooser, |_| {});
        assert!(matches!(end, End::Loop { since: found } if found == since), "{text}");
        assert_eq!(machine.steps(), seen.len() as u64, "{text}");
    }
}

//! History gives back the steps that were taken, and a loop is reported where it closes.

use super::{language, random_programs, recipe, source};
use crate::debugger::{Limits, Motion, Run};
use crate::engine::{Ahead, End, Purpose};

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

/// The test looks for the first repeat among all the configurations, one by one.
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
            goal.subject = program.semantics.derivations(&goal, 1).unwrap()[0].answer.result.clone();
        };
        let mut machine = program.start(Purpose::Outcome);
        let end = Limits::default().run(&mut *machine, &program.chooser, |_| {});
        assert!(matches!(end, End::Loop { since: found } if found == since), "{text}");
        assert_eq!(machine.steps(), seen.len() as u64, "{text}");
    }
}

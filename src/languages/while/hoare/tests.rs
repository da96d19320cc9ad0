//! Hoare logic against the operational semantics, on random triples.

use super::{Doubt, Evaluator, Finding, Judge, Proof, State, Vocabulary, started_from, state_of};
use crate::analysis::Validity;
use crate::debugger::{Input, Limits, Program, Recipe};
use crate::engine::{End, Purpose};
use crate::languages;
use crate::syntax::Source;
use crate::term::Name;
use std::io::Write;
use std::time::Duration;

struct Writer(fastrand::Rng);

impl Writer {
    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.0.usize(..words.len())]
    }

    fn expression(&mut self, size: u8) -> String {
        match self.0.u8(..3 * size + 1) {
            0 | 1 => self.pick(&["x", "y", "x", "y", "0", "1", "2", "-3"]).to_owned(),
            2 => format!("({} {} {})", self.expression(size - 1), self.pick(&["/", "%"]), self.pick(&["2", "-3", "y"])),
            _ => format!("({} {} {})", self.expression(size - 1), self.pick(&["+", "-"]), self.expression(0)),
        }
    }

    fn test(&mut self) -> String {
        format!("{} {} {}", self.expression(1), self.pick(&["<", "<=", "=", "!=", ">=", ">"]), self.expression(0))
    }

    fn assertion(&mut self) -> String {
        match self.0.u8(..9) {
            0 => "true".to_owned(),
            1 => format!("(exists y. 0 <= y <= 2 and {})", self.test()),
            5 => format!("(forall z. 0 <= z < 2 => exists y. z <= y <= 2 and {})", self.test()),
            2 => format!("{} ^ 2 >= {}", self.expression(0), self.expression(0)),
            3 | 4 => format!("({} {} {})", self.test(), self.pick(&["or", "=>", "and"]), self.test()),
            _ => self.test(),
        }
    }

    fn command(&mut self, size: u8) -> String {
        match self.0.u8(..3 * size + 1) {
            0 => format!("{} := {}", self.pick(&["x", "y"]), self.expression(1)),
            1 | 4 => format!("(if {} then {} else {})", self.test(), self.command(size - 1), self.command(0)),
            2 | 5 => {
                let (counter, invariant) = (self.pick(&["x", "y"]), self.assertion());
                let (variant, body) = (self.pick(&[counter, counter, "x"]), self.command(size - 1));
                format!(
                    "(while {counter} > 0 invariant {invariant} variant {variant} do ({body}; {counter} := {counter} - 1))"
                )
            }
            6 => format!("{}; assert {}; {}", self.command(size - 1), self.assertion(), self.command(0)),
            _ => format!("{}; {}", self.command(size - 1), self.command(size - 1)),
        }
    }

    fn triple(&mut self, round: u32) -> String {
        let (pre, command, post) = (self.assertion(), self.command((round % 3) as u8), self.assertion());
        if round.is_multiple_of(2) {
            format!("{{{pre}}} {command} {{{post}}}")
        } else {
            format!("[{pre}] {command} [{post}]")
        }
    }
}

/// `None` if there is no solver.
fn validity(program: &Program, vocabulary: Vocabulary) -> Option<Validity> {
    let mut machine = program.start(Purpose::Tree);
    assert!(matches!(Limits::default().run(&mut *machine, &program.chooser, |_| {}), End::Value));
    let (conditions, mut judge) = (Proof::new(vocabulary, &machine.view(0).tree.unwrap()).conditions, Judge::new(1));
    while judge.validity(&conditions).is_none() {
        judge.work(vocabulary, &conditions, Duration::from_secs(1));
    }
    let lacks_solver =
        conditions.iter().any(|condition| matches!(judge.finding(condition), Some(Finding::Open(Doubt::NoSolver))));
    judge.validity(&conditions).filter(|_| !lacks_solver)
}

#[test]
fn no_triple_that_is_called_valid_is_broken_by_running_it() {
    let origin = languages::named("while").unwrap();
    let recipe = |text: &str| Recipe {
        semantics: Some("hoare".to_owned()),
        ..Recipe::new(origin.clone(), Input::Text(Source::new("test", text)))
    };
    let (model, mut writer) = (recipe("").model(origin.load().unwrap()).unwrap(), Writer(fastrand::Rng::with_seed(5)));
    let vocabulary = Vocabulary::of(&model.language().notation).unwrap();
    let (mut valid, mut with_loops, mut runs) = (0, 0, 0);
    for round in 0..700 {
        let text = writer.triple(round);
        let program = recipe(&text).programs_like(&model).unwrap().remove(0);
        match validity(&program, vocabulary) {
            // Past the test harness, which would swallow it.
            None => {
                return writeln!(std::io::stderr(), "skipped: random triples, since z3 is not on the PATH").unwrap();
            }
            Some(Validity::Valid) => (valid, with_loops) = (valid + 1, with_loops + u32::from(text.contains("while"))),
            Some(_) => continue,
        }
        let truth =
            |kid: usize, state: State| Evaluator { vocabulary, state, fuel: 10_000 }.truth(program.written.kid(kid));
        let states = (-4..=4)
            .flat_map(|x| (-4..=4).map(move |y| State::from([(Name::new("x"), x.into()), (Name::new("y"), y.into())])));
        for start in states.filter(|start| truth(0, start.clone()) == Some(true)) {
            let run = started_from(&program, &start).unwrap();
            let mut machine = run.start(Purpose::Outcome);
            match Limits::new(2_000, 0).run(&mut *machine, &run.chooser, |_| {}) {
                End::Value => {
                    let last = state_of(&program.written, vocabulary.signature, &machine.configuration().state);
                    assert_eq!(truth(2, last), Some(true), "{text} from {:?}", start.values());
                }
                End::Loop { .. } | End::Limit(_) => {
                    assert!(text.starts_with('{'), "{text} does not end from {:?}", start.values())
                }
                End::Stuck(_) | End::Exception => panic!("{text} is stuck from {:?}", start.values()),
            }
            runs += 1;
        }
    }
    assert!(
        valid > 80 && with_loops > 5 && runs > 2_000,
        "{valid} were valid, {with_loops} of them with loops, in {runs} runs"
    );
}

//! While: its semantics agree wherever they are defined, and so does its compiled code.

use super::{language, recipe, source};
use crate::debugger::{Limits, Lockstep, Program, Recipe};
use crate::engine::{End, Purpose};
use crate::render::outcome_word;
use crate::term::{Con, Term};
use fastrand::Rng;

const NAMES: [&str; 3] = ["x", "y", "z"];

/// Writes programs that end: loops and recursion count down on names that nothing else writes.
pub struct Author {
    rng: Rng,
    blocks: bool,
    exceptions: bool,
    choices: bool,
    /// The procedures in scope. Each takes a count, a reference and a name.
    procedures: Vec<String>,
    made: usize,
}

impl Author {
    fn new(seed: u64) -> Author {
        let (blocks, exceptions) = (seed & 1 == 1, seed & 2 == 2);
        Author { rng: Rng::with_seed(seed), blocks, exceptions, choices: false, procedures: Vec::new(), made: 0 }
    }

    pub fn with_choices(seed: u64, choices: bool) -> Author {
        Author { choices, ..Author::new(seed) }
    }

    fn pick(&mut self, words: &[&'static str]) -> &'static str {
        words[self.rng.usize(..words.len())]
    }

    pub fn number(&mut self, size: u32) -> String {
        match self.rng.u8(..if size == 0 { 2 } else { 6 }) {
            0 => self.rng.i8(-2..8).to_string(),
            1 => self.pick(&NAMES).to_owned(),
            2 => format!("-({})", self.number(size - 1)),
            _ => {
                let operator = self.pick(&["+", "+", "-", "-", "*", "*", "/", "%"]);
                format!("({} {operator} {})", self.number(size - 1), self.number(size - 1))
            }
        }
    }

    pub fn condition(&mut self, size: u32) -> String {
        match self.rng.u8(..if size == 0 { 4 } else { 7 }) {
            0 => self.pick(&["true", "false"]).to_owned(),
            1..4 => format!("{} {} {}", self.number(1), self.pick(&["=", "!=", "<", "<=", ">", ">="]), self.number(0)),
            4 => format!("not ({})", self.condition(size - 1)),
            _ => format!("({} {} {})", self.condition(size - 1), self.pick(&["and", "or"]), self.condition(size - 1)),
        }
    }

    fn fresh(&mut self, letter: char) -> String {
        self.made += 1;
        format!("{letter}{}", self.made)
    }

    fn simple(&mut self) -> String {
        match (self.rng.u8(..12), self.procedures.last().cloned()) {
            (0, _) => "skip".to_owned(),
            (1, _) => format!("read {}", self.pick(&NAMES)),
            (2 | 3, _) => format!("write {}", self.number(1)),
            (4, _) if self.exceptions => self.pick(&["throw a", "throw a", "throw b", "abort"]).to_owned(),
            (5..9, Some(name)) => format!("call {name}(1, {}, {})", self.pick(&NAMES), self.number(1)),
            _ => format!("{} := {} % 50", self.pick(&NAMES), self.number(2)),
        }
    }

    pub fn command(&mut self, size: u32) -> String {
        let Some(less) = size.checked_sub(1) else { return self.simple() };
        match self.rng.u8(..12) {
            0 => format!("if {} then ({}) else ({})", self.condition(2), self.command(less), self.command(less)),
            1 => format!("(if {} then ({}))", self.condition(1), self.command(less)),
            2 => {
                let i = self.fresh('i');
                format!("({i} := 2; while {i} > 0 do ({i} := {i} - 1; {}))", self.command(less))
            }
            3 => {
                let i = self.fresh('i');
                format!("({i} := 2; repeat {i} := {i} - 1; {} until {i} <= 0)", self.command(less))
            }
            4 if self.blocks => {
                format!("begin var {} := {}; {} end", self.pick(&NAMES), self.number(1), self.command(less))
            }
            5 | 6 if self.blocks => {
                let (name, body) = (self.fresh('p'), self.command(less.min(1)));
                let declaration = format!(
                    "proc {name}(n, ref x, name m): (y := m % 9; {body}; if n > 0 then call {name}(n - 1, z, x))"
                );
                self.procedures.push(name);
                let rest = self.command(less);
                self.procedures.pop();
                format!("begin {declaration}; {rest} end")
            }
            7 | 8 if self.exceptions => format!("(try {} catch a: ({}))", self.command(less), self.command(less)),
            9 | 10 if self.choices => {
                format!("{} ({}, {})", self.pick(&["par", "par", "either"]), self.command(less), self.command(less))
            }
            _ => format!("{}; {}", self.command(less), self.command(less)),
        }
    }
}

fn with_store(semantics: &str, text: &str) -> Recipe {
    let cells = NAMES.iter().map(|name| format!("{name}=3")).collect();
    Recipe { cells, queue: (1..20).map(|number| number.to_string()).collect(), ..recipe(semantics, text) }
}

fn models(language: &std::rc::Rc<crate::definition::Language>) -> Vec<Program> {
    language
        .semantics_names()
        .iter()
        .filter(|name| **name != "hoare")
        .map(|name| with_store(name, "").model(language.clone()).unwrap())
        .collect()
}

/// `None` if the model's semantics refuses the program.
fn like(model: &Program, text: &str) -> Option<Program> {
    match with_store("", text).programs_like(model) {
        Ok(mut programs) => programs.pop(),
        Err(error) if error.message.contains("has no `") => None,
        Err(error) => panic!("{text}\n{error}"),
    }
}

/// The global variables, the input that is left, and the output.
fn visible(program: &Program, state: &Term) -> Vec<String> {
    let globals = state.kid(0).map().unwrap().iter().filter(|(key, _)| key.con() == Con::VARIABLE);
    let parts = globals.flat_map(|(key, value)| [key, value]).chain([state.kid(1), state.kid(2)]);
    parts.map(|part| source(program.language(), part)).collect()
}

fn ending(program: &Program) -> (&'static str, Vec<String>) {
    let mut machine = program.start(Purpose::Outcome);
    let end = Limits::new(200_000, 0).run(&mut *machine, &program.chooser, |_| {});
    let state = machine.configuration().state;
    let has_locals = state.kid(0).map().unwrap().iter().any(|(key, _)| key.con() == Con::LOCATION);
    assert!(matches!(end, End::Stuck(_)) || !has_locals, "a local outlives {}", program.source.text);
    (outcome_word(&end), visible(program, &state))
}

#[test]
fn every_semantics_that_is_defined_gives_the_same_state_and_output() {
    let language = language("while");
    let (models, machine) = (models(&language), with_store("machine", "").model(super::language("asm")).unwrap());
    let mut compared = vec![0; models.len()];
    for seed in 0..600 {
        let mut author = Author::new(seed);
        let text = author.command(4);
        let expected = ending(&like(&models[0], &text).unwrap());
        for (model, count) in models.iter().zip(&mut compared) {
            let name = &model.semantics.rules.name;
            // Where there are calls, the three scopes are meant to differ.
            let is_other_scope = name.ends_with("-scope") && text.contains("call");
            let Some(program) = like(model, &text).filter(|_| !is_other_scope) else { continue };
            assert_eq!(ending(&program), expected, "{name}: {text}");
            *count += usize::from(expected.0 != "stuck");
            if name == "machine" {
                let printed = like(&machine, &source(&language, &program.term)).unwrap();
                assert_eq!(ending(&printed), expected, "as assembly: {text}");
            }
        }
    }
    assert!(compared.iter().all(|count| *count > 120), "too few proper ends were compared: {compared:?}");
}

#[test]
fn no_local_outlives_its_block_under_any_interleaving() {
    let model = &models(&language("while"))[0];
    let ended = (3..2_400).step_by(4).map(|seed| {
        let mut program = like(model, &Author::with_choices(seed, true).command(4)).unwrap();
        program.chooser.seed = Some(seed);
        ending(&program).0
    });
    assert!(ended.filter(|outcome| *outcome == "exception").count() > 50);
}

#[test]
fn what_is_printed_parses_back() {
    let model = &models(&language("while"))[0];
    for seed in 0..600 {
        let program = like(model, &Author::with_choices(seed, true).command(4)).unwrap();
        let printed = source(program.language(), &program.term);
        assert!(like(model, &printed).unwrap().term == program.term, "{printed}");
    }
}

/// The bisimulation: after each step of the source, its code has the same state and an empty stack.
#[test]
fn source_and_code_move_together() {
    let model = &models(&language("while"))[0];
    for seed in (0..240).step_by(4) {
        let program = like(model, &Author::new(seed).command(4)).unwrap();
        let mut runs = Lockstep::new(program.clone(), Some(program.under("machine").unwrap()), &Limits::default());
        for step in (0..90).chain([70, 3, 66]) {
            runs.go(|_| step);
            while !runs.work() {}
            let [source, code] = [0, 1].map(|side| &runs.sessions[side]);
            // The `skip` that a loop ends with has no code, so the machine may be done a step early.
            let ends = [source, code].map(|side| side.end().map(outcome_word));
            assert!(ends[0] == ends[1] || ends == [None, Some("value")], "{ends:?}: {}", program.source.text);
            assert_eq!(
                visible(&program, &source.view.state),
                visible(&program, &code.view.state),
                "{}",
                program.source.text
            );
            assert!(source.end().is_some() || code.view.state.kid(3).con() == Con::EMPTY, "{}", program.source.text);
        }
    }
}

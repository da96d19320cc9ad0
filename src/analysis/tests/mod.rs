//! Properties that are tested on random programs. Every test is seeded.

mod forms;
mod history;
mod imperative;
mod mistakes;
mod printing;
mod processes;
mod reduction;
mod reference;
mod theorems;

use super::generate::Generator;
use super::{Bounds, StateSpace};
use crate::debugger::{Input, Program, Recipe};
use crate::definition::Language;
use crate::languages;
use crate::render::Writer;
use crate::syntax::Source;
use crate::term::Term;
use std::rc::Rc;

fn language(name: &str) -> Rc<Language> {
    languages::named(name).unwrap().load().unwrap()
}

fn defined(text: &str) -> Rc<Language> {
    languages::defined_in(Input::Text(Source::new("test.sem", text))).load().unwrap()
}

fn recipe(semantics: &str, text: &str) -> Recipe {
    Recipe {
        semantics: Some(semantics.to_owned()),
        ..Recipe::new(languages::DEFAULT.origin(), Input::Text(Source::new("test", text)))
    }
}

fn source(language: &Language, term: &Term) -> String {
    Writer::exact(language).source(term, usize::MAX).0
}

/// Programs that parse: all made from the typing rules, or with `only_typed` false, every other one from the grammar.
fn random_programs(language: &Rc<Language>, semantics: &str, count: usize, only_typed: bool) -> Vec<Program> {
    let has = |letter: &str| language.notation.stem(letter).is_some();
    let some = |letter: &str, text: &str| if has(letter) { vec![text.to_owned()] } else { Vec::new() };
    let recipe = |text: &str| Recipe { cells: some("l", "l1=1"), queue: some("ι", "2"), ..recipe(semantics, text) };
    let model = recipe("").model(language.clone()).unwrap();
    let mut generator = Generator::new(language, model.typing_rules(), 7);
    let program = |round: i32| {
        let size = 2 + round % 29;
        let term = if only_typed || round % 2 == 0 {
            generator.typed(&model.state, size)
        } else {
            generator.untyped(size / 2)
        };
        recipe(&source(language, &term?)).programs_like(&model).ok()?.pop()
    };
    let programs: Vec<Program> = (0..count as i32 * 20).filter_map(program).take(count).collect();
    assert_eq!(programs.len(), count, "the generator runs dry");
    programs
}

fn bounded<T>(states: usize, search: impl FnOnce(&mut Bounds) -> T) -> T {
    search(&mut Bounds { states: Some(states), limits: Default::default(), progress: &mut |_| {} })
}

fn explored(program: &Program, states: usize) -> StateSpace {
    bounded(states, |bounds| StateSpace::new(program, bounds))
}

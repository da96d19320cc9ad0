//! Damaged text through each parser, and random keys at random sizes. Nothing may panic.
//!
//! `SEMDBG_FUZZ=100` makes each test a hundred times as long, with another seed.

use super::{Screen, event, launch};
use crate::debugger::{Breakpoint, Input, Limits, Program, Recipe, SAMPLES, Sample};
use crate::engine::Purpose;
use crate::languages::{self, BUILT_IN};
use crate::syntax::{Diagnostic, Source};
use crate::tui::Launch;
use crate::tui::keys::{Action, Key, bindings};
use crate::tui::state::breakpoint;
use crate::tui::theme::{self, Surroundings, Themes};
use crate::tui::update::start;
use crossterm::event::KeyCode;
use fastrand::Rng;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use std::panic::{AssertUnwindSafe, catch_unwind};

const MEBIBYTES: u64 = 1_024;
const STRANGE: [&str; 24] = [
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "\n",
    "\n\n",
    "  ",
    "\t",
    "_",
    "'",
    "\"",
    "\\",
    "…",
    "λ",
    "e\u{301}",
    "漢",
    "\u{1b}",
    "-",
    "0",
    "99999999999999999999",
    ";",
    ",",
];

/// Runs `case` so many times. It returns whether its input was accepted, and enough must be for the test to mean anything.
fn fuzz(rounds: u64, mut case: impl FnMut(&mut Rng, &mut String) -> bool) {
    let factor = std::env::var("SEMDBG_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let (mut random, mut input, mut accepted) = (Rng::with_seed(factor), String::new(), 0);
    for _ in 0..rounds * factor {
        let outcome = catch_unwind(AssertUnwindSafe(|| case(&mut random, &mut input)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("the input was:\n{input}")));
    }
    assert!(accepted * 20 > rounds * factor, "only {accepted} inputs were accepted");
}

fn words(text: &str) -> Vec<&str> {
    let (mut found, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let length = rest.find(|c: char| !c.is_alphanumeric()).unwrap_or(rest.len()).max(first.len_utf8());
        found.push(&rest[..length]);
        rest = &rest[length..];
    }
    found
}

/// With a word or a few dropped, repeated, or replaced by another of its own or by a strange one.
fn damaged(random: &mut Rng, text: &str) -> String {
    let (original, mut words) = (words(text), words(text));
    for _ in 0..random.usize(1..4) {
        let (at, from) = (random.usize(..=words.len()), random.usize(..original.len()));
        let (replaced, length) = (at..words.len().min(at + random.usize(..3)), random.usize(1..12));
        let new = match random.u8(..5) {
            0 => &[][..],
            1 => std::slice::from_ref(&STRANGE[random.usize(..STRANGE.len())]),
            2 => &original[from..original.len().min(from + length)],
            _ => &original[from..=from],
        };
        words.splice(replaced, new.iter().copied());
    }
    words.concat()
}

/// An error must be fit to show.
fn accepted<T>(outcome: Result<T, Diagnostic>) -> Option<T> {
    outcome.inspect_err(|error| assert!(!error.render(80).contains('\u{1b}'))).ok()
}

fn any_sample(random: &mut Rng) -> &'static Sample {
    &SAMPLES[random.usize(..SAMPLES.len())]
}

fn any_size(random: &mut Rng) -> (u16, u16) {
    if random.bool() { (random.u16(..70), random.u16(..20)) } else { (random.u16(40..200), random.u16(12..60)) }
}

fn watch(random: &mut Rng, recipe: Recipe) {
    let launch = Launch { limits: Limits::new(60, MEBIBYTES), solver_seconds: 1, ..launch(recipe) };
    let themes = Themes::new(None, Surroundings::default()).unwrap();
    if let Some(app) = accepted(start(launch, themes)) {
        Screen::of(app, any_size(random)).press("→ → d Esc t Esc End H Esc R Esc ←");
    }
}

#[test]
fn damaged_programs() {
    let languages: Vec<_> = BUILT_IN.iter().map(|language| language.origin().load().unwrap()).collect();
    fuzz(3_000, |random, input| {
        let sample = any_sample(random);
        let recipe = languages::recipe_for(sample).unwrap();
        let extension = sample.name.rsplit('.').next().unwrap();
        let index = BUILT_IN.iter().position(|language| language.extensions.contains(&extension)).unwrap();
        let names = languages[index].semantics_names();
        let (semantics, text) = (names[random.usize(..names.len())], damaged(random, sample.parts().1));
        *input = format!("{} under {semantics}\n{text}", sample.name);
        let recipe = Recipe {
            input: Input::Text(Source::new(sample.name, &text)),
            semantics: Some(semantics.to_owned()),
            ..recipe
        };
        let programs = accepted(recipe.programs_like(&recipe.model(languages[index].clone()).unwrap()));
        programs.iter().flatten().for_each(run);
        if programs.is_some() && random.u8(..6) == 0 {
            watch(random, recipe);
        }
        programs.is_some()
    });
}

fn run(program: &Program) {
    let mut machine = program.start(Purpose::Watching);
    Limits::new(100, MEBIBYTES).run(&mut *machine, &program.chooser, |_| {});
    machine.view(8);
}

#[test]
fn damaged_definitions() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged.sem");
    fuzz(250, |random, input| {
        let recipe = languages::recipe_for(any_sample(random)).unwrap();
        *input = damaged(random, &recipe.language.definition.source().unwrap().text);
        let origin = languages::defined_in(Input::Text(Source::new("damaged.sem", input)));
        let Some(language) = accepted(origin.load()) else { return false };
        let names = language.semantics_names();
        let semantics = random.choice(&names).map(|name| name.to_string());
        std::fs::write(&path, &input).unwrap();
        *input += &format!("\n{semantics:?} on {}", recipe.input.source().unwrap().name);
        watch(random, Recipe { language: languages::defined_in(Input::File(path.clone())), semantics, ..recipe });
        true
    });
}

#[test]
fn damaged_themes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("damaged.toml");
    fuzz(1_000, |random, input| {
        let (_, text) = theme::BUILT_IN[random.usize(..theme::BUILT_IN.len())];
        *input = damaged(random, text);
        std::fs::write(&path, &input).unwrap();
        accepted(Surroundings { has_rgb: random.bool(), ..Surroundings::default() }.load(path.to_str().unwrap()))
            .is_some()
    });
}

#[test]
fn damaged_breakpoints() {
    let programs: Vec<Program> =
        SAMPLES.iter().map(|sample| languages::recipe_for(sample).unwrap().load().unwrap().remove(0)).collect();
    fuzz(3_000, |random, input| {
        let (sample, program) = random.choice(SAMPLES.iter().zip(&programs)).unwrap();
        let (rules, lines): (_, Vec<&str>) =
            (&program.semantics.rules.rules, program.source.text.lines().filter(|line| !line.is_empty()).collect());
        let seeds =
            ["line 3", "l1", "_ * _", &rules[random.usize(..rules.len())].name, lines[random.usize(..lines.len())]];
        let seed = seeds[random.usize(..seeds.len())];
        *input = damaged(random, seed);
        let read = [breakpoint(input, program), Breakpoint::search(input, program)];
        let read: Vec<Breakpoint> = read.into_iter().filter_map(accepted).collect();
        if !read.is_empty() && random.u8(..20) == 0 {
            let launch =
                Launch { limits: Limits::new(100, MEBIBYTES), ..launch(languages::recipe_for(sample).unwrap()) };
            Screen::new(launch, (80, 24)).press("b").answer(input).press("Esc c / ").answer(input).press("Esc n N C");
        }
        !read.is_empty()
    });
}

#[test]
fn random_keys_at_random_sizes() {
    let mut keys: Vec<Key> =
        bindings().filter(|binding| binding.action != Action::Write).map(|binding| binding.keys[0]).collect();
    keys.extend(
        "0123"
            .chars()
            .map(KeyCode::Char)
            .chain([KeyCode::Esc, KeyCode::Enter, KeyCode::Right].repeat(4))
            .map(Key::Plain),
    );
    fuzz(60, |random, input| {
        let sample = any_sample(random);
        let launch = Launch {
            limits: Limits::new(2_000, MEBIBYTES),
            solver_seconds: 1,
            ..launch(languages::recipe_for(sample).unwrap())
        };
        let mut screen = Screen::new(launch, (80, 24));
        *input = sample.name.to_owned();
        for _ in 0..70 {
            if random.u8(..12) == 0 {
                let (width, height) = any_size(random);
                screen.buffer = Buffer::empty(Rect::new(0, 0, width, height));
                *input += &format!(" {width}×{height}");
            }
            let key = keys[random.usize(..keys.len())];
            *input += &format!(" {}", key.name());
            screen = screen.send(event(key));
            screen.app.request = None;
        }
        screen.buffer = Buffer::empty(Rect::new(0, 0, 80, 24));
        screen.press("Esc Esc Esc Esc O factorial.l1 Enter End").shows("step 35");
        true
    });
}

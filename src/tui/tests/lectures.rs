//! Lectures: slides, the keys that change them, and reloading.

use super::{Launch, Screen, screen};
use crate::debugger::{Input, LECTURES};
use crate::syntax::Source;
use crate::tui::keys::bindings;
use crate::tui::theme::{Surroundings, Themes};
use crate::tui::update::{edit, start};
use std::fs::write;
use std::time::Duration;

const A_WHILE: Duration = Duration::from_secs(1);
const RELEASED: &str = include_str!("../../../tests/released/lecture.md");
const CLASS: &str = "# Welcome\nOnly *prose*.\n\n\
    ## Sums\nAdd `these`.\n```l1\n1 + 2 + 3\n```\n\n\
    ## Broken\nStill here.\n```l1\n1 +\n```\n\n\
    ## Two\n```l1 compare=call-by-name goto=1\n(fn x => 0) (4 + 5)\n```\n```arith\npred 0; succ 0\n```\n";

fn opened(input: Input, size: (u16, u16)) -> Screen {
    Screen::new(Launch { lecture: Some(input), ..Launch::default() }, size)
}

fn lecture(text: &str, keys: &str) -> Screen {
    opened(Input::Text(Source::new("class.md", text)), (80, 24)).press(keys)
}

#[test]
fn a_slide_has_its_prose_above_its_run_or_alone() {
    let first = lecture(CLASS, "").shows("slide 1/4").shows("Welcome").shows("Only prose.").lacks("Term");
    let second = first.press("d").shows("no program").press("]").shows("slide 2/4").shows("1 + 2 + 3");
    assert_eq!(second.rows()[1..3], [" Sums", " Add these."]);
    second.press("[ [").shows("first slide").press("9 ]").shows("slide 4/4");
}

#[test]
fn a_clicker_goes_through_every_program_and_comes_back_to_the_end() {
    lecture(CLASS, "PageDown 2 PageDown")
        .shows("slide 2/4")
        .shows("→ next slide")
        .press("PageDown")
        .shows("slide 3/4")
        .press("PageUp")
        .shows("slide 2/4")
        .at(2)
        .press("] ]")
        .shows("slide 4/4, program 1/3")
        .shows("against call-by-name")
        .at(1)
        .press("PageDown PageDown")
        .shows("program 2/3")
        .lacks("against")
        .press("PageDown PageDown")
        .shows("program 3/3")
        .press("PageDown")
        .shows("last slide")
        .press("[ [ [ [")
        .shows("slide 2/4")
        .at(0);
    lecture(CLASS, "2 ] PageUp").shows("slide 2/4").at(0);
}

#[test]
fn coming_back_repeats_the_choices_and_play_stops_at_the_end() {
    let choice = "# A\n```ltroll\n1 <= 1\n```\n# B";
    lecture(choice, "↓ → → ←").shows("ends at false");
    lecture(choice, "p").wait(A_WHILE).wait(A_WHILE).wait(A_WHILE).shows("slide 1/2").at(1);
}

#[test]
fn an_error_stays_on_its_slide() {
    let broken = lecture(CLASS, "2 ]").shows("Still here.").shows("class.md:13:4").lacks("last good");
    broken.press("]").lacks("Error").press("[").shows("expected an expression");
    lecture("# A\n```l1 gotto=1\n1\n```", "").shows("did you mean `goto`?");
    lecture("# A\n```l1 break=E-Bta\n1\n```", "").shows("has no rule").shows("class.md:2:4");
    lecture("# A\n```l1 break=1\n1\n```", "").shows("line 1 is not in this block");
    lecture("# A\n```sem\nsemdbg 2\nlanguage B extends nothing\n```", "").shows("class.md:4:");
}

#[test]
fn a_breakpoint_counts_the_lines_of_the_lecture() {
    lecture("# A\n\n```while break=6\nx := 1\ny := 2\nz := 3\n```", "").at(2).shows("Breakpoint at step 2");
}

#[test]
fn long_prose_is_cut_and_can_be_read_whole() {
    let items: String = (1..=40).map(|item| format!("- item {item}.\n")).collect();
    let cut = lecture(&format!("# Long\n{items}\n```l1\n1 + 2\n```\n# Alone\n{items}"), "");
    let cut = cut.shows("item 4.").shows("36 more lines · Tab shows all").shows("Redex").shows("E-Op+");
    let whole = cut.press("Tab").lacks("Redex").shows("item 18.").press("End").shows("item 40.");
    let alone = whole.press("Esc").shows("Redex").at(0).press("] PageDown").shows("slide 2/2").lacks("item 1.");
    alone.press("PageDown").shows("item 40.").press("PageUp PageUp").shows("item 1.").shows("slide 2/2");
}

#[test]
fn prose_keeps_its_shape_and_without_colour_its_backticks() {
    lecture(RELEASED, "]")
        .shows("a reference\n (https://example.org/notes)")
        .shows(" - an item\n   1. a numbered one")
        .shows(" │ This heading is part of it")
        .shows(" left   right\n")
        .lacks("comment");
    let launch = Launch { lecture: Some(Input::Text(Source::new("class.md", CLASS))), ..Launch::default() };
    let app = start(launch, Themes::new(Some("mono"), Surroundings::default()).unwrap()).unwrap();
    Screen::of(app, (80, 24)).press("]").shows("Add `these`.");
    assert!(!lecture("# &#27;[2J\n&#27;[2J&#10;", "").text().contains('\u{1b}'));
}

#[test]
fn saving_stays_on_the_slide_and_the_step() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("class.md");
    let save = |screen: Screen, text: String| {
        write(&path, text).unwrap();
        screen.wait(A_WHILE)
    };
    write(&path, CLASS).unwrap();
    let screen = opened(Input::File(path.clone()), (80, 24)).press("] →");
    let screen = save(screen, format!("# New\n{}", CLASS.replace("1 + 2", "10 + 2"))).shows("slide 3/5");
    let screen = save(screen.at(1).shows("12 + 3"), CLASS.replace("2 + 3", "")).shows("Error").shows("12 + 3");
    let screen = save(screen, String::new()).shows("has no slides");
    let screen = save(screen, CLASS.replace("Sums", "Sum")).lacks("Error").shows("slide 2/4").at(1).shows("3 + 3");
    save(screen.press("]").shows("Error"), CLASS.replace("1 +\n", "7 * 8\n")).shows("7 * 8").lacks("Error");
}

#[cfg(unix)]
#[test]
fn the_editor_is_given_the_whole_lecture() {
    let mut screen = lecture(CLASS, "] → e");
    edit(&mut screen.app, "sh -c 'sed s/Add/Sum/ \"$0\" > \"$0.new\" && mv \"$0.new\" \"$0\"'");
    screen.settle().shows("Sum these.").shows("slide 2/4").at(1);
}

#[test]
fn reload_comes_back_from_a_typed_term_or_a_sample() {
    let typed = lecture(CLASS, "] :").answer("6 * 7").shows("Add these.").shows("6 * 7");
    let back = typed.press("r").shows("1 + 2 + 3");
    back.press("O stuck.l1 Enter").lacks("slide").shows("stuck.l1").press("r").shows("slide 2/4").shows("1 + 2 + 3");
}

#[test]
fn every_slide_that_is_built_in_loads_and_its_prose_fits() {
    for sample in LECTURES {
        let mut screen = screen("1", "O /").answer(sample.name);
        let slides = screen.app.deck.as_ref().unwrap().lecture.slides.len();
        assert!((8..=14).contains(&slides), "{}", sample.name);
        for slide in 1..=slides {
            screen = screen.settle().shows(&format!("slide {slide}/")).lacks("Error").lacks("more line");
            screen = screen.press("End").lacks("No end").press("]");
        }
    }
}

#[test]
fn only_the_slide_in_sight_is_loaded() {
    let screen = lecture(&"# A\n```l1\n1 + 2\n```\n".repeat(100), "").shows("slide 1/100");
    assert_eq!(screen.app.deck.unwrap().exhibits.len(), 1);
}

#[test]
fn no_key_fails_at_any_size() {
    let keys: Vec<_> = bindings().map(|binding| binding.keys[0].name()).filter(|key| key != "w").collect();
    let mut random = fastrand::Rng::with_seed(1);
    for size in [(0, 0), (20, 6), (21, 9), (40, 12), (60, 19), (80, 24), (150, 40)] {
        let mut screen = opened(Input::Text(Source::new("class.md", RELEASED)), size);
        for _ in 0..150 {
            let key = if random.u8(..6) == 0 { "Esc ]" } else { &keys[random.usize(..keys.len())] };
            screen = screen.press(key);
        }
    }
}

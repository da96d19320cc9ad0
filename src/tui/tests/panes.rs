//! What each pane must show to a student who has not read the manual: on a small screen and a large one, without
//! colour, and in ASCII.

use super::super::theme::{Surroundings, Themes};
use super::super::update::start;
use super::{Screen, launch, recipe};
use crate::debugger::{Input, Recipe};
use crate::syntax::{Source, ascii};
use crate::tui::Launch;
use ratatui::buffer::Cell;
use ratatui::style::Modifier;

const SIZES: [(u16, u16); 2] = [(80, 24), (150, 40)];

fn text_in(sample: &str, semantics: Option<&str>, text: &str) -> Recipe {
    Recipe { input: Input::Text(Source::new("test", text)), semantics: semantics.map(str::to_owned), ..recipe(sample) }
}

fn without_colour(launch: Launch, size: (u16, u16)) -> Screen {
    let themes = Themes::new(None, Surroundings { no_colour: true, ..Surroundings::default() }).unwrap();
    Screen::of(start(launch, themes).unwrap(), size)
}

/// At each size: in colour, without it, and in ASCII. Runs of spaces count as one.
#[track_caller]
fn holds_at(sizes: &[(u16, u16)], recipe: &Recipe, keys: &str, shown: &[&str], absent: &[&str]) {
    for (size, look) in sizes.iter().flat_map(|size| [0, 1, 2].map(|look| (*size, look))) {
        crate::render::set_ascii(look == 2);
        let open = if look == 1 { without_colour } else { Screen::new };
        let screen = open(launch(recipe.clone()), size).press(keys).text();
        let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let has = |text: &str| match look {
            2 => squeezed(&screen).contains(&squeezed(&ascii(&text.replace('λ', "\\")))),
            _ => squeezed(&screen).contains(&squeezed(text)),
        };
        shown.iter().for_each(|text| assert!(has(text), "`{text}` is not on the screen:\n{screen}"));
        absent.iter().for_each(|text| assert!(!has(text), "`{text}` is on the screen:\n{screen}"));
        assert!(look != 2 || screen.is_ascii(), "{screen}");
    }
    crate::render::set_ascii(false);
}

#[track_caller]
fn holds(recipe: &Recipe, keys: &str, shown: &[&str], absent: &[&str]) {
    holds_at(&SIZES, recipe, keys, shown, absent);
}

/// The cells of the last place where a text stands.
fn cells_of(screen: &Screen, text: &str) -> Vec<Cell> {
    let length = text.chars().count();
    let is_it = |cells: &&[Cell]| cells.iter().map(Cell::symbol).collect::<String>() == text;
    screen.buffer.content.windows(length).rfind(is_it).unwrap_or_else(|| panic!("{text}\n{}", screen.text())).to_vec()
}

#[test]
fn the_redex_pane_has_labelled_rows() {
    holds(&recipe("factorial"), "6 G", &["redex fat 4", "becomes let rec", "substitute 4 for x", "context 5 * □"], &[]);
    holds(&recipe("(fn x => 0) 1"), "", &["substitute 1 for x, which is not used"], &["context"]);
}

#[test]
fn the_rule_is_filled_in_under_the_rule() {
    holds(&recipe("1 + (fn x => x * x) 3"), "", &["(fn x => x * x) 3 ⟶ {3/x}(x * x)", "filled in"], &["x = x"]);
    holds(&recipe("factorial"), "7 G", &["filled in", "let rec fat:int -> int = fn x:int =>"], &[]);
    holds(&recipe("2 + 3"), "", &["n = n₁ + n₂", "5 = 2 + 3", "2 + 3 ⟶ 5"], &[]);
    holds(&recipe("#b {a = 1, b = 2, c = 3}"), "", &["#b {a = 1, b = 2, c = 3} ⟶ 2"], &[]);
    holds(&text_in("factorial", Some("big-step"), "1 + 2"), "2 →", &["1 ⇓ 1 2 ⇓ n₂"], &[]);
}

#[test]
fn a_part_looks_the_same_in_the_rule_and_in_the_term() {
    for open in [Screen::new, without_colour] {
        let screen = open(launch(recipe("1 * (20 + 300)")), (80, 24));
        let (in_term, filled) = (cells_of(&screen, "(20 + 300)"), cells_of(&screen, "20 + 300 ⟶"));
        let look = |cell: &Cell| (cell.fg, cell.bg, cell.modifier.contains(Modifier::REVERSED));
        assert!(in_term[1..9].iter().map(look).eq(filled[..8].iter().map(look)), "{}", screen.text());
        assert_ne!(in_term[1].style(), in_term[4].style());
    }
}

#[test]
fn a_metavariable_is_in_italics_and_a_variable_of_the_program_is_not() {
    for open in [Screen::new, without_colour] {
        let screen = open(launch(recipe("(fn x => x) 1")), (80, 24));
        let is_italic = |text| cells_of(&screen, text)[3].modifier.contains(Modifier::ITALIC);
        assert!(is_italic("{v/x}e") && !is_italic("{1/x}x"));
    }
}

#[test]
fn an_environment_that_the_program_never_uses_is_left_out() {
    let plain = text_in("swap", None, "x := 1");
    holds(&plain, "", &["x := a, σ ⟶ σ[x ↦ n]"], &["ρ"]);
    holds(&plain, "R", &["x ∉ ρ"], &[]);
    holds(&text_in("swap", None, "x := y"), "", &["unset"], &["ρ"]);
    holds(&text_in("swap", None, "x := 1; begin var y := 2; skip end"), "", &["x ∉ ρ"], &[]);
}

#[test]
fn a_large_screen_has_the_source_and_the_derivation() {
    let shown = ["●5 let rec fat", "6 ▸ if x = 0 then 1", "─ E-Op=False", "─ E-If", "Earlier steps"];
    holds_at(&SIZES[1..], &recipe("factorial"), "b 5 Enter 8 G", &shown, &[]);
    holds_at(&SIZES[..1], &recipe("factorial"), "8 G Tab Tab Tab Tab", &["Source", "6 ▸ if x = 0"], &[]);
    holds_at(&SIZES[1..], &recipe("factorial"), "8 G x", &["Source"], &["6 ▸", "─ E-If"]);
}

#[test]
fn a_long_context_or_store_is_named_once() {
    let typed = recipe("fn alpha:int => fn second:bool => fn gamma:int => if second then alpha else gamma");
    holds(&typed, "t", &["Γ₂ ⊢ second : bool", "Γ₁ = alpha:int, second:bool", "Γ₂ = Γ₁, gamma:int"], &[]);
    let stores = text_in("swap", Some("natural"), "alpha := 1; beta := 2; gamma := 3");
    holds(&stores, "End d", &["σ₁ = {"], &[]);
}

#[test]
fn compiled_code_is_a_listing() {
    let code = Recipe { semantics: Some("machine".to_owned()), ..recipe("factorial.while") };
    holds(&code, "6 G", &["▸ PUSH #1", ".L1", "JZ L2"], &["PUSH n : PUSH #1"]);
    let rows = Screen::new(launch(code), (80, 24)).rows();
    let column =
        |text: &str| rows.iter().find_map(|row| row.split_once(text)).map(|(before, _)| before.chars().count());
    assert!(column(".L1") < column("JZ L2"));
}

#[test]
fn a_small_derivation_keeps_its_conclusion_and_its_axioms() {
    holds(&recipe("mutex"), "", &[" res", ".User act", ".Lock act"], &[]);
}

#[test]
fn a_folded_name_is_no_keyword_and_no_variable() {
    holds(&recipe("let hd = fn x => 0 in hd [1]"), "→", &["hd₁ [1]"], &[]);
    holds(&recipe("(fn f => (f 1, g)) (fn z => z)"), "→", &["(f 1, g)"], &[]);
    holds(&recipe("((fn f => f 1) (fn z => z), f)"), "→", &["(f₁ 1, f)"], &[]);
}

#[test]
fn every_renaming_is_told_and_no_other() {
    let nested = text_in("capture", None, "(λx. λy. λy'. x y) y");
    holds(&nested, "", &["y to y', so that the free y is"], &[]);
    holds_at(&SIZES[1..], &nested, "", &["y' to y'', so that the free y' is"], &[]);
    holds(&text_in("capture", None, "(λx. (λy. y) x) y"), "", &[], &["renames"]);
}

#[test]
fn the_samples_are_by_topic_with_a_preview_and_a_filter() {
    let factorial = recipe("factorial");
    let listed = ["L1", "▸ factorial.l1 Recursion: the factorial of 5", "let rec fat"];
    holds(&factorial, "O", &listed, &[]);
    holds(&factorial, "O Home", &["Start here", "▸ tour.md", "Arith", "numbers.arith"], &[]);
    holds(&factorial, "O ↑ ↑", &["▸ numbers.arith"], &[]);
    holds(&factorial, "O while␣euc", &["While", "▸ gcd.while", "Hoare logic", "euclid.while"], &["factorial.while"]);
    holds(&factorial, "O euc", &["▸ euclid.while"], &[]);
    holds(&factorial, "O / qq Enter", &["No sample matches"], &[]);
    holds(&factorial, "O / qq Esc", &["tour.md"], &["No sample"]);
    holds(&factorial, "O mutexx Backspace Enter", &["Transitions"], &["Samples"]);
}

#[test]
fn a_call_above_the_bar_is_filled_in_as_a_call() {
    holds_at(&SIZES[1..], &recipe("sharing.need"), "", &["loop ∉ fv("], &["∉ ∅"]);
}

#[test]
fn a_store_keeps_its_name_as_the_tree_scrolls() {
    let text = "aaaa := 1; bbbb := 2; cccc := 3; aaaa := 5; bbbb := 7; aaaa := 9; cccc := 0; bbbb := 0; aaaa := 0";
    let mut screen = Screen::new(launch(text_in("swap", Some("natural"), text)), (80, 24)).press("End d");
    let mut meanings = std::collections::HashMap::new();
    for _ in 0..26 {
        screen = screen.press("↓");
        for (name, meaning) in screen.rows().iter().filter_map(|row| row.strip_prefix("│ σ")?.split_once(" = ")) {
            assert_eq!(meanings.entry(name.to_owned()).or_insert(meaning.to_owned()), meaning);
        }
    }
    assert!(meanings.len() > 5, "{meanings:?}");
}

#[test]
fn a_stuck_term_that_has_lost_its_type_is_a_failure_of_preservation() {
    holds(&recipe("bad-cast.fj"), "End", &["preservation fails"], &["progress"]);
}

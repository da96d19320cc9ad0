//! What a frame shows, and that there is one for every sample.

use super::{Screen, launch, recipe, screen, under};
use crate::debugger::{Limits, Recipe, SAMPLES};
use crate::languages;
use crate::syntax::Mark;
use crate::tui::Launch;
use ratatui::style::Modifier;
use std::time::Duration;

#[test]
fn the_factorial_at_step_8() {
    let expected = " factorial.l1   L1 · small-step                                  ⊢ int   step 8
╭─ Term ───────────────────────────────────────────╮╭─ Environment ────────────╮
│                                                  ││ x   ↦ 4                  │
│ 5 * (if 4 = 0 then 1 else 4 * fat (4 - 1))       ││ fat ↦ fn x:int =>        │
│         ━━━━━                                    ││   if x = 0 then 1        │
│                                                  ││   else x * fat (x - 1)   │
│                                                  ││                          │
╰──────────────────────────────────────────────────╯╰──────────────────────────╯
╭─ Redex ──────────────────────────────────────────────────────────────────────╮
│ redex       4 = 0                                                            │
│ becomes     false                                                            │
│ context     5 * (if □ then 1 else 4 * fat (4 - 1))                           │
│                                                                              │
╰──────────────────────────────────────────────────────────────────────────────╯
╭─ Rule  under E-Op2 › E-If ───────────────────────────────────────────────────╮
│     n₁ ≠ n₂                       4 ≠ 0                                      │
│ ─────────────── E-Op=False    ───────────── filled in                        │
│ n₁ = n₂ ⟶ false               4 = 0 ⟶ false                                  │
│                                                                              │
│                                                                              │
│                                                                              │
╰──────────────────────────────────────────────────────────────────────────────╯
 ━━━━━━━━━━━━━━━●───────────────────────────────────────────────────     8 / 35
 → step   ← back   End normal form   d derivation   o over   ? help   q quit";
    let screen = screen("factorial", "End 8 G").marks(Mark::Redex, &["4 = 0"]);
    assert_eq!(screen.text(), expected);
    screen.marks(Mark::Produced, &["if  then 1 else 4 * fat (4 - 1)"]);
}

#[test]
fn a_stuck_term_says_why() {
    let stuck = screen("stuck", "→").shows("ill-typed   step 1   stuck").marks(Mark::Stuck, &["if 0 then 2 else 3"]);
    stuck
        .shows("     ~~~~~~~~~~~~~~~~~~")
        .shows("E-IfTrue    needs true here, but it is 0")
        .shows("The types saw it coming (line 5): T-If");
    screen("well-typed-yet-stuck", "End").shows("⊢ int").marks(Mark::Stuck, &["hd nil"]).shows("progress fails");
    under("environment", "1 + (fn x => x) true", "End")
        .shows("stuck")
        .shows("(fn x => x) true ⇓ true")
        .shows("BS-Op+   needs");
}

#[test]
fn a_loop_is_announced_at_the_step_where_it_closes() {
    screen("omega", "").lacks("loop").press("→").shows("step 1   loop to step 0").press("→").at(1);
    screen("let rec f = fn x => f 1 in f 0", "3 →").lacks("loop").press("→").shows("step 4   loop to step 2");
    under("big-step", "omega", "End").shows("loop to step 0").shows("Derivation");
}

#[test]
fn a_substitution_shows_what_it_replaces_and_renames() {
    screen("(fn x => x + (fn x => x) x) 1", "").shows("substitute  1 for x").marks(Mark::Replaced, &["11", "1"]);
    screen("(fn f => fn y => f y) (fn z => y)", "").shows("renames     y to y'");
}

#[test]
fn functions_of_one_name_get_subscripts() {
    screen("let f = fn x => 1 in let g = fn y => f y in let f = fn x => 2 in (f 0, f 0 + g 0)", "3 →")
        .shows("f₂ ↦ fn x => 2")
        .shows("f₁ ↦ fn x => 1");
    screen("let f = fn x => x in (fn g => fn f => g f) f", "2 →").shows("fn f => f₁ f");
}

#[test]
fn the_store_marks_the_cell_just_written() {
    screen("counter", "7 G").shows("▸ l1 ↦ 11").press("→").shows("  l1 ↦ 11").lacks("▸");
}

#[test]
fn the_header_follows_the_type() {
    screen("ill-typed-yet-fine", "2 →").shows("ill-typed   step 2").press("→").shows("⊢ bool");
    screen("let r = new (fn x => x) in r := (fn n => n + 1); !r", "→").shows("⊢ int -> int");
}

#[test]
fn a_deep_context_is_elided_and_typed_when_idle() {
    let deep = screen("let rec sum n = if n = 0 then 0 else n + sum (n - 1) in sum 20000", "50003 G")
        .marks(Mark::Redex, &["10000 = 0"]);
    deep.shows("│ … 100").shows("⊢ …").wait(Duration::from_secs(1)).shows("⊢ int");
}

#[test]
fn a_term_of_two_to_the_forty_leaves() {
    let vast =
        screen("let rec f n x = if n = 0 then x else f (n - 1) (x, x) in f 40 1", "End").wait(Duration::from_secs(1));
    vast.shows("value").shows("…").shows("⊢ (").press("← ← d t H Esc x").shows("Quiz");
}

#[test]
fn a_limit_leaves_the_debugger_open() {
    let limited = Launch { limits: Limits::new(100, 0), ..launch(recipe("let rec f x = f (x + 1) in f 0")) };
    Screen::new(limited, (80, 24))
        .press("End")
        .at(100)
        .shows("limit")
        .shows("--max-steps")
        .press("←")
        .at(99)
        .lacks("limit");
}

#[test]
fn a_wide_screen_shows_the_earlier_steps_and_a_small_one_the_essentials() {
    Screen::new(launch(recipe("factorial")), (160, 45))
        .press("8 G")
        .shows("Earlier steps")
        .shows("6  E-β              5 * fat 4");
    let small = Screen::new(launch(recipe("factorial")), (40, 12)).press("8 G").marks(Mark::Redex, &["4 = 0"]);
    small.shows("E-Op=False").shows("q quit").press("Tab").shows("x   ↦ 4");
}

#[test]
fn wide_and_combining_characters_keep_their_columns() {
    let screen = screen("let 数q\u{301} = 1 + 2 in 数q\u{301}", "").marks(Mark::Redex, &["1 + 2"]).shows("q\u{301}");
    let column = |row: u16, symbol: &str| (0..80).find(|x| screen.buffer[(*x, row)].symbol() == symbol);
    assert_eq!((column(3, "1"), column(4, "━")), (Some(12), Some(12)));
}

/// The redex has a bar under it or is underlined, and nothing spills over a border.
#[test]
fn every_sample_can_be_stepped_under_every_semantics() {
    for sample in SAMPLES {
        let recipe = languages::recipe_for(sample).unwrap();
        let language = recipe.language.load().unwrap();
        let queue: Vec<String> = language
            .notation
            .stem("ι")
            .map(|_| if sample.name.ends_with(".pi") { "c" } else { "2" }.to_owned())
            .into_iter()
            .collect();
        for semantics in language.semantics_names() {
            let recipe = Recipe { semantics: Some(semantics.to_owned()), queue: queue.clone(), ..recipe.clone() };
            if recipe
                .load()
                .is_err_and(|error| error.message.contains("has no `") || error.message.contains("claims nothing"))
            {
                continue;
            }
            let mut screen = Screen::new(launch(recipe.clone()), (80, 24));
            // A process is meant to go on for ever, and so is a program that shows what an order of evaluation can miss.
            let is_endless = || Screen::new(launch(recipe.clone()), (80, 24)).press("3000 →").app.runs.step() >= 3_000;
            let most = if is_endless() { 100 } else { u64::MAX };
            while !screen.app.runs.has_ended() && screen.app.runs.step() < most {
                let is_underlined =
                    screen.buffer.content.iter().any(|cell| cell.modifier.contains(Modifier::UNDERLINED));
                let has_a_bar = is_underlined || screen.rows()[2..20].iter().any(|row| row.contains('━'));
                // A machine steps as a whole.
                let is_marked = has_a_bar && !screen.marked(Mark::Redex).is_empty();
                assert!(is_marked || screen.app.needs[0].is_machine, "{}", screen.text());
                assert!(screen.rows()[1..22].iter().all(|row| row.ends_with(['│', '╮', '╯'])), "{}", screen.text());
                screen = screen.press("→");
            }
        }
    }
}

#[test]
fn ascii_uses_no_other_character() {
    crate::render::set_ascii(true);
    for keys in ["8 G", "6 G", "d", "t", "R", "H", "?", "O", "x Enter", "v Enter", "s 4 ↓ Enter 20 →", ": λ Enter"]
    {
        let text =
            screen("let ação = 1 in let rec fat x = if x = 0 then ação else x * fat (x - 1) in fat 5", keys).text();
        assert!(text.is_ascii(), "{keys}:\n{text}");
    }
}

#[test]
fn a_frame_in_the_middle_of_a_long_motion_looks_only_at_the_steps_that_it_shows() {
    let mut screen = Screen::new(launch(recipe("let rec f n = f (n + 1) in f 0")), (200, 60)).press("3 →");
    screen.app.runs.go(|_| 10_000_000);
    assert!(!screen.app.runs.work());
    screen.draw();
    screen.shows(" 2  E-").lacks(" 3  E-");
}

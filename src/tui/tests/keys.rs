//! What each key does.

use super::{Screen, event, launch, recipe, screen, under};
use crate::syntax::Mark;
use crate::tui::Launch;
use crate::tui::keys::Key;
use crate::tui::state::Request;
use crate::tui::update::on_event;
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use std::time::Duration;

const FOREVER: &str = "let rec f = fn x => f (x + 1) in f 0";

fn mouse(kind: MouseEventKind, column: u16, row: u16) -> Event {
    Event::Mouse(MouseEvent { kind, column, row, modifiers: KeyModifiers::NONE })
}

#[test]
fn step_and_back() {
    screen("factorial", "→ Space PageDown l Enter")
        .at(5)
        .marks(Mark::Redex, &["5 - 1"])
        .press("← Backspace PageUp h")
        .at(1)
        .press("← ←")
        .at(0);
}

#[test]
fn to_the_end_and_the_start() {
    screen("factorial", "End")
        .at(35)
        .shows("│ 120 ")
        .shows("step 35   value")
        .press("→")
        .at(35)
        .shows("This is the end")
        .press("Home")
        .at(0);
    screen("factorial", "G").at(35).press("g").at(0);
}

#[test]
fn counts() {
    screen("factorial", "12")
        .shows(" 12   →")
        .press("→")
        .at(12)
        .press("5 ←")
        .at(7)
        .press("20 G")
        .at(20)
        .press("3 Esc →")
        .at(21);
    screen("factorial", "99 G").at(35).shows("The run ends at step 35, short of step 99.");
}

#[test]
fn the_end_is_not_given_away() {
    screen("factorial", "8 → 3 ←").shows("5 / 8").lacks("35").press("End 8 G").shows("8 / 35");
}

#[test]
fn escape_stops_a_run_that_never_ends() {
    let mut screen = screen(FOREVER, "");
    on_event(&mut screen.app, event(Key::Plain(KeyCode::End)), screen.now);
    screen.draw();
    let screen = screen.shows("Running: step").shows("Esc stop").press("Esc").lacks("Running");
    let step = screen.app.runs.step();
    assert!(step > 0);
    screen.press("←").at(step - 1);
}

#[test]
fn over_and_out() {
    screen("factorial", "11 G").marks(Mark::Redex, &["fat 3"]).press("o").shows("│ 5 * (4 * 6) ");
    screen("factorial", "11 G u").shows("│ 5 * 24 ");
    under("big-step", "(1 + 2) * (3 + 4)", "→ o").at(6).shows("1 + 2 ⇓ 3").press("→ → u").shows("3 + 4 ⇓ 7");
}

#[test]
fn play_faster_and_slower() {
    let playing = screen("factorial", "p")
        .wait(Duration::ZERO)
        .at(1)
        .shows("Playing 2 a second")
        .wait(Duration::from_millis(400))
        .at(1);
    let faster = playing
        .wait(Duration::from_millis(100))
        .at(2)
        .press("+ =")
        .shows("Playing 8 a second")
        .press("-")
        .shows("Playing 4");
    faster.press("p").wait(Duration::from_secs(5)).at(2);
}

#[test]
fn play_stops_at_a_breakpoint() {
    let playing = screen("factorial", "b").answer("E-IfFalse").press("p");
    (0..9).fold(playing, |screen, _| screen.wait(Duration::from_secs(1))).at(4).lacks("Playing");
}

#[test]
fn breakpoints_on_a_rule_a_term_a_line_and_a_cell() {
    screen("factorial", "b")
        .answer("E-beta")
        .press("c")
        .at(1)
        .press("c")
        .at(6)
        .press("2 c")
        .at(16)
        .press("C")
        .at(11)
        .shows("Breakpoint at step 11");
    screen("factorial", "b").answer("fat 0").press("c").marks(Mark::Redex, &["fat 0"]);
    screen("factorial", "b")
        .answer("_ * _")
        .press("c")
        .marks(Mark::Redex, &["1 * 1"])
        .press("C")
        .at(0)
        .shows("No breakpoint");
    screen("let a = 1 in\nlet b = 2 in\na + b", "b").answer("3").press("c").marks(Mark::Redex, &["1 + 2"]);
    screen("counter", "1 → b")
        .answer("l1")
        .press("c")
        .marks(Mark::Redex, &["l1 := 11"])
        .press("c")
        .marks(Mark::Redex, &["l1 := 12"]);
    under("environment", "factorial", "b").answer("fat 2").press("c").shows("3").shows("x   ↦ 3").shows("BS-AppRec");
}

#[test]
fn a_breakpoint_on_a_rule_above_the_redex() {
    screen("factorial", "b").answer("E-If").press("c").at(3).press("c").at(8).press("End C").at(28);
}

#[test]
fn breakpoints_are_listed_and_cleared() {
    let set = screen("factorial", "→ b Enter").shows("Breakpoint: E-β").press("b").shows("Set: E-β");
    set.answer("E-β").shows("Cleared").press("c").shows("There is no breakpoint");
    screen("factorial", "b")
        .answer("E-IfTrve")
        .shows("did you mean `E-IfTrue`?")
        .shows("breakpoint: E-IfTrve")
        .press("Esc")
        .lacks("Error");
}

#[test]
fn the_command_line_can_start_at_a_breakpoint_or_a_step() {
    Screen::new(Launch { breakpoints: vec!["fat 2".to_owned()], ..launch(recipe("factorial")) }, (80, 24)).at(16);
    Screen::new(Launch { breakpoints: vec!["E-LetRec".to_owned()], ..launch(recipe("factorial")) }, (80, 24)).at(0);
    Screen::new(Launch { goto: Some(8), ..launch(recipe("factorial")) }, (80, 24)).at(8);
}

#[test]
fn search() {
    screen("factorial", "/")
        .answer("24")
        .at(34)
        .press("Home /")
        .answer("E-Op-")
        .at(5)
        .press("n")
        .at(10)
        .press("N")
        .at(5);
    screen("factorial", "5 G /").answer("77").at(5).shows("`77` is not found after step 5");
    screen("factorial", "/").answer("120").at(35);
}

#[test]
fn the_run_as_a_list() {
    screen("factorial", "H").shows("6   E-β              5 * fat 4").press("↓ ↓ ↓ j ↑ k Enter").at(2).lacks("Steps");
    screen("factorial", "H 99 ↓").shows("▸ 35   value").press("Enter").at(35);
}

#[test]
fn derivations() {
    screen("(1 + 2) * 3", "d")
        .shows("───────── E-Op+")
        .shows("(1 + 2) * 3 ⟶ 3 * 3")
        .press("→")
        .shows("3 * 3 ⟶ 9")
        .press("d")
        .shows("Term");
    screen("1 + 2", "t").shows("∅ ⊢ 1 : int").shows("∅ ⊢ 1 + 2 : int").press("Esc").shows("Redex");
    screen("stuck", "t").shows("Ill-typed: T-If needs 1 - 1 : bool, but it is an int.");
}

#[test]
fn an_outline_folds() {
    screen("factorial", "t")
        .shows("├ Γ₁ ⊢ if x = 0")
        .shows("Γ₁ = fat:int -> int, x:int")
        .shows("T-Op=")
        .press("↓ Enter")
        .lacks("T-Op=")
        .shows("T-If ▸")
        .press("Enter")
        .shows("T-Op=");
}

#[test]
fn all_the_rules_and_passing_over_one() {
    screen("factorial", "2 → R")
        .shows("▸ E-LetRec ●")
        .press("Enter")
        .shows("E-LetRec ● pass")
        .press("Esc 6 G →")
        .at(8)
        .press("←")
        .at(6);
    screen("factorial", "→ R b").shows("E-β ● break");
}

#[test]
fn fold_zoom_focus_and_scroll() {
    screen("factorial", "6 G")
        .shows("│ 5 * fat 4 ")
        .press("f")
        .shows("(fn x:int =>")
        .lacks("fat 4")
        .press("f")
        .shows("│ 5 * fat 4 ");
    screen("factorial", "z").lacks("Redex").press("Tab").shows("▸ Environment").lacks("Term").press("z").shows("Redex");
    let long: String = (0..40).map(|n| format!("let v{n} = {n} in\n")).chain(["v0".to_owned()]).collect();
    screen(&long, "")
        .lacks("v39")
        .press("50 ↓")
        .shows("let v39 = 39 in")
        .shows("↑ more")
        .press("50 ↑")
        .shows("let v0 = 0 in");
}

#[test]
fn change_the_semantics() {
    screen("by-name", "s ↓").shows("{e₂/x}e").press("Enter →").shows("L1 · call-by-name").shows("2 * 3 + 2 * 3");
    screen("scope", "s 4 ↓ Enter 14 →")
        .shows("Derivation")
        .shows("Environment ρ")
        .shows("y ↦ 10")
        .press("End")
        .shows("⇓ 12");
}

#[test]
fn by_value_against_by_name() {
    let compared = screen("by-name", "v Enter").shows("◆ Here they part.");
    assert_eq!(compared.marked(Mark::Redex)[0], "2 * 3(fn x:int => x + x) (2 * 3)");
    let ended =
        compared.press("End").shows("small-step  step 3").shows("call-by-name  step 4").shows("The same result: 12");
    let back = ended
        .press("←")
        .shows("small-step  step 3")
        .shows("call-by-name  step 3")
        .press("←")
        .shows("small-step  step 2");
    let apart = back.press("Tab ←").shows("▸ small-step  step 1").shows("call-by-name  step 2");
    apart.press("] End").shows("The results differ: stuck against 0").press("v").lacks("call-by-name");
}

#[test]
fn static_against_dynamic_scope() {
    let compared =
        under("environment", "scope", "v Enter 13 →").shows("They agree so far.").press("→").shows("◆ Here they part.");
    compared
        .shows("x ↦ 2 ")
        .shows("x   ↦ 5")
        .press("End")
        .shows("They parted at step 14. The results differ: 12 against 15");
}

#[test]
fn the_quiz() {
    let asked = screen("(1 + 2) * (3 + 4)", "x").marks(Mark::Redex, &[]).lacks("⟶  3").shows("Which subterm");
    let wrong = asked
        .press("↓ ↓ Enter")
        .shows("✗ No. E-Op* needs n₁ to be a number, but it is 1 + 2.")
        .marks(Mark::Redex, &["1 + 2"]);
    wrong
        .press("→")
        .at(1)
        .press("→ ↓ ↓ Enter")
        .shows("✓ Right: 3 + 4 steps by E-Op+.")
        .shows("1 of 2 right")
        .press("x")
        .lacks("Quiz");
    screen("(1 + 2) * (3 + 4)", "x Enter").shows("E-Op1 is used, but only to reach a redex further in.");
    screen("(1 + 2) * (3 + 4)", "x ← ↑ Enter").shows("E-Op+ fits 3 + 4, but it is not its turn: E-Op2 needs v to be a");
    screen("1 + 2", "x H").shows("That would give the answer away.");
}

#[test]
fn choices() {
    let listed = screen("troll", "]").shows("2 choices").shows("▸ 1 <= 1  ⟶  true   e-lessequal3");
    listed
        .press("End")
        .shows("│ 20 ")
        .press("Home ↓")
        .shows("▸ 1 <= 1  ⟶  false")
        .shows("0 / 0")
        .press("End")
        .shows("│ 10 ");
    screen("troll", "]").send(mouse(MouseEventKind::Down(MouseButton::Left), 10, 10)).shows("▸ 1 <= 1  ⟶  false");
}

#[test]
fn a_new_term() {
    screen("factorial", "3 → :").answer("2 * 21").at(0).press("→").shows("│ 42 ");
    screen("factorial", "3 → :").answer("2 *").shows("expected an expression").press("3 Enter →").shows("│ 6 ");
    screen("factorial", ":")
        .send(Event::Paste("1 + -- one\r\n\u{1b}2".to_owned()))
        .lacks("\u{1b}")
        .press("← Backspace Enter →")
        .shows("│ 3 ");
}

#[test]
fn several_programs_and_the_samples() {
    screen("1 + 1 ;; 2 * 3", "]")
        .shows("test.l1 2/2")
        .shows("2 * 3")
        .press("]")
        .shows("last program")
        .press("[")
        .shows("1 + 1");
    screen("factorial", "O ↓").shows("Watch the condition become 0").press("Enter").shows(" stuck.l1 ");
    Screen::new(Launch::default(), (80, 24)).shows("Start here").shows("▸ tour.md").press("Enter").shows("slide 1/");
}

#[test]
fn a_read_with_no_input_asks_for_it() {
    let asked = screen("sum-of-input", "").shows("reading").lacks("input:").press("→").shows("\n input:");
    asked
        .answer("x")
        .shows("expected a number")
        .press("Backspace")
        .answer("3")
        .shows("input: 3")
        .press("End")
        .shows("output: 6");
    screen("sum-of-input", "→ Esc").shows("A step asks for some.");
}

#[test]
fn themes_and_the_mouse() {
    screen("factorial", "T").shows("Theme: light").press("T T T T").shows("Theme: default");
    let with_mouse = screen("factorial", "End m").shows("Mouse on");
    assert!(with_mouse.app.has_mouse);
    let clicked = with_mouse.send(mouse(MouseEventKind::Down(MouseButton::Left), 1, 22)).at(0).send(mouse(
        MouseEventKind::Drag(MouseButton::Left),
        35,
        22,
    ));
    clicked.at(18).send(mouse(MouseEventKind::ScrollDown, 35, 22)).at(19).press("m").shows("Mouse off");
}

#[test]
fn help() {
    screen("factorial", "?")
        .shows("over: until this subterm is done")
        .lacks("zoom the pane in focus")
        .press("End")
        .shows("zoom the pane in focus")
        .press("?")
        .shows("Redex");
    screen("factorial", "F1 o").lacks("Keys").at(35);
}

#[test]
fn quit_suspend_and_edit_are_left_to_the_terminal() {
    for (keys, request) in [
        ("q", Request::Quit),
        ("Ctrl-C", Request::Quit),
        (": Ctrl-C", Request::Quit),
        ("Ctrl-Z", Request::Suspend),
        ("e", Request::Edit),
    ] {
        assert_eq!(screen("1", keys).app.request, Some(request), "{keys}");
    }
    assert_eq!(screen("1", ": q").app.request, None);
}

#[test]
fn letting_go_of_a_key_does_nothing() {
    screen("factorial", "→")
        .send(Event::Key(KeyEvent::new_with_kind(KeyCode::Right, KeyModifiers::NONE, KeyEventKind::Release)))
        .at(1);
}

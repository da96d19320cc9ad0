//! The graph of states.

use super::*;
use crate::tui::state::View;
use crate::tui::state::graph::GraphView;

const TOGGLE: &str = "x := 0; while true do x := 1 - x";
const COUNTER: &str = "x := 0; while true do x := x + 1";

fn graph(screen: &mut Screen) -> &mut GraphView {
    match &mut screen.app.view {
        Some(View::Graph(graph)) => graph,
        _ => panic!("the graph is not open"),
    }
}

fn resized(screen: Screen, size: (u16, u16)) -> Screen {
    Screen::of(screen.app, size)
}

#[test]
fn two_redexes_make_a_diamond() {
    let screen = under("full", "diamond", "S").shows("▸● (λx. x y) ((λw. w) z)").shows("4 states in all");
    assert_eq!(screen.text().matches("▼ β").count(), 4);
    screen.shows("end: value").press("S").lacks("States").press("S Esc").lacks("States");
}

#[test]
fn enter_takes_the_run_there_and_the_path_is_heavy() {
    let screen = under("full", "diamond", "S ↓ →").shows("Enter takes 1 step").lacks("┓").at(0);
    let screen = screen.press("Enter").at(1).shows("▸● (λx. x y) z").shows("━┓").lacks("┏");
    let screen = screen.press("←").shows("Enter goes back to step 0, then takes 1 step").press("Enter");
    screen.at(1).shows("┏━").lacks("┓").press("Esc").shows("(λw. w) z y").press("S ↑ Enter").at(0);
}

#[test]
fn interleavings_end_in_both_stores() {
    let screen = resized(under("fine", "lost-update", "S"), (150, 50)).shows("17 states in all");
    assert_eq!(screen.text().matches("end: value").count(), 2);
    screen.press("9 ↓ → Enter Esc").at(7).shows("x ↦ 1");
}

#[test]
fn enter_reaches_each_state() {
    let samples =
        ["buffer", "vending", "philosophers", "relay", "leaked-secret", "factorial.l1"].map(|own| screen(own, "S"));
    for mut screen in samples.into_iter().chain([under("fine", "lost-update", "S"), under("full", "orders", "S")]) {
        for nth in 0..20 {
            let view = graph(&mut screen);
            view.selected = (nth * 7 + 3) % view.around.states.len();
            let wanted = view.around.states[view.selected].configuration.clone();
            screen = screen.press("Enter");
            let (session, text) = (screen.app.session(), screen.text());
            let (signature, reached) = (session.program.language().signature(), session.run.machine().configuration());
            assert!(signature.alpha_equal(&reached.result, &wanted.term(signature)), "{text}");
            assert!(signature.alpha_equal(&reached.state, &wanted.state), "{text}");
        }
    }
}

#[test]
fn transitions_show_their_labels() {
    screen("buffer", "S").shows("▼ in").shows("▼ τ").shows("▲ 'out").shows("4 states in all");
    screen("vending", "S").shows("▼ coin").shows("▲ tea").shows("end: stuck");
}

#[test]
fn a_loop_is_a_cycle() {
    screen("omega", "S").shows("◀─┐").shows("┘ E-β").shows("loop starts here").press("End").shows("━┛ E-β");
    imperative("small-step", TOGGLE, "S")
        .shows("7 states in all")
        .shows("loop starts here")
        .press("9 ↓")
        .shows("▲ atr");
}

#[test]
fn states_that_differ_in_bound_names_are_one() {
    screen("(fn x => x x) (fn y => y y)", "S").shows("1 state in all");
}

#[test]
fn an_endless_space_grows_on_demand_in_both_directions() {
    let mut screen = imperative("small-step", COUNTER, "3000 G S").shows("since step 2,988").shows("so far");
    let opened = graph(&mut screen).around.states.len();
    assert!(opened < 50);
    let screen = screen.press("13 ↑").shows("since step 2,976").shows("Enter goes back to step 2,987");
    let screen = screen.press("50 ↓ 50 ↓ 50 ↓ 50 ↓ 50 ↓").shows("The graph is full").shows("not explored");
    screen.press("Enter").at(3175).shows("▸● ").lacks("not explored");
}

#[test]
fn a_deep_term_is_shown_near_its_redex() {
    let deep = "let rec f : int -> int = fn n : int => 1 + f n in f 0";
    screen(deep, "3000 G S ↓ Enter").at(3001).shows("▸● … ");
}

#[test]
fn the_graph_follows_the_run_and_the_program() {
    screen("factorial.l1", "S End").shows("end: value").shows("▸● 120").press("Home").shows("at step 0");
    screen("factorial.l1", "S :").answer("1 + 2").shows("▸● 1 + 2").lacks("fat");
}

#[test]
fn the_key_says_why_there_is_no_graph() {
    imperative("natural", TOGGLE, "S").shows("A big-step run has no states");
    screen("factorial.l1", "x S").shows("would give the answers away").lacks("States");
}

#[test]
fn in_ascii_the_path_is_still_heavy() {
    crate::render::set_ascii(true);
    let screen = under("full", "diamond", "S ↓ → Enter").shows(">O ").shows("===#").shows("+---").shows("v beta");
    assert!(screen.text().is_ascii() && screen.text().matches('?').count() == 1, "{}", screen.text());
}

#[test]
fn it_is_drawn_at_any_size() {
    for sample in ["philosophers", "omega", "lost-update"] {
        let mut screen = screen(sample, "→ → S");
        for size in [(20, 6), (21, 7), (40, 12), (60, 12), (200, 6), (20, 60), (200, 60)] {
            screen = resized(screen, size).press("↓ → ↓ z ← z ↑ Enter");
        }
    }
}

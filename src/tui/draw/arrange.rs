//! Where the panes go. It depends on the size of the screen and on the program, never on the step, so nothing jumps.

use super::canvas::Trim;
use crate::tui::state::{Needs, Pane};
use ratatui::layout::Rect;

const LEAST_BOXED: (u16, u16) = (60, 15);
const WIDE: u16 = 130;
/// A Term pane this tall gives some of its rows to the earlier steps.
const TALL: u16 = 14;
/// From this height on, a wide screen has room for the source and the derivation too. A narrower one needs more.
const ROOMY: u16 = 32;
const CODE_WIDTH: u16 = 22;

pub type Placed = Vec<(Pane, Rect, Trim)>;

fn rows(area: Rect, lower: u16) -> (Rect, Rect) {
    let upper = area.height.saturating_sub(lower);
    (Rect { height: upper, ..area }, Rect { y: area.y + upper, height: area.height - upper, ..area })
}

pub fn columns(area: Rect, right: u16) -> (Rect, Rect) {
    let left = area.width.saturating_sub(right);
    (Rect { width: left, ..area }, Rect { x: area.x + left, width: area.width - left, ..area })
}

fn aside_panes(needs: Needs, area: Rect) -> Vec<(Pane, Rect)> {
    let (upper, lower) = rows(area, area.height.div_ceil(2));
    match (needs.environment, needs.store) {
        (true, true) => vec![(Pane::Environment, upper), (Pane::Store, lower)],
        (true, false) => vec![(Pane::Environment, area)],
        (false, true) => vec![(Pane::Store, area)],
        (false, false) => Vec::new(),
    }
}

fn aside_width(needs: Needs, area: Rect) -> u16 {
    if needs.environment || needs.store { (area.width / 20 * 7).clamp(22, 60) } else { 0 }
}

/// On a small screen, a pane that has no place of its own takes the Rule pane's when it is in `focus`, and the Redex pane grows.
pub fn arrange(needs: Needs, area: Rect, focus: Pane) -> Placed {
    if area.width < LEAST_BOXED.0 || area.height < LEAST_BOXED.1 {
        let (rest, last) = rows(area, (area.height * if focus == Pane::Redex { 3 } else { 4 } / 9).min(10));
        let (term, redex) = rows(
            rest,
            if needs.is_tree || rest.height < 4 {
                0
            } else {
                (rest.height / 3).clamp(2, 4) + if focus == Pane::Redex { rest.height / 3 } else { 0 }
            },
        );
        let lowest = if matches!(focus, Pane::Environment | Pane::Store | Pane::Assertions | Pane::Source) {
            focus
        } else {
            Pane::Rule
        };
        return vec![(Pane::Term, term, Trim::Bare), (Pane::Redex, redex, Trim::Ruled), (lowest, last, Trim::Ruled)];
    }
    let (area, extras) = extra_panes(needs, area);
    let mut placed = [main_panes(needs, area, focus), extras].concat();
    if focus == Pane::Source && placed.iter().all(|(pane, _)| *pane != focus) {
        placed.iter_mut().filter(|(pane, _)| *pane == Pane::Rule).for_each(|(pane, _)| *pane = focus);
    }
    placed.into_iter().map(|(pane, area)| (pane, area, Trim::Boxed)).collect()
}

/// The panes that only a large screen has, and the area that they leave.
fn extra_panes(needs: Needs, area: Rect) -> (Rect, Vec<(Pane, Rect)>) {
    if !needs.source || area.height < ROOMY + if area.width < WIDE { 10 } else { 0 } {
        return (area, Vec::new());
    }
    let (rest, foot) = rows(area, (area.height * 3 / 10).min(20));
    // Elsewhere another pane has the derivation already, or it is one rule.
    let derives = !(needs.is_tree || needs.is_labelled || needs.is_machine || needs.is_code) && area.width >= 100;
    let (source, derivation) = columns(foot, if derives { area.width / 20 * 11 } else { 0 });
    (rest, vec![(Pane::Source, source), (Pane::Derivation, derivation)])
}

fn main_panes(needs: Needs, area: Rect, focus: Pane) -> Vec<(Pane, Rect)> {
    // The assertions take the foot of the screen. If that leaves too little, the Redex pane shows only when in focus.
    let (area, foot) =
        rows(area, if needs.assertions > 0 { (needs.assertions.min(8) as u16 + 2).min(area.height / 3) } else { 0 });
    let is_crowded = !foot.is_empty() && area.height < 20 && focus != Pane::Redex;
    if needs.is_code {
        let (code, rest) = columns(area, area.width - CODE_WIDTH.max(area.width / 5));
        let (upper, rule) = rows(rest, (area.height * 2 / 5).clamp(6, 12));
        let (store, redex) = rows(upper, 4);
        return vec![
            (Pane::Term, code),
            (Pane::Store, store),
            (Pane::Redex, redex),
            (Pane::Rule, rule),
            (Pane::Assertions, foot),
        ];
    }
    let (top, bottom) =
        rows(area, if needs.has_few_rules { 7 } else { (area.height * 2 / 5).clamp(6, 14) + u16::from(needs.is_tree) });
    let placed = if needs.is_tree {
        let (rule, aside) = columns(bottom, aside_width(needs, area));
        [vec![(Pane::Term, top), (Pane::Rule, rule)], aside_panes(needs, aside)].concat()
    } else if needs.is_machine && !needs.environment {
        let (machine, next) = rows(top, (top.height / 4).clamp(3, 6).max(if focus == Pane::Redex { 4 } else { 0 }));
        vec![(Pane::Term, machine), (Pane::Redex, next), (Pane::Rule, bottom)]
    } else if area.width >= WIDE {
        let ((term, aside), (redex, rule)) =
            (columns(top, aside_width(needs, area)), columns(bottom, area.width / 20 * 11));
        [vec![(Pane::Term, term), (Pane::Redex, redex), (Pane::Rule, rule)], aside_panes(needs, aside)].concat()
    } else if needs.is_labelled && needs.environment && !needs.store {
        // A process is seldom tall, and its definitions are wide.
        let (term, middle) = rows(top, top.height.div_ceil(2).min(14));
        let (choices, definitions) = columns(middle, area.width / 20 * 9);
        vec![(Pane::Term, term), (Pane::Redex, choices), (Pane::Environment, definitions), (Pane::Rule, bottom)]
    } else {
        let redex_height = if is_crowded {
            0
        } else if needs.is_labelled {
            (top.height / 2).clamp(3, 12)
        } else {
            (top.height * 12 / 25).clamp(3, 8)
        };
        let (main, aside) = columns(top, aside_width(needs, area));
        let ((term, mut redex), mut aside) = (rows(main, redex_height), aside);
        if !(needs.environment && needs.store) {
            (redex.width, aside.height) = (area.width, term.height);
        }
        [vec![(Pane::Term, term), (Pane::Redex, redex), (Pane::Rule, bottom)], aside_panes(needs, aside)].concat()
    };
    let tall = if needs.is_machine { 2 * TALL } else { TALL };
    let with_trail = |(pane, area): (Pane, Rect)| match rows(area, (area.height * 2 / 5).min(12)) {
        (term, trail) if pane == Pane::Term && !needs.is_tree && area.height >= tall => {
            vec![(pane, term), (Pane::Trail, trail)]
        }
        _ => vec![(pane, area)],
    };
    placed.into_iter().flat_map(with_trail).chain([(Pane::Assertions, foot)]).collect()
}

/// One side of a comparison.
pub fn arrange_side(needs: Needs, area: Rect) -> Placed {
    if area.height < 12 {
        return vec![(Pane::Term, area, Trim::Ruled)];
    }
    let (rest, rule) = rows(area, (area.height * 2 / 5).clamp(5, 12) - u16::from(needs.is_tree && area.height < 26));
    let aside = if needs.store { Pane::Store } else { Pane::Environment };
    let (term, middle) = rows(
        rest,
        if needs.is_tree && !needs.environment && !needs.store {
            0
        } else {
            (rest.height / if needs.store { 2 } else { 3 }).clamp(4, 8)
        },
    );
    let mut placed = vec![
        (Pane::Term, term),
        (if needs.is_tree || needs.store { aside } else { Pane::Redex }, middle),
        (Pane::Rule, rule),
    ];
    placed.retain(|(_, area)| area.height > 0);
    placed.into_iter().map(|(pane, area)| (pane, area, Trim::Boxed)).collect()
}

/// The two sides of a comparison: beside each other where there is room.
pub fn sides(area: Rect) -> [Rect; 2] {
    if area.width < LEAST_BOXED.0 { rows(area, area.height / 2).into() } else { columns(area, area.width / 2).into() }
}

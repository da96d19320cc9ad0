//! The Rule pane: the rule about to fire, the same rule filled in, and the rules above it.

use super::content::{Content, Room, spaced};
use crate::definition::{JudgmentKind, RuleId};
use crate::engine::{Ahead, Growth, Retry, Setback, Tree};
use crate::matching::Bindings;
use crate::render::{Explainer, Filling, Line, chain, widest};
use crate::syntax::Role;
use crate::tui::state::Scene;

const GAP: usize = 4;
/// Beside the rule, its filled copy needs at least this many columns.
const LEAST_COLUMN: usize = 34;

pub fn content(scene: &Scene, room: Room) -> Content {
    let (view, rules) = (&scene.session.view, &scene.session.program.semantics.rules);
    let name = |rule: RuleId| Line::new(&rules[rule].name, Role::RuleName);
    let mut title = Line::new("Rule", Role::Heading);
    let (rule, bindings, footer) = match (scene.spine.split_last(), &view.tree, &view.ahead) {
        (Some((redex, above)), ..) => {
            let hidden = (view.hidden > 0).then(|| Line::faint("…"));
            let names: Vec<Line> = hidden.into_iter().chain(above.iter().map(|outer| name(outer.rule))).collect();
            if !names.is_empty() {
                title = title.then("  under ", Role::Faint).and(chain(names, room.width.saturating_sub(16)));
            }
            (redex.rule, &redex.bindings, None)
        }
        (None, _, Ahead::Growth(Growth::GiveUp(retry))) => return dead_end(scene, retry, room),
        (None, Some(Tree::Growing(goals)), Ahead::Growth(growth)) => {
            let Some((attempt, others)) = goals.last().and_then(|goal| goal.survivors.split_first()) else {
                return Content::default();
            };
            let others = others
                .iter()
                .fold(Line::default(), |line, other| line.then("   or by ", Role::Faint).and(name(other.rule)));
            let next = next_move(scene, growth, room.width.saturating_sub(others.width()));
            (attempt.rule, &attempt.bindings, Some(next.and(others)))
        }
        _ => return Content::default(),
    };
    let height = room.height.saturating_sub(usize::from(footer.is_some()));
    let mut parts = with_filled_copy(scene, rule, bindings, Room { height, ..room });
    parts.extend(footer.map(|footer| vec![footer]));
    let lines = spaced(parts, room.height);
    let anchor = bar(&lines) + usize::from(room.height > 1);
    Content { title, lines, anchor }
}

/// The line that parts a rule's premises from its conclusion.
fn bar(rule: &[Line]) -> usize {
    rule.iter().position(|line| line.text().trim_start().starts_with("──")).unwrap_or(0)
}

/// What the next step does to a growing tree.
fn next_move(scene: &Scene, growth: &Growth, width: usize) -> Line {
    let (view, rules) = (&scene.session.view, &scene.session.program.semantics.rules);
    let concluded =
        |result| view.innermost().map(|goal| rules.concluded(scene.writer.language.signature(), goal, result));
    let (verb, term, sought) = match growth {
        Growth::Enter(goal) => {
            let judgment = &rules.judgments[goal.judgment.0];
            let is_infix = judgment.kind == JudgmentKind::Infix && !judgment.is_term;
            let sought =
                is_infix.then(|| Line::new(format!(" {} ", judgment.symbol), Role::Symbol).then("?", Role::Faint));
            ("next, derive  ", goal.subject.clone(), sought)
        }
        Growth::Conclude(answer) => ("next, conclude with  ", concluded(&answer.result).unwrap_or_default(), None),
        Growth::GiveUp(retry) => ("next, go back to  ", retry.subject.clone(), None),
    };
    let sought = sought.unwrap_or_default();
    Line::faint(verb)
        .and(scene.writer.line(&term, width.saturating_sub(verb.len() + sought.width()).max(8)))
        .and(sought)
}

/// Why a goal is given up, and where the run goes back to.
fn dead_end(scene: &Scene, retry: &Retry, room: Room) -> Content {
    let (program, term_width) = (&scene.session.program, room.width / 2);
    let (explainer, rules) = (Explainer { writer: &scene.writer, program, term_width }, &program.semantics.rules);
    let subject = scene.writer.line(&scene.session.view.term, term_width);
    let head = Line::new("Dead end: ", Role::Bad).and(match retry.setback {
        Setback::NoRule => Line::plain("no rule is left for ").and(subject).say("."),
        Setback::Repeated => subject.say(" has given that result before, and what followed failed."),
        Setback::Circular => subject.say(" is needed to derive itself."),
        Setback::TooDeep => subject.say(" is past the depth that the search has allowed itself so far."),
        Setback::NotClaimed => Line::plain("this is not the result that was asked about."),
    });
    let by = retry.rule.map(|rule| Line::faint("  and try ").then(&rules[rule].name, Role::RuleName));
    let back = Line::faint("next, go back to  ")
        .and(scene.writer.line(&retry.subject, term_width))
        .and(by.unwrap_or_default());
    let why = retry.why.iter().flat_map(|why| explainer.refusal_table(why, room.width)).collect();
    let parts = [head.wrapped(room.width, 0), why, back.wrapped(room.width, 2)];
    Content::new("Rule", spaced(parts.into_iter().filter(|part| !part.is_empty()).collect(), room.height))
}

/// The rule, and under it the rule filled in. Where no line is left to part them, they stand side by side, or the second is
/// only its conclusion.
fn with_filled_copy(scene: &Scene, id: RuleId, bindings: &Bindings, room: Room) -> Vec<Vec<Line>> {
    let rule = scene.rule(id);
    let (drawn, filling) =
        (rule.draw(room.width), Filling::new(&scene.writer, rule.rule, bindings, room.width / 3 + 1));
    let (spare, column) = (room.most_lines().saturating_sub(drawn.len()), widest(&drawn) + GAP);
    if filling.is_empty() {
        return vec![drawn];
    } else if spare <= drawn.len() && column + LEAST_COLUMN <= room.width {
        let filled = rule.draw_filled(&filling, room.width - column, drawn.len(), room.most_lines());
        let row = |row: usize| {
            let [left, right] = [&drawn, &filled].map(|lines| lines.get(row).cloned().unwrap_or_default());
            left.padded(column).and(right)
        };
        return vec![(0..drawn.len().max(filled.len())).map(row).collect()];
    }
    // It is easiest to compare with the rule if it has the same shape, so it takes more lines only where many are spare.
    let height = drawn.len() + usize::from(spare > drawn.len() + 1);
    let mut filled = rule.draw_filled(&filling, room.width, height, bar(&drawn) + spare);
    filled.drain(..filled.len().saturating_sub(spare).min(bar(&filled)));
    filled.truncate(if spare > 1 { spare } else { 0 });
    vec![drawn, filled]
}

//! The Rule pane: the rule about to fire, what its metavariables matched, and the rules above it.

use super::content::{Content, Room, spaced};
use crate::definition::RuleId;
use crate::engine::{Ahead, Growth, Retry, Setback, Tree};
use crate::matching::Bindings;
use crate::render::{Explainer, Line, RuleWriter, chain, widest};
use crate::syntax::Role;
use crate::tui::state::Scene;

const GAP: usize = 4;
/// Beside the rule, the bindings need at least this many columns.
const LEAST_COLUMN: usize = 18;

pub fn content(scene: &Scene, room: Room) -> Content {
    let (view, rules) = (&scene.session.view, &scene.session.program.semantics.rules);
    let name = |rule: RuleId| Line::new(&rules[rule].name, Role::RuleName);
    let (rule, bindings, footer) = match (scene.spine.split_last(), &view.tree, &view.ahead) {
        (Some((redex, above)), ..) => {
            let hidden = (view.hidden > 0).then(|| Line::faint("…"));
            let names: Vec<Line> = hidden.into_iter().chain(above.iter().map(|outer| name(outer.rule))).collect();
            let under =
                (!names.is_empty()).then(|| Line::faint("under  ").and(chain(names, room.width.saturating_sub(7))));
            (redex.rule, &redex.bindings, under)
        }
        (None, _, Ahead::Growth(Growth::GiveUp(retry))) => return dead_end(scene, retry, room),
        (None, Some(Tree::Growing(goals)), Ahead::Growth(growth)) => {
            let Some((attempt, others)) = goals.last().and_then(|goal| goal.survivors.split_first()) else {
                return Content::default();
            };
            let others = others
                .iter()
                .fold(Line::default(), |line, other| line.then("   or by ", Role::Faint).and(name(other.rule)));
            let concluded =
                |result| view.innermost().map(|goal| rules.concluded(scene.writer.language.signature(), goal, result));
            let (verb, term) = match growth {
                Growth::Enter(goal) => ("next, derive  ", goal.subject.clone()),
                Growth::Conclude(answer) => ("next, conclude with  ", concluded(&answer.result).unwrap_or_default()),
                Growth::GiveUp(retry) => ("next, go back to  ", retry.subject.clone()),
            };
            let term = scene.writer.line(&term, room.width.saturating_sub(verb.len() + others.width()).max(8));
            (attempt.rule, &attempt.bindings, Some(Line::faint(verb).and(term).and(others)))
        }
        _ => return Content::default(),
    };
    let height = room.height.saturating_sub(usize::from(footer.is_some()));
    let mut parts = instance(scene, rule, bindings, Room { height, ..room });
    parts.extend(footer.map(|footer| vec![footer]));
    let lines = spaced(parts, room.height);
    let is_bar = |line: &Line| line.spans.iter().any(|span| span.role == Role::RuleName);
    let anchor = lines.iter().position(is_bar).map_or(0, |bar| bar + usize::from(room.height > 1));
    Content { anchor, ..Content::new("Rule", lines) }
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

/// The rule with its bindings beside it where they fit, and else under it.
fn instance(scene: &Scene, rule: RuleId, bindings: &Bindings, room: Room) -> Vec<Vec<Line>> {
    let program = &scene.session.program;
    let writer = RuleWriter::new(program.language(), &program.semantics.rules, &program.semantics.rules[rule]);
    let drawn = writer.draw(room.width);
    let column = widest(&drawn) + GAP;
    let beside = room.width.saturating_sub(column);
    let matched = writer.matched(bindings, &scene.writer, room.width);
    let is_roomy = drawn.len() + matched.len() < room.height || room.is_scrolling;
    if matched.len() <= room.height.max(drawn.len())
        && (widest(&matched) <= beside || beside >= LEAST_COLUMN && !is_roomy)
    {
        let matched = writer.matched(bindings, &scene.writer, beside);
        let line = |row: usize| {
            drawn
                .get(row)
                .cloned()
                .unwrap_or_default()
                .padded(column)
                .and(matched.get(row).cloned().unwrap_or_default())
        };
        return vec![(0..drawn.len().max(matched.len())).map(line).collect()];
    }
    if is_roomy {
        return vec![drawn, matched];
    }
    let rows = room.height.saturating_sub(drawn.len()).max(1);
    let flowed = |width: usize| Line::flowed(writer.matched(bindings, &scene.writer, width), GAP - 1, room.width);
    let widths = [1, 2, 3, 4].map(|share| (room.width + GAP - 1) / share + 1).map(|width| width.saturating_sub(GAP));
    let under =
        widths.into_iter().map(flowed).find(|lines| lines.len() <= rows).unwrap_or_else(|| flowed(widths[3].max(12)));
    vec![drawn, under]
}

//! The answer so far, what was said of the last attempt, and for a tree, the rules to choose from.

use super::page::{Page, pointed};
use crate::homework::practice::{Proof, Reply};
use crate::render::{Line, RuleWriter};
use crate::syntax::Role;
use crate::tui::state::{Cursor, Exercise, Work};

const MAX_RULE_ROWS: usize = 8;
const LEAST_DRAWING: usize = 24;

pub fn page(exercise: &mut Exercise, width: usize, height: usize) -> Page {
    let (work, sentence) = (exercise.lines(), sentence(exercise).wrapped(width, 2));
    let (open, rules) = match &mut exercise.work {
        Work::Tree(proof, cursor) => (proof.open_goal(), rules(proof, cursor, width, MAX_RULE_ROWS.min(height / 3))),
        Work::Steps(_) => (None, Vec::new()),
    };
    let foot = [vec![Line::default()], sentence, vec![Line::default()], rules].concat();
    let room = height.saturating_sub(foot.len()).max(1);
    let first = (open.map_or(work.len(), |open| open + 1 + room / 3).min(work.len())).saturating_sub(room);
    let marked =
        |(row, line): (usize, Line)| pointed(&Cursor::at(open.unwrap_or(usize::MAX)), row, line).clipped(width);
    let lines = work.into_iter().enumerate().skip(first).take(room).map(marked).chain(foot).take(height).collect();
    let (right, all) = exercise.score;
    let note = Line::faint(if all > 0 { format!("{right} of {all} right") } else { String::new() });
    Page { title: Line::new("Quiz", Role::Heading), note, lines, ..Page::default() }
}

fn sentence(exercise: &Exercise) -> Line {
    let question = match &exercise.work {
        Work::Steps(_) if exercise.is_finished() => "That is the end.",
        Work::Steps(_) => "What is the next term? Where there is none, write -/->.",
        Work::Tree(..) if exercise.is_finished() => "The tree is whole.",
        Work::Tree(..) => "Which rule concludes the goal that is marked?",
    };
    match &exercise.reply {
        None => Line::plain(question),
        Some(Reply::Right) => Line::new("✓ Right. ", Role::Good).say(question),
        Some(Reply::Wrong(fault)) => Line::new("✗ No: ", Role::Bad).say(&fault.reason),
        Some(Reply::Unknown(why)) => Line::new("? ", Role::Heading).say(why),
    }
}

/// With the one that is pointed at drawn beside them.
fn rules(proof: &Proof, cursor: &mut Cursor, width: usize, height: usize) -> Vec<Line> {
    let (ids, rules) = (proof.rules(), &proof.program.semantics.rules);
    let shown = cursor.window(ids.len(), height.max(1));
    let column = ids.iter().map(|id| Line::plain(&rules[*id].name).width() + 6).max().unwrap_or(0);
    let drawn = ids.get(cursor.at).filter(|_| width >= column + LEAST_DRAWING);
    let drawn = drawn
        .map(|id| RuleWriter::new(proof.program.language(), rules, &rules[*id]).draw(width - column))
        .unwrap_or_default();
    let name = |row: usize| {
        ids.get(row).map(|id| pointed(cursor, row, Line::new(&rules[*id].name, Role::RuleName))).unwrap_or_default()
    };
    let line = |row: usize| name(shown.start + row).padded(column).and(drawn.get(row).cloned().unwrap_or_default());
    (0..if ids.is_empty() { 0 } else { height }).map(line).collect()
}

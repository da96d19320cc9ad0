//! A step of a run on one line, for the lists of them.

use crate::debugger::{Parts, Session};
use crate::engine::{Ahead, Growth, Tree, View};
use crate::render::{Line, Writer, arrow, marked_term, outcome_word};
use crate::syntax::Role;

/// A line shows little, so it needs little context.
pub const STEP_REACH: usize = 24;

/// The rule about to fire and the term it fires in; or the goal about to be entered or concluded.
pub fn step_line(session: &Session, view: &View, step: u64, folds: bool, width: usize) -> Line {
    let (program, column) = (&session.program, (width / 4).min(16));
    let writer = Writer::new(program.language());
    let name = |rule| Line::new(&program.semantics.rules[rule].name, Role::RuleName);
    let next = if let Ahead::Steps(steps) = &view.ahead {
        Some(&*steps[session.run.chooser().pick(step, steps.len())])
    } else {
        None
    };
    let (term, centre) = if view.tree.is_some() || Parts::of(program).is_some() {
        (program.headline(&view.term, &view.state), Default::default())
    } else {
        marked_term(program, view, next)
    };
    let writer = if folds { writer.folding([&view.term], &centre) } else { writer };
    let room = width.saturating_sub(column + 1);
    let whole = || writer.line_around(&term, &centre, view.tree.is_none() && view.hidden > 0, room);
    let (label, text) = match (&view.ahead, &view.tree) {
        (Ahead::End(end), _) => (Line::new(outcome_word(end), Role::Heading), whole()),
        (Ahead::Growth(Growth::Enter(goal)), _) => (Line::faint("derive"), writer.line(&goal.subject, room)),
        (Ahead::Growth(Growth::GiveUp(_)), _) => (Line::faint("give up"), writer.line(&term, room)),
        (Ahead::Growth(Growth::Conclude(answer)), Some(Tree::Growing(goals))) => {
            let rule = goals.last().and_then(|goal| goal.survivors.first()).map(|attempt| name(attempt.rule));
            (rule.unwrap_or_default(), writer.concluded(&program.semantics.rules, view, &answer.result, room))
        }
        _ if program.semantics.rules.is_labelled() => (
            next.map(|next| arrow(program.semantics.rules.main(), || writer.line(&next.answer.label, column)))
                .unwrap_or_default(),
            whole(),
        ),
        _ => (next.map(|next| next.redex_rule(&program.semantics.rules)).map(name).unwrap_or_default(), whole()),
    };
    label.clipped(column).padded(column + 1).and(text)
}

//! What the panes show in the quiz.

use super::content::{Content, Room};
use crate::debugger::quiz::{Judgement, as_written};
use crate::definition::RuleId;
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::tui::state::{Pane, Quiz, Scene};

/// `None` where the pane is as it is outside the quiz.
pub fn content(quiz: &Quiz, scene: &Scene, pane: Pane, room: Room) -> Option<Content> {
    match pane {
        Pane::Redex if quiz.pointer().is_some() || quiz.is_answered() => Some(question(quiz, scene, room)),
        Pane::Rule if quiz.pointer().is_some() => Some(options(quiz, scene, room)),
        _ => None,
    }
}

fn title(quiz: &Quiz) -> Line {
    let score = (quiz.score.1 > 0).then(|| Line::faint(format!("  {} of {} right", quiz.score.0, quiz.score.1)));
    Line::new("Quiz", Role::Heading).and(score.unwrap_or_default())
}

/// In place of the Redex pane: the question, or how it was answered.
fn question(quiz: &Quiz, scene: &Scene, room: Room) -> Content {
    let (session, explainer) = (scene.session, scene.explainer(room.width));
    let (rules, picked) = (&session.program.semantics.rules, quiz.rules(session).get(quiz.rule).copied());
    let name = |rule: RuleId| Line::new(&rules[rule].name, Role::RuleName);
    let subterm = quiz.subterms.get(quiz.subterm).and_then(|path| session.view.term.at(path));
    let subterm = subterm.map(|subterm| scene.writer.line(subterm, room.width / 3)).unwrap_or_default();
    let subterm = if quiz.asks_only_the_rule { Line::plain("the machine") } else { subterm };
    let (wrong, guess) = (Line::new("✗ No. ", Role::Bad), picked.map(name).unwrap_or_default());
    let sentence = match &quiz.judgement {
        None if quiz.asks_only_the_rule => Line::plain("By which rule does the machine step next?"),
        None => Line::plain("Which subterm steps next, and by which rule?"),
        Some(Judgement::Right(_)) => {
            Line::new("✓ Right: ", Role::Good).and(subterm).say(" steps by ").and(guess).say(".")
        }
        Some(Judgement::OnTheWay) => {
            Line::new("✗ Not quite. ", Role::Bad).and(guess).say(" is used, but only to reach a redex further in.")
        }
        Some(Judgement::Refused(refusal)) => wrong.and(guess).say(" ").and(explainer.refusal(rules, refusal)).say("."),
        Some(Judgement::OutOfReach(fork, refusals)) => {
            let why = match refusals.first() {
                Some(refusal) => name(refusal.attempt.rule).say(" ").and(explainer.refusal(rules, refusal)),
                None => Line::plain("no rule steps in that part of ").and(scene.writer.line(fork, room.width / 3)),
            };
            wrong.and(guess).say(" fits ").and(subterm).say(", but it is not its turn: ").and(why).say(".")
        }
    };
    Content { title: title(quiz), lines: sentence.wrapped(room.width, 0), anchor: 0 }
}

/// In place of the Rule pane: the rules for the subterm, with the one that is pointed at drawn beside them.
fn options(quiz: &Quiz, scene: &Scene, room: Room) -> Content {
    let (ids, rules) = (quiz.rules(scene.session), &scene.session.program.semantics.rules);
    let column = ids.iter().map(|id| Line::plain(&rules[*id].name).width() + 6).max().unwrap_or(0);
    let drawn = ids.get(quiz.rule).filter(|_| room.width >= column + 24);
    let drawn = drawn.map(|id| scene.rule(as_written(rules, *id)).draw(room.width - column)).unwrap_or_default();
    let first = (quiz.rule + 1).saturating_sub(room.height);
    let line = |row: usize| {
        let option = ids.get(first + row).map(|id| Line::new(&rules[*id].name, Role::RuleName)).unwrap_or_default();
        let option = if first + row == quiz.rule {
            Line::new("▸ ", Role::Key).and(option.marked(Mark::Selected))
        } else {
            option.indented(2)
        };
        option.padded(column).and(drawn.get(row).cloned().unwrap_or_default())
    };
    Content::new("Which rule?", (0..(ids.len() - first.min(ids.len())).max(drawn.len())).map(line).collect())
}

//! What the panes show of a proof, and of a program's assertions as it runs.

use super::content::{Content, Room, spaced};
use crate::analysis::Validity;
use crate::engine::End;
use crate::languages;
use crate::render::Line;
use crate::syntax::Role;
use crate::tui::keys::Action;
use crate::tui::state::{Pane, Scene, proof};

/// `None` where the pane is as it is for any run.
pub fn content(scene: &Scene, pane: Pane, room: Room) -> Option<Content> {
    let (proof, verifier) = (proof(scene.session)?, scene.verifier?);
    let offer = Line::new(Action::Counterexample.hint().0, Role::Key).then(" runs the counterexample", Role::Faint);
    let offer = Some(offer).filter(|_| scene.takes_keys);
    match (pane, scene.session.end()) {
        (Pane::Term, _) => {
            let (lines, current) = verifier.outline(proof, &scene.writer, room.width, room.most_lines());
            // The proof goes upward, so what it has come from is kept in sight below.
            let anchor = (current + room.height / 2).min(lines.len().saturating_sub(1));
            Some(Content { anchor, ..Content::new("Proof", lines) })
        }
        (Pane::Rule, Some(End::Value)) => {
            let conclusion = verifier.conclusion(proof, &scene.writer, room.width).wrapped(room.width, 0);
            let offer = offer.filter(|_| verifier.has_counterexample()).into_iter().collect();
            Some(Content::new("Verdict", spaced(vec![conclusion, offer], room.height)))
        }
        (Pane::Rule, None) => {
            let condition = verifier.next_condition(proof, &scene.writer, room.width)?;
            let mut finding = condition.finding.wrapped(room.width, 0);
            finding.extend(offer.filter(|_| verifier.validity_of(&condition.formula) == Some(Validity::Invalid)));
            let purpose = Line::faint(format!("to show that {}", condition.purpose)).wrapped(room.width, 0);
            let height = room.most_lines().saturating_sub(purpose.len() + finding.len()).clamp(1, 40);
            let formula = scene.writer.block(&condition.formula, &[], false, room.width, height);
            Some(Content::new("Condition", spaced(vec![[purpose, formula].concat(), finding], room.height)))
        }
        _ => None,
    }
}

pub fn assertions(scene: &Scene, room: Room) -> Content {
    let assertions = languages::assertions(&scene.session.program);
    let lines = assertions.and_then(|all| all.lines(scene.session, &scene.writer, room.width, room.most_lines()));
    lines.map(|(lines, anchor)| Content { anchor, ..Content::new("Assertions", lines) }).unwrap_or_default()
}

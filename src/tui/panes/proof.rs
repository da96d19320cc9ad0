//! What the panes show of a proof, and of a program's assertions as it runs.

use super::{Content, Pane, Room, Scene, spaced};
use crate::analysis::Validity;
use crate::engine::End;
use crate::languages;
use crate::render::Line;
use crate::syntax::Role;
use crate::tui::keys::Action;
use crate::tui::proving;

impl Scene<'_> {
    /// What a finished proof comes to. `None` if the run is no proof.
    pub fn verdict(&self, width: usize) -> Option<Line> {
        Some(self.verifier?.conclusion(proving::proof(self.session)?, &self.writer, width))
    }

    /// `None` where the pane is as it is for any run.
    pub(super) fn proof_content(&self, pane: Pane, room: Room) -> Option<Content> {
        let (proof, verifier) = (proving::proof(self.session)?, self.verifier?);
        let offer = Line::new(Action::Counterexample.hint().0, Role::Key).then(" runs the counterexample", Role::Faint);
        match (pane, self.session.end()) {
            (Pane::Term, _) => {
                let (lines, current) = verifier.outline(proof, &self.writer, room.width, room.most_lines());
                // The proof goes upward, so what it has come from is kept in sight below.
                let anchor = (current + room.height / 2).min(lines.len().saturating_sub(1));
                Some(Content { anchor, ..Content::new("Proof", lines) })
            }
            (Pane::Rule, Some(End::Value)) => {
                let conclusion = verifier.conclusion(proof, &self.writer, room.width).wrapped(room.width, 0);
                let offer = verifier.has_counterexample().then_some(offer).into_iter().collect();
                Some(Content::new("Verdict", spaced(vec![conclusion, offer], room.height)))
            }
            (Pane::Rule, None) => {
                let condition = verifier.next_condition(proof, &self.writer, room.width)?;
                let mut finding = condition.finding.wrapped(room.width, 0);
                finding.extend((verifier.validity_of(&condition.formula) == Some(Validity::Invalid)).then_some(offer));
                let purpose = Line::faint(format!("to show that {}", condition.purpose)).wrapped(room.width, 0);
                let height = room.most_lines().saturating_sub(purpose.len() + finding.len()).clamp(1, 40);
                let formula = self.writer.block(&condition.formula, &[], false, room.width, height);
                Some(Content::new("Condition", spaced(vec![[purpose, formula].concat(), finding], room.height)))
            }
            _ => None,
        }
    }

    pub(super) fn assertions(&self, room: Room) -> Content {
        let assertions = languages::assertions(&self.session.program);
        let lines = assertions.and_then(|all| all.lines(self.session, &self.writer, room.width, room.most_lines()));
        lines.map(|(lines, anchor)| Content { anchor, ..Content::new("Assertions", lines) }).unwrap_or_default()
    }
}

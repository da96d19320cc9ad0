//! What the panes show of a proof in Hoare logic.

use super::{Content, Pane, Room, Scene, spaced};
use crate::analysis::hoare::Finding;
use crate::engine::End;
use crate::render::{Line, Outline, ProofWriter};
use crate::syntax::Role;
use crate::tui::keys::Action;
use crate::tui::proving;

impl Scene<'_> {
    /// What a finished proof comes to. `None` if the run is no proof.
    pub fn verdict(&self, width: usize) -> Option<Line> {
        let (proof, proving) = (proving::proof(self.session)?, self.proving?);
        let writer =
            ProofWriter { program: &self.session.program, writer: &self.writer, proof: &proof, judge: &proving.judge };
        Some(writer.conclusion(proving.diagnosis.as_ref(), width))
    }

    /// `None` where the pane is as it is for any run.
    pub(super) fn proof_content(&self, pane: Pane, room: Room) -> Option<Content> {
        let (proof, proving) = (proving::proof(self.session)?, self.proving?);
        let writer =
            ProofWriter { program: &self.session.program, writer: &self.writer, proof: &proof, judge: &proving.judge };
        let offer = Line::new(Action::Counterexample.hint().0, Role::Key).then(" runs the counterexample", Role::Faint);
        match (pane, self.session.end(), proof.current.map(|index| &proof.conditions[index])) {
            (Pane::Term, ..) => {
                let (lines, current) = Outline::new(&writer).lines(room.width, room.most_lines());
                // The proof goes upward, so what it has come from is kept in sight below.
                let anchor = (current + room.height / 2).min(lines.len().saturating_sub(1));
                Some(Content { anchor, ..Content::new("Proof", lines) })
            }
            (Pane::Rule, Some(End::Value), _) => {
                let conclusion = writer.conclusion(proving.diagnosis.as_ref(), room.width).wrapped(room.width, 0);
                Some(Content::new(
                    "Verdict",
                    spaced(
                        vec![conclusion, proving.offers_a_run().then_some(offer).into_iter().collect()],
                        room.height,
                    ),
                ))
            }
            (Pane::Rule, None, Some(condition)) => {
                let mut finding = writer.finding(condition, room.width).wrapped(room.width, 0);
                finding.extend(matches!(proving.judge.finding(condition), Some(Finding::Broken(_))).then_some(offer));
                let duty = Line::faint(format!("to show that {}", writer.duty(condition))).wrapped(room.width, 0);
                let height = room.most_lines().saturating_sub(duty.len() + finding.len()).clamp(1, 40);
                let formula = self.writer.block(&condition.formula, &[], false, room.width, height);
                Some(Content::new("Condition", spaced(vec![[duty, formula].concat(), finding], room.height)))
            }
            _ => None,
        }
    }
}

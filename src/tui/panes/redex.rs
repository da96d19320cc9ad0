//! The Redex pane: the redex and what it becomes, the substitution it makes, and the context around it.

use super::{Content, Room, Scene, spaced};
use crate::engine::{Derivation, Replacement};
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Substitution, Term};
use std::rc::Rc;

impl Scene<'_> {
    pub(super) fn redex(&self, room: Room) -> Content {
        if let Some((steps @ [_, _, ..], chosen)) = self.session.choices() {
            return self.choices(steps, chosen, room);
        }
        let Some(redex) = self.spine.last() else { return Content::default() };
        let replacement = redex.replacement(&self.session.program.semantics);
        let has_context = !self.place.is_empty() || self.session.view.hidden > 0;
        let extras =
            usize::from(has_context) + replacement.as_ref().map_or(0, |replacement| 1 + replacement.renamed.len());
        let lines = room.most_lines().min(60).saturating_sub(extras).max(1);
        let each = if replacement.is_some() { (lines + 1) / 3 } else { 0 };
        let mut parts = vec![self.contraction(redex, room.width, lines - each.saturating_sub(1))];
        parts.extend(replacement.map(|replacement| self.substitution(&replacement, room.width, each.max(1))));
        if has_context {
            let (view, signature) = (&self.session.view, self.session.program.language().signature());
            let context = signature.replace(&view.term, &self.place, Term::default());
            parts.push(vec![Line::faint("in  ").and(self.writer.line_around(
                &context,
                &self.place,
                view.hidden > 0,
                room.width.saturating_sub(4),
            ))]);
        }
        Content::new("Redex", if room.height > 5 { spaced(parts, room.height) } else { parts.concat() })
    }

    fn arrow(&self) -> Line {
        Line::new(format!("  {}  ", self.session.program.semantics.rules.main().symbol), Role::Symbol)
    }

    /// On one line where both sides fit it whole, or where there is no other.
    fn contraction(&self, redex: &Derivation, width: usize, height: usize) -> Vec<Line> {
        let (before, after, arrow) = (&redex.goal.subject, &redex.answer.result, self.arrow());
        let room = width.saturating_sub(arrow.width());
        let [left, right] = [before, after].map(|term| self.writer.line(term, 2 * width).width());
        if left + right <= room || height < 2 {
            let left = self.writer.line(before, room.saturating_sub(right).max(room / 2));
            let right = self.writer.line(after, room.saturating_sub(left.width()));
            return vec![left.and(arrow).and(right)];
        }
        let upper = self.writer.block(before, &[], false, width, height / 2);
        let arrow = arrow.split(2).1;
        let lower = self.writer.block(
            after,
            &[],
            false,
            width.saturating_sub(arrow.width()),
            height.saturating_sub(upper.len()).max(1),
        );
        [upper, arrow.hanging(lower)].concat()
    }

    /// `put 4 for x in` the body, in which each `x` that goes is marked; and what is renamed to avoid capture.
    fn substitution(&self, replacement: &Replacement, width: usize, height: usize) -> Vec<Line> {
        let signature = self.session.program.language().signature();
        let (mut head, mut body) = (Line::default(), replacement.body.clone());
        for (name, value) in replacement.pairs.iter().rev() {
            let variable = Mark::Replaced.around(signature.variable(*name), signature);
            body = Substitution::new(signature, *name, variable.clone()).apply(body);
            let value = self.writer.line(value, width / 4 / replacement.pairs.len());
            head = value
                .then(" for ", Role::Faint)
                .and(self.writer.line(&variable, width / 4))
                .then(if head.spans.is_empty() { "" } else { ", " }, Role::Faint)
                .and(head);
        }
        let head = Line::faint("put ").and(head).then(" in  ", Role::Faint);
        let body = self.writer.block(&body, &[], false, width.saturating_sub(head.width()), height);
        let renamings = replacement.renamed.iter().map(|(old, new)| {
            Line::faint("renames ")
                .say(old.to_string())
                .then(" to ", Role::Faint)
                .say(new.to_string())
                .then(format!(", so that the free {old} is not captured"), Role::Faint)
        });
        head.hanging(body).into_iter().chain(renamings).collect()
    }

    fn choices(&self, steps: &[Rc<Derivation>], chosen: usize, room: Room) -> Content {
        let semantics = &self.session.program.semantics;
        let line = |(index, step): (usize, &Rc<Derivation>)| {
            // Only the lines that can be in sight are worth writing.
            let Some(redex) = step.spine(semantics).0.pop().filter(|_| index.abs_diff(chosen) < room.height) else {
                return Line::default();
            };
            let name = Line::new(&semantics.rules[redex.rule].name, Role::RuleName).indented(3);
            let pointer = if index == chosen { Line::new("▸ ", Role::Key) } else { Line::blank(2) };
            let step = self.contraction(redex, room.width.saturating_sub(name.width() + 2), 1).swap_remove(0);
            pointer.and(if index == chosen { step.marked(Mark::Selected) } else { step }).and(name)
        };
        let title = Line::new("Redex", Role::Heading).then(format!("  {} choices: ↑ ↓", steps.len()), Role::Faint);
        Content { title, lines: steps.iter().enumerate().map(line).collect(), anchor: chosen }
    }
}

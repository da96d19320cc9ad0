//! A derivation as it is drawn on a blackboard: premises side by side over a bar, the conclusion under it.

use super::text::widest;
use super::{Branch, Line, TreeWriter};
use crate::syntax::Role;

const GAP: usize = 3;
const LEAST_SHARE: usize = 30;

/// A drawn subtree. It ends with its conclusion, which spans `conclusion`.
struct Drawing {
    lines: Vec<Line>,
    conclusion: std::ops::Range<usize>,
}

/// The tree, if it fits. Each judgment takes at most `judgment_width`; a branch that `is_folded` shows only its conclusion.
pub fn blackboard(
    writer: &TreeWriter,
    root: Branch,
    (width, height): (usize, usize),
    judgment_width: usize,
    is_folded: &dyn Fn(Branch, usize) -> bool,
) -> Option<Vec<Line>> {
    let drawn = |stacks| Board { writer, width, height, judgment_width, is_folded, stacks }.draw(root, 0, width);
    let stacked = writer.rules.is_labelled().then(|| drawn(true)).flatten();
    stacked.filter(|drawing| drawing.lines.len() <= height).or_else(|| drawn(false)).map(|drawing| drawing.lines)
}

struct Board<'a> {
    writer: &'a TreeWriter<'a>,
    width: usize,
    height: usize,
    judgment_width: usize,
    is_folded: &'a dyn Fn(Branch, usize) -> bool,
    /// Whether a long judgment may take two lines.
    stacks: bool,
}

impl Board<'_> {
    /// `share` is the branch's part of the width. It holds only where judgments are stacked; otherwise they take what they need.
    fn draw(&self, branch: Branch, depth: usize, share: usize) -> Option<Drawing> {
        if 2 * (depth + 1) > self.height || self.stacks && share < LEAST_SHARE {
            return None;
        }
        let premises = branch.premises();
        let is_folded = branch.rules_above() > 0 && (premises.is_empty() || (self.is_folded)(branch, depth));
        let each = ((share + GAP) / premises.len().max(1)).saturating_sub(GAP);
        let mut above = Drawing { lines: Vec::new(), conclusion: 0..0 };
        for premise in premises.into_iter().filter(|_| !is_folded) {
            above = beside(above, self.draw(premise, depth + 1, each)?);
            if widest(&above.lines) > self.width {
                return None;
            }
        }
        let name = self.writer.rule_names(branch);
        let room =
            self.judgment_width.min(if self.stacks { share } else { self.width }.saturating_sub(name.width() + 1));
        let stacked = self.stacks.then(|| self.writer.stacked(branch, room)).flatten();
        let judgment = stacked.map_or_else(|| vec![self.writer.judgment(branch, room)], Vec::from);
        let (spanned, own) = (above.conclusion.len(), widest(&judgment));
        let bar = spanned.max(own);
        // The bar covers the premises' conclusions and its own, and the narrower is centred on the wider.
        let overhang = (bar - spanned) / 2;
        let shift = overhang.saturating_sub(above.conclusion.start);
        let start = above.conclusion.start + shift - overhang;
        let is_open = matches!(branch, Branch::Open(_));
        let rule = Line::new(
            if is_open || is_folded { "╌" } else { "─" }.repeat(bar),
            if is_open { Role::Faint } else { Role::Symbol },
        );
        let mut lines: Vec<Line> = above.lines.into_iter().map(|line| line.indented(shift)).collect();
        lines.push(rule.say(" ").and(name).indented(start));
        let from = start + (bar - own) / 2;
        lines.extend(judgment.into_iter().map(|line| line.indented(from)));
        (widest(&lines) <= self.width).then_some(Drawing { lines, conclusion: from..from + own })
    }
}

/// Two drawings with their conclusions on one line, as close together as their outlines allow.
fn beside(left: Drawing, right: Drawing) -> Drawing {
    if left.lines.is_empty() {
        return right;
    }
    let margin = |line: &Line| line.text().chars().take_while(|c| *c == ' ').count();
    let pairs = left.lines.iter().rev().zip(right.lines.iter().rev());
    let offset = pairs.map(|(left, right)| (left.width() + GAP).saturating_sub(margin(right))).max().unwrap_or(0);
    let (mut lefts, mut rights, mut lines) = (left.lines, right.lines, Vec::new());
    while !lefts.is_empty() || !rights.is_empty() {
        let own = lefts.pop().unwrap_or_default();
        lines.push(match rights.pop().map(|line| (margin(&line), line)) {
            Some((margin, line)) => own.padded(offset + margin).and(line.split(margin).1),
            None => own,
        });
    }
    lines.reverse();
    Drawing { lines, conclusion: left.conclusion.start..offset + right.conclusion.end }
}

//! A derivation to look through: on a blackboard where it fits, and else as an outline that folds.

use super::page::Page;
use crate::analysis::Validity;
use crate::engine::{End, Verdict};
use crate::render::{Branch, ContextNames, Line, Row, TreeWriter, blackboard, grouped, widest};
use crate::syntax::Role;
use crate::tui::draw::panes::outline;
use crate::tui::state::{Scene, TreeKind, TreeView, proof};

const MAX_ROWS: usize = 30_000;
/// Long contexts and stores get names in so many rules of a tree, and at most so many. The others are abridged.
const NAMED_RULES: usize = 200;
const MOST_NAMES: usize = 30;
/// A finished branch of more rules than this starts folded, unless it is the root.
const UNFOLDED_RULES: u64 = 400;

pub fn page(tree: &mut TreeView, scene: &Scene, folds: bool, width: usize, height: usize) -> Page {
    let session = scene.session;
    tree.prepare(session);
    // No pane says what the letters of a proof's assertions stand for.
    let letters = scene.writer.folded().into_iter().filter(|_| session.program.semantics.rules.proves());
    let letters = letters.flat_map(|(name, assertion)| scene.writer.introduction(name, assertion, width));
    let remark: Vec<Line> = letters.take(height / 4).chain(remark(tree, scene, width)).collect();
    let height = height.saturating_sub(remark.len() + usize::from(!remark.is_empty())).max(1);
    let (mut cursor, mut pointed) = (tree.cursor, Vec::new());
    let is_untouched = tree.flipped.is_empty() && cursor.at == 0;
    let drawn = tree.with_tree(scene, |writer, root| {
        if let Some(lines) = is_untouched.then(|| whole(writer, root, width, height)).flatten() {
            return (lines, None);
        }
        let is_dull = |branch: Branch| {
            branch.rules_above() > UNFOLDED_RULES
                || folds && branch.rules_above() > 0 && branch.goal().subject.folded_name().is_some()
        };
        let is_folded =
            |path: &[usize], branch: Branch| (path.len() > 1 && is_dull(branch)) != tree.flipped.contains(path);
        let rows: Vec<Row> = Row::outline(root, is_folded).take(MAX_ROWS).collect();
        if cursor.page == 0 {
            let first = |is_it: &dyn Fn(Branch) -> bool| rows.iter().position(|row| is_it(row.branch));
            let refuted = || first(&|branch| writer.doubt(branch) == Some(Validity::Invalid));
            cursor.at = first(&|branch| branch.is_current()).or_else(refuted).unwrap_or(0);
        }
        let names = names(writer, root, width, MOST_NAMES);
        let writer = &TreeWriter { contexts: Some(&names), ..*writer };
        let in_sight = || outline(writer, &rows, { cursor }.window(rows.len(), height), width.saturating_sub(2));
        let legend =
            if names.legend.is_empty() { Vec::new() } else { legend(names.legend_for(&in_sight(), height / 2), width) };
        let shown = cursor.window(rows.len(), height.saturating_sub(legend.len()).max(1));
        for row in &rows[..=cursor.at] {
            pointed.truncate(row.depth);
            pointed.push(row.nth);
        }
        let pointer = |row: usize| Line::new(if row == cursor.at { "▸ " } else { "  " }, Role::Key);
        let lines = outline(writer, &rows, shown.clone(), width.saturating_sub(2));
        let lines = shown.clone().zip(lines).map(|(row, line)| pointer(row).and(line));
        (lines.chain(legend).collect(), Some((shown, rows.len())))
    });
    (tree.cursor, tree.pointed) = (cursor, if pointed.is_empty() { vec![0] } else { pointed });
    let (mut lines, rows) = drawn.unwrap_or_default();
    lines.extend((!remark.is_empty()).then(Line::default).into_iter().chain(remark));
    let more = rows
        .as_ref()
        .filter(|(shown, all)| shown.len() < *all)
        .map(|(_, all)| format!("{} of {}", cursor.at + 1, grouped(*all as u64)));
    let cut = Some(session.view.hidden).filter(|hidden| *hidden > 0 && tree.kind == TreeKind::Step);
    let title = match (tree.kind, &session.view.tree) {
        (TreeKind::Typing, _) => "Typing derivation".to_owned(),
        (_, Some(_)) => "Derivation".to_owned(),
        (_, None) => "Derivation of this step".to_owned(),
    };
    let cut = cut.map(|hidden| Line::faint(format!("  from depth {}", grouped(hidden as u64)))).unwrap_or_default();
    Page {
        title: Line::new(title, Role::Heading).and(cut),
        note: Line::faint(more.unwrap_or_default()),
        lines,
        first_row: rows.map(|(shown, _)| shown.start),
        ..Page::default()
    }
}

/// The tree as on a blackboard, in the middle of the page, if all of it fits.
fn whole(writer: &TreeWriter, root: Branch, width: usize, height: usize) -> Option<Vec<Line>> {
    let names = names(writer, root, width, height / 3);
    let (writer, legend) = (&TreeWriter { contexts: Some(&names), ..*writer }, legend(names.legend.clone(), width));
    let room = (width, height.checked_sub(legend.len())?);
    let mut widths = [width, width * 5 / 6, width * 2 / 3, width / 2].into_iter().filter(|each| *each >= width.min(56));
    let board = widths.find_map(|each| blackboard(writer, root, room, each, &|_, _| false))?;
    let lines: Vec<Line> = board.into_iter().chain(legend).collect();
    let (margin, above) = (width.saturating_sub(widest(&lines)) / 2, height.saturating_sub(lines.len()) / 2);
    Some(
        std::iter::repeat_n(Line::default(), above)
            .chain(lines.into_iter().map(|line| line.indented(margin)))
            .collect(),
    )
}

/// They are given from the root, so that scrolling and folding change none.
fn names(writer: &TreeWriter, root: Branch, width: usize, most: usize) -> ContextNames {
    ContextNames::new(writer, Row::outline(root, |_, _| false).take(NAMED_RULES).map(|row| row.branch), width, most)
}

/// What the names of long contexts and stores stand for, after a blank line.
fn legend(entries: Vec<Line>, width: usize) -> Vec<Line> {
    let gap = entries.first().map(|_| Line::default());
    gap.into_iter().chain(entries.into_iter().map(|line| line.clipped(width))).collect()
}

/// What is said under the tree, or in its place.
fn remark(tree: &TreeView, scene: &Scene, width: usize) -> Vec<Line> {
    let remark = match (tree.typing.as_deref(), scene.session.end()) {
        (Some((_, None)), _) => Line::faint("Working out the types…"),
        (Some((_, Some(Verdict::Undecided))), _) => {
            Line::plain("The types grow too large, or a typing rule calls itself without end.")
        }
        (Some((_, Some(Verdict::IllTyped(stuck)))), _) => {
            Line::new("Ill-typed: ", Role::Bad).and(scene.explainer(width).type_error(stuck).0).say(".")
        }
        (None, Some(end)) => {
            let proved = scene.verifier.zip(proof(scene.session)).filter(|_| matches!(end, End::Value));
            let verdict = proved.map(|(verifier, proof)| verifier.conclusion(proof, &scene.writer, width));
            verdict.unwrap_or_else(|| scene.explainer(width).ending(end, &scene.session.view.term))
        }
        _ => return Vec::new(),
    };
    remark.wrapped(width, 0)
}

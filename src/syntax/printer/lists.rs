//! Prints the items that a form repeats.

use super::Printer;
use crate::syntax::precedence::{Follow, Place};
use crate::syntax::{Format, Mark, Part, Piece, Placement, Repeat, Role, Row};
use crate::term::{Con, Term};

impl<'a> Printer<'a> {
    /// `follow` is what comes after the last item.
    pub(super) fn repeated(&mut self, row: &'a Row, repeat: &Repeat, kids: &[Term], follow: Follow) {
        let stride = row.holes().count();
        let count = kids.len().div_ceil(stride);
        let are_words = stride == 1 && kids.iter().all(|kid| kid.kids().is_empty());
        let gap = if are_words { Piece::Fill } else { Piece::Break(0) };
        self.push(Piece::Open { aligned: true, indent: 0 });
        for (index, item) in kids.chunks(stride).enumerate() {
            self.before_item(row, repeat, index == 0, gap);
            let is_run = item[0].con() == Con::REPEATED;
            if item.len() < stride || item[0].unrepeated().con() == Con::ELIDED && is_run {
                self.text("…", Role::Faint);
                continue;
            }
            let is_ended = repeat.placement == Placement::After || repeat.marks_single && count == 1 && !is_run;
            let follow = if index + 1 < count || is_ended { row.between_items(repeat) } else { follow };
            let place = match row.format {
                Format::One => Place::default(),
                Format::Two => Place { follow, until: repeat.separator, ..Place::default() },
            };
            self.items(row, repeat.items.clone(), item, place, None);
            if let Some(separator) = repeat.separator.filter(|_| is_ended) {
                repeat.is_spaced.then(|| self.push(Piece::Space));
                self.keyword(row, separator);
            }
            if is_run {
                self.text(" …", Role::Faint);
            }
        }
        self.push(Piece::Close);
    }

    /// A line breaks after a comma, and before a separator that has space on both sides.
    fn before_item(&mut self, row: &Row, repeat: &Repeat, is_first: bool, gap: Piece) {
        match (repeat.separator, repeat.placement) {
            (_, Placement::Between | Placement::After) if is_first => {}
            (None, _) | (_, Placement::After) => self.push(gap),
            (Some(separator), _) => {
                (repeat.is_spaced && !is_first).then(|| self.push(gap));
                self.keyword(row, separator);
                self.push(if repeat.is_spaced { Piece::Space } else { gap });
            }
        }
    }

    /// Whether an item of a row is a list with nothing in it, which takes no space. A reader of a judgment or
    /// a call needs to see each part, so there it is shown as `∅`.
    pub(super) fn is_empty_list(&self, row: &Row, index: usize, kids: &[Term]) -> bool {
        let Part::Hole { kid, .. } = row.items[index].part else { return false };
        let is_shown = |list: &Row| {
            self.is_for_people() && (row.is_internal || row.is_call) && !self.notation[list.sort].is_hidden()
        };
        kids.get(kid).map(Mark::strip).is_some_and(|list| {
            list.kids().is_empty()
                && self.notation.row_of(list.con()).is_some_and(|list| list.is_bare_list() && !is_shown(list))
        })
    }
}

//! Prints a form by its row of the notation table, with the places where its lines may break.

use super::{Owed, Printer, Tail};
use crate::syntax::precedence::Place;
use crate::syntax::{
    Fixity, Format, Gap, Keyword, Mark, Part, Piece, Repeat, Role, Row, SortKind, is_word_char, is_word_start,
};
use crate::term::Term;
use std::ops::Range;

impl<'a> Printer<'a> {
    #[inline(always)]
    pub(super) fn row<'t>(&mut self, row: &'a Row, term: &'t Term, place: Place<'a>) -> Tail<'t, 'a> {
        if term.kids().is_empty() && row.is_bare_list() && self.is_for_people() {
            self.text("∅", Role::Symbol);
            return None;
        }
        let shares_group = place.parent.is_some_and(|(parent, item)| {
            let is_edge = item == 0 || item + 1 == parent.items.len();
            is_edge && place.power > 0 && parent.fixity == row.fixity && row.left_power().is_some()
        });
        if !shares_group {
            let hangs = place.parent.is_some_and(|(parent, item)| self.hangs(parent, item, term));
            let indents = row.left_power().is_some() && row.items.iter().all(|item| item.gap != Gap::Break);
            self.open(!hangs, if indents && !hangs { 2 } else { 0 });
        }
        self.items(row, 0..row.items.len(), term.kids(), place, row.repeat.as_ref())
    }

    /// Whether a child goes on from its parent's line and indentation: a function after `=`, `else if`, `1 + (2 + …)`.
    fn hangs(&self, parent: &Row, item: usize, kid: &Term) -> bool {
        let kid = Mark::strip(kid);
        let is_last = item + 1 == parent.items.len();
        match parent.left_power() {
            Some(_) => {
                let is_infix = self.notation.row_of(kid.con()).is_some_and(|row| row.left_power().is_some());
                is_last && is_infix && parent.items[item].gap != Gap::Break
            }
            None if parent.is_prefix_word() => true,
            None if parent.items[item].gap != Gap::Space => is_last && parent.con() == Some(kid.con()),
            None => self.notation.signature[kid.con()].is_function || is_last && parent.con() == Some(kid.con()),
        }
    }

    #[inline(always)]
    pub(super) fn items<'t>(
        &mut self,
        row: &'a Row,
        items: Range<usize>,
        kids: &'t [Term],
        place: Place<'a>,
        repeat: Option<&Repeat>,
    ) -> Tail<'t, 'a> {
        let (notation, may_hide) = (self.notation, !row.optional.is_empty() || row.format == Format::Two);
        let shown_from = |this: &Self, mut index: usize| {
            while may_hide && index < items.end && this.is_left_out(row, index, kids, repeat) {
                index += 1;
            }
            index
        };
        let (mut next, mut is_glued) = (shown_from(self, items.start), true);
        while next < items.end {
            let index = next;
            let list = repeat.filter(|repeat| repeat.items.start == index);
            next = shown_from(self, list.map_or(index + 1, |repeat| repeat.items.end));
            // An empty list after a bracket leaves no space there.
            let hugs_an_empty_list = row.format == Format::Two
                && next > index + 1
                && list.is_none()
                && row.keyword(index).is_some()
                && row.optional.iter().all(|run| run.start != index + 1)
                && row.items[index + 1].gap == Gap::None;
            let is_first = std::mem::replace(&mut is_glued, hugs_an_empty_list);
            let follow = || if next < items.end { notation.start_of(row, next) } else { place.follow };
            match (list, row.items[index].part) {
                (Some(repeat), _) => {
                    self.gap(row, index, is_first || row.format == Format::One);
                    self.repeated(row, repeat, kids, follow());
                }
                (_, Part::Keyword(keyword)) => {
                    self.gap(row, index, is_first);
                    self.keyword(row, keyword);
                }
                (_, Part::Hole { kid, power, .. }) => {
                    let follow = follow();
                    let is_tail = index + 1 == row.items.len() && row.repeat.is_none();
                    let power = if index == 0 && row.left_power().is_some() { place.power.max(1) } else { power };
                    let until = if is_tail {
                        row.until.or(place.until)
                    } else {
                        place.until.filter(|_| index == 0 && row.repeat.is_none() || index + 1 == items.end)
                    };
                    let until = notation.terminator_before(row, index).or(until);
                    let inner = Place { power, follow, until, parent: Some((row, index)) };
                    let is_grouped = self.before_hole(row, index, is_first, &kids[kid]);
                    if is_tail {
                        self.owed.extend(is_grouped.then_some(Owed::Close));
                        return Some((&kids[kid], inner));
                    }
                    self.placed(&kids[kid], inner);
                    if is_grouped {
                        self.push(Piece::Close);
                    }
                }
            }
        }
        None
    }

    /// `repeat` is the row's list, unless `kids` are one item of that.
    fn is_left_out(&self, row: &Row, index: usize, kids: &[Term], repeat: Option<&Repeat>) -> bool {
        match repeat {
            Some(repeat) => kids.is_empty() && repeat.items.contains(&index),
            None => {
                row.optional.iter().any(|run| run.contains(&index) && row.omits(run, kids))
                    || self.is_empty_list(row, index, kids)
            }
        }
    }

    /// Returns whether it has opened a group for the child.
    #[inline]
    fn before_hole(&mut self, row: &Row, index: usize, is_first: bool, kid: &Term) -> bool {
        let is_small = || Mark::strip(kid).kids().is_empty() || Mark::strip(kid).con().is_built_in();
        // A chain such as `a.b.P` has no space to break at.
        let follows_a_hole =
            index == 2 && row.items.len() == 3 && row.keyword(0).is_none() && matches!(row.fixity, Fixity::Prefix(_));
        if follows_a_hole && row.items[index].gap == Gap::None {
            self.push(Piece::Joint);
        } else if is_first || row.items[index].gap != Gap::Space {
            self.gap(row, index, is_first);
        } else if row.left_power().is_some() {
            self.push(if !row.is_juxtaposition() || is_small() { Piece::Fill } else { Piece::Break(0) });
        } else if index == 1 || is_small() || self.hangs(row, index, kid) {
            self.push(Piece::Space);
        } else {
            self.push(Piece::Open { aligned: false, indent: 2 });
            self.push(Piece::Break(0));
            return true;
        }
        false
    }

    #[inline(always)]
    fn gap(&mut self, row: &Row, index: usize, is_first: bool) {
        match row.items[index].gap {
            _ if is_first => {}
            Gap::None => {}
            Gap::Space
                if row.keyword(index).is_some()
                    && row.items.get(index + 1).is_some_and(|next| next.gap == Gap::Break) =>
            {
                self.push(Piece::Rejoin)
            }
            Gap::Space => self.push(Piece::Space),
            Gap::Break => self.push(Piece::Break(self.room_for_a_bar(row, index))),
        }
    }

    /// The first arm of a `match` lines up with those that follow a `|`.
    fn room_for_a_bar(&self, row: &Row, index: usize) -> usize {
        let later = (index + 1..row.items.len()).filter(|later| row.items[*later].gap == Gap::Break);
        let mut bars = later.filter_map(|later| row.keyword(later)).map(|bar| &self.notation[bar].text);
        bars.find(|bar| !bar.starts_with(is_word_start)).map_or(0, |bar| bar.len() + 1)
    }

    pub(super) fn keyword(&mut self, row: &Row, keyword: Keyword) {
        if let Some((_, word)) = self.operator.filter(|(operator, _)| *operator == keyword && row.keyword(0).is_none())
        {
            return self.text(word, Role::Meta(self.metas.len()));
        }
        let text = self.spelling(keyword);
        let is_constant =
            || row.items.len() == 1 || row.optional.first().is_some_and(|run| run.len() + 1 == row.items.len());
        let role = match self.notation[row.sort].kind {
            SortKind::Forms if text.chars().next().is_some_and(is_word_char) => match self.notation.type_sort {
                Some(types) if types == row.sort => Role::Type,
                _ if is_constant() => Role::Constant,
                _ => Role::Keyword,
            },
            _ => Role::Symbol,
        };
        self.text(text, role);
    }
}

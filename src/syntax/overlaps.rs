//! Settles what forms leave open between them, once all are in the table: which of two that begin alike is read.

use super::{Format, Keyword, Notation, Part, Row, RowId, SortId};

impl Notation {
    pub fn settle_overlaps(&mut self) {
        for id in (0..self.rows.len()).map(RowId) {
            let row = &self[id];
            let goes_on = |other: &&Row| other.sort == row.sort && !other.is_print_only && row.is_prefix_of(other);
            let longer: Vec<usize> = (0..self.rows.len()).filter(|other| goes_on(&&self.rows[*other])).collect();
            for other in longer.into_iter().map(RowId) {
                let is_longest_read = self[id].format.max(self[other].format) == Format::Two;
                if is_longest_read || self.try_before(other, id) {
                    let next = self[other].keyword(self[id].items.len());
                    self.rows[id.0].goes_on_with.push(next);
                }
            }
            self.keep_items_apart(id);
        }
    }

    /// Format 1 reads the first form that fits. This puts `longer` before `shorter` if it could never be read where it
    /// is, and if the keyword that it goes on with could follow a term in no other way. So no text changes its meaning.
    fn try_before(&mut self, longer: RowId, shorter: RowId) -> bool {
        let (long, short) = (&self[longer], &self[shorter]);
        let is_hidden = long.left_power().is_some() && short.left_power() >= long.left_power() && shorter.0 < longer.0;
        let Some(next) = long.keyword(short.items.len()).filter(|_| is_hidden && self.hooks.is_empty()) else {
            return false;
        };
        let mut others = self.rows.iter().filter(|row| row.format == Format::One && !short.is_prefix_of(row));
        if self.separator == Some(next) || others.any(|row| self.may_put_after_a_term(row, next)) {
            return false;
        }
        let sort = long.sort;
        for rows in self.sorts[sort.0].following.values_mut() {
            let [from, to] = [longer, shorter].map(|id| rows.iter().position(|own| *own == id));
            if let Some((from, to)) = from.zip(to).filter(|(from, to)| to < from) {
                rows[to..=from].rotate_right(1);
            }
        }
        true
    }

    fn may_put_after_a_term(&self, row: &Row, keyword: Keyword) -> bool {
        let is_it = |own: Option<Keyword>| own.is_some_and(|own| self.accepts(own, keyword));
        let begins_a_term = || self.rows.iter().any(|row| is_it(row.keyword(0)));
        let may_follow_a_hole = |index: &usize| row.keyword(index - 1).is_none() || !row.optional.is_empty();
        let mut followers = (1..row.items.len()).filter(may_follow_a_hole).map(|index| row.keyword(index));
        followers.any(|own| is_it(own) || own.is_none() && begins_a_term())
            || is_it(row.repeat.as_ref().and_then(|repeat| repeat.separator))
    }

    /// Where items have nothing between them, one does not take the next for its argument.
    fn keep_items_apart(&mut self, id: RowId) {
        let Some(repeat) = self[id].repeat.as_ref().filter(|repeat| repeat.separator.is_none()) else { return };
        let last = repeat.items.end - 1;
        if let (None, Part::Hole { sort, kid, power }) =
            (self[id].keyword(repeat.items.start), self[id].items[last].part)
            && let Some(juxtaposition) = self.pull(sort, super::precedence::Follow::Operand)
        {
            self.rows[id.0].items[last].part = Part::Hole { sort, kid, power: power.max(juxtaposition + 1) };
        }
    }

    /// For each sort, whether a term of it can be no text at all.
    fn may_be_empty(&self) -> Vec<bool> {
        let mut is_empty = vec![false; self.sorts.len()];
        let is_new = |row: &&Row, is_empty: &[bool]| {
            let is_all_holes = row.keywords().next().is_none() && row.holes().all(|(_, sort)| is_empty[sort.0]);
            !is_empty[row.sort.0] && (row.is_bare_list() || is_all_holes)
        };
        while let Some(row) = self.rows.iter().find(|row| is_new(row, &is_empty)) {
            is_empty[row.sort.0] = true;
        }
        is_empty
    }

    /// Whether the parser could come back to a row's sort from that row, without taking a token.
    pub fn is_left_recursive(&self, row: &Row) -> bool {
        let is_empty = if self.reads_longest { self.may_be_empty() } else { vec![false; self.sorts.len()] };
        let first_sorts = |row: &Row, found: &mut Vec<SortId>| {
            let continues = row.left_power().is_some();
            for (index, item) in row.items.iter().enumerate() {
                let Part::Hole { sort, .. } = item.part else { break };
                found.extend(Some(sort).filter(|sort| !(found.contains(sort) || index == 0 && continues)));
                if !is_empty[sort.0] {
                    break;
                }
            }
        };
        let (mut reached, mut next) = (Vec::new(), 0);
        first_sorts(row, &mut reached);
        while let Some(&sort) = reached.get(next) {
            self.rows.iter().filter(|row| row.sort == sort).for_each(|row| first_sorts(row, &mut reached));
            next += 1;
        }
        reached.contains(&row.sort)
    }
}

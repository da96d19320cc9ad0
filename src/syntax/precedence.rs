//! Decides where the printer needs parentheses.

use super::{Fixity, Format, Keyword, Notation, Parentheses, Part, Placement, Power, Repeat, Row, SortId};
use crate::term::{Con, Term};

/// Where a term stands in the text around it.
#[derive(Clone, Copy, Default)]
pub(super) struct Place<'a> {
    /// What the parser will ask of its operators here.
    pub power: Power,
    pub follow: Follow,
    /// The operator at which the parser will stop reading it.
    pub until: Option<Keyword>,
    /// The row it is a child of, and its item there.
    pub parent: Option<(&'a Row, usize)>,
}

/// What comes next in the text.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Follow {
    #[default]
    Nothing,
    Keyword(Keyword),
    Operand,
}

impl Row {
    /// `succ t`, `either T1 T2`, `#lab e`: one leading keyword, then operands.
    #[inline]
    pub(super) fn is_prefix_word(&self) -> bool {
        matches!(self.fixity, Fixity::Prefix(_)) && self.keyword(0).is_some() && self.keywords().count() == 1
    }

    #[inline]
    pub fn is_juxtaposition(&self) -> bool {
        self.items.len() == 2 && self.keyword(0).is_none() && self.keyword(1).is_none() && self.repeat.is_none()
    }

    /// Whether its items are single terms with nothing between them.
    fn lists_operands(&self) -> bool {
        self.repeat.as_ref().is_some_and(|repeat| repeat.separator.is_none() && repeat.items.len() == 1)
    }

    /// What comes after an item that is not the last.
    pub(super) fn between_items(&self, repeat: &Repeat) -> Follow {
        repeat.separator.or(self.keyword(repeat.items.start)).map_or(Follow::Operand, Follow::Keyword)
    }
}

impl Notation {
    /// The tightest hold that `follow` could take on a term of `sort` before it.
    #[inline]
    pub(super) fn pull(&self, sort: SortId, follow: Follow) -> Option<Power> {
        let key = match follow {
            Follow::Nothing => return None,
            Follow::Keyword(keyword) => Some(keyword),
            Follow::Operand => None,
        };
        self[sort].following.get(&key)?.iter().filter_map(|row| self[*row].left_power()).max()
    }

    #[inline]
    pub(super) fn needs_parentheses(&self, row: &Row, term: &Term, place: Place, style: Parentheses) -> bool {
        if self[row.sort].is_hidden() {
            return false;
        } else if place.follow != Follow::Nothing && self.would_go_on(row, place.follow) {
            return true;
        }
        // With its last part left out, `if a then P` would take an `else`, and `out(c, M)` is closed.
        if let Some(run) = row
            .optional
            .iter()
            .find(|run| row.default.is_some() && run.end == row.items.len() && row.omits(run, term.kids()))
        {
            let takes_what_follows = row.keyword(run.start).map(Follow::Keyword) == Some(place.follow);
            if takes_what_follows || row.keyword(run.start - 1).is_some() {
                return takes_what_follows;
            }
        }
        row.left_power().is_some_and(|left| left < place.power)
            || row.left_power().is_some() && place.until.is_some() && row.keyword(1) == place.until
            || row.until.or(place.until).map(Follow::Keyword) != Some(place.follow)
                && self.would_absorb(row, term, place.follow)
            || place.parent.is_some_and(|(parent, item)| is_unclear(row, parent, item, place, style))
    }

    /// Whether what follows would be read as more of a list that ends this form, or would make a longer form of it.
    #[inline]
    fn would_go_on(&self, row: &Row, follow: Follow) -> bool {
        row.goes_on_with.iter().any(|next| next.map_or(Follow::Operand, Follow::Keyword) == follow)
            || row.format == Format::Two && self.ends_in_list(row) && self.list_would_absorb(row, follow)
    }

    fn ends_in_list(&self, row: &Row) -> bool {
        matches!(row.items.last().map(|item| item.part), Some(Part::Hole { sort, .. }) if self[sort].is_hidden())
            || row.repeat.as_ref().is_some_and(|repeat| repeat.items.end == row.items.len())
    }

    fn list_would_absorb(&self, row: &Row, follow: Follow) -> bool {
        if let Some(repeat) = &row.repeat {
            // A sort that is only a list is there to stand beside other sorts, as fields do beside methods.
            let is_beside_another = follow == Follow::Operand && row.is_bare_list() && !self[row.sort].is_hidden();
            if repeat.placement == Placement::After || follow == row.between_items(repeat) {
                return repeat.placement != Placement::After && !is_beside_another;
            }
        }
        match row.items.last().map(|item| item.part) {
            Some(Part::Hole { sort, power, .. }) => match self.hidden_row(sort) {
                Some(inner) => self.list_would_absorb(inner, follow),
                None => self.pull(sort, follow) >= Some(power),
            },
            _ => false,
        }
    }

    /// In `{e1; … e2}`, the `;` at which `e2` would be taken for one more item.
    #[inline]
    pub(super) fn terminator_before(&self, row: &Row, index: usize) -> Option<Keyword> {
        let Part::Hole { sort, .. } = row.items.get(index.checked_sub(1)?)?.part else { return None };
        self.hidden_row(sort)?.repeat.as_ref().filter(|repeat| repeat.placement == Placement::After)?.separator
    }

    /// What an item of a row begins with.
    #[inline]
    pub(super) fn start_of(&self, row: &Row, index: usize) -> Follow {
        match (row.items[index].part, &row.repeat) {
            (_, Some(repeat)) if repeat.items.start == index && repeat.placement == Placement::Before => {
                row.between_items(repeat)
            }
            (Part::Keyword(keyword), _) => Follow::Keyword(keyword),
            (Part::Hole { sort, .. }, _) => {
                self.hidden_row(sort).map_or(Follow::Operand, |list| self.start_of(list, 0))
            }
        }
    }

    /// Whether the parser would take what follows as a part of this form.
    fn would_absorb(&self, row: &Row, term: &Term, follow: Follow) -> bool {
        if let Some(right) = row.right_power() {
            return self.pull(row.sort, follow) >= Some(right);
        }
        let last = row.items.last().map(|item| item.part).filter(|_| !self.ends_in_list(row));
        match (last, row.optional.iter().find(|run| run.end == row.items.len())) {
            (Some(Part::Hole { kid, .. }), Some(run)) if term.kid(kid).con() == Con::OMITTED => {
                row.keyword(run.start).map(Follow::Keyword) == Some(follow)
            }
            (Some(Part::Hole { sort, .. }), _) if row.format == Format::Two && self[sort].kind.leaf().is_some() => {
                false
            }
            (Some(Part::Hole { sort, .. }), _) => follow == Follow::Operand || self.pull(sort, follow).is_some(),
            // A constant that is also a prefix word, as `raise` is.
            (Some(Part::Keyword(word)), _) if row.items.len() == 1 && follow == Follow::Operand => {
                self[row.sort].leading.get(&word).into_iter().flatten().any(|other| self[*other].is_prefix_word())
            }
            _ => false,
        }
    }

    /// A negative number is written with a sign, so it cannot be an argument.
    pub(super) fn is_argument(&self, place: Place) -> bool {
        place.parent.is_some_and(|(parent, item)| {
            parent.is_prefix_word() || parent.is_juxtaposition() && item == 1 || parent.lists_operands()
        })
    }
}

/// Parentheses that an argument needs, or that the parser could do without and a reader could not.
fn is_unclear(row: &Row, parent: &Row, item: usize, place: Place, style: Parentheses) -> bool {
    // `un (T1 → T2)`, where types and what they qualify are two sorts that hold each other.
    let is_outer_sort = |item: Option<&super::Item>| matches!(item.map(|own| own.part), Some(Part::Hole { sort, .. }) if sort == parent.sort);
    if row.sort != parent.sort && row.format == Format::Two && (parent.items.len(), item) == (2, 1) {
        return row.items.len() > 1 && is_outer_sort(row.items.first()) && is_outer_sort(row.items.last());
    }
    let (Some(level), Some(outer)) = (row.fixity.level(), parent.fixity.level()) else { return false };
    if row.sort != parent.sort {
        return false;
    }
    let is_prefix = row.left_power().is_none();
    match parent.fixity {
        _ if parent.is_prefix_word() || parent.is_juxtaposition() && item == 1 => level <= outer,
        Fixity::Neither(_) if level == outer => true,
        // `(maybe int) list`
        Fixity::Left(_) if is_prefix && parent.right_power().is_none() => level <= outer,
        _ if style == Parentheses::Needed => false,
        _ if !is_prefix => parent.encloses && row.right_power().is_some() && row.con() != parent.con(),
        Fixity::Left(_) | Fixity::Neither(_) => level < outer,
        // An `if` before another's `else`, a `match` before another's `|`.
        _ => matches!(place.follow, Follow::Keyword(next) if row.keywords().any(|own| own == next)),
    }
}

//! Reads the items that a form repeats.

use super::items::{Kids, empty_kids};
use super::rows::{attempt, miss};
use super::{At, Format, Parsed, Parser, Placement, Repeat, Row};
use crate::term::Con;
use rustc_hash::FxHashSet;

impl Parser<'_> {
    /// The children of a row with `…`, which are those of all its items.
    pub(super) fn list(&self, row: &Row, repeat: &Repeat, opener: Option<At>, at: At) -> Parsed<Kids> {
        let none = &mut Kids::new();
        let (at, ()) = self.items(row, 0..repeat.items.start, none, opener, at)?;
        let (at, kids) = self.repeated(row, repeat, at)?;
        let (at, ()) = self.items(row, repeat.items.end..row.items.len(), none, opener, at)?;
        Ok((at, kids))
    }

    fn repeated(&self, row: &Row, repeat: &Repeat, mut at: At) -> Parsed<Kids> {
        let (mut all, mut labels) = (Kids::new(), FxHashSet::default());
        // Where a label begins an item and a keyword follows, as in `l = e`, it is a key.
        let has_key = repeat.items.len() > 1 && row.keyword(repeat.items.start + 1).is_some();
        let keys = match row.format {
            Format::One => usize::MAX,
            Format::Two => usize::from(has_key && row.keyword(repeat.items.start).is_none()),
        };
        loop {
            let is_led =
                repeat.placement == Placement::Before || repeat.placement == Placement::Between && !all.is_empty();
            let Some(start) = (if is_led { self.separator(repeat, at) } else { Some(at) }) else { break };
            let mut kids = empty_kids(row);
            let item = attempt(self.items(row, repeat.items.clone(), &mut kids, None, start))?;
            let Some((end, is_run)) = item.and_then(|(end, ())| self.end_of_item(repeat, end)) else { break };
            if end == at {
                break;
            }
            for label in kids.iter().take(keys).filter(|kid| kid.con() == Con::LABEL) {
                if let Some(name) = label.name().filter(|name| !labels.insert(*name)) {
                    return self.refuse(label.span().unwrap_or_default(), format!("the label `{name}` is used twice"));
                }
            }
            if is_run {
                kids[0] = self.signature().node(Con::REPEATED, [kids[0].clone()]);
            }
            all.extend(kids);
            at = end;
        }
        match &all[..] {
            [only] if repeat.marks_single && only.con() != Con::REPEATED => {
                self.separator(repeat, at).map_or(miss(), |end| Ok((end, all)))
            }
            _ => Ok((at, all)),
        }
    }

    fn separator(&self, repeat: &Repeat, at: At) -> Option<At> {
        repeat.separator.map_or(Some(at), |separator| self.expect(separator, None, at).ok().map(|(end, ())| end))
    }

    /// Where an item ends, and whether it stands for many: `e …` or `e, …`.
    fn end_of_item(&self, repeat: &Repeat, at: At) -> Option<(At, bool)> {
        let past_separator =
            |at: At| At(at.0 + usize::from(repeat.separator.is_some_and(|own| self.is_keyword(at, own))));
        match (self.dots(past_separator(at)), repeat.placement) {
            (Some(end), Placement::After) => Some((past_separator(end), true)),
            (Some(end), _) => Some((end, true)),
            (None, Placement::After) => self.separator(repeat, at).map(|end| (end, false)),
            (None, _) => Some((at, false)),
        }
    }

    /// What follows `…` or `...`, in a rule. Unless the language has that symbol, the second is several tokens.
    pub(super) fn dots(&self, at: At) -> Option<At> {
        let ends = (1..=3).map(|count| At(at.0 + count)).filter(|_| self.is_in_a_rule());
        ends.into_iter().find(|end| matches!(self.source.slice(self.span(at, *end)), "…" | "..."))
    }
}

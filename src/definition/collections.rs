//! Patterns for sets and maps, such as `Γ, A ∧ B` and `Γ1, x:T, Γ2`, as the conditions that take them apart.

use super::{Condition, Expression, Rule};
use crate::syntax::Operation;
use crate::term::{Con, Map, Signature, Term, deep};

/// A set or a map as a pattern lists it.
#[derive(Default)]
pub struct Collection {
    members: Vec<Term>,
    /// Each key and its value.
    entries: Vec<[Term; 2]>,
    /// The metavariables for all the rest, each with the number of entries that stand before it.
    rests: Vec<(Term, usize)>,
}

impl Collection {
    /// What a hidden metavariable stands for, if that can be matched.
    pub fn of(rule: &Rule, slot: usize) -> Option<Collection> {
        let mut this = Collection::default();
        this.add(rule, rule.metas[slot].stands_for.as_ref()?)?;
        let is_between = |rests: &[(Term, usize)]| this.entries.len() == 1 || rests[0].1 == rests[1].1;
        (this.rests.len() < 2 || this.rests.len() == 2 && is_between(&this.rests)).then_some(this)
    }

    fn add(&mut self, rule: &Rule, part: &Term) -> Option<()> {
        match (part.con(), part.kids(), Operation::of(part)) {
            (Con::META, ..) => match &rule.metas[part.number()].stands_for {
                Some(written) => deep(|| self.add(rule, written))?,
                None => self.rests.push((part.clone(), self.entries.len())),
            },
            (Con::SET | Con::MAP, [], _) => {}
            (Con::BIND | Con::ASSUME, [map, key, value], _) if value.con() != Con::REPEATED => {
                deep(|| self.add(rule, map))?;
                self.entries.push([key.clone(), value.clone()]);
            }
            (.., Some((Operation::Insert, [set, member]))) => {
                deep(|| self.add(rule, set))?;
                self.members.push(member.clone());
            }
            (.., Some((Operation::Join, [left, right]))) => deep(|| self.add(rule, left).and(self.add(rule, right)))?,
            _ => return None,
        }
        Some(())
    }

    /// The conditions that find its parts in `whole`, in order. A rest that is not `is_used` is not worked out.
    pub fn conditions(
        &self,
        signature: &Signature,
        whole: &Term,
        is_set: bool,
        is_known: impl Fn(&Term) -> bool,
        is_used: impl Fn(&Term) -> bool,
    ) -> Vec<Condition> {
        let pair = |parts: [&Term; 2]| signature.node(Con::SEQUENCE, parts.map(Term::clone));
        let matches = |pattern: Term, value| Condition::Matches { pattern, value, pattern_first: true };
        let set_without = |count: usize| vec![whole.clone(), signature.node(Con::SET, self.members[..count].to_vec())];
        let map_without = |count: usize| {
            self.entries[..count]
                .iter()
                .fold(whole.clone(), |map, [key, _]| signature.node(Con::REMOVE, [map, key.clone()]))
        };
        let member = |(index, member): (usize, &Term)| Condition::Each {
            pattern: member.clone(),
            list: match index {
                0 => Expression::Term(whole.clone()),
                _ => Expression::Operation(Operation::Difference, set_without(index)),
            },
        };
        let entry = |(index, [key, value]): (usize, &[Term; 2])| match is_known(key) {
            true => matches(value.clone(), Expression::Lookup { map: map_without(index), key: key.clone() }),
            false => Condition::Each {
                pattern: pair([key, value]),
                list: Expression::Operation(Operation::Entries, vec![map_without(index)]),
            },
        };
        let (left_over, empty) = match is_set {
            true => (set_without(self.members.len()), signature.node(Con::SET, [])),
            false => (vec![map_without(self.entries.len())], Map::default().into()),
        };
        let all_that_is_left = || match is_set {
            true => Expression::Operation(Operation::Difference, left_over.clone()),
            false => Expression::Term(left_over[0].clone()),
        };
        let rest = match &self.rests[..] {
            [] => Some(matches(empty, all_that_is_left())),
            [(rest, _)] => is_used(rest).then(|| matches(rest.clone(), all_that_is_left())),
            [(before, 0), (after, 1)] => {
                let operands = vec![whole.clone(), self.entries[0][0].clone()];
                Some(matches(pair([before, after]), Expression::Operation(Operation::Around, operands)))
            }
            [(left, _), (right, _), ..] => Some(Condition::Each {
                pattern: pair([left, right]),
                list: Expression::Operation(Operation::Splits, left_over.clone()),
            }),
        };
        self.members
            .iter()
            .enumerate()
            .map(member)
            .chain(self.entries.iter().enumerate().map(entry))
            .chain(rest)
            .collect()
    }

    pub fn is_a_set(&self, rule: &Rule, notation: &crate::syntax::Notation) -> bool {
        let is_set =
            |rest: &Term| matches!(notation[rule.metas[rest.number()].sort].kind, crate::syntax::SortKind::Set(_));
        !self.members.is_empty() || self.rests.iter().any(|(rest, _)| is_set(rest))
    }
}

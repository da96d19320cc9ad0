//! What rules work out on strings, lists, sets and names.

use super::{Evaluator, Unmet, contexts};
use crate::syntax::{Operation, SortId};
use crate::term::{Con, Map, Name, Substitution, Term};

/// A longer string is past the limit on the size of data.
const MAX_STRING_BYTES: usize = 1_000_000;
/// So many members can be split in 65,536 ways.
const MAX_SPLIT: usize = 16;

/// A map's entries, in the order in which they were written.
fn entries(map: &Term) -> Vec<(&Term, &Term)> {
    let mut all: Vec<_> = map.map().into_iter().flat_map(Map::latest).collect();
    all.reverse();
    all
}

fn with_entries<'t>(map: Term, entries: impl IntoIterator<Item = (&'t Term, &'t Term)>) -> Term {
    entries.into_iter().fold(map, |map, (key, value)| map.with_entry(key.clone(), value.clone()))
}

/// The maps that a term is or, if it is a state, holds.
fn maps(term: &Term) -> impl Iterator<Item = &Map> {
    let parts = if term.con() == Con::STATE { term.kids() } else { std::slice::from_ref(term) };
    parts.iter().filter_map(Term::map)
}

impl Evaluator<'_> {
    pub(super) fn operate(&mut self, operation: Operation, operands: &[Term]) -> Result<Term, Unmet> {
        let signature = self.signature;
        self.work += operands.iter().map(|operand| operand.kids().len() as u64).sum::<u64>();
        let is_in = |set: &Term, member: &Term| set.kids().iter().any(|own| signature.alpha_equal(own, member));
        Ok(match (operation, operands) {
            (Operation::Append, [a, b]) => match a.text().zip(b.text()) {
                Some((a, b)) if a.len() + b.len() > MAX_STRING_BYTES => return Err(Unmet::TooLong),
                Some((a, b)) => {
                    self.work += (a.len() + b.len()) as u64 / 16;
                    signature.string(&[&*a, &*b].concat())
                }
                None if a.con() == b.con() && signature[a.con()].stride.is_some() => {
                    signature.node(a.con(), [a.kids(), b.kids()].concat())
                }
                None => return Err(Unmet::False),
            },
            (Operation::Union, [a, b]) => signature.set([a.kids(), b.kids()].concat()),
            (Operation::Intersection, [a, b]) => signature.set(a.kids().iter().filter(|own| is_in(b, own)).cloned()),
            (Operation::Difference, [a, b]) => signature.set(a.kids().iter().filter(|own| !is_in(b, own)).cloned()),
            (Operation::Insert, [set, member]) => signature.set(set.kids().iter().chain([member]).cloned()),
            (Operation::Set, [members]) => signature.set(members.kids().iter().cloned()),
            (Operation::Domain, [map]) => {
                signature.set(map.map().ok_or(Unmet::False)?.iter().map(|(key, _)| key.clone()))
            }
            (Operation::FreeNames, [of]) => {
                signature.set(self.free_names(of).into_iter().map(|name| signature.variable(name)))
            }
            (Operation::Join | Operation::Override | Operation::Compose, _) => self.join(operation, operands),
            (Operation::Group, [inner]) => inner.clone(),
            (Operation::Apply, [map, body]) => self.apply(map, body.clone()),
            (Operation::Entries, [map]) => {
                let pair = |(key, value): (&Term, &Term)| signature.node(Con::SEQUENCE, [key.clone(), value.clone()]);
                signature.node(Con::SEQUENCE, entries(map).into_iter().rev().map(pair).collect::<Vec<_>>())
            }
            (Operation::Around, [map, key]) => {
                let all = entries(map);
                let at = all.iter().position(|(own, _)| *own == key).ok_or(Unmet::False)?;
                let sides = [&all[..at], &all[at + 1..]];
                signature.node(Con::SEQUENCE, sides.map(|side| with_entries(Map::default().into(), side.to_vec())))
            }
            (Operation::Splits, [map]) => {
                self.splits(&entries(map), |side| with_entries(Map::default().into(), side))?
            }
            (Operation::Splits, [set, taken]) => {
                let members: Vec<&Term> = set.kids().iter().filter(|own| !is_in(taken, own)).collect();
                self.splits(&members, |side| signature.set(side.into_iter().cloned()))?
            }
            _ => return Err(Unmet::False),
        })
    }

    fn join(&mut self, operation: Operation, operands: &[Term]) -> Term {
        let each = operands.iter().flat_map(|own| match own.con() {
            Con::SEQUENCE => own.kids(),
            _ => std::slice::from_ref(own),
        });
        let joined = each.cloned().reduce(|left, right| {
            self.work += right.map().map_or(0, Map::len) as u64;
            match operation {
                _ if left.con() == Con::SET => self.signature.set([left.kids(), right.kids()].concat()),
                Operation::Compose => entries(&right).into_iter().fold(left.clone(), |all, (key, value)| {
                    all.with_entry(key.clone(), self.apply(&left, value.clone()))
                }),
                _ => with_entries(left, entries(&right)),
            }
        });
        joined.unwrap_or_else(|| Map::default().into())
    }

    fn apply(&mut self, map: &Term, body: Term) -> Term {
        let pairs = entries(map).into_iter().filter_map(|(key, value)| Some((key.name()?, value.clone())));
        self.substitute_all(pairs.collect(), body)
    }

    /// A sequence of pairs: each way to put some of the items on the left, and the others on the right.
    fn splits<T: Copy>(&mut self, items: &[T], side: impl Fn(Vec<T>) -> Term) -> Result<Term, Unmet> {
        if items.len() > MAX_SPLIT {
            return Err(Unmet::TooMany);
        }
        self.work += (items.len() as u64) << items.len();
        let split = |bits: usize| {
            let on = |bit| (0..items.len()).filter(|at| bits >> at & 1 == bit).map(|at| items[at]).collect();
            self.signature.node(Con::SEQUENCE, [side(on(0)), side(on(1))])
        };
        Ok(self.signature.node(Con::SEQUENCE, (0..1 << items.len()).map(split).collect::<Vec<_>>()))
    }

    pub(super) fn substitute_all(&mut self, pairs: Vec<(Name, Term)>, body: Term) -> Term {
        self.signature.simultaneously(pairs, body, |name, value, body| self.substitute(name, value, body))
    }

    /// Those of a map are those of its values.
    fn free_names(&mut self, term: &Term) -> Vec<Name> {
        let values: Vec<&Term> = maps(term).flat_map(|map| map.iter().map(|(_, value)| value)).chain([term]).collect();
        self.work += values.len() as u64;
        values.into_iter().flat_map(|value| self.resolve(value).free_names()).collect()
    }

    /// The names that a new one must differ from: the free ones, and those that a context binds around its hole.
    fn names_in(&mut self, terms: &[Term]) -> Vec<Name> {
        terms.iter().flat_map(|term| [self.free_names(term), contexts::binds(self.signature, term)]).flatten().collect()
    }

    /// What is still unknown in `terms` must never turn out to have this name in it.
    fn keep_out(&mut self, name: &Term, terms: &[Term]) {
        let Some(unifier) = &mut self.unifier else { return };
        let values = terms.iter().flat_map(maps).flat_map(|map| map.iter().map(|(_, value)| value));
        values
            .chain(terms)
            .filter(|term| term.has_unknowns())
            .for_each(|term| unifier.keep_out(self.signature, name, term));
    }

    /// Whether a name is a key of one of some maps, or is free in them or in other terms.
    fn is_taken(&self, terms: &[Term], free: &[Name], name: Name) -> bool {
        let key = self.signature.variable(name);
        free.contains(&name) || terms.iter().flat_map(maps).any(|map| map.get(&key).is_some())
    }

    pub(super) fn fresh(&mut self, sort: SortId, letter: Name, avoided: &[Term]) -> Term {
        if self.language.notation[sort].kind.leaf() == Some(Con::LOCATION) {
            let first = avoided.iter().flat_map(maps).map(|map| map.fresh_location()).max().unwrap_or(1);
            let is_free = |own: &Term| avoided.iter().flat_map(maps).all(|map| map.get(own).is_none());
            let chosen = self.choice.clone().filter(|own| own.con() == Con::LOCATION);
            return chosen
                .into_iter()
                .chain((first..).map(|number| self.signature.location(number)))
                .find(is_free)
                .unwrap_or_default();
        }
        let free = self.names_in(avoided);
        let is_fresh = |own: &Term| {
            own.con() == Con::VARIABLE && own.name().is_some_and(|name| !self.is_taken(avoided, &free, name))
        };
        if let Some(chosen) = self.choice.clone().filter(is_fresh) {
            return chosen;
        }
        let numbered = |number: u64| {
            let digits = if number == 0 { String::new() } else { number.to_string() };
            self.language.notation.name(sort, &format!("{letter}{digits}"))
        };
        let is_in_program = |name| self.names.as_ref().is_some_and(|names| names.program.has_free(name));
        let is_free =
            |number: &u64| !self.is_taken(avoided, &free, numbered(*number)) && !is_in_program(numbered(*number));
        let number = (self.names.as_ref().map_or(0, |names| names.chosen)..).find(is_free).unwrap_or_default();
        let name = numbered(number);
        self.names.iter_mut().for_each(|names| names.chosen = number + 1);
        self.work += number / 8;
        self.signature.variable(name)
    }

    /// The bound name that comes first and the parts of its scope, as a sequence. They are renamed if the name is taken.
    pub(super) fn apart(&mut self, mut renamed: Vec<Term>, avoided: &[Term]) -> Term {
        let free = self.names_in(avoided);
        if let Some(old) = renamed[0].name().filter(|old| self.is_taken(avoided, &free, *old)) {
            let new = old
                .variant(|name| self.is_taken(avoided, &free, name) || renamed.iter().any(|part| part.has_free(name)));
            for part in &mut renamed {
                *part = Substitution::new(self.signature, old, self.signature.variable(new)).apply(part.clone());
            }
        }
        self.keep_out(&renamed[0], avoided);
        self.signature.node(Con::SEQUENCE, renamed)
    }

    /// `[X ↦ T]Γ`, or a substitution in terms with unknown parts.
    #[cold]
    pub(super) fn substitute_with_care(&mut self, name: Name, value: Term, body: Term) -> Term {
        let (value, body) = (self.resolve(&value), self.resolve(&body));
        if body.has_unknowns() {
            self.doubt();
        }
        let apply = |term: Term| Substitution::new(self.signature, name, value.clone()).apply(term);
        let Some(map) = body.map() else { return apply(body) };
        let changed = map.iter().filter(|(_, own)| own.has_free(name));
        changed.fold(body.clone(), |all, (key, own)| all.with_entry(key.clone(), apply(own.clone())))
    }
}

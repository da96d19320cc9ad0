//! Whether what was written is what the rules give: up to bound names, annotations left out, and the names of what is fresh.

use crate::debugger::location;
use crate::definition::{Answer, Condition, Configuration, Language, RuleSet};
use crate::render::Writer;
use crate::term::{Con, Identity, Map, Path, Signature, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// `change` of a term, and of the values of each map within it.
pub fn with_maps_changed(signature: &Signature, term: &Term, change: &dyn Fn(&Term) -> Term) -> Term {
    let mut inside = |part: Term| {
        let Some(map) = part.map() else { return part };
        let entries =
            map.iter().map(|(key, value)| (key.clone(), deep(|| with_maps_changed(signature, value, change))));
        entries.fold(part.clone(), |all, (key, value)| all.with_entry(key, value))
    };
    change(&if term.contains(Con::MAP) { signature.rewrite(term, &mut inside) } else { term.clone() })
}

/// Whether two constructors are one to a reader: a form that only a run makes may be printed as another is.
fn look_alike(language: &Language, written: &Term, truth: &Term) -> bool {
    let printed = |term: &Term| {
        let holes = term.kids().iter().map(|_| Term::default());
        Writer::exact(language).source(&language.signature().node(term.con(), holes), 100).0
    };
    let is_internal =
        || language.notation.row_of(truth.con()).is_some_and(|row| row.is_internal && row.repeat.is_none());
    written.kids().len() == truth.kids().len()
        && (written.con() == truth.con()
            || is_internal() && language.notation.row_of(written.con()).is_some() && printed(written) == printed(truth))
}

/// `l0` is another way to write `l`.
pub fn written_location(language: &Language, name: &str) -> Option<Term> {
    location(language, if name == "l0" { "l" } else { name })
}

fn is_its_label(written: &Term, truth: &Term) -> bool {
    truth.con() == Con::LABEL && written.name().map(|name| name.text()) == truth.name().map(|name| name.text())
}

/// `written`, with what it could not say or has left out taken from `truth`. `None` if they differ in more than their
/// leaves. It costs no more than the size of `written`.
pub fn completed(language: &Language, written: &Term, truth: &Term) -> Option<Term> {
    if written.con() == Con::OMITTED || written.con() == Con::UNKNOWN {
        return Some(truth.clone());
    } else if let Some((own, theirs)) = written.map().zip(truth.map()) {
        let value =
            |key: &Term, value: &Term| theirs.get(key).and_then(|truth| deep(|| completed(language, value, truth)));
        // Where a map has keys of several sorts, `l1` and the name of a procedure are read as variables.
        let as_meant = |key: &Term| {
            let Some(name) = key.name().filter(|_| theirs.get(key).is_none()) else { return key.clone() };
            let cell = written_location(language, &name.text()).filter(|cell| theirs.get(cell).is_some());
            let label = || theirs.iter().map(|(key, _)| key).find(|own| is_its_label(key, own)).cloned();
            cell.or_else(label).unwrap_or(key.clone())
        };
        let own = &own.iter().fold(Map::default(), |all, (key, value)| all.with(as_meant(key), value.clone()));
        return Some(own.iter().fold(Term::from(own.clone()), |all, (key, own)| {
            all.with_entry(key.clone(), value(key, own).unwrap_or(own.clone()))
        }));
    } else if !look_alike(language, written, truth) || written.con() == Con::INTEGER && written != truth {
        return None;
    } else if written.kids().is_empty() || written.con() == Con::SET {
        return Some(written.clone());
    }
    let kids = deep(|| {
        written
            .kids()
            .iter()
            .zip(truth.kids())
            .map(|(own, theirs)| completed(language, own, theirs))
            .collect::<Option<Vec<_>>>()
    })?;
    let is_unchanged =
        written.con() == truth.con() && kids.iter().zip(written.kids()).all(|(new, old)| new.is_identical(old));
    Some(if is_unchanged { written.clone() } else { language.signature().node(truth.con(), kids) })
}

/// `written`, completed, if it is the same as `truth`.
pub fn same(language: &Language, written: &Term, truth: &Term) -> Option<Term> {
    let signature = language.signature();
    if signature.alpha_equal(written, truth) {
        return Some(written.clone());
    }
    let whole = completed(language, written, truth)?;
    if let Some((own, theirs)) = whole.map().zip(truth.map().filter(|map| map.has_default())) {
        // A variable that has not been set holds the default, whether that is written or not.
        let unset = theirs.overridden(&Map::default(), |_| true);
        let agrees = own.iter().all(|(key, value)| theirs.read(key) == Some(value))
            && theirs.iter().all(|(key, value)| own.get(key).or(unset.read(key)) == Some(value));
        return agrees.then(|| truth.clone());
    }
    Some(whole).filter(|whole| signature.alpha_equal(whole, truth))
}

/// The first part of the state that is written and is not as in `state`. Nothing in `1·ε` says which queue it is.
pub fn wrong_part(language: &Language, parts: &[Option<Term>], state: &Term) -> Option<usize> {
    (0..parts.len().min(state.kids().len())).find(|index| {
        let Some(written) = &parts[*index] else { return false };
        let is_a_queue =
            matches!(written.con(), Con::FRONT | Con::BACK | Con::EMPTY) && !language.state[*index].is_part;
        let places = &state.kids()[*index..if is_a_queue { state.kids().len() } else { index + 1 }];
        places.iter().all(|truth| same(language, written, truth).is_none())
    })
}

/// The place of the smallest part in which two terms differ.
pub fn difference(language: &Language, written: &Term, truth: &Term) -> Path {
    const MAX_DEPTH: usize = 200;
    let (mut path, mut pair) = (Vec::new(), (written, truth));
    while path.len() < MAX_DEPTH && pair.0.con() == pair.1.con() && pair.0.kids().len() == pair.1.kids().len() {
        let kids = pair.0.kids().iter().zip(pair.1.kids()).enumerate();
        let mut differing = kids.filter(|(_, (own, theirs))| same(language, own, theirs).is_none());
        let (Some((index, inner)), None) = (differing.next(), differing.next()) else { break };
        path.push(index);
        pair = inner;
    }
    Path(path)
}

/// The names of a run that rules can choose: locations, and variables if some rule asks for a fresh one.
#[derive(Clone, Copy)]
pub struct Atoms {
    has_variables: bool,
}

impl Atoms {
    pub fn of(rules: &RuleSet) -> Atoms {
        let mut conditions = rules.rules.iter().flat_map(|rule| &rule.conditions);
        Atoms { has_variables: conditions.any(|own| matches!(own, Condition::New { .. })) }
    }

    pub fn with_variables() -> Atoms {
        Atoms { has_variables: true }
    }

    /// Those that are free in the terms, or in the maps within them, in the order in which they are met.
    pub fn within<'t>(self, terms: impl IntoIterator<Item = &'t Term>) -> Vec<Term> {
        let (mut found, mut seen, mut visited) = (Vec::new(), FxHashSet::default(), FxHashSet::default());
        let mut pending: Vec<&Term> = terms.into_iter().collect();
        pending.reverse();
        while let Some(root) = pending.pop() {
            for part in root.distinct_subterms() {
                let is_free = |name| self.has_variables && part.con() == Con::VARIABLE && root.has_free(name);
                if (part.con() == Con::LOCATION || part.name().is_some_and(is_free))
                    && seen.insert((part.name(), part.number()))
                {
                    found.push(part.clone());
                } else if let Some(map) = part.map().filter(|_| visited.insert(part.identity())) {
                    pending.extend(map.iter().rev().flat_map(|(key, value)| [value, key]));
                }
            }
        }
        found
    }

    /// Those of a configuration that are not `old`, in an order that does not depend on what they are called: as they are
    /// reached from the term and the old cells, and then by what they hold.
    fn fresh(self, term: &Term, parts: &[&Term], old: &Names) -> Vec<Term> {
        let (stores, others): (Vec<&Term>, Vec<&Term>) = parts.iter().partition(|part| part.map().is_some());
        let cells = || stores.iter().filter_map(|store| store.map()).flat_map(Map::iter);
        let old_cells =
            cells().filter(|(key, _)| old.has(key) || self.within([*key]).is_empty()).map(|(_, value)| value);
        let mut unreached: Vec<(&Term, &Term)> = cells().collect();
        unreached.sort_by_key(|(_, value)| std::cmp::Reverse(value.hash_code()));
        let mut pending = self.within([term].into_iter().chain(others).chain(old_cells));
        let (mut found, mut seen) = (Vec::new(), Names::default());
        pending.reverse();
        while let Some(atom) = pending.pop().or_else(|| unreached.pop().map(|(key, _)| key.clone())) {
            if !old.has(&atom) && !self.within([&atom]).is_empty() && seen.0.insert(Names::key(&atom)) {
                pending
                    .extend(self.within(stores.iter().filter_map(|store| store.map()?.get(&atom))).into_iter().rev());
                found.push(atom);
            }
        }
        found
    }

    /// `truth`, with what is fresh in it since `before` called as `written` calls it.
    pub fn renamed(self, signature: &Signature, truth: &Answer, written: &Configuration, before: &[&Term]) -> Answer {
        let old = Names(self.within(before.iter().copied()).iter().map(Names::key).collect());
        let (own, theirs): (Vec<&Term>, Vec<&Term>) = written
            .parts
            .iter()
            .zip(truth.state.kids())
            .filter_map(|(own, theirs)| Some((own.as_ref()?, theirs)))
            .unzip();
        let (new, mut given) = (self.fresh(&written.term, &own, &old), self.fresh(&truth.result, &theirs, &old));
        if new.len() != given.len() || new == given || new.iter().zip(&given).any(|(a, b)| a.con() != b.con()) {
            return truth.clone();
        }
        // A name that is taken for another must give way, though it is in a part that is not written.
        let freed: Vec<Term> = given.iter().filter(|atom| !new.contains(atom)).cloned().collect();
        given.extend(new.iter().filter(|atom| !given.contains(atom)).cloned().collect::<Vec<_>>());
        let pairs = given.iter().map(Names::key).zip(new.into_iter().chain(freed)).collect();
        let mut permutation = Permutation { signature, pairs, done: FxHashMap::default() };
        truth.map(|term| permutation.apply(term))
    }
}

/// A set of locations and variables. The hash of a term does not see the names of its variables.
#[derive(Default)]
struct Names(FxHashSet<(Con, usize)>);

impl Names {
    fn key(atom: &Term) -> (Con, usize) {
        (atom.con(), atom.number())
    }

    fn has(&self, atom: &Term) -> bool {
        self.0.contains(&Names::key(atom))
    }
}

struct Permutation<'a> {
    signature: &'a Signature,
    pairs: FxHashMap<(Con, usize), Term>,
    done: FxHashMap<Identity, Term>,
}

impl Permutation<'_> {
    fn apply(&mut self, term: &Term) -> Term {
        if term.kids().is_empty() && term.map().is_none() {
            return self.pairs.get(&Names::key(term)).unwrap_or(term).clone();
        } else if let Some(known) = self.done.get(&term.identity()) {
            return known.clone();
        }
        let new = deep(|| match term.map() {
            Some(map) => {
                let empty = map.overridden(&Map::default(), |_| true);
                map.iter().fold(empty, |all, (key, value)| all.with(self.apply(key), self.apply(value))).into()
            }
            None => self.signature.rebuild(term, term.kids().iter().map(|kid| self.apply(kid)).collect::<Vec<_>>()),
        });
        self.done.entry(term.identity()).or_insert(new).clone()
    }
}

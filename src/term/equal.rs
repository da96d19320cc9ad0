//! Equality and hashing. Neither sees spans or folded names, and both visit a shared node once.

use super::node::DATUM_MIN;
use super::patterns::{Part, PartKind, Parts};
use super::{Con, Identity, Name, Signature, Term, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::{BuildHasher, Hash, Hasher};

/// Most comparisons are settled within this many nodes, without hashes or a record of what was seen.
const GLANCE: u32 = 24;

impl PartialEq for Term {
    /// The same tree, names of bound variables included.
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        let mut patience = GLANCE;
        glance::<false>(self, other, &mut patience).unwrap_or_else(|| compare(None, self, other))
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.hash_code());
    }
}

#[inline(always)]
fn same_leaf(a: &Term, b: &Term) -> bool {
    a.datum() == b.datum() && (a.datum() != DATUM_MIN || a.integer() == b.integer())
}

/// With `ALPHA`, two variables that differ settle nothing, since both may be bound.
#[inline(always)]
fn glance<const ALPHA: bool>(a: &Term, b: &Term, patience: &mut u32) -> Option<bool> {
    match a.con() {
        con if con != b.con() => Some(false),
        _ if a.is_identical(b) => Some(true),
        Con::VARIABLE if ALPHA => same_leaf(a, b).then_some(true),
        con if con.has_datum() => Some(same_leaf(a, b)),
        _ => glance_inside::<ALPHA>(a, b, patience),
    }
}

fn glance_inside<const ALPHA: bool>(a: &Term, b: &Term, patience: &mut u32) -> Option<bool> {
    if a.con() == Con::MAP {
        return a.map().zip(b.map()).filter(|(a, b)| a.hash != b.hash).map(|_| false);
    } else if a.identity() == b.identity() {
        return Some(true);
    }
    *patience = patience.checked_sub(1)?;
    for (a, b) in a.kids().iter().zip(b.kids()) {
        if !glance::<ALPHA>(a, b, patience)? {
            return Some(false);
        }
    }
    Some(a.kids().len() == b.kids().len())
}

impl Signature {
    /// The same tree up to the names of bound variables.
    #[inline(always)]
    pub fn alpha_equal(&self, a: &Term, b: &Term) -> bool {
        glance::<true>(a, b, &mut { GLANCE }).unwrap_or_else(|| compare(Some(self), a, b))
    }
}

struct Comparison<'a> {
    /// Present when bound variables may differ in name.
    signature: Option<&'a Signature>,
    bound: Vec<(Name, Name)>,
    /// How many of `bound` pair different names.
    renamed: usize,
    known_equal: FxHashSet<(Identity, Identity)>,
}

#[inline(never)]
fn compare(signature: Option<&Signature>, a: &Term, b: &Term) -> bool {
    Comparison { signature, bound: Vec::new(), renamed: 0, known_equal: FxHashSet::default() }.equal(a, b)
}

impl Comparison<'_> {
    fn equal(&mut self, a: &Term, b: &Term) -> bool {
        if a.con() != b.con() {
            return false;
        }
        if let (Con::VARIABLE, Some(x), Some(y), 1..) = (a.con(), a.name(), b.name(), self.renamed) {
            return self.bound.iter().rfind(|pair| pair.0 == x || pair.1 == y).map_or(x == y, |pair| *pair == (x, y));
        }
        if a.con().has_datum() {
            return same_leaf(a, b);
        }
        let pair = (a.identity(), b.identity());
        let is_unaffected =
            |&(x, y): &(Name, Name)| x == y || [a, b].iter().all(|side| !side.has_free(x) && !side.has_free(y));
        let stands_alone = self.renamed == 0
            || a.is_closed() && b.is_closed()
            || a.is_shared() && self.bound.iter().rev().all(is_unaffected);
        if stands_alone && (pair.0 == pair.1 || self.known_equal.contains(&pair)) {
            return true;
        }
        let equal = a.hash_code() == b.hash_code() && deep(|| self.equal_inside(a, b));
        if equal && stands_alone && (a.is_shared() || b.is_shared() || a.con() == Con::MAP) {
            self.known_equal.insert(pair);
        }
        equal
    }

    fn equal_inside(&mut self, a: &Term, b: &Term) -> bool {
        if let (Some(a), Some(b)) = (a.map(), b.map()) {
            return match a.only_difference(b) {
                Some([Some(a), Some(b)]) => self.equal(a, b),
                Some([a, b]) => a.is_none() && b.is_none(),
                None => a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| a.0 == b.0 && self.equal(a.1, b.1)),
            };
        }
        let (left, right) = (a.kids(), b.kids());
        let constructor = self.signature.map(|signature| &signature[a.con()]);
        if let Some((signature, own)) = self.signature.zip(constructor).filter(|(_, own)| own.has_patterns()) {
            return self.equal_parts(&signature.parts(own, left), &signature.parts(own, right));
        }
        left.len() == right.len()
            && (0..left.len()).all(|index| {
                let Some(constructor) = constructor else { return self.equal(&left[index], &right[index]) };
                if constructor.is_binder(index) {
                    return true;
                }
                let pairs = constructor.bound_in(left, index).zip(constructor.bound_in(right, index));
                self.under(pairs, |this| this.equal(&left[index], &right[index]))
            })
    }

    #[inline(always)]
    fn under(&mut self, pairs: impl Iterator<Item = (Name, Name)>, compare: impl FnOnce(&mut Self) -> bool) -> bool {
        let outer = (self.bound.len(), self.renamed);
        for pair in pairs {
            self.bound.push(pair);
            self.renamed += usize::from(pair.0 != pair.1);
        }
        let equal = compare(self);
        self.bound.truncate(outer.0);
        self.renamed = outer.1;
        equal
    }

    #[cold]
    fn equal_parts(&mut self, left: &Parts, right: &Parts) -> bool {
        // The pattern `(x, x)` is not `(x, y)`, so within one child the names must pair off.
        let (mut forth, mut back) = (FxHashMap::default(), FxHashMap::default());
        let is_alike = |(a, b): (&Part, &Part)| match (a.kind, b.kind) {
            (PartKind::Binding(x, _), PartKind::Binding(y, _)) => {
                *forth.entry((a.kid, x)).or_insert(y) == y && *back.entry((a.kid, y)).or_insert(x) == x
            }
            (PartKind::Joint, PartKind::Joint) => {
                a.term.con() == b.term.con() && a.term.kids().len() == b.term.kids().len()
            }
            (a, b) => a == b,
        };
        left.0.len() == right.0.len()
            && left.0.iter().zip(&right.0).all(is_alike)
            && left.terms().zip(right.terms()).all(|(a, b)| {
                self.under(left.bound_in(a.kid).zip(right.bound_in(b.kid)), |this| this.equal(a.term, b.term))
            })
    }
}

/// Combines two hashes.
pub(super) fn mix(a: u32, b: u32) -> u32 {
    let product = (u64::from(a) << 32 | u64::from(b) ^ 0x9e37_79b9).wrapping_mul(0xd6e8_feb8_6659_fd93);
    let product = (product ^ product >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93);
    (product >> 32) as u32
}

impl Term {
    /// A hash that is blind to the names of variables, so that it serves α-equivalence too. Nodes keep theirs.
    #[inline]
    pub fn hash_code(&self) -> u32 {
        match self.node.get().map(|node| node.hash.get()) {
            Some(known @ 1..) => known,
            _ => self.hash_anew(0),
        }
    }

    fn hash_anew(&self, depth: u32) -> u32 {
        let (con, node) = (self.con(), self.node.get().filter(|node| node.arity > 0));
        let seed = con.index() as u32;
        let Some(node) = node else {
            return match con {
                Con::MAP => mix(seed, self.map().map_or(0, |map| map.hash)),
                Con::INTEGER if self.datum() == DATUM_MIN => FxBuildHasher.hash_one(self.integer()) as u32,
                _ if con == Con::VARIABLE || !con.has_datum() => mix(seed, 0),
                _ => mix(seed ^ (self.datum() >> 32 << 10) as u32, self.datum() as u32),
            };
        };
        let of_kid = |kid: &Term| match kid.node.get().map(|node| node.hash.get()) {
            Some(known @ 1..) => known,
            _ if depth % 64 == 63 => deep(|| kid.hash_anew(depth + 1)),
            _ => kid.hash_anew(depth + 1),
        };
        node.hash.set(node.kids().iter().fold(seed, |hash, kid| mix(hash, of_kid(kid))).max(1));
        node.hash.get()
    }
}

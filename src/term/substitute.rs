//! Substitution that renames rather than captures, and walks only where the name is free.

use super::free::{self, FreeNames};
use super::pool::Slot;
use super::{Con, Identity, Name, Signature, Term, deep};
use rustc_hash::FxHashMap;

/// After this many nodes a substitution starts to remember shared ones, lest it unfold a DAG into a tree.
const FEW_NODES: u64 = 512;

/// `{value/name}`, ready to apply.
pub struct Substitution<'a> {
    signature: &'a Signature,
    name: Name,
    value: Term,
    /// The name's bit, when the value's free names have bits too: then those of a rebuilt node are known at once.
    simple: Option<u64>,
    done: Option<Box<FxHashMap<Identity, (Term, Term)>>>,
    /// How many nodes it has rebuilt.
    pub rebuilt: u64,
    /// The binders it has renamed, old name first.
    pub renamed: Vec<(Name, Name)>,
}

impl<'a> Substitution<'a> {
    #[inline]
    pub fn new(signature: &'a Signature, name: Name, value: Term) -> Self {
        let simple = free::bit(name).filter(|_| value.free_bits() & free::HAS_OVERFLOW == 0);
        Substitution { signature, name, value, simple, done: None, rebuilt: 0, renamed: Vec::new() }
    }

    #[inline]
    pub fn apply(&mut self, mut term: Term) -> Term {
        if term.has_free(self.name) {
            self.visit(&mut term);
        }
        term
    }

    /// The name is free in `term`.
    #[inline(always)]
    fn visit(&mut self, term: &mut Term) {
        if term.con() == Con::VARIABLE {
            *term = self.value.clone();
            return;
        }
        self.rebuilt += 1;
        match self.simple {
            // So few nodes cannot be deep enough to need a guard.
            Some(bit) if self.rebuilt < FEW_NODES && self.value.free_bits() == 0 => {
                self.rebuild_simply::<false>(term, bit)
            }
            Some(bit) if self.rebuilt < FEW_NODES => self.rebuild_simply::<true>(term, bit),
            _ => deep(|| self.rebuild_once(term)),
        }
    }

    /// Unless `OPEN`, the value is closed.
    fn rebuild_simply<const OPEN: bool>(&mut self, term: &mut Term, bit: u64) {
        if term.is_shared() {
            *term = self.copy::<OPEN>(term, bit);
            return;
        } else if OPEN && self.might_capture(term) {
            return self.rebuild(term);
        }
        let shielded = self.shielded(term);
        let Some(node) = term.edit() else { return };
        node.free = node.free & !bit | if OPEN { self.value.free_bits() } else { 0 };
        for (index, kid) in node.kids_mut().iter_mut().enumerate() {
            if kid.free_bits() & bit != 0 && !is_set(shielded, index) {
                self.visit(kid);
            }
        }
        self.signature.reclassify(term);
    }

    /// [`Substitution::rebuild_simply`] for a node that must be left as it is.
    fn copy<const OPEN: bool>(&mut self, term: &Term, bit: u64) -> Term {
        let Some(old) = term
            .node
            .get()
            .filter(|old| old.rare.is_none() && self.rebuilt < FEW_NODES && !(OPEN && self.might_capture(term)))
        else {
            let mut copy = term.clone();
            deep(|| self.rebuild_once(&mut copy));
            return copy;
        };
        let shielded = self.shielded(term);
        let (node, ()) = Slot::filled(|node| {
            (node.free, node.arity, node.span) =
                (old.free & !bit | if OPEN { self.value.free_bits() } else { 0 }, old.arity, old.span);
            node.hash.set(0);
            for (index, (new, kid)) in node.inline.iter_mut().zip(old.kids()).enumerate() {
                *new = if kid.free_bits() & bit == 0 || is_set(shielded, index) {
                    kid.clone()
                } else if kid.con() == Con::VARIABLE {
                    self.value.clone()
                } else {
                    self.rebuilt += 1;
                    self.copy::<OPEN>(kid, bit)
                };
            }
        });
        let mut copy = term.with_node(node);
        self.signature.reclassify(&mut copy);
        copy
    }

    #[inline(never)]
    fn rebuild_once(&mut self, term: &mut Term) {
        if self.rebuilt < FEW_NODES || !term.is_shared() {
            return self.rebuild(term);
        }
        if let Some((_, result)) = self.done.as_ref().and_then(|done| done.get(&term.identity())) {
            *term = result.clone();
            return;
        }
        let original = term.clone();
        self.rebuild(term);
        self.done.get_or_insert_default().insert(original.identity(), (original, term.clone()));
    }

    fn rebuild(&mut self, term: &mut Term) {
        let shielded = self.shielded(term);
        if !self.value.is_closed() {
            self.avoid_capture(term, shielded);
        }
        let Some(node) = term.edit() else { return };
        let mut free: FreeNames = node.take_free();
        free.remove(self.name);
        free.add(self.value.free());
        node.set_free(free);
        for (index, kid) in node.kids_mut().iter_mut().enumerate() {
            if kid.has_free(self.name) && !is_set(shielded, index) {
                self.visit(kid);
            }
        }
        self.signature.reclassify(term);
    }

    /// Whether `term` binds a name that is free in the value.
    #[inline(always)]
    fn might_capture(&self, term: &Term) -> bool {
        let free = self.value.free_bits();
        self.signature[term.con()].binders.iter().any(|binder| term.kid(binder.position).free_bits() & free != 0)
    }

    /// The children that are binders, or in which the name is bound anew.
    #[inline(always)]
    fn shielded(&self, term: &Term) -> u32 {
        self.signature[term.con()].binders.iter().fold(0, |shielded, binder| {
            let rebinds = term.kid(binder.position).name() == Some(self.name);
            shielded | 1 << binder.position | if rebinds { binder.scope } else { 0 }
        })
    }

    fn avoid_capture(&mut self, term: &mut Term, shielded: u32) {
        let signature = self.signature;
        let binders = &signature[term.con()].binders;
        for (nth, binder) in binders.iter().enumerate() {
            let Some(old) = term.kid(binder.position).name().filter(|old| self.value.has_free(*old)) else { continue };
            let scope: Vec<usize> = (0..term.kids().len()).filter(|index| binder.covers(*index)).collect();
            if !scope.iter().any(|&index| term.kid(index).has_free(self.name) && !is_set(shielded, index)) {
                continue;
            }
            let new = old.variant(|name| {
                name == self.name || self.value.has_free(name) || term.kids().iter().any(|kid| kid.has_free(name))
            });
            // Of two binders with one name the later wins, and the earlier has no occurrences to rename.
            let hidden = |index: usize| {
                binders[nth + 1..]
                    .iter()
                    .any(|later| later.covers(index) && term.kid(later.position).name() == Some(old))
            };
            let mut kids = term.kids().to_vec();
            for index in scope.into_iter().filter(|index| !hidden(*index)).chain([binder.position]) {
                kids[index] = Substitution::new(signature, old, signature.variable(new)).apply(kids[index].clone());
            }
            *term = signature.rebuild(term, kids);
            if !self.renamed.contains(&(old, new)) {
                self.renamed.push((old, new));
            }
        }
    }
}

#[inline]
fn is_set(mask: u32, index: usize) -> bool {
    index < 32 && mask >> index & 1 == 1
}

impl Signature {
    /// Replaces any number of free names in one walk, in a term that shares no node and could capture nothing of the values.
    pub fn substitute_all(&self, term: &Term, values: &mut FxHashMap<Name, Term>) -> Term {
        if term.is_closed() || term.kids().is_empty() {
            return term
                .name()
                .and_then(|name| values.get(&name))
                .filter(|_| term.con() == Con::VARIABLE)
                .unwrap_or(term)
                .clone();
        }
        let constructor = &self[term.con()];
        let visit = |(index, kid): (usize, &Term)| {
            if constructor.is_binder(index) {
                return kid.clone();
            }
            let hidden: Vec<_> =
                constructor.bound_in(term.kids(), index).filter_map(|name| values.remove_entry(&name)).collect();
            let kid = deep(|| self.substitute_all(kid, values));
            values.extend(hidden);
            kid
        };
        self.rebuild(term, term.kids().iter().enumerate().map(visit).collect::<Vec<_>>())
    }
}

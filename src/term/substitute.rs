//! Substitution that renames rather than captures, and walks only where the name is free.

use super::free::{self, FreeNames};
use super::node::{INLINE_KIDS, Node};
use super::patterns::PartKind;
use super::pool::Slot;
use super::{Binder, Con, Constructor, Identity, Name, Signature, Term, deep};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// After this many nodes a substitution starts to remember shared ones, lest it unfold a DAG into a tree.
const FEW_NODES: u64 = 512;

/// `{value/name}`, ready to apply.
pub struct Substitution<'a> {
    signature: &'a Signature,
    name: Name,
    value: Term,
    /// The name's bit, when the value's free names have bits too: then those of a rebuilt node are known at once.
    bit: Option<u64>,
    /// How many nodes it has rebuilt.
    pub rebuilt: u64,
    record: Option<Box<Record>>,
}

/// What few substitutions need to keep.
#[derive(Default)]
struct Record {
    /// Shared nodes, each with what it has become.
    done: FxHashMap<Identity, (Term, Term)>,
    renamed: Vec<(Name, Name)>,
}

impl<'a> Substitution<'a> {
    #[inline]
    pub fn new(signature: &'a Signature, name: Name, value: Term) -> Self {
        let bit = free::bit(name).filter(|_| value.free_bits() & free::HAS_OVERFLOW == 0);
        Substitution { signature, name, value, bit, rebuilt: 0, record: None }
    }

    /// The binders that it has renamed, old name first, if there are any.
    #[inline(always)]
    pub fn renamed(self) -> Option<Vec<(Name, Name)>> {
        self.record.map(|record| record.renamed)
    }

    #[inline(always)]
    pub fn apply(&mut self, mut term: Term) -> Term {
        if term.has_free(self.name) {
            self.visit(&mut term);
        }
        term
    }

    /// The name is free in `term`.
    #[inline(always)]
    fn visit(&mut self, term: &mut Term) {
        match self.bit {
            _ if term.con() == Con::VARIABLE => *term = self.value.clone(),
            Some(bit) if term.holders() == 1 => self.change(term, bit),
            Some(bit) => *term = self.copy(term, bit),
            None => self.rebuild_once(term),
        }
    }

    /// The constructor of a node that is simple to rebuild: it is small, and binds neither the name nor one of the value's.
    /// The first few nodes cannot be deep enough to need a guard, and the rest are not taken for simple.
    #[inline(always)]
    fn simple(&mut self, term: &Term, node: &Node, bit: u64) -> Option<&'a Constructor> {
        let (constructor, names) = (&self.signature[term.con()], bit | self.value.free_bits());
        let interferes = |binder: &Binder| node.inline[binder.position % INLINE_KIDS].free_bits() & names != 0;
        self.rebuilt += 1;
        let is_in_the_way = match &constructor.binders[..] {
            [] => false,
            [only] => interferes(only),
            several => several.iter().any(interferes),
        };
        (self.rebuilt < FEW_NODES && node.rare.is_none() && !is_in_the_way).then_some(constructor)
    }

    /// For a node that nothing shares.
    fn change(&mut self, term: &mut Term, bit: u64) {
        let constructor = term.node.get().and_then(|node| self.simple(term, node, bit));
        let Some((constructor, node)) = constructor.zip(term.node.0.as_mut().and_then(Rc::get_mut)) else {
            return self.rebuild_once(term);
        };
        (node.free, node.hash) = (node.free & !bit | self.value.free_bits(), Cell::new(0));
        for kid in node.inline.iter_mut().take(node.arity as usize) {
            if kid.free_bits() & bit != 0 {
                self.visit(kid);
            }
        }
        let classes = constructor.classes(node);
        term.word = Term::pack(term.con(), classes, 0);
    }

    /// For a node that must be left as it is.
    fn copy(&mut self, term: &Term, bit: u64) -> Term {
        let Some((old, constructor)) = term.node.get().and_then(|old| Some((old, self.simple(term, old, bit)?))) else {
            let mut copy = term.clone();
            self.rebuild_once(&mut copy);
            return copy;
        };
        let (node, classes) = Slot::filled(
            #[inline(always)]
            |node| {
                (node.free, node.arity, node.span) = (old.free & !bit | self.value.free_bits(), old.arity, old.span);
                node.hash.set(0);
                for (new, kid) in node.inline.iter_mut().zip(&old.inline).take(old.arity as usize) {
                    new.fill(match kid.free_bits() & bit {
                        0 => kid.clone(),
                        _ if kid.con() == Con::VARIABLE => self.value.clone(),
                        _ => self.copy(kid, bit),
                    });
                }
                constructor.classes(node)
            },
        );
        Term { word: Term::pack(term.con(), classes, 0), node }
    }

    #[inline(never)]
    fn rebuild_once(&mut self, term: &mut Term) {
        self.rebuilt += u64::from(self.bit.is_none());
        if self.rebuilt < FEW_NODES || !term.is_shared() {
            return deep(|| self.rebuild(term));
        }
        if let Some((_, result)) = self.record.as_ref().and_then(|record| record.done.get(&term.identity())) {
            *term = result.clone();
            return;
        }
        let original = term.clone();
        deep(|| self.rebuild(term));
        self.record.get_or_insert_default().done.insert(original.identity(), (original, term.clone()));
    }

    fn rebuild(&mut self, term: &mut Term) {
        if let Some(delayed) = self.signature.delayed(self.name, &self.value, term) {
            return *term = delayed;
        } else if self.signature[term.con()].has_patterns() {
            return self.rebuild_with_patterns(term);
        }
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

    #[cold]
    fn rebuild_with_patterns(&mut self, term: &mut Term) {
        let (signature, name) = (self.signature, self.name);
        let constructor = &signature[term.con()];
        let parts = signature.parts(constructor, term.kids());
        let mentioning = parts.terms().filter(|part| part.term.has_free(name));
        let reached = mentioning.fold(0, |kids, part| kids | 1 << part.kid) & !parts.scope_of(name);
        let captures = |(old, scope): &(Name, u32)| scope & reached != 0 && self.value.has_free(*old);
        for (old, _) in parts.bindings().filter(captures).collect::<Vec<_>>() {
            let occurs = |new| self.value.has_free(new) || term.kids().iter().any(|kid| kid.has_free(new));
            let new = old.variant(occurs);
            *term = signature.rename_bound(term, old, new);
            self.note_renaming(old, new);
        }
        let kids = signature.reassemble(&signature.parts(constructor, term.kids()), |part| match part.kind {
            PartKind::Term if is_set(reached, part.kid) => self.apply(part.term.clone()),
            _ => part.term.clone(),
        });
        *term = signature.rebuild(term, kids);
    }

    fn note_renaming(&mut self, old: Name, new: Name) {
        let renamed = &mut self.record.get_or_insert_default().renamed;
        renamed.extend(Some((old, new)).filter(|pair| !renamed.contains(pair)));
    }

    /// The children that are binders, or in which the name is bound anew.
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
            let mut renaming = Substitution::new(signature, old, signature.variable(new));
            for index in scope.into_iter().filter(|index| !hidden(*index)).chain([binder.position]) {
                kids[index] = renaming.apply(kids[index].clone());
            }
            *term = signature.rebuild(term, kids);
            self.note_renaming(old, new);
            // The new name may be bound further in, and that binder is then renamed in its turn.
            renaming.renamed().into_iter().flatten().for_each(|(old, new)| self.note_renaming(old, new));
        }
    }
}

#[inline]
fn is_set(mask: u32, index: usize) -> bool {
    index < 32 && mask >> index & 1 == 1
}

impl Signature {
    /// Makes several substitutions at once, each by `substitute`, so that none reaches into another's value.
    pub fn simultaneously(
        &self,
        mut pairs: Vec<(Name, Term)>,
        mut body: Term,
        mut substitute: impl FnMut(Name, Term, Term) -> Term,
    ) -> Term {
        while let Some((name, value)) = pairs.pop() {
            for index in 0..pairs.len() {
                let outer = pairs[index].0;
                if value.has_free(outer) {
                    let is_free = |new| body.has_free(new) || value.has_free(new);
                    let is_in_a_pair = |new| pairs.iter().any(|(own, value)| *own == new || value.has_free(new));
                    let apart = outer.variant(|new| new == name || is_free(new) || is_in_a_pair(new));
                    if outer != name {
                        body = Substitution::new(self, outer, self.variable(apart)).apply(body);
                    }
                    pairs[index].0 = apart;
                }
            }
            body = substitute(name, value, body);
        }
        body
    }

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
        if constructor.has_patterns() {
            let visit = |part: &Term, bound: Vec<Name>| {
                let hidden: Vec<_> = bound.iter().filter_map(|name| values.remove_entry(name)).collect();
                let part = self.substitute_all(part, values);
                values.extend(hidden);
                part
            };
            return self.rebuild(term, self.map_scopes(term, visit));
        }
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

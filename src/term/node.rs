//! How a term is laid out: a word that answers most questions, and a shared node for the rest.

use super::delayed::Delayed;
use super::free::{self, FreeNames, Overflow};
use super::heads::{Heads, heads_of};
use super::pool::Slot;
use super::{Classes, Con, Map, Name};
use num_bigint::BigInt;
use std::cell::Cell;
use std::rc::Rc;

/// An immutable tree. Cloning is cheap, and a node that nothing else shares is reused in place.
///
/// The word packs the constructor, the class bits and one datum: a leaf's number or name, or the name that an inner
/// node is folded to. A word and a pointer travel in registers, and computed integers need no node at all.
#[derive(Clone, Default)]
pub struct Term {
    pub(super) word: u64,
    pub(super) node: Slot,
}

pub(super) const INLINE_KIDS: usize = 4;
const CLASS_SHIFT: u32 = Con::BITS;
const DATUM_SHIFT: u32 = Con::BITS + Classes::BITS;
const CON_MASK: u64 = (1 << CLASS_SHIFT) - 1;
const HEAD_MASK: u64 = (1 << DATUM_SHIFT) - 1;
/// The least datum. An integer leaf with this datum keeps its value in its node.
pub(super) const DATUM_MIN: i64 = i64::MIN >> DATUM_SHIFT;

#[derive(Clone, Default)]
pub(super) struct Node {
    pub free: u64,
    pub inline: [Term; INLINE_KIDS],
    pub arity: u32,
    /// Zero until asked for.
    pub hash: Cell<u32>,
    pub span: Span,
    pub rare: Option<Box<Rare>>,
}

/// What few nodes need, kept out of the way of the rest.
#[derive(Clone, Default)]
pub(super) struct Rare {
    pub overflow: Option<Overflow>,
    pub payload: Payload,
}

#[derive(Clone, Default)]
pub(super) enum Payload {
    #[default]
    None,
    Kids(Vec<Term>),
    Integer(BigInt),
    Map(Map),
    Delayed(Delayed),
}

/// A range of bytes in a source text. Empty for what a run has built.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(range: std::ops::Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}

/// Tells one shared node from another, for as long as the term is kept alive.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Identity(u64, *const ());

impl Term {
    #[inline]
    pub(super) fn pack(con: Con, classes: Classes, datum: i64) -> u64 {
        u64::from(con.0) | u64::from(classes.0) << CLASS_SHIFT | (datum << DATUM_SHIFT) as u64
    }

    /// A leaf that belongs to no class: a part of a pattern, a type or a display.
    pub fn marker(con: Con, datum: usize) -> Term {
        Term::classed_marker(con, Classes::NONE, datum)
    }

    pub fn classed_marker(con: Con, classes: Classes, datum: usize) -> Term {
        Term { word: Term::pack(con, classes, datum as i64), node: Slot(None) }
    }

    /// The type variable with this number.
    pub fn unknown(number: usize) -> Term {
        Term::type_variable(Con::UNKNOWN, number)
    }

    /// The type variable with this number, quantified.
    pub fn generic(number: usize) -> Term {
        Term::type_variable(Con::GENERIC, number)
    }

    fn type_variable(con: Con, number: usize) -> Term {
        let node = Node { free: free::HAS_UNKNOWNS, ..Node::default() };
        Term { node: Slot::new(node), ..Term::marker(con, number) }
    }

    #[inline]
    pub fn con(&self) -> Con {
        Con((self.word & CON_MASK) as u16)
    }

    #[inline]
    pub fn classes(&self) -> Classes {
        Classes(((self.word & HEAD_MASK) >> CLASS_SHIFT) as u16)
    }

    /// Whether the term belongs to any of `classes`.
    #[inline]
    pub fn is(&self, classes: Classes) -> bool {
        self.classes().meets(classes)
    }

    /// The constructor and the classes: all that a parent's classes depend on, unless its class looks deeper.
    #[inline]
    pub fn head(&self) -> u32 {
        (self.word & HEAD_MASK) as u32
    }

    /// The heads of the first children side by side, so that one comparison can test them all.
    #[inline(always)]
    pub fn kid_heads(&self) -> Heads {
        match self.node.get() {
            Some(node) if node.arity as usize <= INLINE_KIDS => heads_of(&node.inline),
            Some(_) => self.far_heads(),
            None => Heads::default(),
        }
    }

    #[cold]
    fn far_heads(&self) -> Heads {
        heads_of(&std::array::from_fn(|index| self.kids().get(index).cloned().unwrap_or_default()))
    }

    pub const INLINE_HEADS: usize = INLINE_KIDS;
    /// The bits of a head.
    pub const HEAD: u32 = HEAD_MASK as u32;

    #[inline]
    pub fn con_of(head: u32) -> Con {
        Con((u64::from(head) & CON_MASK) as u16)
    }

    /// The bits of [`Term::head`] that hold a constructor and some classes.
    pub fn head_bits(con: Option<Con>, classes: Classes) -> (u32, u32) {
        let want = Term::pack(con.unwrap_or(Con(0)), classes, 0) as u32;
        (if con.is_some() { want | CON_MASK as u32 } else { want }, want)
    }

    #[inline]
    pub(super) fn datum(&self) -> i64 {
        self.word as i64 >> DATUM_SHIFT
    }

    /// The number of a location, a metavariable, a type variable or a mark.
    #[inline]
    pub fn number(&self) -> usize {
        self.datum() as usize
    }

    /// The name of a variable or a label.
    #[inline]
    pub fn name(&self) -> Option<Name> {
        matches!(self.con(), Con::VARIABLE | Con::LABEL).then(|| Name(self.datum() as u32))
    }

    /// The name that this function replaced, and is shown as. No comparison sees it.
    pub fn folded_name(&self) -> Option<Name> {
        (!self.con().has_datum() && self.datum() > 0).then(|| Name(self.datum() as u32 - 1))
    }

    #[inline]
    pub fn folded(self, name: Option<Name>) -> Term {
        if self.con().has_datum() {
            return self;
        }
        let datum = name.map_or(0, |name| u64::from(name.0) + 1);
        Term { word: self.word & HEAD_MASK | datum << DATUM_SHIFT, node: self.node }
    }

    #[inline]
    pub fn kids(&self) -> &[Term] {
        self.node.get().map_or(&[], Node::kids)
    }

    #[inline(always)]
    pub fn kid(&self, index: usize) -> &Term {
        match self.node.get().and_then(|node| node.inline.get(index).filter(|kid| kid.word != 0)) {
            Some(kid) => kid,
            None => self.far_kid(index),
        }
    }

    /// A hole, or a child of a node that has many.
    #[cold]
    fn far_kid(&self, index: usize) -> &Term {
        &self.kids()[index]
    }

    pub fn span(&self) -> Option<Span> {
        self.node.get().map(|node| node.span).filter(|span| span.end > 0)
    }

    pub fn with_span(mut self, span: Span) -> Term {
        Rc::make_mut(self.node.0.get_or_insert_default()).span = span;
        self
    }

    pub fn identity(&self) -> Identity {
        match &self.node.0 {
            Some(node) => Identity(0, Rc::as_ptr(node).cast()),
            None => Identity(self.word, std::ptr::null()),
        }
    }

    /// The same node or leaf, down to what comparisons do not see.
    #[inline]
    pub fn is_identical(&self, other: &Term) -> bool {
        self.word == other.word && self.identity() == other.identity()
    }

    /// How many terms and parents hold this node.
    pub fn holders(&self) -> usize {
        self.node.0.as_ref().map_or(0, Rc::strong_count)
    }

    /// Whether a walk could come to this node twice.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.node.0.as_ref().is_some_and(|node| node.arity > 0 && Rc::strong_count(node) > 1)
    }

    #[inline]
    pub(super) fn free_bits(&self) -> u64 {
        self.node.get().map_or(0, |node| node.free)
    }

    pub(super) fn free(&self) -> FreeNames {
        self.node.get().map(Node::free).unwrap_or_default()
    }

    #[inline]
    pub fn is_closed(&self) -> bool {
        self.free_bits() & !free::HAS_UNKNOWNS == 0
    }

    #[inline]
    pub fn has_unknowns(&self) -> bool {
        self.free_bits() & free::HAS_UNKNOWNS != 0
    }

    #[inline]
    pub fn has_free(&self, name: Name) -> bool {
        match free::bit(name) {
            Some(bit) => self.free_bits() & bit != 0,
            // The word answers without a look at the node.
            None if self.con() == Con::VARIABLE => self.name() == Some(name),
            None => self.rare().and_then(|rare| rare.overflow.as_ref()).is_some_and(|names| names.contains(name)),
        }
    }

    pub fn free_names(&self) -> Vec<Name> {
        self.free().names().collect()
    }

    pub(super) fn rare(&self) -> Option<&Rare> {
        self.node.get()?.rare.as_deref()
    }

    pub(super) fn with_payload(word: u64, payload: Payload) -> Term {
        let node = Node { rare: Some(Box::new(Rare { overflow: None, payload })), ..Node::default() };
        Term { word, node: Slot::new(node) }
    }

    /// The node, made this term's own so that it can change.
    #[inline(always)]
    pub(super) fn edit(&mut self) -> Option<&mut Node> {
        self.word &= HEAD_MASK;
        if Rc::strong_count(self.node.0.as_ref()?) > 1 {
            self.unshare();
        }
        let node = Rc::get_mut(self.node.0.as_mut()?)?;
        node.hash.set(0);
        Some(node)
    }

    #[inline(never)]
    fn unshare(&mut self) {
        let Some(old) = self.node.get() else { return };
        self.node = Slot::filled(|node| {
            (node.free, node.arity, node.span) = (old.free, old.arity, old.span);
            node.inline.iter_mut().zip(&old.inline).for_each(|(new, old)| new.fill(old.clone()));
            if old.rare.is_some() {
                node.rare = old.rare.clone();
            }
        })
        .0;
    }

    /// Lets go of its node, and is then good only for [`Term::fill`].
    #[inline(always)]
    pub fn clear(&mut self) {
        if self.node.0.is_some() {
            self.node = Slot(None);
        }
    }

    /// Writes into a place that holds no node, without the test that an assignment would make.
    #[inline(always)]
    pub fn fill(&mut self, term: Term) {
        debug_assert!(self.node.0.is_none());
        std::mem::forget(std::mem::replace(self, term));
    }

    /// Takes a child out and leaves a hole, for [`Signature::plug`](super::Signature::plug) to fill.
    #[inline(always)]
    pub fn take_kid(&mut self, index: usize) -> Term {
        self.edit().map(|node| std::mem::take(&mut node.kids_mut()[index])).unwrap_or_default()
    }

    /// Exchanges a child of a node that has a hole. Its classes and free names are left for `plug` to mend.
    pub fn swap_kid(&mut self, index: usize, other: &mut Term) {
        self.edit().into_iter().for_each(|node| std::mem::swap(&mut node.kids_mut()[index], other));
    }

    /// The subterm at `path` of a term that is about to be dropped. It is moved out if nothing shares the way to it.
    #[inline(always)]
    pub fn take_at(&mut self, path: &[u8]) -> Term {
        let (mut here, mut path) = (self, path.iter());
        while let Some(index) = path.next() {
            let Some(node) = &mut here.node.0 else { return Term::default() };
            if Rc::get_mut(node).is_none() {
                let mut shared = &node.kids()[usize::from(*index)];
                for index in path {
                    shared = shared.kid(usize::from(*index));
                }
                return shared.clone();
            }
            let Some(node) = Rc::get_mut(node) else { return Term::default() };
            here = &mut node.kids_mut()[usize::from(*index)];
        }
        std::mem::take(here)
    }
}

impl Node {
    /// Makes a spare node a new one with these children. Its free names are left to compute.
    #[inline(always)]
    pub fn fill(&mut self, kids: impl IntoIterator<Item = Term>) {
        (self.free, self.span) = (0, Span::default());
        self.hash.set(0);
        let (mut kids, mut arity) = (kids.into_iter(), 0);
        while let Some(kid) = kids.next() {
            match self.inline.get_mut(arity) {
                Some(slot) => slot.fill(kid),
                None => return self.spill(&mut [kid].into_iter().chain(kids)),
            }
            arity += 1;
        }
        self.arity = arity as u32;
    }

    #[cold]
    fn spill(&mut self, rest: &mut dyn Iterator<Item = Term>) {
        let all: Vec<Term> = std::mem::take(&mut self.inline).into_iter().chain(rest).collect();
        self.arity = all.len() as u32;
        self.rare = Some(Box::new(Rare { overflow: None, payload: Payload::Kids(all) }));
    }

    #[inline]
    pub fn kids(&self) -> &[Term] {
        self.inline.get(..self.arity as usize).unwrap_or_else(|| self.far_kids())
    }

    #[inline(never)]
    fn far_kids(&self) -> &[Term] {
        match self.rare.as_ref().map(|rare| &rare.payload) {
            Some(Payload::Kids(kids)) => kids,
            Some(Payload::Delayed(delayed)) => delayed.kids(self),
            _ => &[],
        }
    }

    #[inline(always)]
    pub fn kids_mut(&mut self) -> &mut [Term] {
        if self.arity as usize <= INLINE_KIDS { &mut self.inline[..self.arity as usize] } else { self.far_kids_mut() }
    }

    #[inline(never)]
    fn far_kids_mut(&mut self) -> &mut [Term] {
        let forced = self.is_delayed().then(|| self.far_kids().to_vec());
        let payload = &mut self.rare.get_or_insert_default().payload;
        forced.into_iter().for_each(|kids| *payload = Payload::Kids(kids));
        if let Payload::Kids(kids) = payload { kids } else { &mut [] }
    }

    fn is_delayed(&self) -> bool {
        self.rare.as_ref().is_some_and(|rare| matches!(rare.payload, Payload::Delayed(_)))
    }

    pub fn free(&self) -> FreeNames {
        FreeNames { bits: self.free, overflow: self.rare.as_ref().and_then(|rare| rare.overflow.clone()) }
    }

    /// Leaves the node with none, so that the set can change in place.
    pub fn take_free(&mut self) -> FreeNames {
        // Children that are delayed are worked out from the names, so that comes first.
        self.kids_mut();
        FreeNames { bits: self.free, overflow: self.rare.as_mut().and_then(|rare| rare.overflow.take()) }
    }

    pub fn set_free(&mut self, free: FreeNames) {
        self.free = free.bits;
        if free.overflow.is_some() || self.rare.is_some() {
            self.rare.get_or_insert_default().overflow = free.overflow;
        }
    }
}

impl std::fmt::Debug for Term {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Term({}, {} children)", self.con().0, self.kids().len())
    }
}

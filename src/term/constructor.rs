//! What a constructor says of its nodes: the names that they bind, and the classes that they are in.

use super::free::{self, FreeNames};
use super::heads::heads_of;
use super::node::{INLINE_KIDS, Node};
use super::{Classes, HeadTest, Name, Shape, Signature, Term};

/// The child at `position` is a variable or a pattern, bound in the children whose bits are set in `scope`.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub position: usize,
    pub scope: u32,
    /// A pattern may be in its own scope, as the definitions of a `letrec` are.
    pub is_pattern: bool,
}

impl Binder {
    #[inline]
    pub fn covers(self, kid: usize) -> bool {
        kid < 32 && self.scope >> kid & 1 == 1
    }
}

#[derive(Clone, Default)]
pub struct Constructor {
    pub binders: Vec<Binder>,
    /// For a variable arity: how many children make one item.
    pub stride: Option<usize>,
    /// A value of this form is folded to the name it replaces.
    pub is_function: bool,
    /// What it binds is its own name, and not a parameter.
    pub is_recursive: bool,
    /// Where a node of it is a pattern: a bit for each child, or each child of an item, that is one too.
    pub subpatterns: u32,
    pub(super) always: Classes,
    pub(super) provided: Vec<(Classes, Vec<Shape>)>,
    /// The same as tests of the heads of the children, unless some alternative looks deeper than those.
    pub(super) tests: Vec<(Classes, HeadTest)>,
    pub(super) looks_deeper: bool,
}

impl Constructor {
    pub fn new(binders: Vec<Binder>, stride: Option<usize>, is_function: bool, is_recursive: bool) -> Constructor {
        Constructor {
            binders,
            stride,
            is_function: is_function || is_recursive,
            is_recursive,
            ..Constructor::default()
        }
    }

    #[inline(always)]
    pub(super) fn classes(&self, node: &Node) -> Classes {
        if self.provided.is_empty() {
            return self.always;
        } else if self.looks_deeper {
            return self.classes_by_deep_shape(node.kids());
        }
        let (heads, mut all) = (heads_of(&node.inline), self.always);
        for (classes, test) in &self.tests {
            if test.passes(heads) {
                all = all | *classes;
            }
        }
        all
    }

    #[inline(never)]
    fn classes_by_deep_shape(&self, kids: &[Term]) -> Classes {
        let held = self.provided.iter().filter(|(_, shapes)| Shape::admit(shapes, kids));
        held.fold(self.always, |all, (classes, _)| all | *classes)
    }

    /// Whether its nodes are in the same classes whatever their children are.
    pub(super) fn has_fixed_classes(&self) -> bool {
        self.provided.is_empty()
    }

    /// Whether a child is one name, which the node binds.
    #[inline]
    pub fn is_binder(&self, kid: usize) -> bool {
        self.binders.iter().any(|binder| binder.position == kid && !binder.is_pattern)
    }

    #[inline]
    pub fn has_patterns(&self) -> bool {
        self.binders.iter().any(|binder| binder.is_pattern)
    }

    pub(super) fn is_subpattern(&self, kid: usize) -> bool {
        let place = self.stride.map_or(kid, |stride| kid % stride);
        place < 32 && self.subpatterns >> place & 1 == 1
    }

    /// The single names bound in the child at `index`. [`Signature::bound_in`] gives those of patterns too.
    #[inline]
    pub fn bound_in<'a>(&'a self, kids: &'a [Term], index: usize) -> impl Iterator<Item = Name> + 'a {
        let covering = self.binders.iter().filter(move |binder| binder.covers(index) && !binder.is_pattern);
        covering.filter_map(|binder| kids[binder.position].name())
    }

    #[inline(always)]
    pub(super) fn compute_free(&self, signature: &Signature, node: &mut Node) {
        let bits = match self.binders[..] {
            _ if node.rare.is_some() => return self.compute_free_slowly(signature, node),
            [] => node.inline.iter().fold(0, |bits, kid| bits | kid.free_bits()),
            [Binder { position, scope, is_pattern: false }] => {
                // A variable's one free name is itself.
                let mut each = node.inline.each_ref().map(Term::free_bits);
                let bound = std::mem::take(&mut each[position % INLINE_KIDS]) & !free::HAS_OVERFLOW;
                (0..INLINE_KIDS).fold(0, |bits, kid| bits | each[kid] & !(bound * u64::from(scope >> kid & 1)))
            }
            _ => return self.compute_free_slowly(signature, node),
        };
        self.set_free_bits(node, bits);
    }

    #[inline(always)]
    fn set_free_bits(&self, node: &mut Node, bits: u64) {
        if (bits | node.free) & free::HAS_OVERFLOW == 0 { node.free = bits } else { self.compute_overflow(node) }
    }

    #[inline(never)]
    fn compute_free_slowly(&self, signature: &Signature, node: &mut Node) {
        if self.has_patterns() {
            node.set_free(signature.parts(self, node.kids()).free());
        } else {
            self.set_free_bits(node, self.free_bits(node.kids()));
        }
    }

    fn free_bits(&self, kids: &[Term]) -> u64 {
        let mut bits = 0;
        for (index, kid) in kids.iter().enumerate() {
            let mut own = kid.free_bits();
            for binder in self.binders.iter().filter(|_| kid.free_bits() != 0) {
                if binder.position == index {
                    own = 0;
                } else if binder.covers(index) {
                    own &= !kids[binder.position].free_bits() | free::HAS_OVERFLOW;
                }
            }
            bits |= own;
        }
        bits
    }

    #[cold]
    fn compute_overflow(&self, node: &mut Node) {
        let mut all = FreeNames::default();
        for (index, kid) in node.kids().iter().enumerate().filter(|(index, _)| !self.is_binder(*index)) {
            let mut own = kid.free();
            self.bound_in(node.kids(), index).for_each(|name| own.remove(name));
            all.add(own);
        }
        node.set_free(all);
    }
}

//! A language's constructors, with their binders and classes, and the building of nodes from them.

use super::free::{self, FreeNames};
use super::heads::heads_of;
use super::node::{INLINE_KIDS, Node};
use super::pool::Slot;
use super::{Classes, Con, HeadTest, Name, Shape, Span, Term};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

/// The child at `position` is a variable, bound in the children whose bits are set in `scope`.
#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub position: usize,
    pub scope: u32,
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
    always: Classes,
    provided: Vec<(Classes, Vec<Shape>)>,
    /// The same as tests of the heads of the children, unless some alternative looks deeper than those.
    tests: Vec<(Classes, HeadTest)>,
    looks_deeper: bool,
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

    #[inline]
    pub fn is_binder(&self, kid: usize) -> bool {
        self.binders.iter().any(|binder| binder.position == kid)
    }

    /// The names bound in the child at `index`.
    #[inline]
    pub fn bound_in<'a>(&'a self, kids: &'a [Term], index: usize) -> impl Iterator<Item = Name> + 'a {
        let covering = self.binders.iter().filter(move |binder| binder.covers(index));
        covering.filter_map(|binder| kids[binder.position].name())
    }

    #[inline(always)]
    fn compute_free(&self, node: &mut Node) {
        let bits = match self.binders[..] {
            _ if node.rare.is_some() => self.free_bits(node.kids()),
            [] => node.inline.iter().fold(0, |bits, kid| bits | kid.free_bits()),
            [Binder { position, scope }] => {
                // A variable's one free name is itself.
                let mut each = node.inline.each_ref().map(Term::free_bits);
                let bound = std::mem::take(&mut each[position % INLINE_KIDS]) & !free::HAS_OVERFLOW;
                (0..INLINE_KIDS).fold(0, |bits, kid| bits | each[kid] & !(bound * u64::from(scope >> kid & 1)))
            }
            _ => self.free_bits(node.kids()),
        };
        if (bits | node.free) & free::HAS_OVERFLOW == 0 { node.free = bits } else { self.compute_overflow(node) }
    }

    #[inline(never)]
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

#[derive(Clone)]
pub struct Signature {
    constructors: Vec<Constructor>,
    /// Pairs of a class and one that includes it.
    inclusions: Vec<(Classes, Classes)>,
    /// A copy for terms to hold. It is made once a program runs, when nothing changes any more.
    shared: OnceCell<Rc<Signature>>,
}

impl Default for Signature {
    fn default() -> Signature {
        let mut constructors = vec![Constructor::default(); Con::BUILT_IN];
        constructors[Con::SEQUENCE.index()].stride = Some(1);
        constructors[Con::SET.index()].stride = Some(1);
        Signature { constructors, inclusions: Vec::new(), shared: OnceCell::new() }
    }
}

impl std::ops::Index<Con> for Signature {
    type Output = Constructor;

    #[inline]
    fn index(&self, con: Con) -> &Constructor {
        &self.constructors[con.index()]
    }
}

impl Signature {
    /// `None` when there is no room for another constructor.
    pub fn declare(&mut self, constructor: Constructor) -> Option<Con> {
        let con = Con(self.constructors.len() as u16);
        (con.index() < 1 << Con::BITS).then(|| self.constructors.push(constructor)).map(|()| con)
    }

    pub(super) fn shared(&self) -> Rc<Signature> {
        self.shared.get_or_init(|| Rc::new(self.clone())).clone()
    }

    pub fn cons(&self) -> impl Iterator<Item = Con> + use<> {
        (0..self.constructors.len() as u16).map(Con)
    }

    /// Records that `outer` includes `inner`. So far `inner` may have whole forms for members, but none that depend on their children.
    pub fn include(&mut self, inner: Classes, outer: Classes) {
        self.inclusions.push((inner, outer));
        for index in 0..self.constructors.len() {
            self.constructors[index].always = self.implied_by(self.constructors[index].always);
        }
    }

    /// `class` and all the classes that include it.
    pub fn implied_by(&self, class: Classes) -> Classes {
        let widen = |all: Classes| {
            self.inclusions.iter().filter(|(inner, _)| inner.meets(all)).fold(all, |all, pair| all | pair.1)
        };
        self.inclusions.iter().fold(class, |all, _| widen(all))
    }

    /// Puts the nodes of `con` whose children fit `shapes` in `classes`.
    pub fn admit(&mut self, classes: Classes, con: Con, shapes: Vec<Shape>) {
        let classes = self.implied_by(classes);
        let constructor = &mut self.constructors[con.index()];
        if shapes.iter().all(|shape| *shape == Shape::Any) {
            constructor.always = constructor.always | classes;
        } else {
            let test = Shape::head_test(&shapes).filter(|_| constructor.stride.is_none());
            constructor.looks_deeper |= test.is_none();
            constructor.tests.extend(test.map(|test| (classes, test)));
            constructor.provided.push((classes, shapes));
        }
    }

    /// The ways in which a node of `con` can belong to one of `classes`.
    pub fn alternatives(&self, classes: Classes, con: Con) -> impl Iterator<Item = &[Shape]> {
        let constructor = &self[con];
        let provided = constructor.provided.iter().filter(move |(own, _)| own.meets(classes));
        let always = constructor.always.meets(classes).then_some(&[][..]);
        always.into_iter().chain(provided.map(|(_, shapes)| shapes.as_slice()))
    }

    /// The classes that every node of `con` belongs to.
    pub fn classes_of(&self, con: Con) -> Classes {
        self[con].always
    }

    /// The same, and those that some node of it may belong to.
    pub fn bounds_on_classes(&self, con: Con) -> [Classes; 2] {
        [self[con].always, self[con].provided.iter().fold(self[con].always, |all, (classes, _)| all | *classes)]
    }

    #[inline]
    pub fn node(&self, con: Con, kids: impl IntoIterator<Item = Term>) -> Term {
        let constructor = &self[con];
        let (node, (classes, is_leaf)) = Slot::filled(
            #[inline(always)]
            |node| {
                node.fill(kids);
                constructor.compute_free(node);
                (constructor.classes(node), node.arity == 0)
            },
        );
        Term { word: Term::pack(con, classes, 0), node: if is_leaf { Slot(None) } else { node } }
    }

    /// [`Signature::node`], with the child that `kid` gives for each index.
    #[inline(always)]
    pub fn node_with(&self, con: Con, arity: usize, mut kid: impl FnMut(usize) -> Term) -> Term {
        if !(1..=INLINE_KIDS).contains(&arity) {
            return self.node(con, (0..arity).map(kid).collect::<Vec<_>>());
        }
        let constructor = &self[con];
        let (node, classes) = Slot::filled(
            #[inline(always)]
            |node| {
                (node.free, node.arity, node.span, node.hash) = (0, arity as u32, Span::default(), Cell::new(0));
                for index in 0..arity {
                    node.inline[index].fill(kid(index));
                }
                constructor.compute_free(node);
                constructor.classes(node)
            },
        );
        Term { word: Term::pack(con, classes, 0), node }
    }

    /// A node like `term`, from the same place in the source, with other children.
    pub fn rebuild(&self, term: &Term, kids: impl IntoIterator<Item = Term>) -> Term {
        let rebuilt = self.node(term.con(), kids);
        match term.span() {
            Some(span) => rebuilt.with_span(span),
            None => rebuilt,
        }
    }

    /// Replaces a child, in place where nothing else shares the parent.
    #[inline(always)]
    pub fn plug(&self, parent: &mut Term, index: usize, kid: Term) {
        let con = parent.con();
        let Some(node) = parent.edit() else { return };
        let closed = node.free | kid.free_bits() == 0;
        node.kids_mut()[index] = kid;
        let constructor = &self[con];
        if !closed {
            constructor.compute_free(node);
        }
        parent.word = Term::pack(con, constructor.classes(node), 0);
    }

    /// Brings a node's classes up to date after its children have changed.
    #[inline(always)]
    pub(super) fn reclassify(&self, term: &mut Term) {
        let constructor = &self[term.con()];
        if let Some(node) = term.node.get().filter(|_| !constructor.provided.is_empty()) {
            term.word = Term::pack(term.con(), constructor.classes(node), 0);
        }
    }

    #[inline]
    pub(super) fn leaf(&self, con: Con, datum: i64) -> Term {
        Term { word: Term::pack(con, self[con].always, datum), node: Slot(None) }
    }

    pub fn variable(&self, name: Name) -> Term {
        let mut node = Node::default();
        node.set_free(FreeNames::only(name));
        Term { node: Slot::new(node), ..self.leaf(Con::VARIABLE, name.0.into()) }
    }

    pub fn label(&self, name: Name) -> Term {
        self.leaf(Con::LABEL, name.0.into())
    }

    pub fn location(&self, number: u32) -> Term {
        self.leaf(Con::LOCATION, number.into())
    }
}

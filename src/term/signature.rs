//! A language's constructors, with their binders and classes, and the building of nodes from them.

use super::free::FreeNames;
use super::node::{INLINE_KIDS, Node};
use super::pool::Slot;
use super::{Classes, Con, Constructor, Name, Shape, Span, Term};
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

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

    /// Says which children of `con` are patterns in their turn, where a node of it is a pattern.
    pub fn set_subpatterns(&mut self, con: Con, kids: u32) {
        self.constructors[con.index()].subpatterns = kids;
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
                constructor.compute_free(self, node);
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
                constructor.compute_free(self, node);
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
            constructor.compute_free(self, node);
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

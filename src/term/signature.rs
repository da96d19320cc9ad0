//! A language's constructors, with their binders and classes, and the building of nodes from them.

use super::free::{self, FreeNames};
use super::node::Node;
use super::pool::Slot;
use super::{HeadTest, Name, Term};

/// A constructor: one of those built in below, or one of a definition's own.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Con(pub(super) u16);

impl Con {
    pub(super) const BITS: u32 = 10;

    /// The hole of a context.
    pub const HOLE: Con = Con(0);

    // Leaves with a datum.
    pub const INTEGER: Con = Con(1);
    pub const VARIABLE: Con = Con(2);
    pub const LABEL: Con = Con(3);
    pub const LOCATION: Con = Con(4);
    /// A rule's metavariable.
    pub const META: Con = Con(5);
    /// A type variable that unification may still fill.
    pub const UNKNOWN: Con = Con(6);
    /// A type variable of a scheme.
    pub const GENERIC: Con = Con(7);
    /// Display only: says which mark a `MARKED` node carries, or which subscript a `FOLDED` one.
    pub const NOTE: Con = Con(8);

    /// An annotation that the program leaves out.
    pub const OMITTED: Con = Con(9);
    pub const MAP: Con = Con(10);
    /// The components of a configuration other than its term.
    pub const STATE: Con = Con(11);
    /// What a metavariable under `…` stands for.
    pub const SEQUENCE: Con = Con(12);
    /// `∀X. T`
    pub const SCHEME: Con = Con(13);
    /// `ε`, `n·ι` and `ω·n`: the queues of input and output.
    pub const EMPTY: Con = Con(14);
    pub const FRONT: Con = Con(15);
    pub const BACK: Con = Con(16);

    // In rules only.
    /// `{v/x}e`
    pub const SUBSTITUTE: Con = Con(17);
    /// `σ[l ↦ v]`, `ρ, x ↦ v` and `Γ, x:T`: one operation in three notations.
    pub const UPDATE: Con = Con(18);
    pub const BIND: Con = Con(19);
    pub const ASSUME: Con = Con(20);
    /// Wraps the first child of an item that is followed by `…`.
    pub const REPEATED: Con = Con(21);
    /// `_` in a breakpoint.
    pub const WILDCARD: Con = Con(22);

    // For display only.
    pub const ELIDED: Con = Con(23);
    pub const MARKED: Con = Con(24);
    pub const FOLDED: Con = Con(25);
    /// Some of a map's keys and values, in turn.
    pub const ENTRIES: Con = Con(26);

    /// The term of a configuration that is only a state, as on the right of `⟨skip, σ⟩ --> σ`. No metavariable matches it.
    pub const DONE: Con = Con(27);

    /// `σ \ l`, in rules only.
    pub const REMOVE: Con = Con(28);

    /// What a proof has yet to find, shown as `?`. No metavariable matches it. In the text of a rule it wraps what is found.
    pub const SOUGHT: Con = Con(29);
    const BUILT_IN: usize = 30;

    #[inline]
    pub fn is_unmatchable(self) -> bool {
        matches!(self, Con::DONE | Con::SOUGHT)
    }

    /// Whether it stands for something to work out, and so can be built but not matched.
    pub fn is_operation(self) -> bool {
        matches!(self, Con::SUBSTITUTE | Con::UPDATE | Con::BIND | Con::ASSUME | Con::REMOVE)
    }

    #[inline]
    pub(super) fn has_datum(self) -> bool {
        (Con::INTEGER.0..=Con::NOTE.0).contains(&self.0)
    }

    pub fn is_built_in(self) -> bool {
        self.index() < Con::BUILT_IN
    }

    #[inline]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }
}

/// A set of the classes that a definition declares, such as `v` and `nv`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Classes(pub(super) u16);

impl Classes {
    pub const BITS: u32 = 12;
    pub const NONE: Classes = Classes(0);

    pub fn nth(index: usize) -> Option<Classes> {
        (index < Classes::BITS as usize).then(|| Classes(1 << index))
    }

    #[inline]
    pub fn meets(self, other: Classes) -> bool {
        self.0 & other.0 != 0
    }

    pub fn bits(self) -> usize {
        self.0.into()
    }

    pub fn without(self, other: Classes) -> Classes {
        Classes(self.0 & !other.0)
    }
}

impl std::ops::BitOr for Classes {
    type Output = Classes;

    #[inline]
    fn bitor(self, other: Classes) -> Classes {
        Classes(self.0 | other.0)
    }
}

/// One alternative of a class, or a part of one.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    Any,
    Class(Classes),
    /// With no children given, any node of this constructor. Those of a variable-arity one describe each item.
    Node(Con, Vec<Shape>),
    Exactly(Term),
}

impl Shape {
    fn admits(&self, term: &Term) -> bool {
        match self {
            Shape::Any => true,
            Shape::Class(classes) => term.is(*classes),
            Shape::Node(con, shapes) => term.con() == *con && Shape::admit(shapes, term.kids()),
            Shape::Exactly(leaf) => leaf == term,
        }
    }

    fn head_test(shapes: &[Shape]) -> Option<HeadTest> {
        let mut test = HeadTest::default();
        for (index, shape) in shapes.iter().enumerate() {
            let (con, classes) = match shape {
                Shape::Any => (None, Classes::NONE),
                Shape::Class(class) => (None, *class),
                Shape::Node(con, inner) if inner.iter().all(|shape| *shape == Shape::Any) => {
                    (Some(*con), Classes::NONE)
                }
                Shape::Node(..) | Shape::Exactly(_) => return None,
            };
            test.require(index, Term::head_bits(con, classes)).then_some(())?;
        }
        Some(test)
    }

    fn admit(shapes: &[Shape], kids: &[Term]) -> bool {
        shapes.iter().cycle().zip(kids).all(|(shape, kid)| shape.admits(kid))
    }
}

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
    /// The same as masks for the heads of the children, if every alternative can be told by those.
    masks: Option<Vec<(Classes, HeadTest)>>,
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
    fn classes(&self, node: &Node) -> Classes {
        match &self.masks {
            _ if self.provided.is_empty() => self.always,
            Some(masks) => {
                let heads = node.inline.each_ref().map(|kid| kid.word as u32);
                masks
                    .iter()
                    .fold(self.always, |all, (classes, test)| if test.passes(&heads) { all | *classes } else { all })
            }
            None => self.classes_by_deep_shape(node.kids()),
        }
    }

    #[inline(never)]
    fn classes_by_deep_shape(&self, kids: &[Term]) -> Classes {
        let held = self.provided.iter().filter(|(_, shapes)| Shape::admit(shapes, kids));
        held.fold(self.always, |all, (classes, _)| all | *classes)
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

    #[inline]
    fn compute_free(&self, node: &mut Node) {
        let kids = node.kids();
        let bits = match self.binders.is_empty() {
            true => kids.iter().fold(0, |bits, kid| bits | kid.free_bits()),
            false => self.free_bits(kids),
        };
        if (bits | node.free) & free::HAS_OVERFLOW == 0 { node.free = bits } else { self.compute_overflow(node) }
    }

    fn free_bits(&self, kids: &[Term]) -> u64 {
        let mut bits = 0;
        for (index, kid) in kids.iter().enumerate() {
            let mut own = kid.free_bits();
            for binder in self.binders.iter().filter(|_| kid.free_bits() != 0) {
                if binder.position == index {
                    own = 0;
                } else if binder.covers(index) {
                    // A variable's one free name is itself.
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
}

impl Default for Signature {
    fn default() -> Signature {
        Signature { constructors: vec![Constructor::default(); Con::BUILT_IN], inclusions: Vec::new() }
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

    pub fn cons(&self) -> impl Iterator<Item = Con> + use<> {
        (0..self.constructors.len() as u16).map(Con)
    }

    /// Records that `outer` includes `inner`, before either has members.
    pub fn include(&mut self, inner: Classes, outer: Classes) {
        self.inclusions.push((inner, outer));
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
            constructor.provided.push((classes, shapes));
            let masks =
                constructor.provided.iter().map(|(classes, shapes)| Some((*classes, Shape::head_test(shapes)?)));
            constructor.masks = masks.collect::<Option<_>>().filter(|_| constructor.stride.is_none());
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

    #[inline]
    pub fn node(&self, con: Con, kids: impl IntoIterator<Item = Term>) -> Term {
        let constructor = &self[con];
        let (node, (classes, is_leaf)) = Slot::filled(|node| {
            node.fill(kids);
            constructor.compute_free(node);
            (constructor.classes(node), node.arity == 0)
        });
        Term { word: Term::pack(con, classes, 0), node: if is_leaf { Slot(None) } else { node } }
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

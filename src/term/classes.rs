//! Classes of terms, such as the values, and the shapes that they are made of.

use super::Con;
use super::{HeadTest, Term};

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
            Shape::Node(con, shapes) => term.con() == *con && super::deep(|| Shape::admit(shapes, term.kids())),
            Shape::Exactly(leaf) => leaf == term,
        }
    }

    pub(super) fn head_test(shapes: &[Shape]) -> Option<HeadTest> {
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

    pub(super) fn admit(shapes: &[Shape], kids: &[Term]) -> bool {
        shapes.iter().cycle().zip(kids).all(|(shape, kid)| shape.admits(kid))
    }
}

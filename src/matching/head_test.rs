//! Tests of a term's constructor and classes, and what can be told of them at load.

use crate::definition::Rule;
use crate::term::{Classes, Con, Signature, Term};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct HeadTest {
    mask: u32,
    want: u32,
    is_negated: bool,
}

impl HeadTest {
    pub fn new(con: Option<Con>, classes: Classes) -> HeadTest {
        let (mask, want) = Term::head_bits(con, classes);
        HeadTest { mask, want, is_negated: false }
    }

    /// What every term passes that a pattern matches.
    pub fn of(rule: &Rule, pattern: &Term) -> HeadTest {
        match pattern.con() {
            Con::OMITTED | Con::HOLE | Con::STATE | Con::PLUG => HeadTest::new(None, Classes::NONE),
            Con::META => HeadTest::new(rule.metas[pattern.number()].leaf, pattern.classes()),
            con => HeadTest::new(Some(con), pattern.classes()),
        }
    }

    pub fn unlike((mask, want): (u32, u32)) -> HeadTest {
        HeadTest { mask, want, is_negated: true }
    }

    pub fn outside(classes: Classes) -> HeadTest {
        HeadTest { want: 0, ..HeadTest::new(None, classes) }
    }

    pub fn can_fail(&self) -> bool {
        self.mask != 0
    }

    #[inline(always)]
    pub fn passes(self, head: u32) -> bool {
        (head & self.mask == self.want) != self.is_negated
    }

    /// Whether it passes only terms that are in one of `classes`.
    pub fn implies(self, classes: Classes) -> bool {
        !self.is_negated && !HeadTest::outside(classes).passes(self.want)
    }

    /// Its outcome on every term of a constructor, or `None` if that depends on their children.
    pub fn on_every(self, signature: &Signature, con: Con) -> Option<bool> {
        let [least, most] = signature.bounds_on_classes(con).map(|classes| Term::head_bits(Some(con), classes).1);
        let never = self.want & !most != 0 || least & self.mask & !self.want != 0;
        (never || (least ^ most) & self.mask == 0).then_some(never == self.is_negated)
    }

    pub fn excludes(self, other: HeadTest, signature: &Signature) -> bool {
        signature.cons().all(|con| [self, other].iter().any(|test| test.on_every(signature, con) == Some(false)))
    }
}

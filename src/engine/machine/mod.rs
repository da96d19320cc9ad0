//! The machine: rules compiled to programs, and the search that runs those. Every judgment runs here.
//!
//! A goal's program is chosen by the heads of its subject and of that subject's first children, as Prolog indexes
//! clauses. It holds only the rules that those heads allow, and is compiled when a goal first needs it.

mod activation;
mod classes;
mod compile;
mod frames;
mod program;
mod query;
mod search;
mod table;
mod template;

pub use activation::Activation;
pub use frames::{Descent, Frame};
pub use program::{CONTEXT, Conclusion, Program, STATE, SUBJECT};
pub use query::{MAX_DETOURS, Query};
pub use search::{Counts, Keep, Next, Options, Remember, Search, Solution};

use crate::definition::{JudgmentId, Language, Rule, RuleId, RuleSet, Style};
use crate::term::{Classes, Con, Heads, Term};
use program::HeadTest;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

const BUCKETS: usize = 32;

/// The compiled form of a set of rules.
pub struct Code {
    pub language: Rc<Language>,
    pub rules: Rc<RuleSet>,
    /// By judgment: the classes whose terms take no step.
    pub normal: Vec<Classes>,
    /// The classes whose terms evaluate only to themselves.
    self_evaluating: Classes,
    /// By head constructor, then by judgment.
    indexes: Vec<OnceCell<Index>>,
    /// Steps are offered in the order of the rules. Rules that share a premise keep that order only if it has one
    /// answer, so they stop sharing once one is seen to have more.
    shares_premises: Cell<bool>,
}

/// The programs for one constructor, in a hash table that only grows.
struct Index {
    /// All ones for each child whose head some rule asks about.
    masks: Heads,
    buckets: Box<[Link; BUCKETS]>,
}

type Link = OnceCell<Box<Entry>>;

struct Entry {
    key: Key,
    program: Rc<Program>,
    next: Link,
}

/// All that a program may assume of its goal.
#[derive(Clone, Copy, PartialEq)]
struct Key {
    kids: Heads,
    head: u32,
    shares_premises: bool,
}

/// What a rule asks of the head of its subject, or of one of the first children.
#[derive(Clone, Copy)]
enum Requirement {
    Head(Option<usize>, HeadTest),
    /// That a premise about this child might have a derivation.
    Derivable(usize, JudgmentId),
}

impl Code {
    pub fn new(language: Rc<Language>, rules: Rc<RuleSet>) -> Code {
        let (normal, self_evaluating) =
            (classes::normal(&language, &rules), classes::self_evaluating(&language, &rules));
        let indexes = (0..language.signature().cons().count() * normal.len()).map(|_| OnceCell::new()).collect();
        Code { language, rules, normal, self_evaluating, indexes, shares_premises: Cell::new(true) }
    }

    #[inline(always)]
    pub fn program(&self, judgment: JudgmentId, subject: &Term) -> &Rc<Program> {
        self.program_by_heads(judgment, subject.head(), subject.kid_heads(), true)
    }

    #[inline(always)]
    pub fn program_by_heads(
        &self,
        judgment: JudgmentId,
        head: u32,
        kids: Heads,
        shares_premises: bool,
    ) -> &Rc<Program> {
        let con = Term::con_of(head);
        let index =
            self.indexes[con.index() * self.normal.len() + judgment.0].get_or_init(|| self.index(judgment, con));
        let key = Key { kids: std::array::from_fn(|kid| kids[kid] & index.masks[kid]), head, shares_premises };
        let [a, b, c, d] = key.kids;
        let hash = (a ^ b.rotate_left(5) ^ c.rotate_left(11) ^ d.rotate_left(17)).wrapping_mul(0x9e37_79b1);
        let mut link = &index.buckets[(hash >> (u32::BITS - BUCKETS.ilog2())) as usize];
        loop {
            let entry = link.get_or_init(|| self.entry(judgment, key));
            if entry.key == key {
                return &entry.program;
            }
            link = &entry.next;
        }
    }

    #[cold]
    fn index(&self, judgment: JudgmentId, con: Con) -> Index {
        let mut masks = Heads::default();
        for id in self.rules.for_head(judgment, con) {
            self.requirements(&self.rules[*id])
                .iter()
                .filter_map(|own| own.kid())
                .for_each(|kid| masks[kid] = Term::HEAD);
        }
        Index { masks, buckets: Box::default() }
    }

    #[cold]
    fn entry(&self, judgment: JudgmentId, key: Key) -> Box<Entry> {
        let may_step = HeadTest::outside(self.normal[judgment.0]).passes(key.head);
        let fits = |id: &RuleId| self.requirements(&self.rules[*id]).iter().all(|own| self.meets(key, *own));
        let all = self.rules.for_head(judgment, Term::con_of(key.head)).iter().copied();
        let fitting: Vec<RuleId> = all.filter(|id| may_step && fits(id)).collect();
        Box::new(Entry { key, program: Rc::new(compile::program(self, judgment, key, &fitting)), next: Link::new() })
    }

    /// Whether the heads of a subject's children are in its key. Those of a type may be variables, which are not known yet.
    fn indexes_kids(&self, con: Con) -> bool {
        let is_type = self.rules.style == Style::Types;
        !is_type && !con.is_built_in() && self.language.signature()[con].stride.is_none()
    }

    fn requirements(&self, rule: &Rule) -> Vec<Requirement> {
        let subject = &rule.conclusion.goal.subject;
        let mut found = vec![Requirement::Head(None, HeadTest::of(rule, subject))];
        if self.rules.style == Style::Types && subject.con() != Con::META {
            found.clear();
        }
        for (index, kid) in subject.kids().iter().enumerate().take(Term::INLINE_HEADS) {
            if !self.indexes_kids(subject.con()) {
                break;
            }
            found.extend(
                Some(HeadTest::of(rule, kid))
                    .filter(HeadTest::can_fail)
                    .map(|test| Requirement::Head(Some(index), test)),
            );
            // A big step enters such a premise all the same, since that is where it is seen to be stuck.
            let about = rule.premises.iter().filter(|premise| premise.place.as_deref() == Some(&[index][..]));
            let steps =
                about.map(|premise| premise.claim.goal.judgment).filter(|judgment| self.rules.is_step(*judgment));
            found.extend(steps.map(|judgment| Requirement::Derivable(index, judgment)));
        }
        found
    }

    fn meets(&self, key: Key, requirement: Requirement) -> bool {
        match requirement {
            Requirement::Head(kid, test) => test.passes(kid.map_or(key.head, |kid| key.kids[kid])),
            Requirement::Derivable(kid, judgment) => {
                HeadTest::outside(self.normal[judgment.0]).passes(key.kids[kid])
                    && !self.rules.for_head(judgment, Term::con_of(key.kids[kid])).is_empty()
            }
        }
    }
}

impl Requirement {
    fn kid(self) -> Option<usize> {
        match self {
            Requirement::Head(kid, _) => kid,
            Requirement::Derivable(kid, _) => Some(kid),
        }
    }
}

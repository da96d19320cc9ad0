//! The machine: rules compiled to programs, and the search that runs those. Every judgment runs here.
//!
//! A goal's program is chosen by the heads of its subject and of that subject's first children, as Prolog indexes
//! clauses. It holds only the rules that those heads allow, and is compiled when a goal first needs it.

mod activation;
mod choices;
mod classes;
mod compile;
mod determinate;
mod execute;
mod frames;
mod head_test;
mod options;
mod program;
mod query;
mod search;
mod table;
mod template;
mod tree;

pub use activation::Activation;
pub use determinate::Scratch;
pub use frames::{Descent, Frame};
pub use options::{Counts, Keep, Options, Remember, Solution};
pub use program::{CONTEXT, Conclusion, Program, STATE, SUBJECT};
pub use query::{MAX_DETOURS, Query};
pub use search::{Next, Search};

use crate::definition::{JudgmentId, Language, Rule, RuleId, RuleSet, Style};
use crate::term::{Classes, Con, Heads, Term, at_kid};
use head_test::HeadTest;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

const BUCKETS: usize = 1024;

/// The compiled form of a set of rules.
pub struct Code {
    pub language: Rc<Language>,
    pub rules: Rc<RuleSet>,
    /// By judgment: the classes whose terms take no step.
    pub normal: Vec<Classes>,
    /// The classes whose terms evaluate only to themselves.
    self_evaluating: Classes,
    /// By head constructor, then by judgment: all ones for each child whose head some rule asks about.
    masks: Vec<Heads>,
    /// A hash table that only grows. Each program links to the next in its bucket.
    programs: Box<[OnceCell<Rc<Program>>; BUCKETS]>,
    /// Steps are offered in the order of the rules. Rules that share a premise keep that order only if it has one
    /// answer, so they stop sharing once one is seen to have more.
    shares_premises: Cell<bool>,
}

/// All that a program may assume of its goal: the heads of the children, two to a word; and the judgment, whether rules
/// share premises, and the subject's own head.
#[derive(Clone, Copy, Default, PartialEq)]
struct Key([u64; 3]);

impl Key {
    fn head(self) -> u32 {
        self.0[2] as u32
    }

    fn kid(self, index: usize) -> u32 {
        (self.0[index / 2] >> (index % 2 * 32)) as u32
    }

    fn shares_premises(self) -> bool {
        self.0[2] >> 32 & 1 == 1
    }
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
        let (programs, shares_premises) = (Box::new([const { OnceCell::new() }; BUCKETS]), Cell::new(true));
        let code = Code { language, rules, normal, self_evaluating, masks: Vec::new(), programs, shares_premises };
        let goals = code.language.signature().cons().flat_map(|con| (0..code.normal.len()).map(move |own| (own, con)));
        Code { masks: goals.map(|(judgment, con)| code.masks(JudgmentId(judgment), con)).collect(), ..code }
    }

    #[inline(always)]
    pub fn program(&self, judgment: JudgmentId, subject: &Term) -> &Rc<Program> {
        self.program_that(judgment, subject, true)
    }

    #[inline(always)]
    fn program_that(&self, judgment: JudgmentId, subject: &Term, shares_premises: bool) -> &Rc<Program> {
        let head = subject.head();
        let (kids, masks) =
            (subject.kid_heads(), self.masks[Term::con_of(head).index() * self.normal.len() + judgment.0]);
        let own = (judgment.0 as u64) << 33 | u64::from(shares_premises) << 32 | u64::from(head);
        let (a, b) = (kids[0] & masks[0], kids[1] & masks[1]);
        let hash = (a.rotate_left(21) ^ b.rotate_left(11) ^ own).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mut link = &self.programs[(hash >> (u64::BITS - BUCKETS.ilog2())) as usize];
        loop {
            match link.get() {
                Some(program) if program.key.0[0] == a && program.key.0[1] == b && program.key.0[2] == own => {
                    return program;
                }
                Some(other) => link = &other.next,
                None => return self.compile(link, judgment, a, b, own),
            }
        }
    }

    fn masks(&self, judgment: JudgmentId, con: Con) -> Heads {
        let requirements = self.rules.for_head(judgment, con).iter().flat_map(|id| self.requirements(&self.rules[*id]));
        let masks = requirements.filter_map(Requirement::kid).map(|kid| at_kid(kid, Term::HEAD));
        masks.fold(Heads::default(), |all, own| [all[0] | own[0], all[1] | own[1]])
    }

    /// The key comes in its parts, so that the lookup need not lay it out in memory.
    #[cold]
    fn compile<'c>(
        &self,
        link: &'c OnceCell<Rc<Program>>,
        judgment: JudgmentId,
        a: u64,
        b: u64,
        own: u64,
    ) -> &'c Rc<Program> {
        let key = Key([a, b, own]);
        let may_step = HeadTest::outside(self.normal[judgment.0]).passes(key.head());
        let fits = |id: &RuleId| self.requirements(&self.rules[*id]).iter().all(|own| self.meets(key, *own));
        let all = self.rules.for_head(judgment, Term::con_of(key.head())).iter().copied();
        let fitting: Vec<RuleId> = all.filter(|id| may_step && fits(id)).collect();
        link.get_or_init(|| Rc::new(compile::program(self, judgment, key, &fitting)))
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
            Requirement::Head(kid, test) => test.passes(kid.map_or(key.head(), |kid| key.kid(kid))),
            Requirement::Derivable(kid, judgment) => {
                HeadTest::outside(self.normal[judgment.0]).passes(key.kid(kid))
                    && !self.rules.for_head(judgment, Term::con_of(key.kid(kid))).is_empty()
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

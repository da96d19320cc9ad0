//! The machine: rules compiled to programs, and the search that runs those. Every judgment runs here.
//!
//! A goal's program is chosen by the heads of its subject and of that subject's first children, as Prolog indexes
//! clauses. It holds only the rules that those heads allow, and is compiled when a goal first needs it.

mod activation;
mod choices;
mod compile;
mod counting;
mod deepening;
mod determinate;
mod execute;
mod frames;
mod options;
mod program;
mod query;
mod search;
mod table;
mod template;
mod tree;

pub use activation::Activation;
pub use counting::StepCounter;
pub use determinate::Scratch;
pub use frames::{Descent, Frame};
pub use options::{Counts, Keep, Options, Remember, Setback, Solution};
pub use program::{CONTEXT, Conclusion, Program, STATE, SUBJECT};
pub use query::{Enough, MAX_DETOURS, Query};
pub use search::{Next, Search};

use crate::definition::{
    JudgmentId, Language, Rule, RuleId, RuleSet, Unifies, normal_classes, self_evaluating_classes,
};
use crate::matching::{Evaluator, HeadTest};
use crate::term::{Classes, Con, Heads, Term, at_kid};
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
    /// The head of one of the first children, or else of the subject.
    fn head(self, kid: Option<usize>) -> u32 {
        kid.map_or(self.0[2], |index| self.0[index / 2] >> (index % 2 * 32)) as u32
    }

    fn shares_premises(self) -> bool {
        self.0[2] >> 32 & 1 == 1
    }
}

/// What a rule asks of a head in the key.
#[derive(Clone, Copy)]
enum Requirement {
    Passes(HeadTest),
    /// That a premise about a term with this head might have a derivation.
    Derivable(JudgmentId),
}

impl Code {
    pub fn new(language: Rc<Language>, rules: Rc<RuleSet>) -> Code {
        let normal = normal_classes(&language, &rules);
        let self_evaluating = self_evaluating_classes(&language, &rules);
        let (programs, shares_premises) = (Box::new([const { OnceCell::new() }; BUCKETS]), Cell::new(true));
        let code = Code { language, rules, normal, self_evaluating, masks: Vec::new(), programs, shares_premises };
        let goals = code.language.signature().cons().flat_map(|con| (0..code.normal.len()).map(move |own| (own, con)));
        Code { masks: goals.map(|(judgment, con)| code.masks(JudgmentId(judgment), con)).collect(), ..code }
    }

    /// For any judgment but typing, which has a unifier too.
    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator::new(&self.language, None)
    }

    #[inline(always)]
    pub fn program(&self, judgment: JudgmentId, subject: &Term) -> &Rc<Program> {
        self.program_that(judgment, subject, true)
    }

    #[inline(always)]
    fn program_that(&self, judgment: JudgmentId, subject: &Term, shares_premises: bool) -> &Rc<Program> {
        let head = subject.head();
        let kids = subject.kid_heads();
        let masks = self.masks[Term::con_of(head).index() * self.normal.len() + judgment.0];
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
                None => return self.compile(link, a, b, own),
            }
        }
    }

    fn masks(&self, judgment: JudgmentId, con: Con) -> Heads {
        let requirements = self.rules.for_head(judgment, con).iter().flat_map(|id| self.requirements(&self.rules[*id]));
        let masks = requirements.filter_map(|(kid, _)| kid).map(|kid| at_kid(kid, Term::HEAD));
        masks.fold(Heads::default(), |all, own| [all[0] | own[0], all[1] | own[1]])
    }

    /// The key comes in its parts, so that the lookup need not lay it out in memory.
    #[cold]
    fn compile<'c>(&self, link: &'c OnceCell<Rc<Program>>, a: u64, b: u64, own: u64) -> &'c Rc<Program> {
        let (key, judgment) = (Key([a, b, own]), JudgmentId((own >> 33) as usize));
        let may_step = self.may_derive(judgment, key.head(None));
        let fits = |id: &RuleId| self.requirements(&self.rules[*id]).iter().all(|own| self.meets(key, *own));
        let all = self.rules.for_head(judgment, Term::con_of(key.head(None))).iter().copied();
        let fitting: Vec<RuleId> = all.filter(|id| may_step && fits(id)).collect();
        link.get_or_init(|| Rc::new(tree::program(self, judgment, key, &fitting)))
    }

    /// Whether the heads of a subject's children are in its key. Those of a type may be variables, which are not known yet.
    fn indexes_kids(&self, con: Con) -> bool {
        self.rules.unifies == Unifies::Nothing && !con.is_built_in() && self.language.signature()[con].stride.is_none()
    }

    /// What a rule asks of its subject and of the first children, each with the child that it is about.
    fn requirements(&self, rule: &Rule) -> Vec<(Option<usize>, Requirement)> {
        let subject = &rule.conclusion.goal.subject;
        let mut found = Vec::new();
        if self.rules.unifies == Unifies::Nothing || self.rules.unifies == Unifies::Types && subject.con() == Con::META
        {
            found.push((None, Requirement::Passes(HeadTest::of(rule, subject))));
        }
        let indexed = if self.indexes_kids(subject.con()) { Term::INLINE_HEADS } else { 0 };
        for (index, kid) in subject.kids().iter().enumerate().take(indexed) {
            let test = HeadTest::of(rule, kid);
            found.extend(test.can_fail().then_some((Some(index), Requirement::Passes(test))));
            // A big step enters such a premise all the same, since that is where it is seen to be stuck.
            let about = rule.premises.iter().filter(|premise| premise.place.as_deref() == Some(&[index][..]));
            let steps = about.map(|own| own.claim.goal.judgment).filter(|judgment| self.rules.is_step(*judgment));
            found.extend(steps.map(|judgment| (Some(index), Requirement::Derivable(judgment))));
        }
        found
    }

    fn meets(&self, key: Key, (kid, requirement): (Option<usize>, Requirement)) -> bool {
        match requirement {
            Requirement::Passes(test) => test.passes(key.head(kid)),
            Requirement::Derivable(judgment) => self.may_derive(judgment, key.head(kid)),
        }
    }

    /// Whether a term with this head has rules, and is not known to take no step.
    pub fn may_derive(&self, judgment: JudgmentId, head: u32) -> bool {
        HeadTest::outside(self.normal[judgment.0]).passes(head)
            && !self.rules.for_head(judgment, Term::con_of(head)).is_empty()
    }
}

//! The rules for one head constructor, merged into one tree of tests, so that what they have in common is done once.
//!
//! A metavariable becomes a place in a register: in the goal, in a premise's answer, or in a condition's value. Rules that
//! begin alike then begin with equal operations, whatever they call their parts.

use super::Bindings;
use crate::definition::{Answer, Condition, Expression, Goal, Instruction, Language, Rule, RuleId, RuleSet};
use crate::syntax::SortKind;
use crate::term::{Classes, Con, Signature, Term};
use smallvec::SmallVec;
use std::cell::{OnceCell, RefCell};

/// A pattern is compiled by recursion, so a larger one is left to [`Attempt`](super::Attempt).
const MAX_PARTS: usize = 100;
/// How many sets of registers are kept for use again.
const MAX_SPARE: usize = 100;
/// The registers that hold the goal.
pub const CONTEXT: usize = 0;
pub const SUBJECT: usize = 1;
pub const STATE: usize = 2;

/// Those of a semantics. Each is made when it is first needed.
#[derive(Default)]
pub struct Decisions {
    /// By judgment, then by head constructor.
    made: Vec<Vec<OnceCell<Option<Decision>>>>,
    spare: RefCell<Vec<Bindings>>,
}

/// The tree, with each operation before those that depend on it.
pub struct Decision {
    pub lines: Vec<Line>,
    registers: usize,
}

pub struct Line {
    pub operation: Operation,
    /// The first line after those that depend on this one.
    pub past: usize,
}

/// In its templates, a metavariable's number is a register.
#[derive(PartialEq)]
pub enum Operation {
    Test(Place, Test),
    Load(Place, usize),
    /// The register takes the value that the condition gives, if it gives one.
    Check(Condition, usize),
    /// What follows is done for each item of the list.
    Each(Expression, usize),
    /// What follows is done for each answer, with its result, label and state in three registers.
    Derive {
        goal: Goal,
        is_part: bool,
        register: usize,
    },
    Conclude(RuleId, Answer),
}

#[derive(Clone, PartialEq)]
pub struct Place {
    register: usize,
    path: SmallVec<[u32; 4]>,
}

#[derive(PartialEq)]
pub enum Test {
    Head { mask: u32, want: u32 },
    Matchable,
    Natural,
    Leaf(Term),
    Same(Place),
}

impl Decisions {
    pub fn new(language: &Language, rules: &RuleSet) -> Decisions {
        let row = |_| language.signature().cons().map(|_| OnceCell::new()).collect();
        Decisions { made: rules.judgments.iter().map(row).collect(), spare: RefCell::default() }
    }

    /// `None` if a rule for the goal has `…`, is very large, or keeps a part that it leaves out.
    #[inline]
    pub fn of(&self, language: &Language, rules: &RuleSet, goal: &Goal) -> Option<&Decision> {
        let made = self.made.get(goal.judgment.0)?.get(goal.subject.con().index())?;
        made.get_or_init(|| Decision::new(language, rules, rules.candidates(goal))).as_ref()
    }

    #[inline]
    pub fn lend_registers(&self, decision: &Decision) -> Bindings {
        let spare = self.spare.borrow_mut().pop().filter(|spare| spare.len() >= decision.registers);
        spare.unwrap_or_else(|| Bindings::with_slots(decision.registers))
    }

    #[inline]
    pub fn take_back(&self, decision: &Decision, mut registers: Bindings) {
        registers.forget(decision.registers);
        let mut spare = self.spare.borrow_mut();
        if spare.len() < MAX_SPARE {
            spare.push(registers);
        }
    }
}

impl Decision {
    fn new(language: &Language, rules: &RuleSet, ids: &[RuleId]) -> Option<Decision> {
        let mut decision = Decision { lines: Vec::new(), registers: STATE + 1 };
        for id in ids {
            let compiled = Compiler::new(language, &rules[*id]).compile(*id)?;
            decision.registers = decision.registers.max(compiled.registers);
            decision.merge(compiled.operations);
        }
        Some(decision)
    }

    fn merge(&mut self, operations: Vec<Operation>) {
        let (mut shared, mut at, mut end) = (Vec::new(), 0, self.lines.len());
        while at < end {
            if self.lines[at].operation == operations[shared.len()] {
                shared.push(at);
                (at, end) = (at + 1, self.lines[at].past);
            } else {
                at = self.lines[at].past;
            }
        }
        let added = operations.len() - shared.len();
        shared.iter().copied().chain(end..self.lines.len()).for_each(|index| self.lines[index].past += added);
        let own = operations.into_iter().skip(shared.len()).map(|operation| Line { operation, past: end + added });
        self.lines.splice(end..end, own);
    }
}

impl Place {
    fn whole(register: usize) -> Place {
        Place { register, path: SmallVec::new() }
    }

    fn kid(&self, index: usize) -> Place {
        Place { register: self.register, path: self.path.iter().copied().chain([index as u32]).collect() }
    }

    #[inline]
    pub fn get<'r>(&self, registers: &'r Bindings) -> &'r Term {
        self.path.iter().fold(&registers[self.register], |term, index| term.kid(*index as usize))
    }
}

impl Test {
    #[inline]
    pub fn passes(&self, signature: &Signature, term: &Term, registers: &Bindings) -> bool {
        match self {
            Test::Head { mask, want } => term.head() & mask == *want,
            Test::Matchable => !term.con().is_unmatchable(),
            Test::Natural => !term.is_negative(),
            Test::Leaf(leaf) => leaf == term,
            Test::Same(other) => {
                let other = other.get(registers);
                other.hash_code() == term.hash_code() && signature.alpha_equal(other, term)
            }
        }
    }
}

/// Turns one rule into a row of operations.
struct Compiler<'a> {
    language: &'a Language,
    rule: &'a Rule,
    /// By metavariable.
    places: Vec<Option<Place>>,
    /// The registers that hold a state.
    states: Vec<usize>,
    registers: usize,
    operations: Vec<Operation>,
}

impl<'a> Compiler<'a> {
    fn new(language: &'a Language, rule: &'a Rule) -> Self {
        let places = vec![None; rule.metas.len()];
        Compiler { language, rule, places, states: vec![STATE], registers: STATE + 1, operations: Vec::new() }
    }

    fn compile(mut self, id: RuleId) -> Option<Self> {
        let (rule, outer) = (self.rule, &self.rule.conclusion);
        let conditions = rule.conditions.iter().map(Condition::terms);
        let mut terms = rule.claims().flat_map(|claim| claim.terms());
        let is_large = |term: &Term| term.subterms().nth(MAX_PARTS).is_some();
        if terms.any(is_large) || conditions.flat_map(|(reads, binds)| reads.into_iter().chain(binds)).any(is_large) {
            return None;
        }
        if rule.is_loose {
            return None;
        }
        self.fit_any(&outer.goal.subject, SUBJECT)?;
        self.fit(&outer.goal.context, Place::whole(CONTEXT))?;
        self.fit(&outer.goal.state, Place::whole(STATE))?;
        for instruction in &rule.program {
            match *instruction {
                Instruction::Check(index) => self.check(&rule.conditions[index])?,
                Instruction::Derive(index) => self.derive(index)?,
            }
        }
        let result = match outer.answer.result == outer.goal.subject {
            true => Term::marker(Con::META, SUBJECT),
            false => self.template(&outer.answer.result),
        };
        let (label, state) = (self.template(&outer.answer.label), self.template(&outer.answer.state));
        self.operations.push(Operation::Conclude(id, Answer { result, label, state }));
        Some(self)
    }

    fn claim(&mut self, count: usize) -> usize {
        self.registers += count;
        self.registers - count
    }

    fn check(&mut self, condition: &Condition) -> Option<()> {
        let own = condition.reading(&mut |template| self.template(template));
        let register = self.claim(1);
        self.operations.push(match own {
            Condition::Each { list, .. } => Operation::Each(list, register),
            own => Operation::Check(own, register),
        });
        condition.pattern().map_or(Some(()), |pattern| self.fit_any(pattern, register))
    }

    fn derive(&mut self, index: usize) -> Option<()> {
        let premise = Some(&self.rule.premises[index]).filter(|premise| !premise.is_repeated)?;
        let (Goal { judgment, context, subject, state }, answer) = (&premise.claim.goal, &premise.claim.answer);
        let [context, subject, state] = [context, subject, state].map(|template| self.template(template));
        let (goal, register) = (Goal { judgment: *judgment, context, subject, state }, self.claim(3));
        self.operations.push(Operation::Derive { goal, is_part: premise.place.is_some(), register });
        self.states.push(register + 2);
        self.fit_any(&answer.result, register)?;
        self.fit(&answer.label, Place::whole(register + 1))?;
        self.fit(&answer.state, Place::whole(register + 2))
    }

    /// [`Compiler::fit`] for a register that may hold what no metavariable matches.
    fn fit_any(&mut self, pattern: &Term, register: usize) -> Option<()> {
        if pattern.con() == Con::META && self.rule.is_unconstrained(pattern.number()) {
            self.operations.push(Operation::Test(Place::whole(register), Test::Matchable));
        }
        self.fit(pattern, Place::whole(register))
    }

    /// The tests of [`Matcher::matches`](super::Matcher::matches).
    fn fit(&mut self, pattern: &Term, place: Place) -> Option<()> {
        let head = |con, class: Option<Classes>| {
            let (mask, want) = Term::head_bits(con, class.unwrap_or(Classes::NONE));
            (mask != 0).then_some(Test::Head { mask, want })
        };
        let mut tests = Vec::new();
        match pattern.con() {
            Con::OMITTED | Con::HOLE => return Some(()),
            Con::META => {
                let (meta, known) = (&self.rule.metas[pattern.number()], &mut self.places[pattern.number()]);
                tests.extend(head(meta.leaf, meta.class));
                tests.extend((self.language.notation[meta.sort].kind == SortKind::Natural).then_some(Test::Natural));
                tests.extend(known.clone().map(Test::Same));
                known.get_or_insert_with(|| place.clone());
            }
            con if con == Con::REPEATED || self.language.signature()[con].stride.is_some() => return None,
            // A state has no other form, and the subject's head is what chose these rules.
            con if con == Con::STATE || place == Place::whole(SUBJECT) && !con.is_built_in() => {}
            con if con.is_built_in() && pattern.kids().is_empty() => tests.push(Test::Leaf(pattern.clone())),
            con => tests.extend(head(Some(con), None)),
        }
        self.operations.extend(tests.into_iter().map(|test| Operation::Test(place.clone(), test)));
        pattern.kids().iter().enumerate().try_for_each(|(index, kid)| self.fit(kid, place.kid(index)))
    }

    /// Where a template stands already, so that it need not be built.
    fn place_of(&self, template: &Term) -> Option<Place> {
        let place = |part: &Term| self.places[Some(part).filter(|part| part.con() == Con::META)?.number()].clone();
        match (template.con(), template.kids()) {
            (Con::META, _) => place(template),
            (Con::STATE, parts @ [first, ..]) => {
                let whole = Place::whole(Some(place(first)?.register).filter(|own| self.states.contains(own))?);
                parts.iter().enumerate().all(|(index, part)| place(part) == Some(whole.kid(index))).then_some(whole)
            }
            (_, [_, ..]) if *template == self.rule.conclusion.goal.subject => {
                template.subterms().all(|part| part.con() != Con::OMITTED).then(|| Place::whole(SUBJECT))
            }
            _ => None,
        }
    }

    fn template(&mut self, template: &Term) -> Term {
        match self.place_of(template) {
            Some(place) if place.path.is_empty() => Term::marker(Con::META, place.register),
            Some(place) => {
                let loaded = self.operations.iter().find_map(|operation| match operation {
                    Operation::Load(own, register) if *own == place => Some(*register),
                    _ => None,
                });
                let register = loaded.unwrap_or_else(|| {
                    self.operations.push(Operation::Load(place, self.registers));
                    self.claim(1)
                });
                Term::marker(Con::META, register)
            }
            None if template.kids().is_empty() => template.clone(),
            None => {
                let kids: Vec<Term> = template.kids().iter().map(|kid| self.template(kid)).collect();
                self.language.signature().node(template.con(), kids)
            }
        }
    }
}

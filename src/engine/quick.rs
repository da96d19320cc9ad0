//! Axioms compiled for the fast path: a match is a few masked comparisons, and a metavariable is a place in the redex.

use crate::definition::{Condition, Expression, Language, Relation, Rule, RuleId, metavariables};
use crate::syntax::SortKind;
use crate::term::{Arithmetic, Classes, Con, HeadTest, Heads, Name, Signature, Term};
use std::cell::RefCell;

/// A compiled result is built by recursion, so a larger rule is left to the plain interpreter.
const MAX_PARTS: usize = 100;

/// Tests that every term which fits a rule's subject passes.
#[derive(Clone)]
pub struct Filter {
    /// For the first children, all at once.
    first: HeadTest,
    deeper: Vec<Test>,
    /// Whether only those pass.
    pub is_exact: bool,
}

#[derive(Clone, Copy)]
struct Test {
    place: Place,
    mask: u32,
    want: u32,
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    Kid(usize),
    Grandkid(usize, usize),
}

impl Place {
    fn new(path: &[usize]) -> Option<Place> {
        match *path {
            [kid] => Some(Place::Kid(kid)),
            [kid, grandkid] => Some(Place::Grandkid(kid, grandkid)),
            _ => None,
        }
    }

    #[inline]
    fn get(self, kids: &[Term]) -> &Term {
        match self {
            Place::Kid(kid) => &kids[kid],
            Place::Grandkid(kid, grandkid) => kids[kid].kid(grandkid),
        }
    }
}

impl Filter {
    pub fn new(language: &Language, rule: &Rule) -> Filter {
        let subject = &rule.conclusion.goal.subject;
        let mut slots: Vec<usize> = metavariables(subject).collect();
        slots.sort_unstable();
        let is_linear = slots.windows(2).all(|pair| pair[0] != pair[1]);
        let mut filter = Filter {
            first: HeadTest::default(),
            deeper: Vec::new(),
            is_exact: is_linear && !subject.con().is_built_in(),
        };
        filter.add_children(language, rule, subject, &[]);
        filter
    }

    fn add_children(&mut self, language: &Language, rule: &Rule, parent: &Term, path: &[usize]) {
        if language.signature()[parent.con()].stride.is_some() {
            self.is_exact = false;
            return;
        }
        for (index, kid) in parent.kids().iter().enumerate().filter(|(_, kid)| kid.con() != Con::OMITTED) {
            let (con, class) = match (kid.con() == Con::META).then(|| &rule.metas[kid.number()]) {
                // The grammar puts nothing but a name where a form has a name that cannot be left out.
                Some(meta)
                    if language.notation.row_of(parent.con()).is_some_and(|row| {
                        row.holes().any(|hole| hole == (index, meta.sort)) && !row.may_omit(index)
                    }) =>
                {
                    (None, meta.class)
                }
                Some(meta) => {
                    // A head does not show a number's sign.
                    self.is_exact &= language.notation[meta.sort].kind != SortKind::Natural;
                    (meta.leaf, meta.class)
                }
                None => (Some(kid.con()), None),
            };
            self.is_exact &= kid.con() == Con::META || !kid.con().is_built_in();
            let path = [path, &[index]].concat();
            let (mask, want) = Term::head_bits(con, class.unwrap_or(Classes::NONE));
            match Place::new(&path) {
                _ if mask == 0 => {}
                Some(place) => {
                    self.add(Test { place, mask, want });
                    self.add_children(language, rule, kid, &path);
                }
                None => self.is_exact = false,
            }
        }
    }

    fn add(&mut self, test: Test) {
        if !matches!(test.place, Place::Kid(kid) if self.first.require(kid, (test.mask, test.want))) {
            self.deeper.push(test);
        }
    }

    /// Also asks that the child at `index` be in none of `classes`.
    pub fn forbidding(mut self, index: usize, classes: Classes) -> Filter {
        self.add(Test { place: Place::Kid(index), mask: Term::head_bits(None, classes).0, want: 0 });
        self
    }

    #[inline(always)]
    pub fn passes(&self, term: &Term, heads: &Heads) -> bool {
        self.first.passes(heads) && (self.deeper.is_empty() || self.passes_deeper(term.kids()))
    }

    #[inline(never)]
    fn passes_deeper(&self, kids: &[Term]) -> bool {
        self.deeper.iter().all(|test| test.place.get(kids).head() & test.mask == test.want)
    }
}

/// An axiom that leaves the state alone, with at most a comparison for a condition.
#[derive(Clone)]
pub struct Quick {
    pub rule: RuleId,
    guard: Option<(Relation, [Operand; 2])>,
    result: Outcome,
}

#[derive(Clone, PartialEq)]
enum Operand {
    At(Place),
    Constant(Term),
}

#[derive(Clone)]
enum Outcome {
    Built(Build),
    Calculated(Arithmetic, [Operand; 2]),
    /// `last` is the value that was built the last time. A recursive function unfolds to the same one at every call.
    Substituted {
        value: Build,
        name: Place,
        body: Build,
        last: RefCell<Term>,
    },
}

#[derive(Clone)]
enum Build {
    Copy(Operand),
    Node(Con, Vec<Build>),
}

/// The result of a quick axiom, but for a substitution that is still to be made in it.
pub struct Contractum {
    pub term: Term,
    pub substitution: Option<(Name, Term)>,
}

pub enum Verdict {
    Fires(Contractum),
    Refuses,
    /// Something unusual is afoot, such as a division by zero, and the plain interpreter should judge.
    Declines,
}

pub fn arithmetic_work(a: &Term, b: &Term) -> u64 {
    (a.integer_words() + 1) * (b.integer_words() + 8) / 64
}

impl Operand {
    #[inline]
    fn get<'a>(&'a self, kids: &'a [Term]) -> &'a Term {
        match self {
            Operand::At(place) => place.get(kids),
            Operand::Constant(term) => term,
        }
    }
}

impl Build {
    #[inline(always)]
    fn build(&self, signature: &Signature, kids: &[Term]) -> Term {
        match self {
            Build::Copy(operand) => operand.get(kids).clone(),
            Build::Node(con, parts) => Build::node(signature, *con, parts, kids),
        }
    }

    #[inline]
    fn build_or_reuse(&self, signature: &Signature, kids: &[Term], last: &RefCell<Term>) -> Term {
        if let Build::Copy(operand) = self {
            return operand.get(kids).clone();
        } else if !self.would_give(&last.borrow(), kids) {
            last.replace(self.build(signature, kids));
        }
        last.borrow().clone()
    }

    fn would_give(&self, term: &Term, kids: &[Term]) -> bool {
        let Build::Node(con, parts) = self else { return false };
        let gives = |(part, kid): (&Build, &Term)| match part {
            Build::Copy(operand) => operand.get(kids).is_identical(kid),
            Build::Node(..) => part.would_give(kid, kids),
        };
        *con == term.con() && parts.iter().zip(term.kids()).all(gives)
    }

    #[inline(never)]
    fn node(signature: &Signature, con: Con, parts: &[Build], kids: &[Term]) -> Term {
        signature.node(con, parts.iter().map(|part| part.build(signature, kids)))
    }
}

impl Quick {
    pub fn new(language: &Language, id: RuleId, rule: &Rule) -> Option<Quick> {
        let (goal, answer) = (&rule.conclusion.goal, &rule.conclusion.answer);
        let is_pure = goal.state == answer.state && matches!(goal.state.con(), Con::META | Con::HOLE);
        if !is_pure
            || answer.result.subterms().nth(MAX_PARTS).is_some()
            || goal.subject.subterms().nth(MAX_PARTS).is_some()
            || answer.label.con() != Con::HOLE
            || !rule.premises.is_empty()
            || !Filter::new(language, rule).is_exact
        {
            return None;
        }
        let compiler = Compiler { signature: language.signature(), subject: &goal.subject };
        let (guard, rest) = match &rule.conditions[..] {
            [Condition::Holds(Expression::Compare(relation, sides)), rest @ ..] => {
                (Some((*relation, compiler.operands(sides)?)), rest)
            }
            rest => (None, rest),
        };
        let result = match (rest, answer.result.con(), answer.result.kids()) {
            ([Condition::Matches { pattern, value: Expression::Calculate(operation, sides), .. }], Con::META, _) => {
                let meta = &rule.metas[answer.result.number()];
                let is_new = metavariables(&goal.subject).all(|slot| slot != answer.result.number());
                let is_plain =
                    *pattern == answer.result && is_new && language.notation[meta.sort].kind == SortKind::Integer;
                Outcome::Calculated(*operation, compiler.operands(sides).filter(|_| is_plain)?)
            }
            ([], Con::SUBSTITUTE, [value, name, body]) => Outcome::Substituted {
                value: compiler.build(value)?,
                name: compiler.place(name)?,
                body: compiler.build(body)?,
                last: RefCell::default(),
            },
            ([], ..) => Outcome::Built(compiler.build(&answer.result)?),
            _ => return None,
        };
        Some(Quick { rule: id, guard, result })
    }

    /// Whether the two compare the same things, and want different answers.
    pub fn excludes(&self, other: &Quick) -> bool {
        self.guard.as_ref().zip(other.guard.as_ref()).is_some_and(|(a, b)| a.1 == b.1 && a.0.excludes(b.0))
    }

    /// `kids` are those of a term that passes the rule's filter.
    #[inline]
    pub fn apply(&self, signature: &Signature, kids: &[Term], work: &mut u64) -> Verdict {
        if let Some((relation, [a, b])) = &self.guard {
            match a.get(kids).compare_integers(b.get(kids)) {
                Some(order) if relation.accepts(order) => {}
                Some(_) => return Verdict::Refuses,
                None => return Verdict::Declines,
            }
        }
        let plain = |term| Verdict::Fires(Contractum { term, substitution: None });
        match &self.result {
            Outcome::Built(build) => plain(build.build(signature, kids)),
            Outcome::Calculated(operation, [a, b]) => {
                let (a, b) = (a.get(kids), b.get(kids));
                let large = || {
                    *work += arithmetic_work(a, b);
                    signature.calculate(*operation, a, b).ok()
                };
                signature.calculate_small(*operation, a, b).or_else(large).map_or(Verdict::Declines, plain)
            }
            Outcome::Substituted { value, name, body, last } => {
                let substitution =
                    name.get(kids).name().map(|name| (name, value.build_or_reuse(signature, kids, last)));
                Verdict::Fires(Contractum { term: body.build(signature, kids), substitution })
            }
        }
    }
}

struct Compiler<'a> {
    signature: &'a Signature,
    subject: &'a Term,
}

impl Compiler<'_> {
    /// A part of the result that the redex already holds is shared, not built again.
    fn place(&self, template: &Term) -> Option<Place> {
        let is_loose = template.subterms().any(|part| part.con() == Con::OMITTED);
        self.subject.places().filter(|(_, part)| *part == template && !is_loose).find_map(|(path, _)| Place::new(&path))
    }

    fn operands(&self, sides: &[Expression; 2]) -> Option<[Operand; 2]> {
        let operand = |side: &Expression| match side {
            Expression::Term(template) => self
                .build(template)
                .and_then(|build| if let Build::Copy(operand) = build { Some(operand) } else { None }),
            _ => None,
        };
        Some([operand(&sides[0])?, operand(&sides[1])?])
    }

    fn build(&self, template: &Term) -> Option<Build> {
        let constant = |term| Some(Build::Copy(Operand::Constant(term)));
        match (template.con(), template.kids()) {
            (Con::INTEGER, _) => constant(self.signature.integer(template.integer()?.into_owned())),
            (con, []) if matches!(con, Con::OMITTED | Con::DONE) || !con.is_built_in() => {
                constant(self.signature.node(con, []))
            }
            (con, kids) => match self.place(template) {
                Some(place) => Some(Build::Copy(Operand::At(place))),
                None if con.is_built_in() => None,
                None => Some(Build::Node(con, kids.iter().map(|kid| self.build(kid)).collect::<Option<_>>()?)),
            },
        }
    }
}

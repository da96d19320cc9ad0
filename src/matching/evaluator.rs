//! What rules ask of terms, whoever runs them: side conditions, equality and substitution.

use crate::definition::{Condition, Connective, Expression, Language, Relation};
use crate::syntax::{Callee, Operation};
use crate::term::{Arithmetic, ArithmeticError, Clash, Con, Moment, Name, Signature, Substitution, Term, Unifier};
use smallvec::SmallVec;

pub struct Evaluator<'a> {
    pub language: &'a Language,
    pub signature: &'a Signature,
    /// Present in typing.
    pub unifier: Option<&'a mut Unifier>,
    /// When the present goal was entered. Only newer type variables may be generalised.
    pub entered: Moment,
    /// The effort so far, in about the time that one node takes.
    pub work: u64,
    /// How many items the loops of one goal have taken since its last move.
    pub turns: u32,
    /// Present in a big step, where a fresh name must be new to the whole derivation.
    pub names: Option<NamesInUse>,
    /// If present, it collects the binders that substitutions rename, old name first.
    pub renamed: Option<Vec<(Name, Name)>>,
    /// What a written derivation has chosen where a rule leaves a choice: a location or a name, which is taken if it is
    /// fresh; or a sequence of the type variables to generalise.
    pub choice: Option<Term>,
}

/// Those that are free in the program, and as many as have been chosen fresh.
#[derive(Clone)]
pub struct NamesInUse {
    pub program: Term,
    pub chosen: u64,
}

/// Why a condition does not hold.
pub enum Unmet {
    False,
    /// An integer would pass the limit on its size.
    TooLarge,
    /// So would a string.
    TooLong,
    /// There are too many ways to split a map or a set.
    TooMany,
    /// A hook's function has found this wrong with the program.
    Mistake(Name),
}

/// Gives the term that a template of a condition stands for.
pub trait Build: FnMut(&mut Evaluator, &Term) -> Term {}
impl<F: FnMut(&mut Evaluator, &Term) -> Term> Build for F {}

impl<'a> Evaluator<'a> {
    pub fn new(language: &'a Language, unifier: Option<&'a mut Unifier>) -> Self {
        let (signature, entered) = (language.signature(), Moment::default());
        Evaluator { language, signature, unifier, entered, work: 0, turns: 0, names: None, renamed: None, choice: None }
    }

    #[inline]
    pub fn now(&self) -> Moment {
        self.unifier.as_ref().map(|unifier| unifier.now()).unwrap_or_default()
    }

    #[inline]
    pub fn undo(&mut self, moment: Moment) {
        self.unifier.iter_mut().for_each(|unifier| unifier.undo(moment));
    }

    /// Notes that something could not be told, since a part of a term is not known yet.
    pub fn doubt(&mut self) {
        self.unifier.iter_mut().for_each(|unifier| unifier.is_in_doubt = true);
    }

    /// A type with all that is known of it filled in.
    pub fn resolve(&mut self, term: &Term) -> Term {
        self.unifier.as_mut().map_or_else(|| term.clone(), |unifier| unifier.resolve(self.signature, term))
    }

    /// Makes two terms the same up to bound names. Outside typing they have no variables, so it only compares them.
    pub fn unify(&mut self, a: &Term, b: &Term) -> Result<(), Clash> {
        match &mut self.unifier {
            Some(unifier) => unifier.unify(self.signature, a, b),
            None => self.signature.alpha_equal(a, b).then_some(()).ok_or(Clash::Different),
        }
    }

    /// A test, which unlike a match leaves every type variable as it was.
    #[inline(always)]
    fn is_same(&mut self, a: &Term, b: &Term) -> bool {
        match self.unifier {
            Some(_) => self.signature.alpha_equal(&self.resolve(a), &self.resolve(b)),
            None => self.signature.alpha_equal(a, b),
        }
    }

    #[inline(always)]
    pub fn substitute(&mut self, name: Name, value: Term, body: Term) -> Term {
        if self.unifier.is_some() || body.con() == Con::MAP {
            return self.substitute_with_care(name, value, body);
        }
        let mut substitution = Substitution::new(self.signature, name, self.language.notation.bound_to(name, value));
        let result = substitution.apply(body);
        self.work += substitution.rebuilt;
        if let Some(renamed) = substitution.renamed() {
            self.renamed.iter_mut().for_each(|all| all.extend(&renamed));
        }
        result
    }

    #[inline]
    pub fn calculate(&mut self, operation: Arithmetic, a: &Term, b: &Term) -> Result<Term, Unmet> {
        if let Some(small) = self.signature.calculate_small(operation, a, b) {
            return Ok(small);
        }
        self.work += (a.integer_words() + 1) * (b.integer_words() + 8) / 64;
        self.signature.calculate(operation, a, b).map_err(|error| match error {
            ArithmeticError::TooLarge => Unmet::TooLarge,
            ArithmeticError::NotAnInteger | ArithmeticError::DivisionByZero => Unmet::False,
        })
    }

    #[inline(always)]
    pub fn compare(&mut self, relation: Relation, a: &Term, b: &Term) -> Result<bool, Unmet> {
        match a.compare_integers(b) {
            Some(order) => Ok(relation.accepts(order)),
            None if relation.is_equality() => Ok(self.is_same(a, b) == (relation == Relation::EQUAL)),
            None => Err(Unmet::False),
        }
    }

    /// What a condition's pattern must match: for `a ∈ L`, the list. A condition that is only a test gives a hole.
    pub fn check(&mut self, condition: &Condition, build: &mut impl Build) -> Result<Term, Unmet> {
        if !self.unifier.as_ref().is_some_and(|unifier| unifier.is_for_everything) {
            return self.check_known(condition, build);
        }
        // Only an equation, or a choice of a member, can be met by what is not known yet.
        let (mut is_unknown, may_unify) = (
            false,
            matches!(
                condition,
                Condition::Matches {
                    value: Expression::Term(_)
                        | Expression::Operation(Operation::Insert | Operation::Set | Operation::Join, _),
                    ..
                } | Condition::Each { .. }
            ),
        );
        let outcome = self.check_known(condition, &mut |this, part| {
            let term = build(this, part);
            let term = this.resolve(&term);
            is_unknown |= term.has_unknowns();
            term
        });
        if is_unknown && !may_unify {
            self.doubt();
            return Err(Unmet::False);
        }
        outcome
    }

    fn check_known(&mut self, condition: &Condition, build: &mut impl Build) -> Result<Term, Unmet> {
        let mut all = |this: &mut Self, terms: &[Term]| terms.iter().map(|term| build(this, term)).collect::<Vec<_>>();
        let holds = match condition {
            Condition::Subset { sides, wanted } => {
                let sides = all(self, sides);
                sides[0].kids().iter().all(|member| sides[1].kids().iter().any(|own| self.is_same(own, member)))
                    == *wanted
            }
            Condition::Renamed(_) => true,
            Condition::New { sort, letter, avoided, .. } => {
                let avoided = all(self, avoided);
                return Ok(self.fresh(*sort, *letter, &avoided));
            }
            Condition::Rename { renamed, avoided } => {
                let (renamed, avoided) = (all(self, renamed), all(self, avoided));
                return Ok(self.apart(renamed, &avoided));
            }
            Condition::Holds(expression) => self.truth(expression, build)?,
            Condition::Member { key, map, wanted } => {
                let (map, key) = (build(self, map), build(self, key));
                map.map().and_then(|map| map.get(&key)).is_some() == *wanted
            }
            Condition::Among { item, list, wanted } => {
                let (item, list) = (self.value(item, build)?, self.value(list, build)?);
                list.kids().iter().any(|own| self.is_same(own, &item)) == *wanted
            }
            Condition::Free { name, term, wanted } => {
                let (name, term) = (build(self, name), self.value(term, build)?);
                name.name().is_some_and(|name| self.resolve(&term).has_free(name)) == *wanted
            }
            Condition::Unlike { term, form } => build(self, term).head() & form.head.0 != form.head.1,
            Condition::Matches { value, .. } | Condition::Each { list: value, .. } => return self.value(value, build),
            Condition::Fresh { map, .. } => {
                let map = build(self, map);
                let map = map.map().ok_or(Unmet::False)?;
                let chosen = self.choice.clone().filter(|own| own.con() == Con::LOCATION && map.get(own).is_none());
                return Ok(chosen.unwrap_or_else(|| self.signature.location(map.fresh_location())));
            }
            Condition::Generalises { of, provided, .. } => {
                let monomorphic = build(self, of);
                let may = provided.as_ref().is_none_or(|(term, class, _)| build(self, term).is(*class));
                return Ok(match (self.unifier.as_mut().filter(|_| may), &self.choice) {
                    (Some(unifier), Some(chosen)) if chosen.con() == Con::SEQUENCE => self
                        .signature
                        .quantified(&unifier.resolve(self.signature, &monomorphic), |own| chosen.kids().contains(own)),
                    (Some(unifier), _) => unifier.generalise(self.signature, &monomorphic, self.entered),
                    (None, _) => monomorphic,
                });
            }
        };
        if holds { Ok(Term::default()) } else { Err(Unmet::False) }
    }

    #[inline(always)]
    fn value(&mut self, expression: &Expression, build: &mut impl Build) -> Result<Term, Unmet> {
        match expression {
            Expression::Term(template) => Ok(build(self, template)),
            Expression::Call(callee, arguments) if arguments.len() == 1 => {
                let argument = build(self, &arguments[0]);
                self.call(*callee, &[argument])
            }
            _ => self.compound_value(expression, build),
        }
    }

    #[inline(always)]
    fn call(&mut self, callee: Callee, arguments: &[Term]) -> Result<Term, Unmet> {
        let result =
            callee.call(&self.language.notation, arguments).map_err(|mistake| Unmet::Mistake(Name::new(&mistake)))?;
        self.work += 8 + result.kids().len() as u64;
        Ok(result)
    }

    fn compound_value(&mut self, expression: &Expression, build: &mut impl Build) -> Result<Term, Unmet> {
        match expression {
            Expression::Term(template) => Ok(build(self, template)),
            Expression::Lookup { map, key } => {
                let (map, key) = (build(self, map), build(self, key));
                map.map().and_then(|map| map.read(&key)).cloned().ok_or(Unmet::False)
            }
            Expression::Calculate(operation, sides) => {
                let (a, b) = (self.value(&sides[0], build)?, self.value(&sides[1], build)?);
                self.calculate(*operation, &a, &b)
            }
            Expression::Call(callee, arguments) => {
                let arguments: SmallVec<[Term; 3]> = arguments.iter().map(|argument| build(self, argument)).collect();
                self.call(*callee, &arguments)
            }
            Expression::Length(list) => {
                let list = build(self, list);
                let items = self.signature[list.con()].stride.map(|stride| list.kids().len() / stride);
                let length = items.or_else(|| Some(list.text()?.chars().count())).or_else(|| Some(list.map()?.len()));
                Ok(self.signature.integer(length.ok_or(Unmet::False)?.into()))
            }
            Expression::Operation(operation, operands) => {
                let operands: SmallVec<[Term; 2]> = operands.iter().map(|operand| build(self, operand)).collect();
                self.operate(*operation, &operands)
            }
            Expression::Override { base, key, top } => {
                let (base, key, top) = (build(self, base), build(self, key), build(self, top));
                let (base, top) = base.map().zip(top.map()).ok_or(Unmet::False)?;
                Ok(base.overridden(top, |own| own.con() == key.con()).into())
            }
            Expression::Instance(scheme) => {
                let scheme = self.value(scheme, build)?;
                Ok(self.unifier.as_mut().map(|unifier| unifier.instantiate(self.signature, &scheme)).unwrap_or(scheme))
            }
            // Truth values are the language's own `true` and `false`.
            Expression::Compare(..) | Expression::Connect(..) | Expression::Not(_) => {
                let truth = self.truth(expression, build)?;
                self.language.booleans[usize::from(truth)].clone().ok_or(Unmet::False)
            }
        }
    }

    fn truth(&mut self, expression: &Expression, build: &mut impl Build) -> Result<bool, Unmet> {
        match expression {
            Expression::Compare(relation, sides) => {
                let (a, b) = (self.value(&sides[0], build)?, self.value(&sides[1], build)?);
                self.compare(*relation, &a, &b)
            }
            Expression::Connect(connective, sides) => {
                let (a, b) = (self.truth(&sides[0], build)?, self.truth(&sides[1], build)?);
                Ok(if *connective == Connective::And { a && b } else { a || b })
            }
            Expression::Not(inner) => Ok(!self.truth(inner, build)?),
            _ => {
                let value = Some(self.value(expression, build)?);
                self.language.booleans.iter().position(|own| *own == value).map(|index| index == 1).ok_or(Unmet::False)
            }
        }
    }
}

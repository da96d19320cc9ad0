//! Evaluates side conditions.

use smallvec::SmallVec;

use super::Limit;
use super::pattern::Matcher;
use crate::definition::{Condition, Connective, Expression, Relation};
use crate::term::{ArithmeticError, Name, Term};

/// Why a condition does not hold.
pub enum Unmet {
    False,
    Limit(Limit),
}

fn require(holds: bool) -> Result<(), Unmet> {
    if holds { Ok(()) } else { Err(Unmet::False) }
}

impl Matcher<'_, '_> {
    pub fn check(&mut self, condition: &Condition) -> Result<(), Unmet> {
        let value = self.given_by(condition)?;
        require(condition.pattern().is_none_or(|pattern| self.matches(pattern, &value, 0).is_ok()))
    }

    /// What a condition's pattern must match. A condition that is only a test gives a hole.
    pub fn given_by(&mut self, condition: &Condition) -> Result<Term, Unmet> {
        let holds = match condition {
            Condition::Holds(expression) => self.truth(expression)?,
            Condition::Member { key, map, wanted } => {
                let (map, key) = (self.build(map), self.build(key));
                map.map().and_then(|map| map.get(&key)).is_some() == *wanted
            }
            Condition::Among { item, list, wanted } => {
                let (item, list) = (self.value(item)?, self.value(list)?);
                list.kids().contains(&item) == *wanted
            }
            Condition::Matches { value, .. } => return self.value(value),
            Condition::Each { list, .. } => return self.value(list)?.kids().first().cloned().ok_or(Unmet::False),
            Condition::Fresh { map, .. } => {
                return Ok(self.signature().location(self.build(map).map().ok_or(Unmet::False)?.fresh_location()));
            }
            Condition::Generalises { of, provided, .. } => {
                let (signature, monomorphic) = (self.signature(), self.build(of));
                let may = provided.as_ref().is_none_or(|(term, class, _)| self.build(term).is(*class));
                return Ok(match self.bench.types.as_mut().filter(|_| may) {
                    Some((unifier, entered)) => unifier.generalise(signature, &monomorphic, *entered),
                    None => monomorphic,
                });
            }
        };
        require(holds).map(|()| Term::default())
    }

    fn look_up(&mut self, map: &Term, key: &Term) -> Option<Term> {
        let key = self.build(key);
        self.build(map).map()?.read(&key).cloned()
    }

    pub fn value(&mut self, expression: &Expression) -> Result<Term, Unmet> {
        match expression {
            Expression::Term(template) => Ok(self.build(template)),
            Expression::Lookup { map, key } => self.look_up(map, key).ok_or(Unmet::False),
            Expression::Calculate(operation, sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                self.bench.work += super::quick::arithmetic_work(&a, &b);
                self.signature().calculate(*operation, &a, &b).map_err(|error| match error {
                    ArithmeticError::TooLarge => Unmet::Limit(Limit::Integer),
                    ArithmeticError::NotAnInteger | ArithmeticError::DivisionByZero => Unmet::False,
                })
            }
            Expression::Call(callee, arguments) => {
                let arguments: SmallVec<[Term; 3]> = arguments.iter().map(|argument| self.build(argument)).collect();
                let result = callee.call(&self.bench.language.notation, &arguments);
                self.bench.work += 8 + result.as_ref().map_or(0, |result| result.kids().len() as u64);
                result.map_err(|mistake| Unmet::Limit(Limit::Mistake(Name::new(&mistake))))
            }
            Expression::Length(list) => {
                let (signature, list) = (self.signature(), self.build(list));
                Ok(signature.integer((list.kids().len() / signature[list.con()].stride.ok_or(Unmet::False)?).into()))
            }
            Expression::Overlay { base, key, top } => {
                let (base, key, top) = (self.build(base), self.build(key), self.build(top));
                let maps = base.map().zip(top.map()).ok_or(Unmet::False)?;
                Ok(maps.0.with_sort_from(&key, maps.1).into())
            }
            Expression::Instance(scheme) => {
                let (signature, scheme) = (self.signature(), self.value(scheme)?);
                Ok(self
                    .bench
                    .types
                    .as_mut()
                    .map_or(scheme.clone(), |(unifier, _)| unifier.instantiate(signature, &scheme)))
            }
            Expression::Compare(..) | Expression::Connect(..) | Expression::Not(_) => {
                let truth = self.truth(expression)?;
                self.boolean(truth).ok_or(Unmet::False)
            }
        }
    }

    /// Truth values are the language's own `true` and `false`.
    fn boolean(&self, truth: bool) -> Option<Term> {
        self.bench.language.booleans[usize::from(truth)].clone()
    }

    fn truth(&mut self, expression: &Expression) -> Result<bool, Unmet> {
        match expression {
            Expression::Compare(relation, sides) => {
                let (a, b) = (self.value(&sides[0])?, self.value(&sides[1])?);
                match a.compare_integers(&b) {
                    Some(order) => Ok(relation.accepts(order)),
                    None if relation.is_equality() => Ok(self.is_same(&a, &b) == (*relation == Relation::EQUAL)),
                    None => Err(Unmet::False),
                }
            }
            Expression::Connect(Connective::And, sides) => Ok(self.truth(&sides[0])? & self.truth(&sides[1])?),
            Expression::Connect(Connective::Or, sides) => Ok(self.truth(&sides[0])? | self.truth(&sides[1])?),
            Expression::Not(inner) => Ok(!self.truth(inner)?),
            _ => {
                let value = Some(self.value(expression)?);
                [false, true].into_iter().find(|truth| self.boolean(*truth) == value).ok_or(Unmet::False)
            }
        }
    }

    /// A test, which unlike a match leaves every type variable as it was.
    fn is_same(&mut self, a: &Term, b: &Term) -> bool {
        let signature = self.signature();
        match &mut self.bench.types {
            Some((unifier, _)) => unifier.resolve(signature, a) == unifier.resolve(signature, b),
            None => signature.alpha_equal(a, b),
        }
    }
}

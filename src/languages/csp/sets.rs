//! Sets: the built-in functions, comprehensions, inclusion, and membership of sets too large to list.

use super::forms::Form;
use super::values::{Evaluator, MAX_MEMBERS, NEXT_FIELD, Outcome, UNION_OF, wrong};
use crate::definition::Relation;
use crate::term::{Con, Name, Term, deep};
use std::cmp::Ordering;

pub const FUNCTIONS: [&str; 9] = ["union", "inter", "diff", "member", "card", "empty", UNION_OF, "Inter", "Set"];
pub const TOO_MANY: &str = "has more than 100,000 members";
/// The subsets of a set with more members would be too many.
const MAX_POWER: usize = 16;

impl Evaluator<'_> {
    pub fn built_in(&mut self, call: &Term) -> Outcome<Term> {
        let (forms, name) = (self.forms, call.kid(0).name().map(Name::text).unwrap_or_default());
        match (&*name, call.kid(1).kids()) {
            ("union" | "inter" | "diff", [a, b]) => {
                let (a, b) = (self.set(a)?, self.set(b)?);
                let own =
                    a.kids().iter().filter(|member| &*name == "union" || self.has(&b, member) == (&*name == "inter"));
                Ok(self.set_of(own.chain(b.kids().iter().filter(|_| &*name == "union")).cloned().collect()))
            }
            (UNION_OF, [sets]) => {
                let sets = self.sets(sets)?;
                let members: Vec<Term> = sets.iter().flat_map(Term::kids).take(10 * MAX_MEMBERS + 1).cloned().collect();
                let all = (members.len() <= 10 * MAX_MEMBERS).then(|| self.set_of(members));
                let all = all.filter(|all| all.kids().len() <= MAX_MEMBERS);
                all.map_or_else(|| wrong(call, TOO_MANY), |all| Ok(self.named(all.clone(), &all)))
            }
            ("Inter", [sets]) => {
                let sets = self.sets(sets)?;
                let Some(first) = sets.first() else { return wrong(call, "has no set to begin with") };
                let common = first.kids().iter().filter(|member| sets.iter().all(|set| self.has(set, member)));
                Ok(self.set_of(common.cloned().collect()))
            }
            ("Set", [set]) => {
                let set = self.set(set)?;
                if set.kids().len() > MAX_POWER {
                    return wrong(call, TOO_MANY);
                }
                let subset = |bits: usize| {
                    let chosen = set.kids().iter().enumerate().filter(|(index, _)| bits >> index & 1 == 1);
                    self.set_of(chosen.map(|(_, member)| member.clone()).collect())
                };
                Ok(self.named(self.set_of((0..1 << set.kids().len()).map(subset).collect()), call))
            }
            ("member", [member, set]) => {
                let member = self.value(member)?;
                self.contains(set, &member).map(|truth| forms.boolean(truth))
            }
            ("card", [set]) => Ok(forms.signature.integer(self.set(set)?.kids().len().into())),
            ("empty", [set]) => Ok(forms.boolean(self.set(set)?.kids().is_empty())),
            (NEXT_FIELD, [event]) => {
                self.missing(event)?.1.first().cloned().map_or_else(|| wrong(event, "has no field left to input"), Ok)
            }
            _ => wrong(call, "calls nothing that takes these arguments"),
        }
    }

    fn sets(&mut self, set_of_sets: &Term) -> Outcome<Vec<Term>> {
        self.set(set_of_sets)?.kids().iter().map(|set| self.set(set)).collect()
    }

    /// `{E | x <- A}`
    pub fn comprehension(&mut self, term: &Term) -> Outcome<Term> {
        let (mut members, mut parts) = (Vec::new(), 0);
        for instance in self.instances(term.kid(1), term.kid(2), term.kid(0))? {
            let member = self.value(&instance)?;
            parts += member.kids().len();
            if parts > 10 * MAX_MEMBERS {
                return wrong(term, TOO_MANY);
            }
            members.push(member);
        }
        let set = self.set_of(members);
        Ok(self.named(set.clone(), &set))
    }

    /// Sets are ordered by inclusion, and of two neither need include the other.
    pub fn are_related(&self, relation: Relation, a: &Term, b: &Term) -> bool {
        let is_within = |a: &Term, b: &Term| a.kids().iter().all(|member| self.has(b, member));
        match (is_within(a, b), is_within(b, a)) {
            (true, true) => relation.accepts(Ordering::Equal),
            (true, false) => relation.accepts(Ordering::Less),
            (false, true) => relation.accepts(Ordering::Greater),
            (false, false) => false,
        }
    }

    /// Whether a set has a value. The events of a channel are not listed to find that out.
    pub fn contains(&mut self, set: &Term, value: &Term) -> Outcome<bool> {
        self.spend(set)?;
        let (form, definition) = (self.forms.form(set), (set.con() == Con::LABEL).then(|| self.definitions.get(set)));
        if let Some(body) = definition.flatten().filter(|body| body.con() != Con::SEQUENCE) {
            return deep(|| self.contains(body, value));
        } else if form == Some(Form::Productions) {
            let (fields, mut begins_so) = (self.fields(value), false);
            for beginning in set.kids() {
                let beginning = self.missing(beginning)?.0;
                begins_so |= fields.starts_with(&self.fields(&beginning));
            }
            return Ok(begins_so && self.event(value).is_ok());
        } else if form == Some(Form::Call)
            && self.definitions.get(set.kid(0)).is_none()
            && let (Some(name), [a, b]) = (set.kid(0).name().map(Name::text), set.kid(1).kids())
            && matches!(&*name, "union" | "inter" | "diff")
        {
            let (a, b) = (deep(|| self.contains(a, value))?, deep(|| self.contains(b, value))?);
            return Ok(if &*name == "union" { a || b } else { a && b == (&*name == "inter") });
        }
        self.set(set).map(|set| self.has(&set, value))
    }
}

//! Works out CSPm's values: numbers, truth values, constants, dotted ones and sets.

use super::events::TOO_MANY_EVENTS;
use super::forms::{Form, Forms, Joint};
use super::sets::TOO_MANY;
use crate::term::{Arithmetic, ArithmeticError, Con, Map, Name, Term, deep};
use rustc_hash::FxHashMap;
use std::cmp::Ordering;

const FUEL: u32 = 1_000_000;
const TOO_LONG: &str = "takes too long to work out";
const TOO_LARGE: &str = "would have more than 1,000,000 bits";
pub const MAX_MEMBERS: usize = 100_000;
/// How many members of a set of events are checked to be events.
const CHECKED_EVENTS: usize = 200;
pub const UNION_OF: &str = "Union";
/// The function for what the next field of an event may hold. No file can write its name.
pub const NEXT_FIELD: &str = "next?";

/// A part, and what is wrong with it.
pub struct Mistake(pub Term, pub &'static str);
pub type Outcome<T> = Result<T, Mistake>;

pub struct Evaluator<'a> {
    pub forms: Forms<'a>,
    /// Under a label, a definition: its body, or its clauses in sequence. Under a variable, a channel's sequence of types.
    pub definitions: &'a Map,
    fuel: u32,
}

pub fn wrong<T>(part: &Term, what: &'static str) -> Outcome<T> {
    Err(Mistake(part.clone(), what))
}

/// Numbers by size, names in the order of their declarations, and the rest part by part.
fn order(a: &Term, b: &Term) -> Ordering {
    let parts = || a.kids().iter().zip(b.kids()).map(|(a, b)| deep(|| order(a, b))).find(|order| order.is_ne());
    let outline = |term: &Term| (term.con().index(), term.name(), term.kids().len());
    a.compare_integers(b)
        .unwrap_or_else(|| outline(a).cmp(&outline(b)).then_with(|| parts().unwrap_or(Ordering::Equal)))
}

impl<'a> Evaluator<'a> {
    pub fn new(forms: Forms<'a>, definitions: &'a Map) -> Self {
        Evaluator { forms, definitions, fuel: FUEL }
    }

    pub fn describe(&self, Mistake(part, what): &Mistake) -> String {
        format!("`{}` {what}", self.forms.text(part))
    }

    pub fn set_of(&self, mut members: Vec<Term>) -> Term {
        members.sort_by(order);
        members.dedup();
        self.forms.node(Form::Set, members)
    }

    pub fn has(&self, set: &Term, member: &Term) -> bool {
        set.kids().binary_search_by(|own| order(own, member)).is_ok()
    }

    /// A set is shown as it was written, which is seldom longer.
    pub fn named(&self, set: Term, written: &Term) -> Term {
        set.folded(Some(Name::new(&self.forms.text(written))))
    }

    pub fn spend(&mut self, on: &Term) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(|| Mistake(on.clone(), TOO_LONG))?;
        Ok(())
    }

    pub fn value(&mut self, term: &Term) -> Outcome<Term> {
        self.spend(term)?;
        let (forms, kids) = (self.forms, term.kids());
        let Some(form) = forms.form(term) else {
            return match (term.con(), self.definitions.get(term)) {
                (Con::LABEL, Some(body)) if body.con() == Con::SEQUENCE => wrong(term, "needs its arguments"),
                (Con::LABEL, Some(body)) => deep(|| self.value(body))
                    .map(|value| if forms.form(&value) == Some(Form::Set) { value.folded(term.name()) } else { value }),
                (Con::LABEL | Con::INTEGER, _) => Ok(term.clone()),
                _ => wrong(term, "is not a value"),
            };
        };
        deep(|| match form {
            Form::Truth(_) => Ok(term.clone()),
            // Only a set that has been worked out is folded.
            Form::Set if term.folded_name().is_some() => Ok(term.clone()),
            Form::Set => kids
                .iter()
                .map(|member| self.value(member))
                .collect::<Outcome<_>>()
                .map(|members| self.named(self.set_of(members), term)),
            Form::Dot | Form::Output => {
                let (first, rest) = (self.value(&kids[0])?, self.value(&kids[1])?);
                Ok(self.joined(first, &self.fields(&rest)))
            }
            Form::Not => self.truth(&kids[0]).map(|truth| forms.boolean(!truth)),
            Form::And => Ok(forms.boolean(self.truth(&kids[0])? && self.truth(&kids[1])?)),
            Form::Or => Ok(forms.boolean(self.truth(&kids[0])? || self.truth(&kids[1])?)),
            Form::If => self.truth(&kids[0]).and_then(|truth| self.value(&kids[if truth { 1 } else { 2 }])),
            Form::Compare(relation) if relation.is_equality() => {
                Ok(forms.boolean(relation.accepts(order(&self.value(&kids[0])?, &self.value(&kids[1])?))))
            }
            Form::Compare(relation) => {
                let left = self.value(&kids[0])?;
                Ok(forms.boolean(if forms.is(&left, Form::Set) {
                    let right = self.set(&kids[1])?;
                    self.are_related(relation, &left, &right)
                } else {
                    relation.accepts(order(&self.number(&left)?, &self.number(&kids[1])?))
                }))
            }
            Form::Comprehension => self.comprehension(term),
            Form::Calculate(operation) => self.calculate(operation, term),
            Form::Range => {
                let (low, high) = (self.number(&kids[0])?.small_integer(), self.number(&kids[1])?.small_integer());
                let range =
                    low.zip(high).filter(|(low, high)| high - low < MAX_MEMBERS as i64).map(|(low, high)| low..=high);
                let members = range
                    .ok_or_else(|| Mistake(term.clone(), TOO_MANY))?
                    .map(|number| forms.signature.integer(number.into()));
                Ok(self.named(forms.node(Form::Set, members), term))
            }
            Form::Productions => self.productions(term).map(|set| self.named(set, term)),
            Form::Call if self.definitions.get(&kids[0]).is_none() => self.built_in(term),
            Form::Call => self.unfolded(term).and_then(|body| self.value(&body)),
            _ => wrong(term, "is a process, where a value is needed"),
        })
    }

    fn of_kind(&mut self, term: &Term, fits: impl Fn(&Term) -> bool, otherwise: &'static str) -> Outcome<Term> {
        self.value(term).and_then(|value| if fits(&value) { Ok(value) } else { wrong(&value, otherwise) })
    }

    fn number(&mut self, term: &Term) -> Outcome<Term> {
        self.of_kind(term, |value| value.con() == Con::INTEGER, "is not a number")
    }

    pub fn set(&mut self, term: &Term) -> Outcome<Term> {
        let set = self.forms.con(Form::Set);
        self.of_kind(term, |value| value.con() == set, "is not a set")
    }

    pub fn truth(&mut self, term: &Term) -> Outcome<bool> {
        let value = self.value(term)?;
        if let Some(Form::Truth(truth)) = self.forms.form(&value) {
            Ok(truth)
        } else {
            wrong(&value, "is neither true nor false")
        }
    }

    /// Division rounds down, so that `(i - 1) % N` stays in range.
    fn calculate(&mut self, operation: Arithmetic, term: &Term) -> Outcome<Term> {
        let (a, b, signature) = (self.number(term.kid(0))?, self.number(term.kid(1))?, self.forms.signature);
        let calculate = |operation, a: &Term, b: &Term| {
            signature.calculate(operation, a, b).map_err(|error| {
                Mistake(
                    term.clone(),
                    if matches!(error, ArithmeticError::TooLarge) { TOO_LARGE } else { "divides by zero" },
                )
            })
        };
        let modulus = || {
            calculate(
                Arithmetic::Remainder,
                &calculate(Arithmetic::Add, &calculate(Arithmetic::Remainder, &a, &b)?, &b)?,
                &b,
            )
        };
        match operation {
            Arithmetic::Remainder => modulus(),
            Arithmetic::Divide => calculate(operation, &calculate(Arithmetic::Subtract, &a, &modulus()?)?, &b),
            _ => calculate(operation, &a, &b),
        }
    }

    /// The right side of the first clause that fits a call, with the arguments put in.
    fn unfolded(&mut self, call: &Term) -> Outcome<Term> {
        let (name, arguments) =
            if call.kids().is_empty() { (call, &[][..]) } else { (call.kid(0), call.kid(1).kids()) };
        let Some(definition) = self.definitions.get(name) else { return wrong(call, "is not a process") };
        if definition.con() != Con::SEQUENCE {
            return if call.kids().is_empty() {
                Ok(definition.clone())
            } else {
                wrong(call, "gives arguments to a name that takes none")
            };
        }
        // An argument may be a process, and one that is a mistake may never be needed.
        let value = |argument: &Term| match self.value(argument) {
            Err(Mistake(_, what)) if what != TOO_LARGE && what != TOO_LONG => Ok(argument.clone()),
            outcome => outcome,
        };
        let arguments: Vec<Term> = arguments.iter().map(value).collect::<Outcome<_>>()?;
        let fits = |clause: &&Term| {
            let patterns = clause.kid(1).kids();
            patterns.len() == arguments.len()
                && patterns
                    .iter()
                    .zip(&arguments)
                    .all(|(pattern, argument)| pattern.con() == Con::VARIABLE || pattern == argument)
        };
        let Some(clause) = definition.kids().iter().find(fits) else {
            return wrong(call, "fits no clause of its definition");
        };
        let parameters =
            clause.kid(1).kids().iter().zip(arguments).filter(|(pattern, _)| pattern.con() == Con::VARIABLE);
        let mut values: FxHashMap<Name, Term> =
            parameters.filter_map(|(parameter, argument)| Some((parameter.name()?, argument))).collect();
        Ok(self.forms.signature.substitute_all(clause.kid(2), &mut values))
    }

    /// The process that a name or a call stands for.
    pub fn process(&mut self, call: &Term) -> Outcome<Term> {
        let body = self.unfolded(call)?;
        if call.kids().is_empty() { self.check_processes(&body).map(|()| body) } else { self.checked(&body) }
    }

    /// A process that values have just been put into: simplified, and checked as the file's own were.
    pub fn checked(&mut self, process: &Term) -> Outcome<Term> {
        let process = self.simplified(process, true);
        if self.fuel == 0 {
            return wrong(&process, TOO_LONG);
        }
        self.check_processes(&process)?;
        let mut pending = vec![&process];
        while let Some(next) = pending.pop() {
            let form = self.forms.form(next);
            if matches!(form, Some(Form::Operator { .. } | Form::Interface)) {
                self.check(next)?;
            }
            pending.extend(
                (0..next.kids().len())
                    .filter(|kid| {
                        form.is_some() && !matches!(form, Some(Form::Call)) && self.forms.is_active(next, *kid)
                    })
                    .map(|kid| next.kid(kid)),
            );
        }
        Ok(process)
    }

    /// That no value stands where a process must, which would pass for `STOP`.
    pub fn check_processes(&self, process: &Term) -> Outcome<()> {
        let mut pending = vec![process];
        while let Some(next) = pending.pop() {
            self.check_process(next)?;
            pending.extend(
                self.forms.form(next).and_then(Form::processes).into_iter().flatten().map(|kid| next.kid(*kid)),
            );
        }
        Ok(())
    }

    fn check_process(&self, process: &Term) -> Outcome<()> {
        match (self.forms.form(process), process.con(), self.definitions.get(process)) {
            (Some(Form::If), ..) => {
                process.kids()[1..].iter().try_for_each(|branch| deep(|| self.check_process(branch)))
            }
            (_, Con::LABEL, Some(body)) if body.con() == Con::SEQUENCE => wrong(process, "needs its arguments"),
            (Some(Form::Call), ..) | (_, Con::VARIABLE, _) | (_, Con::LABEL, Some(_)) => Ok(()),
            (form, ..) => form
                .and_then(Form::processes)
                .map_or_else(|| wrong(process, "is a value, where a process is needed"), |_| Ok(())),
        }
    }

    /// What can be told of one part of a definition before it runs.
    pub fn check(&mut self, part: &Term) -> Outcome<()> {
        let (form, kids) = (self.forms.form(part), part.kids());
        let processes = form.and_then(Form::processes);
        processes.into_iter().flatten().try_for_each(|kid| self.check_process(&kids[*kid]))?;
        let has_arity = |clauses: &Term| {
            clauses.con() == Con::SEQUENCE
                && clauses.kids().iter().any(|clause| clause.kid(1).kids().len() == kids[1].kids().len())
        };
        match form {
            Some(Form::Prefix) if kids[0].is_closed() => self.event(&kids[0]).map(drop),
            Some(Form::Input | Form::InputFrom) if kids[0].is_closed() => self.check_input(&kids[0]),
            Some(Form::Guard | Form::If) if kids[0].is_closed() => self.truth(&kids[0]).map(drop),
            Some(Form::Call) if self.definitions.get(&kids[0]).is_some_and(|clauses| !has_arity(clauses)) => {
                wrong(part, "has the wrong number of arguments")
            }
            Some(Form::Productions) if part.is_closed() => kids.iter().try_for_each(|own| self.missing(own).map(drop)),
            Some(Form::Range) if part.is_closed() => self.value(part).map(drop),
            Some(Form::Replicated | Form::Over(_)) => {
                let set = &kids[if form == Some(Form::Over(Joint::Interface)) { 2 } else { 1 }];
                if set.is_closed() { self.set(set).map(drop) } else { Ok(()) }
            }
            Some(Form::Operator { .. } | Form::Interface) => {
                let is_set = |(index, kid): &(usize, &Term)| {
                    processes.is_some_and(|own| !own.contains(index))
                        && kid.is_closed()
                        && self.forms.notation.holds(self.forms.notation.program_sort(), kid.con())
                };
                let sets: Vec<&Term> = kids.iter().enumerate().filter(is_set).map(|(_, kid)| kid).collect();
                sets.into_iter().try_for_each(|set| self.check_events(set))
            }
            _ => Ok(()),
        }
    }

    /// That a set holds events. One that is too large to list is made of channels, and so it does.
    pub fn check_events(&mut self, set: &Term) -> Outcome<()> {
        let set = match self.set(set) {
            Err(Mistake(_, TOO_MANY_EVENTS)) => return Ok(()),
            set => set?,
        };
        // Members are in order of their shapes, so one that is no event is at an end.
        let (first, last) = (set.kids().iter().take(CHECKED_EVENTS), set.kids().last());
        first.chain(last).try_for_each(|event| Evaluator::new(self.forms, self.definitions).event(event).map(drop))
    }

    /// With each part that can be worked out replaced by its value. A mistake stays as it is, until a rule needs that part.
    /// A call that stands where a process must is not followed: a rule does that when its turn comes.
    pub fn simplified(&mut self, term: &Term, is_process: bool) -> Term {
        let Some(left) = self.fuel.checked_sub(1) else { return term.clone() };
        self.fuel = left;
        let form = self.forms.form(term);
        let may_be_a_value =
            term.con() == Con::LABEL || form.is_some_and(|form| form.processes().is_none() && form != Form::Arguments);
        if let Some(value) =
            (may_be_a_value && !is_process && term.is_closed()).then(|| self.value(term).ok()).flatten()
        {
            return value;
        }
        let mut kids: Vec<Term> = Vec::new();
        for (index, kid) in term.kids().iter().enumerate() {
            let is_dead = matches!(form, Some(Form::If | Form::Guard))
                && index > 0
                && self.forms.form(&kids[0]) == Some(Form::Truth(index != 1));
            kids.push(if is_dead || form == Some(Form::Call) && index == 0 {
                kid.clone()
            } else {
                let is_operand = form.and_then(Form::processes).is_some_and(|own| own.contains(&index));
                deep(|| self.simplified(kid, is_operand || is_process && form == Some(Form::If) && index > 0))
            });
        }
        if kids.iter().zip(term.kids()).all(|(new, old)| new.is_identical(old)) {
            term.clone()
        } else {
            self.forms.signature.rebuild(term, kids)
        }
    }
}

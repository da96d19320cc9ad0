//! Structural congruence: a system as its restricted names and its processes side by side, which keep their order.

use std::rc::Rc;

use super::forms::{Form, Forms};
use super::theory::Theory;
use crate::term::{Con, Map, Name, Signature, Substitution, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

/// What stands in the places of the one or two processes that act.
const HOLES: [Con; 2] = [Con::ELIDED, Con::WILDCARD];

#[derive(Clone)]
pub struct Soup<'a> {
    theory: Theory<'a>,
    names: Vec<Term>,
    taken: FxHashSet<Term>,
    threads: Vec<Term>,
    /// For each word, the least number that a new name of it might still take.
    numbers: FxHashMap<Rc<str>, u64>,
}

impl<'a> Soup<'a> {
    pub fn of(theory: Theory<'a>, system: &Term) -> Self {
        let mut soup = Soup {
            theory,
            names: Vec::new(),
            taken: FxHashSet::default(),
            threads: Vec::new(),
            numbers: FxHashMap::default(),
        };
        soup.threads = soup.dissolve(system.clone(), &[]);
        soup
    }

    /// From `C[P]`. Of a pair, each process goes back to where it was.
    pub fn filled(theory: Theory<'a>, filled: &Term) -> Option<Self> {
        let [context, process] = filled.kids() else { return None };
        let mut soup = Soup::of(theory, context);
        let is_pair =
            soup.threads.iter().any(|thread| thread.con() == HOLES[1]) && theory.forms.is(process, Form::Parallel);
        let fillings = if is_pair { process.kids() } else { std::slice::from_ref(process) };
        let threads = std::mem::take(&mut soup.threads);
        soup.threads = threads.into_iter().flat_map(|thread| soup.dissolve(thread, fillings)).collect();
        Some(soup)
    }

    /// The threads of a process, whose restrictions become the soup's own. With `fillings`, those take the holes' places.
    fn dissolve(&mut self, process: Term, fillings: &[Term]) -> Vec<Term> {
        let (forms, mut pending, mut threads) = (self.theory.forms, vec![process], Vec::new());
        while let Some(next) = pending.pop() {
            match (next.kids(), HOLES.iter().position(|hole| *hole == next.con()).filter(|_| !fillings.is_empty())) {
                (_, Some(hole)) => pending.extend(fillings.get(hole).cloned()),
                ([left, right], _) if forms.is(&next, Form::Parallel) => pending.extend([right.clone(), left.clone()]),
                ([name, body], _) if forms.is(&next, Form::Restricted) => {
                    self.taken.insert(name.clone());
                    self.names.push(name.clone());
                    pending.push(body.clone());
                }
                ([variable, body], _) if forms.is(&next, Form::New) => {
                    let name = self.fresh(variable);
                    pending.extend(
                        variable
                            .name()
                            .map(|old| Substitution::new(forms.signature, old, name.clone()).apply(body.clone())),
                    );
                    self.taken.insert(name.clone());
                    self.names.push(name);
                }
                ([_], _) if does_nothing(forms, &next) => {}
                _ => threads.extend((!forms.is(&next, Form::Nil)).then_some(next)),
            }
        }
        threads
    }

    fn fresh(&mut self, variable: &Term) -> Term {
        let (Theory { forms, declarations }, own) = (self.theory, variable.name().unwrap_or(Name::new("n")));
        let (plain, word) = (forms.signature.label(own), own.text());
        if declarations.get(variable).is_some_and(|own| forms.is(own, Form::Free)) && !self.taken.contains(&plain) {
            return plain;
        }
        let number = self.numbers.entry(word.clone()).or_default();
        loop {
            *number += 1;
            let name = Name::new(&format!("{word}_{number}"));
            let keys = [forms.signature.label(name), forms.signature.variable(name)];
            if !self.taken.contains(&keys[0]) && keys.iter().all(|key| declarations.get(key).is_none()) {
                return keys[0].clone();
            }
        }
    }

    fn term(&self) -> Term {
        let forms = self.theory.forms;
        let threads =
            self.threads.iter().cloned().rev().reduce(|rest, thread| forms.node(Form::Parallel, [thread, rest]));
        self.names.iter().rfold(threads.unwrap_or_else(|| forms.node(Form::Nil, [])), |body, name| {
            forms.node(Form::Restricted, [name.clone(), body])
        })
    }

    /// Without the names that neither a process nor the frame has.
    pub fn tidied(mut self, frame: &Map) -> Term {
        let holders =
            self.threads.iter().chain(frame.iter().map(|(_, message)| message)).filter(|_| !self.names.is_empty());
        let used: FxHashSet<Name> = holders
            .flat_map(Term::distinct_subterms)
            .filter(|part| part.con() == Con::LABEL)
            .filter_map(Term::name)
            .collect();
        self.names.retain(|name| !self.threads.is_empty() && name.name().is_some_and(|name| used.contains(&name)));
        self.names.sort_by_key(|name| name.name().map(Name::text));
        self.term()
    }

    /// Each way to take a thread that `is_wanted` out of `range`, and leave `hole`. A replication gives one of a new copy.
    fn picks(
        &self,
        range: std::ops::Range<usize>,
        hole: Con,
        is_wanted: &dyn Fn(&Term) -> bool,
        found: &mut Vec<(Soup<'a>, Term)>,
    ) {
        let (forms, mut seen) = (self.theory.forms, FxHashSet::default());
        for index in range {
            let (thread, is_replication) = (&self.threads[index], forms.is(&self.threads[index], Form::Replication));
            if !(is_replication || is_wanted(thread)) || !seen.insert(thread) {
                continue;
            }
            let mut rest = self.clone();
            if is_replication {
                // A copy of `!P` in `!!P` would add nothing.
                let bodies =
                    std::iter::successors(Some(thread), |own| forms.is(own, Form::Replication).then(|| own.kid(0)));
                let copy = rest.dissolve(bodies.last().unwrap_or(thread).clone(), &[]);
                let copied = index..index + copy.len();
                rest.threads.splice(index..index, copy);
                deep(|| rest.picks(copied, hole, is_wanted, found));
            } else {
                rest.threads[index] = Term::marker(hole, 0);
                found.push((rest, thread.clone()));
            }
        }
    }

    fn all_picks(&self, hole: Con, is_wanted: &dyn Fn(&Term) -> bool) -> Vec<(Soup<'a>, Term)> {
        let mut found = Vec::new();
        self.picks(0..self.threads.len(), hole, is_wanted, &mut found);
        found
    }

    /// Conditions come first, then handshakes, then outputs. Inputs come last, so that a message more changes no earlier choice.
    pub fn arrangements(&self) -> Term {
        let (theory, forms) = (self.theory, self.theory.forms);
        let of = |wanted: &'static [Form]| {
            self.all_picks(HOLES[0], &|thread| wanted.iter().any(|form| forms.is(thread, *form)))
        };
        let outputs = of(&[Form::Out]);
        let handshakes = outputs.iter().flat_map(|(rest, output)| {
            let receives =
                |thread: &Term| forms.is(thread, Form::In) && theory.common(thread.kid(0), output.kid(0)).is_some();
            rest.all_picks(HOLES[1], &receives)
                .into_iter()
                .map(|(rest, input)| (rest, forms.node(Form::Parallel, [output.clone(), input])))
        });
        let all = of(&[Form::If, Form::Let])
            .into_iter()
            .chain(handshakes)
            .chain(outputs.iter().cloned())
            .chain(of(&[Form::In]));
        forms.signature.node(
            Con::SEQUENCE,
            all.map(|(rest, process)| forms.node(Form::Filled, [rest.term(), process])).collect::<Vec<_>>(),
        )
    }
}

fn does_nothing(forms: Forms, process: &Term) -> bool {
    let is_idle = |part: &Term| {
        part.name().is_some()
            || [Form::Nil, Form::Parallel, Form::New, Form::Replication].iter().any(|form| forms.is(part, *form))
    };
    process.distinct_subterms().all(is_idle)
}

/// Each thread of a system that waits to send or to receive, with the action of the partner that it lacks.
pub fn waits(signature: &Signature, cons: &[Con], system: &Term) -> Vec<(Term, Term)> {
    let (forms, mut pending, mut found) = (Forms::new(signature, cons), vec![system], Vec::new());
    while let Some(next) = pending.pop() {
        match [(Form::In, Form::Sending), (Form::Out, Form::Receiving)]
            .into_iter()
            .find(|(own, _)| forms.is(next, *own))
        {
            Some((_, partner)) => {
                found.push((next.clone(), forms.node(partner, [next.kid(0).clone(), Term::marker(Con::WILDCARD, 0)])))
            }
            // A test that is left has failed, and neither of its branches will ever begin.
            None if forms.is(next, Form::If) => {}
            None => pending.extend(next.kids().iter().rev()),
        }
    }
    found
}

//! The parts of an abstract machine's configuration, and which of them are stacks.

use super::Program;
use crate::definition::Rule;
use crate::syntax::{Row, SortId};
use crate::term::{Con, Term};

/// The configuration of a machine: it has several parts and no store beside them, and each rule rewrites it as a whole.
#[derive(Clone)]
pub struct Parts {
    /// In the order of the `steps` line.
    pub all: Vec<Part>,
    /// The forms that put a frame on a stack, as `v : S` and `⟨arg, c, K⟩` do.
    pushes: Vec<Con>,
    /// The sorts of the parts, and of what their frames hold.
    pub sorts: Vec<SortId>,
}

#[derive(Clone)]
pub struct Part {
    pub letter: String,
    pub sort: SortId,
    /// Its place in the state, or `None` for the part that the engine holds as the term.
    pub place: Option<usize>,
}

impl Part {
    pub fn of<'t>(&self, term: &'t Term, state: &'t Term) -> &'t Term {
        self.place.map_or(term, |index| state.kid(index))
    }

    /// Whether it is not the same in two configurations, each a term and a state.
    pub fn differs(&self, before: (&Term, &Term), after: (&Term, &Term)) -> bool {
        let (old, new) = (self.of(before.0, before.1), self.of(after.0, after.1));
        !old.is_identical(new) && old != new
    }
}

impl Parts {
    /// `None` unless the program runs on a machine.
    pub fn of(program: &Program) -> Option<Parts> {
        let (language, rules) = (program.language(), &program.semantics.rules);
        rules.parts(language).next()?;
        let steps_inside = |rule: &Rule| {
            rule.conclusion.goal.subject.contains(Con::PLUG)
                || rule.premises.iter().any(|premise| rules.is_step(premise.claim.goal.judgment))
        };
        let has_a_store = language.state.iter().any(|component| !component.is_part);
        if has_a_store
            || rules.asked.is_some()
            || !rules.is_step(rules.first())
            || rules.is_labelled()
            || rules.rules.iter().any(steps_inside)
        {
            return None;
        }
        let (notation, main) = (&language.notation, rules.main());
        let part = |&place: &Option<usize>| match place.map(|index| &language.state[index]) {
            Some(component) => Part { letter: component.letter.clone(), sort: component.sort, place },
            None => {
                let stem = notation.stems.iter().find(|stem| stem.sort == main.subject);
                Part { letter: stem.map(|stem| stem.text.to_string()).unwrap_or_default(), sort: main.subject, place }
            }
        };
        let is_a_push = |row: &&Row| {
            let sorts: Vec<SortId> = row.holes().map(|(_, sort)| sort).collect();
            let ends_in_its_own_sort =
                sorts.split_last().is_some_and(|(last, others)| *last == row.sort && !others.contains(last));
            ends_in_its_own_sort && row.sort != notation.program_sort() && row.binders.is_empty()
        };
        let all: Vec<Part> = main.sides[0].as_ref()?.parts.iter().map(part).collect();
        let pushes = || notation.rows.iter().filter(is_a_push);
        let in_frames = pushes().flat_map(|row| row.holes().map(|(_, sort)| sort));
        let sorts = all.iter().map(|part| part.sort).chain(in_frames).collect();
        Some(Parts { all, pushes: pushes().filter_map(Row::con).collect(), sorts })
    }

    /// What the top frame of a stack holds, and the stack below it.
    pub fn pop<'t>(&self, stack: &'t Term) -> Option<(&'t [Term], &'t Term)> {
        let (below, top) = stack.kids().split_last().filter(|_| self.pushes.contains(&stack.con()))?;
        Some((top, below))
    }

    /// What a rule can act on next: each part, and what the top frame of each stack holds.
    pub fn exposed<'t>(&'t self, term: &'t Term, state: &'t Term) -> impl Iterator<Item = &'t Term> {
        let parts = self.all.iter().map(move |part| part.of(term, state));
        parts.flat_map(|part| self.pop(part).into_iter().flat_map(|(top, _)| top).chain([part]))
    }

    /// The letter of the part that the engine holds as the term.
    pub fn term_letter(&self) -> &str {
        self.all.iter().find(|part| part.place.is_none()).map_or("", |part| &part.letter)
    }
}

impl Program {
    /// What stands for a configuration on one line: all of a machine's, and else the term.
    pub fn headline(&self, term: &Term, state: &Term) -> Term {
        let rules = &self.semantics.rules;
        Parts::of(self)
            .map_or_else(|| term.clone(), |_| rules.configuration(self.language(), rules.first(), term, state))
    }
}

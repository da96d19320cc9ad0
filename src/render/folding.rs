//! Shows a function as the name it was bound to, so that recursion stays readable.

use crate::definition::Language;
use crate::syntax::{Notation, Row, subscripted};
use crate::term::{Con, Identity, Name, Term, deep};

/// The functions that are shown by name. Different ones that share a name get subscripts.
#[derive(Default)]
pub struct Folding {
    pub functions: Vec<(Name, Term)>,
    /// Those that have no name of their own.
    nameless: Vec<Identity>,
    /// The variables in sight. An abbreviation must not be taken for one, but a function may: it was bound to that name.
    variables: Vec<Name>,
}

/// What a function that is applied to itself is called, as the one in `Y F` is. Up to the size of `λx. x x` it needs no name.
const SELF_APPLIED: &str = "W";
const SMALL: usize = 5;

impl Folding {
    #[inline]
    pub fn add(&mut self, term: &Term) {
        if let Some(name) = term.folded_name() {
            self.add_function(name, term);
        }
    }

    #[inline(never)]
    fn add_function(&mut self, name: Name, term: &Term) {
        if !self.functions.iter().any(|known| known.0 == name && known.1 == *term) {
            self.functions.push((name, term.clone()));
        }
    }

    /// Names the function that `term` applies to itself, if it does.
    #[inline(never)]
    pub fn add_self_applied(&mut self, language: &Language, term: &Term) {
        if let [function, argument] = term.kids()
            && function.is_identical(argument)
            && function.is_closed()
            && function.folded_name().is_none()
            && !language.signature()[function.con()].binders.is_empty()
            && language.notation.row_of(term.con()).is_some_and(Row::is_juxtaposition)
            && function.subterms().nth(SMALL).is_some()
        {
            self.nameless.push(function.identity());
            self.add(&function.clone().folded(Some(Name::new(SELF_APPLIED))));
        }
    }

    pub fn add_variable(&mut self, part: &Term) {
        if let Some(name) = part.name().filter(|name| !self.variables.contains(name)) {
            self.variables.push(name);
        }
    }

    #[inline]
    pub fn name_of(&self, term: &Term) -> Option<Name> {
        term.folded_name().or_else(|| self.nameless.contains(&term.identity()).then(|| Name::new(SELF_APPLIED)))
    }

    /// Orders the functions by where they were written, so that a subscript does not change from step to step.
    pub fn settle(&mut self) {
        let place = |term: &Term| term.subterms().take(16).find_map(Term::span).map(|span| span.start);
        let is_numeral = |name: &Name| name.text().starts_with(char::is_numeric);
        self.functions.sort_by_cached_key(|(name, term)| {
            (is_numeral(name), place(term).is_none(), place(term), term.hash_code())
        });
    }

    /// What stands for a function that is called `name`.
    #[inline(never)]
    fn stand_in(&self, notation: &Notation, term: &Term, name: Name) -> Option<Term> {
        let namesakes = || self.functions.iter().filter(|known| known.0 == name);
        let nth = namesakes().position(|known| known.1 == *term).or((namesakes().count() == 0).then_some(0))?;
        let is_taken = |text: String| self.variables.iter().any(|variable| *variable.text() == text);
        // A program may bind `hd`, and its function must not be taken for the one that is built in.
        let subscript = match namesakes().count() > 1
            || notation.begins_a_form(&name.text())
            || self.variables.contains(&name) && !notation.signature[term.con()].is_function
        {
            true => (1..)
                .filter(|number: &usize| !is_taken(format!("{name}{}", subscripted(&number.to_string()))))
                .nth(nth)?,
            false => 0,
        };
        Some(notation.signature.node(Con::FOLDED, [notation.signature.label(name), Term::marker(Con::NOTE, subscript)]))
    }

    /// What stands for a part of a term, if not the part itself.
    #[inline]
    pub fn show(&self, language: &Language, part: &Term, parent: Option<(&Term, usize)>) -> Option<Term> {
        let notation = &language.notation;
        // Every part comes here, and few have a parent that binds a name, so that is asked first.
        if let Some((parent, index)) = parent
            && !notation.signature[parent.con()].binders.is_empty()
            && let Some(definition) = language.repeated_definition(parent)
        {
            if index == definition {
                return Some(Term::marker(Con::ELIDED, 0));
            } else if notation.row_of(parent.con())?.is_optional(index) {
                return Some(Term::marker(Con::OMITTED, 0));
            }
        }
        self.stand_in(notation, part, self.name_of(part)?)
    }
}

/// Gives a subscript to each folded name that stands where a variable of that name is in scope. `None` if none does.
pub fn set_apart(notation: &Notation, term: &Term, bound: &mut Vec<Name>) -> Option<Term> {
    let signature = &notation.signature;
    match (term.con(), term.kids()) {
        (Con::FOLDED, [name, note]) if note.number() == 0 && name.name().is_some_and(|name| bound.contains(&name)) => {
            Some(signature.node(Con::FOLDED, [name.clone(), Term::marker(Con::NOTE, 1)]))
        }
        (Con::FOLDED | Con::ELIDED, _) => None,
        (_, kids) => {
            let (outer, mut changed) = (bound.len(), None);
            for (index, kid) in kids.iter().enumerate().filter(|(_, kid)| !kid.kids().is_empty()) {
                bound.extend(signature.bound_in(term, index));
                if let Some(kid) = deep(|| set_apart(notation, kid, bound)) {
                    signature.plug(changed.get_or_insert_with(|| term.clone()), index, kid);
                }
                bound.truncate(outer);
            }
            changed
        }
    }
}

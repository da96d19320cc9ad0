//! What terms are worth, by the destructors that a file declares.

use super::forms::{Form, Forms};
use crate::term::{Con, Identity, Map, Name, Term, deep};
use rustc_hash::FxHashMap;

pub type Matches = FxHashMap<Name, Term>;

#[derive(Clone, Copy)]
pub struct Theory<'a> {
    pub forms: Forms<'a>,
    /// Under a label: `free` or `private`; or the sequence of a destructor's equations, which may end in `private`.
    /// Under a variable, the same for a bound name: `free` if a `new` may give its name that very spelling.
    pub declarations: &'a Map,
}

/// `proj1_2`, the destructor that gives the first of a tuple of two.
pub fn projection(nth: usize, length: usize) -> Name {
    Name::new(&format!("proj{}_{length}", nth + 1))
}

/// The other way from [`projection`].
pub fn projected(name: &str) -> Option<(usize, usize)> {
    let (nth, length) = name.strip_prefix("proj")?.split_once('_')?;
    Some((nth.parse::<usize>().ok()?.checked_sub(1)?, length.parse().ok()?))
}

pub fn matches(pattern: &Term, message: &Term, found: &mut Matches) -> bool {
    match pattern.name().filter(|_| pattern.con() == Con::VARIABLE) {
        Some(variable) => found.entry(variable).or_insert_with(|| message.clone()) == message,
        None if pattern.kids().is_empty() => pattern == message,
        None => {
            let mut pairs = pattern.kids().iter().zip(message.kids());
            (pattern.con(), pattern.kids().len()) == (message.con(), message.kids().len())
                && deep(|| pairs.all(|(pattern, part)| matches(pattern, part, found)))
        }
    }
}

impl<'a> Theory<'a> {
    pub fn is_public(self, name: &Term) -> bool {
        let visibility = self.declarations.get(name).map(|meaning| meaning.kids().last().unwrap_or(meaning));
        visibility.map_or_else(
            || name.name().is_some_and(|name| projected(&name.text()).is_some()),
            |own| !self.forms.is(own, Form::Private),
        )
    }

    /// Empty for a constructor.
    pub fn equations(self, function: &Term) -> &'a [Term] {
        let meaning = self.declarations.get(function).map_or(&[][..], Term::kids);
        &meaning[..meaning.len() - usize::from(!meaning.is_empty() && !self.is_public(function))]
    }

    /// `None` if a destructor fails.
    pub fn value(self, term: &Term) -> Option<Term> {
        self.evaluate(term, &Term::clone, &mut FxHashMap::default())
    }

    pub fn common(self, a: &Term, b: &Term) -> Option<Term> {
        self.value(a).filter(|value| self.value(b).as_ref() == Some(value))
    }

    /// What the adversary gets by a term over the frame's variables and what is public.
    pub fn built(self, frame: &Map, recipe: &Term) -> Option<Term> {
        let is_known = |name: &Term| name.con() != Con::LABEL || frame.get(name).is_some() || self.is_public(name);
        recipe.distinct_subterms().all(is_known).then(|| {
            self.evaluate(recipe, &|leaf| frame.get(leaf).unwrap_or(leaf).clone(), &mut FxHashMap::default())
        })?
    }

    fn evaluate(self, term: &Term, leaf: &dyn Fn(&Term) -> Term, done: &mut FxHashMap<Identity, Term>) -> Option<Term> {
        let Some((function, parts)) = self.forms.parts(term) else { return Some(leaf(term)) };
        if let Some(value) = done.get(&term.identity()) {
            return Some(value.clone());
        }
        let parts: Vec<Term> =
            deep(|| parts.iter().map(|part| self.evaluate(part, leaf, done)).collect::<Option<_>>())?;
        let projects = function
            .filter(|function| self.declarations.get(function).is_none())
            .and_then(|function| projected(&function.name()?.text()));
        let value = match (projects, function.map_or(&[][..], |function| self.equations(function)), &parts[..]) {
            (Some((nth, length)), _, [tuple]) if self.forms.is(tuple, Form::Tuple) && tuple.kids().len() == length => {
                tuple.kids().get(nth)?.clone()
            }
            (Some(_), ..) => return None,
            (None, [], _) => self.forms.compound(function, parts),
            (None, equations, _) => {
                let call = self.forms.compound(function, parts);
                equations.iter().find_map(|equation| {
                    let mut found = Matches::default();
                    matches(equation.kid(0), &call, &mut found)
                        .then(|| self.forms.signature.substitute_all(equation.kid(1), &mut found))
                })?
            }
        };
        done.extend(term.is_shared().then(|| (term.identity(), value.clone())));
        Some(value)
    }

    /// The next of `x1`, `x2`, … that the frame can take.
    pub fn alias(self, frame: &Map) -> Term {
        let mut aliases = (frame.len() + 1..).map(|number| Name::new(&format!("x{number}")));
        let signature = self.forms.signature;
        let is_unused = |name: &Name| {
            frame
                .get(&signature.label(*name))
                .or(self.declarations.get(&signature.label(*name)))
                .or(self.declarations.get(&signature.variable(*name)))
                .is_none()
        };
        signature.label(aliases.find(is_unused).unwrap_or(Name::new("x")))
    }
}

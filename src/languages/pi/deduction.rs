//! What an adversary can work out from a frame, and by which recipe.

use super::forms::{Form, Forms};
use super::theory::{Matches, Theory, matches, projection};
use crate::syntax::Notation;
use crate::term::{Con, Map, Name, Term, deep};
use rustc_hash::FxHashMap;

/// Destructors that give more than a part of what they take can make new messages without end.
const FUEL: u32 = 200_000;

pub struct Eavesdropper<'a> {
    pub(super) theory: Theory<'a>,
    frame: &'a Map,
    /// The messages that it has and could not have built from the others, each with its recipe.
    known: Vec<Term>,
    recipes: FxHashMap<Term, Term>,
    is_saturated: bool,
    fuel: u32,
    /// Whether it has found all that can be found.
    pub is_thorough: bool,
}

impl<'a> Eavesdropper<'a> {
    /// `None` for a language that has no frames.
    pub fn new(notation: &'a Notation, declarations: &'a Term, state: &'a Term) -> Option<Self> {
        let forms = Forms::new(&notation.signature, notation.cons_of(&super::HOOKS[1])?);
        Some(Eavesdropper::within(Theory { forms, declarations: declarations.map()? }, state.kids().first()?.map()?))
    }

    pub(super) fn within(theory: Theory<'a>, frame: &'a Map) -> Self {
        Eavesdropper {
            theory,
            frame,
            known: Vec::new(),
            recipes: FxHashMap::default(),
            is_saturated: false,
            fuel: FUEL,
            is_thorough: true,
        }
    }

    pub fn recipe(&mut self, message: &Term) -> Option<Term> {
        self.build(message).or_else(|| {
            self.saturate();
            self.build(message)
        })
    }

    fn spend(&mut self) -> Option<()> {
        self.is_thorough &= self.fuel > 0;
        self.fuel = self.fuel.checked_sub(1)?;
        Some(())
    }

    /// With no destructor but those in the recipes that it has.
    fn build(&mut self, message: &Term) -> Option<Term> {
        if let Some(recipe) = self.recipes.get(message) {
            return Some(recipe.clone());
        }
        self.spend()?;
        let Some((function, parts)) = self.theory.forms.parts(message) else {
            return self.theory.is_public(message).then(|| message.clone());
        };
        function.is_none_or(|function| self.theory.is_public(function)).then_some(())?;
        let parts = deep(|| parts.iter().map(|part| self.build(part)).collect::<Option<Vec<Term>>>())?;
        Some(self.theory.forms.compound(function, parts))
    }

    fn learn(&mut self, message: Term, recipe: Term) {
        let (forms, mut pending) = (self.theory.forms, vec![(message, recipe)]);
        while let Some((message, recipe)) = pending.pop() {
            if self.build(&message).is_some() || self.spend().is_none() {
                continue;
            }
            let parts = if forms.is(&message, Form::Tuple) { message.kids() } else { &[] };
            let projected = |nth| forms.apply(forms.signature.label(projection(nth, parts.len())), [recipe.clone()]);
            pending.extend(parts.iter().enumerate().map(|(nth, part)| (part.clone(), projected(nth))));
            self.known.push(message.clone());
            self.recipes.insert(message, recipe);
        }
    }

    fn saturate(&mut self) {
        if std::mem::replace(&mut self.is_saturated, true) {
            return;
        }
        let (theory, frame) = (self.theory, self.frame);
        frame.iter().for_each(|(alias, message)| self.learn(message.clone(), alias.clone()));
        let public = theory
            .declarations
            .iter()
            .map(|(name, _)| name)
            .filter(|name| name.con() == Con::LABEL && theory.is_public(name));
        let equations: Vec<&Term> = public.flat_map(|function| theory.equations(function)).collect();
        let mut before = None;
        while before.replace(self.known.len()) != Some(self.known.len()) && self.fuel > 0 {
            for equation in &equations {
                let arguments: Vec<&Term> = equation.kid(0).kid(1).kids().iter().collect();
                self.solve(&arguments, Matches::default(), equation);
            }
        }
    }

    /// Tries each way to have a message for every one of `wanted`: one that it knows, or one that it puts together.
    fn solve(&mut self, wanted: &[&Term], found: Matches, equation: &Term) {
        let Some((pattern, rest)) = wanted.split_first() else { return self.apply(equation, found) };
        let Some((function, parts)) = self.theory.forms.parts(pattern) else {
            return deep(|| self.solve(rest, found, equation));
        };
        for index in 0..self.known.len() {
            let mut more = found.clone();
            if self.spend().is_some() && matches(pattern, &self.known[index], &mut more) {
                deep(|| self.solve(rest, more, equation));
            }
        }
        if function.is_none_or(|function| self.theory.is_public(function)) && self.spend().is_some() {
            deep(|| self.solve(&parts.iter().chain(rest.iter().copied()).collect::<Vec<_>>(), found, equation));
        }
    }

    /// A variable that no known message has fixed can be anything, so each is a tuple of its own: `()`, `((), ())`, ….
    fn apply(&mut self, equation: &Term, mut found: Matches) {
        let (forms, [call, result]) = (self.theory.forms, [equation.kid(0), equation.kid(1)]);
        let depends_on_a_choice = result.free_names().iter().any(|name| !found.contains_key(name));
        let free: Vec<Name> = call.free_names().into_iter().filter(|name| !found.contains_key(name)).collect();
        let mut filler = forms.node(Form::Tuple, []);
        for name in &free {
            found.insert(*name, filler.clone());
            filler = forms.node(Form::Tuple, [forms.node(Form::Tuple, []), filler]);
        }
        let arguments = forms.signature.substitute_all(call.kid(1), &mut found);
        let Some(recipes) = arguments.kids().iter().map(|argument| self.build(argument)).collect::<Option<Vec<Term>>>()
        else {
            return;
        };
        if let Some(message) = self.theory.value(&forms.apply(call.kid(0).clone(), arguments.kids().to_vec())) {
            // An earlier equation may have taken these arguments, where it would not take others.
            let meant = forms.signature.substitute_all(result, &mut found);
            let is_settled = !depends_on_a_choice && (free.is_empty() || meant == message);
            self.is_thorough &= is_settled || self.build(&meant).is_some();
            self.learn(message, forms.apply(call.kid(0).clone(), recipes));
        }
    }
}

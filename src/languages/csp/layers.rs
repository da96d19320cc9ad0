//! Hidings and renamings that recursion piles on one another, and how they are made fewer.

use super::forms::{Form, Operator};
use super::values::{Evaluator, Outcome, wrong};
use crate::term::Term;

impl Evaluator<'_> {
    /// A process, its operand, and so on, for as long as they have this operator on top.
    fn layers<'t>(&self, process: &'t Term, operator: Operator) -> impl Iterator<Item = &'t Term> + use<'t> {
        let con = self.forms.operator(operator);
        std::iter::successors(Some(process), |layer| layer.kids().first()).take_while(move |layer| layer.con() == con)
    }

    pub fn is_hiding(&self, process: &Term, set: &Term) -> bool {
        self.layers(process, Operator::Hiding).any(|layer| layer.kid(1) == set)
    }

    pub fn is_renamed_twice(&self, process: &Term) -> bool {
        self.layers(process, Operator::Renaming).nth(1).is_some()
    }

    /// `P[[R1]][[R2]]` under one renaming more, as `P` under a single one that lists its events.
    pub fn composed(&mut self, process: &Term, outer: &Term) -> Outcome<Term> {
        let layers: Vec<&Term> = self.layers(process, Operator::Renaming).take(2).collect();
        let [middle, inner] = layers[..] else { return wrong(process, "is not renamed twice") };
        let renamings = [inner.kid(1), middle.kid(1), outer];
        let pairs = || renamings.into_iter().flat_map(Term::kids);
        let Some(pair) = pairs().next().map(Term::con) else { return Ok(inner.clone()) };
        let touched = self.productions(&self.forms.node(Form::Productions, pairs().map(|pair| pair.kid(0).clone())))?;
        let mut composed = Vec::new();
        for event in touched.kids() {
            let mut images = self.set_of(vec![event.clone()]);
            for renaming in renamings {
                let next = images.kids().iter().map(|image| self.renamed(renaming, image));
                let next: Vec<Term> = next.collect::<Outcome<_>>()?;
                images = self.set_of(next.iter().flat_map(Term::kids).cloned().collect());
            }
            let to_pair = |image: &Term| self.forms.signature.node(pair, [event.clone(), image.clone()]);
            composed.extend(images.kids().iter().map(to_pair));
        }
        let renaming = self.forms.signature.node(outer.con(), composed);
        Ok(self.forms.apply(Operator::Renaming, [inner.kid(0).clone(), renaming]))
    }
}

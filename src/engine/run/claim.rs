//! Holds an answer to what a question claims of it.

use crate::definition::{Answer, Asked, RuleSet, Unifies};
use crate::matching::Evaluator;
use crate::term::{Con, Signature, Term, Unifier};

/// For a run of these rules, if they need one. Its first variables are the unknowns of the question.
pub fn unifier(rules: &RuleSet) -> Option<Unifier> {
    (rules.unifies != Unifies::Nothing).then(|| {
        let mut unifier = with_unknowns(rules.asked.as_ref().map_or(0, |asked| asked.unknowns));
        unifier.is_for_everything = rules.unifies == Unifies::Everything;
        unifier
    })
}

fn with_unknowns(count: usize) -> Unifier {
    let mut unifier = Unifier::default();
    (0..count).for_each(|_| drop(unifier.fresh()));
    unifier
}

/// The first part of an answer that is not as claimed, after what is claimed of it.
pub fn difference(Asked { claimed, unknowns, .. }: &Asked, found: &Answer, ev: &mut Evaluator) -> Option<[Term; 2]> {
    let (mut own, signature) = (with_unknowns(*unknowns), ev.signature);
    let unifier = ev.unifier.as_deref_mut().unwrap_or(&mut own);
    let (before, states) = (unifier.now(), claimed.state.kids().iter().zip(found.state.kids()));
    let mut parts = [(&claimed.result, &found.result), (&claimed.label, &found.label)].into_iter().chain(states);
    let (claimed, found) = parts.find(|(a, b)| a.con() != Con::HOLE && unifier.unify(signature, a, b).is_err())?;
    unifier.undo(before);
    Some([claimed.clone(), unifier.resolve(signature, found)])
}

/// [`Unifier::resolve`], which also goes into a map, or the maps among a judgment's inputs.
pub fn resolve(unifier: &mut Unifier, signature: &Signature, term: &Term) -> Term {
    if let Some(map) = term.map() {
        let open = map.iter().filter(|(_, value)| value.has_unknowns());
        return open
            .fold(term.clone(), |all, (key, value)| all.with_entry(key.clone(), unifier.resolve(signature, value)));
    } else if term.kids().iter().any(|kid| kid.con() == Con::MAP) {
        return signature
            .rebuild(term, term.kids().iter().map(|kid| resolve(unifier, signature, kid)).collect::<Vec<_>>());
    }
    unifier.resolve(signature, term)
}

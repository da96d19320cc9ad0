//! A bound name that fails its side condition is renamed, as a reader would rename it.

use super::{Condition, Expression, Relation, Rule, metavariables};
use crate::syntax::Notation;
use crate::term::{Con, Term};

/// A renaming for each bound name of the subject that a condition needs to differ from something outside its scope.
pub fn renamings(rule: &Rule, notation: &Notation) -> Vec<Condition> {
    let (goal, signature) = (&rule.conclusion.goal, &notation.signature);
    let given: Vec<usize> = [&goal.context, &goal.subject, &goal.state].into_iter().flat_map(metavariables).collect();
    let mut found = Vec::new();
    for form in goal.subject.subterms() {
        for binder in &signature[form.con()].binders {
            let name = form.kid(binder.position);
            let inside = form.kids().iter().enumerate().filter(|(index, _)| binder.covers(*index)).map(|(_, kid)| kid);
            // A context may bind the name anew, and what fills it would be renamed all the same.
            let is_plain = |part: &Term| part.con() != Con::PLUG;
            if name.con() != Con::META
                || rule.metas[name.number()].leaf != Some(Con::VARIABLE)
                || !inside.clone().flat_map(Term::subterms).all(is_plain)
            {
                continue;
            }
            let mut renamed = vec![name.number()];
            for slot in inside.flat_map(metavariables) {
                renamed.extend(Some(slot).filter(|slot| !renamed.contains(slot)));
            }
            let others = |condition: &Condition| {
                let slots =
                    if let Condition::New { .. } = condition { given.clone() } else { mentioned(rule, condition) };
                let outside: Vec<usize> = slots.iter().copied().filter(|slot| !renamed.contains(slot)).collect();
                // In `λx. M x --> M  where x ∉ fv(M)`, the condition is about the scope, and no renaming can meet it.
                let is_about_the_scope =
                    !matches!(condition, Condition::New { .. }) && slots.iter().any(|slot| renamed[1..].contains(slot));
                // What a premise is yet to give is made from what the rule is given, so the name avoids all of that.
                let all_outside = || given.iter().copied().filter(|slot| !renamed.contains(slot)).collect();
                let is_given = outside.iter().all(|slot| given.contains(slot));
                (!is_about_the_scope).then(|| if is_given { outside } else { all_outside() })
            };
            let mut avoided: Vec<usize> =
                rule.conditions.iter().filter(|own| keeps_apart(own, name)).filter_map(others).flatten().collect();
            // A premise's result that binds the same name, as `{∃X, T}` does, may have free any name that is given.
            let binds_it = |form: &Term| {
                signature[form.con()].binders.iter().any(|own| form.kids().get(own.position) == Some(name))
            };
            if rule.premises.iter().flat_map(|own| own.claim.answer.result.subterms()).any(binds_it) {
                avoided.extend(given.iter().filter(|slot| !renamed.contains(slot)));
            }
            let [renamed, avoided] = [renamed, avoided]
                .map(|slots| slots.into_iter().map(|slot| Term::marker(Con::META, slot)).collect::<Vec<_>>());
            found.extend((!avoided.is_empty()).then_some(Condition::Rename { renamed, avoided }));
        }
    }
    found
}

/// Whether a condition says that a name is not among some others.
fn keeps_apart(condition: &Condition, name: &Term) -> bool {
    match condition {
        Condition::Member { key: own, wanted: false, .. }
        | Condition::Among { item: Expression::Term(own), wanted: false, .. }
        | Condition::New { name: own, .. } => own == name,
        Condition::Holds(whole @ Expression::Compare(Relation::UNEQUAL, _)) => whole.terms().contains(&name),
        _ => false,
    }
}

/// The metavariables that a condition is written with, those within its calls and operations too.
fn mentioned(rule: &Rule, condition: &Condition) -> Vec<usize> {
    let (mut pending, mut found): (Vec<usize>, _) =
        (condition.terms().0.into_iter().flat_map(metavariables).collect(), Vec::new());
    while let Some(slot) = pending.pop() {
        match &rule.metas[slot].stands_for {
            Some(written) => pending.extend(metavariables(written)),
            None => found.push(slot),
        }
    }
    found
}

//! Whether two terms are equal by β, or by β and η. It rests on the theorem of Church and Rosser: they are equal just if they
//! have a common reduct, and so a term has at most one normal form, which normal order finds.

use super::outcome::Outcome;
use crate::debugger::{Limits, Program};
use crate::definition::Language;
use crate::engine::{End, Semantics};
use crate::syntax::Diagnostic;
use crate::term::Term;
use rustc_hash::FxHashMap;

const NORMAL_ORDER: &str = "normal";
const BETA: &str = "full";
const BETA_ETA: &str = "beta-eta";

/// How many reducts are looked through, and the most parts that one of them may have.
const MAX_REDUCTS: usize = 20_000;
const MAX_PARTS: usize = 400;

pub enum Conversion {
    CommonReduct(Term),
    /// `None` for a term that has no normal form, since normal order comes back to where it was.
    NormalForms([Option<Term>; 2]),
    /// So many reducts were looked through.
    Unknown(usize),
}

impl Conversion {
    pub fn is_defined_in(language: &Language) -> bool {
        [NORMAL_ORDER, BETA, BETA_ETA].iter().all(|name| language.semantics_names().contains(name))
    }

    pub fn of([a, b]: &[Program; 2], has_eta: bool, limits: &Limits) -> Result<Conversion, Diagnostic> {
        let signature = a.language().signature();
        if signature.alpha_equal(&a.term, &b.term) {
            return Ok(Conversion::CommonReduct(a.term.clone()));
        }
        let anywhere = a.under(if has_eta { BETA_ETA } else { BETA })?;
        // η steps can wait until no β step is left.
        let normalised = |program: &Program| -> Result<Option<Option<Term>>, Diagnostic> {
            let mut run = Outcome::of(program.under(NORMAL_ORDER)?, limits);
            if has_eta && run.has_a_result() {
                run = Outcome::of(Program { term: run.last.result, ..anywhere.clone() }, limits);
            }
            Ok(match run.end {
                End::Value => Some(Some(run.last.result)),
                End::Loop { .. } => Some(None),
                _ => None,
            })
        };
        Ok(match (normalised(a)?, normalised(b)?) {
            (Some(Some(a)), Some(Some(b))) if signature.alpha_equal(&a, &b) => Conversion::CommonReduct(a),
            (Some(a), Some(b)) if a.is_some() || b.is_some() => Conversion::NormalForms([a, b]),
            _ => common_reduct(&anywhere.semantics, [&a.term, &b.term], &a.state),
        })
    }
}

/// Breadth first, from both terms at once.
fn common_reduct(semantics: &Semantics, terms: [&Term; 2], state: &Term) -> Conversion {
    let (signature, mut reducts) = (semantics.language.signature(), Vec::<(usize, Term)>::new());
    // The hash of a term does not see the names of its variables.
    let mut by_hash: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let (mut new, mut next) = (vec![(0, terms[0].clone()), (1, terms[1].clone())], 0);
    loop {
        for (side, term) in new.drain(..).filter(|(_, term)| term.subterms().nth(MAX_PARTS).is_none()) {
            let alike = by_hash.entry(term.hash_code()).or_default();
            match alike.iter().find(|known| signature.alpha_equal(&reducts[**known].1, &term)) {
                Some(known) if reducts[*known].0 != side => return Conversion::CommonReduct(term),
                Some(_) => {}
                None => {
                    alike.push(reducts.len());
                    reducts.push((side, term));
                }
            }
        }
        let Some((side, term)) = reducts.get(next).filter(|_| reducts.len() < MAX_REDUCTS) else {
            return Conversion::Unknown(reducts.len());
        };
        let steps = semantics.derivations(&semantics.goal(term.clone(), state.clone()), usize::MAX);
        new.extend(steps.iter().flatten().map(|step| (*side, step.answer.result.clone())));
        next += 1;
    }
}

//! What each of Elsa's steps asks of the terms on its two sides.

use super::read::Forms;
use crate::debugger::Limits;
use crate::definition::Language;
use crate::engine::{Chooser, End, Purpose, Semantics};
use crate::homework::mark::{Fault, Kind};
use crate::languages;
use crate::syntax::{Diagnostic, Reading, Source};
use crate::term::{Con, Name, Substitution, Term, deep};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// How many steps the searches of one answer may take, and a run to a normal form.
const FUEL: u64 = 300_000;
const MAX_RUN_STEPS: u64 = 3_000_000;
const MAX_REDEXES: usize = 10_000;

pub enum Finding {
    Holds,
    Fails(Fault),
    Doubt,
}

pub struct Calculus {
    language: Rc<Language>,
    cons: [Con; 2],
    /// Any β step, any β or η step, and a step in normal order, in applicative order and at the head.
    semantics: [Rc<Semantics>; 5],
    definitions: FxHashMap<Name, Term>,
    fuel: Cell<u64>,
    /// For all the normal forms of one answer.
    steps_left: Cell<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Strategy {
    Beta,
    Eta,
    Normal,
    Applicative,
    Head,
}

impl Strategy {
    fn name(self) -> &'static str {
        match self {
            Strategy::Beta | Strategy::Head => "β step",
            Strategy::Eta => "η step",
            Strategy::Normal => "step in normal order",
            Strategy::Applicative => "step in applicative order",
        }
    }
}

impl Calculus {
    pub fn new() -> Result<Calculus, Diagnostic> {
        let language = languages::of_elsa()?.load()?;
        let sample = language.notation.read(&Source::new("", "λx. x x"), &Reading::default())?.programs.remove(0);
        let load = |name| language.semantics(Some(name)).map(|rules| Semantics::new(language.clone(), rules));
        let semantics =
            [load("full")?, load("beta-eta")?, load("normal")?, load("applicative")?, load("call-by-name")?];
        Ok(Calculus {
            cons: [sample.con(), sample.kid(1).con()],
            language,
            semantics,
            definitions: FxHashMap::default(),
            fuel: Cell::new(0),
            steps_left: Cell::new(0),
        })
    }

    pub fn forms(&self) -> Forms<'_> {
        Forms { signature: self.language.signature(), function: self.cons[0], application: self.cons[1] }
    }

    pub fn define(&mut self, name: Name, term: &Term) {
        self.definitions.insert(name, self.expanded(term));
    }

    pub fn begin_an_answer(&self) {
        self.fuel.set(FUEL);
        self.steps_left.set(MAX_RUN_STEPS);
    }

    fn expanded(&self, term: &Term) -> Term {
        let signature = self.language.signature();
        let pairs = term.free_names().into_iter().filter_map(|name| Some((name, self.definitions.get(&name)?.clone())));
        signature.simultaneously(pairs.collect(), term.clone(), |name, value, body| {
            Substitution::new(signature, name, value).apply(body)
        })
    }

    fn same(&self, a: &Term, b: &Term) -> bool {
        self.language.signature().alpha_equal(a, b)
    }

    fn has_redex(&self, term: &Term) -> bool {
        term.distinct_subterms().any(|part| part.con() == self.cons[1] && part.kid(0).con() == self.cons[0])
    }

    pub fn is_normal(&self, term: &Term) -> bool {
        !self.has_redex(&self.expanded(term))
    }

    /// `None` at a limit.
    fn steps(&self, strategy: Strategy, term: &Term) -> Option<Vec<Term>> {
        let semantics = &self.semantics[strategy as usize];
        let steps = semantics
            .derivations(&semantics.goal(term.clone(), Term::default()), MAX_REDEXES)
            .ok()
            .filter(|all| all.len() < MAX_REDEXES)?;
        self.fuel.set(self.fuel.get().checked_sub(steps.iter().map(|step| step.size).sum::<u64>() / 4 + 1)?);
        let is_wanted = |name: &str| (name == "η") == (strategy == Strategy::Eta);
        Some(
            steps
                .iter()
                .filter(|step| is_wanted(&semantics.rules[step.redex_rule(&semantics.rules)].name))
                .map(|step| step.answer.result.clone())
                .collect(),
        )
    }

    /// Follows a strategy until a term is accepted, or none is left that has not been seen.
    fn along(&self, strategy: Strategy, from: &Term, accepts: &dyn Fn(&Term) -> Option<bool>) -> Option<bool> {
        let (mut term, mut landmark, mut is_in_doubt) = (from.clone(), from.clone(), false);
        for step in 1u64.. {
            match accepts(&term) {
                Some(true) => return Some(true),
                own => is_in_doubt |= own.is_none(),
            }
            let Some(next) = self.steps(strategy, &term)?.pop().filter(|next| !self.same(next, &landmark)) else {
                break;
            };
            landmark = if step.is_power_of_two() { next.clone() } else { landmark };
            term = next;
        }
        (!is_in_doubt).then_some(false)
    }

    /// By the standardisation theorem, steps at the head can come first, and the rest are within the parts.
    fn reaches(&self, from: &Term, goal: &Term) -> Option<bool> {
        if goal.free_names().into_iter().any(|name| !from.has_free(name)) {
            return Some(false);
        }
        let signature = self.language.signature();
        deep(|| {
            self.along(Strategy::Head, from, &|term| match (term.kids(), goal.kids()) {
                _ if self.same(term, goal) => Some(true),
                ([name, _], [other, _]) if [term.con(), goal.con()] == [self.cons[0]; 2] => {
                    let new = name.name()?.variant(|name| term.kid(1).has_free(name) || goal.kid(1).has_free(name));
                    self.reaches(
                        signature.rename_bound(term, name.name()?, new).kid(1),
                        signature.rename_bound(goal, other.name()?, new).kid(1),
                    )
                }
                ([function, argument], [other, its]) if term.con() == goal.con() => match self.reaches(function, other)
                {
                    Some(false) => Some(false),
                    first => self.reaches(argument, its).and_then(|second| if second { first } else { Some(false) }),
                },
                _ => Some(false),
            })
        })
    }

    /// The inner `None` is for a term that has none.
    fn normal_form(&self, term: &Term) -> Option<Option<Term>> {
        let mut run = self.semantics[Strategy::Normal as usize].start(term.clone(), Term::default(), Purpose::Outcome);
        let memory = crate::debugger::mebibytes_in_use().map_or(0, |used| used + 512);
        let end = Limits::new(self.steps_left.get().max(1), memory).run(&mut *run, &Chooser::default(), |_| {});
        self.steps_left.set(self.steps_left.get().saturating_sub(run.steps()));
        match end {
            End::Limit(_) => None,
            End::Loop { .. } => Some(None),
            _ => Some(Some(run.configuration().result)),
        }
    }

    fn has_normal_form(&self, term: &Term, normal: &Term) -> Option<bool> {
        Some(self.normal_form(term)?.is_some_and(|own| self.same(&own, normal)))
    }

    pub fn judge(&self, sign: &str, left: &Term, right: &Term) -> Finding {
        let (kind, demand) = sign[1..sign.len() - 1]
            .split_once(':')
            .map_or((&sign[1..sign.len() - 1], None), |(kind, demand)| (kind, Some(demand)));
        let is_backward = sign.starts_with('<');
        let (from, to) = if is_backward { (right, left) } else { (left, right) };
        let (whole_from, whole_to) = (self.expanded(from), self.expanded(to));
        let strategy = match kind.trim_end_matches('*') {
            "n" => Strategy::Normal,
            "p" => Strategy::Applicative,
            "e" => Strategy::Eta,
            _ => Strategy::Beta,
        };
        let fails = |kind: Kind, reason: &str| Finding::Fails(kind.because(reason));
        let (holds, otherwise) = match (kind, is_backward) {
            ("a", false) => {
                (Some(self.same(from, to)), "these differ in more than the names of their bound variables.")
            }
            ("d", false) => (Some(self.same(&whole_from, &whole_to)), "these differ in more than their definitions."),
            ("b" | "e" | "n" | "p", _) => match self.one_step(strategy, [from, to], [&whole_from, &whole_to]) {
                Finding::Holds => (Some(true), ""),
                other => return other,
            },
            ("*", _) if !self.has_redex(&whole_to) => {
                (self.has_normal_form(&whole_from, &whole_to), "no number of β steps leads there.")
            }
            ("*", _) => (self.reaches(&whole_from, &whole_to), "no number of β steps leads there."),
            ("n*" | "p*", _) => (
                self.along(strategy, &whole_from, &|term| Some(self.same(term, &whole_to))),
                "no number of steps in this order leads there.",
            ),
            ("~", false) if self.has_redex(&whole_to) => (Some(false), "this is no normal form."),
            ("~", false) => {
                (self.has_normal_form(&whole_from, &whole_to), "this is not the normal form of the term before it.")
            }
            _ => {
                return fails(
                    Kind::Syntax,
                    &format!("there is no step `{sign}`. The usual ones are =a>, =b>, =d>, =*> and =~>."),
                );
            }
        };
        let has_step = |strategy| self.steps(strategy, &whole_to).is_none_or(|steps| !steps.is_empty());
        let under_binders = || {
            std::iter::successors(Some(&whole_to), |term| term.kids().get(1).filter(|_| term.con() == self.cons[0]))
                .last()
        };
        match (holds, demand) {
            (None, _) => Finding::Doubt,
            (Some(false), _) => fails(Kind::Result, otherwise),
            (_, None) => Finding::Holds,
            (_, Some("s" | "h")) if self.steps(Strategy::Normal, &whole_to).is_none() => Finding::Doubt,
            (_, Some("s")) if has_step(Strategy::Normal) => {
                fails(Kind::Condition, "the step holds, but this is no normal form.")
            }
            (_, Some("w")) if self.has_redex_outside(&whole_to) => {
                fails(Kind::Condition, "the step holds, but this has a redex outside a λ.")
            }
            (_, Some("h"))
                if under_binders()
                    .and_then(|body| self.steps(Strategy::Head, body))
                    .is_none_or(|steps| !steps.is_empty()) =>
            {
                fails(Kind::Condition, "the step holds, but this has a redex at its head.")
            }
            (_, Some("s" | "w" | "h")) if !is_backward => Finding::Holds,
            _ => fails(Kind::Syntax, &format!("there is no step `{sign}`. What may follow the colon is s, w or h.")),
        }
    }

    fn has_redex_outside(&self, term: &Term) -> bool {
        let (mut pending, mut seen) = (vec![term], rustc_hash::FxHashSet::default());
        while let Some(part) = pending.pop() {
            if part.con() == self.cons[1] && part.kid(0).con() == self.cons[0] {
                return true;
            }
            pending.extend(part.kids().iter().filter(|kid| part.con() == self.cons[1] && seen.insert(kid.identity())));
        }
        false
    }

    /// The terms as they are written, and with their definitions put in.
    fn one_step(&self, strategy: Strategy, [from, to]: [&Term; 2], [whole_from, whole_to]: [&Term; 2]) -> Finding {
        let leads =
            |strategy, from: &Term, to: &Term| Some(self.steps(strategy, from)?.iter().any(|next| self.same(next, to)));
        // Which redex is next may rest on what a name stands for.
        let follows_an_order = matches!(strategy, Strategy::Normal | Strategy::Applicative);
        let Some((is_folded, is_unfolded)) = leads(strategy, from, to).zip(leads(strategy, whole_from, whole_to))
        else {
            return Finding::Doubt;
        };
        let (name, is_eta) = (strategy.name(), strategy == Strategy::Eta);
        let captured = (!is_folded).then(|| self.captured(from, to)).flatten();
        Finding::Fails(match () {
            _ if is_folded || is_unfolded && follows_an_order => return Finding::Holds,
            _ if is_unfolded => Kind::Skipped.because(format!(
                "this is one {name} once the definitions are put in. That is a step of its own, `=d>`."
            )),
            _ if follows_an_order && leads(Strategy::Beta, from, to) == Some(true) => {
                Kind::Order.because(format!("this contracts a redex, but not the one that a {name} takes."))
            }
            _ if self.same(whole_from, whole_to) => {
                Kind::Result.because("this is the same term. Renaming is `=a>`, and putting in a definition is `=d>`.")
            }
            _ if !is_eta && captured.is_some() => {
                let name = captured.map(Name::text).unwrap_or_default();
                Kind::Capture.because(format!("`{name}` was free in the argument, and a binder of the same name has captured it. Rename the bound `{name}` first, with `=a>`."))
            }
            _ if !is_eta && self.reaches(whole_from, whole_to) == Some(true) => Kind::Skipped
                .because(format!("this is right, but it takes more than one {name}. Write each, or use `=*>`.")),
            _ if self.steps(strategy, from).is_some_and(|steps| steps.is_empty()) => {
                Kind::Stuck.because(format!("as it is written, the term takes no {name}."))
            }
            _ => Kind::Result.because(format!("no {name} leads to this.")),
        })
    }

    fn captured(&self, from: &Term, to: &Term) -> Option<Name> {
        let (semantics, signature) = (&self.semantics[Strategy::Beta as usize], self.language.signature());
        let steps = semantics.derivations(&semantics.goal(from.clone(), Term::default()), 50).ok()?;
        steps.iter().find_map(|step| {
            let (name, careless, _) = crate::homework::reduction::without_renaming(semantics, step)?;
            signature.alpha_equal(&careless, to).then_some(name)
        })
    }
}

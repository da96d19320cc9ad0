//! Judgments: their declared forms, and their instances in rules and in runs.

use super::Component;
use super::document::Text;
use crate::syntax::{Diagnostic, Format, Notation, RowId, SortId, SortKind};
use crate::term::{Con, Map, Signature, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct JudgmentId(pub usize);

/// `e --> e'`, `ρ ⊢ e ⇓ v` or `Γ ⊢ e : T`. What stands before the last symbol is given; what follows it is found.
#[derive(Clone)]
pub struct Judgment {
    /// The metavariable before `⊢`, and its sort.
    pub context: Option<(String, SortId)>,
    pub subject: SortId,
    pub symbol: String,
    pub result: SortId,
    /// It is written as one term, such as `{P} c {Q}`. A goal has `?` for what is sought, and its result is the whole.
    pub is_term: bool,
    /// The sort of `α` in `P --α--> P'`.
    pub label: Option<SortId>,
    /// How each side is written, where that is more than a term: `⟨C, ρ, K⟩`.
    pub sides: [Option<Side>; 2],
    pub kind: JudgmentKind,
}

#[derive(Clone, PartialEq)]
pub enum JudgmentKind {
    /// A subject, a symbol and a result. The state is passed through it.
    Infix,
    /// Any words and symbols. Its subject is the whole form, with `?` for each of these children, which are its results.
    Form { row: RowId, con: Con, results: Vec<usize> },
    /// Its subject is a call, of any of the language's functions.
    Function,
    /// No rule can name it. It says how runs begin or end, or steps within contexts.
    Hidden,
}

/// A configuration, as a form whose children are the term and parts of the state.
#[derive(Clone, PartialEq)]
pub struct Side {
    pub row: RowId,
    pub con: Con,
    /// For each child, its place in the state; or `None` for the term.
    pub parts: Vec<Option<usize>>,
}

impl Side {
    pub fn of(&self, signature: &Signature, term: &Term, state: &Term) -> Option<Term> {
        let part = |part: &Option<usize>| part.map_or(Some(term), |index| state.kids().get(index)).cloned();
        Some(signature.node(self.con, self.parts.iter().map(part).collect::<Option<Vec<_>>>()?))
    }
}

/// The inputs of a judgment. A part that the judgment lacks is a hole.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Goal {
    pub judgment: JudgmentId,
    pub context: Term,
    pub subject: Term,
    pub state: Term,
}

/// The outputs of a judgment.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Answer {
    pub result: Term,
    pub state: Term,
    pub label: Term,
}

impl Goal {
    pub fn map(&self, change: impl FnMut(&Term) -> Term) -> Goal {
        let [context, subject, state] = [&self.context, &self.subject, &self.state].map(change);
        Goal { judgment: self.judgment, context, subject, state }
    }
}

impl Answer {
    pub fn map(&self, change: impl FnMut(&Term) -> Term) -> Answer {
        let [result, label, state] = [&self.result, &self.label, &self.state].map(change);
        Answer { result, label, state }
    }

    pub fn unlabelled(result: Term, state: Term) -> Answer {
        Answer { result, state, label: Term::default() }
    }
}

/// A premise or a conclusion.
#[derive(Clone, Default, PartialEq)]
pub struct Claim {
    pub goal: Goal,
    pub answer: Answer,
}

/// Each symbol as it is shown, and as it can be typed.
const SYMBOLS: [[&str; 2]; 3] = [["⟶", "-->"], ["⇓", "==>"], ["⊢", "|-"]];

pub(super) fn spellings(symbol: &str) -> Vec<&str> {
    SYMBOLS.iter().find(|pair| pair.contains(&symbol)).map_or(vec![symbol], |pair| pair.to_vec())
}

/// The three parts of `P --α--> P'`.
pub(super) fn labelled_arrow(text: &Text) -> Option<(Text, Text, Text)> {
    let (subject, rest) = text.str().split_once(" --")?;
    let (label, result) = rest.split_once("--> ")?;
    Some((text.part(subject.trim()), text.part(label.trim()), text.part(result.trim())))
}

/// A line of a rule, cut at a judgment's symbols.
pub(super) struct Sides {
    pub context: Option<Text>,
    pub subject: Text,
    pub result: Text,
    pub label: Option<Text>,
}

impl Judgment {
    /// The parts of the state may be written or not: `⟨c, σ⟩ ⇓ σ'` and `e --> e'` both have all of it on both sides.
    pub(super) fn read(notation: &Notation, state: &[Component], text: &Text) -> Result<Judgment, Diagnostic> {
        let malformed =
            || text.error("expected a judgment such as `e --> e'`, `⟨c, σ⟩ ⇓ σ'`, `ρ ⊢ e ⇓ v` or `Γ ⊢ e : T`");
        let sort = |word: &Text| {
            let stem = notation.stem(word.str()).map(|stem| (stem.text.clone(), stem.sort));
            stem.ok_or_else(|| word.error(format!("`{}` is of no known sort", word.str())))
        };
        let side = |side: &Text| {
            let letters =
                side.part(side.str().trim_start_matches(['⟨', '<', '(']).trim_end_matches(['⟩', '>', ')'])).split(",");
            let mut sorts: Vec<SortId> =
                letters.iter().map(|letter| sort(letter).map(|(_, sort)| sort)).collect::<Result<_, _>>()?;
            sorts.retain(|sort| state.iter().all(|component| component.sort != *sort));
            if sorts.len() > 1 { Err(malformed()) } else { Ok(sorts.pop()) }
        };
        let (context, rest) = match spellings("⊢").into_iter().find_map(|symbol| text.cuts(symbol).pop()) {
            Some((letter, rest)) if matches!(notation[sort(&letter)?.1].kind, SortKind::Map { .. }) => {
                (Some(sort(&letter)?), rest)
            }
            Some((letter, _)) => return Err(letter.error("what stands before `⊢` is a map")),
            None => (None, text.clone()),
        };
        let symbol = rest.words().into_iter().skip(1).find(|word| {
            !word.str().ends_with(',') && notation.stem(word.str().trim_end_matches(['⟩', '>', ')'])).is_none()
        });
        let symbol = symbol.ok_or_else(malformed)?;
        let (left, right) = rest.cuts(symbol.str()).pop().ok_or_else(malformed)?;
        let label =
            labelled_arrow(&rest).map(|(_, letter, _)| letter).filter(|letter| notation.stem(letter.str()).is_some());
        let (symbol, label) = (
            if label.is_some() { "-->" } else { symbol.str() },
            label.map(|letter| sort(&letter)).transpose()?.map(|(_, sort)| sort),
        );
        let subject = side(&left)?.ok_or_else(malformed)?;
        let result = side(&right)?.unwrap_or(subject);
        Ok(Judgment { context, result, label, ..Judgment::new(subject, spellings(symbol)[0], JudgmentKind::Infix) })
    }

    pub(super) fn new(sort: SortId, symbol: &str, kind: JudgmentKind) -> Judgment {
        let (symbol, sides) = (symbol.to_owned(), [None, None]);
        Judgment { context: None, subject: sort, symbol, result: sort, is_term: false, label: None, sides, kind }
    }

    /// Whether the state is passed through it.
    pub fn has_state(&self) -> bool {
        matches!(self.kind, JudgmentKind::Infix | JudgmentKind::Hidden)
    }

    /// Whether it holds or does not, and has no result.
    pub fn is_relation(&self) -> bool {
        matches!(&self.kind, JudgmentKind::Form { results, .. } if results.is_empty())
    }

    /// If it is written as a form: that form, with the result in its place.
    pub fn filled(&self, signature: &Signature, subject: &Term, result: &Term) -> Option<Term> {
        let JudgmentKind::Form { results, .. } = &self.kind else { return None };
        let values = if results.len() == 1 { std::slice::from_ref(result) } else { result.kids() };
        let fill = |form, (kid, value): (&usize, &Term)| signature.replace(&form, &[*kid], value.clone());
        Some(results.iter().zip(values).fold(subject.clone(), fill))
    }

    /// The term that a goal of it is about: its subject, or the part of that which is a program.
    pub fn term_in(&self, notation: &Notation, subject: &Term) -> Term {
        let JudgmentKind::Form { row, results, .. } = &self.kind else { return subject.clone() };
        let kid = notation[*row].holes().find(|(kid, sort)| *sort == self.subject && !results.contains(kid));
        kid.and_then(|(kid, _)| subject.kids().get(kid)).unwrap_or(subject).clone()
    }

    /// The goal that asks it of a term. Its other inputs are empty, but for a map that can hold the entries of `given`.
    pub fn about(&self, id: JudgmentId, notation: &Notation, term: &Term, given: &Term) -> Option<Goal> {
        let JudgmentKind::Form { row, con, results } = &self.kind else {
            let context = self.context.as_ref().map(|_| given.clone()).unwrap_or_default();
            return (self.kind == JudgmentKind::Infix).then(|| Goal {
                judgment: id,
                context,
                subject: term.clone(),
                state: Term::default(),
            });
        };
        let (mut term, first_key) =
            (Some(term), given.map().and_then(|map| map.iter().next()).map(|(key, _)| key.con()));
        let kid = |(kid, sort): (usize, SortId)| match notation[sort].kind {
            _ if results.contains(&kid) => Some(Term::marker(Con::SOUGHT, 0)),
            _ if sort == self.subject => term.take().cloned(),
            SortKind::Map { key, .. } if first_key.is_some_and(|con| notation.holds(key, con)) => Some(given.clone()),
            _ => empty(notation, sort),
        };
        let kids: Vec<Term> = notation[*row].holes().map(kid).collect::<Option<_>>()?;
        term.is_none().then(|| Goal { judgment: id, subject: notation.signature.node(*con, kids), ..Goal::default() })
    }

    pub(super) fn of_terms(notation: &Notation, letter: &Text) -> Result<Judgment, Diagnostic> {
        let sort = notation.stem(letter.str()).ok_or_else(|| letter.error("expected the metavariable of a sort"))?.sort;
        Ok(Judgment { is_term: true, ..Judgment::new(sort, "", JudgmentKind::Infix) })
    }

    /// The ways to cut `text`. The language may use the same symbol, so each is tried until one parses.
    pub(super) fn cut(&self, text: &Text) -> Vec<Sides> {
        if self.is_term {
            return vec![Sides { context: None, subject: text.clone(), result: text.clone(), label: None }];
        }
        let opening = |symbol| Some((text.part(&text.str()[..0]), text.part(text.str().strip_prefix(symbol)?.trim())));
        let turnstile = spellings("⊢").into_iter().find_map(|symbol| {
            opening(symbol).filter(|_| text.format == Format::Two).or_else(|| text.cuts(symbol).into_iter().next())
        });
        let (context, rest) = match turnstile {
            Some(_) if self.context.is_none() => return Vec::new(),
            Some((context, rest)) => (Some(context), rest),
            None => (None, text.clone()),
        };
        if self.label.is_some() {
            let sides = |(subject, label, result)| Sides { context, subject, result, label: Some(label) };
            return labelled_arrow(&rest).map(sides).into_iter().collect();
        }
        let mut cuts: Vec<_> = spellings(&self.symbol).into_iter().flat_map(|symbol| rest.cuts(symbol)).collect();
        // The short arrow of a slide may be the language's own, so it is tried only for want of the long one.
        if cuts.is_empty() && self.symbol == "⟶" {
            cuts = rest.cuts("→");
        }
        cuts.into_iter()
            .rev()
            .map(|(subject, result)| Sides { context: context.clone(), subject, result, label: None })
            .collect()
    }
}

/// The term of a sort that holds nothing: an empty map, set, queue or list, or the first constant.
pub(super) fn empty(notation: &Notation, sort: SortId) -> Option<Term> {
    let con = match notation[sort].kind {
        SortKind::Map { .. } => return Some(Map::default().into()),
        SortKind::Set(_) => Con::SET,
        SortKind::Input(_) | SortKind::Stack(_) | SortKind::Output(_) => Con::EMPTY,
        _ => {
            let mut forms = notation.rows.iter().filter(|row| row.sort == sort && !row.is_call);
            forms.find_map(|row| row.con().filter(|_| row.holes().next().is_none() || row.repeat.is_some()))?
        }
    };
    Some(notation.signature.node(con, []))
}

impl Claim {
    pub fn terms(&self) -> [&Term; 6] {
        let Claim { goal, answer } = self;
        [&goal.context, &goal.subject, &goal.state, &answer.result, &answer.label, &answer.state]
    }

    pub fn map(&self, mut change: impl FnMut(&Term) -> Term) -> Claim {
        Claim { goal: self.goal.map(&mut change), answer: self.answer.map(change) }
    }
}

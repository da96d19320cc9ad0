//! Reads a premise or a conclusion, as an instance of one of the judgments.

use super::document::Text;
use super::judgment::{Sides, empty};
use super::read_rule::Reader;
use super::{Judgment, JudgmentId, JudgmentKind, Side};
use crate::syntax::{At, Diagnostic, Format, Parsed, Parser, Part, RowId, SortId, SortKind, list_of};
use crate::term::{Con, Term};

/// A claim as written, with those components of the state that each side mentions.
#[derive(Default)]
pub(super) struct Written {
    pub judgment: JudgmentId,
    pub context: Option<Term>,
    pub subject: Term,
    pub before: Vec<Option<Term>>,
    pub result: Term,
    pub label: Term,
    pub after: Vec<Option<Term>>,
}

type Configuration = (Term, Vec<Option<Term>>);

/// The reading that came furthest is the one that was meant.
pub(super) fn furthest(errors: Vec<Diagnostic>) -> Option<Diagnostic> {
    errors.into_iter().rev().max_by_key(|error| error.place.as_ref().map(|(_, span)| span.start))
}

impl Reader<'_> {
    /// A text as one of the judgments; or else how each reading of it failed, if it has the symbols of any.
    pub fn readings(&self, text: &Text) -> Result<Written, Vec<Diagnostic>> {
        let mut errors = Vec::new();
        (0..self.judgments.len()).find_map(|id| self.reading(JudgmentId(id), text, &mut errors)).ok_or(errors)
    }

    /// A text as this judgment.
    pub fn reading(&self, id: JudgmentId, text: &Text, errors: &mut Vec<Diagnostic>) -> Option<Written> {
        let (judgment, signature) = (&self.judgments[id.0], self.language.signature());
        let JudgmentKind::Form { row, con, results } = &judgment.kind else {
            let cuts = if judgment.kind == JudgmentKind::Infix { judgment.cut(text) } else { Vec::new() };
            return cuts.iter().find_map(|sides| self.sides(id, sides).map_err(|error| errors.push(error)).ok());
        };
        let mut parts = self.parts(*row, text, errors)?;
        let mut found: Vec<Term> =
            results.iter().map(|kid| std::mem::replace(&mut parts[*kid], Term::marker(Con::SOUGHT, 0))).collect();
        let result = if found.len() > 1 { signature.node(Con::STATE, found) } else { found.pop().unwrap_or_default() };
        let subject = signature.node(*con, parts);
        let subject = if self.is_query { subject.with_span(text.span) } else { subject };
        Some(Written { judgment: id, subject, result, ..Written::default() })
    }

    /// The terms in the holes of a form.
    fn parts(&self, row: RowId, text: &Text, errors: &mut Vec<Diagnostic>) -> Option<Vec<Term>> {
        let notation = &self.language.notation;
        notation.cuts(&notation[row], &text.source, text.span).into_iter().find_map(|spans| {
            let parts = notation[row]
                .holes()
                .zip(spans)
                .map(|((_, sort), span)| self.part(sort, &Text { span, ..text.clone() }));
            parts.collect::<Result<_, _>>().map_err(|error| errors.push(error)).ok()
        })
    }

    /// Nothing at all is an empty map or set, as before the `⊢` of `⊢ t : T`.
    fn part(&self, sort: SortId, text: &Text) -> Result<Term, Diagnostic> {
        let may_be_blank = matches!(self.language.notation[sort].kind, SortKind::Map { .. } | SortKind::Set(_));
        let is_a_list = |empty: &Term| self.language.signature()[empty.con()].stride.is_some();
        empty(&self.language.notation, sort)
            .filter(|empty| {
                may_be_blank && text.str().is_empty() || self.is_query && text.str() == "∅" && is_a_list(empty)
            })
            .map_or_else(|| self.term(sort, text), Ok)
    }

    pub fn claim(&self, text: &Text) -> Result<Written, Diagnostic> {
        self.readings(text).map_err(|errors| {
            let written = || {
                self.judgments.iter().filter(|own| matches!(own.kind, JudgmentKind::Infix | JudgmentKind::Form { .. }))
            };
            let forms = list_of(written().map(|judgment| format!("`{}`", self.outline(judgment))), "or");
            let help = match written()
                .filter(|own| own.kind == JudgmentKind::Infix)
                .map(|judgment| judgment.cut(text).len())
                .max()
            {
                Some(2..) => Some("premises have two spaces or more between them".to_owned()),
                _ => self.is_of_an_unjudged_sort(text).then(|| {
                    format!("no judgment is about this sort: there is {forms}, and a `judgment` line adds one")
                }),
            };
            let unknown = || {
                let error = text.error(format!("expected {forms}, with a space on each side of the symbol"));
                error.maybe_help(
                    (text.format == Format::Two).then(|| "a `judgment` or `relation` line declares another".to_owned()),
                )
            };
            furthest(errors).unwrap_or_else(unknown).maybe_help(help)
        })
    }

    /// How a judgment is written, for a message.
    pub fn outline(&self, judgment: &Judgment) -> String {
        let notation = &self.language.notation;
        let letter = |sort| notation.stems.iter().find(|stem| stem.sort == sort).map_or("", |stem| &stem.text);
        let JudgmentKind::Form { row, .. } = judgment.kind else {
            let label = if judgment.label.is_some() { "--α" } else { "" };
            return format!("{} {label}{} …", letter(judgment.subject), judgment.symbol.replace('⟶', "-->"));
        };
        let item = |item: &crate::syntax::Item| {
            let space = if item.gap == crate::syntax::Gap::None { "" } else { " " };
            space.to_owned()
                + match item.part {
                    Part::Keyword(keyword) => &*notation[keyword].text,
                    Part::Hole { sort, .. } => letter(sort),
                }
        };
        notation[row].items.iter().map(item).collect()
    }

    fn is_of_an_unjudged_sort(&self, text: &Text) -> bool {
        let infix = || self.judgments.iter().filter(|own| own.kind == JudgmentKind::Infix);
        let subject = infix().flat_map(|judgment| judgment.cut(text)).next().map(|sides| sides.subject);
        let parses = |text: &Text, sort| self.side(text, sort, None, false).is_ok();
        subject.is_some_and(|subject| {
            !infix().any(|judgment| parses(&subject, judgment.subject))
                && (0..self.language.notation.sorts.len()).any(|sort| parses(&subject, SortId(sort)))
        })
    }

    fn sides(&self, id: JudgmentId, sides: &Sides) -> Result<Written, Diagnostic> {
        let (judgment, signature) = (&self.judgments[id.0], self.language.signature());
        let context =
            sides.context.as_ref().zip(judgment.context.as_ref()).map(|(text, (_, sort))| self.part(*sort, text));
        let context = context.transpose()?;
        let (subject, before) = self.side(&sides.subject, judgment.subject, judgment.sides[0].as_ref(), false)?;
        let (result, after) = self.side(&sides.result, judgment.result, judgment.sides[1].as_ref(), true)?;
        let with_sought = |term: &Term, change: &dyn Fn(&Term) -> Term| {
            signature.rewrite(term, &mut |part| if part.con() == Con::SOUGHT { change(part.kid(0)) } else { part })
        };
        let (subject, result) = match judgment.is_term {
            true => (with_sought(&subject, &|_| Term::marker(Con::SOUGHT, 0)), with_sought(&result, &Term::clone)),
            false => (subject, result),
        };
        let label = sides.label.as_ref().zip(judgment.label).map(|(text, sort)| self.term(sort, text));
        Ok(Written {
            judgment: id,
            context,
            subject,
            before,
            result,
            label: label.transpose()?.unwrap_or_default(),
            after,
        })
    }

    /// A side as its judgment declares it; or else a term with some parts of the state.
    pub fn side(
        &self,
        text: &Text,
        sort: SortId,
        declared: Option<&Side>,
        is_result: bool,
    ) -> Result<Configuration, Diagnostic> {
        let (mut errors, mut state) =
            (Vec::new(), vec![None; if self.is_typing { 0 } else { self.language.state.len() }]);
        if self.is_query && text.str() == "?" {
            return Ok((Term::marker(Con::SOUGHT, 0), state));
        } else if let Some((side, parts)) =
            declared.and_then(|side| Some((side, self.parts(side.row, text, &mut errors)?)))
        {
            let mut term = Term::marker(Con::DONE, 0);
            for (place, part) in side.parts.iter().zip(parts) {
                match place {
                    Some(index) => state[*index] = Some(part),
                    None => term = part,
                }
            }
            return Ok((term, state));
        }
        let (parser, notation) = (self.parser(text)?, &self.language.notation);
        let by_the_table = parser.whole(|at| self.configuration(&parser, sort, is_result, text.format, at));
        let is_a_state = by_the_table.as_ref().is_ok_and(|(term, _)| term.con() == Con::DONE);
        let may_be_a_program = !is_a_state && notation.within(notation.program_sort()).any(|own| own == sort);
        match self.programs.filter(|_| may_be_a_program).and_then(|read| read(text.str())) {
            Some(own) if notation.holds(sort, own.term.con()) => {
                Ok((own.term, own.parts.into_iter().take(state.len()).collect()))
            }
            _ => by_the_table.map_err(|error| furthest(errors).unwrap_or(error)),
        }
    }

    /// `e, σ`, in `⟨ ⟩` or not. A result may be the state alone.
    pub fn configuration(
        &self,
        parser: &Parser,
        sort: SortId,
        is_result: bool,
        format: Format,
        at: At,
    ) -> Parsed<Configuration> {
        let state = if self.is_typing { &[] } else { &self.language.state[..] };
        let component = |at: At, found: &mut Vec<Option<Term>>| {
            let is_told_by_its_sort = |sort: SortId| self.language.notation[sort].kind != SortKind::Forms;
            let mut open =
                state.iter().zip(found).filter(|(own, found)| found.is_none() && is_told_by_its_sort(own.sort));
            open.find_map(|(component, found)| {
                parser.term(component.sort, at).ok().map(|(end, term)| (*found = Some(term), end).1)
            })
        };
        let bare = |at| {
            let mut found = vec![None; state.len()];
            let is_a_term = || format == Format::Two && parser.term(sort, at).is_ok();
            let (mut at, term) = match (is_result && !is_a_term()).then(|| component(at, &mut found)).flatten() {
                Some(end) => (end, Term::marker(Con::DONE, 0)),
                None => parser.term(sort, at)?,
            };
            while let Some(end) = parser.symbol(",")(at).ok().and_then(|(next, ())| component(next, &mut found)) {
                at = end;
            }
            Ok((at, (term, found)))
        };
        let enclosed = |[open, close]: [&'static str; 2]| {
            nom::Parser::parse(&mut nom::sequence::delimited(parser.symbol(open), bare, parser.symbol(close)), at)
        };
        let typed = |error| if format == Format::Two { enclosed(["<", ">"]) } else { Err(error) };
        bare(at).or_else(|_: nom::Err<_>| enclosed(["⟨", "⟩"])).or_else(typed)
    }
}

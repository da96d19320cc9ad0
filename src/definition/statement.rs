//! Judgments and configurations as a user writes them: with terms, and not with metavariables.

use super::document::Text;
use super::read_claim::{Written, furthest};
use super::read_rule::{Reader, Scope};
use super::{Goal, JudgmentId, JudgmentKind, Language, RuleSet, Style};
use crate::syntax::{Diagnostic, Format, Operation, Source};
use crate::term::{Con, Signature, Substitution, Term};

/// A term, with those parts of the state that are written beside it.
#[derive(Clone, Default)]
pub struct Configuration {
    pub term: Term,
    pub parts: Vec<Option<Term>>,
}

pub type ProgramReader<'a> = &'a dyn Fn(&str) -> Option<Configuration>;

/// It has an unknown for each `?`.
#[derive(Clone)]
pub struct Statement {
    pub judgment: JudgmentId,
    pub context: Option<Term>,
    pub before: Configuration,
    pub label: Term,
    pub after: Configuration,
    pub unknowns: usize,
    pub has_unknown_inputs: bool,
}

impl Configuration {
    /// `others` with the parts that are written. A store keeps the default that it has there.
    pub fn state(&self, signature: &Signature, others: &Term) -> Term {
        let part = |(own, other): (&Option<Term>, &Term)| match own.as_ref().and_then(Term::map).zip(other.map()) {
            Some((own, other)) if other.has_default() => other.overridden(own, |_| true).into(),
            _ => own.as_ref().unwrap_or(other).clone(),
        };
        match self.parts.iter().flatten().next() {
            Some(_) => signature.node(Con::STATE, self.parts.iter().zip(others.kids()).map(part)),
            None => others.clone(),
        }
    }
}

impl Statement {
    /// The same inputs, with nothing claimed of the results.
    pub fn asking(&self, rules: &RuleSet) -> Statement {
        let after = if rules.proves() { self.after.clone() } else { Configuration::default() };
        Statement { after, label: Term::default(), ..self.clone() }
    }

    /// Its inputs, with `context` and `state` for what it leaves out.
    pub fn goal(&self, signature: &Signature, context: &Term, state: &Term) -> Goal {
        let state = if self.before.parts.is_empty() { Term::default() } else { self.before.state(signature, state) };
        let context = self.context.as_ref().unwrap_or(context).clone();
        Goal { judgment: self.judgment, context, subject: self.before.term.clone(), state }
    }
}

impl Language {
    fn reader_of<'a>(&'a self, rules: &'a RuleSet, source: &Source) -> (Reader<'a>, Text) {
        let mut reader =
            Scope { language: self, judgments: &rules.judgments, is_typing: rules.style == Style::Types }.reader();
        reader.is_query = true;
        (reader, Text { source: source.clone(), span: source.span_of(source.text.trim()), format: Format::Two })
    }

    /// A text as the first of these judgments that it can be. There is no error if it has the symbols of none.
    pub fn statement(
        &self,
        rules: &RuleSet,
        judgments: &[JudgmentId],
        source: &Source,
        programs: ProgramReader,
    ) -> Result<Statement, Option<Diagnostic>> {
        let ((mut reader, text), mut errors) = (self.reader_of(rules, source), Vec::new());
        reader.programs = Some(programs).filter(|_| !self.notation.hooks.is_empty() && !rules.proves());
        let written = judgments.iter().find_map(|id| reader.reading(*id, &text, &mut errors));
        Ok(self.stated(rules, written.ok_or_else(|| furthest(errors))?, &text)?)
    }

    /// A text as a side of the judgment that these rules run. It may have all the forms that only a run makes.
    pub fn configuration(&self, rules: &RuleSet, source: &Source) -> Result<Configuration, Diagnostic> {
        let ((reader, text), judgment) = (self.reader_of(rules, source), rules.main());
        let read = |side: usize| reader.side(&text, judgment.subject, judgment.sides[side].as_ref(), true);
        let (term, parts) = read(0).or_else(|error| read(1).or(Err(error)))?;
        let mut plain = Plain { language: self, text: &text, unknowns: 0 };
        let configuration = Configuration { term: plain.term(&term)?, parts: plain.parts(&parts)? };
        if plain.unknowns > 0 { Err(text.error("a `?` is left here")) } else { Ok(configuration) }
    }

    /// The parts of a state, with commas between them and no term.
    pub fn state_alone(&self, rules: &RuleSet, source: &Source) -> Option<Vec<Option<Term>>> {
        let (reader, text) = self.reader_of(rules, source);
        let parser = reader.parser(&text).ok()?;
        let (_, parts) = parser
            .whole(|at| reader.configuration(&parser, rules.main().subject, true, Format::One, at))
            .ok()
            .filter(|(term, _)| term.con() == Con::DONE)?;
        let mut plain = Plain { language: self, text: &text, unknowns: 0 };
        plain.parts(&parts).ok().filter(|_| plain.unknowns == 0)
    }

    pub(super) fn stated(&self, rules: &RuleSet, written: Written, text: &Text) -> Result<Statement, Diagnostic> {
        let (mut plain, subject) = (Plain { language: self, text, unknowns: 0 }, &written.subject);
        let is_one_call = self.is_call(subject) && subject.subterms().skip(1).all(|part| !self.needs_work(part));
        let term = match &rules.judgments[written.judgment.0].kind {
            JudgmentKind::Function if !is_one_call => subject.clone(),
            JudgmentKind::Function => plain.within(subject, &[])?,
            JudgmentKind::Form { results, .. } => plain.within(subject, results)?,
            _ => plain.term(subject)?,
        };
        let context = written.context.as_ref().map(|context| plain.term(context)).transpose()?;
        let (before, has_unknown_inputs) =
            (Configuration { term, parts: plain.parts(&written.before)? }, plain.unknowns > 0);
        let (term, label) = (plain.term(&written.result)?, plain.term(&written.label)?);
        let after = Configuration { term, parts: plain.parts(&written.after)? };
        Ok(Statement {
            judgment: written.judgment,
            context,
            before,
            label,
            after,
            unknowns: plain.unknowns,
            has_unknown_inputs,
        })
    }
}

/// Makes terms of what the user has written, and numbers its unknowns.
struct Plain<'a> {
    language: &'a Language,
    text: &'a Text,
    unknowns: usize,
}

impl Plain<'_> {
    fn parts(&mut self, parts: &[Option<Term>]) -> Result<Vec<Option<Term>>, Diagnostic> {
        parts.iter().map(|part| part.as_ref().map(|part| self.term(part)).transpose()).collect()
    }

    /// The children in `kept` are left as they are.
    fn within(&mut self, term: &Term, kept: &[usize]) -> Result<Term, Diagnostic> {
        let kid = |(index, kid): (usize, &Term)| if kept.contains(&index) { Ok(kid.clone()) } else { self.term(kid) };
        let kids: Vec<Term> = crate::term::deep(|| term.kids().iter().enumerate().map(kid).collect::<Result<_, _>>())?;
        Ok(if kids.is_empty() { term.clone() } else { self.language.signature().rebuild(term, kids) })
    }

    fn substituted(&mut self, mut term: &Term) -> Result<Term, Diagnostic> {
        let (signature, mut pairs) = (self.language.signature(), Vec::new());
        while let (Con::SUBSTITUTE, [value, name, body]) = (term.con(), term.kids()) {
            pairs.extend(name.name().zip(Some(self.term(value)?)));
            term = body;
        }
        let substitute = |name, value, body| Substitution::new(signature, name, value).apply(body);
        Ok(signature.simultaneously(pairs, self.term(term)?, substitute))
    }

    fn term(&mut self, term: &Term) -> Result<Term, Diagnostic> {
        let signature = self.language.signature();
        if term.con() == Con::SUBSTITUTE && !term.contains(Con::SOUGHT) {
            return self.substituted(term);
        }
        let term = self.within(term, &[])?;
        let is_open = |kid: &Term| kid.map().is_some_and(|map| map.iter().any(|(_, value)| value.has_unknowns()));
        if !term.con().is_built_in() && term.kids().iter().any(is_open) {
            let place = term.span().unwrap_or(self.text.span);
            return Err(self
                .text
                .source
                .error(place, "a `?` cannot stand in a map within a term")
                .help("ask for the whole map"));
        }
        Ok(match (term.con(), term.kids(), Operation::of(&term)) {
            (Con::SOUGHT, ..) => {
                self.unknowns += 1;
                Term::unknown(self.unknowns - 1)
            }
            (Con::UPDATE | Con::BIND | Con::ASSUME, [map, key, value], _)
                if map.con() == Con::MAP && !key.has_unknowns() =>
            {
                map.clone().with_entry(key.clone(), value.clone())
            }
            (.., Some((Operation::Group, [inner]))) => inner.clone(),
            (.., Some((Operation::Set, [members]))) => signature.set(members.kids().iter().cloned()),
            (.., Some((Operation::Insert, [set, member]))) if set.con() == Con::SET => {
                signature.set(set.kids().iter().chain([member]).cloned())
            }
            (con, ..) if con.is_operation() || self.language.needs_work(&term) => {
                let help = "ask for it alone, followed by `= ?`, and put the result here";
                return Err(self
                    .text
                    .source
                    .error(term.span().unwrap_or(self.text.span), "this cannot be worked out within a judgment")
                    .help(help));
            }
            _ => term,
        })
    }
}

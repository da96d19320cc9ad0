//! Reads the terms, configurations and judgments of an answer. A text that can be read in several ways gives them all.

use super::abbreviations::{Abbreviation, expanded, mentions};
use super::page::{Page, nesting, occurrences};
use super::sameness::{with_maps_changed, written_location};
use crate::debugger::Program;
use crate::definition::{Configuration, JudgmentId, JudgmentKind, Language, RuleSet, Statement};
use crate::syntax::{Contents, Diagnostic, Names, Reading, Source};
use crate::term::{Con, Name, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Definitions and abbreviations can make a short line a vast term.
const MAX_PARTS: usize = 1_000_000;
pub const MAX_ABBREVIATIONS: usize = 500;

pub enum Unread {
    /// With whether its place is one in the text as it was written.
    Syntax(Box<Diagnostic>, bool),
    TooLarge,
}

impl Unread {
    pub fn has_no_place(&self) -> bool {
        matches!(self, Unread::Syntax(error, _) if error.place.is_none())
    }
}

pub struct Reader<'a> {
    pub model: &'a Program,
    pub reading: Reading,
    abbreviations: Vec<Abbreviation>,
    /// For each of those: whether it is a name for a term. That is put only where the name is free.
    names_a_term: Vec<bool>,
    /// What free names stand for.
    meanings: RefCell<FxHashMap<Name, Option<Term>>>,
}

impl<'a> Reader<'a> {
    pub fn new(model: &'a Program, reading: &Reading, page: &Page) -> Reader<'a> {
        let (abbreviations, names_a_term, meanings) = Default::default();
        let mut reader = Reader { model, reading: reading.clone(), abbreviations, names_a_term, meanings };
        let entries = page.all_abbreviations();
        // A process that the first term may come to use is a constant, which is left to the language.
        let first = page.at(page.body).split("--").flat_map(|part| part.split(['─', '⟶'])).next();
        let users = || entries.iter().map(|[_, text]| text.as_str()).chain(first);
        let (constants, mut others): (Vec<_>, Vec<_>) =
            entries.iter().take(MAX_ABBREVIATIONS).cloned().partition(|[name, _]| {
                model.semantics.rules.is_labelled() && users().any(|user| occurrences(user, name).next().is_some())
            });
        let definitions: String = constants.iter().map(|[name, text]| format!("{name} = {text}\n")).collect();
        if !constants.is_empty() && reader.contents(&definitions).is_ok() {
            // What is open may end with its process, and no definition can follow that.
            let later = reader.reading.opened.take();
            reader.define(&definitions);
            later.inspect(|later| reader.define(&later.text));
        } else if !constants.is_empty() && !reader.is_whole_by_itself(&definitions) {
            others.extend(constants);
        }
        for [name, text] in others {
            let is_a_name = reader.program(&name).is_ok_and(|term| term.con() == Con::VARIABLE);
            reader.names_a_term.push(is_a_name && reader.program(&text).is_ok());
            reader.abbreviations.push(Abbreviation { name, text });
        }
        reader
    }

    pub fn language(&self) -> &'a Language {
        self.model.language()
    }

    /// Later texts may use what this one defines.
    pub fn define(&mut self, text: &str) {
        let earlier = self.reading.opened.as_ref().map_or("", |opened| &opened.text);
        self.reading.opened = Some(Source::new("answer", &format!("{earlier}\n{text}")));
        self.meanings.take();
    }

    /// Later texts are read as this first one was, and may use what it defines. Gives the context of its run, if it has one.
    pub fn begin_with(&mut self, text: &str) -> Option<Term> {
        let contents = Some(text)
            .filter(|_| self.language().notation.has_definitions())
            .and_then(|text| self.contents(text).ok())?;
        self.reading.names = self.reading.names.or(contents.dialect.map(|_| Names::Letters));
        self.reading.start = None;
        self.define(text);
        contents.definitions
    }

    pub fn contents(&self, text: &str) -> Result<Contents, Diagnostic> {
        self.language().notation.read(&Source::new("answer", text), &self.reading)
    }

    /// Whether a text can be read with no other definitions. One that cannot be read with them repeats those of a sheet.
    pub fn is_whole_by_itself(&self, text: &str) -> bool {
        self.language().notation.read(&Source::new("answer", text), &Reading::default()).is_ok()
    }

    fn program(&self, text: &str) -> Result<Term, Diagnostic> {
        let mut programs = self.contents(text)?.programs;
        let is_alone = programs.len() == 1 || self.model.semantics.rules.is_labelled();
        programs.pop().filter(|_| is_alone).ok_or_else(|| Diagnostic::new("this is more than one term"))
    }

    /// Tries `read` on the text with its abbreviations put in, in one way after another.
    fn spelled_out<T>(&self, text: &str, read: impl Fn(&str) -> Result<T, Diagnostic>) -> Result<T, Unread> {
        if !self.abbreviations.iter().any(|own| mentions(text, own)) {
            return read(text).map_err(|error| Unread::Syntax(error.into(), true));
        }
        let all: Vec<&Abbreviation> = self.abbreviations.iter().collect();
        let others: Vec<_> =
            all.iter().zip(&self.names_a_term).filter(|(_, is_a_term)| !**is_a_term).map(|(own, _)| *own).collect();
        let mut first_error = None;
        for (some, in_parentheses) in [(&others, true), (&others, false), (&all, true), (&all, false)] {
            let whole = expanded(text, some, in_parentheses).ok_or(Unread::TooLarge)?;
            match read(&whole) {
                Ok(found) => return Ok(found),
                Err(error) => _ = first_error.get_or_insert(Unread::Syntax(error.into(), whole == text)),
            }
        }
        Err(first_error.unwrap_or(Unread::TooLarge))
    }

    /// What a free name stands for: an abbreviation, a location, or with `is_unresolved`, a definition of the language.
    fn meaning(&self, name: Name, is_unresolved: bool) -> Option<Term> {
        let (language, word) = (self.language(), name.text());
        let own =
            self.abbreviations.iter().zip(&self.names_a_term).find(|(own, is_a_term)| **is_a_term && own.name == *word);
        if own.is_none() && !(is_unresolved && language.notation.has_definitions()) {
            let has_locations = language.notation.holds(language.notation.program_sort(), Con::LOCATION);
            return written_location(language, &word).filter(|_| has_locations);
        } else if let Some(known) = self.meanings.borrow().get(&name) {
            return known.clone();
        }
        // Within its own text a name is left as it is.
        self.meanings.borrow_mut().insert(name, None);
        let term = self.spelled_out(own.map_or(&word, |(own, _)| &own.text), |text| self.program(text)).ok();
        let term = term.filter(|term| term.name() != Some(name) || term.con() != Con::VARIABLE);
        let term =
            term.map(|term| language.signature().without_spans(&crate::term::deep(|| self.resolved(&term, false))));
        self.meanings.borrow_mut().insert(name, term.clone());
        term
    }

    fn resolved(&self, term: &Term, is_unresolved: bool) -> Term {
        let signature = self.language().signature();
        with_maps_changed(signature, term, &|term| {
            let known = |name: Name| Some((name, self.meaning(name, is_unresolved)?));
            let mut values: FxHashMap<Name, Term> = term.free_names().into_iter().filter_map(known).collect();
            if values.is_empty() { term.clone() } else { signature.substitute_all(term, &mut values) }
        })
    }

    fn finished(&self, mut configuration: Configuration, is_unresolved: bool) -> Result<Configuration, Unread> {
        for term in [&mut configuration.term].into_iter().chain(configuration.parts.iter_mut().flatten()) {
            let is_vast = |term: &Term| term.subterms().nth(MAX_PARTS).is_some();
            *term = Some(&*term)
                .filter(|term| !is_vast(term))
                .map(|term| self.resolved(term, is_unresolved))
                .filter(|term| !is_vast(term))
                .ok_or(Unread::TooLarge)?;
        }
        Ok(configuration)
    }

    /// The text as a program, which is what most lines are.
    pub fn term(&self, text: &str) -> Result<Configuration, Unread> {
        let term = self.spelled_out(text, |text| self.program(text))?;
        self.finished(Configuration { term, parts: vec![None; self.language().state.len()] }, false)
    }

    /// Every way to read the text as a configuration of these rules. There is at least one.
    pub fn configurations(&self, rules: &RuleSet, text: &str) -> Result<Vec<Configuration>, Unread> {
        let (language, as_a_term) = (self.language(), self.term(text));
        let by_the_table = |text: &str| language.configuration(rules, &Source::new("answer", text));
        let whole = self.spelled_out(text, by_the_table).and_then(|own| self.finished(own, true));
        let with_a_program = self
            .spelled_out(text, |text| self.program_with_state(rules, text))
            .and_then(|own| self.finished(own, false));
        let has_a_state = text.starts_with(['⟨', '<']) || text.contains('↦') || text.contains("|->");
        let (mut readings, mut errors) = (Vec::new(), Vec::new());
        for reading in [as_a_term, with_a_program, whole] {
            match reading {
                Ok(reading) => readings.push(reading),
                Err(Unread::TooLarge) => return Err(Unread::TooLarge),
                Err(error) => errors.push(error),
            }
        }
        match errors.len() {
            3 if readings.is_empty() => {
                Err(errors.swap_remove(if has_a_state && !language.state.is_empty() { 2 } else { 0 }))
            }
            _ => Ok(readings),
        }
    }

    /// `⟨program, σ⟩`, where the program may be spelled in all the ways that a file may.
    fn program_with_state(&self, rules: &RuleSet, text: &str) -> Result<Configuration, Diagnostic> {
        const MAX_COMMAS: usize = 8;
        let bare = |(open, close): &(char, char)| text.strip_prefix(*open)?.strip_suffix(*close);
        let inside = [('⟨', '⟩'), ('<', '>'), ('(', ')')].iter().filter_map(bare).chain([text]);
        let read = |inside: &str| {
            let mut depth = 0;
            let is_a_joint = |(_, c): &(usize, char)| {
                depth += nesting(*c);
                depth == 0 && *c == ','
            };
            inside.char_indices().filter(is_a_joint).take(MAX_COMMAS).find_map(|(comma, _)| {
                let state = self.language().state_alone(rules, &Source::new("answer", &inside[comma + 1..]))?;
                // Spaces keep each part where it was written.
                let margin = " ".repeat(inside.as_ptr() as usize - text.as_ptr() as usize);
                Some(Configuration { term: self.program(&format!("{margin}{}", &inside[..comma])).ok()?, parts: state })
            })
        };
        let found = inside.filter(|_| !self.language().state.is_empty()).find_map(read);
        found.ok_or_else(|| Diagnostic::new("expected a configuration"))
    }

    /// The text as one of these judgments, or else as any other that the rules have.
    pub fn statement(&self, rules: &RuleSet, likely: &[JudgmentId], text: &str) -> Result<Statement, Unread> {
        let language = self.language();
        let others = (0..rules.judgments.len()).map(JudgmentId).filter(|id| !likely.contains(id));
        let judgments: Vec<JudgmentId> = likely.iter().copied().chain(others).collect();
        let programs = |text: &str| {
            let bare =
                || self.program(text).map(|term| Configuration { term, parts: vec![None; language.state.len()] });
            self.finished(bare().or_else(|_| self.program_with_state(rules, text)).ok()?, false).ok()
        };
        let read = |text: &str| language.statement(rules, &judgments, &Source::new("answer", text), &programs);
        let advice = || {
            let help = language.advice_on_questions(rules).map(|help| help.replace(", with `?` for what you ask", ""));
            Diagnostic::new("expected a judgment").maybe_help(help)
        };
        let mut statement = self.spelled_out(text, |text| {
            read(text).or_else(|error| {
                read(&spaced(rules, text)).map_err(|other| error.or(other.map(unplaced)).unwrap_or_else(advice))
            })
        })?;
        // What the context declares is no definition.
        let declared = statement.context.as_ref().and_then(Term::map).into_iter().flat_map(|map| map.iter());
        let is_open = { declared }.any(|(key, _)| key.name().is_some_and(|name| self.meaning(name, true).is_some()));
        (statement.before, statement.after) =
            (self.finished(statement.before, !is_open)?, self.finished(statement.after, !is_open)?);
        statement.context = statement.context.map(|context| self.resolved(&context, false));
        Ok(statement)
    }
}

fn unplaced(mut error: Diagnostic) -> Diagnostic {
    error.place = None;
    error
}

/// With a space on each side of the symbols of judgments, which people leave out: `⊢x+1:int`.
fn spaced(rules: &RuleSet, text: &str) -> String {
    let is_symbolic = |c: char| ":=<>-|".contains(c);
    let own = rules
        .judgments
        .iter()
        .filter(|own| own.kind == JudgmentKind::Infix && own.label.is_none())
        .map(|own| own.symbol.as_str());
    let symbols: Vec<&str> = ["⊢", "|-", "-->", "==>"].into_iter().chain(own).filter(|own| !own.is_empty()).collect();
    let (mut result, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let stands_alone = |own: &&&str| {
            rest.strip_prefix(**own).is_some_and(|after| {
                !own.is_ascii() || !after.starts_with(is_symbolic) && !result.ends_with(is_symbolic)
            })
        };
        let symbol = symbols.iter().find(stands_alone);
        let (part, after) = rest.split_at(symbol.map_or(first.len_utf8(), |own| own.len()));
        result.extend(if symbol.is_some() { [" ", part, " "] } else { ["", part, ""] });
        rest = after;
    }
    // Word has a letter of its own for each of these.
    result
        .replace('\u{f0e8}', " ==> ")
        .replace('\u{f0e0}', " --> ")
        .replace(" -> ", if rules.is_step(rules.first()) { " → " } else { " -> " })
}

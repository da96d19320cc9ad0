//! A program that is ready to run: its term and state, under one semantics.

use super::recipe::with_locations;
use crate::definition::{Answer, Style};
use crate::definition::{Condition, JudgmentId, Language, Question, Rule, RuleSet};
use crate::engine::{Chooser, End, Machine, Purpose, Semantics, Typing, Verdict};
use crate::syntax::{Diagnostic, Source, Unfit};
use crate::term::{Con, Map, Term};
use std::any::Any;
use std::rc::Rc;

/// A longer text is not tried as a judgment, which may be cut in many ways.
const MAX_JUDGMENT_BYTES: usize = 65_536;
const SURVEYED_PARTS: usize = 200_000;

#[derive(Clone)]
pub struct Program {
    pub source: Source,
    /// The program as it was read, and the term that its semantics begins with.
    pub written: Term,
    pub term: Term,
    pub state: Term,
    pub semantics: Rc<Semantics>,
    pub chooser: Chooser,
    /// What the user should know about how the file was read.
    pub notes: Rc<[Diagnostic]>,
    /// The same in a word, where it bears on every step.
    pub dialect: Option<&'static str>,
    pub claims: Rc<[Box<dyn Any>]>,
    pub typing: Option<Rc<RuleSet>>,
}

impl Program {
    pub fn language(&self) -> &Language {
        &self.semantics.language
    }

    pub fn start(&self, purpose: Purpose) -> Box<dyn Machine> {
        self.semantics.start(self.term.clone(), self.state.clone(), purpose)
    }

    /// The same program under another semantics of its language.
    pub fn under(&self, semantics: &str) -> Result<Program, Diagnostic> {
        let language = self.semantics.language.clone();
        self.under_compiled(Semantics::new(language.clone(), language.semantics(Some(semantics))?))
    }

    pub fn under_compiled(&self, semantics: Rc<Semantics>) -> Result<Program, Diagnostic> {
        if self.semantics.rules.asked.is_some() {
            return Program { semantics, ..self.clone() }.asked(&self.source, &self.state, None);
        }
        let keeps_definitions = self.language().notation.has_definitions() && semantics.rules.main().context.is_some();
        let semantics =
            if keeps_definitions { semantics.in_context(self.semantics.context.clone()) } else { semantics };
        Program { semantics, ..self.clone() }.begun()
    }

    /// Whether a program of its language can be run or typed. If not, there are only judgments to ask about.
    pub(super) fn is_runnable(&self) -> bool {
        self.semantics.rules.takes_programs(&self.language().notation) || self.typing.is_some()
    }

    /// A judgment in the place of a program. `error` is why the text is no program.
    pub(super) fn asked(
        &self,
        source: &Source,
        state: &Term,
        error: Option<Diagnostic>,
    ) -> Result<Program, Diagnostic> {
        let (language, rules) = (&self.semantics.language, &self.semantics.rules);
        // A mistyped program may well have a `:` or an `=` in it.
        let is_surely_one = !self.is_runnable() || ["?", "⊢", "|-"].iter().any(|sign| source.text.contains(sign));
        let is_short = source.text.len() < if is_surely_one { MAX_JUDGMENT_BYTES } else { MAX_JUDGMENT_BYTES / 16 };
        match (is_short.then(|| language.question(source, rules, state)).flatten(), error) {
            (Some(Ok(Question { rules, goal })), _) => {
                // A location is declared by any map of the judgment, as by `Σ` in `Γ; Σ ⊢ t : T`.
                let maps = [goal.state.kids(), goal.subject.kids(), std::slice::from_ref(&goal.context)].concat();
                let term = with_locations(language, goal.subject, &language.signature().node(Con::STATE, maps));
                let semantics = Semantics::new(language.clone(), rules).in_context(goal.context);
                let (written, state) = (term.clone(), goal.state);
                Ok(Program { source: source.clone(), written, term, state, semantics, typing: None, ..self.clone() })
            }
            (Some(Err(error)), _) if is_surely_one => Err(error),
            (_, Some(error)) if self.is_runnable() => Err(error),
            _ => Err(source
                .error(source.whole(), "expected a judgment, since this language has no run")
                .maybe_help(language.advice_on_questions(rules))),
        }
    }

    /// In a language that has typing rules and nothing to run, the run is the search for the program's type.
    pub(super) fn or_its_typing(self) -> Program {
        let (language, own) = (self.semantics.language.clone(), &self.semantics.rules);
        let has_nothing_to_run = own.asked.is_none() && !own.takes_programs(&language.notation);
        let Some(typing) = self.typing.as_ref().filter(|_| has_nothing_to_run) else { return self };
        let Some(goal) = typing.main().about(JudgmentId(0), &language.notation, &self.written, &Map::default().into())
        else {
            return self;
        };
        let semantics = Semantics::new(language, Rc::new(typing.asking(goal.judgment)));
        Program { term: goal.subject, semantics: semantics.in_context(goal.context), ..self }
    }

    /// The same with another store or input. The other parts of its configuration stay as they begin.
    pub fn with_state(&mut self, state: &Term) {
        let (language, own) = (self.semantics.language.clone(), self.state.clone());
        let parts = self.semantics.rules.parts(&language);
        self.state = parts
            .fold(state.clone(), |state, index| language.signature().replace(&state, &[index], own.kid(index).clone()));
    }

    /// With the term that its semantics begins with, unless that refuses it.
    pub fn begun(self) -> Result<Program, Diagnostic> {
        let (language, rules) = (self.semantics.language.clone(), self.semantics.rules.clone());
        if let Some((part, reason)) = rules.preamble.refusal(&self.written) {
            let word = language.notation.row_of(part.con()).and_then(|row| row.keyword(0));
            let word = word.map_or("", |word| &language.notation[word].text);
            let other = language.first_semantics(|other| {
                other.proves() == rules.proves() && other.preamble.reason_against(part.con()).is_none()
            });
            let message = format!("the semantics `{}` has no `{word}`: {reason}", rules.name);
            let error = self.source.error(part.span().unwrap_or_default(), message);
            return Err(error.maybe_help(other.map(|name| format!("`--semantics {name}` has it"))));
        }
        let prepared = language.notation.prepared(&self.written, rules.proves());
        let prepared = prepared.map_err(|Unfit { span, message, help }| self.source.error(span, message).help(help))?;
        if rules.beginning.is_some() {
            let unfit = || {
                self.source.error(
                    self.written.span().unwrap_or_default(),
                    format!("`{}` cannot begin with this program", rules.name),
                )
            };
            let first = self.semantics.begin(prepared, self.state.clone()).ok_or_else(unfit)?;
            return Ok(Program { term: first.result, state: first.state, ..self });
        }
        Ok(match rules.preamble.begin(&language, &prepared) {
            (term, Some(context)) => Program { term, semantics: self.semantics.in_context(context), ..self },
            (term, None) => Program { term, ..self },
        })
    }

    /// Whether a term of this run and one of another are the same, but for bound names and what either has erased.
    pub fn agrees(&self, own: &Term, other: &Program, theirs: &Term) -> bool {
        let notation = &self.language().notation;
        match self.semantics.rules.preamble.erases() == other.semantics.rules.preamble.erases() {
            true => notation.signature.alpha_equal(own, theirs),
            false => notation.signature.alpha_equal(&notation.erased(own), &notation.erased(theirs)),
        }
    }

    /// By constructor: whether the program has it. Only so much of a vast program is looked through.
    pub fn forms_used(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.language().signature().cons().count()];
        self.term.distinct_subterms().take(SURVEYED_PARTS).for_each(|part| is_used[part.con().index()] = true);
        is_used
    }

    /// Whether it begins with something in the environment, or has a form whose rule puts something there.
    pub fn uses_environment(&self) -> bool {
        let (rules, notation) = (&self.semantics.rules, &self.language().notation);
        let Some(start) = self.semantics.context.map() else {
            return rules.judgments.iter().any(|own| own.context.is_some());
        };
        let is_used = self.forms_used();
        let is_written = |con: &Con| notation.row_of(*con).is_some_and(|row| !row.is_internal);
        let declares = |rule: &Rule| {
            let outer = &rule.conclusion.goal;
            let forms: Vec<Con> = outer.subject.subterms().map(Term::con).filter(is_written).collect();
            let binds = rule.premises.iter().any(|premise| premise.claim.goal.context != outer.context)
                || rule.conditions.iter().any(|condition| matches!(condition, Condition::Fresh { .. }));
            binds && !forms.is_empty() && forms.iter().all(|con| is_used[con.index()])
        };
        start.len() > 0 || rules.rules.iter().any(declares)
    }

    pub fn typing_rules(&self) -> Option<&RuleSet> {
        self.typing.as_deref()
    }

    /// The typing of the program as it starts, if the language has types.
    pub fn typing(&self, purpose: Purpose) -> Option<Typing> {
        let rules = &self.semantics.rules;
        let is_changed = rules.preamble.erases() || rules.beginning.is_some() || rules.asked.is_some();
        let term = if is_changed { &self.written } else { &self.term };
        self.typing_of(term.clone(), &self.state, purpose)
    }

    /// The typing of where a run has got stuck, if the program was well-typed. Only small steps change the term.
    pub fn verdict_when_stuck(&self, first: Option<&Verdict>, end: &End, last: &Answer) -> Option<Verdict> {
        let (Some(Verdict::Typed(found)), End::Stuck(_)) = (first, end) else { return None };
        let rules = &self.semantics.rules;
        match rules.style != Style::Steps || rules.preamble.erases() || rules.beginning.is_some() {
            true => Some(Verdict::Typed(found.clone())),
            false => Some(self.typing_of(last.result.clone(), &last.state, Purpose::Outcome)?.finish()),
        }
    }

    pub fn typing_of(&self, term: Term, state: &Term, purpose: Purpose) -> Option<Typing> {
        Some(Typing::new(&self.semantics, self.typing.as_ref()?, term, state, purpose))
    }
}

//! Reads a judgment that stands where a program may: `x:int ⊢ x + 1 : ?`, or with no `?`, a claim.

use super::document::Text;
use super::judgment::empty;
use super::read_claim::{Written, furthest};
use super::read_rule::{Hypotheses, Reader, Scope};
use super::rule_set::index;
use super::{
    Answer, Configuration, Goal, Judgment, JudgmentId, JudgmentKind, Language, RuleSet, Statement, Style, Unifies,
};
use crate::syntax::{Diagnostic, Format, SortId, Source, list_of};
use crate::term::{Con, Term};
use std::rc::Rc;

#[derive(Clone)]
pub struct Asked {
    pub judgment: JudgmentId,
    /// What the answer must be. It has an unknown for each `?`, and a hole for a part that is not written.
    pub claimed: Answer,
    /// How many unknowns the goal and the claim have.
    pub unknowns: usize,
}

pub struct Question {
    pub rules: Rc<RuleSet>,
    pub goal: Goal,
}

impl Language {
    /// By the first set of rules that has such a judgment, trying `preferred` before the rest. `None` if the text does
    /// not even have the symbols of one.
    pub fn question(
        &self,
        source: &Source,
        preferred: &Rc<RuleSet>,
        state: &Term,
    ) -> Option<Result<Question, Diagnostic>> {
        let (text, mut errors) = (
            Text { source: source.clone(), span: self.notation.without_comments(source), format: Format::Two },
            Vec::new(),
        );
        let others = self.semantics_names().into_iter().filter_map(|name| self.semantics(Some(name)).ok());
        for rules in [preferred.clone()]
            .into_iter()
            .chain(self.typing().ok().flatten())
            .chain(others)
            .filter(|rules| !rules.proves())
        {
            let scope = Scope { language: self, judgments: &rules.judgments, is_typing: rules.style == Style::Types };
            let mut reader = scope.reader();
            reader.is_query = true;
            match reader.readings(&text) {
                Ok(written) => return Some(self.ask((*rules).clone(), written, state, &text)),
                Err(own) => errors.extend(own),
            }
        }
        self.equation(preferred, &text, &mut errors).or_else(|| furthest(errors).map(Err))
    }

    /// The judgments that can be asked about.
    pub fn advice_on_questions(&self, rules: &RuleSet) -> Option<String> {
        let typing = self.typing().ok().flatten();
        let reader = Scope { language: self, judgments: &rules.judgments, is_typing: false }.reader();
        let all = rules.judgments.iter().chain(typing.iter().flat_map(|rules| &rules.judgments));
        let written = all.filter(|own| matches!(own.kind, JudgmentKind::Infix | JudgmentKind::Form { .. }));
        let mut forms: Vec<String> = written.map(|own| format!("`{}`", reader.outline(own))).collect();
        forms.dedup();
        forms.extend((!self.declared.functions.is_empty()).then(|| "a call followed by `= ?`".to_owned()));
        (!forms.is_empty()).then(|| format!("write {}, with `?` for what you ask", list_of(forms, "or")))
    }

    /// `f(…) = ?`, `{3/x}e = ?`, or any other term with something to work out.
    fn equation(
        &self,
        preferred: &RuleSet,
        text: &Text,
        errors: &mut Vec<Diagnostic>,
    ) -> Option<Result<Question, Diagnostic>> {
        let mut rules = preferred.clone();
        if rules.judgments.iter().all(|own| own.kind != JudgmentKind::Function) {
            rules.judgments.push(Judgment::new(self.notation.program_sort(), "=", JudgmentKind::Function));
            rules.steps.push(false);
        }
        let judgment = JudgmentId(rules.judgments.iter().position(|own| own.kind == JudgmentKind::Function)?);
        let scope = Scope { language: self, judgments: &rules.judgments, is_typing: false };
        let reader = || -> Reader {
            let mut reader = scope.reader();
            reader.is_query = true;
            reader
        };
        let mut readings = text
            .cuts("=")
            .into_iter()
            .rev()
            .flat_map(|sides| (0..self.notation.sorts.len()).map(move |sort| (SortId(sort), sides.clone())));
        let (subject, result) = readings.find_map(|(sort, (left, right))| {
            let subject =
                reader().term(sort, &left).ok().filter(|term| term.subterms().any(|part| self.needs_work(part)))?;
            Some((subject, reader().term(sort, &right).map_err(|error| errors.push(error)).ok()?))
        })?;
        let is_one_call = self.is_call(&subject) && subject.subterms().skip(1).all(|part| !self.needs_work(part));
        if let Some(asked) = subject.subterms().find(|part| part.con() == Con::SOUGHT && !is_one_call) {
            return Some(Err(text
                .source
                .error(asked.span().unwrap_or(text.span), "only the result of this can be asked for")));
        } else if !is_one_call {
            // It is the one clause of a function that has no other.
            let (reader, name) =
                (scope.reader(), if subject.con() == Con::SUBSTITUTE { "substitution" } else { "definition" });
            let written = Written { judgment, subject: Term::default(), result: subject.clone(), ..Written::default() };
            match reader.rule(name, Hypotheses::default(), written, text) {
                Ok(mut rule) => {
                    rule.conclusion.goal.subject = Term::marker(Con::META, rule.metas.len());
                    let (sort, stands_for) = (self.notation.program_sort(), Some(subject.clone()));
                    rule.metas.push(crate::syntax::Meta {
                        name: "".into(),
                        sort,
                        class: None,
                        leaf: None,
                        is_hidden: true,
                        stands_for,
                    });
                    // Its judgment is its own, so that the calls within it are not taken for it.
                    rule.conclusion.goal.judgment = JudgmentId(rules.judgments.len());
                    rules.rules.push(rule);
                }
                Err(error) => return Some(Err(error)),
            }
            rules.judgments.push(Judgment::new(self.notation.program_sort(), "=", JudgmentKind::Function));
            rules.steps.push(false);
        }
        let judgment = if is_one_call { judgment } else { JudgmentId(rules.judgments.len() - 1) };
        Some(self.ask(rules, Written { judgment, subject, result, ..Written::default() }, &Term::default(), text))
    }

    pub(super) fn is_call(&self, term: &Term) -> bool {
        self.notation.row_of(term.con()).is_some_and(|row| row.is_call)
    }

    pub(super) fn needs_work(&self, term: &Term) -> bool {
        self.is_call(term) || matches!(term.con(), Con::SUBSTITUTE | Con::OPERATION)
    }

    fn ask(&self, rules: RuleSet, written: Written, state: &Term, text: &Text) -> Result<Question, Diagnostic> {
        let statement = self.stated(&rules, written, text)?;
        Ok(self.question_of(rules, &statement, state))
    }

    /// `state` has the parts that the statement leaves out.
    pub fn question_of(&self, mut rules: RuleSet, statement: &Statement, state: &Term) -> Question {
        let (judgment, unknowns, signature) = (statement.judgment, statement.unknowns, self.signature());
        let empty = || empty(&self.notation, rules.judgments[judgment.0].context.as_ref()?.1);
        let goal = statement.goal(signature, &empty().unwrap_or_default(), state);
        if statement.has_unknown_inputs || rules.searching_rule(judgment).is_some() {
            rules.unifies = Unifies::Everything;
        } else if rules.unifies == Unifies::Everything {
            rules.unifies = if rules.style == Style::Types { Unifies::Types } else { Unifies::Nothing };
        }
        if rules.style == Style::Steps {
            rules.style = Style::Evaluates;
        }
        let Configuration { term: result, parts } = statement.after.clone();
        let state = if parts.is_empty() {
            Term::default()
        } else {
            signature.node(Con::STATE, parts.into_iter().map(Option::unwrap_or_default))
        };
        rules.asked =
            Some(Asked { judgment, claimed: Answer { result, state, label: statement.label.clone() }, unknowns });
        (rules.index, rules.beginning) = (index(self, rules.judgments.len(), &rules.rules), None);
        Question { rules: Rc::new(rules), goal }
    }
}

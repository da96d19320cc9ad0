//! Reads a judgment that stands where a program may: `x:int ⊢ x + 1 : ?`, or with no `?`, a claim.

use super::document::Text;
use super::judgment::empty;
use super::read_claim::{Written, furthest};
use super::read_rule::{Hypotheses, Reader, Scope};
use super::rule_set::index;
use super::{Answer, Goal, Judgment, JudgmentId, JudgmentKind, Language, RuleSet, Style, Unifies};
use crate::syntax::{Diagnostic, Format, Operation, SortId, Source, list_of};
use crate::term::{Con, Substitution, Term};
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

    fn is_call(&self, term: &Term) -> bool {
        self.notation.row_of(term.con()).is_some_and(|row| row.is_call)
    }

    fn needs_work(&self, term: &Term) -> bool {
        self.is_call(term) || matches!(term.con(), Con::SUBSTITUTE | Con::OPERATION)
    }

    fn ask(&self, mut rules: RuleSet, written: Written, state: &Term, text: &Text) -> Result<Question, Diagnostic> {
        let (signature, judgment) = (self.signature(), &rules.judgments[written.judgment.0]);
        let mut plain = Plain { language: self, text, unknowns: 0 };
        let subject = match &judgment.kind {
            JudgmentKind::Function
                if !self.is_call(&written.subject)
                    || written.subject.subterms().skip(1).any(|part| self.needs_work(part)) =>
            {
                written.subject.clone()
            }
            JudgmentKind::Function => plain.within(&written.subject, &[])?,
            JudgmentKind::Form { results, .. } => plain.within(&written.subject, results)?,
            _ => plain.term(&written.subject)?,
        };
        let context =
            written.context.or_else(|| empty(&self.notation, judgment.context.as_ref()?.1)).unwrap_or_default();
        let parts = |written: &[Option<Term>], plain: &mut Plain, others: &dyn Fn(usize) -> Term| {
            let parts = written
                .iter()
                .enumerate()
                .map(|(index, own)| own.as_ref().map_or_else(|| Ok(others(index)), |own| plain.term(own)));
            parts
                .collect::<Result<Vec<_>, _>>()
                .map(|parts| if parts.is_empty() { Term::default() } else { signature.node(Con::STATE, parts) })
        };
        let (context, state) =
            (plain.term(&context)?, parts(&written.before, &mut plain, &|index| state.kid(index).clone())?);
        let has_unknown_inputs = plain.unknowns > 0;
        let (result, label) = (plain.term(&written.result)?, plain.term(&written.label)?);
        let claimed = Answer { result, label, state: parts(&written.after, &mut plain, &|_| Term::default())? };
        if has_unknown_inputs || rules.searching_rule(written.judgment).is_some() {
            rules.unifies = Unifies::Everything;
        } else if rules.unifies == Unifies::Everything {
            rules.unifies = if rules.style == Style::Types { Unifies::Types } else { Unifies::Nothing };
        }
        if rules.style == Style::Steps {
            rules.style = Style::Evaluates;
        }
        rules.asked = Some(Asked { judgment: written.judgment, claimed, unknowns: plain.unknowns });
        (rules.index, rules.beginning) = (index(self, rules.judgments.len(), &rules.rules), None);
        Ok(Question { rules: Rc::new(rules), goal: Goal { judgment: written.judgment, context, subject, state } })
    }
}

/// Makes terms of what a question has written, and numbers its unknowns.
struct Plain<'a> {
    language: &'a Language,
    text: &'a Text,
    unknowns: usize,
}

impl Plain<'_> {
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

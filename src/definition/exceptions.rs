//! The convention that an exception leaves any evaluation context but a handler, spelled out as ordinary rules.

use super::{Claim, Instruction, JudgmentId, Language, Origin, Rule, Style};
use crate::term::{Con, Term};

/// The rules that let exceptions out of the premises of `written`.
pub fn propagation(language: &Language, style: Style, written: &[Rule]) -> Vec<Rule> {
    let notation = &language.notation;
    let is_exception = |stem: &&crate::syntax::Stem| stem.class.is_some_and(|class| class.meets(language.exceptions));
    let Some(stem) = notation.stems.iter().find(is_exception) else { return Vec::new() };
    let convention = Convention { language, written, letter: &stem.text, suffix: suffix(language) };
    let mut rules: Vec<Rule> = Vec::new();
    for rule in written.iter().filter(|rule| rule.conclusion.goal.judgment == JudgmentId(0)) {
        let derived: Vec<Rule> = match style {
            Style::Steps => convention.out_of_context(rule).into_iter().collect(),
            Style::Evaluates => {
                (0..rule.premises.len()).filter_map(|index| convention.out_of_premise(rule, index)).collect()
            }
            Style::Types => Vec::new(),
        };
        for new in derived {
            let head = new.conclusion.goal.subject.con();
            let mut alike = rules.iter().filter(|old| old.conclusion.goal.subject.con() == head);
            if !alike.any(|old| outline(language, old) == outline(language, &new)) {
                rules.push(new);
            }
        }
    }
    rules
}

/// `Raise`, for a language whose first exception is `raise`.
fn suffix(language: &Language) -> String {
    let notation = &language.notation;
    let mut raised = notation
        .signature
        .cons()
        .filter(|con| notation.signature.alternatives(language.exceptions, *con).next().is_some());
    let word =
        raised.find_map(|con| notation.row_of(con)?.keywords().next()).map_or("exception", |word| &notation[word].text);
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}

/// A rule's claims with its metavariables numbered in order, so that two rules which say the same compare equal.
fn outline(language: &Language, rule: &Rule) -> Vec<Claim> {
    let mut order = Vec::new();
    let mut renumber = |part: Term| {
        if part.con() != Con::META {
            return part;
        }
        if !order.contains(&part.number()) {
            order.push(part.number());
        }
        let meta = &rule.metas[part.number()];
        let range = meta.leaf.map_or(0, Con::index) + (meta.class.map_or(0, |class| class.bits()) << 8);
        Term::marker(Con::META, order.iter().position(|slot| *slot == part.number()).unwrap_or(0) + (range << 12))
    };
    rule.claims().map(|claim| claim.map(|term| language.signature().rewrite(term, &mut renumber))).collect()
}

struct Convention<'a> {
    language: &'a Language,
    written: &'a [Rule],
    letter: &'a str,
    suffix: String,
}

impl Convention<'_> {
    /// A copy of `rule` to derive another from, with a metavariable for the exception.
    fn copy(&self, rule: &Rule, ending: &str) -> Option<(Rule, Term)> {
        let mut copy = Rule {
            name: format!("{}-{}{ending}", rule.name, self.suffix),
            origin: Origin::Propagation,
            ..rule.clone()
        };
        let mut name = self.letter.to_owned();
        while copy.metas.iter().any(|meta| *meta.name == name) {
            name.push('\'');
        }
        let exception = self.language.notation.metavariable(&name, &mut copy.metas)?;
        Some((copy, exception))
    }

    fn siblings(&self, rule: &Rule) -> impl Iterator<Item = &Rule> {
        let head = rule.conclusion.goal.subject.con();
        self.written.iter().filter(move |other| other.conclusion.goal.subject.con() == head)
    }

    /// From `C[e] --> C[e']`, the axiom `C[r] --> r`, unless a written rule says what `C[r]` does.
    fn out_of_context(&self, rule: &Rule) -> Option<Rule> {
        let (signature, exceptions) = (self.language.signature(), self.language.exceptions);
        let hole = rule.hole(signature)?;
        if self
            .siblings(rule)
            .any(|other| other.conclusion.goal.subject.at(&hole).is_some_and(|part| part.is(exceptions)))
        {
            return None;
        }
        let (mut new, exception) = self.copy(rule, "")?;
        (new.premises, new.program) = (Vec::new(), Vec::new());
        let Claim { goal, answer } = &mut new.conclusion;
        goal.subject = signature.replace(&goal.subject, &hole, exception.clone());
        (answer.result, answer.state) = (exception, goal.state.clone());
        Some(new)
    }

    /// The rule cut short at a premise that gives an exception, unless a written rule handles one there.
    fn out_of_premise(&self, rule: &Rule, index: usize) -> Option<Rule> {
        let premise = &rule.premises[index];
        let result = &premise.claim.answer.result;
        let handles = |other: &Rule| {
            other.premises.get(index).is_some_and(|own| own.claim.answer.result.is(self.language.exceptions))
        };
        let takes_anything = result.con() == Con::META && rule.is_unconstrained(result.number());
        if premise.is_repeated
            || premise.claim.goal.judgment != JudgmentId(0)
            || takes_anything
            || self.siblings(rule).any(handles)
        {
            return None;
        }
        let ending = if rule.written_premises().count() > 1 { (index + 1).to_string() } else { String::new() };
        let (mut new, exception) = self.copy(rule, &ending)?;
        new.premises[index].claim.answer.result = exception;
        new.conclusion.answer = new.premises[index].claim.answer.clone();
        new.program.truncate(rule.program.iter().position(|step| *step == Instruction::Derive(index))? + 1);
        let kept = |all: usize, step: fn(usize) -> Instruction| -> Vec<usize> {
            (0..all).filter(|own| new.program.contains(&step(*own))).collect()
        };
        let (premises, conditions) =
            (kept(rule.premises.len(), Instruction::Derive), kept(rule.conditions.len(), Instruction::Check));
        for step in &mut new.program {
            match step {
                Instruction::Derive(old) => *old = premises.partition_point(|own| own < old),
                Instruction::Check(old) => *old = conditions.partition_point(|own| own < old),
                Instruction::Commit => {}
            }
        }
        new.written_conditions = conditions.partition_point(|own| *own < rule.written_conditions);
        new.premises = premises.into_iter().map(|own| new.premises[own].clone()).collect();
        new.conditions = conditions.into_iter().map(|own| rule.conditions[own].clone()).collect();
        Some(new)
    }
}

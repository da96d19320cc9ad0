//! Random questions, such as `S(Z) plus Z is ?`, for a semantics that has judgments and no run.

use super::coverage::{is_clause, is_shown};
use super::grammar::Grammar;
use super::instance::Filler;
use crate::debugger::Program;
use crate::definition::{JudgmentKind, Rule, RuleSet};
use crate::matching::Bindings;
use crate::syntax::{Parentheses, Printer, plain_text};

pub struct Questioner<'a> {
    model: &'a Program,
    grammar: Grammar<'a>,
    rules: Vec<(&'a RuleSet, &'a Rule)>,
}

impl<'a> Questioner<'a> {
    pub fn new(model: &'a Program, seed: u64) -> Self {
        let sets = [&*model.semantics.rules].into_iter().chain(model.typing_rules());
        let all = sets.flat_map(|rules| rules.rules.iter().map(move |rule| (rules, rule)));
        let rules = all.filter(|(rules, rule)| is_shown(rules, rule)).collect();
        Questioner { model, grammar: Grammar::new(&model.language().notation, seed), rules }
    }

    /// The conclusion of some rule, with random inputs and its results left to be found.
    pub fn question(&mut self) -> Option<String> {
        let ((rules, rule), language) = (self.grammar.pick(&self.rules)?, self.model.language());
        let (goal, mut bindings) = (&rule.conclusion.goal, Bindings::new(rule));
        let mut filler = Filler { language, grammar: &mut self.grammar, preferred: Vec::new(), near: &[], far: &[] };
        let subject = filler.instance(rule, &goal.subject, &mut bindings)?;
        let text = plain_text(&Printer::new(&language.notation, Parentheses::Needed).print(&subject));
        let judgment = &rules.judgments[goal.judgment.0];
        Some(match judgment.kind {
            JudgmentKind::Form { .. } => text,
            _ if is_clause(rules, rule) => format!("{text} = ?"),
            _ => format!("{text} {} ?", judgment.symbol),
        })
    }
}

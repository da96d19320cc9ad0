//! Finds the rules that are never reached, because an earlier one applies wherever they do.

use super::coverage::{is_clause, is_shown};
use crate::definition::{Claim, Instruction, Origin, Rule, RuleId, RuleSet};
use crate::syntax::{Notation, SortKind};
use crate::term::{Con, Term, deep};

#[derive(PartialEq)]
pub struct HiddenRule {
    pub name: String,
    /// The earlier rule that hides it.
    pub by: String,
}

pub fn hidden_rules(notation: &Notation, rules: &RuleSet) -> Vec<HiddenRule> {
    let written: Vec<RuleId> =
        rules.ids().filter(|id| rules[*id].origin == Origin::Written && is_shown(rules, &rules[*id])).collect();
    let hider = |later: RuleId| {
        let mut earlier = written.iter().copied().take_while(|id| *id != later);
        earlier.find(|id| hides(notation, rules, &rules[*id], &rules[later]))
    };
    // A rule for a family of operators is of use as long as one of them reaches it.
    let is_all_hidden = |name: &str| written.iter().all(|id| rules[*id].name != name || hider(*id).is_some());
    let found = written.iter().filter_map(|id| Some((hider(*id)?, *id)));
    let mut found: Vec<HiddenRule> = found
        .map(|(earlier, later)| HiddenRule { name: rules[later].name.clone(), by: rules[earlier].name.clone() })
        .filter(|hidden| is_all_hidden(&hidden.name))
        .collect();
    found.dedup_by(|a, b| a.name == b.name);
    found
}

fn hides(notation: &Notation, rules: &RuleSet, earlier: &Rule, later: &Rule) -> bool {
    let judgment = earlier.conclusion.goal.judgment;
    let always_applies = earlier.program.first().is_none_or(|first| *first == Instruction::Commit);
    if !always_applies || judgment != later.conclusion.goal.judgment {
        return false;
    }
    let covers = |general: &Rule, specific: &Rule, parts: usize| {
        let mut comparison = Comparison { notation, general, specific, chosen: vec![None; general.metas.len()] };
        let [own, other] = [general, specific].map(|rule| Claim::terms(&rule.conclusion));
        own.into_iter().zip(other).take(parts).all(|(own, other)| comparison.covers(own, other))
    };
    let (inputs, all) = (3, 6);
    if is_clause(rules, earlier) {
        return covers(earlier, later, inputs);
    }
    // A run takes the first step that it finds, but two rules for the very same terms are how a choice is written.
    let takes_the_first = rules.is_step(judgment) && !rules.is_labelled();
    // Elsewhere the search goes on to the later rule if it wants another result.
    takes_the_first && covers(earlier, later, inputs) && !covers(later, earlier, inputs) || covers(earlier, later, all)
}

struct Comparison<'a> {
    notation: &'a Notation,
    general: &'a Rule,
    specific: &'a Rule,
    /// The part of the specific rule that each metavariable of the general one stands for.
    chosen: Vec<Option<&'a Term>>,
}

impl<'a> Comparison<'a> {
    /// True only if the first pattern matches every term that the second does.
    fn covers(&mut self, general: &Term, specific: &'a Term) -> bool {
        match general.con() {
            Con::HOLE => true,
            Con::META => {
                self.ranges_over(general.number(), specific)
                    && *self.chosen[general.number()].get_or_insert(specific) == specific
            }
            _ if general.kids().is_empty() => general == specific,
            con => {
                let mut pairs = general.kids().iter().zip(specific.kids());
                (con, general.kids().len()) == (specific.con(), specific.kids().len())
                    && deep(|| pairs.all(|(own, other)| self.covers(own, other)))
            }
        }
    }

    fn ranges_over(&self, slot: usize, pattern: &Term) -> bool {
        let meta = &self.general.metas[slot];
        let other = (pattern.con() == Con::META).then(|| &self.specific.metas[pattern.number()]);
        let is_of_its_sort = match (self.notation[meta.sort].kind, other) {
            (SortKind::Forms | SortKind::Map { .. }, _) => pattern.con() != Con::REPEATED,
            (_, Some(other)) => other.sort == meta.sort,
            (SortKind::Natural, None) => pattern.con() == Con::INTEGER && !pattern.is_negative(),
            (_, None) => meta.leaf == Some(pattern.con()),
        };
        is_of_its_sort && meta.class.is_none_or(|class| pattern.is(class))
    }
}

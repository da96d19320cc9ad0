//! Finds the rules that an answer names. Case, hyphens and the spelling of symbols do not matter.

use super::mark::{Fault, Kind};
use crate::definition::{Origin, RuleId, RuleSet};
use crate::engine::Derivation;
use crate::syntax::{ascii, did_you_mean};
use rustc_hash::FxHashMap;

pub struct RuleNames<'a> {
    rules: &'a RuleSet,
    by_key: std::cell::OnceCell<FxHashMap<String, Vec<RuleId>>>,
}

/// `E-β`, `e_beta` and `(EBeta)` have one key. A hyphen at the end is the sign of subtraction.
fn key(name: &str) -> String {
    let name = name.trim_end_matches('.');
    let bare = [('(', ')'), ('[', ']'), ('"', '"')]
        .iter()
        .find_map(|(open, close)| name.strip_prefix(*open)?.strip_suffix(*close));
    let text = ascii(bare.unwrap_or(name)).to_lowercase().replace("<>", "!=");
    let joins_words = |at: usize| text[at + 1..].starts_with(char::is_alphanumeric);
    text.char_indices().filter(|(at, c)| !(matches!(c, '-' | '_' | ' ') && joins_words(*at))).map(|(_, c)| c).collect()
}

impl<'a> RuleNames<'a> {
    pub fn new(rules: &'a RuleSet) -> Self {
        RuleNames { rules, by_key: Default::default() }
    }

    fn shown(&self) -> impl Iterator<Item = RuleId> {
        self.rules.ids().filter(|id| self.rules[*id].origin != Origin::Hidden)
    }

    /// Several rules may share a name, as those for a family of operators do.
    pub fn find(&self, name: &str) -> Vec<RuleId> {
        let exact: Vec<RuleId> = self.shown().filter(|id| self.rules[*id].name == name).collect();
        if !exact.is_empty() {
            return exact;
        }
        let all = self.by_key.get_or_init(|| {
            let mut all: FxHashMap<String, Vec<RuleId>> = FxHashMap::default();
            self.shown().for_each(|id| all.entry(key(&self.rules[id].name)).or_default().push(id));
            all
        });
        all.get(&key(name)).filter(|_| !ascii(name).contains('?')).cloned().unwrap_or_default()
    }

    pub fn unknown(&self, name: &str) -> Fault {
        let near = did_you_mean(name, self.shown().map(|id| self.rules[id].name.as_str()));
        let help = near.map_or(". `semdbg rules` lists them.".to_owned(), |near| format!("; {near}"));
        Kind::Rule.because(format!("there is no rule `{name}` in {}{help}", super::writing::title(self.rules)))
    }
}

/// The names of all the rules in a derivation, from its root up, each once.
pub fn used<'r>(rules: &'r RuleSet, derivation: &Derivation) -> Vec<&'r str> {
    const MAX_NODES: usize = 100_000;
    let (mut names, mut pending) = (Vec::new(), vec![derivation]);
    for _ in 0..MAX_NODES {
        let Some(next) = pending.pop() else { break };
        let rule = &rules[next.rule];
        names.extend(Some(rule.name.as_str()).filter(|name| rule.origin != Origin::Hidden && !names.contains(name)));
        pending.extend(next.premises.iter().rev().map(std::rc::Rc::as_ref));
    }
    names
}

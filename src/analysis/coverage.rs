//! Which rules the tests have used, and in what combinations.

use crate::definition::{Origin, Rule, RuleId, RuleSet};
use crate::engine::Derivation;
use crate::term::{Con, Term};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A rule of the semantics or of the types. The two sets number their rules apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Used {
    Step(RuleId),
    Type(RuleId),
}

/// What a rule was used with. A program that shows a new combination is worth varying.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum With {
    Nothing,
    Premise(usize, RuleId),
    NextStep(RuleId),
    /// Of a redex: the heads of its first two parts, and that of its result.
    Heads([Con; 3]),
}

pub type Combination = (Used, With);

#[derive(Default)]
pub struct Coverage {
    pub fired: FxHashSet<Used>,
    /// Those of the latest program.
    pub combinations: FxHashSet<Combination>,
    /// Whether the search for a step or a type has had to be given up.
    pub without_end: bool,
}

/// The later items of a list are not told apart.
const LAST_PREMISE: usize = 3;

/// Every node of a tree, with those of the functions that it calls.
pub fn nodes(tree: &Derivation) -> impl Iterator<Item = &Derivation> {
    let mut pending = vec![tree];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.premises.iter().chain(&next.calls).map(Rc::as_ref));
        Some(next)
    })
}

impl Coverage {
    pub fn note(&mut self, used: fn(RuleId) -> Used, tree: &Derivation) {
        for node in nodes(tree) {
            let premises = node.premises.iter().chain(&node.calls).enumerate();
            let with = premises.map(|(index, premise)| With::Premise(index.min(LAST_PREMISE), premise.rule));
            let head = |kid: usize| node.goal.subject.kids().get(kid).map_or(Con::HOLE, Term::con);
            let is_redex = matches!(used(node.rule), Used::Step(_)) && node.premises.is_empty();
            let heads = is_redex.then(|| With::Heads([head(0), head(1), node.answer.result.con()]));
            self.combinations.extend(with.chain([With::Nothing]).chain(heads).map(|with| (used(node.rule), with)));
            self.fired.insert(used(node.rule));
        }
    }

    /// The names of the rules that no test has used: those of the semantics, then those of the types.
    pub fn never_fired(&self, steps: &RuleSet, types: Option<&RuleSet>, has_run: bool) -> Vec<String> {
        let sets = [(Some(steps), Used::Step as fn(RuleId) -> Used), (types, Used::Type)];
        // The two sets may share functions and relations, but a step and a typing rule of one name are two rules.
        let (mut wanted, mut fired) = (Vec::new(), FxHashSet::default());
        for (index, (rules, used)) in sets.into_iter().enumerate() {
            let Some(rules) = rules else { continue };
            for id in if has_run { callable(rules) } else { rules.ids().collect() } {
                let is_own = rules.judgments[rules[id].conclusion.goal.judgment.0].has_state();
                let key = (is_own.then_some(index), rules[id].name.clone());
                if self.fired.contains(&used(id)) {
                    fired.insert(key);
                } else if is_shown(rules, &rules[id]) && !wanted.contains(&key) {
                    wanted.push(key);
                }
            }
        }
        wanted.into_iter().filter(|key| !fired.contains(key)).map(|(_, name)| name).collect()
    }
}

pub fn is_clause(rules: &RuleSet, rule: &Rule) -> bool {
    rules.is_function(rule.conclusion.goal.judgment)
}

/// False of the rules that only the engine has, such as the copies by which a run steps within contexts.
pub fn is_shown(rules: &RuleSet, rule: &Rule) -> bool {
    let is_copy = rules.stepper.0 != 0 && rule.conclusion.goal.judgment == rules.stepper;
    !is_copy && !matches!(rule.origin, Origin::Hidden | Origin::Escape)
}

/// All the rules but the clauses of functions that none of them comes to call, which serve another semantics.
fn callable(rules: &RuleSet) -> Vec<RuleId> {
    let mut called = FxHashSet::default();
    loop {
        let is_reached = |rule: &Rule| !is_clause(rules, rule) || called.contains(&rule.conclusion.goal.subject.con());
        let (reached, known): (Vec<RuleId>, _) =
            (rules.ids().filter(|id| is_reached(&rules[*id])).collect(), called.len());
        let goals = reached.iter().flat_map(|id| &rules[*id].premises).map(|premise| &premise.claim.goal);
        called.extend(goals.filter(|goal| rules.is_function(goal.judgment)).map(|goal| goal.subject.con()));
        if called.len() == known {
            return reached;
        }
    }
}

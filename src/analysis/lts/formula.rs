//! Formulas of Hennessy–Milner logic that tell two states apart.

use super::bisimulation::Partition;
use super::{Graph, Label, State, after};
use crate::term::deep;
use rustc_hash::FxHashMap;

/// `<a>` of all the parts, or `[a]` of any. With no parts, that is `<a>tt` or `[a]ff`.
#[derive(PartialEq, Eq, Hash, Clone)]
pub struct Formula {
    pub is_possibility: bool,
    pub label: Label,
    pub parts: Vec<usize>,
}

/// Each formula comes after its parts, and the last is the whole.
pub struct Formulas(pub Vec<Formula>);

struct Builder<'a> {
    graph: &'a Graph,
    partition: &'a Partition,
    formulas: Vec<Formula>,
    numbers: FxHashMap<Formula, usize>,
    known: FxHashMap<(State, State), usize>,
    truths: FxHashMap<(usize, State), bool>,
}

impl Formulas {
    /// One that `a` satisfies and `b` does not, and that is no deeper than it must be. `None` if they are bisimilar.
    pub(super) fn between(graph: &Graph, partition: &Partition, a: State, b: State) -> Option<Formulas> {
        let (formulas, numbers, known, truths) = Default::default();
        let mut builder = Builder { graph, partition, formulas, numbers, known, truths };
        let whole = builder.between(a, b)?;
        builder.formulas.truncate(whole + 1);
        Some(Formulas(builder.formulas))
    }

    /// In CAAL's syntax, and cut off with `…` at about `most` bytes.
    pub fn text(&self, is_weak: bool, label: &dyn Fn(Label) -> String, most: usize) -> String {
        let (mut text, mut pending) = (String::new(), vec![Ok(self.0.len() - 1)]);
        while let Some(next) = pending.pop() {
            let Formula { is_possibility, label: action, parts } = match next {
                _ if text.len() > most => return text + "…",
                Ok(formula) => &self.0[formula],
                Err(word) => {
                    text += word;
                    continue;
                }
            };
            let [open, close, joint, unit] =
                if *is_possibility { ["<", ">", " and ", "tt"] } else { ["[", "]", " or ", "ff"] };
            let times = 1 + usize::from(is_weak);
            text += &[open.repeat(times), label(*action), close.repeat(times)].concat();
            let (before, last) = [("", unit), ("", ""), ("(", ")")][parts.len().min(2)];
            text += before;
            pending.push(Err(last));
            pending.extend(parts.iter().rev().flat_map(|part| [Err(joint), Ok(*part)]).skip(1));
        }
        text
    }
}

impl Builder<'_> {
    fn between(&mut self, a: State, b: State) -> Option<usize> {
        if let Some(known) = self.known.get(&(a, b)) {
            return Some(*known);
        }
        let (graph, partition, before) = (self.graph, self.partition, self.partition.parting(a, b)? - 1);
        // A step of one side that the other could not match a round earlier. The fewer its answers, the shorter the formula.
        let unmatched = |own: State, other: State| {
            let steps = graph[own as usize].iter().copied();
            steps.filter(move |&(label, target)| {
                after(graph, other, label)
                    .all(|answer| partition.block_after(before, answer) != partition.block_after(before, target))
            })
        };
        let challenges =
            unmatched(a, b).map(|step| (true, step, b)).chain(unmatched(b, a).map(|step| (false, step, a)));
        let (is_possibility, (label, target), other) =
            challenges.min_by_key(|(_, (label, _), other)| after(graph, *other, *label).count())?;
        let mut parts: Vec<usize> = Vec::new();
        for answer in after(graph, other, label) {
            if parts.iter().all(|part| self.holds(*part, answer) == is_possibility) {
                parts.push(deep(|| {
                    if is_possibility { self.between(target, answer) } else { self.between(answer, target) }
                })?);
            }
        }
        let formula = Formula { is_possibility, label, parts };
        let number = *self.numbers.entry(formula.clone()).or_insert(self.formulas.len());
        self.formulas.extend((number == self.formulas.len()).then_some(formula));
        self.known.insert((a, b), number);
        Some(number)
    }

    fn holds(&mut self, number: usize, state: State) -> bool {
        if let Some(truth) = self.truths.get(&(number, state)) {
            return *truth;
        }
        let (Formula { is_possibility, label, parts }, graph) = (self.formulas[number].clone(), self.graph);
        let has_witness = deep(|| {
            after(graph, state, label).any(|next| parts.iter().all(|part| self.holds(*part, next) == is_possibility))
        });
        self.truths.insert((number, state), has_witness == is_possibility);
        has_witness == is_possibility
    }
}

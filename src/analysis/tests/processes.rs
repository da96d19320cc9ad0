//! The laws of CCS and CSP on random processes, and the verdicts against the definitions, worked out naively.

use super::{bounded, explored, language, recipe};
use crate::analysis::Validity;
use crate::analysis::lts::{Difference, Equivalence, Formulas, Graph, Lts, TAU, compare};
use crate::debugger::Program;
use crate::languages::claims;
use fastrand::Rng;
use std::collections::BTreeSet;

const MAX_STATES: usize = 3_000;
const ACTIONS: [&str; 6] = ["a", "'a", "b", "'b", "c", "tau"];
pub const AGENTS: &str = "K = a.K + tau.b.0; L = 'a.'b.L;";

fn pick<'a>(random: &mut Rng, words: &[&'a str]) -> &'a str {
    words[random.usize(..words.len())]
}

/// It has finitely many states: recursion is only through prefixes and sums.
pub fn agent(random: &mut Rng, depth: u32) -> String {
    let (kind, action) = (if depth == 0 { random.u32(..2) } else { random.u32(..12) }, pick(random, &ACTIONS));
    let (leaf, other) = (pick(random, &["0", "0", "K", "L"]), pick(random, &ACTIONS));
    let mut inner = || agent(random, depth - 1);
    match kind {
        0 => leaf.to_owned(),
        1 => format!("{action}.0"),
        2..=5 => format!("{action}.{}", inner()),
        6 | 7 => format!("({} + {})", inner(), inner()),
        8 => format!("({} | {})", inner(), inner()),
        9 => format!("(({}) \\ {{a}})", inner()),
        10 => format!("(({})[b/a])", inner()),
        _ => format!("lfp(X = {action}.X + {other}.{leaf})"),
    }
}

fn load(model: &Program, text: &str) -> Program {
    let loaded = recipe("structural", text).programs_like(model);
    loaded.unwrap_or_else(|error| panic!("{text}\n{error}")).remove(0)
}

fn model(name: &str) -> Program {
    recipe("structural", "").model(language(name)).unwrap()
}

fn both(model: &Program, definitions: &str, processes: [&str; 2]) -> Option<Lts> {
    let spaces = processes.map(|process| explored(&load(model, &format!("{definitions}\n{process}")), MAX_STATES));
    let is_whole = spaces.iter().all(|space| space.cut_short.is_none());
    is_whole.then(|| Lts::new(&model.language().notation, &spaces.each_ref()))
}

fn difference(lts: &Lts, by: Equivalence) -> Option<Difference> {
    bounded(1_000_000, |bounds| compare(lts, by, bounds)).unwrap_or_else(|_| panic!("a limit is reached"))
}

#[test]
fn the_laws_of_strong_bisimilarity_hold() {
    let (model, random, mut tried) = (model("ccs"), &mut Rng::with_seed(1), 0);
    for _ in 0..60 {
        let [p, q, r] = [2, 2, 1].map(|depth| agent(random, depth));
        let (without_a, prefix) = (format!("(({q})[c/a])"), pick(random, &["b", "'b", "c", "tau"]));
        let laws = [
            // Theorem 10.3
            [format!("{p} + 0"), p.clone()],
            [format!("{p} | 0"), p.clone()],
            [format!("{p} + {q}"), format!("{q} + {p}")],
            [format!("{p} | {q}"), format!("{q} | {p}")],
            [format!("({p} + {q}) + {r}"), format!("{p} + ({q} + {r})")],
            [format!("({p} | {q}) | {r}"), format!("{p} | ({q} | {r})")],
            [format!("{p} + {p}"), p.clone()],
            // Theorem 10.4
            [format!("νb (νa {p})"), format!("νa (νb {p})")],
            [format!("νa ({p} | {without_a})"), format!("(νa {p}) | {without_a}")],
            [format!("νa {p}"), format!("νd (({p})[d/a])")],
            [format!("νa (a.{p})"), "0".to_owned()],
            [format!("νa ('a.{p})"), "0".to_owned()],
            [format!("νa ({prefix}.{p})"), format!("{prefix}.(νa {p})")],
            // Theorem 10.5
            ["M + 0".to_owned(), p.clone()],
            // The expansion law
            [format!("a.{p} | b.{q}"), format!("a.({p} | b.{q}) + b.(a.{p} | {q})")],
            [format!("a.{p} | 'a.{q}"), format!("a.({p} | 'a.{q}) + 'a.(a.{p} | {q}) + tau.({p} | {q})")],
        ];
        for [left, right] in &laws {
            let Some(lts) = both(&model, &format!("{AGENTS} M = {p};"), [left, right]) else { continue };
            assert!(difference(&lts, Equivalence::Strong).is_none(), "{left}  ~  {right}");
            tried += 1;
        }
    }
    assert!(tried > 900, "{tried}");
}

type States = BTreeSet<u32>;

/// A graph, read with silent steps counted or passed over.
struct Naive<'a>(&'a Graph, bool);

impl Naive<'_> {
    fn once(&self, from: &States, label: u32) -> States {
        from.iter()
            .flat_map(|state| &self.0[*state as usize])
            .filter(|step| step.0 == label)
            .map(|step| step.1)
            .collect()
    }

    fn settled(&self, mut states: States) -> States {
        while self.1 && !self.once(&states, TAU).is_subset(&states) {
            states.extend(self.once(&states, TAU));
        }
        states
    }

    fn after(&self, from: States, label: u32) -> States {
        let from = self.settled(from);
        if self.1 && label == TAU { from } else { self.settled(self.once(&from, label)) }
    }

    /// The greatest relation in which each side answers every step of the other.
    fn are_bisimilar(&self, a: u32, b: u32) -> bool {
        let states = || 0..self.0.len() as u32;
        let mut related: BTreeSet<(u32, u32)> = states().flat_map(|a| states().map(move |b| (a, b))).collect();
        loop {
            let answers = |own: u32, other: u32| {
                let is_answered = |&(label, target): &(u32, u32)| {
                    self.after([other].into(), label).iter().any(|answer| related.contains(&(target, *answer)))
                };
                self.0[own as usize].iter().all(is_answered)
            };
            let kept: BTreeSet<_> = related.iter().copied().filter(|&(a, b)| answers(a, b) && answers(b, a)).collect();
            if kept == related {
                return related.contains(&(a, b));
            }
            related = kept;
        }
    }

    fn satisfies(&self, state: u32, formulas: &Formulas, number: usize) -> bool {
        let (formula, holds) = (&formulas.0[number], |next, part: &usize| self.satisfies(next, formulas, *part));
        let mut targets = self.after([state].into(), formula.label).into_iter();
        match formula.is_possibility {
            true => targets.any(|next| formula.parts.iter().all(|part| holds(next, part))),
            false => targets.all(|next| formula.parts.iter().any(|part| holds(next, part))),
        }
    }

    fn traces(&self, from: States, length: u32) -> BTreeSet<Vec<u32>> {
        let labels: States =
            self.0.iter().flatten().map(|step| step.0).filter(|label| !self.1 || *label != TAU).collect();
        let longer = labels.into_iter().filter(|_| length > 0 && !from.is_empty()).flat_map(|label| {
            self.traces(self.after(from.clone(), label), length - 1)
                .into_iter()
                .map(move |rest| [vec![label], rest].concat())
        });
        longer.chain((!from.is_empty()).then(Vec::new)).collect()
    }
}

#[test]
fn every_verdict_is_the_definitions_and_every_reason_is_true_of_one_side_alone() {
    let (model, random, mut verdicts) = (model("ccs"), &mut Rng::with_seed(2), [[0; 2]; 4]);
    for _ in 0..600 {
        let [p, q, r] = [2, 1, 1].map(|depth| agent(random, depth));
        // Pairs that are nearly the same are the hard ones.
        let shapes = [
            format!("a.({p} + {q})"),
            format!("a.{p} + a.{q}"),
            format!("a.(tau.{p} + {q})"),
            format!("a.(tau.{p} + {q}) + a.{p}"),
            format!("a.tau.({q} + {p})"),
            format!("a.({p} + {r})"),
        ];
        let pair = [0, 1].map(|_| shapes[random.usize(..shapes.len())].as_str());
        let Some(lts) = both(&model, AGENTS, pair).filter(|lts| lts.graph.len() < 30) else { continue };
        let kinds = [Equivalence::Strong, Equivalence::Weak, Equivalence::Traces, Equivalence::WeakTraces];
        for (index, by) in kinds.into_iter().enumerate() {
            let (naive, found, starts) = (Naive(&lts.graph, index % 2 == 1), difference(&lts, by), &lts.starts);
            let is_right = match &found {
                None if index < 2 => naive.are_bisimilar(starts[0], starts[1]),
                None => naive.traces([starts[0]].into(), 4) == naive.traces([starts[1]].into(), 4),
                Some(Difference::Formula(formulas)) => {
                    [0, 1].map(|side| naive.satisfies(starts[side], formulas, formulas.0.len() - 1)) == [true, false]
                }
                Some(Difference::Trace(trace, able)) => [0, 1].into_iter().all(|side| {
                    let reached = trace.iter().fold([starts[side]].into(), |from, label| naive.after(from, *label));
                    reached.is_empty() == (side != *able)
                }),
            };
            assert!(is_right, "{by:?}: {pair:?}");
            verdicts[index][usize::from(found.is_some())] += 1;
        }
    }
    assert!(verdicts.as_flattened().iter().all(|count| *count > 60), "{verdicts:?}");
}

pub fn process(random: &mut Rng, depth: u32) -> String {
    let (kind, event) = (if depth == 0 { 0 } else { random.u32(..11) }, pick(random, &["a", "b", "c.0", "c?x"]));
    let leaf = pick(random, &["STOP", "SKIP", "(a -> STOP)", "LOOP"]);
    let mut inner = || process(random, depth - 1);
    match kind {
        0 => leaf.to_owned(),
        1..=3 => format!("({event} -> {})", inner()),
        4..=8 => format!("({} {} {})", inner(), ["[]", "|~|", ";", "|||", "[| {a} |]"][kind as usize - 4], inner()),
        9 => format!("({} \\ {{b}})", inner()),
        _ => format!("({}[[a <- b]])", inner()),
    }
}

pub const CHANNELS: &str = "channel a, b\nchannel c : {0..1}\nLOOP = b -> LOOP\n";

fn is_met(model: &Program, assertion: &str) -> bool {
    let program = load(model, &format!("{CHANNELS}assert {assertion}"));
    let claim = claims(&program).next().unwrap();
    let report = bounded(100_000, |bounds| claim.decide(&program, bounds, &|_| String::new())).unwrap();
    assert_ne!(report.validity, Validity::Unknown, "{assertion}");
    report.validity == Validity::Valid
}

#[test]
fn the_laws_of_csp_hold_in_the_failures_divergences_model() {
    let (model, random) = (model("csp"), &mut Rng::with_seed(3));
    for _ in 0..50 {
        let [p, q, r] = [2, 2, 1].map(|depth| process(random, depth));
        let laws = [
            [format!("{p} |~| {p}"), p.clone()],
            [format!("{p} [] STOP"), p.clone()],
            [format!("{p} [] {q}"), format!("{q} [] {p}")],
            [format!("{p} [] ({q} |~| {r})"), format!("({p} [] {q}) |~| ({p} [] {r})")],
            [format!("(a -> {p}) [] (a -> {q})"), format!("a -> ({p} |~| {q})")],
            [format!("SKIP ; {p}"), p.clone()],
            [format!("{p} ; SKIP"), p.clone()],
            [format!("({p} ; {q}) ; {r}"), format!("{p} ; ({q} ; {r})")],
            [format!("{p} ||| SKIP"), p.clone()],
            [format!("{p} ||| {q}"), format!("{q} [| {{}} |] {p}")],
            [format!("{p} [Events || Events] {q}"), format!("{p} [| Events |] {q}")],
            [format!("({p} \\ {{a}}) \\ {{b}}"), format!("{p} \\ {{a, b}}")],
            [format!("c?x -> {p}"), format!("(c.0 -> {p}) [] (c!1 -> {p})")],
        ];
        for [left, right] in laws.iter().flat_map(|[left, right]| [[left, right], [right, left]]) {
            assert!(is_met(&model, &format!("({left}) [FD= ({right})")), "{left} [FD= {right}");
        }
    }
}

#[test]
fn refinement_is_inclusion_of_traces_and_each_model_asks_more_than_the_last() {
    let (model, random, mut counts) = (model("csp"), &mut Rng::with_seed(4), [0; 4]);
    for _ in 0..400 {
        let [p, q] = [2, 2].map(|depth| process(random, depth));
        let shapes =
            [p.clone(), format!("({p} [] {q})"), format!("({p} |~| {q})"), format!("({p} [] (LOOP \\ {{b}}))")];
        let [left, right] = [0, 1].map(|_| shapes[random.usize(..shapes.len())].as_str());
        let Some(lts) = both(&model, &format!("{CHANNELS}X = STOP"), [&format!("Y = {left}"), &format!("Y = {right}")])
        else {
            continue;
        };
        let holds = ["T", "F", "FD"].map(|own| is_met(&model, &format!("{left} [{own}= {right}")));
        let [allowed, done] = [0, 1].map(|side| Naive(&lts.graph, true).traces([lts.starts[side]].into(), 5));
        assert_eq!(holds[0], done.is_subset(&allowed), "{left} [T= {right}");
        assert!(holds[0] || !holds[1], "{left} [F= {right}");
        if is_met(&model, &format!("{left} :[divergence free]")) {
            let is_calm = is_met(&model, &format!("{right} :[divergence free]"));
            assert_eq!(holds[2], holds[1] && is_calm, "{left} [FD= {right}");
        }
        counts[holds.iter().take_while(|own| **own).count()] += 1;
    }
    assert!(counts.iter().all(|count| *count > 10), "{counts:?}");
}

#[test]
fn a_process_that_is_printed_reads_back() {
    let (ccs, csp, random) = (model("ccs"), model("csp"), &mut Rng::with_seed(6));
    for _ in 0..300 {
        for (model, head, text) in
            [(&ccs, AGENTS.to_owned(), agent(random, 4)), (&csp, format!("{CHANNELS}X ="), process(random, 4))]
        {
            let first = load(model, &format!("{head} {text}")).term;
            let printed = super::source(model.language(), &first);
            assert!(load(model, &format!("{head} {printed}")).term == first, "{text}  is printed as  {printed}");
        }
    }
}

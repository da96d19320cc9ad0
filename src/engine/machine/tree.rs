//! The decision tree of a goal's rules, and how it is laid out as lines.

use super::program::{Call, Conclusion, Cut, DEAD_END, Line, Operation, Program, STATE, SUBJECT};
use super::template::Place;
use super::{Code, Key, compile, frames};
use crate::definition::{JudgmentId, JudgmentKind, RuleId, Style, Unifies, needs_another_result};
use crate::matching::HeadTest;
use crate::term::Signature;

/// The program of the rules that fit a key.
pub(super) fn program(code: &Code, judgment: JudgmentId, key: Key, rules: &[RuleId]) -> Program {
    let (style, signature) = (code.rules.style, code.language.signature());
    let unifies = code.rules.unifies != Unifies::Nothing;
    let mut tree = Tree { nodes: vec![Node::new(Operation::Try, 0, Vec::new())], registers: STATE + 1 };
    for (index, &id) in rules.iter().enumerate() {
        let rule = &code.rules[id];
        let is_outdone = |later: &RuleId| needs_another_result(signature, rule, &code.rules[*later]);
        let cut = match &rules[index + 1..] {
            _ if judgment.0 == 0 && !HeadTest::outside(code.self_evaluating).passes(key.head(None)) => Cut::All,
            _ if !unifies && code.rules.judgments[judgment.0].is_relation() => Cut::All,
            later @ [_, ..] if style == Style::Evaluates && !unifies && later.iter().all(is_outdone) => Cut::LaterRules,
            _ => Cut::None,
        };
        compile::add_rule(code, key, &mut tree, id, cut);
    }
    for node in 0..tree.nodes.len() {
        let last_call = tree.last_call(node, judgment).filter(|_| style == Style::Evaluates);
        let frame = frames::frame(code, judgment, key, &tree, node);
        if let Operation::Call(call) = &mut tree.nodes[node].line.operation {
            (call.last_call, call.frame) = (last_call, frame);
        }
    }
    let lines = tree.lines(unifies, signature);
    let has_loops = lines.iter().any(|line| matches!(line.operation, Operation::Each(_) | Operation::BeginItems(_)));
    let calls: Vec<&Call> = lines.iter().filter_map(|line| line.operation.call()).collect();
    let is_repeat = |at: usize| calls[..at].iter().any(|own| has_loops || own.goal[SUBJECT] == calls[at].goal[SUBJECT]);
    Program {
        key,
        next: Default::default(),
        judgment,
        registers: tree.registers,
        has_premises: !calls.is_empty(),
        is_about_a_form: matches!(code.rules.judgments[judgment.0].kind, JudgmentKind::Form { .. }),
        repeats_premises: !unifies && (0..calls.len()).any(is_repeat),
        descent: frames::descent(code, judgment, key, rules, &lines),
        lines,
    }
}

/// The first node is the root, whose operation is not run.
pub struct Tree {
    pub nodes: Vec<Node>,
    pub registers: usize,
}

pub struct Node {
    pub line: Line,
    pub children: Vec<usize>,
}

/// One way to go on after a premise: the tests of its result's head, and the conclusion if that follows them at once.
pub type Continuation<'t> = (Vec<HeadTest>, Option<&'t Conclusion>);

impl Node {
    pub fn new(operation: Operation, register: usize, places: Vec<Option<Place>>) -> Node {
        Node { line: Line { operation, register, fail: DEAD_END, rules: Vec::new(), places }, children: Vec::new() }
    }
}

impl Tree {
    /// The ways to go on after the `Call` at this node.
    pub fn continuations(&self, call: usize) -> Vec<Continuation<'_>> {
        let (result, mut found) = (Place::whole(self.nodes[call].line.register), Vec::new());
        let mut pending = vec![(self.nodes[call].children[0], Vec::new())];
        while let Some((node, mut tests)) = pending.pop() {
            match &self.nodes[node].line.operation {
                Operation::Test(place, test) if *place == result => tests.push(*test),
                Operation::Receive => {}
                other => {
                    let conclusion = if let Operation::Conclude(own) = other { Some(&**own) } else { None };
                    found.push((tests, conclusion));
                    continue;
                }
            }
            pending.extend(self.nodes[node].children.iter().map(|child| (*child, tests.clone())));
        }
        found
    }

    fn last_call(&self, node: usize, judgment: JudgmentId) -> Option<Vec<Vec<HeadTest>>> {
        let Line { operation, register, .. } = &self.nodes[node].line;
        operation.call().filter(|call| call.judgment == judgment)?;
        let passes_on = |conclusion: &Conclusion| (0..3).all(|part| conclusion.answer[part].passes_on(register + part));
        let passed_on = |(tests, conclusion): Continuation| passes_on(conclusion?).then_some(tests);
        let mut tests: Vec<_> = self.continuations(node).into_iter().map(passed_on).collect::<Option<_>>()?;
        tests.sort();
        Some(tests)
    }

    /// Each node comes before its children, and fails to its next sibling. Once it has passed, what follows it fails to the
    /// next sibling that it does not exclude.
    fn lines(&self, unifies: bool, signature: &Signature) -> Vec<Line> {
        let (mut lines, mut starts) = (Vec::new(), vec![0; self.nodes.len()]);
        let mut pending = vec![(0, DEAD_END, DEAD_END)];
        while let Some((id, mut fail, mut passed)) = pending.pop() {
            let (Node { line, children }, operation) = (&self.nodes[id], |id: usize| &self.nodes[id].line.operation);
            starts[id] = lines.len();
            if unifies && line.operation.may_unify() && fail != DEAD_END {
                lines.push(Line { fail, rules: line.rules.clone(), ..Node::new(Operation::Try, 0, Vec::new()).line });
                (fail, passed) = (DEAD_END, DEAD_END);
            }
            let last = match line.operation {
                Operation::Each(_) | Operation::Receive => id,
                Operation::Try | Operation::Commit | Operation::Call(_) => DEAD_END,
                _ => passed,
            };
            for (index, &child) in children.iter().enumerate().rev() {
                let later = &children[index + 1..];
                let left = later.iter().find(|other| !operation(child).excludes(operation(**other), signature));
                pending.push((child, *later.first().unwrap_or(&last), *left.unwrap_or(&last)));
            }
            lines.extend((id > 0).then(|| Line { fail, ..line.clone() }));
        }
        lines.iter_mut().for_each(|line| line.fail = starts.get(line.fail).copied().unwrap_or(DEAD_END));
        lines
    }
}

//! The decision tree of a goal's rules, and how it is laid out as lines.

use super::HeadTest;
use super::program::{Conclusion, DEAD_END, Line, Operation};
use super::template::Place;
use crate::definition::JudgmentId;
use crate::term::Signature;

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
                    found.push((
                        tests,
                        if let Operation::Conclude(conclusion) = other { Some(&**conclusion) } else { None },
                    ));
                    continue;
                }
            }
            pending.extend(self.nodes[node].children.iter().map(|child| (*child, tests.clone())));
        }
        found
    }

    pub fn last_call(&self, node: usize, judgment: JudgmentId) -> Option<Vec<Vec<HeadTest>>> {
        let Line { operation, register, .. } = &self.nodes[node].line;
        operation.call().filter(|call| call.judgment == judgment)?;
        let passes_on = |conclusion: &Conclusion| (0..3).all(|part| conclusion.answer[part].passes_on(register + part));
        let tests =
            self.continuations(node).into_iter().map(|(tests, conclusion)| passes_on(conclusion?).then_some(tests));
        tests.collect::<Option<Vec<_>>>().map(|mut tests| (tests.sort(), tests).1)
    }

    /// Each node comes before its children, and fails to its next sibling. Once it has passed, what follows it fails to the
    /// next sibling that it does not exclude.
    pub fn lines(self, is_typing: bool, signature: &Signature) -> Vec<Line> {
        let (mut lines, mut starts) = (Vec::new(), vec![0; self.nodes.len()]);
        let mut pending = vec![(0, DEAD_END, DEAD_END)];
        while let Some((id, mut fail, mut passed)) = pending.pop() {
            let (Node { line, children }, operation) = (&self.nodes[id], |id: usize| &self.nodes[id].line.operation);
            starts[id] = lines.len();
            if is_typing && line.operation.may_unify() && fail != DEAD_END {
                lines.push(Line { fail, rules: line.rules.clone(), ..Node::new(Operation::Try, 0, Vec::new()).line });
                (fail, passed) = (DEAD_END, DEAD_END);
            }
            let last = match line.operation {
                Operation::Each(_) | Operation::Receive => id,
                Operation::Try | Operation::Call(_) => DEAD_END,
                _ => passed,
            };
            for (index, &child) in children.iter().enumerate().rev() {
                let mut later = children[index + 1..].iter().copied();
                let (next, is_left) =
                    (later.clone().next(), |other: &_| !operation(child).excludes(operation(*other), signature));
                pending.push((child, next.unwrap_or(last), later.find(is_left).unwrap_or(last)));
            }
            lines.extend((id > 0).then(|| Line { fail, ..line.clone() }));
        }
        lines.iter_mut().for_each(|line| line.fail = starts.get(line.fail).copied().unwrap_or(DEAD_END));
        lines
    }
}

//! A derivation, finished or growing, as something to walk and to list.

use crate::definition::Goal;
use crate::engine::{Derivation, OpenGoal, Tree};
use crate::term::Term;

/// A node of a tree.
#[derive(Clone, Copy)]
pub enum Branch<'t> {
    Done(&'t Derivation),
    /// An open goal, followed by the open goals above it.
    Open(&'t [OpenGoal]),
}

impl<'t> Branch<'t> {
    pub fn root(tree: &'t Tree) -> Branch<'t> {
        match tree {
            Tree::Complete(derivation) => Branch::Done(derivation),
            Tree::Growing(goals) => Branch::Open(goals),
        }
    }

    pub fn premises(self) -> Vec<Branch<'t>> {
        let (done, open) = match self {
            Branch::Done(derivation) => (&derivation.premises, None),
            Branch::Open(goals) => (&goals[0].premises, (goals.len() > 1).then(|| Branch::Open(&goals[1..]))),
        };
        let mut premises: Vec<Branch> = done.iter().map(|premise| Branch::Done(premise)).chain(open).collect();
        if matches!(self, Branch::Open(goals) if goals[0].is_backward) {
            premises.reverse();
        }
        premises
    }

    /// How many rules a finished branch applies above its own.
    pub fn rules_above(self) -> u64 {
        if let Branch::Done(derivation) = self { derivation.size - 1 } else { 0 }
    }

    /// Some of the terms in the tree, the open goals' and the newest first: where to look for functions to name.
    pub fn terms(self, most: usize) -> Vec<&'t Term> {
        let open = if let Branch::Open(goals) = self { goals } else { &[] };
        let rows = Row::outline(self, |_, _| false).map(|row| row.branch.goal());
        open.iter()
            .rev()
            .take(most / 2)
            .map(|open| &open.goal)
            .chain(rows)
            .take(most)
            .map(|goal| &goal.subject)
            .collect()
    }

    pub fn is_current(self) -> bool {
        matches!(self, Branch::Open([_]))
    }

    pub fn goal(self) -> &'t Goal {
        match self {
            Branch::Done(derivation) => &derivation.goal,
            Branch::Open(goals) => &goals[0].goal,
        }
    }
}

/// A line of an outline.
#[derive(Clone, Copy)]
pub struct Row<'t> {
    pub branch: Branch<'t>,
    pub depth: usize,
    /// Its number among its siblings.
    pub nth: usize,
    pub is_last: bool,
    pub is_folded: bool,
}

impl<'t> Row<'t> {
    /// The rows of an outline from the root down, leaving out what is above a branch that `is_folded` at its path.
    pub fn outline(
        root: Branch<'t>,
        mut is_folded: impl FnMut(&[usize], Branch) -> bool,
    ) -> impl Iterator<Item = Row<'t>> {
        let mut pending = vec![Row { branch: root, depth: 0, nth: 0, is_last: true, is_folded: false }];
        let mut path = Vec::new();
        std::iter::from_fn(move || {
            let mut row = pending.pop()?;
            path.truncate(row.depth);
            path.push(row.nth);
            let premises = row.branch.premises();
            row.is_folded =
                if premises.is_empty() { row.branch.rules_above() > 0 } else { is_folded(&path, row.branch) };
            let count = premises.len();
            let above =
                |(nth, branch)| Row { branch, depth: row.depth + 1, nth, is_last: nth + 1 == count, is_folded: false };
            pending.extend(premises.into_iter().enumerate().rev().filter(|_| !row.is_folded).map(above));
            Some(row)
        })
    }
}

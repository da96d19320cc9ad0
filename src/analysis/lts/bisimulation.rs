//! Strong bisimilarity, by splitting blocks of states until all in a block can do the same.
//!
//! After round k, two states share a block if no formula k modalities deep tells them apart. A round looks only at the states
//! whose successors have just changed block, and the largest part of a block keeps its number, so a state moves log n times at most.

use super::{Graph, Label, State, predecessors, sorted};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub struct Partition {
    pub blocks: Vec<State>,
    /// For each state: each block that it has left, with the round in which it did.
    history: Vec<SmallVec<[(u32, State); 2]>>,
    /// For each block: how many states it has, and those among some that it has lost.
    members: Vec<(usize, Vec<State>)>,
}

type Signature = Vec<(Label, State)>;

impl Partition {
    /// States start in different blocks if their numbers in `blocks` differ.
    pub fn new(graph: &Graph, blocks: Vec<State>) -> Partition {
        let mut members = vec![(0, Vec::new()); blocks.iter().max().map_or(0, |last| *last as usize + 1)];
        for (state, block) in blocks.iter().enumerate() {
            members[*block as usize].0 += 1;
            members[*block as usize].1.push(state as State);
        }
        let (mut this, sources) =
            (Partition { blocks, history: vec![SmallVec::new(); graph.len()], members }, predecessors(graph, |_| true));
        let (mut unsettled, mut round): (Vec<State>, _) = ((0..graph.len() as State).collect(), 0);
        while !unsettled.is_empty() {
            round += 1;
            let mut parts: FxHashMap<(State, Signature), Vec<State>> = FxHashMap::default();
            for state in unsettled {
                let signature =
                    sorted(graph[state as usize].iter().map(|&(label, target)| (label, this.blocks[target as usize])));
                parts.entry((this.blocks[state as usize], signature)).or_default().push(state);
            }
            let mut parts: Vec<(State, Vec<State>)> =
                parts.into_iter().map(|((block, _), part)| (block, part)).collect();
            parts.sort_unstable_by_key(|(block, part)| (*block, part.len(), part[0]));
            let moved: Vec<State> =
                parts.chunk_by(|a, b| a.0 == b.0).flat_map(|parts| this.split(parts, round)).collect();
            unsettled = sorted(moved.into_iter().flat_map(|state| sources[state as usize].iter().copied()));
        }
        this
    }

    /// Splits a block into `parts`, the largest last, and the rest. Returns the states that have moved.
    fn split(&mut self, parts: &[(State, Vec<State>)], round: u32) -> Vec<State> {
        let (block, largest) = &parts[parts.len() - 1];
        let rest = self.members[*block as usize].0 - parts.iter().map(|(_, part)| part.len()).sum::<usize>();
        let mut moving: Vec<Vec<State>> =
            parts[..parts.len() - usize::from(largest.len() > rest)].iter().map(|(_, part)| part.clone()).collect();
        if largest.len() > rest && rest > 0 {
            let mut others = std::mem::replace(&mut self.members[*block as usize].1, largest.clone());
            let looked_at = sorted(parts.iter().flat_map(|(_, part)| part));
            others.retain(|state| self.blocks[*state as usize] == *block && looked_at.binary_search(&state).is_err());
            moving.push(others);
        }
        for part in &moving {
            for state in part {
                self.history[*state as usize].push((round, *block));
                self.blocks[*state as usize] = self.members.len() as State;
            }
            self.members[*block as usize].0 -= part.len();
            self.members.push((part.len(), part.clone()));
        }
        moving.concat()
    }

    /// The block that a state was in when so many rounds were done.
    pub fn block_after(&self, rounds: u32, state: State) -> State {
        self.history[state as usize]
            .iter()
            .find(|(left, _)| *left > rounds)
            .map_or(self.blocks[state as usize], |(_, block)| *block)
    }

    /// The round that set two states apart, if one did.
    pub fn parting(&self, a: State, b: State) -> Option<u32> {
        let rounds = [a, b].into_iter().flat_map(|state| &self.history[state as usize]).map(|(round, _)| *round);
        rounds.filter(|round| self.block_after(*round, a) != self.block_after(*round, b)).min()
    }
}

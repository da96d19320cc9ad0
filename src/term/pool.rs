//! Where nodes come from and go to. A step reuses the nodes that the last one freed. Freeing goes only so deep, and
//! the rest waits until nodes are needed, so no depth of term overflows the stack or keeps a key waiting.

use super::deep;
use super::node::{Node, Rare};
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;

const MAX_SPARE_NODES: usize = 1024;
const MAX_DEPTH: u32 = 64;

thread_local! {
    /// Nodes that nothing else holds, with no children.
    static SPARE: RefCell<Vec<Rc<Node>>> = const { RefCell::new(Vec::new()) };
    /// Nodes that nothing else holds, with their children still in them. They are not freed when the thread ends.
    static POSTPONED: RefCell<ManuallyDrop<Vec<Rc<Node>>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

/// A term's node, if it has one.
#[derive(Clone, Default)]
pub(super) struct Slot(pub Option<Rc<Node>>);

impl Slot {
    /// Every node that a run makes must come from the pool. Others would fill it, and what is postponed would wait for ever.
    pub fn new(node: Node) -> Slot {
        Slot::filled(|spare| *spare = node).0
    }

    /// A node that `fill` writes. It must set all but the children and the rare parts, which start empty.
    #[inline(always)]
    pub fn filled<T>(fill: impl FnOnce(&mut Node) -> T) -> (Slot, T) {
        let mut node = SPARE.with_borrow_mut(Vec::pop).unwrap_or_else(allocate);
        let Some(inside) = Rc::get_mut(&mut node) else { unreachable!("nothing else holds a spare node") };
        let result = fill(inside);
        (Slot(Some(node)), result)
    }

    #[inline(always)]
    pub fn get(&self) -> Option<&Node> {
        self.0.as_deref()
    }
}

/// Frees some of what was postponed before it asks for more memory.
#[cold]
fn allocate() -> Rc<Node> {
    if let Some(postponed) = POSTPONED.with_borrow_mut(|postponed| postponed.pop()) {
        release(postponed);
    }
    SPARE.with_borrow_mut(Vec::pop).unwrap_or_default()
}

impl Drop for Slot {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(node) = self.0.take()
            && Rc::strong_count(&node) == 1
        {
            release(node);
        }
    }
}

/// What cannot be freed at once: nodes too deep to recurse into, and maps, whose values come back here.
#[derive(Default)]
struct Leftovers {
    nodes: Vec<Rc<Node>>,
    rare: Vec<Rare>,
}

#[inline(never)]
fn release(node: Rc<Node>) {
    let mut leftovers = None;
    // While a thread ends the list may be gone, and the node is then dropped in the ordinary way.
    let _ = SPARE.try_with(|spare| empty(node, &mut spare.borrow_mut(), &mut leftovers, 0));
    if leftovers.is_some() {
        clear(leftovers);
    }
}

/// Nothing else holds `node`.
fn empty(mut node: Rc<Node>, spare: &mut Vec<Rc<Node>>, leftovers: &mut Option<Box<Leftovers>>, depth: u32) {
    let Some(inside) = Rc::get_mut(&mut node).filter(|_| depth < MAX_DEPTH) else {
        return leftovers.get_or_insert_default().nodes.push(node);
    };
    for kid in &mut inside.inline {
        kid.word = 0;
        if let Some(kid) = kid.node.0.take()
            && Rc::strong_count(&kid) == 1
        {
            empty(kid, spare, leftovers, depth + 1);
        }
    }
    if inside.rare.is_some() {
        leftovers.get_or_insert_default().rare.extend(inside.rare.take().map(|rare| *rare));
    }
    if spare.len() < MAX_SPARE_NODES {
        spare.push(node);
    }
}

#[cold]
fn clear(leftovers: Option<Box<Leftovers>>) {
    let Some(Leftovers { nodes, rare }) = leftovers.map(|leftovers| *leftovers) else { return };
    POSTPONED.with_borrow_mut(|postponed| postponed.extend(nodes));
    deep(|| drop(rare));
}

#[cfg(test)]
mod tests {
    use super::POSTPONED;
    use crate::term::{Con, Map, Signature, Term};

    #[test]
    fn what_is_postponed_is_freed_though_maps_come_and_go() {
        let signature = Signature::default();
        for _ in 0..200 {
            let maps: Vec<Term> = (0..1_000).map(|_| Map::default().into()).collect();
            drop(maps);
            drop((0..500).fold(Term::default(), |inner, _| signature.node(Con::STATE, [inner])));
        }
        assert!(POSTPONED.with_borrow(|postponed| postponed.len()) < 10);
    }
}

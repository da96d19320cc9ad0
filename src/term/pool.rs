//! Where nodes come from and go to. A step reuses the nodes that the last one freed. Freeing goes only so deep, and
//! the rest waits until nodes are needed, so no depth of term overflows the stack or keeps a key waiting.

use super::deep;
use super::node::{Node, Rare};
use std::cell::{Cell, RefCell};
use std::mem::ManuallyDrop;
use std::rc::Rc;

const MAX_SPARE_NODES: u32 = 4096;
const MAX_DEPTH: u32 = 64;

// Neither is freed when the thread ends, so reaching them takes no check that they are still there.
thread_local! {
    static SPARE: ManuallyDrop<Spare> = const { ManuallyDrop::new(Spare { first: Cell::new(None), count: Cell::new(0) }) };
    /// Nodes that nothing else holds, with their children still in them.
    static POSTPONED: RefCell<ManuallyDrop<Vec<Rc<Node>>>> = const { RefCell::new(ManuallyDrop::new(Vec::new())) };
}

/// A free list. Each node on it holds the next as its only child. What a link replaces is always empty, and forgetting
/// it saves a test.
struct Spare {
    first: Cell<Option<Rc<Node>>>,
    count: Cell<u32>,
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
        let mut node = SPARE.with(|spare| spare.first.take()).unwrap_or_else(allocate);
        let Some(inside) = Rc::get_mut(&mut node) else { unreachable!("nothing else holds a spare node") };
        SPARE.with(|spare| {
            std::mem::forget(spare.first.replace(inside.inline[0].node.0.take()));
            spare.count.set(spare.count.get().saturating_sub(1));
        });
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
        release(postponed, 0);
    }
    SPARE.with(|spare| spare.first.take()).unwrap_or_default()
}

impl Drop for Slot {
    #[inline(always)]
    fn drop(&mut self) {
        let_go(self.0.take(), 0);
    }
}

#[inline(always)]
fn let_go(node: Option<Rc<Node>>, depth: u32) {
    if let Some(node) = node
        && Rc::strong_count(&node) == 1
    {
        release(node, depth);
    }
}

/// Nothing else holds `node`.
#[inline(never)]
fn release(mut node: Rc<Node>, depth: u32) {
    let Some(inside) = Rc::get_mut(&mut node).filter(|_| depth < MAX_DEPTH) else { return postpone(node) };
    for kid in &mut inside.inline {
        kid.word = 0;
        let_go(kid.node.0.take(), depth + 1);
    }
    if let Some(rare) = inside.rare.take() {
        release_rare(rare);
    }
    if SPARE.with(|spare| spare.count.get()) < MAX_SPARE_NODES {
        let next = SPARE.with(|spare| (spare.count.set(spare.count.get() + 1), spare.first.take()).1);
        std::mem::forget(std::mem::replace(&mut inside.inline[0].node.0, next));
        SPARE.with(|spare| std::mem::forget(spare.first.replace(Some(node))));
    }
}

#[cold]
fn postpone(node: Rc<Node>) {
    POSTPONED.with_borrow_mut(|postponed| postponed.push(node));
}

/// The values of a map may hold maps in turn, to any depth.
#[inline(never)]
fn release_rare(rare: Box<Rare>) {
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

//! A stack that is cheap to copy at any depth: a small mutable top over a shared list of frozen chunks.

use super::equal::mix;
use std::cell::Cell;
use std::rc::Rc;

const CHUNK: usize = 128;

#[derive(Clone)]
pub struct Stack<T> {
    /// Empty only when the whole stack is.
    top: Vec<T>,
    below: Option<Rc<Chunk<T>>>,
    frozen: usize,
}

#[derive(Clone)]
struct Chunk<T> {
    items: Vec<T>,
    below: Option<Rc<Chunk<T>>>,
    /// Of its items and all those below, once it has been asked for.
    hash: Cell<Option<u32>>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Stack { top: Vec::new(), below: None, frozen: 0 }
    }
}

impl<T: Clone> Stack<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.frozen + self.top.len()
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.top.len() == 2 * CHUNK {
            self.freeze(CHUNK);
        }
        self.top.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        if self.top.len() == 1 && self.frozen > 0 {
            self.thaw();
        }
        self.top.pop()
    }

    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.top.last()
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.top.last_mut()
    }

    #[inline]
    pub fn truncate(&mut self, length: usize) {
        while self.len() > length {
            self.pop();
        }
    }

    /// Freezes all but the last item, one to a chunk, so that copies cost next to nothing and share all they can.
    pub fn share(&mut self) {
        while self.top.len() > 1 {
            self.freeze(1);
        }
    }

    /// It costs only the items that are in no chunk which has been hashed before.
    pub fn hash_code(&self, hash: impl Fn(&T) -> u32) -> u32 {
        let add = |below: u32, items: &[T]| items.iter().fold(below, |all, item| mix(all, hash(item)));
        let new: Vec<&Chunk<T>> = self.chunks().take_while(|chunk| chunk.hash.get().is_none()).collect();
        let known = self.chunks().nth(new.len()).and_then(|chunk| chunk.hash.get()).unwrap_or(0);
        let below = new.into_iter().rfold(known, |below, chunk| {
            let own = add(below, &chunk.items);
            chunk.hash.set(Some(own));
            own
        });
        add(below, &self.top)
    }

    /// A quick test: whether their tops are equal, and all below is shared.
    pub fn is_like(&self, other: &Stack<T>) -> bool
    where
        T: PartialEq,
    {
        self.below.as_ref().map(Rc::as_ptr) == other.below.as_ref().map(Rc::as_ptr) && self.top == other.top
    }

    fn chunks(&self) -> impl Iterator<Item = &Chunk<T>> {
        std::iter::successors(self.below.as_deref(), |chunk| chunk.below.as_deref())
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.top.iter().rev().chain(self.chunks().flat_map(|chunk| chunk.items.iter().rev()))
    }

    /// A push leaves half on top, so that a run which hovers at a boundary does not freeze and thaw at every step.
    #[cold]
    fn freeze(&mut self, count: usize) {
        let (items, below) = (self.top.drain(..count).collect(), self.below.take());
        self.below = Some(Rc::new(Chunk { items, below, hash: Cell::new(None) }));
        self.frozen += count;
    }

    #[cold]
    fn thaw(&mut self) {
        if let Some(mut chunk) = self.below.take().map(Rc::unwrap_or_clone) {
            self.frozen -= chunk.items.len();
            self.top.splice(..0, chunk.items.drain(..));
            self.below = chunk.below.take();
        }
    }
}

impl<T> Drop for Chunk<T> {
    fn drop(&mut self) {
        let mut below = self.below.take();
        while let Some(mut chunk) = below.and_then(Rc::into_inner) {
            below = chunk.below.take();
        }
    }
}

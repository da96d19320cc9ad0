//! A stack that is cheap to copy at any depth: a small mutable top over a shared list of frozen chunks.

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
            self.freeze();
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

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        let chunks = std::iter::successors(self.below.as_deref(), |chunk| chunk.below.as_deref());
        self.top.iter().rev().chain(chunks.flat_map(|chunk| chunk.items.iter().rev()))
    }

    /// Half stays on top, so that a run which hovers at a boundary does not freeze and thaw at every step.
    #[cold]
    fn freeze(&mut self) {
        self.below = Some(Rc::new(Chunk { items: self.top.drain(..CHUNK).collect(), below: self.below.take() }));
        self.frozen += CHUNK;
    }

    #[cold]
    fn thaw(&mut self) {
        if let Some(mut chunk) = self.below.take().map(Rc::unwrap_or_clone) {
            self.top.splice(..0, chunk.items.drain(..));
            self.below = chunk.below.take();
            self.frozen -= CHUNK;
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

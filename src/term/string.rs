//! Strings, interned so that a leaf's datum stands for its text.
//!
//! They have a table of their own: among the names they would use up the few numbers that fit in a word of free names.

use super::{Con, Signature, Term};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

#[derive(Default)]
struct Interner {
    texts: Vec<Rc<str>>,
    numbers: FxHashMap<Rc<str>, usize>,
}

thread_local! {
    static INTERNER: RefCell<Interner> = RefCell::default();
}

impl Signature {
    pub fn string(&self, text: &str) -> Term {
        let number = INTERNER.with_borrow_mut(|Interner { texts, numbers }| {
            numbers.get(text).copied().unwrap_or_else(|| {
                let text: Rc<str> = text.into();
                numbers.insert(text.clone(), texts.len());
                texts.push(text);
                texts.len() - 1
            })
        });
        self.leaf(Con::STRING, number as i64)
    }
}

impl Term {
    /// The text of a string.
    pub fn text(&self) -> Option<Rc<str>> {
        (self.con() == Con::STRING).then(|| INTERNER.with_borrow(|interner| interner.texts[self.number()].clone()))
    }
}

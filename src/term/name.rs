//! Interned names of variables and labels.

use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

/// A name, numbered in order of first appearance. Two with one text differ if their namespaces do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Name(pub(super) u32);

#[derive(Default)]
struct Interner {
    /// The text and the namespace of each name.
    texts: Vec<(Rc<str>, usize)>,
    /// A table for each namespace.
    names: Vec<FxHashMap<Rc<str>, Name>>,
    /// By name and number. Church numerals rename the same few binders at most steps.
    variants: FxHashMap<(Name, u64), Name>,
}

thread_local! {
    static INTERNER: RefCell<Interner> = RefCell::default();
}

impl Name {
    pub fn new(text: &str) -> Name {
        Name::sorted(text, 0)
    }

    /// A name of another sort than the program's variables, such as a type variable.
    pub fn sorted(text: &str, namespace: usize) -> Name {
        INTERNER.with_borrow_mut(|interner| {
            if interner.names.len() <= namespace {
                interner.names.resize_with(namespace + 1, FxHashMap::default);
            }
            if let Some(&name) = interner.names[namespace].get(text) {
                return name;
            }
            let name = Name(interner.texts.len() as u32);
            let text: Rc<str> = text.into();
            interner.texts.push((text.clone(), namespace));
            interner.names[namespace].insert(text, name);
            name
        })
    }

    pub fn is_in_use(text: &str) -> bool {
        INTERNER.with_borrow(|interner| interner.names.iter().any(|names| names.contains_key(text)))
    }

    pub fn text(self) -> Rc<str> {
        INTERNER.with_borrow(|interner| interner.texts[self.0 as usize].0.clone())
    }

    pub fn namespace(self) -> usize {
        INTERNER.with_borrow(|interner| interner.texts[self.0 as usize].1)
    }

    /// The first of `x'`, `x''`, `x1`, `x2`, … that is not `taken`.
    pub fn variant(self, taken: impl Fn(Name) -> bool) -> Name {
        (1..).map(|number| self.nth_variant(number)).find(|name| *name != self && !taken(*name)).unwrap_or(self)
    }

    fn nth_variant(self, number: u64) -> Name {
        INTERNER.with_borrow(|interner| interner.variants.get(&(self, number)).copied()).unwrap_or_else(|| {
            let text = self.text();
            let stem = text.trim_end_matches('\'');
            let text = match number {
                1 => format!("{stem}'"),
                2 => format!("{stem}''"),
                _ => format!("{stem}{}", number - 2),
            };
            let name = Name::sorted(&text, self.namespace());
            INTERNER.with_borrow_mut(|interner| interner.variants.insert((self, number), name));
            name
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.text())
    }
}

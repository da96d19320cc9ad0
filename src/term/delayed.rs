//! Substitution that waits until a node's children are looked at.
//!
//! In `let x1 = 1 in … let xn = n in x1 + … + xn`, each value would be carried down the whole chain. So a substitution
//! stops at a node with many free names, and is kept there with the others. They all go down together, a level at a time.

use super::free::FreeNames;
use super::node::{Node, Payload, Rare};
use super::pool::Slot;
use super::{Con, Name, Signature, Substitution, Term, deep};
use rpds::RedBlackTreeMap;
use std::cell::OnceCell;
use std::rc::Rc;

const MANY_NAMES: usize = 32;

/// Every value is closed, so none can be captured and their order does not matter.
type Values = RedBlackTreeMap<Name, Term>;

#[derive(Clone)]
pub(super) struct Delayed {
    signature: Rc<Signature>,
    term: Term,
    values: Values,
    kids: OnceCell<Vec<Term>>,
}

fn has_many_names(term: &Term) -> bool {
    term.free().names().nth(MANY_NAMES).is_some() && !term.has_unknowns()
}

impl Signature {
    /// `{value/name}term`, if it is worth delaying.
    pub(super) fn delayed(&self, name: Name, value: &Term, term: &Term) -> Option<Term> {
        let (inner, values) = match &term.rare().filter(|_| value.free_bits() == 0)?.payload {
            Payload::Delayed(own) => (&own.term, own.values.clone()),
            _ if self[term.con()].has_fixed_classes() && has_many_names(term) => (term, Values::new()),
            _ => return None,
        };
        let mut free = term.free();
        free.remove(name);
        Some(Delayed::node(&self.shared(), inner, values.insert(name, value.clone()), free))
    }
}

impl Delayed {
    fn node(signature: &Rc<Signature>, term: &Term, values: Values, free: FreeNames) -> Term {
        let delayed = Delayed { signature: signature.clone(), term: term.clone(), values, kids: OnceCell::new() };
        let rare = Rare { overflow: free.overflow, payload: Payload::Delayed(delayed) };
        let (span, rare) = (term.span().unwrap_or_default(), Some(Box::new(rare)));
        // No node has so many children in it, so every look at them comes here.
        let node = Node { free: free.bits, arity: u32::MAX, span, rare, ..Node::default() };
        Term { word: term.head().into(), node: Slot::new(node) }
    }

    /// `node` is the one that holds it.
    pub fn kids(&self, node: &Node) -> &[Term] {
        self.kids.get_or_init(|| self.substitute_in_kids(&self.term, &self.values, &node.free()))
    }

    /// `left` holds the names that are free in the result.
    fn substitute_in_kids(&self, term: &Term, values: &Values, left: &FreeNames) -> Vec<Term> {
        let constructor = &self.signature[term.con()];
        let under = |kid: &Term, bound: &mut dyn Iterator<Item = Name>| {
            let (mut values, mut left) = (values.clone(), left.clone());
            for name in bound {
                values.remove_mut(&name);
                left.add(FreeNames::only(name));
            }
            self.substitute(kid, values, &left)
        };
        if constructor.has_patterns() {
            return self.signature.map_scopes(term, |part, bound| under(part, &mut bound.into_iter()));
        }
        let substitute = |(index, kid): (usize, &Term)| match constructor.is_binder(index) || kid.is_closed() {
            true => kid.clone(),
            false => under(kid, &mut constructor.bound_in(term.kids(), index)),
        };
        deep(|| term.kids().iter().enumerate().map(substitute).collect())
    }

    fn substitute(&self, term: &Term, values: Values, left: &FreeNames) -> Term {
        let signature = &self.signature;
        if let (Con::VARIABLE, Some(name)) = (term.con(), term.name()) {
            values.get(&name).unwrap_or(term).clone()
        } else if !has_many_names(term) {
            let pairs = term.free_names().into_iter().filter_map(|name| Some((name, values.get(&name)?.clone())));
            pairs.fold(term.clone(), |term, (name, value)| Substitution::new(signature, name, value).apply(term))
        } else if signature[term.con()].has_fixed_classes() {
            Delayed::node(signature, term, values, term.free().common(left))
        } else {
            signature.rebuild(term, self.substitute_in_kids(term, &values, left))
        }
    }
}

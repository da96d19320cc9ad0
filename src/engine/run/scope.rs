//! The substitutions whose bodies enclose the redex, which a watched run shows as its scope.

use crate::definition::{Rule, RuleId};
use crate::engine::Semantics;
use crate::term::{Con, Name, Signature, Stack, Term};
use std::rc::Rc;

/// How far down a repeated name is replaced rather than added.
const REBINDING_REACH: usize = 4;

#[derive(Clone)]
pub struct Scope {
    pub bindings: Stack<Binding>,
    /// By rule: whether it calls a function, and so ends the bindings of the caller that it takes the place of.
    calls: Rc<[bool]>,
}

#[derive(Clone)]
pub struct Binding {
    pub depth: usize,
    pub name: Name,
    pub value: Term,
}

fn calls_a_function(signature: &Signature, rule: &Rule) -> bool {
    let (subject, result) = (&rule.conclusion.goal.subject, &rule.conclusion.answer.result);
    let binds = |part: &Term| signature[part.con()].is_function && part.kids().contains(result.kid(1));
    result.con() == Con::SUBSTITUTE && subject.subterms().any(binds)
}

impl Scope {
    pub fn new(Semantics { language, rules, .. }: &Semantics) -> Scope {
        let calls = rules.rules.iter().map(|rule| calls_a_function(language.signature(), rule)).collect();
        Scope { bindings: Stack::default(), calls }
    }

    #[inline]
    pub fn leave(&mut self, depth: usize) {
        while self.bindings.last().is_some_and(|binding| binding.depth >= depth) {
            self.bindings.pop();
        }
    }

    pub fn bind(&mut self, rule: RuleId, depth: usize, name: Name, value: Term) {
        let here = self.bindings.iter().take(REBINDING_REACH).take_while(|binding| binding.depth == depth);
        let old = here.map(|binding| binding.name).position(|old| old == name);
        if self.calls[rule.0 as usize] {
            self.leave(depth);
        } else if let Some(old) = old {
            let newer: Vec<Binding> = (0..=old).filter_map(|_| self.bindings.pop()).collect();
            newer.into_iter().take(old).rev().for_each(|binding| self.bindings.push(binding));
        }
        self.bindings.push(Binding { depth, name, value });
    }
}

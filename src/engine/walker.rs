//! The fast path: a term held as a focus and its context, so that a step costs the same at any depth.

use super::quick::{Contractum, Verdict};
use super::relay::Relays;
use super::stack::Stack;
use super::{Bindings, Derivation, Limit, Matcher, Semantics, Workbench};
use crate::definition::{Goal, RuleId};
use crate::term::{Path, Signature, Substitution, Term};
use std::rc::Rc;

#[derive(Clone)]
pub struct Walker {
    pub focus: Term,
    pub context: Stack<Frame>,
    /// The environments that frames have changed to, each with the depth from which it holds. The first is the run's own.
    environments: Stack<(usize, Term)>,
    pub state: Term,
    pub steps: u64,
    /// How many frames have stood since the last step.
    pub kept: usize,
    pub work: u64,
    /// Whether the first step will be taken, so that it need only be known if there is another.
    pub takes_the_first: bool,
}

/// A congruence rule in use: its subject, with a hole.
#[derive(Clone, PartialEq)]
pub struct Frame {
    parent: Term,
    pub hole: u32,
    pub rule: RuleId,
}

pub enum Found {
    Quick(RuleId, Contractum),
    /// All the steps of the focus, of which there is at least one.
    Derived(Vec<Rc<Derivation>>),
    /// The whole term takes no step. If it is stuck, the focus is the part that blocks.
    Normal,
    Limit(Limit),
}

impl Walker {
    pub fn new(Goal { context, subject, state, .. }: Goal) -> Walker {
        let mut environments = Stack::default();
        environments.push((0, context));
        Walker {
            focus: subject,
            context: Stack::default(),
            environments,
            state,
            steps: 0,
            kept: 0,
            work: 0,
            takes_the_first: false,
        }
    }

    /// The environment of the term under so many frames.
    pub fn environment(&self, depth: usize) -> Term {
        self.environments.iter().find(|(from, _)| *from <= depth).map(|(_, found)| found.clone()).unwrap_or_default()
    }

    pub fn goal(&self) -> Goal {
        let context = self.environment(self.context.len());
        Goal { context, subject: self.focus.clone(), state: self.state.clone(), ..Goal::default() }
    }

    /// Moves the focus to the next redex.
    #[inline]
    pub fn locate(&mut self, semantics: &Semantics) -> Found {
        let (plan, signature) = (&semantics.plan, semantics.language.signature());
        if let Some(relays) = &plan.relays {
            return self.relay(semantics, relays);
        }
        if !plan.guards.is_empty()
            && self
                .context
                .last()
                .and_then(|frame| plan.guards[frame.rule.0 as usize])
                .is_some_and(|class| !self.focus.is(class))
        {
            self.rise(signature);
        }
        'search: loop {
            while self.focus.is(plan.inert) {
                if !self.rise(signature) {
                    return Found::Normal;
                }
            }
            let head = &plan.heads[self.focus.con().index()];
            let heads = self.focus.kid_heads();
            for frame in &head.frames {
                if let Some(hole) = frame.hole(&self.focus, &heads, plan.inert) {
                    if !frame.rivals.is_empty() && self.fits_any(semantics, &frame.rivals) {
                        return self.derive(semantics);
                    }
                    let kid = self.focus.take_kid(hole);
                    self.context.push(Frame {
                        parent: std::mem::replace(&mut self.focus, kid),
                        hole: hole as u32,
                        rule: frame.rule,
                    });
                    continue 'search;
                }
            }
            let kids = self.focus.kids();
            for other in head.others.iter().filter(|other| other.filter.passes(&self.focus, &heads)) {
                let Some(quick) = &other.quick else { return self.derive(semantics) };
                match quick.apply(signature, kids, &mut self.work) {
                    Verdict::Fires(contractum) => return Found::Quick(quick.rule, contractum),
                    Verdict::Refuses => {}
                    Verdict::Declines => return self.derive(semantics),
                }
            }
            return Found::Normal;
        }
    }

    /// Goes down through relays, and then up for as far as a step of the focus ends them.
    #[cold]
    fn relay(&mut self, semantics: &Semantics, relays: &Relays) -> Found {
        let mut environment = self.environment(self.context.len());
        while let Some((rule, hole, inner)) =
            relays.enter(&semantics.language, &semantics.rules, &self.focus, &environment)
        {
            let kid = self.focus.take_kid(hole);
            self.context.push(Frame { parent: std::mem::replace(&mut self.focus, kid), hole: hole as u32, rule });
            if !inner.is_identical(&environment) {
                self.environments.push((self.context.len(), inner.clone()));
            }
            environment = inner;
        }
        let mut interpreter = semantics.interpreter();
        let found = loop {
            let goal = self.goal();
            let short = relays
                .sequel(goal.subject.con())
                .and_then(|sequel| sequel.derive(&semantics.rules, &mut interpreter, &goal));
            let derivations = match short.map_or_else(|| interpreter.remember(&goal), |step| Ok(Rc::from([step]))) {
                Ok(derivations) if derivations.is_empty() => break Found::Normal,
                Ok(derivations) => derivations,
                Err(limit) => break Found::Limit(limit),
            };
            let all_stand = derivations.iter().all(|step| relays.take(&step.answer.result));
            if all_stand || !self.rise(semantics.language.signature()) {
                break Found::Derived(derivations.to_vec());
            }
            if self.environments.last().is_some_and(|(from, _)| *from > self.context.len()) {
                self.environments.pop();
            }
        };
        self.work += interpreter.work();
        found
    }

    /// Puts the focus back in its frame, if it has one.
    #[inline(always)]
    pub fn rise(&mut self, signature: &Signature) -> bool {
        let Some(Frame { mut parent, hole, .. }) = self.context.pop() else { return false };
        signature.plug(&mut parent, hole as usize, std::mem::take(&mut self.focus));
        self.focus = parent;
        self.kept = self.kept.min(self.context.len());
        true
    }

    #[cold]
    fn fits_any(&self, semantics: &Semantics, rules: &[RuleId]) -> bool {
        rules.iter().map(|rule| &semantics.rules[*rule]).any(|rule| {
            let (bench, bindings) = (&mut Workbench::new(&semantics.language), &mut Bindings::new(rule));
            Matcher { bench, rule, bindings }.matches(&rule.conclusion.goal.subject, &self.focus, 0).is_ok()
        })
    }

    #[cold]
    fn derive(&mut self, semantics: &Semantics) -> Found {
        let derive = |most| {
            let mut interpreter = semantics.stepping(most);
            let derivations = interpreter.derive(&self.goal());
            (derivations, interpreter.work())
        };
        let (derivations, work) = match self.takes_the_first.then(|| derive(2)) {
            Some((Ok(first), _)) if matches!(&first[..], [a, b] if a.answer == b.answer) => derive(usize::MAX),
            first => first.unwrap_or_else(|| derive(usize::MAX)),
        };
        self.work += work;
        match derivations {
            Ok(derivations) if derivations.is_empty() => Found::Normal,
            Ok(derivations) => Found::Derived(derivations),
            Err(limit) => Found::Limit(limit),
        }
    }

    #[inline]
    pub fn contract(&mut self, semantics: &Semantics, contractum: Contractum) {
        // The redex goes first, so that a body which nothing else holds is substituted in place.
        self.focus = contractum.term;
        if let Some((name, value)) = contractum.substitution {
            let mut substitution = Substitution::new(semantics.language.signature(), name, value);
            self.focus = substitution.apply(std::mem::take(&mut self.focus));
            self.work += substitution.rebuilt;
        }
        self.count_step();
    }

    pub fn follow(&mut self, derivation: &Derivation) {
        (self.focus, self.state) = (derivation.answer.result.clone(), derivation.answer.state.clone());
        self.count_step();
    }

    #[inline]
    fn count_step(&mut self) {
        self.steps += 1;
        self.work += 1;
        self.kept = self.context.len();
    }

    /// Whether both stand at the redex of one and the same configuration.
    #[inline(always)]
    pub fn coincides(&self, other: &Walker) -> bool {
        self.context.len() == other.context.len()
            && self.focus.head() == other.focus.head()
            && self.focus == other.focus
            && self.state == other.state
            && self.context.iter().eq(other.context.iter())
    }

    /// The focus, and then the terms that enclose it, outward.
    pub fn enclosing<'a>(&'a self, semantics: &'a Semantics) -> impl Iterator<Item = Term> + 'a {
        let mut frames = self.context.iter();
        std::iter::successors(Some(self.focus.clone()), move |inner| {
            let Frame { mut parent, hole, .. } = frames.next()?.clone();
            semantics.language.signature().plug(&mut parent, hole as usize, inner.clone());
            Some(parent)
        })
    }

    /// The place of the focus in the term that begins `hidden` frames from the root.
    pub fn place(&self, hidden: usize) -> Path {
        let mut holes: Vec<usize> =
            self.context.iter().take(self.context.len() - hidden).map(|frame| frame.hole as usize).collect();
        holes.reverse();
        Path(holes)
    }
}

//! The fast path: a term held as a focus and its context, so that a step costs the same at any depth.

use super::quick::{Contractum, Verdict};
use super::relay::{Entry, Relays};
use super::stack::Stack;
use super::successors::Successor;
use super::{Bindings, Derivation, Limit, Matcher, Semantics, Successors, Workbench};
use crate::definition::{Answer, Goal, JudgmentId, RuleId};
use crate::term::{Path, Signature, Substitution, Term};
use std::rc::Rc;

#[derive(Clone)]
pub struct Walker {
    pub focus: Term,
    pub context: Stack<Frame>,
    /// What frames have changed beside the term. The first is the run's own.
    settings: Stack<Setting>,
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

/// The judgment and the environment of the terms from some depth on.
#[derive(Clone)]
struct Setting {
    depth: usize,
    judgment: JudgmentId,
    environment: Term,
}

pub enum Found {
    Quick(RuleId, Contractum),
    /// All the steps of the focus, of which there is at least one.
    Derived(Vec<Rc<Derivation>>),
    /// The same, without their trees.
    Answered(Vec<Successor>),
    /// The whole term takes no step. If it is stuck, the focus is the part that blocks.
    Normal,
    Limit(Limit),
}

impl Found {
    fn among(steps: Result<Vec<Successor>, Limit>) -> Found {
        match steps {
            Ok(steps) if steps.is_empty() => Found::Normal,
            Ok(steps) => Found::Answered(steps),
            Err(limit) => Found::Limit(limit),
        }
    }
}

impl Walker {
    pub fn new(Goal { judgment, context, subject, state }: Goal) -> Walker {
        let mut settings = Stack::default();
        settings.push(Setting { depth: 0, judgment, environment: context });
        Walker {
            focus: subject,
            context: Stack::default(),
            settings,
            state,
            steps: 0,
            kept: 0,
            work: 0,
            takes_the_first: false,
        }
    }

    /// The goal of a term that stands under so many frames.
    pub fn goal_at(&self, depth: usize, subject: Term) -> Goal {
        let setting = self.settings.iter().find(|setting| setting.depth <= depth);
        let (judgment, context) = setting.map(|own| (own.judgment, own.environment.clone())).unwrap_or_default();
        Goal { judgment, context, subject, state: self.state.clone() }
    }

    pub fn goal(&self) -> Goal {
        self.goal_at(self.context.len(), self.focus.clone())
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
                let Some(quick) = &other.quick else {
                    return if head.are_axioms { self.answer(semantics) } else { self.derive(semantics) };
                };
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
    #[inline(never)]
    fn relay(&mut self, semantics: &Semantics, relays: &Relays) -> Found {
        let mut goal = self.goal();
        if semantics.rules.candidates(&goal).is_empty() && self.leave(semantics) {
            goal = self.goal();
        }
        while let Some(Entry { rule, hole, judgment, environment }) = relays.enter(semantics, &goal) {
            goal.subject = goal.subject.kid(hole).clone();
            let kid = self.focus.take_kid(hole);
            self.context.push(Frame { parent: std::mem::replace(&mut self.focus, kid), hole: hole as u32, rule });
            if judgment != goal.judgment || !environment.is_identical(&goal.context) {
                self.settings.push(Setting { depth: self.context.len(), judgment, environment: environment.clone() });
            }
            (goal.judgment, goal.context) = (judgment, environment);
        }
        let mut search = Successors::for_one_step(semantics);
        let found = loop {
            match Found::among(search.of(&goal)) {
                Found::Answered(steps)
                    if !steps.iter().all(|step| relays.take(goal.judgment, &step.answer.result))
                        && self.leave(semantics) =>
                {
                    search.tell(std::mem::replace(&mut goal, self.goal()), steps)
                }
                found => break found,
            }
        };
        // A value that was entered is not what blocks, and the whole term may be one.
        let is_value = |this: &Walker| this.focus.is(semantics.plan.inert) && this.goal().judgment == JudgmentId(0);
        while matches!(found, Found::Normal) && is_value(self) && self.leave(semantics) {}
        self.work += search.work();
        found
    }

    /// [`Walker::rise`] out of a relay.
    fn leave(&mut self, semantics: &Semantics) -> bool {
        let has_risen = self.rise(semantics.language.signature());
        if self.settings.last().is_some_and(|setting| setting.depth > self.context.len()) {
            self.settings.pop();
        }
        has_risen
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

    #[inline(never)]
    fn answer(&mut self, semantics: &Semantics) -> Found {
        let mut search = Successors::for_one_step(semantics);
        let found = Found::among(search.of(&self.goal()));
        self.work += search.work();
        // The limit may be in a choice that this run never looks at.
        if self.takes_the_first && matches!(found, Found::Limit(_)) { self.derive(semantics) } else { found }
    }

    #[cold]
    pub fn derive(&mut self, semantics: &Semantics) -> Found {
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

    pub fn follow(&mut self, answer: &Answer) {
        (self.focus, self.state) = (answer.result.clone(), answer.state.clone());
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

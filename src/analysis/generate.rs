//! Random well-typed programs, made by running the typing rules backward: from a type to a term that has it.

use super::grammar::Grammar;
use crate::definition::{
    Claim, Condition, Instruction, JudgmentId, JudgmentKind, Language, Premise, Rule, RuleId, RuleSet, metavariables,
};
use crate::matching::{Bindings, Evaluator, Matcher, Range};
use crate::syntax::SortKind;
use crate::term::{Con, Map, Term, Unifier};

/// How many rules may be tried for one program, and for one subterm.
const FUEL: u32 = 400;
const TRIES: usize = 5;
const OVERRUN: i32 = -5;

pub struct Generator<'a> {
    language: &'a Language,
    rules: Option<&'a RuleSet>,
    pub(super) grammar: Grammar<'a>,
    unifier: Unifier,
    /// The typing rules that programs can use.
    usable: Vec<RuleId>,
    /// This program's taste for each rule. Tastes vary, so that some programs are all about a few constructs.
    weights: Vec<u32>,
    fuel: u32,
}

impl<'a> Generator<'a> {
    pub fn new(language: &'a Language, rules: Option<&'a RuleSet>, seed: u64) -> Self {
        let grammar = Grammar::new(&language.notation, seed);
        let is_usable = |rule: &Rule| match &rule.conclusion.goal.subject {
            subject if subject.con() == Con::META => {
                rule.metas[subject.number()].leaf.is_none_or(|con| grammar.is_writable(con))
            }
            subject => grammar.is_writable(subject.con()),
        };
        let usable = rules.iter().flat_map(|rules| rules.ids().filter(|id| is_usable(&rules[*id]))).collect();
        Generator { language, rules, grammar, unifier: Unifier::default(), usable, weights: Vec::new(), fuel: 0 }
    }

    /// Whether the typing rules can be run backward: they only give types to terms, and work nothing out on types.
    pub fn can_invert(rules: &RuleSet) -> bool {
        let is_plain = |claim: &Claim| {
            rules.judgments[claim.goal.judgment.0].kind == JudgmentKind::Infix
                && !claim.answer.result.contains(Con::SUBSTITUTE)
        };
        let mut typing = rules.rules.iter().filter(|rule| !rules.is_function(rule.conclusion.goal.judgment));
        typing.all(|rule| !rule.searches && rule.claims().all(is_plain))
    }

    /// A program of any type or none.
    pub fn untyped(&mut self, size: i32) -> Option<Term> {
        self.grammar.term(self.language.notation.program_sort(), size)
    }

    /// A program that is meant to be well-typed. The type checker has the last word.
    pub fn typed(&mut self, state: &Term, size: i32) -> Option<Term> {
        let rules = self.rules?;
        (self.unifier, self.fuel) = (Unifier::default(), FUEL);
        let rarity = self.grammar.rng.u8(1..=4);
        self.weights = self.usable.iter().map(|_| if self.grammar.rng.u8(..rarity) == 0 { 12 } else { 1 }).collect();
        let cells = state.kids().iter().filter_map(Term::map).flat_map(|store| store.iter());
        let context = cells.fold(Map::default(), |context, (key, _)| context.with(key.clone(), self.unifier.fresh()));
        let context = if rules.main().context.is_some() { context.into() } else { Term::default() };
        let wanted = self.unifier.fresh();
        let term = self.inhabit(JudgmentId(0), &context, &wanted, size)?;
        self.annotate(&term)
    }

    fn inhabit(&mut self, judgment: JudgmentId, context: &Term, wanted: &Term, size: i32) -> Option<Term> {
        let (rules, head) = (self.rules.filter(|_| size >= OVERRUN)?, self.unifier.head(wanted).con());
        let weigh = |(id, taste): (&RuleId, &u32)| {
            let (rule, result) = (&rules[*id], rules[*id].conclusion.answer.result.con());
            let fits = rule.conclusion.goal.judgment == judgment
                && (head == Con::UNKNOWN || result == Con::META || result == head);
            // A rule that gives any type to a constant, as `raise` has, would otherwise end most branches.
            let weight = match (rule.premises.is_empty(), size > 1, result == Con::META, rule.conditions.is_empty()) {
                (true, _, true, true) => *taste,
                (true, false, true, false) => 600,
                (true, false, ..) => 100,
                (true, true, ..) => 2,
                (false, true, ..) => 6 * taste,
                (false, false, false, _) if head != Con::UNKNOWN => {
                    if rules[*id].premises.len() == 1 {
                        20
                    } else {
                        4
                    }
                }
                (false, false, ..) => 0,
            };
            (*id, if fits { weight } else { 0 })
        };
        let mut options: Vec<(RuleId, u32)> = self.usable.iter().zip(&self.weights).map(weigh).collect();
        for _ in 0..TRIES {
            self.fuel = self.fuel.checked_sub(1)?;
            let total: u32 = options.iter().map(|(_, weight)| weight).sum();
            let mut ticket = (total > 0).then(|| self.grammar.rng.u32(..total))?;
            let (id, weight) = options
                .iter_mut()
                .find(|(_, weight)| ticket.checked_sub(*weight).map(|rest| ticket = rest).is_none())?;
            *weight = 0;
            let before = self.unifier.now();
            match self.apply(&rules[*id], context, wanted, size) {
                Some(term) => return Some(term),
                None => self.unifier.undo(before),
            }
        }
        None
    }

    fn with<T>(&mut self, (rule, bindings, entered): &mut Application, work: impl FnOnce(&mut Matcher) -> T) -> T {
        let mut evaluator = Evaluator { entered: *entered, ..Evaluator::new(self.language, Some(&mut self.unifier)) };
        work(&mut Matcher::new(&mut evaluator, &Range::of_rule(&self.language.notation, rule), bindings))
    }

    fn apply(&mut self, rule: &Rule, context: &Term, wanted: &Term, size: i32) -> Option<Term> {
        let (goal, result) = (&rule.conclusion.goal, &rule.conclusion.answer.result);
        let at = &mut (rule, Bindings::new(rule), self.unifier.now());
        self.with(at, |matcher| matcher.matches_first(&goal.context, context))?;
        if self.unifier.head(wanted).con() == Con::UNKNOWN {
            self.choose_lengths(at, result)?;
        }
        self.with(at, |matcher| matcher.matches_first(result, wanted))?;
        rule.claims()
            .flat_map(|claim| [&claim.goal.subject, &claim.answer.result])
            .try_for_each(|pattern| self.choose_lengths(at, pattern))?;
        self.choose_leaves(at, context)?;
        let mut left = (size - 1, rule.premises.len() as i32);
        for instruction in &rule.program {
            match *instruction {
                Instruction::Commit => {}
                Instruction::Check(index) => self.with(at, |matcher| meet(matcher, &rule.conditions[index]))?,
                Instruction::Derive(index) => {
                    let share = if left.1 > 1 && left.0 > 1 {
                        self.grammar.rng.i32(1..=2 * left.0 / left.1 + 1).min(left.0)
                    } else {
                        left.0
                    };
                    left = ((left.0 - share).max(left.0.min(1)), left.1 - 1);
                    self.premise(at, &rule.premises[index], share)?;
                }
            }
        }
        // What no premise types can be anything, and it is just there that a rule may be unsound.
        for slot in metavariables(&goal.subject) {
            if at.1.get(slot).is_none() && Some(rule.metas[slot].sort) != self.language.notation.type_sort {
                let any = self.unifier.fresh();
                let is_typed = rule.metas[slot].sort == self.language.notation.program_sort();
                let term = if is_typed {
                    self.inhabit(JudgmentId(0), context, &any, size / 3)
                } else {
                    self.grammar.term(rule.metas[slot].sort, 2)
                };
                at.1.set(slot, term?);
            }
        }
        Some(self.with(at, |matcher| matcher.build(&goal.subject)))
    }

    /// Decides how many items each `…` of a pattern stands for, and gives them labels and open types.
    fn choose_lengths(&mut self, (rule, bindings, _): &mut Application, pattern: &Term) -> Option<()> {
        let notation = &self.language.notation;
        let lists =
            pattern.subterms().filter_map(|part| Some(part.kids().chunks(notation.signature[part.con()].stride?)));
        for item in lists.flatten().filter(|item| item[0].con() == Con::REPEATED) {
            let length = bindings
                .sequences(item)
                .first()
                .map_or_else(|| self.grammar.rng.usize(..3), |(_, sequence)| sequence.kids().len());
            for slot in
                item.iter().flat_map(metavariables).filter(|slot| bindings.get(*slot).is_none()).collect::<Vec<_>>()
            {
                let (sort, first) = (rule.metas[slot].sort, self.grammar.rng.u8(b'a'..=b'w'));
                let items: Vec<Term> = match notation[sort].kind {
                    _ if Some(sort) == notation.type_sort => (0..length).map(|_| self.unifier.fresh()).collect(),
                    SortKind::Label => (first..)
                        .take(length)
                        .map(|letter| notation.signature.label(crate::term::Name::new(&char::from(letter).to_string())))
                        .collect(),
                    SortKind::Forms => continue,
                    kind => (0..length).map(|_| self.grammar.leaf(kind)).collect::<Option<_>>()?,
                };
                bindings.set(slot, notation.signature.node(Con::SEQUENCE, items));
            }
        }
        Some(())
    }

    /// Gives the subject its numbers, names and labels. A name that a condition looks up is taken from the context.
    fn choose_leaves(&mut self, (rule, bindings, _): &mut Application, context: &Term) -> Option<()> {
        let is_premise = |slot: usize| {
            rule.premises.iter().any(|premise| metavariables(&premise.claim.goal.subject).any(|own| own == slot))
        };
        let looks_up = |slot: usize, condition: &Condition| {
            matches!(condition, Condition::Matches { .. } | Condition::Member { wanted: true, .. })
                && condition.terms().0.into_iter().flat_map(metavariables).any(|own| own == slot)
        };
        for slot in metavariables(&rule.conclusion.goal.subject) {
            let meta = &rule.metas[slot];
            let leaf = match (meta.leaf, meta.class) {
                _ if bindings.get(slot).is_some() => continue,
                (Some(con), _)
                    if con != Con::INTEGER && rule.conditions.iter().any(|condition| looks_up(slot, condition)) =>
                {
                    let keys: Vec<Term> =
                        context.map()?.iter().map(|(key, _)| key.clone()).filter(|key| key.con() == con).collect();
                    self.grammar.pick(&keys)
                }
                (Some(_), _) => self.grammar.leaf(self.language.notation[meta.sort].kind),
                (_, Some(class)) if !is_premise(slot) => self.grammar.member(class, 3),
                _ => continue,
            };
            bindings.set(slot, leaf?);
        }
        Some(())
    }

    fn premise(&mut self, at: &mut Application, premise: &Premise, size: i32) -> Option<()> {
        let (goal, result) = (&premise.claim.goal, &premise.claim.answer.result);
        let sequences = if premise.is_repeated { at.1.sequences([&goal.context, result]) } else { Vec::new() };
        let count = sequences.first().map_or(usize::from(!premise.is_repeated), |(_, sequence)| sequence.kids().len());
        let mut terms = Vec::new();
        for index in 0..count {
            let inputs = |matcher: &mut Matcher| (matcher.build(&goal.context), matcher.build(result));
            let (context, wanted) = self.with(at, |matcher| matcher.at_item(&sequences, index, inputs));
            terms.push(self.inhabit(goal.judgment, &context, &wanted, size / count as i32)?);
        }
        let signature = self.language.signature();
        let (pattern, term) = match premise.is_repeated {
            true => (signature.run_of(&goal.subject), signature.node(Con::SEQUENCE, terms)),
            false => (goal.subject.clone(), terms.pop()?),
        };
        self.with(at, |matcher| matcher.matches_first(&pattern, &term))
    }

    /// Turns the types in a term into annotations: left out where that is allowed, or else with all that is open filled in.
    fn annotate(&mut self, term: &Term) -> Option<Term> {
        let notation = &self.language.notation;
        let Some(row) = notation.row_of(term.con()).filter(|_| !term.kids().is_empty()) else {
            return Some(term.clone());
        };
        let (holes, mut kids) = (row.holes().collect::<Vec<_>>(), Vec::new());
        for (index, kid) in term.kids().iter().enumerate() {
            let sort = holes.iter().find(|(own, _)| *own == index % holes.len())?.1;
            if Some(sort) != notation.type_sort {
                kids.push(self.annotate(kid)?);
                continue;
            }
            let found = self.unifier.resolve(&notation.signature, kid);
            if row.is_optional(index) && (found.has_unknowns() || self.grammar.rng.bool()) {
                kids.push(Term::marker(Con::OMITTED, 0));
                continue;
            }
            for open in found.subterms().filter(|part| part.con() == Con::UNKNOWN) {
                // A variable that occurs twice is settled by its first occurrence.
                let _ = self.unifier.unify(&notation.signature, open, &self.grammar.term(sort, 1)?);
            }
            kids.push(self.unifier.resolve(&notation.signature, &found));
        }
        Some(notation.signature.node(term.con(), kids))
    }
}

/// Makes a condition hold, in the first way that it can.
fn meet(matcher: &mut Matcher, condition: &Condition) -> Option<()> {
    let value = matcher.check(condition).ok()?;
    let value = if let Condition::Each { .. } = condition { value.kids().first()? } else { &value };
    condition.pattern().map_or(Some(()), |pattern| matcher.matches_first(pattern, value))
}

type Application<'r> = (&'r Rule, Bindings, crate::term::Moment);

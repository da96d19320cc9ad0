//! Judges one node of a tree: whether it and its premises are an instance of its rule.
//!
//! The reference applies that rule, and where it asks for a premise, it is offered those that are written. So there is no
//! search. An environment or a store that is not written is handed on as the rule hands it on.

use super::outline::Node;
use crate::debugger::Program;
use crate::definition::{
    Answer, Condition, Goal, Language, Rule, RuleId, RuleSet, Statement, Style, Unifies, metavariables,
};
use crate::engine::{Derivation, Failure, Flow, Found, Limit, Refusal, apply, apply_rule};
use crate::homework::mark::{Fault, Kind};
use crate::homework::page::Page;
use crate::homework::rule_names::RuleNames;
use crate::homework::sameness::{Atoms, same, wrong_part};
use crate::homework::writing::{self, quoted};
use crate::matching::Evaluator;
use crate::render::{RuleWriter, Writer, limit_text};
use crate::term::{Con, Span, Term, Unifier, deep};
use std::cell::{Cell, RefCell};

/// How many premises may be tried or worked out for each node, on average.
const FUEL: u64 = 20_000;
/// How many of the names that a node brings in are tried for the one that its rule leaves to choose.
const MAX_CHOICES: usize = 6;

#[derive(Clone)]
pub enum Outcome {
    Holds,
    Open,
    Fails(Span, Fault),
    Doubt(String),
    /// It or a premise cannot be read, or has a `?`. That has been said where it stands.
    Unchecked,
}

#[derive(Clone)]
pub struct Visit {
    pub goal: Goal,
    pub outcome: Outcome,
    /// What the node claims, with the state that it leaves.
    answer: Answer,
    /// Whether that state is more than a guess.
    knows_the_state: bool,
}

pub struct Checker<'a> {
    model: &'a Program,
    rules: &'a RuleSet,
    names: &'a RuleNames<'a>,
    page: &'a Page,
    nodes: &'a [Node],
    statements: &'a [Option<Statement>],
    /// The last of each node.
    visits: RefCell<Vec<Option<Visit>>>,
    fuel: Cell<u64>,
    /// What the rules of a proof take for granted, each with its node.
    pub conditions: RefCell<Vec<(usize, Term)>>,
}

/// How far one attempt at a rule came, the furthest last.
enum Progress {
    Refused(Vec<Refusal>, Vec<usize>),
    /// The premise with this number was not needed.
    Extra(usize),
    Gives(Answer, RuleId),
    Holds(Answer),
}

impl Progress {
    fn rank(&self) -> (usize, usize) {
        match self {
            Progress::Refused(refusals, _) => (0, refusals.iter().map(depth).max().unwrap_or(0)),
            Progress::Extra(_) => (1, 0),
            Progress::Gives(..) => (2, 0),
            Progress::Holds(_) => (3, 0),
        }
    }
}

/// How much of its rule had been met.
fn depth(refusal: &Refusal) -> usize {
    let bound = refusal.attempt.bindings.0.iter().filter(|term| term.con() != Con::HOLE).count();
    2 * bound + usize::from(!matches!(refusal.failure, Failure::Form { .. }))
}

/// `written`, completed, if it is what the rule has built. A `?` in that is what a proof has yet to find.
pub fn agreed(evaluator: &mut Evaluator, written: &Term, built: &Term) -> Option<Term> {
    let (language, built) = (evaluator.language, evaluator.resolve(built));
    let is_a_form = built.kids().iter().any(|kid| matches!(kid.con(), Con::MAP | Con::SOUGHT));
    match same(language, written, &built) {
        Some(whole) => Some(whole),
        None if built.con() == Con::SOUGHT => Some(built),
        None if is_a_form
            && written.con() == built.con()
            && written.kids().len() == built.kids().len()
            && language.signature()[built.con()].binders.is_empty() =>
        {
            let kids = written.kids().iter().zip(built.kids()).map(|(own, theirs)| agreed(evaluator, own, theirs));
            Some(language.signature().node(built.con(), kids.collect::<Option<Vec<_>>>()?))
        }
        None => evaluator.unify(written, &built).ok().map(|()| written.clone()),
    }
}

impl<'a> Checker<'a> {
    pub fn new(
        model: &'a Program,
        rules: &'a RuleSet,
        names: &'a RuleNames,
        page: &'a Page,
        nodes: &'a [Node],
        statements: &'a [Option<Statement>],
    ) -> Self {
        let (visits, fuel) =
            (RefCell::new(vec![None; nodes.len()]), Cell::new(FUEL * 20 + FUEL / 100 * nodes.len() as u64));
        Checker { model, rules, names, page, nodes, statements, visits, fuel, conditions: RefCell::default() }
    }

    pub fn visits(self) -> Vec<Option<Visit>> {
        self.visits.into_inner()
    }

    fn language(&self) -> &'a Language {
        self.model.language()
    }

    /// The inputs of a node, with those of `outer` for what it leaves out.
    fn goal_of(&self, statement: &Statement, outer: &Goal) -> Goal {
        let judgment = &self.rules.judgments[statement.judgment.0];
        let empty = judgment.context.as_ref().map(|_| crate::term::Map::default().into());
        let context = empty.map(|empty| {
            if self.rules.style == Style::Types || outer.context.map().is_none() {
                empty
            } else {
                outer.context.clone()
            }
        });
        let state = if outer.state.kids().is_empty() { &self.model.state } else { &outer.state };
        let goal = statement.goal(self.language().signature(), &context.unwrap_or_default(), state);
        let is_as_handed_on =
            !goal.state.kids().is_empty() && wrong_part(self.language(), &statement.before.parts, state).is_none();
        if is_as_handed_on { Goal { state: state.clone(), ..goal } } else { goal }
    }

    /// Judges a node and all above it.
    pub fn check(&self, index: usize, outer: &Goal) -> Visit {
        let goal = self.statements[index].as_ref().map_or_else(|| outer.clone(), |own| self.goal_of(own, outer));
        self.visit(index, goal)
    }

    fn visit(&self, index: usize, goal: Goal) -> Visit {
        if let Some(known) = self.visits.borrow()[index].as_ref().filter(|known| known.goal == goal) {
            return known.clone();
        }
        let (node, statement) = (&self.nodes[index], self.statements[index].as_ref());
        let is_whole = |index: &usize| self.statements[*index].as_ref().is_some_and(|own| own.unknowns == 0);
        let (outcome, derived) = match (statement, node.rule) {
            (Some(own), _) if own.unknowns > 0 => (Outcome::Open, None),
            (Some(_), None) => (Outcome::Open, None),
            (Some(own), Some(name)) if node.premises.iter().all(is_whole) => {
                deep(|| self.judge(index, own, name, &goal))
            }
            _ => (Outcome::Unchecked, None),
        };
        // Where the rule has not led to every premise, each is handed what the one before it leaves.
        let mut handed_on = goal.clone();
        for &premise in &node.premises {
            let known = self.visits.borrow()[premise].clone();
            let state = known.unwrap_or_else(|| deep(|| self.check(premise, &handed_on))).answer.state;
            handed_on.state = if state.kids().is_empty() { handed_on.state } else { state };
        }
        let knows = |premise: &usize| self.visits.borrow()[*premise].as_ref().is_some_and(|own| own.knows_the_state);
        let writes_the_state = statement.is_some_and(|own| own.after.parts.iter().any(Option::is_some));
        let knows_the_state =
            goal.state.kids().is_empty() || writes_the_state || derived.is_some() && node.premises.iter().all(knows);
        let state = derived.as_ref().map_or(&handed_on.state, |derived| &derived.state);
        let answer = statement.map_or_else(Answer::default, |own| {
            let completed =
                derived.as_ref().and_then(|derived| same(self.language(), &own.after.term, &derived.result));
            let completed = completed.filter(|whole| !whole.has_unknowns());
            let is_as_derived = wrong_part(self.language(), &own.after.parts, state).is_none();
            let state = if goal.state.kids().is_empty() {
                Term::default()
            } else if is_as_derived {
                state.clone()
            } else {
                own.after.state(self.language().signature(), state)
            };
            Answer { result: completed.unwrap_or(own.after.term.clone()), label: own.label.clone(), state }
        });
        let visit = Visit { goal, outcome, answer, knows_the_state };
        self.visits.borrow_mut()[index] = Some(visit.clone());
        visit
    }

    /// With the answer that the rule gives, if it gives one.
    fn judge(&self, index: usize, statement: &Statement, name: Span, goal: &Goal) -> (Outcome, Option<Answer>) {
        let (mut rules, judgment) = (self.names.find(self.page.at(name)), self.nodes[index].judgment);
        let Some(first) = rules.first().map(|id| &self.rules[*id].name) else {
            return (Outcome::Fails(name, self.names.unknown(self.page.at(name))), None);
        };
        rules.retain(|id| self.rules[*id].conclusion.goal.judgment == goal.judgment);
        let (mut best, mut is_in_doubt) = (None::<Progress>, false);
        'search: for choices in [false, true] {
            for &id in &rules {
                for choice in if choices { self.choices(index, &self.rules[id], goal) } else { vec![None] } {
                    let progress = self.attempt(index, statement, id, goal, choice, &mut is_in_doubt);
                    best = Some(best.filter(|best| best.rank() >= progress.rank()).unwrap_or(progress));
                    if matches!(best, Some(Progress::Holds(_))) {
                        break 'search;
                    }
                }
            }
        }
        let (place, fault, derived) = match best {
            Some(Progress::Holds(answer)) => return (Outcome::Holds, Some(answer)),
            _ if self.fuel.get() == 0 => return (Outcome::Doubt(limit_text(Limit::Search)), None),
            _ if is_in_doubt => return (Outcome::Doubt(limit_text(Limit::Unknowns)), None),
            None => (name, Kind::Rule.because(format!("{first} is a rule of another judgment.")), None),
            Some(Progress::Extra(premise)) => {
                let line = self.page.line_of(self.nodes[premise].judgment.start);
                (
                    judgment,
                    Kind::Premise.because(format!(
                        "{first} has no premise like that on line {line}. Side conditions are not written."
                    )),
                    None,
                )
            }
            Some(Progress::Gives(answer, id)) => {
                (judgment, self.wrong_answer(statement, &self.rules[id], goal, &answer), Some(answer))
            }
            Some(Progress::Refused(refusals, unused)) => match refusals.iter().rev().max_by_key(|own| depth(own)) {
                Some(Refusal { failure: Failure::Limit(limit), .. }) => {
                    return (Outcome::Doubt(limit_text(*limit)), None);
                }
                Some(refusal) => {
                    let fault = self.refused(refusal, &unused);
                    (if fault.kind == Kind::Rule { name } else { judgment }, fault, None)
                }
                None => (name, Kind::Rule.because(format!("{first} does not apply here.")), None),
            },
        };
        let is_guessed =
            |premise: &usize| self.visits.borrow()[*premise].as_ref().is_some_and(|own| !own.knows_the_state);
        let outcome = match fault.kind {
            Kind::State if self.nodes[index].premises.iter().any(is_guessed) => Outcome::Unchecked,
            // The rules of a proof are those of one way to find it, and a book may give others of the same names.
            _ if self.rules.proves() => Outcome::Doubt(format!(
                "it is no instance of the rule that `semdbg rules` shows, though it may be sound: {}",
                fault.reason
            )),
            _ => Outcome::Fails(place, fault),
        };
        (outcome, derived)
    }

    /// What the student may have chosen where a rule leaves a choice: a new name or location, or the type variables to generalise.
    fn choices(&self, index: usize, rule: &Rule, goal: &Goal) -> Vec<Option<Term>> {
        let statements = [index]
            .into_iter()
            .chain(self.nodes[index].premises.iter().copied())
            .filter_map(|own| self.statements[own].as_ref());
        let sides = statements.clone().flat_map(|own| [&own.before, &own.after]);
        let written: Vec<&Term> = sides
            .flat_map(|side| side.parts.iter().flatten().chain([&side.term]))
            .chain(statements.filter_map(|own| own.context.as_ref()))
            .collect();
        let (atoms, mut all) = (Atoms::with_variables(), Vec::new());
        let old = atoms.within([&goal.context, &goal.subject, &goal.state]);
        all.extend(
            atoms.within(written.iter().copied()).into_iter().filter(|atom| !old.contains(atom)).take(MAX_CHOICES),
        );
        if rule.conditions.iter().any(|own| matches!(own, Condition::Generalises { .. })) {
            let assumed = |term: &Term| -> Vec<Term> {
                let maps = [term].into_iter().chain(term.kids()).filter_map(Term::map);
                maps.flat_map(|map| map.iter())
                    .flat_map(|(_, own)| own.subterms())
                    .filter(|own| own.con() == Con::LABEL)
                    .cloned()
                    .collect()
            };
            let fixed = [assumed(&goal.context), assumed(&goal.subject)].concat();
            let labels = written.iter().flat_map(|term| term.subterms().cloned().chain(assumed(term)));
            let notation = &self.language().notation;
            let is_a_variable = |own: &Term| {
                own.con() == Con::LABEL
                    && own
                        .name()
                        .zip(notation.type_sort)
                        .is_some_and(|(name, sort)| notation.is_type_variable(sort, &name.text()))
            };
            all.push(self.language().signature().node(
                Con::SEQUENCE,
                labels.filter(|own| is_a_variable(own) && !fixed.contains(own)).collect::<Vec<_>>(),
            ));
        }
        all.into_iter().map(Some).collect()
    }

    /// The goal as a rule takes it: with `?` for what a proof finds, and with its bound name changed to the chosen one.
    fn fitted(&self, rule: &Rule, goal: &Goal, choice: Option<&Term>) -> Goal {
        let (signature, pattern, mut subject) =
            (self.language().signature(), &rule.conclusion.goal.subject, goal.subject.clone());
        for (place, sought) in pattern.places().filter(|(_, part)| self.rules.proves() && part.con() == Con::SOUGHT) {
            subject = if subject.at(&place).is_some() {
                signature.replace(&subject, &place, sought.clone())
            } else {
                subject
            };
        }
        let new = choice.filter(|own| own.con() == Con::VARIABLE).and_then(Term::name);
        let binds = |(place, part): (crate::term::Path, &Term)| {
            let own = goal.subject.at(&place).filter(|own| own.con() == part.con())?;
            let old = signature
                .bound_by(own)
                .into_iter()
                .find(|old| Some(old.namespace()) == new.map(|new| new.namespace()))?;
            let new = new.filter(|new| own.kids().iter().all(|kid| !kid.has_free(*new)))?;
            Some(signature.replace(&goal.subject, &place, signature.rename_bound(own, old, new)))
        };
        let asks_for_one = rule.conditions.iter().any(|own| matches!(own, Condition::New { .. }));
        Goal { subject: pattern.places().filter(|_| !asks_for_one).find_map(binds).unwrap_or(subject), ..goal.clone() }
    }

    fn attempt(
        &self,
        index: usize,
        statement: &Statement,
        id: RuleId,
        goal: &Goal,
        choice: Option<Term>,
        is_in_doubt: &mut bool,
    ) -> Progress {
        let (rule, language, premises) = (&self.rules[id], self.language(), &self.nodes[index].premises);
        let goal = self.fitted(rule, goal, choice.as_ref());
        let mut unifier = (self.rules.style == Style::Types && self.rules.unifies != Unifies::Nothing || rule.searches)
            .then(Unifier::default);
        unifier.iter_mut().for_each(|own| own.is_for_everything = rule.searches);
        let evaluator = &mut Evaluator { choice, ..Evaluator::new(language, unifier.as_mut()) };
        let (used, fewest_unused) = (RefCell::new(vec![false; premises.len()]), RefCell::new(premises.clone()));
        let unused = || -> Vec<usize> {
            premises.iter().zip(&*used.borrow()).filter(|(_, is_used)| !**is_used).map(|(own, _)| *own).collect()
        };
        let prove = |evaluator: &mut Evaluator, wanted: &Goal, found: Found| {
            if unused().len() < fewest_unused.borrow().len() {
                fewest_unused.replace(unused());
            }
            self.offer(evaluator, wanted, (premises, &used), found)
        };
        let (mut best, mut refusals) = (None::<Progress>, Vec::new());
        let mut compare = |evaluator: &mut Evaluator, derivation: std::rc::Rc<Derivation>| {
            let before = evaluator.now();
            let is_as_claimed = agreed(evaluator, &statement.after.term, &derivation.answer.result).is_some()
                && agreed(evaluator, &statement.label, &derivation.answer.label).is_some()
                && wrong_part(language, &statement.after.parts, &derivation.answer.state).is_none();
            evaluator.undo(if is_as_claimed { evaluator.now() } else { before });
            let answer = derivation.answer.map(|part| evaluator.resolve(part));
            evaluator.undo(before);
            let progress = match unused().first() {
                Some(extra) => Progress::Extra(*extra),
                None if is_as_claimed => {
                    let goals = derivation.premises.iter().map(|own| &own.goal).chain([&goal]);
                    let granted = goals.filter(|own| self.is_a_condition(own));
                    self.conditions.borrow_mut().extend(granted.map(|own| (index, own.subject.clone())));
                    Progress::Holds(answer)
                }
                None => Progress::Gives(answer, id),
            };
            best = Some(best.take().filter(|best| best.rank() >= progress.rank()).unwrap_or(progress));
            // Nothing more is wanted, and a limit is how a search is stopped.
            if matches!(best, Some(Progress::Holds(_))) { Err(Limit::Search) } else { Ok(()) }
        };
        let _ = apply_rule(evaluator, (self.rules, id), &goal, &prove, &mut compare, &mut refusals);
        *is_in_doubt |= unifier.is_some_and(|own| own.is_in_doubt && rule.searches);
        best.unwrap_or_else(|| Progress::Refused(refusals, fewest_unused.into_inner()))
    }

    /// Hands `found` each written premise that is about what the rule asks, and is not in use.
    fn offer(
        &self,
        evaluator: &mut Evaluator,
        wanted: &Goal,
        (premises, used): (&[usize], &RefCell<Vec<bool>>),
        found: Found,
    ) -> Flow {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Limit::Search)?);
        let (mut tried, language) = (Vec::new(), self.language());
        for (place, &premise) in premises.iter().enumerate() {
            let (text, before) = (self.page.at(self.nodes[premise].judgment), evaluator.now());
            let Some(own) = self.statements[premise].as_ref().filter(|own| own.judgment == wanted.judgment) else {
                continue;
            };
            if used.borrow()[place] || tried.contains(&text) {
                continue;
            }
            let written = self.goal_of(own, wanted);
            let inputs = agreed(evaluator, &written.subject, &wanted.subject).zip(agreed(
                evaluator,
                &written.context,
                &wanted.context,
            ));
            if let Some((subject, context)) =
                inputs.filter(|_| wrong_part(language, &own.before.parts, &wanted.state).is_none())
            {
                tried.push(text);
                // An unknown means something only to the attempt that has made it.
                let subject = if self.rules.proves() || subject.has_unknowns() { written.subject } else { subject };
                let Visit { answer, .. } = self
                    .visit(premise, Goal { judgment: wanted.judgment, context, subject, state: wanted.state.clone() });
                used.borrow_mut()[place] = true;
                found(evaluator, Derivation::assumed(self.rules, wanted.clone(), answer))?;
                used.borrow_mut()[place] = false;
            }
            evaluator.undo(before);
        }
        if tried.is_empty() && (self.rules.is_function(wanted.judgment) || self.is_a_condition(wanted)) {
            self.work_out(evaluator, wanted, found)
        } else {
            Ok(())
        }
    }

    fn is_a_condition(&self, goal: &Goal) -> bool {
        self.rules.proves() && self.language().notation.row_of(goal.subject.con()).is_some_and(|row| row.is_internal)
    }

    /// A call of a function, or a condition of a proof, which is no more written than a side condition is.
    fn work_out(&self, evaluator: &mut Evaluator, goal: &Goal, found: Found) -> Flow {
        self.fuel.set(self.fuel.get().checked_sub(1).ok_or(Limit::Search)?);
        let refusals = deep(|| {
            apply(evaluator, self.rules, goal, &|evaluator, inner, found| self.work_out(evaluator, inner, found), found)
        });
        refusals
            .iter()
            .try_for_each(|refusal| if let Failure::Limit(limit) = refusal.failure { Err(limit) } else { Ok(()) })
    }

    fn line(&self, goal: &Goal, answer: Option<&Answer>) -> String {
        let mut writer = Writer::for_answers(self.language());
        writer.hides_environment = self.rules.style != Style::Types;
        writing::judgment(&writer, self.rules, goal, answer).clipped(400).text()
    }

    /// The premises are those of the rule, and the conclusion is not.
    fn wrong_answer(&self, statement: &Statement, rule: &Rule, goal: &Goal, answer: &Answer) -> Fault {
        let (language, name) = (self.language(), &rule.name);
        let writer = RuleWriter::new(language, self.rules, rule);
        let gives_the_result = |own: &&Condition| {
            own.pattern().is_some_and(|pattern| {
                metavariables(pattern).any(|slot| metavariables(&rule.conclusion.answer.result).any(|own| own == slot))
            })
        };
        let claimed = quoted(language, &statement.after.term);
        let is_result_right = same(language, &statement.after.term, &answer.result).is_some();
        let fault = match rule.conditions[..rule.written_conditions].iter().find(gives_the_result) {
            _ if is_result_right && statement.label != answer.label => {
                Kind::Result.because(format!("{name} does not give this label."))
            }
            _ if is_result_right => Kind::State.because(format!("this is not the store that {name} leaves.")),
            Some(condition) => Kind::Condition.because(format!(
                "{name} needs {}, and that does not give {claimed}.",
                writer.condition(condition).text()
            )),
            None => Kind::Result.because(format!(
                "{name} concludes `{}`, and here that does not give {claimed}.",
                writer.claim(&rule.conclusion).text()
            )),
        };
        fault.corrected(self.line(goal, Some(answer)))
    }

    /// `unused` are the written premises that the rule had not taken when it came furthest.
    fn refused(&self, refusal: &Refusal, unused: &[usize]) -> Fault {
        let (rule, language) = (&self.rules[refusal.attempt.rule], self.language());
        let (name, writer) = (&rule.name, RuleWriter::new(language, self.rules, rule));
        let plainly = || format!("{}.", writing::refusal(self.model, self.rules, refusal));
        match &refusal.failure {
            Failure::Premise(goal, number) if !self.rules.is_function(goal.judgment) => {
                let pattern = writer.claim(&rule.premises[*number].claim).text();
                let term = |subject: &Term| self.rules.judgments[goal.judgment.0].term_in(&language.notation, subject);
                let others = || {
                    unused.iter().filter_map(|own| {
                        Some((self.page.line_of(self.nodes[*own].judgment.start), self.statements[*own].as_ref()?))
                    })
                };
                let is_about_it = |(_, own): &(usize, &Statement)| {
                    own.judgment == goal.judgment
                        && same(language, &term(&own.before.term), &term(&goal.subject)).is_some()
                };
                let why = match (others().find(is_about_it), others().next()) {
                    (Some((line, own)), _) if wrong_part(language, &own.before.parts, &goal.state).is_some() => {
                        format!("line {line} does not begin with the store that the rule hands it")
                    }
                    (Some((line, _)), _) => format!(
                        "line {line} does not have the context that the rule gives it. Check each name and annotation"
                    ),
                    (None, Some((line, _))) => format!("line {line} is about something else"),
                    (None, None) => "it is missing".to_owned(),
                };
                Kind::Premise
                    .because(format!("{name} has the premise `{pattern}`, and {why}."))
                    .corrected(self.line(goal, None))
            }
            Failure::Result { .. } => Kind::Premise.because(plainly()),
            Failure::Form { pattern, .. } if rule.conclusion.goal.subject.subterms().any(|part| part == pattern) => {
                Kind::Rule.because(format!(
                    "{name} concludes `{}`, and this judgment is not of that form.",
                    writer.claim(&rule.conclusion).text()
                ))
            }
            Failure::Form { .. } => Kind::Premise.because(plainly()),
            _ => Kind::Condition.because(plainly()),
        }
    }
}

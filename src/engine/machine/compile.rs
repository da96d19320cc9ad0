//! Compiles a rule into operations, and adds them to a decision tree. Rules that begin with the same ones share them.

use super::program::*;
use super::template::{Place, Template};
use super::tree::{Node, Tree};
use super::{Code, Key};
use crate::definition::{Condition, Instruction, Origin, Premise, Rule, RuleId, Unifies, metavariables};
use crate::matching::{HeadTest, Range, binders_of};
use crate::syntax::SortKind;
use crate::term::{Classes, Con, Signature, Term, deep};
use std::collections::BTreeSet;

/// A pattern or a template with more parts than this is run as it is written.
const MAX_PARTS: usize = 100;

pub(super) fn add_rule(code: &Code, key: Key, tree: &mut Tree, id: RuleId, cut: Cut) {
    let (rule, signature) = (&code.rules[id], code.language.signature());
    let places = vec![None; rule.metas.len()];
    Compiler { code, signature, key, tree, at: 0, id, rule, places, matched: Vec::new(), states: Vec::new() }.rule(cut);
}

struct Compiler<'a> {
    code: &'a Code,
    signature: &'a Signature,
    key: Key,
    tree: &'a mut Tree,
    /// The node of its last operation.
    at: usize,
    id: RuleId,
    rule: &'a Rule,
    /// By metavariable.
    places: Vec<Option<Place>>,
    /// The patterns that have matched, so that a template which repeats one need not be built.
    matched: Vec<(&'a Term, Place)>,
    /// The registers of the states that its premises have been given, or have left.
    states: Vec<usize>,
}

impl<'a> Compiler<'a> {
    fn rule(mut self, cut: Cut) {
        let (rule, own) = (self.rule, &self.rule.conclusion);
        self.pattern(&own.goal.subject, Place::whole(SUBJECT));
        self.pattern(&own.goal.context, Place::whole(CONTEXT));
        self.pattern(&own.goal.state, Place::whole(STATE));
        if rule.origin == Origin::Escape {
            self.emit(Operation::Try, 0);
        }
        for instruction in &rule.program {
            match *instruction {
                Instruction::Commit => _ = self.emit(Operation::Commit, 0),
                Instruction::Check(index) => self.condition(&rule.conditions[index]),
                Instruction::Derive(index) if rule.premises[index].is_repeated => {
                    self.repeated_premise(&rule.premises[index])
                }
                Instruction::Derive(index) => {
                    let (claim, register) = (&rule.premises[index].claim, self.call(&rule.premises[index], None));
                    self.pattern(&claim.answer.result, Place::whole(register));
                    self.pattern(&claim.answer.label, Place::whole(register + 1));
                    self.pattern(&claim.answer.state, Place::whole(register + 2));
                }
            }
        }
        // Where steps have labels, parts move about, and a node that is built anew no longer claims a place in the source.
        let keeps_its_node = !self.code.rules.is_labelled() || own.goal.subject.contains(Con::OMITTED);
        let result = match (rule.plain_hole().filter(|_| keeps_its_node), self.place_of(&own.answer.result)) {
            _ if own.answer.result == own.goal.subject => Template::register(SUBJECT),
            (Some(hole), _) => {
                let part = self.template(&rule.premises[0].claim.answer.result);
                Template::Replace(Box::new([Template::register(SUBJECT), part]), hole.clone())
            }
            (_, place) => place.map_or_else(|| self.template(&own.answer.result), Template::Place),
        };
        let mut answer = [result, self.template(&own.answer.label), self.template(&own.answer.state)];
        let read: Vec<Place> = answer.iter_mut().flat_map(Template::places).map(|place| place.clone()).collect();
        for place in answer.iter_mut().flat_map(Template::places).filter(|place| place.register != CONTEXT) {
            place.is_last_use = read.iter().filter(|other| other.overlaps(place)).count() == 1;
        }
        let keeps_the_state = answer[2].passes_on(STATE);
        let is_unread = |register: &usize| read.iter().all(|place| place.register != *register);
        let stale = self.states.iter().copied().filter(is_unread).collect();
        self.emit(Operation::Conclude(Box::new(Conclusion { rule: self.id, answer, keeps_the_state, stale, cut })), 0);
    }

    /// Adds an operation that writes so many registers, and gives the first. An earlier rule's is shared, unless this
    /// rule would then be tried ahead of another that may apply too.
    fn emit(&mut self, operation: Operation, registers: usize) -> usize {
        let nodes = &mut self.tree.nodes;
        let can_share = match operation {
            Operation::Each(_) | Operation::Try | Operation::Commit | Operation::Conclude(_) => false,
            Operation::Call(_) => self.key.shares_premises(),
            _ => true,
        };
        let is_excluded = |sibling: &&usize| nodes[**sibling].line.operation.excludes(&operation, self.signature);
        let last = nodes[self.at].children.iter().rfind(|sibling| !is_excluded(sibling)).copied();
        let node = last.filter(|last| can_share && nodes[*last].line.operation == operation).unwrap_or_else(|| {
            let is_shown = matches!(operation, Operation::Call(_) | Operation::Conclude(_));
            let (new, places) = (nodes.len(), if is_shown { self.places.clone() } else { Vec::new() });
            nodes.push(Node::new(operation, self.tree.registers, places));
            nodes[self.at].children.push(new);
            self.tree.registers += registers;
            new
        });
        self.at = node;
        nodes[node].line.rules.push(self.id);
        nodes[node].line.register
    }

    fn pattern(&mut self, pattern: &'a Term, place: Place) {
        let (con, notation) = (pattern.con(), &self.code.language.notation);
        let meta = (con == Con::META).then(|| &self.rule.metas[pattern.number()]);
        let known = meta.and_then(|_| self.places[pattern.number()].clone());
        let may_be_a_type =
            |types| meta.map_or_else(|| notation.holds(types, con), |meta| notation.reaches(types, meta.sort));
        let unifies = match self.code.rules.unifies {
            Unifies::Nothing => false,
            Unifies::Types => {
                known.is_some()
                    || notation.type_sort.into_iter().chain(self.code.rules.assumed_sort(notation)).any(may_be_a_type)
            }
            Unifies::Everything => true,
        };
        // A name that is bound twice may have to be changed in one place, so that it is the same in both.
        let names: Vec<usize> = binders_of(self.signature, pattern).map(Term::number).collect();
        let may_rename =
            (0..names.len()).any(|at| self.places[names[at]].is_some() || names[..at].contains(&names[at]));
        if matches!(con, Con::OMITTED | Con::HOLE) {
            return;
        } else if unifies
            || may_rename
            || pattern.contains(Con::PLUG)
            || self.signature[con].stride.is_some()
            || pattern.subterms().nth(MAX_PARTS).is_some()
        {
            return self.pattern_as_written(pattern, place);
        }
        self.test_head(pattern, &place);
        match (meta, known) {
            (Some(_), Some(known)) => _ = self.emit(Operation::Same(place.clone(), Template::Place(known)), 0),
            (Some(meta), None) => {
                if Range::new(notation, meta).is_natural {
                    self.emit(Operation::Natural(place.clone()), 0);
                }
                self.places[pattern.number()] = Some(place.clone());
            }
            (None, _) if con.has_datum() || con == Con::MAP => {
                self.emit(Operation::Same(place.clone(), Template::Constant(pattern.clone())), 0);
            }
            (None, _) => {
                for (index, kid) in pattern.kids().iter().enumerate() {
                    if self.is_a_binder_for_sure(con, index, kid) {
                        self.places[kid.number()] = Some(place.kid(index));
                    } else {
                        self.pattern(kid, place.kid(index));
                    }
                }
            }
        }
        if meta.is_none() && !pattern.contains(Con::OMITTED) && self.code.rules.unifies == Unifies::Nothing {
            self.matched.push((pattern, place));
        }
    }

    /// Tests the head of what a pattern is to match, unless the program was chosen by it.
    fn test_head(&mut self, pattern: &Term, place: &Place) {
        let (con, Code { rules, language, .. }) = (pattern.con(), self.code);
        let kids_are_in_key = self.code.indexes_kids(self.rule.conclusion.goal.subject.con());
        let is_indexed = |kid: u8| kids_are_in_key && usize::from(kid) < Term::INLINE_HEADS;
        let is_in_key = place.register == SUBJECT && place.path.len() < 2 && place.path.iter().copied().all(is_indexed);
        let test = match con {
            Con::META | Con::STATE => HeadTest::of(self.rule, pattern),
            // The children are tested in their turn, so their classes need not be tested here.
            _ => HeadTest::new(Some(con), Classes::NONE),
        };
        if test.can_fail() && !is_in_key {
            self.emit(Operation::Test(place.clone(), test), 0);
        } else if con == Con::META && !test.can_fail() {
            // No metavariable matches a run that has ended, which is only ever a whole term, or what a proof seeks.
            let is_a_form = language.notation[self.rule.metas[pattern.number()].sort].kind == SortKind::Forms;
            let ended = (rules.ends_in_state && place.path.is_empty() && is_a_form).then_some(Con::DONE);
            for con in ended.into_iter().chain(rules.proves().then_some(Con::SOUGHT)) {
                let test = HeadTest::unlike(Term::head_bits(Some(con), Classes::NONE));
                self.emit(Operation::Test(place.clone(), test), 0);
            }
        }
    }

    /// Whether a child of a pattern is a new metavariable for a name, where every term has one.
    fn is_a_binder_for_sure(&self, con: Con, index: usize, kid: &Term) -> bool {
        let is_new_name = |slot: usize| {
            let meta = &self.rule.metas[slot];
            self.places[slot].is_none() && meta.class.is_none() && meta.leaf == Some(Con::VARIABLE)
        };
        let is_required = self.code.language.notation.row_of(con).is_some_and(|row| !row.is_optional(index));
        self.signature[con].is_binder(index) && is_required && kid.con() == Con::META && is_new_name(kid.number())
    }

    /// A term with its metavariables numbered in order of appearance, and the number that each had.
    fn renumbered(&self, term: &Term) -> (Term, Vec<usize>) {
        let mut slots = Vec::new();
        metavariables(term).for_each(|slot| slots.extend(Some(slot).filter(|slot| !slots.contains(slot))));
        let position = |part: &Term| slots.iter().position(|slot| part.con() == Con::META && *slot == part.number());
        let renumber = &mut |part| position(&part).map_or(part, |new| Term::marker(Con::META, new));
        (self.signature.rewrite(term, renumber), slots)
    }

    fn pattern_as_written(&mut self, pattern: &Term, place: Place) {
        let has_two_runs = |part: &Term| part.kids().iter().filter(|kid| kid.con() == Con::REPEATED).count() > 1;
        let has_ways = pattern.subterms().any(|part| has_two_runs(part) || part.con() == Con::PLUG);
        let (pattern, slots) = self.renumbered(pattern);
        let range = |slot: &usize| {
            let goals = self.rule.premises.iter().filter(|own| !own.is_repeated).map(|own| &own.claim.goal);
            let mut about_it = goals.filter(|goal| goal.subject == Term::marker(Con::META, *slot));
            let excluded = about_it.next().map_or(Classes::NONE, |goal| self.code.normal[goal.judgment.0]);
            Range { excluded, ..Range::new(&self.code.language.notation, &self.rule.metas[*slot]) }
        };
        let known =
            |slot: &usize| self.places[*slot].clone().map_or(Template::Constant(Term::default()), Template::Place);
        let (ranges, known) = (slots.iter().map(range).collect(), slots.iter().map(known).collect());
        let pattern = Box::new(Pattern { place, pattern, ranges, known });
        let way = has_ways.then(|| {
            let ways = self.emit(Operation::Ways(pattern.clone()), 1);
            Place::whole(self.emit(Operation::Each(Place::whole(ways)), 2))
        });
        let first = self.emit(Operation::Match(pattern, way), slots.len());
        for (register, slot) in (first..).zip(slots) {
            self.places[slot].get_or_insert(Place::whole(register));
        }
    }

    fn condition(&mut self, condition: &'a Condition) {
        let mut parts = Vec::new();
        let own = condition.reading(&mut |template| {
            parts.push(self.template(template));
            Term::marker(Con::META, parts.len() - 1)
        });
        let operation = Operation::of_condition(own, parts, self.code.rules.unifies != Unifies::Nothing);
        let is_a_test = matches!(operation, Operation::Test(..) | Operation::Compare(..) | Operation::Member(..));
        let mut register = self.emit(operation, usize::from(!is_a_test));
        if let Condition::Each { .. } = condition {
            register = self.emit(Operation::Each(Place::whole(register)), 2);
        }
        if let Condition::Rename { renamed, .. } = condition {
            self.matched.clear();
            for (index, meta) in renamed.iter().enumerate() {
                self.places[meta.number()] = Some(Place::whole(register).kid(index));
            }
        } else if let Some(pattern) = condition.pattern() {
            self.pattern(pattern, Place::whole(register));
        }
    }

    /// Gives the first register of the answer.
    fn call(&mut self, premise: &Premise, state: Option<Template>) -> usize {
        let (own, is_about_a_part) = (&premise.claim.goal, premise.is_smaller);
        let (context, subject) = (self.template(&own.context), self.template(&own.subject));
        let mut goal = [context, subject, state.unwrap_or_else(|| self.template(&own.state))];
        let is_invariant = goal.iter_mut().flat_map(Template::places).all(|place| place.register <= STATE);
        let call = Call { judgment: own.judgment, goal, is_about_a_part, is_invariant, last_call: None, frame: None };
        let register = self.emit(Operation::Call(Box::new(call)), 3);
        self.emit(Operation::Receive, 0);
        self.states.extend([STATE, register + 2]);
        register
    }

    fn repeated_premise(&mut self, premise: &'a Premise) {
        let (own, state) = (&premise.claim, self.template(&premise.claim.goal.state));
        let slots: BTreeSet<usize> = metavariables(&own.goal.context).chain(metavariables(&own.goal.subject)).collect();
        let parts = slots.iter().map(|slot| self.template(&Term::marker(Con::META, *slot))).collect();
        self.emit(Operation::Try, 0);
        let items = self.emit(Operation::BeginItems(state), 3);
        let first = self.emit(Operation::NextItem(parts), slots.len());
        let outer = (self.places.clone(), std::mem::take(&mut self.matched));
        (first..).zip(slots).for_each(|(register, slot)| self.places[slot] = Some(Place::whole(register)));
        let answer = self.call(premise, Some(Template::register(items)));
        (self.places, self.matched) = outer;
        // An item of the wrong class, such as an exception, ends the rule before the next is derived.
        if let Some(class) = self.rule.class_of(&own.answer.result) {
            self.emit(Operation::Test(Place::whole(answer), HeadTest::new(None, class)), 0);
        }
        self.emit(Operation::Try, 0);
        self.emit(Operation::EndItem { answer, items }, 0);
        self.pattern_as_written(&self.signature.run_of(&own.answer.result), Place::whole(items + 1));
        self.pattern(&own.answer.state, Place::whole(items));
    }

    fn place_of(&self, template: &Term) -> Option<Place> {
        self.matched.iter().rfind(|(pattern, _)| *pattern == template).map(|(_, place)| place.clone())
    }

    fn template(&mut self, template: &Term) -> Template {
        if let Some(place) = self.place_of(template).filter(|_| !template.kids().is_empty()) {
            return Template::Place(place);
        }
        let is_large = template.subterms().nth(MAX_PARTS).is_some();
        let mut three = |parts: [&Term; 3]| Box::new(parts.map(|part| deep(|| self.template(part))));
        match (template.con(), template.kids()) {
            (Con::META, _) => Template::Place(self.places[template.number()].clone().unwrap_or_else(|| {
                let place = Place::whole(self.emit(Operation::NewTypeVariable, 1));
                self.places[template.number()].insert(place).clone()
            })),
            (Con::INTEGER, _) => {
                Template::Constant(self.signature.integer(template.integer().unwrap_or_default().into_owned()))
            }
            (con, _) if con == Con::MAP || con.has_datum() => Template::Constant(template.clone()),
            (con, []) => Template::Constant(self.signature.node(con, [])),
            (Con::SUBSTITUTE, [a, b, body])
                if !is_large && body.con() != Con::SUBSTITUTE && a.con() != Con::REPEATED =>
            {
                Template::Substitute(three([a, b, body]))
            }
            (Con::UPDATE | Con::BIND | Con::ASSUME, [a, b, c]) if !is_large && c.con() != Con::REPEATED => {
                Template::Update(three([a, b, c]))
            }
            (con, kids)
                if !is_large
                    && !con.is_operation()
                    && con != Con::PLUG
                    && kids.iter().all(|kid| kid.con() != Con::REPEATED) =>
            {
                Template::Node(con, kids.iter().map(|kid| self.template(kid)).collect())
            }
            _ => {
                let (written, slots) = self.renumbered(template);
                let parts = slots.into_iter().map(|slot| self.template(&Term::marker(Con::META, slot)));
                Template::Written(written, parts.collect())
            }
        }
    }
}

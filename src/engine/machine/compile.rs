//! Compiles the rules that fit a goal into one tree. Rules that begin with the same operations share them.

use super::program::*;
use super::template::{Place, Template};
use super::tree::{Node, Tree};
use super::{Code, HeadTest, Key, classes, frames};
use crate::definition::{Condition, Instruction, JudgmentId, Premise, Rule, RuleId, Style, metavariables};
use crate::matching::Range;
use crate::syntax::SortKind;
use crate::term::{Classes, Con, Signature, Term, deep};

/// A pattern or a template with more parts than this is run as it is written.
const MAX_PARTS: usize = 100;

pub fn program(code: &Code, judgment: JudgmentId, key: Key, rules: &[RuleId]) -> Program {
    let mut tree = Tree { nodes: vec![Node::new(Operation::Try, 0, Vec::new())], registers: STATE + 1 };
    for (index, &id) in rules.iter().enumerate() {
        let (rule, signature) = (&code.rules[id], code.language.signature());
        let is_outdone = |later: &RuleId| classes::needs_another_result(signature, rule, &code.rules[*later]);
        let cut = match rules[index + 1..] {
            _ if judgment.0 == 0 && !HeadTest::outside(code.self_evaluating).passes(key.head()) => Cut::All,
            [_, ..] if code.rules.style == Style::Evaluates && rules[index + 1..].iter().all(is_outdone) => {
                Cut::LaterRules
            }
            _ => Cut::None,
        };
        let (places, matched) = (vec![None; rule.metas.len()], Vec::new());
        Compiler { code, signature, key, tree: &mut tree, at: 0, id, rule, places, matched, states: Vec::new() }
            .rule(cut);
    }
    for node in 0..tree.nodes.len() {
        let last_call = tree.last_call(node, judgment).filter(|_| code.rules.style == Style::Evaluates);
        let frame = frames::frame(code, judgment, key, &tree, node);
        if let Operation::Call(call) = &mut tree.nodes[node].line.operation {
            (call.last_call, call.frame) = (last_call, frame);
        }
    }
    let (registers, lines) = (tree.registers, tree.lines(code.rules.style == Style::Types, code.language.signature()));
    let has = |wanted: fn(&Operation) -> bool| lines.iter().any(|line| wanted(&line.operation));
    let has_loops = has(|operation| matches!(operation, Operation::Each(_) | Operation::BeginItems(_)));
    let calls: Vec<&Call> = lines.iter().filter_map(|line| line.operation.call()).collect();
    let is_repeat = |(index, call): (usize, &&Call)| {
        calls[..index].iter().any(|earlier| has_loops || earlier.goal[SUBJECT] == call.goal[SUBJECT])
    };
    Program {
        key,
        next: Default::default(),
        judgment,
        registers,
        has_premises: !calls.is_empty(),
        repeats_premises: code.rules.style != Style::Types && calls.iter().enumerate().any(is_repeat),
        descent: frames::descent(code, judgment, key, rules, &lines),
        lines,
    }
}

/// Adds one rule to the tree.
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
        for (pattern, register) in
            [(&own.goal.subject, SUBJECT), (&own.goal.context, CONTEXT), (&own.goal.state, STATE)]
        {
            self.pattern(pattern, Place::whole(register));
        }
        for instruction in &rule.program {
            match *instruction {
                Instruction::Check(index) => self.condition(&rule.conditions[index]),
                Instruction::Derive(index) if rule.premises[index].is_repeated => {
                    self.repeated_premise(&rule.premises[index])
                }
                Instruction::Derive(index) => {
                    let (claim, register) = (&rule.premises[index].claim, self.call(&rule.premises[index], None));
                    for (part, pattern) in
                        [&claim.answer.result, &claim.answer.label, &claim.answer.state].into_iter().enumerate()
                    {
                        self.pattern(pattern, Place::whole(register + part));
                    }
                }
            }
        }
        // Where steps have labels, parts move about, and a node that is built anew no longer claims a place in the source.
        let hole =
            rule.plain_hole().filter(|_| !self.code.rules.is_labelled() || own.goal.subject.contains(Con::OMITTED));
        let result = match (hole, self.place_of(&own.answer.result)) {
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
            Operation::Each(_) | Operation::Try | Operation::Conclude(_) => false,
            Operation::Call(_) => self.key.shares_premises(),
            _ => true,
        };
        let is_excluded = |sibling: &&usize| nodes[**sibling].line.operation.excludes(&operation, self.signature);
        let last = nodes[self.at].children.iter().rfind(|sibling| !is_excluded(sibling)).copied();
        let node = last.filter(|last| can_share && nodes[*last].line.operation == operation).unwrap_or_else(|| {
            let (new, is_shown) = (nodes.len(), matches!(operation, Operation::Call(_) | Operation::Conclude(_)));
            nodes.push(Node::new(
                operation,
                self.tree.registers,
                if is_shown { self.places.clone() } else { Vec::new() },
            ));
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
        let unifies =
            self.code.rules.style == Style::Types && (known.is_some() || notation.type_sort.is_some_and(may_be_a_type));
        if matches!(con, Con::OMITTED | Con::HOLE) {
            return;
        } else if unifies || self.signature[con].stride.is_some() || pattern.subterms().nth(MAX_PARTS).is_some() {
            return self.pattern_as_written(pattern, place);
        }
        let subject = self.rule.conclusion.goal.subject.con();
        let is_in_key = place.register == SUBJECT
            && match place.path[..] {
                [] => true,
                [kid] => usize::from(kid) < Term::INLINE_HEADS && self.code.indexes_kids(subject),
                _ => false,
            };
        // The children are tested in their turn, so their classes need not be tested here.
        let test = if meta.is_some() || con == Con::STATE {
            HeadTest::of(self.rule, pattern)
        } else {
            HeadTest::new(Some(con), Classes::NONE)
        };
        if test.can_fail() && !is_in_key {
            self.emit(Operation::Test(place.clone(), test), 0);
        } else if meta.is_some() && !test.can_fail() {
            // No metavariable matches a run that has ended, which is only ever a whole term, or what a proof seeks.
            let rules = &self.code.rules;
            let has_ended = rules.ends_in_state
                && place.path.is_empty()
                && meta.is_some_and(|meta| notation[meta.sort].kind == SortKind::Forms);
            for (con, _) in [(Con::DONE, has_ended), (Con::SOUGHT, rules.proves())].into_iter().filter(|(_, may)| *may)
            {
                self.emit(
                    Operation::Test(place.clone(), HeadTest::unlike(Term::head_bits(Some(con), Classes::NONE))),
                    0,
                );
            }
        }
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
        if meta.is_none() && !pattern.contains(Con::OMITTED) && self.code.rules.style != Style::Types {
            self.matched.push((pattern, place));
        }
    }

    /// Whether a child of a pattern is a new metavariable for a name, where every term has one.
    fn is_a_binder_for_sure(&self, con: Con, index: usize, kid: &Term) -> bool {
        let is_new_name = |slot: usize| self.places[slot].is_none() && self.rule.metas[slot].class.is_none();
        let is_required = self.code.language.notation.row_of(con).is_some_and(|row| !row.is_optional(index));
        self.signature[con].is_binder(index) && is_required && kid.con() == Con::META && is_new_name(kid.number())
    }

    /// A term with its metavariables numbered in order of appearance, and the number that each had.
    fn renumbered(&self, term: &Term) -> (Term, Vec<usize>) {
        let mut slots = Vec::new();
        metavariables(term).for_each(|slot| slots.extend(Some(slot).filter(|slot| !slots.contains(slot))));
        let position = |part: &Term| slots.iter().position(|slot| part.con() == Con::META && *slot == part.number());
        (
            self.signature.rewrite(term, &mut |part| position(&part).map_or(part, |new| Term::marker(Con::META, new))),
            slots,
        )
    }

    fn pattern_as_written(&mut self, pattern: &Term, place: Place) {
        let has_two_runs = |part: &Term| part.kids().iter().filter(|kid| kid.con() == Con::REPEATED).count() > 1;
        let (has_ways, (pattern, slots)) = (pattern.subterms().any(has_two_runs), self.renumbered(pattern));
        let range = |slot: &usize| {
            let is_about_it = |premise: &&Premise| {
                !premise.is_repeated && premise.claim.goal.subject == Term::marker(Con::META, *slot)
            };
            let excluded = self
                .rule
                .premises
                .iter()
                .find(is_about_it)
                .map(|premise| self.code.normal[premise.claim.goal.judgment.0]);
            Range {
                excluded: excluded.unwrap_or_default(),
                ..Range::new(&self.code.language.notation, &self.rule.metas[*slot])
            }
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
        let operation = Operation::of_condition(own, parts, self.code.rules.style == Style::Types);
        let is_a_test =
            matches!(operation, Operation::Test(..) | Operation::Compare(..) | Operation::Lookup(Lookup::Member(_), _));
        let mut register = self.emit(operation, usize::from(!is_a_test));
        if let Condition::Each { .. } = condition {
            register = self.emit(Operation::Each(Place::whole(register)), 2);
        }
        condition.pattern().into_iter().for_each(|pattern| self.pattern(pattern, Place::whole(register)));
    }

    /// Gives the first register of the answer.
    fn call(&mut self, premise: &Premise, state: Option<Template>) -> usize {
        let (own, is_about_a_part) = (&premise.claim.goal, premise.place.is_some());
        let mut goal = [
            self.template(&own.context),
            self.template(&own.subject),
            state.unwrap_or_else(|| self.template(&own.state)),
        ];
        let is_invariant = goal.iter_mut().flat_map(Template::places).all(|place| place.register <= STATE);
        let call = Call { judgment: own.judgment, goal, is_about_a_part, is_invariant, last_call: None, frame: None };
        let register = self.emit(Operation::Call(Box::new(call)), 3);
        self.emit(Operation::Receive, 0);
        self.states.extend([STATE, register + 2]);
        register
    }

    fn repeated_premise(&mut self, premise: &'a Premise) {
        let (own, state) = (&premise.claim, self.template(&premise.claim.goal.state));
        let mut slots: Vec<usize> =
            [&own.goal.context, &own.goal.subject].into_iter().flat_map(metavariables).collect();
        slots.sort_unstable();
        slots.dedup();
        let parts = slots.iter().map(|slot| self.template(&Term::marker(Con::META, *slot))).collect();
        self.emit(Operation::Try, 0);
        let (items, first) =
            (self.emit(Operation::BeginItems(state), 3), self.emit(Operation::NextItem(parts), slots.len()));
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
            (Con::MAP | Con::VARIABLE | Con::LABEL, _) => Template::Constant(template.clone()),
            (con, []) => Template::Constant(self.signature.node(con, [])),
            (Con::SUBSTITUTE, [a, b, body]) if !is_large && body.con() != Con::SUBSTITUTE => {
                Template::Substitute(three([a, b, body]))
            }
            (Con::UPDATE | Con::BIND | Con::ASSUME, [a, b, c]) if !is_large => Template::Update(three([a, b, c])),
            (con, kids) if !is_large && !con.is_operation() && kids.iter().all(|kid| kid.con() != Con::REPEATED) => {
                Template::Node(con, kids.iter().map(|kid| self.template(kid)).collect())
            }
            _ => {
                let (written, slots) = self.renumbered(template);
                Template::Written(
                    written,
                    slots.into_iter().map(|slot| self.template(&Term::marker(Con::META, slot))).collect(),
                )
            }
        }
    }
}

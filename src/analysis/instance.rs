//! Makes an instance of a rule's pattern, from the parts of programs that are known to be good.

use super::grammar::Grammar;
use super::shrink::parts_of;
use crate::definition::{Condition, Expression, Language, Relation, Rule, RuleSet, metavariables};
use crate::matching::{Bindings, Evaluator, Matcher, Range};
use crate::syntax::{Meta, Operation, SortId, SortKind};
use crate::term::{Con, Term, deep};

/// How many pieces are looked at for one that fits.
const DRAWS: usize = 24;

/// A part of a program, with its type if it has been given one.
#[derive(Clone)]
pub struct Piece {
    pub term: Term,
    pub sort: SortId,
    pub of_type: Option<Term>,
}

pub struct Filler<'a, 'g> {
    pub language: &'a Language,
    pub grammar: &'a mut Grammar<'g>,
    /// The pieces to use before any other, last first.
    pub preferred: Vec<Piece>,
    /// Those of the program that is being varied, whose names are likely to be in scope.
    pub near: &'a [Piece],
    /// Those of all programs.
    pub far: &'a [Piece],
}

impl Filler<'_, '_> {
    /// A piece that `fits`: most often a preferred one, which is then used up.
    pub fn draw(&mut self, mut fits: impl FnMut(&Piece) -> bool) -> Option<Piece> {
        let rng = &mut self.grammar.rng;
        if let Some(index) = self.preferred.iter().rposition(|piece| rng.u8(..5) > 0 && fits(piece)) {
            return Some(self.preferred.remove(index));
        }
        let pools = if rng.u8(..3) > 0 { [self.near, self.far] } else { [self.far, self.near] };
        pools
            .into_iter()
            .filter(|pool| !pool.is_empty())
            .find_map(|pool| (0..DRAWS).map(|_| &pool[rng.usize(..pool.len())]).find(|piece| fits(piece)).cloned())
    }

    fn is_of_sort(&self, sort: SortId) -> impl Fn(&Piece) -> bool + use<> {
        let sorts: Vec<SortId> = self.language.notation.within(sort).collect();
        move |piece| sorts.contains(&piece.sort)
    }

    pub fn of_sort(&mut self, sort: SortId) -> Option<Term> {
        let (is_new, size) = (self.grammar.rng.u8(..5) == 0, self.grammar.rng.i32(1..=3));
        let known = if is_new { None } else { self.draw(self.is_of_sort(sort)) };
        known.map(|piece| piece.term).or_else(|| self.grammar.term(sort, size))
    }

    fn of_meta(&mut self, meta: &Meta) -> Option<Term> {
        let Some(class) = meta.class else { return self.of_sort(meta.sort) };
        self.draw(|piece| piece.term.is(class)).map(|piece| piece.term).or_else(|| self.grammar.member(class, 3))
    }

    /// A node of this form, with any children.
    pub fn node(&mut self, con: Con, items: usize) -> Option<Term> {
        let notation = &self.language.notation;
        let mut holes: Vec<(usize, SortId)> = notation.row_of(con)?.holes().collect();
        holes.sort_by_key(|(kid, _)| *kid);
        let kids: Option<Vec<Term>> = holes.repeat(items).into_iter().map(|(_, sort)| self.of_sort(sort)).collect();
        Some(notation.signature.node(con, kids?))
    }

    /// Gives each premise of a typing rule a subject whose type fits what the earlier premises have settled.
    pub fn meet_premises(&mut self, rules: &RuleSet, rule: &Rule, bindings: &mut Bindings) {
        let (language, notation) = (self.language, &self.language.notation);
        let ranges = Range::of_rule(notation, rule);
        for premise in rule.written_premises().filter(|premise| !premise.is_repeated) {
            let (goal, result) = (&premise.claim.goal, &premise.claim.answer.result);
            let subject = rules.judgments[goal.judgment.0].term_in(notation, &goal.subject);
            if subject.con() != Con::META || rules.judgments[goal.judgment.0].is_relation() {
                continue;
            }
            if result.con() == Con::META && self.grammar.rng.u8(..3) > 0 {
                assume_reflexive(rule, result.number(), bindings);
            }
            self.draw(|piece| {
                let (mut trial, evaluator) = (bindings.clone(), &mut Evaluator::new(language, None));
                let mut matcher = Matcher::new(evaluator, &ranges, &mut trial);
                let has_the_type = piece.of_type.as_ref().and_then(|own| matcher.matches_first(result, own));
                has_the_type
                    .and_then(|()| matcher.matches_first(&subject, &piece.term))
                    .map(|()| *bindings = trial)
                    .is_some()
            });
        }
    }

    /// A context is left out: the place where the instance is put stands for it.
    pub fn instance(&mut self, rule: &Rule, pattern: &Term, bindings: &mut Bindings) -> Option<Term> {
        let signature = self.language.signature();
        match pattern.con() {
            Con::META if rule.metas[pattern.number()].stands_for.is_some() => {
                let (operation, operands) = Operation::of(rule.metas[pattern.number()].stands_for.as_ref()?)?;
                let [set, more] = &self.each(rule, operands, bindings)?[..] else { return None };
                let more = match operation {
                    Operation::Insert => std::slice::from_ref(more),
                    Operation::Join if set.con() == Con::SET => more.kids(),
                    _ => return None,
                };
                Some(signature.set([set.kids(), more].concat()))
            }
            Con::META => {
                let known = bindings.get(pattern.number()).filter(|term| term.con() != Con::SEQUENCE).cloned();
                let term = match (known, required_form(rule, pattern)) {
                    (Some(known), _) => known,
                    (None, Some(form)) => self.instance(rule, form, bindings)?,
                    (None, None) => self.of_meta(&rule.metas[pattern.number()])?,
                };
                bindings.set(pattern.number(), term.clone());
                Some(term)
            }
            Con::PLUG => self.instance(rule, pattern.kid(1), bindings),
            Con::REPEATED => self.instance(rule, pattern.kid(0), bindings),
            _ if pattern.kids().is_empty() => Some(pattern.clone()),
            con if con.is_built_in() => None,
            con => {
                self.abstract_over_a_part(rule, pattern, bindings);
                let mut kids = Vec::new();
                for item in pattern.kids().chunks(signature[con].stride.unwrap_or(1)) {
                    if item[0].con() == Con::REPEATED {
                        kids.extend(self.run(rule, item, bindings)?);
                    } else {
                        kids.extend(deep(|| self.each(rule, item, bindings))?);
                    }
                }
                Some(signature.node(con, kids))
            }
        }
    }

    fn each(&mut self, rule: &Rule, patterns: &[Term], bindings: &mut Bindings) -> Option<Vec<Term>> {
        patterns.iter().map(|pattern| self.instance(rule, pattern, bindings)).collect()
    }

    /// The items for one `…`. Its metavariables then stand for sequences, so that a later run of them agrees with it.
    fn run(&mut self, rule: &Rule, item: &[Term], bindings: &mut Bindings) -> Option<Vec<Term>> {
        let known = bindings.sequences(item);
        // The fewer the items, the likelier that they agree with the rest of the program.
        let short = |rng: &mut fastrand::Rng| [0, 0, 0, 1, 1, 2][rng.usize(..6)];
        let length =
            known.iter().map(|(_, own)| own.kids().len()).min().unwrap_or_else(|| short(&mut self.grammar.rng));
        let (mut kids, mut rows) = (Vec::new(), Vec::new());
        for index in 0..length {
            let mut own = bindings.clone();
            for (slot, sequence) in &known {
                own.set(*slot, sequence.kid(index).clone());
            }
            kids.extend(self.each(rule, item, &mut own)?);
            rows.push(own);
        }
        for slot in item.iter().flat_map(metavariables) {
            if bindings.get(slot).is_none() {
                let column: Vec<Term> = rows.iter().filter_map(|row| row.get(slot).cloned()).collect();
                bindings.set(slot, self.language.signature().node(Con::SEQUENCE, column));
            }
        }
        Some(kids)
    }

    /// Undoes a substitution. For `λx:T. t` it takes a body, puts `x` in the place of one of its parts, and prefers that
    /// part and its type from then on. So `(λx:T. t) v` is well-typed and uses its variable, and so is `(ΛX. t) [T]`.
    fn abstract_over_a_part(&mut self, rule: &Rule, pattern: &Term, bindings: &mut Bindings) -> Option<()> {
        let (notation, signature) = (&self.language.notation, self.language.signature());
        let binder = self.grammar.pick(&signature[pattern.con()].binders).filter(|binder| !binder.is_pattern)?;
        let name = pattern.kids().get(binder.position).filter(|name| name.con() == Con::META)?;
        let in_scope = |(index, kid): &(usize, &Term)| binder.covers(*index) && kid.con() == Con::META;
        let scope = pattern.kids().iter().enumerate().find(in_scope)?.1;
        let (name_sort, body) = (rule.metas[name.number()].sort, self.instance(rule, scope, bindings)?);
        let mut parts = parts_of(notation, &body, rule.metas[scope.number()].sort);
        parts.retain(|(_, _, sort, _)| {
            notation[*sort].kind == SortKind::Forms && notation.within(*sort).any(|own| own == name_sort)
        });
        let (_, part, sort, _) = self.grammar.pick(&parts).filter(|_| self.grammar.rng.u8(..6) > 0)?;
        let variable = self.instance(rule, name, bindings)?;
        let places = parts.iter().filter(|(_, own, ..)| *own == part);
        bindings.set(
            scope.number(),
            places.fold(body.clone(), |body, (path, ..)| signature.replace(&body, path, variable.clone())),
        );
        let of_type =
            self.near.iter().chain(self.far).find(|piece| piece.term == *part).and_then(|piece| piece.of_type.clone());
        let annotation =
            of_type.clone().zip(notation.type_sort).map(|(term, sort)| Piece { term, sort, of_type: None });
        self.preferred.extend(annotation.into_iter().chain([Piece { term: part.clone(), sort, of_type }]));
        Some(())
    }
}

/// The form that a condition such as `K = C(D f …)` gives a metavariable, unless that has such conditions in its turn.
fn required_form<'r>(rule: &'r Rule, meta: &Term) -> Option<&'r Term> {
    let form_of = |meta: &Term| {
        let sides = rule.conditions.iter().filter_map(|condition| match condition {
            Condition::Matches { pattern, value: Expression::Term(value), .. } => Some([pattern, value]),
            Condition::Holds(Expression::Compare(Relation::EQUAL, sides)) => match &**sides {
                [Expression::Term(left), Expression::Term(right)] => Some([left, right]),
                _ => None,
            },
            _ => None,
        });
        let mut either_way = sides.flat_map(|[a, b]| [[a, b], [b, a]]);
        either_way.find(|[own, form]| *own == meta && !form.con().is_built_in()).map(|[_, form]| form)
    };
    form_of(meta).filter(|form| form.subterms().all(|part| part.con() != Con::META || form_of(part).is_none()))
}

/// Where a relation or a function takes this type and one that is known, as `S <: T` does, the two may well be the same.
fn assume_reflexive(rule: &Rule, slot: usize, bindings: &mut Bindings) {
    let inputs = rule.premises.iter().map(|premise| &premise.claim.goal.subject);
    let beside = inputs.filter(|input| metavariables(input).any(|own| own == slot)).flat_map(metavariables);
    let known = beside.filter(|own| rule.metas[*own].sort == rule.metas[slot].sort).find_map(|own| bindings.get(own));
    if let (Some(known), None) = (known.cloned(), bindings.get(slot)) {
        bindings.set(slot, known);
    }
}

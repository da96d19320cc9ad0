//! Random programs for rules that cannot be run backward, made by varying the programs that have used each rule.
//!
//! For each combination of rules, one small program that shows it is kept. A new program is one of those with a part
//! changed, most often to an instance of a rule's subject. The typing rules, run forward, say whether it will do.

use super::coverage::{Combination, Coverage, Used, is_shown, nodes};
use super::grammar::{Grammar, repeats_a_label};
use super::instance::{Filler, Piece};
use super::shrink::parts_of;
use crate::debugger::Program;
use crate::definition::{Rule, RuleId, RuleSet};
use crate::engine::{Purpose, Tree};
use crate::matching::Bindings;
use crate::syntax::{Notation, SortId};
use crate::term::{Con, Map, Path, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// How many variations are tried for one that is new and well-typed, and how long the typing of one may take.
const TRIES: usize = 16;
const TYPING_MOVES: u64 = 20_000;
const MAX_PARTS: usize = 70;
/// How many pieces of past programs are kept, and how large one may be.
const POOL: usize = 600;
const MAX_PIECE_PARTS: usize = 12;

/// A program that is kept to be varied.
struct Specimen {
    term: Term,
    pieces: Vec<Piece>,
    places: Vec<Path>,
}

/// What a rule is about, or a part of that, in a form that programs can have.
struct Target<'a> {
    used: Used,
    rule: &'a Rule,
    pattern: &'a Term,
}

pub struct Varier<'a> {
    model: &'a Program,
    grammar: Grammar<'a>,
    targets: Vec<Target<'a>>,
    kept: FxHashMap<Combination, Rc<Specimen>>,
    /// The keys of `kept` by their rule, so that a rule with few combinations gets its turn as often as any.
    by_rule: Vec<Vec<Combination>>,
    latest: Option<Rc<Specimen>>,
    pool: Vec<Piece>,
    seen: FxHashSet<u32>,
}

fn is_syntax(notation: &Notation, con: Con) -> bool {
    let is_reached = |sort| sort == notation.program_sort() || notation.reaches(notation.program_sort(), sort);
    notation.row_of(con).is_some_and(|row| !row.is_internal && !row.is_call && is_reached(row.sort))
}

fn targets<'a>(notation: &Notation, rules: &'a RuleSet, used: fn(RuleId) -> Used) -> Vec<Target<'a>> {
    let mut found = Vec::new();
    for id in rules.ids().filter(|id| is_shown(rules, &rules[*id])) {
        let mut pending = vec![&rules[id].conclusion.goal.subject];
        while let Some(pattern) = pending.pop() {
            if is_syntax(notation, pattern.con())
                && pattern.subterms().all(|part| part.con().is_built_in() || is_syntax(notation, part.con()))
            {
                found.push(Target { used: used(id), rule: &rules[id], pattern });
            } else {
                pending.extend(pattern.kids());
            }
        }
    }
    found
}

impl<'a> Varier<'a> {
    pub fn new(model: &'a Program, seed: u64) -> Self {
        let notation = &model.language().notation;
        let mut all = targets(notation, &model.semantics.rules, Used::Step);
        all.extend(model.typing_rules().into_iter().flat_map(|rules| targets(notation, rules, Used::Type)));
        let (kept, by_rule, latest, pool, seen) = Default::default();
        Varier { model, grammar: Grammar::new(notation, seed), targets: all, kept, by_rule, latest, pool, seen }
    }

    /// A program that has not been made before, and that is well-typed if the language has types.
    pub fn program(&mut self, coverage: &Coverage) -> Option<Term> {
        (0..TRIES).find_map(|_| {
            let term = self.variation(coverage).filter(|term| term.subterms().nth(MAX_PARTS).is_none())?;
            (self.seen.insert(term.hash_code())
                && !repeats_a_label(self.grammar.notation, &term)
                && self.will_do(&term))
            .then_some(term)
        })
    }

    fn will_do(&mut self, term: &Term) -> bool {
        match self.model.typing_of(term.clone(), &self.model.state, Purpose::Outcome) {
            Some(mut typing) => typing.work(TYPING_MOVES).is_some_and(|verdict| verdict.type_of().is_some()),
            // A free name most often ends a run at once.
            None => term.is_closed() || self.grammar.rng.u8(..4) == 0,
        }
    }

    /// Keeps a program for each of its combinations that is new, or that only a program of about its size or more shows.
    pub fn learn(&mut self, program: &Program, coverage: &Coverage) {
        let Some(specimen) = specimen(program).map(Rc::new) else { return };
        let rng = &mut self.grammar.rng;
        for combination in &coverage.combinations {
            match self.kept.get(combination) {
                Some(known) if specimen.places.len() > known.places.len() + rng.usize(..4) => continue,
                Some(_) => {}
                None => match self.by_rule.iter_mut().find(|own| own[0].0 == combination.0) {
                    Some(own) => own.push(*combination),
                    None => self.by_rule.push(vec![*combination]),
                },
            }
            self.kept.insert(*combination, specimen.clone());
        }
        for piece in specimen.pieces.iter().filter(|piece| piece.term.subterms().nth(MAX_PIECE_PARTS).is_none()) {
            if self.pool.iter().all(|known| known.term.hash_code() != piece.term.hash_code()) {
                if self.pool.len() == POOL {
                    self.pool.swap_remove(rng.usize(..POOL));
                }
                self.pool.push(piece.clone());
            }
        }
        self.latest = Some(specimen);
    }

    fn parent(&mut self) -> Option<Rc<Specimen>> {
        match self.grammar.rng.u8(..20) {
            0 => None,
            // To go on from the last program lets several changes add up, though none shows anything new alone.
            1..6 => self.latest.clone(),
            _ => {
                let rule = self.grammar.rng.choice(&self.by_rule)?;
                self.kept.get(self.grammar.rng.choice(rule)?).cloned()
            }
        }
    }

    fn variation(&mut self, coverage: &Coverage) -> Option<Term> {
        let (language, notation) = (self.model.language(), &self.model.language().notation);
        let Some(parent) = self.parent() else {
            let size = self.grammar.rng.i32(1..=6);
            return self.grammar.term(notation.program_sort(), size);
        };
        let rng = &mut self.grammar.rng;
        let is_aimed = rng.u8(..3) == 0;
        let unfired: Vec<&Target> =
            self.targets.iter().filter(|own| is_aimed && !coverage.fired.contains(&own.used)).collect();
        let target = rng.choice(unfired).or_else(|| rng.choice(&self.targets)).filter(|_| rng.bool());
        let takes_as_item = |piece: &Piece, con: Con| {
            let list =
                notation.row_of(piece.term.con()).filter(|_| notation.signature[piece.term.con()].stride == Some(1));
            list.is_some_and(|row| row.holes().any(|(_, sort)| notation.holds(sort, con)))
        };
        let can_be = |piece: &Piece, con: Con| notation.holds(piece.sort, con);
        // A program that is all but well-typed is the likeliest to slip past a wrong rule.
        let changes_a_type = notation.type_sort.is_some() && rng.u8(..3) == 0;
        let fits = |index: &usize| {
            let piece = &parent.pieces[*index];
            match target.map(|own| own.pattern.con()) {
                Some(con) => can_be(piece, con) || takes_as_item(piece, con),
                None => !changes_a_type || Some(piece.sort) == notation.type_sort,
            }
        };
        let places: Vec<usize> = (0..parent.places.len()).filter(fits).collect();
        // Around the outermost part, a new form need not keep the type.
        let index = if target.is_some() && rng.u8(..3) == 0 { *places.first()? } else { rng.choice(places)? };
        let old = &parent.pieces[index];
        let mut filler = Filler {
            language,
            grammar: &mut self.grammar,
            preferred: Vec::new(),
            near: &parent.pieces,
            far: &self.pool,
        };
        let new = match target {
            Some(Target { used, rule, pattern }) => {
                let mut bindings = Bindings::new(rule);
                filler.preferred.push(old.clone());
                if let (Used::Type(_), Some(rules)) = (used, self.model.typing_rules()) {
                    filler.meet_premises(rules, rule, &mut bindings);
                }
                let new = filler.instance(rule, pattern, &mut bindings)?;
                let added = |new| notation.signature.node(old.term.con(), [old.term.kids(), &[new]].concat());
                Some(if can_be(old, pattern.con()) { new } else { added(new) })
            }
            None => changed(&mut filler, old),
        }?;
        // An annotation and its uses often have to change together.
        let is_everywhere = old.of_type.is_none() && self.grammar.rng.u8(..4) == 0;
        let alike = (0..parent.places.len())
            .filter(|own| *own == index || is_everywhere && parent.pieces[*own].term == old.term);
        Some(
            alike.fold(parent.term.clone(), |term, own| {
                notation.signature.replace(&term, &parent.places[own], new.clone())
            }),
        )
    }
}

/// Something to put in the place of a piece: the same list with other items, a term of its type, or any of its sort.
fn changed(filler: &mut Filler, old: &Piece) -> Option<Term> {
    let (notation, con) = (&filler.language.notation, old.term.con());
    match (notation.signature[con].stride, filler.grammar.rng.u8(..6)) {
        (Some(stride), choice @ 0..4) => {
            let item = filler.node(con, 1)?;
            let (mut items, rng): (Vec<&[Term]>, _) =
                (old.term.kids().chunks(stride).collect(), &mut filler.grammar.rng);
            match choice {
                0 if !items.is_empty() => drop(items.remove(rng.usize(..items.len()))),
                1 if items.len() > 1 => rng.shuffle(&mut items),
                _ => items.insert(rng.usize(..=items.len()), item.kids()),
            }
            Some(notation.signature.node(con, items.concat()))
        }
        (_, 0 | 1) if old.of_type.is_some() => {
            filler.draw(|piece| piece.of_type == old.of_type).map(|piece| piece.term)
        }
        (_, 2) => {
            let rows = notation.rows.iter().filter(|row| row.sort == old.sort && !row.is_annotation);
            let forms: Vec<Con> = rows.filter_map(|row| row.con()).filter(|con| is_syntax(notation, *con)).collect();
            filler.preferred.push(old.clone());
            filler.grammar.pick(&forms).and_then(|con| filler.node(con, 1))
        }
        _ => filler.of_sort(old.sort),
    }
}

/// A program taken apart, unless it is ill-typed. The types of its parts and the names in scope are pieces too, with no place.
fn specimen(program: &Program) -> Option<Specimen> {
    let (notation, term) = (&program.language().notation, program.written.clone());
    let mut types: FxHashMap<Term, Term> = FxHashMap::default();
    let mut assumed: Vec<Piece> = Vec::new();
    if let (Some(rules), Some(mut typing)) =
        (program.typing_rules(), program.typing_of(term.clone(), &program.state, Purpose::Tree))
    {
        typing.work(TYPING_MOVES)?.type_of()?;
        let Tree::Complete(tree) = typing.tree(0) else { return None };
        for node in nodes(&tree).filter(|node| !rules.is_function(node.goal.judgment)) {
            let (judgment, found) = (&rules.judgments[node.goal.judgment.0], typing.resolve(&node.answer.result));
            if !judgment.is_relation() && !found.has_unknowns() && Some(judgment.result) == notation.type_sort {
                types.insert(judgment.term_in(notation, &node.goal.subject), found);
                let contexts = node.goal.subject.kids().iter().chain([&node.goal.context]).filter_map(Term::map);
                for (name, given) in contexts.flat_map(Map::iter) {
                    if notation.holds(judgment.subject, name.con()) && assumed.iter().all(|own| own.term != *name) {
                        let of_type =
                            Some(typing.resolve(given)).filter(|own| !own.has_unknowns() && own.con() != Con::SCHEME);
                        assumed.push(Piece { term: name.clone(), sort: judgment.subject, of_type });
                    }
                }
            }
        }
    }
    let piece = |term: &Term, sort: SortId| Piece { term: term.clone(), sort, of_type: types.get(term).cloned() };
    let parts = parts_of(notation, &term, notation.program_sort()).into_iter();
    let (places, mut pieces): (Vec<Path>, Vec<Piece>) =
        parts.map(|(path, part, sort, _)| (path, piece(part, sort))).unzip();
    pieces.extend(assumed);
    let found = pieces.iter().filter_map(|own| Some(piece(own.of_type.as_ref()?, notation.type_sort?)));
    pieces.extend(found.collect::<Vec<_>>());
    Some(Specimen { term, pieces, places })
}

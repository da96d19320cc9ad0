//! Runs the operations of a program that need no search: tests, conditions and the bookkeeping of loops.

use super::program::{DEAD_END, Line, Operation, Pattern, Program};
use crate::engine::Limit;
use crate::matching::{Bindings, Evaluator, Matcher};
use crate::term::{Con, Term};

/// Loops within loops can take any time, so between two moves they may take only so many items.
const MAX_TURNS: u32 = 20_000_000;

/// How far [`Program::execute`] goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Mode {
    Run,
    /// To see whether a later rule may apply. It stops before anything that is costly or binds a type variable.
    LookAhead,
    /// The same, but in registers that are still needed, so it also stops before a loop would overwrite them.
    LookAheadInPlace,
}

impl Pattern {
    fn bindings(&self, registers: &mut [Term], ev: &mut Evaluator) -> Bindings {
        Bindings(self.known.iter().map(|known| known.build::<false>(registers, ev)).collect())
    }
}

impl Program {
    /// Runs tests and conditions from line `at`. Gives the line that it stops at, which is one for the search to carry out.
    #[inline(always)]
    pub(super) fn execute(
        &self,
        mut at: usize,
        registers: &mut [Term],
        ev: &mut Evaluator,
        mode: Mode,
    ) -> Result<usize, Limit> {
        while let Some(line) = self.lines.get(at) {
            let passes = match &line.operation {
                Operation::Test(place, test) => test.passes(place.get(registers).head()),
                Operation::Try
                | Operation::Commit
                | Operation::Call(_)
                | Operation::Receive
                | Operation::Conclude(_) => return Ok(at),
                Operation::Compare(relation, [a, b]) => {
                    matches!(ev.compare(*relation, a.get(registers), b.get(registers)), Ok(true))
                }
                Operation::Member(wanted, [map, key]) => {
                    map.get(registers).map().and_then(|map| map.get(key.get(registers))).is_some() == *wanted
                }
                Operation::Lookup([map, key]) => {
                    let value = map.get(registers).map().and_then(|map| map.read(key.get(registers))).cloned();
                    value.map(|value| registers[line.register] = value).is_some()
                }
                Operation::Calculate(operation, [a, b])
                    if ev
                        .signature
                        .calculate_small(*operation, a.get(registers), b.get(registers))
                        .map(|value| registers[line.register] = value)
                        .is_some() =>
                {
                    true
                }
                _ => match self.execute_other(at, registers, ev, mode)? {
                    Some(next) => {
                        at = next;
                        continue;
                    }
                    None => return Ok(at),
                },
            };
            at = if passes { at + 1 } else { line.fail };
        }
        Ok(DEAD_END)
    }

    /// The line to go on with, unless `mode` stops at this one.
    #[inline(never)]
    fn execute_other(
        &self,
        at: usize,
        registers: &mut [Term],
        ev: &mut Evaluator,
        mode: Mode,
    ) -> Result<Option<usize>, Limit> {
        let line = &self.lines[at];
        let value = match &line.operation {
            Operation::Each(_) if mode == Mode::LookAheadInPlace => return Ok(None),
            Operation::Each(_) if ev.turns > MAX_TURNS => {
                return if mode == Mode::Run { Err(Limit::Search) } else { Ok(None) };
            }
            Operation::Ways(_) if mode != Mode::Run => return Ok(None),
            other if mode != Mode::Run && ev.unifier.is_some() && other.may_unify() => return Ok(None),
            Operation::Calculate(operation, [a, b]) => ev.calculate(*operation, a.get(registers), b.get(registers)),
            Operation::Check(condition, parts) => {
                ev.check(condition, &mut |ev, part| parts[part.number()].build::<false>(registers, ev))
            }
            _ => return Ok(Some(self.execute_rare(at, registers, ev).unwrap_or(line.fail))),
        };
        match value.map(|value| registers[line.register] = value) {
            Ok(()) => Ok(Some(at + 1)),
            // A limit is met if that rule comes to be tried.
            Err(unmet) => match Limit::of(unmet) {
                Some(limit) if mode == Mode::Run => Err(limit),
                limit => Ok(limit.is_none().then_some(line.fail)),
            },
        }
    }

    /// The line to go on with, unless this one fails.
    fn execute_rare(&self, at: usize, registers: &mut [Term], ev: &mut Evaluator) -> Option<usize> {
        let (Line { operation, register: own, .. }, signature) = (&self.lines[at], ev.signature);
        let number = |number: usize| Term::marker(Con::NOTE, number);
        let is = |wanted: fn(&Operation) -> bool| move |at: &usize| wanted(&self.lines[*at].operation);
        ev.work += 1;
        match operation {
            Operation::Same(place, other) => {
                let other = other.build::<false>(registers, ev);
                signature.alpha_equal(place.get(registers), &other).then_some(())?
            }
            Operation::Natural(place) => (!place.get(registers).is_negative()).then_some(())?,
            Operation::Each(list) => {
                // Once the list is used up the count is zero again, for the next time that the loop is reached.
                let taken = std::mem::take(&mut registers[own + 1]).number();
                registers[*own] = list.get(registers).kids().get(taken)?.clone();
                (registers[own + 1], ev.turns) = (number(taken + 1), ev.turns + 1);
            }
            Operation::Ways(pattern) => {
                let (mut bindings, term) = (pattern.bindings(registers, ev), pattern.place.get(registers));
                let ways = Matcher::new(ev, &pattern.ranges, &mut bindings).ways(&pattern.pattern, term);
                let way = |splits: Vec<usize>| signature.node(Con::SEQUENCE, splits.into_iter().map(number));
                registers[*own] = signature.node(Con::SEQUENCE, ways.into_iter().map(way));
            }
            Operation::Match(pattern, way) => {
                let (mut bindings, term) = (pattern.bindings(registers, ev), pattern.place.get(registers));
                let splits: Vec<_> = way.iter().flat_map(|way| way.get(registers).kids()).map(Term::number).collect();
                Matcher::new(ev, &pattern.ranges, &mut bindings).matches(&pattern.pattern, term, &splits).ok()?;
                registers[*own..].iter_mut().zip(bindings.0).for_each(|(register, term)| *register = term);
            }
            Operation::NewTypeVariable => registers[*own] = ev.unifier.as_mut()?.fresh(),
            Operation::BeginItems(state) => {
                registers[*own] = state.build::<false>(registers, ev);
                (registers[own + 1], registers[own + 2]) = (Term::default(), number(0));
            }
            Operation::NextItem(parts) => {
                let items = self.lines[at - 1].register;
                let (results, done) = (items + 1, registers[items + 2].number());
                for (index, part) in parts.iter().enumerate() {
                    let part = part.build::<false>(registers, ev);
                    let item = if part.con() == Con::SEQUENCE { part.kids().get(done) } else { Some(&part) };
                    let Some(item) = item else {
                        registers[results] =
                            signature.node(Con::SEQUENCE, registers[results].queued().into_iter().cloned());
                        return Some((at..).find(is(|operation| matches!(operation, Operation::EndItem { .. })))? + 1);
                    };
                    registers[own + index] = item.clone();
                }
            }
            Operation::EndItem { answer, items } => {
                let results = [items + 1, *answer].map(|register| std::mem::take(&mut registers[register]));
                registers[*items] = std::mem::take(&mut registers[answer + 2]);
                registers[items + 1] = signature.node(Con::BACK, results);
                registers[items + 2] = number(registers[items + 2].number() + 1);
                return (0..at).rfind(is(|operation| matches!(operation, Operation::NextItem(_))));
            }
            _ => {}
        }
        Some(at + 1)
    }
}

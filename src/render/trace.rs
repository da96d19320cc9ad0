//! A run as a list of steps, each with its redex marked and its rules named.

use super::entries::Entry;
use super::{Line, Writer, enclosed, redexes, renamings};
use crate::debugger::{Parts, Program};
use crate::definition::{RuleId, RuleSet};
use crate::engine::{Ahead, Derivation, End, View};
use crate::syntax::{Mark, Role, SortKind};
use crate::term::{Con, Name, Path, Term};

const MAX_LINES: usize = 60;

/// The view's term with the redexes of `next`, or the part that is stuck, under a mark; and the place of the first.
pub fn marked_term(program: &Program, view: &View, next: Option<&Derivation>) -> (Term, Path) {
    let signature = program.language().signature();
    let (mut places, mark) = match (next, &view.ahead) {
        (Some(next), _) => (redexes(next, signature, &program.semantics.rules), Mark::Redex),
        (None, Ahead::End(End::Stuck(stuck))) => (vec![stuck.place.clone()], Mark::Stuck),
        _ => return (view.term.clone(), view.produced.clone().unwrap_or_default()),
    };
    (mark.at_each(&view.term, &places, signature), places.swap_remove(0))
}

/// The rules of a step from the root down, with those of a handshake's partners side by side at the end.
pub fn rules_of(step: &Derivation, rules: &RuleSet, width: usize) -> Line {
    let (mut names, mut last) = (vec![step.rule], step);
    while let [only] = &last.premises[..] {
        names.push(only.rule);
        last = only;
    }
    let mut names: Vec<Line> = names.into_iter().map(|rule| Line::new(&rules[rule].name, Role::RuleName)).collect();
    if !last.premises.is_empty() {
        let partners = last
            .premises
            .iter()
            .map(|partner| if width < 16 { Line::faint("…") } else { rules_of(partner, rules, width * 2 / 5) });
        let partners = Line::faint(" (").and(Line::joined(partners, &Line::faint(", "))).then(")", Role::Faint);
        let fork = names.pop().unwrap_or_default();
        names.push(fork.and(partners));
    }
    chain(names, width)
}

/// `y to y', so that the free y is not captured`
pub fn renaming((old, new): &(Name, Name)) -> Line {
    let name = |name: &Name| Line::new(name.to_string(), Role::Name);
    let why = Line::faint(", so that the free ").and(name(old)).then(" is not captured", Role::Faint);
    name(old).then(" to ", Role::Faint).and(name(new)).and(why)
}

/// Lays out the entries of a trace for people.
pub struct TraceWriter<'a> {
    pub program: &'a Program,
    pub width: usize,
    pub folds: bool,
    /// See [`Writer::has_roles`].
    pub has_roles: bool,
    /// The functions that have been introduced by name.
    pub introduced: Vec<(String, Term)>,
}

/// An entry in its parts.
pub struct Written {
    pub term: Vec<Line>,
    /// Names that appear here for the first time, and the state if it has changed.
    pub notes: Vec<Line>,
    pub rules: Line,
    /// Whether the step rewrites all the parts of a machine, so that its rule is named below them.
    is_of_a_machine: bool,
}

impl TraceWriter<'_> {
    pub fn write(&mut self, entry: &mut Entry) -> Written {
        let (language, rules, view) = (self.program.language(), &self.program.semantics.rules, &entry.view);
        let label = Parts::of(self.program).map(|parts| Line::faint(format!("{}: ", parts.term_letter())));
        let (term, centre) = match (&entry.step, &view.ahead) {
            // A machine steps as a whole, so no one part is its redex.
            _ if label.is_some() => (view.term.clone(), Path::default()),
            (None, Ahead::End(End::Stuck(_))) | (Some(_), _) if !entry.concludes => {
                marked_term(self.program, view, entry.step.as_deref())
            }
            _ => (view.term.clone(), Path::default()),
        };
        let centre: Vec<usize> = entry.frames.iter().map(|frame| frame.hole).chain(centre.0).collect();
        let mut writer = Writer::new(language);
        writer.has_roles = self.has_roles;
        if self.folds {
            writer =
                enclosed(entry.frames, view.term.clone(), language.signature(), |term| writer.folding([term], &centre));
        }
        let mut notes = Vec::new();
        for (name, function) in writer.folded() {
            if !self.introduced.iter().any(|known| known.0 == name.text() && known.1 == *function) {
                self.introduced.retain(|known| known.0 != name.text());
                self.introduced.push((name.text(), function.clone()));
                notes.extend(writer.introduction(name, function, self.width));
            }
        }
        let name = |id: &RuleId| Line::new(&rules[*id].name, Role::RuleName);
        let Some(answer) = entry.answer.as_ref().filter(|_| entry.concludes) else {
            notes.extend(self.changes(
                &writer,
                if entry.number == 0 { None } else { Some(&view.earlier_state) },
                &view.state,
            ));
            let semantics = &self.program.semantics;
            let redex = entry.step.as_ref().and_then(|step| step.spine(semantics).0.pop());
            let renamed = redex.into_iter().flat_map(|redex| renamings(redex, semantics));
            notes.splice(..0, renamed.map(|pair| Line::faint("renames ").and(renaming(&pair))));
            let width = self.width.saturating_sub(label.as_ref().map_or(0, Line::width));
            let block = |term: &Term| writer.block(term, &centre, view.hidden > 0, width, MAX_LINES);
            let term = enclosed(entry.frames, term, language.signature(), block);
            let is_of_a_machine = label.is_some();
            let term = match label {
                Some(label) => label.hanging(term),
                None => term,
            };
            let rules = match entry.step.as_ref().filter(|_| rules.is_labelled()) {
                Some(step) => super::arrow(rules.main(), || writer.line(&step.answer.label, self.width / 3))
                    .say("  ")
                    .and(rules_of(step, rules, self.width * 3 / 5)),
                None => {
                    let runs = entry.rules.chunk_by(|a, b| a == b || rules[*a].name == rules[*b].name);
                    chain_of_runs(runs.map(|run| (name(&run[0]), run.len())), self.width)
                }
            };
            return Written { term, notes, rules, is_of_a_machine };
        };
        notes.extend(self.changes(&writer, Some(&view.state), &answer.state));
        let term = vec![writer.concluded(rules, view, &answer.result, self.width)];
        Written { term, notes, rules: entry.rules.last().map(name).unwrap_or_default(), is_of_a_machine: false }
    }

    /// The components that differ from `before`, or at the start those that hold anything.
    fn changes(&self, writer: &Writer, before: Option<&Term>, state: &Term) -> Vec<Line> {
        let is_empty = |part: &Term| {
            matches!(part.con(), Con::EMPTY | Con::OMITTED) || part.map().is_some_and(|map| map.len() == 0)
        };
        let is_a_part = |index: usize| self.program.semantics.rules.parts(writer.language).any(|own| own == index);
        let is_new = |index: usize| {
            before.map_or(is_a_part(index) || !is_empty(state.kid(index)), |before| {
                let (old, new) = (before.kid(index), state.kid(index));
                old.identity() != new.identity() && !(is_a_part(index) && old == new)
            })
        };
        (0..state.kids().len())
            .filter(|index| is_new(*index))
            .map(|index| writer.component(index, state.kid(index), self.width))
            .collect()
    }
}

impl Writer<'_> {
    /// `where fat is fn x => …`
    pub fn introduction(&self, name: Line, function: &Term, width: usize) -> Vec<Line> {
        let head = Line::faint("where ").and(name).then(" is ", Role::Faint);
        let lines = self.block(&self.unfolded(function), &[], false, width.saturating_sub(head.width()), MAX_LINES);
        head.hanging(lines)
    }

    /// `e ⇓ v`, or the claim that a proof has concluded.
    pub fn concluded(&self, rules: &RuleSet, view: &View, result: &Term, width: usize) -> Line {
        let judgment = view.innermost().map_or(rules.main(), |goal| &rules.judgments[goal.judgment.0]);
        if let Some(whole) =
            judgment.filled(self.language.signature(), &view.term, result).or(rules.proves().then(|| result.clone()))
        {
            return self.line(&whole, width);
        }
        let result = Line::new(format!(" {} ", judgment.symbol), Role::Symbol).and(self.line(result, width / 3));
        self.line(&view.term, width.saturating_sub(result.width())).and(result)
    }

    /// `store: {l1 ↦ 0}` or `output: 1, 2`
    pub fn component(&self, index: usize, value: &Term, width: usize) -> Line {
        let room = width.saturating_sub(8);
        let component = &self.language.state[index];
        match self.language.notation[component.sort].kind {
            _ if component.is_part => Line::faint(format!("{}: ", component.letter)).and(self.line(value, room)),
            SortKind::Input(_) if value.con() == Con::EMPTY => Line::faint("input: none left"),
            SortKind::Input(_) => Line::faint("input: ").and(self.queue(value, room)),
            SortKind::Stack(_) => Line::faint("stack, top first: ").and(self.queue(value, room)),
            SortKind::Output(_) => Line::faint("output: ").and(self.queue(value, room)),
            _ => Line::faint("store: ").and(self.line(value, room)),
        }
    }
}

/// `E-Op2 ×12 › E-If › E-Op<True`, without as many of the outermost as it takes to fit.
pub fn chain(names: Vec<Line>, width: usize) -> Line {
    chain_of_runs(names.chunk_by(|a, b| a == b).map(|run| (run[0].clone(), run.len())), width)
}

/// [`chain`] of names, each with how often it comes in a row.
fn chain_of_runs(runs: impl DoubleEndedIterator<Item = (Line, usize)>, width: usize) -> Line {
    let runs = runs.map(|(name, count)| match count {
        1 => name,
        _ => name.then(format!(" ×{}", super::grouped(count as u64)), Role::Faint),
    });
    let (between, mut kept, mut used) = (Line::faint(" › "), Vec::new(), 0);
    for run in runs.rev() {
        used += run.width() + between.width();
        if used + 2 > width && !kept.is_empty() {
            kept.push(Line::faint("…"));
            break;
        }
        kept.push(run);
    }
    Line::joined(kept.into_iter().rev(), &between)
}

impl Written {
    /// As plain lines: the step's number in the margin, and `^` under the redex.
    pub fn lines(self, number: u64, margin: usize, width: usize) -> Vec<Line> {
        let mut lines: Vec<Line> = Vec::new();
        let is_marked = self.term.iter().any(|line| line.has(Mark::Redex));
        let has_rules = !self.rules.spans.is_empty();
        let last_marked =
            self.term.iter().rposition(|line| line.has(Mark::Redex)).unwrap_or(self.term.len().saturating_sub(1));
        for (index, line) in self.term.into_iter().enumerate() {
            let under = line.underline(&[Mark::Redex, Mark::Stuck]);
            lines.extend([line].into_iter().chain(under));
            if index == last_marked && has_rules && !self.is_of_a_machine {
                let beside = lines.pop_if(|last| margin + 5 + last.width() + self.rules.width() <= width);
                lines.push(
                    beside
                        .map_or(Line::blank(2), |last| last.say(if is_marked { " " } else { "   " }))
                        .and(self.rules.clone()),
                );
            }
        }
        lines.extend(self.notes);
        lines.extend((has_rules && self.is_of_a_machine).then(|| Line::faint("⟶ by ").and(self.rules)));
        Line::faint(format!("{number:>margin$}  ")).hanging(lines)
    }
}

//! A proof as one writes it on a blackboard: the program, with the assertions found so far between its commands.

use super::{Duty, Finding, Form, ProofWriter};
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Identity, Term, deep};
use rustc_hash::FxHashMap;

const MAX_LINES_EACH: usize = 4;

pub struct Outline<'a> {
    writer: &'a ProofWriter<'a>,
    conditions: FxHashMap<Identity, Vec<usize>>,
    entries: Vec<Entry<'a>>,
    brackets: [&'static str; 2],
}

struct Entry<'a> {
    depth: usize,
    /// Whether the next step is about it.
    is_current: bool,
    item: Item<'a>,
}

enum Item<'a> {
    /// `None` is the one that the next step finds.
    Assertion(Option<&'a Term>),
    Command(&'a Term),
    /// Keywords, each with the term that follows it.
    Heading(Vec<(&'static str, Option<&'a Term>)>),
    Condition(usize),
}

impl<'a> Outline<'a> {
    pub fn new(writer: &'a ProofWriter<'a>) -> Self {
        let (proof, triple) = (&writer.proof, &writer.program.term);
        let is_total = proof.vocabulary.form(triple) == Some(Form::Triple { is_total: true });
        let brackets = if is_total { ["[", "]"] } else { ["{", "}"] };
        let mut outline = Outline { writer, conditions: proof.by_command(), entries: Vec::new(), brackets };
        if let [pre, command, post] = triple.kids() {
            outline.push(0, false, Item::Assertion(Some(pre)));
            outline.add_conditions(triple, 0, |_| true);
            outline.add(command, 0, false);
            outline.push(0, false, Item::Assertion(Some(post)));
        }
        outline
    }

    fn push(&mut self, depth: usize, is_current: bool, item: Item<'a>) {
        self.entries.push(Entry { depth, is_current, item });
    }

    fn add_conditions(&mut self, command: &Term, depth: usize, wanted: impl Fn(Duty) -> bool) {
        let proof = &self.writer.proof;
        let all = self.conditions.get(&proof.key(command)).cloned().unwrap_or_default();
        for index in all.into_iter().filter(|index| wanted(proof.conditions[*index].duty)) {
            if proof.conditions[index].duty == Duty::Exit {
                self.push(depth, false, Item::Assertion(proof.conditions[index].formula.kids().first()));
            }
            self.push(depth, proof.current == Some(index), Item::Condition(index));
        }
    }

    fn add(&mut self, command: &'a Term, depth: usize, is_within: bool) {
        let proof = &self.writer.proof;
        let (form, is_focus) = (proof.vocabulary.form(command), proof.focus == Some(proof.key(command)));
        let (is_current, found) = (is_within || is_focus, proof.precondition(command));
        if !matches!(form, Some(Form::Sequence | Form::Assert)) && (is_focus || found.is_some()) {
            self.push(depth, false, Item::Assertion(found));
        }
        deep(|| match (form, command.kids()) {
            (Some(Form::Sequence), kids) => kids.iter().for_each(|kid| self.add(kid, depth, is_current)),
            (Some(Form::Needing), [inner, needs]) => {
                self.push(depth, is_current, Item::Heading(vec![("needing", Some(needs))]));
                self.add(inner, depth, is_current);
            }
            (Some(Form::Assert), [assertion]) => {
                self.push(depth, is_current, Item::Assertion(Some(assertion)));
                self.add_conditions(command, depth, |_| true);
            }
            (Some(Form::If), [test, yes, no]) => {
                for (heading, branch) in [(vec![("if", Some(test)), ("then", None)], yes), (vec![("else", None)], no)] {
                    self.push(depth, is_current, Item::Heading(heading));
                    self.add(branch, depth + 1, is_current);
                }
            }
            (Some(Form::PartialLoop | Form::TotalLoop), [clauses @ .., body]) => {
                let heading = ["while", "invariant", "variant", "as"].into_iter().zip(clauses.iter().map(Some));
                self.push(depth, is_current, Item::Heading(heading.chain([("do", None)]).collect()));
                self.add_conditions(command, depth + 1, |duty| duty == Duty::Bound);
                let round = proof.round(command);
                round.iter().for_each(|round| self.push(depth + 1, false, Item::Assertion(Some(round.kid(0)))));
                self.add_conditions(command, depth + 1, |duty| matches!(duty, Duty::Round { .. }));
                self.add(body, depth + 1, is_current);
                round.iter().for_each(|round| self.push(depth + 1, false, Item::Assertion(Some(round.kid(2)))));
                self.add_conditions(command, depth, |duty| duty == Duty::Exit);
            }
            _ => self.push(depth, is_current, Item::Command(command)),
        });
    }

    /// The lines of up to `reach` entries on each side of the current one, or else of a broken condition; and the number of that one's first line.
    pub fn lines(&self, width: usize, reach: usize) -> (Vec<Line>, usize) {
        let (proof, judge) = (&self.writer.proof, self.writer.judge);
        let is_broken = |entry: &Entry| match entry.item {
            Item::Condition(index) => matches!(judge.finding(&proof.conditions[index]), Some(Finding::Broken(_))),
            _ => false,
        };
        let current = self
            .entries
            .iter()
            .position(|entry| entry.is_current)
            .or_else(|| self.entries.iter().position(is_broken))
            .unwrap_or(0);
        let written =
            |entries: &[Entry]| entries.iter().flat_map(|entry| self.entry(entry, width)).collect::<Vec<Line>>();
        let before = written(&self.entries[current.saturating_sub(reach)..current]);
        let anchor = before.len();
        (
            [before, written(&self.entries[current..self.entries.len().min(current.saturating_add(reach))])].concat(),
            anchor,
        )
    }

    fn entry(&self, entry: &Entry, width: usize) -> Vec<Line> {
        let margin = (2 * entry.depth).min(width / 3);
        let (writer, room) = (self.writer.writer, width - margin);
        let lines = match &entry.item {
            Item::Assertion(assertion) => {
                let text = assertion.map_or(Line::new("?", Role::Key), |assertion| {
                    writer.line(assertion, MAX_LINES_EACH * room * 3 / 4)
                });
                let mut line = Line::plain(self.brackets[0]).and(text).say(self.brackets[1]);
                line.spans.iter_mut().filter(|span| span.role != Role::Key).for_each(|span| span.role = Role::Type);
                line.wrapped(room, 1)
            }
            Item::Command(command) => writer.block(command, &[], false, room, MAX_LINES_EACH),
            Item::Heading(parts) => {
                let part = |(word, term): &(&str, Option<&Term>)| {
                    let term = term.map(|term| writer.line(term, 2 * room).indented(1));
                    Line::new(word, Role::Keyword).and(term.unwrap_or_default())
                };
                Line::joined(parts.iter().map(part), &Line::plain(" ")).wrapped(room, 4)
            }
            Item::Condition(index) => {
                let condition = &self.writer.proof.conditions[*index];
                let lead = if condition.duty == Duty::Bound {
                    writer.line(condition.formula.kids().last().unwrap_or(&condition.formula), room / 2).say("  ")
                } else {
                    Line::new("⇒  ", Role::Symbol)
                };
                let lead = if entry.is_current { lead.marked(Mark::Redex) } else { lead };
                return vec![lead.and(self.writer.finding(condition, room)).clipped(room).indented(margin)];
            }
        };
        lines
            .into_iter()
            .map(|line| if entry.is_current { line.marked(Mark::Redex) } else { line }.indented(margin))
            .collect()
    }
}

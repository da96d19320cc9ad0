//! Writes the answer to a question.

use super::question::{Question, Start, Task};
use super::rule_names::used;
use super::writing::{self, MAX_PARTS};
use crate::debugger::{Limits, Program};
use crate::definition::{Answer, Origin, RuleSet, Style};
use crate::engine::{Derivation, End, MAX_CHOICES, Purpose, Tree};
use crate::render::{Explainer, Line, Writer, counted, limit_text};
use crate::syntax::Role;
use crate::term::Span;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// No one would read a longer answer, or write it.
const MAX_LINES: u64 = 10_000;
const MAX_RUN_STEPS: u64 = 3_000_000;
/// The rules stand in a column, unless the lines are wider than this.
const MAX_COLUMN: usize = 64;

pub struct Solution {
    /// The question's own text, as far as it is kept: its definitions, and the first term of a reduction.
    pub head: String,
    pub lines: Vec<WrittenLine>,
    /// The question's abbreviations.
    pub tail: String,
    pub working: Working,
}

/// What the rules did.
pub enum Working {
    Steps(Vec<Rc<Derivation>>, End),
    Tree(Box<Program>, Rc<Derivation>),
}

pub struct WrittenLine {
    pub claim: Line,
    /// What follows `by`, if anything does.
    pub rules: Line,
}

impl WrittenLine {
    pub fn joined(self) -> Line {
        let width = self.claim.width();
        self.at_column(width)
    }

    fn at_column(self, column: usize) -> Line {
        if self.rules.spans.is_empty() {
            self.claim
        } else {
            self.claim.padded(column).then("    by ", Role::Faint).and(self.rules)
        }
    }

    /// With their rules in one column.
    pub fn aligned(lines: impl Iterator<Item = WrittenLine>) -> Vec<Line> {
        let lines: Vec<WrittenLine> = lines.collect();
        let column =
            lines.iter().map(|line| line.claim.width()).filter(|width| *width <= MAX_COLUMN).max().unwrap_or(0);
        lines.into_iter().map(|line| line.at_column(column)).collect()
    }
}

pub fn step_line(writer: &Writer, rules: &RuleSet, step: &Derivation, shows_store: bool) -> WrittenLine {
    let label =
        rules.is_labelled().then(|| Line::new("--", Role::Symbol).and(writer.long_line(&step.answer.label, MAX_PARTS)));
    let claim = label.unwrap_or_default().then("--> ", Role::Symbol).and(writing::configuration(
        writer,
        rules,
        &step.answer,
        shows_store,
    ));
    let of_the_step: Vec<&str> = step.rules(rules).into_iter().map(|id| rules[id].name.as_str()).collect();
    let names = used(rules, step).into_iter().filter(|name| of_the_step.contains(name));
    WrittenLine { claim, rules: Line::joined(names.map(|name| Line::new(name, Role::RuleName)), &Line::plain(", ")) }
}

/// The premises that an answer writes, in the order in which a rule has them.
pub fn written_premises<'d>(program: &Program, derivation: &'d Derivation) -> Vec<&'d Rc<Derivation>> {
    let (rules, notation) = (&program.semantics.rules, &program.language().notation);
    let is_a_condition =
        |own: &Derivation| rules.proves() && notation.row_of(own.goal.subject.con()).is_some_and(|row| row.is_internal);
    derivation.premises.iter().filter(|own| !is_a_condition(own) && rules[own.rule].origin != Origin::Hidden).collect()
}

/// For the judgments of a tree, whose environment is left out where it is never used.
pub fn tree_writer(program: &Program) -> Writer<'_> {
    let mut writer = Writer::for_answers(program.language());
    writer.hides_environment = program.semantics.rules.style != Style::Types && !program.uses_environment();
    writer
}

/// The derivation that a run finds, or why there is none.
pub fn derivation_of(program: &Program, most: u64) -> Result<Rc<Derivation>, String> {
    let mut run = program.start(Purpose::Tree);
    let end = Limits::new(most.saturating_mul(20), 0).run(&mut *run, &program.chooser, |_| {});
    match run.view(0).tree {
        Some(Tree::Complete(whole)) => Ok(whole),
        _ => {
            let writer = Writer::new(program.language());
            Err(Explainer { writer: &writer, program, term_width: 60 }.ending(&end, &run.configuration().result).text())
        }
    }
}

impl Question {
    /// The error says why it has no answer that can be written.
    pub fn solve(&self) -> Result<Solution, String> {
        self.solve_within(MAX_LINES)
    }

    /// In at most so many steps or rules.
    pub(super) fn solve_within(&self, most: u64) -> Result<Solution, String> {
        let (page, source) = (&self.page, &self.page.source);
        let start = source.span_of(source.text.trim_start_matches('\n')).start;
        let text = |end: u32| source.slice(Span { start, end }).trim_end().to_owned();
        let tail = page.abbreviations.first().map_or("", |_| source.text[page.body.end as usize..].trim()).to_owned();
        let (head, (lines, working)) = match &self.start {
            Start::Run(beginning) => {
                (text(self.given.end), self.reduction(&beginning.programs[0], beginning.shown.contains(&true), most)?)
            }
            Start::Judgment(root) => {
                (text(root.place.start), tree(root.program(&self.course.model, &root.statement, None), most)?)
            }
        };
        let is_a_tree =
            matches!(working, Working::Tree(..)) && !self.course.model.language().notation.has_definitions();
        Ok(Solution { head, lines, tail: if is_a_tree { String::new() } else { tail }, working })
    }

    fn reduction(
        &self,
        program: &Program,
        shows_store: bool,
        most: u64,
    ) -> Result<(Vec<WrittenLine>, Working), String> {
        let (semantics, writer) = (&program.semantics, Writer::for_answers(program.language()));
        let bare = |claim: Line| WrittenLine { claim, rules: Line::default() };
        let (mut here, mut lines, mut steps) =
            (Answer::unlabelled(program.term.clone(), program.state.clone()), Vec::new(), Vec::new());
        if self.task == Task::End {
            let mut run = program.start(Purpose::Outcome);
            if let End::Limit(limit) =
                self.course.limits.with_steps(MAX_RUN_STEPS).run(&mut *run, &program.chooser, |_| {})
            {
                return Err(limit_text(limit));
            }
            here = run.configuration();
            lines.push(bare(Line::new("-->* ", Role::Symbol).and(writing::configuration(
                &writer,
                &semantics.rules,
                fitting(&here)?,
                shows_store,
            ))));
        }
        let mut seen = FxHashSet::default();
        let end = loop {
            let mut possible = semantics
                .derivations(&semantics.goal(here.result.clone(), here.state.clone()), MAX_CHOICES)
                .map_err(limit_text)?;
            if possible.is_empty() {
                let end = semantics.proper_end(&here.result, &here.state);
                lines.extend((end.is_none() || lines.is_empty()).then(|| bare(Line::new("-/->", Role::Symbol))));
                break end.unwrap_or_else(|| End::Stuck(Rc::default()));
            } else if !seen.insert((here.result.clone(), here.state.clone())) {
                break End::Loop { since: 0 };
            } else if steps.len() as u64 == most {
                return Err(format!("it has no end within {}.", counted(most, "step")));
            }
            let step = possible.swap_remove(program.chooser.pick(steps.len() as u64, possible.len()));
            here = fitting(&step.answer)?.clone();
            lines.push(step_line(&writer, &semantics.rules, &step, shows_store));
            steps.push(step);
        };
        Ok((lines, Working::Steps(steps, end)))
    }
}

fn fitting(answer: &Answer) -> Result<&Answer, String> {
    let values = answer
        .state
        .kids()
        .iter()
        .flat_map(|part| part.map().into_iter().flat_map(|map| map.iter().map(|(_, value)| value)));
    let is_too_large =
        [&answer.result, &answer.state].into_iter().chain(values).any(|term| term.subterms().nth(MAX_PARTS).is_some());
    if is_too_large { Err("its terms grow too large to write.".to_owned()) } else { Ok(answer) }
}

fn tree(program: Program, most: u64) -> Result<(Vec<WrittenLine>, Working), String> {
    let (whole, mut lines) = (derivation_of(&program, most)?, Vec::new());
    let (rules, writer, mut pending) = (&program.semantics.rules, tree_writer(&program), vec![(&whole, 0)]);
    while let Some((node, depth)) = pending.pop() {
        let claim = writing::judgment(&writer, rules, &node.goal, Some(fitting(&node.answer)?)).indented(2 * depth);
        lines.push(WrittenLine { claim, rules: Line::new(&rules[node.rule].name, Role::RuleName) });
        pending.extend(written_premises(&program, node).into_iter().rev().map(|premise| (premise, depth + 1)));
    }
    drop(writer);
    Ok((lines, Working::Tree(Box::new(program), whole)))
}

impl Solution {
    pub fn text(self) -> String {
        let lines = WrittenLine::aligned(self.lines.into_iter()).into_iter().map(|line| line.text());
        [self.head]
            .into_iter()
            .chain(lines)
            .chain([self.tail])
            .filter(|part| !part.is_empty())
            .map(|part| part + "\n")
            .collect()
    }
}

//! Whole traces, trees and sets of rules, as text or LaTeX: what the commands print and the debugger's `w` writes.

use super::contexts::ContextNames;
use super::{
    Branch, Explainer, Line, Row, RuleWriter, Trace, TraceWriter, TreeWriter, Verdicts, Writer, counted, latex,
    outcome_word,
};
use crate::debugger::Program;
use crate::definition::{Language, RuleSet, Style};
use crate::engine::{End, Machine, Verdict};
use crate::syntax::{Mark, Role};
use crate::term::Con;
use std::io::{self, Write};

/// The most parts of a term that are written out for people.
const MAX_PARTS: usize = 2_500_000;
const STUCK_LINES: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Medium {
    Text { width: usize },
    Latex,
}

pub struct Handout<'a> {
    pub out: &'a mut dyn Write,
    pub medium: Medium,
}

impl Handout<'_> {
    pub fn width(&self) -> usize {
        match self.medium {
            Medium::Text { width } => width,
            Medium::Latex => latex::COLUMNS,
        }
    }

    pub fn begin(&mut self, standalone: bool) -> io::Result<()> {
        write!(self.out, "{}", if self.medium == Medium::Latex { latex::opening(standalone) } else { "" })
    }

    pub fn end(&mut self, standalone: bool) -> io::Result<()> {
        write!(self.out, "{}", if self.medium == Medium::Latex { latex::closing(standalone) } else { "" })
    }

    pub fn lines(&mut self, lines: &[Line]) -> io::Result<()> {
        match self.medium {
            Medium::Text { .. } => lines.iter().try_for_each(|line| writeln!(self.out, "{}", line.text().trim_end())),
            Medium::Latex => write!(self.out, "{}", latex::paragraph(lines)),
        }
    }

    pub fn heading(&mut self, text: &str) -> io::Result<()> {
        match self.medium {
            _ if text.is_empty() => Ok(()),
            Medium::Text { .. } => self.lines(&[Line::plain(text)]),
            Medium::Latex => write!(self.out, "{}", latex::heading(text)),
        }
    }

    pub fn gap(&mut self) -> io::Result<()> {
        self.lines(&[Line::default()])
    }

    pub fn trace(&mut self, program: &Program, trace: &mut Trace, folds: bool) -> io::Result<()> {
        let margin = trace.last.to_string().len();
        let (width, has_roles) = (self.width().saturating_sub(margin + 2), self.medium == Medium::Latex);
        let mut writer = TraceWriter { program, width, folds, has_roles, introduced: Vec::new() };
        while let Some(mut entry) = trace.next_entry() {
            let written = writer.write(&mut entry);
            match self.medium {
                Medium::Text { width } => self.lines(&written.lines(entry.number, margin, width))?,
                Medium::Latex => write!(self.out, "{}", latex::entry(written, entry.number, margin))?,
            }
        }
        Ok(())
    }

    pub fn tree(&mut self, writer: &TreeWriter, root: Branch) -> io::Result<()> {
        let contexts =
            ContextNames::new(writer, Row::outline(root, |_, _| false).map(|row| row.branch), self.width(), usize::MAX);
        let writer = &TreeWriter { contexts: Some(&contexts), ..*writer };
        match self.medium {
            Medium::Text { width } => self.lines(&writer.page(root, width)),
            Medium::Latex => write!(self.out, "{}", latex::tree(writer, root)),
        }?;
        let legend = writer
            .writer
            .folded()
            .into_iter()
            .flat_map(|(name, function)| writer.writer.introduction(name, function, self.width()));
        let legend = contexts.legend.iter().flat_map(|line| line.clone().wrapped(self.width(), 5)).chain(legend);
        Some(legend.collect::<Vec<_>>())
            .filter(|legend| !legend.is_empty())
            .map_or(Ok(()), |legend| self.gap().and_then(|()| self.lines(&legend)))
    }

    pub fn rules(&mut self, language: &Language, rules: &RuleSet) -> io::Result<()> {
        let title = format!("{} · {}", language.title, rules.name);
        let writers = rules.distinct().into_iter().map(|id| RuleWriter::new(language, rules, &rules[id]));
        match self.medium {
            Medium::Text { width } => {
                let drawn = writers.flat_map(|rule| [Line::default()].into_iter().chain(rule.draw(width)));
                self.lines(&[Line::plain(title)].into_iter().chain(drawn).collect::<Vec<_>>())
            }
            Medium::Latex => write!(
                self.out,
                "{}{}",
                latex::heading(&title),
                writers.map(|rule| latex::rule(&rule)).collect::<String>()
            ),
        }
    }

    /// The term that a run has ended at: all of a result, and of any other the part that matters.
    pub fn last_term(&mut self, program: &Program, machine: &dyn Machine, end: &End) -> io::Result<()> {
        let writer = Writer::new(program.language());
        if matches!(end, End::Value | End::Exception) {
            let term = machine.configuration().result;
            return self.lines(&if self.medium == Medium::Latex {
                writer.lines(&term, MAX_PARTS, self.width())
            } else {
                vec![writer.long_line(&term, MAX_PARTS)]
            });
        }
        let view = machine.view(self.width());
        let is_small_step = program.semantics.rules.style == Style::Steps;
        let (term, centre) = if is_small_step {
            super::marked_term(program, &view, None)
        } else {
            (view.term.clone(), Default::default())
        };
        let lines = writer.block(&term, &centre, is_small_step && view.hidden > 0, self.width(), STUCK_LINES);
        let is_text = self.medium != Medium::Latex;
        let underlined =
            |line: Line| [line.underline(&[Mark::Stuck]).filter(|_| is_text), Some(line)].into_iter().rev().flatten();
        self.lines(&lines.into_iter().flat_map(underlined).collect::<Vec<_>>())
    }

    /// How a run ended, what it left in the state, and for any end but a value, why.
    pub fn outcome(
        &mut self,
        program: &Program,
        machine: &dyn Machine,
        end: &End,
        verdict: Option<&Verdict>,
    ) -> io::Result<()> {
        let (writer, width, whole) = (Writer::new(program.language()), self.width(), machine.configuration());
        let unit = if program.semantics.rules.style == Style::Steps { "step" } else { "rule" };
        let mut summary = Line::new(outcome_word(end), Role::Heading);
        if let (End::Value, Some(found)) = (end, verdict.and_then(Verdict::type_of)) {
            summary = summary.say(" of type ").and(writer.line(found, width / 2));
        }
        let readings = if matches!(end, End::Value) { writer.readings(&whole.result) } else { Line::default() };
        let mut lines = vec![summary.say(format!(" after {}", counted(machine.counted(), unit))).and(readings)];
        for (index, part) in whole.state.kids().iter().enumerate() {
            match part.con() {
                _ if program.semantics.rules.parts(program.language()).any(|own| own == index) => {
                    let letter = Line::faint(format!("{}: ", program.language().state[index].letter));
                    lines.extend(letter.hanging(writer.block(part, &[], false, width.saturating_sub(4), STUCK_LINES)));
                }
                Con::MAP if part.map().is_some_and(|map| map.len() > 0) => {
                    lines.extend(Line::faint("store: ").hanging(writer.lines(
                        part,
                        MAX_PARTS,
                        width.saturating_sub(7),
                    )));
                }
                Con::BACK => lines.extend(writer.component(index, part, usize::MAX / 4).wrapped(width, 8)),
                _ => {}
            }
        }
        if !matches!(end, End::Value) {
            let writer = Writer::new(program.language()).folding([&whole.result], &[]);
            let explainer = Explainer { writer: &writer, program, term_width: width / 2 };
            let last = program.verdict_when_stuck(verdict, end, &whole);
            for part in explainer.paragraph(end, &whole.result, Verdicts { first: verdict, last: last.as_ref() }, width)
            {
                lines.extend([Line::default()].into_iter().chain(part));
            }
        }
        self.lines(&lines)
    }
}

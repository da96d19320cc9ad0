//! Puts into words why a run ended.

use super::type_errors::Verdicts;
use super::{Line, Writer, counted, grouped};
use crate::analysis::Validity;
use crate::debugger::Program;
use crate::definition::Style;
use crate::engine::{End, Failure, Limit, Stuck};
use crate::syntax::Role;
use crate::term::{Con, MAX_INTEGER_BITS, Term};

pub fn outcome_word(end: &End) -> &'static str {
    match end {
        End::Value => "value",
        End::Exception => "exception",
        End::Stuck(_) => "stuck",
        End::Loop { .. } => "loop",
        End::Limit(_) => "limit",
    }
}

pub fn validity_word(validity: Validity) -> Line {
    let role = match validity {
        Validity::Valid => Role::Good,
        Validity::Invalid => Role::Bad,
        Validity::Unknown => Role::Heading,
    };
    Line::new(validity.word(), role)
}

pub struct Explainer<'a> {
    pub writer: &'a Writer<'a>,
    pub program: &'a Program,
    /// The most columns that one term may take in a sentence.
    pub term_width: usize,
}

impl Explainer<'_> {
    pub(super) fn term(&self, term: &Term) -> Line {
        self.writer.line(term, self.term_width)
    }

    /// One sentence on how a run ended. For a stuck one, [`Explainer::refusals`] has the details.
    pub fn ending(&self, end: &End, term: &Term) -> Line {
        let (head, role, rest) = match end {
            End::Value if self.program.semantics.rules.asked.is_some() => {
                ("Derived: ", Role::Good, self.term(term).say("."))
            }
            End::Value => (
                "Value: ",
                Role::Good,
                Line::plain("the run ends at ").and(self.term(term)).and(self.writer.readings(term)).say("."),
            ),
            End::Exception => {
                ("Exception: ", Role::Bad, self.term(term).say(" has reached the top, and no handler caught it."))
            }
            End::Stuck(stuck) if self.program.semantics.rules.is_labelled() => {
                let why = if stuck.waits.is_empty() {
                    "it has not finished, and has nothing to offer."
                } else {
                    "no step is possible, and each of these waits for a partner that is not ready."
                };
                ("Deadlock: ", Role::Bad, Line::plain(why))
            }
            End::Stuck(stuck) if self.program.semantics.rules.asked.is_some() => {
                ("No derivation: ", Role::Bad, self.blocked(stuck))
            }
            End::Stuck(stuck) => ("Stuck: ", Role::Bad, self.blocked(stuck)),
            End::Loop { since } if self.program.semantics.rules.style == Style::Steps => {
                let text =
                    format!("this is the configuration of step {} again, so the run never ends.", grouped(*since));
                ("Loop: ", Role::Bad, Line::plain(text))
            }
            End::Loop { .. } => {
                ("Loop: ", Role::Bad, self.term(term).say(" is needed to derive itself, so the tree never ends."))
            }
            End::Limit(limit @ Limit::Mistake(_)) => ("Error: ", Role::Bad, Line::plain(limit_text(*limit))),
            End::Limit(limit) => ("Limit: ", Role::Bad, Line::plain(limit_text(*limit))),
        };
        Line::new(head, role).and(rest)
    }

    fn blocked(&self, stuck: &Stuck) -> Line {
        let (subject, rules) = (&stuck.goal.subject, &self.program.semantics.rules);
        // Where there are types, what they say of the program gives its line.
        let place = stuck.span.filter(|_| self.program.typing_rules().is_none());
        let line = place.map(|place| format!(" (line {})", self.program.source.position(place).line));
        if let Some(Failure::Claim { claimed, found }) = stuck.refusals.first().map(|refusal| &refusal.failure) {
            return Line::plain("the rules give ")
                .and(self.term(found))
                .say(", and not ")
                .and(self.term(claimed))
                .say(".");
        }
        let (judgment, language) = (&rules.judgments[stuck.goal.judgment.0], self.program.language());
        let whole = rules.configuration(language, stuck.goal.judgment, subject, &stuck.goal.state);
        let others = if stuck.had_other_ways { " Every other way was tried, and failed too." } else { "" };
        self.term(&whole)
            .say(line.filter(|_| rules.asked.is_none()).unwrap_or_default())
            .say(match subject.con() {
                _ if judgment.is_relation() => " does not hold, because no rule applies.",
                _ if rules.is_function(stuck.goal.judgment) => " has no result, because no clause gives one.",
                Con::VARIABLE if stuck.refusals.is_empty() => {
                    " is a free variable: nothing binds it, and no rule applies to it."
                }
                _ if rules.is_step(stuck.goal.judgment) && rules.ends_in_state => {
                    " takes no step, because no rule applies."
                }
                _ if rules.is_step(stuck.goal.judgment) => " is not a value, and no rule applies.",
                _ => " has no result, because no rule applies.",
            })
            .say(others)
    }

    /// A row for each rule that fails on a goal, with why.
    pub fn refusal_table(&self, stuck: &Stuck, width: usize) -> Vec<Line> {
        let refusals = self.refusals(&self.program.semantics.rules, stuck);
        let column = refusals.iter().map(|(name, _)| name.width() + 3).max().unwrap_or(0);
        refusals.into_iter().flat_map(|(name, why)| name.padded(column).and(why).wrapped(width, column)).collect()
    }

    /// The whole explanation of an end, as a paragraph with a table of rules in it.
    pub fn paragraph(&self, end: &End, term: &Term, verdicts: Verdicts, width: usize) -> Vec<Vec<Line>> {
        let mut parts = vec![self.ending(end, term).wrapped(width, 0)];
        if let End::Stuck(stuck) = end {
            parts.push(self.refusal_table(stuck, width));
            let hindsight = self.hindsight(verdicts).filter(|_| self.program.semantics.rules.asked.is_none());
            parts.extend(hindsight.map(|line| line.wrapped(width, 0)));
        }
        parts.retain(|lines| !lines.is_empty());
        parts
    }
}

pub fn limit_text(limit: Limit) -> String {
    match limit {
        Limit::Steps(steps) => {
            format!("no end within {}; --max-steps raises the limit, and 0 lifts it.", counted(steps, "step"))
        }
        Limit::States(states) => {
            format!("there are more than {} states; --max-states raises the limit, and 0 lifts it.", grouped(states))
        }
        Limit::Memory { mebibytes } => {
            format!("the run needs more than {} MiB; --max-memory raises the limit.", grouped(mebibytes))
        }
        Limit::Integer => format!("the next integer would have more than {} bits.", grouped(MAX_INTEGER_BITS)),
        Limit::Length => "the next string would have more than 1,000,000 bytes.".to_owned(),
        Limit::Depth(depth) => {
            format!("the search was stopped at depth {}, and may have missed a derivation.", grouped(depth.into()))
        }
        Limit::Unknowns => {
            "a rule needs to know a part that is still unknown, so the search may have missed a derivation.".to_owned()
        }
        Limit::Circular => "a goal is among its own premises, so the search may have missed a result.".to_owned(),
        Limit::WeakTransitions(most) => format!("there are more than {} weak transitions.", grouped(most)),
        Limit::Mistake(what) => format!("{what}."),
        Limit::Growth => {
            "the process has grown so large that each step is a long search; --max-steps 0 goes on.".to_owned()
        }
        Limit::Nesting(depth) => format!(
            "the process keeps growing, and is now {} levels deep, so its states may never end; --max-states 0 goes on.",
            grouped(depth.into())
        ),
        Limit::Search => "the search for one step does not end, or not soon: a rule may be calling itself for ever, \
            or there are thousands of ways to step."
            .to_owned(),
    }
}

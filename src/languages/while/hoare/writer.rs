//! Puts into words what a proof's conditions are for, and what has been found of them.

use super::{Broken, Condition, Diagnosis, Doubt, Duty, Failure, Finding, Judge, Lapse, Proof, State};
use crate::analysis::Validity;
use crate::debugger::Program;
use crate::render::{Line, Writer, counted, validity_word};
use crate::syntax::Role;
use crate::term::Span;

pub struct ProofWriter<'a> {
    pub program: &'a Program,
    pub writer: &'a Writer<'a>,
    pub proof: Proof<'a>,
    pub judge: &'a Judge,
    pub diagnosis: Option<&'a Diagnosis>,
}

pub fn doubt_text(doubt: &Doubt) -> String {
    match doubt {
        Doubt::NoSolver => "z3 is not on the PATH, and trying states can only refute. Install it, as with `apt-get install z3` or `brew install z3`".to_owned(),
        Doubt::SolverFailed(why) => format!("z3 failed: {why}"),
        Doubt::TooSlow { seconds } => format!("z3 had no answer in {}; --max-seconds raises the limit", counted((*seconds).into(), "second")),
        Doubt::SolverGaveUp => "z3 gave up".to_owned(),
        Doubt::Stopped => "z3 was stopped".to_owned(),
        Doubt::TooLarge => "the condition has over 1,000,000 parts; an assertion between the commands would cut it in two".to_owned(),
        Doubt::ForeignForm => "the condition has a form that the solver is not told of".to_owned(),
    }
}

impl ProofWriter<'_> {
    /// `x = 1, y = 2`
    pub fn state(&self, state: &State, width: usize) -> Line {
        let signature = self.program.language().signature();
        let entry = |(name, value): (_, &num_bigint::BigInt)| {
            Line::new(format!("{name}"), Role::Name)
                .say(" = ")
                .and(self.writer.line(&signature.integer(value.clone()), width / 2))
        };
        let entries = Line::joined(state.iter().take(width).map(entry), &Line::plain(", "));
        if state.is_empty() { Line::plain("any state") } else { entries.clipped(width) }
    }

    fn line(&self, place: Option<Span>) -> String {
        place.map(|place| format!(" on line {}", self.program.source.position(place).line)).unwrap_or_default()
    }

    fn subject(&self, condition: &Condition) -> String {
        format!(
            "the {}{}",
            if condition.duty == Duty::Onward { "assertion" } else { "loop" },
            self.line(condition.place)
        )
    }

    /// What the condition says of the program.
    pub fn duty(&self, condition: &Condition) -> String {
        let subject = self.subject(condition);
        match condition.duty {
            Duty::Entry => "the precondition gives what the program needs".to_owned(),
            Duty::Bound => format!("the variant of {subject} is not negative before a round"),
            Duty::Round { is_total: false } => format!("a round of {subject} keeps the invariant"),
            Duty::Round { is_total: true } => {
                format!("a round of {subject} keeps the invariant and lowers the variant")
            }
            Duty::Exit => format!("when {subject} ends, its invariant gives what is needed next"),
            Duty::Onward => format!("{subject} gives what is needed next"),
        }
    }

    /// The verdict, with its counterexample or its reason.
    pub fn finding(&self, condition: &Condition, width: usize) -> Line {
        let Some(finding) = self.judge.finding(condition) else { return Line::faint("deciding…") };
        validity_word(finding.validity()).and(match finding {
            Finding::Holds => Line::default(),
            Finding::Broken(state) => Line::plain(": false for ").and(self.state(state, width)),
            Finding::Open(Doubt::NoSolver) => Line::plain(": no counterexample among the states tried"),
            Finding::Open(doubt) => Line::plain(format!(": {}", doubt_text(doubt))),
        })
    }

    /// Why the claim is not valid. `None` if it is.
    pub fn reason(&self, width: usize) -> Option<Line> {
        let findings =
            || self.proof.conditions.iter().filter_map(|condition| Some((condition, self.judge.finding(condition)?)));
        let Some((broken, _)) = findings().find(|(_, finding)| matches!(finding, Finding::Broken(_))) else {
            let doubt = findings()
                .find_map(|(_, finding)| if let Finding::Open(doubt) = finding { Some(doubt) } else { None })?;
            return Some(Line::plain(format!(
                "no condition is refuted, but not all are proved: {}.",
                doubt_text(doubt)
            )));
        };
        Some(match self.diagnosis? {
            Diagnosis::False(start, Failure::EndsIn(_) | Failure::Unseen) if start.is_empty() => {
                Line::plain("the claim is false: the postcondition does not hold.")
            }
            Diagnosis::False(start, failure) => {
                Line::plain("the claim is false. From ").and(self.state(start, width)).and(match failure {
                    Failure::EndsIn(last) => Line::plain(" the program ends in ")
                        .and(self.state(last, width))
                        .say(", which breaks the postcondition."),
                    Failure::DividesByZero => Line::plain(" the program divides by zero."),
                    Failure::Loops => Line::plain(" the program never ends."),
                    Failure::Unseen => Line::plain(" the program does not reach the postcondition."),
                })
            }
            Diagnosis::Unproved { runs, endless, lapse } => {
                let blame = lapse
                    .as_ref()
                    .map_or_else(|| Line::plain(self.blame(broken)), |(_, lapse)| self.lapse(lapse, width));
                match (endless, runs) {
                    (Some(start), _) => blame
                        .say(". The claim may be false: from ")
                        .and(self.state(start, width))
                        .say(" the program had not ended when it was cut off."),
                    (None, 0) => blame.say(". The claim may be false too: no run could be judged."),
                    (None, 1) => blame.say(". The claim may still be true: it held in the one run that was tried."),
                    (None, _) => {
                        blame.say(format!(". The claim may still be true: it held in all {runs} runs that were tried."))
                    }
                }
            }
        })
    }

    fn lapse(&self, Lapse { broken, place, state }: &Lapse, width: usize) -> Line {
        let line = self.line(*place);
        Line::plain(match broken {
            Broken::Assertion => format!("the assertion{line} is false: a run comes to it with "),
            Broken::Invariant => format!("the invariant of the loop{line} is false: a run comes to it with "),
            Broken::Bound => format!("the variant of the loop{line} is negative when a round begins with "),
            Broken::Descent => format!("the variant of the loop{line} does not fall in the round that begins with "),
        })
        .and(self.state(state, width))
    }

    fn blame(&self, broken: &Condition) -> String {
        let subject = self.subject(broken);
        match broken.duty {
            Duty::Entry => "the first invariant or assertion is too strong to hold when it is reached".to_owned(),
            Duty::Bound => format!("the invariant of {subject} is too weak to keep its variant from being negative"),
            Duty::Round { is_total: false } => {
                format!("the invariant of {subject} is too weak to keep itself, or is no invariant")
            }
            Duty::Round { is_total: true } => {
                format!("the invariant of {subject} is too weak to keep itself and lower the variant")
            }
            Duty::Exit => format!("the invariant of {subject} is too weak for what must follow it"),
            Duty::Onward => format!("{subject} is too weak for what must follow it"),
        }
    }

    /// `valid: …`, for the whole claim.
    pub fn conclusion(&self, width: usize) -> Line {
        let Some(validity) = self.judge.validity(&self.proof.conditions) else {
            return Line::faint("Deciding the conditions… Esc stops.");
        };
        let proved = || {
            Line::plain(match self.proof.conditions.len() {
                0 => "the rules alone prove it.".to_owned(),
                1 => "z3 has proved the condition.".to_owned(),
                count => format!("z3 has proved all {count} conditions."),
            })
        };
        validity_word(validity).say(": ").and(if validity == Validity::Valid {
            proved()
        } else {
            self.reason(width).unwrap_or_default()
        })
    }
}

//! Holds the machine to the reference on one program, whatever the judgment, and counts what it has compared.

use super::{results, steps, types};
use crate::analysis::tests::source;
use crate::debugger::Program;
use crate::definition::{Answer, RuleSet, Style};
use crate::engine::{Code, Keep, Purpose, Query, Remember};
use std::rc::Rc;

pub const KEEP: [Keep; 4] = [Keep::Answer, Keep::OpenGoals, Keep::Recent, Keep::Everything];
const REMEMBER: [Remember; 5] =
    [Remember::Nothing, Remember::WhenLong, Remember::AfterDeadEnds, Remember::AmongChoices, Remember::Always];
pub const PURPOSES: [Purpose; 4] = [Purpose::Outcome, Purpose::Trace, Purpose::Watching, Purpose::Tree];
/// How many moves the machine has for a goal that the reference has finished.
pub const MOVES: u64 = 200_000;

/// What has been compared, so that a test can tell that it was enough.
#[derive(Default, Debug)]
pub struct Tally {
    /// Goals, by whether they have no answer, one, or several.
    pub goals: [usize; 3],
    /// Programs on which the reference ran out of fuel.
    pub undecided: usize,
}

impl Tally {
    pub fn count(&mut self, answers: usize) {
        self.goals[answers.min(2)] += 1;
    }

    pub fn answered(&self) -> usize {
        self.goals[1] + self.goals[2]
    }
}

/// One program, and the compiled rules that are tested on it.
pub struct Case<'a> {
    pub program: &'a Program,
    pub code: &'a Code,
    /// Which definition it is, and how that was changed.
    pub title: &'a str,
}

impl Case<'_> {
    /// A query with each pair of options, under a name for messages.
    pub fn queries(&self) -> Vec<(String, Keep, Query<'_>)> {
        let query = |keep: usize, remember: usize| {
            let mut query = Query::new(self.code, KEEP[keep], REMEMBER[remember]);
            query.budget = MOVES;
            (format!("a query with KEEP[{keep}] and REMEMBER[{remember}]"), KEEP[keep], query)
        };
        // The last, `Always`, is for state spaces: it keeps every derivation, though a big step may have many with one result.
        let kinds = REMEMBER.len() - usize::from(self.code.rules.style != Style::Steps);
        (0..KEEP.len()).flat_map(|keep| (0..kinds).map(move |remember| query(keep, remember))).collect()
    }

    #[track_caller]
    pub fn require(&self, holds: bool, fault: impl FnOnce() -> String) {
        let Case { program, code, title } = self;
        assert!(holds, "{}\n\nunder `{}` of {title}\non {}", fault(), code.rules.name, program.source.text);
    }

    pub fn show<'t>(&self, answers: impl IntoIterator<Item = &'t Answer>) -> String {
        let show = |own: &Answer| {
            [&own.label, &own.result, &own.state].map(|term| source(self.program.language(), term)).join(" ⁞ ")
        };
        format!("{:#?}", answers.into_iter().map(show).collect::<Vec<_>>())
    }
}

/// Compares the programs under these rules, which are those of their semantics or of their typing. Gives the number of
/// frames around each redex.
pub fn compare(title: &str, rules: &Rc<RuleSet>, programs: &[Program], tally: &mut Tally) -> Vec<usize> {
    let Some(first) = programs.first() else { return Vec::new() };
    let (code, mut depths) = (&Code::new(first.semantics.language.clone(), rules.clone()), Vec::new());
    for program in programs {
        let case = &Case { program, code, title };
        match rules.style {
            Style::Steps => depths.extend(steps::compare(case, tally)),
            Style::Evaluates => results::compare(case, tally),
            Style::Types => types::compare(case, tally),
        }
    }
    depths
}

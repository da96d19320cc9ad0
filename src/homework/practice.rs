//! An answer that is written in the debugger, a line at a time. Each line is marked as it would be in a file.

use super::answer::{Course, mark};
use super::mark::{Fault, Kind, Verdict};
use super::question::Question;
use super::solve::{WrittenLine, derivation_of, tree_writer, written_premises};
use super::writing;
use crate::debugger::Program;
use crate::definition::{Answer, Goal, JudgmentId, Origin, RuleId, Unifies};
use crate::engine::{Derivation, Found, Semantics, apply_rule};
use crate::matching::Evaluator;
use crate::render::{Line, Writer};
use crate::syntax::{Role, Source};
use crate::term::Map;
use std::rc::Rc;

/// Nobody would build a larger tree by hand.
const MAX_NODES: u64 = 500;

pub enum Reply {
    Right,
    Wrong(Fault),
    /// With why there is no telling.
    Unknown(String),
}

/// A reduction, to which the student adds the next term.
pub struct Steps {
    question: Question,
    first: String,
    lines: Vec<String>,
    pub is_finished: bool,
}

impl Steps {
    /// `is_at_its_start` says that the program's own text is still the term.
    pub fn new(program: Program, is_at_its_start: bool) -> Steps {
        let (language, here) = (program.language(), Answer::unlabelled(program.term.clone(), program.state.clone()));
        let first = match is_at_its_start && language.notation.has_definitions() {
            true => program.source.text.trim().to_owned(),
            false => {
                writing::configuration(&Writer::for_answers(language), &program.semantics.rules, &here, false).text()
            }
        };
        Steps { question: Question::about(program), first, lines: Vec::new(), is_finished: false }
    }

    /// A line that holds is kept. Its arrow may be left out.
    pub fn add(&mut self, text: &str) -> Reply {
        let course = &self.question.course;
        let line = if course.arrows().at(text).is_some() { text.to_owned() } else { format!("--> {text}") };
        let source = Source::new("answer", &[&self.lines[..], std::slice::from_ref(&line)].concat().join("\n"));
        let mark = mark(course, &source, Some(&self.question));
        match (mark.verdict(), mark.mistakes.first()) {
            (_, Some(mistake)) => Reply::Wrong(mistake.fault.clone()),
            (verdict @ (Verdict::Right | Verdict::Unfinished), _) => {
                self.lines.push(line);
                self.is_finished = verdict == Verdict::Right;
                Reply::Right
            }
            _ => Reply::Unknown(mark.reason().unwrap_or_default().to_owned()),
        }
    }

    pub fn lines(&self) -> Vec<Line> {
        self.first.lines().chain(self.lines.iter().map(String::as_str)).map(Line::plain).collect()
    }
}

/// A derivation, of which the student chooses the rule for each open goal.
pub struct Proof {
    pub program: Program,
    course: Course,
    /// The goals that have been reached, as an outline has them, each with its depth.
    nodes: Vec<(Rc<Derivation>, usize)>,
    /// How many of those have their rule.
    closed: usize,
}

impl Proof {
    /// `program` has the rules that the derivation is by.
    pub fn of(program: Program, whole: Rc<Derivation>) -> Proof {
        Proof { course: Course::about(&program), program, nodes: vec![(whole, 0)], closed: 0 }
    }

    /// Of a big step or a proof. The error says why there is no tree to build.
    pub fn of_run(program: Program) -> Result<Proof, String> {
        derivation_of(&program, MAX_NODES).map(|whole| Proof::of(program, whole))
    }

    pub fn of_typing(program: &Program) -> Result<Proof, String> {
        let (language, rules) =
            (&program.semantics.language, program.typing_rules().ok_or("This language has no typing rules.")?);
        let goal = rules
            .main()
            .about(JudgmentId(0), &language.notation, &program.term, &Map::default().into())
            .unwrap_or_default();
        let semantics = Semantics::new(language.clone(), Rc::new(rules.asking(goal.judgment))).in_context(goal.context);
        Proof::of_run(Program { term: goal.subject, state: goal.state, semantics, ..program.clone() })
    }

    /// The number of the line of the first open goal, if there is one.
    pub fn open_goal(&self) -> Option<usize> {
        (self.closed < self.nodes.len()).then_some(self.closed)
    }

    /// Those of its judgment, one for each name. Those that only let an exception out are offered where they may fit.
    pub fn rules(&self) -> Vec<RuleId> {
        let Some((node, _)) = self.nodes.get(self.closed) else { return Vec::new() };
        let (rules, mut names) = (&self.program.semantics.rules, rustc_hash::FxHashSet::default());
        let raises = node.answer.result.is(self.program.language().exceptions);
        let is_offered = |id: &RuleId| match rules[*id].origin {
            _ if rules[*id].conclusion.goal.judgment != node.goal.judgment => false,
            Origin::Propagation => raises && rules.candidates(&node.goal).contains(id) || *id == node.rule,
            origin => origin != Origin::Hidden,
        };
        rules.ids().filter(is_offered).filter(|id| names.insert(&rules[*id].name)).collect()
    }

    pub fn choose(&mut self, rule: RuleId) -> Reply {
        let Some((node, depth)) = self.nodes.get(self.closed).cloned() else { return Reply::Right };
        let rules = &self.program.semantics.rules;
        let by_that_rule = Some(node.clone())
            .filter(|_| rules[node.rule].name == rules[rule].name)
            .or_else(|| self.another_way(&node, rule));
        let Some(node) = by_that_rule else { return self.refusal(&node, rule) };
        let premises = written_premises(&self.program, &node).into_iter().map(|own| (own.clone(), depth + 1));
        self.nodes.splice(self.closed..=self.closed, [(node.clone(), depth)].into_iter().chain(premises));
        self.closed += 1;
        Reply::Right
    }

    /// A derivation of the same conclusion by this rule.
    fn another_way(&self, node: &Derivation, rule: RuleId) -> Option<Rc<Derivation>> {
        let (semantics, mut way) =
            (Some(&self.program.semantics).filter(|own| own.rules.unifies == Unifies::Nothing)?, None);
        let prove = |evaluator: &mut Evaluator, goal: &Goal, found: Found| {
            semantics
                .derivations_within(goal, 64, 20 * MAX_NODES)?
                .into_iter()
                .try_for_each(|own| found(evaluator, own))
        };
        let mut keep = |_: &mut Evaluator, own: Rc<Derivation>| {
            way = way.take().or(Some(own).filter(|own| own.answer == node.answer));
            Ok(())
        };
        let _ = apply_rule(
            &mut Evaluator::new(&semantics.language, None),
            (&semantics.rules, rule),
            &node.goal,
            &prove,
            &mut keep,
            &mut Vec::new(),
        );
        way
    }

    /// What marking says of this rule over the premises that the goal truly has.
    fn refusal(&self, node: &Derivation, rule: RuleId) -> Reply {
        let (rules, writer) = (&self.program.semantics.rules, tree_writer(&self.program));
        let line = |own: &Derivation, margin: &str, name: &str| {
            format!("{margin}{}    by {name}\n", writing::judgment(&writer, rules, &own.goal, Some(&own.answer)).text())
        };
        let premises = written_premises(&self.program, node).into_iter().map(|own| line(own, "  ", "?"));
        let text: String = [line(node, "", &rules[rule].name)].into_iter().chain(premises).collect();
        let (mark, name) = (mark(&self.course, &Source::new("answer", &text), None), &rules[rule].name);
        match mark.mistakes.first().map(|own| own.fault.clone()) {
            Some(fault)
                if fault.kind == Kind::Rule || !fault.reason.contains(" line ") && fault.kind != Kind::Syntax =>
            {
                Reply::Wrong(fault)
            }
            _ if rules.unifies == Unifies::Nothing => {
                Reply::Wrong(Kind::Premise.because(format!("the premises that {name} needs here have no derivation.")))
            }
            _ => Reply::Unknown(format!("{name} may fit, but the derivation at hand goes on by another rule.")),
        }
    }

    /// A result shows once all above it is done.
    pub fn lines(&self) -> Vec<Line> {
        let (rules, writer) = (&self.program.semantics.rules, tree_writer(&self.program));
        let mut least_depth = self.nodes.get(self.closed).map_or(0, |(_, depth)| *depth);
        let mut lines: Vec<WrittenLine> = Vec::new();
        for (index, (node, depth)) in self.nodes.iter().enumerate().rev() {
            let is_done = index < self.closed && *depth >= least_depth;
            least_depth = if index < self.closed { least_depth.min(*depth) } else { least_depth };
            let claim =
                writing::judgment(&writer, rules, &node.goal, Some(&node.answer).filter(|_| is_done || rules.proves()));
            let rule =
                if index < self.closed { Line::new(&rules[node.rule].name, Role::RuleName) } else { Line::faint("?") };
            lines.push(WrittenLine { claim: claim.indented(2 * depth), rules: rule });
        }
        WrittenLine::aligned(lines.into_iter().rev())
    }
}

//! `explore`.

mod dot;

use crate::analysis::lts::{Lts, minimal};
use crate::analysis::{Ending, State, StateSpace, Transition};
use crate::cli::Status;
use crate::cli::arguments::{Format, Options};
use crate::cli::json::{self, TRACE_PARTS, Terms};
use crate::cli::output::Output;
use crate::cli::trees::in_style;
use crate::debugger::Program;
use crate::definition::Style;
use crate::engine::End;
use crate::render::{Explainer, Handout, Line, Writer, counted, outcome_word};
use crate::term::Con;
use serde_json::{Value, json};
use std::io::{self};
use std::path::Path;

/// Of a longer path, only the two ends are shown.
const SHOWN_STEPS: usize = 24;
const JSON_STEPS: usize = 1_000;
const DOT_COLUMNS: usize = 48;

pub fn explore(output: &mut Output, options: &Options, file: Option<&Path>, minimize: bool) -> anyhow::Result<Status> {
    output.allow("explore")?;
    let mut status = Status::Yes;
    for program in options.programs(file)? {
        // A big-step semantics is explored where the user names it, or the language has no other kind.
        let has_no_steps = || program.language().first_semantics(|rules| rules.style == Style::Steps).is_none();
        let program = match !program.semantics.rules.proves() && (options.semantics.is_some() || has_no_steps()) {
            true => program,
            false => in_style(program, Style::Steps, options, "explore needs small steps or big steps")?,
        };
        let space = options.bounded(|bounds| StateSpace::new(&program, bounds));
        let shown = Shown::new(&program, &space, minimize && space.cut_short.is_none());
        match output.format {
            Format::Json => output.json(&as_json(&program, &space, &shown))?,
            Format::Dot => dot::write(output.raw(), &program, &space, &shown)?,
            _ => as_text(&mut output.section()?, &program, &space, &shown)?,
        }
        status = status.max(if space.cut_short.is_some() { Status::Undecided } else { Status::Yes });
    }
    Ok(status)
}

/// The states that are counted and drawn: all of them, or the first of each class.
struct Shown {
    /// For each state: its class, or with nothing merged, itself.
    classes: Vec<u32>,
    states: Vec<(usize, Vec<Transition>)>,
    is_minimal: bool,
}

impl Shown {
    fn new(program: &Program, space: &StateSpace, is_minimal: bool) -> Shown {
        let mut classes: Vec<u32> = (0..space.states.len() as u32).collect();
        if is_minimal {
            // Where steps have no labels, only their ends tell states apart.
            let mut kinds = vec![0; classes.len()];
            space
                .endings
                .iter()
                .zip(1..)
                .filter(|_| !program.semantics.rules.is_labelled())
                .for_each(|(ending, kind)| kinds[ending.state] = kind);
            classes = minimal(&Lts::new(&program.language().notation, &[space]).graph, kinds).1;
        }
        let mut states = Vec::new();
        for (number, state) in space.states.iter().enumerate() {
            if classes[number] as usize == states.len() {
                let mut steps: Vec<Transition> = state
                    .successors
                    .iter()
                    .map(|step| Transition { target: classes[step.target as usize], ..*step })
                    .collect();
                steps.sort_by_key(|step| (step.target, step.label));
                steps.dedup_by_key(|step| (step.target, step.label));
                states.push((number, steps));
            }
        }
        Shown { classes, states, is_minimal }
    }

    fn transitions(&self) -> usize {
        self.states.iter().map(|(_, steps)| steps.len()).sum()
    }
}

/// What a step is known by: its label if it has one, and else its rule.
fn step_name(writer: &Writer, program: &Program, space: &StateSpace, step: &Transition) -> Line {
    let rules = &program.semantics.rules;
    if rules.is_labelled() {
        writer.line(&space.labels[step.label as usize], DOT_COLUMNS)
    } else {
        Line::plain(&rules[step.rule].name)
    }
}

/// Sets and the like are shown by name.
fn writer(program: &Program) -> Writer<'_> {
    let writer = Writer::new(program.language());
    if program.semantics.rules.is_labelled() { writer.folding([], &[]) } else { writer }
}

fn as_json(program: &Program, space: &StateSpace, shown: &Shown) -> Value {
    let signature = program.language().signature();
    let outcome = |Ending { state, end }: &Ending| {
        let (path, terms) = (space.path(*state), Terms::new(program.language(), TRACE_PARTS));
        let mut outcome = json::outcome(program, end, path.len() as u64, &space.states[*state].whole(signature), None);
        let step = |step: &Transition| {
            let term = terms.text(&space.states[step.target as usize].configuration.term(signature));
            let mut object = json!({"rule": program.semantics.rules[step.rule].name, "term": term});
            if program.semantics.rules.is_labelled() {
                object["label"] = terms.text(&space.labels[step.label as usize]).into();
            }
            object
        };
        outcome.as_object_mut().into_iter().for_each(|keys| keys.retain(|key, _| key != "type" && key != "semantics"));
        outcome["path"] = path.iter().take(JSON_STEPS).map(step).collect();
        if path.len() > JSON_STEPS {
            outcome["elided"] = true.into();
        }
        terms.finish(outcome)
    };
    json!({
        "states": shown.states.len(), "transitions": shown.transitions(),
        "complete": space.cut_short.is_none(),
        "outcomes": space.endings.iter().map(outcome).collect::<Vec<_>>(),
        "reason": space.cut_short.and_then(|limit| json::reason(program, &End::Limit(limit), &program.term, Default::default())),
    })
}

/// The parts of a configuration, and the stores and queues that hold anything.
fn holdings(writer: &Writer, program: &Program, state: &State, width: usize) -> Vec<Line> {
    let is_a_part = |index: usize| program.semantics.rules.parts(writer.language).any(|own| own == index);
    let is_empty = |part: &crate::term::Term| part.con() == Con::EMPTY || part.map().is_some_and(|map| map.len() == 0);
    state
        .configuration
        .state
        .kids()
        .iter()
        .enumerate()
        .filter(|(index, part)| is_a_part(*index) || !is_empty(part))
        .map(|(index, part)| writer.component(index, part, width))
        .collect()
}

fn as_text(handout: &mut Handout, program: &Program, space: &StateSpace, shown: &Shown) -> io::Result<()> {
    let (writer, width) = (writer(program), handout.width());
    let explainer = Explainer { writer: &writer, program, term_width: width / 2 };
    let counts = [(shown.states.len(), "state"), (shown.transitions(), "transition"), (space.endings.len(), "outcome")];
    let counts = counts.map(|(count, noun)| counted(count as u64, noun)).join(", ");
    let mut lines = vec![Line::plain(counts).say(if space.cut_short.is_some() { " so far" } else { "" })];
    lines.extend(shown.is_minimal.then(|| {
        Line::plain(format!("up to strong bisimilarity, from {}", counted(space.states.len() as u64, "state")))
    }));
    if program.semantics.rules.is_labelled() {
        let is_live =
            space.cut_short.is_none() && space.endings.iter().all(|ending| !matches!(ending.end, End::Stuck(_)));
        lines.push(Line::plain("from ").and(writer.line(&program.term, width.saturating_sub(24))).say(if is_live {
            ", with no deadlock"
        } else {
            ""
        }));
    }
    lines.extend(
        space.cut_short.iter().flat_map(|limit| explainer.ending(&End::Limit(*limit), &program.term).wrapped(width, 0)),
    );
    for Ending { state, end } in &space.endings {
        let (path, last) = (space.path(*state), &space.states[*state]);
        let whole = |state: &State| state.configuration.term(program.language().signature());
        let head = Line::plain(format!("{} after {}: ", outcome_word(end), counted(path.len() as u64, "step")));
        lines
            .extend([Line::default(), head.clone().and(writer.line(&whole(last), width.saturating_sub(head.width())))]);
        lines
            .extend(holdings(&writer, program, last, width.saturating_sub(2)).into_iter().map(|line| line.indented(2)));
        let column = path.iter().map(|step| step_name(&writer, program, space, step).width()).max().unwrap_or(0) + 8;
        let term = |state: usize| {
            let state = &space.states[state];
            writer.line(&program.headline(&whole(state), &state.configuration.state), width.saturating_sub(column))
        };
        lines.extend((!path.is_empty()).then(|| term(0).indented(column)));
        for (index, step) in path.iter().enumerate() {
            if index < SHOWN_STEPS / 2 || index + SHOWN_STEPS / 2 >= path.len() {
                lines.push(
                    step_name(&writer, program, space, step)
                        .indented(2)
                        .padded(column - 4)
                        .say("⟶")
                        .padded(column)
                        .and(term(step.target as usize)),
                );
            } else if index == SHOWN_STEPS / 2 {
                lines.push(Line::plain(format!("  … {}", counted((path.len() - SHOWN_STEPS) as u64, "step"))));
            }
        }
        if matches!(end, End::Stuck(_)) {
            lines.extend(
                explainer
                    .paragraph(end, &whole(last), Default::default(), width.saturating_sub(2))
                    .concat()
                    .into_iter()
                    .map(|line| line.indented(2)),
            );
        }
    }
    handout.lines(&lines)
}

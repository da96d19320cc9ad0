//! `explore`.

use super::Status;
use super::arguments::{Format, Options};
use super::json::{self, TRACE_PARTS, Terms};
use super::output::Output;
use super::progress::Progress;
use super::trees::in_style;
use crate::analysis::{Ending, StateSpace};
use crate::debugger::Program;
use crate::definition::{Answer, Style};
use crate::engine::End;
use crate::render::{Explainer, Handout, Line, Writer, counted, outcome_word};
use crate::term::Con;
use serde_json::{Value, json};
use std::io::{self, Write};
use std::path::Path;

/// Of a longer path, only the two ends are shown.
const SHOWN_STEPS: usize = 24;
const JSON_STEPS: usize = 1_000;
const DOT_COLUMNS: usize = 48;
const DOT_LINES: usize = 6;

pub fn explore(output: &mut Output, options: &Options, file: Option<&Path>) -> anyhow::Result<Status> {
    output.allow("explore", &[Format::Text, Format::Json, Format::Dot])?;
    let mut status = Status::Yes;
    for program in options.programs(file)? {
        let program = in_style(program, Style::Steps, options, "explore follows small steps")?;
        let mut progress = Progress::new("states");
        let space =
            StateSpace::new(&program, Some(options.max_states).filter(|most| *most > 0), &options.limits(0), |count| {
                progress.show(count)
            });
        drop(progress);
        match output.format {
            Format::Json => output.json(&as_json(&program, &space))?,
            Format::Dot => as_dot(output.raw(), &program, &space)?,
            _ => as_text(&mut output.section()?, &program, &space)?,
        }
        status = status.max(if space.cut_short.is_some() { Status::Undecided } else { Status::Yes });
    }
    Ok(status)
}

fn as_json(program: &Program, space: &StateSpace) -> Value {
    let outcome = |Ending { state, end }: &Ending| {
        let (path, terms) = (space.path(*state), Terms::new(program.language(), TRACE_PARTS));
        let mut outcome = json::outcome(program, end, path.len() as u64, &space.states[*state].configuration, None);
        let step = |(rule, state): &(_, usize)| json!({"rule": program.semantics.rules[*rule].name, "term": terms.text(&space.states[*state].configuration.result)});
        outcome.as_object_mut().into_iter().for_each(|keys| keys.retain(|key, _| key != "type" && key != "semantics"));
        outcome["path"] = path.iter().take(JSON_STEPS).map(step).collect();
        if path.len() > JSON_STEPS {
            outcome["elided"] = true.into();
        }
        terms.finish(outcome)
    };
    json!({
        "states": space.states.len(),
        "transitions": space.transitions(),
        "complete": space.cut_short.is_none(),
        "outcomes": space.endings.iter().map(outcome).collect::<Vec<_>>(),
        "reason": space.cut_short.and_then(|limit| json::reason(program, &End::Limit(limit), &program.term, None)),
    })
}

/// The parts of a state that hold anything.
fn holdings(writer: &Writer, configuration: &Answer, width: usize) -> Vec<Line> {
    let is_empty = |part: &crate::term::Term| part.con() == Con::EMPTY || part.map().is_some_and(|map| map.len() == 0);
    configuration
        .state
        .kids()
        .iter()
        .enumerate()
        .filter(|(_, part)| !is_empty(part))
        .map(|(index, part)| writer.component(index, part, width))
        .collect()
}

fn as_text(handout: &mut Handout, program: &Program, space: &StateSpace) -> io::Result<()> {
    let (writer, width) = (Writer::new(program.language()), handout.width());
    let explainer = Explainer { writer: &writer, program, term_width: width / 2 };
    let counts = [(space.states.len(), "state"), (space.transitions(), "transition"), (space.endings.len(), "outcome")];
    let counts = counts.map(|(count, noun)| counted(count as u64, noun)).join(", ");
    let mut lines = vec![Line::plain(counts).say(if space.cut_short.is_some() { " so far" } else { "" })];
    lines.extend(
        space.cut_short.iter().flat_map(|limit| explainer.ending(&End::Limit(*limit), &program.term).wrapped(width, 0)),
    );
    for Ending { state, end } in &space.endings {
        let (path, last) = (space.path(*state), &space.states[*state].configuration);
        let head = Line::plain(format!("{} after {}: ", outcome_word(end), counted(path.len() as u64, "step")));
        lines
            .extend([Line::default(), head.clone().and(writer.line(&last.result, width.saturating_sub(head.width())))]);
        lines.extend(holdings(&writer, last, width.saturating_sub(2)).into_iter().map(|line| line.indented(2)));
        let column =
            path.iter().map(|(rule, _)| Line::plain(&program.semantics.rules[*rule].name).width()).max().unwrap_or(0)
                + 8;
        let term = |state: usize| writer.line(&space.states[state].configuration.result, width.saturating_sub(column));
        lines.extend((!path.is_empty()).then(|| term(0).indented(column)));
        for (index, (rule, state)) in path.iter().enumerate() {
            if index < SHOWN_STEPS / 2 || index + SHOWN_STEPS / 2 >= path.len() {
                lines.push(
                    Line::plain(format!("  {}", program.semantics.rules[*rule].name))
                        .padded(column - 4)
                        .say("⟶")
                        .padded(column)
                        .and(term(*state)),
                );
            } else if index == SHOWN_STEPS / 2 {
                lines.push(Line::plain(format!("  … {}", counted((path.len() - SHOWN_STEPS) as u64, "step"))));
            }
        }
        if matches!(end, End::Stuck(_)) {
            lines.extend(
                explainer
                    .paragraph(end, &last.result, None, width.saturating_sub(2))
                    .concat()
                    .into_iter()
                    .map(|line| line.indented(2)),
            );
        }
    }
    handout.lines(&lines)
}

/// Text for between the quotes of a DOT label, in which `\` and `&` would begin an escape.
fn dot_escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn as_dot(out: &mut dyn Write, program: &Program, space: &StateSpace) -> io::Result<()> {
    let writer = Writer::new(program.language());
    writeln!(
        out,
        "digraph states {{\n  node [shape=box, style=rounded, fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];"
    )?;
    let mut endings = space.endings.iter().peekable();
    for (index, state) in space.states.iter().enumerate() {
        let ending = endings
            .next_if(|ending| ending.state == index)
            .map(|ending| Line::plain(format!("({})", outcome_word(&ending.end))));
        let border = if ending.is_some() { ", peripheries=2" } else { "" };
        let term = writer.block(&state.configuration.result, &[], false, DOT_COLUMNS, DOT_LINES);
        let lines = term.into_iter().chain(holdings(&writer, &state.configuration, DOT_COLUMNS)).chain(ending);
        writeln!(
            out,
            "  s{index} [label=\"{}\"{border}];",
            lines.map(|line| dot_escaped(&line.text()) + "\\l").collect::<String>()
        )?;
        for (target, rule) in &state.successors {
            writeln!(
                out,
                "  s{index} -> s{target} [label=\" {}\"];",
                dot_escaped(&program.semantics.rules[*rule].name)
            )?;
        }
    }
    writeln!(
        out,
        "{}}}",
        if space.cut_short.is_some() {
            "  label=\"A limit was reached: these are not all the states.\";\n"
        } else {
            ""
        }
    )
}

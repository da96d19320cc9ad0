//! A state space as a graph for Graphviz.

use super::{DOT_COLUMNS, Shown, holdings, step_name, writer};
use crate::analysis::StateSpace;
use crate::debugger::Program;
use crate::engine::End;
use crate::render::{Line, outcome_word};
use rustc_hash::FxHashMap;
use std::io::{self, Write};

const DOT_LINES: usize = 6;

pub(super) fn write(out: &mut dyn Write, program: &Program, space: &StateSpace, shown: &Shown) -> io::Result<()> {
    let writer = writer(program);
    writeln!(
        out,
        "digraph states {{\n  node [shape=box, style=rounded, fontname=\"monospace\"];\n  edge [fontname=\"monospace\"];"
    )?;
    let ends: FxHashMap<u32, &End> =
        space.endings.iter().rev().map(|ending| (shown.classes[ending.state], &ending.end)).collect();
    for (index, (state, steps)) in
        shown.states.iter().map(|(number, steps)| (&space.states[*number], steps)).enumerate()
    {
        let ending = ends.get(&(index as u32)).map(|end| Line::plain(format!("({})", outcome_word(end))));
        let border = if ending.is_some() { ", peripheries=2" } else { "" };
        let term =
            writer.block(&state.configuration.term(program.language().signature()), &[], false, DOT_COLUMNS, DOT_LINES);
        let lines = term.into_iter().chain(holdings(&writer, program, state, DOT_COLUMNS)).chain(ending);
        writeln!(
            out,
            "  s{index} [label=\"{}\"{border}];",
            lines.map(|line| dot_escaped(&line.text()) + "\\l").collect::<String>()
        )?;
        for step in steps {
            writeln!(
                out,
                "  s{index} -> s{} [label=\" {}\"];",
                step.target,
                dot_escaped(&step_name(&writer, program, space, step).text())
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

/// Text for between the quotes of a DOT label, in which `\` and `&` would begin an escape.
fn dot_escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

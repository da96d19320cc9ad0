//! `equiv` for two processes.

use super::{Verdict, wrong_sameness};
use crate::analysis::StateSpace;
use crate::analysis::lts::{Difference, Equivalence, Lts, compare};
use crate::cli::arguments::{Options, Sameness};
use crate::render::{Writer, counted, limit_text};
use crate::syntax::{Diagnostic, Source};
use serde_json::json;
use std::ffi::OsString;
use std::path::Path;

const FORMULA_BYTES: usize = 100_000;

pub fn verdict(
    options: &Options,
    file: Option<&Path>,
    names: [&OsString; 2],
    by: Option<Sameness>,
) -> Result<Verdict, Diagnostic> {
    let (mut recipe, names) =
        (options.recipe(file)?, names.map(|name| Source::new("process", &name.to_string_lossy())));
    let (model, mut programs) = (recipe.model(recipe.language.load()?)?, Vec::new());
    if model.semantics.rules.is_labelled() && !model.language().state.is_empty() {
        let message = format!(
            "`equiv` does not cover {}: its processes differ by their frames and by what they might be sent",
            model.language().title
        );
        return Err(Diagnostic::new(message).help("it compares processes of CCS and CSP"));
    }
    for name in &names {
        recipe.reading.start = Some(name.clone());
        programs.append(&mut recipe.programs_like(&model)?);
    }
    let (by, same, title) = match by.unwrap_or(Sameness::Strong) {
        Sameness::Strong => (Equivalence::Strong, "strongly bisimilar", "strong"),
        Sameness::Weak => (Equivalence::Weak, "weakly bisimilar", "weak"),
        Sameness::Traces => (Equivalence::Traces, "trace equivalent", "traces"),
        Sameness::WeakTraces => (Equivalence::WeakTraces, "weakly trace equivalent", "weak-traces"),
        _ => return Err(wrong_sameness("processes", "strong, weak, traces or weak-traces")),
    };
    let (notation, writer) = (&model.language().notation, Writer::exact(model.language()));
    let compared = options.bounded(|bounds| {
        let whole = |program| {
            let space = StateSpace::new(program, bounds);
            space.cut_short.map_or(Ok(space), Err)
        };
        let spaces: Vec<StateSpace> = programs.iter().map(whole).collect::<Result<_, _>>()?;
        let lts = Lts::new(notation, &spaces.iter().collect::<Vec<_>>());
        Ok((compare(&lts, by, bounds)?, lts))
    });
    let [p, q] = names.each_ref().map(|name| name.text.trim());
    let (mut line, sentence) = match &compared {
        Err(limit) => (json!({"equivalent": null, "reason": limit_text(*limit)}), "Undecided:".to_owned()),
        Ok((None, lts)) => (
            json!({"equivalent": true, "reason": null}),
            format!("{p} and {q} are {same} ({} in all).", counted(lts.graph.len() as u64, "state")),
        ),
        Ok((Some(difference), lts)) => {
            let label = |label: u32| writer.source(&lts.labels[label as usize], usize::MAX).0;
            let line = match difference {
                Difference::Formula(formulas) => {
                    let formula = formulas.text(by == Equivalence::Weak, &label, FORMULA_BYTES);
                    let reason = format!("{p} satisfies {formula}, and {q} does not.");
                    json!({"equivalent": false, "reason": reason, "formula": formula, "only": p})
                }
                Difference::Trace(trace, able) => {
                    let (trace, [able, unable]): (Vec<String>, _) =
                        (trace.iter().copied().map(label).collect(), if *able == 0 { [p, q] } else { [q, p] });
                    let reason = format!("{able} can do the trace {}, and {unable} cannot.", trace.join(", "));
                    json!({"equivalent": false, "reason": reason, "trace": trace, "only": able})
                }
            };
            (line, format!("{p} and {q} are not {same}."))
        }
    };
    line["by"] = title.into();
    let notes = line.get("formula").map(|_| key_to_formulas(by).to_owned()).into_iter().collect();
    Ok(Verdict { line, sentence, notes, commands: Vec::new() })
}

fn key_to_formulas(by: Equivalence) -> &'static str {
    match by {
        Equivalence::Weak => "<<a>>F: some a, with any silent steps around it, leads to F.  [[a]]F: every one does.",
        _ => "<a>F: some a leads to F.  [a]F: every a does.",
    }
}

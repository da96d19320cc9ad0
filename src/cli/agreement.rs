//! `check --compare`.

use super::Status;
use super::arguments::{Format, Options};
use super::invocation::command;
use super::output::{self, Output};
use super::progress::Progress;
use crate::analysis::{Comparison, Outcome};
use crate::debugger::Recipe;
use crate::engine::End;
use crate::render::{Line, Writer, counted, grouped};
use crate::syntax::SortKind;
use crate::term::Con;
use serde_json::json;

const TERM_COLUMNS: usize = 100;

/// `name` is the language as the command line has it.
pub fn check(
    output: &mut Output,
    options: &Options,
    (name, recipe): (&str, &Recipe),
    other: &str,
    programs: u64,
) -> anyhow::Result<Status> {
    let (language, mut progress) = (recipe.language.load()?, Progress::new("programs"));
    let tests = (programs, options.seed.unwrap_or(0));
    let found = Comparison::new(recipe, language.clone(), other, tests, |count| progress.show(count))?;
    drop(progress);
    let [own, other] = [language.semantics(recipe.semantics.as_deref())?, language.semantics(Some(other))?];
    let (own, other) = (&own.name, &other.name);
    let counterexample = found.counterexample.as_ref().map(|(recipe, [a, b])| {
        let reason = format!("Under {own} it {}, and under {other} it {}.", ending(a), ending(b));
        (&*a.program.source.text, reason, command(name, recipe, &a.program, ("--compare", Some(other))))
    });
    let holds = if counterexample.is_some() { Some(false) } else { (found.with_results > 0).then_some(true) };
    if output.format == Format::Json {
        output.json(&json!({
            "property": "agreement",
            "holds": holds,
            "counterexample": counterexample.as_ref().map(|own| own.0),
            "reason": counterexample.as_ref().map(|own| &own.1),
            "command": counterexample.as_ref().map(|own| &own.2),
            "programs": found.compared,
        }))?;
    } else {
        let tried = counted(found.tried, "random program");
        let mut lines =
            vec![Line::plain(format!("{} · {own} against {other}: {tried}", language.title)), Line::default()];
        match counterexample {
            Some((program, reason, command)) => {
                lines.extend([Line::plain("agreement: FAILS"), Line::plain(program).indented(2)]);
                lines.extend(Line::plain(reason).indented(4).wrapped(output::width(), 4));
                lines.push(Line::plain(format!("    $ {command}")));
            }
            None if holds.is_none() => {
                lines.push(Line::plain("agreement: not tested, since no program had a result under both"))
            }
            None => lines.push(Line::plain(format!(
                "agreement: no counterexample in {}, {} of them with a result",
                counted(found.compared, "program"),
                grouped(found.with_results)
            ))),
        }
        lines.extend([Line::default(), Line::plain("These are tests, not proofs. --seed and --programs try others.")]);
        output.section()?.lines(&lines)?;
    }
    Ok(Status::of_answer(holds))
}

/// `gives 3`, `ends in {x ↦ 1}` or `gets stuck`.
pub fn ending(Outcome { program, end, last, .. }: &Outcome) -> String {
    let (language, writer) = (program.language(), Writer::new(program.language()));
    let text = |term| writer.line(term, TERM_COLUMNS).text();
    let parts = last.state.kids().iter().zip(&language.state).filter(|(_, component)| !component.is_part);
    let shown = parts.filter_map(|(part, component)| match part.map() {
        Some(map) => (map.len() > 0 || last.result.con() == Con::DONE).then(|| text(part)),
        None => (part.con() != Con::EMPTY && matches!(language.notation[component.sort].kind, SortKind::Output(_)))
            .then(|| format!("the output {}", writer.queue(part, TERM_COLUMNS).text())),
    });
    match (end, shown.collect::<Vec<_>>().join(" and ")) {
        (End::Stuck(_), _) => "gets stuck".to_owned(),
        (End::Loop { .. }, _) => "never ends".to_owned(),
        (_, state) if last.result.con() == Con::DONE => format!("ends in {state}"),
        (_, state) if state.is_empty() => format!("gives `{}`", text(&last.result)),
        (_, state) => format!("gives `{}` with {state}", text(&last.result)),
    }
}

//! `check`.

use super::Status;
use super::arguments::{Format, Options};
use super::invocation::command;
use super::output::Output;
use super::progress::Progress;
use crate::analysis::{Counterexample, Fault, HiddenRule, Property, Tester, TheoremTest, Untestable};
use crate::debugger::{Input, Recipe};
use crate::engine::{End, Verdict};
use crate::languages;
use crate::render::{Explainer, Line, Writer, counted, grouped};
use crate::syntax::{Diagnostic, Source, list_of};
use serde_json::json;

const TERM_COLUMNS: usize = 60;

fn name(property: Property) -> &'static str {
    match property {
        Property::Determinism => "determinism",
        Property::Progress => "progress",
        Property::Preservation => "preservation",
    }
}

pub fn check(output: &mut Output, options: &Options, language: Option<&str>, programs: u64) -> anyhow::Result<Status> {
    output.allow("check")?;
    let missing = || {
        Diagnostic::new("there is no language to check")
            .help("name one, as in `semdbg check l1` or `semdbg check FILE.sem`")
    };
    let language = language.or(options.lang.as_deref()).ok_or_else(missing)?;
    let recipe = options.recipe_for(languages::named(language)?, Input::Text(Source::new("-e", "")));
    let recipe = Recipe { seed: None, ..recipe };
    if let Some(other) = &options.compare {
        return super::agreement::check(output, options, (language, &recipe), other, programs);
    }
    let loaded = recipe.language.load()?;
    let (theorems, mut tester) = (loaded.theorems()?, Tester::new(recipe.clone(), loaded.clone())?);
    let mut progress = Progress::new("programs");
    tester.run(programs, options.seed.unwrap_or(0), |count, _| progress.show(count));
    drop(progress);
    if let Some(program) = &tester.endless {
        let message = format!("the search for a step or a type of `{}` does not end", program.source.text);
        super::report(&Diagnostic::new(message).help("a rule may be calling itself for ever"));
    }
    let hidden = tester.hidden_rules();
    let (mut lines, mut status) = (vec![summary(&tester)], Status::Yes);
    for property in Property::ALL {
        let found: Vec<&Counterexample> =
            tester.found.iter().filter(|found| found.fault.property() == property).collect();
        let tested = if property == Property::Determinism { tester.tried } else { tester.well_typed };
        let untestable = tester.untestable(property);
        let is_decided = untestable.is_none() && tested > 0 && (tester.endless.is_none() || !found.is_empty());
        let subtyping = tester.subtyping().filter(|_| property == Property::Preservation && untestable.is_none());
        status = status.max(if !found.is_empty() {
            Status::No
        } else if untestable.is_none() && !is_decided {
            Status::Undecided
        } else {
            Status::Yes
        });
        if output.format == Format::Json {
            let describe = |found: &&Counterexample| json!({"counterexample": &*found.program.source.text, "reason": reason(found).text(), "command": opening(language, found)});
            let first = found.first().map(describe).unwrap_or_default();
            let mut line = json!({
                "property": name(property),
                "holds": is_decided.then_some(found.is_empty()),
                "counterexample": first["counterexample"],
                "reason": first["reason"],
                "command": first["command"],
                "others": found.iter().skip(1).map(describe).collect::<Vec<_>>(),
                "programs": tested,
                "never_fired": tester.never_fired(),
            });
            if let Some(symbol) = subtyping {
                line["up_to"] = json!(symbol);
            }
            if !hidden.is_empty() {
                line["hidden"] = hidden.iter().map(|rule| json!({"rule": rule.name, "by": rule.by})).collect();
            }
            output.json(&line)?;
            continue;
        }
        lines.push(Line::default());
        let up_to = subtyping.map(|symbol| format!(" (up to {symbol})")).unwrap_or_default();
        lines.push(Line::plain(format!("{}{up_to}: ", name(property))).say(match (found.len(), untestable) {
            (_, Some(why)) => format!("not tested, since {}", excuse(why)),
            (0, _) if tester.endless.is_some() => "undecided, since testing had to stop".to_owned(),
            (0, _) if tested == 0 => "not tested, since no program could be made for it".to_owned(),
            (0, _) => format!("no counterexample in {}", counted(tested, noun(&tester))),
            _ => "FAILS".to_owned(),
        }));
        for found in found {
            lines.push(Line::plain(&*found.program.source.text).indented(2));
            lines.extend(reason(found).indented(4).wrapped(super::output::width(), 4));
            lines.push(Line::plain(format!("    $ {}", opening(language, found))));
        }
    }
    for theorem in theorems.iter().filter(|_| tester.endless.is_none()) {
        let test = TheoremTest::new(theorem, &recipe, loaded.clone(), (programs, options.seed.unwrap_or(0)))?;
        status = status.max(report_theorem(output, &mut lines, (language, &theorem.name), &test)?);
    }
    if output.format == Format::Text && tester.endless.is_some() {
        output.section()?.lines(&lines)?;
    } else if output.format == Format::Text {
        let unused = tester.never_fired();
        let unused = if unused.is_empty() {
            "Every rule fired.".to_owned()
        } else {
            format!("Never fired: {}.", unused.join(", "))
        };
        lines.extend([Line::default()].into_iter().chain(Line::plain(unused).wrapped(super::output::width(), 2)));
        lines.extend(hidden.iter().flat_map(|rule| warning(rule).wrapped(super::output::width(), 2)));
        lines.push(Line::plain("These are tests, not proofs. --seed and --programs try others."));
        output.section()?.lines(&lines)?;
    }
    Ok(status)
}

/// Prints its JSON, or adds its text to `lines`.
fn report_theorem(
    output: &mut Output,
    lines: &mut Vec<Line>,
    (language, name): (&str, &str),
    test: &TheoremTest,
) -> anyhow::Result<Status> {
    let found = test.counterexample.as_ref().map(|found| {
        let writer = Writer::new(found.program.language());
        let value = |(name, term): &(String, _)| format!("{name} is `{}`", writer.line(term, TERM_COLUMNS).text());
        let values = list_of(found.values.iter().map(value), "and");
        let reason = format!("The premises hold and the conclusions do not, where {values}.");
        (&*found.program.source.text, reason, command(language, &found.recipe, &found.program, ("", None)))
    });
    let holds = if found.is_some() { Some(false) } else { (test.met > 0).then_some(true) };
    if output.format == Format::Json {
        output.json(&json!({
            "property": name,
            "holds": holds,
            "counterexample": found.as_ref().map(|own| own.0),
            "reason": found.as_ref().map(|own| &own.1),
            "command": found.as_ref().map(|own| &own.2),
            "programs": test.met,
            "undecided": test.undecided,
        }))?;
    }
    let verdict = match (holds, test.undecided) {
        (Some(false), _) => "FAILS".to_owned(),
        (None, 0) => "not tested, since no case met its premises".to_owned(),
        (None, more) => format!("not tested, since none of {} could be decided", counted(more, "case")),
        (_, 0) => format!("no counterexample in {} that met its premises", counted(test.met, "case")),
        (_, more) => format!(
            "no counterexample in {} that met its premises; {} more could not be decided",
            counted(test.met, "case"),
            grouped(more)
        ),
    };
    lines.push(Line::default());
    lines.extend(Line::plain(format!("{name}: {verdict}")).wrapped(super::output::width(), 2));
    if let Some((program, reason, command)) = found {
        lines.push(Line::plain(program).indented(2));
        lines.extend(Line::plain(reason).indented(4).wrapped(super::output::width(), 4));
        lines.push(Line::plain(format!("    $ {command}")));
    }
    Ok(Status::of_answer(holds))
}

fn excuse(why: Untestable) -> &'static str {
    match why {
        Untestable::NoRun => "this semantics has only judgments, and no run",
        Untestable::NoTypes => "the language has no typing rules",
        Untestable::Machine => "the typing rules give no type to a configuration",
    }
}

/// What each test is made on.
fn noun(tester: &Tester) -> &'static str {
    if tester.has_run() { "program" } else { "question" }
}

fn warning(HiddenRule { name, by }: &HiddenRule) -> Line {
    Line::plain(format!("Warning: {name} is hidden by {by}, which comes first and applies wherever it does."))
}

fn summary(tester: &Tester) -> Line {
    let model = tester.model();
    let typed = model
        .typing_rules()
        .map(|_| format!(", {} of them well-typed", grouped(tester.well_typed)))
        .unwrap_or_default();
    Line::plain(format!(
        "{} · {}: {}{typed}",
        model.language().title,
        model.semantics.rules.name,
        counted(tester.tried, &format!("random {}", noun(tester)))
    ))
}

fn reason(found: &Counterexample) -> Line {
    let (program, writer) = (&found.program, Writer::new(found.program.language()));
    let explainer = Explainer { writer: &writer, program, term_width: TERM_COLUMNS };
    let (term, rules) = (|term| writer.line(term, TERM_COLUMNS), &program.semantics.rules);
    match &found.fault {
        Fault::TwoWays(steps) => {
            let way =
                |step: &crate::engine::Derivation| Line::plain(format!(" by {}", rules[step.redex_rule(rules)].name));
            let [a, b] = steps.each_ref().map(|step| term(&step.answer.result).and(way(step)));
            let but = if steps[0].answer.result == steps[1].answer.result { ", with different states." } else { "." };
            term(&steps[0].goal.subject).say(" gives ").and(a).say(", and also ").and(b).say(but)
        }
        Fault::Stuck(stuck) => {
            let refusals =
                explainer.refusals(rules, stuck).into_iter().take(2).map(|(name, why)| name.say(" ").and(why).say("."));
            let sentences = [Line::plain("Well-typed, yet")
                .and(explainer.ending(&End::Stuck(stuck.clone()), &program.term).split("Stuck:".len()).1)];
            Line::joined(sentences.into_iter().chain(refusals), &Line::plain(" "))
        }
        Fault::Changed { rule, before, after, verdict } => {
            let lead = Line::plain("It has type ")
                .and(term(before))
                .say(format!(", but {} leads to ", rules[*rule].name))
                .and(term(after));
            match verdict {
                Verdict::IllTyped(stuck) => lead.say(", which has none: ").and(explainer.type_error(stuck).0).say("."),
                _ => lead.say(", which has type ").and(verdict.type_of().map(term).unwrap_or_default()).say("."),
            }
        }
    }
}

/// The command that opens a counterexample in the debugger, at the step where it goes wrong.
fn opening(language: &str, Counterexample { recipe, program, step, .. }: &Counterexample) -> String {
    command(language, recipe, program, ("--goto", Some(&*step.to_string()).filter(|step| *step != "0")))
}

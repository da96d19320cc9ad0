//! `type` and `derive`.

use super::arguments::{Format, Options};
use super::json::{self, OUTCOME_PARTS, Terms};
use super::output::Output;
use super::running::{TRACE_STEPS, drive, to_the_end, type_error};
use super::{Status, lectures};
use crate::debugger::Program;
use crate::definition::{Style, Unifies};
use crate::engine::{Ahead, End, Purpose, Tree, Verdict};
use crate::render::{Branch, Line, Row, TreeWriter, Writer, outcome_word};
use crate::syntax::{Diagnostic, list_of};
use serde_json::{Value, json};
use std::cell::RefCell;
use std::path::Path;

pub const TERMS_SEARCHED_FOR_NAMES: usize = 2_000;
const TOO_LARGE: &str = "undecided: the types grow too large, or a typing rule calls itself without end";

pub fn types(
    output: &mut Output,
    options: &Options,
    file: Option<&Path>,
    with_tree: bool,
    as_logic: bool,
) -> anyhow::Result<Status> {
    output.allow("type")?;
    let applies = |program: &Program| match program.typing_rules() {
        Some(rules) => !as_logic || !rules.preamble.logic.is_empty(),
        None => program.semantics.rules.asked.is_some(),
    };
    lectures::each(output, options, file, applies, |output, options, programs| {
        types_of(output, options, programs, with_tree, as_logic)
    })
}

fn types_of(
    output: &mut Output,
    options: &Options,
    programs: Vec<Program>,
    with_tree: bool,
    as_logic: bool,
) -> anyhow::Result<Status> {
    let mut status = Status::Yes;
    for program in programs {
        if program.semantics.rules.asked.is_some() && program.typing_rules().is_none() {
            status = status.max(big_step(output, options, &program, false)?);
            continue;
        }
        let untyped = || Diagnostic::new(format!("{} has no typing rules", program.language().title));
        let rules = program.typing_rules().ok_or_else(untyped)?;
        if as_logic && rules.preamble.logic.is_empty() {
            let message = format!("the types of {} have no reading as logic", program.language().title);
            return Err(Diagnostic::new(message).help("those of `--lang stlc` have").into());
        }
        let typing =
            RefCell::new(program.typing(if with_tree { Purpose::Tree } else { Purpose::Outcome }).ok_or_else(untyped)?);
        let verdict = typing.borrow_mut().finish();
        let tree = (with_tree && !matches!(verdict, Verdict::Undecided)).then(|| typing.borrow().tree(usize::MAX));
        let mut writer = if output.format == Format::Json {
            Writer::exact(program.language())
        } else {
            Writer::new(program.language())
        };
        if as_logic {
            writer.logic = &rules.preamble.logic;
        }
        // The type is written first, so that its variables are X, Y and Z in the tree as well.
        let found = verdict.type_of().map(|found| writer.long_line(found, OUTCOME_PARTS));
        let trees = TreeWriter { typing: Some(&typing), ..TreeWriter::new(&writer, rules) };
        let error = type_error(&program, &verdict);
        if output.format == Format::Json {
            let head = type_json(&program, &verdict, error.as_ref());
            match &tree {
                Some(tree) => json::with_tree(output.raw(), &head, "derivation", &trees, Branch::root(tree))?,
                None => output.json(&head)?,
            }
        } else {
            let mut handout = output.section()?;
            if let Some(tree) = &tree {
                handout.tree(&trees, Branch::root(tree))?;
                handout.gap()?;
            }
            if let Some(tree) = tree.as_ref().filter(|_| as_logic) {
                handout.lines(&foreign_to_logic(&trees, Branch::root(tree)))?;
            }
            let message = error.map_or(TOO_LARGE.to_owned(), |error| error.render(handout.width()));
            handout.lines(&found.map_or_else(|| message.lines().map(Line::plain).collect(), |found| vec![found]))?;
        }
        status = status.max(match verdict {
            Verdict::Typed(_) => Status::Yes,
            Verdict::IllTyped(_) => Status::No,
            Verdict::Undecided => Status::Undecided,
        });
    }
    Ok(status)
}

/// Says which rules of a typing are none of logic's, if any are.
fn foreign_to_logic(trees: &TreeWriter, root: Branch) -> Vec<Line> {
    let mut foreign = std::collections::BTreeSet::new();
    for row in Row::outline(root, |_, _| false) {
        if let Branch::Done(done) = row.branch
            && trees.rule_name(done.rule) == trees.rules[done.rule].name
        {
            foreign.insert(trees.rule_name(done.rule));
        }
    }
    let remark = || Line::plain(format!("This is no proof: logic has no rule for {}.", list_of(&foreign, "or")));
    (!foreign.is_empty()).then(remark).into_iter().collect()
}

fn type_json(program: &Program, verdict: &Verdict, error: Option<&Diagnostic>) -> Value {
    if let Some(found) = verdict.type_of() {
        let terms = Terms::new(program.language(), OUTCOME_PARTS);
        return terms.finish(json!({"type": terms.text(found)}));
    }
    let position = error.and_then(|error| error.place.as_ref()).map(|(source, span)| source.position(*span));
    let reason = error.map_or(TOO_LARGE, |error| &error.message);
    json!({"type": null, "reason": reason, "line": position.map(|at| at.line), "column": position.map(|at| at.column)})
}

pub fn derive(
    output: &mut Output,
    options: &Options,
    file: Option<&Path>,
    step: Option<u64>,
    with_calls: bool,
) -> anyhow::Result<Status> {
    output.allow("derive")?;
    let mut status = Status::Yes;
    for program in options.programs(file)? {
        let program = match step {
            None if program.semantics.rules.asked.is_some() => program,
            Some(_) => in_style(program, Style::Steps, options, "--step asks for a small step")?,
            None => in_style(program, Style::Evaluates, options, "without --step, derive needs a big-step semantics")?,
        };
        status = status.max(match step {
            Some(step) => small_step(output, options, &program, step, with_calls)?,
            None => big_step(output, options, &program, with_calls)?,
        });
    }
    Ok(status)
}

/// The program under the language's first semantics of this style, unless the user has named one.
pub fn in_style(program: Program, style: Style, options: &Options, why: &str) -> Result<Program, Diagnostic> {
    if program.semantics.rules.style == style {
        return Ok(program);
    }
    let fitting = program.language().first_semantics(|rules| rules.style == style);
    if let Some(name) = fitting.filter(|_| options.semantics.is_none()) {
        return program.under(name);
    }
    let message = match fitting {
        Some(_) => format!("{why}, and {} is of the other kind", program.semantics.rules.name),
        None => format!("{why}, and {} has no such semantics", program.language().title),
    };
    Err(Diagnostic::new(message).maybe_help(fitting.map(|name| format!("use `--semantics {name}`"))))
}

fn print(output: &mut Output, program: &Program, root: Branch, folds: bool, extra: &Value) -> std::io::Result<()> {
    let (language, rules) = (program.language(), &program.semantics.rules);
    if output.format == Format::Json {
        json::tree(output.raw(), &TreeWriter::new(&Writer::exact(language), rules), root, extra)?;
        return writeln!(output.raw());
    }
    let writer = if folds {
        Writer::new(language).folding(root.terms(TERMS_SEARCHED_FOR_NAMES), &[])
    } else {
        Writer::new(language)
    };
    output.section()?.tree(&TreeWriter::new(&writer, rules), root)
}

fn big_step(output: &mut Output, options: &Options, program: &Program, with_calls: bool) -> anyhow::Result<Status> {
    let (machine, end) = to_the_end(program, Purpose::Tree, &options.limits(TRACE_STEPS));
    let mut view = machine.view(usize::MAX);
    if let (true, Some(Tree::Complete(whole))) = (with_calls, &mut view.tree) {
        *whole = whole.with_calls();
    }
    let extra =
        json!({"outcome": outcome_word(&end), "reason": json::reason(program, &end, &view.term, Default::default())});
    // Where a search with a growing bound happens to stand says nothing.
    view.tree.take_if(|_| {
        matches!(end, End::Limit(_))
            && program.semantics.rules.unifies == Unifies::Everything
            && output.format != Format::Json
    });
    view.tree.iter().try_for_each(|tree| print(output, program, Branch::root(tree), !options.unfold, &extra))?;
    if output.format != Format::Json && !matches!(end, End::Value) {
        output.section()?.outcome(program, &*machine, &end, None)?;
    }
    Ok(Status::from(&end))
}

fn small_step(
    output: &mut Output,
    options: &Options,
    program: &Program,
    step: u64,
    with_calls: bool,
) -> anyhow::Result<Status> {
    let (mut machine, limits) = (program.start(Purpose::Outcome), options.limits(TRACE_STEPS.max(step)));
    let end =
        drive(program, &mut *machine, &limits, step - 1).or_else(|| limits.out_of_steps(&*machine, &program.chooser));
    let end = match end.map_or_else(|| machine.view(usize::MAX).ahead, Ahead::End) {
        Ahead::Steps(steps) => {
            let derivation = &steps[program.chooser.pick(step - 1, steps.len())];
            let derivation = if with_calls { derivation.with_calls() } else { derivation.clone() };
            print(output, program, Branch::Done(&derivation), !options.unfold, &Value::Null)?;
            return Ok(Status::Yes);
        }
        Ahead::End(end) => end,
        Ahead::Growth(_) => End::Value,
    };
    super::report(&Diagnostic::new(format!(
        "there is no step {step}: the run ends at step {} ({})",
        machine.steps(),
        outcome_word(&end)
    )));
    Ok(if matches!(end, End::Limit(_)) { Status::Undecided } else { Status::BadInput })
}

//! `solve` and `exercises`.

use super::arguments::{Format, Options};
use super::output::Output;
use super::{Status, report};
use crate::debugger::Input;
use crate::homework::{Exercises, Sheet, Solution, Topic, Working, WrittenLine};
use crate::languages;
use crate::lecture::{Layout, prose_lines};
use crate::render::{Branch, Handout, Line, TreeWriter, Writer};
use crate::syntax::{Diagnostic, Source};
use serde_json::json;
use std::path::Path;

pub fn solve(output: &mut Output, options: &Options, file: &Path) -> anyhow::Result<Status> {
    output.allow("solve")?;
    let sheet = Sheet::read(&options.input(Some(file))?.source()?, &options.settings)?;
    let unsolved = |entry: &crate::homework::Entry, why: String| {
        report(&entry.fence.blame(Diagnostic::new(format!("this question is left as it is. {why}")).warning()))
    };
    let mut solutions: Vec<Option<Solution>> =
        sheet.questions.iter().map(|entry| entry.question.solve().map_err(|why| unsolved(entry, why)).ok()).collect();
    let status = if solutions.iter().all(Option::is_some) { Status::Yes } else { Status::Undecided };
    if output.format == Format::Latex {
        for (number, slide) in sheet.lecture.slides.iter().enumerate() {
            let mut handout = output.section()?;
            handout.heading(&slide.heading)?;
            let prose = prose_lines(&slide.prose, Layout { width: handout.width(), keeps_backticks: false });
            handout.lines(&prose)?;
            let own = sheet.questions.iter().zip(&mut solutions).filter(|(entry, _)| entry.slide == number);
            own.filter_map(|(_, solution)| solution.take()).try_for_each(|solution| set(&mut handout, solution))?;
        }
        return Ok(status);
    }
    let answers: Vec<Option<String>> = solutions.into_iter().map(|solution| solution.map(Solution::text)).collect();
    match output.format {
        Format::Json => sheet
            .questions
            .iter()
            .zip(&answers)
            .try_for_each(|(entry, answer)| output.json(&json!({"name": entry.name, "answer": answer})))?,
        _ => write!(output.raw(), "{}", sheet.with_answers(&answers))?,
    }
    Ok(status)
}

fn set(handout: &mut Handout, Solution { head, lines, tail, working }: Solution) -> std::io::Result<()> {
    let (width, plain) = (handout.width(), |text: &str| text.lines().map(Line::plain).collect::<Vec<_>>());
    let wrapped = |lines: Vec<Line>| lines.into_iter().flat_map(|line| line.wrapped(width, 4)).collect::<Vec<_>>();
    match working {
        Working::Steps(..) => {
            handout.lines(&wrapped([plain(&head), WrittenLine::aligned(lines.into_iter()), plain(&tail)].concat()))
        }
        Working::Tree(program, whole) => {
            handout.lines(&wrapped(plain(&head)))?;
            handout.tree(
                &TreeWriter::new(&Writer::new(program.language()), &program.semantics.rules),
                Branch::Done(&whole),
            )
        }
    }
}

pub fn exercises(
    output: &mut Output,
    options: &Options,
    name: Option<&str>,
    wanted: &Exercises,
) -> anyhow::Result<Status> {
    output.allow("exercises")?;
    let name = name.or(options.lang.as_deref()).unwrap_or(languages::DEFAULT.name);
    let recipe = options.recipe_for(languages::named(name)?, Input::Text(Source::new("", "")));
    let language = recipe.language.load()?;
    let set = wanted.set(&recipe, language.clone())?;
    let help = "another --length, --kind or --seed may give more";
    if set.questions.is_empty() {
        report(&Diagnostic::new("no such question was found").help(help));
        return Ok(Status::Undecided);
    } else if set.questions.len() < wanted.count {
        report(
            &Diagnostic::new(format!("only {} of {} questions were found", set.questions.len(), wanted.count))
                .help(help)
                .warning(),
        );
    }
    let is_own = recipe.language.definition.file().is_some();
    let fence = if is_own { language.title.replace(' ', "-") } else { name.to_lowercase() };
    if output.format == Format::Json {
        let line = |(number, question): (u32, &String)| json!({"name": format!("Exercise {number}"), "language": fence, "semantics": set.semantics, "question": question});
        (1..).zip(&set.questions).try_for_each(|question| output.json(&line(question)))?;
        return Ok(Status::Yes);
    }
    let task = match set.topic {
        Topic::Reductions => "Write every step, to the end, each on a line that begins with `-->`.",
        Topic::Stuck => "Write every step, each on a line that begins with `-->`, and `-/->` where there is no more.",
        Topic::Trees | Topic::Typings => "Write the derivation of each judgment, with its premises indented under it.",
    };
    let out = output.raw();
    writeln!(out, "# Exercises in {}\n\n{task}", language.title)?;
    if is_own {
        writeln!(out, "\n````sem\n{}\n````", language.source.text.trim_end())?;
    }
    let option = set.semantics.map(|name| format!(" semantics={name}")).unwrap_or_default();
    (1..).zip(&set.questions).try_for_each(|(number, question)| {
        writeln!(out, "\n## Exercise {number}\n\n```{fence}{option}\n{question}\n```")
    })?;
    Ok(Status::Yes)
}

//! `export`: a program or a lecture as one web page.

use super::arguments::Options;
use super::output::Output;
use super::{Status, report};
use crate::debugger::Program;
use crate::languages;
use crate::lecture::Lecture;
use crate::syntax::Diagnostic;
use crate::tui::export::{self, Run, Slide};
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

const DEFAULT_STEPS: u64 = 1_000;
const ANOTHER_NAME: &str = "give `-o` another name, such as page.html";

pub fn export(
    output: &mut Output,
    options: &Options,
    file: Option<&Path>,
    page: Option<&Path>,
) -> anyhow::Result<Status> {
    output.allow("export")?;
    let page = page.filter(|page| *page != Path::new("-"));
    if page.is_none() && std::io::stdout().is_terminal() {
        return Err(Diagnostic::new("the page needs a name").help("add `-o page.html`").into());
    }
    // Standard input may be a file too.
    let mut inputs =
        Vec::from_iter(file.map(|file| if file == Path::new("-") { "/dev/stdin".into() } else { file.to_owned() }));
    if let Some(page) = page.filter(|page| page.exists() && holds_source(page)) {
        let message =
            format!("{} is a program, a definition or a lecture, so the page cannot replace it", page.display());
        return Err(Diagnostic::new(message).help(ANOTHER_NAME).into());
    }
    let (name, slides) = match options.lecture(file)? {
        Some(lecture) => (lecture.source.name.clone(), slides_of(&lecture, options, &mut inputs)),
        None => {
            let recipe = options.recipe(file)?;
            let programs = recipe.load()?;
            let name = programs[0].source.name.clone();
            inputs.extend(recipe.files());
            let heading =
                if file.is_some_and(|file| file != Path::new("-")) { file_name(&name) } else { String::new() };
            let runs = runs(programs, options)?.into_iter().map(Ok).collect();
            (name, with_runs(&heading, "", runs))
        }
    };
    if let Some(page) = page.filter(|page| inputs.iter().any(|input| is_same_file(input, page))) {
        let message = format!("{} is read to make the page, so the page cannot replace it", page.display());
        return Err(Diagnostic::new(message).help(ANOTHER_NAME).into());
    }
    let errors: Vec<Diagnostic> =
        slides.iter().filter_map(|slide| slide.run.as_ref()?.as_ref().err().cloned()).collect();
    let title = Some(slides[0].heading.clone()).filter(|heading| !heading.is_empty()).unwrap_or(file_name(&name));
    let html = export::page(&title, slides)?;
    match page {
        Some(page) => replace(page, &html)
            .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", page.display())))?,
        None => output.raw().write_all(html.as_bytes())?,
    }
    errors.into_iter().for_each(|error| report(&error.warning()));
    Ok(Status::Yes)
}

fn holds_source(path: &Path) -> bool {
    let is_definition = path.extension().is_some_and(|own| own.eq_ignore_ascii_case(languages::DEFINITION_EXTENSION));
    is_definition || Lecture::is_at(path) || languages::of_program(path).is_ok()
}

fn file_name(path: &str) -> String {
    Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy().into_owned())
}

/// The files that are read are added to `inputs`.
fn slides_of(lecture: &Lecture, options: &Options, inputs: &mut Vec<PathBuf>) -> Vec<Slide> {
    let mut slides = Vec::new();
    for slide in &lecture.slides {
        inputs.extend(slide.files());
        slide.warnings.iter().for_each(report);
        let mut all: Vec<_> = slide.definition_errors().into_iter().map(Err).collect();
        for block in &slide.blocks {
            let own = block.demo(&options.settings).and_then(|demo| {
                inputs.extend(demo.recipe.files());
                runs(demo.load()?, &options.with(&demo.settings))
            });
            match own {
                Ok(own) => all.extend(own.into_iter().map(Ok)),
                Err(error) => all.push(Err(error)),
            }
        }
        slides.extend(with_runs(&slide.heading, &slide.prose, all));
    }
    slides
}

/// A slide of the page has one run, so the prose is repeated for each.
fn with_runs(heading: &str, prose: &str, runs: Vec<Result<Run, Diagnostic>>) -> Vec<Slide> {
    let slide = |run| Slide { heading: heading.to_owned(), prose: prose.to_owned(), run };
    if runs.is_empty() { vec![slide(None)] } else { runs.into_iter().map(Some).map(slide).collect() }
}

fn runs(programs: Vec<Program>, options: &Options) -> Result<Vec<Run>, Diagnostic> {
    programs[0].notes.iter().for_each(report);
    let run = |program: Program| {
        Ok(Run {
            other: options.compare.as_deref().map(|name| program.under(name)).transpose()?,
            program,
            first: options.goto.unwrap_or(0),
            folds: !options.unfold,
            limits: options.limits(DEFAULT_STEPS.max(options.goto.unwrap_or(0))),
            solver_seconds: options.max_seconds,
        })
    };
    programs.into_iter().map(run).collect()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// The old page stays whole until the new one is. A link is followed, and a device such as /dev/stdout is written to.
fn replace(page: &Path, html: &str) -> std::io::Result<()> {
    let old = std::fs::metadata(page).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return std::fs::write(page, html);
    }
    let page = page.canonicalize().or_else(|_| std::path::absolute(page))?;
    // Unlike a temporary file's, its permissions are those of any new file, so that a web server can read it.
    let create = |path: &Path| std::fs::File::create_new(path);
    let mut new = tempfile::Builder::new().make_in(page.parent().unwrap_or(&page), create)?;
    old.into_iter().try_for_each(|old| new.as_file().set_permissions(old.permissions()))?;
    new.write_all(html.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(&page).map(drop).map_err(|failure| failure.error)
}

//! Writes what is on the screen to a file.

use crate::engine::Purpose;
use crate::languages;
use crate::lecture::Lecture;
use crate::render::{Handout, Line, Medium, Trace};
use crate::tui::state::{App, Scene, TreeView, View};
use std::io::{self, Write};
use std::path::Path;

/// The most steps, and the width, of a trace that is written to a file.
const WRITTEN_STEPS: u64 = 10_000;
const WRITTEN_WIDTH: usize = 100;

pub fn suggested_file(app: &App) -> String {
    let stem = Path::new(&*app.session().program.source.name).file_stem().map(|stem| stem.to_string_lossy());
    let kind = app.view.as_ref().and_then(View::handout_name).unwrap_or("trace");
    let extension = if matches!(app.view, Some(View::Exercise(_))) { "md" } else { "tex" };
    format!("{}-{kind}.{extension}", stem.as_deref().map_or("term", |stem| stem.trim_start_matches('-')))
}

/// The quiz's answer, the open tree or rules, or else the trace; as a LaTeX document if the name ends in `.tex`.
pub fn write_handout(app: &mut App, path: &Path, overwrites: bool) -> io::Result<()> {
    let is_latex = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("tex"));
    let mut text = Vec::new();
    let mut handout = Handout {
        out: &mut text,
        medium: if is_latex { Medium::Latex } else { Medium::Text { width: WRITTEN_WIDTH } },
    };
    handout.begin(true)?;
    let session = app.runs.leader();
    match app.view.as_mut().filter(|view| view.handout_name().is_some()) {
        Some(View::Tree(tree)) => {
            write_tree(tree, &Scene::new(session, app.folds, app.proving.verifier()), &mut handout)?
        }
        Some(View::Exercise(exercise)) if Lecture::is_at(path) => {
            let (language, rules) = (session.program.language(), &session.program.semantics.rules);
            let name = languages::BUILT_IN.iter().find(|own| *language.source.name == format!("{}.sem", own.name));
            let option =
                Some(&rules.name).filter(|own| language.semantics_names().iter().skip(1).any(|other| other == own));
            let fence = name.map_or(language.title.replace(' ', "-"), |own| own.name.to_owned())
                + &option.map(|name| format!(" semantics={name}")).unwrap_or_default();
            let heading =
                app.deck.as_ref().map(|deck| &*deck.slide().heading).filter(|own| !own.is_empty()).unwrap_or("Answer");
            handout.lines(&[format!("## {heading}"), String::new(), format!("```{fence}")].map(Line::plain))?;
            handout.lines(&[exercise.lines(), vec![Line::plain("```")]].concat())?
        }
        Some(View::Exercise(exercise)) => handout.lines(&exercise.lines())?,
        Some(_) => handout.rules(session.program.language(), &session.program.semantics.rules)?,
        None => {
            let mut program = session.program.clone();
            program.chooser = session.run.chooser().clone();
            let (mut machine, limits) = (program.start(Purpose::Outcome), app.limits.with_steps(WRITTEN_STEPS));
            let end = limits.run(&mut *machine, &program.chooser, |_| {});
            handout.trace(&program, &mut Trace::new(&program, machine.steps(), false), app.folds)?;
            handout.gap()?;
            handout.outcome(&program, &*machine, &end, session.original_type())?;
        }
    }
    handout.end(true)?;
    std::fs::File::options()
        .write(true)
        .truncate(true)
        .create(true)
        .create_new(!overwrites)
        .open(path)?
        .write_all(&text)
}

fn write_tree(tree: &mut TreeView, scene: &Scene, handout: &mut Handout) -> io::Result<()> {
    tree.prepare(scene.session);
    while tree.is_pending() {
        tree.work();
    }
    let written = tree.with_tree(scene, |writer, root| handout.tree(writer, root));
    written.unwrap_or_else(|| Err(io::Error::other("there is no tree here")))
}

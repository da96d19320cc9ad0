//! Changes what is run: reloading, other programs and semantics, and more input.

use super::motions::go;
use super::restart::{restart, tell_notes};
use super::slides;
use crate::debugger::{Input, Program, Recipe, Sample};
use crate::languages::{self, Delivery, Environment};
use crate::syntax::Diagnostic;
use crate::tui::state::{App, Deck, Errand, Home, Stamps};

/// On an error nothing changes. In a lecture, the input that is kept to is the whole lecture, as it comes from the editor.
pub fn open(app: &mut App, recipe: Recipe, keep: bool) -> Result<(), Diagnostic> {
    if keep && app.deck.as_ref().is_some_and(|deck| !deck.has_typed_term) {
        return slides::reread(app, recipe.input);
    }
    // A file that is saved while it is being loaded must count as changed.
    let (stamps, programs) = (Stamps::of(&recipe), recipe.load()?);
    run(app, recipe, stamps, programs, keep);
    Ok(())
}

fn run(app: &mut App, recipe: Recipe, stamps: Stamps, programs: Vec<Program>, keep: bool) {
    app.index = if keep { app.index.min(programs.len() - 1) } else { 0 };
    (app.stamps, app.recipe, app.programs, app.problem) = (stamps, recipe, programs, None);
    restart(app, keep);
    tell_notes(app);
}

/// The file that was open before a term was typed or a sample picked stays within reach of `r`.
pub fn open_instead(app: &mut App, recipe: Recipe) -> Result<(), Diagnostic> {
    let programs = recipe.load()?;
    // A typed term may use the definitions of the program before it, and runs on that program's slide.
    match app.deck.as_mut().filter(|_| recipe.reading.opened.is_some()) {
        Some(deck) => deck.has_typed_term = true,
        None => leave(app),
    }
    let stamps = Stamps::of(&recipe);
    run(app, recipe, stamps, programs, false);
    Ok(())
}

/// A file of the user's own counts for more than a lecture that is built in.
fn leave(app: &mut App) {
    let home = app.home.take();
    app.home = match app.deck.take() {
        Some(deck) => {
            slides::obey(app, &deck.defaults);
            let is_a_file = |home: &Home| !matches!(home, Home::Lecture(deck) if deck.input.file().is_none());
            home.filter(|home| is_a_file(home) && deck.input.file().is_none()).or(Some(Home::Lecture(Box::new(deck))))
        }
        None => app.recipe.input.file().map(|_| Home::Program(Box::new(app.recipe.clone()))).or(home),
    };
}

/// A program or a lecture, from the list of samples.
pub fn open_sample(app: &mut App, sample: &Sample) -> Result<(), Diagnostic> {
    app.compare = None;
    app.breakpoints.clear();
    if sample.is_lecture() {
        let deck = Deck::new(Input::Text(sample.source()), app.defaults.clone())?;
        leave(app);
        slides::begin(app, deck);
        return Ok(());
    }
    open_instead(app, languages::recipe_for(sample)?)?;
    // What to do with it stays in sight until the next key.
    sample.parts().0.get(1).into_iter().for_each(|advice| app.say(advice));
    Ok(())
}

pub fn reload(app: &mut App) {
    let has_typed_term = app.deck.as_ref().is_some_and(|deck| deck.has_typed_term);
    let stays = has_typed_term || app.files_have_changed();
    app.stamps = Stamps::of(&app.recipe);
    let reloaded = match (app.home.take_if(|_| !stays), &app.deck) {
        (Some(home), _) => go_home(app, home),
        (None, Some(deck)) => slides::reread(app, deck.input.clone()),
        (None, None) => open(app, app.recipe.clone(), true),
    };
    let source = app.deck.as_ref().map_or(&app.programs[0].source, |deck| &deck.lecture.source);
    match reloaded {
        Ok(()) => app.say(format!("Reloaded {}.", source.name)),
        Err(problem) => app.problem = Some(problem),
    }
}

fn go_home(app: &mut App, home: Home) -> Result<(), Diagnostic> {
    match home {
        Home::Lecture(deck) => slides::begin(app, *deck),
        Home::Program(recipe) => {
            let programs = recipe.load().inspect_err(|_| app.home = Some(Home::Program(recipe.clone())))?;
            if let Some(deck) = app.deck.take() {
                slides::obey(app, &deck.defaults);
                (app.compare, app.breakpoints) = (None, Vec::new());
            }
            let stamps = Stamps::of(&recipe);
            run(app, *recipe, stamps, programs, false);
        }
    }
    Ok(())
}

pub fn change_program(app: &mut App, forward: bool) {
    match app.index.checked_add_signed(if forward { 1 } else { -1 }).filter(|index| *index < app.programs.len()) {
        Some(index) => {
            app.index = index;
            restart(app, false);
        }
        None if app.programs.len() == 1 => app.say("The file has only this program."),
        None => app.say(format!("This is the file's {} program.", if forward { "last" } else { "first" })),
    }
}

/// It is the programs that are already loaded that change, so a file with an error in it loses no run.
pub fn set_semantics(app: &mut App, name: &str) {
    match app.programs.iter().map(|program| program.under(name)).collect::<Result<Vec<Program>, _>>() {
        Ok(_) if app.runs.alone == Some(1) => set_comparison(app, Some(name)),
        Ok(programs) => {
            (app.programs, app.recipe.semantics) = (programs, Some(name.to_owned()));
            restart(app, false);
        }
        Err(problem) => app.problem = Some(problem),
    }
}

pub fn set_comparison(app: &mut App, name: Option<&str>) {
    app.compare = name.map(str::to_owned);
    restart(app, name.is_none());
}

/// The run so far is the same with more input, so it is replayed.
pub fn give_input(app: &mut App, text: &str) -> Result<(), Diagnostic> {
    let recipe =
        Recipe { queue: app.recipe.queue.iter().cloned().chain(Recipe::items(text)).collect(), ..app.recipe.clone() };
    let state = recipe.state(app.programs[0].language())?;
    app.programs.iter_mut().for_each(|program| program.with_state(&state));
    app.recipe = recipe;
    restart(app, true);
    Ok(())
}

/// Gives a process one message, and chooses a step that reads it.
pub fn send(app: &mut App, environment: &Environment, message: &str) -> Result<(), Diagnostic> {
    match (environment.send)(&app.recipe, app.session(), message)? {
        Delivery::Input { recipe, choice } => {
            let (state, step) = (recipe.state(app.programs[0].language())?, app.session().step);
            app.runs.leader_mut().run.choose(choice);
            app.programs.iter_mut().for_each(|program| program.with_state(&state));
            app.recipe = *recipe;
            restart(app, true);
            go(app, Errand::None, |_| step);
        }
        Delivery::Choice(choice) => {
            app.runs.leader_mut().run.choose(choice);
            app.runs.leader_mut().refresh();
        }
        Delivery::Unlisted(step) => {
            app.runs.leader_mut().run.choose_unlisted(step);
            app.runs.leader_mut().refresh();
        }
    }
    Ok(())
}

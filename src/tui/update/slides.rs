//! Moves among the slides of a lecture, and loads each as it is shown.

use super::motions::{go, set_out, stop};
use super::restart::{restart, tell_notes};
use crate::debugger::{Input, Limits, Recipe, Session};
use crate::homework;
use crate::lecture::{Block, Settings, Slide};
use crate::syntax::Diagnostic;
use crate::tui::state::{App, Deck, Ending, Errand, Exhibit, Pane, Place, Prose, Proving, Scroll, Stamps, breakpoint};
use std::rc::Rc;

/// Which side a program is come to from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Entry {
    AtStart,
    /// If that is known.
    AtEnd,
}

/// Shows the deck at its place.
pub fn begin(app: &mut App, mut deck: Deck) {
    deck.exhibits = exhibits(&deck, deck.place.slide);
    deck.place.exhibit = deck.place.exhibit.min(deck.exhibits.len().saturating_sub(1));
    app.deck = Some(deck);
    show(app, Entry::AtStart);
}

/// To the next program or slide, or the previous. With a count, it goes by that many slides.
pub fn turn(app: &mut App, forward: bool, count: Option<u64>, entry: Entry) {
    remember_ending(app);
    let Some(deck) = &mut app.deck else { return };
    let (Place { slide, exhibit }, last) = (deck.place, deck.lecture.slides.len() - 1);
    let by = count.map_or(1, |count| usize::try_from(count).unwrap_or(usize::MAX).max(1));
    match forward {
        true if count.is_none() && deck.has_next_exhibit() => deck.place.exhibit += 1,
        false if count.is_none() && exhibit > 0 => deck.place.exhibit -= 1,
        true if slide == last => return app.say("This is the last slide."),
        false if slide == 0 => return app.say("This is the first slide."),
        _ => {
            let slide = if forward { slide.saturating_add(by).min(last) } else { slide.saturating_sub(by) };
            deck.exhibits = exhibits(deck, slide);
            let exhibit = if forward || count.is_some() { 0 } else { deck.exhibits.len().saturating_sub(1) };
            (deck.place, deck.prose) = (Place { slide, exhibit }, Prose::default());
        }
    }
    show(app, entry);
}

fn exhibits(deck: &Deck, slide: usize) -> Vec<Result<Exhibit, Diagnostic>> {
    let slide = &deck.lecture.slides[slide];
    let mut all: Vec<_> = slide.definition_errors().into_iter().map(Err).collect();
    for block in &slide.blocks {
        match load(block, &deck.defaults) {
            Ok(own) => all.extend(own.into_iter().map(Ok)),
            Err(error) => all.push(Err(error)),
        }
    }
    all
}

fn load(block: &Block, defaults: &Settings) -> Result<Vec<Exhibit>, Diagnostic> {
    let mut demo = block.demo(defaults)?;
    if let Some(review) =
        homework::review(&demo.recipe, demo.settings.max_seconds).map_err(|error| demo.locate(error))?
    {
        demo.settings.goto = Some(review.opening.step).filter(|step| *step > 0);
        let (program, mark) = (review.opening.program, review.mark.map(Rc::new));
        return Ok(vec![Exhibit { demo, program, index: 0, breakpoints: Vec::new(), mark }]);
    }
    let programs = demo.load()?;
    let text = |spec: &String| demo.check_line(spec).and_then(|()| breakpoint(spec, &programs[0])).map(|own| own.text);
    let breakpoints: Result<Vec<String>, _> = demo.settings.breakpoints.iter().map(text).collect();
    let breakpoints = breakpoints.map_err(|error| demo.locate(error))?;
    let exhibit =
        |(index, program)| Exhibit { demo: demo.clone(), program, index, breakpoints: breakpoints.clone(), mark: None };
    Ok(programs.into_iter().enumerate().map(exhibit).collect())
}

fn remember_ending(app: &mut App) {
    let Some(deck) = app.deck.as_mut().filter(|deck| deck.has_run() && !deck.has_typed_term) else { return };
    // A machine that runs the code of the first follows it, whatever its own count.
    let sessions = &app.runs.sessions[..if app.runs.is_paired() { 1 } else { app.runs.sessions.len() }];
    let mut program = app.programs[app.index].clone();
    program.chooser = sessions[0].run.chooser().clone();
    // A run that has been stepped just to its end has not yet tried to go past it.
    let last_step = |session: &Session| session.end().map_or(session.run.last_step(), |_| session.step);
    let step = sessions.iter().map(last_step).max().filter(|step| *step < u64::MAX);
    if let Some(step) = step.filter(|_| app.proving.left.is_none()) {
        let (recipe, compare) = (app.recipe.clone(), app.compare.clone());
        deck.endings.insert(deck.place, Ending { recipe, program, compare, step });
    }
}

/// Nothing that was set up on one slide is carried to the next.
fn show(app: &mut App, entry: Entry) {
    stop(app);
    app.proving = Proving::new(&[], 0);
    (app.view, app.quiz, app.prompt, app.problem, app.search) = (None, None, None, None, None);
    (app.focus, app.is_zoomed, app.scroll, app.player.due) = (Pane::Term, false, Scroll::Following, None);
    app.passed_over.clear();
    if let Some(warning) = app.deck.as_ref().and_then(|deck| deck.slide().warnings.first()) {
        app.say(format!("{}: {}", warning.message, warning.help.as_deref().unwrap_or_default()));
    }
    let Some(deck) = &mut app.deck else { return };
    (deck.has_typed_term, deck.prose.is_open) = (false, false);
    let Some(Ok(exhibit)) = deck.exhibit().cloned() else { return };
    let ending = deck.endings.get(&deck.place).filter(|_| entry == Entry::AtEnd).cloned();
    let goto = exhibit.demo.settings.goto;
    install(app, exhibit);
    if let Some(Ending { recipe, program, compare, step }) = ending {
        (app.recipe, app.programs, app.compare) = (recipe, vec![program], compare);
        restart(app, false);
        go(app, Errand::None, |_| step);
    } else {
        restart(app, false);
        tell_notes(app);
        set_out(app, goto);
    }
}

fn install(app: &mut App, Exhibit { demo, program, breakpoints, .. }: Exhibit) {
    obey(app, &demo.settings);
    (app.compare, app.breakpoints) = (demo.settings.compare, breakpoints);
    (app.stamps, app.recipe) = (Stamps::of(&demo.recipe), demo.recipe);
    (app.programs, app.index) = (vec![program], 0);
}

/// Takes the limits and the folding from `settings`.
pub fn obey(app: &mut App, settings: &Settings) {
    app.limits.steps = Limits::new(settings.max_steps.unwrap_or(0), 0).steps;
    (app.folds, app.proving) = (!settings.unfold, Proving::new(&[], settings.max_seconds));
}

/// Reads the lecture again, and stays on the slide and the step. On an error in this slide's program, its run stays.
pub fn reread(app: &mut App, input: Input) -> Result<(), Diagnostic> {
    let Some(old) = &mut app.deck else { return Ok(()) };
    (old.stamps, old.input) = (Deck::stamps_of(&input), input.clone());
    let mut deck = Deck::new(input, old.defaults.clone())?;
    let slide = same_slide(old, &deck);
    deck.exhibits = exhibits(&deck, slide);
    deck.place = Place { slide, exhibit: old.place.exhibit.min(deck.exhibits.len().saturating_sub(1)) };
    deck.prose = old.prose.rewritten();
    let before = old.exhibit().cloned().and_then(Result::ok).filter(|_| !old.has_typed_term);
    let now = deck.exhibit().cloned();
    if let (Some(before), Some(Err(_))) = (&before, &now) {
        deck.exhibits[deck.place.exhibit] = Ok(before.clone());
    }
    app.deck = Some(deck);
    match (before, now) {
        (Some(_), Some(Err(error))) => return Err(error),
        (Some(before), Some(Ok(now))) if now.mark.is_none() => carry_on(app, &before, now),
        _ => show(app, Entry::AtStart),
    }
    Ok(())
}

/// The nearest with the same heading or else the same programs, since slides may have been added above it. Failing
/// that, the one in its place.
fn same_slide(old: &Deck, new: &Deck) -> usize {
    let nearest = |is_it: &dyn Fn(&Slide) -> bool| {
        let alike = new.lecture.slides.iter().enumerate().filter(|(_, slide)| is_it(slide));
        alike.map(|(index, _)| index).min_by_key(|index| index.abs_diff(old.place.slide))
    };
    let has_its_programs = |slide: &Slide| {
        !slide.blocks.is_empty() && slide.blocks.iter().map(Block::text).eq(old.slide().blocks.iter().map(Block::text))
    };
    let nearest = nearest(&|slide| slide.heading == old.slide().heading).or_else(|| nearest(&has_its_programs));
    nearest.unwrap_or(old.place.slide.min(new.lecture.slides.len() - 1))
}

/// What the keys have changed, such as the semantics or the input, holds unless the block's own options have changed.
fn carry_on(app: &mut App, before: &Exhibit, now: Exhibit) {
    let (semantics, queue) = (app.recipe.semantics.clone(), app.recipe.queue.clone());
    let recipe = Recipe { semantics, queue, ..now.demo.recipe.clone() };
    let programs = (before.demo.settings == now.demo.settings).then(|| recipe.load().ok()).flatten();
    match programs.and_then(|programs| programs.into_iter().nth(now.index)) {
        Some(program) => (app.stamps, app.recipe, app.programs) = (Stamps::of(&recipe), recipe, vec![program]),
        None => install(app, now),
    }
    app.problem = None;
    restart(app, true);
}

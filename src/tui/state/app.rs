//! All that the debugger remembers from one frame to the next.

use super::{Deck, EarlierLines, Launch, Needs, Pane, Prompt, Proving, Quiz, SampleList, Stamps, View};
use crate::debugger::{Breakpoint, Limits, Lockstep, Program, Recipe, SAMPLES, Session, Watch};
use crate::languages;
use crate::lecture::Settings;
use crate::render::Line;
use crate::syntax::{Diagnostic, Role};
use crate::tui::theme::Themes;
use ratatui::layout::Rect;
use std::time::Instant;

pub struct App {
    pub recipe: Recipe,
    /// What a typed term or a sample has taken the place of.
    pub home: Option<Home>,
    pub deck: Option<Deck>,
    /// What holds for each block of a lecture that does not say otherwise.
    pub defaults: Settings,
    pub programs: Vec<Program>,
    pub index: usize,
    pub compare: Option<String>,
    pub limits: Limits,
    pub runs: Lockstep,
    /// For each session.
    pub needs: Vec<Needs>,
    pub stamps: Stamps,
    /// What the motion under way is for, and how many more times it is to be made.
    pub errand: Errand,
    pub repeats: Option<(Watch, bool, u64)>,
    pub player: Player,
    /// Breakpoints, the search and the rules to pass over are kept as text, so that they outlive a change of semantics.
    pub breakpoints: Vec<String>,
    pub search: Option<String>,
    pub passed_over: Vec<String>,
    pub count: Option<u64>,
    pub view: Option<View>,
    pub prompt: Option<Prompt>,
    pub quiz: Option<Quiz>,
    pub proving: Proving,
    /// Shown in the footer until the next key.
    pub notice: Option<Line>,
    /// Shown over the last good run until it is mended or dismissed.
    pub problem: Option<Diagnostic>,
    pub folds: bool,
    pub focus: Pane,
    pub is_zoomed: bool,
    pub scroll: Scroll,
    pub themes: Themes,
    pub has_mouse: bool,
    /// What a click does, by where it lands in the last frame.
    pub targets: Vec<(Rect, Target)>,
    pub earlier_lines: EarlierLines,
    pub request: Option<Request>,
    pub last_key: Instant,
    pub last_frame: Instant,
}

pub enum Home {
    Program(Box<Recipe>),
    Lecture(Box<Deck>),
}

/// What only the owner of the terminal can do.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Request {
    Quit,
    Suspend,
    Edit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errand {
    None,
    Forward,
    /// Forward, but only so far: a process may be meant to go on for ever.
    Stride,
    Breakpoint {
        forward: bool,
    },
    Search {
        forward: bool,
        from: u64,
    },
    Replay(u64),
}

/// How far the user has scrolled the pane in focus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scroll {
    Following,
    /// By this many lines from where the pane was following, which the next frame works out.
    Begun(isize),
    At(usize),
}

#[derive(Clone, Copy)]
pub enum Target {
    Timeline,
    Pane(Pane),
    /// The first of some consecutive choices, or rows of a view.
    Choices(usize),
    Rows(usize),
}

pub struct Player {
    pub due: Option<Instant>,
    pub speed: usize,
}

impl Player {
    /// In steps a second.
    pub const SPEEDS: [f64; 10] = [0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 15.0, 30.0, 300.0, 3000.0];
}

impl App {
    /// At step 0, with nothing under way.
    pub fn new(launch: Launch, themes: Themes) -> Result<App, Diagnostic> {
        let view = launch.recipe.is_none().then(|| View::Samples(SampleList::new(None)));
        let recipe = launch.recipe.map_or_else(|| languages::recipe_for(&SAMPLES[0]), Ok)?;
        let (stamps, programs) = (Stamps::of(&recipe), recipe.load()?);
        let other = launch.compare.as_deref().map(|name| programs[0].under(name)).transpose()?;
        let breakpoints =
            launch.breakpoints.iter().map(|spec| breakpoint(spec, &programs[0]).map(|breakpoint| breakpoint.text));
        let runs = Lockstep::new(programs[0].clone(), other, &launch.limits);
        Ok(App {
            needs: runs.sessions.iter().map(|session| Needs::of(&session.program)).collect(),
            breakpoints: breakpoints.collect::<Result<_, _>>()?,
            proving: Proving::new(&runs.sessions, launch.solver_seconds),
            compare: launch.compare,
            limits: launch.limits,
            folds: launch.folds,
            recipe,
            programs,
            runs,
            stamps,
            themes,
            view,
            home: None,
            deck: None,
            defaults: launch.defaults,
            index: 0,
            errand: Errand::None,
            repeats: None,
            player: Player { due: None, speed: 3 },
            search: None,
            passed_over: Vec::new(),
            count: None,
            prompt: None,
            quiz: None,
            notice: None,
            problem: None,
            focus: Pane::Term,
            is_zoomed: false,
            scroll: Scroll::Following,
            has_mouse: false,
            targets: Vec::new(),
            earlier_lines: EarlierLines::default(),
            request: None,
            last_key: Instant::now(),
            last_frame: Instant::now(),
        })
    }

    pub fn session(&self) -> &Session {
        self.runs.leader()
    }

    /// In a lecture, a slide's prose may have the screen to itself.
    pub fn shows_run(&self) -> bool {
        self.deck.as_ref().is_none_or(Deck::shows_run)
    }

    pub fn files_have_changed(&self) -> bool {
        // After the editor, the lecture is among the run's own files, so that an edit that was called off is not loaded.
        let deck = self.deck.as_ref().filter(|deck| deck.input.file() != self.recipe.input.file());
        self.stamps.have_changed() || deck.is_some_and(|deck| deck.stamps.have_changed())
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.notice = Some(Line::new(crate::syntax::printable(text.as_ref()), Role::Heading));
    }
}

/// What `spec` names in `program`. In a language with a logic, that may be a false assertion.
pub fn breakpoint(spec: &str, program: &Program) -> Result<Breakpoint, Diagnostic> {
    match languages::logic(program).filter(|_| Breakpoint::names_lapse(spec, program)) {
        Some(logic) => Breakpoint::at_lapse((logic.assertions)(program).map(|assertions| assertions as _), program),
        None => Breakpoint::new(spec, program),
    }
}

//! The debugger's state, and how it answers events and the passing of time.

use super::Launch;
use super::arrange::Needs;
use super::files::Stamps;
use super::keys::Action;
use super::panes::{Pane, needs};
use super::prompt::Prompt;
use super::proving::Proving;
use super::quiz::Quiz;
use super::theme::Themes;
use super::views::{Menu, View};
use crate::debugger::{Breakpoint, Limits, Lockstep, Program, Recipe, SAMPLES, Session, Watch};
use crate::languages;
use crate::render::Line;
use crate::syntax::{Diagnostic, Role};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};
use std::time::{Duration, Instant};

/// How long work may keep the keys waiting, and how often a long run is shown.
const WORK_TIME: Duration = Duration::from_millis(8);
const FRAME_TIME: Duration = Duration::from_millis(60);
/// How long the keys must rest before work on the whole term begins.
const QUIET_TIME: Duration = Duration::from_millis(120);
/// How often an idle debugger looks at its files.
const WATCH_TIME: Duration = Duration::from_millis(200);

pub struct App {
    pub recipe: Recipe,
    /// The file that a typed term has taken the place of.
    pub home: Option<Recipe>,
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
    pub request: Option<Request>,
    pub last_key: Instant,
    last_frame: Instant,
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

/// What `spec` names in `program`. In a language with a logic, that may be a false assertion.
pub fn breakpoint(spec: &str, program: &Program) -> Result<Breakpoint, Diagnostic> {
    match languages::logic(program).filter(|_| Breakpoint::names_lapse(spec, program)) {
        Some(logic) => Breakpoint::at_lapse((logic.assertions)(program).map(|assertions| assertions as _), program),
        None => Breakpoint::new(spec, program),
    }
}

impl App {
    pub fn new(launch: Launch, themes: Themes) -> Result<App, Diagnostic> {
        let view = launch.recipe.is_none().then(|| View::Menu(Menu::samples(None)));
        let recipe = launch.recipe.map_or_else(|| languages::recipe_for(&SAMPLES[0]), Ok)?;
        let (stamps, programs) = (Stamps::of(&recipe), recipe.load()?);
        let other = launch.compare.as_deref().map(|name| programs[0].under(name)).transpose()?;
        let breakpoints =
            launch.breakpoints.iter().map(|spec| breakpoint(spec, &programs[0]).map(|breakpoint| breakpoint.text));
        let runs = Lockstep::new(programs[0].clone(), other, &launch.limits);
        let mut app = App {
            needs: runs.sessions.iter().map(|session| needs(&session.program)).collect(),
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
            request: None,
            last_key: Instant::now(),
            last_frame: Instant::now(),
        };
        app.tell_notes();
        app.proving.follow(&app.runs.sessions);
        match launch.goto {
            Some(step) => app.go(Errand::Replay(step), |_| step),
            None if app.breakpoints.is_empty() || app.stands_at_a_breakpoint() => {}
            None => app.seek_breakpoint(true, 1),
        }
        app.work();
        Ok(app)
    }

    pub fn session(&self) -> &Session {
        self.runs.leader()
    }

    pub fn say(&mut self, text: impl AsRef<str>) {
        self.notice = Some(Line::new(crate::syntax::printable(text.as_ref()), Role::Heading));
    }

    /// Returns whether the screen may have changed.
    pub fn event(&mut self, event: Event, now: Instant) -> bool {
        self.last_key = now;
        match event {
            // Windows also reports that a key has been let go.
            Event::Key(key) if key.kind != KeyEventKind::Release => self.key(key),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) if !matches!(mouse.kind, MouseEventKind::Moved | MouseEventKind::Up(_)) => {
                self.mouse(mouse)
            }
            Event::Resize(..) => return true,
            _ => return false,
        }
        self.work();
        true
    }

    fn key(&mut self, key: KeyEvent) {
        self.notice = None;
        let action = Action::of(key);
        match (key.code, action) {
            (KeyCode::Char(_), Some(action @ (Action::Quit | Action::Suspend))) if !key.modifiers.is_empty() => {
                self.act(action)
            }
            _ if self.prompt.is_some() => self.prompt_key(key),
            (KeyCode::Char(digit @ '0'..='9'), _) => {
                self.count = Some(
                    self.count
                        .unwrap_or(0)
                        .saturating_mul(10)
                        .saturating_add(digit as u64 - '0' as u64)
                        .min(u64::MAX / 4),
                );
            }
            (_, Some(action)) => self.act(action),
            (_, None) => self.count = None,
        }
    }

    fn mouse(&mut self, mouse: MouseEvent) {
        let position = Position::new(mouse.column, mouse.row);
        let Some(&(area, target)) =
            self.targets.iter().rfind(|(area, _)| area.contains(position)).filter(|_| self.prompt.is_none())
        else {
            return;
        };
        let (row, is_click) = (usize::from(mouse.row - area.y), mouse.kind == MouseEventKind::Down(MouseButton::Left));
        self.notice = None;
        match (mouse.kind, target) {
            (MouseEventKind::ScrollUp, Target::Timeline) => self.act(Action::Back),
            (MouseEventKind::ScrollDown, Target::Timeline) => self.act(Action::Step),
            (MouseEventKind::ScrollUp | MouseEventKind::ScrollDown, _) => {
                if let Target::Pane(pane) = target {
                    self.focus_on(pane);
                }
                self.act(if mouse.kind == MouseEventKind::ScrollUp { Action::Up } else { Action::Down });
            }
            (MouseEventKind::Down(_) | MouseEventKind::Drag(_), Target::Timeline) => {
                let share = f64::from(mouse.column - area.x) / f64::from(area.width.max(2) - 1);
                let step = (share * self.runs.furthest() as f64).round() as u64;
                self.player.due = None;
                self.go(Errand::None, |_| step);
            }
            (_, Target::Pane(pane)) if is_click => self.focus_on(pane),
            (_, Target::Choices(first)) if is_click => self.choose(first + row),
            (_, Target::Rows(first)) if is_click => self.view.iter_mut().for_each(|view| view.point_at(first + row)),
            _ => {}
        }
    }

    /// How long there is nothing to do but wait for a key.
    pub fn patience(&self, now: Instant) -> Duration {
        let idle = (self.proving.has_work()
            || self.runs.has_idle_work()
            || self.view.as_ref().is_some_and(View::has_idle_work))
        .then(|| self.last_key + QUIET_TIME);
        let moving = self.runs.progress().map(|_| now);
        [moving, idle, self.player.due]
            .into_iter()
            .flatten()
            .map(|due| due.saturating_duration_since(now))
            .fold(WATCH_TIME, Duration::min)
    }

    /// Does what is due. Returns whether the screen has changed.
    pub fn tick(&mut self, now: Instant) -> bool {
        if self.runs.progress().is_some() {
            self.work();
            let is_due = now >= self.last_frame + FRAME_TIME;
            if is_due && self.runs.progress().is_some() {
                self.last_frame = now;
                self.runs.refresh();
            }
            return is_due || self.runs.progress().is_none();
        }
        if self.player.due.is_some_and(|due| due <= now) {
            self.play(now);
        } else if self.stamps.have_changed() {
            self.reload();
        } else {
            return now >= self.last_key + QUIET_TIME && (self.proving.work() || self.idle());
        }
        self.work();
        true
    }

    /// Returns whether it has finished what there was to do.
    fn idle(&mut self) -> bool {
        let has_work = |app: &App| app.runs.has_idle_work() || app.view.as_ref().is_some_and(View::has_idle_work);
        let (began, had_work) = (Instant::now(), has_work(self));
        while has_work(self) && began.elapsed() < WORK_TIME / 4 {
            self.runs.idle();
            self.view.iter_mut().for_each(View::idle);
        }
        had_work && !has_work(self)
    }

    /// Goes on with the motion under way for as long as the keys can wait.
    pub fn work(&mut self) {
        let began = Instant::now();
        while (self.runs.progress().is_some() || self.errand != Errand::None) && began.elapsed() < WORK_TIME {
            if self.runs.work() {
                self.arrive();
            }
        }
    }
}

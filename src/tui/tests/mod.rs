//! Screen tests: keys are pressed on the whole debugger, and the frame is looked at.

mod files;
mod frames;
mod fuzz;
mod graph;
mod hoare;
mod homework;
mod imperative;
mod keys;
mod lambda;
mod lectures;
mod library;
mod panes;
mod processes;
mod themes;

use super::Launch;
use super::keys::{Action, Key, bindings};
use super::state::{App, Pane, Target};
use super::theme::{Paint, Surroundings, Themes};
use super::update::{on_event, patience, start, tick};
use crate::debugger::{Input, Recipe, Sample};
use crate::languages;
use crate::syntax::{Mark, Source};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use std::time::{Duration, Instant};

struct Screen {
    app: App,
    buffer: Buffer,
    now: Instant,
}

/// A sample by its name, or else an L1 program.
fn recipe(program: &str) -> Recipe {
    let text = |_| Ok(Recipe::new(languages::DEFAULT.origin(), Input::Text(Source::new("test.l1", program))));
    Sample::named(program).and_then(languages::recipe_for).or_else::<(), _>(text).unwrap()
}

fn launch(recipe: Recipe) -> Launch {
    Launch { recipe: Some(recipe), folds: true, ..Launch::default() }
}

/// The debugger at 80×24 after these keys.
fn screen(program: &str, keys: &str) -> Screen {
    Screen::new(launch(recipe(program)), (80, 24)).press(keys)
}

fn under(semantics: &str, program: &str, keys: &str) -> Screen {
    Screen::new(launch(Recipe { semantics: Some(semantics.to_owned()), ..recipe(program) }), (80, 24)).press(keys)
}

/// The same for the text of a While program.
fn imperative(semantics: &str, text: &str, keys: &str) -> Screen {
    let (input, semantics) = (Input::Text(Source::new("test.while", text)), Some(semantics.to_owned()));
    Screen::new(launch(Recipe { input, semantics, ..recipe("swap") }), (80, 24)).press(keys)
}

fn event(key: Key) -> Event {
    Event::Key(match key {
        Key::Plain(code) => KeyEvent::new(code, KeyModifiers::NONE),
        Key::Control(c) => KeyEvent::new(KeyCode::Char(c), KeyModifiers::CONTROL),
    })
}

impl Screen {
    /// In the dark theme, where each mark has a background or a colour of its own.
    fn new(launch: Launch, size: (u16, u16)) -> Screen {
        let themes = Themes::new(Some("dark"), Surroundings { has_rgb: true, ..Surroundings::default() }).unwrap();
        Screen::of(start(launch, themes).unwrap(), size)
    }

    fn of(app: App, (width, height): (u16, u16)) -> Screen {
        Screen { app, buffer: Buffer::empty(Rect::new(0, 0, width, height)), now: Instant::now() }.settle()
    }

    fn draw(&mut self) {
        super::draw::draw(&mut self.app, &mut self.buffer);
    }

    fn settle(mut self) -> Screen {
        while self.app.runs.progress().is_some() {
            tick(&mut self.app, self.now);
        }
        self.draw();
        self
    }

    fn send(mut self, event: Event) -> Screen {
        on_event(&mut self.app, event, self.now);
        self.settle()
    }

    /// Keys by their names in the help, with spaces between. Any other word is typed, with `␣` for a space.
    fn press(self, keys: &str) -> Screen {
        let named = |word: &str| bindings().flat_map(|binding| binding.keys).find(|key| key.name() == word).copied();
        let typed = |word: &str| {
            word.chars().map(|c| Key::Plain(KeyCode::Char(if c == '␣' { ' ' } else { c }))).collect::<Vec<_>>()
        };
        let keys = keys.split_whitespace().flat_map(|word| named(word).map_or_else(|| typed(word), |key| vec![key]));
        keys.fold(self, |screen, key| screen.send(event(key)))
    }

    /// Types a line at the prompt that is open, and presses Enter.
    fn answer(self, text: &str) -> Screen {
        self.press(&text.replace(' ', "␣")).press("Enter")
    }

    fn wait(mut self, time: Duration) -> Screen {
        self.now += time;
        while tick(&mut self.app, self.now) || patience(&self.app, self.now).is_zero() {}
        self.settle()
    }

    fn rows(&self) -> Vec<String> {
        let row = |cells: &[ratatui::buffer::Cell]| {
            cells.iter().map(|cell| cell.symbol()).collect::<String>().trim_end().to_owned()
        };
        self.buffer.content.chunks(self.buffer.area.width.max(1).into()).map(row).collect()
    }

    fn text(&self) -> String {
        self.rows().join("\n")
    }

    #[track_caller]
    fn shows(self, text: &str) -> Screen {
        assert!(self.text().contains(text), "`{text}` is not on the screen:\n{}", self.text());
        self
    }

    #[track_caller]
    fn lacks(self, text: &str) -> Screen {
        assert!(!self.text().contains(text), "`{text}` is on the screen:\n{}", self.text());
        self
    }

    #[track_caller]
    fn at(self, step: u64) -> Screen {
        assert_eq!(self.app.runs.step(), step, "\n{}", self.text());
        self
    }

    /// The text of the cells that are painted with a mark, a string for each row that has any. The rule filled in and
    /// the source repeat the term's marks, and are left out.
    fn marked(&self, mark: Mark) -> Vec<String> {
        let style = self.app.themes.current.own(Paint::Mark(mark));
        let is_marked = |cell: &&ratatui::buffer::Cell| match style.bg {
            Some(background) => cell.bg == background,
            None => cell.modifier.contains(style.add_modifier) && style.fg.is_none_or(|colour| cell.fg == colour),
        };
        let repeats = |place: &Position| {
            let mut areas =
                self.app.targets.iter().filter(|(_, at)| matches!(at, Target::Pane(Pane::Rule | Pane::Source)));
            areas.any(|(area, _)| area.contains(*place))
        };
        let cells = |row: Rect| row.positions().filter(|place| !repeats(place)).map(|place| &self.buffer[place]);
        let rows = self.buffer.area.rows();
        rows.map(|row| cells(row).filter(is_marked).map(|cell| cell.symbol()).collect::<String>())
            .filter(|text| !text.is_empty())
            .collect()
    }

    #[track_caller]
    fn marks(self, mark: Mark, rows: &[&str]) -> Screen {
        assert_eq!(self.marked(mark), rows, "\n{}", self.text());
        self
    }
}

#[test]
fn no_key_does_two_things() {
    for binding in bindings() {
        for key in binding.keys {
            let Event::Key(pressed) = event(*key) else { unreachable!() };
            assert_eq!(Action::of(pressed), Some(binding.action), "{}", key.name());
        }
    }
}

#[test]
fn the_manual_lists_the_keys_of_the_table() {
    let manual = include_str!("../../../docs/debugger.md");
    let row = |binding: &super::keys::Binding| {
        let keys: Vec<String> = binding.keys.iter().map(|key| format!("`{}`", key.name())).collect();
        format!("| {} | {} |\n", keys.join(" "), binding.help)
    };
    let groups = super::keys::GROUPS
        .iter()
        .map(|group| format!("| **{}** | |\n{}", group.title, group.bindings.iter().map(row).collect::<String>()));
    let table = format!(
        "| key | action |\n|---|---|\n| {} | {} |\n{}\n",
        super::keys::COUNTS.0,
        super::keys::COUNTS.1,
        groups.collect::<String>()
    );
    assert!(manual.contains(&table), "docs/debugger.md should hold:\n\n{table}");
}

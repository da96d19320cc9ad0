//! Lists to pick from, with a preview beside them: the samples, the semantics and the rules.

use super::{Cursor, Page};
use crate::debugger::{SAMPLES, Sample, Session};
use crate::definition::RuleSet;
use crate::languages;
use crate::render::{Line, RuleWriter};
use crate::syntax::Role;
use crate::tui::app::App;
use crate::tui::keys::Action;

const LEAST_PREVIEW: usize = 28;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Samples,
    Semantics,
    Comparison,
    Rules,
}

pub struct Menu {
    pub kind: Kind,
    pub(super) cursor: Cursor,
    names: Vec<String>,
    /// The one in use.
    current: Option<usize>,
}

fn rule_sets(session: &Session) -> impl Iterator<Item = &RuleSet> {
    [&*session.program.semantics.rules].into_iter().chain(session.program.typing_rules())
}

impl Menu {
    pub fn samples(open: Option<&str>) -> Menu {
        let names: Vec<String> = SAMPLES.iter().map(|sample| sample.name.to_owned()).collect();
        let at = names.iter().position(|name| Some(name.as_str()) == open.and_then(|open| open.rsplit('/').next()));
        Menu { kind: Kind::Samples, cursor: Cursor::at(at.unwrap_or(0)), names, current: None }
    }

    pub fn semantics(session: &Session, to_compare: bool) -> Menu {
        let names: Vec<String> = session.program.language().semantics_names().into_iter().map(str::to_owned).collect();
        let current = names.iter().position(|name| *name == session.program.semantics.rules.name);
        let (kind, at) = if to_compare {
            (Kind::Comparison, current.map(|at| (at + 1) % names.len()))
        } else {
            (Kind::Semantics, current)
        };
        Menu { kind, cursor: Cursor::at(at.unwrap_or(0)), names, current }
    }

    pub fn rules(session: &Session, is_secret: bool) -> Menu {
        let names: Vec<String> = rule_sets(session)
            .flat_map(|rules| rules.distinct().into_iter().map(|id| rules[id].name.clone()))
            .collect();
        let next = session.next_rule().filter(|_| !is_secret).map(|rule| &session.program.semantics.rules[rule].name);
        let current = names.iter().position(|name| Some(name) == next);
        Menu { kind: Kind::Rules, cursor: Cursor::at(current.unwrap_or(0)), names, current }
    }

    pub fn picked(&self) -> String {
        self.names[self.cursor.at.min(self.names.len() - 1)].clone()
    }

    pub fn act(&mut self, action: Action, times: usize) -> bool {
        let is_taken = self.cursor.act(action, times, true);
        self.cursor.at = self.cursor.at.min(self.names.len().saturating_sub(1));
        is_taken
    }

    pub fn page(
        &mut self,
        session: &Session,
        breakpoints: &[String],
        passed_over: &[String],
        width: usize,
        height: usize,
    ) -> Page {
        let shown = self.cursor.window(self.names.len(), height);
        let item = |row: usize| {
            let name = &self.names[row];
            let is_rule = self.kind == Kind::Rules;
            let flags = [
                (self.current == Some(row), " ●"),
                (is_rule && breakpoints.contains(name), " break"),
                (is_rule && passed_over.contains(name), " pass"),
            ];
            let line = self.cursor.pointed(row, Line::new(name, if is_rule { Role::RuleName } else { Role::Plain }));
            flags.into_iter().filter(|(is_set, _)| *is_set).fold(line, |line, (_, flag)| line.then(flag, Role::Key))
        };
        let longest = self.names.iter().map(|name| Line::plain(name).width()).max().unwrap_or(0);
        let column = if self.kind == Kind::Rules { longest.max(18) + 4 } else { longest + 5 };
        let mut lines: Vec<Line> = shown.clone().map(item).collect();
        if let Some(room) = width.checked_sub(column + 2).filter(|room| *room >= LEAST_PREVIEW) {
            let preview = self.preview(session, room, height);
            let row = |row: usize| {
                let item = lines.get(row).cloned().unwrap_or_default().clipped(column).padded(column);
                item.then("│ ", Role::Faint).and(preview.get(row).cloned().unwrap_or_default())
            };
            lines = (0..height).map(row).collect();
        } else if self.kind == Kind::Rules {
            lines = self.preview(session, width, height);
        }
        let title = match self.kind {
            Kind::Samples => "Samples",
            Kind::Semantics => "Semantics",
            Kind::Comparison => "Compare with",
            Kind::Rules => "Rules",
        };
        let note = (shown.len() < self.names.len()).then(|| format!("{} of {}", self.cursor.at + 1, self.names.len()));
        Page {
            title: Line::new(title, Role::Heading),
            note: Line::faint(note.unwrap_or_default()),
            lines,
            first_row: Some(shown.start),
        }
    }

    fn preview(&self, session: &Session, width: usize, height: usize) -> Vec<Line> {
        let (language, at) = (session.program.language(), self.cursor.at);
        match self.kind {
            Kind::Samples => {
                let (lesson, program) = SAMPLES[at].parts();
                let lesson = lesson.into_iter().enumerate().flat_map(|(index, text)| {
                    Line::new(text, if index == 0 { Role::Heading } else { Role::Plain }).wrapped(width, 0)
                });
                lesson
                    .chain([Line::default()])
                    .chain(program.lines().flat_map(|line| Line::new(line, Role::Constant).wrapped(width, 4)))
                    .collect()
            }
            Kind::Semantics | Kind::Comparison => {
                let Ok(rules) = language.semantics(Some(&self.names[at])) else { return Vec::new() };
                let in_use = &session.program.semantics.rules;
                let drawn = |rules: &RuleSet, id| RuleWriter::new(language, rules, &rules[id]).draw(width);
                let is_new = |id: &_| {
                    !in_use
                        .ids()
                        .any(|own| in_use[own].name == rules[*id].name && drawn(in_use, own) == drawn(&rules, *id))
                };
                let new = rules.distinct().into_iter().filter(|_| rules.style == in_use.style).filter(is_new);
                let new = new.flat_map(|id| [Line::default()].into_iter().chain(drawn(&rules, id)));
                let refusal = session
                    .program
                    .under(&self.names[at])
                    .err()
                    .map(|error| Line::new(format!("Not for this program: {}.", error.message), Role::Bad));
                [Line::plain(&rules.about)]
                    .into_iter()
                    .chain(refusal)
                    .flat_map(|line| line.wrapped(width, 0))
                    .chain(new)
                    .take(height)
                    .collect()
            }
            Kind::Rules => {
                let all = rule_sets(session).flat_map(|rules| {
                    rules.distinct().into_iter().map(move |id| RuleWriter::new(language, rules, &rules[id]))
                });
                let mut lines = Vec::new();
                for drawn in all.skip(at).map(|rule| rule.draw(width)) {
                    if !lines.is_empty() && lines.len() + drawn.len() > height {
                        break;
                    }
                    lines.extend(drawn.into_iter().chain([Line::default()]));
                }
                lines
            }
        }
    }
}

impl App {
    /// Returns whether the key means something in this menu.
    pub(super) fn pick(&mut self, kind: Kind, name: String, action: Action) -> bool {
        match (kind, action) {
            (Kind::Rules, Action::Breakpoints) => {
                self.toggle_breakpoint(&name).unwrap_or_else(|error| self.say(error.message))
            }
            (_, Action::Breakpoints) => return false,
            (Kind::Rules, _) if self.passed_over.contains(&name) => self.passed_over.retain(|own| *own != name),
            (Kind::Rules, _) => {
                self.say(format!("Steps by {name} will be taken and counted, but not stopped at."));
                self.passed_over.push(name);
            }
            (Kind::Semantics, _) => self.set_semantics(&name),
            (Kind::Comparison, _) => self.set_comparison(Some(&name)),
            (Kind::Samples, _) => {
                self.compare = None;
                self.breakpoints.clear();
                self.problem = Sample::named(&name)
                    .and_then(languages::recipe_for)
                    .and_then(|recipe| self.open_instead(recipe))
                    .err();
                // What to do with it stays in sight until the next key.
                Sample::named(&name)
                    .ok()
                    .and_then(|sample| sample.parts().0.get(1).copied())
                    .into_iter()
                    .for_each(|advice| self.say(advice));
            }
        }
        true
    }
}

//! The line at the foot of the screen where the user types.

use super::app::{App, breakpoint};
use crate::debugger::{Breakpoint, Input, Recipe};
use crate::languages;
use crate::render::Line;
use crate::syntax::{Diagnostic, Role, Source};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use std::path::Path;
use tui_input::backend::crossterm::EventHandler;

/// A paste past this length is cut off, since the line is measured anew at every key.
const MAX_PASTE: usize = 100_000;

pub struct Prompt {
    pub question: Question,
    pub input: tui_input::Input,
    /// What was wrong with the last answer, which stays on the line to be mended.
    pub error: Option<Diagnostic>,
    /// Whether the line is still a suggestion, which typing replaces.
    is_suggested: bool,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Question {
    Term,
    Search,
    Breakpoint,
    Input,
    /// With the name that the user has been warned is taken.
    File {
        overwrites: Option<String>,
    },
}

impl Prompt {
    pub fn new(question: Question, text: &str) -> Prompt {
        Prompt { question, input: text.into(), error: None, is_suggested: !text.is_empty() }
    }

    pub fn label(&self) -> &'static str {
        match self.question {
            Question::Term => "term: ",
            Question::Search => "search: ",
            Question::Breakpoint => "breakpoint: ",
            Question::Input => "input: ",
            Question::File { .. } => "write to: ",
        }
    }
}

impl App {
    /// What can be typed.
    pub fn advice(&self, question: &Question) -> Line {
        Line::faint(match question {
            Question::Term => "A program to run in place of this one. Enter runs it, Esc cancels.".to_owned(),
            Question::Search => "A rule, or a term in which _ stands for anything.".to_owned(),
            Question::Input => match languages::environment(&self.session().program) {
                Some(environment) => environment.advice.to_owned(),
                None => "The program wants to read. Type a value, or several with commas.".to_owned(),
            },
            Question::File { .. } => "Edit this name, or type another. One that ends in .tex gets LaTeX.".to_owned(),
            Question::Breakpoint if self.breakpoints.is_empty() => {
                let lapse = if languages::assertions(&self.session().program).is_some() { "FALSE, " } else { "" };
                format!("A rule, a term like _ * _, {lapse}a line or a cell. Enter: this rule.")
            }
            Question::Breakpoint => {
                let set = Line::joined(
                    self.breakpoints.iter().map(|spec| Line::new(spec, Role::RuleName)),
                    &Line::faint(", "),
                );
                return Line::faint("Set: ").and(set).then(". Type one again to clear it, or - for all.", Role::Faint);
            }
        })
    }

    pub fn paste(&mut self, text: &str) {
        if let Some(prompt) = &mut self.prompt {
            let pasted: String =
                Source::new("", text).text.chars().take(MAX_PASTE).map(|c| if c == '\t' { ' ' } else { c }).collect();
            if std::mem::take(&mut prompt.is_suggested) {
                prompt.input.reset();
            }
            let (typed, cursor) = (prompt.input.value(), prompt.input.cursor());
            let whole: String =
                typed.chars().take(cursor).chain(pasted.chars()).chain(typed.chars().skip(cursor)).collect();
            prompt.input = tui_input::Input::new(whole).with_cursor(cursor + pasted.chars().count());
        }
    }

    pub fn prompt_key(&mut self, key: KeyEvent) {
        let Some(mut prompt) = self.prompt.take() else { return };
        let is_typed = matches!(key.code, KeyCode::Char(_)) && key.modifiers.difference(KeyModifiers::SHIFT).is_empty();
        if std::mem::take(&mut prompt.is_suggested) && is_typed {
            prompt.input.reset();
        }
        match key.code {
            KeyCode::Esc => return,
            // A presenter's clicker has no Esc.
            KeyCode::PageUp if prompt.question == Question::Input => return self.step(false, 1),
            KeyCode::Enter => match self.answer(&mut prompt.question, prompt.input.value().trim()) {
                Ok(()) => return,
                Err(error) => prompt.error = Some(error),
            },
            _ => drop(prompt.input.handle_event(&Event::Key(key))),
        }
        self.prompt = Some(prompt);
    }

    fn answer(&mut self, question: &mut Question, text: &str) -> Result<(), Diagnostic> {
        match question {
            Question::Breakpoint if text == "-" => {
                self.breakpoints.clear();
                self.say("All breakpoints are cleared.");
            }
            Question::Breakpoint if text.is_empty() => {
                let session = self.session();
                let rule = session.next_rule().filter(|_| self.quiz.is_none());
                let name = rule.map(|rule| session.program.semantics.rules[rule].name.clone());
                name.into_iter().try_for_each(|name| self.toggle_breakpoint(&name))?;
            }
            Question::Breakpoint => self.toggle_breakpoint(text)?,
            Question::Search => {
                if !text.is_empty() {
                    self.search = Some(Breakpoint::search(text, &self.session().program)?.text);
                }
                self.seek_match(true, 1);
            }
            _ if text.is_empty() => {}
            Question::Term => {
                let mut recipe = Recipe { input: Input::Text(Source::new("term", text)), ..self.recipe.clone() };
                recipe.reading.start = None;
                recipe.reading.opened.get_or_insert_with(|| self.session().program.source.clone());
                self.open_instead(recipe)?
            }
            Question::Input => match languages::environment(&self.session().program) {
                Some(environment) => self.send(environment, text)?,
                None => self.give_input(text)?,
            },
            Question::File { overwrites } => {
                match self.write_handout(Path::new(text), overwrites.as_deref() == Some(text)) {
                    Ok(()) => self.say(format!("Wrote {text}.")),
                    Err(error) if error.kind() == std::io::ErrorKind::AlreadyExists => {
                        *overwrites = Some(text.to_owned());
                        return Err(Diagnostic::new(format!("{text} exists already"))
                            .help("press Enter again to overwrite it, or change the name"));
                    }
                    Err(error) => return Err(Diagnostic::new(format!("cannot write {text}: {error}"))),
                }
            }
        }
        Ok(())
    }

    pub fn toggle_breakpoint(&mut self, spec: &str) -> Result<(), Diagnostic> {
        // One that no longer fits the program can still be cleared.
        let is_set = self.breakpoints.iter().any(|known| known == spec);
        let text = if is_set { spec.to_owned() } else { breakpoint(spec, &self.session().program)?.text };
        if self.breakpoints.contains(&text) {
            self.breakpoints.retain(|known| *known != text);
            self.say(format!("Cleared the breakpoint {text}."));
        } else {
            self.say(format!("Breakpoint: {text}. c goes on to it, and C back."));
            self.breakpoints.push(text);
        }
        Ok(())
    }
}

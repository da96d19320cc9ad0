//! What keys do while the prompt is open, and what its answers do.

use super::files::{give_input, open_instead, send};
use super::handout::write_handout;
use super::motions::{seek_match, step, toggle_breakpoint};
use crate::debugger::{Breakpoint, Input, Recipe};
use crate::languages;
use crate::syntax::{Diagnostic, Source};
use crate::tui::state::{App, Question};
use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use std::path::Path;
use tui_input::InputRequest;
use tui_input::backend::crossterm::EventHandler;

/// A paste past this length is cut off, since the line is measured anew at every key.
const MAX_PASTE: usize = 100_000;

pub fn paste(app: &mut App, text: &str) {
    if let Some(prompt) = &mut app.prompt {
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

pub fn on_key(app: &mut App, key: KeyEvent) {
    let Some(mut prompt) = app.prompt.take() else { return };
    let is_typed = matches!(key.code, KeyCode::Char(_)) && key.modifiers.difference(KeyModifiers::SHIFT).is_empty();
    if std::mem::take(&mut prompt.is_suggested) && is_typed {
        prompt.input.reset();
    }
    match key.code {
        KeyCode::Esc => return,
        // A presenter's clicker has no Esc.
        KeyCode::PageUp if prompt.question == Question::Input => return step(app, false, 1),
        KeyCode::Enter => match answer(app, &mut prompt.question, prompt.input.value().trim()) {
            Ok(()) if prompt.question == Question::NextTerm && !prompt.input.value().is_empty() => {
                return super::exercise::ask_again(app, prompt);
            }
            Ok(()) => return,
            Err(error) => prompt.error = Some(error),
        },
        // Terminals on macOS send these for Option with an arrow.
        KeyCode::Char(letter @ ('b' | 'f')) if key.modifiers == KeyModifiers::ALT => {
            prompt.input.handle(if letter == 'b' { InputRequest::GoToPrevWord } else { InputRequest::GoToNextWord });
        }
        _ => drop(prompt.input.handle_event(&Event::Key(key))),
    }
    app.prompt = Some(prompt);
}

fn answer(app: &mut App, question: &mut Question, text: &str) -> Result<(), Diagnostic> {
    match question {
        Question::Breakpoint if text == "-" => {
            app.breakpoints.clear();
            app.say("All breakpoints are cleared.");
        }
        Question::Breakpoint if text.is_empty() => {
            let session = app.session();
            let rule = session.next_rule().filter(|_| app.quiz.is_none());
            let name = rule.map(|rule| session.program.semantics.rules[rule].name.clone());
            name.into_iter().try_for_each(|name| toggle_breakpoint(app, &name))?;
        }
        Question::Breakpoint => toggle_breakpoint(app, text)?,
        Question::Search => {
            if !text.is_empty() {
                app.search = Some(Breakpoint::search(text, &app.session().program)?.text);
            }
            seek_match(app, true, 1);
        }
        _ if text.is_empty() => {}
        Question::Term => {
            let mut recipe = Recipe { input: Input::Text(Source::new("term", text)), ..app.recipe.clone() };
            recipe.reading.start = None;
            recipe.reading.opened.get_or_insert_with(|| app.session().program.source.clone());
            open_instead(app, recipe)?
        }
        Question::NextTerm => super::exercise::add_step(app, text),
        Question::Input => match languages::environment(&app.session().program) {
            Some(environment) => send(app, environment, text)?,
            None => give_input(app, text)?,
        },
        Question::File { overwrites } => {
            match write_handout(app, Path::new(text), overwrites.as_deref() == Some(text)) {
                Ok(()) => app.say(format!("Wrote {text}.")),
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

//! Reads events from the terminal, and parts Esc from a key that arrived together with it.

use super::keys::Action;
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use std::collections::VecDeque;
use std::io;
use std::time::Duration;

/// Given no time at all, crossterm does not even look for a key.
const LEAST_WAIT: Duration = Duration::from_micros(100);

#[derive(Default)]
pub struct Keyboard {
    /// Read from the terminal, and not yet handed on.
    ahead: VecDeque<Event>,
}

impl Keyboard {
    /// The next event, if one comes within `wait`.
    pub fn next(&mut self, wait: Duration, in_prompt: bool) -> io::Result<Option<Event>> {
        match self.take(wait)? {
            Some(Event::Key(key)) if key.code == KeyCode::Esc => self.mend_sequence()?,
            Some(Event::Key(key)) if began_with_escape(key, in_prompt) => {
                let key = KeyEvent { modifiers: key.modifiers - KeyModifiers::ALT, ..key };
                // It may have been Alt and a letter, meant for the prompt, and that must not cost the session.
                let is_risky = in_prompt && key.modifiers.is_empty() && Action::of(key) == Some(Action::Quit);
                if !is_risky {
                    self.ahead.push_front(Event::Key(key));
                }
            }
            other => return Ok(other),
        }
        Ok(Some(Event::Key(KeyCode::Esc.into())))
    }

    fn take(&mut self, wait: Duration) -> io::Result<Option<Event>> {
        if let Some(event) = self.ahead.pop_front() {
            return Ok(Some(event));
        }
        // crossterm sleeps for the whole milliseconds of a wait, and spins through the rest.
        let whole = Duration::from_millis(wait.as_micros().div_ceil(1000) as u64);
        event::poll(whole + LEAST_WAIT)?.then(event::read).transpose()
    }

    /// The next event, if it is here already and is a character that `fits`.
    fn take_character(&mut self, fits: impl Fn(char) -> bool) -> io::Result<Option<char>> {
        let Some(event) = self.take(Duration::ZERO)? else { return Ok(None) };
        let character = event.as_key_press_event().and_then(|key| key.code.as_char()).filter(|c| fits(*c));
        if character.is_none() {
            self.ahead.push_front(event);
        }
        Ok(character)
    }

    /// Esc and then → is `ESC ESC [ C`, which crossterm reads as Esc, `[` and `C`. Each of those is a command, so the
    /// sequence is put together again, or dropped if it is no key that moves.
    fn mend_sequence(&mut self) -> io::Result<()> {
        if !cfg!(unix) || self.take_character(|c| c == '[')?.is_none() {
            return Ok(());
        }
        let mut sequence = String::new();
        while let Some(parameter) = self.take_character(|c| matches!(c, '0'..='?'))? {
            sequence.push(parameter);
        }
        sequence.extend(self.take_character(|c| matches!(c, '@'..='~'))?);
        let code = match sequence.as_str() {
            "" => KeyCode::Char('['),
            "A" => KeyCode::Up,
            "B" => KeyCode::Down,
            "C" => KeyCode::Right,
            "D" => KeyCode::Left,
            "H" | "1~" | "7~" => KeyCode::Home,
            "F" | "4~" | "8~" => KeyCode::End,
            "5~" => KeyCode::PageUp,
            "6~" => KeyCode::PageDown,
            _ => return Ok(()),
        };
        self.ahead.push_front(Event::Key(code.into()));
        Ok(())
    }
}

/// A terminal sends the same bytes for Alt with a key as for Esc and then the key. Only a prompt has a use for Alt.
fn began_with_escape(key: KeyEvent, in_prompt: bool) -> bool {
    let is_alt_gr = cfg!(windows) && key.modifiers.contains(KeyModifiers::CONTROL);
    let edits_a_word = in_prompt && matches!(key.code, KeyCode::Backspace | KeyCode::Char('b' | 'f'));
    // The other keys say within their own sequence that Alt is held.
    let is_ambiguous = matches!(key.code, KeyCode::Char(_) | KeyCode::Enter | KeyCode::Tab | KeyCode::Backspace);
    key.is_press() && key.modifiers.contains(KeyModifiers::ALT) && is_ambiguous && !is_alt_gr && !edits_a_word
}

//! Puts the abbreviations of a `where` in their places, as text. They may stand for anything: a context, a type, a store.

use super::page::{nesting, occurrences};
use crate::syntax::is_word_char;

/// A few abbreviations, each of which uses the last twice, make a vast text.
const MAX_BYTES: usize = 1 << 20;

#[derive(Clone)]
pub struct Abbreviation {
    pub name: String,
    pub text: String,
}

/// `None` if it grows too large. Within its own text, a name is left as it is.
pub fn expanded(text: &str, all: &[&Abbreviation], in_parentheses: bool) -> Option<String> {
    let mut expansion =
        Expansion { all, in_parentheses, open: Vec::new(), text: String::new(), fuel: MAX_BYTES + text.len() };
    expansion.add(text).map(|()| expansion.text)
}

pub fn mentions(text: &str, abbreviation: &Abbreviation) -> bool {
    occurrences(text, &abbreviation.name).next().is_some()
}

struct Expansion<'a> {
    all: &'a [&'a Abbreviation],
    in_parentheses: bool,
    /// Those that are being put in.
    open: Vec<&'a str>,
    text: String,
    fuel: usize,
}

impl Expansion<'_> {
    fn add(&mut self, mut text: &str) -> Option<()> {
        while let Some(first) = text.chars().next() {
            let length = text.find(|c| is_word_char(c) != is_word_char(first)).unwrap_or(text.len());
            let (word, rest) = text.split_at(length);
            self.fuel = self.fuel.checked_sub(length)?;
            match self.all.iter().find(|own| own.name == word && !self.open.contains(&word)) {
                None => self.text.push_str(word),
                Some(own) => {
                    let [open, close] =
                        if self.in_parentheses && !is_one_piece(&own.text) { ["(", ")"] } else { [""; 2] };
                    self.open.push(&own.name);
                    self.text.push_str(open);
                    crate::term::deep(|| self.add(&own.text))?;
                    self.text.push_str(close);
                    self.open.pop();
                }
            }
            text = rest;
        }
        Some(())
    }
}

/// A word, or something in one pair of brackets.
fn is_one_piece(text: &str) -> bool {
    let mut depth = 0;
    let outside = text.chars().filter(|c| {
        depth += nesting(*c);
        depth == 0
    });
    text.chars().all(is_word_char) || outside.count() == 1
}

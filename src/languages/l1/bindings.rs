//! Finds where one binding of a `let` ends and the next begins. That must be told from the tokens before they are read,
//! since `and` is also an operator, and `val` is also a name.

use crate::syntax::{At, Parser, is_word_start};
use crate::term::Name;
use rustc_hash::FxHashSet;

/// Each `let` looks through all that it binds, so it gives up where so many more are nested in that.
const MAX_NESTED_LETS: usize = 64;
/// The signs that a value is a condition.
const CONDITIONS: [&str; 16] =
    ["<", ">", "<=", ">=", "≤", "≥", "=", "==", "!=", "<>", "≠", "not", "true", "false", "or", "isempty"];

#[derive(Clone, Copy)]
pub struct Kind {
    pub is_recursive: bool,
    /// It begins with `val` or `fun`, so another such declaration may follow it with nothing between.
    pub is_standard_ml: bool,
}

/// The first token of each binding that `and` joins, and the token that it must end before, if that is known.
pub fn split(parser: &Parser, first: At, kind: Kind) -> Vec<(At, Option<At>)> {
    let (mut found, mut binding) = (vec![(first, None)], Binding::default());
    let (mut depth, mut lets) = (0, 0);
    for at in (first.0..).map(At).take_while(|_| parser.is_in_a_program()) {
        let last = found.len() - 1;
        match parser.text(at) {
            "" | ";;" => break,
            ")" | "]" | "}" | "in" if depth == 0 => break,
            "let" if lets == MAX_NESTED_LETS => break,
            word @ ("(" | "[" | "{" | "let") => (depth, lets) = (depth + 1, lets + usize::from(word == "let")),
            word @ (")" | "]" | "}" | "in") => {
                (depth, lets) = (depth - 1, lets.saturating_sub(usize::from(word == "in")))
            }
            "and" if depth == 0 && binding.is_ended_by(parser, at, first, kind) => {
                found[last].1 = Some(at);
                found.push((at.next(), None));
                binding = Binding::default();
                continue;
            }
            _ if depth == 0 && kind.is_standard_ml && binding.has_value && next_declaration(parser, at).is_some() => {
                found[last].1 = Some(at);
                break;
            }
            _ => {}
        }
        binding.pass(parser.text(at));
    }
    found
}

/// The `val` or `fun` of a declaration that begins at `at`, or after a `;` there.
pub fn next_declaration(parser: &Parser, at: At) -> Option<At> {
    let word = if parser.text(at) == ";" { at.next() } else { at };
    let declares = match parser.text(word) {
        "val" => !parser.is_in_scope(Name::new("val")),
        "fun" => parser.text(head(parser, word.next()).1) == "=",
        _ => false,
    };
    declares.then_some(word)
}

/// The names of `f x (y, z)`, and the token after them.
fn head<'a>(parser: &Parser<'a>, start: At) -> (Vec<&'a str>, At) {
    // A word such as `mod` or `with` goes on with an expression, and is no parameter.
    let goes_on = |word: &str| parser.notation.keyword(word).is_some() && !parser.notation.begins_a_form(word);
    let is_name = |word: &str| word.starts_with(is_word_start) && word != "let" && !goes_on(word);
    let words = (start.0..).map(|at| parser.text(At(at)));
    let mut parts: Vec<&str> = words.take_while(|word| is_name(word) || matches!(*word, "(" | ")" | ",")).collect();
    let end = At(start.0 + parts.len());
    parts.retain(|word| is_name(word));
    (parts, end)
}

/// What has been seen of one binding.
#[derive(Default)]
struct Binding<'a> {
    /// Its name and parameters, and what its `fn`s, `let`s and arms bind.
    names: FxHashSet<&'a str>,
    is_in_a_term: bool,
    has_value: bool,
    has_a_condition: bool,
}

impl<'a> Binding<'a> {
    fn pass(&mut self, word: &'a str) {
        self.has_a_condition |= self.has_value && CONDITIONS.contains(&word);
        self.has_value |= word == "=";
        match word {
            "fn" | "fun" | "let" | "with" | "|" | "for" => self.is_in_a_term = false,
            "=" | "=>" | "->" | "⇒" | "→" => self.is_in_a_term = true,
            _ if !self.is_in_a_term => _ = self.names.insert(word),
            _ => {}
        }
    }

    /// Whether this `and` begins another binding. It does where, as a conjunction, it would compare a name that means nothing.
    fn is_ended_by(&self, parser: &Parser, and: At, first: At, kind: Kind) -> bool {
        let (names, end) = head(parser, and.next());
        let Some(&name) = names.first().filter(|name| **name == parser.text(and.next())) else { return false };
        let is_function = |at: At| parser.symbol("fn")(if parser.text(at) == "(" { at.next() } else { at }).is_ok();
        let may_bind = parser.text(end) == ":"
            || parser.text(end) == "=" && (!kind.is_recursive || end > and.next().next() || is_function(end.next()));
        if !may_bind || parser.notation.begins_a_form(name) {
            return false;
        }
        let is_own = |word: &str| self.names.contains(word) || word == parser.text(first);
        let is_known =
            |word: &&str| is_own(word) || parser.is_in_scope(Name::new(word)) || parser.notation.begins_a_form(word);
        // The store may have such a cell.
        let is_a_location = |word: &&str| {
            *word != name && word.strip_prefix('l').is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
        };
        if !names.iter().all(|word| is_known(word) || is_a_location(word)) {
            return true;
        } else if !is_own(name) && (kind.is_recursive || !self.has_a_condition) {
            let message = format!("this `and` is read as a conjunction, since `{name}` is already defined");
            parser.note(and, message, "to define another name here, give it a new one; for a conjunction, write `&&`");
        }
        false
    }
}

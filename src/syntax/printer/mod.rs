//! Prints terms as pieces that are yet to be laid out.

mod built_in;
mod lists;
mod operations;
mod rows;
mod substitution;

use crate::syntax::precedence::Place;
use crate::syntax::{HookAction, Keyword, Meta, Notation, Piece, Printed, Role, Row};
use crate::term::{Con, Term, deep};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parentheses {
    /// Only those that the parser needs.
    Needed,
    /// Also those that help a reader, as in `5 * (if a then b else c)`.
    Clear,
}

/// Type variables are named in order of appearance. Hand these from printer to printer to keep the names.
#[derive(Default)]
pub struct TypeNames {
    given: FxHashMap<usize, Rc<str>>,
    next: usize,
}

pub struct Printer<'a> {
    pub notation: &'a Notation,
    parentheses: Parentheses,
    metas: &'a [Meta],
    /// In a rule that stands for a family of operators: the keyword to print as the family's word.
    operator: Option<(Keyword, &'a str)>,
    pub unknowns: TypeNames,
    /// Whether a keyword is printed in an ASCII spelling, where it has one.
    pub prefers_ascii: bool,
    /// Keywords, and what is printed in their place.
    pub respelled: &'a [(String, String)],
    printed: Printed,
    /// Where the last word starts, while nothing stands between it and the next.
    touching: Option<usize>,
    /// Where the term that a hook is asked to print stands.
    place: Place<'a>,
    /// What must follow the last operands that are being printed, innermost last.
    owed: Vec<Owed>,
}

enum Owed {
    Parenthesis,
    Close,
}

/// The last operand of a form, which is left for the caller to print.
type Tail<'t, 'a> = Option<(&'t Term, Place<'a>)>;

impl<'a> Printer<'a> {
    pub fn new(notation: &'a Notation, parentheses: Parentheses) -> Self {
        let (unknowns, printed) = Default::default();
        Printer {
            notation,
            parentheses,
            metas: &[],
            operator: None,
            unknowns,
            printed,
            touching: None,
            place: Place::default(),
            prefers_ascii: parentheses == Parentheses::Needed,
            respelled: &[],
            owed: Vec::new(),
        }
    }

    pub fn for_rule(self, metas: &'a [Meta], operator: Option<(Keyword, &'a str)>) -> Self {
        Printer { metas, operator, ..self }
    }

    pub fn print(&mut self, term: &Term) -> Printed {
        self.term(term);
        self.touching = None;
        std::mem::take(&mut self.printed)
    }

    /// Prints a term that stands between delimiters.
    pub fn term(&mut self, term: &Term) {
        self.placed(term, Place::default());
    }

    /// For a hook: prints another term in the place of the one that it was asked to.
    pub fn instead(&mut self, term: &Term) {
        self.placed(term, self.place);
    }

    /// Prints a term that must hold tighter than the infix `con`.
    pub fn operand_before(&mut self, term: &Term, con: Con) {
        let power = self.notation.row_of(con).and_then(Row::left_power).map_or(0, |power| power + 1);
        self.placed(term, Place { power, ..Place::default() });
    }

    /// Whether the term being printed is the last child of a `con`.
    pub fn is_last_child_of(&self, con: Con) -> bool {
        self.place.parent.is_some_and(|(row, item)| row.con() == Some(con) && item + 1 == row.items.len())
    }

    pub fn is_for_people(&self) -> bool {
        self.parentheses == Parentheses::Clear
    }

    /// For a hook: runs `print` within the parentheses that the table would put around `term`.
    pub fn enclosed(&mut self, term: &Term, print: impl FnOnce(&mut Self)) {
        let row = self.notation.row_of(term.con());
        let is_enclosed =
            row.is_some_and(|row| self.notation.needs_parentheses(row, term, self.place, self.parentheses));
        is_enclosed.then(|| self.text("(", Role::Symbol));
        print(self);
        is_enclosed.then(|| self.text(")", Role::Symbol));
    }

    /// For a hook: a keyword of the language.
    pub fn word(&mut self, text: &str) {
        self.text(self.notation.keyword(text).map_or(text, |keyword| self.spelling(keyword)), Role::Keyword);
    }

    #[inline]
    fn spelling(&self, keyword: Keyword) -> &'a str {
        let (notation, own) = (self.notation, &self.notation[keyword]);
        if let Some((_, other)) = self.respelled.iter().find(|(word, _)| **word == *own.text) {
            return other;
        } else if self.prefers_ascii && self.is_for_people() && own.others.is_empty() && &*own.text == "λ" {
            // Spelled out, it would run into its variable.
            return "\\";
        } else if own.others.is_empty() || !self.prefers_ascii || own.text.is_ascii() {
            return &own.text;
        }
        own.others.iter().map(|other| &notation[*other].text).find(|other| other.is_ascii()).unwrap_or(&own.text)
    }

    #[inline(always)]
    pub fn push(&mut self, piece: Piece) {
        if piece.is_space() {
            self.touching = None;
        }
        self.printed.push(piece);
    }

    #[inline]
    pub fn text(&mut self, text: &str, role: Role) {
        if self.touching.is_some_and(|last| self.would_fuse(last, text)) {
            self.printed.push(Piece::Space);
        }
        self.touching = Some(self.printed.text.len());
        self.printed.word(text, role);
    }

    /// Whether the word that starts at `last` would be read as something else if `second` followed with no space.
    #[inline(never)]
    fn would_fuse(&self, last: usize, second: &str) -> bool {
        let first = &self.printed.text[last..];
        let (Some(end), Some(start)) = (first.chars().next_back(), second.chars().next()) else { return false };
        let (ends_word, starts_word) =
            (self.notation.is_in_words(end) && first != "'", self.notation.is_in_words(start));
        if ends_word || starts_word {
            return ends_word && starts_word;
        }
        let is_joined = |symbol: &str| symbol.strip_prefix(first).is_some_and(|rest| rest.chars().eq([start]));
        let opens_comment = |comment: &crate::syntax::Comment| match comment {
            crate::syntax::Comment::Line(open) | crate::syntax::Comment::Block { open, .. } => is_joined(open),
        };
        !matches!((end, start), ('(', ')') | ('[', ']') | ('{', '}'))
            && (first
                .chars()
                .take(1)
                .flat_map(|head| self.notation.symbols_from(head))
                .any(|(symbol, _)| is_joined(symbol))
                || self.notation.comments.iter().any(opens_comment))
    }

    #[inline]
    fn placed(&mut self, term: &Term, place: Place<'a>) {
        if !(term.con().is_built_in() && self.built_in(term, place)) {
            deep(|| self.forms(term, place));
        }
    }

    /// A form's last operand is printed by this loop and not by recursion, since terms grow deepest to the right.
    /// What the loop calls is inlined, so that any other operand costs one frame of the stack.
    #[inline(never)]
    fn forms(&mut self, mut term: &Term, mut place: Place<'a>) {
        let outer = self.owed.len();
        while let Some(tail) = self.form(term, place) {
            (term, place) = tail;
            if term.con().is_built_in() && self.built_in(term, place) {
                break;
            }
        }
        while self.owed.len() > outer {
            match self.owed.pop() {
                Some(Owed::Parenthesis) => self.text(")", Role::Symbol),
                _ => self.push(Piece::Close),
            }
        }
    }

    #[inline(always)]
    fn form<'t>(&mut self, term: &'t Term, mut place: Place<'a>) -> Tail<'t, 'a> {
        self.place = place;
        for (hook, cons) in &self.notation.hooks {
            if cons.first() == Some(&term.con())
                && let HookAction::Form { print: Some(print), .. } | HookAction::Print(print) = hook.action
                && print(self, cons, term)
            {
                return None;
            }
        }
        let Some(row) = self.notation.row_of(term.con()) else {
            self.text("?", Role::Faint);
            return None;
        };
        if self.notation.needs_parentheses(row, term, place, self.parentheses) {
            self.text("(", Role::Symbol);
            self.owed.push(Owed::Parenthesis);
            place = Place { parent: place.parent, ..Place::default() };
        }
        self.row(row, term, place)
    }

    /// Opens a group that ends with the term being printed.
    fn open(&mut self, aligned: bool, indent: usize) {
        self.push(Piece::Open { aligned, indent });
        self.owed.push(Owed::Close);
    }

    /// Items with commas between them, as many to a line as fit.
    pub fn separated<T>(&mut self, items: impl Iterator<Item = T>, mut print: impl FnMut(&mut Self, T)) {
        self.push(Piece::Open { aligned: true, indent: 0 });
        for (index, item) in items.enumerate() {
            if index > 0 {
                self.text(",", Role::Symbol);
                self.push(Piece::Fill);
            }
            print(self, item);
        }
        self.push(Piece::Close);
    }
}

//! Where a word is cut into several: `xy` into letters, `IDx` after a defined name, and `π₂p` after an operator.

use super::letters::{is_numeral, letters, looks_like_letters};
use super::scope::{Occurrence, Scope, Walk};
use crate::syntax::{Notation, Reservation};
use crate::term::{Con, Name, Span, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

/// Names of the prelude that a file may also write for their letters, as in `λsuc·suc`.
const YIELDING: [&str; 1] = ["suc"];
/// A longer name is not looked for within a word.
const MAX_PART_BYTES: usize = 64;

/// The offsets in a text at which a word is cut.
pub type Cuts = BTreeSet<u32>;

/// The parts of the word at `span`, if it has several.
pub fn cut(span: Span, cuts: &Cuts) -> Option<Vec<Span>> {
    let mut start = span.start;
    let ends = cuts.range(span.start..span.end).copied().filter(|cut| *cut > span.start).chain([span.end]);
    let parts: Vec<Span> = ends.map(|end| Span { start: std::mem::replace(&mut start, end), end }).collect();
    (parts.len() > 1).then_some(parts)
}

/// The words that mean something in a text.
pub struct Vocabulary<'a> {
    pub notation: &'a Notation,
    /// Each defined name, and whether the user has defined it.
    defined: FxHashMap<String, bool>,
    /// The names that some `let … in` binds.
    local: FxHashSet<String>,
    /// The spellings of constants and of operators with one operand, such as `true` and `π₂`.
    operators: Vec<&'a str>,
}

/// What it would mean to read a text in letters.
#[derive(Default)]
pub struct InLetters {
    pub cuts: Cuts,
    /// The first free, undefined word of which some letter would be bound.
    pub evidence: Option<Span>,
    /// The first word that would keep a longer name within it, and its parts.
    pub mixed: Option<(String, String)>,
}

impl<'a> Vocabulary<'a> {
    pub fn new(notation: &'a Notation, defined: impl Iterator<Item = (String, bool)>) -> Self {
        let rows = notation.rows.iter().filter(|row| row.sort == notation.program_sort() && !row.is_internal);
        let words = rows.filter(|row| row.items.len() <= 2).filter_map(|row| row.keyword(0));
        let spellings = words.flat_map(|word| notation[word].others.iter().copied().chain([word]));
        Vocabulary {
            notation,
            defined: defined.collect(),
            local: FxHashSet::default(),
            operators: spellings.map(|word| &*notation[word].text).collect(),
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.defined.keys().map(String::as_str)
    }

    pub fn defines(&self, word: &str) -> bool {
        self.defined.contains_key(word)
    }

    pub fn is_operator(&self, word: &str) -> bool {
        self.operators.contains(&word)
    }

    /// The operators that are defined anew, as `fix` may be, and so are variables.
    pub fn in_place_of_keywords(&self) -> Vec<Term> {
        let is_soft =
            |word| self.notation.keyword(word).is_some_and(|own| self.notation[own].reservation == Reservation::Soft);
        let defined = self.operators.iter().filter(|word| self.defines(word) && is_soft(word));
        defined.map(|word| self.notation.signature.variable(Name::new(word))).collect()
    }

    /// What a `let … in` binds is defined too. Its function begins with that name, where any other has its `λ`.
    pub fn add_local_names(&mut self, cons: &[Con], terms: &[Term]) {
        let start = |term: &Term| term.span().map(|span| span.start);
        let heads = terms.iter().flat_map(Term::subterms).filter(|part| part.con() == cons[1]).map(|part| part.kid(0));
        let local = heads.filter(|head| head.con() == cons[0] && start(head) == start(head.kid(0)));
        let words = local.filter_map(|function| function.kid(0).name()).map(|name| name.text().to_string());
        self.local.extend(words.filter(|word| !looks_like_letters(word)));
    }

    fn stays_whole(&self, word: &str) -> bool {
        is_numeral(word)
            || self.local.contains(word)
            || self.defined.get(word).is_some_and(|is_own| *is_own || !YIELDING.contains(&word))
    }

    /// Visits each variable and each base type.
    pub fn each_name(&self, terms: &[Term], visit: impl FnMut(Occurrence, &Scope)) {
        Walk { signature: &self.notation.signature, stays_whole: &|word| self.stays_whole(word) }.each(terms, visit);
    }

    /// An operator that ends in a digit or a subscript needs no space after it, in words or in letters.
    pub fn after_operators(&self, terms: &[Term]) -> Cuts {
        let mut cuts = Cuts::default();
        self.each_name(terms, |Occurrence { term, word, span, is_binder }, scope| {
            if term.con() != Con::VARIABLE || is_binder || scope.binds(word) || self.defines(word) {
                return;
            }
            let after_one = |text: &str| {
                let mut indexed = self.operators.iter().filter(|own| own.ends_with(char::is_numeric));
                let rest = indexed.find_map(|own| text.strip_prefix(own))?;
                rest.starts_with(char::is_alphabetic).then_some(rest.len())
            };
            let rests = std::iter::successors(after_one(word), |rest| after_one(&word[word.len() - rest..]));
            cuts.extend(rests.map(|rest| span.end - rest as u32));
        });
        cuts
    }

    pub fn in_letters(&self, terms: &[Term]) -> InLetters {
        let mut found = InLetters::default();
        self.each_name(terms, |Occurrence { term, word, span, is_binder }, scope| {
            if term.con() != Con::VARIABLE || self.stays_whole(word) {
                return;
            }
            // A word that is bound as it stands is cut as its binder is.
            let is_bound = is_binder || scope.binds(word);
            let parts: Vec<&str> = if is_bound { letters(word).collect() } else { self.parts(word, scope) };
            if !is_bound && parts.iter().any(|part| scope.binds_letter(part)) {
                found.evidence.get_or_insert(span);
            }
            if parts.len() > 1 && !parts.iter().copied().eq(letters(word)) {
                found.mixed.get_or_insert_with(|| (word.to_owned(), parts.join(" ")));
            }
            let mut end = span.start;
            for part in &parts[..parts.len().saturating_sub(1)] {
                end += part.len() as u32;
                found.cuts.insert(end);
            }
        });
        found
    }

    /// A word in letters, but for the known names within it.
    pub fn parts<'w>(&self, word: &'w str, scope: &Scope) -> Vec<&'w str> {
        let (mut parts, mut rest) = (Vec::new(), word);
        // `or` is in many words by chance, so it counts only among letters that mean something.
        let is_meaningful =
            |part: &&str| part.len() > 2 || scope.binds_letter(part) || self.defines(part) || is_numeral(part);
        let is_by_chance = |part: &&str| matches!(*part, "id" | "if" | "or") && self.defined.get(*part) == Some(&false);
        while let Some(letter) = letters(rest).next() {
            let part = self.name_at(rest, scope).unwrap_or(letter);
            parts.push(part);
            rest = &rest[part.len()..];
        }
        if parts.iter().all(is_meaningful) {
            return parts;
        }
        parts
            .into_iter()
            .flat_map(|part| if is_by_chance(&part) { letters(part).collect() } else { vec![part] })
            .collect()
    }

    /// The longest known name of several letters that begins `text`, unless each of those is bound.
    fn name_at<'w>(&self, text: &'w str, scope: &Scope) -> Option<&'w str> {
        let begins_a_part = |(_, c): &(usize, char)| c.is_alphabetic() || c.is_ascii_digit();
        let ends = text.char_indices().filter(begins_a_part).map(|(at, _)| at).chain([text.len()]);
        let is_known = |name: &str| self.defines(name) || self.local.contains(name) || self.is_operator(name);
        // Digits after a name are a numeral, if nothing but letters follows them.
        let leaves_a_part = |rest: &str| {
            rest.trim_start_matches(|c: char| c.is_ascii_digit()).chars().next().is_none_or(char::is_alphabetic)
        };
        let fits = |end: &usize| {
            let (name, rest) = text.split_at(*end);
            let is_long = letters(name).nth(1).is_some();
            is_long && is_known(name) && leaves_a_part(rest) && !letters(name).all(|letter| scope.binds_letter(letter))
        };
        ends.take_while(|end| *end <= MAX_PART_BYTES).filter(fits).last().map(|end| &text[..end])
    }
}

//! The notation table: how each constructor of a language is written. The parser and the printer both read it.

use super::{Format, Hook, Row, Sort, SortKind, Stem, SubstitutionForm};
use crate::term::{Con, Name, Signature, Term};
use rustc_hash::FxHashMap;
use std::ops::Index;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct SortId(pub usize);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RowId(pub usize);

/// One spelling of a word or symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Keyword(u32);

#[derive(Default)]
pub struct Notation {
    pub signature: Signature,
    pub sorts: Vec<Sort>,
    pub rows: Vec<Row>,
    pub stems: Vec<Stem>,
    pub comments: Vec<Comment>,
    /// What stands between the programs of one file.
    pub separator: Option<Keyword>,
    pub ignores_case: bool,
    /// Letters that are symbols, so that `λx` is two tokens; and other characters that a name may hold.
    pub symbol_letters: Vec<char>,
    pub name_characters: Vec<char>,
    /// Symbols with a bracket in them, which forms must not take apart.
    pub compounds: Vec<String>,
    pub numbers_are_names: bool,
    /// Words and symbols of other languages, and what to say of a syntax error at one.
    pub hints: Vec<(String, String)>,
    /// The sort that the typing rules give, whose terms are unified rather than matched.
    pub type_sort: Option<SortId>,
    pub hooks: Vec<(&'static Hook, Vec<Con>)>,
    /// The ways in which rules may spell a substitution beside `{v/x}e`. The last is printed.
    pub substitutions: Vec<SubstitutionForm>,
    /// Whether some row is of format 2, so that the first row that fits may not be the one to read.
    pub(super) reads_longest: bool,
    /// Whether a form of format 2 has a hole for a location.
    pub(super) reads_locations: bool,
    keywords: Vec<Spelling>,
    keyword_by_text: FxHashMap<Rc<str>, Keyword>,
    /// The keywords that are neither words nor numbers, by their first character, longest first.
    symbols: FxHashMap<char, Vec<Keyword>>,
    row_by_con: Vec<Option<RowId>>,
}

pub struct Spelling {
    pub text: Rc<str>,
    /// Accepted wherever this one is expected.
    pub others: Vec<Keyword>,
    pub reservation: Reservation,
    /// Only rules and breakpoints may use it.
    pub is_internal: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reservation {
    /// A name wherever a name can stand: the words of types, say.
    Free,
    Reserved,
    /// A name where the program binds it.
    Rebindable,
    /// A name wherever a name can stand, though it is a word of a form with names in it.
    Soft,
}

pub enum Comment {
    Line(String),
    Block { open: String, close: String },
}

impl Notation {
    /// The sort of whole programs: the first that has forms.
    pub fn program_sort(&self) -> SortId {
        SortId(self.sorts.iter().position(|sort| sort.kind == SortKind::Forms).unwrap_or(0))
    }

    pub fn has_format_two(&self) -> bool {
        self.rows.iter().any(|row| row.format == super::Format::Two)
    }

    #[inline]
    pub fn is_in_words(&self, c: char) -> bool {
        if super::is_word_char(c) { !self.symbol_letters.contains(&c) } else { self.name_characters.contains(&c) }
    }

    /// The term with every part left out that programs may leave out.
    pub fn erased(&self, term: &Term) -> Term {
        let erase = |part: Term| match self.row_of(part.con()).filter(|row| !row.optional.is_empty()) {
            Some(row) => {
                let kept = |(index, kid): (usize, &Term)| {
                    if row.is_optional(index) { Term::marker(Con::OMITTED, 0) } else { kid.clone() }
                };
                self.signature.rebuild(&part, part.kids().iter().enumerate().map(kept))
            }
            None => part,
        };
        self.signature.rewrite_shared(term, &erase, &mut FxHashMap::default())
    }

    pub fn add_sort(&mut self, noun: &str, kind: SortKind) -> SortId {
        let (leading, borrowing, following) = Default::default();
        let (noun, takes_names) = (noun.to_owned(), false);
        self.sorts.push(Sort { noun, kind, leading, borrowing, following, takes_names, namespace: 0, only_row: None });
        SortId(self.sorts.len() - 1)
    }

    /// The name of this sort that is spelled `text`.
    pub fn name(&self, sort: SortId, text: &str) -> Name {
        Name::sorted(text, self[sort].namespace)
    }

    /// The one row of a hidden sort.
    #[inline]
    pub fn hidden_row(&self, sort: SortId) -> Option<&Row> {
        self[sort].only_row.map(|row| &self[row])
    }

    /// Adds the row that makes its sort a hidden one.
    pub fn add_hidden_row(&mut self, row: Row) {
        self.sorts[row.sort.0].only_row = Some(RowId(self.rows.len()));
        self.add_row(row);
    }

    pub fn intern(&mut self, text: &str) -> Keyword {
        self.keyword(text).unwrap_or_else(|| {
            let keyword = Keyword(self.keywords.len() as u32);
            let spelling =
                Spelling { text: text.into(), others: Vec::new(), reservation: Reservation::Free, is_internal: true };
            self.keywords.push(spelling);
            if let Some(first) = text
                .chars()
                .next()
                .filter(|first| *first == '\'' || !text.chars().all(|c| super::is_word_char(c) && self.is_in_words(c)))
            {
                let alike = self.symbols.entry(first).or_default();
                alike.push(keyword);
                alike.sort_by_key(|symbol| std::cmp::Reverse(self.keywords[symbol.0 as usize].text.len()));
            }
            self.keyword_by_text
                .insert(if self.ignores_case { text.to_lowercase().into() } else { text.into() }, keyword);
            keyword
        })
    }

    pub fn keyword(&self, text: &str) -> Option<Keyword> {
        let found = self.keyword_by_text.get(text);
        found.or_else(|| self.ignores_case.then(|| self.keyword_by_text.get(&*text.to_lowercase()))?).copied()
    }

    pub(super) fn symbols_from(&self, first: char) -> impl Iterator<Item = (&str, Keyword)> {
        self.symbols.get(&first).into_iter().flatten().map(|symbol| (&*self[*symbol].text, *symbol))
    }

    pub fn spelling_mut(&mut self, keyword: Keyword) -> &mut Spelling {
        &mut self.keywords[keyword.0 as usize]
    }

    pub fn spellings(&self) -> impl Iterator<Item = (Keyword, &Spelling)> {
        self.keywords.iter().enumerate().map(|(index, spelling)| (Keyword(index as u32), spelling))
    }

    pub fn accepts(&self, expected: Keyword, found: Keyword) -> bool {
        expected == found || self[expected].others.contains(&found)
    }

    pub(super) fn all_spellings(&self, keyword: Keyword) -> Vec<Keyword> {
        std::iter::once(keyword).chain(self[keyword].others.iter().copied()).collect()
    }

    /// Whether terms with this head are of this sort, or of one that it includes.
    pub fn holds(&self, sort: SortId, con: Con) -> bool {
        let has = |row: &Row| {
            row.con() == Some(con) && !row.is_call || row.included().is_some_and(|inner| self.holds(inner, con))
        };
        self[sort].kind.leaf() == Some(con) || self.rows.iter().filter(|row| row.sort == sort).any(has)
    }

    /// A sort, and those that it includes.
    pub fn within(&self, sort: SortId) -> impl Iterator<Item = SortId> + use<> {
        let (mut all, mut next) = (vec![sort], 0);
        while let Some(&outer) = all.get(next) {
            for inner in self.rows.iter().filter(|row| row.sort == outer).filter_map(Row::included) {
                all.extend(Some(inner).filter(|inner| !all.contains(inner)));
            }
            next += 1;
        }
        all.into_iter()
    }

    /// Whether `++` joins terms of a sort: strings, or forms with `…`.
    pub fn can_be_appended(&self, sort: SortId) -> bool {
        self[sort].kind.leaf() == Some(Con::STRING)
            || self.rows.iter().any(|row| row.sort == sort && row.repeat.is_some())
    }

    /// A value that is about to replace a name. A function is tagged with that name, so that it can be shown folded.
    #[inline(always)]
    pub fn bound_to(&self, name: Name, value: Term) -> Term {
        let constructor = &self.signature[value.con()];
        // `(fn x => x x) (fn x => x x)` would become `x x`, which hides that it has come back.
        let is_own_parameter = || !constructor.is_recursive && value.kids().first().and_then(Term::name) == Some(name);
        if constructor.is_function && value.folded_name().is_none() && !is_own_parameter() {
            value.folded(Some(name))
        } else {
            value
        }
    }

    /// Whether a word is `X`, `Y1` or `α'`, where a type is expected and the language has no names for types. It then stands
    /// for one type of which nothing is known.
    pub fn is_type_variable(&self, sort: SortId, word: &str) -> bool {
        let mut letters = word.trim_end_matches(|c: char| c.is_numeric() || c == '\'').chars();
        let is_one_letter =
            letters.next().is_some_and(|c| c.is_uppercase() || ('α'..='ω').contains(&c)) && letters.next().is_none();
        is_one_letter
            && self.type_sort == Some(sort)
            && !self.holds(sort, Con::LABEL)
            && !self.holds(sort, Con::VARIABLE)
    }

    /// Whether a term of one sort can have a term of the other in it, or be one.
    pub fn reaches(&self, outer: SortId, inner: SortId) -> bool {
        let (mut reached, mut next) = (vec![outer], 0);
        while let Some(&sort) = reached.get(next) {
            for (_, part) in self.rows.iter().filter(|row| row.sort == sort && !row.is_internal).flat_map(Row::holes) {
                reached.extend(Some(part).filter(|part| !reached.contains(part)));
            }
            next += 1;
        }
        reached.contains(&inner)
    }

    /// Whether a sort is made of nothing but names, labels, locations and numbers.
    pub fn is_leaves(&self, sort: SortId) -> bool {
        let mut rows =
            self.rows.iter().filter(|row| row.sort == sort && !row.is_call && row.keyword(0) != self.keyword("("));
        match self[sort].kind {
            SortKind::Forms => rows.all(|row| row.included().is_some_and(|inner| self.is_leaves(inner))),
            kind => kind.leaf().is_some(),
        }
    }

    /// Whether programs may write locations, or only runs make them.
    pub fn has_written_locations(&self) -> bool {
        self.rows
            .iter()
            .any(|row| !row.is_internal && row.holes().any(|(_, sort)| self[sort].kind == SortKind::Location))
    }

    /// Whether programs can write a form that begins with this word.
    pub fn begins_a_form(&self, word: &str) -> bool {
        let keyword = self.keyword(word);
        keyword.is_some() && self.rows.iter().any(|row| !row.is_internal && row.keyword(0) == keyword)
    }

    /// Whether only a hook's sugar has this word. It is then no likely meaning of a name, as `for` is not of `foo`.
    pub fn is_only_sugar(&self, word: Keyword) -> bool {
        let mut rows = self.rows.iter().filter(|row| row.keywords().any(|own| own == word)).peekable();
        rows.peek().is_some() && rows.all(|row| matches!(row.meaning, super::Meaning::Hook(_)))
    }

    pub fn is_infix(&self, con: Con) -> bool {
        self.row_of(con).is_some_and(|row| row.left_power().is_some() && row.right_power().is_some())
    }

    /// The row that prints `con`.
    #[inline]
    pub fn row_of(&self, con: Con) -> Option<&Row> {
        self.row_by_con.get(con.index())?.map(|row| &self[row])
    }

    /// The stem of a metavariable, such as `e` in `e1'`.
    pub fn stem(&self, word: &str) -> Option<&Stem> {
        let letters = word.trim_end_matches('\'').trim_end_matches(char::is_numeric);
        let letters = super::piece::greek(letters);
        self.stems.iter().find(|stem| stem.text == letters)
    }

    /// The constructor with no children that is written `word`.
    pub fn constant(&self, word: &str) -> Option<Term> {
        let keyword = self.keyword(word)?;
        let row = self.rows.iter().find(|row| row.items.len() == 1 && row.keyword(0) == Some(keyword))?;
        Some(self.signature.node(row.con()?, []))
    }

    /// Adds a row. Other spellings of its keywords must be known by now.
    pub fn add_row(&mut self, row: Row) -> RowId {
        let id = RowId(self.rows.len());
        if let Some(con) = row.con().filter(|con| row.is_print_only || self.row_of(*con).is_none()) {
            self.row_by_con.resize(self.row_by_con.len().max(con.index() + 1), None);
            self.row_by_con[con.index()] = Some(id);
        }
        let separator = row.repeat.as_ref().and_then(|repeat| repeat.separator);
        for keyword in row.keywords().chain(separator).filter(|_| !row.is_internal) {
            self.all_spellings(keyword)
                .into_iter()
                .for_each(|keyword| self.keywords[keyword.0 as usize].is_internal = false);
        }
        let continues = row.left_power().is_some();
        // A list may be empty, so a row that begins with one may begin with anything.
        let begins_with_list = row.repeat.as_ref().is_some_and(|repeat| repeat.items.start == 0);
        let key = row.keyword(usize::from(continues)).filter(|_| !begins_with_list);
        let keys = key.map(|keyword| self.all_spellings(keyword));
        let is_name = row.only_hole().is_some_and(|sort| self[sort].kind == SortKind::Name);
        if row.format == Format::Two {
            self.reads_longest = true;
            self.reads_locations |= row.holes().any(|(_, sort)| self[sort].kind == SortKind::Location);
        }
        let sort = &mut self.sorts[row.sort.0];
        sort.takes_names |= is_name;
        match (continues, keys) {
            _ if row.is_print_only || sort.is_hidden() => {}
            (true, Some(keys)) => {
                keys.into_iter().for_each(|key| sort.following.entry(Some(key)).or_default().push(id))
            }
            (true, None) => sort.following.entry(None).or_default().push(id),
            (false, Some(keys)) if row.is_first && matches!(row.meaning, super::Meaning::Hook(_)) => {
                keys.into_iter().for_each(|key| sort.leading.entry(key).or_default().insert(0, id))
            }
            (false, Some(keys)) => keys.into_iter().for_each(|key| sort.leading.entry(key).or_default().push(id)),
            (false, None) if row.is_first => sort.borrowing.insert(0, id),
            (false, None) => sort.borrowing.push(id),
        }
        self.rows.push(row);
        id
    }

    /// Reserves the words of every sort in which names can occur.
    pub fn reserve_words(&mut self) {
        let mut has_names: Vec<bool> = self.sorts.iter().map(|sort| sort.kind == SortKind::Name).collect();
        for _ in 0..self.sorts.len() {
            self.rows.iter().for_each(|row| has_names[row.sort.0] |= row.holes().any(|(_, sort)| has_names[sort.0]));
        }
        let rows = self.rows.iter().filter(|row| has_names[row.sort.0]);
        let separator = |row: &Row| row.repeat.as_ref().filter(|_| row.format == Format::Two)?.separator;
        let words = rows.flat_map(|row| row.keywords().chain(separator(row)));
        let words: Vec<Keyword> = words.flat_map(|word| self.all_spellings(word)).collect();
        for word in words {
            self.keywords[word.0 as usize].reservation = self[word].reservation.max(Reservation::Reserved);
        }
    }
}

impl Index<SortId> for Notation {
    type Output = Sort;

    fn index(&self, id: SortId) -> &Sort {
        &self.sorts[id.0]
    }
}

impl Index<RowId> for Notation {
    type Output = Row;

    fn index(&self, id: RowId) -> &Row {
        &self.rows[id.0]
    }
}

impl Index<Keyword> for Notation {
    type Output = Spelling;

    fn index(&self, keyword: Keyword) -> &Spelling {
        &self.keywords[keyword.0 as usize]
    }
}

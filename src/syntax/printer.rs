//! Prints terms by the rows of the notation table.

use super::precedence::{Follow, Place};
use super::{
    Gap, HookAction, Keyword, Mark, Meta, Notation, Part, Piece, Role, Row, SortKind, is_word_char, is_word_start,
};
use crate::term::{Con, Name, Term, deep};
use rustc_hash::FxHashMap;
use std::ops::Range;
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
    pieces: Vec<Piece>,
    /// The last word, while nothing stands between it and the next.
    touching: Option<Rc<str>>,
    /// Where the term that a hook is asked to print stands.
    place: Place<'a>,
    /// What must follow the last operands that are being printed, innermost last.
    owed: Vec<Owed>,
    brackets: [Rc<str>; 2],
}

enum Owed {
    Parenthesis,
    Close,
}

/// The last operand of a form, which is left for the caller to print.
type Tail<'t, 'a> = Option<(&'t Term, Place<'a>)>;

impl<'a> Printer<'a> {
    pub fn new(notation: &'a Notation, parentheses: Parentheses) -> Self {
        let (unknowns, pieces) = Default::default();
        Printer {
            notation,
            parentheses,
            metas: &[],
            operator: None,
            unknowns,
            pieces,
            touching: None,
            place: Place::default(),
            prefers_ascii: parentheses == Parentheses::Needed,
            respelled: &[],
            owed: Vec::new(),
            brackets: ["(", ")"].map(Rc::from),
        }
    }

    pub fn for_rule(self, metas: &'a [Meta], operator: Option<(Keyword, &'a str)>) -> Self {
        Printer { metas, operator, ..self }
    }

    pub fn print(&mut self, term: &Term) -> Vec<Piece> {
        self.term(term);
        self.touching = None;
        std::mem::take(&mut self.pieces)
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
        self.text(self.notation.keyword(text).map_or(text.into(), |keyword| self.spelling(keyword)), Role::Keyword);
    }

    fn spelling(&self, keyword: Keyword) -> Rc<str> {
        let own = &self.notation[keyword].text;
        if let Some((_, other)) = self.respelled.iter().find(|(word, _)| **word == **own) {
            return other.as_str().into();
        }
        let mut others = self.notation[keyword].others.iter().map(|other| &self.notation[*other].text);
        others.find(|other| self.prefers_ascii && !own.is_ascii() && other.is_ascii()).unwrap_or(own).clone()
    }

    pub fn push(&mut self, piece: Piece) {
        if matches!(piece, Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin) {
            self.touching = None;
        }
        self.pieces.push(piece);
    }

    pub fn text(&mut self, text: impl Into<Rc<str>>, role: Role) {
        let text = text.into();
        if self.touching.as_ref().is_some_and(|last| self.would_fuse(last, &text)) {
            self.pieces.push(Piece::Space);
        }
        self.touching = Some(text.clone());
        self.pieces.push(Piece::Text(text, role));
    }

    /// Whether two words with no space between them would be read as something else.
    fn would_fuse(&self, first: &str, second: &str) -> bool {
        let (Some(end), Some(start)) = (first.chars().next_back(), second.chars().next()) else { return false };
        let (ends_word, starts_word) =
            (self.notation.is_in_words(end) && first != "'", self.notation.is_in_words(start));
        if ends_word || starts_word {
            return ends_word && starts_word;
        }
        let is_joined = |symbol: &str| symbol.strip_prefix(first).is_some_and(|rest| rest.chars().eq([start]));
        let opens_comment = |comment: &super::Comment| match comment {
            super::Comment::Line(open) | super::Comment::Block { open, .. } => is_joined(open),
        };
        !matches!((end, start), ('(', ')') | ('[', ']') | ('{', '}'))
            && (first
                .chars()
                .take(1)
                .flat_map(|head| self.notation.symbols_from(head))
                .any(|(symbol, _)| is_joined(symbol))
                || self.notation.comments.iter().any(opens_comment))
    }

    /// A form's last operand is printed by this loop and not by recursion, since terms grow deepest to the right.
    fn placed(&mut self, term: &Term, place: Place<'a>) {
        let (outer, mut next) = (self.owed.len(), Some((term, place)));
        while let Some((term, place)) =
            next.take().filter(|(term, place)| !(term.con().is_built_in() && self.built_in(term, *place)))
        {
            next = deep(|| self.form(term, place));
        }
        while self.owed.len() > outer {
            match self.owed.pop() {
                Some(Owed::Parenthesis) => self.text(self.brackets[1].clone(), Role::Symbol),
                _ => self.push(Piece::Close),
            }
        }
    }

    fn form<'t>(&mut self, term: &'t Term, place: Place<'a>) -> Tail<'t, 'a> {
        self.place = place;
        for (hook, cons) in &self.notation.hooks {
            if let HookAction::Form { print: Some(print), .. } | HookAction::Print(print) = hook.action
                && cons.first() == Some(&term.con())
                && print(self, cons, term)
            {
                return None;
            }
        }
        match self.notation.row_of(term.con()) {
            Some(row) if self.notation.needs_parentheses(row, term, place, self.parentheses) => {
                self.text(self.brackets[0].clone(), Role::Symbol);
                self.owed.push(Owed::Parenthesis);
                self.row(row, term, Place { parent: place.parent, ..Place::default() })
            }
            Some(row) => self.row(row, term, place),
            None => {
                self.text("?", Role::Faint);
                None
            }
        }
    }

    /// Opens a group that ends with the term being printed.
    fn open(&mut self, aligned: bool, indent: usize) {
        self.push(Piece::Open { aligned, indent });
        self.owed.push(Owed::Close);
    }

    fn built_in(&mut self, term: &Term, place: Place<'a>) -> bool {
        match term.con() {
            Con::INTEGER if term.is_negative() && self.notation.is_argument(place) || self.is_negated(place) => {
                self.text("(", Role::Symbol);
                self.term(term);
                self.text(")", Role::Symbol);
            }
            Con::INTEGER => self.text(term.integer().unwrap_or_default().to_string(), Role::Constant),
            Con::VARIABLE | Con::LABEL => {
                self.text(term.name().map(|name| name.text()).unwrap_or_default(), Role::Name)
            }
            Con::LOCATION if term.number() == 0 => self.text("l", Role::Constant),
            Con::LOCATION => self.text(format!("l{}", term.number()), Role::Constant),
            Con::META => match self.metas.get(term.number()) {
                Some(meta) => self.text(meta.name.clone(), Role::Meta(term.number())),
                None => self.text("_", Role::Faint),
            },
            Con::UNKNOWN | Con::GENERIC => self.unknown(term.number()),
            Con::DONE => self.text("done", Role::Constant),
            Con::HOLE => self.text("□", Role::Symbol),
            Con::SOUGHT => self.text("?", Role::Key),
            Con::OMITTED | Con::WILDCARD => self.text("_", Role::Faint),
            Con::ELIDED if term.kids().first().is_some_and(|whole| whole.con() == Con::INTEGER) => {
                let digits = term.kid(0).integer().map_or(0, |value| value.bits()) as f64 * std::f64::consts::LOG10_2;
                self.text(format!("‹about {digits:.0} digits›"), Role::Constant);
            }
            Con::ELIDED => self.text("…", Role::Faint),
            Con::FOLDED => {
                let name = term.kid(0).name().map(|name| name.text()).unwrap_or_default();
                let subscript = Some(term.kid(1).number())
                    .filter(|nth| *nth > 0)
                    .map(|nth| super::subscripted(&nth.to_string()))
                    .unwrap_or_default();
                self.text(format!("{name}{subscript}"), Role::Folded);
            }
            Con::MARKED => {
                let Some((mark, inner)) = Mark::on(term) else { return false };
                self.marked(mark, inner, place);
            }
            Con::REPEATED => self.placed(term.kid(0), place),
            Con::SUBSTITUTE => self.substitution(term, place),
            Con::SCHEME => self.scheme(term.kid(0)),
            Con::MAP => {
                let entries = term.map().into_iter().flat_map(|map| map.iter());
                let entries: Vec<Term> = entries.flat_map(|(key, value)| [key.clone(), value.clone()]).collect();
                self.entries(&entries);
            }
            Con::ENTRIES => self.entries(term.kids()),
            Con::SEQUENCE | Con::STATE => self.separated(term.kids().iter(), Printer::term),
            _ => return false,
        }
        true
    }

    /// `-(7)` is a negation, and `-7` a number.
    fn is_negated(&self, place: Place) -> bool {
        let sign = place.parent.filter(|(_, item)| *item == 1).and_then(|(row, _)| row.keyword(0));
        sign.is_some_and(|sign| &*self.notation[sign].text == "-")
    }

    /// The mark covers the term, but not the parentheses around it.
    fn marked(&mut self, mark: Mark, inner: &Term, place: Place<'a>) {
        let bare = Mark::strip(inner);
        let row = self.notation.row_of(bare.con());
        let enclosed = row.is_some_and(|row| self.notation.needs_parentheses(row, bare, place, self.parentheses));
        let start = self.pieces.len();
        self.push(Piece::Mark(mark));
        self.placed(inner, place);
        self.push(Piece::Unmark);
        let end = self.pieces.len() - 1;
        if enclosed && matches!(&self.pieces[start + 1], Piece::Text(text, _) if &**text == "(") {
            self.pieces.swap(start, start + 1);
            self.pieces.swap(end - 1, end);
        }
    }

    fn unknown(&mut self, number: usize) {
        let (TypeNames { given, next }, notation) = (&mut self.unknowns, self.notation);
        let name = given
            .entry(number)
            .or_insert_with(|| {
                loop {
                    let (letter, round) = (["X", "Y", "Z"][*next % 3], *next / 3);
                    let name: Rc<str> = if round == 0 { letter.into() } else { format!("{letter}{round}").into() };
                    *next += 1;
                    // Where base types have any name, one that the program has used is not taken for a variable.
                    if !(Name::is_in_use(&name)
                        && notation.type_sort.is_some_and(|types| notation.holds(types, Con::LABEL)))
                    {
                        break name;
                    }
                }
            })
            .clone();
        self.text(name, Role::Type);
    }

    fn scheme(&mut self, body: &Term) {
        self.text("∀", Role::Symbol);
        let mut seen = Vec::new();
        for generic in body.subterms().filter(|part| part.con() == Con::GENERIC) {
            if !seen.contains(&generic.number()) {
                seen.push(generic.number());
                self.unknown(generic.number());
            }
        }
        self.text(".", Role::Symbol);
        self.push(Piece::Space);
        self.term(body);
    }

    fn substitution(&mut self, term: &Term, place: Place<'a>) {
        self.text("{", Role::Symbol);
        self.term(term.kid(0));
        let spaced = !term.kid(0).kids().is_empty();
        self.text(if spaced { " / " } else { "/" }, Role::Symbol);
        self.term(term.kid(1));
        self.text("}", Role::Symbol);
        self.placed(term.kid(2), Place { power: u32::MAX, follow: place.follow, ..Place::default() });
    }

    fn entries(&mut self, entries: &[Term]) {
        self.text("{", Role::Symbol);
        self.separated(entries.chunks(2), |printer, entry| {
            printer.term(&entry[0]);
            if let Some(value) = entry.get(1) {
                printer.text(" ↦ ", Role::Symbol);
                deep(|| printer.term(value));
            }
        });
        self.text("}", Role::Symbol);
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

    fn row<'t>(&mut self, row: &'a Row, term: &'t Term, place: Place<'a>) -> Tail<'t, 'a> {
        let shares_group = place.parent.is_some_and(|(parent, item)| {
            let is_edge = item == 0 || item + 1 == parent.items.len();
            is_edge && place.power > 0 && parent.fixity == row.fixity && row.left_power().is_some()
        });
        if shares_group {
            return self.items(row, 0..row.items.len(), term.kids(), place);
        }
        let hangs = place.parent.is_some_and(|(parent, item)| self.hangs(parent, item, term));
        let indents = row.left_power().is_some() && row.items.iter().all(|item| item.gap != Gap::Break);
        self.open(!hangs, if indents && !hangs { 2 } else { 0 });
        self.items(row, 0..row.items.len(), term.kids(), place)
    }

    /// Whether a child goes on from its parent's line and indentation: a function after `=`, `else if`, `1 + (2 + …)`.
    fn hangs(&self, parent: &Row, item: usize, kid: &Term) -> bool {
        let kid = Mark::strip(kid);
        let is_last = item + 1 == parent.items.len();
        match parent.left_power() {
            Some(_) => {
                let is_infix = self.notation.row_of(kid.con()).is_some_and(|row| row.left_power().is_some());
                is_last && is_infix && parent.items[item].gap != Gap::Break
            }
            None if parent.is_prefix_word() => true,
            None if parent.items[item].gap != Gap::Space => false,
            None => self.notation.signature[kid.con()].is_function || is_last && parent.con() == Some(kid.con()),
        }
    }

    fn items<'t>(&mut self, row: &'a Row, items: Range<usize>, kids: &'t [Term], place: Place<'a>) -> Tail<'t, 'a> {
        let is_shown = |index: &usize| !row.optional.iter().any(|run| run.contains(index) && row.omits(run, kids));
        let repeat = row.repeat.as_ref().filter(|repeat| repeat.items != items);
        let mut shown = items.clone().filter(is_shown).peekable();
        while let Some(index) = shown.next() {
            match (repeat, row.items[index].part) {
                (Some(repeat), _) if repeat.items.start == index => self.repeated(row, kids),
                (Some(repeat), _) if repeat.items.contains(&index) => {}
                (_, Part::Keyword(keyword)) => {
                    self.gap(row, index, index == items.start);
                    self.keyword(row, keyword);
                }
                (_, Part::Hole { kid, power, .. }) => {
                    let follow = match shown.peek() {
                        Some(&next) => row.keyword(next).map_or(Follow::Operand, Follow::Keyword),
                        None => place.follow,
                    };
                    let power = if index == 0 && row.left_power().is_some() { place.power.max(1) } else { power };
                    let until = if index + 1 == row.items.len() {
                        row.until.or(place.until)
                    } else {
                        place.until.filter(|_| index == 0)
                    };
                    let inner = Place { power, follow, until, parent: Some((row, index)) };
                    let is_grouped = self.before_hole(row, index, index == items.start, &kids[kid]);
                    if index + 1 == row.items.len() {
                        self.owed.extend(is_grouped.then_some(Owed::Close));
                        return Some((&kids[kid], inner));
                    }
                    self.placed(&kids[kid], inner);
                    self.pieces.extend(is_grouped.then_some(Piece::Close));
                }
            }
        }
        None
    }

    /// Returns whether it has opened a group for the child.
    fn before_hole(&mut self, row: &Row, index: usize, is_first: bool, kid: &Term) -> bool {
        let is_small = || Mark::strip(kid).kids().is_empty() || Mark::strip(kid).con().is_built_in();
        if is_first || row.items[index].gap != Gap::Space {
            self.gap(row, index, is_first);
        } else if row.left_power().is_some() {
            self.push(if is_small() || !row.is_juxtaposition() { Piece::Fill } else { Piece::Break(0) });
        } else if index == 1 || is_small() || self.hangs(row, index, kid) {
            self.push(Piece::Space);
        } else {
            self.push(Piece::Open { aligned: false, indent: 2 });
            self.push(Piece::Break(0));
            return true;
        }
        false
    }

    fn gap(&mut self, row: &Row, index: usize, is_first: bool) {
        match row.items[index].gap {
            _ if is_first => {}
            Gap::None => {}
            Gap::Space
                if row.keyword(index).is_some()
                    && row.items.get(index + 1).is_some_and(|next| next.gap == Gap::Break) =>
            {
                self.push(Piece::Rejoin)
            }
            Gap::Space => self.push(Piece::Space),
            Gap::Break => {
                // The first arm of a `match` lines up with those that follow a `|`.
                let later = (index + 1..row.items.len()).filter(|later| row.items[*later].gap == Gap::Break);
                let mut bars = later.filter_map(|later| row.keyword(later)).map(|bar| &self.notation[bar].text);
                let bar = bars.find(|bar| !bar.starts_with(is_word_start));
                self.push(Piece::Break(bar.map_or(0, |bar| bar.len() + 1)));
            }
        }
    }

    fn keyword(&mut self, row: &Row, keyword: Keyword) {
        if let Some((_, word)) = self.operator.filter(|(operator, _)| *operator == keyword && row.keyword(0).is_none())
        {
            return self.text(word, Role::Meta(self.metas.len()));
        }
        let text = self.spelling(keyword);
        let is_constant =
            row.items.len() == 1 || row.optional.first().is_some_and(|run| run.len() + 1 == row.items.len());
        let role = match self.notation[row.sort].kind {
            SortKind::Forms if text.starts_with(is_word_char) => match self.notation.type_sort {
                Some(types) if types == row.sort => Role::Type,
                _ if is_constant => Role::Constant,
                _ => Role::Keyword,
            },
            _ => Role::Symbol,
        };
        self.text(text, role);
    }

    fn repeated(&mut self, row: &'a Row, kids: &[Term]) {
        let Some(repeat) = &row.repeat else { return };
        let stride = row.holes().count();
        let are_words = stride == 1 && kids.iter().all(|kid| kid.kids().is_empty());
        self.push(Piece::Open { aligned: true, indent: 0 });
        for (index, item) in kids.chunks(stride).enumerate() {
            if index > 0 {
                self.keyword(row, repeat.separator);
                self.push(if are_words { Piece::Fill } else { Piece::Break(0) });
            }
            if item.len() < stride || item[0].con() == Con::REPEATED && item[0].kid(0).con() == Con::ELIDED {
                self.text("…", Role::Faint);
                continue;
            }
            self.items(row, repeat.items.clone(), item, Place::default());
            if item[0].con() == Con::REPEATED {
                self.text(" …", Role::Faint);
            }
        }
        self.push(Piece::Close);
    }
}

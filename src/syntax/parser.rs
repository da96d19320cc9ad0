//! The parser's state and its smallest steps: keywords, names and literals.
//!
//! Its input is a position in a list of tokens, so that nom's combinators can backtrack for free. The rows of the
//! table are read in [`super::rows`].

use super::expected::{Expected, Misses};
use super::lexer::{self, Token, TokenKind};
use super::{Diagnostic, Keyword, Meta, Notation, Reservation, SortId, SortKind, Source};
use crate::term::{Con, MAX_INTEGER_BITS, Name, Signature, Span, Term};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

/// A file with more doubtful places than this has them all for the same few reasons.
const MAX_NOTES: usize = 3;

/// A position in the tokens.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Default)]
pub struct At(pub usize);

/// No parse here. What was expected is kept by the parser, which reports the miss that came furthest.
#[derive(Clone, Copy)]
pub struct Miss;

impl nom::error::ParseError<At> for Miss {
    fn from_error_kind(_: At, _: nom::error::ErrorKind) -> Miss {
        Miss
    }

    fn append(_: At, _: nom::error::ErrorKind, other: Miss) -> Miss {
        other
    }
}

pub type Parsed<T> = nom::IResult<At, T, Miss>;

/// A version of the format of definitions.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    #[default]
    One,
    Two,
}

#[derive(Clone, Copy)]
pub enum Mode<'a> {
    Program,
    /// A breakpoint or a search, in which `_` stands for anything.
    Search,
    /// A part of a judgment that the user asks about. It may use all that rules may, and has `?` for what is asked.
    Query,
    /// A part of a rule. In an instance of a schema, the word `operator.0` stands for that keyword.
    Rule {
        metas: &'a RefCell<Vec<Meta>>,
        operator: Option<(&'a str, Keyword)>,
        format: Format,
    },
}

/// What an operand's reading depends on: its position, its sort, its least level and the operator that ends it.
type Operand = (At, SortId, u32, Option<Keyword>);

pub struct Parser<'a> {
    pub notation: &'a Notation,
    pub source: &'a Source,
    pub(super) span: Span,
    pub(super) tokens: Vec<Token>,
    pub(super) mode: Mode<'a>,
    pub(super) misses: RefCell<Misses>,
    /// Operands already read, so that rows which begin alike cost nothing.
    pub(super) operands: RefCell<FxHashMap<Operand, Parsed<Term>>>,
    /// The same for whole terms in the holes of rows, where every row that fits is tried.
    pub(super) terms: RefCell<FxHashMap<Operand, Parsed<Term>>>,
    /// Whether a term in parentheses may be only the start of a term of an included sort.
    pub(super) looks_past_parentheses: Cell<bool>,
    /// The operator at which the operand being read ends.
    pub(super) until: Cell<Option<Keyword>>,
    pub(super) nesting: Cell<u32>,
    /// No token from here on is seen.
    end: Cell<At>,
    /// How many binders in scope have each name.
    bound: RefCell<FxHashMap<Name, u32>>,
    /// The same for the rebindable words.
    rebound: RefCell<FxHashMap<Keyword, u32>>,
    /// What the user should know about how the text was read, by the token that each is about.
    pub(super) notes: RefCell<BTreeMap<At, Diagnostic>>,
}

impl<'a> Parser<'a> {
    pub fn new(notation: &'a Notation, source: &'a Source, span: Span, mode: Mode<'a>) -> Result<Self, Diagnostic> {
        let mut tokens = lexer::tokens(notation, source, span, matches!(mode, Mode::Rule { .. } | Mode::Query))?;
        if let Mode::Query = mode {
            for index in 0..tokens.len().saturating_sub(2) {
                let text = |offset: usize| source.slice(tokens[index + offset].span);
                if text(0) == "/" && tokens[index + 1].kind == TokenKind::Word && text(2) == "}" {
                    tokens[index] = Token { kind: TokenKind::Over, keyword: None, ..tokens[index] };
                }
            }
        } else if let Mode::Rule { operator, .. } = mode {
            for index in 0..tokens.len() {
                let text = |offset: usize| tokens.get(index + offset).map_or("", |token| source.slice(token.span));
                let is_name = |word| notation.stem(word).is_some_and(|stem| notation[stem.sort].kind == SortKind::Name);
                if text(0) == "/" && is_name(text(1)) && text(2) == "}" {
                    tokens[index] = Token { kind: TokenKind::Over, keyword: None, ..tokens[index] };
                } else if let Some((_, keyword)) = operator.filter(|(word, _)| *word == text(0)) {
                    tokens[index] = Token { kind: TokenKind::Symbol, keyword: Some(keyword), ..tokens[index] };
                }
            }
        }
        let (misses, operands, nesting, rebound, until) = Default::default();
        let (terms, looks_past_parentheses) = Default::default();
        Ok(Parser {
            notation,
            source,
            span,
            tokens,
            mode,
            misses,
            operands,
            terms,
            looks_past_parentheses,
            nesting,
            end: Cell::new(At(usize::MAX)),
            bound: RefCell::default(),
            rebound,
            notes: RefCell::default(),
            until,
        })
    }

    /// Puts tokens of these places and spellings in the place of each for which `parts` gives some. With no spelling,
    /// a token is its text.
    pub fn respell(&mut self, parts: impl Fn(&Parser, At) -> Option<Vec<(Span, Option<&'static str>)>>) {
        let token = |(span, spelling): (Span, Option<&'static str>)| {
            let text = spelling.unwrap_or(self.source.slice(span));
            let kind = match text.chars().next() {
                Some('0'..='9') if self.notation.numbers_are_names => TokenKind::Word,
                Some('0'..='9') => TokenKind::Number,
                Some(first) if lexer::is_word_start(first) => TokenKind::Word,
                _ => TokenKind::Symbol,
            };
            Token {
                kind,
                keyword: self.notation.keyword(text).filter(|own| !self.notation[*own].is_internal),
                span,
                spelling,
            }
        };
        let each = |(index, old): (usize, &Token)| {
            parts(self, At(index)).map_or(vec![*old], |new| new.into_iter().map(token).collect())
        };
        self.tokens = self.tokens.iter().enumerate().flat_map(each).collect();
    }

    /// Runs `read` as if the text ended before `end`. Whatever it reads must never be read with another end.
    pub fn up_to<T>(&self, end: At, read: impl FnOnce() -> T) -> T {
        let outer = self.end.replace(end.min(self.end.get()));
        let result = read();
        self.end.set(outer);
        result
    }

    /// Reads all the tokens with `read`.
    pub fn whole<T>(&self, read: impl FnOnce(At) -> Parsed<T>) -> Result<T, Diagnostic> {
        match read(At(0)) {
            Ok((end, result)) if self.token(end).is_none() => Ok(result),
            Ok((end, _)) => Err(self.diagnose(At(0), end)),
            Err(_) => Err(self.diagnose(At(0), At(0))),
        }
    }

    pub fn is_in_a_program(&self) -> bool {
        matches!(self.mode, Mode::Program)
    }

    pub(super) fn is_in_a_rule(&self) -> bool {
        matches!(self.mode, Mode::Rule { .. })
    }

    /// Whether it reads what only format 2 has.
    pub(super) fn is_format_2(&self) -> bool {
        matches!(self.mode, Mode::Rule { format: Format::Two, .. } | Mode::Query)
    }

    pub fn signature(&self) -> &'a Signature {
        &self.notation.signature
    }

    pub(super) fn token(&self, at: At) -> Option<&Token> {
        self.tokens.get(at.0).filter(|_| at < self.end.get())
    }

    /// Empty past the last token.
    pub fn text(&self, at: At) -> &'a str {
        self.token(at).map_or("", |token| token.spelling.unwrap_or_else(|| self.source.slice(token.span)))
    }

    /// From the token at `from` up to the one before `to`.
    pub fn span(&self, from: At, to: At) -> Span {
        let last = self.tokens.get(to.0.max(from.0 + 1) - 1);
        self.token(from).zip(last).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
    }

    pub(super) fn is_keyword(&self, at: At, expected: Keyword) -> bool {
        self.token(at).and_then(|token| token.keyword).is_some_and(|found| self.notation.accepts(expected, found))
    }

    pub(super) fn miss<T>(&self, at: At, expected: Expected) -> Parsed<T> {
        self.misses.borrow_mut().record(at, expected);
        Err(nom::Err::Error(Miss))
    }

    /// Tells the user how a token was read, where they may have meant something else.
    pub fn note(&self, at: At, message: impl Into<String>, help: &str) {
        let mut notes = self.notes.borrow_mut();
        if notes.len() < MAX_NOTES {
            notes.insert(at, self.source.error(self.span(at, at), message).help(help).note());
        }
    }

    /// Stops the parse with a message of its own.
    pub fn refuse<T>(&self, span: Span, message: impl Into<String>) -> Parsed<T> {
        self.misses.borrow_mut().fatal.get_or_insert(self.source.error(span, message));
        Err(nom::Err::Failure(Miss))
    }

    /// The same, for what was found before `read` was run. A mistake that this has met further up is told instead.
    pub fn refuse_unless_earlier<T>(&self, read: Parsed<T>, at: At, message: String) -> Parsed<T> {
        let mut misses = self.misses.borrow_mut();
        let place = self.span(at, at);
        let is_earlier = match misses.fatal.as_ref().and_then(|fatal| fatal.place.as_ref()) {
            Some((_, span)) => span.start < place.start,
            None => misses.furthest < at,
        };
        if read.is_ok() || !is_earlier {
            misses.fatal = Some(self.source.error(place, message));
        }
        Err(nom::Err::Failure(Miss))
    }

    /// Stops the parse at a token that is not what was `wanted`, unless another reading has come further.
    pub fn unexpected<T>(&self, wanted: &str, at: At, hint: Option<&str>) -> Parsed<T> {
        if hint.is_none() && self.misses.borrow().furthest > at {
            return Err(nom::Err::Failure(Miss));
        }
        let found: String = self.text(at).chars().take(40).collect();
        if found.is_empty() {
            let end = self.span(At(at.0.saturating_sub(1)), at).end;
            return self.refuse(Span { start: end, end }, format!("expected {wanted}, but the text ends here"));
        }
        let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
        self.refuse(self.span(at, at), format!("expected {wanted}, found `{found}`{hint}"))
    }

    pub(super) fn expect(&self, keyword: Keyword, opener: Option<At>, at: At) -> Parsed<()> {
        if self.is_keyword(at, keyword) {
            Ok((at.next(), ()))
        } else {
            self.miss(at, Expected::Keyword(keyword, opener))
        }
    }

    /// A keyword that the form which began at `opener` cannot do without.
    pub fn required(&self, text: &'static str, opener: At) -> impl Fn(At) -> Parsed<()> {
        move |at| {
            self.notation.keyword(text).map_or(Err(nom::Err::Error(Miss)), |word| self.expect(word, Some(opener), at))
        }
    }

    /// A keyword that may well be absent, and is not offered in messages.
    pub fn symbol(&self, text: &'static str) -> impl Fn(At) -> Parsed<()> {
        let found =
            move |at| self.notation.keyword(text).map_or(self.text(at) == text, |word| self.is_keyword(at, word));
        move |at| if found(at) { Ok((at.next(), ())) } else { Err(nom::Err::Error(Miss)) }
    }

    /// The sort of a constructor's child.
    pub fn sort_of(&self, con: Con, kid: usize) -> SortId {
        let hole = self.notation.row_of(con).and_then(|row| row.holes().find(|hole| hole.0 == kid));
        hole.map_or(self.notation.program_sort(), |(_, sort)| sort)
    }

    /// Runs `read` with these variables in scope.
    pub fn within<'t, T>(&self, variables: impl Iterator<Item = &'t Term>, read: impl FnOnce() -> T) -> T {
        let names: Vec<Name> = variables.filter_map(Term::name).collect();
        let count = |change: i32| {
            let add = |count: &mut u32| *count = count.wrapping_add_signed(change);
            for name in &names {
                add(self.bound.borrow_mut().entry(*name).or_default());
                self.notation
                    .keyword(&name.text())
                    .inspect(|word| add(self.rebound.borrow_mut().entry(*word).or_default()));
            }
        };
        count(1);
        let result = read();
        count(-1);
        result
    }

    pub fn is_in_scope(&self, name: Name) -> bool {
        self.bound.borrow().get(&name).is_some_and(|count| *count > 0)
    }

    pub(super) fn is_rebound(&self, keyword: Keyword) -> bool {
        self.rebound.borrow().get(&keyword).is_some_and(|count| *count > 0)
    }

    /// The name that a form binds.
    pub fn binder(&self, sort: SortId, at: At) -> Parsed<Term> {
        self.leaf(sort, at, true).or_else(|error| self.miss::<()>(at, Expected::Sort(sort)).and(Err(error)))
    }

    /// A metavariable or a literal of this very sort. Misses are left for the caller to record.
    pub(super) fn leaf(&self, sort: SortId, at: At, binds: bool) -> Parsed<Term> {
        let miss = Err(nom::Err::Error(Miss));
        let Some(token) = self.token(at) else { return miss };
        let (text, signature) = (self.text(at), self.signature());
        let is_name = token.kind == TokenKind::Word
            && token.keyword.is_none_or(|keyword| match self.notation[keyword].reservation {
                Reservation::Free | Reservation::Soft => true,
                Reservation::Reserved => false,
                Reservation::Rebindable => binds || self.is_rebound(keyword),
            });
        let leaf = match (self.mode, self.notation[sort].kind) {
            (Mode::Search, _) if text == "_" => Term::marker(Con::WILDCARD, 0),
            // A soft keyword, such as `this`, is the one way for a rule to mention a particular name.
            (Mode::Rule { format: Format::Two, .. }, SortKind::Name)
                if token.keyword.is_some_and(|keyword| self.notation[keyword].reservation == Reservation::Soft)
                    && self.notation.stem(text).is_none() =>
            {
                signature.variable(self.notation.name(sort, text))
            }
            (Mode::Rule { metas, .. }, _) if token.kind == TokenKind::Word && text != "_" => {
                match self.metavariable(text, sort, &mut metas.borrow_mut()) {
                    Some(meta) => meta,
                    None => return miss,
                }
            }
            (Mode::Query, SortKind::Forms) if token.keyword.is_none() && self.notation.is_type_variable(sort, text) => {
                signature.label(Name::new(text))
            }
            (_, SortKind::Name) if is_name => signature.variable(self.notation.name(sort, text)),
            (_, SortKind::Label) if token.kind == TokenKind::Word => signature.label(Name::new(text)),
            (_, SortKind::String) if token.kind == TokenKind::String => {
                signature.string(&super::string::unquote(text).map(|(string, _)| string).unwrap_or_default())
            }
            (_, SortKind::Location) if self.notation.reads_locations || matches!(self.mode, Mode::Query) => {
                match location_number(text).or((text == "l0" && matches!(self.mode, Mode::Query)).then_some(0)) {
                    Some(number) => signature.location(number),
                    None => return miss,
                }
            }
            (_, SortKind::Integer) if text == "-" && !binds => return self.number(at, at.next()),
            (_, SortKind::Integer | SortKind::Natural) => return self.number(at, at),
            _ => return miss,
        };
        Ok((at.next(), leaf.with_span(token.span)))
    }

    fn number(&self, start: At, digits: At) -> Parsed<Term> {
        if self.token(digits).is_none_or(|token| token.kind != TokenKind::Number) {
            return Err(nom::Err::Error(Miss));
        }
        let (text, span) = (self.text(digits).trim_start_matches('0'), self.span(start, digits.next()));
        // A decimal digit holds over three bits, so a longer text need not be read to be refused.
        let value = (text.len() as u64 * 3 <= MAX_INTEGER_BITS).then(|| text.parse::<BigInt>().unwrap_or_default());
        match value.filter(|value| value.bits() <= MAX_INTEGER_BITS) {
            Some(value) => {
                let value = if start == digits { value } else { -value };
                Ok((digits.next(), self.signature().integer(value).with_span(span)))
            }
            None => self.refuse(span, "this number is over the limit of 1,000,000 bits"),
        }
    }

    fn metavariable(&self, word: &str, sort: SortId, metas: &mut Vec<Meta>) -> Option<Term> {
        self.notation.stem(word).filter(|stem| stem.sort == sort)?;
        self.notation.metavariable(word, metas)
    }
}

/// The number of `l`, `l1`, `l2`, …
fn location_number(word: &str) -> Option<u32> {
    let digits = word.strip_prefix('l').filter(|digits| !digits.starts_with('0'))?;
    if digits.is_empty() { Some(0) } else { digits.parse().ok() }
}

impl At {
    pub fn next(self) -> At {
        At(self.0 + 1)
    }
}

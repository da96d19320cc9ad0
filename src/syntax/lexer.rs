//! Cuts a text into words, numbers and the symbols of a notation table.

use super::{Comment, Diagnostic, Keyword, Notation, SortKind, Source, string};
use crate::term::Span;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{digit1, satisfy};
use nom::combinator::recognize;
use nom::{IResult, Parser};

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub keyword: Option<Keyword>,
    pub span: Span,
    /// What it is read as, if that is not its text.
    pub spelling: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum TokenKind {
    Word,
    Number,
    String,
    Symbol,
    /// The slash of `{v/x}e`, which is not a division.
    Over,
}

pub fn is_word_start(c: char) -> bool {
    c == '_' || c.is_alphabetic()
}

#[inline]
pub fn is_word_char(c: char) -> bool {
    // An abridged term is full of `…`, and Unicode's tables are slow.
    c != '…'
        && (c == '_'
            || c == '\''
            || c.is_alphanumeric()
            || !c.is_ascii() && unicode_normalization::char::is_combining_mark(c))
}

fn word_or_number<'t>(notation: &Notation, text: &'t str) -> IResult<&'t str, (TokenKind, &'t str)> {
    let word =
        recognize((satisfy(|c| is_word_start(c) && notation.is_in_words(c)), take_while(|c| notation.is_in_words(c))));
    let number = if notation.numbers_are_names { TokenKind::Word } else { TokenKind::Number };
    alt((word.map(|word| (TokenKind::Word, word)), digit1.map(|digits| (number, digits)))).parse(text)
}

fn line_comment<'t>(text: &'t str, marker: &str) -> IResult<&'t str, &'t str> {
    recognize((tag(marker), take_till(|c| c == '\n'))).parse(text)
}

/// What follows a comment that `text` opens, if it is ever closed. Comments nest.
fn after_block_comment<'t>(mut text: &'t str, open: &str, close: &str) -> Option<&'t str> {
    let mut depth = 0usize;
    loop {
        if let Some(rest) = text.strip_prefix(close).filter(|_| depth > 0) {
            (text, depth) = (rest, depth - 1);
            if depth == 0 {
                return Some(text);
            }
        } else if let Some(rest) = text.strip_prefix(open) {
            (text, depth) = (rest, depth + 1);
        } else {
            text = &text[text.chars().next()?.len_utf8()..];
        }
    }
}

/// The tokens of a program or, with `internal` symbols and no comments, of a part of a rule.
pub fn tokens(notation: &Notation, source: &Source, span: Span, internal: bool) -> Result<Vec<Token>, Diagnostic> {
    let usable = |keyword: &Keyword| internal || !notation[*keyword].is_internal;
    let comments = if internal { &[][..] } else { &notation.comments };
    let has_strings = notation.sorts.iter().any(|sort| sort.kind == SortKind::String);

    let mut tokens = Vec::new();
    let mut text = source.slice(span).trim_start();
    while let Some(first) = text.chars().next() {
        let symbol = notation.symbols_from(first).find(|(symbol, keyword)| text.starts_with(symbol) && usable(keyword));
        let symbol_length = symbol.map_or(0, |(symbol, _)| symbol.len());
        // In format 2 the arrow of a step begins no comment, so that a claim is never taken for a program.
        let unbroken =
            if text.starts_with("-->") && notation.has_format_two() { symbol_length.max(3) } else { symbol_length };
        if let Some(rest) = skip_comment(comments, source, text, unbroken)? {
            text = rest.trim_start();
            continue;
        }
        let (kind, keyword, length) = match (word_or_number(notation, text), symbol) {
            _ if first == '"' && has_strings => {
                let located =
                    |flaw: string::Flaw| source.error(source.span_of(&text[flaw.place]), flaw.message).help(flaw.help);
                (TokenKind::String, None, string::unquote(text).map_err(located)?.1)
            }
            (Ok((_, (kind, word))), _) if word.len() > symbol_length => {
                (kind, notation.keyword(word).filter(usable), word.len())
            }
            (_, Some((_, keyword))) => (TokenKind::Symbol, Some(keyword), symbol_length),
            _ => (TokenKind::Symbol, None, first.len_utf8()),
        };
        tokens.push(Token { kind, keyword, span: source.span_of(&text[..length]), spelling: None });
        text = text[length..].trim_start();
    }
    Ok(tokens)
}

/// What follows the comment that `text` begins with, unless a longer symbol begins there too, as `-->` does.
fn skip_comment<'t>(
    comments: &[Comment],
    source: &Source,
    text: &'t str,
    symbol_length: usize,
) -> Result<Option<&'t str>, Diagnostic> {
    for comment in comments {
        match comment {
            Comment::Line(marker) if marker.len() >= symbol_length => {
                if let Ok((rest, _)) = line_comment(text, marker) {
                    return Ok(Some(rest));
                }
            }
            Comment::Block { open, close } if open.len() >= symbol_length && text.starts_with(open) => {
                let unclosed = || source.error(source.span_of(&text[..open.len()]), "this comment is never closed");
                let rest = after_block_comment(text, open, close);
                return rest.map(Some).ok_or_else(|| unclosed().help(format!("end it with `{close}`")));
            }
            _ => {}
        }
    }
    Ok(None)
}

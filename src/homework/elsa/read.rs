//! Reads a file for Elsa: definitions, and answers that are terms with steps between them.

use crate::syntax::{Diagnostic, Source};
use crate::term::{Con, Name, Signature, Span, Term, deep};

pub struct Token<'t> {
    pub text: &'t str,
    pub span: Span,
}

/// `let NAME = …`, `eval NAME : …` or `conf NAME : …`
pub struct Item<'t> {
    pub word: &'t str,
    pub name: &'t Token<'t>,
    pub body: &'t [Token<'t>],
}

fn is_in_a_name(c: char) -> bool {
    c != 'λ' && (c.is_alphanumeric() || matches!(c, '_' | '#' | '\''))
}

/// The length of `=b>`, `=n*:s>` or `<*=`, if the text begins with something of that shape.
fn step_length(text: &str) -> Option<usize> {
    let closer = [('=', '>'), ('<', '=')].into_iter().find(|(opener, _)| text.starts_with(*opener))?.1;
    let inside = text[1..].bytes().take_while(|byte| byte.is_ascii_lowercase() || b"*~:".contains(byte)).count();
    (inside > 0 && text[1 + inside..].starts_with(closer)).then_some(inside + 2)
}

pub fn is_a_step(token: &Token) -> bool {
    step_length(token.text).is_some()
}

pub fn tokens(source: &Source) -> Result<Vec<Token<'_>>, Diagnostic> {
    let (mut tokens, mut rest) = (Vec::new(), source.text.trim_start());
    while let Some(first) = rest.chars().next() {
        let length = if rest.starts_with("--") {
            rest.find('\n').unwrap_or(rest.len())
        } else if rest.starts_with("{-") {
            let unclosed =
                || source.error(source.span_of(&rest[..2]), "this comment is never closed").help("end it with `-}`");
            rest.find("-}").ok_or_else(unclosed)? + 2
        } else {
            let name = Some(rest.find(|c| !is_in_a_name(c)).unwrap_or(rest.len())).filter(|length| *length > 0);
            let length =
                name.or(step_length(rest)).unwrap_or(if rest.starts_with("->") { 2 } else { first.len_utf8() });
            tokens.push(Token { text: &rest[..length], span: source.span_of(&rest[..length]) });
            length
        };
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

pub fn items<'t>(source: &Source, tokens: &'t [Token<'t>]) -> Result<Vec<Item<'t>>, Diagnostic> {
    let item = |tokens: &'t [Token<'t>]| match tokens {
        [word, name, sign, body @ ..]
            if matches!((word.text, sign.text), ("let", "=") | ("eval" | "conf", ":"))
                && name.text.starts_with(is_in_a_name) =>
        {
            Ok(Item { word: word.text, name, body })
        }
        _ => Err(source.error(tokens[0].span, "expected `let NAME = TERM`, `eval NAME :` or `conf NAME :`")),
    };
    tokens.chunk_by(|_, next| !matches!(next.text, "let" | "eval" | "conf")).map(item).collect()
}

/// The constructors of the λ-calculus.
#[derive(Clone, Copy)]
pub struct Forms<'a> {
    pub signature: &'a Signature,
    pub function: Con,
    pub application: Con,
}

/// What was expected, and where.
pub type Miss = (Span, String);

impl Forms<'_> {
    /// All the tokens as one term. `before` is blamed if there are none.
    pub fn term(self, mut tokens: &[Token], before: Span) -> Result<Term, Miss> {
        let end = tokens.last().map_or(before, |last| last.span);
        let term = self.applications(&mut tokens, end)?;
        tokens.first().map_or(Ok(term), |extra| Err((extra.span, format!("did not expect `{}` here.", extra.text))))
    }

    fn applications(self, tokens: &mut &[Token], end: Span) -> Result<Term, Miss> {
        let mut whole = None;
        while let Some(next) = deep(|| self.operand(tokens, end))? {
            whole =
                Some(whole.map_or(next.clone(), |function| self.signature.node(self.application, [function, next])));
        }
        whole.ok_or_else(|| expected("a term", tokens, end))
    }

    fn operand(self, tokens: &mut &[Token], end: Span) -> Result<Option<Term>, Miss> {
        let take = |tokens: &mut &[Token], fits: &dyn Fn(&str) -> bool| {
            tokens
                .first()
                .filter(|own| fits(own.text))
                .map(|own| Name::new(own.text))
                .inspect(|_| *tokens = &tokens[1..])
        };
        let name = |tokens: &mut &[Token]| {
            take(tokens, &|text| text.starts_with(is_in_a_name)).map(|name| self.signature.variable(name))
        };
        if take(tokens, &|text| text == "(").is_some() {
            let inner = self.applications(tokens, end)?;
            return take(tokens, &|text| text == ")").map(|_| Some(inner)).ok_or_else(|| expected("`)`", tokens, end));
        } else if take(tokens, &|text| matches!(text, "\\" | "λ")).is_none() {
            return Ok(name(tokens));
        }
        let names: Vec<Term> = std::iter::from_fn(|| name(tokens)).collect();
        if names.is_empty() || take(tokens, &|text| matches!(text, "->" | "→" | ".")).is_none() {
            return Err(expected(if names.is_empty() { "a name" } else { "`->`" }, tokens, end));
        }
        let body = self.applications(tokens, end)?;
        Ok(Some(names.into_iter().rfold(body, |body, name| self.signature.node(self.function, [name, body]))))
    }
}

fn expected(what: &str, tokens: &[Token], end: Span) -> Miss {
    match tokens.first() {
        Some(found) => (found.span, format!("expected {what}, found `{}`.", found.text)),
        None => (end, format!("expected {what} after this.")),
    }
}

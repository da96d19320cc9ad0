//! Where sequences and bodies end: line breaks for `;`, indentation, and closing words.

use super::commands::{Form, Reader, TABS};
use crate::syntax::{At, Parsed};
use crate::term::{Span, Term};

impl Reader<'_> {
    fn ends_a_sequence(&self, at: At) -> bool {
        matches!(self.text(at), "" | ")" | "}" | "," | "end" | "else" | "catch" | "until")
            || self.closers.words.contains(&at)
    }

    fn is_declaration(&self, item: &Term) -> bool {
        [Form::Var, Form::Proc].iter().any(|form| item.con() == self.cons[*form as usize])
    }

    /// Commands and declarations. With `under`, only those on lines that are indented deeper than that token's.
    pub(super) fn items(&self, mut at: At, under: Option<At>) -> Parsed<Vec<Term>> {
        let (mut items, mut end, mut is_after_assertion) = (Vec::new(), at, false);
        loop {
            while self.text(at) == ";" {
                at = at.next();
            }
            if self.ends_a_sequence(at) {
                return Ok((at, items));
            } else if under
                .filter(|_| self.lines.begins_line(at))
                .map(|head| self.is_deeper(at, head))
                .transpose()?
                .is_some_and(|(_, is_deeper)| !is_deeper)
            {
                return Ok((end, items));
            } else if at == end
                && !items.is_empty()
                && !self.lines.begins_line(at)
                && !self.is_assertion(at)
                && !is_after_assertion
            {
                return self.unexpected("`;` or a new line", at);
            }
            is_after_assertion = self.is_assertion(at);
            let item;
            (end, item) = self.item(at)?;
            items.push(item);
            at = end;
        }
    }

    fn is_deeper(&self, at: At, head: At) -> Parsed<bool> {
        let known = self.lines.is_deeper(at, head).map(|is_deeper| Ok((at, is_deeper)));
        known.unwrap_or_else(|| self.parser.refuse(self.parser.span(at, at), TABS))
    }

    /// A declaration reaches to the end of its sequence.
    pub(super) fn joined(&self, items: Vec<Term>) -> Term {
        let skip = || self.node(Form::Skip, Vec::new(), Span::default());
        let join = |rest: Option<Term>, item: Term| {
            let first = item.span().unwrap_or_default();
            let span = first.to(rest.as_ref().and_then(Term::span).unwrap_or(first));
            Some(match rest {
                _ if self.is_declaration(&item) => self.node(Form::Block, vec![item, rest.unwrap_or_else(skip)], span),
                Some(rest) => self.node(Form::Sequence, vec![item, rest], span),
                None => item,
            })
        };
        items.into_iter().rfold(None, join).unwrap_or_else(skip)
    }

    fn sequence(&self, at: At, under: Option<At>) -> Parsed<Term> {
        self.items(at, under).map(|(end, items)| (end, self.joined(items)))
    }

    /// A sequence, and the word after it.
    pub(super) fn up_to(&self, word: &str, opener: At, at: At) -> Parsed<Term> {
        let (end, command) = self.sequence(at, None)?;
        Ok((self.word(word, opener, end)?.0, command))
    }

    /// The last body of the construct that began at `opener`. `head` is the word whose line it is indented under.
    pub(super) fn body(&self, opener: At, head: At, at: At) -> Parsed<Term> {
        if self.closers.closed.contains(&opener) {
            let (end, body) = self.sequence(at, None)?;
            let is_closed = self.closers.words.contains(&end);
            let is_named = matches!(self.text(end.next()), "while" | "if") && self.closers.words.contains(&end.next());
            let after = if is_named { end.next().next() } else { end.next() };
            return if is_closed { Ok((after, body)) } else { self.unexpected("a command", end) };
        } else if self.ends_a_sequence(at)
            || matches!(self.text(at), ";" | "var" | "proc") && !self.lines.begins_line(at)
        {
            return self.unexpected("a command", at);
        } else if self.lines.begins_line(at) && self.is_deeper(at, head)?.1 {
            return self.sequence(at, Some(head));
        }
        if self.is_assertion(at) {
            return self.parser.refuse(
                self.parser.span(at, at),
                "this assertion would be the whole body: put it and the commands in parentheses",
            );
        }
        let (end, body) = self.item(at)?;
        let next = (end.0..).map(At).find(|at| self.text(*at) != ";").unwrap_or(end);
        let column = self.lines.place(opener).column.max(self.lines.depth(head));
        let is_unclear = !self.lines.begins_line(at)
            && self.lines.begins_line(next)
            && self.lines.depth(next) > column
            && !self.ends_a_sequence(next);
        if is_unclear {
            let message = format!(
                "this line is indented as if it were in the `{}`, whose body began on that word's own line and is one \
                 command: begin the body on a new line, or put it in parentheses",
                self.text(head)
            );
            return self.parser.refuse(self.parser.span(next, next), message);
        }
        Ok((end, self.joined(vec![body])))
    }
}

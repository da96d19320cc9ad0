//! Reads what a proof adds to a program: the assertions around it and in it, and the clauses of a loop.

use super::{Form, Vocabulary};
use crate::languages::r#while::commands::FIRST_WORDS;
use crate::syntax::{At, Parsed, Parser, is_word_char};
use crate::term::{Con, Term};

#[derive(Clone, Copy)]
pub struct Annotator<'a> {
    pub parser: &'a Parser<'a>,
    pub vocabulary: Vocabulary<'a>,
}

/// The tokens of a triple: where its precondition opens, where its postcondition does, and what follows it.
pub struct Extent {
    pub start: At,
    pub post: At,
    pub end: At,
}

impl Annotator<'_> {
    /// If an assertion in brackets opens here, the token after it. Braces around commands only group them.
    pub fn assertion_at(self, open: At) -> Option<At> {
        let text = |at: At| self.parser.text(at);
        let closer = match text(open) {
            "{" => "}",
            "[" => "]",
            _ => return None,
        };
        // `assert` is a command only before a condition: it may also be a variable.
        let begins_a_condition = |word: &str| word.starts_with(is_word_char) || matches!(word, "(" | "¬" | "!");
        if closer == "}" && text(open.next()) == "assert" && begins_a_condition(text(open.next().next())) {
            return None;
        }
        let is_inside =
            |word: &str| !matches!(word, "" | "{" | "}" | "[" | "]" | ":=" | "≔" | ";") && !FIRST_WORDS.contains(&word);
        let close = (open.0 + 1..).map(At).find(|at| !is_inside(text(*at)))?;
        let says_something = (open.0 + 1..close.0).any(|at| !matches!(text(At(at)), "(" | ")"));
        (text(close) == closer && says_something || closer == "]").then_some(close.next())
    }

    /// The triple that opens at `start`. It ends with the text, or where another is set apart from it.
    pub fn extent(self, start: At) -> Parsed<Extent> {
        let (mut at, mut has_command, mut depth) = (self.assertion_at(start).unwrap_or(start), false, 0);
        while !self.parser.text(at).is_empty() {
            let Some(end) = self.assertion_at(at) else {
                let word = self.parser.text(at);
                depth += i32::from(matches!(word, "(" | "{" | "begin")) - i32::from(matches!(word, ")" | "}"));
                depth -= i32::from(word == "end" && depth > 0);
                (at, has_command) = (at.next(), true);
                continue;
            };
            let next = (end.0..).map(At).find(|at| self.parser.text(*at) != ";").unwrap_or(end);
            let opens_another = self.assertion_at(next).is_some_and(|after| !self.parser.text(after).is_empty());
            if self.parser.text(next).is_empty()
                || has_command && opens_another && depth == 0 && self.are_apart([start, at, end], next)
            {
                return Ok((next, Extent { start, post: at, end }));
            }
            at = end;
        }
        self.assertion(start)?;
        self.parser.refuse(
            self.parser.span(start, start),
            "this precondition has no postcondition: the program must end with one",
        )
    }

    /// Two assertions in a row are a step of consequence, unless a blank line is between them, or the first ends a triple of one line.
    fn are_apart(self, [start, post, end]: [At; 3], next: At) -> bool {
        let (parser, last) = (self.parser, At(end.0 - 1));
        let between = &parser.source.text[parser.span(last, end).end as usize..parser.span(next, next).start as usize];
        let has_blank_line = between
            .split('\n')
            .skip(1)
            .collect::<Vec<_>>()
            .split_last()
            .is_some_and(|(_, lines)| lines.iter().any(|line| line.trim().is_empty()));
        let is_one_line = !parser.source.slice(parser.span(start, end)).contains('\n');
        has_blank_line || is_one_line && between.contains('\n') && next == end && parser.text(At(post.0 - 1)) != ";"
    }

    fn formula(self, at: At) -> Parsed<Term> {
        self.parser.term(self.parser.sort_of(self.vocabulary.con(Form::Assert), 0), at)
    }

    /// An assertion, in brackets or not.
    pub fn assertion(self, at: At) -> Parsed<Term> {
        let closer = match self.parser.text(at) {
            "{" => "}",
            "[" => "]",
            _ => return self.formula(at),
        };
        let (end, formula) = self.formula(at.next())?;
        Ok((self.parser.required(closer, at)(end)?.0, formula))
    }

    /// `{P}` or `assert P` among commands.
    pub fn command(self, start: At, at: At) -> Parsed<Term> {
        let (end, formula) = self.assertion(at)?;
        Ok((end, self.vocabulary.node(Form::Assert, [formula]).with_span(self.parser.span(start, end))))
    }

    pub fn triple(self, Extent { start, post, end }: &Extent, pre: Term, command: Term) -> Parsed<Term> {
        if self.parser.text(*start) != self.parser.text(*post) {
            let message =
                "a triple is `{P} c {Q}` for partial correctness, or `[P] c [Q]` for total, and not half of each";
            return self.parser.refuse(self.parser.span(*post, *post), message);
        }
        let form = Form::Triple { is_total: self.parser.text(*start) == "[" };
        Ok((
            *end,
            self.vocabulary
                .node(form, [pre, command, self.assertion(*post)?.1])
                .with_span(self.parser.span(*start, *end)),
        ))
    }

    /// What stands between a loop's test and its body: the form that it makes of the loop, and those children of it.
    pub fn clauses(self, mut at: At) -> Parsed<(Con, Vec<Term>)> {
        let (parser, total, mut invariants, mut variant) =
            (self.parser, self.vocabulary.con(Form::TotalLoop), Vec::new(), None);
        loop {
            let (end, found);
            match parser.text(at) {
                "invariant" => {
                    (at, found) = self.assertion(at.next())?;
                    invariants.push(found);
                }
                "variant" if variant.is_none() => {
                    let name;
                    (end, found) = parser.term(parser.sort_of(total, 2), at.next())?;
                    (at, name) = match parser.text(end) {
                        "as" => parser.binder(parser.sort_of(total, 3), end.next())?,
                        _ => (end, Term::marker(Con::OMITTED, 0)),
                    };
                    variant = Some([found, name]);
                }
                _ => break,
            }
        }
        Ok((
            at,
            match (self.vocabulary.conjunction(invariants), variant) {
                (None, None) => (self.vocabulary.con(Form::While), Vec::new()),
                (Some(invariant), None) => (self.vocabulary.con(Form::PartialLoop), vec![invariant]),
                (Some(invariant), Some([variant, name])) => (total, vec![invariant, variant, name]),
                (None, Some([variant, _])) => {
                    return parser.refuse(
                        variant.span().unwrap_or_default(),
                        "a loop with a variant needs an invariant too, if only `invariant true`",
                    );
                }
            },
        ))
    }
}

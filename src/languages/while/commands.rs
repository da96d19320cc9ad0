//! Reads commands and declarations. The table reads expressions.

use super::closers::{Closers, Trouble};
use super::hoare::Vocabulary;
use super::hoare::reading::Annotator;
use crate::languages::forms::{Forms, needs};
use crate::languages::lines::Lines;
use crate::syntax::{At, Hook, HookAction, Notation, Parsed, Parser, did_you_mean, is_word_start};
use crate::term::{Con, Name, Span, Term};
use std::cell::Cell;

pub const READ: Hook = Hook { name: "while-read", needs: &NEEDS, action: HookAction::Read(read) };

/// In the order of [`Form`].
const FORMS: [(&str, Form); 21] = [
    ("skip", Form::Skip),
    ("x := a", Form::Assign),
    ("c1; c2", Form::Sequence),
    ("if b then c1 else c2", Form::If),
    ("while b do c", Form::While),
    ("repeat c until b", Form::Repeat),
    ("read x", Form::Read),
    ("write a", Form::Write),
    ("abort", Form::Abort),
    ("throw e", Form::Throw),
    ("try c1 catch e: c2", Form::Try),
    ("either (c1, c2)", Form::Either),
    ("par (c1, c2)", Form::Par),
    ("begin d; c end", Form::Block),
    ("call p A", Form::Call),
    ("var x := a", Form::Var),
    ("proc p X: c", Form::Proc),
    ("(f, …)", Form::Parameters),
    ("ref x", Form::ByReference),
    ("name x", Form::ByName),
    ("(a, …)", Form::Arguments),
];

const NEEDS: [&str; FORMS.len()] = needs(&[], &FORMS);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Skip,
    Assign,
    Sequence,
    If,
    While,
    Repeat,
    Read,
    Write,
    Abort,
    Throw,
    Try,
    Either,
    Par,
    Block,
    Call,
    Var,
    Proc,
    Parameters,
    ByReference,
    ByName,
    Arguments,
}

/// `None` for an expression, and for a form that a user has added.
pub(super) fn form_of(notation: &Notation, term: &Term) -> Option<Form> {
    Forms { signature: &notation.signature, cons: notation.cons_of(&READ)?, table: &FORMS }.form(term)
}

pub const FIRST_WORDS: [&str; 15] = [
    "skip", "if", "while", "repeat", "read", "write", "abort", "throw", "try", "either", "par", "begin", "call", "var",
    "proc",
];

pub(super) const TABS: &str =
    "how deep this line is indented depends on the width of a tab: use spaces or tabs, not both";

/// Words of other languages, and what this one has in their place.
const FOREIGN: [(&[&str], &str); 12] = [
    (&["{", "["], "a program with assertions begins with its precondition, if only `{true}`"),
    (&["or", "||", "par"], "a choice is `either (c1, c2)`, and commands in parallel are `par (c1, c2)`"),
    (&["elif", "elsif", "elseif"], "write `else if`"),
    (&["endwhile", "endif", "wend"], "a body is closed by `od`, `fi` or `end`"),
    (&["for", "do"], "the loops are `while b do c` and `repeat c until b`"),
    (&["print", "output"], "write `write`"),
    (&["procedure", "def", "function"], "write `proc`"),
    (&["return"], "a procedure gives a result through a `ref` parameter"),
    (&["decreases", "decreasing", "bound"], "write `variant`"),
    (&["invariant", "variant"], "a loop's invariant and variant stand between its test and `do`"),
    (&["mod", "div"], "write `%` for a remainder, and `/` for a quotient"),
    (&["catch"], "a `try` has one `catch`: nest two for two handlers"),
];

pub(super) struct Reader<'a> {
    pub parser: &'a Parser<'a>,
    pub cons: &'a [Con],
    pub lines: &'a Lines<'a>,
    pub closers: Closers,
    nesting: Cell<u32>,
    /// Present if the language has Hoare logic.
    annotator: Option<Annotator<'a>>,
    /// Within a triple: where its postcondition opens.
    post: Cell<Option<At>>,
}

fn describe(parser: &Parser, at: At) -> String {
    let position = parser.source.position(parser.span(at, at));
    format!("the `{}` at {}:{}", parser.text(at), position.line, position.column)
}

fn read(parser: &Parser, cons: &[Con], start: At) -> Parsed<Vec<Term>> {
    let lines = Lines::new(parser);
    let (closers, trouble) = Closers::new(parser, &lines);
    let read = programs(parser, cons, &lines, closers, start);
    let (word, message) = match trouble {
        None => return read,
        Some(Trouble::Stray(word)) => {
            let question = "is it the right word, and indented as its construct is?";
            (word, format!("this `{}` belongs to nothing: {question}", parser.text(word)))
        }
        Some(Trouble::Tabs(word)) => (word, TABS.to_owned()),
        Some(Trouble::Ambiguous { word, owners }) => {
            let [a, b] = owners.map(|at| describe(parser, at));
            (word, format!("this `{}` may belong to {a} or to {b}: say which with parentheses", parser.text(word)))
        }
    };
    parser.refuse_unless_earlier(read, word, message)
}

fn programs<'a>(
    parser: &'a Parser<'a>,
    cons: &'a [Con],
    lines: &'a Lines<'a>,
    closers: Closers,
    start: At,
) -> Parsed<Vec<Term>> {
    let annotator = Vocabulary::of(parser.notation).map(|vocabulary| Annotator { parser, vocabulary });
    let reader = Reader { parser, cons, lines, closers, nesting: Cell::new(0), annotator, post: Cell::new(None) };
    let Some(annotator) = annotator.filter(|annotator| annotator.assertion_at(start).is_some()) else {
        return reader.program(start).map(|(end, program)| (end, vec![program]));
    };
    let (mut at, mut triples) = (start, Vec::new());
    while !parser.text(at).is_empty() {
        let ((body, pre), (next, extent)) = (annotator.assertion(at)?, annotator.extent(at)?);
        reader.post.set(Some(extent.post));
        triples.push(annotator.triple(&extent, pre, reader.program(body)?.1)?.1);
        at = next;
    }
    Ok((at, triples))
}

impl Reader<'_> {
    fn program(&self, start: At) -> Parsed<Term> {
        let (end, mut items) = self.items(start, None)?;
        if !self.text(end).is_empty() {
            return self.unexpected("a command", end);
        }
        // What the program declares outside any block is global, and an assignment makes a global variable.
        for item in items.iter_mut().filter(|item| item.con() == self.cons[Form::Var as usize]) {
            *item = self.node(Form::Assign, item.kids().to_vec(), item.span().unwrap_or_default());
        }
        Ok((end, self.joined(items)))
    }

    /// The commands of a triple end where its postcondition opens.
    pub(super) fn text(&self, at: At) -> &str {
        if self.post.get().is_some_and(|post| at >= post) { "" } else { self.parser.text(at) }
    }

    /// Whether an assertion opens here. Outside a triple, braces only group.
    pub(super) fn is_assertion(&self, at: At) -> bool {
        self.post.get().is_some() && self.annotator.is_some_and(|annotator| annotator.assertion_at(at).is_some())
    }

    /// `; {x = 1}` outside a triple, which no group of commands looks like.
    fn is_stray_assertion(&self, at: At) -> bool {
        let end = self.annotator.and_then(|annotator| annotator.assertion_at(at)).unwrap_or(at);
        let compares = (at.0..end.0).any(|at| matches!(self.text(At(at)), "=" | "<" | ">" | "<=" | ">=" | "!="));
        compares && at.0.checked_sub(1).is_some_and(|before| self.text(At(before)) == ";")
    }

    pub(super) fn node(&self, form: Form, kids: Vec<Term>, span: Span) -> Term {
        self.parser.signature().node(self.cons[form as usize], kids).with_span(span)
    }

    fn finish(&self, form: Form, kids: Vec<Term>, start: At, end: At) -> Parsed<Term> {
        Ok((end, self.node(form, kids, self.parser.span(start, end))))
    }

    pub(super) fn unexpected<T>(&self, wanted: &str, at: At) -> Parsed<T> {
        self.parser.unexpected(
            wanted,
            at,
            FOREIGN.iter().find(|(words, _)| words.contains(&self.parser.text(at))).map(|(_, hint)| *hint),
        )
    }

    /// A word that the construct which began at `opener` cannot do without.
    pub(super) fn word(&self, word: &str, opener: At, at: At) -> Parsed<()> {
        if self.text(at) == word {
            return Ok((at.next(), ()));
        }
        self.unexpected(&format!("`{word}` for {}", describe(self.parser, opener)), at)
    }

    /// The word before a body, which a body in braces may do without.
    fn before_body(&self, word: &str, opener: At, at: At) -> Parsed<()> {
        if self.text(at) == "{" { Ok((at, ())) } else { self.word(word, opener, at) }
    }

    /// What the table reads for a child of a form.
    fn part(&self, form: Form, kid: usize, at: At) -> Parsed<Term> {
        let (end, term) = self.parser.term(self.parser.sort_of(self.cons[form as usize], kid), at)?;
        let is_annotation = |part: &&Term| self.parser.notation.row_of(part.con()).is_some_and(|row| row.is_annotation);
        let misplaced = term.distinct_subterms().find(is_annotation).and_then(Term::span);
        match misplaced {
            Some(span) => self.parser.refuse(span, "only an assertion can have powers, implications and quantifiers"),
            None => Ok((end, term)),
        }
    }

    fn variable(&self, at: At) -> Parsed<Term> {
        self.parser.binder(self.parser.sort_of(self.cons[Form::Assign as usize], 0), at)
    }

    /// The name of a procedure or an exception.
    fn label(&self, at: At) -> Parsed<Term> {
        let (end, _) = self.variable(at)?;
        Ok((end, self.parser.signature().label(Name::new(self.text(at))).with_span(self.parser.span(at, end))))
    }

    pub(super) fn item(&self, at: At) -> Parsed<Term> {
        self.parser.nested(&self.nesting, at, || self.command(at))
    }

    fn command(&self, start: At) -> Parsed<Term> {
        let next = start.next();
        let one = |form, (end, kid): (At, Term)| self.finish(form, vec![kid], start, end);
        if let Some(annotator) = self.annotator {
            if self.is_assertion(start) {
                return annotator.command(start, start);
            } else if self.text(start) == "assert" && self.parser.symbol(":=")(next).is_err() {
                return annotator.command(start, next);
            }
        }
        match self.text(start) {
            "(" => self.up_to(")", start, next),
            "{" if self.is_stray_assertion(start) => self.unexpected("a command", start),
            "{" => self.up_to("}", start, next),
            "begin" => self.up_to("end", start, next),
            "skip" => self.finish(Form::Skip, Vec::new(), start, next),
            "abort" => self.finish(Form::Abort, Vec::new(), start, next),
            "read" if self.text(next) == "(" => {
                let (end, name) = self.variable(next.next())?;
                one(Form::Read, (self.word(")", next, end)?.0, name))
            }
            "read" => one(Form::Read, self.variable(next)?),
            "write" => one(Form::Write, self.part(Form::Write, 0, next)?),
            "throw" => one(Form::Throw, self.label(next)?),
            "var" => self.assignment(Form::Var, start, next),
            "if" => self.conditional(start),
            "while" => {
                let (end, test) = self.part(Form::While, 0, next)?;
                let plain = Ok((end, (self.cons[Form::While as usize], Vec::new())));
                let (end, (con, clauses)) = self.annotator.map_or(plain, |annotator| annotator.clauses(end))?;
                let (end, body) = self.body(start, start, self.before_body("do", start, end)?.0)?;
                Ok((
                    end,
                    self.parser
                        .signature()
                        .node(con, [test].into_iter().chain(clauses).chain([body]))
                        .with_span(self.parser.span(start, end)),
                ))
            }
            "repeat" => {
                let (end, body) = self.up_to("until", start, next)?;
                let (end, test) = self.part(Form::Repeat, 1, end)?;
                self.finish(Form::Repeat, vec![body, test], start, end)
            }
            "try" => {
                let (after, body) = self.up_to("catch", start, next)?;
                let (catch, (end, name)) = (At(after.0 - 1), self.label(after)?);
                let (end, handler) = self.body(catch, catch, self.before_body(":", catch, end)?.0)?;
                self.finish(Form::Try, vec![body, name, handler], start, end)
            }
            word @ ("either" | "par") => {
                let (end, left) = self.up_to(",", start, self.word("(", start, next)?.0)?;
                let (end, right) = self.up_to(")", start, end)?;
                self.finish(if word == "par" { Form::Par } else { Form::Either }, vec![left, right], start, end)
            }
            "call" => {
                let (end, name) = self.label(next)?;
                let (end, arguments) = self.list(Form::Arguments, end, |at| self.part(Form::Write, 0, at))?;
                self.finish(Form::Call, vec![name, arguments], start, end)
            }
            "proc" => self.procedure(start),
            word if word.starts_with(is_word_start) && self.parser.symbol(":=")(next).is_ok() => {
                self.assignment(Form::Assign, start, start)
            }
            // What an extension of the language adds is read by the table.
            word => {
                let sequence = self.parser.notation.row_of(self.cons[Form::Sequence as usize]);
                let tighter = sequence.and_then(|row| row.left_power()).unwrap_or(0) + 1;
                match self.parser.term_above(self.parser.sort_of(self.cons[Form::Sequence as usize], 0), tighter, start)
                {
                    Err(nom::Err::Error(_)) if !self.parser.notation.begins_a_form(word) => {
                        self.no_command(word, start)
                    }
                    read => read,
                }
            }
        }
    }

    fn no_command(&self, word: &str, at: At) -> Parsed<Term> {
        let help = match self.text(at.next()) {
            _ if !word.starts_with(is_word_start) || FOREIGN.iter().any(|(words, _)| words.contains(&word)) => None,
            "," => Some("an assignment sets one variable".to_owned()),
            "=" | "+" | "-" | "*" => Some("an assignment is written `:=`".to_owned()),
            after => did_you_mean(word, FIRST_WORDS).or((after == "(").then(|| format!("did you mean `call {word}`?"))),
        };
        match help {
            Some(help) => {
                self.parser.refuse(self.parser.span(at, at), format!("expected a command, found `{word}`; {help}"))
            }
            None => self.unexpected("a command", at),
        }
    }

    fn assignment(&self, form: Form, start: At, at: At) -> Parsed<Term> {
        let (end, name) = self.variable(at)?;
        let (end, value) = self.part(form, 1, self.parser.required(":=", start)(end)?.0)?;
        self.finish(form, vec![name, value], start, end)
    }

    fn conditional(&self, start: At) -> Parsed<Term> {
        let (end, test) = self.part(Form::If, 0, start.next())?;
        let (at, ()) = self.before_body("then", start, end)?;
        if !self.closers.with_else.contains(&start) {
            let (end, yes) = self.body(start, start, at)?;
            return self.finish(Form::If, vec![test, yes, self.joined(Vec::new())], start, end);
        }
        let (after, yes) = self.up_to("else", start, at)?;
        let (end, no) = self.body(start, At(after.0 - 1), after)?;
        self.finish(Form::If, vec![test, yes, no], start, end)
    }

    /// Items in parentheses. A list that does not open on this line is empty.
    fn list(&self, form: Form, start: At, item: impl Fn(At) -> Parsed<Term>) -> Parsed<Term> {
        if self.text(start) != "(" || self.lines.begins_line(start) {
            return Ok((start, self.node(form, Vec::new(), Span::default())));
        }
        let (mut at, mut items) = (start.next(), Vec::new());
        while items.is_empty() && self.text(at) != ")" || !items.is_empty() && self.text(at) == "," {
            let (end, found) = item(if items.is_empty() { at } else { at.next() })?;
            items.push(found);
            at = end;
        }
        self.finish(form, items, start, self.word(")", start, at)?.0)
    }

    fn procedure(&self, start: At) -> Parsed<Term> {
        let parameter = |at: At| match self.text(at) {
            mode @ ("ref" | "name") if self.text(at.next()).starts_with(is_word_start) => {
                let (end, name) = self.variable(at.next())?;
                self.finish(if mode == "ref" { Form::ByReference } else { Form::ByName }, vec![name], at, end)
            }
            "var" => self.parser.refuse(self.parser.span(at, at), "a parameter by reference is marked `ref`"),
            _ => self.variable(at),
        };
        let (end, name) = self.label(start.next())?;
        let (end, parameters) = self.list(Form::Parameters, end, parameter)?;
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(again) = parameters.subterms().find(|part| part.name().is_some_and(|name| !seen.insert(name))) {
            return self.parser.refuse(again.span().unwrap_or_default(), "two parameters have this name");
        }
        let at = if self.text(end) == "is" { end.next() } else { self.before_body(":", start, end)?.0 };
        let (end, body) = self.body(start, start, at)?;
        self.finish(Form::Proc, vec![name, parameters, body], start, end)
    }
}

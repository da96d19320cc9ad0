//! Reads processes, in ProVerif's syntax and in the textbook's.
//!
//! A process that is defined is put in place as it is written, so its free names are bound by whatever stands around that place.

use super::file::Declared;
use super::forms::{Form, Forms};
use super::theory::{projected, projection};
use crate::languages::processes::{not_covered, without_overline};
use crate::syntax::{At, Parsed, Parser, is_word_start};
use crate::term::{Name, Span, Term};
use rustc_hash::FxHashMap;
use std::cell::Cell;

const KEYWORDS: [&str; 13] =
    ["new", "in", "out", "if", "then", "else", "let", "process", "free", "private", "fun", "reduc", "query"];

pub enum Symbol {
    Name,
    Function { arity: usize, is_destructor: bool },
    Process(Term),
}

pub struct Reader<'a> {
    pub parser: &'a Parser<'a>,
    pub forms: Forms<'a>,
    pub declared: &'a mut Declared,
    /// How many binders in scope have each name. Only those that hide a declared one matter.
    pub bound: FxHashMap<Name, usize>,
    nesting: std::rc::Rc<Cell<u32>>,
    temporaries: usize,
}

/// What is left to do with a message, once a pattern has taken it apart.
enum Test {
    Bind(Term, Term),
    Equal(Term, Term),
}

impl<'a> Reader<'a> {
    pub fn new(parser: &'a Parser<'a>, forms: Forms<'a>, declared: &'a mut Declared) -> Self {
        Reader { parser, forms, declared, bound: FxHashMap::default(), nesting: Default::default(), temporaries: 0 }
    }

    pub fn expected<T>(&self, wanted: &str, at: At) -> Parsed<T> {
        match self.parser.text(at) {
            ":" => self.parser.refuse(self.parser.span(at, at), not_covered("ProVerif", ":", "the typed syntax")),
            _ => self.parser.unexpected(wanted, at, None),
        }
    }

    pub fn word(&self, word: &str, at: At) -> Parsed<()> {
        if self.parser.text(at) == word { Ok((at.next(), ())) } else { self.expected(&format!("`{word}`"), at) }
    }

    pub fn identifier(&self, at: At) -> Parsed<Name> {
        self.named_as("a name", at)
    }

    /// An identifier, where `wanted` is expected.
    pub fn named_as(&self, wanted: &str, at: At) -> Parsed<Name> {
        let word = self.parser.text(at);
        if word.starts_with(is_word_start) && word != "ν" && !KEYWORDS.contains(&word) {
            Ok((at.next(), Name::new(word)))
        } else {
            self.expected(wanted, at)
        }
    }

    pub fn list<T>(
        &mut self,
        mut at: At,
        separator: &str,
        mut item: impl FnMut(&mut Self, At) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        loop {
            let (end, found) = item(self, at)?;
            items.push(found);
            if self.parser.text(end) != separator {
                return Ok((end, items));
            }
            at = end.next();
        }
    }

    pub fn nested(&mut self, at: At, read: impl FnOnce(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        let (parser, nesting) = (self.parser, self.nesting.clone());
        parser.nested(&nesting, at, || read(self))
    }

    pub fn process(&mut self, at: At) -> Parsed<Term> {
        let (end, threads) = self.list(at, "|", Reader::thread)?;
        Ok((
            end,
            threads
                .into_iter()
                .rev()
                .reduce(|rest, thread| self.forms.node(Form::Parallel, [thread, rest]))
                .unwrap_or_default(),
        ))
    }

    fn nil(&self) -> Term {
        self.forms.node(Form::Nil, [])
    }

    /// What follows a prefix, with `variables` in scope. After `;` it takes in any `|`, and after the textbook's `.` none.
    fn sequel(&mut self, variables: &[Term], at: At, is_textbook: bool) -> Parsed<Term> {
        let after = self.parser.text(at.next());
        let is_declaration = after.is_empty()
            || KEYWORDS[7..].contains(&after)
            || after == "let" && self.parser.source.position(self.parser.span(at.next(), at.next())).column == 1;
        match self.parser.text(at) {
            ";" => self.within(variables, |this| this.process(at.next())),
            "." if is_textbook && !is_declaration => self.within(variables, |this| this.thread(at.next())),
            _ => Ok((at, self.nil())),
        }
    }

    fn within(&mut self, variables: &[Term], read: impl FnOnce(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        variables.iter().filter_map(Term::name).for_each(|name| *self.bound.entry(name).or_default() += 1);
        let result = read(self);
        variables.iter().filter_map(Term::name).for_each(|name| *self.bound.entry(name).or_default() -= 1);
        result
    }

    fn otherwise(&mut self, at: At) -> Parsed<Term> {
        if self.parser.text(at) == "else" { self.process(at.next()) } else { Ok((at, self.nil())) }
    }

    fn variable(&self, at: At) -> Parsed<Term> {
        self.identifier(at).map(|(end, name)| (end, self.forms.signature.variable(name)))
    }

    /// A variable that the text does not have.
    fn temporary(&mut self) -> Term {
        let is_written = |name: &String| self.parser.source.text.contains(name.as_str());
        let (number, name) = (self.temporaries + 1..)
            .map(|number| (number, format!("m{number}")))
            .find(|(_, name)| !is_written(name))
            .unwrap_or_default();
        self.temporaries = number;
        self.forms.signature.variable(Name::new(&name))
    }

    fn has_destructor(&self, term: &Term) -> bool {
        term.distinct_subterms().filter_map(Term::name).any(|name| {
            matches!(self.declared.symbols.get(&name), Some(Symbol::Function { is_destructor: true, .. }))
                || projected(&name.text()).is_some()
        })
    }

    /// The variable for the whole of a pattern. What takes its parts out of it is added to `tests`.
    fn pattern(&mut self, at: At, tests: &mut Vec<Test>) -> Parsed<Term> {
        if !matches!(self.parser.text(at), "(" | "=") {
            let is_data = self.parser.text(at.next()) == "(";
            return if is_data {
                self.parser.refuse(
                    self.parser.span(at, at),
                    not_covered("ProVerif", self.parser.text(at), "a data constructor in a pattern"),
                )
            } else {
                self.variable(at)
            };
        }
        let whole = self.temporary();
        if self.parser.text(at) == "=" {
            let (end, mut wanted) = self.term(at.next())?;
            // A pattern that cannot be worked out takes the `else`, as a `let` does and an `if` does not.
            if self.has_destructor(&wanted) {
                let value = self.temporary();
                tests.push(Test::Bind(value.clone(), std::mem::replace(&mut wanted, value)));
            }
            tests.push(Test::Equal(whole.clone(), wanted));
            return Ok((end, whole));
        }
        let (end, parts) = self.list(at.next(), ",", |this, at| {
            let mut inner = Vec::new();
            this.nested(at, |this| this.pattern(at, &mut inner)).map(|(end, variable)| (end, (variable, inner)))
        })?;
        let length = parts.len();
        for (nth, (variable, mut inner)) in parts.into_iter().enumerate() {
            let part = if length == 1 {
                whole.clone()
            } else {
                self.forms.apply(self.forms.signature.label(projection(nth, length)), [whole.clone()])
            };
            match &mut inner[..] {
                // The first part is always bound, which finds out whether the message is such a tuple.
                [Test::Equal(own, _)] if *own == variable && (nth > 0 || length == 1) => *own = part,
                _ => tests.push(Test::Bind(variable, part)),
            }
            tests.append(&mut inner);
        }
        Ok((self.word(")", end)?.0, whole))
    }

    /// `body`, after the tests of its pattern.
    fn tested(&self, tests: Vec<Test>, body: Term, otherwise: &Term, span: Span) -> Term {
        tests.into_iter().rfold(body, |body, test| {
            let (form, a, b) = match test {
                Test::Bind(variable, part) => (Form::Let, variable, part),
                Test::Equal(part, wanted) => (Form::If, part, wanted),
            };
            self.forms.node(form, [a, b, body, otherwise.clone()]).with_span(span)
        })
    }

    fn thread(&mut self, start: At) -> Parsed<Term> {
        self.nested(start, |this| {
            let (end, (form, kids)) = match this.parser.text(start) {
                "0" => return Ok((start.next(), this.nil())),
                "(" => {
                    return this.process(start.next()).and_then(|(end, process)| Ok((this.word(")", end)?.0, process)));
                }
                "!" => this.thread(start.next()).map(|(end, body)| (end, (Form::Replication, vec![body])))?,
                word @ ("new" | "ν") => {
                    let (at, name) = this.variable(start.next())?;
                    let is_followed = matches!((word, this.parser.text(at)), (_, ";") | ("ν", "."));
                    let (end, body) = if is_followed {
                        this.sequel(std::slice::from_ref(&name), at, true)?
                    } else if word == "ν" {
                        this.within(std::slice::from_ref(&name), |this| this.thread(at))?
                    } else {
                        this.expected("`;`", at)?
                    };
                    (end, (Form::New, vec![name, body]))
                }
                word @ ("in" | "out") => {
                    let (at, channel) = this.term(this.word("(", start.next())?.0)?;
                    this.communication(word == "out", channel, this.word(",", at)?.0, ")", false)?
                }
                "if" => {
                    let (at, left) = this.term(start.next())?;
                    let (at, right) = this.term(this.word("=", at)?.0)?;
                    let (at, yes) = this.process(this.word("then", at)?.0)?;
                    this.otherwise(at).map(|(end, no)| (end, (Form::If, vec![left, right, yes, no])))?
                }
                "let" => this.local(start)?,
                _ => return this.named(start),
            };
            Ok((end, this.forms.node(form, kids).with_span(this.parser.span(start, end))))
        })
    }

    fn local(&mut self, start: At) -> Parsed<(Form, Vec<Term>)> {
        let mut tests = Vec::new();
        let (at, whole) = self.pattern(start.next(), &mut tests)?;
        let (at, message) = self.term(self.word("=", at)?.0)?;
        let (at, ()) = self.word("in", at)?;
        let (at, body) = self.within(&variables(&whole, &tests), |this| this.process(at))?;
        let (end, otherwise) = self.otherwise(at)?;
        if variables(&whole, &tests)
            .iter()
            .filter_map(Term::name)
            .any(|name| !tests.is_empty() && otherwise.has_free(name))
        {
            return self.parser.refuse(
                self.parser.span(start, start),
                "the `else` of this pattern uses an outer variable that the pattern binds again: rename one",
            );
        }
        Ok((
            end,
            (
                Form::Let,
                vec![whole, message, self.tested(tests, body, &otherwise, self.parser.span(start, end)), otherwise],
            ),
        ))
    }

    /// From the message or the pattern on.
    fn communication(
        &mut self,
        is_output: bool,
        channel: Term,
        start: At,
        closer: &str,
        is_textbook: bool,
    ) -> Parsed<(Form, Vec<Term>)> {
        let mut tests = Vec::new();
        let (at, message) = if is_output { self.term(start)? } else { self.pattern(start, &mut tests)? };
        let scope = if is_output { Vec::new() } else { variables(&message, &tests) };
        let (end, body) = self.sequel(&scope, self.word(closer, at)?.0, is_textbook)?;
        let body = self.tested(tests, body, &self.nil(), self.parser.span(start, end));
        Ok((end, (if is_output { Form::Out } else { Form::In }, vec![channel, message, body])))
    }

    /// A process that is defined, `u(x).P` or `ū⟨M⟩.P`.
    fn named(&mut self, start: At) -> Parsed<Term> {
        let (at, name) = self.named_as("a process", start)?;
        let bare = without_overline(&name.text()).map(|bare| Name::new(&bare));
        let closer = match (self.declared.symbols.get(&name), self.parser.text(at)) {
            (Some(Symbol::Process(_)), "(") => {
                let message = not_covered("ProVerif", &name.text(), "a process with parameters");
                return self.parser.refuse(self.parser.span(start, at), message);
            }
            (Some(Symbol::Process(body)), _) => return Ok((at, body.clone().folded(Some(name)))),
            (_, "(") => ")",
            (_, "⟨") => "⟩",
            (_, "<") => ">",
            _ => {
                let help = format!("define it above, as in `let {name} = 0.`; `!P` is the only recursion");
                return self
                    .parser
                    .refuse(self.parser.span(start, at), format!("the process `{name}` is undefined: {help}"));
            }
        };
        let (end, (form, kids)) = self.communication(
            bare.is_some() || closer != ")",
            self.name(bare.unwrap_or(name), start),
            at.next(),
            closer,
            true,
        )?;
        Ok((end, self.forms.node(form, kids).with_span(self.parser.span(start, end))))
    }
}

/// All that a pattern binds.
fn variables(whole: &Term, tests: &[Test]) -> Vec<Term> {
    let bound = tests.iter().filter_map(|test| if let Test::Bind(variable, _) = test { Some(variable) } else { None });
    bound.chain([whole]).cloned().collect()
}

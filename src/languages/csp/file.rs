//! Reads the declarations of a CSPm file as they are written. [`super::resolve`] gives them their meaning.

use super::forms::{Form, Forms};
use super::refinement::{Model, Question};
use crate::languages::processes::{Definition, not_covered, read_covered};
use crate::syntax::{At, Contents, Diagnostic, Mode, Parsed, Parser, Request, Source};
use crate::term::{Name, Span, Term};

const FOREIGN: [(&str, &str); 18] = [
    ("/\\", "interrupt"),
    ("[>", "sliding choice"),
    ("|>", "exception"),
    ("<->", "linked parallel"),
    ("<>", "sequences"),
    ("^", "sequences"),
    ("#", "sequences"),
    ("\"", "strings"),
    ("let", "local definitions"),
    ("within", "local definitions"),
    ("include", "other files"),
    ("subtype", "subtypes"),
    ("transparent", "compression"),
    ("external", "external functions"),
    ("module", "modules"),
    ("print", "printing"),
    ("Timed", "timed CSP"),
    ("::", "type annotations"),
];

#[derive(Default)]
pub struct Declarations<'a> {
    /// The body of each is the sequence of its fields' types.
    pub channels: Vec<Definition<'a>>,
    pub constructors: Vec<Definition<'a>>,
    /// Each with its parameters, if it has any.
    pub clauses: Vec<(Definition<'a>, Option<Term>)>,
    /// Each with its place, and whether it is negated.
    pub assertions: Vec<(Question, &'a Source, Span, bool)>,
    pub start: Option<(Term, &'a Source)>,
    pub notes: Vec<Diagnostic>,
}

struct Reader<'r, 'a> {
    parser: &'r Parser<'r>,
    forms: Forms<'r>,
    text: &'a Source,
    found: &'r mut Declarations<'a>,
    /// Where the last item began, if it ended in a process or a value, which more might have been meant to go on.
    open: Option<At>,
}

pub fn read(request: &Request) -> Result<Contents, Diagnostic> {
    let (forms, mut found) = (Forms::new(request.notation, request.cons), Declarations::default());
    for text in request.texts() {
        let parser = Parser::new(request.notation, text, text.whole(), Mode::Program)?;
        read_covered(&parser, "CSPm", &FOREIGN, |at| {
            Reader { parser: &parser, forms, text, found: &mut found, open: None }.declarations(at)
        })?;
    }
    if found.channels.is_empty() && found.clauses.is_empty() && found.assertions.is_empty() && found.start.is_none() {
        return Ok(Contents::default());
    }
    super::resolve::contents(request, forms, found)
}

impl<'a> Reader<'_, 'a> {
    fn term(&self, at: At) -> Parsed<Term> {
        self.parser.term(self.forms.notation.program_sort(), at)
    }

    fn definition(&self, name: At, body: Term) -> Definition<'a> {
        Definition {
            name: Name::new(self.parser.text(name)),
            body,
            text: self.text,
            span: self.parser.span(name, name),
        }
    }

    fn name(&self, at: At) -> Parsed<Term> {
        self.parser.binder(self.parser.sort_of(self.forms.con(Form::Input), 1), at)
    }

    /// Names with `separator` between them: where each stands.
    fn names(&self, mut at: At, separator: &str) -> Parsed<Vec<At>> {
        let mut places = Vec::new();
        loop {
            places.push(at);
            at = self.name(at)?.0;
            if self.parser.text(at) != separator {
                return Ok((at, places));
            }
            at = at.next();
        }
    }

    fn word(&self, word: &'static str, at: At) -> Parsed<()> {
        if self.parser.text(at) == word {
            Ok((at.next(), ()))
        } else if self.forms.notation.keyword(word).is_some() {
            // The term before it may have been read further, and failed there.
            self.parser.required(word, self.open.unwrap_or(at))(at)
        } else {
            self.parser.refuse(self.parser.span(At(at.0 - 1), at), format!("expected `{word}` after this"))
        }
    }

    fn declarations(&mut self, mut at: At) -> Parsed<()> {
        loop {
            let start = at;
            (at, ()) = match self.parser.text(at) {
                "" => return Ok((at, ())),
                "channel" => self.channels(at.next())?,
                "datatype" => self.datatype(at.next())?,
                "nametype" => self.clause(at.next())?,
                "assert" => {
                    self.open = Some(start);
                    self.assertion(at.next())?
                }
                _ => self.clause(at)?,
            };
            self.open = (!matches!(self.parser.text(start), "channel" | "datatype")).then_some(start);
        }
    }

    fn channels(&mut self, at: At) -> Parsed<()> {
        let (mut end, names) = self.names(at, ",")?;
        let mut types = Vec::new();
        if self.parser.text(end) == ":" {
            let mut rest;
            (end, rest) = self.term(end.next())?;
            while self.forms.form(&rest) == Some(Form::Dot) {
                types.push(rest.kid(1).clone());
                rest = rest.kid(0).clone();
            }
            types.push(rest);
        }
        let types = self.forms.signature.node(crate::term::Con::SEQUENCE, types.into_iter().rev());
        let channels: Vec<_> = names.into_iter().map(|name| self.definition(name, types.clone())).collect();
        self.found.channels.extend(channels);
        Ok((end, ()))
    }

    fn datatype(&mut self, name: At) -> Parsed<()> {
        let (end, places) = self.names(self.word("=", self.name(name)?.0)?.0, "|")?;
        if self.parser.text(end) == "." {
            return self
                .parser
                .refuse(self.parser.span(end, end), not_covered("CSPm", ".", "constructors with fields"));
        }
        let members: Vec<Term> =
            places.iter().map(|at| self.name(*at).map(|(_, name)| name)).collect::<Result<_, _>>()?;
        let constructors: Vec<_> = places.into_iter().map(|at| self.definition(at, Term::default())).collect();
        self.found.constructors.extend(constructors);
        self.found.clauses.push((self.definition(name, self.forms.node(Form::Set, members)), None));
        Ok((end, ()))
    }

    /// `P = …` or `P(x) = …`; or else the closing process.
    fn clause(&mut self, start: At) -> Parsed<()> {
        let (end, left) = self.term(start)?;
        let parameters =
            left.kids().get(1).filter(|_| self.forms.form(&left) == Some(Form::Call) && left.kid(0).name().is_some());
        if self.parser.text(end) != "=" {
            self.check_closing(&left, start)?;
        }
        match self.parser.text(end) {
            "" => self.found.start = Some((left, self.text)),
            "=" if left.name().is_some() || parameters.is_some() => {
                let (end, body) = self.term(end.next())?;
                self.found.clauses.push((self.definition(start, body), parameters.cloned()));
                return Ok((end, ()));
            }
            _ => {
                return self.parser.required("=", start)(end).and_then(|_| {
                    self.parser.refuse(self.parser.span(start, end), "only a name, with its parameters, can be defined")
                });
            }
        }
        Ok((end, ()))
    }

    /// A process that defines nothing may be the rest of the item before it, with an operator left out.
    fn check_closing(&mut self, process: &Term, start: At) -> Parsed<()> {
        let (parser, place) = (self.parser, self.parser.span(start, start));
        let Some(open) = self.open.filter(|open| process.name() != Some(Name::new(parser.text(*open)))) else {
            return Ok((start, ()));
        };
        let [item, last, own] = [open, At(start.0 - 1), start].map(|at| self.text.position(parser.span(at, at)));
        if own.column > item.column {
            let message = format!(
                "an operator, such as `[]` or `->`, is missing before `{}`; a process to start from begins a line of its own",
                parser.text(start)
            );
            return parser.refuse(place, message);
        } else if own.line == last.line + 1 && process.name().is_none() && !self.forms.is(process, Form::Call) {
            let note = self
                .text
                .error(place, "this is read as the process to start from, and not as a part of the line above");
            self.found.notes.push(note.help("if it is a part, put an operator before it; if not, a blank line").note());
        }
        Ok((start, ()))
    }

    fn model(&self, at: At) -> Parsed<Model> {
        let model = match self.parser.text(at) {
            "T" => Model::Traces,
            "F" => Model::Failures,
            "FD" => Model::FailuresDivergences,
            other => {
                return self
                    .parser
                    .refuse(self.parser.span(at, at), not_covered("CSPm", other, "a model other than T, F and FD"));
            }
        };
        Ok((at.next(), model))
    }

    fn assertion(&mut self, start: At) -> Parsed<()> {
        let (parser, is_negated) = (self.parser, self.parser.text(start) == "not");
        let (at, process) = self.term(if is_negated { start.next() } else { start })?;
        let (end, question) = if parser.text(at) == "[" {
            let (at, model) = self.model(at.next())?;
            let (end, implementation) = self.term(self.word("=", at)?.0)?;
            (end, Question::Refinement { specification: process, model, implementation })
        } else {
            let (at, ()) = self.word("[", self.word(":", at)?.0)?;
            let property = parser.text(at);
            if !matches!(property, "deadlock" | "divergence" | "livelock" | "deterministic") {
                return parser.refuse(
                    parser.span(at, at),
                    not_covered(
                        "CSPm",
                        property,
                        "an assertion other than refinement, deadlock, divergence and determinism",
                    ),
                );
            }
            let (at, ()) = match property {
                "deterministic" => (at.next(), ()),
                _ => self.word("free", if parser.text(at.next()) == "-" { at.next().next() } else { at.next() })?,
            };
            let (mut end, model) =
                if parser.text(at) == "[" { self.model(at.next())? } else { (at, Model::FailuresDivergences) };
            if model == Model::Traces {
                return parser.refuse(parser.span(at, end), "traces do not show this: write `[F]` or `[FD]`");
            } else if end > at && parser.text(end) == "]" {
                end = end.next();
            }
            let (end, ()) = self.word(if parser.text(end) == "]]" { "]]" } else { "]" }, end)?;
            (
                end,
                match property {
                    "deadlock" => Question::DeadlockFreedom(process, model),
                    "deterministic" => Question::Determinism(process, model),
                    _ => Question::DivergenceFreedom(process),
                },
            )
        };
        self.found.assertions.push((question, self.text, parser.span(start, end), is_negated));
        Ok((end, ()))
    }
}

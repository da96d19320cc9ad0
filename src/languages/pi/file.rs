//! Reads the declarations of a ProVerif file. [`super::process`] reads its processes.

use super::forms::{Form, Forms};
use super::process::{Reader, Symbol};
use super::query::Query;
use super::soup::Soup;
use super::theory::Theory;
use crate::languages::claim::opaque;
use crate::languages::processes::{not_covered, read_covered, undefined};
use crate::syntax::{At, Contents, Diagnostic, Mode, Parsed, Parser, Request};
use crate::term::{Con, Map, Name, Term};
use rustc_hash::FxHashMap;

const FOREIGN: [(&str, &str); 15] = [
    ("equation", "equational theories"),
    ("event", "events"),
    ("phase", "phases"),
    ("choice", "equivalences"),
    ("noninterf", "strong secrecy"),
    ("weaksecret", "guessing attacks"),
    ("nounif", "hints to the prover"),
    ("clauses", "Horn clauses"),
    ("suchthat", "predicates"),
    ("type", "the typed syntax"),
    ("forall", "the typed syntax"),
    ("==>", "correspondences"),
    ("<>", "inequality"),
    ("&", "conjunction"),
    ("||", "disjunction"),
];
const MAX_PARTS: usize = 4_000_000;

#[derive(Default)]
pub struct Declared {
    pub symbols: FxHashMap<Name, Symbol>,
    meanings: Map,
    claims: Vec<Query>,
}

pub fn read(request: &Request) -> Result<Contents, Diagnostic> {
    let (forms, mut declared, mut start) =
        (Forms::new(&request.notation.signature, request.cons), Declared::default(), None);
    for text in request.texts() {
        let parser = Parser::new(request.notation, text, text.whole(), Mode::Program)?;
        let keeps_spans = std::ptr::eq(text, request.source);
        let main = read_covered(&parser, "ProVerif", &FOREIGN, |at| {
            Reader::new(&parser, forms, &mut declared).file(at, keeps_spans)
        })?;
        if let Some(open) = main.as_ref().filter(|main| !main.is_closed()) {
            return Err(undefined(open, text, declared.symbols.keys().copied(), |word| {
                format!("declare it, as in `free {word}.`, or make it with `new {word};`")
            }));
        }
        start = main.map(|main| request.placed(main, text)).or(start);
    }
    let is_empty = declared.symbols.is_empty();
    let Some(start) = start else {
        return if is_empty {
            Ok(Contents::default())
        } else {
            Err(Diagnostic::new(format!("{} has no process to run", request.source.name))
                .help("end it with `process P`"))
        };
    };
    if start.subterms().nth(MAX_PARTS).is_some() {
        return Err(Diagnostic::new("with its definitions put in, the process is over the limit of 4,000,000 parts"));
    }
    let declarations = with_bound_names(forms, declared.meanings, &start);
    let system = Soup::of(Theory { forms, declarations: &declarations }, &start).tidied(&Map::default());
    Ok(Contents {
        programs: vec![system],
        definitions: Some(declarations.into()),
        claims: declared.claims.into_iter().map(opaque).collect(),
        ..Contents::default()
    })
}

/// A name that is not declared, is bound in one place and is made only once keeps its spelling when it is made. Any other is numbered.
fn with_bound_names(forms: Forms, mut meanings: Map, process: &Term) -> Map {
    let mut pending = vec![(process, false)];
    while let Some((next, is_replicated)) = pending.pop() {
        pending.extend(next.kids().iter().map(|kid| (kid, is_replicated || forms.is(next, Form::Replication))));
        for variable in forms.signature[next.con()].binders.iter().map(|binder| next.kid(binder.position)) {
            let is_only = !is_replicated
                && meanings.get(variable).is_none()
                && variable.name().is_some_and(|name| meanings.get(&forms.signature.label(name)).is_none());
            meanings =
                meanings.with(variable.clone(), forms.node(if is_only { Form::Free } else { Form::Private }, []));
        }
    }
    meanings
}

impl Reader<'_> {
    /// The main process, or else the last that is defined. A text that declares nothing need not say `process`.
    fn file(&mut self, mut at: At, keeps_spans: bool) -> Parsed<Option<Term>> {
        let mut last = None;
        loop {
            let is_private = self.parser.text(at) == "private";
            let (word, visibility) = (
                if is_private { at.next() } else { at },
                self.forms.node(if is_private { Form::Private } else { Form::Free }, []),
            );
            let end = match self.parser.text(word) {
                "" if !is_private => return Ok((at, last)),
                "free" => self.list(word.next(), ",", |this, at| this.declare(at, Symbol::Name, visibility.clone()))?.0,
                "fun" => self.function(word.next(), visibility)?.0,
                "reduc" => self.destructor(word.next(), visibility)?.0,
                _ if is_private => return self.expected("`free`, `fun` or `reduc`", word),
                "query" => self.list(word.next(), ";", Reader::query)?.0,
                "let" if self.defines_a_process(at) => {
                    let (end, body) = self.process(self.word("=", at.next().next())?.0)?;
                    let body = if keeps_spans { body } else { self.forms.signature.without_spans(&body) };
                    self.declare(at.next(), Symbol::Process(body.clone()), self.forms.node(Form::Private, []))?;
                    last = Some(body);
                    end
                }
                other @ ("data" | "param" | "not" | "pred" | "const" | "set" | "table" | "letfun") => {
                    return self
                        .parser
                        .refuse(self.parser.span(at, at), not_covered("ProVerif", other, "a declaration"));
                }
                other => {
                    let (end, main) = self.process(if other == "process" { at.next() } else { at })?;
                    let end = if self.parser.text(end) == "." { end.next() } else { end };
                    return if self.parser.text(end).is_empty() {
                        Ok((end, Some(main)))
                    } else {
                        self.expected("`|` or the end", end)
                    };
                }
            };
            (at, ()) = self.word(".", end)?;
        }
    }

    /// `let P = ….` and not `let x = M in …`: a bare `in` does not come before the first `.`.
    fn defines_a_process(&self, at: At) -> bool {
        let text = |at: usize| self.parser.text(At(at));
        let ends =
            |at: &usize| matches!(text(*at), "" | "." | ";" | "|" | "let" | "new" | "out" | "if") || text(*at) == "in";
        (at.0 + 3..)
            .find(ends)
            .is_none_or(|found| text(found) != "in" || found == at.0 + 3 || matches!(text(found - 1), "(" | "!"))
    }

    fn declare(&mut self, at: At, symbol: Symbol, meaning: Term) -> Parsed<()> {
        let (end, name) = self.identifier(at)?;
        if self.declared.symbols.insert(name, symbol).is_some() {
            return self.parser.refuse(self.parser.span(at, at), format!("`{name}` is declared twice"));
        }
        self.declared.meanings = self.declared.meanings.with(self.forms.signature.label(name), meaning);
        Ok((end, ()))
    }

    fn function(&mut self, name: At, visibility: Term) -> Parsed<()> {
        let (at, ()) = self.word("/", self.identifier(name)?.0)?;
        let Ok(arity) = self.parser.text(at).parse() else { return self.expected("the number of its arguments", at) };
        self.declare(name, Symbol::Function { arity, is_destructor: false }, visibility).map(|_| (at.next(), ()))
    }

    fn destructor(&mut self, name: At, visibility: Term) -> Parsed<()> {
        let (forms, own) = (self.forms, self.identifier(name)?.1);
        let (end, equations) = self.list(name, ";", |this, at| {
            if this.identifier(at)?.1 != own {
                return this.expected(&format!("another equation of `{own}`"), at);
            }
            let (end, arguments) = this.arguments(at.next())?;
            let call = forms.apply(forms.signature.label(own), arguments);
            let (end, result) = this.term(this.word("=", end)?.0)?;
            let equation = forms.node(Form::Equation, [call.clone(), result]);
            let is_destructor = |part: &Term| {
                matches!(
                    part.name().and_then(|name| this.declared.symbols.get(&name)),
                    Some(Symbol::Function { is_destructor: true, .. })
                )
            };
            if equation.free_names().iter().any(|name| !call.has_free(*name)) || equation.subterms().any(is_destructor)
            {
                return this.parser.refuse(
                    this.parser.span(at, end),
                    "an equation has no other destructor in it, and no variable that is only on its right",
                );
            }
            Ok((end, equation))
        })?;
        let symbol = Symbol::Function { arity: equations[0].kid(0).kid(1).kids().len(), is_destructor: true };
        let privacy = Some(visibility).filter(|own| forms.is(own, Form::Private));
        self.declare(name, symbol, forms.signature.node(Con::SEQUENCE, equations.into_iter().chain(privacy)))
            .map(|_| (end, ()))
    }

    fn query(&mut self, start: At) -> Parsed<()> {
        let parser = self.parser;
        if parser.text(start) != "attacker" {
            return parser.refuse(
                parser.span(start, start),
                not_covered("ProVerif", parser.text(start), "a query other than `attacker:`"),
            );
        }
        let (end, secret) =
            self.term(if parser.text(start.next()) == "(" { start.next() } else { self.word(":", start.next())?.0 })?;
        if let Some(name) = secret.free_names().first() {
            return parser.refuse(
                parser.span(start, end),
                format!("`{name}` is undefined here: declare the secret above its query, as in `private free {name}.`"),
            );
        }
        let (text, forms) = (parser.source.slice(parser.span(start, end)).to_owned(), self.forms);
        let value = Theory { forms, declarations: &self.declared.meanings }.value(&secret).unwrap_or(secret);
        self.declared.claims.push(Query { text, secret: value });
        Ok((end, ()))
    }
}

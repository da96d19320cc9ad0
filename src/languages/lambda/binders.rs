//! Forms that bind several names: `λx y. M`, `λ(x:A) (y:B). M`, `μf. M`, `let a = M; b = N in P` and `K x y = x`.

use crate::syntax::{At, Parsed, Parser, Piece, Printer, Role};
use crate::term::{Con, Term};
use nom::Parser as _;
use nom::combinator::opt;

struct Reader<'a> {
    parser: &'a Parser<'a>,
    function: Con,
}

/// A name, and its type if the language has types.
struct Parameter {
    start: At,
    name: Term,
    annotation: Option<Term>,
}

pub fn function(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    Reader { parser, function: cons[0] }.abstraction(cons[0], start)
}

pub fn recursion(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    Reader { parser, function: cons[0] }.abstraction(cons[1], start)
}

/// `let a = M; b = N in P` is `(λa. (λb. P) N) M`.
pub fn local(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    let (reader, mut at, mut bindings) = (Reader { parser, function: cons[0] }, start.next(), Vec::new());
    loop {
        let (end, binding) = reader.binding(at)?;
        bindings.push(binding);
        at = parser.symbol(";")(end).map_or(end, |(next, ())| next);
        if at == end || parser.symbol("in")(at).is_ok() {
            break;
        }
    }
    let (at, ()) = parser.required("in", start)(at)?;
    let (end, body) = reader.body(bindings.iter().map(|(name, _)| name), at)?;
    let redex = |body, (name, value): (Parameter, Term)| {
        let span = parser.span(name.start, end);
        parser.signature().node(cons[1], [reader.bind(reader.function, name, body, end), value]).with_span(span)
    };
    Ok((end, bindings.into_iter().rfold(body, redex).with_span(parser.span(start, end))))
}

/// What follows the name of a definition: its parameters, `=` and its body.
pub fn definiens(parser: &Parser, cons: &[Con], name: At) -> Parsed<Term> {
    Reader { parser, function: cons[0] }.definiens(name, name.next())
}

impl Reader<'_> {
    /// Which child of a function is its body.
    fn last_kid(&self) -> usize {
        self.parser.notation.row_of(self.function).map_or(1, |row| row.holes().count() - 1)
    }

    fn name(&self, at: At) -> Parsed<Term> {
        if self.parser.text(at).starts_with(|c: char| c.is_ascii_digit()) {
            return self.parser.refuse(self.parser.span(at, at), "a numeral cannot be bound");
        }
        self.parser.binder(self.parser.sort_of(self.function, 0), at)
    }

    fn annotation(&self, at: At) -> Parsed<Option<Term>> {
        match (self.parser.symbol(":")(at), self.last_kid()) {
            (Ok(_), 1) => self.parser.refuse(self.parser.span(at, at), "this calculus has no types: `--lang stlc` has"),
            (Ok((at, ())), _) => {
                self.parser.term(self.parser.sort_of(self.function, 1), at).map(|(at, found)| (at, Some(found)))
            }
            (Err(_), _) => Ok((at, None)),
        }
    }

    /// `x y`, `x y:T` or `(x y:T)`: one type serves all the names before it.
    fn group(&self, start: At) -> Parsed<Vec<Parameter>> {
        let (mut at, is_enclosed) = opt(self.parser.symbol("(")).parse(start)?;
        let mut names = Vec::new();
        while let (next, Some(name)) = opt(|at| self.name(at)).parse(at)? {
            names.push((at, name));
            at = next;
        }
        if names.is_empty() {
            return self.name(at).map(|(at, _)| (at, Vec::new()));
        }
        let (mut end, annotation) = self.annotation(at)?;
        if is_enclosed.is_some() {
            (end, ()) = self.parser.required(")", start)(end)?;
        }
        Ok((
            end,
            names.into_iter().map(|(start, name)| Parameter { start, name, annotation: annotation.clone() }).collect(),
        ))
    }

    fn parameters(&self, mut at: At) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while let (next, Some(group)) = opt(|at| self.group(at)).parse(at)? {
            parameters.extend(group);
            at = next;
        }
        Ok((at, parameters))
    }

    fn body<'p>(&self, scope: impl Iterator<Item = &'p Parameter>, at: At) -> Parsed<Term> {
        let sort = self.parser.sort_of(self.function, self.last_kid());
        self.parser.within(scope.map(|parameter| &parameter.name), || self.parser.term(sort, at))
    }

    fn bind(&self, con: Con, Parameter { start, name, annotation }: Parameter, body: Term, end: At) -> Term {
        let annotation = (self.last_kid() > 1).then(|| annotation.unwrap_or_else(|| Term::marker(Con::OMITTED, 0)));
        let kids = [name].into_iter().chain(annotation).chain([body]);
        self.parser.signature().node(con, kids).with_span(self.parser.span(start, end))
    }

    fn curried(&self, parameters: Vec<Parameter>, at: At) -> Parsed<Term> {
        let (end, body) = self.body(parameters.iter(), at)?;
        Ok((end, parameters.into_iter().rfold(body, |body, parameter| self.bind(self.function, parameter, body, end))))
    }

    /// The first name is bound by `con`, and any others by functions.
    fn abstraction(&self, con: Con, start: At) -> Parsed<Term> {
        let parser = self.parser;
        let (at, mut parameters) = self.group(start.next())?;
        let (at, others) = self.parameters(at)?;
        parameters.extend(others);
        let at = match parser.symbol("→")(at) {
            Ok((next, ())) => next,
            Err(_) if parser.symbol("λ")(at).is_ok() => at,
            Err(_) => parser.required(".", start)(at)?.0,
        };
        let first = parameters.remove(0);
        let (end, body) = parser.within([&first.name].into_iter(), || self.curried(parameters, at))?;
        Ok((end, self.bind(con, Parameter { start, ..first }, body, end)))
    }

    fn definiens(&self, name: At, at: At) -> Parsed<Term> {
        let (at, parameters) = self.parameters(at)?;
        self.curried(parameters, self.parser.required("=", name)(at)?.0)
    }

    fn binding(&self, start: At) -> Parsed<(Parameter, Term)> {
        let (at, (name, annotation)) = (|at| self.name(at), |at| self.annotation(at)).parse(start)?;
        let (end, value) = self.definiens(start, at)?;
        Ok((end, (Parameter { start, name, annotation }, value)))
    }
}

/// For people, functions that are directly nested share one λ.
pub fn print(printer: &mut Printer, cons: &[Con], function: &Term) -> bool {
    if !printer.is_for_people() {
        return false;
    }
    printer.enclosed(function, |printer| {
        let mut rest = function;
        printer.push(Piece::Open { aligned: true, indent: 2 });
        printer.word("λ");
        while rest.con() == cons[0] {
            printer.term(rest.kid(0));
            rest = rest.kid(1);
            match rest.con() == cons[0] {
                true => printer.push(Piece::Fill),
                false => printer.text(".", Role::Symbol),
            }
        }
        printer.push(Piece::Space);
        printer.term(rest);
        printer.push(Piece::Close);
    });
    true
}

//! Church's numerals and booleans.

use crate::syntax::{At, Parsed, Parser};
use crate::term::{Con, Name, Signature, Term};

pub struct Numerals<'a> {
    signature: &'a Signature,
    cons: &'a [Con],
    /// `x`, `f x`, `f (f x)`, …, each a part of the next.
    bodies: Vec<Term>,
}

impl<'a> Numerals<'a> {
    pub fn new(signature: &'a Signature, cons: &'a [Con]) -> Self {
        Numerals { signature, cons, bodies: Vec::new() }
    }

    pub fn get(&mut self, number: usize) -> Term {
        let (signature, [function, application]) = (self.signature, [self.cons[0], self.cons[1]]);
        let [f, x] = ["f", "x"].map(|name| signature.variable(Name::new(name)));
        while self.bodies.len() <= number {
            let next =
                self.bodies.last().map_or(x.clone(), |last| signature.node(application, [f.clone(), last.clone()]));
            self.bodies.push(next);
        }
        signature.node(function, [f, signature.node(function, [x, self.bodies[number].clone()])])
    }
}

/// The numeral and the boolean that a term is, as far as it is one.
pub fn readings(cons: &[Con], term: &Term) -> Vec<String> {
    let opened =
        |term| Some(term).filter(|term: &&Term| term.con() == cons[0]).map(|term| (term.kid(0).name(), term.kid(1)));
    let Some((first, (second, mut body))) = opened(term).and_then(|(first, rest)| Some((first, opened(rest)?))) else {
        return Vec::new();
    };
    let mut count = 0u64;
    while body.con() == cons[1] && body.kid(0).name() == first && first != second {
        (body, count) = (body.kid(1), count + 1);
    }
    match count {
        0 if body.name() == second => vec!["0".to_owned(), "false".to_owned()],
        0 if body.name() == first => vec!["true".to_owned()],
        _ if body.name() == second => vec![count.to_string()],
        _ => Vec::new(),
    }
}

/// `if b then M else N` is the name `if`, applied to three terms. With no `then`, that name is read as any other.
pub fn conditional(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    let (signature, term) = (parser.signature(), |at| parser.term(parser.sort_of(cons[1], 0), at));
    let (at, test) = term(start.next())?;
    let (at, yes) = term(parser.symbol("then")(at)?.0)?;
    let (end, no) = term(parser.required("else", start)(at)?.0)?;
    let head = signature.variable(Name::new("if")).with_span(parser.span(start, start));
    Ok((
        end,
        [test, yes, no]
            .into_iter()
            .fold(head, |head, part| signature.node(cons[1], [head, part]).with_span(parser.span(start, end))),
    ))
}

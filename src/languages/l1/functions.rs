//! Functions with several parameters, and pairs as patterns: `fn (x:int) (y, z) => e`.

use crate::syntax::{At, Hook, HookAction, Parsed, Parser, Row};
use crate::term::{Con, Name, Span, Term, deep};
use nom::Parser as _;
use nom::combinator::opt;
use nom::sequence::preceded;

pub const NEEDS: &[&str] = &["fn x:T => e", "let x:T = e1 in e2", "let rec f:T = e1 in e2", "T1 -> T2", "unit"];

pub const FN: Hook = Hook {
    name: "l1-fn",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Sugar::new(parser, cons).function(at), print: None },
};

pub const MATCH: Hook = Hook {
    name: "l1-match",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Sugar::new(parser, cons).matching(at), print: None },
};

pub struct Sugar<'a> {
    pub parser: &'a Parser<'a>,
    pub function: Con,
    pub plain_let: Con,
    pub recursive_let: Con,
    pub arrow: Con,
    unit: Con,
}

pub struct Pattern {
    pub start: At,
    pub shape: Shape,
    pub annotation: Term,
}

pub enum Shape {
    Name(Term),
    /// Each half, with the form that takes it out of a pair.
    Pair(Vec<(Con, Pattern)>),
}

impl Pattern {
    pub fn names(&self) -> Vec<&Term> {
        match &self.shape {
            Shape::Name(name) => vec![name],
            Shape::Pair(halves) => halves.iter().flat_map(|(_, half)| half.names()).collect(),
        }
    }
}

/// Patterns are nested no deeper, so that plain recursion serves for them.
const MAX_PATTERN_DEPTH: usize = 32;

pub fn omitted() -> Term {
    Term::marker(Con::OMITTED, 0)
}

/// A variable called `stem`, or nearly so, that is free in none of `terms`.
pub fn unused(parser: &Parser, stem: &str, terms: &[&Term]) -> Term {
    let (name, is_taken) = (Name::new(stem), |name| terms.iter().any(|term| term.has_free(name)));
    parser.signature().variable(if is_taken(name) { name.variant(is_taken) } else { name })
}

impl<'a> Sugar<'a> {
    pub fn new(parser: &'a Parser<'a>, cons: &[Con]) -> Self {
        Sugar { parser, function: cons[0], plain_let: cons[1], recursive_let: cons[2], arrow: cons[3], unit: cons[4] }
    }

    pub fn name(&self, at: At) -> Parsed<Term> {
        self.parser.binder(self.parser.sort_of(self.function, 0), at)
    }

    pub fn annotation(&self, at: At) -> Parsed<Term> {
        let Ok((at, ())) = self.parser.symbol(":")(at) else { return Ok((at, omitted())) };
        self.parser.term(self.parser.sort_of(self.function, 1), at)
    }

    pub fn expression<'t>(&self, scope: impl IntoIterator<Item = &'t Term>, at: At) -> Parsed<Term> {
        self.parser.within(scope.into_iter(), || self.parser.term(self.parser.sort_of(self.function, 2), at))
    }

    /// `fst` and `snd`. A definition that borrows these hooks need not have them, and then has no pairs as patterns.
    fn projections(&self) -> Option<[Con; 2]> {
        let notation = self.parser.notation;
        let form = |word| {
            let word = Some(notation.keyword(word)?);
            notation.rows.iter().find(|row| row.keyword(0) == word && row.items.len() == 2)?.con()
        };
        Some([form("fst")?, form("snd")?]).filter(|_| self.parser.is_in_a_program())
    }

    /// An expression, or a pair of them with no parentheses.
    pub fn bare_pair(&self, start: At) -> Parsed<Term> {
        let (parser, notation) = (self.parser, self.parser.notation);
        let (at, first) = self.expression([], start)?;
        let is_pair = |row: &&Row| row.keyword(0) == notation.keyword("(") && row.keyword(2) == notation.keyword(",");
        let pair = parser.symbol(",")(at).ok().and_then(|_| notation.rows.iter().find(is_pair)?.con());
        let Some(pair) = pair else { return Ok((at, first)) };
        let (end, second) = self.expression([], at.next())?;
        Ok((end, parser.signature().node(pair, [first, second]).with_span(parser.span(start, end))))
    }

    /// `x`, `(x:T)`, `()` or `(p, p)`.
    pub fn pattern(&self, start: At, depth: usize) -> Parsed<Pattern> {
        let (parser, signature) = (self.parser, self.parser.signature());
        let Ok((at, ())) = parser.symbol("(")(start) else {
            return self
                .name(start)
                .map(|(at, name)| (at, Pattern { start, shape: Shape::Name(name), annotation: omitted() }));
        };
        if let Ok((at, ())) = parser.symbol(")")(at) {
            let (shape, annotation) = (Shape::Name(signature.variable(Name::new("_"))), signature.node(self.unit, []));
            return Ok((at, Pattern { start, shape, annotation }));
        } else if depth > MAX_PATTERN_DEPTH {
            return parser.refuse(parser.span(start, start), "this pattern is nested too deeply");
        }
        let (at, first) = self.annotated(at, depth + 1)?;
        let (at, whole) = self.pair_with(first, at, depth + 1)?;
        Ok((parser.required(")", start)(at)?.0, Pattern { start, ..whole }))
    }

    fn annotated(&self, start: At, depth: usize) -> Parsed<Pattern> {
        let (at, pattern) = deep(|| self.pattern(start, depth))?;
        let (at, annotation) = self.annotation(at)?;
        self.with_annotation(pattern, annotation, at)
    }

    pub fn with_annotation(&self, pattern: Pattern, annotation: Term, end: At) -> Parsed<Pattern> {
        if annotation.con() == Con::OMITTED {
            return Ok((end, pattern));
        } else if pattern.annotation.con() != Con::OMITTED && pattern.annotation != annotation {
            return self.parser.refuse(self.parser.span(pattern.start, end), "this parameter is given two types");
        }
        Ok((end, Pattern { annotation, ..pattern }))
    }

    /// `first`, or the pair that it begins if a comma follows it.
    pub fn pair_with(&self, first: Pattern, at: At, depth: usize) -> Parsed<Pattern> {
        let (parser, start) = (self.parser, first.start);
        let Some(((at, ()), [fst, snd])) = parser.symbol(",")(at).ok().zip(self.projections()) else {
            return Ok((at, first));
        };
        let (end, second) = self.annotated(at, depth)?;
        let pair = Pattern { start, shape: Shape::Pair(vec![(fst, first), (snd, second)]), annotation: omitted() };
        let names = pair.names();
        let is_again =
            |(index, name): &(usize, &&Term)| names[..*index].contains(name) && name.name() != Some(Name::new("_"));
        if let Some((_, name)) = names.iter().enumerate().find(is_again) {
            return parser.refuse(name.span().unwrap_or_default(), "this name is in the pattern twice");
        } else if parser.symbol(",")(end).is_ok() {
            return parser.refuse(parser.span(end, end), "L1 has only pairs: write three parts as `(a, (b, c))`");
        }
        Ok((end, pair))
    }

    pub fn parameters(&self, mut at: At) -> Parsed<Vec<Pattern>> {
        let mut parameters = Vec::new();
        while let (next, Some(parameter)) = opt(|at| self.pattern(at, 0)).parse(at)? {
            parameters.push(parameter);
            at = next;
        }
        Ok((at, parameters))
    }

    /// A name for what the pattern matches, and `body` under a `let` for each of its parts.
    fn taken_apart(&self, pattern: &Pattern, body: Term, end: At) -> (Term, Term) {
        let halves = match &pattern.shape {
            Shape::Name(name) => return (name.clone(), body),
            Shape::Pair(halves) => halves,
        };
        let whole = unused(self.parser, "p", &[pattern.names(), vec![&body]].concat());
        let span = self.parser.span(pattern.start, end);
        let half = |body, (projection, half): &(Con, Pattern)| {
            let part = self.parser.signature().node(*projection, [whole.clone().with_span(span)]).with_span(span);
            self.binding(half, part, body, span, end)
        };
        (whole.clone(), halves.iter().rfold(body, half))
    }

    /// `let pattern = value in body`
    pub fn binding(&self, pattern: &Pattern, value: Term, body: Term, span: Span, end: At) -> Term {
        let (name, body) = self.taken_apart(pattern, body, end);
        self.parser.signature().node(self.plain_let, [name, pattern.annotation.clone(), value, body]).with_span(span)
    }

    pub fn curried(&self, parameters: &[Pattern], body: Term, end: At) -> Term {
        parameters.iter().rfold(body, |body, pattern| {
            let ((name, body), span) = (self.taken_apart(pattern, body, end), self.parser.span(pattern.start, end));
            self.parser.signature().node(self.function, [name, pattern.annotation.clone(), body]).with_span(span)
        })
    }

    fn function(&self, start: At) -> Parsed<Term> {
        let parser = self.parser;
        let (at, first) = preceded(parser.symbol("fn"), |at| self.pattern(at, 0)).parse(start)?;
        let (at, mut parameters) = self.parameters(at)?;
        parameters.insert(0, first);
        let (at, annotation) = self.annotation(at)?;
        if let Some(last) = parameters.pop() {
            parameters.push(self.with_annotation(last, annotation, at)?.1);
        }
        let (at, ()) = parser.required("=>", start)(at)?;
        let (end, body) = self.expression(parameters.iter().flat_map(Pattern::names), at)?;
        Ok((end, self.curried(&parameters, body, end).with_span(parser.span(start, end))))
    }

    /// `match e with (x, y) => e`
    fn matching(&self, start: At) -> Parsed<Term> {
        let parser = self.parser;
        let (at, (value, (), _)) =
            (|at| self.expression([], at), parser.symbol("with"), opt(parser.symbol("|"))).parse(start.next())?;
        parser.symbol("(")(at)?;
        let (at, (pattern, ())) = (|at| self.pattern(at, 0), parser.required("=>", start)).parse(at)?;
        let (end, body) = self.expression(pattern.names(), at)?;
        Ok((end, self.binding(&pattern, value, body, parser.span(start, end), end)))
    }
}

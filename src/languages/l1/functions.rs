//! Functions with several parameters: `let rec f (x:int) y : int = e in e`, and `fn (x:int) y => e`.

use crate::syntax::{At, Hook, HookAction, Parsed, Parser};
use crate::term::{Con, Name, Substitution, Term};
use nom::Parser as _;
use nom::combinator::opt;
use nom::sequence::preceded;

const NEEDS: &[&str] = &["fn x:T => e", "let x:T = e1 in e2", "let rec f:T = e1 in e2", "T1 -> T2", "unit"];

pub const LET: Hook = Hook {
    name: "l1-let",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Sugar::new(parser, cons).declaration(at), print: None },
};

pub const FN: Hook = Hook {
    name: "l1-fn",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Sugar::new(parser, cons).function(at), print: None },
};

struct Sugar<'a> {
    parser: &'a Parser<'a>,
    function: Con,
    plain_let: Con,
    recursive_let: Con,
    arrow: Con,
    unit: Con,
}

struct Parameter {
    start: At,
    name: Term,
    annotation: Term,
}

fn omitted() -> Term {
    Term::marker(Con::OMITTED, 0)
}

impl<'a> Sugar<'a> {
    fn new(parser: &'a Parser<'a>, cons: &[Con]) -> Self {
        Sugar { parser, function: cons[0], plain_let: cons[1], recursive_let: cons[2], arrow: cons[3], unit: cons[4] }
    }

    fn name(&self, at: At) -> Parsed<Term> {
        self.parser.binder(self.parser.sort_of(self.function, 0), at)
    }

    fn annotation(&self, at: At) -> Parsed<Term> {
        let Ok((at, ())) = self.parser.symbol(":")(at) else { return Ok((at, omitted())) };
        self.parser.term(self.parser.sort_of(self.function, 1), at)
    }

    fn expression<'t>(&self, scope: impl Iterator<Item = &'t Term>, at: At) -> Parsed<Term> {
        self.parser.within(scope, || self.parser.term(self.parser.sort_of(self.function, 2), at))
    }

    /// `x`, `(x:T)` or `()`.
    fn parameter(&self, start: At) -> Parsed<Parameter> {
        let (parser, signature) = (self.parser, self.parser.signature());
        let Ok((at, ())) = parser.symbol("(")(start) else {
            return self.name(start).map(|(at, name)| (at, Parameter { start, name, annotation: omitted() }));
        };
        if let Ok((at, ())) = parser.symbol(")")(at) {
            let (name, annotation) = (signature.variable(Name::new("_")), signature.node(self.unit, []));
            return Ok((at, Parameter { start, name, annotation }));
        }
        let (at, (name, annotation, ())) =
            (|at| self.name(at), |at| self.annotation(at), parser.required(")", start)).parse(at)?;
        Ok((at, Parameter { start, name, annotation }))
    }

    fn parameters(&self, mut at: At) -> Parsed<Vec<Parameter>> {
        let mut parameters = Vec::new();
        while let (next, Some(parameter)) = opt(|at| self.parameter(at)).parse(at)? {
            parameters.push(parameter);
            at = next;
        }
        Ok((at, parameters))
    }

    fn curried(&self, parameters: Vec<Parameter>, body: Term, end: At) -> Term {
        parameters.into_iter().rfold(body, |body, Parameter { start, name, annotation }| {
            self.parser
                .signature()
                .node(self.function, [name, annotation, body])
                .with_span(self.parser.span(start, end))
        })
    }

    fn function(&self, start: At) -> Parsed<Term> {
        let parser = self.parser;
        let (at, first) = preceded(parser.symbol("fn"), |at| self.parameter(at)).parse(start)?;
        let (at, mut parameters) = self.parameters(at)?;
        parameters.insert(0, first);
        let (at, annotation) = self.annotation(at)?;
        if let Some(last) = parameters.last_mut().filter(|_| annotation.con() != Con::OMITTED) {
            if last.annotation.con() != Con::OMITTED && last.annotation != annotation {
                return parser.refuse(parser.span(last.start, at), "this parameter is given two types");
            }
            last.annotation = annotation;
        }
        let (at, ()) = parser.required("=>", start)(at)?;
        let (end, body) = self.expression(parameters.iter().map(|parameter| &parameter.name), at)?;
        Ok((end, self.curried(parameters, body, end).with_span(parser.span(start, end))))
    }

    fn declaration(&self, start: At) -> Parsed<Term> {
        let (parser, signature) = (self.parser, self.parser.signature());
        let (at, (recursive, _)) =
            preceded(parser.symbol("let"), (opt(parser.symbol("rec")), opt(|at| self.val(at)))).parse(start)?;
        let (at, (name, parameters, result)) =
            (|at| self.name(at), |at| self.parameters(at), |at| self.annotation(at)).parse(at)?;
        let annotation =
            parameters.iter().filter(|_| result.con() != Con::OMITTED).rfold(result.clone(), |result, parameter| {
                signature
                    .node(self.arrow, [parameter.annotation.clone(), result])
                    .with_span(parser.span(parameter.start, at))
            });
        let (from, ()) = parser.required("=", start)(at)?;
        let scope = parameters.iter().map(|parameter| &parameter.name).chain(recursive.map(|()| &name));
        let (at, body) = self.expression(scope, from)?;
        let mut bound = self.curried(parameters, body, at);
        let (at, ()) = parser.required("in", start)(at)?;
        if recursive.is_some() {
            bound = self.recursive_function(&name, bound, at)?.1;
        }
        let (at, rest) = self.expression([&name].into_iter(), at)?;
        let (end, _) = opt(parser.symbol("end")).parse(at)?;
        let con = if recursive.is_some() { self.recursive_let } else { self.plain_let };
        Ok((end, signature.node(con, [name, annotation, bound, rest]).with_span(parser.span(start, end))))
    }

    /// The `val` of `let val x`, which is a name in `let val = 1`.
    fn val(&self, at: At) -> Parsed<()> {
        let (next, ()) = self.parser.symbol("val")(at)?;
        self.name(next).map(|_| (next, ()))
    }

    /// E-LetRec would let the function's name capture a parameter of the same name, so that parameter is renamed.
    fn recursive_function(&self, name: &Term, bound: Term, at: At) -> Parsed<Term> {
        let signature = self.parser.signature();
        if bound.con() != self.function && bound.con() != Con::META && bound.con() != Con::WILDCARD {
            return self
                .parser
                .refuse(bound.span().unwrap_or_default(), "`let rec` defines a function, so this must be a `fn`");
        }
        let ([parameter, annotation, body], Some(old)) = (bound.kids(), name.name()) else { return Ok((at, bound)) };
        if parameter.name() != Some(old) {
            return Ok((at, bound));
        }
        let new = signature.variable(old.variant(|name| body.has_free(name)));
        let body = Substitution::new(signature, old, new.clone()).apply(body.clone());
        Ok((at, signature.rebuild(&bound, [new, annotation.clone(), body])))
    }
}

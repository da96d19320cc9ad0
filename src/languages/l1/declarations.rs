//! `let` as ML writes it: with parameters or a pattern, with several bindings, and with no `in` at the top level.

use super::bindings::{Kind, next_declaration, split};
use super::commands::is_in_a_block;
use super::functions::{NEEDS, Pattern, Shape, Sugar, omitted, unused};
use crate::syntax::{At, Hook, HookAction, Parsed};
use crate::term::{Con, Name, Span, Substitution, Term, deep};
use nom::Parser as _;

pub const LET: Hook = Hook {
    name: "l1-let",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Reader(Sugar::new(parser, cons)).form(at), print: None },
};

/// Each function of a `let rec` holds a copy of those after it, so the term doubles with each.
const MAX_BINDINGS: usize = 8;

struct Reader<'a>(Sugar<'a>);

enum Declaration {
    /// None of the values sees any of the names.
    Plain(Vec<(Pattern, Term)>),
    /// The name, the type and the function of each.
    Recursive(Vec<[Term; 3]>),
}

impl Declaration {
    fn names(&self) -> Vec<&Term> {
        match self {
            Declaration::Plain(bindings) => bindings.iter().flat_map(|(pattern, _)| pattern.names()).collect(),
            Declaration::Recursive(functions) => functions.iter().map(|[name, ..]| name).collect(),
        }
    }
}

impl Reader<'_> {
    fn is(&self, word: &'static str, at: At) -> bool {
        self.0.parser.symbol(word)(at).is_ok()
    }

    fn form(&self, start: At) -> Parsed<Term> {
        let begins_a_program = start.0 == 0 || self.is(";;", At(start.0 - 1));
        self.let_form(start, begins_a_program && self.0.parser.is_in_a_program(), false)
    }

    fn let_form(&self, start: At, is_at_the_top: bool, follows_another: bool) -> Parsed<Term> {
        let parser = self.0.parser;
        let (at, (declaration, kind)) = self.declaration(start, parser.symbol("let")(start)?.0)?;
        // Unless `;;` or the last `let` says that these are declarations, the `in` has more likely been forgotten.
        let count = |word| {
            (at.0..).map(|at| parser.text(At(at))).take_while(|own| !own.is_empty()).filter(|own| *own == word).count()
        };
        let is_whole = || {
            self.is(";;", at)
                || parser.text(at).is_empty() && follows_another
                || self.is("let", at) && (follows_another || count(";;") > 0 || count("let") > count("in"))
        };
        let (end, rest) = if is_at_the_top && is_whole() {
            let last = declaration.names().pop().filter(|name| name.name() != Some(Name::new("_"))).cloned();
            match parser.within(declaration.names().into_iter(), || deep(|| self.top_level(at)))? {
                (end, Some(rest)) => (end, rest),
                (end, None) => match (last, declaration) {
                    (Some(last), declaration) => return Ok((end, self.scope(declaration, last, start, at))),
                    (None, Declaration::Plain(mut bindings)) if bindings.len() == 1 => {
                        return Ok((end, bindings.remove(0).1));
                    }
                    (None, _) => return parser.refuse(parser.span(start, at), "this declares nothing"),
                },
            }
        } else {
            parser.within(declaration.names().into_iter(), || self.body(start, at, kind))?
        };
        Ok((end, self.scope(declaration, rest, start, end)))
    }

    /// What follows a declaration of the `let` at `opener`: `in e`, or in Standard ML more declarations first.
    fn body(&self, opener: At, at: At, kind: Kind) -> Parsed<Term> {
        let parser = self.0.parser;
        if let Some(start) = next_declaration(parser, at).filter(|_| kind.is_standard_ml) {
            let (at, (declaration, kind)) = self.declaration(opener, start)?;
            let (end, rest) =
                parser.within(declaration.names().into_iter(), || deep(|| self.body(opener, at, kind)))?;
            return Ok((end, self.scope(declaration, rest, start, end)));
        }
        let (end, body) = self.0.expression([], parser.required("in", opener)(at)?.0)?;
        let has_an_end = self.is("end", end) && (kind.is_standard_ml || !is_in_a_block(parser));
        Ok((if has_an_end { end.next() } else { end }, body))
    }

    /// All that follows a declaration with no `in` is one program, so that its parts share their store.
    fn top_level(&self, mut start: At) -> Parsed<Option<Term>> {
        let parser = self.0.parser;
        while self.is(";;", start) {
            start = start.next();
        }
        if parser.text(start).is_empty() {
            return Ok((start, None));
        }
        let (at, first) =
            if self.is("let", start) { self.let_form(start, true, true) } else { self.0.expression([], start) }?;
        let (end, rest) = if self.is(";;", at) { deep(|| self.top_level(at))? } else { (at, None) };
        let Some(rest) = rest else { return Ok((end, Some(first))) };
        let is_a_command = (start.0..at.0).any(|at| ["print", "while", "for", ":="].contains(&parser.text(At(at))));
        if !is_a_command && !self.is("let", start) {
            let message = "this result is not shown: after a declaration, the rest of the file is one program";
            parser.note(start, message, "`print e` shows a number on the way");
        }
        let dropped = Pattern { start, shape: Shape::Name(unused(parser, "_", &[&rest])), annotation: omitted() };
        Ok((end, Some(self.scope(Declaration::Plain(vec![(dropped, first)]), rest, start, end))))
    }

    fn scope(&self, declaration: Declaration, rest: Term, start: At, end: At) -> Term {
        let span = self.0.parser.span(start, end);
        match declaration {
            Declaration::Plain(bindings) => self.simultaneous(bindings, rest, span, end),
            Declaration::Recursive(functions) => self.recursion(&functions, rest, span),
        }
    }

    /// A `let` for each binding. One whose name a later value uses waits under another name until those are evaluated.
    fn simultaneous(&self, mut bindings: Vec<(Pattern, Term)>, rest: Term, span: Span, end: At) -> Term {
        let count = bindings.len();
        for index in 0..count {
            let ((pattern, _), later) = (&bindings[index], &bindings[index + 1..count]);
            let is_used = |name: Name| later.iter().any(|(_, value)| value.has_free(name));
            if let Some(stem) = pattern.names().into_iter().filter_map(Term::name).find(|name| is_used(*name)) {
                let all = bindings.iter().flat_map(|(pattern, value)| pattern.names().into_iter().chain([value]));
                let waiting = unused(self.0.parser, &stem.text(), &all.chain([&rest]).collect::<Vec<_>>());
                let held = Pattern { start: pattern.start, shape: Shape::Name(waiting.clone()), annotation: omitted() };
                let pattern = std::mem::replace(&mut bindings[index].0, held);
                bindings.push((pattern, waiting));
            }
        }
        bindings.into_iter().rfold(rest, |rest, (pattern, value)| self.0.binding(&pattern, value, rest, span, end))
    }

    /// What stands from `start` on, after the `let` at `opener`.
    fn declaration(&self, opener: At, start: At) -> Parsed<(Declaration, Kind)> {
        let (sugar, parser) = (&self.0, self.0.parser);
        // `val` is a name in `let val = 1`.
        let past_val = |at: At| {
            let binds = || sugar.name(at.next()).is_ok() || self.is("rec", at.next()) || self.is_pair(at.next());
            if self.is("val", at) && binds() { at.next() } else { at }
        };
        let at = past_val(start);
        let is_recursive = self.is("rec", at) || parser.text(at) == "fun";
        let kind = Kind { is_recursive, is_standard_ml: at > start || parser.text(at) == "fun" };
        let bindings = split(parser, if is_recursive { past_val(at.next()) } else { at }, kind);
        if let Some((head, _)) = bindings.get(MAX_BINDINGS) {
            return parser.refuse(parser.span(*head, *head), format!("`and` joins at most {MAX_BINDINGS} definitions"));
        } else if is_recursive {
            return self.functions(opener, &bindings).map(|(end, own)| (end, (Declaration::Recursive(own), kind)));
        }
        let (end, plain) = self.each(&bindings, |head| self.plain(opener, head))?;
        Ok((end, (Declaration::Plain(plain), kind)))
    }

    /// Reads each binding, up to where it must end.
    fn each<T>(&self, bindings: &[(At, Option<At>)], read: impl Fn(At) -> Parsed<T>) -> Parsed<Vec<T>> {
        let (parser, mut all, mut at) = (self.0.parser, Vec::new(), At(0));
        for &(head, boundary) in bindings {
            let (end, own) = parser.up_to(boundary.unwrap_or(At(usize::MAX)), || read(head))?;
            if boundary.is_some_and(|boundary| boundary != end) {
                return parser.unexpected("`and` or `in`", end, None);
            }
            all.push(own);
            at = end;
        }
        Ok((at, all))
    }

    fn plain(&self, opener: At, start: At) -> Parsed<(Pattern, Term)> {
        let (sugar, parser) = (&self.0, self.0.parser);
        if !self.is("(", start) && !self.is(",", start.next()) {
            let (end, [name, annotation, value]) = self.definition(opener, start)?;
            return Ok((end, (Pattern { start, shape: Shape::Name(name), annotation }, value)));
        }
        let (at, first) = sugar.pattern(start, 0)?;
        let (at, pattern) = sugar.pair_with(first, at, 0)?;
        let (at, annotation) = sugar.annotation(at)?;
        let (at, pattern) = sugar.with_annotation(pattern, annotation, at)?;
        let (end, value) = sugar.bare_pair(parser.required("=", opener)(at)?.0)?;
        Ok((end, (pattern, value)))
    }

    fn is_pair(&self, at: At) -> bool {
        self.is("(", at) && matches!(self.0.pattern(at, 0), Ok((_, Pattern { shape: Shape::Pair(_), .. })))
    }

    /// `f (x:int) y : int = e`, as a name, a type and a term.
    fn definition(&self, opener: At, at: At) -> Parsed<[Term; 3]> {
        let (sugar, parser) = (&self.0, self.0.parser);
        let (at, (name, parameters, result)) =
            (|at| sugar.name(at), |at| sugar.parameters(at), |at| sugar.annotation(at)).parse(at)?;
        let arrow = |result, parameter: &Pattern| {
            let span = parser.span(parameter.start, at);
            parser.signature().node(sugar.arrow, [parameter.annotation.clone(), result]).with_span(span)
        };
        let annotation = parameters.iter().filter(|_| result.con() != Con::OMITTED).rfold(result.clone(), arrow);
        let (end, body) =
            sugar.expression(parameters.iter().flat_map(Pattern::names), parser.required("=", opener)(at)?.0)?;
        Ok((end, [name, annotation, sugar.curried(&parameters, body, end)]))
    }

    /// The functions of a `let rec`.
    fn functions(&self, opener: At, bindings: &[(At, Option<At>)]) -> Parsed<Vec<[Term; 3]>> {
        let (sugar, parser) = (&self.0, self.0.parser);
        let names = bindings.iter().map(|(head, _)| Ok(sugar.name(*head)?.1)).collect::<Result<Vec<Term>, _>>()?;
        let place = |term: &Term| term.span().unwrap_or_default();
        if let Some(again) = (0..names.len()).find(|index| names[..*index].contains(&names[*index])) {
            return parser.refuse(place(&names[again]), "this `let rec` defines this name twice");
        }
        self.each(bindings, |head| match parser.within(names.iter(), || self.definition(opener, head))? {
            (_, [_, _, value]) if ![sugar.function, Con::META, Con::WILDCARD].contains(&value.con()) => {
                parser.refuse(place(&value), "`let rec` defines a function, so this must be a `fn`")
            }
            read => Ok(read),
        })
    }

    /// By Bekić's lemma: each function defines those after it again, under its own parameter.
    fn recursion(&self, functions: &[[Term; 3]], rest: Term, span: Span) -> Term {
        let signature = self.0.parser.signature();
        let Some(([name, annotation, function], later)) = functions.split_first() else { return rest };
        let function = match function.kids() {
            [parameter, own, body] if function.con() == self.0.function => {
                // E-LetRec would let the function's name capture its parameter, and the parameter must capture nothing.
                let others = || later.iter().flat_map(|[name, _, function]| [name, function]).chain([name]);
                let is_taken = |own| others().any(|term| term.has_free(own));
                let (parameter, body) = match parameter.name().filter(|old| is_taken(*old)) {
                    Some(old) => {
                        let new = signature.variable(old.variant(|own| is_taken(own) || body.has_free(own)));
                        (new.clone(), Substitution::new(signature, old, new).apply(body.clone()))
                    }
                    None => (parameter.clone(), body.clone()),
                };
                let needs_later = later.iter().filter_map(|[name, ..]| name.name()).any(|name| body.has_free(name));
                let body =
                    if needs_later { self.recursion(later, body, function.span().unwrap_or(span)) } else { body };
                signature.rebuild(function, [parameter, own.clone(), body])
            }
            _ => function.clone(),
        };
        let kids = [name.clone(), annotation.clone(), function, self.recursion(later, rest, span)];
        signature.node(self.0.recursive_let, kids).with_span(span)
    }
}

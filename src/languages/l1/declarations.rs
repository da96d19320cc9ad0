//! `let` as ML writes it: with parameters or a pattern, with `and` for mutual recursion, and with no `in` at the top level.

use super::functions::{NEEDS, Pattern, Shape, Sugar, omitted, unused};
use crate::syntax::{At, Hook, HookAction, Parsed, is_word_start};
use crate::term::{Con, Name, Span, Substitution, Term, deep};
use nom::Parser as _;
use nom::combinator::opt;

pub const LET: Hook = Hook {
    name: "l1-let",
    needs: NEEDS,
    action: HookAction::Form { parse: |parser, cons, at| Reader(Sugar::new(parser, cons)).form(at), print: None },
};

/// Each function holds a copy of those after it, so the term doubles with each.
const MAX_MUTUAL: usize = 8;

struct Reader<'a>(Sugar<'a>);

enum Declaration {
    Plain(Pattern, Term),
    /// The name, the type and the function of each.
    Recursive(Vec<[Term; 3]>),
}

impl Declaration {
    fn names(&self) -> Vec<&Term> {
        match self {
            Declaration::Plain(pattern, _) => pattern.names(),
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
        let (at, declaration) = self.declaration(start)?;
        // Where no `;;` says that these are declarations, the `in` has more likely been forgotten.
        let is_whole = self.is(";;", at)
            || parser.text(at).is_empty() && follows_another
            || self.is("let", at) && (follows_another || parser.source.text.contains(";;"));
        let (end, rest) = if is_at_the_top && is_whole {
            let last = declaration.names().pop().filter(|name| name.name() != Some(Name::new("_"))).cloned();
            match parser.within(declaration.names().into_iter(), || deep(|| self.top_level(at)))? {
                (end, Some(rest)) => (end, rest),
                (end, None) => match (last, declaration) {
                    (Some(last), declaration) => return Ok((end, self.scope(declaration, last, start, at))),
                    (None, Declaration::Plain(_, value)) => return Ok((end, value)),
                    (None, _) => return parser.refuse(parser.span(start, at), "this declares nothing"),
                },
            }
        } else {
            let (end, rest) = self.0.expression(declaration.names(), parser.required("in", start)(at)?.0)?;
            (opt(parser.symbol("end")).parse(end)?.0, rest)
        };
        Ok((end, self.scope(declaration, rest, start, end)))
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
        let dropped = Pattern { start, shape: Shape::Name(unused(parser, "_", &[&rest])), annotation: omitted() };
        Ok((end, Some(self.scope(Declaration::Plain(dropped, first), rest, start, end))))
    }

    fn scope(&self, declaration: Declaration, rest: Term, start: At, end: At) -> Term {
        let span = self.0.parser.span(start, end);
        match declaration {
            Declaration::Plain(pattern, value) => self.0.binding(&pattern, value, rest, span, end),
            Declaration::Recursive(functions) => self.recursion(&functions, rest, span),
        }
    }

    fn declaration(&self, start: At) -> Parsed<Declaration> {
        let (sugar, parser) = (&self.0, self.0.parser);
        let (at, ()) = parser.symbol("let")(start)?;
        // `val` is a name in `let val = 1`.
        let past_val = |at: At| {
            let binds = || sugar.name(at.next()).is_ok() || self.is("rec", at.next()) || self.is_pair(at.next());
            if self.is("val", at) && binds() { at.next() } else { at }
        };
        let at = if self.is("val", at) && self.is("rec", at.next()) { at.next() } else { at };
        if self.is("rec", at) || parser.text(at) == "fun" {
            return self.functions(start, past_val(at.next()));
        }
        let at = past_val(at);
        if self.is("(", at) || self.is(",", at.next()) {
            let (at, first) = sugar.pattern(at, 0)?;
            let (at, pattern) = sugar.pair_with(first, at, 0)?;
            let (at, annotation) = sugar.annotation(at)?;
            let (at, pattern) = sugar.with_annotation(pattern, annotation, at)?;
            let (end, value) = sugar.expression([], parser.required("=", start)(at)?.0)?;
            return Ok((end, Declaration::Plain(pattern, value)));
        }
        let (end, [name, annotation, value]) = self.definition(start, at)?;
        Ok((end, Declaration::Plain(Pattern { start: at, shape: Shape::Name(name), annotation }, value)))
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

    /// The functions of a `let rec`, the first of which is named at `first`.
    fn functions(&self, opener: At, first: At) -> Parsed<Declaration> {
        let (sugar, parser) = (&self.0, self.0.parser);
        let heads: Vec<At> = [first].into_iter().chain(self.joints(first).into_iter().map(At::next)).collect();
        if let Some(head) = heads.get(MAX_MUTUAL) {
            return parser.refuse(parser.span(*head, *head), format!("a `let rec` has at most {MAX_MUTUAL} functions"));
        }
        let names = heads.iter().map(|head| Ok(sugar.name(*head)?.1)).collect::<Result<Vec<Term>, _>>()?;
        let (mut functions, mut at) = (Vec::new(), first);
        for (index, head) in heads.iter().enumerate() {
            let joint = heads.get(index + 1).map(|next| At(next.0 - 1));
            let read = || parser.within(names.iter(), || self.definition(opener, *head));
            let (end, function) = parser.up_to(joint.unwrap_or(At(usize::MAX)), read)?;
            let place = |term: &Term| term.span().unwrap_or_default();
            if joint.is_some_and(|joint| joint != end) {
                return parser.unexpected("`and` or `in`", end, None);
            } else if names[..index].contains(&function[0]) {
                return parser.refuse(place(&function[0]), "this `let rec` defines this name twice");
            } else if ![sugar.function, Con::META, Con::WILDCARD].contains(&function[2].con()) {
                return parser.refuse(place(&function[2]), "`let rec` defines a function, so this must be a `fn`");
            }
            functions.push(function);
            at = end;
        }
        Ok((at, Declaration::Recursive(functions)))
    }

    /// Each `and` that begins another function. It is a conjunction where the name after it already means something.
    fn joints(&self, first: At) -> Vec<At> {
        let parser = self.0.parser;
        let (mut joints, mut depth, mut from) = (Vec::new(), 0, first);
        for at in (first.0..).map(At).take_while(|_| parser.is_in_a_program()) {
            match parser.text(at) {
                "(" | "[" | "{" | "let" => depth += 1,
                "" | ";;" => break,
                ")" | "]" | "}" | "in" if depth == 0 => break,
                ")" | "]" | "}" | "in" => depth -= 1,
                "and" if depth == 0 && self.heads_a_function(at.next()) && !self.is_known(at.next(), first, from) => {
                    joints.push(at);
                    from = at.next();
                }
                _ => {}
            }
        }
        joints
    }

    /// `f x … =` or `f = fn`, or the same with types.
    fn heads_a_function(&self, at: At) -> bool {
        let next = at.next();
        let is_in_a_head =
            |at: At| !["=", ":", "=>", "in", "and", "let", "then", "else"].into_iter().any(|word| self.is(word, at));
        let is_part = |word: &str| word.starts_with(is_word_start) || matches!(word, "(" | ")" | ",");
        let end = (next.0..).map(At).find(|at| !is_in_a_head(*at) || !is_part(self.0.parser.text(*at))).unwrap_or(next);
        let is_function = |at: At| self.is("fn", at) || self.is("(", at) && self.is("fn", at.next());
        self.0.parser.text(at).starts_with(is_word_start)
            && (self.is(":", end) || self.0.parser.text(end) == "=" && (end > next || is_function(end.next())))
    }

    /// Whether the name at `at` is in scope there, or is a word of the language: `and not x = y`, `and hd l = 1`.
    fn is_known(&self, at: At, first: At, head: At) -> bool {
        let (parser, word) = (self.0.parser, self.0.parser.text(at));
        let (mut is_binding, mut is_bound) = (true, false);
        // Between the function's name and here: its parameters, and what its `fn`s and arms bind.
        for at in (head.0..at.0).map(At) {
            is_bound |= is_binding && parser.text(at) == word;
            is_binding = ["fn", "let", "with", "|"].into_iter().any(|own| self.is(own, at))
                || is_binding && !self.is("=", at) && !self.is("=>", at);
        }
        is_bound
            || word == parser.text(first)
            || parser.is_in_scope(Name::new(word))
            || parser.notation.begins_a_form(word)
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

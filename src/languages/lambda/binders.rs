//! Forms that bind several names: `λx y. M`, `λ(x:A) (y:B). M`, `μf. M`, `let a = M; b = N in P` and `K x y = x`.

use super::letters::is_numeral;
use crate::syntax::{At, Parsed, Parser, Piece, Printer, Role, is_word_start};
use crate::term::{Con, Term};
use nom::Parser as _;
use nom::combinator::opt;

/// Words in lower case that are more likely to be a part of a type than a variable.
const TYPE_WORDS: [&str; 8] = ["nat", "bool", "int", "string", "list", "ref", "option", "array"];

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

/// A parameter that may be meant as a part of a type.
struct Doubt {
    start: At,
    name: Term,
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
    Reader { parser, function: cons[0] }.definiens(name, name.next(), false)
}

impl Reader<'_> {
    /// Which child of a function is its body.
    fn last_kid(&self) -> usize {
        self.parser.notation.row_of(self.function).map_or(1, |row| row.holes().count() - 1)
    }

    fn name(&self, at: At) -> Parsed<Term> {
        if is_numeral(self.parser.text(at)) {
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

    /// Passes a comma that has a name after it.
    fn after_comma(&self, at: At) -> At {
        let is_name = |at| self.parser.text(at).starts_with(is_word_start);
        if self.parser.text(at) == "," && is_name(at.next()) { at.next() } else { at }
    }

    /// `x y`, `x, y`, `x y:T` or `(x y:T)`: one type serves all the names before it.
    fn group(&self, start: At) -> Parsed<Vec<Parameter>> {
        let (mut at, is_enclosed) = opt(self.parser.symbol("(")).parse(start)?;
        let mut names = Vec::new();
        while let (next, Some(name)) = opt(|at| self.name(at)).parse(at)? {
            names.push((at, name));
            at = self.after_comma(next);
        }
        if names.is_empty() {
            return self.name(at).map(|(at, _)| (at, Vec::new()));
        }
        let (mut end, annotation) = self.annotation(at)?;
        if is_enclosed.is_some() {
            (end, ()) = self.parser.required(")", start)(end)?;
        }
        Ok((
            self.after_comma(end),
            names.into_iter().map(|(start, name)| Parameter { start, name, annotation: annotation.clone() }).collect(),
        ))
    }

    /// Any number of groups. Also gives the first name that may be meant as more of the type before it, as `Nat` is in
    /// `r:Ref Nat`.
    fn parameters(&self, mut at: At, mut follows_a_type: bool) -> Parsed<(Vec<Parameter>, Option<Doubt>)> {
        let (mut parameters, mut doubt) = (Vec::new(), None);
        while let (next, Some(group)) = opt(|at| self.group(at)).parse(at)? {
            let first = group.first().filter(|first| follows_a_type && self.may_be_a_type(first));
            doubt = doubt.or(first.map(|first| Doubt { start: first.start, name: first.name.clone() }));
            follows_a_type = self.parser.text(at) != "(" && group.iter().any(|own| own.annotation.is_some());
            parameters.extend(group);
            at = next;
        }
        Ok((at, (parameters, doubt)))
    }

    fn may_be_a_type(&self, Parameter { start, .. }: &Parameter) -> bool {
        let word = self.parser.text(*start);
        let is_set_apart = self.parser.text(At(start.0 - 1)) == "," || self.parser.text(start.next()) == ":";
        !is_set_apart && (word.starts_with(char::is_uppercase) || TYPE_WORDS.contains(&word))
    }

    /// Refuses a name in doubt, unless the body that was `read` uses it as a variable.
    fn settled(&self, doubt: Option<Doubt>, read: Parsed<Term>) -> Parsed<Term> {
        let Some(Doubt { start, name }) = doubt else { return read };
        // In `f:List A -> A. f` the first arrow passes for a dot, and the rest of the type for a body.
        let is_used = |(end, body): &(At, Term)| {
            name.name().is_some_and(|name| body.has_free(name))
                && !matches!(self.parser.text(*end), "." | "·" | "->" | "→")
        };
        if read.as_ref().is_ok_and(is_used) {
            return read;
        }
        let word = self.parser.text(start);
        let advice = match self.parser.text(At(start.0 - 1)) {
            "Ref" | "ref" => "`--lang references` has references",
            "All" | "forall" => "`--lang system-f` has polymorphism",
            _ => "If it is a variable, give it a `λ` of its own",
        };
        let message = format!("`{word}` cannot follow a type, since no type here takes an argument. {advice}");
        self.parser.refuse(self.parser.span(start, start), message)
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

    fn curried(&self, parameters: Vec<Parameter>, body: Term, end: At) -> Term {
        parameters.into_iter().rfold(body, |body, parameter| self.bind(self.function, parameter, body, end))
    }

    /// The first name is bound by `con`, and any others by functions.
    fn abstraction(&self, con: Con, start: At) -> Parsed<Term> {
        let parser = self.parser;
        // There is at least one parameter.
        self.group(start.next())?;
        let (at, (mut parameters, doubt)) = self.parameters(start.next(), false)?;
        self.refuse_a_tuple(start, at)?;
        let dot = match parser.symbol("→")(at) {
            Err(_) if parser.symbol("λ")(at).is_ok() => Ok((at, ())),
            arrow => arrow.or_else(|_| parser.required(".", start)(at)),
        };
        let (end, body) = self.settled(doubt, dot.and_then(|(at, ())| self.body(parameters.iter(), at)))?;
        let first = Parameter { start, ..parameters.remove(0) };
        Ok((end, self.bind(con, first, self.curried(parameters, body, end), end)))
    }

    fn definiens(&self, name: At, start: At, follows_a_type: bool) -> Parsed<Term> {
        let (at, (mut parameters, doubt)) = self.parameters(start, follows_a_type)?;
        // `if b then M else N := …` defines `if` as that form uses it, with three parameters.
        let words = [name].into_iter().chain(parameters.iter().map(|own| own.start)).map(|at| self.parser.text(at));
        if let ["if", _, "then", _, "else", _] = words.collect::<Vec<_>>()[..] {
            parameters = parameters.into_iter().step_by(2).collect();
        }
        let read = self.parser.required("=", name)(at).and_then(|(at, ())| self.body(parameters.iter(), at));
        let (end, body) = self.settled(doubt, read)?;
        // In `sub(m, n) := λm. λn. M` the heading only names what the body binds.
        let has_commas = (start.0..at.0).any(|at| self.parser.text(At(at)) == ",");
        if has_commas && self.begins_with(&body, &parameters) {
            return Ok((end, body));
        }
        self.refuse_a_tuple(start, at)?;
        Ok((end, self.curried(parameters, body, end)))
    }

    /// The parameters `(a, b)` would look like a pair, and be none.
    fn refuse_a_tuple(&self, start: At, end: At) -> Parsed<()> {
        let mut open = 0;
        for at in (start.0..end.0).map(At) {
            match self.parser.text(at) {
                "(" => open += 1,
                ")" => open -= 1,
                "," if open > 0 => {
                    let message =
                        "a parameter cannot be a pair: a function takes its arguments one at a time, as in `λa b. M`";
                    return self.parser.refuse(self.parser.span(at, at), message);
                }
                _ => {}
            }
        }
        Ok((end, ()))
    }

    fn begins_with(&self, term: &Term, parameters: &[Parameter]) -> bool {
        let binds = |term: &Term, own: &Parameter| term.con() == self.function && term.kid(0).name() == own.name.name();
        parameters.iter().try_fold(term, |term, own| binds(term, own).then(|| term.kid(self.last_kid()))).is_some()
    }

    fn binding(&self, start: At) -> Parsed<(Parameter, Term)> {
        let (at, (name, annotation)) = (|at| self.name(at), |at| self.annotation(at)).parse(start)?;
        let (end, value) = self.definiens(start, at, annotation.is_some())?;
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

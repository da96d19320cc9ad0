//! Reads side conditions.

use super::condition::{Condition, Expression, Form, OPERATORS, Operator, Relation};
use super::document::Text;
use super::read_rule::Reader;
use crate::syntax::{Callee, Diagnostic, Format, SortKind, is_word_char};
use crate::term::{Classes, Con, Term};
use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{char, digit1, multispace0};
use nom::combinator::{all_consuming, opt, recognize};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

const MAX_LENGTH: usize = 400;

impl Reader<'_> {
    pub(super) fn condition(&self, text: &Text) -> Result<Condition, Diagnostic> {
        if text.str().len() > MAX_LENGTH {
            return Err(text.error("this condition is too long: split it with commas"));
        }
        if let Some(condition) = (text.format == Format::Two).then(|| self.newer_condition(text)).flatten() {
            return condition;
        }
        if let Some((term, form)) = text.cuts("is not").pop()
            && let Some(term) = self.metavariable(term.str())
        {
            return Ok(Condition::Unlike { term, form: self.form(&form)? });
        }
        for (symbol, wanted) in [("∉", false), ("not in", false), ("∈", true), ("in", true)] {
            if let Some((key, map)) = text.cuts(symbol).pop() {
                let bare = map.str().trim_start_matches("dom").trim_start_matches("Dom").trim_matches(['(', ')', ' ']);
                let notation = &self.language.notation;
                let is_map = notation
                    .stem(bare)
                    .is_some_and(|stem| !matches!(notation[stem.sort].kind, SortKind::Forms | SortKind::Set(_)));
                if let (true, Some(key), Some(map)) = (is_map, self.metavariable(key.str()), self.metavariable(bare)) {
                    return Ok(Condition::Member { key, map, wanted });
                } else if !is_map
                    && (!symbol.is_ascii() || notation.stem(key.str()).is_some() || self.call(&key).is_some())
                {
                    return Ok(Condition::Among { item: self.argument(&key)?, list: self.argument(&map)?, wanted });
                }
            }
        }
        if let Some((left, right)) = text.cuts("=").into_iter().next()
            && let Some(rest) = right.str().strip_prefix("gen ")
        {
            return self.generalisation(&left, &right.part(rest));
        }
        if let Ok((_, expression)) = all_consuming(|input| self.expression(input, 0)).parse(text.str()) {
            if text.format == Format::Two {
                self.check_sorts(&expression, text)?;
            }
            return Ok(Condition::Holds(expression));
        }
        if let Some(condition) = (text.format == Format::Two).then(|| self.comparison(text)).flatten() {
            return condition;
        }
        // One side of `=` or `≠` may be a term of the language.
        for (symbol, relation) in [("=", Relation::EQUAL), ("≠", Relation::UNEQUAL), ("!=", Relation::UNEQUAL)] {
            if let Some((left, right)) = text.cuts(symbol).into_iter().next() {
                return Ok(Condition::Holds(Expression::Compare(
                    relation,
                    Box::new([self.argument(&left)?, self.argument(&right)?]),
                )));
            }
        }
        Err(text
            .error("this is not a condition")
            .help("conditions look like `n = n1 + n2`, `n1 < n2`, `σ(l) = v` or `l ∉ σ`"))
    }

    /// What follows `is not`.
    fn form(&self, text: &Text) -> Result<Form, Diagnostic> {
        let (pattern, notation) =
            (self.metavariable(text.str()).map_or_else(|| self.term_of_any_sort(text), Ok)?, &self.language.notation);
        let is_any = |kid: &Term| kid.con() == Con::OMITTED || kid.con() == Con::META && self.meta(kid).class.is_none();
        let head = match pattern.con() {
            Con::META => Term::head_bits(self.meta(&pattern).leaf, self.meta(&pattern).class.unwrap_or_default()),
            con if !con.is_built_in()
                && notation.signature[con].stride.is_none()
                && pattern.kids().iter().all(is_any) =>
            {
                Term::head_bits(Some(con), Classes::NONE)
            }
            _ => (0, 0),
        };
        let malformed =
            || text.error("expected a class, such as `v` or `n`, or one form with metavariables for its parts");
        (head.0 != 0).then_some(Form { pattern, head }).ok_or_else(malformed)
    }

    /// The function and the arguments of `name(a, b)`.
    pub(super) fn call(&self, text: &Text) -> Option<(Callee, Vec<Text>)> {
        let (name, arguments) = text.str().strip_suffix(')')?.split_once('(')?;
        Some((self.language.notation.callee(name)?, text.part(arguments).split(",")))
    }

    fn argument(&self, text: &Text) -> Result<Expression, Diagnostic> {
        if let Some((callee, arguments)) = self.call(text) {
            if arguments.len() != callee.function.arity {
                return Err(text.error(format!("`{}` takes {} arguments", callee.function.name, callee.function.arity)));
            }
            return Ok(Expression::Call(
                callee,
                arguments.iter().map(|argument| self.term_of_any_sort(argument)).collect::<Result<_, _>>()?,
            ));
        }
        if let [base, "with", "every", key, "from", top] = text.str().split_whitespace().collect::<Vec<_>>()[..]
            && let [Some(base), Some(key), Some(top)] = [base, key, top].map(|name| self.metavariable(name))
        {
            return Ok(Expression::Override { base, key, top });
        }
        match all_consuming(|input| self.expression(input, 0)).parse(text.str()) {
            Ok((_, expression)) => Ok(expression),
            Err(_) => self.term_of_any_sort(text).map(Expression::Term),
        }
    }

    fn generalisation(&self, scheme: &Text, rest: &Text) -> Result<Condition, Diagnostic> {
        let (of, provided) = rest.cuts("if").pop().map_or((rest.clone(), None), |(of, test)| (of, Some(test)));
        let provided = provided.map(|test| {
            let malformed = || test.error("expected something like `e1 is v`, with a class after `is`");
            let (term, class) = test.cuts("is").pop().ok_or_else(malformed)?;
            let classes = self.language.notation.stem(class.str()).and_then(|stem| stem.class).ok_or_else(malformed)?;
            Ok((self.term_of_any_sort(&term)?, classes, class.str().to_owned()))
        });
        let (scheme, of) = (self.term_of_any_sort(scheme)?, self.term_of_any_sort(&of)?);
        Ok(Condition::Generalises { scheme, of, provided: provided.transpose()? })
    }

    fn expression<'t>(&self, input: &'t str, level: usize) -> IResult<&'t str, Expression> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand(input.trim_start()) };
        let (mut rest, mut left) = self.expression(input, level + 1)?;
        while let Some((after, operator)) = self.operator(rest.trim_start(), operators) {
            let (after, right) = self.expression(after, level + 1)?;
            let sides = Box::new([left, right]);
            (rest, left) = match operator {
                Operator::Calculate(operation) => (after, Expression::Calculate(operation, sides)),
                // Comparisons do not chain.
                Operator::Compare(relation) => return Ok((after, Expression::Compare(relation, sides))),
                Operator::Connect(connective) => (after, Expression::Connect(connective, sides)),
            };
        }
        Ok((rest, left))
    }

    fn operator<'t>(&self, input: &'t str, operators: &[(&[&str], Operator)]) -> Option<(&'t str, Operator)> {
        let (rest, written) = match word(input) {
            Ok((rest, word)) => (rest, Some(self.spelling_of_operator(word).unwrap_or(word))),
            Err(_) => (input, None),
        };
        let mut all =
            operators.iter().flat_map(|(spellings, operator)| spellings.iter().map(move |text| (*text, *operator)));
        all.find_map(|(text, operator)| match written {
            Some(written) => (written == text).then_some((rest, operator)),
            None => input.strip_prefix(text).map(|rest| (rest, operator)),
        })
    }

    fn operand<'t>(&self, input: &'t str) -> IResult<&'t str, Expression> {
        let enclosed = |input| {
            delimited(char('('), |input| self.expression(input, 0), preceded(multispace0, char(')'))).parse(input)
        };
        let number = recognize((opt(char('-')), digit1)).map_res(str::parse);
        let number = number.map(|value| Expression::Term(self.language.signature().integer(value)));
        let length =
            delimited(char('|'), word.map_opt(|name| self.metavariable(name)), char('|')).map(Expression::Length);
        alt((enclosed, number, length, |input| self.named(input))).parse(input)
    }

    fn named<'t>(&self, input: &'t str) -> IResult<&'t str, Expression> {
        let (rest, name) = alt((word, recognize(char('¬')))).parse(input)?;
        let term = |name: &str| self.metavariable(name).or_else(|| self.language.notation.constant(name));
        match name {
            "not" | "¬" => self.operand(rest.trim_start()).map(|(rest, inner)| match inner {
                Expression::Compare(relation, sides) => (rest, Expression::Compare(relation.negated(), sides)),
                inner => (rest, Expression::Not(Box::new(inner))),
            }),
            "inst" => {
                self.operand(rest.trim_start()).map(|(rest, inner)| (rest, Expression::Instance(Box::new(inner))))
            }
            _ => {
                let (_, first) = word.map_opt(term).parse(input)?;
                let (rest, key) = opt(delimited(char('('), word.map_opt(term), char(')'))).parse(rest)?;
                Ok((rest, key.map_or(Expression::Term(first.clone()), |key| Expression::Lookup { map: first, key })))
            }
        }
    }
}

fn word(input: &str) -> IResult<&str, &str> {
    take_while1(is_word_char).parse(input)
}

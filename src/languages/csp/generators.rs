//! Reads replicated operators and comprehensions, whose generators and conditions become forms that each bind one name.

use super::forms::{Form, Forms, Joint};
use super::values::UNION_OF;
use crate::languages::processes::not_covered;
use crate::syntax::{At, Parsed, Parser};
use crate::term::{Con, Term};

/// `x : A` or `x <- A`, with the conditions that follow it.
struct Generator {
    variable: Term,
    set: Term,
    conditions: Vec<Term>,
}

struct Reader<'a> {
    parser: &'a Parser<'a>,
    forms: Forms<'a>,
    start: At,
}

pub fn read(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    let reader = Reader { parser, forms: Forms::new(parser.notation, cons), start };
    let (end, term) =
        if parser.text(start).starts_with('{') { reader.comprehension()? } else { reader.replicated()? };
    Ok((end, term.with_span(parser.span(start, end))))
}

impl Reader<'_> {
    fn term(&self, at: At) -> Parsed<Term> {
        self.parser.term(self.forms.notation.program_sort(), at)
    }

    fn past(&self, word: &'static str, at: At) -> Parsed<()> {
        self.parser.required(word, self.start)(at)
    }

    fn generators(&self, mut at: At) -> Parsed<Vec<Generator>> {
        let (parser, mut found) = (self.parser, Vec::<Generator>::new());
        loop {
            let binds = parser.text(at.next()) == ":" || parser.symbol("<-")(at.next()).is_ok();
            let end = match found.last_mut().filter(|_| !binds) {
                Some(last) => {
                    let (end, condition) = self.term(at)?;
                    last.conditions.push(condition);
                    end
                }
                None => {
                    let (sign, variable) = parser.binder(parser.sort_of(self.forms.con(Form::Input), 1), at)?;
                    let (end, set) = self.term(if binds { sign.next() } else { self.past(":", sign)?.0 })?;
                    found.push(Generator { variable, set, conditions: Vec::new() });
                    end
                }
            };
            if parser.text(end) != "," {
                return Ok((end, found));
            }
            at = end.next();
        }
    }

    /// The members of a generator's set that meet its conditions.
    fn domain(&self, Generator { variable, set, conditions }: &Generator) -> Term {
        let forms = self.forms;
        let Some(condition) = conditions.iter().cloned().reduce(|a, b| forms.node(Form::And, [a, b])) else {
            return set.clone();
        };
        let kept =
            forms.node(Form::If, [condition, forms.node(Form::Set, [variable.clone()]), forms.node(Form::Set, [])]);
        forms.call(UNION_OF, [forms.node(Form::Comprehension, [kept, variable.clone(), set.clone()])])
    }

    /// `{e | …}` or `{| e | … |}`
    fn comprehension(&self) -> Parsed<Term> {
        let (forms, is_of_events) = (self.forms, self.parser.text(self.start) == "{|");
        let (at, member) = self.term(self.start.next())?;
        // Most sets are no comprehensions, so a missing bar is not worth a mention.
        let (at, ()) = self.parser.symbol("|")(at)?;
        let (at, generators) = self.generators(at)?;
        let end = self.past(if is_of_events { "|}" } else { "}" }, at)?.0;
        let member = if is_of_events { forms.node(Form::Productions, [member]) } else { member };
        let whole = generators.iter().rev().enumerate().fold(member, |inner, (level, generator)| {
            let set = forms.node(Form::Comprehension, [inner, generator.variable.clone(), self.domain(generator)]);
            if level > 0 || is_of_events { forms.call(UNION_OF, [set]) } else { set }
        });
        Ok((end, whole))
    }

    fn replicated(&self) -> Parsed<Term> {
        let (parser, forms, mut at) = (self.parser, self.forms, self.start.next());
        let is = |operator| parser.symbol(operator)(self.start).is_ok();
        let joints = [
            ("|~|", Joint::Internal),
            ("|||", Joint::Interleaving),
            ("[|", Joint::Interface),
            ("||", Joint::Alphabetised),
        ];
        let joint = joints.into_iter().find(|(operator, _)| is(operator)).map(|(_, joint)| joint);
        let (mut shared, mut alphabet) = (None, None);
        if joint == Some(Joint::Interface) {
            let (end, set) = self.term(at)?;
            (at, shared) = (self.past("|]", end)?.0, Some(set));
        }
        // With no generator, this is a binary operator that lacks its left side, and the blame is on the operator.
        parser.symbol(":")(at.next()).or_else(|_| parser.symbol("<-")(at.next()))?;
        let (end, generators) = self.generators(at)?;
        if generators.len() > 1 && matches!(joint, Some(Joint::Interface | Joint::Alphabetised)) {
            let message = not_covered("CSPm", parser.text(self.start), "with more than one generator");
            return parser.refuse(parser.span(at, end), message);
        }
        at = self.past("@", end)?.0;
        if joint == Some(Joint::Alphabetised) {
            let (end, set) = self.term(self.past("[", at)?.0)?;
            (at, alphabet) = (self.past("]", end)?.0, Some(set));
        }
        let (end, body) = self.term(at)?;
        let whole = generators.iter().rfold(body, |body, generator| {
            let parts =
                [shared.clone(), Some(generator.variable.clone()), Some(self.domain(generator)), alphabet.clone()];
            let node = forms.node(
                joint.map_or(Form::Replicated, Form::Over),
                parts.into_iter().flatten().chain([body]).collect::<Vec<_>>(),
            );
            node.with_span(parser.span(self.start, end))
        });
        Ok((end, whole))
    }
}

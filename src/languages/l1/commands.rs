//! Loops that end in `done` or stand in braces, `for`, `begin … end`, and `if` with no `else`.

use super::functions::{omitted, unused};
use crate::languages::forms::{Forms, needs};
use crate::syntax::{At, Hook, HookAction, Parsed, Parser};
use crate::term::{Con, Name, Term};
use nom::Parser as _;
use nom::branch::alt;
use nom::combinator::{not, opt, success, verify};

pub const WHILE: Hook = hook("l1-while", |parser, cons, at| Reader { parser, cons }.while_loop(at));
pub const FOR: Hook = hook("l1-for", |parser, cons, at| Reader { parser, cons }.for_loop(at));
pub const IF: Hook = hook("l1-if", |parser, cons, at| Reader { parser, cons }.conditional(at));
pub const BLOCK: Hook = hook("l1-begin", |parser, cons, at| Reader { parser, cons }.block(at));

/// This name is in scope between `begin` and `end`. No program can write it.
const OPEN_BLOCK: &str = "begin … end";
/// How many tokens are looked through for a `done` that was meant to end a loop.
const LOOP_REACH: usize = 1_000;

/// If so, an `end` is the block's, and not that of a `let`.
pub fn is_in_a_block(parser: &Parser) -> bool {
    Name::is_in_use(OPEN_BLOCK) && parser.is_in_scope(Name::new(OPEN_BLOCK))
}

const fn hook(name: &'static str, parse: fn(&Parser, &[Con], At) -> Parsed<Term>) -> Hook {
    Hook { name, needs: &NEEDS, action: HookAction::Form { parse, print: None } }
}

/// In the order of [`Form`].
const FORMS: [(&str, Form); 12] = [
    ("while e1 do e2", Form::While),
    ("if e1 then e2 else e3", Form::If),
    ("()", Form::Unit),
    ("e1; e2", Form::Sequence),
    ("let x:T = e1 in e2", Form::Let),
    ("let rec f:T = e1 in e2", Form::LetRec),
    ("fn x:T => e", Form::Function),
    ("e1 e2", Form::Application),
    ("e1 <= e2", Form::AtMost),
    ("e1 >= e2", Form::AtLeast),
    ("e1 + e2", Form::Plus),
    ("e1 - e2", Form::Minus),
];

const NEEDS: [&str; FORMS.len()] = needs(&[], &FORMS);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    While,
    If,
    Unit,
    Sequence,
    Let,
    LetRec,
    Function,
    Application,
    AtMost,
    AtLeast,
    Plus,
    Minus,
}

fn ends_an_operand(parser: &Parser, at: At) -> bool {
    let word = parser.text(at);
    matches!(word, ")" | "]" | "true" | "false")
        || word.starts_with(char::is_alphanumeric) && parser.notation.keyword(word).is_none()
}

struct Reader<'a> {
    parser: &'a Parser<'a>,
    cons: &'a [Con],
}

impl Reader<'_> {
    fn node(&self, form: Form, kids: impl IntoIterator<Item = Term>, start: At, end: At) -> Term {
        self.parser.signature().node(self.cons[form as usize], kids).with_span(self.parser.span(start, end))
    }

    fn expression(&self, at: At) -> Parsed<Term> {
        self.parser.term(self.parser.sort_of(self.cons[Form::While as usize], 0), at)
    }

    /// An expression that stops at `;`.
    fn command(&self, at: At) -> Parsed<Term> {
        let sequence = self.parser.notation.row_of(self.cons[Form::Sequence as usize]);
        let power = sequence.and_then(|row| row.left_power()).map_or(0, |power| power + 1);
        self.parser.term_above(self.parser.sort_of(self.cons[Form::While as usize], 0), power, at)
    }

    /// A sequence, which may end in `;`, and the word that closes it.
    fn closed_by(&self, closer: &'static str, at: At) -> Parsed<Term> {
        let (end, (body, _, ())) =
            (|at| self.expression(at), opt(self.parser.symbol(";")), self.parser.symbol(closer)).parse(at)?;
        Ok((end, body))
    }

    /// Where the program binds `done`, or has none, a body is never read up to it.
    fn body_up_to_done(&self, at: At) -> Parsed<Term> {
        let (parser, done) = (self.parser, "done");
        let (rest, is_bound) =
            (&parser.source.text[parser.span(at, at).start as usize..], parser.is_in_scope(Name::new(done)));
        let ends_a_command = |at: &At| parser.text(at.next()) == done && ends_an_operand(parser, *at);
        if let Some(last) = (at.0..at.0 + LOOP_REACH).map(At).take_while(|_| is_bound).find(ends_a_command) {
            parser.note(
                last.next(),
                "this `done` is the variable of that name, and ends no loop",
                "to end a loop with `done`, rename the variable",
            );
        }
        verify(success(()), |()| !is_bound && rest.contains(done)).parse(at)?;
        self.closed_by(done, at)
    }

    fn block(&self, start: At) -> Parsed<Term> {
        let (parser, open) = (self.parser, self.parser.signature().variable(Name::new(OPEN_BLOCK)));
        let (at, body) = parser.within([&open].into_iter(), || self.expression(start.next()))?;
        let (end, _) = (opt(parser.symbol(";")), parser.required("end", start)).parse(at)?;
        Ok((end, body))
    }

    /// What can be read as a record is one.
    fn braces(&self, at: At) -> Parsed<Term> {
        let (inside, ()) = self.parser.symbol("{")(at)?;
        not(|at| self.command(at)).parse(at)?;
        self.closed_by("}", inside)
    }

    /// Any other `while` is left to the table.
    fn while_loop(&self, start: At) -> Parsed<Term> {
        let (at, test) = self.expression(start.next())?;
        let (end, body) = match self.parser.symbol("do")(at) {
            Ok((at, ())) => alt((|at| self.body_up_to_done(at), |at| self.braces(at))).parse(at)?,
            Err(_) => self.braces(at)?,
        };
        Ok((end, self.node(Form::While, [test, body], start, end)))
    }

    /// `let rec loop = fn i => if i <= last then (body; loop (i + 1)) else () in loop first`
    fn for_loop(&self, start: At) -> Parsed<Term> {
        let (parser, signature) = (self.parser, self.parser.signature());
        let (at, counter) = parser.binder(parser.sort_of(self.cons[Form::Let as usize], 0), start.next())?;
        let (at, first) = self.expression(parser.required("=", start)(at)?.0)?;
        let goes_down = parser.symbol("downto")(at).is_ok();
        let (at, last) = self.expression(if goes_down { at.next() } else { parser.required("to", start)(at)?.0 })?;
        let (at, ()) = parser.required("do", start)(at)?;
        let body = || alt((|at| self.body_up_to_done(at), |at| self.command(at))).parse(at);
        let (end, body) = parser.within([&counter].into_iter(), body)?;

        let node = |form, kids: &[&Term]| self.node(form, kids.iter().copied().cloned(), start, end);
        let [from, bound, again] =
            ["first", "last", "loop"].map(|stem| unused(parser, stem, &[&counter, &first, &last, &body]));
        // Each bound is evaluated once, and in order.
        let named = |name: &Term, value: &Term| if value.integer().is_some() { value.clone() } else { name.clone() };
        let (compare, advance) = if goes_down { (Form::AtLeast, Form::Minus) } else { (Form::AtMost, Form::Plus) };
        let next = node(Form::Application, &[&again, &node(advance, &[&counter, &signature.integer(1.into())])]);
        let (test, round) = (node(compare, &[&counter, &named(&bound, &last)]), node(Form::Sequence, &[&body, &next]));
        let function =
            node(Form::Function, &[&counter, &omitted(), &node(Form::If, &[&test, &round, &node(Form::Unit, &[])])]);
        let whole = node(
            Form::LetRec,
            &[&again, &omitted(), &function, &node(Form::Application, &[&again, &named(&from, &first)])],
        );
        let bounds = [(&from, &first), (&bound, &last)].into_iter().filter(|(_, value)| value.integer().is_none());
        Ok((end, bounds.rfold(whole, |whole, (name, value)| node(Form::Let, &[name, &omitted(), value, &whole]))))
    }

    /// Where the branch is plainly no command, the `else` has been forgotten, and that stays the error.
    fn conditional(&self, start: At) -> Parsed<Term> {
        let (at, (test, ())) = (|at| self.expression(at), self.parser.symbol("then")).parse(start.next())?;
        let forms = Forms { signature: self.parser.signature(), cons: self.cons, table: &FORMS };
        let may_be_a_command = |branch: &Term| {
            let is_literal = branch.kids().is_empty() && branch.name().is_none();
            forms.form(branch).map_or(!is_literal, |form| !matches!(form, Form::Function | Form::Plus | Form::Minus))
        };
        let (end, branch) = verify(|at| self.command(at), may_be_a_command).parse(at)?;
        not(self.parser.symbol("else")).parse(end)?;
        Ok((end, self.node(Form::If, [test, branch, self.node(Form::Unit, [], start, end)], start, end)))
    }
}

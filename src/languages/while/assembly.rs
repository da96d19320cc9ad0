//! The machine's instructions, and reading them from an `.asm` file.

use crate::languages::lines::Lines;
use crate::syntax::{At, Hook, HookAction, Parsed, Parser, did_you_mean, is_word_char};
use crate::term::{Con, Map, Name, Signature, Term};

pub const READ: Hook = Hook {
    name: "asm-read",
    needs: &FORMS,
    action: HookAction::Read(|parser, cons, at| read(parser, cons, at).map(|(end, code)| (end, vec![code]))),
};

/// In the order of [`Op`].
pub const FORMS: [&str; 21] = [
    "k1 : k2", "PUSH x", "PUSH #n", "STO x", "JZ L", ".L", "POP", "ADD", "SUB", "MUL", "DIV", "MOD", "EQ", "LE", "AND",
    "OR", "NOT", "NOP", "READ", "WRITE", "ABORT",
];

#[derive(Clone, Copy)]
pub enum Op {
    Then,
    PushVariable,
    PushNumber,
    Store,
    JumpIfZero,
    Label,
    /// The first of those that take no operand.
    Pop,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    AtMost,
    And,
    Or,
    Not,
    Nothing,
    Read,
    Write,
    Abort,
}

/// The instructions as one term.
pub fn joined(signature: &Signature, cons: &[Con], instructions: Vec<Term>) -> Term {
    let then = |rest: Term, first: Term| signature.node(cons[Op::Then as usize], [first, rest]);
    instructions.into_iter().rev().reduce(then).unwrap_or_else(|| signature.node(cons[Op::Nothing as usize], []))
}

/// The code from each label on.
pub fn labels(cons: &[Con], code: &Term) -> Map {
    let is_more = |code: &&Term| code.con() == cons[Op::Then as usize];
    let rests = std::iter::successors(Some(code), |code| Some(*code).filter(is_more).map(|code| code.kid(1)));
    let labelled = rests.map(|rest| (if is_more(&rest) { rest.kid(0) } else { rest }, rest));
    let labelled: Vec<_> = labelled.filter(|(first, _)| first.con() == cons[Op::Label as usize]).collect();
    labelled.into_iter().rfold(Map::default(), |map, (label, rest)| map.with(label.kid(0).clone(), rest.clone()))
}

fn read(parser: &Parser, cons: &[Con], mut at: At) -> Parsed<Term> {
    let (lines, mut instructions) = (Lines::new(parser), Vec::new());
    while !parser.text(at).is_empty() {
        if parser.text(at) == ":" {
            at = at.next();
            continue;
        }
        let (end, instruction) = instruction(parser, cons, &lines, at)?;
        if parser.text(end) != ":" && !lines.begins_line(end) && instruction.con() != cons[Op::Label as usize] {
            return parser
                .refuse(parser.span(end, end), format!("expected `:` or a new line, found `{}`", parser.text(end)));
        }
        instructions.push(instruction.with_span(parser.span(at, end)));
        at = end;
    }
    let named = |op: Op| instructions.iter().filter(move |one| one.con() == cons[op as usize]);
    let (mut known, place) = (rustc_hash::FxHashSet::default(), |one: &Term| one.span().unwrap_or_default());
    if let Some(again) = named(Op::Label).find(|label| !known.insert(label.kid(0).name())) {
        return parser.refuse(place(again), "this label is already defined");
    }
    if let Some(jump) = named(Op::JumpIfZero).find(|jump| !known.contains(&jump.kid(0).name())) {
        let name = jump.kid(0).name().map(|name| name.text()).unwrap_or_default();
        return parser.refuse(place(jump), format!("the label `{name}` is unknown: no line says `.{name}`"));
    }
    Ok((at, joined(parser.signature(), cons, instructions)))
}

fn instruction(parser: &Parser, cons: &[Con], lines: &Lines, start: At) -> Parsed<Term> {
    let (signature, next) = (parser.signature(), start.next());
    let with = |op: Op, end: At, operand: Term| Ok((end, signature.node(cons[op as usize], [operand])));
    let named = |op: Op, at: At| match (parser.text(at), op) {
        (word, Op::Label | Op::JumpIfZero) if word.starts_with(is_word_char) && !lines.begins_line(at) => {
            with(op, at.next(), signature.label(Name::new(word)))
        }
        (word, _) if word.starts_with(crate::syntax::is_word_start) && !lines.begins_line(at) => {
            with(op, at.next(), signature.variable(Name::new(word)))
        }
        (_, Op::PushVariable) => {
            parser.refuse(parser.span(start, next), "PUSH takes a variable, or a number as in `PUSH #3`")
        }
        _ => parser.refuse(parser.span(start, next), format!("`{}` needs a name after it", parser.text(start))),
    };
    match (&*parser.text(start).to_uppercase(), parser.text(next)) {
        ("PUSH", "#") => {
            let (end, number) = parser.term(parser.sort_of(cons[Op::PushNumber as usize], 0), next.next())?;
            with(Op::PushNumber, end, number)
        }
        ("PUSH", _) => named(Op::PushVariable, next),
        ("STO", _) => named(Op::Store, next),
        ("JZ", dot) => named(Op::JumpIfZero, if dot == "." { next.next() } else { next }),
        (".", _) => named(Op::Label, next),
        (word, _) => match (Op::Pop as usize..FORMS.len()).find(|index| FORMS[*index] == word) {
            Some(index) => Ok((next, signature.node(cons[index], []))),
            None => {
                let words = FORMS[1..].iter().filter_map(|form| form.split(' ').next());
                let help = did_you_mean(word, words).map(|help| format!("; {help}")).unwrap_or_default();
                parser.refuse(parser.span(start, next), format!("`{}` is not an instruction{help}", parser.text(start)))
            }
        },
    }
}

//! Translates a command to the stack machine's code.
//!
//! An instruction keeps the place in the source of the small step that it carries out, and one that carries out none has
//! no place. That is how the two are kept side by side.

use super::assembly::{self, Op};
use crate::syntax::{Hook, HookAction};
use crate::term::{Con, Name, Signature, Span, Term, deep};

pub const COMPILE: Hook = Hook { name: "while-compile", needs: &NEEDS, action: HookAction::Compile(compile) };

const SOURCE: [(&str, Form); 26] = [
    ("skip", Form::Plain(Op::Nothing)),
    ("abort", Form::Plain(Op::Abort)),
    ("x := a", Form::Assign),
    ("c1; c2", Form::Sequence),
    ("if b then c1 else c2", Form::If),
    ("while b do c", Form::While),
    ("repeat c until b", Form::Repeat),
    ("read x", Form::Read),
    ("write a", Form::Operands(&[Op::Write])),
    ("a1 + a2", Form::Operands(&[Op::Add])),
    ("a1 - a2", Form::Operands(&[Op::Subtract])),
    ("a1 * a2", Form::Operands(&[Op::Multiply])),
    ("a1 / a2", Form::Operands(&[Op::Divide])),
    ("a1 % a2", Form::Operands(&[Op::Remainder])),
    ("-a", Form::Negate),
    ("true", Form::Constant(1)),
    ("false", Form::Constant(0)),
    ("a1 = a2", Form::Operands(&[Op::Equal])),
    ("a1 != a2", Form::Operands(&[Op::Equal, Op::Not])),
    ("a1 <= a2", Form::Operands(&[Op::AtMost])),
    ("a1 > a2", Form::Operands(&[Op::AtMost, Op::Not])),
    ("a1 >= a2", Form::Swapped(&[Op::AtMost])),
    ("a1 < a2", Form::Swapped(&[Op::AtMost, Op::Not])),
    ("not b", Form::Operands(&[Op::Not])),
    ("b1 and b2", Form::Operands(&[Op::And])),
    ("b1 or b2", Form::Operands(&[Op::Or])),
];

#[derive(Clone, Copy)]
enum Form {
    Plain(Op),
    Constant(u8),
    /// Its operands in order, and then these.
    Operands(&'static [Op]),
    Swapped(&'static [Op]),
    Negate,
    Assign,
    Read,
    Sequence,
    If,
    While,
    Repeat,
}

/// The machine's forms, and then the source's.
const NEEDS: [&str; assembly::FORMS.len() + SOURCE.len()] = crate::languages::forms::needs(&assembly::FORMS, &SOURCE);

struct Compiler<'a> {
    signature: &'a Signature,
    cons: &'a [Con],
    code: Vec<Term>,
    labels: usize,
}

fn compile(signature: &Signature, cons: &[Con], program: &Term) -> (Term, Term) {
    let mut compiler = Compiler { signature, cons, code: Vec::new(), labels: 0 };
    let code = if cons[..assembly::FORMS.len()].contains(&program.con()) {
        program.clone()
    } else {
        compiler.command(program);
        assembly::joined(signature, cons, compiler.code)
    };
    let labels = assembly::labels(cons, &code).into();
    (code, labels)
}

impl Compiler<'_> {
    fn emit(&mut self, op: Op, operand: Option<&Term>, place: Option<Span>) {
        let instruction = self.signature.node(self.cons[op as usize], operand.cloned());
        self.code.push(instruction.with_span(place.unwrap_or_default()));
    }

    fn push(&mut self, number: u8, place: Option<Span>) {
        self.emit(Op::PushNumber, Some(&self.signature.integer(number.into())), place);
    }

    fn label(&mut self) -> Term {
        self.labels += 1;
        self.signature.label(Name::new(&format!("L{}", self.labels)))
    }

    /// The machine has no jump but JZ.
    fn jump(&mut self, label: &Term) {
        self.push(0, None);
        self.emit(Op::JumpIfZero, Some(label), None);
    }

    fn unless(&mut self, test: &Term, label: &Term, place: Option<Span>) {
        self.term(test, place);
        self.emit(Op::JumpIfZero, Some(label), place);
    }

    fn command(&mut self, command: &Term) {
        self.term(command, command.span());
    }

    fn term(&mut self, term: &Term, place: Option<Span>) {
        let source = &self.cons[assembly::FORMS.len()..];
        match source.iter().position(|con| *con == term.con()) {
            Some(index) => deep(|| self.form(SOURCE[index].1, term.kids(), place)),
            None if term.con() == Con::INTEGER => self.emit(Op::PushNumber, Some(term), place),
            None if term.con() == Con::VARIABLE => self.emit(Op::PushVariable, Some(term), place),
            // A form that an extension has added. No rule runs it, so the machine is stuck there.
            None => self.code.push(term.clone()),
        }
    }

    fn form(&mut self, form: Form, kids: &[Term], place: Option<Span>) {
        match form {
            Form::Plain(op) => self.emit(op, None, place),
            Form::Constant(number) => self.push(number, place),
            Form::Operands(ops) => {
                kids.iter().for_each(|kid| self.term(kid, place));
                ops.iter().for_each(|op| self.emit(*op, None, place));
            }
            Form::Swapped(ops) => self.form(Form::Operands(ops), &[kids[1].clone(), kids[0].clone()], place),
            Form::Negate => {
                self.push(0, place);
                self.form(Form::Operands(&[Op::Subtract]), kids, place);
            }
            Form::Assign => {
                self.term(&kids[1], place);
                self.emit(Op::Store, Some(&kids[0]), place);
            }
            Form::Read => {
                self.emit(Op::Read, None, place);
                self.emit(Op::Store, Some(&kids[0]), place);
            }
            Form::Sequence => kids.iter().for_each(|kid| self.command(kid)),
            Form::If => {
                let (otherwise, end) = (self.label(), self.label());
                self.unless(&kids[0], &otherwise, place);
                self.command(&kids[1]);
                self.jump(&end);
                self.emit(Op::Label, Some(&otherwise), None);
                self.command(&kids[2]);
                self.emit(Op::Label, Some(&end), None);
            }
            Form::While => {
                let (again, end) = (self.label(), self.label());
                self.emit(Op::Label, Some(&again), place);
                self.unless(&kids[0], &end, kids[0].span());
                self.command(&kids[1]);
                self.jump(&again);
                self.emit(Op::Label, Some(&end), None);
            }
            Form::Repeat => {
                let again = self.label();
                self.emit(Op::Label, Some(&again), place);
                self.command(&kids[0]);
                self.unless(&kids[1], &again, kids[1].span());
            }
        }
    }
}

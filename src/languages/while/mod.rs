//! While and its stack machine: what their notation table cannot say.

mod assembly;
mod closers;
mod commands;
mod compiler;
mod hoare;
mod layout;

pub use hoare::HOARE_LOGIC;

use crate::syntax::{Hook, HookAction, Mark, Piece, Printer, Role};
use crate::term::{Con, Term};

pub const HOOKS: [Hook; 6] =
    [commands::READ, BLOCK, compiler::COMPILE, assembly::READ, hoare::ANNOTATIONS, hoare::SPELLING];

const BLOCK: Hook = Hook { name: "while-block", needs: &["begin d; c end"], action: HookAction::Print(print_block) };

/// A block has one declaration. Blocks that are directly nested print as one, the way they are written.
fn print_block(printer: &mut Printer, cons: &[Con], mut block: &Term) -> bool {
    let mut marks = 0;
    printer.push(Piece::Open { aligned: true, indent: 0 });
    printer.text("begin", Role::Keyword);
    printer.push(Piece::Open { aligned: false, indent: 2 });
    printer.push(Piece::Break(0));
    while Mark::strip(block).con() == cons[0] {
        while let Some((mark, inner)) = Mark::on(block) {
            printer.push(Piece::Mark(mark));
            (block, marks) = (inner, marks + 1);
        }
        printer.term(block.kid(0));
        printer.text(";", Role::Symbol);
        printer.push(Piece::Break(0));
        block = block.kid(1);
    }
    printer.term(block);
    (0..marks).for_each(|_| printer.push(Piece::Unmark));
    printer.push(Piece::Close);
    printer.push(Piece::Break(0));
    printer.text("end", Role::Keyword);
    printer.push(Piece::Close);
    true
}

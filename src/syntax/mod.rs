//! From bytes to terms and back, driven by a language's notation table.

mod abridge;
mod cuts;
mod diagnostic;
mod expected;
mod file;
mod form;
mod hook;
mod hygiene;
mod lexer;
mod notation;
mod operands;
mod operation;
mod parser;
mod piece;
mod precedence;
mod printer;
mod rows;
mod source;

pub use abridge::Abridger;
pub use cuts::JUDGMENT_SYMBOLS;
pub use diagnostic::{Diagnostic, did_you_mean, list_of};
pub use file::*;
pub use form::*;
pub use hook::*;
pub use lexer::{is_word_char, is_word_start};
pub use notation::*;
pub use operation::Operation;
pub use parser::{At, Format, Mode, Parsed, Parser};
pub use piece::{Mark, Piece, Printed, Role, ascii, ascii_symbols, greek, plain_text, subscripted};
pub use printer::{Parentheses, Printer, TypeNames};
pub use rows::MAX_NESTING;
pub use source::{Source, printable};

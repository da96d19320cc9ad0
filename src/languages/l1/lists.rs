//! `[1, 2]` for `1 :: 2 :: nil`.

use crate::syntax::{At, Hook, HookAction, Mark, Parsed, Parser, Piece, Printer, Role};
use crate::term::{Con, Term};
use nom::Parser as _;
use nom::branch::alt;

pub const LIST: Hook = Hook {
    name: "l1-list",
    needs: &["e1 :: e2", "nil:T", "e1; e2"],
    action: HookAction::Form { parse, print: Some(print) },
};

/// How far past the last item shown the printer looks for the `nil`.
const LOOKAHEAD: usize = 1000;

fn parse(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    let (signature, sort) = (parser.signature(), parser.sort_of(cons[0], 0));
    // `[1; 2]` has two items, so an item stops at `;`.
    let power = parser.notation.row_of(cons[2]).and_then(|row| row.left_power()).map_or(0, |power| power + 1);
    let (mut at, ()) = parser.symbol("[")(start)?;
    let (mut items, mut separator) = (Vec::new(), None);
    while parser.symbol("]")(at).is_err() {
        let (end, item) = parser.term_above(sort, power, at)?;
        items.push((at, item));
        at = end;
        match alt((parser.symbol(","), parser.symbol(";"))).parse(at) {
            Ok((next, ())) => {
                if *separator.get_or_insert(parser.text(at)) != parser.text(at) {
                    let message = "`,` and `;` both part the items of a list, so no pair is read here";
                    parser.note(at, message, "a pair in a list has its parentheses, as in `[(1, 2); (3, 4)]`");
                    separator = None;
                }
                at = next
            }
            Err(_) => break,
        }
    }
    let (end, ()) = parser.required("]", start)(at)?;
    let nil = signature.node(cons[1], [Term::marker(Con::OMITTED, 0)]).with_span(parser.span(at, end));
    let list = items
        .into_iter()
        .rfold(nil, |tail, (from, item)| signature.node(cons[0], [item, tail]).with_span(parser.span(from, end)));
    Ok((end, list.with_span(parser.span(start, end))))
}

fn print(printer: &mut Printer, cons: &[Con], list: &Term) -> bool {
    // The tail of a list that was not whole is not whole either.
    if printer.is_last_child_of(cons[0]) {
        return false;
    }
    let (mut items, mut rest, mut mark) = (Vec::new(), list, None);
    loop {
        match Mark::on(rest) {
            Some((Mark::Produced, inner)) if inner.con() != cons[1] => (mark, rest) = (Some(Mark::Produced), inner),
            None if rest.con() == cons[0] => {
                items.push((mark, rest.kid(0)));
                rest = rest.kid(1);
            }
            _ => break,
        }
    }
    let is_elided = rest.con() == Con::ELIDED;
    let end = rest.kids().first().filter(|_| is_elided).unwrap_or(rest);
    let tails = std::iter::successors(Some(end), |tail| (tail.con() == cons[0]).then(|| tail.kid(1)));
    let end = tails.take(LOOKAHEAD).last().unwrap_or(end);
    let is_long_value = is_elided && end.con() == cons[0] && end.classes() != Default::default();
    if end.con() != cons[1] && !is_long_value {
        return false;
    }
    items.extend((is_elided && rest.kid(0).con() == cons[0]).then_some((mark, rest)));
    printer.text("[", Role::Symbol);
    printer.separated(items.into_iter(), |printer, (mark, item)| {
        mark.into_iter().for_each(|mark| printer.push(Piece::Mark(mark)));
        printer.operand_before(item, cons[2]);
        mark.into_iter().for_each(|_| printer.push(Piece::Unmark));
    });
    printer.text("]", Role::Symbol);
    true
}

//! An injection that says which sum it goes into: `inj1^{A + B} M` is `(λx:A + B. x) (inj1 M)`.

use crate::syntax::{At, Parsed, Parser, Part};
use crate::term::{Con, Name, Term};

pub fn annotated(parser: &Parser, cons: &[Con], start: At) -> Parsed<Term> {
    let (signature, [function, application]) = (parser.signature(), [cons[0], cons[1]]);
    let injection = if parser.symbol("inj1")(start).is_ok() { cons[2] } else { cons[3] };
    let (at, ()) = parser.symbol("^")(start.next())?;
    let [open, close] = if parser.text(at) == "(" { ["(", ")"] } else { ["{", "}"] };
    let (inside, ()) = parser.required(open, start)(at)?;
    let (end, sum) = parser.term(parser.sort_of(function, 1), inside)?;
    let (at, ()) = parser.required(close, at)(end)?;
    // The operand reaches as far as that of a plain injection.
    let operand = parser.notation.row_of(injection).and_then(|row| row.items.last());
    let power = operand.map_or(0, |item| if let Part::Hole { power, .. } = item.part { power } else { 0 });
    let (end, operand) = parser.term_above(parser.sort_of(injection, 0), power, at)?;
    let (span, x) = (parser.span(start, end), signature.variable(Name::new("x")));
    let parts = [signature.node(function, [x.clone(), sum, x]), signature.node(injection, [operand])];
    Ok((end, signature.node(application, parts.map(|part| part.with_span(span))).with_span(span)))
}

//! L1: what its notation table cannot say.

mod commands;
mod declarations;
mod functions;
mod lists;

use crate::syntax::{Hook, HookAction};
use crate::term::{Con, Signature, Term};

pub const HOOKS: [Hook; 8] = [
    declarations::LET,
    functions::FN,
    functions::MATCH,
    lists::LIST,
    commands::WHILE,
    commands::FOR,
    commands::IF,
    TRY,
];

const TRY: Hook = Hook {
    name: "l1-try",
    needs: &["try e1 with e2", "try e1 handle e2", "raise", "raise e", "fn x:T => e"],
    action: HookAction::Revise(choose_handlers),
};

/// Handlers are functions if any `raise` has an argument, or if there is no bare `raise` and a handler is a `fn`.
fn choose_handlers(signature: &Signature, cons: &[Con], program: Term) -> Term {
    let &[plain, with_function, bare_raise, raise_value, function] = cons else { return program };
    let has = |con: Con| program.subterms().any(|part| part.con() == con);
    let handler_is_function = || program.subterms().any(|part| part.con() == plain && part.kid(1).con() == function);
    if !has(plain) || !(has(raise_value) || !has(bare_raise) && handler_is_function()) {
        return program;
    }
    signature.rewrite(&program, &mut |part| match part.span().filter(|_| part.con() == plain) {
        Some(span) => signature.node(with_function, part.kids().to_vec()).with_span(span),
        None => part,
    })
}

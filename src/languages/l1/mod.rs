//! L1: what its notation table cannot say.

mod bindings;
mod commands;
mod declarations;
mod functions;
mod lists;

use crate::syntax::{At, Hook, HookAction, Parser};
use crate::term::{Con, Signature, Term};

pub const HOOKS: [Hook; 10] = [
    declarations::LET,
    functions::FN,
    functions::MATCH,
    lists::LIST,
    commands::WHILE,
    commands::FOR,
    commands::IF,
    commands::BLOCK,
    TRY,
    BARE_RAISE,
];

const TRY: Hook = Hook {
    name: "l1-try",
    needs: &["try e1 with e2", "try e1 handle e2", "raise", "raise e", "fn x:T => e"],
    action: HookAction::Revise(choose_handlers),
};

const BARE_RAISE: Hook = Hook { name: "l1-bare-raise", needs: &[], action: HookAction::Respell(note_applied_raise) };

/// `(raise) e` and `raise e` look alike, and mean different things.
fn note_applied_raise(parser: &mut Parser) {
    let text = |at: usize| parser.text(At(at));
    let begins_an_operand = |word: &str| {
        matches!(word, "(" | "true" | "false")
            || word.starts_with(char::is_alphanumeric) && parser.notation.keyword(word).is_none()
    };
    let is_applied =
        |at: &usize| [text(*at), text(at + 1), text(at + 2)] == ["(", "raise", ")"] && begins_an_operand(text(at + 3));
    if let Some(at) = (0..).take_while(|at| !text(*at).is_empty()).find(is_applied) {
        parser.note(
            At(at + 1),
            "`(raise) e` applies the exception `raise` to e, and raises no value",
            "to raise the integer e, write `raise e`",
        );
    }
}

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

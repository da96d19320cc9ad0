//! The λ-calculus, untyped and simply typed: what their notation tables cannot say.

mod binders;
mod church;
mod definitions;
mod doubts;
mod injection;
mod items;
mod letters;
mod scope;
mod words;

use crate::syntax::{Hook, HookAction};

/// The function first, then the application.
const UNTYPED: &[&str] = &["λx. M", "M N"];
const TYPED: &[&str] = &["λx:T. M", "M N"];

pub const UNTYPED_HOOKS: [Hook; 5] = [
    Hook { name: "lambda-if", needs: UNTYPED, action: HookAction::Form { parse: church::conditional, print: None } },
    Hook {
        name: "lambda-file",
        needs: UNTYPED,
        action: HookAction::File { read: definitions::untyped, disambiguate: Some(letters::disambiguate) },
    },
    Hook { name: "lambda-readings", needs: UNTYPED, action: HookAction::Recognise(church::readings) },
    Hook {
        name: "lambda-function",
        needs: UNTYPED,
        action: HookAction::Form { parse: binders::function, print: Some(binders::print) },
    },
    Hook { name: "lambda-let", needs: UNTYPED, action: HookAction::Form { parse: binders::local, print: None } },
];

pub const TYPED_HOOKS: [Hook; 5] = [
    Hook {
        name: "stlc-file",
        needs: TYPED,
        action: HookAction::File { read: definitions::typed, disambiguate: Some(letters::disambiguate) },
    },
    Hook { name: "stlc-function", needs: TYPED, action: HookAction::Form { parse: binders::function, print: None } },
    Hook {
        name: "stlc-recursion",
        needs: &["λx:T. M", "μf:T. M"],
        action: HookAction::Form { parse: binders::recursion, print: None },
    },
    Hook {
        name: "stlc-injection",
        needs: &["λx:T. M", "M N", "inj1 M", "inj2 M"],
        action: HookAction::Form { parse: injection::annotated, print: None },
    },
    Hook { name: "stlc-let", needs: TYPED, action: HookAction::Form { parse: binders::local, print: None } },
];

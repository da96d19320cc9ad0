//! The user as the adversary, who sends a process what can be built from the frame.

use crate::debugger::{Recipe, Session};
use crate::languages::environment::{Delivery, Environment};
use crate::syntax::Diagnostic;
use crate::term::{Con, Term};

pub const ADVERSARY: Environment =
    Environment { advice: "You are the adversary: build a message from the frame and what is public.", send };

/// The message takes the place of any that are unread.
fn send(so_far: &Recipe, session: &Session, message: &str) -> Result<Delivery, Diagnostic> {
    let language = session.program.language();
    if session.reader().is_none() {
        return Err(Diagnostic::new("nothing waits for a message from you here")
            .help("under `labelled`, an `in` on a channel that you know does"));
    }
    let unread = |state: &Term| {
        state.kids().iter().find(|part| part.con() == Con::FRONT).map_or(0, |queue| queue.queued().len())
    };
    let read = so_far.queue.len().saturating_sub(unread(&session.view.state));
    let recipe = |skipped| Recipe {
        queue: so_far.queue[skipped..read].iter().cloned().chain([message.to_owned()]).collect(),
        ..so_far.clone()
    };
    let with_message = recipe(read).state(language)?;
    let parts = session
        .view
        .state
        .kids()
        .iter()
        .zip(with_message.kids())
        .map(|(now, new)| if new.con() == Con::FRONT { new } else { now });
    let goal = session
        .program
        .semantics
        .goal(session.view.term.clone(), language.signature().rebuild(&with_message, parts.cloned()));
    let steps = session.program.semantics.derivations(&goal, usize::MAX).unwrap_or_default();
    let Some(choice) = steps.iter().position(|step| unread(&step.answer.state) == 0) else {
        return Err(Diagnostic::new(format!("you cannot build `{message}`"))
            .help("use the frame's variables, the public names and the functions; no destructor may fail"));
    };
    Ok(Delivery::Input { recipe: Box::new(recipe(0)), choice })
}

//! What keys do in the quiz.

use super::exercise;
use super::motions::{choose, moved};
use crate::debugger::quiz::{self, Judgement};
use crate::tui::keys::Action;
use crate::tui::state::App;

/// Returns whether the quiz has taken the key.
pub fn act(app: &mut App, action: Action) -> bool {
    let (session, Some(quiz)) = (app.runs.leader(), app.quiz.as_mut()) else { return false };
    if matches!(action, Action::Quiz | Action::Escape) {
        app.quiz = None;
        return true;
    }
    let Some(place) = quiz.pointer().cloned() else {
        // A value has no step to ask about, but it has a type.
        let asks_for_a_type =
            action == Action::Typing && !quiz.is_answered() && session.program.typing_rules().is_some();
        asks_for_a_type.then(|| exercise::ask_for_a_typing(app));
        return asks_for_a_type;
    };
    let (rules, places) = (quiz.rules(session), quiz.subterms.len());
    match action {
        Action::Step => (quiz.subterm, quiz.rule) = ((quiz.subterm + 1) % places, 0),
        Action::Back => (quiz.subterm, quiz.rule) = ((quiz.subterm + places - 1) % places, 0),
        Action::Down => quiz.rule = (quiz.rule + 1) % rules.len().max(1),
        Action::Up => quiz.rule = (quiz.rule + rules.len().max(1) - 1) % rules.len().max(1),
        Action::Accept => {
            quiz.judgement = rules
                .get(quiz.rule)
                .and_then(|rule| quiz::judge(&session.program.semantics, &session.view, &place, *rule));
            quiz.score.1 += u32::from(quiz.is_answered());
            if let Some(Judgement::Right(choice)) = quiz.judgement {
                quiz.score.0 += 1;
                choose(app, choice);
            }
        }
        Action::NewTerm => exercise::ask_for_steps(app),
        Action::Derivation => exercise::ask_for_a_derivation(app),
        Action::Typing if session.program.typing_rules().is_some() => exercise::ask_for_a_typing(app),
        Action::Calls | Action::History => app.say("That would give the answer away."),
        Action::Fold => {
            app.folds = !app.folds;
            moved(app);
        }
        _ => return false,
    }
    true
}

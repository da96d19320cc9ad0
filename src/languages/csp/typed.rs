//! The user as the environment, who types an event where there are too many to list.

use super::forms::Forms;
use super::values::{Evaluator, Outcome};
use crate::debugger::{Recipe, Session};
use crate::engine::MAX_CHOICES;
use crate::languages::environment::{Delivery, Environment};
use crate::syntax::{Diagnostic, Mode, Parser, Source};
use crate::term::{Con, Name, Term};

pub const USER: Environment = Environment { advice: "Type an event that the process offers, as in c.3.", send };

/// Among the definitions, the key of the event that is looked for. No file can write its name.
const SOUGHT: &str = "sought?";
/// A set with more members than this is narrowed to those that the sought event has.
const NARROW: usize = 16;

impl Evaluator<'_> {
    /// The values that an input or a choice ranges over. While a typed event is sought, only those that fit it.
    pub fn offered(&mut self, set: &Term) -> Outcome<Term> {
        let set = self.set(set)?;
        let key = || self.forms.signature.label(Name::new(SOUGHT));
        let Some(event) = (set.kids().len() > NARROW).then(|| self.definitions.get(&key())).flatten() else {
            return Ok(set);
        };
        let fields = self.fields(event);
        let runs = (0..fields.len()).flat_map(|start| (start..fields.len()).map(move |end| (start, end)));
        let parts = runs.map(|(start, end)| self.joined(fields[start].clone(), &fields[start + 1..=end]));
        Ok(self.set_of(parts.filter(|part| self.has(&set, part)).collect()))
    }
}

fn send(_: &Recipe, session: &Session, text: &str) -> Result<Delivery, Diagnostic> {
    let (semantics, notation) = (&session.program.semantics, &session.program.language().notation);
    let unfit = || Diagnostic::new("this process cannot be given an event");
    let (cons, definitions) = notation.cons_of(&super::HOOKS[1]).zip(semantics.context.map()).ok_or_else(unfit)?;
    let (forms, source) = (Forms::new(notation, cons), Source::new("event", text));
    let parser = Parser::new(notation, &source, source.whole(), Mode::Program)?;
    let written = parser.whole(|at| parser.term(notation.program_sort(), at))?;
    let mut declared = |part: Term| match part.name().filter(|_| part.con() == Con::VARIABLE) {
        Some(name) => forms.signature.label(name),
        None => part,
    };
    let written = forms.signature.rewrite(&forms.signature.without_spans(&written), &mut declared);
    let mut evaluator = Evaluator::new(forms, definitions);
    let event = evaluator.event(&written).map_err(|mistake| Diagnostic::new(evaluator.describe(&mistake)))?;

    let listed = session.choices().map_or(&[][..], |(steps, _)| steps);
    if let Some(choice) = listed.iter().position(|step| step.answer.label == event) {
        return Ok(Delivery::Choice(choice));
    }
    let narrowed =
        semantics.in_context(definitions.with(forms.signature.label(Name::new(SOUGHT)), event.clone()).into());
    let goal = narrowed.goal(session.view.term.clone(), session.view.state.clone());
    let is_cut_short = listed.len() >= MAX_CHOICES;
    let steps = is_cut_short.then(|| narrowed.derivations(&goal, 100 * MAX_CHOICES).ok()).flatten().unwrap_or_default();
    let step = steps.into_iter().find(|step| step.answer.label == event);
    step.map(Delivery::Unlisted)
        .ok_or_else(|| Diagnostic::new(format!("no step was found here that does `{}`", forms.text(&event))))
}

//! A session at its cursor, ready to be written.

use crate::debugger::Session;
use crate::definition::RuleId;
use crate::engine::Derivation;
use crate::languages::Verifier;
use crate::render::{Branch, Explainer, Line, RuleWriter, Writer};
use crate::term::Path;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// All that decides a line of the pane of earlier steps, within one run.
#[derive(PartialEq, Eq, Hash)]
pub struct EarlierStep {
    pub step: u64,
    /// The hash code of its term.
    pub term: u32,
    pub choice: usize,
    pub width: usize,
    pub folds: bool,
}

/// The lines of that pane in the last frame. A step changes only one of them, and each takes a while to fit.
pub type EarlierLines = RefCell<FxHashMap<EarlierStep, Line>>;

pub struct Scene<'a> {
    pub session: &'a Session,
    pub writer: Writer<'a>,
    /// The derivations from the root of the view down to the redex, and the place of the redex.
    pub spine: Vec<&'a Derivation>,
    pub place: Path,
    /// In a quiz: the subterm that is pointed at, while the redex is kept secret.
    pub secret: Option<Path>,
    pub verifier: Option<&'a dyn Verifier>,
    /// As the user wrote them.
    pub breakpoints: &'a [String],
    /// Whether a pane may offer keys. In a recorded run there are none that change it.
    pub takes_keys: bool,
    pub earlier_lines: Option<&'a EarlierLines>,
}

impl<'a> Scene<'a> {
    pub fn new(session: &'a Session, folds: bool, verifier: Option<&'a dyn Verifier>) -> Self {
        let (view, language) = (&session.view, session.program.language());
        let (spine, place) =
            session.next_step().map(|next| Rc::as_ref(next).spine(&session.program.semantics)).unwrap_or_default();
        // While a function unfolds its own name is nowhere in the term, and it should not blink out of the panes.
        let unfolding = spine.last().filter(|redex| language.repeated_definition(&redex.goal.subject).is_some());
        let result = unfolding.map(|redex| &redex.answer.result);
        let values = view.scope.iter().take(16).map(|(_, value)| value);
        let values = values.chain(view.tree.iter().flat_map(|tree| Branch::root(tree).terms(24)));
        let writer = Writer::new(language);
        let mut writer =
            if folds { writer.folding([&view.term].into_iter().chain(result).chain(values), &place) } else { writer };
        writer.hides_environment = !session.uses_environment;
        Scene {
            session,
            writer,
            spine,
            place,
            secret: None,
            verifier,
            breakpoints: &[],
            takes_keys: true,
            earlier_lines: None,
        }
    }

    /// A rule of the run, as this program needs it.
    pub fn rule(&self, id: RuleId) -> RuleWriter<'_> {
        let rules = &self.session.program.semantics.rules;
        RuleWriter::beside(&self.writer, rules, &rules[id])
    }

    /// What a pane's title says where there are several steps to choose from.
    pub fn choices(&self, count: usize) -> Line {
        Line::faint(match (count, self.takes_keys) {
            (0 | 1, _) => String::new(),
            (_, true) => format!("  {count} choices: ↑ ↓"),
            (_, false) => format!("  {count} choices: ▸ is taken"),
        })
    }

    pub fn explainer(&self, width: usize) -> Explainer<'_> {
        Explainer { writer: &self.writer, program: &self.session.program, term_width: (width / 2).max(16) }
    }
}

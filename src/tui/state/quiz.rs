//! The quiz: the redex and the rule are hidden, the class picks them, and then the answer shows.

use crate::debugger::quiz::{self, Judgement};
use crate::debugger::{Parts, Session};
use crate::definition::RuleId;
use crate::term::Path;

pub struct Quiz {
    pub subterms: Vec<Path>,
    pub subterm: usize,
    pub rule: usize,
    /// A machine steps as a whole, so there is no subterm to pick.
    pub asks_only_the_rule: bool,
    /// Present once the answer shows.
    pub judgement: Option<Judgement>,
    /// Right answers, and all answers.
    pub score: (u32, u32),
}

impl Quiz {
    pub fn new(session: &Session, folds: bool) -> Quiz {
        let asks_only_the_rule = Parts::of(&session.program).is_some();
        let subterms = if session.end().is_some() {
            Vec::new()
        } else if asks_only_the_rule {
            vec![Path::default()]
        } else {
            quiz::subterms(&session.program.semantics, &session.view.term, folds)
        };
        Quiz { subterms, subterm: 0, rule: 0, asks_only_the_rule, judgement: None, score: (0, 0) }
    }

    pub fn next(self, session: &Session, folds: bool) -> Quiz {
        Quiz { score: self.score, ..Quiz::new(session, folds) }
    }

    /// The subterm that is pointed at, for as long as the answer is hidden.
    pub fn pointer(&self) -> Option<&Path> {
        self.subterms.get(self.subterm).filter(|_| self.judgement.is_none())
    }

    pub fn is_answered(&self) -> bool {
        self.judgement.is_some()
    }

    pub fn rules(&self, session: &Session) -> Vec<RuleId> {
        let subterm = self.subterms.get(self.subterm).and_then(|path| session.view.term.at(path));
        subterm.map(|subterm| quiz::rules(&session.program.semantics, subterm)).unwrap_or_default()
    }
}

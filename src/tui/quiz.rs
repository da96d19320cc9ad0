//! The quiz: the redex and the rule are hidden, the class picks them, and then the answer shows.

use super::app::App;
use super::keys::Action;
use super::panes::{Content, Room, Scene};
use crate::debugger::Session;
use crate::debugger::quiz::{self, Judgement};
use crate::definition::RuleId;
use crate::render::{Line, RuleWriter};
use crate::syntax::{Mark, Role};
use crate::term::Path;

pub struct Quiz {
    subterms: Vec<Path>,
    subterm: usize,
    rule: usize,
    /// Present once the answer shows.
    judgement: Option<Judgement>,
    /// Right answers, and all answers.
    score: (u32, u32),
}

impl Quiz {
    pub fn new(session: &Session, folds: bool) -> Quiz {
        let subterms = if session.end().is_some() {
            Vec::new()
        } else {
            quiz::subterms(&session.program.semantics, &session.view.term, folds)
        };
        Quiz { subterms, subterm: 0, rule: 0, judgement: None, score: (0, 0) }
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

    fn rules(&self, session: &Session) -> Vec<RuleId> {
        let subterm = self.subterms.get(self.subterm).and_then(|path| session.view.term.at(path));
        subterm.map(|subterm| quiz::rules(&session.program.semantics, subterm)).unwrap_or_default()
    }

    fn title(&self) -> Line {
        let score = (self.score.1 > 0).then(|| Line::faint(format!("  {} of {} right", self.score.0, self.score.1)));
        Line::new("Quiz", Role::Heading).and(score.unwrap_or_default())
    }

    /// In place of the Redex pane: the question, or how it was answered.
    pub fn question(&self, scene: &Scene, room: Room) -> Content {
        let (session, explainer) = (scene.session, scene.explainer(room.width));
        let (rules, picked) = (&session.program.semantics.rules, self.rules(session).get(self.rule).copied());
        let name = |rule: RuleId| Line::new(&rules[rule].name, Role::RuleName);
        let subterm = self.subterms.get(self.subterm).and_then(|path| session.view.term.at(path));
        let subterm = subterm.map(|subterm| scene.writer.line(subterm, room.width / 3)).unwrap_or_default();
        let (wrong, guess) = (Line::new("✗ No. ", Role::Bad), picked.map(name).unwrap_or_default());
        let sentence = match &self.judgement {
            None => Line::plain("Which subterm steps next, and by which rule?"),
            Some(Judgement::Right(_)) => {
                Line::new("✓ Right: ", Role::Good).and(subterm).say(" steps by ").and(guess).say(".")
            }
            Some(Judgement::OnTheWay) => {
                Line::new("✗ Not quite. ", Role::Bad).and(guess).say(" is used, but only to reach a redex further in.")
            }
            Some(Judgement::Refused(refusal)) => {
                wrong.and(guess).say(" ").and(explainer.refusal(rules, refusal)).say(".")
            }
            Some(Judgement::OutOfReach(fork, refusals)) => {
                let why = match refusals.first() {
                    Some(refusal) => name(refusal.attempt.rule).say(" ").and(explainer.refusal(rules, refusal)),
                    None => Line::plain("no rule steps in that part of ").and(scene.writer.line(fork, room.width / 3)),
                };
                wrong.and(guess).say(" fits ").and(subterm).say(", but it is not its turn: ").and(why).say(".")
            }
        };
        Content { title: self.title(), lines: sentence.wrapped(room.width, 0), anchor: 0 }
    }

    /// In place of the Rule pane: the rules for the subterm, with the one that is pointed at drawn beside them.
    pub fn options(&self, session: &Session, room: Room) -> Content {
        let (ids, rules) = (self.rules(session), &session.program.semantics.rules);
        let column = ids.iter().map(|id| Line::plain(&rules[*id].name).width() + 6).max().unwrap_or(0);
        let drawn = ids.get(self.rule).filter(|_| room.width >= column + 24);
        let drawn = drawn
            .map(|id| RuleWriter::new(session.program.language(), rules, &rules[*id]).draw(room.width - column))
            .unwrap_or_default();
        let first = (self.rule + 1).saturating_sub(room.height);
        let line = |row: usize| {
            let option = ids.get(first + row).map(|id| Line::new(&rules[*id].name, Role::RuleName)).unwrap_or_default();
            let option = if first + row == self.rule {
                Line::new("▸ ", Role::Key).and(option.marked(Mark::Selected))
            } else {
                option.indented(2)
            };
            option.padded(column).and(drawn.get(row).cloned().unwrap_or_default())
        };
        Content::new("Which rule?", (0..(ids.len() - first.min(ids.len())).max(drawn.len())).map(line).collect())
    }
}

impl App {
    /// Returns whether the quiz has taken the key.
    pub fn quiz_act(&mut self, action: Action) -> bool {
        let (session, Some(quiz)) = (self.runs.leader(), self.quiz.as_mut()) else { return false };
        if matches!(action, Action::Quiz | Action::Escape) {
            self.quiz = None;
            return true;
        }
        let Some(place) = quiz.pointer().cloned() else { return false };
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
                    self.choose(choice);
                }
            }
            Action::Derivation | Action::History => self.say("That would give the answer away."),
            Action::Fold => {
                self.folds = !self.folds;
                self.moved();
            }
            _ => return false,
        }
        true
    }
}

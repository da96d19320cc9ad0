//! What each key does.

use super::app::{App, Errand, Player, Request, Scroll, breakpoint};
use super::keys::Action;
use super::panes::Pane;
use super::prompt::{Prompt, Question};
use super::quiz::Quiz;
use super::views::{Menu, Steps, TreeKind, TreeView, View};
use crate::debugger::{Breakpoint, Watch};
use crate::definition::Style;
use crate::languages;
use crate::render::grouped;
use std::time::{Duration, Instant};

const MAX_FRAMES_A_SECOND: f64 = 30.0;
const STRIDE: u64 = 1_000;

impl App {
    pub fn act(&mut self, action: Action) {
        let count = self.count.take();
        let (times, was_playing) = (count.unwrap_or(1).max(1), self.player.due.is_some());
        if !matches!(
            action,
            Action::Faster | Action::Slower | Action::Fold | Action::Zoom | Action::Theme | Action::Derivation
        ) {
            self.player.due = None;
        }
        if action == Action::Escape && (was_playing || count.is_some() || self.runs.progress().is_some()) {
            return self.stop();
        } else if action == Action::Escape && self.proving.is_deciding() {
            self.proving.stop();
            return self.say(format!("Stopped the solver. {} starts it again.", Action::Reload.hint().0));
        } else if self.view_act(action, times) || self.quiz_act(action) {
            return;
        }
        match action {
            Action::Step | Action::Accept => self.step(true, times),
            Action::Back => self.step(false, times),
            Action::End | Action::Start if count.is_some() => {
                self.go(Errand::Replay(count.unwrap_or(0)), |_| count.unwrap_or(0))
            }
            Action::End if self.session().program.semantics.rules.is_labelled() => {
                let far = self.session().step + STRIDE;
                self.go(Errand::Stride, |_| far)
            }
            Action::End => self.go(Errand::Forward, |_| u64::MAX),
            Action::Start => self.go(Errand::None, |_| 0),
            Action::Over => self.look(Errand::Forward, Watch::Leave { levels: 0 }, true, times),
            Action::Out => self.look(Errand::Forward, Watch::Leave { levels: times as usize }, true, 1),
            Action::Continue | Action::ContinueBack => self.seek_breakpoint(action == Action::Continue, times),
            Action::Next | Action::Previous => self.seek_match(action == Action::Next, times),
            Action::Play => self.player.due = (!was_playing).then_some(self.last_key),
            Action::Faster | Action::Slower => self.change_speed(action == Action::Faster),
            Action::Escape if self.problem.is_some() => self.problem = None,
            Action::Escape => (self.is_zoomed, self.scroll) = (false, Scroll::Following),
            Action::Breakpoints => self.prompt = Some(Prompt::new(Question::Breakpoint, "")),
            Action::Search => self.prompt = Some(Prompt::new(Question::Search, "")),
            // The prompt opens even too early, or the message would be taken for keys.
            Action::Send if languages::environment(&self.session().program).is_some() => {
                self.prompt = Some(Prompt::new(Question::Input, ""))
            }
            Action::Send => self.say("Only a process of π can be sent a message."),
            Action::Quiz if self.session().program.semantics.rules.is_labelled() => {
                self.say("The quiz asks for the one redex, and here the choice is yours.")
            }
            Action::NewTerm => self.prompt = Some(Prompt::new(Question::Term, "")),
            Action::Write => {
                self.prompt = Some(Prompt::new(Question::File { overwrites: None }, &self.suggested_file()))
            }
            Action::Derivation => self.toggle(View::Tree(TreeView::new(TreeKind::Step))),
            Action::Typing if self.session().program.typing_rules().is_none() => {
                self.say("This language has no typing rules.")
            }
            Action::Typing => self.toggle(View::Tree(TreeView::new(TreeKind::Typing))),
            Action::History => self.toggle(View::Steps(Steps::at(self.session().step))),
            Action::Rules => self.toggle(View::Menu(Menu::rules(self.session(), self.quiz.is_some()))),
            Action::Compare if self.compare.is_some() => self.set_comparison(None),
            Action::Semantics | Action::Compare => {
                self.toggle(View::Menu(Menu::semantics(self.session(), action == Action::Compare)))
            }
            Action::Samples => self.toggle(View::Menu(Menu::samples(Some(&self.session().program.source.name)))),
            Action::Help => self.toggle(View::Help { first: 0 }),
            Action::Quiz if self.session().program.semantics.rules.style != Style::Steps || self.compare.is_some() => {
                self.say("The quiz asks for a redex, so it needs one small-step semantics on screen.");
            }
            Action::Quiz => {
                (self.quiz, self.view, self.is_zoomed) = (Some(Quiz::new(self.session(), self.folds)), None, false)
            }
            Action::Counterexample => self.run_counterexample(),
            Action::Fold => self.folds = !self.folds,
            Action::Zoom => self.is_zoomed = !self.is_zoomed,
            Action::Focus => self.next_focus(),
            Action::Up => self.up_or_down(-(times.min(1 << 20) as isize)),
            Action::Down => self.up_or_down(times.min(1 << 20) as isize),
            Action::Edit => self.request = Some(Request::Edit),
            Action::Reload => self.reload(),
            Action::PreviousProgram | Action::NextProgram => self.change_program(action == Action::NextProgram),
            Action::Theme => match self.themes.next() {
                Ok(()) => self.say(format!("Theme: {}", self.themes.current.name)),
                Err(problem) => self.problem = Some(problem),
            },
            Action::Mouse => {
                self.has_mouse = !self.has_mouse;
                self.say(if self.has_mouse {
                    "Mouse on: click the timeline or a choice, or turn the wheel."
                } else {
                    "Mouse off."
                });
            }
            Action::Suspend => self.request = Some(Request::Suspend),
            Action::Quit => self.request = Some(Request::Quit),
        }
    }

    fn toggle(&mut self, view: View) {
        self.view = Some(view).filter(|view| !self.view.as_ref().is_some_and(|open| open.is_like(view)));
    }

    fn stop(&mut self) {
        self.runs.interrupt();
        (self.errand, self.repeats) = (Errand::None, None);
        self.moved();
    }

    pub fn go(&mut self, errand: Errand, target: impl Fn(u64) -> u64) {
        (self.errand, self.repeats) = (errand, None);
        self.runs.go(target);
    }

    fn look(&mut self, errand: Errand, watch: Watch, forward: bool, times: u64) {
        (self.errand, self.repeats) = (errand, (times > 1).then(|| (watch.clone(), forward, times - 1)));
        self.runs.look(watch, forward);
    }

    /// Steps by a rule that is passed over are taken and counted, but not stopped at.
    pub fn step(&mut self, forward: bool, times: u64) {
        let rules = &self.session().program.semantics.rules;
        let passed: Vec<_> = rules.ids().filter(|id| self.passed_over.contains(&rules[*id].name)).collect();
        let errand = if forward { Errand::Forward } else { Errand::None };
        if forward && self.runs.has_ended() && self.runs.progress().is_none() {
            self.say(format!("This is the end of the run. {} goes back to the start.", Action::Start.hint().0));
        }
        match (passed.is_empty(), forward) {
            (true, true) => self.go(errand, |step| step.saturating_add(times)),
            (true, false) => self.go(errand, |step| step.saturating_sub(times)),
            (false, _) => self.look(errand, Watch::Except(passed), forward, times),
        }
    }

    /// Where none is set, an annotated program stops where an assertion is false.
    fn breakpoint_watch(&self) -> Option<Watch> {
        let (program, none) = (&self.session().program, self.breakpoints.is_empty());
        let lapse = Some(Breakpoint::LAPSE).filter(|_| none && languages::assertions(program).is_some());
        let specs = self.breakpoints.iter().map(String::as_str).chain(lapse);
        let usable: Vec<_> = specs.filter_map(|spec| breakpoint(spec, program).ok()).collect();
        (!usable.is_empty()).then_some(Watch::Breakpoints(usable))
    }

    pub fn stands_at_a_breakpoint(&self) -> bool {
        self.breakpoint_watch().is_some_and(|watch| self.session().run.stands_at(watch))
    }

    pub fn seek_breakpoint(&mut self, forward: bool, times: u64) {
        match self.breakpoint_watch() {
            Some(watch) => self.look(Errand::Breakpoint { forward }, watch, forward, times),
            None => self
                .say(format!("There is no breakpoint for this semantics. {} sets one.", Action::Breakpoints.hint().0)),
        }
    }

    pub fn seek_match(&mut self, forward: bool, times: u64) {
        match self.search.as_ref().map(|spec| Breakpoint::search(spec, &self.session().program)) {
            Some(Ok(wanted)) => {
                self.look(Errand::Search { forward, from: self.runs.step() }, Watch::Search(wanted), forward, times)
            }
            Some(Err(error)) => self.say(error.message),
            None => self.say(format!("There is nothing to search for. {} asks what.", Action::Search.hint().0)),
        }
    }

    /// A motion has ended.
    pub fn arrive(&mut self) {
        let (errand, found) = (std::mem::replace(&mut self.errand, Errand::None), self.session().run.found);
        if let Some((watch, forward, times)) = self.repeats.take().filter(|_| found) {
            return self.look(errand, watch, forward, times);
        }
        self.moved();
        let direction = |forward| if forward { "after" } else { "before" };
        match errand {
            Errand::Breakpoint { .. } if found && self.breakpoints.is_empty() => {
                self.say(format!("An assertion is false at step {}.", grouped(self.session().step)))
            }
            Errand::Breakpoint { .. } if found => {
                self.say(format!("Breakpoint at step {}.", grouped(self.session().step)))
            }
            Errand::Breakpoint { forward } => {
                let sought = if self.breakpoints.is_empty() { "false assertion" } else { "breakpoint" };
                self.say(format!("No {sought} was met on the way to the {}.", if forward { "end" } else { "start" }))
            }
            // A search that fails leaves the lecture where it was.
            Errand::Search { forward, from } if !found => {
                self.say(format!(
                    "`{}` is not found {} step {}.",
                    self.search.as_deref().unwrap_or(""),
                    direction(forward),
                    grouped(from)
                ));
                return self.go(Errand::None, |_| from);
            }
            Errand::Stride if !self.runs.has_ended() => {
                self.say(format!(
                    "No end in {} steps. Other choices may lead to one: `semdbg explore` tells.",
                    grouped(STRIDE)
                ));
            }
            Errand::Replay(step) if self.runs.step() < step => {
                self.say(format!(
                    "The run ends at step {}, short of step {}.",
                    grouped(self.runs.step()),
                    grouped(step)
                ));
            }
            _ => {}
        }
        if matches!(errand, Errand::Forward | Errand::Stride | Errand::Breakpoint { forward: true })
            && self.session().awaits_input()
        {
            (self.prompt, self.notice) = (Some(Prompt::new(Question::Input, "")), None);
        }
        if self.runs.has_ended() || self.player.due.is_some() && self.stands_at_a_breakpoint() {
            self.player.due = None;
        }
    }

    /// What belongs to one step is made anew at the next.
    pub fn moved(&mut self) {
        self.proving.follow(&self.runs.sessions);
        self.scroll = Scroll::Following;
        self.view.iter_mut().for_each(View::forget);
        self.quiz = self.quiz.take().map(|quiz| quiz.next(self.session(), self.folds));
    }

    pub fn play(&mut self, now: Instant) {
        let speed = Player::SPEEDS[self.player.speed];
        self.player.due = Some(now + Duration::from_secs_f64(1.0 / speed.min(MAX_FRAMES_A_SECOND)));
        self.step(true, (speed / MAX_FRAMES_A_SECOND).ceil() as u64);
    }

    fn change_speed(&mut self, faster: bool) {
        self.player.speed =
            self.player.speed.saturating_add_signed(if faster { 1 } else { -1 }).min(Player::SPEEDS.len() - 1);
        if self.player.due.is_none() {
            self.say(format!("Play will take {} steps a second.", Player::SPEEDS[self.player.speed]));
        }
    }

    pub fn focus_on(&mut self, pane: Pane) {
        if std::mem::replace(&mut self.focus, pane) != pane {
            self.scroll = Scroll::Following;
        }
    }

    fn next_focus(&mut self) {
        if self.compare.is_some() {
            self.runs.interrupt();
            self.runs.alone = self.runs.alone.map_or(Some(0), |side| (side == 0).then_some(1));
            return self.moved();
        }
        let mut panes = self.needs[0].panes();
        panes.retain(|pane| *pane != Pane::Redex || self.session().end().is_none());
        self.focus_on(panes[panes.iter().position(|pane| *pane == self.focus).map_or(0, |at| (at + 1) % panes.len())]);
    }

    fn up_or_down(&mut self, by: isize) {
        match (self.session().choices(), self.focus) {
            (Some((steps @ [_, _, ..], chosen)), Pane::Term | Pane::Redex)
                if !self.is_zoomed || self.focus == Pane::Redex =>
            {
                self.choose((chosen as isize + by).rem_euclid(steps.len() as isize) as usize);
            }
            _ => {
                self.scroll = match self.scroll {
                    Scroll::Following => Scroll::Begun(by),
                    Scroll::Begun(so_far) => Scroll::Begun(so_far + by),
                    Scroll::At(first) => Scroll::At(first.saturating_add_signed(by)),
                };
            }
        }
    }

    pub fn choose(&mut self, choice: usize) {
        if self.session().choices().is_some_and(|(steps, chosen)| choice < steps.len() && choice != chosen) {
            self.runs.interrupt();
            self.runs.leader_mut().run.choose(choice);
            self.view.iter_mut().for_each(View::forget);
        }
    }
}

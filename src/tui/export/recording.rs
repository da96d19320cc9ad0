//! Takes a run a step at a time, and keeps what the panes show of each.

use super::lines::Lines;
use super::plain::{self, Plain};
use crate::debugger::{Limits, Lockstep, Program, Session, mebibytes_in_use};
use crate::render::{Branch, ContextNames, Line, Row, RuleWriter, TreeWriter, grouped};
use crate::syntax::Role;
use crate::term::Term;
use crate::tui::draw::{Room, STEP_REACH, banner, content, position, step_line, type_of};
use crate::tui::state::{Needs, Pane, Proving, Scene, TreeKind, TreeView, rule_sets};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

/// The columns of a pane on a wide screen, and on a phone or at the side. `page.css` has the same two.
const WIDE: usize = 76;
const NARROW: usize = 40;
/// The most rules that are kept of a whole tree, and of the derivation of one step.
const TREE_RULES: usize = 2_000;
const STEP_RULES: usize = 40;
/// A step's derivation begins no further than this from its redex.
const STEP_LEVELS: usize = 6;

/// A program, and how it is to be recorded.
pub struct Run {
    pub program: Program,
    /// The same under the semantics that it is compared with.
    pub other: Option<Program>,
    /// The step that its slide opens at.
    pub first: u64,
    pub folds: bool,
    /// Its steps are those of the debugger, so in a big-step run each move counts.
    pub limits: Limits,
    pub solver_seconds: u32,
}

struct Recorder<'a> {
    runs: Lockstep,
    needs: Vec<Needs>,
    proving: Proving,
    folds: bool,
    lines: &'a mut Lines,
    /// The step at which a process was first in each configuration.
    visited: FxHashMap<(Term, Term), u64>,
}

/// What the script needs of the run, and its trace as plain text.
pub fn record(run: Run, lines: &mut Lines) -> (Value, String) {
    let mut limits = run.limits;
    let most = limits.steps.take().unwrap_or(u64::MAX);
    let runs = Lockstep::new(run.program, run.other, &limits);
    let needs = runs.sessions.iter().map(|session| Needs::of(&session.program)).collect();
    let proving = Proving::new(&runs.sessions, run.solver_seconds);
    let mut this = Recorder { runs, needs, proving, folds: run.folds, lines, visited: FxHashMap::default() };

    let (typing, rules) = (this.whole_tree(TreeKind::Typing), this.rules());
    let (mut frames, mut steps) = (Vec::new(), Vec::new());
    let mut plain: Vec<Plain> = this.runs.sessions.iter().map(|_| Plain::default()).collect();
    let cut = loop {
        this.settle();
        let step = this.runs.step();
        // A loop that is found late takes the run back to where it closed.
        frames.truncate(step as usize);
        steps.truncate(step as usize);
        frames.push(this.frame());
        for (session, plain) in this.runs.sessions.iter().zip(&mut plain) {
            let line = trace_line(session, this.folds);
            if std::ptr::eq(session, this.runs.leader()) {
                steps.push(this.lines.number(&line));
            }
            plain.note(&scene(session, this.folds, &this.proving), line);
        }
        if this.runs.has_ended() {
            break None;
        } else if let Some(reason) = this.reason_to_stop(most, limits.mebibytes) {
            break Some(format!("The recording stops at step {}, {reason}.", grouped(step)));
        }
        this.runs.go(|step| step + 1);
        while !this.runs.work() {}
    };
    let tree = this.needs[0].is_tree.then(|| this.whole_tree(TreeKind::Step));
    let plain = this.plain_text(&plain) + cut.as_deref().unwrap_or_default();
    let program = &this.runs.leader().program;
    let names: Vec<&str> = this.runs.sessions.iter().map(|own| own.program.semantics.rules.name.as_str()).collect();
    let title = format!("{} · {}", program.language().title, names.join(" against "));
    let recorded = json!({
        "title": title, "first": run.first, "frames": frames, "cut": cut,
        "steps": steps, "tree": tree, "typing": typing, "rules": rules,
    });
    (recorded, plain.trim_end().to_owned())
}

fn scene<'a>(session: &'a Session, folds: bool, proving: &'a Proving) -> Scene<'a> {
    let folds = folds && !session.program.semantics.rules.proves();
    Scene { takes_keys: false, ..Scene::new(session, folds, proving.verifier()) }
}

fn trace_line(session: &Session, folds: bool) -> Line {
    let line = step_line(session, &session.run.view(STEP_REACH), session.step, folds, plain::COLUMNS - 6);
    Line::faint(format!("{:>4}  ", session.step)).and(line)
}

impl Recorder<'_> {
    /// Waits for the types and the solver.
    fn settle(&mut self) {
        self.proving.follow(&self.runs.sessions);
        while self.proving.has_work() {
            self.proving.work();
        }
        while self.runs.has_idle_work() {
            self.runs.idle();
        }
    }

    fn frame(&mut self) -> Value {
        let (is_compared, session) = (self.runs.sessions.len() > 1, self.runs.leader());
        let status = match is_compared {
            true => banner(&self.runs, &self.needs, WIDE),
            false => type_of(session, NARROW).say("   ").and(position(session, self.proving.verifier())),
        };
        let sides: Vec<Value> = (0..self.runs.sessions.len()).map(|side| self.panes(side, is_compared)).collect();
        json!({"status": self.lines.number(&status), "sides": sides, "tree": self.step_tree()})
    }

    /// Each pane has its lines for a wide screen and for a narrow one.
    fn panes(&mut self, side: usize, is_compared: bool) -> Value {
        let session = &self.runs.sessions[side];
        let scene = scene(session, self.folds, &self.proving);
        let mut panes = self.needs[side].panes();
        panes.retain(|pane| (*pane != Pane::Redex || session.end().is_none()) && (*pane != Pane::Source || side == 0));
        let mut pane = |pane: Pane| {
            let is_aside = matches!(pane, Pane::Environment | Pane::Store);
            let height = match pane {
                Pane::Term if self.needs[side].is_tree || self.needs[side].is_code => 14,
                Pane::Term | Pane::Redex | Pane::Source => 7,
                _ => 12,
            };
            let mut written = |width: usize| {
                let mut shown = content(&scene, None, pane, Room { width, height, is_scrolling: false });
                if is_compared && pane == Pane::Term {
                    let name = Line::new(&session.program.semantics.rules.name, Role::Heading);
                    shown.title = name.and(position(session, self.proving.verifier()).indented(2));
                }
                let first = (shown.anchor + 1).saturating_sub(2 * height);
                let lines = shown
                    .lines
                    .into_iter()
                    .skip(first)
                    .take(2 * height)
                    .skip_while(|line| line.text().trim().is_empty());
                self.lines.numbers(
                    &[shown.title].into_iter().chain(lines.map(|line| line.clipped(width))).collect::<Vec<_>>(),
                )
            };
            let narrow = written(NARROW);
            let wide = if is_aside || is_compared { narrow.clone() } else { written(WIDE) };
            json!({"kind": format!("{pane:?}").to_lowercase(), "wide": wide, "narrow": narrow})
        };
        panes.into_iter().map(&mut pane).collect()
    }

    /// A process has no end where it comes back to a state, but with no seed it would only go round again.
    fn reason_to_stop(&mut self, steps: u64, mebibytes: Option<u64>) -> Option<String> {
        let (Session { program, view, .. }, step) = (self.runs.leader(), self.runs.step());
        let is_alone = self.runs.sessions.len() == 1;
        let may_go_round =
            is_alone && program.semantics.rules.is_labelled() && program.chooser.seed.is_none() && view.hidden == 0;
        let first = may_go_round.then(|| *self.visited.entry((view.term.clone(), view.state.clone())).or_insert(step));
        // Writing the page takes as much memory again.
        let is_full = || mebibytes.zip(mebibytes_in_use()).is_some_and(|(most, used)| used > most / 2);
        match first.filter(|first| *first < step) {
            Some(first) => Some(format!("where the run has come back to step {}", grouped(first))),
            None if step >= steps => Some("but the run goes on".to_owned()),
            None => (step % 64 == 63 && is_full()).then(|| "for want of memory".to_owned()),
        }
    }

    fn plain_text(&self, sides: &[Plain]) -> String {
        let mut text = Vec::new();
        for (session, plain) in self.runs.sessions.iter().zip(sides) {
            let name = (sides.len() > 1).then(|| format!("under {}:\n", session.program.semantics.rules.name));
            text.extend(name.unwrap_or_default().bytes());
            // Writing to memory cannot fail.
            let _ = plain.write(&scene(session, self.folds, &self.proving), &mut text);
            text.extend((sides.len() > 1).then_some(b'\n'));
        }
        String::from_utf8_lossy(&text).into_owned()
    }

    fn rules(&mut self) -> Vec<usize> {
        let session = self.runs.leader();
        let all = rule_sets(session).flat_map(|rules| rules.distinct().into_iter().map(move |id| (rules, &rules[id])));
        let drawn = all.map(|(rules, rule)| RuleWriter::new(session.program.language(), rules, rule).draw(WIDE));
        self.lines.numbers(&drawn.flat_map(|lines| lines.into_iter().chain([Line::default()])).collect::<Vec<_>>())
    }

    fn step_tree(&mut self) -> Option<Value> {
        let scene = scene(self.runs.leader(), self.folds, &self.proving);
        let rules = &scene.session.program.semantics.rules;
        let skipped = if rules.is_labelled() { 0 } else { scene.spine.len().saturating_sub(STEP_LEVELS) };
        let root = if skipped == 0 { &**scene.session.next_step()? } else { scene.spine[skipped] };
        let mut tree = tree(&TreeWriter::new(&scene.writer, rules), Branch::Done(root), STEP_RULES, self.lines);
        tree["depth"] = json!(skipped + scene.session.view.hidden);
        Some(tree)
    }

    fn whole_tree(&mut self, kind: TreeKind) -> Option<Value> {
        let (mut view, scene) = (TreeView::new(kind), scene(self.runs.leader(), self.folds, &self.proving));
        view.prepare(scene.session);
        while view.is_pending() {
            view.work();
        }
        let has_one = kind == TreeKind::Step || view.typing.is_some();
        let lines = std::cell::RefCell::new(&mut *self.lines);
        view.with_tree(&scene, |writer, root| tree(writer, root, TREE_RULES, &mut lines.borrow_mut()))
            .filter(|_| has_one)
    }
}

/// The rows of a tree from its root, each with its depth, and what the names of its long maps stand for.
fn tree(writer: &TreeWriter, root: Branch, most: usize, lines: &mut Lines) -> Value {
    let rows: Vec<Row> = Row::outline(root, |_, _| false).take(most + 1).collect();
    let names = ContextNames::new(writer, rows.iter().map(|row| row.branch), WIDE, most);
    let writer = TreeWriter { contexts: Some(&names), ..*writer };
    let row = |row: &Row| {
        let line = writer.judgment(row.branch, WIDE).say("  ").and(writer.rule_names(row.branch));
        [row.depth, lines.number(&line)]
    };
    let shown: Vec<[usize; 2]> = rows.iter().take(most).map(row).collect();
    json!({"rows": shown, "legend": lines.numbers(&names.legend), "cut": rows.len() > most})
}

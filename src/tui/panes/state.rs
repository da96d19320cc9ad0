//! The Environment and Store panes.

use rustc_hash::FxHashSet;

use super::{Content, Room, Scene};
use crate::debugger::Program;
use crate::definition::{Condition, JudgmentId, Rule, Style};
use crate::languages;
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Con, Term};
use crate::tui::arrange::Needs;

/// How much of a program is looked through to see which panes it needs.
const SURVEYED_PARTS: usize = 200_000;
const FEW_RULES: usize = 4;

pub fn needs(program: &Program) -> Needs {
    let (rules, notation) = (&program.semantics.rules, &program.language().notation);
    let signature = &notation.signature;
    let mut is_used = vec![false; signature.cons().count()];
    let surveyed = || program.term.distinct_subterms().take(SURVEYED_PARTS);
    surveyed().for_each(|part| is_used[part.con().index()] = true);
    let used = || signature.cons().filter(|con| is_used[con.index()]);
    let touches_state = |con| {
        rules.for_head(JudgmentId(0), con).iter().any(|rule| rules[*rule].conclusion.goal.state.con() == Con::STATE)
    };
    let has_cells = program.state.kids().iter().any(|part| part.map().is_some_and(|store| store.len() > 0));
    let is_written = |con: &Con| notation.row_of(*con).is_some_and(|row| !row.is_internal);
    let declares = |rule: &Rule| {
        let outer = &rule.conclusion.goal;
        let forms: Vec<Con> = outer.subject.subterms().map(Term::con).filter(is_written).collect();
        let binds = rule.premises.iter().any(|premise| premise.claim.goal.context != outer.context)
            || rule.conditions.iter().any(|condition| matches!(condition, Condition::Fresh { .. }));
        binds && !forms.is_empty() && forms.iter().all(|con| is_used[con.index()])
    };
    let start = program.semantics.goal(Term::default(), Term::default());
    let has_names = match notation.has_definitions() {
        _ if rules.proves() => false,
        true => used().any(|con| signature[con].is_function) || surveyed().any(|part| part.folded_name().is_some()),
        false => used().any(|con| !signature[con].binders.is_empty()),
    };
    Needs {
        is_tree: rules.style != Style::Steps,
        is_labelled: rules.is_labelled(),
        has_few_rules: rules.rules.len() <= FEW_RULES
            && rules.values == Default::default()
            && rules.style == Style::Steps,
        environment: has_names
            || start.context.map().is_some_and(|map| match notation.has_definitions() {
                true => map.iter().any(|(name, meaning)| name.con() == Con::LABEL && !meaning.kids().is_empty()),
                false => map.len() > 0 || rules.rules.iter().any(declares),
            }),
        store: !rules.proves() && (has_cells || used().any(touches_state)),
        assertions: languages::assertions(program).map_or(0, |assertions| assertions.count()),
    }
}

impl Scene<'_> {
    /// `x ↦ 4`, on as many lines as it may take.
    fn entry(&self, key: Line, value: &Term, width: usize, height: usize) -> Vec<Line> {
        let head = key.then(" ↦ ", Role::Symbol);
        let room = width.saturating_sub(head.width());
        let whole = self.writer.line(value, 2 * width);
        if whole.width() <= room || height < 2 {
            return vec![head.and(self.writer.line(value, room))];
        }
        // A function's header stays beside its name, and its body gets the pane's whole width.
        let lines = self.writer.block(value, &[], false, width, height);
        match lines.split_first() {
            Some((first, rest)) if first.width() <= room && !self.session.program.semantics.rules.is_labelled() => {
                [head.and(first.clone())].into_iter().chain(rest.iter().cloned()).collect()
            }
            _ => head.hanging(self.writer.block(value, &[], false, room, height)),
        }
    }

    /// Each entry gets one line, and the rest go to those that can use them.
    fn entries(&self, entries: Vec<(Line, Term)>, room: Room) -> Vec<Line> {
        let column = entries.iter().map(|(key, _)| key.width()).filter(|width| *width <= 8).max().unwrap_or(0);
        let mut wordy = entries.iter().filter(|(_, value)| !value.kids().is_empty()).count();
        let (mut spare, mut lines) = (room.most_lines().saturating_sub(entries.len()), Vec::new());
        for (key, value) in entries.into_iter().take(room.most_lines() + 1) {
            let share = if value.kids().is_empty() { 0 } else { spare.div_ceil(wordy.max(1)).min(40) };
            let entry = self.entry(key.padded(column), &value, room.width, 1 + share);
            spare = spare.saturating_sub(entry.len() - 1);
            wordy -= usize::from(!value.kids().is_empty());
            lines.extend(entry);
        }
        lines
    }

    pub(super) fn environment(&self, room: Room) -> Content {
        let (view, writer) = (&self.session.view, &self.writer);
        let (mut entries, mut names) = (Vec::new(), Vec::new());
        let folded = writer.folded();
        for (name, value) in view.scope.iter().take(room.most_lines() * 8) {
            let is_listed_below =
                || folded.iter().any(|(_, function)| function.folded_name() == name.name() && *function == value);
            let is_placeholder = name.name().is_some_and(|name| &*name.text() == "_");
            if !names.contains(&name) && !is_placeholder && !is_listed_below() {
                entries.push((writer.line(name, room.width / 2), value.clone()));
            }
            names.push(name);
        }
        let (definitions, mut seen) = (
            self.session.program.semantics.context.map().filter(|_| writer.language.notation.has_definitions()),
            FxHashSet::default(),
        );
        let used = view
            .term
            .distinct_subterms()
            .take(SURVEYED_PARTS / 100)
            .filter(|part| part.con() == Con::LABEL && seen.insert(part.name()));
        let defined =
            used.filter_map(|name| Some((name, definitions?.get(name).filter(|meaning| !meaning.kids().is_empty())?)));
        entries.extend(
            defined
                .take(room.most_lines() + 1)
                .map(|(name, meaning)| (writer.line(name, room.width / 2), meaning.clone())),
        );
        entries.extend(folded.into_iter().map(|(name, function)| (name, writer.definition(function))));
        let letter =
            self.session.program.semantics.rules.main().context.as_ref().map(|(letter, _)| format!(" {letter}"));
        let title = match self.session.program.language().notation.has_definitions() {
            true => "Definitions".to_owned(),
            false => format!("Environment{}", letter.unwrap_or_default()),
        };
        Content::new(&title, self.entries(entries, room))
    }

    pub(super) fn store(&self, room: Room) -> Content {
        let (view, written) = (&self.session.view, self.session.view.written());
        let is_new = |index: usize| view.earlier_state.kid(index).identity() != view.state.kid(index).identity();
        let mut queues = Vec::new();
        for (index, queue) in
            view.state.kids().iter().enumerate().filter(|(_, part)| matches!(part.con(), Con::FRONT | Con::BACK))
        {
            let line = self.writer.component(index, queue, room.width);
            queues.push(if is_new(index) && queue.con() == Con::BACK { line.marked(Mark::Produced) } else { line });
        }
        let (mut entries, most) = (Vec::new(), room.most_lines().saturating_sub(queues.len()).max(1));
        for store in view.state.kids().iter().filter_map(Term::map) {
            // Where not all fit, those written last are shown, still in the store's order.
            let mut cells: Vec<(&Term, &Term)> = store.latest().take(most).collect();
            cells.sort_by_key(|(key, _)| (key.con().index(), key.number()));
            entries.extend(cells.into_iter().map(|(key, value)| {
                let name = self.writer.line(key, room.width / 2);
                (
                    if written.contains(key) {
                        Line::new("▸ ", Role::Key).and(name.marked(Mark::Replaced))
                    } else {
                        name.indented(2)
                    },
                    value.clone(),
                )
            }));
        }
        let cells: usize = view.state.kids().iter().filter_map(Term::map).map(|store| store.len()).sum();
        let count = if cells > entries.len() {
            Line::faint(format!("  {} of {cells}", entries.len()))
        } else {
            Line::default()
        };
        let lines = [self.entries(entries, Room { height: most, ..room }), queues].concat();
        Content { title: Line::new("Store", Role::Heading).and(count), lines, anchor: 0 }
    }
}

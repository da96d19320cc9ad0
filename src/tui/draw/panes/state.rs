//! The Environment and Store panes.

use super::content::{Content, Room};
use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::term::{Con, Term};
use crate::tui::state::Scene;
use rustc_hash::FxHashSet;

/// How much of the term is looked through for the names that it uses.
const SURVEYED_PARTS: usize = 2_000;

/// `x ↦ 4`, on as many lines as it may take.
fn entry(scene: &Scene, key: Line, value: &Term, width: usize, height: usize) -> Vec<Line> {
    let head = key.then(" ↦ ", Role::Symbol);
    let room = width.saturating_sub(head.width());
    let whole = scene.writer.line(value, 2 * width);
    if whole.width() <= room || height < 2 {
        return vec![head.and(scene.writer.line(value, room))];
    }
    // A function's header stays beside its name, and its body gets the pane's whole width.
    let lines = scene.writer.block(value, &[], false, width, height);
    match lines.split_first() {
        Some((first, rest)) if first.width() <= room && !scene.session.program.semantics.rules.is_labelled() => {
            [head.and(first.clone())].into_iter().chain(rest.iter().cloned()).collect()
        }
        _ => head.hanging(scene.writer.block(value, &[], false, room, height)),
    }
}

/// Each entry gets one line, and the rest go to those that can use them.
fn entry_lines(scene: &Scene, entries: Vec<(Line, Term)>, room: Room) -> Vec<Line> {
    let column = entries.iter().map(|(key, _)| key.width()).filter(|width| *width <= 8).max().unwrap_or(0);
    let mut wordy = entries.iter().filter(|(_, value)| !value.kids().is_empty()).count();
    let (mut spare, mut lines) = (room.most_lines().saturating_sub(entries.len()), Vec::new());
    for (key, value) in entries.into_iter().take(room.most_lines() + 1) {
        let share = if value.kids().is_empty() { 0 } else { spare.div_ceil(wordy.max(1)).min(40) };
        let entry = entry(scene, key.padded(column), &value, room.width, 1 + share);
        spare = spare.saturating_sub(entry.len() - 1);
        wordy -= usize::from(!value.kids().is_empty());
        lines.extend(entry);
    }
    lines
}

pub fn environment(scene: &Scene, room: Room) -> Content {
    let (view, writer) = (&scene.session.view, &scene.writer);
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
        scene.session.program.semantics.context.map().filter(|_| writer.language.notation.has_definitions()),
        FxHashSet::default(),
    );
    let used = view
        .term
        .distinct_subterms()
        .take(SURVEYED_PARTS)
        .filter(|part| part.con() == Con::LABEL && seen.insert(part.name()));
    let defined =
        used.filter_map(|name| Some((name, definitions?.get(name).filter(|meaning| !meaning.kids().is_empty())?)));
    entries.extend(
        defined.take(room.most_lines() + 1).map(|(name, meaning)| (writer.line(name, room.width / 2), meaning.clone())),
    );
    entries.extend(folded.into_iter().map(|(name, function)| (name, writer.definition(function))));
    let letter = scene
        .session
        .program
        .semantics
        .rules
        .main()
        .context
        .as_ref()
        .map(|(letter, _)| Line::new(letter, Role::Meta(0)).indented(1));
    let title = match scene.session.program.language().notation.has_definitions() {
        true => Line::new("Definitions", Role::Heading),
        false => Line::new("Environment", Role::Heading).and(letter.unwrap_or_default()),
    };
    Content { title, lines: entry_lines(scene, entries, room), anchor: 0 }
}

pub fn store(scene: &Scene, room: Room) -> Content {
    let (view, written) = (&scene.session.view, scene.session.view.written());
    let is_new = |index: usize| {
        let (old, new) = (view.earlier_state.kid(index), view.state.kid(index));
        old.identity() != new.identity() && !(scene.writer.language.state[index].is_part && old == new)
    };
    let mut queues = Vec::new();
    for (index, queue) in view.state.kids().iter().enumerate().filter(|(index, part)| {
        matches!(part.con(), Con::FRONT | Con::BACK) && !scene.writer.language.state[*index].is_part
    }) {
        let line = scene.writer.component(index, queue, room.width);
        queues.push(if is_new(index) && queue.con() == Con::BACK { line.marked(Mark::Produced) } else { line });
    }
    let (language, rules) = (scene.session.program.language(), &scene.session.program.semantics.rules);
    let part = |index: usize| {
        let letter = Line::new(&language.state[index].letter, Role::Meta(0));
        let key = if is_new(index) { Line::new("▸ ", Role::Key).and(letter) } else { letter.indented(2) };
        let share = (room.most_lines() / rules.parts(language).count()).max(1);
        let head = key.then(" = ", Role::Symbol);
        head.clone().hanging(scene.writer.block(
            view.state.kid(index),
            &[],
            false,
            room.width.saturating_sub(head.width()),
            share,
        ))
    };
    queues.extend(rules.parts(language).flat_map(part));
    let stores = || {
        view.state
            .kids()
            .iter()
            .zip(&language.state)
            .filter(|(_, own)| !own.is_part)
            .filter_map(|(store, _)| store.map())
    };
    let (mut entries, most) = (Vec::new(), room.most_lines().saturating_sub(queues.len()).max(1));
    for store in stores() {
        // Where not all fit, those written last are shown, still in the store's order.
        let mut cells: Vec<(&Term, &Term)> = store.latest().take(most).collect();
        cells.sort_by_key(|(key, _)| (key.con().index(), key.number()));
        entries.extend(cells.into_iter().map(|(key, value)| {
            let name = scene.writer.line(key, room.width / 2);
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
    let cells: usize = stores().map(|store| store.len()).sum();
    let count =
        if cells > entries.len() { Line::faint(format!("  {} of {cells}", entries.len())) } else { Line::default() };
    let lines = [entry_lines(scene, entries, Room { height: most, ..room }), queues].concat();
    // A rule that is filled in calls the store by its letter.
    let store = view.state.kids().iter().zip(&language.state).find(|(store, _)| store.con() == Con::MAP);
    let letter = store.map(|(_, own)| Line::new(&own.letter, Role::Meta(0)).indented(1)).unwrap_or_default();
    let title = match rules.parts(language).next() {
        Some(_) => Line::new("State", Role::Heading),
        None => Line::new("Store", Role::Heading).and(letter),
    };
    Content { title: title.and(count), lines, anchor: 0 }
}

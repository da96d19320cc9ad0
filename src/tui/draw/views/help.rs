//! The list of keys.

use super::page::Page;
use crate::render::{Line, widest};
use crate::syntax::Role;
use crate::tui::keys::{Action, Binding, COUNTS, GROUPS, Group};

const GAP: usize = 2;

/// With `is_full`, every key of a binding; without, only its first.
fn group(group: &Group, is_full: bool, has_calls: bool) -> Vec<Line> {
    let bindings = || group.bindings.iter().filter(|binding| has_calls || binding.action != Action::Calls);
    let keys = |binding: &Binding| {
        binding
            .keys
            .iter()
            .take(if is_full { usize::MAX } else { 1 })
            .map(|key| key.name())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let names: Vec<Line> = bindings().map(|binding| Line::new(keys(binding), Role::Key)).collect();
    let column = widest(&names) + 1;
    let lines = names.into_iter().zip(bindings()).map(|(name, binding)| name.padded(column).say(binding.help));
    [Line::new(group.title, Role::Heading)].into_iter().chain(lines).collect()
}

/// The groups in columns of about equal length.
fn columns(count: usize, is_full: bool, has_calls: bool) -> Vec<Line> {
    let groups: Vec<Vec<Line>> = GROUPS.iter().map(|own| group(own, is_full, has_calls)).collect();
    let share = groups.iter().map(|lines| lines.len() + 1).sum::<usize>() / count;
    let mut columns: Vec<Vec<Line>> = Vec::new();
    for lines in groups {
        let is_last = columns.len() == count;
        match columns.last_mut().filter(|column| is_last || column.len() + lines.len() / 2 < share) {
            Some(column) => column.extend([Line::default()].into_iter().chain(lines)),
            None => columns.push(lines),
        }
    }
    let cell = |column: &Vec<Line>, row: usize| column.get(row).cloned().unwrap_or_default().padded(widest(column));
    let row = |row: usize| Line::joined(columns.iter().map(|column| cell(column, row)), &Line::blank(GAP));
    (0..columns.iter().map(Vec::len).max().unwrap_or(0)).map(row).collect()
}

pub fn page(first: &mut usize, has_calls: bool, width: usize, height: usize) -> Page {
    let layouts = [(3, true), (2, true), (2, false), (1, true), (1, false)]
        .into_iter()
        .map(|(count, is_full)| columns(count, is_full, has_calls));
    let mut lines =
        layouts.into_iter().find(|lines| widest(lines) <= width).unwrap_or_else(|| columns(1, false, has_calls));
    let others = GROUPS[0].bindings.iter().take(4).map(|binding| {
        let keys: Vec<String> = binding.keys.iter().skip(1).map(|key| key.name()).collect();
        Line::new(keys.join(" "), Role::Key).say(format!(" {}", binding.hint))
    });
    let is_short = !lines.iter().any(|line| line.text().contains(&GROUPS[0].bindings[0].keys[1].name()));
    lines.push(Line::default());
    lines.extend(Line::new(COUNTS.0, Role::Key).say(format!(": {}", COUNTS.1)).wrapped(width, 2));
    lines.extend(Line::flowed([Line::faint("also")].into_iter().chain(others).filter(|_| is_short), GAP, width));
    *first = (*first).min(lines.len().saturating_sub(height));
    let note = if *first + height < lines.len() { Line::faint("↓ more") } else { Line::default() };
    Page {
        title: Line::new("Keys", Role::Heading),
        note,
        lines: lines.split_off(*first),
        first_row: None,
        preview_lines: 0,
    }
}

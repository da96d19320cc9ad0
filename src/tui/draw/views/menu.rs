//! A list to pick from, with a preview beside it.

use super::page::{Page, pointed};
use crate::debugger::Session;
use crate::definition::RuleSet;
use crate::render::{Line, RuleWriter};
use crate::syntax::Role;
use crate::tui::state::{Menu, MenuKind, rule_sets};

const LEAST_PREVIEW: usize = 28;

pub fn page(
    menu: &mut Menu,
    session: &Session,
    breakpoints: &[String],
    passed_over: &[String],
    width: usize,
    height: usize,
) -> Page {
    let shown = menu.cursor.window(menu.names.len(), height);
    let item = |row: usize| {
        let name = &menu.names[row];
        let is_rule = menu.kind == MenuKind::Rules;
        let flags = [
            (menu.current == Some(row), " ●"),
            (is_rule && breakpoints.contains(name), " break"),
            (is_rule && passed_over.contains(name), " pass"),
        ];
        let line = pointed(&menu.cursor, row, Line::new(name, if is_rule { Role::RuleName } else { Role::Plain }));
        flags.into_iter().filter(|(is_set, _)| *is_set).fold(line, |line, (_, flag)| line.then(flag, Role::Key))
    };
    let longest = menu.names.iter().map(|name| Line::plain(name).width()).max().unwrap_or(0);
    let column = if menu.kind == MenuKind::Rules { longest.max(18) + 4 } else { longest + 5 };
    let mut lines: Vec<Line> = shown.clone().map(item).collect();
    if let Some(room) = width.checked_sub(column + 2).filter(|room| *room >= LEAST_PREVIEW) {
        let preview = preview(menu, session, room, height);
        let row = |row: usize| {
            let item = lines.get(row).cloned().unwrap_or_default().clipped(column).padded(column);
            item.then("│ ", Role::Faint).and(preview.get(row).cloned().unwrap_or_default())
        };
        lines = (0..height).map(row).collect();
    } else if menu.kind == MenuKind::Rules {
        lines = preview(menu, session, width, height);
    }
    let title = match menu.kind {
        MenuKind::Semantics => "Semantics",
        MenuKind::Comparison => "Compare with",
        MenuKind::Rules => "Rules",
    };
    let note = (shown.len() < menu.names.len()).then(|| format!("{} of {}", menu.cursor.at + 1, menu.names.len()));
    Page {
        title: Line::new(title, Role::Heading),
        note: Line::faint(note.unwrap_or_default()),
        lines,
        first_row: Some(shown.start),
        ..Page::default()
    }
}

fn preview(menu: &Menu, session: &Session, width: usize, height: usize) -> Vec<Line> {
    let (language, at) = (session.program.language(), menu.cursor.at);
    match menu.kind {
        MenuKind::Semantics | MenuKind::Comparison => {
            let Ok(rules) = language.semantics(Some(&menu.names[at])) else { return Vec::new() };
            let in_use = &session.program.semantics.rules;
            let drawn = |rules: &RuleSet, id| RuleWriter::new(language, rules, &rules[id]).draw(width);
            let is_new = |id: &_| {
                !in_use.ids().any(|own| in_use[own].name == rules[*id].name && drawn(in_use, own) == drawn(&rules, *id))
            };
            let new = rules.distinct().into_iter().filter(|_| rules.style == in_use.style).filter(is_new);
            let new = new.flat_map(|id| [Line::default()].into_iter().chain(drawn(&rules, id)));
            let refusal = session
                .program
                .under(&menu.names[at])
                .err()
                .map(|error| Line::new(format!("Not for this program: {}.", error.message), Role::Bad));
            [Line::plain(&rules.about)]
                .into_iter()
                .chain(refusal)
                .flat_map(|line| line.wrapped(width, 0))
                .chain(new)
                .take(height)
                .collect()
        }
        MenuKind::Rules => {
            let all = rule_sets(session).flat_map(|rules| {
                rules.distinct().into_iter().map(move |id| RuleWriter::new(language, rules, &rules[id]))
            });
            let mut lines = Vec::new();
            for drawn in all.skip(at).map(|rule| rule.draw(width)) {
                if !lines.is_empty() && lines.len() + drawn.len() > height {
                    break;
                }
                lines.extend(drawn.into_iter().chain([Line::default()]));
            }
            lines
        }
    }
}

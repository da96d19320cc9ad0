//! Lists to pick from: the semantics and the rules.

use super::Cursor;
use crate::debugger::Session;
use crate::definition::RuleSet;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum MenuKind {
    Semantics,
    Comparison,
    Rules,
}

pub struct Menu {
    pub kind: MenuKind,
    pub cursor: Cursor,
    pub names: Vec<String>,
    /// The one in use.
    pub current: Option<usize>,
}

/// Those that the menu of rules lists.
pub fn rule_sets(session: &Session) -> impl Iterator<Item = &RuleSet> {
    [&*session.program.semantics.rules].into_iter().chain(session.program.typing_rules())
}

impl Menu {
    pub fn semantics(session: &Session, to_compare: bool) -> Menu {
        let names: Vec<String> = session.program.language().semantics_names().into_iter().map(str::to_owned).collect();
        let current = names.iter().position(|name| *name == session.program.semantics.rules.name);
        let (kind, at) = if to_compare {
            (MenuKind::Comparison, current.map(|at| (at + 1) % names.len()))
        } else {
            (MenuKind::Semantics, current)
        };
        Menu { kind, cursor: Cursor::at(at.unwrap_or(0)), names, current }
    }

    pub fn rules(session: &Session, is_secret: bool) -> Menu {
        let names: Vec<String> = rule_sets(session)
            .flat_map(|rules| rules.distinct().into_iter().map(|id| rules[id].name.clone()))
            .collect();
        let next = session.next_rule().filter(|_| !is_secret).map(|rule| &session.program.semantics.rules[rule].name);
        let current = names.iter().position(|name| Some(name) == next);
        Menu { kind: MenuKind::Rules, cursor: Cursor::at(current.unwrap_or(0)), names, current }
    }

    pub fn picked(&self) -> String {
        self.names[self.cursor.at.min(self.names.len() - 1)].clone()
    }
}

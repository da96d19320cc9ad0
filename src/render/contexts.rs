//! Names for the long contexts of a tree, as one writes Γ₁ on a blackboard and says once what it is.

use super::{Branch, Line, Row, Share, TreeWriter};
use crate::syntax::{Role, subscripted};
use crate::term::Term;
use rustc_hash::FxHashMap;

/// A context of up to this many columns is written out where it stands.
const SHORT: usize = 20;

#[derive(Default)]
pub struct ContextNames {
    names: FxHashMap<Term, Line>,
    /// What each name stands for.
    pub legend: Vec<Line>,
}

impl ContextNames {
    pub fn new(writer: &TreeWriter, root: Branch, width: usize) -> ContextNames {
        let (mut this, mut below) = (ContextNames::default(), Vec::<&Term>::new());
        for row in Row::outline(root, |_, _| false) {
            let goal = row.branch.goal();
            below.truncate(row.depth);
            if let Some(((letter, _), map)) =
                writer.rules.judgments[goal.judgment.0].context.as_ref().zip(goal.context.map())
                && !this.names.contains_key(&goal.context)
                && !writer.rules.is_labelled()
            {
                let written = |most: usize| {
                    writer.context(map, None, &|term, share| match share {
                        Share::Entry { used } if used > most => Line::default(),
                        _ => writer.writer.line(term, 2 * width),
                    })
                };
                if written(SHORT).width() > SHORT {
                    let extends = |outer: &&&Term| {
                        outer.map().zip(map.latest().next()).is_some_and(|(outer, (key, value))| {
                            Term::from(outer.with(key.clone(), value.clone())) == goal.context
                        })
                    };
                    let meaning = match below.last().filter(extends).and_then(|outer| this.names.get(*outer)) {
                        // With no room for older entries, the context begins with `…`, which the outer name replaces.
                        Some(outer) => outer
                            .clone()
                            .and(written(0).split(if map.len() > 1 { Line::faint("…").width() } else { 0 }).1),
                        None => written(4 * width),
                    };
                    let name = Line::new(
                        format!("{letter}{}", subscripted(&(this.legend.len() + 1).to_string())),
                        Role::Meta(0),
                    );
                    this.legend.push(name.clone().say(" = ").and(meaning));
                    this.names.insert(goal.context.clone(), name);
                }
            }
            below.push(&goal.context);
        }
        this
    }

    pub fn name(&self, context: &Term) -> Option<&Line> {
        self.names.get(context)
    }
}

//! Names for the long maps of a tree, as one writes Γ₁ or σ₂ on a blackboard and says once what it is.

use super::{Branch, Line, Share, TreeWriter};
use crate::definition::{JudgmentKind, Style};
use crate::syntax::{Role, SortId, subscripted};
use crate::term::{Map, Term};
use rustc_hash::FxHashMap;

/// A map of up to this many columns is written out where it stands.
const SHORT: usize = 20;
/// How many of the latest names are tried as the map that a new one extends.
const RECENT: usize = 32;

#[derive(Default)]
pub struct ContextNames {
    /// `None` for a map that is short enough as it is.
    names: FxHashMap<Term, Option<Line>>,
    /// The maps that have names, by their letter.
    named: FxHashMap<String, Vec<Term>>,
    /// What each name stands for.
    pub legend: Vec<Line>,
}

/// A map in a judgment.
struct Occurrence<'t> {
    map: &'t Term,
    sort: SortId,
    /// Whether it is written as a context is, with no braces.
    is_context: bool,
}

fn occurrences<'t>(writer: &TreeWriter, branch: Branch<'t>) -> Vec<Occurrence<'t>> {
    let (language, goal) = (writer.writer.language, branch.goal());
    let judgment = &writer.rules.judgments[goal.judgment.0];
    let mut found = Vec::new();
    found.extend(judgment.context.as_ref().map(|(_, sort)| Occurrence {
        map: &goal.context,
        sort: *sort,
        is_context: true,
    }));
    if let JudgmentKind::Form { row, .. } = judgment.kind {
        let is_context = writer.rules.style == Style::Types;
        let inputs =
            language.notation[row].holes().filter_map(|(kid, sort)| Some((goal.subject.kids().get(kid)?, sort)));
        found.extend(inputs.map(|(map, sort)| Occurrence { map, sort, is_context }));
    }
    let after = if let Branch::Done(done) = branch { done.answer.state.kids() } else { &[] };
    let parts = [goal.state.kids(), after].into_iter().flat_map(|parts| parts.iter().zip(&language.state));
    found.extend(parts.map(|(map, component)| Occurrence { map, sort: component.sort, is_context: false }));
    found
}

impl ContextNames {
    /// For the judgments of these branches, in order, and with at most so many names.
    pub fn new<'t>(
        writer: &TreeWriter,
        branches: impl IntoIterator<Item = Branch<'t>>,
        width: usize,
        most: usize,
    ) -> Self {
        let mut this = ContextNames::default();
        let branches = branches.into_iter().filter(|_| !writer.rules.is_labelled());
        for found in branches.flat_map(|branch| occurrences(writer, branch)) {
            if let Some(map) =
                found.map.map().filter(|_| this.legend.len() < most && !this.names.contains_key(found.map))
            {
                let name = this.introduce(writer, &found, map, width);
                this.names.insert(found.map.clone(), name);
            }
        }
        this
    }

    fn introduce(&mut self, writer: &TreeWriter, found: &Occurrence, map: &Map, width: usize) -> Option<Line> {
        let line = |term: &Term| writer.writer.line(term, 2 * width);
        let written = |most: usize| match found.is_context {
            true => writer.context(map, None, &|term, share| match share {
                Share::Entry { used } if used > most => Line::default(),
                _ => line(term),
            }),
            false => writer.writer.line(found.map, 2 * most),
        };
        let short = written(SHORT);
        if short.width() <= SHORT && !short.text().contains('…') {
            return None;
        }
        let stem = writer.writer.language.notation.stems.iter().find(|stem| stem.sort == found.sort)?;
        let (earlier, (key, value)) = (self.named.entry(stem.text.to_string()).or_default(), map.latest().next()?);
        let is_extended =
            |old: &&Term| old.map().is_some_and(|old| Term::from(old.with(key.clone(), value.clone())) == *found.map);
        let meaning =
            match earlier.iter().rev().take(RECENT).find(is_extended).and_then(|old| self.names.get(old)?.clone()) {
                // With no room for older entries, the context begins with `…`, which the older name replaces.
                Some(old) if found.is_context && map.len() > 1 => old.and(written(0).split(Line::faint("…").width()).1),
                Some(old) if !found.is_context => {
                    old.say("[").and(line(key)).then(" ↦ ", Role::Symbol).and(line(value)).say("]")
                }
                _ => written(4 * width),
            };
        earlier.push(found.map.clone());
        let name = Line::new(format!("{}{}", stem.text, subscripted(&earlier.len().to_string())), Role::Meta(0));
        self.legend.push(name.clone().say(" = ").and(meaning));
        Some(name)
    }

    /// The lines of the legend that explain the names in `shown`, and then those that these use, up to `most`.
    pub fn legend_for(&self, shown: &[Line], most: usize) -> Vec<Line> {
        let mentions =
            |line: &Line, entry: usize| line.spans.iter().any(|span| span.text == self.legend[entry].spans[0].text);
        let all = 0..self.legend.len();
        let mut needed: Vec<usize> =
            all.clone().filter(|entry| shown.iter().any(|line| mentions(line, *entry))).collect();
        // A name is explained only by earlier ones.
        for entry in all.rev() {
            if !needed.contains(&entry) && needed.iter().any(|later| mentions(&self.legend[*later], entry)) {
                needed.push(entry);
            }
        }
        needed.truncate(most);
        needed.sort_unstable();
        needed.into_iter().map(|entry| self.legend[entry].clone()).collect()
    }

    pub fn name(&self, map: &Term) -> Option<&Line> {
        self.names.get(map)?.as_ref()
    }
}

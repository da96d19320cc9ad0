//! Derivations as labelled trees, finished or still growing, and as outlines that fold.

use super::contexts::ContextNames;
use super::{Branch, Line, Row, Writer, redexes, validity_word};
use crate::analysis::Validity;
use crate::definition::{Answer, RuleId, RuleSet, Style};
use crate::engine::Typing;
use crate::syntax::{Gap, Mark, Part, Role, is_word_start};
use crate::term::{Con, Map, Term};
use std::cell::RefCell;

pub struct TreeWriter<'a> {
    pub writer: &'a Writer<'a>,
    pub rules: &'a RuleSet,
    /// For a typing tree: it knows what each type variable has turned out to be.
    pub typing: Option<&'a RefCell<Typing>>,
    /// How the innermost open goal is marked.
    pub current: Option<Mark>,
    pub contexts: Option<&'a ContextNames>,
    /// For a proof: what has been found of a condition.
    pub validity_of: &'a dyn Fn(&Term) -> Option<Validity>,
}

impl<'a> TreeWriter<'a> {
    pub fn new(writer: &'a Writer<'a>, rules: &'a RuleSet) -> Self {
        TreeWriter { writer, rules, typing: None, current: None, contexts: None, validity_of: &|_| None }
    }

    /// `Γ₁`, for a map that the legend explains.
    fn name_of(&self, map: &Term) -> Option<Line> {
        self.contexts.filter(|_| map.con() == Con::MAP)?.name(map).cloned()
    }

    fn resolved(&self, term: &Term) -> Term {
        self.typing.map_or_else(|| term.clone(), |typing| typing.borrow_mut().resolve(term))
    }

    pub fn rule_name(&self, rule: RuleId) -> &str {
        let name = &self.rules[rule].name;
        self.writer.logic.iter().find(|(own, _)| own == name).map_or(name, |(_, other)| other)
    }

    /// The rule of a finished branch; of an open one, those that may still conclude it.
    pub fn rule_names(&self, branch: Branch) -> Line {
        match branch {
            Branch::Done(derivation) => {
                let doubt = self.doubt(branch).map(|validity| Line::plain(": ").and(validity_word(validity)));
                Line::new(self.rule_name(derivation.rule), Role::RuleName).and(doubt.unwrap_or_default())
            }
            Branch::Open(goals) => Line::joined(
                goals[0].survivors.iter().map(|attempt| Line::faint(self.rule_name(attempt.rule))),
                &Line::faint("/"),
            ),
        }
    }

    /// A rule states a condition without deciding it, so a leaf must not look proved unless it is.
    pub fn doubt(&self, branch: Branch) -> Option<Validity> {
        let (Branch::Done(_), [formula]) = (branch, branch.goal().subject.kids()) else { return None };
        (self.validity_of)(formula).filter(|validity| *validity != Validity::Valid)
    }

    /// The branch's judgment, with each of its terms written by `term`, which is told how many share the line.
    pub fn judgment_with(&self, branch: Branch, term: &dyn Fn(&Term, Share) -> Line) -> Line {
        let [left, right] = self.halves(branch, term);
        left.and(right)
    }

    /// The judgment up to its symbol, and from there on.
    fn halves(&self, branch: Branch, term: &dyn Fn(&Term, Share) -> Line) -> [Line; 2] {
        let term = &|part: &Term, share| self.name_of(part).unwrap_or_else(|| term(part, share));
        let (goal, answer) = (branch.goal(), if let Branch::Done(done) = branch { Some(&done.answer) } else { None });
        let (signature, judgment) = (self.writer.language.signature(), &self.rules.judgments[goal.judgment.0]);
        let mark = |line: Line| self.current.filter(|_| branch.is_current()).into_iter().fold(line, Line::marked);
        let result = answer.map_or(Term::marker(Con::SOUGHT, 0), |answer| answer.result.clone());
        if let Some(whole) = judgment.filled(signature, &goal.subject, &result) {
            return [mark(self.form(&whole, &|part| term(part, Share::Subject), term)), Line::default()];
        }
        // A configuration is written as its judgment declares it, with the term for the part that is marked.
        let side = |index: usize, own: &Term, state: &Term, share: Share| {
            let whole = judgment.sides[index]
                .as_ref()?
                .of(signature, own, state)
                .filter(|whole| whole.kids().iter().all(|part| part.con() != Con::DONE))?;
            Some(self.form(&whole, &|part| term(part, if part.is_identical(own) { share } else { Share::Aside }), term))
        };
        let context = goal
            .context
            .map()
            .filter(|map| {
                let is_hidden =
                    self.writer.language.notation.has_definitions() || self.writer.hides_environment && map.len() == 0;
                !is_hidden || self.rules.style == Style::Types
            })
            .map(|map| {
                self.name_of(&goal.context)
                    .unwrap_or_else(|| self.context(map, goal.subject.name().map(|_| &goal.subject), term))
                    .then(" ⊢ ", Role::Symbol)
            });
        if !self.writer.logic.is_empty() {
            let proposition =
                answer.map_or(Line::faint("?"), |answer| term(&self.resolved(&answer.result), Share::Result));
            return [context.unwrap_or_default(), proposition];
        }
        let written =
            self.resolved(answer.filter(|_| self.rules.proves()).map_or(&goal.subject, |answer| &answer.result));
        let declared = side(0, &written, &goal.state, Share::Subject);
        let (is_declared, subject) =
            (declared.is_some(), mark(declared.unwrap_or_else(|| term(&written, Share::Subject))));
        if self.rules.proves() {
            return [subject, Line::default()];
        }
        let label = || answer.map(|answer| term(&answer.label, Share::Aside)).unwrap_or_default();
        let symbol = super::arrow(judgment, label).indented(1).say(" ");
        let result = answer.map_or(Line::faint("?"), |Answer { result, state, .. }| {
            if let Some(declared) = side(1, result, state, Share::Result) {
                return declared;
            }
            match self.state(state, &goal.state, term) {
                _ if is_declared && judgment.sides[1].is_none() && result.con() != Con::DONE => {
                    term(result, Share::Result)
                }
                after if result.con() == Con::DONE && !after.spans.is_empty() => after.split(", ".len()).1,
                _ if result.con() == Con::DONE && self.writer.reads_back => {
                    term(state.kids().iter().find(|part| part.map().is_some()).unwrap_or(result), Share::Aside)
                }
                _ if self.rules.ends_in_state && *state == goal.state => term(result, Share::Result),
                after => term(&self.resolved(result), Share::Result).and(after),
            }
        });
        let before = if is_declared {
            Line::default()
        } else {
            self.state(&goal.state, answer.map_or(&goal.state, |answer| &answer.state), term)
        };
        [context.unwrap_or_default().and(subject).and(before), symbol.and(result)]
    }

    /// A judgment or a configuration, by its words and symbols. A map of types is written as a context is.
    fn form(&self, whole: &Term, part: &dyn Fn(&Term) -> Line, term: &dyn Fn(&Term, Share) -> Line) -> Line {
        let notation = &self.writer.language.notation;
        let items = notation.row_of(whole.con()).into_iter().flat_map(|row| &row.items);
        items.fold(Line::default(), |line, item| {
            line.say(if item.gap == Gap::None { "" } else { " " }).and(match item.part {
                Part::Keyword(word) if notation[word].text.starts_with(is_word_start) => {
                    Line::new(&notation[word].text, Role::Keyword)
                }
                Part::Keyword(symbol) => Line::new(&notation[symbol].text, Role::Symbol),
                Part::Hole { kid, .. } => match whole.kid(kid).map().filter(|_| self.rules.style == Style::Types) {
                    Some(map) => self.name_of(whole.kid(kid)).unwrap_or_else(|| self.context(map, None, term)),
                    None => part(&self.resolved(whole.kid(kid))),
                },
            })
        })
    }

    /// The store if it holds anything, and a queue if this judgment changes it.
    fn state(&self, state: &Term, other: &Term, term: &dyn Fn(&Term, Share) -> Line) -> Line {
        let is_shown = |(own, other): &(&Term, &Term)| {
            own.map().map_or(own.identity() != other.identity(), |map| {
                map.len() > 0 || other.map().is_some_and(|map| map.len() > 0)
            })
        };
        let component = |own: &Term| match own.con() {
            Con::MAP => term(own, Share::Aside),
            _ => Line::plain("[").and(self.writer.queue(own, 16)).say("]"),
        };
        state
            .kids()
            .iter()
            .zip(other.kids())
            .zip(&self.writer.language.state)
            .filter(|(pair, component)| !component.is_part && is_shown(pair))
            .map(|(pair, _)| pair)
            .fold(Line::default(), |line, (own, _)| line.say(", ").and(component(own)))
    }

    /// The latest entries that fit. If that leaves out the name which is being `looked_up`, its entry stands alone.
    pub(super) fn context(&self, map: &Map, looked_up: Option<&Term>, term: &dyn Fn(&Term, Share) -> Line) -> Line {
        let between = if self.rules.style == Style::Types { ":" } else { " ↦ " };
        let mut entries: Vec<Line> = Vec::new();
        let entry = |name: &Term, value: &Term, used: usize| {
            let value =
                Some(term(&self.resolved(value), Share::Entry { used })).filter(|value| !value.spans.is_empty())?;
            let is_hypothesis = !self.writer.logic.is_empty();
            Some(if is_hypothesis { value } else { term(name, Share::Aside).then(between, Role::Symbol).and(value) })
        };
        let mut missing = looked_up;
        for (name, value) in map.latest() {
            let Some(line) = entry(name, value, entries.iter().map(|entry| entry.width() + 2).sum()) else {
                entries = missing.and_then(|name| entry(name, map.get(name)?, 0)).map_or(entries, |line| vec![line]);
                entries.push(Line::faint("…"));
                break;
            };
            missing = missing.filter(|wanted| *wanted != name);
            entries.push(line);
        }
        if entries.is_empty() {
            Line::new("∅", Role::Symbol)
        } else {
            Line::joined(entries.into_iter().rev(), &Line::plain(", "))
        }
    }

    /// Writes the halves of a judgment, given the columns for its subject, its result and its context.
    /// A small step keeps what is near its redex, and marks that.
    fn fitter<'b>(&'b self, branch: Branch<'b>) -> impl Fn(usize, usize, usize) -> [Line; 2] + 'b {
        let signature = self.writer.language.signature();
        let redex = match branch {
            Branch::Done(step) if self.rules.is_step(step.goal.judgment) => Some(redexes(step, signature, self.rules)),
            _ => None,
        };
        let side = move |term: &Term, mark: Mark, width: usize| match &redex {
            Some(_) if self.rules.is_labelled() && mark == Mark::Produced => self.writer.line(term, width),
            Some(_)
                if mark == Mark::Produced
                    && matches!(branch, Branch::Done(step) if !step.keeps_its_context(self.rules)) =>
            {
                self.writer.line(term, width)
            }
            Some(places) => self.writer.line_around(&mark.at_each(term, places, signature), &places[0], false, width),
            None if self.rules.proves() => self.writer.claim(term, width),
            None => self.writer.line(term, width),
        };
        let least_aside = if self.has_parts(branch) { 1 } else { 10 };
        move |subject: usize, result: usize, context: usize| {
            self.halves(branch, &|term, share| match share {
                Share::Subject => side(term, Mark::Redex, subject),
                Share::Result => side(term, Mark::Produced, result),
                Share::Entry { used } => {
                    let room = context.saturating_sub(used + 5);
                    Some(self.writer.line(term, room.max(1)))
                        .filter(|line| room >= 10 || room > 0 && !line.is_cut_short())
                        .unwrap_or_default()
                }
                Share::Aside => self.writer.line(term, context.max(least_aside)),
            })
        }
    }

    /// Whether the branch is a step between configurations that have several parts.
    fn has_parts(&self, branch: Branch) -> bool {
        self.rules.is_step(branch.goal().judgment) && self.rules.parts(self.writer.language).next().is_some()
    }

    /// A transition that is too long for one line, on two. Its processes are often as long as the line each.
    pub fn stacked(&self, branch: Branch, width: usize) -> Option<[Line; 2]> {
        let fit = self.rules.is_labelled().then(|| self.fitter(branch))?;
        let [left, right] = fit(2 * width, 2 * width, 0).map(|half| half.width());
        let rooms = || fit(0, 0, 0).map(|bare| (width + 1).saturating_sub(bare.width()));
        let [subject, result] = (left + right > width).then(rooms)?;
        Some(fit(subject, result, 0).map(|half| half.clipped(width)))
    }

    /// In at most `width` columns.
    pub fn judgment(&self, branch: Branch, width: usize) -> Line {
        let fit = self.fitter(branch);
        let attempt = |subject, result, context| {
            let [left, right] = fit(subject, result, context);
            left.and(right)
        };
        let roomy = attempt(width, width, width);
        if roomy.width() <= width {
            return roomy;
        }
        if self.has_parts(branch) {
            let shares = std::iter::successors(Some(width), |share| (*share > 1).then_some(share * 5 / 6));
            let fitting = shares.map(|share| attempt(share, share, share)).find(|line| line.width() <= width);
            return fitting.unwrap_or_else(|| attempt(1, 1, 1).clipped(width));
        }
        // The subject and the result come first. The context, which has a pane of its own, gets what they leave.
        let (bare, least_context) = (attempt(0, 0, 0).width(), if width > 60 { width / 4 } else { 0 });
        let [subject, result] =
            [attempt(width, 0, 0), attempt(0, width, 0)].map(|line| line.width().saturating_sub(bare));
        let room = width.saturating_sub(
            bare + if !self.rules.is_labelled() && branch.goal().context.map().is_some_and(|map| map.len() > 0) {
                least_context
            } else {
                0
            },
        );
        let result = result.min(room.saturating_sub(subject).max(room / 2));
        let sides = attempt(room - result, result, 0).width();
        let fuller =
            Some(attempt(room - result, result, width.saturating_sub(sides))).filter(|line| line.width() <= width);
        fuller.unwrap_or_else(|| attempt(room - result, result, 0).clipped(width))
    }

    /// A row of an outline, after the guides in `line`.
    fn row(&self, row: &Row, line: Line, width: usize) -> Line {
        let folded = if row.is_folded {
            Line::faint(format!(" ▸ {}", super::grouped(row.branch.rules_above().max(1))))
        } else {
            Line::default()
        };
        let name = self.rule_names(row.branch).clipped(width / 3).and(folded);
        let room = width.saturating_sub(line.width() + name.width() + 2).max(12);
        line.and(self.judgment(row.branch, room)).say("  ").and(name).clipped(width)
    }

    /// The whole tree: as on a blackboard where that fits, and else as an outline.
    pub fn page(&self, root: Branch, width: usize) -> Vec<Line> {
        super::blackboard(self, root, (width, width), width, &|_, _| false).unwrap_or_else(|| {
            let (levels, mut more) = ((width / 8).max(1), Vec::new());
            let line = |row: Row| {
                more.resize(row.depth, false);
                // Indentation starts again every so many levels, and a number in the margin says how many came before.
                let skipped = row.depth.saturating_sub(1) / levels * levels;
                let margin = if skipped > 0 { Line::faint(format!("+{skipped} ")) } else { Line::default() };
                let margin = margin.and(guides(&row, more.get(skipped + 1..).unwrap_or_default(), 2));
                more.push(!row.is_last);
                self.row(&row, margin, width)
            };
            Row::outline(root, |_, _| false).map(line).collect()
        })
    }

    /// Consecutive rows of an outline. Indentation is counted from the shallowest of them. Past `levels` it is half as wide,
    /// and rows that are still too far out are marked `<`.
    pub fn rows(&self, rows: &[Row], shown: std::ops::Range<usize>, levels: usize, width: usize) -> Vec<Line> {
        let depths = || rows[shown.clone()].iter().map(|row| row.depth);
        let (least, most) = (depths().min().unwrap_or(0).max(1), depths().max().unwrap_or(0));
        let (base, each) = (least.max(most.saturating_sub(2 * levels)), if most > least + levels { 1 } else { 2 });
        let (mut more, mut lines) = (Vec::new(), Vec::new());
        for (index, row) in rows[..shown.end].iter().enumerate() {
            more.resize(row.depth, false);
            if shown.contains(&index) {
                let margin = match more.get(base..) {
                    None if row.depth > 0 => Line::faint("< "),
                    within => guides(row, within.unwrap_or_default(), each),
                };
                lines.push(self.row(row, margin, width));
            }
            more.push(!row.is_last);
        }
        lines
    }
}

/// `more` says, for each level below the row, whether a later sibling is still to come. A level takes `each` columns.
fn guides(row: &Row, more: &[bool], each: usize) -> Line {
    let levels: String = more.iter().map(|more| format!("{:each$}", if *more { "│" } else { " " })).collect();
    let own = if row.is_last { "└ " } else { "├ " };
    Line::faint(levels + if row.depth > 0 { own } else { "" })
}

/// Which part of a judgment a term is. For an entry of the context, an empty line leaves it and the older ones out.
#[derive(Clone, Copy)]
pub enum Share {
    Subject,
    Result,
    Entry { used: usize },
    Aside,
}

//! Theorems, which are drawn as rules are, over the judgments of several semantics and of the typing rules.
//!
//! Each is made into two rules. The first takes terms for what the theorem says "for all" of, and gives all that its premises
//! bind. The second takes that, and has the conclusions for its premises.

use super::document::{Kind, Section, Text};
use super::drawing::{after_bar, conditions};
use super::grammar::of_kind;
use super::judgment::empty;
use super::read_claim::Written;
use super::read_rule::{Hypotheses, Reader, Scope};
use super::{Judgment, JudgmentId, JudgmentKind, Language, RuleId, RuleSet, Style, metavariables};
use crate::syntax::Diagnostic;
use crate::term::{Con, Term};
use std::rc::Rc;

pub struct Theorem {
    pub name: String,
    pub rules: RuleSet,
    /// For each of their judgments but the last, which is that of the two rules.
    pub meanings: Vec<(Meaning, Rc<RuleSet>, JudgmentId)>,
}

/// How a judgment of a theorem stands to one of a semantics.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Itself,
    AnySteps,
    NoStep,
}

impl Theorem {
    pub const PREMISES: RuleId = RuleId(0);
    pub const CONCLUSIONS: RuleId = RuleId(1);
}

impl Language {
    pub fn theorems(&self) -> Result<Vec<Theorem>, Diagnostic> {
        let mut all: Vec<Theorem> = Vec::new();
        for section in of_kind(&self.sections, Kind::Theorems) {
            let (mut judgments, meanings): (Vec<Judgment>, Vec<_>) = self.judgments_of(section)?.into_iter().unzip();
            judgments.push(Judgment::new(self.notation.program_sort(), "", JudgmentKind::Hidden));
            for lines in &section.paragraphs {
                let reader = Scope { language: self, judgments: &judgments, is_typing: false }.reader();
                let new = TheoremReader {
                    reader,
                    meanings: &meanings,
                    bound: Vec::new(),
                    inputs: Vec::new(),
                    ends: Vec::new(),
                }
                .read(lines)?;
                // One of an extension takes the place of an inherited one of its name.
                all.retain(|old| old.name != new.name);
                all.push(new);
            }
        }
        Ok(all)
    }

    #[expect(clippy::type_complexity)]
    fn judgments_of(
        &self,
        section: &Section,
    ) -> Result<Vec<(Judgment, (Meaning, Rc<RuleSet>, JudgmentId))>, Diagnostic> {
        let mut sets: Vec<Rc<RuleSet>> = Vec::new();
        for name in section.head.words() {
            let located =
                |error: Diagnostic| if error.place.is_some() { error } else { error.at(&name.source, name.span) };
            let rules = self.semantics(Some(name.str())).map_err(located)?;
            if let Some(other) = sets.iter().find(|other| other.main().symbol == rules.main().symbol) {
                return Err(name
                    .error(format!(
                        "`{}` has `{}` too, so a theorem could not tell them apart",
                        other.name,
                        rules.main().symbol
                    ))
                    .help("`semdbg check LANG --compare SEMANTICS` tests whether two such agree"));
            }
            sets.push(rules);
        }
        sets.extend(sets.is_empty().then(|| self.semantics(None)).transpose()?);
        sets.extend(self.typing()?);
        let mut all = Vec::new();
        for rules in &sets {
            for (index, own) in rules.judgments.iter().enumerate().filter(|(_, own)| own.kind != JudgmentKind::Hidden) {
                let id = JudgmentId(index);
                all.push((own.clone(), (Meaning::Itself, rules.clone(), id)));
                let others = [
                    ("-->*", Meaning::AnySteps),
                    ("⟶*", Meaning::AnySteps),
                    ("-/->", Meaning::NoStep),
                    ("↛", Meaning::NoStep),
                ];
                for (symbol, meaning) in others.into_iter().filter(|_| rules.style == Style::Steps && rules.is_step(id))
                {
                    all.push((
                        Judgment { symbol: symbol.to_owned(), label: None, ..own.clone() },
                        (meaning, rules.clone(), id),
                    ));
                }
            }
        }
        all.sort_by_key(|(_, (_, _, id))| id.0 > 0);
        Ok(all)
    }
}

struct TheoremReader<'a> {
    reader: Reader<'a>,
    meanings: &'a [(Meaning, Rc<RuleSet>, JudgmentId)],
    /// The metavariables that have a value so far, and those of them that are given one at the start.
    bound: Vec<usize>,
    inputs: Vec<usize>,
    /// Each result so far, with the state beside it.
    ends: Vec<(Term, Vec<Option<Term>>)>,
}

impl TheoremReader<'_> {
    fn read(mut self, lines: &[Text]) -> Result<Theorem, Diagnostic> {
        let help = "a theorem has a line of dashes and a name above its conclusions, with no blank line between";
        let bar = lines.iter().enumerate().find_map(|(index, line)| Some((index, after_bar(line)?)));
        let (bar, label) = bar
            .filter(|(index, label)| !label.str().is_empty() && index + 1 < lines.len())
            .ok_or_else(|| lines[0].error("this is not a theorem").help(help))?;
        let (name, provisos) = match label.str().split_once("  where ") {
            Some((name, rest)) => (name.trim(), conditions(&label.part(rest))),
            None => (label.str(), Vec::new()),
        };
        let [above, below]: [Vec<Text>; 2] =
            [&lines[..bar], &lines[bar + 1..]].map(|lines| lines.iter().flat_map(Text::cells).collect());
        let (language, above) = (self.reader.language, [above, provisos].concat());
        let start: Vec<Option<Term>> = language.state.iter().map(|own| Some(self.reader.hidden(own.sort))).collect();
        start.iter().flatten().for_each(|part| self.give(part));
        let premises = self.hypotheses(&above, &start, true)?;
        let (has_premises, of_premises) = (!above.is_empty(), self.bound.clone());
        let conclusions = self.hypotheses(&below, &start, !has_premises)?;
        let known = if has_premises { of_premises } else { self.inputs.clone() };
        let tuple = |slots: &[usize]| {
            language.signature().node(Con::STATE, slots.iter().map(|slot| Term::marker(Con::META, *slot)))
        };
        let rule = |hypotheses, subject, result| {
            let (judgment, parts) = (JudgmentId(self.meanings.len()), vec![None; start.len()]);
            let conclusion =
                Written { judgment, subject, result, before: parts.clone(), after: parts, ..Written::default() };
            self.reader.fork().rule(name, hypotheses, conclusion, &lines[bar + 1])
        };
        let rules = vec![
            rule(premises, tuple(&self.inputs), tuple(&known))?,
            rule(conclusions, tuple(&known), Term::default())?,
        ];
        let (judgments, meanings) = (self.reader.judgments.to_vec(), self.meanings.to_vec());
        let rules = RuleSet { steps: vec![false; judgments.len()], judgments, rules, ..(*meanings[0].1).clone() };
        Ok(Theorem { name: name.to_owned(), rules, meanings })
    }

    fn bind(&mut self, term: &Term) {
        metavariables(term).for_each(|slot| self.bound.extend(Some(slot).filter(|slot| !self.bound.contains(slot))));
    }

    fn give(&mut self, term: &Term) {
        let before = self.bound.len();
        self.bind(term);
        self.inputs.extend(&self.bound[before..]);
    }

    /// With `may_give`, a metavariable that nothing has bound stands for all terms.
    fn hypotheses(&mut self, texts: &[Text], start: &[Option<Term>], may_give: bool) -> Result<Hypotheses, Diagnostic> {
        let mut all = Hypotheses::default();
        for text in texts {
            match self.claim(text) {
                Ok(claim) => all.premises.push((self.completed(claim, start, may_give), false, text.clone())),
                Err(error) => all.conditions.push((self.reader.condition(text).or(Err(error))?, text.clone())),
            }
        }
        for (condition, _) in &all.conditions {
            let (reads, pattern) = condition.terms();
            reads.into_iter().filter(|_| may_give).for_each(|term| self.give(term));
            pattern.inspect(|pattern| self.bind(pattern));
        }
        Ok(all)
    }

    fn claim(&self, text: &Text) -> Result<Written, Diagnostic> {
        let no_step = |(index, judgment): (usize, &Judgment)| {
            let left = text
                .str()
                .strip_suffix(&judgment.symbol)
                .filter(|_| self.meanings.get(index).is_some_and(|own| own.0 == Meaning::NoStep))?;
            let (subject, before) =
                self.reader.side(&text.part(left.trim()), judgment.subject, judgment.sides[0].as_ref(), false).ok()?;
            Some(Written {
                judgment: JudgmentId(index),
                subject,
                after: vec![None; before.len()],
                before,
                ..Written::default()
            })
        };
        self.reader.judgments.iter().enumerate().find_map(no_step).map_or_else(|| self.reader.claim(text), Ok)
    }

    /// A context that is left out is empty. A state that is left out is the one beside that term, or else the first.
    fn completed(&mut self, mut claim: Written, start: &[Option<Term>], may_give: bool) -> Written {
        let (language, judgment) = (self.reader.language, &self.reader.judgments[claim.judgment.0]);
        claim.context = claim.context.or_else(|| empty(&language.notation, judgment.context.as_ref()?.1));
        let earlier = self.ends.iter().find(|(result, _)| *result == claim.subject).map_or(start, |(_, state)| state);
        claim.before.iter_mut().zip(earlier).for_each(|(own, earlier)| *own = own.take().or(earlier.clone()));
        for (own, component) in claim.after.iter_mut().zip(&language.state) {
            own.get_or_insert_with(|| self.reader.hidden(component.sort));
        }
        let inputs = [&claim.subject].into_iter().chain(&claim.context).chain(claim.before.iter().flatten());
        inputs.filter(|_| may_give).for_each(|term| self.give(term));
        [&claim.result, &claim.label].into_iter().chain(claim.after.iter().flatten()).for_each(|term| self.bind(term));
        self.ends.extend(judgment.has_state().then(|| (claim.result.clone(), claim.after.clone())));
        claim
    }
}

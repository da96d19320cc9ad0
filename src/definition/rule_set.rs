//! A semantics or a type system: the rules of its own sections, laid over those of the one it extends.

use super::document::{Kind, Section, Text};
use super::grammar::of_kind;
use super::preamble::Preamble;
use super::read_rule::{Drawing, after_bar};
use super::{Condition, Goal, Judgment, JudgmentId, Language, Rule, RuleId, exceptions};
use crate::syntax::{Diagnostic, Notation, SortId, did_you_mean};
use crate::term::{Classes, Con};

pub struct RuleSet {
    pub name: String,
    pub about: String,
    pub style: Style,
    /// The first is the one that a run derives.
    pub judgments: Vec<Judgment>,
    pub rules: Vec<Rule>,
    pub preamble: Preamble,
    /// The terms at which a run ends as a `value`.
    pub values: Classes,
    /// Whether some rule ends a run in a state alone. A term that takes no step is then no value, unless it is declared one.
    pub ends_in_state: bool,
    /// By judgment, then by the head constructor of the subject.
    index: Vec<Vec<Vec<RuleId>>>,
    /// By judgment: whether it is the small-step relation.
    steps: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    Steps,
    Evaluates,
    Types,
}

impl std::ops::Index<RuleId> for RuleSet {
    type Output = Rule;

    #[inline]
    fn index(&self, id: RuleId) -> &Rule {
        &self.rules[id.0 as usize]
    }
}

const DIRECTIVES: [&str; 10] =
    ["steps", "evaluates", "judgment", "without", "about", "partial", "refuses", "begins", "chain", "hint"];

/// The lines of a section that are no rule, as a word and the rest.
fn directives(section: &Section) -> impl Iterator<Item = (Text, Text)> {
    section.paragraphs.iter().flat_map(|lines| split(lines).0).map(Text::first_word)
}

/// The directives that open a paragraph, and the rule that follows them.
fn split(lines: &[Text]) -> (&[Text], &[Text]) {
    let is_directive = |line: &Text| {
        after_bar(line).is_none()
            && match line.first_word().0.str() {
                // A language in the same format may have these as words of its own, which may begin a premise.
                "values" | "proves" => line.words().len() == 2,
                "logic" => !lines.iter().any(|other| after_bar(other).is_some()),
                word => DIRECTIVES.contains(&word),
            }
    };
    lines.split_at(lines.iter().position(|line| !is_directive(line)).unwrap_or(lines.len()))
}

pub(super) fn type_sort(notation: &Notation, sections: &[Section]) -> Result<Option<SortId>, Diagnostic> {
    let first = of_kind(sections, Kind::Typing).flat_map(directives).find(|(word, _)| word.str() == "judgment");
    first.map(|(_, form)| Judgment::read(notation, &[], &form).map(|judgment| judgment.result)).transpose()
}

/// Whether a semantics is there only for others to extend.
pub(super) fn is_partial(sections: &[Section], name: &str) -> bool {
    let named = of_kind(sections, Kind::Semantics).filter(|section| section.head.first_word().0.str() == name);
    named.flat_map(directives).any(|(word, _)| word.str() == "partial")
}

impl RuleSet {
    pub(super) fn semantics(language: &Language, name: &str) -> Result<RuleSet, Diagnostic> {
        let named = |name: String| {
            of_kind(&language.sections, Kind::Semantics)
                .filter(move |section| section.head.first_word().0.str() == name)
        };
        let (mut layers, mut lineage): (Vec<&Section>, _) = (Vec::new(), vec![name.to_owned()]);
        while let Some(name) = lineage.last().cloned() {
            layers.splice(0..0, named(name.clone()));
            let Some(rest) = named(name).map(|section| section.head.first_word().1).find(|rest| !rest.str().is_empty())
            else {
                break;
            };
            let (word, parent) = rest.first_word();
            if word.str() != "extends" {
                return Err(word.error("a semantics is named by one word, and only `extends` can follow it"));
            } else if named(parent.str().to_owned()).next().is_none() {
                let help = did_you_mean(parent.str(), language.semantics_names());
                return Err(parent.error(format!("there is no semantics `{}`", parent.str())).maybe_help(help));
            } else if lineage.iter().any(|name| name == parent.str()) {
                return Err(parent.error("this semantics extends itself"));
            }
            lineage.push(parent.str().to_owned());
        }
        RuleSet::read(language, name, &layers)
    }

    pub(super) fn typing(language: &Language) -> Result<Option<RuleSet>, Diagnostic> {
        let layers: Vec<&Section> = of_kind(&language.sections, Kind::Typing).collect();
        (!layers.is_empty()).then(|| RuleSet::read(language, "typing", &layers)).transpose()
    }

    fn read(language: &Language, name: &str, layers: &[&Section]) -> Result<RuleSet, Diagnostic> {
        let (style, judgments, about) = declarations(language, layers)?;
        let mut rules: Vec<Rule> = Vec::new();
        let mut dropped: Vec<Text> = Vec::new();
        let mut named: Vec<(String, Text)> = Vec::new();
        for (index, section) in layers.iter().enumerate() {
            let goes_on = |earlier: &&Section| {
                earlier.head.source.name == section.head.source.name && earlier.head.str() == section.head.str()
            };
            if !layers[..index].last().is_some_and(goes_on) {
                named.clear();
            }
            for name in
                directives(section).filter(|(word, _)| word.str() == "without").flat_map(|(_, names)| names.words())
            {
                let count = rules.len();
                let known: Vec<String> = rules.iter().map(|rule| rule.name.clone()).collect();
                rules.retain(|rule| rule.name != name.str());
                let is_derived =
                    |name: &str| name.rsplit_once('-').is_some_and(|(base, _)| known.iter().any(|known| known == base));
                if rules.len() == count && !is_derived(name.str()) {
                    let help = did_you_mean(name.str(), known.iter().map(String::as_str));
                    return Err(name.error(format!("there is no rule `{}` to drop", name.str())).maybe_help(help));
                }
                dropped.push(name);
            }
            for lines in section.paragraphs.iter().map(|lines| split(lines).1).filter(|lines| !lines.is_empty()) {
                let drawing = Drawing::new(lines)?;
                let new = drawing.rules(language, &judgments, style != Style::Types)?;
                // One rule of a logic may be drawn several times, for each way in which it is used.
                let is_again = named.iter().find(|(name, _)| new.iter().any(|rule| rule.name == *name));
                if is_again.is_some() && judgments[0].is_term {
                    rules.extend(new);
                    continue;
                } else if let Some((name, first)) = is_again {
                    let line = first.source.position(first.span).line;
                    return Err(drawing.name.error(format!("there is already a rule `{name}`, on line {line}")));
                }
                named.extend(new.iter().map(|rule| (rule.name.clone(), drawing.name.clone())));
                // A rule with an inherited name takes its place, since order decides between rules that both apply.
                let is_replaced = |old: &Rule| new.iter().any(|rule| rule.name == old.name);
                let place = rules.iter().position(is_replaced).unwrap_or(rules.len());
                rules.retain(|old| !is_replaced(old));
                rules.splice(place..place, new);
            }
        }
        // A rule with `is not` is for what the others refuse, an extension's among them, so it comes last.
        let is_fallback = |rule: &mut Rule| rule.conditions.iter().any(|own| matches!(own, Condition::Unlike { .. }));
        let fallbacks: Vec<Rule> = rules.extract_if(.., is_fallback).collect();
        let mut derived = exceptions::propagation(language, style, &rules);
        derived.retain(|rule| {
            dropped.iter().all(|name| name.str() != rule.name) && rules.iter().all(|own| own.name != rule.name)
        });
        rules.extend(derived.into_iter().chain(fallbacks));
        let index = index(language, judgments.len(), &rules);
        let preamble = Preamble::read(language, layers.iter().flat_map(|section| directives(section)))?;
        let values = preamble.values.unwrap_or(language.values);
        let ends_in_state = rules.iter().any(|rule| rule.conclusion.answer.result.con() == Con::DONE);
        let steps: Vec<bool> =
            judgments.iter().map(|own| style == Style::Steps && own.symbol == judgments[0].symbol).collect();
        for rule in rules.iter_mut().filter(|rule| rule.claims().all(|claim| steps[claim.goal.judgment.0])) {
            rule.find_congruence(language.signature());
        }
        let name = name.to_owned();
        Ok(RuleSet { name, about, style, judgments, rules, preamble, values, ends_in_state, index, steps })
    }

    pub fn main(&self) -> &Judgment {
        &self.judgments[0]
    }

    pub fn is_labelled(&self) -> bool {
        self.main().label.is_some()
    }

    /// Whether a run is the search for a proof of the program, whose premises are taken from right to left.
    pub fn proves(&self) -> bool {
        self.main().is_term
    }

    /// Whether a judgment is the small-step relation, on this sort or another.
    pub fn is_step(&self, judgment: JudgmentId) -> bool {
        self.steps[judgment.0]
    }

    pub fn ids(&self) -> impl Iterator<Item = RuleId> + use<> {
        (0..self.rules.len() as u32).map(RuleId)
    }

    /// The rules whose conclusion could fit a subject with this head, in the definition's order.
    #[inline]
    pub fn for_head(&self, judgment: JudgmentId, head: Con) -> &[RuleId] {
        &self.index[judgment.0][head.index()]
    }

    #[inline]
    pub fn candidates(&self, goal: &Goal) -> &[RuleId] {
        self.for_head(goal.judgment, goal.subject.con())
    }

    /// The rules with one for each name: a family of operators shares a name.
    pub fn distinct(&self) -> Vec<RuleId> {
        let mut seen = rustc_hash::FxHashSet::default();
        self.ids().filter(|id| seen.insert(&self[*id].name)).collect()
    }
}

fn declarations(language: &Language, layers: &[&Section]) -> Result<(Style, Vec<Judgment>, String), Diagnostic> {
    let (mut main, mut others, mut about) = (None, Vec::new(), String::new());
    let last = layers[layers.len() - 1];
    for (section, (word, rest)) in
        layers.iter().flat_map(|section| directives(section).map(move |line| (section, line)))
    {
        let style = match (word.str(), section.kind) {
            ("steps", Kind::Semantics) => Style::Steps,
            ("evaluates" | "proves", Kind::Semantics) => Style::Evaluates,
            ("judgment", Kind::Typing) if main.is_none() => Style::Types,
            ("judgment", _) => {
                others.push(Judgment::read(&language.notation, &language.state, &rest)?);
                continue;
            }
            ("about", _) if section.head.first_word().0.str() == last.head.first_word().0.str() => {
                about = rest.str().to_owned();
                continue;
            }
            ("about" | "without" | "logic", _) | (_, Kind::Semantics) => continue,
            _ => return Err(word.error("typing rules declare a `judgment`")),
        };
        let judgment = match word.str() {
            "proves" => Judgment::of_terms(&language.notation, &rest)?,
            _ => Judgment::read(&language.notation, &language.state, &rest)?,
        };
        if judgment.subject != language.notation.program_sort() {
            return Err(
                rest.error("this judgment must be about whole programs: the sort of the first `syntax` section")
            );
        } else if style == Style::Steps && judgment.result != judgment.subject {
            return Err(rest.error("a step goes from a term to a term of the same sort, as in `e --> e'`"));
        }
        main = Some((style, judgment));
    }
    let wanted =
        if last.kind == Kind::Typing { "`judgment Γ ⊢ e : T`" } else { "`steps e --> e'` or `evaluates e ⇓ v`" };
    let (style, main) =
        main.ok_or_else(|| layers[0].head.error(format!("these rules need a line such as {wanted}")))?;
    Ok((style, [main].into_iter().chain(others).collect(), about))
}

fn index(language: &Language, judgments: usize, rules: &[Rule]) -> Vec<Vec<Vec<RuleId>>> {
    let signature = language.signature();
    let mut index = vec![vec![Vec::new(); signature.cons().count()]; judgments];
    for (id, rule) in rules.iter().enumerate() {
        let Goal { judgment, subject, .. } = &rule.conclusion.goal;
        let fits = |con: &Con| match (subject.con() == Con::META).then(|| &rule.metas[subject.number()]) {
            Some(meta) => {
                meta.leaf.is_none_or(|leaf| leaf == *con)
                    && meta.class.is_none_or(|class| signature.alternatives(class, *con).next().is_some())
            }
            None => *con == subject.con(),
        };
        signature.cons().filter(fits).for_each(|con| index[judgment.0][con.index()].push(RuleId(id as u32)));
    }
    index
}

//! A semantics or a type system: the rules of its own sections, laid over those of the one it extends.

use super::declarations::Declarations;
use super::document::{Kind, Section, Text};
use super::drawing::after_bar;
use super::grammar::of_kind;
use super::preamble::Preamble;
use super::{Asked, Goal, Judgment, JudgmentId, JudgmentKind, Language, Origin, Rule, RuleId, Side};
use crate::syntax::{Diagnostic, Format, Notation, SortId, SortKind, did_you_mean};
use crate::term::{Classes, Con, Signature, Term};

#[derive(Clone)]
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
    /// The judgment that a small-step run steps by: the first, or one that takes the same steps within contexts.
    pub stepper: JudgmentId,
    /// The hidden judgments that give a program's first configuration, and that hold of a last one that is a value.
    pub beginning: Option<JudgmentId>,
    pub ending: Option<JudgmentId>,
    pub unifies: Unifies,
    pub(super) has_run: bool,
    /// Present if it is run on one judgment that the user asks about, and not on a program.
    pub asked: Option<Asked>,
    /// By judgment, then by the head constructor of the subject.
    pub(super) index: Vec<Vec<Vec<RuleId>>>,
    /// By judgment: whether it is the small-step relation.
    pub(super) steps: Vec<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Style {
    Steps,
    Evaluates,
    Types,
}

/// Which terms may have unknown parts, and so are matched by unification.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unifies {
    Nothing,
    Types,
    /// The search then has a bound on its depth, which grows.
    Everything,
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
pub(super) fn directives(section: &Section) -> impl Iterator<Item = (Text, Text)> {
    section.paragraphs.iter().flat_map(|lines| split(lines).0).map(Text::first_word)
}

/// The directives that open a paragraph, and the rule that follows them.
pub(super) fn split(lines: &[Text]) -> (&[Text], &[Text]) {
    let is_directive = |line: &Text| {
        after_bar(line).is_none()
            && match line.first_word().0.str() {
                // A language in the same format may have these as words of its own, which may begin a premise.
                "values" | "proves" => line.words().len() == 2,
                "logic" => !lines.iter().any(|other| after_bar(other).is_some()),
                "relation" | "ends" => line.format == Format::Two,
                word => DIRECTIVES.contains(&word),
            }
    };
    lines.split_at(lines.iter().position(|line| !is_directive(line)).unwrap_or(lines.len()))
}

pub(super) fn type_sort(
    notation: &Notation,
    sections: &[Section],
    declared: &Declarations,
) -> Result<Option<SortId>, Diagnostic> {
    let first = of_kind(sections, Kind::Typing).flat_map(directives).find(|(word, _)| word.str() == "judgment");
    let read = |form: Text| declared.judgment(&form).cloned().map_or_else(|| Judgment::read(notation, &[], &form), Ok);
    first.map(|(_, form)| read(form).map(|judgment| judgment.result)).transpose()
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

    pub fn main(&self) -> &Judgment {
        &self.judgments[self.first().0]
    }

    /// The judgment that a run derives.
    pub fn first(&self) -> JudgmentId {
        self.asked.as_ref().map(|asked| asked.judgment).unwrap_or_default()
    }

    /// The same rules, for a goal of this judgment whose inputs are all known and of whose result nothing is claimed.
    pub fn asking(&self, judgment: JudgmentId) -> RuleSet {
        let unifies = if self.searching_rule(judgment).is_some() { Unifies::Everything } else { self.unifies };
        let asked = Some(super::Asked { judgment, claimed: Default::default(), unknowns: 0 });
        RuleSet { asked, unifies, ..self.clone() }
    }

    /// Whether a program can be run or typed by it. If not, it has only judgments to ask about.
    pub fn takes_programs(&self, notation: &Notation) -> bool {
        let about = || self.main().about(JudgmentId(0), notation, &Default::default(), &Default::default());
        self.has_run
            && (self.style != Style::Types || self.main().subject == notation.program_sort() && about().is_some())
    }

    /// The first rule that takes a search, among those that a judgment may come to.
    pub fn searching_rule(&self, from: JudgmentId) -> Option<&Rule> {
        let (mut reached, mut next) = (vec![from], 0);
        while let Some(&judgment) = reached.get(next) {
            for rule in self.rules.iter().filter(|rule| rule.conclusion.goal.judgment == judgment) {
                if rule.searches {
                    return Some(rule);
                }
                for inner in rule.premises.iter().map(|premise| premise.claim.goal.judgment) {
                    reached.extend(Some(inner).filter(|inner| !reached.contains(inner)));
                }
            }
            next += 1;
        }
        None
    }

    /// A goal with its result, as one term, if its judgment is written as a form; and else just the result.
    pub fn concluded(&self, signature: &Signature, goal: &Goal, result: &Term) -> Term {
        self.judgments[goal.judgment.0].filled(signature, &goal.subject, result).unwrap_or_else(|| result.clone())
    }

    /// A goal's subject; or the whole configuration, if that has parts which are no store.
    pub fn configuration(&self, language: &Language, judgment: JudgmentId, term: &Term, state: &Term) -> Term {
        let has_parts = |side: &&Side| side.parts.iter().flatten().any(|index| language.state[*index].is_part);
        let side = self.judgments[judgment.0].sides[0].as_ref().filter(has_parts);
        side.and_then(|side| side.of(language.signature(), term, state)).unwrap_or_else(|| term.clone())
    }

    /// The places in the state of the parts that its configurations have beside a store.
    pub fn parts<'a>(&'a self, language: &'a Language) -> impl Iterator<Item = usize> + 'a {
        let all = self.main().sides[0].iter().flat_map(|side| side.parts.iter().flatten().copied());
        all.filter(|index| language.state[*index].is_part)
    }

    /// The sort of what the context of its first judgment holds, if no type is of that sort, as for `l : intref`.
    pub fn assumed_sort(&self, notation: &Notation) -> Option<SortId> {
        let SortKind::Map { value, .. } = notation[self.judgments[0].context.as_ref()?.1].kind else { return None };
        notation.within(value).all(|sort| sort != self.judgments[0].result).then_some(value)
    }

    pub fn is_function(&self, judgment: JudgmentId) -> bool {
        self.judgments[judgment.0].kind == JudgmentKind::Function
    }

    pub fn is_labelled(&self) -> bool {
        self.main().label.is_some() && self.asked.is_none()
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
        self.ids().filter(|id| self[*id].origin != Origin::Hidden && seen.insert(&self[*id].name)).collect()
    }
}

pub(super) fn index(language: &Language, judgments: usize, rules: &[Rule]) -> Vec<Vec<Vec<RuleId>>> {
    let signature = language.signature();
    let mut index = vec![vec![Vec::new(); signature.cons().count()]; judgments];
    for (id, rule) in rules.iter().enumerate() {
        let Goal { judgment, subject, .. } = &rule.conclusion.goal;
        let fits = |con: &Con| match (subject.con() == Con::META).then(|| &rule.metas[subject.number()]) {
            _ if *con == Con::UNKNOWN || subject.con() == Con::PLUG => true,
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

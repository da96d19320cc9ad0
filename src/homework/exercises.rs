//! Sets questions: of many random programs, those that are short, use many rules for their size, and differ from each other.

use super::answer::Course;
use super::question::Question;
use super::rule_names::{RuleNames, used};
use super::solve::{Working, tree_writer};
use super::writing;
use crate::analysis::Tester;
use crate::debugger::{Limits, Program, Recipe};
use crate::definition::{Answer, JudgmentId, Language, Origin, RuleSet, Style};
use crate::engine::{End, Purpose};
use crate::render::Writer;
use crate::syntax::{Diagnostic, Source};
use crate::term::{Con, Map, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

const PROGRAMS: u64 = 5_000;
const MAX_PROGRAMS: u64 = 30_000;
/// A question has at most so many columns, and so many more for each line of its answer.
const COLUMNS: usize = 40;
const COLUMNS_PER_LINE: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Topic {
    /// Every step of a run that ends well
    Reductions,
    /// A big-step derivation
    Trees,
    /// A typing derivation
    Typings,
    /// Every step of a run that gets stuck
    Stuck,
}

pub struct Exercises {
    pub topic: Option<Topic>,
    pub count: usize,
    pub seed: u64,
    /// In steps, or in the nodes of a tree.
    pub length: RangeInclusive<usize>,
    /// A rule that each answer must use.
    pub rule: Option<String>,
}

/// Questions, and the options of their blocks.
pub struct Set {
    pub topic: Topic,
    pub semantics: Option<String>,
    pub questions: Vec<String>,
}

struct Candidate {
    text: String,
    rules: BTreeSet<String>,
    /// Less for one that is more natural.
    cost: f64,
}

impl Exercises {
    fn rules_for(&self, recipe: &Recipe, language: &Language) -> Result<(Topic, Rc<RuleSet>), Diagnostic> {
        let of_style = |style: Style| match &recipe.semantics {
            _ if style == Style::Types => language.typing().ok().flatten(),
            Some(name) => language.semantics(Some(name)).ok().filter(|rules| rules.style == style),
            None => language
                .semantics(Some(language.first_semantics(|rules| rules.style == style && !rules.proves())?))
                .ok(),
        };
        let rules_of = |topic: Topic| match topic {
            Topic::Reductions | Topic::Stuck => {
                of_style(Style::Steps).filter(|rules| rules.takes_programs(&language.notation))
            }
            Topic::Trees => of_style(Style::Evaluates).filter(|rules| !rules.proves()),
            Topic::Typings => of_style(Style::Types),
        };
        language.semantics(recipe.semantics.as_deref())?;
        let topics = self.topic.map_or(vec![Topic::Reductions, Topic::Trees, Topic::Typings], |topic| vec![topic]);
        let all: Vec<(Topic, Rc<RuleSet>)> =
            topics.into_iter().filter_map(|topic| Some((topic, rules_of(topic)?))).collect();
        let (_, first) = all.first().ok_or_else(|| {
            Diagnostic::new(format!("{} has no rules for questions of this kind", language.title))
                .help("--kind and --semantics choose others")
        })?;
        let has_the_rule = |(_, rules): &&(Topic, Rc<RuleSet>)| {
            self.rule.as_ref().is_none_or(|name| !RuleNames::new(rules).find(name).is_empty())
        };
        all.iter().find(has_the_rule).cloned().ok_or_else(|| {
            Diagnostic::new(RuleNames::new(first).unknown(self.rule.as_deref().unwrap_or_default()).reason)
        })
    }

    /// There may be fewer questions than were asked for.
    pub fn set(&self, recipe: &Recipe, language: Rc<Language>) -> Result<Set, Diagnostic> {
        let (topic, rules) = self.rules_for(recipe, &language)?;
        let semantics = Some(rules.name.clone()).filter(|name| topic != Topic::Typings && !name.is_empty());
        let recipe = Recipe { semantics: semantics.clone(), seed: None, ..recipe.clone() };
        let course = Course::new(&recipe, language.clone(), Limits::default(), 0)?;
        let wanted = self.rule.as_ref().map(|name| &rules[RuleNames::new(&rules).find(name)[0]].name);
        let (mut seen, mut candidates, mut tried) = (FxHashSet::default(), Vec::new(), 0);
        let mut rng = fastrand::Rng::with_seed(self.seed);
        while tried == 0 || candidates.len() < 4 * self.count && tried < MAX_PROGRAMS {
            Tester::new(recipe.clone(), language.clone())?.generate(
                PROGRAMS,
                self.seed.wrapping_mul(MAX_PROGRAMS).wrapping_add(tried),
                |program| {
                    let Some(program) = self.with_other_numbers(topic, program, &mut rng) else { return };
                    let text = self.question(topic, &program, &rules).filter(|text| seen.insert(text.clone()));
                    let candidate = text.and_then(|text| self.candidate(topic, (&course, &rules), &program, text));
                    candidates.extend(candidate.filter(|own| wanted.is_none_or(|name| own.rules.contains(name))));
                },
            );
            tried += PROGRAMS;
        }
        let is_the_default = semantics.as_deref() == language.semantics_names().first().copied();
        Ok(Set { topic, semantics: semantics.filter(|_| !is_the_default), questions: choose(candidates, self.count) })
    }

    /// Random tests have few numbers, so that they meet often. `None` if the run is of another length than is wanted.
    fn with_other_numbers(&self, topic: Topic, program: &Program, rng: &mut fastrand::Rng) -> Option<Program> {
        let signature = program.language().signature();
        let mut number = |part: Term| {
            if part.small_integer().is_some_and(|own| own != 0) {
                signature.integer(rng.i32(1..10).into())
            } else {
                part
            }
        };
        let program = match program.semantics.rules.asked {
            Some(_) => program.clone(),
            None => {
                Program { written: signature.rewrite(&program.written, &mut number), ..program.clone() }.begun().ok()?
            }
        };
        if matches!(topic, Topic::Reductions | Topic::Stuck) {
            let mut run = program.start(Purpose::Outcome);
            run.advance(*self.length.end() as u64 + 1, u64::MAX, &program.chooser);
            self.length.contains(&(run.steps() as usize)).then_some(())?;
        }
        Some(program)
    }

    pub(super) fn question(&self, topic: Topic, program: &Program, rules: &RuleSet) -> Option<String> {
        let (language, text) = (program.language(), program.source.text.trim());
        let is_well_typed =
            || program.typing(Purpose::Outcome).is_none_or(|mut typing| typing.finish().type_of().is_some());
        if text.chars().count() > COLUMNS + COLUMNS_PER_LINE * self.length.end() || text.contains('\n') {
            return None;
        } else if program.semantics.rules.asked.is_some() {
            return (topic == Topic::Trees && text.contains('?')).then(|| format!("{text}    by ?"));
        } else if topic != Topic::Stuck && !is_well_typed() {
            return None;
        }
        // The store has only the variables that the program mentions.
        let store = |part: &Term| match part.map() {
            Some(map) => {
                let is_used = |key: &Term| program.written.subterms().any(|own| own == key);
                map.iter()
                    .filter(|(key, _)| is_used(key))
                    .zip(1..)
                    .fold(Map::default(), |all, ((key, value), number)| {
                        all.with(
                            key.clone(),
                            if value.con() == Con::INTEGER {
                                language.signature().integer(number.into())
                            } else {
                                value.clone()
                            },
                        )
                    })
                    .into()
            }
            None if part.con() == Con::FRONT => language.signature().node(Con::EMPTY, []),
            None => part.clone(),
        };
        let state = if program.state.kids().is_empty() {
            Term::default()
        } else {
            language.signature().node(Con::STATE, program.state.kids().iter().map(store))
        };
        let writer = Writer::for_answers(language);
        match topic {
            Topic::Typings => {
                let goal =
                    rules.main().about(JudgmentId(0), &language.notation, &program.written, &Map::default().into())?;
                Some(format!("{}    by ?", writing::judgment(&writer, rules, &goal, None).text()))
            }
            Topic::Trees => {
                let goal = program.semantics.goal(program.term.clone(), state);
                Some(format!("{}    by ?", writing::judgment(&tree_writer(program), rules, &goal, None).text()))
            }
            _ if rules.parts(language).next().is_some()
                || !state.kids().iter().any(|part| part.map().is_some_and(|map| map.len() > 0)) =>
            {
                Some(format!("{}\n--> ?", writer.long_line(&program.written, writing::MAX_PARTS).text()))
            }
            _ => Some(format!(
                "{}\n--> ?",
                writing::configuration(&writer, rules, &Answer::unlabelled(program.written.clone(), state), false)
                    .text()
            )),
        }
    }

    fn candidate(
        &self,
        topic: Topic,
        (course, all): (&Course, &RuleSet),
        program: &Program,
        text: String,
    ) -> Option<Candidate> {
        let question = Question::read(course, &Source::new("exercise", &text)).ok()??;
        let solution = question.solve_within(*self.length.end() as u64).ok()?;
        let (length, rules): (usize, Vec<&str>) = match &solution.working {
            Working::Steps(steps, end) => {
                let (rules, is_as_wanted) = (
                    &course.stepping().ok()?.semantics.rules,
                    matches!((topic, end), (Topic::Stuck, End::Stuck(_)) | (Topic::Reductions, End::Value)),
                );
                is_as_wanted.then(|| (steps.len(), steps.iter().flat_map(|step| used(rules, step)).collect()))?
            }
            Working::Tree(program, whole) => (solution.lines.len(), used(&program.semantics.rules, whole)),
        };
        let rules: BTreeSet<String> = rules.into_iter().map(str::to_owned).collect();
        // A definition begins with the core of its language, and a name that is bound should be used.
        let lateness = |name: &String| {
            all.rules.iter().position(|rule| rule.name == *name && rule.origin == Origin::Written).unwrap_or(0)
        };
        let lateness = rules.iter().map(lateness).max().unwrap_or(0) as f64
            / all.rules.iter().filter(|rule| rule.origin == Origin::Written).count() as f64;
        let signature = program.language().signature();
        let is_idle = |part: &Term, name: &Name| part.kids().iter().filter(|kid| kid.has_free(*name)).count() < 2;
        let bound = program
            .written
            .subterms()
            .flat_map(|part| signature.bound_by(part).into_iter().map(move |name| is_idle(part, &name)));
        let binding: f64 = bound.take(2).map(|is_idle| if is_idle { 1.5 } else { 0.7 }).product();
        let cost = text.chars().count() as f64 / (length + rules.len()) as f64 * binding * (1.0 + 4.0 * lateness);
        self.length.contains(&length).then_some(Candidate { text, rules, cost })
    }
}

/// The least costly first, where a rule costs more each time that it has been used.
fn choose(mut candidates: Vec<Candidate>, count: usize) -> Vec<String> {
    let (mut uses, mut chosen) = (FxHashMap::<String, f64>::default(), Vec::<Candidate>::new());
    while chosen.len() < count {
        let cost = |own: &Candidate| {
            let staleness = own.rules.iter().map(|rule| uses.get(rule).unwrap_or(&0.0)).sum::<f64>()
                / own.rules.len().max(1) as f64;
            own.cost
                * (1.0 + staleness)
                * (1 + 4 * chosen.iter().filter(|other| other.rules == own.rules).count()) as f64
        };
        let Some(best) =
            (0..candidates.len()).map(|index| (index, cost(&candidates[index]))).min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            break;
        };
        let next = candidates.remove(best.0);
        next.rules.iter().for_each(|rule| *uses.entry(rule.clone()).or_default() += 1.0);
        chosen.push(next);
    }
    chosen.sort_by_key(|own| own.text.len());
    chosen.into_iter().map(|own| own.text).collect()
}

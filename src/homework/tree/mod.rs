//! Marks a derivation tree. Each node is judged from its own premises, so one slip is one mistake.

mod node;
mod outline;

use super::answer::Course;
use super::mark::{Kind, Mark, Opening};
use super::page::{Page, syntax};
use super::question::{Question, Start};
use super::reader::{Reader, Unread};
use super::rule_names::RuleNames;
use super::sameness::same;
use crate::analysis::Validity;
use crate::debugger::Program;
use crate::definition::{Goal, JudgmentId, RuleSet, Statement, Style};
use crate::engine::{Purpose, Semantics};
use crate::languages::{self, ProofTree};
use crate::matching::Evaluator;
use crate::render::Writer;
use crate::syntax::Reading;
use crate::term::{Con, Span, Term, Unifier};
use node::{Checker, Outcome};
use std::rc::Rc;

/// The conclusion of a tree, and the rules that it is a judgment of.
#[derive(Clone)]
pub struct Root {
    pub rules: Rc<RuleSet>,
    pub statement: Statement,
    /// Its text, after any definitions.
    pub place: Span,
    /// What stands before `⊢` where nothing is written: a file's definitions, or an empty map.
    context: Term,
    reading: Reading,
}

/// The sets of rules that a tree may be written in, the likeliest first.
fn rule_sets(course: &Course) -> impl Iterator<Item = Rc<RuleSet>> {
    let language = course.model.language();
    let others = language.semantics_names().into_iter().filter(|_| !course.names_its_semantics);
    let typing = std::iter::once_with(|| language.typing().ok().flatten()).flatten();
    [course.model.semantics.rules.clone()]
        .into_iter()
        .chain(typing)
        .chain(others.skip(1).filter_map(|name| language.semantics(Some(name)).ok()))
}

/// Whether the first `by` is followed by a rule of the language, or by `?`.
pub fn names_a_rule(course: &Course, page: &Page) -> bool {
    let after = page.words(page.body, "by").next().map(|by| page.at(Span { start: by.end, ..page.body }));
    let name =
        after.and_then(|after| after.split(|c: char| c.is_whitespace() || c == '{').find(|word| !word.is_empty()));
    name.is_some_and(|name| name == "?" || rule_sets(course).any(|rules| !RuleNames::new(&rules).find(name).is_empty()))
}

fn one_line(page: &Page, span: Span) -> String {
    page.at(span).replace('\n', " ")
}

/// Lets the reader use the definitions that stand above a tree. Gives the context that they make, and where the tree begins.
fn past_definitions(reader: &mut Reader, page: &Page, text: Span) -> (Option<Term>, Span) {
    let first_by = page.words(text, "by").next().map_or(text.end, |by| by.start);
    let start = page.lines(Span { end: first_by, ..text }).last().map_or(text.start, |line| line.start);
    let above = page.at(Span { end: start, ..text });
    let may_define = reader.language().notation.has_definitions() && !above.is_empty();
    if may_define && reader.contents(above).is_ok() {
        return (reader.begin_with(above), Span { start, ..text });
    }
    let given = reader
        .reading
        .opened
        .as_ref()
        .and_then(|opened| reader.language().notation.read(opened, &Reading::default()).ok()?.definitions);
    (given, if may_define && reader.is_whole_by_itself(above) { Span { start, ..text } } else { text })
}

/// A question's judgment.
pub fn root(course: &Course, page: &Page, text: Span) -> Result<Root, (Span, Unread)> {
    let mut reader = Reader::new(&course.model, &course.reading, page);
    let (definitions, place) = past_definitions(&mut reader, page, text);
    conclusion(course, &reader, (page, place), None, definitions).map_err(|unread| (place, unread))
}

/// By the first set of rules that has such a judgment and such a rule, or else by the first that has the judgment.
fn conclusion(
    course: &Course,
    reader: &Reader,
    (page, place): (&Page, Span),
    rule: Option<&str>,
    definitions: Option<Term>,
) -> Result<Root, Unread> {
    let (mut first, mut error) = (None, None);
    for rules in rule_sets(course) {
        let named = rule.map(|name| judgments_of(&rules, &RuleNames::new(&rules), name));
        match reader.statement(&rules, named.as_deref().unwrap_or_default(), &one_line(page, place)) {
            Ok(statement) => {
                let empty =
                    rules.judgments[statement.judgment.0].context.as_ref().map(|_| crate::term::Map::default().into());
                let context =
                    empty.map(|empty| definitions.clone().filter(|_| rules.style != Style::Types).unwrap_or(empty));
                let root = Root {
                    rules,
                    statement,
                    place,
                    context: context.unwrap_or_default(),
                    reading: reader.reading.clone(),
                };
                if named.is_none_or(|named| !named.is_empty()) {
                    return Ok(root);
                }
                first = first.or(Some(root));
            }
            // An error with a place comes from rules that have the judgment's symbols.
            Err(new) if error.as_ref().is_none_or(|old: &Unread| old.has_no_place() && !new.has_no_place()) => {
                error = Some(new)
            }
            Err(_) => {}
        }
    }
    first.ok_or(error.unwrap_or(Unread::TooLarge))
}

fn judgments_of(rules: &RuleSet, names: &RuleNames, name: &str) -> Vec<JudgmentId> {
    let mut all: Vec<JudgmentId> = names.find(name).into_iter().map(|id| rules[id].conclusion.goal.judgment).collect();
    all.dedup();
    all
}

impl Root {
    /// The run that searches for a derivation of a statement.
    pub fn program(&self, model: &Program, statement: &Statement, inherited: Option<&Goal>) -> Program {
        let (language, state) = (&model.semantics.language, inherited.map_or(&model.state, |goal| &goal.state));
        if self.rules.proves() {
            let (term, semantics) =
                (statement.after.term.clone(), Semantics::new(language.clone(), self.rules.clone()));
            return Program { written: term.clone(), term, semantics, typing: None, ..model.clone() };
        }
        let question = language.question_of((*self.rules).clone(), statement, state);
        let context = statement.context.as_ref().unwrap_or(inherited.map_or(&self.context, |goal| &goal.context));
        let semantics = Semantics::new(language.clone(), question.rules).in_context(context.clone());
        let Goal { subject, state, .. } = question.goal;
        Program { written: subject.clone(), term: subject, state, semantics, typing: None, ..model.clone() }
    }

    /// Whether a statement is this one, with something for each of its `?`.
    fn is_answered_by(&self, course: &Course, other: &Statement) -> bool {
        let (language, own, mut unifier) = (course.model.language(), &self.statement, Unifier::default());
        (0..own.unknowns.max(other.unknowns)).for_each(|_| drop(unifier.fresh()));
        let evaluator = &mut Evaluator::new(language, Some(&mut unifier));
        let [asked, given] = [own, other].map(|one| {
            one.goal(
                language.signature(),
                &self.context,
                &own.goal(language.signature(), &self.context, &course.model.state).state,
            )
        });
        let written = own
            .after
            .parts
            .iter()
            .zip(&other.after.parts)
            .filter_map(|(own, theirs)| own.as_ref().zip(theirs.as_ref()));
        let pairs = [
            (&asked.context, &given.context),
            (&asked.subject, &given.subject),
            (&asked.state, &given.state),
            (&own.after.term, &other.after.term),
            (&own.label, &other.label),
        ];
        own.judgment == other.judgment
            && pairs.into_iter().chain(written).all(|(asked, given)| node::agreed(evaluator, given, asked).is_some())
    }
}

pub fn mark(course: &Course, page: &Page, question: Option<&Question>, mark: &mut Mark) {
    let set = question.and_then(|question| if let Start::Judgment(own) = &question.start { Some(own) } else { None });
    let mut reader = Reader::new(&course.model, &course.reading_after(set.map(|set| &set.reading)), page);
    let (definitions, body) = past_definitions(&mut reader, page, page.body);
    let is_a_judgment =
        |text: Span| rule_sets(course).any(|rules| reader.statement(&rules, &[], &one_line(page, text)).is_ok());
    let nodes = match outline::nodes(page, body, &is_a_judgment) {
        Ok(nodes) if nodes.is_empty() => return mark.absence = Some("the answer is empty.".to_owned()),
        Ok(nodes) => nodes,
        Err(mistake) => return mark.mistakes.push(mistake),
    };
    let note = |mark: &mut Mark, place: Span, unread: Unread| match unread {
        Unread::TooLarge => mark.doubt(page.line_of(place.start), "its terms are too large."),
        Unread::Syntax(error, is_as_written) => {
            let (place, mut fault) = syntax(&error, place, is_as_written);
            if page.words(page.body, "by").next().is_none() {
                fault.reason += " In a tree, each judgment is followed by `by` and its rule.";
            }
            mark.mistakes.push(page.mistake(place, fault));
        }
    };
    let own =
        || conclusion(course, &reader, (page, nodes[0].judgment), nodes[0].rule.map(|rule| page.at(rule)), definitions);
    let root = match set.cloned().map_or_else(own, Ok) {
        Ok(root) => root,
        Err(unread) => return note(mark, nodes[0].judgment, unread),
    };
    let names = RuleNames::new(&root.rules);
    let read = |node: &outline::Node| {
        let likely = node.rule.map(|rule| judgments_of(&root.rules, &names, page.at(rule))).unwrap_or_default();
        reader
            .statement(&root.rules, &likely, &one_line(page, node.judgment))
            .map_err(|unread| note(mark, node.judgment, unread))
            .ok()
    };
    let mut statements: Vec<Option<Statement>> = nodes.iter().map(read).collect();
    // A type that is written `_` is as open as one that is written `?`.
    for own in statements.iter_mut().flatten().filter(|_| root.rules.style == Style::Types) {
        let maps = own.context.iter().chain(own.before.term.kids()).filter_map(Term::map);
        let mut types = maps.flat_map(|map| map.iter().map(|(_, own)| own)).chain([&own.after.term]);
        own.unknowns += usize::from(types.any(|own| own.subterms().any(|part| part.con() == Con::OMITTED)));
    }
    // An annotation of the question holds, though the answer leaves it out.
    if let Some((set, own)) = set.zip(statements[0].as_mut()) {
        let whole = same(course.model.language(), &own.before.term, &set.statement.before.term);
        own.before.term = whole.unwrap_or(own.before.term.clone());
    }
    if set.zip(statements[0].as_ref()).is_some_and(|(set, own)| !set.is_answered_by(course, own)) {
        mark.mistakes.push(
            page.mistake(
                nodes[0].judgment,
                Kind::Question.because("this is not the judgment that the sheet asks about."),
            ),
        );
    }
    let checker = Checker::new(&course.model, &root.rules, &names, page, &nodes, &statements);
    let start = root.statement.goal(course.model.language().signature(), &root.context, &course.model.state);
    checker.check(
        0,
        &Goal { state: if start.state.kids().is_empty() { course.model.state.clone() } else { start.state }, ..start },
    );
    let (mut first, conditions) = (None, checker.conditions.take());
    for (index, (node, visit)) in nodes.iter().zip(checker.visits()).enumerate() {
        let line = page.line_of(node.judgment.start);
        match visit.map(|visit| (visit.goal, visit.outcome)) {
            Some((_, Outcome::Open)) => {
                _ = mark.remainder.get_or_insert(format!("the goal on line {line} is still open."))
            }
            Some((_, Outcome::Doubt(why))) => mark.doubt(line, why),
            Some((goal, Outcome::Fails(place, fault))) => {
                first = first.or(Some((index, goal)));
                mark.mistakes.push(super::Mistake { line, place, fault });
            }
            _ => {}
        }
    }
    if course.opens_runs {
        let (index, goal) = first.unzip();
        let asking = statements[index.unwrap_or(0)]
            .as_ref()
            .map(|own| root.program(&course.model, &own.asking(&root.rules), goal.as_ref()));
        mark.opening = asking.map(|program| Opening {
            program: Program { term: program.language().signature().without_spans(&program.term), ..program },
            step: if index.is_some() { u64::MAX } else { 0 },
        });
    }
    if let Some(conclusion) =
        statements[0].as_ref().filter(|_| root.rules.proves() && mark.verdict() == super::Verdict::Right)
    {
        let program = root.program(&course.model, conclusion, None);
        for (index, condition) in conditions {
            let (place, text) = (nodes[index].judgment, super::writing::quoted(program.language(), &condition));
            match languages::logic(&program).map(|logic| (logic.decide)(&program, &condition, course.solver_seconds)) {
                Some(Validity::Valid) => {}
                Some(Validity::Invalid) => {
                    let fault = Kind::Condition.because(format!("its rule needs {text}, which does not hold."));
                    mark.mistakes.push(page.mistake(place, fault))
                }
                _ => {
                    return mark
                        .doubt(page.line_of(place.start), format!("its rule needs {text}, which z3 has not decided."));
                }
            }
        }
        if mark.mistakes.is_empty() {
            verify_the_claim(course, program, (page, nodes[0].judgment), mark);
        }
    }
}

/// A written proof leaves out what the program needs in order to run, as that no divisor is zero.
fn verify_the_claim(course: &Course, program: Program, (page, place): (&Page, Span), mark: &mut Mark) {
    let mut run = program.start(Purpose::Tree);
    course.limits.with_steps(1_000_000).run(&mut *run, &program.chooser, |_| {});
    let Some((logic, tree)) = languages::logic(&program).zip(run.view(0).tree) else {
        return mark.doubt(page.line_of(place.start), "what its rules take for granted is not checked.");
    };
    let mut verifier = (logic.verifier)(&program, course.solver_seconds);
    verifier.follow(&tree, matches!(tree, crate::engine::Tree::Complete(_)));
    while verifier.has_work() {
        verifier.work(std::time::Duration::from_millis(50));
    }
    let conclusion =
        verifier.conclusion(ProofTree { program: &program, tree: &tree }, &Writer::new(program.language()), 200).text();
    match verifier.validity() {
        Some(Validity::Valid) => {}
        Some(Validity::Invalid) => {
            mark.mistakes.push(page.mistake(
                place,
                Kind::Condition.because(format!("a condition of this proof does not hold. {conclusion}")),
            ))
        }
        _ => mark.doubt(page.line_of(place.start), conclusion),
    }
}

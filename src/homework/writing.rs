//! Writes configurations and judgments as an answer has them, so that they read back.

use crate::debugger::Program;
use crate::definition::{Answer, Goal, Language, RuleSet, Style};
use crate::engine::{Derivation, Failure, OpenGoal, Refusal};
use crate::render::{Branch, Explainer, Line, TreeWriter, Writer};
use crate::term::{Con, Term};

/// The most parts of one term that are written.
pub const MAX_PARTS: usize = 20_000;
/// The most columns for a term in a sentence.
const QUOTED_COLUMNS: usize = 60;

pub fn title(rules: &RuleSet) -> String {
    match rules.style {
        Style::Types => "the typing rules".to_owned(),
        _ if rules.name.is_empty() => "this language".to_owned(),
        _ => format!("the semantics `{}`", rules.name),
    }
}

pub fn quoted(language: &Language, term: &Term) -> String {
    format!("`{}`", Writer::new(language).line(term, QUOTED_COLUMNS).text())
}

/// `E-Op2 needs v to be a value, but it is 1 + 2`
pub fn refusal(program: &Program, rules: &RuleSet, refusal: &Refusal) -> String {
    let writer = Writer::new(program.language());
    let why = Explainer { writer: &writer, program, term_width: QUOTED_COLUMNS }.refusal(rules, refusal).text();
    let name = &rules[refusal.attempt.rule].name;
    if let Failure::Limit(_) = refusal.failure { why } else { format!("{name} {why}") }
}

/// A term with the parts of the state that hold anything. With `shows_store`, an empty store is written too.
pub fn configuration(
    writer: &Writer,
    rules: &RuleSet,
    Answer { result, state, .. }: &Answer,
    shows_store: bool,
) -> Line {
    let (language, line) = (writer.language, |term: &Term| writer.long_line(term, MAX_PARTS));
    let is_over = result.con() == Con::DONE;
    let declared = rules.main().sides[0].as_ref().and_then(|side| side.of(language.signature(), result, state));
    if let Some(whole) = declared.filter(|_| !is_over) {
        return line(&whole);
    }
    let stores =
        state.kids().iter().zip(&language.state).filter(|(_, component)| !component.is_part).map(|(part, _)| part);
    let is_shown =
        |part: &&Term| part.map().map_or(part.con() != Con::EMPTY, |map| map.len() > 0 || shows_store || is_over);
    let parts: Vec<Line> = stores.filter(is_shown).map(line).collect();
    match (is_over, parts.is_empty()) {
        (_, true) => line(result),
        (true, _) => Line::joined(parts, &Line::plain(", ")),
        _ => Line::plain("⟨").and(Line::joined([line(result)].into_iter().chain(parts), &Line::plain(", "))).say("⟩"),
    }
}

/// A goal with its answer, or else with `?`. Input and output are left out, as in a side condition.
pub fn judgment(writer: &Writer, rules: &RuleSet, goal: &Goal, answer: Option<&Answer>) -> Line {
    let signature = writer.language.signature();
    let stores = |state: &Term| {
        let is_kept = |index: usize| state.kid(index).map().is_some() || writer.language.state[index].is_part;
        let part =
            |index: usize| if is_kept(index) { state.kid(index).clone() } else { signature.node(Con::EMPTY, []) };
        if state.kids().is_empty() {
            state.clone()
        } else {
            signature.node(Con::STATE, (0..state.kids().len()).map(part))
        }
    };
    let goal = Goal { state: stores(&goal.state), ..goal.clone() };
    let done = answer.map(|answer| {
        Derivation::assumed(rules, goal.clone(), Answer { state: stores(&answer.state), ..answer.clone() })
    });
    let open = [OpenGoal { goal, premises: Vec::new(), survivors: Vec::new(), is_backward: false }];
    let branch = done.as_deref().map_or(Branch::Open(&open), Branch::Done);
    TreeWriter::new(writer, rules).judgment_with(branch, &|term, _| writer.long_line(term, MAX_PARTS))
}

/// Whether two texts differ only in how much space they have between their words.
pub fn reads_alike(a: &str, b: &str) -> bool {
    a.split_whitespace().eq(b.split_whitespace())
}

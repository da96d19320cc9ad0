//! The JSON forms of terms, states and trees. Their keys are public: add to them, and never change one.

use super::Status;
use crate::debugger::Program;
use crate::definition::{Answer, Component, Language, RuleId, RuleSet};
use crate::engine::{End, Verdict};
use crate::render::{Branch, Explainer, Line, Share, Trace, TreeWriter, Verdicts, Writer, enclosed, outcome_word};
use crate::syntax::SortKind;
use crate::term::{Con, Term, deep};
use serde_json::{Map, Value, json};
use std::cell::Cell;
use std::io::{self, Write};

/// The most parts of a term that are printed whole: in an outcome, in a line of a trace, and in a node of a tree.
pub const OUTCOME_PARTS: usize = 4_000_000;
pub const TRACE_PARTS: usize = 100_000;
const TREE_PARTS: usize = 1_000;
const TREE_CONTEXT_COLUMNS: usize = 2_000;
const REASON_COLUMNS: usize = 100;

impl From<&End> for Status {
    fn from(end: &End) -> Status {
        match end {
            End::Value => Status::Yes,
            End::Exception | End::Stuck(_) | End::Loop { .. } => Status::No,
            End::Limit(_) => Status::Undecided,
        }
    }
}

/// Writes the terms of one JSON object, and remembers whether any was too large.
pub struct Terms<'a> {
    writer: Writer<'a>,
    most: usize,
    elided: Cell<bool>,
}

impl<'a> Terms<'a> {
    pub fn new(language: &'a Language, most: usize) -> Self {
        Terms { writer: Writer::exact(language), most, elided: Cell::new(false) }
    }

    pub fn text(&self, term: &Term) -> String {
        let (text, is_cut) = self.writer.source(term, self.most);
        self.elided.set(self.elided.get() | is_cut);
        text
    }

    /// Where a store has cells for names, those are the global variables, and the rest is left out.
    pub fn store(&self, state: &Term) -> Value {
        let (notation, components) = (&self.writer.language.notation, &self.writer.language.state);
        let is_a_store = |(_, component): &(_, &Component)| {
            !component.is_part
                || matches!(notation[component.sort].kind, SortKind::Map { key, .. } if notation.holds(key, Con::LOCATION))
        };
        let cells = state.kids().iter().zip(components).filter(is_a_store).flat_map(|(part, component)| {
            let has_names =
                matches!(notation[component.sort].kind, SortKind::Map { key, .. } if notation.holds(key, Con::VARIABLE));
            let cells = part.map().into_iter().flat_map(|store| store.iter());
            cells.filter(move |(key, _)| !has_names || key.con() == Con::VARIABLE)
        });
        cells.map(|(key, value)| (self.text(key), self.text(value).into())).collect::<Map<_, _>>().into()
    }

    /// The parts of a configuration beside its term, by their letters. `None` if the semantics has none.
    pub fn parts(&self, rules: &RuleSet, state: &Term) -> Option<Value> {
        let language = self.writer.language;
        let part =
            |index: usize| Some((language.state[index].letter.clone(), self.text(state.kids().get(index)?).into()));
        let parts: Map<_, _> = rules.parts(language).filter_map(part).collect();
        (!parts.is_empty()).then(|| parts.into())
    }

    pub fn output(&self, state: &Term) -> Vec<String> {
        state
            .kids()
            .iter()
            .filter(|part| part.con() == Con::BACK)
            .flat_map(Term::queued)
            .map(|item| self.text(item))
            .collect()
    }

    pub fn finish(&self, mut object: Value) -> Value {
        if self.elided.get() {
            object["elided"] = true.into();
        }
        object
    }
}

/// Why a run ended as it did, on one line. A value needs no reason.
pub fn reason(program: &Program, end: &End, term: &Term, verdicts: Verdicts) -> Option<String> {
    let writer = Writer::new(program.language());
    let explainer = Explainer { writer: &writer, program, term_width: REASON_COLUMNS };
    let mut sentences = vec![explainer.ending(end, term)];
    if let End::Stuck(stuck) = end {
        sentences.extend(
            explainer
                .refusals(&program.semantics.rules, stuck)
                .into_iter()
                .map(|(name, why)| name.say(" ").and(why).say(".")),
        );
        sentences.extend(explainer.hindsight(verdicts));
    }
    (!matches!(end, End::Value)).then(|| Line::joined(sentences, &Line::plain(" ")).text())
}

pub fn outcome(program: &Program, end: &End, steps: u64, last: &Answer, verdict: Option<&Verdict>) -> Value {
    let terms = Terms::new(program.language(), OUTCOME_PARTS);
    let mut outcome = json!({ "outcome": outcome_word(end),
        "steps": steps,
        "term": terms.text(&last.result),
        "type": verdict.and_then(Verdict::type_of).map(|found| terms.text(found)),
        "store": terms.store(&last.state),
        "output": terms.output(&last.state),
        "reason": reason(program, end, &last.result, Verdicts { first: verdict, last: program.verdict_when_stuck(verdict, end, last).as_ref() }),
        "semantics": program.semantics.rules.name, });
    if let Some(parts) = terms.parts(&program.semantics.rules, &last.state) {
        outcome["parts"] = parts;
    }
    if let Some(readings) = program.language().notation.readings(&last.result) {
        outcome["reads_as"] = readings.into_iter().filter(|_| matches!(end, End::Value)).collect();
    }
    terms.finish(outcome)
}

/// The steps of a trace. A line holds the rules and the redex of the step that led to it. In a big-step run, the term
/// is the redex's result. There may be millions of rules in all, so no value is built for them.
pub fn steps(out: &mut dyn Write, program: &Program, mut trace: Trace) -> io::Result<()> {
    let all = &program.semantics.rules;
    let names: Vec<String> = all.rules.iter().map(|rule| format!("{},", json!(rule.name))).collect();
    let mut line = Vec::new();
    let mut write =
        |step: u64, term: &Term, rules: &[RuleId], redex: Option<&Term>, state: &Term, label: Option<&Term>| {
            let terms = Terms::new(program.language(), TRACE_PARTS);
            let redex = redex.map(|redex| terms.text(redex));
            line.clear();
            write!(line, r#"{{"step":{step},"term":"#)?;
            serde_json::to_writer(&mut line, &terms.text(term))?;
            line.extend(br#","rules":["#);
            rules.iter().for_each(|rule| line.extend(names[rule.0 as usize].as_bytes()));
            line.pop_if(|last| *last == b',');
            write!(line, r#"],"redex":{},"store":{}"#, Value::from(redex), terms.store(state))?;
            if let Some(parts) = terms.parts(all, state) {
                write!(line, r#","parts":{parts}"#)?;
            }
            if all.is_labelled() {
                write!(line, r#","label":{}"#, Value::from(label.map(|label| terms.text(label))))?;
            }
            writeln!(line, "{}}}", if terms.elided.get() { r#","elided":true"# } else { "" })?;
            out.write_all(&line)
        };
    write(0, &program.term, &[], None, &program.state, None)?;
    while let Some(entry) = trace.next_entry() {
        let Some(Answer { result, label, state }) = &entry.answer else { continue };
        let (step, redex) = (entry.number + u64::from(!entry.concludes), entry.redex(program).cloned());
        let concluded = |goal| all.concluded(program.language().signature(), goal, result);
        let result = &entry.view.innermost().map_or(result.clone(), concluded);
        let write = |term: &Term| write(step, term, &entry.rules, redex.as_ref(), state, Some(label));
        enclosed(entry.frames, result.clone(), program.language().signature(), write)?;
    }
    Ok(())
}

/// A line with the keys of `head`, and a tree under one more.
pub fn with_tree(out: &mut dyn Write, head: &Value, key: &str, writer: &TreeWriter, root: Branch) -> io::Result<()> {
    let head = head.to_string();
    write!(out, r#"{},"{key}":"#, &head[..head.len() - 1])?;
    tree(out, writer, root, &Value::Null)?;
    writeln!(out, "}}")
}

/// A tree with `extra` keys at its root. It is written as it is walked, since it may be too deep to hold as a value.
pub fn tree(out: &mut dyn Write, writer: &TreeWriter, branch: Branch, extra: &Value) -> io::Result<()> {
    let rule = match branch {
        Branch::Done(derivation) => Some(derivation.rule),
        Branch::Open(goals) => goals[0].survivors.first().map(|attempt| attempt.rule),
    };
    let conclusion = writer.judgment_with(branch, &|term, share| match share {
        Share::Entry { used } if used > TREE_CONTEXT_COLUMNS => Line::default(),
        _ => writer.writer.long_line(term, TREE_PARTS),
    });
    write!(
        out,
        r#"{{"rule":{},"conclusion":{},"premises":["#,
        json!(rule.map(|rule| writer.rule_name(rule))),
        json!(conclusion.source())
    )?;
    drop(conclusion);
    for (index, premise) in branch.premises().into_iter().enumerate() {
        write!(out, "{}", if index > 0 { "," } else { "" })?;
        deep(|| tree(out, writer, premise, &Value::Null))?;
    }
    write!(out, "]")?;
    extra.as_object().into_iter().flatten().try_for_each(|(key, value)| write!(out, ",{}:{value}", json!(key)))?;
    write!(out, "}}")
}

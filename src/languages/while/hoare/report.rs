//! What `verify` says of a proof's conditions, for people and as JSON.

use super::{Condition, Diagnosis, Finding, Outline, ProofWriter, State, doubt_text};
use crate::languages::claim::TermText;
use crate::render::{Handout, Line};
use serde_json::{Value, json};

const CONDITION_LINES: usize = 12;
const STATE_COLUMNS: usize = 400;

pub fn write(writer: &ProofWriter, handout: &mut Handout) -> std::io::Result<()> {
    let width = handout.width();
    handout.lines(&Outline::new(writer).lines(width, usize::MAX).0)?;
    for (index, condition) in writer.proof.conditions.iter().enumerate() {
        let number = Line::plain(format!("{}. ", index + 1));
        let room = width - number.width();
        let formula = writer.writer.block(&condition.formula, &[], false, room, CONDITION_LINES);
        let parts = [
            Line::plain(writer.duty(condition)).wrapped(room, 0),
            formula,
            writer.finding(condition, STATE_COLUMNS).wrapped(room, 2),
        ];
        handout.gap()?;
        handout.lines(&number.hanging(parts.concat()))?;
    }
    handout.gap()?;
    handout.lines(&writer.conclusion(STATE_COLUMNS).wrapped(width, 0))
}

pub fn json(writer: &ProofWriter, text: TermText) -> Vec<(&'static str, Value)> {
    let program = writer.program;
    let whole = |state: &State| -> Value {
        let names = program.written.free_names().into_iter().chain(state.keys().copied());
        names.map(|name| (name.to_string(), state.get(&name).cloned().unwrap_or_default().to_string())).collect()
    };
    let describe = |condition: &Condition| {
        let finding = writer.judge.finding(condition);
        json!({
            "condition": text(&condition.formula),
            "about": writer.duty(condition),
            "line": condition.place.map(|place| program.source.position(place).line),
            "verdict": finding.map(|finding| finding.validity().word()),
            "counterexample": if let Some(Finding::Broken(state)) = finding { whole(state) } else { Value::Null },
            "reason": if let Some(Finding::Open(doubt)) = finding { doubt_text(doubt).into() } else { Value::Null },
        })
    };
    let conditions: Vec<Value> = writer.proof.conditions.iter().map(describe).collect();
    let counterexample = conditions.iter().map(|condition| &condition["counterexample"]).find(|state| !state.is_null());
    vec![
        ("counterexample", json!(counterexample)),
        (
            "fails_from",
            if let Some(Diagnosis::False(start, _)) = writer.diagnosis { whole(start) } else { Value::Null },
        ),
        ("reason", writer.reason(STATE_COLUMNS).map(|reason| reason.text()).into()),
        ("conditions", conditions.into()),
    ]
}

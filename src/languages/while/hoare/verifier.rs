//! Verifies a triple: decides the conditions of its proof as they come up, and then looks for why one fails.

use super::{
    Condition, Diagnosis, Duty, Finding, Judge, Outline, Proof, ProofWriter, Vocabulary, report, started_from,
};
use crate::analysis::Validity;
use crate::debugger::Program;
use crate::engine::Tree;
use crate::languages::claim::TermText;
use crate::languages::logic::{ProofTree, StatedCondition, Verifier};
use crate::render::{Handout, Line, Writer};
use crate::term::Term;
use serde_json::Value;
use std::time::Duration;

pub struct TripleVerifier {
    program: Program,
    judge: Judge,
    /// Those that the proof has stated so far, and whether that is all of them.
    conditions: Vec<Condition>,
    is_whole: bool,
    /// How many come before the first that is undecided.
    decided: usize,
    diagnosis: Option<Diagnosis>,
}

fn vocabulary(program: &Program) -> Vocabulary<'_> {
    Vocabulary::of(&program.language().notation).expect("a logic is given only to a language that has its hook")
}

impl TripleVerifier {
    pub fn new(program: &Program, seconds: u32) -> TripleVerifier {
        let (program, judge) = (program.clone(), Judge::new(seconds));
        TripleVerifier { program, judge, conditions: Vec::new(), is_whole: false, decided: 0, diagnosis: None }
    }

    fn pass_decided(&mut self) {
        let rest = self.conditions[self.decided..].iter();
        self.decided += rest.take_while(|condition| self.judge.finding(condition).is_some()).count();
    }

    fn writer<'a>(&'a self, ProofTree { program, tree }: ProofTree<'a>, writer: &'a Writer) -> ProofWriter<'a> {
        let (proof, diagnosis) = (Proof::new(vocabulary(program), tree), self.diagnosis.as_ref());
        ProofWriter { program, writer, proof, judge: &self.judge, diagnosis }
    }
}

impl Verifier for TripleVerifier {
    fn follow(&mut self, tree: &Tree, is_whole: bool) {
        self.conditions = Proof::new(vocabulary(&self.program), tree).conditions;
        (self.is_whole, self.decided) = (is_whole, 0);
        self.pass_decided();
    }

    fn pending(&self) -> usize {
        self.conditions.len() - self.decided
    }

    fn has_work(&self) -> bool {
        self.pending() > 0 || self.validity() == Some(Validity::Invalid) && self.diagnosis.is_none()
    }

    fn work(&mut self, wait: Duration) -> bool {
        let vocabulary = vocabulary(&self.program);
        if self.pending() > 0 {
            let is_decided = self.judge.work(vocabulary, &self.conditions[self.decided..], wait);
            self.pass_decided();
            return is_decided;
        }
        let lacks_diagnosis = self.has_work();
        if lacks_diagnosis {
            self.diagnosis = Some(Diagnosis::new(&self.program, vocabulary, &self.conditions, &self.judge));
        }
        lacks_diagnosis
    }

    fn stop(&mut self) {
        self.judge.stop(&self.conditions);
        self.pass_decided();
    }

    fn validity(&self) -> Option<Validity> {
        self.judge.validity(&self.conditions).filter(|_| self.is_whole)
    }

    fn validity_of(&self, condition: &Term) -> Option<Validity> {
        self.judge.finding_of(condition).map(Finding::validity)
    }

    fn has_counterexample(&self) -> bool {
        self.conditions.iter().any(|condition| matches!(self.judge.finding(condition), Some(Finding::Broken(_))))
    }

    /// A loop's condition is broken at that loop, so the run begins there.
    fn counterexample(&self, ProofTree { program, tree }: ProofTree) -> Option<Program> {
        let proof = Proof::new(vocabulary(program), tree);
        if let Some(Diagnosis::False(start, _) | Diagnosis::Unproved { lapse: Some((start, _)), .. }) =
            self.diagnosis.as_ref().filter(|_| self.is_whole)
        {
            return started_from(program, start);
        }
        let mut candidates = proof.current.map(|index| &proof.conditions[index]).into_iter().chain(&proof.conditions);
        let (condition, state) = candidates.find_map(|condition| match self.judge.finding(condition)? {
            Finding::Broken(state) => Some((condition, state)),
            _ => None,
        })?;
        let mut run = started_from(program, state)?;
        if let Some(place) = condition.place.filter(|_| condition.duty != Duty::Entry) {
            run.term = proof.vocabulary.resumed(&run.term, place.start);
        }
        Some(run)
    }

    fn outline(&self, proof: ProofTree, writer: &Writer, width: usize, reach: usize) -> (Vec<Line>, usize) {
        Outline::new(&self.writer(proof, writer)).lines(width, reach)
    }

    fn next_condition(&self, proof: ProofTree, writer: &Writer, width: usize) -> Option<StatedCondition> {
        let writer = self.writer(proof, writer);
        let condition = &writer.proof.conditions[writer.proof.current?];
        let (purpose, finding) = (writer.duty(condition), writer.finding(condition, width));
        Some(StatedCondition { formula: condition.formula.clone(), purpose, finding })
    }

    fn conclusion(&self, proof: ProofTree, writer: &Writer, width: usize) -> Line {
        self.writer(proof, writer).conclusion(width)
    }

    fn write(&self, proof: ProofTree, handout: &mut Handout) -> std::io::Result<()> {
        report::write(&self.writer(proof, &Writer::new(proof.program.language())), handout)
    }

    fn json(&self, proof: ProofTree, text: TermText) -> Vec<(&'static str, Value)> {
        report::json(&self.writer(proof, &Writer::new(proof.program.language())), text)
    }
}

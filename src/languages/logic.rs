//! What the commands and the screen ask of a program logic: to verify a proof, and to check assertions in a run.

use super::claim::TermText;
use crate::analysis::{Outcome, Validity};
use crate::debugger::{Monitor, Program, Session};
use crate::engine::Tree;
use crate::render::{Handout, Line, Writer};
use crate::syntax::Hook;
use crate::term::Term;
use serde_json::Value;
use std::rc::Rc;
use std::time::Duration;

pub struct ProgramLogic {
    /// A language has the logic if its definition names this hook.
    pub(super) hook: Hook,
    /// Whether there is anything to prove of the program.
    pub is_claim: fn(&Program) -> bool,
    /// For a program whose run is a proof. The solver has so many seconds for each condition; 0 is no limit.
    pub verifier: fn(&Program, u32) -> Box<dyn Verifier>,
    /// `None` if the program has none, or if its run is their proof.
    pub assertions: fn(&Program) -> Option<Rc<dyn Assertions>>,
    /// Decides one of the conditions that a proof of the program states, with so many seconds for the solver.
    pub decide: fn(&Program, &Term, u32) -> Validity,
    /// Whether two programs end alike from every store. The solver has so many seconds for each question.
    pub equivalence: fn(&[Program; 2], u32) -> Equivalence,
}

pub enum Equivalence {
    Proved,
    /// Their runs from a store that tells them apart.
    Refuted(Box<[Outcome; 2]>),
    /// How far it looked, and why that is no proof.
    Unknown(String),
}

/// The assertions of a program as it runs.
pub trait Assertions: Monitor {
    fn count(&self) -> usize;

    /// Whether each holds at the cursor, and the number of the line to keep in sight. Those beyond `reach` of it are blank.
    fn lines(&self, session: &Session, writer: &Writer, width: usize, reach: usize) -> Option<(Vec<Line>, usize)>;
}

/// A program, and as much of its proof as the rules have derived.
#[derive(Clone, Copy)]
pub struct ProofTree<'a> {
    pub program: &'a Program,
    pub tree: &'a Tree,
}

/// Decides the verification conditions that a proof states, a little at a time, and says what it has found.
pub trait Verifier {
    /// Takes up the conditions that `tree` states. What has been decided stays so.
    fn follow(&mut self, tree: &Tree, is_whole: bool);

    /// How many conditions there are from the first undecided one on.
    fn pending(&self) -> usize;

    /// Work goes on after the last condition, to find why an invalid proof fails.
    fn has_work(&self) -> bool;

    /// Waits for the solver no longer than `wait`. Returns whether there is something new to show.
    fn work(&mut self, wait: Duration) -> bool;

    /// Ends the solver, and leaves open what is not decided.
    fn stop(&mut self);

    /// Of the claim, once its proof is whole and decided.
    fn validity(&self) -> Option<Validity>;

    fn validity_of(&self, condition: &Term) -> Option<Validity>;

    fn has_counterexample(&self) -> bool;

    /// The program, set to run from a state that refutes the claim or a condition.
    fn counterexample(&self, proof: ProofTree) -> Option<Program>;

    /// The proof outline within `reach` entries of the next step, and the number of that step's line.
    fn outline(&self, proof: ProofTree, writer: &Writer, width: usize, reach: usize) -> (Vec<Line>, usize);

    /// The condition that the next step states, if it states one.
    fn next_condition(&self, proof: ProofTree, writer: &Writer, width: usize) -> Option<StatedCondition>;

    /// What the whole proof comes to.
    fn conclusion(&self, proof: ProofTree, writer: &Writer, width: usize) -> Line;

    /// The outline, each condition and the conclusion.
    fn write(&self, proof: ProofTree, handout: &mut Handout) -> std::io::Result<()>;

    /// The keys that `verify` gives between its verdict and its tree.
    fn json(&self, proof: ProofTree, text: TermText) -> Vec<(&'static str, Value)>;
}

pub struct StatedCondition {
    pub formula: Term,
    /// What it says of the program.
    pub purpose: String,
    /// The verdict, with its counterexample or its reason.
    pub finding: Line,
}

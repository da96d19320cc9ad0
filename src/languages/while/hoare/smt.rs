//! A condition as a query in SMT-LIB, and the answer as a state.
//!
//! Variables are numbered, so no word of the user's reaches the solver.

use super::{Form, State, Vocabulary};
use crate::definition::Relation;
use crate::term::{Arithmetic, Name, Term, deep};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// SMT-LIB's `div` and `mod` round so that the remainder is never negative. Ours truncate, and are total.
const QUOTIENT: &str =
    "(define-fun quotient ((a Int) (b Int)) Int (ite (= b 0) 0 (ite (>= a 0) (div a b) (- (div (- a) b)))))\n";
const REMAINDER: &str =
    "(define-fun remainder ((a Int) (b Int)) Int (ite (= b 0) a (ite (>= a 0) (mod a b) (- (mod (- a) b)))))\n";
/// z3 answers `unknown` for its own `^`.
const POWER: &str = "(define-fun-rec power ((a Int) (n Int)) Int (ite (<= n 0) 1 (* a (power a (- n 1)))))\n";
/// A power with an exponent up to this one is written as a product.
const MULTIPLIED_OUT: i64 = 8;

pub enum Answer {
    Unsatisfiable,
    Satisfied(State),
    Unknown,
    Timeout,
    Unreadable,
}

struct Query<'a> {
    vocabulary: Vocabulary<'a>,
    numbers: FxHashMap<Name, usize>,
    definitions: Vec<&'static str>,
    text: String,
}

/// Asks for a state in which `formula` is false. `None` if it has a form that has no translation.
pub fn query(vocabulary: Vocabulary, formula: &Term) -> Option<String> {
    let free = formula.free_names();
    let mut query = Query {
        vocabulary,
        numbers: free.iter().copied().zip(0..).collect(),
        definitions: Vec::new(),
        text: String::new(),
    };
    query.write(formula)?;
    let variables: Vec<String> = (0..free.len()).map(|number| format!("v{number}")).collect();
    let declarations: String = variables.iter().map(|variable| format!("(declare-const {variable} Int)\n")).collect();
    let values = if free.is_empty() { String::new() } else { format!("(get-value ({}))\n", variables.join(" ")) };
    Some(format!("{}{declarations}(assert (not {}))\n(check-sat)\n{values}", query.definitions.concat(), query.text))
}

impl Query<'_> {
    fn variable(&mut self, name: Name) -> String {
        let next = self.numbers.len();
        format!("v{}", self.numbers.entry(name).or_insert(next))
    }

    fn defined(&mut self, name: &str, definition: &'static str) -> String {
        self.definitions.extend(Some(definition).filter(|definition| !self.definitions.contains(definition)));
        name.to_owned()
    }

    fn write(&mut self, term: &Term) -> Option<()> {
        let (mut operands, mut after) = (term.kids(), String::new());
        let head = match (self.vocabulary.form(term), term.name(), term.integer()) {
            (_, Some(name), _) => self.variable(name),
            (.., Some(number)) if term.is_negative() => format!("(- {})", number.magnitude()),
            (.., Some(number)) => number.to_string(),
            (form, ..) => match form? {
                Form::Truth(truth) => truth.to_string(),
                Form::Compare(relation) => comparison(relation).to_owned(),
                Form::Not => "not".to_owned(),
                Form::And => "and".to_owned(),
                Form::Or => "or".to_owned(),
                Form::Implies => "=>".to_owned(),
                quantifier @ (Form::Forall | Form::Exists) => {
                    operands = &operands[1..];
                    let word = if quantifier == Form::Forall { "forall" } else { "exists" };
                    format!("{word} (({} Int))", self.variable(term.kid(0).name()?))
                }
                Form::Calculate(Arithmetic::Add) => "+".to_owned(),
                Form::Calculate(Arithmetic::Subtract) | Form::Negate => "-".to_owned(),
                Form::Calculate(Arithmetic::Multiply) => "*".to_owned(),
                Form::Calculate(Arithmetic::Divide) => self.defined("quotient", QUOTIENT),
                Form::Calculate(Arithmetic::Remainder) => self.defined("remainder", REMAINDER),
                Form::Power => {
                    match term.kid(1).small_integer().filter(|exponent| (1..=MULTIPLIED_OUT).contains(exponent)) {
                        Some(exponent) => {
                            (operands, after) =
                                (&operands[..1], format!(")) (* 1{})", " base".repeat(exponent as usize)));
                            "let ((base".to_owned()
                        }
                        None => self.defined("power", POWER),
                    }
                }
                _ => return None,
            },
        };
        if operands.is_empty() {
            self.text += &head;
            return Some(());
        }
        self.text.extend(["(", &head]);
        for operand in operands {
            self.text.push(' ');
            deep(|| self.write(operand))?;
        }
        self.text.extend([&after, ")"]);
        Some(())
    }
}

fn comparison(relation: Relation) -> &'static str {
    match relation {
        Relation::LESS => "<",
        Relation::AT_MOST => "<=",
        Relation::GREATER => ">",
        Relation::AT_LEAST => ">=",
        Relation::EQUAL => "=",
        _ => "distinct",
    }
}

/// Only the first line counts: an error before it would mean that the solver has answered another question.
pub fn answer(formula: &Term, output: &str) -> Answer {
    let (first, rest) = output.split_once('\n').unwrap_or((output, ""));
    match first.trim() {
        "unsat" => Answer::Unsatisfiable,
        "unknown" => Answer::Unknown,
        "timeout" => Answer::Timeout,
        "sat" => state(formula, rest).map_or(Answer::Unreadable, Answer::Satisfied),
        _ => Answer::Unreadable,
    }
}

/// Reads `((v0 3) (v1 (- 7)))`.
fn state(formula: &Term, values: &str) -> Option<State> {
    let mut words = values.split(|c: char| c.is_whitespace() || c == '(' || c == ')').filter(|word| !word.is_empty());
    let entry = |(number, name): (usize, Name)| {
        words.next().filter(|word| *word == format!("v{number}"))?;
        let value: BigInt = match words.next()? {
            "-" => -words.next()?.parse::<BigInt>().ok()?,
            digits => digits.parse().ok()?,
        };
        Some((name, value))
    };
    formula.free_names().into_iter().enumerate().map(entry).collect()
}

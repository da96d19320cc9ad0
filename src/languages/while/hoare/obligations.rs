//! Makes a triple ready for the rules, by writing into it what its author may leave unsaid.
//!
//! A command needs its divisors not to be zero. A variant needs a name for the value that it had, and a loop or an assertion
//! inside its loop must carry what is known of that value. All this only adds to what is to be proved, so it cannot make a proof unsound.

use super::{Form, Vocabulary};
use crate::definition::Relation;
use crate::syntax::Unfit;
use crate::term::{Con, Name, Signature, Span, Term, deep};
use rustc_hash::FxHashSet;

const SHORT: usize = 7;
const MAX_CASES: u32 = 1 << 15;

struct Preparer<'a> {
    vocabulary: Vocabulary<'a>,
    is_total: bool,
    /// All the names of the triple; those of its commands; and those that it gives to the old values of variants.
    names: FxHashSet<Name>,
    program_names: FxHashSet<Name>,
    named: FxHashSet<Name>,
    variants: usize,
    /// The loops around this point, whose variants their author has not named.
    outer: Vec<Variant>,
    /// What those loops ask of an inner one's invariant.
    carried: Vec<Term>,
}

struct Variant {
    expression: Term,
    old: Term,
    /// Where the loop's body assigns to a variable of it.
    changes: Vec<Span>,
}

pub(super) fn prepare(signature: &Signature, cons: &[Con], program: &Term) -> Result<Term, Unfit> {
    let vocabulary = Vocabulary::new(signature, cons);
    let (Some(Form::Triple { is_total }), [pre, command, post]) = (vocabulary.form(program), program.kids()) else {
        let start = program.span().map_or(0, |span| span.start);
        let help = "write `{P} c {Q}` for partial correctness, or `[P] c [Q]` for total";
        return Err(Unfit {
            span: Span { start, end: start },
            message: "this program claims nothing, so there is nothing to prove",
            help,
        });
    };
    cases(vocabulary, command, 1)?;
    let names = program.distinct_subterms().filter_map(Term::name).collect();
    let program_names = super::annotations::strip(signature, cons, program).free_names().into_iter().collect();
    let mut preparer = Preparer {
        vocabulary,
        is_total,
        names,
        program_names,
        named: FxHashSet::default(),
        variants: 0,
        outer: Vec::new(),
        carried: Vec::new(),
    };
    Ok(signature.rebuild(program, [named(pre, "P"), preparer.command(command)?, named(post, "Q")]))
}

/// How many times the precondition of a command repeats its postcondition, if that is `after` such cases itself.
fn cases(vocabulary: Vocabulary, command: &Term, after: u32) -> Result<u32, Unfit> {
    let inner = |kid: &Term, after| deep(|| cases(vocabulary, kid, after));
    match (vocabulary.form(command), command.kids()) {
        (Some(Form::Sequence), [first, rest]) => inner(first, inner(rest, after)?),
        (Some(Form::If), [test, yes, no]) => {
            Some(inner(yes, after)? + inner(no, after)?).filter(|all| *all <= MAX_CASES).ok_or(Unfit {
                span: test.span().unwrap_or_default(),
                message: "the precondition of this `if` is over the limit of 32,768 cases",
                help: "it doubles with each `if` in a row: put an assertion between two of them",
            })
        }
        (Some(Form::PartialLoop | Form::TotalLoop), [.., body]) => inner(body, 1).map(|_| 1),
        (Some(Form::Assert), _) => Ok(1),
        _ => Ok(after),
    }
}

/// In a tree, a long assertion is shown by a letter.
fn named(assertion: &Term, letter: &str) -> Term {
    assertion.clone().folded(assertion.subterms().nth(SHORT).map(|_| Name::new(letter)))
}

impl Preparer<'_> {
    fn command(&mut self, command: &Term) -> Result<Term, Unfit> {
        let (vocabulary, span) = (self.vocabulary, command.span().unwrap_or_default());
        let mut inner = |kid: &Term| deep(|| self.command(kid));
        let (prepared, evaluated) = match (vocabulary.form(command), command.kids()) {
            (Some(Form::Assign), [_, value]) => (command.clone(), value),
            (Some(Form::If), [test, yes, no]) => {
                (vocabulary.signature.rebuild(command, [test.clone(), inner(yes)?, inner(no)?]), test)
            }
            (Some(Form::Sequence), [first, rest]) => {
                return Ok(vocabulary.signature.rebuild(command, [inner(first)?, inner(rest)?]));
            }
            (Some(Form::While), [test, _]) => {
                let help = "write `while b invariant I do c`, where I holds before each test";
                return Err(Unfit {
                    span: span.to(test.span().unwrap_or(span)),
                    message: "this loop has no invariant",
                    help,
                });
            }
            (Some(Form::PartialLoop), [test, ..]) if self.is_total => {
                let help = "write `while b invariant I variant a do c`, where a falls in each round and is never negative before one";
                return Err(Unfit {
                    span: span.to(test.span().unwrap_or(span)),
                    message: "this loop has no variant, and a total triple needs one",
                    help,
                });
            }
            (Some(Form::PartialLoop | Form::TotalLoop), _) => return self.repetition(command),
            (Some(Form::Assert), [assertion]) => {
                let known =
                    self.outer.iter().map(|variant| variant.carried(vocabulary, span)).chain(self.carried.clone());
                return Ok(vocabulary
                    .signature
                    .rebuild(command, vocabulary.conjunction([assertion.clone()].into_iter().chain(known))));
            }
            _ => return Ok(command.clone()),
        };
        let needs = vocabulary.conjunction(vocabulary.divisors(evaluated));
        Ok(needs
            .into_iter()
            .fold(prepared, |prepared, needs| vocabulary.node(Form::Needing, [prepared, needs]).with_span(span)))
    }

    fn repetition(&mut self, command: &Term) -> Result<Term, Unfit> {
        let (vocabulary, span, kids) = (self.vocabulary, command.span().unwrap_or_default(), command.kids());
        let (outer, carried) = (std::mem::take(&mut self.outer), self.carried.len());
        self.carried.extend(outer.iter().map(|variant| variant.carried(vocabulary, span)));
        let parts = [kids[1].clone()].into_iter().chain(vocabulary.divisors(&kids[0])).chain(self.carried.clone());
        let mut prepared: Vec<Term> = [kids[0].clone()]
            .into_iter()
            .chain(vocabulary.conjunction(parts).map(|invariant| named(&invariant, "I")))
            .collect();
        if let (true, [_, _, expression, name, body]) = (self.is_total, kids) {
            let old = self.old_value(&prepared[1], expression, name, body)?;
            prepared.extend([expression.clone(), old]);
        }
        prepared.push(deep(|| self.command(&kids[kids.len() - 1]))?);
        self.outer = outer;
        self.carried.truncate(carried);
        Ok(vocabulary.node(if self.is_total { Form::TotalLoop } else { Form::PartialLoop }, prepared).with_span(span))
    }

    /// The variable for the value that a variant had when a round began.
    fn old_value(&mut self, invariant: &Term, expression: &Term, written: &Term, body: &Term) -> Result<Term, Unfit> {
        let vocabulary = self.vocabulary;
        if let Some(name) = written.name() {
            let is_other = self.program_names.contains(&name)
                || expression.has_free(name)
                || invariant.has_free(name)
                || !self.named.insert(name);
            let (message, help) =
                ("this name is used for something else too", "give the variant's old value a name of its own");
            return if is_other {
                Err(Unfit { span: written.span().unwrap_or_default(), message, help })
            } else {
                Ok(written.clone())
            };
        }
        let changes = |part: &&Term| {
            vocabulary.form(part) == Some(Form::Assign)
                && part.kid(0).name().is_some_and(|name| expression.has_free(name))
        };
        let mut numbered = (self.variants..).map(|number| (number, Name::new(&format!("v{number}"))));
        let (number, name) = numbered.find(|(_, name)| !self.names.contains(name)).unwrap_or((0, Name::new("v")));
        self.variants = number + 1;
        let (old, changes) = (
            vocabulary.signature.variable(name),
            body.distinct_subterms().filter(changes).filter_map(Term::span).collect(),
        );
        self.outer.push(Variant { expression: expression.clone(), old: old.clone(), changes });
        Ok(old)
    }
}

impl Variant {
    /// What an inner loop or an assertion at `place` knows: that the variant has not changed yet, that it has fallen, or that it has not risen.
    fn carried(&self, vocabulary: Vocabulary, place: Span) -> Term {
        let all = |is_there: &dyn Fn(&Span) -> bool| self.changes.iter().all(is_there);
        let relation = match (all(&|change| change.start >= place.end), all(&|change| change.end <= place.start)) {
            (true, _) => Relation::EQUAL,
            (_, true) => Relation::LESS,
            _ => Relation::AT_MOST,
        };
        vocabulary.node(Form::Compare(relation), [self.expression.clone(), self.old.clone()])
    }
}

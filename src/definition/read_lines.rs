//! Reads the rules that are written as one line: a function's clauses, and how runs begin and end.

use super::document::{Section, Text};
use super::drawing::conditions;
use super::read_claim::{Written, furthest};
use super::read_rule::{Hypotheses, Scope};
use super::{JudgmentId, Origin, Rule};
use crate::syntax::{Diagnostic, Row};
use crate::term::{Con, Term};

/// The ways to read a line as something and the conditions after it. The language may have an `if` of its own.
fn guarded(line: &Text, words: &[&str]) -> Vec<(Text, Vec<Text>)> {
    let bare = line.part(line.str().trim_end_matches("otherwise").trim_end().trim_end_matches(','));
    let cuts = words.iter().flat_map(|word| line.cuts(word));
    let cuts = cuts.map(|(before, after)| (before.part(before.str().trim_end_matches(',')), conditions(&after)));
    [(bare, Vec::new())].into_iter().chain(cuts).collect()
}

impl Scope<'_> {
    /// A line that is indented deeper than the first goes on with the clause above it.
    pub fn clauses(self, judgment: JudgmentId, function: &Row, section: &Section) -> Result<Vec<Rule>, Diagnostic> {
        let (notation, mut lines) = (&self.language.notation, Vec::<Text>::new());
        for line in section.lines() {
            match lines.last_mut().filter(|last| line.indentation() > last.indentation()) {
                Some(last) => *last = last.to(line),
                None => lines.push(line.clone()),
            }
        }
        if lines.is_empty() {
            return Err(section
                .head
                .error("this function has no clauses")
                .help("write them below it, indented, as in `size(x) = 1`"));
        }
        let symbols =
            function.keywords().map(|word| &*notation[word].text).filter(|word| !["(", ")", ",", ";"].contains(word));
        let name: String = symbols.collect();
        let clause = |(index, line): (usize, &Text)| {
            let mut errors = Vec::new();
            for (head, rest) in line.cuts("=") {
                for (body, provisos) in guarded(&rest, &["if", "where", "when"]) {
                    let (reader, mut hypotheses) = (self.reader(), Hypotheses::default());
                    let mut read = || {
                        let subject = reader.term(function.sort, &head)?;
                        if Some(subject.con()) != function.con() {
                            return Err(head.error(format!(
                                "a clause begins with a call of its function, `{}`",
                                section.head.cuts("=").pop().map_or(name.clone(), |(call, _)| call.str().to_owned())
                            )));
                        }
                        let result = reader.term(function.sort, &body)?;
                        reader.add_provisos(&provisos, &mut hypotheses)?;
                        Ok(Written { judgment, subject, result, ..Written::default() })
                    };
                    match read() {
                        Ok(written) => return reader.rule(&format!("{name}-{}", index + 1), hypotheses, written, line),
                        Err(error) => errors.push(error),
                    }
                }
            }
            Err(furthest(errors)
                .unwrap_or_else(|| line.error("expected a clause, with a space on each side of its `=`")))
        };
        lines.iter().enumerate().map(clause).collect()
    }

    /// `ends ⟨V, ρ, mt⟩`, or `ends when e val` with the letters of `declared`, the left side of the run's judgment.
    pub fn ending(self, judgment: JudgmentId, line: &Text, declared: &Text) -> Result<Rule, Diagnostic> {
        let ways = match line.first_word() {
            (word, rest) if matches!(word.str(), "when" | "if" | "where") => {
                vec![(declared.clone(), conditions(&rest))]
            }
            _ => guarded(line, &["when", "if", "where"]),
        };
        let (main, mut errors) = (&self.judgments[0], Vec::new());
        for (pattern, provisos) in ways {
            let (reader, mut hypotheses) = (self.reader(), Hypotheses::default());
            let side = reader.side(&pattern, main.subject, main.sides[0].as_ref(), false);
            match side.and_then(|side| reader.add_provisos(&provisos, &mut hypotheses).map(|()| side)) {
                Ok((subject, before)) => {
                    let written =
                        Written { judgment, subject, after: vec![None; before.len()], before, ..Written::default() };
                    return Ok(Rule { origin: Origin::Hidden, ..reader.rule("ends", hypotheses, written, line)? });
                }
                Err(error) => errors.push(error),
            }
        }
        Err(furthest(errors).unwrap_or_else(|| line.error("expected a configuration, or `when` and a condition")))
    }

    /// `begins ⟨M, ∅, mt⟩`: a rule from the program to that configuration.
    pub fn beginning(self, judgment: JudgmentId, line: &Text) -> Result<Rule, Diagnostic> {
        let (reader, main) = (self.reader(), &self.judgments[0]);
        let (result, after) = reader.side(line, main.subject, main.sides[0].as_ref(), false)?;
        let is_given =
            |part: &&Term| self.language.state.iter().any(|own| own.sort == reader.meta(part).sort && !own.is_part);
        let metas = [&result]
            .into_iter()
            .chain(after.iter().flatten())
            .flat_map(Term::subterms)
            .filter(|part| part.con() == Con::META);
        let (stores, mut programs): (Vec<&Term>, Vec<&Term>) = metas.partition(is_given);
        programs.dedup();
        let [program] = programs[..] else {
            let help = "write what each other part starts as, such as `∅`";
            return Err(line
                .error("expected a configuration with one metavariable, which stands for the program")
                .help(help));
        };
        let store = |own: &super::Component| {
            stores.iter().find(|store| reader.meta(store).sort == own.sort).map(|store| (*store).clone())
        };
        let written = Written {
            judgment,
            subject: program.clone(),
            before: self.language.state.iter().map(store).collect(),
            result: result.clone(),
            after: after.clone(),
            ..Written::default()
        };
        Ok(Rule { origin: Origin::Hidden, ..reader.rule("begins", Hypotheses::default(), written, line)? })
    }
}

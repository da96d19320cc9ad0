//! Properties of marking, over every built-in language and semantics. Every test is seeded.

use super::answer::{Course, mark};
use super::exercises::{Exercises, Topic};
use super::mark::{Mark, Verdict};
use super::question::Question;
use super::{Grader, Sheet};
use crate::analysis::Tester;
use crate::debugger::{Input, Limits, Recipe, SAMPLES};
use crate::definition::{RuleSet, Style};
use crate::languages::BUILT_IN;
use crate::lecture::Settings;
use crate::syntax::Source;
use std::rc::Rc;

const PROGRAMS: u64 = 60;
const SOLVED: usize = 6;

struct Solved {
    title: String,
    rules: Rc<RuleSet>,
    question: Question,
    answer: String,
}

impl Solved {
    fn mark(&self, answer: &str) -> Mark {
        mark(&self.question.course, &Source::new("answer", answer), Some(&self.question))
    }
}

/// Random questions of every kind that each language has, with the answers that `solve` writes.
fn solved(failures: &mut Vec<String>) -> Vec<Solved> {
    let mut all = Vec::new();
    for built_in in BUILT_IN {
        let language = built_in.origin().load().unwrap();
        for rules in language.rule_sets().unwrap().into_iter().filter(|rules| !rules.proves()) {
            let semantics = Some(rules.name.clone()).filter(|_| rules.style != Style::Types);
            let recipe = Recipe { semantics, ..Recipe::new(built_in.origin(), Input::Text(Source::new("", ""))) };
            let course = Course::new(&recipe, language.clone(), Limits::default(), 0).unwrap();
            let exercises = Exercises { topic: None, count: 0, seed: 0, length: 1..=40, rule: None };
            let topic = [Topic::Stuck, Topic::Trees, Topic::Typings][rules.style as usize];
            let (title, mut own, mut samples) = (format!("{} {}", built_in.name, rules.name), Vec::new(), Vec::new());
            Tester::new(recipe, language.clone()).unwrap().generate(PROGRAMS, 3, |program| {
                let Some(text) = exercises.question(topic, program, &rules) else { return };
                let question = Question::read(&course, &Source::new("question", &text));
                let Ok(Some(question)) = question.map_err(|error| failures.push(format!("{title}:\n{text}\n{error}")))
                else {
                    return;
                };
                own.extend(question.solve_within(40).ok().map(|solution| (solution.text(), question)));
            });
            // No random program can be made where only a hook reads them.
            for sample in SAMPLES.iter().filter(|_| own.is_empty() && rules.style == Style::Steps) {
                let is_its =
                    built_in.extensions.iter().any(|extension| sample.name.ends_with(&format!(".{extension}")));
                let text = Some(format!("{}\n--> ?", sample.source().text)).filter(|_| is_its);
                samples.extend(
                    text.map(|text| Question::read(&course, &Source::new("question", &text)).unwrap().unwrap()),
                );
            }
            own.extend(samples.into_iter().map(|question| (question.solve_within(40).unwrap().text(), question)));
            failures.extend((own.len() < 2).then(|| format!("{title} has only {} questions", own.len())));
            // The longest answers use the most rules.
            own.sort_by_key(|(answer, _)| std::cmp::Reverse(answer.lines().count()));
            let solved = |(answer, question)| Solved { title: title.clone(), rules: rules.clone(), question, answer };
            all.extend(own.into_iter().take(SOLVED).map(solved));
        }
    }
    all
}

fn said(mark: &Mark) -> String {
    let mistakes = mark.mistakes.iter().map(|own| format!("line {}: {}", own.line, own.fault.reason));
    mistakes.chain(mark.reason().map(str::to_owned)).collect::<Vec<_>>().join("\n")
}

/// The line with its first number one greater, or with another rule.
fn changes(solved: &Solved, line: &str) -> Vec<String> {
    let (claim, names) = line.rsplit_once("    by ").unwrap_or((line, ""));
    let is_a_step = claim.starts_with("--");
    let result = if is_a_step { claim.find("--> ") } else { claim.rfind(" ⇓ ") }.map_or(claim.len(), |at| at + 4);
    let is_number = |(at, c): &(usize, char)| c.is_ascii_digit() && *at >= result && claim[..*at].ends_with([' ', '(']);
    let numbers = claim.char_indices().filter(is_number).map(|(at, _)| format!("{}777{}", &line[..at], &line[at..]));
    let is_unused = |name: &&String| !solved.answer.contains(name.as_str());
    let rules = &solved.rules;
    // A step may use more rules than it names, and two rules may give one conclusion, so the rule is one for another form.
    let is_for_a_form = |rule: &&crate::definition::Rule| {
        rule.premises.is_empty()
            && rule.conclusion.goal.subject.con() != crate::term::Con::META
            && rules.is_step(rule.conclusion.goal.judgment) == is_a_step
            && rule.origin == crate::definition::Origin::Written
    };
    let other = rules
        .rules
        .iter()
        .rev()
        .filter(is_for_a_form)
        .map(|rule| &rule.name)
        .find(is_unused)
        .filter(|_| !names.is_empty());
    numbers.take(1).chain(other.map(|name| format!("{claim}    by {name}"))).collect()
}

#[test]
fn what_solve_writes_is_right_and_a_change_to_it_is_found_at_its_line() {
    let (mut failures, mut changed) = (Vec::new(), 0);
    for solved in solved(&mut failures) {
        let mark = solved.mark(&solved.answer);
        if mark.verdict() != Verdict::Right {
            failures.push(format!("{}:\n{}{}", solved.title, solved.answer, said(&mark)));
            continue;
        }
        let lines: Vec<&str> = solved.answer.lines().collect();
        for index in (0..lines.len()).step_by(1 + lines.len() / 4) {
            for change in changes(&solved, lines[index]) {
                let answer = [&lines[..index], &[&change[..]], &lines[index + 1..]].concat().join("\n");
                let mark = solved.mark(&answer);
                changed += 1;
                if mark.mistakes.iter().all(|own| own.line != index + 1) {
                    failures.push(format!(
                        "{}: no mistake on line {}:\n{answer}\n{}",
                        solved.title,
                        index + 1,
                        said(&mark)
                    ));
                }
            }
        }
    }
    failures.dedup_by_key(|failure| failure.split(':').next().map(str::to_owned));
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
    assert!(changed > 500, "only {changed} changes were tried");
}

/// `SEMDBG_FUZZ=60` makes it 60 times as long.
#[test]
fn damaged_answers_and_sheets_are_marked_or_refused() {
    const FILES: [(&str, &str); 3] = [
        ("a.md", include_str!("../../samples/homework/slips.md")),
        ("a.md", include_str!("../../samples/homework/right.md")),
        ("a.lc", include_str!("../../samples/homework/elsa.lc")),
    ];
    const SHEET: &str = include_str!("../../samples/homework/sheet.md");
    const PIECES: [&str; 24] = [
        "-->", "-->*", "-/->", " by ", "?", "{", "}", "(", "⟨", "⟩", "\n", "\nwhere ", " = ", "⊢", "é", "```",
        "--a-->", ";", ",", "→β ", "\t", "=b>", "\\", "(*",
    ];
    let rounds = 120 * std::env::var("SEMDBG_FUZZ").map_or(1, |times| times.parse().unwrap());
    let (mut rng, settings) = (fastrand::Rng::with_seed(19), Settings::default());
    let mut damaged = |text: &str| {
        let mut chars: Vec<char> = text.chars().collect();
        for _ in 0..rng.usize(1..12) {
            let (at, piece) = (rng.usize(..chars.len()), PIECES[rng.usize(..PIECES.len())]);
            chars.splice(at..chars.len().min(at + rng.usize(..4)), piece.chars().filter(|_| at % 3 > 0));
        }
        String::from_iter(chars)
    };
    let sheet = Sheet::read(&Source::new("sheet.md", SHEET), &settings).unwrap();
    let (mut graders, mut wrong) = ([Some(sheet), None].map(|sheet| Grader::new(sheet, &settings).unwrap()), 0);
    for round in 0..rounds {
        let (name, text) = FILES[round % FILES.len()];
        for marked in graders[round % 2].marks(&Source::new(name, &damaged(text))).unwrap_or_default() {
            wrong += marked
                .mark
                .mistakes
                .iter()
                .filter(|own| !own.lines(&marked.mark.source, 40, true, true).is_empty())
                .count();
        }
        if let Some(Ok(sheet)) =
            (round % 10 == 0).then(|| Sheet::read(&Source::new("sheet.md", &damaged(SHEET)), &settings))
        {
            sheet.with_answers(
                &sheet
                    .questions
                    .iter()
                    .map(|entry| entry.question.solve_within(50).ok().map(|own| own.text()))
                    .collect::<Vec<_>>(),
            );
        }
    }
    assert!(wrong > rounds, "the damage reached only {wrong} lines");
}

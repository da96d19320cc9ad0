//! Puts into words why a run ended, why a rule does not apply, and why a program has no type.

use super::{Line, RuleWriter, Writer, counted, grouped};
use crate::debugger::Program;
use crate::definition::{Condition, Expression, Origin, RuleSet, Style, metavariables};
use crate::engine::{Clash, End, Failure, Limit, Refusal, Stuck, Verdict};
use crate::syntax::{Reservation, Role, SortKind, did_you_mean, list_of};
use crate::term::{Classes, Con, MAX_INTEGER_BITS, Span, Term};

const MAX_WAITS: usize = 40;

pub fn outcome_word(end: &End) -> &'static str {
    match end {
        End::Value => "value",
        End::Exception => "exception",
        End::Stuck(_) => "stuck",
        End::Loop { .. } => "loop",
        End::Limit(_) => "limit",
    }
}

pub struct Explainer<'a> {
    pub writer: &'a Writer<'a>,
    pub program: &'a Program,
    /// The most columns that one term may take in a sentence.
    pub term_width: usize,
}

impl Explainer<'_> {
    fn term(&self, term: &Term) -> Line {
        self.writer.line(term, self.term_width)
    }

    /// One sentence on how a run ended. For a stuck one, [`Explainer::refusals`] has the details.
    pub fn ending(&self, end: &End, term: &Term) -> Line {
        let (head, role, rest) = match end {
            End::Value => (
                "Value: ",
                Role::Good,
                Line::plain("the run ends at ").and(self.term(term)).and(self.writer.readings(term)).say("."),
            ),
            End::Exception => {
                ("Exception: ", Role::Bad, self.term(term).say(" has reached the top, and no handler caught it."))
            }
            End::Stuck(stuck) if self.program.semantics.rules.is_labelled() => {
                let why = if stuck.waits.is_empty() {
                    "it has not finished, and has nothing to offer."
                } else {
                    "no step is possible, and each of these waits for a partner that is not ready."
                };
                ("Deadlock: ", Role::Bad, Line::plain(why))
            }
            End::Stuck(stuck) => ("Stuck: ", Role::Bad, self.blocked(stuck)),
            End::Loop { since } if self.program.semantics.rules.style == Style::Steps => {
                let text =
                    format!("this is the configuration of step {} again, so the run never ends.", grouped(*since));
                ("Loop: ", Role::Bad, Line::plain(text))
            }
            End::Loop { .. } => {
                ("Loop: ", Role::Bad, self.term(term).say(" is needed to derive itself, so the tree never ends."))
            }
            End::Limit(limit @ Limit::Mistake(_)) => ("Error: ", Role::Bad, Line::plain(limit_text(*limit))),
            End::Limit(limit) => ("Limit: ", Role::Bad, Line::plain(limit_text(*limit))),
        };
        Line::new(head, role).and(rest)
    }

    fn blocked(&self, stuck: &Stuck) -> Line {
        let (subject, rules) = (&stuck.goal.subject, &self.program.semantics.rules);
        // Where there are types, what they say of the program gives its line.
        let place = stuck.span.filter(|_| self.program.typing_rules().is_none());
        let line = place.map(|place| format!(" (line {})", self.program.source.position(place).line));
        self.term(subject).say(line.unwrap_or_default()).say(match subject.con() {
            Con::VARIABLE if stuck.refusals.is_empty() => {
                " is a free variable: nothing binds it, and no rule applies to it."
            }
            _ if rules.is_step(stuck.goal.judgment) && rules.ends_in_state => {
                " takes no step, because no rule applies."
            }
            _ if rules.is_step(stuck.goal.judgment) => " is not a value, and no rule applies.",
            _ => " has no result, because no rule applies.",
        })
    }

    /// Each rule that could have applied, and why it does not: axioms first, since they are what was hoped for.
    pub fn refusals(&self, rules: &RuleSet, stuck: &Stuck) -> Vec<(Line, Line)> {
        if rules.is_labelled() {
            let waits = |(process, actions): &(Term, Vec<Term>)| {
                let actions =
                    Line::joined(actions.iter().take(MAX_WAITS).map(|action| self.term(action)), &Line::plain(" or "));
                (
                    self.writer.line(process, self.term_width * 3 / 4),
                    Line::plain(if self.program.language().notation.names_partners() {
                        "waits for "
                    } else {
                        "waits to do "
                    })
                    .and(actions),
                )
            };
            let told = stuck.refusals.last().and_then(|refusal| refusal.hint(rules));
            let told = told.map(|hint| (Line::faint("because"), Line::plain(hint)));
            return stuck.waits.iter().take(MAX_WAITS).map(waits).chain(told).collect();
        }
        let is_telling = |refusal: &&Refusal| {
            let rule = &rules[refusal.attempt.rule];
            let lets_exception_out = rule.conclusion.goal.subject.con() != Con::META
                && rule.conclusion.answer.result.con() == Con::META
                && rule.conclusion.answer.result.is(self.program.language().exceptions);
            let subject = &rule.conclusion.goal.subject;
            let is_about_a_class = subject.con() == Con::META && rule.metas[subject.number()].leaf.is_none();
            rule.origin == Origin::Written && !lets_exception_out && !is_about_a_class || stuck.refusals.len() == 1
        };
        let mut telling: Vec<&Refusal> = stuck.refusals.iter().filter(is_telling).collect();
        telling.dedup_by_key(|refusal| refusal.attempt.rule);
        telling.sort_by_key(|refusal| rules.style == Style::Steps && !rules[refusal.attempt.rule].premises.is_empty());
        let hint = |refusal: &Refusal| refusal.hint(rules);
        // Where the definition knows what went wrong, the other rules only distract.
        if telling.iter().any(|refusal| hint(refusal).is_some()) {
            telling.retain(|refusal| hint(refusal).is_some());
        }
        let line = |refusal: &Refusal| {
            let why =
                self.refusal(rules, refusal).say(hint(refusal).map(|hint| format!(": {hint}")).unwrap_or_default());
            (Line::new(&rules[refusal.attempt.rule].name, Role::RuleName), why)
        };
        let lines: Vec<(Line, Line)> = telling.into_iter().map(line).collect();
        // Rules that are about one name and fail alike share a line.
        let merged = |alike: &[(Line, Line)]| {
            (Line::joined(alike.iter().map(|(name, _)| name.clone()), &Line::plain(", ")), alike[0].1.clone())
        };
        lines.chunk_by(|a, b| stuck.goal.subject.name().is_some() && a.1 == b.1).map(merged).collect()
    }

    /// "needs …, but …"
    pub fn refusal(&self, rules: &RuleSet, refusal: &Refusal) -> Line {
        let rule = RuleWriter::new(self.program.language(), rules, &rules[refusal.attempt.rule]);
        let needs = Line::plain("needs ");
        match refusal.drained(self.program.language(), rules) {
            Some(SortKind::Input(_)) => return needs.say("some input, but there is none left: give it with --input"),
            Some(SortKind::Stack(_)) => return needs.say("one more value from the stack, but the stack is empty"),
            _ => {}
        }
        match &refusal.failure {
            Failure::Form { pattern, found } => {
                let wanted = match pattern.con() {
                    Con::META => rule.pattern(pattern).say(" to be ").and(self.wanted(&rule, refusal, pattern)),
                    _ => self.wanted(&rule, refusal, pattern).say(" here"),
                };
                needs.and(wanted).say(", but it is ").and(self.term(found))
            }
            Failure::Condition(index) => needs.and(self.unmet(&rule, refusal, &rule.rule.conditions[*index])),
            Failure::Premise(goal) if rules.is_step(goal.judgment) => {
                let what = match self.program.semantics.proper_end(&goal.subject) {
                    Some(End::Value) if goal.subject.is(self.program.semantics.rules.values) => " is a value",
                    Some(End::Exception) => " is an exception",
                    _ if goal.subject.con() == Con::INTEGER => " is a number",
                    _ => " takes none",
                };
                let subject = self.writer.line(&goal.subject, self.term_width / 2);
                let again = if subject.width() > 8 { Line::plain("it") } else { subject.clone() };
                needs.and(subject).say(" to take a step, but ").and(again).say(what)
            }
            Failure::Premise(goal) => {
                needs.say("a result for ").and(self.term(&goal.subject)).say(", but there is none")
            }
            Failure::Result { goal, expected, found, clash } if rules.style == Style::Types => {
                let claim = needs.and(self.term(&goal.subject));
                let is_open = expected.subterms().take(64).any(|part| part.con() == Con::REPEATED);
                let expected = if is_open { self.wanted(&rule, refusal, expected) } else { self.term(expected) };
                match clash {
                    Clash::Undetermined => claim.say(" to have a known type here: give it an annotation"),
                    Clash::Infinite => claim
                        .say(" : ")
                        .and(expected)
                        .say(", but ")
                        .and(self.type_is(found))
                        .say(", and no type can contain itself"),
                    Clash::Different => claim.say(" : ").and(expected).say(", but ").and(self.type_is(found)),
                }
            }
            Failure::Result { goal, expected, found, .. } => {
                let claim =
                    needs.and(self.term(&goal.subject)).say(" to give ").and(self.wanted(&rule, refusal, expected));
                claim.say(", but it gives ").and(self.term(found))
            }
            Failure::Limit(limit) => Line::plain(limit_text(*limit)),
        }
    }

    fn type_is(&self, found: &Term) -> Line {
        let name = self.term(found);
        let article = if name.text().starts_with(['a', 'e', 'i', 'o']) { "it is an " } else { "it is a " };
        Line::plain(if found.kids().is_empty() && !found.has_unknowns() && found.name().is_none() {
            article
        } else {
            "its type is "
        })
        .and(name)
    }

    /// What a pattern asks for: "a number", `true`, `(v₁, v₂)`.
    fn wanted(&self, rule: &RuleWriter, refusal: &Refusal, pattern: &Term) -> Line {
        let language = self.program.language();
        let Some(meta) = rule.rule.metas.get(pattern.number()).filter(|_| pattern.con() == Con::META) else {
            let known = |part: &Term| {
                refusal
                    .attempt
                    .bindings
                    .get(part.number())
                    .filter(|value| part.con() == Con::META && value.con() == Con::LABEL)
                    .cloned()
            };
            return rule.pattern(&language.signature().rewrite(pattern, &mut |part| {
                // The items that a pattern passes over are no part of what it asks for.
                let others = || language.signature().node(Con::REPEATED, [Term::marker(Con::ELIDED, 0)]);
                if part.con() == Con::REPEATED { others() } else { known(&part).unwrap_or(part) }
            }));
        };
        match (refusal.attempt.bindings.get(pattern.number()), meta.class) {
            (Some(earlier), _) => self.term(earlier),
            (_, Some(class)) if class.meets(language.values | self.program.semantics.rules.values) => {
                Line::plain("a value")
            }
            (_, Some(class)) if class.meets(language.exceptions) => Line::plain("an exception"),
            (_, Some(class)) => Line::plain(self.members(class)),
            (_, None) => Line::plain(&language.notation[meta.sort].noun),
        }
    }

    /// "true or false", "0 or succ …"
    fn members(&self, class: Classes) -> String {
        let notation = &self.program.language().notation;
        let cons =
            notation.signature.cons().filter(|con| notation.signature.alternatives(class, *con).next().is_some());
        let member = |con: Con| match notation.row_of(con) {
            Some(row) => {
                let letter =
                    notation.stems.iter().find(|stem| stem.class == Some(class)).map_or("…", |stem| &stem.text);
                let inner = notation.signature.label(crate::term::Name::new(letter));
                self.term(&notation.signature.node(con, row.holes().map(|_| inner.clone()))).text()
            }
            None => notation
                .sorts
                .iter()
                .find(|sort| sort.kind.leaf() == Some(con))
                .map(|sort| sort.noun.clone())
                .unwrap_or_default(),
        };
        list_of(cons.map(member), "or")
    }

    fn unmet(&self, rule: &RuleWriter, refusal: &Refusal, condition: &Condition) -> Line {
        let value = |term: &Term| refusal.attempt.bindings.get(term.number()).filter(|_| term.con() == Con::META);
        if let Some((map, key)) = look_up(condition)
            && let (Some(entries), Some(wanted)) = (value(map).and_then(Term::map), value(key))
            && entries.get(wanted).is_none()
        {
            let why = match wanted.con() {
                _ if rule.rule.conclusion.goal.context == *map => ", but nothing binds it".to_owned(),
                Con::VARIABLE => {
                    format!(
                        ", but it is unset: `--set {}=0` sets it, and `--default 0` sets all",
                        self.term(wanted).text()
                    )
                }
                _ => ", but it is not: --set puts it there".to_owned(),
            };
            return self.term(wanted).say(" to be in ").and(rule.pattern(map)).say(why);
        }
        let stated = rule.condition(condition).say(", but ");
        let mut slots: Vec<usize> = condition.terms().0.into_iter().flat_map(metavariables).collect();
        slots.dedup();
        let facts = slots
            .into_iter()
            .filter_map(|slot| Some(rule.meta(slot).say(" is ").and(self.term(refusal.attempt.bindings.get(slot)?))));
        let is_natural = matches!(
            condition,
            Condition::Matches { value: Expression::Calculate(crate::term::Arithmetic::Subtract, _), .. }
        );
        stated.and(Line::joined(facts, &Line::plain(" and "))).say(if is_natural {
            ", and no natural number is below zero"
        } else {
            ""
        })
    }

    /// A type error in one sentence, and its place in the source.
    pub fn type_error(&self, stuck: &Stuck) -> (Line, Option<Span>) {
        let is_deeper = |refusal: &&Refusal| !matches!(refusal.failure, Failure::Form { .. });
        let refusal = stuck.refusals.iter().find(is_deeper).or(stuck.refusals.first());
        let Some((refusal, rules)) = refusal.zip(self.program.typing_rules()) else {
            return (
                Line::plain("no typing rule gives a type to ").and(self.term(&stuck.goal.subject)),
                stuck.goal.subject.span(),
            );
        };
        let inner = if let Failure::Result { goal, .. } = &refusal.failure { goal.subject.span() } else { None };
        let name = Line::new(&rules[refusal.attempt.rule].name, Role::RuleName);
        (name.say(" ").and(self.refusal(rules, refusal)), inner.or(stuck.goal.subject.span()))
    }

    /// What may have been meant by a name that nothing binds.
    pub fn advice(&self, stuck: &Stuck) -> Option<String> {
        let (name, notation) = (stuck.goal.subject.name()?, &self.program.language().notation);
        let binds = |part: &&Term| {
            notation.signature[part.con()].binders.iter().any(|binder| part.kid(binder.position).name() == Some(name))
        };
        if let Some(span) = self.program.term.distinct_subterms().find(binds).and_then(Term::span) {
            let line = self.program.source.position(span).line;
            return Some(format!(
                "`{name}` is bound on line {line}, but is not in scope here; is that binding meant to be recursive, or to reach further?"
            ));
        }
        let words = notation.spellings().filter(|(_, word)| !word.is_internal && word.reservation != Reservation::Free);
        let is_cell = !self.program.language().state.is_empty()
            && crate::debugger::location(self.program.language(), &name.text()).is_some();
        is_cell
            .then(|| format!("`--set {name}=0` declares it as a location"))
            .or_else(|| did_you_mean(&name.text(), words.map(|(_, word)| &*word.text)))
    }

    /// What the types have to say of a program that got stuck.
    pub fn hindsight(&self, verdict: &Verdict) -> Option<Line> {
        match verdict {
            Verdict::Typed(found) => Some(
                Line::plain("The program is well-typed (")
                    .and(self.term(found))
                    .say(") and stuck all the same: progress fails."),
            ),
            Verdict::IllTyped(stuck) => {
                let (error, place) = self.type_error(stuck);
                let line = place
                    .map(|place| format!(" (line {})", self.program.source.position(place).line))
                    .unwrap_or_default();
                Some(Line::plain(format!("The types saw it coming{line}: ")).and(error).say("."))
            }
            Verdict::Undecided => None,
        }
    }

    /// The whole explanation of an end, as a paragraph with a table of rules in it.
    pub fn paragraph(&self, end: &End, term: &Term, verdict: Option<&Verdict>, width: usize) -> Vec<Vec<Line>> {
        let mut parts = vec![self.ending(end, term).wrapped(width, 0)];
        if let End::Stuck(stuck) = end {
            let refusals = self.refusals(&self.program.semantics.rules, stuck);
            let column = refusals.iter().map(|(name, _)| name.width() + 3).max().unwrap_or(0);
            parts.push(
                refusals
                    .into_iter()
                    .flat_map(|(name, why)| name.padded(column).and(why).wrapped(width, column))
                    .collect(),
            );
            parts.extend(verdict.and_then(|verdict| self.hindsight(verdict)).map(|line| line.wrapped(width, 0)));
        }
        parts.retain(|lines| !lines.is_empty());
        parts
    }
}

/// The map and the key that a condition needs to be in it.
fn look_up(condition: &Condition) -> Option<(&Term, &Term)> {
    fn within(expression: &Expression) -> Option<(&Term, &Term)> {
        match expression {
            Expression::Lookup { map, key } => Some((map, key)),
            Expression::Instance(inner) | Expression::Not(inner) => within(inner),
            _ => expression.binary()?.2.iter().find_map(within),
        }
    }
    match condition {
        Condition::Member { key, map, wanted: true } => Some((map, key)),
        Condition::Holds(value) | Condition::Matches { value, .. } => within(value),
        _ => None,
    }
}

pub fn limit_text(limit: Limit) -> String {
    match limit {
        Limit::Steps(steps) => {
            format!("no end within {}; --max-steps raises the limit, and 0 lifts it.", counted(steps, "step"))
        }
        Limit::States(states) => {
            format!("there are more than {} states; --max-states raises the limit, and 0 lifts it.", grouped(states))
        }
        Limit::Memory { mebibytes } => {
            format!("the run needs more than {} MiB; --max-memory raises the limit.", grouped(mebibytes))
        }
        Limit::Integer => format!("the next integer would have more than {} bits.", grouped(MAX_INTEGER_BITS)),
        Limit::WeakTransitions(most) => format!("there are more than {} weak transitions.", grouped(most)),
        Limit::Mistake(what) => format!("{what}."),
        Limit::Growth => "the process has grown so large that each step is a long search; --max-steps 0 goes on.".to_owned(),
        Limit::Search => "the search for one step does not end, or not soon: a rule may be calling itself for ever, or there are thousands of ways to step.".to_owned(),
    }
}

//! Puts into words why a rule does not apply.

use super::{Explainer, limit_text};
use super::{Line, RuleWriter};
use crate::definition::{Condition, Expression, Origin, Rule, RuleSet, Style, metavariables};
use crate::engine::{End, Failure, Refusal, Stuck};
use crate::matching::HeadTest;
use crate::syntax::{Role, SortKind, list_of};
use crate::term::{Clash, Classes, Con, Term, deep};

const MAX_WAITS: usize = 40;

impl Explainer<'_> {
    /// Each rule that could have applied, and why it does not: axioms first, since they are what was hoped for.
    pub fn refusals(&self, rules: &RuleSet, stuck: &Stuck) -> Vec<(Line, Line)> {
        if rules.is_labelled() {
            return self.waits(rules, stuck);
        }
        let has_parts = rules.is_step(stuck.goal.judgment) && rules.parts(self.program.language()).next().is_some();
        let is_telling = |refusal: &&Refusal| {
            let rule = &rules[refusal.attempt.rule];
            let lets_exception_out = rule.conclusion.goal.subject.con() != Con::META
                && rule.conclusion.answer.result.con() == Con::META
                && rule.conclusion.answer.result.is(self.program.language().exceptions);
            let subject = &rule.conclusion.goal.subject;
            let is_about_a_class =
                !has_parts && subject.con() == Con::META && rule.metas[subject.number()].leaf.is_none();
            let is_drawn = matches!(rule.origin, Origin::Written | Origin::Escape);
            let is_told_already = rule.origin == Origin::Hidden || matches!(refusal.failure, Failure::Claim { .. });
            // Such a rule is about a name that a block has declared, and this program has none.
            let needs_a_binding = self.writer.hides_environment
                && matches!(refusal.failure, Failure::Condition(_))
                && rule.uses_environment()
                && stuck.refusals.iter().any(|other| !rules[other.attempt.rule].uses_environment());
            is_drawn && !needs_a_binding && !lets_exception_out && !is_about_a_class && !is_told_already
                || stuck.refusals.len() == 1 && !is_told_already
        };
        let mut telling: Vec<&Refusal> = stuck.refusals.iter().filter(is_telling).collect();
        // All the rules of a machine are about the whole of it, so only those that come nearest are worth a word.
        let nearness = |refusal: &Refusal| {
            let (rule, goal) = (&rules[refusal.attempt.rule], &stuck.goal);
            let parts = [(&rule.conclusion.goal.subject, &goal.subject), (&rule.conclusion.goal.state, &goal.state)];
            let has_matched = !matches!(refusal.failure, Failure::Form { .. });
            (has_matched, parts.map(|(pattern, term)| likeness(rule, pattern, term)).iter().sum::<isize>())
        };
        let nearest = telling.iter().map(|refusal| nearness(refusal)).max();
        telling.retain(|refusal| !has_parts || Some(nearness(refusal)) == nearest);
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

    /// Who waits for what in a deadlock, and what the definition has to add.
    fn waits(&self, rules: &RuleSet, stuck: &Stuck) -> Vec<(Line, Line)> {
        let verb = if self.program.language().notation.names_partners() { "waits for " } else { "waits to do " };
        let row = |(process, actions): &(Term, Vec<Term>)| {
            let actions = actions.iter().take(MAX_WAITS).map(|action| self.term(action));
            (
                self.writer.line(process, self.term_width * 3 / 4),
                Line::plain(verb).and(Line::joined(actions, &Line::plain(" or "))),
            )
        };
        let hint = stuck.refusals.last().and_then(|refusal| refusal.hint(rules));
        stuck
            .waits
            .iter()
            .take(MAX_WAITS)
            .map(row)
            .chain(hint.map(|hint| (Line::faint("because"), Line::plain(hint))))
            .collect()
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
            Failure::Condition(index) if *index >= rule.rule.written_conditions => {
                needs.and(self.undefined(&rule, refusal, &rule.rule.conditions[*index]))
            }
            Failure::Claim { claimed, found } => {
                Line::plain("gives ").and(self.term(found)).say(", and not ").and(self.term(claimed))
            }
            Failure::Premise(goal, _) if rules.is_function(goal.judgment) => {
                needs.and(self.term(&goal.subject)).say(", but no clause gives that a result")
            }
            Failure::Premise(goal, _) if rules.judgments[goal.judgment.0].is_relation() => {
                needs.and(self.term(&goal.subject)).say(", but that does not hold")
            }
            Failure::Condition(index) => needs.and(self.unmet(&rule, refusal, &rule.rule.conditions[*index])),
            Failure::Premise(goal, _) if rules.is_step(goal.judgment) => {
                let what = match self.program.semantics.proper_end(&goal.subject, &goal.state) {
                    Some(End::Value) if goal.subject.is(self.program.semantics.rules.values) => " is a value",
                    Some(End::Exception) => " is an exception",
                    _ if goal.subject.con() == Con::INTEGER => " is a number",
                    _ => " takes none",
                };
                let subject = self.writer.line(&goal.subject, self.term_width / 2);
                let again = if subject.width() > 8 { Line::plain("it") } else { subject.clone() };
                needs.and(subject).say(" to take a step, but ").and(again).say(what)
            }
            Failure::Premise(goal, _) => {
                needs.say("a result for ").and(self.term(&goal.subject)).say(", but there is none")
            }
            Failure::Result { goal, expected, found, clash }
                if rules.style == Style::Types && !rules.is_function(goal.judgment) =>
            {
                let claim =
                    needs.and(self.term(
                        &rules.judgments[goal.judgment.0].term_in(&self.program.language().notation, &goal.subject),
                    ));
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

    /// For an operation within a term that has no result, or sequences that are not equally long.
    fn undefined(&self, rule: &RuleWriter, refusal: &Refusal, condition: &Condition) -> Line {
        let count = |term: &Term| refusal.attempt.bindings.get(term.number()).map_or(0, |all| all.kids().len());
        match condition {
            Condition::Holds(Expression::Compare(_, sides)) => match &**sides {
                [Expression::Length(a), Expression::Length(b)] => {
                    let numbers = format!(", but there are {} and {}", count(a), count(b));
                    Line::plain("as many ").and(rule.pattern(a)).say(" as ").and(rule.pattern(b)).say(numbers)
                }
                _ => self.unmet(rule, refusal, condition),
            },
            Condition::Each { pattern, list } => {
                let whole = list.terms().into_iter().flat_map(metavariables).next();
                let whole = whole.and_then(|slot| refusal.attempt.bindings.get(slot)).cloned().unwrap_or_default();
                let wanted = Line::joined(
                    if pattern.con() == Con::SEQUENCE { pattern.kids() } else { std::slice::from_ref(pattern) }
                        .iter()
                        .map(|part| rule.pattern(part)),
                    &Line::plain(" with "),
                );
                wanted.say(" in ").and(self.term(&whole)).say(", but nothing there fits")
            }
            Condition::Matches { pattern, .. } if look_up(condition).is_none() => Line::plain("a result for ")
                .and(rule.pattern(pattern))
                .say(", but ")
                .and(self.facts(rule, refusal, condition)),
            _ => self.unmet(rule, refusal, condition),
        }
    }

    fn is_a_store(&self, rule: &RuleWriter, map: &Term) -> bool {
        let sort = rule.rule.metas[map.number()].sort;
        self.program.language().state.iter().any(|component| component.sort == sort && !component.is_part)
    }

    /// What the metavariables of a condition stand for.
    fn facts(&self, rule: &RuleWriter, refusal: &Refusal, condition: &Condition) -> Line {
        // What a pattern has been given earlier is half of why it does not match.
        let compared = condition.pattern().filter(|_| self.program.language().notation.has_format_two());
        let mut slots: Vec<usize> = compared.into_iter().chain(condition.terms().0).flat_map(metavariables).collect();
        slots.dedup();
        let fact = |slot| Some(rule.meta(slot).say(" is ").and(self.term(refusal.attempt.bindings.get(slot)?)));
        Line::joined(slots.into_iter().filter_map(fact), &Line::plain(" and "))
    }

    fn unmet(&self, rule: &RuleWriter, refusal: &Refusal, condition: &Condition) -> Line {
        let value = |term: &Term| refusal.attempt.bindings.get(term.number()).filter(|_| term.con() == Con::META);
        if let Some((map, key)) = look_up(condition)
            && let (Some(entries), Some(wanted)) = (value(map).and_then(Term::map), value(key))
            && entries.get(wanted).is_none()
        {
            let why = match wanted.con() {
                _ if rule.rule.conclusion.goal.context == *map || !self.is_a_store(rule, map) => {
                    ", but nothing binds it".to_owned()
                }
                Con::VARIABLE => {
                    format!(
                        ", but it is unset: `--set {}=0` sets it, and `--default 0` sets all",
                        self.term(wanted).text()
                    )
                }
                _ => ", but it is not: --set puts it there".to_owned(),
            };
            let is_taken_apart = rule.rule.metas[map.number()].stands_for.is_some();
            let map = value(map).filter(|_| is_taken_apart).map_or_else(|| rule.pattern(map), |map| self.term(map));
            return self.term(wanted).say(" to be in ").and(map).say(why);
        }
        let stated = rule.condition(condition).say(", but ");
        let is_natural = matches!(
            condition,
            Condition::Matches { value: Expression::Calculate(crate::term::Arithmetic::Subtract, _), .. }
        );
        stated.and(self.facts(rule, refusal, condition)).say(if is_natural {
            ", and no natural number is below zero"
        } else {
            ""
        })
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

/// How many of a pattern's forms a term has, less those that it lacks.
fn likeness(rule: &Rule, pattern: &Term, term: &Term) -> isize {
    match pattern.con() {
        Con::META | Con::PLUG | Con::REPEATED => -isize::from(!HeadTest::of(rule, pattern).passes(term.head())),
        con if con != term.con() => -1,
        _ => {
            2 + pattern
                .kids()
                .iter()
                .zip(term.kids())
                .map(|(own, kid)| deep(|| likeness(rule, own, kid)))
                .sum::<isize>()
        }
    }
}

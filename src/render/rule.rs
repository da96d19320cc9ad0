//! Draws a rule as the notes do, from the very patterns that the engine matches.

use super::layout::flat;
use super::text::widest;
use super::{Filling, Line, Writer};
use crate::definition::{Claim, Condition, Expression, Judgment, Language, Premise, Rule, RuleSet, Side, Style};
use crate::syntax::{Mark, Parentheses, Role};
use crate::term::{Con, Term};

const PREMISE_GAP: usize = 4;
/// How many instances of a repeated premise are filled in.
const MAX_REPEATED: usize = 3;

/// A judgment's symbol, or `─α→` with its label.
pub fn arrow(judgment: &Judgment, label: impl FnOnce() -> Line) -> Line {
    match judgment.label {
        Some(_) => Line::new("─", Role::Symbol).and(label()).then("→", Role::Symbol),
        None => Line::new(&judgment.symbol, Role::Symbol),
    }
}

#[derive(Clone, Copy)]
pub struct RuleWriter<'a> {
    language: &'a Language,
    rules: &'a RuleSet,
    pub rule: &'a Rule,
    /// Whether `ρ ⊢`, and the conditions that a name is not in ρ, are left out.
    hides_environment: bool,
    /// Present where the rule is written with terms in the place of its metavariables.
    filling: Option<&'a Filling<'a>>,
    /// Which item a repeated premise is written for.
    item: Option<usize>,
}

impl<'a> RuleWriter<'a> {
    pub fn new(language: &'a Language, rules: &'a RuleSet, rule: &'a Rule) -> Self {
        RuleWriter { language, rules, rule, hides_environment: false, filling: None, item: None }
    }

    /// Without the environment if the writer hides it, unless this rule looks into it or adds to it.
    pub fn beside(writer: &Writer<'a>, rules: &'a RuleSet, rule: &'a Rule) -> Self {
        let hides_environment = writer.hides_environment && rules.style != Style::Types && !rule.uses_environment();
        RuleWriter { hides_environment, ..RuleWriter::new(writer.language, rules, rule) }
    }

    /// The rule filled in, with as much of each term as fits on `height` lines. Only to fit on `most` are terms left out.
    pub fn draw_filled(&self, filling: &'a Filling<'a>, width: usize, height: usize, most: usize) -> Vec<Line> {
        let filled = RuleWriter { filling: Some(filling), ..*self };
        loop {
            let lines = filled.draw(width);
            let budget = filling.budget.get();
            if lines.len() <= height.min(most) || budget == 1 && lines.len() <= most || budget == 0 {
                return lines;
            }
            filling.budget.set(budget * 3 / 5);
        }
    }

    pub fn name(&self) -> Line {
        self.filling.map_or_else(|| Line::new(&self.rule.name, Role::RuleName), |_| Line::faint("filled in"))
    }

    pub fn pattern(&self, pattern: &Term) -> Line {
        if let Some(filling) = self.filling {
            return filling.writer.filled_pattern(&filling.fill(pattern, self.item), &self.rule.metas);
        }
        let operator = self.rule.operator.as_ref().map(|(keyword, word)| (*keyword, word.as_str()));
        let printer = super::text::printer(&self.language.notation, Parentheses::Clear);
        flat(&printer.for_rule(&self.rule.metas, operator).print(pattern))
    }

    pub fn meta(&self, slot: usize) -> Line {
        self.pattern(&Term::marker(Con::META, slot))
    }

    /// A term with the components of the state that the rule mentions.
    fn configuration(&self, side: Option<&Side>, term: &Term, state: &Term) -> Line {
        let is_shown = |part: &&Term| {
            let meta = self.rule.metas.get(part.number()).filter(|_| part.con() == Con::META);
            meta.is_none_or(|meta| !meta.is_hidden || meta.stands_for.is_some())
        };
        let whole = side.and_then(|side| side.of(self.language.signature(), term, state));
        if let Some(whole) =
            whole.filter(|whole| whole.kids().iter().all(|part| is_shown(&part) && part.con() != Con::DONE))
        {
            return self.pattern(&whole);
        }
        // A part that the left of a judgment has and its right has not is handed back unseen.
        let is_written = |index: usize| {
            !self.language.state[index].is_part || side.is_some_and(|side| side.parts.contains(&Some(index)))
        };
        let parts = state.kids().iter().enumerate().filter(|(index, _)| is_written(*index)).map(|(_, part)| part);
        Line::joined(
            [term]
                .into_iter()
                .filter(|term| term.con() != Con::DONE)
                .chain(parts.filter(is_shown))
                .map(|part| self.pattern(part)),
            &Line::plain(", "),
        )
    }

    /// What stands before the judgment's symbol, and the symbol with what follows it.
    fn sides(&self, claim: &Claim) -> (Line, Line) {
        self.filling.inspect(|filling| filling.keeps_calls.set(!std::ptr::eq(claim, &self.rule.conclusion)));
        let sides = self.written_sides(claim);
        self.filling.inspect(|filling| filling.keeps_calls.set(true));
        sides
    }

    fn written_sides(&self, claim: &Claim) -> (Line, Line) {
        let Claim { goal, answer } = claim;
        let judgment = &self.rules.judgments[goal.judgment.0];
        // Filled in, the subject of a step is the redex, and is marked as that is in the term.
        let is_redex =
            self.filling.is_some() && std::ptr::eq(claim, &self.rule.conclusion) && self.rules.is_step(goal.judgment);
        let hole: &[usize] = if goal.subject.con() == Con::PLUG { &[1] } else { &[] };
        let subject = match is_redex && self.rules.parts(self.language).next().is_none() {
            true => Mark::Redex.at(&goal.subject, hole, self.language.signature()),
            false => goal.subject.clone(),
        };
        if judgment.is_term {
            return (self.pattern(&answer.result), Line::default());
        } else if let Some(whole) = judgment.filled(self.language.signature(), &goal.subject, &answer.result) {
            return (self.pattern(&whole), Line::default());
        }
        let context = judgment
            .context
            .as_ref()
            .filter(|_| !self.language.notation.has_definitions() && !self.hides_environment)
            .map(|_| self.pattern(&goal.context).then(" ⊢ ", Role::Symbol))
            .unwrap_or_default();
        let result = arrow(judgment, || self.pattern(&answer.label)).say(" ").and(self.configuration(
            judgment.sides[1].as_ref(),
            &answer.result,
            &answer.state,
        ));
        (context.and(self.configuration(judgment.sides[0].as_ref(), &subject, &goal.state)), result)
    }

    pub fn claim(&self, claim: &Claim) -> Line {
        let (left, right) = self.sides(claim);
        if right.spans.is_empty() { left } else { left.say(" ").and(right) }
    }

    fn expression(&self, expression: &Expression, least: usize) -> Line {
        match (expression, expression.binary()) {
            (Expression::Term(term), _) => self.pattern(term),
            (Expression::Lookup { map, key }, _) => self.pattern(map).say("(").and(self.pattern(key)).say(")"),
            (Expression::Call(callee, arguments), _) => {
                let arguments =
                    Line::joined(arguments.iter().map(|argument| self.pattern(argument)), &Line::plain(", "));
                Line::plain(callee.function.name).say("(").and(arguments).say(")")
            }
            (Expression::Operation(operation, operands), _) => {
                self.pattern(&operation.on(self.language.signature(), operands.clone()))
            }
            (Expression::Length(list), _) => Line::plain("|").and(self.pattern(list)).say("|"),
            (Expression::Override { base, key, top }, _) => {
                self.pattern(base).say(" with every ").and(self.pattern(key)).say(" from ").and(self.pattern(top))
            }
            (Expression::Not(inner), _) => Line::plain("not ").and(self.expression(inner, usize::MAX)),
            (Expression::Instance(inner), _) => Line::plain("inst ").and(self.expression(inner, usize::MAX)),
            (_, Some((symbol, level, [a, b]))) => {
                let line = self.expression(a, level).say(format!(" {symbol} ")).and(self.expression(b, level + 1));
                if level < least { Line::plain("(").and(line).say(")") } else { line }
            }
            (_, None) => Line::default(),
        }
    }

    pub fn condition(&self, condition: &Condition) -> Line {
        match condition {
            Condition::Holds(expression) => self.expression(expression, 0),
            Condition::Subset { sides: [small, large], wanted } => {
                self.pattern(small).say(if *wanted { " ⊆ " } else { " ⊈ " }).and(self.pattern(large))
            }
            Condition::New { name, .. } | Condition::Renamed(name) => self.pattern(name).say(" is fresh"),
            Condition::Rename { renamed, .. } => self.pattern(&renamed[0]).say(" is renamed"),
            Condition::Matches { pattern, value, pattern_first } => {
                let is_comparison = matches!(value, Expression::Compare(..));
                let mut sides =
                    [self.pattern(pattern), self.expression(value, if is_comparison { usize::MAX } else { 0 })];
                sides.rotate_left(usize::from(!pattern_first));
                Line::joined(sides, &Line::plain(" = "))
            }
            Condition::Member { key, map, wanted: true } => self.pattern(key).say(" ∈ ").and(self.pattern(map)),
            Condition::Member { key, map, .. } | Condition::Fresh { key, map } => {
                self.pattern(key).say(" ∉ ").and(self.pattern(map))
            }
            Condition::Among { item, list, wanted } => {
                self.expression(item, 0).say(if *wanted { " ∈ " } else { " ∉ " }).and(self.expression(list, 0))
            }
            Condition::Free { name, term, wanted } => {
                self.pattern(name).say(if *wanted { " ∈ " } else { " ∉ " }).and(self.expression(term, 0))
            }
            Condition::Unlike { term, form } => self.pattern(term).say(" is not ").and(self.pattern(&form.pattern)),
            Condition::Each { pattern, list } => self.pattern(pattern).say(" ∈ ").and(self.expression(list, 0)),
            Condition::Generalises { scheme, of, provided } => {
                let proviso = provided
                    .as_ref()
                    .map(|(term, _, class)| Line::plain(" if ").and(self.pattern(term)).say(format!(" is {class}")));
                self.pattern(scheme).say(" = gen ").and(self.pattern(of)).and(proviso.unwrap_or_default())
            }
        }
    }

    pub fn premises(&self) -> Vec<Line> {
        let lines = |Premise { claim, is_repeated, .. }: &Premise| {
            let count = self.filling.filter(|_| *is_repeated).and_then(|own| own.count([&claim.goal.subject]));
            let Some(count) = count else {
                return vec![self.claim(claim).then(if *is_repeated { " …" } else { "" }, Role::Faint)];
            };
            let items = (0..count.min(MAX_REPEATED)).map(|item| RuleWriter { item: Some(item), ..*self }.claim(claim));
            items.chain((count > MAX_REPEATED).then(|| Line::faint("…"))).collect()
        };
        let mut lines: Vec<Line> = self.rule.written_premises().flat_map(lines).collect();
        if self.rules.proves() {
            lines.reverse();
        }
        lines
    }

    pub fn conditions(&self) -> Vec<Line> {
        let is_hidden = |own: &&Condition| self.hides_environment && self.rule.says_is_unbound(own);
        let written = self.rule.conditions[..self.rule.written_conditions].iter();
        written.filter(|own| !is_hidden(own)).map(|condition| self.condition(condition)).collect()
    }

    /// The premises and conditions, as many to a line as fit; and the conclusion, on as few lines as it can be.
    pub fn above_and_below(&self, width: usize) -> (Vec<Line>, Vec<Line>) {
        let above = Line::flowed(self.premises().into_iter().chain(self.conditions()), PREMISE_GAP, width);
        let (left, right) = self.sides(&self.rule.conclusion);
        let below = match left.width() + 1 + right.width() <= width {
            true => vec![self.claim(&self.rule.conclusion)],
            false if right.spans.is_empty() => left.wrapped(width, 4),
            false => [left.wrapped(width, 4), right.indented(2).wrapped(width, 4)].concat(),
        };
        (above, below)
    }

    pub fn draw(&self, width: usize) -> Vec<Line> {
        let (above, below) = self.above_and_below(width);
        let full = widest(&above).max(widest(&below));
        let bar = full.min(width.saturating_sub(self.name().width() + 1));
        let indentation = (full - widest(&below)) / 2;
        let above = above.into_iter().map(|line| line.centred(full));
        let bar = Line::new("─".repeat(bar), if self.filling.is_some() { Role::Faint } else { Role::Symbol })
            .say(" ")
            .and(self.name());
        above.chain([bar]).chain(below.into_iter().map(|line| line.indented(indentation))).collect()
    }
}

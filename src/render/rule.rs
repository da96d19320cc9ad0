//! Draws a rule as the notes do, from the very patterns that the engine matches.

use super::layout::flat;
use super::text::widest;
use super::{Line, Writer};
use crate::definition::{Claim, Condition, Expression, Judgment, Language, Rule, RuleSet, Side, metavariables};
use crate::matching::Bindings;
use crate::syntax::{Parentheses, Piece, Printed, Role, subscripted};
use crate::term::{Con, Term};

const PREMISE_GAP: usize = 4;

/// A judgment's symbol, or `─α→` with its label.
pub fn arrow(judgment: &Judgment, label: impl FnOnce() -> Line) -> Line {
    match judgment.label {
        Some(_) => Line::new("─", Role::Symbol).and(label()).then("→", Role::Symbol),
        None => Line::new(&judgment.symbol, Role::Symbol),
    }
}

pub struct RuleWriter<'a> {
    language: &'a Language,
    rules: &'a RuleSet,
    pub rule: &'a Rule,
}

impl<'a> RuleWriter<'a> {
    pub fn new(language: &'a Language, rules: &'a RuleSet, rule: &'a Rule) -> Self {
        RuleWriter { language, rules, rule }
    }

    pub fn name(&self) -> Line {
        Line::new(&self.rule.name, Role::RuleName)
    }

    pub fn pattern(&self, pattern: &Term) -> Line {
        let operator = self.rule.operator.as_ref().map(|(keyword, word)| (*keyword, word.as_str()));
        let printed = super::text::printer(&self.language.notation, Parentheses::Clear)
            .for_rule(&self.rule.metas, operator)
            .print(pattern);
        let mut shown = Printed::default();
        for (piece, place) in printed.placed() {
            match *piece {
                Piece::Text(_, role @ Role::Meta(_)) => shown.word(&subscripted(&printed.text[place]), role),
                Piece::Text(_, role) => shown.word(&printed.text[place], role),
                other => shown.push(other),
            }
        }
        flat(&shown)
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
        let Claim { goal, answer } = claim;
        let judgment = &self.rules.judgments[goal.judgment.0];
        if judgment.is_term {
            return (self.pattern(&answer.result), Line::default());
        } else if let Some(whole) = judgment.filled(self.language.signature(), &goal.subject, &answer.result) {
            return (self.pattern(&whole), Line::default());
        }
        let context = judgment
            .context
            .as_ref()
            .filter(|_| !self.language.notation.has_definitions())
            .map(|_| self.pattern(&goal.context).then(" ⊢ ", Role::Symbol))
            .unwrap_or_default();
        let result = arrow(judgment, || self.pattern(&answer.label)).say(" ").and(self.configuration(
            judgment.sides[1].as_ref(),
            &answer.result,
            &answer.state,
        ));
        (context.and(self.configuration(judgment.sides[0].as_ref(), &goal.subject, &goal.state)), result)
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
        let line = |premise: &crate::definition::Premise| {
            self.claim(&premise.claim).then(if premise.is_repeated { " …" } else { "" }, Role::Faint)
        };
        let mut lines: Vec<Line> = self.rule.written_premises().map(line).collect();
        if self.rules.proves() {
            lines.reverse();
        }
        lines
    }

    pub fn conditions(&self) -> Vec<Line> {
        self.rule.conditions[..self.rule.written_conditions].iter().map(|condition| self.condition(condition)).collect()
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
        let bar = Line::new("─".repeat(bar), Role::Symbol).say(" ").and(self.name());
        above.chain([bar]).chain(below.into_iter().map(|line| line.indented(indentation))).collect()
    }

    /// Each metavariable that the rule shows, with what it stands for in at most `width` columns.
    pub fn matched(&self, bindings: &Bindings, writer: &Writer, width: usize) -> Vec<Line> {
        let premises = self.rule.written_premises().map(|premise| &premise.claim);
        let mut slots: Vec<usize> = Vec::new();
        for slot in [&self.rule.conclusion].into_iter().chain(premises).flat_map(Claim::terms).flat_map(metavariables) {
            // The environment has a pane of its own.
            let is_context = metavariables(&self.rule.conclusion.goal.context).any(|own| own == slot);
            let meta = &self.rule.metas[slot];
            if !slots.contains(&slot) && (!meta.is_hidden || meta.stands_for.is_some()) && !is_context {
                slots.push(slot);
            }
        }
        let line = |slot: usize| {
            let value = bindings.get(slot).filter(|value| value.con() != Con::OMITTED)?;
            let name = self.meta(slot).then(" = ", Role::Faint);
            let room = width.saturating_sub(name.width());
            Some(name.and(match value.con() {
                Con::FRONT | Con::BACK => writer.queue(value, room),
                Con::SEQUENCE if value.kids().is_empty() => return None,
                _ => writer.line(value, room),
            }))
        };
        let operator = self.rule.operator.as_ref().map(|(keyword, word)| {
            Line::new(word, Role::Meta(self.rule.metas.len()))
                .then(" = ", Role::Faint)
                .say(&*self.language.notation[*keyword].text)
        });
        slots.into_iter().filter_map(line).chain(operator).collect()
    }
}

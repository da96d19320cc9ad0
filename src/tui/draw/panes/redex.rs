//! The Redex pane: the redex and what it becomes, the substitution it makes, and the context around it.

use super::content::{Content, Room, spaced};
use crate::debugger::{Chain, Parts, Rest};
use crate::definition::{Answer, RuleId};
use crate::engine::Derivation;
use crate::render::{Line, Replacement, chain, renaming};
use crate::syntax::{Mark, Role, SortKind};
use crate::term::{Con, Name, Substitution, Term};
use crate::tui::state::Scene;
use std::rc::Rc;

pub fn content(scene: &Scene, room: Room) -> Content {
    if let Some((steps @ [_, _, ..], chosen)) = scene.session.choices() {
        return choices(scene, steps, chosen, room);
    }
    let Some(redex) = scene.spine.last() else { return Content::default() };
    if let Some(chain) = Chain::at(&scene.session.program, redex) {
        let parts = vec![
            contraction(scene, redex, room.width, room.height.saturating_sub(2)),
            links(scene, &chain, room.width),
        ];
        return Content::new("Redex", if room.height > 5 { spaced(parts, room.height) } else { parts.concat() });
    }
    let replacement = Replacement::of(redex, &scene.session.program.semantics);
    let has_context = !scene.place.is_empty() || scene.session.view.hidden > 0;
    let extras = usize::from(has_context) + replacement.as_ref().map_or(0, |replacement| 1 + replacement.renamed.len());
    let lines = room.most_lines().min(60).saturating_sub(extras).max(1);
    let each = if replacement.is_some() { (lines + 1) / 3 } else { 0 };
    let mut parts = vec![contraction(scene, redex, room.width, lines - each.saturating_sub(1))];
    parts.extend(replacement.map(|replacement| substitution(scene, &replacement, room.width, each.max(1))));
    if has_context {
        let (view, signature) = (&scene.session.view, scene.session.program.language().signature());
        let context = signature.replace(&view.term, &scene.place, Term::default());
        let rules = &scene.session.program.semantics.rules;
        let letter = scene.spine.iter().find_map(|step| rules[step.rule].context_letter());
        let label = Line::faint(letter.map_or("in  ".to_owned(), |letter| format!("{letter} = ")));
        let line =
            scene.writer.line_around(&context, &scene.place, view.hidden > 0, room.width.saturating_sub(label.width()));
        parts.push(vec![label.and(line)]);
    }
    Content::new("Redex", if room.height > 5 { spaced(parts, room.height) } else { parts.concat() })
}

/// The links that are undefined at this state, and the first that is not.
fn links(scene: &Scene, Chain { rounds, rest }: &Chain, width: usize) -> Vec<Line> {
    let link = |nth: u64| {
        let raised = |digit: char| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit.to_digit(10)? as usize);
        Line::plain(format!("F{}⊥ σ", nth.to_string().chars().filter_map(raised).collect::<String>()))
    };
    let equals = Line::new(" = ", Role::Symbol);
    let all_fit = (*rounds as usize + 2) * (link(*rounds).width() + equals.width()) <= width;
    let mut undefined: Vec<Line> = if all_fit || *rounds < 3 {
        (0..=*rounds).map(link).collect()
    } else {
        vec![link(0), Line::faint("…"), link(*rounds)]
    };
    undefined.push(Line::new("⊥", Role::Bad));
    let last = match rest {
        Rest::Defined(state) => {
            let head = link(rounds + 1).and(equals.clone());
            let store = state.kids().iter().find(|part| part.map().is_some()).unwrap_or(state);
            let store = scene.writer.line(store, width.saturating_sub(head.width()));
            head.and(store)
        }
        Rest::Undefined => Line::plain("so is every later link: fix F σ = ⊥"),
        Rest::Unknown => Line::faint("the later links are too far ahead to show"),
    };
    vec![Line::joined(undefined, &equals), last]
}

/// What a redex becomes. A final state is shown by what the step changes in it, as `σ[x ↦ 1]` or `ω·1`.
fn contractum(scene: &Scene, redex: &Derivation) -> Term {
    let (language, Answer { result, state, .. }) = (scene.session.program.language(), &redex.answer);
    let (notation, signature) = (&language.notation, language.signature());
    let letter = |index: usize| {
        let stem = notation.stems.iter().find(|stem| stem.sort == language.state[index].sort);
        signature.label(Name::new(stem.map_or("", |stem| &stem.text)))
    };
    if result.con() != Con::DONE || state.kids().is_empty() {
        return result.clone();
    }
    let change = |(index, (before, after)): (usize, (&Term, &Term))| match notation[language.state[index].sort].kind {
        _ if before.is_identical(after) => None,
        SortKind::Map { .. } => {
            let key = after.map()?.written_since(before.map()?).next()?;
            Some(signature.node(Con::UPDATE, [letter(index), key.clone(), after.map()?.get(key)?.clone()]))
        }
        SortKind::Output(_) => Some(signature.node(Con::BACK, [letter(index), after.kids().get(1)?.clone()])),
        SortKind::Stack(_) => Some(after.clone()),
        _ => None,
    };
    redex.goal.state.kids().iter().zip(state.kids()).enumerate().find_map(change).unwrap_or_else(|| letter(0))
}

fn arrow(scene: &Scene) -> Line {
    Line::new(format!("  {}  ", scene.session.program.semantics.rules.main().symbol), Role::Symbol)
}

/// On one line where both sides fit it whole, or where there is no other.
fn contraction(scene: &Scene, redex: &Derivation, width: usize, height: usize) -> Vec<Line> {
    let (language, rules, arrow) =
        (scene.session.program.language(), &scene.session.program.semantics.rules, arrow(scene));
    // A part that is only consulted, as a class table is, would crowd out the redex.
    let changes_a_part = rules.parts(language).next().is_some() && redex.goal.state != redex.answer.state;
    let shows_parts = changes_a_part || Parts::of(&scene.session.program).is_some();
    let whole = |term: &Term, state: &Term| match shows_parts {
        true => rules.configuration(language, redex.goal.judgment, term, state),
        false => term.clone(),
    };
    let before = &whole(&redex.goal.subject.clone().folded(None), &redex.goal.state);
    let after = &whole(&contractum(scene, redex), &redex.answer.state);
    let room = width.saturating_sub(arrow.width());
    let [left, right] = [before, after].map(|term| scene.writer.line(term, 2 * width).width());
    if left + right <= room || height < 2 {
        let left = scene.writer.line(before, room.saturating_sub(right).max(room / 2));
        let right = scene.writer.line(after, room.saturating_sub(left.width()));
        return vec![left.and(arrow).and(right)];
    }
    let upper = scene.writer.block(before, &[], false, width, height / 2);
    let arrow = arrow.split(2).1;
    let lower = scene.writer.block(
        after,
        &[],
        false,
        width.saturating_sub(arrow.width()),
        height.saturating_sub(upper.len()).max(1),
    );
    [upper, arrow.hanging(lower)].concat()
}

/// `put 4 for x in` the body, in which each `x` that goes is marked; and what is renamed to avoid capture.
fn substitution(scene: &Scene, replacement: &Replacement, width: usize, height: usize) -> Vec<Line> {
    let signature = scene.session.program.language().signature();
    let (mut head, mut body) = (Line::default(), replacement.body.clone());
    for (name, value) in replacement.pairs.iter().rev() {
        let variable = Mark::Replaced.around(signature.variable(*name), signature);
        body = Substitution::new(signature, *name, variable.clone()).apply(body);
        let spare = width.saturating_sub(scene.writer.line(&replacement.body, width).width() + 20);
        let value = scene.writer.line(value, spare.max(width / 4) / replacement.pairs.len());
        head = value
            .then(" for ", Role::Faint)
            .and(scene.writer.line(&variable, width / 4))
            .then(if head.spans.is_empty() { "" } else { ", " }, Role::Faint)
            .and(head);
    }
    let head = Line::faint("put ").and(head).then(" in  ", Role::Faint);
    let body = scene.writer.block(&body, &[], false, width.saturating_sub(head.width()), height);
    head.hanging(body).into_iter().chain(replacement.renamed.iter().map(renaming)).collect()
}

fn choices(scene: &Scene, steps: &[Rc<Derivation>], chosen: usize, room: Room) -> Content {
    let semantics = &scene.session.program.semantics;
    let line = |(index, step): (usize, &Rc<Derivation>)| {
        // Only the lines that can be in sight are worth writing.
        let Some(redex) = step.spine(semantics).0.pop().filter(|_| index.abs_diff(chosen) < room.height) else {
            return Line::default();
        };
        // Where the rule at the redex does not tell two choices apart, the rules above it do.
        let name = |rule: RuleId| Line::new(&semantics.rules[rule].name, Role::RuleName);
        let mut near = steps.iter().skip(index.saturating_sub(room.height)).take(2 * room.height);
        let has_twin = near.any(|other| !Rc::ptr_eq(other, step) && other.redex_rule(&semantics.rules) == redex.rule);
        let names = step.rules(&semantics.rules).into_iter().map(name);
        let name = if has_twin { chain(names.collect(), room.width / 2) } else { name(redex.rule) }.indented(3);
        let pointer = if index == chosen { Line::new("▸ ", Role::Key) } else { Line::blank(2) };
        let step = contraction(scene, redex, room.width.saturating_sub(name.width() + 2), 1).swap_remove(0);
        pointer.and(if index == chosen { step.marked(Mark::Selected) } else { step }).and(name)
    };
    let title = Line::new("Redex", Role::Heading).then(format!("  {} choices: ↑ ↓", steps.len()), Role::Faint);
    Content { title, lines: steps.iter().enumerate().map(line).collect(), anchor: chosen }
}

//! The Redex pane: the redex and what it becomes, the substitution it makes, and the context around it.

use super::content::{Content, Room, spaced};
use crate::debugger::{Chain, Parts, Rest};
use crate::definition::{Answer, RuleId};
use crate::engine::Derivation;
use crate::render::{Line, Replacement, chain, renaming, renamings};
use crate::syntax::{Mark, Role, SortKind};
use crate::term::{Con, Name, Substitution, Term};
use crate::tui::state::Scene;
use std::rc::Rc;

/// The width of the labels at the left.
const LABELS: usize = "substitute  ".len();
/// In a pane narrower than this they are cut short.
const NARROW: usize = 48;

pub fn content(scene: &Scene, room: Room) -> Content {
    if let Some((steps @ [_, _, ..], chosen)) = scene.session.choices() {
        return choices(scene, steps, chosen, room);
    }
    let Some(redex) = scene.spine.last() else { return Content::default() };
    let (program, is_narrow) = (&scene.session.program, room.width < NARROW);
    let column = if is_narrow { "becomes ".len() } else { LABELS };
    let width = room.width.saturating_sub(column).max(1);
    let row = |label: &str, lines: Vec<Line>| Line::faint(label).padded(column).hanging(lines);
    let (replacement, [before, after]) = (Replacement::of(redex, &program.semantics), sides(scene, redex));

    let mut others = Vec::new();
    if let Some(replacement) = &replacement {
        others
            .extend(row(if is_narrow { "puts" } else { "substitute" }, vec![substitution(scene, replacement, width)]));
    }
    let renamed: Vec<Line> = renamings(redex, &program.semantics).iter().map(renaming).collect();
    others.extend(row("renames", renamed));
    match Chain::at(program, redex) {
        Some(chain) => others.extend(row("chain", links(scene, &chain, width))),
        None => others.extend(row("context", context(scene, width).into_iter().collect())),
    }

    let after = replacement
        .filter(|_| after.is_identical(&redex.answer.result))
        .map_or(after, |own| with_values_marked(scene, own));
    let height = room.most_lines().min(60).saturating_sub(others.len()).max(2);
    let before = scene.writer.block(&before, &[], false, width, height / 2);
    let after = scene.writer.block(&after, &[], false, width, height.saturating_sub(before.len()).max(1));
    Content::new("Redex", spaced(vec![[row("redex", before), row("becomes", after), others].concat()], room.height))
}

/// The term with a hole for the redex, unless that is all of it.
fn context(scene: &Scene, width: usize) -> Option<Line> {
    let (view, program) = (&scene.session.view, &scene.session.program);
    let rules = &program.semantics.rules;
    if scene.place.is_empty() && view.hidden == 0 || rules.preamble.compiles() {
        return None;
    }
    let context = program.language().signature().replace(&view.term, &scene.place, Term::default());
    let letter = scene.spine.iter().find_map(|step| rules[step.rule].context_letter());
    let head = letter.map(|letter| Line::new(letter, Role::Meta(0)).say(" = ")).unwrap_or_default();
    let room = width.saturating_sub(head.width());
    Some(head.and(scene.writer.line_around(&context, &scene.place, view.hidden > 0, room)))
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
        Mark::Letter.around(signature.label(Name::new(stem.map_or("", |stem| &stem.text))), signature)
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

/// The redex and what it becomes, each with the other parts of the configuration if the step changes them.
fn sides(scene: &Scene, redex: &Derivation) -> [Term; 2] {
    let (language, rules) = (scene.session.program.language(), &scene.session.program.semantics.rules);
    // A part that is only consulted, as a class table is, would crowd out the redex.
    let changes_a_part = rules.parts(language).next().is_some() && redex.goal.state != redex.answer.state;
    let shows_parts = changes_a_part || Parts::of(&scene.session.program).is_some();
    let whole = |term: Term, state: &Term| match shows_parts {
        true => rules.configuration(language, redex.goal.judgment, &term, state),
        false => term,
    };
    [
        whole(redex.goal.subject.clone().folded(None), &redex.goal.state),
        whole(contractum(scene, redex), &redex.answer.state),
    ]
}

/// The step on one line.
fn contraction(scene: &Scene, redex: &Derivation, width: usize) -> Line {
    let ([before, after], arrow) = (sides(scene, redex), arrow(scene));
    let room = width.saturating_sub(arrow.width());
    let left =
        scene.writer.line(&before, room.saturating_sub(scene.writer.line(&after, 2 * width).width()).max(room / 2));
    let right = scene.writer.line(&after, room.saturating_sub(left.width()));
    left.and(arrow).and(right)
}

/// `4 for x`, with each value marked as it is where it has been put.
fn substitution(scene: &Scene, Replacement { pairs, body }: &Replacement, width: usize) -> Line {
    let signature = scene.session.program.language().signature();
    let pair = |(name, value): &(Name, Term)| {
        let variable = Line::faint(" for ").and(scene.writer.line(&signature.variable(*name), width / 4));
        let variable = variable.then(if body.has_free(*name) { "" } else { ", which is not used" }, Role::Faint);
        let room = (width / pairs.len()).saturating_sub(variable.width() + 2).max(8);
        scene.writer.line(value, room).marked(Mark::Replaced).and(variable)
    };
    Line::joined(pairs.iter().map(pair), &Line::faint("; "))
}

fn with_values_marked(scene: &Scene, Replacement { pairs, body }: Replacement) -> Term {
    let notation = &scene.session.program.language().notation;
    notation.signature.simultaneously(pairs, body, |name, value, body| {
        let value = Mark::Replaced.around(notation.bound_to(name, value), &notation.signature);
        Substitution::new(&notation.signature, name, value).apply(body)
    })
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
        let step = contraction(scene, redex, room.width.saturating_sub(name.width() + 2));
        pointer.and(if index == chosen { step.marked(Mark::Selected) } else { step }).and(name)
    };
    let title = Line::new("Redex", Role::Heading).and(scene.choices(steps.len()));
    Content { title, lines: steps.iter().enumerate().map(line).collect(), anchor: chosen }
}

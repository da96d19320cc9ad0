//! The lines around the panes: header, footer, the prompt's advice, and the line that says where two semantics part.

use super::views;
use crate::debugger::{Agreement, Ended, Lockstep, Session};
use crate::engine::{Ahead, End, MAX_CHOICES, Verdict};
use crate::languages::{self, Verifier};
use crate::render::{Line, Writer, grouped, outcome_word, validity_word};
use crate::syntax::{Role, Source};
use crate::term::Con;
use crate::tui::keys::Action;
use crate::tui::state::{App, Deck, Needs, Player, Question, View};

const GAP: usize = 3;

/// `left` and `right` at the two ends of a line. Where they do not fit, parts go in the order of their ranks.
fn spread(mut left: Vec<(u8, Line)>, mut right: Vec<(u8, Line)>, width: usize) -> Line {
    let join = |parts: &[(u8, Line)]| {
        Line::joined(parts.iter().map(|(_, line)| line.clone()).filter(|line| line.width() > 0), &Line::blank(GAP))
    };
    while join(&left).width() + join(&right).width() + GAP > width
        && let Some(least) = left.iter().chain(&right).map(|(rank, _)| *rank).min().filter(|rank| *rank < u8::MAX)
    {
        left.retain(|(rank, _)| *rank > least);
        right.retain(|(rank, _)| *rank > least);
    }
    let right = join(&right);
    let room = width.saturating_sub(right.width());
    join(&left).clipped(room.saturating_sub(1)).padded(room).and(right)
}

/// `step 8`, and at the end of a run its one word.
pub fn position(session: &Session, verifier: Option<&dyn Verifier>) -> Line {
    let step = Line::new(format!("step {}", grouped(session.step)), Role::Heading);
    let word = match session.end() {
        _ if session.awaits_input() => Line::new("reading", Role::Heading),
        Some(End::Value) if session.program.semantics.rules.proves() => {
            verifier.and_then(Verifier::validity).map_or(Line::faint("deciding"), validity_word)
        }
        Some(End::Value) => Line::new("value", Role::Good),
        Some(End::Loop { since }) => Line::new(format!("loop to step {}", grouped(*since)), Role::Bad),
        Some(end) => Line::new(outcome_word(end), Role::Bad),
        None => return step,
    };
    step.and(word.indented(GAP))
}

/// The type of the present term, in a language that has types.
pub fn type_of(session: &Session, width: usize) -> Line {
    match session.current_type() {
        _ if session.program.typing_rules().is_none() => Line::default(),
        Some(Verdict::Typed(found)) => {
            Line::new("⊢ ", Role::Symbol).and(Writer::new(session.program.language()).line(found, width))
        }
        Some(Verdict::IllTyped(_)) => Line::new("ill-typed", Role::Bad),
        Some(Verdict::Undecided) => Line::faint("⊢ ?"),
        None => Line::faint("⊢ …"),
    }
}

/// `slide 3/12`, and which of its programs if it has several.
fn slide_number(deck: &Deck) -> Line {
    let slide = Line::new(format!("slide {}/{}", deck.place.slide + 1, deck.lecture.slides.len()), Role::Heading);
    match deck.exhibits.len() {
        0 | 1 => slide,
        all => slide.say(format!(", program {}/{all}", deck.place.exhibit + 1)),
    }
}

fn file_name(source: &Source) -> &str {
    source.name.rsplit(['/', '\\']).next().unwrap_or_default()
}

pub fn header(app: &App, width: usize) -> Line {
    if let Some(View::Samples(_)) = app.view {
        return Line::new("semdbg", Role::Heading).and(Line::faint(env!("CARGO_PKG_DESCRIPTION")).indented(GAP));
    } else if let Some(deck) = app.deck.as_ref().filter(|deck| !deck.has_run()) {
        let name = Line::faint(file_name(&deck.lecture.source));
        return spread(vec![(u8::MAX, slide_number(deck)), (0, name)], Vec::new(), width);
    }
    let (session, program) = (app.session(), &app.session().program);
    let name = file_name(&program.source);
    let which =
        if app.programs.len() > 1 { format!(" {}/{}", app.index + 1, app.programs.len()) } else { String::new() };
    let names: Vec<&str> =
        app.runs.sessions.iter().map(|session| session.program.semantics.rules.name.as_str()).collect();
    let title = format!("{} · {}", program.language().title, names.join(" against "));
    // A long type is cut before the semantics has to go.
    let room = width.saturating_sub(name.len() + title.len() + 30).clamp(width / 6, width / 3);
    let typed = type_of(session, room);
    let position = if names.len() > 1 {
        Line::new(format!("step {}", grouped(app.runs.step())), Role::Heading)
    } else {
        position(session, app.proving.verifier())
    };
    let name = match &app.deck {
        Some(deck) => vec![(u8::MAX, slide_number(deck)), (0, Line::faint(name).say(which))],
        None => vec![(u8::MAX, Line::new(name, Role::Heading).then(which, Role::Faint))],
    };
    let rest = vec![(1, Line::plain(title)), (3, Line::faint(program.dialect.unwrap_or_default()))];
    spread([name, rest].concat(), vec![(2, typed), (u8::MAX, position)], width)
}

/// Where the two semantics first differ, and once both have ended, how.
pub fn banner(runs: &Lockstep, needs: &[Needs], width: usize) -> Line {
    let parted = runs.parting.as_ref().and_then(|parting| parting.step);
    let place = match parted {
        Some(step) if step == runs.step() => Line::new("◆ Here they part.", Role::Bad),
        Some(step) if step < runs.step() => {
            Line::new("◆ ", Role::Bad).say(format!("They parted at step {}.", grouped(step)))
        }
        _ if needs[0].is_tree != needs[1].is_tree => {
            Line::faint("Small steps and big ones: only their results compare.")
        }
        _ if runs.is_paired() => Line::faint("The machine runs the code of each step."),
        _ if runs.parting.is_none() => Line::faint("Their steps are not alike: only their results compare."),
        _ => Line::faint("They agree so far."),
    };
    let [Some(left), Some(right)] = [0, 1].map(|side| runs.sessions[side].end()) else { return place };
    if runs.sessions.iter().any(|session| session.awaits_input()) {
        return place;
    }
    let result = |side: usize, end: &End| match end {
        End::Value => {
            let view = &runs.sessions[side].view;
            let store = view.state.kids().first().filter(|_| view.term.con() == Con::DONE);
            Writer::new(runs.leader().program.language()).line(store.unwrap_or(&view.term), width / 5)
        }
        _ => Line::new(outcome_word(end), Role::Bad),
    };
    let ended = |side: usize, end| {
        let Session { program, view, .. } = &runs.sessions[side];
        Ended { program, end, term: &view.term, state: &view.state }
    };
    let agreement = Agreement::of([ended(0, left), ended(1, right)]);
    let place =
        if parted.is_some() { place.say(" ") } else { Line::default() }.then(agreement.sentence(), Role::Heading);
    match agreement {
        Agreement::Same => place.then(": ", Role::Heading).and(result(0, left)),
        Agreement::Different => {
            place.then(": ", Role::Heading).and(result(0, left)).say(" against ").and(result(1, right))
        }
        _ => place.then(".", Role::Heading),
    }
}

pub fn footer(app: &App, width: usize) -> Line {
    let hint = |(action, words): (Action, &str)| {
        let (key, own) = action.hint();
        let key = match action {
            Action::Down => format!("{} {key}", Action::Up.hint().0),
            Action::Step if matches!(words, "subterm" | "page") => format!("{} {key}", Action::Back.hint().0),
            _ => key,
        };
        Line::new(key, Role::Key).say(" ").say(if words.is_empty() { own } else { words })
    };
    let plain = |actions: &[Action]| actions.iter().map(|action| (*action, "")).collect::<Vec<_>>();
    let (lead, hints) = match (app.runs.progress(), &app.notice, &app.view, &app.quiz) {
        (Some(step), ..) => {
            (Line::new(format!("Running: step {}", grouped(step)), Role::Heading), vec![(Action::Escape, "stop")])
        }
        (_, Some(notice), ..) => return notice.clone(),
        (_, _, None, _) if !app.shows_run() => (Line::default(), app.deck.iter().flat_map(prose_hints).collect()),
        _ if app.count.is_some() => (
            Line::new(app.count.unwrap_or(0).to_string(), Role::Heading),
            vec![(Action::Step, "steps"), (Action::Back, ""), (Action::End, "go to that step")],
        ),
        _ if app.player.due.is_some() => {
            let speed = Line::new(format!("Playing {} a second", Player::SPEEDS[app.player.speed]), Role::Heading);
            (speed, vec![(Action::Play, "pause"), (Action::Faster, ""), (Action::Slower, "")])
        }
        // Every letter is typed, so neither `?` nor `q` is offered.
        (_, _, Some(View::Samples(list)), _) if list.filter.is_some() => {
            let hints = [(Action::Escape, "all samples"), (Action::Down, "move"), (Action::Accept, "open")];
            return Line::joined(hints.map(hint), &Line::blank(GAP));
        }
        (_, _, Some(view), _) => {
            (Line::default(), [vec![(Action::Escape, "")], views::hints(view, app.needs[0].has_calls)].concat())
        }
        (_, _, _, Some(quiz)) if quiz.pointer().is_some() => (
            Line::default(),
            (!quiz.asks_only_the_rule)
                .then_some((Action::Step, "subterm"))
                .into_iter()
                .chain([(Action::Down, "rule"), (Action::Accept, "answer"), (Action::Quiz, "leave")])
                .chain([(Action::NewTerm, "term"), (Action::Derivation, "tree")])
                .chain(app.session().program.typing_rules().map(|_| (Action::Typing, "")))
                .collect(),
        ),
        (_, _, _, Some(_)) => {
            (Line::default(), vec![(Action::Step, "next question"), (Action::Back, ""), (Action::Quiz, "leave")])
        }
        _ if app.compare.is_some() => (
            Line::default(),
            [
                plain(&[Action::Step, Action::Back]),
                vec![(Action::Focus, "move one side"), (Action::Compare, "one semantics"), (Action::End, "")],
            ]
            .concat(),
        ),
        _ => {
            let is_labelled = app.session().program.semantics.rules.is_labelled();
            let named = |action| match action {
                Action::Counterexample if app.proving.left.is_some() => (action, "the proof"),
                Action::End if is_labelled => (action, "run on"),
                Action::End if app.session().program.semantics.rules.proves() => (action, "to the end"),
                Action::Down => (action, "choose"),
                _ => (action, ""),
            };
            (Line::default(), usual_hints(app).into_iter().map(named).collect())
        }
    };
    let hints = with_slide_hints(app, hints);
    let ranked = hints.into_iter().map(hint).zip((0..100).rev()).map(|(line, rank)| (rank, line));
    let always = [(101, hint((Action::Help, ""))), (98, hint((Action::Quit, "")))];
    spread([(u8::MAX, lead)].into_iter().chain(ranked).chain(always).collect(), Vec::new(), width + GAP).split(width).0
}

fn onward(deck: &Deck) -> &'static str {
    if deck.has_next_exhibit() { "next program" } else { "next slide" }
}

fn prose_hints(deck: &Deck) -> Vec<(Action, &'static str)> {
    let (prose, is_open) = (&deck.prose, deck.prose.is_open);
    let hints = [
        (is_open, (Action::Escape, "back to the run")),
        (prose.below > 0, (Action::Step, "page")),
        (prose.below > 0 || prose.first > 0, (Action::Down, "scroll")),
        (!is_open && prose.below == 0 && deck.has_next(), (Action::Step, onward(deck))),
        (!is_open && prose.first == 0 && deck.place != Default::default(), (Action::Back, "")),
        (!is_open, (Action::Edit, "")),
        (!is_open, (Action::Samples, "")),
    ];
    hints.into_iter().filter_map(|(is_of_use, hint)| is_of_use.then_some(hint)).collect()
}

/// Under a slide's run, the footer also says how to go on: by a step, once the run has ended.
fn with_slide_hints(app: &App, mut hints: Vec<(Action, &'static str)>) -> Vec<(Action, &'static str)> {
    let is_busy = app.runs.progress().is_some() || app.count.is_some() || app.player.due.is_some();
    let is_plain = !is_busy && app.view.is_none() && app.quiz.is_none();
    match app.deck.as_ref().filter(|deck| is_plain && deck.shows_run() && deck.has_next()) {
        Some(deck) if app.runs.has_ended() && app.runs.alone.is_none() && !app.session().awaits_input() => {
            hints.retain(|(action, _)| !matches!(action, Action::Step | Action::NextProgram));
            hints.insert(0, (Action::Step, onward(deck)));
        }
        Some(deck) => {
            hints.retain(|(action, _)| *action != Action::NextProgram);
            hints.insert(hints.len().min(2), (Action::NextProgram, onward(deck)));
        }
        None => {}
    }
    hints
}

fn usual_hints(app: &App) -> Vec<Action> {
    let more = (app.index + 1 < app.programs.len()).then_some(Action::NextProgram);
    let is_labelled = app.session().program.semantics.rules.is_labelled();
    let moves = match app.session().end() {
        Some(_) if !app.session().awaits_input() => [Action::Back, Action::Start]
            .into_iter()
            .chain(more)
            .chain(app.session().program.typing_rules().map(|_| Action::Typing))
            .collect(),
        _ if is_labelled => [Action::Step, Action::Back, Action::Down]
            .into_iter()
            .chain(wants_typing(app).then_some(Action::Send))
            .chain([Action::Derivation, Action::Graph, Action::End])
            .collect(),
        _ => vec![Action::Step, Action::Back, Action::End, Action::Derivation, Action::Over],
    };
    let to_breakpoint = (!app.breakpoints.is_empty()).then_some(Action::Continue);
    let has_choice = matches!(&app.session().view.ahead, Ahead::Steps(steps) if steps.len() > 1);
    let graph = (!is_labelled && !app.needs[0].is_tree).then_some(Action::Graph);
    let others = [Action::Semantics, Action::Rules, Action::Quiz, Action::Compare, Action::Play, Action::Samples];
    let has_other_semantics = app.session().program.language().semantics_names().len() > 1;
    let is_of_use = |action: &Action| match action {
        Action::Semantics | Action::Compare => has_other_semantics,
        Action::Over => !app.needs[0].is_machine,
        _ => true,
    };
    moves
        .iter()
        .copied()
        .take(2)
        .chain(to_breakpoint)
        .chain(app.proving.offers_a_run().then_some(Action::Counterexample))
        .chain(moves.iter().copied().skip(2))
        .chain(graph.filter(|_| has_choice))
        .chain(others)
        .chain(graph.filter(|_| !has_choice))
        .filter(is_of_use)
        .collect()
}

/// Whether a process waits for a message, or offers more events than are listed.
fn wants_typing(app: &App) -> bool {
    let session = app.session();
    let is_cut_short = session.choices().is_some_and(|(steps, _)| steps.len() >= MAX_CHOICES);
    session.reader().is_some() || is_cut_short && languages::environment(&session.program).is_some()
}

/// What can be typed.
pub fn advice(app: &App, question: &Question) -> Line {
    Line::faint(match question {
        Question::NextTerm => "A term, and after `by` its rules if you like. Enter marks it, Esc pauses.".to_owned(),
        Question::Term => "A program to run in place of this one. Enter runs it, Esc cancels.".to_owned(),
        Question::Search => "A rule, or a term in which _ stands for anything.".to_owned(),
        Question::Input => match languages::environment(&app.session().program) {
            Some(environment) => environment.advice.to_owned(),
            None => "The program wants to read. Type a value, or several with commas.".to_owned(),
        },
        Question::File { .. } => "Edit this name, or type another. One that ends in .tex gets LaTeX.".to_owned(),
        Question::Breakpoint if app.breakpoints.is_empty() && app.needs[0].is_machine => {
            "A rule, a term like _ + _, a line or a part's letter. Enter: this rule.".to_owned()
        }
        Question::Breakpoint if app.breakpoints.is_empty() => {
            let lapse = if languages::assertions(&app.session().program).is_some() { "FALSE, " } else { "" };
            format!("A rule, a term like _ * _, {lapse}a line or a cell. Enter: this rule.")
        }
        Question::Breakpoint => {
            let set =
                Line::joined(app.breakpoints.iter().map(|spec| Line::new(spec, Role::RuleName)), &Line::faint(", "));
            return Line::faint("Set: ").and(set).then(". Type one again to clear it, or - for all.", Role::Faint);
        }
    })
}

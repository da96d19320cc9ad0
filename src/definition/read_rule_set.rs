//! Reads the sections of a semantics, or the typing rules, into one set of rules.

use super::document::{Kind, Section, Text};
use super::drawing::Drawing;
use super::grammar::of_kind;
use super::preamble::{Preamble, check_names};
use super::read_rule::Scope;
use super::rule_set::{directives, index, split};
use super::{
    Condition, Judgment, JudgmentId, JudgmentKind, Language, Rule, RuleSet, Style, Unifies, congruences, exceptions,
};
use crate::syntax::{Diagnostic, Format, SortKind, did_you_mean};
use crate::term::Con;

/// What the lines of the sections declare.
struct Declared {
    style: Style,
    /// The line of the judgment that programs are run or typed by, which is the first.
    run: Option<Text>,
    judgments: Vec<Judgment>,
    about: String,
}

impl RuleSet {
    pub(super) fn read(language: &Language, name: &str, layers: &[&Section]) -> Result<RuleSet, Diagnostic> {
        let Declared { style, run, mut judgments, about } = declarations(language, layers)?;
        let lines = |wanted: &str| -> Vec<Text> {
            let all = layers.iter().flat_map(|section| directives(section));
            all.filter(|(word, rest)| word.str() == wanted && rest.format == Format::Two)
                .map(|(_, rest)| rest)
                .collect()
        };
        let (endings, beginning) =
            (lines("ends"), lines("begins").pop().filter(|line| !Preamble::reads_beginning(line)));
        let mut add = |kind: JudgmentKind, symbol: &str| {
            judgments.push(Judgment::new(language.notation.program_sort(), symbol, kind));
            JudgmentId(judgments.len() - 1)
        };
        let functions = (!language.declared.functions.is_empty()).then(|| add(JudgmentKind::Function, "="));
        let [ending, begins] =
            [!endings.is_empty(), beginning.is_some()].map(|has| has.then(|| add(JudgmentKind::Hidden, "")));

        let scope = Scope { language, judgments: &judgments, is_typing: style == Style::Types };
        let shared = language.sections.iter().filter(|section| matches!(section.kind, Kind::Relation | Kind::Judgment));
        let (mut rules, dropped, places) = drawn(scope, &layers.iter().copied().chain(shared).collect::<Vec<_>>())?;
        // A rule with `is not` is for what the others refuse, an extension's among them, so it comes last.
        let is_fallback = |rule: &mut Rule| rule.conditions.iter().any(|own| matches!(own, Condition::Unlike { .. }));
        let fallbacks: Vec<Rule> = rules.extract_if(.., is_fallback).collect();
        let mut derived = exceptions::propagation(language, style, &rules);
        derived.retain(|rule| {
            dropped.iter().all(|name| name.str() != rule.name) && rules.iter().all(|own| own.name != rule.name)
        });
        rules.extend(derived.into_iter().chain(fallbacks));
        for (row, section) in language.declared.functions.iter().zip(of_kind(&language.sections, Kind::Function)) {
            rules.extend(scope.clauses(functions.unwrap_or_default(), &language.notation[*row], section)?);
        }
        for line in &endings {
            let left = run.as_ref().and_then(|run| judgments[0].cut(run).pop()).filter(|_| style == Style::Steps);
            let left = left.ok_or_else(|| line.error("only a run of `steps` ends at a configuration"))?.subject;
            rules.push(scope.ending(ending.unwrap_or_default(), line, &left)?);
        }
        rules.extend(beginning.zip(begins).map(|(line, id)| scope.beginning(id, &line)).transpose()?);

        // An inherited line may name a rule that has been dropped here, or one that only another heir has.
        let last = &layers[layers.len() - 1].head;
        let is_own = |head: &Text| head.source.name == last.source.name && head.str() == last.str();
        for section in layers.iter().filter(|section| section.head.format == Format::Two && is_own(&section.head)) {
            directives(section).try_for_each(|(word, rest)| check_names(word.str(), &rest, &rules))?;
        }
        let preamble = Preamble::read(language, layers.iter().flat_map(|section| directives(section)))?;
        let stepper =
            (style == Style::Steps).then(|| congruences::for_runs(language, &mut judgments, &mut rules)).flatten();
        let steps: Vec<bool> =
            judgments.iter().map(|own| style == Style::Steps && own.symbol == judgments[0].symbol).collect();
        for rule in rules.iter_mut().filter(|rule| rule.claims().all(|claim| steps[claim.goal.judgment.0])) {
            rule.find_congruence(language.signature());
        }
        let mut this = RuleSet {
            name: name.to_owned(),
            values: preamble.values.unwrap_or(language.values),
            ends_in_state: rules.iter().any(|rule| rule.conclusion.answer.result.con() == Con::DONE),
            stepper: stepper.unwrap_or_default(),
            beginning: begins,
            unifies: if style == Style::Types { Unifies::Types } else { Unifies::Nothing },
            has_run: run.is_some(),
            asked: None,
            index: index(language, judgments.len(), &rules),
            about,
            style,
            judgments,
            rules,
            preamble,
            ending,
            steps,
        };
        let searching =
            [Some(JudgmentId(0)), ending, begins].into_iter().flatten().find_map(|from| this.searching_rule(from));
        match searching.zip(run.as_ref()) {
            Some((rule, run)) if style == Style::Steps => {
                let place = places.iter().rfind(|(name, _)| *name == rule.name).map_or(run, |(_, place)| place);
                let message = format!("a step may need `{}`, which takes a search that may never end", rule.name);
                return Err(place
                    .error(message)
                    .help("give each of its metavariables a value, by a premise or a condition"));
            }
            Some(_) => this.unifies = Unifies::Everything,
            None => {}
        }
        run.filter(|_| style != Style::Types).map_or(Ok(()), |run| this.check_start(language, &run))?;
        Ok(this)
    }

    /// Refuses a run that no program could begin.
    fn check_start(&self, language: &Language, run: &Text) -> Result<(), Diagnostic> {
        let (notation, main) = (&language.notation, self.main());
        let parts =
            main.sides[0].iter().flat_map(|side| side.parts.iter().flatten()).map(|index| &language.state[*index]);
        let unset = { parts }.find(|part| {
            matches!(notation[part.sort].kind, SortKind::Forms | SortKind::Context(_))
                || notation[part.sort].kind.leaf().is_some()
        });
        let help = "say where a program starts, as in `begins ⟨e, ∅, mt⟩`";
        match unset {
            _ if self.beginning.is_some() => Ok(()),
            Some(part) => Err(run.error(format!("nothing says what `{}` is at the start", part.letter)).help(help)),
            None if run.format == Format::Two
                && notation.within(main.subject).all(|sort| sort != notation.program_sort()) =>
            {
                Err(run
                    .error("this is not about programs, which are of the sort of the first `syntax` section")
                    .help(help))
            }
            None => Ok(()),
        }
    }
}

/// The rules that are drawn, the names of those that are dropped, and where each has its name.
#[expect(clippy::type_complexity)]
fn drawn(scope: Scope, layers: &[&Section]) -> Result<(Vec<Rule>, Vec<Text>, Vec<(String, Text)>), Diagnostic> {
    let (mut rules, mut dropped, mut places): (Vec<Rule>, Vec<Text>, Vec<(String, Text)>) = Default::default();
    let mut own_first = 0;
    for (index, section) in layers.iter().enumerate() {
        let goes_on = |earlier: &&Section| {
            earlier.head.source.name == section.head.source.name
                && (earlier.head.str() == section.head.str() || section.kind > Kind::Typing)
        };
        if !layers[..index].last().is_some_and(goes_on) {
            own_first = places.len();
        }
        for name in directives(section).filter(|(word, _)| word.str() == "without").flat_map(|(_, names)| names.words())
        {
            let known: Vec<String> = rules.iter().map(|rule| rule.name.clone()).collect();
            rules.retain(|rule| rule.name != name.str());
            let is_derived =
                name.str().rsplit_once('-').is_some_and(|(base, _)| known.iter().any(|known| known == base));
            if rules.len() == known.len() && !is_derived {
                let help = did_you_mean(name.str(), known.iter().map(String::as_str));
                return Err(name.error(format!("there is no rule `{}` to drop", name.str())).maybe_help(help));
            }
            dropped.push(name);
        }
        for lines in section.paragraphs.iter().map(|lines| split(lines).1).filter(|lines| !lines.is_empty()) {
            let drawing = Drawing::new(lines)?;
            let new = scope.rules(&drawing)?;
            // One rule of a logic may be drawn several times, for each way in which it is used.
            let is_again = places[own_first..].iter().find(|(name, _)| new.iter().any(|rule| rule.name == *name));
            if is_again.is_some() && scope.judgments[0].is_term {
                rules.extend(new);
                continue;
            } else if let Some((name, first)) = is_again {
                let line = first.source.position(first.span).line;
                return Err(drawing.name.error(format!("there is already a rule `{name}`, on line {line}")));
            }
            places.extend(new.iter().map(|rule| (rule.name.clone(), drawing.name.clone())));
            // A rule with an inherited name takes its place, since order decides between rules that both apply.
            let is_replaced = |old: &Rule| new.iter().any(|rule| rule.name == old.name);
            let place = rules.iter().position(is_replaced).unwrap_or(rules.len());
            rules.retain(|old| !is_replaced(old));
            rules.splice(place..place, new);
        }
    }
    Ok((rules, dropped, places))
}

fn declarations(language: &Language, layers: &[&Section]) -> Result<Declared, Diagnostic> {
    let (mut main, mut others, mut about) = (None, Vec::new(), String::new());
    let (last, notation) = (layers[layers.len() - 1], &language.notation);
    let read = |line: &Text| {
        language.declared.judgment(line).cloned().map_or_else(|| Judgment::read(notation, &language.state, line), Ok)
    };
    for (section, (word, rest)) in
        layers.iter().flat_map(|section| directives(section).map(move |line| (section, line)))
    {
        let style = match (word.str(), section.kind) {
            ("steps", Kind::Semantics) => Style::Steps,
            ("evaluates" | "proves", Kind::Semantics) => Style::Evaluates,
            ("judgment", Kind::Typing) if main.is_none() => Style::Types,
            ("judgment" | "relation", _) => {
                others.push(read(&rest)?);
                continue;
            }
            ("about", _) if section.head.first_word().0.str() == last.head.first_word().0.str() => {
                about = rest.str().to_owned();
                continue;
            }
            ("about" | "without" | "logic" | "hint", _) | (_, Kind::Semantics) => continue,
            _ => return Err(word.error("typing rules declare a `judgment`")),
        };
        let judgment = if word.str() == "proves" { Judgment::of_terms(notation, &rest)? } else { read(&rest)? };
        if rest.format == Format::One && judgment.subject != notation.program_sort() {
            return Err(
                rest.error("this judgment must be about whole programs: the sort of the first `syntax` section")
            );
        } else if style == Style::Steps && judgment.result != judgment.subject {
            return Err(rest.error("a step goes from a term to a term of the same sort, as in `e --> e'`"));
        }
        main = Some((style, judgment, rest));
    }
    for section in language.sections.iter().filter(|section| matches!(section.kind, Kind::Relation | Kind::Judgment)) {
        others.push(read(&section.head)?);
    }
    let is_typing = last.kind == Kind::Typing;
    match main {
        Some((style, main, run)) => {
            Ok(Declared { style, run: Some(run), judgments: [vec![main], others].concat(), about })
        }
        None if last.head.format == Format::Two && (!others.is_empty() || last.head.str().is_empty() && !is_typing) => {
            others.extend(others.is_empty().then(|| Judgment::new(notation.program_sort(), "", JudgmentKind::Hidden)));
            Ok(Declared {
                style: if is_typing { Style::Types } else { Style::Evaluates },
                run: None,
                judgments: others,
                about,
            })
        }
        None => {
            let wanted = if is_typing { "`judgment Γ ⊢ e : T`" } else { "`steps e --> e'` or `evaluates e ⇓ v`" };
            Err(layers[0].head.error(format!("these rules need a line such as {wanted}")))
        }
    }
}

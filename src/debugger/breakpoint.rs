//! What a run can be told to stop at: a rule, a term pattern, a source line, a store cell or a false assertion.

use super::{Monitor, Part, Parts, Program, location};
use crate::engine::{Ahead, Event, Machine};
use crate::syntax::{Diagnostic, Mode, Parser, SortKind, Source, ascii, did_you_mean};
use crate::term::{Con, Name, Span, Term, deep};
use rustc_hash::FxHashSet;
use std::rc::Rc;

#[derive(Clone)]
pub struct Breakpoint {
    /// As the user would write it.
    pub text: String,
    pub(super) target: Target,
    /// Where the program runs on a machine, a term or a line is looked for in all of these.
    parts: Option<Parts>,
}

#[derive(Clone)]
pub(super) enum Target {
    /// By rule: whether it is the one named. A family of operators shares a name.
    Rule(Vec<bool>),
    Pattern(Term),
    Line(Span),
    Cell(Term),
    /// A part of a machine, which a step changes.
    Part(Part),
    Label(Term),
    /// An assertion that must hold, and does not.
    Lapse(Rc<dyn Monitor>),
}

impl Breakpoint {
    /// The word that the Assertions pane shows there.
    pub const LAPSE: &str = "FALSE";

    /// Whether `spec` is that word, and not a variable of the program.
    pub fn names_lapse(spec: &str, program: &Program) -> bool {
        spec.trim() == Self::LAPSE && !program.term.has_free(Name::new(Self::LAPSE))
    }

    /// Stops where `monitor` finds an assertion false.
    pub fn at_lapse(monitor: Option<Rc<dyn Monitor>>, program: &Program) -> Result<Breakpoint, Diagnostic> {
        let why = if program.semantics.rules.proves() {
            "a proof has no store for it to be false in"
        } else {
            "this program has none"
        };
        let monitor =
            monitor.ok_or_else(|| Diagnostic::new(format!("{} stops at an assertion, and {why}", Self::LAPSE)))?;
        Ok(Breakpoint { text: Self::LAPSE.to_owned(), target: Target::Lapse(monitor), parts: None })
    }

    /// The line that `3` or `line 3` names.
    pub fn line_number(spec: &str) -> Option<usize> {
        spec.strip_prefix("line").or(spec.strip_prefix(':')).unwrap_or(spec).trim().parse().ok()
    }

    /// A lone number is a line, and a lone key of the store is a cell.
    pub fn new(spec: &str, program: &Program) -> Result<Breakpoint, Diagnostic> {
        let source = Source::new("breakpoint", spec.trim());
        let spec = &*source.text;
        if let Some(number) = Breakpoint::line_number(spec) {
            let span = program
                .source
                .line(number)
                .ok_or_else(|| Diagnostic::new(format!("{} has no line {number}", program.source.name)))?;
            return Ok(Breakpoint {
                text: format!("line {number}"),
                target: Target::Line(span),
                parts: Parts::of(program),
            });
        }
        let mut parts = Parts::of(program).into_iter().flat_map(|parts| parts.all);
        if let Some(part) = parts.find(|part| part.letter == spec && !program.written.has_free(Name::new(spec))) {
            return Ok(Breakpoint { text: spec.to_owned(), target: Target::Part(part), parts: None });
        }
        let language = program.language();
        let cell = language.state.iter().find_map(|component| match language.notation[component.sort].kind {
            SortKind::Map { key, .. } if language.notation[key].kind == SortKind::Location => location(language, spec),
            SortKind::Map { key, .. } => Some(language.notation.name(key, spec))
                .filter(|name| program.term.has_free(*name))
                .map(|name| language.signature().variable(name)),
            _ => None,
        });
        match cell {
            Some(key) => Ok(Breakpoint { text: spec.to_owned(), target: Target::Cell(key), parts: None }),
            None => Breakpoint::search(spec, program),
        }
    }

    /// A rule or a term.
    pub fn search(spec: &str, program: &Program) -> Result<Breakpoint, Diagnostic> {
        let source = Source::new("pattern", spec.trim());
        let (spec, rules) = (&*source.text, &program.semantics.rules.rules);
        if let Some(rule) = rules.iter().find(|rule| ascii(&rule.name).eq_ignore_ascii_case(&ascii(spec))) {
            return Ok(Breakpoint {
                text: rule.name.clone(),
                target: Target::Rule(rules.iter().map(|own| own.name == rule.name).collect()),
                parts: None,
            });
        }
        // `E-Bta` would also read as a subtraction, which is never what was meant.
        let has_family = |(family, _): (&str, &str)| {
            rules.iter().any(|rule| rule.name.strip_prefix(family).is_some_and(|rest| rest.starts_with('-')))
        };
        if !spec.contains(' ')
            && spec.split_once('-').is_some_and(|parts| has_family(parts) || parts.0.starts_with(char::is_uppercase))
        {
            let names: Vec<_> = rules.iter().map(|rule| ascii(&rule.name)).collect();
            let message = format!("{} has no rule `{spec}`", program.semantics.rules.name);
            return Err(Diagnostic::new(message).maybe_help(did_you_mean(spec, names.iter().map(|name| &**name))));
        }
        let notation = &program.language().notation;
        let read = |sort| {
            Parser::new(notation, &source, source.whole(), Mode::Search)
                .and_then(|parser| parser.whole(|at| parser.term(sort, at)))
        };
        let label = program.semantics.rules.main().label.and_then(|sort| read(sort).ok());
        let is_process = |label: &Term| {
            program
                .semantics
                .context
                .map()
                .is_some_and(|map| map.get(label).is_some_and(|meaning| !meaning.kids().is_empty()))
        };
        if let Some(label) = label.filter(|label| !is_process(label)) {
            return Ok(Breakpoint { text: spec.to_owned(), target: Target::Label(label), parts: None });
        }
        let parts = Parts::of(program);
        let of_parts =
            parts.iter().flat_map(|parts| [notation.program_sort()].into_iter().chain(parts.sorts.iter().copied()));
        let of_parts = of_parts.filter(|sort| notation[*sort].kind == SortKind::Forms);
        let mut sorts = program.semantics.rules.judgments.iter().map(|judgment| judgment.subject).chain(of_parts);
        let pattern = sorts.find_map(|sort| read(sort).ok()).map_or_else(|| read(notation.program_sort()), Ok)?;
        let defined = program
            .semantics
            .context
            .map()
            .into_iter()
            .flat_map(|map| map.iter())
            .flat_map(|(name, body)| body.distinct_subterms().chain([name]));
        let names: FxHashSet<Name> = program
            .term
            .distinct_subterms()
            .chain(parts.iter().flat_map(|_| program.written.distinct_subterms()))
            .chain(defined)
            .filter_map(|part| part.name().or(part.folded_name()))
            .collect();
        let is_foreign = |name: &Name| {
            !names.contains(name)
                && !name.text().ends_with('\'')
                && location(program.language(), &name.text()).is_none()
        };
        if let Some(name) = pattern.free_names().into_iter().find(is_foreign) {
            let known: Vec<_> = names.iter().map(|name| name.text()).collect();
            let help = did_you_mean(&name.text(), known.iter().map(|name| &**name));
            return Err(Diagnostic::new(format!("there is no rule `{name}`, and the program has no such name"))
                .maybe_help(help));
        }
        Ok(Breakpoint { text: spec.to_owned(), target: Target::Pattern(pattern), parts })
    }

    /// Whether the step that comes next is the one named. The rules of the context, and assertions, are left to the caller.
    pub(super) fn is_hit(&self, event: &Event) -> bool {
        match &self.target {
            Target::Lapse(_) | Target::Part(_) => false,
            Target::Label(pattern) => fits(pattern, &event.label),
            Target::Rule(named) => event.rules.iter().any(|rule| named[rule.0 as usize]),
            Target::Pattern(pattern) => {
                event.redex.iter().chain(&event.near).any(|term| fits(pattern, term))
                    || event
                        .evaluated
                        .as_ref()
                        .is_some_and(|[written, evaluated]| fits(pattern, evaluated) && !fits(pattern, written))
            }
            Target::Line(line) => event.redex.as_ref().is_some_and(|redex| begins_on(*line, redex)),
            Target::Cell(key) => event.written.contains(key),
        }
    }

    /// Whether it is met in the parts of a machine, which an event does not hold.
    pub(super) fn is_hit_in_a_part(&self, machine: &dyn Machine) -> bool {
        let is_exposed = |is_it: &dyn Fn(&Term) -> bool| {
            self.parts.as_ref().is_some_and(|parts| {
                let whole = machine.configuration();
                parts.exposed(&whole.result, &whole.state).any(is_it)
            })
        };
        match &self.target {
            Target::Pattern(pattern) => is_exposed(&|term| fits(pattern, term)),
            Target::Line(line) => is_exposed(&|term| begins_on(*line, term)),
            Target::Part(part) => {
                let view = machine.view(0);
                let Ahead::Steps(steps) = &view.ahead else { return false };
                steps
                    .iter()
                    .any(|step| part.differs((&view.term, &view.state), (&step.answer.result, &step.answer.state)))
            }
            _ => false,
        }
    }
}

fn begins_on(line: Span, term: &Term) -> bool {
    term.span().is_some_and(|span| line.range().contains(&(span.start as usize)))
}

/// A name in a pattern also stands for a function that is folded to it, and for a location that is written so.
fn fits(pattern: &Term, term: &Term) -> bool {
    match (pattern.con(), term.con()) {
        (Con::WILDCARD | Con::OMITTED, _) => true,
        (Con::VARIABLE, Con::LOCATION) => {
            pattern.name().is_some_and(|name| *name.text() == format!("l{}", term.number()))
        }
        (Con::VARIABLE, _) => pattern.name() == term.folded_name().or(term.name()),
        _ if pattern.kids().is_empty() => pattern == term,
        (a, b) => {
            let mut kids = pattern.kids().iter().zip(term.kids());
            a == b
                && pattern.kids().len() == term.kids().len()
                && deep(|| kids.all(|(pattern, kid)| fits(pattern, kid)))
        }
    }
}

//! From what the user asked for to programs that are ready to run.

use super::{Input, Origin, Program};
use crate::definition::Language;
use crate::engine::{Chooser, Semantics};
use crate::syntax::{Diagnostic, Mode, Parser, Reading, SortId, SortKind, Source};
use crate::term::{Con, Map, Substitution, Term};
use std::path::PathBuf;
use std::rc::Rc;

/// All that decides what is run. Loading it again picks up changed files.
#[derive(Clone)]
pub struct Recipe {
    pub language: Origin,
    pub input: Input,
    pub semantics: Option<String>,
    /// Cells of the store, as `l1=0`.
    pub cells: Vec<String>,
    /// What a name holds that the store has no cell for.
    pub default: Option<String>,
    /// What `read` reads.
    pub queue: Vec<String>,
    pub seed: Option<u64>,
    pub reading: Reading,
}

impl Recipe {
    pub fn new(language: Origin, input: Input) -> Recipe {
        Recipe {
            language,
            input,
            semantics: None,
            cells: Vec::new(),
            default: None,
            queue: Vec::new(),
            seed: None,
            reading: Reading::default(),
        }
    }

    /// The items of a list such as `3,4`, `3 4` or `f(a, b), c`.
    pub fn items(list: &str) -> impl Iterator<Item = String> {
        let mut depth = 0;
        let separates = move |c: char| {
            depth += i32::from(c == '(') - i32::from(c == ')');
            depth <= 0 && matches!(c, ',' | ' ' | '\n')
        };
        list.split(separates).filter(|item| !item.is_empty()).map(str::to_owned)
    }

    /// The files that it reads.
    pub fn files(&self) -> Vec<PathBuf> {
        self.input.file().cloned().into_iter().chain(self.language.files()).collect()
    }

    /// Every program of the file; there is at least one.
    pub fn load(&self) -> Result<Vec<Program>, Diagnostic> {
        Ok(self.programs_like(&self.model(self.language.load()?)?)?.into_iter().map(Program::or_its_typing).collect())
    }

    /// All of a program but its text.
    pub fn model(&self, language: Rc<Language>) -> Result<Program, Diagnostic> {
        let semantics = Semantics::new(language.clone(), language.semantics(self.semantics.as_deref())?);
        let (source, chooser) = (Source::new("", ""), Chooser { seed: self.seed, ..Chooser::default() });
        Ok(Program {
            source,
            written: Term::default(),
            term: Term::default(),
            state: self.state(&language)?,
            semantics,
            chooser,
            notes: Rc::default(),
            dialect: None,
            claims: Rc::default(),
            typing: language.typing()?.filter(|rules| rules.takes_programs(&language.notation)),
        })
    }

    /// Every program of the file, in the language and under the semantics of `model`.
    pub fn programs_like(&self, model: &Program) -> Result<Vec<Program>, Diagnostic> {
        let (language, source) = (model.language(), self.input.source()?);
        if self.reading.start.is_some() && !model.semantics.rules.is_labelled() {
            return Err(
                Diagnostic::new(format!("{} has no processes to name", language.title)).help("CCS, CSP and π have")
            );
        }
        let (contents, state) = (language.notation.read(&source, &self.reading), self.state(language));
        let contents = match contents {
            Ok(contents) if model.is_runnable() => contents,
            read => {
                return Ok(vec![model.asked(&source, state.as_ref().unwrap_or(&model.state), read.err())?])
                    .and_then(|asked| state.map(|_| asked));
            }
        };
        let state = state?;
        let is_idle = self.reading.names.is_some() && !contents.has_letters;
        let idle = is_idle.then(|| Diagnostic::new(format!("{} does not use --names", language.title)).warning());
        let notes = idle.into_iter().chain(contents.notes).chain(arrow_in_a_comment(language, &source)).collect();
        let (notes, claims): (Rc<[_]>, Rc<[_]>) = (notes, contents.claims.into());
        let semantics = contents.definitions.map_or(model.semantics.clone(), |map| model.semantics.in_context(map));
        let program = |term| Program {
            written: with_locations(language, term, &state),
            source: source.clone(),
            state: state.clone(),
            notes: notes.clone(),
            dialect: contents.dialect,
            claims: claims.clone(),
            semantics: semantics.clone(),
            ..model.clone()
        };
        contents.programs.into_iter().map(program).map(Program::begun).collect()
    }

    /// The store and the queues that a run starts with.
    pub fn state(&self, language: &Language) -> Result<Term, Diagnostic> {
        let (signature, empty) = (language.signature(), || language.signature().node(Con::EMPTY, []));
        let (mut cells, mut queue, mut components) = (&self.cells[..], &self.queue[..], Vec::new());
        let mut default = self.default.as_deref();
        for component in &language.state {
            components.push(match language.notation[component.sort].kind {
                SortKind::Map { key, value } => {
                    let default = default.take_if(|_| language.notation.holds(key, Con::VARIABLE));
                    let default = default.map(|text| read_value(language, "--default", text, value)).transpose()?;
                    store(language, Map::with_default(default), std::mem::take(&mut cells), key, value)?
                }
                SortKind::Forms | SortKind::Context(_) => Term::marker(Con::OMITTED, 0),
                SortKind::Set(_) => signature.set([]),
                SortKind::Input(item) => {
                    let items = std::mem::take(&mut queue).iter().map(|text| read_value(language, "input", text, item));
                    let items: Vec<Term> = items.collect::<Result<_, _>>()?;
                    items.into_iter().rfold(empty(), |rest, item| signature.node(Con::FRONT, [item, rest]))
                }
                _ => empty(),
            });
        }
        if default.is_some() {
            let message =
                format!("{} has no store of named variables, so --default means nothing to it", language.title);
            return Err(Diagnostic::new(message));
        }
        match (cells, queue) {
            ([], []) if components.is_empty() => Ok(Term::default()),
            ([], []) => Ok(signature.node(Con::STATE, components)),
            ([], _) => Err(Diagnostic::new(format!("{} has no input, so --input means nothing to it", language.title))),
            _ => Err(Diagnostic::new(format!("{} has no store, so --set means nothing to it", language.title))),
        }
    }
}

/// Where `--` begins a comment, `e --> e'` is the program `e`, though it was likely meant as a claim.
fn arrow_in_a_comment(language: &Language, source: &Source) -> Option<Diagnostic> {
    let is_a_symbol = language.notation.keyword("-->").is_some_and(|own| !language.notation[own].is_internal);
    let text = (!is_a_symbol && source.text.contains("--> "))
        .then(|| source.slice(language.notation.without_comments(source)))?;
    let arrow = text.lines().last()?.matches("-->").next()?;
    let note =
        source.error(source.span_of(arrow), "`--` begins a comment here, so the text before it is run as a program");
    Some(note.help("to ask about one step, write `→`").note())
}

fn store(language: &Language, empty: Map, cells: &[String], key: SortId, value: SortId) -> Result<Term, Diagnostic> {
    let is_location = language.notation[key].kind == SortKind::Location;
    let entry = |cell: &str, separators: &[&str]| {
        let example = if is_location { "l1=0" } else { "x=5" };
        let malformed = || {
            Diagnostic::new(format!("`--set {cell}` does not name a cell and its value"))
                .help(format!("write it as `--set {example}`"))
        };
        let first = separators
            .iter()
            .filter_map(|own| cell.split_once(own))
            .min_by_key(|(name, text)| (name.len(), text.len()));
        let (name, text) = first.ok_or_else(malformed)?;
        let key =
            if is_location { location(language, name.trim()) } else { read_term(language, "--set", name, key).ok() };
        Ok((key.ok_or_else(malformed)?, read_term(language, "--set", text, value)?, cell.trim().to_owned()))
    };
    let mut entries = Vec::new();
    for text in cells {
        let each = || cells_of(text).map(|cell| entry(cell, &["=", ":=", ":", "↦", "|->", "->", "→"])).collect();
        entries.extend(entry(text, &["="]).map(|one| vec![one]).or_else(|_: Diagnostic| each())?);
    }
    let declared: Term =
        entries.iter().fold(Map::default(), |map, (key, ..)| map.with(key.clone(), key.clone())).into();
    let declared = language.signature().node(Con::STATE, [declared]);
    let filled = entries.into_iter().try_fold(empty, |map, (key, term, cell)| {
        let term = with_locations(language, term, &declared);
        let is_value = term.is(language.values) || language.notation[value].kind.leaf().is_some();
        is_value
            .then(|| map.with(key, term))
            .ok_or_else(|| Diagnostic::new(format!("in `--set {cell}`, the cell must be given a value")))
    });
    filled.map(Term::from)
}

/// The cells of `x=2, y=3`, or of a store as it is written: `[x ↦ 2, y ↦ 3]`.
fn cells_of(store: &str) -> impl Iterator<Item = &str> {
    let inside = [('[', ']'), ('{', '}')]
        .iter()
        .find_map(|(open, close)| store.trim().strip_prefix(*open)?.strip_suffix(*close));
    let mut depth = 0;
    let separates = move |c: char| {
        depth += i32::from("([{⟨".contains(c)) - i32::from(")]}⟩".contains(c));
        depth <= 0 && matches!(c, ',' | ';')
    };
    inside.unwrap_or(store).split(separates).filter(move |cell| inside.is_none() || !cell.trim().is_empty())
}

fn read_term(language: &Language, option: &str, text: &str, sort: SortId) -> Result<Term, Diagnostic> {
    let source = Source::new(option, text);
    let parser = Parser::new(&language.notation, &source, source.whole(), Mode::Program)?;
    parser.whole(|at| parser.term(sort, at)).map(|term| language.signature().without_spans(&term))
}

fn read_value(language: &Language, option: &str, text: &str, sort: SortId) -> Result<Term, Diagnostic> {
    let term = read_term(language, option, text, sort)?;
    // A process is sent messages, which are no values of its language.
    let is_value = term.is(language.values)
        || language.notation.has_definitions()
        || language.notation[sort].kind.leaf().is_some();
    is_value.then_some(term).ok_or_else(|| Diagnostic::new(format!("in {option}, `{text}` is not a value")))
}

/// The location that `l`, `l1`, `l2`, … stands for.
pub fn location(language: &Language, name: &str) -> Option<Term> {
    let digits = name.strip_prefix('l').filter(|digits| !digits.starts_with(['0', '+']))?;
    let number = if digits.is_empty() { Some(0) } else { digits.parse().ok() };
    number.map(|number| language.signature().location(number))
}

/// Makes locations of the free names that the store declares, or of all that look like one if programs may write them.
pub(super) fn with_locations(language: &Language, term: Term, state: &Term) -> Term {
    let notation = &language.notation;
    let is_writable = notation.has_written_locations();
    let is_declared =
        |location: &Term| state.kids().iter().filter_map(Term::map).any(|store| store.get(location).is_some());
    term.free_names().into_iter().fold(term, |term, name| match location(language, &name.text()) {
        Some(location) if is_writable || is_declared(&location) => {
            Substitution::new(language.signature(), name, location).apply(term)
        }
        _ => term,
    })
}

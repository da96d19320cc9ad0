//! Reads a file of definitions and terms. A definition is an abbreviation: it is put in place here, folded to its name.

use super::church::Numerals;
use super::doubts::Doubts;
use super::items::{Item, items};
use super::letters::is_numeral;
use super::words::{Cuts, Vocabulary, cut};
use crate::syntax::{At, Contents, Diagnostic, MAX_NESTING, Mode, Names, Notation, Parser, Request, Source};
use crate::term::{Con, Name, Span, Substitution, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

const PRELUDE: &str = include_str!("prelude.lam");

pub fn untyped(request: &Request) -> Result<Contents, Diagnostic> {
    let mut file = File::new(request, "Y");
    file.add(&Source::new("prelude", PRELUDE), Some(Names::Words), false)?;
    file.prelude = file.entries.len();
    file.contents(request)
}

pub fn typed(request: &Request) -> Result<Contents, Diagnostic> {
    File::new(request, "μ").contents(request)
}

struct File<'a> {
    notation: &'a Notation,
    cons: &'a [Con],
    /// What recursion is written with.
    fixed_point: &'static str,
    /// Those of the prelude, of the file that the user had open, and of this text, in turn.
    entries: Vec<Entry>,
    /// How many of those are the prelude's.
    prelude: usize,
    /// The entries that define each name, in order.
    defined: FxHashMap<String, Vec<usize>>,
    numerals: Numerals<'a>,
    notes: Vec<Diagnostic>,
    /// Of the text that was read last.
    is_in_letters: bool,
}

/// A definition or a term.
struct Entry {
    name: Option<String>,
    source: Source,
    span: Span,
    /// The entries of its own text.
    text: std::ops::Range<usize>,
    progress: Progress,
}

enum Progress {
    Read(Term),
    Expanding,
    Expanded(Term),
}

/// An item's term, and its name if it is a definition.
type Read = (Option<String>, Term);

/// Whether an item that is no good as a definition gets further as a term, as `f 2 <= 1` does. To be stopped by the `=`
/// of `f 2 = 1` is not to get further.
fn is_further(as_a_term: &Diagnostic, as_a_definition: &Diagnostic) -> bool {
    let Some(((source, own), (_, other))) = as_a_term.place.as_ref().zip(as_a_definition.place.as_ref()) else {
        return false;
    };
    own.start > other.start && !matches!(source.slice(*own), "=" | ":=" | "≔" | "≡")
}

impl<'a> File<'a> {
    fn new(request: &Request<'a>, fixed_point: &'static str) -> Self {
        let (notation, cons, (entries, defined, notes)) = (request.notation, request.cons, Default::default());
        File {
            notation,
            cons,
            fixed_point,
            entries,
            prelude: 0,
            defined,
            numerals: Numerals::new(&notation.signature, cons),
            notes,
            is_in_letters: false,
        }
    }

    /// A file with no term runs its `main`, or else its last definition.
    fn contents(mut self, request: &Request) -> Result<Contents, Diagnostic> {
        request.reading.opened.iter().try_for_each(|opened| self.add(opened, request.reading.names, false))?;
        let first = self.entries.len();
        self.add(request.source, request.reading.names, true)?;
        let own = first..self.entries.len();
        let mut all: Vec<Term> = own.clone().map(|index| self.expanded(index)).collect::<Result<_, _>>()?;
        let name = |index: usize| self.entries[index].name.as_deref();
        let mut programs: Vec<Term> =
            own.clone().filter(|index| name(*index).is_none()).map(|index| all[index - first].clone()).collect();
        if programs.is_empty() {
            let main = own.clone().rfind(|index| name(*index) == Some("main")).or(own.last());
            programs.extend(main.map(|index| all.swap_remove(index - first).folded(None)));
        }
        self.notes.extend(self.doubts(&self.vocabulary(), request.source).undefined(&programs));
        Ok(Contents {
            programs,
            notes: self.notes,
            dialect: self.is_in_letters.then_some("in letters"),
            has_letters: true,
            ..Contents::default()
        })
    }

    /// Reads a text, in letters if it must be. Only the program's own text keeps its places.
    fn add(&mut self, source: &Source, names: Option<Names>, keeps_spans: bool) -> Result<(), Diagnostic> {
        let whole = Parser::new(self.notation, source, source.whole(), Mode::Program)?;
        let items = items(&whole);
        let text = self.entries.len()..self.entries.len() + items.len();
        for (index, item) in text.clone().zip(&items) {
            item.name.iter().for_each(|name| {
                self.defined.entry(whole.text(At(item.start.0 + name.0)).to_owned()).or_default().push(index)
            });
        }
        let mut vocabulary = self.vocabulary();
        let read_all = |cuts: &Cuts, vocabulary: &Vocabulary| -> Result<Vec<Read>, Diagnostic> {
            let hiding = vocabulary.in_place_of_keywords();
            items.iter().map(|item| self.read(source, item, cuts, &hiding)).collect()
        };
        let terms = |read: &[Read]| -> Vec<Term> { read.iter().map(|(_, term)| term.clone()).collect() };
        let mut read = read_all(&Cuts::default(), &vocabulary)?;
        vocabulary.add_local_names(self.cons, &terms(&read));
        let mut cuts = vocabulary.after_operators(&terms(&read));
        if !cuts.is_empty() {
            read = read_all(&cuts, &vocabulary)?;
        }
        let in_letters = vocabulary.in_letters(&terms(&read));
        let sign =
            names.is_none().then(|| self.doubts(&vocabulary, source).sign_of_letters(&whole, &in_letters)).flatten();
        let is_in_letters = sign.is_some() || names == Some(Names::Letters);
        if is_in_letters {
            cuts.extend(in_letters.cuts);
            read = read_all(&cuts, &vocabulary)?;
        }
        // Only the program's own text gets notes.
        if keeps_spans {
            let (doubts, terms) = (self.doubts(&vocabulary, source), terms(&read));
            let spelling = sign.or_else(|| doubts.word_like_letters(&terms).filter(|_| names.is_none()));
            self.notes = spelling.into_iter().chain(doubts.others(&whole, &terms, is_in_letters)).collect();
        }
        self.is_in_letters = is_in_letters;
        for (item, (name, term)) in items.iter().zip(read) {
            let term = if keeps_spans { term } else { self.notation.signature.without_spans(&term) };
            self.entries.push(Entry {
                name,
                source: source.clone(),
                span: item.span,
                text: text.clone(),
                progress: Progress::Read(term),
            });
        }
        Ok(())
    }

    fn vocabulary(&self) -> Vocabulary<'a> {
        let is_own = |entries: &[usize]| entries.last().is_some_and(|last| *last >= self.prelude);
        Vocabulary::new(self.notation, self.defined.iter().map(|(name, entries)| (name.clone(), is_own(entries))))
    }

    fn doubts<'d>(&'d self, vocabulary: &'d Vocabulary<'d>, source: &'d Source) -> Doubts<'d> {
        Doubts { vocabulary, function: self.cons[0], source }
    }

    /// `hiding` are the defined names that would otherwise be keywords.
    fn read(&self, source: &Source, item: &Item, cuts: &Cuts, hiding: &[Term]) -> Result<Read, Diagnostic> {
        let attempt = |name: Option<At>| {
            let mut parser = Parser::new(self.notation, source, item.span, Mode::Program)?;
            parser.respell(|parser, at| {
                Some(cut(parser.span(at, at), cuts)?.into_iter().map(|part| (part, None)).collect())
            });
            let term = |at| match name {
                Some(name) => {
                    parser.binder(parser.sort_of(self.cons[0], 0), name)?;
                    super::binders::definiens(&parser, self.cons, name)
                }
                None => parser.term(self.notation.program_sort(), at),
            };
            let term = parser.within(hiding.iter(), || parser.whole(term))?;
            Ok((name.map(|name| parser.text(name).to_owned()), term))
        };
        attempt(item.name).map_err(|error| match item.name.and_then(|_| attempt(None).err()) {
            Some(as_a_term) if is_further(&as_a_term, &error) => as_a_term,
            _ => error,
        })
    }

    /// What a name means in an entry: its own text's last definition up to there, or else its first, or else an outer one.
    fn meaning(&self, word: &str, user: usize) -> Option<usize> {
        let (all, text) = (self.defined.get(word)?, &self.entries[user].text);
        let (before, after) = all.split_at(all.partition_point(|index| *index <= user));
        let is_own = |index: &&usize| text.contains(index);
        before.last().filter(is_own).or(after.first().filter(is_own)).or(before.last()).copied()
    }

    fn expanded(&mut self, index: usize) -> Result<Term, Diagnostic> {
        let entry = &mut self.entries[index];
        let term = match std::mem::replace(&mut entry.progress, Progress::Expanding) {
            Progress::Expanded(term) => term,
            Progress::Read(term) => deep(|| self.expand(index, &term))?,
            Progress::Expanding => {
                let name = entry.name.as_deref().unwrap_or_default();
                let error = entry.source.error(
                    entry.span,
                    format!("`{name}` is defined in terms of itself, but a definition is only an abbreviation"),
                );
                let fixed =
                    if self.fixed_point == "Y" { format!("Y (\\{name}. …)") } else { format!("mu {name}:T. …") };
                return Err(error.help(format!("recursion is written with {}: `{name} = {fixed}`", self.fixed_point)));
            }
        };
        self.entries[index].progress = Progress::Expanded(term.clone());
        Ok(term)
    }

    fn expand(&mut self, index: usize, term: &Term) -> Result<Term, Diagnostic> {
        let (signature, mut safe, mut open) = (&self.notation.signature, FxHashMap::default(), Vec::new());
        let bound: FxHashSet<Name> = term
            .subterms()
            .filter(|part| !signature[part.con()].binders.is_empty())
            .filter_map(|part| part.kid(0).name())
            .collect();
        for name in term.free_names() {
            let word = name.text();
            let value = match self.meaning(&word, index) {
                Some(definition) => self.expanded(definition)?,
                None if is_numeral(&word) => {
                    let entry = &self.entries[index];
                    let place = || {
                        term.subterms()
                            .find(|part| part.name() == Some(name))
                            .and_then(Term::span)
                            .unwrap_or(entry.span)
                    };
                    let too_deep = || {
                        entry.source.error(place(), "this numeral is nested deeper than the limit of 100,000 levels")
                    };
                    self.numerals
                        .get(word.parse().ok().filter(|number| *number <= MAX_NESTING as usize).ok_or_else(too_deep)?)
                }
                None => continue,
            }
            .folded(Some(name));
            if value.is_closed() || value.free_names().iter().all(|free| !bound.contains(free)) {
                safe.insert(name, value);
            } else {
                open.push((name, value));
            }
        }
        // A definition's free variables stay free, so a binder of the same name is renamed.
        let substitute = |term, (name, value)| Substitution::new(signature, name, value).apply(term);
        Ok(open.into_iter().fold(signature.substitute_all(term, &mut safe), substitute))
    }
}

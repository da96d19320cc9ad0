//! Reads a file of definitions and terms. A definition is an abbreviation: it is put in place here, folded to its name.

use super::church::Numerals;
use super::items::{Item, items};
use super::letters::{Evidence, letters, looks_like_letters};
use crate::syntax::{
    At, Contents, Diagnostic, MAX_NESTING, Mode, Names, Notation, Parser, Request, Source, did_you_mean,
};
use crate::term::{Con, Name, Span, Substitution, Term, deep};
use rustc_hash::{FxHashMap, FxHashSet};

const OTHER_NAMES: [(&str, &str); 4] = [("plus", "add"), ("minus", "sub"), ("times", "mul"), ("fix", "Y")];
const MAX_DOUBTED: usize = 16;
const PRELUDE: &str = include_str!("prelude.lam");

pub fn untyped(request: &Request) -> Result<Contents, Diagnostic> {
    let mut file = File::new(request, "Y");
    file.add(&Source::new("prelude", PRELUDE), Some(Names::Words), false)?;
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

fn spelled_out(word: &str) -> String {
    format!("`--names letters` reads it as `{}`", letters(word).collect::<Vec<_>>().join(" "))
}

fn is_numeral(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

impl<'a> File<'a> {
    fn new(request: &Request<'a>, fixed_point: &'static str) -> Self {
        let (notation, cons, (entries, defined, notes)) = (request.notation, request.cons, Default::default());
        File {
            notation,
            cons,
            fixed_point,
            entries,
            defined,
            numerals: Numerals::new(&notation.signature, cons),
            notes,
            is_in_letters: false,
        }
    }

    /// A file with no term runs its `main`, or else its last definition.
    fn contents(mut self, request: &Request) -> Result<Contents, Diagnostic> {
        request.reading.opened.iter().try_for_each(|opened| self.add(opened, request.reading.names, false))?;
        self.notes.clear();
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
        self.notes.extend(self.undefined(&programs));
        Ok(Contents {
            programs,
            notes: self.notes,
            dialect: self.is_in_letters.then_some("in letters"),
            ..Contents::default()
        })
    }

    /// Reads a text, in letters if it must be. Only the program's own text keeps its places.
    fn add(&mut self, source: &Source, names: Option<Names>, keeps_spans: bool) -> Result<(), Diagnostic> {
        let whole = Parser::new(self.notation, source, source.whole(), Mode::Program)?;
        let items = items(&whole);
        let text = self.entries.len()..self.entries.len() + items.len();
        let mut read: Vec<(Option<String>, Term)> =
            items.iter().map(|item| self.read(source, item, &FxHashSet::default())).collect::<Result<_, _>>()?;
        for (index, (name, _)) in text.clone().zip(&read) {
            name.iter().for_each(|name| self.defined.entry(name.clone()).or_default().push(index));
        }
        let is_defined = |word: &str| is_numeral(word) || self.defined.contains_key(word);
        let is_long = |part: &&Term| {
            part.con() == Con::VARIABLE
                && part.name().is_some_and(|name| letters(&name.text()).nth(1).is_some() && !is_defined(&name.text()))
        };
        let long: FxHashSet<u32> = read
            .iter()
            .flat_map(|(_, term)| term.subterms())
            .filter(is_long)
            .filter_map(|word| Some(word.span()?.start))
            .collect();
        let note = match names {
            None if !long.is_empty() => self.sign_of_letters(&whole, read.iter().map(|(_, term)| term), &is_defined),
            _ => None,
        };
        self.is_in_letters = note.is_some() || names == Some(Names::Letters);
        if self.is_in_letters {
            read = items.iter().map(|item| self.read(source, item, &long)).collect::<Result<_, _>>()?;
        }
        let binders = || {
            read.iter()
                .flat_map(|(_, term)| term.subterms())
                .filter(|part| part.con() == self.cons[0])
                .map(|function| function.kid(0))
        };
        let doubt = binders()
            .find(|binder| names.is_none() && binder.name().is_some_and(|name| looks_like_letters(&name.text())));
        self.notes.extend(note.or_else(|| {
            let (span, word) = (doubt?.span()?, doubt?.name()?.text());
            Some(source.error(span, format!("`{word}` is read as one variable")).help(spelled_out(&word)).note())
        }));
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

    /// The words that begin at the offsets in `split` are read as their letters.
    fn read(&self, source: &Source, item: &Item, split: &FxHashSet<u32>) -> Result<(Option<String>, Term), Diagnostic> {
        let mut parser = Parser::new(self.notation, source, item.span, Mode::Program)?;
        parser.split_words(|span, word| split.contains(&span.start).then(|| letters(word).collect()));
        let Some(name) = item.name else {
            return Ok((None, parser.whole(|at| parser.term(self.notation.program_sort(), at))?));
        };
        let definition = |_| {
            parser.binder(parser.sort_of(self.cons[0], 0), name)?;
            super::binders::definiens(&parser, self.cons, name)
        };
        Ok((Some(parser.text(name).to_owned()), parser.whole(definition)?))
    }

    fn sign_of_letters<'t>(
        &self,
        whole: &Parser,
        mut terms: impl Iterator<Item = &'t Term>,
        is_defined: &dyn Fn(&str) -> bool,
    ) -> Option<Diagnostic> {
        let mut tokens = (0..).map(At).take_while(|at| !whole.text(*at).is_empty());
        let dot =
            tokens.find(|at| whole.text(*at) == "·").map(|at| (whole.span(at, at), "the text has `·`".to_owned()));
        let (words, letters) = Default::default();
        let mut evidence = Evidence { signature: &self.notation.signature, is_defined, words, letters };
        let (span, why) = dot.or_else(|| {
            let free = terms.find_map(|term| evidence.find(term))?;
            Some((free.span()?, format!("`{}` is neither bound nor defined", free.name()?)))
        })?;
        let note = whole.source.error(span, format!("each letter is read as a variable, since {why}"));
        let meant = self.meant(whole.source.slice(span)).map(|meant| format!("{meant} ")).unwrap_or_default();
        Some(note.help(format!("{meant}`--names words` reads whole words")).note())
    }

    /// The definition that an undefined word may have been meant for.
    fn meant(&self, word: &str) -> Option<String> {
        let usual = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(word)).map_or(word, |(_, own)| own);
        let mut known: Vec<&str> =
            self.defined.keys().map(String::as_str).filter(|_| word.chars().count() > 2).collect();
        known.sort_unstable();
        did_you_mean(usual, known)
    }

    /// A note on a free name such as `SKK` or `plus`.
    fn undefined(&self, programs: &[Term]) -> Option<Diagnostic> {
        programs.iter().flat_map(Term::free_names).take(MAX_DOUBTED).find_map(|name| {
            let word = name.text();
            let help = letters(&word)
                .all(|letter| self.defined.contains_key(letter))
                .then(|| spelled_out(&word))
                .or_else(|| self.meant(&word))?;
            Some(Diagnostic::new(format!("`{word}` is not defined, so it is a free variable")).help(help).note())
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

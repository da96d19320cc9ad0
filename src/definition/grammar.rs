//! Builds the notation table from a definition's declarations.

use super::document::{Kind, Section, Text};
use super::production::{Attribute, Production, heading, of_section};
use super::{Component, Library};
use super::{names, unreadable};
use crate::syntax::{
    Comment, Diagnostic, Format, HookAction, Meaning, Notation, Reservation, Row, RowId, SortId, SortKind, Stem,
    did_you_mean, greek, is_word_start,
};
use crate::term::{Con, Constructor, Term};

/// A notation table in the making.
#[derive(Default)]
pub struct Grammar {
    pub notation: Notation,
    pub state: Vec<Component>,
    /// Each constructor by the text of its form, for hooks to ask for.
    forms: Vec<(String, Con)>,
    /// The hooks that belong to no one form.
    hooks: Vec<Text>,
    /// The maps, whose keys can be checked only once the forms are known.
    keys: Vec<(SortId, Text)>,
    /// The sorts of names that format 2 has declared.
    sorted_names: Vec<SortId>,
    substitutions: Vec<Text>,
    /// Each row that a definition has written, with its text.
    written: Vec<(RowId, Text)>,
    /// Sugar, whose meaning can be read only once the classes are known.
    pub(super) sugar: Vec<(Vec<RowId>, Vec<String>, Text)>,
}

pub fn of_kind(sections: &[Section], kind: Kind) -> impl Iterator<Item = &Section> {
    sections.iter().filter(move |section| section.kind == kind)
}

impl Grammar {
    /// A line of the `language` section that concerns the notation. Returns whether it was one.
    pub fn setting(&mut self, word: &str, rest: &[Text]) -> bool {
        let notation = &mut self.notation;
        match (word, rest) {
            ("comment", [marker]) => notation.comments.push(Comment::Line(marker.str().to_owned())),
            ("comment", [open, close]) => {
                notation.comments.push(Comment::Block { open: open.str().to_owned(), close: close.str().to_owned() });
            }
            ("without", [word, marker]) if word.str() == "comment" => {
                notation.comments.retain(|comment| !matches!(comment, Comment::Line(own) if own == marker.str()));
            }
            ("hook", [name]) => self.hooks.push(name.clone()),
            ("only", [_]) => {}
            ("substitution", [first, ..]) if first.format == Format::Two => {
                self.substitutions.extend(rest.last().map(|last| first.to(last)))
            }
            ("symbols", symbols) => {
                for symbol in symbols.iter().map(Text::str) {
                    match symbol.parse::<char>() {
                        Ok(letter) => notation.symbol_letters.push(letter),
                        Err(_) => notation.compounds.push(symbol.to_owned()),
                    }
                }
            }
            ("letters", others) => notation.name_characters.extend(others.iter().flat_map(|other| other.str().chars())),
            ("numbers", [are, names]) if (are.str(), names.str()) == ("are", "names") => {
                notation.numbers_are_names = true
            }
            ("separator", [symbol]) => {
                let separator = notation.intern(symbol.str());
                notation.spelling_mut(separator).is_internal = false;
                notation.separator = Some(separator);
            }
            ("rebindable" | "soft", words) => {
                let reservation = if word == "soft" { Reservation::Soft } else { Reservation::Rebindable };
                for word in words {
                    let keyword = notation.intern(word.str());
                    notation.spelling_mut(keyword).reservation = reservation;
                }
            }
            _ => return false,
        }
        true
    }

    pub fn add_stem(&mut self, word: &Text, stem: impl FnOnce(String) -> Stem) -> Result<(), Diagnostic> {
        let text = greek(word.str());
        if !text.chars().all(is_word_start) || text.is_empty() {
            return Err(word.error("a metavariable is declared by its letters alone, as `e` is for `e1` and `e'`"));
        }
        if self.notation.stem(text).is_some() {
            return Err(word.error(format!("the metavariable `{text}` is declared twice")));
        }
        self.notation.stems.push(stem(text.to_owned()));
        Ok(())
    }

    pub fn add_sort(&mut self, letters: &Text, noun: &str, kind: SortKind) -> Result<SortId, Diagnostic> {
        let sort = self.notation.add_sort(noun, kind);
        letters.words().iter().try_for_each(|word| self.add_stem(word, |text| Stem { text, sort, class: None }))?;
        Ok(sort)
    }

    pub fn sort(&self, word: &Text) -> Result<SortId, Diagnostic> {
        let unknown = || {
            let help = did_you_mean(word.str(), self.notation.stems.iter().map(|stem| stem.text.as_str()));
            let help =
                help.unwrap_or_else(|| "declare it under `metavariables`, or give it a `syntax` section".to_owned());
            word.error(format!("`{}` is of no known sort", word.str())).help(help)
        };
        self.notation.stem(word.str()).map(|stem| stem.sort).ok_or_else(unknown)
    }

    /// The sorts that `syntax` sections name.
    pub fn declare_forms(&mut self, sections: &[Section]) -> Result<(), Diagnostic> {
        for section in of_kind(sections, Kind::Syntax) {
            let cells = heading(section).0.cells();
            let letters =
                cells.first().ok_or_else(|| section.head.error("name the sort's metavariable, as in `syntax e`"))?;
            match self.notation.stem(letters.first_word().0.str()).map(|stem| stem.sort) {
                Some(sort) => {
                    let new: Vec<Text> = letters
                        .words()
                        .into_iter()
                        .filter(|word| word.str().chars().count() == 1 && self.notation.stem(word.str()).is_none())
                        .collect();
                    new.iter().try_for_each(|word| self.add_stem(word, |text| Stem { text, sort, class: None }))?;
                }
                None => drop(self.add_sort(letters, cells.get(1).map_or("a term", Text::str), SortKind::Forms)?),
            }
        }
        Ok(())
    }

    /// The built-in sorts under `metavariables` and `state`. Maps and queues come in a second round.
    pub fn declare_built_in(&mut self, sections: &[Section], collections: bool) -> Result<(), Diagnostic> {
        for section in of_kind(sections, Kind::Metavariables).chain(of_kind(sections, Kind::State)) {
            for line in section.lines() {
                let all = line.words();
                let words: Vec<&str> = all.iter().map(Text::str).collect();
                let kinds = [
                    "integer", "natural", "name", "label", "location", "map", "input", "output", "stack", "set",
                    "string",
                ];
                let kinds = &kinds[..kinds.len() - usize::from(line.format == Format::One)];
                let Some(at) = words.iter().skip(1).position(|word| kinds.contains(word)).map(|at| at + 1) else {
                    let last = all.last().unwrap_or(line);
                    let help = format!("the built-in sorts are {}", crate::syntax::list_of(kinds, "and"));
                    return Err(last.error(format!("`{}` is an unknown sort", last.str())).help(help));
                };
                if collections != matches!(words[at], "map" | "input" | "output" | "stack" | "set") {
                    continue;
                }
                let sort = |offset: usize| self.sort(&all[at + offset]);
                let (noun, kind) = match words[at..] {
                    ["integer"] => ("a number", SortKind::Integer),
                    ["natural"] => ("a natural number", SortKind::Natural),
                    ["name"] => ("a name", SortKind::Name),
                    ["label"] => ("a label", SortKind::Label),
                    ["location"] => ("a location", SortKind::Location),
                    ["string"] => ("a string", SortKind::String),
                    ["map", "from", _, "to", _] => ("a map", SortKind::Map { key: sort(2)?, value: sort(4)? }),
                    ["input", "of", _] => ("the input", SortKind::Input(sort(2)?)),
                    ["stack", "of", _] => ("the stack", SortKind::Stack(sort(2)?)),
                    ["set", "of", _] if section.kind != Kind::State => ("a set", SortKind::Set(sort(2)?)),
                    ["output", "of", _] => ("the output", SortKind::Output(sort(2)?)),
                    _ => {
                        return Err(
                            line.error("expected something like `n  integer`, `σ  map from l to v` or `ι  input of n`")
                        );
                    }
                };
                if let SortKind::Map { key, .. } = kind {
                    self.keys.push((key, all[at + 2].clone()));
                }
                if section.kind == Kind::State && !collections {
                    return Err(line.error("the state is made of maps, stacks, an input and an output"));
                }
                let sort = self.add_sort(&all[0].to(&all[at - 1]), noun, kind)?;
                if kind == SortKind::Name && line.format == Format::Two {
                    self.sorted_names.push(sort);
                }
                if section.kind == Kind::State {
                    self.state.push(Component { sort, letter: greek(words[0]).to_owned(), is_part: false });
                }
            }
        }
        Ok(())
    }

    pub fn read_spellings(&mut self, sections: &[Section]) {
        let built_in = [vec!["↦", "|->"], vec!["·", "."], vec!["ε", "empty"]];
        let lines: Vec<Vec<Text>> =
            of_kind(sections, Kind::Spellings).flat_map(Section::lines).map(Text::words).collect();
        let written = lines.iter().map(|words| words.iter().map(Text::str).collect());
        for words in written.chain(built_in).chain(ascii_spellings(sections)) {
            let keywords: Vec<_> = words.iter().map(|word| self.notation.intern(word)).collect();
            self.notation.spelling_mut(keywords[0]).others.extend(&keywords[1..]);
        }
    }

    pub fn read_forms(&mut self, sections: &[Section], library: &dyn Library) -> Result<(), Diagnostic> {
        let mut hooked = Vec::new();
        for section in of_kind(sections, Kind::Syntax) {
            let letters = heading(section).0.first_word().0;
            let sort = self.sort(&letters)?;
            if self.notation[sort].kind != SortKind::Forms {
                return Err(letters.error("a built-in sort has no forms of its own"));
            }
            for production in of_section(section)? {
                self.production(sort, &production, library)?;
                hooked.extend(production.get(Attribute::Hook).cloned());
            }
        }
        if let Some((_, key)) = self.keys.iter().find(|(sort, _)| !self.notation.is_leaves(*sort)) {
            return Err(key.error("the keys of a map are names, labels, locations or numbers"));
        }
        for name in std::mem::take(&mut self.hooks) {
            let hook = library.hook(name.str()).filter(|hook| !matches!(hook.action, HookAction::Form { .. }));
            let hook =
                hook.ok_or_else(|| name.error(format!("there is no hook `{}` for a whole language", name.str())))?;
            self.notation.hooks.push((hook, Vec::new()));
            hooked.push(name);
        }
        for (name, (hook, cons)) in hooked.iter().zip(&mut self.notation.hooks) {
            for needed in hook.needs {
                let found = self.forms.iter().find(|(form, _)| form == needed);
                cons.push(found.ok_or_else(|| name.error(format!("this hook needs the form `{needed}`")))?.1);
            }
        }
        self.add_built_in_rows();
        self.notation.reserve_words();
        self.notation.settle_overlaps();
        names::assign_namespaces(&mut self.notation, &self.sorted_names);
        names::find_subpatterns(&mut self.notation);
        for text in &self.substitutions {
            let form = names::substitution_form(&mut self.notation, text)?;
            self.notation.substitutions.push(form);
        }
        unreadable::refuse_unreadable(&self.notation, &self.written)?;
        Ok(())
    }

    fn production(&mut self, sort: SortId, production: &Production, library: &dyn Library) -> Result<(), Diagnostic> {
        let mut row = production.row(&mut self.notation, sort, &production.form)?;
        self.refuse_left_recursion(&row, &production.form)?;
        let hook = production.get(Attribute::Hook).map(|name| {
            library.hook(name.str()).ok_or_else(|| name.error(format!("there is no hook `{}`", name.str())))
        });
        let hook = hook.transpose()?;
        self.notation.hooks.extend(hook.map(|hook| (hook, Vec::new())));
        let means = production.get(Attribute::Means);
        let includes = row.only_hole().is_some_and(|inner| !self.notation[inner].is_hidden());
        row.meaning = match (hook.map(|hook| &hook.action), row.holes().count()) {
            (Some(HookAction::Form { .. }), ..) => Meaning::Hook(self.notation.hooks.len() - 1),
            _ if means.is_some() => Meaning::Template(Term::default()),
            _ if includes => Meaning::Template(Term::marker(Con::META, 0)),
            (_, holes) => {
                let same = |other: &&Row| other.sort == sort && other.con().is_some() && other.looks_like(&row);
                if self.notation.rows.iter().any(|other| same(&other)) {
                    return Err(production.form.error("this form is declared twice"));
                }
                let [is_function, is_recursive] =
                    [Attribute::Function, Attribute::Recursive].map(|own| production.get(own).is_some());
                let constructor = Constructor::new(
                    row.binders.clone(),
                    row.repeat.as_ref().map(|_| holes),
                    is_function,
                    is_recursive,
                );
                let con = self.notation.signature.declare(constructor);
                let con = con.ok_or_else(|| production.form.error("the language has too many forms"))?;
                self.forms.push((production.form.str().to_owned(), con));
                Meaning::Con(con)
            }
        };
        if let Some(text) = production.get(Attribute::Counts) {
            let zero = text.str().strip_prefix("from ").and_then(|zero| self.notation.constant(zero));
            let zero = zero.filter(|_| row.holes().count() == 1);
            row.counts_from =
                Some(zero.ok_or_else(|| text.error("expected `counts from 0`, with `0` declared above"))?.con());
        }
        if let Some(text) = production.get(Attribute::Default) {
            row.default = Some(
                self.notation
                    .constant(text.str())
                    .ok_or_else(|| text.error("expected a form of one word, declared above"))?
                    .con(),
            );
        }
        let meaning = row.meaning.clone();
        let mut rows = vec![self.notation.add_row(row.clone())];
        self.written.push((rows[0], production.form.clone()));
        for (attribute, is_print_only) in [(Attribute::Also, false), (Attribute::Printed, true)] {
            for form in production.all(attribute) {
                let other = production.respelled(&mut self.notation, sort, form, Some(&row))?;
                self.refuse_left_recursion(&other, form)?;
                let id = self.notation.add_row(Row { meaning: meaning.clone(), is_print_only, ..other });
                self.written.push((id, form.clone()));
                rows.push(id);
            }
        }
        let holes = production.holes(&self.notation).into_iter().map(str::to_owned).collect();
        self.sugar.extend(means.map(|means| (rows, holes, means.clone())));
        Ok(())
    }

    /// A sort may begin with another, but not with one that begins with it: the parser would never take a token.
    pub fn refuse_left_recursion(&self, row: &Row, form: &Text) -> Result<(), Diagnostic> {
        if self.notation.is_left_recursive(row) { Err(unreadable::left_recursion(form)) } else { Ok(()) }
    }
}

/// The usual ASCII for the symbols of format 2's forms, where the definition gives it no other meaning.
fn ascii_spellings(sections: &[Section]) -> Vec<Vec<&'static str>> {
    let forms = || of_kind(sections, Kind::Syntax).flat_map(|section| section.lines().chain([&section.head]));
    let is_wanted = |[symbol, typed]: &[&str; 2]| {
        let mut lines = sections.iter().flat_map(|section| section.lines().chain([&section.head]));
        forms().any(|form| form.format == Format::Two && form.str().contains(symbol))
            && !forms().any(|form| form.str().contains(typed))
            && !lines.any(|line| line.str().split_whitespace().any(|word| word == *typed))
    };
    let all = [["→", "->"], ["⇒", "=>"], ["≤", "<="], ["≥", ">="], ["≠", "!="], ["×", "*"], ["∥", "||"]];
    all.into_iter().filter(is_wanted).map(Vec::from).collect()
}

//! The languages that a block may name: those of the `sem` blocks above it, and the built-in ones.

use super::fence::Fence;
use crate::debugger::{Input, Origin};
use crate::definition::{self, Library};
use crate::languages::{self, BUILT_IN, BuiltIn};
use crate::syntax::{Diagnostic, Hook, Source, did_you_mean};
use std::path::PathBuf;
use std::sync::Arc;

#[derive(Default)]
pub struct Definitions(Vec<Defined>);

#[derive(Clone)]
struct Defined {
    name: String,
    source: Source,
    library: &'static dyn Library,
}

/// A built-in definition is long, so its text is not made until a slide needs it.
#[derive(Clone)]
pub enum Language {
    BuiltIn(&'static BuiltIn),
    Own(Origin),
}

impl Language {
    pub fn origin(&self) -> Origin {
        match self {
            Language::BuiltIn(language) => language.origin(),
            Language::Own(origin) => origin.clone(),
        }
    }
}

impl Definitions {
    pub fn add(&mut self, fence: &Fence) -> Origin {
        let head = fence.body().lines().find_map(|line| line.strip_prefix("language")).unwrap_or_default();
        let words: Vec<&str> = head.split_whitespace().take_while(|word| !word.starts_with("//")).collect();
        let (name, parent) = words.split_at(words.iter().rposition(|word| *word == "extends").unwrap_or(words.len()));
        let (name, source) = (name.join("-"), fence.source());
        let library = match self.find(&parent.get(1..).unwrap_or_default().join("-")) {
            // A library lives as long as the process, so one is made only for a block that extends another.
            Some(parent) => Box::leak(Box::new(Parent { of: source.clone(), parent: parent.clone() })),
            None => languages::defined_in(Input::Text(source.clone())).library,
        };
        let defined = Defined { name, source, library };
        self.0.push(defined.clone());
        defined.origin()
    }

    fn find(&self, name: &str) -> Option<&Defined> {
        self.0.iter().rfind(|defined| !name.is_empty() && defined.name.to_lowercase() == name.to_lowercase())
    }

    /// What a word that names no language may have been meant for. Short ones, as `css` is, are too easily alike.
    pub fn near(&self, word: &str) -> Option<String> {
        let names = self.0.iter().map(|own| own.name.as_str()).chain(BUILT_IN.iter().map(|own| own.name));
        did_you_mean(word, names).filter(|_| word.chars().count() > 3)
    }

    pub fn language(&self, name: &str) -> Option<Language> {
        let own = self.find(name).map(|defined| Language::Own(defined.origin()));
        own.or_else(|| languages::called(name).map(Language::BuiltIn))
    }
}

impl Defined {
    fn origin(&self) -> Origin {
        Origin { library: self.library, ..languages::defined_in(Input::Text(self.source.clone())) }
    }
}

/// The library of a block that extends an earlier one.
struct Parent {
    of: Source,
    parent: Defined,
}

impl Library for Parent {
    fn hook(&self, name: &str) -> Option<&'static Hook> {
        self.parent.library.hook(name)
    }

    fn definition(&self, name: &str, from: &Source) -> Result<Source, Diagnostic> {
        match Arc::ptr_eq(&from.text, &self.of.text) {
            true => Ok(self.parent.source.clone()),
            false => self.parent.library.definition(name, from),
        }
    }

    /// A block is no file of its own, but it may extend one.
    fn file(&self, name: &str, from: &Source) -> Option<PathBuf> {
        match Arc::ptr_eq(&from.text, &self.of.text) {
            true => definition::Language::parent_file(&self.parent.source, self.parent.library),
            false => self.parent.library.file(name, from),
        }
    }
}

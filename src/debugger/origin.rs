//! Where the text of a program, and the definition of its language, come from.

use super::open;
use crate::definition::{Language, Library};
use crate::syntax::{Diagnostic, Source};
use std::path::PathBuf;
use std::rc::Rc;

#[derive(Clone)]
pub enum Input {
    File(PathBuf),
    Text(Source),
}

impl Input {
    pub fn source(&self) -> Result<Source, Diagnostic> {
        match self {
            Input::File(path) => open(path),
            Input::Text(source) => Ok(source.clone()),
        }
    }

    pub fn file(&self) -> Option<&PathBuf> {
        if let Input::File(path) = self { Some(path) } else { None }
    }
}

/// A definition, and the library that has the hooks and the parents that it names.
#[derive(Clone)]
pub struct Origin {
    pub definition: Input,
    pub library: &'static dyn Library,
}

impl Origin {
    /// A user's file is checked whole. A built-in definition is checked by the tests, and read as it is needed.
    pub fn load(&self) -> Result<Rc<Language>, Diagnostic> {
        let language = Language::load(&self.definition.source()?, self.library)?;
        if self.definition.file().is_some() {
            language.rule_sets()?;
        }
        Ok(Rc::new(language))
    }

    /// The definition's file and those that it extends, up to and with the first that is missing or unreadable.
    pub fn files(&self) -> Vec<PathBuf> {
        let parent = |definition: &Input| {
            // What is read from a pipe here would be gone when the language is loaded.
            if definition.file().is_some_and(|path| path.exists() && !path.is_file()) {
                return None;
            }
            Language::parent_file(&definition.source().ok()?, self.library).map(Input::File)
        };
        let chain = std::iter::successors(Some(self.definition.clone()), parent);
        chain.take(1 + Language::MAX_EXTENSION_DEPTH).filter_map(|definition| definition.file().cloned()).collect()
    }
}

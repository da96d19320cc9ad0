//! A block that is a program, and what its options make of it.

use super::Settings;
use super::definitions::Language;
use super::fence::Fence;
use crate::debugger::{Input, Program, Recipe};
use crate::languages;
use crate::syntax::Diagnostic;
use std::path::Path;

pub struct Block {
    pub fence: Fence,
    pub(super) language: Language,
}

/// A block that is ready to load.
#[derive(Clone)]
pub struct Demo {
    pub recipe: Recipe,
    /// The block's options over the command line's: `compare`, `goto`, `breakpoints`, `unfold` and the limits.
    pub settings: Settings,
    fence: Fence,
}

impl Block {
    pub fn text(&self) -> &str {
        self.fence.body()
    }

    /// `defaults` hold where the block does not say otherwise.
    pub fn demo(&self, defaults: &Settings) -> Result<Demo, Diagnostic> {
        let settings = defaults.clone().with_options_of(&self.fence)?;
        let language = match settings.lang.as_deref() {
            None => self.language.origin(),
            Some(name) => {
                let mut origin = languages::named(name).map_err(|error| self.fence.blame(error))?;
                if let Input::File(path) = &mut origin.definition {
                    *path = Path::new(&*self.fence.lecture.name).with_file_name("").join(&path);
                }
                origin
            }
        };
        let recipe = settings.recipe_for(language, Input::Text(self.fence.source()));
        Ok(Demo { recipe, settings, fence: self.fence.clone() })
    }
}

impl Demo {
    /// Each program of the block; there is at least one. An error has its place in the lecture.
    pub fn load(&self) -> Result<Vec<Program>, Diagnostic> {
        if self.fence.body().trim().is_empty() {
            return Err(self.fence.blame(Diagnostic::new("this block has no program in it")));
        }
        let programs = self.recipe.load().map_err(|error| self.locate(error))?;
        let mut others = programs.iter().filter_map(|program| Some(program.under(self.settings.compare.as_ref()?)));
        others.try_for_each(|other| other.map(drop)).map_err(|error| self.locate(error))?;
        Ok(programs)
    }

    /// An error with no place in any file is about an option, so it is put at the block's opening line.
    pub fn locate(&self, mut error: Diagnostic) -> Diagnostic {
        if let Some(rest) = error.message.strip_prefix(&format!("{} ", self.fence.lecture.name)) {
            error.message = format!("this block {rest}");
        }
        let is_a_file = |name: &str| name == &*self.fence.lecture.name || Path::new(name).extension().is_some();
        if error.place.as_ref().is_some_and(|(source, _)| is_a_file(&source.name)) {
            error
        } else {
            self.fence.blame(error)
        }
    }

    /// Refuses a breakpoint on a line of the lecture that is not the block's, since no run would meet it.
    pub fn check_line(&self, breakpoint: &str) -> Result<(), Diagnostic> {
        let number = breakpoint.trim().trim_start_matches("line").trim_start_matches(':').trim().parse();
        match (number, self.fence.lines()) {
            (Ok(number), lines) if !lines.contains(&number) => {
                let help =
                    format!("lines are counted in the whole file, and the block begins on line {}", lines.start());
                Err(self.fence.blame(Diagnostic::new(format!("line {number} is not in this block")).help(help)))
            }
            _ => Ok(()),
        }
    }
}

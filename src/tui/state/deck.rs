//! The lecture that is open: which slide is shown, and what is remembered of the others.

use super::Stamps;
use crate::debugger::{Input, Program, Recipe};
use crate::homework::Mark;
use crate::languages;
use crate::lecture::{Demo, Layout, Lecture, Settings, Slide, prose_lines};
use crate::render::Line;
use crate::syntax::{Diagnostic, Source};
use rustc_hash::FxHashMap;
use std::path::Path;
use std::rc::Rc;

pub struct Deck {
    pub input: Input,
    pub stamps: Stamps,
    pub lecture: Lecture,
    /// What holds for each block that does not say otherwise.
    pub defaults: Settings,
    pub place: Place,
    /// The programs of this slide, and its errors. Those of the other slides are not loaded.
    pub exhibits: Vec<Result<Exhibit, Diagnostic>>,
    /// Whether a typed term runs in the place of the slide's program.
    pub has_typed_term: bool,
    pub endings: FxHashMap<Place, Ending>,
    pub prose: Prose,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Place {
    pub slide: usize,
    pub exhibit: usize,
}

/// One program of a slide.
#[derive(Clone)]
pub struct Exhibit {
    pub demo: Demo,
    pub program: Program,
    /// Which of its block's programs it is.
    pub index: usize,
    /// As `App` keeps them.
    pub breakpoints: Vec<String>,
    /// Present if the block is a written answer. The program then shows its first mistake.
    pub mark: Option<Rc<Mark>>,
}

/// A run whose last step is known, with the semantics, the input and the choices that led there.
#[derive(Clone)]
pub struct Ending {
    pub recipe: Recipe,
    pub program: Program,
    pub compare: Option<String>,
    pub step: u64,
}

#[derive(Default)]
pub struct Prose {
    /// What it was last broken into lines for, and those lines.
    broken: Option<(Layout, Vec<Line>)>,
    /// Whether it has the place of the debugger, so that all of it can be read.
    pub is_open: bool,
    pub first: usize,
    /// From the last frame: how many lines were shown, and how many more there were below them.
    pub shown: usize,
    pub below: usize,
}

impl Prose {
    pub fn lines(&mut self, markdown: &str, layout: Layout) -> &[Line] {
        self.broken.take_if(|(own, _)| *own != layout);
        &self.broken.get_or_insert_with(|| (layout, prose_lines(markdown, layout))).1
    }

    /// The same place in a text that may have changed.
    pub fn rewritten(&self) -> Prose {
        Prose { broken: None, ..*self }
    }
}

/// A plain file that holds a written answer is shown as one slide.
fn lecture(source: &Source, defaults: &Settings) -> Result<Lecture, Diagnostic> {
    let path = Path::new(&*source.name);
    let language = defaults.lang.as_deref().map_or_else(|| languages::of_program(path), languages::named);
    match language.ok().filter(|_| !Lecture::is_at(path)) {
        Some(language) => Ok(Lecture::around(source, language)),
        None => Lecture::read(source),
    }
}

impl Deck {
    /// With no slide loaded yet.
    pub fn new(input: Input, defaults: Settings) -> Result<Deck, Diagnostic> {
        Ok(Deck {
            stamps: Deck::stamps_of(&input),
            lecture: lecture(&input.source()?, &defaults)?,
            input,
            defaults,
            place: Place::default(),
            exhibits: Vec::new(),
            has_typed_term: false,
            endings: FxHashMap::default(),
            prose: Prose::default(),
        })
    }

    pub fn stamps_of(input: &Input) -> Stamps {
        Stamps::of(&Recipe::new(languages::DEFAULT.origin(), input.clone()))
    }

    pub fn slide(&self) -> &Slide {
        &self.lecture.slides[self.place.slide]
    }

    pub fn exhibit(&self) -> Option<&Result<Exhibit, Diagnostic>> {
        self.exhibits.get(self.place.exhibit)
    }

    /// If not, the run that `App` holds is left over from another slide, and is neither shown nor moved.
    pub fn has_run(&self) -> bool {
        self.has_typed_term || matches!(self.exhibit(), Some(Ok(_)))
    }

    pub fn shows_run(&self) -> bool {
        self.has_run() && !self.prose.is_open
    }

    pub fn has_next_exhibit(&self) -> bool {
        self.place.exhibit + 1 < self.exhibits.len()
    }

    pub fn has_next(&self) -> bool {
        self.has_next_exhibit() || self.place.slide + 1 < self.lecture.slides.len()
    }
}

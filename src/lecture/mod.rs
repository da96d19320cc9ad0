//! Lectures: a Markdown file read as slides, each with its prose and its programs.

mod block;
mod definitions;
mod fence;
mod html;
mod outline;
mod prose;
mod settings;

pub use block::{Block, Demo};
pub use fence::Fence;
pub use html::{escaped, html as prose_html};
pub use prose::{Layout, lines as prose_lines};
pub use settings::Settings;

use crate::debugger::Origin;
use crate::syntax::{Diagnostic, Source};
use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 2] = ["md", "markdown"];

/// Reading one only finds its headings and blocks. No language or program is loaded until it is asked for.
pub struct Lecture {
    pub source: Source,
    /// There is at least one.
    pub slides: Vec<Slide>,
}

#[derive(Default)]
pub struct Slide {
    /// Without its markup. It is empty for the text above the first heading.
    pub heading: String,
    /// The Markdown under the heading, less the blocks that are programs.
    pub prose: String,
    pub blocks: Vec<Block>,
    /// All its fenced blocks but those that define a language, whatever their first word.
    pub fences: Vec<Fence>,
    /// For each block whose first word is nearly a language.
    pub warnings: Vec<Diagnostic>,
    /// The languages that its `sem` blocks define.
    definitions: Vec<Origin>,
}

impl Lecture {
    /// Whether this is one of a lecture's extensions, which `--lang` also takes.
    pub fn is_named(word: &str) -> bool {
        EXTENSIONS.iter().any(|own| own.eq_ignore_ascii_case(word))
    }

    pub fn is_at(path: &Path) -> bool {
        path.extension().and_then(|extension| extension.to_str()).is_some_and(Lecture::is_named)
    }

    /// One slide, whose one block is all of a file in some language.
    pub fn around(source: &Source, language: Origin) -> Lecture {
        let block = Block { fence: Fence::around(source), language: definitions::Language::Own(language) };
        Lecture { source: source.clone(), slides: vec![Slide { blocks: vec![block], ..Slide::default() }] }
    }

    /// A mistake in a block is no error here: it waits for whoever asks for that block.
    pub fn read(source: &Source) -> Result<Lecture, Diagnostic> {
        let slides = outline::slides(source);
        if slides.is_empty() {
            let help = "a slide begins with a heading, as in `# Title`";
            return Err(Diagnostic::new(format!("{} is empty: it has no slides", source.name)).help(help));
        }
        Ok(Lecture { source: source.clone(), slides })
    }
}

impl Slide {
    /// The definition files that its `sem` blocks extend.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.definitions.iter().flat_map(Origin::files)
    }

    /// What is wrong with its `sem` blocks. Each is checked whole, as a definition file is.
    pub fn definition_errors(&self) -> Vec<Diagnostic> {
        self.definitions.iter().filter_map(|origin| origin.load().and_then(|own| own.rule_sets()).err()).collect()
    }
}

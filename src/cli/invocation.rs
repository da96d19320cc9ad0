//! The command that opens a random program in the debugger.

use crate::debugger::{Program, Recipe};

/// `more` is one more option, if it has a value.
pub fn command(language: &str, recipe: &Recipe, program: &Program, more: (&str, Option<&str>)) -> String {
    let queue = recipe.queue.join(",");
    let options = [
        ("--lang", Some(language)),
        ("--semantics", recipe.semantics.as_deref()),
        ("--input", Some(&*queue).filter(|queue| !queue.is_empty())),
        more,
    ];
    let options = options
        .into_iter()
        .filter_map(|(flag, value)| Some([flag, value?]))
        .chain(recipe.cells.iter().map(|cell| ["--set", cell]));
    shell_words::join(["semdbg"].into_iter().chain(options.flatten()).chain(["-e", &program.source.text]))
}

//! The layers of the source, as `docs/architecture.md` states them.

use std::path::{Path, PathBuf};

const LAYERS: [&str; 10] =
    ["term", "syntax", "definition", "engine", "debugger", "analysis", "render", "languages", "tui", "cli"];

fn files(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect()
}

/// Each Rust file of a layer with its code, leaving out tests and comments.
fn code(layer: &str) -> Vec<(PathBuf, String)> {
    let is_code = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "rs") && !path.iter().any(|part| part == "tests")
    };
    let read = |path: PathBuf| {
        let text = std::fs::read_to_string(&path).unwrap();
        (path, text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n"))
    };
    files(&Path::new("src").join(layer)).into_iter().filter(is_code).map(read).collect()
}

fn assert_absent(layer: &str, text: &str) {
    code(layer).iter().for_each(|(path, code)| assert!(!code.contains(text), "{} has `{text}`", path.display()));
}

#[test]
fn each_layer_imports_only_those_before_it() {
    assert_eq!(
        std::fs::read_dir("src").unwrap().filter(|entry| entry.as_ref().unwrap().path().is_dir()).count(),
        LAYERS.len()
    );
    for (index, layer) in LAYERS.iter().enumerate() {
        assert_absent(layer, "crate::{");
        LAYERS[index + 1..].iter().for_each(|later| assert_absent(layer, &format!("crate::{later}")));
    }
}

#[test]
fn only_tui_knows_ratatui() {
    LAYERS.iter().filter(|layer| **layer != "tui").for_each(|layer| assert_absent(layer, "ratatui"));
}

#[test]
fn only_languages_names_a_language() {
    let folders =
        std::fs::read_dir("src/languages").unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    for name in folders.map(|path| path.file_name().unwrap().to_string_lossy().into_owned()) {
        for layer in LAYERS.iter().filter(|layer| **layer != "languages") {
            assert_absent(layer, &format!("::{name}::"));
            code(layer).iter().for_each(|(path, code)| {
                assert!(!code.to_lowercase().contains(&format!("== \"{name}\"")), "{}", path.display())
            });
            assert_absent(layer, &format!("named(\"{name}\")"));
        }
    }
}

//! The layers of the source, as `docs/architecture.md` states them.

#[path = "support/modules.rs"]
mod modules;

use modules::{Item, Modules};
use std::collections::BTreeSet;

const LAYERS: [&str; 13] = [
    "term",
    "syntax",
    "definition",
    "matching",
    "engine",
    "debugger",
    "analysis",
    "render",
    "languages",
    "lecture",
    "homework",
    "tui",
    "cli",
];

/// `tui` for `crate::tui::state::app`.
fn layer(module: &str) -> &str {
    module.split("::").nth(1).unwrap_or_default()
}

/// The folder or file within its layer: `state` for `crate::tui::state::app`.
fn part(module: &str) -> &str {
    module.split("::").nth(2).unwrap_or_default()
}

fn folders(path: &str) -> BTreeSet<String> {
    let paths = std::fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).map(|path| path.file_name().unwrap().to_string_lossy().into_owned()).collect()
}

/// Fails with every use, by one module of an item of another, that `is_wrong`.
#[track_caller]
fn assert_no_use(is_wrong: impl Fn(&str, &Item) -> bool) {
    let modules = Modules::read();
    let uses = modules.0.keys().flat_map(|user| modules.used_by(user).into_iter().map(move |item| (user, item)));
    let wrong = uses.filter(|(user, item)| is_wrong(user, item));
    let lines: Vec<_> = wrong.map(|(user, item)| format!("{user} uses {}::{}", item.module, item.name)).collect();
    assert!(lines.is_empty(), "\n{}", lines.join("\n"));
}

#[test]
fn each_layer_uses_only_those_before_it() {
    assert_eq!(folders("src"), LAYERS.map(str::to_owned).into());
    let rank = |module: &str| LAYERS.iter().position(|own| *own == layer(module)).unwrap_or(LAYERS.len());
    assert_no_use(|user, item| rank(&item.module) > rank(user));
}

#[test]
fn only_tui_knows_ratatui() {
    for (name, module) in Modules::read().0.iter().filter(|(name, _)| layer(name) != "tui") {
        assert!(!module.code.contains("ratatui"), "{name}");
    }
}

/// The lists in `languages` take a folder's constants, such as its hooks. Nothing else leaves the folder.
#[test]
fn what_serves_one_language_stays_in_its_folder() {
    let languages = folders("src/languages");
    let folder = |module: &str| languages.get(part(module)).filter(|_| layer(module) == "languages");
    let is_constant = |name: &str| !name.is_empty() && !name.contains(char::is_lowercase);
    assert_no_use(|user, item| {
        let is_listed = user == "crate::languages" && is_constant(&item.name);
        folder(&item.module).is_some_and(|own| folder(user) != Some(own)) && !is_listed
    });
}

#[test]
fn only_languages_asks_for_a_language_by_name() {
    let languages = folders("src/languages");
    for (name, module) in Modules::read().0.iter().filter(|(name, _)| layer(name) != "languages") {
        for text in languages.iter().flat_map(|own| [format!("== \"{own}\""), format!("named(\"{own}\")")]) {
            assert!(!module.code.to_lowercase().contains(&text), "{name} has `{text}`");
        }
    }
}

#[test]
fn in_tui_update_and_draw_meet_only_in_the_state() {
    let is_in = |module: &str, parts: &[&str]| layer(module) == "tui" && parts.contains(&part(module));
    assert_no_use(|user, item| {
        is_in(user, &["state", "update", "draw"])
            && is_in(&item.module, &["update", "draw", "terminal"])
            && part(user) != part(&item.module)
    });
}

/// A method is called without being imported, so one that stood in another file could close a cycle unseen.
#[test]
fn in_tui_a_type_has_its_methods_in_its_own_file() {
    for (name, module) in Modules::read().0.iter().filter(|(name, _)| layer(name) == "tui") {
        let foreign: Vec<_> = module.extended.difference(&module.defined).collect();
        assert!(foreign.is_empty(), "{name} adds methods to {foreign:?}");
    }
}

#[test]
fn tui_has_no_cycle() {
    fn visit(modules: &Modules, module: &str, trail: &mut Vec<String>, done: &mut BTreeSet<String>) {
        if let Some(start) = trail.iter().position(|own| own == module) {
            panic!("a cycle: {} → {module}", trail[start..].join(" → "));
        } else if layer(module) == "tui" && done.insert(module.to_owned()) {
            trail.push(module.to_owned());
            modules.used_by(module).iter().for_each(|item| visit(modules, &item.module, trail, done));
            trail.pop();
        }
    }
    let (modules, mut done) = (Modules::read(), BTreeSet::new());
    modules.0.keys().for_each(|module| visit(&modules, module, &mut Vec::new(), &mut done));
}

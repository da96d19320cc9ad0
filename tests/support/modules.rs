//! The modules of the source, and for each name that one uses, the module that defines it.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// More than any chain of re-exports has. It ends the search for a name such as `toml` in `use toml::toml`.
const MAX_HOPS: usize = 8;

/// By their paths, such as `crate::tui::state`. Tests are left out.
pub struct Modules(pub BTreeMap<String, Module>);

#[derive(Default)]
pub struct Module {
    /// The text of its file, without the lines that are comments.
    pub code: String,
    /// The names of its items.
    pub defined: BTreeSet<String>,
    /// The types that it gives methods to, other than a trait's.
    pub extended: BTreeSet<String>,
    /// What each `use` brings in, by the name that it gets. That of a glob is `*`.
    imports: Vec<(String, Vec<String>)>,
    /// Those of its imports, and those that are written out in its code.
    paths: Vec<Vec<String>>,
}

/// A name and the module that defines it. For a module itself the name is empty.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Item {
    pub module: String,
    pub name: String,
}

impl Modules {
    pub fn read() -> Modules {
        let mut modules = Modules(BTreeMap::new());
        modules.add(Path::new("src"), "crate");
        modules
    }

    fn add(&mut self, folder: &Path, parent: &str) {
        for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let name = if matches!(stem, "main" | "mod") { parent.to_owned() } else { format!("{parent}::{stem}") };
            if stem == "tests" {
                continue;
            } else if path.is_dir() {
                self.add(&path, &name);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
                let mut module = Module { code, ..Module::default() };
                module.scan(text.parse().unwrap(), true);
                self.0.insert(name, module);
            }
        }
    }

    /// What `module` names of the other modules, seen through every `pub use` on the way.
    pub fn used_by(&self, module: &str) -> BTreeSet<Item> {
        let items = self.0[module].paths.iter().filter_map(|path| self.resolve(module, path, MAX_HOPS));
        items.filter(|item| item.module != module).collect()
    }

    /// `None` for what belongs to another crate.
    fn resolve(&self, from: &str, path: &[String], hops: usize) -> Option<Item> {
        let item = |name: &str| Some(Item { module: from.to_owned(), name: name.to_owned() });
        let Some((first, rest)) = path.split_first() else { return item("") };
        let (module, child) = (&self.0[from], format!("{from}::{first}"));
        let in_child = || self.0.contains_key(&child).then(|| self.resolve(&child, rest, hops))?;
        let imported = |(name, target): &(String, Vec<String>)| {
            let tail = if name == "*" { path } else { rest };
            let hops = hops.checked_sub(1).filter(|_| name == first || name == "*")?;
            self.resolve(from, &[target, tail].concat(), hops)
        };
        match first.as_str() {
            "crate" => self.resolve("crate", rest, hops),
            "super" => self.resolve(from.rsplit_once("::")?.0, rest, hops),
            "self" => self.resolve(from, rest, hops),
            // A function may have the name of a module, but only the module has anything under it.
            _ if self.0.contains_key(&child) && !rest.is_empty() => in_child(),
            _ if module.defined.contains(first) && (rest.is_empty() || first.starts_with(char::is_uppercase)) => {
                item(first)
            }
            _ => module.imports.iter().find_map(imported).or_else(in_child),
        }
    }
}

fn text(token: &TokenTree) -> String {
    if let TokenTree::Group(_) = token { String::new() } else { token.to_string().trim_start_matches("r#").to_owned() }
}

fn begins_with(tokens: &[TokenTree], words: &[&str]) -> bool {
    tokens.iter().take(words.len()).map(text).eq(words.iter().copied())
}

fn braces(token: &TokenTree) -> Option<Vec<TokenTree>> {
    let TokenTree::Group(group) = token else { return None };
    (group.delimiter() == Delimiter::Brace).then(|| group.stream().into_iter().collect())
}

impl Module {
    fn scan(&mut self, stream: TokenStream, is_outermost: bool) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let mut rest = &tokens[..];
        while let Some((token, after)) = rest.split_first() {
            let here = std::mem::replace(&mut rest, after);
            match (token, text(token).as_str()) {
                (TokenTree::Group(group), _) => self.scan(group.stream(), false),
                // A lifetime such as `'static` is no keyword.
                (_, "'") => rest = &after[1..],
                (_, "mod") if begins_with(after, &["tests"]) => rest = &after[2..],
                (_, "use") => rest = self.path(Vec::new(), after, true),
                (TokenTree::Ident(_), _) if begins_with(after, &[":", ":"]) => {
                    rest = self.path(Vec::new(), here, false)
                }
                (_, "struct" | "enum" | "trait" | "type" | "const" | "static" | "fn") if is_outermost => {
                    self.defined.extend(after.first().map(text))
                }
                (_, "impl") if is_outermost && !is_in_signature(&tokens[..tokens.len() - here.len()]) => {
                    let head: Vec<_> = after.iter().take_while(|token| braces(token).is_none()).map(text).collect();
                    self.extended.extend(implemented(&head));
                }
                _ => {}
            }
        }
    }

    /// Reads `a::b`, and in a `use` also `a::{b, c as d}` and `a::*`. Returns the tokens after it.
    fn path<'t>(&mut self, mut path: Vec<String>, mut tokens: &'t [TokenTree], is_use: bool) -> &'t [TokenTree] {
        while let [word @ TokenTree::Ident(_), after @ ..] = tokens {
            path.push(text(word));
            tokens = after;
            if !begins_with(after, &[":", ":"]) {
                break;
            }
            tokens = &after[2..];
        }
        if let Some(branches) = tokens.first().and_then(braces).filter(|_| is_use) {
            for branch in branches.split(|token| text(token) == ",").filter(|branch| !branch.is_empty()) {
                self.path(path.clone(), branch, true);
            }
            return &tokens[1..];
        }
        path.pop_if(|last| last == "self");
        if is_use {
            let name = match tokens.first().map(text).as_deref() {
                Some("as") => Some(text(&tokens[1])),
                Some("*") => Some("*".to_owned()),
                _ => path.last().cloned(),
            };
            self.imports.extend(name.map(|name| (name, path.clone())));
        }
        self.paths.push(path);
        tokens
    }
}

/// Whether an `impl` after these tokens is a function's result, as in `-> impl Iterator`, and not an item.
fn is_in_signature(before: &[TokenTree]) -> bool {
    before.iter().rev().take_while(|token| braces(token).is_none() && text(token) != ";").any(|own| text(own) == "fn")
}

/// The type in the head of an `impl`: its last word outside `<…>`. `None` if the `impl` is of a trait.
fn implemented(head: &[String]) -> Option<String> {
    let mut depth = 0;
    let outside = head.iter().take_while(|word| *word != "where").filter(|word| {
        depth += i32::from(*word == "<") - i32::from(*word == ">");
        depth == 0 && *word != ">"
    });
    outside.last().filter(|_| head.iter().all(|word| word != "for")).cloned()
}

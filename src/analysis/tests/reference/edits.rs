//! Random edits to the text of any definition: mutations of its rules, and new names for their metavariables.

use crate::definition::{Language, RuleSet};
use crate::syntax::{Stem, is_word_char};
use fastrand::Rng;
use std::ops::Range;

const DECORATIONS: [&str; 14] = ["", "'", "''", "0", "1", "1'", "2", "2'", "3", "3'", "4", "5", "6", "7"];

/// A definition's text, cut at its blank lines.
pub struct Editor<'a> {
    language: &'a Language,
    paragraphs: Vec<String>,
    rng: Rng,
    /// The mutations so far, for the message of a test that fails.
    pub log: String,
}

/// The name of the rule in a paragraph, if that is all it holds.
fn rule_name(paragraph: &str) -> Option<&str> {
    let is_indented = paragraph.lines().all(|line| line.starts_with(' '));
    let bar = paragraph.lines().find(|line| is_indented && line.trim_start().starts_with("---"))?;
    bar.split_whitespace().nth(1)
}

impl<'a> Editor<'a> {
    pub fn new(language: &'a Language, rng: Rng) -> Self {
        let without_comments = |paragraph: &str| {
            paragraph.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
        };
        let paragraphs = language.source.text.split("\n\n").map(without_comments).collect();
        Editor { language, paragraphs, rng, log: String::new() }
    }

    pub fn text(&self) -> String {
        self.paragraphs.join("\n\n")
    }

    /// Where each metavariable of a rule stands.
    fn metavariables(&self, rule: &str) -> Vec<(Range<usize>, &'a Stem)> {
        let (notation, name) = (&self.language.notation, rule_name(rule).unwrap_or_default());
        let offset = |part: &str| part.as_ptr() as usize - rule.as_ptr() as usize;
        let words = rule.split(|c| !is_word_char(c) || !notation.is_in_words(c));
        let words = words.filter(|word| !(offset(name)..offset(name) + name.len()).contains(&offset(word)));
        words.filter_map(|word| Some((offset(word)..offset(word) + word.len(), notation.stem(word)?))).collect()
    }

    fn replace(&self, rule: &str, from: &str, to: &str) -> String {
        let places = self.metavariables(rule).into_iter().rev().filter(|(place, _)| rule[place.clone()] == *from);
        places.fold(rule.to_owned(), |rule, (place, _)| [&rule[..place.start], to, &rule[place.end..]].concat())
    }

    /// Gives every metavariable of every rule another name of the same range.
    pub fn rename(&mut self) {
        let is_context = |word: &str| {
            let sets = self.language.rule_sets().unwrap();
            sets.iter().flat_map(|set| &set.judgments).any(|own| own.context.as_ref().is_some_and(|own| own.0 == word))
        };
        for index in (0..self.paragraphs.len()).collect::<Vec<_>>() {
            let rule = self.paragraphs[index].clone();
            let found = rule_name(&rule).map(|_| self.metavariables(&rule)).unwrap_or_default();
            let mut names: Vec<(&str, String)> = Vec::new();
            for (place, stem) in found.into_iter().rev() {
                let old = &rule[place.clone()];
                // A claim with no `ρ ⊢` means the declared letter, so that one keeps its name.
                while !is_context(old) && names.iter().all(|(own, _)| *own != old) {
                    let stems = self.language.notation.stems.iter();
                    let alike: Vec<&Stem> =
                        stems.filter(|own| (own.sort, own.class) == (stem.sort, stem.class)).collect();
                    let new = [&self.rng.choice(alike).unwrap().text, self.rng.choice(DECORATIONS).unwrap()].concat();
                    if !is_context(&new) && names.iter().all(|(_, own)| *own != new) {
                        names.push((old, new));
                    }
                }
                let new = names.iter().find(|(own, _)| *own == old).map_or(old, |(_, new)| new);
                self.paragraphs[index].replace_range(place, new);
            }
        }
    }

    /// The paragraphs that hold the rules of a semantics, its ancestors' among them, or those of the typing.
    fn paragraphs_of(&self, rules: &RuleSet) -> Vec<usize> {
        let (mut section, mut sections) = (Vec::new(), Vec::new());
        for paragraph in &self.paragraphs {
            let head = paragraph.lines().rfind(|line| line.starts_with(char::is_alphabetic));
            section = head.map_or(section, |head| head.split(' ').skip_while(|word| *word == "semantics").collect());
            sections.push(section.clone());
        }
        let parent = |name: &&str| sections.iter().find(|own| own.len() == 3 && own[0] == *name).map(|own| own[2]);
        let lineage: Vec<&str> = std::iter::successors(Some(&*rules.name), parent).collect();
        let is_own =
            |index: &usize| rule_name(&self.paragraphs[*index]).is_some() && lineage.contains(&sections[*index][0]);
        (0..self.paragraphs.len()).filter(is_own).collect()
    }

    /// Drops, moves, changes or copies one of these rules, and gives the start of its name. The result need not load.
    pub fn mutate(&mut self, rules: &RuleSet) -> String {
        let own = self.paragraphs_of(rules);
        let place = self.rng.usize(..own.len());
        let (index, rule) = (own[place], self.paragraphs[own[place]].clone());
        let name = rule_name(&rule).unwrap();
        let renamed = |rule: &str, number: u16| rule.replacen(&format!("- {name}"), &format!("- {name}.{number}"), 1);
        let edited = match self.rng.u8(..10) {
            0 => String::new(),
            // It changes places with one nearby, which is likely to be about the same form.
            1 => {
                let other = own[(place + self.rng.usize(1..4)) % own.len()];
                std::mem::replace(&mut self.paragraphs[other], rule.clone())
            }
            2 => format!("{rule}\n\n{}", renamed(&rule, self.rng.u16(..))),
            3 | 4 => format!("{rule}\n\n{}", renamed(&self.changed(&rule), self.rng.u16(..))),
            5 => format!("{}\n\n{rule}", renamed(&self.changed(&rule), self.rng.u16(..))),
            _ => self.changed(&rule),
        };
        self.log += &format!("\n{name} becomes\n{edited}\n");
        self.paragraphs[index] = edited;
        name.split('{').next().unwrap_or(name).to_owned()
    }

    fn changed(&mut self, rule: &str) -> String {
        (0..8).find_map(|_| self.try_change(rule).filter(|new| new != rule)).unwrap_or(rule.to_owned())
    }

    fn try_change(&mut self, rule: &str) -> Option<String> {
        let (all, stems) = (self.metavariables(rule), &self.language.notation.stems);
        let (place, stem) = self.rng.choice(&all)?.clone();
        let (old, notation) = (&rule[place.clone()], &self.language.notation);
        let mut lines: Vec<String> = rule.lines().map(str::to_owned).collect();
        match self.rng.u8(..8) {
            // Another range, which loosens `v` to `e` or tightens `e` to `v`.
            0..4 => {
                let is_related = |own: &&Stem| {
                    let is_wider = notation[stem.sort].kind.leaf().is_some_and(|con| notation.holds(own.sort, con));
                    (own.sort, own.class) != (stem.sort, stem.class) && (own.sort == stem.sort || is_wider)
                };
                let other = self.rng.choice(stems.iter().filter(is_related).collect::<Vec<_>>())?;
                Some(self.replace(rule, old, &format!("{}9", other.text)))
            }
            // Another metavariable of the rule, in one place or in all.
            kind @ (4 | 5) => {
                let others: Vec<_> = all.iter().filter(|(_, own)| own.sort == stem.sort).collect();
                let new = &rule[self.rng.choice(others)?.0.clone()];
                let once = [&rule[..place.start], new, &rule[place.end..]].concat();
                Some(if kind == 4 { once } else { self.replace(rule, old, new) })
            }
            // Its last condition is dropped.
            6 => {
                let line = lines.iter_mut().find(|line| line.contains(" where "))?;
                let start = line.find(" where ")?;
                line.truncate(line[start..].rfind(", ").map_or(start, |comma| start + comma));
                Some(lines.join("\n"))
            }
            // Its premises are taken in another order.
            _ => {
                let mut premises: Vec<&str> = rule.lines().next()?.split("  ").filter(|own| !own.is_empty()).collect();
                self.rng.shuffle(&mut premises);
                lines[0] = format!("  {}", premises.join("    "));
                (!lines[0].contains("---")).then(|| lines.join("\n"))
            }
        }
    }
}

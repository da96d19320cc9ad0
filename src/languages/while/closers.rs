//! Decides, before a program is read, which construct each `else`, `od`, `done`, `fi` and `end` belongs to.
//!
//! These words are optional, so whether a body is one command or runs up to one depends on what comes after it.
//! The innermost construct takes the word, among those that the layout points to. Where that leaves a real choice, it is an error.

use crate::languages::lines::Lines;
use crate::syntax::{At, Parser, Reservation};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many unclosed constructs back a word looks for its own.
const REACH: usize = 1_000;

#[derive(Default)]
pub struct Closers {
    /// The constructs that a closing word ends, by their first token.
    pub closed: FxHashSet<At>,
    /// The `if`s that have an `else`.
    pub with_else: FxHashSet<At>,
    /// The closing words themselves. Any other `od`, `fi` or `done` is a name.
    pub words: FxHashSet<At>,
}

pub enum Trouble {
    Stray(At),
    /// Which construct the word lines up with depends on the width of a tab.
    Tabs(At),
    Ambiguous {
        word: At,
        owners: [At; 2],
    },
}

/// What lies between a pair of brackets, or of words that must match.
#[derive(Default)]
struct Region {
    opener: Option<At>,
    /// The constructs in it that a word may still close.
    open: Vec<At>,
    /// An `end` that such a construct took, though it could have ended this region.
    yielded: Option<At>,
}

struct Matcher<'a> {
    parser: &'a Parser<'a>,
    lines: &'a Lines<'a>,
    region: Region,
    outer: Vec<Region>,
    /// How many more `end`s there are than blocks that need one.
    spare_ends: usize,
    /// For a construct that was passed over: whether for an `else`, the word, and the construct that took it.
    passed_over: FxHashMap<(At, bool), (At, At)>,
    /// The constructs that have had a line indented under them.
    indented: FxHashSet<At>,
    last_semicolon: Option<At>,
    found: Closers,
}

impl Closers {
    /// With the first word that has no one construct, if there is any. The rest are matched all the same.
    pub fn new<'a>(parser: &'a Parser<'a>, lines: &'a Lines<'a>) -> (Closers, Option<Trouble>) {
        let count = |word: &str| (0..lines.len()).filter(|at| parser.text(At(*at)) == word).count();
        let (region, outer, passed_over, indented, last_semicolon, found) = Default::default();
        let spare_ends = count("end").saturating_sub(count("begin"));
        let mut matcher =
            Matcher { parser, lines, region, outer, spare_ends, passed_over, indented, last_semicolon, found };
        let trouble = (0..lines.len()).fold(None, |first: Option<Trouble>, at| first.or(matcher.take(At(at)).err()));
        let Matcher { passed_over, found, .. } = matcher;
        let unsettled = passed_over
            .into_iter()
            .filter(|((rival, is_else), _)| !if *is_else { &found.with_else } else { &found.closed }.contains(rival));
        let first = unsettled.map(|((rival, _), (word, owner))| (word, [rival, owner])).min();
        (found, trouble.or(first.map(|(word, owners)| Trouble::Ambiguous { word, owners })))
    }
}

impl Matcher<'_> {
    fn take(&mut self, at: At) -> Result<(), Trouble> {
        match self.parser.text(at) {
            "else" => return self.give_else(at),
            "od" | "done" if self.follows_a_command(at) => return self.close(at, &["while"]),
            "fi" if self.follows_a_command(at) => return self.close(at, &["if"]),
            "end" if self.names_its_construct(at) => {
                self.spare_ends = self.spare_ends.saturating_sub(1);
                return self.close(at, &[self.parser.text(at.next())]);
            }
            "end" => return self.end(at),
            "while" | "if" if at.0 > 0 && self.names_its_construct(At(at.0 - 1)) => {
                self.found.words.insert(at);
                return Ok(());
            }
            _ => {}
        }
        let goes_on = matches!(self.parser.text(at), "then" | "do" | "invariant" | "variant") && !self.is_assigned(at);
        if self.lines.begins_line(at) && !goes_on {
            self.begin_line(self.lines.depth(at));
        }
        match self.parser.text(at) {
            "(" | "{" | "begin" | "repeat" | "try" => {
                self.outer.push(std::mem::replace(&mut self.region, Region { opener: Some(at), ..Region::default() }));
            }
            ")" | "}" | "until" => self.leave(),
            "catch" => {
                self.leave();
                self.region.open.push(at);
            }
            "while" | "if" | "proc" => self.region.open.push(at),
            "," => self.region.open.clear(),
            ";" => self.last_semicolon = Some(at),
            _ => {}
        }
        Ok(())
    }

    /// A construct has ended at a line that is indented less than its own, or than a body that was indented under it.
    fn begin_line(&mut self, depth: usize) {
        let (lines, indented) = (self.lines, &mut self.indented);
        let has_ended = |open: &mut At| lines.depth(*open) + usize::from(indented.contains(open)) > depth;
        while self.region.open.pop_if(has_ended).is_some() {}
        let above = self.region.open.iter().rev().take_while(|open| lines.depth(**open) < depth);
        let new: Vec<At> = above.copied().take_while(|open| !indented.contains(open)).collect();
        indented.extend(new);
    }

    fn leave(&mut self) {
        self.region = self.outer.pop().unwrap_or_default();
    }

    /// `end while` or `end if`.
    fn names_its_construct(&self, at: At) -> bool {
        let (name, after) = (at.next(), at.next().next());
        matches!((self.parser.text(at), self.parser.text(name)), ("end", "while" | "if"))
            && !self.lines.begins_line(name)
            && (self.lines.begins_line(after) || matches!(self.parser.text(after), ";" | "end" | "else" | ")" | "}"))
    }

    /// Whether `done` here is a closing word and not a variable.
    fn follows_a_command(&self, at: At) -> bool {
        let before = self.parser.text(At(at.0.saturating_sub(1)));
        let is_last_word = matches!(before, ")" | "}" | ";" | "skip" | "abort" | "end" | "true" | "false")
            || self.parser.notation.keyword(before).is_none_or(|word| {
                self.parser.notation[word].is_internal || self.parser.notation[word].reservation == Reservation::Soft
            }) && before.starts_with(crate::syntax::is_word_char);
        at.0 > 0 && is_last_word && !self.is_assigned(at)
    }

    fn is_assigned(&self, at: At) -> bool {
        matches!(self.parser.text(at.next()), ":=" | "≔")
    }

    /// The constructs that `word` may belong to, innermost first: those that it lines up with, if there are any.
    fn owners(&self, word: At, fits: impl Fn(At) -> bool) -> Vec<At> {
        let all: Vec<At> = self.region.open.iter().rev().take(REACH).copied().filter(|open| fits(*open)).collect();
        let lines_up = |open: &At| match self.lines.begins_line(word) {
            true => [self.lines.depth(*open), self.lines.place(*open).column].contains(&self.lines.depth(word)),
            false => self.lines.share_a_line(*open, word),
        };
        let aligned: Vec<At> = all.iter().copied().filter(lines_up).collect();
        if aligned.is_empty() { all } else { aligned }
    }

    /// A word that begins a line belongs to no construct that is indented deeper.
    fn outdent(&mut self, word: At) -> Result<(), Trouble> {
        let is_unclear = |open: &&At| self.lines.begins_line(word) && self.lines.is_deeper(word, **open).is_none();
        self.region.open.last().filter(is_unclear).map_or(Ok(()), |_| Err(Trouble::Tabs(word)))?;
        let is_deeper =
            |open: &mut At| self.lines.begins_line(word) && self.lines.depth(*open) > self.lines.depth(word);
        while self.region.open.pop_if(is_deeper).is_some() {}
        Ok(())
    }

    /// Drops the constructs inside `owner`, which have ended.
    fn return_to(&mut self, owner: At) {
        while self.region.open.pop_if(|open| *open > owner).is_some() {}
    }

    fn give_else(&mut self, word: At) -> Result<(), Trouble> {
        self.outdent(word)?;
        let owners = self.owners(word, |open| self.parser.text(open) == "if" && !self.found.with_else.contains(&open));
        let &owner = owners.first().ok_or(Trouble::Stray(word))?;
        let is_nested = |rival: &&At| {
            self.lines.share_a_line(**rival, owner) && (rival.0..owner.0).all(|at| self.parser.text(At(at)) != ";")
        };
        self.passed_over.extend(owners.get(1).filter(is_nested).map(|rival| ((*rival, true), (word, owner))));
        self.found.with_else.insert(owner);
        self.return_to(owner);
        Ok(())
    }

    fn close(&mut self, word: At, kinds: &[&str]) -> Result<(), Trouble> {
        self.outdent(word)?;
        let owners = self.owners(word, |open| kinds.contains(&self.parser.text(open)));
        let &owner = owners.first().ok_or(Trouble::Stray(word))?;
        // With no `;` in the way, both readings are the same program.
        let differs = |rival: &&At| self.lines.share_a_line(**rival, owner) && self.last_semicolon > Some(**rival);
        self.passed_over.extend(owners.get(1).filter(differs).map(|rival| ((*rival, false), (word, owner))));
        self.found.closed.insert(owner);
        self.found.words.insert(word);
        self.return_to(owner);
        self.region.open.pop();
        Ok(())
    }

    fn end(&mut self, word: At) -> Result<(), Trouble> {
        self.outdent(word)?;
        let mut rest_of_line = (word.0 + 1..).map(At).take_while(|at| !self.lines.begins_line(*at));
        let is_last = rest_of_line.all(|at| self.parser.text(at) != "end");
        let block = self.region.opener.filter(|opener| self.parser.text(*opener) == "begin");
        let is_level = |open: At| self.lines.begins_line(word) && self.lines.depth(open) == self.lines.depth(word);
        let lines_up_with_block = block.is_some_and(is_level) && !self.region.open.iter().any(|open| is_level(*open))
            || is_last && block.is_some_and(|block| self.lines.share_a_line(block, word));
        let Some(block) = block.filter(|_| self.spare_ends == 0 || self.region.open.is_empty() || lines_up_with_block)
        else {
            self.spare_ends = self.spare_ends.saturating_sub(1);
            self.region.yielded = Some(word);
            return self.close(word, &["while", "if", "proc", "catch"]);
        };
        let later = self.region.open.last().filter(|open| self.lines.share_a_line(**open, word) || is_level(**open));
        match self.region.yielded.zip(later).filter(|(yielded, later)| yielded < *later) {
            Some((_, later)) => Err(Trouble::Ambiguous { word, owners: [block, *later] }),
            None => {
                self.leave();
                Ok(())
            }
        }
    }
}

//! The arrows of a reduction, as people type them and as word processors change them.

use std::ops::Range;

#[derive(Clone, PartialEq)]
pub enum Arrow {
    /// With the place of its label, counted from the arrow's start.
    Step(Option<Range<usize>>),
    Steps,
    NoStep,
    /// No step, but the same term written otherwise.
    Same,
}

const NO_STEP: [&str; 8] = ["--/-->", "--/->", "-/-->", "-/->", "-/>", "↛", "⇸", "⟶\u{338}"];
/// The last is what Word makes of `-->`.
const STEP: [&str; 8] = ["⟶", "→", "↦", "⟼", "-- >", "➔", "➜", "\u{f0e0}"];
const MANY: [&str; 6] = ["^{*}", "^*", "*", "⋆", "＊", ">"];

/// What a semantics adds to the usual arrows.
#[derive(Clone, Copy)]
pub struct Arrows<'a> {
    pub symbol: &'a str,
    pub has_labels: bool,
}

impl Arrows<'_> {
    /// The arrow that a text begins with, and its length.
    pub fn at(self, text: &str) -> Option<(Arrow, usize)> {
        if let Some(own) = NO_STEP.iter().find(|own| text.starts_with(**own)) {
            return Some((Arrow::NoStep, own.len()));
        } else if text.starts_with('↠') {
            return Some((Arrow::Steps, '↠'.len_utf8()));
        }
        let sign = self.plain(text).or_else(|| ["=", "≡"].into_iter().find(|own| text.starts_with(own)).map(str::len));
        let renaming = |sign: usize| ["α ", "_α "].into_iter().find(|own| text[sign..].starts_with(own));
        if let Some((sign, letter)) = sign.and_then(|sign| Some((sign, renaming(sign)?))) {
            return Some((Arrow::Same, sign + letter.trim_end().len()));
        }
        let Some(length) = self.plain(text) else { return self.labelled(text) };
        Some(match MANY.iter().find(|own| text[length..].starts_with(**own)) {
            Some(many) => (Arrow::Steps, length + many.len()),
            None => (Arrow::Step(None), length),
        })
    }

    fn plain(self, text: &str) -> Option<usize> {
        let dashes = text.bytes().take(4).take_while(|byte| *byte == b'-').count();
        let typed = (dashes > 0 && text[dashes..].starts_with('>')).then_some(dashes + 1);
        let mut drawn = STEP.into_iter().chain([self.symbol]).filter(|own| !own.is_empty());
        typed.or_else(|| drawn.find(|own| text.starts_with(own)).map(str::len))
    }

    /// `--a-->`, or `─a→` as a trace has it.
    fn labelled(self, text: &str) -> Option<(Arrow, usize)> {
        const MAX_LABEL: usize = 400;
        let start = text.char_indices().take(4).find(|(_, c)| !matches!(c, '-' | '─'))?.0;
        // Where steps have no labels it is the name of a rule, and a comment may begin as it does.
        let may_go_on =
            |c: char| if self.has_labels { start > 0 && c != '\n' } else { start > 1 && !c.is_whitespace() };
        let places = text.char_indices().take(MAX_LABEL).take_while(|(_, c)| may_go_on(*c));
        let (end, length) =
            places.filter(|(at, _)| *at > start).find_map(|(at, _)| Some((at, self.plain(&text[at..])?)))?;
        Some((Arrow::Step(Some(start..end)), end + length))
    }
}

/// Whether an arrow is one that a language may well have for its own, as for functions or maps.
pub fn is_short(arrow: &str) -> bool {
    matches!(arrow, "->" | "→" | "↦")
}

//! A rule's text, in its parts: premises, a bar with a name and conditions, and a conclusion.

use super::document::Text;
use crate::syntax::{Diagnostic, Format};

pub struct Drawing {
    pub name: Text,
    pub premises: Vec<Text>,
    pub conditions: Vec<Text>,
    pub conclusion: Text,
}

/// What follows the bar, if this line is one.
pub fn after_bar(line: &Text) -> Option<Text> {
    let rest = line.str().trim_start_matches(['-', '─', '—']);
    (line.str().chars().count() >= rest.chars().count() + 3 && !rest.starts_with('>')).then(|| line.part(rest.trim()))
}

impl Drawing {
    pub fn new(lines: &[Text]) -> Result<Drawing, Diagnostic> {
        let mut bars = lines.iter().enumerate().filter_map(|(index, line)| Some((index, after_bar(line)?)));
        let Some((bar, label)) = bars.next() else {
            let help = "a rule has a line of dashes and a name above its conclusion, with no blank line between";
            return Err(lines[0].error("this is not a rule").help(help));
        };
        if let Some((second, _)) = bars.next() {
            return Err(lines[second].error("this rule has a second bar").help("leave a blank line between rules"));
        }
        let is_where = |line: &Text| line.first_word().0.str() == "where";
        let (name, beside) = enclosed_name(&label).unwrap_or_else(|| label.first_word());
        if matches!(name.str(), "" | "where") {
            return Err(lines[bar].error("this rule has no name").help("write it after the bar"));
        }
        let beside = match beside.first_word() {
            (word, rest) if word.str() == "where" || word.str() == "if" && word.format == Format::Two => rest,
            _ if beside.str().is_empty() => beside,
            _ if beside.format == Format::One => {
                return Err(beside.error("a rule's name is one word, and only `where` can follow it"));
            }
            _ => {
                let help = "a name of several words goes in parentheses, as `(op +)` does";
                return Err(beside.error("only `where` or `if` can follow a rule's name").help(help));
            }
        };
        // In format 2 the conditions may also stand beside the conclusion.
        let apart = |line: &Text| match line.str().find("  where ").filter(|_| line.format == Format::Two) {
            Some(at) => vec![line.part(line.str()[..at].trim_end()), line.part(&line.str()[at + 2..])],
            None => vec![line.clone()],
        };
        let below: Vec<Text> = lines[bar + 1..].iter().flat_map(apart).collect();
        let (conclusion, clauses) = below.split_at(below.iter().position(is_where).unwrap_or(below.len()));
        let (Some(first), Some(last)) = (conclusion.first(), conclusion.last()) else {
            return Err(name.error("this rule has no conclusion").help("write it right under the bar"));
        };
        let clauses = clauses.iter().map(|line| if is_where(line) { line.first_word().1 } else { line.clone() });
        let conditions = [beside].into_iter().chain(clauses).flat_map(|clause| conditions(&clause)).collect();
        let premises = lines[..bar].iter().flat_map(Text::cells).collect();
        Ok(Drawing { name, premises, conditions, conclusion: first.to(last) })
    }
}

/// The conditions of a list with commas.
pub fn conditions(text: &Text) -> Vec<Text> {
    text.split(",").into_iter().filter(|text| !text.str().is_empty()).collect()
}

/// The name in `(op +)` or `[T-App]`, and what follows it.
fn enclosed_name(label: &Text) -> Option<(Text, Text)> {
    let close = match label.str().chars().next().filter(|_| label.format == Format::Two)? {
        '(' => ')',
        '[' => ']',
        _ => return None,
    };
    let ends = |(at, _): &(usize, &str)| label.str()[at + 1..].chars().next().is_none_or(char::is_whitespace);
    let (at, _) = label.str().match_indices(close).find(ends)?;
    Some((label.part(label.str()[1..at].trim()), label.part(label.str()[at + 1..].trim())))
}

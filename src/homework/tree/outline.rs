//! Cuts a derivation into its nodes. Premises are indented under their conclusion, or follow it in braces.

use crate::homework::mark::{Kind, Mistake};
use crate::homework::page::Page;
use crate::term::Span;

pub struct Node {
    pub judgment: Span,
    /// `None` for an open goal.
    pub rule: Option<Span>,
    pub premises: Vec<usize>,
}

/// What a node stands under.
enum Parent {
    Indented { node: usize, column: usize },
    Braces { node: usize, opening: Span },
}

/// The root comes first. `is_a_judgment` tells a line that lacks its `by` from one that goes on in the next.
pub fn nodes(page: &Page, body: Span, is_a_judgment: &dyn Fn(Span) -> bool) -> Result<Vec<Node>, Mistake> {
    let (mut nodes, mut parents, mut rest) = (Vec::<Node>::new(), Vec::new(), page.at(body));
    let error = |place: Span, reason: &str| Err(page.mistake(place, Kind::Syntax.because(reason)));
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
        let here = page.span_of(rest);
        if rest.is_empty() {
            return match parents.iter().rfind(|parent| matches!(parent, Parent::Braces { .. })) {
                Some(Parent::Braces { opening, .. }) => error(*opening, "this brace is never closed."),
                _ => Ok(nodes),
            };
        } else if let Some(after) = rest.strip_prefix('}') {
            while parents.pop_if(|parent| matches!(parent, Parent::Indented { .. })).is_some() {}
            if parents.pop().is_none() {
                return error(Span { end: here.start + 1, ..here }, "this brace closes nothing.");
            }
            rest = after;
            continue;
        }
        let is_in_braces = matches!(parents.last(), Some(Parent::Braces { .. }));
        let column = if is_in_braces { 0 } else { page.column(here.start) };
        while parents
            .pop_if(|parent| matches!(parent, Parent::Indented { column: own, .. } if *own >= column))
            .is_some()
        {}
        let (node, after) = next_node(page, here, is_a_judgment);
        let number = nodes.len();
        match parents.last() {
            Some(Parent::Indented { node, .. } | Parent::Braces { node, .. }) => nodes[*node].premises.push(number),
            None if number > 0 => {
                return error(node.judgment, "a tree has one conclusion. Its premises are indented under it.");
            }
            None => {}
        }
        nodes.push(node);
        let has_a_brace_alone = after.trim_start().lines().next().is_some_and(|line| line.trim_end() == "{");
        rest = if has_a_brace_alone { after.trim_start() } else { after.trim_start_matches([' ', '\t']) };
        if let Some(inside) = rest.strip_prefix('{') {
            parents.push(Parent::Braces { node: number, opening: page.span_of(&rest[..1]) });
            rest = inside;
        } else if !is_in_braces {
            parents.push(Parent::Indented { node: number, column });
        }
    }
}

/// The judgment that `text` begins with, its rule, and what follows them.
fn next_node<'p>(page: &'p Page, text: Span, is_a_judgment: &dyn Fn(Span) -> bool) -> (Node, &'p str) {
    const MAX_LINES: usize = 40;
    let mut judgment = Span { end: text.start, ..text };
    for line in page.lines(text).take(MAX_LINES) {
        let by = page.words(line, "by").next();
        if judgment.end > judgment.start && by.is_none_or(|by| by.start > line.start) && is_a_judgment(judgment) {
            break;
        } else if let Some(by) = by {
            let after = page.at(Span { start: by.end, ..text }).trim_start_matches([' ', '\t']);
            let (name, rest) = after.split_at(after.find(['\n', '{', '}', ';']).unwrap_or(after.len()));
            let name = name.trim_end();
            let rule = Some(page.span_of(name)).filter(|_| !matches!(name, "?" | ""));
            return (Node { judgment: page.trimmed(Span { end: by.start, ..text }), rule, premises: Vec::new() }, rest);
        }
        judgment.end = line.end;
    }
    (Node { judgment, rule: None, premises: Vec::new() }, page.at(Span { start: judgment.end, ..text }))
}

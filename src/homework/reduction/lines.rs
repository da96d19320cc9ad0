//! Cuts a reduction into its first term and its steps.

use crate::homework::answer::Course;
use crate::homework::arrow::{Arrow, is_short};
use crate::homework::page::{Page, nesting};
use crate::homework::reader::Reader;
use crate::homework::rule_names::RuleNames;
use crate::term::Span;

/// How often the text before an arrow is read and found to be no term, before arrows within lines are passed over.
const MAX_FALSE_ARROWS: usize = 50;

pub struct Step {
    pub arrow: Arrow,
    pub whole: Span,
    pub label: Option<Span>,
    pub term: Span,
    pub rules: Vec<Span>,
}

pub fn split(course: &Course, page: &Page, reader: &Reader) -> (Span, Vec<Step>) {
    let (rules, notation) = (&*reader.model.semantics.rules, &reader.language().notation);
    let (names, text) = (RuleNames::new(rules), page.at(page.body));
    let (mut arrows, mut start, mut depth, mut misses) = (Vec::new(), page.body.start, 0, [0, 0]);
    for (at, c) in text.char_indices() {
        depth += nesting(c);
        let here = page.body.start + at as u32;
        let may_begin = here >= start && !c.is_whitespace() && (at == 0 || text[..at].ends_with(char::is_whitespace));
        let equation = || (text[at..].starts_with("= ") && page.begins_a_line(here)).then_some((Arrow::Same, 1));
        let Some((arrow, length)) = may_begin.then(|| course.arrows().at(&text[at..]).or_else(equation)).flatten()
        else {
            continue;
        };
        let spelling = &text[at..at + length];
        let is_the_languages = notation.keyword(spelling).is_some_and(|own| !notation[own].is_internal);
        let is_a_term = |end: u32| {
            let (term, _) = with_rules(page, reader, &names, page.trimmed(Span { start, end }));
            reader.configurations(rules, &page.at(term).replace('\n', " ")).is_ok()
        };
        let mut ends_a_term = |is_common: bool| {
            let misses = &mut misses[usize::from(is_common)];
            // What a language has much use for is a step only if it cannot be read in any other way.
            let may_go_on = || {
                let is_a_substitution = spelling == "=" && reader.term(page.at(Span { start, end: here })).is_err();
                let line = text[at..].lines().next().unwrap_or_default();
                is_common && is_a_term(page.span_of(line).end) && !is_a_substitution
            };
            depth == 0 && *misses < MAX_FALSE_ARROWS && (is_a_term(here) && !may_go_on() || (*misses += 1, false).1)
        };
        let is_an_arrow = match (page.begins_a_line(here), is_the_languages) {
            _ if spelling == "=" => ends_a_term(true),
            (begins, _) if spelling == "↦" => depth == 0 && (begins || notation.keyword(spelling).is_none()),
            // A process goes on in the next line with `-> P`, and its steps have labels.
            (_, true) if is_short(spelling) && rules.is_labelled() => false,
            (true, _) => true,
            (false, false) => depth == 0,
            (false, true) => ends_a_term(is_short(spelling)),
        };
        if is_an_arrow {
            (start, depth) = (here + length as u32, 0);
            arrows.push((arrow, Span { start: here, end: start }));
        }
    }
    let ends = arrows.iter().map(|(_, own)| own.start).chain([page.body.end]);
    let first = page.trimmed(Span { end: ends.clone().next().unwrap_or_default(), ..page.body });
    let step = |((arrow, sign), end): (&(Arrow, Span), u32)| {
        // `→β`
        let glued = page.at(Span { start: sign.end, end }).split(char::is_whitespace).next().unwrap_or_default();
        let subscript = Some(glued.trim_start_matches('_'))
            .filter(|name| !name.is_empty() && sign.end + (glued.len() as u32) < end && !names.find(name).is_empty());
        let after = subscript.map_or(sign.end, |name| page.span_of(name).end);
        let (term, mut rules) = with_rules(page, reader, &names, page.trimmed(Span { start: after, end }));
        rules.extend(subscript.map(|name| page.span_of(name)));
        let label = if let Arrow::Step(Some(label)) = arrow {
            Some(page.span_of(page.at(*sign)[label.clone()].trim()))
        } else {
            None
        };
        let is_labelled = reader.model.semantics.rules.is_labelled();
        rules.extend(label.filter(|_| !is_labelled));
        let label = label.filter(|_| is_labelled);
        Step { arrow: arrow.clone(), whole: page.trimmed(Span { end, ..*sign }), label, term, rules }
    };
    (first, arrows.iter().zip(ends.skip(1)).map(step).collect())
}

/// The term, and the names after its `by`. Where the language has that word too, they must all be rules.
fn with_rules(page: &Page, reader: &Reader, names: &RuleNames, text: Span) -> (Span, Vec<Span>) {
    let Some(by) = page.words(text, "by").last() else {
        return with_enclosed_rule(page, reader, names, text).unwrap_or((text, Vec::new()));
    };
    let (term, list) = (page.at(Span { end: by.start, ..text }).trim_end(), page.at(Span { start: by.end, ..text }));
    // `(by E-If)`
    let (term, list) = term.strip_suffix('(').zip(list.strip_suffix(')')).unwrap_or((term, list));
    let is_a_name = |word: &&str| !matches!(*word, "" | "and" | "+" | "/" | ">" | "then") && !word.starts_with('×');
    let words = list.split([',', ';', '›']).map(str::trim).flat_map(|item| match names.find(item).is_empty() {
        true => item.split_whitespace().filter(is_a_name).collect(),
        false => vec![item],
    });
    let words: Vec<&str> = words.collect();
    let is_a_clause =
        reader.language().notation.keyword("by").is_none() || words.iter().all(|word| !names.find(word).is_empty());
    if words.is_empty() || !is_a_clause {
        return (text, Vec::new());
    }
    (
        page.trimmed(page.span_of(term)),
        words.into_iter().filter(|word| *word != "?").map(|word| page.span_of(word)).collect(),
    )
}

/// `y  (β)`, as books have it. A word of the first line is a variable, and no rule.
fn with_enclosed_rule(page: &Page, reader: &Reader, names: &RuleNames, text: Span) -> Option<(Span, Vec<Span>)> {
    let (term, name) = page.at(text).strip_suffix(')')?.rsplit_once(" (")?;
    let is_a_rule = !names.find(name).is_empty()
        && page.words(page.lines(page.body).next()?, name).all(|word| word.start > text.start)
        && text.start > page.body.start
        && reader.configurations(&reader.model.semantics.rules, &term.replace('\n', " ")).is_ok();
    is_a_rule.then(|| (page.trimmed(page.span_of(term)), vec![page.span_of(name)]))
}

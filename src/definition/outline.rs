//! A form as a tree: its words, and the lists that `…` makes of some of them.

use super::document::Text;
use super::production::words;
use crate::syntax::{Diagnostic, Format, Notation, Placement, is_word_start};

const MAX_LISTS: usize = 16;

#[derive(Clone)]
pub struct Element<'f> {
    pub is_spaced: bool,
    /// The word; or for a list or a scope, its first metavariable, by which other spellings of the form know it.
    pub text: &'f str,
    pub kind: Kind<'f>,
    pub inner: Vec<Element<'f>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind<'f> {
    Keyword,
    Hole,
    List(Separator<'f>),
    /// The part of an item that holds a binder and its scope.
    Scope,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Separator<'f> {
    pub text: Option<&'f str>,
    pub is_spaced: bool,
    pub placement: Placement,
}

impl<'f> Element<'f> {
    pub fn is_child(&self) -> bool {
        self.kind != Kind::Keyword
    }

    fn is(&self, keyword: &str) -> bool {
        self.kind == Kind::Keyword && self.text == keyword
    }

    /// How many brackets it opens, or less than none if it closes one.
    fn opens(&self) -> i32 {
        let has = |brackets: [char; 5]| i32::from(self.kind == Kind::Keyword && self.text.contains(brackets));
        has(['(', '[', '{', '⟨', '⟦']) - has([')', ']', '}', '⟩', '⟧'])
    }

    /// `None` if there is no metavariable among `inner`.
    pub fn around(inner: Vec<Element<'f>>, kind: Kind<'f>) -> Option<Element<'f>> {
        let (is_spaced, text) = (inner.first()?.is_spaced, inner.iter().find(|own| own.is_child())?.text);
        Some(Element { is_spaced, text, kind, inner })
    }
}

fn plain<'f>(notation: &Notation, form: &'f Text) -> Vec<Element<'f>> {
    let mut elements = Vec::new();
    for (space, word) in words(notation, form.str()) {
        // In `λx .... e` and `e;...` the dots run into their neighbour.
        let parts = match word.find("...").filter(|_| form.format == Format::Two) {
            Some(at) => [&word[..at], &word[at..at + 3], &word[at + 3..]],
            None => [word, "", ""],
        };
        for (nth, text) in parts.into_iter().filter(|text| !text.is_empty()).enumerate() {
            let kind = if notation.stem(text).is_some() { Kind::Hole } else { Kind::Keyword };
            elements.push(Element { is_spaced: nth == 0 && !space.is_empty(), text, kind, inner: Vec::new() });
        }
    }
    elements
}

/// The elements of a form. Each of `items` is a part that it says is repeated.
pub fn outline<'f>(notation: &Notation, form: &'f Text, items: &[&Text]) -> Result<Vec<Element<'f>>, Diagnostic> {
    let mut elements = plain(notation, form);
    let is_dots = |element: &Element| element.is("…") || element.is("...");
    if form.format == Format::One {
        return match elements.iter().position(is_dots) {
            Some(dots) => in_brackets(elements, dots, form),
            None => Ok(elements),
        };
    } else if elements.iter().filter(|element| is_dots(element)).count() > MAX_LISTS {
        return Err(form.error(format!("a form has `…` at most {MAX_LISTS} times")));
    }
    let stated: Vec<Vec<Element>> = items.iter().map(|item| plain(notation, item)).collect();
    while let Some(dots) = elements.iter().position(is_dots) {
        let place = form.part(elements[dots].text);
        let (mut start, end) = stated_item(&elements[..dots], &stated).unwrap_or_else(|| usual_item(&elements, dots));
        let (text, is_spaced) =
            elements[end..dots].first().map_or((None, false), |own| (Some(own.text), own.is_spaced));
        let is_separator = |at: usize| text.zip(elements.get(at)).is_some_and(|(text, own)| own.is(text));
        let next = dots + 1 + usize::from(is_separator(dots + 1));
        let placement = match start.checked_sub(1).is_some_and(is_separator) {
            true => Placement::Before,
            false if text.is_some() && elements.get(next).is_some_and(Element::is_child) => Placement::After,
            false => Placement::Between,
        };
        let list = Element::around(elements[start..end].to_vec(), Kind::List(Separator { text, is_spaced, placement }));
        let mut list = list.ok_or_else(|| {
            place
                .error("this `…` repeats no metavariable")
                .help("write an item before it, as in `f(e, …)`, or say which part it is, as in `repeats x = e`")
        })?;
        if placement == Placement::Before {
            start -= 1;
            list.is_spaced = elements[start].is_spaced;
        }
        elements.splice(start..if placement == Placement::After { next } else { dots + 1 }, [list]);
    }
    Ok(elements)
}

/// Format 1 has one list, from the first bracket.
fn in_brackets<'f>(mut elements: Vec<Element<'f>>, dots: usize, form: &Text) -> Result<Vec<Element<'f>>, Diagnostic> {
    let opening = elements.iter().position(|own| own.text.starts_with(['(', '[', '{', '⟨']));
    let opening = opening.filter(|opening| opening + 2 < dots);
    let start = 1 + opening.ok_or_else(|| form.error("write a repeated item as in `{lab = e, …}`"))?;
    let separator = Separator { text: Some(elements[dots - 1].text), is_spaced: false, placement: Placement::Between };
    let list = Element::around(elements[start..dots - 1].to_vec(), Kind::List(separator));
    elements.splice(start..=dots, [list.ok_or_else(|| only_in_format_2(form))?]);
    Ok(elements)
}

pub fn only_in_format_2(form: &Text) -> Diagnostic {
    form.error("a form with `…` has all its metavariables in the repeated item, and binds none")
        .help("a file that begins with `semdbg 2` may repeat any part of a form")
}

/// The words of some elements, without the dots and separators of their lists.
fn spelled<'f>(elements: &[Element<'f>]) -> Vec<&'f str> {
    elements.iter().flat_map(|own| if own.inner.is_empty() { vec![own.text] } else { spelled(&own.inner) }).collect()
}

/// The range of one of `items` that ends `before`, but for a separator.
fn stated_item(before: &[Element], items: &[Vec<Element>]) -> Option<(usize, usize)> {
    let has_separator = before.last().is_some_and(|last| !last.is_child());
    let ends = [Some(before.len()), has_separator.then(|| before.len() - 1)];
    let mut ranges = ends.into_iter().flatten().flat_map(|end| (0..end).map(move |start| (start, end)));
    ranges.find(|&(start, end)| items.iter().any(|item| spelled(&before[start..end]) == without_dots(item)))
}

fn without_dots<'f>(item: &[Element<'f>]) -> Vec<&'f str> {
    let is_dots = |at: usize| item.get(at).is_some_and(|own| own.is("…") || own.is("..."));
    let is_kept = |at: &usize| !is_dots(*at) && (item[*at].is_child() || item[*at].opens() < 0 || !is_dots(at + 1));
    (0..item.len()).filter(is_kept).map(|at| item[at].text).collect()
}

/// Whether `item` is what one of the lists among `elements` repeats, with its separator or without.
pub fn has_item(notation: &Notation, elements: &[Element], item: &Text) -> bool {
    elements.iter().any(|own| {
        matches!(own.kind, Kind::List(_)) && spelled(&own.inner) == without_dots(&plain(notation, item))
            || has_item(notation, &own.inner, item)
    })
}

/// The range of the item that the dots repeat, where nothing says which it is.
fn usual_item(elements: &[Element], dots: usize) -> (usize, usize) {
    let Some(last) = dots.checked_sub(1) else { return (0, 0) };
    if elements[last].is_child() {
        return (last, dots);
    }
    let is_bracketed = elements[last].opens() < 0;
    let (end, mut depth) = (if is_bracketed { dots } else { last }, 0);
    for (at, own) in elements[..end].iter().enumerate().rev() {
        depth -= own.opens();
        let is_word = own.kind == Kind::Keyword && own.text.starts_with(is_word_start);
        // The `∀` of `∀X, …. T`
        let is_leading_symbol = at == 0 && own.kind == Kind::Keyword && own.opens() == 0 && dots + 1 < elements.len();
        let is_earlier_list = matches!(own.kind, Kind::List(Separator { text: Some(_), .. }));
        if is_bracketed && depth <= 0 {
            return (at, end);
        } else if depth < 0
            || depth == 0 && (is_word || is_leading_symbol || is_earlier_list || own.is(elements[last].text))
        {
            return (at + 1, end);
        }
    }
    (0, end)
}

/// The children to take to reach each metavariable called `name`.
pub fn paths_to(elements: &[Element], name: &str) -> Vec<Vec<usize>> {
    let mut paths = Vec::new();
    for (kid, own) in elements.iter().filter(|own| own.is_child()).enumerate() {
        let inner =
            if own.kind == Kind::Hole && own.text == name { vec![Vec::new()] } else { paths_to(&own.inner, name) };
        paths.extend(inner.into_iter().map(|rest| [vec![kid], rest].concat()));
    }
    paths
}

/// Where an item holds a binder and all its scope, makes one element of them. Each of `bindings` names those parts.
pub fn mark_scopes(elements: &mut [Element], bindings: &[Vec<&str>]) {
    let holds = |elements: &[Element], name: &str| !paths_to(elements, name).is_empty();
    let holds_all = |elements: &[Element], names: &[&str]| names.iter().all(|name| holds(elements, name));
    for list in elements.iter_mut().filter(|own| matches!(own.kind, Kind::List(_))) {
        let item = &mut list.inner;
        mark_scopes(item, bindings);
        let is_own =
            |names: &&Vec<&str>| holds_all(item, names) && !item.iter().any(|own| holds_all(&own.inner, names));
        let names: Vec<&str> = bindings.iter().filter(is_own).flatten().copied().collect();
        let is_involved = |own: &Element| names.iter().any(|name| holds(std::slice::from_ref(own), name));
        if let Some((first, last)) = item.iter().position(is_involved).zip(item.iter().rposition(is_involved)) {
            let scope = Element::around(item[first..=last].to_vec(), Kind::Scope);
            item.splice(first..=last, scope);
        }
    }
}

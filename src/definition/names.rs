//! What names are in a grammar: which sort each belongs to, where patterns bind them, and how they are replaced.

use super::document::Text;
use super::production::words;
use crate::syntax::{Diagnostic, Notation, Row, SortId, SortKind, SubstitutionForm, ascii, is_word_start};

fn sorts(notation: &Notation) -> impl Iterator<Item = SortId> + use<> {
    (0..notation.sorts.len()).map(SortId)
}

fn includes(notation: &Notation, outer: SortId, inner: SortId) -> bool {
    notation.within(outer).any(|own| own == inner)
}

/// Whether some form binds the variables of a term of this sort.
fn is_bound(notation: &Notation, sort: SortId) -> bool {
    let binds = |row: &Row, kid: usize| {
        let is_subpattern = row.con().is_some_and(|con| notation.signature[con].subpatterns >> kid & 1 == 1);
        is_subpattern || row.binders.iter().any(|binder| binder.position == kid)
    };
    notation.rows.iter().any(|row| row.holes().any(|(kid, own)| own == sort && binds(row, kid)))
}

/// The sort whose variables these names are. Patterns include them too, and come last.
fn home(notation: &Notation, names: SortId) -> Option<SortId> {
    let including = notation.rows.iter().filter(|row| row.included() == Some(names)).map(|row| row.sort);
    including.min_by_key(|sort| (!includes(notation, notation.program_sort(), *sort), is_bound(notation, *sort)))
}

/// Gives each of these sorts of names the namespace of the sort that includes it.
pub fn assign_namespaces(notation: &mut Notation, declared: &[SortId]) {
    for &names in declared {
        let home = home(notation, names).filter(|home| !includes(notation, notation.program_sort(), *home));
        notation.sorts[names.0].namespace = home.map_or(0, |home| home.0);
    }
}

/// Says of each form which children bind, where it is a pattern: its variables and its patterns, but no term or type.
pub fn find_subpatterns(notation: &mut Notation) {
    if !notation.rows.iter().flat_map(|row| &row.binders).any(|binder| binder.is_pattern) {
        return;
    }
    let names = sorts(notation).filter(|sort| notation[*sort].kind == SortKind::Name);
    let homes: Vec<SortId> = names.filter_map(|names| home(notation, names)).collect();
    let is_of_terms = |sort: SortId| {
        sort == notation.program_sort()
            || !is_bound(notation, sort) && homes.iter().any(|home| includes(notation, sort, *home))
    };
    let mut found = Vec::new();
    let mut pending: Vec<(SortId, &Row)> =
        notation.rows.iter().filter(|row| !notation[row.sort].is_hidden()).map(|row| (row.sort, row)).collect();
    while let Some((owner, row)) = pending.pop() {
        let Some(con) = row.con().filter(|_| row.binders.is_empty()) else { continue };
        let may_bind = |sort: SortId| match notation[sort].kind {
            SortKind::Name => home(notation, sort).is_some(),
            SortKind::Forms => sort == owner || !is_of_terms(sort),
            _ => false,
        };
        found.push((con, row.holes().filter(|(_, sort)| may_bind(*sort)).fold(0, |kids, (kid, _)| kids | 1 << kid)));
        pending.extend(row.holes().filter_map(|(_, sort)| Some((owner, notation.hidden_row(sort)?))));
    }
    found.into_iter().for_each(|(con, kids)| notation.signature.set_subpatterns(con, kids));
}

/// Reads the rest of a line such as `substitution [x ↦ v]t`.
pub fn substitution_form(notation: &mut Notation, text: &Text) -> Result<SubstitutionForm, Diagnostic> {
    let malformed =
        |message: &str| text.error(message).help("write it as `[x ↦ v]t`, `[v/x]e`, `e[v/x]` or `e[x := v]`");
    let words = words(notation, text.str());
    let are_holes: Vec<bool> = words.iter().map(|(_, word)| word.starts_with(is_word_start)).collect();
    let (is_postfix, pair) = match are_holes[..] {
        [false, true, _, true, false, true] => (false, &words[..5]),
        [true, false, true, _, true, false] => (true, &words[1..]),
        _ => return Err(malformed("expected a name and a value in brackets, before or after a term")),
    };
    let is_name = |at: usize| notation.stem(pair[at].1).is_some_and(|stem| notation[stem.sort].kind == SortKind::Name);
    let is_value_first = match (is_name(1), is_name(3)) {
        (false, false) => {
            let message = format!("neither `{}` nor `{}` is declared as a name", pair[1].1, pair[3].1);
            return Err(text.error(message).help("add a line such as `x  name` under `metavariables`"));
        }
        (true, true) => pair[2].1 == "/",
        (_, is_second) => is_second,
    };
    if pair[2].1 == "," {
        return Err(malformed("a comma stands between the pairs of a substitution, and not within one"));
    }
    let [open, middle, close] = [0, 2, 4].map(|at| pair[at].1.replace("|->", "↦"));
    for symbol in [&open, &middle, &close] {
        notation.intern(symbol);
        notation.intern(&ascii(symbol));
    }
    Ok(SubstitutionForm { open, middle, close, is_spaced: !pair[2].0.is_empty(), is_value_first, is_postfix })
}

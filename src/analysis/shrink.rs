//! The smaller programs to try in place of one that breaks a property.

use crate::syntax::{Notation, Row, SortId, SortKind};
use crate::term::{Con, Path, Term};

/// What makes one program simpler than another: fewer parts, then smaller numbers and fewer annotations.
pub fn complexity(term: &Term) -> (usize, u64) {
    let parts = || term.subterms().filter(|part| part.con() != Con::OMITTED);
    let oddness = |part: &Term| {
        part.small_integer().map_or(if part.con() == Con::VARIABLE { 3 } else { 0 }, |number| {
            2 * number.unsigned_abs() + u64::from(number < 0)
        })
    };
    (parts().count(), parts().map(oddness).sum())
}

/// The simplest terms of a sort.
fn constants(notation: &Notation, sort: SortId) -> Vec<Term> {
    let signature = &notation.signature;
    let numbers = || [0, 1].map(|number| signature.integer(number.into())).to_vec();
    let is_number = |sort: SortId| matches!(notation[sort].kind, SortKind::Integer | SortKind::Natural);
    let of_row = |row: &Row| match row.con() {
        Some(con) if row.holes().all(|(kid, _)| row.is_optional(kid)) => {
            vec![signature.node(con, row.holes().map(|_| Term::marker(Con::OMITTED, 0)))]
        }
        None if row.items.len() == 1 && row.holes().any(|(_, inner)| is_number(inner)) => numbers(),
        None if row.included().is_some_and(|inner| notation[inner].kind == SortKind::String) => {
            vec![signature.string("")]
        }
        _ => Vec::new(),
    };
    if is_number(sort) {
        numbers()
    } else {
        notation.rows.iter().filter(|row| row.sort == sort && !row.is_internal).flat_map(of_row).collect()
    }
}

/// Each part of the term with its place and sort, and whether it may be left out.
pub fn parts_of<'t>(notation: &Notation, term: &'t Term, sort: SortId) -> Vec<(Path, &'t Term, SortId, bool)> {
    let hole = |path: &Path| {
        let Some((index, above)) = path.split_last() else { return Some((sort, false)) };
        let row = notation.row_of(term.at(above)?.con())?;
        let (kid, sort) = row.holes().find(|(kid, _)| *kid == index % row.holes().count())?;
        Some((sort, row.is_optional(kid)))
    };
    term.places()
        .filter_map(|(path, part)| hole(&path).map(|(sort, is_optional)| (path, part, sort, is_optional)))
        .collect()
}

/// Programs with one part replaced by a constant or by a part of its own, or with an item or an annotation less.
pub fn simpler(notation: &Notation, term: &Term) -> Vec<Term> {
    let (signature, parts) = (&notation.signature, parts_of(notation, term, notation.program_sort()));
    let mut found = Vec::new();
    for (path, part, sort, is_optional) in &parts {
        let inner = parts
            .iter()
            .filter(|(own, _, own_sort, _)| own.len() > path.len() && own.starts_with(path) && own_sort == sort);
        let stride = signature[part.con()].stride.unwrap_or(usize::MAX);
        let without = |item: usize| {
            signature.node(
                part.con(),
                part.kids()
                    .chunks(stride)
                    .enumerate()
                    .filter(|(own, _)| *own != item)
                    .flat_map(|(_, kids)| kids.to_vec()),
            )
        };
        let replacements = inner.map(|(_, inner, ..)| (*inner).clone()).chain(constants(notation, *sort));
        let replacements = replacements
            .chain((0..part.kids().len() / stride).map(without))
            .chain(is_optional.then(|| Term::marker(Con::OMITTED, 0)));
        found.extend(replacements.map(|new| signature.replace(term, path, new)));
    }
    found.retain(|candidate| complexity(candidate) < complexity(term));
    found.sort_by_cached_key(complexity);
    found
}

//! The two ways to read `xy`: as one name, or as `x y`.

use crate::term::{Name, Signature, Substitution, Term};
use rustc_hash::FxHashMap;

/// Digits, subscripts and primes stay with their letter.
pub fn letters(word: &str) -> impl Iterator<Item = &str> {
    let mut rest = word;
    std::iter::from_fn(move || {
        let next = rest.char_indices().skip(1).find(|(_, c)| c.is_alphabetic()).map_or(rest.len(), |(at, _)| at);
        let letter;
        (letter, rest) = rest.split_at(next);
        Some(letter).filter(|letter| !letter.is_empty())
    })
}

pub fn is_numeral(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit())
}

/// `xy`, `fx` or `abc`: letters that textbooks bind together, in their order.
pub fn looks_like_letters(word: &str) -> bool {
    let is_a_part_of = |run: &str| {
        let mut run = run.chars();
        word.chars().all(|letter| run.any(|own| own == letter))
    };
    word.len() > 1 && ["fgwxyz", "abcd", "mnfx", "pq"].into_iter().any(is_a_part_of)
}

/// Renames each binder that would make the text of `whole` be read in letters, as `rest` does in `λrest. one`.
pub fn disambiguate(signature: &Signature, whole: &Term) -> Option<Term> {
    let mut holders: FxHashMap<String, Vec<Name>> = FxHashMap::default();
    for name in whole.free_names() {
        letters(&name.text()).for_each(|letter| holders.entry(letter.to_owned()).or_default().push(name));
    }
    let mut rename = |term: Term| {
        let Some(old) = signature[term.con()].binders.first().and_then(|binder| term.kid(binder.position).name())
        else {
            return term;
        };
        let word = old.text();
        if !letters(&word).filter_map(|letter| holders.get(letter)).flatten().any(|free| term.has_free(*free)) {
            return term;
        }
        let is_taken = |name: Name| term.has_free(name) || holders.contains_key(&*name.text());
        let new = signature.variable(Name::new(letters(&word).next().unwrap_or(&word)).variant(is_taken));
        signature.node(
            term.con(),
            term.kids().iter().map(|kid| Substitution::new(signature, old, new.clone()).apply(kid.clone())),
        )
    };
    (!whole.is_closed()).then(|| signature.rewrite(whole, &mut rename))
}

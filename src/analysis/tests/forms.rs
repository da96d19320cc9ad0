//! Lists, patterns and strings: they are printed so that they read back, and bind what they should.

use super::{Generator, defined, source};
use crate::definition::Language;
use crate::render::Writer;
use crate::syntax::{Parentheses, Printer, Source, plain_text};
use crate::term::{Con, Name, Substitution, Term, Unifier};
use std::rc::Rc;

fn forms() -> Rc<Language> {
    defined(include_str!("../../../tests/forms.sem"))
}

fn read(language: &Language, text: &str) -> Result<Term, String> {
    let read = language.notation.read(&Source::new("test", text), &Default::default());
    read.map(|mut read| read.programs.remove(0)).map_err(|error| error.to_string())
}

#[test]
fn print_then_parse_gives_the_same_term() {
    let language = forms();
    let (mut generator, mut checked) = (Generator::new(&language, None, 1), 0);
    for (round, term) in (0..6_000).filter_map(|round| Some((round, generator.untyped(2 + round % 24)?))) {
        let flat = [Parentheses::Needed, Parentheses::Clear]
            .map(|style| Printer::new(&language.notation, style).print(&term).text);
        let writer = Writer::new(&language);
        let broken = writer.lines(&term, usize::MAX, 60).iter().map(|line| line.text() + "\n").collect::<String>();
        for text in flat.into_iter().chain(Some(broken).filter(|text| !text.contains('…'))) {
            match read(&language, &text) {
                Ok(parsed) => assert!(parsed == term, "{text}\nreads as\n{}", source(&language, &parsed)),
                Err(error) if error.contains("is used twice") => continue,
                Err(error) => panic!("{text}\n{error}"),
            }
            checked += 1;
        }
        let centre = term.places().map(|(path, _)| path).nth(round as usize % 9).unwrap_or_default();
        assert!(writer.line_around(&term, &centre, false, 20).width() <= 20);
    }
    assert!(checked > 10_000, "only {checked} texts were checked");
}

#[test]
fn a_form_is_printed_as_it_is_declared() {
    let language = forms();
    for text in [
        "λ(). (1,)(x, y) (1 / 2)",
        "λ(x:Int, y). fun a b -> [a (-1) (f b)]",
        "let x = 1, y = 2 in begin x; (y; x) end",
        "block {1; 2; 3} block {1} max(1) max(1, 2, 3)",
        "case x of <a, _> => (case a of b => b | c => c) | y => case y of z => z",
        "letrec f(x) = g(x) and g() = f in all f & g",
        "object {Int x; X y; def a(z) {z} def b() {1}} object {}",
        "if a then (if b then c) else if d then e",
        r#"x.a<!l2>.b "λ \"\\\n\u{1b}""#,
    ] {
        let printed = Printer::new(&language.notation, Parentheses::Needed).print(&read(&language, text).unwrap());
        assert_eq!(printed.text, text);
    }
    assert_eq!(
        plain_text(&Printer::new(&language.notation, Parentheses::Needed).print(&read(&language, "\"λ→\"").unwrap())),
        "\"λ→\""
    );
}

#[test]
fn a_substitution_stops_at_binders_and_captures_nothing() {
    let language = forms();
    for (term, result) in [
        ("λ(x, z). x y", "λ(x, z). x y"),
        ("λ(y, z). x y", "λ(y', z). y y'"),
        ("λ(y:y). x", "λ(y':y). y"),
        ("let x = x, y = y in x y", "let x = y, y = y in x y"),
        ("let y = x in y", "let y = y in y"),
        ("let y = y in x y", "let y' = y in y y'"),
        ("val <a, <y, _>> = y in x y", "val <a, <y', _>> = y in y y'"),
        ("case x of x => x | y => x y | z => x", "case y of x => x | y' => y y' | z => y"),
        ("letrec x() = x in x", "letrec x() = x in x"),
        ("letrec y(a) = x y and g(x) = x y in y", "letrec y'(a) = y y' and g(x) = x y' in y'"),
        ("letrec g(y) = x y in y", "letrec g(y') = y y' in y"),
        ("Λx. Λy. x", "Λx. Λy. y"),
    ] {
        let mut substitution = Substitution::new(language.signature(), Name::new("x"), read(&language, "y").unwrap());
        assert!(substitution.apply(read(&language, term).unwrap()) == read(&language, result).unwrap(), "{term}");
    }
}

#[test]
fn terms_are_equal_up_to_the_names_in_patterns() {
    let language = forms();
    for (a, b, are_equal) in [
        ("λ(x, y). x", "λ(y, x). y", true),
        ("λ(x, y). x", "λ(y, x). x", false),
        ("λ(x:X). x", "λ(x:Y). x", false),
        ("λ(x). 1", "λ(x, y). 1", false),
        ("let x = x in x", "let y = x in y", true),
        ("let x = x in x", "let y = y in y", false),
        ("letrec f() = f in f", "letrec g() = g in g", true),
        ("val <x, x> = 1 in x", "val <x, y> = 1 in y", false),
        ("val <x, <y>> = 1 in x", "val <<x>, y> = 1 in x", false),
        ("x @[∀X, Y. X -> Y]", "x @[∀Y, X. Y -> X]", true),
    ] {
        let [left, right] = [a, b].map(|text| read(&language, text).unwrap());
        assert_eq!(language.signature().alpha_equal(&left, &right), are_equal, "{a} and {b}");
    }
}

/// The term with a new name for each that it binds.
fn renamed(language: &Language, term: &Term, count: &mut usize) -> Term {
    let signature = language.signature();
    signature.rewrite(term, &mut |part| {
        signature.bound_by(&part).into_iter().fold(part, |part, old| {
            *count += 1;
            signature.rename_bound(&part, old, Name::sorted(&format!("v{count}"), old.namespace()))
        })
    })
}

#[test]
fn bound_names_make_no_difference() {
    let language = forms();
    let (signature, mut generator) = (language.signature(), Generator::new(&language, None, 2));
    for round in 0..3_000 {
        let Some((term, value)) = generator.untyped(2 + round % 30).zip(generator.untyped(3)) else { continue };
        let (apart, text) = (renamed(&language, &term, &mut 0), source(&language, &term));
        assert!(signature.alpha_equal(&term, &apart) && term.free_names() == apart.free_names(), "{text}");
        let replaced = |term: &Term| Substitution::new(signature, Name::new("x"), value.clone()).apply(term.clone());
        let result = replaced(&term);
        assert!(signature.alpha_equal(&result, &replaced(&apart)), "{text}");
        assert_eq!(result.free_names(), signature.rewrite(&result, &mut |part| part).free_names(), "{text}");

        let mut unifier = Unifier::default();
        let open =
            signature.rewrite(&apart, &mut |part| if part.con() == Con::INTEGER { unifier.fresh() } else { part });
        assert!(unifier.unify(signature, &term, &open).is_ok(), "{text}");
        assert!(signature.alpha_equal(&unifier.resolve(signature, &open), &term), "{text}");
    }
}

#[test]
fn a_delayed_substitution_knows_patterns() {
    let language = forms();
    let many: String = (0..100).map(|nth| format!(" a{nth}")).collect();
    let text =
        |a0: &str, a1: &str| format!("let a0 = {a0} in letrec a2(a1) = a0 a1 a2 [{many}] in {a1} a2 [{}]", &many[6..]);
    let result = (0..3).fold(read(&language, &text("a0", "a1")).unwrap(), |term, nth| {
        let value = language.signature().integer(nth.into());
        Substitution::new(language.signature(), Name::new(&format!("a{nth}")), value).apply(term)
    });
    assert!(result == read(&language, &text("0", "1")).unwrap());
}

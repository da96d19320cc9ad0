//! What is printed parses back to the same term.

use super::{Generator, language};
use crate::definition::Language;
use crate::render::Writer;
use crate::syntax::{Parentheses, Printer, Source, plain_text};
use crate::term::{Con, Name, Term};

/// Leaves out what L1's text is known not to hold: a list's `nil` annotation, and which kind a `try` is.
fn normal(language: &Language, term: &Term) -> Term {
    let (notation, signature) = (&language.notation, language.signature());
    let words = |con: Con| {
        notation
            .row_of(con)
            .map(|row| row.keywords().map(|word| notation[word].text.to_string()).collect::<Vec<_>>().join(" "))
    };
    let is = |term: &Term, text: &str| words(term.con()).is_some_and(|words| words == text);
    let first_try = signature.cons().find(|con| words(*con).is_some_and(|words| words == "try with"));
    signature.rewrite(term, &mut |part| match part.kids() {
        [_, tail] if is(&part, "::") && is(tail, "nil :") => {
            signature.replace(&part, &[1, 0], Term::marker(Con::OMITTED, 0))
        }
        kids if is(&part, "try with") => signature.node(first_try.unwrap(), kids.to_vec()),
        _ => part,
    })
}

/// The grammar alone makes a `let rec` of anything, and repeats labels. The parser refuses both.
fn is_refusal(message: &str) -> bool {
    message.contains("`let rec` defines a function") || message.contains("is used twice")
}

fn renames_a_parameter(term: &Term) -> bool {
    let name = |term: &Term| term.kids().first().and_then(Term::name).unwrap_or(Name::new(""));
    term.subterms().any(|part| part.kids().len() == 4 && part.kid(0).name() == Some(name(part.kid(2))))
}

#[test]
fn print_then_parse_gives_the_same_term() {
    for name in ["l1", "arith", "ltroll", "stlc"] {
        let language = language(name);
        let (typing, mut checked) = (language.typing().unwrap(), 0);
        let mut generator = Generator::new(&language, typing.as_deref(), 1);
        for round in 0..6_000 {
            let term = if round % 4 == 0 {
                generator.typed(&Term::default(), 3 + round % 20)
            } else {
                generator.untyped(2 + round % 14)
            };
            let has_location = |term: &Term| term.subterms().any(|part| part.con() == Con::LOCATION);
            let Some(term) = term.filter(|term| !renames_a_parameter(term) && !has_location(term)) else { continue };
            let flat = [Parentheses::Needed, Parentheses::Clear]
                .map(|style| plain_text(&Printer::new(&language.notation, style).print(&term)));
            let broken = Writer::new(&language)
                .lines(&term, usize::MAX, 40)
                .iter()
                .map(|line| format!(" {}\n", line.text()))
                .collect();
            for text in flat.into_iter().chain([broken]) {
                match language
                    .notation
                    .read(&Source::new("printed", &text), &Default::default())
                    .map(|read| read.programs)
                {
                    Ok(parsed) => assert!(normal(&language, &parsed[0]) == normal(&language, &term), "{name}: {text}"),
                    Err(error) if is_refusal(&error.message) => continue,
                    Err(error) => panic!("{name}: {text}\n{error}"),
                }
                checked += 1;
            }
        }
        assert!(checked > 8_000, "{name}: only {checked} texts were checked");
    }
}

#[test]
fn an_abridged_term_fits_its_space() {
    let language = language("l1");
    let mut generator = Generator::new(&language, None, 2);
    for (round, term) in (0..400).filter_map(|round| Some((round, generator.untyped(60)?))) {
        let (width, height) = (8 + round % 60, 2 + round % 7);
        let centre = term.places().map(|(path, _)| path).nth(round % 9).unwrap_or_default();
        let writer = Writer::new(&language);
        assert!(writer.line_around(&term, &centre, false, width).width() <= width);
        let lines = writer.block(&term, &centre, false, width, height);
        assert!(lines.iter().all(|line| line.width() <= width), "{lines:?}");
        assert!(lines.len() <= height || width < 30, "{lines:?}");
    }
}

//! Notes on a text that can be read, but may not mean what its author thinks.

use super::letters::{is_numeral, letters, looks_like_letters};
use super::scope::{Occurrence, Scope};
use super::words::{InLetters, Vocabulary};
use crate::syntax::{At, Diagnostic, Parser, Source, did_you_mean};
use crate::term::{Con, Span, Term};
use rustc_hash::FxHashSet;

const OTHER_NAMES: [(&str, &str); 4] = [("plus", "add"), ("minus", "sub"), ("times", "mul"), ("fix", "Y")];
/// What other books write for the type of a type variable.
const KINDS: [&str; 3] = ["Type", "Set", "Prop"];
const SUPERSCRIPTS: [char; 14] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', 'ⁿ', 'ⁱ', 'ᵐ', 'ᵏ'];
const MAX_DOUBTED: usize = 16;

pub struct Doubts<'a> {
    pub vocabulary: &'a Vocabulary<'a>,
    pub function: Con,
    pub source: &'a Source,
}

fn spelled_out<'w>(parts: impl IntoIterator<Item = &'w str>) -> String {
    format!("`--names letters` reads it as `{}`", parts.into_iter().collect::<Vec<_>>().join(" "))
}

fn tokens(parser: &Parser) -> impl Iterator<Item = At> {
    (0..).map(At).take_while(|at| !parser.text(*at).is_empty())
}

impl Doubts<'_> {
    fn note(&self, span: Span, message: String, help: impl Into<String>) -> Diagnostic {
        self.source.error(span, message).help(help).note()
    }

    fn functions<'t>(&self, terms: &'t [Term]) -> impl Iterator<Item = &'t Term> {
        terms.iter().flat_map(Term::subterms).filter(|part| part.con() == self.function)
    }

    /// Why a text is to be read in letters, if it is.
    pub fn sign_of_letters(&self, whole: &Parser, reading: &InLetters) -> Option<Diagnostic> {
        reading.cuts.first()?;
        let dot = tokens(whole).find(|at| whole.text(*at) == "·");
        let (span, why) = match dot {
            Some(at) => (whole.span(at, at), "the text has `·`".to_owned()),
            None => {
                (reading.evidence?, format!("`{}` is neither bound nor defined", self.source.slice(reading.evidence?)))
            }
        };
        let advice = match &reading.mixed {
            Some((word, parts)) => Some(format!("`{word}` is read as `{parts}`.")),
            None => self.meant(self.source.slice(span)),
        };
        let advice = advice.map(|advice| format!("{advice} ")).unwrap_or_default();
        let message = format!("each letter is read as a variable, since {why}");
        Some(self.note(span, message, format!("{advice}`--names words` reads whole words")))
    }

    pub fn word_like_letters(&self, terms: &[Term]) -> Option<Diagnostic> {
        let mut found = None;
        self.vocabulary.each_name(terms, |Occurrence { term, word, span, is_binder }, _| {
            let is_a_variable = term.con() == Con::VARIABLE && (is_binder || !self.vocabulary.defines(word));
            if found.is_none() && is_a_variable && looks_like_letters(word) {
                found = Some(self.note(span, format!("`{word}` is read as one variable"), spelled_out(letters(word))));
            }
        });
        found
    }

    /// The first doubt of each other kind.
    pub fn others(&self, whole: &Parser, terms: &[Term], is_in_letters: bool) -> Vec<Diagnostic> {
        let numeral = self.numeral_before_a_name(whole).or_else(|| self.numeral_after_a_name(terms));
        let hidden = is_in_letters.then(|| self.definition_of_bound_letters(terms)).flatten();
        [numeral, self.power(terms), hidden, self.type_variable(terms).or_else(|| self.type_argument(terms))]
            .into_iter()
            .flatten()
            .collect()
    }

    /// `2x`, which elsewhere is a product.
    fn numeral_before_a_name(&self, whole: &Parser) -> Option<Diagnostic> {
        tokens(whole).find_map(|at| {
            let (numeral, name) = (whole.text(at), whole.text(at.next()));
            let touches = whole.span(at, at).end == whole.span(at.next(), at.next()).start;
            let is_name = name.starts_with(|c: char| c.is_alphabetic() && self.vocabulary.notation.is_in_words(c));
            (is_numeral(numeral) && touches && is_name).then(|| {
                let message = format!(
                    "`{numeral}{name}` is read as the numeral {numeral} applied to `{name}`, and not as a product"
                );
                let product = format!("a product is `mul {numeral} {name}`, and ");
                let product = if self.vocabulary.defines("mul") { &product[..] } else { "" };
                self.note(
                    whole.span(at, at.next().next()),
                    message,
                    format!("{product}a name cannot begin with a digit"),
                )
            })
        })
    }

    /// A free `f2`, where `f` means something.
    fn numeral_after_a_name(&self, terms: &[Term]) -> Option<Diagnostic> {
        self.first_free_variable(terms, |word, span, scope| {
            let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
            let is_known = scope.binds(stem) || self.vocabulary.defines(stem) || self.vocabulary.is_operator(stem);
            (stem != word && is_known && !self.vocabulary.defines(word)).then(|| {
                let help = format!("with a space, `{stem} {}` applies `{stem}` to a numeral", &word[stem.len()..]);
                self.note(span, format!("`{word}` is read as one name, which is free"), help)
            })
        })
    }

    /// A free `f²` or `fⁿ`.
    fn power(&self, terms: &[Term]) -> Option<Diagnostic> {
        self.first_free_variable(terms, |word, span, _| {
            (word.contains(SUPERSCRIPTS) && !self.vocabulary.defines(word)).then(|| {
                self.note(span, format!("`{word}` is read as a name, and not as a power"), "write `f (f x)` for `f² x`")
            })
        })
    }

    /// The `id` of `λdi·id`.
    fn definition_of_bound_letters(&self, terms: &[Term]) -> Option<Diagnostic> {
        self.first_free_variable(terms, |word, span, scope| {
            (self.vocabulary.defines(word) && letters(word).all(|letter| scope.binds(letter))).then(|| {
                let help = format!("for the variables, write `{}`", letters(word).collect::<Vec<_>>().join(" "));
                self.note(
                    span,
                    format!("`{word}` is read as the definition, though each of its letters is bound"),
                    help,
                )
            })
        })
    }

    fn first_free_variable(
        &self,
        terms: &[Term],
        doubt: impl Fn(&str, Span, &Scope) -> Option<Diagnostic>,
    ) -> Option<Diagnostic> {
        let mut found = None;
        self.vocabulary.each_name(terms, |Occurrence { term, word, span, is_binder }, scope| {
            if found.is_none() && term.con() == Con::VARIABLE && !is_binder && !scope.binds(word) {
                found = doubt(word, span, scope);
            }
        });
        found
    }

    /// `λX. λx:X. x`, which is meant for System F.
    fn type_variable(&self, terms: &[Term]) -> Option<Diagnostic> {
        let is_kind =
            |own: &Term| own.con() == Con::OMITTED || own.name().is_some_and(|name| KINDS.contains(&&*name.text()));
        let untyped = self.functions(terms).filter(|function| is_kind(function.kid(1)));
        let untyped: FxHashSet<_> = untyped.filter_map(|function| function.kid(0).name()).collect();
        let mut found = None;
        self.vocabulary.each_name(terms, |Occurrence { term, word, span, .. }, scope| {
            if found.is_none() && term.con() == Con::LABEL && scope.binds(word) && term.name().is_some_and(|name| untyped.contains(&name)) {
                let message = format!("this `{word}` is a base type, and has nothing to do with the variable `{word}` that is bound around it");
                found = Some(self.note(span, message, "a function of a type needs System F: use `--lang system-f`, or a `.sysf` file"));
            }
        });
        found
    }

    /// The `a` of `λl:List a. l`.
    fn type_argument(&self, terms: &[Term]) -> Option<Diagnostic> {
        self.functions(terms).filter(|function| function.kids().len() == 3).find_map(|function| {
            let next = Some(function.kid(2))
                .filter(|next| next.con() == self.function && next.kid(1).con() == Con::OMITTED)?;
            let (annotation, span, name) = (function.kid(1).span()?, next.kid(0).span()?, next.kid(0).name()?);
            let follows_at_once = self.source.text.get(annotation.end as usize..span.start as usize)?.trim().is_empty();
            (follows_at_once && !next.kid(2).has_free(name)).then(|| {
                let message = format!("`{name}` is read as another variable, and not as a part of the type");
                self.note(span, message, "no type here takes an argument")
            })
        })
    }

    /// The definition that an undefined word may have been meant for.
    fn meant(&self, word: &str) -> Option<String> {
        let usual = OTHER_NAMES.iter().find(|(other, _)| other.eq_ignore_ascii_case(word)).map_or(word, |(_, own)| own);
        let mut known: Vec<&str> = self.vocabulary.names().filter(|_| word.chars().count() > 2).collect();
        known.sort_unstable();
        did_you_mean(usual, known)
    }

    /// A note on a free name such as `SKK` or `plus`, once the definitions are in place.
    pub fn undefined(&self, programs: &[Term]) -> Option<Diagnostic> {
        let free: Vec<_> =
            programs.iter().flat_map(Term::free_names).take(MAX_DOUBTED).map(|name| name.text()).collect();
        let has_booleans = ["T", "F"].iter().all(|name| free.iter().any(|word| &**word == *name));
        free.iter().find_map(|word| {
            let parts = self.vocabulary.parts(word, &Scope::default());
            let is_known = |part: &&str| self.vocabulary.defines(part);
            let help = match &**word {
                "T" | "F" if has_booleans => "the booleans are `true` and `false`".to_owned(),
                word if self.vocabulary.is_operator(word) => {
                    format!("as an operator it needs its operand: `({word} M)`")
                }
                _ if parts.len() > 1 && parts.iter().all(is_known) => spelled_out(parts),
                word => match (self.meant(word), &parts[..]) {
                    (None, [name, _]) if letters(name).nth(1).is_some() => spelled_out(parts),
                    (meant, _) => meant?,
                },
            };
            Some(Diagnostic::new(format!("`{word}` is not defined, so it is a free variable")).help(help).note())
        })
    }
}

//! What the printer produces: words tagged with their roles, and the places where a line may break.

use crate::term::{Con, Path, Signature, Term};
use std::borrow::Cow;
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;

/// A term that has been printed, and is yet to be laid out.
#[derive(Default)]
pub struct Printed {
    /// All of it on one line. Each piece stands for the next [`Piece::bytes`] of this.
    pub text: String,
    pub pieces: Vec<Piece>,
}

impl Printed {
    #[inline(always)]
    pub fn word(&mut self, word: &str, role: Role) {
        // Most words are one character, which is not worth a call to `memcpy`.
        match word.as_bytes() {
            [byte @ ..0x80] => self.text.push(char::from(*byte)),
            _ => self.text.push_str(word),
        }
        self.pieces.push(Piece::Text(word.len(), role));
    }

    /// Adds any piece but a word.
    #[inline(always)]
    pub fn push(&mut self, piece: Piece) {
        if piece.is_space() {
            self.text.push(' ');
        }
        self.pieces.push(piece);
    }

    /// Each piece, and where it stands in the text.
    pub fn placed(&self) -> impl Iterator<Item = (&Piece, Range<usize>)> {
        let mut end = 0;
        self.pieces.iter().map(move |piece| {
            let start = end;
            end += piece.bytes();
            (piece, start..end)
        })
    }
}

#[derive(Clone, Copy)]
pub enum Piece {
    /// A word of this many bytes.
    Text(usize, Role),
    Space,
    /// A space if the enclosing group fits on one line; otherwise a new line, with this much more indentation.
    Break(usize),
    /// A space if the next word fits.
    Fill,
    /// Nothing, if the next word fits.
    Joint,
    /// A space, unless the enclosing group has taken more than one line so far: the `in` after a long definition.
    Rejoin,
    /// Opens a group whose breaks go to the present column, or to the enclosing group's, plus `indent`.
    Open {
        aligned: bool,
        indent: usize,
    },
    Close,
    Mark(Mark),
    Unmark,
}

impl Piece {
    /// Whether it is a space where the line is not broken.
    #[inline]
    pub fn is_space(&self) -> bool {
        matches!(self, Piece::Space | Piece::Break(_) | Piece::Fill | Piece::Rejoin)
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        if let Piece::Text(bytes, _) = self { *bytes } else { usize::from(self.is_space()) }
    }
}

/// What a stretch of text is. Themes colour by role.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Role {
    #[default]
    Plain,
    Keyword,
    Symbol,
    Constant,
    Name,
    /// A function shown as its name.
    Folded,
    Type,
    /// A rule's metavariable, by its number.
    Meta(usize),
    /// What the metavariable with this number stands for.
    Part(usize),
    RuleName,
    Faint,
    Heading,
    /// In prose.
    Emphasis,
    Good,
    Bad,
    Key,
    /// A line under a marked term.
    Bar(Mark),
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Mark {
    Redex,
    /// What the last step produced, or the cell it wrote.
    Produced,
    Stuck,
    /// An occurrence that a substitution replaces, or what replaces it.
    Replaced,
    /// What the user points at.
    Selected,
    /// A redex that could be chosen instead. It shows through the other marks.
    Possible,
    /// What the metavariable with this number stands for. It sets the role of its text, and leaves the other marks as they are.
    Part(usize),
    /// A name that is to look like a metavariable.
    Letter,
}

impl Mark {
    const ALL: [Mark; 7] =
        [Mark::Redex, Mark::Produced, Mark::Stuck, Mark::Replaced, Mark::Selected, Mark::Possible, Mark::Letter];

    fn number(self) -> usize {
        match self {
            Mark::Part(slot) => Mark::ALL.len() + slot,
            _ => Mark::ALL.iter().position(|own| *own == self).unwrap_or(0),
        }
    }

    /// `term` under this mark, for display.
    pub fn around(self, term: Term, signature: &Signature) -> Term {
        signature.node(Con::MARKED, [term, Term::marker(Con::NOTE, self.number())])
    }

    /// `term` with the part at `path` under this mark. Marks on the way do not count as steps of the path.
    pub fn at(self, term: &Term, path: &[usize], signature: &Signature) -> Term {
        let (mut here, mut through) = (term, Vec::new());
        for &index in path {
            while let Some((_, inner)) = Mark::on(here) {
                through.push(0);
                here = inner;
            }
            let Some(kid) = here.kids().get(index) else { return term.clone() };
            through.push(index);
            here = kid;
        }
        signature.replace(term, &through, self.around(here.clone(), signature))
    }

    pub fn at_each(self, term: &Term, paths: &[Path], signature: &Signature) -> Term {
        paths.iter().fold(term.clone(), |term, path| self.at(&term, path, signature))
    }

    /// The mark on a term and what is under it.
    #[inline]
    pub fn on(term: &Term) -> Option<(Mark, &Term)> {
        let numbered =
            |number: usize| Mark::ALL.get(number).copied().unwrap_or_else(|| Mark::Part(number - Mark::ALL.len()));
        (term.con() == Con::MARKED).then(|| (numbered(term.kid(1).number()), term.kid(0)))
    }

    #[inline]
    pub fn strip(mut term: &Term) -> &Term {
        while let Some((_, inner)) = Mark::on(term) {
            term = inner;
        }
        term
    }
}

/// On one line, with ASCII for the symbols.
pub fn plain_text(printed: &Printed) -> String {
    if printed.text.is_ascii() {
        return printed.text.clone();
    }
    let word = |(piece, place): (&Piece, Range<usize>)| match piece {
        Piece::Text(_, role) => ascii_symbols(&printed.text[place], *role),
        _ => printed.text[place].into(),
    };
    printed.placed().map(word).collect()
}

/// A word in ASCII, unless it is a name. Those stay as their authors wrote them.
pub fn ascii_symbols(word: &str, role: Role) -> Cow<'_, str> {
    if matches!(role, Role::Name | Role::Folded | Role::Keyword | Role::Type) {
        return word.into();
    }
    // A symbol that has no stand-in stays too, since a `?` would lose it.
    in_ascii(word, |c| c)
}

/// `e₁` for `e1`
pub fn subscripted(name: &str) -> String {
    name.chars().map(|c| c.to_digit(10).and_then(|digit| char::from_u32('₀' as u32 + digit)).unwrap_or(c)).collect()
}

const GREEK: [(&str, &str); 18] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("Gamma", "Γ"),
    ("Delta", "Δ"),
    ("iota", "ι"),
    ("kappa", "κ"),
    ("lambda", "λ"),
    ("Lambda", "Λ"),
    ("mu", "μ"),
    ("nu", "ν"),
    ("xi", "ξ"),
    ("pi", "π"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("Sigma", "Σ"),
    ("tau", "τ"),
    ("omega", "ω"),
    ("Omega", "Ω"),
];

/// A Greek letter for its name; any other word as it is.
pub fn greek(word: &str) -> &str {
    GREEK.iter().find(|(name, _)| *name == word).map_or(word, |(_, letter)| letter)
}

fn stand_in(c: char) -> Option<&'static str> {
    Some(match c {
        '⟶' => "-->",
        '→' => "->",
        '←' => "<-",
        '↑' | '▲' => "^",
        '↓' | '▼' | '▾' => "v",
        '⇓' => "==>",
        '⇒' | '⟹' => "=>",
        '⇐' => "<=",
        '⇔' => "<=>",
        '↔' => "<->",
        '⇝' | '↝' | '⤳' => "~>",
        '↠' => "->>",
        '⇑' => "^^",
        '⊣' => "-|",
        '⊸' => "-o",
        '⊗' => "(x)",
        '⊕' => "(+)",
        '∥' | '‖' => "||",
        '÷' => "-:-",
        '⊑' => "[=",
        '⊒' => "=]",
        '⊆' => "subset",
        '∪' => "union",
        '∩' => "inter",
        '∖' => "\\",
        '∋' => "has",
        '∼' => "~",
        '≈' => "~~",
        '•' | '⋆' | '★' => "*",
        '⊃' | '▷' | '⊳' => "|>",
        '◁' | '⊲' => "<|",
        '↦' => "|->",
        '⊢' => "|-",
        '⊓' => "|~|",
        '⊨' => "|=",
        '⟨' | '‹' | '«' | '◀' => "<",
        '⟩' | '›' | '»' | '▸' | '▶' => ">",
        '≡' => "==",
        '∘' => "o",
        '↘' => "\\>",
        '↪' => "~>",
        '⇛' => "=>>",
        '⟦' => "[[",
        '⟧' => "]]",
        '≤' => "<=",
        '≥' => ">=",
        '≠' => "!=",
        '∈' => "in",
        '∉' => "not in",
        '∧' => "and",
        '∨' => "or",
        '¬' => "not ",
        '∀' => "forall ",
        '∃' => "exists ",
        '⊥' => "_|_",
        '⊤' => "T",
        '∅' => "{}",
        'ε' => "empty",
        '…' | '⋯' => "...",
        '·' => ".",
        '×' => "*",
        '✗' => "x",
        '✓' => "ok",
        '□' => "[]",
        '─' | '–' | '╌' => "-",
        '━' => "=",
        '│' | '▎' => "|",
        '┃' | '┏' | '┓' | '┗' | '┛' => "#",
        '┌'..='╋' | '╭' | '╮' | '╰' | '╯' => "+",
        '●' => "O",
        '◆' => "*",
        _ => return GREEK.iter().find(|(_, letter)| letter.starts_with(c)).map(|(name, _)| *name),
    })
}

/// The nearest text in ASCII.
pub fn ascii(text: &str) -> Cow<'_, str> {
    in_ascii(text, |_| '?')
}

fn in_ascii(text: &str, otherwise: fn(char) -> char) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let mut result = String::new();
    for c in text.chars().filter(|c| !unicode_normalization::char::is_combining_mark(*c)) {
        match stand_in(c) {
            Some(stand_in) => result.push_str(stand_in),
            None => result.push(std::iter::once(c).nfkd().find(char::is_ascii).unwrap_or(otherwise(c))),
        }
    }
    result.into()
}

//! Reads how the judgments and functions of format 2 are written, and adds those forms to the notation.

use super::document::{Kind, Section, Text};
use super::grammar::Grammar;
use super::judgment::{labelled_arrow, spellings};
use super::production::{Production, words};
use super::rule_set::directives;
use super::{Component, Judgment, JudgmentKind, Side};
use crate::syntax::{Diagnostic, Fixity, Format, JUDGMENT_SYMBOLS, Meaning, Part, Row, RowId, SortId, SortKind, greek};
use crate::term::{Con, Constructor};

/// Of several symbols in a judgment, one of these is the one between its two sides.
const ARROWS: [&str; 13] = ["-->", "⟶", "→", "->", "⇓", "==>", "↦", "|->", "⟼", "⇒", "~>", "⇝", "⟹"];
/// An infix function holds tighter than a language's usual operators.
const INFIX_LEVEL: u32 = 500;

/// The judgments by the lines that declare them, and the functions in the order of their sections.
#[derive(Default)]
pub struct Declarations {
    judgments: Vec<(Text, Judgment)>,
    pub functions: Vec<RowId>,
}

struct Declarer<'g> {
    grammar: &'g mut Grammar,
    /// That of the forms which are no terms.
    sort: SortId,
}

impl Declarations {
    pub fn read(grammar: &mut Grammar, sections: &[Section]) -> Result<Declarations, Diagnostic> {
        let mut found = Declarations::default();
        if sections.iter().all(|section| section.head.format == Format::One) {
            return Ok(found);
        }
        let sort = grammar.notation.add_sort("a judgment", SortKind::Forms);
        for symbol in ["++", ":=", "|-", "-->", "==>"] {
            grammar.notation.intern(symbol);
        }
        let (mut this, mut lines) = (Declarer { grammar, sort }, Vec::new());
        for section in sections.iter().filter(|section| section.head.format == Format::Two) {
            match section.kind {
                Kind::Function => found.functions.push(this.function(&section.head)?),
                Kind::Relation => lines.push(("relation".to_owned(), section.head.clone(), false)),
                Kind::Judgment => lines.push(("judgment".to_owned(), section.head.clone(), false)),
                Kind::Semantics | Kind::Typing => lines.extend(
                    directives(section)
                        .map(|(word, rest)| (word.str().to_owned(), rest, section.kind == Kind::Semantics)),
                ),
                _ => {}
            }
        }
        // Runs come first, since they say what the parts of a configuration are.
        lines.sort_by_key(|(word, ..)| !matches!(word.as_str(), "steps" | "evaluates"));
        for (word, text, has_state) in lines {
            let judgment = match word.as_str() {
                "steps" | "evaluates" => match this.infix(&text, true, true)? {
                    Some(judgment) => judgment,
                    None => Judgment::read(&this.grammar.notation, &this.grammar.state, &text)?,
                },
                "judgment" => this.judgment(&text, has_state)?,
                "relation" => this.form(&text, Some(&[]))?,
                _ => continue,
            };
            found.judgments.push((text, judgment));
        }
        Ok(found)
    }

    pub fn judgment(&self, text: &Text) -> Option<&Judgment> {
        let is_it = |own: &Text| own.span == text.span && own.source.name == text.source.name;
        self.judgments.iter().find(|(own, _)| is_it(own)).map(|(_, judgment)| judgment)
    }
}

impl Declarer<'_> {
    fn judgment(&mut self, text: &Text, has_state: bool) -> Result<Judgment, Diagnostic> {
        if let Some((form, results)) = text.cuts("gives").pop() {
            let results: Vec<Text> =
                results.split(",").iter().flat_map(Text::words).filter(|word| word.str() != "and").collect();
            return self.form(&form, Some(&results));
        }
        self.infix(text, false, has_state)?.map_or_else(|| self.form(text, None), Ok)
    }

    /// The metavariables of a form, with their sorts.
    fn holes(&self, form: &Text) -> Result<Vec<(Text, SortId)>, Diagnostic> {
        let notation = &self.grammar.notation;
        // A lone letter is meant for a metavariable, and must not pass for a word of the form.
        let is_letter = |word: &str| {
            let mut letters = word.trim_end_matches(|c: char| c == '\'' || c.is_numeric()).chars();
            letters.next().is_some_and(|c| c.is_alphabetic() && notation.is_in_words(c)) && letters.next().is_none()
        };
        let all = words(notation, form.str());
        let is_applied = |index: usize| {
            all.get(index + 1).is_some_and(|(space, next)| space.is_empty() && next.starts_with(['(', '⟦', '[']))
        };
        let holes = all
            .iter()
            .enumerate()
            .filter(|(index, (_, word))| notation.stem(word).is_some() || is_letter(word) && !is_applied(*index));
        holes.map(|(_, (_, word))| Ok((form.part(word), self.grammar.sort(&form.part(word))?))).collect()
    }

    fn row(&mut self, form: &Text) -> Result<Row, Diagnostic> {
        if form.str().contains('…') || form.str().contains("...") {
            let help = "give the list a sort of its own under `syntax`, and name that here";
            return Err(form.error("a judgment or a function has a fixed number of parts").help(help));
        }
        Ok(Row { is_internal: true, ..Production::plain(form).row(&mut self.grammar.notation, self.sort, form)? })
    }

    fn add(&mut self, row: Row, form: &Text) -> Result<(RowId, Con), Diagnostic> {
        let notation = &mut self.grammar.notation;
        let con = notation
            .signature
            .declare(Constructor::default())
            .ok_or_else(|| form.error("the language has too many forms"))?;
        Ok((notation.add_row(Row { meaning: Meaning::Con(con), ..row }), con))
    }

    /// The row that prints a judgment or a configuration. Those are read by cutting them at their symbols.
    fn printed(&mut self, form: &Text) -> Result<(RowId, Con), Diagnostic> {
        let row = Row { is_print_only: true, ..self.row(form)? };
        let notation = &mut self.grammar.notation;
        let used: Vec<_> = JUDGMENT_SYMBOLS
            .iter()
            .filter(|pair| row.keywords().any(|own| pair.contains(&&*notation[own].text)))
            .collect();
        for symbol in used.into_iter().flatten() {
            notation.intern(symbol);
        }
        let same =
            notation.rows.iter().enumerate().find(|(_, other)| other.sort == self.sort && other.looks_like(&row));
        same.and_then(|(id, other)| Some((RowId(id), other.con()?))).map_or_else(|| self.add(row, form), Ok)
    }

    /// With no `results` named, the last part is the result.
    fn form(&mut self, form: &Text, results: Option<&[Text]>) -> Result<Judgment, Diagnostic> {
        let holes = self.holes(form)?;
        if holes.len() < 1 + usize::from(results.is_none()) {
            return Err(form
                .error("expected a judgment with metavariables, such as `n1 plus n2 is n3`")
                .help("one that only holds or does not is a `relation`, as in `relation e val`"));
        }
        let position = |name: &Text| match holes.iter().filter(|(own, _)| own.str() == name.str()).count() {
            1 => Ok(holes.iter().position(|(own, _)| own.str() == name.str()).unwrap_or(0)),
            0 => Err(name.error(format!("`{}` has no `{}`", form.str(), name.str()))),
            _ => Err(name.error(format!("`{}` has more than one `{}`", form.str(), name.str())).help("number them")),
        };
        let mut results = results.map_or(Ok(vec![holes.len() - 1]), |names| names.iter().map(position).collect())?;
        results.sort_unstable();
        results.dedup();
        let (row, con) = self.printed(form)?;
        let program = self.grammar.notation.program_sort();
        let is_about_programs =
            holes.iter().enumerate().any(|(kid, (_, sort))| *sort == program && !results.contains(&kid));
        let result = results.first().map_or(self.sort, |kid| holes[*kid].1);
        let kind = JudgmentKind::Form { row, con, results };
        Ok(Judgment { result, ..Judgment::new(if is_about_programs { program } else { self.sort }, "", kind) })
    }

    /// `None` unless it is a term or a configuration on each side of a symbol. A run may add parts to the state.
    fn infix(&mut self, text: &Text, is_run: bool, has_state: bool) -> Result<Option<Judgment>, Diagnostic> {
        let notation = &self.grammar.notation;
        let (context, rest) = match spellings("⊢").into_iter().find_map(|symbol| text.cuts(symbol).pop()) {
            Some((letter, rest)) => match notation.stem(letter.str()) {
                Some(stem) if matches!(notation[stem.sort].kind, SortKind::Map { .. }) => {
                    (Some((stem.text.clone(), stem.sort)), rest)
                }
                _ => return Ok(None),
            },
            None => (None, text.clone()),
        };
        let labelled = labelled_arrow(&rest)
            .and_then(|(left, label, right)| Some((left, notation.stem(label.str())?.sort, right)));
        let (label, symbol, left, right) = match (labelled, self.symbol(&rest)) {
            (Some((left, label, right)), _) => (Some(label), "-->".to_owned(), left, right),
            (None, Some((left, symbol, right))) => (None, symbol.str().to_owned(), left, right),
            _ => return Ok(None),
        };
        let Some((Some(subject), before)) = self.side(&left, is_run, has_state, None)? else { return Ok(None) };
        let Some((result, after)) = self.side(&right, false, has_state, before.as_ref())? else { return Ok(None) };
        let plain = Judgment::new(subject, spellings(&symbol)[0], JudgmentKind::Infix);
        Ok(Some(Judgment { context, result: result.unwrap_or(subject), label, sides: [before, after], ..plain }))
    }

    /// The symbol between the two sides, with those.
    fn symbol(&self, text: &Text) -> Option<(Text, Text, Text)> {
        let (all, notation) = (text.split(" "), &self.grammar.notation);
        let is_symbol = |word: &&Text| {
            !word.str().is_empty() && words(notation, word.str()).iter().all(|(_, own)| notation.stem(own).is_none())
        };
        let symbols: Vec<&Text> = all.get(1..all.len() - 1)?.iter().filter(is_symbol).collect();
        let symbol = *symbols
            .iter()
            .find(|own| ARROWS.contains(&own.str()))
            .or(symbols.first().filter(|_| symbols.len() == 1))?;
        let (start, end) = (symbol.span.start - text.span.start, symbol.span.end - text.span.start);
        Some((
            text.part(text.str()[..start as usize].trim()),
            symbol.clone(),
            text.part(text.str()[end as usize..].trim()),
        ))
    }

    /// The sort of a side's term, if it has one, and its form, if it is more than one metavariable.
    #[expect(clippy::type_complexity)]
    fn side(
        &mut self,
        text: &Text,
        may_add_parts: bool,
        has_state: bool,
        left: Option<&Side>,
    ) -> Result<Option<(Option<SortId>, Option<Side>)>, Diagnostic> {
        let holes = self.holes(text)?;
        let Grammar { notation, state, .. } = &mut *self.grammar;
        let is_stored = |sort: SortId| {
            has_state && notation[sort].kind != SortKind::Forms && state.iter().any(|own| own.sort == sort)
        };
        let is_forms = |(_, sort): &(Text, SortId)| notation[*sort].kind == SortKind::Forms;
        let mirrors =
            |left: &&Side| notation[left.row].holes().map(|(_, sort)| sort).eq(holes.iter().map(|(_, sort)| *sort));
        let term = match left.filter(mirrors) {
            Some(left) => left.parts.iter().position(Option::is_none),
            None => holes.iter().position(is_forms).or_else(|| holes.iter().position(|(_, sort)| !is_stored(*sort))),
        };
        match &holes[..] {
            [] => return Ok(None),
            [(word, sort)] if word.str() == text.str() => return Ok(Some((term.map(|_| *sort), None))),
            _ if !has_state => return Ok(None),
            _ => {}
        }
        let mut parts = Vec::new();
        for (index, (word, sort)) in holes.iter().enumerate() {
            let is_free = |own: &usize| state[*own].sort == *sort && !parts.contains(&Some(*own));
            parts.push(match (0..state.len()).find(is_free) {
                _ if Some(index) == term => None,
                Some(known) => Some(known),
                None if may_add_parts => {
                    state.push(Component { sort: *sort, letter: greek(word.str()).to_owned(), is_part: true });
                    Some(state.len() - 1)
                }
                None => return Ok(None),
            });
        }
        let (row, con) = self.printed(text)?;
        Ok(Some((term.map(|index| holes[index].1), Some(Side { row, con, parts }))))
    }

    /// `shift(d, c, t) = t'`. A call is a form of the result's sort that only rules can write.
    fn function(&mut self, text: &Text) -> Result<RowId, Diagnostic> {
        let malformed = || text.error("expected a call and the sort of its result, as in `function size(t) = n`");
        let (head, result) = text.cuts("=").pop().ok_or_else(malformed)?;
        let (sort, _) = (self.grammar.sort(&result)?, self.holes(&head)?);
        let mut row = Row { sort, is_call: true, is_first: true, ..self.row(&head)? };
        if row.keywords().all(|word| ["(", ")", ","].contains(&&*self.grammar.notation[word].text)) {
            return Err(head
                .error("this function has no name or symbol of its own")
                .help("a metavariable cannot be its name: choose another word"));
        }
        row.fixity = match (row.left_power(), row.right_power()) {
            (Some(_), _) => Fixity::Left(INFIX_LEVEL),
            (None, Some(_)) => Fixity::Prefix(INFIX_LEVEL),
            (None, None) => Fixity::Atom,
        };
        let right = row.right_power();
        if let (Some(right), Some(Part::Hole { power, .. })) = (right, row.items.last_mut().map(|item| &mut item.part))
        {
            *power = right;
        }
        self.grammar.refuse_left_recursion(&row, &head)?;
        if self.grammar.notation.rows.iter().any(|other| other.sort == sort && other.looks_like(&row)) {
            return Err(head.error("there is already a form or a function that is written like this"));
        }
        Ok(self.add(row, &head)?.0)
    }
}

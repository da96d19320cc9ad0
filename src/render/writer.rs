//! Writes terms to fit a space: folded, abridged far from what matters, and laid out.

use super::Line;
use super::folding::{Folding, set_apart};
use super::layout::{flat, layout};
use crate::definition::Language;
use crate::syntax::{Abridger, Meta, Parentheses, Piece, Printed, Role, TypeNames, plain_text};
use crate::term::{Con, Term};
use std::cell::RefCell;

/// How many parts of a term are looked through for functions to name.
const FOLDING_REACH: usize = 600;
/// A term that is too large to write whole is cut down to this many parts.
const ABRIDGED_PARTS: usize = 1_000;

const MAX_ITEM_WIDTH: usize = 4_000;

pub struct Writer<'a> {
    pub language: &'a Language,
    folding: Option<Folding>,
    parentheses: Parentheses,
    /// Whether binders are renamed where the text would otherwise be misread.
    pub(super) reads_back: bool,
    unknowns: RefCell<TypeNames>,
    /// Present where types are written as propositions: the words of logic.
    pub logic: &'a [(String, String)],
    /// Whether words keep their roles. Text that is shown without colour is far quicker to lay out without them.
    pub has_roles: bool,
    /// Whether rules and trees leave out the `ρ ⊢` of a program that never puts anything in ρ.
    pub hides_environment: bool,
}

impl<'a> Writer<'a> {
    /// For people to read, with nothing folded.
    pub fn new(language: &'a Language) -> Self {
        Writer {
            language,
            folding: None,
            parentheses: Parentheses::Clear,
            reads_back: false,
            unknowns: RefCell::default(),
            logic: &[],
            has_roles: true,
            hides_environment: false,
        }
    }

    /// For programs to read.
    pub fn exact(language: &'a Language) -> Self {
        Writer { parentheses: Parentheses::Needed, ..Writer::for_answers(language) }
    }

    /// For both.
    pub fn for_answers(language: &'a Language) -> Self {
        Writer { reads_back: true, ..Writer::new(language) }
    }

    /// Folds functions to their names, telling apart those near `centre` in the first term, and those in the others.
    pub fn folding<'t>(self, terms: impl IntoIterator<Item = &'t Term>, mut centre: &[usize]) -> Self {
        let (mut folding, mut reach) = (Folding::default(), FOLDING_REACH);
        let has_definitions = self.language.notation.has_definitions();
        for term in terms {
            Abridger::new(self.language.signature(), term, centre, reach, &mut |part, _| {
                folding.add(part);
                if has_definitions {
                    folding.add_self_applied(self.language, part);
                }
                folding.add_variable(part);
                folding.name_of(part).map(|_| Term::default())
            });
            (centre, reach) = (&[], FOLDING_REACH / 10);
        }
        folding.settle();
        Writer { folding: Some(folding), ..self }
    }

    pub fn is_folding(&self) -> bool {
        self.folding.is_some()
    }

    /// The functions that are shown by name: each name, and the function.
    pub fn folded(&self) -> Vec<(Line, &Term)> {
        // A set that is named by how it was written needs no introduction.
        let all = self
            .folding
            .iter()
            .flat_map(|folding| &folding.functions)
            .filter(|(name, _)| !name.text().starts_with('{'))
            .map(|(_, function)| function);
        all.map(|function| (self.line(function, 40), function)).collect()
    }

    /// What a folded name stands for. The `let rec` that a recursive function carries inside is left out.
    pub fn definition(&self, function: &Term) -> Term {
        let (notation, last) = (&self.language.notation, function.kids().len().saturating_sub(1));
        let inner = function
            .kids()
            .last()
            .filter(|body| self.is_folding() && self.language.repeated_definition(body).is_some());
        match inner.and_then(|inner| inner.kids().last()) {
            Some(body) => notation.signature.replace(function, &[last], body.clone()),
            None => self.unfolded(function),
        }
    }

    /// A copy that is not shown by its name.
    pub fn unfolded(&self, function: &Term) -> Term {
        self.language.signature().rebuild(function, function.kids().to_vec())
    }

    pub(super) fn abridger(&self, term: &Term, centre: &[usize], most: usize) -> Abridger<'a> {
        let notation = &self.language.notation;
        Abridger::new(&notation.signature, term, centre, most, &mut |part, parent| {
            self.folding.as_ref()?.show(self.language, part, parent)
        })
    }

    /// A rule's pattern, with abridged terms in the place of some of its metavariables.
    pub(super) fn filled_pattern(&self, pattern: &Term, metas: &[Meta]) -> Line {
        flat(&self.print_with(&self.set_apart(pattern.clone()), metas))
    }

    fn set_apart(&self, term: Term) -> Term {
        let changed = self.is_folding().then(|| set_apart(&self.language.notation, &term, &mut term.free_names()));
        changed.flatten().unwrap_or(term)
    }

    fn print(&self, term: &Term) -> Printed {
        self.print_with(term, &[])
    }

    fn print_with(&self, term: &Term, metas: &[Meta]) -> Printed {
        let mut printer = super::text::printer(&self.language.notation, self.parentheses).for_rule(metas, None);
        printer.respelled = self.logic;
        printer.unknowns = self.unknowns.take();
        let mut printed = printer.print(term);
        self.unknowns.replace(printer.unknowns);
        if !self.has_roles {
            for piece in &mut printed.pieces {
                if let Piece::Text(_, role) = piece {
                    *role = Role::Plain;
                }
            }
        }
        printed
    }

    fn print_cut(&self, abridger: &Abridger, budget: usize, is_inner: bool) -> Printed {
        let (term, is_cut) = abridger.cut(budget);
        let mut printed = self.print(&self.set_apart(term));
        if is_cut || is_inner {
            printed.text.insert_str(0, "… ");
            printed.pieces.insert(0, Piece::Text("… ".len(), Role::Faint));
            printed.push(Piece::Fill);
            printed.word("…", Role::Faint);
        }
        printed
    }

    /// The most of the term that `fits`, or the least of it.
    fn fit<T>(&self, abridger: &Abridger, is_inner: bool, set: impl Fn(&Printed) -> T, fits: impl Fn(&T) -> bool) -> T {
        let attempt = |budget: usize| set(&self.print_cut(abridger, budget, is_inner));
        let whole = attempt(abridger.ranked);
        if fits(&whole) {
            return whole;
        }
        let (mut low, mut high, mut best) = (1, abridger.ranked, None);
        // Within an eighth of the most that fits is close enough, and saves half the attempts.
        while high > low + low / 8 + 1 {
            let middle = usize::midpoint(low, high);
            match Some(attempt(middle)).filter(&fits) {
                Some(fitting) => (low, best) = (middle, Some(fitting)),
                None => high = middle,
            }
        }
        best.unwrap_or_else(|| attempt(low))
    }

    /// On one line of at most `width` columns.
    pub fn line(&self, term: &Term, width: usize) -> Line {
        self.line_around(term, &[], false, width)
    }

    /// [`Writer::line`] for a triple, whose assertions matter more than the command between them.
    pub fn claim(&self, claim: &Term, width: usize) -> Line {
        let signature = self.language.signature();
        let [_, command, _] = claim.kids() else { return self.line(claim, width) };
        let abridger = self.abridger(command, &[], width / 2 + 2);
        let with = |budget: usize| self.line(&signature.replace(claim, &[1], abridger.cut(budget).0), 2 * width);
        let budgets = std::iter::successors(Some(abridger.ranked), |budget| (*budget > 1).then_some(budget * 2 / 3));
        let fitting = budgets.map(with).find(|line| line.width() <= width);
        fitting.unwrap_or_else(|| self.line(&signature.replace(claim, &[1], abridger.cut(1).0), width))
    }

    /// With `is_inner`, the term is itself a part of a larger one.
    pub fn line_around(&self, term: &Term, centre: &[usize], is_inner: bool, width: usize) -> Line {
        self.fit(&self.abridger(term, centre, width / 2 + 2), is_inner, flat, |line| line.width() <= width)
            .clipped(width)
    }

    /// On at most `height` lines, if even the part at `centre` can be made to fit them.
    pub fn block(&self, term: &Term, centre: &[usize], is_inner: bool, width: usize, height: usize) -> Vec<Line> {
        let abridger = self.abridger(term, centre, width * height / 4 + 2);
        self.fit(&abridger, is_inner, |printed| layout(printed, width), |lines| lines.len() <= height)
    }

    /// All of a term with at most `most` parts, or else its top; and whether it had to be cut.
    pub fn whole(&self, term: &Term, most: usize) -> (Printed, bool) {
        let (notation, mut may_shadow) = (&self.language.notation, false);
        if term.subterms().inspect(|part| may_shadow |= notation.may_shadow(part)).nth(most).is_none() {
            let renamed = may_shadow
                .then(|| notation.unshadowed(term))
                .or_else(|| self.reads_back.then(|| notation.disambiguated(term))?);
            return (self.print(renamed.as_ref().unwrap_or(term)), false);
        }
        let parts = ABRIDGED_PARTS.min(most / 8);
        (self.print_cut(&self.abridger(term, &[], parts), parts, false), true)
    }

    /// [`Writer::whole`], as one line of ASCII syntax.
    pub fn source(&self, term: &Term, most: usize) -> (String, bool) {
        let (printed, is_cut) = self.whole(term, most);
        (plain_text(&printed), is_cut)
    }

    /// [`Writer::whole`], on as many lines as it takes.
    pub fn lines(&self, term: &Term, most: usize, width: usize) -> Vec<Line> {
        layout(&self.whole(term, most).0, width)
    }

    /// [`Writer::whole`], on one line however long.
    pub fn long_line(&self, term: &Term, most: usize) -> Line {
        flat(&self.whole(term, most).0)
    }

    /// `, which reads as 0 or false`, if the result has such names.
    pub fn readings(&self, result: &Term) -> Line {
        let names = self.language.notation.readings(result).unwrap_or_default();
        let names = Line::joined(names.iter().map(|name| Line::new(name, Role::Good)), &Line::plain(" or "));
        if names.spans.is_empty() { names } else { Line::plain(", which reads as ").and(names) }
    }

    /// The items of a queue, as many of those at its open end as fit.
    pub fn queue(&self, queue: &Term, width: usize) -> Line {
        let (mut items, mut room) = (Vec::new(), width);
        for item in queue.queue_from_its_open_end() {
            let line = self.line(item, width.min(MAX_ITEM_WIDTH));
            match room.checked_sub(line.width() + 4).or(items.is_empty().then_some(0)) {
                Some(left) => (room, _) = (left + 2, items.push(line)),
                None => {
                    items.push(Line::faint("…"));
                    break;
                }
            }
        }
        if queue.con() == Con::BACK {
            items.reverse();
        }
        Line::joined(items, &Line::plain(", ")).clipped(width)
    }
}

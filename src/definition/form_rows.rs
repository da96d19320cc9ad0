//! The rows for one form: its own, and that of a hidden sort for each list that is a child of it.

use super::document::Text;
use super::outline::{Element, Kind, Separator, paths_to};
use super::production::{Attribute, Production, level, words};
use crate::syntax::{
    Diagnostic, Fixity, Format, Gap, Item, Meaning, Notation, Part, Placement, Repeat, Row, SortId, SortKind,
};
use crate::term::{Binder, Constructor, Term};

const MAX_HOLES: usize = 32;

/// A row in the making.
struct Draft<'f> {
    row: Row,
    /// The word at each item, or nothing at a list.
    words: Vec<&'f str>,
    /// The children to take from the form to reach its nodes.
    path: Vec<usize>,
    is_scope: bool,
    subpatterns: u32,
}

pub struct FormRows<'a> {
    pub notation: &'a mut Notation,
    production: &'a Production,
    form: &'a Text,
    /// The outline of the production's own form, which numbers the children.
    model: &'a [Element<'a>],
    /// The form's own comes last.
    drafts: Vec<Draft<'a>>,
}

/// The list of a form that has no other children. Its items are then the children of the form itself.
pub fn only_list<'e, 'f>(elements: &'e [Element<'f>]) -> Option<&'e Element<'f>> {
    let mut children = elements.iter().filter(|own| own.is_child());
    children.next().filter(|first| matches!(first.kind, Kind::List(_)) && children.next().is_none())
}

impl<'a> FormRows<'a> {
    pub fn new(notation: &'a mut Notation, production: &'a Production, form: &'a Text, model: &'a [Element]) -> Self {
        FormRows { notation, production, form, model, drafts: Vec::new() }
    }

    /// Gives the form's row, and adds the others to the table. `first` is the row of its first spelling.
    pub fn build(mut self, row: Row, elements: &'a [Element<'a>], first: Option<&Row>) -> Result<Row, Diagnostic> {
        let is_flat = self.production.get(Attribute::Binds).is_none();
        let list = only_list(self.model).filter(|_| is_flat);
        self.model = list.map_or(self.model, |list| &list.inner);
        self.draft(row, elements, self.model, Vec::new(), list.is_some())?;
        self.set_powers();
        for (attribute, text) in &self.production.attributes {
            self.refine(*attribute, text)?;
        }
        let row = self.drafts.pop().map(|draft| draft.row).ok_or_else(|| self.form.error("a form is missing here"))?;
        for draft in std::mem::take(&mut self.drafts) {
            self.add_hidden(draft, first)?;
        }
        Ok(row)
    }

    /// With `is_flat`, the items of a list among `elements` are the row's own.
    fn draft(
        &mut self,
        row: Row,
        elements: &'a [Element<'a>],
        model: &'a [Element<'a>],
        path: Vec<usize>,
        is_flat: bool,
    ) -> Result<(), Diagnostic> {
        let is_scope = !is_flat && !path.is_empty();
        let mut draft = Draft { row, words: Vec::new(), path, is_scope, subpatterns: 0 };
        let mut unused: Vec<Option<&Element>> = model.iter().filter(|own| own.is_child()).map(Some).collect();
        if unused.len() > MAX_HOLES {
            return Err(self.form.error("a form has at most 32 metavariables"));
        }
        for element in elements {
            match element.kind {
                Kind::List(separator) if is_flat => {
                    let start = draft.row.items.len();
                    element.inner.iter().try_for_each(|inner| self.add_item(&mut draft, inner, &mut unused))?;
                    draft.row.items[start].gap = if element.is_spaced { Gap::Space } else { Gap::None };
                    draft.row.repeat = Some(self.repeat(&draft.row, start, separator, elements));
                }
                _ => self.add_item(&mut draft, element, &mut unused)?,
            }
        }
        if let Some(absent) = unused.into_iter().flatten().next() {
            return Err(self.form.error(format!("this spelling leaves out `{}`", absent.text)));
        }
        let repeated = draft.row.repeat.as_ref().map_or(0..draft.words.len(), |repeat| repeat.items.clone());
        if (0..draft.words.len()).any(|index| !repeated.contains(&index) && draft.row.keyword(index).is_none()) {
            return Err(self.form.error("this spelling does not repeat the same metavariables as the form"));
        }
        self.drafts.push(draft);
        Ok(())
    }

    fn repeat(&mut self, row: &Row, start: usize, separator: Separator, elements: &[Element]) -> Repeat {
        let Separator { text, is_spaced, placement } = separator;
        let is_tuple = matches!(elements, [open, _, close] if (open.text, close.text) == ("(", ")"))
            && matches!(row.items[start..], [Item { part: Part::Hole { sort, .. }, .. }] if sort == row.sort);
        let marks_single = is_tuple && row.format == Format::Two && text.is_some() && placement == Placement::Between;
        let separator = text.map(|text| self.notation.intern(text));
        Repeat { items: start..row.items.len(), separator, placement, is_spaced, marks_single }
    }

    fn add_item(
        &mut self,
        draft: &mut Draft<'a>,
        element: &'a Element<'a>,
        unused: &mut [Option<&'a Element<'a>>],
    ) -> Result<(), Diagnostic> {
        let part = if element.is_child() {
            let is_it = |own: &mut &Element| match element.kind {
                Kind::Hole => own.kind == Kind::Hole && own.text == element.text,
                kind => {
                    (own.kind == Kind::Scope) == (kind == Kind::Scope) && !paths_to(&own.inner, element.text).is_empty()
                }
            };
            let found = unused.iter_mut().enumerate().find_map(|(kid, own)| Some((kid, own.take_if(is_it)?)));
            let (kid, model) = found.ok_or_else(|| self.absent(&self.form.part(element.text)))?;
            let sort = match self.notation.stem(element.text).filter(|_| element.kind == Kind::Hole) {
                Some(stem) => stem.sort,
                None => self.hidden_sort(draft, kid, element, model)?,
            };
            Part::Hole { sort, kid, power: 0 }
        } else {
            Part::Keyword(self.notation.intern(element.text))
        };
        draft.row.items.push(Item { part, gap: if element.is_spaced { Gap::Space } else { Gap::None } });
        draft.words.push(if element.inner.is_empty() { element.text } else { "" });
        Ok(())
    }

    fn hidden_sort(
        &mut self,
        parent: &Draft,
        kid: usize,
        element: &'a Element<'a>,
        model: &'a Element<'a>,
    ) -> Result<SortId, Diagnostic> {
        let noun = self.notation.stem(element.text).map(|stem| self.notation[stem.sort].noun.clone());
        let sort = self.notation.add_sort(&noun.unwrap_or_default(), SortKind::Forms);
        let row = Row::new(sort, Vec::new(), Meaning::Template(Term::default()), Fixity::Atom);
        let is_list = element.kind != Kind::Scope;
        let elements = if is_list { std::slice::from_ref(element) } else { &element.inner };
        let row = Row { format: parent.row.format, is_internal: parent.row.is_internal, ..row };
        self.draft(row, elements, &model.inner, [&parent.path[..], &[kid]].concat(), is_list)?;
        Ok(sort)
    }

    fn add_hidden(
        &mut self,
        Draft { mut row, path, subpatterns, .. }: Draft,
        first: Option<&Row>,
    ) -> Result<(), Diagnostic> {
        let descend = |row: &Row, kid: usize| row.holes().find(|hole| hole.0 == kid).map(|(_, sort)| sort);
        let earlier = path.iter().fold(first, |row, kid| self.notation.hidden_row(descend(row?, *kid)?));
        let stride = row.repeat.as_ref().map(|_| row.holes().count());
        let con = earlier.and_then(Row::con).or_else(|| {
            let con = self.notation.signature.declare(Constructor::new(row.binders.clone(), stride, false, false))?;
            self.notation.signature.set_subpatterns(con, subpatterns);
            Some(con)
        });
        row.meaning = Meaning::Con(con.ok_or_else(|| self.form.error("the language has too many forms"))?);
        row.is_print_only = self.production.all(Attribute::Printed).any(|printed| printed.span == self.form.span);
        self.notation.add_hidden_row(row);
        Ok(())
    }

    /// An operand of the form's own sort reaches as far as the form says, unless a keyword ends it.
    fn set_powers(&mut self) {
        let Some(form) = self.drafts.last().map(|draft| (draft.row.sort, draft.row.fixity)) else { return };
        let (mut open, mut is_open_ended) = (vec![form.0], false);
        for Draft { row, path, .. } in self.drafts.iter_mut().rev() {
            let (count, is_open) = (row.items.len(), open.contains(&row.sort));
            let is_ended = row.repeat.as_ref().is_some_and(|repeat| repeat.placement == Placement::After);
            for index in 0..count {
                let is_last = index + 1 == count && is_open && !is_ended;
                let is_operand = is_last || index + 1 < count && row.keyword(index + 1).is_none();
                let may_continue = index > 0 || !path.is_empty() || row.repeat.is_some();
                match &mut row.items[index].part {
                    Part::Hole { sort, power, .. } if *sort == form.0 && is_operand && may_continue => {
                        *power = form.1.right_power();
                        is_open_ended |= is_last && (!path.is_empty() || row.repeat.is_some());
                    }
                    Part::Hole { sort, .. } if is_last => open.push(*sort),
                    _ => {}
                }
            }
        }
        if let Some(draft) = self.drafts.last_mut().filter(|_| is_open_ended && form.1 == Fixity::Atom) {
            draft.row.fixity = Fixity::Prefix(0);
        }
    }

    fn absent(&self, name: &Text) -> Diagnostic {
        name.error(format!("`{}` has no `{}`", self.production.form.str(), name.str()))
    }

    fn path_to(&self, name: &Text) -> Result<Vec<usize>, Diagnostic> {
        match &paths_to(self.model, name.str())[..] {
            [path] => Ok(path.clone()),
            [] => Err(self.absent(name)),
            _ => {
                let message = format!("`{}` has more than one `{}`", self.production.form.str(), name.str());
                Err(name.error(message).help("number them"))
            }
        }
    }

    fn at(&mut self, path: &[usize]) -> &mut Draft<'a> {
        let index = self.drafts.iter().position(|draft| draft.path == path).unwrap_or(0);
        &mut self.drafts[index]
    }

    fn part_at(&mut self, path: &[usize]) -> Option<&mut Part> {
        let (wanted, above) = path.split_last()?;
        let mut parts = self.at(above).row.items.iter_mut().map(|item| &mut item.part);
        parts.find(|part| matches!(part, Part::Hole { kid, .. } if kid == wanted))
    }

    /// The row that has these words side by side, and where they begin in it.
    fn find(&mut self, run: &[&str]) -> Option<(&mut Row, usize)> {
        self.drafts.iter_mut().rev().find_map(|draft| {
            Some((&mut draft.row, draft.words.windows(run.len().max(1)).position(|window| window == run)?))
        })
    }

    fn refine(&mut self, attribute: Attribute, text: &Text) -> Result<(), Diagnostic> {
        let is_printed =
            self.form.span == self.production.get(Attribute::Printed).unwrap_or(&self.production.form).span;
        match (attribute, &text.words()[..]) {
            (Attribute::Binds, words) => match words.iter().position(|word| word.str() == "in") {
                Some(at) if at > 0 && at + 1 < words.len() => {
                    let bare = |word: &Text| word.part(word.str().trim_end_matches(','));
                    let scope: Vec<Text> = words[at + 1..].iter().map(bare).collect();
                    words[..at].iter().try_for_each(|name| self.bind(&bare(name), &scope))?
                }
                _ => return Err(text.error("expected something like `binds x in e1 e2`")),
            },
            (Attribute::Level, [number, word, name]) if word.str() == "for" => {
                let (path, least) = (self.path_to(name)?, 2 * level(number, 0)? + 1);
                if let Some(Part::Hole { power, .. }) = self.part_at(&path) {
                    *power = least;
                }
            }
            (Attribute::Level, _) => return Err(text.error("expected something like `level 15 for e2`")),
            (Attribute::Break, [side, word]) if matches!(side.str(), "before" | "after") => {
                let found = self.find(&[word.str()]);
                match found.and_then(|(row, at)| row.items.get_mut(at + usize::from(side.str() == "after"))) {
                    Some(item) => item.gap = Gap::Break,
                    None if is_printed => return Err(word.error("a line cannot break there")),
                    None => {}
                }
            }
            (Attribute::Break, _) => return Err(text.error("expected `break before WORD` or `break after WORD`")),
            (Attribute::Glue, _) => match self.find(&[text.str()]) {
                Some((row, at)) => row.items[at].gap = Gap::None,
                None => return Err(text.error("this is no part of the form")),
            },
            (Attribute::Optional, _) => {
                let run: Vec<&str> = words(self.notation, text.str()).into_iter().map(|(_, word)| word).collect();
                match self.find(&run).filter(|(_, start)| *start > 0) {
                    Some((row, start)) => row.optional.push(start..start + run.len()),
                    None if is_printed => return Err(text.error("this is no later part of the form")),
                    None => {}
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// The binder belongs to the innermost node that holds both the name and its scope.
    fn bind(&mut self, name: &Text, scope: &[Text]) -> Result<(), Diagnostic> {
        let scopes = scope.iter().map(|name| self.path_to(name)).collect::<Result<Vec<_>, _>>()?;
        let path = self.path_to(name)?;
        let shared = |other: &Vec<usize>| path.iter().zip(other).take_while(|(a, b)| a == b).count();
        let depth = scopes.iter().map(shared).fold(path.len() - 1, usize::min);
        let Some(&mut Part::Hole { sort, .. }) = self.part_at(&path) else { return Err(self.absent(name)) };
        let is_name = match (self.notation[sort].kind, self.form.format) {
            (SortKind::Name, _) => true,
            (SortKind::Forms, Format::Two) => false,
            (_, Format::One) => return Err(self.form.error("only a name can be bound")),
            (_, Format::Two) => return Err(name.error("only a name or a pattern can be bound")),
        };
        for inner in depth + 1..path.len() {
            let draft = self.at(&path[..inner]);
            draft.subpatterns |= 1 << path[inner];
            if draft.is_scope {
                let message =
                    format!("`{}` stands between another binder of its item and that one's scope", name.str());
                return Err(name.error(message).help("put it before them or after them"));
            }
        }
        let scope = scopes.iter().fold(0, |scope, own| scope | 1 << own[depth]);
        let binder = Binder { position: path[depth], scope, is_pattern: !is_name || depth + 1 < path.len() };
        let binders = &mut self.at(&path[..depth]).row.binders;
        if binders.iter().any(|own| binder.is_pattern && own.position == binder.position && own.scope != scope) {
            return Err(name
                .error("the names that one list or pattern binds all have the same scope")
                .help("name the same parts after `in` each time"));
        }
        binders.push(binder);
        Ok(())
    }
}

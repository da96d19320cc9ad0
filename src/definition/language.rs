//! A language: its notation, its classes and the semantics that its definition offers.

use super::classes::{self, Declared, Operators};
use super::declarations::Declarations;
use super::document::{self, Kind, Section, Text};
use super::grammar::{Grammar, of_kind};
use super::{ContextKind, RuleSet, contexts, rule_set};
use crate::syntax::{Diagnostic, Format, Hook, Notation, SortId, Source, did_you_mean, list_of};
use crate::term::{Classes, Signature, Term};
use std::cell::OnceCell;
use std::path::PathBuf;
use std::rc::Rc;

/// What a definition can ask for by name.
pub trait Library {
    fn hook(&self, name: &str) -> Option<&'static Hook>;
    /// The definition that `extends NAME` means in the file `from`.
    fn definition(&self, name: &str, from: &Source) -> Result<Source, Diagnostic>;
    /// The file that holds that definition, whether it exists or not. A built-in language has none.
    fn file(&self, name: &str, from: &Source) -> Option<PathBuf>;
}

pub struct Language {
    pub title: String,
    pub source: Source,
    pub notation: Notation,
    pub values: Classes,
    pub exceptions: Classes,
    /// `false` and `true`, if the language has them.
    pub booleans: [Option<Term>; 2],
    /// What a configuration holds beside its term.
    pub state: Vec<Component>,
    pub contexts: Vec<ContextKind>,
    pub(super) declared: Declarations,
    pub(super) operators: Vec<Operators>,
    pub(super) sections: Vec<Section>,
    /// Rules are read when they are first asked for, so that a run pays for one semantics and not for six.
    semantics: Vec<(String, OnceCell<Rc<RuleSet>>)>,
    typing: OnceCell<Option<Rc<RuleSet>>>,
}

pub struct Component {
    pub sort: SortId,
    pub letter: String,
    /// Whether only the judgments of some semantics have it, as a machine's continuation. It is then no store.
    pub is_part: bool,
}

impl Language {
    /// A longer chain of `extends` is taken for a circle.
    pub const MAX_EXTENSION_DEPTH: usize = 16;

    pub fn load(source: &Source, library: &dyn Library) -> Result<Language, Diagnostic> {
        let (title, mut sections) = with_ancestors(source, library, 0)?;
        let mut grammar = Grammar::default();
        let settings: Vec<Vec<Text>> =
            of_kind(&sections, Kind::Language).flat_map(Section::lines).map(Text::words).collect();
        let is_case = |words: &&Vec<Text>| words.iter().map(Text::str).eq(["ignore", "case"]);
        grammar.notation.ignores_case = settings.iter().any(|words| is_case(&words));
        for words in settings.iter().filter(|words| !is_case(words)) {
            if let [word, foreign, text] = &words[0].to(&words[words.len() - 1]).cells()[..]
                && word.str() == "hint"
            {
                grammar
                    .notation
                    .hints
                    .extend(foreign.words().iter().map(|word| (word.str().to_owned(), text.str().to_owned())));
            } else if !grammar.setting(words[0].str(), &words[1..]) {
                let known = "`comment --`, `comment (* *)`, `separator ;;`, `rebindable WORD…`, `only SEMANTICS` or `ignore case`";
                return Err(words[0].error(format!("expected {known}")));
            }
        }
        grammar.declare_forms(&sections)?;
        if grammar.notation.sorts.is_empty() {
            return Err(Diagnostic::new(format!("{} has no `syntax` section", source.name)));
        }
        grammar.declare_built_in(&sections, false)?;
        let classes = Declared::new(&mut grammar, &sections)?;
        contexts::declare(&mut grammar, &sections)?;
        grammar.declare_built_in(&sections, true)?;
        grammar.read_spellings(&sections);
        grammar.read_forms(&sections, library)?;
        classes::of_included_sorts(&mut grammar.notation)
            .map_err(|message| Diagnostic::new(format!("in {}, {message}", source.name)))?;
        classes.fill(&mut grammar.notation)?;
        grammar.read_sugar()?;
        let declared = Declarations::read(&mut grammar, &sections)?;
        let contexts = contexts::read(&grammar.notation, &sections)?;

        let mut semantics: Vec<(String, OnceCell<_>)> = Vec::new();
        for name in of_kind(&sections, Kind::Semantics).map(|section| section.head.first_word().0) {
            if name.str().is_empty() {
                return Err(name.error("name the semantics, as in `semantics small-step`"));
            } else if semantics.iter().all(|(known, _)| known != name.str()) {
                semantics.push((name.str().to_owned(), OnceCell::new()));
            }
        }
        semantics.retain(|(name, _)| !rule_set::is_partial(&sections, name));
        if let Some(only) = settings.iter().rfind(|words| words[0].str() == "only").map(|words| &words[1]) {
            semantics.retain(|(name, _)| name == only.str());
            semantics.first().ok_or_else(|| only.error(format!("there is no semantics `{}`", only.str())))?;
        }
        // Typing rules, relations and functions are enough for a language whose programs are judgments.
        let first_alone = sections
            .iter()
            .find(|section| section.kind >= Kind::Typing && !matches!(section.kind, Kind::Contexts | Kind::Theorems));
        if let Some(head) = first_alone
            .map(|section| section.head.clone())
            .filter(|head| semantics.is_empty() && head.format == Format::Two)
        {
            semantics.push((String::new(), OnceCell::new()));
            sections.push(Section { kind: Kind::Semantics, head: head.part(&head.str()[..0]), paragraphs: Vec::new() });
        }
        if semantics.is_empty() {
            return Err(Diagnostic::new(format!("{} has no `semantics` section", source.name)));
        }
        let Grammar { mut notation, state, .. } = grammar;
        notation.type_sort = rule_set::type_sort(&notation, &sections, &declared)?;
        let operators = classes::operators(&notation, &sections)?;
        let (values, exceptions, source) = (classes.values, classes.exceptions, source.clone());
        let booleans = ["false", "true"].map(|word| notation.constant(word));
        Ok(Language {
            title,
            source,
            notation,
            values,
            exceptions,
            booleans,
            state,
            contexts,
            declared,
            operators,
            sections,
            semantics,
            typing: OnceCell::new(),
        })
    }

    /// The file that a definition extends. Only its outline is read, so the rest may have errors.
    pub fn parent_file(source: &Source, library: &dyn Library) -> Option<PathBuf> {
        let (_, parent) = title_and_parent(source, &document::sections(source).ok()?).ok()?;
        library.file(parent?.str(), source)
    }

    pub fn signature(&self) -> &Signature {
        &self.notation.signature
    }

    /// In a `let rec` that a rule has made, and not the program's author: the child that repeats the function.
    pub fn repeated_definition(&self, term: &Term) -> Option<usize> {
        let (signature, kids) = (self.signature(), term.kids());
        let is_recursive = |index: &usize| {
            signature[kids[*index].con()].is_function && signature[term.con()].bound_in(kids, *index).next().is_some()
        };
        (0..kids.len().saturating_sub(1)).find(is_recursive).filter(|_| term.span().is_none())
    }

    /// The default comes first.
    pub fn semantics_names(&self) -> Vec<&str> {
        self.semantics.iter().map(|(name, _)| name.as_str()).collect()
    }

    pub fn semantics(&self, name: Option<&str>) -> Result<Rc<RuleSet>, Diagnostic> {
        let found = self.semantics.iter().find(|(known, _)| name.is_none_or(|name| known.eq_ignore_ascii_case(name)));
        let Some((name, cell)) = found else {
            let (name, names) = (name.unwrap_or_default(), self.semantics_names());
            let message = format!("{} has no semantics `{name}`; it has {}", self.title, list_of(&names, "and"));
            return Err(Diagnostic::new(message).maybe_help(did_you_mean(name, names)));
        };
        if let Some(rules) = cell.get() {
            return Ok(rules.clone());
        }
        let rules = Rc::new(RuleSet::semantics(self, name)?);
        Ok(cell.get_or_init(|| rules).clone())
    }

    /// The name of the first semantics that `fits`.
    pub fn first_semantics(&self, fits: impl Fn(&RuleSet) -> bool) -> Option<&str> {
        self.semantics_names().into_iter().find(|name| self.semantics(Some(name)).is_ok_and(|rules| fits(&rules)))
    }

    pub fn typing(&self) -> Result<Option<Rc<RuleSet>>, Diagnostic> {
        if let Some(rules) = self.typing.get() {
            return Ok(rules.clone());
        }
        let rules = RuleSet::typing(self)?.map(Rc::new);
        Ok(self.typing.get_or_init(|| rules).clone())
    }

    /// Every semantics and then the typing rules, which reads and checks them all.
    pub fn rule_sets(&self) -> Result<Vec<Rc<RuleSet>>, Diagnostic> {
        let semantics = self.semantics_names().into_iter().map(|name| self.semantics(Some(name)));
        semantics.chain(self.typing().transpose()).collect()
    }
}

/// The language's title, and its sections after those of the languages it extends.
fn with_ancestors(source: &Source, library: &dyn Library, depth: usize) -> Result<(String, Vec<Section>), Diagnostic> {
    let own = document::sections(source)?;
    let (title, parent) = title_and_parent(source, &own)?;
    let Some(parent) = parent else { return Ok((title.str().to_owned(), own)) };
    if depth == Language::MAX_EXTENSION_DEPTH {
        return Err(parent.error("this language extends itself"));
    }
    let located = |error: Diagnostic| if error.place.is_some() { error } else { error.at(source, parent.span) };
    let (_, inherited) =
        with_ancestors(&library.definition(parent.str(), source).map_err(located)?, library, depth + 1)?;
    Ok((title.str().to_owned(), inherited.into_iter().chain(own).collect()))
}

/// The two names in `language TITLE extends PARENT`.
fn title_and_parent(source: &Source, sections: &[Section]) -> Result<(Text, Option<Text>), Diagnostic> {
    match sections.first() {
        Some(Section { kind: Kind::Language, head, .. }) if !head.str().is_empty() => {
            Ok(head.cuts("extends").pop().map_or((head.clone(), None), |(title, parent)| (title, Some(parent))))
        }
        first => {
            let place = first.map_or(source.whole(), |section| section.head.span);
            Err(source.error(place, "expected `language NAME`, or `language NAME extends l1`, as the first section"))
        }
    }
}

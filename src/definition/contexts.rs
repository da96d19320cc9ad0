//! Kinds of evaluation context, as `E ::= [] | E e | v E` declares one.

use super::classes::Enumeration;
use super::document::{Kind, Section, Text};
use super::grammar::{Grammar, of_kind};
use crate::syntax::{Diagnostic, Meta, Mode, Notation, Parser, SortId, SortKind};
use crate::term::{Con, Path, Term};
use std::cell::RefCell;

pub struct ContextKind {
    pub sort: SortId,
    /// Each goes from the outside in. That for the bare hole has no layers.
    pub alternatives: Vec<Vec<Layer>>,
}

#[derive(Clone)]
pub enum Layer {
    /// Any context of this kind.
    Context(SortId),
    Frame(FramePattern),
}

/// A form around a hole, such as `v []`.
#[derive(Clone)]
pub struct FramePattern {
    pub metas: Vec<Meta>,
    /// It has the last metavariable for its hole, which is at this place.
    pub pattern: Term,
    pub place: Path,
}

/// Gives each kind a sort, so that forms and other kinds can name it.
pub fn declare(grammar: &mut Grammar, sections: &[Section]) -> Result<(), Diagnostic> {
    for section in of_kind(sections, Kind::Contexts) {
        let Enumeration { letter, sort, .. } = Enumeration::read(section)?;
        let notation = &grammar.notation;
        if !notation.stem(letter.str()).is_some_and(|stem| matches!(notation[stem.sort].kind, SortKind::Context(_))) {
            let whole = sort.map_or(Ok(notation.program_sort()), |sort| grammar.sort(&sort))?;
            grammar.add_sort(&letter, "a context", SortKind::Context(whole))?;
        }
    }
    Ok(())
}

pub fn read(notation: &Notation, sections: &[Section]) -> Result<Vec<ContextKind>, Diagnostic> {
    let (mut kinds, mut inside_out) = (Vec::<ContextKind>::new(), rustc_hash::FxHashMap::default());
    for section in of_kind(sections, Kind::Contexts) {
        let Enumeration { letter, alternatives, .. } = Enumeration::read(section)?;
        let Some(sort) = notation.stem(letter.str()).map(|stem| stem.sort) else { continue };
        let at = kinds.iter().position(|kind| kind.sort == sort).unwrap_or(kinds.len());
        kinds.extend((at == kinds.len()).then(|| ContextKind { sort, alternatives: Vec::new() }));
        for text in alternatives {
            let mut layers = alternative(notation, sort, &text)?;
            // `E[F]` adds frames at the inner end, and `F[E]` at the outer. Around a bare hole, they make the same contexts.
            let is_inside_out = layers.len() > 1 && matches!(layers[0], Layer::Context(first) if first == sort);
            if !layers.is_empty() && *inside_out.entry(sort.0).or_insert(is_inside_out) != is_inside_out {
                let message =
                    format!("`{0}` has some alternatives that begin with `{0}[…]`, and some that do not", letter.str());
                return Err(text.error(message).help("write them all from the outside in, as `E e` and `F[E]` are"));
            }
            layers.rotate_left(usize::from(is_inside_out));
            kinds[at].alternatives.push(layers);
            if begins_with(&kinds, sort, sort, kinds.len()) {
                let help = "put a form around the inner context, as in `E e`";
                return Err(text.error(format!("`{}` would begin with itself", letter.str())).help(help));
            }
        }
    }
    for (kind, section) in of_kind(sections, Kind::Contexts).filter_map(|section| {
        let sort = notation.stem(section.head.first_word().0.str())?.sort;
        Some((kinds.iter().find(|kind| kind.sort == sort)?, section))
    }) {
        let is_own = |layer: &Layer| matches!(layer, Layer::Context(own) if *own == kind.sort);
        if kind.alternatives.iter().all(|layers| layers.iter().any(is_own)) {
            return Err(section
                .head
                .error("no context of this kind ever comes to a hole")
                .help("add the alternative `[]`"));
        }
    }
    Ok(kinds)
}

/// Whether a context of the kind `outer` may have one of the kind `wanted` around it or within, with no form between.
fn begins_with(kinds: &[ContextKind], outer: SortId, wanted: SortId, depth: usize) -> bool {
    let may_be_empty =
        |sort: SortId| kinds.iter().any(|kind| kind.sort == sort && kind.alternatives.iter().any(Vec::is_empty));
    let leads_there = |layers: &Vec<Layer>| {
        let mut is_bare = true;
        layers.iter().map_while(|layer| if let Layer::Context(sort) = layer { Some(*sort) } else { None }).any(|sort| {
            let is_first = std::mem::replace(&mut is_bare, false);
            is_bare = is_first && may_be_empty(sort);
            is_first && (sort == wanted || depth > 0 && begins_with(kinds, sort, wanted, depth - 1))
        })
    };
    kinds.iter().filter(|kind| kind.sort == outer).flat_map(|kind| &kind.alternatives).any(leads_there)
}

fn alternative(notation: &Notation, own: SortId, text: &Text) -> Result<Vec<Layer>, Diagnostic> {
    if matches!(text.str(), "[]" | "[ ]" | "_" | "·" | "•" | "-") {
        return Ok(Vec::new());
    }
    let (metas, SortKind::Context(whole)) = (RefCell::new(Vec::new()), notation[own].kind) else {
        return Ok(Vec::new());
    };
    let parser = Parser::new(
        notation,
        &text.source,
        text.span,
        Mode::Rule { metas: &metas, operator: None, format: text.format },
    )?;
    let help = || "if these contexts are not programs, name their sort, as in `contexts E of t ::= …`".to_owned();
    let written = parser.whole(|at| parser.term(whole, at));
    let has_others = notation.sorts.iter().filter(|sort| sort.kind == SortKind::Forms && !sort.is_hidden()).count() > 1;
    let written =
        written.map_err(|error| error.maybe_help((has_others && whole == notation.program_sort()).then(help)))?;
    let metas = metas.take();
    let kind = |term: &Term| {
        let sort = metas.get(term.number()).filter(|_| term.con() == Con::META)?.sort;
        matches!(notation[sort].kind, SortKind::Context(_)).then_some(sort)
    };
    // The hole is a `[]`, or a context that is not filled.
    let is_filled = |path: &Path| {
        path.split_last().is_some_and(|(last, above)| {
            *last == 0 && written.at(above).is_some_and(|parent| parent.con() == Con::PLUG)
        })
    };
    let mut holes =
        written.places().filter(|(path, part)| part.con() == Con::HOLE || kind(part).is_some() && !is_filled(path));
    let (Some((path, hole)), None) = (holes.next(), holes.next()) else {
        return Err(text
            .error("an alternative of a context has exactly one hole")
            .help("it is `[]`, `□` or a context's letter, as in `v E`"));
    };
    if let Some(part) = written.subterms().find(|part| {
        part.con().is_operation()
            || part.con() == Con::OPERATION
            || notation.row_of(part.con()).is_some_and(|row| row.is_call)
    }) {
        return Err(text
            .source
            .error(part.span().unwrap_or(text.span), "a context is made of plain forms, with nothing to work out"));
    }
    let (mut layers, mut start) = (Vec::new(), 0);
    for depth in 0..=path.len() {
        let (Some(outer), Some(here)) = (written.at(&path[..start]), written.at(&path[..depth])) else { break };
        if here.con() == Con::REPEATED {
            return Err(text.error("the hole cannot be followed by `…`, since there is only one"));
        } else if here.con() == Con::PLUG || depth == path.len() {
            layers.extend(
                (depth > start).then(|| Layer::Frame(frame(notation, &metas, outer, &path[start..depth], whole))),
            );
            layers.extend(kind(if depth == path.len() { hole } else { here.kid(0) }).map(Layer::Context));
            start = depth + 1;
        }
    }
    Ok(layers)
}

/// As in a grammar, a letter that occurs twice stands for two terms. Only a name is the same each time.
fn frame(notation: &Notation, written: &[Meta], outer: &Term, place: &[usize], whole: SortId) -> FramePattern {
    let (signature, mut metas) = (&notation.signature, Vec::<Meta>::new());
    let mut renumber = |part: Term| {
        let Some(meta) = written.get(part.number()).filter(|_| part.con() == Con::META) else { return part };
        let known = metas.iter().position(|own| own.name == meta.name).filter(|_| meta.leaf == Some(Con::VARIABLE));
        metas.extend(known.is_none().then(|| meta.clone()));
        Term::classed_marker(Con::META, part.classes(), known.unwrap_or(metas.len() - 1))
    };
    let pattern = signature.rewrite(&signature.replace(outer, place, Term::default()), &mut renumber);
    metas.push(Meta { name: "[]".into(), sort: whole, class: None, leaf: None, is_hidden: true, stands_for: None });
    let pattern = signature.replace(&pattern, place, Term::marker(Con::META, metas.len() - 1));
    FramePattern { metas, pattern, place: Path(place.to_vec()) }
}

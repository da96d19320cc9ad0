//! Splits a term into a context and what fills it, in every way that the context's grammar allows.

use super::{Bindings, Evaluator, Matcher, Range};
use crate::definition::{FramePattern, Layer};
use crate::syntax::SortId;
use crate::term::{Con, Name, Path, Signature, Term, deep};

/// What a metavariable stands for that has matched `term` around the place `path`.
pub fn context(signature: &Signature, term: &Term, path: &[usize]) -> Term {
    let place = signature.node(Con::SEQUENCE, path.iter().map(|index| Term::marker(Con::NOTE, *index)));
    signature.node(Con::CONTEXT, [signature.replace(term, path, Term::default()), place])
}

/// Where a context has its hole.
pub fn context_place(context: &Term) -> Path {
    Path(context.kids().get(1).map_or(&[][..], Term::kids).iter().map(Term::number).collect())
}

/// The names that a context binds around its hole. Any other term gives none.
pub fn binds(signature: &Signature, context: &Term) -> Vec<Name> {
    let (Con::CONTEXT, [outer, place]) = (context.con(), context.kids()) else { return Vec::new() };
    let (mut here, mut names) = (outer, Vec::new());
    for index in place.kids().iter().map(Term::number) {
        names.extend(signature.bound_in(here, index));
        here = here.kid(index);
    }
    names
}

/// `term` with the names that it binds around the place `path` changed, where they are taken.
pub fn kept_apart(signature: &Signature, term: &Term, path: &[usize], is_taken: &dyn Fn(Name) -> bool) -> Term {
    let (mut whole, mut here) = (term.clone(), term.clone());
    for (depth, &index) in path.iter().enumerate() {
        for old in signature.bound_in(&here, index).into_iter().filter(|old| is_taken(*old)) {
            let new = old.variant(|name| is_taken(name) || here.kids().iter().any(|kid| kid.has_free(name)));
            here = signature.rename_bound(&here, old, new);
            whole = signature.replace(&whole, &path[..depth], here.clone());
        }
        here = here.kid(index).clone();
    }
    whole
}

/// The layers that are still to be matched, the outermost first.
struct Pending<'a> {
    layers: &'a [Layer],
    then: Option<&'a Pending<'a>>,
}

struct Splitter<'a, 'e> {
    evaluator: &'a mut Evaluator<'e>,
    may_fill: &'a dyn Fn(&Term) -> bool,
    path: Vec<usize>,
    found: Vec<Path>,
}

/// The places of `term` that a context of this kind reaches, and whose subterms `may_fill` it.
pub fn places(evaluator: &mut Evaluator, kind: SortId, term: &Term, may_fill: &dyn Fn(&Term) -> bool) -> Vec<Path> {
    let mut splitter = Splitter { evaluator, may_fill, path: Vec::new(), found: Vec::new() };
    splitter.split(term, Some(&Pending { layers: &[Layer::Context(kind)], then: None }));
    // A grammar may make one context in several ways.
    let mut seen = rustc_hash::FxHashSet::default();
    splitter.found.retain(|path| seen.insert(path.clone()));
    splitter.found
}

impl Splitter<'_, '_> {
    fn split(&mut self, term: &Term, pending: Option<&Pending>) {
        self.evaluator.work += 1;
        let Some(Pending { layers, then }) = pending else {
            return self.found.extend((self.may_fill)(term).then(|| Path(self.path.clone())));
        };
        let Some((layer, layers)) = layers.split_first() else { return self.split(term, *then) };
        let rest = Pending { layers, then: *then };
        let rest = if layers.is_empty() { *then } else { Some(&rest) };
        match layer {
            Layer::Context(sort) => {
                let kinds = self.evaluator.language.contexts.iter().filter(|kind| kind.sort == *sort);
                kinds
                    .flat_map(|kind| &kind.alternatives)
                    .for_each(|layers| deep(|| self.split(term, Some(&Pending { layers, then: rest }))));
            }
            Layer::Frame(frame) if frame.pattern.con() == term.con() => {
                for place in self.holes(frame, term) {
                    let outer = self.path.len();
                    self.path.extend_from_slice(&place);
                    term.at(&place).into_iter().for_each(|inner| self.split(inner, rest));
                    self.path.truncate(outer);
                }
            }
            Layer::Frame(_) => {}
        }
    }

    /// Where a frame has its hole in a term, for each way that it matches.
    fn holes(&mut self, frame: &FramePattern, term: &Term) -> Vec<Path> {
        let (notation, signature) = (&self.evaluator.language.notation, self.evaluator.signature);
        let ranges: Vec<Range> = frame.metas.iter().map(|meta| Range::new(notation, meta)).collect();
        let blank = || Bindings(vec![Term::default(); ranges.len()]);
        let ways = Matcher::new(self.evaluator, &ranges, &mut blank()).ways(&frame.pattern, term);
        let place = |way: Vec<usize>| {
            let mut bindings = blank();
            Matcher::new(self.evaluator, &ranges, &mut bindings).matches(&frame.pattern, term, &way).ok()?;
            Some(bindings.place_in_term(signature, &frame.pattern, &frame.place))
        };
        ways.into_iter().filter_map(place).collect()
    }
}

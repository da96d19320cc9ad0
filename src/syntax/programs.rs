//! Reads the programs of a file, one after another.

use super::{At, Contents, Diagnostic, HookAction, Mode, Notation, Parsed, Parser, Source};
use crate::term::Term;

impl Parser<'_> {
    /// The programs of a file that holds nothing else.
    pub(super) fn programs(notation: &Notation, source: &Source) -> Result<Contents, Diagnostic> {
        let mut parser = Parser::new(notation, source, source.whole(), Mode::Program)?;
        for (hook, _) in &notation.hooks {
            if let HookAction::Respell(respell) = hook.action {
                respell(&mut parser);
            }
        }
        let is_separator = |at| notation.separator.is_some_and(|separator| parser.is_keyword(at, separator));
        let (mut programs, mut at) = (Vec::new(), At(0));
        loop {
            while is_separator(at) {
                at = at.next();
            }
            if parser.token(at).is_none() {
                break;
            }
            let reader = notation.hooks.iter().rev().find_map(|(hook, cons)| match hook.action {
                HookAction::Read(read) => Some(read(&parser, cons, at)),
                _ => None,
            });
            let is_end = |end| parser.token(end).is_none() || is_separator(end);
            let read = reader.unwrap_or_else(|| parser.program(at, is_end).map(|(end, program)| (end, vec![program])));
            let (end, read) = read.map_err(|_| parser.diagnose(at, at))?;
            if !is_end(end) {
                return Err(parser.diagnose(at, end));
            }
            let revised = |program| {
                notation.hooks.iter().fold(program, |program, (hook, cons)| match hook.action {
                    HookAction::Revise(revise) => revise(&notation.signature, cons, program),
                    _ => program,
                })
            };
            programs.extend(read.into_iter().map(revised));
            parser.forget();
            at = end;
        }
        Ok(Contents { programs, notes: parser.notes.take().into_values().collect(), ..Contents::default() })
    }

    /// Format 1 takes a parenthesis for one of the outer sort. Only if that fails may it be one of an included sort.
    fn program(&self, at: At, is_end: impl Fn(At) -> bool) -> Parsed<Term> {
        let read = || self.term(self.notation.program_sort(), at);
        let is_whole = |read: &Parsed<Term>| read.as_ref().is_ok_and(|(end, _)| is_end(*end));
        let first = read();
        if is_whole(&first) || matches!(first, Err(nom::Err::Failure(_))) || !self.notation.hooks.is_empty() {
            return first;
        }
        let misses = self.misses.take();
        self.forget();
        self.looks_past_parentheses.set(true);
        let second = read();
        self.looks_past_parentheses.set(false);
        self.misses.replace(misses);
        if is_whole(&second) { second } else { first }
    }

    fn forget(&self) {
        self.operands.take();
        self.terms.take();
    }
}

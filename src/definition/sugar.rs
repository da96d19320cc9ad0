//! Forms that only stand for others, as their `means` says.

use super::grammar::Grammar;
use crate::syntax::{Diagnostic, Meaning, Mode, Parser, SortKind};
use crate::term::{Con, Term};
use std::cell::RefCell;

impl Grammar {
    /// Reads what each `means` says. A name that is no hole of the form stands for itself.
    pub fn read_sugar(&mut self) -> Result<(), Diagnostic> {
        for (rows, holes, text) in std::mem::take(&mut self.sugar) {
            let notation = &self.notation;
            let metas = RefCell::new(Vec::new());
            let parser = Parser::new(
                notation,
                &text.source,
                text.span,
                Mode::Rule { metas: &metas, operator: None, format: text.format },
            )?;
            let pattern = parser.whole(|at| parser.term(notation[rows[0]].sort, at))?;
            let mut problem = None;
            let template = notation.signature.rewrite(&pattern, &mut |part| {
                let meta = (part.con() == Con::META).then(|| metas.borrow()[part.number()].clone());
                match meta.map(|meta| (holes.iter().position(|hole| **hole == *meta.name), meta)) {
                    Some((Some(kid), _)) => return Term::marker(Con::META, kid),
                    Some((None, meta)) if notation[meta.sort].kind == SortKind::Name => {
                        return notation.signature.variable(notation.name(meta.sort, &meta.name));
                    }
                    Some((None, meta)) => problem = Some(format!("the form has no `{}`", meta.name)),
                    None if matches!(part.con(), Con::HOLE | Con::SUBSTITUTE | Con::REPEATED) => {
                        problem = Some("sugar stands for plain forms, or for sugar declared above it".to_owned());
                    }
                    None => {}
                }
                part
            });
            if let Some(problem) = problem {
                return Err(text.error(problem));
            }
            rows.iter().for_each(|row| self.notation.rows[row.0].meaning = Meaning::Template(template.clone()));
        }
        Ok(())
    }
}

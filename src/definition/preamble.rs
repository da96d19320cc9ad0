//! What a semantics says of itself beside its rules: what it refuses, what it begins with, where it unrolls a loop, and its hints.

use super::document::Text;
use super::{Language, Rule};
use crate::syntax::{Diagnostic, Format, HookAction, Mode, Parser, did_you_mean};
use crate::term::{Classes, Con, Term};
use std::cell::RefCell;

#[derive(Clone, Default)]
pub struct Preamble {
    /// The forms that it has no rules for, each with the reason.
    refused: Vec<(Con, String)>,
    /// What it means in plain words that a rule does not apply: by `RULE`, or `RULE.N` for its Nth condition.
    hints: Vec<(String, String)>,
    beginning: Option<Beginning>,
    /// The rule that goes round a loop once more, and then the others that are at a loop.
    pub chain: Vec<String>,
    pub(super) values: Option<Classes>,
    /// The words of types and the names of typing rules, each with its counterpart in logic.
    pub logic: Vec<(String, String)>,
}

#[derive(Clone)]
enum Beginning {
    /// Its one metavariable stands for the program.
    Template(Term),
    Hook(usize),
    Erased,
}

impl Preamble {
    pub(super) fn read(language: &Language, lines: impl Iterator<Item = (Text, Text)>) -> Result<Preamble, Diagnostic> {
        let (mut this, notation) = (Preamble::default(), &language.notation);
        for (word, rest) in lines {
            match (word.str(), &rest.cells()[..]) {
                ("refuses", [words, reason]) => {
                    for word in words.words() {
                        let begins = |row: &&crate::syntax::Row| {
                            row.keyword(0).is_some_and(|first| Some(first) == notation.keyword(word.str()))
                        };
                        let cons: Vec<Con> = notation.rows.iter().filter(begins).filter_map(|row| row.con()).collect();
                        if cons.is_empty() {
                            return Err(word.error(format!("no form begins with `{}`", word.str())));
                        }
                        this.refused.extend(cons.into_iter().map(|con| (con, reason.str().to_owned())));
                    }
                }
                ("refuses", _) => return Err(rest.error("expected the forms' first words, two spaces, and the reason")),
                ("hint", [rules, text]) => {
                    this.hints.extend(rules.words().iter().map(|rule| (rule.str().to_owned(), text.str().to_owned())));
                }
                ("hint", _) => return Err(rest.error("expected the names of rules, two spaces, and the hint")),
                ("values", _) => {
                    let class = notation.stem(rest.str()).and_then(|stem| stem.class);
                    this.values = Some(class.ok_or_else(|| rest.error("expected the letter of a class"))?);
                }
                ("logic", cells) if cells.len() % 2 == 0 => {
                    this.logic.extend(cells.chunks(2).map(|pair| (pair[0].str().to_owned(), pair[1].str().to_owned())))
                }
                ("logic", _) => {
                    return Err(rest.error(
                        "expected pairs of a word or a rule and its name in logic, with two spaces between all",
                    ));
                }
                ("begins", _) => {
                    this.beginning =
                        Preamble::reads_beginning(&rest).then(|| Beginning::read(language, &rest)).transpose()?
                }
                ("chain", _) => this.chain = rest.words().iter().map(|name| name.str().to_owned()).collect(),
                _ => {}
            }
        }
        Ok(this)
    }

    /// Whether a `begins` line is one of those that are no rule.
    pub(super) fn reads_beginning(line: &Text) -> bool {
        line.format == Format::One || line.str() == "without annotations" || line.first_word().0.str() == "hook"
    }

    /// The first part of a program that it refuses, and why.
    pub fn refusal<'a>(&'a self, program: &'a Term) -> Option<(&'a Term, &'a str)> {
        self.refused.first()?;
        program.subterms().find_map(|part| Some((part, self.reason_against(part.con())?)))
    }

    pub fn reason_against(&self, con: Con) -> Option<&str> {
        self.refused.iter().find(|(own, _)| *own == con).map(|(_, reason)| reason.as_str())
    }

    pub fn hint(&self, rule: &str, condition: Option<usize>) -> Option<&str> {
        let numbered = condition.map(|index| format!("{rule}.{}", index + 1));
        let found = self.hints.iter().rfind(|(name, _)| name == rule || Some(name) == numbered.as_ref());
        found.map(|(_, hint)| hint.as_str())
    }

    /// Whether it runs code that the program is compiled to.
    pub fn compiles(&self) -> bool {
        matches!(self.beginning, Some(Beginning::Hook(_)))
    }

    /// Whether it drops the program's annotations.
    pub fn erases(&self) -> bool {
        matches!(self.beginning, Some(Beginning::Erased))
    }

    /// The term that a run of `program` begins with, and its context if that is not empty.
    pub fn begin(&self, language: &Language, program: &Term) -> (Term, Option<Term>) {
        let signature = language.signature();
        match &self.beginning {
            Some(Beginning::Template(template)) => {
                let mut fill = |part: Term| if part.con() == Con::META { program.clone() } else { part };
                (signature.rewrite(template, &mut fill), None)
            }
            Some(Beginning::Erased) => (language.notation.erased(program), None),
            Some(Beginning::Hook(index)) => match &language.notation.hooks[*index] {
                (crate::syntax::Hook { action: HookAction::Compile(compile), .. }, cons) => {
                    let (code, context) = compile(signature, cons, program);
                    (code, Some(context))
                }
                _ => (program.clone(), None),
            },
            None => (program.clone(), None),
        }
    }
}

/// Refuses a `hint` or a `chain` that names no rule.
pub(super) fn check_names(directive: &str, line: &Text, rules: &[Rule]) -> Result<(), Diagnostic> {
    let names = match directive {
        "hint" => line.cells().first().map(Text::words).unwrap_or_default(),
        "chain" => line.words(),
        _ => Vec::new(),
    };
    let is_known = |name: &&Text| {
        let numbered =
            name.str().rsplit_once('.').and_then(|(rule, number)| Some((rule, number.parse::<usize>().ok()?)));
        let has_it = |rule: &Rule| {
            numbered.is_some_and(|(own, number)| own == rule.name && (1..=rule.written_conditions).contains(&number))
        };
        rules.iter().any(|rule| rule.name == name.str() || has_it(rule))
    };
    names.iter().find(|name| !is_known(name)).map_or(Ok(()), |name| {
        let help = did_you_mean(name.str(), rules.iter().map(|rule| rule.name.as_str()))
            .or_else(|| Some("name a rule of this semantics, as it stands after its bar".to_owned()));
        Err(name.error(format!("there is no rule, or condition of a rule, `{}`", name.str())).maybe_help(help))
    })
}

impl Beginning {
    fn read(language: &Language, text: &Text) -> Result<Beginning, Diagnostic> {
        let notation = &language.notation;
        if text.str() == "without annotations" {
            return Ok(Beginning::Erased);
        } else if let [word, name] = &text.words()[..]
            && word.str() == "hook"
        {
            let is_it =
                |hook: &crate::syntax::Hook| hook.name == name.str() && matches!(hook.action, HookAction::Compile(_));
            let index = notation.hooks.iter().position(|(hook, _)| is_it(hook));
            return index.map(Beginning::Hook).ok_or_else(|| name.error("the language has no such hook that compiles"));
        }
        let metas = RefCell::new(Vec::new());
        let parser = Parser::new(
            notation,
            &text.source,
            text.span,
            Mode::Rule { metas: &metas, operator: None, format: text.format },
        )?;
        let template = parser.whole(|at| parser.term(notation.program_sort(), at))?;
        let is_plain = |part: &Term| !part.con().is_operation() && part.con() != Con::REPEATED;
        if metas.borrow().len() != 1 || !template.subterms().all(is_plain) {
            return Err(text.error("expected plain forms around one metavariable, which stands for the program"));
        }
        Ok(Beginning::Template(language.signature().without_spans(&template)))
    }
}

//! `equiv` for two λ-terms, or two programs of a language that has a logic.

use super::{Verdict, usage, wrong_sameness};
use crate::analysis::Conversion;
use crate::cli::agreement::ending;
use crate::cli::arguments::{Options, Sameness};
use crate::debugger::Program;
use crate::languages::{self, Equivalence, ProgramLogic};
use crate::render::{Writer, counted};
use crate::syntax::Diagnostic;
use crate::term::Term;
use serde_json::{Map, Value, json};
use std::ffi::OsString;
use std::path::Path;

const STEPS: u64 = 300_000;
const TERM_COLUMNS: usize = 200;

/// One of the two, with the words that name it on a command line.
struct Operand {
    program: Program,
    words: Vec<String>,
    queue: Vec<String>,
}

pub fn verdict(options: &Options, files: &[OsString], by: Option<Sameness>) -> Result<Verdict, Diagnostic> {
    let (mut own, mut operands, mut first) = (options.clone(), Vec::new(), None);
    let texts = options.text.iter().map(|text| (None, Some(text)));
    for (file, text) in files.iter().map(|file| (Some(Path::new(file)), None)).chain(texts) {
        own.text = text.into_iter().cloned().collect();
        let mut recipe = own.recipe(file)?;
        // A text is in the language of the file beside it.
        let (origin, model): &(_, Program) = match &mut first {
            Some(first) => first,
            None => first.insert((recipe.language.clone(), recipe.model(recipe.language.load()?)?)),
        };
        if model.semantics.rules.is_labelled() {
            return Err(usage());
        } else if file.is_none() {
            recipe.language = origin.clone();
        } else if recipe.language.definition.source()?.text != origin.definition.source()?.text {
            let titles = (&model.language().title, &recipe.language.load()?.title);
            return Err(Diagnostic::new(format!(
                "the programs are in different languages: {} and {}",
                titles.0, titles.1
            )));
        }
        let [program] = <[Program; 1]>::try_from(recipe.programs_like(model)?).map_err(|all| {
            Diagnostic::new(format!("{} has {} programs, and `equiv` compares one", all[0].source.name, all.len()))
        })?;
        program.notes.iter().for_each(crate::cli::report);
        let words = match file {
            Some(file) => vec![file.display().to_string()],
            None => vec!["-e".to_owned(), program.source.text.to_string()],
        };
        let beside = files.first().and_then(|file| Path::new(file).extension()?.to_str()).filter(|_| file.is_none());
        let language =
            options.lang.as_deref().or(beside).into_iter().flat_map(|name| ["--lang".to_owned(), name.to_owned()]);
        operands.push(Operand { words: language.chain(words).collect(), program, queue: recipe.queue });
    }
    let programs = [0, 1].map(|index| operands[index].program.clone());
    let (language, logic) = (programs[0].language(), languages::logic(&programs[0]));
    match logic
        .filter(|_| programs.iter().all(|own| own.semantics.rules.asked.is_none() && !own.semantics.rules.proves()))
    {
        Some(_) if by.is_some() => Err(Diagnostic::new("programs are compared by their final stores, with no --by")),
        Some(logic) => stores(options, logic, &operands),
        None if Conversion::is_defined_in(language) => {
            terms(options, &programs, &operands, by.unwrap_or(Sameness::Beta))
        }
        None => Err(Diagnostic::new(format!("`equiv` does not cover {}", language.title))
            .help("it compares λ-terms, While programs, and processes of CCS and CSP; --lang names the language")),
    }
}

fn command(operand: &Operand, options: &[String]) -> String {
    shell_words::join(["semdbg"].into_iter().chain(operand.words.iter().chain(options).map(String::as_str)))
}

fn terms(
    options: &Options,
    programs: &[Program; 2],
    operands: &[Operand],
    by: Sameness,
) -> Result<Verdict, Diagnostic> {
    let (title, equal) = match by {
        Sameness::Alpha => ("alpha", "α-equivalent"),
        Sameness::Beta => ("beta", "β-equal"),
        Sameness::BetaEta => ("beta-eta", "βη-equal"),
        _ => return Err(wrong_sameness("λ-terms", "alpha, beta or beta-eta")),
    };
    let ([a, b], writer) = (programs, Writer::new(programs[0].language()));
    let quoted = |term: &Term| format!("`{}`", writer.line(term, TERM_COLUMNS).text());
    let mut commands = Vec::new();
    let (equivalent, reason) = if by == Sameness::Alpha {
        let holds = a.language().signature().alpha_equal(&a.term, &b.term);
        (Some(holds), (!holds).then(|| "They differ in more than the names of bound variables.".to_owned()))
    } else {
        match Conversion::of(programs, by == Sameness::BetaEta, &options.limits(STEPS))? {
            Conversion::CommonReduct(term) => (Some(true), Some(format!("Both reduce to {}.", quoted(&term)))),
            Conversion::NormalForms(forms) => {
                let has = |form: &Option<Term>| {
                    form.as_ref()
                        .map_or("has no normal form".to_owned(), |form| format!("has the normal form {}", quoted(form)))
                };
                commands = operands.iter().map(|operand| command(operand, &[])).collect();
                (Some(false), Some(format!("The first {}, and the second {}.", has(&forms[0]), has(&forms[1]))))
            }
            Conversion::Unknown(count) => {
                let reducts = counted(count as u64, "reduct");
                (None, Some(format!("No two normal forms were found, and no common term among {reducts}.")))
            }
        }
    };
    let sentence = match equivalent {
        Some(holds) => format!("The terms are {}{equal}.", if holds { "" } else { "not " }),
        None => "Undecided:".to_owned(),
    };
    let line = json!({"equivalent": equivalent, "reason": reason, "by": title});
    Ok(Verdict { line, sentence, notes: Vec::new(), commands })
}

fn stores(options: &Options, logic: &ProgramLogic, operands: &[Operand]) -> Result<Verdict, Diagnostic> {
    let language = operands[0].program.language();
    let under_the_default = |operand: &Operand| operand.program.under(language.semantics_names()[0]);
    if options.semantics.as_deref().is_some_and(|name| name != language.semantics_names()[0]) {
        return Err(Diagnostic::new("programs are compared under the default semantics, with no --semantics"));
    }
    let programs = [under_the_default(&operands[0])?, under_the_default(&operands[1])?];
    let mut commands = Vec::new();
    let (sentence, mut line) = match (logic.equivalence)(&programs, options.max_seconds) {
        Equivalence::Proved => (
            "The programs are equivalent.",
            json!({"equivalent": true, "reason": "z3 has proved that they end alike from every store."}),
        ),
        Equivalence::Unknown(why) => ("Undecided:", json!({"equivalent": null, "reason": why})),
        Equivalence::Refuted(runs) => {
            let writer = Writer::exact(language);
            let text = |term: &Term| writer.source(term, usize::MAX).0;
            let store = runs[0].program.state.kids().iter().find_map(Term::map).into_iter().flat_map(|map| map.iter());
            let cells: Vec<(String, String)> = store.map(|(name, value)| (text(name), text(value))).collect();
            let each =
                |sign: &str| cells.iter().map(|(name, value)| format!("{name}{sign}{value}")).collect::<Vec<_>>();
            let mut settings: Vec<String> = each("=").into_iter().flat_map(|cell| ["--set".to_owned(), cell]).collect();
            let queue = operands[0].queue.join(",");
            settings.extend(["--input".to_owned(), queue.clone()].into_iter().filter(|_| !queue.is_empty()));
            commands = operands.iter().map(|operand| command(operand, &settings)).collect();
            let from = if cells.is_empty() { "the empty store".to_owned() } else { each(" = ").join(", ") };
            let reason = format!("From {from}, the first {}, and the second {}.", ending(&runs[0]), ending(&runs[1]));
            let store: Map<String, Value> = cells.into_iter().map(|(name, value)| (name, value.into())).collect();
            (
                "The programs are not equivalent.",
                json!({"equivalent": false, "reason": reason, "counterexample": store}),
            )
        }
    };
    line["by"] = "stores".into();
    Ok(Verdict { line, sentence: sentence.to_owned(), notes: Vec::new(), commands })
}

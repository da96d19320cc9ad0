//! The built-in languages. Each is a definition file, and Rust only for what a table cannot say.

mod ccs;
mod claim;
mod csp;
mod environment;
mod forms;
mod l1;
mod lambda;
mod lines;
mod logic;
mod pi;
mod processes;
mod r#while;

pub use claim::claims;
pub use environment::{Delivery, Environment};
pub use logic::{Assertions, Equivalence, ProgramLogic, ProofTree, Verifier};

use crate::debugger::{Input, Origin, Program, Recipe, Sample, open};
use crate::definition::Library;
use crate::syntax::{Diagnostic, Hook, Source, did_you_mean, list_of};
use std::path::{Path, PathBuf};
use std::rc::Rc;

pub struct BuiltIn {
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub definition: &'static str,
    /// Sections that came after the first release. `extends` leaves them out, since they may clash with an extension's own.
    supplement: &'static str,
    hooks: &'static [Hook],
}

/// The language of a program that has no file.
pub const DEFAULT: &BuiltIn = &BUILT_IN[0];

pub const BUILT_IN: &[BuiltIn] = &[
    BuiltIn {
        supplement: include_str!("l1/commands.sem"),
        ..BuiltIn::new("l1", &["l1", "l2"], include_str!("l1/l1.sem"), &l1::HOOKS)
    },
    BuiltIn::new("arith", &["arith"], include_str!("arith/arith.sem"), &[]),
    BuiltIn::new("ltroll", &["ltroll"], include_str!("ltroll/ltroll.sem"), &[]),
    BuiltIn {
        supplement: include_str!("while/hoare/hoare.sem"),
        ..BuiltIn::new("while", &["while", "imp"], include_str!("while/while.sem"), &r#while::HOOKS)
    },
    BuiltIn::new("asm", &["asm"], include_str!("while/asm.sem"), &[]),
    BuiltIn {
        supplement: include_str!("lambda/eta.sem"),
        ..BuiltIn::new("lambda", &["lam", "lc", "lambda"], include_str!("lambda/lambda.sem"), &lambda::UNTYPED_HOOKS)
    },
    BuiltIn {
        supplement: include_str!("lambda/fix.sem"),
        ..BuiltIn::new("stlc", &["stlc"], include_str!("lambda/stlc.sem"), &lambda::TYPED_HOOKS)
    },
    BuiltIn::new("ccs", &["ccs"], include_str!("ccs/ccs.sem"), &ccs::HOOKS),
    BuiltIn::new("csp", &["csp", "cspm"], include_str!("csp/csp.sem"), &csp::HOOKS),
    BuiltIn::new("pi", &["pi"], include_str!("pi/pi.sem"), &pi::HOOKS),
    BuiltIn::new("system-f", &["sysf"], include_str!("library/system-f.sem"), &[]),
    BuiltIn::new("subtyping", &["sub"], include_str!("library/subtyping.sem"), &[]),
    BuiltIn::new("references", &["ref"], include_str!("library/references.sem"), &[]),
    BuiltIn::new("fj", &["fj"], include_str!("library/fj.sem"), &[]),
    BuiltIn::new("pcf", &["pcf"], include_str!("library/pcf.sem"), &[]),
    BuiltIn::new("callcc", &["callcc"], include_str!("library/callcc.sem"), &[]),
    BuiltIn::new("need", &["need"], include_str!("library/need.sem"), &[]),
    BuiltIn::new("cek", &["cek"], include_str!("library/cek.sem"), &[]),
    BuiltIn::new("secd", &["secd"], include_str!("library/secd.sem"), &[]),
    BuiltIn::new("ski", &["ski"], include_str!("library/ski.sem"), &[]),
    BuiltIn::new("cambridge", &["cl1"], include_str!("library/cambridge.sem"), &[]),
    BuiltIn::new("peano", &["peano"], include_str!("library/peano.sem"), &[]),
];

const LOGICS: &[ProgramLogic] = &[r#while::HOARE_LOGIC];

pub fn logic(program: &Program) -> Option<&'static ProgramLogic> {
    LOGICS.iter().find(|logic| program.language().notation.cons_of(&logic.hook).is_some())
}

/// `None` if the program has none, or if its run is their proof.
pub fn assertions(program: &Program) -> Option<Rc<dyn Assertions>> {
    (logic(program)?.assertions)(program)
}

/// `None` unless the program is a process of CSP, or one with a state, which messages can be put in.
pub fn environment(program: &Program) -> Option<&'static Environment> {
    let (language, is_labelled) = (program.language(), program.semantics.rules.is_labelled());
    let of_csp = language.notation.cons_of(&csp::HOOKS[1]).map(|_| &csp::USER);
    if language.state.is_empty() { of_csp } else { Some(&pi::ADVERSARY) }.filter(|_| is_labelled)
}

impl BuiltIn {
    const fn new(
        name: &'static str,
        extensions: &'static [&'static str],
        definition: &'static str,
        hooks: &'static [Hook],
    ) -> BuiltIn {
        BuiltIn { name, extensions, definition, supplement: "", hooks }
    }

    pub fn origin(&self) -> Origin {
        defined_in(Input::Text(self.source(self.supplement)))
    }

    fn source(&self, supplement: &str) -> Source {
        Source::new(&format!("{}.sem", self.name), &[self.definition, supplement].concat())
    }
}

pub const DEFINITION_EXTENSION: &str = "sem";

/// The built-in language that has this name or extension.
pub fn called(word: &str) -> Option<&'static BuiltIn> {
    BUILT_IN.iter().find(|own| [own.name].iter().chain(own.extensions).any(|own| own.eq_ignore_ascii_case(word)))
}

/// What `--lang` names.
pub fn named(name: &str) -> Result<Origin, Diagnostic> {
    Ok(built_in(name)?.map_or_else(|| defined_in(Input::File(name.into())), BuiltIn::origin))
}

/// `None` if the name is that of a definition file.
fn built_in(name: &str) -> Result<Option<&'static BuiltIn>, Diagnostic> {
    let found = BUILT_IN.iter().find(|language| language.name.eq_ignore_ascii_case(name));
    let is_file = Path::new(name).extension().is_some_and(|own| own.eq_ignore_ascii_case(DEFINITION_EXTENSION));
    if found.is_some() || is_file {
        return Ok(found);
    }
    let names = || BUILT_IN.iter().map(|language| language.name);
    let message = format!("there is no language `{name}`; there are {}, or your own FILE.sem", list_of(names(), "and"));
    Err(Diagnostic::new(message).maybe_help(did_you_mean(name, names())))
}

/// The language that Elsa's `.lc` files are about.
pub fn of_elsa() -> Result<Origin, Diagnostic> {
    named("lambda")
}

/// The language of a definition, which may extend a built-in one and name its hooks.
pub fn defined_in(definition: Input) -> Origin {
    Origin { definition, library: &Shelf }
}

/// The language that a program's extension picks.
pub fn of_program(path: &Path) -> Result<Origin, Diagnostic> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if let Some(language) = BUILT_IN.iter().find(|language| language.extensions.contains(&&*extension)) {
        return Ok(language.origin());
    }
    let known = list_of(BUILT_IN.iter().flat_map(|language| language.extensions).map(|own| format!(".{own}")), "or");
    let help = match &*extension {
        DEFINITION_EXTENSION => format!("it defines a language: run a program in it with `--lang {}`", path.display()),
        _ => format!("end the name in {known}, or name the language with `--lang`"),
    };
    Err(Diagnostic::new(format!("the name of {} does not say which language it is in", path.display())).help(help))
}

pub fn recipe_for(sample: &Sample) -> Result<Recipe, Diagnostic> {
    let recipe = Recipe::new(of_program(sample.name.as_ref())?, Input::Text(sample.source()));
    Ok(Recipe { semantics: sample.semantics.map(str::to_owned), ..recipe })
}

struct Shelf;

impl Library for Shelf {
    fn hook(&self, name: &str) -> Option<&'static Hook> {
        BUILT_IN.iter().flat_map(|language| language.hooks).find(|hook| hook.name == name)
    }

    fn definition(&self, name: &str, from: &Source) -> Result<Source, Diagnostic> {
        match built_in(name)? {
            None => open(&beside(from, name)),
            Some(language) => Ok(language.source("")),
        }
    }

    fn file(&self, name: &str, from: &Source) -> Option<PathBuf> {
        matches!(built_in(name), Ok(None)).then(|| beside(from, name))
    }
}

fn beside(source: &Source, name: &str) -> PathBuf {
    Path::new(&*source.name).with_file_name("").join(name)
}

//! The names and flags of the command line. They are public: add to them, and never change one.

use super::progress::Progress;
use crate::analysis::Bounds;
use crate::debugger::{Input, Limits, Origin, Program, Recipe, Sample, open};
use crate::languages;
use crate::syntax::{Diagnostic, Names, Reading, Source};
use crate::tui::Launch;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const USAGE: &str = "semdbg [FILE] [OPTIONS]\n       semdbg COMMAND [FILE] [OPTIONS]";
const FILE: &str = "The program, or - for standard input. Its extension picks the language";

/// A terminal debugger for operational semantics

#[derive(Parser)]
#[command(version, after_help = super::manual::epilogue(), override_usage = USAGE)]
pub struct Arguments {
    /// The program to debug, or - for standard input. Its extension picks the language
    pub file: Option<PathBuf>,
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print a program's outcome
    Run {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
    },
    /// Print every step, with its redex marked and its rule named
    Trace {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
    },
    /// Print a program's type
    Type {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
        /// Print the typing derivation too
        #[arg(long)]
        derivation: bool,
        /// Print the derivation as a proof in natural deduction
        #[arg(long)]
        logic: bool,
    },
    /// Print the big-step tree, or the tree of one small step
    Derive {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
        /// The small step whose tree to print, counted from 1
        #[arg(long, value_name = "N", value_parser = from_one)]
        step: Option<u64>,
        /// Show the calls of functions too
        #[arg(long)]
        calls: bool,
    },
    /// Find every reachable configuration and every outcome, with a shortest path to each
    Explore {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
        /// Merge the states that are strongly bisimilar
        #[arg(long, alias = "minimise")]
        minimize: bool,
    },
    /// Compare two processes of a file
    #[command(override_usage = "semdbg equiv FILE P Q [OPTIONS]")]
    Equiv {
        /// The file, unless -e gives its text, and the two processes
        #[arg(value_name = "FILE P Q", num_args = 1..=3, required = true)]
        words: Vec<OsString>,
        /// Strong or weak bisimilarity, or equality of traces with or without the silent steps
        #[arg(long, value_enum, default_value_t = Sameness::Strong)]
        by: Sameness,
    },
    /// Prove or refute the file's claims
    Verify {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
    },
    /// Print the stack machine's code for a While program
    Compile {
        #[arg(help = FILE)]
        file: Option<PathBuf>,
    },
    /// Test a definition on random programs: determinism, progress and preservation
    Check {
        /// A built-in language, or your own definition
        #[arg(value_name = "LANG")]
        language: Option<String>,
        /// How many programs to try
        #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = from_one)]
        programs: u64,
    },
    /// Print a language's definition file, or list the languages and their semantics
    Rules {
        /// A built-in language, or your own definition
        #[arg(value_name = "LANG")]
        language: Option<String>,
    },
    /// List the built-in samples, or print one
    Samples {
        /// The sample to print
        name: Option<String>,
    },
    /// Print the script that completes semdbg's commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page, for `man -l -`
    Man,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Latex,
    Dot,
}

impl Format {
    /// Those that a command can print.
    pub fn of(command: &str) -> &'static [Format] {
        match command {
            "trace" | "type" | "derive" | "verify" | "rules" => &[Format::Text, Format::Json, Format::Latex],
            "explore" => &[Format::Text, Format::Json, Format::Dot],
            _ => &[Format::Text, Format::Json],
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Spelling {
    Words,
    Letters,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Sameness {
    Strong,
    Weak,
    Traces,
    WeakTraces,
}

#[derive(Args)]
pub struct Options {
    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", global = true, allow_hyphen_values = true)]
    pub text: Option<String>,
    /// A built-in language, or your own definition
    #[arg(long, value_name = "NAME|FILE.sem", global = true)]
    pub lang: Option<String>,
    /// The semantics to run under; `semdbg rules` lists them
    #[arg(long, value_name = "NAME", global = true)]
    pub semantics: Option<String>,
    /// A second semantics, beside the first
    #[arg(long, value_name = "NAME", global = true)]
    pub compare: Option<String>,
    /// A cell of the initial store, such as x=5 or l1=0; repeat it for more
    #[arg(long, value_name = "CELL=VALUE", global = true)]
    set: Vec<String>,
    /// What a variable holds before it is set
    #[arg(long, value_name = "VALUE", global = true, allow_hyphen_values = true)]
    default: Option<String>,
    /// What `read` reads, such as 3,4
    #[arg(long, value_name = "VALUES", global = true, allow_hyphen_values = true)]
    input: Vec<String>,
    /// The process to start from [default: the file's closing process, or its last definition]
    #[arg(long, value_name = "NAME", global = true)]
    process: Option<String>,
    /// In the λ-calculus: whether xy is one variable or two [default: decided by the text]
    #[arg(long, value_name = "HOW", global = true, value_enum)]
    names: Option<Spelling>,
    /// Choose at random where several steps are possible, rather than by the first rule; for check, pick other programs
    #[arg(long, value_name = "N", global = true)]
    pub seed: Option<u64>,
    /// Stop after this many steps; 0 is no limit [default: 10000000 for run, 10000 for trace and derive]
    #[arg(long, value_name = "N", global = true)]
    max_steps: Option<u64>,
    /// Stop exploring at this many states; 0 is no limit
    #[arg(long, value_name = "N", global = true, default_value_t = 1_000_000)]
    max_states: usize,
    /// Stop at this much memory; 0 is no limit
    #[arg(long, value_name = "MIB", global = true, default_value_t = 2048)]
    max_memory: u64,
    /// Give the solver this long for each condition of a proof; 0 is no limit
    #[arg(long, value_name = "N", global = true, default_value_t = 5)]
    pub max_seconds: u32,
    /// How to print
    #[arg(long, global = true, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// With --format latex, print a whole document
    #[arg(long, global = true)]
    pub standalone: bool,
    /// Show functions as the rules have them, not folded to their names
    #[arg(long, global = true)]
    pub unfold: bool,
    /// Use no character outside ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
    /// Start at a breakpoint: a rule, a term pattern, a line number, a store cell or FALSE; repeat it for more
    #[arg(long = "break", value_name = "SPEC", allow_hyphen_values = true, help_heading = "Debugger")]
    breakpoints: Vec<String>,
    /// Start at this step
    #[arg(long, value_name = "N", help_heading = "Debugger")]
    goto: Option<u64>,
    /// default, dark, light, projector, colorblind, mono, or your own
    #[arg(long, value_name = "NAME|FILE", help_heading = "Debugger")]
    theme: Option<String>,
}

fn from_one(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|number| *number > 0).ok_or("expected a whole number, from 1 up")
}

impl Options {
    pub fn limits(&self, default_steps: u64) -> Limits {
        Limits::new(self.max_steps.unwrap_or(default_steps), self.max_memory)
    }

    /// Runs a search of states within the limits, and shows how far it has come.
    pub fn bounded<T>(&self, search: impl FnOnce(&mut Bounds) -> T) -> T {
        let mut progress = Progress::new("states");
        search(&mut Bounds {
            states: Some(self.max_states).filter(|most| *most > 0),
            limits: self.limits(0),
            progress: &mut |count| progress.show(count),
        })
    }

    pub fn recipe(&self, file: Option<&Path>) -> Result<Recipe, Diagnostic> {
        let named = self.lang.as_deref().map(languages::named).transpose()?;
        let (language, input) = match (file, &self.text) {
            (Some(file), Some(_)) => {
                return Err(Diagnostic::new(format!("give either {} or -e, not both", file.display())));
            }
            (None, None) => {
                return Err(
                    Diagnostic::new("there is no program").help("name a file, `-` for standard input, or `-e TEXT`")
                );
            }
            (None, Some(text)) => {
                (named.unwrap_or_else(|| languages::DEFAULT.origin()), Input::Text(Source::new("-e", text)))
            }
            (Some(file), None) if file == Path::new("-") => (
                named.unwrap_or_else(|| languages::DEFAULT.origin()),
                Input::Text(Source::read("stdin", std::io::stdin())?),
            ),
            (Some(file), None) => {
                // That a file is missing, or is a folder, says more than its extension does.
                let by_extension = || languages::of_program(file).map_err(|error| open(file).err().unwrap_or(error));
                let input = match Sample::standing_in_for(file) {
                    Some(_) => Input::Text(open(file)?),
                    None => Input::File(file.into()),
                };
                (named.map_or_else(by_extension, Ok)?, input)
            }
        };
        Ok(self.recipe_for(language, input))
    }

    pub fn recipe_for(&self, language: Origin, input: Input) -> Recipe {
        let names = self.names.map(|names| match names {
            Spelling::Words => Names::Words,
            Spelling::Letters => Names::Letters,
        });
        let queue = self.input.iter().flat_map(|list| Recipe::items(list)).collect();
        Recipe {
            language,
            input,
            semantics: self.semantics.clone(),
            cells: self.set.clone(),
            default: self.default.clone(),
            queue,
            seed: self.seed,
            reading: Reading {
                names,
                opened: None,
                start: self.process.as_ref().map(|name| Source::new("--process", name)),
            },
        }
    }

    /// Each program of the file.
    pub fn load(&self, file: Option<&Path>) -> Result<Vec<Program>, Diagnostic> {
        self.recipe(file)?.load().inspect(|programs| programs[0].notes.iter().for_each(super::report))
    }

    /// Each program of the file; with `--compare`, under both semantics in turn.
    pub fn programs(&self, file: Option<&Path>) -> Result<Vec<Program>, Diagnostic> {
        let mut programs = Vec::new();
        for program in self.load(file)? {
            let other = self.compare.as_deref().map(|name| program.under(name)).transpose()?;
            programs.extend([program].into_iter().chain(other));
        }
        if programs.iter().any(|program| program.semantics.rules.proves()) {
            super::report(
                &Diagnostic::new("this builds the proof, but does not decide its conditions")
                    .help("`semdbg verify` does")
                    .note(),
            );
        }
        Ok(programs)
    }

    pub fn launch(&self, recipe: Option<Recipe>) -> Launch {
        Launch {
            recipe,
            compare: self.compare.clone(),
            breakpoints: self.breakpoints.clone(),
            goto: self.goto,
            theme: self.theme.clone(),
            folds: !self.unfold,
            limits: self.limits(0),
            solver_seconds: self.max_seconds,
        }
    }
}

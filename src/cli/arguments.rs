//! The names and flags of the command line. They are public: add to them, and never change one.

use super::progress::Progress;
use crate::analysis::Bounds;
use crate::debugger::{Input, Limits, Program, Recipe, Sample, open};
use crate::homework::{self, Topic};
use crate::languages;
use crate::lecture::{Lecture, Settings};
use crate::syntax::{Diagnostic, Source};
use crate::tui::Launch;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

const USAGE: &str = "semdbg [FILE] [OPTIONS]\n       semdbg COMMAND [FILE] [OPTIONS]";
const FILE: &str = "The program, or - for standard input. Its extension picks the language";

/// A terminal debugger for operational semantics

#[derive(Parser)]
#[command(version, after_help = super::manual::epilogue(), override_usage = USAGE)]
pub struct Arguments {
    /// The program to debug, or - for standard input. Its extension picks the language, and .md is a lecture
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
    /// Compare two λ-terms, two While programs, or two processes of a file
    #[command(override_usage = "semdbg equiv FILE1 FILE2 [OPTIONS]\n       semdbg equiv FILE P Q [OPTIONS]")]
    Equiv {
        /// Two programs, each a file or an -e; or a file and two of its processes
        #[arg(value_name = "FILE P Q", num_args = 1..=3)]
        words: Vec<OsString>,
        /// For processes: strong (the default) or weak bisimilarity, or equal traces. For λ-terms: alpha, beta (the default) or beta-eta
        #[arg(long, value_enum)]
        by: Option<Sameness>,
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
    /// Make a web page of a program or a lecture, to step through in a browser
    Export {
        /// The program or the lecture, or - for standard input
        file: Option<PathBuf>,
        /// The page to write [default: standard output]
        #[arg(short = 'o', long = "output", value_name = "PAGE.html")]
        page: Option<PathBuf>,
    },
    /// Test a definition on random programs: determinism, progress and preservation, or agreement with --compare
    Check {
        /// A built-in language, or your own definition
        #[arg(value_name = "LANG")]
        language: Option<String>,
        /// How many programs to try
        #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = from_one)]
        programs: u64,
    },
    /// Mark written reductions and derivation trees
    Grade {
        /// The answers: one in a plain file, or one in each block of a .md file. A folder stands for its files
        files: Vec<PathBuf>,
        /// The questions that each file must answer
        #[arg(long, value_name = "SHEET.md")]
        sheet: Option<PathBuf>,
        /// Show what the rules give in the place of each mistake
        #[arg(long)]
        reveal: bool,
    },
    /// Print a sheet of questions with its answers
    Solve {
        /// The sheet, or - for standard input
        #[arg(value_name = "SHEET.md")]
        sheet: PathBuf,
    },
    /// Print a sheet of random questions
    Exercises {
        /// A built-in language, or your own definition
        #[arg(value_name = "LANG")]
        language: Option<String>,
        /// How many questions
        #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..=500))]
        count: u16,
        /// What the questions ask for [default: the first of these that the language has]
        #[arg(long, value_enum)]
        kind: Option<Topic>,
        /// How many steps or nodes an answer has, such as 4 or 3-6
        #[arg(long, value_name = "N|N-M", default_value = "3-6", value_parser = range)]
        length: RangeInclusive<usize>,
        /// A rule that each answer must use
        #[arg(long, value_name = "NAME")]
        rule: Option<String>,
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
    Csv,
}

impl Format {
    /// Those that a command can print.
    pub fn of(command: &str) -> &'static [Format] {
        match command {
            "trace" | "type" | "derive" | "verify" | "rules" => &[Format::Text, Format::Json, Format::Latex],
            "explore" => &[Format::Text, Format::Json, Format::Dot],
            "grade" => &[Format::Text, Format::Json, Format::Csv],
            "solve" => &[Format::Text, Format::Json, Format::Latex],
            "export" => &[Format::Text],
            _ => &[Format::Text, Format::Json],
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Sameness {
    Strong,
    Weak,
    Traces,
    WeakTraces,
    Alpha,
    Beta,
    BetaEta,
}

#[derive(Args, Clone)]
pub struct Options {
    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", global = true, allow_hyphen_values = true)]
    pub text: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
    /// Stop at this much memory; 0 is no limit
    #[arg(long, value_name = "MIB", global = true, default_value_t = 2048)]
    max_memory: u64,
    /// How to print
    #[arg(long, global = true, value_enum, default_value_t = Format::Text)]
    pub format: Format,
    /// With --format latex, print a whole document
    #[arg(long, global = true)]
    pub standalone: bool,
    /// Use no character outside ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
    /// default, dark, light, projector, colorblind, mono, or your own
    #[arg(long, value_name = "NAME|FILE", help_heading = "Debugger")]
    theme: Option<String>,
}

fn from_one(text: &str) -> Result<u64, &'static str> {
    text.parse().ok().filter(|number| *number > 0).ok_or("expected a whole number, from 1 up")
}

fn range(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (least, most) = text.split_once("..").or(text.split_once('-')).unwrap_or((text, text));
    let range = least.trim().parse().ok().zip(most.trim().parse().ok()).map(|(least, most)| least..=most);
    range
        .filter(|range| !range.is_empty() && *range.end() <= 100)
        .ok_or("expected a number up to 100, or two with a hyphen between")
}

/// To a command, an option that a lecture's block may set is one like any other.
impl std::ops::Deref for Options {
    type Target = Settings;

    fn deref(&self) -> &Settings {
        &self.settings
    }
}

impl Options {
    /// The same for a block of a lecture.
    pub fn with(&self, settings: &Settings) -> Options {
        Options { settings: settings.clone(), ..self.clone() }
    }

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

    pub fn input(&self, file: Option<&Path>) -> Result<Input, Diagnostic> {
        match (file, self.text.first()) {
            _ if self.text.len() > 1 => {
                Err(Diagnostic::new("-e is given more than once").help("only `equiv` takes two programs"))
            }
            (Some(file), Some(_)) => Err(Diagnostic::new(format!("give either {} or -e, not both", file.display()))),
            (None, None) => {
                Err(Diagnostic::new("there is no program").help("name a file, `-` for standard input, or `-e TEXT`"))
            }
            (None, Some(text)) => Ok(Input::Text(Source::new("-e", text))),
            (Some(file), None) if file == Path::new("-") => Ok(Input::Text(Source::read("stdin", std::io::stdin())?)),
            (Some(file), None) if Sample::standing_in_for(file).is_some() => Ok(Input::Text(open(file)?)),
            (Some(file), None) => Ok(Input::File(file.into())),
        }
    }

    /// As for a program, `--lang` counts for more than the extension.
    fn is_lecture(&self, file: Option<&Path>) -> bool {
        self.lang.as_deref().map_or(file.is_some_and(Lecture::is_at), Lecture::is_named)
    }

    /// The lecture, if the file is one. If it is not, nothing has been read.
    pub fn lecture(&self, file: Option<&Path>) -> Result<Option<Lecture>, Diagnostic> {
        self.is_lecture(file).then(|| Lecture::read(&self.input(file)?.source()?)).transpose()
    }

    pub fn recipe(&self, file: Option<&Path>) -> Result<Recipe, Diagnostic> {
        if self.is_lecture(file) {
            let message =
                format!("{} is a lecture, and this command takes a program", self.input(file)?.source()?.name);
            return Err(Diagnostic::new(message).help("`run`, `trace`, `type`, `verify` and `export` take a lecture"));
        }
        let (named, input) = (self.lang.as_deref().map(languages::named).transpose()?, self.input(file)?);
        let language = match (named, file.filter(|file| *file != Path::new("-"))) {
            (Some(language), _) => language,
            (None, None) => languages::DEFAULT.origin(),
            // That a file is missing, or is a folder, says more than its extension does.
            (None, Some(file)) => languages::of_program(file).map_err(|error| open(file).err().unwrap_or(error))?,
        };
        Ok(self.recipe_for(language, input))
    }

    /// Each program of the file.
    pub fn load(&self, file: Option<&Path>) -> Result<Vec<Program>, Diagnostic> {
        self.recipe(file)?.load().inspect(|programs| programs[0].notes.iter().for_each(super::report))
    }

    /// Each program of the file; with `--compare`, under both semantics in turn.
    pub fn programs(&self, file: Option<&Path>) -> Result<Vec<Program>, Diagnostic> {
        self.compared(self.load(file)?)
    }

    pub fn compared(&self, loaded: Vec<Program>) -> Result<Vec<Program>, Diagnostic> {
        let mut programs = Vec::new();
        for program in loaded {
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

    pub fn launch(&self, file: Option<&Path>) -> Result<Launch, Diagnostic> {
        // A written answer is shown as a slide is. Where it is a program too, its steps are only comments.
        let is_an_answer =
            |recipe: Recipe| homework::review(&recipe, 1).is_ok_and(|own| own.is_some()) && recipe.load().is_err();
        let is_slides = self.is_lecture(file)
            || file.is_some_and(|file| file.is_file()) && self.recipe(file).is_ok_and(is_an_answer);
        let lecture = is_slides.then(|| self.input(file)).transpose()?;
        let has_program = lecture.is_none() && (file.is_some() || !self.text.is_empty());
        Ok(Launch {
            recipe: has_program.then(|| self.recipe(file)).transpose()?,
            lecture,
            defaults: self.settings.clone(),
            compare: self.compare.clone(),
            breakpoints: self.breakpoints.clone(),
            goto: self.goto,
            theme: self.theme.clone(),
            folds: !self.unfold,
            limits: self.limits(0),
            solver_seconds: self.max_seconds,
        })
    }
}

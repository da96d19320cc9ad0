//! The options that say how one program is run. The command line takes them as `--KEY VALUE`, and a block as `KEY=VALUE`.

use super::fence::{Fence, Word};
use crate::debugger::{Input, Origin, Recipe};
use crate::syntax::{Diagnostic, Names, Reading, Source, did_you_mean, list_of};
use clap::builder::BoolishValueParser;
use clap::{Arg, ArgAction, Args, Command, FromArgMatches, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Spelling {
    Words,
    Letters,
}

// These names are public: add to them, and never change one.
#[derive(Args, Clone, Default, PartialEq)]
pub struct Settings {
    /// A built-in language, or your own definition
    #[arg(long, value_name = "NAME|FILE.sem", global = true)]
    pub lang: Option<String>,
    /// The semantics to run under; `semdbg rules` lists them
    #[arg(long, value_name = "NAME", global = true)]
    pub semantics: Option<String>,
    /// A second semantics, beside the first
    #[arg(long, value_name = "NAME", global = true)]
    pub compare: Option<String>,
    /// A cell of the initial store, such as x=5 or l1=0; or several, as x=5,y=0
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
    /// Choose at random where several steps are possible, rather than by the first rule; for check and exercises, pick other programs
    #[arg(long, value_name = "N", global = true)]
    pub seed: Option<u64>,
    /// Stop after this many steps; 0 is no limit [default: 10000000 for run, 10000 for trace and derive, 1000 for export]
    #[arg(long, value_name = "N", global = true)]
    pub max_steps: Option<u64>,
    /// Stop exploring at this many states; 0 is no limit
    #[arg(long, value_name = "N", global = true, default_value_t = 1_000_000)]
    pub max_states: usize,
    /// Give the solver this long for each condition of a proof; 0 is no limit
    #[arg(long, value_name = "N", global = true, default_value_t = 5)]
    pub max_seconds: u32,
    /// Show functions as the rules have them, not folded to their names
    #[arg(long, global = true)]
    pub unfold: bool,
    /// Start at a breakpoint: a rule, a term pattern, a line number, a store cell or FALSE; repeat it for more
    #[arg(long = "break", value_name = "SPEC", allow_hyphen_values = true, help_heading = "Debugger")]
    pub breakpoints: Vec<String>,
    /// Start at this step
    #[arg(long, value_name = "N", help_heading = "Debugger")]
    pub goto: Option<u64>,
}

impl Settings {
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

    /// With those options of a student's block that say what its question is, unless these settings say otherwise. It can
    /// name no file and lift no limit.
    pub fn with_question_of(&self, fence: &Fence) -> Result<Settings, Diagnostic> {
        let Settings { semantics, set, default, input, process, names, .. } =
            Settings::default().with_options_of(fence)?;
        let own = self.clone();
        let or = |own: Vec<String>, other| if own.is_empty() { other } else { own };
        Ok(Settings {
            semantics: own.semantics.or(semantics),
            set: or(own.set, set),
            default: own.default.or(default),
            input: or(own.input, input),
            process: own.process.or(process),
            names: own.names.or(names),
            ..own
        })
    }

    pub(super) fn with_options_of(mut self, fence: &Fence) -> Result<Settings, Diagnostic> {
        // On the command line, it says that the file is a lecture.
        self.lang = None;
        let words = fence.options()?;
        if words.is_empty() {
            return Ok(self);
        }
        let (mut command, mut arguments) = (command(), Vec::new());
        for (index, word) in words.iter().enumerate() {
            let argument = argument(&mut command, word, &words[..index]);
            arguments.push(argument.map_err(|error| error.at(&fence.lecture, word.span))?);
        }
        let read = command.try_get_matches_from(arguments).and_then(|found| self.update_from_arg_matches(&found));
        read.map(|()| self).map_err(|error| fence.blame(Diagnostic::new(error.kind().to_string())))
    }
}

/// No option has a default here, so that what a block leaves out stays as it was. A flag may be given `true` or `false`.
fn command() -> Command {
    let with_value = |option: Arg| match option.get_action() {
        ArgAction::SetTrue => option
            .action(ArgAction::Set)
            .num_args(0..=1)
            .default_missing_value("true")
            .value_parser(BoolishValueParser::new()),
        _ => option.default_value(None),
    };
    Settings::augment_args(Command::new("block").no_binary_name(true).disable_help_flag(true)).mut_args(with_value)
}

/// `word` as the command line would have it. Each is checked alone, so that an error can point at it.
fn argument(command: &mut Command, word: &Word, earlier: &[Word]) -> Result<String, Diagnostic> {
    let (key, keys) = (word.key, || command.get_arguments().filter_map(Arg::get_long));
    let Some(option) = command.get_arguments().find(|option| option.get_long() == Some(key)).cloned() else {
        let all = || format!("write KEY=VALUE, with quotes around spaces. The keys are {}", list_of(keys(), "and"));
        return Err(Diagnostic::new(format!("a block has no option `{key}`"))
            .help(did_you_mean(key, keys()).unwrap_or_else(all)));
    };
    if !matches!(option.get_action(), ArgAction::Append) && earlier.iter().any(|other| other.key == key) {
        return Err(Diagnostic::new(format!("`{key}` is given twice")));
    }
    let argument = word.value.map_or(format!("--{key}"), |value| format!("--{key}={value}"));
    if word.value != Some("") && command.try_get_matches_from_mut([&argument]).is_ok() {
        return Ok(argument);
    }
    let values = option.get_possible_values();
    let values: Vec<&str> = values.iter().filter(|own| !own.is_hide_set()).map(|own| own.get_name()).collect();
    let name = option.get_value_names().and_then(|names| names.first()).map_or("VALUE", |name| name.as_str());
    let help = match name {
        _ if !values.is_empty() => format!("it is {}", list_of(values, "or")),
        "N" => format!("write it as `{key}=N`, where N is a whole number"),
        _ => format!("write it as `{key}={name}`, with no space around the `=`"),
    };
    Err(match word.value.filter(|value| !value.is_empty()) {
        Some(value) => Diagnostic::new(format!("`{key}` cannot be `{value}`")).help(help),
        None => Diagnostic::new(format!("`{key}` needs a value")).help(help),
    })
}

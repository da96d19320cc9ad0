//! The sample programs and lectures, built into the binary.

use std::path::Path;

use crate::syntax::{Diagnostic, Source, did_you_mean};

pub struct Sample {
    pub name: &'static str,
    pub text: &'static str,
    /// The one that it opens under from the list, if not the default.
    pub semantics: Option<&'static str>,
    pub topic: Topic,
}

/// The parts of the course, in its order, between the tour and the library.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Topic {
    Tour,
    Arith,
    L1,
    Ltroll,
    While,
    Hoare,
    Lambda,
    Processes,
    Library,
    OwnRules,
}

impl Topic {
    pub fn title(self) -> &'static str {
        match self {
            Topic::Tour => "Start here",
            Topic::Arith => "Arith",
            Topic::L1 => "L1",
            Topic::Ltroll => "LTROLL",
            Topic::While => "While",
            Topic::Hoare => "Hoare logic",
            Topic::Lambda => "The λ-calculus (lambda)",
            Topic::Processes => "Processes: CCS, CSP and π",
            Topic::Library => "Languages from textbooks",
            Topic::OwnRules => "Your own rules",
        }
    }
}

macro_rules! samples {
    ($($topic:ident: $($name:literal $(under $semantics:literal)?),*;)*) => {
        &[$($(Sample {
            name: $name,
            text: include_str!(concat!("../../samples/", $name)),
            semantics: [$(Some($semantics),)? None][0],
            topic: Topic::$topic,
        },)*)*]
    };
}

/// The first is the one that runs when none has been named.
pub const SAMPLES: &[Sample] = samples![
    L1:
    "factorial.l1",
    "stuck.l1",
    "ill-typed-yet-fine.l1",
    "well-typed-yet-stuck.l1",
    "map.l1",
    "by-name.l1",
    "scope.l1",
    "polymorphism.l1",
    "records.l1",
    "exceptions.l1",
    "counter.l1",
    "sum-of-input.l1",
    "omega.l1";
    Arith:
    "numbers.arith";
    Ltroll:
    "troll.ltroll";
    While:
    "factorial.while",
    "gcd.while",
    "three-scopes.while",
    "parameters.while",
    "lost-update.while" under "fine",
    "fixed-point.while" under "denotational",
    "handlers.while",
    "countdown.asm";
    Hoare:
    "swap.while" under "hoare",
    "division.while",
    "power.while",
    "euclid.while",
    "too-weak.while" under "hoare";
    Lambda:
    "orders.lam",
    "discarded.lam",
    "self-application.lam",
    "diamond.lam" under "full",
    "capture.lam",
    "church.lam",
    "y-factorial.lam",
    "even.stlc",
    "curry-howard.stlc";
    Processes:
    "register.ccs",
    "semaphores.ccs",
    "buffer.ccs",
    "mutex.ccs",
    "voting.ccs",
    "philosophers.ccs",
    "vending.csp",
    "relay.csp",
    "kept-secret.pi",
    "leaked-secret.pi" under "labelled";
    Library:
    "library/no-instance.sysf",
    "library/twice.sysf",
    "library/joins.sub",
    "library/missing-field.sub",
    "library/aliasing.ref",
    "library/strong-update.ref",
    "library/bad-cast.fj",
    "library/pair.fj",
    "library/double.pcf",
    "library/not-a-number.pcf",
    "library/escape.callcc",
    "library/wrong-answer.callcc",
    "library/black-hole.need",
    "library/sharing.need",
    "library/closures.cek",
    "library/not-a-function.cek",
    "library/add-a-function.secd",
    "library/twice.secd",
    "library/self-application.ski",
    "library/swap.ski",
    "library/stuck.cl1",
    "library/sum.cl1",
    "library/false-sum.peano",
    "library/subtraction.peano";
];

/// The tour of the debugger, and then a lecture for each part of the course.
pub const LECTURES: &[Sample] = samples![
    Tour: "tour.md";
    Arith: "lectures/arith.md";
    L1: "lectures/l1.md";
    Ltroll: "lectures/ltroll.md";
    While: "lectures/while.md";
    Hoare: "lectures/hoare.md";
    Lambda: "lectures/lambda.md";
    Processes: "lectures/processes.md";
];

/// The files of the tutorial on definitions. They are not listed, since most are no programs.
const OWN_RULES: &[Sample] = samples![
    OwnRules:
    "own-rules/boolean-equality.sem",
    "own-rules/lists.sem",
    "own-rules/mini-1.sem",
    "own-rules/mini-2.sem",
    "own-rules/mini-3.sem",
    "own-rules/mini-4.sem",
    "own-rules/plus.sem",
    "own-rules/powers.tally",
    "own-rules/ranks.sem",
    "own-rules/right-to-left.sem",
    "own-rules/tally.sem",
    "own-rules/theorems.sem",
    "own-rules/unsound.sem";
];

/// The sheet and the answers of the manual. They are not listed either.
const HOMEWORK: &[Sample] = samples![
    Tour: "homework/sheet.md", "homework/right.md", "homework/slips.md", "homework/elsa.lc";
];

/// A file. The manual's `samples/…` are built in, so that its commands work in any folder.
pub fn open(path: &Path) -> Result<Source, Diagnostic> {
    let Some(sample) = Sample::standing_in_for(path) else {
        let namesake = path.file_name().and_then(|name| Sample::named(name.to_str()?).ok()).filter(|_| !path.exists());
        let help =
            namesake.map(|sample| format!("`samples/{}` opens the built-in sample, from any folder", sample.name));
        return Source::open(path).map_err(|error| error.maybe_help(help));
    };
    Ok(Source::new(&path.to_string_lossy(), sample.text))
}

impl Sample {
    /// The one that a path of the manual means, where there is no such file.
    pub fn standing_in_for(path: &Path) -> Option<&'static Sample> {
        let name = path.strip_prefix("samples").ok().filter(|_| !path.exists())?;
        SAMPLES.iter().chain(OWN_RULES).chain(LECTURES).chain(HOMEWORK).find(|sample| Path::new(sample.name) == name)
    }

    /// By its name, with the extension or without.
    pub fn named(name: &str) -> Result<&'static Sample, Diagnostic> {
        let is_called =
            |own: &str| [own, own.rsplit('/').next().unwrap_or(own)].iter().any(|own| own.eq_ignore_ascii_case(name));
        let found = SAMPLES
            .iter()
            .chain(OWN_RULES)
            .chain(LECTURES)
            .find(|sample| is_called(sample.name) || is_called(sample.stem()));
        found.ok_or_else(|| {
            let help =
                did_you_mean(name, SAMPLES.iter().chain(LECTURES).flat_map(|sample| [sample.stem(), sample.name]));
            Diagnostic::new(format!("there is no sample `{name}`"))
                .help(help.unwrap_or_else(|| "`semdbg samples` lists them".to_owned()))
        })
    }

    /// Its name without its folder.
    pub fn file_name(&self) -> &'static str {
        self.name.rsplit('/').next().unwrap_or(self.name)
    }

    fn stem(&self) -> &'static str {
        self.name.rsplit_once('.').map_or(self.name, |(stem, _)| stem)
    }

    pub fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }

    /// The lines of the comment that it opens with, and the program. A blank line stands between them.
    /// A lecture has its title for that comment.
    pub fn parts(&self) -> (Vec<&'static str>, &'static str) {
        let (comment, program) = self.text.split_once("\n\n").unwrap_or(("", self.text));
        let bare = |line: &'static str| {
            line.trim_start_matches(['-', '/', '(', '*', '#', ';', ' '])
                .trim_end_matches("*/")
                .trim_end_matches("*)")
                .trim_end()
        };
        (comment.lines().map(bare).collect(), program)
    }

    pub fn is_lecture(&self) -> bool {
        LECTURES.iter().any(|lecture| lecture.name == self.name)
    }

    pub fn summary(&self) -> &'static str {
        self.parts().0.first().copied().unwrap_or_default()
    }
}

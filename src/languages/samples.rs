//! The sample programs, built into the binary.

use crate::syntax::{Diagnostic, Source, did_you_mean};

pub struct Sample {
    pub name: &'static str,
    pub text: &'static str,
    /// The one that it opens under from the list, if not the default.
    pub semantics: Option<&'static str>,
}

macro_rules! samples {
    ($($name:literal $(under $semantics:literal)?),* $(,)?) => {
        &[$(Sample { name: $name, text: include_str!(concat!("../../samples/", $name)), semantics: [$(Some($semantics),)? None][0] }),*]
    };
}

/// In the order of the course.
pub const SAMPLES: &[Sample] = samples![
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
    "omega.l1",
    "numbers.arith",
    "troll.ltroll",
    "factorial.while",
    "gcd.while",
    "three-scopes.while",
    "parameters.while",
    "lost-update.while",
    "fixed-point.while",
    "handlers.while",
    "countdown.asm",
    "swap.while" under "hoare",
    "division.while",
    "power.while",
    "euclid.while",
    "too-weak.while" under "hoare",
    "orders.lam",
    "discarded.lam",
    "self-application.lam",
    "diamond.lam" under "full",
    "capture.lam",
    "church.lam",
    "y-factorial.lam",
    "even.stlc",
    "curry-howard.stlc",
    "register.ccs",
    "semaphores.ccs",
    "buffer.ccs",
    "mutex.ccs",
    "voting.ccs",
    "philosophers.ccs",
    "vending.csp",
    "relay.csp",
    "kept-secret.pi",
    "leaked-secret.pi" under "labelled",
];

impl Sample {
    /// By its name, with the extension or without.
    pub fn named(name: &str) -> Result<&'static Sample, Diagnostic> {
        let found = SAMPLES
            .iter()
            .find(|sample| sample.name.eq_ignore_ascii_case(name) || sample.stem().eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            let help = did_you_mean(name, SAMPLES.iter().flat_map(|sample| [sample.stem(), sample.name]));
            Diagnostic::new(format!("there is no sample `{name}`"))
                .help(help.unwrap_or_else(|| "`semdbg samples` lists them".to_owned()))
        })
    }

    fn stem(&self) -> &'static str {
        self.name.rsplit_once('.').map_or(self.name, |(stem, _)| stem)
    }

    pub fn source(&self) -> Source {
        Source::new(self.name, self.text)
    }

    /// The lines of the comment that it opens with, and the program. A blank line stands between them.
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

    pub fn summary(&self) -> &'static str {
        self.parts().0.first().copied().unwrap_or_default()
    }
}

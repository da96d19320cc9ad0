//! The definitions that are tested, each with the texts of some programs.

use crate::analysis::Tester;
use crate::analysis::generate::Generator;
use crate::analysis::tests::imperative::Author;
use crate::analysis::tests::processes::{AGENTS, CHANNELS, agent, process};
use crate::analysis::tests::reduction::{LETTERS, random_text};
use crate::analysis::tests::{defined, language, recipe, source};
use crate::debugger::{Program, Recipe, SAMPLES};
use crate::definition::{Language, RuleSet, Style};
use crate::languages::BUILT_IN;
use crate::term::Term;
use fastrand::Rng;
use std::rc::Rc;

/// Definitions that were written to be hard, each with programs that random ones would seldom be like.
const OWN: [(&str, &str, &[&str]); 3] = [
    (
        "choices",
        include_str!("../../../../tests/choices.sem"),
        &[
            "{a = 1 | oops, b = 2}",
            "{a = 1, b = say (2 | 3), c = oops | 4}",
            "big (any {a = 1 | 4, b = roll [2, 5]})",
            "let x = 1 | 2 in let y = x + x in big y | say y",
            "let f = (fn x => x) | (fn y => y) | 1 in f @ (f @ (2 | oops))",
            "big (again + 2) | big (again + 1)",
        ],
    ),
    (
        "odd-rules",
        include_str!("../../../../tests/odd-rules.sem"),
        &[
            "box (save (set x 1; set y 2; fail x))",
            "box (box (1 + 2))",
            "let y = 2 in move (let x = 1 in set x 1; 1 + 2)",
            "move (let x = 1 in [[set y 1; 1 + 2 by 3]])",
            "save (tell quiet quiet loud 1)",
        ],
    ),
    ("tally", include_str!("../../../../samples/own-rules/tally.sem"), &[]),
];

pub struct Corpus {
    pub name: &'static str,
    pub language: Rc<Language>,
    texts: Vec<String>,
    triples: Vec<String>,
}

impl Corpus {
    pub fn names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|own| own.name).chain(OWN.map(|(name, ..)| name))
    }

    /// The language's samples, and so many random programs.
    pub fn new(name: &'static str, count: usize, rng: &mut Rng) -> Corpus {
        let own = OWN.iter().find(|(own, ..)| *own == name);
        let language = own.map_or_else(|| language(name), |(_, text, _)| defined(text));
        let (typing, state) = (language.typing().unwrap(), with_state(&language, "", "").state(&language).unwrap());
        let mut generator = Generator::new(&language, typing.as_deref(), rng.u64(..));
        let compiler = (name == "asm").then(|| recipe("machine", "").model(super::super::language("while")).unwrap());
        let mut random = |round: u32| match name {
            "while" => Some(Author::with_choices(rng.u64(..), round.is_multiple_of(3)).command(1 + round % 3)),
            "asm" => {
                let text = Author::with_choices(rng.u64(..) << 2, false).command(2);
                let code = recipe("", &text).programs_like(compiler.as_ref()?).ok()?.pop()?;
                Some(source(code.language(), &code.term))
            }
            "lambda" => Some(random_text(rng, LETTERS, 1 + round % 16)),
            "ccs" => Some(format!("{AGENTS} {} | {}", agent(rng, 2), agent(rng, 2))),
            "csp" => Some(format!("{CHANNELS}X = {}", process(rng, 3))),
            "pi" => Some(format!("{DECLARATIONS} process {} | {}", protocol(rng, 3), protocol(rng, 3))),
            _ if typing.is_some() && !round.is_multiple_of(3) => {
                let cells = if round % 3 == 1 { &state } else { &Term::default() };
                Some(source(&language, &generator.typed(cells, 2 + round as i32 % 29)?))
            }
            _ => Some(source(&language, &generator.untyped(2 + round as i32 % 13)?)),
        };
        let extensions = BUILT_IN.iter().find(|own| own.name == name).map_or(&[][..], |own| own.extensions);
        let samples = SAMPLES.iter().filter(|own| extensions.iter().any(|end| own.name.ends_with(&format!(".{end}"))));
        let written = own.into_iter().flat_map(|(.., programs)| programs.iter().copied());
        let samples: Vec<String> = samples.map(|own| own.text).chain(written).map(str::to_owned).collect();
        let mut texts = samples.clone();
        if language.notation.has_format_two() {
            // Few programs of these are well-typed by chance, so they are those that `check` makes.
            let mut tester = Tester::new(recipe(language.semantics_names()[0], ""), language.clone()).unwrap();
            tester.run(count as u64, rng.u64(..), |_, program| texts.push(program.source.text.to_string()));
        } else {
            texts.extend((0..).filter_map(&mut random).take(count));
        }
        let triples = samples.into_iter().chain((0..count).map(|_| triple(rng))).collect();
        Corpus { name, language, texts, triples }
    }

    /// Programs for the rules of this name in `language`, which may be an edited one, and those rules as it has them.
    /// `None` if they do not load.
    #[expect(clippy::type_complexity)]
    pub fn programs(
        &self,
        language: &Rc<Language>,
        like: &RuleSet,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<(Rc<RuleSet>, Vec<(usize, Program)>)> {
        let is_typing = like.style == Style::Types;
        let semantics = if is_typing { language.semantics_names()[0] } else { &like.name };
        let model = with_state(language, semantics, "").model(language.clone()).ok()?;
        let read = |(index, text): (usize, &String)| {
            let mut program = with_state(language, semantics, text).programs_like(&model).ok()?.pop()?;
            program.chooser.seed = (index % 4 > 0).then_some(index as u64);
            Some((index, program))
        };
        let texts = if like.proves() { &self.triples } else { &self.texts };
        let programs = texts.iter().enumerate().filter(|(index, _)| is_wanted(*index)).filter_map(read).collect();
        Some((if is_typing { model.typing.clone()? } else { model.semantics.rules.clone() }, programs))
    }
}

/// With a store and an input, where the language has them.
fn with_state(language: &Language, semantics: &str, text: &str) -> Recipe {
    let with = |cells, queue| Recipe {
        cells: Recipe::items(cells).collect(),
        queue: Recipe::items(queue).collect(),
        ..recipe(semantics, text)
    };
    let (all_cells, all_queues) = match language.notation.has_definitions() {
        true => (&[][..], ["c,a"]),
        false => (&["x=3,y=3,z=3", "l1=1"][..], ["2,5,1,4"]),
    };
    let cells = all_cells.iter().find(|cells| with(cells, "").state(language).is_ok());
    let queue = all_queues.iter().find(|queue| with("", queue).state(language).is_ok());
    with(cells.unwrap_or(&""), queue.unwrap_or(&""))
}

const DECLARATIONS: &str = "free c, a. fun enc/2. reduc dec(enc(x, k), k) = x.";

fn protocol(rng: &mut Rng, depth: u32) -> String {
    let Some(less) = depth.checked_sub(1) else { return "0".to_owned() };
    let (message, rest) = (rng.choice(["a", "c", "enc(a, c)", "dec(a, c)"]).unwrap(), protocol(rng, less));
    match rng.u8(..9) {
        0..3 => format!("(out(c, {message}); {rest})"),
        3 | 4 => format!("(in(c, m); let n = dec(m, c) in (out(n, m); {rest}) else {})", protocol(rng, less)),
        5 => format!("(new k; out(c, enc({message}, k)); {rest})"),
        6 => format!("(if {message} = a then {rest} else {})", protocol(rng, less)),
        7 => format!("(!(in(c, m); {rest}))"),
        _ => format!("({rest} | {})", protocol(rng, less)),
    }
}

/// Of partial or total correctness. Its proof tree exists whether it is true or not.
fn triple(rng: &mut Rng) -> String {
    fn command(author: &mut Author, rng: &mut Rng, variant: &str, depth: u32) -> String {
        let (kind, test, number) =
            (if depth == 0 { rng.u8(..3) } else { rng.u8(2..7) }, author.condition(1), author.number(1));
        let mut inner = || command(author, rng, variant, depth - 1);
        match kind {
            0 => "skip".to_owned(),
            1 | 2 => format!("{} := {number}", ["x", "y"][kind as usize - 1]),
            3 => format!("(if {test} then ({}) else ({}))", inner(), inner()),
            4 => format!("(while {test} invariant {number} >= 0 {variant} do ({}))", inner()),
            _ => format!("{}; {}", inner(), inner()),
        }
    }
    let (author, is_total) = (&mut Author::with_choices(rng.u64(..), false), rng.bool());
    let ([open, close], variant) = if is_total { (['[', ']'], "variant x") } else { (['{', '}'], "") };
    let body = command(author, rng, variant, 3);
    format!("{open}{}{close} {body} {open}{}{close}", author.condition(1), author.condition(1))
}

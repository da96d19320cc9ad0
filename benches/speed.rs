//! Speed and memory, as ratios to other tools measured in the same run. `cargo bench -- WORD` runs the parts that
//! WORD names: `steps`, `definitions`, `contexts`, `growth`, `church`, `states`, `rounds`, `frames`, `lectures`, `homework` or `memory`.

#[path = "../tests/support/pty.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod pty;

use pty::{END_OF_FRAME, Pty, command};
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const SEMDBG: &str = env!("CARGO_BIN_EXE_semdbg");
const PEERS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers");
const ROUNDS: usize = 3;
const CHURCH_ROUNDS: usize = 20;
const KEYS: usize = 40;

#[derive(Clone, Copy)]
struct Work(&'static str, u64);

impl Work {
    fn program(self) -> String {
        let body = match self.0 {
            "fib" => "if n < 2 then n else f (n - 1) + f (n - 2)",
            "sum" => "if n = 0 then 0 else n + f (n - 1)",
            _ => "if n = 0 then 0 else f (n - 1)",
        };
        format!("let rec f = fn n => {body} in f {}", self.1)
    }

    fn steps(self) -> u64 {
        match self {
            Work("fib", n) => 11 * (0..n).fold((1, 1), |(a, b), _| (b, a + b)).0 - 6,
            Work("sum", n) => 6 * n + 5,
            Work(_, n) => 5 * n + 5,
        }
    }

    /// Steps a second, if the tool is there. Its output must show that it took the right number of them.
    fn rate(self, rounds: usize, program: &str, arguments: &[&str], input: &str) -> Option<f64> {
        let (time, output) = fastest(rounds, program, arguments, input)?;
        assert!(output.contains(&self.steps().to_string()), "{program} did not take {} steps: {output}", self.steps());
        // Redex times its own loop, since Racket takes seconds to start.
        let own = output.split_once("loop_ms=").and_then(|(_, rest)| rest.trim().parse::<f64>().ok());
        Some(self.steps() as f64 / own.map_or(time.as_secs_f64(), |milliseconds| milliseconds / 1e3))
    }
}

fn fastest(rounds: usize, program: &str, arguments: &[&str], input: &str) -> Option<(Duration, String)> {
    let once = |_| {
        let began = Instant::now();
        let mut child = Command::new(program)
            .args(arguments)
            .current_dir(PEERS)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .ok()?;
        child.stdin.take()?.write_all(input.as_bytes()).ok()?;
        let output = child.wait_with_output().ok()?;
        Some((began.elapsed(), String::from_utf8_lossy(&output.stdout).into_owned()))
    };
    (0..rounds).map_while(once).min()
}

fn compiled_ocaml() -> Option<String> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR"));
    std::fs::copy(Path::new(PEERS).join("textbook.ml"), folder.join("textbook.ml")).ok()?;
    let compiled =
        Command::new("ocamlopt").args(["textbook.ml", "-o", "textbook"]).current_dir(folder).status().ok()?;
    compiled.success().then(|| folder.join("textbook").to_string_lossy().into_owned())
}

fn steps() {
    let (ocaml, mut fib) = (compiled_ocaml(), None);
    // The peers that search from the root are quadratic in the depth, and Redex is slow: they get less to do.
    for (work, for_ocaml, for_redex) in
        [(Work("fib", 29), 29, 13), (Work("sum", 1_000_000), 4_000, 150), (Work("loop", 2_000_000), 2_000_000, 1_000)]
    {
        let arguments = ["run", "-e", &work.program(), "--max-steps", "0", "--format", "json"];
        let ours = work.rate(ROUNDS, SEMDBG, &arguments, "").expect("semdbg runs");
        println!(
            "{} {}: {:.1} million steps a second, {:.2} of fib's rate",
            work.0,
            work.1,
            ours / 1e6,
            ours / *fib.get_or_insert(ours)
        );
        let [smaller, smallest] = [for_ocaml, for_redex].map(|size| Work(work.0, size));
        for (peer, size, rate) in [
            (
                "textbook OCaml",
                smaller.1,
                ocaml.as_ref().and_then(|ocaml| smaller.rate(ROUNDS, ocaml, &[work.0, &smaller.1.to_string()], "")),
            ),
            (
                "Maude",
                work.1,
                work.rate(
                    1,
                    "maude",
                    &["-no-banner", &format!("{PEERS}/l1.maude")],
                    &format!("red frames({}({})) .\n", work.0, work.1),
                ),
            ),
            ("PLT Redex", smallest.1, smallest.rate(1, "racket", &["redex.rkt", work.0, &smallest.1.to_string()], "")),
        ] {
            match rate {
                Some(rate) => println!("  {:>9.2}× {peer} (on {} {size})", ours / rate, work.0),
                None => println!("  skipped: {peer} is not installed"),
            }
        }
    }
}

/// Other kinds of rules, each as a share of the rate of L1's small steps.
fn definitions() {
    let (fib, sum) = (Work("fib", 27).program(), "s := 0; i := 0; while i < 300000 do (s := s + i; i := i + 1)");
    let tally = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/own-rules/tally.sem");
    let mut first = None;
    for (language, semantics, program) in [
        ("l1", "small-step", &*fib),
        ("l1", "big-step", &fib),
        ("l1", "environment", &fib),
        ("while", "small-step", sum),
        ("while", "natural", sum),
        ("while", "machine", sum),
        (tally, "small-step", "set p to 0; times 500000 do set p to p + 1 end"),
    ] {
        let arguments = [
            "run",
            "--lang",
            language,
            "--semantics",
            semantics,
            "--max-steps",
            "0",
            "--format",
            "json",
            "-e",
            program,
        ];
        let (time, output) = fastest(ROUNDS, SEMDBG, &arguments, "").expect("semdbg runs");
        let outcome: serde_json::Value = serde_json::from_str(&output).expect("it prints JSON");
        assert_eq!(outcome["outcome"], "value", "{arguments:?}");
        let rate = outcome["steps"].as_f64().expect("it counts its steps") / time.as_secs_f64();
        let (name, share) = (language.rsplit('/').next().unwrap_or(language), rate / *first.get_or_insert(rate));
        println!("{name}, {semantics}: {:.1} million steps or rules a second, {share:.2} of L1's rate", rate / 1e6);
    }
}

/// One language with congruence rules, with contexts and as a machine, on a shallow term and on a deep one.
fn contexts() {
    for (title, program) in [
        ("a loop", "(fun f x. if0 x then 0 else f (x + -1)) 1000000"),
        ("a sum 1,000,000 deep", "(fun f x. if0 x then 0 else x + f (x + -1)) 1000000"),
    ] {
        let [congruences, contexts, machine] = ["congruences", "contexts", "machine"].map(|semantics| {
            let arguments =
                ["run", "--lang", "three-ways.sem", "--semantics", semantics, "--max-steps", "0", "-e", program];
            let (time, output) = fastest(ROUNDS, SEMDBG, &arguments, "").expect("semdbg runs");
            assert!(output.contains("value after"), "{arguments:?}");
            time.as_secs_f64()
        });
        let [contexts, machine] = [contexts, machine].map(|time| time / congruences);
        println!(
            "{title}: {congruences:.2} s with congruence rules, {contexts:.2}× that with contexts, {machine:.2}× as a machine"
        );
    }
}

/// Programs on which a careless engine is quadratic, at one size and at ten times that.
fn growth() {
    fn listed(size: usize, between: &str, item: impl Fn(usize) -> String) -> String {
        (0..size).map(item).collect::<Vec<_>>().join(between)
    }
    let chain = |size| listed(size, "", |n| format!("let x{n} = {n} in ")) + &listed(size, " + ", |n| format!("x{n}"));
    let record = |size| format!("{{{}}}", listed(size, ", ", |n| format!("f{n} = {n} + 1")));
    let deep = |size| Work("sum", size as u64).program();
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join("growth.l1").to_string_lossy().into_owned();
    for (title, program, command) in [
        ("a let chain", &chain as &dyn Fn(usize) -> String, &["run"][..]),
        ("a let chain, in big steps", &chain, &["run", "--semantics", "big-step"]),
        ("a wide record", &record, &["run"]),
        ("explore on a deep term", &deep, &["explore"]),
    ] {
        let [small, large] = [4_000, 40_000].map(|size| {
            std::fs::write(&file, program(size)).expect("the folder is writable");
            fastest(ROUNDS, SEMDBG, &[command, &[&file]].concat(), "").expect("semdbg runs").0.as_secs_f64()
        });
        println!("{title} of 40,000: {large:.2} s, {:.1}× one of 4,000", large / small);
    }
}

/// Church's factorial of 8 in normal order, beside the crate `lambda_calculus` on the same term.
fn church() {
    use lambda_calculus::{IntoChurchNum, NOR, app, data::num::church::fac};
    let reduce = || {
        let mut term = app(fac(), 8.into_church());
        let began = Instant::now();
        let steps = term.reduce(NOR, 0);
        (began.elapsed(), steps)
    };
    let run = |text: &str, most: usize| {
        let arguments = ["run", "--lang", "lambda", "-e", text, "--max-steps", &most.to_string()];
        fastest(1, SEMDBG, &arguments, "").expect("semdbg runs")
    };
    let program = r"(\n. n (\f a b. f ((\m n f. m (n f)) a b) (succ b)) K 1 1) 8";
    // The two take turns, so that a slow spell of the machine falls on both.
    let round = move |_| {
        let (theirs, steps) = reduce();
        // The crate is timed on the steps alone. So the run is also cut off before its last, where nothing large is printed.
        let [(whole, output), (stepping, _), (starting, _)] = [run(program, 0), run(program, steps - 1), run("x", 0)];
        let ending = format!("{} steps, which reads as 40320", grouped(steps as u64));
        assert!(output.contains(&ending), "it did not take {steps} steps");
        ([theirs, whole, stepping, starting], steps)
    };
    // The crate recurses on the depth of the term.
    let thread = std::thread::Builder::new().stack_size(1 << 30).spawn(move || (0..CHURCH_ROUNDS).map(round).collect());
    let rounds: Vec<_> = thread.expect("a thread starts").join().expect("both reduce");
    let best = |index: usize| rounds.iter().map(|(times, _)| times[index]).min().unwrap_or_default();
    let ([theirs, whole, stepping, starting], steps) = (std::array::from_fn(best), rounds[0].1);
    let rate = |time: Duration| steps as f64 / time.as_secs_f64() / 1e6;
    for (what, time) in [("the steps alone", stepping - starting), ("the whole command", whole)] {
        println!(
            "Church factorial of 8, {what}: {:.1} million steps a second, {:.2}× lambda_calculus",
            rate(time),
            rate(time) / rate(theirs)
        );
    }
}

/// All the states of Milner's scheduler with 12 cyclers, beside Maude's search.
fn states() {
    let explore = |more: &[&str], states: u64| {
        let arguments = [&["explore", "scheduler-12.ccs", "--format", "json"], more].concat();
        let (time, output) = fastest(ROUNDS, SEMDBG, &arguments, "").expect("semdbg runs");
        assert!(output.contains(&format!("\"states\":{states},")), "it did not find {states} states: {output}");
        time.as_secs_f64()
    };
    let ours = explore(&[], 73_729);
    println!(
        "the scheduler's 73,729 states: {ours:.2} s; minimised to 73,728: {:.2} s",
        explore(&["--minimize"], 73_728)
    );
    match fastest(ROUNDS, "maude", &["-no-banner", &format!("{PEERS}/ccs.maude")], "search sched(12) =>! Z:State .\n") {
        Some((time, output)) => {
            assert!(output.contains("states: 73729"), "Maude did not find as many: {output}");
            println!("  {:>9.2}× Maude ({:.2} s)", time.as_secs_f64() / ours, time.as_secs_f64());
        }
        None => println!("  skipped: Maude is not installed"),
    }
}

fn grouped(number: u64) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", grouped(number / 1000), number % 1000) }
}

const SMALL: (u16, u16) = (80, 24);
const LARGE: (u16, u16) = (200, 60);

fn at_step(program: &str, step: u64, size: (u16, u16)) -> Pty {
    let mut pty = Pty::spawn(command(SEMDBG, &["-e", program, "--goto", &step.to_string()]), size);
    pty.expect(&format!(" {0} / {0}", grouped(step)));
    pty
}

/// From writing a key to the terminal until the whole frame has been read back.
fn key_to_frame(title: &str, program: &str, step: u64, size: (u16, u16)) {
    let mut pty = at_step(program, step, size);
    let mut press = |key: &str, arrives: u64| {
        // Now and then the keys rest, so that a key also has to interrupt the typing of the whole term.
        if arrives.is_multiple_of(10) {
            std::thread::sleep(Duration::from_millis(200 + 30 * (step - arrives)));
        }
        let began = Instant::now();
        pty.send(key);
        pty.expect(&format!(" {} / ", grouped(arrives)));
        (pty.last_read - began).as_secs_f64() * 1e3
    };
    let back: Vec<f64> = (1..=KEYS as u64).map(|count| press("h", step - count)).collect();
    let forward: Vec<f64> = (0..KEYS as u64).rev().map(|count| press("l", step - count)).collect();
    report_times(&format!("back, {title}"), size, back);
    report_times(&format!("forward, {title}"), size, forward);
}

fn report_times(title: &str, (columns, rows): (u16, u16), mut times: Vec<f64>) {
    times.sort_by(f64::total_cmp);
    let (median, worst) = (times[times.len() / 2], times[times.len() - 1]);
    println!("key to frame at {columns}×{rows}, {title}: median {median:.1} ms, worst {worst:.1} ms");
}

/// Opening the graph and going down it, so that it has to grow.
fn graph_keys(title: &str, arguments: &[&str], size: (u16, u16)) {
    let mut pty = Pty::spawn(command(SEMDBG, arguments), size);
    pty.expect("step 0");
    let press = |key: &str| {
        std::thread::sleep(Duration::from_millis(50));
        let (began, before) = (Instant::now(), pty.terminal.screen().contents());
        pty.send(key);
        pty.read_until(|pty| pty.transcript.ends_with(END_OF_FRAME) && pty.terminal.screen().contents() != before);
        (pty.last_read - began).as_secs_f64() * 1e3
    };
    let keys = ["S"].into_iter().chain(["j"; KEYS / 2]).chain(["k"; KEYS / 4]);
    report_times(&format!("the graph of {title}"), size, keys.map(press).collect());
}

fn first_frame(file: &str) -> f64 {
    let start = |_| {
        let began = Instant::now();
        Pty::semdbg(&[file]).expect("step 0");
        began.elapsed()
    };
    (0..10).map(start).min().unwrap_or_default().as_secs_f64() * 1e3
}

fn frames() {
    let pairs = "let rec f n x = if n = 0 then x else f (n - 1) (x, x) in let rec g n p = g (n + 1) p in g 0 (f 40 1)";
    let threads = "x := 0; y := 0; par (while true do x := x + 1, while true do y := y + x)";
    for size in [SMALL, LARGE] {
        key_to_frame("at step 100", &Work("fib", 30).program(), 100, size);
        key_to_frame("at step 10,000,000", &Work("fib", 30).program(), 10_000_000, size);
        key_to_frame("at depth 1,000,000", &Work("sum", 1_000_000).program(), 5_000_000, size);
        key_to_frame("on 2^40 leaves", pairs, 400, size);
        graph_keys("two endless threads", &["--lang", "while", "-e", threads], size);
        graph_keys("the scheduler", &["benches/peers/scheduler-12.ccs"], size);
    }
    let maude = fastest(10, "maude", &["-no-banner"], "")
        .map(|(time, _)| format!("Maude starts in {:.1} ms", time.as_secs_f64() * 1e3));
    println!(
        "start to first frame: {:.1} ms; {}",
        first_frame("samples/factorial.l1"),
        maude.as_deref().unwrap_or("skipped: Maude is not installed")
    );
}

fn lectures() {
    let fat = "let rec fat (x:int) : int = if x = 0 then 1 else x * fat (x - 1) in fat 200";
    let slides = (1..=100).map(|number| format!("# Slide {number}\nSome *prose*.\n\n```l1\n{fat}\n```\n"));
    let [lecture, program] = [("long.md", slides.collect()), ("fat.l1", fat.to_owned())].map(|(name, text)| {
        let file = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        std::fs::write(&file, text).expect("the folder is writable");
        first_frame(&file)
    });
    println!("start to first frame: {lecture:.1} ms for 100 slides, {program:.1} ms for one program");
    let (time, page) = fastest(ROUNDS, SEMDBG, &["export", "-e", fat], "").expect("semdbg runs");
    assert!(page.contains("stops at step 1,000"), "the page does not have 1,000 steps");
    println!("export of 1,000 steps of fat: {} kB, in {:.2} s", page.len() / 1000, time.as_secs_f64());
}

fn homework() {
    let folder = format!("{}/class", env!("CARGO_TARGET_TMPDIR"));
    std::fs::create_dir_all(&folder).expect("the folder is writable");
    let written =
        |name: String, text: &str| std::fs::write(&name, text).map(|()| name).expect("the folder is writable");
    let printed = |arguments: &[&str]| fastest(1, SEMDBG, arguments, "").expect("semdbg runs").1;
    let questions = ["l1", "l1 --kind typings", "l1 --kind trees", "while", "lambda"].map(|kind| {
        let arguments: Vec<&str> =
            ["exercises", "--count", "2", "--length", if kind == "lambda" { "3-8" } else { "5-8" }]
                .into_iter()
                .chain(kind.split(' '))
                .collect();
        printed(&arguments).replace("## Exercise", &format!("## {kind}"))
    });
    let sheet = written(format!("{folder}.md"), &questions.concat());
    let answers = printed(&["solve", &sheet]);
    // Every other student leaves out each fourth line that names a rule.
    let mut count = 0;
    let is_kept = |line: &&str| {
        count += usize::from(line.contains(" by "));
        !line.contains(" by ") || count % 4 != 2
    };
    let slips: String = answers.split_inclusive('\n').filter(is_kept).collect();
    (0..300).for_each(|file| drop(written(format!("{folder}/{file}.md"), [&answers, &slips][file % 2])));
    let (time, marks) =
        fastest(ROUNDS, SEMDBG, &["grade", &folder, "--sheet", &sheet, "--format", "json"], "").expect("semdbg runs");
    let [all, wrong] = ["verdict", r#""wrong""#].map(|word| marks.matches(word).count());
    println!("grade: {all} answers in 300 files, {wrong} of them wrong, in {:.2} s", time.as_secs_f64());
    let [short, long] = [1_000, 10_000].map(|lines| {
        let line = |count: usize| format!("⟨while x > 0 do x := x - 1, {{x ↦ {count}}}⟩\n--> ?");
        let question = written(format!("{folder}.md"), &format!("```while\n{}\n```", line(lines / 3 - 1)));
        let file = written(format!("{folder}-long.md"), &printed(&["solve", &question]));
        let (time, mark) = fastest(ROUNDS, SEMDBG, &["grade", &file], "").expect("semdbg runs");
        assert!(mark.ends_with("right\n"), "{mark}");
        time.as_secs_f64()
    });
    println!("grade: an answer of 10,000 lines in {long:.2} s, {:.1}× one of 1,000", long / short);
}

/// The most memory that a running process has held, if the system says.
fn peak(process: Option<u32>) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process?)).ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(format!("{} MiB", kibibytes / 1024))
}

const UNSAID: &str = "skipped: this system does not say";

fn memory() {
    let mut pty = at_step(&Work("loop", 20_000_000).program(), 100_000_000, SMALL);
    for step in [50_000_000, 1_234] {
        pty.send(&format!("{step}G"));
        pty.expect(&format!(" {} / ", grouped(step)));
    }
    println!(
        "memory, 100,000,000 steps of loop in the debugger, and back: {}",
        peak(pty.child.process_id()).as_deref().unwrap_or(UNSAID)
    );
    println!(
        "memory, sum 1000000 in the debugger: {}",
        peak(at_step(&Work("sum", 1_000_000).program(), 6_000_005, SMALL).child.process_id())
            .as_deref()
            .unwrap_or(UNSAID)
    );
}

/// A While loop at two sizes, so that the ratio of the times shows how it grows.
fn rounds() {
    for semantics in ["small-step", "fine", "natural", "denotational", "continuations", "machine"] {
        let [(tenth, _), (whole, memory)] = [100_000, 1_000_000].map(|rounds| {
            let text = format!("i := 0; s := 0; while i < {rounds} do (s := s + i; i := i + 1)");
            cost(&["run", "--lang", "while", "--semantics", semantics, "--max-steps", "0", "-e", &text])
        });
        println!("1,000,000 rounds under {semantics}: {whole:.1} s, {:.1}× a tenth of them, {memory}", whole / tenth);
    }
}

/// The seconds that a command takes, and the most memory that it is seen to have held.
fn cost(arguments: &[&str]) -> (f64, String) {
    let (began, mut most) = (Instant::now(), UNSAID.to_owned());
    let mut child = Command::new(SEMDBG).args(arguments).stdout(Stdio::null()).spawn().expect("semdbg runs");
    while child.try_wait().expect("semdbg runs").is_none() {
        most = peak(Some(child.id())).unwrap_or(most);
        std::thread::sleep(Duration::from_millis(5));
    }
    assert!(child.wait().is_ok_and(|status| status.success()), "{arguments:?}");
    (began.elapsed().as_secs_f64(), most)
}

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let parts: [(&str, fn()); 11] = [
        ("steps", steps),
        ("definitions", definitions),
        ("contexts", contexts),
        ("growth", growth),
        ("church", church),
        ("states", states),
        ("rounds", rounds),
        ("frames", frames),
        ("lectures", lectures),
        ("homework", homework),
        ("memory", memory),
    ];
    parts
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|own| own == name))
        .for_each(|(_, part)| part());
}

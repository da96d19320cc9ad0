//! `export`: the files that it writes and leaves alone, and its pages in a real browser.

#[allow(dead_code)]
#[path = "support/command.rs"]
mod command;

use command::semdbg;
use std::io::Write;
use std::path::Path;
use std::process::Command;

const CLASS: &str = "# Welcome\nOnly *prose*.\n\n## Stuck\n```l1\n1 + (if 2 - 2 then 3 else 4)\n```\n\n\
                     ## Broken\n```l1\n1 +\n```\n\n## Endless\n```l1 max-steps=3\nlet rec f n = f (n + 1) in f 0\n```\n";

fn page(name: &str, text: &str) -> String {
    let outcome = semdbg(&[(name, text.as_bytes())], &["export", name]);
    assert_eq!(outcome.code, Some(0), "{}", outcome.error);
    outcome.out
}

fn export_in(folder: &Path, arguments: &[&str]) -> Option<i32> {
    Command::new(env!("CARGO_BIN_EXE_semdbg"))
        .arg("export")
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap()
        .status
        .code()
}

#[test]
fn without_a_script_the_page_is_a_trace() {
    let page = page("class.md", CLASS);
    let pieces =
        ["<em>prose</em>", "E-Op-", "needs true here, but it is 0", "class.md:11", "The recording stops at step 3"];
    pieces.iter().for_each(|piece| assert!(page.contains(piece), "{piece}"));
    assert!(!page.contains("src=") && !page.contains("href=") && !page.contains("url("));
}

#[test]
fn the_plain_text_has_each_kind_of_runs_result() {
    for (block, pieces) in [
        ("while\nx := 2; y := x * 21; write y", &["store: {x ↦ 2}", "y ↦ 42", "output: 42"][..]),
        (
            "l1 compare=call-by-name\n(fn x => 0) (1 / 0)",
            &["under small-step:", "stuck after 0 steps", "value of type int after 1 step"],
        ),
        ("l1 semantics=big-step\n1 + 2", &["1 + 2 ⇓ 3", "BS-Op+"]),
        ("l1\nread ()", &["no input is left"]),
        ("ccs\nP = a.b.P + c.0;", &["choice 1 of 2", "stops at step 2, where the run has come back to step 0"]),
        ("text\n```\n<!-- one --> <!-- secret --> shown\n```", &["shown"]),
    ] {
        let page = page("class.md", &format!("```{block}\n```"));
        let main = page.split("main>").nth(1).unwrap();
        pieces.iter().for_each(|piece| assert!(main.contains(piece) && !main.contains("secret"), "{piece}\n{main}"));
    }
}

#[test]
fn a_block_in_what_is_nearly_a_language_gets_a_warning() {
    for command in ["run", "export"] {
        let outcome = semdbg(&[("class.md", b"```lamda\nx\n```\n```css\n```\n```l1\n1\n```")], &[command, "class.md"]);
        assert!(outcome.code == Some(0) && outcome.error.contains("`lambda`?") && !outcome.error.contains("css"));
    }
}

#[test]
fn every_built_in_lecture_and_sample_is_exported() {
    let listed = semdbg(&[], &["samples"]).out;
    for name in listed.lines().filter_map(|line| line.split(' ').next()) {
        let outcome = semdbg(&[], &["export", &format!("samples/{name}"), "--max-steps", "12"]);
        assert!(outcome.code == Some(0) && !outcome.out.contains("class=error"), "{name}: {}", outcome.error);
    }
}

#[test]
fn a_thousand_steps_take_under_a_megabyte() {
    let page = page("fat.l1", "let rec fat (x:int) : int = if x = 0 then 1 else x * fat (x - 1) in fat 200");
    assert!(page.contains("The recording stops at step 1,000") && page.len() < 1_000_000, "{}", page.len());
}

#[test]
fn nothing_that_is_read_is_overwritten_and_a_failure_keeps_the_old_page() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("p.arith", "0"),
        ("bad.l1", "1 +"),
        ("notes.txt", "0"),
        ("base.sem", "semdbg 2\nlanguage Base extends arith\n"),
        ("own.sem", "semdbg 2\nlanguage Own extends base.sem\n"),
        ("class.md", "```arith lang=own.sem\n0\n```\n"),
        ("page.html", "the old page"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    for arguments in [
        &["p.arith", "-o", "./p.arith"][..],
        &["p.arith", "--lang", "own.sem", "-o", "base.sem"],
        &["class.md", "-o", "class.md"],
        &["class.md", "-o", "own.sem"],
        &["p.arith", "-o", "bad.l1"],
        &["notes.txt", "--lang", "arith", "-o", "notes.txt"],
        &["bad.l1", "-o", "page.html"],
        &["p.arith", "-o", "nowhere/page.html"],
    ] {
        assert_eq!(export_in(folder.path(), arguments), Some(2), "{arguments:?}");
    }
    files.iter().for_each(|(name, text)| assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), *text));
    assert_eq!(export_in(folder.path(), &["class.md", "-o", "page.html"]), Some(0));
    assert!(std::fs::read_to_string(folder.path().join("page.html")).unwrap().ends_with("</html>\n"));
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), files.len());
}

/// It runs after the page's own script has begun, and leaves `passed` or the first failure as the page's whole text.
const HARNESS: &str = r#"<script type=module>
while (!document.querySelector("nav output")?.value) await new Promise((go) => setTimeout(go, 10));
const one = (selector) => document.querySelector(selector);
const press = (...keys) => keys.forEach((key) => dispatchEvent(new KeyboardEvent("keydown", { key })));
const holds = (claim, what) => { if (!claim) throw `${what}, at ${location.hash}:\n${document.body.innerText}`; };
const shows = (text) => holds(document.body.innerText.includes(text), `no "${text}"`);
const lacks = (text) => holds(!document.body.innerText.includes(text), `"${text}"`);
const isAt = (place) => holds(location.hash === place, `not at ${place}`);
let verdict = "passed";
try { CHECKS } catch (failure) { verdict = String(failure); }
document.documentElement.textContent = verdict;
</script>"#;

/// Opens the page in Chromium at a fragment, and runs `checks` there. Without Chromium it says that it has not.
fn in_browser(page: &str, fragment: &str, width: u32, checks: &str) {
    if Command::new("chromium").arg("--version").output().is_err() {
        return drop(writeln!(
            std::io::stderr(),
            "skipped: an exported page in a browser, since chromium is not on the PATH"
        ));
    }
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("page.html");
    std::fs::write(&file, format!("{page}{}", HARNESS.replace("CHECKS", checks))).unwrap();
    // Chromium has no sandbox for root or in most containers, and this page is the test's own.
    let done = Command::new("chromium")
        .args([
            "--headless",
            "--no-sandbox",
            "--disable-gpu",
            "--disable-dev-shm-usage",
            "--disable-background-networking",
        ])
        .args(["--virtual-time-budget=600000", "--dump-dom", &format!("--window-size={width},800")])
        .arg(format!("--user-data-dir={}", folder.path().join("profile").display()))
        .arg(format!("file://{}{fragment}", file.display()))
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&done.stdout);
    assert!(text.contains(">passed</html>"), "{text}\n{}", String::from_utf8_lossy(&done.stderr));
}

#[test]
fn keys_buttons_and_the_address_move_through_a_lecture() {
    let checks = r##"
        shows("E-Op-"); shows("filled in"); lacks("Only prose");
        press("ArrowRight"); isAt("#slide=2&step=1"); shows("stuck"); shows("needs true here, but it is 0");
        press("h", "d"); shows("E-Op2"); shows("E-Op-");
        one("summary").click(); holds(!one("details").open, "the tree does not fold");
        press("Escape", "[");  isAt("#slide=1&step=0"); shows("Only prose");
        one("button[name=step]").click(); isAt("#slide=2&step=0");
        press("End", "PageDown"); shows("class.md:11");
        press("]", "2", "l"); isAt("#slide=4&step=2"); lacks("The recording stops");
        press("G"); shows("The recording stops at step 3");
        holds(performance.getEntriesByType("resource").length === 0, "something was fetched");
    "##;
    in_browser(&page("class.md", CLASS), "#slide=2&step=0", 1200, checks);
}

#[test]
fn a_narrow_page_does_not_scroll_sideways() {
    let checks = r#"
        holds(matchMedia("(max-width: 700px)").matches, "the window is wide");
        for (let step = 0; step < 35; step++) {
            const parts = [document.documentElement, ...document.querySelectorAll(".live pre")];
            holds(parts.every((part) => part.scrollWidth <= part.clientWidth), "a line is too wide");
            press("l");
        }
        shows("120");
    "#;
    in_browser(&semdbg(&[], &["export", "samples/factorial.l1"]).out, "", 390, checks);
}

#[test]
fn whatever_a_lecture_holds_stays_text() {
    let markup = "</script><img id=own src=x onerror=\"document.title='ran'\">";
    let lecture = format!(
        "# \\</title>\\<b id=own>\n{markup}\n\nIn a line: {markup} [link](javascript:void(0)) [link](<\tJava&#115;cript:1>) \
         ![picture](picture.png)\n\n```l1\n(* {markup} *)\n1 + 2\n```\n\n# Bad\n```l1\n{markup}\n```\n"
    );
    let checks = r##"
        shows("</title><b id=own>"); shows("In a line: <\/script><img id=own"); shows("(* <\/script><img");
        press("]"); shows("<\/script><img");
        holds(!one("#own, img") && document.title !== "ran", "markup was obeyed");
        holds([...document.links].every((link) => link.protocol === "file:"), "a link can run");
    "##;
    in_browser(&page("class.md", &lecture), "", 1200, checks);
}

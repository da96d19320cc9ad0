//! Runs as one web page that fetches nothing. The panes are recorded at each step, and a script shows them.

mod lines;
mod plain;
mod recording;

use super::keys::{Action, Key, bindings};
use crate::lecture::{escaped, prose_html};
use crate::syntax::Diagnostic;
use base64::Engine;
use crossterm::event::KeyCode;
use lines::Lines;
pub use recording::Run;
use serde_json::{Value, json};

/// Nothing in the page may load anything, whatever it holds.
const POLICY: &str = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'";
/// The traces are hidden at once, and not when the recording has been unpacked.
const EARLY: &str = "if (window.DecompressionStream) document.documentElement.className = 'scripted'";
const ERROR_COLUMNS: usize = 80;

/// What the page can do, with the name that its script has for each. Those that have a label get a button.
const ACTIONS: [(Action, &str, Option<&str>); 13] = [
    (Action::PreviousProgram, "previous", Some("‹ slide")),
    (Action::Start, "start", Some("start")),
    (Action::Back, "back", Some("← back")),
    (Action::Step, "step", Some("step →")),
    (Action::End, "end", Some("end")),
    (Action::NextProgram, "next", Some("slide ›")),
    (Action::Play, "play", Some("play")),
    (Action::Derivation, "derivation", Some("derivation")),
    (Action::Typing, "typing", Some("typing")),
    (Action::Rules, "rules", Some("rules")),
    (Action::History, "steps", Some("steps")),
    (Action::Help, "help", Some("keys")),
    (Action::Escape, "close", None),
];

pub struct Slide {
    pub heading: String,
    /// In Markdown.
    pub prose: String,
    pub run: Option<Result<Run, Diagnostic>>,
}

pub fn page(title: &str, slides: Vec<Slide>) -> Result<String, Diagnostic> {
    let (mut lines, mut sections, mut runs) = (Lines::default(), String::new(), Vec::new());
    for Slide { heading, prose, run } in slides {
        let (recorded, body) = match run {
            None => (Value::Null, String::new()),
            Some(Err(error)) => {
                (Value::Null, format!("<pre class=error>{}</pre>", escaped(&error.render(ERROR_COLUMNS))))
            }
            Some(Ok(run)) => {
                let source = escaped(run.program.source.text.trim_matches('\n'));
                let (recorded, trace) = recording::record(run, &mut lines);
                let trace = escaped(&trace);
                (
                    recorded,
                    format!("<div class=live></div><div class=plain><pre>{source}</pre><pre>{trace}</pre></div>"),
                )
            }
        };
        sections += &format!(
            "<section><h1>{}</h1><div class=prose>{}</div>{body}</section>\n",
            escaped(&heading),
            prose_html(&prose)
        );
        runs.push(recorded);
    }
    let (title, colours) = (escaped(title), lines.style_sheet()?);
    // A run repeats itself so much that it shrinks to a tenth. No text of the user's can end the element, either.
    let data = json!({"runs": runs, "lines": lines.table, "actions": ACTIONS.map(action)}).to_string();
    let data = miniz_oxide::deflate::compress_to_vec_zlib(data.as_bytes(), 8);
    let data = base64::engine::general_purpose::STANDARD.encode(data);
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    Ok(format!(
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta http-equiv=Content-Security-Policy content=\"{POLICY}\">\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}{colours}</style>\n<script>{EARLY}</script>\n<main>\n{sections}</main>\n\
         <script type=text/plain id=data>{data}</script>\n<script type=module>\n{script}</script>\n</html>\n"
    ))
}

fn action((action, name, label): (Action, &str, Option<&str>)) -> Value {
    let keys = bindings().filter(|binding| binding.action == action).flat_map(|binding| binding.keys);
    // The names that a browser has for them.
    let key = |key: &Key| match key {
        Key::Plain(KeyCode::Char(c)) => c.to_string(),
        Key::Plain(code @ (KeyCode::Left | KeyCode::Right)) => format!("Arrow{code:?}"),
        Key::Plain(KeyCode::Esc) => "Escape".to_owned(),
        other => other.name(),
    };
    let (keys, names): (Vec<_>, Vec<_>) = keys.map(|own| (key(own), own.name())).unzip();
    json!({"name": name, "label": label, "keys": keys, "shown": names.join(" ")})
}

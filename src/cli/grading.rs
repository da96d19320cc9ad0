//! `grade`.

use super::arguments::{Format, Options};
use super::output::{Output, width};
use super::{Status, report};
use crate::homework::{Grader, Mark, Marked, Sheet, Verdict};
use crate::render::Line;
use crate::syntax::{Diagnostic, list_of};
use serde_json::{Value, json};
use std::io;
use std::path::{Path, PathBuf};

/// As text, no more mistakes of one answer are shown.
const SHOWN_MISTAKES: usize = 20;

pub fn grade(
    output: &mut Output,
    options: &Options,
    files: &[PathBuf],
    sheet: Option<&Path>,
    reveals: bool,
) -> anyhow::Result<Status> {
    output.allow("grade")?;
    let read_sheet = |path| Sheet::read(&crate::debugger::open(path)?, &options.settings);
    let mut grader = Grader::new(sheet.map(read_sheet).transpose()?, &options.settings)?;
    let mut files: Vec<Option<PathBuf>> = files.iter().flat_map(|path| files_at(path, sheet)).map(Some).collect();
    files.extend(files.is_empty().then_some(None));
    let (mut rows, mut unread) = (Vec::new(), 0);
    for file in &files {
        let name = crate::syntax::printable(&file.as_ref().map_or("-e".into(), |file| file.to_string_lossy()));
        let marks = options.input(file.as_deref()).and_then(|input| grader.marks(&input.source()?));
        let marks = match marks {
            Err(error) if files.len() == 1 => return Err(error.into()),
            Err(error) => {
                output.flush()?;
                report(&error);
                unread += 1;
                unmarked(grader.sheet.as_ref(), &error)
            }
            Ok(marks) => marks,
        };
        for own in &marks {
            match output.format {
                Format::Json => output.json(&as_json(&name, own, reveals))?,
                Format::Text => {
                    as_text(output, Some(&*name).filter(|_| files.len() > 1 || own.name.is_none()), own, reveals)?
                }
                _ => {}
            }
        }
        rows.push((
            name,
            marks.into_iter().map(|own| (own.name.unwrap_or_default(), own.mark.verdict())).collect::<Vec<_>>(),
        ));
    }
    let verdicts = || rows.iter().flat_map(|(_, row)| row).map(|(_, verdict)| *verdict);
    if output.format == Format::Csv {
        as_csv(output, &rows)?;
    } else if output.format == Format::Text && verdicts().count() > 1 {
        let counts = Verdict::ALL.map(|verdict| (verdicts().filter(|own| *own == verdict).count(), verdict.word()));
        let counts = counts.iter().filter(|(count, _)| *count > 0).map(|(count, word)| format!("{count} {word}"));
        writeln!(output.raw(), "\n{}.", list_of(counts, "and"))?;
    }
    let status = |verdict| match verdict {
        Verdict::Right => Status::Yes,
        Verdict::Unknown => Status::Undecided,
        _ => Status::No,
    };
    Ok(if unread == files.len() { Status::BadInput } else { verdicts().map(status).max().unwrap_or_default() })
}

/// A file, or those of a folder and its subfolders in the order of their names. The sheet may be among them, and is no answer.
fn files_at(path: &Path, sheet: Option<&Path>) -> Vec<PathBuf> {
    let Ok(entries) = std::fs::read_dir(path) else { return vec![path.to_owned()] };
    let is_the_sheet = |file: &Path| sheet.is_some_and(|sheet| sheet.canonicalize().ok() == file.canonicalize().ok());
    // A link in an archive of answers could point at any file.
    let is_an_answer = |entry: &std::fs::DirEntry| {
        entry.file_type().is_ok_and(|kind| kind.is_file() || kind.is_dir())
            && !entry.file_name().to_string_lossy().starts_with('.')
    };
    let mut files: Vec<PathBuf> =
        entries.flatten().filter(is_an_answer).map(|entry| entry.path()).filter(|file| !is_the_sheet(file)).collect();
    files.sort();
    if files.is_empty() { vec![path.to_owned()] } else { files.iter().flat_map(|own| files_at(own, sheet)).collect() }
}

/// For a file of a class that could not be read.
fn unmarked(sheet: Option<&Sheet>, error: &Diagnostic) -> Vec<Marked> {
    let names =
        sheet.map_or(vec![None], |sheet| sheet.questions.iter().map(|entry| Some(entry.name.clone())).collect());
    names.into_iter().map(|name| Marked { name, mark: Mark::missing(format!("{}.", error.message)) }).collect()
}

fn as_json(file: &str, Marked { name, mark }: &Marked, reveals: bool) -> Value {
    let mistakes = mark.mistakes.iter().map(|own| {
        let mut mistake = json!({"line": own.line, "kind": own.fault.kind.word(), "reason": own.fault.reason});
        if reveals {
            mistake["correction"] = json!(own.fault.correction);
        }
        mistake
    });
    json!({"file": file, "name": name, "verdict": mark.verdict().word(), "mistakes": mistakes.collect::<Value>(), "reason": mark.reason()})
}

fn as_text(output: &mut Output, file: Option<&str>, Marked { name, mark }: &Marked, reveals: bool) -> io::Result<()> {
    let title: Vec<&str> = file.into_iter().chain(name.as_deref()).collect();
    let mut lines = vec![Line::plain(format!("{}: {}", title.join(", "), mark.verdict().word()))];
    let inner = width().saturating_sub(2);
    lines.extend(
        mark.reason().into_iter().flat_map(|reason| Line::plain(reason).wrapped(inner, 0)).map(|line| line.indented(2)),
    );
    for mistake in mark.mistakes.iter().take(SHOWN_MISTAKES) {
        lines.extend(mistake.lines(&mark.source, inner, reveals, true).into_iter().map(|line| line.indented(2)));
    }
    let more = mark.mistakes.len().saturating_sub(SHOWN_MISTAKES);
    lines.extend((more > 0).then(|| Line::plain(format!("  and {more} more"))));
    lines.iter().try_for_each(|line| writeln!(output.raw(), "{}", line.text().trim_end()))
}

fn as_csv(output: &mut Output, rows: &[(String, Vec<(String, Verdict)>)]) -> io::Result<()> {
    let (mut columns, mut seen) = (Vec::new(), std::collections::HashSet::new());
    columns
        .extend(rows.iter().flat_map(|(_, row)| row).map(|(name, _)| name.as_str()).filter(|name| seen.insert(*name)));
    let mut write =
        |cells: Vec<&str>| writeln!(output.raw(), "{}", cells.into_iter().map(cell).collect::<Vec<_>>().join(","));
    write(
        ["file"].into_iter().chain(columns.iter().map(|name| if name.is_empty() { "answer" } else { name })).collect(),
    )?;
    rows.iter().try_for_each(|(file, row)| {
        // Of two answers under one name, the worse counts.
        let verdict = |name: &&str| {
            row.iter().filter(|(own, _)| own == name).map(|(_, own)| *own).max_by_key(|own| *own != Verdict::Right)
        };
        write(
            [file.as_str()]
                .into_iter()
                .chain(columns.iter().map(|name| verdict(name).map_or("", Verdict::word)))
                .collect(),
        )
    })
}

/// A spreadsheet runs a cell that begins as a formula does, unless an apostrophe comes first.
fn cell(text: &str) -> String {
    let guard =
        if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) { "'" } else { "" };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{guard}{}\"", text.replace('"', "\"\""))
    } else {
        format!("{guard}{text}")
    }
}

//! `rules` and `samples`: what comes with the program.

use super::Status;
use super::arguments::{Format, Options};
use super::output::Output;
use crate::debugger::{LECTURES, SAMPLES, Sample};
use crate::languages::{self, BUILT_IN};
use crate::render::{Line, RuleWriter, shown};
use serde_json::json;

pub fn rules(output: &mut Output, options: &Options, name: Option<&str>) -> anyhow::Result<Status> {
    let Some(name) = name.or(options.lang.as_deref()) else { return languages(output) };
    output.allow("rules")?;
    let language = languages::named(name)?.load()?;
    let sets = match options.semantics.as_deref() {
        None if output.format == Format::Text => {
            write!(output.raw(), "{}", language.source.text)?;
            return Ok(Status::Yes);
        }
        None => language.rule_sets()?,
        Some("typing") if language.typing()?.is_some() => language.typing()?.into_iter().collect(),
        Some(name) => vec![language.semantics(Some(name))?],
    };
    for rules in sets {
        if output.format != Format::Json {
            output.section()?.rules(&language, &rules)?;
            continue;
        }
        for id in rules.distinct() {
            let (rule, texts) = (RuleWriter::new(&language, &rules, &rules[id]), |lines: Vec<Line>| {
                lines.iter().map(Line::source).collect::<Vec<_>>()
            });
            output.json(&json!({
                "semantics": rules.name,
                "rule": rules[id].name,
                "premises": texts(rule.premises()),
                "conditions": texts(rule.conditions()),
                "conclusion": rule.claim(&rules[id].conclusion).source(),
            }))?;
        }
    }
    Ok(Status::Yes)
}

fn languages(output: &mut Output) -> anyhow::Result<Status> {
    output.allow_only("rules", &[Format::Text, Format::Json])?;
    for built_in in BUILT_IN {
        let language = built_in.origin().load()?;
        let names = language.semantics_names();
        if output.format == Format::Json {
            output.json(&json!({"language": built_in.name, "title": language.title, "extensions": built_in.extensions, "semantics": names}))?;
            continue;
        }
        let extensions: Vec<String> = built_in.extensions.iter().map(|extension| format!(".{extension}")).collect();
        let mut lines = vec![Line::plain(format!("{}  ({})", built_in.name, extensions.join(" ")))];
        for name in names {
            lines.push(Line::plain(format!("  {name:16}{}", language.semantics(Some(name))?.about)));
        }
        output.section()?.lines(&lines)?;
    }
    Ok(Status::Yes)
}

pub fn samples(output: &mut Output, name: Option<&str>) -> anyhow::Result<Status> {
    output.allow("samples")?;
    let column = SAMPLES.iter().map(|sample| sample.name.len() + 2).max().unwrap_or(0);
    let named = name.map(Sample::named).transpose()?;
    for sample in named.map_or_else(|| SAMPLES.iter().chain(LECTURES).collect(), |sample| vec![sample]) {
        match (output.format, name) {
            (Format::Json, _) => {
                output.json(&json!({"name": sample.name, "summary": sample.summary(), "text": sample.text}))?
            }
            (_, Some(_)) => write!(output.raw(), "{}", sample.text)?,
            (_, None) => writeln!(output.raw(), "{:column$}{}", sample.name, shown(sample.summary()))?,
        }
    }
    Ok(Status::Yes)
}

//! Cuts a lecture into slides at its headings, and takes the programs out of their prose.

use super::definitions::Definitions;
use super::fence::Fence;
use super::{Block, Slide, prose};
use crate::syntax::{Diagnostic, Source};
use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};
use std::ops::Range;

pub fn slides(source: &Source) -> Vec<Slide> {
    let start = front_matter_end(&source.text);
    let mut events = Parser::new_ext(&source.text[start..], prose::DIALECT).into_offset_iter();
    let (mut slides, mut slide, mut definitions) = (Vec::new(), Slide::default(), Definitions::default());
    // How far the text has been given to a slide, and how many containers are open.
    let (mut taken, mut depth) = (start, 0);
    let mut lines = LineCounter { text: &source.text, offset: 0, line: 1 };
    while let Some((event, range)) = events.next() {
        let range = start + range.start..start + range.end;
        match event {
            // A heading in a quotation or a list is part of it.
            Event::Start(Tag::Heading { level, .. }) if depth == 0 => {
                slide.prose += &source.text[taken..range.start];
                let heading = text_until(&mut events, TagEnd::Heading(level));
                slides.push(std::mem::replace(&mut slide, Slide { heading, ..Slide::default() }));
                taken = range.end;
            }
            Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(_))) => {
                let body = text_until(&mut events, TagEnd::CodeBlock);
                let fence = Fence::new(source, range.start, lines.line_at(range.start), body);
                slide.fences.extend((!fence.is_definition()).then(|| fence.clone()));
                if fence.is_definition() {
                    slide.definitions.push(definitions.add(&fence));
                } else if let Some(language) = definitions.language(fence.name()) {
                    slide.prose += &source.text[taken..range.start];
                    slide.blocks.push(Block { fence, language });
                    taken = range.end;
                } else if let Some(help) = definitions.near(fence.name()) {
                    let message = format!("`{}` is no language, so this block is prose", fence.name());
                    slide.warnings.push(fence.blame(Diagnostic::new(message).help(help)).warning());
                }
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth -= 1,
            _ => {}
        }
    }
    slide.prose += &source.text[taken..];
    slides.push(slide);
    if slides[0].blocks.is_empty() && prose::is_blank(&slides[0].prose) {
        slides.remove(0);
    }
    let mut links: Vec<_> = events.reference_definitions().iter().map(|(label, link)| (&link.span, label)).collect();
    links.sort_by_key(|(span, _)| span.start);
    let links: Vec<_> = links
        .into_iter()
        .map(|(span, label)| (format!("[{}]", label.to_lowercase()), &source.text[start..][span.clone()]))
        .collect();
    slides.iter_mut().for_each(|slide| complete(&mut slide.prose, &links));
    slides
}

/// A link may be defined anywhere in the file, and a slide's prose must be readable by itself.
fn complete(prose: &mut String, links: &[(String, &str)]) {
    *prose = prose.trim_start_matches('\n').trim_end().to_owned();
    let lower_case = prose.to_lowercase();
    for (label, definition) in links {
        if lower_case.contains(label) && !prose.contains(definition) {
            *prose += &format!("\n\n{definition}");
        }
    }
}

/// The end of the YAML that other tools put at the top of a file. Further down, `---` is a rule or underlines a heading.
fn front_matter_end(text: &str) -> usize {
    let events = || Parser::new_ext(text, Options::ENABLE_YAML_STYLE_METADATA_BLOCKS).into_offset_iter();
    match text.starts_with("---").then(|| events().next()).flatten() {
        Some((Event::Start(Tag::MetadataBlock(_)), range)) => range.end,
        _ => 0,
    }
}

fn text_until<'a>(events: &mut impl Iterator<Item = (Event<'a>, Range<usize>)>, end: TagEnd) -> String {
    let mut text = String::new();
    for (event, _) in events.take_while(|(event, _)| *event != Event::End(end)) {
        match event {
            Event::Text(part) | Event::Code(part) | Event::InlineHtml(part) => text += &part,
            Event::SoftBreak | Event::HardBreak => text.push(' '),
            _ => {}
        }
    }
    // An entity such as `&#27;` stands for a character that reading the file would have kept out.
    if end == TagEnd::CodeBlock { text } else { prose::one_line(text.trim()) }
}

/// Gives the lines of offsets that only grow, in one pass over the text.
struct LineCounter<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl LineCounter<'_> {
    fn line_at(&mut self, offset: usize) -> usize {
        self.line += self.text[self.offset..offset].matches('\n').count();
        self.offset = offset;
        self.line
    }
}

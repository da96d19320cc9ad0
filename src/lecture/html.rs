//! A slide's Markdown as HTML in which nothing can run, and nothing is fetched.

use super::prose::{DIALECT, without_comments};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd, html};

const SCHEMES: [&str; 3] = ["http://", "https://", "mailto:"];

/// `text` as it must stand between two tags.
pub fn escaped(text: &str) -> String {
    let mut out = String::new();
    html::push_html(&mut out, [Event::Text(text.into())].into_iter());
    out
}

/// Raw HTML stays text, and so does a link that is not to the web or to a file beside the page. A picture becomes a link.
pub fn html(markdown: &str) -> String {
    let (mut events, mut block) = (Vec::new(), String::new());
    // For each open link, its address if it stays text.
    let mut links = Vec::new();
    for event in Parser::new_ext(markdown, DIALECT) {
        match event {
            Event::Start(Tag::HtmlBlock) => {}
            Event::Html(text) => block.push_str(&text),
            Event::End(TagEnd::HtmlBlock) => events.extend(verbatim(&std::mem::take(&mut block))),
            Event::InlineHtml(text) if text.starts_with("<!--") => {}
            Event::InlineHtml(text) => events.push(Event::Text(text)),
            Event::Start(
                Tag::Link { link_type, dest_url, title, id } | Tag::Image { link_type, dest_url, title, id },
            ) => {
                links.push((!is_safe(&dest_url)).then(|| format!(" ({dest_url})")));
                events.extend(is_safe(&dest_url).then_some(Event::Start(Tag::Link { link_type, dest_url, title, id })));
            }
            Event::End(TagEnd::Link | TagEnd::Image) => events
                .push(links.pop().flatten().map_or(Event::End(TagEnd::Link), |address| Event::Text(address.into()))),
            other => events.push(other),
        }
    }
    let mut out = String::new();
    html::push_html(&mut out, events.into_iter());
    out
}

fn is_safe(address: &str) -> bool {
    !address.contains(':') || SCHEMES.iter().any(|scheme| address.to_ascii_lowercase().starts_with(scheme))
}

/// A block of HTML as a block of code.
fn verbatim(block: &str) -> Vec<Event<'static>> {
    let text = without_comments(block);
    let events = [
        Event::Start(Tag::CodeBlock(CodeBlockKind::Indented)),
        Event::Text(text.clone().into()),
        Event::End(TagEnd::CodeBlock),
    ];
    if text.is_empty() { Vec::new() } else { events.into() }
}

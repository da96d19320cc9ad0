//! A slide's Markdown as tagged lines for a terminal.

use crate::render::Line;
use crate::syntax::{Role, printable};
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// CommonMark, with GitHub's tables.
pub const DIALECT: Options = Options::ENABLE_TABLES;
const COLUMN_GAP: usize = 3;

/// What the lines are made for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Layout {
    pub width: usize,
    /// With no colour, only its backticks tell `a` from the word.
    pub keeps_backticks: bool,
}

/// An empty line stands between two paragraphs, and at neither end.
pub fn lines(markdown: &str, layout: Layout) -> Vec<Line> {
    let mut page = Page { layout, ..Page::default() };
    Parser::new_ext(markdown, DIALECT).for_each(|event| page.take(event));
    page.end_line();
    page.lines
}

/// A block of HTML without its comments, which are the lecturer's own notes.
pub fn without_comments(html: &str) -> String {
    let mut parts = html.split("<!--");
    let first = parts.next().into_iter();
    first.chain(parts.map(|part| part.split_once("-->").unwrap_or_default().1)).collect::<String>().trim().to_owned()
}

pub fn is_blank(markdown: &str) -> bool {
    lines(markdown, Layout { width: 80, ..Layout::default() }).is_empty()
}

pub fn one_line(text: &str) -> String {
    printable(&text.replace(['\n', '\t'], " "))
}

#[derive(Default)]
struct Page {
    layout: Layout,
    lines: Vec<Line>,
    /// The paragraph or the cell so far.
    line: Line,
    roles: Vec<Role>,
    /// For each open quotation and item: what begins its next line, and what begins those after that.
    margins: Vec<(Line, Line)>,
    /// For each open list, the number of its next item.
    lists: Vec<Option<u64>>,
    /// The text of an open block of code or HTML.
    verbatim: Option<String>,
    rows: Vec<Vec<Line>>,
    /// Where each open link leads.
    links: Vec<String>,
    wants_gap: bool,
}

impl Page {
    fn take(&mut self, event: Event) {
        match (event, &mut self.verbatim) {
            (Event::Text(text) | Event::Html(text), Some(verbatim)) => verbatim.push_str(&text),
            (Event::Start(tag), _) => self.open(tag),
            (Event::End(tag), _) => self.close(tag),
            (Event::InlineHtml(text), _) if text.starts_with("<!--") => {}
            (Event::Text(text) | Event::InlineHtml(text), _) => {
                self.line.push(&one_line(&text), self.roles.last().copied().unwrap_or(Role::Plain), None)
            }
            (Event::Code(text), _) => {
                let tick = if self.layout.keeps_backticks { "`" } else { "" };
                self.line.push(&format!("{tick}{}{tick}", one_line(&text)), Role::Constant, None)
            }
            (Event::SoftBreak, _) => self.line.push(" ", Role::Plain, None),
            (Event::HardBreak, _) => self.end_line(),
            (Event::Rule, _) => {
                self.end_line();
                self.put(Line::faint("─".repeat(self.room().min(20))));
                self.wants_gap = true;
            }
            _ => {}
        }
    }

    fn open(&mut self, tag: Tag) {
        if !matches!(tag, Tag::Emphasis | Tag::Strong | Tag::Link { .. } | Tag::Image { .. }) {
            self.end_line();
        }
        match tag {
            Tag::Emphasis => self.roles.push(Role::Emphasis),
            Tag::Strong | Tag::Heading { .. } => self.roles.push(Role::Heading),
            Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. } => self.links.push(one_line(&dest_url)),
            Tag::BlockQuote(_) => {
                self.gap();
                self.margins.push((Line::faint("│ "), Line::faint("│ ")));
            }
            Tag::List(first) => self.lists.push(first),
            Tag::Item => {
                let number = self.lists.last_mut().and_then(|next| next.replace(next.as_ref()? + 1));
                let marker = Line::faint(number.map_or("- ".to_owned(), |number| format!("{number}. ")));
                self.margins.push((marker.clone(), Line::blank(marker.width())));
            }
            Tag::CodeBlock(_) | Tag::HtmlBlock => self.verbatim = Some(String::new()),
            Tag::TableHead => {
                self.roles.push(Role::Heading);
                self.rows.push(Vec::new());
            }
            Tag::TableRow => self.rows.push(Vec::new()),
            _ => {}
        }
    }

    fn close(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Emphasis | TagEnd::Strong | TagEnd::TableHead => drop(self.roles.pop()),
            TagEnd::Link | TagEnd::Image => {
                if let Some(address) = self.links.pop().filter(|address| !self.line.text().ends_with(address)) {
                    self.line.push(&format!(" ({address})"), Role::Faint, None);
                }
            }
            TagEnd::TableCell => {
                let cell = std::mem::take(&mut self.line);
                self.rows.last_mut().into_iter().for_each(|row| row.push(cell.clone()));
            }
            TagEnd::TableRow => {}
            _ => self.close_block(tag),
        }
    }

    fn close_block(&mut self, tag: TagEnd) {
        self.end_line();
        match tag {
            TagEnd::Heading(_) => drop(self.roles.pop()),
            TagEnd::BlockQuote(_) | TagEnd::Item => drop(self.margins.pop()),
            TagEnd::List(_) => drop(self.lists.pop()),
            TagEnd::CodeBlock => self.end_verbatim(Role::Constant, 2),
            TagEnd::HtmlBlock => {
                self.verbatim = self.verbatim.as_deref().map(without_comments);
                self.end_verbatim(Role::Plain, 0);
            }
            TagEnd::Table => self.end_table(),
            _ => {}
        }
        // The items of a tight list have no paragraphs, and stand together.
        self.wants_gap |= !matches!(tag, TagEnd::Item | TagEnd::List(_)) || self.lists.is_empty();
    }

    fn room(&self) -> usize {
        self.layout.width.saturating_sub(self.margins.iter().map(|(_, later)| later.width()).sum())
    }

    fn gap(&mut self) {
        if std::mem::take(&mut self.wants_gap) && !self.lines.is_empty() {
            self.lines.push(self.margins.iter().fold(Line::default(), |all, (_, later)| all.and(later.clone())));
        }
    }

    fn put(&mut self, line: Line) {
        self.gap();
        let margins = self.margins.iter_mut().map(|(next, later)| std::mem::replace(next, later.clone()));
        self.lines.push(margins.fold(Line::default(), Line::and).and(line));
    }

    fn put_wrapped(&mut self, line: Line, hang: usize) {
        line.wrapped(self.room(), hang).into_iter().for_each(|line| self.put(line));
    }

    fn end_line(&mut self) {
        let line = std::mem::take(&mut self.line);
        if !line.spans.is_empty() {
            self.put_wrapped(line, 0);
        }
    }

    fn end_verbatim(&mut self, role: Role, indent: usize) {
        for text in self.verbatim.take().unwrap_or_default().lines() {
            self.put_wrapped(Line::new(text.replace('\t', "    "), role).indented(indent), indent + 2);
        }
    }

    /// The widest columns give way first, and their cells are wrapped.
    fn end_table(&mut self) {
        let rows = std::mem::take(&mut self.rows);
        let widest = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0);
        let natural: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(widest).collect();
        let total = |most: usize| natural.iter().map(|width| most.min(*width) + COLUMN_GAP).sum::<usize>();
        let most = (4..=self.room()).rfind(|most| total(*most) <= self.room() + COLUMN_GAP).unwrap_or(4);
        for (index, row) in rows.into_iter().enumerate() {
            let cells: Vec<Vec<Line>> = row.into_iter().map(|cell| cell.wrapped(most, 0)).collect();
            for depth in 0..cells.iter().map(Vec::len).max().unwrap_or(0) {
                let parts = cells.iter().zip(&natural);
                let parts =
                    parts.map(|(cell, width)| cell.get(depth).cloned().unwrap_or_default().padded(most.min(*width)));
                self.put(Line::joined(parts, &Line::blank(COLUMN_GAP)));
            }
            if index == 0 {
                self.put(Line::faint("─".repeat(total(most).saturating_sub(COLUMN_GAP))));
            }
        }
    }
}

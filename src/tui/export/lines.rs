//! The tagged lines of a page, each kept once, and the style sheet that the themes give their tags.

use crate::render::Line;
use crate::syntax::{Diagnostic, Mark, Role};
use crate::tui::theme::{Paint, Surroundings};
use ratatui::style::{Color, Modifier, Style};
use rustc_hash::FxHashMap;

/// Each stretch of a line, with the number of its class.
type Stretches = Vec<(usize, String)>;

#[derive(Default)]
pub struct Lines {
    pub table: Vec<Stretches>,
    numbers: FxHashMap<Stretches, usize>,
    classes: Vec<(Role, Option<Mark>)>,
}

impl Lines {
    pub fn number(&mut self, line: &Line) -> usize {
        let mut stretches = Stretches::new();
        for span in &line.spans {
            let tags = (span.role, span.mark);
            let class = self.classes.iter().position(|known| *known == tags).unwrap_or(self.classes.len());
            self.classes.extend((class == self.classes.len()).then_some(tags));
            stretches.push((class, span.text.clone()));
        }
        *self.numbers.entry(stretches).or_insert_with_key(|new| {
            self.table.push(new.clone());
            self.table.len() - 1
        })
    }

    pub fn numbers(&mut self, lines: &[Line]) -> Vec<usize> {
        lines.iter().map(|line| self.number(line)).collect()
    }

    pub fn style_sheet(&self) -> Result<String, Diagnostic> {
        Ok(format!(
            "{}@media screen and (prefers-color-scheme: dark) {{\n{}}}\n",
            self.rules("light")?,
            self.rules("dark")?
        ))
    }

    fn rules(&self, theme: &str) -> Result<String, Diagnostic> {
        let theme = Surroundings { has_rgb: true, ..Surroundings::default() }.load(theme)?;
        let colour = |paint| css_colour(theme.style(paint, None).fg);
        let (text, paper) = (colour(Paint::Role(Role::Plain)), css_colour(theme.own(Paint::Role(Role::Plain)).bg));
        let [border, key, faint, bad] =
            [Paint::Border, Paint::Role(Role::Key), Paint::Role(Role::Faint), Paint::Role(Role::Bad)].map(colour);
        let root = format!(
            ":root{{--text:{text};--paper:{paper};--border:{border};--key:{key};--faint:{faint};--bad:{bad}}}\n"
        );
        let class = |(number, (role, mark)): (usize, &(Role, Option<Mark>))| {
            format!(".c{number}{{{}}}\n", declarations(theme.style(Paint::Role(*role), *mark)))
        };
        Ok(root + &self.classes.iter().enumerate().map(class).collect::<String>())
    }
}

fn css_colour(colour: Option<Color>) -> String {
    match colour {
        Some(rgb @ Color::Rgb(..)) => rgb.to_string(),
        _ => "inherit".to_owned(),
    }
}

fn declarations(style: Style) -> String {
    let has = |modifier| style.add_modifier.contains(modifier);
    let [front, back] =
        if has(Modifier::REVERSED) { [style.bg, style.fg] } else { [style.fg, style.bg] }.map(css_colour);
    let weight = if has(Modifier::BOLD) { "bold" } else { "normal" };
    let slant = if has(Modifier::ITALIC) { "italic" } else { "normal" };
    let line = if has(Modifier::UNDERLINED) { "underline" } else { "none" };
    format!("color:{front};background:{back};font-weight:{weight};font-style:{slant};text-decoration:{line}")
}

//! Themes: TOML files that give each role a style, and may inherit from one another.

use crate::syntax::{Diagnostic, Mark, Role, Source, did_you_mean, list_of};
use crate::term::Span;
use etcetera::BaseStrategy;
use ratatui::style::{Color, Modifier, Style};
use std::path::{Path, PathBuf};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub const BUILT_IN: [(&str, &str); 6] = [
    ("default", include_str!("../../themes/default.toml")),
    ("dark", include_str!("../../themes/dark.toml")),
    ("light", include_str!("../../themes/light.toml")),
    ("projector", include_str!("../../themes/projector.toml")),
    ("colorblind", include_str!("../../themes/colorblind.toml")),
    ("mono", include_str!("../../themes/mono.toml")),
];

const SYNTAX: &str = "a theme is TOML, and a colour goes in quotes, as in `keyword = \"#0030b0\"`";
const FORMAT: &str = "1";
const MAX_ANCESTORS: usize = 16;
const METAS: usize = 5;

/// What a theme gives a style to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Paint {
    Role(Role),
    Mark(Mark),
    Border,
    Focus,
    Timeline,
}

pub const PAINTS: [(&str, Paint); 26] = [
    ("text", Paint::Role(Role::Plain)),
    ("keyword", Paint::Role(Role::Keyword)),
    ("symbol", Paint::Role(Role::Symbol)),
    ("constant", Paint::Role(Role::Constant)),
    ("name", Paint::Role(Role::Name)),
    ("folded", Paint::Role(Role::Folded)),
    ("type", Paint::Role(Role::Type)),
    ("rule", Paint::Role(Role::RuleName)),
    ("faint", Paint::Role(Role::Faint)),
    ("heading", Paint::Role(Role::Heading)),
    ("good", Paint::Role(Role::Good)),
    ("bad", Paint::Role(Role::Bad)),
    ("key", Paint::Role(Role::Key)),
    ("meta1", Paint::Role(Role::Meta(0))),
    ("meta2", Paint::Role(Role::Meta(1))),
    ("meta3", Paint::Role(Role::Meta(2))),
    ("meta4", Paint::Role(Role::Meta(3))),
    ("meta5", Paint::Role(Role::Meta(4))),
    ("redex", Paint::Mark(Mark::Redex)),
    ("produced", Paint::Mark(Mark::Produced)),
    ("stuck", Paint::Mark(Mark::Stuck)),
    ("replaced", Paint::Mark(Mark::Replaced)),
    ("selected", Paint::Mark(Mark::Selected)),
    ("border", Paint::Border),
    ("focus", Paint::Focus),
    ("timeline", Paint::Timeline),
];

const MODIFIERS: [(&str, Modifier); 5] = [
    ("bold", Modifier::BOLD),
    ("dim", Modifier::DIM),
    ("italic", Modifier::ITALIC),
    ("underline", Modifier::UNDERLINED),
    ("reverse", Modifier::REVERSED),
];

#[derive(Clone, Default)]
pub struct Theme {
    pub name: String,
    styles: [Style; PAINTS.len()],
}

impl Theme {
    /// The style of `paint` alone, to lay over that of plain text.
    pub fn own(&self, paint: Paint) -> Style {
        let paint = match paint {
            // As in print, a metavariable is in italics, whatever colour it has.
            Paint::Role(Role::Meta(slot)) => {
                return self.listed(Paint::Role(Role::Meta(slot % METAS))).add_modifier(Modifier::ITALIC);
            }
            Paint::Role(Role::Part(slot)) => {
                let colour = self.listed(Paint::Role(Role::Meta(slot % METAS))).fg;
                return colour
                    .map_or(Style::new().add_modifier(Modifier::UNDERLINED), |colour| Style::new().fg(colour));
            }
            Paint::Role(Role::Emphasis) => return Style::new().add_modifier(Modifier::ITALIC),
            Paint::Role(Role::Bar(Mark::Possible)) => Paint::Role(Role::Key),
            Paint::Role(Role::Bar(mark)) => return Style { fg: self.own(Paint::Mark(mark)).fg, ..Style::new() },
            paint => paint,
        };
        self.listed(paint)
    }

    fn listed(&self, paint: Paint) -> Style {
        PAINTS.iter().position(|(_, known)| *known == paint).map(|index| self.styles[index]).unwrap_or_default()
    }

    pub fn style(&self, paint: Paint, mark: Option<Mark>) -> Style {
        let style = self.own(Paint::Role(Role::Plain)).patch(self.own(paint));
        match mark {
            Some(Mark::Produced) => style.patch(self.own(Paint::Mark(Mark::Produced))),
            // A part of a redex keeps the colour of its metavariable.
            Some(Mark::Redex) if matches!(paint, Paint::Role(Role::Part(_))) => {
                style.patch(self.own(Paint::Mark(Mark::Redex))).patch(self.own(paint))
            }
            Some(mark) => style.remove_modifier(Modifier::DIM).patch(self.own(Paint::Mark(mark))),
            None => style,
        }
    }
}

/// What the environment says of colour.
#[derive(Clone, Default)]
pub struct Surroundings {
    pub no_colour: bool,
    pub has_rgb: bool,
    pub folder: Option<PathBuf>,
}

impl Surroundings {
    pub fn detect() -> Surroundings {
        Surroundings {
            no_colour: std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()),
            has_rgb: std::env::var("COLORTERM").is_ok_and(|value| matches!(&*value, "truecolor" | "24bit")),
            folder: etcetera::choose_base_strategy().ok().map(|base| base.config_dir().join("semdbg").join("themes")),
        }
    }

    /// The built-in themes, then those in the user's folder.
    fn names(&self) -> Vec<String> {
        let files = self.folder.iter().flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let files = files.filter(|path| path.extension().is_some_and(|extension| extension == "toml"));
        let mut own: Vec<String> = files.filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned())).collect();
        own.retain(|name| BUILT_IN.iter().all(|(built_in, _)| built_in != name));
        own.sort();
        BUILT_IN.iter().map(|(name, _)| name.to_string()).chain(own).collect()
    }

    /// The theme's text, and whether it is built in. A path is taken from `beside`, the folder of the theme that asks.
    fn find(&self, name: &str, beside: &Path) -> Result<(Source, bool), Diagnostic> {
        if let Some((name, text)) = BUILT_IN.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)) {
            return Ok((Source::new(name, text), true));
        }
        let named =
            self.folder.iter().map(PathBuf::as_path).chain([beside]).map(|folder| folder.join(format!("{name}.toml")));
        if let Some(path) =
            named.into_iter().find(|path| path.exists()).or(name.contains(['.', '/', '\\']).then(|| beside.join(name)))
        {
            return Source::open(&path).map(|source| (source, false));
        }
        let names = self.names();
        let error = Diagnostic::new(format!(
            "there is no theme `{name}`; there are {}, or the path of a file",
            list_of(&names, "and")
        ));
        Err(error.maybe_help(did_you_mean(name, names.iter().map(String::as_str))))
    }

    pub fn load(&self, name: &str) -> Result<Theme, Diagnostic> {
        let mut styles = self.read(name, Path::new(""), 0)?;
        for colour in
            styles.iter_mut().flat_map(|style| [&mut style.fg, &mut style.bg]).flatten().filter(|_| !self.has_rgb)
        {
            *colour = nearest_indexed(*colour);
        }
        Ok(Theme { name: crate::syntax::printable(name), styles })
    }

    fn read(&self, name: &str, beside: &Path, depth: usize) -> Result<[Style; PAINTS.len()], Diagnostic> {
        let (source, is_built_in) = self.find(name, beside)?;
        let table = DeTable::parse(&source.text)
            .map_err(|error| source.error(Span::new(error.span().unwrap_or(0..0)), error.message()).help(SYNTAX))?;
        let (table, file) = (table.get_ref(), File(&source));
        if let Some(version) = table.get("version").filter(|version| file.text(version) != FORMAT) {
            return Err(file.error(version, format!("this semdbg reads themes of version {FORMAT}")));
        }
        let mut styles = match table.get("inherits") {
            Some(parent) if depth == MAX_ANCESTORS => return Err(file.error(parent, "this theme inherits from itself")),
            Some(parent) => {
                let name = parent
                    .get_ref()
                    .as_str()
                    .ok_or_else(|| file.error(parent, "expected the name of a theme, in quotes"))?;
                let inherited = self.read(name, Path::new(&*source.name).parent().unwrap_or(beside), depth + 1);
                inherited.map_err(|error| {
                    if error.place.is_some() { error } else { error.at(&source, Span::new(parent.span())) }
                })?
            }
            None if is_built_in => Default::default(),
            None => self.read("default", beside, depth + 1)?,
        };
        for (key, value) in table.iter().filter(|(key, _)| !matches!(&**key.get_ref(), "version" | "inherits")) {
            let Some(index) = PAINTS.iter().position(|(name, _)| name == key.get_ref()) else {
                let names = PAINTS.map(|(name, _)| name);
                let help = did_you_mean(key.get_ref(), names.into_iter().chain(["inherits"]));
                let help = help.unwrap_or_else(|| format!("the roles are {}", list_of(names, "and")));
                return Err(file.error(key, format!("there is no role `{}`", key.get_ref())).help(help));
            };
            styles[index] = file.style(value)?;
        }
        Ok(styles)
    }
}

struct File<'a>(&'a Source);

impl File<'_> {
    fn text<T>(&self, part: &Spanned<T>) -> &str {
        self.0.slice(Span::new(part.span()))
    }

    fn error<T>(&self, part: &Spanned<T>, message: impl Into<String>) -> Diagnostic {
        self.0.error(Span::new(part.span()), message)
    }

    fn style(&self, value: &Spanned<DeValue>) -> Result<Style, Diagnostic> {
        let Some(table) = value.get_ref().as_table() else { return Ok(Style::new().fg(self.colour(value)?)) };
        table.iter().try_fold(Style::new(), |style, (key, value)| {
            match (&**key.get_ref(), MODIFIERS.iter().find(|(name, _)| name == key.get_ref())) {
                ("fg", _) => Ok(style.fg(self.colour(value)?)),
                ("bg", _) => Ok(style.bg(self.colour(value)?)),
                (_, Some((_, modifier))) => match value.get_ref().as_bool() {
                    Some(is_on) => {
                        Ok(if is_on { style.add_modifier(*modifier) } else { style.remove_modifier(*modifier) })
                    }
                    None => Err(self.error(value, "expected true or false")),
                },
                (unknown, None) => {
                    let known = list_of(["fg", "bg"].into_iter().chain(MODIFIERS.map(|(name, _)| name)), "and");
                    Err(self.error(key, format!("a style has no `{unknown}`; it has {known}")))
                }
            }
        })
    }

    fn colour(&self, value: &Spanned<DeValue>) -> Result<Color, Diagnostic> {
        let text = value.get_ref().as_str().unwrap_or(self.text(value));
        let help = r##"write a name such as "red" or "light-blue", "#rrggbb", or a number from 0 to 255"##;
        Some(text)
            .filter(|text| text.is_ascii())
            .and_then(|text| text.parse().ok())
            .ok_or_else(|| self.error(value, "this is not a colour").help(help))
    }
}

/// The nearest of the 240 colours that every 256-colour terminal agrees on.
fn nearest_indexed(colour: Color) -> Color {
    let Color::Rgb(red, green, blue) = colour else { return colour };
    let distance = |index: &u8| {
        rgb_of_index(*index)
            .into_iter()
            .zip([red, green, blue])
            .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
            .sum::<u32>()
    };
    Color::Indexed((16..=255).min_by_key(distance).unwrap_or(16))
}

/// For an index of 16 or more.
pub fn rgb_of_index(index: u8) -> [u8; 3] {
    match index {
        232.. => [8 + 10 * (index - 232); 3],
        _ => [36, 6, 1].map(|place| (index - 16) / place % 6).map(|level| if level == 0 { 0 } else { 55 + 40 * level }),
    }
}

/// The theme in use, and the way to the next.
pub struct Themes {
    pub current: Theme,
    surroundings: Surroundings,
    /// A theme given by its path, which no list holds.
    named: Option<String>,
    position: Option<usize>,
}

impl Themes {
    pub fn new(name: Option<&str>, surroundings: Surroundings) -> Result<Themes, Diagnostic> {
        let current = surroundings.load(name.unwrap_or(if surroundings.no_colour { "mono" } else { "default" }))?;
        Ok(Themes { current, surroundings, named: name.map(str::to_owned), position: None })
    }

    /// A theme that cannot be read is reported, and passed over the next time.
    pub fn next(&mut self) -> Result<(), Diagnostic> {
        let mut names = self.surroundings.names();
        names.extend(self.named.clone().filter(|name| !names.contains(name)));
        let position = self
            .position
            .or_else(|| names.iter().position(|name| *name == self.current.name))
            .map_or(0, |at| (at + 1) % names.len());
        self.position = Some(position);
        self.current = self.surroundings.load(&names[position])?;
        Ok(())
    }
}

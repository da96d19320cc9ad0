//! Themes: their contrast, their inheritance, and what a bad one is told.

use crate::syntax::{Mark, Role};
use crate::tui::theme::{BUILT_IN, PAINTS, Paint, Surroundings, Theme, Themes, rgb_of_index};
use ratatui::style::{Color, Modifier};

fn rgb() -> Surroundings {
    Surroundings { has_rgb: true, ..Surroundings::default() }
}

/// Relative luminance, as WCAG 2 defines it.
fn luminance(colour: Option<Color>) -> f64 {
    let channels = match colour {
        Some(Color::Rgb(red, green, blue)) => [red, green, blue],
        Some(Color::Indexed(index)) => rgb_of_index(index),
        other => panic!("{other:?} is not a colour of known brightness"),
    };
    let linear = channels
        .map(|channel| f64::from(channel) / 255.0)
        .map(|c| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) });
    0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]
}

#[test]
fn each_rgb_theme_has_enough_contrast_under_every_mark() {
    for (name, least) in [("dark", 4.5), ("light", 4.5), ("colorblind", 4.5), ("projector", 7.0)] {
        let theme = rgb().load(name).unwrap();
        for (role, paint) in PAINTS.into_iter().filter(|(_, paint)| !matches!(paint, Paint::Mark(_))) {
            let marks = [Mark::Redex, Mark::Produced, Mark::Stuck, Mark::Replaced]
                .map(Some)
                .into_iter()
                .filter(|_| matches!(paint, Paint::Role(_)));
            for mark in marks.chain([None]) {
                let style = theme.style(paint, mark);
                // A redex of several lines keeps its syntax colours.
                for foreground in [style.fg, theme.style(paint, None).fg] {
                    let [a, b] = [foreground, style.bg].map(|colour| luminance(colour) + 0.05);
                    assert!(
                        a.max(b) / a.min(b) >= least,
                        "{name}: {role} under {mark:?} has {:.2}",
                        a.max(b) / a.min(b)
                    );
                }
                assert!(!style.add_modifier.contains(Modifier::DIM), "{name}: {role} is dimmed");
            }
        }
    }
}

fn colours(theme: &Theme) -> Vec<Color> {
    PAINTS.iter().flat_map(|(_, paint)| [theme.own(*paint).fg, theme.own(*paint).bg]).flatten().collect()
}

#[test]
fn no_color_picks_a_theme_with_none_unless_one_is_named() {
    let surroundings = Surroundings { no_colour: true, ..rgb() };
    assert_eq!(colours(&Themes::new(None, surroundings.clone()).unwrap().current), []);
    assert_ne!(colours(&Themes::new(Some("dark"), surroundings).unwrap().current), []);
}

#[test]
fn rgb_is_sent_only_where_the_terminal_offers_it() {
    for (name, _) in BUILT_IN {
        assert!(
            !colours(&Surroundings::default().load(name).unwrap())
                .iter()
                .any(|colour| matches!(colour, Color::Rgb(..))),
            "{name}"
        );
    }
    assert!(
        !colours(&rgb().load("default").unwrap())
            .iter()
            .any(|colour| matches!(colour, Color::Rgb(..) | Color::Indexed(_)))
    );
}

fn own(text: &str) -> Result<Theme, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("mine.toml"), text).unwrap();
    Surroundings { folder: Some(folder.path().into()), ..rgb() }.load("mine").map_err(|error| error.to_string())
}

#[test]
fn a_users_theme_inherits() {
    let theme =
        own("\u{feff}inherits = “light”\r\nkeyword = { fg = \"#102030\", italic = true }\r\n[redex]\r\nbg = 11\r\n")
            .unwrap();
    assert_eq!(theme.own(Paint::Role(Role::Keyword)).fg, Some(Color::Rgb(16, 32, 48)));
    assert_eq!(theme.own(Paint::Mark(Mark::Redex)).bg, Some(Color::Indexed(11)));
    assert_eq!(theme.own(Paint::Border), rgb().load("light").unwrap().own(Paint::Border));
}

#[test]
fn a_bad_theme_names_its_line() {
    for (line, place, message) in [
        ("keywrd = \"red\"", ":2:1", "did you mean `keyword`?"),
        ("keyword = \"reddish\"", ":2:11", "this is not a colour"),
        ("keyword = \"#é1234\"", ":2:11", "this is not a colour"),
        ("redex = { blink = true }", ":2:11", "a style has no `blink`"),
        ("redex = { bold = 1 }", ":2:18", "expected true or false"),
        ("inherits = \"mine\"", ":2:12", "inherits from itself"),
        ("inherits = \"drak\"", ":2:12", "did you mean `dark`?"),
        ("version = 2", ":2:11", "version 1"),
        ("keyword = ", ":2:11", "error"),
    ] {
        let error = own(&format!("# mine\n{line}\n")).err().unwrap();
        assert!(error.contains(&format!("mine.toml{place}")) && error.contains(message), "{error}");
    }
}

#[test]
fn a_theme_in_a_released_format_still_loads() {
    let theme = own(include_str!("../../../tests/released/1/theme.toml")).unwrap();
    assert_eq!(theme.own(Paint::Mark(Mark::Redex)).bg, Some(Color::Rgb(0x40, 0x36, 0x1a)));
}

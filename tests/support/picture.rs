//! A terminal's screen as SVG.

use std::fmt::Write;
use vt100::{Cell, Color, Screen};

const WIDTH: u16 = 10;
const HEIGHT: u16 = 20;

fn colour(colour: Color) -> String {
    let Color::Rgb(red, green, blue) = colour else { return "none".to_owned() };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Lines are drawn rather than typed, so that they join in any font.
fn stroke(symbol: &str) -> Option<(&'static str, f32)> {
    Some(match symbol {
        "─" => ("m0 10h10", 1.0),
        "━" => ("m0 10h10", 3.0),
        "│" => ("m5 0v20", 1.0),
        "╭" => ("m10 10q-5 0 -5 5v5", 1.0),
        "╮" => ("m0 10q5 0 5 5v5", 1.0),
        "╰" => ("m10 10q-5 0 -5 -5v-5", 1.0),
        "╯" => ("m0 10q5 0 5 -5v-5", 1.0),
        _ => return None,
    })
}

pub fn svg(screen: &Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height, paper) = (columns * WIDTH + 20, rows * HEIGHT + 20, screen.cell(0, 0).unwrap().bgcolor());
    let font = "font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"16\"";
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"-10 -10 {width} {height}\" width=\"{width}\" {font}>\n"
    );
    writeln!(
        svg,
        "<rect x=\"-10\" y=\"-10\" width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{}\"/>",
        colour(paper)
    )
    .unwrap();
    let look = |cell: &Cell| {
        (
            cell.fgcolor(),
            cell.bgcolor(),
            cell.bold(),
            cell.italic(),
            cell.underline(),
            stroke(cell.contents()).map(|(_, weight)| weight),
        )
    };
    for row in 0..rows {
        let cells: Vec<(u16, &Cell)> =
            (0..columns).filter_map(|column| Some((column * WIDTH, screen.cell(row, column)?))).collect();
        for run in cells.chunk_by(|a, b| look(a.1) == look(b.1)) {
            let ((x, first), y, length) = (run[0], row * HEIGHT, run.len() as u16 * WIDTH);
            let ink = colour(first.fgcolor());
            if first.bgcolor() != paper {
                writeln!(
                    svg,
                    "<rect x=\"{x}\" y=\"{y}\" width=\"{length}\" height=\"{HEIGHT}\" fill=\"{}\"/>",
                    colour(first.bgcolor())
                )
                .unwrap();
            }
            if let Some((_, weight)) = stroke(first.contents()) {
                let path: String = run
                    .iter()
                    .filter_map(|(x, cell)| Some(format!("M{x} {y}{}", stroke(cell.contents())?.0)))
                    .collect();
                writeln!(svg, "<path d=\"{path}\" fill=\"none\" stroke=\"{ink}\" stroke-width=\"{weight}\"/>").unwrap();
                continue;
            }
            let styles = [
                (first.bold(), " font-weight=\"bold\""),
                (first.italic(), " font-style=\"italic\""),
                (first.underline(), " text-decoration=\"underline\""),
            ];
            let style: String =
                styles.into_iter().filter_map(|(is_on, attribute)| is_on.then_some(attribute)).collect();
            for word in run.split(|(_, cell)| cell.contents().trim().is_empty()).filter(|word| !word.is_empty()) {
                let text = word
                    .iter()
                    .map(|(_, cell)| cell.contents())
                    .collect::<String>()
                    .replace('&', "&amp;")
                    .replace('<', "&lt;");
                let (x, length) = (word[0].0, word.len() as u16 * WIDTH);
                writeln!(
                    svg,
                    "<text x=\"{x}\" y=\"{}\" textLength=\"{length}\" fill=\"{ink}\"{style}>{text}</text>",
                    y + 15
                )
                .unwrap();
            }
        }
    }
    svg + "</svg>\n"
}

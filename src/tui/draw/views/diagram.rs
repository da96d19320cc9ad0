//! Draws the part of a diagram that is in sight, whatever the diagram stands for.

use crate::render::Line;
use crate::syntax::{Mark, Role};
use crate::tui::state::graph::{Diagram, Layout, MARGIN, Wire};

/// By the weights of a cell's arms, which are none, light or heavy: up, down, and then left and right.
const BOXES: [[&str; 3]; 3] = [
    [" ─━──╼━╾━", "│┌┍┐┬┮┑┭┯", "┃┎┏┒┰┲┓┱┳"],
    ["│└┕┘┴┶┙┵┷", "│├┝┤┼┾┥┽┿", "╽┟┢┧╁╆┪╅╈"],
    ["┃┖┗┚┸┺┛┹┻", "╿┞┡┦╀╄┩╃╇", "┃┠┣┨╂╊┫╉╋"],
];

/// A rectangle of a layout.
#[derive(Clone, Copy)]
pub struct Window {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

/// The lines through a cell in one direction: up and down, or left and right.
#[derive(Clone, Copy, Default, PartialEq)]
struct Arms {
    weights: [u8; 2],
    trunk: usize,
    is_selected: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Cell {
    upright: Arms,
    level: Arms,
}

/// `selected` is the node that the keys move, and `present` the one that gets a `●`.
pub fn lines(diagram: &Diagram, layout: &Layout, window: Window, selected: usize, present: usize) -> Vec<Line> {
    let mut cells = vec![vec![Cell::default(); window.width as usize]; window.height as usize];
    let mut texts: Vec<Vec<(i32, Line)>> = vec![Vec::new(); window.height as usize];
    let mut write = |x: i32, y: i32, line: &dyn Fn() -> Line| {
        if let Some(row) = usize::try_from(y - window.top).ok().and_then(|row| texts.get_mut(row)) {
            row.push((x - window.left, line()));
        }
    };
    for wire in &layout.wires {
        let edge = &diagram.edges[wire.edge];
        let is_selected = edge.source == selected;
        trace(&mut cells, window, wire, 1 + u8::from(edge.is_heavy), is_selected);
        for &(x, y, arrowhead) in &wire.arrowheads {
            write(x, y, &|| Line::new(arrowhead, role(edge.is_heavy, is_selected)));
        }
        write(wire.label.0, wire.label.1, &|| edge.label.clone());
    }
    for (node, place) in layout.nodes.iter().enumerate() {
        let marks = match (node == selected, node == present) {
            (true, true) => "▸● ",
            (true, false) => " ▸ ",
            (false, true) => " ● ",
            (false, false) => "",
        };
        for (y, line) in (place.y..).zip(&diagram.nodes[node]) {
            let x = place.centre() - line.width() as i32 / 2;
            if y == place.y && !marks.is_empty() {
                write(x - MARGIN, y, &|| Line::new(marks, Role::Key));
            }
            write(x, y, &|| if node == selected { line.clone().marked(Mark::Selected) } else { line.clone() });
            // Wires begin behind their nodes.
            let row = usize::try_from(y - window.top).ok().and_then(|row| cells.get_mut(row));
            let [from, to] = [place.centre() - 2, place.centre() + 3].map(|x| (x - window.left).clamp(0, window.width));
            row.into_iter().for_each(|row| row[from as usize..to as usize].fill(Cell::default()));
        }
    }
    cells.iter().zip(texts).map(|(cells, texts)| row(cells, texts)).collect()
}

fn role(is_heavy: bool, is_selected: bool) -> Role {
    match (is_heavy, is_selected) {
        (true, _) => Role::Heading,
        (false, true) => Role::Key,
        (false, false) => Role::Plain,
    }
}

fn trace(cells: &mut [Vec<Cell>], window: Window, wire: &Wire, weight: u8, is_selected: bool) {
    for pair in wire.corners.windows(2) {
        let [(x0, y0), (x1, y1)] = [pair[0], pair[1]].map(|(x, y)| (x - window.left, y - window.top));
        let (first, last) = ((x0.min(x1), y0.min(y1)), (x0.max(x1), y0.max(y1)));
        for y in first.1.max(0)..=last.1.min(window.height - 1) {
            for x in first.0.max(0)..=last.0.min(window.width - 1) {
                let cell = &mut cells[y as usize][x as usize];
                let arms = if x0 == x1 { &mut cell.upright } else { &mut cell.level };
                for (own, is_drawn) in arms.weights.iter_mut().zip([(x, y) != first, (x, y) != last]) {
                    *own = (*own).max(if is_drawn { weight } else { 0 });
                }
                (arms.trunk, arms.is_selected) = (wire.trunk, arms.is_selected || is_selected);
            }
        }
    }
}

/// The cells of a row, with the texts over them. A text that is only partly in sight ends in `…` on that side.
fn row(cells: &[Cell], mut texts: Vec<(i32, Line)>) -> Line {
    texts.sort_by_key(|(x, _)| *x);
    let (mut line, mut column) = (Line::default(), 0);
    for (x, mut text) in texts {
        let start = x.max(0) as usize;
        if start < column || start >= cells.len() || x + text.width() as i32 <= 0 {
            continue;
        } else if x < 0 {
            let (dots, seen) = (Line::faint("…"), (x + text.width() as i32) as usize);
            let rest = text.split(x.unsigned_abs() as usize + dots.width()).1;
            text = dots.and(rest).split(seen).0;
        }
        let text = text.clipped(cells.len() - start);
        push_all(&mut line, &cells[column..start]);
        column = start + text.width();
        line = line.and(text);
    }
    push_all(&mut line, cells.get(column..).unwrap_or_default());
    line
}

/// Most cells are like their neighbours, so they are written a stretch at a time.
fn push_all(line: &mut Line, cells: &[Cell]) {
    for stretch in cells.chunk_by(|a, b| a == b) {
        let (symbol, role) = look(stretch[0]);
        line.push(&symbol.to_string().repeat(stretch.len()), role, None);
    }
}

fn look(Cell { upright, mut level }: Cell) -> (char, Role) {
    // Where two lines only cross, one passes behind the other, so that they do not look joined.
    if upright.weights != [0, 0] && upright.trunk != level.trunk {
        level = Arms::default();
    }
    let [[up, down], [left, right]] = [upright.weights, level.weights].map(|weights| weights.map(usize::from));
    let symbol = BOXES[up][down].chars().nth(3 * left + right).unwrap_or(' ');
    (symbol, role([up, down, left, right].contains(&2), upright.is_selected || level.is_selected))
}

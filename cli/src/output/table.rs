//! Tables for people. The first rows decide the widths, and the rest are streamed.

use std::io;

use twigdex::{Record, Schema, Value};

use super::flatten::Flat;
use super::{RecordWriter, is_number};
use crate::terminal::{cut, printable, width};

/// How many rows are held back to measure the columns.
const SAMPLE: usize = 2000;
/// Text is cut no narrower than this. If that is not enough, each row is listed down the page.
const NARROWEST: usize = 10;
const GAP: &str = "  ";

/// The text of a cell, which is safe to print.
pub(crate) enum Cell {
    /// Lined up at its decimal point, and never cut.
    Number(String),
    Text(String),
    /// Text that is never cut.
    Whole(String),
    /// Null or a blank, which fits in with either kind.
    Neutral(&'static str),
}

impl Cell {
    pub fn of(value: &Value) -> Cell {
        match value {
            Value::Null => Cell::Neutral("(null)"),
            Value::Number(_) | Value::Double(_) => Cell::Number(value.to_string()),
            Value::Text(text) if is_number(text) => Cell::Number(text.clone()),
            Value::Text(text) if text.is_empty() => Cell::Neutral("\"\""),
            _ => Cell::Text(printable(&value.to_string()).into_owned()),
        }
    }

    fn text(&self) -> &str {
        match self {
            Cell::Number(text) | Cell::Text(text) | Cell::Whole(text) => text,
            Cell::Neutral(text) => text,
        }
    }

    /// How wide a number is from its decimal point on.
    fn fraction(&self) -> usize {
        self.text().find('.').map_or(0, |point| self.text().len() - point)
    }
}

struct Column {
    width: usize,
    /// It can be cut down to this.
    least: usize,
    /// The widest fraction, if all its cells are numbers.
    fraction: Option<usize>,
}

impl Column {
    fn measure<'a>(name: &str, cells: impl Iterator<Item = &'a Cell> + Clone) -> Column {
        let widest = |size: &dyn Fn(&Cell) -> usize| cells.clone().map(size).max().unwrap_or(0);
        let has = |kind: fn(&Cell) -> bool| cells.clone().any(kind);
        if has(|cell| matches!(cell, Cell::Number(_))) && !has(|cell| matches!(cell, Cell::Text(_) | Cell::Whole(_))) {
            let fraction = widest(&Cell::fraction);
            let numbers = widest(&|cell| cell.text().len() - cell.fraction()) + fraction;
            let full = numbers.max(width(name));
            return Column { width: full, least: full, fraction: Some(fraction) };
        }
        let full = widest(&|cell| width(cell.text())).max(width(name));
        let uncut = widest(&|cell| if matches!(cell, Cell::Text(_)) { 0 } else { width(cell.text()) });
        Column { width: full, least: full.min(NARROWEST).max(width(name)).max(uncut), fraction: None }
    }
}

enum Layout {
    Across(Vec<Column>),
    Down,
}

/// Rows of cells under a heading.
pub(crate) struct Grid {
    names: Vec<String>,
    /// The width to fit, if any.
    room: Option<usize>,
    held: Vec<Vec<Cell>>,
    layout: Option<Layout>,
    was_cut: bool,
}

impl Grid {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>, room: Option<usize>) -> Grid {
        let names = names.into_iter().map(|name| printable(name).into_owned()).collect();
        Grid { names, room, held: Vec::new(), layout: None, was_cut: false }
    }

    pub fn row(&mut self, out: &mut Vec<u8>, cells: Vec<Cell>) {
        self.held.push(cells);
        if self.layout.is_some() || self.held.len() == SAMPLE {
            self.write_held(out);
        }
    }

    /// Returns a note if any text was cut.
    pub fn close(&mut self, out: &mut Vec<u8>) -> Option<String> {
        self.write_held(out);
        self.was_cut.then(|| "text that ends in … was cut to fit; --format csv or json gives all of it".to_owned())
    }

    fn write_held(&mut self, out: &mut Vec<u8>) {
        let layout = self.layout.take().unwrap_or_else(|| self.lay_out(out));
        for cells in std::mem::take(&mut self.held) {
            match &layout {
                Layout::Across(columns) => self.across(out, columns, &cells),
                Layout::Down => self.down(out, &cells),
            }
        }
        self.layout = Some(layout);
    }

    /// Takes width from the widest text until the table fits, and writes the heading.
    fn lay_out(&self, out: &mut Vec<u8>) -> Layout {
        let measure = |(at, name): (usize, &String)| Column::measure(name, self.held.iter().map(|row| &row[at]));
        let mut columns: Vec<Column> = self.names.iter().enumerate().map(measure).collect();
        if let Some(room) = self.room {
            let total = |cap: usize| columns.iter().map(|c| cap.clamp(c.least, c.width) + GAP.len()).sum::<usize>();
            match (0..=room).rev().find(|cap| total(*cap) <= room + GAP.len()) {
                Some(cap) => columns.iter_mut().for_each(|column| column.width = cap.clamp(column.least, column.width)),
                None => return Layout::Down,
            }
        }
        if !columns.is_empty() {
            line(out, columns.iter().zip(&self.names).map(|(column, name)| padded(column, name, 0)));
            line(out, columns.iter().map(|column| "─".repeat(column.width)));
        }
        Layout::Across(columns)
    }

    fn across(&mut self, out: &mut Vec<u8>, columns: &[Column], cells: &[Cell]) {
        let shown = columns.iter().zip(cells).map(|(column, cell)| match cell {
            Cell::Text(text) if self.room.is_some() && width(text) > column.width => {
                self.was_cut = true;
                padded(column, &cut(text, column.width), 0)
            }
            _ => padded(column, cell.text(), column.fraction.unwrap_or(0).saturating_sub(cell.fraction())),
        });
        line(out, shown);
    }

    fn down(&self, out: &mut Vec<u8>, cells: &[Cell]) {
        let labels =
            Column { width: self.names.iter().map(|name| width(name)).max().unwrap_or(0), least: 0, fraction: None };
        for (name, cell) in self.names.iter().zip(cells).filter(|(_, cell)| !cell.text().is_empty()) {
            line(out, [padded(&labels, name, 0), cell.text().to_owned()].into_iter());
        }
        out.push(b'\n');
    }
}

/// Text goes to the left, and a number to the right but for `after` spaces.
fn padded(column: &Column, text: &str, after: usize) -> String {
    let spare = column.width.saturating_sub(width(text));
    let before = if column.fraction.is_some() { spare.saturating_sub(after) } else { 0 };
    " ".repeat(before) + text + &" ".repeat(spare - before)
}

fn line(out: &mut Vec<u8>, cells: impl Iterator<Item = String>) {
    out.extend_from_slice(cells.collect::<Vec<_>>().join(GAP).trim_end_matches(' ').as_bytes());
    out.push(b'\n');
}

/// Records as a grid, in which an outer group's cells stand only on its first row.
pub(super) struct Table {
    flat: Flat,
    grid: Grid,
}

impl Table {
    pub fn new(schema: &Schema, room: Option<usize>) -> Table {
        let flat = Flat::of(schema);
        Table { grid: Grid::new(flat.names.iter().map(String::as_str), room), flat }
    }
}

impl RecordWriter for Table {
    fn record(&mut self, out: &mut Vec<u8>, record: &Record) -> io::Result<()> {
        self.flat.rows(record, &mut |row| {
            let shown = row.cells.iter().enumerate().map(|(column, cell)| cell.filter(|_| column >= row.first_new));
            self.grid.row(out, shown.map(|cell| cell.map_or(Cell::Neutral(""), Cell::of)).collect());
            Ok(())
        })
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Option<String> {
        self.grid.close(out)
    }
}

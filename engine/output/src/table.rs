//! Tables for people. The first rows decide the widths, and the rest are streamed.

use std::io;

use twigdex_base::{Record, Schema};

use super::bars::Bars;
use super::cell::Cell;
use super::flatten::Flat;
use super::keys::Keys;
use super::record::RecordWriter;
use super::screen::{Ink, Screen, cut, printable, width};
use super::settings::Chart;

/// How many rows are held back to measure the columns.
const SAMPLE: usize = 2000;
/// Text is cut no narrower than this. If that is not enough, each row is listed down the page.
const NARROWEST: usize = 10;
const GAP: &str = "  ";
/// The least and the most room for bars.
const BAR_WIDTHS: (usize, usize) = (12, 40);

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
pub struct Grid {
    names: Vec<String>,
    screen: Screen,
    may_turn: bool,
    /// The columns that bars may be drawn for, the best first.
    charted: Vec<usize>,
    /// With the room that they have.
    bars: Option<(Bars, usize)>,
    held: Vec<Vec<Cell>>,
    layout: Option<Layout>,
    was_cut: bool,
}

impl Grid {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>, screen: Screen) -> Grid {
        let names = names.into_iter().map(|name| printable(name).into_owned()).collect();
        let (charted, held) = (Vec::new(), Vec::new());
        Grid { names, screen, may_turn: true, charted, bars: None, held, layout: None, was_cut: false }
    }

    /// Lets rows that cannot fit run over, where listing each down the page would lose their shape.
    pub fn always_across(self) -> Grid {
        Grid { may_turn: false, ..self }
    }

    pub fn row(&mut self, out: &mut Vec<u8>, cells: Vec<Cell>) {
        self.held.push(cells);
        if self.layout.is_some() || self.held.len() == SAMPLE {
            self.write_held(out);
        }
    }

    /// Returns a note if any text was cut, or bars were left out.
    pub fn close(&mut self, out: &mut Vec<u8>) -> Option<String> {
        self.write_held(out);
        if !self.charted.is_empty() && self.bars.is_none() {
            return Some(
                "there is no chart: it needs numbers, as from `return (count())`, and room beside the table".to_owned(),
            );
        }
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
    fn lay_out(&mut self, out: &mut Vec<u8>) -> Layout {
        let measure = |(at, name): (usize, &String)| Column::measure(name, self.held.iter().map(|row| &row[at]));
        let mut columns: Vec<Column> = self.names.iter().enumerate().map(measure).collect();
        let bars = Bars::choose(&self.charted, &self.held);
        let mut bar_room = BAR_WIDTHS.1;
        if let Some(room) = self.screen.columns {
            let total = |cap: usize| columns.iter().map(|c| cap.clamp(c.least, c.width) + GAP.len()).sum::<usize>();
            let fits = |cap: &usize| match bars {
                Some(_) => total(*cap) + BAR_WIDTHS.0 <= room,
                None => total(*cap) <= room + GAP.len(),
            };
            let Some(cap) = (0..=room).rev().find(fits).or((!self.may_turn).then_some(0)) else { return Layout::Down };
            bar_room = bar_room.min(room.saturating_sub(total(cap)));
            columns.iter_mut().for_each(|column| column.width = cap.clamp(column.least, column.width));
        }
        if !columns.is_empty() {
            let names = columns.iter().zip(&self.names).map(|(column, name)| padded(column, name, 0));
            let names = names.chain(bars.iter().map(|bars| cut(&self.names[bars.column], bar_room).into_owned()));
            let rules = columns.iter().map(|column| column.width).chain(bars.iter().map(|_| bar_room));
            line(out, names.map(|name| self.screen.paint(Ink::Bold, name)));
            line(out, rules.map(|width| self.screen.paint(Ink::Faint, "─".repeat(width))));
        }
        self.bars = bars.map(|bars| (bars, bar_room));
        Layout::Across(columns)
    }

    fn across(&mut self, out: &mut Vec<u8>, columns: &[Column], cells: &[Cell]) {
        let screen = self.screen;
        let shown = columns.iter().zip(cells).map(|(column, cell)| {
            let whole = || padded(column, cell.text(), column.fraction.unwrap_or(0).saturating_sub(cell.fraction()));
            match cell {
                Cell::Text(text) if screen.columns.is_some() && width(text) > column.width => {
                    self.was_cut = true;
                    padded(column, &cut(text, column.width), 0)
                }
                Cell::Neutral(_) => screen.paint(Ink::Faint, whole()),
                _ => whole(),
            }
        });
        line(out, shown.chain(self.bars.iter().map(|(bars, room)| screen.paint(Ink::Cyan, bars.draw(cells, *room)))));
    }

    fn down(&self, out: &mut Vec<u8>, cells: &[Cell]) {
        let labels =
            Column { width: self.names.iter().map(|name| width(name)).max().unwrap_or(0), least: 0, fraction: None };
        for (name, cell) in self.names.iter().zip(cells).filter(|(_, cell)| !cell.text().is_empty()) {
            line(out, [self.screen.paint(Ink::Bold, padded(&labels, name, 0)), cell.text().to_owned()].into_iter());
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
    pub fn new(schema: &Schema, screen: Screen) -> Table {
        let flat = Flat::of(schema);
        Table { grid: Grid::new(flat.names.iter().map(String::as_str), screen), flat }
    }

    /// Adds bars for the column that is asked for, or else for the first numbers of the innermost level.
    pub fn with_bars(mut self, chart: &Chart, keys: Option<&Keys>) -> Table {
        let all = 0..self.flat.names.len();
        self.grid.charted = match (&chart.column, keys) {
            (Some(name), _) => all.filter(|&column| self.flat.names[column] == *name).collect(),
            (None, Some(keys)) => self.flat.items(keys),
            // The first column of rows is most often their label.
            (None, None) => all.clone().skip(1).chain(all.take(1)).collect(),
        };
        self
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
